//! Definitions, hovers, completions and outlines.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use serde_json::{Value, json};

use super::symbols::{Class, Symbol, bound, declared};
use super::text::{Text, uri_of};
use crate::cli::loading::ModelFile;
use crate::export::folding::clipped;
use crate::export::notation::{contextual_keywords, is_network};
use crate::limits::Budget;
use crate::model::{BUILTINS, builtin};
use crate::syntax::{Kind, Token};

const MAX_TEXTS: usize = 200;
const MAX_HOVER_CHARS: usize = 2000;
/// The reserved words that are worth completing, and the built-in sorts.
const COMMON_WORDS: &str = "claim refute case else then under with simulates strongly reaches subset \
    true false tau new name int nat term";

/// A text, followed by all that it includes and by its built-in instance.
pub(super) struct Scope(Vec<Arc<Text>>);

impl Scope {
    /// `open` gives a file as it is in the editor, if it is there.
    pub fn of(text: Arc<Text>, open: impl Fn(&Path) -> Option<Arc<Text>>) -> Self {
        let (mut texts, mut next) = (vec![text], 0);
        while let Some(text) = texts.get(next).filter(|_| next < MAX_TEXTS).cloned() {
            for (keyword, operand) in text.tokens.iter().tuple_windows() {
                if keyword.is("instance") && text.uri.is_some() && !text.is_block(operand) {
                    let rules = operand.word().and_then(|name| builtin(name));
                    texts.extend(rules.map(|rules| Arc::new(Text::new(None, rules.into()))));
                }
                let path = text.included(operand).filter(|_| keyword.is("include"));
                let Some(path) =
                    path.filter(|path| texts.iter().all(|it| it.path().as_ref() != Some(path)))
                else {
                    continue;
                };
                texts.extend(open(&path).or_else(|| {
                    let file = ModelFile::read(&path, &Budget::unlimited()).ok()?;
                    Some(Arc::new(Text::new(Some(uri_of(&path)), file.text.to_string())))
                }));
            }
            next += 1;
        }
        Self(texts)
    }

    /// Those that hide others come first.
    fn symbols(&self, offset: usize) -> Vec<Symbol<'_>> {
        let global = self
            .0
            .iter()
            .flat_map(|text| declared(text))
            .sorted_by_key(|it| it.class == Class::Statement)
            .collect_vec();
        let is_function = |token: &Token| {
            global.iter().any(|it| it.class == Class::Constructor && token.is(it.name()))
        };
        let mut symbols = bound(&self.0[0], offset, &is_function);
        symbols.extend(global);
        symbols
    }

    /// The token that the cursor is in or, failing that, just after.
    fn token_at(&self, offset: usize) -> Option<&Token> {
        let words =
            self.0[0].tokens.iter().filter(|it| matches!(it.kind, Kind::Word(_) | Kind::Quoted(_)));
        words
            .take_while(|it| it.span.range().start <= offset)
            .last()
            .filter(|it| offset <= it.span.range().end)
    }

    fn symbol_at(&self, offset: usize) -> Option<Symbol<'_>> {
        let token = self.token_at(offset)?;
        let named =
            self.symbols(token.span.range().start).into_iter().filter(|it| token.is(it.name()));
        // A statement may share its name with anything else.
        named.min_by_key(|it| !(it.class == Class::Statement && std::ptr::eq(it.token, token)))
    }

    pub fn definition(&self, offset: usize) -> Option<Value> {
        if let Some(path) = self.0[0].included(self.token_at(offset)?) {
            return Some(json!({ "uri": uri_of(&path), "range": self.0[0].extent(0..0) }));
        }
        let Symbol { text, token, .. } = self.symbol_at(offset)?;
        Some(json!({ "uri": text.uri.as_ref()?, "range": text.extent(token.span.range()) }))
    }

    pub fn hover(&self, offset: usize) -> Option<Value> {
        let (token, symbol) = (self.token_at(offset)?, self.symbol_at(offset)?);
        // `instance pi` says less than the rules that it stands for.
        let rules = builtin(symbol.name())
            .filter(|_| symbol.declaration.split_whitespace().eq(["instance", symbol.name()]));
        let code = clipped(rules.unwrap_or(symbol.declaration).trim_end(), MAX_HOVER_CHARS);
        let value = format!("```psi\n{code}\n```\n{}", symbol.comment);
        Some(
            json!({ "contents": { "kind": "markdown", "value": value.trim_end() }, "range": self.0[0].extent(token.span.range()) }),
        )
    }

    pub fn completions(&self, offset: usize) -> Value {
        const KEYWORD: u8 = 14;
        let start = self.token_at(offset).map_or(offset, |token| token.span.range().start);
        let before = self.0[0]
            .tokens
            .iter()
            .rfind(|it| it.kind != Kind::End && it.span.range().end <= start);
        let item = |(label, kind, detail): (&str, u8, &str)| json!({ "label": label, "kind": kind, "detail": clipped(detail.lines().next().unwrap_or_default(), 80) });
        if before.is_some_and(|token| token.is("instance")) {
            return BUILTINS
                .iter()
                .map(|&(name, rules)| item((name, KEYWORD, rules.trim_start_matches("-- "))))
                .collect();
        }
        let symbols = self.symbols(start);
        let own = symbols.iter().filter(|it| it.class != Class::Statement);
        let is_network = self.0.iter().any(|text| is_network(&text.tokens));
        let keywords = COMMON_WORDS.split(' ').chain(contextual_keywords(is_network));
        let all = own
            .map(|it| (it.name(), kinds(it.class)[0], it.declaration))
            .chain(keywords.map(|word| (word, KEYWORD, "")));
        all.unique_by(|it| it.0).map(item).collect()
    }
}

/// The protocol's numbers for a class: as a completion, and as a symbol.
fn kinds(class: Class) -> [u8; 2] {
    match class {
        Class::Definition => [3, 12],
        Class::Statement => [23, 24],
        Class::Sort => [13, 10],
        Class::Constructor => [4, 9],
        Class::Constant => [21, 14],
        Class::Variable => [6, 13],
    }
}

impl Text {
    /// The file that a quoted name stands for, if there is one.
    fn included(&self, token: &Token) -> Option<std::path::PathBuf> {
        let Kind::Quoted(name) = &token.kind else { return None };
        self.path()?.with_file_name(&**name).canonicalize().ok().filter(|path| path.is_file())
    }

    fn is_block(&self, name: &Token) -> bool {
        self.source[name.span.range().end..].trim_start().starts_with('{')
    }

    pub(super) fn outline(&self) -> Value {
        let entry = |symbol: Symbol<'_>| {
            let location =
                json!({ "uri": self.uri, "range": self.extent(symbol.token.span.range()) });
            json!({ "name": symbol.name(), "kind": kinds(symbol.class)[1], "location": location })
        };
        declared(self).into_iter().map(entry).collect()
    }
}
