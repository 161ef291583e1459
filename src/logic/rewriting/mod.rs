//! What the checks of `rewrite` rules and the completion of equations share: positions in a term,
//! and the path order.

pub(crate) mod path_order;

use crate::model::Term;

/// The path to a subterm, by the indices of arguments.
pub type Position = Vec<usize>;

/// Each subterm that is no variable, with its position; outermost and leftmost first.
pub(crate) fn positions(term: &Term) -> Vec<(Position, &Term)> {
    let (mut found, mut waiting) = (Vec::new(), vec![(Position::new(), term)]);
    while let Some((position, term)) = waiting.pop() {
        let arguments = term.parts().iter().enumerate().rev();
        waiting.extend(arguments.map(|(index, term)| ([&position[..], &[index]].concat(), term)));
        found.extend((!matches!(term, Term::Var(_))).then_some((position, term)));
    }
    found
}

/// Each application in `term` with its position, outermost and leftmost first.
pub fn applications(term: &Term) -> Vec<(Position, &Term)> {
    positions(term).into_iter().filter(|(_, part)| matches!(part, Term::App(_))).collect()
}

/// `term` with the subterm at `position` changed.
pub fn replace(
    term: &Term,
    position: &[usize],
    change: impl FnOnce(&Term) -> Option<Term>,
) -> Option<Term> {
    let Some((&index, rest)) = position.split_first() else { return change(term) };
    let Term::App(application) = term else { return None };
    let mut arguments = application.arguments.clone();
    arguments[index] = replace(application.arguments.get(index)?, rest, change)?;
    Some(Term::apply(application.symbol, arguments))
}

/// `term` with `offset` added to each variable.
pub fn shift(term: &Term, offset: u32) -> Term {
    if term.is_closed() {
        return term.clone();
    }
    term.map_leaves(&mut |leaf| match leaf {
        Term::Var(index) => Some(Term::Var(index + offset)),
        _ => None,
    })
}
