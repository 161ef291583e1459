//! Refutes `~~` where the defender has infinitely many answers, because any number of copies of a
//! listener may hear a broadcast. Each answer keeps an output that the attacker can lose.

use serde::{Deserialize, Serialize};

use super::game::MAX_PATIENCE;
use super::is_free;
use super::rules::has_none;
use crate::kernel::laws::parts::{children, is_spelt};
use crate::kernel::laws::plainly;
use crate::kernel::laws::up_to::{Reply, standard_form};
use crate::kernel::{Context, Rejection, require};
use crate::limits::Undecided;
use crate::logic::entailment::Query;
use crate::model::{Agent, Behaviour, Form, Proposition};
use crate::semantics::psi::arena::{Arena, Side};
use crate::semantics::psi::space::StateSet;
use crate::semantics::psi::{Action, Medium, Message};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outlasting<A = Agent> {
    pub attacker: Side,
    /// An output prefix, whose terms are the broadcast that both agents hear.
    pub heard: A,
    /// What the attacker can then become, with up to `patience` silent steps before and after.
    pub loser: A,
    pub patience: u32,
    /// Each part of the defender that hears becomes `kept` beside one of the `residues`.
    pub kept: A,
    pub residues: Vec<A>,
}

impl<A> Outlasting<A> {
    pub(super) fn try_map<B, E>(
        &self,
        map: &mut impl FnMut(&A) -> Result<B, E>,
    ) -> Result<Outlasting<B>, E> {
        Ok(Outlasting {
            attacker: self.attacker,
            heard: map(&self.heard)?,
            loser: map(&self.loser)?,
            patience: self.patience,
            kept: map(&self.kept)?,
            residues: self.residues.iter().map(map).collect::<Result<_, E>>()?,
        })
    }
}

/// The standard forms of what `agent` becomes by `reply` to `action`, and whether those are all.
pub(crate) fn derivatives(
    context: Context<'_>,
    agent: &Agent,
    action: &Action,
    reply: Reply,
) -> Result<(Vec<Agent>, bool), Undecided> {
    let mut arena = Arena::new(context.space(2), StateSet::default());
    let start = arena.start(&plainly(agent, agent), false)?;
    let label = arena.space.label_of(start.environment, action)?;
    let are_all = arena.successors(start.environment, start.left, label)?.gap.is_none();
    let states = reply.answers(&mut arena, start.environment, start.left, label)?;
    let form = |&state| standard_form(context, &arena.space.agent_of(arena.states.get(state)));
    Ok((states.iter().map(form).collect::<Result<_, _>>()?, are_all))
}

/// The components of an agent, and those of the bodies of its replications.
pub(crate) fn listeners(agent: &Agent) -> Vec<Agent> {
    match agent.form() {
        Form::Par(..) | Form::Replicate(_) => children(agent).iter().flat_map(listeners).collect(),
        _ => vec![agent.clone()],
    }
}

impl Outlasting {
    /// What must be refuted: that the loser can still do all that the kept output does.
    pub(crate) fn premise(&self) -> Proposition {
        let simulates = Behaviour { weak: true, symmetric: false };
        Proposition::Behaves(simulates, plainly(&self.loser, &self.kept))
    }

    pub(crate) fn check(&self, context: Context<'_>, agents: [&Agent; 2]) -> Result<(), Rejection> {
        let (data, [left, right]) = (&context.model.data, agents);
        let (attacker, defender) =
            if self.attacker == Side::Left { (left, right) } else { (right, left) };
        let (Form::Output(heard), Form::Output(kept)) = (self.heard.form(), self.kept.form())
        else {
            return Err(Rejection::invalid("what is heard or kept is no output"));
        };
        let mut agents = [&self.heard, &self.loser, &self.kept].into_iter().chain(&self.residues);
        require!(agents.all(is_spelt), "an agent has a name that no model could hold");
        require!(self.patience <= MAX_PATIENCE, "its patience is more than {MAX_PATIENCE}");
        require!(
            is_free(context)
                && has_none(context, Query::EquivalentAfter, &data.evaluate(&kept.subject)?)?,
            "a handshake could take the kept output"
        );
        let (channel, objects) =
            (data.evaluate(&heard.subject)?, data.evaluate_all(&heard.objects)?);
        let heard = Action::Input(Message { medium: Medium::Broadcast, channel, objects });
        let (losers, _) = derivatives(context, attacker, &heard, Reply::Weakly(self.patience))?;
        require!(
            losers.contains(&standard_form(context, &self.loser)?),
            "the attacker cannot become the loser"
        );
        let (silent, are_all) = derivatives(context, defender, &Action::Tau, Reply::OneStep)?;
        require!(silent.is_empty() && are_all, "the defender may have a silent step");
        let keeping =
            self.residues.iter().map(|residue| Agent::par(self.kept.clone(), residue.clone()));
        let keeping: Vec<Agent> =
            keeping.map(|it| standard_form(context, &it)).collect::<Result<_, _>>()?;
        for listener in listeners(defender) {
            let (answers, are_all) = derivatives(context, &listener, &heard, Reply::OneStep)?;
            require!(
                are_all && answers.iter().all(|answer| keeping.contains(answer)),
                "{listener} need not leave the kept output"
            );
        }
        Ok(())
    }
}
