(** Each requisite about assertions as goals in one or two situations, and why they suffice.
    Worlds 1, 2 and 3 are the assertions that the requisite speaks of, and the later ones are
    their compositions. *)
From Psi.checker.requisites Require Export Argument.

Fixpoint tuples {A} (n : nat) (xs : list A) : list (list A) :=
  match n with 0 => [[]] | S n => x ← xs; cons x <$> tuples n xs end.

Lemma elem_of_tuples {A} (xs ys : list A) : Forall (.∈ xs) ys → ys ∈ tuples (length ys) xs.
Proof. induction 1; simpl; set_solver. Qed.

Definition where_given finite joins covering : situation :=
  Build_situation finite joins covering [].

Section goals.
  Context (D : declarations).

  Definition inclusions (w w' : world) : list claim :=
    map (λ s, holding w s.1 (variables s.2) ⇛ holding w' s.1 (variables s.2))
      (remove_dups (map (λ r, (defines r, length (head_terms r))) (condition_rules D))).

  Definition keys_mentioned (r : compose_rule) : claim :=
    let keys := variables (key_count r) in
    outcome_is D (read_operands 1 2) (arguments keys) is_positive (outcome r) ⇛
    all_of (map mentioned keys).

  (** Commutativity and compositionality are their own converses, so one inclusion is enough. *)
  Definition goals_of (R : requisite) : list (situation * list claim) :=
    let one := where_given [1] [] [] in
    let both w w' := inclusions w w' ++ inclusions w' w in
    let related p a b := holding 1 p [Var a; Var b] in
    let within a b := occurs_in (Var 2) (Var a) ⇛ occurs_in (Var 2) (Var b) in
    match R with
    | ChannelSymmetry => [(one, [related 0 0 1 ⇛ related 0 1 0])]
    | ChannelTransitivity => [(one, [related 0 0 1 ⇛ related 0 1 2 ⇛ related 0 0 2])]
    | OutputSupport => [(one, [related 1 0 1 ⇛ within 1 0])]
    | InputSupport => [(one, [related 2 0 1 ⇛ within 0 1])]
    | Identity =>
        [(where_given [1] [(1, 0, 2)] [], both 1 2);
          (where_given [1] [(0, 1, 2)] [], both 1 2)]
    | Commutativity => [(where_given [1; 2] [(1, 2, 3); (2, 1, 4)] [], inclusions 3 4)]
    | Associativity =>
        [(where_given [1; 2; 3] [(1, 2, 4); (4, 3, 5); (2, 3, 6); (1, 6, 7)] [], both 5 7)]
    | Compositionality =>
        [(where_given [1; 2; 3] [(1, 3, 4); (2, 3, 5)] [(1, 2); (2, 1)], inclusions 4 5)]
    | Weakening => [(where_given [1; 2] [(1, 2, 3)] [], inclusions 1 3)]
    | FiniteTables => [(where_given [1; 2] [] [], map keys_mentioned (compose_rules D))]
    | Confluence | Termination => []
    end.

  Context `{!safe_rewrites D} (terminates : bool) `{!reducer D terminates}.
  Context (ranks : list nat) (Hstratified : stratified D ranks = true).
  Context (Hrules : expressible_rules D terminates).
  Notation meant := (structure_of D terminates).
  Notation is_value := (is_value D blank).

  Definition numbered (Ts : list tables) (w : world) : tables := nth w (blank :: Ts) blank.
  Definition natural (T : tables) : Prop := ∀ t Vs, (0 ≤ T t Vs)%Z.

  Lemma finite_natural T : finite D T → natural T.
  Proof. intros [? HT] t Vs. exact (proj1 (HT t Vs)). Qed.

  Lemma composes_natural L R T : composes D L R T → natural T.
  Proof. intros HT t Vs. exact (proj1 (HT t Vs)). Qed.

  Lemma argued W goals a Ts : argues D W goals a = true → Forall natural Ts →
    Forall (λ w, finite D (numbered Ts w)) (given W) →
    Forall (λ j, composes D (numbered Ts j.1.1) (numbered Ts j.1.2) (numbered Ts j.2)) (joins W) →
    Forall (λ c, ∀ φ, yields D (numbered Ts c.1) φ → yields D (numbered Ts c.2) φ) (covered_by W) →
    Forall (λ s, has_rows (numbered Ts s.1) s.2) (spelt_out W) →
    ¬ ¬ ∃ parts, Forall (@valid _ _ (meant (numbered Ts) parts)) goals.
  Proof.
    intros Ha HTs ? ? ? ? Hgoal. assert (arranged D W (numbered Ts)) as HW.
    { split; try done. intros w. unfold numbered. rewrite nth_lookup.
      destruct (_ !! w) eqn:E; [|done]. apply (Forall_lookup_1 natural (blank :: Ts) w); [|done].
      by constructor. }
    apply (parts_exist D _ _ HW). intros [parts ?]. apply Hgoal. exists parts. by eapply argues_ok.
  Qed.

  Definition included (A B : tables) : Prop := ∀ p Vs, derived D A p Vs → ¬ ¬ derived D B p Vs.

  Lemma inclusions_ok worlds w w' :
    ¬ ¬ (∃ parts, Forall (@valid _ _ (meant worlds parts)) (inclusions w w')) →
    included (worlds w) (worlds w').
  Proof.
    intros Hvalid p Vs Hp Hgoal. apply Hvalid. intros [parts Hall%Forall_mapped].
    pose proof Hp as
      (r & σ & Hr & <- & _ & HVs & _)%(derived_least D ranks _ Hstratified)%least_unfold.
    rewrite Forall_forall in Hall. apply (Hall (defines r, length Vs)) with (valuing Vs).
    - apply elem_of_remove_dups, (elem_of_list_fmap (λ r, (defines r, length (head_terms r)))).
      exists r. rewrite <-(Forall2_length _ _ _ HVs). split; [f_equal; apply fmap_length|done].
    - by eapply valuing_proper, values_anywhere.
    - simpl. rewrite worth_variables. tauto.
  Qed.

  Lemma included_positive A B φ : included A B → negation_free φ → yields D A φ → yields D B φ.
  Proof.
    intros HAB. unfold yields. induction φ as [|p Ms| | |]; simpl; try tauto.
    intros _ HA Hgoal. apply HA. intros (Vs & ? & Hp). apply (HAB _ _ Hp). eauto.
  Qed.

  Lemma included_alike A B : included A B → included B A → alike_tables D A B.
  Proof.
    intros HAB HBA φ. induction φ as [|p Ms| | |]; [done|by split; apply included_positive|..];
      unfold yields in *; simpl; tauto.
  Qed.

  Lemma both_inclusions_ok worlds w w' :
    ¬ ¬ (∃ parts, Forall (@valid _ _ (meant worlds parts)) (inclusions w w' ++ inclusions w' w)) →
    alike_tables D (worlds w) (worlds w').
  Proof.
    intros Hvalid. apply included_alike; apply inclusions_ok; intros Hgoal; apply Hvalid;
      intros [parts []%Forall_app]; eauto.
  Qed.

  Lemma one_world goal a A Vs (P : Prop) : argues D (where_given [1] [] []) [goal] a = true →
    finite D A → Forall is_value Vs →
    (∀ parts, @is_true _ _ (meant (numbered [A]) parts) (valuing Vs) goal → ¬ ¬ P) → ¬ ¬ P.
  Proof.
    intros Ha ? ? HP Hgoal. apply (argued _ _ _ [A] Ha); simpl; auto using finite_natural.
    intros [parts Hvalid%Forall_inv]. apply (Hvalid (valuing Vs)); [by apply valuing_proper|].
    intros Htrue. by apply (HP parts).
  Qed.

  Lemma finite_tables_ok a :
    argues D (where_given [1; 2] [] []) (map keys_mentioned (compose_rules D)) a = true →
    meets D FiniteTables.
  Proof.
    intros Ha A B ? ? Hgoal. apply (argued _ _ _ [A; B] Ha); simpl; auto using finite_natural.
    intros [parts Hall%Forall_mapped]. apply Hgoal. clear Hgoal. rewrite Forall_forall in Hall.
    exists (r ← compose_rules D; pair (composed_table r) <$> tuples (key_count r) parts).
    intros t Vs n (r & Hr & <- & Hcount & HVs%evaluates_values & Hn) ?.
    apply elem_of_list_bind. exists r. split; [|done]. rewrite Hcount.
    apply elem_of_list_fmap_1, elem_of_tuples, dec_stable. intros Hgoal.
    pose proof (valuing_proper D terminates (numbered [A; B]) parts Vs HVs) as Hρ.
    apply (Hall r Hr _ Hρ). unfold keys_mentioned. rewrite Hcount. intros Hkeys.
    eapply (outcome_is_ok D terminates _ parts _ _ (reads_operands _ _ (numbered [A; B]) _ 1 2) _ _
      _ Hρ
      (worth_arguments _ _ _ _ _ (variables (length Vs))));
      [by apply (proj1 (Forall_forall _ _) (proj2 Hrules) r)|].
    rewrite worth_variables. intros (m & Htrue & Hm). apply Hm in Hn. apply Hgoal.
    rewrite <-(worth_variables D terminates (numbered [A; B]) parts Vs). apply Forall_map.
    cbn [is_true] in Hkeys. rewrite is_true_all_of, Forall_map in Hkeys. apply Hkeys, Htrue.
    simpl. rewrite Hn. simpl. lia.
  Qed.

  Theorem goals_suffice R args : R ≠ Confluence → R ≠ Termination →
    Forall2 (λ task a, argues D task.1 task.2 a = true) (goals_of R) args → meets D R.
  Proof.
    (* Requisite by requisite: number its assertions as the goal does, and read the goal in the
       structure that they make. *)
    pose proof finite_natural. pose proof composes_natural.
    destruct R; try done; intros _ _ (a & rest & Ha & Hrest & _)%Forall2_cons_inv_l;
      cbn [fst snd] in Ha.
    - intros A M N ? ? ?. rewrite !(yields_atom D) by auto. intros ?.
      apply (one_world _ _ A [M; N] _ Ha); simpl; auto. tauto.
    - intros A M N L ? ? ? ?. rewrite !(yields_atom D) by auto. intros ? ?.
      apply (one_world _ _ A [M; N; L] _ Ha); simpl; auto. tauto.
    - apply Forall2_cons_inv_l in Hrest as (b & _ & Hb & _). intros A B ? [|] φ; symmetry;
        apply (both_inclusions_ok (numbered [A; B]) 1 2);
        [apply (argued _ _ _ _ Ha)|apply (argued _ _ _ _ Hb)];
        repeat apply Forall_cons_2; simpl; eauto.
    - intros A B AB BA ? ? ? ?. apply included_alike;
        [apply (inclusions_ok (numbered [A; B; AB; BA]) 3 4)
          |apply (inclusions_ok (numbered [B; A; BA; AB]) 3 4)];
        apply (argued _ _ _ _ Ha); repeat apply Forall_cons_2; simpl; eauto.
    - intros A B C AB BC AB_C A_BC ? ? ? ? ? ? ?.
      apply (both_inclusions_ok (numbered [A; B; C; AB; AB_C; BC; A_BC]) 5 7).
      apply (argued _ _ _ _ Ha); repeat apply Forall_cons_2; simpl; eauto.
    - intros A B C AC BC ? ? ? ? ? HAB. apply included_alike;
        [apply (inclusions_ok (numbered [A; B; C; AC; BC]) 4 5)
          |apply (inclusions_ok (numbered [B; A; C; BC; AC]) 4 5)];
        apply (argued _ _ _ _ Ha); repeat apply Forall_cons_2; simpl; eauto; intros φ; apply HAB.
    - intros A M K ? ? ?. rewrite (yields_atom D) by auto. intros Hp b ?. apply dec_stable.
      apply (one_world _ _ A [M; K; Name b] _ Ha); [done|repeat constructor; done|].
      intros parts Hall Hb. apply Hp. intros Hd.
      destruct (Hall Hd) as (c & [= <-] & ?); [by exists b|done].
    - intros A K M ? ? ?. rewrite (yields_atom D) by auto. intros Hp b ?. apply dec_stable.
      apply (one_world _ _ A [K; M; Name b] _ Ha); [done|repeat constructor; done|].
      intros parts Hall Hb. apply Hp. intros Hd.
      destruct (Hall Hd) as (c & [= <-] & ?); [by exists b|done].
    - by apply (finite_tables_ok a).
    - intros A B AB φ ? ? ?. apply included_positive, (inclusions_ok (numbered [A; B; AB]) 1 3).
      apply (argued _ _ _ _ Ha); repeat apply Forall_cons_2; simpl; eauto.
  Qed.
End goals.
