(** Entailment can be decided, with no axiom, of a predicate whose rules do not recurse and have no
    variable beyond those that their heads match. *)
From Psi.checker.symbolic Require Export Valuation.
From Psi.checker.requisites Require Import Validity.

Fixpoint predicates_in (φ : formula) : list nat :=
  match φ with
  | Test _ _ => []
  | Atom p _ => [p]
  | Not φ => predicates_in φ
  | And φ ψ | Or φ ψ => predicates_in φ ++ predicates_in ψ
  end.

Lemma predicates_in_subst σ (φ : formula) : predicates_in (subst σ φ) = predicates_in φ.
Proof. unfold subst. induction φ; simpl; congruence. Qed.

Lemma largest_exists (offers : symbol → list term → Z → Prop) (f : symbol → list term → list Z) :
  (∀ t Vs n, offers t Vs n ↔ n ∈ f t Vs) → ∃ T, largest offers T.
Proof.
  intros E. exists (λ t Vs, foldr Z.max 0%Z (f t Vs)). intros t Vs. setoid_rewrite E.
  induction (f t Vs) as [|z zs (? & Hreached & Hmost)]; simpl; [set_solver|].
  split_and!; [lia| |intros n [->|?%Hmost]%elem_of_cons; lia].
  rewrite elem_of_cons. destruct (Z.max_spec z (foldr Z.max 0%Z zs)) as [[_ ->]|[_ ->]]; tauto.
Qed.

