//! Gathers a model's tokens from its files and the command line, and one text with the same tokens.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::decode::{decode, normalise};
use super::lexer::{self, Kind, Loaded, Token};
use super::{Checked, Diagnostic, Sources, Span, rational};

/// The most bytes in a model, includes resolved.
const MAX_BYTES: usize = 16 << 20;
const MAX_INCLUDE_DEPTH: usize = 100;

/// What the command line changes in a file.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// `--const NAME=VALUE`, written into the file's `const` declarations.
    pub constants: Vec<(String, String)>,
    /// `--statement`, each appended as a claim.
    pub statements: Vec<String>,
}

impl Sources {
    pub fn read(&mut self, path: &Path, overrides: &Overrides) -> Result<Loaded, Diagnostic> {
        let label = path.display().to_string();
        let text = read_file(path)
            .map_err(|error| Diagnostic::new(format!("cannot read {label}: {error}")))?;
        self.gather(&label, &text, path.parent(), overrides).map_err(|fault| self.error(fault))
    }

    /// Takes the text of the file `label`, whose includes are relative to `folder`.
    pub(crate) fn gather(
        &mut self,
        label: &str,
        text: &str,
        folder: Option<&Path>,
        overrides: &Overrides,
    ) -> Checked<Loaded> {
        let mut loader = Loader::new(self, overrides);
        if let Some(folder) = folder {
            let path = folder.join(Path::new(label).file_name().unwrap_or_default());
            loader.open.push(path.canonicalize().unwrap_or(path));
        }
        loader.load(label, text, folder)
    }

    /// Takes a text that stands alone: no file is opened.
    pub fn take(&mut self, label: &str, text: &str) -> Checked<Loaded> {
        self.gather(label, text, None, &Overrides::default())
    }
}

fn read_file(path: &Path) -> io::Result<String> {
    // UTF-16 takes twice the room of the text, and a device may never end.
    let mut bytes = Vec::new();
    File::open(path)?.take(2 * MAX_BYTES as u64 + 4).read_to_end(&mut bytes)?;
    Ok(decode(&bytes))
}

struct Loader<'a> {
    sources: &'a mut Sources,
    overrides: &'a Overrides,
    loaded: Loaded,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    finished: HashSet<PathBuf>,
    constants: Vec<Arc<str>>,
    bytes: usize,
}

impl<'a> Loader<'a> {
    fn new(sources: &'a mut Sources, overrides: &'a Overrides) -> Self {
        let budget = sources.budget.clone();
        let loaded = Loaded { text: String::new(), tokens: Vec::new(), budget };
        let (open, finished, constants) = Default::default();
        Self { sources, overrides, loaded, open, finished, constants, bytes: 0 }
    }

    fn load(mut self, label: &str, text: &str, folder: Option<&Path>) -> Checked<Loaded> {
        let end = self.splice(label, text, folder, None)?;
        self.check_constants_exist()?;
        for statement in &self.overrides.statements {
            self.append_claim(statement)?;
        }
        self.loaded.tokens.push(Token { kind: Kind::End, span: end });
        Ok(self.loaded)
    }

    /// The text, its tokens, and where they end.
    fn lex(&mut self, label: &str, text: &str) -> Checked<(Arc<str>, Vec<Token>, Span)> {
        let text: Arc<str> = normalise(text).into();
        let file = self.sources.add(label, text.clone());
        self.bytes += text.len();
        if self.bytes > MAX_BYTES {
            let cause = format!("the model is larger than the limit of {} MiB", MAX_BYTES >> 20);
            return Err(Span { file, line: 1, column: 1, ..Span::default() }.fault(cause));
        }
        let mut tokens = lexer::tokens_of_file(file, &text, &self.sources.budget)
            .map_err(|fault| self.sources.hinted(fault))?;
        let end = tokens.pop().map(|end| end.span).unwrap_or_default();
        Ok((text, tokens, end))
    }

    fn splice(
        &mut self,
        label: &str,
        text: &str,
        folder: Option<&Path>,
        site: Option<Span>,
    ) -> Checked<Span> {
        let (text, tokens, end) = self.lex(label, text)?;
        self.sources.set_site(end.file, site);
        let (mut rest, mut copied, mut in_const) = (tokens.as_slice(), 0, false);
        while let [token, later @ ..] = rest {
            token.span.within(&self.sources.budget)?;
            let last = self.loaded.tokens.last();
            let starts_item = last.is_none_or(|last| last.is(";") || last.is("{") || last.is("}"));
            let names_constant = in_const && later.first().is_some_and(|next| next.is("="));
            if let [Token { kind: Kind::Quoted(file), span }, semicolon, after @ ..] = later
                && starts_item
                && token.is("include")
                && semicolon.is(";")
            {
                self.loaded.text.push_str(&text[copied..token.span.start as usize]);
                self.include(file, *span, folder)?;
                (rest, copied) = (after, semicolon.span.end as usize);
            } else if let Some(name) = token.word().filter(|_| names_constant)
                && let Some(value) = self.override_of(name)
            {
                let written = &later[..=expression_length(&later[1..])];
                self.loaded.text.push_str(&text[copied..later[0].span.end as usize]);
                self.loaded.tokens.extend_from_slice(&rest[..2]);
                self.append_value(name, value)?;
                (rest, copied) =
                    (&later[written.len()..], written[written.len() - 1].span.end as usize);
            } else {
                let opens_const =
                    token.is("const") && later.first().and_then(Token::word).is_some();
                in_const = (in_const && !token.is(";")) || (starts_item && opens_const);
                self.loaded.tokens.push(token.clone());
                rest = later;
            }
        }
        self.loaded.text.push_str(&text[copied..]);
        Ok(end)
    }

