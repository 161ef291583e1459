(* Untrusted: finds the inductions and refutations that prove the goals of a requisite. It tries
   stronger and stronger families of invariants, keeps of each the largest part that is inductive,
   and stops as soon as the goals follow. *)

open Extracted
open Claims
open Invariants

type progress = {
  declarations : declarations;
  situation : situation;
  known : claim list;
  made : induction list;
  budget : int ref;
}

(* A thorough attempt also has the axioms that are seldom needed. *)
type manner = Plain | Thorough

(* Each with the age of its oldest instance. *)
let attempts = [ Plain, 0; Plain, 1; Plain, 2; Plain, 3; Thorough, 2; Thorough, 5 ]

(* Work is counted and not timed, so that a model is covered on every machine or on none. *)
let work_for_an_attempt = 1_500_000
let work_for_an_argument = 8_000_000

let worlds_in claims =
  let world = function _, Holding (w, _) -> Some w | _ -> None in
  List.concat_map (fun p -> List.filter_map world (relators (true, p))) claims

let prove ?(likely = []) { declarations; situation; known; budget; _ } goal =
  let relations = relators (false, goal) in
  (* Rules are of use only where something has to be derived. *)
  let sought = List.filter_map (function false, Holding (w, _) -> Some w | _ -> None) relations in
  let worlds = if sought = [] then [] else distinct (sought @ List.map fst situation.covered_by) in
  let closure w i r = rule_variables r, ClosedUnder (w, i) in
  let rules = List.concat_map (fun w -> List.mapi (closure w) declarations.condition_rules) worlds in
  let rec attempt = function
    | [] -> None
    | (manner, oldest) :: later -> (
        let is_thorough = manner <> Plain || List.exists (fun (_, r) -> r = Occurring) relations in
        let rare = if is_thorough then [ 2, Inclusion; 0, SpareName; 0, SpareNumber ] else [] in
        let floor = Stdlib.max 0 (!budget - work_for_an_attempt) in
        let spend work =
          budget := !budget - work;
          if !budget < floor then raise Tableau.Exhausted
        in
        let refute = Tableau.refute declarations situation in
        match refute ~laws:(rules @ rare) ~likely ~oldest ~spend known goal with
        | refutation -> Some refutation
        | exception Tableau.Open false -> attempt (List.filter (fun (m, _) -> m <> manner) later)
        | exception Tableau.Open _ -> attempt later
        | exception Tableau.Exhausted -> None)
  in
  attempt attempts

(* The results of [f], or the first item that has none. *)
let rec each f = function
  | [] -> Stdlib.Ok []
  | x :: xs -> ( match f x with Some y -> Result.map (List.cons y) (each f xs) | None -> Error x)

(* Drops the candidates that some rule breaks, until every rule keeps the rest. *)
let induct w candidates progress =
  let d = progress.declarations in
  let rec narrow invariants =
    let case = induction_case d w invariants in
    (* The rule is most often used again, in another world, at the same variables. *)
    let prove_of r = prove ~likely:(List.rev (variables (rule_variables r))) progress in
    let keeps r i =
      match case r with
      | Connected (c, body, _) ->
          prove_of r (Connected (c, body, invariant_at (head_in d w r) i)) <> None
      | _ -> false
    in
    if invariants = [] then progress
    else
      match each (fun r -> prove_of r (case r)) d.condition_rules with
      | Stdlib.Ok induction_cases ->
          let made = { induced_world = w; induced_invariants = invariants; induction_cases } in
          let known = List.map (induced w) invariants @ progress.known in
          { progress with known; made = made :: progress.made }
      | Error r -> (
          match List.partition (fun i -> i.invariant_of = r.defines) invariants with
          | [], _ -> progress
          | [ _ ], others -> narrow others
          | own, others ->
              let kept = List.filter (keeps r) own in
              narrow (others @ if kept = own then List.tl kept else kept))
  in
  narrow (List.filter (fun i -> not (List.mem (induced w i) progress.known)) candidates)

