(* Untrusted: finds the argument for an obligation of a symbolic proof. Lemmas about predicates, and
   the axioms that are seldom needed, are added only when a part of the goal fails. *)

open Extracted
open Claims
open Parting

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
    | Stdlib.Ok induction_cases ->
        Some { induced_world = w; induced_invariants = invariants; induction_cases }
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
  let situation =
    { progress.situation with given = List.filter (( = ) w) progress.situation.given; joins = [] }
  in
  let key = w, situation, candidates in
  if not (Hashtbl.mem general_inductions key) then
    Hashtbl.add general_inductions key
      (induction { progress with situation; facts = []; lemmas = [] } w candidates);
  match Hashtbl.find general_inductions key with
  | Some made -> with_induction made progress
  | None -> progress

(* In each world of [pairs], an induction on the predicates there, and on those that they lean on. *)
let in_each_world calculus induct only claims pairs =
  let in_world w =
    let own = List.filter_map (fun (v, p) -> if v = w then Some p else None) pairs in
    let cone = Invariants.cone calculus.signature own in
    let candidates (p, n) =
      if List.mem p cone && only p then List.map (Invariants.invariant p n) (claims w p n) else []
    in
    induct w (List.concat_map candidates (ruled calculus))
  in
  Arguing.in_turn (List.map in_world (distinct (List.map fst pairs)))

let is_nonlinear = function
  | Apply (Operator 2, ([ Num _; _ ] | [ _; Num _ ])) -> false
  | Apply (Operator (3 | 4), [ _; Num (Zpos _) ]) -> false
  | Apply (Operator (2 | 3 | 4), _) -> true
  | _ -> false

(* The lemmas to try, in turn, for a goal that is denied and facts that are assumed. *)
let stages calculus free table hidden claims =
  let d = calculus.signature and in_each_world = in_each_world calculus in
  let assumed = predicates true claims and sought = predicates false claims in
  let is_recursive = Invariants.is_recursive d in
  let unfold recursive =
    let pairs = if Invariants.under_negation d = [] then assumed else assumed @ sought in
    in_each_world induct_generally (fun p -> is_recursive p = recursive) (Invariants.unfolding d) pairs
  in
  let empty (w, p) =
    let is_about i = i.invariant_of = p in
    induct_generally w (List.filter is_about (Invariants.of_empty_channels d))
  in
  let citing axioms is_about progress =
    let is_needed = List.exists (fun (_, p) -> List.exists is_about (expressions p)) claims in
    if is_needed then { progress with lemmas = axioms @ progress.lemmas } else progress
  in
  let is_rewritten = function Apply (Operator f, _) -> rewritten d f | _ -> false in
  let of_recursive induct family = in_each_world induct is_recursive family assumed in
  let carried w' = of_recursive induct (fun w -> Carrying.invariants calculus free table hidden w w') in
  let carrying = List.map carried (distinct (List.map fst (if sought = [] then assumed else sought))) in
  [ Arguing.in_turn (unfold false :: List.map empty assumed);
    citing (inversion_claims d) is_rewritten;
    citing (product_claims d) is_nonlinear ]
  @ carrying
  @ [ of_recursive induct (fun _ -> Carrying.shared free hidden);
      Arguing.in_turn (of_recursive induct_generally (fun _ -> Invariants.shapes) :: carrying);
      unfold true ]

let facts calculus free table o =
  let d = calculus.signature in
  let supposed demand =
    let claim = grounded calculus free table demand in
    match demand with
    | Fails (Appears (Name h, _)) when List.mem h o.hidden_variables -> Some h, claim
    | _ -> None, claim
  in
  (* Without tables all that matters is that it is a name. *)
  let hiding h =
    let claims = hiding_claims free h in
    List.map (fun p -> Some h, p) (if d.compose_rules = [] then [ List.hd claims ] else claims)
  in
  List.map supposed o.supposed
  @ List.map (fun p -> None, p) (literal_claims calculus free table @ rewriting_claims d)
  @ List.concat_map hiding o.hidden_variables

let argument calculus free o =
  let table = table_for o in
  let facts = facts calculus free table o and goal = grounded calculus free table o.owed in
  let situation = situation_of calculus table in
  let progress = ref { rules = calculus.signature; situation; facts; lemmas = []; made = [] } in
  let stages =
    lazy
      (let claims = (false, goal) :: List.map (fun p -> true, p) (general facts) in
       let is_in_view h = List.exists (fun (_, p) -> has_variable h p) claims in
       stages calculus free table (List.filter is_in_view o.hidden_variables) claims)
  in
  let done_so_far = ref 0 in
  let rec with_more_lemmas assumed goal =
    match List.nth_opt (Lazy.force stages) !done_so_far with
    | None -> None
    | Some stage ->
        let before = !progress in
        incr done_so_far;
        progress := stage before;
        if !progress == before then with_more_lemmas assumed goal else trying assumed goal
  and trying assumed goal =
    match by_tableau !progress assumed goal with None -> with_more_lemmas assumed goal | found -> found
  in
  let found = by_parts !progress trying goal in
  Option.map (fun r -> { inductions = List.rev !progress.made; closing = [ r ] }) found
