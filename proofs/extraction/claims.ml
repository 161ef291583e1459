(* Looks into the expressions and claims of the ground checker, for the untrusted prover. *)

open Extracted
module List = Stdlib.List

type expression = function0 expr
type claim = (function0, relator) proposition

(* A claim that is assumed, or denied. *)
type signed = bool * claim

module Signed = Set.Make (struct
  type t = signed

  let compare = Stdlib.compare
end)

let distinct xs = List.sort_uniq Stdlib.compare xs
let upto n = List.init n Fun.id

let rec reachable next xs =
  let more = distinct (xs @ List.concat_map next xs) in
  if more = xs then xs else reachable next more

(* The prover counts in machine integers. An overflow only makes a refutation that is rejected. *)
let rec of_positive = function
  | XH -> 1
  | XO p -> 2 * of_positive p
  | XI p -> (2 * of_positive p) + 1

let to_int = function Z0 -> 0 | Zpos p -> of_positive p | Zneg p -> -of_positive p

let of_int n =
  let rec positive n =
    if n <= 1 then XH else if n land 1 = 0 then XO (positive (n / 2)) else XI (positive (n / 2))
  in
  if n = 0 then Z0 else if n > 0 then Zpos (positive n) else Zneg (positive (-n))

let rec parts e = e :: (match e with Apply (_, es) -> List.concat_map parts es | _ -> [])

let operands_of = function
  | Related (_, es) -> es
  | Same (d, e) -> [ d; e ]
  | Nonnegative l -> List.map snd l
  | _ -> []

(* The claims that connectives join, each with the sign that it has there. *)
let rec leaves (sign, p) =
  match p with
  | Connected (c, p, q) -> leaves ((if c = Implies then not sign else sign), p) @ leaves (sign, q)
  | _ -> [ sign, p ]

(* The expressions outside quantifiers, with their parts. *)
let expressions p =
  List.concat_map (fun (_, p) -> List.concat_map parts (operands_of p)) (leaves (true, p))

(* The relations of a claim, under quantifiers too, each with its sign. *)
let rec relators claim =
  let of_leaf = function
    | sign, Related (r, _) -> [ sign, r ]
    | sign, Quantified (_, p) -> relators (sign, p)
    | _ -> []
  in
  List.concat_map of_leaf (leaves claim)

let shift n e = if n = 0 then e else fill_expr (fun i -> Var (i + n)) e

let rec has_part d e =
  d = e || match e with Apply (_, es) -> List.exists (has_part d) es | _ -> false

let rec mentions d = function
  | Connected (_, p, q) -> mentions d p || mentions d q
  | Quantified (_, p) -> mentions (shift 1 d) p
  | p -> List.exists (has_part d) (operands_of p)

(* The scope that gives [p] when it is opened at [d], and has no other [d]. *)
let scope_of d p =
  let rec expression depth d e =
    match e with
    | _ when e = d -> Var depth
    | Var i when i >= depth -> Var (i + 1)
    | Apply (f, es) -> Apply (f, List.map (expression depth d) es)
    | _ -> e
  in
  let rec claim depth d = function
    | Settled b -> Settled b
    | Related (r, es) -> Related (r, List.map (expression depth d) es)
    | Same (x, y) -> Same (expression depth d x, expression depth d y)
    | Nonnegative l -> Nonnegative (List.map (fun (k, e) -> k, expression depth d e) l)
    | Connected (c, p, q) -> Connected (c, claim depth d p, claim depth d q)
    | Quantified (k, p) -> Quantified (k, claim (depth + 1) (shift 1 d) p)
  in
  claim 0 d p

let rec term_variables = function
  | Name a -> a + 1
  | Int _ -> 0
  | App (_, terms) -> terms_variables terms

and terms_variables terms = List.fold_left (fun n m -> Stdlib.max n (term_variables m)) 0 terms

let rule_variables rule =
  let rec count = function
    | Test (_, terms) | Atom (_, terms) -> terms_variables terms
    | Not f -> count f
    | And (f, g) | Or (f, g) -> Stdlib.max (count f) (count g)
  in
  Stdlib.max (terms_variables rule.head_terms) (count rule.premise)
