//! The values that are tried for an infinite sort. They can only give a witness.

use dashu::integer::IBig;
use indexmap::IndexSet;

use super::exploration::Advice;
use crate::limits::Undecided;
use crate::model::{Agent, Assertion, Comparand, Model, Name, Satisfies, Symbol, Term};
use crate::search::finite::Samples;
use crate::semantics::properties::{AgentBoard, Moves, Position};
use crate::semantics::psi::new_name;

/// How many samples a position takes at width 0. An input tries every combination.
const FEWEST: usize = 16;

pub(super) struct Sampler<'m> {
    model: &'m Model,
    /// Those that the formula suggests, and those that the rest of the text does.
    of_formula: IndexSet<Term>,
    of_model: IndexSet<Term>,
    most: usize,
}

impl<'m> Sampler<'m> {
    /// Each `width` has four times as many samples as the one before.
    pub fn new(model: &'m Model, goal: &Satisfies, width: u32) -> Self {
        let most = FEWEST << (2 * width);
        let (mut of_formula, mut of_model) = (IndexSet::new(), IndexSet::new());
        goal.formula.for_each_term(&mut |term| suggest(model, term, &mut of_formula));
        let (left, right, under) = (goal.agent.clone(), Agent::nil(), Assertion::UNIT);
        let text = Comparand { left, right, under, invariants: Vec::new() };
        of_model.extend(Samples::from_text(model, &text).values);
        if width > 0 {
            let leaves = of_formula.iter().cloned().chain([new_name(0).into(), Term::int(1)]);
            let constructed = leaves.flat_map(|leaf| {
                model.data.constructors.iter().map(move |(&word, &arity)| {
                    Term::apply(Symbol::Constructor(word), vec![leaf.clone(); arity])
                })
            });
            of_model.extend(constructed.take(most / 4));
            of_model
                .extend((0..most as i64 / 4).flat_map(|number| [number, -number].map(Term::int)));
        }
        Self { model, of_formula, of_model, most }
    }
}

/// Adds the values of the public subterms, and the neighbours of those that are integers.
fn suggest(model: &Model, term: &Term, into: &mut IndexSet<Term>) {
    let is_hidden = |name| !matches!(name, Name::Free(_) | Name::Fresh(_));
    if term.is_closed() && !term.any_name(&is_hidden) {
        match model.data.evaluate(term) {
            Ok(Term::Int(number)) => into
                .extend([number.clone(), &number + IBig::ONE, number - IBig::ONE].map(Term::Int)),
            value => into.extend(value),
        }
    }
    if let Term::App(applied) = term {
        applied.arguments.iter().for_each(|argument| suggest(model, argument, into));
    }
}

fn subterms(term: &Term, into: &mut IndexSet<Term>) {
    into.insert(term.clone());
    if let Term::App(applied) = term {
        applied.arguments.iter().for_each(|argument| subterms(argument, into));
    }
}

impl<'m> Advice<AgentBoard<'m>> for Sampler<'m> {
    fn samples(
        &mut self,
        board: &mut AgentBoard<'m>,
        at: Position,
    ) -> Result<Vec<Term>, Undecided> {
        let (space, mut of_position) = (&board.stepper.space, IndexSet::new());
        let mut note = |term: &Term| suggest(self.model, term, &mut of_position);
        let valuation = board.valuation(at.spot.valuation);
        valuation.values.iter().for_each(&mut note);
        space.environment(valuation.environment).to_assertion().for_each_term(&mut note);
        for &id in board.stepper.states.get(at.spot.state) {
            space.components.agent(id).for_each_term(&mut note);
        }
        let sources = [&self.of_formula, &of_position, &self.of_model];
        let taken = sources.into_iter().flat_map(|source| {
            source.iter().filter(|term| !matches!(term, Term::Name(_))).take(self.most)
        });
        Ok(taken.cloned().collect::<IndexSet<Term>>().into_iter().collect())
    }

    fn samples_for(&self, board: &AgentBoard<'m>, moves: &Moves, chosen: usize) -> Vec<Term> {
        let (arrival, mut found) = (moves.arrivals[chosen], IndexSet::new());
        match arrival.label {
            Some(label) => {
                let objects = board.stepper.space.label(label).message().map(|it| &it.objects);
                objects.into_iter().flatten().for_each(|object| subterms(object, &mut found));
            }
            None => found.extend(board.valuation(arrival.spot.valuation).values.first().cloned()),
        }
        found.into_iter().filter(|term| !matches!(term, Term::Name(_))).collect()
    }

    fn weight(&self, board: &AgentBoard<'m>, at: Position) -> usize {
        1 + board.stepper.states.get(at.spot.state).len() / 32
    }
}
