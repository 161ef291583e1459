//! The automaton of a group that only stores and passes on the values of infinite sorts.
//!
//! Each value received is a *token* that is like no other, and a state numbers its tokens by age.
//! That is a guess at what the group does with any values. A symbolic proof then confirms it.

use indexmap::IndexSet;
use itertools::Itertools;

use super::automaton::{Automaton, Listing, Move, RULES_EFFORT};
use super::tokens::{Token, inspects_token, tokens_in};
use crate::kernel::Context;
use crate::limits::Undecided;
use crate::logic::Environment;
use crate::model::{Agent, Name, Sort, Term};
use crate::search::refine::{Arrow, Lts, Node, TAU};
use crate::semantics::psi::space::{Space, StateId, StateSet};
use crate::semantics::psi::{Action, Listener, Message, Transitions};

/// The most messages that are tried for the variables of finite sorts in one input.
const MAX_MESSAGES: usize = 256;

struct Lister<'m> {
    space: Space<'m>,
    states: StateSet,
    held: Vec<usize>,
    moves: IndexSet<Move>,
}

/// A listener's messages to a state with `held` tokens, unless they are too many.
fn messages(Listener { pattern, sorts }: &Listener, held: usize) -> Option<Vec<Message>> {
    let mut ages = held..;
    let values = sorts.iter().map(|sort| match sort {
        Sort::Finite(finite) => finite.values().take(MAX_MESSAGES + 1).collect(),
        _ => Vec::from_iter(ages.next().map(|age| Token::new(sort, age).term())),
    });
    let choices = values.collect_vec().into_iter().multi_cartesian_product();
    let message = |values: Vec<Term>| Message {
        objects: pattern.objects.iter().map(|term| term.instantiate(&values)).collect(),
        ..pattern.clone()
    };
    let messages = choices.take(MAX_MESSAGES + 1).map(message).collect_vec();
    (messages.len() <= MAX_MESSAGES).then_some(messages)
}

pub fn list(context: Context<'_>, agent: &Agent, effort: usize) -> Result<Listing, Undecided> {
    let mut lister = Lister {
        space: context.space(2),
        states: StateSet::default(),
        held: vec![0],
        moves: IndexSet::from([Move::ground(Action::Tau)]),
    };
    lister.states.insert(&lister.space.state_of(agent)?);
    let mut lts = Lts::default();
    while lts.nodes().len() < lister.states.len() {
        if RULES_EFFORT * (lister.states.volume() + lts.arrow_count()) > effort {
            return Ok(Listing::TooLarge);
        }
        let Some(arrows) = lister.arrows(lts.nodes().end)? else { return Ok(Listing::Unlisted) };
        lts.push(arrows);
    }
    let moves = lister.moves.into_iter().collect();
    Ok(Listing::Complete(Automaton { lts, start: 0, moves, held: lister.held }))
}

impl Lister<'_> {
    /// `None` if the node's moves cannot all be told in terms of tokens.
    fn arrows(&mut self, node: Node) -> Result<Option<Vec<Arrow>>, Undecided> {
        let (unit, held) = (Environment::default(), self.held[node as usize]);
        let agent = self.space.agent_of(self.states.get(StateId(node)));
        let (listeners, gap) = self.space.rules.listeners(&unit, &agent)?;
        if gap.is_some() || inspects_token(&agent) {
            return Ok(None);
        }
        let mut found = vec![(Vec::new(), self.space.rules.transitions(&unit, &agent)?)];
        for listener in listeners.into_iter().unique() {
            let Some(messages) = messages(&listener, held) else { return Ok(None) };
            let mut sorts = listener.sorts;
            sorts.retain(|sort| !matches!(sort, Sort::Finite(_)));
            for message in messages {
                found.push((sorts.clone(), self.space.rules.receptions(&unit, &agent, &message)?));
            }
        }
        let mut arrows = Vec::new();
        for (sorts, Transitions { list, gap }) in found {
            for transition in list {
                let opens = matches!(&transition.action, Action::Output(_, new) if !new.is_empty());
                if opens || transition.has_more_copies {
                    return Ok(None);
                }
                arrows.push(self.arrow(held, transition.action, &sorts, &transition.derivative)?);
            }
            if gap.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(arrows))
    }

    /// The arrow of a step from a state with `held` tokens.
    fn arrow(
        &mut self,
        held: usize,
        action: Action,
        sorts: &[Sort],
        derivative: &Agent,
    ) -> Result<Arrow, Undecided> {
        // Unfolding a call may drop a token.
        let state = self.space.state_of(derivative)?;
        let (derivative, mut ages) = (self.space.agent_of(&state), Vec::new());
        derivative.for_each_term(&mut |term| ages.extend(tokens_in(term).iter().map(|it| it.age)));
        let ages: Vec<usize> = ages.into_iter().sorted().dedup().collect();
        let renumbered = derivative.map_terms(0, &|_, _| false, &mut |term, _| {
            term.map_leaves(&mut |leaf| {
                let token = Token::of(leaf)?;
                Some(token.aged(ages.binary_search(&token.age).ok()?).term())
            })
        });
        let (target, is_new) = self.states.insert(&self.space.state_of(&renumbered)?);
        self.held.extend(is_new.then_some(ages.len()));
        if action == Action::Tau && ages.len() == held {
            return Ok(Arrow { label: TAU, target: target.0 });
        }
        let slot = |age: usize| match age.checked_sub(held) {
            Some(variable) => Term::Var(variable as u32),
            None => Name::Spare(age as u32).into(),
        };
        let with_slots = |message: Message| {
            let mut in_slots = |leaf: &Term| Token::of(leaf).map(|it| it.value(slot(it.age)));
            let objects = message.objects.iter().map(|term| term.map_leaves(&mut in_slots));
            Message { objects: objects.collect(), ..message }
        };
        let action = match action {
            Action::Tau => Action::Tau,
            Action::Input(message) => Action::Input(with_slots(message)),
            Action::Output(message, opened) => Action::Output(with_slots(message), opened),
        };
        let kept = ages.into_iter().map(slot).collect();
        let label = self.moves.insert_full(Move { action, sorts: sorts.to_vec(), kept }).0;
        Ok(Arrow { label: label as u32, target: target.0 })
    }
}
