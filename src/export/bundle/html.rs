//! The report: one page that needs no network. Its only script is the extracted checker.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::summary::{Standing, Tally};
use super::{Reported, Section, Statements, model_path, picture_path};
use crate::export::argument::Passage;
use crate::export::markup::{highlighted, inline};
use crate::export::notation::Notation;
use crate::export::outline::Outline;
use crate::export::picture::Figure;
use crate::export::{Ruling, escape_markup as escape};

/// A larger model or picture is only linked.
const MAX_SHOWN_BYTES: usize = 300_000;

/// The checker's script, or why the page has none.
type Script<'a> = Result<&'a str, &'a str>;

pub(super) fn report(
    sections: &[Section],
    outlines: &[Outline],
    versions: &BTreeMap<String, String>,
    script: Script<'_>,
) -> String {
    let versions =
        versions.iter().map(|(tool, version)| escape(&format!("{tool} {version}"))).join(", ");
    let entry = |section: &Section| {
        let (stem, tally) = (escape(&section.stem), Tally::of(&section.results));
        format!(
            "<li><a href=\"#{stem}\">{stem}</a>: <span class=\"{}\">{}</span></li>\n",
            class(tally.worst()),
            tally.standings()
        )
    };
    let contents = match sections {
        [] | [_] => String::new(),
        _ => format!("<ul id=\"contents\">\n{}</ul>\n", sections.iter().map(entry).join("")),
    };
    let pages = sections.iter().zip(outlines).map(|(section, outline)| {
        let (statements, notation) = (Statements::of(outline), Notation::of(&section.source));
        Page { section, statements, notation, can_recheck: script.is_ok() }.html(&outline.title)
    });
    let scripts = script.map(|checker| {
        format!(
            "<pre id=\"checker\" hidden>{}</pre>\n<script>\n{}</script>\n",
            escape(checker),
            include_str!("report.js")
        )
    });
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Certified results</title>\n<style>\n{}</style>\n<h1>Certified results</h1>\n{}\
         <p class=\"note\">A refuted statement is shown negated. A verdict rests on the checker that is named under it. \
         Comments, accounts and pictures are not checked. Made with {versions}.</p>\n{contents}{}{}</html>\n",
        include_str!("report.css"),
        summary(sections, script),
        pages.format(""),
        scripts.unwrap_or_default(),
    )
}

fn class(standing: Standing) -> &'static str {
    match standing {
        Standing::AsStated => "expected",
        Standing::Estimated | Standing::Unknown => "open",
        Standing::Contrary => "contrary",
    }
}

fn summary(sections: &[Section], script: Script<'_>) -> String {
    let results = || sections.iter().flat_map(|section| &section.results);
    let tally = Tally::of(results());
    let browser = match script {
        Ok(_) => format!(
            "<button id=\"recheck-all\">Recheck in this browser</button> <output id=\"recheck-tally\">\
             This runs the extracted checker on {} of them, offline.</output>",
            results().filter(|result| result.checker_input.is_some()).count()
        ),
        Err(why) => {
            format!("This page was made without the checker for browsers: {}.", escape(why))
        }
    };
    format!(
        "<div id=\"summary\" class=\"{}\">\n<p>{}</p>\n<p>{}</p>\n<p>{browser}</p>\n\
         <p>To recheck all with psicert, run <code>sh recheck.sh</code>.</p>\n</div>\n",
        class(tally.worst()),
        tally.results(),
        tally.checkers(),
    )
}

/// What the page shows of one model.
struct Page<'a> {
    section: &'a Section,
    statements: Statements<'a>,
    notation: Notation,
    can_recheck: bool,
}

impl Page<'_> {
    fn html(&self, title: &str) -> String {
        let Section { stem, source, results } = self.section;
        let link = format!("<a href=\"{0}\">{0}</a>", escape(&model_path(stem)));
        let model = match source.len() {
            ..=MAX_SHOWN_BYTES => format!(
                "<details><summary>The model</summary><pre class=\"model\">\n{}</pre>{link}</details>",
                highlighted(source)
            ),
            _ => format!("<p>The model: {link}</p>"),
        };
        let results = results
            .iter()
            .zip(self.section.stems())
            .map(|(result, stem)| self.result(result, &stem));
        format!(
            "<h2 id=\"{0}\">{0}</h2>\n<p>{1}</p>\n{model}\n{2}",
            escape(stem),
            escape(title),
            results.format("")
        )
    }

    fn result(&self, result: &Reported, stem: &str) -> String {
        let (listing, standing) = (&result.row.listing, Standing::of(result));
        let item = self.statements.get(&listing.name);
        let name = match &listing.certificate {
            Some(path) => format!("<a href=\"{}\">{}</a>", escape(path), escape(&listing.name)),
            None => escape(&listing.name),
        };
        let note = |words: &str, text: &Option<String>| {
            text.iter()
                .map(|text| format!("<p class=\"note\">{words} {}</p>", escape(text)))
                .join("")
        };
        let comment = Some(&item.comment)
            .filter(|it| !it.is_empty())
            .map(|it| format!("<p>{}</p>", escape(it)));
        let figures = result.row.figures.iter().map(|figure| self.figure(stem, figure));
        format!(
            "<div class=\"result\"><div><p>{name}</p><p class=\"{}\">{}</p><p class=\"note\">{}</p></div>\
             <div>{}<p>{}</p>{}{}<details{}><summary>{}</summary><pre>{}</pre>{}{}</details>{}</div></div>\n",
            class(standing),
            result.outcome(),
            listing.trusted(),
            comment.unwrap_or_default(),
            inline(&self.notation.statement(&item.text, result.ruling)),
            note("Value:", &listing.value),
            note("Relative to", &listing.relative_to),
            // What went wrong is what the author wants to see.
            if matches!(standing, Standing::Contrary | Standing::Unknown) { " open" } else { "" },
            if result.row.figures.is_empty() { "Account" } else { "Account and pictures" },
            escape(&result.account().join("\n")),
            result.passages(&self.notation).iter().map(passage).join(""),
            figures.format(""),
            self.recheck(result).unwrap_or_default(),
        )
    }

    /// The picture stands in the page itself, since an image shows no tooltips.
    fn figure(&self, stem: &str, figure: &Figure) -> String {
        let path = escape(&picture_path(&self.section.stem, stem, figure, "svg"));
        let start = figure.svg.find("<svg").filter(|_| figure.svg.len() <= MAX_SHOWN_BYTES);
        format!(
            "<figure>{}<figcaption>{} <a href=\"{path}\">SVG</a></figcaption></figure>",
            start.map_or("", |start| &figure.svg[start..]),
            escape(&figure.caption)
        )
    }

    fn recheck(&self, result: &Reported) -> Option<String> {
        let input = result.checker_input.as_ref().filter(|_| self.can_recheck)?;
        let keyword = if result.ruling == Ruling::Proved { "claim" } else { "refute" };
        Some(format!(
            "<div class=\"recheck\" data-heading=\"{keyword} {}: \"><button>Recheck</button> <output></output>\
             <pre class=\"statement\"></pre><details hidden><summary>The model, as the checker read it</summary><pre></pre></details>\
             <pre class=\"input\" hidden>{}</pre></div>",
            escape(&result.row.listing.name),
            escape(input)
        ))
    }
}

fn passage(passage: &Passage) -> String {
    let lines = passage.lines.iter().map(|(math, reason)| {
        format!(
            "<p class=\"formula\">{}<span class=\"reason\">{}</span></p>",
            inline(math),
            escape(reason)
        )
    });
    format!("<p>{}</p>{}", escape(&passage.sentence), lines.format(""))
}
