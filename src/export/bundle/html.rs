//! The report: one page that needs no network and runs no script.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Chapter, Row, Statements, picture_path};
use crate::export::escape_markup as escape;
use crate::export::outline::Outline;

pub fn report(
    chapters: &[Chapter],
    outlines: &[Outline],
    versions: &BTreeMap<String, String>,
) -> String {
    let versions =
        versions.iter().map(|(tool, version)| escape(&format!("{tool} {version}"))).join(", ");
    let contents = chapters
        .iter()
        .map(|chapter| {
            format!(
                "<li><a href=\"#{0}\">{0}</a>: {1}</li>\n",
                escape(&chapter.stem),
                tally(&chapter.rows)
            )
        })
        .join("");
    let sections =
        chapters.iter().zip(outlines).map(|(chapter, outline)| section(chapter, outline)).join("");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Certified results</title>\n<style>\n{}</style>\n<h1>Certified results</h1>\n\
         <p>{}. To recheck them, run <code>sh recheck.sh</code>.</p>\n\
         <p class=\"note\">A verdict rests on what its row trusts: the checker extracted from Coq, or else psicert's kernel, \
         with Z3 where it is named. Comments, accounts and pictures are not checked. Made with {versions}.</p>\n\
         <ul>\n{contents}</ul>\n{sections}</html>\n",
        include_str!("report.css"),
        tally(chapters.iter().flat_map(|chapter| &chapter.rows)),
    )
}

/// "3 proved, 1 refuted"
fn tally<'a>(rows: impl IntoIterator<Item = &'a Row>) -> String {
    let counts = rows.into_iter().counts_by(|row| row.listing.verdict.as_str());
    let verdicts = ["proved", "refuted", "estimated", "unknown"].into_iter();
    verdicts.filter_map(|verdict| Some(format!("{} {verdict}", counts.get(verdict)?))).join(", ")
}

fn section(chapter: &Chapter, outline: &Outline) -> String {
    let (statements, rows) =
        (Statements::of(outline), chapter.rows.iter().zip(chapter.row_stems()));
    format!(
        "<h2 id=\"{stem}\">{stem}</h2>\n<p>{} <a href=\"{}\">The model</a></p>\n<table>\n\
         <tr><th>Name</th><th>Statement</th><th>Verdict</th><th>Trusts</th></tr>\n{}</table>\n",
        escape(&outline.title),
        escape(&chapter.model_path()),
        rows.map(|(result, stem)| row(chapter, &statements, result, &stem)).join(""),
        stem = escape(&chapter.stem),
    )
}

fn row(chapter: &Chapter, statements: &Statements<'_>, row: &Row, stem: &str) -> String {
    let (listing, item) = (&row.listing, statements.get(&row.listing.name));
    let name = match &listing.certificate {
        Some(path) => format!("<a href=\"{}\">{}</a>", escape(path), escape(&listing.name)),
        None => escape(&listing.name),
    };
    let note = |words: &str, text: &Option<String>| {
        text.iter().map(|text| format!("<p class=\"note\">{words} {}</p>", escape(text))).join("")
    };
    let comment = Some(&item.comment)
        .filter(|comment| !comment.is_empty())
        .map(|comment| format!("<p>{}</p>", escape(comment)));
    let figures = row.figures.iter().map(|figure| {
        let (path, caption) = (escape(&picture_path(&chapter.stem, stem, figure, "svg")), escape(&figure.caption));
        format!("<figure><a href=\"{path}\"><img src=\"{path}\" alt=\"{caption}\"></a><figcaption>{caption}</figcaption></figure>")
    });
    format!(
        "<tr><td>{name}</td><td>{}<pre>{}</pre>{}{}<details><summary>{}</summary><pre>{}</pre>{}</details></td>\
         <td class=\"{verdict}\">{verdict}{}</td><td>{}</td></tr>\n",
        comment.unwrap_or_default(),
        escape(&item.text.lines().map(str::trim).join("\n  ")),
        note("Value:", &listing.value),
        note("Relative to", &listing.relative_to),
        if row.figures.is_empty() { "Account" } else { "Account and picture" },
        escape(&row.explanation.join("\n")),
        figures.format(""),
        if listing.as_stated || listing.verdict == "unknown" { "" } else { ", not as stated" },
        listing.trusted(),
        verdict = listing.verdict,
    )
}
