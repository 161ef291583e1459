(* Looks for what refutes [==]: a call that recurs in one agent only, or coefficients under which the
   two have different weights. Nothing here is trusted. *)

open Extracted
module List = Stdlib.List

let integer n = if n < 0 then negate (append_digit Z0 (-n)) else append_digit Z0 n

(* What stands beside a replication is seen only if its body weighs 1, so most of these keep 1. *)
let small = [| 0, 1; 0, 1; 0, 1; 0, -1; 0, -1; -1, 2; 2, -1; 1, 0; 0, 2; 0, 0; 1, 2 |]

let scales spend seed =
  let coefficients depth head =
    spend ();
    let hash = Hashtbl.seeded_hash_param 256 256 seed (depth, head) in
    let constant, factor =
      match head with
      | Bang _ -> 2 + (hash mod 2), 0
      | _ when seed < 3 -> 1 + (hash mod 13), 1 + (hash / 13 mod 11)
      | _ when hash / 64 mod 4 < seed mod 4 -> 0, 1
      | _ -> small.(hash / 256 mod Array.length small)
    in
    integer constant, integer factor
  in
  { coefficients; bias = integer 2; free_atom = (fun a -> Name ((2 * a) + 2));
    input_atom = (fun depth i -> Name ((2 * ((1024 * depth) + i)) + 3)) }

(* Marks the calls that lead to a given one at a given depth. *)
let recursion m p q =
  let defined = List.length m.bodies and holds = holds_marked Shapes.syntax in
  let with_period period =
    let calls = List.concat (List.init period (fun n -> List.init defined (fun d -> n, d))) in
    let rec leading_to marked =
      let leads (n, d) = (not (List.mem (n, d) marked)) && holds period marked n (List.nth m.bodies d) in
      match List.filter leads calls with [] -> marked | more -> leading_to (more @ marked)
    in
    let attempt call =
      let marked = leading_to [ call ] in
      let differs = recurs_in_one Shapes.syntax (definitions_of m) period marked defined p q in
      if differs then Some (ByRecursion (period, marked)) else None
    in
    if List.length calls > 200 then None else List.find_map attempt calls
  in
  List.find_map with_period [ 1; 2; 3; 4; 5; 6 ]

let weights m p q =
  let give_up why = raise (Shapes.Beyond why) and left = ref 3_000_000 in
  let none () = give_up "no weight was found that tells the agents apart" in
  let spend () = decr left; if !left < 0 then none () in
  if m.declared_in.rewrite_rules <> [] then give_up "agents are weighed only in a model without `rewrite`";
  let rounds depth = (List.length m.bodies + 1) * (depth + 1) in
  (* Definitions that branch cost more with each level. *)
  let depths = [ 1; 2; 3; 4; 6; 8; (if m.bodies = [] then 256 else 12) ] in
  let attempt seed =
    let w = scales spend seed in
    let at n = if tells_apart m w (rounds n) n p q then Some (ByWeight (w, rounds n, n)) else None in
    List.find_map at depths
  in
  match List.find_map attempt (List.init 20_000 Fun.id) with Some found -> found | None -> none ()

let argument m p q = match recursion m p q with Some found -> found | None -> weights m p q
