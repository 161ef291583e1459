(* Untrusted: lays a pair of configurations over a triple, and finds the junctions that may show it
   to be an instance. *)

open Extracted
module List = Stdlib.List

type link = { target : int; stages : int list }

(* A triple whose sides are flat. Their restricted names are variables beyond the triple's own. *)
type pattern = {
  triple : triple;
  sides : configuration * configuration;
  (* Where its answers may lead, and the most silent steps in one. *)
  links : link list;
  patience : int;
}

type component = { agent : agent; form : agent; slots : term list }

let component agent =
  let form, slots = Tidying.skeleton agent in
  { agent; form; slots }

(* One side: each component of the triple with that of the configuration, and those left over. *)
type overlay = {
  own : int list;
  flat : Tidying.t;
  facing : (component * component) list;
  spare : agent list;
}

let most_overlays = 24
let is_assertion = function Assert _ -> true | _ -> false

let overlays (u : Unifying.t) (own, patterns) (flat : Tidying.t) =
  let is_hidden a = List.mem a (fst flat.at) in
  let rec fits pattern m =
    match pattern, m with
    | Name a, _ when List.mem a own -> (
        match m with Name b -> is_hidden b | _ -> not (Unifying.has_root u m))
    | Name a, _ when a >= u.free -> not (List.exists is_hidden (Unifying.kept u.rules m))
    | _ when not (Unifying.has_root u pattern && Unifying.has_root u m) -> true
    | App (f, ps), App (g, ms) -> f = g && List.for_all2 fits ps ms
    | _ -> pattern = m
  in
  let matches p c =
    p.form = c.form && List.for_all2 fits p.slots (List.map (Unifying.resolved u) c.slots)
  in
  let rec lay components = function
    | [] ->
        let spare = List.map (fun c -> c.agent) components in
        if List.for_all is_assertion spare then [ { own; flat; facing = []; spare } ] else []
    | p :: patterns ->
        let add found c =
          if List.length found >= most_overlays then found
          else
            let rest = lay (Shapes.without c components) patterns in
            found @ List.map (fun o -> { o with facing = (p, c) :: o.facing }) rest
        in
        let same, others =
          List.partition (( = ) p) (Claims.distinct (List.filter (matches p) components))
        in
        List.fold_left add [] (same @ others)
  in
  let forms ps =
    List.sort compare (List.filter_map (fun c -> if is_assertion c.agent then None else Some c.form) ps)
  in
  let patterns = List.map component patterns and components = List.map component (snd flat.at) in
  if forms patterns = forms components then lay components patterns else []

let slot_pairs o = List.concat_map (fun (p, c) -> List.combine p.slots c.slots) o.facing

(* Each variable or restricted name of the pattern, with a term that faces it and may be its value. *)
let rec faced (u : Unifying.t) o (pattern, m) =
  let is_hidden a = List.mem a (fst o.flat.at) and known = Unifying.resolved u m in
  let is_public m = not (List.exists is_hidden (term_names m)) in
  match pattern, m, known with
  | Name a, _, Name b when List.mem a o.own && is_hidden b -> [ a, known ]
  | Name a, _, _ when a < u.free || List.mem a o.own || not (is_public known) -> []
  | Name a, _, _ -> [ a, if is_public m then m else known ]
  | App (f, ps), App (g, ms), _ when f = g -> List.concat_map (faced u o) (List.combine ps ms)
  | App (f, ps), _, App (g, ms) when f = g -> List.concat_map (faced u o) (List.combine ps ms)
  | _ -> []

let rec conjuncts = function Also (d, e) -> conjuncts d @ conjuncts e | d -> [ d ]

(* The terms for the triple's variables. One that faces nothing is what the constraint equates it
   with, or else the variable that [unfaced] gives. *)
let values u unfaced pattern overlays =
  let from is_whole o =
    let is_chosen (p, _) = (match p with Name _ -> true | _ -> false) = is_whole in
    List.concat_map (faced u o) (List.filter is_chosen (slot_pairs o))
  in
  let found =
    List.concat_map (fun is_whole -> List.concat_map (from is_whole) overlays) [ true; false ]
  in
  let value found a =
    if a < u.free then Name a else Option.value (List.assoc_opt a found) ~default:(unfaced a)
  in
  let equated = function
    | Passes (Equal, [ Name a; m ]) when not (List.mem_assoc a found) ->
        Some (a, term_subst (value found) m)
    | Passes (Equal, [ m; Name a ]) -> Some (a, term_subst (value found) m)
    | _ -> None
  in
  value (found @ List.filter_map equated (conjuncts pattern.triple.triple_constraint))

(* The components that are left over are shed, if they are the same on both sides. *)
let shed (u : Unifying.t) o o' =
  let public o p = Shapes.map_terms (fun _ -> Unifying.resolved u) p, p, fst o.flat.at in
  let sorted o = List.sort compare (List.map (public o) o.spare) in
  let is_shared (p, _, hs) (q, _, hs') =
    p = q && not (List.exists (fun h -> Shapes.mentions h p) (hs @ hs'))
  in
  if List.length o.spare = List.length o'.spare && List.for_all2 is_shared (sorted o) (sorted o') then
    let pairs o = List.map (fun (q, p, _) -> p, q) (sorted o) in
    Some (pairs o, pairs o')
  else None

let junction calculus u unfaced link pattern o o' (pairs, pairs') =
  let value = values u unfaced pattern [ o; o' ] in
  let wanted o = List.map (fun (p, m) -> term_subst value p, m) (slot_pairs o) in
  let equations = List.filter (fun (m, n) -> m <> n) (wanted o @ wanted o') in
  let name o k = match value k with Name h when List.mem h (fst o.flat.at) -> Some h | _ -> None in
  let names o = List.filter_map (name o) o.own in
  let is_apart o = List.length (Claims.distinct (names o)) = List.length o.own in
  let is_possible () = Unifying.unify_all u (List.map fst equations) (List.map snd equations) <> None in
  if not (is_apart o && is_apart o' && is_possible ()) then None
  else
    let t = pattern.triple in
    let variable_terms = List.init t.variable_total (fun i -> value (u.free + i)) in
    let shed_assertions = List.map (function _, Assert a -> Obj.obj a | _ -> Literal []) pairs in
    let tidyings o pairs side =
      let target = beside calculus shed_assertions (Shapes.substituted value side) in
      let supply = List.to_seq (names o) |> Queue.of_seq in
      let reached = Tidying.flattened calculus (fun () -> Queue.pop supply) ([], [ target ]) in
      let facing = List.map (fun (p, c) -> c.agent, Shapes.substituted value p.agent) o.facing in
      Tidying.steps (Tidying.aligned calculus (facing @ pairs) reached.at o.flat), Tidying.steps reached
    in
    Some
      ( List.length equations,
        { triple_reached = link.target; variable_terms; stages_kept = link.stages; shed_assertions;
          attacker_tidying = tidyings o pairs t.attacker_of;
          defender_tidying = tidyings o' pairs' t.defender_of } )

(* Those that leave least to prove come first. *)
let junctions calculus (patterns : pattern array) u unfaced links (attacker, defender) =
  let of_link link =
    let pattern = patterns.(link.target) in
    let joined o o' = Option.bind (shed u o o') (junction calculus u unfaced link pattern o o') in
    match overlays u (fst pattern.sides) attacker with
    | [] -> []
    | firsts ->
        let seconds = overlays u (snd pattern.sides) defender in
        List.concat_map (fun o -> List.filter_map (joined o) seconds) firsts
  in
  let by_cost (x, _) (y, _) = x - y in
  let found = List.stable_sort by_cost (List.concat_map of_link links) in
  List.filteri (fun i _ -> i < most_overlays) (List.map snd found)
