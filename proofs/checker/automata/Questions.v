(** Traces, branching bisimilarity and formulas, of the states of a graph. This file is trusted. *)
From Psi.checker.automata Require Export Automata.
From Psi.checker.properties Require Export Property.

(** [trace_includes], [trace_equivalent] and [branching_bisimilar]. *)
Inductive observation := ByTraces (weakly both_ways : bool) | ByBranching.

(** What is seen of a trace: if [weakly], not its [silent] labels. *)
Definition seen_of {L} (weakly : bool) (silent : L → bool) : list L → list L :=
  List.filter (λ l, negb (weakly && silent l)).

Section questions.
  Context (g : graph).

  Fixpoint graph_trace (s : nat) (ls : list nat) : Prop :=
    match ls with [] => True | a :: ls => ∃ t, (a, t) ∈ g s ∧ graph_trace t ls end.

  Definition graph_includes (weakly : bool) (p q : nat) : Prop :=
    ∀ ls, graph_trace q ls →
    ∃ ms, graph_trace p ms ∧ seen_of weakly (Nat.eqb 0) ms = seen_of weakly (Nat.eqb 0) ls.

  Definition graph_branching (R : relation nat) : Prop := ∀ p q, R p q → R q p ∧
    ∀ a p', (a, p') ∈ g p →
      a = 0 ∧ R p' q ∨ ∃ q1 q', silently g q q1 ∧ (a, q') ∈ g q1 ∧ R p q1 ∧ R p' q'.

  Definition states_observed (o : observation) (p q : nat) : Prop :=
    match o with
    | ByTraces weakly both_ways =>
        graph_includes weakly p q ∧ (both_ways = true → graph_includes weakly q p)
    | ByBranching => ∃ R, graph_branching R ∧ R p q
    end.

  Inductive edge_pattern :=
    AnyEdge | Labelled (a : nat) | NotEdge (A : edge_pattern) | EitherEdge (A B : edge_pattern).

  Fixpoint edge_matches (A : edge_pattern) (a : nat) : bool :=
    match A with
    | AnyEdge => true
    | Labelled b => Nat.eqb a b
    | NotEdge A => negb (edge_matches A a)
    | EitherEdge A B => edge_matches A a || edge_matches B a
    end.

  (** A passage is a pattern, and whether it is the middle of a weak modality. It binds nothing. *)
  Definition edge_leads (p : edge_pattern * bool) (_ : list unit) (s : nat) (bound : list unit) (t : nat) :=
    bound = [] ∧ ∃ a, edge_matches p.1 a = true ∧ ((a, t) ∈ g s ∨ p.2 = true ∧ a = 0 ∧ t = s).

  (** It has no tests. *)
  Definition state_satisfies (F : property Empty_set (edge_pattern * bool)) (s : nat) : Prop :=
    true_of (λ _ _ _, False) edge_leads F [] s.
End questions.

Inductive graph_question :=
  | AreObserved (o : observation) (p q : nat)
  | DoesSatisfy (F : property Empty_set (edge_pattern * bool)) (s : nat).

Definition is_so_of (g : graph) (question : graph_question) : Prop :=
  match question with
  | AreObserved o p q => states_observed g o p q
  | DoesSatisfy F s => state_satisfies g F s
  end.
