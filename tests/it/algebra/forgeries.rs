//! Each argument is written by hand, once for a true statement and once for a false one.

use psicert::kernel::{self, Certificate, Verdict};
use psicert::search::writer::PoolWriter;
use serde_json::{Value, json};

use crate::support::{budget, certifier, certify, is_acceptance, psi_model};

const PI: &str = "instance pi;";
const BROADCAST: &str = "instance broadcast_pi;";
const TERMS: &str = "instance terms { condition A <-> A if A is name; }";
const FLAGS: &str =
    "instance flags { table on(S); condition A <-> A if A is name; condition On(S) if on(S); }";
const DOORS: &str = "instance doors {
    table shut(D); condition A <-> A if A is name; condition Open(D) if not shut(D); }";

/// In `value`, `@P` becomes the index of an agent, and `?S` the evidence for a statement.
fn resolve(value: &mut Value, model: &str, writer: &mut PoolWriter) {
    match value {
        Value::String(text) if text.starts_with('@') => {
            *value = writer.agent(&psi_model(model).parse_agent(&text[1..]).unwrap()).into();
        }
        Value::String(text) if text.starts_with('?') => {
            let report = certify(&certifier(&format!("{model} claim it: {};", &text[1..])), "it");
            *value = json!(report.unwrap().certificate().unwrap().evidence);
        }
        Value::Array(items) => items.iter_mut().for_each(|it| resolve(it, model, writer)),
        Value::Object(fields) => fields.values_mut().for_each(|it| resolve(it, model, writer)),
        _ => {}
    }
}

fn written(model: &str, statement: &str, theorems: &[Value], conclusion: Value) -> Certificate {
    let is_proof = conclusion.get("chain").is_some();
    let (mut evidence, mut writer) =
        (json!({"theorems": theorems, "conclusion": conclusion}), PoolWriter::default());
    resolve(&mut evidence, model, &mut writer);
    evidence["pool"] = json!(writer.pool);
    let source = format!("{model} claim it: {statement};");
    Certificate {
        format: 1,
        name: "it".to_owned(),
        verdict: if is_proof { Verdict::Proved } else { Verdict::Refuted },
        basis: certifier(&source).survey.proved,
        source,
        explanation: Vec::new(),
        evidence: serde_json::from_value(json!({"algebra": evidence})).unwrap(),
    }
}

fn theorem(strength: &str, left: &str, right: &str, reason: Value) -> Value {
    json!({"strength": strength, "left": format!("@{left}"), "right": format!("@{right}"), "reason": reason})
}

fn chain(from: &str, steps: &[(Value, &str)]) -> Value {
    let steps = steps.iter().map(|(law, agent)| json!([law, format!("@{agent}")]));
    json!({"from": format!("@{from}"), "steps": steps.collect::<Vec<_>>()})
}

/// Proves `left RELATION right` by citing the last of `theorems` once.
fn citing(model: &str, [left, relation, right]: [&str; 3], theorems: &[Value]) -> Certificate {
    let (from, to) = if relation == "simulates" { (right, left) } else { (left, right) };
    let step = chain(from, &[(json!({"lemma": theorems.len() - 1}), to)]);
    written(model, &format!("{left} {relation} {right}"), theorems, json!({"chain": step}))
}

fn by_law(model: &str, law: &str, strength: &str, sides: [&str; 3]) -> Certificate {
    citing(model, sides, &[theorem(strength, sides[0], sides[2], json!({"law": law}))])
}

fn silent() -> Value {
    theorem("expansion", "tau.'a", "'a", json!({"law": "silent_prefix_is_inert"}))
}

fn premise(left: &str, right: &str) -> Value {
    theorem("weak", left, right, json!({"premise": format!("?{left} ~~ {right}")}))
}

fn contexts() -> Vec<[Certificate; 2]> {
    let silently = |left, relation, right| citing(PI, [left, relation, right], &[silent()]);
    let (handshake, apart) = ("tau.('x | b)", "'x.b + b.'x");
    let under = |context: &str| {
        let [left, right] = [handshake, apart].map(|it| format!("{context}({it})"));
        citing(PI, [&left, "~~", &right], &[premise(handshake, apart)])
    };
    let more = theorem("simulation", "'a", "'a + 'b", json!({"premise": "?'a + 'b simulates 'a"}));
    let simulating =
        |left, right| citing(PI, [left, "simulates", right], std::slice::from_ref(&more));
    vec![
        [
            silently("!c.(d.tau.'a + 'b)", "~~", "!c.(d.'a + 'b)"),
            silently("!c.(tau.'a + 'b)", "~~", "!c.('a + 'b)"),
        ],
        [
            silently("d.(tau.'a | c) + 'b", "~~", "d.('a | c) + 'b"),
            silently("(tau.'a | c) + 'b", "~~", "('a | c) + 'b"),
        ],
        [silently("!tau.'a", "~~", "!'a"), silently("!tau.'a", "~", "!'a")],
        [under("!c.(new x)"), under("!c(x).")],
        [simulating("!c.('a + 'b)", "!c.'a"), simulating("!c.'a", "!c.('a + 'b)")],
    ]
}

