(* Reads a composition. Nothing here is trusted. *)

open Extracted
open Sexp
open Reading

(* The guide and the evidence. [basic v m guide lists] reads the evidence that stands inside. *)
let read v m basic = function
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
      let evidence = function
        | List (Word "basic" :: count :: lists) ->
            basic { v with free_names = Array.make (number count) "" } m guide lists
        | other -> expected "evidence" other
      in
      let replacement = function
        | List [ List [ group; stand_in ]; proof ] ->
            { stand_in = side stand_in; replaced_group = side group; replacement_proof = evidence proof }
        | other -> expected "a replacement" other
      in
      guide,
      ByComposition
        { added_bodies; replacements = map replacement replaced;
          reduced_agents = map side reduced; same_evidence = 2, BySameState;
          reduced_evidence = evidence rest }
  | _ -> fail "its composition is not complete"
