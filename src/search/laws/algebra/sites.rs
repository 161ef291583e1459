//! The places in an agent where a law may be used, each opened up as a closed agent of its own.

use std::rc::Rc;

use itertools::Itertools;

use crate::kernel::laws::algebra::Variables;
use crate::kernel::laws::parts::{bind, children, unused_name, with_children};
use crate::model::classes::Classes;
use crate::model::{Agent, Form, Hint, Name, Sort, Term};

/// `(new names)(parts)`, where no part is `0`, a restriction or a composition.
#[derive(Clone, Default)]
pub struct Soup {
    pub names: Vec<(Hint, Name)>,
    pub parts: Vec<Agent>,
}

impl Soup {
    /// The restricted names are spelt as none that is `taken`, and are added to those.
    pub fn of(agent: &Agent, taken: &mut Vec<Name>) -> Self {
        let (mut soup, mut waiting) = (Self::default(), vec![agent.clone()]);
        while let Some(agent) = waiting.pop() {
            match agent.form() {
                Form::Nil => {}
                Form::Par(left, right) => waiting.extend([right.clone(), left.clone()]),
                Form::New(hint, body) => {
                    let name = take_name(*hint, taken);
                    soup.names.push((*hint, name));
                    waiting.push(body.instantiate(&[name.into()]));
                }
                _ => soup.parts.push(agent),
            }
        }
        soup.keeping(|_| true)
    }

    pub fn agent(&self) -> Agent {
        Agent::parallel(self.parts.iter().cloned()).restrict(&self.names)
    }

    /// `agent` among the parts, in the scope of the names.
    pub fn beside(&self, agent: Agent) -> Agent {
        Agent::parallel([agent].into_iter().chain(self.parts.iter().cloned())).restrict(&self.names)
    }

    /// Some of the parts, with the names that they use.
    pub fn keeping(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept = (0..self.parts.len()).filter(|&index| is_kept(index));
        let parts = kept.map(|index| self.parts[index].clone()).collect_vec();
        let used = parts.iter().flat_map(Agent::names).collect_vec();
        Self {
            names: self.names.iter().copied().filter(|(_, it)| used.contains(it)).collect(),
            parts,
        }
    }

    /// The context of some parts, and of the restriction that goes with them, if any.
    pub fn without(&self, indices: &[usize], name: Option<Name>) -> Self {
        let names = self.names.iter().copied().filter(|&(_, other)| Some(other) != name).collect();
        Self { names, ..self.keeping(|index| !indices.contains(&index)) }
    }

    pub fn users_of(&self, name: Name) -> Vec<usize> {
        self.parts.iter().positions(|part| part.names().contains(&name)).collect()
    }

    /// The groups of parts that share no restricted name.
    pub fn molecules(&self) -> Vec<Agent> {
        let mut connected = Classes::new(self.parts.len());
        for &(_, name) in &self.names {
            for (one, other) in self.users_of(name).into_iter().tuple_windows() {
                connected.join(one, other);
            }
        }
        let groups = connected.group(0..self.parts.len());
        groups.iter().map(|group| self.keeping(|index| group.contains(&index)).agent()).collect()
    }
}

fn take_name(hint: Hint, taken: &mut Vec<Name>) -> Name {
    taken.push(unused_name(hint.0.as_str(), taken));
    taken[taken.len() - 1]
}

/// The sub-agents of a prefix, `case` or replication, with new names for what it binds.
pub struct Opened {
    outer: Agent,
    pub variables: Vec<(Name, Sort)>,
}

impl Opened {
    pub fn new(outer: &Agent, taken: &mut Vec<Name>) -> Self {
        let binders = if let Form::Input(input) = outer.form() { &input.binders[..] } else { &[] };
        let variables = binders.iter().map(|it| (take_name(it.hint, taken), it.sort.clone()));
        Self { outer: outer.clone(), variables: variables.collect() }
    }

    /// Those of `agent`, which has the same operator.
    pub fn children_of(&self, agent: &Agent) -> Vec<Agent> {
        let values = self.variables.iter().map(|&(name, _)| Term::from(name)).collect_vec();
        children(agent).iter().map(|child| child.instantiate(&values)).collect()
    }

    pub fn closed(&self, children: &[Agent]) -> Agent {
        let names = self.variables.iter().map(|&(name, _)| name).collect_vec();
        with_children(&self.outer, children.iter().map(|child| bind(child, &names)))
    }
}

/// A sub-agent that stands under no `|` or restriction of its own level.
#[derive(Clone)]
pub struct Site {
    pub soup: Soup,
    /// Those of the whole agent, and those that the inputs around the site bind.
    pub variables: Vec<(Name, Sort)>,
    pub taken: Vec<Name>,
    /// The whole agent, with another in the site's place.
    pub plug: Rc<dyn Fn(Agent) -> Agent>,
}

impl Site {
    pub fn top(agent: &Agent, variables: &Variables) -> Self {
        let mut taken = agent.names();
        taken.extend(variables.iter().map(|&(name, _)| name));
        let soup = Soup::of(agent, &mut taken);
        Self { soup, variables: variables.to_vec(), taken, plug: Rc::new(|agent| agent) }
    }

    /// The sites directly under the parts' operators.
    pub fn inner(&self) -> Vec<Self> {
        let mut sites = Vec::new();
        for (index, part) in self.soup.parts.iter().enumerate() {
            let mut taken = self.taken.clone();
            let opened = Rc::new(Opened::new(part, &mut taken));
            let children = opened.children_of(part);
            for (position, child) in children.iter().enumerate() {
                let mut taken = taken.clone();
                let soup = Soup::of(child, &mut taken);
                let variables = [&self.variables[..], &opened.variables].concat();
                let (outer, opened, children) = (self.clone(), opened.clone(), children.clone());
                let plug = move |agent| {
                    let mut children = children.clone();
                    children[position] = agent;
                    (outer.plug)(
                        outer.soup.without(&[index], None).beside(opened.closed(&children)),
                    )
                };
                sites.push(Self { soup, variables, taken, plug: Rc::new(plug) });
            }
        }
        sites
    }
}
