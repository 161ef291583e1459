(* The search for the names and the order of components that make one normal form another. Nothing
   here is trusted. *)

open Extracted
open Shapes
module List = Stdlib.List

(* A name in [options] must be paired with one of its options. Any other stands for itself. *)
type pairing = { options : (int * int list) list; paired : (int * int) list }

let rigid = { options = []; paired = [] }
let allowing xs ys m = { m with options = List.map (fun x -> x, ys) xs @ m.options }

let steps_left = ref 5_000_000

let spend () =
  decr steps_left;
  if !steps_left < 0 then raise (Beyond "the search for a derivation took too many steps")

let pair_name m a b =
  match m with
  | None -> None
  | Some m -> (
      match List.assoc_opt a m.paired, List.assoc_opt a m.options with
      | Some image, _ -> if image = b then Some m else None
      | None, None -> if a = b then Some m else None
      | None, Some options ->
          let is_free = List.mem b options && not (List.exists (fun (_, c) -> c = b) m.paired) in
          if is_free then Some { m with paired = (a, b) :: m.paired } else None)

let pair_heads m p q =
  let p = head p and q = head q and blank = substituted (fun _ -> Name 0) in
  if blank p <> blank q then None
  else List.fold_left2 pair_name (Some m) (agent_names syntax p) (agent_names syntax q)

let unpaired m p =
  List.filter (fun a -> List.mem_assoc a m.options && not (List.mem_assoc a m.paired)) (free p)

let entries a =
  match Obj.obj a with
  | Literal cells -> List.map (fun c -> Assert (Obj.repr (Literal [ c ]))) (List.sort_uniq compare cells)
  | Composed _ -> [ Assert a ]

(* Each search calls [next] on its solutions until that gives something. *)
let rec pair_levels : 'a. pairing -> level -> level -> (pairing -> (agent * agent) list -> 'a option) -> 'a option =
 fun m l k next ->
  if List.compare_lengths l.bound k.bound <> 0 || List.compare_lengths l.parts k.parts <> 0 then None
  else pair_parts (allowing l.bound k.bound m) l.parts k.parts next

(* Pairs each of [ps] with one of [qs], the most constrained first. *)
and pair_parts : 'a. pairing -> agent list -> agent list -> (pairing -> (agent * agent) list -> 'a option) -> 'a option =
 fun m ps qs next ->
  match List.sort compare (List.map (fun p -> List.length (unpaired m p), p) ps) with
  | [] -> next m []
  | (_, p) :: _ ->
      let with_image q m =
        pair_parts m (without p ps) (without q qs) (fun m pairs -> next m ((p, q) :: pairs))
      in
      List.find_map (fun q -> pair_part m p q (with_image q)) (List.sort_uniq compare qs)

(* Solutions that differ only in the component's own bound names count as one. *)
and pair_part : 'a. pairing -> agent -> agent -> (pairing -> 'a option) -> 'a option =
 fun m p q next ->
  spend ();
  let search : 'b. (pairing -> 'b option) -> 'b option =
   fun next ->
    match p, q with
    | Assert a, Assert b when List.compare_length_with (entries a) 1 > 0 || [ p; q ] <> entries a @ entries b ->
        pair_levels m { bound = []; parts = entries a } { bound = []; parts = entries b } (fun m _ -> next m)
    | _ ->
        let xs = binders p in
        Option.bind (pair_heads m p q) (fun m -> pair_all m (children xs p) (children xs q) next)
  in
  match unpaired m p with
  | [] -> Option.bind (search Option.some) (fun _ -> next m)
  | names ->
      let tried = Hashtbl.create 1 in
      search (fun found ->
          let added = List.map (fun a -> a, List.assoc a found.paired) names in
          if Hashtbl.mem tried added then None
          else (
            Hashtbl.add tried added ();
            next { m with paired = added @ m.paired }))

and pair_all : 'a. pairing -> agent list -> agent list -> (pairing -> 'a option) -> 'a option =
 fun m ps qs next ->
  match ps, qs with
  | p :: ps, q :: qs -> pair_levels m (opened p) (opened q) (fun m _ -> pair_all m ps qs next)
  | _ -> next m
