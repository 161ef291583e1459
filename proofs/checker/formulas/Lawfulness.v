(** Proves and refutes the requisites of an instance with formulas or equations, but for the two
    on rewriting. *)
From Psi.checker Require Export Problem.
From Psi.checker.formulas Require Export Connections.
From Psi.checker.data Require Export Requisites.

Section lawfulness.
  Context (X : axiomatised) (fuel : nat) (advise : adviser).
  Notation D := (declared_with X).

  Local Instance is_diagonal_dec r : Decision (is_diagonal r).
  Proof. unfold is_diagonal. apply _. Defined.

  Definition evident_with (R : requisite) : bool :=
    match R with
    | ChannelSymmetry | ChannelTransitivity => bool_decide (has_plain_channels X)
    | OutputSupport => bool_decide (has_support X false)
    | InputSupport => bool_decide (has_support X true)
    | Weakening => bool_decide (asserting X = Equations → affirmative_rules X)
    | Confluence | Termination => false
    | _ => true
    end.

  Definition is_entailed (wanted : bool) (A φ : formula) : result unit :=
    b ← decide_implies X fuel advise A φ; require (eqb b wanted) (Rejected NoCounterexample).

  Definition are_values (Vs : list term) : result unit :=
    Ws ← traverse (evaluate D blank fuel) Vs; require (bool_decide (Ws = Vs)) (Rejected NoCounterexample).

  Definition check_breach (R : requisite) (As φs : list formula) : result unit :=
    match R, As, φs with
    | ChannelSymmetry, [A], [Atom 0 [M; N]] =>
        _ ← are_values [M; N]; _ ← is_entailed true A (Atom 0 [M; N]);
        is_entailed false A (Atom 0 [N; M])
    | ChannelTransitivity, [A], [Atom 0 [M; N]; Atom 0 [_; L]] =>
        _ ← are_values [M; N; L]; _ ← is_entailed true A (Atom 0 [M; N]);
        _ ← is_entailed true A (Atom 0 [N; L]); is_entailed false A (Atom 0 [M; L])
    | OutputSupport, [A], [Atom 1 [M; K]] =>
        _ ← are_values [M; K]; _ ← is_entailed true A (Atom 1 [M; K]);
        require (bool_decide (¬ names K ⊆ names M)) (Rejected NoCounterexample)
    | InputSupport, [A], [Atom 2 [K; M]] =>
        _ ← are_values [K; M]; _ ← is_entailed true A (Atom 2 [K; M]);
        require (bool_decide (¬ names K ⊆ names M)) (Rejected NoCounterexample)
    | Weakening, [A; A'], [φ] =>
        _ ← require (bool_decide (affirmative φ)) (Rejected NoCounterexample);
        _ ← is_entailed true A φ; is_entailed false (And A A') φ
    | _, _, _ => Stop (Rejected NoCounterexample)
    end.

  Context `{!safe_rewrites D}.

  Theorem evident_with_ok R : evident_with R = true → meets_with X R.
  Proof.
    destruct R; try done; cbn [evident_with]; rewrite ?bool_decide_eq_true; intros Hform.
    - intros A M N. by apply plain_symmetry.
    - intros A M N L. by apply plain_transitivity.
    - intros A. split; [apply and_unit|]. intros φ.
      etrans; [apply and_commutes|apply and_unit].
    - exact (and_commutes X).
    - exact (and_associates X).
    - exact (and_compositional X).
    - intros A M K. by apply (has_support_ok X false).
    - intros A K M ? ?. by apply (has_support_ok X true).
    - intros A A' φ ?. apply implies_weakens; [|auto]. intros B ν. rewrite is_model_and. tauto.
  Qed.

  Theorem requisites_with : (∀ R, R ∈ structural_requisites → meets_with X R) →
    @requisites (instance_with X).
  Proof.
    intros Hall%Forall_forall. unfold structural_requisites in Hall. rewrite !Forall_cons in Hall.
    destruct Hall as (? & ? & ? & ? & _ & Hidentity & ? & ? & ? & _). split; [split|..]; try assumption.
    - apply instance_with_equivariant.
    - apply Hidentity.
    - intros A. simpl. unfold implies.
      destruct (asserting X); [split; [done|]; intros ? ? _|]; intros []; by exists [].
    - by apply evaluates_functional.
    - apply evaluates_value.
  Qed.

  Lemma is_entailed_ok wanted A φ u :
    is_entailed wanted A φ = Ok u → if wanted then implies X A φ else ¬ implies X A φ.
  Proof.
    intros (b & E%decide_implies_ok & <-%require_ok%eqb_prop)%bind_ok; [|done].
    destruct b; naive_solver.
  Qed.

  Lemma are_values_ok Vs u : are_values Vs = Ok u → Forall (is_value D blank) Vs.
  Proof.
    by intros (? & ?%evaluate_all_ok%evaluates_values & <-%require_ok%bool_decide_eq_true)%bind_ok.
  Qed.

  Theorem check_breach_ok R As φs u : check_breach R As φs = Ok u → ¬ meets_with X R.
  Proof.
    unfold check_breach. intros E Hmeets.
    repeat match type of E with
    | match ?x with _ => _ end = _ => destruct x; try discriminate E
    end; succeeded;
    repeat match goal with
    | H : is_entailed _ _ _ = Ok _ |- _ => apply is_entailed_ok in H
    | H : are_values _ = Ok _ |- _ => apply are_values_ok in H; rewrite !Forall_cons in H; destruct_and! H
    | H : bool_decide _ = true |- _ => apply bool_decide_eq_true in H
    end; apply E; simpl in Hmeets; unfold value in Hmeets; simpl in Hmeets; unfold is_value in *; eauto.
  Qed.
End lawfulness.
