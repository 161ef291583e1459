(* Untrusted: groups the states of single nodes into kinds, as the kernel numbers them, and fills in
   the tables of each kind as far as the numbered states need them. *)

open Extracted_networks

let fuel = 100_000

(* The generic hash looks at too little of a process. *)
let spelt x = Marshal.to_string x [ Marshal.No_sharing ]

let remembered table key make =
  match Hashtbl.find_opt table key with
  | Some known -> known
  | None ->
      let made = make () in
      Hashtbl.replace table key made;
      made

(* Numbers things in the order in which they are met. *)
type ('key, 'item) numbering = { numbers : ('key, int) Hashtbl.t; items : (int, 'item) Hashtbl.t }

let numbering () = { numbers = Hashtbl.create 64; items = Hashtbl.create 64 }
let size n = Hashtbl.length n.items
let item n = Hashtbl.find n.items

let numbered n key make =
  remembered n.numbers key (fun () ->
      Hashtbl.add n.items (size n) (make ());
      size n - 1)

let binds = function
  | Listen (_, slots) -> List.length (List.filter (function Bind _ -> true | _ -> false) slots)
  | Pause | Send _ -> 0

(* The process with its variables put in, and with every term evaluated that can be. Variables that
   stay, and the words of the node, become negative names. *)
let normal library (env, p) =
  let rec is_closed = function Name a -> a >= 0 | Int _ -> true | App (_, ms) -> List.for_all is_closed ms in
  let known = List.length env in
  let rec term depth = function
    | Name a when a < depth -> Name (-5 - a)
    | Name a when a < depth + known -> List.nth env (a - depth)
    | Name a -> Name (a - depth - known - 4)
    | Int _ as m -> m
    | App (f, ms) ->
        let m = App (f, List.map (term depth) ms) in
        if is_closed m then Option.value (evaluate library fuel m) ~default:m else m
  in
  let rec condition depth = function
    | Test (t, ms) -> Test (t, List.map (term depth) ms)
    | Not f -> Not (condition depth f)
    | And (f, g) -> And (condition depth f, condition depth g)
    | Or (f, g) -> Or (condition depth f, condition depth g)
  in
  let rec process depth = function
    | Idle -> Idle
    | Prefixed (action, p) ->
        let at = term depth in
        let slot = function Exactly m -> Exactly (at m) | other -> other in
        let filled =
          match action with
          | Pause -> Pause
          | Send (c, ms, recipients, power) -> Send (at c, List.map at ms, at recipients, at power)
          | Listen (c, slots) -> Listen (at c, List.map slot slots)
        in
        Prefixed (filled, process (depth + binds action) p)
    | When (f, p) -> When (condition depth f, process depth p)
    | Plus (p, q) -> Plus (process depth p, process depth q)
    | Sum (set, p) -> Sum (term depth set, process (depth + 1) p)
    | Call (d, ms) -> Call (d, List.map (term depth) ms)
  in
  fun depth -> process depth p

let normal_offers library offers =
  List.map (fun (action, next) -> action, normal library next (binds action)) offers

(* What tells the kinds of one node apart. Where [folded], that is neither the place of a node with a
   radius, nor the beliefs of one in CSDT. *)
let signature library setting ~folded n =
  let by_spelling () = [ Pause, normal library n.running 0 ], false in
  let by_offers () =
    match offers_of library fuel (words n) n.running with
    | Some offers -> normal_offers library offers, true
    | None -> by_spelling ()
  in
  match setting with
  | Linked t when not t.stationary -> spelt (n.place, (if folded then [], [] else n.beliefs), by_spelling ())
  | Plane _ | AnyMetric _ when folded -> spelt (by_offers ())
  | _ -> spelt (n.place, n.connected, by_offers ())

