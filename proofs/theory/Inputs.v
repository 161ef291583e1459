(** The names that both sides know, and enough fresh ones, stand for all the names in an input. *)
From Psi.theory Require Export UpTo.

Section inputs.
  Context `{definitions} `{!requisites} `{!moves move}.

  Definition unknown (known : list name) (α : action) : list name :=
    remove_dups (filter (λ a, a ∉ known) (names α)).

  Theorem known_and_fresh_suffice (R : agent_relation) Ψ P Q (fresh : list name) :
    NoDup fresh → fresh ♯ (Ψ, P, Q) →
    (∀ m K Vs P', Ψ ▷ P -[Receive m K Vs]-> P' → names (K, Vs) ⊆ names (Ψ, P, Q) ++ fresh →
      ∃ Q', move Ψ Q (Receive m K Vs) Q' ∧ up_to R Ψ P' Q') →
    ∀ m K Vs P', Ψ ▷ P -[Receive m K Vs]-> P' →
      length (unknown (names (Ψ, P, Q)) (Receive m K Vs)) ≤ length fresh →
      ∃ Q', move Ψ Q (Receive m K Vs) Q' ∧ up_to R Ψ P' Q'.
  Proof.
    intros Hfresh ? Hanswer m K Vs P' Hstep. set (new := unknown _ _). intros Hlength.
    assert (∀ a, a ∈ new ↔ a ∉ names (Ψ, P, Q) ∧ a ∈ names (K, Vs)) as Hnew.
    { intros a. unfold new, unknown. by rewrite elem_of_remove_dups, elem_of_list_filter. }
    assert (new ♯ (Ψ, P, Q)) by (by intros a []%Hnew).
    assert (fresh ≡ₚ take (length new) fresh ++ drop (length new) fresh) by (by rewrite take_drop).
    destruct (permutation_between new (take (length new) fresh)) as (π & ? & E & Hπ);
      [apply NoDup_remove_dups|side|by rewrite take_length_le|].
    apply (answers_unrename R π); [done|]. apply (step_rename π) in Hstep.
    rewrite (rename_unmoved π _ Ψ Hπ), (rename_unmoved π _ P Hπ) in Hstep by side.
    rewrite (rename_unmoved π _ Ψ Hπ), (rename_unmoved π _ Q Hπ) by side.
    apply Hanswer; [done|]. change (rename π K, rename π Vs) with (rename π (K, Vs)).
    intros b (a & ? & ->)%names_rename.
    destruct (decide (a ∈ names (Ψ, P, Q))); [rewrite Hπ; side|].
    assert (π a ∈ take (length new) fresh) by (rewrite <-E; by apply elem_of_list_fmap_1, Hnew).
    solve_names.
  Qed.
End inputs.
