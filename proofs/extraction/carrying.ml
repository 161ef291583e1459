(* Untrusted: the invariant that carries a recursive predicate from one world to another. A hidden
   name is replaced by a term that a cell joins it to. One that is joined to none stays among
   its own. *)

open Extracted
open Claims

let rec cells_of = function
  | Specified (Literal cells) -> cells
  | Jointly (a, b) -> cells_of a @ cells_of b
  | _ -> []

let invariants calculus free table hidden w w' p n =
  let in_world v =
    List.concat_map cells_of (List.filter (fun s -> world_of calculus table s = v) table)
  in
  let rows = List.map (fun c -> c.cell_keys) (in_world w) in
  let is_hidden m = List.exists (fun a -> List.mem a hidden) (term_names m) in
  let neighbours m = List.concat (List.filter (List.mem m) rows) in
  let class_of h = reachable (fun m -> if is_hidden m then neighbours m else []) [ Name h ] in
  let stand_in h = List.find_opt (fun m -> not (is_hidden m)) (class_of h) in
  let spelt = spelling calculus free n in
  let is h i = Same (Var i, spelt (Name h)) in
  let case choices =
    let premise i = function
      | Some h -> is h i
      | None -> all_of (List.map (fun h -> negated (is h i)) hidden)
    in
    let image i = function Some h -> Option.map spelt (stand_in h) | None -> Some (Var i) in
    let images = List.mapi image choices in
    let conclusion =
      if List.mem None images then
        Settled (List.length (distinct (List.map (Option.map class_of) choices)) = 1)
      else holding w' p (List.filter_map Fun.id images)
    in
    Connected (Implies, all_of (List.mapi premise choices), conclusion)
  in
  let longer all c = List.map (List.cons c) all and each = None :: List.map Option.some hidden in
  let choices = List.fold_left (fun all _ -> List.concat_map (longer all) each) [ [] ] (upto n) in
  let plain = if w = w' then [] else [ holding w' p (variables n) ] in
  if hidden = [] then plain else plain @ [ all_of (List.map case choices) ]

(* A hidden name that is in one argument is in each other. *)
let shared free hidden _ n =
  let has h i = occurs_in (variable_at free n h) (Var i) in
  let between h i =
    List.map (fun j -> Connected (Implies, has h i, has h j)) (List.filter (( <> ) i) (upto n))
  in
  List.concat_map (fun h -> List.concat_map (between h) (upto n)) hidden
