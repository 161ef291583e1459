(** Terms and literals that mean the same whatever values are put for their names. *)
From Psi.checker Require Export Statement.
From Psi.checker.data Require Export Procedures.
From Psi.checker.laws Require Export Derivation.

(** No substitutions make them equal. *)
Fixpoint never_equal (M N : term) : bool :=
  match M, N with
  | App f Ms, App g Ns => negb (Nat.eqb f g) || existsb id (zip_with id (never_equal <$> Ms) Ns)
  | Int x, Int y => negb (x =? y)%Z
  | Int _, App _ _ | App _ _, Int _ => true
  | _, _ => false
  end.

Lemma never_equal_ok σ τ M N : subst σ M = subst τ N → never_equal M N = false.
Proof.
  revert N. induction M as [a|x|f Ms IH] using term_nested_ind; intros [b|y|g Ns] E; try done.
  - injection E as ->. simpl. by rewrite Z.eqb_refl.
  - rewrite !subst_App in E. injection E as -> E. cbn [never_equal]. rewrite Nat.eqb_refl. simpl.
    revert Ns E. induction IH as [|M Ms HM _ IH]; intros [|N Ns] E; try done.
    rewrite !subst_cons in E. injection E as ?%HM ?%IH. by apply orb_false_intro.
Qed.

(** What the rules make of [App f Vs], if no substitution lets an earlier one match. *)
Fixpoint sure_rule (rs : list rewrite_rule) (f : symbol) (Vs : list term) : option term :=
  match rs with
  | [] => None
  | r :: rs =>
      if never_equal (App (head_symbol r) (patterns r)) (App f Vs) then sure_rule rs f Vs
      else contract [r] f Vs
  end.

Lemma sure_rule_ok σ rs f Vs N :
  sure_rule rs f Vs = Some N → first_match f (subst σ Vs) rs (Some (subst σ N)).
Proof.
  induction rs as [|r rs IH]; [done|]. cbn [sure_rule]. destruct (never_equal _ _) eqn:E.
  - intros ?%IH. apply later_rule; [|done]. intros τ [? ?].
    rewrite (never_equal_ok τ σ) in E; [done|]. rewrite !subst_App. congruence.
  - intros HN. pose proof (contract_ok [r] f Vs) as Hmatch. rewrite HN in Hmatch.
    inversion Hmatch as [|? ? τ|? ? ? _ Hnone]; subst; [|by inversion Hnone].
    rewrite !subst_subst. by apply this_rule.
Qed.

