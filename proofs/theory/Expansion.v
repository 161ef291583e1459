(** Expansion, weak bisimilarity and the weak simulation as three grades of one game, in an
    instance without assertions. Each may be shown up to expansion and context: [game_up_to]. *)
From Psi.theory Require Export Replies WeakEquivalence.

(** [P] expands [Q] if they are weakly bisimilar in such a way that [Q] never needs more steps
    than [P] took. In [Simulation], [Q] simulates [P]. *)
Inductive grade := Expansion | Equivalent | Simulation.

Global Instance grade_eq_dec : EqDecision grade.
Proof. solve_decision. Defined.

Definition right_is_weak (g : grade) : bool := match g with Expansion => false | _ => true end.

Section expansion.
  Context `{definitions} `{!requisites} `{!plain}.
  Implicit Types (P Q T : agent) (S B : relation agent) (g : grade).

  Definition graded_round g S : relation agent := λ P Q,
    copes (right_is_weak g) S P Q ∧ (g ≠ Simulation → copes true (flip S) Q P).

  Definition relates g : relation agent := λ P Q,
    ∃ S, invariant S ∧ (∀ P Q, S P Q → graded_round g S P Q) ∧ S P Q.

  Notation expands := (relates Expansion).

  Lemma graded_round_mono g S S' P Q :
    graded_round g S P Q → (∀ P Q, S P Q → S' P Q) → graded_round g S' P Q.
  Proof.
    intros [HPQ HQP] HS. split; [by eapply copes_mono|].
    intros Hg. eapply copes_mono; [exact (HQP Hg)|done|]. intros ? ?. apply HS.
  Qed.

  Global Instance relates_invariant g : invariant (relates g).
  Proof.
    split.
    - apply proper_sym_impl_iff_2; [apply _..|]. intros P P' EP Q Q' EQ (S & ? & ? & ?).
      exists S. by rewrite <-EP, <-EQ.
    - intros π P Q ? (S & ? & ? & ?). exists S. auto using invariant_permute.
  Qed.

  Lemma relates_round g P Q : relates g P Q → graded_round g (relates g) P Q.
  Proof. intros (S & ? & HS & ?). eapply graded_round_mono; [by apply HS|by exists S]. Qed.

  Lemma relates_forward g : simulation (right_is_weak g) (relates g).
  Proof. split; [apply _|]. by intros P Q []%relates_round. Qed.

  Lemma relates_backward g : g ≠ Simulation → simulation true (flip (relates g)).
  Proof. split; [apply invariant_flip, _|]. intros P Q []%(relates_round g Q P). auto. Qed.

  Lemma copes_bisimilar weak S P Q : (∀ P, S P P) → P ∼ Q → copes weak S P Q.
  Proof.
    split; [by apply framed_bisimilar|]. intros α P' ? ?. exists P'.
    split; [by eapply replies_once, acts_bisimilar|done].
  Qed.

  Lemma bisimilar_relates g P Q : P ∼ Q → relates g P Q.
  Proof.
    exists (bisimilar 𝟏). split_and!; [split; [apply _|apply bisimilar_permute]| |done].
    intros P1 Q1 ?. split; [|intros _]; by apply copes_bisimilar.
  Qed.

  Global Instance relates_preorder g : PreOrder (relates g).
  Proof.
    split; [intros P; by apply bisimilar_relates|]. intros P Q T ? ?.
    set (S P T := ∃ Q, relates g P Q ∧ relates g Q T). assert (invariant S) as HS.
    { split; [intros ? ? EP ? ? EQ; unfold S; setoid_rewrite EP; by setoid_rewrite EQ|].
      intros π ? ? ? (U & ? & ?). exists (rename π U). split; by apply invariant_permute. }
    exists S. split_and!; [done| |by exists Q]. clear dependent P Q T.
    intros P T (Q & HPQ & HQT). split.
    - eapply (copes_then _ _ _ S);
        [by apply relates_forward|apply relates_forward|done|by eexists].
    - intros ?. apply invariant_flip in HS. eapply (copes_then _ _ _ (flip S) _ Q);
        [by apply (relates_backward g)|by apply (relates_backward g)|done|by eexists].
  Qed.

  Definition implies g g' : Prop := g = g' ∨ g = Expansion ∨ g' = Simulation.

  Lemma relates_implies g g' P Q : implies g g' → relates g P Q → relates g' P Q.
  Proof.
    intros Hg. exists (relates g). split_and!; [apply _| |done]. intros ? ? [HPQ HQP]%relates_round.
    split; [eapply copes_mono; [done| |done]|intros ?; apply HQP];
      destruct g, g', Hg as [|[|]]; done.
  Qed.

  Global Instance equivalent_symmetric : Symmetric (relates Equivalent).
  Proof.
    intros P Q ?. exists (flip (relates Equivalent)). split_and!; [apply invariant_flip, _| |done].
    intros P1 Q1 [? HQP]%(relates_round _ Q1 P1). split; [by apply HQP|done].
  Qed.

  (** * Up to expansion and context *)

  (** The pairs of [B] and what is known, side by side under restrictions. There is no
      transitivity: an agent may only be exchanged for one that it expands. *)
  Inductive around g B : relation agent :=
    | around_base P Q : B P Q → around g B P Q
    | around_known P Q : relates g P Q → around g B P Q
    | around_permute π P Q : permutation π → around g B P Q → around g B (rename π P) (rename π Q)
    | around_par P P' Q Q' : around g B P P' → around g B Q Q' → around g B (P ∥ Q) (P' ∥ Q')
    | around_nu a P Q : around g B P Q → around g B (nu a P) (nu a Q)
    | around_equal P Q0 Q : around g B P Q0 → Q0 ∼ Q → around g B P Q
    | around_left P P0 Q : expands P P0 → around g B P0 Q → around g B P Q
    | around_right P Q0 Q : g ≠ Expansion → around g B P Q0 → expands Q Q0 → around g B P Q.

  Global Instance around_contextual g B : contextual (around g B).
  Proof.
    split; [split; [|apply around_permute]|apply around_par|apply around_nu].
    apply proper_sym_impl_iff_2; [apply _..|]. intros P P' ? Q Q' ? ?.
    apply (around_left _ _ _ P); [by apply bisimilar_relates|by eapply around_equal].
  Qed.

  (** By induction on [around]. An attacker that expands its stand-in is answered by one step of
      it at most, which the hypothesis covers; a defender may take any number. *)
  Theorem game_up_to g B : (∀ P Q, B P Q → graded_round g (around g B) P Q) →
    ∀ P Q, around g B P Q → relates g P Q.
  Proof.
    intros HB P Q HPQ. exists (around g B). split_and!; [apply _| |done]. clear P Q HPQ.
    pose proof (contextual_flip _ (around_contextual g B)) as Hflip.
    pose proof (λ weak, copes_invariant weak (around g B) _) as Hforward.
    pose proof (copes_invariant true (flip (around g B)) _) as Hbackward.
    induction 1 as [|P Q ?%relates_round|π P Q ? _ [? IH]|P P' Q Q' ? [? IH] ? [? IH']|a P Q _ [? IH]
      |P Q0 Q _ [? IH] E|P P0 Q HP ? [? IH]|P Q0 Q ? ? [? IH] HQ].
    - auto.
    - eapply graded_round_mono; [done|apply around_known].
    - split; [by apply Hforward|intros ?; apply Hbackward; auto].
    - split; [by apply copes_par; [apply _|..]|intros ?; apply copes_par; auto].
    - split; [by apply copes_nu; [apply _|]|intros ?; apply copes_nu; auto].
    - split; [|intros ?]; rewrite <-E; auto.
    - split.
      + eapply (copes_after _ expands (around g B) _ _ P0);
          [by apply (relates_forward Expansion)|done..|apply around_left].
      + intros ?. eapply (copes_then _ _ (flip expands) (flip (around g B)));
          [by apply IH|by apply relates_backward|done|].
        intros ? ? ? ? ?. by eapply around_left.
    - assert (right_is_weak g = true) as E by (by destruct g). split.
      + rewrite E in *. eapply (copes_then _ _ (flip expands) (around g B));
          [done|by apply relates_backward|done|]. intros. by eapply around_right.
      + intros ?. eapply (copes_after _ expands (flip (around g B)) _ _ Q0);
          [by apply (relates_forward Expansion)|done|auto|].
        intros ? ? ? ? ?. by eapply around_right.
  Qed.

  Global Instance relates_contextual g : contextual (relates g).
  Proof.
    split; [apply _|..]; intros; apply (game_up_to g (λ _ _, False)); try done;
      auto using around_par, around_nu, around_known.
  Qed.

  (** * The specification's relations *)

  Lemma weak_step_replies P α P' : weak_step 𝟏 P α P' → replies true P α P'.
  Proof.
    destruct (weak_step_cases α) as [->|E]; [by intros ?%silent_steps_drifts%replies_still|].
    intros (P1 & P2 & HP1 & ? & ?)%E. apply (replies_acting _ _ _ P1 P2);
      [by apply silent_steps_drifts|by eapply silent_steps_names|by exists P2
      |by apply silent_steps_drifts].
  Qed.

  Lemma replies_weak_step P α P' :
    replies true P α P' → bn α ♯ P → ∃ P'', weak_step 𝟏 P α P'' ∧ P'' ∼ P'.
  Proof.
    destruct (weak_step_cases α) as [->|E].
    { intros ?%replies_silently _. by eapply drifts_silent_steps. }
    destruct 1 as [|α P1 P2 P' (P0 & HP0 & E1)%drifts_silent_steps ? HP2 HP']; intros ?;
      [by eapply drifts_silent_steps|].
    pose proof (silent_steps_names _ _ _ HP0).
    apply (acts_bisimilar _ P0) in HP2 as (P3 & ? & E2); [|done|side]. rewrite <-E2 in HP'.
    apply drifts_silent_steps in HP' as (P'' & ? & ?). exists P''. rewrite E. eauto 6.
  Qed.

  Lemma simulation_weak_simulation S : simulation true S → weak_simulation (λ _, S).
  Proof.
    intros [? HS] Ψ P Q HPQ. destruct (HS _ _ HPQ) as [? Hanswer]. split_and!; [|done|].
    { exists Q. split_and!; [left| |done]. intros φ _. rewrite !frame_entails_plainly. tauto. }
    intros α P' HP ?. apply step_acts, Hanswer in HP as (Q1 & HQ & ?); [|side..].
    apply replies_weak_step in HQ as (Q2 & HQ & E); [|side].
    apply (weak_step_equivalent _ Ψ) in HQ as (Q' & ? & E'%(bisimilar_anywhere _ 𝟏));
      [|apply any_equivalent|side].
    exists Q'. split; [done|by rewrite <-E', E].
  Qed.

  Lemma weak_simulation_copes (R : agent_relation) P Q :
    weak_simulation R → invariant (R 𝟏) → R 𝟏 P Q → copes true (R 𝟏) P Q.
  Proof.
    intros HR ? ((Q' & HQ%silent_steps_drifts & Hbelow & _) & _ & Hanswer)%HR. split.
    - intros ?%(framed_truth 𝟏). eapply drifts_framed, (framed_truth 𝟏), Hbelow;
        [done|apply truth_positive|done].
    - intros α P' (P1 & HP & E) ?. destruct (Hanswer _ _ HP) as (Q1 & ? & ?); [side|].
      exists Q1. split; [by apply weak_step_replies|by rewrite <-E].
  Qed.

  Lemma up_to_invariant (R : agent_relation) :
    (∀ Ψ P Q, up_to R Ψ P Q → R Ψ P Q) → invariant (R 𝟏).
  Proof.
    intros HR. split.
    - apply proper_sym_impl_iff_2; [apply _..|]. intros P P' ? Q Q' ? ?.
      by apply HR, (up_to_intro _ _ _ P Q).
    - intros π P Q ? ?. rewrite <-(rename_unit π) by done. by apply HR, up_to_rename, up_to_base.
  Qed.

  Theorem relates_weakly_bisimilar Ψ P Q : relates Equivalent P Q ↔ weakly_bisimilar Ψ P Q.
  Proof.
    split.
    - exists (λ _, relates Equivalent). split; [|done].
      split; [apply simulation_weak_simulation, (relates_forward Equivalent)|done].
    - intros HPQ%(weakly_bisimilar_equivalent _ 𝟏); [|apply all_units].
      pose proof (up_to_invariant _ weakly_bisimilar_up_to).
      pose proof (λ P Q, weak_simulation_copes _ P Q (proj1 weakly_bisimilar_bisimulation)) as Hcopes.
      exists (weakly_bisimilar 𝟏). split_and!; [done| |done]. intros P1 Q1 ?. split; [auto|].
      intros _. eapply copes_mono; [by apply Hcopes|done|]. intros ? ? ?. unfold flip. done.
  Qed.

  Theorem relates_simulates Ψ P Q : relates Simulation P Q ↔ simulates Ψ Q P.
  Proof.
    split.
    - exists (λ _, relates Simulation). split; [|done].
      apply simulation_weak_simulation, (relates_forward Simulation).
    - intros HPQ%(simulates_equivalent _ 𝟏); [|apply all_units].
      pose proof (invariant_flip _ (up_to_invariant _ simulates_up_to)).
      exists (flip (simulates 𝟏)). split_and!; [done| |done]. intros P1 Q1 ?. split; [|done].
      by apply (weak_simulation_copes _ _ _ simulates_simulation).
  Qed.

  (** * Inert steps *)

  (** Silent steps are inert if each other action commutes with them. *)
  Theorem commuting_steps_are_inert B :
    (∀ P P', B P P' → acts P Tau P' ∧ framed P' ∧ ∀ α T, acts P α T → bn α ♯ (P, P') →
      α = Tau ∧ T ∼ P' ∨ ∃ T', acts P' α T' ∧ around Expansion B T T') →
    ∀ P P', B P P' → expands P P'.
  Proof.
    intros HB P P' ?. apply (game_up_to _ B); [|by apply around_base]. clear dependent P P'.
    intros P P' (HP & ? & Hcommutes)%HB. split; [split; [done|]|intros _; split].
    - intros α T HT ?. destruct (Hcommutes _ _ HT) as [[-> E]|(T' & ? & ?)]; [done| |].
      + exists P'. split; [by apply replies_still|by apply around_known, bisimilar_relates].
      + eauto using replies_once.
    - intros _. eapply acts_framed; [done|side].
    - intros α T ? ?. exists T. split; [|by apply around_known].
      apply (replies_padded _ _ P' _ T); [by eapply drifts_on|by apply replies_once|done|side].
  Qed.

  Corollary only_step_is_inert P P' : acts P Tau P' → framed P' →
    (∀ α T, acts P α T → bn α ♯ P → α = Tau ∧ T ∼ P') → expands P P'.
  Proof.
    intros ? ? Honly. apply (commuting_steps_are_inert (λ T T', T = P ∧ T' = P')); [|done].
    intros ? ? [-> ->]. split_and!; [done..|]. intros. left. apply Honly; side.
  Qed.

  Corollary silent_prefix_is_inert P : framed P → expands (Silent P) P.
  Proof.
    intros. apply only_step_is_inert; [exists P; by split; [apply TAU|]|done|].
    intros α T (? & Hstep & ?) _. by inversion Hstep; subst.
  Qed.
End expansion.

Notation expands := (relates Expansion).
