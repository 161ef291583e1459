//! Settles the goals that need no choice. Each step keeps the branch's solutions as they are.

use dashu::base::UnsignedAbs;
use dashu::integer::IBig;

use super::Question;
use super::branch::{Branch, Store};
use super::clause::{Clause, Literal, Test};
use super::domain::Domain;
use crate::limits::Undecided;
use crate::model::{Operator, Sort, Symbol, Term};

/// The truth of a goal, given what it has put in the store; `None` while it has to wait.
type Settled = Option<bool>;

impl Question<'_> {
    /// Removes the goals that can be settled, and resolves the terms. False if one fails.
    pub(super) fn propagate(&self, branch: &mut Branch) -> Result<bool, Undecided> {
        loop {
            let version = branch.store.version;
            let mut index = 0;
            while let Some(goal) = branch.goals.get_mut(index) {
                branch.store.resolve_all(&mut goal.terms);
                match self.settle(goal, &mut branch.store)? {
                    Some(false) => return Ok(false),
                    Some(true) => drop(branch.goals.remove(index)),
                    None => index += 1,
                }
            }
            if branch.store.version == version {
                branch.store.resolve_all(&mut branch.head);
                return Ok(true);
            }
        }
    }

    fn settle(&self, goal: &Literal, store: &mut Store) -> Result<Settled, Undecided> {
        let terms = goal.terms.as_slice();
        let closed = terms.iter().all(Term::is_closed);
        Ok(match (&goal.test, terms) {
            (Test::Equal, [left, right]) => Some(store.unify(left, right)),
            (Test::Differ, [left, right]) if closed || left == right => Some(left != right),
            (Test::Differ, [left, right]) => (!store.clone().unify(left, right)).then_some(true),
            (Test::Below(gap), [low, high]) => below(store, low, &IBig::from(*gap), high),
            (Test::Within(domain), [term]) => Some(store.confine(term, domain)),
            (Test::Outside(sort), [term]) => outside(store, term, sort),
            (Test::Subset(holds), [few, many]) => names_subset(few, many).map(|is| is == *holds),
            (Test::Set(whose, table) | Test::Unset(whose, table), keys) => {
                let is_set = match self.rows(*whose, *table, goal.origin)? {
                    None => Some(false),
                    Some(rows) => closed.then(|| rows.get(keys).is_some()),
                };
                is_set.map(|is_set| is_set == matches!(goal.test, Test::Set(..)))
            }
            (Test::Apply(Symbol::Table(whose, table)), [value, keys @ ..]) => {
                let number = match self.rows(*whose, *table, goal.origin)? {
                    None => Some(IBig::ZERO),
                    Some(rows) => (keys.iter().all(Term::is_closed))
                        .then(|| rows.get(keys).cloned().unwrap_or_default()),
                };
                number.map(|number| store.unify(value, &Term::Int(number)))
            }
            (Test::Apply(symbol) | Test::Narrowed(symbol), [value, arguments @ ..]) => {
                self.apply(store, value, *symbol, arguments)?
            }
            _ => None,
        })
    }

    fn apply(
        &self,
        store: &mut Store,
        value: &Term,
        symbol: Symbol,
        arguments: &[Term],
    ) -> Result<Settled, Undecided> {
        if arguments.iter().all(Term::is_closed) {
            let result = self.data.evaluate(&Term::apply(symbol, arguments.to_vec()))?;
            return Ok(Some(store.unify(value, &result)));
        }
        if self.is_stuck(store, symbol, arguments) {
            return Ok(Some(store.unify(value, &Term::apply(symbol, arguments.to_vec()))));
        }
        Ok(match (symbol, arguments) {
            (Symbol::Arithmetic(operator), [left, right]) => {
                let integers = [left, right].into_iter().all(|term| is_integer(store, term));
                let total = !matches!(operator, Operator::Divide | Operator::Remainder)
                    || matches!(right, Term::Int(divisor) if !divisor.is_zero());
                if integers && total && !store.confine(value, &Domain::INT) {
                    Some(false)
                } else if (integers && total) || self.program.rewrites(symbol).is_empty() {
                    arithmetic(store, value, operator, left, right)
                } else {
                    None
                }
            }
            _ => None,
        })
    }

    /// Whether the application is a normal form, whatever values its variables take.
    fn is_stuck(&self, store: &Store, symbol: Symbol, arguments: &[Term]) -> bool {
        let may_be_integer = |term: &Term| store.clone().confine(term, &Domain::INT);
        let may_match = |rule: &Clause| store.may_match(arguments, &rule.head[1..], rule.variables);
        let may_compute =
            matches!(symbol, Symbol::Arithmetic(_)) && arguments.iter().all(may_be_integer);
        !may_compute && !self.program.rewrites(symbol).iter().any(may_match)
    }
}

fn is_integer(store: &Store, term: &Term) -> bool {
    matches!(store.domain(term), Domain::Int(..))
}

