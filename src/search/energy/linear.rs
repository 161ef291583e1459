//! Solves the sparse equations of a transient Markov chain by eliminating unknowns.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use dashu::rational::RBig;

use crate::limits::{Budget, Undecided};

/// What the solvers compute with: floating point to guide them, and rationals to decide.
pub trait Scalar: Clone + Default + PartialOrd {
    /// Adds the product of two numbers.
    fn accumulate(&mut self, left: &Self, right: &Self);
    /// `1 / (1 - self)`, if `self` is less than 1.
    fn geometric_sum(&self) -> Option<Self>;
    fn scale(&mut self, factor: &Self);
    /// Whether `self` is greater, by more than rounding could explain.
    fn exceeds(&self, other: &Self) -> bool;
}

impl Scalar for RBig {
    fn accumulate(&mut self, left: &Self, right: &Self) {
        if left.is_one() {
            *self += right;
        } else if !right.is_zero() {
            *self += left * right;
        }
    }

    fn geometric_sum(&self) -> Option<Self> {
        (*self < Self::ONE).then(|| Self::ONE / (Self::ONE - self))
    }

    fn scale(&mut self, factor: &Self) {
        *self *= factor;
    }

    fn exceeds(&self, other: &Self) -> bool {
        self != other && self > other
    }
}

impl Scalar for f64 {
    fn accumulate(&mut self, left: &Self, right: &Self) {
        *self += left * right;
    }

    fn geometric_sum(&self) -> Option<Self> {
        (*self < 1.0).then(|| 1.0 / (1.0 - self))
    }

    fn scale(&mut self, factor: &Self) {
        *self *= factor;
    }

    fn exceeds(&self, other: &Self) -> bool {
        *self > other * (1.0 + 1e-11)
    }
}

/// A constant plus multiples of unknowns, none of them negative.
#[derive(Clone, Debug, Default)]
pub struct Affine<N> {
    pub constant: N,
    /// Each unknown at most once.
    pub terms: Vec<(u32, N)>,
}

impl<N: Scalar> Affine<N> {
    pub fn at(&self, values: &[N]) -> N {
        let mut sum = self.constant.clone();
        self.terms.iter().for_each(|(index, n)| sum.accumulate(n, &values[*index as usize]));
        sum
    }
}

/// The `x` with `x[i] = rows[i].at(x)`; `None` if the chain has a cycle that it never leaves.
pub fn solve<'a, N: Scalar + 'a>(
    rows: impl Iterator<Item = &'a Affine<N>>,
    budget: &Budget,
) -> Result<Option<Vec<N>>, Undecided> {
    let mut system = System::new(rows);
    let count = system.terms.len();
    let mut queue: BinaryHeap<_> = (0..count as u32).map(|x| system.entry(x)).collect();
    let (mut eliminated, mut done) = (Vec::with_capacity(count), vec![false; count]);
    while let Some(entry @ Reverse((_, unknown))) = queue.pop() {
        if done[unknown as usize] || entry != system.entry(unknown) {
            continue;
        }
        let users = std::mem::take(&mut system.users[unknown as usize]);
        let Some(row) = system.isolate(unknown) else { return Ok(None) };
        for &user in &users {
            budget.check()?;
            system.substitute(user, unknown, &row);
        }
        let touched = users.into_iter().chain(row.terms.iter().map(|term| term.0));
        queue.extend(touched.map(|other| system.entry(other)));
        done[unknown as usize] = true;
        eliminated.push((unknown, row));
    }
    let mut values = vec![N::default(); count];
    for (unknown, row) in eliminated.into_iter().rev() {
        budget.check()?;
        values[unknown as usize] = row.at(&values);
    }
    Ok(Some(values))
}

struct System<N> {
    constants: Vec<N>,
    terms: Vec<BTreeMap<u32, N>>,
    /// For each unknown, the other rows that mention it.
    users: Vec<BTreeSet<u32>>,
}

impl<N: Scalar> System<N> {
    fn new<'a>(rows: impl Iterator<Item = &'a Affine<N>>) -> Self
    where
        N: 'a,
    {
        let (constants, terms): (Vec<N>, Vec<BTreeMap<u32, N>>) =
            rows.map(|row| (row.constant.clone(), row.terms.iter().cloned().collect())).unzip();
        let mut users = vec![BTreeSet::new(); terms.len()];
        for (user, row) in (0..).zip(&terms) {
            for &used in row.keys().filter(|&&used| used != user) {
                users[used as usize].insert(user);
            }
        }
        Self { constants, terms, users }
    }

    /// Markowitz's rule: the unknown whose elimination can add the fewest terms goes first.
    fn entry(&self, unknown: u32) -> Reverse<(usize, u32)> {
        Reverse((self.users[unknown as usize].len() * self.terms[unknown as usize].len(), unknown))
    }

    /// Takes the row of `unknown` out, solved for it.
    fn isolate(&mut self, unknown: u32) -> Option<Affine<N>> {
        let mut terms = std::mem::take(&mut self.terms[unknown as usize]);
        let mut constant = std::mem::take(&mut self.constants[unknown as usize]);
        if let Some(returning) = terms.remove(&unknown) {
            let visits = returning.geometric_sum()?;
            terms.values_mut().chain([&mut constant]).for_each(|number| number.scale(&visits));
        }
        terms.keys().for_each(|&used| _ = self.users[used as usize].remove(&unknown));
        Some(Affine { constant, terms: terms.into_iter().collect() })
    }

    fn substitute(&mut self, user: u32, unknown: u32, row: &Affine<N>) {
        let terms = &mut self.terms[user as usize];
        let factor = terms.remove(&unknown).unwrap_or_default();
        self.constants[user as usize].accumulate(&factor, &row.constant);
        for (used, coefficient) in &row.terms {
            terms.entry(*used).or_default().accumulate(&factor, coefficient);
            if *used != user {
                self.users[*used as usize].insert(user);
            }
        }
    }
}
