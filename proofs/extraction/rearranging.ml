(* Derivations that lead an agent to its normal form, and one normal form to another. In a normal form
   each restriction stands as far inside as the laws let it. Nothing here is trusted. *)

open Extracted
open Shapes
open Isomorphism
module List = Stdlib.List

let law r = Rearranging r
let back r = Flip (Rearranging r)
let under bound d = List.fold_right (fun a d -> match d with Keep p -> Keep (nu syntax a p) | d -> InRestriction (a, d)) bound d
let beside p = function Keep q -> Keep (Par (p, q)) | d -> InParallel (Keep p, d)

(* Brings [p] to the front of the composition. *)
let rec part_first p = function
  | q :: ps when q <> p ->
      let rest = composed (without p ps) in
      beside q (part_first p ps) >> law (Regroup (q, p, rest))
      >> InParallel (law (Commute (q, p)), Keep rest) >> back (Regroup (p, q, rest))
  | ps -> Keep (composed ps)

let rec reorder_parts ps = function
  | [] -> Keep Nil1
  | p :: order -> part_first p ps >> beside p (reorder_parts (without p ps) order)

let rec binder_first a body = function
  | b :: bound when b <> a ->
      under [ b ] (binder_first a body bound) >> law (Exchange (a, b, restricted (without a bound) body))
  | bound -> Keep (restricted bound body)

let rec reorder_binders bound body = function
  | [] -> Keep body
  | a :: order -> binder_first a body bound >> under [ a ] (reorder_binders (without a bound) body order)

(* From [composed ps | q] to the composition of [ps] that ends in [q]. *)
let rec append ps q =
  match ps with
  | [] -> law (Commute (Nil1, q)) >> back (Pad q)
  | p :: ps -> back (Regroup (p, composed ps, q)) >> beside p (append ps q)

let rec extrude q body = function
  | [] -> Keep (Par (q, body))
  | a :: bound -> law (Extrude (a, restricted bound body, q)) >> under [ a ] (extrude q body bound)

let merge l k =
  let p = composed l.parts and q = composed k.parts in
  let inner = law (Commute (closed l, q)) >> extrude q p l.bound >> under l.bound (law (Commute (q, p)) >> append l.parts q) in
  extrude (closed l) q k.bound >> under k.bound inner, { bound = k.bound @ l.bound; parts = l.parts @ k.parts }

(* The law that takes a restriction of [a] out of [p], if there is one. *)
let passing a p =
  match p with
  | _ when mentions a (head p) -> None
  | Output (m, ns, q) -> Some (PastOutput (a, m, ns, q))
  | Silent q -> Some (PastSilent (a, q))
  | Case branches -> Some (PastCase (a, branches))
  | Input (m, sorts, ns, _) ->
      let xs = binders p in
      Some (PastInput (a, m, List.combine xs sorts, patterns xs ns, List.hd (children xs p)))
  | _ -> None

(* [normal] is for what stands under a prefix, a branch or a replication. *)
let restrict normal a l =
  let body = composed l.parts in
  let innermost d = reorder_binders (a :: l.bound) body (l.bound @ [ a ]) >> under l.bound d in
  let stays () = Keep (nu syntax a (closed l)), { l with bound = a :: l.bound } in
  match List.filter (mentions a) l.parts with
  | [] ->
      let dropped = beside body (law (Unused a)) >> back (Pad body) in
      innermost (under [ a ] (law (Pad body)) >> back (Extrude (a, Nil1, body)) >> dropped), l
  | [ p ] -> (
      match passing a p with
      | None -> stays ()
      | Some past ->
          let others = without p l.parts in
          let rest = composed others and pushed = back past >> inside normal (result (back past)) in
          let narrowed = under [ a ] (part_first p l.parts >> law (Commute (p, rest))) >> back (Extrude (a, p, rest)) in
          ( innermost (narrowed >> law (Commute (rest, nu syntax a p)) >> InParallel (pushed, Keep rest)),
            { l with parts = result pushed :: others } ))
  | _ -> stays ()

