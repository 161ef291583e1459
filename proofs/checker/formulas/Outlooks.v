(** Truth in an outlook, and the laws that every instance with formulas or equations has. *)
From Psi.checker Require Export Formulas.
From Psi.checker.data Require Export Procedures.

Global Existing Instance carrier_eq_dec.
Global Instance assertion_logic_eq_dec : EqDecision assertion_logic.
Proof. solve_decision. Defined.
Global Instance affirmative_dec φ : Decision (affirmative φ).
Proof. induction φ as [[]| | | |]; simpl; apply _. Defined.
Global Instance has_its_rules_dec X φ : Decision (has_its_rules X φ).
Proof. induction φ; simpl; apply _. Defined.

Lemma denotation_App B ν f Ms : denotation B ν (App f Ms) = operation B f (denotation B ν <$> Ms).
Proof. done. Qed.

Lemma denotation_subst B ν σ (M : term) :
  denotation B ν (subst σ M) = denotation B (λ a, denotation B ν (σ a)) M.
Proof.
  induction M as [| |f Ms IH] using term_nested_ind; [done..|].
  rewrite subst_App, !denotation_App. f_equal. induction IH; [done|].
  rewrite subst_cons, !fmap_cons. by f_equal.
Qed.

Lemma denotation_ext B ν μ (M : term) :
  (∀ a, a ∈ names M → ν a = μ a) → denotation B ν M = denotation B μ M.
Proof.
  induction M as [a| |f Ms IH] using term_nested_ind; intros E; [apply E; left|done|].
  rewrite !denotation_App. f_equal. apply Forall_fmap_ext. rewrite Forall_forall in *.
  intros M HM. apply IH; [done|]. intros a ?. by apply E, (names_element M Ms).
Qed.

Lemma denotation_rename B ν π (M : term) :
  denotation B ν (rename π M) = denotation B (λ a, ν (π a)) M.
Proof. apply denotation_subst. Qed.

Definition orders (t : test) : bool :=
  match t with Less | AtMost | Greater | AtLeast => true | _ => false end.

(** The four ways in which a test is read. *)
Lemma passes_by_cases t Vs :
  (∀ O, passes_by O t Vs = passes t Vs) ∨
  ∃ V W, Vs = [V; W] ∧ (t = Equal ∨ t = Unequal ∨ orders t = true ∧
    ∀ O, passes_by O t Vs = ∃ x y, counts_as O V x ∧ counts_as O W y ∧ passes t [Int x; Int y]).
Proof.
  destruct Vs as [|V [|W []]]; [by left; destruct t..| |by left; destruct t].
  destruct t; try (by left); right; exists V, W; auto.
Qed.

