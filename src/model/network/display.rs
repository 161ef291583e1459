//! Writes processes, networks and their statements in the model language.

use std::fmt::{Display, Formatter, Result};

use dashu::base::{SquareRoot, UnsignedAbs};
use dashu::rational::RBig;
use itertools::Itertools;

use super::{
    Call, Network, NetworkProposition, NetworkTerm, NodeTerm, Prefix, Process, ProcessForm, Says,
    Topology,
};
use crate::model::display::{Printer, Sugar, sugar};
use crate::model::{Condition, Domain, Members, Sort, Term};

impl Display for Process {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let mut printer = Printer::over(f, &[]);
        self.for_each_term(&mut |term| printer.avoid(term));
        printer.process(self)
    }
}

/// As it was written.
impl Display for Network {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let mut printer = Printer::over(f, &[]);
        printer.avoid_sets(&self.written);
        printer.network(&self.written)
    }
}

impl Display for NetworkProposition {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        if let Topology::Forall(forall) = &self.scene.topology {
            let locations = self.scene.library.world.locations.iter().join(", ");
            write!(f, "forall locations {{{locations}}}")?;
            if !forall.radii.is_empty() {
                write!(f, " radii {{{}}}", forall.radii.iter().join(", "))?;
            }
            if forall.written != Condition::True {
                write!(f, " where {}", forall.written)?;
            }
            f.write_str(": ")?;
        }
        write!(f, "{} ", self.subject)?;
        match &self.says {
            Says::Bisimilar(other) => write!(f, "~~ {other}"),
            Says::Simulates(other) => write!(f, "simulates {other}"),
            Says::MinimumRadius(square) => write!(f, "has minimum_radius {}", square_root(square)),
            Says::Interference(level) => write!(f, "has interference {level}"),
            Says::InterferenceFree => f.write_str("is interference_free"),
            Says::Inert => f.write_str("is inert"),
            Says::Determinate => f.write_str("is determinate"),
            Says::Confluent => f.write_str("is confluent"),
        }?;
        f.write_str(if self.stationary { " stationary" } else { "" })
    }
}

impl NetworkProposition {
    /// The locations and values to which a verdict is confined.
    pub fn relative_to(&self) -> String {
        let world = &self.scene.library.world;
        let plain = world.data.sorts.iter().filter(|(name, _)| name.as_str() != "location");
        let plain = plain.filter_map(|(name, sort)| match sort {
            Sort::Finite(sort) => Some(match &sort.members {
                Members::Range(low, high) => format!("{name} = {low}..{high}"),
                Members::Constants(all) => format!("{name} = {{{}}}", all.iter().join(", ")),
            }),
            _ => None,
        });
        let of_sets = world.data.set_sorts.values().filter_map(|sort| match sort {
            Domain::Subsets(name, of) => Some(format!("{name} = set of {}", of.name())),
            Domain::Plain(_) => None,
        });
        let sorts = plain.chain(of_sets).join(", ");
        let places = format!("the locations {{{}}}", world.locations.iter().join(", "));
        if sorts.is_empty() { places } else { format!("{places} and the values of {sorts}") }
    }
}

/// The root of a rational that is not negative: `5/2`, or `sqrt(320)` if it is irrational.
pub fn square_root(square: &RBig) -> String {
    let root = RBig::from_parts(
        square.numerator().unsigned_abs().sqrt().into(),
        square.denominator().sqrt(),
    );
    if root.sqr() == *square { root.to_string() } else { format!("sqrt({square})") }
}

impl Printer<'_, '_> {
    /// `all` is written out as a set, whose members no binder may capture. Every other identifier
    /// stands where it was written.
    fn avoid_sets(&mut self, network: &NetworkTerm) {
        match network {
            NetworkTerm::Nil => {}
            NetworkTerm::Node(node) => {
                node.process.for_each_term(&mut |term| self.avoid_members(term));
                let values = node.attributes.iter().filter_map(|(_, value)| value.as_ref());
                values.for_each(|(term, _)| self.avoid_members(term));
            }
            NetworkTerm::Parallel(parts) => parts.iter().for_each(|part| self.avoid_sets(part)),
            NetworkTerm::New(_, body) => self.avoid_sets(body),
            NetworkTerm::Call(call, _) => {
                call.arguments.iter().for_each(|it| self.avoid_members(it))
            }
        }
    }

