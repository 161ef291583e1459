//! Laws that are applied to an agent as it is written, whatever values its variables have.

use serde::{Deserialize, Serialize};

use super::{Strength, Variables, is_free, plain_patterns};
use crate::kernel::Context;
use crate::kernel::laws::parts::{
    bind, children, for_each_agent, head, is_well_formed, unused_name, with_children,
};
use crate::limits::Undecided;
use crate::logic::entailment::{Coverage, Environment, Logic, Query};
use crate::model::{Agent, Form, Hint, Name, Operator, Predicate, Sort, Symbol, Term};

/// Each is spelt as its theorem in `proofs/theory`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Rule {
    /// `tau.P` expands `P`.
    SilentPrefixIsInert,
    /// `!P | !P ~ !P`
    BangTwice,
    /// `!!P ~ !P`
    BangBang,
    /// `!(P | Q) ~ !P | !Q`
    BangPar,
    /// In `(new b)(P | !b(x).R)`, each direct part of `P` gets a server of its own.
    ServerDistributes,
    /// `(new b)('b<M>.P | b(x).Q)` expands `(new b)(P | Q[x := M])`. The input may be replicated.
    HandshakeIsInert,
}

impl Rule {
    pub(crate) fn coq_theorem(self) -> &'static str {
        match self {
            Self::SilentPrefixIsInert => "silent_prefix_is_inert",
            Self::BangTwice => "bang_twice",
            Self::BangBang => "bang_bang",
            Self::BangPar => "bang_par",
            Self::ServerDistributes => "server_distributes",
            Self::HandshakeIsInert => "handshake_is_inert",
        }
    }

    pub(crate) fn strength(self) -> Strength {
        match self {
            Self::SilentPrefixIsInert | Self::HandshakeIsInert => Strength::Expansion,
            _ => Strength::Strong,
        }
    }

    /// What the law makes of a closed and well-formed agent, if it applies.
    pub(crate) fn apply(
        self,
        context: Context<'_>,
        variables: &Variables,
        agent: &Agent,
    ) -> Result<Option<Agent>, Undecided> {
        let result = match (self, agent.form()) {
            (Self::SilentPrefixIsInert, Form::Tau(then)) => {
                is_well_formed(context.model, &replicate(then)).then(|| then.clone())
            }
            (Self::BangTwice, Form::Par(one, other)) if one == other => {
                replicated(one).map(replicate)
            }
            (Self::BangBang, Form::Replicate(body)) => replicated(body).map(replicate),
            (Self::BangPar, Form::Replicate(body)) => match body.form() {
                Form::Par(left, right) => Some(Agent::par(replicate(left), replicate(right))),
                _ => None,
            },
            (Self::ServerDistributes | Self::HandshakeIsInert, Form::New(hint, body)) => {
                let taken =
                    agent.names().into_iter().chain(variables.iter().map(|(name, _)| *name));
                let private =
                    Private { hint: *hint, name: unused_name("b", &Vec::from_iter(taken)) };
                let result = match body.instantiate(&[private.name.into()]).form() {
                    Form::Par(client, server) if self == Self::ServerDistributes => {
                        private.distribute(client, server)
                    }
                    Form::Par(sender, receiver) => {
                        private.shake_hands(context, variables, [sender, receiver])
                    }
                    _ => None,
                };
                if result.is_some() && names_are_private_channels(context)? { result } else { None }
            }
            _ => None,
        };
        Ok(result.filter(|result| is_well_formed(context.model, result)))
    }
}

/// A restricted name, with its restriction taken off.
#[derive(Clone, Copy)]
pub(crate) struct Private {
    pub hint: Hint,
    pub name: Name,
}

impl Private {
    /// `(new name)agent`. The agent may have variables that it does not bind.
    pub(crate) fn around(self, agent: &Agent) -> Agent {
        Form::New(self.hint, bind(agent, &[self.name])).into()
    }

    /// Whether the agent uses the name only to send on, so that it can never compete for a message.
    pub(crate) fn has_client(self, agent: &Agent) -> bool {
        let (name, mut is_client) = (self.name, true);
        for_each_agent(agent, &mut |part| {
            is_client &= match part.form() {
                Form::Output(output) => {
                    (output.subject == name.into() || !output.subject.mentions(name))
                        && !output.objects.iter().any(|object| object.mentions(name))
                }
                Form::Input(input) => !input.subject.mentions(name),
                Form::Call(..) | Form::Assert(_) => !part.names().contains(&name),
                _ => true,
            }
        });
        is_client
    }

    /// The continuation, if the agent is a replicated input on the name.
    pub(crate) fn served_by(self, agent: &Agent) -> Option<&Agent> {
        let Form::Input(input) = replicated(agent)?.form() else { return None };
        (input.subject == self.name.into()).then_some(&input.then)
    }

    fn distribute(self, client: &Agent, server: &Agent) -> Option<Agent> {
        let is_passed = !matches!(client.form(), Form::New(..) | Form::Call(..) | Form::Assert(_))
            && !head(client).names().contains(&self.name);
        let served = |part| self.around(&Agent::par(part, server.clone()));
        (is_passed && self.has_client(client) && self.has_client(self.served_by(server)?))
            .then(|| with_children(client, children(client).into_iter().map(served)))
    }

