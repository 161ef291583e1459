//! The bundle's LaTeX.

use std::collections::HashSet;

use itertools::Itertools;

use super::summary::Tally;
use super::{Reported, Section, Statements};
use crate::export::argument::Passage;
use crate::export::latex::{inline, text};
use crate::export::notation::Notation;
use crate::export::outline::{Heading, Outline, Part, parts};
use crate::model::builtin;
use crate::syntax::tokens;

/// A longer account belongs in the certificate, not in a paper.
const MAX_ACCOUNT_LINES: usize = 30;

const MAIN: &str = "\\documentclass{article}
\\usepackage[margin=2.2cm]{geometry}
\\usepackage{amsmath,amssymb,longtable}
\\begin{document}
\\section{Definitions and statements}
\\input{definitions}
\\section{Results}
\\input{results}
\\section{Evidence}
\\input{evidence}
\\end{document}
";

/// What the LaTeX shows of one model.
struct Typeset<'a> {
    section: &'a Section,
    outline: &'a Outline,
    notation: Notation,
}

pub(super) fn files(sections: &[Section], outlines: &[Outline]) -> [(&'static str, String); 4] {
    let models = (sections.iter().zip(outlines))
        .map(|(section, outline)| Typeset {
            section,
            outline,
            notation: Notation::of(&section.source),
        })
        .collect_vec();
    let tally = Tally::of(sections.iter().flat_map(|section| &section.results));
    let results = format!(
        "\\noindent {} {}\n\n\\begin{{longtable}}{{@{{}}{}@{{}}}}\n\
         Statement & Verdict & Trusts & Value \\\\ \\hline\n\\endhead\n{}\\end{{longtable}}\n",
        text(&tally.results()),
        text(&tally.checkers()),
        // With fixed widths the table is right after one run of LaTeX.
        [0.33, 0.26, 0.18, 0.14].map(|share| format!("p{{{share}\\linewidth}}")).concat(),
        models.iter().map(Typeset::results).join("")
    );
    let mut spelt_out = HashSet::new();
    [
        ("main.tex", MAIN.to_owned()),
        (
            "definitions.tex",
            models.iter().map(|model| model.definitions(&mut spelt_out)).join("\n"),
        ),
        ("results.tex", results),
        ("evidence.tex", models.iter().map(Typeset::evidence).join("")),
    ]
}

/// A paragraph with a hanging indent, which may break anywhere that mathematics can.
fn hanging(indent: usize, line: &str) -> String {
    format!(
        "\\noindent\\hangindent={}em\\hspace*{{{indent}em}}{line}\\par\\smallskip\n",
        indent + 2
    )
}

fn ragged(paragraphs: &str) -> String {
    format!("{{\\raggedright\n{paragraphs}}}\n")
}

impl Typeset<'_> {
    /// The rules of a built-in instance are given where it is first used.
    fn definitions(&self, spelt_out: &mut HashSet<&'static str>) -> String {
        let source = &self.section.source;
        let own = tokens(source).unwrap_or_default();
        let part = |part: &Part<'_>| {
            let rules = match part.tokens {
                [keyword, name] if keyword.is("instance") => name.word().and_then(|it| builtin(it)),
                _ => None,
            };
            let Some(rules) = rules.filter(|rules| spelt_out.insert(rules)) else {
                return self.part(source, part);
            };
            let tokens = tokens(rules).unwrap_or_default();
            parts(rules, &tokens).iter().map(|part| self.part(rules, part)).join("")
        };
        let statements = Statements::of(self.outline);
        let statement = |result: &Reported| {
            let name = &result.row.listing.name;
            let math = self.notation.statement(&statements.get(name).text, result.ruling);
            hanging(0, &format!("\\textbf{{{}.}} {}", text(name), inline(&math)))
        };
        let lines = parts(source, &own)
            .iter()
            .map(part)
            .chain(self.section.results.iter().map(statement))
            .join("");
        format!(
            "\\subsection*{{{}}}\n{}\\par\\medskip\n{}",
            text(&self.section.stem),
            text(&self.outline.title),
            ragged(&lines)
        )
    }

    fn part(&self, source: &str, part: &Part<'_>) -> String {
        match (part.heading, part.block(source)) {
            (Heading::Statement, _) => String::new(),
            (Heading::Definition, _) => hanging(0, &inline(&self.notation.definition(part.tokens))),
            (Heading::Declaration, None) => hanging(0, &inline(&self.notation.set(part.tokens))),
            (Heading::Declaration, Some((opening, inner))) => {
                let inner =
                    inner.iter().map(|it| hanging(2, &inline(&self.notation.set(it.tokens))));
                hanging(0, &inline(&self.notation.set(opening))) + &inner.format("").to_string()
            }
        }
    }

    fn results(&self) -> String {
        let row = |result: &Reported| {
            let listing = &result.row.listing;
            // An exact value can have dozens of digits.
            let digits = listing.value.iter().flat_map(|value| value.chars()).chunks(10);
            let value = digits
                .into_iter()
                .map(|chunk| text(&chunk.collect::<String>()))
                .join("\\allowbreak{}");
            format!(
                "\\quad {} & {} & {} & \\raggedright {value} \\tabularnewline\n",
                text(&listing.name),
                result.outcome(),
                listing.trusted()
            )
        };
        format!(
            "\\multicolumn{{4}}{{@{{}}l}}{{\\textbf{{{}}}}} \\\\*\n{}",
            text(&self.section.stem),
            self.section.results.iter().map(row).join("")
        )
    }

    fn evidence(&self) -> String {
        let shown = |result: &Reported| {
            let (name, account) = (&result.row.listing.name, result.account());
            let title = format!(
                "\\textbf{{{}, {}: {}.}}",
                text(&self.section.stem),
                text(name),
                result.outcome()
            );
            let account = account
                .iter()
                .filter(|_| account.len() <= MAX_ACCOUNT_LINES)
                .map(|line| text(line));
            let prose = [title].into_iter().chain(account).map(|line| hanging(0, &line)).join("");
            let passages = result.passages(&self.notation).iter().map(passage).join("");
            ragged(&(prose + &passages)) + "\\medskip\n"
        };
        self.section
            .results
            .iter()
            .filter(|it| it.row.listing.certificate.is_some())
            .map(shown)
            .join("")
    }
}

fn passage(passage: &Passage) -> String {
    let lines = passage.lines.iter().map(|(math, reason)| match reason.as_str() {
        "" => hanging(2, &inline(math)),
        reason => hanging(2, &format!("{}\\qquad {{\\small ({})}}", inline(math), text(reason))),
    });
    hanging(0, &text(&passage.sentence)) + &lines.format("").to_string()
}
