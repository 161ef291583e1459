//! An exact simplex method for small covering problems whose columns arrive one by one.

use dashu::rational::RBig;

use crate::limits::{Budget, Undecided};

/// The least total amount of some columns whose sum covers a demand.
///
/// The tableau is that of the dual, `max demand·w` with `column·w <= 1` and `w >= 0`, for which
/// `w = 0` is a start.
pub struct Cover {
    pub total: RBig,
    /// How much of each column is used.
    pub amounts: Vec<RBig>,
    /// The optimal `w`: only a column that weighs more than 1 could lower the total.
    pub weights: Vec<RBig>,
}

/// No entry may be negative, and each coordinate must be positive in some column.
pub fn cover(columns: &[Vec<RBig>], demand: &[RBig], budget: &Budget) -> Result<Cover, Undecided> {
    let width = demand.len();
    let mut tableau = Tableau {
        rows: columns.iter().map(|column| [column, &[RBig::ONE][..]].concat()).collect(),
        basic: (width..width + columns.len()).collect(),
        free: (0..width).collect(),
    };
    tableau.rows.push(demand.iter().map(|number| -number).chain([RBig::ZERO]).collect());
    while let Some((row, column)) = tableau.next_pivot() {
        budget.check()?;
        tableau.pivot(row, column);
    }
    let objective = &tableau.rows[columns.len()];
    let mut solution = Cover {
        total: objective[width].clone(),
        amounts: vec![RBig::ZERO; columns.len()],
        weights: vec![RBig::ZERO; width],
    };
    for (row, &variable) in tableau.rows.iter().zip(&tableau.basic).filter(|(_, v)| **v < width) {
        solution.weights[variable] = row[width].clone();
    }
    for (price, &variable) in objective.iter().zip(&tableau.free).filter(|(_, v)| **v >= width) {
        solution.amounts[variable - width] = price.clone();
    }
    Ok(solution)
}

/// Each row says that its basic variable is its last entry less its multiples of the free ones.
/// The last row is the objective.
struct Tableau {
    rows: Vec<Vec<RBig>>,
    basic: Vec<usize>,
    free: Vec<usize>,
}

impl Tableau {
    /// By Bland's rule, which cannot cycle.
    fn next_pivot(&self) -> Option<(usize, usize)> {
        let (objective, constraints) = self.rows.split_last()?;
        let width = self.free.len();
        let gaining = (0..width).filter(|&column| objective[column] < RBig::ZERO);
        let column = gaining.min_by_key(|&column| self.free[column])?;
        let binding = constraints.iter().enumerate().filter(|(_, row)| row[column] > RBig::ZERO);
        let (row, _) =
            binding.min_by_key(|(i, row)| (&row[width] / &row[column], self.basic[*i]))?;
        Some((row, column))
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let mut pivot = std::mem::take(&mut self.rows[row]);
        let divisor = std::mem::replace(&mut pivot[column], RBig::ONE);
        pivot.iter_mut().for_each(|entry| *entry /= &divisor);
        for other in self.rows.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[column]);
            if !factor.is_zero() {
                other.iter_mut().zip(&pivot).for_each(|(entry, by)| *entry -= &factor * by);
            }
        }
        self.rows[row] = pivot;
        std::mem::swap(&mut self.basic[row], &mut self.free[column]);
    }
}
