(* Reads and writes arguments and their refutations, as docs/format/refutations.md has them.
   Nothing here is trusted. *)

open Extracted
open Sexp
open Claims

(* One description gives both directions. *)
type 'a format = { write : 'a -> Sexp.t; read : Sexp.t -> 'a }

let rec text = function
  | Word word -> word
  | List items -> "(" ^ String.concat " " (List.map text items) ^ ")"

let nat = { write = (fun n -> Word (string_of_int n)); read = number }
let whole = { write = (fun z -> Word (Printing.integer z)); read = Reading.integer }
let many f = { write = (fun xs -> List (List.map f.write xs)); read = list f.read }

let pair f g =
  let read = function List [ x; y ] -> f.read x, g.read y | other -> expected "a pair" other in
  { write = (fun (x, y) -> List [ f.write x; g.write y ]); read }

let words what choices =
  let write x = Word (fst (List.find (fun (_, y) -> x = y) choices)) in
  { write; read = Reading.choose what choices }

let tagged tag items = List (Word tag :: items)
let sign = words "a sign" [ "assumed", true; "denied", false ]
let connective = words "a connective" [ "and", Both; "or", Either; "implies", Implies ]
let quantifier = words "a quantifier" [ "each", ForEach; "some", ForSome ]

let rec write_expression = function
  | Var i -> Word ("#" ^ string_of_int i)
  | Num z -> whole.write z
  | Apply (f, es) ->
      let tag, numbers =
        match f with
        | Operator f -> "apply", [ f ]
        | Reading (w, t) -> "read", [ w; t ]
        | Paired (l, r, t) -> "read", [ l; r; t ]
        | TheName a -> "name", [ a ]
        | NameNumber -> "name", []
      in
      tagged tag ((many nat).write numbers :: List.map write_expression es)

let rec read_expression = function
  | Word word when word.[0] = '#' -> Var (number (Word (rest word)))
  | List (Word tag :: numbers :: es) as item ->
      let f =
        match tag, list number numbers with
        | "apply", [ f ] -> Operator f
        | "read", [ w; t ] -> Reading (w, t)
        | "read", [ l; r; t ] -> Paired (l, r, t)
        | "name", [ a ] -> TheName a
        | "name", [] -> NameNumber
        | _ -> expected "an expression" item
      in
      Apply (f, List.map read_expression es)
  | other -> Num (whole.read other)

let expression = { write = write_expression; read = read_expression }
let expressions = many expression
let sum = many (pair whole expression)

let relator =
  let plain =
    words "a relation"
      [ "occurs", Occurring; "mentioned", Mentioned; "subset", Passing NamesSubset;
        "name", Passing (Is AnyName); "int", Passing (Is AnyInt) ]
  in
  let write = function
    | Holding (w, p) -> tagged "holds" [ nat.write w; nat.write p ]
    | Passing (Is (Constants cs)) -> tagged "among" (List.map nat.write cs)
    | r -> plain.write r
  and read = function
    | List [ Word "holds"; w; p ] -> Holding (number w, number p)
    | List (Word "among" :: cs) -> Passing (Is (Constants (List.map number cs)))
    | other -> plain.read other
  in
  { write; read }

let rec write_claim = function
  | Settled b -> Word (string_of_bool b)
  | Related (r, es) -> tagged "is" [ relator.write r; expressions.write es ]
  | Same (d, e) -> tagged "=" [ expression.write d; expression.write e ]
  | Nonnegative l -> tagged "0<=" [ sum.write l ]
  | Connected (c, p, q) -> List [ connective.write c; write_claim p; write_claim q ]
  | Quantified (k, p) -> List [ quantifier.write k; write_claim p ]

let rec read_claim = function
  | Word ("true" | "false" as b) -> Settled (b = "true")
  | List [ Word "is"; r; es ] -> Related (relator.read r, expressions.read es)
  | List [ Word "="; d; e ] -> Same (expression.read d, expression.read e)
  | List [ Word "0<="; l ] -> Nonnegative (sum.read l)
  | List [ c; p; q ] -> Connected (connective.read c, read_claim p, read_claim q)
  | List [ k; p ] -> Quantified (quantifier.read k, read_claim p)
  | other -> expected "a claim" other

