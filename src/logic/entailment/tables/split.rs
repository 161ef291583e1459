//! Picks the next goal of a branch, and splits the branch into cases that cover it exactly.

use super::Question;
use super::branch::{Branch, variables};
use super::clause::{Literal, Test};
use super::domain::Domain;
use crate::limits::Undecided;
use crate::model::{Operand, Predicate, Symbol, Term, Word};

/// The most times that one branch runs a rewrite rule backwards.
const MAX_NARROWINGS: u32 = 12;
/// A range of at most this many integers is tried value by value before a recursive call.
const SMALL_RANGE: usize = 256;

pub(super) enum Next {
    Cases(Vec<Branch>),
    /// The branch goes on with each answer to the call.
    Call(Branch, Predicate, Vec<Term>),
    /// Only tests that wait for their variables are left, if any.
    Waiting(Branch),
}

/// Goals in the order in which they are taken: those that bind most, at least cost, come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Denial,
    Entry,
    ClosedCall,
    Disjunction,
    NameOf,
    Number,
    Narrowing,
    /// With so many arguments that are variables, and so many that have one in them.
    OpenCall(usize, usize),
}

impl Question<'_> {
    pub(super) fn advance(&mut self, mut branch: Branch) -> Result<Next, Undecided> {
        if !self.propagate(&mut branch)? {
            return Ok(Next::Cases(Vec::new()));
        }
        let goals = branch.goals.iter().enumerate();
        let ranked = goals.filter_map(|(index, goal)| Some((self.rank(&branch, goal)?, index)));
        let Some((_, index)) = ranked.min() else { return Ok(Next::Waiting(branch)) };
        if let Some(cases) = self.small_range(&branch, &branch.goals[index]) {
            return Ok(Next::Cases(cases));
        }
        let goal = branch.goals.remove(index);
        Ok(Next::Cases(match goal.test {
            Test::Call(predicate) => return Ok(Next::Call(branch, predicate, goal.terms)),
            Test::Deny(predicate) => {
                Vec::from_iter((!self.holds(predicate, goal.terms)?).then_some(branch))
            }
            Test::Set(whose, table) => self.entries(&branch, whose, table, &goal, None)?,
            Test::Apply(Symbol::Table(whose, table)) => self.numbers(branch, whose, table, goal)?,
            Test::Apply(symbol) => self.narrow(branch, symbol, goal),
            Test::Either(cases) => Vec::from_iter(cases.iter().map(|case| {
                let mut branch = branch.clone();
                branch.goals.extend(case.iter().cloned());
                branch
            })),
            _ => names_of(branch, goal),
        }))
    }

    fn rank(&self, branch: &Branch, goal: &Literal) -> Option<Rank> {
        let open = goal.terms.iter().filter(|term| !term.is_closed()).count();
        let is_variable = |term: &&Term| matches!(term, Term::Var(_));
        match &goal.test {
            Test::Deny(_) if open == 0 => Some(Rank::Denial),
            Test::Set(..) => Some(Rank::Entry),
            Test::Call(_) if open == 0 => Some(Rank::ClosedCall),
            Test::Call(_) => {
                Some(Rank::OpenCall(goal.terms.iter().filter(is_variable).count(), open))
            }
            Test::Either(_) => Some(Rank::Disjunction),
            Test::Subset(true) => bounded_name(branch, goal).map(|_| Rank::NameOf),
            Test::Apply(Symbol::Table(..)) => Some(Rank::Number),
            Test::Apply(Symbol::Constructor(_)) => {
                let known = !matches!(goal.terms[0], Term::Var(_));
                (known && branch.narrowings < MAX_NARROWINGS).then_some(Rank::Narrowing)
            }
            _ => None,
        }
    }

    /// Before a recursive call, the cases of an argument that has few values.
    fn small_range(&self, branch: &Branch, goal: &Literal) -> Option<Vec<Branch>> {
        if !matches!(goal.test, Test::Call(predicate) if self.program.is_recursive(predicate)) {
            return None;
        }
        variables(&goal.terms).into_iter().find_map(|variable| {
            let values = branch.store.domain(&Term::Var(variable)).values(SMALL_RANGE)?;
            Some(values.filter_map(|value| branch.with(variable, &value)).collect())
        })
    }

    /// A case for each entry that fits the goal's keys and, if given, has the number `value`.
    fn entries(
        &self,
        branch: &Branch,
        whose: Operand,
        table: Word,
        goal: &Literal,
        value: Option<&Term>,
    ) -> Result<Vec<Branch>, Undecided> {
        let Some(rows) = self.rows(whose, table, goal.origin)? else { return Ok(Vec::new()) };
        let keys = &goal.terms[usize::from(value.is_some())..];
        let mut scratch = vec![None; keys.iter().map(Term::loose).max().unwrap_or(0) as usize];
        let cases = rows.rows.iter().filter_map(|(row, number)| {
            scratch.fill(None);
            if !keys.iter().zip(row).all(|(key, entry)| key.matches(entry, &mut scratch)) {
                return None;
            }
            let mut case = branch.clone();
            let fits = keys.iter().zip(row).all(|(key, entry)| case.store.unify(key, entry))
                && value.is_none_or(|value| case.store.unify(value, &Term::Int(number.clone())));
            fits.then_some(case)
        });
        Ok(cases.collect())
    }

    /// The keys of a `nat` table are those of an entry, or else the number is 0.
    fn numbers(
        &self,
        mut branch: Branch,
        whose: Operand,
        table: Word,
        mut goal: Literal,
    ) -> Result<Vec<Branch>, Undecided> {
        let mut cases = self.entries(&branch, whose, table, &goal, goal.terms.first())?;
        if branch.store.unify(&goal.terms.remove(0), &Term::int(0)) {
            branch.goals.push(Literal { test: Test::Unset(whose, table), ..goal });
            cases.push(branch);
        }
        Ok(cases)
    }

    /// A value comes from one of the symbol's rules, or is the application itself. The goal stays,
    /// since an earlier rule may match too.
    fn narrow(&self, mut branch: Branch, symbol: Symbol, goal: Literal) -> Vec<Branch> {
        let terms = goal.terms.clone();
        branch.narrowings += 1;
        branch.goals.push(Literal { test: Test::Narrowed(symbol), ..goal });
        let rules = self.program.rewrites(symbol).iter();
        let mut cases: Vec<Branch> =
            rules.filter_map(|rule| branch.clone().resolved_with(&terms, rule)).collect();
        if branch.store.unify(&terms[0], &Term::apply(symbol, terms[1..].to_vec())) {
            cases.push(branch);
        }
        cases
    }
}

/// In `names(K) subset names(M)` with `M` closed, a variable of `K` that is a name.
fn bounded_name(branch: &Branch, goal: &Literal) -> Option<u32> {
    let is_name = |&variable: &u32| branch.store.domain(&Term::Var(variable)) == Domain::Name;
    variables(&goal.terms[..1]).into_iter().find(is_name).filter(|_| goal.terms[1].is_closed())
}

fn names_of(mut branch: Branch, goal: Literal) -> Vec<Branch> {
    let variable = bounded_name(&branch, &goal);
    let mut names = std::collections::BTreeSet::new();
    goal.terms[1].for_each_name(&mut |name| _ = names.insert(name));
    branch.goals.push(goal);
    names.into_iter().filter_map(|name| branch.with(variable?, &name.into())).collect()
}
