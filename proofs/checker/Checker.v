(** The checker for models with tables. [Soundness.v] makes it a case of the one theorem. *)
From Psi.checker.games Require Export Relation Partition Strategy.
From Psi.checker.frames Require Export Attacks Reaching.
From Psi.checker.refutations Require Export Counterexample.
From Psi.checker.laws Require Export Argument.
From Psi.checker.composition Require Export StandIns.
From Psi.checker.symbolic Require Symbolic.
From Psi.checker Require Export Basis Statement.

(** The first three kinds are for instances without tables. *)
Inductive evidence `{instance} `{!guide} :=
  | ByRelation (pairs : entries related_pair) (start : option nat)
  | ByPartition (members : entries member) (class_moves : nat → list (label * nat)) (public : nat)
      (start : nat * nat)
  | ByStrategy (plays : entries play) (start : nat)
  | BySameState
  | BySymbolic (p : Symbolic.symbolic_evidence)
  | ByRounds (rounds : entries round) (start : nat)
  | ByRun (path : list agent)
  | ByClosedSet (states : entries node) (locate : node → list nat)
  | ByCounterexample (c : counterexample)
  (** The proof of a requisite is in [certificate_hints]. *)
  | ByHints
  (** Each piece of evidence in it has its own number of copies. *)
  | ByLaws (a : law_argument (nat * evidence))
  | ByComposition (a : composed_argument (nat * evidence)).

Record certificate (m : model) := {
  (** Bounds the depth of evaluation and of unfolding, and the rounds of tabulation. *)
  certificate_fuel : nat;
  (** How many copies of a replication may hear one broadcast. *)
  certificate_copies : nat;
  certificate_hints : requisite → hints;
  certificate_guide : @guide (instance_of (declared_in m));
  certificate_evidence : @evidence _ certificate_guide;
}.

Definition settings_for (c : comparison) (fuel copies : nat) : settings := {|
  Nodes.fuel := fuel;
  Nodes.copies := copies;
  weak := match c with WeaklyBisimilar | Simulates => true | _ => false end;
  both_attack := match c with Bisimilar | WeaklyBisimilar => true | _ => false end;
|}.

