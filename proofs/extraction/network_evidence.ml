(* Untrusted: reads the evidence about a statement of CMN, BUM or CSDT. *)

open Extracted_networks
open Sexp
open Network_reading
open Network_kinds

type context = {
  v : vocabulary;
  library : library;
  setting : setting;
  claim : claim;
  folded : bool;
  (* Each state of a single node that the kernel met, with the position of that node. *)
  locals : (int * node) array;
}

(* Set when states that are one here are in different classes, which only open states can cause. *)
let has_merged_classes = ref false

let at what items i = if number i < Array.length items then items.(number i) else expected what i

let sides claim =
  let left, right = networks_of claim in
  let is_pair = match claim with Bisimilar _ | Simulates _ | InterferenceFree _ -> true | _ -> false in
  mapi (fun i n -> i, n) left, mapi (fun i n -> (if is_pair then count left + i else i), n) right

let context v library setting claim file =
  let left, right = sides claim in
  let owners = Array.of_list (left @ right) in
  let local = function
    | List (owner :: situation) -> number owner, situated v (snd (at "a node" owners owner)).traits_of situation
    | other -> expected "a state of a node" other
  in
  { v; library; setting; claim; folded = find "folded" file <> None;
    locals = Array.of_list (map local (section "locals" file)) }

let label x =
  let value m = Option.value (evaluate x.library fuel (term x.v m)) ~default:everyone in
  let message c ms = value c, list value ms in
  function
  | Word "tau" -> Tau
  | List [ Word "out"; c; ms; seen ] -> Out (message c ms, list number seen)
  | List [ Word "in"; c; ms; l ] -> Inp (message c ms, number l)
  | List [ Word "b"; c; ms; recipient; high; l ] -> Brd (message c ms, value recipient, flag high, number l)
  | List [ Word "r"; c; ms; i; l ] -> Rec (message c ms, value i, number l)
  | other -> expected "a label" other

let on_classes x procedures (classes, all) start argument =
  let pair = function List [ p; q ] -> number p, number q | other -> expected "a pair" other in
  let edge = function List [ a; c ] -> label x a, number c | other -> expected "an edge" other in
  let attack = function
    | List [ attacked; right; step ] -> { attacked = pair attacked; from_right = flag right; by_edge = edge step }
    | other -> expected "an attack" other
  in
  let with_identity pairs = set_of_pairs (pairs @ Network_hints.identity classes.edges all) in
  let argument =
    match argument with
    | Word "relation" :: pairs -> ByRelation (with_identity (map pair pairs))
    | Word "strategy" :: attacks -> ByStrategy (map attack attacks)
    | [ Word "joined" ] -> ByJoins (with_identity [])
    | Word "split" :: List (from :: first :: second) :: attacks ->
        let approach = Network_hints.approach classes.edges (classes.class_of start) (number from) in
        let second_way = Option.map edge (Stdlib.List.nth_opt second 0) in
        BySplit ({ approach; first_way = edge first; second_way }, map attack attacks)
    | _ -> fail "its argument is not one about classes"
  in
  let pairs = match argument with ByRelation pairs | ByJoins pairs -> pairs | _ -> NoPairs in
  OnClasses (classes, Network_hints.hints procedures.takes_inputs classes.edges pairs, argument)

let case x procedures = function
  | List [ List explored; List open_states; List argument ] ->
      let kinds = create procedures (signature x.library x.setting ~folded:x.folded) in
      let kind (owner, node) = fst (enrol kinds owner node) and local_kinds = Hashtbl.create 64 in
      let local i = remembered local_kinds (number i) (fun () -> kind (at "a state of a node" x.locals i)) in
      let states = numbering () and placed = Hashtbl.create 64 in
      let state ids = numbered states (spelt ids) (fun () -> ids) in
      let enter = function
        | List (c :: rank :: ids) ->
            let s = state (map local ids) and c = number c and rank = number rank in
            let c', rank' = remembered placed s (fun () -> c, rank) in
            if c <> c' then has_merged_classes := true else Hashtbl.replace placed s (c, Stdlib.min rank rank')
        | other -> expected "a state" other
      in
      Stdlib.List.iter enter explored;
      let explored = size states in
      Stdlib.List.iter enter open_states;
      let left, right = sides x.claim in
      let starts = state (map kind left), state (map kind right) in
      for s = 0 to explored - 1 do prepare kinds (item states s) done;
      let bare = tables kinds in
      let moves = Array.init explored (fun s -> map (fun (e, ids) -> e, state ids) (successors bare (item states s))) in
      let tables_of =
        { bare with state_count = size states; explored; state_at = item states;
                    moves = (fun s -> if s < explored then moves.(s) else []) }
      in
      let standing s = Option.value (Hashtbl.find_opt placed s) ~default:((1 lsl 30) + s, 0) in
      let reasons =
        match argument, x.claim, x.setting with
        | [ Word "outputs" ], MinimumRadius _, Plane (_, _, points) ->
            Network_hints.greatest tables_of (spans (squared_distance points)) (fst starts)
        | [ Word "outputs" ], _, _ -> Network_hints.greatest tables_of disturbed (fst starts)
        | _ ->
            let class_of s = fst (standing s) and rank_of s = snd (standing s) in
            let found = Network_hints.classes procedures tables_of class_of rank_of in
            on_classes x procedures found (fst starts) argument
      in
      { tables_of; starts; reasons }
  | other -> expected "a case" other

(* Splits the cases by the comparisons of their patterns, until those of one are all fixed. *)
let rec survey x procedures fixed = function
  | [] -> NoMetric
  | ([], evidence) :: _ -> Decided (fun () -> case x (procedures (known_in fixed)) evidence)
  | ((((radius, k, l) as asked), _) :: _, _) :: _ as cases ->
      let branch answer =
        let fitting (pattern, evidence) =
          if Stdlib.List.mem (asked, not answer) pattern then None
          else Some (Stdlib.List.remove_assoc asked pattern, evidence)
        in
        survey x procedures (((distance k l, radius), answer) :: fixed) (Stdlib.List.filter_map fitting cases)
      in
      Whether (radius, k, l, branch true, branch false)

let evidence x file =
  let radio bum stride known = radio_procedures x.library fuel known stride bum in
  let comparison = function
    | List [ radius; k; l; holds ] -> (linear x.v radius, number k, number l), flag holds
    | other -> expected "a comparison" other
  in
  let patterned = function List [ pattern; c ] -> list comparison pattern, c | other -> expected "a pattern" other in
  match section "evidence" file, x.setting with
  | [ Word "fixed"; c ], Plane (bum, stride, points) ->
      Fixed (case x (radio bum stride (everywhere (euclidean points stride))) c)
  | [ Word "fixed"; c ], Linked t -> Fixed (case x (csdt_procedures x.library fuel t) c)
  | [ Word "counterexample"; values; c ], AnyMetric (bum, stride, _, _) ->
      let values = map (fun (q, unknown) -> unknown, q) (linear x.v values) in
      let valuation unknown = Option.value (Stdlib.List.assoc_opt unknown values) ~default:Multipliers.zero in
      Counterexample (valuation, case x (radio bum stride (everywhere (measured valuation stride))) c)
  | Word "patterns" :: cases, AnyMetric (bum, stride, _, _) ->
      Surveyed (Multipliers.farkas, survey x (radio bum stride) [] (map patterned cases))
  | _ -> fail "its evidence is not for its setting"
