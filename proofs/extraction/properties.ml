(* Reads and prints the formulas of `satisfies`, as far as agents and automata have the same. *)

open Extracted
open Sexp

let sprintf = Printf.sprintf

(* How the steps of a formula are made: [_], [tau], a pattern, and the middle of a weak modality. *)
type 'passage steps = {
  any : 'passage;
  silent : 'passage;
  step : Sexp.t -> 'passage;
  middle : Sexp.t -> 'passage;
}

let demand = Reading.choose "`some` or `every`" [ "some", OneOf; "every", AllOf ]

(* [other] reads what only agents have. [signs] says of each fixed point around, innermost first,
   whether an even number of negations stands between it and here. *)
let read steps other =
  let rec read signs item =
    let inner = read signs and depth = Reading.count signs in
    match item with
    | Word ("true" | "false") -> Certainly (item = Word "true")
    | List [ Word "not"; f ] -> Denied (read (Reading.map not signs) f)
    | List [ Word "join"; d; f; g ] -> Joined (demand d, inner f, inner g)
    | List [ Word "step"; d; a; f ] -> Across (demand d, steps.step a, inner f)
    | List [ Word "weak"; d; a; f ] -> amid_silence (demand d) steps.silent (steps.middle a) (inner f)
    | List [ Word "always"; f ] -> repeatedly AllOf steps.any (inner f)
    | List [ Word "possibly"; f ] -> repeatedly OneOf steps.any (inner f)
    | List [ Word "eventually"; f ] -> inevitably steps.any (inner f)
    | List [ Word "fixed"; d; f ] -> FixedPoint (demand d, depth + 1, read (true :: signs) f)
    | List [ Word "again"; x ] ->
        let x = number x in
        if 1 <= x && x <= depth && Stdlib.List.nth signs (depth - x) then Recur x
        else fail "a fixed point's variable is unbound, or under an odd number of negations"
    | _ -> other inner item
  in
  read []

let pick d some every = if d = OneOf then some else every

(* What a passage is: the pattern of a step or of the middle of a weak modality, or else the text
   that stands before the formula, for `some` and for `every`. *)
type shown = Step of string | Middle of string | Prefix of string * string

(* Whatever is written binds as tightly as a modality. [passage] also gives the scope after it. *)
let print steps test passage =
  let rec print scope f =
    let inner = print scope in
    match f with
    | Certainly truth -> string_of_bool truth
    | Tested t -> test scope t
    | Denied f -> "not " ^ inner f
    | Joined (d, f, g) -> sprintf "(%s %s %s)" (inner f) (pick d "or" "and") (inner g)
    | Across (d, p, f) -> (
        match passage scope p with
        | Step a, after -> pick d "<" "[" ^ a ^ pick d ">" "]" ^ print after f
        | Prefix (some, every), after -> sprintf "(%s%s)" (pick d some every) (print after f)
        | Middle _, _ -> fail "a weak modality is incomplete")
    | FixedPoint (d, 0, Joined (_, g, _)) when f = repeatedly d steps.any g ->
        pick d "possibly " "always " ^ inner g
    | FixedPoint (_, 0, Joined (_, g, _)) when f = inevitably steps.any g -> "eventually " ^ inner g
    | FixedPoint (d, 0, Joined (_, Across (_, p, FixedPoint (_, _, Joined (_, g, _))), _))
      when f = amid_silence d steps.silent p g -> (
        match passage scope p with
        | Middle a, after -> pick d "<<" "[[" ^ a ^ pick d ">>" "]]" ^ print after g
        | _ -> fail "a weak modality is incomplete")
    | FixedPoint (d, x, f) -> sprintf "(%s X%d. %s)" (pick d "least" "greatest") x (inner f)
    | Recur x -> sprintf "X%d" x
  in
  print

let observations =
  [ "trace_includes", ByTraces (true, false); "trace_equivalent", ByTraces (true, true);
    "strongly trace_includes", ByTraces (false, false);
    "strongly trace_equivalent", ByTraces (false, true); "branching_bisimilar", ByBranching ]
