//! A network's layout: its locations, and the nodes on them with their ranges.

use std::fmt::Write as _;

use itertools::Itertools;

use super::escape_markup;
use super::picture::{Figure, Picture, Role, quote_for_dot};
use crate::model::network::{Layout, PlacedNode};

/// The longer side of a map, and the room around it for labels, in pixels.
const SIZE: f64 = 420.0;
const MARGIN: f64 = 60.0;
const LINE_HEIGHT: f64 = 15.0;

/// One figure for each network of a statement.
pub fn figures(layout: &Layout) -> Vec<Figure> {
    let names: &[&str] = if layout.sides.len() == 1 { &["network"] } else { &["left", "right"] };
    let places: Option<Vec<(f64, f64)>> =
        layout.locations.iter().map(|&(_, place)| place).collect();
    let figure = |(nodes, &name): (&Vec<PlacedNode>, &&str)| {
        let subject = if name == "network" {
            "The network".to_owned()
        } else {
            format!("The {name} network")
        };
        match &places {
            Some(places) => Map { layout, places, nodes }
                .figure(name, &format!("{subject}: each circle is a node's range.")),
            None => linked(layout, nodes)
                .figure(name, &format!("{subject}: arrows are links and moves.")),
        }
    };
    layout.sides.iter().zip(names).map(figure).collect()
}

/// A location's name, and under it the nodes that are there.
fn lines_at(layout: &Layout, nodes: &[PlacedNode], location: usize) -> Vec<String> {
    let here = nodes.iter().filter(|node| node.location == location);
    let labels = here
        .map(|node| format!("node {}{}", node.label, if node.mobile { " (mobile)" } else { "" }));
    std::iter::once(layout.locations[location].0.to_string()).chain(labels).collect()
}

fn linked(layout: &Layout, nodes: &[PlacedNode]) -> Picture {
    let mut picture = Picture::default();
    for location in 0..layout.locations.len() {
        let lines = lines_at(layout, nodes, location);
        picture.node(&lines.join("\n"), if lines.len() > 1 { Role::Start } else { Role::Plain });
    }
    layout
        .links
        .iter()
        .filter(|(_, from, to)| from != to)
        .for_each(|&(kind, from, to)| picture.edge(from, to, kind));
    picture
}

struct Map<'a> {
    layout: &'a Layout,
    places: &'a [(f64, f64)],
    nodes: &'a [PlacedNode],
}

impl Map<'_> {
    fn figure(&self, name: &str, caption: &str) -> Figure {
        let ranges = self.nodes.iter().map(|node| (self.places[node.location], node.radius));
        let discs: Vec<((f64, f64), f64)> =
            self.places.iter().map(|&place| (place, 0.0)).chain(ranges).collect();
        let extent = |along: fn((f64, f64)) -> f64| {
            let ends = discs
                .iter()
                .flat_map(|&(centre, radius)| [along(centre) - radius, along(centre) + radius]);
            ends.minmax().into_option().unwrap_or_default()
        };
        let ((left, right), (bottom, top)) = (extent(|place| place.0), extent(|place| place.1));
        let span = (right - left).max(top - bottom);
        let scale = if span > 0.0 { SIZE / span } else { 1.0 };
        let pixel = |(x, y): (f64, f64)| (MARGIN + (x - left) * scale, MARGIN + (top - y) * scale);
        let (width, height) = pixel((right, bottom));
        let (width, height) = (width + MARGIN, height + MARGIN);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" font-family=\"sans-serif\" font-size=\"13\" text-anchor=\"middle\">\n"
        );
        let mut dot = "graph {\n  layout=neato;\n  inputscale=72;\n".to_owned();
        for (number, node) in self.nodes.iter().enumerate().filter(|(_, node)| node.radius > 0.0) {
            let ((x, y), radius) = (pixel(self.places[node.location]), node.radius * scale);
            _ = writeln!(
                svg,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"#17509b\" fill-opacity=\"0.06\" stroke=\"#17509b\"/>"
            );
            _ = writeln!(
                dot,
                "  range{number} [shape=circle, label=\"\", width={:.3}, pos=\"{x:.1},{:.1}!\"];",
                radius / 36.0,
                height - y
            );
        }
        let is_apart = |[one, other]: [&(f64, f64); 2]| {
            (one.0 - other.0).hypot(one.1 - other.1) * scale > MARGIN
        };
        let has_room = self.places.iter().array_combinations().all(is_apart);
        for (location, &place) in self.places.iter().enumerate() {
            let ((x, y), mut lines) = (pixel(place), lines_at(self.layout, self.nodes, location));
            _ = writeln!(
                svg,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{}\" stroke=\"black\"/>",
                if lines.len() > 1 { "black" } else { "white" }
            );
            if has_room {
                lines[0] = format!("{} ({}, {})", lines[0], place.0, place.1);
            }
            for (row, line) in lines.iter().enumerate() {
                let offset = if row == 0 { -8.0 } else { 3.0 + LINE_HEIGHT * row as f64 };
                _ = writeln!(
                    svg,
                    "<text x=\"{x:.1}\" y=\"{:.1}\">{}</text>",
                    y + offset,
                    escape_markup(line)
                );
            }
            _ = writeln!(
                dot,
                "  at{location} [shape=point, xlabel={}, pos=\"{x:.1},{:.1}!\"];",
                quote_for_dot(&lines.join("\n")),
                height - y
            );
        }
        Figure {
            name: name.into(),
            caption: caption.into(),
            dot: dot + "}\n",
            svg: svg + "</svg>\n",
        }
    }
}
