(* Reads a composition. Nothing here is trusted. *)

open Extracted
open Sexp
open Reading

(* The guide, the argument but for its last evidence, and that as [last] reads it. [basic v m guide
   lists] reads the other evidence that stands inside. *)
let read_apart v m basic last = function
  | [ ports; List added; List replaced; List [ List reduced; rest ] ] ->
      let named = function
        | List [ Word name; parameters; _ ] -> name, number parameters
        | other -> expected "a definition" other
      in
      let names, parameters = Stdlib.List.split (map named added) in
      let own = Stdlib.List.init (Array.length v.parameters) (Hashtbl.find v.definitions.spellings) in
      let v =
        { v with definitions = words (own @ names);
          parameters = Array.append v.parameters (Array.of_list parameters) }
      in
      let guide = guide_of m.declared_in (number ports) and side = agent v unshared in
      let body = function List [ _; _; body ] -> side body | other -> expected "a definition" other in
      let added_bodies = map body added in
      let m = extended m added_bodies in
      let evidence read = function
        | List (Word "basic" :: count :: lists) ->
            read { v with free_names = Array.make (number count) "" } m guide lists
        | other -> expected "evidence" other
      in
      let replacement = function
        | List [ List [ group; stand_in ]; proof ] ->
            { stand_in = side stand_in; replaced_group = side group; replacement_proof = evidence basic proof }
        | other -> expected "a replacement" other
      in
      guide,
      { added_bodies; replacements = map replacement replaced; reduced_agents = map side reduced;
        same_evidence = 2, BySameState; reduced_evidence = 2, BySameState },
      evidence last rest
  | _ -> fail "its composition is not complete"

let read v m basic items =
  let guide, argument, reduced_evidence = read_apart v m basic basic items in
  guide, ByComposition { argument with reduced_evidence }
