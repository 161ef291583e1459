//! Writes statements back, with their targets unfolded and their numbers evaluated.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;

use super::{Barb, EnergyProposition, Estimate, Network, Query, Says, Setting, Target};

impl Display for Network {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(&self.written)
    }
}

impl Display for EnergyProposition {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let setting = &self.setting;
        if let Some(Query { aggregate, measure, network, target }) = self.query() {
            let target = setting.spell_target(target);
            write!(f, "{} {}({network}, {target})", aggregate.keyword(), measure.keyword())?;
        }
        match &self.says {
            Says::Compares(..) if self.asks_for_value() => f.write_str(" = ?")?,
            Says::Compares(_, comparison, bound) => write!(f, " {comparison} {bound}")?,
            Says::Estimates(Estimate { range, runs, .. }) => {
                range.iter().try_for_each(|[low, high]| write!(f, " in [{low}, {high}]"))?;
                write!(f, " runs {runs}")?;
            }
            Says::Bisimilar([left, right]) => write!(f, "{left} ~~ {right}")?,
            Says::Below([left, right], targets) => {
                let targets = targets.iter().map(|target| setting.spell_target(target));
                write!(f, "{left} below {right} for {}", targets.format(", "))?;
            }
        }
        setting.scheduling.name.iter().try_for_each(|name| write!(f, " under {name}"))?;
        for (index, name) in setting.overridden.iter().enumerate() {
            let value = &setting.world().data.constants[name];
            write!(f, "{} {name} = {value}", if index == 0 { " with" } else { "," })?;
        }
        Ok(())
    }
}

impl EnergyProposition {
    /// What the observers of a bisimilarity are confined to.
    pub fn relative_to(&self) -> Option<String> {
        let locations = self.setting.world().locations.iter().join(", ");
        let inputs = match self.setting.scheduling.closed {
            true => "no input",
            false => "inputs of the declared sorts",
        };
        self.query().is_none().then(|| format!("the locations {{{locations}}} and {inputs}"))
    }
}

impl Setting {
    pub fn spell_target(&self, target: &Target) -> String {
        let operand = |part: &Target| match part {
            Target::All(_) | Target::Any(_) => format!("({})", self.spell_target(part)),
            _ => self.spell_target(part),
        };
        match target {
            Target::Not(inner) => format!("not {}", operand(inner)),
            Target::All(parts) if parts.is_empty() => "true".into(),
            Target::Any(parts) if parts.is_empty() => "false".into(),
            Target::All(parts) => parts.iter().map(operand).join(" and "),
            Target::Any(parts) => parts.iter().map(operand).join(" or "),
            Target::At(label, location) => format!("{label} at {}", self.location_name(*location)),
            Target::Barb(Barb { channel, values, at }) => {
                let values = values.iter().map(|all| format!("<{}>", all.iter().join(", ")));
                let names = |all: &Vec<_>| all.iter().map(|&l| self.location_name(l)).join(", ");
                let at = at.iter().map(|all| format!(" at {{{}}}", names(all)));
                format!("barb {channel}{}", values.chain(at).join(""))
            }
        }
    }
}
