//! Arguments that are wrong in one way each. The kernel must reject them, and accept their twins.

use std::convert::Infallible;

use psicert::kernel::laws::canonical::Rearrangement;
use psicert::kernel::laws::chain::{Chain, Law};
use psicert::kernel::laws::difference::{Difference, Measure};
use psicert::kernel::laws::up_to::{UpTo, standard_form};
use psicert::kernel::laws::{self, Argument, Lemma, claim_of};
use psicert::kernel::{self, Evidence};
use psicert::limits::with_deep_stack;
use psicert::model::{Agent, Proposition, Word};
use psicert::search::writer::PoolWriter;
use psicert::search::{Conclusion, decide_proposition};

use super::Bench;
use crate::support::{budget, certify, is_acceptance, numbers_in, project};

const LEMMA: Law = Law::Lemma(0);

/// A model whose last statement is the goal, and whose others are true lemmas.
struct Forge(Bench);

impl Forge {
    fn new(instance: &str, statements: &[&str]) -> Self {
        let claims =
            statements.iter().enumerate().map(|(index, text)| format!("claim s{index}: {text};"));
        Self(Bench::new(&format!("{instance}\n{}", claims.collect::<String>())))
    }

    fn goal(&self) -> &Proposition {
        &self.0.model().statements.last().unwrap().proposition
    }

    fn sides(&self) -> [Agent; 2] {
        let sides = claim_of(self.goal()).unwrap().1;
        [sides.left, sides.right]
    }

    fn evidence(&self, proposition: &Proposition) -> Box<Evidence> {
        match decide_proposition(self.0.context(), proposition).unwrap().conclusion {
            Conclusion::Decided(_, evidence) => evidence,
            Conclusion::Estimated { .. } => panic!("an estimate"),
        }
    }

    fn accepts(&self, argument: Argument) -> bool {
        let mut writer = PoolWriter::default();
        let statements = &self.0.model().statements;
        let lemmas = statements[..statements.len() - 1].iter().map(|statement| {
            let sides = claim_of(&statement.proposition).unwrap().1;
            let (left, right, under) = (
                writer.agent(&sides.left),
                writer.agent(&sides.right),
                writer.assertion(&sides.under),
            );
            let argument = Argument::Reduction(
                Chain::new(left),
                Chain::new(right),
                self.evidence(&statement.proposition),
            );
            let is_congruent = matches!(statement.proposition, Proposition::StronglyCongruent(_));
            Lemma { name: Word::new("lemma"), is_congruent, left, right, under, argument }
        });
        let lemmas = lemmas.collect();
        let Ok(argument) =
            argument.try_map(&mut |agent| Ok::<u32, Infallible>(writer.agent(agent)));
        let evidence = Evidence::Law(laws::Evidence { pool: writer.pool, lemmas, argument });
        is_acceptance(kernel::check(self.0.context(), self.goal(), &evidence))
    }
}

fn accepts_step(instance: &str, statements: &[&str], law: Law) -> bool {
    with_deep_stack(|| {
        let forge = Forge::new(instance, statements);
        let [from, to] = forge.sides();
        forge.accepts(Argument::Chain(Chain { from, steps: vec![(law, to)] }))
    })
}

const PI: &str = "instance pi; Tick(a) <= 'a.Tick<a>;";

#[test]
fn a_step_is_checked_by_the_law_that_it_names() {
    use Rearrangement::*;
    let steps = [
        ("'a | 'b == 'b | 'a", Parallel),
        ("(new a)('a | 'b) == (new a)'a | 'b", Restriction),
        ("(new a)'b.'a == 'b.(new a)'a", Prefix),
        ("(new a)('a + a) == (new a)'a + (new a)a", Case),
        ("!'a | 'a == !'a", Absorption),
    ];
    for (statement, needed) in steps {
        for named in Rearrangement::ALL {
            assert_eq!(
                accepts_step(PI, &[statement], Law::Rearrange(named)),
                named >= needed,
                "{statement} by {named:?}"
            );
        }
        assert!(!accepts_step(PI, &[statement], Law::Call));
    }
    assert!(accepts_step(PI, &["b.!'a == b.('a | !'a)"], Law::Replication));
    assert!(!accepts_step(PI, &["b.!'a == b.('b | !'a)"], Law::Replication));
    assert!(!accepts_step(PI, &["b.!'a == c.('a | !'a)"], Law::Replication));
    assert!(accepts_step(PI, &["c(x).Tick<x> == c(x).'x.'x.Tick<x>"], Law::Call));
    assert!(!accepts_step(PI, &["c(x).Tick<x> == c(x).'x.Tick<c>"], Law::Call));
}

