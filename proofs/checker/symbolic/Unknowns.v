(** Arguments about particular values: as in [requisites/Argument.v], but what is known, the goal
    and the invariants may speak of the values that one valuation gives to their variables. In an
    invariant of [n] arguments, variable [n + a] is the valuation's [a]. *)
From Psi.checker.requisites Require Export Goals.
From Psi.checker.agents Require Import Shifting.

Definition pushes (Vs : list term) (ρ : nat → term) : nat → term := foldr push ρ Vs.

Lemma pushes_at Vs ρ i : pushes Vs ρ i = nth i Vs (ρ (i - length Vs)).
Proof. revert i. induction Vs as [|V Vs IH]; intros [|i]; simpl; auto. Qed.

Lemma pushes_beyond Vs ρ a : pushes Vs ρ (length Vs + a) = ρ a.
Proof. by induction Vs. Qed.

Section quantifiers.
  Context `{!structure function relator}.

  Definition borne (ρ : nat → term) (p : claim) : Prop := ¬ ¬ is_true ρ p.

  Lemma proper_pushes Vs ρ : Forall domain Vs → proper ρ → proper (pushes Vs ρ).
  Proof. induction 1; simpl; auto using proper_push. Qed.

  Lemma worth_pushed Vs ρ : map (worth (pushes Vs ρ)) (variables (length Vs)) = Vs.
  Proof.
    unfold variables. induction Vs as [|V Vs IH]; [done|]. simpl. f_equal.
    rewrite <-seq_shift, !map_map. by rewrite map_map in IH.
  Qed.

  Lemma borne_for_each n ρ p :
    borne ρ (for_each n p) ↔ ∀ Vs, length Vs = n → Forall domain Vs → borne (pushes Vs ρ) p.
  Proof.
    revert ρ. induction n as [|n IH]; intros ρ.
    { split; [by intros ? []|]. intros Hall. by apply (Hall []). }
    split.
    - intros Hall Vs. destruct Vs as [|V Vs _] using rev_ind; [done|].
      rewrite app_length, Forall_app, Forall_singleton. simpl. intros ? [? HV].
      unfold pushes. rewrite foldr_app. apply IH; [|lia|done].
      intros Hno. apply Hall. intros Heach. by apply (Heach V).
    - intros Hall []. intros V ?. apply IH. intros Vs ? ?. specialize (Hall (Vs ++ [V])).
      unfold pushes in Hall. rewrite foldr_app, app_length, Forall_app, Forall_singleton in Hall.
      apply Hall; [simpl; lia|done].
  Qed.
End quantifiers.

Definition variable_count (r : condition_rule) : nat := above (names (head_terms r, premise r)).

Section argument.
  Context (D : declarations) (W : situation).

  (** Under [n] quantifiers. *)
  Definition invariants_under (n : nat) (invariants : list invariant) p (es : list expression) :=
    map (λ i, fill (λ j, nth j es (Var (n + (j - length es)))) (invariant_claim i))
      (filter (λ i, invariant_of i = p ∧ invariant_arity i = length es) invariants).

  Definition rule_keeps (w : world) (invariants : list invariant) (r : condition_rule) : claim :=
    let kept p es := all_of (invariants_under (variable_count r) invariants p es) in
    for_each (variable_count r)
      (transcribe D (read_world w) Var (λ p es, holding w p es ⋏ kept p es) (holding w) (premise r)
       ⇛ kept (defines r) (head_in D w r)).

  Definition invariant_lemma (w : world) (i : invariant) : claim :=
    for_each (invariant_arity i)
      (holding w (invariant_of i) (variables (invariant_arity i)) ⇛ invariant_claim i).

  Fixpoint concludes (known : list claim) (steps : list induction) (goal : claim) rs : bool :=
    match steps with
    | [] => all_follow D W known [goal] rs
    | Build_induction w invariants cases :: steps =>
        all_follow D W known (map (rule_keeps w invariants) (condition_rules D)) cases &&
        concludes (map (invariant_lemma w) invariants ++ known) steps goal rs
    end.

  Context `{!safe_rewrites D} `{!reducer D true}.
  Context (ranks : list nat) (Hstratified : stratified D ranks = true).
  Context (Hrules : expressible_rules D true).
  Context (worlds : world → tables) (parts : list term).
  Context (HW : arranged D W worlds) (Hparts : lists_parts W worlds parts).
  Notation meant := (structure_of D true worlds parts).
  Local Hint Extern 0 (structure _ _) => exact meant : typeclass_instances.
  Context (τ : nat → term) (Hτ : proper τ).

  Lemma all_borne known goals rs :
    all_follow D W known goals rs = true → Forall (borne τ) known → Forall (borne τ) goals.
  Proof.
    intros Hall%bool_decide_eq_true Hknown.
    assert (¬ ¬ Forall (bears_out τ) (map (pair true) known)) as Hbranch.
    { clear Hall. induction Hknown as [|p known Hp _ IH]; simpl; [auto|].
      rewrite Forall_cons. unfold bears_out at 1. unfold borne in Hp. simpl. tauto. }
    induction Hall as [|goal r ? ? Hr]; constructor; [|done]. intros Hgoal. apply Hbranch. intros ?.
    apply (@refutes_ok _ _ _ (theory_of D W) _ _ meant
      (structure_is_model D _ _ Hstratified Hrules _ _ _ HW Hparts) _ _ Hr τ Hτ). by constructor.
  Qed.

  Definition has_invariants (invariants : list invariant) (p : nat) (Vs : list term) : Prop :=
    ∀ i, i ∈ invariants → invariant_of i = p → invariant_arity i = length Vs →
      is_true (pushes Vs τ) (invariant_claim i).

  Lemma invariants_under_ok Ws invariants p es :
    is_true (pushes Ws τ) (all_of (invariants_under (length Ws) invariants p es)) ↔
    has_invariants invariants p (map (worth (pushes Ws τ)) es).
  Proof.
    unfold invariants_under, has_invariants.
    rewrite is_true_all_of, Forall_map, Forall_forall, map_length. apply forall_proper. intros i.
    rewrite elem_of_list_filter, (is_true_fill _ _ _ (pushes (map (worth (pushes Ws τ)) es) τ));
      [tauto|].
    intros j. rewrite (pushes_at (map _ _)), <-(map_nth (worth _)), map_length. f_equal.
    apply pushes_beyond.
  Qed.

  (** The derived tuples that have the invariants are closed under the rules, so they are all. *)
  Lemma invariants_borne w invariants :
    Forall (borne τ) (map (rule_keeps w invariants) (condition_rules D)) →
    Forall (borne τ) (map (invariant_lemma w) invariants).
  Proof.
    rewrite !Forall_map, !Forall_forall. intros Hcases.
    set (J p Vs := derived D (worlds w) p Vs ∧ ¬ ¬ has_invariants invariants p Vs).
    pose proof (derived_least D ranks (worlds w) Hstratified) as Hleast.
    assert (∀ p Vs, derived D (worlds w) p Vs → J p Vs) as HJ.
    { intros p Vs Hp%Hleast. apply Hp. clear p Vs Hp.
      intros p Vs (r & σ & Hr & <- & Hσ & HVs & Hφ). split.
      { apply Hleast, least_closed. exists r, σ. split_and!; try done.
        eapply satisfies_mono; [|done]. intros ? ? []. by apply Hleast. }
      destruct (proj1 (Forall_forall _ _) (proj1 Hrules) r Hr) as [Hhead Hpremise].
      set (Ws := σ <$> seq 0 (variable_count r)).
      assert (length Ws = variable_count r) as En
        by (unfold Ws; by rewrite fmap_length, seq_length).
      assert (Forall domain Ws) as HWs.
      { apply Forall_fmap, Forall_true. intros a. eapply value_anywhere, Hσ. }
      pose proof (proper_pushes _ _ HWs Hτ) as Hρ.
      assert (subst σ (head_terms r, premise r) = subst (pushes Ws τ) (head_terms r, premise r))
        as [= Ehead Epremise].
      { apply subst_ext. intros a ?%above_ok. rewrite pushes_at. symmetry. apply nth_lookup_Some.
        unfold Ws. by rewrite list_lookup_fmap, lookup_seq_lt. }
      rewrite Ehead in HVs. rewrite Epremise in Hφ.
      pose proof (reads_world D true worlds parts w) as Hread.
      apply (express_all_ok D true worlds parts _ _ Hread Var _ _ Hρ (λ _, eq_refl)) in HVs as ->;
        [|done].
      rewrite <-invariants_under_ok, En. intros Hgoal.
      apply (proj1 (borne_for_each _ _ _) (Hcases r Hr) Ws En HWs). intros Hcase.
      eapply (transcribe_positive D true worlds parts _ _ Hread Var _ _ Hρ (λ _, eq_refl) _
        (holding w) (derived D (worlds w)) J);
        [|reflexivity|exact Hpremise|exact Hφ|intros Hbody; exact (Hgoal (Hcase Hbody))].
      intros p es [? Hall]. rewrite <-invariants_under_ok, En in Hall. simpl. tauto. }
    intros i Hi. apply borne_for_each. intros Vs En _. unfold borne. rewrite <-En. simpl.
    rewrite worth_pushed. intros Hgoal. apply Hgoal. intros [_ Hall]%HJ. destruct Hall.
    intros Hall. apply Hgoal. auto.
  Qed.

  Theorem concludes_ok known steps goal rs :
    concludes known steps goal rs = true → Forall (borne τ) known → borne τ goal.
  Proof.
    revert known. induction steps as [|[w invariants cases] steps IH]; simpl; intros known.
    - intros Hall Hknown. exact (Forall_inv (all_borne _ _ _ Hall Hknown)).
    - intros [Hc Hrest]%andb_true_iff Hknown. apply (IH _ Hrest), Forall_app.
      split; [by eapply invariants_borne, all_borne|done].
  Qed.
End argument.
