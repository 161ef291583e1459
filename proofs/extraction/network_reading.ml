(* Reads a model of a network calculus, and a statement of CMN, BUM or CSDT. *)

open Extracted_networks
open Sexp

let map = Stdlib.List.map
let mapi = Stdlib.List.mapi
let count = Stdlib.List.length
let choose = Reading.choose
let identifier = Reading.identifier

let rec integer = function
  | Word word when is_digits word ->
      String.fold_left (fun z c -> append_digit z (Char.code c - Char.code '0')) Z0 word
  | Word word when word <> "" && word.[0] = '-' && is_digits (rest word) -> negate (integer (Word (rest word)))
  | other -> expected "an integer" other

let fraction = function
  | Word word as item -> (
      match map (fun part -> integer (Word part)) (String.split_on_char '/' word) with
      | [ qnum ] -> { qnum; qden = XH }
      | [ qnum; Zpos qden ] -> { qnum; qden }
      | _ -> expected "a fraction" item)
  | other -> expected "a fraction" other

let flag = choose "`yes` or `no`" [ "yes", true; "no", false ]

(* The symbols that come before the locations. Only a set takes any number of arguments. *)
let provided =
  map (fun f -> f, 2) Reading.operators
  @ [ "{}", -1; "{union}", 2; "{inter}", 2; "{diff}", 2; "{size}", 1; "{all}", 0 ]

type vocabulary = {
  calculus : string;
  places : string list;
  symbols : Reading.words;
  arities : int array;
  sorts : (string * sort) list;
  definitions : Reading.words;
  parameters : int array;
  free : string array;
}

let vocabulary file =
  let sized = function
    | List (word :: size :: _) -> identifier word, number size
    | other -> expected "a name and a number" other
  in
  let places = map identifier (section "locations" file) in
  let declared = map (fun l -> l, 0) places @ map sized (section "constructors" file) in
  let symbols = Reading.words (map fst (provided @ declared)) in
  let arities = Array.of_list (map snd (provided @ declared)) in
  let constant c = Reading.applied symbols arities (identifier c) [] in
  let with_sort sorts = function
    | List [ s; Word "range"; low; high ] -> sorts @ [ identifier s, Plain (Range (integer low, integer high)) ]
    | List (s :: Word "constants" :: cs) -> sorts @ [ identifier s, Plain (Constants (map constant cs)) ]
    | List [ s; Word "subsets"; other ] -> sorts @ [ identifier s, Subsets (choose "a sort" sorts other) ]
    | other -> expected "a sort" other
  in
  let built_in =
    [ "name", Plain AnyName; "int", Plain AnyInt; "nat", Plain AnyNat; "term", Plain AnyTerm;
      "location", Plain (Constants (mapi (fun l _ -> count provided + l) places)) ]
  in
  let sorts = Stdlib.List.fold_left with_sort built_in (section "sorts" file) in
  let definitions = map sized (section "definitions" file) and free = map identifier (section "names" file) in
  let constants = Stdlib.List.filter (fun (_, arity) -> arity = 0) declared in
  (* Each of these refuses a spelling that is used twice. *)
  Stdlib.List.iter (fun all -> ignore (Reading.words all)) [ map fst sorts; map fst constants @ free ];
  let calculi = map (fun c -> c, c) [ "cmn"; "bum"; "csdt"; "pebum" ] in
  let calculus = match section "calculus" file with [ c ] -> c | others -> List others in
  { calculus = choose "a calculus" calculi calculus;
    places; symbols; arities; sorts; free = Array.of_list free;
    definitions = Reading.words (map fst definitions); parameters = Array.of_list (map snd definitions) }

let rec term v = function
  | Word word when word.[0] = '#' -> Name (number (Word (rest word)))
  | List (Word "{}" :: terms) -> App (Reading.number_of v.symbols "{}", map (term v) terms)
  | List (Word f :: terms) -> App (Reading.applied v.symbols v.arities f terms, map (term v) terms)
  | other -> Int (integer other)

let place v item = match number item with l when l < count v.places -> l | _ -> expected "a location" item

let rec condition v item =
  let test t terms = Test (t, map (term v) terms) and sort = choose "a sort" v.sorts in
  match item with
  | Word "true" -> test Always []
  | Word "false" -> Not (test Always [])
  | List [ Word "not"; f ] -> Not (condition v f)
  | List [ Word "and"; f; g ] -> And (condition v f, condition v g)
  | List [ Word "or"; f; g ] -> Or (condition v f, condition v g)
  | List [ Word "is"; m; s ] -> test (Is (sort s)) [ m ]
  | List [ Word "in"; m; n ] -> test Member [ m; n ]
  | List [ Word "subset"; m; n ] -> test Subset [ m; n ]
  | List [ Word "="; m; n ] -> test Equal [ m; n ]
  | List [ Word "!="; m; n ] -> Not (test Equal [ m; n ])
  | List [ Word "<"; m; n ] | List [ Word ">"; n; m ] -> test Less [ m; n ]
  | List [ Word "<="; m; n ] | List [ Word ">="; n; m ] -> test AtMost [ m; n ]
  | other -> expected "a condition" other

let slot v = function
  | List [ Word "bind"; s ] -> Bind (choose "a sort" v.sorts s)
  | List [ Word "exactly"; m ] when v.calculus = "pebum" -> Exactly (term v m)
  | List [ Word "opens"; f ] when v.calculus = "pebum" -> Opens (Reading.number_of v.symbols (identifier f))
  | other -> expected "a place of an input" other

