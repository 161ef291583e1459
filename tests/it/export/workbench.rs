//! The Workbench's simulations, quoted names and `exit`; and that no two names become one.

use psicert::export::workbench::translate;
use psicert::kernel::Verdict;
use psicert::model::{Agent, Calculus, Document, Form, Hint, Proposition};

use crate::support::{certifier, certify};

fn translated(pwb: &str) -> String {
    translate("m.pwb", pwb).unwrap_or_else(|error| panic!("{error}"))
}

fn holds(pwb: &str) -> Vec<bool> {
    let certifier = certifier(&translated(pwb));
    let verdict = |name: &str| certify(&certifier, name).unwrap().verdict();
    let names = certifier.document.headings().into_iter();
    names.map(|(name, _)| verdict(name.as_str()) == Some(Verdict::Proved)).collect()
}

#[test]
fn the_right_side_simulates_the_left() {
    let pwb = "'a<s> <s 'a<s> | 'c<w, s>;  'a<b> | 'c<b> <s'a<b>;  'a<w> <s *tau*.'a<w>;
        'a<s' (* a note *)> <w *tau*.'a<s'>;  'a<send> <w 0;";
    assert_eq!(holds(pwb), [true, false, false, true, false]);
    let lines = translated("'a<b> -- less\n<s\n0;\nA(a) <= 0;");
    assert_eq!(
        lines,
        "instance pi; claim check1: 0 -- less\nstrongly simulates\n'a<b>;\nA(a) <= 0;"
    );
}

#[test]
fn nothing_is_read_after_exit() {
    assert_eq!(holds("'exit<b> ~s 'exit<b>;\nexit;\n0 ~s 'a<b>; (* ?"), [true]);
    assert_eq!(holds("exit(a) <= 0; exit<b> ~s 0; exit"), [true]);
}

#[test]
fn tokens_that_touch_stay_apart() {
    let pwb = "(new\"k\")'a<k> ~s (new k)'a<k>;  case\"a=a\":'a<b>--a note\n~s 'a<b>;
        0 ~s 0; -- a note\u{2028} 0 ~s 'a<b>;";
    assert_eq!(holds(pwb), [true, true, true, false]);
}

/// With `{0}` and `{1}` for two names: each place where one can stand.
const USES: &str = "{0}({1}) <= (new {0})'{1}<{0}>;
    {0}<{1}> | '{0}<{1}>.{1}({0}).{0}(\\){1} | z(\\{0}){0}, {1} ~s case {=} : 0;";

#[test]
fn different_names_stay_different_and_mean_what_plain_ones_do() {
    let bare = ["x", "x'", "x''", "x_", "x__", "_if", "if", "new", "case", "tau", "0", "_0", "1"];
    let ours = ["A", "T", "check1", "instance", "const", "requisite", "sum", "to", "s", "def"];
    let quoted = ["my key", "my_key", "my-key", "my  key", "é", "ü", "_", "a;b", "--", "ν"];
    let names: Vec<(&str, String)> = (bare.into_iter().chain(ours).map(|it| (it, it.to_owned())))
        .chain(quoted.map(|it| (it, format!("\"{it}\""))))
        .collect();
    let meaning = |[one, other]: [&(&str, String); 2]| {
        let pwb = USES.replace("{=}", &format!("\"{} = {}\"", one.0, other.0));
        let model = translated(&pwb.replace("{0}", &one.1).replace("{1}", &other.1));
        let document = Document::parse("m.pwb", &model).unwrap_or_else(|error| panic!("{error}"));
        let Calculus::Psi(model) = document.calculus else { panic!("not a psi-calculus") };
        let Proposition::Behaves(_, pair) = &model.statements[0].proposition else { panic!() };
        let Form::Par(_, rest) = pair.left.form() else { panic!("{}", pair.left) };
        let both = Agent::par(rest.clone(), pair.right.clone());
        let hint = Hint(model.statements[0].name);
        let free: Vec<_> = both.names().into_iter().map(|name| (hint, name)).collect();
        (both.restrict(&free), model.definitions[0].body.clone())
    };
    let plain = meaning([&("p", "p".into()), &("q", "q".into())]);
    for one in &names {
        for other in names.iter().filter(|&other| other != one) {
            assert!(meaning([one, other]) == plain, "{} and {}", one.1, other.1);
        }
    }
}

#[test]
fn a_name_that_stands_only_in_a_condition_is_not_given_to_another() {
    assert_eq!(holds("case \"x' = x_\" : 'a<b> ~s 0;"), [true]);
    assert!(translate("m.pwb", "case \"a != b\" : 0 ~s 0;").is_err());
}
