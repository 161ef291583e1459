(* Untrusted: searches for a refutation that [Refutation.v] accepts.

   A branch first takes apart all that needs no case split, and rewrites by its equations. Then it
   cites axioms and opens universal claims, up to some age, and only then splits. Each part of the
   refutation comes back with the claims that it uses, so a step that gave none of them is dropped,
   with all of its other cases. *)

open Extracted
open Claims

(* A branch could not be closed. With [true], older instances were left out of it. *)
exception Open of bool

(* Raised by [spend], which is told of all work. *)
exception Exhausted

module Bounds = Map.Make (struct
  type t = Farkas.factors

  let compare = Stdlib.compare
end)

module Tried = Set.Make (struct
  type t = expression list * signed

  let compare = Stdlib.compare
end)

(* The age of a claim counts the instances that led to it. *)
type aged = signed * int

type branch = {
  seen : Signed.t;
  pending : aged list;
  facts : aged list;
  equations : (expression * expression * aged) list;
  rows : (Farkas.row * aged) list;
  bounds : int Bounds.t;
  choices : aged list;
  universals : (Triggers.t * aged) list;
  terms : (expression * int) list;
  tried : Tried.t;
  (* Axioms and instances that are yet to be added. *)
  citations : (int * law * int) list;
  instances : (signed * expression list * int) list;
  has_new_rows : bool;
  has_new_facts : bool;
  is_cut_short : bool;
}

type search = {
  declarations : declarations;
  situation : situation;
  oldest : int;
  (* Witnesses that are tried first, for every universal claim with that many variables. *)
  likely : expression list;
  spend : int -> unit;
  mutable unknowns : int;
}

let theory s = theory_of s.declarations s.situation
let expand s (sign, p) = expansion (theory s) function_eq_dec sign p

let is_constructed s = function
  | Num _ | Apply (TheName _, _) -> true
  | Apply (f, es) -> (theory s).constructor_of f (List.length es) <> None
  | _ -> false

let is_conjunctive (sign, c) = sign = (c = Both)
let sides sign c p q = ((if c = Implies then not sign else sign), p), (sign, q)

(* Whether the branch plainly bears out the claim, or plainly contradicts it. *)
let rec status s b (sign, p) =
  match p with
  | Settled value -> Some (value = sign)
  | Connected (c, p, q) -> (
      let left, right = sides sign c p q and decisive = not (is_conjunctive (sign, c)) in
      match status s b left with
      | Some value when value = decisive -> Some decisive
      | first -> (
          match status s b right with
          | Some value when value = decisive -> Some decisive
          | second -> if first = second then first else None))
  | Nonnegative l ->
      let { Farkas.factors; constant; _ } = Farkas.row l in
      let bound factors = if factors = [] then Some 0 else Bounds.find_opt factors b.bounds in
      let is_at_most limit = function Some c -> c <= limit | None -> false in
      if is_at_most constant (bound factors) then Some sign
      else if is_at_most (-constant - 1) (bound (Farkas.times (-1) factors)) then Some (not sign)
      else None
  | Same (d, e) when d = e -> Some sign
  | Same _ when expand s (true, p) = Some [] -> Some (not sign)
  | _ when Signed.mem (sign, p) b.seen -> Some true
  | _ -> if Signed.mem (not sign, p) b.seen then Some false else None

let rec open_leaf s b ((sign, p) as claim) =
  match p with
  | _ when status s b claim <> None -> None
  | Connected (c, p, q) -> (
      let left, right = sides sign c p q in
      match open_leaf s b left with None -> open_leaf s b right | found -> found)
  | _ -> Some claim

let bounded bounds (row : Farkas.row) =
  let tighter old = Some (Option.fold old ~none:row.constant ~some:(Stdlib.min row.constant)) in
  Bounds.update row.factors tighter bounds

