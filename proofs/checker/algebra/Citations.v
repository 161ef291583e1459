(** Derivations that cite theorems. A weak one may stand in any context but an unprefixed branch. *)
From Psi.checker.algebra Require Export Theorems.

Section citations.
  Context (m : model) (fuel : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.
  Notation agent := (@agent instance).
  Notation derivation := (@derivation instance).
  Implicit Types (P Q : agent) (Γ : list (name * @sort instance)) (s : strength) (d : derivation).

  Context (is_free : bool) (known : list (@theorem instance)).

  Definition is_renaming Γ (t : @theorem instance) (c : citation) : bool :=
    let π := permute (renaming c) in
    same_agent (cited_left c) (theorem_left t) && same_agent (cited_right c) (theorem_right t) &&
    bool_decide (replaced c = [] ∧ Forall (λ x, (π x.1, x.2) ∈ Γ) (theorem_variables t) ∧
      Forall (λ a, a ∈ (theorem_variables t).*1 ∨ π a ∉ Γ.*1)
        (names (theorem_left t, theorem_right t))).

  Definition may_cite s (forward : bool) Γ (c : citation) : bool :=
    match known !! cited c with
    | Some t => serves_as (theorem_strength t) s forward && is_renaming Γ t c
    | None => false
    end.

  (** [in_branch]: no prefix stands between the derivation and a [case] around it. *)
  Fixpoint keeps s (forward in_branch : bool) Γ d : bool :=
    let here := if in_branch then Strongly else s in
    let if_guarded (b : bool) := (negb in_branch || has_guarded_sides m fuel d) && b in
    match d with
    | Flip d => keeps s (negb forward) in_branch Γ d
    | Then d e => follows_on d e && keeps s forward in_branch Γ d && keeps s forward in_branch Γ e
    | InOutput _ _ d | InSilent d => keeps s forward false Γ d
    | InInput _ xs _ d => bool_decide (NoDup (xs.*1 ++ Γ.*1)) && keeps s forward false (xs ++ Γ) d
    | InBranch bs _ cs d =>
        forallb (λ b, is_guarded fuel b.2) (bs ++ cs) && keeps s forward true Γ d
    | Citing c => if_guarded (may_cite here forward Γ c)
    | InRestriction a d => if_guarded (bool_decide (a ∉ Γ.*1) && keeps here forward false Γ d)
    | InParallel d e => if_guarded (keeps here forward false Γ d && keeps here forward false Γ e)
    | InReplication d => if_guarded (has_guarded_sides m fuel d && keeps here forward false Γ d)
    | _ => if_guarded (keeps_behaviour m fuel [] [] (λ _, Some AnyTerm) d)
    end.

  (** [is_positive]: its guards have no [not], and the instance has weakening. *)
  Context (is_positive : agent → bool).

  Definition has_positive_sides d : bool :=
    is_positive (side_of true d) && is_positive (side_of false d).

  Fixpoint keeps_beside s (forward : bool) d : bool :=
    match d with
    | Keep _ => true
    | Flip d => keeps_beside s (negb forward) d
    | Citing c => may_cite s forward [] c
    | InRestriction _ d => has_positive_sides d && keeps_beside s forward d
    | InParallel d e =>
        has_positive_sides d && has_positive_sides e &&
        keeps_beside s forward d && keeps_beside s forward e
    | _ => false
    end.

  (** With assertions, a theorem that does not survive every context is cited at the top, or beside
      positive agents. *)
  Fixpoint keeps_at_top s (forward : bool) Γ d : bool :=
    match d with
    | Flip d => keeps_at_top s (negb forward) Γ d
    | Then d e => follows_on d e && keeps_at_top s forward Γ d && keeps_at_top s forward Γ e
    | Citing c => may_cite s forward Γ c
    | _ => if @survives_contexts is_free s then keeps s forward false Γ d
           else keeps (Weakly Expansion) true false Γ d || keeps (Weakly Expansion) false false Γ d ||
                bool_decide (Γ = []) && keeps_beside s forward d
    end.

  Definition derives s Γ d P Q : bool := leads_between d P Q && keeps_at_top s true Γ d.

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance} `{!algebra is_free}.
  Context (Hknown : Forall theorem_holds known).

  Definition derived_in s (forward : bool) Γ d : Prop :=
    means_in s Γ (side_of forward d) (side_of (negb forward) d).

  Lemma typed_normal Γ σ : typed Γ σ → normal D blank σ.
  Proof.
    intros [Hsorted Hfixed] a. destruct (decide (a ∈ Γ.*1)) as [([? t] & -> & ?)%elem_of_list_fmap|].
    - by eapply Hsorted.
    - rewrite Hfixed by done. constructor.
  Qed.

  Lemma is_renaming_ok Γ t c : theorem_holds t → is_renaming Γ t c = true →
    derived_in (theorem_strength t) true Γ (Citing c).
  Proof.
    intros Ht [[El%same_agent_ok Er%same_agent_ok]%andb_true_iff
      (E & Hsorts & Hothers)%bool_decide_eq_true]%andb_true_iff.
    rewrite Forall_forall in Hsorts. rewrite Forall_forall in Hothers.
    unfold derived_in. cbn [side_of negb].
    rewrite El, Er, E. change (replacing []) with Name. rewrite !subst_id.
    eapply means_in_renamed; [apply _|exact Ht|intros a u; apply (Hsorts (a, u))|].
    by intros a []%Hothers.
  Qed.

  Lemma derived_serves have want forward Γ d : serves_as have want forward = true →
    derived_in have true Γ d → derived_in want forward Γ d.
  Proof.
    intros E Hd σ Hσ. pose proof (means_serves _ _ _ _ _ E (Hd σ Hσ)). by destruct forward.
  Qed.

  Lemma may_cite_ok s forward Γ c : may_cite s forward Γ c = true → derived_in s forward Γ (Citing c).
  Proof.
    unfold may_cite. destruct (known !! cited c) as [t|] eqn:?; [|done]. intros []%andb_true_iff.
    eapply derived_serves, is_renaming_ok; [done|by eapply Forall_lookup_1|done].
  Qed.

  Lemma laws_ok s forward Γ d :
    keeps_behaviour m fuel [] [] (λ _, Some AnyTerm) d = true → derived_in s forward Γ d.
  Proof.
    intros Hd%keeps_behaviour_ok; [|done..]. apply (derived_serves Strongly); [done|].
    intros σ Hσ%typed_normal. apply Hd. intros a. right. exists AnyTerm.
    split; [done|split; [apply Hσ|done]].
  Qed.

  Definition derived_in_branches s (forward in_branch : bool) Γ d : Prop := ∀ σ K,
    typed Γ σ → well_guarded K → (in_branch = false → K = []) →
    means s (in_branches K (subst σ (side_of forward d)))
      (in_branches K (subst σ (side_of (negb forward) d))).

  Lemma outside_branches s forward Γ d :
    derived_in_branches s forward false Γ d → derived_in s forward Γ d.
  Proof. intros Hd σ ?. by apply (Hd σ []); [|constructor|]. Qed.

  Lemma guarded_sides d is_left σ :
    has_guarded_sides m fuel d = true → guarded (subst σ (side_of is_left d)).
  Proof.
    intros [?%is_guarded_ok ?%is_guarded_ok]%andb_true_iff. apply guarded_subst. by destruct is_left.
  Qed.

  Lemma if_guarded_ok s forward (in_branch : bool) Γ d b :
    (negb in_branch || has_guarded_sides m fuel d) && b = true →
    (b = true → derived_in (if in_branch then Strongly else s) forward Γ d) →
    derived_in_branches s forward in_branch Γ d.
  Proof.
    intros [? E]%andb_true_iff Hd σ K Hσ ? HK. specialize (Hd E σ Hσ).
    destruct in_branch; [|by rewrite HK].
    apply means_bisimilar, bisimilar_in_branches; [done|by apply guarded_sides..|done].
  Qed.

  Theorem keeps_ok d s forward in_branch Γ : @survives_contexts is_free s = true →
    keeps s forward in_branch Γ d = true → derived_in_branches s forward in_branch Γ d.
  Proof.
    (* By induction on the derivation. Laws and citations have their own lemmas, a branch of a case
       joins the surrounding branches, and the other contexts go by compatibility. *)
    revert s forward in_branch Γ.
    induction d as [|d IH|d IH e IH'| | | | | |c|M Ns d IH|M xs Ns d IH|d IH|bs φ cs d IH|a d IH
      |d IH e IH'|d IH]; intros s forward in_branch Γ Hs E; cbn [keeps] in E;
      pose proof (means_compatible s Hs);
      assert (@survives_contexts is_free (if in_branch then Strongly else s) = true) as Hhere
        by (by destruct in_branch);
      pose proof (means_compatible _ Hhere);
      try (apply (if_guarded_ok _ _ _ _ _ _ E); clear E); try apply laws_ok.
    - exact (IH _ _ _ _ Hs E).
    - apply andb_true_iff in E as [[Emiddle%same_agent_ok Hd]%andb_true_iff He].
      intros σ K Hσ HK Hnone. pose proof (IH _ _ _ _ Hs Hd σ K Hσ HK Hnone) as Hfirst.
      pose proof (IH' _ _ _ _ Hs He σ K Hσ HK Hnone) as Hsecond.
      destruct forward; cbn [side_of negb] in *; rewrite Emiddle in Hfirst; by etrans.
    - apply may_cite_ok.
    - intros σ K ? ? _. apply compatible_output; [done|].
      by apply (outside_branches _ _ _ _ (IH _ _ _ _ Hs E)).
    - apply andb_true_iff in E as [?%bool_decide_eq_true E]. intros σ K ? ? _. cbn [side_of].
      rewrite !subst_input. apply compatible_input; [done|]. intros Ls ?.
      rewrite !instantiate_subst_abstract by (by apply takes_length).
      apply (outside_branches _ _ _ _ (IH _ _ _ _ Hs E)), typed_update; side.
    - intros σ K ? ? _. apply compatible_silent; [done|].
      by apply (outside_branches _ _ _ _ (IH _ _ _ _ Hs E)).
    - apply andb_true_iff in E as [Hguarded E]. intros σ K ? ? _. cbn [side_of].
      assert (∀ P, subst σ (Case (bs ++ (φ, P) :: cs)) =
        Case (subst σ bs ++ (subst σ φ, subst σ P) :: subst σ cs)) as Ecase.
      { intros P. exact (f_equal Case (fmap_app (subst σ) bs ((φ, P) :: cs))). }
      rewrite !Ecase. apply (IH _ _ _ _ Hs E σ ((subst σ bs, subst σ φ, subst σ cs) :: K)); [done| |done].
      constructor; [|done]. change (Forall (λ b, guarded b.2) ((subst σ <$> bs) ++ (subst σ <$> cs))).
      rewrite <-fmap_app. apply Forall_fmap, List.Forall_forall. intros b ?.
      rewrite forallb_forall in Hguarded. by apply guarded_subst, (is_guarded_ok fuel), Hguarded.
    - intros [?%bool_decide_eq_true E]%andb_true_iff.
      apply means_in_nu; [done..|]. by apply outside_branches, IH.
    - intros [Hd He]%andb_true_iff σ ?. apply compatible_par.
      + by apply (outside_branches _ _ _ _ (IH _ _ _ _ Hhere Hd)).
      + by apply (outside_branches _ _ _ _ (IH' _ _ _ _ Hhere He)).
    - intros [? Hd]%andb_true_iff σ ?. apply compatible_bang; [by apply guarded_sides..|].
      by apply (outside_branches _ _ _ _ (IH _ _ _ _ Hhere Hd)).
  Qed.

  Context (Hpositive : ∀ s bs P Q S, @survives_contexts is_free s = false →
    is_positive P = true → is_positive Q = true → is_positive S = true →
    means s P Q → means s (nus bs (P ∥ S)) (nus bs (Q ∥ S))).
  Context (Hnil : ∀ P, is_positive P = true → is_positive Nil = true).

  Lemma keeps_beside_ok d s forward : @survives_contexts is_free s = false →
    keeps_beside s forward d = true → means s (side_of forward d) (side_of (negb forward) d).
  Proof.
    assert (∀ d is_left, has_positive_sides d = true → is_positive (side_of is_left d) = true) as Hside
      by (by intros ? [] []%andb_true_iff).
    assert (∀ P P' Q' Q, P ≅ P' → Q' ≅ Q → means s P' Q' → means s P Q) as Hlaws.
    { intros P P' Q' Q ? ? ?.
      trans P'; [|trans Q'; [done|]]; by apply means_bisimilar, structural_bisimilar. }
    intros Hs. revert forward.
    induction d as [|d IH| | | | | | |c| | | | |a d IH|d IH e IH'|]; intros forward; try discriminate;
      cbn [keeps_beside]; intros E; passed.
    - done.
    - exact (IH _ E).
    - by apply may_cite_ok, means_in_nothing in E.
    - eapply Hlaws, (Hpositive s [a] (side_of forward d) (side_of (negb forward) d) Nil);
        [simpl; by rewrite par_nil..|done|auto|auto|by eapply Hnil, (Hside d true)|auto].
    - cbn [side_of]. trans (side_of (negb forward) d ∥ side_of forward e).
      + apply (Hpositive s []); auto.
      + eapply Hlaws; [apply par_comm..|]. apply (Hpositive s []); auto.
  Qed.

  Lemma keeps_at_top_ok d s forward Γ : keeps_at_top s forward Γ d = true → derived_in s forward Γ d.
  Proof.
    assert (∀ d forward, (if @survives_contexts is_free s then keeps s forward false Γ d
      else keeps (Weakly Expansion) true false Γ d || keeps (Weakly Expansion) false false Γ d ||
        bool_decide (Γ = []) && keeps_beside s forward d) = true → derived_in s forward Γ d) as Hinside.
    { intros e way. destruct (survives_contexts s) eqn:Hs;
        [intros; by apply outside_branches, keeps_ok|].
      intros [[He|He]%orb_true_iff|[->%bool_decide_eq_true ?]%andb_true_iff]%orb_true_iff;
        [..|by apply (means_in_nothing s), keeps_beside_ok];
        apply keeps_ok, outside_branches in He; try done.
      - eapply derived_serves; [|done]. by destruct s as [|[]].
      - apply (derived_serves _ s (negb way) _ (Flip e)) in He; [by destruct way|].
        by destruct s as [|[]]. }
    revert forward. induction d as [|d IH|d IH e IH'| | | | | |c| | | | | | |]; intros forward;
      try apply Hinside; cbn [keeps_at_top].
    - exact (IH _).
    - intros [[Emiddle%same_agent_ok Hd%IH]%andb_true_iff He%IH']%andb_true_iff σ Hσ.
      specialize (Hd σ Hσ). specialize (He σ Hσ).
      destruct forward; cbn [side_of negb] in *; rewrite Emiddle in Hd; by etrans.
    - apply may_cite_ok.
  Qed.

  Theorem derives_ok s Γ d P Q : derives s Γ d P Q = true → means_in s Γ P Q.
  Proof. by intros [[<- <-]%leads_between_ok ?%keeps_at_top_ok]%andb_true_iff. Qed.
End citations.
