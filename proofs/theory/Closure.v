(** Strong bisimulation up to context, structural congruence, renaming and transitivity is sound:
    [closure_bisimilar]. The congruence and structural theorems are its corollaries. *)
From Psi.theory Require Export Harmony Mimic.

Section closure.
  Context `{definitions} `{!requisites} (R : agent_relation).

  Inductive closure : agent_relation :=
    | closure_base Ψ P Q : R Ψ P Q → closure Ψ P Q
    | closure_mimics Ψ P Q : mimics P Q → mimics Q P → closure Ψ P Q
    | closure_sym Ψ P Q : closure Ψ P Q → closure Ψ Q P
    | closure_trans Ψ P Q S : closure Ψ P Q → closure Ψ Q S → closure Ψ P S
    | closure_extends Ψ Ψ' P Q : extends Ψ' Ψ → closure Ψ P Q → closure Ψ' P Q
    | closure_rename π Ψ P Q :
        permutation π → closure Ψ P Q → closure (rename π Ψ) (rename π P) (rename π Q)
    | closure_par Ψ A P Q S : exposes S A → closure (A ⊗ Ψ) P Q → closure Ψ (P ∥ S) (Q ∥ S)
    | closure_nu Ψ a P Q : [a] ♯ Ψ → closure Ψ P Q → closure Ψ (nu a P) (nu a Q).

  Global Instance closure_equivalence Ψ : Equivalence (closure Ψ).
  Proof.
    split; red;
      [intros; apply closure_mimics; apply mimics_refl|apply closure_sym|apply closure_trans].
  Qed.

  Lemma closure_equivalent Ψ Ψ' P Q : closure Ψ P Q → Ψ' ≃ Ψ → closure Ψ' P Q.
  Proof. intros ? ?. apply (closure_extends Ψ); [exists 𝟏; by rewrite identity|done]. Qed.

  Lemma closure_beside Ψ P Q S : closure Ψ P Q → closure Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros. apply (closure_par _ 𝟏); [constructor|].
    eapply closure_equivalent; [done|solve_equivalent].
  Qed.

  Lemma closure_nus Ψ bs P Q : bs ♯ Ψ → closure Ψ P Q → closure Ψ (nus bs P) (nus bs Q).
  Proof. induction bs as [|b bs IH]; intros; [done|]. apply closure_nu, IH; side. Qed.

  Lemma closure_structural Ψ P Q : P ≅ Q → closure Ψ P Q.
  Proof.
    intros HPQ. apply (closure_extends 𝟏); [exists Ψ; solve_equivalent|].
    induction HPQ as [P Q []%law_mimics| | | | |];
      [by apply closure_mimics|done..|by etrans|by apply closure_beside|apply closure_nu; side].
  Qed.

  Global Instance closure_proper Ψ : Proper (structural ==> structural ==> iff) (closure Ψ).
  Proof.
    intros P P' HP%(closure_structural Ψ) Q Q' HQ%(closure_structural Ψ). by rewrite HP, HQ.
  Qed.

  (** [Q] follows [P] into the closure, in the environment [Ψ] or in all its extensions. *)
  Definition follows : agent_relation := λ Ψ P Q,
    entails_less Ψ P Q ∧
    ∀ α P', flat Ψ P α P' → bn α ♯ Q → ∃ Q', flat Ψ Q α Q' ∧ closure Ψ P' Q'.
  Definition always_follows : agent_relation := λ Ψ P Q, ∀ Ψ', extends Ψ' Ψ → follows Ψ' P Q.

  (** It is enough to answer actions whose opened names avoid some finite set. *)
  Lemma follows_avoiding (X : list name) Ψ P Q : entails_less Ψ P Q →
    (∀ α P', flat Ψ P α P' → bn α ♯ (Ψ, P, Q, X) → ∃ Q', flat Ψ Q α Q' ∧ closure Ψ P' Q') →
    follows Ψ P Q.
  Proof.
    intros ? Hanswer. split; [done|]. intros α P' HP ?.
    destruct (names_flat _ _ _ _ HP) as (? & ? & _).
    destruct (permutation_away (bn α) (names (Ψ, P, Q, X))) as (π & Hperm & ? & Hπ); [done|].
    assert (rename π Ψ = Ψ ∧ rename π P = P ∧ rename π Q = Q) as (EΨ & EP & EQ)
      by (split_and!; apply (rename_unmoved π _ _ Hπ); side).
    apply (flat_rename π) in HP; [|done]. rewrite EΨ, EP in HP.
    apply Hanswer in HP as (Q' & HQ & HR); [|by rewrite bn_rename].
    destruct Hperm as (π' & ? & ?). assert (permutation π') by (by exists π).
    rewrite <-EΨ, <-EQ in HQ. rewrite <-EΨ in HR.
    apply (flat_rename π') in HQ; [|done]. apply (closure_rename π') in HR; [|done].
    rewrite !rename_cancel in HQ, HR by done. rewrite rename_action_cancel in HQ by done. eauto.
  Qed.

  Lemma follows_mimics Ψ P Q : mimics P Q → follows Ψ P Q.
  Proof.
    split; [by apply mimics_entails|]. intros α P' ? ?. exists P'.
    split; [by eapply mimics_flat|done].
  Qed.

  Lemma follows_trans Ψ P Q S : follows Ψ P Q → follows Ψ Q S → follows Ψ P S.
  Proof.
    intros [HPQ HP] [HQS HQ]. apply (follows_avoiding (names Q)); [by intros φ ?%HPQ%HQS|].
    intros α P' Hflat ?. apply HP in Hflat as (Q' & Hflat & ?); [|side].
    apply HQ in Hflat as (S' & ? & ?); [|side]. exists S'. split; [done|by etrans].
  Qed.

  Lemma follows_equivalent Ψ Ψ' P Q : follows Ψ P Q → Ψ' ≃ Ψ → follows Ψ' P Q.
  Proof.
    intros [HPQ HP] E. apply (follows_avoiding (names Ψ)).
    - intros φ ?%(frame_entails_equivalent _ _ _ _ E)%HPQ. by apply (frame_entails_equivalent Ψ).
    - intros α P' Hflat ?. apply (flat_equivalent _ Ψ), HP in Hflat as (Q' & ? & ?); [|side..].
      exists Q'. split; [apply (flat_equivalent Ψ); side || done|by eapply closure_equivalent].
  Qed.

  Lemma always_follows_rename π Ψ P Q : permutation π →
    always_follows Ψ P Q → always_follows (rename π Ψ) (rename π P) (rename π Q).
  Proof.
    intros Hπ HPQ Ψ' [A E]. destruct (rename_onto π A) as [A' ->].
    rewrite <-rename_compose in E by done. eapply follows_equivalent; [|done].
    destruct (HPQ (Ψ ⊗ A')) as [Hless HP]; [by exists A'|].
    pose proof Hπ as (π' & ? & ?). assert (permutation π') by (by exists π). split.
    - intros φ Hφ%(frame_entails_rename π'). rewrite !rename_cancel in Hφ by done.
      apply Hless, (frame_entails_rename π) in Hφ. by rewrite (rename_cancel π' π) in Hφ.
    - intros α P' Hflat%(flat_rename π') ?; [|done]. rewrite !rename_cancel in Hflat by done.
      apply HP in Hflat as (Q' & HQ%(flat_rename π) & HR%(closure_rename π)); [|done..|].
      + rewrite rename_action_cancel in HQ by done. rewrite (rename_cancel π' π) in HR by done.
        eauto.
      + rewrite bn_rename, <-(rename_cancel π π' Q) by done.
        revert dependent α. generalize (rename π Q). intros Q1 α _ ?. solve_renamed π'.
  Qed.

  Lemma follows_res (X : list name) Ψ P Q :
    (∀ c, c ∉ X → follows Ψ (instantiate [Name c] P) (instantiate [Name c] Q)) →
    follows Ψ (Res P) (Res Q).
  Proof.
    intros HPQ. apply (follows_avoiding X).
    - intros φ (bs & ΨP & (Hopens & ? & ?) & ? & ?)%(frame_entails_avoid (names (X, Res Q))).
      inversion Hopens as [| |c ? bP| |]; subst; [done|].
      destruct (HPQ c) as [Hless _]; [side|].
      destruct (frame_entails_avoid (c :: names (Res Q)) Ψ (instantiate [Name c] Q) φ)
        as (bQ & ΨQ & (? & ? & ?) & ? & ?); [apply Hless; exists bP, ΨP; repeat split; side|].
      exists (c :: bQ), ΨQ. repeat split; [by apply opens_res|side..].
    - intros α P' (Θ & B & C & ΨP & e & P0 & W & HP' & ?)%(flat_avoid (names (X, Res Q))) ?.
      destruct (fire_res_inv _ _ _ _ _ _ (witness_fire _ _ _ _ _ _ _ _ _ W)) as (c & B1 & -> & _).
      destruct (witness_res_inv _ _ _ _ _ _ _ _ _ _ W) as (α1 & C1 & D & W1 & ? & HC).
      destruct W as [_ _ _ ? ? ? _]. pose proof W1 as [_ _ _ ? _ _ _].
      destruct (HPQ c) as [_ HP]; [side|].
      destruct (HP α1 (nus C1 P0)) as (Q' & ? & ?); [by eapply witness_flat|side|].
      exists (nus D Q'). split; [rewrite (Res_as_nu c) by side; eapply flat_nu; [done..|side]|].
      rewrite HP', HC, nus_app. apply closure_nus; side.
  Qed.

  Lemma always_follows_nu Ψ a P Q :
    [a] ♯ Ψ → always_follows Ψ P Q → always_follows Ψ (nu a P) (nu a Q).
  Proof.
    intros ? HPQ Ψ' ?. apply (follows_res (names (Ψ, P, Q))). intros c ?.
    rewrite !instantiate_abstract_swap by side.
    apply (always_follows_rename (swap a c) Ψ P Q _ HPQ).
    by rewrite (rename_unmoved _ _ Ψ (swap_moves_only a c)) by side.
  Qed.

  Lemma entails_less_par Ψ P Q S :
    (∀ B ΨS, opening S B ΨS → entails_less (ΨS ⊗ Ψ) P Q) → entails_less Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros HPQ φ (bs & Ψ' & (Hopens & ? & ?) & ? & Hφ)%(frame_entails_avoid (names Q)).
    inversion Hopens as [| | |? ? bP bS ΨP ΨS ? HS|]; subst; [done|].
    pose proof (names_opens _ _ _ HS).
    destruct (frame_entails_avoid (names (Ψ, S, bS)) (ΨS ⊗ Ψ) Q φ)
      as (bQ & ΨQ & (? & ? & ?) & ? & HφQ).
    { apply (HPQ bS); [apply frame_opening; split_and!; side|].
      exists bP, ΨP. repeat split; [side..|by_entailment Hφ]. }
    exists (bQ ++ bS), (ΨQ ⊗ ΨS). repeat split; [by apply opens_par|side..|by_entailment HφQ].
  Qed.

  Lemma follows_par_busy Θ Ψ P B1 Ψ1 e1 P0 S B2 Ψ2 e2 S0 e C α Q :
    witness Θ Ψ (P ∥ S) (B1 ++ B2) C (Ψ1 ⊗ Ψ2) e (P0 ∥ S0) α →
    fire Θ P B1 Ψ1 e1 P0 → fire Θ S B2 Ψ2 e2 S0 → sync Θ e1 e2 e → follows (Ψ2 ⊗ Ψ) P Q →
    e1 ≠ Idle → B1 ++ B2 ♯ Q →
    ∃ T, flat Ψ (Q ∥ S) α T ∧ closure Ψ (nus C (P0 ∥ S0)) T.
  Proof.
    intros W HP HS Hsync [Hless Hanswer] Hbusy ?.
    destruct (witness_par_inv _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W HP HS Hsync Hbusy)
      as (α1 & C1 & D & W1 & Hjoins & HC).
    pose proof (names_joins _ _ _ Hjoins). destruct (names_fire _ _ _ _ _ _ HS).
    pose proof (witness_opening _ _ _ _ _ _ _ _ _ W1) as OP.
    destruct W as [_ HΘ _ ? ? ? ?]. pose proof W1 as [_ _ _ ? _ _ ?].
    destruct (Hanswer α1 (nus C1 P0)) as (Q' & HQ & HR); [by eapply witness_flat|side|].
    apply (flat_avoid (names (Ψ, S, B2))) in HQ as (Θ' & BQ & CQ & ΨQ & eQ & Q0 & WQ & HQ' & ?).
    pose proof (witness_opening _ _ _ _ _ _ _ _ _ WQ) as OQ. pose proof WQ as [_ ? _ ? ? ? _].
    eexists. split.
    - eapply (flat_par _ _ _ _ _ _ _ _ _ _ B2 Ψ2 e2 S0 α D WQ); [|done|side..].
      apply (fire_environment _ _ _ _ _ _ _ HS). intros φ ?.
      apply (retest _ _ _ _ _ _ _ _ _ _ _ Hless OP OQ); [solve_equivalent..|side].
    - rewrite HC, nus_app, <-(nus_par_l C1), <-HQ' by side. apply closure_nus; [side|].
      eapply closure_par; [by eapply fire_exposes|done].
  Qed.

  Lemma follows_par_idle Θ Ψ P B1 Ψ1 e1 P0 S B2 Ψ2 e2 S0 e C α Q :
    witness Θ Ψ (P ∥ S) (B1 ++ B2) C (Ψ1 ⊗ Ψ2) e (P0 ∥ S0) α →
    fire Θ P B1 Ψ1 e1 P0 → fire Θ S B2 Ψ2 e2 S0 → sync Θ e1 e2 e → follows (Ψ2 ⊗ Ψ) P Q →
    e1 = Idle → e2 ≠ Idle → B1 ++ B2 ♯ Q → closure (Ψ2 ⊗ Ψ) P Q →
    ∃ T, flat Ψ (Q ∥ S) α T ∧ closure Ψ (nus C (P0 ∥ S0)) T.
  Proof.
    intros W HP HS Hsync [Hless _] -> Hbusy ? ?.
    pose proof (witness_par_comm _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W HP HS Hsync) as W'.
    destruct (witness_par_inv _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W' HS HP (sync_sym _ _ _ _ Hsync) Hbusy)
      as (α1 & C2 & D & W2 & Hjoins & _).
    assert (α1 = α) as -> by (by inversion Hjoins).
    destruct W as [_ HΘ _ ? ? ? ?]. witness_names W2.
    assert (opening P B1 Ψ1) as OP by (eapply fire_opening; [done|side..]).
    destruct (entails_less_frame (names (Ψ, S, B2, α)) _ _ _ Hless) as (bQ & ΨQ & FQ & ?).
    { destruct OP as (bP & ? & _). by exists bP, Ψ1. }
    pose proof (frame_opening _ _ _ FQ) as OQ. pose proof (names_opening _ _ _ OQ).
    exists (nus C2 S0 ∥ Q). split.
    - eapply flat_par_comm, flat_par_idle; [|done|side..]. eapply witness_flat; [|done].
      eapply (witness_environment _ (ΨQ ⊗ Ψ ⊗ Ψ2) _ _ _ _ _ _ _ _ _ W2); [done|side|]. intros φ ?.
      apply (retest _ _ _ _ _ _ _ _ _ _ _ Hless OP OQ); [solve_equivalent..|side].
    - assert (C ≡ₚ C2 ++ B1) as -> by side.
      rewrite nus_app, <-(nus_par_l B1), (fire_idle_structural _ _ _ _ _ HP), (par_comm _ Q),
        nus_par_r by side.
      apply closure_nus; [side|]. eapply closure_par; [by eapply fire_exposes|done].
  Qed.

  Lemma always_follows_par Ψ A P Q S : exposes S A → closure (A ⊗ Ψ) P Q →
    always_follows (A ⊗ Ψ) P Q → always_follows Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros HA HR HPQ Ψ' [X ?].
    assert (∀ B ΨS, opening S B ΨS → extends (ΨS ⊗ Ψ') (A ⊗ Ψ)) as Hextends.
    { intros B ΨS (bs & [[Y ?]%(exposes_opens _ _ _ _ HA) _] & _). exists (X ⊗ Y).
      solve_equivalent. }
    split; [apply entails_less_par; intros B ΨS ?; by eapply HPQ, Hextends|].
    intros α T (Θ & B & C & ΨT & e & T0 & W & HT & ?)%(flat_avoid (names Q)) ?. setoid_rewrite HT.
    pose proof W as [Hfire _ Hbusy%shows_busy ? ? ? _].
    apply fire_par_inv in Hfire
      as (B1 & Ψ1 & e1 & P0 & B2 & Ψ2 & e2 & S0 & -> & -> & -> & HP & HS & Hsync).
    assert (extends (Ψ2 ⊗ Ψ') (A ⊗ Ψ)) by (eapply Hextends, fire_opening; [done|side..]).
    destruct (decide (e1 = Idle)) as [->|].
    - eapply (follows_par_idle _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W HP HS Hsync);
        [by apply HPQ|done|by inversion Hsync; subst|side|by eapply closure_extends].
    - eapply (follows_par_busy _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W HP HS Hsync);
        [by apply HPQ|side..].
  Qed.

  (** The hypothesis of the up-to technique. *)
  Definition progresses : Prop :=
    ∀ Ψ P Q, R Ψ P Q → ∀ A, follows (Ψ ⊗ A) P Q ∧ follows (Ψ ⊗ A) Q P.

  Lemma closure_follows Ψ P Q :
    progresses → closure Ψ P Q → always_follows Ψ P Q ∧ always_follows Ψ Q P.
  Proof.
    intros HR. induction 1 as [Ψ P Q HPQ| |? ? ? _ []|? ? Q ? _ [] _ []|Ψ Ψ' ? ? ? _ [IH IH']
      |? ? ? ? ? _ []|? ? ? ? ? ? ? []|? ? ? ? ? _ []].
    - split; intros Ψ' [A ?]; (eapply follows_equivalent; [by apply (HR _ _ _ HPQ)|done]).
    - split; intros ? _; by apply follows_mimics.
    - done.
    - split; intros ? ?; apply (follows_trans _ _ Q); auto.
    - split; intros ? ?; [apply IH|apply IH']; by etrans.
    - split; by apply always_follows_rename.
    - split; by eapply always_follows_par.
    - split; by apply always_follows_nu.
  Qed.

  Lemma follows_answers Ψ P Q : follows Ψ P Q → answers step closure Ψ P Q.
  Proof.
    intros [_ HPQ] α P' Hstep ?.
    apply step_flat, HPQ in Hstep as (Q' & (Q'' & ? & E)%flat_step & ?); [|side..].
    exists Q''. split; [done|by rewrite E].
  Qed.

  Lemma answers_follows Ψ P Q : entails_less Ψ P Q → answers step closure Ψ P Q → follows Ψ P Q.
  Proof.
    intros ? HPQ. apply (follows_avoiding []); [done|]. intros α P' (P'' & Hstep & E)%flat_step ?.
    destruct (HPQ α P'' Hstep) as (Q' & ? & ?); [solve_names|]. exists Q'.
    split; [apply step_flat; side|by rewrite <-E].
  Qed.

  Theorem closure_bisimilar Ψ P Q : progresses → closure Ψ P Q → bisimilar Ψ P Q.
  Proof.
    intros HR ?. exists closure. split; [|done]. clear dependent Ψ P Q. intros Ψ P Q Hclosure.
    destruct (closure_follows _ _ _ HR Hclosure) as [HPQ HQP]. split_and!.
    - split; [by apply HPQ|by apply HQP].
    - done.
    - intros A. apply (closure_extends Ψ); [by exists A|done].
    - by apply follows_answers, HPQ.
  Qed.
End closure.
