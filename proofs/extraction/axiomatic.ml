(* Reads and prints back what a problem with formulas or equations has beyond one with tables. *)

open Extracted
open Sexp
open Reading

let rec predicates_in = function
  | Test _ -> []
  | Atom (p, _) -> [ p ]
  | Not f -> predicates_in f
  | And (f, g) | Or (f, g) -> predicates_in f @ predicates_in g

(* Takes away the rules that use no predicate of the others, for as long as there are some. *)
let rec is_recursive rules =
  let is_defined p = Stdlib.List.exists (fun r -> r.defines = p) rules in
  let waiting = Stdlib.List.filter (fun r -> Stdlib.List.exists is_defined (predicates_in r.premise)) rules in
  waiting <> [] && (count waiting = count rules || is_recursive waiting)

let axiomatised v asserting (m : model) file =
  if is_recursive m.declared_in.condition_rules then fail "a rule is recursive";
  let axiom = function List [ l; r ] -> term v l, term v r | other -> expected "an equation" other in
  { declared_with = m.declared_in; asserting;
    equation_axioms = map axiom (Stdlib.List.tl (section "assertions" file)) }

let statement v file =
  let side = agent v unshared in
  match section "statement" file with
  | [ name; Word "requisite"; r ] -> identifier name, RequisiteWith (choose "a requisite" requisites r)
  | [ name; p; Word "reaches"; m; ns; f ] ->
      identifier name, ReachesWith (side p, term v m, list (term v) ns, formula v f)
  | name :: left :: how :: right :: under ->
      let how = choose "a relation" behaviours how in
      identifier name, ComparesWith (how, side left, side right, asserted v under)
  | _ -> fail "its statement is no comparison, `reaches` or `requisite`"

let printed_model v x bodies =
  let side = Printing.term v (Printing.in_rule v) in
  let axiom (l, r) = Printf.sprintf "  equation %s = %s;" (side l) (side r) in
  let logic = Printf.sprintf "  assertions %s;" (Printing.key_of x.asserting logics) in
  Printing.declarations v { declared_in = x.declared_with; bodies } (logic :: map axiom x.equation_axioms)

let printed_statement v = function
  | ComparesWith (how, p, q, Test (Always, _)) -> Printing.statement v (Compares (how, p, q, []))
  | ComparesWith (how, p, q, under) ->
      Printing.statement v (Compares (how, p, q, []))
      ^ " under " ^ Printing.asserted v (Printing.in_statement v) under
  | ReachesWith (p, m, ns, f) -> Printing.statement v (Reaches (p, m, ns, f))
  | RequisiteWith r -> Printing.statement v (Requisite r)
