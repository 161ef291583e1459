(* Nested lists of words, separated by white space and brackets. *)

type t = Word of string | List of t list

exception Malformed of string

let fail format = Printf.ksprintf (fun why -> raise (Malformed why)) format

let parse text =
  let length = String.length text in
  let is_blank c = String.contains " \t\r\n" c in
  let rec word_end i =
    if i = length || is_blank text.[i] || text.[i] = '(' || text.[i] = ')' then i
    else word_end (i + 1)
  in
  let rec scan i items outer =
    match (if i = length then None else Some text.[i]), outer with
    | None, [] -> List.rev items
    | None, _ -> fail "it is cut short"
    | Some '(', _ -> scan (i + 1) [] (items :: outer)
    | Some ')', [] -> fail "a bracket closes nothing"
    | Some ')', siblings :: outer -> scan (i + 1) (List (List.rev items) :: siblings) outer
    | Some c, _ when is_blank c -> scan (i + 1) items outer
    | Some _, _ ->
        let stop = word_end i in
        scan stop (Word (String.sub text i (stop - i)) :: items) outer
  in
  scan 0 [] []

let expected what = function
  | Word word -> fail "expected %s, found `%s`" what word
  | List (Word word :: _) -> fail "expected %s, found `(%s ...)`" what word
  | List _ -> fail "expected %s, found a list" what

let is_digits word = word <> "" && String.for_all (fun c -> '0' <= c && c <= '9') word

let rest word = String.sub word 1 (String.length word - 1)

(* Nine digits at most, so below 2^30. *)
let number = function
  | Word word when is_digits word && String.length word <= 9 -> int_of_string word
  | other -> expected "a number" other

let list item = function List items -> List.map item items | other -> expected "a list" other

(* The items of the top-level list that starts with [heading]. *)
let find heading file =
  List.find_map (function List (Word h :: items) when h = heading -> Some items | _ -> None) file

let section heading file =
  match find heading file with Some items -> items | None -> fail "it has no `%s`" heading
