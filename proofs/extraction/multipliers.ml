(* Untrusted: finds multiples of rows that add up to a contradiction, by the simplex method. *)

open Extracted_networks

let zero = inject_Z Z0
let one = inject_Z (Zpos XH)
let is_positive q = match q.qnum with Zpos _ -> true | _ -> false
let minus_times x k y = if k.qnum = Z0 || y.qnum = Z0 then x else qred (qminus x (qmult k y))

(* A solution that is nowhere negative of [equations], each of which ends in a right side that is not
   negative; or anything, if there is none. Bland's rule drives out an artificial unknown a row. *)
let solve unknowns equations =
  let rows = Array.of_list equations in
  let basis = Array.mapi (fun i _ -> unknowns + i) rows in
  let gain j =
    let counts i row = basis.(i) >= unknowns && row.(j).qnum <> Z0 in
    let add (i, sum) row = i + 1, if counts i row then qred (qplus sum row.(j)) else sum in
    snd (Array.fold_left add (0, zero) rows)
  in
  let leaving j =
    let ratio i = qdiv rows.(i).(unknowns) rows.(i).(j) in
    let order i k = match qcompare (ratio i) (ratio k) with Lt -> -1 | Gt -> 1 | Eq -> compare basis.(i) basis.(k) in
    List.hd (List.sort order (List.filter (fun i -> is_positive rows.(i).(j)) (List.init (Array.length rows) Fun.id)))
  in
  let rec improve j =
    if j < unknowns && not (is_positive (gain j)) then improve (j + 1)
    else if j < unknowns then (
      let i = leaving j in
      let pivot = Array.map (fun x -> qred (qdiv x rows.(i).(j))) rows.(i) in
      let cleared row = Array.map2 (fun x -> minus_times x row.(j)) row pivot in
      Array.iteri (fun k row -> rows.(k) <- (if k = i then pivot else cleared row)) rows;
      basis.(i) <- j;
      improve 0)
  in
  improve 0;
  let values = List.mapi (fun i row -> basis.(i), row.(unknowns)) (Array.to_list rows) in
  List.filter (fun (j, x) -> j < unknowns && is_positive x) values

(* The last unknown is how far the sum falls below 0. With the strict rows it must come to 1. *)
let farkas rows =
  let given = Array.of_list rows and sums = List.map (fun (_, a) -> collected a) rows in
  let factor x a = Option.value (List.assoc_opt x (List.map (fun (q, y) -> y, q) a)) ~default:zero in
  let cancels x = Array.of_list (List.map (factor x) sums @ [ (if x = One then one else zero); zero ]) in
  let matters = Array.of_list (List.map (fun (strict, _) -> if strict then one else zero) rows @ [ one; one ]) in
  let all = List.sort_uniq compare (One :: List.concat_map (List.map snd) sums) in
  let multiple (j, k) = if j < Array.length given then Some (k, given.(j)) else None in
  List.filter_map multiple (solve (Array.length given + 1) (matters :: List.map cancels all))
