//! Writes grounded formulas as SMT-LIB commands.
//!
//! For a proof there is no quantifier and no recursion: which names a value holds, and what it
//! denotes in a world, are uninterpreted functions, with their laws at each term that is written.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::term::{View, is_part_or_cell, is_private, is_unknown, is_variable, part, symbol, view};
use super::{Aim, Atom, Formula, Theory};
use crate::logic::smt::text::{self, and, apply, equal, implies, is, not, or};
use crate::logic::smt::{Scope, Signature, World, compare};
use crate::model::{Symbol, Term};

pub(super) struct Script<'s> {
    theory: &'s Theory<'s>,
    signature: &'s Signature<'s>,
    aim: Aim,
    declarations: IndexSet<String, FxBuildHasher>,
    commands: String,
    /// Each term that was written, after its subterms.
    pub terms: IndexMap<Term, String, FxBuildHasher>,
    atoms: FxHashMap<Rc<Atom>, String>,
    /// The numbers of the names that `occ` is asked about.
    observed: IndexSet<String, FxBuildHasher>,
    subsets: Vec<[String; 2]>,
    /// Each term that is asked to be built by a constructor.
    shapes: Vec<(Symbol, Term)>,
    meanings: IndexSet<(u32, Term), FxBuildHasher>,
    truths: usize,
}

fn hidden(value: &str) -> String {
    format!("(hidden {value})")
}

impl<'s> Script<'s> {
    pub fn new(theory: &'s Theory<'s>, signature: &'s Signature<'s>, aim: Aim) -> Self {
        let (declarations, commands, terms, atoms, observed, subsets, shapes, meanings) =
            Default::default();
        Self {
            theory,
            signature,
            aim,
            declarations,
            commands,
            terms,
            atoms,
            observed,
            subsets,
            shapes,
            meanings,
            truths: 0,
        }
    }

    pub fn assert(&mut self, formula: &Formula) {
        let formula = self.formula(formula);
        self.add(&formula);
    }

    /// A constant that has the truth value of `formula`.
    pub fn truth(&mut self, formula: &Formula) -> String {
        self.truths += 1;
        let (constant, formula) =
            (self.declare(format!("w{}", self.truths), 0, "Bool"), self.formula(formula));
        self.add(&equal(&constant, &formula));
        constant
    }

    fn add(&mut self, formula: &str) {
        self.commands += &text::assert(formula);
    }

    fn declare(&mut self, function: String, arity: usize, sort: &str) -> String {
        self.declarations.insert(text::declare(&function, arity, sort));
        function
    }

    fn formula(&mut self, formula: &Formula) -> String {
        match formula {
            Formula::Not(inner) => not(&self.formula(inner)),
            Formula::And(parts) => and(parts.iter().map(|part| self.formula(part))),
            Formula::Or(parts) => or(parts.iter().map(|part| self.formula(part))),
            Formula::Atom(atom) => self.atoms.get(atom).cloned().unwrap_or_else(|| {
                let written = self.atom(atom);
                self.atoms.insert(Rc::clone(atom), written.clone());
                written
            }),
        }
    }

    fn atom(&mut self, atom: &Atom) -> String {
        match atom {
            Atom::Compare(how, left, right) => compare(*how, &self.term(left), &self.term(right)),
            Atom::Means(world, how, left, right) => {
                compare(*how, &self.meaning(*world, left), &self.meaning(*world, right))
            }
            Atom::Is(term, sort) => self.signature.has_sort(&self.term(term), sort),
            Atom::Built(constructor, term) => {
                let root = Symbol::Constructor(*constructor);
                (0..self.signature.arity(root))
                    .for_each(|index| _ = self.term(&part(*constructor, index, term.clone())));
                self.shapes.push((root, term.clone()));
                self.signature.take_apart(root, &self.term(term)).0
            }
            Atom::Mentions(name, term) => {
                let number = format!("(nm.id {})", self.term(&Term::Name(*name)));
                self.observed.insert(number.clone());
                format!("(occ {number} {})", self.term(term))
            }
            Atom::Hidden(term) => hidden(&self.term(term)),
            Atom::Subset(few, many) => {
                let values = [self.term(few), self.term(many)];
                self.subsets.push(values.clone());
                apply("sub", &values)
            }
            Atom::Switch(index) => self.declare(format!("s{index}"), 0, "Bool"),
            Atom::Defined(index) => self.declare(format!("d{index}"), 0, "Bool"),
            Atom::Related(index, terms) => {
                apply(&self.declare(format!("r{index}"), terms.len(), "Bool"), &self.terms(terms))
            }
            // Grounding leaves none of these. The symbol is undeclared, so the query would fail.
            Atom::Fixed(..) | Atom::Entails(..) | Atom::Covers(..) => "not_grounded".to_owned(),
        }
    }