let rec level normal p =
  match p with
  | Nil1 -> Keep p, { bound = []; parts = [] }
  | Par (p, q) ->
      let d, l = level normal p and e, k = level normal q in
      let merged, l = merge l k in
      InParallel (d, e) >> merged, l
  | Res _ ->
      let xs = binders p in
      let d, l = level normal (List.hd (children xs p)) in
      let e, l = restrict normal (List.hd xs) l in
      under xs d >> e, l
  | _ ->
      let d = inside normal p in
      d >> law (Pad (result d)), { bound = []; parts = [ result d ] }

let rec normal p = fst (level normal p)

(* Between two normal forms. *)
let rec align p q =
  let l = opened p and k = opened q in
  let derive m pairs =
    let source b = List.find (fun a -> List.assoc a m.paired = b) l.bound in
    let as_left = substituted (fun b -> Name (if List.mem b k.bound then source b else b)) in
    let rec in_order pairs = function
      | [] -> []
      | q :: qs ->
          let pair = List.find (fun (_, image) -> image = q) pairs in
          (fst pair, as_left q) :: in_order (without pair pairs) qs
    in
    let pairs = in_order pairs k.parts and order = List.map source k.bound in
    let each = List.fold_right (fun (p, q) d -> InParallel (align_part p q, d)) pairs (Keep Nil1) in
    Some (reorder_binders l.bound (composed l.parts) order
          >> under order (reorder_parts l.parts (List.map fst pairs) >> each))
  in
  if p = q then Some (Keep p) else pair_levels rigid l k derive

and align_part p q =
  match p, q with
  | Assert a, Assert b when p <> q -> Respelling (a, b)
  | _ -> between (fun p q -> Option.get (align p q)) p q

(* The level with one more copy of the replication's body. *)
let unfold l body =
  let others = without (Bang body) l.parts in
  let d = under l.bound (part_first (Bang body) l.parts >> InParallel (Replicating body, Keep (composed others))) in
  let e, l = level normal (result d) in
  d >> e, l

(* The level with one copy fewer, if it has one. *)
let absorb l body =
  let copy = opened body in
  let private_names = List.filter (fun a -> not (mentions a body)) l.bound in
  let remove m pairs =
    let parts = List.fold_left (fun parts (_, q) -> without q parts) l.parts pairs in
    let gone = List.map snd m.paired in
    if List.exists (fun a -> List.exists (mentions a) parts) gone then None
    else
      let fewer = { bound = List.filter (fun a -> not (List.mem a gone)) l.bound; parts } in
      let d, again = unfold fewer body in
      Option.map (fun e -> Flip (d >> e), fewer) (align (closed again) (closed l))
  in
  if copy.parts = [] then None
  else pair_parts (allowing copy.bound private_names rigid) copy.parts (without (Bang body) l.parts) remove

(* Where bodies overlap, it matters which is absorbed first. [order] chooses. *)
let bodies order l =
  let ranked = function Bang p -> Some (Hashtbl.seeded_hash_param 64 256 order p, p) | _ -> None in
  List.map snd (List.sort_uniq compare (List.filter_map ranked l.parts))

(* A level with fewer components than [size]. What a copy lacks may first be unfolded, [loans] times. *)
let rec shrink order size loans l =
  let after loans (d, l) = Option.map (fun (e, l) -> d >> e, l) (shrink order size loans l) in
  if List.length l.parts < size then Some (Keep (closed l), l)
  else if loans > 0 then List.find_map (fun body -> after (loans - 1) (unfold l body)) (bodies order l)
  else List.find_map (fun body -> Option.bind (absorb l body) (after 0)) (bodies order l)

(* A normal form in which replications have absorbed their copies. *)
let rec absorbed order p =
  let d, l = level (absorbed order) p in
  let size = List.length l.parts in
  let loans = if size > 1 && List.length (bodies order l) <= 4 then [ 0; 1; 2 ] else [ 0 ] in
  match List.find_map (fun loans -> shrink order size loans l) loans with
  | Some (e, l) -> d >> e >> absorbed order (closed l)
  | None -> d

(* Between two agents that some of the [forms] lead to normal forms that are alike. *)
let join forms p q =
  let from p = List.map (fun form -> lazy (form p)) forms in
  let meet (lazy d) (lazy e) = Option.map (fun middle -> d >> middle >> Flip e) (align (result d) (result e)) in
  let from_right = from q in
  List.find_map (fun d -> List.find_map (meet d) from_right) (from p)
