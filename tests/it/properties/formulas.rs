//! Random formulas, as trees that owe nothing to psicert's own.

use std::fmt;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

type Text = &'static str;

/// `every` picks `and`, `[ ]`, `forall` or `greatest`.
#[derive(Clone, Debug)]
pub enum Formula {
    Truth(bool),
    Not(Box<Formula>),
    Join {
        every: bool,
        left: Box<Formula>,
        right: Box<Formula>,
    },
    Implies(Box<Formula>, Box<Formula>),
    Modal {
        every: bool,
        weak: bool,
        pattern: Pattern,
        then: Box<Formula>,
    },
    Entails(Text),
    Assume(Text, Box<Formula>),
    Quantified {
        every: bool,
        variable: Text,
        sort: Text,
        body: Box<Formula>,
    },
    Fixed {
        every: bool,
        name: String,
        body: Box<Formula>,
    },
    Variable(String),
    /// `always`, `possibly` or `eventually`.
    Temporal(Text, Box<Formula>),
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Tau,
    /// `_` stands for itself.
    Message {
        sends: bool,
        broadcast: bool,
        opened: Option<Text>,
        subject: Text,
        objects: Vec<Text>,
    },
    Not(Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
}

/// Without `has_data`, the only labels are `tau`, `'a` and `'b`.
pub struct Generator<'a> {
    pub random: &'a mut ChaCha8Rng,
    pub has_data: bool,
}

impl Generator<'_> {
    fn pick(&mut self, texts: &[Text]) -> Text {
        texts.choose(self.random).unwrap()
    }

    /// `fixed` has each fixed point in scope, and whether it may be used at this sign.
    pub fn formula(&mut self, depth: u32, fixed: &[(String, bool)]) -> Box<Formula> {
        let negated = fixed.iter().map(|(name, is_even)| (name.clone(), !is_even)).collect_vec();
        let every = self.random.random();
        let kinds = if self.has_data { 18 } else { 14 };
        Box::new(
            match depth.checked_sub(1).map(|depth| (depth, self.random.random_range(0..kinds))) {
                None => match fixed.choose(self.random) {
                    Some((name, true)) if self.random.random_ratio(3, 4) => {
                        Formula::Variable(name.clone())
                    }
                    _ if self.has_data && self.random.random_ratio(1, 3) => {
                        Formula::Entails(self.pick(&["x = a", "x != y", "On(a)", "On(x)", "x = 1"]))
                    }
                    _ => Formula::Truth(every),
                },
                Some((depth, 0)) => Formula::Not(self.formula(depth, &negated)),
                Some((depth, 1)) => {
                    Formula::Implies(self.formula(depth, &negated), self.formula(depth, fixed))
                }
                Some((depth, 2..=4)) => Formula::Join {
                    every,
                    left: self.formula(depth, fixed),
                    right: self.formula(depth, fixed),
                },
                Some((depth, 5..=7)) => {
                    let name = format!("X{}", fixed.len());
                    let body = self.formula(depth, &[fixed, &[(name.clone(), true)]].concat());
                    Formula::Fixed { every, name, body }
                }
                Some((depth, 8)) => Formula::Temporal(
                    self.pick(&["always", "possibly", "eventually"]),
                    self.formula(depth, fixed),
                ),
                Some((depth, 14)) => {
                    Formula::Assume(self.pick(&["on(a)", "on(b)"]), self.formula(depth, fixed))
                }
                Some((depth, 15..=16)) => {
                    let (variable, sort) =
                        (self.pick(&["x", "y"]), self.pick(&["name", "name", "Bit"]));
                    Formula::Quantified { every, variable, sort, body: self.formula(depth, fixed) }
                }
                Some((depth, _)) => {
                    let (weak, pattern) = (self.random.random_ratio(1, 4), self.pattern(true));
                    Formula::Modal { every, weak, pattern, then: self.formula(depth, fixed) }
                }
            },
        )
    }

    fn pattern(&mut self, is_outermost: bool) -> Pattern {
        match self.random.random_range(0..11) {
            0..=1 => Pattern::Any,
            2 => Pattern::Tau,
            3 => Pattern::Not(self.pattern(false).into()),
            4 => Pattern::Or(self.pattern(false).into(), self.pattern(false).into()),
            _ if self.has_data => {
                let (sends, broadcast) = (self.random.random(), self.random.random_ratio(1, 4));
                let opens = sends && is_outermost && self.random.random_ratio(1, 3);
                let count = usize::from(opens || self.random.random_ratio(3, 4));
                let objects =
                    (0..count).map(|_| self.pick(&["_", "_", "a", "b", "x", "x", "1"])).collect();
                let subject = self.pick(&["a", "a", "b", "x", "_", "_", "alias(a)"]);
                Pattern::Message {
                    sends,
                    broadcast,
                    opened: opens.then_some("x"),
                    subject,
                    objects,
                }
            }
            _ => {
                let subject = self.pick(&["a", "b"]);
                Pattern::Message {
                    sends: true,
                    broadcast: false,
                    opened: None,
                    subject,
                    objects: vec![],
                }
            }
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pick = |every: &bool, some: Text, all: Text| if *every { all } else { some };
        match self {
            Self::Truth(truth) => write!(f, "{truth}"),
            Self::Not(inner) => write!(f, "not {inner}"),
            Self::Join { every, left, right } => {
                write!(f, "({left} {} {right})", pick(every, "or", "and"))
            }
            Self::Implies(left, right) => write!(f, "({left} implies {right})"),
            Self::Modal { every, weak, pattern, then } => {
                let [open, close] = [pick(every, "<", "["), pick(every, ">", "]")]
                    .map(|bracket| bracket.repeat(1 + usize::from(*weak)));
                write!(f, "{open}{pattern}{close}{then}")
            }
            Self::Entails(condition) => write!(f, "entails({condition})"),
            Self::Assume(entry, then) => write!(f, "(| {entry} |){then}"),
            Self::Quantified { every, variable, sort, body } => {
                write!(f, "({} {variable}: {sort}. {body})", pick(every, "exists", "forall"))
            }
            Self::Fixed { every, name, body } => {
                write!(f, "({} {name}. {body})", pick(every, "least", "greatest"))
            }
            Self::Variable(name) => f.write_str(name),
            Self::Temporal(word, inner) => write!(f, "{word} {inner}"),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.write_str("_"),
            Self::Tau => f.write_str("tau"),
            Self::Not(inner) => write!(f, "not {inner}"),
            Self::Or(left, right) => write!(f, "({left} or {right})"),
            Self::Message { sends, broadcast, opened, subject, objects } => {
                let (objects, marks) = (objects.join(", "), usize::from(*broadcast));
                opened.iter().try_for_each(|name| write!(f, "(new {name})"))?;
                match sends {
                    true => write!(f, "'{subject}{}<{objects}>", "!".repeat(marks)),
                    false => write!(f, "{subject}{}({objects})", "?".repeat(marks)),
                }
            }
        }
    }
}
