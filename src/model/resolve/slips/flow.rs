//! Lists the prefixes that an agent may ever come to, whatever its guards say.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Agent, Equation, Form, Input, Model, Name, Symbol, Term, Word};

/// Stands for a term that is received or computed.
pub const UNKNOWN: Name = Name::Spare(0);
/// A larger argument of a call counts as unknown, so that the calls are finitely many.
const MAX_ARGUMENT: u32 = 8;

/// In its terms a `Name::Local` stands for all the names that one `new` of the text makes.
#[derive(Default)]
pub struct Flow<'m> {
    /// Subjects and objects.
    pub outputs: Vec<(Term, Vec<Term>)>,
    /// Subjects, each with its prefix in the model.
    pub inputs: Vec<(Term, &'m Input)>,
    /// How the restricted names are spelt.
    pub restricted: FxHashSet<Word>,
    /// The names that may be sent, or that are lost sight of.
    pub passed: FxHashSet<Name>,
}

pub struct Tracer<'m> {
    model: &'m Model,
    rewritten: FxHashSet<Symbol>,
    /// How many more steps all statements together may take, so that loading stays quick.
    effort: usize,
    flow: Flow<'m>,
    sites: FxHashMap<*const Form, u32>,
    calls: FxHashSet<(Word, Vec<Term>)>,
    pending: Vec<(Word, Vec<Term>)>,
}

impl<'m> Tracer<'m> {
    pub fn new(model: &'m Model, effort: usize) -> Self {
        let heads = model.data.rewrites.iter().filter_map(Equation::root);
        let (flow, sites, calls, pending) = Default::default();
        Self { model, rewritten: heads.collect(), effort, flow, sites, calls, pending }
    }

    /// `None` once the effort is used up.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.effort = self.effort.saturating_sub(steps);
        (self.effort > 0).then_some(())
    }

    /// Whether it may have any value.
    pub fn is_open(&self, term: &Term) -> bool {
        match term {
            Term::App(application) => self.rewritten.contains(&application.symbol),
            _ => *term == UNKNOWN.into(),
        }
    }

    /// Whether it is its own value, whatever is received.
    pub fn is_known(&self, term: &Term) -> bool {
        !self.is_open(term)
            && match term {
                Term::App(application) => {
                    matches!(application.symbol, Symbol::Constructor(_))
                        && application.arguments.iter().all(|part| self.is_known(part))
                }
                _ => true,
            }
    }

    pub fn trace(&mut self, agent: &'m Agent) -> Option<Flow<'m>> {
        (self.flow, self.sites, self.calls, self.pending) = Default::default();
        self.walk(agent, &mut Vec::new())?;
        while let Some((callee, mut scope)) = self.pending.pop() {
            scope.reverse();
            self.walk(&self.model.definitions[&callee].body, &mut scope)?;
        }
        Some(std::mem::take(&mut self.flow))
    }

    /// `scope` has the values of the variables, innermost last.
    fn value(&mut self, term: &Term, scope: &[Term]) -> Option<Term> {
        self.spend(term.size() as usize)?;
        Some(term.map_leaves(&mut |leaf| match leaf {
            Term::Var(index) => scope.iter().rev().nth(*index as usize).cloned(),
            _ => None,
        }))
    }

    fn pass(&mut self, term: &Term) {
        term.for_each_name(&mut |name| _ = self.flow.passed.insert(name));
    }

    fn argument(&mut self, term: &Term, scope: &[Term]) -> Option<Term> {
        let value = self.value(term, scope)?;
        if value.size() <= MAX_ARGUMENT && self.is_known(&value) {
            return Some(value);
        }
        self.pass(&value);
        Some(UNKNOWN.into())
    }

    fn walk(&mut self, agent: &'m Agent, scope: &mut Vec<Term>) -> Option<()> {
        self.spend(1)?;
        let depth = scope.len();
        match agent.form() {
            Form::Nil | Form::Assert(_) => {}
            Form::Tau(then) | Form::Replicate(then) => self.walk(then, scope)?,
            Form::Output(output) => {
                let subject = self.value(&output.subject, scope)?;
                let objects = output.objects.iter().map(|object| self.value(object, scope));
                let objects = objects.collect::<Option<Vec<_>>>()?;
                objects.iter().for_each(|object| self.pass(object));
                self.flow.outputs.push((subject, objects));
                self.walk(&output.then, scope)?;
            }
            Form::Input(input) => {
                let subject = self.value(&input.subject, scope)?;
                self.flow.inputs.push((subject, input));
                scope.resize(depth + input.binders.len(), UNKNOWN.into());
                self.walk(&input.then, scope)?;
            }
            Form::Case(branches) => branches.iter().try_for_each(|it| self.walk(&it.1, scope))?,
            Form::Par(left, right) => {
                [left, right].iter().try_for_each(|it| self.walk(it, scope))?
            }
            Form::New(hint, body) => {
                let next = self.sites.len() as u32;
                scope.push(Name::Local(*self.sites.entry(agent.form()).or_insert(next)).into());
                self.flow.restricted.insert(hint.0);
                self.walk(body, scope)?;
            }
            Form::Call(callee, arguments) => {
                let arguments = arguments.iter().map(|argument| self.argument(argument, scope));
                let call = (*callee, arguments.collect::<Option<Vec<_>>>()?);
                self.pending.extend(self.calls.insert(call.clone()).then_some(call));
            }
        }
        scope.truncate(depth);
        Some(())
    }
}
