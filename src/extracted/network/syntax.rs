//! Writes the data and the processes of a network calculus. This translation is trusted.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use crate::extracted::model::{Scope, Text, finite_sort, list, section};
use crate::extracted::uncovered;
use crate::kernel::Verdict;
use crate::limits::Undecided;
use crate::model::network::{Ambient, Input, Library, Output, Prefix, Process, ProcessForm};
use crate::model::{Condition, Dialect, Domain, Name, Predicate, Symbol, Term, Word};

/// How many words a process can read from its node. They come after its variables.
const NODE_WORDS: u32 = 4;

pub struct Syntax<'a> {
    library: &'a Library,
    /// The definitions that can be called, with their numbers of parameters.
    called: IndexMap<Word, usize>,
    /// The free names. The restricted ones are numbered after them.
    free: IndexSet<Word>,
}

pub fn flag(is_set: bool) -> &'static str {
    if is_set { "yes" } else { "no" }
}

pub fn all<T>(items: impl IntoIterator<Item = T>, write: impl FnMut(T) -> Text) -> Text {
    items.into_iter().map(write).process_results(|items| list(items))
}

/// The order of its members would decide whether such a pattern matches.
fn has_long_set(term: &Term) -> bool {
    let Term::App(applied) = term else { return false };
    term.members().is_some_and(|members| members.len() > 1)
        || applied.arguments.iter().any(has_long_set)
}

impl<'a> Syntax<'a> {
    /// For these processes, and `more` free names.
    pub fn new(
        library: &'a Library,
        processes: impl IntoIterator<Item = &'a Process>,
        more: impl IntoIterator<Item = Word>,
    ) -> Self {
        let mut free = IndexSet::from_iter(more);
        let (processes, called) = library.with_callees(processes);
        let mut note = |name| {
            if let Name::Free(word) = name {
                free.insert(word);
            }
        };
        for process in processes {
            process.for_each_term(&mut |term| term.for_each_name(&mut note));
        }
        Self { library, called, free }
    }

    /// Each with its spelling.
    pub fn free_names(&self) -> impl Iterator<Item = (Name, Word)> {
        self.free.iter().map(|&word| (Name::Free(word), word))
    }

    /// The sections that all four calculi have.
    pub fn declarations(&self, verdict: Verdict) -> Text {
        let world = &self.library.world;
        let (data, calculus) = (&world.data, format!("{:?}", world.dialect).to_lowercase());
        let is_own = |word: &Word| !world.locations.contains(word) && !word.as_str().contains('{');
        let constructors = data.constructors.iter().filter(|(word, _)| is_own(word));
        let plain = data.sorts.iter().filter(|(name, _)| name.as_str() != "location");
        let of_sets = data.set_sorts.values().filter_map(|sort| match sort {
            Domain::Subsets(name, of) => Some(format!("({name} subsets {})", of.name())),
            Domain::Plain(_) => None,
        });
        let rewrites = data.rewrites.iter().map(|rule| match has_long_set(&rule.left) {
            true => Err(uncovered("a rewrite rule matches a set of two or more members")),
            false => all([&rule.left, &rule.right], |side| self.value(side)),
        });
        let definitions = self.called.iter().map(|(name, &parameters)| {
            let body = self.process(&self.library.processes[name], parameters as u32)?;
            Ok(format!("({name} {parameters} {body})"))
        });
        Ok([
            format!("(psicert-extracted 1)\n(calculus {calculus})\n(verdict {verdict})\n"),
            section("locations", &world.locations),
            section("constructors", constructors.map(|(word, arity)| format!("({word} {arity})"))),
            section("sorts", plain.filter_map(|(_, sort)| finite_sort(sort)).chain(of_sets)),
            section("rewrites", rewrites.collect::<Result<Vec<_>, _>>()?),
            section("names", &self.free),
            section("definitions", definitions.collect::<Result<Vec<_>, Undecided>>()?),
        ]
        .concat())
    }

