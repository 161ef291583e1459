(** The second half of the presentation begun in [Fire.v]: an event shows as an action, and the
    opened names that the action does not extrude are restricted again, at the top.
    [Harmony.v] proves that this is the paper's semantics, up to structural congruence. *)
From Psi.theory Require Export Fire.

Section definition.
  Context `{definitions}.

  (** An event on [V] may be seen on [K]. *)
  Definition link (Θ : assertion) (m : medium) (V K : term) : Prop :=
    match m with
    | Unicast => value V ∧ value K ∧ Θ ⊢ channel_eq V K
    | Broadcast => V = K
    end.

  (** [C] are the names that stay restricted. *)
  Inductive shows (Θ : assertion) (C : list name) : event → action → Prop :=
    | shows_quiet : shows Θ C Quiet Tau
    | shows_close b K Vs : b ∈ C → b ∈ names K → shows Θ C (Emit Broadcast K Vs) Tau
    | shows_send m V K bs Vs :
        link Θ m V K → bs ♯ K → bs ⊆ names Vs → shows Θ C (Emit m V Vs) (Send m K bs Vs)
    | shows_receive m V K Vs : link Θ m V K → shows Θ C (Hear m V Vs) (Receive m K Vs).

  Record witness Θ Ψ P B C ΨP e P0 α : Prop := {
    witness_fire : fire Θ P B ΨP e P0;
    witness_total : Θ ≃ Ψ ⊗ ΨP;
    witness_shows : shows Θ C e α;
    witness_split : B ≡ₚ bn α ++ C;
    witness_distinct : NoDup B;
    witness_fresh : B ♯ (Ψ, P);
    witness_hidden : C ♯ α;
  }.

  Definition flat (Ψ : assertion) (P : agent) (α : action) (P' : agent) : Prop :=
    ∃ Θ B C ΨP e P0, witness Θ Ψ P B C ΨP e P0 α ∧ P' ≅ nus C P0.
End definition.

Section flat.
  Context `{definitions} `{!requisites}.

  Lemma witness_flat Θ Ψ P B C ΨP e P0 α P' :
    witness Θ Ψ P B C ΨP e P0 α → P' ≅ nus C P0 → flat Ψ P α P'.
  Proof. by exists Θ, B, C, ΨP, e, P0. Qed.

  Lemma flat_structural Ψ P α P' P'' : flat Ψ P α P' → P'' ≅ P' → flat Ψ P α P''.
  Proof. intros (Θ & B & C & ΨP & e & P0 & ? & ?) ?. eapply witness_flat; [done|by etrans]. Qed.

  Lemma shows_busy Θ C e α : shows Θ C e α → e ≠ Idle.
  Proof. by destruct 1. Qed.

  Lemma names_shows Θ C e α :
    shows Θ C e α → bn α ++ given e ⊆ names α ∧ bn α ⊆ taken e ∧ bn α ## given e.
  Proof. destruct 1; simpl; solve_names. Qed.

  (** All that a witness says about names, for [solve_names]. *)
  Lemma names_witness Θ Ψ P B C ΨP e P0 α : witness Θ Ψ P B C ΨP e P0 α →
    B ≡ₚ bn α ++ C ∧ NoDup B ∧ B ♯ (Ψ, P) ∧ C ♯ α ∧ bn α ⊆ names α ∧ given e ⊆ names α ∧
    names ΨP ++ taken e ⊆ names P ++ B ∧ names P0 ⊆ names P ++ B ++ given e.
  Proof. intros [[]%names_fire _ [? _]%names_shows]. split_and!; side. Qed.

  Lemma witness_opening Θ Ψ P B C ΨP e P0 α : witness Θ Ψ P B C ΨP e P0 α → opening P B ΨP.
  Proof. intros []. eapply fire_opening; [done|side..]. Qed.

  Lemma names_flat Ψ P α P' : flat Ψ P α P' → NoDup (bn α) ∧ bn α ♯ (Ψ, P) ∧ bn α ⊆ names α.
  Proof. intros (Θ & B & C & ΨP & e & P0 & ?%names_witness & _). destruct_and!. solve_names. Qed.

  Lemma shows_hidden Θ C C' J e α : shows Θ C e α → C ⊆ C' ++ J → J ## taken e → shows Θ C' e α.
  Proof.
    destruct 1 as [|b| |]; simpl; intros; [constructor|apply (shows_close _ _ b)|constructor..];
      side.
  Qed.

  Lemma shows_more Θ C C' e α : shows Θ C e α → C ⊆ C' → shows Θ C' e α.
  Proof. intros. apply (shows_hidden _ C _ []); side. Qed.

  Lemma witness_environment Θ Θ' Ψ Ψ' P B C ΨP e P0 α :
    witness Θ Ψ P B C ΨP e P0 α → Θ' ≃ Ψ' ⊗ ΨP → B ♯ Ψ' →
    (∀ φ, names φ ⊆ names (P, B, α) → Θ ⊢ φ → Θ' ⊢ φ) → witness Θ' Ψ' P B C ΨP e P0 α.
  Proof.
    intros [Hfire _ Hshows] ? ? HΘ. split; try side.
    - eapply fire_environment; [done|]. intros ? ?. apply HΘ. solve_names.
    - apply names_fire in Hfire as [? _].
      destruct Hshows as [| |[] ? ? ? ? Hlink|[] ? ? ? Hlink]; econstructor; try done; simpl in *;
        destruct Hlink as (? & ? & ?); (split_and!; [done..|apply HΘ; side]).
  Qed.

  Lemma witness_rename π Θ Ψ P B C ΨP e P0 α : permutation π → witness Θ Ψ P B C ΨP e P0 α →
    witness (rename π Θ) (rename π Ψ) (rename π P) (π <$> B) (π <$> C) (rename π ΨP)
      (rename_event π e) (rename π P0) (rename_action π α).
  Proof.
    intros ? [? ? Hshows Hsplit].
    assert (∀ m V K, link Θ m V K → link (rename π Θ) m (rename π V) (rename π K)).
    { intros [] V K; simpl; [|congruence]. intros (? & ? & ?).
      auto using value_rename, channel_eq_rename. }
    split; [by apply fire_rename| | | |by apply NoDup_rename|solve_renamed π..].
    - rewrite <-rename_compose by done. by apply equivalent_rename.
    - destruct Hshows as [|b K| |]; simpl;
        [constructor|apply (shows_close _ _ (π b))|constructor..];
        auto; solve_renamed π.
    - by rewrite bn_rename, <-fmap_app, Hsplit.
  Qed.

  Lemma flat_rename π Ψ P α P' : permutation π →
    flat Ψ P α P' → flat (rename π Ψ) (rename π P) (rename_action π α) (rename π P').
  Proof.
    intros ? (Θ & B & C & ΨP & e & P0 & ? & ?). eapply witness_flat; [by apply witness_rename|].
    rewrite <-rename_nus by done. by apply structural_rename.
  Qed.

  (** The names that stay restricted can be chosen outside any finite set. *)
  Lemma flat_avoid (X : list name) Ψ P α P' : flat Ψ P α P' →
    ∃ Θ B C ΨP e P0, witness Θ Ψ P B C ΨP e P0 α ∧ P' ≅ nus C P0 ∧ C ## X.
  Proof.
    intros (Θ & B & C & ΨP & e & P0 & W & HP').
    pose proof (names_witness _ _ _ _ _ _ _ _ _ W). destruct_and!.
    destruct (permutation_away C (names (X, Ψ, P, α, P0))) as (π & ? & ? & Hπ); [solve_names|].
    apply (witness_rename π) in W; [|done].
    rewrite (rename_unmoved π _ Ψ Hπ), (rename_unmoved π _ P Hπ), rename_action_fixed in W
      by (try apply (moves_only_fixes _ _ _ Hπ); solve_names).
    do 6 eexists. split_and!; [done| |solve_names].
    by rewrite <-rename_nus, (rename_unmoved π _ _ Hπ) by side.
  Qed.

  Lemma flat_equivalent Ψ Ψ' P α P' : flat Ψ P α P' → Ψ ≃ Ψ' → bn α ♯ Ψ' → flat Ψ' P α P'.
  Proof.
    intros (Θ & B & C & ΨP & e & P0 & [] & ? & ?)%(flat_avoid (names Ψ')) E ?.
    apply (witness_flat Θ _ _ B C ΨP e P0); [|done]. split; try side. by rewrite <-E.
  Qed.
End flat.

(** Adds to the context all that the witness [W] says about names. *)
Ltac witness_names W :=
  let Hyp := fresh in
  pose proof (names_witness _ _ _ _ _ _ _ _ _ W) as Hyp;
  destruct Hyp as (? & ? & ? & ? & ? & ? & ? & ?).
