(* Reads the model and the statement. The specification leaves the types of conditions, assertions
   and sorts to the instance, so extraction makes them [Obj.t]; here they are [formula], [written]
   and [data_sort]. With formulas or equations an assertion is a [formula] too. *)

open Extracted
open Sexp

(* The spellings of one kind of thing, numbered in order. *)
type words = { numbers : (string, int) Hashtbl.t; spellings : (int, string) Hashtbl.t }

let add words word =
  if Hashtbl.mem words.numbers word then fail "`%s` is declared twice" word;
  Hashtbl.add words.spellings (Hashtbl.length words.numbers) word;
  Hashtbl.add words.numbers word (Hashtbl.length words.numbers)

let words spellings =
  let words = { numbers = Hashtbl.create 16; spellings = Hashtbl.create 16 } in
  Stdlib.List.iter (add words) spellings;
  words

let number_of words word =
  try Hashtbl.find words.numbers word with Not_found -> fail "`%s` is not declared" word

let reserved =
  String.split_on_char ' '
    "if then else case new tau not and or is true false under with simulates strongly reaches \
     subset claim refute"

let in_identifier = function
  | 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' | '\128' .. '\255' -> true
  | _ -> false

(* Nothing else may be printed back, lest the printed model say something else. *)
let identifier = function
  | Word word
    when String.for_all in_identifier word
         && not (is_digits (String.sub word 0 1) || Stdlib.List.mem word reserved) -> word
  | other -> expected "an identifier" other

let operators = [ "+"; "-"; "*"; "/"; "%"; "max"; "min" ]
let connectivities = [ "<->"; "-<"; ">-" ]
let built_in_sorts = [ "name", AnyName; "int", AnyInt; "nat", AnyNat; "term", AnyTerm ]
let comparisons =
  [ "=", Equal; "!=", Unequal; "<", Less; "<=", AtMost; ">", Greater; ">=", AtLeast ]

let logics = [ "formulas", Formulas; "equations", Equations ]

let behaviours =
  [ "~", Bisimilar; "~~", WeaklyBisimilar; "strongly-simulates", StronglySimulates;
    "simulates", Simulates ]

let requisites =
  [ "channel_symmetry", ChannelSymmetry; "channel_transitivity", ChannelTransitivity;
    "identity", Identity; "commutativity", Commutativity; "associativity", Associativity;
    "compositionality", Compositionality; "output_support", OutputSupport;
    "input_support", InputSupport; "finite_tables", FiniteTables; "confluence", Confluence;
    "termination", Termination; "weakening", Weakening ]

(* A table is a symbol, numbered after the constructors. *)
type table_shape = { table_symbol : int; keys : int; holds_numbers : bool }

