//! Draws a chart as SVG.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Chart, Delivery, Event, LaneId, Party};
use crate::export::folding::clipped;
use crate::export::picture::Role;
use crate::export::picture::canvas::{BLUE, Canvas, FAINT, INK, LINE_HEIGHT, text_width};

const MARGIN: f64 = 10.0;
const ROW: f64 = 32.0;
const PADDING: f64 = 5.0;
/// In characters.
const TITLE_LINE: usize = 20;
const MAX_TEXT: usize = 72;
/// With more lanes, those in which nothing happens are left out.
const FEW_LANES: usize = 7;
/// Of a longer run only the two ends are drawn.
const MAX_EVENTS: usize = 120;

struct Sheet {
    canvas: Canvas,
    places: HashMap<LaneId, f64>,
    width: f64,
}

impl Event {
    fn lanes(&self) -> Vec<LaneId> {
        match self {
            Self::Message { from, to, .. } => [&[*from][..], to].concat(),
            Self::Local(lane, _) => vec![*lane],
            Self::Note(_) | Self::Loss(_) => Vec::new(),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Message { text, to, .. } if to.is_empty() => format!("{text}, heard by nobody"),
            Self::Message { text, .. }
            | Self::Local(_, text)
            | Self::Note(text)
            | Self::Loss(text) => text.clone(),
        }
    }
}

