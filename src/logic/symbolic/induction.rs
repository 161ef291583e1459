//! Upper bounds on recursive predicates. They are guessed from the frames, and then proved by
//! induction on the rules: no instance of a rule breaks a bound that its premises meet.

use itertools::Itertools;

use super::grounding::Grounding;
use super::predicates::{Question, may_be_argument};
use super::tables::entries;
use super::term::is_private;
use super::{Formula, Result, Setting, Theory};
use crate::model::{Name, Predicate, Sort, Term, Word};

/// In `setting`, the arguments of `predicate`, and of those in one recursion with it, meet `bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lemma {
    pub setting: Setting,
    pub predicate: Predicate,
    bound: Bound,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Bound {
    /// The predicate holds in that setting too, once each listed argument is replaced.
    Within(Setting, Vec<(Term, Term)>),
    /// All the arguments are of the class, or none is.
    Alike(Class),
    /// All the arguments are of the class.
    Each(Class),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Class {
    Among(Vec<Term>),
    Hidden,
    Names,
    Built(Vec<Word>),
}

impl Lemma {
    pub fn is_about(&self, theory: &Theory<'_>, predicate: Predicate) -> bool {
        theory.calls.uses(predicate, self.predicate) && theory.calls.uses(self.predicate, predicate)
    }

    /// The names and variables that it speaks of.
    pub fn names(&self) -> Vec<Name> {
        let other = match &self.bound {
            Bound::Within(other, _) => &other.frame[..],
            _ => &[],
        };
        let mut names = Vec::new();
        for assertion in self.setting.frame.iter().chain(other) {
            assertion.for_each_term(&mut |term| term.for_each_name(&mut |name| names.push(name)));
        }
        names
    }

    /// Those worth trying for `questions`.
    pub fn candidates(theory: &Theory<'_>, questions: &[(Question, Formula)]) -> Vec<Self> {
        let mut lemmas = Vec::new();
        let subjects = questions
            .iter()
            .map(|(question, _)| (&question.setting, question.predicate))
            .unique()
            .collect_vec();
        for &(setting, predicate) in &subjects {
            let asked = questions.iter().filter(|(question, _)| question.setting == *setting);
            let arguments = asked.flat_map(|(question, _)| &question.arguments).collect_vec();
            let islands =
                islands(setting, &arguments, |key| may_be_argument(theory, predicate, key));
            let stand_ins = islands.iter().flat_map(|island| {
                let stand_in =
                    island.iter().find(|term| !is_private_name(term)).unwrap_or(&island[0]);
                island
                    .iter()
                    .filter(move |term| is_private_name(term) && *term != stand_in)
                    .map(move |term| (term.clone(), stand_in.clone()))
            });
            let stand_ins = stand_ins.collect_vec();
            let mut bounds = vec![
                Bound::Each(Class::Names),
                Bound::Each(Class::Built(head_constructors(theory, predicate))),
            ];
            if arguments.iter().any(|term| term.any_name(&is_private)) {
                bounds.push(Bound::Alike(Class::Hidden));
            }
            let apart = islands.into_iter().filter(|island| island.iter().all(is_private_name));
            bounds.extend(apart.map(|island| Bound::Alike(Class::Among(island))));
            for &(other, _) in subjects.iter().filter(|(_, other)| *other == predicate) {
                bounds.extend((other != setting).then(|| Bound::Within(other.clone(), Vec::new())));
                bounds.extend(
                    (!stand_ins.is_empty())
                        .then(|| Bound::Within(other.clone(), stand_ins.clone())),
                );
            }
            lemmas.extend(bounds.into_iter().map(|bound| Self {
                setting: setting.clone(),
                predicate,
                bound,
            }));
        }
        lemmas
    }
}

fn is_private_name(term: &Term) -> bool {
    matches!(term, Term::Name(name) if is_private(*name))
}

/// The groups of keys that the entries of the frame join through restricted names.
fn islands(
    setting: &Setting,
    arguments: &[&Term],
    is_wanted: impl Fn(&Term) -> bool,
) -> Vec<Vec<Term>> {
    let rows = setting
        .frame
        .iter()
        .flat_map(entries)
        .map(|entry| entry.keys.iter().filter(|key| is_wanted(key)).cloned().collect());
    let mut islands: Vec<Vec<Term>> = Vec::new();
    for keys in rows.chain(arguments.iter().map(|&term| vec![term.clone()])) {
        let is_joined = |island: &mut Vec<Term>| {
            keys.iter().any(|key| is_private_name(key) && island.contains(key))
        };
        let joined = islands.extract_if(.., is_joined).concat();
        if keys.iter().any(is_private_name) {
            islands.push(joined.into_iter().chain(keys).unique().collect());
        }
    }
    islands
}

fn head_constructors(theory: &Theory<'_>, predicate: Predicate) -> Vec<Word> {
    let heads = theory.model.instance.rules_of(predicate).flat_map(|rule| &rule.head);
    heads.filter_map(|pattern| theory.free_constructor(pattern)).unique().collect()
}

impl Grounding<'_> {
    /// What `lemma` concludes from `predicate(arguments)`.
    pub fn conclusion(
        &mut self,
        lemma: &Lemma,
        predicate: Predicate,
        arguments: &[Term],
    ) -> Result<Formula> {
        let members = |class| {
            arguments.iter().map(|term| self.is_member(class, term)).collect::<Result<Vec<_>>>()
        };
        match &lemma.bound {
            Bound::Each(class) => Ok(Formula::all(members(class)?)),
            Bound::Alike(class) => {
                let members = members(class)?;
                Ok(Formula::any(members.clone()).implies(&Formula::all(members)))
            }
            Bound::Within(other, stand_ins) => {
                let replaced =
                    arguments.iter().map(|term| self.replaced(term, stand_ins)).try_collect()?;
                self.predicate(other, predicate, replaced, 0)
            }
        }
    }

    fn replaced(&mut self, term: &Term, stand_ins: &[(Term, Term)]) -> Result<Term> {
        stand_ins.iter().try_fold(term.clone(), |otherwise, (name, stand_in)| {
            self.choose(&self.theory.equal(term, name)?, stand_in.clone(), otherwise)
        })
    }

    fn is_member(&self, class: &Class, term: &Term) -> Result<Formula> {
        let theory = self.theory;
        let cases: Result<Vec<Formula>> = match class {
            Class::Hidden => return theory.hidden(term),
            Class::Names => return theory.is(term, &Sort::Name),
            Class::Among(names) => names.iter().map(|name| theory.equal(term, name)).collect(),
            Class::Built(constructors) => {
                constructors.iter().map(|&word| theory.built(word, term)).collect()
            }
        };
        Ok(Formula::any(cases?))
    }
}