(* Notes the expressions of a claim, and the axioms about those that are new. *)
let meet s b (((_, p), age) : aged) =
  let note b e =
    match e with
    | Var _ -> b
    | _ when List.mem_assoc e b.terms -> b
    | _ ->
        let composing ((l, r), w) =
          match e with
          | Apply (Reading (w', t), keys) when w = w' -> Some (0, Composing (l, r, w, t, keys), age)
          | _ -> None
        in
        let listing =
          match e with
          | Apply (Reading (w, t), keys) when List.mem_assoc w s.situation.spelt_out ->
              [ 0, Listing (w, t, keys), age ]
          | _ -> []
        in
        let laws = ((0, About e, age) :: listing) @ List.filter_map composing s.situation.joins in
        { b with terms = (e, age) :: b.terms; citations = b.citations @ laws; has_new_facts = true }
  in
  let es = expressions p in
  s.spend (List.length es * (1 + (List.length b.terms / 16)));
  List.fold_left note b es

let laws_for s (sign, p) =
  match p with
  | Related (Holding (w, q), es) ->
      let covering (from, into) =
        if w = (if sign then from else into) then Some (Covering (from, into, q, es)) else None
      in
      List.filter_map covering s.situation.covered_by
  | Related (Passing (Is AnyName), [ e ]) when sign -> [ NameIsNoInteger e ]
  | Related (Passing NamesSubset, [ e; _ ]) when sign ->
      let is_leaf = function Var _ | Apply (TheName _, _) -> true | _ -> false in
      List.map (fun a -> Occurrence (a, e)) (List.filter is_leaf (parts e))
  | Related (Occurring, [ a; e ]) -> [ Occurrence (a, e) ]
  | _ -> []

(* From now on [d] is rewritten to [e], so whatever mentions it is looked at again. *)
let orient b d e aged =
  let stale ((_, p), _) = mentions d p in
  let again = ref [] in
  let keep part items =
    let gone, kept = List.partition (fun item -> stale (part item)) items in
    again := List.rev_map part gone @ !again;
    kept
  in
  let equations = keep (fun (_, _, aged) -> aged) b.equations and rows = keep snd b.rows in
  let facts = keep Fun.id b.facts and choices = keep Fun.id b.choices in
  let universals = keep snd b.universals in
  { b with equations = (d, e, aged) :: equations; rows; facts; choices; universals;
    bounds = List.fold_left (fun bounds (row, _) -> bounded bounds row) Bounds.empty rows;
    terms = List.filter (fun (term, _) -> term = d || not (has_part d term)) b.terms;
    pending = !again @ b.pending; has_new_facts = true }

let goes_first s d e =
  let key e =
    (match e with Var _ -> 2 | _ -> if is_constructed s e then 0 else 1), List.length (parts e), e
  in
  has_part e d || ((not (has_part d e)) && Stdlib.compare (key d) (key e) > 0)

let is_integral b e = Signed.mem (true, is_integer e) b.seen

(* Two integers whose equality would make a fact contradict another, or two readings one. *)
let undecided_pair b =
  let differing xs ys =
    if List.length xs <> List.length ys then None
    else
      let pairs = List.filter (fun (x, y) -> x <> y) (List.combine xs ys) in
      let is_open (x, y) =
        is_integral b x && is_integral b y
        && List.for_all (fun sign -> not (Signed.mem (sign, Same (x, y)) b.seen)) [ true; false ]
      in
      if List.for_all is_open pairs then List.nth_opt pairs 0 else None
  in
  let among items test =
    List.find_map (fun (x, _) -> List.find_map (fun (y, _) -> test x y) items) items
  in
  let of_facts x y =
    match x, y with
    | (true, Related (r, xs)), (false, Related (r', ys)) when r = r' -> differing xs ys
    | _ -> None
  and of_terms x y =
    match x, y with
    | Apply ((Reading _ as f), xs), Apply (g, ys) when f = g -> differing xs ys
    | _ -> None
  in
  match among b.facts of_facts with None -> among b.terms of_terms | found -> found

let propose s b =
  let of_universal b (triggers, (claim, born)) =
    let add b (es, age) =
      let age = if age < 0 then born else 1 + Stdlib.max age born in
      if Tried.mem (es, claim) b.tried then b
      else if age > s.oldest then { b with is_cut_short = true }
      else
        { b with tried = Tried.add (es, claim) b.tried; instances = (claim, es, age) :: b.instances }
    in
    let fits = List.compare_lengths s.likely triggers.Triggers.holes = 0 in
    let b = if fits then add b (s.likely, -1) else b in
    List.fold_left add b (Triggers.witnesses ~spend:s.spend triggers b.facts b.terms)
  in
  let antisymmetry = function
    | (false, Same (d, e)), age when is_integral b d || is_integral b e ->
        Some (0, Antisymmetry (d, e), age)
    | _ -> None
  in
  (* Evaluation brings in no name, which matters of those that something is known to lack. *)
  let occurrences = function
    | ((Apply (Operator f, _) as e), age) when rewritten s.declarations f ->
        let absent = function (false, Related (Occurring, [ a; _ ])), _ -> Some a | _ -> None in
        List.map (fun a -> 0, Occurrence (a, e), age) (distinct (List.filter_map absent b.facts))
    | _ -> []
  in
  let citations = List.filter_map antisymmetry b.facts @ List.concat_map occurrences b.terms in
  let b = { b with has_new_facts = false; citations } in
  List.fold_left of_universal b b.universals

let rec solve s b =
  s.spend (if b.pending = [] then 1 + List.length b.choices else 2 + List.length b.equations);
  match b with
  | { pending = aged :: pending; _ } -> absorb s { b with pending } aged
  | _ -> (
      let judged = List.map (fun ((claim, _) as aged) -> status s b claim, aged) b.choices in
      match List.assoc_opt (Some false) judged with
      | Some aged -> take_apart s b aged
      | None ->
          let choices = List.filter_map (function None, aged -> Some aged | _ -> None) judged in
          advance s { b with choices })

and advance s b =
  let is_forced = function
    | (sign, Connected (c, p, q)), _ ->
        let left, right = sides sign c p q in
        status s b left = Some false || status s b right = Some false
    | _ -> false
  in
  match b with
  | { citations = (n, law, age) :: citations; _ } ->
      let claim = for_each n (law_claim s.declarations s.situation law) in
      apply s { b with citations } (Cite (n, law)) [] age [ [ true, claim ] ]
  | { instances = (claim, es, age) :: instances; _ } -> witness s { b with instances } claim es age
  | _ -> (
      match List.find_opt is_forced b.choices with
      | Some aged -> take_apart s b aged
      | None when b.has_new_rows -> arithmetic s b
      | None when b.has_new_facts -> solve s (propose s b)
      | None -> split s b)

and arithmetic s b =
  match Farkas.refute ~spend:s.spend (List.map fst b.rows) with
  | Some closed -> closed
  | None -> solve s { b with has_new_rows = false }

(* The youngest choice first. A test is decided for the whole branch, so no case repeats another. *)
and split s b =
  let by_cases age (sign, p) =
    apply s b (Split p) [] age [ [ true, p ]; [ false, p ] ] ~backwards:(not sign)
  in
  match List.stable_sort (fun (_, x) (_, y) -> x - y) (List.rev b.choices) with
  | ((claim, age) as aged) :: _ -> (
      match open_leaf s b claim with
      | Some ((_, (Nonnegative _ | Same _ | Related (Passing _, _))) as leaf)
        when not (Signed.mem leaf b.seen) -> by_cases age leaf
      | _ -> take_apart s b aged)
  | [] -> (
      match undecided_pair b with
      | Some (d, e) -> by_cases 0 (true, Same (d, e))
      | None -> (
          match Farkas.narrowing ~spend:s.spend (List.map fst b.rows) with
          | Some l -> by_cases 0 (true, Nonnegative l)
          | None -> raise (Open b.is_cut_short)))

and take_apart s b ((((sign, p) as claim), age) as aged) =
  let b = { b with choices = List.filter (( != ) aged) b.choices } in
  apply s b (Expand (sign, p)) [ claim ] age (Option.get (expand s claim))

and witness s b ((sign, p) as claim) es age =
  match p, es with
  | Quantified (_, scope), [ e ] ->
      apply s b (Witness (sign, scope, e)) [ claim ] age [ [ sign, opened_at e scope ] ]
  | Quantified (_, scope), e :: es ->
      let inner = sign, opened_at e scope in
      let ((proof, used) as closed) = witness s b inner es age in
      if not (Signed.mem inner used) then closed
      else Infer (Witness (sign, scope, e), [ proof ]), Signed.add claim (Signed.remove inner used)
  | _ -> solve s b

(* Closes each case of an inference. If one needs nothing that it gained, that is the refutation. *)
and apply ?(backwards = false) s b inference premises age cases =
  let rec each proofs used = function
    | [] -> Infer (inference, if backwards then proofs else List.rev proofs), used
    | gains :: cases ->
        let gains = List.filter (fun claim -> not (Signed.mem claim b.seen)) gains in
        let gained = Signed.of_list gains in
        let pending = List.map (fun claim -> claim, age) gains @ b.pending in
        let seen = Signed.union gained b.seen in
        let ((proof, needs) as closed) = solve s { b with seen; pending } in
        if Signed.disjoint gained needs then closed
        else each (proof :: proofs) (Signed.union used (Signed.diff needs gained)) cases
  in
  each [] (Signed.of_list premises) (if backwards then List.rev cases else cases)

and absorb s b ((((sign, p) as claim), age) as aged) =
  match List.find_opt (fun (d, _, _) -> mentions d p) b.equations with
  | _ when Signed.mem (not sign, p) b.seen -> apply s b (Clash p) [ true, p; false, p ] age []
  | Some (d, e, (equation, _)) ->
      let scope = scope_of d p in
      let rewritten = sign, opened_at e scope in
      apply s b (Leibniz (sign, scope, d, e)) [ claim; equation ] age [ [ rewritten ] ]
  | None -> (
      let b = match p with Connected _ -> b | _ -> meet s b aged in
      match p, expand s claim with
      | Connected _, Some [ _; _ ] -> solve s { (meet s b aged) with choices = aged :: b.choices }
      | Same (d, e), _ when sign && d = e -> solve s b
      | Same (d, e), None when sign ->
          solve s (if goes_first s d e then orient b d e aged else orient b e d aged)
      | Same (d, _), Some (_ :: _) when not (is_constructed s d) -> record s b aged
      | _, Some _ -> take_apart s b aged
      | Nonnegative l, None ->
          let row = Farkas.row l and is_absurd = status s b claim = Some false in
          let b = { b with rows = (row, aged) :: b.rows; bounds = bounded b.bounds row } in
          if is_absurd then arithmetic s b else solve s { b with has_new_rows = true }
      | Quantified (k, _), _ when sign = (k = ForEach) ->
          let universals = (Triggers.of_claim claim, aged) :: b.universals in
          solve s { b with universals; has_new_facts = true }
      | Quantified (_, scope), _ ->
          s.unknowns <- s.unknowns + 1;
          let x = s.unknowns in
          apply s b (Unknown (sign, scope, x)) [ claim ] age [ [ sign, opened_at (Var x) scope ] ]
      | _ -> record s b aged)

and record s b ((claim, age) as aged) =
  let citations = b.citations @ List.map (fun law -> 0, law, age) (laws_for s claim) in
  solve s { b with facts = aged :: b.facts; citations; has_new_facts = true }

(* Above the variables of any rule. *)
let first_unknown = 10_000

(* [laws] are the universal axioms to start from, each with the number of its variables. *)
let refute declarations situation ~laws ~likely ~oldest ~spend known goal =
  let start = (false, goal) :: List.map (fun p -> true, p) known in
  let b =
    { seen = Signed.of_list start; pending = List.map (fun claim -> claim, 0) start; facts = [];
      equations = []; rows = []; bounds = Bounds.empty; choices = []; universals = []; terms = [];
      tried = Tried.empty; citations = List.map (fun (n, law) -> n, law, 0) laws; instances = [];
      has_new_rows = false; has_new_facts = false; is_cut_short = false }
  in
  fst (solve { declarations; situation; oldest; likely; spend; unknowns = first_unknown } b)
