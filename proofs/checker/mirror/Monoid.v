(** Four requisites make the assertions of a model a commutative monoid, whatever else fails. *)
From Psi.theory Require Import UpTo.
From Psi.checker Require Export Basis.
From Psi.checker.mirror Require Export Mirror.

Section monoid.
  Context (D : declarations) `{!safe_rewrites D}.
  Let instance := instance_of D.
  Existing Instance instance.
  Context (Hfinite : meets D FiniteTables).

  Lemma finitely_composed L R : finite D L → finite D R → ¬ ¬ ∃ T, composes D L R T ∧ finite D T.
  Proof.
    intros HL HR Hno. apply (Hfinite L R HL HR).
    intros [keys Hkeys].
    apply (image_exists (λ '(r, k) (x : row), x.1 = k ∧ offered D (operands L R) r k.1 k.2 x.2)
      (r ← compose_rules D; pair r <$> keys)).
    - intros [r k] [? n] [? n'] (E & _ & _ & _ & ?) (E' & _ & _ & _ & ?). simpl in *. subst.
      f_equal. by eapply amounts_functional.
    - intros [rows Hrows]. assert (tabulates (combined D L R) rows).
      { intros t Vs n. rewrite Hrows. split.
        - intros ([r k] & (? & (? & [= <- <-] & _)%elem_of_list_fmap & ?)%elem_of_list_bind & <- &
            ? & ? & ?%(Forall_Forall2_diag (evaluates D blank)) & ?). by exists r.
        - intros Hn ?. pose proof (Hkeys _ _ _ Hn) as Hin.
          destruct Hn as (r & ? & ? & ? & ?%evaluates_values & ?). exists (r, (t, Vs)).
          split; [|done]. apply elem_of_list_bind. exists r.
          by split; [apply elem_of_list_fmap_1, Hin|]. }
      apply Hno. exists (reading rows).
      split; [by apply tabulates_largest|by eapply combined_finite].
  Qed.

  Lemma finitely_denoted A : ¬ ¬ ∃ T, denotes D A T ∧ finite D T.
  Proof.
    induction A as [cells|A IHA B IHB]; intros Hno.
    - apply (literal_denotes D cells). intros [T ?]. apply Hno. exists T. by split; [|exists cells].
    - apply IHA. intros (L & ? & ?). apply IHB. intros (R & ? & ?).
      apply (finitely_composed L R); [done..|]. intros (T & ? & ?). apply Hno. exists T.
      split; [by exists L, R|done].
  Qed.

  Lemma equivalent_by_tables A B : (∀ T U, denotes D A T → denotes D B U → alike_tables D T U) →
    @equivalent instance A B.
  Proof.
    intros Halike. apply equivalent_stable. intros Hno.
    apply (finitely_denoted A). intros (T & HT & _). apply (finitely_denoted B). intros (U & HU & _).
    apply Hno, (equivalent_tables D _ _ _ _ HT HU). auto.
  Qed.

  Lemma composes_denoted A B L R T : denotes D A L → denotes D B R →
    denotes D (Composed A B) T → composes D L R T.
  Proof.
    intros HL HR (L' & R' & HL' & HR' & HT).
    assert (∀ t Vs n, combined D L R t Vs n ↔ combined D L' R' t Vs n) as E
      by (split; apply combined_same; by eapply denotes_unique).
    intros t Vs. setoid_rewrite E. apply HT.
  Qed.

  Ltac tables_of A T HT :=
    apply equivalent_stable; let Hno := fresh in intros Hno;
    apply (finitely_denoted A); intros (T & HT & ?); apply Hno; clear Hno.

  Theorem tables_monoid :
    meets D Identity → meets D Commutativity → meets D Associativity → @monoid_laws instance.
  Proof.
    intros Hidentity Hcommutativity Hassociativity. split; [| | |done..].
    - intros A. tables_of A T HT. tables_of (Composed A (Literal [])) U HU.
      apply (equivalent_tables D _ _ _ _ HU HT), Hidentity; [done|left].
      exact (composes_denoted _ _ _ _ _ HT (denotes_unit D) HU).
    - intros A B. tables_of A TA HA. tables_of B TB HB. apply equivalent_by_tables.
      intros T U ?%(composes_denoted _ _ _ _ _ HA HB) ?%(composes_denoted _ _ _ _ _ HB HA).
      by apply (Hcommutativity TA TB).
    - intros A B C. tables_of A TA HA. tables_of B TB HB. tables_of C TC HC.
      tables_of (Composed A B) AB HAB. tables_of (Composed B C) BC HBC. apply equivalent_by_tables.
      intros T U ?%(composes_denoted _ _ _ _ _ HAB HC) ?%(composes_denoted _ _ _ _ _ HA HBC).
      apply (Hassociativity TA TB TC AB BC); try done;
        [exact (composes_denoted _ _ _ _ _ HA HB HAB)|exact (composes_denoted _ _ _ _ _ HB HC HBC)].
  Qed.
End monoid.

Record mirror_certificate := { mirror_fuel : nat; mirror_hints : requisite → hints }.

Definition check_mirrored (m : model) (c : mirror_certificate) (s : statement m) (v : verdict) :=
  let D := declared_in m in
  match s, v with
  | Compares _ _ P Q _, Proved =>
      _ ← check_safe D;
      _ ← for_all (check_proved D (mirror_hints c))
        [FiniteTables; Identity; Commutativity; Associativity];
      @check_mirror _ (definitions_of m) (oracle_of D (mirror_fuel c)) (mirror_fuel c) P Q
  | _, _ => Stop (Rejected OtherVerdict)
  end.

Lemma check_mirrored_ok m c s v u : check_mirrored m c s v = Ok u →
  match v with Proved => holds m s | Refuted => ¬ holds m s end.
Proof.
  destruct s as [how P Q cells| | | |]; try discriminate. destruct v; [|discriminate].
  intros (? & ?%check_safe_ok & (? & Hall & Hcheck)%bind_ok)%bind_ok.
  pose proof (λ R HR, check_proved_ok _ _ R _ (for_all_ok _ _ _ Hall R HR)) as Hmeets.
  assert (@bisimilar _ (definitions_of m) (Literal cells) P Q).
  { eapply check_mirror_ok; [| | |exact Hcheck].
    - intros M V HV%evaluate_ok W. split; [|by intros ->].
      intros HW. exact (evaluates_functional _ _ _ _ _ HW HV).
    - intros A T _ Hno. apply Hno. exists []. by split; [constructor|].
    - apply tables_monoid; try done; apply Hmeets; repeat constructor. }
  destruct how; simpl;
    auto using bisimilar_weakly_bisimilar, bisimilar_strongly_simulates, strongly_simulates_simulates.
Qed.
