//! Finds, builds and runs the extracted checker.

use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::Duration;
use std::{env, fs};

use sha2::{Digest, Sha256};

use super::uncovered;
use crate::kernel::Rejection;
use crate::limits::memory::Counted;
use crate::limits::{Budget, Undecided};

/// Names the checker to use in place of any that is built.
pub const CHECKER_VARIABLE: &str = "PSICERT_CHECKER";

/// The files under `proofs/` that the checker is built from, with their text.
pub(super) const SOURCES: &[(&str, &str)] =
    include!(concat!(env!("OUT_DIR"), "/checker_sources.rs"));

/// Where `make` leaves the checker, under `proofs/`: from a fresh extraction, and from the kept one.
const BUILT: &str = "extraction/build/psicert-checker";
const BUILT_FROM_GENERATED: &str = "extraction/build/generated/psicert-checker";

const COQ_VERSION: &str = "8.16";

const POLL: Duration = Duration::from_millis(2);

/// OCaml recurses on the system's stack, so the checker gets as much as it may have.
const WITH_DEEP_STACK: &str = r#"ulimit -s "$(ulimit -H -s)" 2>/dev/null; exec "$0" "$@""#;

pub struct Checker {
    pub path: PathBuf,
}

impl Checker {
    /// The one that the environment names, else this release's in the data folder, else the one
    /// in the checkout that psicert was compiled from.
    pub fn find() -> Result<Self, Undecided> {
        if let Some(path) = env::var_os(CHECKER_VARIABLE).filter(|path| !path.is_empty()) {
            let missing = || {
                format!(
                    "{CHECKER_VARIABLE} names {}, which is no file: unset it, and run `psicert build-checker`",
                    path.display()
                )
            };
            let found = fs::canonicalize(&path).ok().filter(|path| path.is_file());
            return found.map(|path| Self { path }).ok_or_else(|| Undecided::Because(missing()));
        }
        let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("proofs");
        let folders = Self::folder().into_iter().chain([checkout]);
        let mut built = folders.flat_map(|it| [it.join(BUILT), it.join(BUILT_FROM_GENERATED)]);
        built.find(|path| path.is_file()).map(|path| Self { path }).ok_or_else(|| {
            Undecided::because("the extracted checker is not built: run `psicert build-checker`")
        })
    }

    /// Where this release's checker is kept. The name changes with the proofs.
    pub fn folder() -> Option<PathBuf> {
        let data =
            env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
        let data = data.or_else(|| Some(env::home_dir()?.join(".local/share")))?;
        let mut digest = Sha256::new();
        SOURCES.iter().flat_map(|(path, text)| [path, text]).for_each(|part| digest.update(part));
        let name: String =
            digest.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect();
        Some(data.join("psicert").join(format!("checker-{name}")))
    }

    /// Writes the proofs into `folder`. Files that are already right keep their dates, for `make`.
    pub fn unpack(folder: &Path) -> io::Result<()> {
        for (path, text) in SOURCES {
            let path = folder.join(path);
            if fs::read(&path).ok().as_deref() != Some(text.as_bytes()) {
                path.parent().map(fs::create_dir_all).transpose()?;
                fs::write(&path, text)?;
            }
        }
        Ok(())
    }

    /// Checks the proofs in `folder` and extracts the checker. The log goes to standard error.
    pub fn build(folder: &Path) -> io::Result<Self> {
        Self::make(folder, BUILT)
    }

    /// Compiles the extraction that is kept in `folder`, which needs no Coq.
    pub(crate) fn build_generated(folder: &Path) -> io::Result<Self> {
        Self::make(folder, BUILT_FROM_GENERATED)
    }

    /// Why `build` cannot work on this system, if it cannot.
    pub(crate) fn obstacle_to_proving() -> Option<String> {
        let Ok(answer) = Command::new("coqc").arg("--print-version").output() else {
            return Some("Coq is not installed".to_owned());
        };
        let printed = String::from_utf8_lossy(&answer.stdout);
        let version = printed.split_whitespace().next().unwrap_or("of an unknown version");
        if !version.split('.').take(2).eq(COQ_VERSION.split('.')) {
            return Some(format!("Coq is {version} and not {COQ_VERSION}"));
        }
        let mut import = Command::new("coqtop");
        import.args(["-q", "-batch", "-require-import", "stdpp.base"]);
        let has_library = import.output().is_ok_and(|answer| answer.status.success());
        (!has_library).then(|| "Coq's library std++ is not installed".to_owned())
    }

