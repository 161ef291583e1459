(** In an instance with weakening, [|] and [new] preserve [~~] and the weak simulation among agents
    whose guards are positive. *)
From Psi.theory Require Export Shadowing.

Section positive.
  Context `{definitions} `{!requisites}.
  Implicit Types (P Q S : agent).

  (** No guard has a [not]. A call is positive if its definition is [approved]. *)
  Context (approved : nat → Prop).

  Inductive positive_agent : agent → Prop :=
    | positive_nil : positive_agent Nil
    | positive_output M Ns P : positive_agent P → positive_agent (Output M Ns P)
    | positive_input M ss Ns P : positive_agent P → positive_agent (Input M ss Ns P)
    | positive_silent P : positive_agent P → positive_agent (Silent P)
    | positive_case bs : (∀ φ P, (φ, P) ∈ bs → positive_condition φ) →
        (∀ φ P, (φ, P) ∈ bs → positive_agent P) → positive_agent (Case bs)
    | positive_res P : positive_agent P → positive_agent (Res P)
    | positive_par P Q : positive_agent P → positive_agent Q → positive_agent (P ∥ Q)
    | positive_bang P : positive_agent P → positive_agent (Bang P)
    | positive_assert Ψ : positive_agent (Assert Ψ)
    | positive_call d Ms : approved d → positive_agent (Call d Ms).

  Class monotone : Prop := {
    weakening Ψ Ψ' φ : positive_condition φ → Ψ ⊢ φ → Ψ ⊗ Ψ' ⊢ φ;
    positive_subst σ φ : positive_condition φ → positive_condition (subst σ φ);
    positive_truth : positive_condition truth;
    positive_channels M N : positive_condition (channel_eq M N) ∧
      positive_condition (out_connected M N) ∧ positive_condition (in_connected M N);
    positive_bodies d B : approved d → body d = Some B → positive_agent B;
    frames_decided P : framed P ∨ ¬ framed P;
  }.

  Context `{!monotone}.

  Lemma positive_agent_subst σ P : positive_agent P → positive_agent (subst σ P).
  Proof.
    intros HP. revert σ. induction HP as [| | | |bs ? _ IH| | | | |]; intros σ;
      try (constructor; first [apply IHHP|apply IHHP1|apply IHHP2|done]).
    constructor; intros ? ? ([φ P] & [= -> ->] & ?)%elem_of_list_fmap;
      [apply positive_subst; eauto|by eapply IH].
  Qed.

  Lemma positive_nus bs P : positive_agent P → positive_agent (nus bs P).
  Proof. intros. induction bs; [done|]. by apply positive_res, positive_agent_subst. Qed.

  Global Instance testing_positive : testing positive_condition positive_agent.
  Proof.
    (* The clause on firings is by induction on the firing. Each condition that it uses is positive
       and within the names allowed, so the same rule fires in the other environment. *)
    split; [apply positive_rename|done|apply positive_truth|apply positive_channels|].
    intros Θ S B Ψ e S0 HS Hfire. revert HS. induction_fire Hfire; intros HS;
      try (split; [done|intros; by constructor]); inversion HS; subst.
    - split; [done|constructor].
    - split; [done|]. intros Θ' HΘ. eapply fire_output; [done| |done].
      destruct (names_sends _ _ _ _ _ HV HK), m; [done|]. apply names_eval in HV. split; [done|].
      apply HΘ; [apply positive_channels|side|apply HK].
    - split; [by apply positive_agent_subst|]. intros Θ' HΘ. eapply fire_input; [done| |done].
      destruct (names_listens _ _ _ _ _ HV HK), m; [done|]. apply names_eval in HV. split; [done|].
      apply HΘ; [apply positive_channels|side|apply HK].
    - destruct IH as [? IH]; [eauto|]. split; [done|]. intros Θ' HΘ.
      pose proof (names_branch _ _ _ Hbranch).
      eapply fire_case; [done|done|apply HΘ; [eauto|side..]|done|]. apply IH. intros ? ? ?.
      apply HΘ; side.
    - destruct IH as [? IH]; [by constructor|]. split; [done|]. intros Θ' HΘ.
      eapply fire_bang; [done..|]. apply IH. intros ? ? ?. apply HΘ; side.
    - destruct IH as [? IH].
      { destruct Hunfolds as (? & ? & ? & _ & ->). by eapply positive_agent_subst, positive_bodies. }
      split; [done|]. intros Θ' HΘ. eapply fire_call; [done|]. apply names_unfolds in Hunfolds.
      apply IH. intros ? ? ?. apply HΘ; side.
    - destruct IH as [? IH]; [by apply positive_agent_subst|]. split; [done|]. intros Θ' HΘ.
      apply fire_res, IH. intros ? ? ?. apply HΘ; side.
    - destruct IHP as [? IHP], IHQ as [? IHQ]; try done. split; [by constructor|]. intros Θ' HΘ.
      eapply fire_par; [apply IHP|apply IHQ|]; try (intros ? ? ?; apply HΘ; side).
      apply names_fire in HfireP as [? _], HfireQ as [? _].
      destruct Hsync; constructor; simpl in *; (apply HΘ; [apply positive_channels|side..]).
  Qed.

  Notation below := (below positive_condition).

  Lemma step_positive Ψ P α P' : Ψ ▷ P -[α]-> P' → positive_agent P → positive_agent P'.
  Proof.
    assert (∀ b P, positive_agent (nu b P) → positive_agent P) as Hnu.
    { intros b T. inversion 1. rewrite <-(instantiate_abstract_same b T).
      by apply positive_agent_subst. }
    pose proof (λ b, positive_nus [b]) as Hres. simpl in Hres.
    induction 1; intros HP; try (apply Hnu in HP); try (by auto using positive_nus);
      inversion HP; subst; try (by auto using positive_nus, positive_par); try (by eauto 3).
    1, 2: by apply positive_agent_subst.
    match goal with Hyp : unfolds _ _ _ |- _ => destruct Hyp as (B & ? & ? & _ & ->) end.
    by apply IHstep, positive_agent_subst, (positive_bodies d B).
  Qed.

  Lemma weakening_extends Ψ Ψ' φ : extends Ψ' Ψ → positive_condition φ → Ψ ⊢ φ → Ψ' ⊢ φ.
  Proof. intros [A ->]. apply weakening. Qed.

  Lemma silent_steps_persist Ψ P P' :
    silent_steps Ψ P P' → positive_agent P → positive_agent P' ∧ everywhere wanders Ψ P P'.
  Proof.
    induction 1 as [|P P1 P' Hstep _ IH]; intros HP; [by split; [|intros ? _]|].
    destruct IH as [? IH]; [by eapply step_positive|]. split; [done|]. intros Ψ' HΨ'.
    etrans; [apply wanders_once|by apply IH].
    apply step_flat, (flat_avoid (names Ψ')) in Hstep as (Θ & B & C & A & e & P0 & W & ? & ?); [|side].
    pose proof W as [_ ? _ ? _ _ _]. eapply witness_flat; [|done].
    eapply (witness_retested positive_condition positive_agent _ (Ψ' ⊗ A)); [done..|side|].
    intros φ ? _. apply weakening_extends; [|done]. destruct HΨ' as [X ?]. exists X. solve_equivalent.
  Qed.

  Lemma step_framed Ψ P α P' : Ψ ▷ P -[α]-> P' → bn α ♯ (Ψ, P) → framed P.
  Proof.
    intros Hstep ?. apply step_flat in Hstep as (Θ & B & C & A & e & P0 & W & _); [|done].
    destruct (witness_opening _ _ _ _ _ _ _ _ _ W) as (bs & ? & _). by exists bs, A.
  Qed.

  (** A step only adds to the frame. *)
  Lemma silent_steps_above Ψ P P' : silent_steps Ψ P P' → framed P' → framed P ∧ below Ψ P P'.
  Proof.
    induction 1 as [|P P1 P' Hstep _ IH]; [done|]. intros [HP1 ?]%IH.
    split; [eapply step_framed; [done|side]|]. etrans; [|done]. intros φ ?.
    apply step_flat, (flat_avoid (names φ)) in Hstep as (Θ & B & C & A & e & P0 & W & E & ?); [|side].
    pose proof W as [Hexposes%fire_exposes _ _ ? _ ? _].
    rewrite (entails_opening _ _ _ _ _ (witness_opening _ _ _ _ _ _ _ _ _ W)) by side. intros Hφ.
    apply (structural_bisimilar Ψ) in E. apply (bisimilar_entails _ _ _ (symmetry E)).
    assert (framed P0) as (? & ? & (bs & A0 & F & ?)%(frame_avoid (names (Ψ, φ)))).
    { apply (framed_truth Ψ), (bisimilar_entails _ _ _ E), framed_truth in HP1. revert HP1.
      generalize C. intros cs. induction cs; simpl; rewrite ?framed_under; auto. }
    assert (C ♯ (Ψ, φ)) as HC by side. revert HC. generalize C. intros cs.
    induction cs as [|c cs IHcs]; intros ?; simpl; [|apply frame_entails_under, IHcs; side].
    exists bs, A0. split_and!; [done..|]. revert Hφ. apply weakening_extends; [|done].
    destruct (exposes_opens _ _ _ _ Hexposes (proj1 F)) as [X ?]. exists X. solve_equivalent.
  Qed.

  Definition among_positive (R : agent_relation) : agent_relation := λ Ψ P Q,
    R Ψ P Q ∧ positive_agent P ∧ positive_agent Q.
  Notation in_context R := (enclosed positive_agent (among_positive R)).

  (** The defender first catches up with the attacker's frame. Its later steps lose nothing of
      that, and no assertion of the context can take one away. *)
  Lemma simulation_shadows R Ψ P Q : weak_simulation R → among_positive R Ψ P Q →
    shadows positive_condition true (in_context R) Ψ P Q.
  Proof.
    intros HR ([(Q0 & HQ0 & Hbelow & HR0) _]%HR & HP & HQ).
    destruct (silent_steps_persist _ _ _ HQ0 HQ) as [Hpositive _].
    apply (shadows_avoiding _ positive_agent _ [] _).
    { exists Q0. split_and!; [by exists Q0|done|by apply enclosed_base]. }
    intros α P' (P1 & Hstep & E)%flat_step ?. setoid_rewrite <-E.
    pose proof (step_positive _ _ _ _ Hstep HP). pose proof (silent_steps_names _ _ _ HQ0).
    destruct (HR _ _ _ HR0) as (_ & _ & Hanswer).
    destruct (Hanswer _ _ Hstep) as (Q' & HQ' & ?); [side|]. exists Q'.
    destruct (weak_step_cases α) as [->|Hα].
    { destruct (silent_steps_persist _ _ _ HQ' Hpositive). split; [|by apply enclosed_base].
      apply shadow_still. exists Q'. by split; [eapply rtc_transitive|]. }
    apply Hα in HQ' as (Q1 & Q2 & HQ1 & HQ2 & HQ'). pose proof (silent_steps_names _ _ _ HQ1).
    destruct (silent_steps_persist _ _ _ HQ1 Hpositive) as [? _].
    destruct (silent_steps_persist _ _ _ HQ'); [by eapply step_positive|].
    split; [|by apply enclosed_base]. apply (shadow_acting _ _ _ _ _ _ Q1 Q2);
      [exists Q1; by split; [eapply rtc_transitive|]|side| |apply step_flat; side|done].
    trans Q0; [done|]. eapply silent_steps_above, step_framed; [done..|side].
  Qed.

  Lemma simulation_in_context R : weak_simulation R → weak_simulation (in_context R).
  Proof.
    intros HR. apply (shadowing_simulates positive_condition positive_agent true (in_context R)).
    apply (shadowing_up_to_context _ _ _ (λ _, frames_decided)).
    intros Ψ P Q (HPQ & ?) Ψ' [A ?].
    apply (shadows_anew _ positive_agent _ _ (Ψ ⊗ A) _ P _ Q); [|done..].
    apply simulation_shadows; [done|]. split; [by apply HR|done].
  Qed.

  Lemma in_positive_context R Ψ bs P Q S : weak_simulation R →
    positive_agent P → positive_agent Q → positive_agent S → bs ♯ Ψ → R Ψ P Q →
    in_context R Ψ (nus bs (P ∥ S)) (nus bs (Q ∥ S)).
  Proof.
    intros. apply enclosed_nus, (enclosed_par _ _ _ 𝟏); [done..|constructor|].
    apply (enclosed_extends _ _ Ψ); [exists 𝟏; solve_equivalent|by apply enclosed_base].
  Qed.

  Theorem weakly_bisimilar_positive Ψ bs P Q S :
    positive_agent P → positive_agent Q → positive_agent S → bs ♯ Ψ →
    weakly_bisimilar Ψ P Q → weakly_bisimilar Ψ (nus bs (P ∥ S)) (nus bs (Q ∥ S)).
  Proof.
    destruct weakly_bisimilar_bisimulation. exists (in_context weakly_bisimilar).
    split; [split; [by apply simulation_in_context|]|by apply in_positive_context].
    intros ? ? ?. apply enclosed_flip. intros ? ? ? (? & ? & ?). by apply enclosed_base.
  Qed.

  Theorem simulates_positive Ψ bs P Q S :
    positive_agent P → positive_agent Q → positive_agent S → bs ♯ Ψ →
    simulates Ψ P Q → simulates Ψ (nus bs (P ∥ S)) (nus bs (Q ∥ S)).
  Proof.
    intros ? ? ? ? (R & ? & ?). exists (in_context R).
    split; [by apply simulation_in_context|by apply in_positive_context].
  Qed.
End positive.
