(* Reads a comparison of automata with its evidence, and checks it. The file is in lines, and not
   in nested lists, because it may have many millions of numbers. *)

open Extracted

let first_line = "psicert-automata 1"

let is_file path =
  let channel = open_in_bin path in
  let start = try really_input_string channel (String.length first_line) with End_of_file -> "" in
  close_in channel;
  start = first_line

let line channel = try input_line channel with End_of_file -> Sexp.fail "it is cut short"

let numbers channel =
  let number word =
    if Sexp.is_digits word && String.length word <= 10 then int_of_string word
    else Sexp.fail "expected a number, found `%s`" word
  in
  match line channel with
  | "" -> [||]
  | text -> Array.map number (Array.of_list (String.split_on_char ' ' text))

(* A count, and so many lines. *)
let counted item channel =
  match numbers channel with
  | [| count |] ->
      let rec more count items = if count = 0 then items else more (count - 1) (item channel :: items) in
      Array.of_list (Stdlib.List.rev (more count []))
  | _ -> Sexp.fail "expected a count"

let row channel =
  let found = numbers channel in
  if Array.length found mod 2 = 0 then found else Sexp.fail "expected pairs of numbers"

let pairs row = Stdlib.List.init (Array.length row / 2) (fun i -> row.(2 * i), row.(2 * i + 1))

let at default items i = if i < Array.length items then items.(i) else default

type problem = {
  is_claim : bool;
  statement : string;
  labels : string array;
  rows : int array array;
  automata : automata;
}

let problem channel =
  if line channel <> first_line then Sexp.fail "its format is not 1";
  let keyword, name, sign =
    match String.split_on_char ' ' (line channel) with
    | (("claim" | "refute") as keyword) :: name :: sign -> keyword, name, String.concat " " sign
    | _ -> Sexp.fail "expected a keyword, a name and a relation"
  in
  let compared_weakly, compared_both_ways =
    match sign with
    | "~" -> false, true
    | "~~" -> true, true
    | "strongly simulates" -> false, false
    | "simulates" -> true, false
    | _ -> Sexp.fail "expected a relation, found `%s`" sign
  in
  let left = line channel in
  let right = line channel in
  let labels = counted line channel in
  let rows = counted row channel in
  match numbers channel with
  | [| left_initial; right_initial |] ->
      let both_automata state = pairs (at [||] rows state) in
      { is_claim = keyword = "claim"; labels; rows;
        statement = Printf.sprintf "%s %s: %s %s %s;" keyword name left sign right;
        automata = { both_automata; left_initial; right_initial; compared_weakly; compared_both_ways } }
  | _ -> Sexp.fail "expected two initial states"

(* Both automata as one Aldebaran file, and the two initial states. *)
let print_model { labels; rows; automata; _ } =
  let transitions = Array.fold_left (fun sum row -> sum + Array.length row / 2) 0 rows in
  Printf.printf "des (%d,%d,%d)\n" automata.left_initial transitions (Array.length rows);
  let text a = if a = 0 then "tau" else at (string_of_int a) labels (a - 1) in
  for s = 0 to Array.length rows - 1 do
    Stdlib.List.iter (fun (a, t) -> Printf.printf "(%d,%s,%d)\n" s (text a) t) (automata.both_automata s)
  done;
  Printf.printf "-- the left starts in state %d, and the right in state %d\n" automata.left_initial
    automata.right_initial

(* Nothing from here on is trusted, but for the outcome. *)

let reduction state_count channel =
  let set channel = set_of_pairs (pairs (row channel)) in
  let classes = counted row channel in
  let edges = counted set channel in
  let spare = counted set channel in
  let field i state = at 0 (at [||] classes state) i in
  { state_count; class_of_state = field 0; rank_of_state = field 1;
    edges_of_class = at NoPairs edges; spare_of_class = at NoPairs spare }

let argument channel =
  let attack channel =
    match numbers channel with
    | [| p; q; side; a; t |] -> { attacked_pair = p, q; right_moves = side = 1; attacking_step = a, t }
    | _ -> Sexp.fail "expected an attack"
  in
  let add set row = Stdlib.List.fold_left add_pair set (pairs row) in
  match line channel with
  | "relation" -> ClassRelation (Array.fold_left add NoPairs (counted row channel))
  | "strategy" -> ClassStrategy (Array.to_list (counted attack channel))
  | _ -> Sexp.fail "its evidence is no relation or strategy"

(* More than the transitions and states of any two automata. *)
let fuel = 1 lsl 30

(* Why the evidence does not show what the problem says, if it does not. *)
let objection problem channel =
  let r = reduction (Array.length problem.rows) channel in
  match check_automata problem.automata fuel r (argument channel), problem.is_claim with
  | AutomataRelated, true | AutomataApart, false -> None
  | (AutomataRelated | AutomataApart), _ -> Some "its evidence is for the other verdict"
  | InitialUnlisted, _ -> Some "an initial state is no state"
  | StateUnfit s, _ -> Some (Printf.sprintf "state %d does not make the moves of its class" s)
  | ClassUnfit c, _ -> Some (Printf.sprintf "a state of class %d has a step that another does not answer" c)
  | RelationFails, _ -> Some "its relation lacks the two sides, or the answer to a step"
  | StrategyFails, _ -> Some "its attacks do not win against the two sides"

let run mode path =
  let channel = open_in_bin path in
  let problem = problem channel in
  let objection =
    match mode with
    | `Check -> objection problem channel
    | `Model | `Transitions -> print_model problem; None
  in
  if objection = None then print_endline problem.statement;
  objection
