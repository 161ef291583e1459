//! Writes SVG. It has no ids and no style sheet, so that many pictures can stand in one page.

use std::fmt::Write as _;

use unicode_width::UnicodeWidthStr;

use super::layout::{Curve, Point};
use crate::export::escape_markup as escape;

/// Of the monospaced font, at 12 pixels.
const LETTER_WIDTH: f64 = 7.3;
pub(crate) const LINE_HEIGHT: f64 = 15.0;

pub(crate) const INK: &str = "#1c2330";
pub(crate) const FAINT: &str = "#6b7482";
pub(crate) const BLUE: &str = "#17509b";

#[derive(Default)]
pub(crate) struct Canvas(String);

pub(crate) fn text_width(text: &str) -> f64 {
    text.width() as f64 * LETTER_WIDTH
}

impl Canvas {
    /// Draws things that share a tooltip.
    pub fn titled(&mut self, tooltip: &str, draw: impl FnOnce(&mut Self)) {
        _ = write!(self.0, "<g><title>{}</title>", escape(tooltip));
        draw(self);
        self.0 += "</g>\n";
    }

    pub fn rectangle(&mut self, [x, y]: Point, [width, height]: Point, fill: &str, stroke: &str) {
        _ = write!(
            self.0,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="4" fill="{fill}" stroke="{stroke}"/>"#
        );
    }

    pub fn circle(&mut self, [x, y]: Point, radius: f64, fill: &str, stroke: &str) {
        _ = write!(
            self.0,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}" stroke="{stroke}"/>"#
        );
    }

    /// One line of text, by its top left corner.
    pub fn text(&mut self, [x, y]: Point, text: &str, colour: &str, is_bold: bool) {
        let (y, weight) =
            (y + LINE_HEIGHT - 4.0, if is_bold { r#" font-weight="bold""# } else { "" });
        _ = write!(
            self.0,
            r#"<text x="{x:.1}" y="{y:.1}" fill="{colour}"{weight}>{}</text>"#,
            escape(text)
        );
    }

    pub fn line(&mut self, [x1, y1]: Point, [x2, y2]: Point, colour: &str) {
        _ = write!(self.0, r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}"/>"#);
    }

    /// Curves that follow each other, with an arrowhead at their end.
    pub fn arrow(&mut self, curves: &[Curve], colour: &str) {
        let (Some([[x, y], ..]), Some(&[.., towards, tip])) = (curves.first(), curves.last())
        else {
            return;
        };
        _ = write!(self.0, r#"<path d="M{x:.1} {y:.1}"#);
        for [_, [x1, y1], [x2, y2], [x, y]] in curves {
            _ = write!(self.0, "C{x1:.0} {y1:.0} {x2:.0} {y2:.0} {x:.1} {y:.1}");
        }
        _ = write!(self.0, r#"" fill="none" stroke="{colour}"/>"#);
        self.arrowhead(towards, tip, colour);
    }

    pub fn arrowhead(&mut self, from: Point, [x, y]: Point, colour: &str) {
        let (dx, dy) = (x - from[0], y - from[1]);
        let [dx, dy] = [dx, dy].map(|it| it / (dx * dx + dy * dy).sqrt().max(0.001));
        let [[x1, y1], [x2, y2]] =
            [3.0, -3.0].map(|side| [x - 8.0 * dx + side * dy, y - 8.0 * dy - side * dx]);
        _ = write!(
            self.0,
            r#"<path d="M{x:.1} {y:.1}L{x1:.1} {y1:.1}L{x2:.1} {y2:.1}z" fill="{colour}"/>"#
        );
    }

    /// What is drawn, to stand in another picture.
    pub fn elements(self) -> String {
        self.0
    }

    pub fn finish(self, [width, height]: Point) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-size=\"12\" \
             font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\">\n{}</svg>\n",
            self.0
        )
    }
}
