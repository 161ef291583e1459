//! Spells generated names for a reader.

use std::collections::HashMap;

use crate::model::{Agent, Model, Name, Namer, Observes, Proposition, Term, Word};

impl Namer {
    /// Avoids the model's symbols and definitions, and the free names of its statements.
    pub fn new(model: &Model) -> Self {
        let symbols = model.data.constructors.keys().chain(model.data.constants.keys());
        let taken = symbols.chain(model.definitions.keys()).copied().collect();
        let mut namer = Self { taken, given: HashMap::new(), count: 0 };
        let mut avoid = |term: &Term| term.for_each_name(&mut |name| namer.avoid(name));
        for statement in &model.statements {
            match &statement.proposition {
                Proposition::Behaves(_, pair)
                | Proposition::StronglyCongruent(pair)
                | Proposition::Observes(Observes { sides: pair, .. }) => {
                    [&pair.left, &pair.right].iter().for_each(|it| it.for_each_term(&mut avoid));
                    pair.under.for_each_term(&mut avoid);
                }
                Proposition::StructurallyCongruent(left, right) => {
                    [left, right].iter().for_each(|agent| agent.for_each_term(&mut avoid));
                }
                Proposition::Reaches(goal) => {
                    goal.agent.for_each_term(&mut avoid);
                    goal.objects.iter().chain([&goal.subject]).for_each(&mut avoid);
                    goal.condition.for_each_term(&mut avoid);
                }
                Proposition::Satisfies(goal) => goal.for_each_term(&mut avoid),
                Proposition::Requisite(_) => {}
            }
        }
        namer
    }

    /// Keeps the spelling of a free name from being given out.
    pub fn avoid(&mut self, name: Name) {
        if let Name::Free(word) = name {
            self.taken.insert(word);
        }
    }

    /// Spells the generated `name` as `hint`, unless that is taken or the name is already spelt.
    pub fn suggest(&mut self, name: Name, hint: Word) {
        if !self.given.contains_key(&name) && self.taken.insert(hint) {
            self.given.insert(name, hint);
        }
    }

    /// The generated name that was given this spelling, or else the free name itself.
    pub fn original(&self, name: Name) -> Name {
        let mut given = self.given.iter();
        given.find(|&(_, &word)| Name::Free(word) == name).map_or(name, |(&original, _)| original)
    }

    pub fn name(&mut self, name: Name) -> Name {
        if matches!(name, Name::Free(_)) {
            return name;
        }
        while !self.given.contains_key(&name) {
            self.count += 1;
            self.suggest(name, Word::new(&format!("n{}", self.count)));
        }
        Name::Free(self.given[&name])
    }

    /// For a condition or an assertion, pass this to `map_terms`.
    pub fn term(&mut self, term: &Term) -> Term {
        term.for_each_name(&mut |name| self.avoid(name));
        term.rename(&mut |name| self.name(name))
    }

    pub fn agent(&mut self, agent: &Agent) -> Agent {
        agent.names().into_iter().for_each(|name| self.avoid(name));
        agent.rename_generated(&mut |name| self.name(name))
    }
}
