(* Untrusted: what the conditions of a step plainly say of its variables. It guides the search for
   answers, and spares the prover those that cannot be. *)

open Extracted
module List = Stdlib.List

type t = {
  rules : declarations;
  (* The statement's names are below [free], and the triple's variables below [public]. *)
  free : int;
  public : int;
  hidden : int list;
  bindings : (int * term) list;
}

(* The variables of a rule, or of a defender's step, for which terms are sought. *)
let first_sought = 2_000_000_000
let last_sought = ref first_sought

let sought n =
  last_sought := !last_sought + n;
  !last_sought - n

let is_sought a = a >= first_sought
let is_constructor d f ms = f >= 7 && declared d f (List.length ms) && not (rewritten d f)

let rec simplified d = function
  | App (f, ms) -> (
      let ms = List.map (simplified d) ms in
      match arithmetic f ms, sure_rule d.rewrite_rules f ms with
      | Some z, _ -> Int z
      | None, Some m -> simplified d m
      | None, None -> App (f, ms))
  | m -> m

let rec replaced u =
  term_subst (fun a -> Option.fold (List.assoc_opt a u.bindings) ~none:(Name a) ~some:(replaced u))

let solved u m = simplified u.rules (replaced u m)

(* As [solved], but a variable stays where too little is known of it. *)
let resolved u m =
  let value a =
    let m = replaced u (Name a) in
    if List.exists is_sought (term_names m) then Name a else m
  in
  simplified u.rules (term_subst value m)

(* The names that evaluation cannot drop. *)
let rec kept d = function
  | Name a -> [ a ]
  | App (f, ms) when is_constructor d f ms -> List.concat_map (kept d) ms
  | _ -> []

let is_rigid u a = a < u.free || List.mem a u.hidden

let has_root u = function
  | Name a -> is_rigid u a
  | Int _ -> true
  | App (f, ms) -> is_constructor u.rules f ms

let rec unify u m n =
  let bind a m =
    let is_barred b = b = a || (a < u.public && List.mem b u.hidden) in
    if List.exists is_barred (kept u.rules m) then None
    else if List.mem a (term_names m) then Some u
    else Some { u with bindings = (a, m) :: u.bindings }
  in
  match solved u m, solved u n with
  | m, n when m = n -> Some u
  | Name a, Name b when not (is_rigid u a || is_rigid u b) ->
      bind (Stdlib.max a b) (Name (Stdlib.min a b))
  | Name a, m when not (is_rigid u a) -> bind a m
  | m, Name a when not (is_rigid u a) -> bind a m
  | m, n when not (has_root u m && has_root u n) -> Some u
  | App (f, ms), App (g, ns) when f = g -> unify_all u ms ns
  | _ -> None

and unify_all u ms ns =
  if List.compare_lengths ms ns <> 0 then None
  else List.fold_left2 (fun u m n -> Option.bind u (fun u -> unify u m n)) (Some u) ms ns

(* The outcome of a test, if the terms show it. *)
let outcome u t ms =
  let ms = List.map (solved u) ms in
  let rec is_fixed m =
    has_root u m && match m with App (_, ms) -> List.for_all is_fixed ms | _ -> true
  in
  match t, ms with
  | Equal, [ m; n ] when m = n -> Some true
  | Unequal, [ m; n ] when m = n -> Some false
  | Is _, [ m ] when has_root u m -> Some (passes_dec t ms)
  | _ -> if List.for_all is_fixed ms then Some (passes_dec t ms) else None

(* Rules are looked into this deep. *)
let rule_depth = 2

(* [None] if the condition cannot hold. *)
let rec assuming ?(depth = rule_depth) u condition =
  let only = function [] -> None | [ way ] -> Some way | _ -> Some u in
  match condition with
  | Test (Equal, [ m; n ]) -> unify u m n
  | Test (t, ms) -> if outcome u t ms = Some false then None else Some u
  | Not (Test (t, ms)) when outcome u t ms = Some true -> None
  | And (f, g) -> Option.bind (assuming ~depth u f) (fun u -> assuming ~depth u g)
  | Or (f, g) -> only (List.filter_map (assuming ~depth u) [ f; g ])
  | Atom (p, ms) when depth > 0 ->
      let by_rule r =
        let first = sought (Claims.rule_variables r) in
        let apart a = Name (first + a) in
        Option.bind (unify_all u (List.map (term_subst apart) r.head_terms) ms) (fun u ->
            assuming ~depth:(depth - 1) u (formula_subst apart r.premise))
      in
      only (List.filter_map by_rule (Invariants.rules_of u.rules p))
  | Atom _ | Not _ -> Some u

(* Equations go first, so that the other conditions are read with what they give. *)
let assuming_all u conditions =
  let equations, others = List.partition (function Test (Equal, _) -> true | _ -> false) conditions in
  List.fold_left (fun u f -> Option.bind u (fun u -> assuming u f)) (Some u) (equations @ others)

(* The symbol that takes argument [i] out of an application of [f]. *)
let selector d f i =
  let selects r =
    match r.patterns with
    | [ App (g, ms) ] when g = f && List.nth_opt ms i = Some r.replacement -> Some r.head_symbol
    | _ -> None
  in
  List.find_map selects d.rewrite_rules

(* Binds the sought variables that are parts of a known term, to selections from it. *)
let selecting u =
  let rec parts whole = function
    | Name a when is_sought a -> [ a, whole ]
    | App (f, ms) ->
        let part i m =
          Option.fold (selector u.rules f i) ~none:[] ~some:(fun g -> parts (App (g, [ whole ])) m)
        in
        List.concat (List.mapi part ms)
    | _ -> []
  in
  let known = List.filter (fun (a, _) -> not (is_sought a)) u.bindings in
  let selected = List.map (fun (a, m) -> a, parts (Name a) (replaced u m)) known in
  let is_kept (a, _) = Option.value (List.assoc_opt a selected) ~default:[] = [] in
  { u with bindings = List.concat_map snd selected @ List.filter is_kept u.bindings }
