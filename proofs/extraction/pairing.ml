(* Looks for a uniform relation, depth first. A pair is assumed while it is being tried, and if it
   fails, so is all that was assumed since. Nothing here is trusted. *)

open Extracted
module List = Stdlib.List

let max_pairs = 5000
let max_silent = 2000
let give_up why = raise (Shapes.Beyond ("no relation without variables was found" ^ why))
let digest node = (Obj.obj node.node_sketch : outline).digest

type 'attack pair = {
  attacker : node;
  defender : node;
  mutable number : int;
  mutable catching_up : int list;
  mutable answers : ('attack * response) list;
}

(* Pairs by their digests, to be found up to a renaming. *)
let find guide table x y =
  Hashtbl.find_all table (digest x, digest y)
  |> List.find_map (fun pair ->
         guide.align_pairs (x.node_sketch, y.node_sketch) (pair.attacker.node_sketch, pair.defender.node_sketch)
         |> Option.map (fun ((free, _), _) -> free, pair))

let key pair = digest pair.attacker, digest pair.defender

(* The states that silent steps lead to, the nearest first, each with the steps. *)
let silently umpire moves start =
  let seen = Hashtbl.create 16 in
  let is_new y =
    Hashtbl.length seen < max_silent
    && (not (List.exists (umpire.umpire_same y) (Hashtbl.find_all seen (digest y))))
    && (Hashtbl.add seen (digest y) y; true)
  in
  let rec layers reached () =
    let next (path, y) = List.mapi (fun i z -> path @ [ i ], z) (moves y Tau) in
    match List.filter (fun (_, y) -> is_new y) reached with
    | [] -> Seq.Nil
    | fresh -> Seq.append (List.to_seq fresh) (fun () -> layers (List.concat_map next fresh) ()) ()
  in
  if umpire.umpire_settings.weak then layers [ [], start ] else Seq.return ([], start)

let responses umpire moves y action =
  let silently = silently umpire moves in
  let finish steps_before (step_taken, z) =
    Seq.map (fun (steps_after, z) -> { steps_before; step_taken; steps_after }, z) (silently z)
  in
  let act (steps_before, y) =
    if umpire.umpire_settings.weak && action = Tau then Seq.return ({ steps_before; step_taken = 0; steps_after = [] }, y)
    else Seq.flat_map (finish steps_before) (List.to_seq (List.mapi (fun i z -> i, z) (moves y action)))
  in
  Seq.flat_map act (silently y)

let rec first test items =
  match items () with
  | Seq.Nil -> None
  | Seq.Cons ((how, z), rest) -> if test z then Some how else first test rest

let relation guide umpire p q =
  let { weak; both_attack; _ } = umpire.umpire_settings in
  let assumed = Hashtbl.create 64 and failed = Hashtbl.create 64 and order = Stack.create () in
  let obstacle = ref "" in
  let node p = match umpire.umpire_node p with Ok x -> x | Stop _ -> give_up ": a state cannot be computed" in
  let frames all x y = umpire.umpire_frames all x y = Ok () in
  let rec related x y =
    umpire.umpire_same x y || Option.is_some (find guide assumed x y) || (Option.is_none (find guide failed x y) && attempt x y)
  and attempt attacker defender =
    if Hashtbl.length assumed + Hashtbl.length failed >= max_pairs then give_up " among the pairs that were tried";
    let pair = { attacker; defender; number = Stack.length order; catching_up = []; answers = [] } in
    Hashtbl.add assumed (key pair) pair;
    Stack.push pair order;
    holds pair
    || begin
         while Stack.length order > pair.number do Hashtbl.remove assumed (key (Stack.pop order)) done;
         Hashtbl.add failed (key pair) pair;
         false
       end
  and holds ({ attacker = x; defender = y; _ } as pair) =
    match umpire.umpire_attacks x y with
    | Stop _ -> obstacle := ": the moves of a state cannot be listed"; false
    | Ok (challenges, moves) ->
        let is_answered c =
          let found = first (related (node c.aftermath)) (responses umpire (moves c.needs) y c.challenged) in
          Option.iter (fun response -> pair.answers <- (c, response) :: pair.answers) found;
          found <> None
        and catches_up () =
          let found = first (fun z -> frames false x z && related x z) (silently umpire (moves []) y) in
          Option.iter (fun path -> pair.catching_up <- path) found;
          found <> None
        in
        (weak || (not both_attack) || (frames true x y && frames true y x))
        && catches_up () && List.for_all is_answered challenges && ((not both_attack) || related y x)
  in
  if not (related (node q) (node p)) then give_up !obstacle;
  let pairs = Array.of_list (List.rev (List.of_seq (Stack.to_seq order))) in
  let listed x y = List.find (fun pair -> pair.attacker == x && pair.defender == y) (Hashtbl.find_all assumed (digest x, digest y)) in
  { uniform_pairs = { size = Array.length pairs; entry = (fun i -> pairs.(i).attacker, pairs.(i).defender) };
    locate_pair = (fun x y -> Option.map (fun (free, pair) -> free, pair.number) (find guide assumed x y));
    respond = (fun x y c -> List.assoc c (listed x y).answers);
    catch_up = (fun x y -> (listed x y).catching_up) }
