//! Confidence intervals at 95%.

use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use itertools::Itertools;

/// The 97.5th percentile of the standard normal distribution.
const Z: f64 = 1.959_963_984_540_054;
/// So many runs are too few to rest a variance on.
const HANDFUL: usize = 5;

/// Exact sums over the runs that reached the target, so that their order cannot matter.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub hits: u64,
    sum: UBig,
    squares: UBig,
    /// The least and the greatest costs, a handful of each, in order.
    extremes: Vec<UBig>,
    had_choice: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
}

impl Tally {
    pub fn record(&mut self, cost: &UBig, had_choice: bool) {
        let (sum, extremes) = (cost.clone(), vec![cost.clone()]);
        self.absorb(Self { hits: 1, sum, squares: cost.sqr(), extremes, had_choice });
    }

    pub fn absorb(&mut self, other: Self) {
        self.hits += other.hits;
        self.sum += other.sum;
        self.squares += other.squares;
        self.had_choice |= other.had_choice;
        self.extremes.extend(other.extremes);
        self.extremes.sort_unstable();
        if self.extremes.len() > 2 * HANDFUL {
            self.extremes.drain(HANDFUL..self.extremes.len() - HANDFUL);
        }
    }

    /// The number of runs times the sum of their squared distances from the mean cost.
    fn scatter(&self) -> UBig {
        &self.squares * self.hits - self.sum.sqr()
    }

    /// Why the interval for the cost is not to be trusted, if the runs show a reason.
    pub fn doubt(&self) -> Option<&'static str> {
        let scatter = self.scatter();
        if scatter.is_zero() {
            return self
                .had_choice
                .then_some("all runs cost the same, though their steps were random");
        }
        let distance = |cost: &UBig| (IBig::from(cost * self.hits) - &self.sum).sqr();
        let farthest = self.extremes.iter().map(distance).k_largest(HANDFUL).sum::<UBig>();
        (farthest * 2_u8 > scatter * self.hits)
            .then_some("a handful of runs make up most of the variance")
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
            let error = ratio(self.scatter(), n.sqr() * (self.hits - 1)).sqrt();
            let estimate = ratio(self.sum.clone(), n);
            Interval { estimate, low: (estimate - Z * error).max(0.0), high: estimate + Z * error }
        })
    }
}