(* [does] has the entries of the kind's tables that this very node stands for. *)
type member = { node : node; seen : inspection Lazy.t; does : (bool * (int * int), unit) Hashtbl.t }

type kind = {
  owner : int;
  mutable members : member list;
  mutable nodes : node list;
  mutable is_active : bool;
  mutable own : (int * int) list;
  mutable questions : int list;
  replies : (int, int list) Hashtbl.t;
}

type t = {
  procedures : procedures;
  signature : node -> string;
  kinds : (int * string, kind) numbering;
  known : (int * string, int * member) Hashtbl.t;
  events : (string, event) numbering;
}

let create procedures signature =
  { procedures; signature; kinds = numbering (); known = Hashtbl.create 64; events = numbering () }

let event_number t e = numbered t.events (spelt e) (fun () -> e)
let with_new x xs = if List.mem x xs then xs else x :: xs

(* The kind of a state of the node [owner], of which it becomes a member. *)
let rec enrol t owner node =
  let key = owner, spelt node in
  match Hashtbl.find_opt t.known key with
  | Some found -> found
  | None ->
      let empty () =
        { owner; members = []; nodes = []; is_active = false; own = []; questions = []; replies = Hashtbl.create 8 }
      in
      let number = numbered t.kinds (owner, t.signature node) empty in
      let look () =
        match t.procedures.inspect node with
        | Some seen -> seen
        | None -> raise (Shapes.Beyond "the offers or the cell of a node cannot be computed")
      in
      let kind = item t.kinds number and member = { node; seen = Lazy.from_fun look; does = Hashtbl.create 8 } in
      Hashtbl.add t.known key (number, member);
      kind.members <- member :: kind.members;
      kind.nodes <- node :: kind.nodes;
      if kind.is_active then record_acts t kind member;
      List.iter (fun e -> record_replies t kind e member) kind.questions;
      number, member

and record_acts t kind member =
  let record (e, next) =
    let entry = event_number t e, fst (enrol t kind.owner next) in
    Hashtbl.replace member.does (true, entry) ();
    kind.own <- with_new entry kind.own
  in
  List.iter record (Lazy.force member.seen).initiatives

and record_replies t kind e member =
  let record next =
    let target = fst (enrol t kind.owner next) in
    Hashtbl.replace member.does (false, (e, target)) ();
    Hashtbl.replace kind.replies e (with_new target (Hashtbl.find kind.replies e))
  in
  List.iter record ((Lazy.force member.seen).reactions (item t.events e))

let activate t kind =
  if not kind.is_active then (
    kind.is_active <- true;
    List.iter (record_acts t kind) kind.members)

let ask t kind e =
  if not (Hashtbl.mem kind.replies e) then (
    Hashtbl.add kind.replies e [];
    kind.questions <- e :: kind.questions;
    List.iter (record_replies t kind e) kind.members)

(* Fills in all that the steps of a state depend on. *)
let prepare t state =
  let kinds = List.map (item t.kinds) state in
  List.iter (activate t) kinds;
  List.iter (fun actor -> List.iter (fun (e, _) -> List.iter (fun kind -> ask t kind e) kinds) actor.own) kinds

(* A shortest path to where [wanted] holds, without its start. *)
let route ~key ~next ~wanted start =
  let met = Hashtbl.create 16 and queue = Queue.create () in
  let meet path x =
    if not (Hashtbl.mem met (key x)) then (
      Hashtbl.add met (key x) ();
      Queue.add (x, path) queue)
  in
  let rec search () =
    match Queue.take_opt queue with
    | None -> []
    | Some (x, path) when wanted x -> List.rev path
    | Some (x, path) ->
        List.iter (fun y -> meet (y :: path) y) (next x);
        search ()
  in
  meet [] start;
  search ()

let drift t =
  let inner = Hashtbl.create 64 in
  fun c node acts entry ->
    let keyed node = spelt node, snd (enrol t (item t.kinds c).owner node) in
    let next (key, member) =
      remembered inner (c, key) (fun () ->
          let within (e, next) = e = Internal && fst (enrol t (item t.kinds c).owner next) = c in
          List.map (fun (_, next) -> keyed next) (List.filter within (Lazy.force member.seen).initiatives))
    in
    let wanted (_, member) = Hashtbl.mem member.does (acts, entry) in
    List.map (fun (_, member) -> member.node) (route ~key:fst ~next ~wanted (keyed node))

(* The tables of the kinds, with no state yet. *)
let tables t =
  let kind = item t.kinds in
  { event_at = item t.events; number_of = event_number t; kind_count = size t.kinds;
    active = (fun c -> (kind c).is_active); nodes_of = (fun c -> (kind c).nodes);
    kind_after = (fun c node -> fst (enrol t (kind c).owner node));
    acts_of = (fun c -> (kind c).own); asked = (fun c -> (kind c).questions);
    reacts_of = (fun c e -> Option.value (Hashtbl.find_opt (kind c).replies e) ~default:[]);
    drift = drift t; state_count = 0; explored = 0; state_at = (fun _ -> []); moves = (fun _ -> []) }
