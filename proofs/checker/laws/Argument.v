(** Arguments that rest on the algebra. [E] is the evidence for a comparison that does not. *)
From Psi.theory Require Import UpTo.
From Psi.checker.laws Require Export Weights Recursion Cases Linking.
From Psi.checker.algebra Require Ledger.

Inductive law_argument `{instance} (E : Type) :=
  | Basically (e : E)
  | ByChain (d : derivation)
  | ByReduction (from_left from_right : derivation) (rest : law_argument E)
  | WithLemma (f : fact) (proof rest : law_argument E)
  | ByCases (xs stand_ins : list name) (case : list term → law_argument E)
  | BySubstitution (θ : list (name * term)) (rest : law_argument E)
  | UpToContext (pairs : list (agent * agent)) (link : agent → agent → option derivation)
  | ByAlgebra (find : requisite → Requisite.hints) (theorems : list (Theorems.theorem * Ledger.justification))
      (c : Ledger.conclusion) (premise : nat → law_argument E)
  | ByWeight (w : scales) (rounds depth : nat)
  | ByRecursion (period : nat) (marked : list (nat * nat)).

Section arguments.
  Context (m : model) (fuel copies floor : nat) (E : Type).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.
  Notation agent := (@agent instance).
  Implicit Types (P Q : agent) (a : @law_argument instance E).

  Definition check_derivation (joined valid : bool) : result unit :=
    _ ← require joined (Rejected NotTheStatement); require valid (Rejected NoSuchMove).

  Definition check_structure (v : verdict) a P Q : result unit :=
    match v, a with
    | Proved, ByChain _ d => check_derivation (leads_between d P Q) (keeps_structure m fuel d)
    | Refuted, ByWeight _ w rounds depth =>
        require (tells_apart m w rounds depth P Q) (Rejected NoCounterexample)
    | Refuted, ByRecursion _ period marked =>
        require (recurs_in_one period marked (length (bodies m)) P Q) (Rejected NoCounterexample)
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition says (v : verdict) (truth : Prop) : Prop :=
    match v with Proved => truth | Refuted => ¬ truth end.

  Lemma check_structure_ok `{!safe_rewrites D} v a P Q u :
    check_structure v a P Q = Ok u → says v (holds m (StructurallyCongruent m P Q)).
  Proof.
    destruct v, a; try discriminate.
    - intros (? & [<- <-]%require_ok%leads_between_ok & ?%require_ok)%bind_ok.
      by eapply keeps_structure_ok.
    - intros ?%require_ok. by eapply tells_apart_ok.
    - intros E'%require_ok. apply (recurs_in_one_ok _ _ _ _ _ _ E'). intros d.
      apply lookup_lt_is_Some.
  Qed.

  (** One of the four comparisons, or [~=] at a sort. *)
  Definition relation_kind : Type := comparison + data_sort.

  Context (basic : E → verdict → relation_kind → agent → agent → list cell → result unit).

  Definition sort_of (k : relation_kind) : option data_sort :=
    match k with inl _ => None | inr s => Some s end.

  Definition kind_of (f : @fact instance) : relation_kind :=
    from_option inr (inl Bisimilar) (fact_sort f).

  Definition check_chain facts (k : relation_kind) cells (d : @derivation instance) P Q :
    result unit :=
    check_derivation (leads_between d P Q) (keeps_behaviour m fuel facts cells (λ _, sort_of k) d).

  Definition may_replace (s : data_sort) (p : name * term) : bool :=
    bool_decide (p.2 = Name p.1) ||
    in_sort p.2 s &&
    match evaluate D blank fuel p.2 with Ok V => bool_decide (V = p.2) | _ => false end.

  Fixpoint check_argument facts (v : verdict) (k : relation_kind) a P Q (cells : list cell) :=
    match a, v, k with
    | Basically _ e, _, _ => basic e v k P Q cells
    | ByChain _ d, Proved, _ => check_chain facts k cells d P Q
    | ByReduction _ d e rest, _, _ =>
        _ ← check_chain facts k cells d P (side_of false d);
        _ ← check_chain facts k cells e Q (side_of false e);
        check_argument facts v k rest (side_of false d) (side_of false e) cells
    | WithLemma _ f proof rest, _, _ =>
        _ ← check_argument facts Proved (kind_of f) proof (fact_left f) (fact_right f)
          (fact_under f);
        check_argument (facts ++ [f]) v k rest P Q cells
    | ByCases _ xs stand_ins case, Proved, inr s =>
        _ ← require (bool_decide (Forall (.∈ xs) (names P ++ names Q))) (Rejected NotTheStatement);
        check_cases (λ Ws, let σ := update Name xs Ws in
          check_argument [] Proved (inl Bisimilar) (case Ws) (subst σ P) (subst σ Q) cells)
          s xs stand_ins (names cells)
    | BySubstitution _ θ rest, Refuted, inr s =>
        _ ← require (forallb (may_replace s) θ) (Rejected NoCounterexample);
        check_argument [] Refuted (inl Bisimilar) rest (subst (replacing θ) P)
          (subst (replacing θ) Q) cells
    | UpToContext _ pairs link, Proved, inl _ =>
        _ ← require (Nat.eqb (length (compose_rules D)) 0) (Uncovered HasAssertion);
        check_up_to m fuel copies floor facts pairs link P Q
    | ByAlgebra _ find theorems c premise, _, inl how =>
        Ledger.check_ledger m fuel copies floor find
          (λ i v how, check_argument [] v (inl how) (premise i)) [] theorems c v how P Q cells
    | _, _, _ => Stop (Rejected OtherVerdict)
    end.

  Definition claimed (k : relation_kind) P Q (cells : list cell) : Prop :=
    holds m
      (match k with inl how => Compares m how P Q cells | inr s => Congruent m s P Q cells end).

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance}.
  Context (Hbasic : ∀ e v k P Q cells u,
    basic e v k P Q cells = Ok u → says v (claimed k P Q cells)).
  Notation alike k cells := (bisimilar_in (λ _, sort_of k) (Literal cells : @assertion instance)).

  Lemma alike_plain how cells P Q :
    alike (inl how) cells P Q ↔ bisimilar (Literal cells : @assertion instance) P Q.
  Proof. exact (bisimilar_in_nothing (Literal cells : @assertion instance) P Q). Qed.

  Lemma alike_sorted s cells P Q : alike (inr s) cells P Q ↔ claimed (inr s) P Q cells.
  Proof. exact (bisimilar_in_sort (s : @sort instance) (Literal cells) P Q). Qed.

  Lemma alike_claimed k cells P Q : alike k cells P Q → claimed k P Q cells.
  Proof.
    destruct k as [how|s]; [intros HPQ%alike_plain|apply alike_sorted].
    destruct how; [exact HPQ|by apply bisimilar_weakly_bisimilar
      |by apply bisimilar_strongly_simulates|].
    by apply strongly_simulates_simulates, bisimilar_strongly_simulates.
  Qed.

  Lemma alike_flip k cells P Q : alike k cells P Q → alike k cells Q P.
  Proof. intros HPQ σ ?. symmetry. by apply HPQ. Qed.

  Lemma claimed_alike k cells P P' Q Q' :
    alike k cells P P' → alike k cells Q Q' → claimed k P' Q' cells → claimed k P Q cells.
  Proof.
    destruct k as [how|s].
    - intros HP HQ HPQ. apply (alike_plain how) in HP, HQ. symmetry in HQ.
      destruct how; [refine (bisimilar_up_to _ _ _ _)|refine (weakly_bisimilar_up_to _ _ _ _)
        |refine (strongly_simulates_up_to _ _ _ _)|refine (simulates_up_to _ _ _ _)];
        exact (up_to_intro _ _ _ _ _ _ HP HPQ HQ).
    - intros HP HQ HPQ. apply alike_sorted in HPQ. apply alike_sorted. intros σ Hσ.
      rewrite (HP σ Hσ), (HQ σ Hσ). by apply HPQ.
  Qed.

  Lemma check_chain_ok facts k cells d P Q u :
    Forall (fact_holds m) facts → check_chain facts k cells d P Q = Ok u → alike k cells P Q.
  Proof.
    intros ? (? & [<- <-]%require_ok%leads_between_ok & ?%require_ok)%bind_ok.
    by eapply keeps_behaviour_ok.
  Qed.

  Lemma replacing_sorted s θ : forallb (may_replace s) θ = true →
    ∀ x, replacing θ x = Name x ∨ @takes instance s (replacing θ x).
  Proof.
    intros Hall x. unfold replacing. induction θ as [|[y V] θ IH]; [by left|].
    apply andb_true_iff in Hall as [HV ?]. csimpl. case_decide; [subst|auto].
    apply orb_true_iff in HV as [?%bool_decide_eq_true|[? HV]%andb_true_iff]; [by left|right].
    destruct (evaluate _ _ _ _) eqn:EV; [|done]. apply bool_decide_eq_true in HV as ->.
    split; [exact (evaluate_ok _ _ _ _ _ EV)|done].
  Qed.

  Theorem check_argument_ok a facts v k P Q cells u : Forall (fact_holds m) facts →
    check_argument facts v k a P Q cells = Ok u → says v (claimed k P Q cells).
  Proof.
    (* By induction on the argument, with the facts proved so far as a hypothesis. For cases, a
       substitution is one of the checked ones up to a permutation. *)
    revert facts v k P Q cells u.
    induction a as [e|d|d e rest IH|f proof IHproof rest IH|xs stand_ins case IH|θ rest IH
      |pairs link|find theorems c premise IH| |];
      intros facts v k P Q cells u Hfacts; cbn [check_argument].
    - apply Hbasic.
    - destruct v; [|done]. intros ?%check_chain_ok; [|done]. by apply alike_claimed.
    - intros (? & HP & (? & HQ & Hrest%IH)%bind_ok)%bind_ok; [|done].
      apply check_chain_ok in HP, HQ; [|done..]. destruct v; [by eapply claimed_alike|].
      intros ?. apply Hrest. eapply claimed_alike; [by apply alike_flip..|done].
    - intros (? & Hf%IHproof & Hrest)%bind_ok; [|done]. eapply IH; [|exact Hrest].
      apply Forall_app, conj, Forall_singleton; [done|].
      destruct f as [[s|] L R A]; [exact (proj2 (alike_sorted s A L R) Hf)|].
      exact (proj2 (alike_plain Bisimilar A L R) Hf).
    - destruct v, k as [|s]; try discriminate.
      intros (? & Hnames%require_ok%bool_decide_eq_true & Hcases)%bind_ok. intros σ Hσ.
      destruct (check_cases_ok _ _ _ _ _ _ σ Hcases) as (Ws & π & Hcase & Hπ & Hfixes & HWs);
        [intros b; destruct (Hσ b) as [|[]]; auto|].
      apply IH in Hcase; [|constructor].
      apply (bisimilar_rename π) in Hcase; [|done]. rewrite Forall_forall in Hnames.
      rewrite rename_fixed, !rename_subst, (subst_ext _ σ P), (subst_ext _ σ Q) in Hcase;
        [done| | |done];
        intros; apply update_renamed, Hnames, elem_of_app; auto.
    - destruct v, k as [|s]; try discriminate.
      intros (? & ?%require_ok & Hrest)%bind_ok. apply IH in Hrest; [|constructor].
      intros HPQ. by apply Hrest, HPQ, replacing_sorted.
    - destruct v, k as [how|]; try discriminate.
      intros (? & Hunit%require_ok%Nat.eqb_eq%nil_length_inv & HPQ)%bind_ok.
      pose proof (oracle_correct D fuel Hrequisites Hunit : correct).
      apply (alike_claimed (inl how)), alike_plain, (equal_anywhere 𝟏). by eapply check_up_to_ok.
    - destruct k as [how|]; [|done]. apply (@Ledger.check_ledger_ok _ _ _ _ _ _ _ Hrequisites); [|constructor].
      intros i w how' P' Q' cells' u'. by apply (IH i [] w (inl how')).
    - done.
    - done.
  Qed.
End arguments.
