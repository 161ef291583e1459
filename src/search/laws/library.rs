//! The lemmas at hand: earlier statements, and small facts met on the way.
//!
//! An earlier statement is assumed until a brief search refutes it, and is proved only once an
//! argument has used it. Its keyword plays no part.

use std::convert::Infallible;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;

use super::definitions::may_grow;
use super::matching::{Fuel, Rule, Subject};
use super::{Proof, briefly, decided, optional};
use crate::kernel::laws::chain::{Chain, Claim, Law, Setting};
use crate::kernel::laws::instance::Fact;
use crate::kernel::laws::substitution::BISIMILAR;
use crate::kernel::laws::{self, Argument, Lemma, claim_of};
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Assertion, Proposition, Statement, Word};
use crate::search::writer::PoolWriter;
use crate::search::{Finding, symbolic};

const SYMBOLIC_TRIES: usize = 3;

/// A comparison that is to be decided.
pub struct Goal {
    pub proposition: Proposition,
    pub claim: Claim,
    pub left: Agent,
    pub right: Agent,
    pub under: Assertion,
    /// How many of the library's statements come before it.
    earlier: usize,
}

enum Standing {
    Untried,
    /// A brief search did not decide it.
    Plausible,
    Proved(Argument),
    Unusable,
}

struct Entry {
    name: Word,
    standing: Standing,
    rules: Option<Rc<[Rule; 2]>>,
}

pub struct Library<'m> {
    pub context: Context<'m>,
    /// The statements that the first entries come from.
    statements: Vec<&'m Statement>,
    facts: Vec<Fact>,
    entries: Vec<Entry>,
    /// How many more conjectures may be given to the symbolic search.
    symbolic_tries: usize,
}

impl Goal {
    fn new(proposition: &Proposition, earlier: usize) -> Option<Self> {
        let (claim, sides) = claim_of(proposition)?;
        Some(Self {
            proposition: proposition.clone(),
            claim,
            left: sides.left,
            right: sides.right,
            under: sides.under,
            earlier,
        })
    }
}

impl<'m> Library<'m> {
    /// The library for a comparison. One that is not itself a statement of the model has no earlier ones.
    pub fn open(context: Context<'m>, proposition: &Proposition) -> Option<(Self, Goal)> {
        let (statements, facts, entries) = Default::default();
        let mut library =
            Self { context, statements, facts, entries, symbolic_tries: SYMBOLIC_TRIES };
        let statements = &context.model.statements;
        let position = statements
            .iter()
            .position(|statement| std::ptr::eq(&statement.proposition, proposition));
        for statement in &statements[..position.unwrap_or(0)] {
            let (is_congruent, sides) = match &statement.proposition {
                Proposition::Behaves(BISIMILAR, sides) => (false, sides),
                Proposition::StronglyCongruent(sides) => (true, sides),
                _ => continue,
            };
            library.statements.push(statement);
            library.facts.push(Fact {
                left: sides.left.clone(),
                right: sides.right.clone(),
                under: sides.under.clone(),
                is_congruent,
            });
            library.entries.push(Entry {
                name: statement.name,
                standing: Standing::Untried,
                rules: None,
            });
        }
        let goal = Goal::new(proposition, library.statements.len())?;
        Some((library, goal))
    }

    /// Adds a fact that `evidence` proves.
    pub fn learn(&mut self, fact: Fact, evidence: Box<Evidence>) {
        let name = Word::new(&format!("({})", fact.proposition()));
        self.entries.push(Entry {
            name,
            standing: Standing::Proved(cite(&fact, evidence)),
            rules: None,
        });
        self.facts.push(fact);
    }

    /// Adds a `~` between agents that cannot grow, if the symbolic search proves it.
    pub fn learn_symbolically(&mut self, fact: Fact) -> Result<bool, Undecided> {
        let (context, model) = (self.context, self.context.model);
        let Proposition::Behaves(behaviour, sides) = fact.proposition() else { return Ok(false) };
        let is_due = self.symbolic_tries > 0
            && symbolic::applies(model, &sides)
            && !may_grow(model, &sides.left)
            && !may_grow(model, &sides.right);
        if !is_due {
            return Ok(false);
        }
        self.symbolic_tries -= 1;
        let found = optional(symbolic::decide(context, behaviour, &sides))?;
        let Some((Verdict::Proved, evidence, _)) = found.and_then(decided) else {
            return Ok(false);
        };
        self.learn(fact, evidence);
        Ok(true)
    }

    /// Both directions of each lemma that the goal may use.
    pub fn rules(&mut self, goal: &Goal) -> Result<Vec<Rc<[Rule; 2]>>, Undecided> {
        let mut rules = Vec::new();
        for index in (0..goal.earlier).chain(self.statements.len()..self.entries.len()) {
            let entry = &mut self.entries[index];
            if entry.rules.is_none() {
                entry.rules = optional(Rule::both_ways(
                    self.context,
                    Law::Lemma(index as u32),
                    &self.facts[index],
                ))?
                .map(Rc::new);
            }
            rules.extend(
                entry.rules.clone().filter(|_| !matches!(entry.standing, Standing::Unusable)),
            );
        }
        Ok(rules)
    }

