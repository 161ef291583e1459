(* Reads and prints `satisfies`, and the relations on traces and branches, about agents. *)

open Extracted
open Sexp
open Reading

let sprintf = Printf.sprintf
let medium = choose "a medium" [ "unicast", Unicast; "broadcast", Broadcast ]
let unless_any read = function Word "_" -> None | item -> Some (read item)

let rec pattern v ~outermost item =
  let slot = unless_any (term v) and inner = pattern v ~outermost:false in
  match item with
  | Word "_" -> AnyLabel
  | Word "tau" -> TauLabel
  | List [ Word "not"; a ] -> OtherThan (inner a)
  | List [ Word "or"; a; b ] -> EitherLabel (inner a, inner b)
  | List [ Word "in"; m; k; ns ] -> Receiving (medium m, slot k, list slot ns)
  | List [ Word "out"; m; opened; k; ns ] when outermost || opened = Word "_" ->
      Sending (medium m, unless_any number opened, slot k, list slot ns)
  | other -> expected "a pattern" other

let steps v =
  let pattern = pattern v ~outermost:true in
  { Properties.any = Stepping AnyLabel; silent = Stepping TauLabel;
    step = (fun a -> Stepping (pattern a)); middle = (fun a -> SteppingOrStaying (pattern a)) }

let property v =
  Properties.read (steps v) (fun inner -> function
    | List [ Word "entails"; f ] -> Tested (formula v f)
    | List [ Word "add"; List cells; f ] -> Across (OneOf, Assuming (assertion v cells), inner f)
    | List [ Word "choose"; d; s; f ] -> Across (Properties.demand d, Choosing (Obj.repr (sort v s)), inner f)
    | other -> expected "a formula" other)

(* [None] if the statement is of another kind. *)
let statement v file =
  let side = agent v unshared in
  let observation how = Stdlib.List.assoc_opt (String.map (function '-' -> ' ' | c -> c) how) Properties.observations in
  match section "statement" file with
  | name :: p :: Word (("satisfies" | "alone-satisfies") as word) :: f :: under ->
      let names = Array.length v.free_names in
      Some (identifier name, Satisfying (word <> "satisfies", names, side p, property v f, map (cell v) under))
  | [ name; p; Word how; q ] ->
      Option.map (fun o -> identifier name, Observing (o, side p, side q)) (observation how)
  | _ -> None

let slot v scope = function
  | None -> "_"
  | Some m ->
      let text = Printing.term v scope m in
      let words = String.split_on_char ' ' (String.map (fun c -> if in_identifier c then c else ' ') text) in
      if Stdlib.List.mem "_" words then fail "a pattern holds the name `_`";
      (match m with Int _ -> "(" ^ text ^ ")" | _ -> text)

(* With the scope of the objects, and of what follows. *)
let rec printed_pattern v scope a =
  let part a = fst (printed_pattern v scope a) in
  let slots inner ns = Printing.commas (map (slot v inner) ns) in
  let mark m sign = if m = Broadcast then sign else "" in
  match a with
  | AnyLabel -> "_", scope
  | TauLabel -> "tau", scope
  | OtherThan a -> "not " ^ part a, scope
  | EitherLabel (a, b) -> sprintf "(%s or %s)" (part a) (part b), scope
  | Receiving (m, k, ns) -> sprintf "%s%s(%s)" (slot v scope k) (mark m "?") (slots scope ns), scope
  | Sending (m, opened, k, ns) ->
      let inner = Printing.bind scope (Option.value opened ~default:0) in
      let binder n = sprintf "(new %s)" (Printing.commas (Printing.bound inner n)) in
      let binder = Option.fold opened ~none:"" ~some:binder in
      sprintf "%s'%s%s<%s>" binder (slot v scope k) (mark m "!") (slots inner ns), inner

let printed_property v =
  let test scope f = sprintf "entails(%s)" (Printing.formula v scope f) in
  let passage scope = function
    | Stepping a -> let text, after = printed_pattern v scope a in Properties.Step text, after
    | SteppingOrStaying a -> let text, after = printed_pattern v scope a in Properties.Middle text, after
    | Assuming a -> let text = Printing.assertion v scope (Obj.obj a) in Properties.Prefix (text, text), scope
    | Choosing s ->
        let after = Printing.bind scope 1 and s = Printing.key_of (Obj.obj s) v.sort_names in
        let binder word = sprintf "%s %s: %s. " word (after.spell 0) s in
        Properties.Prefix (binder "exists", binder "forall"), after
  in
  Properties.print (steps v) test passage

let printed_statement v s =
  let scope = Printing.in_statement v in
  let side = Printing.agent v scope in
  match s with
  | Satisfying (alone, _, p, f, cells) ->
      let under = if cells = [] then "" else " under " ^ Printing.literal v scope cells in
      sprintf "%s%s satisfies %s%s" (side p) (if alone then " alone" else "") (printed_property v scope f) under
  | Observing (o, p, q) -> sprintf "%s %s %s" (side p) (Printing.key_of o Properties.observations) (side q)