#[test]
fn a_lemma_is_used_only_where_the_theorems_allow() {
    let (bisimilar, congruent) = ("if a = b then tau ~ 0", "if a != a then 'b ~= 0");
    let uses = [
        (bisimilar, "c(x).if d = e then tau ~ c(x).0", true),
        (bisimilar, "(new k, m)if k = m then tau ~= (new k, m)0", true),
        (bisimilar, "c(x).if x = e then tau ~ c(x).0", false),
        (bisimilar, "if d = d then tau ~ 0", false),
        (bisimilar, "if d = e then tau ~= 0", false),
        (bisimilar, "if d = e then tau == 0", false),
        (congruent, "c(x).if x != x then 'x ~= c(x).0", true),
        ("if a = 1 then tau ~= 0", "c(x).if x = 1 then tau ~ c(x).0", true),
        ("if a = 1 then tau ~= 0", "c(x: int).if x = 1 then tau ~ c(x: int).0", false),
        ("if a = 1 then tau ~= 0", "if 1 = 1 then tau ~ 0", false),
        // The lemma's free name must not be captured by its own binder.
        ("(new k)if k = a then tau ~ (new k)0", "(new k)if k = k then tau ~ (new k)0", false),
        ("tau.'a ~~ 'a", "tau.'a + 'b ~~ 'a + 'b", false),
        ("'a ~ 'b", "'a ~ 'b", false),
    ];
    for (lemma, goal, is_sound) in uses {
        assert_eq!(accepts_step(PI, &[lemma, goal], LEMMA), is_sound, "{goal} by {lemma}");
    }
}

#[test]
fn a_lemma_keeps_to_its_environment() {
    let instance = "instance flags { default name; table on(A); condition On(A) if on(A); condition A <-> A if A is name; }";
    let lemma = "if On(a) then tau ~ tau under (| on(a) |)";
    assert!(accepts_step(
        instance,
        &[lemma, "'c.if On(a) then tau ~ 'c.tau under (| on(a) |)"],
        LEMMA
    ));
    assert!(!accepts_step(instance, &[lemma, "'c.if On(a) then tau ~ 'c.tau"], LEMMA));
    assert!(!accepts_step(
        instance,
        &[lemma, "'c.if On(b) then tau ~ 'c.tau under (| on(a) |)"],
        LEMMA
    ));
    assert!(!accepts_step(
        instance,
        &[lemma, "(new a)if On(a) then tau ~ (new a)tau under (| on(a) |)"],
        LEMMA
    ));
}

#[test]
fn the_laws_say_nothing_of_behaviour_in_a_broken_instance() {
    let instance = "instance example13 { table has(A); condition B -< B if has(B); condition B >- A if has(B); }";
    let law = Law::Rearrange(Rearrangement::Restriction);
    assert!(accepts_step(
        instance,
        &["(new a)((| has(a) |) | 'a | c) == (new a)((| has(a) |) | 'a) | c"],
        law
    ));
    assert!(!accepts_step(
        instance,
        &["(new a)((| has(a) |) | 'a | c) ~ (new a)((| has(a) |) | 'a) | c"],
        law
    ));
}

/// Offers the statement's agents as the one pair, with links that each use it once.
fn accepts_up_to(statement: &str, links: &[(&str, &str)]) -> bool {
    with_deep_stack(|| {
        let forge = Forge::new(PI, &[statement]);
        let link = |[left, right]: [Agent; 2]| {
            let (form, tidy) = (
                |agent| standard_form(forge.0.context(), agent).unwrap(),
                Law::Rearrange(Rearrangement::Absorption),
            );
            Chain {
                from: form(&left),
                steps: vec![
                    (tidy, left.clone()),
                    (Law::Pair(0), right.clone()),
                    (tidy, form(&right)),
                ],
            }
        };
        let others = links.iter().map(|(left, right)| [forge.0.agent(left), forge.0.agent(right)]);
        let links = [forge.sides()].into_iter().chain(others).map(link).collect();
        forge.accepts(Argument::UpTo(UpTo { pairs: vec![forge.sides().into()], links }))
    })
}

