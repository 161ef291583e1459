(* Untrusted: lists the states of a probabilistic network, gives each the kernel's number, and makes
   witnesses of the kernel's vectors. *)

open Extracted_networks
open Network_kinds
module R = Network_reading

let beyond () = raise (Shapes.Beyond "the offers of a node cannot be computed")
let computed = function Some x -> x | None -> beyond ()

(* The listing, and for each of its numbers the kernel's. *)
let listing v system file =
  let situations = numbering () and known = Hashtbl.create 64 in
  let situation l offers = numbered situations (spelt (l, normal_offers system.code offers)) ignore in
  let local (l, offers) = situation l (List.concat_map (fun p -> computed (resolve system fuel l fuel [] p)) offers) in
  let written = Energy.pair Sexp.number (Sexp.list (R.process v)) in
  let locals = List.concat_map (Sexp.list written) (Sexp.section "locals" file) in
  let locals = Array.of_list (List.map local locals) and kernel = Hashtbl.create 64 in
  let enter i state =
    let nodes = Sexp.list (Network_evidence.at "a state of a node" locals) in
    let key = spelt (Energy.pair nodes (Sexp.list Sexp.number) state) in
    if Hashtbl.mem kernel key then Network_evidence.has_merged_classes := true else Hashtbl.add kernel key i
  in
  List.iteri enter (Sexp.section "states" file);
  let offers n = snd (computed (settle system fuel n)) in
  let node n = remembered known (spelt n) (fun () -> Hashtbl.length known, situation (fst n) (offers n)) in
  let states = numbering () and numbers = numbering () in
  let place ((nodes, pending) as s) =
    let nodes = List.map node nodes in
    numbered states (spelt (List.map fst nodes, pending)) (fun () ->
        let pending = Option.fold ~none:[] ~some:(fun (i, j) -> [ i; j ]) pending in
        match Hashtbl.find_opt kernel (spelt (List.map snd nodes, pending)) with
        | Some i -> s, numbered numbers i (fun () -> i)
        | None -> raise (Shapes.Beyond "a state is not among the kernel's"))
  in
  let number s = snd (item states (place s)) and table = Hashtbl.create 64 in
  let rec explore k =
    if k < size states then (
      let s, i = item states k in
      Hashtbl.replace table i (Option.map (List.map (relabelled number)) (computed (behaviour system fuel s)));
      explore (k + 1))
  in
  ignore (place (initial system));
  explore 0;
  ( { listed_count = size states; listed_at = (fun k -> fst (item states k)); place_in_list = place;
      numbered = number; number_count = size numbers; steps_at = Hashtbl.find table },
    item numbers )

let zero = Multipliers.zero

let witness listing kernel_number = function
  | Sexp.List [ denominator; numbers; values; ranks ] ->
      let array read items = Array.of_list (Sexp.list read items) in
      let qden = match R.integer denominator with Zpos qden -> qden | _ -> Sexp.expected "a denominator" denominator in
      let numbers = array (Energy.unless "inf" (fun n -> { qnum = R.integer n; qden })) numbers in
      let by_state default items =
        let found i = if kernel_number i < Array.length items then items.(kernel_number i) else default in
        Array.get (Array.init listing.number_count found)
      in
      let value = by_state None (array (Network_evidence.at "a number" numbers) values) in
      { number_at = (fun i -> Option.value (value i) ~default:zero); is_finite = (fun i -> Option.is_some (value i));
        rank_at = by_state 0 (array Sexp.number ranks); pick_at = (fun _ -> 0) }
  | other -> Sexp.expected "a vector" other

(* Picks in each state the first step that is good. *)
let picking listing is_good w =
  let picks = Hashtbl.create 64 in
  let rec first i k = function
    | t :: rest when not (is_good i [ Multipliers.one, t ]) -> first i (k + 1) rest
    | _ -> k
  in
  let pick i () = first i 0 (Option.value (listing.steps_at i) ~default:[]) in
  { w with pick_at = (fun i -> remembered picks i (pick i)) }

(* In place of `inf`, a large multiple of the probability of missing the target. *)
let potential listing chance cost =
  let missed i = if cost.is_finite i then zero else qminus Multipliers.one (chance.number_at i) in
  let enough i so_far t =
    let risk = expected t.outcomes missed in
    if qle_bool (cost.number_at i) (qmult so_far risk) || not (Multipliers.is_positive risk) then so_far
    else qred (qdiv (cost.number_at i) risk)
  in
  let at so_far i = List.fold_left (enough i) so_far (Option.value (listing.steps_at i) ~default:[]) in
  let factor = List.fold_left at zero (List.filter cost.is_finite (List.init listing.number_count Fun.id)) in
  { cost with number_at = (fun i -> if cost.is_finite i then cost.number_at i else qmult factor (missed i)) }

let enclosure listing kernel_number (problem : Energy.problem) file =
  let rising gain w = picking listing (rises_onward gain w.number_at w.rank_at) w in
  let falling w = picking listing (falls_within no_gain w.number_at (fun _ -> true)) w in
  let cost t = t.cost in
  let ending w =
    picking listing (fun i d -> descent_test w.rank_at i d && falls_within cost w.number_at w.is_finite i d) w
  in
  match List.map (witness listing kernel_number) (Sexp.section "evidence" file) with
  | [ low; high ] -> { chance_low = rising no_gain low; chance_high = falling high; cost_low = low; cost_high = high }
  | [ chance_low; chance_high; low; high ] ->
      let cost_low = if problem.aggregate = Least then potential listing chance_high low else rising cost low in
      { chance_low; chance_high = falling chance_high; cost_low; cost_high = ending high }
  | _ -> Sexp.fail "its evidence has neither two vectors nor four"
