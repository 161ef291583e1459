(* Reads evidence that rests on the laws, and finds the derivations and weights that the checker asks
   for. Nothing here is trusted. *)

open Extracted
open Sexp
open Reading
module List = Stdlib.List

(* Whether the checker's refusal may only mean that a link was not found. *)
let rec searches_links = function
  | List (Word ("up-to" | "game") :: _) -> true
  | List items -> List.exists searches_links items
  | Word _ -> false

(* What an argument is about: the sort of a [~=], and the assertion after [under]. *)
type goal = { substituted : data_sort option; under : cell list }

let goal_of = function
  | Congruent (s, _, _, under) -> { substituted = Some s; under }
  | Compares (_, _, _, under) -> { substituted = None; under }
  | _ -> { substituted = None; under = [] }

let fact fact_sort fact_left fact_right fact_under =
  { fact_sort = Option.map Obj.repr fact_sort; fact_left; fact_right; fact_under }

(* [basic count lists] reads other evidence, whose agents have names below [count]. *)
let argument v m fuel basic statement evidence =
  let side = agent v unshared in
  let chain facts pairs =
    let use offset known i =
      match List.nth_opt known (number i) with
      | Some f -> Chaining.Use (offset + number i, f)
      | None -> fail "a chain uses a lemma or a pair that is not there"
    in
    let law = function
      | List [ Word "lemma"; i ] -> use 0 facts i
      | List [ Word "pair"; i ] -> use (count facts) pairs i
      | word ->
          choose "a law"
            Chaining.[ "rearrange", Rearrange; "absorb", Absorb; "replicate", Replicate; "call", Unfold ] word
    in
    let step = function List [ how; p ] -> law how, side p | other -> expected "a step" other in
    function
    | List (Word "chain" :: from :: steps) -> { Chaining.from = side from; steps = map step steps }
    | other -> expected "a chain" other
  in
  let covered accepts what written =
    let d = Chaining.derivation m fuel written in
    if accepts d then d else raise (Shapes.Beyond ("a step of a chain is not seen to keep " ^ what))
  in
  let derivation facts goal item =
    let accepts = keeps_behaviour m fuel facts goal.under (fun _ -> Option.map Obj.repr goal.substituted) in
    covered accepts "behaviour" (chain facts [] item)
  in
  let rec behavioural facts goal item =
    let nested = behavioural [] { goal with substituted = None } in
    match item with
    | List (Word "basic" :: names :: lists) -> Basically (basic (number names) lists)
    | List (Word "chain" :: _) -> ByChain (derivation facts goal item)
    | List [ Word "reduction"; left; right; rest ] ->
        ByReduction (derivation facts goal left, derivation facts goal right, behavioural facts goal rest)
    | List [ Word "lemma"; sorts; p; q; cells; proof; rest ] ->
        let own = { substituted = List.nth_opt (list (sort v) sorts) 0; under = list (cell v) cells } in
        let f = fact own.substituted (side p) (side q) own.under in
        WithLemma (f, behavioural facts own proof, behavioural (facts @ [ f ]) goal rest)
    | List (Word "cases" :: names :: stand_ins :: cases) ->
        let proofs = Hashtbl.create 64 and key values = Marshal.to_string values [ No_sharing ] in
        let add = function
          | List [ values; proof ] -> Hashtbl.add proofs (key (list (term v) values)) proof
          | other -> expected "a case" other
        and case values =
          match Hashtbl.find_opt proofs (key values) with
          | Some proof -> nested proof
          | None -> raise (Shapes.Beyond "a substitution is not among its cases")
        in
        List.iter add cases;
        ByCases (list number names, list number stand_ins, case)
    | List [ Word "substitution"; values; rest ] ->
        let value = function List [ a; m ] -> number a, term v m | other -> expected "a name and a term" other in
        BySubstitution (list value values, nested rest)
    | List (Word "up-to" :: pairs :: links) ->
        let pair = function List [ p; q ] -> side p, side q | other -> expected "a pair" other in
        let pairs = list pair pairs in
        let cited = map (fun (p, q) -> fact None p q []) pairs in
        UpToContext (pairs, Chaining.link m fuel (map (chain facts cited) links))
    | List (Word "algebra" :: items) ->
        let premise under = behavioural [] { substituted = None; under } in
        Algebraic.argument v m fuel (fun facts -> chain facts []) premise goal.under items
    | other -> expected "an argument" other
  in
  match statement, evidence with
  | StructurallyCongruent (p, q), Word "difference" -> Weighing.argument m p q
  | StructurallyCongruent _, item -> ByChain (covered (keeps_structure m fuel) "`==`" (chain [] [] item))
  | _ -> behavioural [] (goal_of statement) evidence
