(** Computes the tables of an assertion.

    A [compose] rule becomes a formula about the keys and the number, and its solutions are the
    rows. To bound the keys, the solver is also told that either some table is set at them, or the
    formula holds with 0 for what it reads there. *)
From Psi.checker.data Require Export Conditions.

(** The rows have all that is offered, but for numbers that do not count. *)
Definition tabulates (offers : symbol → list term → Z → Prop) (rows : list row) : Prop :=
  ∀ t Vs n, ((t, Vs, n) ∈ rows → offers t Vs n) ∧ (offers t Vs n → (0 < n)%Z → (t, Vs, n) ∈ rows).

Lemma tabulates_largest offers rows : tabulates offers rows → largest offers (reading rows).
Proof.
  intros Hrows t Vs. destruct (reading_largest rows t Vs) as (? & Hin & Hmax).
  split_and!; [done|destruct Hin as [|?%Hrows]; auto|].
  intros n ?. destruct (decide (0 < n)%Z); [by apply Hmax, Hrows|lia].
Qed.

Definition same_rows (rs ss : list row) : bool :=
  forallb (λ r : row, bool_decide (reading rs r.1.1 r.1.2 = reading ss r.1.1 r.1.2)) (rs ++ ss).

Lemma same_rows_ok rs ss : same_rows rs ss = true → same_tables (reading rs) (reading ss).
Proof.
  unfold same_rows. rewrite forallb_forall. intros Hall t Vs.
  assert (∀ n, (t, Vs, n) ∈ rs ∨ (t, Vs, n) ∈ ss → reading rs t Vs = reading ss t Vs) as Hin.
  { by intros n ?%elem_of_app%elem_of_list_In%Hall%bool_decide_eq_true. }
  destruct (reading_largest rs t Vs) as (_ & [|] & _), (reading_largest ss t Vs) as (_ & [|] & _);
    eauto with lia.
Qed.

Definition operand_rows (ls rs : list row) : list row :=
  let mark side (r : row) : row := (r.1.1, Int side :: r.1.2, r.2) in
  (mark 0%Z <$> ls) ++ (mark 1%Z <$> rs).

Lemma operand_rows_ok ls rs :
  same_tables (reading (operand_rows ls rs)) (operands (reading ls) (reading rs)).
Proof.
  intros t Vs. unfold operand_rows.
  induction ls as [|[[u Ws] n] ls IH]; [induction rs as [|[[u Ws] n] rs IH]|]; csimpl in *;
    rewrite ?IH; destruct Vs as [|[|[|[]|]|] Vs]; simpl; try done;
    repeat case_bool_decide; rewrite ?andb_false_r; done || congruence.
Qed.

Fixpoint map_terms (f : term → term) (φ : formula) : formula :=
  match φ with
  | Test t Ms => Test t (f <$> Ms)
  | Atom p Ms => Atom p Ms
  | Not φ => Not (map_terms f φ)
  | And φ ψ => And (map_terms f φ) (map_terms f ψ)
  | Or φ ψ => Or (map_terms f φ) (map_terms f ψ)
  end.

Fixpoint tested_terms (φ : formula) : list term :=
  match φ with
  | Test _ Ms => Ms
  | Atom _ _ => []
  | Not φ => tested_terms φ
  | And φ ψ | Or φ ψ => tested_terms φ ++ tested_terms ψ
  end.

