//! Agents as flat states, and their steps, with the plain rules' results cached.
//!
//! Where the requisites are proved, a state is a sorted multiset of sequential components under
//! its restricted names. The plain rules say what each component does, and `steps` combines them.
//! Otherwise a state is the one component that is the whole agent, and only the plain rules run.

mod components;
mod inspection;
mod labelling;
mod memo;
mod normal_form;
mod offers;
mod state_set;
mod steps;
mod twins;
mod wide;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use typed_index_collections::TiVec;

pub use components::{ComponentId, Components, Traits, is_restricted};
use normal_form::Fragment;
pub use normal_form::{MAX_COMPONENTS, take_out, without};
use offers::{Abilities, Listing, Offer, Route};
pub use state_set::{Hashed, StateId, StateList, StateSet};
pub use steps::{Step, Steps, View};

use super::{Action, Gap, Listener, Message, Rules};
use crate::limits::{Budget, Undecided};
use crate::logic::Environment;
use crate::model::index::{Interner, index_types};
use crate::model::{Agent, Assertion, Condition, Form, Model, Term};

index_types! {
    pub LabelId(pub u32);
    pub MessageId(u32);
    pub EnvironmentId(u32);
    FragmentId(u32);
    ListenerId(u32);
    AbilitiesId(u32);
}

impl LabelId {
    pub const TAU: Self = Self(0);
}

impl EnvironmentId {
    pub const UNIT: Self = Self(0);
}

/// Ids are those of one space, and of the clones made after they were given out.
#[derive(Clone)]
pub struct Space<'m> {
    pub rules: Rules<'m>,
    pub components: Components,
    labels: Interner<LabelId, Action>,
    environments: Interner<EnvironmentId, Environment>,
    messages: Interner<MessageId, (Message, u64)>,
    routes: TiVec<MessageId, Route>,
    fragments: Interner<FragmentId, Fragment>,
    /// The fragment of each call that a step has led to.
    unfolded: IndexMap<Agent, FragmentId, FxBuildHasher>,
    listeners: Interner<ListenerId, Listener>,
    offers: Vec<Offer>,
    listened: Vec<ListenerId>,
    abilities: TiVec<AbilitiesId, Abilities>,
    ability_rows: FxHashMap<(EnvironmentId, ComponentId), AbilitiesId>,
    /// By component, the entry of `ability_rows` that was last asked for.
    latest_rows: TiVec<ComponentId, Option<(EnvironmentId, AbilitiesId)>>,
    receptions: FxHashMap<(EnvironmentId, ComponentId, MessageId), Listing>,
    wide_choices: FxHashMap<(EnvironmentId, ComponentId), Arc<wide::Branches>>,
    ground_messages: FxHashMap<(EnvironmentId, ListenerId), (Vec<MessageId>, Option<Gap>)>,
    replicated_bodies: FxHashMap<ComponentId, FragmentId>,
    frames: FxHashMap<(EnvironmentId, Vec<ComponentId>), EnvironmentId>,
    infinite_classes: FxHashMap<EnvironmentId, Vec<Term>>,
}

impl<'m> Space<'m> {
    pub fn new(rules: Rules<'m>) -> Self {
        Self {
            rules,
            components: Components::default(),
            labels: Interner::starting_with(Action::Tau),
            environments: Interner::starting_with(Environment::default()),
            messages: Interner::default(),
            routes: TiVec::new(),
            fragments: Interner::default(),
            unfolded: IndexMap::default(),
            listeners: Interner::default(),
            offers: Vec::new(),
            listened: Vec::new(),
            abilities: TiVec::new(),
            ability_rows: FxHashMap::default(),
            latest_rows: TiVec::new(),
            receptions: FxHashMap::default(),
            wide_choices: FxHashMap::default(),
            ground_messages: FxHashMap::default(),
            replicated_bodies: FxHashMap::default(),
            frames: FxHashMap::default(),
            infinite_classes: FxHashMap::default(),
        }
    }

    /// A count that grows whenever the space gives out an id or runs a rule. If a clone's has not
    /// grown, the original would have given the same answers.
    pub fn knowledge(&self) -> usize {
        let Self {
            rules: _,
            components,
            labels,
            environments,
            messages,
            fragments,
            routes: _,
            unfolded: _,
            listeners,
            offers,
            listened,
            abilities,
            ability_rows: _,
            latest_rows: _,
            receptions,
            wide_choices: _,
            ground_messages,
            replicated_bodies,
            frames,
            infinite_classes,
        } = self;
        let ids = components.count() + labels.len() + environments.len() + messages.len();
        let parts = fragments.len() + listeners.len() + offers.len() + listened.len();
        let results = abilities.len() + receptions.len() + ground_messages.len();
        ids + parts + results + replicated_bodies.len() + frames.len() + infinite_classes.len()
    }

