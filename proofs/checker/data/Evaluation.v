(** Evaluation is a partial function that treats all names alike, and [evaluate] computes it. *)
From Psi.theory Require Export Nominal.
From Psi.checker Require Export Model Oracle.

Lemma subst_App σ f (Ms : list term) : subst σ (App f Ms) = App f (subst σ Ms).
Proof. done. Qed.

Lemma subst_nil `{Subst A} σ : subst σ (@nil A) = [].
Proof. done. Qed.

Lemma subst_cons `{Subst A} σ (x : A) xs : subst σ (x :: xs) = subst σ x :: subst σ xs.
Proof. done. Qed.

(** * Partial assignments of terms to the variables of a rule *)

Definition assignment := name → option term.
Definition unassigned : assignment := λ _, None.
Definition assign (a : name) (V : term) (e : assignment) : assignment :=
  λ b, if Nat.eqb b a then Some V else e b.
Definition total (e : assignment) (a : name) : term := default (Int 0) (e a).
Definition agrees (e : assignment) (σ : name → term) : Prop := ∀ a V, e a = Some V → σ a = V.

Lemma agrees_total e : agrees e (total e).
Proof. unfold total. by intros a V ->. Qed.

Lemma agrees_assign a V e σ : e a = None → agrees (assign a V e) σ ↔ agrees e σ ∧ σ a = V.
Proof.
  unfold agrees, assign. intros Ha. split.
  - intros H. split; [intros b W ?|]; apply H; [|by rewrite Nat.eqb_refl].
    destruct (Nat.eqb_spec b a); congruence.
  - intros [H ?] b W. destruct (Nat.eqb_spec b a); [congruence|apply H].
Qed.

Definition match_each (match_one : term → term → assignment → option assignment) :=
  fix go Ms Vs e :=
    match Ms, Vs with
    | [], [] => Some e
    | M :: Ms, V :: Vs => match_one M V e ≫= go Ms Vs
    | _, _ => None
    end.

Fixpoint match_term (M V : term) (e : assignment) : option assignment :=
  match M, V with
  | Name a, _ =>
      match e a with
      | Some W => if decide (W = V) then Some e else None
      | None => Some (assign a V e)
      end
  | Int x, Int y => if decide (x = y) then Some e else None
  | App f Ms, App g Vs => if decide (f = g) then match_each match_term Ms Vs e else None
  | _, _ => None
  end.

