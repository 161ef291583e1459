//! Which actions a pattern matches.

use itertools::Itertools;

use crate::limits::Undecided;
use crate::model::property::{MessagePattern, Pattern};
use crate::model::{Data, Hint, Name, Term, Word};
use crate::semantics::psi::{Action, Listener, Medium, Message};

/// The most opened names that a pattern may leave in doubt, since each order of them is tried.
const MAX_UNPLACED: usize = 8;

impl Pattern {
    /// With the values of the variables put in, and every closed term in normal form.
    pub fn evaluated(&self, data: &Data, values: &[Term]) -> Result<Self, Undecided> {
        Ok(match self {
            Self::Any | Self::Tau | Self::Quoted(_) => self.clone(),
            Self::Not(inner) => Self::Not(inner.evaluated(data, values)?.into()),
            Self::Or(left, right) => Self::Or(
                left.evaluated(data, values)?.into(),
                right.evaluated(data, values)?.into(),
            ),
            Self::Message(message) => {
                let value = |term: &Option<Term>, depth: usize| {
                    let term = term.as_ref().map(|it| it.instantiate_under(depth as u32, values));
                    term.map(|term| data.evaluate(&term)).transpose()
                };
                let objects = message.objects.iter().map(|it| value(it, self.opened().len()));
                let (subject, objects) = (value(&message.subject, 0)?, objects.try_collect()?);
                Self::Message(MessagePattern { subject, objects, ..message.clone() })
            }
        })
    }

    /// Whether an evaluated pattern matches the action. `None` if that depends on a variable in an
    /// object of either. An opened name is in no term of the pattern, so only `_` can take it.
    pub fn matches(&self, alone: bool, action: &Action) -> Option<bool> {
        match self {
            Self::Any => Some(!alone || is_unprompted(action)),
            Self::Tau => Some(*action == Action::Tau),
            Self::Quoted(_) => Some(false),
            Self::Message(pattern) => pattern.matches(action),
            Self::Not(_) if alone && !is_unprompted(action) => Some(false),
            Self::Not(inner) => inner.matches(alone, action).map(|matches| !matches),
            Self::Or(left, right) => {
                match (left.matches(alone, action), right.matches(alone, action)) {
                    (Some(true), _) | (_, Some(true)) => Some(true),
                    (left, right) => left.and(right),
                }
            }
        }
    }

    /// The ways in which an evaluated pattern matches an action without variables. With `new`, each
    /// has the opened names in the order in which the pattern binds them.
    pub fn readings(
        &self,
        data: &Data,
        alone: bool,
        action: &Action,
    ) -> Result<Vec<Action>, Undecided> {
        match (self, action, self.matches(alone, action)) {
            (_, _, Some(false)) => Ok(Vec::new()),
            (Self::Message(pattern), Action::Output(sent, opened), _)
                if pattern.opened.is_some() =>
            {
                let orders = pattern.orders(data, sent, opened)?.into_iter();
                Ok(orders.map(|order| Action::Output(sent.clone(), order)).collect())
            }
            _ => Ok(vec![action.clone()]),
        }
    }

    /// The operands of its outermost `or`s.
    pub fn alternatives(&self) -> Vec<&Self> {
        match self {
            Self::Or(left, right) => [left.alternatives(), right.alternatives()].concat(),
            _ => vec![self],
        }
    }
}

impl Action {
    /// The pattern that matches it alone. Its names must all be `Name::Free`.
    pub(crate) fn as_pattern(&self) -> Pattern {
        let (message, opened) = match self {
            Self::Tau => return Pattern::Tau,
            Self::Input(message) => (message, &[][..]),
            Self::Output(message, opened) => (message, &opened[..]),
        };
        let mut bind = |leaf: &Term| {
            opened.iter().position(|&name| *leaf == name.into()).map(|at| Term::Var(at as u32))
        };
        let hints = opened.iter().map(|name| Hint(Word::new(&name.to_string())));
        Pattern::Message(MessagePattern {
            is_output: matches!(self, Self::Output(..)),
            is_broadcast: message.medium == Medium::Broadcast,
            opened: (!opened.is_empty()).then(|| hints.collect()),
            subject: Some(message.channel.clone()),
            objects: message.objects.iter().map(|it| Some(it.map_leaves(&mut bind))).collect(),
        })
    }
}

