//! The words of a refutation: modal formulas, and the rounds of a run.

/// A longer formula would tell a reader less than the run does.
pub const MAX_FORMULA_CHARS: usize = 600;
/// A program gets formulas up to this length.
pub const MAX_RECORDED_CHARS: usize = 30_000;
pub const MAX_FORMULA_PLAYS: usize = 5000;
/// How many rounds are shown at each end of a long run.
const RUN_ENDS: usize = 20;

/// A refutation in words.
#[derive(Default)]
pub struct Story {
    pub lines: Vec<String>,
    /// A formula that holds of one side only, and whether that is the right.
    pub formula: Option<(String, bool)>,
}

/// `⟨α⟩φ` or `[α]φ`, with doubled brackets where `tau`s may surround α.
pub struct Modal {
    pub weak: bool,
    pub is_possibility: bool,
}

impl Modal {
    /// All of the parts after a possibility, and one of them after a necessity.
    pub fn join(&self, parts: &[&str]) -> String {
        let (unit, connective) =
            if self.is_possibility { ("true", " and ") } else { ("false", " or ") };
        match parts {
            [] => unit.to_owned(),
            [only] => (*only).to_owned(),
            _ => format!("({})", parts.join(connective)),
        }
    }

    /// The modality of `label`, which is `tau` only if it is silent, before the joined parts.
    pub fn before(&self, label: &str, parts: &[&str]) -> String {
        let (open, close) = match (self.is_possibility, self.weak) {
            (true, false) => ("⟨", "⟩"),
            (true, true) => ("⟨⟨", "⟩⟩"),
            (false, false) => ("[", "]"),
            (false, true) => ("[[", "]]"),
        };
        let body = self.join(parts);
        // A weak modality takes in a silent one of its kind on either side of it.
        if self.weak && label == "tau" && body.starts_with(open) {
            return body;
        }
        let body =
            body.strip_prefix(&format!("{open}tau{close}")).filter(|_| self.weak).unwrap_or(&body);
        format!("{open}{label}{close}{body}")
    }
}

/// The first line of a refutation, which shows the formula unless that is too long.
pub fn heading(formula: Option<&str>, [holder, other]: [&str; 2], plays: usize) -> String {
    match formula.filter(|formula| formula.chars().count() <= MAX_FORMULA_CHARS) {
        Some(formula) => format!("formula: {formula} holds of {holder}, and not of {other}"),
        None => format!("formula: too long to show; the certificate's strategy has {plays} plays"),
    }
}

/// The formula in a `heading` about two agents, where an argument has passed on only the lines.
pub fn formula_in(lines: &[String]) -> Option<(String, bool)> {
    let heading = lines.iter().find_map(|line| line.strip_prefix("formula: "))?;
    let (formula, sides) = heading.rsplit_once(" holds of the ")?;
    Some((formula.to_owned(), sides.starts_with("right")))
}

pub fn reply(defender: &str, ways: usize) -> String {
    match ways {
        0 => format!("{defender} cannot answer"),
        1 => format!("{defender} answers"),
        _ => format!("{defender} answers, in one of {ways} ways"),
    }
}

/// The heading, and under it the rounds; of a long run only its two ends.
pub fn with_run(heading: String, mut rounds: Vec<String>) -> Vec<String> {
    if rounds.len() > 2 * RUN_ENDS + 1 {
        let hidden = RUN_ENDS..rounds.len() - RUN_ENDS;
        rounds.splice(hidden.clone(), [format!("({} more rounds)", hidden.len())]);
    }
    let titles = std::iter::once("run:").chain(std::iter::repeat(""));
    let lines = titles.zip(rounds).map(|(title, round)| format!("{title:9}{round}"));
    std::iter::once(heading).chain(lines).collect()
}
