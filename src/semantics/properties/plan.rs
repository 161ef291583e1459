//! A formula as the parts that a game is played on. The abbreviations are written out as in
//! `proofs/checker/properties/Property.v`, and the parts are numbered in preorder.

use std::collections::BTreeSet;

use crate::model::property::{Demand, Formula, Pattern, Temporal};
use crate::model::{Assertion, Binder, Condition, Term, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PartId(pub u32);

/// The prover wins the game on a formula that holds, and the refuter that on one that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Player {
    Prover,
    Refuter,
}

/// What a modality or a quantifier ranges over.
#[derive(Clone, Copy)]
pub(crate) enum Passage<'f> {
    Step(&'f Pattern),
    /// A step; or none, if the pattern matches `tau`.
    StepOrStay(&'f Pattern),
    Adding(&'f Assertion),
    Choosing(&'f Binder),
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'f> {
    Truth(bool),
    Entails(&'f Condition),
    Not,
    /// With its second operand. The first, like any only one, is the next part.
    Join(PartId),
    Across(Passage<'f>),
    Fixed,
    /// With its binder.
    Variable(PartId),
}

pub(crate) struct Part<'f> {
    pub form: Form<'f>,
    /// The subformula that it is, or that it is written out from.
    pub source: &'f Formula,
    /// Who wins here if the part holds.
    pub holder: Player,
    /// Who chooses here; at a fixed point, who loses by unfolding it for ever.
    pub chooser: Player,
    /// How many fixed points stand around it.
    pub level: usize,
    /// The variables in scope, innermost first.
    pub variables: Vec<Word>,
    /// Which of them the game can still read, as indices into `variables`.
    pub live: BTreeSet<usize>,
    /// The fixed points around it that the game can unfold again without leaving them.
    pub recurring: BTreeSet<PartId>,
}

/// Where the game goes on when it is sent to a part: only the parts that need a move are stops.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    Won(Player),
    Stop(PartId),
}

pub(crate) struct Plan<'f> {
    pub parts: Vec<Part<'f>>,
}

/// What stands around the part that is being laid out.
#[derive(Clone)]
struct Scope {
    holder: Player,
    /// The fixed points; that of an abbreviation has no name.
    fixed: Vec<(Option<Word>, PartId)>,
    variables: Vec<Word>,
}

static ANY: Pattern = Pattern::Any;
static TAU: Pattern = Pattern::Tau;

impl Player {
    pub fn other(self) -> Self {
        if self == Self::Prover { Self::Refuter } else { Self::Prover }
    }
}

impl PartId {
    pub const ROOT: Self = Self(0);

    /// The first operand, or the body.
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

impl<'f> std::ops::Index<PartId> for Plan<'f> {
    type Output = Part<'f>;

    fn index(&self, id: PartId) -> &Part<'f> {
        &self.parts[id.0 as usize]
    }
}

impl<'f> Plan<'f> {
    pub fn new(formula: &'f Formula) -> Self {
        let scope = Scope { holder: Player::Prover, fixed: Vec::new(), variables: Vec::new() };
        let mut layout = Layout { parts: Vec::new(), scope, source: formula };
        layout.formula(formula);
        let mut plan = Self { parts: layout.parts };
        plan.find_uses();
        plan
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = PartId> + use<> {
        (0..self.parts.len() as u32).map(PartId)
    }

    pub fn operands(&self, id: PartId) -> impl Iterator<Item = PartId> + use<> {
        let operands = match self[id].form {
            Form::Truth(_) | Form::Entails(_) | Form::Variable(_) => [None, None],
            Form::Not | Form::Across(_) | Form::Fixed => [Some(id.next()), None],
            Form::Join(second) => [Some(id.next()), Some(second)],
        };
        operands.into_iter().flatten()
    }

    pub fn link(&self, mut id: PartId) -> Link {
        loop {
            let Part { form, holder, .. } = self[id];
            return match form {
                Form::Not => {
                    id = id.next();
                    continue;
                }
                Form::Truth(holds) => Link::Won(if holds { holder } else { holder.other() }),
                Form::Fixed => Link::Stop(id.next()),
                Form::Variable(binder) => Link::Stop(binder.next()),
                Form::Entails(_) | Form::Join(_) | Form::Across(_) => Link::Stop(id),
            };
        }
    }

    /// Where the moves from a stop lead.
    pub fn links(&self, id: PartId) -> impl Iterator<Item = Link> {
        let is_passed =
            !matches!(self[id].form, Form::Entails(_) | Form::Join(_) | Form::Across(_));
        let operands = self.operands(id).filter(move |_| !is_passed);
        operands.chain(is_passed.then_some(id)).map(|part| self.link(part))
    }

    /// The fixed points that `winner` must show to end, from this part.
    pub fn ranked(&self, id: PartId, winner: Player) -> impl Iterator<Item = PartId> {
        self[id].recurring.iter().copied().filter(move |&binder| self[binder].chooser == winner)
    }

    /// First what each part mentions, from the leaves up; then, from the root down, what the
    /// fixed points that it mentions do.
    fn find_uses(&mut self) {
        for id in self.ids().rev() {
            let (mut live, mut recurring) = (self[id].own_variables(), BTreeSet::new());
            for operand in self.operands(id) {
                live.extend(self.live_around(operand, id));
                recurring.extend(self[operand].recurring.iter().filter(|&&binder| binder != id));
            }
            if let Form::Variable(binder) = self[id].form {
                recurring.insert(binder);
            }
            let part = &mut self.parts[id.0 as usize];
            (part.live, part.recurring) = (live, recurring);
        }
        for id in self.ids() {
            for binder in self[id].recurring.clone() {
                let added = self[id].variables.len() - self[binder].variables.len();
                let (live, recurring) = (self[binder].live.clone(), self[binder].recurring.clone());
                let part = &mut self.parts[id.0 as usize];
                part.live.extend(live.into_iter().map(|index| index + added));
                part.recurring.extend(recurring);
            }
        }
    }

    /// The live variables of `inner` that are bound around `outer`, as they are numbered there.
    fn live_around(&self, inner: PartId, outer: PartId) -> impl Iterator<Item = usize> {
        let added = self[inner].variables.len() - self[outer].variables.len();
        self[inner].live.iter().filter_map(move |index| index.checked_sub(added))
    }
}

impl Part<'_> {
    fn own_variables(&self) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        let mut visit = |term: &Term, depth: usize| {
            term.map_leaves(&mut |leaf| {
                if let Term::Var(index) = leaf {
                    found.extend((*index as usize).checked_sub(depth));
                }
                None
            });
        };
        match self.form {
            Form::Entails(condition) => condition.for_each_term(&mut |term| visit(term, 0)),
            Form::Across(Passage::Adding(added)) => added.for_each_term(&mut |term| visit(term, 0)),
            Form::Across(Passage::Step(pattern) | Passage::StepOrStay(pattern)) => {
                for message in pattern.messages() {
                    message.subject.iter().for_each(|subject| visit(subject, 0));
                    let objects = message.objects.iter().flatten();
                    objects.for_each(|object| visit(object, pattern.opened().len()));
                }
            }
            _ => {}
        }
        found
    }
}

struct Layout<'f> {
    parts: Vec<Part<'f>>,
    scope: Scope,
    source: &'f Formula,
}

