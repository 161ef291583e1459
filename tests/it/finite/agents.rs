//! Random agents, as text.

use proptest::prelude::*;
use psicert::model::{Behaviour, Calculus, Comparand, Model, Proposition};

/// A name is a channel of both kinds, `wire(a)` is unicast only, and `air(a)` broadcast only.
pub const TWO_MEDIA: &str = "instance two_media {
  default name; constructor wire/1, air/1; sort Bit = 0..1;
  condition A <-> A if A is name; condition wire(A) <-> wire(A);
  condition A -< A if A is name; condition A >- A if A is name;
  condition air(A) -< air(A); condition air(A) >- air(A);
}";

/// Infinitely many subjects are equivalent: the first argument of `wire` is ignored.
const WIDE_CHANNELS: &str = "instance wide {
  default name; constructor wire/1, air/1; sort Bit = 0..1;
  condition wire(A) <-> wire(B); condition air(A) <-> air(A);
  condition A <-> A if A is name; condition A <-> air(A) if A is name; condition air(A) <-> A if A is name;
  condition air(A) -< air(A); condition air(A) >- air(A);
}";

const PI: &str = "instance pi; constructor wire/1, air/1; sort Bit = 0..1;";

pub fn instance() -> impl Strategy<Value = &'static str> {
    prop_oneof![Just(PI), Just(TWO_MEDIA), Just(WIDE_CHANNELS)]
}

/// Binders reuse the free names, so that shadowing and capture are exercised.
#[derive(Clone, Debug)]
pub enum Tree {
    Nil,
    /// A prefix, a restriction, a test or `!`, before its operand.
    Unary(String, Box<Tree>),
    Sum(Box<Tree>, Box<Tree>),
    Par(Box<Tree>, Box<Tree>),
}

impl Tree {
    pub fn text(&self) -> String {
        self.write(false)
    }

    /// With the operands of every `|` and `+` the other way round.
    pub fn mirrored(&self) -> String {
        self.write(true)
    }

    fn write(&self, mirror: bool) -> String {
        let binary = |sign: &str, left: &Self, right: &Self| {
            let (first, second) = if mirror { (right, left) } else { (left, right) };
            format!("({} {sign} {})", first.write(mirror), second.write(mirror))
        };
        match self {
            Self::Nil => "0".into(),
            Self::Unary(head, operand) => format!("{head}({})", operand.write(mirror)),
            Self::Sum(left, right) => binary("+", left, right),
            Self::Par(left, right) => binary("|", left, right),
        }
    }
}

fn head(passes_names: bool) -> BoxedStrategy<String> {
    let name = || prop_oneof![3 => Just("a"), 2 => Just("b"), 1 => Just("c")];
    let subject = || {
        let shape = prop_oneof![6 => Just("_"), 1 => Just("wire(_)"), 1 => Just("air(_)")];
        (shape, name()).prop_map(|(shape, name)| shape.replace('_', name))
    };
    let ground = prop_oneof![
        2 => Just("tau.".to_owned()),
        3 => subject().prop_map(|m| format!("'{m}<>.")),
        3 => subject().prop_map(|m| format!("{m}().")),
        1 => subject().prop_map(|m| format!("'{m}<1>.")),
        1 => subject().prop_map(|m| format!("{m}(v: Bit).if v = 1 then ")),
        2 => name().prop_map(|x| format!("(new {x})")),
    ];
    if !passes_names {
        return ground.boxed();
    }
    prop_oneof![
        8 => ground,
        3 => (subject(), name()).prop_map(|(m, n)| format!("'{m}<{n}>.")),
        3 => (subject(), name()).prop_map(|(m, x)| format!("{m}({x}).")),
        1 => (subject(), name()).prop_map(|(m, x)| format!("(new {x})'{m}<{x}>.")),
        1 => (name(), name()).prop_map(|(x, y)| format!("if {x} = {y} then ")),
    ]
    .boxed()
}

fn grow(head: BoxedStrategy<String>, size: u32) -> impl Strategy<Value = Tree> {
    let leaf = head.clone().prop_map(|head| Tree::Unary(head, Box::new(Tree::Nil)));
    leaf.prop_recursive(4, size, 2, move |inner| {
        let inner = inner.prop_map(Box::new);
        prop_oneof![
            3 => (head.clone(), inner.clone()).prop_map(|(head, operand)| Tree::Unary(head, operand)),
            1 => (inner.clone(), inner.clone()).prop_map(|(left, right)| Tree::Sum(left, right)),
            2 => (inner.clone(), inner).prop_map(|(left, right)| Tree::Par(left, right)),
        ]
    })
}

/// An agent without replication or recursion.
pub fn terminating() -> impl Strategy<Value = Tree> {
    any::<bool>().prop_flat_map(|passes_names| grow(head(passes_names), 7))
}

pub fn replicating() -> impl Strategy<Value = Tree> {
    let agent = || grow(prop_oneof![8 => head(true), 1 => Just("!".to_owned())].boxed(), 9);
    let molecule =
        grow(head(true), 3).prop_map(|body| Tree::Unary("(new b)".into(), Box::new(body)));
    let par = |left, right| Tree::Par(Box::new(left), Box::new(right));
    prop_oneof![3 => agent(), 1 => molecule.prop_map(move |one| par(one.clone(), par(one.clone(), one)))]
}

/// Two agents that are alike often enough for both verdicts to come up.
pub fn similar_pair() -> impl Strategy<Value = (String, String)> {
    (terminating(), terminating(), 0..8).prop_map(|(p, q, kind)| {
        let (p, mirrored, q) = (p.text(), p.mirrored(), q.text());
        match kind {
            0 => (p, q),
            1 => (p, format!("tau.{mirrored}")),
            2 => (format!("{p} + {q}"), mirrored),
            3 => (format!("(new a){p}"), format!("(new a, b){mirrored}")),
            4 => (format!("{p} + tau.({p} + {q})"), format!("tau.({q} + {mirrored})")),
            5 => (format!("b.({q} + tau.{p}) + b.{p}"), format!("b.({q} + tau.{mirrored})")),
            6 => (p.replacen("(0)", "(tau)", 1), mirrored),
            _ => (p.replacen("(0)", "('b)", 1), mirrored),
        }
    })
}

pub fn relation() -> impl Strategy<Value = &'static str> {
    prop_oneof![2 => Just("~"), 2 => Just("~~"), 1 => Just("simulates"), 1 => Just("strongly simulates")]
}

/// The model and the comparison of a file whose first statement is one.
pub fn comparison(calculus: &Calculus) -> (&Model, Behaviour, &Comparand) {
    let Calculus::Psi(model) = calculus else { panic!("not a psi-calculus") };
    let Proposition::Behaves(behaviour, comparand) = &model.statements[0].proposition else {
        panic!("no comparison")
    };
    (model, *behaviour, comparand)
}
