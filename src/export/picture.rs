//! A small directed graph, as DOT and as SVG.

use std::fmt::Write as _;

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::style::StyleAttr;
use layout::std_shapes::render::get_shape_size;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

const FONT_SIZE: usize = 14;
/// A longer line of a label is cut, since one wide box spoils the whole layout.
const MAX_LINE_CHARS: usize = 44;
/// The most labels shown on one edge.
const MAX_EDGE_LINES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Start,
    Plain,
    /// Where the defender is stuck.
    End,
}

#[derive(Clone, Debug, Default)]
pub struct Picture {
    nodes: Vec<(String, Role)>,
    /// Labels between the same two nodes share an edge.
    edges: indexmap::IndexMap<(usize, usize), Vec<String>>,
}

/// A finished picture.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Part of its file's name.
    pub name: String,
    pub caption: String,
    pub dot: String,
    pub svg: String,
}

impl Role {
    /// As `0xRRGGBB`.
    fn fill(self) -> u32 {
        match self {
            Self::Start => 0xdc_e9f7,
            Self::Plain => 0xff_ffff,
            Self::End => 0xf9_e0dc,
        }
    }
}

impl Picture {
    /// Adds a node, and gives its number.
    pub fn node(&mut self, label: &str, role: Role) -> usize {
        self.nodes.push((label.lines().map(clip).collect::<Vec<String>>().join("\n"), role));
        self.nodes.len() - 1
    }

    pub fn edge(&mut self, from: usize, to: usize, label: &str) {
        let (labels, label) = (self.edges.entry((from, to)).or_default(), clip(label));
        if !labels.contains(&label) {
            labels.push(label);
        }
    }

    fn labelled_edges(&self) -> impl Iterator<Item = (usize, usize, String)> {
        self.edges.iter().map(|(&(from, to), labels)| match labels.len() {
            ..=MAX_EDGE_LINES => (from, to, labels.join("\n")),
            all => (
                from,
                to,
                format!(
                    "{}\nand {} more",
                    labels[..MAX_EDGE_LINES - 1].join("\n"),
                    all + 1 - MAX_EDGE_LINES
                ),
            ),
        })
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
        let mut dot = "digraph {\n  node [shape=box, style=\"rounded,filled\"];\n".to_owned();
        for (number, (label, role)) in self.nodes.iter().enumerate() {
            _ = writeln!(
                dot,
                "  {number} [label={}, fillcolor=\"#{:06x}\"];",
                quote_for_dot(label),
                role.fill()
            );
        }
        for (from, to, label) in self.labelled_edges() {
            _ = writeln!(dot, "  {from} -> {to} [label={}];", quote_for_dot(&label));
        }
        dot + "}\n"
    }

    fn to_svg(&self) -> String {
        let orientation = Orientation::TopToBottom;
        let mut graph = VisualGraph::new(orientation);
        let mut add = |(label, role): &(String, Role)| {
            let shape = ShapeKind::new_box(label);
            let look = StyleAttr::new(
                Color::fast("black"),
                1,
                Some(Color::new(role.fill() << 8 | 0xff)),
                6,
                FONT_SIZE,
            );
            let size = get_shape_size(orientation, &shape, FONT_SIZE, false);
            // The library allows a full em for each letter, which is twice too much.
            let size = layout::core::geometry::Point::new(size.x * 0.55 + 16.0, size.y + 8.0);
            graph.add_node(Element::create(shape, look, orientation, size))
        };
        let handles: Vec<_> = self.nodes.iter().map(&mut add).collect();
        for (from, to, label) in self.labelled_edges() {
            let look = StyleAttr::new(Color::fast("black"), 1, None, 0, FONT_SIZE);
            graph.add_edge(Arrow { look, ..Arrow::simple(&label) }, handles[from], handles[to]);
        }
        let mut svg = SVGWriter::new();
        graph.do_it(false, false, false, &mut svg);
        // The library lists its font styles in the order of a hash table.
        let svg = svg.finalize();
        let mut lines: Vec<&str> = svg.split_inclusive('\n').collect();
        let is_style = |line: &str| line.starts_with(".a");
        lines
            .chunk_by_mut(|one, next| is_style(one) && is_style(next))
            .for_each(<[&str]>::sort_unstable);
        // A halo keeps a label legible where its arrow runs through it.
        let halo = "text { paint-order: stroke; stroke: white; stroke-width: 3px; }\n</style>";
        lines.concat().replacen("</style>", halo, 1)
    }
}

fn clip(line: &str) -> String {
    match line.char_indices().nth(MAX_LINE_CHARS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line.to_owned(),
    }
}

/// DOT gives a meaning to backslashes and to HTML entities even between quotes.
pub fn quote_for_dot(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}
