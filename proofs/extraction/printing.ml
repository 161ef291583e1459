(* Writes the syntax trees that the checker was given back in the model language. *)

open Extracted
open Reading

let sprintf = Printf.sprintf
let commas = String.concat ", "
let spelling words number = Hashtbl.find words.spellings number
let key_of value pairs = fst (Stdlib.List.find (fun (_, other) -> other = value) pairs)

let rec integer = function
  | Zneg _ as z -> "-" ^ integer (negate z)
  | z ->
      let higher, digit = split_digit z in
      (if higher = Z0 then "" else integer higher) ^ string_of_int digit

(* [variable v i] clashes with no constructor, table or free name. *)
let variable v =
  let symbols = Stdlib.List.of_seq (Hashtbl.to_seq_keys v.symbols.numbers) in
  let taken = Array.to_list v.free_names @ symbols @ map fst v.tables in
  let rec unused prefix =
    let clashes word = String.starts_with ~prefix word && word <> prefix in
    if Stdlib.List.exists clashes taken then unused (prefix ^ "_") else prefix
  in
  sprintf "%s%d" (unused "x")

(* The spelling of each index, and how many variables are in use. *)
type scope = { spell : int -> string; used : int; fresh : int -> string }

let bind scope n =
  let spell a = if a < n then scope.fresh (scope.used + a) else scope.spell (a - n) in
  { scope with spell; used = scope.used + n }

let empty v = { spell = (fun _ -> Sexp.fail "a name is not bound"); used = 0; fresh = variable v }
let in_rule v = { (empty v) with spell = variable v }

let in_statement v =
  let scope = empty v in
  let spell a = if a < Array.length v.free_names then v.free_names.(a) else scope.spell a in
  { scope with spell }

let bound scope n = Stdlib.List.init n scope.spell

let table v symbol = Stdlib.List.find (fun (_, t) -> t.table_symbol = symbol) v.tables

let rec term v scope = function
  | Name a -> scope.spell a
  | Int (Zneg _ as z) -> sprintf "(%s)" (integer z)
  | Int z -> integer z
  | App (f, [ m; n ]) when f < 5 ->
      sprintf "(%s %s %s)" (term v scope m) (spelling v.symbols f) (term v scope n)
  | App (f, ms) when f >= Array.length v.symbol_arities -> (
      let word, t = table v f in
      match ms with
      | side :: keys when count keys = t.keys ->
          application v scope ((if side = Int Z0 then "left." else "right.") ^ word) keys
      | keys -> application v scope word keys)
  | App (f, ms) -> application v scope (spelling v.symbols f) ms

and terms v scope ms = commas (map (term v scope) ms)
and application v scope head ms = if ms = [] then head else sprintf "%s(%s)" head (terms v scope ms)

let atom v scope p = function
  | [ m; n ] when p < count connectivities ->
      sprintf "%s %s %s" (term v scope m) (spelling v.predicates p) (term v scope n)
  | ms -> application v scope (spelling v.predicates p) ms

let rec formula v scope = function
  | Test (Always, _) -> "true"
  | Test (Never, _) -> "false"
  | Test (IsSet, ms) -> terms v scope ms
  | Test (Is s, ms) -> sprintf "%s is %s" (terms v scope ms) (key_of s v.sort_names)
  | Test (NamesSubset, ms) ->
      String.concat " subset " (map (fun m -> sprintf "names(%s)" (term v scope m)) ms)
  | Test (how, ms) ->
      String.concat (sprintf " %s " (key_of how comparisons)) (map (term v scope) ms)
  | Atom (p, ms) -> atom v scope p ms
  | Not f -> sprintf "not (%s)" (formula v scope f)
  | And (f, g) -> sprintf "(%s and %s)" (formula v scope f) (formula v scope g)
  | Or (f, g) -> sprintf "(%s or %s)" (formula v scope f) (formula v scope g)

let literal v scope cells =
  let cell c =
    let word, t = table v c.cell_table in
    let number = if t.holds_numbers then " = " ^ term v scope c.cell_number else "" in
    application v scope word c.cell_keys ^ number
  in
  if cells = [] then "(| |)" else sprintf "(| %s |)" (commas (map cell cells))

let asserted v scope = function
  | Test (Always, _) -> "(| |)"
  | f -> sprintf "(| %s |)" (formula v scope f)

let rec assertion v scope = function
  | Literal cells -> literal v scope cells
  | Composed (a, b) -> sprintf "(%s | %s)" (assertion v scope a) (assertion v scope b)

