(* Reads classes of states, and arguments about them. Nothing here is trusted. *)

open Extracted
open Rows

let reduction state_count line =
  let set line = set_of_pairs (pairs (row line)) in
  let classes = counted row line in
  let edges = counted set line in
  let spare = counted set line in
  let field i state = at 0 (at [||] classes state) i in
  { state_count; class_of_state = field 0; rank_of_state = field 1;
    edges_of_class = at NoPairs edges; spare_of_class = at NoPairs spare }

let attacks line =
  let attack line =
    match numbers line with
    | [| p; q; side; a; t |] -> { attacked_pair = p, q; right_moves = side = 1; attacking_step = a, t }
    | _ -> Sexp.fail "expected an attack"
  in
  Array.to_list (counted attack line)

let argument line =
  let add set row = Stdlib.List.fold_left add_pair set (pairs row) in
  match line () with
  | [ "relation" ] -> ClassRelation (Array.fold_left add NoPairs (counted row line))
  | [ "strategy" ] -> ClassStrategy (attacks line)
  | _ -> Sexp.fail "its evidence is no relation or strategy"

let observed_argument line =
  let headed line =
    match Array.to_list (numbers line) with
    | first :: rest -> first, rest
    | [] -> Sexp.fail "expected a number"
  in
  match line () with
  | [ "same" ] -> InOneClass
  | [ "inclusions" ] ->
      let sets = Hashtbl.create 1024 in
      let add (state, set) = Hashtbl.replace sets state (set :: Option.value (Hashtbl.find_opt sets state) ~default:[]) in
      Array.iter add (counted headed line);
      ByInclusions (fun state -> Option.value (Hashtbl.find_opt sets state) ~default:[])
  | [ "trace" ] ->
      let side, labels = at (0, []) (counted headed line) 0 in
      ByOneTrace (side = 1, labels)
  | [ "strategy" ] -> ByParting (attacks line)
  | _ -> Sexp.fail "its argument is of no known kind"
