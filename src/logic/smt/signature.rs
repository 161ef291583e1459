//! The datatype `Term` of a model, and the functions that evaluate its symbols.
//!
//! `(nm i)` is a name, `(num n)` an integer, `(c.f x y)` a constructor as written, and
//! `(stuck op x y)` arithmetic as written. The datatype also holds terms that are not in normal
//! form. No rewrite rule looks inside one, so each behaves like an unknown constant with names.
//!
//! Z3 is slow on a datatype with thousands of constructors. So where the constructors are many, those of one
//! arity form a family as the operators do: `(many2 op x y)`, in which `op` says which one it is.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use dashu::integer::IBig;
use indexmap::IndexSet;
use itertools::Itertools;

use super::arithmetic::{OPERATORS, computation};
use super::text::{self, and, apply, define, equal, is, ite, not, numbered, or};
use super::walk::symbols_of;
use super::{Dependencies, Scope, Sexp};
use crate::model::{Data, Equation, Name, Operator, Symbol, Term, Word};

/// With more constructors than this, they are declared in families.
const FEW_CONSTRUCTORS: usize = 200;

const COMMON: &str = "\
(define-fun less ((x Term) (y Term)) Bool \
(and ((_ is num) x) ((_ is num) y) (< (num.value x) (num.value y))))
(define-fun at_most ((x Term) (y Term)) Bool \
(and ((_ is num) x) ((_ is num) y) (<= (num.value x) (num.value y))))
(define-fun count ((x Term)) Int (ite (less (num 0) x) (num.value x) 0))
";

pub struct Signature<'m> {
    pub data: &'m Data,
    pub(crate) evaluated: Dependencies<Symbol>,
    /// The constructors by arity, if they are declared in families.
    families: BTreeMap<usize, IndexSet<Word>>,
    /// The positions of the rewrite rules, by the symbol at the root of the left side, if any.
    rewrites: HashMap<Option<Symbol>, Vec<usize>>,
    /// The symbols whose `rewrite` rules are left out: see `Signature::for_quantifiers`.
    pub(super) uninterpreted: BTreeSet<Symbol>,
    /// `(nm i)` is the `i`th name that was encoded.
    names: RefCell<IndexSet<Name>>,
}

/// A constructor of the datatype, with the selectors of its subterms.
pub(super) struct Shape {
    pub constructor: String,
    pub selectors: Vec<String>,
    /// How many symbols it stands for, if it is a family: its first field then tells them apart.
    pub members: Option<usize>,
}

/// The left side of a rewrite rule, against some arguments.
struct Match {
    /// Whether they have its form.
    shape: String,
    /// Whether the subterms that it looks into are normal at their roots.
    normal: String,
    /// The values of its variables.
    values: Vec<String>,
}

fn operator_index(operator: Operator) -> usize {
    OPERATORS.iter().take_while(|&&other| other != operator).count()
}

pub(super) fn label(kind: &str, symbol: Symbol) -> String {
    match symbol {
        Symbol::Constructor(word) | Symbol::Table(_, word) => text::symbol(kind, word),
        Symbol::Arithmetic(operator) => format!("{kind}..{operator:?}"),
    }
}

impl<'m> Signature<'m> {
    pub fn new(data: &'m Data) -> Self {
        let mut families = BTreeMap::<_, IndexSet<_>>::new();
        if data.constructors.len() > FEW_CONSTRUCTORS {
            for (&word, &arity) in &data.constructors {
                families.entry(arity).or_default().insert(word);
            }
        }
        let rewrites = (0..data.rewrites.len()).into_group_map_by(|&at| data.rewrites[at].root());
        let evaluated = Dependencies::new(&BTreeMap::new());
        let mut signature = Self {
            data,
            evaluated,
            families,
            rewrites,
            uninterpreted: BTreeSet::new(),
            names: <_>::default(),
        };
        let uses = |symbol| {
            let mut used = BTreeSet::new();
            signature.rewrites_of(symbol).for_each(|rule| symbols_of(&rule.right, &mut used));
            (symbol, used)
        };
        let evaluated = signature.symbols().filter(|&symbol| signature.is_evaluated(symbol));
        signature.evaluated = Dependencies::new(&evaluated.map(uses).collect());
        signature
    }

