(* Untrusted: takes the goal of a symbolic obligation apart, and gives each part to the tableau with
   what bears on it. *)

open Extracted
open Claims

type progress = {
  rules : declarations;
  situation : situation;
  (* What is known, each claim with the hidden variable, if any, without which it is of no use. *)
  facts : (int option * claim) list;
  lemmas : claim list;
  made : induction list;
}

(* The age of the oldest instance in each attempt, and the work that one may take. *)
let ages = [ 1; 2; 4; 7 ]
let work_for_an_attempt = 1_000_000

let rec has_variable x = function
  | Connected (_, p, q) -> has_variable x p || has_variable x q
  | p -> mentions (Var x) p

(* The predicates that are assumed, or sought, each with its world. *)
let predicates sign claims =
  let of_relator = function s, Holding (w, p) when s = sign -> Some (w, p) | _ -> None in
  distinct (List.filter_map of_relator (List.concat_map relators claims))

let general facts = List.filter_map (function None, p -> Some p | _ -> None) facts

let by_tableau progress assumed goal =
  let d = progress.rules in
  let general = general progress.facts in
  let in_view = goal :: (assumed @ general @ progress.lemmas) in
  let needed = function Some h, p when List.exists (has_variable h) in_view -> Some p | _ -> None in
  let known = assumed @ general @ List.filter_map needed progress.facts @ progress.lemmas in
  let claims = (false, goal) :: List.map (fun p -> true, p) (assumed @ general) in
  let sought =
    predicates false claims @ if Invariants.under_negation d = [] then [] else predicates true claims
  in
  let closure (w, p) =
    let cone = Invariants.cone d [ p ] in
    let law i r = if List.mem r.defines cone then [ rule_variables r, ClosedUnder (w, i) ] else [] in
    List.concat (List.mapi law d.condition_rules)
  in
  let has_subset p = List.exists (fun (_, r) -> r = Passing NamesSubset) (relators (true, p)) in
  let premises = List.map (Invariants.premise_in d 0) d.condition_rules in
  let inclusion = if List.exists has_subset premises then [ 2, Inclusion ] else [] in
  let laws = distinct (List.concat_map closure sought) @ inclusion in
  let rec attempt = function
    | [] -> None
    | oldest :: later -> (
        let budget = ref work_for_an_attempt in
        let spend work =
          budget := !budget - work;
          if !budget < 0 then raise Tableau.Exhausted
        in
        match Tableau.refute d progress.situation ~laws ~likely:[] ~oldest ~spend known goal with
        | refutation -> Some refutation
        | exception Tableau.Open true -> attempt later
        | exception (Tableau.Open false | Tableau.Exhausted) -> None)
  in
  attempt ages

exception Unproved

(* Between the variables of an obligation and those that the tableau brings in. *)
let first_unknown = Tableau.first_unknown / 2

(* Splits the goal into parts for [prove], which is told what has been assumed on the way. *)
let by_parts progress prove goal =
  let closed sign p = Infer (Expand (sign, p), []) and facts = List.map snd progress.facts in
  let rec part x assumed goal =
    let expanded cases = Infer (Expand (false, goal), cases) in
    match goal with
    | Settled true -> closed false goal
    | _ when List.mem goal assumed || List.mem goal facts -> Infer (Clash goal, [])
    | Same (d, e) when d = e -> closed false goal
    | Connected (Both, p, q) ->
        let first = part x assumed p in
        expanded [ first; part x assumed q ]
    (* A branch of a tree of tests: not both [p] and not [q]. *)
    | Connected
        ( Implies,
          (Connected (Both, p, (Connected (Implies, q, Settled false) as not_q)) as both),
          Settled false ) ->
        let cases = [ part x (p :: assumed) q; closed true (Settled false) ] in
        expanded [ Infer (Expand (true, both), [ Infer (Expand (true, not_q), cases) ]) ]
    | Connected (Implies, p, q) -> expanded [ part x (p :: assumed) q ]
    | Quantified (ForEach, scope) ->
        Infer (Unknown (false, scope, x), [ part (x + 1) assumed (opened_at (Var x) scope) ])
    | _ -> ( match prove assumed goal with Some refutation -> refutation | None -> raise Unproved)
  in
  try Some (part first_unknown [] goal) with Unproved -> None

let prove progress = by_parts progress (by_tableau progress)
