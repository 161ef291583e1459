//! The certificate of a composition.

use itertools::Itertools;

use super::automaton::over_parameters;
use super::groups::{GroupId, Groups};
use super::plan::Plan;
use crate::kernel::composition::{Composition, Outline, Reading, ports};
use crate::kernel::{Context, Evidence, Rejection};
use crate::limits::Undecided;
use crate::model::Proposition;
use crate::search::writer::PoolWriter;
use crate::search::{Conclusion, Finding, count};

/// A composition that still lacks its evidence.
pub struct Draft {
    outline: Outline,
    /// In the order of the replacements.
    pub replaced: Vec<GroupId>,
}

impl Draft {
    pub fn new(groups: &Groups<'_>, plans: &[Plan]) -> Self {
        let replaced = plans.iter().flat_map(|plan| &plan.replaced).copied().unique().collect_vec();
        let (mut writer, mut definitions, mut replacements) =
            (PoolWriter::default(), Vec::new(), Vec::new());
        for &id in &replaced {
            for (&name, made) in groups.made_definitions(id) {
                definitions.push((name, made.parameters.len() as u32, writer.agent(&made.body)));
            }
            let group = over_parameters(groups.agent(id), &ports(groups.agent(id).names().len()));
            replacements.push((groups.start_name(id), writer.agent(&group)));
        }
        let reduced = plans.iter().map(|plan| writer.agent(&plan.agent())).collect();
        let outline = Outline { pool: writer.pool, definitions, replacements, reduced };
        Self { outline, replaced }
    }

    /// What the kernel will make of it. `None` if the kernel would refuse it, as it may where the
    /// private names of a very regular agent get other numbers once it is rearranged.
    pub fn read(
        &self,
        context: Context<'_>,
        stated: &Proposition,
    ) -> Result<Option<Reading>, Undecided> {
        match self.outline.read_for(context, stated) {
            Ok(reading) => Ok(Some(reading)),
            Err(Rejection::Invalid(_)) => Ok(None),
            Err(Rejection::Unchecked(reason)) => Err(reason),
        }
    }

    /// `rest` is what was found of the reduced agents.
    pub fn finish(self, groups: &Groups<'_>, proofs: Vec<Evidence>, mut rest: Finding) -> Finding {
        let Conclusion::Decided(verdict, evidence) = rest.conclusion else { return rest };
        let quotients = self.replaced.iter().filter_map(|&id| groups.quotient(id));
        let (before, after) =
            quotients.fold((0, 0), |sums, it| (sums.0 + it.listed, sums.1 + it.automaton.size()));
        let minimised = format!(
            "{} minimised, from {} to {}",
            count(self.replaced.len(), "group"),
            count(before, "state"),
            count(after, "state")
        );
        match (&*evidence, rest.explanation.first_mut()) {
            // A weak formula cannot tell weakly bisimilar agents apart.
            (Evidence::Strategy(_) | Evidence::Property(_), _) | (_, None) => rest.explanation.push(format!(
                "note: this holds of the agents as written, but taus and answers are counted with {minimised}"
            )),
            (_, Some(size)) => *size = format!("{minimised}; then {size}"),
        }
        let composition = Composition { outline: self.outline, proofs, rest: evidence };
        let evidence = Box::new(Evidence::Composition(composition));
        Finding { conclusion: Conclusion::Decided(verdict, evidence), ..rest }
    }
}
