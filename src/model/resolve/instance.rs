//! Resolves an `instance` block: its tables, rules and equations.

use indexmap::{IndexMap, IndexSet};

use super::condition::predicate;
use super::graph::edge_on_cycle;
use super::hoist::Hoister;
use super::{Resolver, Setting, check_arity, distinct, undeclared};
use crate::model::{
    Assertions, Compose, Condition, Data, Equation, Instance, Number, Operand, Operator, Predicate,
    Rule, Symbol, Table, Term, Word,
};
use crate::syntax::psi::{self, Block, Composition};
use crate::syntax::tree::{Expr, Head, Ident};
use crate::syntax::{Checked, Dialect, Sources, Span};

/// What a calculus adds to the data: all that is needed to resolve conditions and assertions.
#[derive(Clone, Debug)]
pub struct Signature {
    pub dialect: Dialect,
    /// With formulas or equations.
    pub has_formulas: bool,
    pub has_equations: bool,
    pub tables: IndexMap<Word, Shape>,
    /// Each predicate's arity.
    pub predicates: IndexMap<Word, usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub keys: usize,
    pub is_nat: bool,
}

impl Signature {
    pub fn empty(dialect: Dialect) -> Self {
        let (tables, predicates) = Default::default();
        Self { dialect, has_formulas: false, has_equations: false, tables, predicates }
    }

    pub fn of(instance: &Instance) -> Self {
        let mut signature = Self::empty(Dialect::Psi);
        match &instance.assertions {
            Assertions::Formulas(_) | Assertions::Equations(_) => {
                (signature.has_formulas, signature.has_equations) =
                    (true, instance.has_equations());
            }
            Assertions::Tables(tables) => {
                let shape =
                    |table: &Table| Shape { keys: table.keys.len(), is_nat: table.is_nat() };
                signature.tables.extend(tables.iter().map(|(&name, table)| (name, shape(table))));
            }
        }
        for rule in &instance.rules {
            if let Predicate::Named(name) = rule.predicate {
                signature.predicates.insert(name, rule.head.len());
            }
        }
        signature
    }

    fn declared_by(block: &Block, has_equations: bool, data: &Data) -> Checked<Self> {
        let has_formulas = block.has_formulas;
        let mut signature = Self { has_formulas, has_equations, ..Self::empty(Dialect::Psi) };
        distinct("table", block.tables.iter().map(|table| &table.name))?;
        for psi::Table { name, keys, is_nat } in &block.tables {
            let word = Word::from(name);
            if block.has_formulas {
                let cause =
                    format!("an instance with `assertions {}` has no tables", logic(has_equations));
                return Err(name.span.fault(cause));
            }
            if *is_nat
                && (data.constructors.contains_key(&word) || data.constants.contains_key(&word))
            {
                return Err(name.span.fault(format!("`{name}` is both a table and a term")));
            }
            signature.tables.insert(word, Shape { keys: keys.len(), is_nat: *is_nat });
        }
        for (name, arguments) in block.rules.iter().filter_map(|(head, _)| head.as_application()) {
            if signature.tables.contains_key(&Word::from(name)) {
                return Err(name
                    .span
                    .fault(format!("`{name}` is a table, so no rule can define it")));
            }
            signature.predicates.entry(name.into()).or_insert(arguments.len());
        }
        Ok(signature)
    }

    pub(super) fn shape(&self, table: &Ident) -> Checked<Shape> {
        let shape = self.tables.get(&Word::from(table)).copied();
        shape.ok_or_else(|| undeclared("table", table, self.tables.keys()))
    }
}

pub fn instance(
    name: Word,
    block: &Block,
    has_equations: bool,
    data: &Data,
    sources: &Sources,
) -> Checked<Instance> {
    let signature = Signature::declared_by(block, has_equations, data)?;
    let mut resolver = Resolver::new(data, signature, Setting::Closed).within(&sources.budget);
    let tables = resolver.tables(block, sources)?;
    let assertions = match block.equations.first() {
        _ if block.has_formulas => {
            let equations = block.equations.iter().map(|sides| resolver.equation(sides, sources));
            let of = if has_equations { Assertions::Equations } else { Assertions::Formulas };
            of(equations.collect::<Checked<_>>()?)
        }
        None => Assertions::Tables(tables),
        Some((left, _)) => {
            let fault = left
                .span
                .fault("an `equation` needs `assertions formulas;` or `assertions equations;`");
            return Err(fault.help("to evaluate terms, use `rewrite L => R;`"));
        }
    };
    let rules = block.rules.iter().map(|(head, body)| resolver.rule(head, body.as_ref(), sources));
    let rules = rules.collect::<Checked<_>>()?;
    check_recursion(block, has_equations).map(|()| Instance { name, assertions, rules })
}

/// The word after `assertions`.
fn logic(has_equations: bool) -> &'static str {
    if has_equations { "equations" } else { "formulas" }
}

/// The first identifier in `expr` that is spelt `word`.
fn occurrence(expr: &Expr, word: Word) -> Option<Span> {
    match &expr.head {
        Head::Word(name) if Word::from(name) == word => Some(name.span),
        _ => expr.parts.iter().find_map(|part| occurrence(part, word)),
    }
}

