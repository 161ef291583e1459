//! Printing and then parsing is the identity.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use psicert::model::{
    Agent, Assertion, Binder, Comparison, Condition, Entry, Form, Hint, Input, Name, Operator,
    Output, Predicate, Sort, Symbol, Term, Word,
};

use super::model;
use crate::support::seeded;

const MODEL: &str =
    "instance i { default name; constructor pair/2, ack/0; table up(A); table gen : nat;
    condition Up(A) if up(A); condition Ready; } A(x, y) <= 0; B() <= 0;";
/// Hints are drawn from the free names and the constant too, so that they must be renamed.
const HINTS: [&str; 5] = ["a", "b", "x", "x1", "ack"];

fn name(spelling: &str) -> Name {
    Name::Free(Word::new(spelling))
}

fn pair(left: Term, right: Term) -> Term {
    Term::apply(Symbol::Constructor(Word::new("pair")), vec![left, right])
}

fn term() -> BoxedStrategy<Term> {
    use Operator::{Add, Divide, Max, Multiply, Remainder, Subtract};
    let leaf = prop_oneof![
        4 => select(&HINTS[..4]).prop_map(Term::free),
        1 => (-2..3).prop_map(Term::int),
        1 => Just(Term::constant(Word::new("ack"))),
    ];
    let compound = leaf.prop_recursive(3, 5, 2, |inner| {
        let operator = select(&[Add, Subtract, Multiply, Divide, Remainder, Max][..]);
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(left, right)| pair(left, right)),
            (operator, vec(inner, 2))
                .prop_map(|(it, all)| Term::apply(Symbol::Arithmetic(it), all)),
        ]
    });
    compound.boxed()
}

fn condition() -> BoxedStrategy<Condition> {
    use Comparison::{Equal, Greater, Less, NotEqual};
    use Predicate::{Equivalent, Hears, Sends};
    let leaf = prop_oneof![
        select(vec![
            Condition::True,
            Condition::False,
            Condition::Holds(Predicate::Named(Word::new("Ready")), vec![])
        ]),
        (select(&[Equal, NotEqual, Less, Greater][..]), term(), term())
            .prop_map(|(how, left, right)| Condition::Compare(how, left, right)),
        (select(&[Equivalent, Sends, Hears][..]), vec(term(), 2))
            .prop_map(|(it, all)| Condition::Holds(it, all)),
        term().prop_map(|term| Condition::Is(term, Sort::Nat)),
    ];
    let compound = leaf.prop_recursive(3, 4, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(Condition::negate),
            (inner.clone(), inner.clone()).prop_map(|(left, right)| left.and(right)),
            (inner.clone(), inner).prop_map(|(left, right)| left.or(right)),
        ]
    });
    compound.boxed()
}

fn hint() -> impl Strategy<Value = Hint> {
    select(&HINTS[..]).prop_map(|spelling| Hint(Word::new(spelling)))
}

/// Binds the last of `x` and `a` in `then`, one for each hint, plainly or under a pattern.
fn input(subject: Term, hints: Vec<Hint>, has_pattern: bool, then: &Agent) -> Agent {
    let bound = &[name("x"), name("a")][..hints.len()];
    let then = then.map_terms(0, &|_, _| false, &mut |term, depth| {
        term.map_leaves(&mut |leaf| {
            Some(Term::Var(depth + bound.iter().position(|&name| *leaf == name.into())? as u32))
        })
    });
    let mut patterns: Vec<Term> = (0..hints.len() as u32).map(Term::Var).collect();
    if has_pattern {
        patterns = patterns.into_iter().map(|it| pair(it, Term::free("b"))).collect();
        patterns.push(Term::int(-1));
    }
    let binders =
        hints.into_iter().zip([Sort::Name, Sort::Int]).map(|(hint, sort)| Binder { hint, sort });
    Form::Input(Input { subject, binders: binders.collect(), patterns, then }).into()
}

fn agent() -> impl Strategy<Value = Agent> {
    let guarded_assertion = (term(), term()).prop_map(|(key, value)| {
        let up = Entry { table: Word::new("up"), keys: vec![key], value: None };
        let generation = Entry { table: Word::new("gen"), keys: vec![], value: Some(value) };
        Form::Tau(Form::Assert(Assertion::Tables(vec![up, generation])).into())
    });
    let leaf = prop_oneof![
        Just(Form::Nil),
        Just(Form::Call(Word::new("B"), vec![])),
        vec(term(), 2).prop_map(|arguments| Form::Call(Word::new("A"), arguments)),
        guarded_assertion,
    ];
    leaf.prop_map(Agent::from).prop_recursive(6, 24, 2, |inner| {
        let agent = || inner.clone();
        let forms = prop_oneof![
            (term(), vec(term(), 0..3), agent())
                .prop_map(|(subject, objects, then)| Form::Output(Output { subject, objects, then })),
            agent().prop_map(Form::Tau),
            agent().prop_map(Form::Replicate),
            (agent(), agent()).prop_map(|(left, right)| Form::Par(left, right)),
            vec((condition(), agent()), 1..3).prop_map(Form::Case),
            vec((Just(Condition::True), agent()), 2..4).prop_map(Form::Case),
            (condition(), agent(), agent())
                .prop_map(|(test, yes, no)| Form::Case(vec![(test.clone(), yes), (test.negate(), no)])),
        ];
        prop_oneof![
            4 => forms.prop_map(Agent::from),
            1 => (hint(), select(&HINTS[..4]), agent()).prop_map(|(hint, it, body)| body.restrict(&[(hint, name(it))])),
            1 => (term(), vec(hint(), 0..3), any::<bool>(), agent())
                .prop_map(|(subject, hints, has_pattern, then)| input(subject, hints, has_pattern, &then)),
        ]
    })
}

#[test]
fn agents_print_and_parse_back() {
    let model = model(MODEL);
    proptest!(seeded(1000), |(agent in agent())| {
        for text in [agent.to_string(), model.show(&agent).to_string()] {
            let read = model.parse_agent(&text).map_err(|error| error.to_string());
            prop_assert!(read.as_ref() == Ok(&agent), "{} was read as {:?}", text, read.map(|it| it.to_string()));
        }
    });
}

#[test]
fn rules_print_and_parse_back() {
    for (_, text) in psicert::model::BUILTINS {
        for rule in model(text).instance.rules {
            let end = text.rfind('}').unwrap();
            let extended = model(&format!("{} condition {rule}; }}", &text[..end]));
            let again = extended.instance.rules.last().unwrap();
            assert_eq!((&again.head, &again.body), (&rule.head, &rule.body));
        }
    }
}
