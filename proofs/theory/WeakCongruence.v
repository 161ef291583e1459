(** Without assertions, expansion, [~~] and the weak simulation are preserved by [|], [new], [!]
    and prefixes, and by a [case] whose branch is a prefix. *)
From Psi.theory Require Export Expansion Congruence.

Section weak_congruence.
  Context `{definitions} `{!requisites} `{!plain}.
  Implicit Types (P Q T : agent) (S : relation agent) (g : grade).

  Lemma relates_Res g P Q : relates g P Q → relates g (Res P) (Res Q).
  Proof.
    intros HPQ. destruct (fresh_name (names (Res P, Res Q))) as [a Ha].
    rewrite (Res_as_nu a P), (Res_as_nu a Q) by side. apply contextual_nu.
    destruct (permutation_extending (λ i, match i with 0 => a | _ => i - 1 end) (names (P, Q)))
      as (π & ? & Hπ).
    { assert (1 + a ∉ names (P, Q)).
      { intros [?%elem_of_outside|?%elem_of_outside]%elem_of_app; apply Ha, elem_of_app; auto. }
      intros [|i] [|j] ? ?; simpl; rewrite ?Nat.sub_0_r; intros ?; subst; done. }
    assert (∀ T, names T ⊆ names (P, Q) → instantiate [Name a] T = rename π T) as E.
    { intros T HT. apply subst_ext. intros i ?. rewrite Hπ by auto. by destruct i. }
    rewrite !E by side. by apply invariant_permute.
  Qed.

  (** * Prefixes *)

  Definition mirrors S : relation agent := λ P Q,
    ∀ α P', 𝟏 ▷ P -[α]-> P' → ∃ Q', 𝟏 ▷ Q -[α]-> Q' ∧ S P' Q'.

  (** The first step is answered by exactly one. This, unlike [~~], survives a choice. *)
  Definition in_step g : relation agent := λ P Q,
    sequential P ∧ sequential Q ∧ mirrors (relates g) P Q ∧ mirrors (flip (relates g)) Q P.

  Lemma in_step_relates g P Q : in_step g P Q → relates g P Q.
  Proof.
    assert (∀ weak S P Q, invariant S → sequential Q → mirrors S P Q → copes weak S P Q) as Hcopes.
    { intros weak S P1 Q1 ? ? HPQ. split; [intros _; do 2 eexists; by apply frame_sequential|].
      intros α P' (P'' & (Q' & ? & ?)%HPQ & E) _. exists Q'.
      split; [apply replies_once; by exists Q'|by rewrite <-E]. }
    intros. apply (game_up_to g (in_step g)); [|by apply around_base].
    intros P1 Q1 (? & ? & ? & ?). eapply graded_round_mono; [|apply around_known].
    split; [|intros _]; apply Hcopes; try done; [|apply invariant_flip]; apply _.
  Qed.

  Lemma in_step_output g M Ns P Q : relates g P Q → in_step g (Output M Ns P) (Output M Ns Q).
  Proof.
    intros. split_and!; [done..| |]; intros α T Hstep; inversion Hstep; subst; eexists;
      (split; [by econstructor|done]).
  Qed.

  Lemma in_step_silent g P Q : relates g P Q → in_step g (Silent P) (Silent Q).
  Proof.
    intros. split_and!; [done..| |]; intros α T Hstep; inversion Hstep; subst; eexists;
      (split; [apply TAU|done]).
  Qed.

  Lemma in_step_input g M s Ns P Q :
    (∀ Ls, Forall2 takes s Ls → relates g (instantiate Ls P) (instantiate Ls Q)) →
    in_step g (Input M s Ns P) (Input M s Ns Q).
  Proof.
    intros HPQ. split_and!; [done..| |]; intros α T Hstep; inversion Hstep; subst; eexists;
      (split; [by econstructor|apply HPQ; unfold accepts in *; tauto]).
  Qed.

  Lemma in_step_branch g bs φ cs P Q :
    in_step g P Q → in_step g (Case (bs ++ (φ, P) :: cs)) (Case (bs ++ (φ, Q) :: cs)).
  Proof.
    assert (∀ S P Q, (∀ P, S P P) → sequential Q → mirrors S P Q →
      mirrors S (Case (bs ++ (φ, P) :: cs)) (Case (bs ++ (φ, Q) :: cs))) as Hmirrors.
    { intros S P1 Q1 ? ? HPQ α P' Hstep.
      inversion Hstep as [| |? ? ψ T ? ? HT ? ? Hbody| | | | | | | | | | | | | | | |]; subst.
      rewrite elem_of_app, elem_of_cons in HT. destruct HT as [|[[= -> ->]|]].
      - exists P'. split; [|done]. apply (CASE _ _ ψ T); [apply elem_of_app; auto|done..].
      - destruct (HPQ _ _ Hbody) as (Q' & ? & ?). exists Q'. split; [|done].
        apply (CASE _ _ φ Q1); [apply elem_of_app; right; left|by constructor|done..].
      - exists P'. split; [|done]. apply (CASE _ _ ψ T); [apply elem_of_app; by do 2 right|done..]. }
    intros (? & ? & ? & ?). split_and!; [done..| |]; by apply Hmirrors; [unfold flip|..].
  Qed.

  (** * Replication *)

  Lemma acts_bang_copies P α T : guarded P → acts (Bang P) α T → bn α ♯ P →
    ∃ n P', acts (copies n P) α P' ∧ T ∼ P' ∥ Bang P ∧ (n ≠ 0 → framed P).
  Proof.
    assert (∀ T, Nil ∥ T ∼ T) as Hnil.
    { intros. apply structural_bisimilar. by rewrite par_comm, par_nil. }
    intros ? HP ?. apply (acts_bisimilar _ (Nil ∥ Bang P)) in HP; [|by rewrite Hnil|side].
    apply (acts_flat 𝟏) in HP as (T' & HP & E); [|side].
    apply flat_bang_copies in HP as (n & P' & HP%flat_acts & ? & ?); [|done].
    exists n, P'. pose proof (names_copies n P).
    split_and!; [eapply acts_bisimilar; [apply Hnil|done|side]| |done].
    rewrite <-E. by apply structural_bisimilar.
  Qed.

  Lemma copes_bang weak S S' `{!contextual S, !contextual S'} P Q : guarded P → guarded Q →
    simulation weak S → S Nil Nil → S P Q → (∀ P Q, S P Q → S' P Q) → S' (Bang P) (Bang Q) →
    copes weak S' (Bang P) (Bang Q).
  Proof.
    intros ? ? [_ HS] ? HPQ ? ?.
    assert (framed (Bang Q)) by (do 2 eexists; by apply frame_sequential). split; [done|].
    intros α T HP ?. apply acts_bang_copies in HP as (n & P' & HP & E & Hframed); [|done|side].
    assert (S (copies n P) (copies n Q)) as [_ Hcopies]%HS.
    { clear HP Hframed. induction n; [done|by apply contextual_par]. }
    pose proof (names_copies n P). pose proof (names_copies n Q).
    destruct (Hcopies _ _ HP) as (Q' & ? & ?); [side|]. exists (Q' ∥ Bang Q).
    split; [|rewrite E; apply contextual_par; auto].
    apply (replies_padded _ _ (copies n Q ∥ Bang Q) _ (Q' ∥ Bang Q));
      [|apply replies_beside; side|done|side].
    apply drifts_here, structural_bisimilar. rewrite copies_absorbed; [done..|].
    intros ?%Hframed. by apply (HS _ _ HPQ).
  Qed.

  Lemma relates_bang g P Q : guarded P → guarded Q → relates g P Q → relates g (Bang P) (Bang Q).
  Proof.
    intros. set (B T U := T = Bang P ∧ U = Bang Q).
    assert (around g B (Bang P) (Bang Q)) by (by apply around_base).
    apply (game_up_to g B); [|done]. intros ? ? [-> ->].
    pose proof (contextual_flip _ (around_contextual g B)).
    pose proof (contextual_flip _ (relates_contextual g)). split.
    - apply (copes_bang _ (relates g) (around g B));
        [done..|apply relates_forward|done|done|apply around_known|done].
    - intros ?. apply (copes_bang _ (flip (relates g)) (flip (around g B))); unfold flip;
        [done..|by apply relates_backward|done|done|intros ? ?; apply around_known|done].
  Qed.

  (** * In the specification's terms *)

  Global Instance Par_weakly_bisimilar Ψ :
    Proper (weakly_bisimilar Ψ ==> weakly_bisimilar Ψ ==> weakly_bisimilar Ψ) Par.
  Proof.
    intros P P' HP Q Q' HQ. apply relates_weakly_bisimilar in HP, HQ.
    by apply relates_weakly_bisimilar, contextual_par.
  Qed.

  Global Instance Res_weakly_bisimilar Ψ : Proper (weakly_bisimilar Ψ ==> weakly_bisimilar Ψ) Res.
  Proof. intros P Q ?%relates_weakly_bisimilar. by apply relates_weakly_bisimilar, relates_Res. Qed.

  Global Instance nu_weakly_bisimilar Ψ a :
    Proper (weakly_bisimilar Ψ ==> weakly_bisimilar Ψ) (nu a).
  Proof.
    intros P Q ?%relates_weakly_bisimilar. by apply relates_weakly_bisimilar, contextual_nu.
  Qed.

  Global Instance Par_simulates Ψ : Proper (simulates Ψ ==> simulates Ψ ==> simulates Ψ) Par.
  Proof.
    intros P P' HP Q Q' HQ. apply relates_simulates in HP, HQ.
    by apply relates_simulates, contextual_par.
  Qed.

  Global Instance Res_simulates Ψ : Proper (simulates Ψ ==> simulates Ψ) Res.
  Proof. intros P Q ?%relates_simulates. by apply relates_simulates, relates_Res. Qed.
End weak_congruence.