    pub fn term(&mut self, term: &Term) -> String {
        if let Some(known) = self.terms.get(term) {
            return known.clone();
        }
        let written = match view(term) {
            View::Variable(index) => self.declare(format!("x{index}"), 0, "Term"),
            View::Unknown(index) => self.declare(format!("u{index}"), 0, "Term"),
            // A bound variable has no value. The symbol is undeclared, so the query would fail.
            View::Leaf if matches!(term, Term::Var(_)) => "not_bound".to_owned(),
            View::Leaf => self.signature.term(term, &Scope::of(&[])),
            View::Part { constructor, index, whole } => {
                let (root, whole) = (Symbol::Constructor(constructor), self.term(whole));
                self.abbreviate(&self.signature.take_apart(root, &whole).1[index])
            }
            View::Cell { stage, table, keys } => {
                let function = text::symbol(&format!("added{stage}"), table);
                let number = apply(&self.declare(function, keys.len(), "Int"), &self.terms(keys));
                self.add(&format!("(>= {number} 0)"));
                self.abbreviate(&format!("(num {number})"))
            }
            View::Apply(root) => {
                let arguments = self.terms(term.parts());
                for fact in self.signature.unfoldings(root, &arguments) {
                    self.add(&fact);
                }
                self.abbreviate(&self.signature.evaluate(root, &arguments))
            }
        };
        self.terms.insert(term.clone(), written.clone());
        written
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    /// A constant for the term that is being written, so that no expression is written twice.
    fn abbreviate(&mut self, value: &str) -> String {
        let constant = self.declare(format!("t{}", self.terms.len()), 0, "Term");
        self.add(&equal(&constant, value));
        constant
    }

    /// What `term` denotes in `world`.
    fn meaning(&mut self, world: u32, term: &Term) -> String {
        let value = self.term(term);
        let denotes = self.declare(World(world).denotation(), 1, "Term");
        let denotation = apply(&denotes, &[&value]);
        if !self.meanings.insert((world, term.clone())) {
            return denotation;
        }
        if !self.theory.has_equations() {
            self.add(&implies(&is("num", &value), &equal(&denotation, &value)));
        }
        match (view(term), symbol(term)) {
            (View::Part { constructor, whole, .. }, _) => {
                self.meaning(world, whole);
                let root = Symbol::Constructor(constructor);
                self.denote_as_written(world, root, &self.terms[whole].clone());
            }
            (_, Some(root)) => {
                let arguments =
                    term.parts().iter().map(|argument| self.meaning(world, argument)).collect_vec();
                if self.theory.is_rewritten(root) {
                    self.denote_as_written(world, root, &value);
                } else {
                    let applied = self.interpretation(world, root, &arguments);
                    self.add(&equal(&denotation, &applied));
                }
            }
            (_, None) => {}
        }
        denotation
    }

    /// If `value` is `root` applied, as written, then it denotes what `root` makes of its parts.
    fn denote_as_written(&mut self, world: u32, root: Symbol, value: &str) {
        let (test, parts) = self.signature.take_apart(root, value);
        let denoted = |written: &str| apply(&World(world).denotation(), &[written]);
        let arguments = parts.iter().map(|part| denoted(part)).collect_vec();
        let applied = self.interpretation(world, root, &arguments);
        self.add(&implies(&test, &equal(&denoted(value), &applied)));
    }

    fn interpretation(&mut self, world: u32, root: Symbol, arguments: &[String]) -> String {
        self.declarations.insert(match self.theory.has_equations() {
            true => text::declare(&World(world).function(root), arguments.len(), "Term"),
            false => World(world).introduce(root, arguments.len()),
        });
        apply(&World(world).function(root), arguments)
    }

    /// All the commands.
    pub fn finish(&mut self) -> String {
        let leaves = self.terms.iter().filter_map(|(term, value)| match term {
            Term::Name(name) => Some((*name, value.clone())),
            _ => None,
        });
        let leaves = leaves.collect_vec();
        let private = leaves
            .iter()
            .filter(|(name, _)| is_private(*name))
            .map(|(_, value)| value)
            .collect_vec();
        let asks_hidden = self.atoms.keys().any(|atom| matches!(**atom, Atom::Hidden(_)));
        let watches_hidden = asks_hidden || !private.is_empty();
        for (name, value) in leaves.iter().filter(|(name, _)| watches_hidden && !is_unknown(*name))
        {
            self.add(&if is_private(*name) { hidden(value) } else { not(&hidden(value)) });
        }
        let introduction = match self.aim {
            Aim::Guess => {
                let occurs = private.iter().map(|name| format!("(occ (nm.id {name}) x)"));
                text::define("hidden", &["x".to_owned()], "Bool", &or(occurs))
            }
            Aim::Proof => {
                let names =
                    leaves.iter().filter(|(name, _)| !is_variable(*name)).map(|(_, value)| value);
                self.add_laws_of_names(watches_hidden, &names.collect_vec());
                text::declare("hidden", 1, "Bool")
            }
        };
        introduction + &self.declarations.iter().join("") + &self.commands
    }

    fn add_laws_of_names(&mut self, watches_hidden: bool, names: &[&String]) {
        let subsets = std::mem::take(&mut self.subsets);
        for (index, [few, many]) in subsets.iter().enumerate() {
            // The name that `many` lacks; where there is none it is free to be the name `few`.
            let (name, holds) =
                (self.declare(format!("n{index}"), 0, "Int"), format!("(sub {few} {many})"));
            self.add(&or([
                holds.clone(),
                format!("(and (occ {name} {few}) (not (occ {name} {many})))"),
            ]));
            self.add(&implies(&and([holds, is("nm", few)]), &equal(few, &format!("(nm {name})"))));
            self.observed.insert(name);
        }
        let values = self.values().map(|(_, value)| value.clone()).collect_vec();
        let numbers = std::mem::take(&mut self.observed);
        for (number, value) in numbers.iter().cartesian_product(&values) {
            let is_itself =
                equal(&format!("(occ {number} {value})"), &equal(value, &format!("(nm {number})")));
            self.add(&implies(&is("nm", value), &is_itself));
            if watches_hidden && names.iter().any(|name| *number == format!("(nm.id {name})")) {
                self.add(&implies(
                    &and([format!("(occ {number} {value})"), hidden(&format!("(nm {number})"))]),
                    &hidden(value),
                ));
            }
        }
        let tests = numbers.iter().map(|number| format!("occ {number}"));
        for test in tests.chain(watches_hidden.then(|| "hidden".to_owned())) {
            let mut laws = self.laws_of(&test);
            laws.extend(subsets.iter().map(|[few, many]| {
                format!("(=> (and (sub {few} {many}) ({test} {few})) ({test} {many}))")
            }));
            laws.iter().for_each(|law| self.add(law));
        }
    }

    /// The terms whose names may matter. An entry of a Boolean table is only ever compared with 0.
    fn values(&self) -> impl Iterator<Item = (&Term, &String)> {
        let is_entry = |term: &Term| {
            let View::Cell { table, .. } = view(term) else { return false };
            self.theory.table(table).is_some_and(|table| !table.is_nat())
        };
        self.terms.iter().filter(move |(term, _)| !is_entry(term))
    }

    /// The laws of `test`, which asks whether a value holds a name of some set.
    fn laws_of(&self, test: &str) -> Vec<String> {
        let holds = |value: &String| format!("({test} {value})");
        let in_any = |terms: &[Term]| or(terms.iter().map(|term| holds(&self.terms[term])));
        let as_written = |root: Symbol, value: &String| {
            let (is_so, parts) = self.signature.take_apart(root, value);
            implies(&is_so, &equal(&holds(value), &or(parts.iter().map(holds))))
        };
        let mut laws = self
            .shapes
            .iter()
            .map(|(root, term)| as_written(*root, &self.terms[term]))
            .collect_vec();
        for (term, value) in self.values() {
            laws.push(implies(&is("num", value), &not(&holds(value))));
            match view(term) {
                View::Part { whole, .. } => {
                    laws.push(implies(&holds(value), &holds(&self.terms[whole])))
                }
                View::Apply(_) if self.theory.free_constructor(term).is_some() => {
                    laws.push(equal(&holds(value), &in_any(term.parts())))
                }
                View::Apply(root) if !is_part_or_cell(root) => laws.extend([
                    implies(&holds(value), &in_any(term.parts())),
                    as_written(root, value),
                ]),
                _ => {}
            }
        }
        laws
    }
}
