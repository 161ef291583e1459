//! What the attacker tries where it has infinitely many choices. Samples can only refute.

use dashu::integer::IBig;
use itertools::Itertools;

use crate::model::{Assertion, Comparand, Condition, Model, Symbol, Term};

/// Few, since an input of several variables tries every combination.
const MAX_VALUES_OF_A_KIND: usize = 6;

#[derive(Clone, Debug, Default)]
pub struct Samples {
    /// For inputs of the sorts `int`, `nat` and `term`, beside the names in play.
    pub values: Vec<Term>,
    /// To add to the environment.
    pub assertions: Vec<Assertion>,
    /// To compare frames by.
    pub conditions: Vec<Condition>,
}

impl Samples {
    /// Small integers, those near the ones in the text, and a term of each constructor.
    pub fn from_text(model: &Model, comparand: &Comparand) -> Self {
        let mut numbers = vec![IBig::ZERO, IBig::ONE, IBig::NEG_ONE];
        let bodies = model.definitions.values().map(|definition| &definition.body);
        for agent in [&comparand.left, &comparand.right].into_iter().chain(bodies) {
            agent.for_each_term(&mut |term| {
                if let Term::Int(number) = term {
                    numbers.extend([number.clone(), number + IBig::ONE]);
                }
            });
        }
        let constructed = model.data.constructors.iter().map(|(&word, &arity)| {
            Term::apply(Symbol::Constructor(word), vec![Term::int(0); arity])
        });
        let integers = numbers.into_iter().unique().take(MAX_VALUES_OF_A_KIND).map(Term::Int);
        Self {
            values: integers.chain(constructed.take(MAX_VALUES_OF_A_KIND)).collect(),
            ..Self::default()
        }
    }
}
