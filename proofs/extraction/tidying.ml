(* Untrusted: finds the small steps that flatten a configuration, or make it another. *)

open Extracted
module List = Stdlib.List

(* A configuration, and the steps that led to it, last first. *)
type t = { steps : tidying list; at : configuration }

let start at = { steps = []; at }
let steps t = List.rev t.steps
let step calculus how t = { steps = how :: t.steps; at = fst (tidy_once calculus [] how t.at) }
let fronted calculus i t = if i = 0 then t else step calculus (Fronting i) t

let index_of is_it items =
  List.find_map (fun (i, x) -> if is_it x then Some i else None) (List.mapi (fun i x -> i, x) items)

let most_steps = 10_000

(* [supply] gives the variables for restricted names. *)
let flattened calculus supply at =
  let is_packed = function
    | Nil1 | Par _ | Res _ | Call _ -> true
    | Assert a -> Obj.obj a = Literal []
    | _ -> false
  in
  let rec go count t =
    match index_of is_packed (snd t.at) with
    | None -> t
    | Some _ when count > most_steps -> raise (Shapes.Beyond "an agent does not flatten")
    | Some i ->
        let how = match List.nth (snd t.at) i with Res _ -> Lifting (supply ()) | _ -> Unpacking in
        go (count + 1) (step calculus how (fronted calculus i t))
  in
  go 0 (start at)

(* Counts up from the number in [next]. *)
let counting next () =
  incr next;
  !next - 1

(* The agent with a variable for each slot, and what was in them. A slot is a greatest term that
   holds no bound variable. *)
let skeleton p =
  let slots = ref [] and count = ref 0 in
  let rec hollow depth = function
    | m when List.for_all (fun a -> a >= depth) (term_names m) ->
        slots := term_subst (fun a -> Name (a - depth)) m :: !slots;
        Name (depth + counting count ())
    | App (f, ms) -> App (f, List.map (hollow depth) ms)
    | m -> m
  in
  let form = Shapes.map_terms hollow p in
  form, List.rev !slots

(* Makes the components [wanted]. Each of [pairs] is a component and what it is to become. *)
let aligned calculus pairs (names, wanted) t =
  let place p (t, pairs, placed) =
    let ((source, _) as pair) = List.find (fun (_, q) -> q = p) pairs in
    let rest = List.filteri (fun i _ -> i >= placed) (snd t.at) in
    let t = fronted calculus (placed + Option.get (index_of (( = ) source) rest)) t in
    let form, slots = skeleton source in
    let respelt () = step calculus (Reslotting (form, List.combine slots (snd (skeleton p)))) t in
    (if source = p then t else respelt ()), Shapes.without pair pairs, placed + 1
  in
  let rec forgetting t =
    match index_of (fun h -> not (List.mem h names)) (fst t.at) with
    | Some i -> forgetting (step calculus (Forgetting i) t)
    | None -> t
  in
  let t, _, _ = List.fold_right place wanted (t, pairs, 0) in
  forgetting t
