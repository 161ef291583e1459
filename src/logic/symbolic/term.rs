//! Terms with variables.
//!
//! They are kept as `Term`s, so that states can hold them and certificates can spell them. What a
//! model's terms lack is written with names and symbols that no state otherwise has. Only this file
//! knows which: the rest builds terms with its functions, and takes them apart with `view`.

use crate::model::{Name, Operand, Symbol, Term, Word};

/// What a term with variables is at its root.
pub(crate) enum View<'a> {
    Variable(u32),
    Unknown(u32),
    Part {
        constructor: Word,
        index: usize,
        whole: &'a Term,
    },
    Cell {
        stage: u32,
        table: Word,
        keys: &'a [Term],
    },
    /// A constructor or an operator, applied.
    Apply(Symbol),
    /// A name, an integer or a bound variable.
    Leaf,
}

pub(crate) fn view(term: &Term) -> View<'_> {
    let number = |first: &Term| if let Term::Int(it) = first { it.try_into().ok() } else { None };
    match (term, symbol(term), term.parts()) {
        (Term::Name(Name::Spare(index)), ..) => View::Variable(*index),
        (Term::Name(Name::Local(index)), ..) => View::Unknown(*index),
        (_, Some(root @ Symbol::Table(operand, word)), [first, rest @ ..]) => {
            match (operand, number(first), rest) {
                (Operand::Own, Some(index), [whole]) => {
                    View::Part { constructor: word, index: index as usize, whole }
                }
                (Operand::Left, Some(stage), keys) => View::Cell { stage, table: word, keys },
                _ => View::Apply(root),
            }
        }
        (_, root, _) => root.map_or(View::Leaf, View::Apply),
    }
}

/// A value that the environment could send: it holds no restricted name.
pub fn variable(index: u32) -> Term {
    Name::Spare(index).into()
}

/// Any value. Number 0 is the channel of a broadcast that a restriction closes.
pub fn unknown(index: u32) -> Term {
    Name::Local(index).into()
}

/// Which `variable` the name is, if it is one.
pub(crate) fn variable_index(name: Name) -> Option<u32> {
    if let Name::Spare(index) = name { Some(index) } else { None }
}

pub(super) fn is_unknown(name: Name) -> bool {
    matches!(name, Name::Local(_))
}

/// Whether it is a `variable` or an `unknown`.
pub fn is_variable(name: Name) -> bool {
    variable_index(name).is_some() || is_unknown(name)
}

/// How a variable is shown to a person: `?0`, `?1` and so on.
pub fn spelt(name: Name) -> Name {
    variable_index(name).map_or(name, |index| Name::Free(Word::new(&format!("?{index}"))))
}

pub fn is_private(name: Name) -> bool {
    matches!(name, Name::Private(_))
}

/// Whether the value of `term` may hold a restricted name.
pub fn may_hide(term: &Term) -> bool {
    term.any_name(&|name| is_private(name) || is_unknown(name))
}

/// Whether `term` could stand in a model, were its variables replaced: it has no `part` or `cell`.
pub fn is_writable(term: &Term) -> bool {
    !term.any_symbol(&is_part_or_cell)
}

pub(super) fn is_part_or_cell(root: Symbol) -> bool {
    matches!(root, Symbol::Table(..))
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
    let View::Part { constructor, index, whole } = view(term) else { return None };
    Some((constructor, index, whole))
}

/// The number at `keys` in what the environment adds at `stage`. A Boolean entry is set if positive.
pub(super) fn cell(stage: u32, table: Word, keys: &[Term]) -> Term {
    Term::apply(Symbol::Table(Operand::Left, table), [&[Term::int(stage)], keys].concat())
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
