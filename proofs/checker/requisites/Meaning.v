(** The structure in which the theory of a model is true, and the proof that a transcribed term or
    condition means there what it means in the model. *)
From Psi.checker.requisites Require Export Theory.

Section expressible.
  Context (D : declarations) (terminates : bool).

  (** The term is known to have a value. *)
  Fixpoint expressible (M : term) : bool :=
    match M with
    | App f Ms => (terminates || negb (rewritten D f)) && forallb expressible Ms
    | _ => true
    end.

  Fixpoint expressible_formula (φ : formula) : bool :=
    match φ with
    | Test _ Ms | Atom _ Ms => forallb expressible Ms
    | Not φ => expressible_formula φ
    | And φ ψ | Or φ ψ => expressible_formula φ && expressible_formula ψ
    end.

  Fixpoint expressible_number (e : number) : bool :=
    match e with
    | Amount M => expressible M
    | Whether φ yes no => expressible_formula φ && expressible_number yes && expressible_number no
    end.

  Definition expressible_rules : Prop :=
    Forall (λ r, forallb expressible (head_terms r) = true ∧ expressible_formula (premise r) = true)
      (condition_rules D) ∧
    Forall (λ r, expressible_number (outcome r) = true) (compose_rules D).
End expressible.

Definition name_number (Vs : list term) : Z := match Vs with [Name a] => Z.of_nat a | _ => 0 end.

