(* What some orders say about the classes of a congruence that are integers: for each two, by how
   much the second must exceed the first. Nothing here is trusted. *)

open Extracted
open Congruence
module List = Stdlib.List

(* By the leaders of the two classes. *)
type t = (term * term, z * deduction) Hashtbl.t

let one = Zpos XH
let integers g (gaps : t) =
  let ends = Hashtbl.fold (fun (m, n) _ ends -> m :: n :: ends) gaps [] in
  List.filter (fun m -> List.mem m ends) (classes g)

let note (gaps : t) key (gap, why) =
  match Hashtbl.find_opt gaps key with
  | Some (known, _) when Z.leb gap known -> ()
  | _ -> Hashtbl.replace gaps key (gap, why)

let between g m why n = Chained (explain g (leader g m) m, Chained (why, explain g n (leader g n)))

(* An order that has [m] at one end. *)
let is_integer g (gaps : t) m =
  Hashtbl.fold
    (fun (low, high) (_, why) found ->
      if low = leader g m then Some (Chained (explain g m low, why))
      else if high = leader g m then Some (Chained (why, explain g high m))
      else found)
    gaps None

let of_orders g holding failing : t =
  let gaps = Hashtbl.create 16 in
  let order m gap n why = note gaps (leader g m, leader g n) (gap, between g m why n) in
  let numerals = List.filter_map (function Int z -> Some z | _ -> None) g.terms in
  List.iter (fun x -> List.iter (fun y -> order (Int x) (Z.sub y x) (Int y) (Numerals (x, y))) numerals) numerals;
  List.iteri (fun i -> function Ordered (m, gap, n) -> order m gap n (Supposed i) | _ -> ()) holding;
  let opposed i = function
    | Ordered (m, gap, n) -> (
        match is_integer g gaps m, is_integer g gaps n with
        | Some d, Some e -> order n (Z.sub one gap) m (Opposed (i, d, e))
        | _ -> ())
    | _ -> ()
  in
  List.iteri opposed failing;
  let all = integers g gaps in
  let through middle low high =
    match Hashtbl.find_opt gaps (low, middle), Hashtbl.find_opt gaps (middle, high) with
    | Some (x, d), Some (y, e) when low <> middle && middle <> high ->
        note gaps (low, high) (Z.add x y, Chained (d, e))
    | _ -> ()
  in
  List.iter (fun middle -> List.iter (fun low -> List.iter (through middle low) all) all) all;
  gaps

let cycle (gaps : t) =
  Hashtbl.fold (fun (m, n) (gap, why) found -> if m = n && Z.leb one gap then Some why else found) gaps None

(* Merges the classes that are each at most the other, and calculates. Says whether there is news. *)
let tighten g (gaps : t) =
  let squeeze ((m, n), (x, d)) =
    match Hashtbl.find_opt gaps (n, m) with
    | Some (y, e) when Z.leb Z0 x && Z.leb Z0 y -> merge g m n (Squeezed (d, e))
    | _ -> false
  and calculate = function
    | App (f, [ m; n ]) as whole -> (
        match integer_in g m, integer_in g n with
        | Some x, Some y ->
            let why = Chained (argumentwise g f [ m; n ] [ Int x; Int y ], Calculated (f, x, y)) in
            Option.fold (compute f x y) ~none:false ~some:(fun z -> merge g whole (Int z) why)
        | _ -> false)
    | _ -> false
  in
  any_news squeeze (List.of_seq (Hashtbl.to_seq gaps)) || any_news calculate g.terms

(* A value for each class that is an integer, and where there is room another for each. *)
let values g (gaps : t) =
  let choose chosen m =
    let bounds key shift =
      List.filter_map (fun (n, z) -> Option.map (fun (gap, _) -> shift z gap) (Hashtbl.find_opt gaps (key n))) chosen
    in
    let lows = bounds (fun n -> n, m) Z.add and highs = bounds (fun n -> m, n) Z.sub in
    let fits z = List.for_all (fun low -> Z.leb low z) lows && List.for_all (Z.leb z) highs in
    let near z = List.concat_map (fun d -> [ Z.add z d; Z.sub z d ]) (List.init (List.length chosen + 1) Z.of_nat) in
    let fitting = List.filter fits (List.concat_map near (lows @ highs @ [ Z0 ])) in
    let unused = List.filter (fun z -> List.for_all (fun (_, other) -> z <> other) chosen) fitting in
    (m, List.hd (unused @ fitting @ [ Z0 ])) :: chosen
  in
  let known m = Option.map (fun z -> m, z) (integer_in g m) in
  let all = integers g gaps in
  List.fold_left choose (List.filter_map known all) (List.filter (fun m -> known m = None) all)
