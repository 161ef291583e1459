//! The manual's sessions, replayed; and its links.
//!
//! A block that opens with a language and a file name is that file. In a `console` block, each
//! `$ ` line is run, and must print the lines under it, without their times. `...` is any lines.

use std::path::Path;
use std::process::Command;

use crate::support::{Run, files_under, project};

/// Drops `0.01 s, ` and ` (0.01 s)`.
fn without_times(line: &str) -> String {
    let Some((before, (time, after))) =
        line.split_once(" (").and_then(|(before, rest)| Some((before, rest.split_once(" s")?)))
    else {
        return line.to_owned();
    };
    match (time.parse::<f64>(), after.strip_prefix(", ")) {
        (Ok(_), Some(rest)) => format!("{before} ({rest}"),
        (Ok(_), None) => format!("{before}{}", &after[1..]),
        (Err(_), _) => line.to_owned(),
    }
}

fn fits(expected: &[&str], printed: &[String]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => {
            printed.first().is_some_and(|first| *first == without_times(line))
                && fits(rest, &printed[1..])
        }
    }
}

fn replay(page: &str) {
    let (text, folder) =
        (std::fs::read_to_string(project(page)).unwrap(), tempfile::tempdir().unwrap());
    let binaries = Path::new(env!("CARGO_BIN_EXE_psicert")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for (opening, body) in
        text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    {
        if let Some((_, file)) = opening.split_once(' ') {
            std::fs::write(folder.path().join(file), body).unwrap();
        }
        for session in format!("\n{body}").split("\n$ ").skip(1).filter(|_| opening == "console") {
            let lines: Vec<&str> = session.lines().collect();
            let mut shell = Command::new("sh");
            shell
                .args(["-c", &format!("exec 2>&1; {}", lines[0])])
                .env("PATH", &path)
                .env("PARALLEL_HOME", folder.path());
            let printed: Vec<String> = Run::from(shell.current_dir(&folder).output().unwrap())
                .stdout
                .lines()
                .map(without_times)
                .collect();
            assert!(
                fits(&lines[1..], &printed),
                "in {page}, `{}` prints:\n{}",
                lines[0],
                printed.join("\n")
            );
            commands += 1;
        }
    }
    assert!(commands > 0, "{page} has no session");
}

#[test]
fn the_readme_is_true() {
    replay("README.md");
}

#[test]
fn the_tutorial_is_true() {
    replay("docs/tutorial.md");
}

#[test]
fn the_page_on_secrecy_is_true() {
    replay("docs/secrecy.md");
}

#[test]
fn the_page_on_artefacts_is_true() {
    replay("docs/artefacts.md");
}

#[test]
fn the_page_on_limits_is_true() {
    replay("docs/limits.md");
}

#[test]
fn the_page_on_other_tools_is_true() {
    replay("docs/other-tools.md");
}

#[test]
fn the_page_on_symbolic_proofs_is_true() {
    replay("docs/symbolic.md");
}

#[test]
fn the_page_on_properties_is_true() {
    replay("docs/properties.md");
}

#[test]
fn the_page_on_laws_is_true() {
    replay("docs/laws.md");
}

#[test]
fn every_link_leads_to_a_file() {
    for page in files_under(&project("docs"), ".md").into_iter().chain([project("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| target.ends_with(".md")) {
            assert!(page.with_file_name(target).exists(), "{} links to {target}", page.display());
        }
    }
}
