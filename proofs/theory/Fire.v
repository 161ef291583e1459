(** The first half of a presentation of the semantics without side conditions on names.

    [fire Θ P B Ψ e P0] opens the restrictions of [P] at the names [B], and lets any of its
    prefixes act together as the event [e]. [Ψ] is the assertion of P's frame, and [P0] is the
    derivative with [B] still open. Conditions are tested in [Θ], which is the same throughout a
    derivation: it stands for the environment composed with the whole frame. [Flat.v] turns an
    event into an action. *)
From Psi.theory Require Export Structural.

(** A unicast event carries the subject of the prefix itself, a broadcast event the channel. *)
Inductive event :=
  | Idle
  | Quiet
  | Emit (m : medium) (K : term) (Vs : list term)
  | Hear (m : medium) (K : term) (Vs : list term).

(** The names that an event takes from the agent, and those that it gives to it. *)
Definition taken (e : event) : list name :=
  match e with Emit _ K Vs => names K ++ names Vs | Hear _ K _ => names K | _ => [] end.
Definition given (e : event) : list name := match e with Hear _ _ Vs => names Vs | _ => [] end.

Definition rename_event (ρ : name → name) (e : event) : event :=
  match e with
  | Emit m K Vs => Emit m (rename ρ K) (rename ρ Vs)
  | Hear m K Vs => Hear m (rename ρ K) (rename ρ Vs)
  | _ => e
  end.

Global Instance idle_dec e : Decision (e = Idle).
Proof. destruct e; (by left) || by right. Defined.