fn fails_unless(possible: bool) -> Settled {
    (!possible).then_some(false)
}

/// `low + gap <= high`
fn below(store: &mut Store, low: &Term, gap: &IBig, high: &Term) -> Settled {
    if !store.confine(low, &Domain::INT) || !store.confine(high, &Domain::INT) {
        return Some(false);
    }
    match (low, high) {
        (Term::Int(low), _) => Some(store.confine(high, &Domain::Int(Some(low + gap), None))),
        (_, Term::Int(high)) => Some(store.confine(low, &Domain::Int(None, Some(high - gap)))),
        _ if low == high => Some(gap.is_zero()),
        _ => fails_unless(pass_bounds(store, low, gap, high)),
    }
}

/// Bounds each side of `low + gap <= high` by the other. It only adds bounds that are missing,
/// since tightening them could go on for ever.
fn pass_bounds(store: &mut Store, low: &Term, gap: &IBig, high: &Term) -> bool {
    let (Domain::Int(least, low_limit), Domain::Int(high_limit, most)) =
        (store.domain(low), store.domain(high))
    else {
        return true;
    };
    let from = least.filter(|_| high_limit.is_none()).map(|least| least + gap);
    let to = most.filter(|_| low_limit.is_none()).map(|most| most - gap);
    store.confine(high, &Domain::Int(from, None)) && store.confine(low, &Domain::Int(None, to))
}

fn outside(store: &Store, term: &Term, sort: &Sort) -> Settled {
    if !matches!(term, Term::Var(_)) {
        return Some(!sort.contains(term));
    }
    let domain = store.domain(term);
    match Domain::of_sort(sort) {
        Some(sort) if sort.includes(&domain) => Some(false),
        Some(sort) => sort.meet(&domain).is_none().then_some(true),
        None => (domain != Domain::Any).then_some(true),
    }
}

fn names_subset(few: &Term, many: &Term) -> Settled {
    let stray = few.any_name(&|name| !many.mentions(name));
    if few == many || (few.is_closed() && !stray) {
        return Some(true);
    }
    (stray && many.is_closed()).then_some(false)
}

/// `value = left operator right`, where no rewrite rule applies and an operand is open.
fn arithmetic(
    store: &mut Store,
    value: &Term,
    operator: Operator,
    left: &Term,
    right: &Term,
) -> Settled {
    if !is_integer(store, value) {
        // The goal stays, since the operands may yet turn out to be integers.
        let stuck = Term::apply(Symbol::Arithmetic(operator), vec![left.clone(), right.clone()]);
        let undecided = matches!(value, Term::Var(_)) && store.domain(value) == Domain::Any;
        return fails_unless(undecided || store.unify(value, &stuck));
    }
    if !store.confine(left, &Domain::INT) || !store.confine(right, &Domain::INT) {
        return Some(false);
    }
    let mut solved = |term: &Term, number: IBig| Some(store.unify(term, &Term::Int(number)));
    match (value, operator, left, right) {
        (Term::Int(sum), Operator::Add, Term::Int(known), open)
        | (Term::Int(sum), Operator::Add, open, Term::Int(known)) => solved(open, sum - known),
        (Term::Int(rest), Operator::Subtract, Term::Int(known), open) => solved(open, known - rest),
        (Term::Int(rest), Operator::Subtract, open, Term::Int(known)) => solved(open, rest + known),
        (_, Operator::Multiply, Term::Int(zero), _)
        | (_, Operator::Multiply, _, Term::Int(zero))
            if zero.is_zero() =>
        {
            solved(value, IBig::ZERO)
        }
        (Term::Int(product), Operator::Multiply, Term::Int(known), open)
        | (Term::Int(product), Operator::Multiply, open, Term::Int(known)) => {
            if (product % known).is_zero() { solved(open, product / known) } else { Some(false) }
        }
        (_, Operator::Divide | Operator::Remainder, _, Term::Int(zero)) if zero.is_zero() => {
            Some(false)
        }
        (Term::Int(quotient), Operator::Divide, open, Term::Int(divisor)) => {
            let low = quotient * divisor;
            let high = &low + divisor.unsigned_abs() - IBig::ONE;
            Some(store.confine(open, &Domain::Int(Some(low), Some(high))))
        }
        (_, Operator::Add, Term::Int(step), open) | (_, Operator::Add, open, Term::Int(step)) => {
            offset(store, open, step, value)
        }
        (_, Operator::Subtract, open, Term::Int(step)) => offset(store, value, step, open),
        _ => None,
    }
}

/// `from + step = to`, both open.
fn offset(store: &mut Store, from: &Term, step: &IBig, to: &Term) -> Settled {
    if from == to {
        return Some(step.is_zero());
    }
    fails_unless(pass_bounds(store, from, step, to) && pass_bounds(store, to, &-step, from))
}
