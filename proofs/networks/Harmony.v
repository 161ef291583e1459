(** The harmony theorems: reductions are the τ steps, and barbs are the outputs. *)
From Psi.checker.networks Require Export Runs.
From Psi.networks Require Export Barbs.

Section any_calculus.
  Context (C : calculus).

  Lemma happens_permuted e M M' N : happens C e M M' → M ≡ₚ N → ∃ N', happens C e N N' ∧ M' ≡ₚ N'.
  Proof.
    assert (∀ M N, M ≡ₚ N → ∀ M', Forall2 (reacts C e) M M' → ∃ N', Forall2 (reacts C e) N N' ∧ M' ≡ₚ N') as Hall.
    { intros ? ? Hp ? H. destruct (Permutation_Forall2 Hp H) as (? & ? & ?). eauto. }
    intros H Hp. revert M' H. induction Hp as [|n M N Hp IH|n m M|M N O _ IH _ IH']; intros M' H.
    - inversion H.
    - inversion H as [? n' ? M1 ? HM|? n' ? M1 ? HM]; subst;
        [destruct (Hall _ _ Hp _ HM) as (N' & ? & ?)|destruct (IH _ HM) as (N' & ? & ?)];
        exists (n' :: N'); eauto using happens.
    - inversion H as [? ? ? ? ? HM|? ? ? ? ? HM]; subst; inversion HM; subst;
        eexists; (split; [|apply perm_swap]); eauto using happens.
    - destruct (IH _ H) as (N' & (O' & ? & ?)%IH' & ?). exists O'. split; [done|by trans N'].
  Qed.

  Lemma happens_first e M M' : happens C e M M' →
    ∃ n n' N N', M ≡ₚ n :: N ∧ M' ≡ₚ n' :: N' ∧ acts C n e n' ∧ Forall2 (reacts C e) N N'.
  Proof.
    induction 1 as [|m m' M M' ? _ (n & n' & N & N' & HM & HM' & ? & ?)]; [by eexists _, _, _, _|].
    exists n, n', (m :: N), (m' :: N'). rewrite HM, HM'. auto using perm_swap.
  Qed.

  Lemma step_permuted M α M' N : step C M α M' → M ≡ₚ N → ∃ N', step C N α N' ∧ M' ≡ₚ N'.
  Proof. intros (e & H & ?) (N' & ? & ?)%(happens_permuted _ _ _ _ H). unfold step. eauto. Qed.
End any_calculus.

Section harmony.
  Context (bum : bool) (L : library) (G : geometry).
  Local Notation C := (radio bum L G).
  Local Notation reduces := (reduces bum L G).

  Lemma all_stay e M : Forall2 (reacts C e) M M.
  Proof.
    apply Forall_Forall2_diag, Forall_true. intros n. destruct bum; simpl; [|constructor].
    unfold bum_reacts. destruct (connected n); constructor.
  Qed.

  Lemma radio_shows e α : shows C e α ↔ cmn_shows L e α.
  Proof. by destruct bum. Qed.

  Lemma acts_when_on n e n' : is_on bum n → cmn_acts L G n e n' → acts C n e n'.
  Proof. unfold is_on. destruct bum; simpl; auto using Connected. Qed.

  Lemma radio_reacts e n n' : reacts C e n n' → n' = n ∨ is_on bum n ∧ cmn_reacts L e n n'.
  Proof. unfold is_on. destruct bum; simpl; [unfold bum_reacts; destruct (connected n)|]; naive_solver. Qed.

  Lemma radio_acts n e n' : acts C n e n' → is_on bum n ∧ cmn_acts L G n e n' ∨ e = Internal ∧ reduces [n] [n'].
  Proof. unfold is_on. destruct bum; [destruct 1; eauto using Barbs.reduces|by left]. Qed.

  Lemma internal_step n n' : acts C n Internal n' → step C [n] Tau [n'].
  Proof. exists Internal. rewrite radio_shows. split; by constructor. Qed.

  Theorem reduction_is_silent M M' : reduces M M' → ∃ M'', step C M Tau M'' ∧ M'' ≡ₚ M'.
  Proof.
    induction 1 as [n c Vs to power K M M' ? ? HM| | |n Hbum|n Hbum|n l Hbum|M M' N _ (M'' & (e & H & ?) & ?)
      |M N N' M' HM _ (N'' & H & ?) ?].
    4-6: eexists; split; [apply internal_step; rewrite Hbum; by constructor|done].
    2-3: eexists; split; [apply internal_step, acts_when_on; [done|by constructor]|done].
    - eexists. split; [|done]. eexists. rewrite radio_shows. split; [|apply Lose].
      apply first_acts; [by eapply acts_when_on, Snd|]. eapply Forall2_impl; [done|].
      intros m ? (Hon & ? & ? & ? & ->). unfold is_on in Hon.
      destruct bum; simpl; [unfold bum_reacts; rewrite Hon by done|]; by constructor.
    - exists (M'' ++ N). split; [|by f_equiv]. exists e. split; [|done]. clear -H.
      induction H; simpl; [apply first_acts|apply first_reacts]; auto using Forall2_app, all_stay.
    - destruct (step_permuted _ _ _ _ M H) as (M'' & ? & E); [done|]. exists M''. split; [done|].
      rewrite <-E. by trans N'.
  Qed.

  Lemma receivers_first n m intended N N' :
    Forall2 (reacts C (Transmits m (place n) (ball L G (radius n) (place n)) intended)) N N' →
    ∃ R R' O, N ≡ₚ R ++ O ∧ N' ≡ₚ R' ++ O ∧ Forall2 (hears bum L G n m) R R'.
  Proof.
    induction 1 as [|r r' N N' Hr%radio_reacts _ (R & R' & O & HN & HN' & ?)]; [by exists [], [], []|].
    assert (r' = r ∨ hears bum L G n m r r') as [->|?].
    { destruct Hr as [|[? Hr]]; [by left|]. inversion Hr; subst; [right; unfold hears; eauto|by left]. }
    - exists R, R', (r :: O). by rewrite HN, HN', <-!Permutation_middle.
    - exists (r :: R), (r' :: R'), O. rewrite HN, HN'. auto.
  Qed.

  Theorem silent_is_reduction M M' : step C M Tau M' → reduces M M'.
  Proof.
    intros (e & (n & n' & N & N' & HM & HM' & Hn%radio_acts & HN)%happens_first & He%radio_shows).
    eapply R_Struct; [exact HM| |symmetry; exact HM'].
    assert (e = Internal → reduces [n] [n'] → reduces (n :: N) (n' :: N')) as Halone.
    { intros -> ?. assert (N' = N) as ->; [|by apply (R_Par _ _ _ [n] [n'])]. clear -HN.
      induction HN as [|? ? ? ? [|[_ H]]%radio_reacts]; [done|congruence|inversion H; congruence]. }
    destruct Hn as [[Hon Hn]|[]]; [|auto]. destruct Hn; [|inversion He|eauto using Barbs.reduces..].
    apply receivers_first in HN as (R & R' & O & HN & HN' & ?).
    eapply (R_Struct _ _ _ _ ((n :: R) ++ O) ((_ :: R') ++ O)); [by rewrite HN|by eapply R_Par, R_Bcast|by rewrite HN'].
  Qed.

  Theorem barb_is_output M c K : barb bum L G M c K ↔ ∃ Vs M', step C M (Out (c, Vs) K) M'.
  Proof.
    split.
    - intros (n & Vs & to & power & next & [N HN]%elem_of_Permutation & ? & ? & ? & ? & ? & ?). exists Vs.
      destruct (step_permuted C (n :: N) (Out (c, Vs) K) (continued n next :: N) M) as (M' & ? & _); [|done|eauto].
      eexists. rewrite radio_shows. split; [apply first_acts, all_stay; by eapply acts_when_on, Snd|by constructor].
    - intros (Vs & M' & e & (n & n' & N & N' & HM & _ & Hn%radio_acts & _)%happens_first & He%radio_shows).
      inversion He; subst. destruct Hn as [[? Hn]|[]]; [|done]. inversion Hn; subst.
      eexists n, _, _, _, _. rewrite HM. split_and!; [left|done..].
  Qed.

  Theorem weak_barb_is_output M c K :
    weak_barb bum L G M c K ↔ ∃ M1 Vs M', run C M [] M1 ∧ step C M1 (Out (c, Vs) K) M'.
  Proof.
    split.
    - intros (N & HN & (Vs & N' & Hout)%barb_is_output). remember M as M0 eqn:E in |- *.
      assert (M ≡ₚ M0) as Hp by by subst. clear E. revert M0 Hp.
      induction HN as [N|M M1 N (M2 & Hstep & E)%reduction_is_silent _ IH]; intros M0 Hp.
      + destruct (step_permuted _ _ _ _ _ Hout Hp) as (? & ? & _). eauto using run.
      + destruct (step_permuted _ _ _ _ _ Hstep Hp) as (M3 & ? & ?).
        destruct (IH Hout M3) as (? & ? & ? & ? & ?); [by rewrite <-E|eauto 7 using run].
    - intros (M1 & Vs & M' & Hrun & ?). exists M1. split; [|apply barb_is_output; eauto]. clear -Hrun.
      remember [] as αs. induction Hrun; [done|eapply rtc_l; eauto using silent_is_reduction|done].
  Qed.

  Lemma congruence_keeps_barbs M N O c K : barbed_congruent bum L G M N → Forall (is_public L) O →
    weak_barb bum L G (M ++ O) c K → ∃ K', weak_barb bum L G (N ++ O) c K'.
  Proof.
    intros (R & HMN & HR) HO (M' & HM' & Hbarb). apply (proj2 (proj2 (proj2 (HR _ _ HMN)))) in HO.
    revert HO. generalize (N ++ O). clear HMN.
    induction HM' as [M0|M0 M1 M' Hstep _ IH]; intros N0 (_ & Hred & Hbarbs & _)%HR.
    - destruct (Hbarbs _ _ Hbarb) as (? & ? & _). eauto.
    - destruct (Hred _ Hstep) as (N1 & ? & (K' & N' & ? & ?)%(IH Hbarb)). exists K', N'. split; [by trans N1|done].
  Qed.
End harmony.
