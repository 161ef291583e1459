//! The operators on integers.

use super::text::{self, and, equal, is, not};
use crate::model::{Operator, Symbol};

/// Each operator is at its index in the datatype's `stuck`.
pub(super) const OPERATORS: [Operator; 7] = {
    use Operator::*;
    [Add, Subtract, Multiply, Divide, Remainder, Max, Min]
};

/// When `operator` is defined on the integers `x` and `y`, and its result.
pub(crate) fn operation(operator: Operator, x: &str, y: &str) -> (String, String) {
    let (always, nonzero) = (text::TRUE.to_owned(), not(&equal(y, "0")));
    match operator {
        Operator::Add => (always, format!("(+ {x} {y})")),
        Operator::Subtract => (always, format!("(- {x} {y})")),
        Operator::Multiply => (always, format!("(* {x} {y})")),
        Operator::Divide => (nonzero, format!("(div {x} {y})")),
        Operator::Remainder => (nonzero, format!("(mod {x} {y})")),
        Operator::Max => (always, format!("(ite (< {x} {y}) {y} {x})")),
        Operator::Min => (always, format!("(ite (< {x} {y}) {x} {y})")),
    }
}

/// If `symbol` is an operator: when it computes on these `Term`s, and the `Term` that it gives.
pub(super) fn computation(symbol: Symbol, arguments: &[String]) -> Option<(String, String)> {
    let (Symbol::Arithmetic(operator), [x, y]) = (symbol, arguments) else { return None };
    let [m, n] = [x, y].map(|term| format!("(num.value {term})"));
    let (is_defined, result) = operation(operator, &m, &n);
    Some((and([is("num", x), is("num", y), is_defined]), format!("(num {result})")))
}
