(* Writes the model and the networks that the checker was given back in the model language. *)

open Extracted_networks
open Network_reading

let sprintf = Printf.sprintf
let commas = String.concat ", "
let key_of = Printing.key_of
let spelling v = Printing.spelling v.symbols

let rec integer = function
  | Zneg _ as z -> "-" ^ integer (negate z)
  | z ->
      let higher, digit = split_digit z in
      (if higher = Z0 then "" else integer higher) ^ string_of_int digit

let fraction q = integer q.qnum ^ if q.qden = XH then "" else "/" ^ integer (Zpos q.qden)

let taken v = Array.to_list v.free @ Stdlib.List.of_seq (Hashtbl.to_seq_keys v.symbols.numbers)

(* [fresh v prefix i] clashes with no constructor or free name. *)
let rec fresh v prefix =
  if Stdlib.List.exists (fun word -> String.starts_with ~prefix word && word <> prefix) (taken v)
  then fresh v (prefix ^ "_")
  else sprintf "%s%d" prefix

(* A name outside all binders. [restricted] remembers the restricted ones that were printed. *)
let restricted = ref []

let channel v a =
  if a < Array.length v.free then v.free.(a)
  else
    let word = fresh v "hidden" (a - Array.length v.free) in
    if not (Stdlib.List.mem word !restricted) then restricted := !restricted @ [ word ];
    word

let node_word v i =
  let words =
    match v.calculus with
    | "csdt" -> [| "id"; "loc"; "N"; "H" |]
    | "pebum" -> [| ""; "here"; ""; "" |]
    | _ -> Array.make 4 ""
  in
  if words.(i) = "" || Stdlib.List.mem words.(i) (taken v) then Sexp.fail "a word of a node cannot be read here";
  words.(i)

(* A scope is the spellings of its variables, the innermost first. *)
let variable v scope a =
  match Stdlib.List.nth_opt scope a, a - count scope with
  | Some word, _ -> word
  | None, beyond -> if beyond < 4 then node_word v beyond else channel v (beyond - 4)

let binders v scope n = Stdlib.List.init n (fun i -> fresh v "x" (count scope + i))

let application v f arguments =
  match spelling v f, arguments with
  | "{}", _ -> sprintf "{%s}" (commas arguments)
  | operator, [ m; n ] when f < 5 -> sprintf "(%s %s %s)" m operator n
  | word, _ ->
      let word = if word.[0] = '{' then String.sub word 1 (String.length word - 2) else word in
      if arguments = [] then word else sprintf "%s(%s)" word (commas arguments)

let rec term v name = function
  | Name a -> name a
  | Int (Zneg _ as z) -> sprintf "(%s)" (integer z)
  | Int z -> integer z
  | App (f, ms) -> application v f (map (term v name) ms)

let rec condition v name = function
  | Test (Always, _) -> "true"
  | Test (Is s, ms) -> sprintf "%s is %s" (commas (map (term v name) ms)) (key_of s v.sorts)
  | Test (t, ms) ->
      let sign = key_of t [ " = ", Equal; " < ", Less; " <= ", AtMost; " in ", Member; " subset ", Subset ] in
      String.concat sign (map (term v name) ms)
  | Not f -> sprintf "not (%s)" (condition v name f)
  | And (f, g) -> sprintf "(%s and %s)" (condition v name f) (condition v name g)
  | Or (f, g) -> sprintf "(%s or %s)" (condition v name f) (condition v name g)

(* What follows the channel of an input, and its variables. *)
let input v scope slots =
  let sorts = Stdlib.List.filter_map (function Bind s -> Some (key_of s v.sorts) | _ -> None) slots in
  let words = binders v scope (count sorts) in
  let rec patterns slots words =
    match slots, words with
    | Bind _ :: slots, word :: words -> word :: patterns slots words
    | Exactly m :: slots, _ -> term v (variable v scope) m :: patterns slots words
    | Opens f :: slots, _ ->
        let later = patterns slots words in
        let part keep = Stdlib.List.filteri (fun i _ -> keep = (i < v.arities.(f))) later in
        if count later < v.arities.(f) then Sexp.fail "a pattern lacks an argument";
        application v f (part true) :: part false
    | _ -> []
  in
  let declared = commas (Stdlib.List.map2 (sprintf "%s: %s") words sorts) in
  if count sorts = count slots then sprintf "(%s)" declared, words
  else sprintf "(\\%s)%s" declared (commas (patterns slots words)), words

let attributes v show recipients power =
  let towards = if recipients = everyone then " to all" else sprintf " to (%s)" (show recipients) in
  match v.calculus, power with
  | "pebum", _ -> sprintf "%s radius (%s)" towards (show power)
  | "csdt", Int (Zpos XH) -> (if recipients = everyone then "" else towards) ^ " high"
  | _, Int Z0 when recipients = everyone -> ""
  | ("bum" | "csdt"), Int Z0 -> towards
  | _ -> Sexp.fail "an output has what its calculus lacks"

(* Whatever is written binds as tightly as a prefix. *)
let rec process v scope p =
  let show = term v (variable v scope) in
  match p with
  | Idle -> "0"
  | Prefixed (Pause, p) -> "tau." ^ process v scope p
  | Prefixed (Send (c, ms, recipients, power), p) ->
      let rest = attributes v show recipients power in
      sprintf "'%s<%s>%s.%s" (show c) (commas (map show ms)) rest (process v scope p)
  | Prefixed (Listen (c, slots), p) ->
      let text, words = input v scope slots in
      sprintf "%s%s.%s" (show c) text (process v (words @ scope) p)
  | When (f, p) -> sprintf "(if %s then %s)" (condition v (variable v scope) f) (process v scope p)
  | Plus (p, q) -> sprintf "(%s + %s)" (process v scope p) (process v scope q)
  | Sum (set, p) ->
      let words = binders v scope 1 in
      sprintf "((sum %s in %s)%s)" (commas words) (show set) (process v (words @ scope) p)
  | Call (d, ms) -> sprintf "%s<%s>" (Printing.spelling v.definitions d) (commas (map show ms))

