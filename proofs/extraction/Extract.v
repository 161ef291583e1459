(** Extracts the checker to OCaml. These directives are trusted. *)
From Coq Require Import Extraction ExtrOcamlBasic.
From Psi.checker Require Import Checker Matching.
From Psi.checker.automata Require Import Comparison Observing.
From Psi.checker Require networks.Verdicts energy.Values.
From Psi.checker Require Import Soundness formulas.Sketching.

(** Names, indices and fuel become machine integers. The driver admits none above 2^30, and the
    checker only adds them up along a path through an agent, so none comes near 2^62. Only the
    guide multiplies, and the theorem holds of any guide. Integers in terms stay unbounded.
    An automaton's numbers have at most ten digits, and at most 1 is added to them.
    A browser's integers have 32 bits, so there browser/exact.ml gives these operators unbounded ones. *)
Extract Inductive nat => "int" ["0" "Stdlib.Int.succ"]
  "(fun zero next n -> if n = 0 then zero () else next (n - 1))".
Extract Constant Init.Nat.add => "fun a b -> a + b".
Extract Constant PeanoNat.Nat.add => "fun a b -> a + b".
Extract Constant Init.Nat.mul => "fun a b -> a * b".
Extract Constant PeanoNat.Nat.mul => "fun a b -> a * b".
Extract Constant Init.Nat.sub => "fun (a : int) b -> if a <= b then 0 else a - b".
Extract Constant PeanoNat.Nat.sub => "fun (a : int) b -> if a <= b then 0 else a - b".
Extract Constant PeanoNat.Nat.max => "fun (a : int) b -> if a <= b then b else a".
Extract Constant PeanoNat.Nat.div => "fun a b -> if b = 0 then 0 else a / b".
Extract Constant PeanoNat.Nat.modulo => "fun a b -> if b = 0 then a else a mod b".
Extract Constant PeanoNat.Nat.eqb => "fun (a : int) b -> a = b".
Extract Constant PeanoNat.Nat.eq_dec => "fun (a : int) b -> a = b".
Extract Constant PeanoNat.Nat.leb => "fun (a : int) b -> a <= b".
Extract Constant Compare_dec.le_lt_dec => "fun (a : int) b -> a <= b".

(** For the driver to read and write integers. *)
Definition append_digit (z : Z) (digit : nat) : Z := (10 * z + Z.of_nat digit)%Z.
Definition split_digit (z : Z) : Z * nat := ((z `div` 10)%Z, Z.to_nat (z `mod` 10)).
Definition negate : Z → Z := Z.opp.

Definition soundness := conj check_sound (conj check_automata_sound check_question_sound).
Print Assumptions soundness.

Extraction "extracted.ml" check transitions guide_of as_swaps append_digit split_digit negate
  check_question repeatedly inevitably amid_silence
  check_automata set_of_pairs guide_with.

(** The network calculi have a file of their own, so that their names need not avoid the others. *)
Import Psi.checker.networks.Verdicts Psi.checker.energy.Values.

Definition network_soundness := conj check_network_sound check_value_sound.
Print Assumptions network_soundness.

Extraction "extracted_networks.ml" check_network check_value append_digit split_digit negate
  set_of_pairs Qminus Qdiv Qcompare.
