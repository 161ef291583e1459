(* Congruence closure that gives a deduction for each equality. Nothing here is trusted. *)

open Extracted
module List = Stdlib.List

type t = {
  (* Each term, with the one that stands for its class. *)
  leaders : (term, term) Hashtbl.t;
  (* A forest that spans the classes, with each edge in both directions. *)
  edges : (term, term * deduction) Hashtbl.t;
  mutable terms : term list;
}

let create () = { leaders = Hashtbl.create 64; edges = Hashtbl.create 64; terms = [] }
let arguments = function App (_, ms) -> ms | _ -> []
let rec subterms m = m :: List.concat_map subterms (arguments m)
let variables m = List.sort_uniq compare (term_names m)

let rec add g m =
  if not (Hashtbl.mem g.leaders m) then begin
    List.iter (add g) (arguments m);
    Hashtbl.add g.leaders m m;
    g.terms <- g.terms @ [ m ]
  end

let leader g m = Hashtbl.find g.leaders m
let equal g m n = leader g m = leader g n
let members g m = List.filter (equal g m) g.terms
let classes g = List.filter (fun m -> leader g m = m) g.terms
let integer_in g m = List.find_map (function Int z -> Some z | _ -> None) (members g m)

(* [why] shows [m = n]. Says whether that is news. *)
let merge g m n why =
  add g m;
  add g n;
  let is_new = not (equal g m n) in
  if is_new then begin
    let kept = leader g m in
    List.iter (fun member -> Hashtbl.replace g.leaders member kept) (members g n);
    Hashtbl.add g.edges m (n, why);
    Hashtbl.add g.edges n (m, Reversed why)
  end;
  is_new

let explain g m n =
  let rec walk previous here =
    if here = n then Some (Itself n)
    else
      Hashtbl.find_all g.edges here
      |> List.find_map (fun (next, why) ->
             if Some next = previous then None
             else Option.map (fun rest -> Chained (why, rest)) (walk (Some here) next))
  in
  Option.get (walk None m)

let argumentwise g f ms ns = Argumentwise (f, List.map2 (explain g) ms ns)

(* Whether [step] finds news in some item. It is tried on all. *)
let any_news step items = List.fold_left (fun news item -> step item || news) false items

let rec close g =
  let seen = Hashtbl.create 64 in
  let congruent = function
    | App (f, ms) as m -> (
        let key = f, List.map (leader g) ms in
        match Hashtbl.find_opt seen key with
        | Some n -> (not (equal g m n)) && merge g n m (argumentwise g f (arguments n) ms)
        | None -> Hashtbl.add seen key m; false)
    | _ -> false
  in
  if any_news congruent g.terms then close g

(* The ways to extend [found] so that [pattern] is in the class of [m]. *)
let rec matches g pattern m found =
  match pattern with
  | Name x -> (
      match List.assoc_opt x found with
      | Some n -> if equal g m n then [ found ] else []
      | None -> [ (x, leader g m) :: found ])
  | Int _ -> if List.mem pattern (members g m) then [ found ] else []
  | App (f, patterns) ->
      let within founds pattern m = List.concat_map (matches g pattern m) founds in
      members g m
      |> List.concat_map (function
           | App (f', ms) when f = f' -> List.fold_left2 within [ found ] patterns ms
           | _ -> [])

(* Adds the instance of the [i]th axiom in which its variables are [found]. *)
let instantiate g i (left, right) found =
  let count = List.fold_left Stdlib.max (-1) (variables left @ variables right) + 1 in
  let values = List.init count (fun x -> Option.value (List.assoc_opt x found) ~default:(Int Z0)) in
  let at = term_subst (List.nth values) in
  merge g (at left) (at right) (ByAxiom (i, values))