    pub fn model(&self) -> &'m Model {
        self.rules.logic.model
    }

    pub fn budget(&self) -> &Budget {
        &self.rules.logic.budget
    }

    pub fn label(&self, id: LabelId) -> &Action {
        &self.labels[id]
    }

    /// The label of exactly this action; `label_of` first makes its subject the standard one.
    pub fn intern_label(&mut self, action: Action) -> LabelId {
        self.labels.intern(action)
    }

    /// The label of the public `action` in a state whose frame and environment make `framed`.
    pub fn label_of(
        &mut self,
        framed: EnvironmentId,
        action: &Action,
    ) -> Result<LabelId, Undecided> {
        let mut standard = |message: &Message| {
            Ok::<_, Undecided>(self.with_standard_channel(framed, message.clone())?.0)
        };
        let action = match action {
            Action::Tau => Action::Tau,
            Action::Input(message) => Action::Input(standard(message)?),
            Action::Output(message, opened) => Action::Output(standard(message)?, opened.clone()),
        };
        Ok(self.intern_label(action))
    }

    /// The label of a public action, as far as its subject is the same in every environment.
    pub fn standard_label(&mut self, action: &Action) -> Result<LabelId, Undecided> {
        if self.model().instance.has_only_unit() {
            return self.label_of(EnvironmentId::UNIT, action);
        }
        Ok(self.intern_label(action.clone()))
    }

    pub fn label_count(&self) -> usize {
        self.labels.len()
    }

    pub fn message(&self, id: MessageId) -> &Message {
        &self.messages[id].0
    }

    /// Prepares a message from outside for the viewed state. It must be public.
    pub fn message_of(
        &mut self,
        view: &View<'_>,
        message: &Message,
    ) -> Result<MessageId, Undecided> {
        self.intern_message(view.environment, message.clone())
    }

    pub fn input_label(&self, message: MessageId) -> LabelId {
        self.route(message).input
    }

    fn route(&self, id: MessageId) -> Route {
        self.routes[id]
    }

    pub fn environment(&self, id: EnvironmentId) -> &Environment {
        &self.environments[id]
    }

    pub fn environment_of(&mut self, assertion: &Assertion) -> Result<EnvironmentId, Undecided> {
        let environment = self.rules.logic.assert(assertion)?;
        Ok(self.environments.intern(environment))
    }

    /// `environment ⊗ assertion`
    pub fn extend(
        &mut self,
        environment: EnvironmentId,
        assertion: &Assertion,
    ) -> Result<EnvironmentId, Undecided> {
        let added = self.rules.logic.assert(assertion)?;
        let composed = self.rules.logic.compose(&self.environments[environment], &added)?;
        Ok(self.environments.intern(composed))
    }

    /// Whether `environment ⊗ F(state)` entails `condition`, which must be public.
    pub fn entails(
        &mut self,
        environment: EnvironmentId,
        state: &[ComponentId],
        condition: &Condition,
    ) -> Result<bool, Undecided> {
        if !self.rules.lawful {
            let (environment, agent) =
                (self.environment(environment).clone(), self.agent_of(state));
            return self.rules.frame_entails(&environment, &agent, condition);
        }
        let framed = self.with_frame(environment, state)?;
        self.rules.logic.entails(&self.environments[framed], condition)
    }

    /// The environment of each component: `environment` with every assertion of the state.
    pub fn with_frame(
        &mut self,
        environment: EnvironmentId,
        state: &[ComponentId],
    ) -> Result<EnvironmentId, Undecided> {
        let is_assertion = |id: &ComponentId| {
            self.rules.lawful && self.components.traits(&[*id]).has(Traits::ASSERTION)
        };
        let key =
            (environment, state.iter().copied().filter(is_assertion).collect::<Vec<ComponentId>>());
        if let Some(&known) = self.frames.get(&key) {
            return Ok(known);
        }
        let mut framed = self.environment(environment).clone();
        for &id in &key.1 {
            if let Form::Assert(assertion) = self.components.agent(id).form() {
                let added = self.rules.logic.assert(assertion)?;
                framed = self.rules.logic.compose(&framed, &added)?;
            }
        }
        let framed = self.environments.intern(framed);
        self.frames.insert(key, framed);
        Ok(framed)
    }
}