fn laws() -> Vec<[Certificate; 2]> {
    let hands =
        |model, left, right| by_law(model, "handshake_is_inert", "expansion", [left, "~~", right]);
    let shared = |one: &str, other: &str| {
        let left = format!("(new r)(({one} | {other}) | !r.'d)");
        let right = format!("(new r)({one} | !r.'d) | (new r)({other} | !r.'d)");
        by_law(PI, "server_distributes", "strong", [&left, "~", &right])
    };
    let sorted = |sort: &str| {
        let (left, right) = ("(new w)('w<x> | w(y: int).'o)", "(new w)(0 | 'o)");
        let mut law = theorem("expansion", left, right, json!({"law": "handshake_is_inert"}));
        law["variables"] = json!([["x", sort]]);
        let [left, right] = [left, right].map(|it| format!("c(x: {sort}).{it}"));
        citing(TERMS, [&left, "~~", &right], &[law])
    };
    let recursion = |instance| {
        let unrolled = chain("Ear<a, b>", &[(json!("call"), "a(x).('b<x> | Ear<a, b>)")]);
        let sides = ["Ear<a, b>", "~", "!a(x).'b<x>"];
        let law = theorem("strong", sides[0], sides[2], json!({"recursion": unrolled}));
        citing(&format!("{instance} Ear(a, b) <= a(x).('b<x> | Ear<a, b>);"), sides, &[law])
    };
    let prefix = |strength, relation| {
        by_law(PI, "silent_prefix_is_inert", strength, ["tau.'a", relation, "'a"])
    };
    vec![
        [PI, BROADCAST].map(|model| hands(model, "(new w)('w | w.'o)", "(new w)(0 | 'o)")),
        [shared("'r", "a.'r"), shared("'r", "r.'c")],
        [shared("'r", "'e<a>"), shared("'r", "'e<r>")],
        [sorted("nat"), sorted("term")],
        [recursion(PI), recursion(BROADCAST)],
        [prefix("expansion", "~~"), prefix("strong", "~")],
    ]
}

fn games() -> Vec<[Certificate; 2]> {
    let game = |strength, [left, right]: [&str; 2], links: &[[Value; 2]]| {
        let links = [&[[chain(left, &[]), chain(right, &[])]], links].concat();
        let pairs = [[format!("@{left}"), format!("@{right}")]];
        let reason = json!({"game": {"pairs": pairs, "patience": 1, "links": links}});
        citing(PI, [left, "~~", right], &[silent(), theorem(strength, left, right, reason)])
    };
    // Up to `~~`, the derivative `'a` could be turned back into `tau.'a`.
    let backward = [chain("'a", &[(json!({"lemma": 0}), "tau.'a")]), chain("0", &[])];
    vec![
        [game("weak", ["tau.'a", "'a"], &[]), game("weak", ["tau.'a", "0"], &[backward])],
        [game("expansion", ["tau.'a", "'a"], &[]), game("expansion", ["'a", "tau.'a"], &[])],
        [game("weak", ["'a", "tau.'a"], &[]), game("weak", ["'a", "tau.'b"], &[])],
    ]
}

fn refutations() -> Vec<[Certificate; 2]> {
    let relay = "(new m)(!a(x).'m<x> | !m(y).'b<y>)";
    let outlasting = |defender: &str, kept: &str| {
        let how = json!({"attacker": "left", "heard": "@'a<v>", "loser": format!("@{relay}"),
            "patience": 1, "kept": format!("@{kept}"), "residues": ["@0"]});
        let rest = format!("?{relay} simulates {kept}");
        let conclusion =
            json!({"outlasting": [how, chain(relay, &[]), chain(defender, &[]), rest]});
        written(BROADCAST, &format!("{relay} ~~ {defender}"), &[], conclusion)
    };
    let probe = |relation: &str, right: &str| {
        let [ours, theirs] = ["a.'b", right].map(|it| format!("(new a)({it} | 'a)"));
        let rest = format!("?{ours} {relation} {theirs}");
        let context = json!({"hidden": ["a"], "tester": "@'a"});
        let conclusion = json!({"probe": [context, chain(&ours, &[]), chain(&theirs, &[]), rest]});
        written(PI, &format!("a.'b {relation} {right}"), &[], conclusion)
    };
    vec![
        [outlasting("!a(x).'b<x>", "'b<v>"), outlasting(relay, "'b<v>")],
        [
            probe("~~", "a.'c"),
            Certificate { verdict: Verdict::Proved, ..probe("~~", "(a.'b + a.'b + 'a.'c)") },
        ],
    ]
}

/// Arguments whose premises are explicit: each true certificate, and then its forgery.
pub fn twins() -> Vec<[Certificate; 2]> {
    [contexts(), laws(), games(), refutations()].concat()
}

fn with_tables() -> Vec<[Certificate; 2]> {
    let beside = |model, [slow, fast]: [&str; 2], context: &str| {
        let [left, right] = [slow, fast].map(|it| format!("({it}) | {context}"));
        citing(model, [&left, "~~", &right], &[premise(slow, fast)])
    };
    let late = ["tau.(| on(s) |)", "(| on(s) |)"];
    let early = ["'a.(| shut(d) |) + tau.((| shut(d) |) | 'a)", "tau.((| shut(d) |) | 'a)"];
    let accepted = beside(FLAGS, late, "!a.if On(s) then 'b");
    vec![
        [accepted.clone(), beside(FLAGS, late, "!a.if not On(s) then 'b")],
        [accepted, beside(DOORS, early, "!if Open(d) then a.'ok")],
    ]
}

#[test]
fn the_kernel_rejects_each_forgery_and_accepts_its_twin() {
    for [twin, forgery] in [twins(), with_tables()].concat() {
        kernel::verify(&twin, &budget()).unwrap_or_else(|why| panic!("{why}\n{}", twin.source));
        assert!(!is_acceptance(kernel::verify(&forgery, &budget())), "{}", forgery.source);
    }
}
