//! The checker that is built without Coq, from the extraction kept in the project.

use crate::cli::{CELLS, certified, shell, stand_in};

#[test]
fn with_another_coq_the_kept_extraction_is_built_and_found() {
    let folder = certified(CELLS);
    for program in ["coqc", "coqdep", "coqtop", "coq_makefile"] {
        stand_in(folder.path(), program, "test \"$1\" = --print-version && echo 9.0.0 4.14.1");
    }
    let line = "export PATH=$PWD:$PATH XDG_DATA_HOME=$PWD/data PSICERT_CHECKER=
        checker=$(psicert build-checker) && psicert elaborate out/swap.cert.json --out swap.sexp &&
        \"$checker\" swap.sexp && psicert verify --extracted out/*.cert.json &&
        test -f data/psicert/*/extraction/generated/NOTICE";
    let ended = shell(folder.path(), line);
    assert_eq!(ended.status, 0, "{ended:?}");
    for said in
        ["Coq is 9.0.0 and not 8.16", "built from the generated OCaml", "No proof was checked"]
    {
        assert!(ended.stderr.contains(said), "{ended:?}");
    }
}
