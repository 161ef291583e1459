(** Frames are unique up to the choice of their names, which does not affect what they entail. *)
From Psi.theory Require Export Data.

Section equivariance.
  Context `{definitions} `{!equivariant}.

  Lemma rename_open ρ a (P : agent) :
    rename ρ (instantiate [Name a] P) = instantiate [Name (ρ a)] (subst (lift 1 ρ) P).
  Proof. exact (rename_instantiate ρ [Name a] P). Qed.

  Lemma swap_open a c P :
    [a; c] ♯ Res P → rename (swap a c) (instantiate [Name a] P) = instantiate [Name c] P.
  Proof.
    intros E%(rename_unmoved (swap a c)); [|apply swap_moves_only].
    rewrite rename_Res in E. injection E as E. rewrite rename_open, E.
    unfold swap. by rewrite decide_True.
  Qed.

  Context (π : name → name) `{Hπ : !permutation π}.

  Lemma opens_rename P bs Ψ : opens P bs Ψ → opens (rename π P) (π <$> bs) (rename π Ψ).
  Proof.
    induction 1; push_rename.
    - by apply opens_sequential, sequential_subst.
    - apply opens_assert.
    - apply opens_res. by rewrite <-rename_open.
    - by apply opens_par.
    - eapply opens_call; [by apply unfolds_rename|done].
  Qed.

  Lemma frame_rename P bs Ψ : frame P bs Ψ → frame (rename π P) (π <$> bs) (rename π Ψ).
  Proof.
    intros (? & ? & ?). split_and!; [by apply opens_rename|by apply NoDup_rename|solve_renamed π].
  Qed.

  Lemma frame_entails_rename Ψ P φ :
    frame_entails Ψ P φ → frame_entails (rename π Ψ) (rename π P) (rename π φ).
  Proof.
    intros (bP & ΨP & ? & ? & ?). exists (π <$> bP), (rename π ΨP).
    split_and!; [by apply frame_rename|solve_renamed π|].
    by rewrite <-rename_compose, entails_permute.
  Qed.
End equivariance.

Section frames.
  Context `{definitions} `{!unicast_requisites}.

  Lemma names_opens P bs Ψ : opens P bs Ψ → names Ψ ⊆ names P ++ bs.
  Proof. induction 1 as [| | | |? ? ? ? ? ?%names_unfolds]; solve_names. Qed.

  Lemma opens_guarded P bs Ψ : opens P bs Ψ → guarded P → Ψ ≃ 𝟏.
  Proof.
    induction 1 as [| |a P bs Ψ _ IH|P Q bP bQ ΨP ΨQ _ IHP _ IHQ|]; intros HP.
    - done.
    - by inversion HP.
    - inversion HP; [done|]. by apply IH, guarded_subst.
    - inversion HP; [done|]. by rewrite IHP, IHQ, identity.
    - eauto using guarded_unfolds.
  Qed.

  Lemma frame_sequential P : sequential P → frame P [] 𝟏.
  Proof. intros. split_and!; [by constructor|solve_names..]. Qed.

  Lemma frame_unique P bs Ψ bs' Ψ' :
    frame P bs Ψ → frame P bs' Ψ' → length bs = length bs' ∧ (bs = bs' → Ψ = Ψ').
  Proof.
    intros [Hopens Hbs]. revert bs' Ψ' Hbs.
    induction Hopens as [P| |a P bs Ψ _ IH|P Q bP bQ ΨP ΨQ _ IHP _ IHQ|d Ms P bs Ψ HP _ IH];
      intros bs' Ψ' [] (Hopens' & ? & ?).
    - by inversion Hopens'; subst.
    - by inversion Hopens'; subst.
    - inversion Hopens' as [| |c ? cs| |]; subst; [done|].
      assert (frame (instantiate [Name c] P) cs Ψ') as Hc by (split_and!; side). split.
      + apply (frame_rename (swap c a)) in Hc. rewrite swap_open in Hc by solve_names.
        apply IH in Hc as [Hc _]; [|solve_names]. rewrite fmap_length in Hc. simpl. lia.
      + intros [= -> ->]. apply IH in Hc as [_ Hc]; [auto|solve_names].
    - inversion Hopens' as [| | |? ? cP cQ ΨP' ΨQ'|]; subst; [done|].
      destruct (IHP cP ΨP') as [? EP]; [solve_names|split_and!; side|].
      destruct (IHQ cQ ΨQ') as [? EQ]; [solve_names|split_and!; side|].
      split; [rewrite !app_length; lia|]. intros [? ?]%app_inj_1; [|done]. by rewrite EP, EQ.
    - inversion Hopens' as [| | | |? ? P' ? ? HP']; subst; [done|].
      rewrite <-(unfolds_functional _ _ _ _ HP HP') in *. apply names_unfolds in HP.
      apply IH; [solve_names|split_and!; side].
  Qed.

  (** [Ψ] is the assertion of P's frame, with its names among [B]. *)
  Definition opening (P : agent) (B : list name) (Ψ : assertion) : Prop :=
    ∃ bs, frame P bs Ψ ∧ bs ⊆ B.

  Lemma frame_opening P bs Ψ : frame P bs Ψ → opening P bs Ψ.
  Proof. by exists bs. Qed.

  Lemma names_opening P B Ψ : opening P B Ψ → names Ψ ⊆ names P ++ B.
  Proof. intros (bs & [?%names_opens _] & ?). solve_names. Qed.

  Lemma reopen P B Ψ B' Ψ' : opening P B Ψ → opening P B' Ψ' →
    ∃ π, permutation π ∧ moves_only π (B ++ B') ∧ rename π Ψ = Ψ'.
  Proof.
    intros (bs & F & ?) (bs' & F' & ?). pose proof F as (_ & ? & ?). pose proof F' as (_ & ? & ?).
    destruct (permutation_between bs bs') as (π & ? & E & Hπ); [done..|by eapply frame_unique|].
    exists π. split_and!; [done|intros a ?; apply Hπ; solve_names|].
    apply (frame_rename π) in F. rewrite (rename_unmoved π _ P Hπ), E in F by solve_names.
    by eapply frame_unique.
  Qed.

  Lemma frame_avoid X P bs Ψ : frame P bs Ψ → ∃ bs' Ψ', frame P bs' Ψ' ∧ bs' ## X.
  Proof.
    intros F. pose proof F as (_ & ? & ?).
    destruct (permutation_away bs (X ++ names P)) as (π & ? & ? & Hπ); [done|].
    apply (frame_rename π) in F. rewrite (rename_unmoved π _ P Hπ) in F by solve_names.
    do 2 eexists. split; [done|solve_names].
  Qed.

  Lemma entails_opening Ψ P B ΨP φ :
    opening P B ΨP → B ♯ (Ψ, φ) → frame_entails Ψ P φ ↔ Ψ ⊗ ΨP ⊢ φ.
  Proof.
    intros HP ?. split.
    - intros (bs & Ψ' & F%frame_opening & ? & Hφ).
      destruct (reopen _ _ _ _ _ F HP) as (π & ? & Hπ & <-).
      apply (entails_rename π) in Hφ; [|done].
      by rewrite rename_compose, (rename_unmoved π _ Ψ Hπ), (rename_unmoved π _ φ Hπ) in Hφ by side.
    - destruct HP as (bs & ? & ?). exists bs, ΨP. split_and!; side.
  Qed.

  Lemma frame_entails_avoid X Ψ P φ :
    frame_entails Ψ P φ → ∃ bP ΨP, frame P bP ΨP ∧ bP ♯ (X : list name, Ψ, φ) ∧ Ψ ⊗ ΨP ⊢ φ.
  Proof.
    intros Hφ. pose proof Hφ as (? & ? & F & _).
    apply (frame_avoid (names (X, Ψ, φ))) in F as (bP & ΨP & F & ?). exists bP, ΨP.
    split_and!; [done..|]. apply (entails_opening Ψ P bP); [by apply frame_opening|side|done].
  Qed.

  Lemma frame_entails_equivalent Ψ Ψ' P φ : Ψ ≃ Ψ' → frame_entails Ψ P φ → frame_entails Ψ' P φ.
  Proof.
    intros E (bP & ΨP & ? & ? & ?)%(frame_entails_avoid (names Ψ')). exists bP, ΨP.
    split_and!; [done|solve_names|by rewrite <-E].
  Qed.

  Definition framed (P : agent) : Prop := ∃ bs Ψ, frame P bs Ψ.

  Lemma framed_truth Ψ P : framed P ↔ frame_entails Ψ P truth.
  Proof.
    split; [|intros (bs & ΨP & ? & _); by exists bs, ΨP].
    intros (? & ? & (bs & ΨP & ? & ?)%(frame_avoid (names (Ψ, truth)))).
    exists bs, ΨP. auto using entails_truth.
  Qed.

  Lemma frame_entails_sequential Ψ P φ : sequential P → frame_entails Ψ P φ ↔ Ψ ⊢ φ.
  Proof.
    intros F%frame_sequential%frame_opening.
    by rewrite (entails_opening _ _ _ _ _ F), identity by solve_names.
  Qed.

  (** Ψ ⊗ F(P) ⊢ φ implies Ψ ⊗ F(Q) ⊢ φ, for every φ. *)
  Definition entails_less (Ψ : assertion) (P Q : agent) : Prop :=
    ∀ φ, frame_entails Ψ P φ → frame_entails Ψ Q φ.

  Lemma entails_less_opened Ψ P B ΨP Q B' ΨQ φ :
    entails_less Ψ P Q → opening P B ΨP → opening Q B' ΨQ → B ++ B' ♯ (Ψ, φ) →
    Ψ ⊗ ΨP ⊢ φ → Ψ ⊗ ΨQ ⊢ φ.
  Proof.
    intros HPQ HP HQ ?.
    rewrite <-(entails_opening _ _ _ _ _ HP), <-(entails_opening _ _ _ _ _ HQ) by solve_names.
    apply HPQ.
  Qed.

  Lemma entails_less_frame X Ψ P Q :
    entails_less Ψ P Q → framed P → ∃ bs ΨQ, frame Q bs ΨQ ∧ bs ## X.
  Proof. intros HPQ (? & ? & ? & _)%(framed_truth Ψ)%HPQ. by eapply frame_avoid. Qed.

  Lemma guarded_framed P : terminating → guarded P → framed P.
  Proof.
    intros Htotal HP. rewrite <-(subst_id P).
    enough (∀ σ X, ∃ bs Ψ, opens (subst σ P) bs Ψ ∧ NoDup bs ∧ bs ## X) as Hopens by apply Hopens.
    induction HP as [P|P _ IH|P Q _ IHP _ IHQ|d Ms B ? _ IH]; intros σ X.
    - exists [], 𝟏. split; [by apply opens_sequential, sequential_subst|solve_names].
    - destruct (fresh_name X) as [a ?].
      edestruct (λ σ, IH σ (a :: X)) as (bs & Ψ & Hopens & ? & ?). exists (a :: bs), Ψ.
      split; [|solve_names]. apply (opens_res a (subst (under 1 σ) P)).
      rewrite (instantiate_under σ [Name a]). exact Hopens.
    - destruct (IHP σ X) as (bP & ΨP & ? & ? & ?), (IHQ σ (bP ++ X)) as (bQ & ΨQ & ? & ? & ?).
      exists (bP ++ bQ), (ΨP ⊗ ΨQ). split; [by apply opens_par|solve_names].
    - assert (∃ Vs, Forall2 eval (subst σ Ms) Vs) as [Vs ?].
      { induction (subst σ Ms) as [|M Ns [Vs ?]]; [by exists []|]. destruct (Htotal M). eauto. }
      destruct (IH (λ a, default (Int 0) (Vs !! a)) X) as (bs & Ψ & ? & ?). exists bs, Ψ.
      split; [|done]. eapply opens_call; [by exists B, Vs|done].
  Qed.
End frames.
