//! Model text as LaTeX, in the papers' notation. It needs only `amsmath`, `amssymb` and `longtable`.

use std::collections::HashSet;

use crate::syntax::{Kind, Token, tokens};

const GREEK: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu ξ xi \
    π pi ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi \
    Ψ Psi Ω Omega ⟨ langle ⟩ rangle ⇒ Rightarrow → to ⊗ otimes ≈ approx ∼ sim ≡ equiv ≤ le ≥ ge ≠ ne … ldots";

/// Words that the grammars of the network calculi expect, and that stand between spaces.
const CONNECTING_WORDS: [&str; 14] = [
    "to",
    "at",
    "radius",
    "moves",
    "high",
    "normal",
    "has",
    "where",
    "forall",
    "below",
    "for",
    "stationary",
    "invariant",
    "in",
];

/// Any text, such that it stays text.
pub fn text(text: &str) -> String {
    let letter = |letter: char| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\ensuremath{\\sim}".into(),
        '<' | '>' | '|' => format!("\\ensuremath{{{letter}}}"),
        '[' | ']' | '*' | '`' => format!("{{{letter}}}"),
        '"' => "''".into(),
        ' '..='~' => letter.to_string(),
        'À'..='ÿ' if !"ÐÞðþ×÷".contains(letter) => letter.to_string(),
        _ if letter.is_whitespace() => " ".into(),
        _ => {
            let mut table = GREEK.split_whitespace().skip_while(|entry| !entry.starts_with(letter));
            table.nth(1).map_or_else(
                || format!("{{[U+{:04X}]}}", u32::from(letter)),
                |command| format!("\\ensuremath{{\\{command}}}"),
            )
        }
    };
    text.chars().map(letter).collect()
}

/// Model text as inline mathematics. After a word in `callable`, `<` opens arguments.
pub fn mathematics(source: &str, callable: &HashSet<&str>) -> String {
    let Ok(tokens) = tokens(source) else { return format!("\\texttt{{{}}}", text(source)) };
    let mut writer = Writer { callable, latex: String::new(), open_angles: 0 };
    let mut rest = &tokens[..];
    let mut previous = None;
    while let [token, after @ ..] = rest {
        rest = if token.is("'") {
            writer.output_subject(after)
        } else {
            writer.token(token, previous);
            after
        };
        previous = Some(token);
    }
    format!("${}$", writer.latex.trim())
}

struct Writer<'a> {
    callable: &'a HashSet<&'a str>,
    latex: String,
    open_angles: usize,
}

impl Writer<'_> {
    /// Writes the subject that `tokens` starts with under a bar, and gives what follows it.
    fn output_subject<'t>(&mut self, tokens: &'t [Token]) -> &'t [Token] {
        let mut depth = 0_usize;
        let is_last = |index: &usize| {
            depth = (depth + usize::from(tokens[*index].is("(")))
                .saturating_sub(usize::from(tokens[*index].is(")")));
            depth == 0 && !(*index == 0 && tokens.get(1).is_some_and(|next| next.is("(")))
        };
        let (subject, rest) =
            tokens.split_at((0..tokens.len()).find(is_last).map_or(tokens.len(), |last| last + 1));
        self.latex.push_str("\\overline{");
        subject.iter().for_each(|token| self.token(token, None));
        self.latex.push('}');
        match rest {
            [bracket, rest @ ..] if bracket.is("<") => {
                self.open_angle();
                rest
            }
            _ => rest,
        }
    }

    fn open_angle(&mut self) {
        self.open_angles += 1;
        self.latex.push_str("\\langle ");
    }

    fn token(&mut self, token: &Token, previous: Option<&Token>) {
        let latex = match &token.kind {
            Kind::Sign("<")
                if previous
                    .and_then(Token::word)
                    .is_some_and(|word| self.callable.contains(&**word)) =>
            {
                return self.open_angle();
            }
            Kind::Sign(">") if self.open_angles > 0 => {
                self.open_angles -= 1;
                "\\rangle".into()
            }
            Kind::Sign(sign) => symbol(sign).map_or_else(|| keyword(sign), str::to_owned),
            Kind::Word(word) if CONNECTING_WORDS.contains(&&**word) => keyword(word),
            Kind::Word(word) if word.len() == 1 && **word != *"_" => word.to_string(),
            Kind::Word(word) => format!("\\textit{{{}}}", text(word)),
            Kind::Number(number) => number.to_string(),
            Kind::Quoted(quoted) => format!("\\texttt{{{}}}", text(quoted)),
            Kind::End => String::new(),
        };
        let is_wordlike = |token: &Token| matches!(token.kind, Kind::Word(_) | Kind::Number(_));
        if is_wordlike(token) && previous.is_some_and(is_wordlike) {
            self.latex.push_str("\\,");
        }
        self.latex.push_str(&latex);
        self.latex.push(' ');
    }
}

fn keyword(word: &str) -> String {
    format!("\\mathrel{{\\textbf{{{word}}}}}")
}

fn symbol(sign: &'static str) -> Option<&'static str> {
    Some(match sign {
        "new" => "\\nu",
        "tau" => "\\tau",
        "not" => "\\neg",
        "and" => "\\wedge",
        "or" => "\\vee",
        "subset" => "\\subseteq",
        "(|" => "(\\!|",
        "|)" => "|\\!)",
        "|" => "\\mid",
        "[]" => "\\mathrel{[\\,]}",
        "<->" => "\\mathrel{\\dot{\\leftrightarrow}}",
        "-<" => "\\mathrel{\\dot{\\prec}}",
        ">-" => "\\mathrel{\\dot{\\succ}}",
        "~" => "\\mathrel{\\dot{\\sim}}",
        "~=" => "\\sim",
        "~~" => "\\approx",
        "==" => "\\equiv",
        "<=" => "\\le",
        ">=" => "\\ge",
        "!=" => "\\ne",
        "->" => "\\to",
        "=>" => "\\Rightarrow",
        "\\" => "\\lambda",
        "{" => "\\{",
        "}" => "\\}",
        "%" => "\\bmod",
        "*" => "\\cdot",
        "!" => "{!}",
        "." => ".\\allowbreak",
        "," => ",\\allowbreak",
        word if word.starts_with(char::is_alphabetic) => return None,
        other => other,
    })
}
