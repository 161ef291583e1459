//! Random rules, against the naive evaluator.
//!
//! Each variable is a name, in a small range or a key of a table, and the universe has as many
//! unmentioned names as a rule has variables. The naive answers are then the true ones.

use itertools::Itertools;
use psicert::logic::entailment::Coverage;
use psicert::model::{Assertions, Compose, Condition, Model, Name, Operand, Predicate, Term, Word};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::naive::Naive;
use super::{Asker, model};

const DATA: &str = "constructor f/1, g/1; rewrite g(f(X)) => X; sort Small = 0..2;
    table edge(A, B); table rank(A) : nat;";
const KEYS: [&str; 5] = ["a", "b", "0", "1", "f(a)"];
const UNIVERSE: [&str; 9] = ["a", "b", "0", "1", "f(a)", "2", "x", "y", "z"];
/// Two predicates a stratum.
const PREDICATES: [&str; 4] = ["P", "Q", "R", "S"];

struct Writer(ChaCha8Rng);

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices.choose(&mut self.0).unwrap()
    }

    fn term(&mut self, variables: &[&str]) -> String {
        let shape = self.pick(&["#", "#", "#", "#", "#", "#", "f(#)", "g(#)", "# + 1", "1"]);
        shape.replace('#', self.pick(variables))
    }

    /// `whose` lists the prefixes of tables, and `calls` the predicates with any `not` before them.
    fn test(&mut self, variables: &[&str], whose: &[&str], calls: &[&str], depth: u32) -> String {
        let (left, right, table) = (self.term(variables), self.term(variables), self.pick(whose));
        let not = self.pick(&["", "", "not "]);
        match self.0.random_range(0..10) {
            0..=3 if !calls.is_empty() => format!("{}({left}, {right})", self.pick(calls)),
            0 | 1 | 4 | 5 if depth > 0 => {
                let [one, other] = [(); 2].map(|()| self.test(variables, whose, calls, depth - 1));
                format!("({one} {} {other})", self.pick(&["and", "or"]))
            }
            6 => format!("{not}{left} {} {right}", self.pick(&["=", "!=", "<", ">="])),
            7 => format!(
                "{not}{table}rank({left}) {} {}",
                self.pick(&["=", ">"]),
                self.pick(&["0", "1"])
            ),
            8 if !calls.is_empty() => format!("{not}names({left}) subset names({right})"),
            _ => format!("{not}{table}edge({left}, {right})"),
        }
    }

    fn rule(&mut self, index: usize) -> String {
        let variables = &["X", "Y", "Z"][..self.0.random_range(1..=3)];
        let calls: &[&str] =
            if index < 2 { &["P", "Q"] } else { &["P", "not P", "not Q", "R", "S"] };
        let guards =
            ["# is name", "# is name", "# is Small", "edge(#, #) or edge(1, #)", "rank(#) > 0"];
        let mut body = variables
            .iter()
            .map(|x| format!("({})", self.pick(&guards).replace('#', x)))
            .collect_vec();
        body.extend((0..self.0.random_range(0..3)).map(|_| self.test(variables, &[""], calls, 1)));
        body.shuffle(&mut self.0);
        let head = [self.term(variables), self.term(variables)].join(", ");
        format!("condition {}({head}) if {};", PREDICATES[index], body.join(" and "))
    }

    fn assertion(&mut self) -> String {
        let entries = (0..self.0.random_range(0..8)).map(|_| match self.0.random_bool(0.7) {
            true => format!("edge({}, {})", self.pick(&KEYS), self.pick(&KEYS)),
            false => format!("rank({}) = {}", self.pick(&KEYS), self.pick(&["1", "2"])),
        });
        entries.collect_vec().join(", ")
    }
}

fn universe(model: &Model) -> Vec<Term> {
    UNIVERSE.iter().map(|text| model.parse_term(text).unwrap()).collect()
}

