//! Draws a sweep as SVG: a panel for costs, one for probabilities, and one for bare verdicts.

use indexmap::IndexMap;
use itertools::Itertools;

use super::RuledRow;
use super::scale::Scale;
use crate::export::Ruling;
use crate::export::escape_markup;
use crate::model::energy::Measure;

const WIDTH: f64 = 400.0;
const HEIGHT: f64 = 260.0;
const TOP: f64 = 22.0;
const BOTTOM: f64 = 52.0;
const LINE: f64 = 19.0;
/// An upper estimate of the width of a character.
const LETTER: f64 = 7.6;

/// Okabe and Ito's colours. Marks and dashes tell the series apart in black and white too.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 4] = ["none", "6 3", "2 2", "8 3 2 3"];
const MARKS: [&str; 5] = [
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0z",
    "m-3.2-3.2h6.4v6.4h-6.4z",
    "m0-4.5l4.2 7.5h-8.4z",
    "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z",
    "m0 4.5l4.2-7.5h-8.4z",
];
const VERDICTS: [Ruling; 3] = [Ruling::Refuted, Ruling::Unknown, Ruling::Proved];

struct Point {
    x: f64,
    /// Not a number where the statement has no value.
    y: f64,
    interval: Option<[f64; 2]>,
}

struct Panel {
    title: &'static str,
    series: IndexMap<String, Vec<Point>>,
    vertical: Scale,
}

