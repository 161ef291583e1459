//! The extracted checker, compiled to JavaScript so that a report can run it.

use std::path::Path;
use std::process::Command;
use std::{fs, io};

use super::program::{Checker, SOURCES, output_of};
use crate::limits::{Budget, Undecided};

/// Gives the extraction integers that do not overflow.
const ARITHMETIC: &str = "browser/exact";

pub(crate) struct BrowserChecker {
    pub script: String,
    /// The compilers, on whose versions the script's bytes depend.
    pub versions: [(&'static str, String); 2],
}

impl BrowserChecker {
    /// Compiles the extraction that comes with psicert in `scratch`, unless that was done before.
    pub fn obtain(scratch: &Path, budget: &Budget) -> Result<Self, Undecided> {
        let tools = Tools { folder: scratch, budget };
        let versions = [
            ("js_of_ocaml", tools.run("js_of_ocaml", ["--version"])?.trim().to_owned()),
            ("OCaml", tools.run("ocamlc", ["-version"])?.trim().to_owned()),
        ];
        let name = format!("browser-{}-{}.js", versions[0].1, versions[1].1);
        let kept = Checker::folder().map(|folder| folder.join(name));
        if let Some(script) = kept.as_ref().and_then(|path| fs::read_to_string(path).ok()) {
            return Ok(Self { script, versions });
        }
        Checker::unpack(scratch).map_err(unwritten)?;
        let script = Tools { folder: &scratch.join("extraction"), budget }.compile()?;
        // A copy that cannot be kept only costs the next bundle some seconds.
        _ = kept.map(|path| keep(&path, &script));
        Ok(Self { script, versions })
    }

    /// The terms of the libraries that the script holds parts of, by the names of their files.
    pub fn licences() -> impl Iterator<Item = (&'static str, &'static str)> {
        let named = SOURCES
            .iter()
            .filter_map(|(path, text)| Some((path.strip_prefix("extraction/generated/")?, *text)));
        named.filter(|(name, _)| !name.ends_with(".ml") && !name.ends_with(".mli"))
    }
}

fn unwritten(error: io::Error) -> Undecided {
    Undecided::Because(format!("its temporary files cannot be used: {}", error.kind()))
}

/// Whole or not at all, since another psicert may be reading it.
fn keep(path: &Path, script: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let file = tempfile::NamedTempFile::new_in(folder)?;
    fs::write(&file, script)?;
    file.persist(path).map(drop).map_err(|it| it.error)
}

struct Tools<'a> {
    folder: &'a Path,
    budget: &'a Budget,
}

impl Tools<'_> {
    fn compile(&self) -> Result<String, Undecided> {
        let arithmetic = format!("{ARITHMETIC}.ml");
        let mut objects = vec![arithmetic.replace(".ml", ".cmo")];
        let search = ["-I", "browser", "-I", "generated"];
        self.run("ocamlc", ["-c", &arithmetic])?;
        for (folder, options) in [("generated/", &["-w", "-a", "-open", "Exact"][..]), ("", &[])] {
            let files = self.run("ocamldep", ["-sort"].into_iter().chain(sources_in(folder)))?;
            let options = search.iter().chain(options).chain(&["-c"]).copied();
            self.run("ocamlc", options.chain(files.split_whitespace()))?;
            let modules = files.split_whitespace().filter_map(|file| file.strip_suffix(".ml"));
            objects.extend(modules.map(|module| format!("{module}.cmo")));
        }
        let link = ["-no-check-prims", "-o", "checker.byte"];
        self.run("ocamlc", link.into_iter().chain(objects.iter().map(String::as_str)))?;
        self.run("js_of_ocaml", [&format!("{ARITHMETIC}.js"), "checker.byte", "-o", "checker.js"])?;
        fs::read_to_string(self.folder.join("checker.js")).map_err(unwritten)
    }

    fn run<'a>(
        &self,
        tool: &str,
        arguments: impl IntoIterator<Item = &'a str>,
    ) -> Result<String, Undecided> {
        let ended =
            output_of(Command::new(tool).args(arguments).current_dir(self.folder), "", self.budget);
        self.budget.check()?;
        match ended {
            Ok((status, printed, _)) if status.success() => Ok(printed),
            Ok((_, _, why)) => Err(Undecided::Because(format!("{tool} failed: {}", why.trim()))),
            Err(_) => Err(Undecided::Because(format!("{tool} is not installed"))),
        }
    }
}

/// The OCaml files directly in a folder under `extraction/`.
fn sources_in(folder: &str) -> impl Iterator<Item = &'static str> {
    let paths = SOURCES.iter().filter_map(|(path, _)| path.strip_prefix("extraction/"));
    let is_inside =
        move |path: &&str| path.strip_prefix(folder).is_some_and(|name| !name.contains('/'));
    paths.filter(is_inside).filter(|path| path.ends_with(".ml") || path.ends_with(".mli"))
}
