(** The checker for every logic of assertions, and the theorem that what it accepts is so. *)
From Psi.checker Require Export Checker Problem.
From Psi.checker.formulas Require Export Lawfulness Surveyed.
From Psi.checker.mirror Require Monoid.
From Psi.checker.uniform Require Export Uniform Sealing.
From Psi.checker.properties Require Inquiring.

Inductive evidence_with `{instance} `{!guide} :=
  (** Evidence that is of the same form with tables. *)
  | AsWithTables (e : evidence)
  | ByBreach (assertions conditions : list formula)
  | ByUniform (garden : gardener) (find : umpire → agent → agent → uniform_relation).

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
    | Proved, ByUniform garden find =>
        let survey := survey_with X (fuel_with X c) (adviser_with X c) garden Ψ in
        check_uniform Ψ (find (the_umpire Ψ) P Q) P Q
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
    (* By cases on the statement, the verdict and the evidence; each check has its own lemma. For
       comparisons and reachability, the structural requisites first make the oracle reliable. *)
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
      unfold check_compares_with. destruct v, (shown_with X c) as [[]| |]; try discriminate;
        rewrite Hholds; [apply check_same_ok| |apply check_rounds_ok].
      apply check_uniform_ok; [apply _|]. apply survey_with_sound; apply _.
    - pose (settings := settings_of Bisimilar). unfold check_reaches_with.
      destruct v, (shown_with X c) as [[]| |]; try discriminate;
        [apply check_run_ok|apply check_closed_ok].
    - assert (is_about_rewriting R = true → meets_with X R = meets D R) as ER by (by destruct R).
      unfold check_requisite_with. cbn [holds_with].
      destruct v, (shown_with X c) as [[]| |]; try discriminate; destruct (is_about_rewriting R);
        try discriminate; rewrite ?ER by done.
      + by apply check_proved_ok.
      + by intros ?%require_ok%evident_with_ok.
      + by apply check_counterexample_ok.
      + by apply check_breach_ok.
  Qed.
End axioms.

(** A uniform relation between agents whose tables are sealed. *)
Record sealed_certificate (m : model) := {
  sealed_fuel : nat;
  sealed_hints : requisite → hints;
  sealed_anchor : condition_rule → option name;
  sealed_guide : @guide (instance_of (declared_in m));
  sealed_find : @umpire _ sealed_guide → @agent (instance_of (declared_in m)) →
    @agent (instance_of (declared_in m)) → @uniform_relation _ sealed_guide;
}.

Section sealed.
  Context (m : model) (c : sealed_certificate m).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D (sealed_fuel m c).
  Let logic : @logic instance := logic_of D (sealed_fuel m c).
  Let guide : @guide instance := sealed_guide m c.
  Let survey : @survey instance := sealed_survey D (sealed_fuel m c) (sealed_anchor m c).
  Existing Instances instance definitions oracle logic guide survey.

  Definition check_sealed (s : statement m) (v : verdict) : result unit :=
    match s, v with
    | Compares _ how P Q cells, Proved =>
        let settings := settings_for how (sealed_fuel m c) 0 in
        _ ← check_safe D; _ ← check_requisites D (sealed_hints m c);
        _ ← require (is_anchored D (sealed_anchor m c)) (Uncovered HasAssertion);
        check_uniform (Literal cells) (sealed_find m c (the_umpire (Literal cells)) P Q) P Q
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Lemma check_sealed_ok s v u : check_sealed s v = Ok u →
    match v with Proved => holds m s | Refuted => ¬ holds m s end.
  Proof.
    destruct s; try discriminate. destruct v; [|discriminate].
    intros (? & ?%check_safe_ok & (? & Hrequisites%checked_requisites & (? & ?%require_ok & E)%bind_ok)%bind_ok)%bind_ok.
    pose proof (oracle_reliable D (sealed_fuel m c) Hrequisites : reliable).
    pose proof (logic_sound D (sealed_fuel m c) : sound_logic).
    apply check_uniform_ok in E; [by destruct how|done|by apply sealed_survey_sound].
  Qed.
End sealed.

Definition certificate_for (p : problem) : Type :=
  match p with
  | WithTables m _ => certificate m + (sealed_certificate m + Monoid.mirror_certificate)
  | WithAxioms X _ _ => certificate_with X
  | Inquired m _ => Inquiring.inquiry_certificate m
  end.

Definition check (p : problem) (v : verdict) : certificate_for p → result unit :=
  match p with
  | WithTables m s => λ c,
      match c with
      | inl c => check_tables m s v c
      | inr (inl c) => check_sealed m c s v
      | inr (inr c) => Monoid.check_mirrored m c s v
      end
  | WithAxioms X bodies s => λ c, check_with X bodies v c s
  | Inquired m s => λ c, Inquiring.check_inquiry m v c s
  end.

Theorem check_sound (p : problem) (v : verdict) (c : certificate_for p) :
  check p v c = Ok () → match v with Proved => is_so p | Refuted => ¬ is_so p end.
Proof.
  destruct p; [destruct c as [|[]]|apply check_with_ok|apply Inquiring.check_inquiry_ok];
    [apply check_tables_sound|apply check_sealed_ok|apply Monoid.check_mirrored_ok].
Qed.
