//! Evidence that rests on the laws. The checker's driver breaks each step of a chain into single
//! uses of single laws, and looks for the weights that refute `==`.

use std::cell::RefCell;

use indexmap::IndexSet;
use itertools::Itertools;

use super::model::{Problem, Scope, list, section};
use super::{misplaced, uncovered};
use crate::kernel::laws::canonical::Rearrangement;
use crate::kernel::laws::chain::{Chain, Claim, Law};
use crate::kernel::laws::instance::Fact;
use crate::kernel::laws::substitution::Substitutable;
use crate::kernel::laws::{self, Argument, claim_of, with_agents};
use crate::kernel::pool::Decoded;
use crate::kernel::{Context, Evidence, Rejection, Verdict};
use crate::model::{Agent, Comparand, Name, Proposition, Sort, Term};

pub(super) type Written = Result<String, Rejection>;

pub(super) struct LawWriter<'a> {
    problem: &'a Problem<'a>,
    pub context: Context<'a>,
    /// The statement's free names, then the others as they are met.
    names: RefCell<IndexSet<Name>>,
}

/// The pool of one piece of evidence, and how many lemmas were proved before its own.
#[derive(Clone, Copy)]
struct Source<'a> {
    pool: &'a Decoded,
    earlier: usize,
    known: usize,
}

pub fn write(
    problem: &Problem<'_>,
    evidence: &laws::Evidence,
    verdict: Verdict,
    context: Context<'_>,
) -> Written {
    let writer = LawWriter { problem, context, names: RefCell::new(problem.names.clone()) };
    let argument = match (problem.proposition, verdict) {
        (Proposition::StructurallyCongruent(..), Verdict::Refuted) => "difference".to_owned(),
        (Proposition::StructurallyCongruent(..), Verdict::Proved) => {
            writer.chain(&writer.joined(evidence)?, 0)?
        }
        (proposition, _) => writer.with_lemmas(proposition, evidence, 0)?,
    };
    Ok(section("evidence laws", [argument]))
}

pub fn write_algebra(
    problem: &Problem<'_>,
    evidence: &laws::algebra::Evidence,
    context: Context<'_>,
) -> Written {
    let writer = LawWriter { problem, context, names: RefCell::new(problem.names.clone()) };
    Ok(section("evidence laws", [writer.algebra(problem.proposition, evidence)?]))
}

fn with_agents_of(pool: &Decoded, argument: &Argument<u32>) -> Result<Argument, Rejection> {
    argument.try_map(&mut |&index| pool.agent(index))
}

