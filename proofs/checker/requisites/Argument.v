(** Arguments about the worlds of a situation: inductions on derivations, each resting on
    those before it, and then the goals. Every obligation is built here, and needs a refutation. *)
From Psi.checker.requisites Require Export Validity.

Notation proof := (refutation function relator law).

(** A claim about each tuple that a predicate holds of. Variable [i] is its [i]th member. *)
Record invariant := { invariant_of : nat; invariant_arity : nat; invariant_claim : claim }.

(** It has a refutation for each of the model's rules. *)
Record induction := {
  induced_world : world;
  induced_invariants : list invariant;
  induction_cases : list proof;
}.

Record argument := { inductions : list induction; closing : list proof }.

Section argument.
  Context (D : declarations) (W : situation).

  Definition invariant_at (es : list expression) (i : invariant) : claim :=
    fill (arguments es) (invariant_claim i).

  Definition invariants_at (invariants : list invariant) (p : nat) (es : list expression) :=
    map (invariant_at es) (filter (λ i, invariant_of i = p) invariants).

  (** The rule keeps the invariants, given that its positive premises have them. *)
  Definition induction_case (w : world) (invariants : list invariant) (r : condition_rule) :
    claim :=
    let hypothesis p es := holding w p es ⋏ all_of (invariants_at invariants p es) in
    transcribe D (read_world w) Var hypothesis (holding w) (premise r) ⇛
    all_of (invariants_at invariants (defines r) (head_in D w r)).

  Definition induced (w : world) (i : invariant) : claim :=
    let xs := variables (invariant_arity i) in
    for_each (invariant_arity i) (holding w (invariant_of i) xs ⇛ invariant_at xs i).

  Definition all_follow (known goals : list claim) (rs : list proof) : bool :=
    bool_decide
      (Forall2 (λ goal r, @follows _ _ _ (theory_of D W) _ _ known goal r = true) goals rs).

  Fixpoint argues_from (known : list claim) (steps : list induction) (goals : list claim) rs :
    bool :=
    match steps with
    | [] => all_follow known goals rs
    | Build_induction w invariants cases :: steps =>
        all_follow known (map (induction_case w invariants) (condition_rules D)) cases &&
        argues_from (map (induced w) invariants ++ known) steps goals rs
    end.

  Definition argues (goals : list claim) (a : argument) : bool :=
    argues_from [] (inductions a) goals (closing a).

  Context `{!safe_rewrites D} (terminates : bool) `{!reducer D terminates}.
  Context (ranks : list nat) (Hstratified : stratified D ranks = true).
  Context (Hrules : expressible_rules D terminates).
  Context (worlds : world → tables) (parts : list term).
  Context (HW : arranged D W worlds) (Hparts : lists_parts W worlds parts).
  Notation meant := (structure_of D terminates worlds parts).
  Local Hint Extern 0 (structure _ _) => exact meant : typeclass_instances.

  Lemma all_follow_ok known goals rs :
    all_follow known goals rs = true → Forall valid known → Forall valid goals.
  Proof.
    intros H%bool_decide_eq_true ?. induction H as [|goal r ? ? Hr]; constructor; [|done].
    by apply (@follows_ok _ _ _ (theory_of D W) _ _ meant
      (structure_is_model D _ _ Hstratified Hrules _ _ _ HW Hparts) _ _ _ Hr).
  Qed.

  Lemma invariants_at_ok ρ invariants p es : is_true ρ (all_of (invariants_at invariants p es)) ↔
    ∀ i, i ∈ invariants → invariant_of i = p →
      is_true (valuing (map (worth ρ) es)) (invariant_claim i).
  Proof.
    unfold invariants_at, invariant_at. rewrite is_true_all_of, Forall_map, Forall_forall.
    setoid_rewrite elem_of_list_filter.
    setoid_rewrite (λ c, is_true_fill c _ _ _ (worth_arguments D terminates worlds parts ρ es)).
    naive_solver.
  Qed.

  (** The derived tuples that have the invariants are closed under the rules, so they are all. *)
  Lemma induction_ok w invariants :
    Forall valid (map (induction_case w invariants) (condition_rules D)) →
    Forall valid (map (induced w) invariants).
  Proof.
    rewrite !Forall_map, !Forall_forall. intros Hcases.
    set (J p Vs := derived D (worlds w) p Vs ∧
      ¬ ¬ ∀ i, i ∈ invariants → invariant_of i = p → is_true (valuing Vs) (invariant_claim i)).
    pose proof (derived_least D ranks (worlds w) Hstratified) as Hleast.
    assert (∀ p Vs, derived D (worlds w) p Vs → J p Vs) as HJ.
    { intros p Vs Hp%Hleast. apply Hp. clear p Vs Hp.
      intros p Vs (r & σ & Hr & <- & Hσ & HVs & Hφ). split.
      { apply Hleast, least_closed. exists r, σ. split_and!; try done.
        eapply satisfies_mono; [|done]. intros ? ? []. by apply Hleast. }
      destruct (proj1 (Forall_forall _ _) (proj1 Hrules) r Hr) as [Hhead Hpremise].
      assert (proper σ) as Hρ by (intros a; eapply value_anywhere, Hσ).
      pose proof (reads_world D terminates worlds parts w) as Hread.
      apply (express_all_ok D terminates worlds parts _ _ Hread Var σ σ Hρ (λ _, eq_refl)) in HVs
        as ->;
        [|done].
      rewrite <-invariants_at_ok. intros Hgoal. apply (Hcases r Hr σ Hρ). intros Hcase.
      eapply (transcribe_positive D terminates worlds parts _ _ Hread Var σ σ Hρ (λ _, eq_refl) _
        (holding w) (derived D (worlds w)) J); [|reflexivity|exact Hpremise|exact Hφ|intros Hbody;
          exact (Hgoal (Hcase Hbody))].
      intros p es [? Hall]. rewrite <-invariants_at_ok in Hall. simpl. tauto. }
    intros i Hi. apply valid_for_each. intros ρ Hρ. simpl. unfold invariant_at.
    rewrite (is_true_fill _ _ _ _ (worth_arguments D terminates worlds parts ρ _)).
    intros Hgoal. apply Hgoal. intros [_ Hall]%HJ. destruct Hall. intros Hall. apply Hgoal. auto.
  Qed.

  Theorem argues_ok goals a : argues goals a = true → Forall valid goals.
  Proof.
    unfold argues. generalize (Forall_nil_2 valid). generalize (@nil claim).
    induction (inductions a) as [|[w invariants cases] steps IH]; simpl; intros known Hknown.
    - intros. by eapply all_follow_ok.
    - intros [Hc%all_follow_ok%induction_ok ?]%andb_true_iff; [|done]. eapply IH; [|done].
      by apply Forall_app.
  Qed.
End argument.
