//! Unfolds a network into a flat set of nodes, and checks each node's settings.

use std::collections::{HashMap, HashSet};

use dashu::rational::RBig;

use crate::model::network::{Linear, Network, NetworkTerm, Node, NodeTerm, World};
use crate::model::{Name, Term, Word};
use crate::syntax::{Checked, Dialect, Fault, Sources, Span};

/// The most calls that one network may unfold.
const MAX_CALLS: usize = 100_000;

/// Stands for the arguments of a definition that nothing calls, and for whatever depends on them.
pub(in crate::model) const UNKNOWN: Name = Name::Spare(0);

pub struct Flattening<'a> {
    world: &'a World,
    definitions: &'a HashMap<Word, NetworkTerm>,
    radii: &'a [Word],
    sources: &'a Sources,
    nodes: Vec<Node>,
    labels: HashSet<Term>,
    restricted: Vec<Word>,
    calls: usize,
    /// The statement's call that is being unfolded.
    outermost: Option<Span>,
    /// Under `review`, the faults of the nodes so far.
    faults: Option<Vec<Fault>>,
}

impl<'a> Flattening<'a> {
    pub fn new(
        world: &'a World,
        definitions: &'a HashMap<Word, NetworkTerm>,
        radii: &'a [Word],
        sources: &'a Sources,
    ) -> Self {
        let (nodes, labels, restricted, calls, outermost, faults) = Default::default();
        Self {
            world,
            definitions,
            radii,
            sources,
            nodes,
            labels,
            restricted,
            calls,
            outermost,
            faults,
        }
    }

    /// What is wrong with each of the `unused` definitions, with so many parameters, whatever its
    /// arguments are. They share one limit of calls, past which only their own nodes are looked at.
    pub fn review(mut self, unused: impl Iterator<Item = (Word, usize)>) -> Vec<Fault> {
        self.faults = Some(Vec::new());
        for (name, parameters) in unused {
            (self.nodes, self.labels, self.restricted) = Default::default();
            let unfolded = self.unfold(&self.definitions[&name], &vec![UNKNOWN.into(); parameters]);
            self.faults.get_or_insert_default().extend(unfolded.err());
        }
        self.faults.unwrap_or_default()
    }

    pub fn network(mut self, written: NetworkTerm) -> Checked<Network> {
        self.unfold(&written, &[]).map_err(|fault| match self.outermost {
            Some(call) => {
                fault.help(format!("this comes from the call at {}", self.sources.place(call)))
            }
            None => fault,
        })?;
        Ok(Network { nodes: self.nodes, restricted: self.restricted, written })
    }

    /// `values[i]` is the value of the variable `i`.
    fn unfold(&mut self, network: &NetworkTerm, values: &[Term]) -> Checked<()> {
        match network {
            NetworkTerm::Nil => Ok(()),
            NetworkTerm::Node(node) => match (self.node(node, values), &mut self.faults) {
                (Err(fault), Some(faults)) => {
                    faults.push(fault);
                    Ok(())
                }
                (node, _) => node.map(|node| self.nodes.push(node)),
            },
            NetworkTerm::Parallel(parts) => parts.iter().try_for_each(|it| self.unfold(it, values)),
            NetworkTerm::New(hints, body) => {
                let numbers = (self.restricted.len() as u32..).take(hints.len());
                let names = numbers.map(|number| Name::Pinned(number).into());
                self.restricted.extend(hints.iter().map(|hint| hint.0));
                self.unfold(body, &names.chain(values.iter().cloned()).collect::<Vec<_>>())
            }
            NetworkTerm::Call(call, span) => {
                span.within(&self.sources.budget)?;
                self.calls += 1;
                if self.calls > MAX_CALLS && self.faults.is_some() {
                    return Ok(());
                } else if self.calls > MAX_CALLS {
                    return Err(span.fault(format!(
                        "the network unfolds past the limit of {MAX_CALLS} calls"
                    )));
                }
                let arguments = call.arguments.iter().map(|it| self.evaluate(it, *span, values));
                let arguments = arguments.collect::<Checked<Vec<_>>>()?;
                let outer = self.outermost;
                self.outermost = outer.or(Some(*span));
                self.unfold(&self.definitions[&call.callee], &arguments)
                    .map(|()| self.outermost = outer)
            }
        }
    }

    fn evaluate(&self, term: &Term, span: Span, values: &[Term]) -> Checked<Term> {
        span.within(&self.sources.budget)?;
        let term = term.instantiate(values);
        if term.mentions(UNKNOWN) {
            return Ok(UNKNOWN.into());
        }
        let value = self.world.evaluate_for_all_radii(&term, self.radii);
        value.map_err(|reason| span.fault(reason.to_string()))
    }

    fn node(&mut self, written: &NodeTerm, values: &[Term]) -> Checked<Node> {
        let mut node = Node {
            label: self.label(written, values)?,
            process: match self.faults {
                Some(_) => written.process.clone(),
                None => written.process.instantiate(values, &self.world.data),
            },
            location: 0,
            radius: Linear::default(),
            mobile: false,
            disconnected: false,
            beliefs: [(); 2].map(|()| Term::set(Vec::new())),
            chain: written.chain.clone(),
        };
        for (name, value) in &written.attributes {
            match (&*name.text, value) {
                ("mobile", _) => node.mobile = true,
                (_, None) => node.disconnected = true,
                (_, Some((term, _))) if term.instantiate(values).mentions(UNKNOWN) => {}
                ("radius", Some((term, span))) => node.radius = self.radius(term, *span, values)?,
                ("at", Some((term, span))) => {
                    let value = self.evaluate(term, *span, values)?;
                    let unknown = || span.fault(format!("`{value}` is not a location"));
                    node.location = self.world.location(&value).ok_or_else(unknown)?;
                }
                (level, Some((term, span))) => {
                    node.beliefs[usize::from(level == "high")] =
                        self.beliefs(term, *span, values)?;
                }
            }
        }
        Ok(node)
    }

    fn label(&mut self, written: &NodeTerm, values: &[Term]) -> Checked<Term> {
        let (mut label, span) = written.label.clone();
        if self.world.dialect == Dialect::Csdt {
            label = self.evaluate(&label, span, values)?;
            if label == UNKNOWN.into() {
                return Ok(label);
            } else if !matches!(label, Term::Int(_)) {
                return Err(
                    span.fault(format!("an identifier is an integer, and this is `{label}`"))
                );
            }
        }
        match self.labels.insert(label.clone()) {
            true => Ok(label),
            false => Err(span.fault(format!("the network already has a node `{label}`"))),
        }
    }

    fn radius(&self, term: &Term, span: Span, values: &[Term]) -> Checked<Linear> {
        let term = match self.world.dialect {
            Dialect::Pebum => self.evaluate(term, span, values)?,
            _ => term.instantiate(values),
        };
        let radius =
            Linear::of(&term, self.world, self.radii).map_err(|cause| span.fault(cause))?;
        match radius.as_constant() {
            Some(number) if *number < RBig::ZERO => {
                Err(span.fault(format!("a radius cannot be negative, and this is {number}")))
            }
            _ => Ok(radius),
        }
    }

    fn beliefs(&self, term: &Term, span: Span, values: &[Term]) -> Checked<Term> {
        let set = self.evaluate(term, span, values)?;
        match set.members().is_some_and(|all| all.iter().all(|one| matches!(one, Term::Int(_)))) {
            true => Ok(set),
            false => Err(span.fault(format!("`{set}` is not a set of identifiers"))),
        }
    }
}
