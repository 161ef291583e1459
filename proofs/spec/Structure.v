(** Structural congruence, [P == Q], and strong congruence at a given sort. *)
From Psi.spec Require Export Bisimilarity.

Section structure.
  Context `{definitions}.

  (** The laws of Theorem 11, but for replication. Alpha conversion is equality. *)
  Inductive rearranges : agent → agent → Prop :=
    | rearranges_case a bs : [a] ♯ bs.*1 →
        rearranges (Case (prod_map id (nu a) <$> bs)) (nu a (Case bs))
    | rearranges_input a M xs Ns P : [a] ♯ (xs.*1, M, Ns) →
        rearranges (input M xs Ns (nu a P)) (nu a (input M xs Ns P))
    | rearranges_output a M Ns P : [a] ♯ (M, Ns) →
        rearranges (Output M Ns (nu a P)) (nu a (Output M Ns P))
    | rearranges_silent a P : rearranges (Silent (nu a P)) (nu a (Silent P))
    | rearranges_assoc P Q R : rearranges (P ∥ (Q ∥ R)) ((P ∥ Q) ∥ R)
    | rearranges_comm P Q : rearranges (P ∥ Q) (Q ∥ P)
    | rearranges_unused a : rearranges (nu a Nil) Nil
    | rearranges_scope a P Q : [a] ♯ Q → rearranges (Q ∥ nu a P) (nu a (Q ∥ P))
    | rearranges_exchange a b P : rearranges (nu b (nu a P)) (nu a (nu b P))
    | rearranges_unit P : rearranges P (P ∥ Nil).

  (** Whatever values are put for their names. *)
  Definition same_value (M N : term) : Prop :=
    ∀ σ V, (∀ a, value (σ a)) → eval (subst σ M) V ↔ eval (subst σ N) V.

  (** Which assertions are two spellings of one. *)
  Context (same_assertion : assertion → assertion → Prop).

  Reserved Infix "==" (at level 70).
  Inductive structurally_congruent : agent → agent → Prop :=
    | by_rearranging P Q : rearranges P Q → P == Q
    | by_replicating P : guarded P → Bang P == P ∥ Bang P
    | by_calling d Ms B : body d = Some B → Call d Ms == subst (λ a, default (Int 0) (Ms !! a)) B
    | by_values σ τ P : (∀ a, same_value (σ a) (τ a)) → subst σ P == subst τ P
    | by_spelling A B : same_assertion A B → Assert A == Assert B

    | by_reflexivity P : P == P
    | by_symmetry P Q : P == Q → Q == P
    | by_transitivity P Q R : P == Q → Q == R → P == R
    | in_output M Ns P Q : P == Q → Output M Ns P == Output M Ns Q
    | in_input M xs Ns P Q : P == Q → input M xs Ns P == input M xs Ns Q
    | in_silent P Q : P == Q → Silent P == Silent Q
    | in_branch bs φ cs P Q : P == Q → Case (bs ++ (φ, P) :: cs) == Case (bs ++ (φ, Q) :: cs)
    | in_restriction a P Q : P == Q → nu a P == nu a Q
    | in_parallel P P' Q Q' : P == P' → Q == Q' → P ∥ Q == P' ∥ Q'
    | in_replication P Q : P == Q → Bang P == Bang Q
  where "P == Q" := (structurally_congruent P Q).

  (** [congruent], where the default sort is [s]. *)
  Definition congruent_at (s : sort) : agent_relation := λ Ψ P Q,
    ∀ σ, (∀ a, σ a = Name a ∨ takes s (σ a)) → bisimilar Ψ (subst σ P) (subst σ Q).
End structure.