impl LawWriter<'_> {
    pub(super) fn number(&self, name: Name) -> usize {
        self.names.borrow_mut().insert_full(name).0
    }

    fn scoped<T>(&self, write: impl FnOnce(Scope<'_>) -> T) -> T {
        write(Scope { depth: 0, number: &|name| Some(self.number(name)) })
    }

    pub(super) fn agent(&self, agent: &Agent) -> Written {
        Ok(self.scoped(|scope| scope.agent(agent))?)
    }

    pub(super) fn term(&self, term: &Term) -> Written {
        Ok(self.scoped(|scope| scope.term(term))?)
    }

    /// A proof of `==` as one chain.
    fn joined(&self, evidence: &laws::Evidence) -> Result<Chain, Rejection> {
        match with_agents_of(&evidence.pool.decode(self.context.model)?, &evidence.argument)? {
            Argument::Chain(chain) => Ok(chain),
            Argument::Reduction(mut chain, from_right, rest) => {
                let Evidence::Law(rest) = &*rest else { return Err(misplaced()) };
                chain.steps.extend(self.joined(rest)?.steps);
                let mut before = from_right.from;
                let undone = from_right.steps.into_iter();
                let undone =
                    undone.map(|(law, after)| (law, std::mem::replace(&mut before, after)));
                chain.steps.extend(undone.collect_vec().into_iter().rev());
                Ok(chain)
            }
            _ => Err(Rejection::invalid("its evidence is for the other verdict")),
        }
    }

    pub(super) fn chain(&self, chain: &Chain, earlier: usize) -> Written {
        let mut items = vec!["chain".to_owned(), self.agent(&chain.from)?];
        for (law, agent) in &chain.steps {
            let law = match law {
                Law::Rearrange(Rearrangement::Absorption) => "absorb".to_owned(),
                Law::Rearrange(_) => "rearrange".to_owned(),
                Law::Replication => "replicate".to_owned(),
                Law::Call => "call".to_owned(),
                Law::Lemma(index) => format!("(lemma {})", earlier + *index as usize),
                Law::Pair(index) => format!("(pair {index})"),
            };
            items.push(format!("\n  ({law} {})", self.agent(agent)?));
        }
        Ok(list(items))
    }

    fn with_lemmas(
        &self,
        proposition: &Proposition,
        evidence: &laws::Evidence,
        earlier: usize,
    ) -> Written {
        let pool = &evidence.pool.decode(self.context.model)?;
        let (mut text, mut source) = (String::new(), Source { pool, earlier, known: earlier });
        for lemma in &evidence.lemmas {
            let fact = Fact {
                left: pool.agent(lemma.left)?,
                right: pool.agent(lemma.right)?,
                under: pool.assertion(lemma.under)?.clone(),
                is_congruent: lemma.is_congruent,
            };
            text += &format!(
                "(lemma {} {} {} {}\n  {}\n  ",
                list(fact.is_congruent.then(|| self.context.model.data.default_sort.name())),
                self.agent(&fact.left)?,
                self.agent(&fact.right)?,
                list(self.scoped(|scope| scope.entries(&fact.under))?),
                self.argument(&fact.proposition(), &lemma.argument, source)?
            );
            source.known += 1;
        }
        text += &self.argument(proposition, &evidence.argument, source)?;
        Ok(text + &")".repeat(evidence.lemmas.len()))
    }

    fn argument(
        &self,
        proposition: &Proposition,
        argument: &Argument<u32>,
        source: Source<'_>,
    ) -> Written {
        let (claim, comparand) = claim_of(proposition).ok_or_else(misplaced)?;
        let chain = |chain| self.chain(chain, source.earlier);
        match (&with_agents_of(source.pool, argument)?, claim) {
            (Argument::Chain(steps), _) => chain(steps),
            (Argument::Reduction(left, right, rest), _) => {
                let (from_left, from_right) = (chain(left)?, chain(right)?);
                let simpler = with_agents(proposition, left.end(), right.end());
                let rest = self.nested(&simpler, rest, source.known)?;
                Ok(format!("(reduction {from_left} {from_right} {rest})"))
            }
            (Argument::UpTo(up_to), Claim::Bisimilar) => {
                let pairs = up_to.pairs.iter();
                let pairs = pairs.map(|(p, q)| Ok(list([self.agent(p)?, self.agent(q)?])));
                let pairs: Vec<String> = pairs.collect::<Result<_, Rejection>>()?;
                let links: Vec<String> = up_to.links.iter().map(chain).try_collect()?;
                Ok(format!("(up-to {} {})", list(pairs), links.join("\n  ")))
            }
            (Argument::UpTo(_), Claim::Simulates) => {
                Err(uncovered("it proves a simulation up to context").into())
            }
            (Argument::Cases(proofs), Claim::Congruent) => {
                self.evaluated(&comparand, |sides| self.cases(sides, proofs))
            }
            (Argument::Symbolic(proofs), Claim::Congruent) => {
                let problem = self.problem.about(proposition, self.names.borrow().clone());
                let lists = super::symbolic::write(&problem, proofs, self.context)?;
                Ok(format!("(basic {} {lists})", problem.names.len()))
            }
            (Argument::Substitution(values, rest), Claim::Congruent) => {
                let values = source.pool.terms(values)?;
                self.evaluated(&comparand, |sides| self.substitution(sides, &values, rest))
            }
            _ => Err(misplaced()),
        }
    }

    /// The kernel evaluates the agents before it substitutes. Here that is a reduction.
    fn evaluated(
        &self,
        comparand: &Comparand,
        write: impl FnOnce(&Substitutable<'_>) -> Written,
    ) -> Written {
        let sides = Substitutable::within(self.context, comparand)?;
        let chain = |from: &Agent, to: &Agent| {
            let step = (from != to).then(|| (Law::Rearrange(Rearrangement::Parallel), to.clone()));
            self.chain(&Chain { from: from.clone(), steps: Vec::from_iter(step) }, 0)
        };
        let from_left = chain(&comparand.left, &sides.comparand.left)?;
        let from_right = chain(&comparand.right, &sides.comparand.right)?;
        Ok(format!("(reduction {from_left} {from_right} {})", write(&sides)?))
    }

    fn substitution(&self, sides: &Substitutable<'_>, values: &[Term], rest: &Evidence) -> Written {
        let mut pairs = Vec::new();
        for (&name, value) in sides.names.iter().zip(values) {
            pairs.push(format!("({} {})", self.number(name), self.term(value)?));
        }
        let rest = self.nested(&sides.instance(values), rest, 0)?;
        Ok(format!("(substitution {} {rest})", list(pairs)))
    }

    fn cases(&self, sides: &Substitutable<'_>, proofs: &[Evidence]) -> Written {
        let cases = sides.cases().filter(|cases| cases.len() == proofs.len());
        let cases =
            cases.ok_or_else(|| Rejection::invalid("it has not one case for each substitution"))?;
        let mut items = vec![
            "cases".to_owned(),
            list(sides.names.iter().map(|&name| self.number(name))),
            list(self.stand_ins(sides, &cases)),
        ];
        for (values, proof) in cases.iter().zip(proofs) {
            let terms: Vec<String> = values.iter().map(|value| self.term(value)).try_collect()?;
            let proof = self.nested(&sides.instance(values), proof, 0)?;
            items.push(format!("\n  ({} {proof})", list(terms)));
        }
        Ok(list(items))
    }

    /// What each name is in the case in which all are different from each other and from `under`'s.
    fn stand_ins(&self, sides: &Substitutable<'_>, cases: &[Vec<Term>]) -> Vec<usize> {
        let asserted = laws::parts::names_in(&sides.comparand.under);
        let apart = |values: &Vec<Term>| -> Option<Vec<usize>> {
            let names = values.iter().map(|value| match value {
                Term::Name(name) if !asserted.contains(name) => Some(self.number(*name)),
                _ => None,
            });
            names.collect::<Option<Vec<_>>>().filter(|names| names.iter().all_unique())
        };
        match self.context.model.data.default_sort {
            Sort::Name => cases.iter().find_map(apart).unwrap_or_default(),
            _ => Vec::new(),
        }
    }

    pub(super) fn nested(
        &self,
        proposition: &Proposition,
        evidence: &Evidence,
        known: usize,
    ) -> Written {
        match evidence {
            Evidence::Law(evidence) => return self.with_lemmas(proposition, evidence, known),
            Evidence::Algebra(evidence) => return self.algebra(proposition, evidence),
            Evidence::Composition(_) => {
                return Err(uncovered("it minimises components inside an argument by laws").into());
            }
            _ => {}
        }
        let problem = self.problem.about(proposition, self.names.borrow().clone());
        let lists = super::basic_evidence(&problem, evidence, self.context)?;
        Ok(format!("(basic {} {lists})", problem.names.len()))
    }
}
