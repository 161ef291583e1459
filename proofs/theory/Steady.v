(** Steady bisimilarity: weak bisimilarity in which the two frames always agree, and an answer ends
    with its action. In every instance it is preserved by every context but an unprefixed choice. *)
From Psi.theory Require Export Shadowing Compatible.

Section steady.
  Context `{definitions} `{!requisites}.
  Implicit Types (P Q S T : agent) (R : agent_relation).

  Definition any_condition (φ : condition) : Prop := True.
  Definition any_agent P : Prop := True.

  Global Instance testing_all : testing any_condition any_agent.
  Proof.
    split; try done. split; [done|]. intros Θ' HΘ. eapply fire_environment; [done|].
    intros φ. by apply HΘ.
  Qed.

  Notation follows := (shadows any_condition false).
  Notation below := (below any_condition).
  Notation enclosed := (enclosed any_agent).

  Definition steady : agent_relation := λ Ψ P Q,
    ∃ R, lasting R ∧ (∀ Ψ P Q, R Ψ P Q → R Ψ Q P ∧ follows R Ψ P Q) ∧ R Ψ P Q.

  Global Instance steady_lasting : lasting steady.
  Proof.
    split; [intros Ψ; apply proper_sym_impl_iff_2; [apply _..|]; intros ? ? EP ? ? EQ|intros * ?..];
      intros (R & ? & ? & ?); exists R; (split_and!; [done..|]);
      [by rewrite <-EP, <-EQ|by eapply lasting_extends|by apply lasting_rename].
  Qed.

  Lemma steady_round Ψ P Q : steady Ψ P Q → steady Ψ Q P ∧ follows steady Ψ P Q.
  Proof.
    intros (R & ? & HR & []%HR). split; [by exists R|]. eapply shadows_mono; [done|]. by exists R.
  Qed.

  Theorem steady_weakly_bisimilar Ψ P Q : steady Ψ P Q → weakly_bisimilar Ψ P Q.
  Proof.
    exists steady. split; [|done].
    split; [apply (shadowing_simulates any_condition any_agent false steady)|]; apply steady_round.
  Qed.

  Lemma steady_up_to R : (∀ Ψ P Q, R Ψ P Q → R Ψ Q P ∧ everywhere (follows (enclosed R)) Ψ P Q) →
    ∀ Ψ P Q, enclosed R Ψ P Q → steady Ψ P Q.
  Proof.
    intros HR Ψ P Q ?. exists (enclosed R). split_and!; [apply _| |done]. split.
    - apply enclosed_flip; [|done]. intros. by apply enclosed_base, HR.
    - apply (shadowing_up_to_context any_condition any_agent false); [done|apply HR|done].
  Qed.

  Lemma follows_intro R Ψ P Q : below Ψ P Q → R Ψ P Q →
    (∀ α P', flat Ψ P α P' → bn α ♯ Q → ∃ Q', goes Ψ Q α Q' ∧ R Ψ P' Q') → follows R Ψ P Q.
  Proof.
    intros ? ? HPQ. split; [exists Q; by unfold waits|]. intros α P' ? ?.
    destruct (HPQ α P') as (Q' & (Q1 & ? & ?) & ?); [done..|]. exists Q'.
    split; [by apply (shadow_acting _ _ _ _ _ _ Q Q1)|done].
  Qed.

  Lemma steady_refl Ψ P : steady Ψ P P.
  Proof.
    apply (steady_up_to (λ _, eq)); [|by apply enclosed_base]. intros ? ? Q ->. split; [done|].
    intros Ψ' _. apply follows_intro; [done|by apply enclosed_base|]. intros α P' ? _.
    exists P'. split; [by exists P'|by apply enclosed_base].
  Qed.

  Lemma steady_below Ψ P Q : steady Ψ P Q → below Ψ P Q.
  Proof. intros (_ & (Q' & E & ? & _) & _)%steady_round. unfold waits in E. by rewrite E. Qed.

  Lemma shadow_step_wanders Ψ P Q Q' : shadow_step any_condition false Ψ P Q Tau Q' → wanders Ψ Q Q'.
  Proof.
    inversion 1 as [|? Q1 Q2 ? ? _ _ ? E]; subst; [done|]. unfold trails in E. rewrite <-E.
    by etrans; [|apply wanders_once].
  Qed.

  Lemma steady_wanders Ψ P Q P' : steady Ψ P Q → wanders Ψ P P' → ∃ Q', wanders Ψ Q Q' ∧ steady Ψ P' Q'.
  Proof.
    intros HPQ (P0 & HP & E). setoid_rewrite <-E. clear E. revert Q HPQ.
    induction HP as [|P P1 P0 HP _ IH]; intros Q HPQ; [by exists Q|].
    apply steady_round in HPQ as (_ & _ & HPQ).
    apply step_flat, HPQ in HP as (Q1 & ?%shadow_step_wanders & (Q' & ? & ?)%IH); [|side..].
    exists Q'. by split; [etrans|].
  Qed.

  Global Instance steady_equivalence Ψ : Equivalence (steady Ψ).
  Proof.
    assert (∀ Ψ P Q, steady Ψ P Q → steady Ψ Q P) as Hsym by apply steady_round.
    split; [exact (steady_refl Ψ)|exact (Hsym Ψ)|]. intros P Q S ? ?.
    set (R := followed_by steady steady). apply (steady_up_to R); [|apply enclosed_base; by exists Q].
    clear dependent Ψ P Q S. intros Ψ0 P S (Q & HPQ & HQS). split; [exists Q; auto|]. intros Ψ HΨ.
    apply (lasting_extends _ _ _ _ HΨ) in HPQ, HQS.
    assert (∀ P Q S, steady Ψ P Q → steady Ψ Q S → enclosed R Ψ P S)
      by (intros ? T ? ? ?; apply enclosed_base; by exists T).
    apply (shadows_avoiding any_condition any_agent false (names Q) _).
    { exists S. unfold waits. split_and!; [done|etrans; by apply steady_below|eauto]. }
    intros α P' HP ?. apply steady_round in HPQ as (_ & _ & HPQ).
    apply HPQ in HP as (Q' & HQ & HR); [|side].
    destruct HQ as [Q' HQ|α Q1 Q2 Q' HQ _ ? HQ1 E];
      destruct (steady_wanders _ _ _ _ HQS HQ) as (S0 & HS & HQS1).
    { exists S0. split; [by apply shadow_still|eauto]. }
    destruct (wanders_trimmed _ _ _ HS) as (S1 & ? & E1). rewrite <-E1 in HS, HQS1.
    apply steady_round in HQS1 as (_ & _ & HQS1). apply HQS1 in HQ1 as (S' & ? & ?); [|side].
    unfold trails in E. rewrite <-E in HR. exists S'. split; [|eauto].
    eapply shadow_step_anew; [done..|side].
  Qed.

  Lemma steady_enclosed Ψ P Q : enclosed steady Ψ P Q → steady Ψ P Q.
  Proof.
    apply steady_up_to. intros ? P1 Q1 ?. split; [done|]. intros Ψ' ?.
    eapply shadows_mono; [by eapply steady_round, lasting_extends|apply enclosed_base].
  Qed.

  Lemma steady_par Ψ P P' Q Q' : steady Ψ P P' → steady Ψ Q Q' → steady Ψ (P ∥ Q) (P' ∥ Q').
  Proof.
    assert (∀ P Q S, steady Ψ P Q → steady Ψ (P ∥ S) (Q ∥ S)) as Hbeside.
    { intros. apply steady_enclosed, (enclosed_par _ _ _ 𝟏), enclosed_base; [done|constructor|].
      eapply lasting_extends; [|done]. exists 𝟏. solve_equivalent. }
    intros. trans (P' ∥ Q); [auto|]. rewrite !(structural_bisimilar Ψ _ _ (par_comm P' _)). auto.
  Qed.

  Definition or_steady R : agent_relation := λ Ψ P Q, R Ψ P Q ∨ steady Ψ P Q.

  Lemma steady_up_to_steady R :
    (∀ Ψ P Q, R Ψ P Q → R Ψ Q P ∧ everywhere (follows (enclosed (or_steady R))) Ψ P Q) →
    ∀ Ψ P Q, R Ψ P Q → steady Ψ P Q.
  Proof.
    intros HR Ψ P Q ?. apply (steady_up_to (or_steady R)); [|apply enclosed_base; by left].
    intros ? P1 Q1 [[]%HR|]; (split; [by (left + right)|]); [done|]. intros Ψ' ?.
    eapply shadows_mono; [by eapply steady_round, lasting_extends|].
    intros. apply enclosed_base. by right.
  Qed.

  Lemma below_bare Ψ P Q : bare P → bare Q → below Ψ P Q.
  Proof. intros ? ? φ _. by rewrite !bare_entails. Qed.

  Theorem steady_silent_prefix Ψ P : bare P → steady Ψ (Silent P) P.
  Proof.
    intros ?. assert (bare (Silent P)) by (by apply bare_sequential).
    set (R (_ : assertion) T U := T = Silent P ∧ U = P ∨ T = P ∧ U = Silent P).
    apply (steady_up_to_steady R); [|by left].
    assert (∀ Ψ T, enclosed (or_steady R) Ψ T T) by (intros; apply enclosed_base; by right).
    intros ? T U HTU. split; [unfold R in *; tauto|]. intros Ψ' _. split.
    { exists U. unfold waits. split_and!; [done| |apply enclosed_base; by left].
      destruct HTU as [[-> ->]|[-> ->]]; by apply below_bare. }
    intros α T' HT ?. exists T'. split; [|done]. destruct HTU as [[-> ->]|[-> ->]].
    - apply flat_step in HT as (? & Hstep & E). inversion Hstep; subst.
      by apply shadow_still, wanders_here, structural_bisimilar.
    - apply (shadow_acting _ _ _ _ _ _ P T'); try done.
      exists P. by split; [apply rtc_once, TAU|].
  Qed.

  (** * Prefixes *)

  Definition echoes : relation agent := λ P Q,
    ∀ Ψ α P', Ψ ▷ P -[α]-> P' → ∃ Q', Ψ ▷ Q -[α]-> Q' ∧ steady 𝟏 P' Q'.

  Lemma extends_unit Ψ : extends Ψ 𝟏.
  Proof. exists Ψ. solve_equivalent. Qed.

  Lemma echoes_steady K P Q : sequential P → sequential Q → echoes P Q → echoes Q P →
    steady 𝟏 (in_branches K P) (in_branches K Q).
  Proof.
    revert P Q. induction K as [|[[bs φ] cs] K IH]; intros P Q HP HQ HPQ HQP.
    - set (R (_ : assertion) P Q := sequential P ∧ sequential Q ∧ echoes P Q ∧ echoes Q P).
      apply (steady_up_to_steady R); [|done]. intros ? T U (? & ? & HTU & ?). split; [done|].
      intros Ψ' _. apply follows_intro;
        [apply below_bare; by apply bare_sequential|apply enclosed_base; by left|].
      intros α T' HT ?. destruct (names_flat _ _ _ _ HT) as (_ & ? & _).
      apply flat_step in HT as (T1 & (U' & ? & ?)%HTU & E). exists U'.
      split; [exists U'; split; [apply step_flat; side|done]|]. rewrite <-E.
      apply enclosed_base. right. by eapply lasting_extends; [apply extends_unit|].
    - assert (∀ P Q, sequential Q → echoes P Q →
        echoes (Case (bs ++ (φ, P) :: cs)) (Case (bs ++ (φ, Q) :: cs))); [|apply IH; by auto].
      intros T U ? HTU Ψ α T' Hstep.
      inversion Hstep as [| |? ? ψ S ? ? HS ? ? Hbody| | | | | | | | | | | | | | | |]; subst.
      assert ((ψ, S) = (φ, T) ∨ (ψ, S) ∈ bs ++ (φ, U) :: cs) as [[= -> ->]|].
      { revert HS. rewrite !elem_of_app, !elem_of_cons. tauto. }
      + destruct (HTU _ _ _ Hbody) as (U' & ? & ?). exists U'. split; [|done].
        apply (CASE _ _ φ U); [apply elem_of_app; right; left|by constructor|done..].
      + exists T'. by split; [eapply CASE|].
  Qed.

  (** * Replication *)

  Lemma below_beside_bare Ψ P S : bare S → below Ψ (P ∥ S) P ∧ below Ψ P (P ∥ S).
  Proof.
    intros [? (? & ? & F)]. enough (∀ φ, frame_entails Ψ (P ∥ S) φ ↔ frame_entails Ψ P φ) as E
      by (split; intros φ _; apply E).
    intros φ. destruct (frame_avoid (names (Ψ, P, φ)) _ _ _ F) as (bs & A & F' & ?).
    assert (A ≃ 𝟏) by (eapply opens_guarded; [apply F'|done]).
    rewrite (frame_entails_beside _ _ _ _ _ _ F') by done.
    split; apply frame_entails_equivalent; solve_equivalent.
  Qed.

  (** A step of a replication is one of some copies, which those of the other body answer. *)
  Lemma steady_bang P Q : guarded P → guarded Q → steady 𝟏 P Q → steady 𝟏 (Bang P) (Bang Q).
  Proof.
    intros. rewrite <-(par_nil (Bang P)), <-(par_nil (Bang Q)), !(par_comm _ Nil).
    set (R Ψ T U := ∃ S S' P Q, T = S ∥ Bang P ∧ U = S' ∥ Bang Q ∧
      guarded P ∧ guarded Q ∧ steady Ψ S S' ∧ steady 𝟏 P Q).
    apply (steady_up_to R); [|apply enclosed_base; by exists Nil, Nil, P, Q]. clear dependent P Q.
    intros Ψ0 ? ? (S & S' & P & Q & -> & -> & ? & ? & HS & HPQ).
    split; [by exists S', S, Q, P|]. intros Ψ HΨ. apply (lasting_extends _ _ _ _ HΨ) in HS.
    assert (∀ S S', steady Ψ S S' → enclosed R Ψ (S ∥ Bang P) (S' ∥ Bang Q)) as HR.
    { intros T T' ?. apply enclosed_base. by exists T, T', P, Q. }
    assert (bare (Bang P) ∧ bare (Bang Q)) as [HP HQ] by (split; by apply bare_sequential).
    assert (∀ T, below Ψ S T → below Ψ (S ∥ Bang P) (T ∥ Bang Q)) as Hbelow.
    { intros T ?. trans S; [by apply below_beside_bare|]. by etrans; [|apply below_beside_bare]. }
    split; [exists (S' ∥ Bang Q); unfold waits; split_and!; [done|by apply Hbelow, steady_below|auto]|].
    intros α T HT ?. destruct (names_flat _ _ _ _ HT) as (_ & ? & _).
    apply flat_bang_copies in HT as (n & T' & HT & E & Hframed); [|done].
    assert (steady Ψ (S ∥ copies n P) (S' ∥ copies n Q)) as (_ & _ & Hcopies)%steady_round.
    { apply steady_par; [done|]. apply (lasting_extends 𝟏); [apply extends_unit|].
      clear HT Hframed. induction n; [done|by apply steady_par]. }
    pose proof (names_copies n Q). apply Hcopies in HT as (U & HU & ?); [|side].
    exists (U ∥ Bang Q). split; [|rewrite E; auto].
    apply (shadow_step_anew any_condition false Ψ _ (S ∥ Bang P) _ ((S' ∥ copies n Q) ∥ Bang Q));
      [|done|done| |side].
    - destruct HU as [|α U1 U2 U ? ? ? HU1 EU]; [by apply shadow_still, wanders_beside_bare|].
      destruct (goes_beside Ψ U1 (Bang Q) α U) as (U3 & ? & ?); [by exists U2|done|side|].
      apply (shadow_acting _ _ _ _ _ _ (U1 ∥ Bang Q) U3);
        [by apply wanders_beside_bare|side| |done..].
      apply Hbelow. etrans; [apply (below_beside_bare _ _ (copies n P))|done].
      destruct n; [by apply bare_sequential|apply bare_copies; split; auto].
    - rewrite par_assoc, copies_absorbed; [done..|]. intros ?%Hframed%(framed_truth 𝟏).
      by apply (framed_truth 𝟏), (steady_below _ _ _ HPQ).
  Qed.

  Theorem steady_compatible : compatible (steady 𝟏).
  Proof.
    split; [apply _|by intros P Q ->|..].
    - intros π P Q ? ?. rewrite <-(rename_unit π) by done. by apply lasting_rename.
    - apply steady_par.
    - intros. apply steady_enclosed, enclosed_nu, enclosed_base; [side|done].
    - apply steady_bang.
    - intros. apply echoes_steady; [done..| |]; intros Ψ α T Hstep; inversion Hstep; subst; eexists;
        (split; [by econstructor|done]).
    - intros. apply echoes_steady; [done..| |]; intros Ψ α T Hstep; inversion Hstep; subst; eexists;
        (split; [apply TAU|done]).
    - intros K M s Ns P Q _ HPQ. apply echoes_steady; [done..| |]; intros Ψ α T Hstep;
        inversion Hstep; subst; eexists; (split; [by econstructor|]); [..|symmetry|symmetry];
        apply HPQ; unfold accepts in *; tauto.
  Qed.
End steady.