Definition matches `{Subst A} (matcher : A → A → assignment → option assignment) (x : A) : Prop :=
  ∀ y e σ, agrees e σ ∧ subst σ x = y ↔ ∃ e', matcher x y e = Some e' ∧ agrees e' σ.

Lemma match_each_ok Ms : Forall (matches match_term) Ms → matches (match_each match_term) Ms.
Proof.
  induction 1 as [|M Ms HM _ IH]; intros [|V Vs] e σ; rewrite ?subst_cons; simpl; [naive_solver..|].
  setoid_rewrite bind_Some. split.
  - intros [? [= ? ?]]. destruct (proj1 (HM V e σ)) as (e1 & ? & ?); [done|].
    destruct (proj1 (IH Vs e1 σ)) as (e2 & ? & ?); eauto.
  - intros (e2 & (e1 & ? & ?) & ?). destruct (proj2 (IH Vs e1 σ)) as [? <-]; [eauto|].
    destruct (proj2 (HM V e σ)) as [? <-]; eauto.
Qed.

Lemma match_term_ok M : matches match_term M.
Proof.
  induction M as [a|z|f Ms IH%match_each_ok] using term_nested_ind; intros V e σ; simpl.
  - change (subst σ (Name a)) with (σ a). destruct (e a) as [W|] eqn:E.
    + assert (agrees e σ → σ a = W) by auto. case_decide; naive_solver.
    + rewrite <-agrees_assign by done. naive_solver.
  - change (subst σ (Int z)) with (Int z). destruct V; try case_decide; naive_solver.
  - rewrite subst_App. destruct V as [| |g Vs]; try case_decide; [naive_solver..| |naive_solver].
    rewrite <-(IH Vs e σ). naive_solver.
Qed.

Lemma match_terms_ok Ms : matches (match_each match_term) Ms.
Proof. apply match_each_ok, Forall_true, match_term_ok. Qed.

Lemma subst_injective σ τ (M : term) a : subst σ M = subst τ M → a ∈ names M → σ a = τ a.
Proof.
  induction M as [b|z|f Ms IH] using term_nested_ind.
  - by intros ? ->%elem_of_names_Name.
  - by intros _ ?%elem_of_nil.
  - rewrite !subst_App. intros [= E%Forall_fmap_ext] (M & ? & ?)%(elem_of_names_list a Ms).
    rewrite Forall_forall in IH, E. eauto.
Qed.

(** * The first rule that matches *)

Definition safe (r : rewrite_rule) : Prop := names (replacement r) ⊆ names (patterns r).

Fixpoint contract (rs : list rewrite_rule) (f : symbol) (Vs : list term) : option term :=
  match rs with
  | [] => None
  | r :: rs =>
      if decide (head_symbol r = f) then
        match match_each match_term (patterns r) Vs unassigned with
        | Some e => Some (subst (total e) (replacement r))
        | None => contract rs f Vs
        end
      else contract rs f Vs
  end.

Lemma contract_ok rs f Vs : first_match f Vs rs (contract rs f Vs).
Proof.
  induction rs as [|r rs IH]; simpl; [constructor|].
  case_decide; [|constructor; naive_solver]. destruct (match_each _ _ _ _) as [e|] eqn:E.
  - constructor; [done|]. apply (match_terms_ok _ Vs unassigned). eauto using agrees_total.
  - constructor; [|done]. intros σ [_ ?].
    destruct (proj1 (match_terms_ok (patterns r) Vs unassigned σ)) as (? & ? & _);
      [done|congruence].
Qed.

Lemma first_match_functional f Vs rs x y :
  Forall safe rs → first_match f Vs rs x → first_match f Vs rs y → x = y.
Proof.
  intros Hsafe. induction 1 as [|r rs σ|]; inversion 1; decompose_Forall_hyps;
    [done| |naive_solver..].
  f_equal. apply subst_ext. intros a ?. eapply (subst_injective _ _ (App 0 (patterns r))).
  - rewrite !subst_App. congruence.
  - by match goal with Hr : safe r |- _ => apply Hr end.
Qed.

Lemma first_match_rename π f Vs rs x :
  permutation π → first_match f Vs rs x → first_match f (rename π Vs) rs (rename π <$> x).
Proof.
  intros (π' & ? & ?). induction 1 as [|r rs σ ? <-|r rs ? Hno]; simpl; rewrite ?rename_subst;
    constructor; try done.
  intros σ [? E]. apply (Hno (λ a, rename π' (σ a))). by rewrite <-rename_subst, E, rename_cancel.
Qed.

Lemma first_match_names f Vs rs N :
  Forall safe rs → first_match f Vs rs (Some N) → names N ⊆ names Vs.
Proof.
  induction 1 as [|r rs Hr]; inversion 1; subst; [|auto].
  intros b (a & ?%Hr & ?)%names_subst. apply names_subst. eauto.
Qed.

Lemma arithmetic_rename ρ f Vs : arithmetic f (rename ρ Vs) = arithmetic f Vs.
Proof. by destruct Vs as [|[] [|[] []]]. Qed.

Class safe_rewrites (D : declarations) : Prop := all_safe : Forall safe (rewrite_rules D).

Section evaluation.
  Context (D : declarations) (T : tables).
  Notation evaluates := (evaluates D T).
  Notation computed := (computed D T).
  Notation rules := (rewrite_rules D).

  Lemma evaluates_nested_ind (Q : term → term → Prop) :
    (∀ a, Q (Name a) (Name a)) → (∀ z, Q (Int z) (Int z)) →
    (∀ f Ms Vs z, Forall2 Q Ms Vs → computed f Vs = Some z → Q (App f Ms) (Int z)) →
    (∀ f Ms Vs N V, Forall2 Q Ms Vs → computed f Vs = None → first_match f Vs rules (Some N) →
       Q N V → Q (App f Ms) V) →
    (∀ f Ms Vs, Forall2 Q Ms Vs → computed f Vs = None → first_match f Vs rules None →
       Q (App f Ms) (App f Vs)) →
    ∀ M V, evaluates M V → Q M V.
  Proof.
    intros H1 H2 H3 H4 H5. fix IH 3. intros M V [a|z|f Ms Vs z E|f Ms Vs N W E|f Ms Vs E].
    1: apply H1. 1: apply H2.
    all: assert (Forall2 Q Ms Vs)
      by (clear -IH E; induction E; constructor; [apply IH|]; assumption).
    - eapply H3; eassumption.
    - eapply H4; [eassumption..|apply IH; assumption].
    - eapply H5; eassumption.
  Qed.

  Definition is_value (V : term) : Prop := evaluates V V.

  Lemma evaluates_result M V : evaluates M V →
    is_value V ∧ ∀ f Vs, V = App f Vs → Forall is_value Vs.
  Proof.
    revert M V. apply evaluates_nested_ind; try (by split; [constructor|]); [done|].
    intros f Ms Vs IH ? ?.
    assert (Forall is_value Vs) by (eapply Forall2_Forall_r, Forall_true; naive_solver).
    split; [|naive_solver]. by constructor; [apply Forall_Forall2_diag|..].
  Qed.

  Lemma evaluates_value M V : evaluates M V → is_value V.
  Proof. apply evaluates_result. Qed.

  Lemma evaluates_values Ms Vs : Forall2 evaluates Ms Vs → Forall is_value Vs.
  Proof. induction 1; eauto using evaluates_value. Qed.

  Lemma value_arguments f Vs : is_value (App f Vs) → Forall is_value Vs.
  Proof. intros [_ ?]%evaluates_result. eauto. Qed.

  (** A constructor that is never evaluated. *)
  Definition inert (f : symbol) (arity : nat) : bool :=
    declared D f arity && Nat.leb 7 f && forallb (λ r, negb (Nat.eqb (head_symbol r) f)) rules.

  Lemma evaluates_table f Ms V : declared D f (length Ms) = false →
    evaluates (App f Ms) V ↔ ∃ Vs, V = Int (T f Vs) ∧ Forall2 evaluates Ms Vs.
  Proof.
    intros Hf. assert (∀ Vs, Forall2 evaluates Ms Vs → computed f Vs = Some (T f Vs)) as Hread.
    { intros Vs E%Forall2_length. unfold Model.computed. by rewrite <-E, Hf. }
    split; [|intros (Vs & -> & ?); econstructor; eauto].
    inversion 1 as [| |? ? Vs ? HVs E|? ? Vs ? ? HVs E|? ? Vs HVs E]; subst;
      rewrite (Hread _ HVs) in E; naive_solver.
  Qed.

  Lemma evaluates_inert f Ms V : inert f (length Ms) = true →
    evaluates (App f Ms) V ↔ ∃ Vs, V = App f Vs ∧ Forall2 evaluates Ms Vs.
  Proof.
    intros [[Hdeclared Hf%Nat.leb_le]%andb_true_iff Hrules]%andb_true_iff.
    assert (∀ Vs, Forall2 evaluates Ms Vs → computed f Vs = None) as Hcomputed.
    { intros Vs E%Forall2_length. unfold Model.computed. rewrite <-E, Hdeclared. clear -Hf.
      destruct Vs as [|[] [|[] []]]; try done. do 7 (destruct f as [|f]; [lia|]). done. }
    assert (∀ Vs x, first_match f Vs rules x → x = None) as Hnone.
    { induction 1; [done| |]; apply andb_true_iff in
        Hrules as [?%negb_true_iff%Nat.eqb_neq ?]; tauto. }
    split.
    - inversion 1 as [| |? ? Vs ? HVs E| |]; subst; [by rewrite Hcomputed in E|naive_solver|eauto].
    - intros (Vs & -> & ?). constructor; [by auto..|].
      rewrite <-(Hnone _ _ (contract_ok rules f Vs)). apply contract_ok.
  Qed.

  Fixpoint evaluate (fuel : nat) (M : term) : result term :=
    match M, fuel with
    | App f Ms, S fuel =>
        Vs ← traverse (evaluate fuel) Ms;
        match computed f Vs with
        | Some z => Ok (Int z)
        | None => match contract rules f Vs with Some N => evaluate fuel N | None =>
          Ok (App f Vs) end
        end
    | App _ _, 0 => Stop (Uncovered OutOfFuel)
    | _, _ => Ok M
    end.

  Lemma evaluate_ok fuel M V : evaluate fuel M = Ok V → evaluates M V.
  Proof.
    revert M V. induction fuel as [|fuel IH]; intros [a|z|f Ms] V H; simpl in H; succeeded;
      try by constructor.
    rename x into Vs. assert (Forall2 evaluates Ms Vs) by eauto using Forall2_impl, traverse_ok.
    pose proof (contract_ok rules f Vs). repeat case_match; succeeded; eauto using Model.evaluates.
  Qed.

  Lemma evaluate_all_ok fuel Ms Vs : traverse (evaluate fuel) Ms = Ok Vs → Forall2 evaluates Ms Vs.
  Proof. intros ?%traverse_ok. eapply Forall2_impl; [done|apply evaluate_ok]. Qed.

  Context `{!safe_rewrites D}.

  Lemma evaluates_functional M V W : evaluates M V → evaluates M W → V = W.
  Proof.
    intros HV. revert M V HV W.
    assert (∀ Ms Vs Ws, Forall2 (λ M V, ∀ W, evaluates M W → V = W) Ms Vs →
      Forall2 evaluates Ms Ws → Vs = Ws) as Hall.
    { intros Ms Vs Ws E. revert Ws. induction E; inversion 1; f_equal; auto. }
    apply (evaluates_nested_ind (λ M V, ∀ W, evaluates M W → V = W));
      [intros ?|intros ?|intros f Ms Vs ? IH ?|intros f Ms Vs ? ? IH ? ? ?|intros f Ms Vs IH ? ?];
      inversion 1; subst; try done.
    all: match goal with E : Forall2 evaluates _ _ |- _ =>
      destruct (Hall _ _ _ IH E) end; try congruence.
    all: match goal with A : first_match _ _ _ _, B : first_match _ _ _ _ |- _ =>
           pose proof (first_match_functional _ _ _ _ _ all_safe A B) end; naive_solver.
  Qed.

  Lemma evaluates_all_functional Ms Vs Ws :
    Forall2 evaluates Ms Vs → Forall2 evaluates Ms Ws → Vs = Ws.
  Proof.
    intros E. revert Ws. induction E; inversion 1; f_equal; eauto using evaluates_functional.
  Qed.

  Lemma value_evaluates V W : is_value V → evaluates V W ↔ V = W.
  Proof. split; [by apply evaluates_functional|by intros <-]. Qed.

  Lemma values_evaluate Vs Ws : Forall is_value Vs → Forall2 evaluates Vs Ws ↔ Vs = Ws.
  Proof.
    intros ?%(Forall_Forall2_diag evaluates).
    split; [by apply evaluates_all_functional|by intros <-].
  Qed.

  Lemma evaluates_names M V : evaluates M V → names V ⊆ names M.
  Proof.
    assert (∀ Ms Vs : list term, Forall2 (λ M V, names V ⊆ names M) Ms Vs → names Vs ⊆ names Ms)
      as Hall.
    { induction 1; [done|]. change (names (?x :: ?xs)) with (names x ++ names xs). set_solver. }
    revert M V. apply evaluates_nested_ind; [done..| | |by intros f Ms Vs ?%Hall].
    - intros. apply list_subseteq_nil.
    - intros f Ms Vs N V ?%Hall ? ? ?. etrans; [done|]. etrans; [by eapply first_match_names|done].
  Qed.
