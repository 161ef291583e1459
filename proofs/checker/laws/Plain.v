(** When the instance of a model is [plain], so that the algebra of [~~] applies to it. *)
From Psi.theory Require Export WeakCongruence.
From Psi.checker.laws Require Export Chains.

Lemma framed_or_not_if_guarded `{definitions} `{!requisites} :
  terminating → (∀ d B, body d = Some B → guarded B) → ∀ P, framed P ∨ ¬ framed P.
Proof.
  intros ? Hbodies P. rewrite <-(subst_id P). generalize Name.
  induction P as [| | | | |P IH|P Q IHP IHQ| |A|d Ms] using agent_nested_ind; intros σ;
    try (left; do 2 eexists; by apply frame_sequential).
  - destruct (fresh_name (names (subst σ (Res P)))) as [a Ha].
    change (subst σ (Res P)) with (Res (subst (under 1 σ) P)) in *.
    rewrite (Res_as_nu a _ Ha), framed_under, (instantiate_under σ [Name a]). apply IH.
  - change (subst σ (P ∥ Q)) with (subst σ P ∥ subst σ Q). rewrite framed_both.
    destruct (IHP σ), (IHQ σ); tauto.
  - left. exists [], (subst σ A). split_and!; [apply opens_assert|side..].
  - destruct (body d) eqn:E; [left; eapply guarded_framed, guarded_call; eauto|right].
    intros (? & ? & Hopens & _).
    inversion Hopens as [| | | |? ? ? ? ? (? & ? & ? & _)]; [done|congruence].
Qed.

Section plain.
  Context (m : model) (fuel : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Existing Instances instance definitions.

  Definition is_plain : bool :=
    Nat.eqb (length (compose_rules D)) 0 && Nat.eqb (length (rewrite_rules D)) 0 &&
    forallb (@is_guarded instance definitions fuel) (bodies m).

  Lemma no_rewrites_terminate : rewrite_rules D = [] → terminating.
  Proof.
    intros E M. induction M as [a|z|f Ms IH] using term_nested_ind;
      [exists (Name a); constructor|exists (Int z); constructor|].
    assert (∃ Vs, Forall2 (evaluates D blank) Ms Vs) as [Vs ?].
    { induction IH as [|? ? [V ?] _ [Vs ?]]; [by exists []|exists (V :: Vs); by constructor]. }
    destruct (computed D blank f Vs) eqn:?; eexists; [by eapply evaluates_computed|].
    apply evaluates_stuck; [done..|]. rewrite E. constructor.
  Qed.

  Lemma is_plain_unit : is_plain = true → compose_rules D = [].
  Proof. by intros [[?%Nat.eqb_eq%nil_length_inv _]%andb_true_iff _]%andb_true_iff. Qed.

  Theorem is_plain_ok `{!safe_rewrites D} : @requisites instance → is_plain = true → plain.
  Proof.
    intros Hrequisites E. pose proof (oracle_correct D fuel Hrequisites (is_plain_unit E)) as Hunit.
    apply andb_true_iff in E as [[_ ?%Nat.eqb_eq%nil_length_inv]%andb_true_iff Hbodies].
    split; [apply Hunit|done|]. apply framed_or_not_if_guarded; [by apply no_rewrites_terminate|].
    intros d B HB%elem_of_list_lookup_2%elem_of_list_In. apply (is_guarded_ok fuel).
    rewrite forallb_forall in Hbodies. by apply Hbodies.
  Qed.
End plain.
