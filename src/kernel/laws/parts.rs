//! Takes agents apart and puts them together, under binders too.

use crate::model::well_formed::WellFormed;
use crate::model::{Agent, Assertion, Form, Input, Model, Name, Output, Part, Sort, Term, Word};

/// What binds a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Restricted,
    Received(Sort),
}

/// The direct sub-agents, left to right.
pub fn children(agent: &Agent) -> Vec<Agent> {
    let mut children = Vec::new();
    agent.form().for_each_part(&mut |part| {
        if let Part::Agent(child, _) = part {
            children.push(child.clone());
        }
    });
    children
}

/// The agent with other direct sub-agents, and `0` for any that are missing.
pub fn with_children(agent: &Agent, children: impl IntoIterator<Item = Agent>) -> Agent {
    let mut children = children.into_iter();
    let mut next = || children.next().unwrap_or_else(Agent::nil);
    let form = match agent.form() {
        Form::Nil | Form::Assert(_) | Form::Call(..) => return agent.clone(),
        Form::Output(output) => Form::Output(Output { then: next(), ..output.clone() }),
        Form::Input(input) => Form::Input(Input { then: next(), ..input.clone() }),
        Form::Tau(_) => Form::Tau(next()),
        Form::Case(branches) => {
            Form::Case(branches.iter().map(|(condition, _)| (condition.clone(), next())).collect())
        }
        Form::New(hint, _) => Form::New(*hint, next()),
        Form::Par(..) => Form::Par(next(), next()),
        Form::Replicate(_) => Form::Replicate(next()),
    };
    form.into()
}

/// The outermost operator with its terms, and `0` for each sub-agent.
pub fn head(agent: &Agent) -> Agent {
    with_children(agent, [])
}

/// The binders of the outermost operator, variable 0 last.
pub fn binders(agent: &Agent) -> Vec<Bound> {
    match agent.form() {
        Form::New(..) => vec![Bound::Restricted],
        Form::Input(input) => {
            input.binders.iter().rev().map(|binder| Bound::Received(binder.sort.clone())).collect()
        }
        _ => Vec::new(),
    }
}

pub fn is_prefix(agent: &Agent) -> bool {
    matches!(agent.form(), Form::Output(_) | Form::Input(_) | Form::Tau(_))
}

/// Visits the agent and all its sub-agents, but not the bodies of calls.
pub fn for_each_agent(agent: &Agent, visit: &mut impl FnMut(&Agent)) {
    visit(agent);
    agent.form().for_each_part(&mut |part| {
        if let Part::Agent(child, _) = part {
            for_each_agent(child, visit);
        }
    });
}

/// The number of operators.
pub fn size(agent: &Agent) -> usize {
    let mut size = 0;
    for_each_agent(agent, &mut |_| size += 1);
    size
}

/// Replaces each leaf of a term for which `replace(leaf, binders above it)` gives a term.
pub fn replace_leaves(
    agent: &Agent,
    replace: &mut impl FnMut(&Term, u32) -> Option<Term>,
) -> Agent {
    agent.map_terms(0, &|_, _| false, &mut |term, depth| {
        term.map_leaves(&mut |leaf| replace(leaf, depth))
    })
}

/// The agent as the scope of a binder of `names`, of which the first is variable 0.
pub(crate) fn bind(agent: &Agent, names: &[Name]) -> Agent {
    replace_leaves(agent, &mut |leaf, depth| match *leaf {
        Term::Name(name) => {
            names.iter().position(|&bound| bound == name).map(|at| Term::Var(depth + at as u32))
        }
        Term::Var(index) if index >= depth => Some(Term::Var(index + names.len() as u32)),
        _ => None,
    })
}

/// The term as it reads under `binders` further binders.
pub fn lift(term: &Term, binders: u32) -> Term {
    term.map_leaves(&mut |leaf| match leaf {
        Term::Var(index) => Some(Term::Var(index + binders)),
        _ => None,
    })
}

/// The body that a call stands for. The arguments may hold variables, and are not evaluated.
pub fn body_of(model: &Model, callee: Word, arguments: &[Term]) -> Agent {
    replace_leaves(&model.definitions[&callee].body, &mut |leaf, depth| match leaf {
        Term::Var(index) => Some(lift(arguments.get(index.checked_sub(depth)? as usize)?, depth)),
        _ => None,
    })
}

pub fn names_in(assertion: &Assertion) -> Vec<Name> {
    Agent::from(Form::Assert(assertion.clone())).names()
}

/// The first of `n`, `n1`, `n2`, ... that is not `taken`, where `n` is `stem`.
pub fn unused_name(stem: &str, taken: &[Name]) -> Name {
    let spellings = std::iter::once(stem.to_owned()).chain((1..).map(|n| format!("{stem}{n}")));
    let mut names = spellings.map(|spelling| Name::Free(Word::new(&spelling)));
    names.find(|name| !taken.contains(name)).expect("finitely many names are taken")
}

/// Whether the agent is closed and has only names that a model can spell.
pub fn is_spelt(agent: &Agent) -> bool {
    agent.loose() == 0 && agent.names().iter().all(|name| matches!(name, Name::Free(_)))
}

/// Whether the agent's patterns and guards (Definition 2) are as a model's must be.
pub fn is_well_formed(model: &Model, agent: &Agent) -> bool {
    let (mut well_formed, mut holds) = (WellFormed::new(&model.definitions), true);
    for_each_agent(agent, &mut |part| {
        holds &= well_formed.fault(&model.data, part.form()).is_none()
    });
    holds
}
