//! Values that stand for any value received: a name, or a number that no model is likely to spell.

use dashu::integer::IBig;

use crate::model::{Agent, Form, Name, Operator, Part, Sort, Symbol, Term};

/// A number token is near a multiple of this, so that a constant may be added to it.
const SPACING: i64 = 1_000_000_000_039;
const MAX_OFFSET: i64 = SPACING / 1000;

#[derive(Clone, Copy)]
pub struct Token {
    /// How many of the state's tokens came before it.
    pub age: usize,
    /// What has been added to it, if it is a number.
    offset: Option<i64>,
}

impl Token {
    pub fn new(sort: &Sort, age: usize) -> Self {
        Self { age, offset: matches!(sort, Sort::Int | Sort::Nat).then_some(0) }
    }

    pub fn of(leaf: &Term) -> Option<Self> {
        match leaf {
            Term::Name(Name::Fresh(age)) => Some(Self { age: *age as usize, offset: None }),
            Term::Int(number) => {
                let raised = i64::try_from(number).ok()?.checked_add(MAX_OFFSET)?;
                let age = usize::try_from(raised / SPACING - 1).ok()?;
                let offset = raised % SPACING - MAX_OFFSET;
                (offset <= MAX_OFFSET).then_some(Self { age, offset: Some(offset) })
            }
            _ => None,
        }
    }

    pub fn term(self) -> Term {
        match self.offset {
            Some(offset) => Term::Int(IBig::from(self.age + 1) * SPACING + offset),
            None => Name::Fresh(self.age as u32).into(),
        }
    }

    pub fn aged(self, age: usize) -> Self {
        Self { age, ..self }
    }

    /// Its value, in terms of the value that was `received`.
    pub fn value(self, received: Term) -> Term {
        match self.offset {
            None | Some(0) => received,
            Some(offset) => {
                Term::apply(Symbol::Arithmetic(Operator::Add), vec![received, Term::int(offset)])
            }
        }
    }
}

pub fn tokens_in(term: &Term) -> Vec<Token> {
    match term {
        Term::App(applied) => applied.arguments.iter().flat_map(tokens_in).collect(),
        leaf => Vec::from_iter(Token::of(leaf)),
    }
}

fn holds_token(term: &Term) -> bool {
    !tokens_in(term).is_empty()
}

/// Whether a term does arithmetic with a token, beyond adding a constant or taking one away.
fn computes(term: &Term) -> bool {
    let Term::App(applied) = term else { return false };
    let is_opaque = match (applied.symbol, &applied.arguments[..]) {
        (Symbol::Arithmetic(Operator::Add), [one, other]) => {
            !(holds_token(one) && holds_token(other))
        }
        (Symbol::Arithmetic(Operator::Subtract), [_, taken]) => !holds_token(taken),
        (Symbol::Arithmetic(_), _) => !holds_token(term),
        _ => true,
    };
    !is_opaque || applied.arguments.iter().any(computes)
}

/// Whether an agent tests a token, computes with one, or takes one for a channel.
pub fn inspects_token(agent: &Agent) -> bool {
    let mut found = false;
    match agent.form() {
        Form::Output(output) => found = holds_token(&output.subject),
        Form::Input(input) => {
            found = holds_token(&input.subject) || input.patterns.iter().any(holds_token);
        }
        Form::Case(branches) => branches.iter().for_each(|(condition, _)| {
            condition.for_each_term(&mut |term| found |= holds_token(term));
        }),
        _ => {}
    }
    agent.form().for_each_part(&mut |part| match part {
        Part::Term(term, _) => found |= computes(term),
        Part::Agent(inner, _) => found = found || inspects_token(inner),
    });
    found
}
