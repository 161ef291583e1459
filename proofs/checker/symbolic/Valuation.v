(** In a symbolic proof every free name of an agent is a variable. Evaluation must terminate, so
    that each term has a value once its variables have. *)
From Psi.checker.laws Require Export Evaluated.
From Psi.checker.data Require Export Requisites.
From Psi.checker.requisites Require Export Normaliser Strata.
From Psi.checker.requisites Require Import Meaning.

Class tabled_calculus := {
  signature : declarations;
  defined : nat → option (@agent (instance_of signature));
}.
Global Instance calculus_instance `{!tabled_calculus} : instance := instance_of signature.
Global Instance calculus_definitions `{!tabled_calculus} : definitions := defined.

(** The theory's lemmas and tactics name these instances, not the model's that they unfold to. *)
#[export] Hint Extern 0 (Names (@assertion ?i)) => exact (@assertion_names i) : typeclass_instances.
#[export] Hint Extern 0 (Names (@condition ?i)) => exact (@condition_names i) : typeclass_instances.

Class well_behaved `{!tabled_calculus} := {
  calculus_safe :> safe_rewrites signature;
  calculus_reducer :> reducer signature true;
  calculus_stratified : ∃ ranks, stratified signature ranks = true;
  calculus_meets R : R ∈ structural_requisites → meets signature R;
}.

Global Instance calculus_requisites `{well_behaved} : requisites :=
  structural_suffice signature calculus_meets.

(** It serves to compare agents. No procedure that needs fuel is called. *)
Global Instance calculus_oracle `{!tabled_calculus} : oracle := oracle_of signature 0.
Global Instance calculus_reliable `{well_behaved} : reliable :=
  oracle_reliable signature 0 calculus_requisites.

(** Each predicate that has a rule, with its arity. *)
Definition ruled `{!tabled_calculus} : list (nat * nat) :=
  remove_dups ((λ r, (defines r, length (head_terms r))) <$> condition_rules signature).

Notation valuation := (name → term).

(** Gives the variables from [n] on the values [Vs]. *)
Definition overlaid (σ : valuation) (n : nat) (Vs : list term) : valuation :=
  λ a, if Nat.ltb a n then σ a else nth (a - n) Vs (Int 0).

Definition agree_below (n : nat) (σ τ : valuation) : Prop := ∀ a, a < n → τ a = σ a.

Lemma overlaid_below σ n Vs : agree_below n σ (overlaid σ n Vs).
Proof. intros a ?%Nat.ltb_lt. unfold overlaid. by case_match. Qed.

Lemma agree_below_trans n k σ τ υ :
  n ≤ k → agree_below n σ τ → agree_below k τ υ → agree_below n σ υ.
Proof. intros ? E E' a ?. rewrite E', E; done || lia. Qed.

Lemma overlaid_at σ n Vs τ :
  agree_below (n + length Vs) (overlaid σ n Vs) τ → τ <$> seq n (length Vs) = Vs.
Proof.
  intros E. eapply list_eq_same_length; [done|by rewrite fmap_length, seq_length|].
  intros i V W Hi. rewrite list_lookup_fmap, lookup_seq_lt by done. intros [= <-] HW.
  rewrite E by lia. unfold overlaid. destruct (Nat.ltb_spec (n + i) n); [lia|].
  replace (n + i - n) with i by lia. by apply nth_lookup_Some.
Qed.

Lemma subst_below `{Nominal A} n σ τ (x : A) :
  agree_below n σ τ → names x ⊆ seq 0 n → subst τ x = subst σ x.
Proof. intros E Hx. apply subst_ext. intros a ?%Hx%elem_of_seq. apply E. lia. Qed.

Lemma seq_within n k : n ≤ k → seq 0 n ⊆ seq 0 k.
Proof. intros ? a. rewrite !elem_of_seq. lia. Qed.

Lemma subst_Names τ (xs : list name) : subst τ (Name <$> xs) = τ <$> xs.
Proof. induction xs; [done|]. by apply (f_equal (cons _)). Qed.

