(** Assertions, conditions and terms that break a requisite. *)
From Psi.checker.refutations Require Export Rewriting Unread.
From Psi.checker.requisites Require Literals.

Inductive counterexample :=
  (** For compositionality, the prover may have to show the first two assertions equivalent. *)
  | Instances (assertions : list (list cell)) (conditions : list formula) (find : Literals.prover)
  (** An entry of [A ⊗ B] with a name that is in neither, and so with any other such name. *)
  | EndlessTable (A B : list cell) (table : symbol) (keys : list term)
  (** Entries of [A ⊗ B] whose middle key is [start + k * stride], for every natural [k]. *)
  | EndlessLine (A B : list cell) (table : symbol) (before : list term) (start stride : Z)
      (after : list term) (find : Literals.prover)
  | Loop (M : term) (steps : list rewriting)
  | Fork (M : term) (one other : list rewriting).

Section counterexample.
  Context (D : declarations) `{!safe_rewrites D} (fuel : nat).

  Definition confirm (b : bool) : result unit := require b (Rejected NoCounterexample).
  Definition literal (cells : list cell) : result (list row) := rows_of D fuel (Literal cells).
  Notation compose := (compose_rows D fuel).

  Lemma literal_ok cells rows :
    literal cells = Ok rows → finite D (reading rows) ∧ evaluated D rows.
  Proof. intros []%rows_of_ok; [|done]. by split; [exists cells|]. Qed.

  Lemma compose_ok ls rs rows : compose ls rs = Ok rows → evaluated D ls → evaluated D rs →
    composes D (reading ls) (reading rs) (reading rows) ∧ evaluated D rows.
  Proof.
    intros E ? ?. apply compose_rows_ok in E; [|done..].
    split; [by apply tabulates_largest|by eapply combined_evaluated].
  Qed.

  Definition expect (b : bool) (rows : list row) (φ : formula) : result unit :=
    c ← decide_yields D fuel rows φ; confirm (eqb c b).

  Lemma expect_ok b rows φ u : expect b rows φ = Ok u → evaluated D rows →
    if b then yields D (reading rows) φ else ¬ yields D (reading rows) φ.
  Proof.
    intros (c & E & ->%require_ok%eqb_prop)%bind_ok ?. apply decide_yields_ok in E; [|done..].
    destruct b; naive_solver.
  Qed.

  Definition differ (rs ss : list row) (φ : formula) : result unit :=
    b ← decide_yields D fuel rs φ; expect (negb b) ss φ.

  Lemma differ_ok rs ss φ u : differ rs ss φ = Ok u → evaluated D rs → evaluated D ss →
    ¬ alike_tables D (reading rs) (reading ss).
  Proof.
    intros (b & E & E')%bind_ok ? ? Halike. apply decide_yields_ok in E; [|done..].
    apply expect_ok in E'; [|done]. rewrite (Halike φ) in E. destruct b; simpl in E'; naive_solver.
  Qed.

  Definition value_for (M : term) : result term := evaluate D blank fuel M.

  Definition seen_alike find (rs ss : list row) : bool :=
    surely_alike_rows D rs ss || Literals.argued_alike D find rs ss.

  Lemma seen_alike_ok find rs ss : seen_alike find rs ss = true →
    finite D (reading rs) → finite D (reading ss) → alike_tables D (reading rs) (reading ss).
  Proof.
    intros [|Hargued]%orb_true_iff ? ?; [by apply surely_alike_rows_ok|].
    by apply (Literals.argued_alike_ok D find rs ss);
      [..|apply reading_largest|apply reading_largest|].
  Qed.

  Definition check_instances find (R : requisite) (As : list (list cell)) φs : result unit :=
    match R, As, φs with
    | ChannelSymmetry, [A], [Atom _ [M; N]] =>
        A ← literal A; M ← value_for M; N ← value_for N;
        _ ← expect true A (Atom 0 [M; N]); expect false A (Atom 0 [N; M])
    | ChannelTransitivity, [A], [Atom _ [M; N]; Atom _ [_; L]] =>
        A ← literal A; M ← value_for M; N ← value_for N; L ← value_for L;
        _ ← expect true A (Atom 0 [M; N]); _ ← expect true A (Atom 0 [N; L]);
        expect false A (Atom 0 [M; L])
    | OutputSupport, [A], [Atom _ [M; K]] =>
        A ← literal A; M ← value_for M; K ← value_for K;
        _ ← expect true A (Atom 1 [M; K]); confirm (bool_decide (¬ names K ⊆ names M))
    | InputSupport, [A], [Atom _ [K; M]] =>
        A ← literal A; M ← value_for M; K ← value_for K;
        _ ← expect true A (Atom 2 [K; M]); confirm (bool_decide (¬ names K ⊆ names M))
    | Identity, [A], [φ] =>
        A ← literal A;
        for_some (λ on_right :
          bool, B ← if on_right then compose A [] else compose [] A; differ B A φ)
          (Rejected NoCounterexample) [true; false]
    | Commutativity, [A; B], [φ] =>
        A ← literal A; B ← literal B; AB ← compose A B; BA ← compose B A; differ AB BA φ
    | Associativity, [A; B; C], [φ] =>
        A ← literal A; B ← literal B; C ← literal C; AB ← compose A B; BC ← compose B C;
        AB_C ← compose AB C; A_BC ← compose A BC; differ AB_C A_BC φ
    | Compositionality, [A; B; C], [φ] =>
        A ← literal A; B ← literal B; C ← literal C; AC ← compose A C; BC ← compose B C;
        _ ← differ AC BC φ; require (seen_alike find A B) (Uncovered NotSeenEquivalent)
    | Weakening, [A; B], [Atom p Ms] =>
        A ← literal A; B ← literal B; AB ← compose A B;
        _ ← expect true A (Atom p Ms); expect false AB (Atom p Ms)
    | _, _, _ => Stop (Rejected NoCounterexample)
    end.

  (** Turns each computation that succeeded into what it shows. *)
  Ltac shown := succeeded; repeat match goal with
    | E : literal _ = Ok _ |- _ => apply literal_ok in E as [? ?]
    | E : value_for _ = Ok _ |- _ => apply evaluate_ok, evaluates_value in E
    | E : compose _ _ = Ok _ |- _ => apply compose_ok in E as [? ?]; [|assumption..]
    | E : expect _ _ _ = Ok _ |- _ => apply expect_ok in E; [|assumption]
    | E : differ _ _ _ = Ok _ |- _ => apply differ_ok in E; [|assumption..]
    | E : confirm _ = Ok _ |- _ => apply require_ok, bool_decide_eq_true in E
    | E : seen_alike _ _ _ = true |- _ => apply seen_alike_ok in E; [|assumption..]
    end.

  Lemma check_instances_ok find R As φs u : check_instances find R As φs = Ok u → ¬ meets D R.
  Proof.
    assert (evaluated D []) by (by intros ? ? ? ?%elem_of_nil).
    unfold check_instances. destruct R; repeat (case_match; try discriminate); try discriminate;
      intros Hcheck Hmeets; shown; cbn [meets] in Hmeets.
    3: apply for_some_ok in Hcheck as ([] & _ & Hcheck); shown; apply Hcheck, Hmeets; auto.
    - by apply Hcheck, Hmeets.
    - apply Hcheck. by eapply Hmeets; [..|eassumption|eassumption]; eassumption.
    - apply Hcheck. eapply Hmeets; [..|eassumption|eassumption]; eassumption.
    - apply Hcheck. eapply Hmeets; cycle 3; [|eassumption| |eassumption|..]; eassumption.
    - match goal with Hno : ¬ _ |- _ => apply Hno end. eapply Hmeets; cycle 3; eassumption.
    - apply Hcheck. eapply Hmeets; cycle 3; eassumption.
    - apply Hcheck. eapply Hmeets; cycle 3; eassumption.
    - apply Hcheck. eapply Hmeets; cycle 2; done.
  Qed.

  (** * An infinite table *)

  Fixpoint amount_of (T : tables) (σ : name → term) (e : number) : result term :=
    match e with
    | Amount M => evaluate D T fuel (subst σ M)
    | Whether φ yes no =>
        b ← decide_true D fuel T (λ _ _, Ok false) (subst σ φ);
        if b : bool then amount_of T σ yes else amount_of T σ no
    end.

  Lemma amount_of_ok T σ e n : amount_of T σ e = Ok (Int n) → amounts D T σ e n.
  Proof.
    induction e; simpl; [apply evaluate_ok|]. intros (b & Eb & ?)%bind_ok.
    apply (decide_true_ok D fuel _ _ (λ _ _, False)) in Eb; [|by intros ? ? ? _ [= <-]].
    rewrite <-Eb. destruct b; auto.
  Qed.

  Definition check_endless (A B : list cell) (t : symbol) (keys : list term) : result unit :=
    ls ← literal A; rs ← literal B; Vs ← traverse value_for keys;
    _ ← confirm (bool_decide (¬ names Vs ⊆ names (A, B)));
    for_some (λ r, _ ← confirm (bool_decide (composed_table r = t ∧ key_count r = length Vs));
      N ← amount_of (operands (reading ls) (reading rs)) (λ a, default (Int 0) (Vs !! a))
        (outcome r);
      confirm (bool_decide (passes IsSet [N]))) (Rejected NoCounterexample) (compose_rules D).

  Lemma literal_symmetric cells T a b :
    denotes D (Literal cells) T → a ∉ names cells → b ∉ names cells →
    mirrored (swap a b) (swap a b) T T.
  Proof.
    intros HT ? ?. assert (mirrored (swap a b) (swap a b) T (carry (swap a b) T)) as Hmirror.
    { apply (mirrored_carry _ _ blank blank).
      split; [..|done]; intros; unfold swap; repeat case_decide; congruence. }
    pose proof (denotes_rename _ _ _ _ _ _ Hmirror HT) as HT'.
    rewrite (rename_unmoved _ _ (Literal cells) (swap_moves_only a b)) in HT' by set_solver.
    split; [apply Hmirror..|]. intros t Vs.
    rewrite (denotes_unique _ _ _ _ HT HT' t (rename _ Vs)). apply Hmirror.
  Qed.

  Lemma check_endless_ok A B t keys u : check_endless A B t keys = Ok u → ¬ meets D FiniteTables.
  Proof.
    intros (ls & [HA _]%rows_of_ok &
      (rs & [HB _]%rows_of_ok & (Vs & HVs%evaluate_all_ok%evaluates_values &
      (? & Hnames%require_ok%bool_decide_eq_true &
        (r & ? & Hr)%for_some_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok;
      [|done..].
    apply bind_ok in Hr as (? & []%require_ok%bool_decide_eq_true &
      ([|n|] & HN & Hn%require_ok%bool_decide_eq_true)%bind_ok);
      try done.
    assert (combined D (reading ls) (reading rs) t Vs n) as Hentry.
    { exists r. split_and!; [done..|by apply Forall_Forall2_diag|by apply amount_of_ok]. }
    intros Hmeets. apply (Hmeets (reading ls) (reading rs)); [by exists A|by exists B|].
    intros [all Hall].
    apply Hnames. intros a ?. apply dec_stable. intros [? ?]%not_elem_of_app.
    destruct (fresh_name (names A ++ names B ++ names all.*2)) as
      [b [? [? Hb]%not_elem_of_app]%not_elem_of_app].
    apply (combined_rename D (swap a b) (swap a b) _ (reading ls) _ (reading rs)), Hall in Hentry;
      [|done|by eapply literal_symmetric..].
    apply Hb, (names_element (rename (swap a b) Vs)); [exact (elem_of_list_fmap_1 snd _ _ Hentry)|].
    apply names_rename. exists a. unfold swap. by rewrite decide_True.
  Qed.

  Definition check_line find (A B : list cell) t Ls (start stride : Z) Rs : result unit :=
    ls ← literal A; rs ← literal B;
    require (Literals.argued_endless D find ls rs t Ls start stride Rs) (Uncovered InfiniteTable).

  Lemma check_line_ok find A B t Ls start stride Rs u :
    check_line find A B t Ls start stride Rs = Ok u → ¬ meets D FiniteTables.
  Proof.
    intros (ls & [HL _]%literal_ok & (rs & [HR _]%literal_ok & Hline%require_ok)%bind_ok)%bind_ok.
    exact (Literals.argued_endless_ok D find ls rs _ _ HL HR (reading_largest ls)
      (reading_largest rs) _ _ _ _ _ Hline).
  Qed.

  Definition check_counterexample (R : requisite) (c : counterexample) : result unit :=
    match c, R with
    | Instances As φs find, _ => check_instances find R As φs
    | EndlessTable A B t keys, FiniteTables => check_endless A B t keys
    | EndlessLine A B t Ls start stride Rs find, FiniteTables =>
        check_line find A B t Ls start stride Rs
    | Loop M steps, Termination => check_loop D M steps
    | Fork M one other, Confluence => check_fork D M one other
    | _, _ => Stop (Rejected NoCounterexample)
    end.

  Theorem check_counterexample_ok R c u : check_counterexample R c = Ok u → ¬ meets D R.
  Proof.
    destruct c; [apply check_instances_ok|destruct R; try discriminate..];
      [apply check_endless_ok|apply check_line_ok|apply check_loop_ok|apply check_fork_ok].
  Qed.
End counterexample.
