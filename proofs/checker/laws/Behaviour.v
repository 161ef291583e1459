(** The derivations that keep behaviour, in an instance that meets the requisites. They may cite
    lemmas. A call unfolds only if its arguments are sure to have values. *)
From Psi.checker.laws Require Export Chains Evaluated.

(** [P ~ Q], or with a sort [P ~= Q], under [(| cells |)]. *)
Record fact `{instance} := Fact {
  fact_sort : option sort; fact_left : agent; fact_right : agent; fact_under : list cell;
}.

Section behaviour.
  Context (m : model) (fuel : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.
  Notation agent := (@agent instance).
  Notation typing := (@typing instance).
  Notation stays_value := (stays_value D fuel).
  Implicit Types (P Q : agent) (Γ : typing).

  (** Its evaluation ends whenever its names are replaced by values. *)
  Fixpoint has_value (M : term) : bool :=
    match M with
    | App f Ms =>
        forallb (λ r, negb (Nat.eqb (head_symbol r) f)) (rewrite_rules D) && forallb has_value Ms ||
        match evaluate D blank fuel M with Ok V => closed_value D fuel M V | _ => false end
    | _ => true
    end.

  (** It is guarded, and its unguarded calls unfold whenever its names are replaced by values. *)
  Fixpoint stays_ready (rounds : nat) P : bool :=
    match rounds, P with
    | 0, _ | _, Assert _ => false
    | S rounds, Res P => stays_ready rounds P
    | S rounds, P ∥ Q => stays_ready rounds P && stays_ready rounds Q
    | S rounds, Call d Ms =>
        forallb has_value Ms && match body d with Some B => stays_ready rounds B | None => false end
    | _, _ => true
    end.

  Definition stays_in Γ (s : data_sort) (M : term) : bool :=
    stays_value M &&
    match s, M with
    | AnyTerm, _ => true
    | AnyName, Name a => match Γ a with None | Some AnyName => true | _ => false end
    | _, _ => in_sort M s && bool_decide (names M = [])
    end.

  Definition may_become Γ (o : option data_sort) (a : name) (M : term) : bool :=
    bool_decide (M = Name a ∧ (Γ a = None ∨ (Γ a : option data_sort) = o)) ||
    match o with Some s => stays_in Γ s M | None => false end.

  Context (facts : list (@fact instance)) (cells : list cell).
  Notation Ψ := (Literal cells : @assertion instance).

  Definition cites (f : @fact instance) (c : citation) : bool :=
    same_agent (cited_left c) (fact_left f) && same_agent (cited_right c) (fact_right f).

  Definition is_instance Γ (f : @fact instance) (c : citation) : bool :=
    let π := permute (renaming c) in
    cites f c && bool_decide (fact_under f = [] ∨ rename π (fact_under f) = cells) &&
    forallb (λ a, may_become Γ (fact_sort f) a (replacing (replaced c) a))
      (names (rename π (fact_left f)) ++ names (rename π (fact_right f))).

  Definition has_guarded_sides (d : derivation) : bool :=
    is_guarded fuel (side_of true d) && is_guarded fuel (side_of false d).

  Fixpoint keeps_behaviour Γ (d : derivation) : bool :=
    match d with
    | Keep _ => true
    | Then d e => follows_on d e && keeps_behaviour Γ d && keeps_behaviour Γ e
    | Rearranging r => applies r
    | Replicating P => stays_ready fuel P
    | Calling d Ms B => forallb has_value Ms && has_body d B
    | Evaluating _ M V _ => surely_same D fuel M V
    | Respelling A B => same_cells A B
    | Citing c => match facts !! cited c with Some f => is_instance Γ f c | None => false end
    | Flip d | InOutput _ _ d | InSilent d => keeps_behaviour Γ d
    | InInput _ xs _ d => keeps_behaviour (with_variables xs Γ) d
    | InBranch bs _ cs d =>
        forallb (λ b, is_guarded fuel b.2) (bs ++ cs) && has_guarded_sides d && keeps_behaviour Γ d
    | InRestriction a d => absent a (names Ψ) && keeps_behaviour (with_restricted a Γ) d
    | InParallel d e => keeps_behaviour Γ d && keeps_behaviour Γ e
    | InReplication d => has_guarded_sides d && keeps_behaviour Γ d
    end.

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance}.
  Local Instance oracle_is_reliable : reliable := oracle_reliable D fuel Hrequisites.

  Lemma admissible_normal Γ σ : admissible Γ σ → normal D blank σ.
  Proof. intros Hσ a. destruct (Hσ a) as [->|(? & _ & ? & _)]; [constructor|done]. Qed.

  Lemma all_have_values σ (Ms : list term) :
    Forall (λ M, has_value M = true → ∃ V, evaluates D blank (subst σ M) V) Ms →
    forallb has_value Ms = true → ∃ Vs, Forall2 (evaluates D blank) (subst σ Ms) Vs.
  Proof.
    induction 1 as [|M Ms HM _ IH]; [exists []; constructor|].
    intros [[V ?]%HM [Vs ?]%IH]%andb_true_iff. exists (V :: Vs). by constructor.
  Qed.

  Lemma has_value_ok σ M : normal D blank σ → has_value M = true → ∃ V,
    evaluates D blank (subst σ M) V.
  Proof.
    intros Hσ. induction M as [a|z|f Ms IH] using term_nested_ind;
      [exists (σ a); apply Hσ|exists (Int z); constructor|].
    cbn [has_value]. intros [[Hrules [Vs ?]%(all_have_values σ)]%andb_true_iff|E]%orb_true_iff;
      [|done|].
    - rewrite subst_App. destruct (computed D blank f Vs) eqn:?; eexists;
        [by eapply evaluates_computed|].
      apply evaluates_stuck; [done..|]. induction (rewrite_rules D) as [|r rs IHrs]; [constructor|].
      apply andb_true_iff in Hrules as [?%negb_true_iff%Nat.eqb_neq ?].
      apply later_rule; [tauto|auto].
    - destruct (evaluate D blank fuel (App f Ms)) as [V|]; [|done].
      apply closed_value_ok in E as [? Hclosed]; [|done]. destruct (Hclosed σ) as [-> _]. eauto.
  Qed.

  Lemma call_unfolds σ d Ms B : normal D blank σ → forallb has_value Ms = true → body d = Some B →
    ∃ τ, normal D blank τ ∧ unfolds d (subst σ Ms) (subst τ B) ∧
      evaluate_alike D τ (λ a, subst σ (with_arguments Ms a)).
  Proof.
    intros Hσ [Vs HVs]%(all_have_values σ) ?; [|apply Forall_true; intros M; by apply has_value_ok].
    assert (∀ a, evaluates D blank (subst σ (with_arguments Ms a)) (with_arguments Vs a)) as E.
    { revert Vs HVs. induction Ms as [|M Ms IH]; inversion 1 as [|? ? ? ? ? Hrest]; subst;
        intros [|a];
        [exact (evaluates_int D blank 0)..|done|exact (IH _ Hrest a)]. }
    exists (with_arguments Vs). split_and!; [intros a; by eapply evaluates_value|by exists B, Vs|].
    intros a W. specialize (E a). pose proof (evaluates_value _ _ _ _ E) as E'.
    split; intros HW; [by rewrite <-(evaluates_functional D _ _ _ _ E' HW)|].
    by rewrite <-(evaluates_functional D _ _ _ _ E HW).
  Qed.

  Lemma stays_ready_ok rounds σ P :
    normal D blank σ → stays_ready rounds P = true → ready (subst σ P).
  Proof.
    revert σ P. induction rounds as [|rounds IH]; intros σ [| | | | |P|P Q| | |d Ms] Hσ E; try done;
      try (by apply ready_sequential); cbn [stays_ready] in E; passed.
    - apply ready_res, IH; [|done]. intros [|a]; [constructor|]. rewrite (under_free 1).
      destruct (as_permutation (Nat.add 1) (σ a)) as (π & _ & ? & _ & -> & _).
      by apply (@eval_rename instance _ π (σ a) (σ a)), Hσ.
    - apply ready_par; by apply IH.
    - destruct (body d) as [B|] eqn:?; [|done].
      destruct (call_unfolds σ d Ms B) as (τ & ? & ? & _); [done..|].
      eapply ready_call; [done|by apply IH].
  Qed.

  Lemma stays_in_ok Γ σ s M :
    admissible Γ σ → stays_in Γ s M = true → @takes instance s (subst σ M).
  Proof.
    intros Hσ [? E]%andb_true_iff.
    split; [apply (stays_value_ok D fuel); eauto using admissible_normal|].
    assert (in_sort M s && bool_decide (names M = []) = true → in_sort (subst σ M) s = true)
      as Hclosed.
    { intros [? Hnames%bool_decide_eq_true]%andb_true_iff. rewrite subst_fixed; [done|].
      rewrite Hnames. by intros ? ?%elem_of_nil. }
    destruct s; try (by apply Hclosed); [|done]. destruct M as [a| |]; try (by apply Hclosed).
    change (in_sort (σ a) AnyName = true). destruct (Hσ a) as [->|(s & Hs & _ & ?)]; [done|].
    rewrite Hs in E. by destruct s.
  Qed.

  Definition fact_holds (f : @fact instance) : Prop :=
    bisimilar_in (λ _, fact_sort f) (Literal (fact_under f) : @assertion instance) (fact_left f)
      (fact_right f).

  Lemma is_instance_ok Γ f c : fact_holds f → is_instance Γ f c = true →
    bisimilar_in Γ Ψ (side_of true (Citing c)) (side_of false (Citing c)).
  Proof.
    intros Hf%(bisimilar_in_rename _ (permute (renaming c))); [|apply _].
    unfold is_instance, cites. cbn [side_of].
    rewrite !andb_true_iff, bool_decide_eq_true, forallb_forall.
    intros [[[->%same_agent_ok ->%same_agent_ok] Hunder] Hall].
    apply (bisimilar_in_instance _ (λ _, fact_sort f)).
    - destruct Hunder as [E|<-]; [rewrite E in Hf|exact Hf]. intros σ Hσ%Hf.
      apply (bisimilar_equivalent (𝟏 ⊗ Ψ)); [by rewrite commutativity, identity|].
      by apply bisimilar_extend.
    - intros σ a Hσ [[-> Ha]%bool_decide_eq_true|Ha]%elem_of_list_In%Hall%orb_true_iff.
      + destruct (Hσ a) as [|(s & E & ?)]; [by left|right]. exists s. split; [|done].
        destruct Ha as [Ha|Ha]; [by rewrite Ha in E|by rewrite <-Ha].
      + destruct (fact_sort f) as [s|]; [|done]. right. exists s. eauto using stays_in_ok.
  Qed.

  Theorem keeps_behaviour_ok Γ d : Forall fact_holds facts → keeps_behaviour Γ d = true →
    bisimilar_in Γ Ψ (side_of true d) (side_of false d).
  Proof.
    (* By induction on the derivation. A leaf is a law or a fact, and each other node is a
       congruence rule. *)
    intros Hfacts. revert Γ.
    induction d as [| |d IHd1 e IHe| | | | | |c| | | |bs ? cs| | |]; cbn [keeps_behaviour];
      unfold has_guarded_sides; intros Γ E; passed.
    - by intros σ _.
    - intros σ ?. symmetry. by apply (IHd Γ).
    - intros σ ?. cbn [side_of]. trans (subst σ (side_of false d)); [by apply (IHd1 Γ)|].
      replace (side_of false d) with (side_of true e). by apply (IHe Γ).
    - intros σ Hσ. apply rearranges_congruent; [by apply applies_ok|]. intros a. right.
      split; [by eapply admissible_normal|done].
    - intros σ ?%admissible_normal. destruct (stays_ready_ok fuel σ P); [done..|].
      by apply structural_bisimilar, bang_unfold.
    - intros σ ?%admissible_normal. cbn [side_of].
      destruct (call_unfolds σ d Ms B) as (τ & _ & ? & ?); [done..|]. rewrite subst_subst.
      trans (subst τ B); [by apply structural_bisimilar,
        call_unfold|by apply (values_keep_behaviour D)].
    - intros σ Hσ%admissible_normal. cbn [side_of]. rewrite !subst_subst.
      apply (values_keep_behaviour D). intros b W. unfold replacing. simpl.
      case_decide; [exact (surely_same_ok D fuel _ _ E σ W Hσ)|done].
    - intros σ _. apply (assert_alike D). exact (same_cells_ok D _ _ E σ).
    - destruct (facts !! cited c) as [f|] eqn:?; [|done].
      apply (is_instance_ok Γ f); [by eapply Forall_lookup_1|done].
    - intros σ ?. by apply bisimilar_output, (IHd Γ).
    - by apply bisimilar_in_input, IHd.
    - intros σ ?. by apply bisimilar_silent, (IHd Γ).
    - apply bisimilar_in_branch; [|done..|by apply IHd]. apply List.Forall_forall. intros b ?.
      apply (is_guarded_ok fuel). by apply (forallb_forall (λ b, is_guarded fuel b.2) (bs ++ cs)).
    - apply bisimilar_in_nu; [by apply absent_ok|by apply IHd].
    - intros σ ?. apply Par_bisimilar; [by apply (IHd1 Γ)|by apply (IHd2 Γ)].
    - intros σ ?. apply bisimilar_bang; [by apply guarded_subst..|by apply (IHd Γ)].
  Qed.
End behaviour.
