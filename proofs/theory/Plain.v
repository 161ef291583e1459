(** Instances without assertions. The unit stands for every environment, and the transitions of
    [|] and [new] come apart without a word of frames. *)
From Psi.theory Require Export Environments.

(** An agent with a call that does not unfold has no frame, and stops all that is beside it. So
    whether a defender can finish its silent steps beside a partner depends on whether the partner
    has a frame. The last field says that it has or has not, as it would in classical logic. *)
Class plain `{definitions} : Prop := {
  all_units (Ψ : assertion) : Ψ ≃ 𝟏;
  truth_positive : positive_condition truth;
  framed_or_not P : framed P ∨ ¬ framed P;
}.

Infix "∼" := (bisimilar 𝟏) (at level 70).

Section acts.
  Context `{definitions} `{!requisites} `{!plain}.
  Implicit Types (P Q T : agent) (X : list name).

  Lemma any_equivalent Ψ Ψ' : Ψ ≃ Ψ'.
  Proof. by rewrite (all_units Ψ), (all_units Ψ'). Qed.

  Lemma bisimilar_anywhere Ψ Ψ' P Q : bisimilar Ψ P Q → bisimilar Ψ' P Q.
  Proof. apply bisimilar_equivalent, any_equivalent. Qed.

  Lemma bisimilar_permute π P Q : permutation π → P ∼ Q → rename π P ∼ rename π Q.
  Proof. intros. by eapply bisimilar_anywhere, bisimilar_rename. Qed.

  Global Instance nu_bisimilar a : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) (nu a).
  Proof. intros P Q. apply bisimilar_nu. side. Qed.
  Global Instance nus_bisimilar bs : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) (nus bs).
  Proof. intros P Q. apply bisimilar_nus. side. Qed.

  Lemma commute P Q : P ∥ Q ∼ Q ∥ P.
  Proof. apply structural_bisimilar, par_comm. Qed.

  Lemma frame_entails_plainly Ψ P φ : frame_entails Ψ P φ ↔ framed P ∧ 𝟏 ⊢ φ.
  Proof.
    split.
    - intros (bs & A & ? & _ & Hφ). rewrite all_units in Hφ. split; [by exists bs, A|done].
    - intros [(? & ? & (bs & A & ? & ?)%(frame_avoid (names (Ψ, φ)))) ?]. exists bs, A.
      by rewrite (all_units (Ψ ⊗ A)).
  Qed.

  Lemma framed_bisimilar P Q : P ∼ Q → framed P → framed Q.
  Proof. rewrite !(framed_truth 𝟏). intros HPQ. by apply bisimilar_entails. Qed.

  Lemma framed_renamed π P : permutation π → framed P → framed (rename π P).
  Proof. intros ? (bs & Ψ & ?). do 2 eexists. by apply frame_rename. Qed.

  Lemma framed_both P Q : framed (P ∥ Q) ↔ framed P ∧ framed Q.
  Proof.
    split.
    - intros (bs & Ψ & Hopens & ? & ?).
      inversion Hopens as [| | |? ? bP bQ ΨP ΨQ|]; subst; [done|].
      split; [exists bP, ΨP|exists bQ, ΨQ]; split_and!; side.
    - intros [(? & ? & (bP & ΨP & (? & ? & ?) & ?)%(frame_avoid (names Q))) (? & ? & HQ)].
      apply (frame_avoid (bP ++ names P)) in HQ as (bQ & ΨQ & (? & ? & ?) & ?).
      exists (bP ++ bQ), (ΨP ⊗ ΨQ). split_and!; [by apply opens_par|side..].
  Qed.

  Lemma framed_under a P : framed (nu a P) ↔ framed P.
  Proof.
    split.
    - intros (? & ? & (bs & Ψ & (Hopens & ? & ?) & ?)%(frame_avoid (a :: names P))).
      inversion Hopens as [| |c ? cs ? Hbody| |]; subst; [done|].
      rewrite <-(rename_cancel (swap a c) (swap a c) P)
        by (intros y; unfold swap; repeat case_decide; congruence).
      apply framed_renamed; [apply _|]. rewrite <-instantiate_abstract_swap by side.
      exists cs, Ψ. split_and!; [done|side|]. fold (nu a P) in *.
      pose proof (names_open c (abstract [a] P) : _ ⊆ c :: names (nu a P)).
      generalize dependent (instantiate [Name c] (abstract [a] P)). intros. side.
    - intros (? & ? & (bs & Ψ & (? & ? & ?) & ?)%(frame_avoid [a])). exists (a :: bs), Ψ.
      split_and!; [apply opens_res; by rewrite instantiate_abstract_same|side..].
  Qed.

  Definition acts P (α : action) P' : Prop := ∃ P'', 𝟏 ▷ P -[α]-> P'' ∧ P'' ∼ P'.

  Global Instance acts_proper P α : Proper (bisimilar 𝟏 ==> iff) (acts P α).
  Proof. intros Q T E. unfold acts. by setoid_rewrite E. Qed.

  Lemma flat_acts Ψ P α P' : flat Ψ P α P' → acts P α P'.
  Proof.
    intros (P'' & ? & ?)%(λ HP, flat_equivalent _ 𝟏 _ _ _ HP (all_units Ψ) ltac:(side))%flat_step.
    exists P''. by split; [|apply structural_bisimilar].
  Qed.

  Lemma step_acts Ψ P α P' : Ψ ▷ P -[α]-> P' → bn α ♯ (Ψ, P) → acts P α P'.
  Proof. intros. by eapply flat_acts, step_flat. Qed.

  Lemma acts_flat Ψ P α P' : acts P α P' → bn α ♯ (Ψ, P) → ∃ P'', flat Ψ P α P'' ∧ P'' ∼ P'.
  Proof.
    intros (P'' & ? & ?) ?. exists P''. split; [|done].
    apply (flat_equivalent 𝟏); [apply step_flat; side|apply any_equivalent|side].
  Qed.

  Lemma acts_framed P α P' : acts P α P' → bn α ♯ P → framed P.
  Proof.
    intros HP ?. apply (acts_flat 𝟏) in HP as (? & (Θ & B & C & ΨP & e & P0 & W & _) & _); [|side].
    destruct (witness_opening _ _ _ _ _ _ _ _ _ W) as (bs & ? & _). by exists bs, ΨP.
  Qed.

  Lemma acts_permute π P α P' :
    permutation π → acts P α P' → acts (rename π P) (rename_action π α) (rename π P').
  Proof.
    intros ? (P'' & Hstep%(step_rename π) & ?). rewrite rename_unit in Hstep by done.
    eexists. eauto using bisimilar_permute.
  Qed.

  Lemma acts_bisimilar P Q α P' : P ∼ Q → acts P α P' → bn α ♯ (P, Q) → acts Q α P'.
  Proof.
    intros HPQ (P'' & HP & <-) ?.
    destruct (bisimilar_answers _ _ _ HPQ _ _ HP) as (Q' & ? & ?); [side|]. by exists Q'.
  Qed.

  Lemma acts_away X P α P' : acts P α P' → bn α ♯ P →
    ∃ π, permutation π ∧ (π <$> bn α) ## X ∧ moves_only π (bn α ++ (π <$> bn α)).
  Proof.
    intros HP ?. apply (acts_flat 𝟏) in HP as (? & [? _]%names_flat & _); [|side].
    by apply permutation_away.
  Qed.

  Lemma frameless_bisimilar P Q : ¬ framed P → ¬ framed Q → P ∼ Q.
  Proof.
    exists (λ _ P Q, ¬ framed P ∧ ¬ framed Q). split; [|done]. clear dependent P Q.
    intros Ψ P Q [HP ?]. split_and!; [intros φ; rewrite !frame_entails_plainly; tauto|done..|].
    intros α P' Hstep ?. destruct HP. apply (acts_framed _ α P'); [eapply step_acts|]; side || done.
  Qed.

  (** * Parallel composition *)

  (** The second of two actions listens to the first. Together they are the third, and the names
      at the end close over both derivatives. *)
  Inductive combines : action → action → action → list name → Prop :=
    | combines_com M K bs Vs :
        𝟏 ⊢ channel_eq M K → combines (Send Unicast M bs Vs) (Receive Unicast K Vs) Tau bs
    | combines_merge K Vs :
        combines (Receive Broadcast K Vs) (Receive Broadcast K Vs) (Receive Broadcast K Vs) []
    | combines_cast K bs Vs :
        combines (Send Broadcast K bs Vs) (Receive Broadcast K Vs) (Send Broadcast K bs Vs) [].

  Lemma combines_bn α1 α2 α D : combines α1 α2 α D → bn α2 = [] ∧ bn α1 = bn α ++ D.
  Proof. destruct 1; simpl; by rewrite ?app_nil_r. Qed.

  Lemma acts_commute P Q α T : acts (P ∥ Q) α T → bn α ♯ (P, Q) → acts (Q ∥ P) α T.
  Proof. intros. apply (acts_bisimilar (P ∥ Q)); [apply commute|side..]. Qed.

  Lemma acts_beside P Q α P' : acts P α P' → framed Q → bn α ♯ (P, Q) → acts (P ∥ Q) α (P' ∥ Q).
  Proof.
    intros HP (? & ? & (bQ & ΨQ & F & ?)%(frame_avoid (names (P, α, bn α)))) ?.
    pose proof (names_opens _ _ _ (proj1 F)).
    apply (acts_flat (ΨQ ⊗ 𝟏)) in HP as (P'' & ? & <-); [|side].
    eapply flat_acts, flat_par_idle; [done..|side|side].
  Qed.

  Lemma acts_together P Q α1 α2 α D P' Q' : combines α1 α2 α D →
    acts P α1 P' → acts Q α2 Q' → bn α1 ♯ (P, Q) → acts (P ∥ Q) α (nus D (P' ∥ Q')).
  Proof.
    intros Hcombines HP HQ ?. destruct (combines_bn _ _ _ _ Hcombines) as [E _].
    assert (∀ X, bn α2 ## X) as Hnone by (intros; rewrite E; side).
    destruct (acts_framed _ _ _ HP)
      as (? & ? & (bP & ΨP & FP & ?)%(frame_avoid (names (Q, α1)))); [side|].
    destruct (acts_framed _ _ _ HQ (Hnone _))
      as (? & ? & (bQ & ΨQ & FQ & ?)%(frame_avoid (names (P, α2, bP, bn α1)))).
    pose proof (names_opens _ _ _ (proj1 FQ)).
    apply (acts_flat (ΨQ ⊗ 𝟏)) in HP as (P'' & HP & <-); [|side].
    apply (acts_flat (ΨP ⊗ 𝟏)) in HQ as (Q'' & HQ & <-); [|apply Hnone].
    apply (flat_acts 𝟏). clear E Hnone. destruct Hcombines as [M K|K|K];
      [eapply (flat_par_hear _ _ M bP ΨP _ _ bQ ΨQ _ _ _ _ _ _ _ HP HQ)
      |eapply (flat_par_hear _ _ K bP ΨP _ _ bQ ΨQ _ _ _ _ _ _ _ HP HQ)..];
      try (split_and!; side); try side; split_and!; done || by (rewrite all_units) || constructor.
  Qed.

  (** [P] acts, and [Q] stands by or listens. No opened name is in [X]. *)
  Inductive led X P Q (α : action) T : Prop :=
    | led_alone P' : acts P α P' → framed Q → T ∼ P' ∥ Q → led X P Q α T
    | led_together α1 α2 D P' Q' :
        combines α1 α2 α D → acts P α1 P' → acts Q α2 Q' → bn α1 ♯ (P, Q, X) →
        T ∼ nus D (P' ∥ Q') → led X P Q α T.

  Lemma led_com X P Q M K bs Vs P' Q' T :
    acts P (Send Unicast M bs Vs) P' → acts Q (Receive Unicast K Vs) Q' → 𝟏 ⊢ channel_eq M K →
    bs ♯ (P, Q) → T ∼ nus bs (P' ∥ Q') → led X P Q Tau T.
  Proof.
    intros HP HQ HMK ? HT.
    destruct (acts_away (names (P, Q, X, P', Q')) _ _ _ HP) as (π & ? & ? & Hπ); [side|].
    simpl in *. apply (acts_permute π) in HP, HQ; [|done..]. apply (channel_eq_rename π) in HMK.
    rewrite (rename_unmoved π _ P Hπ) in HP by side. rewrite (rename_unmoved π _ Q Hπ) in HQ by side.
    rewrite all_units in HMK. eapply led_together; [by apply combines_com|exact HP|exact HQ|side|].
    by rewrite HT, <-(rename_unmoved π _ (nus bs _) Hπ), rename_nus by side.
  Qed.

  Lemma acts_par_inv X P Q α T :
    acts (P ∥ Q) α T → bn α ♯ (P, Q, X) → led X P Q α T ∨ led X Q P α T.
  Proof.
    intros (T' & Hstep & E%symmetry) ?. pose proof (step_bn _ _ _ _ Hstep).
    inversion Hstep; subst; clear Hstep;
      repeat match goal with
      | Hyp : frames _ _ _ _ _ _ _ _ _ |- _ => destruct Hyp as (? & ? & ? & ?)
      | Hyp : frame ?Q ?bs ?Ψ |- _ => pose proof (names_opens _ _ _ (proj1 Hyp));
          assert (framed Q) by (by exists bs, Ψ); clear Hyp
      | Hyp : _ ⊗ _ ⊢ _ |- _ => rewrite all_units in Hyp
      end;
      repeat match goal with Hyp : _ ▷ _ -[_]-> _ |- _ => apply step_acts in Hyp; [|side] end.
    - left. eapply led_com; [done..|side|done].
    - right. eapply led_com; [done..|side|by rewrite commute].
    - left. by eapply led_alone.
    - right. eapply led_alone; [done..|by rewrite commute].
    - left. eapply led_together; [apply combines_merge|done..].
    - left. eapply led_together; [apply combines_cast|done..].
    - right. eapply led_together; [apply combines_cast|done|done|side|by rewrite commute].
  Qed.

  (** * Restriction *)

  Lemma acts_under c P α1 α D P' :
    acts P α1 P' → restricts c α1 α D → bn α1 ♯ P → acts (nu c P) α (nus D P').
  Proof.
    intros HP ? ?. apply (acts_flat 𝟏) in HP as (P'' & ? & <-); [|side].
    eapply flat_acts, flat_nu; [done..|side].
  Qed.

  Lemma acts_nu_inv X a P α T : acts (nu a P) α T → bn α ♯ ([a], P, X) → ∃ c α1 D P',
    acts (rename (swap a c) P) α1 P' ∧ restricts c α1 α D ∧ T ∼ nus D P' ∧
    c :: bn α1 ♯ ([a], P, X) ∧ c ∉ bn α1.
  Proof.
    intros HP ?. apply (acts_flat 𝟏) in HP as (T' & HP & E); [|side].
    apply (flat_avoid (names ([a], P, X))) in HP as (Θ & B & C & ΨP & e & P0 & W & HT & ?).
    destruct (fire_res_inv _ _ _ _ _ _ (witness_fire _ _ _ _ _ _ _ _ _ W)) as (c & B1 & -> & _).
    destruct (witness_res_inv _ _ _ _ _ _ _ _ _ _ W) as (α1 & C1 & D & W1 & ? & HC).
    destruct W as [_ _ _ ? ? _ _]. rewrite instantiate_abstract_swap in W1 by side.
    pose proof W1 as [_ _ _ ? _ _ _]. exists c, α1, D, (nus C1 P0).
    split_and!; [by eapply flat_acts, witness_flat|done| |side..].
    rewrite <-E. apply structural_bisimilar. by rewrite HT, HC, nus_app.
  Qed.
End acts.