Section meaning.
  Context (D : declarations) `{!safe_rewrites D} (terminates : bool) `{!reducer D terminates}.
  Context (worlds : world → tables) (parts : list term).
  Notation is_value := (is_value D blank).

  Program Definition structure_of : structure function relator := {|
    domain := is_value;
    applied f Vs :=
      match f return _ with
      | Operator f => reduce D f Vs
      | Reading w t => Int (worlds w t Vs)
      | Paired l r t => Int (operands (worlds l) (worlds r) t Vs)
      | TheName a => Name a
      | NameNumber => Int (name_number Vs)
      end;
    relates r Vs :=
      match r return _ with
      | Passing t => passes t Vs
      | Holding w p => derived D (worlds w) p Vs
      | Occurring => ∃ a, nth 0 Vs (Int 0) = Name a ∧ a ∈ names (nth 1 Vs (Int 0))
      | Mentioned => nth 0 Vs (Int 0) ∈ parts
      end;
  |}.
  Next Obligation. constructor. Qed.
  Next Obligation. intros [] Vs ?; [by apply reduce_value|constructor..]. Qed.
  Local Existing Instance structure_of.

  Lemma worth_value ρ e : proper ρ → is_value (worth ρ e).
  Proof. exact (worth_domain ρ e). Qed.

  Lemma worth_values ρ es : proper ρ → Forall is_value (map (worth ρ) es).
  Proof. exact (worth_all_domain ρ es). Qed.

  Lemma reduce_inert f Vs :
    inert D f (length Vs) = true → Forall is_value Vs → reduce D f Vs = App f Vs.
  Proof.
    intros Hf HVs. pose proof Hf as [[? _]%andb_true_iff Hrules]%andb_true_iff.
    apply (evaluates_functional D blank (App f Vs)).
    - apply reduce_ok; [done| |done]. unfold rewritten. by rewrite Hrules, orb_true_r.
    - apply evaluates_inert; [done|]. eauto using values_evaluate_anywhere.
  Qed.

  Lemma reduce_plain f V W : plain_operator D f = true → is_value V → is_value W →
    reduce D f [V; W] = calculate f [V; W].
  Proof.
    intros [? Hrules]%andb_true_iff ? ?. apply (evaluates_functional D blank (App f [V; W])).
    - apply reduce_ok; [done|by rewrite Hrules, orb_true_r|auto].
    - apply calculate_ok; [done|by apply negb_true_iff|auto].
  Qed.

  Lemma worth_spell_each ρ Vs : Forall (λ V, can_spell D V = true → worth ρ (spell V) = V) Vs →
    forallb (can_spell D) Vs = true → map (worth ρ) (map spell Vs) = Vs.
  Proof. induction 1; [done|]. intros []%andb_true_iff. simpl. f_equal; auto. Qed.

  Lemma worth_spell_all ρ Vs :
    proper ρ → forallb (can_spell D) Vs = true → map (worth ρ) (map spell Vs) = Vs.
  Proof.
    intros Hρ. apply worth_spell_each, Forall_true. clear Vs. intros V.
    induction V as [| |f Vs IH] using term_nested_ind; [done..|].
    intros [? E%(worth_spell_each ρ _ IH)]%andb_true_iff. simpl.
    rewrite reduce_inert; [by rewrite E|by rewrite E|by apply worth_values].
  Qed.

  Lemma are_keys_ok ρ es Vs : proper ρ → forallb (can_spell D) Vs = true →
    is_true ρ (are_keys es Vs) ↔ map (worth ρ) es = Vs.
  Proof.
    intros Hρ E%(worth_spell_all ρ _ Hρ). unfold are_keys. case_decide as Hlength; cycle 1.
    { split; [done|]. intros <-. by rewrite map_length in Hlength. }
    revert Vs E Hlength. induction es as [|e es IH]; intros [|V Vs]; try done.
    intros [= EV E] [= Hlength]. simpl. rewrite EV, (IH Vs E Hlength). naive_solver.
  Qed.

  Lemma test_claim_ok ρ t es : is_true ρ (test_claim D t es) ↔ passes t (map (worth ρ) es).
  Proof.
    destruct t as [| | | | | | | | |[| | | | |cs]|], es as [|d [|e [|]]]; try done.
    all: try (simpl; repeat case_match; simpl; (lia || tauto)).
    all: try (simpl; destruct (worth ρ d); try destruct (worth ρ e); simpl;
      rewrite ?andb_true_iff, ?Z.leb_le; intuition (lia || done)).
    cbn [test_claim]. destruct (forallb _ cs) eqn:Hcs; [|done].
    rewrite is_true_any_of, Exists_map, Exists_exists. rewrite forallb_forall in Hcs. simpl. split.
    - intros (c & Hc & ->). rewrite reduce_inert; [by apply bool_decide_eq_true| |done].
      by apply Hcs, elem_of_list_In.
    - destruct (worth ρ d) as [| |c []]; try done. intros Hc%bool_decide_eq_true. exists c.
      rewrite reduce_inert; [done| |done]. by apply Hcs, elem_of_list_In.
  Qed.

  Definition reads (read : reader) (T : tables) : Prop :=
    ∀ ρ t es, worth ρ (read t es) = Int (T t (map (worth ρ) es)).

  Lemma reads_world w : reads (read_world w) (worlds w).
  Proof. done. Qed.

  Lemma reads_operands l r : reads (read_operands l r) (operands (worlds l) (worlds r)).
  Proof. intros ρ t [|e es]; [done|]. by destruct e as [|[|[]|]|]. Qed.

  Lemma evaluates_arguments_first T f Ms Vs W :
    Forall2 (evaluates D T) Ms Vs → evaluates D T (App f Vs) W → evaluates D T (App f Ms) W.
  Proof.
    intros HMs. pose proof (evaluates_values _ _ _ _ HMs) as HVs.
    inversion 1 as [| |? ? Ws ? E|? ? Ws ? ? E|? ? Ws E]; subst;
      apply (values_evaluate D T _ _ HVs) in E as <-; eauto using evaluates.
  Qed.

  Section transcription.
    Context (read : reader) (T : tables) (Hread : reads read T).
    Context (σ : name → expression) (ρ τ : name → term) (Hρ : proper ρ).
    Context (Hσ : ∀ a, worth ρ (σ a) = τ a).
    Notation express := (express D read σ).

    Lemma express_each Ms :
      Forall (λ M, expressible D terminates M = true →
        evaluates D T (subst τ M) (worth ρ (express M))) Ms →
      forallb (expressible D terminates) Ms = true →
      Forall2 (evaluates D T) (subst τ Ms) (map (worth ρ) (map express Ms)).
    Proof. induction 1; [constructor|]. intros []%andb_true_iff. constructor; auto. Qed.

    Lemma express_ok M :
      expressible D terminates M = true → evaluates D T (subst τ M) (worth ρ (express M)).
    Proof.
      induction M as [a|z|f Ms IH] using term_nested_ind; [|constructor|].
      { intros _. change (subst τ (Name a)) with (τ a). simpl. rewrite <-Hσ.
        by eapply value_anywhere, worth_value. }
      intros [Hf HMs%(express_each _ IH)]%andb_true_iff. rewrite subst_App. simpl.
      destruct (declared D f (length Ms)) eqn:E.
      - eapply evaluates_arguments_first; [done|].
        apply reduce_ok; [by rewrite !map_length|done|by apply worth_values].
      - rewrite Hread. apply evaluates_table; [|by eauto].
        by rewrite (Forall2_length _ _ _ HMs), !map_length.
    Qed.

    Lemma express_all_ok Ms Vs : forallb (expressible D terminates) Ms = true →
      Forall2 (evaluates D T) (subst τ Ms) Vs ↔ Vs = map (worth ρ) (map express Ms).
    Proof.
      intros HMs%express_each; [|apply Forall_true, express_ok].
      split; [|by intros ->]. intros. by eapply evaluates_all_functional.
    Qed.

    Lemma transcribe_ok atom (I : interpretation) φ :
      (∀ p es, is_true ρ (atom p es) ↔ I p (map (worth ρ) es)) →
      expressible_formula D terminates φ = true →
      is_true ρ (transcribe D read σ atom atom φ) ↔ true_in D T I (subst τ φ).
    Proof.
      intros Hatom. induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2];
        unfold subst; simpl; rewrite ?andb_true_iff.
      1,2: intros HMs; setoid_rewrite (λ Vs, express_all_ok Ms Vs HMs);
        rewrite ?test_claim_ok, ?Hatom; naive_solver.
      all: unfold subst in *; tauto.
    Qed.

    (** The positive predicates may be read more strictly, as an induction hypothesis has them. *)
    Lemma transcribe_positive atom denied (I J : interpretation) φ :
      (∀ p es, J p (map (worth ρ) es) → ¬ ¬ is_true ρ (atom p es)) →
      (∀ p es, is_true ρ (denied p es) ↔ I p (map (worth ρ) es)) →
      expressible_formula D terminates φ = true → satisfies D T J (true_in D T I) (subst τ φ) →
      ¬ ¬ is_true ρ (transcribe D read σ atom denied φ).
    Proof.
      intros Hatom Hdenied. induction φ as [t Ms|p Ms|φ _|φ IH1 ψ IH2|φ IH1 ψ IH2].
      - intros Hφ ?%(transcribe_ok denied I (Test t Ms) Hdenied Hφ). tauto.
      - intros HMs (Vs & ->%express_all_ok & ?); [by apply Hatom|done].
      - intros Hφ ?%(transcribe_ok denied I (Not φ) Hdenied Hφ). tauto.
      - unfold subst in *. simpl. rewrite andb_true_iff. tauto.
      - unfold subst in *. simpl. rewrite andb_true_iff. tauto.
    Qed.

    (** The tests pick one term, whose value is the outcome if it is an integer. *)
    Lemma outcome_is_ok P e : expressible_number D terminates e = true → ¬ ¬ ∃ m,
      (is_true ρ (outcome_is D read σ P e) ↔ is_true ρ (P m)) ∧
      ∀ n, amounts D T τ e n ↔ worth ρ m = Int n.
    Proof.
      induction e as [M|φ yes IHyes no IHno]; simpl.
      - intros HM%express_ok []. exists (express M). split; [done|]. intros n.
        split; [by apply evaluates_functional|by intros <-].
      - intros [[Hφ Hyes%IHyes]%andb_true_iff Hno%IHno]%andb_true_iff Hgoal.
        apply (transcribe_ok (λ _ _, Settled false) (λ _ _, False)) in Hφ; [|done].
        apply Hyes. intros (y & ? & Hy). apply Hno. intros (n & ? & Hn).
        assert (¬ true_in D T (λ _ _, False) (subst τ φ)) as Hfalse.
        { intros ?. apply Hgoal. exists y. split; [tauto|]. intros k. rewrite Hy. tauto. }
        apply Hgoal. exists n. split; [tauto|]. intros k. rewrite Hn. tauto.
    Qed.
  End transcription.

  Lemma worth_arguments ρ es a : worth ρ (arguments es a) = default (Int 0) (map (worth ρ) es !! a).
  Proof.
    unfold arguments. rewrite <-nth_lookup. symmetry. apply (map_nth (worth ρ) es (Num 0)).
  Qed.

  (** The valuation that gives the first variables the values [Vs]. *)
  Definition valuing (Vs : list term) (a : name) : term := default (Int 0) (Vs !! a).

  Lemma valuing_proper Vs : Forall is_value Vs → proper (valuing Vs).
  Proof.
    intros HVs a. unfold valuing. destruct (Vs !! a) eqn:E; [|constructor].
    apply (Forall_lookup_1 _ _ _ _ HVs E).
  Qed.

  Lemma worth_variables Vs : map (worth (valuing Vs)) (variables (length Vs)) = Vs.
  Proof.
    unfold variables. induction Vs as [|V Vs IH]; [done|]. simpl. f_equal.
    rewrite <-seq_shift, !map_map. by rewrite map_map in IH.
  Qed.
End meaning.
