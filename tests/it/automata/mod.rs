//! `compare-aut`, `check-aut` and `minimise`, and their certificates.

mod forgeries;
mod labels;
mod naive;
mod observations;
mod random;
mod reading;
mod sizes;

use std::path::Path;

use psicert::kernel::Certificate;
use tempfile::TempDir;

use crate::support::{Run, run};

/// A folder with the files `l.aut` and `r.aut`.
struct Files(TempDir);

impl Files {
    fn new(left: impl AsRef<[u8]>, right: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("l.aut"), left).unwrap();
        std::fs::write(folder.path().join("r.aut"), right).unwrap();
        Self(folder)
    }

    /// Each automaton does its labels in turn.
    fn of_runs(left: &[&str], right: &[&str]) -> Self {
        let in_turn = |labels: &[&str]| {
            aldebaran(
                labels.len() + 1,
                labels.iter().zip(0..).map(|(label, at)| (at, *label, at + 1)),
            )
        };
        Self::new(in_turn(left), in_turn(right))
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn run(&self, arguments: &[&str]) -> Run {
        run(self.path(), arguments)
    }

    fn compare(&self, relation: &str, flags: &[&str]) -> Run {
        self.run(&[&["compare-aut", "l.aut", "r.aut", "--relation", relation], flags].concat())
    }

    fn read(&self, file: &str) -> String {
        std::fs::read_to_string(self.path().join(file)).unwrap()
    }

    fn certificate(&self, stem: &str) -> Certificate {
        Certificate::from_json(&self.read(&format!("out/{stem}.cert.json"))).unwrap()
    }
}

fn aldebaran<'a>(
    states: usize,
    steps: impl IntoIterator<Item = (usize, &'a str, usize)>,
) -> String {
    let line = |(source, label, target)| format!("({source},\"{label}\",{target})\n");
    let lines: Vec<String> = steps.into_iter().map(line).collect();
    format!("des (0,{},{states})\n{}", lines.len(), lines.concat())
}
