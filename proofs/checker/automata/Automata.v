(** Automata, and what it means for two to be related. This file is trusted. *)
From stdpp Require Export prelude relations.

(** States and labels are numbers, and label 0 is silent. A graph gives the label and the target of
    each transition of a state. *)
Definition graph := nat → list (nat * nat).

Definition silently (g : graph) : relation nat := rtc (λ s t, (0, t) ∈ g s).

(** A weak answer may have silent steps around it, and a silent step needs none. *)
Definition answer_in (weak : bool) (g : graph) (s a t : nat) : Prop :=
  if weak
  then (a = 0 ∧ silently g s t) ∨ ∃ s' t', silently g s s' ∧ (a, t') ∈ g s' ∧ silently g t' t
  else (a, t) ∈ g s.

(** Where [R p q], state [p] of [g] answers each transition of state [q] of [h]. *)
Definition graph_simulation (weak : bool) (g h : graph) (R : relation nat) : Prop :=
  ∀ p q a q', R p q → (a, q') ∈ h q → ∃ p', answer_in weak g p a p' ∧ R p' q'.

(** [p] simulates [q]; or if [symmetric], the two are bisimilar. *)
Definition states_related (weak symmetric : bool) (g : graph) (p q : nat) : Prop :=
  ∃ R, R p q ∧ graph_simulation weak g g R ∧ (symmetric = true → graph_simulation weak g g (flip R)).

(** Two automata, side by side in one graph, and how they are to be compared. *)
Record automata := {
  both_automata : graph;
  left_initial : nat;
  right_initial : nat;
  compared_weakly : bool;
  compared_both_ways : bool;
}.

Definition automata_related (A : automata) : Prop :=
  states_related (compared_weakly A) (compared_both_ways A) (both_automata A)
    (left_initial A) (right_initial A).
