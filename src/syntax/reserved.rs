//! The words that no identifier may be. The list never grows, or stored models would not load.

pub(super) const RESERVED: [&str; 20] = [
    "if",
    "then",
    "else",
    "case",
    "new",
    "tau",
    "not",
    "and",
    "or",
    "is",
    "true",
    "false",
    "under",
    "with",
    "simulates",
    "strongly",
    "reaches",
    "subset",
    "claim",
    "refute",
];

pub fn is_reserved(word: &str) -> bool {
    RESERVED.contains(&word)
}
