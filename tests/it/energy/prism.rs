//! `export-prism`, against Storm in exact mode.

use std::path::{Path, PathBuf};
use std::process::Command;

use psicert::model::energy::Quantity;

use super::{random, value};
use crate::support::{Run, project, run};

/// What `storm.py` prints, run by `$PSICERT_PYTHON` or by the Python that `scripts/setup` installs.
fn storm(folder: &Path, arguments: &[String]) -> Vec<String> {
    let python = std::env::var_os("PSICERT_PYTHON");
    let python = python.map_or_else(|| project(".venv/bin/python"), PathBuf::from);
    let mut command = Command::new(python);
    command.arg(project("tests/it/energy/storm.py")).args(arguments).current_dir(folder);
    let printed = Run::from(command.output().expect("scripts/setup has installed stormpy"));
    assert_eq!(printed.status, 0, "{}{}", printed.stdout, printed.stderr);
    printed.stdout.lines().map(str::to_owned).collect()
}

fn export(folder: &Path, model: &Path, arguments: &[&str]) {
    let start = ["export-prism", model.to_str().unwrap(), "--out", "."];
    let exported = run(folder, &[&start, arguments].concat());
    assert_eq!(exported.status, 0, "{}", exported.stderr);
}

#[test]
fn storm_gives_the_fractions_of_the_case_studies() {
    let folder = tempfile::tempdir().unwrap();
    for (model, names) in [
        ("certificates/pebum/example1.psi", &["n1_moves", "first_is_n1", "n2_waits"][..]),
        ("certificates/pebum/arq.psi", &["sw_min", "sw_long", "gbn_min", "gbn_max"]),
        ("certificates/pebum/lar_grid.psi", &["flood_min", "lar_min", "flood_mean", "lar_mean"]),
        ("tests/cases/energy/fixed_points.psi", &["drift", "roam_min", "roam_max"]),
    ] {
        let (model, only) = (project(model), names.iter().flat_map(|name| ["--only", name]));
        let only: Vec<&str> = only.collect();
        export(folder.path(), &model, &only);
        let start = ["certify", model.to_str().unwrap(), "--json", "--no-verify"];
        let printed = run(folder.path(), &[&start, &only[..]].concat()).stdout;
        let printed: serde_json::Value = serde_json::from_str(&printed).unwrap();
        let column = |key: &str| -> Vec<String> {
            let results = printed["results"].as_array().unwrap().iter();
            results.map(|result| result[key].as_str().unwrap().to_owned()).collect()
        };
        assert_eq!(column("name").len(), names.len());
        assert_eq!(storm(folder.path(), &column("name")), column("value"));
    }
}

#[test]
fn storm_agrees_on_random_models() {
    let folder = tempfile::tempdir().unwrap();
    let (mut names, mut expected) = (Vec::new(), Vec::new());
    for seed in 0..40 {
        let model = random::model(seed, seed % 2 == 0);
        let exact = |asked: &str| value(&model, &format!("{asked}(M<c, d>, H)"), "under F");
        let mut asked = vec!["min prob", "max prob", "mean prob", "min cost", "max cost"];
        asked.extend((exact("mean prob") == Quantity::ONE).then_some("mean cost"));
        let mut source = model.clone();
        for asked in asked {
            let name = format!("{}_{seed}", asked.replace(' ', "_"));
            source += &format!("claim {name}: {asked}(M<c, d>, H) = 0 under F;\n");
            names.push(name);
            expected.push(exact(asked).to_string());
        }
        std::fs::write(folder.path().join("random.psi"), source).unwrap();
        export(folder.path(), Path::new("random.psi"), &[]);
    }
    let answers = storm(folder.path(), &names);
    assert_eq!(answers.len(), names.len());
    for ((name, answer), expected) in names.iter().zip(answers).zip(expected) {
        assert_eq!(answer, expected, "{name}");
    }
}

#[test]
fn a_network_too_large_to_list_gets_a_module_for_each_node() {
    let folder = tempfile::tempdir().unwrap();
    export(folder.path(), &project("certificates/pebum/lar35.psi"), &["--only", "flood_56"]);
    assert_eq!(storm(folder.path(), &["--parse".into(), "flood_56".into()]), ["35"]);
}

/// By itself, each node could count for ever.
#[test]
fn nodes_that_only_the_network_keeps_finite_are_exported() {
    let folder = tempfile::tempdir().unwrap();
    let model = "calculus pebum;
        locations { o = (0, 0) };
        Count(c, ok, i) <= c.Count<c, ok, i + 1> + if i = 2 then 'ok to all radius 0;
        Net(c, ok) <= n['c to all radius 1.'c to all radius 2.'c to all radius 3]{at o, radius 3}
                    | module[Count<c, ok, 0>]{at o, radius 0};
        claim twice: mean prob(Net<c, ok>, barb ok) = 1/2;";
    std::fs::write(folder.path().join("count.psi"), model).unwrap();
    export(folder.path(), Path::new("count.psi"), &[]);
    assert_eq!(storm(folder.path(), &["twice".into()]), ["1/2"]);
}

#[test]
fn squares_of_long_distances_are_not_left_to_integers_of_32_bits() {
    let folder = tempfile::tempdir().unwrap();
    let model = "calculus pebum; const r = 0;
        locations { a = (-30000, 0), b = (30000, 80000) };
        Net(ok) <= (new c)(n['c to all radius r]{at a, radius r} | m[c.'ok to all radius 0]{at b, radius 0});
        claim within: max prob(Net<ok>, barb ok) = 1 with r = 100000;
        claim beyond: max prob(Net<ok>, barb ok) = 0 with r = 99999;";
    std::fs::write(folder.path().join("far.psi"), model).unwrap();
    export(folder.path(), Path::new("far.psi"), &[]);
    assert_eq!(storm(folder.path(), &["within".into(), "beyond".into()]), ["1", "0"]);
    let text = std::fs::read_to_string(folder.path().join("within.prism")).unwrap();
    let factors = text.split_whitespace().filter(|word| word.contains('*'));
    let starts: Vec<_> = factors.map(|it| it.trim_start_matches('(').starts_with("1.0*")).collect();
    assert_eq!(starts, [true; 3]);
}

#[test]
fn no_name_of_the_users_is_taken_for_a_keyword_or_a_generated_name() {
    let folder = tempfile::tempdir().unwrap();
    let awkward = ["plain", "endmodule", "init", "reached", "s0", "x1", "send0_0", "_", "é", "ü"];
    let names: Vec<String> = (0..awkward.len()).map(|number| format!("s{number}")).collect();
    for (start, name) in names.iter().enumerate() {
        let [one, two, three] = [0, 1, 2].map(|offset| awkward[(start + offset) % awkward.len()]);
        let model = format!(
            "calculus pebum; locations {{ {three} = (0, 0) }};
            claim {name}: mean prob(
                {one}['{one} to all radius 0 + '{two} to all radius 0]{{at {three}, radius 0}}
                | {two}[{one}.'ok to all radius 0]{{at {three}, radius 0}}, barb ok) = 1/3;"
        );
        std::fs::write(folder.path().join("m.psi"), model).unwrap();
        export(folder.path(), Path::new("m.psi"), &[]);
    }
    assert_eq!(storm(folder.path(), &names), vec!["1/3"; names.len()]);
}