impl<'f> Layout<'f> {
    fn formula(&mut self, formula: &'f Formula) {
        let around = std::mem::replace(&mut self.source, formula);
        let sub = |inner: &'f Formula| move |layout: &mut Self| layout.formula(inner);
        match formula {
            Formula::Truth(holds) => _ = self.push(Form::Truth(*holds), Demand::Some),
            Formula::Not(inner) => self.not(sub(inner)),
            Formula::Join(demand, left, right) => self.join(*demand, sub(left), sub(right)),
            Formula::Implies(left, right) => {
                self.join(Demand::Some, |it| it.not(sub(left)), sub(right));
            }
            Formula::Modal { demand, weak: false, pattern, then } => {
                self.across(*demand, Passage::Step(pattern), sub(then));
            }
            &Formula::Modal { demand, weak: true, ref pattern, ref then } => {
                let after = |layout: &mut Self| layout.closure(demand, &TAU, sub(then));
                self.closure(demand, &TAU, |it| {
                    it.across(demand, Passage::StepOrStay(pattern), after)
                });
            }
            Formula::Entails(condition) => _ = self.push(Form::Entails(condition), Demand::Some),
            Formula::Assume(added, then) => {
                self.across(Demand::Some, Passage::Adding(added), sub(then));
            }
            Formula::Quantified(demand, binder, body) => {
                self.across(*demand, Passage::Choosing(binder), sub(body));
            }
            Formula::Fixed(demand, name, body) => self.fixed(*demand, Some(*name), sub(body)),
            Formula::Variable(name) => self.variable(Some(*name)),
            Formula::Temporal(Temporal::Always, inner) => {
                self.closure(Demand::Every, &ANY, sub(inner));
            }
            Formula::Temporal(Temporal::Possibly, inner) => {
                self.closure(Demand::Some, &ANY, sub(inner));
            }
            Formula::Temporal(Temporal::Eventually, inner) => {
                let again = |it: &mut Self| it.again(Demand::Every, &ANY);
                let goes_on = |it: &mut Self| it.join(Demand::Every, Self::has_step, again);
                self.fixed(Demand::Some, None, |it| it.join(Demand::Some, sub(inner), goes_on));
            }
            Formula::DeadlockFree => self.closure(Demand::Every, &ANY, Self::has_step),
        }
        self.source = around;
    }

