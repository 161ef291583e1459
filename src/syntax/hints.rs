//! The right spelling for what people who know CCS, CSP or the pi-calculus write.

use super::is_reserved;

const COMMENT: &str = "a comment starts with `--`, or stands between `(*` and `*)`";
const OUTPUT: &str = "an output is written `'a<M>.P`, and an input `a(x).P`";
const RESTRICTION: &str = "a restriction is written `(new a, b)P`";
const DEFINITION: &str = "a definition is written `Name(x, y) <= P;`";
const RECURSION: &str = "recursion needs a definition, such as `Clock(a) <= a.Clock<a>;`";
const INTEGER: &str = "only an integer may stand here";

/// Whether the reader stopped in what another language takes for a comment. `before` is the text up
/// to that place, and `after` the rest.
pub(super) fn foreign_comment(before: &str, after: &str) -> Option<&'static str> {
    let line = before.rsplit('\n').next().unwrap_or_default();
    let in_line = ["//", "/*"].iter().any(|it| line.contains(it) || after.starts_with(it));
    let is_split = line.ends_with('/') && after.starts_with(['/', '*']);
    let opens_line = line.trim_start().chars().chain(after.chars()).next();
    let in_block = before.rfind("\n/*").is_some_and(|at| !before[at..].contains("*/"));
    let is_after_item = line.trim_end().ends_with(';') && after.starts_with('%');
    (in_line || is_split || in_block || is_after_item || matches!(opens_line, Some('%' | '*')))
        .then_some(COMMENT)
}

/// What was probably meant where the reader stopped, between `before` and `after`.
pub(super) fn hint(before: &str, after: &str) -> Option<String> {
    let is_letter = |it: char| it.is_alphanumeric() || it == '_';
    let last = before.trim_end();
    let word_before = &last[last.trim_end_matches(is_letter).len()..];
    let (word, later) = after.split_at(after.len() - after.trim_start_matches(is_letter).len());
    let follows_agent =
        last.ends_with(|it| is_letter(it) || it == ')' || it == '>') && !is_reserved(word_before);
    let has_digit = |text: &str| text.starts_with(|it: char| it.is_ascii_digit());
    let ends_in_digit = |text: &str| text.ends_with(|it: char| it.is_ascii_digit());
    let starts = |signs: &[&str]| signs.iter().any(|sign| after.starts_with(sign));
    let help = match after.chars().next()? {
        '.' if last.ends_with('>') => return Some(forgotten_quote(last)),
        '.' if ends_in_digit(before) && has_digit(&after[1..]) => INTEGER,
        '.' => "only a prefix is followed by `.`: there is no sequence of agents",
        '0'..='9' if before.strip_suffix('.').is_some_and(ends_in_digit) => INTEGER,
        'e' | 'E' if ends_in_digit(before) && word[1..].chars().all(char::is_numeric) => INTEGER,
        '[' if starts(&["[]"]) => "a choice is written `P + Q`",
        '[' if follows_agent && after.split(']').next()?.contains('/') => {
            "there is no relabelling: make the names parameters, and call `Name<b>`"
        }
        '[' => "a match is written `if a = b then P`, and a mismatch `if a != b then P`",
        '?' | '¯' | '\u{304}' | '\u{305}' => OUTPUT,
        '!' if follows_agent && !starts(&["!="]) => OUTPUT,
        '~' | '-' if !follows_agent && !last.ends_with(['~', '=']) => OUTPUT,
        '\\' | '^' => RESTRICTION,
        '|' if last.ends_with('|') => "parallel composition is written `P | Q`",
        '|' if starts(&["||"]) => "disjunction is written `or`",
        '!' if !starts(&["!="]) => "negation is written `not`",
        '*' if !follows_agent => "replication is written `!P`",
        '-' | '→' if starts(&["->", "→"]) => "a prefix is written `a.P`",
        '=' if starts(&["=="]) => "in a condition, equality is written `=`",
        '=' if !starts(&["=>"]) && last.rsplit(';').next()?.contains("claim") => {
            "agents are compared by `~` (strong), `~~` (weak), `~=` or `==`"
        }
        '≜' | '≝' | '≔' => DEFINITION,
        '∑' => "a choice over a range is written `(sum k in 1..n)P`",
        _ if word.is_empty() => return None,
        _ if ["nu", "v", "res", "New", "NEW"].contains(&word_before) => RESTRICTION,
        _ if ["rec", "fix", "mu", "μ"].contains(&word_before) => RECURSION,
        _ if ["agent", "proc", "process", "def", "let"].contains(&word) => DEFINITION,
        _ if [":=", "::="].iter().any(|sign| later.trim_start().starts_with(sign)) => DEFINITION,
        _ => return None,
    };
    Some(help.to_owned())
}

/// For `name<...>.`, which is a call with something after it.
fn forgotten_quote(call: &str) -> String {
    let head = call.rsplit_once('<').map_or("", |(head, _)| head.trim_end());
    let name = head.rsplit(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or("a");
    format!("an output starts with a quote, as in `'{name:.40}<...>.P`; nothing can follow a call")
}
