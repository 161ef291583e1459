//! The examples of `docs/own-calculus.md` give the output that it shows.

use crate::support::{project, run};

/// The fenced blocks of a page, each with the word after its opening fence.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// A `psi` block is the file `mesh.psi` from there on, or is added to it if it has no instance.
/// A `console` block is a command and lines of its output, in which `...` stands for any text.
#[test]
fn each_command_prints_what_the_page_shows() {
    let page = std::fs::read_to_string(project("docs/own-calculus.md")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (mut file, mut commands) = (String::new(), 0);
    for (kind, text) in blocks(&page) {
        match kind {
            "psi" if text.starts_with("instance") => file = text.to_owned(),
            "psi" => file += text,
            _ => {
                std::fs::write(folder.path().join("mesh.psi"), &file).unwrap();
                let (command, shown) = text.split_once('\n').unwrap();
                let arguments: Vec<&str> =
                    command.strip_prefix("$ psicert ").unwrap().split(' ').collect();
                let printed = run(folder.path(), &arguments).stdout;
                shown.split("...").fold(printed.as_str(), |rest, piece| {
                    let found = rest.split_once(piece.trim());
                    found.unwrap_or_else(|| panic!("no `{piece}` in:\n{printed}")).1
                });
                commands += 1;
            }
        }
    }
    assert!(commands >= 4);
}
