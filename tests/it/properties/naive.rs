//! Formulas straight from their definition, on the plain rules. It knows no game and no flat state,
//! and renames nothing. A fixed point is unfolded until a world comes back (Winskel, "A note on
//! model checking the modal nu-calculus").

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use itertools::Itertools;
use psicert::logic::{Environment, Logic};
use psicert::model::{Agent, Condition, Model, Name, Term, Word};
use psicert::semantics::psi::{Action, Medium, Message, Rules};

use super::formulas::{Formula, Pattern};
use crate::support::budget;

type World = (Environment, Agent);
type Values = BTreeMap<&'static str, Term>;

/// A fixed point, what it was reached with, and the worlds at which it has been unfolded.
#[derive(Clone)]
struct Unfolded<'f> {
    formula: &'f Formula,
    scope: Scope<'f>,
    seen: Vec<World>,
}

#[derive(Clone, Default)]
struct Scope<'f> {
    values: Values,
    fixed: BTreeMap<&'f str, Rc<Unfolded<'f>>>,
    /// The fresh names from this one on are in nothing.
    unused: u32,
}

pub struct Naive<'m> {
    model: &'m Model,
    rules: Rules<'m>,
    alone: bool,
    /// How many more times it may take steps. It walks every path, so it needs a bound.
    fuel: usize,
    terms: HashMap<&'static str, Term>,
    conditions: HashMap<&'static str, Condition>,
}

/// An input binds one variable at most, and an output opens one name at most. `None` if there are
/// too many paths.
pub fn satisfies(model: &Model, agent: &str, alone: bool, formula: &Formula) -> Option<bool> {
    let rules = Rules::new(Logic::new(model, &budget()), true, 2);
    let (terms, conditions) = Default::default();
    let mut naive = Naive { model, rules, alone, fuel: 3000, terms, conditions };
    let world = (Environment::default(), model.parse_agent(agent).unwrap());
    Some(naive.holds(formula, &Scope::default(), &world)).filter(|_| naive.fuel > 0)
}

fn valued(term: &Term, values: &Values) -> Term {
    term.map_leaves(&mut |leaf| match leaf {
        Term::Name(Name::Free(word)) => values.get(word.as_str()).cloned(),
        _ => None,
    })
}

fn quantify(every: bool, mut answers: impl Iterator<Item = bool>) -> bool {
    if every { answers.all(|it| it) } else { answers.any(|it| it) }
}

impl Scope<'_> {
    /// Every name that anything can hold, and one that nothing does.
    fn names(&self) -> Vec<Term> {
        let free = ["a", "b", "c", "x", "y"].map(|it| Name::Free(Word::new(it)));
        free.into_iter().chain((0..=self.unused).map(Name::Fresh)).map(Term::from).collect()
    }

    fn after<'t>(&self, mut terms: impl Iterator<Item = &'t Term>) -> Self {
        let is_used = terms.any(|term| term.mentions(Name::Fresh(self.unused)));
        Self { unused: self.unused + u32::from(is_used), ..self.clone() }
    }
}