(* All but the locations. *)
let declarations v library =
  let own = Stdlib.List.filteri (fun i _ -> i >= 5) v.sorts in
  let in_sort f = function _, Plain (Constants cs) -> Stdlib.List.mem f cs | _ -> false in
  let constructor f arity =
    if f < count provided || Stdlib.List.exists (in_sort f) v.sorts then []
    else [ sprintf "constructor %s/%d;" (spelling v f) arity ]
  and sort (name, s) =
    sprintf "sort %s = %s;" name
      (match s with
      | Plain (Range (low, high)) -> sprintf "%s..%s" (integer low) (integer high)
      | Plain (Constants cs) -> sprintf "{%s}" (commas (map (spelling v) cs))
      | Subsets s -> "set of " ^ key_of s v.sorts
      | Plain _ -> key_of s v.sorts)
  and rewrite r =
    let side = term v (fresh v "x") in
    sprintf "rewrite %s => %s;" (side (App (r.head_symbol, r.patterns))) (side r.replacement)
  and definition d body =
    let scope = binders v [] v.parameters.(d) in
    restricted := [];
    let text = sprintf "%s(%s) <= %s;" (Printing.spelling v.definitions d) (commas scope) (process v scope body) in
    if !restricted <> [] then Sexp.fail "a definition has a restricted name";
    text
  in
  Stdlib.List.concat (mapi constructor (Array.to_list v.arities))
  @ map sort own @ map rewrite library.rewrites @ mapi definition library.bodies

let place v = Stdlib.List.nth v.places

(* The nodes, as [show] writes them, under their restricted names. *)
let parallel show nodes =
  restricted := [];
  let text = if nodes = [] then "0" else String.concat " | " (mapi show nodes) in
  if !restricted = [] then text else sprintf "(new %s)(%s)" (commas !restricted) text

let coordinates v points =
  let point l (x, y) = sprintf "%s = (%s, %s)" (place v l) (fraction x) (fraction y) in
  sprintf "locations { %s };" (commas (mapi point points))

let linear v ~radii a =
  let multiple (q, x) =
    let times word = if fraction q = "1" then word else sprintf "(%s) * %s" (fraction q) word in
    match x with
    | One -> fraction q
    | Radius i when i < radii -> times (fresh v "r" i)
    | Distance (k, l) when radii >= 0 -> times (sprintf "d(%s, %s)" (place v k) (place v l))
    | _ -> Sexp.fail "an unknown is not bound"
  in
  if a = [] then "0" else String.concat " + " (map multiple a)

let network v ~radii =
  parallel (fun i n ->
      let value = term v (channel v) and t = n.traits_of in
      let believed level js = sprintf "%s {%s}" level (commas (map value js)) in
      let label, settings =
        if v.calculus = "csdt" then
          value t.identifier, [ believed "normal" (fst n.beliefs); believed "high" (snd n.beliefs) ]
        else
          ( fresh v "node" i,
            (("radius " ^ linear v ~radii t.radius) :: (if t.mobile then [ "mobile" ] else []))
            @ if n.connected then [] else [ "disconnected" ] )
      in
      sprintf "%s[%s]{%s}" label (process v [] (snd n.running)) (commas (("at " ^ place v n.place) :: settings)))

let rec constraint_of show = function
  | Unconstrained -> "true"
  | NoMore (a, b) -> sprintf "%s <= %s" (show a) (show b)
  | Negated f -> sprintf "not (%s)" (constraint_of show f)
  | Both (f, g) -> sprintf "(%s and %s)" (constraint_of show f) (constraint_of show g)

let places v =
  let stride a = sprintf "step %s;" (linear v ~radii:(-1) a) in
  let links word pairs =
    sprintf "%s { %s };" word (commas (map (fun (k, l) -> sprintf "%s -> %s" (place v k) (place v l)) pairs))
  in
  function
  | Plane (_, a, points) -> [ coordinates v points; stride a ]
  | AnyMetric (_, a, _, _) -> [ stride a ]
  | Linked t ->
      [ sprintf "locations { %s };" (commas v.places); links "normal" t.normal_links; links "high" t.high_links;
        links "moves" t.move_links ]

let statement v setting claim =
  let radii, before =
    match setting with
    | AnyMetric (_, _, radii, where) ->
        let listed = if radii = 0 then "" else sprintf " radii {%s}" (commas (Stdlib.List.init radii (fresh v "r"))) in
        let where = constraint_of (linear v ~radii) where in
        radii, sprintf "forall locations {%s}%s where %s: " (commas v.places) listed where
    | _ -> -1, ""
  in
  let says m what = network v ~radii m ^ " " ^ what in
  let text =
    match claim with
    | Bisimilar (m, n) -> says m ("~~ " ^ network v ~radii n)
    | Simulates (m, n) -> says m ("simulates " ^ network v ~radii n)
    | MinimumRadius (m, square) -> says m (sprintf "has minimum_radius sqrt(%s)" (fraction square))
    | Interference (m, level) -> says m ("has interference " ^ fraction level)
    | InterferenceFree m -> says m "is interference_free"
    | Inert m -> says m "is inert"
    | Determinate m -> says m "is determinate"
    | Confluent m -> says m "is confluent"
  in
  before ^ text ^ match setting with Linked { stationary = true; _ } -> " stationary" | _ -> ""
