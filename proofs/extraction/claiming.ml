(* Reads the evidence for formulas, traces and branching bisimilarity, and finds where a claim is
   listed. Nothing here is trusted. *)

open Extracted
open Sexp
open Reading

let ranking ranks =
  let rank = function List [ depth; r ] -> number depth, number r | other -> expected "a rank" other in
  let ranks = list rank ranks in
  fun depth -> Option.value (Stdlib.List.assoc_opt depth ranks) ~default:0

(* [claims] have their part and their ranks. [finder] is given those of one part. *)
let tables seconds finder claims =
  let seconds = Array.of_list (list number seconds) in
  let by_part = Array.make (Array.length seconds) [] in
  let add (part, claim) = by_part.(part) <- claim :: Evidence.at "part" by_part part in
  Stdlib.List.iter add claims;
  let table claims =
    let claims = Array.of_list claims in
    { claim_count = Array.length claims; claim_at = Evidence.at "claim" claims;
      claim_places = finder (Array.map fst claims) }
  in
  let made = Array.map table by_part and empty = table [] in
  { table_of_part = Rows.at empty made; second_operand = Rows.at 0 seconds }

let by_key key claims =
  let places = Hashtbl.create (Array.length claims) in
  Array.iteri (fun i claim -> Hashtbl.add places (key claim) i) claims;
  fun claim -> Hashtbl.find_all places (key claim)

let of_automaton line =
  let claim _ =
    match parse (line ()) with
    | [ part; state; ranks ] -> number part, (number state, ranking ranks)
    | _ -> fail "expected a part, a state and ranks"
  in
  let seconds = parse (line ()) in
  match seconds, parse (line ()) with
  | [ seconds ], [ count ] -> tables seconds (by_key Fun.id) (Stdlib.List.init (number count) claim)
  | _ -> fail "expected the parts of the formula, and a count"

let digest sketch = (Obj.obj sketch : outline).digest

(* The values that [listed] keeps, and [more], as one component for the guide to rename. *)
let values_sketch guide listed claim more =
  let rec kept listed values =
    match listed, values with
    | Some _ :: listed, Some value :: values -> value :: kept listed values
    | _ :: listed, _ :: values -> kept listed values
    | _ -> more
  in
  guide.sketch_of 0 { restricted = 0; components = [ Call (0, kept listed.held_values claim.held_values) ] }

let rec names_of_term = function
  | Name _ as name -> [ name ]
  | Int _ -> []
  | App (_, terms) -> Stdlib.List.concat_map names_of_term terms

(* The names of the environment stay as they are. *)
let pairing guide claim listed =
  let staying =
    match Obj.obj listed.claim_environment with
    | Literal cells -> Stdlib.List.concat_map (fun c -> Stdlib.List.concat_map names_of_term c.cell_keys) cells
    | Composed _ -> []
  in
  let sketches it = values_sketch guide listed it staying, it.claim_node.node_sketch in
  Option.map (fun ((free, _), bound) -> free, bound) (guide.align_pairs (sketches claim) (sketches listed))

(* All claims of a part keep the same values. One in the very same environment is tried first. *)
let finder guide claims =
  let key claim = digest claim.claim_node.node_sketch, digest (values_sketch guide claims.(0) claim []) in
  let find = by_key key claims in
  fun claim ->
    let is_near i = claims.(i).claim_environment == claim.claim_environment in
    let near, far = Stdlib.List.partition is_near (if Array.length claims = 0 then [] else find claim) in
    near @ far

(* The statement has [count] names. *)
let claims v count guide state seconds names environments items =
  let environments = Array.of_list (list (fun cells -> assertion v (list Fun.id cells)) environments) in
  let names = list number names in
  let outermost =
    Stdlib.List.init count (fun a -> if Stdlib.List.mem a names then Some (Name a) else None)
  in
  let claim = function
    | List [ part; s; ranks; environment; values; choice ] ->
        let chosen_action = match choice with List [ Word "do"; a ] -> Some (Evidence.action v a) | _ -> None in
        let chosen_value = match choice with List [ Word "take"; m ] -> term v m | _ -> Int Z0 in
        let held_values = list (Inquiries.unless_any (term v)) values @ outermost in
        let claim_environment = Evidence.at "environment" environments (number environment) in
        number part, ({ held_values; claim_environment; claim_node = state s; chosen_action; chosen_value }, ranking ranks)
    | other -> expected "a claim" other
  in
  tables seconds (finder guide) (Stdlib.List.rev_map claim items)

let chart v state (p, q) labels lines rows =
  let labels = Array.of_list (list (Evidence.action v) labels) and numbers = Hashtbl.create 64 in
  Array.iteri (fun a label -> Hashtbl.replace numbers label a) labels;
  let row i edges = state (Word (string_of_int i)), Rows.pairs (Array.of_list (list number edges)) in
  let states = Array.mapi row (Array.of_list rows) and lines = ref lines in
  let line () =
    match !lines with
    | words :: rest -> lines := rest; list (function Word word -> word | other -> expected "a word" other) words
    | [] -> fail "its argument is cut short"
  in
  let charted =
    { charted_states = Evidence.entries "state" states; action_numbered = Rows.at Tau labels; walk_fuel = 1 lsl 30;
      number_of_action = (fun label -> Option.value (Hashtbl.find_opt numbers label) ~default:0) }
  in
  let r = Classes.reduction (Array.length states) line in
  ByChart (charted, number p, number q, r, Classes.observed_argument line)

(* The formula that [spelt] spells out as this one. *)
let rec unspelt = function
  | Certainly truth -> Certainly truth
  | Denied f -> Denied (unspelt f)
  | Joined (d, f, g) -> Joined (d, unspelt f, unspelt g)
  | Across (d, Choosing s, f) -> Across (d, Ranging s, unspelt f)
  | FixedPoint (d, 0, Joined (_, Across (_, SteppingOrStaying a, FixedPoint (_, _, Joined (_, f, _))), _)) ->
      Across (d, AmidSilence a, unspelt f)
  | FixedPoint (d, 0, Joined (_, f, _)) -> Across (d, Onwards, unspelt f)
  | FixedPoint (d, x, f) -> FixedPoint (d, x - 1, unspelt f)
  | Recur x when x > 0 -> Recur (x - 1)
  | _ -> Certainly false

let certificate v m statement file =
  let count = Array.length v.free_names in
  let guide = guide_of m.declared_in count in
  let strategy v _ guide lists =
    match section "evidence" lists with
    | Word "claims" :: seconds :: names :: environments :: items ->
        Evidence.copies lists, claims v count guide (Evidence.states v guide lists) seconds names environments items
    | _ -> fail "its evidence is for another kind of statement"
  in
  let inquiry_guide, inquiry_copies, inquiry_shown =
    match section "evidence" file, statement with
    | Word "observations" :: p :: q :: labels :: List lines :: rows, _ ->
        guide, Evidence.copies file, chart v (Evidence.states v guide file) (p, q) labels lines rows
    | Word "composition" :: items, Satisfying (_, _, _, f, _) ->
        let basic v m guide lists = Evidence.copies lists, Evidence.basic v m guide lists in
        let guide, argument, (copies, tables) = Composing.read_apart v m basic strategy items in
        guide, copies, ByStandIns (argument, unspelt f, tables, pairing guide)
    | _ ->
        let copies, tables = strategy v m guide file in
        guide, copies, ByClaims (tables, pairing guide)
  in
  { inquiry_fuel = Evidence.fuel; inquiry_copies; inquiry_hints = Proving.hints v m.declared_in file;
    inquiry_guide; inquiry_shown }
