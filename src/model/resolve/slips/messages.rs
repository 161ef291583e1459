//! Outputs that a `reaches` asks for in vain, and inputs that refuse all that is sent to them.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Flow, Tracer};
use crate::model::{
    Agent, Assertions, Comparison, Condition, Form, Input, Instance, Model, Name, Predicate,
    Proposition, Reaches, Rule, Sort, Symbol, Term, Word,
};
use crate::syntax::tree::{self, Expr, Prefix};
use crate::syntax::{Fault, Span, psi};

/// The most steps that are spent on one model, and the most inputs whose places are kept.
const EFFORT: usize = 200_000;

/// Where the inputs of a model are written, by their addresses in it.
#[derive(Default)]
pub struct InputSites(FxHashMap<usize, (Span, Vec<tree::Binder>)>);

impl InputSites {
    pub fn note(&mut self, agent: &Agent, written: &Prefix) {
        if let (Form::Input(input), Prefix::Input { subject, binders, .. }) =
            (agent.form(), written)
            && self.0.len() < EFFORT
        {
            self.0.insert(address(input), (subject.span, binders.clone()));
        }
    }
}

fn address(input: &Input) -> usize {
    std::ptr::from_ref(input).addr()
}

fn channel_rules(instance: &Instance) -> impl Iterator<Item = &Rule> {
    instance.rules.iter().filter(|rule| !matches!(rule.predicate, Predicate::Named(_)))
}

/// Whether two prefixes can meet only if their subjects are the same term.
fn has_literal_channels(instance: &Instance) -> bool {
    matches!(instance.assertions, Assertions::Tables(_))
        && channel_rules(instance).all(|rule| rule.head.iter().all_equal())
}

pub fn has_only_named_channels(instance: &Instance) -> bool {
    let wants_name = |rule: &Rule| rule.body == Condition::Is(rule.head[0].clone(), Sort::Name);
    has_literal_channels(instance) && channel_rules(instance).all(wants_name)
}

/// Whether each rule ties a label's subject to the prefix's or to the frame, as far as shows.
fn has_tied_subjects(instance: &Instance) -> bool {
    channel_rules(instance).filter(|rule| rule.predicate != Predicate::Hears).all(|rule| {
        let mut tied = variables(&rule.head[0]);
        ties(&rule.body, &mut tied);
        variables(&rule.head[1]).iter().all(|variable| tied.contains(variable))
    })
}

fn variables(term: &Term) -> Vec<u32> {
    match term {
        Term::Var(index) => vec![*index],
        Term::App(application) => application.arguments.iter().flat_map(variables).collect(),
        Term::Name(_) | Term::Int(_) => Vec::new(),
    }
}

fn ties(body: &Condition, tied: &mut Vec<u32>) {
    match body {
        Condition::Is(_, Sort::Name | Sort::Term)
        | Condition::Not(_)
        | Condition::Compare(Comparison::NotEqual, ..) => {}
        Condition::And(left, right) | Condition::Or(left, right) => {
            [left, right].into_iter().for_each(|part| ties(part, tied));
        }
        _ => body.for_each_term(&mut |term| tied.extend(variables(term))),
    }
}

pub fn idle_messages(model: &Model, file: &psi::WholeFile, sites: &InputSites) -> Vec<Fault> {
    let mut review = Review {
        model,
        sites,
        tracer: Tracer::new(model, EFFORT),
        is_literal: has_literal_channels(&model.instance),
        is_tied: has_tied_subjects(&model.instance),
        warnings: Vec::new(),
    };
    let pairs = model.statements.iter().zip(&file.statements);
    let pairs = pairs.map(|(statement, written)| (&statement.proposition, &written.proposition));
    // A `reaches` is the likeliest to hide a slip, so it gets the effort first.
    let mut pairs = pairs.sorted_by_key(|(it, _)| !matches!(it, Proposition::Reaches(_)));
    pairs.try_for_each(|(proposition, written)| review.statement(proposition, written));
    review.warnings
}

