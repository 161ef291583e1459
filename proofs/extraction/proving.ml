(* The hints for a requisite: those that the file has, or else those that the prover finds. Nothing
   here is trusted. *)

open Extracted
open Sexp
module List = Stdlib.List

let arguments = Refutations.many Refutations.argument
let keyword requisite = fst (List.find (fun (_, r) -> r = requisite) Reading.requisites)

let hints v d file requisite =
  let hinted_arguments =
    match Option.bind (find "arguments" file) (find (keyword requisite)) with
    | Some written -> arguments.read (List written)
    | None -> Arguing.arguments d requisite
  in
  { hinted_orders = Ordering.orders v d file; hinted_strata = Invariants.strata d; hinted_arguments }

(* The [arguments] list with which the checker needs no search. *)
let written d statement =
  let requisites = match statement with Requisite r -> [ r ] | _ -> structural_requisites in
  let line requisite =
    let found = List.map Refutations.argument.write (Arguing.arguments d requisite) in
    "  " ^ Refutations.text (List (Word (keyword requisite) :: found))
  in
  ("(arguments" :: List.map line requisites) @ [ ")" ]
