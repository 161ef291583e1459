//! A statement about automata as the `source` of a certificate; see `docs/format/automata.md`.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Automaton, MAX_STATES, MAX_TRANSITIONS, Question, Said};
use crate::limits::{Budget, Undecided};
use crate::model::Behaviour;
use crate::model::property::{Formula, Observation};
use crate::semantics::network::{Edge, Graph};
use crate::syntax::{Kind, Token, tokens};

const FIRST_LINE: &str = "calculus automata;\n";
const SIDES: [&str; 2] = ["left", "right"];

/// Whether a certificate's source is about automata. No model starts as it does.
pub(crate) fn is_source(source: &str) -> bool {
    source.starts_with(FIRST_LINE)
}

/// The line before an automaton's rows.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Head<Text, Texts> {
    file: Text,
    initial: u32,
    states: u32,
    labels: Texts,
}

/// Why a source was not read.
pub(crate) enum Unread {
    /// A line, counted from 1, and what it should have been.
    Expected(usize, &'static str),
    Stopped(Undecided),
}

impl Question {
    pub fn source(&self, budget: &Budget) -> Result<String, Undecided> {
        let mut text = FIRST_LINE.to_owned() + &json_line(&self.hiding);
        for Automaton { file, initial, labels, graph } in &self.automata {
            text += &json_line(&Head { file, initial: *initial, states: graph.explored(), labels });
            for state in 0..graph.explored() {
                budget.check()?;
                write_row(&mut text, graph.edges(state));
            }
        }
        Ok(text + &format!("claim {}: {};\n", self.name, self.said.of(&SIDES)))
    }

    pub fn parse(source: &str, budget: &Budget) -> Result<Self, Unread> {
        let rest = source.strip_prefix(FIRST_LINE);
        let rest = rest.ok_or(Unread::Expected(1, "`calculus automata;`"))?;
        let mut lines = Lines { rest, number: 1 };
        let hiding = lines.json("the silent labels and the hidden actions")?;
        let mut automata = vec![lines.automaton(budget)?];
        let is_single = !lines.rest.starts_with('{') && lines.rest.contains("satisfies");
        let (stated, form) = if is_single {
            (satisfaction(lines.rest), "`claim NAME: left satisfies FORMULA;`")
        } else {
            automata.push(lines.automaton(budget)?);
            (comparison(lines.rest), "`claim NAME: left RELATION right;`")
        };
        let (name, said) = stated.ok_or(Unread::Expected(lines.number + 1, form))?;
        Ok(Self { name, automata, hiding, said })
    }
}

fn json_line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("all its keys are text") + "\n"
}

/// The label and the target of each edge, and the end of the line.
pub(crate) fn write_row(text: &mut String, edges: &[Edge]) {
    let mut digits = itoa::Buffer::new();
    for (index, number) in edges.iter().flat_map(|edge| [edge.label, edge.target]).enumerate() {
        if index > 0 {
            text.push(' ');
        }
        text.push_str(digits.format(number));
    }
    text.push('\n');
}

struct Lines<'a> {
    rest: &'a str,
    /// That of the line that was taken last.
    number: usize,
}

impl<'a> Lines<'a> {
    fn read<T>(
        &mut self,
        what: &'static str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T, Unread> {
        self.number += 1;
        let (line, rest) = self.rest.split_once('\n').ok_or(Unread::Expected(self.number, what))?;
        self.rest = rest;
        parse(line).ok_or(Unread::Expected(self.number, what))
    }

    fn json<T: DeserializeOwned>(&mut self, what: &'static str) -> Result<T, Unread> {
        self.read(what, |line| serde_json::from_str(line).ok())
    }

    fn automaton(&mut self, budget: &Budget) -> Result<Automaton, Unread> {
        let Head::<String, Vec<String>> { file, initial, states, labels } =
            self.json("an automaton's file, initial state, states and labels")?;
        if initial >= states || states > MAX_STATES || labels.len() > MAX_TRANSITIONS as usize {
            return Err(Unread::Expected(self.number, "an initial state and sizes within bounds"));
        }
        let (mut graph, mut row) = (Graph::default(), Vec::new());
        for _ in 0..states {
            budget.check().map_err(Unread::Stopped)?;
            self.read("the labels and targets of a state", |line| {
                let mut numbers = line.split_ascii_whitespace().map(str::parse::<u32>);
                while let Some(label) = numbers.next() {
                    let label = label.ok().filter(|&label| (label as usize) < labels.len())?;
                    let target = numbers.next()?.ok().filter(|&target| target < states)?;
                    row.push(Edge { label, target });
                }
                graph.push_from(&mut row);
                Some(())
            })?;
        }
        Ok(Automaton { file, initial, labels, graph })
    }
}

/// The name of the statement, and the tokens after it. They are a model's, with its comments.
fn named(text: &str) -> Option<(String, Vec<Token>)> {
    let found = tokens(text).ok()?;
    let [keyword, name, rest @ ..] = &found[..] else { return None };
    (keyword.is("claim") || keyword.is("refute"))
        .then_some((name.word()?.to_string(), rest.to_vec()))
}

fn comparison(text: &str) -> Option<(String, Said)> {
    let (name, rest) = named(text)?;
    let kinds = |tokens: &[Token]| tokens.iter().map(|it| it.kind.clone()).collect::<Vec<Kind>>();
    let is_stated = |said: &Said| {
        tokens(&format!(": {};", said.of(&SIDES))).is_ok_and(|it| kinds(&it) == kinds(&rest))
    };
    let choices = [(false, true), (true, true), (true, false), (false, false)];
    let relations = choices.into_iter().flat_map(|(weak, both_ways)| {
        let behaviour = Behaviour { weak, symmetric: both_ways };
        [Said::Behaves(behaviour), Said::Observes(Observation::Traces { weak, both_ways })]
    });
    Some((name, relations.chain([Said::Observes(Observation::Branching)]).find(is_stated)?))
}

fn satisfaction(text: &str) -> Option<(String, Said)> {
    Some((named(text)?.0, Said::Satisfies(Formula::in_statement(text).ok()?)))
}
