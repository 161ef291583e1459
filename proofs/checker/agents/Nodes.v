(** The states of a certificate, compared under renamings that an untrusted guide proposes. *)
From Psi.checker.agents Require Export States.

Section nodes.
  Context `{definitions} `{!oracle} `{!reliable}.
  Implicit Types P : agent.

  (** Nothing is assumed of a guide. [sketch_of n s] is told that [n] names were just opened. *)
  Class guide := {
    sketch : Type;
    (** It never renames a name below this one, so a fresh name should not be among them. *)
    first_fresh : name;
    sketch_of : nat → state → sketch;
    (** Whether they look alike once their free names are renamed. *)
    resembles : sketch → sketch → bool;
    (** The permutation of restricted names that makes the one the other. *)
    align : sketch → sketch → option swaps;
    (** One permutation of free names for both, and one of restricted names for each. *)
    align_pairs : sketch * sketch → sketch * sketch → option (swaps * swaps * swaps);
  }.

  Class settings := { fuel : nat; copies : nat; weak : bool; both_attack : bool }.

  Context `{!guide} `{!settings}.

  Record node := Node { node_state : state; node_sketch : sketch }.
  Coercion agent_at (x : node) : agent := agent_of (node_state x).

  Definition node_of (opened : nat) P : result node :=
    s ← state_of fuel P; Ok (Node s (sketch_of opened s)).

  Lemma node_of_ok n P x : node_of n P = Ok x → x ≈ P.
  Proof. intros (s & ?%state_of_ok & [= <-])%bind_ok. done. Qed.

  Definition same (x y : node) : bool :=
    match align (node_sketch x) (node_sketch y) with
    | Some bound => congruent_by [] bound (node_state x) (node_state y)
    | None => false
    end.

  Lemma same_ok x y : same x y = true → x ≈ y.
  Proof.
    unfold same. case_match; [|done]. intros E%congruent_by_ok. by rewrite rename_fixed in E.
  Qed.

  (** The entries of a certificate, which the driver keeps in an array. *)
  Record entries (A : Type) := Entries { size : nat; entry : nat → A }.
End nodes.

Arguments size {_} _.
Arguments entry {_} _ _.