let rec process v = function
  | Word "0" -> Idle
  | List [ Word "tau"; p ] -> Prefixed (Pause, process v p)
  | List [ Word "out"; c; ms; recipients; power; p ] ->
      Prefixed (Send (term v c, list (term v) ms, term v recipients, term v power), process v p)
  | List [ Word "in"; c; slots; p ] -> Prefixed (Listen (term v c, list (slot v) slots), process v p)
  | List [ Word "if"; f; p ] -> When (condition v f, process v p)
  | List [ Word "plus"; p; q ] -> Plus (process v p, process v q)
  | List [ Word "sum"; set; p ] -> Sum (term v set, process v p)
  | List (Word "call" :: Word d :: terms) ->
      Call (Reading.applied v.definitions v.parameters d terms, map (term v) terms)
  | other -> expected "a process" other

let library v file =
  let rewrite = function
    | List [ left; right ] as rule -> (
        match term v left with
        | App (head_symbol, patterns) -> { head_symbol; patterns; replacement = term v right }
        | _ -> expected "a rewrite rule" rule)
    | other -> expected "a rewrite rule" other
  and body = function List [ _; _; p ] -> process v p | other -> expected "a definition" other in
  { rewrites = map rewrite (section "rewrites" file); bodies = map body (section "definitions" file);
    location_count = count v.places; free_names = Array.length v.free }

let linear v =
  list (function
    | List [ q ] -> fraction q, One
    | List [ q; i ] -> fraction q, Radius (number i)
    | List [ q; k; l ] when place v k < place v l -> fraction q, Distance (place v k, place v l)
    | other -> expected "a multiple" other)

(* A radius or a step. The plane compares its square. *)
let length v item =
  let a = linear v item in
  let is_number = Stdlib.List.for_all (fun (_, unknown) -> unknown = One) a and zero = inject_Z Z0 in
  if is_number && not (qle_bool zero (amount (fun _ -> zero) a)) then fail "a radius or a step is negative" else a

let rec constraint_of v = function
  | Word "true" -> Unconstrained
  | List [ Word "<="; a; b ] -> NoMore (linear v a, linear v b)
  | List [ Word "not"; f ] -> Negated (constraint_of v f)
  | List [ Word "and"; f; g ] -> Both (constraint_of v f, constraint_of v g)
  | other -> expected "a constraint" other

let points v items =
  if count items <> count v.places then fail "it does not place each location";
  map (function List [ x; y ] -> fraction x, fraction y | other -> expected "a point" other) items

let setting v file =
  let links = list (function List [ k; l ] -> place v k, place v l | other -> expected "a link" other) in
  match section "setting" file, v.calculus with
  | Word "plane" :: stride :: coordinates, ("cmn" | "bum") ->
      Plane (v.calculus = "bum", length v stride, points v coordinates)
  | [ Word "forall"; stride; radii; where ], ("cmn" | "bum") ->
      AnyMetric (v.calculus = "bum", length v stride, number radii, constraint_of v where)
  | [ Word "links"; normal; high; moves; stands ], "csdt" ->
      Linked { normal_links = links normal; high_links = links high; move_links = links moves;
               stationary = flag stands }
  | _ -> fail "its setting is not one of its calculus"

(* Where a node is, what it believes and what it runs. *)
let situated v traits_of = function
  | [ l; on; normal; high; p ] ->
      let believed = list (fun j -> Int (integer j)) in
      { place = place v l; connected = flag on; beliefs = believed normal, believed high;
        running = [], process v p; traits_of }
  | _ -> fail "a node is not well formed"

let network v item =
  let node = function
    | List (id :: radius :: mobile :: situation) ->
        situated v
          { identifier = Int (integer id); peers = []; radius = length v radius; mobile = flag mobile;
            sends_to_all = false } situation
    | other -> expected "a node" other
  in
  let nodes = list node item in
  let ids = map (fun n -> n.traits_of.identifier) nodes in
  if count (Stdlib.List.sort_uniq compare ids) < count ids then fail "two nodes have one identifier";
  let introduced n =
    let peers = Stdlib.List.filter (( <> ) n.traits_of.identifier) ids in
    { n with traits_of = { n.traits_of with peers } }
  in
  if v.calculus = "csdt" then map introduced nodes else nodes

let claim v file =
  let net = network v and is_bum = v.calculus = "bum" and is_csdt = v.calculus = "csdt" in
  match section "statement" file with
  | [ _; m; Word "~~"; n ] -> Bisimilar (net m, net n)
  | [ _; m; Word "simulates"; n ] -> Simulates (net m, net n)
  | [ _; m; Word "minimum_radius"; square ] when is_bum -> MinimumRadius (net m, fraction square)
  | [ _; m; Word "interference"; level ] when is_bum -> Interference (net m, fraction level)
  | [ _; m; Word "interference_free" ] when is_bum -> InterferenceFree (net m)
  | [ _; m; Word "inert" ] when is_csdt -> Inert (net m)
  | [ _; m; Word "determinate" ] when is_csdt -> Determinate (net m)
  | [ _; m; Word "confluent" ] when is_csdt -> Confluent (net m)
  | _ -> fail "its statement is not one of its calculus"

let name file = match section "statement" file with name :: _ -> identifier name | [] -> fail "it has no name"
