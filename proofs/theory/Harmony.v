(** The flat presentation and the paper's rules give the same transitions, up to structural
    congruence of the derivative: [flat_step] and [step_flat]. *)
From Psi.theory Require Export Compose.

Section soundness.
  Context `{definitions} `{!requisites}.

  Lemma step_nu Ψ c P α1 α D P' :
    Ψ ▷ P -[α1]-> P' → restricts c α1 α D → [c] ♯ Ψ → bn α1 ♯ (Ψ, P) →
    Ψ ▷ nu c P -[α]-> nus D P'.
  Proof.
    intros Hstep Hc ? ?.
    destruct Hc as [|[]|]; [apply SCOPE|eapply OPEN|eapply BROPEN|eapply BRCLOSE];
      try exact Hstep; side.
  Qed.

  (** Every action that this firing shows as is derivable by the rules. *)
  Definition derivable Θ P B ΨP e P0 : Prop :=
    ∀ Ψ C α, witness Θ Ψ P B C ΨP e P0 α → ∃ P', Ψ ▷ P -[α]-> P' ∧ P' ≅ nus C P0.

  Lemma derivable_prefix Θ P e P0 :
    (∀ Ψ α, Θ ≃ Ψ → shows Θ [] e α → bn α = [] → Ψ ▷ P -[α]-> P0) → derivable Θ P [] 𝟏 e P0.
  Proof.
    intros Hstep Ψ C α [_ ? ? [? ->]%Permutation_nil_l%symmetry%app_eq_nil].
    exists P0. split; [|done]. apply Hstep; [solve_equivalent|done..].
  Qed.

  Lemma derivable_through Θ P B ΨP e P0 Q ΨQ :
    fire Θ P B ΨP e P0 → derivable Θ P B ΨP e P0 → ΨP ≃ ΨQ → names P ⊆ names Q →
    (∀ Ψ α P', Θ ≃ Ψ ⊗ ΨQ → Ψ ▷ P -[α]-> P' → Ψ ▷ Q -[α]-> P') → derivable Θ Q B ΨQ e P0.
  Proof.
    intros ? HP E ? Hstep Ψ C α []. destruct (HP Ψ C α) as (P' & ? & ?); [|by eauto].
    split; try side. by rewrite E.
  Qed.

  (** A parallel composition in which [P] leads, and [Q] listens or stands by. *)
  Lemma derivable_led Θ Ψ P B1 Ψ1 e1 P0 Q B2 Ψ2 e2 Q0 e C α :
    witness Θ Ψ (P ∥ Q) (B1 ++ B2) C (Ψ1 ⊗ Ψ2) e (P0 ∥ Q0) α →
    fire Θ P B1 Ψ1 e1 P0 → fire Θ Q B2 Ψ2 e2 Q0 → sync Θ e1 e2 e →
    derivable Θ P B1 Ψ1 e1 P0 → derivable Θ Q B2 Ψ2 e2 Q0 →
    e1 ≠ Idle → (∀ m K Vs, e2 ≠ Emit m K Vs) →
    ∃ D P' Q', Ψ ▷ P ∥ Q -[α]-> nus D (P' ∥ Q') ∧ Ψ ▷ Q ∥ P -[α]-> nus D (Q' ∥ P') ∧
      nus D (P' ∥ Q') ≅ nus C (P0 ∥ Q0).
  Proof.
    (* Derive the step of [P] first. What [Q] did decides the rule: PAR if it stood by, and
       otherwise COM, BRMERGE or BRCOM, with its input derived under the frame of [P]. *)
    intros W HP HQ Hsync IHP IHQ Hbusy Hpassive.
    destruct (witness_par_inv _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W HP HQ Hsync Hbusy)
      as (α1 & C1 & D & W1 & Hjoins & _).
    destruct (IHP _ _ _ W1) as (P' & ? & HP'). destruct W as [_ HΘ _ ? ? ? ?].
    destruct W1 as [_ _ Hshows ? _ _ ?]. clear IHP Hsync D.
    destruct (fire_opening _ _ _ _ _ _ HP) as (bP & ? & ?); [side..|].
    destruct (fire_opening _ _ _ _ _ _ HQ) as (bQ & ? & ?); [side..|].
    pose proof (fire_value _ _ _ _ _ _ HQ). apply names_fire in HP as [? ?].
    destruct (names_fire _ _ _ _ _ _ HQ).
    assert (∀ m W K Vs, e2 = Hear m W Vs → link Θ m W K → B2 ♯ (K, Vs) →
      ∃ Q', Ψ1 ⊗ Ψ ▷ Q -[Receive m K Vs]-> Q' ∧ Q' ≅ nus B2 Q0) as Hhears.
    { intros m W K Vs -> ? ?. apply IHQ. split; try side; [solve_equivalent|by constructor]. }
    destruct Hjoins as [α|W bs Vs|K Vs|K bs Vs| |]; [| | | |by edestruct Hpassive..].
    { destruct (names_shows _ _ _ _ Hshows) as [? _]. simpl in *.
      exists [], P', Q. split_and!; [eapply PAR|eapply PAR_SYM|]; try eassumption; try side. simpl.
      rewrite <-(fire_idle_structural _ _ _ _ _ HQ), HP', nus_par by side. f_equiv. side. }
    all: inversion Hshows as [| |? V ? ? ? Hlink|? V ? ? Hlink]; subst; simpl in *.
    - destruct Hlink as (? & ? & ?%channel_symmetry); [|done..].
      destruct (Hhears Unicast W V Vs) as (Q' & ? & HQ'); [done..|side|].
      assert (frames Ψ P W bP Ψ1 Q V bQ Ψ2) by (split_and!; side).
      assert (Ψ ⊗ Ψ1 ⊗ Ψ2 ⊢ channel_eq W V) by (eapply entails_equivalent; [done|solve_equivalent]).
      exists bs, P', Q'. split_and!; [eapply COM|eapply COM_SYM|]; try eassumption; try side.
      rewrite HP', HQ', nus_par, <-nus_app by side. f_equiv. side.
    - subst V. destruct (Hhears Broadcast K K Vs) as (Q' & ? & HQ'); [done..|side|].
      exists [], P', Q'.
      split_and!; [eapply BRMERGE; [|done..]; split_and!; eassumption || side..|].
      simpl. rewrite HP', HQ', nus_par by side. f_equiv. side.
    - subst V. destruct (Hhears Broadcast K K Vs) as (Q' & ? & HQ'); [done..|side|].
      assert (frames Ψ P K bP Ψ1 Q K bQ Ψ2) by (split_and!; side).
      exists [], P', Q'. split_and!; [eapply BRCOM|eapply BRCOM_SYM|]; try eassumption; try side.
      simpl. rewrite HP', HQ', nus_par by side. f_equiv. side.
  Qed.

  Lemma sync_leader Θ e1 e2 e : sync Θ e1 e2 e → e ≠ Idle →
    e1 ≠ Idle ∧ (∀ m K Vs, e2 ≠ Emit m K Vs) ∨ e2 ≠ Idle ∧ (∀ m K Vs, e1 ≠ Emit m K Vs).
  Proof. destruct 1; intros ?; (by left) || by right. Qed.

  Lemma fire_derivable Θ P B ΨP e P0 : fire Θ P B ΨP e P0 → derivable Θ P B ΨP e P0.
  Proof.
    (* By induction on the firing. A parallel composition has a leader, and [derivable_led] serves
       for either side. *)
    intros Hfire. induction_fire Hfire.
    1-2: by intros Ψ C α [_ _ ?%shows_busy].
    - apply derivable_prefix. intros Ψ α _ Hshows _. inversion Hshows. apply TAU.
    - apply derivable_prefix. intros Ψ α E Hshows ?.
      inversion Hshows as [|b|? ? ? ? ? Hlink|]; subst; [names_absurd b|].
      destruct m; simpl in *; destruct_and?; subst; [eapply OUT|eapply BROUT]; by rewrite <-?E.
    - apply derivable_prefix. intros Ψ α E Hshows _.
      inversion Hshows as [| | |? ? ? ? Hlink]; subst.
      destruct m; simpl in *; destruct_and?; subst; [eapply IN|eapply BRIN]; rewrite <-?E;
        eauto using channel_symmetry.
    - apply (derivable_through _ _ _ _ _ _ _ _ Hfire IH); [by eapply fire_guarded| |].
      + apply names_branch in Hbranch. solve_names.
      + intros Ψ α P' ? ?. eapply CASE; [done..|by_entailment Hφ|done].
    - apply (derivable_through _ _ _ _ _ _ _ _ Hfire IH); [|solve_names|intros; by apply REP].
      by eapply fire_guarded, guarded_beside_bang.
    - apply (derivable_through _ _ _ _ _ _ _ _ Hfire IH); [done|by eapply names_unfolds|].
      intros. by eapply CALL.
    - intros Ψ C α W.
      destruct (witness_res_inv _ _ _ _ _ _ _ _ _ _ W) as (α1 & C1 & D & W1 & ? & HC).
      destruct (IH _ _ _ W1) as (P' & ? & HP'). destruct W as [_ _ _ _ _ ? _], W1.
      exists (nus D P'). split; [|by rewrite HC, nus_app, HP'].
      rewrite (Res_as_nu a) by side. eapply step_nu; [done..|side|side].
    - intros Ψ C α W. destruct (sync_leader _ _ _ _ Hsync) as [[? ?]|[? ?]].
      + eapply shows_busy, W.
      + edestruct (λ W, derivable_led Θ Ψ P B1 Ψ1 e1 P0 Q B2 Ψ2 e2 Q0 e C α W)
          as (D & P' & Q' & ? & _ & ?); eauto.
      + edestruct (λ W, derivable_led Θ Ψ Q B2 Ψ2 e2 Q0 P B1 Ψ1 e1 P0 e C α W)
          as (D & Q' & P' & _ & ? & ?); eauto using witness_par_comm, sync_sym.
        eexists. split; [done|]. by rewrite (par_comm P'), (par_comm P0).
  Qed.

  Theorem flat_step Ψ P α P' : flat Ψ P α P' → ∃ P'', Ψ ▷ P -[α]-> P'' ∧ P'' ≅ P'.
  Proof.
    intros (Θ & B & C & ΨP & e & P0 & W & HP'). setoid_rewrite HP'.
    eapply fire_derivable; [apply W|done].
  Qed.
End soundness.

Section completeness.
  Context `{definitions} `{!requisites}.

  Lemma step_bn Ψ P α P' : Ψ ▷ P -[α]-> P' → bn α ⊆ names α.
  Proof. induction 1; side. Qed.

  Lemma flat_prefix Ψ P e P0 α :
    fire Ψ P [] 𝟏 e P0 → shows Ψ [] e α → bn α = [] → flat Ψ P α P0.
  Proof.
    intros ? ? E. apply (witness_flat Ψ _ _ [] [] 𝟏 e P0); [|done].
    split; rewrite ?E; side || solve_equivalent.
  Qed.

  Lemma flat_through Ψ P Q α P' : flat Ψ P α P' → bn α ♯ Q →
    (∀ Θ B ΨP e P0, fire Θ P B ΨP e P0 → e ≠ Idle → Θ ≃ Ψ ⊗ ΨP →
      ∃ ΨQ, fire Θ Q B ΨQ e P0 ∧ ΨP ≃ ΨQ) →
    flat Ψ Q α P'.
  Proof.
    intros (Θ & B & C & ΨP & e & P0 & [Hfire] & ? & ?)%(flat_avoid (names Q)) ? HQ.
    apply HQ in Hfire as (ΨQ & ? & E); [|by eapply shows_busy|done].
    apply (witness_flat Θ _ _ B C ΨQ e P0); [|done]. split; try side. by rewrite <-E.
  Qed.

  (** [P] fires whichever names the frame of its neighbour is opened at, and beside any
      neighbour whose frame entails no less. *)
  Lemma retest Θ Θ' Ψ Ψ1 Q B ΨQ Q' B' ΨQ' φ :
    entails_less (Ψ1 ⊗ Ψ) Q Q' → opening Q B ΨQ → opening Q' B' ΨQ' →
    Θ ≃ ΨQ ⊗ Ψ ⊗ Ψ1 → Θ' ≃ ΨQ' ⊗ Ψ ⊗ Ψ1 → B ++ B' ♯ (Ψ1, Ψ, φ) → Θ ⊢ φ → Θ' ⊢ φ.
  Proof.
    intros Hless HQ HQ' ? ? ? Hφ. apply (entails_equivalent (Ψ1 ⊗ Ψ ⊗ ΨQ')); [|solve_equivalent].
    apply (entails_less_opened _ _ _ _ _ _ _ _ Hless HQ HQ'); [side|by_entailment Hφ].
  Qed.

  (** The premises of COM link the two prefixes themselves, though each premise opens the frames
      at names of its own. This is where channel equivalence must be symmetric and transitive. *)
  Lemma reconnect Ψ P M bP ΨP Q K bQ ΨQ B1 Ψ1 V B2 Ψ2 W Θ1 Θ2 :
    frames Ψ P M bP ΨP Q K bQ ΨQ → opening P B1 Ψ1 → opening Q B2 Ψ2 →
    Θ1 ≃ ΨQ ⊗ Ψ ⊗ Ψ1 → Θ2 ≃ ΨP ⊗ Ψ ⊗ Ψ2 →
    link Θ1 Unicast V M → Ψ ⊗ ΨP ⊗ ΨQ ⊢ channel_eq M K → link Θ2 Unicast W K →
    B1 ♯ (Ψ, Q, bQ, M, B2) ∧ B2 ♯ (Ψ, P, K, bP) ∧ names V ⊆ names P ++ B1 ∧
      names W ⊆ names Q ++ B2 →
    link (Ψ2 ⊗ Ψ ⊗ Ψ1) Unicast V W.
  Proof.
    intros (FP%frame_opening & FQ%frame_opening & ? & ?) H1P H2Q E1 E2.
    intros (? & ? & HVM) HMK (? & HK & HWK) (? & ? & ? & ?).
    rewrite E2 in HWK. clear E2. split_and!; [done..|].
    pose proof (names_opening _ _ _ FQ). pose proof (names_opening _ _ _ H1P).
    pose proof (names_opening _ _ _ H2Q). destruct (reopen _ _ _ _ _ FP H1P) as (π & ? & Hπ & E).
    apply (channel_eq_rename π) in HMK, HWK. apply (value_rename π) in HK.
    pose proof (names_moved π _ K _ Hπ). revert dependent K. intros K. generalize (rename π K).
    intros K' **. rewrite !rename_compose, E, (rename_unmoved π _ Ψ Hπ) in HMK, HWK by side.
    rewrite (rename_unmoved π _ ΨQ Hπ), (rename_unmoved π _ M Hπ) in HMK by side.
    rewrite (rename_unmoved π _ Ψ2 Hπ), (rename_unmoved π _ W Hπ) in HWK by side.
    apply (channel_transitivity _ _ K');
      [done..| |apply channel_symmetry; [done..|by_entailment HWK]].
    eapply (retest Θ1 _ Ψ Ψ1 Q bQ ΨQ Q B2 Ψ2); [by intros ?|done..|side|].
    apply (channel_transitivity _ _ M); [done..|by_entailment HMK].
  Qed.

  (** The rules COM, BRCOM and BRMERGE. *)
  Lemma flat_par_hear Ψ P M bP ΨP Q K bQ ΨQ α1 m Vs α D P' Q' :
    flat (ΨQ ⊗ Ψ) P α1 P' → flat (ΨP ⊗ Ψ) Q (Receive m K Vs) Q' →
    frames Ψ P M bP ΨP Q K bQ ΨQ → bn α1 ♯ (Ψ, Q, bQ) →
    match m with
    | Unicast => α1 = Send Unicast M D Vs ∧ α = Tau ∧ Ψ ⊗ ΨP ⊗ ΨQ ⊢ channel_eq M K
    | Broadcast => α1 = α ∧ D = [] ∧ joins α (Hear Broadcast K Vs) α
    end →
    flat Ψ (P ∥ Q) α (nus D (P' ∥ Q')).
  Proof.
    (* Choose the two firings with their binders apart, move both to one environment, and join them;
       for a unicast the subjects are connected again there. *)
    intros (Θ1 & B1 & C1 & Ψ1 & e1 & P0 & W1 & HP' & ?)%(flat_avoid (names (Ψ, Q, bQ))).
    intros (Θ2 & B2 & C2 & Ψ2 & e2 & Q0 & W2 & HQ' & ?)%(flat_avoid (names (Ψ, P, bP, B1, P0))).
    intros Hframes ? Hrule. pose proof Hframes as (FP%frame_opening & FQ%frame_opening & ? & ?).
    witness_names W1. witness_names W2.
    pose proof (witness_opening _ _ _ _ _ _ _ _ _ W1).
    pose proof (witness_opening _ _ _ _ _ _ _ _ _ W2).
    destruct W1 as [HP ? Hshows1 _ _ _ _], W2 as [HQ ? Hshows2 _ _ _ _].
    apply (fire_environment _ (Ψ2 ⊗ Ψ ⊗ Ψ1)) in HP;
      [|intros φ ?; eapply (retest _ _ Ψ Ψ1 Q bQ ΨQ Q B2 Ψ2); [by intros ?|done..|side]].
    apply (fire_environment _ (Ψ2 ⊗ Ψ ⊗ Ψ1)) in HQ;
      [|intros φ ?; eapply (retest _ _ Ψ Ψ2 P bP ΨP P B1 Ψ1);
        [by intros ?|done..|solve_equivalent|side]].
    inversion Hshows2 as [| | |? W ? ? Hlink2]; subst; simpl in *.
    assert (∃ α2, shows (Ψ2 ⊗ Ψ ⊗ Ψ1) C1 e1 α2 ∧ joins α2 (Hear m W Vs) α ∧ bn α2 = bn α1 ∧
      bn α1 ≡ₚ bn α ++ D ∧ C1 ♯ α2 ∧ D ++ B2 ♯ α) as (α2 & ? & ? & E & ? & ? & ?).
    { destruct m; destruct Hrule as (-> & -> & Hrule).
      - inversion Hshows1 as [| |? V|]; subst; simpl in *. exists (Send Unicast W D Vs).
        split_and!; [constructor|constructor|done|side..]; [|side..].
        eapply (reconnect _ P M bP ΨP Q K bQ ΨQ B1 _ _ B2 _ _ Θ1 Θ2); side.
      - simpl in Hlink2. subst W. exists α.
        inversion Hrule; subst; inversion Hshows1; subst;
          (split_and!; [by constructor|done|done|side..]). }
    eapply flat_structural.
    - eapply (flat_par _ _ _ B1 C1 _ _ _ α2 _ _ _ _ _ α (D ++ B2)); [split|done..| |];
        rewrite ?E; done || side.
    - rewrite nus_app, <-(nus_par_r B2), HP', HQ' by side. do 2 f_equiv. f_equiv. side.
  Qed.

  Theorem step_flat Ψ P α P' : Ψ ▷ P -[α]-> P' → bn α ♯ (Ψ, P) → flat Ψ P α P'.
  Proof.
    (* By induction on the derivation. Each rule has a lemma that builds its flat step, and the
       mirrored rules go through commutativity. *)
    assert (∀ Ψ P Q α D P' Q', flat Ψ (P ∥ Q) α (nus D (P' ∥ Q')) →
      flat Ψ (Q ∥ P) α (nus D (Q' ∥ P')))
      as Hsym by (intros; eapply flat_par_comm, flat_structural; [done|by rewrite par_comm]).
    assert (∀ P bs Ψ, frame P bs Ψ → names Ψ ⊆ names P ++ bs) as Hframe
      by (intros ? ? ? [? _]; by apply names_opens).
    induction 1 as
      [Ψ M V K|Ψ M V K|Ψ bs φ P α P' Hbranch ? Hφ _ IH
      |Ψ P M bP ΨP Q K bQ ΨQ bs Vs P' Q' F ? ? _ IHP _ IHQ
      |Ψ P M bP ΨP Q K bQ ΨQ bs Vs P' Q' F ? ? _ IHP _ IHQ
      |Ψ P Q bQ ΨQ α P' F ? ? ?%step_bn IH|Ψ P Q bQ ΨQ α P' F ? ? ?%step_bn IH
      |Ψ b P α P' ? ?%step_bn IH|Ψ b P K bs bs' Vs P' ? ? ? _ IH|Ψ P α P' ? _ IH|Ψ M V K|Ψ M V K
      |Ψ P bP ΨP Q bQ ΨQ K Vs P' Q' F _ IHP _ IHQ
      |Ψ P bP ΨP Q bQ ΨQ K bs Vs P' Q' F ? _ IHP _ IHQ
      |Ψ P bP ΨP Q bQ ΨQ K bs Vs P' Q' F ? _ IHP _ IHQ
      |Ψ b P K bs bs' Vs P' ? ? ? _ IH|Ψ b P K bs Vs P' ? ? ? _ IH|Ψ P|Ψ d Ms P α P' Hunfolds _ IH];
      intros ?.
    - eapply flat_prefix; [by eapply (fire_input _ Unicast)|constructor|done].
      assert (value V) by (by eapply eval_value). split_and!; auto using channel_symmetry.
    - eapply flat_prefix; [by eapply (fire_output _ Unicast)|constructor; [|side..]|done].
      split_and!; eauto using eval_value.
    - pose proof (names_branch _ _ _ Hbranch). eapply flat_through; [apply IH; side|side|].
      intros Θ B ΨP e P0 Hfire ? ?. assert (ΨP ≃ 𝟏) by (by eapply fire_guarded).
      exists 𝟏. split; [|done]. eapply fire_case; [done..|by_entailment Hφ|done|done].
    - pose proof (Hframe _ _ _ (proj1 (proj2 F))).
      eapply flat_par_hear; [apply IHP; side|apply IHQ; side|done|side|done].
    - pose proof (Hframe _ _ _ (proj1 (proj2 F))).
      eapply Hsym, flat_par_hear; [apply IHP; side|apply IHQ; side|done|side|done].
    - pose proof (Hframe _ _ _ F). eapply flat_par_idle; [apply IH; side|done|side..].
    - pose proof (Hframe _ _ _ F).
      eapply (Hsym _ _ _ _ []), flat_par_idle; [apply IH; side|done|side..].
    - apply (flat_nu _ _ _ α _ [b]); [apply IH|constructor|]; side.
    - eapply (flat_nu _ _ _ _ _ []); [apply IH|constructor|]; side.
    - eapply flat_through; [apply IH; side|side|]. intros Θ B ΨP e P0 Hfire ? _.
      exists 𝟏. split; [by eapply fire_bang|by eapply fire_guarded, guarded_beside_bang].
    - eapply flat_prefix;
        [by eapply (fire_output _ Broadcast _ _ K)|constructor; side || done|done].
    - eapply flat_prefix; [by eapply (fire_input _ Broadcast _ _ K)|by constructor|done].
    - eapply (flat_par_hear _ _ _ _ _ _ _ _ _ _ _ _ _ []);
        [apply IHP; side|apply IHQ; side|done|side|by repeat constructor].
    - pose proof (Hframe _ _ _ (proj1 (proj2 F))).
      eapply (flat_par_hear _ _ _ _ _ _ _ _ _ _ _ _ _ []);
        [apply IHP; side|apply IHQ; side|done|side|by repeat constructor].
    - pose proof (Hframe _ _ _ (proj1 (proj2 F))).
      eapply (Hsym _ _ _ _ []), flat_par_hear;
        [apply IHP; side|apply IHQ; side|done|side|by repeat constructor].
    - eapply (flat_nu _ _ _ _ _ []); [apply IH|constructor|]; side.
    - eapply (flat_nu _ _ _ _ _ (b :: bs)); [apply IH|constructor|]; side.
    - eapply flat_prefix; by constructor.
    - pose proof (names_unfolds _ _ _ Hunfolds). eapply flat_through; [apply IH; side|side|].
      intros Θ B ΨP e P0 ? _ _. exists ΨP. split; [by eapply fire_call|done].
  Qed.
End completeness.
