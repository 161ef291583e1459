(* Guesses how a model of the axioms is to grow, so that the restricted names of a frame denote
   something in it. Nothing here is trusted. *)

open Extracted
open Congruence
module List = Stdlib.List

let max_matchings = 24

let rec conjuncts = function Conjoined (c, d) -> conjuncts c @ conjuncts d | c -> [ c ]

let rec comparisons = function
  | Plainly _ -> []
  | Contrary c -> comparisons c
  | Conjoined (c, d) | Disjoined (c, d) -> comparisons c @ comparisons d
  | c -> [ c ]

(* The classes of the terms of [frame] and [asked], with a public term for those that have one. *)
let knowledge x hidden frame asked =
  let g = create () and recipes = Hashtbl.create 16 in
  List.iter (add g) (List.concat_map Advising.sides (comparisons frame @ comparisons asked));
  List.iter (function Equated (m, n) -> ignore (merge g m n (Itself m)) | _ -> ()) (conjuncts frame);
  let rec saturate rounds =
    close g;
    if rounds > 0 && Advising.add_instances g x.equation_axioms (Advising.triggered g) then saturate (rounds - 1)
  in
  saturate Advising.max_rounds;
  let recipe m = Hashtbl.find_opt recipes (leader g m) in
  let learn m built = recipe m = None && (Hashtbl.add recipes (leader g m) built; true) in
  let is_public m = not (List.exists (fun a -> List.mem a hidden) (variables m)) in
  let rebuild = function
    | App (f, ms) as m when List.for_all (fun m -> recipe m <> None) ms -> learn m (App (f, List.filter_map recipe ms))
    | _ -> false
  in
  ignore (any_news (fun m -> is_public m && learn m m) g.terms);
  while any_news rebuild g.terms do () done;
  g, recipe

(* The shortest path to [Name a] in [m]. *)
let rec place m a =
  let within i part = Option.map (fun path -> i :: path) (place part a) in
  if m = Name a then Some []
  else List.nth_opt (List.sort List.compare_lengths (List.filter_map Fun.id (List.mapi within (arguments m)))) 0

let bare x sown =
  let placed (large, small) =
    List.map (fun rule -> rule, fun a -> Option.value (place large a) ~default:[]) (Advising.rule large small)
  in
  { novelties = 1; grown_table = []; sown;
    grown_rules = List.concat_map placed (List.filter_map Advising.oriented x.equation_axioms);
    sunk = List.map fst (Advising.sunk_symbols x.equation_axioms) }

(* A class is an old element if the environment can build it, and otherwise a new one. *)
let by_classes x hidden frame asked =
  let g, recipe = knowledge x hidden frame asked in
  let novel = List.mapi (fun i m -> m, i + 1) (List.filter (fun m -> recipe m = None) (classes g)) in
  let seed m = match recipe m with Some public -> Inl public | None -> Inr (List.assoc (leader g m) novel) in
  let entry = function
    | App (f, ms) as m when List.exists (fun m -> recipe m = None) ms -> Some ((f, List.map seed ms), seed m)
    | _ -> None
  in
  { (bare x (fun a -> if Hashtbl.mem g.leaders (Name a) then seed (Name a) else Inr 0)) with
    novelties = 1 + List.length novel; grown_table = List.sort_uniq compare (List.filter_map entry g.terms) }

(* For each order on a restricted name, the nearest integer that meets it. *)
let by_orders hidden frame growth =
  let sowing a m = Some { growth with sown = (fun b -> if b = a then Inl m else growth.sown b) } in
  comparisons frame
  |> List.filter_map (function
       | Ordered (m, gap, Name a) when List.mem a hidden -> sowing a (App (0, [ m; Int gap ]))
       | Ordered (Name a, gap, m) when List.mem a hidden -> sowing a (App (1, [ m; Int gap ]))
       | _ -> None)

(* The restricted names as those of the other side. *)
let by_matching x hidden others frame asked =
  let occurring = List.concat_map variables (List.concat_map Advising.sides (comparisons frame @ comparisons asked)) in
  let extend founds a =
    let unused found = List.filter (fun b -> not (List.exists (fun (_, c) -> b = c) found)) others in
    List.concat_map (fun found -> List.map (fun b -> (a, b) :: found) (unused found)) founds
    |> List.filteri (fun i _ -> i < max_matchings)
  in
  List.fold_left extend [ [] ] (List.filter (fun a -> List.mem a occurring) hidden)
  |> List.filter (( <> ) [])
  |> List.map (fun found -> bare x (fun a -> Inl (Name (Option.value (List.assoc_opt a found) ~default:a))))

let gardener x =
  let growths (hidden, others, frame, asked) =
    let growth = by_classes x hidden frame asked in
    (growth :: by_orders hidden frame growth) @ by_matching x hidden others frame asked
  in
  let growths = Advising.remembering growths in
  { growths = (fun hidden others frame asked -> growths (hidden, others, frame, asked));
    recipe_for = (fun hidden frame m -> snd (knowledge x hidden frame (Equated (m, m))) m) }
