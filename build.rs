//! Looks for Z3, and lists the extracted checker's sources so that an installed psicert can build it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const FOLDERS: [&str; 5] = ["spec", "theory", "networks", "checker", "extraction"];
const BUILD_FILES: [&str; 3] = ["Makefile", "_CoqProject", "extraction/Makefile"];

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() && !path.ends_with("build") {
            collect(&path, files)?;
        } else if folder.ends_with("generated")
            || path
                .extension()
                .is_some_and(|ending| ["v", "ml", "js"].iter().any(|it| ending == *it))
        {
            files.push(path);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    require_z3();
    list_checker_sources()
}

fn list_checker_sources() -> Result<(), Box<dyn std::error::Error>> {
    let proofs = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("proofs");
    let mut files = BUILD_FILES.map(|file| proofs.join(file)).to_vec();
    FOLDERS.iter().try_for_each(|folder| collect(&proofs.join(folder), &mut files))?;
    files.sort();
    let mut list = String::new();
    for file in &files {
        // Not the folders, which change whenever Coq runs. A new file matters once an old one imports it.
        let name = file.strip_prefix(&proofs)?;
        println!("cargo::rerun-if-changed=proofs/{}", name.display());
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/proofs/\", {name:?})");
        list += &format!("({name:?}, include_str!({path})),\n");
    }
    Ok(fs::write(
        Path::new(&env::var("OUT_DIR")?).join("checker_sources.rs"),
        format!("&[\n{list}]"),
    )?)
}

/// Says what to install if Z3 is missing, which the linker would say only in its own words.
fn require_z3() {
    let overrides = ["CARGO_FEATURE_VENDORED_Z3", "Z3_LIBRARY_PATH_OVERRIDE"];
    overrides.iter().for_each(|name| println!("cargo::rerun-if-env-changed={name}"));
    if overrides.iter().any(|name| env::var_os(name).is_some())
        || pkg_config_finds_z3()
        || linker_finds_z3()
    {
        return;
    }
    println!(
        "cargo::error=psicert needs the Z3 library, which was not found. Install it with \
         `apt install libz3-dev pkg-config` (Debian, Ubuntu), `dnf install z3-devel` (Fedora) or \
         `brew install z3 pkg-config` (macOS); or build with `--features vendored-z3`, which compiles it."
    );
}

fn pkg_config_finds_z3() -> bool {
    Command::new("pkg-config")
        .args(["--exists", "z3"])
        .status()
        .is_ok_and(|status| status.success())
}

/// The C compiler prints a full path only for a library that it can find.
fn linker_finds_z3() -> bool {
    let answer = Command::new("cc").arg("-print-file-name=libz3.so").output();
    answer
        .is_ok_and(|answer| Path::new(String::from_utf8_lossy(&answer.stdout).trim()).is_absolute())
}
