(** Decides conditions in finite tables, and solves those that test no predicate. *)
From Psi.checker.data Require Export Renaming.

Lemma derived_values D T p Vs : derived D T p Vs → Forall (is_value D blank) Vs.
Proof.
  intros [n Hn]. eapply Forall_impl; [by eapply least_values, (Hn n)|]. intros V.
  apply value_anywhere.
Qed.

Section conditions.
  Context (D : declarations) `{!safe_rewrites D} (fuel : nat).

  Lemma yields_atom T p Vs :
    Forall (is_value D blank) Vs → yields D T (Atom p Vs) ↔ ¬ ¬ derived D T p Vs.
  Proof.
    intros HVs. unfold yields. simpl. setoid_rewrite (λ Ws, values_evaluate D blank Vs Ws HVs).
    naive_solver.
  Qed.

  Fixpoint decide_true (T : tables) (atom : nat → list term → result bool) (φ : formula)
      : result bool :=
    match φ with
    | Test t Ms => Vs ← traverse (evaluate D T fuel) Ms; Ok (bool_decide (passes t Vs))
    | Atom p Ms => traverse (evaluate D T fuel) Ms ≫= atom p
    | Not φ => b ← decide_true T atom φ; Ok (negb b)
    | And φ ψ => b ← decide_true T atom φ; if b : bool then decide_true T atom ψ else Ok false
    | Or φ ψ => b ← decide_true T atom φ; if b : bool then Ok true else decide_true T atom ψ
    end.

  Lemma decide_true_ok T atom (I : interpretation) φ b :
    (∀ p Vs b, Forall (is_value D T) Vs → atom p Vs = Ok b → b = true ↔ I p Vs) →
    decide_true T atom φ = Ok b → b = true ↔ true_in D T I φ.
  Proof.
    intros Hatom. revert b.
    assert (∀ Ms Vs (Q : list term → Prop), Forall2 (evaluates D T) Ms Vs →
      Q Vs ↔ ∃ Ws, Forall2 (evaluates D T) Ms Ws ∧ Q Ws) as Hvalues.
    { intros Ms Vs Q HVs. split; [eauto|]. intros (Ws & HWs & ?).
      by rewrite (evaluates_all_functional D T _ _ _ HVs HWs). }
    induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; simpl; intros b (x & E & Hb)%bind_ok.
    - injection Hb as <-. rewrite bool_decide_eq_true. by eapply Hvalues, evaluate_all_ok.
    - apply evaluate_all_ok in E. rewrite <-(Hvalues _ _ _ E). eauto using evaluates_values.
    - rewrite <-(IH _ E). destruct x; naive_solver.
    - rewrite <-(IH1 _ E). destruct x; [rewrite (IH2 _ Hb)|]; naive_solver.
    - rewrite <-(IH1 _ E). destruct x; [|rewrite (IH2 _ Hb)]; naive_solver.
  Qed.

  Context (rows : list row) `{!evaluated D rows}.

  Definition decide_yields : formula → result bool :=
    decide_true blank (λ p Vs, decide_formula D rows fuel (Atom p Vs)).

  Lemma decide_yields_ok φ b : decide_yields φ = Ok b → b = true ↔ yields D (reading rows) φ.
  Proof.
    intros E%(decide_true_ok _ _ (derived D (reading rows))).
    - unfold yields. rewrite <-E. destruct b; naive_solver.
    - intros p Vs c HVs ->%decide_formula_ok; [|done..]. apply entailed_atom; [done|].
      eapply Forall_impl; [done|]. intros V. apply value_anywhere.
  Qed.

  Fixpoint solutions (φ : formula) : solver :=
    match φ with
    | Test t Ms => in_turn (guess D rows fuel t Ms) (run_test D rows fuel t Ms)
    | Atom _ _ => keep false
    | Not φ => λ e,
        ψ ← ground e φ; b ← decide_true (reading rows) (λ _ _, Ok false) ψ; keep (negb b) e
    | And φ ψ => both (solutions φ) (solutions ψ)
    | Or φ ψ => either (solutions φ) (solutions ψ)
    end.

  Definition solved (φ : formula) (σ : name → term) : Prop :=
    true_in D (reading rows) (λ _ _, False) (subst σ φ).

  Lemma solutions_ok φ : solves D (reading rows) (solved φ) (solved φ) (solutions φ).
  Proof.
    induction φ as [t Ms|p Ms|φ _|φ IH1 ψ IH2|φ IH1 ψ IH2]; simpl.
    - eapply solves_weaken; [apply in_turn_ok; [by apply guess_ok|by apply run_test_ok]|].
      intros σ _. split; [by split|by intros []].
    - intros e es ? ?. eapply keep_ok; [done..|]. intros σ _ _.
      split; [by intros (? & _ & [])|done].
    - intros e es He (ψ & Eψ & (b & Eb & ?)%bind_ok)%bind_ok. eapply keep_ok; [done..|].
      intros σ _ Hσ. change (solved (Not φ) σ) with (¬ solved φ σ). unfold solved.
      apply (decide_true_ok _ _ (λ _ _, False)) in Eb; [|by intros ? ? ? _ [= <-]].
      rewrite (ground_ok _ _ _ _ Eψ Hσ), <-Eb. by destruct b; naive_solver.
    - apply (both_ok D _ _ _ _ _ _ _ IH1 IH2).
    - apply (either_ok D _ _ _ _ _ _ _ IH1 IH2).
  Qed.
End conditions.
