//! Writes a model and a statement for the extracted checker. This translation is trusted.

use indexmap::IndexSet;
use itertools::Itertools;

use super::property::FormulaWriter;
use super::uncovered;
use crate::kernel::{Rejection, Verdict};
use crate::limits::Undecided;
use crate::model::{
    Agent, Assertion, Assertions, Behaviour, Comparand, Comparison, Compose, Condition, Equation,
    Form, Members, Model, Name, Number, Observes, Operand, Operator, Predicate, Proposition,
    Reaches, Satisfies, Sort, Symbol, Table, Term, Word,
};

pub type Text = Result<String, Undecided>;

/// A statement that the extracted checker covers, in its model.
pub struct Problem<'m> {
    pub model: &'m Model,
    name: Word,
    pub proposition: &'m Proposition,
    /// The statement's free names. A name's number is its position here.
    pub names: IndexSet<Name>,
}

/// `(item item ...)`
pub fn list<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    format!("({})", items.into_iter().format(" "))
}

/// `(heading line line ...)`, one line a line.
pub fn section<T: std::fmt::Display>(heading: &str, lines: impl IntoIterator<Item = T>) -> String {
    let lines = lines.into_iter().format_with("", |line, f| f(&format_args!("\n  {line}")));
    format!("({heading}{lines})\n")
}

impl<'m> Problem<'m> {
    pub fn new(model: &'m Model, name: &str) -> Result<Self, Rejection> {
        let statement = model.statements.iter().find(|statement| statement.name.as_str() == name);
        let statement = statement.ok_or_else(|| {
            Rejection::Invalid(format!("its source has no statement called {name}"))
        })?;
        let proposition = &statement.proposition;
        let names = free_names(proposition);
        Ok(Self { model, name: statement.name, proposition, names })
    }

    /// Another statement in the same model, for evidence that stands inside other evidence.
    pub fn about(&self, proposition: &'m Proposition, names: IndexSet<Name>) -> Self {
        Self { proposition, names, ..*self }
    }

    pub fn write(&self, verdict: Verdict) -> Text {
        let Model { data, instance, .. } = self.model;
        let constructors =
            data.constructors.iter().map(|(word, arity)| format!("({word} {arity})"));
        let predicates = instance.rules.iter().filter_map(|rule| match rule.predicate {
            Predicate::Named(word) => Some(word),
            _ => None,
        });
        Ok([
            "(psicert-extracted 1)\n".to_owned(),
            section("constructors", constructors.sorted()),
            section("sorts", data.sorts.values().filter_map(finite_sort)),
            section("predicates", predicates.unique()),
            assertions(&instance.assertions)?,
            self.rules_and_definitions()?,
            section("names", &self.names),
            self.statement()?,
            format!("(verdict {verdict})\n"),
        ]
        .concat())
    }

    fn rules_and_definitions(&self) -> Text {
        let closed = Scope::CLOSED;
        let (mut rewrites, mut rules, mut definitions) = (Vec::new(), Vec::new(), Vec::new());
        for rule in &self.model.data.rewrites {
            rewrites.push(list([closed.term(&rule.left)?, closed.term(&rule.right)?]));
        }
        for rule in &self.model.instance.rules {
            let (head, body) = (closed.terms(&rule.head)?, closed.condition(&rule.body)?);
            rules.push(format!("({} ({head}) {body})", predicate(rule.predicate)));
        }
        for (name, definition) in &self.model.definitions {
            let body = closed.agent(&definition.body)?;
            definitions.push(format!("({name} {} {body})", definition.parameters.len()));
        }
        Ok(section("rewrites", rewrites)
            + &section("rules", rules)
            + &section("definitions", definitions))
    }

    fn statement(&self) -> Text {
        let scope = Scope { depth: 0, number: &|name| self.names.get_index_of(&name) };
        let mut items = vec![self.name.to_string()];
        match self.proposition {
            Proposition::Behaves(behaviour, Comparand { left, right, under, .. }) => {
                let relation = relation(*behaviour).to_owned();
                items.extend([scope.agent(left)?, relation, scope.agent(right)?]);
                items.extend(scope.entries(under)?);
            }
            Proposition::Reaches(Reaches { agent, subject, objects, condition }) => items.extend([
                scope.agent(agent)?,
                "reaches".to_owned(),
                scope.term(subject)?,
                format!("({})", scope.terms(objects)?),
                scope.condition(condition)?,
            ]),
            Proposition::Satisfies(_) if self.model.instance.axioms().is_some() => {
                return Err(uncovered("it is about a formula, and its assertions are not tables"));
            }
            Proposition::Satisfies(Satisfies { agent, alone, formula, under }) => {
                let word = if *alone { "alone-satisfies" } else { "satisfies" };
                let formula = FormulaWriter { label: &|_| None, fixed: Vec::new() }
                    .formula(formula, scope)?;
                items.extend([scope.agent(agent)?, word.to_owned(), formula]);
                items.extend(scope.entries(under)?);
            }
            Proposition::Observes(Observes { observation, sides }) => {
                if !self.model.instance.has_only_unit() {
                    return Err(uncovered("its instance has assertions"));
                }
                let relation = observation.to_string().replace(' ', "-");
                items.extend([scope.agent(&sides.left)?, relation, scope.agent(&sides.right)?]);
            }
            Proposition::Requisite(requisite) => {
                items.extend(["requisite", requisite.keyword()].map(str::to_owned));
            }
            Proposition::StronglyCongruent(Comparand { left, right, under, .. }) => {
                let relation = format!("(~= {})", self.model.data.default_sort.name());
                items.extend([scope.agent(left)?, relation, scope.agent(right)?]);
                items.extend(scope.entries(under)?);
            }
            Proposition::StructurallyCongruent(left, right) => {
                items.extend([scope.agent(left)?, "==".to_owned(), scope.agent(right)?]);
            }
        }
        Ok(section("statement", items))
    }
}

