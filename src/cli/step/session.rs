//! A run in progress, and the commands that change or show it.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::system::{Failure, System, Transition};
use crate::cli::reading::certificate_text;
use crate::cli::supervisor::Limits;
use crate::cli::{files, output, say};

const HELP: &str = "\
  N               take transition N; `N LABEL` does so only if it has that label
  input M<N, ..>  supply an input from the environment
  assert A        add an assertion to the environment
  entails C       test a condition
  back [N]        undo the last step, or the last N
  restart         go back to the start
  show            show the state and its transitions again
  run             list the steps so far
  save FILE       write the steps so far to a file
  replay FILE     take the steps in a file, from the start
  help, quit";

const COMMANDS: [&str; 11] = [
    "input", "assert", "entails", "back", "restart", "show", "run", "save", "replay", "help",
    "quit",
];

pub(super) struct Session<S: System> {
    system: S,
    limits: Limits,
    /// What a saved run says that it is a run of.
    title: String,
    /// The start, and each state since with the lines that lead to it from the one before.
    trail: Vec<(S::State, Vec<String>)>,
    /// What a number picks from.
    choices: Vec<Transition<S::State>>,
    /// The `input` command whose ways the choices are, if they are not the state's own transitions.
    pending: Option<String>,
    /// The files being replayed.
    replaying: Vec<PathBuf>,
}

#[derive(PartialEq, Eq)]
pub(super) enum Flow {
    Continue,
    Quit,
}

impl<S: System> Session<S> {
    pub fn new(system: S, start: S::State, title: String, limits: Limits) -> Self {
        let trail = vec![(start, Vec::new())];
        Self {
            system,
            limits,
            title,
            trail,
            choices: Vec::new(),
            pending: None,
            replaying: Vec::new(),
        }
    }

