//! Finds the definition that a running component came from, to show it by that name.

use std::hash::{Hash, Hasher};

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHasher};

use crate::kernel::laws::parts::{children, for_each_agent, with_children};
use crate::model::{Agent, Form, Model, Part, Term, Word};

/// The most places of one shape that a component is compared with.
const MAX_CANDIDATES: usize = 200;
/// Stands for what is left out of an agent.
const ELLIPSIS: &str = "…";

pub(crate) struct Folder<'m> {
    model: &'m Model,
    places: FxHashMap<u64, Vec<Place>>,
}

/// A sub-agent of a definition's body, under so many of the body's binders.
struct Place {
    definition: Word,
    agent: Agent,
    binders: u32,
}

pub(crate) struct Origin {
    pub definition: Word,
    /// The value of each parameter that the component still holds.
    pub arguments: Vec<Option<Term>>,
    /// Whether the component is the whole body, and not what is left of it after some steps.
    pub is_whole: bool,
}

/// A hash of the operators of `agent`, which substitution leaves alone. Visits each sub-agent with
/// its own hash and the binders above it.
fn shape(agent: &Agent, binders: u32, visit: &mut dyn FnMut(u64, &Agent, u32)) -> u64 {
    let mut hasher = FxHasher::default();
    std::mem::discriminant(agent.form()).hash(&mut hasher);
    if let Form::Call(callee, _) = agent.form() {
        callee.hash(&mut hasher);
    }
    agent.form().for_each_part(&mut |part| match part {
        Part::Term(..) => hasher.write_u8(0),
        Part::Agent(inner, bound) => hasher.write_u64(shape(inner, binders + bound, visit)),
    });
    visit(hasher.finish(), agent, binders);
    hasher.finish()
}

/// The agent without its terms, and those terms, each with the binders above it.
fn taken_apart(agent: &Agent) -> (Agent, Vec<(Term, u32)>) {
    let mut terms = Vec::new();
    let bare = agent.map_terms(0, &|_, _| false, &mut |term, depth| {
        terms.push((term.clone(), depth));
        Term::int(0)
    });
    (bare, terms)
}

/// Matches `pattern`, whose variables from `depth` up take closed values.
fn bind(pattern: &Term, value: &Term, depth: u32, values: &mut [Option<Term>]) -> bool {
    match (pattern, value) {
        _ if pattern.loose() <= depth => pattern == value,
        (Term::Var(index), _) => {
            let slot = values.get_mut((index - depth) as usize).filter(|_| value.is_closed());
            slot.is_some_and(|slot| slot.get_or_insert_with(|| value.clone()) == value)
        }
        (Term::App(pattern), Term::App(value)) => {
            let mut pairs = pattern.arguments.iter().zip(&value.arguments);
            (pattern.symbol, pattern.arguments.len()) == (value.symbol, value.arguments.len())
                && pairs.all(|(pattern, value)| bind(pattern, value, depth, values))
        }
        _ => false,
    }
}