(* Only the rules of an instance read tables: a [condition] its own, a [compose] its operands'. *)
type place = Elsewhere | InCondition | InCompose

type vocabulary = {
  place : place;
  tables : (string * table_shape) list;
  symbols : words;
  symbol_arities : int array;
  predicates : words;
  sort_names : (string * data_sort) list;
  definitions : words;
  parameters : int array;
  free_names : string array;
  (* [None] with tables. *)
  asserts_by : assertion_logic option;
}

let map = Stdlib.List.map
let count = Stdlib.List.length

let choose what choices = function
  | Word word when Stdlib.List.mem_assoc word choices -> Stdlib.List.assoc word choices
  | other -> expected what other

let rec integer = function
  | Word word when is_digits word ->
      String.fold_left (fun z c -> append_digit z (Char.code c - Char.code '0')) Z0 word
  | Word word when word.[0] = '-' && is_digits (rest word) -> negate (integer (Word (rest word)))
  | other -> expected "an integer" other

let applied words arities word arguments =
  let number = number_of words word in
  if arities.(number) <> count arguments then fail "`%s` has the wrong number of arguments" word;
  number

let table v ~holds_numbers word keys =
  match Stdlib.List.assoc_opt word v.tables with
  | Some t when t.holds_numbers = holds_numbers && t.keys = count keys -> t.table_symbol
  | _ -> fail "`%s` is no table of that kind and that many keys" word

let rec read_table v ~holds_numbers head keys =
  let read word side = App (table v ~holds_numbers word keys, side @ map (term v) keys) in
  match String.split_on_char '.' head, v.place with
  | [ "own"; word ], InCondition -> read word []
  | [ "left"; word ], InCompose -> read word [ Int Z0 ]
  | [ "right"; word ], InCompose -> read word [ Int (Zpos XH) ]
  | _ -> fail "`%s` cannot be read here" head

and term v = function
  | Word word when word.[0] = '#' -> Name (number (Word (rest word)))
  | List (Word head :: keys) when String.contains head '.' -> read_table v ~holds_numbers:true head keys
  | List (Word f :: terms) -> App (applied v.symbols v.symbol_arities f terms, map (term v) terms)
  | other -> Int (integer other)

let sort v = choose "a sort" v.sort_names

let predicate v word terms =
  if Stdlib.List.mem word connectivities && count terms <> 2 then fail "`%s` takes two terms" word;
  number_of v.predicates word

let rec formula v = function
  | Word "true" -> Test (Always, [])
  | Word "false" -> Test (Never, [])
  | List [ Word "not"; f ] -> Not (formula v f)
  | List [ Word "and"; f; g ] -> And (formula v f, formula v g)
  | List [ Word "or"; f; g ] -> Or (formula v f, formula v g)
  | List [ Word "is"; m; s ] -> Test (Is (sort v s), [ term v m ])
  | List [ Word "subset"; m; n ] -> Test (NamesSubset, [ term v m; term v n ])
  | List (Word "set" :: Word head :: keys) -> Test (IsSet, [ read_table v ~holds_numbers:false head keys ])
  | List (Word "holds" :: Word p :: terms) when v.place <> InCompose ->
      Atom (predicate v p terms, map (term v) terms)
  | List [ how; m; n ] -> Test (choose "a comparison" comparisons how, [ term v m; term v n ])
  | other -> expected "a condition" other

let cell v entry =
  let make word keys cell_number ~holds_numbers =
    { cell_table = table v ~holds_numbers word keys; cell_keys = map (term v) keys; cell_number }
  in
  match entry with
  | List [ Word word; List keys ] -> make word keys (Int (Zpos XH)) ~holds_numbers:false
  | List [ Word word; List keys; n ] -> make word keys (term v n) ~holds_numbers:true
  | other -> expected "an entry" other

(* An assertion with formulas or equations. It admits only what [is_model_of] reads. *)
let asserted v items =
  let rec is_admitted f =
    match f, v.asserts_by with
    | And (f, g), _ | Or (f, g), Some Formulas -> is_admitted f && is_admitted g
    | Not f, Some Formulas -> is_admitted f
    | Test ((Always | Equal), _), _ -> true
    | Test ((Never | Unequal | Less | AtMost | Greater | AtLeast), _), Some Formulas -> true
    | _ -> false
  in
  match map (formula v) items with
  | [] -> Test (Always, [])
  | [ f ] when is_admitted f -> f
  | _ -> fail "an assertion is not of the instance's logic"

let assertion v items =
  if v.asserts_by = None then Obj.repr (Literal (map (cell v) items)) else Obj.repr (asserted v items)

(* [shared i] is the agent that [@i] stands for. *)
let agent v shared =
  let rec agent = function
    | Word "0" -> Nil1 (* [Nil], as extraction spells it *)
    | Word word when word.[0] = '@' -> shared (number (Word (rest word)))
    | List [ Word "out"; m; ns; p ] -> Output (term v m, list (term v) ns, agent p)
    | List [ Word "in"; m; sorts; ns; p ] ->
        Input (term v m, list (fun s -> Obj.repr (sort v s)) sorts, list (term v) ns, agent p)
    | List [ Word "tau"; p ] -> Silent (agent p)
    | List (Word "case" :: (_ :: _ as branches)) -> Case (map branch branches)
    | List [ Word "new"; p ] -> Res (agent p)
    | List [ Word "par"; p; q ] -> Par (agent p, agent q)
    | List [ Word "bang"; p ] -> Bang (agent p)
    | List (Word "assert" :: items) -> Assert (assertion v items)
    | List (Word "call" :: Word d :: terms) ->
        Call (applied v.definitions v.parameters d terms, map (term v) terms)
    | other -> expected "an agent" other
  and branch = function
    | List [ f; p ] -> Obj.repr (formula v f), agent p
    | other -> expected "a branch" other
  in
  agent

let table_lines file = Option.value (find "tables" file) ~default:[]

let vocabulary file =
  let sized what = function
    | List (word :: size :: _) -> identifier word, number size
    | other -> expected what other
  in
  let constructors = map (sized "a constructor") (section "constructors" file) in
  let symbols = map (fun f -> f, 2) operators @ constructors in
  let spellings = words (map fst symbols) and arities = Array.of_list (map snd symbols) in
  let constant c = applied spellings arities (identifier c) [] in
  let finite = function
    | List [ s; Word "range"; low; high ] -> identifier s, Range (integer low, integer high)
    | List (s :: Word "constants" :: cs) -> identifier s, Constants (map constant cs)
    | other -> expected "a sort" other
  in
  let sort_names = built_in_sorts @ map finite (section "sorts" file) in
  let definitions = map (sized "a definition") (section "definitions" file) in
  let free_names = map identifier (section "names" file) in
  let constants = Stdlib.List.filter (fun (_, arity) -> arity = 0) constructors in
  let shape i = function
    | List [ word; keys; kind; _ ] ->
        let holds_numbers = choose "a kind of table" [ "nat", true; "bool", false ] kind in
        identifier word, { table_symbol = count symbols + i; keys = number keys; holds_numbers }
    | other -> expected "a table" other
  in
  let tables = Stdlib.List.mapi shape (table_lines file) in
  let numeric = Stdlib.List.filter (fun (_, t) -> t.holds_numbers) tables in
  let predicates = map identifier (section "predicates" file) in
  let logic = function
    | word :: _ when find "tables" file = None -> choose "a logic" logics word
    | _ -> fail "its `assertions` name no logic, or stand beside tables"
  in
  (* Each of these refuses a spelling that is used twice. *)
  Stdlib.List.iter
    (fun spellings -> ignore (words spellings))
    [ map fst sort_names; map fst constants @ free_names; map fst symbols @ map fst numeric;
      map fst tables @ predicates ];
  { place = Elsewhere; tables; symbols = spellings; symbol_arities = arities; sort_names;
    predicates = words (connectivities @ predicates);
    definitions = words (map fst definitions); parameters = Array.of_list (map snd definitions);
    free_names = Array.of_list free_names; asserts_by = Option.map logic (find "assertions" file) }

let unshared _ = fail "the model refers to an agent of the evidence"

let compose_rule v line =
  let v = { v with place = InCompose } in
  let rec amount = function
    | List [ Word "if"; test; yes; no ] -> Whether (formula v test, amount yes, amount no)
    | m -> Amount (term v m)
  in
  match line with
  | List [ Word word; _; _; rule ] ->
      let t = Stdlib.List.assoc word v.tables in
      let outcome =
        if t.holds_numbers then amount rule
        else Whether (formula v rule, Amount (Int (Zpos XH)), Amount (Int Z0))
      in
      { composed_table = t.table_symbol; key_count = t.keys; outcome }
  | other -> expected "a table" other

let model v file =
  let rewrite = function
    | List [ (List _ as left); right ] as rule -> (
        match term v left with
        | App (head_symbol, patterns) -> { head_symbol; patterns; replacement = term v right }
        | _ -> expected "a rewrite rule" rule)
    | other -> expected "a rewrite rule" other
  and rule = function
    | List [ Word p; List head; body ] ->
        let v = { v with place = InCondition } in
        { defines = predicate v p head; head_terms = map (term v) head; premise = formula v body }
    | other -> expected "a condition rule" other
  and body = function
    | List [ _; _; p ] -> agent v unshared p
    | other -> expected "a definition" other
  in
  { declared_in =
      { arities = Array.to_list v.symbol_arities;
        rewrite_rules = map rewrite (section "rewrites" file);
        condition_rules = map rule (section "rules" file);
        compose_rules = map (compose_rule v) (table_lines file) };
    bodies = map body (section "definitions" file) }

let statement v file =
  let side = agent v unshared in
  match section "statement" file with
  | [ name; Word "requisite"; r ] -> identifier name, Requisite (choose "a requisite" requisites r)
  | [ name; p; Word "reaches"; m; ns; f ] ->
      identifier name, Reaches (side p, term v m, list (term v) ns, formula v f)
  | [ name; left; Word "=="; right ] -> identifier name, StructurallyCongruent (side left, side right)
  | name :: left :: List [ Word "~="; default ] :: right :: under ->
      identifier name, Congruent (sort v default, side left, side right, map (cell v) under)
  | name :: left :: how :: right :: under ->
      let how = choose "a relation" behaviours how in
      identifier name, Compares (how, side left, side right, map (cell v) under)
  | _ -> fail "its statement is no comparison, `reaches` or `requisite`"

let verdict file =
  match section "verdict" file with
  | [ word ] -> choose "a verdict" [ "proved", Proved; "refuted", Refuted ] word
  | _ -> fail "its verdict is not one word"
