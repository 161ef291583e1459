//! The Z3 session: answers, values, limits, and errors that must not pass for answers.

use std::time::Duration;

use psicert::limits::{Budget, Undecided};
use psicert::logic::smt::{Answer, Effort, Solver};

/// Thirty pigeons in twenty-nine holes: `unsat`, but not in any reasonable time.
fn add_pigeons(solver: &mut Solver) {
    for pigeon in 0..30 {
        let holes: Vec<String> = (0..29).map(|hole| format!("p{pigeon}_{hole}")).collect();
        holes.iter().for_each(|hole| solver.declare(hole, "Bool"));
        solver.assert(&format!("(or {})", holes.join(" ")));
        for (other, hole) in itertools::iproduct!(0..pigeon, 0..29) {
            solver.assert(&format!("(not (and p{pigeon}_{hole} p{other}_{hole}))"));
        }
    }
}

#[test]
fn answers_within_scopes_and_gives_values() {
    let mut solver = Solver::new(&Budget::unlimited());
    solver.declare("x", "Int");
    solver.assert("(= (* 3 x) (- 12))");
    let obligation = solver.refute("sign", "(> x 0)", Effort::UNLIMITED).unwrap().unwrap();
    assert!(obligation.script.ends_with("(assert (> x 0))\n(check-sat)\n"));
    assert_eq!(solver.check(Effort::UNLIMITED), Ok(Answer::Sat));
    let values = solver.values(&["x".into(), "(< x 0)".into()]).unwrap();
    assert_eq!((values[0].integer(), values[1].boolean()), (Some((-4).into()), Some(true)));
}

#[test]
fn a_refused_or_ignored_command_is_never_an_answer() {
    for command in
        ["(assert (> y 0))", "(assert", "(frobnicate)", "(assert 1)", "(check-sat)", "\0"]
    {
        let mut solver = Solver::new(&Budget::unlimited());
        solver.assert("false");
        solver.add(command);
        assert!(solver.check(Effort::UNLIMITED).is_err(), "{command}");
        assert!(solver.check(Effort::UNLIMITED).is_err(), "{command}, asked again");
    }
}

#[test]
fn spent_effort_is_unknown_and_the_session_goes_on() {
    let mut solver = Solver::new(&Budget::unlimited());
    for effort in [1, 50, 100_000] {
        solver.scoped(|solver| {
            add_pigeons(solver);
            assert_eq!(solver.check(Effort(effort)), Ok(Answer::Unknown));
        });
        assert!(solver.refute("false", "(< 1 0)", Effort(10_000)).unwrap().is_some());
        assert_eq!(solver.check(Effort(10_000)), Ok(Answer::Sat));
    }
}

#[test]
fn the_budget_stops_a_running_solver() {
    let mut solver = Solver::new(&Budget::new(Some(Duration::from_millis(300)), None));
    add_pigeons(&mut solver);
    assert_eq!(solver.check(Effort::UNLIMITED), Err(Undecided::Time));
}
