(* Untrusted: proposes the expressions at which to open a universal claim, by matching its parts
   against what a branch already speaks of. *)

open Extracted
open Claims

(* The claim's own variables are numbered from here, above any that a branch has. *)
let first_hole = 1 lsl 29

type trigger =
  (* The branch should have this, so that the instance is of use at once. *)
  | Fact of bool * relator * expression list
  (* A table is read at these keys, in whichever world. *)
  | Keys of int * expression list
  | Equation of expression * expression
  (* In an axiom about operators, the first application that has all its variables. *)
  | Applied of expression
  (* A test such as [is name]. Too much passes it for it to call for an instance alone. *)
  | Filter of bool * relator * expression list

type t = { holes : int list; triggers : trigger list; unguided : int list }

let holes_in es =
  let hole = function Var i when i >= first_hole -> Some i | _ -> None in
  List.filter_map hole (List.concat_map parts es)

let patterns_of = function
  | Fact (_, _, es) | Filter (_, _, es) | Keys (_, es) -> es
  | Equation (d, e) -> [ d; e ]
  | Applied e -> [ e ]

let is_filter = function Filter _ -> true | _ -> false

let of_claim (sign, p) =
  let rec strip holes = function
    | Quantified (k, scope) when sign = (k = ForEach) ->
        let hole = first_hole + List.length holes in
        strip (holes @ [ hole ]) (opened_at (Var hole) scope)
    | body -> holes, body
  in
  let holes, body = strip [] p in
  (* A universal part is looked into, so that an instance is made when that part would be of use. *)
  let parts_of = function
    | s, Quantified (k, scope) when s = (k = ForEach) ->
        leaves (s, opened_at (Var (first_hole + List.length holes)) scope)
    | leaf -> [ leaf ]
  in
  let pick f = List.filter_map f (List.concat_map parts_of (leaves (sign, body))) in
  let equations = pick (function false, Same (d, e) -> Some (Equation (d, e)) | _ -> None) in
  let relation = function
    | s, Related ((Passing (Is _) as r), es) -> Some (Filter (not s, r, es))
    | s, Related (r, es) -> Some (Fact (not s, r, es))
    | _ -> None
  in
  let filters, facts = List.partition is_filter (pick relation) in
  let keys = function Apply (Reading (_, t), es) -> Some (Keys (t, es)) | _ -> None in
  let readings = distinct (List.filter_map keys (expressions body)) in
  let has_all = function
    | Apply (Operator _, _) as e -> distinct (holes_in [ e ]) = holes
    | _ -> false
  in
  let applied =
    match List.find_opt has_all (expressions body) with
    | Some e when facts = [] && readings = [] -> [ Applied e ]
    | _ -> []
  in
  let triggers = applied @ equations @ facts @ readings @ equations @ filters @ equations in
  let guided = holes_in (List.concat_map patterns_of triggers) in
  { holes; triggers; unguided = List.filter (fun hole -> not (List.mem hole guided)) holes }

let rec matching bound pattern e =
  match pattern, e with
  | Var i, _ when i >= first_hole -> (
      match List.assoc_opt i bound with
      | None -> Some ((i, e) :: bound)
      | Some d -> if d = e then Some bound else None)
  | Apply (f, patterns), Apply (g, es) when f = g -> matching_all bound patterns es
  | _ -> if pattern = e then Some bound else None

and matching_all bound patterns es =
  match patterns, es with
  | [], [] -> Some bound
  | pattern :: patterns, e :: es ->
      Option.bind (matching bound pattern e) (fun bound -> matching_all bound patterns es)
  | _ -> None

(* The witnesses, outermost first, each list with the age of the youngest thing that it matched. *)
let witnesses ~spend { holes; triggers; unguided } facts readings =
  let is_known bound es = List.for_all (fun hole -> List.mem_assoc hole bound) (holes_in es) in
  let against patterns bound age candidates =
    spend (1 + List.length candidates);
    let extended (es, age') =
      Option.map (fun bound -> bound, Stdlib.max age age') (matching_all bound patterns es)
    in
    List.filter_map extended candidates
  in
  let stated sign r = List.filter_map (function
      | (s, Related (r', es)), age when s = sign && r = r' -> Some (es, age)
      | _ -> None) facts
  in
  let is_met = function Fact (sign, r, es) -> List.mem_assoc es (stated sign r) | _ -> false in
  let is_called_for = List.for_all is_filter triggers || List.exists is_met triggers in
  let extensions trigger (bound, age) =
    let value = fill_expr (fun i -> Option.value (List.assoc_opt i bound) ~default:(Var i)) in
    match trigger with
    | _ when is_known bound (patterns_of trigger) -> []
    | Filter _ when List.length bound = List.length unguided && not is_called_for -> []
    | Fact (sign, r, es) | Filter (sign, r, es) -> against es bound age (stated sign r)
    | Keys (t, es) ->
        against es bound age (List.filter_map (function
            | Apply (Reading (_, t'), keys), age when t = t' -> Some (keys, age)
            | _ -> None) readings)
    | Applied e -> against [ e ] bound age (List.map (fun (term, age) -> [ term ], age) readings)
    | Equation (d, e) when is_known bound [ d ] -> against [ e ] bound age [ [ value d ], 0 ]
    | Equation (d, e) when is_known bound [ e ] -> against [ d ] bound age [ [ value e ], 0 ]
    | Equation _ -> []
  in
  let extend partial trigger =
    spend (4 * List.length partial);
    let sorted (bound, age) = List.sort Stdlib.compare bound, age in
    distinct (partial @ List.map sorted (List.concat_map (extensions trigger) partial))
  in
  let start = List.map (fun hole -> hole, Num Z0) unguided in
  let complete (bound, age) =
    let es = List.filter_map (fun hole -> List.assoc_opt hole bound) holes in
    if List.compare_lengths es holes = 0 then Some (es, age) else None
  in
  List.filter_map complete (List.fold_left extend [ start, 0 ] triggers)
