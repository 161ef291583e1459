(* Untrusted: finds the plea for each obligation of a triple. Any answer that ends in one of its
   links is a candidate, and the prover says which will do, and for which values. *)

open Extracted
module List = Stdlib.List

type game = {
  calculus : tabled_calculus;
  free : int;
  cells : cell list;
  is_weak : bool;
  patterns : Joining.pattern array;
}

let triples g = List.map (fun (p : Joining.pattern) -> p.triple) (Array.to_list g.patterns)

(* A candidate is a reply, with the first variable that it leaves unused. *)
let plea g what t challenge leaf (candidates : ('a * int) Seq.t) =
  let obligation spares tree =
    obliged g.calculus g.free (Literal g.cells) t challenge spares
      (tree_demand g.calculus (leaf (hidden_in challenge spares)) tree)
  in
  let argued spare_total plea_tree =
    let made plea_argument = { spare_total; plea_tree; plea_argument } in
    Option.map made (Discharging.argument g.calculus g.free (obligation spare_total plea_tree))
  in
  let follows spares tests owed =
    let o = obligation spares Unreachable in
    List.mem owed o.supposed
    || Discharging.argument g.calculus g.free { o with supposed = tests @ o.supposed; owed } <> None
  in
  let never = Passes (Never, []) and spares_for next = next - challenge.variables_below in
  let rec outright tried candidates =
    match candidates () with
    | Seq.Nil -> by_cases 0 [] Fun.id (List.rev tried)
    | Seq.Cons (((reply, next) as c), later) -> (
        match argued (spares_for next) (Settling reply) with
        | None -> outright (c :: tried) later
        | found -> found)
  (* Each candidate takes the values for which the rest of its demands are met. *)
  and by_cases spares failed around candidates =
    if follows spares failed never then argued spares (around Unreachable)
    else next_case spares failed around candidates
  and next_case spares failed around = function
    | [] -> None
    | (reply, next) :: later -> (
        let needed = Stdlib.max spares (spares_for next) in
        let demands = List.concat_map Joining.conjuncts (leaf (hidden_in challenge needed) reply) in
        let tests, others = List.partition (is_test g.calculus) (Claims.distinct demands) in
        let missing = List.filter (fun d -> not (follows needed failed d)) tests in
        let test = each_demand missing in
        let holds_then = follows needed (test :: failed) in
        let branching no = around (Branching (test, Settling reply, no)) in
        if holds_then never || not (List.for_all holds_then others) then
          next_case spares failed around later
        else by_cases needed (Fails test :: failed) branching later)
  in
  match outright [] candidates with
  | Some found -> found
  | None -> raise (Shapes.Beyond ("no answer to " ^ what ^ " was shown to lead to related pairs"))

let knowing g t hidden =
  { Unifying.rules = g.calculus.signature; free = g.free; public = g.free + t.variable_total; hidden;
    bindings = [] }

let standing g t challenge known : Parrying.walk =
  { parries = []; reached = alone g.calculus g.free t t.defender_of;
    next_spare = challenge.variables_below; known; asked = [] }

(* The junctions from where the attacker and the walk have got to. [news] are the label's variables. *)
let joined g t challenge news links attacker (w : Parrying.walk) =
  let flattened first at =
    let next = ref first in
    let flat = Tidying.flattened g.calculus (Tidying.counting next) at in
    flat, !next
  in
  let left, next = flattened challenge.variables_below attacker in
  let right, next' = flattened w.next_spare w.reached in
  let width = g.free + t.variable_total in
  let unfaced a =
    if a < width then Name a else Option.value (List.nth_opt news (a - width)) ~default:(Int Z0)
  in
  let known = Parrying.hiding w.known (fst left.at @ fst right.at) in
  let found = Joining.junctions g.calculus g.patterns known unfaced links (left, right) in
  List.to_seq (List.map (fun j -> j, (left, right), Stdlib.max next next') found)

let place g t = Option.get (Tidying.index_of (( = ) t) (triples g))
let named i what = Printf.sprintf "%s of triple %d" what i

let opening g links t =
  let challenge = no_challenge g.calculus g.free t in
  let w = standing g t challenge (knowing g t []) in
  let found = joined g t challenge [] links (alone g.calculus g.free t t.attacker_of) w in
  plea g "the statement" t challenge (opening_demands g.calculus g.cells g.free (triples g) t)
    (Seq.map (fun (j, _, next) -> j, next) found)

let frame g t =
  let i = place g t and challenge = no_challenge g.calculus g.free t in
  let pattern = g.patterns.(i) in
  let itself = { Joining.target = i; stages = List.init t.last_stage succ } in
  let replies (w : Parrying.walk) =
    let reply (frame_junction, (left, right), next) =
      { catching_up = (Parrying.riposte w).silently_before;
        frames_opened = Tidying.steps left, Tidying.steps right; frame_junction }, next
    in
    let links = if w.parries = [] then [ itself ] else pattern.links in
    Seq.map reply (joined g t challenge [] links (alone g.calculus g.free t t.attacker_of) w)
  in
  let patience = if g.is_weak then pattern.patience else 0 in
  let walks = Parrying.idling g.calculus patience (standing g t challenge (knowing g t [])) in
  plea g (named i "the frame") t challenge
    (frame_demands g.calculus Parrying.depth g.is_weak g.free (Literal g.cells) (triples g) t)
    (Seq.flat_map replies walks)

(* The actions that an offensive may be, the likeliest first. *)
let actions (u : Unifying.t) o subject =
  let among ms = List.filter (fun h -> List.mem h ms) o.open_variables in
  let sending medium k ms =
    let values = List.map (Unifying.resolved u) ms in
    let sure = among (List.concat_map (Unifying.kept u.rules) values) in
    let doubtful =
      List.filter (fun h -> not (List.mem h sure)) (among (List.concat_map term_names values))
    in
    let choices =
      List.fold_left (fun found h -> List.map (List.cons h) found @ found) [ sure ] doubtful
    in
    List.map (fun opened -> Send (medium, k, opened, ms)) choices
  in
  match o.offensive_course.course_event with
  | Emit (Unicast, _, ms) -> sending Unicast subject ms
  | Emit (Broadcast, k, ms) ->
      let channel = Unifying.resolved u k in
      if among (Unifying.kept u.rules channel) <> [] then [ Tau ]
      else if o.open_variables <> [] && (channel = k || among (term_names channel) <> []) then
        sending Broadcast k ms @ [ Tau ]
      else sending Broadcast k ms
  | Hear (Unicast, _, ms) -> [ Receive (Unicast, subject, ms) ]
  | Hear (Broadcast, k, ms) -> [ Receive (Broadcast, k, ms) ]
  | Idle | Quiet -> [ Tau ]

let move g t o =
  let i = place g t and c = o.offensive_course in
  let pattern = g.patterns.(i) and challenge = challenge_of g.calculus (Literal g.cells) t o in
  let subject = Name c.course_bound in
  let linked =
    match c.course_event with
    | Emit (Unicast, v, _) | Hear (Unicast, v, _) -> [ Atom (0, [ v; subject ]) ]
    | _ -> []
  in
  let replies known action_seen =
    let news =
      let is_new a = a >= g.free + t.variable_total in
      match action_seen with
      | Tau -> []
      | Send (_, k, _, _) -> [ k ]
      | Receive (_, k, ms) ->
          let received = List.filter is_new (Claims.distinct (List.concat_map term_names ms)) in
          k :: List.map (fun a -> Name a) received
    in
    let attacker = still_hidden o.open_variables action_seen, [ c.course_rest ] in
    let ending w =
      let reply (move_junction, _, next) =
        { action_seen; move_riposte = Parrying.riposte w; move_junction }, next
      in
      Seq.map reply (joined g t challenge news pattern.links attacker w)
    in
    let start = standing g t challenge known in
    Seq.flat_map ending (Parrying.answers g.calculus ~is_weak:g.is_weak pattern.patience action_seen start)
  in
  plea g (named i "a move") t challenge
    (move_demands g.calculus Parrying.depth g.is_weak g.free (Literal g.cells) (triples g) t o)
    (match Unifying.assuming_all (knowing g t o.open_variables) (linked @ Parrying.conditions c) with
    | Some known -> Seq.flat_map (replies known) (List.to_seq (actions known o subject))
    | None -> Seq.empty)