/// The first constant runs along the horizontal axis; each value of the others has its own series.
pub(crate) fn plot_of(constants: &[&str], rows: &[RuledRow]) -> String {
    let kinds = [Some(Measure::Cost), Some(Measure::Probability), None];
    let panels = kinds.into_iter().map(|measure| Panel::new(measure, constants, rows));
    let panels: Vec<Panel> = panels.filter(|panel| !panel.series.is_empty()).collect();
    let points = panels.iter().flat_map(|panel| panel.series.values().flatten());
    let horizontal = Scale::holding(points.map(|point| point.x));
    let left = 40.0 + widest(panels.iter().flat_map(|p| &p.vertical.ticks).map(|tick| &tick.1));
    let width = left + WIDTH + 70.0 + widest(panels.iter().flat_map(|panel| panel.series.keys()));
    let (mut body, mut height) = (String::new(), 0.0);
    for panel in &panels {
        let drawing = panel.draw(&horizontal, constants.first().unwrap_or(&""), left);
        body +=
            &format!("<g transform=\"translate({left:.1} {})\">\n{drawing}</g>\n", height + TOP);
        height += TOP + (HEIGHT + BOTTOM).max(LINE * (panel.series.len() + 1) as f64);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"Helvetica, Arial, sans-serif\" \
         font-size=\"13\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

impl Panel {
    fn new(measure: Option<Measure>, constants: &[&str], rows: &[RuledRow]) -> Self {
        let measured = rows.iter().filter_map(|r| Some((&r.statement, r.reading.as_ref()?.0)));
        let measures: IndexMap<_, _> = measured.collect();
        let mut series = IndexMap::<String, Vec<Point>>::new();
        for row in rows.iter().filter(|row| measures.get(&row.statement).copied() == measure) {
            let others = constants.iter().zip(&row.point).skip(1);
            let name =
                row.statement.clone() + &others.map(|(c, v)| format!(", {c} = {v}")).join("");
            let reading = row.reading.as_ref().map(|(_, reading)| reading);
            let y = match measure {
                Some(_) => reading.map(|reading| reading.approximate()),
                None => VERDICTS.iter().position(|v| *v == row.verdict).map(|at| at as f64),
            };
            series.entry(name).or_default().push(Point {
                x: row.point.first().map_or(0.0, |x| x.to_f64().value()),
                y: y.unwrap_or(f64::NAN),
                interval: reading.and_then(|reading| reading.interval()),
            });
        }
        let heights = series.values().flatten().flat_map(|p| p.interval.unwrap_or([p.y; 2]));
        let (title, vertical) = match measure {
            Some(Measure::Cost) => ("expected energy cost", Scale::holding(heights.chain([0.0]))),
            Some(Measure::Probability) => ("probability", Scale::holding(heights.chain([0.0]))),
            None => ("verdict", Scale::named(&VERDICTS.map(Ruling::word))),
        };
        Self { title, series, vertical }
    }

    fn y(&self, value: f64) -> f64 {
        HEIGHT * (1.0 - self.vertical.fraction(value))
    }

    fn draw(&self, horizontal: &Scale, constant: &str, left: f64) -> String {
        let mut svg = String::new();
        for (value, label) in &self.vertical.ticks {
            let y = self.y(*value);
            svg += &format!("<path d=\"M0 {y:.1}h{WIDTH}\" stroke=\"#e2e2e2\"/>\n");
            svg += &format!("<path d=\"M0 {y:.1}h-5\" stroke=\"black\"/>\n");
            svg += &text(-9.0, y + 4.5, "text-anchor=\"end\"", label);
        }
        let centred = "text-anchor=\"middle\"";
        for (value, label) in &horizontal.ticks {
            let x = WIDTH * horizontal.fraction(*value);
            svg += &format!("<path d=\"M{x:.1} {HEIGHT}v5\" stroke=\"black\"/>\n");
            svg += &text(x, HEIGHT + 20.0, centred, label);
        }
        svg += &format!("<path d=\"M0 0V{HEIGHT}H{WIDTH}\" fill=\"none\" stroke=\"black\"/>\n");
        let italic = format!("{centred} font-style=\"italic\"");
        svg += &text(WIDTH / 2.0, HEIGHT + 41.0, &italic, constant);
        let upright = format!("{centred} transform=\"rotate(-90)\"");
        svg += &text(-HEIGHT / 2.0, 20.0 - left, &upright, self.title);
        for (index, (name, points)) in self.series.iter().enumerate() {
            svg += &self.draw_series(index, name, points, horizontal);
        }
        svg
    }

    /// The line breaks where a value is missing or infinite; ∞ is written above the panel.
    fn draw_series(
        &self,
        index: usize,
        name: &str,
        points: &[Point],
        horizontal: &Scale,
    ) -> String {
        let (colour, mark) = (COLOURS[index % COLOURS.len()], MARKS[index % MARKS.len()]);
        let (key_x, key_y) = (WIDTH + 20.0, LINE * (index as f64 + 0.5));
        let mut labels = text(key_x + 38.0, key_y + 4.5, "", name);
        let mut line = format!("M{key_x} {key_y}h30");
        let mut marks = format!("M{} {key_y}{mark}", key_x + 15.0);
        let mut pen = 'M';
        for point in points {
            let (x, y) = (WIDTH * horizontal.fraction(point.x), self.y(point.y));
            if point.y.is_infinite() {
                labels += &text(x, -6.0, &format!("text-anchor=\"middle\" fill=\"{colour}\""), "∞");
            }
            if !point.y.is_finite() {
                pen = 'M';
                continue;
            }
            line += &format!("{}{x:.1} {y:.1}", std::mem::replace(&mut pen, 'L'));
            marks += &format!("M{x:.1} {y:.1}{mark}");
            if let Some([low, high]) = point.interval.map(|ends| ends.map(|end| self.y(end))) {
                marks += &format!("M{x:.1} {low:.1}V{high:.1}m-4 0h8M{:.1} {low:.1}h8", x - 4.0);
            }
        }
        let dashes = DASHES[index % DASHES.len()];
        format!(
            "<path d=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.6\" \
             stroke-dasharray=\"{dashes}\"/>\n\
             <path d=\"{marks}\" fill=\"{colour}\" stroke=\"{colour}\"/>\n{labels}"
        )
    }
}

fn widest<'a>(labels: impl Iterator<Item = &'a String>) -> f64 {
    LETTER * labels.map(|label| label.chars().count()).max().unwrap_or(0) as f64
}

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    let content = escape_markup(content);
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{content}</text>\n")
}
