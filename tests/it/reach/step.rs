//! `psicert step`, with its input piped.

use std::io::Write;
use std::path::Path;
use std::process::Stdio;

use crate::support::{Run, command, project};

fn step(folder: &Path, arguments: &[&str], input: &str) -> Run {
    let mut command = command(folder);
    command.arg("step").args(arguments);
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    // A session that ends early leaves its input unread.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child.wait_with_output().unwrap().into()
}

fn folder_with(model: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.psi"), model).unwrap();
    folder
}

#[test]
fn a_piped_session_replays_the_run_of_theorem_18() {
    let folder = project("certificates/lunar");
    let run = std::fs::read_to_string(folder.join("theorem18.run")).unwrap();
    let input = format!("{run}entails HaveRoute(node(0), ip2)\n");
    let session = step(&folder, &["theorem18.psi", "System<pkt, ip0, ip1, ip2>"], &input);
    assert_eq!(session.status, 0, "{}", session.stderr);
    assert!(run.trim_end().ends_with("'pair(delivered, node(2))<pkt>"));
    assert!(session.stdout.contains("\nstate 11\n") && session.stdout.ends_with("\nyes\n"));
}

#[test]
fn the_session_in_the_manual_is_what_is_printed() {
    let manual = std::fs::read_to_string(project("docs/step.md")).unwrap();
    let shown = manual.split("```").nth(3).unwrap().trim_start_matches("text\n");
    let typed = shown.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix("> ")?)));
    let folder = folder_with(manual.split("```").nth(1).unwrap().trim_start_matches("psi\n"));
    let session = step(folder.path(), &["model.psi", "Relay<a, b>"], &typed.collect::<String>());
    assert_eq!((session.status, session.stdout.trim()), (0, shown.trim()), "{}", session.stderr);
}

#[test]
fn a_saved_run_replays_to_the_same_state() {
    let folder = folder_with("instance fusion;");
    let arguments = ["model.psi", "(new k)'a<k>.k(x).'x | b(y) | b(y).'y"];
    let commands =
        "1\nback\nassert fused(c, b)\ninput c<v>\n2\n1\ninput k<w>\nsave run.txt\nshow\n";
    let first = step(folder.path(), &arguments, commands);
    let saved = std::fs::read_to_string(folder.path().join("run.txt")).unwrap();
    let lines: Vec<&str> = saved.lines().skip(1).collect();
    assert_eq!(
        lines,
        ["assert fused(c, b)", "input c<v>", "2 c(v)", "1 (new k)'a<k>", "input k<w>"]
    );
    let second = step(folder.path(), &[&arguments[..], &["--replay", "run.txt"]].concat(), "");
    let last_state = |session: &Run| session.stdout.rsplit_once("\nstate ").unwrap().1.to_owned();
    assert_eq!((first.status, second.status), (0, 0));
    assert_eq!(last_state(&first), last_state(&second));
}

#[test]
fn a_piped_session_stops_at_its_first_bad_line() {
    let folder = folder_with("instance pi;");
    std::fs::write(folder.path().join("loop.txt"), "replay loop.txt\n").unwrap();
    for (line, reason) in [
        ("7", "there is no transition 7; the last is 1"),
        ("0", "there is no transition 0"),
        ("1 tau", "transition 1 is 'a, not tau"),
        ("back", "cannot go back 1"),
        ("input c<v>", "nothing receives c<v>"),
        ("input b<v>.tau", "write an input as"),
        ("assert up(a)", "up"),
        ("bakc", "did you mean `back`?"),
        ("replay missing.txt", "cannot read missing.txt"),
        ("replay loop.txt", "replays itself"),
    ] {
        let session =
            step(folder.path(), &["model.psi", "'a | b(x)"], &format!("show\n{line}\n1\n"));
        assert_eq!(session.status, 2, "{line}");
        assert!(
            session.stderr.contains("stdin:2:") && session.stderr.contains(reason),
            "{}",
            session.stderr
        );
        assert!(!session.stdout.contains("state 1"), "{line}");
    }
    assert_eq!(step(folder.path(), &["model.psi", "Missing<a>"], "").status, 2);
}

const BEACON: &str = "instance broadcast_pi;
Beacon(c, n) <= if n < 2 then 'c<n + 1>.Beacon<c, n + 1>;
Sink(c, o) <= c(x: int).'o<x>;
Loop(c) <= c(x: int).Loop<c>;
Net(o) <= (new c)(Beacon<c, 0> | Sink<c, o> | Loop<c>);
claim heard: (new k)('a<k>.'k<k> | Net<o> | a(x).x(y).'p<y>.o(z: int).'done<z>) reaches 'done<2>;
";

#[test]
fn a_hidden_broadcast_shows_its_message_and_its_hearers() {
    let folder = crate::cli::folder_with(BEACON);
    let shown = step(folder.path(), &["model.psi", "Net<o>"], "").stdout;
    assert_eq!(shown.matches("broadcast 'c!<1> from Beacon<c, 0>\n").count(), 2, "{shown}");
    assert!(shown.contains("heard by nobody\n") && shown.contains("+ Beacon<c, 1>\n"), "{shown}");
    // Loop hears, although it is the same afterwards.
    assert!(shown.contains("heard by Sink<c, o>; Loop<c>\n"), "{shown}");
}

#[test]
fn the_run_of_a_certificate_is_replayed() {
    let folder = crate::cli::certified(BEACON);
    let replayed = step(folder.path(), &["model.psi", "--replay", "out/heard.cert.json"], "");
    let typed: Vec<&str> = replayed.stdout.lines().filter(|line| line.starts_with("> ")).collect();
    assert_eq!(replayed.status, 0, "{replayed:?}");
    assert!(typed.iter().any(|line| line.ends_with("'p!<k>")), "{typed:?}");
    assert!(typed.last().unwrap().ends_with("'done!<2>"), "{typed:?}");
    let other =
        step(folder.path(), &["model.psi", "Net<o>", "--replay", "out/heard.cert.json"], "");
    assert!(
        other.status == 2 && other.stderr.contains("step 1 of the certificate's run"),
        "{other:?}"
    );
}