fn free_names(proposition: &Proposition) -> IndexSet<Name> {
    let mut in_terms = Vec::new();
    let mut visit = |term: &Term| term.for_each_name(&mut |name| in_terms.push(name));
    let agents = match proposition {
        Proposition::StructurallyCongruent(left, right) => vec![left, right],
        Proposition::Behaves(_, Comparand { left, right, under, .. })
        | Proposition::Observes(Observes { sides: Comparand { left, right, under, .. }, .. })
        | Proposition::StronglyCongruent(Comparand { left, right, under, .. }) => {
            under.for_each_term(&mut visit);
            vec![left, right]
        }
        Proposition::Reaches(Reaches { agent, subject, objects, condition }) => {
            std::iter::once(subject).chain(objects).for_each(&mut visit);
            condition.for_each_term(&mut visit);
            vec![agent]
        }
        Proposition::Satisfies(goal) => {
            goal.for_each_term(&mut visit);
            vec![&goal.agent]
        }
        _ => Vec::new(),
    };
    agents.into_iter().flat_map(Agent::names).chain(in_terms).collect()
}

fn relation(behaviour: Behaviour) -> &'static str {
    match (behaviour.weak, behaviour.symmetric) {
        (false, true) => "~",
        (true, true) => "~~",
        (false, false) => "strongly-simulates",
        (true, false) => "simulates",
    }
}

fn assertions(assertions: &Assertions) -> Text {
    let (heading, axioms) = match assertions {
        Assertions::Tables(tables) => {
            return tables.iter().map(table).process_results(|tables| section("tables", tables));
        }
        Assertions::Formulas(axioms) => ("assertions formulas", axioms),
        Assertions::Equations(axioms) => ("assertions equations", axioms),
    };
    let sides = |axiom: &Equation| Scope::CLOSED.terms(&[axiom.left.clone(), axiom.right.clone()]);
    axioms.iter().map(sides).process_results(|all| section(heading, all.map(|it| list([it]))))
}

fn table((name, table): (&Word, &Table)) -> Text {
    let (kind, rule) = match &table.compose {
        Compose::Boolean(condition) => ("bool", Scope::CLOSED.condition(condition)?),
        Compose::Nat(outcome) => ("nat", number(outcome)?),
    };
    Ok(format!("({name} {} {kind} {rule})", table.keys.len()))
}

fn number(outcome: &Number) -> Text {
    match outcome {
        Number::Term(term) => Scope::CLOSED.term(term),
        Number::If(test, yes, no) => {
            Ok(format!("(if {} {} {})", Scope::CLOSED.condition(test)?, number(yes)?, number(no)?))
        }
    }
}

fn read(operand: Operand, table: Word) -> String {
    match operand {
        Operand::Own => format!("own.{table}"),
        Operand::Left => format!("left.{table}"),
        Operand::Right => format!("right.{table}"),
    }
}

pub fn finite_sort(sort: &Sort) -> Option<String> {
    let Sort::Finite(sort) = sort else { return None };
    Some(match &sort.members {
        Members::Range(low, high) => format!("({} range {low} {high})", sort.name),
        Members::Constants(words) => {
            format!("({} constants {})", sort.name, words.iter().join(" "))
        }
    })
}

fn predicate(predicate: Predicate) -> &'static str {
    match predicate {
        Predicate::Equivalent => "<->",
        Predicate::Sends => "-<",
        Predicate::Hears => ">-",
        Predicate::Named(word) => word.as_str(),
    }
}

fn symbol(symbol: Symbol) -> String {
    String::from(match symbol {
        Symbol::Constructor(word) => word.as_str(),
        Symbol::Arithmetic(Operator::Add) => "+",
        Symbol::Arithmetic(Operator::Subtract) => "-",
        Symbol::Arithmetic(Operator::Multiply) => "*",
        Symbol::Arithmetic(Operator::Divide) => "/",
        Symbol::Arithmetic(Operator::Remainder) => "%",
        Symbol::Arithmetic(Operator::Max) => "max",
        Symbol::Arithmetic(Operator::Min) => "min",
        Symbol::Table(operand, table) => return read(operand, table),
    })
}