Section definition.
  Context `{definitions} (Θ : assertion).

  Definition sends (m : medium) (V K : term) : Prop :=
    match m with Unicast => K = V | Broadcast => value K ∧ Θ ⊢ out_connected V K end.
  Definition listens (m : medium) (V K : term) : Prop :=
    match m with Unicast => K = V | Broadcast => value K ∧ Θ ⊢ in_connected K V end.

  Inductive sync : event → event → event → Prop :=
    | sync_idle_r e : sync e Idle e
    | sync_idle_l e : sync Idle e e
    | sync_com V W Vs : Θ ⊢ channel_eq V W → sync (Emit Unicast V Vs) (Hear Unicast W Vs) Quiet
    | sync_com_sym V W Vs : Θ ⊢ channel_eq V W → sync (Hear Unicast W Vs) (Emit Unicast V Vs) Quiet
    | sync_merge K Vs : sync (Hear Broadcast K Vs) (Hear Broadcast K Vs) (Hear Broadcast K Vs)
    | sync_cast K Vs : sync (Emit Broadcast K Vs) (Hear Broadcast K Vs) (Emit Broadcast K Vs)
    | sync_cast_sym K Vs : sync (Hear Broadcast K Vs) (Emit Broadcast K Vs) (Emit Broadcast K Vs).

  Inductive fire : agent → list name → assertion → event → agent → Prop :=
    | fire_idle P : sequential P → fire P [] 𝟏 Idle P
    | fire_assert Ψ : fire (Assert Ψ) [] Ψ Idle (Assert Ψ)
    | fire_silent P : fire (Silent P) [] 𝟏 Quiet P
    | fire_output m M V K Ns Vs P :
        eval M V → sends m V K → Forall2 eval Ns Vs → fire (Output M Ns P) [] 𝟏 (Emit m K Vs) P
    | fire_input m M V K s Ns Ls Vs P :
        eval M V → listens m V K → accepts s Ns Ls Vs →
        fire (Input M s Ns P) [] 𝟏 (Hear m K Vs) (instantiate Ls P)
    | fire_case bs φ P B Ψ e P0 :
        (φ, P) ∈ bs → guarded P → Θ ⊢ φ → e ≠ Idle → fire P B Ψ e P0 → fire (Case bs) B 𝟏 e P0
    | fire_bang P B Ψ e P0 :
        guarded P → e ≠ Idle → fire (P ∥ Bang P) B Ψ e P0 → fire (Bang P) B 𝟏 e P0
    | fire_call d Ms P B Ψ e P0 : unfolds d Ms P → fire P B Ψ e P0 → fire (Call d Ms) B Ψ e P0
    | fire_res a P B Ψ e P0 : fire (instantiate [Name a] P) B Ψ e P0 → fire (Res P) (a :: B) Ψ e P0
    | fire_par P B1 Ψ1 e1 P0 Q B2 Ψ2 e2 Q0 e :
        fire P B1 Ψ1 e1 P0 → fire Q B2 Ψ2 e2 Q0 → sync e1 e2 e →
        fire (P ∥ Q) (B1 ++ B2) (Ψ1 ⊗ Ψ2) e (P0 ∥ Q0).
End definition.

Ltac induction_fire Hfire :=
  induction Hfire as
    [P Hseq|A|P|m M V K Ns Vs P HV HK HVs|m M V K s Ns Ls Vs P HV HK HVs
    |bs φ P B ΨP e P0 Hbranch Hguarded Hφ Hbusy Hfire IH|P B ΨP e P0 Hguarded Hbusy Hfire IH
    |d Ms P B ΨP e P0 Hunfolds Hfire IH|a P B ΨP e P0 Hfire IH
    |P B1 Ψ1 e1 P0 Q B2 Ψ2 e2 Q0 e HfireP IHP HfireQ IHQ Hsync].

Section fire.
  Context `{definitions} `{!requisites}.

  Lemma sync_sym Θ e1 e2 e : sync Θ e1 e2 e → sync Θ e2 e1 e.
  Proof. destruct 1; by constructor. Qed.

  Lemma sync_assoc Θ e1 e2 e12 e3 e :
    sync Θ e1 e2 e12 → sync Θ e12 e3 e → ∃ e23, sync Θ e2 e3 e23 ∧ sync Θ e1 e23 e.
  Proof. destruct 1; inversion 1; subst; eauto using @sync. Qed.

  Lemma fire_nu Θ a P B Ψ e P0 : fire Θ P B Ψ e P0 → fire Θ (nu a P) (a :: B) Ψ e P0.
  Proof. intros. apply fire_res. by rewrite instantiate_abstract_same. Qed.

  Lemma fire_res_inv Θ P B Ψ e P0 :
    fire Θ (Res P) B Ψ e P0 → ∃ a B', B = a :: B' ∧ fire Θ (instantiate [Name a] P) B' Ψ e P0.
  Proof. inversion 1; subst; [done|eauto]. Qed.

  Lemma fire_par_inv Θ P Q B Ψ e R0 : fire Θ (P ∥ Q) B Ψ e R0 →
    ∃ B1 Ψ1 e1 P0 B2 Ψ2 e2 Q0, B = B1 ++ B2 ∧ Ψ = Ψ1 ⊗ Ψ2 ∧ R0 = P0 ∥ Q0 ∧
      fire Θ P B1 Ψ1 e1 P0 ∧ fire Θ Q B2 Ψ2 e2 Q0 ∧ sync Θ e1 e2 e.
  Proof. inversion 1; subst; [done|]. by do 8 eexists. Qed.

  Lemma fire_rename π Θ P B Ψ e P0 : permutation π → fire Θ P B Ψ e P0 →
    fire (rename π Θ) (rename π P) (π <$> B) (rename π Ψ) (rename_event π e) (rename π P0).
  Proof.
    intros ? Hfire. induction_fire Hfire; push_rename.
    - by apply fire_idle, sequential_subst.
    - apply fire_assert.
    - apply fire_silent.
    - eapply fire_output; [by apply eval_rename| |by apply evals_rename].
      destruct m; simpl in *; [congruence|]. destruct HK.
      auto using value_rename, out_connected_rename.
    - rewrite rename_instantiate, (accepts_length _ _ _ _ HVs).
      eapply fire_input; [by apply eval_rename| |by apply accepts_rename].
      destruct m; simpl in *; [congruence|]. destruct HK.
      auto using value_rename, in_connected_rename.
    - eapply fire_case;
        [by apply rename_branch|by apply guarded_rename|by apply entails_rename| |done].
      by destruct e.
    - eapply fire_bang; [by apply guarded_rename|by destruct e|exact IH].
    - eapply fire_call; [by apply unfolds_rename|done].
    - apply fire_res. by rewrite <-rename_open.
    - eapply fire_par; [done..|]. destruct Hsync; constructor; by apply channel_eq_rename.
  Qed.

  Lemma names_sends Θ m M V K : eval M V → sends Θ m V K → value K ∧ names K ⊆ names M.
  Proof.
    intros HV HK. pose proof (names_eval _ _ HV). apply eval_value in HV.
    destruct m; [by rewrite HK|]. destruct HK as [? ?%output_support]; [split; side|done..].
  Qed.

  Lemma names_listens Θ m M V K : eval M V → listens Θ m V K → value K ∧ names K ⊆ names M.
  Proof.
    intros HV HK. pose proof (names_eval _ _ HV). apply eval_value in HV.
    destruct m; [by rewrite HK|]. destruct HK as [? ?%input_support]; [split; side|done..].
  Qed.

  Lemma fire_value Θ P B Ψ e P0 :
    fire Θ P B Ψ e P0 → match e with Emit _ K _ | Hear _ K _ => value K | _ => True end.
  Proof.
    intros Hfire. induction_fire Hfire; try done.
    - by eapply names_sends.
    - by eapply names_listens.
    - by destruct Hsync.
  Qed.

  Lemma names_fire Θ P B Ψ e P0 : fire Θ P B Ψ e P0 →
    names Ψ ++ taken e ⊆ names P ++ B ∧ names P0 ⊆ names P ++ B ++ given e.
  Proof.
    intros Hfire. induction_fire Hfire; simpl; try destruct IH.
    1-3: solve_names.
    - apply (names_sends _ _ _ _ _ HV) in HK as [_ ?]. apply names_evals in HVs. solve_names.
    - apply (names_listens _ _ _ _ _ HV) in HK as [_ ?]. apply (names_accepted _ _ _ _ P) in HVs.
      solve_names.
    - apply names_branch in Hbranch. solve_names.
    - solve_names.
    - apply names_unfolds in Hunfolds. solve_names.
    - solve_names.
    - destruct IHP, IHQ, Hsync; simpl in *; solve_names.
  Qed.

  (** Only conditions on the names of the agent are tested. *)
  Lemma fire_environment Θ Θ' P B Ψ e P0 : fire Θ P B Ψ e P0 →
    (∀ φ, names φ ⊆ names P ++ B → Θ ⊢ φ → Θ' ⊢ φ) → fire Θ' P B Ψ e P0.
  Proof.
    intros Hfire. induction_fire Hfire; intros HΘ;
      try (lapply IH; [intros ?|intros ? ?; apply HΘ]); try by econstructor.
    - eapply fire_output; [done| |done]. destruct (names_sends _ _ _ _ _ HV HK), m; [done|].
      apply names_eval in HV. split; [done|]. apply HΘ; [solve_names|apply HK].
    - eapply fire_input; [done| |done]. destruct (names_listens _ _ _ _ _ HV HK), m; [done|].
      apply names_eval in HV. split; [done|]. apply HΘ; [solve_names|apply HK].
    - eapply fire_case; try done. apply names_branch in Hbranch. apply HΘ; side.
    - apply names_branch in Hbranch. solve_names.
    - solve_names.
    - apply names_unfolds in Hunfolds. solve_names.
    - solve_names.
    - eapply fire_par; [apply IHP|apply IHQ|]; try (intros ? ?; apply HΘ; solve_names).
      apply names_fire in HfireP as [? _], HfireQ as [? _].
      destruct Hsync; constructor; simpl in *; apply HΘ; side.
  Qed.

  Lemma fire_opens Θ P B Ψ e P0 : fire Θ P B Ψ e P0 →
    ∃ bs rest, opens P bs Ψ ∧ B ≡ₚ bs ++ rest ∧ (e = Idle → bs = B).
  Proof.
    intros Hfire. induction_fire Hfire.
    1-5: exists [], []; by repeat constructor.
    1-2: exists [], B; by repeat constructor.
    - destruct IH as (bs & rest & ? & ?). exists bs, rest. eauto using opens_call.
    - destruct IH as (bs & rest & ? & ? & E). exists (a :: bs), rest.
      split_and!; [by apply opens_res|solve_permutation|by intros ->%E].
    - destruct IHP as (b1 & r1 & ? & ? & E1), IHQ as (b2 & r2 & ? & ? & E2).
      exists (b1 ++ b2), (r1 ++ r2). split_and!; [by apply opens_par|solve_permutation|].
      intros ->. inversion Hsync; subst; by rewrite E1, E2.
  Qed.

  Lemma fire_opening Θ P B Ψ e P0 : fire Θ P B Ψ e P0 → NoDup B → B ♯ P → opening P B Ψ.
  Proof. intros (bs & rest & ? & ? & _)%fire_opens ? ?. exists bs. repeat split; side. Qed.

  Lemma fire_guarded Θ P B Ψ e P0 : fire Θ P B Ψ e P0 → guarded P → Ψ ≃ 𝟏.
  Proof. intros (bs & _ & ? & _)%fire_opens. by eapply opens_guarded. Qed.

  Lemma opens_fire Θ P bs Ψ : opens P bs Ψ → ∃ P0, fire Θ P bs Ψ Idle P0.
  Proof. induction 1; destruct_and?; naive_solver eauto using @fire, @sync. Qed.

  Lemma fire_idle_structural Θ P B Ψ P0 : fire Θ P B Ψ Idle P0 → NoDup B → B ♯ P → nus B P0 ≅ P.
  Proof.
    remember Idle as idle eqn:E. intros Hfire. induction_fire Hfire; intros ? ?; try done.
    - rewrite (call_unfold _ _ _ Hunfolds). apply names_unfolds in Hunfolds. apply IH; side.
    - simpl. rewrite IH, <-Res_as_nu by side. done.
    - assert (e1 = Idle ∧ e2 = Idle) as [-> ->] by (by destruct Hsync).
      apply names_fire in HfireP as [_ ?], HfireQ as [_ ?]. simpl in *.
      rewrite <-nus_par, IHP, IHQ; side || done.
  Qed.

  (** The frame of [P] holds at least [Ψ], outside any restriction. *)
  Inductive exposes : agent → assertion → Prop :=
    | exposes_unit P : exposes P 𝟏
    | exposes_assert Ψ : exposes (Assert Ψ) Ψ
    | exposes_par P Q Ψ Ψ' : exposes P Ψ → exposes Q Ψ' → exposes (P ∥ Q) (Ψ ⊗ Ψ').

  Lemma fire_exposes Θ P B Ψ e P0 : fire Θ P B Ψ e P0 → exposes P0 Ψ.
  Proof. induction 1; auto using @exposes. Qed.

  Lemma exposes_opens P A bs Ψ : exposes P A → opens P bs Ψ → extends Ψ A.
  Proof.
    intros HA. revert bs Ψ. induction HA as [P|A|P Q A A' _ IHP _ IHQ]; intros bs Ψ Hopens.
    - exists Ψ. solve_equivalent.
    - by inversion Hopens.
    - inversion Hopens as [| | |? ? ? ? ? ? HP HQ|]; subst; [done|].
      apply IHP in HP as [X ?]. apply IHQ in HQ as [Y ?].
      exists (X ⊗ Y). solve_equivalent.
  Qed.
End fire.