    pub fn execute(&mut self, line: &str) -> Result<Flow, Failure> {
        let line = line.trim();
        if line.is_empty() || line.starts_with("--") {
            return Ok(Flow::Continue);
        }
        self.system.limit(self.limits.budget());
        let (command, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (command, rest.trim()) {
            (number, label) if number.starts_with(|c: char| c.is_ascii_digit()) => {
                self.take(number, label)?
            }
            ("input" | "assert" | "entails" | "save" | "replay", "") => {
                return Err(Failure::bad(format_args!(
                    "`{command}` needs an argument; see `help`"
                )));
            }
            ("input", text) => self.input(text)?,
            ("assert", text) => {
                let state = self.system.assert(&self.state(), text)?;
                self.advance(state, vec![format!("assert {text}")])?;
            }
            ("entails", text) => {
                say!("{}", if self.system.entails(&self.state(), text)? { "yes" } else { "no" });
            }
            ("back", "") => self.back(1)?,
            ("back", steps) => self
                .back(steps.parse().map_err(|_| Failure::bad("`back` takes a number of steps"))?)?,
            ("restart", "") => self.back(self.trail.len() - 1)?,
            ("show", "") => self.show()?,
            ("run", "") => self.lines().for_each(|line| say!("{line}")),
            ("save", path) => self.save(Path::new(path))?,
            ("replay", path) => self.replay(Path::new(path))?,
            ("help" | "?", _) => output::lines(HELP.lines()),
            ("quit" | "exit", "") => return Ok(Flow::Quit),
            _ => return Err(no_such_command(command)),
        }
        Ok(Flow::Continue)
    }

    fn state(&self) -> S::State {
        self.trail[self.trail.len() - 1].0.clone()
    }

    fn lines(&self) -> impl Iterator<Item = &String> {
        self.trail.iter().flat_map(|(_, lines)| lines)
    }

    fn take(&mut self, number: &str, label: &str) -> Result<(), Failure> {
        let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let Some(chosen) = index.and_then(|index| self.choices.get(index)).cloned() else {
            return Err(Failure::bad(match self.choices.len() {
                0 => "there is no transition to take".to_owned(),
                last => format!("there is no transition {number}; the last is {last}"),
            }));
        };
        if !label.is_empty() && !label.split_whitespace().eq(chosen.label.split_whitespace()) {
            let actual = &chosen.label;
            return Err(Failure::bad(format_args!("transition {number} is {actual}, not {label}")));
        }
        let lines = self.pending.take().into_iter().chain([format!("{number} {}", chosen.label)]);
        self.advance(chosen.target, lines.collect())
    }

    fn input(&mut self, text: &str) -> Result<(), Failure> {
        let (mut ways, line) = (self.system.input(&self.state(), text)?, format!("input {text}"));
        if ways.len() > 1 {
            say!("it can be received in {} ways; choose one, or `show` to leave it", ways.len());
            print_transitions(&ways);
            (self.choices, self.pending) = (ways, Some(line));
            return Ok(());
        }
        let way =
            ways.pop().ok_or_else(|| Failure::bad(format_args!("nothing receives {text}")))?;
        say!("{}   [{}]", way.label, derivation(&way.rules));
        self.advance(way.target, vec![line])
    }

    fn advance(&mut self, state: S::State, lines: Vec<String>) -> Result<(), Failure> {
        self.trail.push((state, lines));
        self.show()
    }

    fn back(&mut self, steps: usize) -> Result<(), Failure> {
        let taken = self.trail.len() - 1;
        if steps > taken {
            let taken = crate::search::count(taken, "step");
            return Err(Failure::bad(format_args!(
                "the run has {taken}, and cannot go back {steps}"
            )));
        }
        self.trail.truncate(taken + 1 - steps);
        self.show()
    }

    fn show(&mut self) -> Result<(), Failure> {
        (self.choices, self.pending) = (Vec::new(), None);
        let state = self.state();
        output::lines(["", &format!("state {}", self.trail.len() - 1)]);
        for (title, text) in self.system.describe(&state)? {
            print_titled(title, text.lines());
        }
        let listing = self.system.transitions(&state)?;
        say!("{}", if listing.transitions.is_empty() { "no transitions" } else { "transitions" });
        print_transitions(&listing.transitions);
        print_titled("input", listing.inputs.iter().map(String::as_str));
        print_titled("note", listing.notes.iter().map(String::as_str));
        self.choices = listing.transitions;
        Ok(())
    }

    fn save(&self, path: &Path) -> Result<(), Failure> {
        let heading = format!("-- A run of {}", self.title.split_whitespace().join(" "));
        files::write_text(
            path,
            &(std::iter::once(&heading).chain(self.lines()).join("\n") + "\n"),
        )?;
        say!("saved {} to {}", crate::search::count(self.trail.len() - 1, "step"), path.display());
        Ok(())
    }

    /// If a line fails, the run stays where that line found it.
    pub fn replay(&mut self, path: &Path) -> Result<(), Failure> {
        let file = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let (source, name) = (path.to_owned(), files::label(path));
        let text = self.limits.load_with(&name, move |budget| certificate_text(&source, budget))?;
        if self.replaying.contains(&file) {
            return Err(Failure::bad(format_args!("{} replays itself", path.display())));
        }
        self.execute("restart")?;
        self.replaying.push(file);
        let outcome = self.script(&name, text.lines().map(str::to_owned));
        self.replaying.pop();
        outcome
    }

    /// Echoes and executes lines, up to the first that fails.
    pub fn script(
        &mut self,
        name: &str,
        lines: impl Iterator<Item = String>,
    ) -> Result<(), Failure> {
        for (index, line) in lines.enumerate().filter(|(_, line)| !line.trim().is_empty()) {
            say!("> {}", line.trim());
            let flow = self
                .execute(&line)
                .inspect_err(|_| output::begin_message(&format!("{name}:{}:1: ", index + 1)))?;
            if flow == Flow::Quit {
                break;
            }
        }
        Ok(())
    }
}

fn no_such_command(command: &str) -> Failure {
    Failure::bad(
        match COMMANDS.iter().find(|known| strsim::damerau_levenshtein(known, command) <= 1) {
            Some(&known) if known == command => format!("`{command}` takes no argument"),
            Some(known) => format!("there is no command `{command}`; did you mean `{known}`?"),
            None => format!("there is no command `{command}`; see `help`"),
        },
    )
}

fn print_titled<'a>(title: &str, lines: impl Iterator<Item = &'a str>) {
    for (index, line) in lines.enumerate() {
        say!("{:<12}{line}", if index == 0 { title } else { "" });
    }
}

fn print_transitions<S>(transitions: &[Transition<S>]) {
    for (index, transition) in transitions.iter().enumerate() {
        say!("{:>4}  {}   [{}]", index + 1, transition.label, derivation(&transition.rules));
        transition.details.iter().for_each(|line| say!("        {line}"));
    }
}

/// The rules, with `Par x3` for one that is used three times in a row.
fn derivation(rules: &[String]) -> String {
    let runs = rules.iter().dedup_with_count();
    runs.map(|(times, rule)| if times == 1 { rule.clone() } else { format!("{rule} x{times}") })
        .join(", ")
}