struct Review<'m> {
    model: &'m Model,
    sites: &'m InputSites,
    tracer: Tracer<'m>,
    is_literal: bool,
    is_tied: bool,
    warnings: Vec<Fault>,
}

/// The objects of a flow's outputs, by subject. Under `None` are those that may go to any channel.
type Traffic<'f> = FxHashMap<Option<&'f Term>, Vec<&'f [Term]>>;

impl<'m> Review<'m> {
    /// `None` once the effort is used up.
    fn statement(&mut self, said: &'m Proposition, written: &psi::Said) -> Option<()> {
        match (said, written) {
            (
                Proposition::Reaches(goal),
                psi::Said::Basic(psi::Proposition::Reaches { subject, objects, condition, .. }),
            ) => {
                let flow = self.tracer.trace(&goal.agent)?;
                let (traffic, mut parts) = (self.traffic(&flow), vec![&**subject]);
                parts.extend(objects.iter().chain(condition.as_deref()));
                let slip = self.absent_name(goal, &flow, &parts);
                self.warnings.extend(slip.or_else(|| self.unsent(goal, &traffic, subject.span)));
                self.inputs(&flow, &traffic, true)
            }
            (Proposition::Behaves(_, pair) | Proposition::StronglyCongruent(pair), _)
                if self.is_literal && !self.sites.0.is_empty() =>
            {
                [&pair.left, &pair.right].into_iter().try_for_each(|agent| {
                    let flow = self.tracer.trace(agent)?;
                    self.inputs(&flow, &self.traffic(&flow), false)
                })
            }
            _ => Some(()),
        }
    }

