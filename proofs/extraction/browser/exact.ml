(* Opened by the extraction when it is compiled for a browser. This file is trusted.

   Extract.v turns Coq's natural numbers into OCaml's, which js_of_ocaml cuts to 32 bits. These
   take the place of every operator that its directives name, and never overflow: see exact.js. *)

external ( + ) : int -> int -> int = "exact_add"
external ( - ) : int -> int -> int = "exact_subtract"
external ( * ) : int -> int -> int = "exact_multiply"
external ( / ) : int -> int -> int = "exact_divide"
external ( mod ) : int -> int -> int = "exact_remainder"

(* A directive that names anything else in [Stdlib] fails to compile. *)
module Stdlib = struct
  module Int = struct
    external succ : int -> int = "exact_successor"
  end
end