    pub fn setting<'a>(&'a self, goal: &'a Goal, pairs: &'a [Fact]) -> Setting<'a> {
        Setting {
            context: self.context,
            claim: goal.claim,
            under: &goal.under,
            lemmas: &self.facts,
            pairs,
        }
    }

    /// As `Subject::rewrites`, but by no lemma that a brief search refutes.
    pub fn rewrites(
        &mut self,
        goal: &Goal,
        pairs: &[Fact],
        subject: &mut Subject<'_>,
        rule: &Rule,
        wanted: usize,
        fuel: &mut Fuel,
    ) -> Result<Vec<Chain>, Undecided> {
        let lemma = if let Law::Lemma(index) = rule.law { Some(index as usize) } else { None };
        let is_unusable = |library: &Self| {
            lemma.is_some_and(|index| matches!(library.entries[index].standing, Standing::Unusable))
        };
        if is_unusable(self) {
            return Ok(Vec::new());
        }
        let chains = subject.rewrites(self.setting(goal, pairs), rule, wanted, fuel)?;
        if let Some(index) = lemma.filter(|&index| {
            !chains.is_empty() && matches!(self.entries[index].standing, Standing::Untried)
        }) {
            let found = briefly(self.context, &self.facts[index].proposition())?;
            self.entries[index].standing =
                self.standing(index, found).unwrap_or(Standing::Plausible);
        }
        Ok(if is_unusable(self) { Vec::new() } else { chains })
    }

    /// The earlier statement that lemma `index` comes from, if it is assumed and not yet proved.
    pub fn assumed(&self, index: usize) -> Option<(&'m Proposition, Goal)> {
        if !matches!(self.entries[index].standing, Standing::Untried | Standing::Plausible) {
            return None;
        }
        let proposition = &self.statements[index].proposition;
        Some((proposition, Goal::new(proposition, index)?))
    }

    pub fn prove_by(&mut self, index: usize, argument: Argument) {
        self.entries[index].standing = Standing::Proved(argument);
    }

    /// Keeps what a full search made of an assumed lemma. With no proof it is not used again.
    pub fn settle(&mut self, index: usize, found: Option<Finding>) {
        self.entries[index].standing = self.standing(index, found).unwrap_or(Standing::Unusable);
    }

    pub fn is_usable(&self, index: usize) -> bool {
        !matches!(self.entries[index].standing, Standing::Unusable)
    }

    fn standing(&self, index: usize, found: Option<Finding>) -> Option<Standing> {
        Some(match decided(found?)? {
            (Verdict::Proved, evidence, _) => Standing::Proved(cite(&self.facts[index], evidence)),
            (Verdict::Refuted, ..) => Standing::Unusable,
        })
    }

    pub fn name(&self, lemma: usize) -> Word {
        self.entries[lemma].name
    }

    /// The certificate's evidence: the proof, and every lemma that it rests on.
    pub fn write(&self, proof: &Proof, mut writer: PoolWriter) -> laws::Evidence {
        let mut used = IndexSet::new();
        self.gather(&proof.argument, &mut used);
        let mut lemmas = Vec::new();
        for &index in &used {
            let (fact, name) = (&self.facts[index], self.name(index));
            let argument = write_argument(self.argument(index), &used, &mut writer);
            let (left, right, under) = (
                writer.agent(&fact.left),
                writer.agent(&fact.right),
                writer.assertion(&fact.under),
            );
            lemmas.push(Lemma {
                name,
                is_congruent: fact.is_congruent,
                left,
                right,
                under,
                argument,
            });
        }
        let argument = write_argument(&proof.argument, &used, &mut writer);
        laws::Evidence { pool: writer.pool, lemmas, argument }
    }

    /// Lists each lemma after those that it uses.
    fn gather(&self, argument: &Argument, used: &mut IndexSet<usize>) {
        for lemma in lemmas_of(argument) {
            if !used.contains(&lemma) {
                self.gather(self.argument(lemma), used);
                used.insert(lemma);
            }
        }
    }

    fn argument(&self, lemma: usize) -> &Argument {
        match &self.entries[lemma].standing {
            Standing::Proved(argument) => argument,
            _ => unreachable!("an argument is kept only once its lemmas are established"),
        }
    }
}

pub fn lemmas_of(argument: &Argument) -> Vec<usize> {
    chains_of(&mut argument.clone())
        .into_iter()
        .flat_map(|chain| chain.lemmas().collect_vec())
        .unique()
        .collect()
}

fn chains_of(argument: &mut Argument) -> Vec<&mut Chain> {
    match argument {
        Argument::Chain(chain) => vec![chain],
        Argument::Reduction(left, right, _) => vec![left, right],
        Argument::UpTo(up_to) => up_to.links.iter_mut().collect(),
        _ => Vec::new(),
    }
}

fn cite(fact: &Fact, evidence: Box<Evidence>) -> Argument {
    Argument::Reduction(Chain::new(fact.left.clone()), Chain::new(fact.right.clone()), evidence)
}

fn write_argument(
    argument: &Argument,
    used: &IndexSet<usize>,
    writer: &mut PoolWriter,
) -> Argument<u32> {
    let mut argument = argument.clone();
    for (law, _) in chains_of(&mut argument).into_iter().flat_map(|chain| &mut chain.steps) {
        if let Law::Lemma(index) = law {
            *index = used.get_index_of(&(*index as usize)).expect("every lemma in use was gathered")
                as u32;
        }
    }
    let Ok(written) = argument.try_map(&mut |agent| Ok::<u32, Infallible>(writer.agent(agent)));
    written
}
