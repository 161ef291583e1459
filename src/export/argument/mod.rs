//! Small evidence as mathematics. It is an illustration, and checks nothing.

mod algebra;
mod composition;
mod laws;
mod symbolic;
mod tidy;

use super::exhibit::{Exhibit, stated};
use super::notation::{Math, Notation};
use crate::kernel::{Certificate, Context, Evidence};
use crate::limits::Budget;
use crate::model::{Agent, Calculus, Document, Namer, Proposition};

/// Longer evidence belongs in the certificate, not in a paper.
const MAX_LINES: usize = 24;
const MAX_LINE_PIECES: usize = 400;

/// A sentence, and the formulas that it introduces.
#[derive(Clone)]
pub(crate) struct Passage {
    pub sentence: String,
    /// Each with the reason for it, which may be empty.
    pub lines: Vec<(Math, String)>,
}

impl Passage {
    pub fn is_chain(&self) -> bool {
        self.lines.iter().any(|(_, reason)| reason.starts_with("by "))
    }
}

struct Writer<'m> {
    context: Context<'m>,
    notation: Notation,
    namer: Namer,
    passages: Vec<Passage>,
}

/// A certificate's symbolic relation or its argument by laws; nothing if that is long.
pub(crate) fn passages(
    document: &Document,
    certificate: &Certificate,
    budget: &Budget,
) -> Vec<Passage> {
    let Calculus::Psi(model) = &document.calculus else { return Vec::new() };
    let statement = stated(&model.statements, &certificate.name);
    let proved = certificate.basis.0.keys().copied().collect();
    let mut writer = Writer::new(Context { model, proved: &proved, budget });
    let written = statement.and_then(|it| writer.evidence(it, &certificate.evidence));
    written.map(|()| writer.passages).filter(|it| is_brief(it)).unwrap_or_default()
}

/// The pairs or classes of an explicit proof.
pub(crate) fn groups(exhibit: &Exhibit, notation: &Notation) -> Vec<Passage> {
    let are_pairs = exhibit.caption.starts_with("The relation");
    let (sentence, [open, close]) = match are_pairs {
        true => ("The relation holds these pairs, and all pairs of equal agents.", ["(", ")"]),
        false => ("These are the classes of related states.", ["{", "}"]),
    };
    let line = |agents: &Vec<String>| {
        (tuple(open, agents.iter().map(|agent| notation.math(agent)), close), String::new())
    };
    let lines: Vec<_> = exhibit.groups.iter().map(line).collect();
    let passages =
        Vec::from_iter((!lines.is_empty()).then(|| Passage { sentence: sentence.into(), lines }));
    if is_brief(&passages) { passages } else { Vec::new() }
}

fn is_brief(passages: &[Passage]) -> bool {
    let mut lines = passages.iter().flat_map(|passage| &passage.lines);
    lines.clone().count() <= MAX_LINES && lines.all(|(math, _)| math.0.len() <= MAX_LINE_PIECES)
}

fn tuple(open: &'static str, parts: impl IntoIterator<Item = Math>, close: &'static str) -> Math {
    let comma = Math::sign(",") + Math::sign("  ");
    Math::sign(open) + Math::joined(parts, &comma) + Math::sign(close)
}

impl<'m> Writer<'m> {
    fn new(context: Context<'m>) -> Self {
        let notation = Notation::new(context.model.definitions.keys().map(|it| it.as_str()), false);
        Self { context, notation, namer: Namer::new(context.model), passages: Vec::new() }
    }

    /// `None` if it is too long, or cannot be read.
    fn evidence(&mut self, proposition: &Proposition, evidence: &Evidence) -> Option<()> {
        match evidence {
            Evidence::Symbolic(relation) => self.symbolic(relation),
            Evidence::Sealed(relation) => self.symbolic(&relation.0),
            Evidence::Composition(it) => self.composition(proposition, it),
            Evidence::Algebra(theorems) => self.algebra(proposition, theorems),
            Evidence::Law(argument) => self.laws(proposition, argument),
            _ => Some(()),
        }
    }

    fn say(&mut self, sentence: impl Into<String>, lines: Vec<(Math, String)>) {
        self.passages.push(Passage { sentence: sentence.into(), lines });
    }

    fn agent(&mut self, agent: &Agent) -> Math {
        self.notation.math(&self.context.model.show(&self.namer.agent(agent)).to_string())
    }

    fn pair(&mut self, left: &Agent, right: &Agent) -> Math {
        tuple("(", [self.agent(left), self.agent(right)], ")")
    }
}
