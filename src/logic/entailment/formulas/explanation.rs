//! Explanations of equalities, and the checker that replays them. It knows nothing of egg.

use crate::model::{Equation, Term};

pub type Equality = (Term, Term);

/// A proof that the first of `steps` equals the last. Each differs from the one before it by
/// subterms that are the two sides of one of `assumed`, or of an instance of an `equation`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Explanation {
    pub assumed: Vec<Equality>,
    pub steps: Vec<Term>,
}

/// What a replay used.
#[derive(Default)]
pub struct Used {
    pub assumed: Vec<Equality>,
    pub instances: Vec<Equality>,
}

impl Explanation {
    /// Checks every step, and fails with the number of the first that does not follow.
    pub fn replay(&self, equations: &[Equation]) -> Result<Used, usize> {
        let mut used = Used::default();
        let mut steps = self.steps.windows(2);
        match steps.position(|pair| !self.follows(equations, &pair[0], &pair[1], &mut used)) {
            Some(index) => Err(index + 1),
            None => Ok(used),
        }
    }

    fn follows(&self, equations: &[Equation], from: &Term, to: &Term, used: &mut Used) -> bool {
        if from == to {
            return true;
        }
        for (left, right) in [(from, to), (to, from)] {
            let equality = (left.clone(), right.clone());
            let found = if self.assumed.contains(&equality) {
                &mut used.assumed
            } else if equations.iter().any(|equation| is_instance(equation, left, right)) {
                &mut used.instances
            } else {
                continue;
            };
            if !found.contains(&equality) {
                found.push(equality);
            }
            return true;
        }
        let (Term::App(from), Term::App(to)) = (from, to) else { return false };
        let mut pairs = from.arguments.iter().zip(&to.arguments);
        from.symbol == to.symbol
            && from.arguments.len() == to.arguments.len()
            && pairs.all(|(from, to)| self.follows(equations, from, to, used))
    }

    /// The two terms that it shows to be equal.
    pub fn ends(&self) -> Option<(&Term, &Term)> {
        self.steps.first().zip(self.steps.last())
    }
}

fn is_instance(equation: &Equation, left: &Term, right: &Term) -> bool {
    let mut values = vec![None; equation.variables.len()];
    equation.left.matches(left, &mut values) && equation.right.matches(right, &mut values)
}
