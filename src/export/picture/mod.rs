//! A small directed graph, as DOT and as SVG.

pub(crate) mod canvas;
pub(crate) mod graphviz;
mod layout;

use std::fmt::Write as _;

use itertools::Itertools;

use self::canvas::{BLUE, Canvas, FAINT, INK, LINE_HEIGHT, text_width};
use self::layout::{Link, Point};
use super::folding::clipped;

/// A longer line is cut, since one wide box spoils the whole layout. Its tooltip has all of it.
const MAX_LINE_CHARS: usize = 60;
/// The most labels shown on one edge.
const MAX_EDGE_LINES: usize = 4;
const PADDING: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Start,
    Plain,
    /// Where the defender is stuck.
    End,
}

#[derive(Clone, Debug, Default)]
pub struct Picture {
    nodes: Vec<Node>,
    /// Labels between the same two nodes share an edge.
    edges: indexmap::IndexMap<(usize, usize), Vec<String>>,
}

#[derive(Clone, Debug)]
struct Node {
    lines: Vec<Line>,
    tooltip: String,
    role: Role,
}

/// A line of a box.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Line {
    Plain(String),
    Changed(String),
    Remark(String),
    /// Parts the two agents of a pair.
    Rule,
}

/// A finished picture.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Part of its file's name.
    pub name: String,
    pub caption: String,
    /// Empty for a chart, which is no graph.
    pub dot: String,
    pub svg: String,
}

impl Figure {
    /// The text of each of its files, by that file's ending.
    pub(crate) fn files(&self) -> impl Iterator<Item = (&'static str, &str)> {
        [("dot", &*self.dot), ("svg", &*self.svg)].into_iter().filter(|(_, text)| !text.is_empty())
    }
}

impl Role {
    pub(crate) fn fill(self) -> &'static str {
        match self {
            Self::Start => "#dce9f7",
            Self::Plain => "#ffffff",
            Self::End => "#f9e0dc",
        }
    }
}

impl Line {
    pub fn text(&self) -> String {
        match self {
            Self::Plain(text) | Self::Changed(text) | Self::Remark(text) => {
                clipped(text, MAX_LINE_CHARS)
            }
            Self::Rule => "———".to_owned(),
        }
    }

    fn height(&self) -> f64 {
        if *self == Self::Rule { PADDING } else { LINE_HEIGHT }
    }
}

fn size_of(lines: &[Line]) -> Point {
    let width = lines.iter().map(|line| text_width(&line.text())).fold(0.0, f64::max);
    [width, lines.iter().map(Line::height).sum()]
}

impl Picture {
    /// Adds a node, and gives its number.
    pub fn node(&mut self, label: &str, role: Role) -> usize {
        self.boxed(label.lines().map(|line| Line::Plain(line.into())).collect(), label.into(), role)
    }

    pub(crate) fn boxed(&mut self, lines: Vec<Line>, tooltip: String, role: Role) -> usize {
        self.nodes.push(Node { lines, tooltip, role });
        self.nodes.len() - 1
    }

    pub fn edge(&mut self, from: usize, to: usize, label: &str) {
        let labels = self.edges.entry((from, to)).or_default();
        if labels.iter().all(|known| known != label) {
            labels.push(label.to_owned());
        }
    }

    pub fn figure(&self, name: &str, caption: &str) -> Figure {
        Figure {
            name: name.into(),
            caption: caption.into(),
            dot: self.to_dot(),
            svg: self.to_svg(),
        }
    }

    fn to_dot(&self) -> String {
        let quoted = |lines: &[Line]| quote_for_dot(&lines.iter().map(Line::text).join("\n"));
        let mut dot = "digraph {\n  node [shape=box, style=\"rounded,filled\"];\n".to_owned();
        for (number, Node { lines, tooltip, role }) in self.nodes.iter().enumerate() {
            let (label, tooltip, fill) = (quoted(lines), quote_for_dot(tooltip), role.fill());
            _ = writeln!(
                dot,
                "  {number} [label={label}, tooltip={tooltip}, fillcolor=\"{fill}\"];"
            );
        }
        for ((from, to), labels) in &self.edges {
            _ = writeln!(dot, "  {from} -> {to} [label={}];", quoted(&edge_lines(labels)));
        }
        dot + "}\n"
    }

    fn to_svg(&self) -> String {
        let padded = |node: &Node| size_of(&node.lines).map(|length| length + 2.0 * PADDING);
        let sizes = self.nodes.iter().map(padded).collect_vec();
        let link = |(&(from, to), labels): (_, &Vec<String>)| Link {
            from,
            to,
            label: size_of(&edge_lines(labels)),
        };
        let drawing = layout::draw(&sizes, &self.edges.iter().map(link).collect_vec());
        let mut canvas = Canvas::default();
        for (labels, route) in self.edges.values().zip(&drawing.routes) {
            canvas.titled(&labels.join("\n"), |canvas| {
                canvas.arrow(&route.curves, FAINT);
                write_lines(canvas, route.label, 0.0, &edge_lines(labels), BLUE);
            });
        }
        for ((node, &[x, y]), &size) in self.nodes.iter().zip(&drawing.boxes).zip(&sizes) {
            canvas.titled(&node.tooltip, |canvas| {
                canvas.rectangle([x, y], size, node.role.fill(), INK);
                write_lines(
                    canvas,
                    [x + PADDING, y + PADDING],
                    size[0] - 2.0 * PADDING,
                    &node.lines,
                    INK,
                );
            });
        }
        canvas.finish(drawing.size)
    }
}

fn write_lines(canvas: &mut Canvas, [x, mut y]: Point, width: f64, lines: &[Line], colour: &str) {
    for line in lines {
        match line {
            Line::Rule => {
                canvas.line([x, y + PADDING / 2.0], [x + width, y + PADDING / 2.0], FAINT)
            }
            Line::Remark(_) => canvas.text([x, y], &line.text(), FAINT, false),
            _ => canvas.text([x, y], &line.text(), colour, matches!(line, Line::Changed(_))),
        }
        y += line.height();
    }
}

fn edge_lines(labels: &[String]) -> Vec<Line> {
    let shown = if labels.len() > MAX_EDGE_LINES { MAX_EDGE_LINES - 1 } else { labels.len() };
    let more =
        (shown < labels.len()).then(|| Line::Remark(format!("and {} more", labels.len() - shown)));
    labels[..shown].iter().cloned().map(Line::Plain).chain(more).collect()
}

/// DOT gives a meaning to backslashes and to HTML entities even between quotes.
pub fn quote_for_dot(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}
