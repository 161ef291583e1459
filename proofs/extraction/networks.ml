(* Checks a statement of a network calculus, and prints it back with its model. *)

open Extracted_networks
open Network_reading

let unsafe () = raise (Shapes.Beyond "a rewrite rule has a variable on its right only")

let objection why =
  if !Network_evidence.has_merged_classes then
    raise (Shapes.Beyond "it parts states that differ only in how a term is written")
  else Result.Error why

let explain = function
  | UnsafeRule -> unsafe ()
  | OtherStatement -> "its evidence is for another kind of statement"
  | OtherStart -> "its evidence does not start from the statement's networks"
  | KindUnfit c -> Printf.sprintf "the nodes of kind %d do not all make the same moves" c
  | StateUnfit s -> Printf.sprintf "state %d does not have the steps that are listed" s
  | ClassUnfit s -> Printf.sprintf "state %d does not make the moves of its class" s
  | ArgumentFails -> "its argument does not settle the statement"
  | OutsideForall -> "its values are no metric, or do not satisfy `where`"
  | PatternMissing -> "its patterns do not cover every metric"

(* Each of these gives the declarations of the setting, the statement, and the check of that. *)
let about_networks v library file =
  let setting = setting v file and claim = claim v file in
  let decide () =
    let evidence = Network_evidence.(evidence (context v library setting claim file) file) in
    match check_network library Network_kinds.fuel setting claim evidence with
    | Inl holds -> Result.Ok holds
    | Inr why -> objection (explain why)
  in
  Network_printing.places v setting, Network_printing.statement v setting claim, decide

let about_energy v library file =
  let p = Energy.problem v library file in
  let decide () =
    let listing, kernel_number = Energy_evidence.listing v p.system file in
    let vectors = Energy_evidence.enclosure listing kernel_number p file in
    match check_value p.system Network_kinds.fuel listing p.aggregate p.measure p.stated vectors with
    | ValueIs holds -> Result.Ok holds
    | RuleUnsafe -> unsafe ()
    | StartUnlisted -> objection (explain OtherStart)
    | StepsDiffer s -> objection (explain (StateUnfit s))
    | BoundsTooWide -> objection "its vectors do not show bounds that settle the statement"
  in
  Energy.setting v p, Energy.statement v p, decide

(* The lines to print, or why the evidence does not show what the file says. *)
let run mode file =
  let v = vocabulary file in
  let library = library v file and is_claim = Reading.verdict file = Extracted.Proved in
  let setting, statement, decide = (if v.calculus = "pebum" then about_energy else about_networks) v library file in
  let text =
    (("calculus " ^ v.calculus ^ ";") :: setting)
    @ Network_printing.declarations v library
    @ [ Printf.sprintf "%s %s: %s;" (if is_claim then "claim" else "refute") (name file) statement ]
  in
  Result.bind (if mode = `Check then decide () else Result.Ok is_claim) (fun holds ->
      if holds = is_claim then Result.Ok text else Error "its evidence is for the other verdict")
