(** Strong bisimilarity (Definition 4), strong congruence (Definition 9), weak bisimilarity and
    the two simulations. The last three are not in the paper. Each ranges over every input and
    every extension of the environment. *)
From Psi.spec Require Export Semantics.

Section bisimilarity.
  Context `{definitions}.

  Definition agent_relation := assertion → agent → agent → Prop.
  Implicit Types R : agent_relation.

  (** Ψ ⊗ F(P) ≃ Ψ ⊗ F(Q) *)
  Definition statically_equivalent : agent_relation := λ Ψ P Q,
    ∀ φ, frame_entails Ψ P φ ↔ frame_entails Ψ Q φ.

  (** Ψ ⊗ F(Q) entails all that Ψ ⊗ F(P) does. *)
  Definition statically_below : agent_relation := λ Ψ P Q,
    ∀ φ, positive_condition φ → frame_entails Ψ P φ → frame_entails Ψ Q φ.

  (** [Q] answers each transition of [P] by a [move], and the derivatives are in [R]. Opened
      names are fresh for [P] too, as they may be taken to be in the paper. *)
  Definition answers (move : assertion → agent → action → agent → Prop) R : agent_relation :=
    λ Ψ P Q, ∀ α P', Ψ ▷ P -[α]-> P' → bn α ♯ (Ψ, P, Q) → ∃ Q', move Ψ Q α Q' ∧ R Ψ P' Q'.

  Definition strong_bisimulation R : Prop := ∀ Ψ P Q, R Ψ P Q →
    statically_equivalent Ψ P Q ∧
    R Ψ Q P ∧
    (∀ Ψ', R (Ψ ⊗ Ψ') P Q) ∧
    answers step R Ψ P Q.

  Definition strong_simulation R : Prop := ∀ Ψ P Q, R Ψ P Q →
    statically_below Ψ P Q ∧
    (∀ Ψ', R (Ψ ⊗ Ψ') P Q) ∧
    answers step R Ψ P Q.

  Definition weak_simulation R : Prop := ∀ Ψ P Q, R Ψ P Q →
    (∃ Q', silent_steps Ψ Q Q' ∧ statically_below Ψ P Q' ∧ R Ψ P Q') ∧
    (∀ Ψ', R (Ψ ⊗ Ψ') P Q) ∧
    answers weak_step R Ψ P Q.

  Definition weak_bisimulation R : Prop := weak_simulation R ∧ ∀ Ψ P Q, R Ψ P Q → R Ψ Q P.

  (** [P ~ Q], [P ~~ Q], [P strongly simulates Q] and [P simulates Q], all under Ψ. *)
  Definition bisimilar : agent_relation := λ Ψ P Q, ∃ R, strong_bisimulation R ∧ R Ψ P Q.
  Definition weakly_bisimilar : agent_relation := λ Ψ P Q, ∃ R, weak_bisimulation R ∧ R Ψ P Q.
  Definition strongly_simulates : agent_relation := λ Ψ P Q, ∃ R, strong_simulation R ∧ R Ψ Q P.
  Definition simulates : agent_relation := λ Ψ P Q, ∃ R, weak_simulation R ∧ R Ψ Q P.

  (** [P ~= Q]. Departure from Definition 9: one simultaneous substitution takes the place of a
      sequence, and it replaces names by values of the default sort. *)
  Definition well_sorted (σ : name → term) : Prop := ∀ a, σ a = Name a ∨ takes default_sort (σ a).
  Definition congruent : agent_relation := λ Ψ P Q,
    ∀ σ, well_sorted σ → bisimilar Ψ (subst σ P) (subst σ Q).
End bisimilarity.