Section evidence.
  Context `{definitions} `{!oracle} `{!guide} `{!settings}.

  Definition check_in_unit (v : verdict) (e : evidence) (P Q : agent) : result unit :=
    match v, e with
    | Proved, ByRelation pairs start => check_relation pairs start P Q
    | Proved, ByPartition members class_moves public start =>
        check_partition members class_moves public start P Q
    | Refuted, ByStrategy plays start => check_strategy plays start P Q
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Lemma check_in_unit_ok `{!correct} v e P Q u : check_in_unit v e P Q = Ok u →
    match v with Proved => Game.related weak both_attack P Q | Refuted =>
      ¬ Game.related weak both_attack P Q end.
  Proof.
    destruct v, e; try done;
      [by apply check_relation_ok|by apply check_partition_ok|by apply check_strategy_ok].
  Qed.
End evidence.

Section statements.
  Context (m : model) (v : verdict) (c : certificate m).
  Let D := declared_in m.
  Let e := certificate_evidence m c.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D (certificate_fuel m c).
  Let logic : @logic instance := logic_of D (certificate_fuel m c).
  Let guide : @guide instance := certificate_guide m c.
  Existing Instances instance definitions oracle logic guide.
  Let settings_of how := settings_for how (certificate_fuel m c) (certificate_copies m c).

  Definition check_symbolically how (substituted : option data_sort) (P Q : agent) cells
      (p : Symbolic.symbolic_evidence) :=
    let calculus := Valuation.Build_tabled_calculus D definitions in
    @Symbolic.check_symbolic calculus (certificate_fuel m c) how cells (certificate_hints m c)
      substituted P Q (p calculus how cells (@Symbolic.name_total calculus cells P Q)).

  Definition check_comparison (how : comparison) (P Q : agent) (cells : list cell) : result unit :=
    let settings := settings_of how in
    match v, e, compose_rules D, cells with
    | Proved, BySameState, _, _ => check_same P Q
    | Proved, BySymbolic p, _, _ => check_symbolically how None P Q cells p
    | Refuted, ByRounds rounds start, _, _ => check_rounds rounds start (Literal cells) P Q
    | _, _, [], [] => check_in_unit v e P Q
    | _, _, _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition check_congruence (s : data_sort) (P Q : agent) (cells : list cell) : result unit :=
    match v, e with
    | Proved, BySymbolic p => check_symbolically Bisimilar (Some s) P Q cells p
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition check_reaches (P : agent) (M : term) (Ns : list term) (φ : formula) : result unit :=
    let settings := settings_of Bisimilar in
    match v, e with
    | Proved, ByRun path => check_run path P M Ns φ
    | Refuted, ByClosedSet states locate => check_closed states locate P M Ns φ
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition check_requisite_statement (R : requisite) : result unit :=
    match v, e with
    | Proved, ByHints => check_proved D (certificate_hints m c) R
    | Refuted, ByCounterexample example => check_counterexample D (certificate_fuel m c) R example
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition check_statement (s : statement m) : result unit :=
    let basis _ := check_requisites D (certificate_hints m c) in
    match s with
    | Compares _ how P Q cells => _ ← basis (); check_comparison how P Q cells
    | Reaches _ P M Ns φ => _ ← basis (); check_reaches P M Ns φ
    | Requisite _ R => check_requisite_statement R
    | _ => Stop (Rejected OtherVerdict)
    end.

  Definition upholds (s : statement m) : Prop :=
    match v with Proved => holds m s | Refuted => ¬ holds m s end.

  Context `{!safe_rewrites D}.

  Lemma check_comparison_ok how P Q cells u : @requisites instance →
    check_comparison how P Q cells = Ok u → upholds (Compares m how P Q cells).
  Proof.
    intros Hrequisites. pose proof (oracle_reliable D (certificate_fuel m c) Hrequisites :
      reliable).
    pose proof (logic_sound D (certificate_fuel m c) : sound_logic).
    pose (settings := settings_of how).
    assert (holds m (Compares m how P Q cells) ↔ compared (Literal cells) P Q) as Hholds
      by (by destruct how).
    assert (match compose_rules D, cells with [], [] => check_in_unit v e P Q | _, _ =>
      Stop (Rejected OtherVerdict) end = Ok u →
      upholds (Compares m how P Q cells)) as Hunit.
    { destruct (compose_rules D) eqn:E, cells; try discriminate.
      pose proof (oracle_correct D (certificate_fuel m c) Hrequisites E : correct).
      intros Hcheck%check_in_unit_ok. unfold upholds. by destruct how. }
    unfold check_comparison, upholds in *. destruct v, e; try exact Hunit;
      [rewrite Hholds; apply check_same_ok| |rewrite Hholds; apply check_rounds_ok].
    by apply (@Symbolic.check_symbolic_ok (Valuation.Build_tabled_calculus D definitions)).
  Qed.

  Lemma check_congruence_ok s P Q cells u :
    check_congruence s P Q cells = Ok u → upholds (Congruent m s P Q cells).
  Proof.
    unfold check_congruence, upholds. destruct v, e; try discriminate. intros Hp σ.
    set (calculus := Valuation.Build_tabled_calculus D definitions).
    by eapply (@Symbolic.check_symbolic_at calculus _ Bisimilar).
  Qed.

  Lemma check_reaches_ok P M Ns φ u : @requisites instance →
    check_reaches P M Ns φ = Ok u → upholds (Reaches m P M Ns φ).
  Proof.
    intros Hrequisites. pose proof (oracle_reliable D (certificate_fuel m c) Hrequisites :
      reliable).
    pose proof (logic_sound D (certificate_fuel m c) : sound_logic).
    pose (settings := settings_of Bisimilar).
    unfold check_reaches, upholds.
    destruct v, e; try discriminate; [apply check_run_ok|apply check_closed_ok].
  Qed.

  Lemma check_statement_ok s u : check_statement s = Ok u → upholds s.
  Proof.
    destruct s; cbn [check_statement]; try discriminate.
    - intros (? & ?%checked_requisites & ?)%bind_ok. by eapply check_comparison_ok.
    - intros (? & ?%checked_requisites & ?)%bind_ok. by eapply check_reaches_ok.
    - unfold check_requisite_statement, upholds. destruct v, e; try discriminate;
        [by apply check_proved_ok|by apply check_counterexample_ok].
  Qed.
End statements.

