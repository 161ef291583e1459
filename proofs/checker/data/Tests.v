(** Finite tables as lists of rows, and the solver for a test, which may read them. *)
From Psi.checker.data Require Export Unification.

Global Instance formula_nominal : Nominal formula.
Proof.
  apply nominal_intro. induction x as [t Ms|p Ms|φ|φ ? ψ|φ ? ψ].
  - apply (nominal_at_image (Test t)); [done..|apply nominal_elim].
  - apply (nominal_at_image (Atom p)); [done..|apply nominal_elim].
  - by apply (nominal_at_image Not).
  - apply (nominal_at_image (λ p, And p.1 p.2) (φ, ψ)); [done..|by apply nominal_at_pair].
  - apply (nominal_at_image (λ p, Or p.1 p.2) (φ, ψ)); [done..|by apply nominal_at_pair].
Qed.

Global Instance passes_dec t Vs : Decision (passes t Vs).
Proof. unfold passes. repeat case_match; apply _. Defined.

(** The values of a finite sort that is small enough to list. *)
Definition members (s : data_sort) : option (list term) :=
  match s with
  | Range low high =>
      if (high - low <? 100000)%Z then Some (Int <$> seqZ low (high - low + 1)) else None
  | Constants cs => Some ((λ c, App c []) <$> cs)
  | _ => None
  end.

Lemma members_ok s Vs V : members s = Some Vs → in_sort V s = true → V ∈ Vs.
Proof.
  destruct s; simpl; repeat case_match; intros [= <-]; try done; intros HV; apply elem_of_list_fmap.
  - eexists. split; [done|]. apply elem_of_seqZ. lia.
  - apply bool_decide_eq_true in HV. eauto.
Qed.

(** A table, its keys, and the number there. *)
Definition row : Type := symbol * list term * Z.

(** If a key repeats, the larger number wins. *)
Fixpoint reading (rows : list row) : tables := λ t Vs,
  match rows with
  | [] => 0%Z
  | (u, Ws, n) :: rows =>
      if Nat.eqb u t && bool_decide (Ws = Vs) then Z.max n (reading rows t Vs)
      else reading rows t Vs
  end.

Lemma reading_largest rows : largest (λ t Vs n, (t, Vs, n) ∈ rows) (reading rows).
Proof.
  intros t Vs. induction rows as [|[[u Ws] n] rows (? & Hin & Hmax)]; simpl; [set_solver|].
  setoid_rewrite elem_of_cons. destruct (Nat.eqb_spec u t); [case_bool_decide|]; simpl;
    [subst|naive_solver..].
  split_and!; [lia| |intros k [[= ->]|?%Hmax]; lia].
  destruct (Z.max_spec n (reading rows t Vs)) as [[_ ->]|[_ ->]]; tauto.
Qed.

Class evaluated (D : declarations) (rows : list row) : Prop :=
  keys_are_values t Vs n : (t, Vs, n) ∈ rows → Forall (is_value D blank) Vs.

