//! Random instances: nothing that is proved may fail on small assertions, which are tried one by one.

use itertools::{Itertools, iproduct};
use psicert::kernel::requisites::subject;
use psicert::kernel::{self, Context};
use psicert::logic::{Environment, Logic};
use psicert::model::{Condition, Model, Predicate, Proposition, Requisite, Term, Word};
use psicert::search::Conclusion;
use psicert::search::requisites::{decide, survey};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::budget;

const INSTANCES: u64 = 12;

const GRAMMAR: super::Grammar = &[
    ('v', &["A", "A", "B", "B", "C"]),
    ('t', &["$v", "$v", "$v", "$v", "f($v)"]),
    ('c', &["$t <-> $t", "$t <-> $t", "$t -< $t", "$t >- $t", "Near($v, $v)"]),
    (
        'a',
        &[
            "edge($v, $v)",
            "edge($v, $v)",
            "mark($v)",
            "not mark($v)",
            "$v is name",
            "$v != $v",
            "$v <-> $v",
            "Near($v, $v)",
            "not Big($v)",
            "Big($v)",
            "names($v) subset names($v)",
            "hops($v) = $v",
            "hops($v) >= $v",
            "hops($v) > 0",
        ],
    ),
    ('b', &["$a", "$a", "$a and $a", "$a and $a", "$a or $a", "$a and ($a or $a)"]),
    ('g', &["hops(A) > 1", "mark(A)", "edge(A, B)", "mark(A) and not edge(A, A)"]),
    ('o', &["left", "right"]),
    ('e', &["$o.edge(A, B)", "$o.edge(B, A)", "left.edge(A, B)", "right.edge(A, B)"]),
    (
        'j',
        &[
            "left.edge(A, B) or right.edge(A, B)",
            "left.edge(A, B) or right.edge(A, B)",
            "$e or $e",
            "left.edge(A, B) or right.edge(A, B) or ($e and $o.mark(A))",
            "(left.edge(A, B) and left.hops(A) >= right.hops(A)) or \
             (right.edge(A, B) and right.hops(A) >= left.hops(A))",
        ],
    ),
    (
        'n',
        &[
            "max(left.hops(A), right.hops(A))",
            "left.hops(A) + right.hops(A)",
            "if $o.hops(A) > 0 then $o.hops(A) else $o.hops(A)",
        ],
    ),
];

fn instance(random: &mut ChaCha8Rng) -> String {
    let rules = "condition $c if $b;\n".repeat(random.random_range(1..=3));
    let text = format!(
        "instance random {{
         constructor f/1; table edge(A, B); table mark(A); table hops(A) : nat;
         compose edge(A, B) = $j;
         compose hops(A) = $n;
         condition Big(A) if $g;
         condition Near(A, B) if edge($v, $v);\n{rules}}}"
    );
    super::expand(GRAMMAR, &text, random)
}

/// Evaluates every small condition under small assertions.
struct Oracle<'m> {
    logic: Logic<'m>,
    terms: Vec<Term>,
}

