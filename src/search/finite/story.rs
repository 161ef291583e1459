//! Tells a refutation to a person: a distinguishing formula, and one run of the game.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Tactic, Tactics};
use crate::limits::Undecided;
use crate::model::{Behaviour, Name, Term, Word};
use crate::search::wording::{self, MAX_FORMULA_PLAYS, MAX_RECORDED_CHARS, Modal, Story};
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::LabelId;

/// The spellings given to a position's fresh names, and how many have been given out on the way.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Spellings {
    of: BTreeMap<Name, Word>,
    given: usize,
}

struct Teller<'a, 'm> {
    arena: &'a mut Arena<'m>,
    tactics: &'a Tactics,
    weak: bool,
    /// The side of which the formula holds.
    subject: Side,
    taken: Vec<Name>,
    formulas: FxHashMap<(Position, Spellings), Option<Rc<str>>>,
}

/// One attack in words, and the positions after it.
struct Round {
    text: String,
    outcomes: Vec<(Position, Spellings)>,
}

pub fn tell(
    arena: &mut Arena<'_>,
    behaviour: Behaviour,
    tactics: &Tactics,
) -> Result<Story, Undecided> {
    let Some((&start, _)) = tactics.plays.last() else { return Ok(Story::default()) };
    let first_attacker = tactics.plays.values().rev().find_map(|tactic| match tactic {
        Tactic::Move(side, ..) | Tactic::Test(side, _) => Some(*side),
        Tactic::Extend(_) => None,
    });
    let subject = first_attacker.unwrap_or(Side::Left);
    let taken = arena.known_names(start);
    let mut teller = Teller {
        arena,
        tactics,
        weak: behaviour.weak,
        subject,
        taken,
        formulas: FxHashMap::default(),
    };
    let formula = teller.formula(start, Spellings::default())?;
    let (holder, other) = (format!("the {subject} agent"), format!("the {}", subject.other()));
    let heading = wording::heading(formula.as_deref(), [&holder, &other], tactics.plays.len());
    let formula = formula.map(|text| (text.to_string(), subject == Side::Right));
    Ok(Story { lines: wording::with_run(heading, teller.run(start)?), formula })
}

impl Teller<'_, '_> {
    fn tactic(&self, position: Position) -> Result<&Tactic, Undecided> {
        self.tactics
            .plays
            .get(&position)
            .ok_or_else(|| Undecided::because("the attacker's strategy has a hole"))
    }

    fn spell(&self, spellings: &mut Spellings, name: Name) -> Name {
        if matches!(name, Name::Free(_)) {
            return name;
        }
        let given = &mut spellings.given;
        Name::Free(*spellings.of.entry(name).or_insert_with(|| {
            loop {
                *given += 1;
                let word = Word::new(&format!("n{given}"));
                let data = &self.arena.space.model().data;
                if !self.taken.contains(&Name::Free(word))
                    && !data.constructors.contains_key(&word)
                    && !data.constants.contains_key(&word)
                {
                    break word;
                }
            }
        }))
    }

    fn round(&mut self, position: Position, mut spellings: Spellings) -> Result<Round, Undecided> {
        let tactic = self.tactic(position)?.clone();
        let mut spell = |name| self.spell(&mut spellings, name);
        let mut spell_term = |term: &Term| term.rename(&mut spell);
        let text = match &tactic {
            Tactic::Move(_, label, _) => {
                self.arena.space.label(*label).rename(&mut spell).as_pattern().to_string()
            }
            Tactic::Test(_, condition) => condition.map_terms(&mut spell_term).to_string(),
            Tactic::Extend(assertion) => assertion.map_terms(&mut spell_term).to_string(),
        };
        let mut outcomes = Vec::new();
        for outcome in tactic.outcomes(self.arena, position, self.weak)? {
            let (outcome, renaming) = self.arena.settle(outcome);
            let mut kept: Vec<(Name, Name)> = renaming;
            self.arena
                .space
                .environment(outcome.environment)
                .for_each_name(&mut |name| kept.push((name, name)));
            let of = kept
                .iter()
                .filter_map(|(old, new)| Some((*new, *spellings.of.get(old)?)))
                .collect();
            outcomes.push((outcome, Spellings { of, given: spellings.given }));
        }
        Ok(Round { text, outcomes })
    }

    /// `⟨α⟩φ`: some α step leads to φ. `[α]φ`: all do. Brackets are doubled where `tau`s may surround α.
    fn formula(
        &mut self,
        position: Position,
        spellings: Spellings,
    ) -> Result<Option<Rc<str>>, Undecided> {
        let key = (position, spellings);
        if self.formulas.contains_key(&key) || self.formulas.len() > MAX_FORMULA_PLAYS {
            return Ok(self.formulas.get(&key).cloned().flatten());
        }
        self.formulas.insert(key.clone(), None);
        let Round { text, outcomes } = self.round(position, key.1.clone())?;
        let mut parts = Vec::new();
        for (outcome, spellings) in outcomes {
            let Some(part) = self.formula(outcome, spellings)? else { return Ok(None) };
            parts.push(part);
        }
        let parts: Vec<&str> = parts.iter().map(|part| &**part).unique().collect();
        let modal = |side: &Side| Modal { weak: self.weak, is_possibility: *side == self.subject };
        let formula = match self.tactic(position)? {
            Tactic::Move(side, ..) => modal(side).before(&text, &parts),
            Tactic::Extend(_) => format!("{text}{}", parts.concat()),
            Tactic::Test(side, _) => {
                let test =
                    format!("{}entails({text})", if *side == self.subject { "" } else { "not " });
                let parts: Vec<&str> = std::iter::once(test.as_str()).chain(parts).collect();
                if self.weak { modal(side).before("tau", &parts) } else { modal(side).join(&parts) }
            }
        };
        let formula = (formula.chars().count() <= MAX_RECORDED_CHARS).then(|| Rc::from(formula));
        self.formulas.insert(key, formula.clone());
        Ok(formula)
    }

    /// The run in which the defender holds out longest.
    fn run(&mut self, start: Position) -> Result<Vec<String>, Undecided> {
        let (mut lines, mut next) = (Vec::new(), Some((start, Spellings::default())));
        while let Some((position, spellings)) = next {
            let Round { text, outcomes } = self.round(position, spellings)?;
            let reply =
                |side: Side| wording::reply(&format!("the {}", side.other()), outcomes.len());
            lines.push(match self.tactic(position)? {
                Tactic::Move(side, label, path) => {
                    let taus = path.len().saturating_sub(usize::from(*label != LabelId::TAU));
                    let extra = match (*label == LabelId::TAU, taus) {
                        (true, 1) | (false, 0) => String::new(),
                        (true, _) => format!(" {taus} times"),
                        (false, _) => format!(" with {}", crate::search::count(taus, "tau")),
                    };
                    format!("the {side} does {text}{extra}; {}", reply(*side))
                }
                Tactic::Test(side, _) => format!("the {side} entails {text}; {}", reply(*side)),
                Tactic::Extend(_) => format!("the environment adds {text}"),
            });
            next = outcomes
                .into_iter()
                .max_by_key(|(outcome, _)| self.tactics.plays.get_index_of(outcome));
        }
        Ok(lines)
    }
}