    fn make(folder: &Path, program: &str) -> io::Result<Self> {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from).to_string();
        let mut make = Command::new("make");
        make.args(["--silent", "--jobs", &jobs]).current_dir(folder.join("extraction"));
        make.arg(program.trim_start_matches("extraction/")).stdout(io::stderr());
        match run_within(&mut make, &Budget::unlimited()) {
            Ok(status) if status.success() => Ok(Self { path: folder.join(program) }),
            Ok(status) => Err(io::Error::other(format!("make ended with {status}"))),
            Err(error) => Err(io::Error::other(format!("make did not start: {error}"))),
        }
    }

    /// What the checker prints when it is given `options` and a file that holds `input`.
    pub fn run(&self, options: &[&str], input: &str, budget: &Budget) -> Result<String, Rejection> {
        let (status, printed, why) = self.output(options, input, budget).map_err(|error| {
            budget.check().err().unwrap_or_else(|| {
                Undecided::Because(format!("{} did not run: {error}", self.path.display()))
            })
        })?;
        let why = why.trim();
        match status.code() {
            Some(0) => Ok(printed),
            Some(1) if !why.is_empty() => Err(Rejection::invalid(why)),
            // What "needs" more memory or stack is covered, on another machine.
            Some(3) if !why.starts_with("it needs") => Err(uncovered(why).into()),
            _ => {
                budget.check()?;
                Err(Undecided::Because(format!("the extracted checker ended with {status}: {why}"))
                    .into())
            }
        }
    }

    /// Whether a check ended because the checker takes nothing of that kind, and not by a failure.
    pub(crate) fn is_beyond(reason: &Undecided) -> bool {
        reason.to_string().starts_with(&uncovered("").to_string())
    }

    fn output(
        &self,
        options: &[&str],
        input: &str,
        budget: &Budget,
    ) -> io::Result<(ExitStatus, String, String)> {
        let mut command = Command::new("sh");
        command.args(["-c", WITH_DEEP_STACK]).arg(&self.path).args(options).arg("/dev/stdin");
        output_of(&mut command, input, budget)
    }
}

/// How a program ends on `input`, and what it writes to its standard output and error.
pub(crate) fn output_of(
    command: &mut Command,
    input: &str,
    budget: &Budget,
) -> io::Result<(ExitStatus, String, String)> {
    // These files have no names, so nothing is left of them however psicert ends.
    let mut file = tempfile::tempfile()?;
    file.write_all(input.as_bytes())?;
    file.rewind()?;
    let (printed, complaint) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(file).stdout(printed.try_clone()?).stderr(complaint.try_clone()?);
    let status = run_within(command, budget)?;
    Ok((status, contents(printed)?, contents(complaint)?))
}

/// The child's memory counts against the budget, and it is ended once that is spent.
fn run_within(command: &mut Command, budget: &Budget) -> io::Result<ExitStatus> {
    #[cfg(unix)]
    // SAFETY: `prepare_child` makes only system calls, and allocates nothing.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, prepare_child);
    }
    let mut child = command.spawn()?;
    let _counted = Counted::new(child.id());
    while budget.check().is_ok() {
        match child.try_wait()? {
            Some(status) => return Ok(status),
            None => std::thread::sleep(POLL),
        }
    }
    child.kill()?;
    child.wait()
}

/// The child gets the signals that psicert blocks, and on Linux ends even if psicert is killed.
#[cfg(unix)]
fn prepare_child() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    nix::sys::prctl::set_pdeathsig(nix::sys::signal::Signal::SIGTERM)?;
    Ok(nix::sys::signal::SigSet::empty().thread_set_mask()?)
}

fn contents(mut file: fs::File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
