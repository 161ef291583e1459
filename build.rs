//! Says what to install when Z3 is missing, which the linker would say only in its own words.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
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
