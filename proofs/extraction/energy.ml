(* Reads a `prob` or a `cost` of Probabilistic EBUM, and writes it back in the model language. *)

open Extracted_networks
open Sexp
open Network_reading

let aggregates = [ "min", Least; "max", Greatest; "mean", Mean ]
let measures = [ "prob", Probability; "cost", Cost ]
let signs = [ "<", IsLess; "<=", IsAtMost; "=", IsEqual; "!=", IsUnequal; ">=", IsAtLeast; ">", IsMore ]

type problem = { system : system; aggregate : aggregate; measure : measure; stated : (sign * q option) list }

let unless word read = function Word other when other = word -> None | item -> Some (read item)
let pair first second = function List [ a; b ] -> first a, second b | other -> expected "a pair" other

(* A barb is compared with evaluated messages, so its values are evaluated too. *)
let value v code item =
  match evaluate code Network_kinds.fuel (term v item) with
  | Some normal -> normal
  | None -> raise (Shapes.Beyond "a value of a barb cannot be computed")

let row v item =
  let ends = list (pair fraction (place v)) item and one = inject_Z (Zpos XH) in
  if qeq_bool (Extracted_networks.expected ends (fun _ -> one)) one then ends else fail "a row does not sum to 1"

let rec target v code = function
  | Word "false" -> NoState
  | List [ Word "not"; h ] -> Outside (target v code h)
  | List [ Word "or"; h; h' ] -> EitherOf (target v code h, target v code h')
  | List [ Word "at"; node; l ] -> StandsAt (number node, place v l)
  | List [ Word "barb"; c; values; places ] ->
      Barb (term v c, unless "any" (list (value v code)) values, unless "any" (list (place v)) places)
  | other -> expected "a target" other

let problem v code file =
  let node = function
    | List [ l; radius; rows; p ] ->
        let chain = unless "no" (list (row v)) rows in
        { top_power = integer radius; chain }, (place v l, process v p)
    | other -> expected "a node" other
  in
  match section "clauses" file, section "statement" file with
  | [ lossless; levels; moves ], [ _; aggregate; measure; nodes; goal; stated ] ->
      let stations, initially = Stdlib.List.split (list node nodes) in
      let restrictions =
        { lossless = flag lossless; levels = list (pair (unless "tau" (term v)) number) levels;
          move_before = list (pair (term v) flag) moves }
      in
      let coordinates = points v (section "setting" file) in
      { system = { code; coordinates; stations; restrictions; goal = target v code goal; initially };
        aggregate = choose "`min`, `max` or `mean`" aggregates aggregate; measure = choose "a measure" measures measure;
        stated = list (pair (choose "a comparison" signs) (unless "inf" fraction)) stated }
  | _ -> fail "its statement is no `prob` or `cost`"

open Network_printing

(* The locations, the chains and the schedulers. *)
let setting v { system; _ } =
  let chain i station =
    let outcome (p, k) = place v k ^ ": " ^ fraction p in
    let row l ends = sprintf "%s -> {%s}" (place v l) (commas (map outcome ends)) in
    Option.map (fun rows -> sprintf "chain Chain%d { %s };" i (commas (mapi row rows))) station.chain
  in
  let f = system.restrictions and name = term v (channel v) in
  if count (Stdlib.List.sort_uniq compare (map fst f.levels)) < count f.levels then fail "a channel has two levels";
  let ranked (c, _) = Option.fold ~none:"tau" ~some:name c in
  let level n = commas (map ranked (Stdlib.List.filter (fun (_, m) -> m = n) f.levels)) in
  let levels = Stdlib.List.sort_uniq compare (map snd f.levels) in
  if levels <> [] && Stdlib.List.hd levels <> 0 then fail "nothing is in the first level";
  let priority = if count levels < 2 then [] else [ sprintf "priority %s;" (String.concat " > " (map level levels)) ] in
  let move (c, all) = sprintf "move %s before %s;" (if all then "all" else "sender") (name c) in
  let clauses = (if f.lossless then [ "lossless;" ] else []) @ priority @ map move f.move_before in
  (coordinates v system.coordinates :: Stdlib.List.filter_map Fun.id (mapi chain system.stations))
  @ [ sprintf "schedulers Checked { %s }" (String.concat " " clauses) ]

let rec shown_target v = function
  | NoState -> "false"
  | Outside h -> sprintf "not (%s)" (shown_target v h)
  | EitherOf (h, h') -> sprintf "(%s) or (%s)" (shown_target v h) (shown_target v h')
  | StandsAt (node, l) -> sprintf "%s at %s" (fresh v "node" node) (place v l)
  | Barb (c, values, places) ->
      let part format show = Option.fold ~none:"" ~some:(fun items -> sprintf format (commas (map show items))) in
      "barb " ^ term v (channel v) c ^ part "<%s>" (term v (channel v)) values ^ part " at {%s}" (place v) places

let statement v { system; aggregate; measure; stated } =
  let node i (station, (l, p)) =
    let moves = if station.chain = None then "" else sprintf ", moves Chain%d" i in
    sprintf "%s[%s]{at %s, radius %s%s}" (fresh v "node" i) (process v [] p) (place v l)
      (integer station.top_power) moves
  in
  let comparison (how, x) = key_of how signs ^ " " ^ Option.fold ~none:"inf" ~some:fraction x in
  let network = parallel node (Stdlib.List.combine system.stations system.initially) in
  sprintf "%s %s(%s, %s) %s under Checked" (key_of aggregate aggregates) (key_of measure measures) network
    (shown_target v system.goal) (String.concat " and " (map comparison stated))