    fn include(&mut self, file: &str, span: Span, folder: Option<&Path>) -> Checked<()> {
        let Some(folder) = folder else {
            return Err(span.fault("this text must stand alone, so it cannot include a file"));
        };
        let path = folder.join(file);
        let label = path.display().to_string();
        let unreadable = |error: io::Error| span.fault(format!("cannot read {label}: {error}"));
        let identity = path.canonicalize().map_err(unreadable)?;
        if self.open.contains(&identity) {
            return Err(span.fault(format!("`{file}` includes itself")));
        }
        if self.open.len() > MAX_INCLUDE_DEPTH {
            let cause = format!("includes nest more deeply than the limit of {MAX_INCLUDE_DEPTH}");
            return Err(span.fault(cause));
        }
        if self.finished.insert(identity.clone()) {
            self.open.push(identity);
            self.splice(&label, &read_file(&path).map_err(unreadable)?, path.parent(), Some(span))?;
            self.open.pop();
            self.end_line();
        }
        Ok(())
    }

    /// Ends a comment that the text may end in.
    fn end_line(&mut self) {
        if !self.loaded.text.ends_with('\n') {
            self.loaded.text.push('\n');
        }
    }

    /// Notes that `name` is declared, and gives the last value that the command line has for it.
    fn override_of(&mut self, name: &Arc<str>) -> Option<&'a str> {
        self.constants.push(name.clone());
        let given = self.overrides.constants.iter().rev().find(|(given, _)| **given == **name);
        given.map(|(_, value)| value.trim())
    }

    fn append_value(&mut self, name: &str, value: &str) -> Checked<()> {
        let (text, tokens, end) = self.lex(&format!("--const {name}"), value)?;
        // A division by 0 is reported where the constant is evaluated.
        if text.splitn(2, '/').any(|part| rational(part).is_none()) {
            let span = tokens.first().map_or(end, |first| first.span.to(end));
            return Err(span.fault("a constant's value is a number, such as `3`, `1/3` or `0.25`"));
        }
        self.loaded.text.push(' ');
        self.loaded.text.push_str(&text);
        self.loaded.tokens.extend(tokens);
        Ok(())
    }

    fn check_constants_exist(&mut self) -> Checked<()> {
        let is_declared = |name: &str| self.constants.iter().any(|declared| **declared == *name);
        let Some((name, _)) = self.overrides.constants.iter().find(|(name, _)| !is_declared(name))
        else {
            return Ok(());
        };
        let file = self.sources.add("--const", name.as_str().into());
        let span = Span { file, start: 0, end: name.len() as u32, line: 1, column: 1 };
        let fault = span.fault(format!("the model has no `const` called `{name}`"));
        Err(fault.suggest(name, self.constants.iter().map(|name| &**name)))
    }

    fn append_claim(&mut self, statement: &str) -> Checked<()> {
        let (text, mut tokens, end) = self.lex("--statement", statement)?;
        tokens.pop_if(|last| last.is(";"));
        if let Some(extra) = tokens.iter().find(|token| token.is(";")) {
            return Err(extra.span.fault("`--statement` takes one statement"));
        }
        let (name, start) = (self.unused_name(), tokens.first().map_or(end, |first| first.span));
        let text = &text[..tokens.last().map_or(0, |last| last.span.end as usize)];
        self.end_line();
        self.loaded.text.push_str(&format!("claim {name}: {text};\n"));
        let heading = [Kind::Sign("claim"), Kind::Word(name.into()), Kind::Sign(":")];
        self.loaded.tokens.extend(heading.map(|kind| Token { kind, span: start }));
        self.loaded.tokens.extend(tokens);
        self.loaded.tokens.push(Token { kind: Kind::Sign(";"), span: end });
        Ok(())
    }

    fn unused_name(&self) -> String {
        let is_heading =
            |token: &Token| ["claim", "refute", "estimate"].iter().any(|k| token.is(k));
        let headings = self.loaded.tokens.windows(2).filter(|pair| is_heading(&pair[0]));
        let taken: HashSet<&str> = headings.filter_map(|pair| Some(&**pair[1].word()?)).collect();
        let (mut name, mut number) = ("statement".to_owned(), 1);
        while taken.contains(name.as_str()) {
            number += 1;
            name = format!("statement{number}");
        }
        name
    }
}

/// How many tokens stand before the `,` or `;` that ends a constant's value.
fn expression_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let within = |token: &&Token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        !(token.is(";") || (token.is(",") && depth == 0))
    };
    tokens.iter().take_while(within).count()
}
