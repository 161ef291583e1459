(* Untrusted: how a model's predicates depend on each other, and the invariants worth trying of
   them. A family gives claims for a predicate [p] of [n] arguments, which are their variables. *)

open Extracted
open Claims

(* The predicates that a condition tests, each with whether it stands under [not]. *)
let rec tested = function
  | Test _ -> []
  | Atom (p, _) -> [ p, false ]
  | Not f -> List.map (fun (p, _) -> p, true) (tested f)
  | And (f, g) | Or (f, g) -> tested f @ tested g

let rules_of d p = List.filter (fun r -> r.defines = p) d.condition_rules
let uses d p = List.concat_map (fun r -> tested r.premise) (rules_of d p)

(* These predicates, and all that they lean on. *)
let cone d = reachable (fun p -> List.map fst (uses d p))
let is_recursive d p = List.mem p (cone d (List.map fst (uses d p)))

let predicates d =
  let named r = r.defines :: List.map fst (tested r.premise) in
  upto (1 + List.fold_left Stdlib.max 2 (List.concat_map named d.condition_rules))

let under_negation d =
  cone d (List.map fst (List.filter snd (List.concat_map (uses d) (predicates d))))

(* A round for each predicate is enough, if the rules are stratified at all. *)
let strata d =
  let above ranks k (q, denied) = Stdlib.max k (List.nth ranks q + Bool.to_int denied) in
  let round ranks = List.map (fun p -> List.fold_left (above ranks) 0 (uses d p)) (predicates d) in
  List.fold_left (fun ranks _ -> round ranks) (List.map (fun _ -> 0) (predicates d)) (predicates d)

let invariant p n c = { invariant_of = p; invariant_arity = n; invariant_claim = c }

let of_family d family =
  let arities = List.map (fun r -> r.defines, List.length r.head_terms) d.condition_rules in
  List.concat_map (fun (p, n) -> List.map (invariant p n) (family p n)) (distinct arities)

(* A channel relation without rules holds of nothing. *)
let of_empty_channels d =
  let empty = List.filter (fun p -> rules_of d p = []) [ 0; 1; 2 ] in
  List.map (fun p -> invariant p 2 (Settled false)) empty

let premise_in d w r =
  transcribe d (read_world w) (fun i -> Var i) (holding w) (holding w) r.premise

(* One of the predicate's rules gives the tuple. *)
let unfolding d w p _ =
  let by_rule r =
    let n = rule_variables r in
    let head = List.mapi (fun i e -> Same (Var (n + i), e)) (head_in d w r) in
    let body = all_of (head @ [ premise_in d w r ]) in
    List.fold_left (fun p _ -> Quantified (ForSome, p)) body (upto n)
  in
  [ any_of (List.map by_rule (rules_of d p)) ]

let whenever p q = Quantified (ForEach, Connected (Implies, p, q))
let name_of i = occurs_in (Var 0) (Var (i + 1))
let names_within i j = whenever (name_of i) (name_of j)

let shapes _ n =
  let of_pair i j =
    if i < j then [ Same (Var i, Var j); names_within i j; names_within j i ] else []
  in
  let of_position i =
    [ is_name (Var i); is_integer (Var i); whenever (name_of i) (Settled false) ]
    @ List.concat_map (of_pair i) (upto n)
  in
  List.concat_map of_position (upto n)

let binary claims n = if n = 2 then claims else []
let symmetric w p = binary [ holding w p [ Var 1; Var 0 ] ]

(* In the last two arguments. *)
let transitive w p n =
  let related a b = holding w p (List.init (n - 2) (fun i -> Var (i + 1)) @ [ Var a; Var b ]) in
  if n < 2 then [] else [ whenever (related n 0) (related (n - 1) 0); whenever (related 0 (n - 1)) (related 0 n) ]

let entailed_in w p n = [ holding w p (variables n) ]

(* World [w'] entails the tuple too, provided that it has every entry that [p] reads in [w]. *)
let entailed_with_entries d w w' p n =
  let rules = List.concat_map (rules_of d) (cone d [ p ]) in
  let read r = expressions (premise_in d w r) in
  let table = function Apply (Reading (_, t), keys) -> Some (t, List.length keys) | _ -> None in
  let is_kept (t, count) =
    let is_set w = is_positive (Apply (Reading (w, t), variables count)) in
    for_each count (Connected (Implies, is_set w, is_set w'))
  in
  let tables = distinct (List.filter_map table (List.concat_map read rules)) in
  [ Connected (Implies, all_of (List.map is_kept tables), holding w' p (variables n)) ]
