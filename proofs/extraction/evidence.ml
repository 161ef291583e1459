(* Reads the evidence. Nothing here is trusted: the theorem holds whatever certificate it makes. *)

open Extracted
open Sexp
open Reading

let fuel = 100_000

let array_of read items = Array.map read (Array.of_list items)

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
  let states = array_of read (section "states" file) in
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
  ByRelation (entries "pair" (array_of pair pairs), target start)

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
  let moves = at "class" (array_of (list move) classes) in
  ByPartition (entries "member" (array_of member members), moves, Array.length v.free_names, start)

let strategy v state start plays =
  let play = function
    | List [ left; right; side; l; path; before; after; sequels ] ->
        { play_left = state left; play_right = state right;
          left_attacks = choose "a side" [ "left", true; "right", false ] side; attack = label v l;
          attack_path = list state path; before_action = list state before;
          after_action = list state after; sequels = list number sequels }
    | other -> expected "a play" other
  in
  ByStrategy (entries "play" (array_of play plays), number start)

let action v = function
  | Word "tau" -> Tau
  | List [ Word "in"; m; k; vs ] -> Receive (medium m, term v k, list (term v) vs)
  | List [ Word "out"; m; k; opened; vs ] -> Send (medium m, term v k, list number opened, list (term v) vs)
  | other -> expected "an action" other

let rounds v state start rounds =
  let written items = assertion v (list Fun.id items) in
  let assault = function
    | List (Word "move" :: a :: path) -> Moving (action v a, map state path)
    | List [ Word "test"; f ] -> Testing (Obj.repr (formula v f))
    | List [ Word "extend"; cells ] -> Extending (written cells)
    | other -> expected "an attack" other
  in
  let renamed = function List [ a; b ] -> number a, number b | other -> expected "two names" other in
  let follow_up = function
    | List (i :: renaming) -> as_swaps (map renamed renaming), number i
    | other -> expected "a sequel" other
  in
  let round = function
    | List [ under; left; right; side; a; before; after; sequels ] ->
        { environment = written under; round_left = state left; round_right = state right;
          from_left = choose "a side" [ "left", true; "right", false ] side; round_assault = assault a;
          waiting = list state before; answering = list state after; follow_ups = list follow_up sequels }
    | other -> expected "a round" other
  in
  ByRounds (entries "round" (array_of round rounds), number start)

let closed_set state members =
  let members = array_of state members and places = Hashtbl.create 1024 in
  let key node = (Obj.obj node.node_sketch : outline).digest in
  Array.iteri (fun i node -> Hashtbl.add places (key node) i) members;
  ByClosedSet (entries "state" members, fun node -> Hashtbl.find_all places (key node))

let counterexample v d file =
  let cells = list (cell v) in
  let step = function
    | List (Word "arithmetic" :: path) -> None, map number path
    | List (rule :: path) -> Some (number rule), map number path
    | other -> expected "a step of rewriting" other
  in
  function
  | [ Word "instances"; assertions; conditions ] ->
      Instances (list cells assertions, list (formula v) conditions, Proving.prover v d file Identity)
  | [ Word "endless"; a; b; Word t; keys ] when Stdlib.List.mem_assoc t v.tables ->
      EndlessTable (cells a, cells b, (Stdlib.List.assoc t v.tables).table_symbol, list (term v) keys)
  | [ Word "line"; a; b; Word t; before; start; stride; after ] when Stdlib.List.mem_assoc t v.tables ->
      EndlessLine
        ( cells a, cells b, (Stdlib.List.assoc t v.tables).table_symbol, list (term v) before,
          integer start, integer stride, list (term v) after, Proving.prover v d file FiniteTables )
  | [ Word "loop"; m; steps ] -> Loop (term v m, list step steps)
  | [ Word "fork"; m; one; other ] -> Fork (term v m, list step one, list step other)
  | _ -> fail "its counterexample is of no known kind"

let basic v m guide file =
  let state = lazy (states v guide file) in
  let state i = Lazy.force state i in
  let as_agent i = agent_of (instance_of m.declared_in) (state i).node_state in
  match section "evidence" file with
  | Word "relation" :: start :: pairs -> relation state start pairs
  | Word "partition" :: left :: right :: List classes :: members ->
      partition v state (number left, number right) classes members
  | Word "strategy" :: start :: plays -> strategy v state start plays
  | Word "symbolic" :: starts :: triples -> BySymbolic (Symbolic.proof v starts triples)
  | [ Word "same" ] -> BySameState
  | Word "rounds" :: start :: items -> rounds v state start items
  | Word "run" :: path -> ByRun (map as_agent path)
  | Word "closed" :: members -> closed_set state members
  | Word "counterexample" :: items -> ByCounterexample (counterexample v m.declared_in file items)
  | [ Word "requisite" ] -> ByHints
  | _ -> fail "its evidence is of no known kind"

let certificate v m statement file =
  let guide = guide_of m.declared_in (Array.length v.free_names) in
  let nested names lists = copies lists, basic { v with free_names = Array.make names "" } m guide lists in
  let guide, certificate_evidence =
    match section "evidence" file with
    | [ Word "laws"; argument ] -> guide, ByLaws (Lawful.argument v m fuel nested statement argument)
    | Word "composition" :: items ->
        Composing.read v m (fun v m guide lists -> copies lists, basic v m guide lists) items
    | _ -> guide, basic v m guide file
  in
  { certificate_fuel = fuel; certificate_copies = copies file;
    certificate_hints = Proving.hints v m.declared_in file;
    certificate_guide = guide; certificate_evidence }
