//! Writes a closed relation as evidence.

use indexmap::IndexSet;

use super::relation::Relation;
use super::replies::Arranged;
use crate::kernel::symbolic::{Constraint, Evidence, Written};
use crate::logic::symbolic::{Atom, Formula, term};
use crate::model::{Condition, Name};
use crate::search::writer::PoolWriter;
use crate::semantics::symbolic::{Link, Scope, Triple};

/// Whether a constraint can say `formula`.
pub fn is_writable(formula: &Formula) -> bool {
    formula.atoms().into_iter().all(|atom| {
        let mut has_plain_terms = true;
        atom.for_each_term(&mut |term| has_plain_terms &= term::is_writable(term));
        has_plain_terms && Writer::default().atom(atom).is_some()
    })
}

/// The triples that `start`, the first node, leads to.
pub fn evidence(relation: &Relation<'_, '_>, start: &Triple) -> Evidence {
    let (mut writer, nodes) = (Writer::default(), relation.reachable(0..1));
    let written = nodes.iter().map(|&index| {
        let (node, mut answers) = (&relation.nodes[index], relation.cases(index));
        for case in answers.iter_mut().flatten() {
            case.link.to = nodes
                .get_index_of(&(case.link.to as usize))
                .expect("a case leads to a reachable node") as u32;
        }
        let (Scope { variables, names, stage }, constraint) =
            (node.triple.scope, node.constraint());
        let constraint = (!constraint.is_true()).then(|| writer.formula(&constraint));
        let [left, right] = node
            .triple
            .pair
            .0
            .each_ref()
            .map(|state| state.0.iter().map(|agent| writer.pool.agent(agent)).collect());
        Written { scope: [variables, names, stage], constraint, left, right, answers }
    });
    let triples = written.collect();
    let start = Link { to: 0, order: Arranged::new(&start.pair, false).order, stages: Vec::new() };
    Evidence {
        pool: writer.pool.pool,
        constraints: writer.constraints.into_iter().collect(),
        triples,
        start,
    }
}

#[derive(Default)]
struct Writer {
    pool: PoolWriter,
    constraints: IndexSet<Constraint>,
}

impl Writer {
    fn formula(&mut self, formula: &Formula) -> u32 {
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
