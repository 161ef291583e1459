//! Takes out of a constraint what the search put in for its own use, and a reader would not write.

use dashu::integer::IBig;

use crate::model::{Comparison, Condition, Operator, Sort, Symbol, Term};

/// Whether `test` follows at once from another of the tests that it is joined with.
pub(super) fn is_implied(test: &Condition, all: &[Condition]) -> bool {
    let is = |term: &Term, sort| all.contains(&Condition::Is(term.clone(), sort));
    match test {
        Condition::Is(term, Sort::Int) => is(term, Sort::Nat),
        Condition::Compare(Comparison::LessOrEqual, low, term) => *low == Term::int(0) && is(term, Sort::Nat),
        Condition::Compare(Comparison::Equal, one, other) => [(one, other), (other, one)].into_iter().any(|(zero, rest)| {
            let is_whole = matches!(operands(rest, Operator::Remainder), Some([term, unit]) if *unit == Term::int(1) && is(term, Sort::Int));
            *zero == Term::int(0) && is_whole
        }),
        _ => false,
    }
}

/// `1 * x + -5` as `x - 5`. The search does arithmetic only on variables that it knows to be integers.
pub(super) fn plain(term: &Term) -> Term {
    let Term::App(applied) = term else { return term.clone() };
    let term = Term::apply(applied.symbol, applied.arguments.iter().map(plain).collect());
    match (operands(&term, Operator::Multiply), operands(&term, Operator::Add)) {
        (Some([unit, factor]), _) if *unit == Term::int(1) => factor.clone(),
        (_, Some([left, Term::Int(right)])) if *right < IBig::ZERO => Term::apply(
            Symbol::Arithmetic(Operator::Subtract),
            vec![left.clone(), Term::Int(-right)],
        ),
        _ => term.clone(),
    }
}

fn operands(term: &Term, operator: Operator) -> Option<&[Term]> {
    let Term::App(applied) = term else { return None };
    (applied.symbol == Symbol::Arithmetic(operator)).then_some(&applied.arguments)
}
