(* Turns the steps of a chain, each a law at any number of places, into single uses of single laws.
   Nothing here is trusted. *)

open Extracted
open Shapes
module List = Stdlib.List

type law = Rearrange | Absorb | Replicate | Unfold | Use of int * fact | Among of (int * fact) list
type chain = { from : agent; steps : (law * agent) list }

let last chain = List.fold_left (fun _ (_, p) -> p) chain.from chain.steps

(* Between agents that are the same but for parts that [step] relates. *)
let rec in_context step p q =
  Isomorphism.spend ();
  if p = q then Keep p
  else
    match step p q with
    | Some d -> d
    | None -> if head p = head q then between (in_context step) p q else raise Not_found

let either_way step p q = match step p q with None -> Option.map (fun d -> Flip d) (step q p) | found -> found
let somewhere step p q = try Some (in_context step p q) with Not_found -> None

let calling m d ms = Calling (d, ms, List.nth m.bodies d)

let rec unfolding m p q =
  match p with
  | Call (d, ms) -> Option.map (( >> ) (calling m d ms)) (somewhere (unfolding m) (result (calling m d ms)) q)
  | _ -> None

let replicating p q = match p with Bang body when q = Par (body, p) -> Some (Replicating body) | _ -> None

(* The terms for the fact's names. Those that a renaming can give are left to it. *)
let citing index f p q =
  let found = ref [] in
  let rec gather depth pattern m =
    match pattern, m with
    | Name a, _ when a >= depth && not (List.mem_assoc (a - depth) !found) ->
        found := (a - depth, term_subst (fun b -> Name (max 0 (b - depth))) m) :: !found
    | App (_, ps), App (_, ms) when List.compare_lengths ps ms = 0 -> List.iter2 (gather depth) ps ms
    | _ -> ()
  in
  let patterns = terms (Par (f.fact_left, f.fact_right)) and subjects = terms (Par (p, q)) in
  if List.compare_lengths patterns subjects <> 0 then None
  else (
    List.iter2 (fun (depth, pattern) (_, m) -> gather depth pattern m) patterns subjects;
    let asserted = List.map (fun a -> a, a) (free (Assert (Obj.repr (Literal f.fact_under)))) in
    let add pairs = function
      | a, Name b when List.for_all (fun (x, y) -> x <> a && y <> b) pairs -> (a, b) :: pairs
      | _ -> pairs
    in
    let renaming = as_swaps (List.fold_left add asserted !found) in
    let moved = List.map (fun (a, m) -> permute renaming a, m) !found in
    let replaced = List.filter (fun (a, m) -> m <> Name a) moved in
    let d = Citing { cited = index; cited_left = f.fact_left; cited_right = f.fact_right; renaming; replaced } in
    if side_of syntax true d = p && result d = q then Some d else None)

let after first second p =
  let d = first p in
  d >> second (result d)

(* Takes the sure steps in every term, and drops the entries that add nothing to a literal. *)
let rec evaluated m fuel p =
  let declared = m.declared_in in
  let reduct term =
    if term_names term <> [] then sure_step declared fuel term
    else match evaluate declared blank fuel term with Ok value when value <> term -> Some value | _ -> None
  and is_outer depth term = depth = 0 || term_names term = [] in
  let rec redex depth = function
    | App (_, ms) as term -> (
        match if is_outer depth term then reduct term else None with
        | Some value -> Some (term, value)
        | None -> List.find_map (redex depth) ms)
    | _ -> None
  in
  let rec needed kept = function
    | [] -> List.rev kept
    | c :: cells -> needed (if adds_nothing (kept @ cells) c then kept else c :: kept) cells
  in
  Isomorphism.spend ();
  match List.find_map (fun (depth, term) -> redex depth term) (terms (head p)), p with
  | Some (term, value), _ ->
      let a = List.hd (new_names 1) in
      let rec hole depth = function
        | other when other = term && is_outer depth term -> Name (a + depth)
        | App (f, ms) -> App (f, List.map (hole depth) ms)
        | other -> other
      in
      after (fun p -> Evaluating (a, term, value, map_terms hole p)) (evaluated m fuel) p
  | None, Assert a -> (
      match Obj.obj a with
      | Literal cells when needed [] cells <> cells -> Respelling (a, Obj.repr (Literal (needed [] cells)))
      | _ -> Keep p)
  | None, _ -> inside (evaluated m fuel) p

let step m fuel law p q =
  let by forms =
    let join forms = Rearranging.join forms p q in
    List.find_map join [ forms; List.map (after (evaluated m fuel)) forms ]
  in
  match law with
  | Rearrange -> by [ Rearranging.normal ]
  | Absorb -> by (List.init 6 Rearranging.absorbed @ [ Rearranging.normal ])
  | Replicate -> somewhere (either_way replicating) p q
  | Unfold -> either_way (somewhere (unfolding m)) p q
  | Use (index, f) -> somewhere (either_way (citing index f)) p q
  | Among facts -> somewhere (fun p q -> List.find_map (fun (index, f) -> citing index f p q) facts) p q

let derivation m fuel chain =
  let extend (d, p, number) (law, q) =
    match step m fuel law p q with
    | Some e -> d >> e, q, number + 1
    | None -> raise (Beyond (Printf.sprintf "no derivation was found for step %d of a chain" number))
  in
  let d, _, _ = List.fold_left extend (Keep chain.from, chain.from, 0) chain.steps in
  d

(* Unfolds the calls that are under no prefix. *)
let rec exposed m p =
  Isomorphism.spend ();
  match p with
  | Call (d, ms) -> after (fun _ -> calling m d ms) (exposed m) p
  | Output _ | Input _ | Silent _ -> Keep p
  | _ -> inside (exposed m) p

(* Between two derivatives: by the laws alone, or by one of the chains with its names changed. *)
let link m fuel chains =
  let standard = after (exposed m) (after (evaluated m fuel) (Rearranging.absorbed 0)) in
  let join = Rearranging.join [ standard ] in
  let ends chain = chain, List.map (fun p -> result (standard p)) [ chain.from; last chain ] in
  let known = lazy (List.map ends chains) in
  fun p q ->
    let targets = [ result (standard p); result (standard q) ] in
    let through (chain, ends) =
      let own = free (composed ends) in
      Isomorphism.(pair_all (allowing own (free (composed targets)) rigid)) ends targets (fun found ->
          let rename = renamed (as_swaps (List.filter (fun (a, _) -> List.mem a own) found.paired)) in
          let chain = { from = rename chain.from; steps = List.map (fun (law, r) -> law, rename r) chain.steps } in
          match join p chain.from, join (last chain) q with
          | Some d, Some e -> Some (d >> derivation m fuel chain >> e)
          | _ -> None)
    in
    match join p q with None -> List.find_map through (Lazy.force known) | found -> found