Section decidable.
  Context `{!tabled_calculus}.

  Fixpoint determinate_within (depth p : nat) : bool :=
    match depth with
    | 0 => false
    | S depth =>
        forallb (λ r, forallb (stays_value signature 100) (head_terms r) &&
          bool_decide (Forall (.∈ names (head_terms r)) (names (premise r))) &&
          forallb (determinate_within depth) (predicates_in (premise r)))
          (filter (λ r, defines r = p) (condition_rules signature))
    end.

  Definition is_determinate (φ : formula) : bool :=
    forallb (determinate_within (S (length (condition_rules signature)))) (predicates_in φ).

  Context `{!well_behaved}.
  Notation true_in := (true_in signature).

  Lemma evaluates_in T M V : evaluates signature T M V ↔ V = val_in T M.
  Proof.
    split; [intros; by eapply (evaluates_functional signature T), val_in_ok|intros ->;
      apply val_in_ok].
  Qed.

  Lemma evaluates_all_in T Ms Vs : Forall2 (evaluates signature T) Ms Vs ↔ Vs = val_in T <$> Ms.
  Proof.
    split; [induction 1 as [|? ? ? ? ->%evaluates_in _ ->]; done|intros ->].
    apply Forall2_fmap_r, Forall_Forall2_diag, Forall_true, val_in_ok.
  Qed.

  Lemma true_in_dec T (I : interpretation) φ :
    (∀ p Vs, p ∈ predicates_in φ → Decision (I p Vs)) → Decision (true_in T I φ).
  Proof.
    assert (∀ (Q : list term → Prop) Ms, Decision (Q (val_in T <$> Ms)) →
      Decision (∃ Vs, Forall2 (evaluates signature T) Ms Vs ∧ Q Vs)) as Hvalues.
    { intros Q Ms [|]; [left; eexists; by split; [apply evaluates_all_in|]|].
      right. by intros (? & ->%evaluates_all_in & ?). }
    induction φ as [t Ms|p Ms|φ IH|φ IH ψ IH'|φ IH ψ IH']; simpl; intros HI;
      [apply Hvalues, _|apply Hvalues, HI; left|apply not_dec, IH, HI|apply and_dec|apply or_dec];
      (apply IH || apply IH'); intros ? ? ?; apply HI, elem_of_app; auto.
  Qed.

  Lemma outcome_found T σ e : { V | ∀ n, amounts signature T σ e n ↔ V = Int n }.
  Proof.
    induction e as [M|φ yes [V HV] no [W HW]]; simpl.
    - exists (val_in T (subst σ M)). intros n. by rewrite evaluates_in.
    - destruct (true_in_dec T (λ _ _, False) (subst σ φ)); [apply _|exists V|exists W]; intros z;
        rewrite HV, HW; tauto.
  Qed.

  Lemma tables_found A : ∃ T, denotes signature A T.
  Proof.
    set (offer (Q : Prop) (_ : Decision Q) V := match V with Int n => if decide Q then Some n
    else None | _ => None end).
    assert (∀ Q dec V n, offer Q dec V = Some n ↔ Q ∧ V = Int n) as Hoffer.
    { intros Q dec [] n; simpl; try case_decide; naive_solver. }
    clearbody offer. induction A as [cells|A [L HL] B [R HR]].
    - apply (largest_exists _ (λ t Vs, omap (λ c, offer
        (t ∈ composed_table <$> compose_rules signature ∧ cell_table c = t ∧
          Vs = val <$> cell_keys c) _
        (val (cell_number c))) cells)).
      intros t Vs n. rewrite elem_of_list_omap. setoid_rewrite Hoffer. split.
      + intros (? & Ms & N & ? & ?%evals_val & ?%eval_val). by exists (Cell t Ms N).
      + intros ([? Ms N] & ? & (? & <- & ?%evals_val) & ?%symmetry%eval_val). split; eauto.
    - destruct (largest_exists (combined signature L R) (λ t Vs, omap (λ r, offer
        (composed_table r = t ∧ key_count r = length Vs ∧ Vs = val <$> Vs) _
        (` (outcome_found (operands L R) (λ a, default (Int 0) (Vs !! a)) (outcome r))))
        (compose_rules signature))) as [T ?]; [|by exists T, L, R].
      intros t Vs n. rewrite elem_of_list_omap. apply exist_proper. intros r.
      rewrite Hoffer, <-evals_val. destruct (outcome_found _ _ _) as [V HV]. simpl. rewrite HV.
      tauto.
  Qed.

  (** A rule applies at the values that its head matches, or not at all. *)
  Lemma derived_dec T ranks depth p Vs : stratified signature ranks = true →
    determinate_within depth p = true → Decision (derived signature T p Vs).
  Proof.
    intros Hranks. pose proof (derived_least signature ranks T Hranks) as Hleast.
    revert p Vs. induction depth as [|depth IH]; intros p Vs Hp; [discriminate|].
    cbn [determinate_within] in Hp. rewrite forallb_forall in Hp.
    set (σ r a :=
      val (total (default unassigned (match_each match_term (head_terms r) Vs unassigned)) a)).
    set (applies r := Vs = val_in T <$> subst (σ r) (head_terms r) ∧
      true_in T (derived signature T) (subst (σ r) (premise r))).
    set (rules := filter _ _) in Hp.
    assert (Decision (Exists applies rules)) as [Hsome|Hnone].
    { clearbody rules. induction rules as [|r rules IHrules]; [right; by intros ?%Exists_nil|].
      assert (Decision (applies r)) as [|].
      { apply and_dec, true_in_dec; [apply _|]. rewrite predicates_in_subst. intros q Ws Hq.
        apply IH.
        destruct (andb_prop _ _ (Hp r (or_introl eq_refl))) as [_ Hall].
        rewrite forallb_forall in Hall. by apply Hall, elem_of_list_In. }
      { left. by left. }
      destruct IHrules; [intros; apply Hp; by right|left; by right|right; by intros []%Exists_cons].
      }
    - left. apply Exists_exists in Hsome
        as (r & [<- Hr]%elem_of_list_filter & E%evaluates_all_in & Hφ).
      apply Hleast, least_closed. exists r, (σ r). split_and!; [done..| |done|].
      + intros a. eapply value_anywhere, val_ok.
      + eapply satisfies_mono, true_in_satisfies; [apply Hleast|done].
    - right. intros (r & τ & Hr & <- & Hτ & HVs & Hφ)%Hleast%least_unfold.
      assert (r ∈ rules) as Hin by (by apply elem_of_list_filter).
      apply Hnone, Exists_exists. exists r. split; [done|].
      apply elem_of_list_In, Hp in Hin
        as [[Hhead Hnames%bool_decide_eq_true]%andb_prop _]%andb_prop.
      assert (normal signature blank τ) as Hvalues by (intros a; eapply value_anywhere, Hτ).
      assert (subst τ (head_terms r) = Vs) as E.
      { apply (values_evaluate signature T); [|done]. apply Forall_fmap, Forall_forall.
        intros M HM%elem_of_list_In. rewrite forallb_forall in Hhead.
        exact (value_anywhere _ _ _ _ _ (stays_value_ok _ _ _ _ Hvalues (Hhead M HM))). }
      assert (∀ a, a ∈ names (head_terms r) → σ r a = τ a) as Eσ.
      { destruct (proj1 (match_terms_ok (head_terms r) Vs unassigned τ)) as (e & Ee & _); [done|].
        destruct (proj2 (match_terms_ok (head_terms r) Vs unassigned (total e))) as [_ E'];
          [eauto using agrees_total|].
        intros a (M & Ha & HM)%elem_of_names_list. unfold σ. rewrite Ee. simpl.
        rewrite <-E in E'. apply Forall_fmap_ext in E'. rewrite Forall_forall in E'.
        rewrite (subst_injective _ _ M a (E' M HM) Ha). apply value_val, Hvalues. }
      rewrite Forall_forall in Hnames. unfold applies. rewrite !(subst_ext (σ r) τ) by auto.
      split; [by apply evaluates_all_in|]. revert Hφ. generalize (subst τ (premise r)). intros φ.
      induction φ; simpl; [done|by setoid_rewrite Hleast|tauto..].
  Qed.

  Theorem entailment_decided (Θ : assertion) σ (φ : formula) :
    is_determinate φ = true → Θ ⊢ subst σ φ ∨ ¬ Θ ⊢ subst σ φ.
  Proof.
    unfold is_determinate. rewrite forallb_forall, <-(predicates_in_subst σ). intros Hφ.
    destruct (tables_found Θ) as [T HT], calculus_stratified as [ranks Hranks].
    pose proof (entails_yields _ _ _ (subst σ φ) HT : Θ ⊢ subst σ φ ↔ _) as E. unfold yields in E.
    destruct (true_in_dec blank (derived signature T) (subst σ φ)); [|tauto..].
    intros p Vs ?%elem_of_list_In%Hφ. by eapply derived_dec.
  Qed.
End decidable.
