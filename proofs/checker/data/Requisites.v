(** A model that meets the nine structural requisites is a psi-calculus. Those of simple
    instances can be seen from the form of the rules. *)
From Psi.checker Require Export Statement.
From Psi.checker.data Require Export Procedures.

Definition structural_requisites : list requisite :=
  [ChannelSymmetry; ChannelTransitivity; OutputSupport; InputSupport; FiniteTables; Identity;
   Commutativity; Associativity; Compositionality].

(** Classically, a partial function has an image. *)
Lemma image_exists {A B} (R : A → B → Prop) (xs : list A) : (∀ x y z, R x y → R x z → y = z) →
  ¬ ¬ ∃ ys : list B, ∀ y, y ∈ ys ↔ ∃ x, x ∈ xs ∧ R x y.
Proof.
  intros HR. induction xs as [|x xs IH]; intros Hno; [apply Hno; exists []; set_solver|].
  apply IH. intros [ys Hys]. assert (∀ y, ¬ R x y).
  - intros y ?. apply Hno. exists (y :: ys). intros z. setoid_rewrite elem_of_cons.
    rewrite Hys. naive_solver.
  - apply Hno. exists ys. intros z. setoid_rewrite elem_of_cons. rewrite Hys. naive_solver.
Qed.

Section psi_calculus.
  Context (D : declarations) `{!safe_rewrites D}.
  Let instance := instance_of D.
  Existing Instance instance.

  Lemma amounts_functional T σ e n k : amounts D T σ e n → amounts D T σ e k → n = k.
  Proof.
    induction e; simpl; [|tauto]. intros Hn Hk.
    by injection (evaluates_functional D _ _ _ _ Hn Hk).
  Qed.

  Lemma combined_finite L R rows : tabulates (combined D L R) rows → finite D (reading rows).
  Proof.
    intros Hrows. exists ((λ r : row, Cell r.1.1 r.1.2 (Int r.2)) <$> rows).
    apply tabulates_largest. intros t Vs n. split.
    - intros Hin. destruct (proj1 (Hrows t Vs n) Hin) as (r & ? & <- & _ & ? & _).
      split; [by apply elem_of_list_fmap_1|]. exists Vs, (Int n).
      split_and!; [|done|constructor]. apply elem_of_list_fmap. by eexists (_, _, _).
    - intros (_ & Ms & N & ([[u Ws] k] & [= -> -> ->] & Hin)%elem_of_list_fmap & HVs & Hn) _.
      destruct (proj1 (Hrows _ _ _) Hin) as (r & _ & _ & _ & HWs & _). inversion Hn; subst.
      by rewrite (evaluates_all_functional D _ _ _ _ HVs HWs).
  Qed.

  Lemma literal_denotes cells : ¬ ¬ ∃ T, denotes D (Literal cells) T.
  Proof.
    intros Hno. apply (image_exists (λ c (r : row), listed D [c] r.1.1 r.1.2 r.2) cells).
    - intros c [[t Vs] n] [[u Ws] k] (_ & ? & ? & <-%elem_of_list_singleton & HVs & Hn)
        (_ & ? & ? & [= <- -> ->]%elem_of_list_singleton & HWs & Hk). simpl in *.
      injection (evaluates_functional D _ _ _ _ Hn Hk) as ->.
      by rewrite (evaluates_all_functional D _ _ _ _ HVs HWs).
    - intros [rows Hrows]. apply Hno. exists (reading rows). apply tabulates_largest.
      intros t Vs n. rewrite Hrows. unfold listed. simpl. setoid_rewrite elem_of_list_singleton.
      clear. naive_solver.
  Qed.

  Context (Hmeets : ∀ R, R ∈ structural_requisites → meets D R).

  Lemma composition_exists L R : finite D L → finite D R → ¬ ¬ ∃ T, composes D L R T ∧ finite D T.
  Proof.
    intros HL HR Hno. refine (Hmeets FiniteTables _ L R HL HR _); [repeat constructor|].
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

  Lemma denoted A : ¬ ¬ ∃ T, denotes D A T ∧ finite D T.
  Proof.
    induction A as [cells|A IHA B IHB]; intros Hno.
    - apply (literal_denotes cells). intros [T ?]. apply Hno. exists T. by split; [|exists cells].
    - apply IHA. intros (L & ? & ?). apply IHB. intros (R & ? & ?).
      apply (composition_exists L R); [done..|]. intros (T & ? & ?). apply Hno. exists T.
      split; [by exists L, R|done].
  Qed.

  Definition is_stable (Q : Prop) : Prop := ¬ ¬ Q → Q.

  Lemma entails_stable (A : written) φ : is_stable (@entails instance A φ).
  Proof. intros Hφ T HT ?. apply Hφ. intros Hall. by apply (Hall T). Qed.

  Lemma equivalent_stable (A B : written) : is_stable (@equivalent instance A B).
  Proof.
    intros E φ. split; intros Hφ; apply entails_stable; intros Hno; apply E; intros HAB;
      apply Hno, HAB, Hφ.
  Qed.

  Lemma with_tables A (Q : Prop) : is_stable Q → (∀ T, denotes D A T → finite D T → Q) → Q.
  Proof. intros HQ ?. apply HQ. intros ?. apply (denoted A). naive_solver. Qed.

  Lemma with_composition A B L R (Q : Prop) : is_stable Q → denotes D A L → denotes D B R →
    (∀ T, composes D L R T → denotes D (Composed A B) T → Q) → Q.
  Proof.
    intros ? HL HR HQ. apply (with_tables (Composed A B)); [done|]. intros T HT _. apply (HQ T), HT.
    destruct HT as (L' & R' & HL' & HR' & HT).
    assert (∀ t Vs n, combined D L R t Vs n ↔ combined D L' R' t Vs n) as E
      by (split; apply combined_same; by eapply denotes_unique).
    intros t Vs. setoid_rewrite E. apply HT.
  Qed.

  Lemma equivalent_tables A B T U :
    denotes D A T → denotes D B U → @equivalent instance A B ↔ alike_tables D T U.
  Proof.
    intros HT HU. apply forall_proper. intros φ.
    by rewrite <-(entails_yields D _ _ _ HT), <-(entails_yields D _ _ _ HU).
  Qed.

  Lemma denotes_unit : denotes D (Literal []) blank.
  Proof. intros t Vs. split_and!; [done|by left|]. by intros n (_ & ? & ? & ?%elem_of_nil & _). Qed.

  Ltac stable := first [apply entails_stable|apply equivalent_stable|exact (dec_stable (P := _))].
  Ltac tables_of A T HT := apply (with_tables A); [stable|]; intros T HT ?.
  Ltac composed HL HR T HT := refine (with_composition _ _ _ _ _ _ HL HR _); [stable|];
    intros T ? HT.

  Theorem structural_suffice : @requisites (instance_of D).
  Proof.
    (* Field by field: name the tables that each assertion denotes, and apply the model's requisite
       to those. *)
    split; [split|..].
    - apply instance_equivariant.
    - intros A M N ? ? Hφ. tables_of A T HT. apply (entails_yields D _ _ _ HT).
      refine (Hmeets ChannelSymmetry _ T M N _ _ _ (Hφ T HT)); [repeat constructor|done..].
    - intros A M N L ? ? ? Hφ Hψ. tables_of A T HT. apply (entails_yields D _ _ _ HT).
      refine (Hmeets ChannelTransitivity _ T M N L _ _ _ _ (Hφ T HT) (Hψ T HT));
        [repeat constructor|done..].
    - intros A B C E. tables_of A TA HA. tables_of B TB HB. tables_of C TC HC.
      composed HA HC AC HAC. composed HB HC BC HBC. apply (equivalent_tables _ _ _ _ HAC HBC).
      apply (equivalent_tables _ _ _ _ HA HB) in E.
      refine (Hmeets Compositionality _ TA TB TC AC BC _ _ _ _ _ _); [repeat constructor|done..].
    - intros A. tables_of A T HT. composed HT denotes_unit U HU.
      apply (equivalent_tables _ _ _ _ HU HT).
      refine (Hmeets Identity _ T U _ _); [repeat constructor|auto..].
    - intros A B. tables_of A TA HA. tables_of B TB HB. composed HA HB AB HAB.
      composed HB HA BA HBA.
      apply (equivalent_tables _ _ _ _ HAB HBA).
      refine (Hmeets Commutativity _ TA TB AB BA _ _ _ _); [repeat constructor|done..].
    - intros A B C. tables_of A TA HA. tables_of B TB HB. tables_of C TC HC.
      composed HA HB AB HAB. composed HB HC BC HBC. composed HAB HC T HT. composed HA HBC U HU.
      apply (equivalent_tables _ _ _ _ HT HU).
      refine (Hmeets Associativity _ TA TB TC AB BC T U _ _ _ _ _ _ _); [repeat constructor|done..].
    - intros A T _ Hno. apply Hno. exists []. by split; [constructor|].
    - by apply evaluates_functional.
    - apply evaluates_value.
    - intros A M K ? ? Hφ. tables_of A T HT.
      refine (Hmeets OutputSupport _ T M K _ _ _ (Hφ T HT)); [repeat constructor|done..].
    - intros A K M ? ? Hφ. tables_of A T HT.
      refine (Hmeets InputSupport _ T K M _ _ _ (Hφ T HT)); [repeat constructor|done..].
  Qed.
End psi_calculus.

Global Instance safe_dec r : Decision (safe r).
Proof. unfold safe. apply _. Defined.

Definition check_safe (D : declarations) : result unit :=
  require (bool_decide (Forall safe (rewrite_rules D))) (Uncovered UnboundInRewrite).

Lemma check_safe_ok D u : check_safe D = Ok u → safe_rewrites D.
Proof. intros ?%require_ok. by eapply bool_decide_eq_true_1. Qed.

(** What needs no argument beyond the form of the rules. *)
Definition evident (D : declarations) (R : requisite) : bool :=
  match R with
  | ChannelSymmetry | ChannelTransitivity => channel_laws D
  | OutputSupport => bool_decide ((1, [0], 1) ∈ established_flows D)
  | InputSupport => bool_decide ((2, [1], 0) ∈ established_flows D)
  | Confluence | Termination => false
  | _ => match compose_rules D with [] => true | _ => false end
  end.

Lemma evident_ok D `{!safe_rewrites D} R : evident D R = true → meets D R.
Proof.
  assert (compose_rules D = [] → ∀ T, finite D T ∨ (∃ L R, composes D L R T) →
    ∀ φ, yields D T φ ↔ yields D blank φ) as Hblank.
  { intros E T HT φ. apply yields_same. intros t Vs.
    destruct HT as [[cells HT]|(L & R' & HT)]; destruct (HT t Vs) as (_ & [|Hin] & _); try done;
      unfold listed, combined in Hin; rewrite E in Hin; set_solver. }
  destruct R; simpl; try done; try (destruct (compose_rules D) eqn:E;
    [specialize (Hblank eq_refl)|done]).
  - intros ? T M N _ ? ?. rewrite !yields_atom by auto. intros HMN Hno. apply HMN. intros [n Hn].
    apply Hno. exists n. eauto using least_symmetric.
  - intros ? T M N L _ ? ? ?. rewrite !yields_atom by auto. intros HMN HNL Hno.
    apply HMN. intros [n Hn]. apply HNL. intros [k Hk]. apply Hno. exists (n + k).
    intros. eapply least_transitive; [done..|apply Hn; lia|apply Hk; lia].
  - intros _ A B ? HB φ. rewrite (Hblank A), (Hblank B); [done|destruct HB|]; eauto.
  - intros _ A B T U _ _ ? ? φ. rewrite (Hblank T), (Hblank U); eauto.
  - intros _ A B C AB BC T U _ _ _ _ ? _ ? φ. rewrite (Hblank T), (Hblank U); eauto.
  - intros _ A B C T U _ _ _ ? ? _ φ. rewrite (Hblank T), (Hblank U); eauto.
  - intros ?%bool_decide_eq_true T M K _ ? ?. rewrite yields_atom by auto. intros Hφ.
    apply dec_stable. intros Hno. apply Hφ. by intros ?%(flow_derived D T 1 0 1).
  - intros ?%bool_decide_eq_true T K M _ ? ?. rewrite yields_atom by auto. intros Hφ.
    apply dec_stable. intros Hno. apply Hφ. by intros ?%(flow_derived D T 2 1 0).
  - intros _ A B _ _ Hno. apply Hno. exists []. intros t Vs n (r & Hr & _). rewrite E in Hr.
    by apply elem_of_nil in Hr.
  - intros _ A B T φ ? _ ? _. rewrite (Hblank A), (Hblank T); eauto.
Qed.