fn is_unprompted(action: &Action) -> bool {
    matches!(action, Action::Tau | Action::Output(Message { medium: Medium::Broadcast, .. }, _))
}

impl MessagePattern {
    fn medium(&self) -> Medium {
        if self.is_broadcast { Medium::Broadcast } else { Medium::Unicast }
    }

    /// The one message that it matches, if it has no `_`.
    pub fn message(&self) -> Option<Message> {
        let objects = self.objects.iter().cloned().collect::<Option<_>>()?;
        Some(Message { medium: self.medium(), channel: self.subject.clone()?, objects })
    }

    fn matches(&self, action: &Action) -> Option<bool> {
        let (message, opened) = match action {
            Action::Output(message, opened) if self.is_output => (message, opened.len()),
            Action::Input(message) if !self.is_output => (message, 0),
            _ => return Some(false),
        };
        if message.medium != self.medium()
            || message.objects.len() != self.objects.len()
            || self.opened.as_ref().is_some_and(|binders| binders.len() != opened)
            || self.subject.as_ref().is_some_and(|subject| *subject != message.channel)
        {
            return Some(false);
        }
        let mut is_sure = true;
        for (wanted, found) in self.objects.iter().zip(&message.objects) {
            let Some(wanted) = wanted else { continue };
            is_sure &= wanted.is_closed() && found.is_closed();
            if wanted.is_closed() && !found.matches(wanted, &mut vec![None; found.loose() as usize])
            {
                return Some(false);
            }
        }
        is_sure.then_some(true)
    }

    /// The orders of the opened names under which the objects are those sent.
    fn orders(
        &self,
        data: &Data,
        sent: &Message,
        opened: &[Name],
    ) -> Result<Vec<Vec<Name>>, Undecided> {
        let written = || {
            self.objects.iter().zip(&sent.objects).filter_map(|(it, to)| Some((it.as_ref()?, to)))
        };
        let mut placed = vec![None; opened.len()];
        for (object, value) in written().filter(|(object, _)| is_constructed(data, object)) {
            if !object.matches(value, &mut placed) {
                return Ok(Vec::new());
            }
        }
        let rest = opened.iter().copied().filter(|&name| !placed.contains(&Some(name.into())));
        let rest = rest.collect_vec();
        if rest.len() + placed.iter().flatten().count() != opened.len() {
            return Ok(Vec::new());
        }
        if rest.len() > MAX_UNPLACED {
            let doubt =
                format!("a pattern leaves the order of over {MAX_UNPLACED} opened names open");
            return Err(Undecided::Because(doubt));
        }
        let mut orders = Vec::new();
        for mut rest in rest.iter().copied().permutations(rest.len()) {
            let name = |slot: &Option<Term>| match slot {
                Some(Term::Name(name)) => Some(*name),
                _ => rest.pop(),
            };
            let order = placed.iter().filter_map(name).collect_vec();
            let values = order.iter().copied().map(Term::from).collect_vec();
            let mut is_match = true;
            for (object, value) in written() {
                is_match &= data.evaluate(&object.instantiate(&values))? == *value;
            }
            orders.extend(is_match.then_some(order));
        }
        Ok(orders)
    }

    /// The listener with those variables filled in that an evaluated input pattern settles.
    pub fn narrow(&self, listener: &Listener) -> Listener {
        let mut values = vec![None; listener.sorts.len()];
        for (wanted, pattern) in self.objects.iter().zip(&listener.pattern.objects) {
            // After a mismatch no message matches, so any that are left will do.
            wanted.iter().for_each(|wanted| _ = pattern.matches(wanted, &mut values));
        }
        let mut sorts = Vec::new();
        let values = values.into_iter().zip(&listener.sorts).map(|(value, sort)| {
            value.unwrap_or_else(|| {
                sorts.push(sort.clone());
                Term::Var(sorts.len() as u32 - 1)
            })
        });
        let values = values.collect_vec();
        let objects = listener.pattern.objects.iter().map(|it| it.instantiate(&values)).collect();
        Listener { pattern: Message { objects, ..listener.pattern.clone() }, sorts }
    }
}

/// Whether putting names for its variables leaves an evaluated term in normal form.
fn is_constructed(data: &Data, term: &Term) -> bool {
    match term {
        Term::App(applied) if !term.is_closed() => {
            !data.is_evaluated(applied.symbol)
                && applied.arguments.iter().all(|argument| is_constructed(data, argument))
        }
        _ => true,
    }
}
