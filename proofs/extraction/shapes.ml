(* Agents with their binders opened, and derivations about their parts. Nothing here is trusted. *)

open Extracted
module List = Stdlib.List

(* The search for a derivation gave up. That says nothing against the certificate. *)
exception Beyond of string

(* Names and substitution are the same in every model. *)
let syntax = instance_of { arities = []; rewrite_rules = []; condition_rules = []; compose_rules = [] }

let free p = List.sort_uniq compare (agent_names syntax p)
let mentions a p = List.mem a (agent_names syntax p)
let substituted = agent_subst syntax
let renamed swaps = substituted (fun a -> Name (permute swaps a))
let result = side_of syntax false
let restricted = List.fold_right (nu syntax)
let composed ps = List.fold_right (fun p q -> Par (p, q)) ps Nil1
let ( >> ) d e = match d, e with Keep _, d | d, Keep _ -> d | _ -> Then (d, e)

(* Above every name that a file can hold. *)
let last_name = ref 1_000_000_000

let new_names n = List.init n (fun _ -> incr last_name; !last_name)

let binders = function Input (_, sorts, _, _) -> new_names (List.length sorts) | Res _ -> new_names 1 | _ -> []

let opening xs =
  let n = List.length xs in
  fun a -> Name (if a < n then List.nth xs a else a - n)

(* The direct parts, with [xs] for what the agent binds. *)
let children xs = function
  | Output (_, _, p) | Silent p | Bang p -> [ p ]
  | Input (_, _, _, p) | Res p -> [ substituted (opening xs) p ]
  | Par (p, q) -> [ p; q ]
  | Case branches -> List.map snd branches
  | Nil1 | Assert _ | Call _ -> []

(* The agent with 0 for its direct parts. *)
let head = function
  | Output (m, ns, _) -> Output (m, ns, Nil1)
  | Input (m, sorts, ns, _) -> Input (m, sorts, ns, Nil1)
  | Silent _ -> Silent Nil1
  | Bang _ -> Bang Nil1
  | Res _ -> Res Nil1
  | Par _ -> Par (Nil1, Nil1)
  | Case branches -> Case (List.map (fun (f, _) -> f, Nil1) branches)
  | p -> p

let patterns xs = List.map (term_subst (opening xs))

(* A derivation from [p], given one from each of [children xs p]. *)
let around xs p ds =
  let rec in_branches before after ds =
    match after, ds with
    | (f, _) :: after, d :: ds ->
        InBranch (before, f, after, d) >> in_branches (before @ [ f, result d ]) after ds
    | _ -> Keep (Case before)
  in
  match p, ds with
  | _ when List.for_all (function Keep _ -> true | _ -> false) ds -> Keep p
  | Output (m, ns, _), [ d ] -> InOutput (m, ns, d)
  | Input (m, sorts, ns, _), [ d ] -> InInput (m, List.combine xs sorts, patterns xs ns, d)
  | Silent _, [ d ] -> InSilent d
  | Bang _, [ d ] -> InReplication d
  | Res _, [ d ] -> InRestriction (List.hd xs, d)
  | Par _, [ d; e ] -> InParallel (d, e)
  | Case branches, _ -> in_branches [] branches ds
  | _ -> Keep p

let inside derive p =
  let xs = binders p in
  around xs p (List.map derive (children xs p))

(* A derivation between agents with one head, from derivations between their parts. *)
let between derive p q =
  let xs = binders p in
  around xs p (List.map2 derive (children xs p) (children xs q))

(* [f depth m] for each whole term [m], which stands under [depth] binders. *)
let map_terms f p =
  let all depth = List.map (f depth) in
  let rec formula depth = function
    | Test (t, ms) -> Test (t, all depth ms)
    | Atom (r, ms) -> Atom (r, all depth ms)
    | Not g -> Not (formula depth g)
    | And (g, h) -> And (formula depth g, formula depth h)
    | Or (g, h) -> Or (formula depth g, formula depth h)
  and written depth = function
    | Literal cells ->
        let cell c = { c with cell_keys = all depth c.cell_keys; cell_number = f depth c.cell_number } in
        Literal (List.map cell cells)
    | Composed (a, b) -> Composed (written depth a, written depth b)
  and agent depth = function
    | Nil1 -> Nil1
    | Output (m, ns, p) -> Output (f depth m, all depth ns, agent depth p)
    | Input (m, sorts, ns, p) ->
        let inner = depth + List.length sorts in
        Input (f depth m, sorts, all inner ns, agent inner p)
    | Silent p -> Silent (agent depth p)
    | Case branches ->
        Case (List.map (fun (g, p) -> Obj.repr (formula depth (Obj.obj g)), agent depth p) branches)
    | Res p -> Res (agent (depth + 1) p)
    | Par (p, q) -> Par (agent depth p, agent depth q)
    | Bang p -> Bang (agent depth p)
    | Assert a -> Assert (Obj.repr (written depth (Obj.obj a)))
    | Call (d, ms) -> Call (d, all depth ms)
  in
  agent 0 p

let terms p =
  let found = ref [] in
  ignore (map_terms (fun depth m -> found := (depth, m) :: !found; m) p);
  !found

(* Restrictions around components: [restricted bound (composed parts)]. *)
type level = { bound : int list; parts : agent list }

let closed l = restricted l.bound (composed l.parts)

let rec opened = function
  | Res _ as p ->
      let xs = binders p in
      let l = opened (List.hd (children xs p)) in
      { l with bound = xs @ l.bound }
  | Par (p, rest) -> { bound = []; parts = p :: (opened rest).parts }
  | _ -> { bound = []; parts = [] }

let rec without x = function [] -> [] | y :: ys -> if x = y then ys else y :: without x ys
