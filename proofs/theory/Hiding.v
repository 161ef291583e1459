(** Runs cannot tell a restricted name from a new one. So the names that a broadcast opens may be
    restricted again, and states be taken up to bisimilarity. *)
From Psi.spec Require Export Reachability.
From Psi.theory Require Export UpTo.

Section hiding.
  Context `{definitions} `{!requisites}.
  Notation "P ≈ Q" := (bisimilar 𝟏 P Q) (at level 70).

  Definition unprompted (α : action) : Prop :=
    match α with Tau | Send Broadcast _ _ _ => True | _ => False end.

  (** A step of a run, after which what it opened is restricted. *)
  Definition drifts (P R : agent) : Prop :=
    ∃ α P', unprompted α ∧ bn α ♯ P ∧ 𝟏 ▷ P -[α]-> P' ∧ R = nus (bn α) P'.

  Lemma drifts_names P R : drifts P R → names R ⊆ names P.
  Proof. intros ([|[]|] & P' & ? & _ & [? _]%step_names & ->); try done; simpl in *; side. Qed.

  Lemma drifts_rename π P R : permutation π → drifts P R → drifts (rename π P) (rename π R).
  Proof.
    intros ? (α & P' & ? & ? & Hstep%(step_rename π) & ->). rewrite rename_unit in Hstep by done.
    exists (rename_action π α), (rename π P'). rewrite bn_rename.
    split_and!; [by destruct α|solve_renamed π|done|by apply rename_nus].
  Qed.

  Lemma drifts_avoid (X : list name) P R : drifts P R →
    ∃ α P', unprompted α ∧ bn α ♯ (X, P) ∧ 𝟏 ▷ P -[α]-> P' ∧ R = nus (bn α) P'.
  Proof.
    intros Hdrifts. pose proof (drifts_names _ _ Hdrifts).
    destruct Hdrifts as (α & P' & ? & ? & Hstep & E).
    destruct (names_flat 𝟏 P α P') as [? _]; [apply step_flat; side|].
    destruct (permutation_away (bn α) (names (X, P))) as (π & ? & ? & Hπ); [done|].
    apply (step_rename π) in Hstep. rewrite rename_unit, (rename_unmoved π _ P Hπ) in Hstep by side.
    exists (rename_action π α), (rename π P'). rewrite bn_rename.
    split_and!; [by destruct α|done..|].
    by rewrite <-rename_nus, <-E, (rename_unmoved π _ R Hπ) by side.
  Qed.

  Lemma drifts_bisimilar P Q R : P ≈ Q → drifts P R → ∃ R', drifts Q R' ∧ R ≈ R'.
  Proof.
    intros E (α & P' & ? & ? & Hstep & ->)%(drifts_avoid (names Q)).
    destruct (bisimilar_answers _ _ _ E _ _ Hstep) as (Q' & ? & ?); [side|].
    exists (nus (bn α) Q').
    split; [exists α, Q'; split_and!; done || side|apply bisimilar_nus; side].
  Qed.

  Lemma drifts_nu a P R : drifts P R → ∃ R', drifts (nu a P) R' ∧ R' ≅ nu a R.
  Proof.
    intros (α & P' & Hα & ? & Hstep & ->)%(drifts_avoid [a]).
    assert (∃ β D, restricts a α β D ∧ unprompted β ∧ bn β ++ D ≡ₚ a :: bn α)
      as (β & D & Hβ & ? & E).
    { destruct (decide (a ∈ names α)); [|exists α, [a]; split_and!; [constructor|..]; side].
      destruct α as [|[] K bs Vs|]; try done; [names_absurd a|]. destruct (decide (a ∈ names K)).
      - exists Tau, (a :: bs). by split; [constructor|].
      - exists (Send Broadcast K (a :: bs) Vs), []. split_and!; [constructor|..]; done || side. }
    exists (nus (bn β) (nus D P')). split; [|by rewrite <-nus_app, E].
    exists β, (nus D P'). split_and!; [done|side|apply (step_nu _ _ _ α); side|done].
  Qed.

  Lemma nu_injective a b P Q : nu b Q = nu a P → P = rename (swap b a) Q.
  Proof.
    intros E. rewrite <-instantiate_abstract_swap by (rewrite E; side).
    injection E as ->. by rewrite instantiate_abstract_same.
  Qed.

  Lemma drifts_nu_inv a P R : drifts (nu a P) R → ∃ R', drifts P R' ∧ R ≅ nu a R'.
  Proof.
    intros (α & P' & Hα & Hfresh & Hstep & ->).
    assert (∃ b Q R, nu b Q = nu a P ∧ drifts Q R ∧ nus (bn α) P' ≅ nu b R)
      as (b & Q & R & E & HQ & ?).
    { remember (nu a P) as X eqn:E. remember 𝟏 as Ψ eqn:EΨ in
      Hstep. pose proof (step_bn _ _ _ _ Hstep).
      destruct Hstep as [| | | | | | |? b Q α Q'| | | | | | | |? b Q K bs bs' Vs Q' ? ? Ebs
        |? b Q K bs Vs Q'| |];
        try done; subst Ψ; exists b, Q; eexists; (split; [done|]); clear E.
      - split; [exists α, Q'; split_and!; done || side|].
        change (nus (bn α) (nus [b] Q') ≅ nus [b] (nus (bn α) Q')).
        by rewrite <-!nus_app, (comm (++)).
      - split; [exists (Send Broadcast K bs Vs), Q'; split_and!; done || side|]. simpl.
        by rewrite Ebs.
      - split; [exists (Send Broadcast K bs Vs), Q'; split_and!; done || side|done]. }
    exists (rename (swap b a) R). pose proof (drifts_names _ _ HQ).
    assert (a ∉ names (nu b Q)) by (rewrite E; side). rewrite (nu_injective _ _ _ _ E). clear E.
    split; [apply drifts_rename; [apply _|done]|]. rewrite <-nu_alpha; [done|side].
  Qed.

  Lemma drifts_nus bs P R : drifts P R → ∃ R', drifts (nus bs P) R' ∧ R' ≅ nus bs R.
  Proof.
    intros HP. induction bs as [|b bs (R1 & (R2 & ? & E2)%(drifts_nu b) & E1)]; [by exists R|].
    exists R2. split; [done|]. by rewrite E2, E1.
  Qed.

  Lemma drifts_nus_inv bs P R : drifts (nus bs P) R → ∃ R', drifts P R' ∧ R ≅ nus bs R'.
  Proof.
    revert R. induction bs as [|b bs IH]; intros R; [by exists R|].
    intros (R1 & (R2 & ? & E2)%IH & E1)%drifts_nu_inv. exists R2. split; [done|]. by rewrite E1, E2.
  Qed.

  Lemma frame_entails_nu a P φ : [a] ♯ φ → frame_entails 𝟏 (nu a P) φ ↔ frame_entails 𝟏 P φ.
  Proof.
    intros ?. assert (∀ bs Ψ, frame P bs Ψ → bs ♯ ([a], φ) → frame (nu a P) (a :: bs) Ψ) as Hframe.
    { intros bs Ψ (? & ? & ?) ?. split_and!; [|side..]. apply opens_res.
      by rewrite instantiate_abstract_same. }
    assert (framed P → frame_entails 𝟏 (nu a P) φ ↔ frame_entails 𝟏 P φ) as Hframed.
    { intros (? & ? & F). destruct (frame_avoid (names ([a], φ)) _ _ _ F) as (bs & Ψ & HP & ?).
      rewrite (entails_opening _ _ _ _ _ (frame_opening _ _ _ HP)) by side.
      by rewrite (entails_opening _ _ _ _ _ (frame_opening _ _ _ (Hframe _ _ HP ltac:(done))))
        by side. }
    split; intros Hφ; apply Hframed; try done; [|destruct Hφ as (bs & Ψ & ? & _); by exists bs, Ψ].
    apply (frame_entails_avoid [a]) in Hφ as (bs & Ψ & (Hopens & ? & ?) & ? & _).
    inversion Hopens as [| |c ? cs ? Hbody| |]; subst; [done|].
    rewrite instantiate_abstract_swap in Hbody by side. apply (opens_rename (swap a c)) in Hbody.
    rewrite rename_cancel in Hbody by (intros; unfold swap; repeat case_decide; congruence).
    rewrite fixes_fmap in Hbody by (apply (moves_only_fixes _ _ _ (swap_moves_only a c)); side).
    eexists cs, _. split_and!; [done|side..].
  Qed.

  Context (X : list name).

  (** [Q] is [P] with some names restricted that are not the statement's. *)
  Definition conceals (Q P : agent) : Prop := ∃ bs, bs ## X ∧ nus bs P ≈ Q.

  Lemma conceals_equal Q P : Q ≈ P → conceals Q P.
  Proof. exists []. by split; [side|]. Qed.

  Lemma conceals_forth Q P P' :
    conceals Q P → proceeds X P P' → ∃ R, drifts Q R ∧ ∀ R', R' ≈ R → conceals R' P'.
  Proof.
    intros (bs & ? & E) HP. assert (∃ cs, cs ## X ∧ drifts P (nus cs P')) as (cs & ? & Hdrifts).
    { destruct HP as [?|(L & cs & Ws & ? & ?)]; [exists []|exists cs]; (split; [side|]);
        [exists Tau|exists (Send Broadcast L cs Ws)]; exists P'; split_and!; done || side. }
    apply (drifts_nus bs) in Hdrifts as (R1 & (R & ? & E2)%(drifts_bisimilar _ _ _ E) & E1).
    exists R. split; [done|]. intros R' ER. exists (bs ++ cs). split; [side|].
    rewrite nus_app, ER, <-E2. by apply structural_bisimilar.
  Qed.

  Lemma conceals_back Q P R R' :
    conceals Q P → drifts Q R → R' ≈ R → ∃ P', proceeds X P P' ∧ conceals R' P'.
  Proof.
    intros (bs & ? & E) (R1 & (R2 & Hdrifts & E2)%drifts_nus_inv &
      E1)%(drifts_bisimilar _ _ _ (symmetry E)) ER.
    apply (drifts_avoid X) in Hdrifts as (α & P' & ? & ? & ? & ->). exists P'. split.
    - destruct α as [|[]|]; try done; [by left|right; eauto].
    - exists (bs ++ bn α). split; [side|]. rewrite nus_app, ER, E1. by apply structural_bisimilar.
  Qed.

  Context (K : term) (Vs : list term) (φ : condition) (HX : names (K, Vs, φ) ⊆ X).

  (** The last step of a run. *)
  Definition ends (P : agent) : Prop :=
    ∃ m P', 𝟏 ▷ P -[Send m K [] Vs]-> P' ∧ frame_entails 𝟏 P' φ.

  Lemma ends_bisimilar P Q : P ≈ Q → ends P → ends Q.
  Proof.
    intros E (m & P' & Hstep & ?). destruct (bisimilar_answers _ _ _ E _ _ Hstep) as (Q' & ? & ?);
      [side|].
    exists m, Q'. split; [done|by eapply bisimilar_entails].
  Qed.

  Lemma ends_nu a P : a ∉ X → ends (nu a P) ↔ ends P.
  Proof.
    intros ?. split; intros (m & P' & Hstep & Hφ); exists m; cycle 1.
    { exists (nu a P'). split; [apply SCOPE; side|apply frame_entails_nu; side]. }
    assert (∃ b Q Q', nu b Q = nu a P ∧ P' = nu b Q' ∧ [b] ♯ (K, Vs) ∧ 𝟏 ▷ Q -[Send m K [] Vs]-> Q')
      as (b & Q & Q' & E & -> & ? & HQ).
    { remember (nu a P) as Y eqn:E. remember 𝟏 as Ψ eqn:EΨ in Hstep. remember (Send m K [] Vs)
      as α eqn:Eα in Hstep.
      destruct Hstep as [| | | | | | |? b Q α Q'|? b| | | | | | |? b| | |]; try done; clear E;
        simplify_eq;
        [|names_absurd b..]. exists b, Q, Q'. split_and!; done || side. }
    assert (a ∉ names (nu b Q)) by (rewrite E; side). rewrite (nu_injective _ _ _ _ E).
    clear E Hstep.
    destruct (step_names _ _ _ _ HQ) as [? _]. simpl in *. exists (rename (swap b a) Q'). split.
    - apply (step_rename (swap b a)) in HQ. rewrite rename_unit, rename_action_fixed in HQ;
        [done|apply (moves_only_fixes _ _ _ (swap_moves_only b a)); side|apply _].
    - rewrite (nu_alpha b a) in Hφ by side. apply (frame_entails_nu a); side.
  Qed.

  Lemma ends_nus bs P : bs ## X → ends (nus bs P) ↔ ends P.
  Proof. induction bs as [|b bs IH]; intros; [done|]. simpl. rewrite ends_nu, IH; done || side. Qed.

  Definition arrives (P : agent) : Prop := ∃ P', rtc (proceeds X) P P' ∧ ends P'.

  Lemma conceals_ends Q P : conceals Q P → ends Q ↔ ends P.
  Proof.
    intros (bs & ? & ?). rewrite <-(ends_nus bs P) by done. by split; apply ends_bisimilar.
  Qed.
End hiding.
