//! The binary, as a user or a script meets it.

mod certify;
mod describe;
mod verify;

use tempfile::TempDir;

pub const CELLS: &str = "instance pi;

Cell(i, o) <= i(x).'o<x>.Cell<i, o>;
Two(i, o)  <= (new m)(Cell<i, m> | Cell<m, o>);

claim  swap:   'a | b ~ 'a.b + b.'a;
refute bigger: Two<i, o> ~~ Cell<i, o>;
";

/// A new folder that holds `model.psi`.
pub fn folder_with(model: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("model.psi"), model).unwrap();
    folder
}

/// Replaces each time, such as `(0.01 s`, with `(T s`.
pub fn timeless(text: &str) -> String {
    let is_time = |word: &str| {
        word.strip_prefix('(')
            .is_some_and(|number| number.contains('.') && number.parse::<f64>().is_ok())
    };
    text.split(' ')
        .map(|word| if is_time(word) { "(T" } else { word })
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn results(json: &str) -> Vec<serde_json::Value> {
    serde_json::from_str::<serde_json::Value>(json).unwrap()["results"].as_array().unwrap().clone()
}