    fn shake_hands(
        self,
        context: Context<'_>,
        variables: &Variables,
        [sender, receiver]: [&Agent; 2],
    ) -> Option<Agent> {
        let listener = replicated(receiver).unwrap_or(receiver);
        let (Form::Output(output), Form::Input(input)) = (sender.form(), listener.form()) else {
            return None;
        };
        let mut sent = output.objects.iter().zip(&input.binders);
        let is_received = output.subject == self.name.into()
            && input.subject == output.subject
            && input.patterns == plain_patterns(input.binders.len())
            && output.objects.len() == input.binders.len()
            && sent.all(|(object, binder)| is_sure(context, variables, &binder.sort, object));
        if !is_received {
            return None;
        }
        let received = input.then.instantiate(&output.objects);
        let after =
            if listener == receiver { received } else { Agent::par(received, receiver.clone()) };
        Some(self.around(&Agent::par(output.then.clone(), after)))
    }
}

/// Whether `term` has a value of the sort, whatever values the variables have.
fn is_sure(context: Context<'_>, variables: &Variables, sort: &Sort, term: &Term) -> bool {
    match (sort, term) {
        (Sort::Term, _) => true,
        (_, Term::Name(name)) => match variables.iter().find(|(variable, _)| variable == name) {
            Some((_, own)) => own == sort || (own, sort) == (&Sort::Nat, &Sort::Int),
            None => *sort == Sort::Name,
        },
        (Sort::Int, Term::App(applied)) => {
            use Operator::{Add, Multiply, Subtract};
            matches!(applied.symbol, Symbol::Arithmetic(Add | Subtract | Multiply))
                && applied
                    .arguments
                    .iter()
                    .all(|operand| is_sure(context, variables, sort, operand))
        }
        _ => sort.contains(term) && matches!(context.model.data.is_value(term), Ok(true)),
    }
}

pub(crate) fn replicate(body: &Agent) -> Agent {
    Form::Replicate(body.clone()).into()
}

pub(crate) fn replicated(agent: &Agent) -> Option<&Agent> {
    if let Form::Replicate(body) = agent.form() { Some(body) } else { None }
}

/// `M(x).(R | recursion)`, if `replication` is `!M(x).R` and hears no broadcast. Any number of its
/// copies could hear one, but only one of the recursion's.
pub(crate) fn unrolled(
    context: Context<'_>,
    recursion: &Agent,
    replication: &Agent,
) -> Result<Option<Agent>, Undecided> {
    let Some(listener) = replicated(replication).filter(|_| is_free(context)) else {
        return Ok(None);
    };
    let Form::Input(input) = listener.form() else { return Ok(None) };
    let subject = context.model.data.evaluate(&input.subject)?;
    let unrolled = with_children(listener, [Agent::par(input.then.clone(), recursion.clone())]);
    Ok(has_none(context, Query::HeardFrom, &subject)?.then_some(unrolled))
}

/// The agent with 0 for `counter`, and with `counter + 1`.
pub(crate) fn induction_cases(agent: &Agent, counter: Name) -> [Agent; 2] {
    let next = Term::apply(Symbol::Arithmetic(Operator::Add), vec![counter.into(), Term::int(1)]);
    [Term::int(0), next]
        .map(|value| agent.substitute(&|name| (name == counter).then(|| value.clone())))
}

/// Whether an input on a name can receive, in either medium.
pub(crate) fn names_can_listen(context: Context<'_>) -> Result<bool, Undecided> {
    Ok(holds_of_names(context, Query::EquivalentAfter)?
        || holds_of_names(context, Query::HeardFrom)?)
}

/// Whether each name is a unicast channel and no more, and no two channels are equivalent.
fn names_are_private_channels(context: Context<'_>) -> Result<bool, Undecided> {
    let mut equivalences = context.model.instance.rules_of(Predicate::Equivalent);
    Ok(is_free(context)
        && equivalences.all(|rule| rule.head[0] == rule.head[1])
        && holds_of_names(context, Query::EquivalentAfter)?
        && has_none(context, Query::SentOn, &any_name())?
        && has_none(context, Query::HeardFrom, &any_name())?)
}

/// No rule can mention a name, so one stands for all.
fn any_name() -> Term {
    Term::free("b")
}

fn holds_of_names(context: Context<'_>, query: Query) -> Result<bool, Undecided> {
    let condition = query.condition(any_name(), any_name());
    Logic::new(context.model, context.budget).entails(&Environment::default(), &condition)
}

pub(super) fn has_none(
    context: Context<'_>,
    query: Query,
    subject: &Term,
) -> Result<bool, Undecided> {
    let mut logic = Logic::new(context.model, context.budget);
    let channels = logic.channels(&Environment::default(), query, subject)?;
    Ok(channels.terms.is_empty() && channels.coverage == Coverage::All)
}