Section tests.
  Context (D : declarations) (rows : list row) `{!safe_rewrites D, !evaluated D rows} (fuel : nat).
  Notation evaluates := (evaluates D (reading rows)).
  Notation solves := (solves D (reading rows)).
  Notation unify := (unify D (reading rows) fuel).
  Notation value_of := (value_of D (reading rows) fuel).
  Notation values_of := (values_of D (reading rows) fuel).

  (** Assigns the variables of an equation with one known side, or of a finite sort. *)
  Definition guess_value (t : test) (Ms : list term) : solver := λ e,
    if assigns e (names Ms) then keep true e else
    match t, Ms with
    | Equal, [M; N] =>
        if assigns e (names M) then V ← value_of e M; unify N V e else V ← value_of e N; unify M V e
    | Is s, [M] =>
        match members s with
        | Some Cs => gather (λ C, V ← evaluate D (reading rows) fuel C; unify M V e) Cs
        | None => keep true e
        end
    | _, _ => keep true e
    end.

  Definition run_test (t : test) (Ms : list term) : solver := λ e,
    Vs ← values_of e Ms; keep (bool_decide (passes t Vs)) e.

  Definition tested t Ms σ : Prop := ∃ Vs, Forall2 evaluates (subst σ Ms) Vs ∧ passes t Vs.

  Lemma guess_value_ok t Ms : solves (tested t Ms) (λ _, True) (guess_value t Ms).
  Proof.
    intros e es He. unfold guess_value.
    repeat case_match; subst; intros Hes; try (by eapply keep_ok); succeeded.
    1,2: eapply extends_weaken; [eapply unify_ok; eauto using value_of_value|];
      intros σ _ Hσ; split; [|done]; intros (Vs & HVs & Hpass); rewrite !subst_cons, subst_nil in
        HVs;
      decompose_Forall_hyps; pose proof (value_of_ok _ _ _ _ _ _ _ E Hσ) as HV.
    1,2: match goal with Hy : evaluates _ ?y |- _ =>
           by rewrite (evaluates_functional D (reading rows) _ _ y HV Hy) end.
    rename t0 into M. eapply extends_weaken.
    - apply (gather_extends D (reading rows) _ _ (λ C σ, evaluates (subst σ M) C) (λ _ _,
        True) e _ Hes).
      intros C es' _ (V & HV%evaluate_ok & ?)%bind_ok.
      eapply extends_weaken; [eapply unify_ok; eauto using evaluates_value|].
      intros σ _ _. split; [|done]. intros HC.
      by rewrite (evaluates_functional D (reading rows) _ _ _ HV (evaluates_value D (reading rows) _
        _ HC)).
    - intros σ _ _. split; [|done]. intros (Vs & HVs & Hpass). rewrite subst_cons, subst_nil in HVs.
      decompose_Forall_hyps. eauto using members_ok.
  Qed.

  Lemma run_test_ok t Ms : solves (tested t Ms) (tested t Ms) (run_test t Ms).
  Proof.
    intros e es He (Vs & E & ?)%bind_ok. eapply keep_ok; [done..|]. intros σ _ Hσ.
    pose proof (values_of_ok _ _ _ _ _ _ _ E Hσ) as HVs. rewrite bool_decide_eq_true.
    split; [|by exists Vs]. intros (Ws & ? & ?).
    by erewrite (evaluates_all_functional D (reading rows) _ _ _ HVs).
  Qed.

  (** The keys of a row of the table [f]. *)
  Definition among_rows (f : symbol) (Ks : list term) : solver := λ e,
    gather (λ r : row, if Nat.eqb r.1.1 f then each unify Ks r.1.2 e else Ok []) rows.

  Lemma among_rows_ok f Ks :
    solves (λ σ, ∃ Vs, Forall2 evaluates (subst σ Ks) Vs ∧ reading rows f Vs ≠ 0%Z) (λ _, True)
      (among_rows f Ks).
  Proof.
    intros e es He Hes. eapply extends_weaken.
    - apply (gather_extends D _ _ _ (λ (r : row) σ, r.1.1 = f ∧
        Forall2 evaluates (subst σ Ks) r.1.2)
        (λ _ _, True) e _ Hes).
      intros [[u Vs] n] es' HVs%keys_are_values. simpl. destruct (Nat.eqb_spec u f); intros E.
      + eapply extends_weaken; [eapply unify_all_ok; [done| |done..]|naive_solver].
        eapply Forall_impl; [done|]. intros V. apply value_anywhere.
      + eapply (keep_ok _ _ false); [done..|naive_solver].
    - intros σ _ _. split; [|done]. intros (Vs & ? & ?).
      destruct (reading_largest rows f Vs) as (_ & [|] & _); [done|]. by eexists (_, _, _).
  Qed.

  (** Whether the test fails with 0 in the place of [M], which then has to be at a row. *)
  Definition guess_row (t : test) (before : list term) (M : term) (after : list term)
      (e : assignment) : option solver :=
    match M, values_of e before, values_of e after with
    | App f Ks, Ok Us, Ok Ws =>
        if declared D f (length Ks) || bool_decide (passes t (Us ++ Int 0 :: Ws)) then None
        else Some (among_rows f Ks)
    | _, _, _ => None
    end.

  Lemma guess_row_ok t before M after e solve es : guess_row t before M after e = Some solve →
    valued D (reading rows) e → solve e = Ok es →
    extends D (reading rows) (tested t (before ++ M :: after)) (λ _, True) e es.
  Proof.
    unfold guess_row. destruct M as [| |f Ks]; try done.
    destruct (values_of e before) as [Us|] eqn:EU, (values_of e after) as [Ws|] eqn:EW; try done.
    destruct (declared _ _ _) eqn:Hf; [done|]. case_bool_decide as Hzero; [done|].
    intros [= <-] ? ?.
    eapply extends_weaken; [by apply among_rows_ok|]. intros σ _ Hσ. split; [|done].
    intros (Vs & HVs & Hpass). unfold subst, list_subst in HVs. rewrite fmap_app in HVs.
    apply Forall2_app_inv_l in HVs as (Us' & ? & HU & (V & Ws' & HV & HW & ->)%Forall2_cons_inv_l &
      ->).
    apply evaluates_table in HV as (Vs & -> & ?); [|by rewrite fmap_length].
    exists Vs. split; [done|]. intros E. apply Hzero. rewrite <-E.
    rewrite (evaluates_all_functional D _ _ _ _ (values_of_ok _ _ _ _ _ _ _ EU Hσ) HU).
    by rewrite (evaluates_all_functional D _ _ _ _ (values_of_ok _ _ _ _ _ _ _ EW Hσ) HW).
  Qed.

  Fixpoint guess_from (t : test) (before after : list term) : solver := λ e,
    match after with
    | [] => guess_value t before e
    | M :: after => default (guess_from t (before ++ [M]) after) (guess_row t before M after e) e
    end.

  (** Assigns what variables of a test it can, and loses no solution. *)
  Definition guess (t : test) (Ms : list term) : solver := λ e,
    if assigns e (names Ms) then keep true e else guess_from t [] Ms e.

  Lemma guess_ok t Ms : solves (tested t Ms) (λ _, True) (guess t Ms).
  Proof.
    intros e es He. unfold guess. case_match; [intros; by eapply keep_ok|].
    change Ms with ([] ++ Ms) at 2. generalize (@nil term). clear dependent H.
    induction Ms as [|M Ms IH]; intros before; simpl.
    - rewrite app_nil_r. by apply guess_value_ok.
    - destruct (guess_row _ _ _ _ _) eqn:E; simpl; [by eapply guess_row_ok|].
      specialize (IH (before ++ [M])). by rewrite <-app_assoc in IH.
  Qed.
End tests.
