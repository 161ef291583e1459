(* The certificate of a model with tables, which may ask for a uniform relation. For that it finds
   the anchor of each rule. Nothing here is trusted. *)

open Extracted
module List = Stdlib.List

let first_variable = function Name a :: _ -> Some a | _ -> None

(* [calls] are the predicates that are being looked into. *)
let rec anchor d calls rule =
  let rec in_term = function
    | App (f, keys) when f >= List.length d.arities -> first_variable keys
    | m -> List.find_map in_term (Congruence.arguments m)
  in
  let reads p =
    (not (List.mem p calls))
    && List.exists (fun other -> other.defines = p && anchor d (p :: calls) other <> None) d.condition_rules
  in
  let rec in_formula = function
    | Atom (p, ms) when reads p -> first_variable ms
    | Test (_, ms) | Atom (_, ms) -> List.find_map in_term ms
    | Not f -> in_formula f
    | And (f, g) | Or (f, g) -> List.find_map in_formula [ f; g ]
  in
  in_formula rule.premise

let certificate (v : Reading.vocabulary) m statement file =
  let d = m.declared_in in
  match Sexp.section "evidence" file with
  | [ Sexp.Word "uniform" ] ->
      let sealed_guide = guide_of d (Array.length v.free_names) in
      Inr
        (Inl
           { sealed_fuel = Evidence.fuel; sealed_hints = Proving.hints v d file; sealed_guide;
             sealed_anchor = Advising.remembering (anchor d []); sealed_find = Pairing.relation sealed_guide })
  | [ Sexp.Word "mirror" ] -> Inr (Inr { mirror_fuel = Evidence.fuel; mirror_hints = Proving.hints v d file })
  | _ -> Inl (Evidence.certificate v m statement file)
