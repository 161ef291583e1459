(* Reads symbolic evidence. Nothing here is trusted. *)

open Extracted
open Sexp
open Reading
module List = Stdlib.List

let link = function
  | List (target :: stages) ->
      { Joining.target = number target; stages = map (fun s -> number s + 1) stages }
  | other -> expected "a link" other

let rec tested stage = function
  | Test (t, ms) -> Passes (t, ms)
  | Not f -> Fails (tested stage f)
  | And (f, g) -> Also (tested stage f, tested stage g)
  | Or (f, g) -> some_demand [ tested stage f; tested stage g ]
  | atom -> Entailed (stage, atom)

let rec demand v = function
  | List [ Word "test"; f ] -> tested (Unspecified 0) (formula v f)
  | List [ Word "mentions"; a; m ] -> Appears (term v a, term v m)
  | List [ Word "entails"; stage; frame; f ] ->
      let literal cells = Specified (Literal (list (cell v) cells)) in
      let frame = List.fold_right jointly (list literal frame) (Specified (Literal [])) in
      tested (jointly (Unspecified (number stage + 1)) frame) (formula v f)
  | List [ Word "not"; d ] -> Fails (demand v d)
  | List (Word "and" :: ds) -> each_demand (map (demand v) ds)
  | List (Word "or" :: ds) -> some_demand (map (demand v) ds)
  | other -> expected "a constraint" other

(* A restricted name that evaluation drops would face nothing in a pair that is laid over the triple. *)
let evaluated_round calculus hidden p =
  let is_hidden a = List.mem a hidden and form, slots = Tidying.skeleton p in
  let evaluated m =
    if List.exists is_hidden (term_names m) then Unifying.simplified calculus.signature m else m
  in
  filled calculus (map evaluated slots) form

(* In the file a triple's variables follow the names that [v] has. Its restricted names come last. *)
let pattern v calculus free = function
  | List [ variables; stages; patience; condition; left; right; links ] ->
      let first = Array.length v.free_names and variable_total = number variables in
      let shifted a = Name (if a < first then a else free + a - first) in
      let width = free + variable_total in
      let next = ref width in
      let side item =
        let components = list (fun p -> Shapes.substituted shifted (agent v unshared p)) item in
        let own = List.filter (fun a -> a >= width) (Shapes.free (Shapes.composed components)) in
        let closed = Shapes.restricted own (Shapes.composed components) in
        let hs, ps = (Tidying.flattened calculus (Tidying.counting next) ([], [ closed ])).at in
        let ps = map (evaluated_round calculus hs) ps in
        List.filter (fun h -> List.exists (Shapes.mentions h) ps) hs, ps
      in
      let sides = side right, side left in
      let closed (hs, ps) = Shapes.restricted hs (Shapes.composed ps) in
      let triple =
        { variable_total; last_stage = number stages;
          triple_constraint = restate shifted (fun i -> Unspecified i) (demand v condition);
          attacker_of = closed (fst sides); defender_of = closed (snd sides) }
      in
      { Joining.triple; sides; links = list link links; patience = number patience }
  | other -> expected "a triple" other

let with_turned calculus (patterns : Joining.pattern list) =
  let turned (p : Joining.pattern) =
    let links = map (fun (l : Joining.link) -> { l with target = l.target + count patterns }) p.links in
    { p with triple = turned calculus p.triple; sides = snd p.sides, fst p.sides; links }
  in
  patterns @ map turned patterns

let proof v starts items calculus how cells free =
  let listed = map (pattern v calculus free) items and starts = list link starts in
  let require_listed (l : Joining.link) =
    if l.target >= count listed then fail "there is no triple %d" l.target
  in
  List.iter require_listed (starts @ List.concat_map (fun (p : Joining.pattern) -> p.links) listed);
  let patterns = Array.of_list (if is_mutual how then with_turned calculus listed else listed) in
  let game = { Defending.calculus; free; cells; is_weak = is_weakly how; patterns } in
  { listed_triples = map (fun (p : Joining.pattern) -> p.triple) listed;
    opening_plea = Defending.opening game starts; frame_pleas = Defending.frame game;
    move_pleas = Defending.move game }