Section values.
  Context (D : declarations) (fuel : nat).
  Notation value := (is_value D blank).

  Definition closed_value (M V : term) : bool :=
    match evaluate D blank fuel M with Ok W => bool_decide (names M = [] ∧ W = V) | _ => false end.

  (** It is a value whenever its names are replaced by values. *)
  Fixpoint stays_value (M : term) : bool :=
    match M with
    | App f Ms => inert D f (length Ms) && forallb stays_value Ms || closed_value M M
    | _ => true
    end.

  Definition sure_step (M : term) : option term :=
    match M with
    | App f Vs =>
        if declared D f (length Vs) && Nat.leb 7 f && forallb stays_value Vs
        then sure_rule (rewrite_rules D) f Vs else None
    | _ => None
    end.

  Definition surely_same (M N : term) : bool :=
    closed_value M N || bool_decide (sure_step M = Some N).

  (** The entry adds nothing to [ds]. *)
  Definition adds_nothing (ds : list cell) (c : cell) : bool :=
    bool_decide (c ∈ ds) ||
    match cell_number c with
    | Int n => (n <=? 0)%Z || existsb (λ d,
        bool_decide (cell_table d = cell_table c ∧ cell_keys d = cell_keys c) &&
        match cell_number d with Int k => (n <=? k)%Z | _ => false end) ds
    | _ => false
    end.

  Definition same_cells (A B : written) : bool :=
    match A, B with
    | Literal cs, Literal ds => forallb (adds_nothing ds) cs && forallb (adds_nothing cs) ds
    | _, _ => false
    end.

  Lemma adds_nothing_ok σ (cs ds : list cell) t Vs n : forallb (adds_nothing ds) cs = true →
    Model.listed D (subst σ cs) t Vs n → (n ≤ 0)%Z ∨ ∃ k, (n ≤ k)%Z ∧
      Model.listed D (subst σ ds) t Vs k.
  Proof.
    rewrite forallb_forall. intros Hall
      (Ht & ? & ? & (c & [= -> -> ->] & Hc)%elem_of_list_fmap & HVs & Hn).
    assert (∀ d k, d ∈ ds → cell_table d = cell_table c → cell_keys d = cell_keys c →
      evaluates D blank (subst σ (cell_number d)) (Int k) →
      Model.listed D (subst σ ds) (cell_table c) Vs k) as Hlisted.
    { intros d k Hd Htable Hkeys ?. split; [done|]. rewrite <-Htable. rewrite <-Hkeys in HVs.
      eexists _, _. split; [exact (elem_of_list_fmap_1 (subst σ) _ _ Hd)|done]. }
    apply elem_of_list_In, Hall, orb_true_iff in Hc as [?%bool_decide_eq_true|Hc].
    { right. exists n. split; [done|by apply (Hlisted c)]. }
    destruct (cell_number c) as [|z|]; try done. inversion Hn; subst.
    apply orb_true_iff in Hc as
      [?|(d & ?%elem_of_list_In & [[? ?]%bool_decide_eq_true Hd]%andb_true_iff)%existsb_exists];
      [left; lia|right].
    destruct (cell_number d) as [|k|] eqn:Ek; try done. exists k. split; [lia|].
    apply (Hlisted d); [done..|]. rewrite Ek. constructor.
  Qed.

  Lemma same_cells_ok A B : same_cells A B = true → denote_alike D A B.
  Proof.
    assert (∀ σ T cs ds, forallb (adds_nothing ds) cs = true → forallb (adds_nothing cs) ds = true →
      denotes D (subst σ (Literal cs)) T → denotes D (subst σ (Literal ds)) T) as Hone.
    { intros σ T cs ds Hcs Hds HT t Vs. destruct (HT t Vs) as (? & Hmet & Habove).
      assert (∀ n, Model.listed D (subst σ ds) t Vs n → (n ≤ T t Vs)%Z) as Hbound.
      { intros n [|(k & ? & ?%Habove)]%(adds_nothing_ok _ _ _ _ _ _ Hds); lia. }
      split_and!; [done| |done]. destruct Hmet as [|Hmet]; [by left|].
      apply (adds_nothing_ok _ _ _ _ _ _ Hcs) in Hmet as [|(k & ? & Hk)]; [left; lia|right].
      pose proof (Hbound _ Hk). by replace (T t Vs) with k by lia. }
    destruct A as [cs|], B as [ds|]; try done. intros [? ?]%andb_true_iff σ T. split; by apply Hone.
  Qed.

  Context `{!safe_rewrites D}.

  Lemma closed_value_ok M V : closed_value M V = true →
    evaluates D blank M V ∧ ∀ σ, subst σ M = M ∧ subst σ V = V.
  Proof.
    unfold closed_value. destruct (evaluate _ _ _ _) eqn:E; [|done]. apply evaluate_ok in E.
    intros [Hclosed ->]%bool_decide_eq_true. split; [done|]. intros σ.
    apply evaluates_names in E; [|done]. rewrite Hclosed in E.
    split; apply subst_fixed;
      [rewrite Hclosed; by intros ? ?%elem_of_nil|by intros ? ?%E%elem_of_nil].
  Qed.

  Lemma stays_value_ok σ M : normal D blank σ → stays_value M = true → value (subst σ M).
  Proof.
    intros Hσ. induction M as [a|z|f Ms IH] using term_nested_ind;
      [intros _; apply Hσ|constructor|].
    cbn [stays_value]. intros
      [[Hinert Hall]%andb_true_iff|[? Hclosed]%closed_value_ok]%orb_true_iff;
      [|by destruct (Hclosed σ) as [-> _]].
    rewrite subst_App. apply evaluates_inert; [unfold subst, list_subst; by rewrite fmap_length|].
    eexists. split; [done|]. clear Hinert. induction IH; [constructor|]. simpl in Hall. passed.
    rewrite subst_cons. constructor; [by apply H|auto].
  Qed.

  Lemma surely_same_ok M N : surely_same M N = true → @same_value (instance_of D) M N.
  Proof.
    intros [[E Hclosed]%closed_value_ok|E%bool_decide_eq_true]%orb_true_iff σ W Hσ; simpl.
    - destruct (Hclosed σ) as [-> ->]. pose proof (evaluates_value _ _ _ _ E) as HN.
      split; intros HW; [by rewrite <-(evaluates_functional D _ _ _ _ E HW)|].
      by rewrite <-(evaluates_functional D _ _ _ _ HN HW).
    - destruct M as [| |f Vs]; try done. cbn [sure_step] in E.
      destruct (_ && _) eqn:Hsure; [|done]. apply (sure_rule_ok σ) in E.
      apply andb_true_iff in Hsure as [[Hdeclared Hf]%andb_true_iff Hall].
      rewrite forallb_forall in Hall.
      assert (Forall2 (evaluates D blank) (subst σ Vs) (subst σ Vs)) as HVs.
      { apply Forall2_fmap, Forall_Forall2_diag, List.Forall_forall. intros V ?%Hall.
        by apply stays_value_ok. }
      assert (computed D blank f (subst σ Vs) = None) as Hcomputed.
      { unfold computed. unfold subst at 1, list_subst. rewrite fmap_length, Hdeclared.
        unfold arithmetic.
        do 7 (destruct f as [|f]; [done|]). by repeat case_match. }
      rewrite subst_App. split; [|by eapply evaluates_rewrite].
      inversion 1 as [| |? ? Ws ? HWs|? ? Ws ? ? HWs ? E'|? ? Ws HWs ? E']; subst;
        pose proof (evaluates_all_functional D _ _ _ _ HVs HWs) as <-; [congruence|..];
        pose proof (first_match_functional _ _ _ _ _ all_safe E E'); congruence.
  Qed.
End values.
