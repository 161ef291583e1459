(* Untrusted: finds the edges of the classes, and the paths and regions that show their answers. *)

open Extracted_networks
open Network_kinds

let classes procedures tables class_of rank_of =
  let bare = { class_of; rank_of; edges = (fun _ -> None); way = (fun _ _ -> []) } in
  let found = Hashtbl.create 64 and lifts = Hashtbl.create 64 in
  let lift s = remembered lifts s (fun () -> lifted procedures tables bare s) in
  for s = 0 to tables.state_count - 1 do
    let c = class_of s in
    let more edges = List.fold_left (fun es x -> if x = (Tau, c) then es else with_new x es) edges (lift s) in
    let so_far = Option.value (Hashtbl.find_opt found c) ~default:(Some []) in
    Hashtbl.replace found c (if s < tables.explored then Option.map more so_far else None)
  done;
  let way s x = route ~key:Fun.id ~next:(inert_steps procedures tables bare) ~wanted:(fun t -> List.mem x (lift t)) s in
  { bare with edges = (fun c -> Option.join (Hashtbl.find_opt found c)); way }, List.of_seq (Hashtbl.to_seq_keys found)

(* The positions of the answers, each with its path reversed, until one ends where [wanted] holds.
   An output first takes every loop that adds to it, so the order of those does not multiply them. *)
let search lenient edges start label wanted =
  let met = Hashtbl.create 16 and queue = Queue.create () in
  let edges c = Option.value (edges c) ~default:[] in
  let looped c (missing, path) ((taken, target) as x) =
    match label, if target = c then after lenient label missing taken else None with
    | Out _, Some less when less <> missing -> less, x :: path
    | _ -> missing, path
  in
  let meet c missing path =
    let is_new missing = not (List.exists (fun less -> subsumes label less missing) (Hashtbl.find_all met c)) in
    if is_new missing then (
      let missing, path = List.fold_left (looped c) (missing, path) (edges c) in
      Hashtbl.add met c missing;
      Queue.add (c, missing, path) queue)
  in
  let rec go () =
    match Queue.take_opt queue with
    | None -> []
    | Some (c, missing, path) when is_done label missing && wanted c -> List.rev path
    | Some (c, missing, path) ->
        let follow ((taken, target) as x) =
          Option.iter (fun missing -> meet target missing (x :: path)) (after lenient label missing taken)
        in
        List.iter follow (edges c);
        go ()
  in
  meet start (to_do label) [];
  let path = go () in
  path, met

let hints lenient edges pairs =
  let answer_path right c ((label, target) as x) =
    let wanted d = has_pair pairs (if right then d, target else target, d) in
    if wanted target && List.mem x (Option.value (edges c) ~default:[]) then [ x ]
    else fst (search lenient edges c label wanted)
  and region c label = List.of_seq (Hashtbl.to_seq (snd (search lenient edges c label (fun _ -> false)))) in
  { answer_path; region }

(* Each class with itself, unless it leads to an open one. *)
let identity edges all =
  let sources = Hashtbl.create 64 and doubtful = Hashtbl.create 64 in
  List.iter (fun c -> Option.iter (List.iter (fun (_, d) -> Hashtbl.add sources d c)) (edges c)) all;
  let rec doubt c =
    if not (Hashtbl.mem doubtful c) then (
      Hashtbl.add doubtful c ();
      List.iter doubt (Hashtbl.find_all sources c))
  in
  List.iter (fun c -> if edges c = None then doubt c) all;
  List.filter_map (fun c -> if Hashtbl.mem doubtful c then None else Some (c, c)) all

let approach edges start goal =
  let next (_, c) = Option.value (edges c) ~default:[] in
  route ~key:snd ~next ~wanted:(fun (_, c) -> c = goal) (Tau, start)

(* The greatest size in the explored states, and a path to it. *)
let greatest tables sizes start =
  let sizes_in s = if s < tables.explored then sizes_at tables sizes s else [] in
  let larger x y = if qle_bool y x then x else y in
  let found = List.fold_left larger (inject_Z Z0) (List.concat (List.init tables.explored sizes_in)) in
  let wanted s = List.exists (qeq_bool found) (sizes_in s) in
  OnOutputs (route ~key:Fun.id ~next:(next_states tables) ~wanted start, found)