Section valuation.
  Context `{well_behaved}.
  Implicit Types (σ τ θ : valuation) (Θ : assertion) (M V : term) (Ms Vs : list term).

  Fixpoint val_in (T : tables) M : term :=
    match M with
    | App f Ms =>
        if declared signature f (length Ms) then reduce signature f (val_in T <$> Ms)
        else Int (T f (val_in T <$> Ms))
    | _ => M
    end.

  Lemma val_in_ok T M : evaluates signature T M (val_in T M).
  Proof.
    induction M as [| |f Ms IH] using term_nested_ind; [constructor..|].
    apply (Forall_Forall2_diag (λ M N, evaluates signature T M (val_in T N))), Forall2_fmap_r in IH.
    simpl. destruct (declared _ _ _) eqn:E; [|apply evaluates_table; eauto].
    apply (evaluates_arguments_first _ _ _ _ _ _ IH), reduce_ok;
      [by rewrite fmap_length|done|by eapply values_anywhere].
  Qed.

  (** An agent's terms see no table. *)
  Definition val : term → term := val_in blank.

  Lemma val_ok M : eval M (val M).
  Proof. apply val_in_ok. Qed.

  Lemma eval_val M V : eval M V ↔ V = val M.
  Proof. split; [intros; by eapply eval_functional, val_ok|intros ->; apply val_ok]. Qed.

  Lemma evals_val Ms Vs : Forall2 eval Ms Vs ↔ Vs = val <$> Ms.
  Proof.
    split; [induction 1 as [|? ? ? ? ->%eval_val _ ->]; done|intros ->].
    apply Forall2_fmap_r, Forall_Forall2_diag, Forall_true, val_ok.
  Qed.

  Lemma val_value M : value (val M).
  Proof. eapply eval_value, val_ok. Qed.

  Lemma vals_value Ms : Forall value (val <$> Ms).
  Proof. apply Forall_fmap, Forall_true, val_value. Qed.

  Lemma value_val V : value V → val V = V.
  Proof. by intros ?%eval_val. Qed.

  Lemma values_val Vs : Forall value Vs → val <$> Vs = Vs.
  Proof. by intros ?%(Forall_Forall2_diag eval)%evals_val. Qed.

  Definition all_values τ : Prop := ∀ a, value (τ a).

  Lemma overlaid_valued σ n Vs : all_values σ → Forall value Vs → all_values (overlaid σ n Vs).
  Proof.
    intros ? HVs a. unfold overlaid. case_match; [done|]. rewrite nth_lookup.
    destruct (Vs !! _) eqn:E; [apply (Forall_lookup_1 _ _ _ _ HVs E)|constructor].
  Qed.

  (** * Terms of the same value are interchangeable *)

  (** [σ] gives the variables the values that the terms [θ] have under [τ]. *)
  Definition through τ θ σ : Prop := ∀ a, val (subst τ (θ a)) = val (σ a).

  Section through.
    Context τ θ σ (E : through τ θ σ).

    Lemma through_alike : evaluate_alike signature (λ a, subst τ (θ a)) σ.
    Proof. intros a V. change (eval (subst τ (θ a)) V ↔ eval (σ a) V). by rewrite !eval_val, E. Qed.

    Lemma through_term M : val (subst τ (subst θ M)) = val (subst σ M).
    Proof. rewrite subst_subst. apply eval_val, (term_alike _ _ _ _ _ through_alike), val_ok. Qed.

    Lemma through_terms Ms : val <$> subst τ (subst θ Ms) = val <$> subst σ Ms.
    Proof. induction Ms as [|M Ms IH]; [done|]. exact (f_equal2 cons (through_term M) IH). Qed.

    Lemma through_condition Θ (φ : condition) : Θ ⊢ subst τ (subst θ φ) ↔ Θ ⊢ subst σ φ.
    Proof.
      rewrite subst_subst. pose proof through_alike.
      split; intros Hφ T HT Hno; apply (Hφ T HT); intros Htrue; apply Hno; revert Htrue;
        apply formula_alike; auto using evaluate_alike_flip.
    Qed.

    Lemma through_assertion (A : assertion) : subst τ (subst θ A) ≃ subst σ A.
    Proof.
      rewrite subst_subst. pose proof through_alike. intros φ.
      split; intros Hφ T HT; apply Hφ; revert HT; apply written_alike;
        auto using evaluate_alike_flip.
    Qed.

    Lemma through_agent Ψ (P : agent) : bisimilar Ψ (subst τ (subst θ P)) (subst σ P).
    Proof. rewrite subst_subst. apply (values_keep_behaviour signature), through_alike. Qed.
  End through.

  Lemma through_values τ θ : through τ θ (λ a, val (subst τ (θ a))).
  Proof. intros a. symmetry. apply value_val, val_value. Qed.

  (** * Entailment *)

  Lemma entails_test Θ t Ms : Θ ⊢ Test t Ms ↔ passes t (val <$> Ms).
  Proof.
    split; [|intros ? T _ []; eexists; by split; [apply evals_val|]].
    intros Hφ. apply (with_tables _ calculus_meets Θ); [exact dec_stable|]. intros T HT _.
    apply dec_stable. intros ?. apply (Hφ T HT). by intros (? & ->%evals_val & ?).
  Qed.

  Lemma entails_atom Θ p Ms : Θ ⊢ Atom p Ms ↔ Θ ⊢ Atom p (val <$> Ms).
  Proof.
    assert (∀ Vs, Forall2 (evaluates signature blank) Ms Vs ↔
      Forall2 (evaluates signature blank) (val <$> Ms) Vs) as E.
    { intros Vs. rewrite !(evals_val _ Vs). by rewrite (values_val _ (vals_value Ms)). }
    simpl. unfold yields. simpl. by setoid_rewrite E.
  Qed.

  Lemma entailment_stable Θ φ : ¬ ¬ Θ ⊢ φ → Θ ⊢ φ.
  Proof. apply entails_stable. Qed.

  Lemma entails_ruled Θ p Ms : Θ ⊢ Atom p Ms → (p, length Ms) ∈ ruled.
  Proof.
    intros Hφ. apply (with_tables _ calculus_meets Θ); [exact dec_stable|]. intros T HT _.
    apply dec_stable. intros Hno. apply (Hφ T HT). intros (Vs & ?%Forall2_length & n & Hp).
    destruct (least_unfold _ _ _ _ _ (Hp n (le_n n))) as (r & σ & ? & <- & _ & HVs & _).
    apply Hno, elem_of_remove_dups, elem_of_list_fmap. exists r. split; [f_equal|done].
    apply Forall2_length in HVs. unfold subst, list_subst in HVs. rewrite fmap_length in HVs. lia.
  Qed.
End valuation.