    fn scope<T>(&self, depth: u32, write: impl FnOnce(Scope<'_>) -> T) -> T {
        let number = |name| match name {
            Name::Pinned(index) => Some(self.free.len() + index as usize),
            Name::Free(word) => self.free.get_index_of(&word),
            _ => None,
        };
        write(Scope { depth: depth as usize, number: &number })
    }

    /// A term that stands in no process.
    pub fn value(&self, term: &Term) -> Text {
        self.scope(0, |scope| scope.term(term))
    }

    /// A term of a process, under `depth` variables.
    fn term(&self, term: &Term, depth: u32) -> Text {
        let indexed = term.map_leaves(&mut |leaf| {
            let position = match Ambient::of(leaf)? {
                Ambient::Id => 0,
                Ambient::Loc | Ambient::Here => 1,
                Ambient::Normal => 2,
                Ambient::High => 3,
                Ambient::All => return None,
            };
            Some(Term::Var(depth + position))
        });
        self.scope(depth + NODE_WORDS, |scope| scope.term(&indexed))
    }

    fn condition(&self, condition: &Condition, depth: u32) -> Text {
        let term = |term: &Term| self.term(term, depth);
        let part = |part: &Condition| self.condition(part, depth);
        Ok(match condition {
            Condition::True => "true".to_owned(),
            Condition::False => "false".to_owned(),
            Condition::Compare(how, left, right) => {
                format!("({how} {} {})", term(left)?, term(right)?)
            }
            Condition::Is(value, sort) => format!("(is {} {})", term(value)?, sort.name()),
            Condition::Not(inner) => format!("(not {})", part(inner)?),
            Condition::And(left, right) => format!("(and {} {})", part(left)?, part(right)?),
            Condition::Or(left, right) => format!("(or {} {})", part(left)?, part(right)?),
            Condition::Holds(Predicate::Named(test), terms) => {
                let test = test.as_str().trim_matches(['{', '}']);
                let terms: Vec<_> = terms.iter().map(term).try_collect()?;
                match test.strip_prefix("is ") {
                    Some(sort) => format!("(is {} {sort})", terms.join(" ")),
                    None => format!("({test} {})", terms.join(" ")),
                }
            }
            _ => return Err(uncovered("a condition is not one of a network calculus")),
        })
    }

    pub fn process(&self, process: &Process, depth: u32) -> Text {
        let term = |term: &Term| self.term(term, depth);
        Ok(match process.form() {
            ProcessForm::Nil => "0".to_owned(),
            ProcessForm::Prefixed(prefix, then) => {
                let head = match prefix {
                    Prefix::Tau => "tau".to_owned(),
                    Prefix::Output(output) => self.output(output, depth)?,
                    Prefix::Input(input) => self.input(input, depth)?,
                };
                format!("({head} {})", self.process(then, depth + prefix.binds())?)
            }
            ProcessForm::Case(branches) => {
                let branches = branches.iter().map(|(test, branch)| match test {
                    Condition::True => self.process(branch, depth),
                    _ => {
                        let test = self.condition(test, depth)?;
                        Ok(format!("(if {test} {})", self.process(branch, depth)?))
                    }
                });
                let plus = |left, right| format!("(plus {left} {right})");
                let sum = branches.process_results(|all| all.tree_reduce(plus))?;
                sum.unwrap_or_else(|| "0".to_owned())
            }
            ProcessForm::Sum(_, set, body) => {
                format!("(sum {} {})", term(set)?, self.process(body, depth + 1)?)
            }
            ProcessForm::Call(call) => {
                let arguments: Vec<_> = call.arguments.iter().map(term).try_collect()?;
                format!("(call {} {})", call.callee, arguments.join(" "))
            }
        })
    }

    fn output(&self, output: &Output, depth: u32) -> Text {
        let term = |term: &Term| self.term(term, depth);
        let to = output.to.clone().unwrap_or_else(|| Ambient::All.term());
        let power = output.radius.clone().unwrap_or_else(|| Term::int(u8::from(output.high)));
        let (channel, values) = (term(&output.channel)?, all(&output.values, term)?);
        Ok(format!("out {channel} {values} {} {}", term(&to)?, term(&power)?))
    }

    fn input(&self, input: &Input, depth: u32) -> Text {
        let (mut slots, mut bound) = (Vec::new(), 0);
        let own = vec![Term::int(0); input.binders.len()];
        let mut pending = input.patterns.iter().rev().collect_vec();
        while let Some(pattern) = pending.pop() {
            let mut binds = false;
            pattern.map_leaves(&mut |leaf| {
                binds |= matches!(leaf, Term::Var(index) if (*index as usize) < own.len());
                None
            });
            slots.push(match pattern {
                _ if !binds => {
                    format!("(exactly {})", self.term(&pattern.instantiate(&own), depth)?)
                }
                Term::Var(index) if *index as usize == bound => {
                    bound += 1;
                    format!("(bind {})", input.binders[bound - 1].1.name())
                }
                Term::App(applied) if !self.library.world.data.is_evaluated(applied.symbol) => {
                    let Symbol::Constructor(word) = applied.symbol else { return Err(unusual()) };
                    pending.extend(applied.arguments.iter().rev());
                    format!("(opens {word})")
                }
                _ => return Err(unusual()),
            });
        }
        if bound < own.len() {
            return Err(unusual());
        }
        Ok(format!("in {} {}", self.term(&input.channel, depth)?, list(slots)))
    }

    pub fn is_csdt(&self) -> bool {
        self.library.world.dialect == Dialect::Csdt
    }

    /// The coordinates of each location.
    pub fn points(&self) -> String {
        self.library.world.coordinates.iter().map(|(x, y)| format!("({x} {y})")).join(" ")
    }
}

fn unusual() -> Undecided {
    uncovered("a pattern does not hold each of its variables once, in order, under constructors")
}