fn comparison(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

/// Where a piece of syntax stands: under `depth` binders, outside which names have a `number`.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub depth: usize,
    pub number: &'a dyn Fn(Name) -> Option<usize>,
}

impl Scope<'_> {
    pub const CLOSED: Self = Self { depth: 0, number: &|_| None };

    pub fn under(self, binders: usize) -> Self {
        Self { depth: self.depth + binders, ..self }
    }

    pub fn term(self, term: &Term) -> Text {
        Ok(match term {
            Term::Var(index) => format!("#{index}"),
            Term::Name(name) => match (self.number)(*name) {
                Some(number) => format!("#{}", self.depth + number),
                None => return Err(uncovered(&format!("the name {name} is not bound"))),
            },
            Term::Int(number) => number.to_string(),
            Term::App(application) => {
                self.applied(&symbol(application.symbol), &application.arguments)?
            }
        })
    }

    pub fn terms(self, terms: &[Term]) -> Text {
        terms.iter().map(|term| self.term(term)).process_results(|mut terms| terms.join(" "))
    }

    fn applied(self, head: &str, terms: &[Term]) -> Text {
        let gap = if terms.is_empty() { "" } else { " " };
        Ok(format!("({head}{gap}{})", self.terms(terms)?))
    }

    pub fn condition(self, condition: &Condition) -> Text {
        Ok(match condition {
            Condition::True => "true".to_owned(),
            Condition::False => "false".to_owned(),
            Condition::Compare(how, left, right) => {
                format!("({} {} {})", comparison(*how), self.term(left)?, self.term(right)?)
            }
            Condition::Is(term, sort) => format!("(is {} {})", self.term(term)?, sort.name()),
            Condition::Holds(head, terms) => {
                self.applied(&format!("holds {}", predicate(*head)), terms)?
            }
            Condition::Not(inner) => format!("(not {})", self.condition(inner)?),
            Condition::And(left, right) => {
                format!("(and {} {})", self.condition(left)?, self.condition(right)?)
            }
            Condition::Or(left, right) => {
                format!("(or {} {})", self.condition(left)?, self.condition(right)?)
            }
            Condition::Entry(operand, table, keys) => {
                self.applied(&format!("set {}", read(*operand, *table)), keys)?
            }
            Condition::NamesSubset(left, right) => {
                format!("(subset {} {})", self.term(left)?, self.term(right)?)
            }
        })
    }

    pub fn entries(self, assertion: &Assertion) -> Result<Vec<String>, Undecided> {
        let entries = match assertion {
            Assertion::Tables(entries) => entries,
            Assertion::Formula(formula) => return Ok(vec![self.condition(formula)?]),
        };
        let written = entries.iter().map(|entry| {
            let mut items =
                vec![entry.table.to_string(), format!("({})", self.terms(&entry.keys)?)];
            items.extend(entry.value.as_ref().map(|value| self.term(value)).transpose()?);
            Ok(list(items))
        });
        written.collect()
    }

    pub fn agent(self, agent: &Agent) -> Text {
        self.form(agent, &mut |scope, part| scope.agent(part))
    }

    /// The agent, with its direct parts as `part` writes them.
    pub fn form(self, agent: &Agent, part: &mut impl FnMut(Self, &Agent) -> Text) -> Text {
        Ok(match agent.form() {
            Form::Nil => "0".to_owned(),
            Form::Output(output) => {
                let (subject, objects) =
                    (self.term(&output.subject)?, self.terms(&output.objects)?);
                format!("(out {subject} ({objects}) {})", part(self, &output.then)?)
            }
            Form::Input(input) => {
                let inner = self.under(input.binders.len());
                let sorts = list(input.binders.iter().map(|binder| binder.sort.name()));
                let (subject, patterns) =
                    (self.term(&input.subject)?, inner.terms(&input.patterns)?);
                format!("(in {subject} {sorts} ({patterns}) {})", part(inner, &input.then)?)
            }
            Form::Tau(then) => format!("(tau {})", part(self, then)?),
            Form::Case(branches) => {
                let mut items = vec!["case".to_owned()];
                for (condition, branch) in branches {
                    items.push(list([self.condition(condition)?, part(self, branch)?]));
                }
                list(items)
            }
            Form::New(_, body) => format!("(new {})", part(self.under(1), body)?),
            Form::Par(left, right) => format!("(par {} {})", part(self, left)?, part(self, right)?),
            Form::Replicate(body) => format!("(bang {})", part(self, body)?),
            Form::Assert(assertion) => {
                list(["assert".to_owned()].into_iter().chain(self.entries(assertion)?))
            }
            Form::Call(callee, arguments) => self.applied(&format!("call {callee}"), arguments)?,
        })
    }
}
