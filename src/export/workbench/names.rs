//! Gives each of the Workbench's names an identifier of its own.

use std::collections::{HashMap, HashSet};

use super::lexer::{Kind, Token, is_letter};
use crate::syntax::is_reserved;

pub struct Names<'a> {
    quoted: HashSet<&'a str>,
    /// Every run of letters in the file, conditions included, and every spelling that is given out.
    taken: HashSet<String>,
    respelt: HashMap<&'a str, String>,
}

impl<'a> Names<'a> {
    pub fn of(tokens: &[Token<'a>]) -> Self {
        let quoted = tokens.iter().filter(|token| token.kind == Kind::Quoted);
        let words = tokens.iter().flat_map(|token| token.text.split(|it| !is_letter(it)));
        Self {
            quoted: quoted.map(|token| token.text.trim()).collect(),
            taken: words.map(str::to_owned).collect(),
            respelt: HashMap::new(),
        }
    }

    /// Whether the file has it in quotes by itself.
    pub fn is_quoted(&self, name: &str) -> bool {
        self.quoted.contains(name)
    }

    /// The Workbench allows primes, leading digits and our reserved words, and in quotes any text.
    /// A new spelling holds `_`, which no reserved word does.
    pub fn spelling(&mut self, written: &'a str) -> String {
        let needs_start =
            written.starts_with(|it: char| it.is_ascii_digit()) || is_reserved(written);
        if !needs_start && written.chars().all(is_letter) {
            return written.into();
        }
        let spelling = self.respelt.entry(written).or_insert_with(|| {
            let letters = written.replace(|it| !is_letter(it), "_");
            let stem = if needs_start { format!("_{letters}") } else { letters };
            let numbered = (self.taken.len()..).map(|number| format!("{stem}{number}"));
            let mut candidates = [stem.clone(), format!("{stem}_")].into_iter().chain(numbered);
            candidates.find(|it| self.taken.insert(it.clone())).expect("the numbers never end")
        });
        spelling.clone()
    }
}
