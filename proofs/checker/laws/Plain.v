(** When the instance of a model is [plain], so that the algebra of [~~] applies to it. *)
From Psi.theory Require Export WeakCongruence.
From Psi.checker.laws Require Export Chains.

Section framing.
  Context `{definitions}.

  (** Its calls come to prefixes, and so to a frame, within so many [rounds]. *)
  Fixpoint settles (rounds : nat) (P : agent) : bool :=
    match rounds, P with
    | 0, _ => false
    | S rounds, Res P => settles rounds P
    | S rounds, P ∥ Q => settles rounds P && settles rounds Q
    | S rounds, Call d _ => match body d with Some B => settles rounds B | None => false end
    | _, _ => true
    end.

  Context `{!requisites} (Hterminating : terminating).

  Lemma framed_scope σ P : ∃ τ, framed (subst σ (Res P)) ↔ framed (subst τ P).
  Proof.
    destruct (fresh_name (names (subst σ (Res P)))) as [a Ha]. eexists.
    change (subst σ (Res P)) with (Res (subst (under 1 σ) P)) in *.
    by rewrite (Res_as_nu a _ Ha), framed_under, (instantiate_under σ [Name a]).
  Qed.

  Lemma framed_assert A : framed (Assert A).
  Proof. exists [], A. split_and!; [apply opens_assert|side..]. Qed.

  Lemma framed_call d Ms B : body d = Some B → (∀ σ, framed (subst σ B)) → framed (Call d Ms).
  Proof.
    intros ? HB. assert (∃ Vs, Forall2 eval Ms Vs) as [Vs ?].
    { induction Ms as [|M Ms [Vs ?]]; [by exists []|]. destruct (Hterminating M). eauto. }
    eapply framed_bisimilar, HB. symmetry. apply structural_bisimilar, call_unfold. by exists B, Vs.
  Qed.

  Lemma settles_ok rounds P σ : settles rounds P = true → framed (subst σ P).
  Proof.
    revert P σ. induction rounds as [|rounds IH]; [done|].
    intros [| | | | |P|P Q| |A|d Ms] σ E; try (do 2 eexists; by apply frame_sequential); simpl in E.
    - destruct (framed_scope σ P) as [τ ->]. auto.
    - apply andb_true_iff in E as []. apply framed_both. split; by apply IH.
    - apply framed_assert.
    - destruct (body d) eqn:?; [|done]. eapply framed_call; eauto.
  Qed.

  Lemma framed_or_not_if_settled rounds :
    (∀ d B, body d = Some B → settles rounds B = true) → ∀ P, framed P ∨ ¬ framed P.
  Proof.
    intros Hbodies P. rewrite <-(subst_id P). generalize Name.
    induction P as [| | | | |P IH|P Q IHP IHQ| |A|d Ms] using agent_nested_ind; intros σ;
      try (left; do 2 eexists; by apply frame_sequential).
    - destruct (framed_scope σ P) as [τ ->]. apply IH.
    - change (subst σ (P ∥ Q)) with (subst σ P ∥ subst σ Q). rewrite framed_both.
      destruct (IHP σ), (IHQ σ); tauto.
    - left. apply framed_assert.
    - destruct (body d) eqn:E; [left; eapply framed_call; eauto using settles_ok|right].
      intros (? & ? & Hopens & _).
      inversion Hopens as [| | | |? ? ? ? ? (? & ? & ? & _)]; [done|congruence].
  Qed.
End framing.

Section plain.
  Context (m : model) (fuel : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Existing Instances instance definitions.

  Definition decides_frames : bool :=
    Nat.eqb (length (rewrite_rules D)) 0 && forallb (@settles instance definitions fuel) (bodies m).

  Definition is_plain : bool := Nat.eqb (length (compose_rules D)) 0 && decides_frames.

  Lemma no_rewrites_terminate : rewrite_rules D = [] → terminating.
  Proof.
    intros E M. induction M as [a|z|f Ms IH] using term_nested_ind;
      [exists (Name a); constructor|exists (Int z); constructor|].
    assert (∃ Vs, Forall2 (evaluates D blank) Ms Vs) as [Vs ?].
    { induction IH as [|? ? [V ?] _ [Vs ?]]; [by exists []|exists (V :: Vs); by constructor]. }
    destruct (computed D blank f Vs) eqn:?; eexists; [by eapply evaluates_computed|].
    apply evaluates_stuck; [done..|]. rewrite E. constructor.
  Qed.

  Lemma decides_frames_ok :
    @requisites instance → decides_frames = true → ∀ P : @agent instance, framed P ∨ ¬ framed P.
  Proof.
    intros ? [?%Nat.eqb_eq%nil_length_inv Hbodies]%andb_true_iff.
    apply (framed_or_not_if_settled ltac:(by apply no_rewrites_terminate) fuel).
    intros d B HB%elem_of_list_lookup_2%elem_of_list_In.
    rewrite forallb_forall in Hbodies. by apply Hbodies.
  Qed.

  Lemma is_plain_unit : is_plain = true → compose_rules D = [].
  Proof. by intros [?%Nat.eqb_eq%nil_length_inv _]%andb_true_iff. Qed.

  Theorem is_plain_ok `{!safe_rewrites D} : @requisites instance → is_plain = true → plain.
  Proof.
    intros Hrequisites E. pose proof (oracle_correct D fuel Hrequisites (is_plain_unit E)) as Hunit.
    apply andb_true_iff in E as [_ ?]. split; [apply Hunit|done|by apply decides_frames_ok].
  Qed.
End plain.