impl Oracle<'_> {
    fn assertion(&mut self, random: &mut ChaCha8Rng) -> Option<Environment> {
        let mut name = || *["a", "b", "c"].choose(random).unwrap();
        let [x, y, z, w] = [(); 4].map(|()| name());
        let entries = [
            format!("edge({x}, {y})"),
            format!("edge({z}, {w})"),
            format!("mark({z})"),
            format!("hops({x}) = {}", random.random_range(1..=2)),
        ];
        let text =
            format!("(| {} |)", entries.iter().filter(|_| random.random_bool(0.4)).join(", "));
        self.logic.assert(&self.logic.model.parse_assertion(&text).unwrap()).ok()
    }

    fn relation(
        &mut self,
        environment: &Environment,
        predicate: Predicate,
    ) -> Option<Vec<Vec<Term>>> {
        let arity = if predicate == Predicate::Named(Word::new("Big")) { 1 } else { 2 };
        let mut related = Vec::new();
        for tuple in (0..arity).map(|_| self.terms.clone()).multi_cartesian_product() {
            let holds =
                self.logic.entails(environment, &Condition::Holds(predicate, tuple.clone()));
            related.extend(holds.ok()?.then_some(tuple));
        }
        Some(related)
    }

    fn theory(&mut self, environment: &Environment) -> Option<Vec<(Predicate, Vec<Term>)>> {
        let mut entailed = Vec::new();
        for predicate in self.logic.model.instance.rules.iter().map(|rule| rule.predicate).unique()
        {
            let related = self.relation(environment, predicate)?;
            entailed.extend(related.into_iter().map(|tuple| (predicate, tuple)));
        }
        Some(entailed)
    }

    fn agree(&mut self, first: &Environment, second: &Environment) -> Option<bool> {
        Some(first == second || self.theory(first)? == self.theory(second)?)
    }

    fn holds_of_relation(&mut self, requisite: Requisite, a: &Environment) -> Option<bool> {
        let pairs = self.relation(a, subject(requisite)?)?;
        let has = |from: &Term, to: &Term| pairs.contains(&vec![from.clone(), to.clone()]);
        let within = |few: &Term, many: &Term| !few.any_name(&|name| !many.mentions(name));
        Some(iproduct!(&pairs, &pairs).all(|(p, q)| match requisite {
            Requisite::ChannelSymmetry => has(&p[1], &p[0]),
            Requisite::ChannelTransitivity => p[1] != q[0] || has(&p[0], &q[1]),
            Requisite::OutputSupport => within(&p[1], &p[0]),
            _ => within(&p[0], &p[1]),
        }))
    }

    /// `None` if something could not be evaluated.
    fn holds(&mut self, requisite: Requisite, [a, b, c]: &[Environment; 3]) -> Option<bool> {
        let unit = &Environment::default();
        let mut compose =
            |left: &Environment, right: &Environment| self.logic.compose(left, right).ok();
        let (ab, ba, ac, bc) = (compose(a, b)?, compose(b, a)?, compose(a, c)?, compose(b, c)?);
        let (a1, one_a, ab_c, a_bc) =
            (compose(a, unit)?, compose(unit, a)?, compose(&ab, c)?, compose(a, &bc)?);
        match requisite {
            Requisite::Identity => Some(self.agree(a, &a1)? && self.agree(a, &one_a)?),
            Requisite::Commutativity => self.agree(&ab, &ba),
            Requisite::Associativity => self.agree(&ab_c, &a_bc),
            Requisite::Compositionality => Some(!self.agree(a, b)? || self.agree(&ac, &bc)?),
            Requisite::Weakening => {
                let later = self.theory(&ab)?;
                Some(self.theory(a)?.iter().all(|atom| later.contains(atom)))
            }
            _ => self.holds_of_relation(requisite, a),
        }
    }
}

fn try_to_break(
    model: &Model,
    proved: &[Requisite],
    random: &mut ChaCha8Rng,
    source: &str,
) -> usize {
    let spellings = ["a", "b", "c", "d", "f(a)", "0", "1", "2"];
    let terms = spellings.map(|text| model.parse_term(text).unwrap()).to_vec();
    let mut oracle = Oracle { logic: Logic::new(model, &budget()), terms };
    let mut evaluated = 0;
    for _ in 0..12 {
        let [Some(a), Some(b), Some(c)] = [(); 3].map(|()| oracle.assertion(random)) else {
            continue;
        };
        let environments = [a, b, c];
        for &requisite in proved {
            let holds = oracle.holds(requisite, &environments);
            assert_ne!(holds, Some(false), "{requisite:?} at {environments:?} in\n{source}");
            evaluated += usize::from(holds.is_some());
        }
    }
    evaluated
}

#[test]
fn no_proved_requisite_fails_and_every_refutation_is_checked() {
    let (mut evaluated, mut refuted) = (0, 0);
    for seed in 0..INSTANCES {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let source = instance(&mut random);
        let (model, budget) = (super::model(&source), budget());
        let survey = survey(&model, &budget).unwrap();
        let (proved, _) = survey.proved.check(&model, &budget).unwrap();
        evaluated += try_to_break(&model, &Vec::from_iter(proved.clone()), &mut random, &source);
        let context = Context { model: &model, proved: &proved, budget: &budget };
        for (requisite, _) in survey.refuted {
            let finding = decide(context, requisite).unwrap();
            let Conclusion::Decided(_, evidence) = finding.conclusion else {
                panic!("an estimate")
            };
            let proposition = Proposition::Requisite(requisite);
            let established = kernel::check(context, &proposition, &evidence);
            assert_eq!(established.unwrap().verdict, kernel::Verdict::Refuted, "{source}");
            refuted += 1;
        }
    }
    assert!(evaluated > 500 && refuted > 15, "{evaluated} evaluated, {refuted} refuted");
}
