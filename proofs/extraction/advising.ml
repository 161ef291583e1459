(* Finds a clash or a model for some comparisons, under the axioms of an instance with formulas or
   equations. Nothing here is trusted. *)

open Extracted
open Congruence
module List = Stdlib.List

let max_rounds = 8
let max_floods = 2
let max_terms = 600

(* The axiom from its larger side to one that is a part of that or has no variable. *)
let oriented (left, right) =
  let shrinks (l, r) = arguments l <> [] && (variables r = [] || List.mem r (List.tl (subterms l))) in
  List.find_opt shrinks [ left, right; right, left ]

(* The other axioms hold of what lies outside a finite table if all of that is one element. *)
let sunk_symbols axioms =
  List.filter (fun axiom -> oriented axiom = None) axioms
  |> List.concat_map (fun (left, right) -> subterms left @ subterms right)
  |> List.filter_map (function App (f, (_ :: _ as ms)) -> Some (f, List.length ms) | _ -> None)
  |> List.sort_uniq compare

let triggers ((left, right) as axiom) =
  let all = variables (App (0, [ left; right ])) in
  let parts = if oriented axiom = None then [ left; right ] else subterms left @ subterms right in
  List.filter (function Name _ -> false | m -> variables m = all) parts

let triggered g axiom =
  List.concat_map (fun pattern -> List.concat_map (fun m -> matches g pattern m []) (classes g)) (triggers axiom)

let everywhere terms (left, right) =
  let extend founds x = List.concat_map (fun found -> List.map (fun m -> (x, m) :: found) terms) founds in
  List.fold_left extend [ [] ] (variables (App (0, [ left; right ])))

let add_instances g axioms choices =
  let planned = List.mapi (fun i axiom -> i, axiom, choices axiom) axioms in
  let add (i, axiom, founds) =
    any_news (fun found -> List.length g.terms < max_terms && instantiate g i axiom found) founds
  in
  any_news add planned

let rule left replacement =
  match left with
  | App (head_symbol, patterns) -> [ { head_symbol; patterns; replacement } ]
  | _ -> []

(* The rule, and what becomes of it where the table has the value of a part of its left side. *)
let rec narrowed table (left, right) =
  let at_part part entry =
    match match_term part (App (entry.head_symbol, entry.patterns)) unassigned with
    | None -> []
    | Some found ->
        let fill = term_subst (fun x -> Option.value (found x) ~default:(Name x)) in
        let rec put = function
          | m when m = fill part -> entry.replacement
          | App (f, ms) -> App (f, List.map put ms)
          | m -> m
        in
        narrowed table (put (fill left), put (fill right))
  in
  let parts = List.filter (fun m -> arguments m <> []) (List.tl (subterms left)) in
  List.concat_map (fun part -> List.concat_map (at_part part) table) parts @ rule left right

(* Each class is an element. *)
let model x g values =
  let unused = List.length x.declared_with.arities in
  let numbered = List.mapi (fun i m -> m, App (unused + 1 + i, [])) (classes g) in
  let elements = List.map (fun (m, z) -> m, Int z) values @ numbered in
  let element m = List.assoc (leader g m) elements in
  let known m = if Hashtbl.mem g.leaders m then element m else m in
  let entry = function App (f, ms) as m -> rule (App (f, List.map element ms)) (element m) | _ -> [] in
  let table = List.sort_uniq compare (List.concat_map entry g.terms) in
  let rec pattern = function
    | m when variables m = [] -> element m
    | App (f, ms) -> App (f, List.map pattern ms)
    | m -> m
  in
  let shrinking (left, right) = narrowed table (pattern left, pattern right)
  and sinking (f, arity) = rule (App (f, List.init arity (fun i -> Name i))) (App (unused, [])) in
  { landmarks = List.map element (classes g);
    model_rules =
      table
      @ List.concat_map shrinking (List.filter_map oriented x.equation_axioms)
      @ List.concat_map sinking (sunk_symbols x.equation_axioms);
    model_names = (fun a -> known (Name a));
    model_integers = (fun z -> known (Int z)) }

let sides = function Equated (m, n) | Ordered (m, _, n) -> [ m; n ] | _ -> []

let advise x holding failing =
  let g = create () and axioms = x.equation_axioms in
  let in_axioms = List.concat_map (fun (l, r) -> subterms l @ subterms r) axioms in
  List.iter (add g) (List.concat_map sides (holding @ failing) @ List.filter (fun m -> variables m = []) in_axioms);
  List.iteri (fun i -> function Equated (m, n) -> ignore (merge g m n (Supposed i)) | _ -> ()) holding;
  let clash = function Equated (m, n) when equal g m n -> Some (explain g m n) | _ -> None in
  let rec search rounds floods =
    close g;
    let gaps = if x.asserting = Formulas then Gaps.of_orders g holding failing else Hashtbl.create 0 in
    let news () = (x.asserting = Formulas && Gaps.tighten g gaps) || add_instances g axioms (triggered g) in
    match List.find_map clash failing, Gaps.cycle gaps with
    | Some why, _ | _, Some why -> Clashing why
    | _ when rounds < max_rounds && news () -> search (rounds + 1) floods
    | _ ->
        let m = model x g (Gaps.values g gaps) in
        if is_lawful x m then Modelled m
        else if floods < max_floods && add_instances g axioms (everywhere (classes g)) then search 0 (floods + 1)
        else NoAdvice
  in
  search 0 0

(* [f], computed once for each argument. *)
let remembering f =
  let known = Hashtbl.create 64 in
  fun x ->
    let key = Hashtbl.hash_param 200 400 x, x in
    match Hashtbl.find_opt known key with
    | Some y -> y
    | None -> let y = f x in Hashtbl.add known key y; y

let adviser x =
  let advise = remembering (fun (holding, failing) -> advise x holding failing) in
  fun holding failing -> advise (holding, failing)
