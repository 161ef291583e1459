//! The data declarations of a file, and evaluation by them.

use dashu::base::{BitTest, DivEuclid, RemEuclid};
use dashu::integer::IBig;
use dashu::rational::RBig;
use indexmap::IndexMap;

use super::{Domain, Name, Operator, Place, Sort, Symbol, Term, Word, set};
use crate::limits::Undecided;

/// The most rewrite steps in one evaluation.
pub const MAX_REWRITES: u32 = 200_000;
/// The most nodes in one value.
pub const MAX_TERM_SIZE: u32 = 100_000;
/// The most bits in one integer.
pub const MAX_INTEGER_BITS: usize = 1 << 20;

#[derive(Clone, Debug)]
pub struct Data {
    /// Each constructor's arity. The constants of finite sorts are among them.
    pub constructors: IndexMap<Word, usize>,
    /// The declared sorts.
    pub sorts: IndexMap<Word, Sort>,
    /// In the order of the file.
    pub rewrites: Vec<Equation>,
    pub default_sort: Sort,
    /// The declared sorts of sets, which only the network calculi have.
    pub set_sorts: IndexMap<Word, Domain>,
    /// The values of the `const` declarations, which are already put in wherever they are used.
    pub constants: IndexMap<Word, RBig>,
}

/// A `rewrite` or an `equation`.
#[derive(Clone, Debug)]
pub struct Equation {
    pub variables: Vec<Word>,
    pub left: Term,
    pub right: Term,
    pub place: Place,
}

impl Equation {
    /// The symbol at the root of its left side.
    pub(crate) fn root(&self) -> Option<Symbol> {
        if let Term::App(left) = &self.left { Some(left.symbol) } else { None }
    }
}

impl Data {
    /// The normal form: innermost, by the first rule that matches. A subterm with a variable in it
    /// is not rewritten, since its value is not known yet.
    pub fn evaluate(&self, term: &Term) -> Result<Term, Undecided> {
        Evaluation::new(self, None).normalise(term, None)
    }

    /// A term that has the value of `term` whatever is substituted for its names.
    pub(crate) fn evaluate_for_all_names(&self, term: &Term) -> Result<Term, Undecided> {
        self.evaluate_around(term, &|_| true)
    }

    /// A term that has the value of `term` whatever is substituted for the names that are `open`:
    /// it takes only the steps that no such substitution can pre-empt.
    pub(crate) fn evaluate_around(
        &self,
        term: &Term,
        open: &dyn Fn(Name) -> bool,
    ) -> Result<Term, Undecided> {
        Evaluation::new(self, Some(open)).normalise(term, None)
    }

    pub fn evaluate_all(&self, terms: &[Term]) -> Result<Vec<Term>, Undecided> {
        terms.iter().map(|term| self.evaluate(term)).collect()
    }

    /// Whether `term` is one that the environment can send: closed, declared and in normal form.
    pub fn is_value(&self, term: &Term) -> Result<bool, Undecided> {
        Ok(term.is_closed() && self.declares(term) && self.evaluate(term)? == *term)
    }

    /// Whether every symbol of `term` is arithmetic or declared, with the right number of arguments.
    pub fn declares(&self, term: &Term) -> bool {
        let Term::App(application) = term else { return true };
        let arity = match application.symbol {
            Symbol::Constructor(word) => self.constructors.get(&word).copied(),
            Symbol::Arithmetic(_) => Some(2),
            Symbol::Table(..) => None,
        };
        arity == Some(application.arguments.len())
            && application.arguments.iter().all(|argument| self.declares(argument))
    }

    /// Whether an application of `symbol` may evaluate to something else.
    pub fn is_evaluated(&self, symbol: Symbol) -> bool {
        !matches!(symbol, Symbol::Constructor(word) if set::provided_name(word).is_none())
            || self.rewrites.iter().any(|rule| rule.root() == Some(symbol))
    }
}

impl Operator {
    /// The result, with `/` and `%` as in SMT-LIB; `None` on division by 0.
    pub fn compute(self, left: &IBig, right: &IBig) -> Option<IBig> {
        Some(match self {
            Self::Divide | Self::Remainder if right.is_zero() => return None,
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left.div_euclid(right),
            Self::Remainder => left.rem_euclid(right).into(),
            Self::Max => left.max(right).clone(),
            Self::Min => left.min(right).clone(),
        })
    }
}

struct Evaluation<'a> {
    data: &'a Data,
    /// Which names stand for any value, if some do.
    open: Option<&'a dyn Fn(Name) -> bool>,
    steps: u32,
    last_rule: Option<&'a Equation>,
}

