(* Untrusted: lists the ways in which the defender may answer an action. *)

open Extracted
module List = Stdlib.List

type walk = {
  (* The last first, each with whether it is the action itself. *)
  parries : (bool * parry) list;
  reached : configuration;
  next_spare : int;
  known : Unifying.t;
  (* What the steps ask of the values and the environment. *)
  asked : formula list;
}

let depth = 100_000
let conditions c = List.map (fun f : formula -> Obj.obj f) c.course_premises
let hiding (u : Unifying.t) hs = { u with hidden = hs @ u.hidden }

(* What it takes for the event to be the action, apart from the values that an output sends. *)
let showing action event =
  let equal m n = Test (Equal, [ m; n ]) in
  let linked medium v k = if medium = Unicast then Atom (0, [ v; k ]) else equal v k in
  match action, event with
  | Tau, (Quiet | Emit (Broadcast, _, _)) -> Some []
  | Send (m, k, _, ns), Emit (m', v, ms) when m = m' && List.compare_lengths ms ns = 0 ->
      Some [ linked m v k ]
  | Receive (m, k, ns), Hear (m', v, ms) when m = m' && List.compare_lengths ms ns = 0 ->
      Some (linked m v k :: List.map2 equal ms ns)
  | _ -> None

let renamed rename w =
  let moved a = Name (rename a) in
  let term = term_subst moved in
  let tidying = function Lifting h -> Lifting (rename h) | other -> other in
  let parry (is_main, p) =
    let preparation = List.map tidying p.preparation in
    is_main, { p with preparation; new_terms = List.map term p.new_terms }
  in
  { w with parries = List.map parry w.parries;
    reached = List.map rename (fst w.reached), List.map (Shapes.substituted moved) (snd w.reached);
    known = { w.known with bindings = List.map (fun (a, m) -> a, term m) w.known.bindings } }

(* The defender's restricted names that face those which the attacker opens. *)
let rec extruded own opened m n =
  match m, n with
  | Name a, Name b when List.mem a own && List.mem b opened -> [ a, b ]
  | App (f, ms), App (g, ns) when f = g -> List.concat (List.map2 (extruded own opened) ms ns)
  | _ -> []

let rec subterms m = m :: (match m with App (_, ms) -> List.concat_map subterms ms | _ -> [])

(* Where the rules leave the channel of a hidden broadcast open, it may be any part of the subject. *)
let with_channel u event conditions =
  match event with
  | Emit (Broadcast, k, _) when List.exists Unifying.is_sought (term_names (Unifying.solved u k)) ->
      let channels = function
        | Atom (1, [ m; k' ]) when k' = k -> subterms (Unifying.solved u m)
        | _ -> []
      in
      let trying m = Unifying.assuming_all u (Test (Equal, [ k; m ]) :: conditions) in
      List.filter_map trying (List.concat_map channels conditions)
  | _ -> [ u ]

(* Ends a step whose event is [event]: the names that it opens are no longer restricted. *)
let seen action event w =
  let own = fst w.reached and known = Unifying.resolved w.known in
  match action, event with
  | Tau, Emit (_, k, _) ->
      if List.exists (fun a -> List.mem a own) (term_names (known k)) then Some w else None
  | Send (_, _, opened, ns), Emit (_, _, ms) ->
      let pairs =
        List.concat (List.map2 (extruded own opened) (List.map known ms) (List.map known ns))
      in
      let rename a = Option.value (List.assoc_opt a pairs) ~default:a in
      let w = renamed rename w and ms = List.map (term_subst (fun a -> Name (rename a))) ms in
      let reached = still_hidden (fst w.reached) action, snd w.reached in
      Option.map (fun known -> { w with reached; known }) (Unifying.unify_all w.known ms ns)
  | _ -> Some w

let steps calculus ~is_main action w =
  let next = ref w.next_spare in
  let flat = Tidying.flattened calculus (Tidying.counting next) w.reached in
  let agent = Shapes.composed (snd flat.at) in
  let n = above (agent_names Shapes.syntax agent) in
  let take course_taken c =
    let first = Unifying.sought (c.course_bound - n) in
    let opened = List.mapi (fun i h -> h, !next + i) c.course_opens in
    let apart a =
      Name (if a < n then a else Option.value (List.assoc_opt a opened) ~default:(first + a - n))
    in
    let event = event_with apart c.course_event and own = fst flat.at @ List.map snd opened in
    let premises = List.map (formula_subst apart) (conditions c) in
    let finish u =
      let known = Unifying.selecting u in
      let settled b = if Unifying.is_sought b then Int Z0 else Name b in
      let value a = term_subst settled (Unifying.solved known (apart a)) in
      let new_terms = List.init (c.course_bound - n) (fun i -> value (n + i)) in
      let put = overlaid (fun a -> Name a) n new_terms in
      let parry = { preparation = Tidying.steps flat; course_taken; new_terms } in
      seen action (event_with put c.course_event)
        { parries = (is_main, parry) :: w.parries;
          reached = own, [ Shapes.substituted put c.course_rest ];
          next_spare = !next + List.length opened; known;
          asked = Claims.distinct (List.map (formula_subst put) (conditions c) @ w.asked) }
    in
    let assuming shown = Unifying.assuming_all (hiding w.known own) (shown @ premises) in
    match Option.bind (showing action event) assuming with
    | Some u -> List.filter_map finish (with_channel u event premises)
    | None -> []
  in
  match courses calculus depth agent n with
  | Ok cs -> List.concat (List.mapi take cs)
  | Stop _ -> []

let most_walks = 2000

(* The walk, and those that go on from it silently, the shorter first. *)
let idling calculus patience w : walk Seq.t =
 fun () ->
  let met = Hashtbl.create 16 in
  let is_new w =
    let flat = Tidying.flattened calculus (Tidying.counting (ref w.next_spare)) w.reached in
    let key =
      Digest.string (Marshal.to_string (List.sort compare (snd flat.at), w.asked) [ No_sharing ])
    in
    Hashtbl.length met < most_walks && (not (Hashtbl.mem met key)) && (Hashtbl.add met key (); true)
  in
  let silent w = List.length (List.filter (fun (is_main, _) -> not is_main) w.parries) in
  let onward w = if silent w < patience then steps calculus ~is_main:false Tau w else [] in
  let rec from = function
    | [] -> Seq.empty
    | level ->
        let later () = from (List.filter is_new (List.concat_map onward level)) () in
        Seq.append (List.to_seq level) later
  in
  from (List.filter is_new [ w ]) ()

let riposte w =
  let rec split before = function
    | (false, p) :: rest -> split (p :: before) rest
    | (true, p) :: rest ->
        { silently_before = List.rev before; main_parry = Some p; silently_after = List.map snd rest }
    | [] -> { silently_before = List.rev before; main_parry = None; silently_after = [] }
  in
  split [] (List.rev w.parries)

let answers calculus ~is_weak patience action w =
  let acting w = List.to_seq (steps calculus ~is_main:true action w) in
  let idling = idling calculus patience in
  if not is_weak then acting w
  else if action = Tau then idling w
  else Seq.flat_map idling (Seq.flat_map acting (idling w))
