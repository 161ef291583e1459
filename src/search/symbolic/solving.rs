//! Reads Z3's models of a formula as values and assertions to try.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Result;
use crate::logic::smt::Answer;
use crate::logic::symbolic::term::{View, view};
use crate::logic::symbolic::{Formula, History, Outcome, Prover, Reply, Solution};
use crate::model::{Entry, Name, Table, Term};

/// The names that Z3 makes up are `Name::Fresh`, from this number.
const FIRST_INVENTED_NAME: u32 = 1 << 20;

impl Solution {
    /// Whether `formula` holds. Its atoms must be those of the formulas that were asked about.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        formula.holds(&|atom| self.truths.get(atom) == Some(&true))
    }
}

impl Prover<'_> {
    /// Whether `premise` implies `conclusion` in a `History::Chain`; if not, the outcome of the
    /// attempt. What Z3 is asked is kept as an obligation called `name`.
    pub fn prove(
        &mut self,
        name: &str,
        premise: &Formula,
        conclusion: &Formula,
    ) -> Result<Outcome> {
        let formula = premise.and(&conclusion.given(premise).negated());
        self.outcome(&formula, &History::Chain, &[], Some(name))
    }

    /// Whether `formula` can hold. A solution also says which of `watched` do.
    pub fn solve(
        &mut self,
        formula: &Formula,
        history: &History,
        watched: &[&Formula],
    ) -> Result<Outcome> {
        self.outcome(formula, history, watched, None)
    }

    fn outcome(
        &mut self,
        formula: &Formula,
        history: &History,
        watched: &[&Formula],
        name: Option<&str>,
    ) -> Result<Outcome> {
        let atoms =
            watched.iter().chain([&formula]).flat_map(|it| it.atoms()).unique().collect_vec();
        let Reply { answer, truths, values } = self.attempt(formula, history, &atoms, name)?;
        match answer {
            Answer::Unsat => return Ok(Outcome::Impossible),
            Answer::Unknown => return Ok(Outcome::Unknown),
            Answer::Sat => {}
        }
        let truths =
            atoms.into_iter().cloned().zip(truths.iter().map(|it| it.boolean() == Some(true)));
        let mut solution = Solution { truths: truths.collect(), ..Solution::default() };
        let mut invented = IndexSet::new();
        let mut invent =
            |number| Name::Fresh(FIRST_INVENTED_NAME + invented.insert_full(number).0 as u32);
        // Where Z3 gives no value, any will do.
        let mut decode = |value| self.signature.decode(value, &mut invent).unwrap_or(Term::int(0));
        let decoded: FxHashMap<&Term, Term> =
            values.iter().map(|(it, value)| (it, decode(value))).collect();
        for (term, value) in values.iter().map(|(term, _)| (term, decoded[term].clone())) {
            match view(term) {
                View::Variable(index) => _ = solution.values.insert(index, value),
                View::Cell { stage, table, keys } if value != Term::int(0) => {
                    let keys = keys.iter().map(|key| decoded[key].clone()).collect();
                    let value =
                        self.theory.table(table).is_some_and(Table::is_nat).then_some(value);
                    solution.entries.push((stage, Entry { table, keys, value }));
                }
                _ => {}
            }
        }
        Ok(Outcome::Possible(solution))
    }
}
