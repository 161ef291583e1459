//! A text in the editor, and the protocol's ways to point into it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use crate::export::outline::{Heading, Part, parts};
use crate::syntax::{Place, Token, tokens};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// Both count from 0, and `character` is in UTF-16 units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Position {
    pub line: usize,
    pub character: usize,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Extent {
    pub start: Position,
    pub end: Position,
}

pub(super) struct Text {
    /// A built-in instance has none.
    pub uri: Option<String>,
    pub source: String,
    /// Up to the first character that is no part of the language, since the user may be typing.
    pub tokens: Vec<Token>,
    line_starts: Vec<usize>,
}

pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    Some(PathBuf::from(&*percent_decode_str(uri.strip_prefix("file://")?).decode_utf8_lossy()))
}

pub(super) fn uri_of(path: &Path) -> String {
    format!("file://{}", utf8_percent_encode(&path.to_string_lossy(), ESCAPED))
}

impl Text {
    pub fn new(uri: Option<String>, source: String) -> Self {
        let tokens = tokens(&source).or_else(|fault| tokens(&source[..fault.span.range().start]));
        // A line ends in `\n`, or in a `\r` that no `\n` follows.
        let ends =
            source.match_indices(['\n', '\r']).filter(|(at, _)| !source[*at..].starts_with("\r\n"));
        let line_starts = std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect();
        Self { uri, tokens: tokens.unwrap_or_default(), source, line_starts }
    }

    pub fn path(&self) -> Option<PathBuf> {
        path_of(self.uri.as_ref()?)
    }

    pub fn parts(&self) -> Vec<Part<'_>> {
        parts(&self.source, &self.tokens)
    }

    /// Each statement, with the token of its name.
    pub fn statements(&self) -> impl Iterator<Item = (&str, &Token, Range<usize>)> {
        let statements = self.parts().into_iter().filter(|part| part.heading == Heading::Statement);
        statements
            .filter_map(|part| Some((&**part.tokens[1].word()?, &part.tokens[1], part.range())))
    }

    pub fn extent(&self, range: Range<usize>) -> Extent {
        let position = |offset: usize| {
            let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
            Position {
                line,
                character: self.source[self.line_starts[line]..offset].encode_utf16().count(),
            }
        };
        Extent { start: position(range.start), end: position(range.end) }
    }

    pub fn offset(&self, position: Position) -> usize {
        self.offset_by(position.line, position.character, char::len_utf16)
    }

    /// The token at a place of a diagnostic, or else the character there.
    pub fn range_at(&self, place: &Place) -> Range<usize> {
        let [line, column] = [place.line, place.column].map(|it| (it as usize).saturating_sub(1));
        let start = self.offset_by(line, column, |_| 1);
        let token =
            self.tokens.iter().map(|token| token.span.range()).find(|it| it.contains(&start));
        token
            .unwrap_or(start..start + self.source[start..].chars().next().map_or(0, char::len_utf8))
    }

    /// A place past the end of its line is that end.
    fn offset_by(&self, line: usize, column: usize, width: fn(char) -> usize) -> usize {
        let Some(&start) = self.line_starts.get(line) else { return self.source.len() };
        let mut passed = 0;
        let found = self.source[start..].char_indices().find(|&(_, letter)| {
            passed += width(letter);
            passed > column || matches!(letter, '\n' | '\r')
        });
        found.map_or(self.source.len(), |(at, _)| start + at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_utf16_units_in_any_line_ending() {
        let text = Text::new(None, "a\r\n𝒜 é b\rc".into());
        let at = text.source.find('b').unwrap();
        assert_eq!(text.extent(at..at).start, Position { line: 1, character: 5 });
        assert_eq!(text.offset(Position { line: 1, character: 5 }), at);
        assert_eq!(text.offset(Position { line: 0, character: 9 }), 1);
        assert_eq!(text.offset(Position { line: 2, character: 0 }), text.source.len() - 1);
        assert_eq!(path_of(&uri_of(Path::new("/a b/é#.psi"))).unwrap(), Path::new("/a b/é#.psi"));
    }
}
