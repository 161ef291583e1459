(* Reads lines of numbers. [line ()] gives the words of the next line. *)

let numbers line =
  let number word =
    if Sexp.is_digits word && String.length word <= 10 then int_of_string word
    else Sexp.fail "expected a number, found `%s`" word
  in
  Array.map number (Array.of_list (line ()))

(* A count, and so many items. *)
let counted item line =
  match numbers line with
  | [| count |] ->
      let rec more count items = if count = 0 then items else more (count - 1) (item line :: items) in
      Array.of_list (Stdlib.List.rev (more count []))
  | _ -> Sexp.fail "expected a count"

let row line =
  let found = numbers line in
  if Array.length found mod 2 = 0 then found else Sexp.fail "expected pairs of numbers"

let pairs row = Stdlib.List.init (Array.length row / 2) (fun i -> row.(2 * i), row.(2 * i + 1))

let at default items i = if i < Array.length items then items.(i) else default
