(* The hints for a requisite: those that the file has, or else those that the prover finds. Nothing
   here is trusted. *)

open Extracted
open Sexp
module List = Stdlib.List

let arguments = Refutations.many Refutations.argument
let keyword requisite = fst (List.find (fun (_, r) -> r = requisite) Reading.requisites)

let with_arguments v d file hinted_arguments =
  { hinted_orders = Ordering.orders v d file; hinted_strata = Invariants.strata d; hinted_arguments }

(* For the goals of a counterexample, which are like those of [requisite]. *)
let prover v d file requisite task =
  with_arguments v d file (Option.to_list (Arguing.argument d requisite task))

(* Evidence that stands inside other evidence asks for them again, so they are kept. *)
let hints v d file =
  let found requisite =
    with_arguments v d file
      (match Option.bind (find "arguments" file) (find (keyword requisite)) with
      | Some written -> arguments.read (List written)
      | None -> Arguing.arguments d requisite)
  in
  let all = List.map (fun (_, requisite) -> requisite, lazy (found requisite)) Reading.requisites in
  fun requisite -> Lazy.force (List.assoc requisite all)

(* The [arguments] list with which the checker needs no search. *)
let written d statement =
  let requisites = match statement with Requisite r -> [ r ] | _ -> structural_requisites in
  let line requisite =
    let found = List.map Refutations.argument.write (Arguing.arguments d requisite) in
    "  " ^ Refutations.text (List (Word (keyword requisite) :: found))
  in
  ("(arguments" :: List.map line requisites) @ [ ")" ]