impl<'a> Evaluation<'a> {
    fn new(data: &'a Data, open: Option<&'a dyn Fn(Name) -> bool>) -> Self {
        Self { data, open, steps: 0, last_rule: None }
    }

    /// Normalises `term`, in which variables stand for the normal forms `bindings`, if given.
    fn normalise(
        &mut self,
        term: &Term,
        bindings: Option<&[Option<Term>]>,
    ) -> Result<Term, Undecided> {
        match term {
            Term::Var(index) => {
                let bound = bindings.and_then(|bindings| bindings[*index as usize].as_ref());
                Ok(bound.unwrap_or(term).clone())
            }
            Term::App(application) => {
                self.check_size(term)?;
                let arguments =
                    application.arguments.iter().map(|term| self.normalise(term, bindings));
                let arguments = arguments.collect::<Result<Vec<Term>, Undecided>>()?;
                if arguments == application.arguments {
                    self.reduce_root(term.clone())
                } else {
                    self.reduce_root(Term::apply(application.symbol, arguments))
                }
            }
            Term::Name(_) | Term::Int(_) => Ok(term.clone()),
        }
    }

    /// Normalises a term whose arguments are normal.
    fn reduce_root(&mut self, term: Term) -> Result<Term, Undecided> {
        self.check_size(&term)?;
        if !term.is_closed() {
            return Ok(term);
        }
        let is_open = self.is_open(&term);
        if is_open && self.awaits_substitution(&term) {
            return Ok(term);
        }
        if let Some(number) = arithmetic(&term) {
            if number.bit_len() > MAX_INTEGER_BITS {
                return Err(self.limit(&format!("an integer of more than {MAX_INTEGER_BITS} bits")));
            }
            return Ok(Term::Int(number));
        }
        if let Some(value) = set::evaluate(&term) {
            return Ok(value);
        }
        let root = if let Term::App(applied) = &term { Some(applied.symbol) } else { None };
        for rule in self.data.rewrites.iter().filter(|it| it.root().is_none() || it.root() == root)
        {
            let mut bindings = vec![None; rule.variables.len()];
            if rule.left.matches(&term, &mut bindings) {
                self.last_rule = Some(rule);
                self.steps += 1;
                if self.steps > MAX_REWRITES {
                    return Err(self.limit(&format!("more than {MAX_REWRITES} steps")));
                }
                return self.normalise(&rule.right, Some(&bindings));
            }
            if is_open && self.may_match(&rule.left, &term) {
                break;
            }
        }
        Ok(term)
    }

    /// Whether a substitution could bring a step that comes before every rule at the root.
    fn awaits_substitution(&self, term: &Term) -> bool {
        let Term::App(application) = term else { return false };
        let may_be_integer = |operand: &Term| !matches!(operand, Term::App(_));
        (matches!(application.symbol, Symbol::Arithmetic(_))
            && application.arguments.iter().all(may_be_integer))
            || !application.arguments.iter().all(|argument| self.stays_normal(argument))
    }

    fn is_open(&self, term: &Term) -> bool {
        self.open.is_some_and(|open| term.any_name(&open))
    }

    /// False only if `pattern` matches `term` under no substitution for its open names.
    fn may_match(&self, pattern: &Term, term: &Term) -> bool {
        match (pattern, term) {
            (Term::Var(_), _) => true,
            (_, Term::Name(_)) => self.is_open(term),
            (Term::App(pattern), Term::App(term)) => {
                let mut pairs = pattern.arguments.iter().zip(&term.arguments);
                pattern.symbol == term.symbol
                    && pairs.all(|(one, other)| self.may_match(one, other))
            }
            _ => pattern == term,
        }
    }

    fn stays_normal(&self, term: &Term) -> bool {
        let Term::App(application) = term else { return true };
        !self.is_open(term)
            || (!self.data.is_evaluated(application.symbol)
                && application.arguments.iter().all(|argument| self.stays_normal(argument)))
    }

    fn check_size(&self, term: &Term) -> Result<(), Undecided> {
        if term.size() > MAX_TERM_SIZE {
            return Err(self.limit(&format!("a term of more than {MAX_TERM_SIZE} symbols")));
        }
        Ok(())
    }

    fn limit(&self, what: &str) -> Undecided {
        Undecided::Because(match self.last_rule {
            Some(rule) => format!(
                "the rule `rewrite {rule}` at {} may never end: it led to {what}",
                rule.place
            ),
            None => format!("evaluation led to {what}"),
        })
    }
}

fn arithmetic(term: &Term) -> Option<IBig> {
    let Term::App(application) = term else { return None };
    match (application.symbol, application.arguments.as_slice()) {
        (Symbol::Arithmetic(operator), [Term::Int(left), Term::Int(right)]) => {
            operator.compute(left, right)
        }
        _ => None,
    }
}
