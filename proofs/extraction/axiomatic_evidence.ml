(* Reads the evidence of a problem with formulas or equations. Nothing here is trusted. *)

open Extracted
open Sexp
open Reading

let certificate v x m file =
  let guided_with = guide_with x (Array.length v.free_names) and adviser_with = Advising.adviser x in
  let shown_with =
    match section "evidence" file with
    | [ Word "counterexample"; Word "instances"; assertions; conditions ] ->
        ByBreach (list (fun items -> asserted v (list Fun.id items)) assertions, list (formula v) conditions)
    | [ Word "uniform" ] -> ByUniform (Gardening.gardener x, Pairing.relation guided_with)
    | _ -> AsWithTables (Evidence.basic v m guided_with file)
  in
  { fuel_with = Evidence.fuel; copies_with = Evidence.copies file;
    hints_with = Proving.hints v m.declared_in file; adviser_with; guided_with; shown_with }