    fn channel<'t>(&self, subject: &'t Term) -> Option<&'t Term> {
        (self.is_literal && self.tracer.is_known(subject)).then_some(subject)
    }

    fn traffic<'f>(&self, flow: &'f Flow<'_>) -> Traffic<'f> {
        let mut traffic = Traffic::default();
        for (subject, objects) in &flow.outputs {
            traffic.entry(self.channel(subject)).or_default().push(objects);
        }
        traffic
    }

    /// What may be sent on `subject`.
    fn sent<'f>(&self, traffic: &Traffic<'f>, subject: &Term) -> Vec<&'f [Term]> {
        let Some(channel) = self.channel(subject) else {
            return traffic.values().flatten().copied().collect();
        };
        [Some(channel), None].iter().filter_map(|it| traffic.get(it)).flatten().copied().collect()
    }

    /// With nothing from outside, a run can show only the agent's own free names.
    fn absent_name(&self, goal: &Reaches, flow: &Flow<'_>, written: &[&Expr]) -> Option<Fault> {
        let own: FxHashSet<Name> = goal.agent.names().into_iter().collect();
        let (subject, mut asked) = (self.is_tied.then_some(&goal.subject), Vec::new());
        let mut note = |term: &Term| {
            let value = self.model.data.evaluate(term);
            value.iter().for_each(|value| value.for_each_name(&mut |name| asked.push(name)));
        };
        subject.into_iter().chain(&goal.objects).for_each(&mut note);
        goal.condition.for_each_term(&mut note);
        let Name::Free(word) = asked.into_iter().find(|name| !own.contains(name))? else {
            return None;
        };
        let span = place_of(word, written);
        Some(if flow.restricted.contains(&word) {
            let fault = span.fault(format!("the agent has `{word}` only under `new`"));
            fault.help(format!("this `{word}` is another name, even once that one is opened"))
        } else if word.as_str().starts_with('_') {
            let fault = span.fault(format!("`{word}` is a name, and the agent does not have it"));
            fault.help("`reaches` has no wildcard: let the agent report what it has seen")
        } else {
            let own =
                own.iter().filter_map(|it| if let Name::Free(it) = it { Some(it) } else { None });
            let known = own.chain(self.model.data.constructors.keys()).map(|it| it.as_str());
            let fault = span.fault(format!("the name `{word}` occurs nowhere in the agent"));
            fault.suggest(word.as_str(), known)
        })
    }

    fn unsent(&self, goal: &Reaches, traffic: &Traffic<'_>, span: Span) -> Option<Fault> {
        let (subject, wanted) = (&goal.subject, goal.objects.len());
        let sent = self.sent(traffic, subject);
        if sent.iter().any(|objects| objects.len() == wanted) {
            return None;
        }
        Some(span.fault(match sent.is_empty() {
            true => format!("the agent has no output on `{subject}`"),
            false => format!("the agent sends {} on `{subject}`, never {wanted}", lengths(&sent)),
        }))
    }

    /// Warns of each input that, wherever it is called, only the agent itself can feed, and cannot.
    /// A comparison may be about just that, so there only a channel's one listener is suspect.
    fn inputs(&mut self, flow: &Flow<'m>, traffic: &Traffic<'_>, is_closed: bool) -> Option<()> {
        let mut faults: FxHashMap<usize, Option<Fault>> = FxHashMap::default();
        let listeners = flow.inputs.iter().map(|(subject, _)| subject).counts();
        for (subject, input) in &flow.inputs {
            let is_private =
                matches!(subject, Term::Name(name @ Name::Local(_)) if !flow.passed.contains(name));
            let is_suspect = is_closed || (is_private && listeners[subject] == 1);
            let mut sent = if is_suspect { self.sent(traffic, subject) } else { Vec::new() };
            self.tracer.spend(sent.len())?;
            sent.retain(|objects| is_closed || objects.len() == input.patterns.len());
            let is_aimed_at =
                self.channel(subject).is_none_or(|it| traffic.contains_key(&Some(it)));
            let fault = self.refusal(input, &sent).filter(|_| is_aimed_at);
            let so_far = faults.entry(address(input)).or_insert_with(|| fault.clone());
            *so_far = so_far.take().and(fault);
        }
        self.warnings.extend(faults.into_values().flatten());
        Some(())
    }

    fn refusal(&self, input: &Input, sent: &[&[Term]]) -> Option<Fault> {
        let (span, binders) = self.sites.0.get(&address(input)).filter(|_| !sent.is_empty())?;
        let wanted = input.patterns.len();
        let fitting = sent.iter().filter(|objects| objects.len() == wanted).collect_vec();
        if fitting.is_empty() {
            let cause = format!("this input is sent {}, and takes {wanted}", lengths(sent));
            return Some(span.fault(cause));
        }
        input.patterns.iter().enumerate().find_map(|(position, pattern)| {
            let &Term::Var(index) = pattern else { return None };
            let tree::Binder { name, sort: None } = binders.get(index as usize)? else {
                return None;
            };
            let sort = &input.binders[index as usize].sort;
            fitting.iter().all(|objects| self.shuts_out(sort, &objects[position])).then(|| {
                let cause = format!(
                    "`{name}` has the default sort `{sort}`, which holds nothing sent to it"
                );
                name.span.fault(cause).help(format!("give it a sort, as in `{name}: term`"))
            })
        })
    }

    fn shuts_out(&self, sort: &Sort, term: &Term) -> bool {
        match term {
            _ if self.tracer.is_open(term) => false,
            Term::App(application) if matches!(application.symbol, Symbol::Arithmetic(_)) => {
                *sort == Sort::Name
            }
            _ => !sort.contains(term),
        }
    }
}

/// "1 value", "0 or 2 values".
fn lengths(sent: &[&[Term]]) -> String {
    let lengths = sent.iter().map(|objects| objects.len()).sorted().dedup().join(" or ");
    format!("{lengths} value{}", if lengths == "1" { "" } else { "s" })
}

fn place_of(word: Word, written: &[&Expr]) -> Span {
    let mut found = Vec::new();
    written.iter().for_each(|term| term.for_each(&mut |part| found.extend(part.as_word())));
    let found = found.into_iter().find(|it| *it.text == *word.as_str());
    found.map_or(written[0].span, |it| it.span)
}