End evaluation.

(** [T'] is [T] with its names permuted. *)
Definition carried (π : name → name) (T T' : tables) : Prop := ∀ t Vs, T' t (rename π Vs) = T t Vs.

Lemma carried_blank π : carried π blank blank.
Proof. done. Qed.

Lemma carried_back π π' T T' : (∀ a, π (π' a) = a) → carried π T T' → carried π' T' T.
Proof. intros ? E t Vs. by rewrite <-E, rename_cancel. Qed.

Section renaming.
  Context (D : declarations) (π : name → name) (T T' : tables).
  Context (Hπ : permutation π) (HT : carried π T T').

  Lemma computed_rename f Vs : computed D T' f (rename π Vs) = computed D T f Vs.
  Proof. unfold computed. by rewrite arithmetic_rename, HT, rename_list, fmap_length. Qed.

  Lemma evaluates_rename M V : evaluates D T M V → evaluates D T' (rename π M) (rename π V).
  Proof.
    revert M V. apply evaluates_nested_ind;
      [constructor..|intros f Ms Vs z; intros|intros f Ms Vs N; intros|intros f Ms Vs; intros].
    - refine (evaluates_computed D T' f (rename π Ms) (rename π Vs) z _ _);
        [rewrite !rename_list; by apply Forall2_fmap|by rewrite computed_rename].
    - refine (evaluates_rewrite D T' f (rename π Ms) (rename π Vs) (rename π N) _ _ _ _ _);
        [rewrite !rename_list; by apply Forall2_fmap|by rewrite computed_rename
          |by apply (first_match_rename π _ _ _ (Some N))|done].
    - refine (evaluates_stuck D T' f (rename π Ms) (rename π Vs) _ _ _);
        [rewrite !rename_list; by apply Forall2_fmap|by rewrite computed_rename
          |by apply (first_match_rename π _ _ _ None)].
  Qed.

  Lemma evaluates_all_rename Ms Vs :
    Forall2 (evaluates D T) Ms Vs → Forall2 (evaluates D T') (rename π Ms) (rename π Vs).
  Proof.
    intros. rewrite !rename_list. eapply Forall2_fmap, Forall2_impl; eauto using evaluates_rename.
  Qed.
End renaming.

(** The values are the same whatever the tables. *)
Lemma value_anywhere D T T' M V : evaluates D T M V → is_value D T' V.
Proof.
  revert M V. apply evaluates_nested_ind; try (by constructor); [done|].
  intros f Ms Vs IH Hstuck ?. constructor; [| |done].
  - apply Forall_Forall2_diag. eapply Forall2_Forall_r, Forall_true; [done|]. by intros ? ? ?.
  - unfold computed in *. by case_match.
Qed.

Lemma values_anywhere D T T' Ms Vs : Forall2 (evaluates D T) Ms Vs → Forall (is_value D T') Vs.
Proof. induction 1; eauto using value_anywhere. Qed.