impl Naive<'_> {
    fn holds<'f>(&mut self, formula: &'f Formula, scope: &Scope<'f>, world: &World) -> bool {
        match formula {
            Formula::Truth(truth) => *truth,
            Formula::Not(inner) => !self.holds(inner, scope, world),
            Formula::Join { every, left, right } => {
                quantify(*every, [left, right].into_iter().map(|it| self.holds(it, scope, world)))
            }
            Formula::Implies(left, right) => {
                !self.holds(left, scope, world) || self.holds(right, scope, world)
            }
            Formula::Modal { every, weak, pattern, then } => {
                let next = self.matching(pattern, *weak, scope, world).into_iter();
                quantify(*every, next.map(|(scope, world)| self.holds(then, &scope, &world)))
            }
            Formula::Entails(text) => {
                let condition = self
                    .conditions
                    .entry(text)
                    .or_insert_with(|| self.model.parse_condition(text).unwrap());
                let condition = condition.map_terms(&mut |term| valued(term, &scope.values));
                self.rules.frame_entails(&world.0, &world.1, &condition).unwrap()
            }
            Formula::Assume(text, then) => {
                let added =
                    self.rules.logic.assert(&self.model.parse_assertion(text).unwrap()).unwrap();
                let composed = self.rules.logic.compose(&world.0, &added).unwrap();
                self.holds(then, scope, &(composed, world.1.clone()))
            }
            Formula::Quantified { every, variable, sort, body } => {
                let values =
                    if *sort == "name" { scope.names() } else { vec![Term::int(0), Term::int(1)] };
                quantify(
                    *every,
                    values.into_iter().map(|value| {
                        let mut scope = scope.after([&value].into_iter());
                        scope.values.insert(variable, value);
                        self.holds(body, &scope, world)
                    }),
                )
            }
            Formula::Fixed { .. } => self.unfold(
                Unfolded { formula, scope: scope.clone(), seen: Vec::new() },
                scope,
                world,
            ),
            Formula::Variable(name) => {
                self.unfold((*scope.fixed[name.as_str()]).clone(), scope, world)
            }
            Formula::Temporal(word, inner) => self.temporal(word, inner, scope, world, &[]),
        }
    }

    fn unfold<'f>(&mut self, mut fixed: Unfolded<'f>, here: &Scope<'f>, world: &World) -> bool {
        let Formula::Fixed { every, name, body } = fixed.formula else { unreachable!() };
        if fixed.seen.contains(world) {
            return *every;
        }
        fixed.seen.push(world.clone());
        let mut scope = Scope { unused: here.unused, ..fixed.scope.clone() };
        scope.fixed.insert(name, Rc::new(fixed));
        self.holds(body, &scope, world)
    }

    fn temporal<'f>(
        &mut self,
        word: &str,
        inner: &'f Formula,
        scope: &Scope<'f>,
        world: &World,
        seen: &[World],
    ) -> bool {
        if seen.contains(world) {
            return word == "always";
        }
        let (here, seen) =
            (self.holds(inner, scope, world), [seen, std::slice::from_ref(world)].concat());
        let next = self.matching(&Pattern::Any, false, scope, world);
        let mut later =
            next.iter().map(|(scope, world)| self.temporal(word, inner, scope, world, &seen));
        match word {
            "always" => here && later.all(|it| it),
            "possibly" => here || later.any(|it| it),
            _ => here || (!next.is_empty() && later.all(|it| it)),
        }
    }

    fn matching<'f>(
        &mut self,
        pattern: &Pattern,
        weak: bool,
        scope: &Scope<'f>,
        world: &World,
    ) -> Vec<(Scope<'f>, World)> {
        let Some(fuel) = self.fuel.checked_sub(1) else { return Vec::new() };
        self.fuel = fuel;
        let (mut found, before) = (Vec::new(), self.silently(weak, world));
        if weak && self.matches(pattern, &scope.values, &Action::Tau) {
            found.extend(before.iter().map(|world| (scope.clone(), world.clone())));
        }
        let steps =
            before.iter().flat_map(|world| self.steps(scope, world, true)).unique().collect_vec();
        for (action, agent) in steps {
            if self.matches(pattern, &scope.values, &action) {
                let mut scope = scope.after(action.message().into_iter().flat_map(Message::terms));
                if let (Pattern::Message { opened: Some(name), .. }, Action::Output(_, opened)) =
                    (pattern, action)
                {
                    scope.values.insert(name, opened[0].into());
                }
                let after = self.silently(weak, &(world.0.clone(), agent));
                found.extend(after.into_iter().map(|world| (scope.clone(), world)));
            }
        }
        found
    }

    fn silently(&mut self, weak: bool, world: &World) -> Vec<World> {
        let (mut found, mut next) = (vec![world.clone()], 0);
        while weak && next < found.len() {
            for (action, agent) in self.steps(&Scope::default(), &found[next].clone(), false) {
                let after = (world.0.clone(), agent);
                found.extend(Some(after).filter(|it| action == Action::Tau && !found.contains(it)));
            }
            next += 1;
        }
        found
    }

    fn steps(
        &mut self,
        scope: &Scope<'_>,
        (environment, agent): &World,
        with_inputs: bool,
    ) -> Vec<(Action, Agent)> {
        let mut open =
            |name| if let Name::Local(_) = name { Name::Fresh(scope.unused) } else { name };
        let own = self.rules.transitions(environment, agent).unwrap().list.into_iter();
        let mut steps = own
            .map(|it| (it.action.rename(&mut open), it.derivative.rename_generated(&mut open)))
            .collect_vec();
        let listeners = if with_inputs {
            self.rules.listeners(environment, agent).unwrap().0
        } else {
            Vec::new()
        };
        let values = [scope.names(), vec![Term::int(0), Term::int(1)]].concat();
        let messages = listeners.iter().cartesian_product(values).map(|(listener, value)| {
            let objects = listener
                .pattern
                .objects
                .iter()
                .map(|it| it.instantiate(std::slice::from_ref(&value)));
            Message { objects: objects.collect(), ..listener.pattern.clone() }
        });
        for message in messages.unique() {
            let received = self.rules.receptions(environment, agent, &message).unwrap().list;
            steps.extend(received.into_iter().map(|it| (it.action, it.derivative)));
        }
        steps
    }

    fn matches(&mut self, pattern: &Pattern, values: &Values, action: &Action) -> bool {
        let is_step = !self.alone
            || matches!(
                action,
                Action::Tau | Action::Output(Message { medium: Medium::Broadcast, .. }, _)
            );
        match pattern {
            Pattern::Any => is_step,
            Pattern::Tau => *action == Action::Tau,
            Pattern::Not(inner) => is_step && !self.matches(inner, values, action),
            Pattern::Or(left, right) => {
                self.matches(left, values, action) || self.matches(right, values, action)
            }
            Pattern::Message { sends, broadcast, opened, subject, objects } => {
                let (message, mut inner) = (action.message(), values.clone());
                match (action, opened) {
                    (Action::Output(_, names), Some(name)) if names.len() == 1 => {
                        _ = inner.insert(name, names[0].into())
                    }
                    (_, Some(_)) => return false,
                    (_, None) => {}
                }
                let mut fits = |text: &'static str, values: &Values, found: &Term| {
                    let term = self
                        .terms
                        .entry(text)
                        .or_insert_with(|| self.model.parse_term(text).unwrap());
                    text == "_" || valued(term, values) == *found
                };
                message.is_some_and(|message| {
                    *sends == matches!(action, Action::Output(..))
                        && *broadcast == (message.medium == Medium::Broadcast)
                        && objects.len() == message.objects.len()
                        && fits(subject, values, &message.channel)
                        && objects
                            .iter()
                            .zip(&message.objects)
                            .all(|(text, found)| fits(text, &inner, found))
                })
            }
        }
    }
}
