//! Lists the sources of the extracted checker, so that an installed psicert can build it.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const FOLDERS: [&str; 4] = ["spec", "theory", "checker", "extraction"];
const BUILD_FILES: [&str; 3] = ["Makefile", "_CoqProject", "extraction/Makefile"];

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() && !path.ends_with("build") {
            collect(&path, files)?;
        } else if path.extension().is_some_and(|ending| ending == "v" || ending == "ml") {
            files.push(path);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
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