    /// The constructors, then the operators.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        let constructors = self.data.constructors.keys().copied().map(Symbol::Constructor);
        constructors.chain(OPERATORS.map(Symbol::Arithmetic))
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        match symbol {
            Symbol::Constructor(word) => self.data.constructors.get(&word).copied().unwrap_or(0),
            _ => 2,
        }
    }

    pub fn is_evaluated(&self, symbol: Symbol) -> bool {
        !matches!(symbol, Symbol::Constructor(_)) || self.rewrites_of(symbol).next().is_some()
    }

    /// Whether evaluation is encoded exactly. If not, a recursive call of a rewrite rule is an
    /// uninterpreted function: `unsat` still holds of the real terms, but `sat` may not.
    pub fn is_exact(&self) -> bool {
        self.inexact_symbols().next().is_none()
    }

    /// Those that have an uninterpreted function, `again`.
    pub(super) fn inexact_symbols(&self) -> impl Iterator<Item = Symbol> {
        self.symbols().filter(|symbol| {
            self.evaluated.is_recursive(*symbol) || self.uninterpreted.contains(symbol)
        })
    }

    /// The rules that can fire when `symbols` are applied to values.
    pub(crate) fn rewrites_behind(&self, symbols: &BTreeSet<Symbol>) -> Vec<&'m Equation> {
        let reached: BTreeSet<Symbol> =
            symbols.iter().flat_map(|&symbol| self.evaluated.cone(symbol)).collect();
        let is_reached = |rule: &&Equation| match &rule.left {
            Term::App(left) => reached.contains(&left.symbol),
            _ => true,
        };
        self.data.rewrites.iter().filter(is_reached).collect()
    }

    pub(super) fn rewrites_of(
        &self,
        symbol: Symbol,
    ) -> impl Iterator<Item = &'m Equation> + use<'m> {
        let rules = &self.data.rewrites;
        let of = |root| self.rewrites.get(&root).into_iter().flatten().copied();
        let headless = of(None).filter(|&at| matches!(rules[at].left, Term::Var(_)));
        of(Some(symbol)).merge(headless).map(|at| &rules[at]).collect_vec().into_iter()
    }

    pub(super) fn shapes(&self) -> Vec<Shape> {
        let symbols = self.symbols().filter(|&it| self.place_in_family(it).unwrap_or(0) == 0);
        symbols.map(|symbol| self.shape(symbol)).collect()
    }

    fn place_in_family(&self, symbol: Symbol) -> Option<usize> {
        match symbol {
            Symbol::Arithmetic(operator) => Some(operator_index(operator)),
            Symbol::Constructor(word) => {
                self.families.get(&self.arity(symbol))?.get_index_of(&word)
            }
            Symbol::Table(..) => None,
        }
    }

    fn shape(&self, symbol: Symbol) -> Shape {
        let arity = self.arity(symbol);
        let (constructor, members) = match (symbol, self.place_in_family(symbol)) {
            (Symbol::Arithmetic(_), _) => ("stuck".to_owned(), Some(OPERATORS.len())),
            (_, Some(_)) => (format!("many{arity}"), Some(self.families[&arity].len())),
            (_, None) => (label("c", symbol), None),
        };
        Shape { selectors: numbered(&format!("{constructor}."), arity), constructor, members }
    }

    /// Declares `Term` and all that `term`, `condition` and `has_sort` write, except `occ` and `sub`.
    /// It has no quantifier and no recursive definition.
    pub fn declarations(&self) -> String {
        let variants =
            self.shapes().into_iter().map(|Shape { constructor, selectors, members }| {
                let index = members.map(|_| format!(" ({constructor}.op Int)")).unwrap_or_default();
                format!("({constructor}{index} {})", text::binders(&selectors))
            });
        let mut script = format!(
            "(declare-datatypes ((Term 0)) (((nm (nm.id Int)) (num (num.value Int)) {})))\n{COMMON}",
            variants.format(" ")
        );
        for symbol in self.inexact_symbols() {
            script += &text::declare(&label("again", symbol), self.arity(symbol), "Term");
        }
        let symbols = self.evaluated.in_order();
        script.extend(symbols.iter().map(|&symbol| self.redex_test(symbol)));
        script.extend(symbols.iter().map(|&symbol| self.evaluator(symbol)));
        script
    }

    /// Defines whether `symbol`, applied as written, takes a step at its root.
    fn redex_test(&self, symbol: Symbol) -> String {
        let arguments = numbered("x", self.arity(symbol));
        let computes = computation(symbol, &arguments).map(|(test, _)| test);
        let matches =
            self.rewrites_of(symbol).map(|rule| self.match_rewrite(rule, symbol, &arguments).shape);
        define(&label("steps", symbol), &arguments, "Bool", &or(matches.chain(computes)))
    }

    fn evaluator(&self, symbol: Symbol) -> String {
        let arguments = numbered("x", self.arity(symbol));
        let cases = self.reductions(symbol, &arguments).into_iter().rev();
        let body = cases.fold(self.as_written(symbol, &arguments), |otherwise, (test, result)| {
            ite(&test, &result, &otherwise)
        });
        define(&label("f", symbol), &arguments, "Term", &body)
    }

    /// When `symbol(arguments)` takes a step at its root, and to what value, in order of priority.
    fn reductions(&self, symbol: Symbol, arguments: &[String]) -> Vec<(String, String)> {
        let mut cases = Vec::from_iter(computation(symbol, arguments));
        if self.uninterpreted.contains(&symbol) {
            cases.push((text::TRUE.to_owned(), apply(&label("again", symbol), arguments)));
            return cases;
        }
        for rule in self.rewrites_of(symbol) {
            let Match { shape, normal, values } = self.match_rewrite(rule, symbol, arguments);
            cases.push((and([shape, normal]), self.right_side(symbol, &rule.right, &values)));
        }
        cases
    }

    fn right_side(&self, caller: Symbol, term: &Term, values: &[String]) -> String {
        let Term::App(call) = term else { return self.term(term, &Scope::of(values)) };
        let arguments = call.arguments.iter().map(|term| self.right_side(caller, term, values));
        match self.evaluated.uses(call.symbol, caller) {
            true => apply(&label("again", call.symbol), &arguments.collect_vec()),
            false => self.evaluate(call.symbol, &arguments.collect_vec()),
        }
    }

    /// What the recursive calls in one step of `symbol(arguments)` come to, one step further.
    /// This is true of the real terms, where `again` is evaluation itself.
    pub(crate) fn unfoldings(&self, symbol: Symbol, arguments: &[String]) -> Vec<String> {
        let mut facts = Vec::new();
        for rule in self.rewrites_of(symbol) {
            let Match { shape, normal, values } = self.match_rewrite(rule, symbol, arguments);
            let applies = and([shape, normal]);
            let mut waiting = vec![&rule.right];
            while let Some(term) = waiting.pop() {
                let Term::App(call) = term else { continue };
                waiting.extend(call.arguments.iter());
                if self.evaluated.uses(call.symbol, symbol) {
                    let value = |term| self.right_side(symbol, term, &values);
                    let unfolded =
                        self.evaluate(call.symbol, &call.arguments.iter().map(value).collect_vec());
                    facts.push(text::implies(&applies, &equal(&value(term), &unfolded)));
                }
            }
        }
        facts
    }

    fn match_rewrite(&self, rule: &Equation, symbol: Symbol, arguments: &[String]) -> Match {
        let mut waiting: Vec<(&Term, String)> = match &rule.left {
            Term::App(left) => left.arguments.iter().zip(arguments.to_vec()).collect(),
            left => vec![(left, self.as_written(symbol, arguments))],
        };
        let (mut shape, mut normal) = (Vec::new(), Vec::new());
        let mut values = vec![None; rule.variables.len()];
        while let Some((pattern, term)) = waiting.pop() {
            shape.push(match pattern {
                Term::Var(index) => {
                    equal(values[*index as usize].get_or_insert_with(|| term.clone()), &term)
                }
                Term::App(pattern) => {
                    let (test, parts) = self.take_apart(pattern.symbol, &term);
                    normal.push(self.is_normal_at_root(pattern.symbol, &parts));
                    waiting.extend(pattern.arguments.iter().zip(parts));
                    test
                }
                _ => equal(&term, &self.term(pattern, &Scope::of(&[]))),
            });
        }
        let values = values.into_iter().map(Option::unwrap_or_default).collect();
        Match { shape: and(shape), normal: and(normal), values }
    }

    pub(super) fn is_normal_at_root(&self, symbol: Symbol, arguments: &[String]) -> String {
        match self.is_evaluated(symbol) {
            true => not(&apply(&label("steps", symbol), arguments)),
            false => text::TRUE.to_owned(),
        }
    }

    /// Whether `term` is `symbol` applied, as written, and the arguments if so.
    pub fn take_apart(&self, symbol: Symbol, term: &str) -> (String, Vec<String>) {
        let Shape { constructor, selectors, .. } = self.shape(symbol);
        let mut test = is(&constructor, term);
        if let Some(index) = self.place_in_family(symbol) {
            test = and([test, format!("(= ({constructor}.op {term}) {index})")]);
        }
        (test, selectors.iter().map(|selector| apply(selector, &[term])).collect())
    }

    pub(super) fn as_written(&self, symbol: Symbol, arguments: &[String]) -> String {
        let index = self.place_in_family(symbol).map(|index| index.to_string());
        apply(&self.shape(symbol).constructor, &index.iter().chain(arguments).collect_vec())
    }

    /// The normal form of `symbol` applied to normal forms.
    pub fn evaluate(&self, symbol: Symbol, arguments: &[String]) -> String {
        match self.is_evaluated(symbol) {
            true => apply(&label("f", symbol), arguments),
            false => self.as_written(symbol, arguments),
        }
    }

    pub fn name(&self, name: Name) -> String {
        format!("(nm {})", self.names.borrow_mut().insert_full(name).0)
    }

    /// The term, as written, that a value of the solver's stands for. It need not be in normal form.
    /// A name that was never encoded is `new_name` of its number.
    pub fn decode(&self, value: &Sexp, new_name: &mut impl FnMut(IBig) -> Name) -> Option<Term> {
        let (symbol, arguments) = match value.application()? {
            ("num", [number]) => return number.integer().map(Term::Int),
            ("nm", [id]) => {
                let id = id.integer()?;
                let index = usize::try_from(&id).ok();
                let known = index.and_then(|index| self.names.borrow().get_index(index).copied());
                return Some(known.unwrap_or_else(|| new_name(id)).into());
            }
            ("stuck", [index, arguments @ ..]) => {
                let index = usize::try_from(index.integer()?).unwrap_or(0) % OPERATORS.len();
                (Symbol::Arithmetic(OPERATORS[index]), arguments)
            }
            (constructor, [index, arguments @ ..]) if constructor.starts_with("many") => {
                let family = self.families.get(&arguments.len())?;
                let index = usize::try_from(index.integer()?).unwrap_or(0) % family.len();
                (Symbol::Constructor(family[index]), arguments)
            }
            (constructor, arguments) => {
                (self.symbols().find(|&symbol| label("c", symbol) == constructor)?, arguments)
            }
        };
        let arguments = arguments.iter().map(|argument| self.decode(argument, new_name));
        Some(Term::apply(symbol, arguments.collect::<Option<_>>()?))
    }
}