    fn push(&mut self, form: Form<'f>, demand: Demand) -> PartId {
        let Scope { holder, fixed, variables } = &self.scope;
        self.parts.push(Part {
            form,
            source: self.source,
            holder: *holder,
            chooser: demand.pick(*holder, holder.other()),
            level: fixed.len(),
            variables: variables.clone(),
            live: BTreeSet::new(),
            recurring: BTreeSet::new(),
        });
        PartId(self.parts.len() as u32 - 1)
    }

    fn not(&mut self, inner: impl FnOnce(&mut Self)) {
        self.push(Form::Not, Demand::Some);
        self.scope.holder = self.scope.holder.other();
        inner(self);
        self.scope.holder = self.scope.holder.other();
    }

    fn join(
        &mut self,
        demand: Demand,
        left: impl FnOnce(&mut Self),
        right: impl FnOnce(&mut Self),
    ) {
        let id = self.push(Form::Join(PartId::ROOT), demand);
        left(self);
        self.parts[id.0 as usize].form = Form::Join(PartId(self.parts.len() as u32));
        right(self);
    }

    fn across(&mut self, demand: Demand, passage: Passage<'f>, then: impl FnOnce(&mut Self)) {
        self.push(Form::Across(passage), demand);
        let bound = match passage {
            Passage::Step(pattern) | Passage::StepOrStay(pattern) => pattern.opened(),
            Passage::Choosing(binder) => std::slice::from_ref(&binder.hint),
            Passage::Adding(_) => &[],
        };
        self.scope.variables.splice(..0, bound.iter().map(|hint| hint.0));
        then(self);
        self.scope.variables.drain(..bound.len());
    }

    fn fixed(&mut self, demand: Demand, name: Option<Word>, body: impl FnOnce(&mut Self)) {
        let id = self.push(Form::Fixed, demand);
        self.scope.fixed.push((name, id));
        body(self);
        self.scope.fixed.pop();
    }

    fn variable(&mut self, name: Option<Word>) {
        let binder = self.scope.fixed.iter().rfind(|(bound, _)| *bound == name);
        let &(_, binder) = binder.expect("the resolver has refused unbound variables");
        self.push(Form::Variable(binder), Demand::Some);
    }

    /// `least X. F or <A>X`, or `greatest X. F and [A]X`.
    fn closure(&mut self, demand: Demand, along: &'f Pattern, inner: impl FnOnce(&mut Self)) {
        self.fixed(demand, None, |it| it.join(demand, inner, |it| it.again(demand, along)));
    }

    fn again(&mut self, demand: Demand, along: &'f Pattern) {
        self.across(demand, Passage::Step(along), |it| it.variable(None));
    }

    fn has_step(&mut self) {
        let truth = |layout: &mut Self| _ = layout.push(Form::Truth(true), Demand::Some);
        self.across(Demand::Some, Passage::Step(&ANY), truth);
    }
}
