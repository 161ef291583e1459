//! States as boxes: one component a line, each by the name of its definition, and the new ones bold.

use itertools::Itertools;

use crate::export::folding::{Folder, clipped};
use crate::export::picture::{Line, Picture, Role};
use crate::model::{Agent, Hint, Model, Name, Namer, Word};
use crate::semantics::psi::arena::Arena;
use crate::semantics::psi::new_name;
use crate::semantics::psi::space::{LabelId, StateId, is_restricted};

pub(super) const LEGEND: &str = "Bold components are new since the box before, and k1, k2, … are \
    restricted names. A box's tooltip has all of it.";

const WIDTH: usize = 48;
/// A state with more components shows only those that changed.
const FEW: usize = 4;
const MAX_LINES: usize = 10;
const MAX_TOOLTIP_CHARS: usize = 4000;

/// A graph of states or pairs, to be turned into a picture once its edges are known.
pub(super) struct Boxes<'m> {
    model: &'m Model,
    folder: Folder<'m>,
    /// Spells the names that the model does not: `n1`, `n2`, ..., and `fresh` if new in a step.
    pub namer: Namer,
    contents: Vec<Content>,
    edges: Vec<(usize, usize, String)>,
}

struct Content {
    sides: Vec<Shown>,
    remark: Option<String>,
    role: Role,
}

pub(super) struct Shown {
    /// The whole agent, in the model language.
    pub text: String,
    /// Each component's line, and the component with all generated names made one. Those are
    /// numbered afresh in each state, so a change in them alone is no change.
    components: Vec<(String, Agent)>,
}

impl<'m> Boxes<'m> {
    pub fn new(model: &'m Model) -> Self {
        const STEADY_NAMES: u32 = 16;
        let mut namer = Namer::new(model);
        (0..STEADY_NAMES).for_each(|number| _ = namer.name(Name::Fresh(number)));
        namer.suggest(new_name(0), Word::new("fresh"));
        Self { model, folder: Folder::new(model), namer, contents: Vec::new(), edges: Vec::new() }
    }

    pub fn shown(&self, arena: &Arena<'_>, state: StateId) -> Shown {
        let components = arena.states.get(state).iter().map(|&id| arena.space.components.agent(id));
        let mut namer = self.namer.clone();
        let names = components.clone().flat_map(Agent::names).unique().collect_vec();
        names.iter().for_each(|&name| namer.avoid(name));
        let mut binders = Vec::new();
        for name in names.into_iter().filter(|&name| is_restricted(name)).sorted() {
            namer.suggest(name, Word::new(&format!("k{}", binders.len() + 1)));
            let spelt = namer.name(name);
            binders.push((Hint(Word::new(&spelt.to_string())), spelt));
        }
        let lined = components.map(|agent| {
            let spelt = namer.agent(agent);
            (self.folder.abridged(&spelt, WIDTH), self.folder.folded(&spelt), agent)
        });
        let lined = lined.sorted_by(|one, other| one.0.cmp(&other.0)).collect_vec();
        let whole = Agent::parallel(lined.iter().map(|it| it.1.clone())).restrict(&binders);
        let blurred = |agent: &Agent| agent.rename_generated(&mut |_| Name::Spare(0));
        Shown {
            text: self.model.show(&whole).to_string(),
            components: lined.into_iter().map(|(line, _, agent)| (line, blurred(agent))).collect(),
        }
    }

    pub fn label(&self, arena: &Arena<'_>, label: LabelId) -> String {
        let mut namer = self.namer.clone();
        arena.space.label(label).rename(&mut |name| namer.name(name)).to_string()
    }

    /// Adds a box, and gives its number.
    pub fn add(&mut self, sides: Vec<Shown>, remark: Option<String>, role: Role) -> usize {
        self.contents.push(Content { sides, remark, role });
        self.contents.len() - 1
    }

    pub fn edge(&mut self, from: usize, to: usize, label: String) {
        self.edges.push((from, to, label));
    }

    pub fn picture(self) -> Picture {
        let lines_of = |number: usize, may_shorten| {
            let before = self.edges.iter().find(|&&(from, to, _)| to == number && from < number);
            self.contents[number].lines(before.map(|edge| &self.contents[edge.0]), may_shorten)
        };
        let text = |lines: &Vec<Line>| lines.iter().map(Line::text).collect_vec();
        let mut all = (0..self.contents.len()).map(|number| lines_of(number, true)).collect_vec();
        // Boxes that would look alike show more, and if that does not help, their numbers.
        for is_last_resort in [false, true] {
            let counts = all.iter().map(text).counts();
            for (number, lines) in all.iter_mut().enumerate() {
                match counts[&text(lines)] > 1 && !self.contents[number].sides.is_empty() {
                    true if is_last_resort => {
                        lines.push(Line::Remark(format!("(box {})", number + 1)))
                    }
                    true => *lines = lines_of(number, false),
                    false => {}
                }
            }
        }
        let mut picture = Picture::default();
        for (content, lines) in self.contents.iter().zip(all) {
            let whole = content.sides.iter().map(|side| &side.text).chain(&content.remark);
            let tooltip = whole.map(|text| clipped(text, MAX_TOOLTIP_CHARS)).join("\n\n");
            picture.boxed(lines, tooltip, content.role);
        }
        self.edges.iter().for_each(|(from, to, label)| picture.edge(*from, *to, label));
        picture
    }
}

impl Content {
    fn lines(&self, before: Option<&Self>, may_shorten: bool) -> Vec<Line> {
        let side = |(index, side): (usize, &Shown)| {
            side.lines(before.and_then(|before| before.sides.get(index)), may_shorten)
        };
        let mut lines = self.sides.iter().enumerate().map(side).collect_vec().join(&Line::Rule);
        lines.extend(self.remark.clone().map(if lines.is_empty() {
            Line::Plain
        } else {
            Line::Remark
        }));
        lines
    }
}

impl Shown {
    fn lines(&self, before: Option<&Self>, may_shorten: bool) -> Vec<Line> {
        let mut old = before.map(|before| before.components.iter().map(|it| &it.1).counts());
        let mut lines = Vec::new();
        for (text, blurred) in &self.components {
            let is_old = old.as_mut().is_none_or(|old| {
                let count = old.entry(blurred).or_default();
                std::mem::replace(count, count.saturating_sub(1)) > 0
            });
            lines.push(if is_old {
                Line::Plain(text.clone())
            } else {
                Line::Changed(text.clone())
            });
        }
        let all = lines.len();
        let is_shortened = may_shorten && before.is_some() && all > FEW;
        lines.retain(|line| !is_shortened || matches!(line, Line::Changed(_)));
        let rest = if is_shortened && lines.len() <= MAX_LINES { "unchanged" } else { "more" };
        lines.truncate(MAX_LINES);
        match all - lines.len() {
            0 if all == 0 => lines.push(Line::Plain("0".into())),
            0 => {}
            left_out => lines.push(Line::Remark(format!("({left_out} {rest})"))),
        }
        lines
    }
}
