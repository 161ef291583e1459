(** Bisimilarity under the substitutions that a context can make, and that contexts keep it. *)
From Psi.spec Require Export Structure.
From Psi.theory Require Export Laws.

Section contexts.
  Context `{definitions} `{!requisites}.

  (** The sort of the values that may replace each name. A name that has none stays. *)
  Definition typing := name → option sort.

  Definition admissible (Γ : typing) (σ : name → term) : Prop :=
    ∀ a, σ a = Name a ∨ ∃ s, Γ a = Some s ∧ takes s (σ a).

  Definition bisimilar_in (Γ : typing) : agent_relation := λ Ψ P Q,
    ∀ σ, admissible Γ σ → bisimilar Ψ (subst σ P) (subst σ Q).

  Fixpoint with_variables (xs : list (name * sort)) (Γ : typing) (a : name) : option sort :=
    match xs with [] => Γ a | x :: xs =>
      if decide (a = x.1) then Some x.2 else with_variables xs Γ a end.

  Definition with_restricted (b : name) (Γ : typing) : typing :=
    λ a, if decide (a = b) then None else Γ a.

  Lemma bisimilar_in_nothing Ψ P Q : bisimilar_in (λ _, None) Ψ P Q ↔ bisimilar Ψ P Q.
  Proof.
    split; intros HPQ; [rewrite <-(subst_id P), <-(subst_id Q); apply HPQ; by left|].
    intros σ Hσ. rewrite !subst_fixed; [done|intros a _; by destruct (Hσ a) as [|(? & ? & ?)]..].
  Qed.

  Lemma bisimilar_in_sort s Ψ P Q : bisimilar_in (λ _, Some s) Ψ P Q ↔ congruent_at s Ψ P Q.
  Proof.
    split; intros HPQ σ Hσ; apply HPQ; intros a; [destruct (Hσ a); eauto|].
    destruct (Hσ a) as [|(? & [= <-] & ?)]; auto.
  Qed.

  Lemma bisimilar_in_input Γ Ψ M xs Ns P Q :
    bisimilar_in (with_variables xs Γ) Ψ P Q → bisimilar_in Γ Ψ (input M xs Ns P) (input M xs Ns Q).
  Proof.
    intros HPQ σ Hσ. rewrite !subst_input. apply bisimilar_Input. intros Ls HLs.
    rewrite !instantiate_subst_abstract by (by apply takes_length). apply HPQ. clear HPQ. intros a.
    revert Ls HLs. induction xs as [|x xs]; csimpl; inversion 1; subst; [apply Hσ|].
    case_decide; eauto.
  Qed.

  Lemma bisimilar_in_nu Γ Ψ a P Q : [a] ♯ Ψ →
    bisimilar_in (with_restricted a Γ) Ψ P Q → bisimilar_in Γ Ψ (nu a P) (nu a Q).
  Proof.
    intros ? HPQ σ Hσ.
    destruct (fresh_name (names ([a], Ψ, P, Q, subst σ (nu a P), subst σ (nu a Q)))) as [c ?].
    rewrite !(subst_nu σ a c) by side. apply bisimilar_nu; [side|].
    set (τ x := if decide (x ∈ [a; c]) then Name x else rename (swap a c) (σ x)).
    assert (∀ T : agent, [c] ♯ T → subst (update σ [a] [Name c]) T = rename (swap a c) (subst τ T))
      as E.
    { intros T HT. rewrite rename_subst. apply subst_ext. intros x Hx. unfold τ. simpl.
      destruct (decide (x = a)) as [->|].
      - rewrite decide_True, rename_Name by left. unfold swap. by rewrite decide_True.
      - rewrite decide_False, rename_cancel; [done| |clear - HT Hx n; set_solver].
        intros y. unfold swap. repeat case_decide; congruence. }
    rewrite !E, <-(rename_unmoved _ _ Ψ (swap_moves_only a c)) by side.
    apply bisimilar_rename, HPQ; [apply _|]. intros x. unfold τ. case_decide as Hx; [by left|].
    destruct (Hσ x) as [->|(s & ? & ?)]; [left; by rewrite rename_Name, swap_moves_only|].
    right. exists s. split; [|by apply (takes_rename (swap a c))].
    unfold with_restricted. rewrite decide_False; [done|]. intros ->. apply Hx. left.
  Qed.

  Lemma bisimilar_in_rename o π Ψ P Q : permutation π → bisimilar_in (λ _, o) Ψ P Q →
    bisimilar_in (λ _, o) (rename π Ψ) (rename π P) (rename π Q).
  Proof.
    intros Hπ HPQ σ Hσ. pose proof Hπ as (π' & Hl & Hr). assert (permutation π') by (by exists π).
    assert (∀ T : agent, subst σ (rename π T) = rename π (subst (λ a, rename π' (σ (π a))) T)) as E.
    { intros T. rewrite subst_rename, rename_subst. apply subst_ext. intros.
      by rewrite rename_cancel. }
    rewrite !E. apply bisimilar_rename, HPQ; [done|]. intros a.
    destruct (Hσ (π a)) as [->|(s & ? & ?)]; [left; by rewrite rename_Name, Hl|].
    right. exists s. split; [done|by apply (takes_rename π')].
  Qed.

  Lemma bisimilar_in_instance Γ Δ θ Ψ P Q : bisimilar_in Δ Ψ P Q →
    (∀ σ a, admissible Γ σ → a ∈ names P ++ names Q →
      subst σ (θ a) = Name a ∨ ∃ s, Δ a = Some s ∧ takes s (subst σ (θ a))) →
    bisimilar_in Γ Ψ (subst θ P) (subst θ Q).
  Proof.
    intros HPQ Hθ σ Hσ. set (τ a :=
      if decide (a ∈ names P ++ names Q) then subst σ (θ a) else Name a).
    rewrite !subst_subst, (subst_ext _ τ P), (subst_ext _ τ Q);
      [|intros a ?; unfold τ; rewrite decide_True; [done|apply elem_of_app; auto]..].
    apply HPQ. intros a. unfold τ. case_decide; auto.
  Qed.

  Lemma rearranges_congruent Ψ P Q : rearranges P Q → congruent Ψ P Q.
  Proof.
    destruct 1; auto using congruent_case_nu, congruent_input_nu, congruent_output_nu,
      congruent_silent_nu, congruent_par_assoc, congruent_par_comm, congruent_nu_nil,
      congruent_par_nu, congruent_nu_comm, congruent_par_nil.
  Qed.

  Lemma bisimilar_in_branch Γ Ψ bs φ cs P Q :
    Forall (λ b, guarded b.2) (bs ++ cs) → guarded P → guarded Q → bisimilar_in Γ Ψ P Q →
    bisimilar_in Γ Ψ (Case (bs ++ (φ, P) :: cs)) (Case (bs ++ (φ, Q) :: cs)).
  Proof.
    intros [Hbs Hcs]%Forall_app ? ? HPQ σ Hσ. apply bisimilar_case, Forall2_fmap, Forall2_app.
    - clear Hcs. induction Hbs; constructor; [|done]. split_and!; done || by apply guarded_subst.
    - constructor; [split_and!; [done|by apply guarded_subst..|by apply HPQ]|].
      induction Hcs; constructor; [|done]. split_and!; done || by apply guarded_subst.
  Qed.
End contexts.