Section laws.
  Context (m : model) (c : certificate m).
  Notation evidence := (@evidence _ (certificate_guide m c)).

  Definition check_nested (e : nat * evidence) (v : verdict) (k : relation_kind) :=
    let inner := Build_certificate m (certificate_fuel m c) e.1 (certificate_hints m c)
      (certificate_guide m c) e.2 in
    match k with
    | inl how => check_comparison m v inner how
    | inr s => check_congruence m v inner s
    end.

  Definition check_by_laws (v : verdict) (a : law_argument (nat * evidence)) (s : statement m) :=
    let lawfully k P Q cells :=
      _ ← check_requisites (declared_in m) (certificate_hints m c);
      check_argument m (certificate_fuel m c) (certificate_copies m c)
        (@first_fresh _ (certificate_guide m c)) _ check_nested [] v k a P Q cells in
    match s with
    | Compares _ how P Q cells => lawfully (inl how) P Q cells
    | Congruent _ default P Q cells => lawfully (inr default) P Q cells
    | StructurallyCongruent _ P Q => check_structure m (certificate_fuel m c) _ v a P Q
    | _ => Stop (Rejected OtherVerdict)
    end.

  Lemma check_by_laws_ok `{!safe_rewrites (declared_in m)} v a s u :
    check_by_laws v a s = Ok u → upholds m v s.
  Proof.
    destruct s; try discriminate; [| |by apply check_structure_ok];
      intros (? & Hrequisites%checked_requisites & Hcheck)%bind_ok;
      (eapply (@check_argument_ok _ _ _ _ _ _ _ Hrequisites) in Hcheck;
        [exact Hcheck| |constructor]);
      intros ? ? [] *; first [by apply check_comparison_ok|by apply check_congruence_ok].
  Qed.
End laws.

Section by_composition.
  Context (m : model) (c : certificate m).
  Notation nested := (nat * @evidence _ (certificate_guide m c))%type.
  Context (a : @composed_argument (instance_of (declared_in m)) nested).
  Let m' := extended m (added_bodies _ a).
  Let inner (e : nested) : certificate m' :=
    Build_certificate m' (certificate_fuel m c) e.1 (certificate_hints m c) (certificate_guide m c) e.2.

  Definition check_by_composition (v : verdict) (s : statement m) : result unit :=
    _ ← check_requisites (declared_in m) (certificate_hints m c);
    check_composition m (certificate_fuel m c) _ a (λ e v, check_comparison m' v (inner e))
      (λ e v, check_reaches m' v (inner e)) v s.

  Lemma check_by_composition_ok `{Hsafe : !safe_rewrites (declared_in m)} v s u :
    check_by_composition v s = Ok u → upholds m v s.
  Proof.
    intros (? & Hrequisites%checked_requisites & Hcheck)%bind_ok.
    refine (@check_composition_ok _ _ _ _ _ _ Hsafe Hrequisites _ _ _ _ _ Hcheck).
    - intros e v' how P Q cells u'. exact (@check_comparison_ok m' v' (inner e) Hsafe _ _ _ _ _ Hrequisites).
    - intros e v' P M Ns φ u'. exact (@check_reaches_ok m' v' (inner e) Hsafe _ _ _ _ _ Hrequisites).
  Qed.
End by_composition.

Definition check_tables (m : model) (s : statement m) (v : verdict) (c : certificate m) :=
  _ ← check_safe (declared_in m);
  match certificate_evidence m c with
  | ByLaws a => check_by_laws m c v a s
  | ByComposition a => check_by_composition m c a v s
  | _ => check_statement m v c s
  end.

Lemma check_tables_sound (m : model) (s : statement m) (v : verdict) (c : certificate m) :
  check_tables m s v c = Ok () → match v with Proved => holds m s | Refuted => ¬ holds m s end.
Proof.
  intros (? & ?%check_safe_ok & ?)%bind_ok.
  destruct (certificate_evidence m c);
    [by eapply check_statement_ok..|by eapply check_by_laws_ok|by eapply check_by_composition_ok].
Qed.

(** Every transition of [P], with known names and fresh ones for inputs. The tests compare it with
    the rules as the Rust kernel has them. *)
Definition transitions (m : model) (fuel copies : nat) (known : list name)
    (P : @agent (instance_of (declared_in m))) : result (list (label * agent)) :=
  let procedures := oracle_of (declared_in m) fuel in
  _ ← require (Nat.eqb (length (compose_rules (declared_in m))) 0) (Uncovered HasAssertion);
  c ← @moves_of _ (definitions_of m) procedures fuel copies P;
  ls ← @labels _ procedures 0 known c;
  gather (λ l, traverse (λ d, R ← d; Ok (l, R)) (successors c l)) ls.
