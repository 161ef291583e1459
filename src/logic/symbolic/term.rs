//! Terms with variables.
//!
//! A variable is a name of a kind that no symbolic state otherwise holds, so that it is not shifted
//! by binders. `Name::Private` is restricted, and `Name::Fresh` was extruded.

use crate::model::{Name, Operand, Symbol, Term, Word};

/// A value that the environment could send: it holds no restricted name.
pub fn variable(index: u32) -> Term {
    Name::Spare(index).into()
}

/// Any value. Number 0 is the channel of a broadcast that a restriction closes.
pub fn unknown(index: u32) -> Term {
    Name::Local(index).into()
}

pub fn is_variable(name: Name) -> bool {
    matches!(name, Name::Spare(_) | Name::Local(_))
}

/// How a variable is shown to a person: `?0`, `?1` and so on.
pub fn spelt(name: Name) -> Name {
    match name {
        Name::Spare(index) => Name::Free(Word::new(&format!("?{index}"))),
        _ => name,
    }
}

pub fn is_private(name: Name) -> bool {
    matches!(name, Name::Private(_))
}

/// Whether the value of `term` may hold a restricted name.
pub fn may_hide(term: &Term) -> bool {
    term.any_name(&|name| matches!(name, Name::Private(_) | Name::Local(_)))
}

/// Whether `term` could stand in a model, were its variables replaced: it has no `part` or `cell`.
pub fn is_writable(term: &Term) -> bool {
    !term.any_symbol(&|symbol| matches!(symbol, Symbol::Table(..)))
}

/// Whether the value of `term` is known.
pub fn is_ground(term: &Term) -> bool {
    term.is_closed() && !term.any_name(&is_variable) && is_writable(term)
}

/// Argument `index` of `whole` if that is built by `constructor`, and otherwise 0.
pub fn part(constructor: Word, index: usize, whole: Term) -> Term {
    Term::apply(Symbol::Table(Operand::Own, constructor), vec![Term::int(index), whole])
}

/// The constructor, index and whole of a `part`.
pub fn as_part(term: &Term) -> Option<(Word, usize, &Term)> {
    match (symbol(term)?, term.parts()) {
        (Symbol::Table(Operand::Own, constructor), [Term::Int(index), whole]) => {
            Some((constructor, index.try_into().ok()?, whole))
        }
        _ => None,
    }
}

/// The number at `keys` in what the environment adds at `stage`. A Boolean entry is set if positive.
pub(super) fn cell(stage: u32, table: Word, keys: &[Term]) -> Term {
    Term::apply(Symbol::Table(Operand::Left, table), [&[Term::int(stage)], keys].concat())
}

/// The stage, table and keys of a `cell`.
pub(super) fn as_cell(term: &Term) -> Option<(u32, Word, &[Term])> {
    match (symbol(term)?, term.parts()) {
        (Symbol::Table(Operand::Left, table), [Term::Int(stage), keys @ ..]) => {
            Some((stage.try_into().ok()?, table, keys))
        }
        _ => None,
    }
}

pub fn symbol(term: &Term) -> Option<Symbol> {
    match term {
        Term::App(application) => Some(application.symbol),
        _ => None,
    }
}

/// Puts terms for names and variables, simultaneously. Nothing is evaluated.
pub fn substitute(term: &Term, value_of: &impl Fn(Name) -> Option<Term>) -> Term {
    term.map_leaves(&mut |leaf| match leaf {
        Term::Name(name) => value_of(*name),
        _ => None,
    })
}

/// The indices of the rule variables in `term`, with repetitions.
pub(super) fn rule_variables(term: &Term) -> Vec<usize> {
    match term {
        Term::Var(index) => vec![*index as usize],
        _ => term.parts().iter().flat_map(rule_variables).collect(),
    }
}