    fn avoid_members(&mut self, term: &Term) {
        match term {
            _ if term.members().is_some() => self.avoid(term),
            Term::App(applied) => applied.arguments.iter().for_each(|it| self.avoid_members(it)),
            _ => {}
        }
    }

    fn network(&mut self, network: &NetworkTerm) -> Result {
        match network {
            NetworkTerm::Nil => self.text("0"),
            NetworkTerm::Node(node) => self.node(node),
            NetworkTerm::Parallel(parts) => self.separated(" | ", parts, Self::component),
            NetworkTerm::Call(call, _) => self.call(call),
            NetworkTerm::New(names, body) => {
                // A restricted type reaches into calls by its spelling. That stays, since it is no value's.
                let spellings = names.iter().rev().map(|&name| self.bind(name, 0)).collect_vec();
                self.text(format_args!("(new {})", spellings.iter().rev().format(", ")))?;
                self.component(body).map(|()| self.unbind(names.len()))
            }
        }
    }

    fn component(&mut self, network: &NetworkTerm) -> Result {
        self.parenthesised(matches!(network, NetworkTerm::Parallel(_)), |it| it.network(network))
    }

    fn node(&mut self, node: &NodeTerm) -> Result {
        self.term(&node.label.0)?;
        self.text("[")?;
        self.process(&node.process)?;
        self.text("]{")?;
        self.separated(", ", &node.attributes, |printer, (name, value)| {
            printer.text(name)?;
            let Some((value, _)) = value else { return Ok(()) };
            printer.text(" ").and_then(|()| printer.term(value))
        })?;
        node.chain.iter().try_for_each(|chain| self.text(format_args!(", moves {chain}")))?;
        self.text("}")
    }

    fn call(&mut self, call: &Call) -> Result {
        self.text(call.callee)?;
        self.terms("<", &call.arguments[..call.written], ">")
    }

    fn process(&mut self, process: &Process) -> Result {
        match process.form() {
            ProcessForm::Nil => self.text("0"),
            ProcessForm::Call(call) => self.call(call),
            ProcessForm::Case(branches) => self.branches(branches),
            ProcessForm::Prefixed(prefix, then) => {
                self.prefix(prefix, process.loose())?;
                if *then.form() != ProcessForm::Nil {
                    self.text(".").and_then(|()| self.subprocess(then))?;
                }
                self.unbind(prefix.binds() as usize);
                Ok(())
            }
            ProcessForm::Sum(hint, set, body) => {
                let variable = self.bind(*hint, process.loose());
                self.unbind(1);
                self.text(format_args!("(sum {variable} in "))?;
                self.term(set)?;
                self.text(")")?;
                self.bind(*hint, process.loose());
                self.subprocess(body).map(|()| self.unbind(1))
            }
        }
    }

    fn subprocess(&mut self, process: &Process) -> Result {
        self.parenthesised(matches!(process.form(), ProcessForm::Case(_)), |it| it.process(process))
    }

    fn branches(&mut self, branches: &[(Condition, Process)]) -> Result {
        match sugar(branches) {
            Sugar::Choice => {
                self.separated(" + ", branches, |it, (_, branch)| it.subprocess(branch))
            }
            Sugar::If(test, then, otherwise) => {
                self.guard("if ", test, " then ")?;
                self.subprocess(then)?;
                let Some(otherwise) = otherwise else { return Ok(()) };
                self.text(" else ").and_then(|()| self.subprocess(otherwise))
            }
            Sugar::Plain => {
                self.text("case ")?;
                self.separated(" [] ", branches, |printer, (test, branch)| {
                    printer.guard("", test, " : ").and_then(|()| printer.subprocess(branch))
                })
            }
        }
    }

    fn prefix(&mut self, prefix: &Prefix, visible: u32) -> Result {
        match prefix {
            Prefix::Tau => self.text("tau"),
            Prefix::Input(input) => {
                let binders = input.binders.iter().map(|(hint, sort)| (*hint, sort.name()));
                self.input(&input.channel, &binders.collect_vec(), &input.patterns, visible)
            }
            Prefix::Output(output) => {
                self.output(&output.channel, &output.values)?;
                for (word, value) in [(" to ", &output.to), (" radius ", &output.radius)] {
                    value.iter().try_for_each(|it| self.text(word).and_then(|()| self.atom(it)))?;
                }
                self.text(if output.high { " high" } else { "" })
            }
        }
    }
}
