//! Tells a refutation in the user's labels and file names: a formula, and one run of the game.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kernel::network::Attack;
use crate::limits::Undecided;
use crate::search::wording::{self, MAX_FORMULA_PLAYS, MAX_RECORDED_CHARS, Modal, Story};
use crate::semantics::automata::{Answers, Union, quoted};
use crate::semantics::network::{Answering, Pair};

struct Teller<'a> {
    union: &'a Union,
    answers: Answers<'a>,
    attacks: &'a [Attack],
    /// The attack on each pair.
    places: FxHashMap<Pair, usize>,
}

pub fn tell<'a>(
    union: &'a Union,
    names: &[String; 2],
    answers: Answers<'a>,
    attacks: &'a [Attack],
    start: Pair,
) -> Result<Story, Undecided> {
    let places = attacks.iter().map(|attack| attack.pair).zip(0..).collect();
    let mut teller = Teller { union, answers, attacks, places };
    let first = teller.place(start)?;
    let subject = usize::from(attacks[first].right);
    let formula = teller.formula(first)?;
    let sides = [names[subject].as_str(), &names[1 - subject]];
    let heading = wording::heading(formula.as_deref(), sides, attacks.len());
    let formula = formula.map(|text| (text, attacks[first].right));
    Ok(Story { lines: wording::with_run(heading, teller.run(first, names)?), formula })
}

/// What two automata are called, given their files.
pub fn names(files: &[String]) -> [String; 2] {
    match files[0] == files[1] {
        true => ["the left", "the right"].map(str::to_owned),
        false => [0, 1].map(|side| plainly(&files[side])),
    }
}

/// A file's name needs its quotes only if something in it is escaped.
fn plainly(file: &str) -> String {
    Some(quoted(file)).filter(|shown| shown.contains('\\')).unwrap_or_else(|| file.to_owned())
}

impl Teller<'_> {
    fn place(&self, pair: Pair) -> Result<usize, Undecided> {
        let place = self.places.get(&pair).copied();
        place.ok_or_else(|| Undecided::because("the attacker's strategy has a hole"))
    }

    /// The attacks that follow the answers to one.
    fn sequels(&mut self, attack: &Attack) -> Result<Vec<usize>, Undecided> {
        let ends = self.answers.ends(attack.defender(), attack.edge.label)?;
        ends.nodes.iter().map(|&end| self.place(attack.outcome(end))).collect()
    }

    /// A formula that holds of the side that makes the `first` attack, and not of the other.
    fn formula(&mut self, first: usize) -> Result<Option<String>, Undecided> {
        if first >= MAX_FORMULA_PLAYS {
            return Ok(None);
        }
        let (attacks, mut formulas) = (self.attacks, Vec::<Option<String>>::new());
        for attack in &attacks[..=first] {
            let is_possibility = attack.right == attacks[first].right;
            let modal = Modal { weak: self.answers.is_weak(), is_possibility };
            let parts: Option<Vec<&str>> = (self.sequels(attack)?.into_iter())
                .map(|sequel| formulas.get(sequel)?.as_deref())
                .unique()
                .collect();
            let formula =
                parts.map(|parts| modal.before(&self.union.show(attack.edge.label), &parts));
            formulas.push(formula.filter(|formula| formula.chars().count() <= MAX_RECORDED_CHARS));
        }
        Ok(formulas.pop().flatten())
    }

    /// The run in which the defender holds out longest.
    fn run(&mut self, first: usize, names: &[String; 2]) -> Result<Vec<String>, Undecided> {
        let (mut rounds, mut next) = (Vec::new(), Some(first));
        while let Some(place) = next {
            let attack = self.attacks[place];
            let sequels = self.sequels(&attack)?;
            rounds.push((usize::from(attack.right), attack.edge.label, sequels.len()));
            next = sequels.into_iter().filter(|&sequel| sequel < place).max();
        }
        let line = |(times, (mover, label, ways)): (usize, (usize, u32, usize))| {
            let times = if times > 1 { format!(" {times} times") } else { String::new() };
            let reply = wording::reply(&names[1 - mover], ways);
            format!("{} does {}{times}; {reply}", names[mover], self.union.show(label))
        };
        Ok(rounds.into_iter().dedup_with_count().map(line).collect())
    }
}
