(* Reads evidence that rests on the algebra of expansion. Nothing here is trusted. *)

open Extracted
open Sexp
open Reading
module List = Stdlib.List

let strength =
  choose "a strength"
    [ "strong", Strongly; "expansion", Weakly Expansion; "weak", Weakly Equivalent; "simulation", Weakly Simulation ]

let law =
  choose "a law"
    [ "silent_prefix_is_inert", SilentPrefix; "bang_twice", BangTwice; "bang_bang", BangBang; "bang_par", BangPar;
      "server_distributes", Serving; "handshake_is_inert", Handshake ]

let cited fact_left fact_right = { fact_sort = None; fact_left; fact_right; fact_under = [] }

(* One chain through a link: its left chain, the pairs side by side, and its right chain backward. *)
let through pairs (left : Chaining.chain) (right : Chaining.chain) =
  let undo (after, steps) (law, p) = p, (law, after) :: steps in
  let turn, back = List.fold_left undo (right.from, []) right.steps in
  { left with steps = left.steps @ ((Chaining.Among pairs, turn) :: back) }

(* [chain facts item] reads a chain, and [nested cells item] other evidence under an assertion. *)
let argument v m fuel chain nested under items =
  let side = agent v unshared and premises = Hashtbl.create 16 in
  let premise cells item =
    let i = Hashtbl.length premises in
    Hashtbl.add premises i (lazy (nested cells item));
    i
  in
  let derivation facts item = Chaining.derivation m fuel (chain facts item) in
  let game facts patience pairs theorems links =
    let pairs = list (function List [ p; q ] -> side p, side q | other -> expected "a pair" other) pairs in
    let theorem i =
      match List.nth_opt facts (number i) with Some f -> number i, f | None -> fail "a game cites no theorem"
    in
    let usable = List.mapi (fun i (p, q) -> count facts + i, cited p q) pairs @ list theorem theorems in
    let link = function
      | List [ left; right ] -> through usable (chain facts left) (chain facts right)
      | other -> expected "a link" other
    in
    Played (pairs, number patience, Chaining.link m fuel (map link links))
  in
  let justification facts left = function
    | List [ Word "premise"; channel; proof ] -> Premised (premise [] proof, number channel)
    | List [ Word "asserted"; proof ] ->
        let written = match left with Par (Assert a, _) -> Obj.obj a | _ -> Literal [] in
        Asserting (premise (match written with Literal cells -> cells | _ -> []) proof)
    | List (Word "chain" :: _) as item -> Derived (derivation facts item)
    | List [ Word "law"; name ] -> Applying (law name)
    | List [ Word "recursion"; item ] -> Recurring (derivation facts item)
    | List [ Word "induction"; base; step ] -> Inducting (derivation facts base, derivation facts step)
    | List (Word "game" :: patience :: pairs :: theorems :: links) -> game facts patience pairs theorems links
    | other -> expected "a reason" other
  in
  let conclusion facts = function
    | List [ Word "reduction"; left; right; rest ] ->
        Simplifying (derivation facts left, derivation facts right, premise under rest)
    | List [ Word "probe"; hidden; tester; left; right; rest ] ->
        Probing (list number hidden, side tester, derivation facts left, derivation facts right, premise under rest)
    | List [ Word "outlasting"; attacker; left; right; channel; message; patience; loser; kept; residues; rest ] ->
        let o =
          { heard_channel = term v channel; heard_message = list (term v) message; loser = side loser;
            loser_patience = number patience; kept_output = side kept; residues = list side residues;
            rejoin = Chaining.link m fuel [] }
        and left_attacks = choose "a side" [ "left", true; "right", false ] attacker in
        Outlasted (left_attacks, derivation facts left, derivation facts right, o, premise [] rest)
    | item -> Joining (derivation facts item)
  in
  let variable = function List [ a; s ] -> number a, Obj.repr (sort v s) | other -> expected "a variable" other in
  let rec read facts theorems = function
    | [ last ] -> List.rev theorems, conclusion facts last
    | List [ Word "theorem"; how; variables; p; q; reason ] :: rest ->
        let p = side p and q = side q in
        let t =
          { theorem_strength = strength how; theorem_variables = list variable variables; theorem_left = p;
            theorem_right = q }
        in
        read (facts @ [ cited p q ]) ((t, justification facts p reason) :: theorems) rest
    | _ -> fail "its theorems do not end in a conclusion"
  in
  let theorems, concluded = read [] [] items and found = Hashtbl.create 4 in
  let hints requisite =
    if not (Hashtbl.mem found requisite) then Hashtbl.add found requisite (Proving.hints v m.declared_in [] requisite);
    Hashtbl.find found requisite
  in
  ByAlgebra (hints, theorems, concluded, fun i -> Lazy.force (Hashtbl.find premises i))
