//! Warns of text that does not read as it shows.

use std::collections::HashMap;

use super::lexer::Token;
use super::{Fault, Sources, Span};

/// Cyrillic and Greek letters, and below each the Latin one that it is drawn like.
const DOUBLES: [&str; 2] = [
    "аеорсухіјѕһԁԛԝАВЕКМНОРСТХІЈЅοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ\u{212a}",
    "aeopcyxijshdqwABEKMHOPCTXIJSoABEZHIKMNOPTYXK",
];

/// Whether it has Unicode's property Default_Ignorable_Code_Point.
pub fn is_invisible(character: char) -> bool {
    matches!(
        u32::from(character),
        0xad | 0x34f
            | 0x61c
            | 0x115f..=0x1160
            | 0x17b4..=0x17b5
            | 0x180b..=0x180f
            | 0x200b..=0x200f
            | 0x202a..=0x202e
            | 0x2060..=0x206f
            | 0x3164
            | 0xfe00..=0xfe0f
            | 0xfeff
            | 0xffa0
            | 0xfff0..=0xfff8
            | 0x1bca0..=0x1bca3
            | 0x1d173..=0x1d17a
            | 0xe0000..=0xe0fff
    )
}

fn as_latin(letter: char) -> char {
    let mut pairs = DOUBLES[0].chars().zip(DOUBLES[1].chars());
    pairs.find(|&(double, _)| double == letter).map_or(letter, |(_, latin)| latin)
}

/// One warning for each identifier that has an invisible letter, or that looks like another.
pub(super) fn misleading_identifiers(tokens: &[Token]) -> Vec<Fault> {
    let words = || tokens.iter().filter_map(|token| Some((&**token.word()?, token.span)));
    if words().all(|(word, _)| word.is_ascii()) {
        return Vec::new();
    }
    let mut first: HashMap<&str, Span> = HashMap::new();
    words().for_each(|(word, span)| _ = first.entry(word).or_insert(span));
    let looks = |word: &str| word.chars().map(as_latin).collect::<String>();
    let mut alike: HashMap<String, usize> = HashMap::new();
    first.keys().for_each(|word| *alike.entry(looks(word)).or_default() += 1);
    let warning = |(word, span): (&str, Span)| {
        let code = |letter: char| format!("U+{:04X}", u32::from(letter));
        if let Some(letter) = word.chars().find(|&letter| is_invisible(letter)) {
            let cause = format!("this identifier holds {}, which shows as nothing", code(letter));
            return Some(span.fault(cause).help("it differs from the one without that letter"));
        }
        let double = word.chars().find(|&letter| as_latin(letter) != letter)?;
        (alike[&looks(word)] > 1).then(|| {
            let fault = span.fault(format!("`{word}` looks like another identifier of the model"));
            fault.help(format!("its {} is not the Latin `{}`", code(double), as_latin(double)))
        })
    };
    first.into_iter().filter_map(warning).collect()
}

/// The first character of a comment that reorders the rest of its line on the screen.
fn reordering(file: u32, text: &str) -> Option<Fault> {
    let reorders = |it| matches!(it, '\u{202b}' | '\u{202d}' | '\u{202e}' | '\u{2067}');
    let (start, mark) = text.match_indices(reorders).next()?;
    let span = Span::of(file, text, start..start + mark.len());
    Some(span.fault("a mark of writing direction here may make this line show in another order"))
}

impl Sources {
    /// A warning for each text that may show in another order than it is read.
    pub(crate) fn reordered(&self) -> impl Iterator<Item = Fault> {
        (0..).zip(self.texts()).filter_map(|(file, text)| reordering(file, text))
    }
}
