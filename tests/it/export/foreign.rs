//! Aldebaran files, and the Psi-calculi Workbench's.

use psicert::export::workbench::translate;

use crate::cli::{CELLS, folder_with, results};
use crate::support::{generated, run};

#[test]
fn an_export_is_quoted_and_ends_in_a_newline() {
    let folder = folder_with("instance pi; sort Bit = 0..1; claim it: a(x: Bit).tau.'b<x, x> ~ 0;");
    assert_eq!(run(folder.path(), &["export-aut", "model.psi", "--only", "it"]).status, 0);
    let read = |side: &str| {
        std::fs::read_to_string(folder.path().join(format!("out/it.{side}.aut"))).unwrap()
    };
    assert_eq!(
        read("left"),
        "des (0,6,6)\n(0,\"a(0)\",1)\n(0,\"a(1)\",2)\n(1,\"tau\",3)\n(2,\"tau\",4)\n(3,\"'b<0, 0>\",5)\n(4,\"'b<1, 1>\",5)\n"
    );
    assert_eq!(read("right"), "des (0,0,1)\n");
}

#[test]
fn inputs_of_names_are_not_exported() {
    let folder = folder_with(CELLS);
    let refused = run(folder.path(), &["export-aut", "model.psi", "--only", "bigger"]);
    assert_eq!(refused.status, 3, "{refused:?}");
    assert!(!folder.path().join("out").exists());
}

#[test]
fn exports_compare_as_their_models_do() {
    for (family, relation) in [
        (["ring", "5"], "strong"),
        (["scheduler", "4"], "weak"),
        (["buffers", "3"], "weak"),
        (["flood", "6"], "weak"),
    ] {
        for (flags, verdict) in [(&[][..], "proved"), (&["--broken"], "refuted")] {
            let folder = folder_with(&generated("families.py", &[&family[..], flags].concat()));
            assert_eq!(
                run(folder.path(), &["export-aut", "model.psi", "--only", "main"]).status,
                0
            );
            let compared = run(
                folder.path(),
                &[
                    "compare-aut",
                    "out/main.left.aut",
                    "out/main.right.aut",
                    "--relation",
                    relation,
                    "--json",
                ],
            );
            assert_eq!(results(&compared.stdout)[0]["verdict"], verdict, "{family:?}");
            assert_eq!(run(folder.path(), &["verify", "out/main.cert.json"]).status, 0);
        }
    }
}

fn compare(left: &str, right: &str, flags: &[&str]) -> crate::support::Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("l.aut"), left).unwrap();
    std::fs::write(folder.path().join("r.aut"), right).unwrap();
    run(folder.path(), &[&["compare-aut", "l.aut", "r.aut"], flags].concat())
}

#[test]
fn labels_are_compared_as_text() {
    let one = |label: &str| format!("des (1, 1, 2)\r\n(1, {label}, 0)");
    assert_eq!(compare(&one("\"if\""), &one("if"), &[]).status, 0);
    assert_eq!(compare(&one("\"a(1, 2)\""), &one("\"a(1,2)\""), &[]).status, 1);
    assert_eq!(compare(&one("\"a;\""), &one("\"a_0\""), &[]).status, 1);
    assert_eq!(compare(&one("\"1 é -- (*\""), &one("\"1 é -- (*\""), &[]).status, 0);
    assert_eq!(compare(&one("i"), "des (0,0,1)", &["--relation", "weak"]).status, 1);
    assert_eq!(compare(&one("i"), "des (0,0,1)", &["--relation", "weak", "--tau", "i"]).status, 0);
}

#[test]
fn a_bad_automaton_is_refused_with_its_place() {
    let refusals =
        ["", "des (0,1)", "des (0,2,2)\n(0,a,1)", "des (0,1,2)\n(0,a,2)", "des (0,1,2)\n(0,\"a,1)"]
            .map(|text| compare("des (0,0,1)", text, &[]));
    assert!(refusals.iter().all(|refusal| refusal.status == 2), "{refusals:?}");
    insta::assert_snapshot!(refusals.map(|refusal| refusal.stderr).join("\n"));
}

#[test]
fn workbench_families_are_certified() {
    for family in [["ring", "6"], ["scheduler", "4"], ["names", "3"]] {
        for (flags, status) in [(&["--for", "pwb"][..], 0), (&["--for", "pwb", "--broken"], 1)] {
            let folder = tempfile::tempdir().unwrap();
            std::fs::write(
                folder.path().join("m.pwb"),
                generated("families.py", &[&family[..], flags].concat()),
            )
            .unwrap();
            let certified = run(folder.path(), &["certify", "m.pwb"]);
            assert_eq!(certified.status, status, "{certified:?}");
        }
    }
}

#[test]
fn workbench_names_and_layout_carry_over() {
    let pwb = "def { A(x', x_, if) <= (*tau*.'x'<x_> | (| 1 |)) (* a (* note *) *) | if(0).'0<0>.0; };\n\
               -- ~ is weak\nA<a, b, c> ~ case \"a = b\" : 0 [] T : !{*a*}(\\y)y";
    let model = translate("m.pwb", pwb).unwrap();
    insta::assert_snapshot!(model);
    assert!(psicert::model::Document::parse("m.pwb", &model).is_ok());
}

#[test]
fn what_the_workbench_has_beyond_pi_is_refused_with_its_place() {
    let refusals = [
        "A(a) <= 0;\nsstep A<a>;",
        "a?(x).0 ~s 0;",
        "'a!<b> ~s 0;",
        "'a<\"f(b)\"> ~s 0;",
        "(| \"a = b\" |) ~s 0;",
        "case \"a < b\" : 0 ~s 0;",
        "0 + 0 ~s 0;",
    ];
    insta::assert_snapshot!(
        refusals.map(|text| translate("m.pwb", text).unwrap_err().to_string()).join("\n\n")
    );
}
