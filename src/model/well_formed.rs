//! What an agent must meet beyond its grammar. A model's text and a certificate's pool both pass
//! these checks, since the rules and the laws take them for granted.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Agent, Data, Definition, Form, Term, Word};

/// Why a message would not determine the values of an input's variables. Numbers are positions.
pub(crate) enum PatternFault {
    Evaluated { pattern: usize, binder: usize },
    Absent { binder: usize },
}

impl Data {
    /// Requires each of so many `binders` to occur in `patterns`, and never under an evaluated symbol.
    pub(crate) fn check_patterns(
        &self,
        binders: usize,
        patterns: &[Term],
    ) -> Result<(), PatternFault> {
        let mut occurs = vec![false; binders];
        for (pattern, term) in patterns.iter().enumerate() {
            self.find_binders(term, false, &mut occurs)
                .map_err(|binder| PatternFault::Evaluated { pattern, binder })?;
        }
        match occurs.iter().position(|occurs| !occurs) {
            Some(binder) => Err(PatternFault::Absent { binder }),
            None => Ok(()),
        }
    }

    /// Marks the binders that occur in `term`; fails with one that stands under an evaluated symbol.
    fn find_binders(&self, term: &Term, evaluated: bool, occurs: &mut [bool]) -> Result<(), usize> {
        match term {
            &Term::Var(index) if (index as usize) < occurs.len() => {
                occurs[index as usize] = true;
                if evaluated { Err(index as usize) } else { Ok(()) }
            }
            Term::App(application) if !term.is_closed() => {
                let evaluated = evaluated || self.is_evaluated(application.symbol);
                let mut arguments = application.arguments.iter();
                arguments.try_for_each(|argument| self.find_binders(argument, evaluated, occurs))
            }
            _ => Ok(()),
        }
    }
}

/// Checks agents against one model's definitions, whose recursion must be known to be guarded.
pub(crate) struct WellFormed<'a> {
    definitions: &'a IndexMap<Word, Definition>,
    asserting: FxHashMap<Agent, bool>,
}

impl<'a> WellFormed<'a> {
    pub fn new(definitions: &'a IndexMap<Word, Definition>) -> Self {
        Self { definitions, asserting: FxHashMap::default() }
    }

    /// What is wrong with the outermost operator of an agent. Its parts are checked by themselves.
    pub fn fault(&mut self, data: &Data, form: &Form) -> Option<&'static str> {
        match form {
            Form::Input(input) => {
                Some(match data.check_patterns(input.binders.len(), &input.patterns).err()? {
                    PatternFault::Evaluated { .. } => {
                        "its pattern applies an evaluated symbol to a variable that it binds"
                    }
                    PatternFault::Absent { .. } => "a binder does not occur in its pattern",
                })
            }
            Form::Case(branches) if branches.is_empty() => Some("it is a `case` with no branch"),
            Form::Case(branches) => (branches.iter().any(|(_, branch)| self.asserts(branch)))
                .then_some("an assertion is unguarded under its `case`"),
            Form::Replicate(body) => {
                self.asserts(body).then_some("an assertion is unguarded under its `!`")
            }
            _ => None,
        }
    }

    /// Whether a call of `callee` has an assertion that no prefix guards.
    pub fn call_asserts(&mut self, callee: Word) -> bool {
        self.asserts(&self.definitions[&callee].body)
    }

    fn asserts(&mut self, agent: &Agent) -> bool {
        if let Some(&known) = self.asserting.get(agent) {
            return known;
        }
        let asserts = match agent.form() {
            Form::Call(callee, _) => self.call_asserts(*callee),
            Form::New(_, body) => self.asserts(body),
            Form::Par(left, right) => self.asserts(left) || self.asserts(right),
            form => return matches!(form, Form::Assert(_)),
        };
        self.asserting.insert(agent.clone(), asserts);
        asserts
    }
}
