(* Untrusted: looks for a contradiction among linear inequalities, by Fourier-Motzkin elimination.
   A derived inequality whose factors have a common divisor is rounded, which is an integer cut. *)

open Extracted
open Claims

(* The factors, by rising number of the expression. *)
type factors = (int * int) list

(* [0 <= factors + constant], which is the sum of these multiples of its sources. *)
type row = { factors : factors; constant : int; sources : (int * source) list }

(* A cut is the rounded inequality, the divisor, and the row before rounding. *)
and source = Given of function0 linear | Cut of function0 linear * int * row

let numbers : (expression, int) Hashtbl.t = Hashtbl.create 64
let expressions : (int, expression) Hashtbl.t = Hashtbl.create 64

let number e =
  match Hashtbl.find_opt numbers e with
  | Some n -> n
  | None ->
      let n = Hashtbl.length numbers in
      Hashtbl.add numbers e n;
      Hashtbl.add expressions n e;
      n

let rec add (xs : factors) (ys : factors) =
  match xs, ys with
  | [], rest | rest, [] -> rest
  | (x, j) :: xs', (y, k) :: ys' ->
      if x < y then (x, j) :: add xs' ys
      else if y < x then (y, k) :: add xs ys'
      else if j + k = 0 then add xs' ys'
      else (x, j + k) :: add xs' ys'

let times k = List.map (fun (x, j) -> x, k * j)

let row l =
  let absorb row (k, e) =
    match to_int k, e with
    | 0, _ -> row
    | k, Num z -> { row with constant = row.constant + (k * to_int z) }
    | k, e -> { row with factors = add [ number e, k ] row.factors }
  in
  List.fold_left absorb { factors = []; constant = 0; sources = [ 1, Given l ] } l

let rec gcd a b = if b = 0 then Stdlib.abs a else gcd b (a mod b)

let rounded row =
  let d = List.fold_left (fun d (_, k) -> gcd d k) 0 row.factors in
  if d <= 1 || row.constant mod d = 0 then row
  else
    let factors = List.map (fun (x, k) -> x, k / d) row.factors in
    let constant = (row.constant / d) - if row.constant < 0 then 1 else 0 in
    let multiple (x, k) = of_int k, Hashtbl.find expressions x in
    let l = (of_int constant, Num (of_int 1)) :: List.map multiple factors in
    { factors; constant; sources = [ 1, Cut (l, d, row) ] }

let combine x above below =
  let a = List.assoc x above.factors and b = -List.assoc x below.factors in
  let a, b = a / gcd a b, b / gcd a b in
  let scale k = List.map (fun (j, source) -> k * j, source) in
  { factors = add (times b above.factors) (times a below.factors);
    constant = (b * above.constant) + (a * below.constant);
    sources = scale b above.sources @ scale a below.sources }

let most_rows = 2000

(* Of rows with the same factors only the tightest matters. *)
let tightest rows =
  let rec distinct = function
    | a :: b :: rest when a.factors = b.factors -> distinct (a :: rest)
    | a :: rest -> a :: distinct rest
    | [] -> []
  in
  let key row = row.factors, row.constant, List.length row.sources in
  distinct (List.stable_sort (fun a b -> Stdlib.compare (key a) (key b)) rows)

(* The expression whose elimination makes fewest rows, of those with which it loses nothing about
   integers: on one side they have no factor but 1. *)
let cheapest cost rows candidates =
  let has_factor test x =
    List.exists (fun row -> List.exists (fun (y, k) -> y = x && test k) row.factors) rows
  in
  let loses x = has_factor (fun k -> k > 1) x && has_factor (fun k -> k < -1) x in
  let _, _, x =
    List.fold_left (fun best x -> Stdlib.min best (loses x, cost x, x)) (true, max_int, 0) candidates
  in
  x

(* The rows that are left once all but [kept] is eliminated, or one that is absurd. *)
let rec eliminate ?(kept = -1) spend rows =
  spend (List.length rows);
  match tightest (List.map rounded rows) with
  | ({ factors = []; _ } as row) :: _ when row.constant < 0 -> [ row ]
  | rows when List.length rows > most_rows -> []
  | rows when List.for_all (fun row -> List.for_all (fun (x, _) -> x = kept) row.factors) rows -> rows
  | rows ->
      let counts = Hashtbl.create 16 in
      let tally (x, k) =
        let up, down = Option.value (Hashtbl.find_opt counts x) ~default:(0, 0) in
        Hashtbl.replace counts x (if k > 0 then up + 1, down else up, down + 1)
      in
      List.iter (fun row -> List.iter tally row.factors) rows;
      let cost x = let up, down = Hashtbl.find counts x in up * down in
      (* An expression that is bounded on one side only is no constraint. *)
      let constrains row = List.for_all (fun (x, _) -> x = kept || cost x > 0) row.factors in
      let bound, free = List.partition constrains rows in
      if free <> [] then eliminate ~kept spend bound
      else
        let x =
          cheapest cost rows (List.filter (( <> ) kept) (List.of_seq (Hashtbl.to_seq_keys counts)))
        in
        let within, without = List.partition (fun row -> List.mem_assoc x row.factors) rows in
        let above, below = List.partition (fun row -> List.assoc x row.factors > 0) within in
        eliminate ~kept spend (without @ List.concat_map (fun a -> List.map (combine x a) below) above)

(* Closes a branch by the sources and [extra], each cut being proved first by a case split. *)
let rec closing extra sources =
  let rows = List.map (fun (k, (Given l | Cut (l, _, _))) -> of_int k, l) sources in
  let with_source (rest, used) = function
    | _, Given l -> rest, Signed.add (true, Nonnegative l) used
    | _, Cut (l, d, row) ->
        let why, more = closing [ of_int d, complement l ] row.sources in
        let otherwise = Infer (Expand (false, Nonnegative l), [ why ]) in
        Infer (Split (Nonnegative l), [ rest; otherwise ]), Signed.union used more
  in
  List.fold_left with_source (Infer (Farkas (extra @ rows), []), Signed.empty) sources

(* A refutation, and the inequalities that it uses. *)
let refute ~spend rows =
  match eliminate spend rows with
  | ({ factors = []; _ } as row) :: _ when row.constant < 0 -> Some (closing [] row.sources)
  | _ -> None

let widest_range = 64

(* The tightest bounds that rows about [x] alone put on it. *)
let bounds x rows =
  let tighter (low, high) row =
    match row.factors with
    | [ (y, k) ] when y = x && k > 0 -> Stdlib.max low (-row.constant / k), high
    | [ (y, k) ] when y = x -> low, Stdlib.min high (-row.constant / k)
    | _ -> low, high
  in
  List.fold_left tighter (min_int / 2, max_int / 2) (List.map rounded rows)

(* Where cuts fall short, an expression may have few values. This is a bound to split them at. *)
let narrowing ~spend rows =
  let has_multiple row = List.exists (fun (_, k) -> Stdlib.abs k > 1) row.factors in
  let at_most x n = Some [ of_int n, Num (of_int 1); of_int (-1), Hashtbl.find expressions x ] in
  let split x =
    let low, high = bounds x (eliminate ~kept:x spend rows) and said_low, said_high = bounds x rows in
    if high - low > widest_range || said_low = said_high then None
    else if said_low < low then at_most x (low - 1)
    else at_most x said_low
  in
  let multiplied =
    List.concat_map (fun row -> List.map fst row.factors) (List.filter has_multiple rows)
  in
  List.find_map split (distinct multiplied)