(* An induction in world [w], on the predicates that pass [only]. *)
let stage only family w progress =
  let chosen p n = if only p then family w p n else [] in
  induct w (of_family progress.declarations chosen) progress

let in_turn stages progress = List.fold_left (fun progress stage -> stage progress) progress stages

(* For a requisite that says [own] of predicate [p], in world 1. *)
let stages_about d p own =
  let below q = List.mem q (cone d [ p ]) in
  let unfold recursive = stage (fun q -> below q && is_recursive d q = recursive) (unfolding d) in
  let again = stage below own in
  List.map (fun stage -> stage 1)
    [ (fun _ -> Fun.id); unfold false; stage (( = ) p) own; again; stage below (fun _ -> shapes);
      stage below transitive; stage below symmetric; again; unfold true; again ]

(* For goals that say that one world entails all that another does. *)
let stages_comparing d situation goals =
  let ranks = strata d and denied = under_negation d in
  let covered = List.map fst situation.covered_by in
  let worlds = distinct (worlds_in goals @ covered) in
  (* What stands under [not] has to be carried the other way. *)
  let of_stratum k = function
    | [ x; y ] ->
        let here p = List.nth ranks p = k in
        [ stage here (fun _ -> entailed_in y) x;
          stage (fun p -> here p && List.mem p denied) (fun _ -> entailed_in x) y ]
    | _ -> []
  in
  let pairs = distinct (List.map (fun goal -> worlds_in [ goal ]) goals) in
  let inclusions = List.concat_map (fun k -> List.concat_map (of_stratum k) pairs) (distinct ranks) in
  (* That a composition keeps what its left operand entails. *)
  let kept only family =
    let joins = List.filter (fun ((l, _), _) -> List.mem l covered) situation.joins in
    List.map (fun ((l, _), w) -> stage only (fun l -> family l w) l) joins
  in
  let always _ = entailed_in and everywhere stage = List.map stage worlds in
  let recursion = cone d (List.filter (is_recursive d) (predicates d)) in
  let any _ = true and in_recursion p = List.mem p recursion in
  let unfold recursive = stage (fun p -> is_recursive d p = recursive) (unfolding d) in
  List.map
    (fun lemmas -> in_turn (lemmas @ inclusions))
    [ List.map (unfold false) (if denied = [] then covered else worlds) @ kept in_recursion always;
      kept in_recursion (entailed_with_entries d) @ everywhere (stage (is_recursive d) transitive);
      everywhere (unfold false) @ everywhere (stage any (fun _ -> shapes)) @ kept any always;
      everywhere (stage any symmetric) @ everywhere (unfold true) ]

let stages d requisite (situation, goals) =
  match requisite with
  | ChannelSymmetry -> stages_about d 0 symmetric
  | ChannelTransitivity -> stages_about d 0 transitive
  | OutputSupport -> stages_about d 1 (fun _ _ -> binary [ names_within 1 0 ])
  | InputSupport -> stages_about d 2 (fun _ _ -> binary [ names_within 0 1 ])
  | FiniteTables -> [ Fun.id ]
  | _ -> stages_comparing d situation goals

let argument declarations requisite ((situation, goals) as task) =
  let rec through ~has_failed progress = function
    | [] -> None
    | stage :: stages -> (
        let next = stage progress in
        let go_on () = through ~has_failed:true next stages in
        if has_failed && next == progress then go_on ()
        else
          match each (prove next) goals with
          | Stdlib.Ok closing -> Some { inductions = List.rev next.made; closing }
          | Error _ -> go_on ())
  in
  let budget = ref work_for_an_argument and empty = of_empty_channels declarations in
  let start = in_turn (List.map (fun w -> induct w empty) (distinct (worlds_in goals))) in
  through ~has_failed:false
    (start { declarations; situation; known = []; made = []; budget })
    (stages declarations requisite task)

(* Empty if some situation has no argument. *)
let arguments d requisite =
  match each (argument d requisite) (goals_of d requisite) with Stdlib.Ok all -> all | Error _ -> []