(** [O'] sees in the values, renamed by [π], what [O] sees in those that are [Q]. *)
Definition alike_on (Q : term → Prop) (π : name → name) (O O' : outlook) : Prop :=
  (∀ V W, Q V → Q W → equates O V W ↔ equates O' (rename π V) (rename π W)) ∧
  ∀ V z, Q V → counts_as O V z ↔ counts_as O' (rename π V) z.

Lemma passes_by_alike Q π O O' t Vs : permutation π → alike_on Q π O O' → Forall Q Vs →
  passes_by O t Vs ↔ passes_by O' t (rename π Vs).
Proof.
  intros Hπ [E C] HQ. assert (passes t Vs ↔ passes t (rename π Vs)) as Hwritten.
  { split; [by apply passes_rename|]. destruct Hπ as (π' & ? & ?).
    intros Ht%(passes_rename π'); [|by exists π]. by rewrite rename_cancel in Ht. }
  destruct Vs as [|V [|W []]]; [by destruct t..| |by destruct t].
  rewrite !Forall_cons in HQ. destruct HQ as (HV & HW & _).
  change (rename π [V; W]) with [rename π V; rename π W] in *.
  pose proof (λ z, C V z HV) as CV. pose proof (λ z, C W z HW) as CW.
  destruct t; try done; cbn [passes_by]; try (by rewrite E);
    split; intros (x & y & ?%CV & ?%CW & ?); by exists x, y.
Qed.

Section outlooks.
  Context (X : axiomatised).
  Notation D := (declared_with X).
  Notation evaluates := (evaluates D blank).
  Notation true_with := (true_with X).
  Notation everything := (λ _ : term, True).

  Lemma evaluates_permuted π (Q Q' : list term → Prop) Ms : permutation π →
    (∀ Vs, Q Vs ↔ Q' (rename π Vs)) →
    (∃ Vs, Forall2 evaluates Ms Vs ∧ Q Vs) ↔ ∃ Vs, Forall2 evaluates (rename π Ms) Vs ∧ Q' Vs.
  Proof.
    intros Hπ E. split; intros (Vs & HVs & ?).
    - exists (rename π Vs). split; [by apply (evaluates_all_rename D π blank)|by apply E].
    - destruct Hπ as (π' & ? & ?). exists (rename π' Vs).
      apply (evaluates_all_rename D π' blank blank) in HVs; [|by exists π|done].
      rewrite E, (rename_cancel π' π) by done. by rewrite rename_cancel in HVs.
  Qed.

  Lemma true_with_rename π O O' (I J : interpretation) φ : permutation π →
    alike_on everything π O O' → (∀ p Vs, I p Vs ↔ J p (rename π Vs)) →
    true_with O I φ ↔ true_with O' J (rename π φ).
  Proof.
    intros ? ? ?. induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2].
    - apply evaluates_permuted; [done|]. intros Vs. by eapply passes_by_alike, Forall_true.
    - by apply evaluates_permuted.
    - by apply not_iff_compat.
    - simpl. by rewrite IH1, IH2.
    - simpl. by rewrite IH1, IH2.
  Qed.

  Lemma abbreviations_rename π O O' n p Vs : permutation π → alike_on everything π O O' →
    abbreviations X O n p Vs ↔ abbreviations X O' n p (rename π Vs).
  Proof.
    intros Hπ HO. revert p Vs. induction n as [|n IH]; intros p Vs; [done|].
    pose proof (λ φ, true_with_rename π O O' _ _ φ Hπ HO IH) as E.
    split; intros (r & σ & ? & ? & Hσ & Hhead & Hbody).
    - exists r, (λ a, rename π (σ a)). rewrite <-!rename_subst, <-E.
      split_and!; [done|done| |by apply (evaluates_all_rename D π blank)|done].
      intros a. by apply (evaluates_rename D π blank).
    - destruct Hπ as (π' & ? & ?). assert (permutation π') by (by exists π).
      exists r, (λ a, rename π' (σ a)). rewrite <-!rename_subst, E, (rename_cancel π' π) by done.
      split_and!; [done|done|intros a; by apply (evaluates_rename D π' blank)| |done].
      rewrite <-(rename_cancel π π' Vs) by done. by apply (evaluates_all_rename D π' blank).
  Qed.

  Lemma true_by_rename π O O' φ : permutation π → alike_on everything π O O' →
    true_by X O φ ↔ true_by X O' (rename π φ).
  Proof. intros. apply true_with_rename; [done..|]. intros. by apply abbreviations_rename. Qed.

  Lemma true_by_same O O' φ : (∀ V W, equates O V W ↔ equates O' V W) →
    (∀ V z, counts_as O V z ↔ counts_as O' V z) → true_by X O φ ↔ true_by X O' φ.
  Proof.
    intros. rewrite <-(rename_id φ) at 2. apply true_by_rename; [by exists id|].
    split; intros; by rewrite !rename_id.
  Qed.

  Lemma outlook_of_rename π B ν μ : (∀ a, μ a = ν (π a)) →
    alike_on everything π (outlook_of B μ) (outlook_of B ν).
  Proof.
    intros E. assert (∀ V, denotation B ν (rename π V) = denotation B μ V) as EV.
    { intros V. rewrite denotation_rename. by apply denotation_ext. }
    split; intros; simpl; by rewrite !EV.
  Qed.

  Lemma equations_in_subst σ A : equations_in (subst σ A) = subst σ (equations_in A).
  Proof.
    induction A as [[] [|? [|? []]]| | |A IH A' IH'|]; try done.
    change (equations_in (subst σ A) ++ equations_in (subst σ A') =
      subst σ <$> (equations_in A ++ equations_in A')). by rewrite fmap_app, IH, IH'.
  Qed.

  Lemma is_model_rename π A B ν μ : permutation π → (∀ a, μ a = ν (π a)) →
    is_model_of X (rename π A) B ν → is_model_of X A B μ.
  Proof.
    intros ? E [? HA]. split; [done|]. pose proof (outlook_of_rename π B ν μ E) as HO.
    destruct (asserting X); [by eapply true_with_rename, HA|].
    intros M N V W ? ? ?. apply HO; [done..|].
    apply (HA (rename π M) (rename π N)); [|by apply (evaluates_rename D π blank)..].
    unfold rename at 3. rewrite equations_in_subst.
    by refine (elem_of_list_fmap_1 (rename π) (equations_in A) (M, N) _).
  Qed.

  Lemma implies_rename π A φ : permutation π → implies X A φ → implies X (rename π A) (rename π φ).
  Proof.
    intros Hπ. unfold implies. destruct (asserting X).
    - intros [Hrules Hφ]. split; [clear Hφ; induction φ; try done; destruct Hrules; split; auto|].
      intros B ν HA. rewrite <-true_by_rename; [|done|by apply outlook_of_rename].
      by eapply Hφ, is_model_rename.
    - rewrite (true_by_rename π _ (outlook_under X (rename π A))); [done..|].
      split; [|by intros []]. intros V W _ _. split; intros E B ν HA.
      + rewrite !denotation_rename. by eapply E, is_model_rename.
      + destruct Hπ as (π' & Hback & ?). specialize (E B (λ a, ν (π' a))).
        rewrite <-(rename_cancel π π' V), <-(rename_cancel π π' W), 2(denotation_rename _ _ π') by done.
        apply E, (is_model_rename π' _ _ ν); [by exists π|done|by rewrite rename_cancel].
  Qed.

  Lemma instance_with_equivariant : @equivariant (instance_with X).
  Proof.
    split; try done; try apply formula_nominal.
    - apply implies_rename.
    - intros π φ _ Hφ Hpositive%Hφ. clear Hφ.
      induction φ as [[]| | | |]; try done; destruct Hpositive; split; auto.
    - intros π M V ?. by apply evaluates_rename.
    - intros π V s _. simpl. by rewrite in_sort_rename.
  Qed.

  (** * Composition is conjunction *)

  Lemma is_model_and A A' B ν :
    is_model_of X (And A A') B ν ↔ is_model_of X A B ν ∧ is_model_of X A' B ν.
  Proof.
    unfold is_model_of. destruct (asserting X); simpl; [tauto|].
    setoid_rewrite elem_of_app. naive_solver.
  Qed.

  Lemma is_model_unit B ν : is_model_of X (Test Always []) B ν ↔ lawful X B.
  Proof.
    split; [by intros []|]. split; [done|].
    destruct (asserting X); [by exists []|by intros * ?%elem_of_nil].
  Qed.

  Definition stronger (A A' : formula) : Prop :=
    ∀ B ν, is_model_of X A B ν → ¬ ¬ is_model_of X A' B ν.

  Lemma stronger_equates A A' V W : stronger A A' →
    equates (outlook_under X A') V W → equates (outlook_under X A) V W.
  Proof. intros HA E B ν Hno%HA. apply dec_stable. intros ?. apply Hno. by intros ?%E. Qed.

  Lemma same_models A A' : stronger A A' → stronger A' A → @equivalent (instance_with X) A A'.
  Proof.
    intros H1 H2 φ. simpl. unfold implies. destruct (asserting X).
    - split; intros [? Hφ]; (split; [done|]); intros B ν HA ?;
        [apply (H2 _ _ HA)|apply (H1 _ _ HA)]; by intros ?%Hφ.
    - rewrite (true_by_same _ (outlook_under X A')); [done| |done].
      split; by apply stronger_equates.
  Qed.

  Fixpoint without_predicates (A : formula) : formula :=
    match A with
    | Test _ _ => A
    | Atom _ _ => Test Never []
    | Not A => Not (without_predicates A)
    | And A A' => And (without_predicates A) (without_predicates A')
    | Or A A' => Or (without_predicates A) (without_predicates A')
    end.

  Lemma without_predicates_ok O I A :
    true_with O I (without_predicates A) ↔ true_with O (λ _ _, False) A.
  Proof. induction A; simpl; [done|naive_solver|tauto..]. Qed.

  Context `{!safe_rewrites D}.

  Lemma true_with_pair O I t M N V W : evaluates M V → evaluates N W →
    true_with O I (Test t [M; N]) ↔ passes_by O t [V; W].
  Proof.
    intros. assert (Forall2 evaluates [M; N] [V; W]) as HVW by (by repeat constructor).
    split; [|by exists [V; W]]. by intros (Vs & <-%(evaluates_all_functional D blank _ _ _ HVW) & ?).
  Qed.

  (** An assertion entails itself, read as a condition. *)
  Lemma entails_more A A' : (∀ φ, implies X A' φ → implies X A φ) → stronger A A'.
  Proof.
    unfold implies, stronger, is_model_of at 4. intros Hφ B ν HA. pose proof (proj1 HA).
    destruct (asserting X) eqn:Ekind.
    - destruct (Hφ (without_predicates A')) as [_ Htrue].
      + split; [clear; induction A'; simpl; auto|]. intros ? ? [_ Hmodel] []. rewrite Ekind in Hmodel.
        by apply without_predicates_ok.
      + specialize (Htrue _ _ HA). unfold true_by in Htrue. rewrite without_predicates_ok in Htrue.
        tauto.
    - intros []. split; [done|]. intros M N V W Hin HV HW. specialize (Hφ (Test Equal [M; N])).
      unfold true_by in Hφ. rewrite !(true_with_pair _ _ _ _ _ _ _ HV HW) in Hφ.
      apply dec_stable. intros Hne. apply Hφ; [|intros E; by apply Hne, E].
      intros []. intros ? ? [_ Hmodel]. rewrite Ekind in Hmodel. eauto.
  Qed.

  Lemma equivalent_stronger A A' : @equivalent (instance_with X) A A' → stronger A A'.
  Proof. intros E. apply entails_more. intros φ. apply E. Qed.

  Lemma and_compositional A1 A2 A :
    @equivalent (instance_with X) A1 A2 → @equivalent (instance_with X) (And A1 A) (And A2 A).
  Proof.
    intros E. pose proof (equivalent_stronger _ _ E) as H1.
    pose proof (equivalent_stronger A2 A1 (λ φ, iff_sym (E φ))) as H2.
    apply same_models; intros B ν; specialize (H1 B ν); specialize (H2 B ν);
      rewrite !is_model_and; tauto.
  Qed.

  Lemma and_commutes A A' : @equivalent (instance_with X) (And A A') (And A' A).
  Proof. apply same_models; intros B ν; rewrite !is_model_and; tauto. Qed.

  Lemma and_associates A1 A2 A3 :
    @equivalent (instance_with X) (And (And A1 A2) A3) (And A1 (And A2 A3)).
  Proof. apply same_models; intros B ν; rewrite !is_model_and; tauto. Qed.

  Lemma and_unit A : @equivalent (instance_with X) (And A (Test Always [])) A.
  Proof.
    apply same_models; intros B ν; rewrite is_model_and, is_model_unit; unfold is_model_of; tauto.
  Qed.

  (** * More equalities make more affirmative conditions true *)

  Definition affirmative_rules : Prop := Forall (λ r, affirmative (premise r)) (condition_rules D).

  Lemma affirmative_subst σ φ : affirmative φ → affirmative (subst σ φ).
  Proof. induction φ as [[]| | | |]; try done; intros []; split; auto. Qed.

  Lemma true_by_grows O O' φ : affirmative_rules → affirmative φ →
    (∀ V W, equates O V W → equates O' V W) → (∀ V z, counts_as O V z → counts_as O' V z) →
    true_by X O φ → true_by X O' φ.
  Proof.
    intros Hrules Hφ E C. assert (∀ (I J : interpretation) φ, affirmative φ →
      (∀ p Vs, I p Vs → J p Vs) → true_with O I φ → true_with O' J φ) as Hgrows.
    { clear φ Hφ. intros I J φ Hφ HI. induction φ as [t Ms| | | |]; simpl; [|naive_solver..].
      intros (Vs & ? & Ht). exists Vs. split; [done|].
      destruct (passes_by_cases t Vs) as [Et|(V & W & -> & [->|[->|[_ Et]]])];
        [by rewrite Et in *|by apply E|done|rewrite Et in *; naive_solver]. }
    apply Hgrows; [done|]. induction (length _) as [|n IH]; [done|].
    intros p Vs (r & σ & Hr & ? & ? & ? & ?). exists r, σ. split_and!; [done..|].
    eapply Hgrows; [|done..]. by apply affirmative_subst, (proj1 (Forall_forall _ _) Hrules).
  Qed.

  Lemma implies_weakens A A' φ : stronger A A' →
    (asserting X = Equations → affirmative_rules ∧ affirmative φ) → implies X A' φ → implies X A φ.
  Proof.
    intros HA. unfold implies. destruct (asserting X).
    - intros _ [? Hφ]. split; [done|]. intros B ν Hno%HA ?. apply Hno. by intros ?%Hφ.
    - intros [] Hφ Hno; [done|]. apply Hφ. intros Htrue. apply Hno. revert Htrue.
      apply true_by_grows; [done..| |done]. intros V W. by apply stronger_equates.
  Qed.
End outlooks.
