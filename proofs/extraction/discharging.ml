(* Untrusted: finds the argument for an obligation of a symbolic proof. The goal is taken apart, and
   each part goes to the tableau. Lemmas about predicates are proved only when a part fails. *)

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

let by_tableau progress assumed goal =
  let d = progress.rules in
  let general = List.filter_map (function None, p -> Some p | _ -> None) progress.facts in
  let in_view = goal :: (assumed @ general @ progress.lemmas) in
  let needed = function Some h, p when List.exists (has_variable h) in_view -> Some p | _ -> None in
  let known = assumed @ general @ List.filter_map needed progress.facts @ progress.lemmas in
  let claims = (false, goal) :: List.map (fun p -> true, p) (assumed @ general) in
  let sought = predicates false claims @ if Invariants.under_negation d = [] then [] else predicates true claims in
  let closure (w, p) =
    let cone = Invariants.cone d [ p ] in
    let law i r = if List.mem r.defines cone then [ rule_variables r, ClosedUnder (w, i) ] else [] in
    List.concat (List.mapi law d.condition_rules)
  in
  let reads_subsets = List.exists (fun (_, r) -> r = Passing NamesSubset) (List.concat_map (fun p -> relators (true, p)) (goal :: known @ List.map (Invariants.premise_in d 0) d.condition_rules)) in
  let laws = distinct (List.concat_map closure sought) @ if reads_subsets then [ 2, Inclusion ] else [] in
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
  let closed sign p = Infer (Expand (sign, p), []) in
  let rec part x assumed goal =
    let expanded cases = Infer (Expand (false, goal), cases) in
    match goal with
    | Settled true -> closed false goal
    | _ when List.mem goal assumed || List.exists (fun (_, p) -> p = goal) progress.facts -> Infer (Clash goal, [])
    | Same (d, e) when d = e -> closed false goal
    | Connected (Both, p, q) ->
        let first = part x assumed p in
        expanded [ first; part x assumed q ]
    | Connected (Implies, (Connected (Both, p, (Connected (Implies, q, Settled false) as not_q)) as both), Settled false) ->
        let cases = [ part x (p :: assumed) q; closed true (Settled false) ] in
        expanded [ Infer (Expand (true, both), [ Infer (Expand (true, not_q), cases) ]) ]
    | Connected (Implies, p, q) -> expanded [ part x (p :: assumed) q ]
    | Quantified (ForEach, scope) ->
        Infer (Unknown (false, scope, x), [ part (x + 1) assumed (opened_at (Var x) scope) ])
    | _ -> ( match prove assumed goal with Some refutation -> refutation | None -> raise Unproved)
  in
  try Some (part first_unknown [] goal) with Unproved -> None

let prove progress = by_parts progress (by_tableau progress)

let with_induction made progress =
  let lemmas = List.map (invariant_lemma made.induced_world) made.induced_invariants in
  { progress with lemmas = lemmas @ progress.lemmas; made = made :: progress.made }

(* Drops the candidates that some rule breaks, until every rule keeps the rest. *)
let rec induction progress w invariants =
  let d = progress.rules in
  let rec concluding q = function
    | Quantified (k, p) -> Quantified (k, concluding q p)
    | Connected (c, premise, _) -> Connected (c, premise, q)
    | p -> p
  in
  let keeps r i =
    let own = invariants_under (variable_count r) [ i ] r.defines (head_in d w r) in
    prove progress (concluding (all_of own) (rule_keeps d w invariants r)) <> None
  in
  if invariants = [] then None
  else
    match Arguing.each (fun r -> prove progress (rule_keeps d w invariants r)) d.condition_rules with
    | Stdlib.Ok induction_cases -> Some { induced_world = w; induced_invariants = invariants; induction_cases }
    | Error r ->
        let own, others = List.partition (fun i -> i.invariant_of = r.defines) invariants in
        let kept = match own with [ _ ] -> [] | _ -> List.filter (keeps r) own in
        if kept = own then None else induction progress w (others @ kept)

let induct w candidates progress =
  let is_new i = not (List.mem (invariant_lemma w i) progress.lemmas) in
  match induction progress w (List.filter is_new candidates) with
  | Some made -> with_induction made progress
  | None -> progress

(* An induction that rests on the rules alone is found once. *)
let general_inductions = Hashtbl.create 16

