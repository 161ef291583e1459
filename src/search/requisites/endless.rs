//! Looks for two finite assertions whose composition is infinite.

use itertools::{Itertools, iproduct};

use super::bounded::{Bounds, Sketch};
use super::{Answer, Namer, attempt};
use crate::kernel::requisites::finiteness::{COMPOSITION, Endless};
use crate::kernel::requisites::{Evidence, Session};
use crate::limits::Undecided;
use crate::logic::smt::text::{self, and, not, or};
use crate::logic::smt::{Effort, Tables};
use crate::model::{Requisite, Table, Word};

const STRIDES: [i64; 6] = [1, -1, 2, -2, 60, -60];
/// So many strides on, Z3 must still see an entry. The kernel then asks for all.
const PROBES: [i64; 5] = [0, 1, 2, 1_009, 1_000_000_007];

pub fn find(session: &mut Session<'_>) -> Result<Option<Answer>, Undecided> {
    for rows in 0..=2 {
        let bounds = Bounds { rows, height: 1, effort: Effort(300_000) };
        let mut sketch = Sketch::new(session, COMPOSITION, bounds);
        for (number, (name, table)) in session.rules.tables().iter().enumerate() {
            let keys = sketch.unknowns(&format!("u.{number}."), table.keys.len());
            for stride in [None].into_iter().chain(iproduct!(0..keys.len(), STRIDES).map(Some)) {
                let formula = family(&sketch, name, table, &keys, stride);
                let Some((assertions, keys)) = sketch.solve(&formula, &keys)? else { continue };
                let mut namer = Namer::new(session.model);
                let assertions = [0, 1]
                    .map(|i| assertions[i].map_terms(&mut |term| namer.spell(term)).to_string());
                let keys = keys.iter().map(|key| namer.spell(key).to_string()).collect();
                let endless = Endless { assertions, table: name, keys, stride };
                let gist = describe(&endless);
                let evidence = Evidence::EndlessTable(endless);
                if let Some(answer) = attempt(session, Requisite::FiniteTables, evidence, &gist)? {
                    return Ok(Some(answer));
                }
            }
        }
    }
    Ok(None)
}

/// That the composition has an entry at `keys`, which looks like one of infinitely many.
fn family(
    sketch: &Sketch<'_>,
    name: Word,
    table: &Table,
    keys: &[String],
    stride: Option<(usize, i64)>,
) -> String {
    let is_set = |keys: &[String]| Tables::is_set(table, &Tables::read("AB", name, keys));
    let Some((index, stride)) = stride else {
        let has_new = |key: &String| format!("(occ 0 {key})");
        let in_operands = or(sketch.keys().map(has_new));
        return and([is_set(keys), or(keys.iter().map(has_new)), not(&in_operands)]);
    };
    let further = PROBES.map(|strides| {
        let mut keys = keys.to_vec();
        let distance = text::integer(&(strides * stride).into());
        keys[index] = format!("(num (+ (num.value {}) {distance}))", keys[index]);
        is_set(&keys)
    });
    and(further.into_iter().chain([text::is("num", &keys[index])]))
}

fn describe(Endless { assertions: [left, right], table, keys, stride }: &Endless) -> String {
    let family = match stride {
        None => "and likewise for every other name".to_owned(),
        Some((index, stride)) => {
            format!("and likewise from {} on in steps of {stride}", keys[*index])
        }
    };
    format!("{left} ⊗ {right} has an entry {table}({}), {family}", keys.iter().join(", "))
}