Section keys.
  Context (D : declarations) `{!safe_rewrites D} (rows : list row).
  Notation evaluates := (evaluates D (reading rows)).
  Notation solved := (solved D rows).

  (** A table, read at variables. *)
  Definition is_read (f : symbol) (Ks : list term) : bool :=
    negb (declared D f (length Ks)) &&
    forallb (λ K, match K with App _ _ => false | _ => true end) Ks &&
    negb (bool_decide (names Ks = [])).

  Fixpoint reads (M : term) : list term :=
    match M with App f Ms => if is_read f Ms then [M] else Ms ≫= reads | _ => [] end.

  Fixpoint unread (M : term) : term :=
    match M with App f Ms => if is_read f Ms then Int 0 else App f (unread <$> Ms) | _ => M end.

  Definition bounding (φ : formula) : formula :=
    foldr (λ M, Or (Test IsSet [M])) (map_terms unread φ) (remove_dups (tested_terms φ ≫= reads)).

  Context (σ : name → term) (Hσ : normal D (reading rows) σ).

  Definition unset (M : term) : Prop := evaluates (subst σ M) (Int 0).

  Lemma set_or_unset M N : N ∈ reads M → solved (Test IsSet [N]) σ ∨ unset N.
  Proof.
    induction M as [| |f Ms IH] using term_nested_ind; [by intros ?%elem_of_nil..|]. simpl.
    destruct (is_read f Ms) eqn:E; cycle 1.
    { intros (M & ? & ?)%elem_of_list_bind. rewrite Forall_forall in IH. eauto. }
    intros ->%elem_of_list_singleton. clear IH.
    apply andb_true_iff in E as [[Hf%negb_true_iff Hflat]%andb_true_iff _].
    assert (evaluates (subst σ (App f Ms)) (Int (reading rows f (subst σ Ms)))) as HV.
    { apply evaluates_table; [by rewrite fmap_length|]. eexists. split; [done|]. clear Hf.
      induction Ms as [|[] Ms]; try done; constructor; auto; [apply Hσ|constructor]. }
    destruct (reading_largest rows f (subst σ Ms)) as [[?|E]%Z.lt_eq_cases _].
    - left. eexists [_]. split; [constructor; [exact HV|constructor]|done].
    - right. by rewrite <-E in HV.
  Qed.

  Lemma unread_all Ms Vs :
    Forall (λ M, ∀ V, evaluates (subst σ (unread M)) V ↔ evaluates (subst σ M) V) Ms →
    Forall2 evaluates (subst σ <$> (unread <$> Ms)) Vs ↔ Forall2 evaluates (subst σ <$> Ms) Vs.
  Proof.
    intros HMs. revert Vs. induction HMs as [|M Ms HM _ IH]; intros [|V Vs]; csimpl;
      [done..|by split; inversion 1|]. by rewrite !Forall2_cons, HM, IH.
  Qed.

  Lemma unread_ok M : Forall unset (reads M) →
    ∀ V, evaluates (subst σ (unread M)) V ↔ evaluates (subst σ M) V.
  Proof.
    induction M as [| |f Ms IH] using term_nested_ind; [done..|]. simpl. case_match.
    - intros Hzero%Forall_inv V. split; [by inversion 1; subst|].
      intros HV. rewrite (evaluates_functional D _ _ _ _ HV Hzero). constructor.
    - intros Hall%Forall_bind V. apply (List.Forall_and IH) in Hall.
      assert (∀ Vs, Forall2 evaluates (subst σ <$> (unread <$> Ms)) Vs ↔
        Forall2 evaluates (subst σ <$> Ms) Vs) as E.
      { intros Vs. apply unread_all. eapply Forall_impl; [exact Hall|]. intros M []. auto. }
      rewrite !subst_App. split; inversion 1 as [| |? ? ? ? HVs|? ? ? ? ? HVs|? ? ? HVs]; subst;
        apply E in HVs; eauto using Model.evaluates.
  Qed.

  Lemma unread_solved φ :
    Forall unset (tested_terms φ ≫= reads) → solved (map_terms unread φ) σ ↔ solved φ σ.
  Proof.
    induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; cbn [tested_terms map_terms].
    - intros Hall%Forall_bind. apply exist_proper. intros Vs. apply and_iff_compat_r, unread_all.
      eapply Forall_impl; [exact Hall|]. apply unread_ok.
    - done.
    - intros ?%IH. by apply not_iff_compat.
    - rewrite bind_app, Forall_app. intros [E1%IH1 E2%IH2].
      by apply Morphisms_Prop.and_iff_morphism.
    - rewrite bind_app, Forall_app. intros [E1%IH1 E2%IH2]. by apply Morphisms_Prop.or_iff_morphism.
  Qed.

  Lemma bounding_ok φ : solved φ σ → solved (bounding φ) σ.
  Proof.
    intros Hφ. unfold bounding. set (Ns := remove_dups _).
    assert (∀ N, N ∈ Ns → solved (Test IsSet [N]) σ ∨ unset N) as Hcases.
    { intros N (M & ? & _)%elem_of_remove_dups%elem_of_list_bind. by eapply set_or_unset. }
    assert (Forall unset Ns → solved (map_terms unread φ) σ) as Hlast.
    { rewrite Forall_forall. intros Hall. apply unread_solved, Hφ. apply Forall_forall.
      intros N ?. by apply Hall, elem_of_remove_dups. }
    clearbody Ns. induction Ns as [|N Ns IH]; [by apply Hlast|].
    destruct (Hcases N); [left|by left|right]. apply IH; [intros; apply Hcases; by right|auto].
  Qed.
End keys.

Section composition.
  Context (D : declarations) `{!safe_rewrites D} (fuel : nat).

  (** The outcome is variable 0, and is positive. The keys are what [θ] makes of them. *)
  Fixpoint outcome_formula (θ : name → term) (e : number) : formula :=
    match e with
    | Amount M => And (Test Equal [subst θ M; Name 0]) (Test IsSet [Name 0])
    | Whether φ yes no =>
        Or (And (subst θ φ) (outcome_formula θ yes)) (And (Not (subst θ φ)) (outcome_formula θ no))
    end.

  Lemma outcome_formula_ok rows θ σ e : normal D (reading rows) σ →
    solved D rows (outcome_formula θ e) σ ↔
    ∃ n, σ 0 = Int n ∧ (0 < n)%Z ∧ amounts D (reading rows) (λ a, subst σ (θ a)) e n.
  Proof.
    intros Hσ. induction e as [M|φ yes IH1 no IH2]; cbn [amounts outcome_formula].
    - rewrite <-subst_subst. split.
      + intros [(Us & E1 & ?) (Ws & E2 & Hset)].
        change (Forall2 (evaluates D (reading rows)) [subst σ (subst θ M); σ 0] Us) in E1.
        change (Forall2 (evaluates D (reading rows)) [σ 0] Ws) in E2.
        decompose_Forall_hyps.
        repeat match goal with E : evaluates _ _ (σ 0) _ |- _ =>
          apply (evaluates_functional D _ _ _ _ (Hσ 0)) in E; subst end.
        destruct (σ 0); by eauto.
      + intros (n & E & ? & ?). pose proof (Hσ 0) as Hn. rewrite E in Hn at 2.
        split; [exists [Int n; Int n]|exists [Int n]]; (split; [|done]);
          repeat (apply List.Forall2_cons; [done|]); constructor.
    - rewrite <-subst_subst. fold (solved D rows (subst θ φ) σ).
      change (solved D rows (Or (And ?a ?b) (And (Not ?a) ?c)) σ) with
        (solved D rows a σ ∧ solved D rows b σ ∨ ¬ solved D rows a σ ∧ solved D rows c σ).
      rewrite IH1, IH2. generalize (solved D rows (subst θ φ) σ). clear. naive_solver.
  Qed.

  Definition rule_rows (rows : list row) (r : compose_rule) : result (list row) :=
    let keys := Name <$> seq 1 (key_count r) in
    let φ := outcome_formula (λ a, default (Int 0) (keys !! a)) (outcome r) in
    es ← solutions D fuel rows (And (bounding D φ) φ) unassigned;
    found ← traverse (λ e, Vs ← ground e keys; N ← ground e (Name 0);
      Ok (composed_table r, Vs, match N with Int n => n | _ => 0%Z end)) es;
    Ok (remove_dups found).

  Definition offered (T : tables) (r : compose_rule) t (Vs : list term) n : Prop :=
    composed_table r = t ∧ key_count r = length Vs ∧ Forall (is_value D blank) Vs ∧
    amounts D T (λ a, default (Int 0) (Vs !! a)) (outcome r) n.

  Lemma amounts_same T T' σ τ e n :
    same_tables T T' → (∀ a, τ a = σ a) → amounts D T σ e n → amounts D T' τ e n.
  Proof.
    intros ?%same_mirrored ?. apply (amounts_rename D id id); [done|]. intros. by rewrite rename_id.
  Qed.

  Lemma rule_rows_ok rows `{!evaluated D rows} r found :
    rule_rows rows r = Ok found → tabulates (offered (reading rows) r) found.
  Proof.
    (* The rule is put as a formula in which name 0 is the number and the later names are the keys.
       Each solution is then a row, and each row gives a solution. *)
    unfold rule_rows. set (keys := Name <$> _). set (φ := outcome_formula _ _).
    intros (es & Hes & (all & Hall & [= <-])%bind_ok)%bind_ok t Vs n. rewrite elem_of_remove_dups.
    apply solutions_ok in Hes as [Hsound Hcomplete]; [|done..].
    assert (∀ σ a, default (Int 0) (subst σ keys !! a) = subst σ (default (Int 0) (keys !! a)))
      as Ekeys.
    { intros σ a. unfold subst at 1, list_subst. rewrite list_lookup_fmap.
      by destruct (keys !! a). }
    split.
    - intros (e & [Hσ%normal_total He]%Hsound & E)%(traverse_source _ _ _ _ Hall).
      apply bind_ok in E as (Ws & EW & (N & EN & [= <- <- <-])%bind_ok).
      rewrite <-(ground_ok _ _ _ _ EW (agrees_total e)), <-(ground_ok _ _ _ _ EN (agrees_total e)).
      destruct (He _ Hσ (agrees_total e)) as (_ & _ & (k & Ek & _ & Hk)%outcome_formula_ok);
        [|done].
      change (subst (total e) (Name 0)) with (total e 0). rewrite Ek.
      split_and!; [done| | |by eapply amounts_same; [done|apply Ekeys|]].
      + unfold subst, list_subst, keys. by rewrite !fmap_length, seq_length.
      + apply Forall_fmap, Forall_fmap, Forall_true. intros a. eapply value_anywhere, Hσ.
    - intros (<- & Hlength & HVs & Hn) ?. pose (σ a := default (Int 0) ((Int n :: Vs) !! a)).
      assert (normal D (reading rows) σ) as Hσ.
      { intros [|a]; [constructor|]. unfold σ. simpl. destruct (Vs !! a) eqn:E; [|constructor].
        eapply value_anywhere, (Forall_lookup_1 _ _ _ _ HVs E). }
      assert (subst σ keys = Vs) as EVs.
      { unfold subst, list_subst, keys. apply (list_eq_same_length _ _ (key_count r));
          [done|by rewrite !fmap_length, seq_length|].
        intros i V W ?. rewrite !list_lookup_fmap, lookup_seq_lt by done. intros [= <-] E.
        unfold subst, σ. simpl. by rewrite E. }
      assert (solved D rows φ σ).
      { apply outcome_formula_ok; [done|]. exists n. split_and!; [done..|].
        eapply amounts_same; [done| |exact Hn]. intros a. by rewrite <-Ekeys, EVs. }
      destruct (Hcomplete σ) as (e & He & Hagrees); [done..|split; [by apply bounding_ok|done]|].
      destruct (traverse_image _ _ _ _ Hall He)
        as (? & Hin & (Ws & EW & (N & EN & [= <-])%bind_ok)%bind_ok).
      by rewrite <-(ground_ok _ _ _ _ EW Hagrees), <-(ground_ok _ _ _ _ EN Hagrees), EVs in Hin.
  Qed.

  Definition compose_rows (ls rs : list row) : result (list row) :=
    match gather (rule_rows (operand_rows ls rs)) (compose_rules D) with
    | Stop (Uncovered UnboundVariable) => Stop (Uncovered InfiniteTable)
    | rows => rows
    end.

  Lemma compose_rows_ok ls rs `{!evaluated D ls, !evaluated D rs} rows :
    compose_rows ls rs = Ok rows → tabulates (combined D (reading ls) (reading rs)) rows.
  Proof.
    assert (evaluated D (operand_rows ls rs)).
    { intros t Vs n [Hin|Hin]%elem_of_app; apply elem_of_list_fmap in Hin
      as ([[u Ws] k] & [= -> -> ->] & Hin);
        (constructor; [constructor|]); [exact (evaluated0 _ _ _ Hin)|exact (evaluated1 _ _ _ Hin)].
        }
    unfold compose_rows. destruct (gather _ _) as [all|[[]| |]] eqn:E; try done.
    intros [= ->] t Vs n.
    apply gather_ok in E as [Hall Hany]. pose proof (operand_rows_ok ls rs) as Hsame. split.
    - intros (r & found & ? & Hr%rule_rows_ok & Hin)%Hany; [|done].
      apply Hr in Hin as (? & ? & ?%(Forall_Forall2_diag (evaluates D blank)) & ?).
      exists r. eauto 6 using amounts_same.
    - intros (r & Hin & ? & ? & ?%evaluates_values & Hn) ?.
      destruct (Hall r Hin) as (found & Hr%rule_rows_ok & Hsub); [|done].
      apply Hsub, Hr; [|done]. split_and!; [done..|].
      eapply amounts_same; [intros ? ?; symmetry; apply Hsame| |exact Hn]; done.
  Qed.

  Definition cell_rows (c : cell) : result (list row) :=
    Vs ← traverse (evaluate D blank fuel) (cell_keys c);
    N ← evaluate D blank fuel (cell_number c);
    Ok (match N with
        | Int n => if decide (cell_table c ∈ composed_table <$> compose_rules D)
                   then [(cell_table c, Vs, n)] else []
        | _ => []
        end).

  Lemma cell_rows_ok cells rows :
    gather cell_rows cells = Ok rows → tabulates (listed D cells) rows.
  Proof.
    intros [Hall Hany]%gather_ok t Vs n. split.
    - intros ([u Ms N] & found & ? & (Ws & ?%evaluate_all_ok &
        (V & ?%evaluate_ok & [= <-])%bind_ok)%bind_ok & Hin)%Hany.
      destruct V; try case_decide; try by apply elem_of_nil in Hin.
      apply elem_of_list_singleton in Hin as [= -> -> ->]. split; eauto.
    - intros (? & Ms & N & (found & (Ws & HWs%evaluate_all_ok &
        (V & HV%evaluate_ok & [= <-])%bind_ok)%bind_ok & Hsub)%Hall & HVs & Hn) _.
      rewrite (evaluates_functional D _ _ _ _ HV Hn), decide_True in Hsub by done.
      rewrite (evaluates_all_functional D _ _ _ _ HVs HWs). apply Hsub. left.
  Qed.

  Fixpoint rows_of (A : written) : result (list row) :=
    match A with
    | Literal cells => gather cell_rows cells
    | Composed A B => ls ← rows_of A; rs ← rows_of B; compose_rows ls rs
    end.

  Lemma listed_evaluated cells rows : tabulates (listed D cells) rows → evaluated D rows.
  Proof. intros Hrows t Vs n (_ & ? & ? & _ & ? & _)%Hrows. by eapply evaluates_values. Qed.

  Lemma combined_evaluated L R rows : tabulates (combined D L R) rows → evaluated D rows.
  Proof. intros Hrows t Vs n (? & _ & _ & _ & ? & _)%Hrows. by eapply evaluates_values. Qed.

  Lemma rows_of_ok A rows : rows_of A = Ok rows → denotes D A (reading rows) ∧ evaluated D rows.
  Proof.
    revert rows. induction A as [cells|A IHA B IHB]; intros rows; simpl.
    - intros ?%cell_rows_ok. eauto using tabulates_largest, listed_evaluated.
    - intros (ls & []%IHA & (rs & []%IHB & ?%compose_rows_ok)%bind_ok)%bind_ok; [|done..].
      split; [|by eapply combined_evaluated]. eexists _, _. split_and!; [done..|].
      by apply tabulates_largest.
  Qed.
End composition.
