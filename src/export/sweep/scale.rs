//! Linear axes with round ticks.

/// About how many intervals an axis has.
const INTERVALS: f64 = 5.0;

pub struct Scale {
    low: f64,
    high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// An axis that holds the finite ones of `values`, and ends at ticks.
    pub fn holding(values: impl Iterator<Item = f64>) -> Self {
        let finite = values.filter(|value| value.is_finite());
        let ends = finite.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (mut low, mut high) = ends.unwrap_or((0.0, 1.0));
        if high - low <= high.abs() * 1e-12 {
            let margin = if high == 0.0 { 1.0 } else { high.abs() / 10.0 };
            (low, high) = (if low == 0.0 { low } else { low - margin }, high + margin);
        }
        let rough = high / INTERVALS - low / INTERVALS;
        let power = 10f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
        let step = steps.into_iter().find(|step| rough <= step * 1.3).unwrap_or(10.0 * power);
        let (first, last) = ((low / step + 1e-9).floor(), (high / step - 1e-9).ceil());
        let ticks = (first as i64..=last as i64).map(|index| index as f64 * step);
        let largest = low.abs().max(high.abs());
        let ticks = ticks.map(|tick| (tick, label(tick, step, largest))).collect();
        Self { low: first * step, high: last * step, ticks }
    }

    /// An axis with `names` at 0, 1 and so on.
    pub fn named(names: &[&str]) -> Self {
        let ticks = (0..).zip(names).map(|(at, name)| (f64::from(at), (*name).to_owned()));
        Self { low: -0.5, high: names.len() as f64 - 0.5, ticks: ticks.collect() }
    }

    /// How far along the axis `value` is, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

fn label(tick: f64, step: f64, largest: f64) -> String {
    let place = |number: f64| (number.log10() + 1e-9).floor();
    if tick == 0.0 {
        "0".into()
    } else if (1e-4..1e6).contains(&largest) {
        format!("{tick:.*}", (-place(step)).max(0.0) as usize)
    } else {
        format!("{tick:.*e}", (place(tick.abs()) - place(step)).max(0.0) as usize)
    }
}