#[test]
fn a_pair_is_used_only_after_a_step_and_under_static_operators() {
    let link = ("'b | (!a.'b | !a.'b)", "'b | !a.'b");
    assert!(accepts_up_to("!a.'b | !a.'b ~ !a.'b", &[link]));
    assert!(!accepts_up_to("!a.'b | !a.'b ~ !a.'b", &[]));
    assert!(!accepts_up_to("!a.'b | !a.'b ~ !a.'b", &[link, ("c.(!a.'b | !a.'b)", "c.!a.'b")]));
    assert!(!accepts_up_to(
        "!a.'b | !a.'b ~ !a.'b",
        &[link, ("'b | (!a.'b | !a.'b)", "'c | !a.'b")]
    ));
    assert!(!accepts_up_to("!a.'b | !a.'b ~= !a.'b", &[link]));
    assert!(!accepts_up_to("'a ~ 'b", &[]));
    assert!(accepts_up_to("'a + 'b strongly simulates 'a", &[]));
    assert!(!accepts_up_to("'a + 'b strongly simulates 'a", &[("'a", "'a + 'b")]));
}

#[test]
fn congruent_agents_differ_in_no_measure() {
    for statement in
        ["!('a | 'b) | !('a | 'c) | 'b == !('a | 'b) | !('a | 'c) | 'c", "Tick<a> == 'a.Tick<a>"]
    {
        let forge = Forge::new(PI, &[statement]);
        let cuts = [0, 1, 2, 9]
            .into_iter()
            .flat_map(|depth| Measure::ALL.map(|measure| Difference::Above(depth, measure)));
        for difference in
            cuts.chain([false, true].map(|with_arguments| Difference::Recursion { with_arguments }))
        {
            assert!(
                !forge.accepts(Argument::Difference(difference)),
                "{statement} by {difference:?}"
            );
        }
    }
}

#[test]
fn every_case_of_a_congruence_is_needed() {
    let forge = Forge::new(PI, &["'a + 'b ~= 'b + 'a"]);
    let Evidence::Law(evidence) = *forge.evidence(forge.goal()) else { panic!("not by laws") };
    let Argument::Cases(cases) = evidence.argument else { panic!("not by cases") };
    assert!(forge.accepts(Argument::Cases(cases.clone())));
    assert!(!forge.accepts(Argument::Cases(cases[..1].to_vec())));
    assert!(!forge.accepts(Argument::Cases(vec![cases[1].clone(); 2])));
}

#[test]
fn a_damaged_number_never_makes_the_kernel_panic_or_change_its_verdict() {
    let mut rejected = 0;
    for (file, name) in [("lemmas", "restricted"), ("infinite", "server"), ("calls", "one_branch")]
    {
        let bench = Bench::new(
            &std::fs::read_to_string(project(&format!("tests/cases/laws/{file}.psi"))).unwrap(),
        );
        let certificate = certify(&bench.certifier, name).unwrap().certificate().unwrap().clone();
        let stated = &bench
            .model()
            .statements
            .iter()
            .find(|statement| statement.name.as_str() == name)
            .unwrap()
            .proposition;
        let json = serde_json::to_value(&certificate.evidence).unwrap();
        let paths = numbers_in(&json);
        for (path, number) in paths.iter().flat_map(|path| [(path, 0), (path, 1), (path, u32::MAX)])
        {
            let mut damaged = json.clone();
            *damaged.pointer_mut(path).unwrap() = number.into();
            let (Ok(evidence), budget) = (serde_json::from_value(damaged), budget()) else {
                continue;
            };
            match with_deep_stack(|| {
                kernel::check(
                    kernel::Context { budget: &budget, ..bench.context() },
                    stated,
                    &evidence,
                )
            }) {
                Ok(established) => assert_eq!(established.verdict, certificate.verdict),
                Err(_) => rejected += 1,
            }
        }
    }
    assert!(rejected > 200, "{rejected}");
}
