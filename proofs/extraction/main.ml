(* The command line of the extracted checker. *)

open Extracted

let usage =
  "usage: psicert-checker FILE                check it, and print the model and statement it is about\n\
  \       psicert-checker --model FILE        only print them\n\
  \       psicert-checker --transitions FILE  list the transitions of the statement's left agent\n\
  \       psicert-checker --prove FILE        print proofs of its requisites, to append to FILE\n\
   FILE is written by `psicert elaborate`. Exit status: 0 accepted, 1 rejected, 2 unreadable,\n\
   3 outside what the checker covers."

let stop status why =
  prerr_endline why;
  exit status

let limit = function
  | OutOfFuel -> "evaluation, unfolding or a recursive condition ran out of fuel"
  | Unanswered (0, []) -> "neither a proof nor a model was found for an entailment"
  | UnboundVariable | Unanswered _ ->
      "the values of a variable in a rule or a pattern, or a prefix's channels, cannot be listed"
  | UnboundInRewrite -> "a rewrite rule has a variable on its right only"
  | NoProof (0 | 1) -> "the rules of `<->` are not seen to be symmetric and transitive"
  | NoProof place -> "the instance is not seen to meet " ^ fst (Stdlib.List.nth Reading.requisites place)
  | NotSeenEquivalent -> "the first two assertions differ in a table that a rule reads"
  | InfiniteTable -> "the entries of a composed table cannot be listed"
  | HasAssertion -> "an agent has an assertion where the evidence allows none"
  | InfiniteSort -> "the environment can send more values than can be listed"
  | InfinitelyManyDerivatives ->
      "any number of copies of a replicated listener may hear a broadcast"
  | TooManyOpened -> "an output opens more than 7 names"

let fault = function
  | OtherVerdict -> "its evidence is for the other verdict"
  | NoSuchDefinition -> "an agent calls a definition that is not there"
  | NotTheStatement -> "its evidence does not start from the statement's agents"
  | MoveUnanswered -> "a move has no answer"
  | NoSuchMove -> "a run is not one that the agent can make"
  | AnswerUnrefuted -> "the defender has an answer that no earlier play meets"
  | WrongSide -> "the left agent's moves need no answer"
  | WrongClass -> "a state does not make the moves of its class"
  | NotClosed -> "a state has a step to one that is not listed"
  | OutputReached -> "a state can do the statement's output"
  | OutputMissed -> "the run does not end in the statement's output"
  | NotEntailed -> "a frame is not tested by a condition that it entails"
  | NoCounterexample -> "its counterexample does not break the requisite"

let rec explain = function
  | Uncovered l -> 3, limit l
  | Rejected f -> 1, fault f
  | At (i, reason) ->
      let status, why = explain reason in
      status, Printf.sprintf "in entry %d of the evidence, %s" i why

let or_stop = function
  | Ok x -> x
  | Stop reason ->
      let status, why = explain reason in
      stop status why

let read path =
  let channel = open_in_bin path in
  let file = Sexp.parse (really_input_string channel (in_channel_length channel)) in
  if Sexp.section "psicert-extracted" file <> [ Sexp.Word "1" ] then Sexp.fail "its format is not 1";
  file

let stated verdict = Printf.sprintf "%s %s: %s;" (match verdict with Proved -> "claim" | Refuted -> "refute")

let run_with_axioms mode file v logic =
  let m = Reading.model v file and name, s = Axiomatic.statement v file in
  let x = Axiomatic.axiomatised v logic m file and verdict = Reading.verdict file in
  let text = Axiomatic.printed_model v x m.bodies @ [ stated verdict name (Axiomatic.printed_statement v s) ] in
  (match mode with
  | `Model -> ()
  | `Check ->
      let certificate = Axiomatic_evidence.certificate v x m file in
      or_stop (check (WithAxioms (x, m.bodies, s)) verdict (Obj.repr certificate))
  | `Prove | `Transitions -> stop 3 "that is only for instances with tables");
  Stdlib.List.iter print_endline text

let run_with_tables mode file v =
  let m = Reading.model v file and name, s = Reading.statement v file in
  let verdict = Reading.verdict file in
  let text = Printing.model v m s @ [ stated verdict name (Printing.statement v s) ] in
  Stdlib.List.iter print_endline
    (match mode with
    | `Model -> text
    | `Prove -> Proving.written m.declared_in s
    | `Check ->
        (match check (WithTables (m, s)) verdict (Obj.repr (Anchoring.certificate v m s file)) with
        | Stop (Rejected MoveUnanswered) when Lawful.searches_links (Sexp.List file) ->
            stop 3 "no link was found for a move of a pair"
        | outcome -> or_stop outcome);
        text
    | `Transitions ->
        let known = Stdlib.List.init (Array.length v.free_names) Fun.id in
        let p =
          match s with
          | Compares (_, p, _, _) | Reaches (p, _, _, _) | Congruent (_, p, _, _) | StructurallyCongruent (p, _) -> p
          | Requisite _ -> Sexp.fail "its statement has no agent"
        in
        let found = transitions m Evidence.fuel (Evidence.copies file) known p in
        Stdlib.List.map (Printing.transition v) (or_stop found))

let run_inquiry mode file v (name, s) =
  let m = Reading.model v file and verdict = Reading.verdict file in
  let text = Printing.model v m (Requisite Identity) @ [ stated verdict name (Inquiries.printed_statement v s) ] in
  (match mode with
  | `Model -> ()
  | `Check -> or_stop (check (Inquired (m, s)) verdict (Obj.repr (Claiming.certificate v m s file)))
  | `Prove | `Transitions -> stop 3 "that is not for this kind of statement");
  Stdlib.List.iter print_endline text

let run_on_agents mode file =
  let v = Reading.vocabulary file in
  match v.asserts_by with
  | None -> (
      match Inquiries.statement v file with
      | Some inquiry -> run_inquiry mode file v inquiry
      | None -> run_with_tables mode file v)
  | Some logic -> run_with_axioms mode file v logic

let run mode path =
  if Automata.is_file path then Option.iter (stop 1) (Automata.run or_stop mode path)
  else
    let file = read path in
    if Sexp.find "calculus" file = None then run_on_agents mode file
    else Result.fold ~ok:(Stdlib.List.iter print_endline) ~error:(stop 1) (Networks.run mode file)

let () =
  try
    match Sys.argv with
    | [| _; "--help" |] -> print_endline usage
    | [| _; "--model"; path |] -> run `Model path
    | [| _; "--transitions"; path |] -> run `Transitions path
    | [| _; "--prove"; path |] -> run_on_agents `Prove (read path)
    | [| _; path |] -> run `Check path
    | _ -> stop 2 usage
  with
  | Sexp.Malformed why -> stop 2 ("it is not well formed: " ^ why)
  | Shapes.Beyond why -> stop 3 why
  | Sys_error why -> stop 2 why
  | Stack_overflow -> stop 3 "it needs a larger stack: raise `ulimit -s`"
  | Out_of_memory -> stop 3 "it needs more memory"
