(** The checker for every logic of assertions, and the theorem that what it accepts is so. *)
From Psi.checker Require Export Checker Problem.
From Psi.checker.formulas Require Export Lawfulness.
From Psi.checker.properties Require Inquiring.

Inductive evidence_with `{instance} `{!guide} :=
  (** Evidence that is of the same form with tables. *)
  | AsWithTables (e : evidence)
  | ByBreach (assertions conditions : list formula).

Record certificate_with (X : axiomatised) := {
  fuel_with : nat;
  copies_with : nat;
  hints_with : requisite → hints;
  adviser_with : adviser;
  guided_with : @guide (instance_with X);
  shown_with : @evidence_with _ guided_with;
}.

Section axioms.
  Context (X : axiomatised) (bodies : list (@agent (instance_with X))).
  Context (v : verdict) (c : certificate_with X).
  Let D := declared_with X.
  Let instance := instance_with X.
  Let definitions : @definitions instance := λ d, bodies !! d.
  Let oracle : @oracle instance := oracle_with X (fuel_with X c).
  Let logic : @logic instance := logic_with X (fuel_with X c) (adviser_with X c).
  Let guide : @guide instance := guided_with X c.
  Existing Instances instance definitions oracle logic guide.
  Let settings_of how := settings_for how (fuel_with X c) (copies_with X c).

  Definition check_evident (R : requisite) : result unit :=
    require (evident_with X R) (Uncovered (NoProof (place_of R))).

  Definition check_compares_with (how : comparison) (P Q : agent) (Ψ : formula) : result unit :=
    let settings := settings_of how in
    match v, shown_with X c with
    | Proved, AsWithTables BySameState => check_same P Q
    | Refuted, AsWithTables (ByRounds rounds start) => check_rounds rounds start Ψ P Q
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition check_reaches_with (P : agent) (M : term) (Ns : list term) (φ : formula) : result unit :=
    let settings := settings_of Bisimilar in
    match v, shown_with X c with
    | Proved, AsWithTables (ByRun path) => check_run path P M Ns φ
    | Refuted, AsWithTables (ByClosedSet states locate) => check_closed states locate P M Ns φ
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition is_about_rewriting (R : requisite) : bool :=
    match R with Confluence | Termination => true | _ => false end.

  Definition check_requisite_with (R : requisite) : result unit :=
    match v, shown_with X c, is_about_rewriting R with
    | Proved, AsWithTables ByHints, true => check_proved D (hints_with X c) R
    | Proved, AsWithTables ByHints, false => check_evident R
    | Refuted, AsWithTables (ByCounterexample example), true =>
        check_counterexample D (fuel_with X c) R example
    | Refuted, ByBreach As φs, false => check_breach X (fuel_with X c) (adviser_with X c) R As φs
    | _, _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition check_with (s : statement_with X) : result unit :=
    _ ← check_safe D;
    match s with
    | ComparesWith _ how P Q Ψ =>
        _ ← for_all check_evident structural_requisites; check_compares_with how P Q Ψ
    | ReachesWith _ P M Ns φ =>
        _ ← for_all check_evident structural_requisites; check_reaches_with P M Ns φ
    | RequisiteWith _ R => check_requisite_with R
    end.

  Lemma check_with_ok s u : check_with s = Ok u →
    match v with Proved => holds_with X bodies s | Refuted => ¬ holds_with X bodies s end.
  Proof.
    intros (? & ?%check_safe_ok & E)%bind_ok.
    assert (∀ u, for_all check_evident structural_requisites = Ok u → reliable) as Hreliable.
    { intros ? Hall. apply oracle_with_reliable, requisites_with; [done..|].
      by intros R ?%(for_all_ok _ _ _ Hall)%require_ok%evident_with_ok. }
    assert sound_logic by (by apply logic_with_sound).
    destruct s as [how P Q Ψ|P M Ns φ|R]; [apply bind_ok in E as (? & ?%Hreliable & E)..|];
      clear Hreliable; revert E.
    - pose (settings := settings_of how).
      assert (holds_with X bodies (ComparesWith X how P Q Ψ) ↔ compared Ψ P Q) as Hholds
        by (by destruct how).
      unfold check_compares_with. destruct v, (shown_with X c) as [[]|]; try discriminate;
        rewrite Hholds; [apply check_same_ok|apply check_rounds_ok].
    - pose (settings := settings_of Bisimilar). unfold check_reaches_with.
      destruct v, (shown_with X c) as [[]|]; try discriminate;
        [apply check_run_ok|apply check_closed_ok].
    - assert (is_about_rewriting R = true → meets_with X R = meets D R) as ER by (by destruct R).
      unfold check_requisite_with. cbn [holds_with].
      destruct v, (shown_with X c) as [[]|]; try discriminate; destruct (is_about_rewriting R);
        try discriminate; rewrite ?ER by done.
      + by apply check_proved_ok.
      + by intros ?%require_ok%evident_with_ok.
      + by apply check_counterexample_ok.
      + by apply check_breach_ok.
  Qed.
End axioms.

Definition certificate_for (p : problem) : Type :=
  match p with
  | WithTables m _ => certificate m
  | WithAxioms X _ _ => certificate_with X
  | Inquired m _ => Inquiring.inquiry_certificate m
  end.

Definition check (p : problem) (v : verdict) : certificate_for p → result unit :=
  match p with
  | WithTables m s => check_tables m s v
  | WithAxioms X bodies s => λ c, check_with X bodies v c s
  | Inquired m s => λ c, Inquiring.check_inquiry m v c s
  end.

Theorem check_sound (p : problem) (v : verdict) (c : certificate_for p) :
  check p v c = Ok () → match v with Proved => is_so p | Refuted => ¬ is_so p end.
Proof. destruct p; [apply check_tables_sound|apply check_with_ok|apply Inquiring.check_inquiry_ok]. Qed.