(* Whatever is written binds as tightly as a prefix. *)
let rec agent v scope = function
  | Nil1 -> "0"
  | Output (m, ns, p) -> sprintf "'%s<%s>.%s" (term v scope m) (terms v scope ns) (agent v scope p)
  | Input (m, sorts, ns, p) ->
      let inner = bind scope (count sorts) in
      let binder i s = sprintf "%s: %s" (inner.spell i) (key_of (Obj.obj s) v.sort_names) in
      let binders = commas (Stdlib.List.mapi binder sorts) in
      let input =
        if ns = Stdlib.List.mapi (fun i _ -> Name i) sorts then sprintf "(%s)" binders
        else sprintf "(\\%s)%s" binders (terms v inner ns)
      in
      sprintf "%s%s.%s" (term v scope m) input (agent v inner p)
  | Silent p -> "tau." ^ agent v scope p
  | Case (_ :: _ :: _ as branches)
    when Stdlib.List.for_all (fun (f, _) -> Obj.obj f = Test (Always, [])) branches ->
      sprintf "(%s)" (String.concat " + " (map (fun (_, p) -> agent v scope p) branches))
  | Case branches ->
      let branch (f, p) = sprintf "%s : %s" (formula v scope (Obj.obj f)) (agent v scope p) in
      sprintf "(case %s)" (String.concat " [] " (map branch branches))
  | Res p ->
      let inner = bind scope 1 in
      sprintf "(new %s)%s" (inner.spell 0) (agent v inner p)
  | Par _ as p ->
      let rec parts = function Par (p, q) -> p :: parts q | p -> [ p ] in
      sprintf "(%s)" (String.concat " | " (map (agent v scope) (parts p)))
  | Bang p -> "!" ^ agent v scope p
  | Assert a when v.asserts_by = None -> assertion v scope (Obj.obj a)
  | Assert a -> asserted v scope (Obj.obj a)
  | Call (d, ms) -> sprintf "%s<%s>" (spelling v.definitions d) (terms v scope ms)

let data v declared =
  let is_declared (s, _) = not (Stdlib.List.mem_assoc s built_in_sorts) in
  let finite = Stdlib.List.filter is_declared v.sort_names in
  let in_sort f = function _, Constants cs -> Stdlib.List.mem f cs | _ -> false in
  let constructor f arity =
    if f < count operators || Stdlib.List.exists (in_sort f) finite then []
    else [ sprintf "constructor %s/%d;" (spelling v.symbols f) arity ]
  and sort = function
    | s, Range (low, high) -> [ sprintf "sort %s = %s..%s;" s (integer low) (integer high) ]
    | s, Constants cs -> [ sprintf "sort %s = {%s};" s (commas (map (spelling v.symbols) cs)) ]
    | _ -> []
  and rewrite r =
    let side = term v (in_rule v) in
    sprintf "rewrite %s => %s;" (side (App (r.head_symbol, r.patterns))) (side r.replacement)
  in
  Stdlib.List.concat (Stdlib.List.mapi constructor declared.arities @ map sort finite)
  @ map rewrite declared.rewrite_rules

let table_declaration v r =
  let word, t = table v r.composed_table and scope = bind (empty v) r.key_count in
  let head = application v scope word (Stdlib.List.init r.key_count (fun i -> Name i)) in
  let rec amount = function
    | Amount m -> term v scope m
    | Whether (f, _, _) when not t.holds_numbers -> formula v scope f
    | Whether (f, yes, no) -> sprintf "(if %s then %s else %s)" (formula v scope f) (amount yes) (amount no)
  in
  [ sprintf "  table %s%s;" head (if t.holds_numbers then " : nat" else "");
    sprintf "  compose %s = %s;" head (amount r.outcome) ]

(* Every binder is written with its sort, so only [~=] reads the default one. *)
let default v = function
  | Congruent (s, _, _, _) -> [ sprintf "  default %s;" (key_of s v.sort_names) ]
  | _ -> []

(* [heading] are the first lines of the instance. *)
let declarations v m heading =
  let rule r =
    let scope = in_rule v in
    sprintf "  condition %s if %s;" (atom v scope r.defines r.head_terms) (formula v scope r.premise)
  and definition d body =
    let scope = bind (empty v) v.parameters.(d) in
    let parameters = commas (bound scope v.parameters.(d)) in
    sprintf "%s(%s) <= %s;" (spelling v.definitions d) parameters (agent v scope body)
  in
  [ "instance checked {" ] @ heading
  @ Stdlib.List.concat_map (table_declaration v) m.declared_in.compose_rules
  @ map rule m.declared_in.condition_rules @ [ "}" ]
  @ data v m.declared_in @ Stdlib.List.mapi definition m.bodies

let model v m s = declarations v m (default v s)

let statement v s =
  let scope = in_statement v in
  let compared p relation q cells =
    let under = if cells = [] then "" else " under " ^ literal v scope cells in
    sprintf "%s %s %s%s" (agent v scope p) relation (agent v scope q) under
  in
  match s with
  | Compares (how, p, q, cells) ->
      compared p (String.map (function '-' -> ' ' | c -> c) (key_of how behaviours)) q cells
  | Congruent (_, p, q, cells) -> compared p "~=" q cells
  | StructurallyCongruent (p, q) -> compared p "==" q []
  | Reaches (p, m, ns, f) ->
      sprintf "%s reaches '%s<%s> with %s" (agent v scope p) (term v scope m) (terms v scope ns)
        (formula v scope f)
  | Requisite r -> "requisite " ^ key_of r requisites

(* Its kind, the names that it opens, its label as a prefix, and the derivative. *)
let transition v (label, derivative) =
  let public = Array.length v.free_names and outer = in_statement v in
  let spell a = if a < public then outer.spell a else outer.fresh (a - public) ^ "_new" in
  let scope = { outer with spell } in
  let kind medium direction = (if medium = Unicast then "unicast " else "broadcast ") ^ direction in
  let line kind k n vs =
    let inner = bind scope n in
    [ kind; commas (bound inner n); sprintf "'%s<%s>" (term v scope k) (terms v inner vs);
      agent v inner derivative ]
  in
  String.concat "\t"
    (match label with
    | Silently -> [ "tau"; ""; "tau"; agent v scope derivative ]
    | Receives (m, k, vs) -> line (kind m "input") k 0 vs
    | Sends (m, k, n, vs) -> line (kind m "output") k n vs)
