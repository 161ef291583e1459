//! The sequential processes that run in nodes. Variables are de Bruijn indices, as in an agent.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Ambient;
use crate::limits::Undecided;
use crate::model::fingerprint::fingerprint;
use crate::model::{Condition, Data, Domain, Hint, Place, Term, Word};

#[derive(Clone, Debug)]
pub struct Process(Arc<Measured>);

#[derive(Debug)]
struct Measured {
    form: ProcessForm,
    fingerprint: u64,
    loose: u32,
    /// Of the output or `sum` above it, whose terms are checked only when they are used.
    origin: Option<Arc<Place>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ProcessForm {
    Nil,
    Prefixed(Prefix, Process),
    Case(Vec<(Condition, Process)>),
    /// `(sum j in A)P`, which binds one variable in `P`.
    Sum(Hint, Term, Process),
    Call(Call),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Prefix {
    Tau,
    Output(Output),
    Input(Input),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Output {
    pub channel: Term,
    pub values: Vec<Term>,
    /// A set of locations or `all`; in CSDT, an identifier.
    pub to: Option<Term>,
    pub radius: Option<Term>,
    pub high: bool,
}

/// It binds in its patterns and in what follows it. `c(x, y)` has the patterns `x, y`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    pub channel: Term,
    pub binders: Vec<(Hint, Domain)>,
    pub patterns: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Word,
    /// Those that are written, and then one for each of the file's `types`.
    pub arguments: Vec<Term>,
    pub written: usize,
}

impl Input {
    /// The values of the binders, if the message fits the patterns and the sorts. The patterns
    /// must be evaluated, as those of an offer are.
    pub fn accept(&self, values: &[Term]) -> Option<Vec<Term>> {
        let mut bound = vec![None; self.binders.len()];
        let mut pairs = self.patterns.iter().zip(values);
        let fits = self.patterns.len() == values.len()
            && pairs.all(|(pattern, value)| pattern.matches(value, &mut bound));
        let sorted = bound.into_iter().zip(&self.binders);
        let sorted = sorted.map(|(value, (_, sort))| value.filter(|value| sort.contains(value)));
        if fits { sorted.collect() } else { None }
    }
}

impl Prefix {
    /// How many variables it binds.
    pub fn binds(&self) -> u32 {
        if let Self::Input(input) = self { input.binders.len() as u32 } else { 0 }
    }

    /// Rebuilds it with `map(term, its own binders above the term)` for each term.
    pub fn try_map<E>(
        &self,
        mut map: impl FnMut(&Term, u32) -> Result<Term, E>,
    ) -> Result<Self, E> {
        Ok(match self {
            Self::Tau => Self::Tau,
            Self::Output(output) => {
                let mut map = |term: &Term| map(term, 0);
                Self::Output(Output {
                    channel: map(&output.channel)?,
                    values: output.values.iter().map(&mut map).collect::<Result<_, E>>()?,
                    to: output.to.as_ref().map(&mut map).transpose()?,
                    radius: output.radius.as_ref().map(&mut map).transpose()?,
                    high: output.high,
                })
            }
            Self::Input(input) => Self::Input(Input {
                channel: map(&input.channel, 0)?,
                binders: input.binders.clone(),
                patterns: (input.patterns.iter().map(|pattern| map(pattern, self.binds())))
                    .collect::<Result<_, E>>()?,
            }),
        })
    }
}

impl ProcessForm {
    /// Rebuilds it with its direct parts mapped, each given the number of binders above it here.
    fn map(
        &self,
        term: &mut impl FnMut(&Term, u32) -> Term,
        process: &mut impl FnMut(&Process, u32) -> Process,
    ) -> Self {
        match self {
            Self::Nil => Self::Nil,
            Self::Prefixed(prefix, then) => {
                let Ok(mapped) = prefix
                    .try_map(|part, bound| Ok::<_, std::convert::Infallible>(term(part, bound)));
                Self::Prefixed(mapped, process(then, prefix.binds()))
            }
            Self::Case(branches) => {
                let mapped = branches.iter().map(|(test, branch)| {
                    (test.map_terms(&mut |part| term(part, 0)), process(branch, 0))
                });
                Self::Case(mapped.collect())
            }
            Self::Sum(hint, set, body) => Self::Sum(*hint, term(set, 0), process(body, 1)),
            Self::Call(call) => {
                let arguments = call.arguments.iter().map(|argument| term(argument, 0)).collect();
                Self::Call(Call { arguments, ..*call })
            }
        }
    }

    fn for_each_part(
        &self,
        mut term: impl FnMut(&Term, u32),
        mut process: impl FnMut(&Process, u32),
    ) {
        self.map(
            &mut |part, bound| {
                term(part, bound);
                part.clone()
            },
            &mut |part, bound| {
                process(part, bound);
                part.clone()
            },
        );
    }
}

impl From<ProcessForm> for Process {
    fn from(form: ProcessForm) -> Self {
        Self::new(form, None)
    }
}

impl Process {
    fn new(form: ProcessForm, origin: Option<Arc<Place>>) -> Self {
        let (mut in_terms, mut below) = (0, 0);
        form.for_each_part(
            |term, bound| in_terms = term.loose().saturating_sub(bound).max(in_terms),
            |process, bound| below = process.loose().saturating_sub(bound).max(below),
        );
        Self(Arc::new(Measured {
            fingerprint: fingerprint(&form),
            form,
            loose: in_terms.max(below),
            origin,
        }))
    }

    /// The same process, as what follows the output or `sum` at `place`.
    pub(in crate::model) fn below(self, place: Place) -> Self {
        Self::new(self.form().clone(), Some(Arc::new(place)))
    }

    /// Says where the output or `sum` above this process is written, which has the fault `cause`.
    pub(crate) fn blame_above(&self, cause: String) -> Undecided {
        Undecided::Because(match &self.0.origin {
            Some(place) => format!("{place}: {cause}"),
            None => cause,
        })
    }

    pub fn form(&self) -> &ProcessForm {
        &self.0.form
    }

    /// One more than the greatest variable that the process does not bind; 0 if there is none.
    pub fn loose(&self) -> u32 {
        self.0.loose
    }

    /// Puts the closed `values` for the variables of the binder that stood around this process.
    /// Terms that can be evaluated already are, so that equal states are more often spelt alike.
    pub fn instantiate(&self, values: &[Term], data: &Data) -> Self {
        if values.is_empty() { self.clone() } else { self.instantiate_under(0, values, data) }
    }

    fn instantiate_under(&self, depth: u32, values: &[Term], data: &Data) -> Self {
        if self.loose() <= depth {
            return self.clone();
        }
        let mut instantiate = |term: &Term, bound: u32| {
            let filled = term.instantiate_under(depth + bound, values);
            let is_new = matches!(term, Term::App(_)) && !term.is_closed() && filled.is_closed();
            // If evaluation fails, it will again when the term is used, which may be never.
            let value = (is_new && !Ambient::is_read_by(&filled)).then(|| data.evaluate(&filled));
            value.and_then(Result::ok).unwrap_or(filled)
        };
        let mut below =
            |part: &Self, bound: u32| part.instantiate_under(depth + bound, values, data);
        Self::new(self.form().map(&mut instantiate, &mut below), self.0.origin.clone())
    }

    /// Rebuilds the process with `map` applied to each term.
    pub fn map_terms(&self, map: &impl Fn(&Term) -> Term) -> Self {
        self.form().map(&mut |term, _| map(term), &mut |part, _| part.map_terms(map)).into()
    }

    /// Visits each term, under prefixes too but not through calls.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        let mut below = Vec::new();
        self.form().for_each_part(|term, _| visit(term), |part, _| below.push(part.clone()));
        below.iter().for_each(|part| part.for_each_term(visit));
    }
}

impl PartialEq for Process {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.fingerprint == other.0.fingerprint && self.form() == other.form())
    }
}

impl Eq for Process {}

impl Hash for Process {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.fingerprint);
    }
}
