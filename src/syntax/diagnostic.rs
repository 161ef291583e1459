//! Places in a text, and the errors and warnings that point at them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::hints;
use crate::limits::Budget;

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 100;
/// Stands for the place while a diagnostic is rendered.
const PATH_MARK: &str = "\u{e000}";

/// Where something stands in a file. All places are equal, so that they never affect a meaning.
#[derive(Clone, Debug, Default)]
pub struct Place {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
}

impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A range of bytes in one of the `Sources`, with the line and column at which it starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(super) file: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) line: u32,
    pub(super) column: u32,
}

impl Span {
    pub(super) fn of(file: u32, text: &str, range: Range<usize>) -> Self {
        let before = &text[..range.start];
        let column = before.chars().rev().take_while(|&character| character != '\n').count();
        let (line, column) = (before.matches('\n').count() as u32 + 1, column as u32 + 1);
        Self { file, start: range.start as u32, end: range.end as u32, line, column }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        if self.file == last.file { Self { end: self.end.max(last.end), ..self } } else { self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn fault(self, cause: impl Into<String>) -> Fault {
        Fault { span: self, cause: cause.into(), help: None }
    }

    /// Stops the reading here if the budget is spent. Whoever gave the budget tells this fault from
    /// bad input by checking it again.
    pub(crate) fn within(self, budget: &Budget) -> Checked<()> {
        budget.check().map_err(|reason| self.fault(reason.to_string()))
    }
}

/// Something wrong with a text. `Sources` turns it into a `Diagnostic`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    pub span: Span,
    pub cause: String,
    pub help: Option<String>,
}

pub type Checked<T> = Result<T, Fault>;

impl Fault {
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Offers the word of `known` that `written` most likely misspells, if one is close.
    pub fn suggest<'a>(self, written: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let (lowered, length) = (written.to_lowercase(), written.chars().count());
        let tolerance = if length < 3 { 0 } else { (length / 3).min(3) };
        let nearest = known
            .into_iter()
            .filter(|word| *word != written && length <= CONTEXT)
            .filter(|word| word.chars().count().abs_diff(length) <= tolerance)
            .map(|word| (strsim::osa_distance(&lowered, &word.to_lowercase()), word))
            .filter(|&(distance, _)| distance <= tolerance)
            .min();
        match nearest {
            Some((_, word)) => self.help(format!("did you mean `{word}`?")),
            None => self,
        }
    }
}

/// The texts that one model was read from, and the budget for reading them.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
    pub(crate) budget: Budget,
}

#[derive(Clone, Debug)]
struct Source {
    label: Arc<str>,
    text: Arc<str>,
    /// The `include` that it stands for.
    site: Option<Span>,
}

impl Sources {
    pub(crate) fn within(budget: &Budget) -> Self {
        Self { files: Vec::new(), budget: budget.clone() }
    }

    /// A copy to keep with the model, which outlives the budget.
    pub(crate) fn kept(&self) -> Self {
        Self { files: self.files.clone(), budget: Budget::unlimited() }
    }

    pub(super) fn add(&mut self, label: &str, text: Arc<str>) -> u32 {
        self.files.push(Source { label: label.into(), text, site: None });
        self.files.len() as u32 - 1
    }

    pub(super) fn set_site(&mut self, file: u32, include: Option<Span>) {
        self.files[file as usize].site = include;
    }

    /// Whether `one` stands before `other`, once the includes are resolved.
    pub(crate) fn precedes(&self, one: Span, other: Span) -> bool {
        let path = |span: Span| {
            let sites = std::iter::successors(Some(span), |it| self.files[it.file as usize].site);
            sites.map(|site| site.start).collect::<Vec<_>>().into_iter().rev()
        };
        path(one).lt(path(other))
    }

    /// Adds to a fault of syntax what its writer probably meant.
    pub(crate) fn hinted(&self, fault: Fault) -> Fault {
        let text = &self.files[fault.span.file as usize].text;
        let (before, after) = text.split_at(fault.span.start as usize);
        let help = hints::foreign_comment(before, after).map(str::to_owned).or(fault.help);
        Fault { help: help.or_else(|| hints::hint(before, after)), ..fault }
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| &*file.text)
    }

    pub fn place(&self, span: Span) -> Place {
        Place {
            file: self.files[span.file as usize].label.clone(),
            line: span.line,
            column: span.column,
        }
    }

    pub fn error(&self, fault: Fault) -> Diagnostic {
        self.diagnose(fault, false)
    }

    pub fn warning(&self, fault: Fault) -> Diagnostic {
        self.diagnose(fault, true)
    }

    fn diagnose(&self, Fault { span, cause, help }: Fault, is_warning: bool) -> Diagnostic {
        let excerpt = Excerpt::new(&self.files[span.file as usize].text, span, self.place(span));
        Diagnostic { is_warning, cause, help, excerpt: Some(Box::new(excerpt)) }
    }
}

/// An error or a warning. `Display` gives all of it: place, underlined line, cause and suggestion.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    is_warning: bool,
    cause: String,
    help: Option<String>,
    excerpt: Option<Box<Excerpt>>,
}

#[derive(Clone, Debug)]
struct Excerpt {
    place: Place,
    line: String,
    underlined: Range<usize>,
}

impl Excerpt {
    fn new(text: &str, span: Span, place: Place) -> Self {
        let (before, after) = text.split_at(span.start as usize);
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.split('\n').next().unwrap_or_default();
        let from = before.char_indices().rev().nth(CONTEXT).map_or(0, |(at, _)| at);
        let until = after.char_indices().nth(CONTEXT).map_or(after.len(), |(at, _)| at);
        let mut line = format!("{}{}", if from > 0 { "..." } else { "" }, &before[from..]);
        let underlined = line.len()..line.len() + until.min(span.range().len());
        line.push_str(&after[..until]);
        line.push_str(if until < after.len() { "..." } else { "" });
        Self { place, line, underlined }
    }
}

impl Diagnostic {
    /// An error that has no place in a text, such as a file that cannot be opened.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { is_warning: false, cause: cause.into(), help: None, excerpt: None }
    }

    /// An error at a `range` of bytes in a text of any format.
    pub fn at(label: &str, text: &str, range: Range<usize>, cause: impl Into<String>) -> Self {
        let mut sources = Sources::default();
        let span = Span::of(sources.add(label, text.into()), text, range);
        sources.error(span.fault(cause))
    }

    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub fn place(&self) -> Option<&Place> {
        self.excerpt.as_ref().map(|excerpt| &excerpt.place)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.cause));
        if let Some(Excerpt { place, line, underlined }) = self.excerpt.as_deref() {
            let snippet = Snippet::source(line).path(PATH_MARK).line_start(place.line as usize);
            group =
                group.element(snippet.annotation(AnnotationKind::Primary.span(underlined.clone())));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let rendered = Renderer::plain().term_width(4 * CONTEXT).render(&[group]);
        // The renderer counts the column in the line that it is given, which may have been cut.
        let (Some(place), Some((title, rest))) = (self.place(), rendered.split_once(PATH_MARK))
        else {
            return f.write_str(&rendered);
        };
        write!(f, "{title}{place}\n{}", rest.split_once('\n').unwrap_or_default().1)
    }
}

impl std::error::Error for Diagnostic {}
