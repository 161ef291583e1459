//! A network's layout: its locations, and the nodes on them with their ranges.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use indexmap::IndexSet;
use itertools::Itertools;

use super::escape_markup;
use super::picture::canvas::Canvas;
use super::picture::{Figure, Picture, Role, quote_for_dot};
use crate::model::energy::{EnergyProposition, LocationId, Network, Says};
use crate::model::network::{Layout, PlacedNode};

/// The longer side of a map, and the room around it for labels, in pixels.
const SIZE: f64 = 420.0;
const MARGIN: f64 = 70.0;
/// A map grows up to this size, to keep its locations so far apart that their labels do not meet.
const MAX_SIZE: f64 = 860.0;
const APART: f64 = 170.0;
const LINE_HEIGHT: f64 = 15.0;

/// One figure for each network of a statement.
pub fn figures(layout: &Layout) -> Vec<Figure> {
    with_moves(layout, &[])
}

/// As `figures`, with the steps of the chains that the nodes can take.
pub(super) fn of_chains(proposition: &EnergyProposition) -> Vec<Figure> {
    let networks: Vec<&Network> = match &proposition.says {
        Says::Bisimilar(both) | Says::Below(both, _) => both.iter().collect(),
        _ => proposition.query().map(|query| &query.network).into_iter().collect(),
    };
    let world = proposition.setting.world();
    let points =
        world.coordinates.iter().map(|(x, y)| Some((x.to_f64().value(), y.to_f64().value())));
    let placed = |network: &&Network| {
        let nodes = network.nodes.iter().map(|node| PlacedNode {
            label: node.label.clone(),
            location: node.location as usize,
            radius: node.radius.to_f64().value(),
            mobile: node.mobile,
        });
        nodes.collect()
    };
    let locations = world.locations.iter().copied().zip(points).collect();
    let layout =
        Layout { locations, links: Vec::new(), sides: networks.iter().map(placed).collect() };
    with_moves(&layout, &networks.into_iter().map(moves_of).collect_vec())
}

/// The probabilities of going from one location to another.
type Moves = BTreeMap<(usize, usize), IndexSet<String>>;

fn moves_of(network: &Network) -> Moves {
    let mut moves = Moves::new();
    for node in network.nodes.iter().filter(|node| node.mobile) {
        let (mut met, mut next) = (IndexSet::<LocationId>::from([node.location]), 0);
        while let Some(&from) = met.get_index(next) {
            for (to, chance) in node.row(from) {
                met.insert(*to);
                moves.entry((from as usize, *to as usize)).or_default().insert(chance.to_string());
            }
            next += 1;
        }
    }
    moves.retain(|(from, to), _| from != to);
    moves
}

fn with_moves(layout: &Layout, moves: &[Moves]) -> Vec<Figure> {
    let names: &[&str] = if layout.sides.len() == 1 { &["network"] } else { &["left", "right"] };
    let places: Option<Vec<(f64, f64)>> =
        layout.locations.iter().map(|&(_, place)| place).collect();
    let figure = |(side, (nodes, &name)): (usize, (&Vec<PlacedNode>, &&str))| {
        let moves = moves.get(side).filter(|moves| !moves.is_empty());
        let arrows =
            if moves.is_some() { ", and each arrow a move, with its probability" } else { "" };
        let subject = if name == "network" {
            "The network".to_owned()
        } else {
            format!("The {name} network")
        };
        match &places {
            Some(places) => Map { layout, places, nodes, moves }
                .figure(name, &format!("{subject}: each circle is a node's range{arrows}.")),
            None => linked(layout, nodes)
                .figure(name, &format!("{subject}: arrows are links and moves.")),
        }
    };
    layout.sides.iter().zip(names).enumerate().map(figure).collect()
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
    moves: Option<&'a Moves>,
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
        let distance = |[one, other]: [&(f64, f64); 2]| (one.0 - other.0).hypot(one.1 - other.1);
        let nearest =
            self.places.iter().array_combinations().map(distance).fold(f64::MAX, f64::min);
        let scale =
            if span > 0.0 { (APART / nearest).clamp(SIZE / span, MAX_SIZE / span) } else { 1.0 };
        let pixel = |(x, y): (f64, f64)| (MARGIN + (x - left) * scale, MARGIN + (top - y) * scale);
        let (width, height) = pixel((right, bottom));
        let (width, height) = (width + MARGIN, height + MARGIN);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"sans-serif\" font-size=\"13\" text-anchor=\"middle\">\n"
        );
        let mut dot = "graph {\n  layout=neato;\n  inputscale=72;\n".to_owned();
        for (number, node) in self.nodes.iter().enumerate().filter(|(_, node)| node.radius > 0.0) {
            let ((x, y), radius) = (pixel(self.places[node.location]), node.radius * scale);
            _ = writeln!(
                svg,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"#17509b\" fill-opacity=\"0.06\" stroke=\"#17509b\" stroke-opacity=\"0.4\"/>"
            );
            _ = writeln!(
                dot,
                "  range{number} [shape=circle, label=\"\", width={:.3}, pos=\"{x:.1},{:.1}!\"];",
                radius / 36.0,
                height - y
            );
        }
        let has_room = nearest * scale > 1.5 * MARGIN;
        for (&(from, to), chances) in self.moves.into_iter().flatten() {
            let (ends, label) =
                ([from, to].map(|at| pixel(self.places[at]).into()), chances.iter().join(" or "));
            svg += &bowed_arrow(ends, &label, has_room);
            _ = writeln!(
                dot,
                "  at{from} -- at{to} [dir=forward, label={}];",
                quote_for_dot(&label)
            );
        }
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

/// An arrow that keeps to its left, so that it does not meet the one back.
fn bowed_arrow([from, to]: [[f64; 2]; 2], label: &str, has_room: bool) -> String {
    const COLOUR: &str = "#a35a00";
    let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
    let length = (dx * dx + dy * dy).sqrt().max(1.0);
    let at = |along: f64, aside: f64| {
        [from[0] + along * dx + aside * dy / length, from[1] + along * dy - aside * dx / length]
    };
    // It stops short of the labels of both locations.
    let inset = (58.0 / length).min(0.36);
    let [first, second] = [(0.5 + inset) / 2.0, (1.5 - inset) / 2.0];
    let mut canvas = Canvas::default();
    canvas.titled(label, |canvas| {
        canvas.arrow(
            &[[at(inset, 4.0), at(first, 10.0), at(second, 10.0), at(1.0 - inset, 4.0)]],
            COLOUR,
        );
        let [x, y] = at(0.5, 18.0 + 3.0 * label.len() as f64 * (dy / length).abs());
        canvas.text([x, y - LINE_HEIGHT / 2.0], if has_room { label } else { "" }, COLOUR, false);
    });
    canvas.elements()
}
