(** Two sets of tables are equivalent if they differ only in tables that no rule reads. *)
From Psi.checker Require Export Statement.
From Psi.checker.data Require Export Composition.

Fixpoint formula_terms (φ : formula) : list term :=
  match φ with
  | Test _ Ms | Atom _ Ms => Ms
  | Not φ => formula_terms φ
  | And φ ψ | Or φ ψ => formula_terms φ ++ formula_terms ψ
  end.

Lemma formula_terms_subst σ φ : formula_terms (subst σ φ) = subst σ <$> formula_terms φ.
Proof. induction φ; try done; cbn [formula_terms]; rewrite fmap_app, <-IHφ1, <-IHφ2; done. Qed.

Section unread.
  Context (D : declarations) `{!safe_rewrites D} (changed : list symbol).

  (** It reads no table of [changed]. *)
  Inductive blind : term → Prop :=
    | blind_name a : blind (Name a)
    | blind_int z : blind (Int z)
    | blind_app f Ms : declared D f (length Ms) = true ∨ f ∉ changed → Forall blind Ms →
      blind (App f Ms).

  Fixpoint is_blind (M : term) : bool :=
    match M with App f Ms => bool_decide (f ∉ changed) && forallb is_blind Ms | _ => true end.

  Lemma blind_subst σ M : is_blind M = true → (∀ a, a ∈ names M → blind (σ a)) → blind (subst σ M).
  Proof.
    induction M as [a|z|f Ms IH] using term_nested_ind; [intros _ Hσ; apply Hσ; left|constructor|].
    intros [?%bool_decide_eq_true HMs]%andb_true_iff Hσ. constructor; [by right|].
    rewrite forallb_forall in HMs. rewrite Forall_forall in IH. apply Forall_fmap, Forall_forall.
    intros M HM. apply IH; [done|by apply HMs, elem_of_list_In|]. intros a ?.
    by eapply Hσ, (names_element M Ms).
  Qed.

  Lemma blind_part σ M a : blind (subst σ M) → a ∈ names M → blind (σ a).
  Proof.
    induction M as [b|z|f Ms IH] using term_nested_ind;
      [by intros ? ->%elem_of_names_Name|by intros _ ?%elem_of_nil|].
    inversion 1 as [| |? ? _ HMs]; subst. intros (M & ? & ?)%(elem_of_names_list a Ms).
    rewrite Forall_fmap in HMs. rewrite Forall_forall in IH, HMs.
    apply (IH M); [done|by apply HMs|done].
  Qed.

  Lemma blind_value T M V : evaluates D T M V → blind V.
  Proof.
    revert M V. apply evaluates_nested_ind; try (by constructor); [done|]. intros f Ms Vs IH E _.
    constructor; [left; unfold computed in E; by case_match|].
    eapply Forall2_Forall_r, Forall_true; [done|]. by intros ? ? ?.
  Qed.

  Definition rules_are_blind : bool :=
    forallb is_blind (replacement <$> rewrite_rules D) &&
    forallb (λ r, forallb is_blind (head_terms r ++ formula_terms (premise r))) (condition_rules D).

  Definition agree (T T' : tables) : Prop := ∀ f Vs, f ∉ changed → T f Vs = T' f Vs.

  Context (Hrules : rules_are_blind = true).

  Lemma blind_evaluates T T' M V : agree T T' → evaluates D T M V → blind M → evaluates D T' M V.
  Proof.
    intros HT. revert M V.
    assert (∀ f Ms Vs, Forall2 (λ M V, blind M → evaluates D T' M V) Ms Vs → blind (App f Ms) →
      Forall2 (evaluates D T') Ms Vs ∧ computed D T' f Vs = computed D T f Vs) as Happ.
    { intros f Ms Vs IH. inversion 1 as [| |? ? Hf HMs]; subst. split.
      - clear -IH HMs. induction IH; decompose_Forall_hyps; auto.
      - unfold computed. rewrite <-(Forall2_length _ _ _ IH).
        destruct Hf as [->|]; [done|by rewrite HT]. }
    apply (evaluates_nested_ind D T (λ M V, blind M → evaluates D T' M V)); [constructor..| | |].
    - intros f Ms Vs z IH ? [? ?]%(Happ _ _ _ IH). econstructor; [done|congruence].
    - intros f Ms Vs N V IH ? Hmatch HN [HVs ?]%(Happ _ _ _ IH).
      eapply evaluates_rewrite; [done|congruence|done|]. apply HN.
      assert (Forall blind Vs) as Hblind by (clear -HVs; induction HVs; eauto using blind_value).
      destruct (proj1 (andb_true_iff _ _) Hrules) as [Hrewrites _].
      pose proof (all_safe (D := D)) as Hsafe.
      clear IH HN HVs. induction Hsafe as [|r rs Hr]; inversion Hmatch; subst;
        apply andb_true_iff in Hrewrites as []; [|auto].
      apply blind_subst; [done|]. intros a (M & ? & ?)%Hr%elem_of_names_list.
      apply (blind_part σ M); [|done]. rewrite Forall_forall in Hblind.
      by apply Hblind, (elem_of_list_fmap_1 (subst σ)).
    - intros f Ms Vs IH ? ? [? ?]%(Happ _ _ _ IH). constructor; [done|congruence|done].
  Qed.

  Lemma blind_all T T' Ms Vs :
    agree T T' → Forall blind Ms → Forall2 (evaluates D T) Ms Vs → Forall2 (evaluates D T') Ms Vs.
  Proof. intros ? HMs E. induction E; decompose_Forall_hyps; eauto using blind_evaluates. Qed.

  Definition carries (below below' : formula → Prop) : Prop :=
    ∀ φ, Forall blind (formula_terms φ) → below φ → below' φ.

  Lemma blind_satisfies T T' (I J : interpretation) below below' :
    agree T T' → carries below' below →
    (∀ p Vs, I p Vs → J p Vs) → carries (satisfies D T I below) (satisfies D T' J below').
  Proof.
    intros ? Hbelow ? φ. induction φ; simpl; rewrite ?Forall_app; [..|naive_solver|naive_solver].
    1,2: intros ? (Vs & ? & ?); eauto using blind_all.
    auto.
  Qed.

  Lemma blind_least T T' below below' p Vs :
    agree T T' → carries below' below → least D T below p Vs → least D T' below' p Vs.
  Proof.
    intros HT ? Hp. apply Hp. intros q Ws (r & σ & Hr & ? & Hσ & ? & ?). apply least_closed.
    destruct (proj1 (andb_true_iff _ _) Hrules) as [_ Hall]. rewrite forallb_forall in Hall.
    assert (Forall blind (subst σ <$> head_terms r ++ formula_terms (premise r))) as Hblind.
    { apply Forall_fmap, List.Forall_forall. intros M ?. apply blind_subst;
      [|intros; eapply blind_value, Hσ].
      by eapply forallb_forall; [apply Hall, elem_of_list_In|]. }
    rewrite fmap_app, <-formula_terms_subst in Hblind. apply Forall_app in Hblind as [].
    exists r, σ. split_and!; [done..|intros a; eapply value_anywhere, Hσ|by eapply blind_all|].
    by eapply blind_satisfies; [..|done]; eauto.
  Qed.

  Lemma agree_sym T T' : agree T T' → agree T' T.
  Proof. intros HT f Vs ?. by rewrite HT. Qed.

  Lemma blind_stage n T T' : agree T T' → carries (stage D T n) (stage D T' n).
  Proof.
    revert T T'. induction n as [|n IH]; intros T T' HT; [by intros ? _|].
    apply blind_satisfies; eauto using agree_sym, blind_least.
  Qed.

  Lemma blind_alike T T' : agree T T' → alike_tables D T T'.
  Proof.
    assert (∀ T T' p Vs, agree T T' → derived D T p Vs → derived D T' p (rename id Vs)).
    { intros A B p Vs ? [n Hn]. rewrite rename_id. exists n. eauto using blind_least, blind_stage,
      agree_sym. }
    intros ? φ. unfold yields.
    rewrite (true_in_rename D id id blank blank _ (derived D T')), rename_id;
      eauto using agree_sym. by apply same_mirrored.
  Qed.
End unread.

Definition surely_alike_rows (D : declarations) (rs ss : list row) : bool :=
  rules_are_blind D ((λ r : row, r.1.1) <$>
    filter (λ r : row, reading rs r.1.1 r.1.2 ≠ reading ss r.1.1 r.1.2) (rs ++ ss)).

Lemma surely_alike_rows_ok D `{!safe_rewrites D} rs ss :
  surely_alike_rows D rs ss = true → alike_tables D (reading rs) (reading ss).
Proof.
  intros Hblind. apply (blind_alike _ _ Hblind). intros t Vs Ht. apply dec_stable. intros Hne.
  apply Ht.
  assert (∃ n, (t, Vs, n) ∈ rs ++ ss) as [n ?].
  { setoid_rewrite elem_of_app.
    destruct (reading_largest rs t Vs) as (_ & [|] & _), (reading_largest ss t Vs) as (_ & [|] & _);
      eauto with lia. }
  apply elem_of_list_fmap. exists (t, Vs, n). by rewrite elem_of_list_filter.
Qed.
