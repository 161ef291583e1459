(* Reads the evidence. Nothing here is trusted: the theorem holds whatever certificate it makes. *)

open Extracted
open Sexp
open Reading

let fuel = 100_000

let table read items = Array.map read (Array.of_list items)

let at what table i = if i < Array.length table then table.(i) else fail "there is no %s %d" what i

let entries what table = { size = Array.length table; entry = at what table }

let copies file = match find "copies" file with Some [ n ] -> number n | _ -> 2

let agents v file =
  let known = Hashtbl.create 1024 in
  let shared i = try Hashtbl.find known i with Not_found -> fail "agent %d is not an earlier one" i in
  Stdlib.List.iteri (fun i p -> Hashtbl.add known i (agent v shared p)) (section "agents" file);
  shared

let states v guide file =
  let shared = agents v file in
  let read item =
    match list number item with
    | opened :: restricted :: components ->
        let node_state = { restricted; components = map shared components } in
        { node_state; node_sketch = guide.sketch_of opened node_state }
    | _ -> expected "a state" item
  in
  let states = table read (section "states" file) in
  fun i -> at "state" states (number i)

let medium = choose "a medium" [ "unicast", Unicast; "broadcast", Broadcast ]

let label v = function
  | Word "tau" -> Silently
  | List [ Word "in"; m; k; vs ] -> Receives (medium m, term v k, list (term v) vs)
  | List [ Word "out"; m; k; n; vs ] -> Sends (medium m, term v k, number n, list (term v) vs)
  | other -> expected "a label" other

let target = function Word "=" -> None | i -> Some (number i)

let relation state start pairs =
  let reply = function
    | List (reached :: path) -> { reached = target reached; reply_path = map state path }
    | other -> expected "a reply" other
  in
  let pair = function
    | List [ left; right; to_left; to_right ] ->
        { pair_left = state left; pair_right = state right; replies_to_left = list reply to_left;
          replies_to_right = list reply to_right }
    | other -> expected "a pair" other
  in
  ByRelation (entries "pair" (table pair pairs), target start)

let partition v state start classes members =
  let move = function List [ l; k ] -> label v l, number k | other -> expected "a move" other in
  let route = function
    | List (last :: path) -> map state path, number last
    | other -> expected "a route" other
  in
  let member = function
    | List [ s; k; rank; targets; routes ] ->
        { member_node = state s; member_class = number k; rank = number rank;
          targets = list number targets; routes = list route routes }
    | other -> expected "a member" other
  in
  let moves = at "class" (table (list move) classes) in
  ByPartition (entries "member" (table member members), moves, Array.length v.free_names, start)

let strategy v state start plays =
  let play = function
    | List [ left; right; side; l; path; before; after; sequels ] ->
        { play_left = state left; play_right = state right;
          left_attacks = choose "a side" [ "left", true; "right", false ] side; attack = label v l;
          attack_path = list state path; before_action = list state before;
          after_action = list state after; sequels = list number sequels }
    | other -> expected "a play" other
  in
  ByStrategy (entries "play" (table play plays), number start)

let certificate v m file =
  let guide = guide_of m.declared_in (Array.length v.free_names) in
  let state = states v guide file in
  let certificate_evidence =
    match section "evidence" file with
    | Word "relation" :: start :: pairs -> relation state start pairs
    | Word "partition" :: left :: right :: List classes :: members ->
        partition v state (number left, number right) classes members
    | Word "strategy" :: start :: plays -> strategy v state start plays
    | _ -> fail "its evidence is no relation, partition or strategy"
  in
  { certificate_fuel = fuel; certificate_copies = copies file; certificate_guide = guide;
    certificate_evidence }