impl Resolver<'_> {
    fn equation(&mut self, (left, right): &(Expr, Expr), sources: &Sources) -> Checked<Equation> {
        self.setting = Setting::Rule(IndexSet::new());
        let (place, left, right) = (sources.place(left.span), self.term(left)?, self.term(right)?);
        Ok(Equation { variables: self.take_variables().into_iter().collect(), left, right, place })
    }

    fn rule(&mut self, written: &Expr, body: Option<&Expr>, sources: &Sources) -> Checked<Rule> {
        self.setting = Setting::Rule(IndexSet::new());
        let Condition::Holds(predicate, head) = self.condition(written)? else {
            let cause = "the head of a rule is `M <-> N`, `M -< K`, `K >- M` or a predicate";
            return Err(written.span.fault(cause));
        };
        let premise = body.unwrap_or(written);
        let body = body.map_or(Ok(Condition::True), |body| self.condition(body))?;
        let variables: Vec<Word> = self.take_variables().into_iter().collect();
        // The head's variables are numbered first.
        let existential = variables.get(head.iter().map(Term::loose).max().unwrap_or(0) as usize);
        if let Some(&word) = existential.filter(|_| self.signature.has_equations) {
            let cause = format!("`{word}` is not in the head, as with equations it must be");
            return Err(occurrence(premise, word).unwrap_or(premise.span).fault(cause));
        }
        Ok(Rule { variables, predicate, head, body, place: sources.place(written.span) })
    }

    fn tables(&mut self, block: &Block, sources: &Sources) -> Checked<IndexMap<Word, Table>> {
        let mut tables = IndexMap::new();
        for psi::Table { name, keys, is_nat } in &block.tables {
            let compose = default_composition(name.into(), keys.len(), *is_nat);
            let (keys, place) = (distinct("key", keys)?, sources.place(name.span));
            tables.insert(name.into(), Table { keys, compose, place });
        }
        distinct("`compose` of a table", block.compositions.iter().map(|rule| &rule.table))?;
        for rule in &block.compositions {
            tables.insert(Word::from(&rule.table), self.composition(rule, sources)?);
        }
        Ok(tables)
    }

    fn composition(&mut self, rule: &Composition, sources: &Sources) -> Checked<Table> {
        let (shape, keys) = (self.signature.shape(&rule.table)?, distinct("key", &rule.keys)?);
        check_arity(&rule.table, shape.keys, keys.len())?;
        self.setting = Setting::Compose;
        self.bind(&keys);
        let compose = match shape.is_nat {
            true => Compose::Nat(self.number(&Hoister::default().number(&rule.value)?)?),
            false => Compose::Boolean(self.condition(&Hoister::default().condition(&rule.value)?)?),
        };
        self.unbind(&keys);
        Ok(Table { keys, compose, place: sources.place(rule.table.span) })
    }

    fn number(&mut self, expr: &Expr) -> Checked<Number> {
        let (Head::If, [test, then, otherwise]) = (&expr.head, expr.parts.as_slice()) else {
            return self.term(expr).map(Number::Term);
        };
        Ok(Number::If(
            self.condition(test)?,
            self.number(then)?.into(),
            self.number(otherwise)?.into(),
        ))
    }
}

fn default_composition(table: Word, keys: usize, is_nat: bool) -> Compose {
    let keys: Vec<Term> = (0..keys as u32).map(Term::Var).collect();
    let sides = [Operand::Left, Operand::Right];
    if is_nat {
        let numbers = sides.map(|side| Term::apply(Symbol::Table(side, table), keys.clone()));
        Compose::Nat(Number::Term(Term::apply(Symbol::Arithmetic(Operator::Max), numbers.into())))
    } else {
        let [left, right] = sides.map(|side| Condition::Entry(side, table, keys.clone()));
        Compose::Boolean(left.or(right))
    }
}

/// Rules over tables must be stratified, and rules over formulas must not be recursive at all.
fn check_recursion(block: &Block, has_equations: bool) -> Checked<()> {
    let (mut predicates, mut uses) = (IndexSet::new(), Vec::new());
    for (head, body) in &block.rules {
        let (Some(head), Some(body)) = (predicate(head), body) else { continue };
        let from = predicates.insert_full(head).0;
        for_each_use(body, false, &mut |used, label| {
            uses.push((from, predicates.insert_full(used).0, label));
        });
    }
    let counts = |&(negated, _): &(bool, Span)| negated || block.has_formulas;
    let Some(&(_, to, (_, span))) = edge_on_cycle(&uses, counts) else {
        return Ok(());
    };
    let predicate = predicates[to];
    Err(span.fault(match block.has_formulas {
        true => format!(
            "`{predicate}` is recursive, which rules over {} cannot be",
            logic(has_equations)
        ),
        false => format!("`{predicate}` depends on its own negation: the rules are not stratified"),
    }))
}

fn for_each_use(body: &Expr, negated: bool, visit: &mut impl FnMut(Predicate, (bool, Span))) {
    if let Head::Operator(connective @ ("not" | "and" | "or")) = body.head {
        let negated = negated || connective == "not";
        body.parts.iter().for_each(|part| for_each_use(part, negated, visit));
    } else if let Some(used) = predicate(body) {
        visit(used, (negated, body.span));
    }
}
