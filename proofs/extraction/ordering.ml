(* Untrusted: reads the orders that show termination, or else guesses some. *)

open Extracted
open Sexp
open Claims

let root (v : Reading.vocabulary) = function
  | Word word when Hashtbl.mem v.symbols.numbers word -> Inl (Reading.number_of v.symbols word)
  | other -> Inr (Reading.integer other)

let numbers v =
  List.map (function
    | List (word :: numbers) -> root v word, List.map Reading.integer numbers
    | other -> expected "a symbol and its numbers" other)

(* The checker wants, after each rank, the arguments in the order in which they are compared. *)
let path d priorities =
  let positions f arity =
    let numbers = numbers_of priorities (Inl f) in
    let number i = Option.value (List.nth_opt numbers i) ~default:Z0 in
    let by_priority i j = to_int (number (i + 1)) - to_int (number (j + 1)) in
    Inl f, number 0 :: List.map of_int (List.stable_sort by_priority (upto arity))
  in
  List.mapi positions d.arities @ priorities

let rec read v d = function
  | [] -> { weight_systems = []; path_order = [] }
  | List (Word "path" :: items) :: _ ->
      { weight_systems = []; path_order = path d (numbers v items) }
  | List (Word "weights" :: items) :: later ->
      let orders = read v d later in
      { orders with weight_systems = numbers v items :: orders.weight_systems }
  | other :: _ -> expected "an order" other

let rec symbols = function App (f, terms) -> f :: List.concat_map symbols terms | _ -> []

(* A symbol ranks by how many others its rules lead to. *)
let guess d =
  let calls f =
    let rules = List.filter (fun r -> r.head_symbol = f) d.rewrite_rules in
    List.concat_map (fun r -> symbols r.replacement) rules
  in
  let with_priorities priorities =
    let ranked f n = Inl f, List.map of_int (List.length (reachable calls [ f ]) :: priorities n) in
    let path_order = path d (List.mapi ranked d.arities) in
    [ { weight_systems = []; path_order }; { weight_systems = [ [] ]; path_order } ]
  in
  let guesses = with_priorities upto @ with_priorities (fun n -> List.rev (upto n)) in
  Option.value (List.find_opt (terminates_by d) guesses) ~default:(List.hd guesses)

let orders v d file = match find "orders" file with Some items -> read v d items | None -> guess d
