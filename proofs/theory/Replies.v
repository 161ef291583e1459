(** How a defender replies in an instance without assertions, and that replies compose. A reply is
    [weak], with any number of silent steps, or lean: one step, or none to a silent one. *)
From Psi.theory Require Export Plain.

Section replies.
  Context `{definitions} `{!requisites} `{!plain}.
  Implicit Types (P Q T : agent) (X : list name) (weak : bool) (S : relation agent).

  Inductive drifts weak : relation agent :=
    | drifts_here P Q : P ∼ Q → drifts weak P Q
    | drifts_on P P' Q : weak = true → acts P Tau P' → drifts weak P' Q → drifts weak P Q.

  Global Instance drifts_proper weak : Proper (bisimilar 𝟏 ==> bisimilar 𝟏 ==> iff) (drifts weak).
  Proof.
    apply proper_sym_impl_iff_2; [apply _..|]. intros P P1 EP Q Q1 EQ HPQ. revert P1 EP.
    induction HPQ as [P Q E|P P' Q ? ? _ IH]; intros P1 EP.
    - apply drifts_here. by rewrite <-EP, E.
    - apply (drifts_on _ _ P'); [done|apply (acts_bisimilar P); side|by apply IH].
  Qed.

  Global Instance drifts_preorder weak : PreOrder (drifts weak).
  Proof.
    split; [intros P; by apply drifts_here|]. intros P Q T.
    induction 1 as [? ? ->|]; eauto using drifts_on.
  Qed.

  Lemma drifts_silent_steps weak P Q : drifts weak P Q → ∃ P', silent_steps 𝟏 P P' ∧ P' ∼ Q.
  Proof.
    induction 1 as [P|P P1 Q _ (P2 & ? & E) _ (P' & Hsteps & ?)]; [exists P; by split; [left|]|].
    destruct (silent_steps_bisimilar _ _ _ _ (symmetry E) Hsteps) as (P'' & ? & E').
    exists P''. split; [by econstructor|by rewrite <-E'].
  Qed.

  Lemma silent_steps_drifts P Q : silent_steps 𝟏 P Q → drifts true P Q.
  Proof. induction 1 as [|P P']; [done|]. apply (drifts_on _ _ P'); [done|by exists P'|done]. Qed.

  Lemma drifts_map weak (f : agent → agent) P Q : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) f →
    (∀ P P', acts P Tau P' → acts (f P) Tau (f P')) → drifts weak P Q → drifts weak (f P) (f Q).
  Proof. intros Hf ?. induction 1; [by apply drifts_here, Hf|eauto using drifts_on]. Qed.

  Lemma drifts_par weak P P' Q Q' :
    drifts weak P P' → drifts weak Q Q' → drifts weak (P ∥ Q) (P' ∥ Q').
  Proof.
    assert (∀ P P' Q, drifts weak P P' → drifts weak (P ∥ Q) (P' ∥ Q)) as Hbeside.
    { intros P1 P2 T. destruct (framed_or_not T).
      - apply (drifts_map _ (λ P, P ∥ T)); [by intros ? ? ->|]. intros. apply acts_beside; side.
      - intros _. apply drifts_here, frameless_bisimilar; rewrite framed_both; tauto. }
    intros. trans (P' ∥ Q); [auto|]. rewrite !(commute P'). auto.
  Qed.

  Lemma drifts_nus weak bs P Q : drifts weak P Q → drifts weak (nus bs P) (nus bs Q).
  Proof.
    intros. induction bs as [|b bs]; [done|]. apply (drifts_map _ (nu b)); [apply _| |done].
    intros. apply (acts_under b _ Tau Tau [b]); [done|constructor; side|side].
  Qed.

  Lemma drifts_permute weak π P Q :
    permutation π → drifts weak P Q → drifts weak (rename π P) (rename π Q).
  Proof.
    intros ?. apply drifts_map; [intros ? ?; by apply bisimilar_permute|].
    intros ? ?. by apply (acts_permute π _ Tau).
  Qed.

  Lemma drifts_framed weak P Q : drifts weak P Q → framed Q → framed P.
  Proof. destruct 1; [by apply framed_bisimilar|intros _; eapply acts_framed; [done|side]]. Qed.

  Inductive replies weak Q : action → agent → Prop :=
    | replies_still Q' : drifts weak Q Q' → replies weak Q Tau Q'
    | replies_acting α Q1 Q2 Q' :
        drifts weak Q Q1 → names Q1 ⊆ names Q → acts Q1 α Q2 → drifts weak Q2 Q' →
        replies weak Q α Q'.

  Lemma replies_once weak Q α Q' : acts Q α Q' → replies weak Q α Q'.
  Proof. intros. by apply (replies_acting _ _ _ Q Q'). Qed.

  Lemma replies_padded weak Q Q1 α Q2 Q' : drifts weak Q Q1 → replies weak Q1 α Q2 →
    drifts weak Q2 Q' → bn α ♯ (Q, Q1) → replies weak Q α Q'.
  Proof.
    intros HQ Hreply. destruct Hreply as [|α Q3 Q4 Q2 HQ3]; intros.
    { apply replies_still. by do 2 (etrans; [done|]). }
    assert (drifts weak Q Q3) as Hdrifts by (by etrans).
    destruct (drifts_silent_steps _ _ _ Hdrifts) as (Q0 & ?%silent_steps_names & E).
    apply (replies_acting _ _ _ Q0 Q4); [by rewrite E|done| |by etrans].
    apply (acts_bisimilar Q3); done || side.
  Qed.

  Global Instance replies_proper weak Q α : Proper (bisimilar 𝟏 ==> iff) (replies weak Q α).
  Proof.
    apply proper_sym_impl_iff; [apply _|]. intros T T' E.
    destruct 1; [apply replies_still|eapply replies_acting; [done..|]]; by rewrite <-E.
  Qed.

  Lemma replies_weakly weak weak' Q α Q' :
    (weak = true → weak' = true) → replies weak Q α Q' → replies weak' Q α Q'.
  Proof.
    intros ?. assert (∀ P Q, drifts weak P Q → drifts weak' P Q) by (induction 1; eauto using @drifts).
    destruct 1; eauto using @replies.
  Qed.

  Lemma replies_silently Q Q' : replies true Q Tau Q' → drifts true Q Q'.
  Proof. inversion 1; subst; [done|]. etrans; [done|by eapply drifts_on]. Qed.

  Lemma replies_permute weak π Q α Q' : permutation π →
    replies weak Q α Q' → replies weak (rename π Q) (rename_action π α) (rename π Q').
  Proof.
    intros ?. destruct 1 as [|α Q1 Q2]; [by apply replies_still, drifts_permute|].
    apply (replies_acting _ _ _ (rename π Q1) (rename π Q2));
      [by apply drifts_permute|solve_renamed π|by apply acts_permute|by apply drifts_permute].
  Qed.

  Lemma replies_beside weak Q T α Q' :
    replies weak Q α Q' → framed T → bn α ♯ (Q, T) → replies weak (Q ∥ T) α (Q' ∥ T).
  Proof.
    destruct 1 as [|α Q1 Q2]; intros; [by apply replies_still, drifts_par|].
    apply (replies_acting _ _ _ (Q1 ∥ T) (Q2 ∥ T));
      [by apply drifts_par|side|apply acts_beside; side|by apply drifts_par].
  Qed.

  Lemma replies_together weak P Q α1 α2 α D P' Q' : combines α1 α2 α D →
    replies weak P α1 P' → replies weak Q α2 Q' → bn α1 ♯ (P, Q) →
    replies weak (P ∥ Q) α (nus D (P' ∥ Q')).
  Proof.
    intros Hcombines HP HQ. destruct HP as [|α1 P1 P2]; [by inversion Hcombines|].
    destruct HQ as [|α2 Q1 Q2]; [by inversion Hcombines|]. intros.
    apply (replies_acting _ _ _ (P1 ∥ Q1) (nus D (P2 ∥ Q2)));
      [by apply drifts_par|side|eapply acts_together; [done..|side]|by apply drifts_nus, drifts_par].
  Qed.

  Lemma replies_under weak c Q α1 α D Q' :
    replies weak Q α1 Q' → restricts c α1 α D → bn α1 ♯ Q → replies weak (nu c Q) α (nus D Q').
  Proof.
    destruct 1 as [|α1 Q1 Q2]; intros Hc ?.
    { inversion Hc; subst. by apply replies_still, (drifts_nus _ [c]). }
    apply (replies_acting _ _ _ (nu c Q1) (nus D Q2));
      [by apply (drifts_nus _ [c])|side|eapply acts_under; [done..|side]|by apply drifts_nus].
  Qed.

  (** * One round of a game *)

  Class invariant S : Prop := {
    invariant_proper :> Proper (bisimilar 𝟏 ==> bisimilar 𝟏 ==> iff) S;
    invariant_permute π P Q : permutation π → S P Q → S (rename π P) (rename π Q);
  }.

  Lemma invariant_flip S : invariant S → invariant (flip S).
  Proof.
    intros [Hproper Hpermute]. split; [intros ? ? ? ? ? ?; by apply Hproper|unfold flip; auto].
  Qed.

  (** [Q] replies to each action of [P], and [S] relates the derivatives. *)
  Definition copes weak S : relation agent := λ P Q, (framed P → framed Q) ∧
    ∀ α P', acts P α P' → bn α ♯ (P, Q) → ∃ Q', replies weak Q α Q' ∧ S P' Q'.

  Lemma copes_mono weak weak' S S' P Q : copes weak S P Q →
    (weak = true → weak' = true) → (∀ P Q, S P Q → S' P Q) → copes weak' S' P Q.
  Proof.
    intros [? HPQ] ? ?. split; [done|]. intros α P' ? ?.
    destruct (HPQ α P') as (Q' & ? & ?); eauto using replies_weakly.
  Qed.

  Lemma reply_unrenamed weak S `{!invariant S} π Q α P' : permutation π →
    (∃ Q', replies weak (rename π Q) (rename_action π α) Q' ∧ S (rename π P') Q') →
    ∃ Q', replies weak Q α Q' ∧ S P' Q'.
  Proof.
    intros (π' & ? & ?) (Q' & HQ & HS). assert (permutation π') by (by exists π).
    apply (replies_permute _ π') in HQ; [|done]. apply (invariant_permute π') in HS; [|done].
    rewrite rename_cancel in HQ, HS by done. rewrite rename_action_cancel in HQ by done. eauto.
  Qed.

  Lemma copes_avoiding X weak S `{!invariant S} P Q : (framed P → framed Q) →
    (∀ α P', acts P α P' → bn α ♯ (P, Q, X) → ∃ Q', replies weak Q α Q' ∧ S P' Q') →
    copes weak S P Q.
  Proof.
    intros ? Hanswer. split; [done|]. intros α P' HP ?.
    destruct (acts_away (names (P, Q, X)) _ _ _ HP) as (π & ? & ? & Hπ); [side|].
    apply (reply_unrenamed _ S π); [done|]. apply (acts_permute π) in HP; [|done].
    rewrite (rename_unmoved π _ P Hπ) in HP by side. rewrite (rename_unmoved π _ Q Hπ) by side.
    apply Hanswer; [done|by rewrite bn_rename].
  Qed.

  Lemma copes_invariant weak S : invariant S → invariant (copes weak S).
  Proof.
    intros ?. split.
    - apply proper_sym_impl_iff_2; [apply _..|]. intros P0 P EP Q0 Q EQ [Hframed HPQ].
      apply (copes_avoiding (names (P0, Q0))); [done| |].
      { intros ?. apply (framed_bisimilar Q0), Hframed, (framed_bisimilar P); done. }
      intros α P' HP ?. destruct (HPQ α P') as (Q' & ? & ?);
        [apply (acts_bisimilar P); done || side|side|].
      exists Q'. split; [|done]. apply (replies_padded _ _ Q0 _ Q'); [by rewrite EQ|done..|side].
    - intros π P Q Hπ [Hframed HPQ]. pose proof Hπ as (π' & ? & ?).
      assert (permutation π') by (by exists π). split.
      { intros HP%(framed_renamed π'); [|done]. rewrite rename_cancel in HP by done.
        by apply framed_renamed, Hframed. }
      intros α P' HP%(acts_permute π') ?; [|done]. apply (reply_unrenamed _ S π'); [done|].
      rewrite rename_cancel in HP by done. rewrite (rename_cancel π π' Q) by done.
      apply HPQ; [done|].
      rewrite bn_rename, <-(rename_cancel π π' Q), <-(rename_cancel π π' P) by done.
      revert dependent α. generalize (rename π P) (rename π Q). intros P1 Q1 α _ ?.
      solve_renamed π'.
  Qed.

  (** Closed under [|] and restriction too. *)
  Class contextual S : Prop := {
    contextual_invariant :> invariant S;
    contextual_par P P' Q Q' : S P P' → S Q Q' → S (P ∥ Q) (P' ∥ Q');
    contextual_nu a P Q : S P Q → S (nu a P) (nu a Q);
  }.

  Lemma contextual_flip S : contextual S → contextual (flip S).
  Proof. intros []. split; [by apply invariant_flip|unfold flip; auto..]. Qed.

  Lemma contextual_nus S `{!contextual S} bs P Q : S P Q → S (nus bs P) (nus bs Q).
  Proof. intros. induction bs; [done|by apply contextual_nu]. Qed.

  Lemma copes_par weak S `{!contextual S} P1 Q1 P2 Q2 : S P1 Q1 → S P2 Q2 →
    copes weak S P1 Q1 → copes weak S P2 Q2 → copes weak S (P1 ∥ P2) (Q1 ∥ Q2).
  Proof.
    assert (∀ P1 Q1 P2 Q2 α T, S P2 Q2 → copes weak S P1 Q1 → copes weak S P2 Q2 →
      led (names (Q1, Q2)) P1 P2 α T → bn α ♯ (P1, Q1, Q2) →
      ∃ Q', replies weak (Q1 ∥ Q2) α Q' ∧ S T Q') as Hled.
    { clear P1 Q1 P2 Q2. intros P1 Q1 P2 Q2 α T ? [_ HPQ1] [? HPQ2]
        [P' HP ? E|α1 α2 D P1' P2' Hcombines HP1 HP2 ? E] ?.
      - destruct (HPQ1 _ _ HP) as (Q' & ? & ?); [side|]. exists (Q' ∥ Q2).
        split; [apply replies_beside; [done|auto|side]|rewrite E; by apply contextual_par].
      - destruct (HPQ1 _ _ HP1) as (Q1' & ? & ?); [side|].
        destruct (HPQ2 _ _ HP2) as (Q2' & ? & ?).
        { destruct (combines_bn _ _ _ _ Hcombines) as [-> _]. side. }
        exists (nus D (Q1' ∥ Q2')). split; [eapply replies_together; [done..|side]|].
        rewrite E. by apply (contextual_nus S), contextual_par. }
    intros ? ? HPQ1 HPQ2. split; [rewrite !framed_both; destruct HPQ1, HPQ2; tauto|].
    intros α T HT ?. destruct (acts_par_inv (names (Q1, Q2) ++ names (Q2, Q1)) _ _ _ _ HT)
      as [HP|HP]; [side| |].
    - apply (Hled P1 Q1 P2 Q2); [done..| |side].
      destruct HP; [by eapply led_alone|eapply led_together; [done..|side|done]].
    - destruct (Hled P2 Q2 P1 Q1 α T) as (Q' & ? & ?); [done..| |side|].
      { destruct HP; [by eapply led_alone|eapply led_together; [done..|side|done]]. }
      exists Q'. split; [|done].
      apply (replies_padded _ _ (Q2 ∥ Q1) _ Q'); [by rewrite commute|done..|side].
  Qed.

  Lemma copes_nu weak S `{!contextual S} a P Q : copes weak S P Q → copes weak S (nu a P) (nu a Q).
  Proof.
    intros HPQ. apply (copes_avoiding [a]); [apply _|rewrite !framed_under; apply HPQ|].
    intros α T HT ?.
    destruct (acts_nu_inv (names Q) _ _ _ _ HT) as (c & α1 & D & P' & HP & ? & E & ? & ?); [side|].
    apply (@invariant_permute _ (copes_invariant weak S _) (swap a c)) in HPQ as [_ HPQ]; [|apply _].
    pose proof (names_moved _ _ P _ (swap_moves_only a c)).
    pose proof (names_moved _ _ Q _ (swap_moves_only a c)).
    destruct (HPQ _ _ HP) as (Q' & ? & ?); [side|]. exists (nus D Q').
    split; [|rewrite E; by apply (contextual_nus S)].
    rewrite (nu_alpha a c) by side. eapply replies_under; [done..|side].
  Qed.

  (** * Two games in a row *)

  Definition simulation weak S : Prop := invariant S ∧ ∀ P Q, S P Q → copes weak S P Q.

  Lemma simulation_drifts weak S P Q P' :
    simulation weak S → S P Q → drifts weak P P' → ∃ Q', drifts weak Q Q' ∧ S P' Q'.
  Proof.
    intros [? HS] HPQ HP. revert Q HPQ. induction HP as [P P' E|P P1 P' -> HP _ IH]; intros Q HPQ.
    - exists Q. by rewrite <-E.
    - destruct (proj2 (HS _ _ HPQ) _ _ HP) as (Q1 & ?%replies_silently & (Q' & ? & ?)%IH); [side|].
      exists Q'. by split; [etrans|].
  Qed.

  Lemma simulation_replies weak S P Q α P' : simulation weak S → S P Q →
    replies weak P α P' → bn α ♯ (P, Q) → ∃ Q', replies weak Q α Q' ∧ S P' Q'.
  Proof.
    intros HS HPQ. destruct 1 as [P' HP|α P1 P2 P' HP1 ? HP2 HP']; intros ?.
    { destruct (simulation_drifts _ _ _ _ _ HS HPQ HP) as (Q' & ? & ?). eauto using replies_still. }
    destruct (simulation_drifts _ _ _ _ _ HS HPQ HP1) as (Q0 & HQ1 & HS1).
    destruct (drifts_silent_steps _ _ _ HQ1) as (Q1 & ?%silent_steps_names & E).
    pose proof HS as [? Hcopes]. rewrite <-E in HQ1, HS1.
    destruct (proj2 (Hcopes _ _ HS1) _ _ HP2) as (Q2 & ? & HS2); [side|].
    destruct (simulation_drifts _ _ _ _ _ HS HS2 HP') as (Q' & ? & ?).
    exists Q'. split; [|done]. eapply replies_padded; [done..|side].
  Qed.

  (** The defender may hand over to an agent that simulates it. *)
  Lemma copes_then weak S1 S2 S `{!invariant S} P Q T :
    copes weak S1 P Q → simulation weak S2 → S2 Q T → (∀ P Q T, S1 P Q → S2 Q T → S P T) →
    copes weak S P T.
  Proof.
    intros [? HPQ] HS2 HQT ?. apply (copes_avoiding (names Q)); [done| |].
    { destruct (proj2 HS2 _ _ HQT). auto. }
    intros α P' HP ?. destruct (HPQ _ _ HP) as (Q' & HQ & ?); [side|].
    destruct (simulation_replies _ _ _ _ _ _ HS2 HQT HQ) as (T' & ? & ?); [side|eauto].
  Qed.

  (** The attacker may hand over only to an agent that replies leanly. *)
  Lemma copes_after weak S1 S2 S `{!invariant S, !invariant S1} P Q T :
    copes false S1 P Q → S2 Q T → copes weak S2 Q T → (∀ P Q T, S1 P Q → S2 Q T → S P T) →
    copes weak S P T.
  Proof.
    intros [? HPQ] ? [? HQT] HS. apply (copes_avoiding (names Q)); [done|auto|].
    assert (∀ P Q, drifts false P Q → P ∼ Q) as Hlean by (by destruct 1).
    intros α P' HP ?. destruct (HPQ _ _ HP) as (Q' & HQ & HS1); [side|].
    destruct HQ as [Q' E%Hlean|α Q1 Q2 Q' E1%Hlean ? HQ E%Hlean]; rewrite <-E in HS1.
    - exists T. split; [by apply replies_still|eauto].
    - destruct (HQT α Q2) as (T' & ? & ?); [apply (acts_bisimilar Q1); done || side|side|eauto].
  Qed.
End replies.
