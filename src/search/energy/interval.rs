//! Confidence intervals at 95%.

use dashu::integer::UBig;
use dashu::rational::RBig;

/// The 97.5th percentile of the standard normal distribution.
const Z: f64 = 1.959_963_984_540_054;

/// Exact sums over the runs that reached the target, so that their order cannot matter.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub hits: u64,
    sum: UBig,
    squares: UBig,
}

#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
}

impl Tally {
    pub fn record(&mut self, cost: &UBig) {
        self.absorb(Self { hits: 1, sum: cost.clone(), squares: cost.sqr() });
    }

    pub fn absorb(&mut self, other: Self) {
        self.hits += other.hits;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    /// Wilson's score interval.
    pub fn probability(&self, runs: u64) -> Interval {
        let (share, n) = (self.hits as f64 / runs as f64, runs as f64);
        let centre = share + Z * Z / (2.0 * n);
        let spread = Z * (share * (1.0 - share) / n + Z * Z / (4.0 * n * n)).sqrt();
        let end = |offset: f64| (centre + offset) / (1.0 + Z * Z / n);
        // Rounding must not move an end off 0 or 1.
        Interval {
            estimate: share,
            low: if self.hits == 0 { 0.0 } else { end(-spread) },
            high: if self.hits == runs { 1.0 } else { end(spread) },
        }
    }

    /// The normal interval, if there are two costs or more.
    pub fn cost(&self) -> Option<Interval> {
        (self.hits >= 2).then(|| {
            let n = UBig::from(self.hits);
            let ratio = |top: UBig, bottom| RBig::from_parts(top.into(), bottom).to_f64().value();
            let scatter = &n * &self.squares - self.sum.sqr();
            let error = ratio(scatter, n.sqr() * (self.hits - 1)).sqrt();
            let estimate = ratio(self.sum.clone(), n);
            Interval { estimate, low: estimate - Z * error, high: estimate + Z * error }
        })
    }
}
