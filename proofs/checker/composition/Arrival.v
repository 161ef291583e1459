(** Without assertions, an agent reaches whatever one that it simulates does.

    A run is first taken with the names that it opens restricted again. [new] preserves the
    simulation, so the other agent can follow it step by step. *)
From Psi.theory Require Import WeakCongruence Hiding.
From Psi.checker.composition Require Import Extension.

Section arrival.
  Context `{definitions} `{!requisites} `{!plain}.
  Implicit Types P Q R : agent.

  Lemma silent_drifts P R : silent_steps 𝟏 P R → rtc drifts P R.
  Proof. apply rtc_subrel. intros P1 P2 ?. exists Tau, P2. split_and!; done || side. Qed.

  Lemma drifts_under bs P R Q : rtc drifts P R → Q ∼ nus bs P → ∃ Q', rtc drifts Q Q' ∧ Q' ∼ nus bs R.
  Proof.
    intros Hrun. revert Q. induction Hrun as [P|P P1 R Hstep _ IH]; intros Q E; [by exists Q|].
    apply (drifts_nus bs) in Hstep as (R1 & Hstep & E1).
    destruct (drifts_bisimilar _ _ _ (symmetry E) Hstep) as (Q1 & ? & E2).
    destruct (IH Q1) as (Q' & ? & ?); [rewrite <-E2; by apply structural_bisimilar|].
    exists Q'. by split; [eapply rtc_l|].
  Qed.

  Lemma simulates_nus bs P Q : simulates 𝟏 Q P → simulates 𝟏 (nus bs Q) (nus bs P).
  Proof.
    induction bs as [|b bs IH]; [done|]. intros ?%IH%relates_simulates.
    by apply relates_simulates, contextual_nu.
  Qed.

  Lemma drifts_simulated P Q R : simulates 𝟏 Q P → drifts P R → ∃ R', rtc drifts Q R' ∧ simulates 𝟏 R' R.
  Proof.
    intros (_ & _ & Hanswers)%simulates_simulation (α & P' & Hα & ? & Hstep & ->)%(drifts_avoid (names Q)).
    destruct (Hanswers _ _ Hstep) as (Q' & Hanswer & HQ'); [side|].
    destruct α as [|m K bs Vs|]; [exists Q'; by split; [apply silent_drifts|]| |done].
    destruct Hanswer as (Q1 & Q2 & Hbefore & ? & Hafter%silent_drifts).
    destruct (drifts_under bs _ _ _ Hafter (reflexivity _)) as (R' & ? & E). exists R'. split.
    - eapply rtc_transitive; [by apply silent_drifts|]. eapply rtc_l; [|done].
      apply silent_steps_names in Hbefore. exists (Send m K bs Vs), Q2. split_and!; done || side.
    - etrans; [|by apply simulates_nus]. by apply weakly_bisimilar_simulates, bisimilar_weakly_bisimilar.
  Qed.

  Section goal.
    Context (K : term) (Vs : list term) (φ : condition).

    Definition may_end P : Prop := ∃ R, rtc drifts P R ∧ ends K Vs φ R.

    Lemma ends_simulated P Q : simulates 𝟏 Q P → ends K Vs φ P → may_end Q.
    Proof.
      intros (_ & _ & Hanswers)%simulates_simulation (m & P' & Hstep & [HP' Hφ]%frame_entails_plainly).
      destruct (Hanswers _ _ Hstep) as (Q' & (Q1 & Q2 & ?%silent_drifts & ? & Hafter) & HQ'); [side|].
      exists Q1. split; [done|]. exists m, Q2. split; [done|]. apply frame_entails_plainly. split; [|done].
      apply simulates_simulation in HQ' as [(Q3 & Hlater & Hstatic & _) _].
      assert (frame_entails 𝟏 Q3 truth) as [? _]%frame_entails_plainly.
      { apply Hstatic, frame_entails_plainly; [apply truth_positive|]. split; [done|apply entails_truth]. }
      destruct (rtc_transitive _ _ _ Hafter Hlater); [done|]. eapply (acts_framed _ Tau); [apply (step_acts 𝟏); [done|side]|side].
    Qed.

    Lemma may_end_simulated P Q : simulates 𝟏 Q P → may_end P → may_end Q.
    Proof.
      intros HPQ (R & Hrun & Hends). revert Q HPQ.
      induction Hrun as [P|P P1 R Hstep _ IH]; intros Q HPQ; [by eapply ends_simulated|].
      destruct (drifts_simulated _ _ _ HPQ Hstep) as (Q1 & ? & (Q' & ? & ?)%(IH Hends)).
      exists Q'. by split; [eapply rtc_transitive|].
    Qed.

    Lemma arrives_may_end X P Q : names (K, Vs, φ) ⊆ X → conceals X Q P → arrives X K Vs φ P ↔ may_end Q.
    Proof.
      intros HX HQ. split; intros (R & Hrun & Hends).
      - revert Q HQ. induction Hrun as [P|P P1 R Hstep _ IH]; intros Q HQ.
        + exists Q. split; [done|]. by apply (conceals_ends X K Vs φ HX _ _ HQ).
        + destruct (conceals_forth X _ _ _ HQ Hstep) as (Q1 & ? & HQ1).
          destruct (IH Hends Q1) as (Q' & ? & ?); [by apply HQ1|]. exists Q'. by split; [eapply rtc_l|].
      - revert P HQ. induction Hrun as [Q|Q Q1 R Hstep _ IH]; intros P HQ.
        + exists P. split; [done|]. by apply (conceals_ends X K Vs φ HX _ _ HQ).
        + destruct (conceals_back X _ _ _ _ HQ Hstep (reflexivity _)) as (P1 & ? & (P' & ? & ?)%(IH Hends)).
          exists P'. by split; [eapply rtc_l|].
    Qed.
  End goal.

  Theorem reaches_simulated P Q M Ns φ : simulates 𝟏 Q P → reaches P M Ns φ → reaches Q M Ns φ.
  Proof.
    intros HPQ (P1 & m & K & Vs & P2 & Hrun & HK & HVs & Hlast).
    assert (∀ R, names (K, Vs, φ) ⊆ names (R, M, Ns, φ)) as HX.
    { intros R. apply names_eval in HK. apply names_evals in HVs. clear -HK HVs. side. }
    pose proof (λ R, arrives_may_end K Vs φ _ R R (HX R) (conceals_equal _ _ _ (reflexivity R))) as E.
    destruct (proj2 (E Q)) as (Q1 & ? & m' & Q2 & ?); [|by exists Q1, m', K, Vs, Q2].
    apply (may_end_simulated _ _ _ _ _ HPQ), E. exists P1. by split; [|exists m, P2].
  Qed.
End arrival.

Theorem reaches_carried `{instance} n (one other : definitions) P M Ns φ : agree n one other →
  calls_below n P = true → @reaches _ one P M Ns φ → @reaches _ other P M Ns φ.
Proof.
  intros Hagree HP (P1 & m & K & Vs & P2 & Hrun & ? & ? & Hlast & ?).
  assert (rtc (@proceeds _ other (names (P, M, Ns, φ))) P P1 ∧ calls_below n P1 = true) as [? HP1].
  { revert Hrun. generalize (names (P, M, Ns, φ)). intros X Hrun. clear Hlast.
    induction Hrun as [|P P' P1 Hstep _ IH]; [done|].
    destruct Hstep as [Hstep|(L & bs & Ws & ? & Hstep)];
      destruct (step_carried _ _ _ Hagree _ _ _ _ Hstep HP) as [? []%IH];
      (split; [eapply rtc_l; [|done]|done]); [by left|right; eauto]. }
  destruct (step_carried _ _ _ Hagree _ _ _ _ Hlast HP1). exists P1, m, K, Vs, P2.
  split_and!; [done..|]. by apply (entails_carried _ _ _ Hagree).
Qed.
