(** Traces and branching bisimilarity of agents, in an instance without assertions. This file is
    trusted. *)
From Psi.spec Require Export Semantics.
From Psi.checker.automata Require Import Questions.

Section observation.
  Context `{definitions}.

  (** Opened names are new to [X] and to the earlier labels. *)
  Fixpoint agent_trace (X : list name) (P : agent) (αs : list action) : Prop :=
    match αs with
    | [] => True
    | α :: αs => ∃ P', 𝟏 ▷ P -[α]-> P' ∧ bn α ♯ (X, P) ∧ agent_trace (names α ++ X) P' αs
    end.

  Definition is_tau (α : action) : bool := match α with Tau => true | _ => false end.

  Definition agent_includes (weakly : bool) (P Q : agent) : Prop :=
    ∀ αs, agent_trace (names (P, Q)) Q αs →
    ∃ βs, agent_trace (names (P, Q)) P βs ∧ seen_of weakly is_tau βs = seen_of weakly is_tau αs.

  Definition agent_branching (R : relation agent) : Prop := ∀ P Q, R P Q → R Q P ∧
    ∀ α P', 𝟏 ▷ P -[α]-> P' → bn α ♯ (P, Q) →
      α = Tau ∧ R P' Q ∨ ∃ Q1 Q', silent_steps 𝟏 Q Q1 ∧ 𝟏 ▷ Q1 -[α]-> Q' ∧ R P Q1 ∧ R P' Q'.

  Definition agents_observed (o : observation) (P Q : agent) : Prop :=
    match o with
    | ByTraces weakly both_ways =>
        agent_includes weakly P Q ∧ (both_ways = true → agent_includes weakly Q P)
    | ByBranching => ∃ R, agent_branching R ∧ R P Q
    end.
End observation.
