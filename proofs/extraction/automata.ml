(* Reads a statement about automata with its evidence, and checks it. The file is in lines, and not
   in nested lists, because it may have many millions of numbers. *)

open Extracted
open Rows

let first_line = "psicert-automata 1"

let is_file path =
  let channel = open_in_bin path in
  let start = try really_input_string channel (String.length first_line) with End_of_file -> "" in
  close_in channel;
  start = first_line

let line channel = try input_line channel with End_of_file -> Sexp.fail "it is cut short"

let words channel () = match line channel with "" -> [] | text -> String.split_on_char ' ' text

type question = Compared of automata | Asked of graph_question

type problem = {
  is_claim : bool;
  statement : string;
  labels : string array;
  rows : int array array;
  initials : int array;
  question : question;
}

let graph rows state = pairs (at [||] rows state)

let behaviours =
  [ "~", (false, true); "~~", (true, true); "strongly simulates", (false, false); "simulates", (true, false) ]

let label labels a = if a = 0 then "tau" else at (string_of_int a) labels (a - 1)

let rec pattern = function
  | Sexp.Word "_" -> AnyEdge
  | Word "tau" -> Labelled 0
  | List [ Word "label"; a ] -> Labelled (Sexp.number a)
  | List [ Word "not"; a ] -> NotEdge (pattern a)
  | List [ Word "or"; a; b ] -> EitherEdge (pattern a, pattern b)
  | other -> Sexp.expected "a pattern" other

let rec printed_pattern labels = function
  | AnyEdge -> "_"
  | Labelled a -> label labels a
  | NotEdge a -> "not " ^ printed_pattern labels a
  | EitherEdge (a, b) -> Printf.sprintf "(%s or %s)" (printed_pattern labels a) (printed_pattern labels b)

(* The formula on a line, and its text. *)
let formula labels text =
  let steps =
    { Properties.any = AnyEdge, false; silent = Labelled 0, false;
      step = (fun a -> pattern a, false); middle = (fun a -> pattern a, true) }
  in
  let passage () (a, is_middle) =
    let a = printed_pattern labels a in
    (if is_middle then Properties.Middle a else Properties.Step a), ()
  in
  match Sexp.parse text with
  | [ item ] ->
      let f = Properties.read steps (fun _ -> Sexp.expected "a formula") item in
      f, Properties.print steps (fun _ _ -> Sexp.fail "an automaton has no tests") passage () f
  | _ -> Sexp.fail "expected one formula"

let problem channel =
  if line channel <> first_line then Sexp.fail "its format is not 1";
  let keyword, name, sign =
    match words channel () with
    | (("claim" | "refute") as keyword) :: name :: sign -> keyword, name, String.concat " " sign
    | _ -> Sexp.fail "expected a keyword, a name and a relation"
  in
  let left = line channel in
  let right = line channel in
  let labels = counted (fun _ -> line channel) (words channel) in
  let rows = counted row (words channel) in
  let initials = numbers (words channel) in
  let question, right =
    match initials, Stdlib.List.assoc_opt sign behaviours, Stdlib.List.assoc_opt sign Properties.observations with
    | [| left_initial; right_initial |], Some (compared_weakly, compared_both_ways), _ ->
        let both_automata = graph rows in
        Compared { both_automata; left_initial; right_initial; compared_weakly; compared_both_ways }, right
    | [| p; q |], _, Some o -> Asked (AreObserved (o, p, q)), right
    | [| s |], _, _ when sign = "satisfies" ->
        let f, text = formula labels (line channel) in
        Asked (DoesSatisfy (f, s)), text ^ right
    | _ -> Sexp.fail "expected a relation and two initial states, or `satisfies` and one"
  in
  { is_claim = keyword = "claim"; labels; rows; initials; question;
    statement = Printf.sprintf "%s %s: %s %s %s;" keyword name left sign right }

(* The automata as one Aldebaran file, and their initial states. *)
let print_model { labels; rows; initials; _ } =
  let transitions = Array.fold_left (fun sum row -> sum + Array.length row / 2) 0 rows in
  Printf.printf "des (%d,%d,%d)\n" initials.(0) transitions (Array.length rows);
  for s = 0 to Array.length rows - 1 do
    Stdlib.List.iter (fun (a, t) -> Printf.printf "(%d,%s,%d)\n" s (label labels a) t) (graph rows s)
  done;
  if Array.length initials = 2 then
    Printf.printf "-- the left starts in state %d, and the right in state %d\n" initials.(0) initials.(1)

(* More than the transitions and states of any two automata. *)
let fuel = 1 lsl 30

(* Why the evidence does not show what the problem says, if it does not. *)
let objection is_claim automata r argument =
  match check_automata automata fuel r argument, is_claim with
  | AutomataRelated, true | AutomataApart, false -> None
  | (AutomataRelated | AutomataApart), _ -> Some "its evidence is for the other verdict"
  | InitialUnlisted, _ -> Some "an initial state is no state"
  | StateUnfit s, _ -> Some (Printf.sprintf "state %d does not make the moves of its class" s)
  | ClassUnfit c, _ -> Some (Printf.sprintf "a state of class %d has a step that another does not answer" c)
  | RelationFails, _ -> Some "its relation lacks the two sides, or the answer to a step"
  | StrategyFails, _ -> Some "its attacks do not win against the two sides"

(* [or_stop] ends the program unless it is given an acceptance. *)
let run or_stop mode path =
  let channel = open_in_bin path in
  let ({ is_claim; rows; _ } as problem) = problem channel in
  let classes () = Classes.reduction (Array.length rows) (words channel) in
  let answer question evidence = or_stop (check_question (graph rows) fuel question is_claim evidence); None in
  let objection =
    match mode, problem.question with
    | `Check, Compared automata ->
        let r = classes () in
        objection is_claim automata r (Classes.argument (words channel))
    | `Check, Asked (AreObserved _ as question) ->
        let r = classes () in
        answer question (AboutClasses (r, Classes.observed_argument (words channel)))
    | `Check, Asked question -> answer question (AboutParts (Claiming.of_automaton (fun () -> line channel)))
    | (`Model | `Transitions), _ -> print_model problem; None
  in
  if objection = None then print_endline problem.statement;
  objection
