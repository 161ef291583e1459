//! Guesses upper bounds on recursive predicates from the frames. A wrong guess costs only time,
//! since each is proved before it is used.

use itertools::Itertools;

use super::ledger::Question;
use super::lemma::{Bound, Class, Lemma};
use super::predicates::may_be_argument;
use super::tables::entries;
use super::term::is_private;
use super::{Formula, Setting, Theory};
use crate::model::{Predicate, Term, Word};

impl Lemma {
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
            let components =
                connected_keys(setting, &arguments, |key| may_be_argument(theory, predicate, key));
            let stand_ins = components.iter().flat_map(|component| {
                let stand_in =
                    component.iter().find(|term| !is_private_name(term)).unwrap_or(&component[0]);
                component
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
            let apart =
                components.into_iter().filter(|component| component.iter().all(is_private_name));
            bounds.extend(apart.map(|component| Bound::Alike(Class::Among(component))));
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
fn connected_keys(
    setting: &Setting,
    arguments: &[&Term],
    is_wanted: impl Fn(&Term) -> bool,
) -> Vec<Vec<Term>> {
    let rows = setting
        .frame
        .iter()
        .flat_map(entries)
        .map(|entry| entry.keys.iter().filter(|key| is_wanted(key)).cloned().collect());
    let mut components: Vec<Vec<Term>> = Vec::new();
    for keys in rows.chain(arguments.iter().map(|&term| vec![term.clone()])) {
        let is_joined = |component: &mut Vec<Term>| {
            keys.iter().any(|key| is_private_name(key) && component.contains(key))
        };
        let joined = components.extract_if(.., is_joined).concat();
        if keys.iter().any(is_private_name) {
            components.push(joined.into_iter().chain(keys).unique().collect());
        }
    }
    components
}

fn head_constructors(theory: &Theory<'_>, predicate: Predicate) -> Vec<Word> {
    let heads = theory.model.instance.rules_of(predicate).flat_map(|rule| &rule.head);
    heads.filter_map(|pattern| theory.free_constructor(pattern)).unique().collect()
}