#[test]
fn entailment_and_solving_agree_with_the_naive_evaluator() {
    let mut facts = 0;
    for seed in 0..100 {
        let mut writer = Writer(ChaCha8Rng::seed_from_u64(seed));
        let rules = (0..10).map(|index| writer.rule(index % 4)).join("\n");
        let (model, text) =
            (model(&format!("instance random {{ {DATA}\n{rules} }}")), writer.assertion());
        let (mut asker, universe) = (Asker::new(&model, &[&text]), universe(&model));
        let mut naive = Naive::new(&model, &[(Operand::Own, &asker.environment.to_assertion())]);
        let predicates = PREDICATES.map(|name| Predicate::Named(Word::new(name)));
        for stratum in predicates.chunks(2) {
            let rules =
                model.instance.rules.iter().filter(|rule| stratum.contains(&rule.predicate));
            naive.close(&rules.collect_vec(), &universe);
        }
        facts += naive.facts.len();
        let pairs = universe.iter().cloned().cartesian_product(universe.clone());
        let atoms = predicates.into_iter().cartesian_product(pairs.map(|(x, y)| vec![x, y]));
        for (predicate, arguments) in atoms.chain(naive.facts.clone()) {
            let atom = Condition::Holds(predicate, arguments);
            let found = asker.logic.entails(&asker.environment, &atom);
            assert_eq!(found, Ok(naive.holds(&atom, &[])), "{atom} under {text} by\n{rules}");
        }
        for (predicate, subject) in predicates.into_iter().cartesian_product(&universe[..5]) {
            check_solutions(&mut asker, &naive, predicate, subject, &format!("{text} by\n{rules}"));
        }
    }
    assert!(facts > 1000, "the rules derived only {facts} facts");
}

fn check_solutions(
    asker: &mut Asker<'_>,
    naive: &Naive<'_>,
    predicate: Predicate,
    subject: &Term,
    context: &str,
) {
    let question = Condition::Holds(predicate, vec![subject.clone(), Term::Var(0)]);
    let found = asker.logic.solve(&asker.environment, &question).unwrap();
    let context = format!("{question} gave {found:?} under {context}");
    let unmentioned =
        |name| if matches!(name, Name::Spare(_)) { Name::Free(Word::new("x")) } else { name };
    for term in &found.terms {
        assert!(naive.holds(&question, &[term.rename(&mut |name| unmentioned(name))]), "{context}");
    }
    let facts =
        naive.facts.iter().filter(|(of, arguments)| *of == predicate && arguments[0] == *subject);
    for answer in facts.map(|(_, arguments)| &arguments[1]) {
        let is_stray = |name| !matches!(name, Name::Spare(_)) && !answer.mentions(name);
        let is_covered = match found.coverage {
            Coverage::All => found.terms.contains(answer),
            Coverage::LeastNames => found.terms.iter().any(|term| !term.any_name(&is_stray)),
            Coverage::Some => false,
        };
        assert!(is_covered, "{answer} is missed: {context}");
    }
}

#[test]
fn compositions_agree_with_their_rules_at_every_key() {
    let (mut finite, sides) = (0, ["left.", "right."]);
    for seed in 0..400 {
        let mut writer = Writer(ChaCha8Rng::seed_from_u64(seed));
        let rules = format!(
            "compose edge(A, B) = {} and {}; compose rank(A) = if {} then left.rank(A) + right.rank(A) else right.rank(A) - 1;",
            writer.pick(&["true", "left.edge(A, B)", "(left.edge(A, B) or right.edge(B, A))"]),
            writer.test(&["A", "B"], &sides, &[], 2),
            writer.test(&["A"], &sides, &[], 1),
        );
        let model = model(&format!("instance random {{ {DATA}\n{rules} }}"));
        let texts = [writer.assertion(), writer.assertion()];
        let Ok(composed) = Asker::try_new(&model, &[&texts[0], &texts[1]]) else {
            assert!(rules.contains("= true and"), "{rules} is finite");
            continue;
        };
        finite += 1;
        let [left, right] =
            texts.each_ref().map(|text| Asker::new(&model, &[text]).environment.to_assertion());
        let own = composed.environment.to_assertion();
        let naive = Naive::new(
            &model,
            &[(Operand::Left, &left), (Operand::Right, &right), (Operand::Own, &own)],
        );
        let Assertions::Tables(tables) = &model.instance.assertions else { panic!("not tables") };
        for (&name, table) in tables {
            for keys in table.keys.iter().map(|_| universe(&model)).multi_cartesian_product() {
                let expected = match &table.compose {
                    Compose::Boolean(rule) => naive.holds(rule, &keys).then(|| Term::int(1)),
                    Compose::Nat(rule) => {
                        Some(naive.number(rule, &keys)).filter(|n| *n > Term::int(0))
                    }
                };
                let found = naive.entries.get(&(Operand::Own, name, keys));
                assert_eq!(found, expected.as_ref(), "{name} of {texts:?} by {rules}");
            }
        }
    }
    assert!(finite > 250, "only {finite} compositions were finite");
}