let law =
  let form tag numbers es = tagged tag [ (many nat).write numbers; expressions.write es ] in
  let write = function
    | ClosedUnder (w, i) -> form "rule" [ w; i ] []
    | Covering (w, w', p, es) -> form "covering" [ w; w'; p ] es
    | Composing (l, r, w, t, keys) -> form "compose" [ l; r; w; t ] keys
    | Listing (w, t, keys) -> form "listing" [ w; t ] keys
    | About e -> form "about" [] [ e ]
    | NameIsNoInteger e -> form "name" [] [ e ]
    | Antisymmetry (d, e) -> form "antisymmetry" [] [ d; e ]
    | Occurrence (a, e) -> form "occurrence" [] [ a; e ]
    | Inclusion -> form "inclusion" [] []
    | SpareName -> form "spare-name" [] []
    | SpareNumber -> form "spare-number" [] []
  and read = function
    | List [ Word tag; numbers; es ] as item -> (
        match tag, list number numbers, expressions.read es with
        | "rule", [ w; i ], [] -> ClosedUnder (w, i)
        | "covering", [ w; w'; p ], es -> Covering (w, w', p, es)
        | "compose", [ l; r; w; t ], keys -> Composing (l, r, w, t, keys)
        | "listing", [ w; t ], keys -> Listing (w, t, keys)
        | "about", [], [ e ] -> About e
        | "name", [], [ e ] -> NameIsNoInteger e
        | "antisymmetry", [], [ d; e ] -> Antisymmetry (d, e)
        | "occurrence", [], [ a; e ] -> Occurrence (a, e)
        | "inclusion", [], [] -> Inclusion
        | "spare-name", [], [] -> SpareName
        | "spare-number", [], [] -> SpareNumber
        | _ -> expected "an axiom" item)
    | other -> expected "an axiom" other
  in
  { write; read }

let inference =
  let on tag s p more = tagged tag (sign.write s :: write_claim p :: more) in
  let rows = many (pair whole sum) in
  let write = function
    | Clash p -> tagged "clash" [ write_claim p ]
    | Expand (s, p) -> on "expand" s p []
    | Witness (s, p, e) -> on "witness" s p [ expression.write e ]
    | Unknown (s, p, x) -> on "unknown" s p [ nat.write x ]
    | Leibniz (s, p, d, e) -> on "replace" s p [ expression.write d; expression.write e ]
    | Split p -> tagged "split" [ write_claim p ]
    | Farkas multiples -> tagged "farkas" [ rows.write multiples ]
    | Cite (n, l) -> tagged "cite" [ nat.write n; law.write l ]
  and read = function
    | List [ Word "clash"; p ] -> Clash (read_claim p)
    | List [ Word "expand"; s; p ] -> Expand (sign.read s, read_claim p)
    | List [ Word "witness"; s; p; e ] -> Witness (sign.read s, read_claim p, expression.read e)
    | List [ Word "unknown"; s; p; x ] -> Unknown (sign.read s, read_claim p, number x)
    | List [ Word "replace"; s; p; d; e ] ->
        Leibniz (sign.read s, read_claim p, expression.read d, expression.read e)
    | List [ Word "split"; p ] -> Split (read_claim p)
    | List [ Word "farkas"; multiples ] -> Farkas (rows.read multiples)
    | List [ Word "cite"; n; l ] -> Cite (number n, law.read l)
    | other -> expected "an inference" other
  in
  { write; read }

let refutations =
  let rec write (Infer (i, rest)) = List (inference.write i :: List.map write rest) in
  let rec read = function
    | List (i :: rest) -> Infer (inference.read i, List.map read rest)
    | other -> expected "a refutation" other
  in
  many { write; read }

let invariant =
  let write { invariant_of; invariant_arity; invariant_claim } =
    List [ nat.write invariant_of; nat.write invariant_arity; write_claim invariant_claim ]
  and read = function
    | List [ p; n; c ] -> Invariants.invariant (number p) (number n) (read_claim c)
    | other -> expected "an invariant" other
  in
  { write; read }

let induction =
  let write { induced_world = w; induced_invariants = invariants; induction_cases = cases } =
    List [ nat.write w; (many invariant).write invariants; refutations.write cases ]
  and read = function
    | List [ w; invariants; cases ] ->
        { induced_world = number w; induced_invariants = list invariant.read invariants;
          induction_cases = refutations.read cases }
    | other -> expected "an induction" other
  in
  { write; read }

let argument =
  let parts = pair (many induction) refutations in
  { write = (fun a -> parts.write (a.inductions, a.closing));
    read = (fun item -> let inductions, closing = parts.read item in { inductions; closing }) }
