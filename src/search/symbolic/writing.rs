//! Writes formulas as the constraints of a certificate.

use indexmap::IndexSet;

use crate::kernel::symbolic::Constraint;
use crate::logic::symbolic::{Atom, Formula, term};
use crate::model::{Condition, Name};
use crate::search::writer::PoolWriter;

/// Whether a constraint can say `formula`.
pub fn is_writable(formula: &Formula) -> bool {
    formula.atoms().into_iter().all(|atom| {
        let mut has_plain_terms = true;
        atom.for_each_term(&mut |term| has_plain_terms &= term::is_writable(term));
        has_plain_terms && Writer::default().atom(atom).is_some()
    })
}

#[derive(Default)]
pub struct Writer {
    pub pool: PoolWriter,
    pub constraints: IndexSet<Constraint>,
}

impl Writer {
    pub fn formula(&mut self, formula: &Formula) -> u32 {
        let node = match formula {
            Formula::Atom(atom) => self.atom(atom).expect("a triple holds only writable atoms"),
            Formula::Not(inner) => Constraint::Not(self.formula(inner)),
            Formula::And(parts) => {
                Constraint::And(parts.iter().map(|part| self.formula(part)).collect())
            }
            Formula::Or(parts) => {
                Constraint::Or(parts.iter().map(|part| self.formula(part)).collect())
            }
        };
        self.constraints.insert_full(node).0 as u32
    }

    fn atom(&mut self, atom: &Atom) -> Option<Constraint> {
        let pool = &mut self.pool;
        Some(match atom {
            Atom::Compare(how, left, right) => Constraint::Test(
                pool.condition(&Condition::Compare(*how, left.clone(), right.clone())),
            ),
            Atom::Is(term, sort) => {
                Constraint::Test(pool.condition(&Condition::Is(term.clone(), sort.clone())))
            }
            Atom::Fixed(predicate, terms) => {
                Constraint::Test(pool.condition(&Condition::Holds(*predicate, terms.clone())))
            }
            Atom::Built(constructor, term) => Constraint::Built(*constructor, pool.term(term)),
            Atom::Mentions(name @ (Name::Free(_) | Name::Fresh(_)), term) => {
                Constraint::Mentions(*name, pool.term(term))
            }
            Atom::Entails(setting, condition) => {
                let frame =
                    setting.frame.iter().map(|assertion| pool.assertion(assertion)).collect();
                Constraint::Entails(setting.stage, frame, pool.condition(condition))
            }
            _ => return None,
        })
    }
}