/// Breaks a title after a comma, a bracket or a space.
fn wrapped(title: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for piece in title.split_inclusive([' ', '<', '.']) {
        match lines.last_mut() {
            Some(line) if line.is_empty() || line.len() + piece.trim_end().len() <= TITLE_LINE => {
                *line += piece
            }
            _ => lines.push(piece.to_owned()),
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

impl Chart {
    pub(super) fn svg(mut self) -> String {
        if let Some(extra) = self.events.len().checked_sub(MAX_EVENTS + 1).filter(|&it| it > 0) {
            let gap = Event::Note(format!("{} more events", extra + 1));
            self.events.splice(MAX_EVENTS / 2..=MAX_EVENTS / 2 + extra, [gap]);
        }
        let busy = self.events.iter().flat_map(Event::lanes).counts();
        let all = (0..self.lanes.len()).map(LaneId);
        let lanes = all.filter(|lane| self.lanes.len() <= FEW_LANES || busy.contains_key(lane));
        let lanes = lanes.sorted_by_key(|lane| self.lanes[lane.0].party).collect_vec();
        if let idle @ 1.. = self.lanes.len() - lanes.len() {
            self.events.push(Event::Note(format!("not shown, since they take no part: {idle}")));
        }
        let titles = lanes.iter().map(|lane| self.title(*lane)).collect_vec();
        let widest = |texts: &mut dyn Iterator<Item = String>| {
            texts.map(|it| text_width(&it)).fold(0.0, f64::max)
        };
        let longest = widest(&mut self.events.iter().map(|event| clipped(&event.text(), MAX_TEXT)));
        let pitch = (widest(&mut titles.iter().flatten().cloned()) + 4.0 * PADDING)
            .max((longest + 2.0 * PADDING) / lanes.len() as f64)
            .max(110.0);
        let top = MARGIN
            + 2.0 * PADDING
            + LINE_HEIGHT * titles.iter().map(Vec::len).max().unwrap_or(0) as f64;
        let bottom = top + ROW * (self.events.len() as f64 + 0.5);
        let places =
            lanes.iter().zip(0..).map(|(&lane, at)| (lane, MARGIN + pitch * (f64::from(at) + 0.5)));
        let width = 2.0 * MARGIN + pitch * lanes.len() as f64;
        let mut sheet = Sheet { canvas: Canvas::default(), places: places.collect(), width };
        for (lane, title) in lanes.iter().zip(&titles) {
            let (x, own) = (sheet.places[lane], &self.lanes[lane.0]);
            let role = if own.party == Party::Outside { Role::Plain } else { Role::Start };
            sheet.canvas.titled(&own.title, |canvas| {
                canvas.line([x, top], [x, bottom], "#c9cfd8");
                canvas.rectangle(
                    [x - pitch / 2.0 + PADDING, MARGIN],
                    [pitch - 2.0 * PADDING, top - MARGIN],
                    role.fill(),
                    INK,
                );
                for (row, line) in (0..).zip(title) {
                    let y = MARGIN + PADDING + LINE_HEIGHT * f64::from(row);
                    canvas.text([x - text_width(line) / 2.0, y], line, INK, false);
                }
            });
        }
        for (row, event) in (1..).zip(&self.events) {
            sheet.event(event, top + ROW * f64::from(row));
        }
        sheet.canvas.finish([width, bottom + MARGIN])
    }

    fn title(&self, lane: LaneId) -> Vec<String> {
        let (own, has_sides) =
            (&self.lanes[lane.0], self.lanes.iter().any(|it| it.party == Party::Right));
        let side = match own.party {
            Party::Left if has_sides => Some("left:".to_owned()),
            Party::Right => Some("right:".to_owned()),
            _ => None,
        };
        side.into_iter().chain(wrapped(&own.title)).collect()
    }
}

impl Sheet {
    /// Draws an event whose arrow, if it has one, is at the height `y`.
    fn event(&mut self, event: &Event, y: f64) {
        let (whole, width) = (event.text(), self.width);
        let text = clipped(&whole, MAX_TEXT);
        let places = event.lanes().iter().map(|lane| self.places[lane]).collect_vec();
        let (low, high) = places.iter().copied().minmax().into_option().unwrap_or((0.0, width));
        let length = text_width(&text);
        let left = ((low + high - length) / 2.0).min(width - MARGIN - length).max(MARGIN);
        let label = |canvas: &mut Canvas, top: f64, fill, stroke, colour| {
            canvas.rectangle([left - 3.0, top], [length + 6.0, LINE_HEIGHT], fill, stroke);
            canvas.text([left, top], &text, colour, matches!(event, Event::Loss(_)));
        };
        self.canvas.titled(&whole, |canvas| match event {
            Event::Message { kind, .. } => {
                let colour = match kind {
                    Delivery::Seen => INK,
                    Delivery::Hidden => FAINT,
                    Delivery::Broadcast => BLUE,
                };
                label(canvas, y - LINE_HEIGHT - 5.0, "#ffffff", "none", colour);
                arrows(canvas, &places, y, *kind == Delivery::Broadcast, colour);
            }
            Event::Local(..) => label(canvas, y - LINE_HEIGHT, "#ffffff", FAINT, INK),
            Event::Note(_) | Event::Loss(_) => {
                let fill =
                    if matches!(event, Event::Loss(_)) { Role::End.fill() } else { "#eef0f3" };
                canvas.rectangle(
                    [MARGIN, y - LINE_HEIGHT - 2.0],
                    [width - 2.0 * MARGIN, LINE_HEIGHT + 4.0],
                    fill,
                    "none",
                );
                label(canvas, y - LINE_HEIGHT, fill, "none", INK);
            }
        });
    }
}

/// From the first of `places` to each of the others.
fn arrows(canvas: &mut Canvas, places: &[f64], y: f64, is_broadcast: bool, colour: &str) {
    let from = places[0];
    for &to in &places[1..] {
        if to == from {
            canvas.arrow(
                &[[
                    [from, y - 2.0],
                    [from + 34.0, y - 4.0],
                    [from + 34.0, y + 10.0],
                    [from, y + 9.0],
                ]],
                colour,
            );
            continue;
        }
        let tip = to - if is_broadcast { 3.0_f64.copysign(to - from) } else { 0.0 };
        canvas.line([from, y], [tip, y], colour);
        canvas.arrowhead([from, y], [tip, y], colour);
        if is_broadcast {
            canvas.circle([to, y], 3.0, colour, colour);
        }
    }
    if is_broadcast {
        canvas.circle([from, y], 4.5, "#ffffff", colour);
    }
}