let induct_generally w candidates progress =
  let situation = { progress.situation with given = List.filter (( = ) w) progress.situation.given; joins = [] } in
  let key = w, situation, candidates in
  if not (Hashtbl.mem general_inductions key) then
    Hashtbl.add general_inductions key (induction { progress with situation; facts = []; lemmas = [] } w candidates);
  Option.fold (Hashtbl.find general_inductions key) ~none:progress ~some:(fun made -> with_induction made progress)

(* The lemmas to try, in turn. *)
let stages calculus free o table =
  let d = calculus.signature in
  let claims = (false, grounded calculus free table o.owed) :: List.map (fun s -> true, grounded calculus free table s) o.supposed in
  let assumed = predicates true claims and sought = predicates false claims in
  let inverted = if Invariants.under_negation d = [] then assumed else assumed @ sought in
  let family only claims (w, cone) =
    let of_signature (p, n) = if List.mem p cone && only p then List.map (Invariants.invariant p n) (claims p n) else [] in
    w, List.concat_map of_signature (ruled calculus)
  in
  let by_world pairs =
    let cone w = Invariants.cone d (distinct (List.filter_map (fun (v, p) -> if v = w then Some p else None) pairs)) in
    List.map (fun w -> w, cone w) (distinct (List.map fst pairs))
  in
  let each_world induct only claims pairs =
    Arguing.in_turn (List.map (fun ((w, _) as world) -> induct w (snd (family only (claims w) world))) (by_world pairs))
  in
  let is_recursive = Invariants.is_recursive d in
  let empty (w, p) = if Invariants.rules_of d p = [] then [ induct_generally w [ Invariants.invariant p 2 (Settled false) ] ] else [] in
  let unfold recursive = each_world induct_generally (fun p -> is_recursive p = recursive) (Invariants.unfolding d) inverted in
  let carried w' = each_world induct is_recursive (fun w -> Carrying.invariants calculus free table o.hidden_variables w w') assumed in
  let carrying = List.map carried (distinct (List.map fst (if sought = [] then assumed else sought))) in
  let shapes = each_world induct_generally is_recursive (fun _ -> Invariants.shapes) assumed in
  let shared = each_world induct is_recursive (fun _ -> Carrying.shared free o.hidden_variables) assumed in
  let has_recursion = List.exists (fun (_, cone) -> List.exists is_recursive cone) (by_world assumed) in
  let applied = List.concat_map (fun (_, p) -> expressions p) claims in
  let citing more is_about progress =
    if List.exists is_about applied then { progress with lemmas = more @ progress.lemmas } else progress
  in
  let is_rewritten = function Apply (Operator f, _) -> rewritten d f | _ -> false in
  let is_nonlinear = function
    | Apply (Operator 2, ([ Num _; _ ] | [ _; Num _ ])) | Apply (Operator (3 | 4), [ _; Num (Zpos _) ]) -> false
    | Apply (Operator (2 | 3 | 4), _) -> true
    | _ -> false
  in
  Arguing.in_turn (unfold false :: List.concat_map empty assumed)
  :: citing (inversion_claims d) is_rewritten :: citing (product_claims d) is_nonlinear
  :: (if has_recursion then carrying @ [ shared; Arguing.in_turn (shapes :: carrying); unfold true ] else [])

let argument calculus free o =
  let table = table_for o and d = calculus.signature in
  let supposed s = (match s with Fails (Appears (Name h, _)) when List.mem h o.hidden_variables -> Some h | _ -> None), grounded calculus free table s in
  let hiding h =
    let claims = hiding_claims free h in
    List.map (fun p -> Some h, p) (if d.compose_rules = [] then [ List.hd claims ] else claims)
  in
  let general = List.map (fun p -> None, p) (literal_claims calculus free table @ rewriting_claims d) in
  let facts = List.map supposed o.supposed @ general @ List.concat_map hiding o.hidden_variables in
  let progress = ref { rules = d; situation = situation_of calculus table; facts; lemmas = []; made = [] } in
  let waiting = ref (lazy (stages calculus free o table)) in
  let rec with_more_lemmas assumed goal =
    match Lazy.force !waiting with
    | [] -> None
    | stage :: later ->
        let before = !progress in
        waiting := lazy later;
        progress := stage before;
        if !progress == before then with_more_lemmas assumed goal else trying assumed goal
  and trying assumed goal =
    match by_tableau !progress assumed goal with None -> with_more_lemmas assumed goal | found -> found
  in
  let found = by_parts !progress trying (grounded calculus free table o.owed) in
  Option.map (fun r -> { inductions = List.rev !progress.made; closing = [ r ] }) found
