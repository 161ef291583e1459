//! The bundle's LaTeX.

use std::collections::HashSet;

use itertools::Itertools;

use super::{Chapter, Row, Statements};
use crate::export::latex::{mathematics, text};
use crate::export::outline::{Item, Outline};

/// Longer evidence belongs in the certificate, not in a paper.
const MAX_ACCOUNT_LINES: usize = 30;
const MAX_GROUP_CHARS: usize = 1200;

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

struct Part<'a> {
    chapter: &'a Chapter,
    outline: &'a Outline,
    statements: Statements<'a>,
    callable: HashSet<&'a str>,
}

pub fn files(chapters: &[Chapter], outlines: &[Outline]) -> [(&'static str, String); 4] {
    let parts: Vec<Part<'_>> = (chapters.iter().zip(outlines))
        .map(|(chapter, outline)| Part {
            chapter,
            outline,
            statements: Statements::of(outline),
            callable: outline.definitions.iter().map(|item| item.name.as_str()).collect(),
        })
        .collect();
    let results = format!(
        "\\begin{{longtable}}{{@{{}}lllp{{0.25\\linewidth}}@{{}}}}\nStatement & Verdict & Trusts & Value \\\\ \\hline\n\\endhead\n{}\\end{{longtable}}\n",
        parts.iter().map(Part::results).join("")
    );
    [
        ("main.tex", MAIN.to_owned()),
        ("definitions.tex", parts.iter().map(Part::definitions).join("\n")),
        ("results.tex", results),
        ("evidence.tex", parts.iter().map(Part::evidence).join("")),
    ]
}

/// Paragraphs with a hanging indent, which may break anywhere that mathematics can.
fn hanging(lines: impl Iterator<Item = String>) -> String {
    let paragraphs =
        lines.map(|line| format!("\\noindent\\hangindent=2em {line}\\par\\smallskip\n")).join("");
    format!("{{\\raggedright\n{paragraphs}}}\n")
}

impl Part<'_> {
    fn definitions(&self) -> String {
        let definition = |item: &Item| {
            let (head, body) = item
                .text
                .split_once("<=")
                .or_else(|| item.text.split_once('≤'))
                .unwrap_or((&item.text, ""));
            format!(
                "{} $\\Leftarrow$ {}",
                mathematics(head, &self.callable),
                mathematics(body, &self.callable)
            )
        };
        let statement = |row: &Row| {
            format!(
                "\\textbf{{{}.}} {}",
                text(&row.listing.name),
                mathematics(&self.statements.get(&row.listing.name).text, &self.callable)
            )
        };
        let lines = self
            .outline
            .definitions
            .iter()
            .map(definition)
            .chain(self.chapter.rows.iter().map(statement));
        format!(
            "\\subsection*{{{}}}\n{}\\par\\medskip\n{}",
            text(&self.chapter.stem),
            text(&self.outline.title),
            hanging(lines)
        )
    }

    fn results(&self) -> String {
        let row = |Row { listing, .. }: &Row| {
            // An exact value can have dozens of digits.
            let digits = listing.value.iter().flat_map(|value| value.chars()).chunks(10);
            let value = digits
                .into_iter()
                .map(|chunk| text(&chunk.collect::<String>()))
                .join("\\allowbreak{}");
            format!(
                "\\quad {} & {} & {} & \\raggedright {value} \\tabularnewline\n",
                text(&listing.name),
                listing.verdict,
                listing.trusted()
            )
        };
        format!(
            "\\multicolumn{{4}}{{@{{}}l}}{{\\textbf{{{}}}}} \\\\*\n{}",
            text(&self.chapter.stem),
            self.chapter.rows.iter().map(row).join("")
        )
    }

    fn evidence(&self) -> String {
        let shown = |row: &Row| {
            let groups = row.exhibit.iter().flat_map(|exhibit| &exhibit.groups);
            let is_brief = groups
                .clone()
                .all(|agents| agents.iter().map(String::len).sum::<usize>() <= MAX_GROUP_CHARS);
            let groups = groups.filter(|_| is_brief).map(|agents| {
                format!(
                    "$\\bigl(${}$\\bigr)$",
                    agents.iter().map(|agent| mathematics(agent, &self.callable)).join(",\\quad ")
                )
            });
            let account = row
                .explanation
                .iter()
                .filter(|_| row.explanation.len() <= MAX_ACCOUNT_LINES)
                .map(|line| text(line));
            let title = format!(
                "\\textbf{{{}, {}: {}.}}",
                text(&self.chapter.stem),
                text(&row.listing.name),
                row.listing.verdict
            );
            format!("{}\\medskip\n", hanging([title].into_iter().chain(account).chain(groups)))
        };
        self.chapter.rows.iter().filter(|row| row.listing.certificate.is_some()).map(shown).join("")
    }
}