impl<'m> Folder<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self::over(model, model.definitions.keys().copied())
    }

    /// Knows only the definitions that `agent` can come to call.
    pub fn within(model: &'m Model, agent: &Agent) -> Self {
        let (mut called, mut body, mut next) = (IndexSet::new(), Some(agent), 0);
        while let Some(agent) = body {
            for_each_agent(agent, &mut |part| {
                if let Form::Call(callee, _) = part.form() {
                    called.insert(*callee);
                }
            });
            (body, next) = (called.get_index(next).map(|it| &model.definitions[it].body), next + 1);
        }
        Self::over(model, called.into_iter())
    }

    fn over(model: &'m Model, definitions: impl Iterator<Item = Word>) -> Self {
        let mut places: FxHashMap<u64, Vec<Place>> = FxHashMap::default();
        for definition in definitions {
            shape(&model.definitions[&definition].body, 0, &mut |shape, agent, binders| {
                places.entry(shape).or_default().push(Place {
                    definition,
                    agent: agent.clone(),
                    binders,
                });
            });
        }
        Self { model, places }
    }

    /// Of several definitions that fit, one whose whole body the component is.
    pub fn origin(&self, component: &Agent) -> Option<Origin> {
        let places = self.places.get(&shape(component, 0, &mut |_, _, _| {}))?;
        let (bare, terms) = taken_apart(component);
        let fit = |place: &Place| {
            let defined = &self.model.definitions[&place.definition];
            let (own, patterns) = taken_apart(&place.agent);
            let mut values = vec![None; place.binders as usize + defined.parameters.len()];
            let mut pairs = patterns.iter().zip(&terms);
            let fits = own == bare
                && pairs.all(|((pattern, depth), (value, _))| {
                    bind(pattern, value, *depth, &mut values)
                });
            let arguments = values.split_off(place.binders as usize);
            let is_whole = place.agent == defined.body;
            fits.then_some(Origin { definition: place.definition, arguments, is_whole })
        };
        places.iter().take(MAX_CANDIDATES).filter_map(fit).min_by_key(|origin| !origin.is_whole)
    }

    /// The call that a component is the body of, if that is shorter; with its terms evaluated.
    pub fn folded(&self, component: &Agent) -> Agent {
        let call = self.origin(component).filter(|origin| origin.is_whole).map(|origin| {
            let unused = |argument: Option<Term>| argument.unwrap_or_else(|| Term::free("_"));
            Form::Call(origin.definition, origin.arguments.into_iter().map(unused).collect()).into()
        });
        let forms = call.iter().chain([component]).map(|agent| evaluated(self.model, agent));
        let is_small = |agent: &Agent| {
            matches!(agent.form(), Form::Call(..))
                || children(agent).iter().all(|it| *it.form() == Form::Nil)
        };
        // A body that goes on always reads better by its name.
        let length = |agent: &Agent| {
            if is_small(agent) { self.model.show(agent).to_string().len() } else { usize::MAX }
        };
        forms.min_by_key(length).expect("the component is among them")
    }

    /// The component in about `width` characters. If something is left out, its definition is named.
    pub fn abridged(&self, component: &Agent, width: usize) -> String {
        self.shortened(&self.folded(component), width)
    }

    /// As `abridged`, for a component that is to stay as it is written.
    pub fn shortened(&self, component: &Agent, width: usize) -> String {
        let shown = evaluated(self.model, component);
        let text = |agent: &Agent| self.model.show(agent).to_string().replace("…<>", ELLIPSIS);
        let fits = |text: &String| text.chars().count() <= width;
        if let Some(whole) = Some(text(&shown)).filter(fits) {
            return whole;
        }
        let origin = self.origin(component).filter(|_| !matches!(shown.form(), Form::Call(..)));
        let place = origin.map(|it| format!("{}: ", it.definition)).unwrap_or_default();
        let at_depth = |depth| place.clone() + &text(&cut(&shown, depth));
        (1..=width)
            .map(at_depth)
            .take_while(fits)
            .last()
            .unwrap_or_else(|| clipped(&at_depth(1), width))
    }
}

/// The agent down to `depth` prefixes.
fn cut(agent: &Agent, depth: usize) -> Agent {
    let is_prefix = matches!(agent.form(), Form::Input(_) | Form::Output(_) | Form::Tau(_));
    if depth == 0 && *agent.form() != Form::Nil {
        return Form::Call(Word::new(ELLIPSIS), Vec::new()).into();
    }
    let inner = children(agent).into_iter().map(|it| cut(&it, depth - usize::from(is_prefix)));
    with_children(agent, inner)
}

pub(crate) fn clipped(line: &str, width: usize) -> String {
    match line.char_indices().nth(width) {
        Some((end, _)) => format!("{}{ELLIPSIS}", &line[..end]),
        None => line.to_owned(),
    }
}

/// The agent with the values of its terms, as far as they are known and can be found.
pub(crate) fn evaluated(model: &Model, agent: &Agent) -> Agent {
    let mut value = |term: &Term, _| model.data.evaluate(term).unwrap_or_else(|_| term.clone());
    agent.map_terms(0, &|_, _| false, &mut value)
}
