(** Confluence of rules that need not terminate: they repeat no variable on the left, and overlap
    only at the root, where they agree. The proof is Aczel's. A stride takes steps in many places
    at once, from the inside out, and every stride from a term can be continued to its longest. *)
From Psi.checker.requisites Require Export Overlaps.

Section orthogonality.
  Context (D : declarations) (fuel : nat).
  Notation rules := (rewrite_rules D).

  (** No instance of the pattern has a redex at one of the pattern's own applications. *)
  Fixpoint never_rewritten (M : term) : bool :=
    match M with
    | App f Ms =>
        negb (may_compute f Ms) && forallb never_rewritten Ms &&
        forallb (λ r, when_unified (λ _ _, false) fuel
          [outer_copy M] [inner_copy (left_side_of r)] M M) rules
    | _ => true
    end.

  Definition orthogonal : bool :=
    forallb (λ r, bool_decide (NoDup (names (patterns r))) &&
      forallb never_rewritten (patterns r) &&
      negb (may_compute (head_symbol r) (patterns r)) &&
      forallb (λ r', when_unified (λ M N, bool_decide (M = N)) fuel
        [outer_copy (left_side_of r)] [inner_copy (left_side_of r')]
        (outer_copy (replacement r)) (inner_copy (replacement r'))) rules) rules.

  (** What [App f Vs] may become by at most one step at its root. *)
  Inductive at_root (f : symbol) (Vs : list term) : term → Prop :=
    | root_kept : at_root f Vs (App f Vs)
    | root_computed z : arithmetic f Vs = Some z → at_root f Vs (Int z)
    | root_rewritten r σ : r ∈ rules → App f Vs = subst σ (left_side_of r) →
        at_root f Vs (subst σ (replacement r)).

  Inductive stride : term → term → Prop :=
    | stride_name a : stride (Name a) (Name a)
    | stride_int z : stride (Int z) (Int z)
    | stride_app f Ms Vs N : Forall2 stride Ms Vs → at_root f Vs N → stride (App f Ms) N.

  Definition contracted (f : symbol) (Vs : list term) : term :=
    default (calculate f Vs) (contract rules f Vs).

  Fixpoint longest (M : term) : term :=
    match M with App f Ms => contracted f (map longest Ms) | _ => M end.

  Lemma stride_refl M : stride M M.
  Proof.
    induction M using term_nested_ind; econstructor; [by apply Forall_Forall2_diag|constructor].
  Qed.

  Lemma stride_subst σ τ (M : term) : (∀ a, stride (σ a) (τ a)) → stride (subst σ M) (subst τ M).
  Proof.
    intros H. induction M as [| |f Ms IH] using term_nested_ind; [apply H|constructor|].
    rewrite !subst_App. econstructor; [|constructor]. induction IH; by constructor.
  Qed.

  Lemma step_stride M N : rewrites_to D M N → stride M N.
  Proof.
    assert (∀ Ms, Forall2 stride Ms Ms) by (intros;
      apply Forall_Forall2_diag, Forall_true, stride_refl).
    induction 1; econstructor; [done|by constructor|done|by constructor| |constructor].
    auto using Forall2_app.
  Qed.

  Lemma stride_steps M N : stride M N → rtc (rewrites_to D) M N.
  Proof.
    revert N. induction M as [| |f Ms IH] using term_nested_ind;
      inversion 1 as [| |? ? Vs ? HVs Hroot]; subst; [done..|]. trans (App f Vs).
    - apply steps_inside. clear -IH HVs. induction HVs; decompose_Forall_hyps; constructor; auto.
    - destruct Hroot as [| |r σ ? ->]; [done|apply rtc_once; by constructor..].
  Qed.

  Lemma contracted_at_root f Vs : at_root f Vs (contracted f Vs).
  Proof.
    unfold contracted, calculate. pose proof (contract_ok rules f Vs) as Hmatch.
    destruct (contract _ _ _); [|destruct (arithmetic f Vs) eqn:?; by constructor].
    apply first_match_rule in Hmatch as (r & σ & ? & <- & <- & ->). by constructor.
  Qed.

  Definition keeps_shape `{Subst A} (R : A → A → Prop) (x : A) : Prop :=
    ∀ σ y, R (subst σ x) y → ∃ τ, y = subst τ x ∧ ∀ a, stride (σ a) (τ a).

  (** No variable is repeated, so the strides under the variables cannot disagree. *)
  Lemma patterns_keep_shape (Ms : list term) :
    Forall (λ M, NoDup (names M) → never_rewritten M = true → keeps_shape stride M) Ms →
    NoDup (names Ms) → forallb never_rewritten Ms = true → keeps_shape (Forall2 stride) Ms.
  Proof.
    induction 1 as [|M Ms HM _ IH].
    { intros _ _ σ Vs ->%Forall2_nil_inv_l. exists σ. auto using stride_refl. }
    change (names (M :: Ms)) with (names M ++ names Ms).
    intros (? & Hapart & ?)%NoDup_app []%andb_true_iff σ Ws. rewrite subst_cons.
    intros (V & Vs & (τ & -> & ?)%HM & (θ & -> & ?)%IH & ->)%Forall2_cons_inv_l; try done.
    exists (λ a, if decide (a ∈ names M) then τ a else θ a). split; [|intros; by case_decide].
    rewrite subst_cons. f_equal; apply subst_ext; intros a ?; case_decide; naive_solver.
  Qed.

  Lemma pattern_keeps_shape (M : term) :
    NoDup (names M) → never_rewritten M = true → keeps_shape stride M.
  Proof.
    induction M as [a|z|f Ms IH] using term_nested_ind.
    - intros _ _ σ N ?. exists (λ b, if decide (b = a) then N else σ b).
      split; [unfold subst; simpl; by rewrite decide_True|].
      intros b. case_decide; subst; auto using stride_refl.
    - intros _ _ σ N. inversion 1. exists σ. auto using stride_refl.
    - intros Hlinear [[Hplain HMs]%andb_true_iff Hrules]%andb_true_iff σ N. rewrite subst_App.
      inversion 1 as [| |? ? Vs ? HVs Hroot]; subst.
      destruct (patterns_keep_shape Ms IH Hlinear HMs _ _ HVs) as (τ & -> & ?).
      destruct Hroot as [|z E|r θ ?%elem_of_list_In E]; [by exists τ| |]; exfalso.
      { by rewrite (may_compute_ok _ _ _ _ E) in Hplain. }
      rewrite forallb_forall in Hrules.
      eapply (when_unified_ok _ (λ _ _, False) (interleaved τ θ)); [|by apply Hrules|]; [done|].
      by rewrite !subst_cons, interleaved_outer, interleaved_inner, <-E.
  Qed.

  Context (Horthogonal : orthogonal = true).

  Lemma orthogonal_rule r : r ∈ rules → keeps_shape (Forall2 stride) (patterns r) ∧
    may_compute (head_symbol r) (patterns r) = false ∧
    ∀ σ, contracted (head_symbol r) (subst σ (patterns r)) = subst σ (replacement r).
  Proof.
    intros Hr. pose proof
      (proj1 (forallb_forall _ _) Horthogonal r (proj1 (elem_of_list_In _ _) Hr))
      as [[[?%bool_decide_eq_true ?]%andb_true_iff ?%negb_true_iff]%andb_true_iff
        Hagree]%andb_true_iff.
    split_and!; [apply patterns_keep_shape; [apply Forall_true, pattern_keeps_shape|done..]|done|].
    intros σ. unfold contracted.
    pose proof (contract_ok rules (head_symbol r) (subst σ (patterns r))) as Hmatch.
    destruct (contract _ _ _); simpl.
    - apply first_match_rule in Hmatch as (r' & τ & ?%elem_of_list_In & Ef & EMs & ->).
      rewrite <-(interleaved_outer σ τ (replacement r)), <-(interleaved_inner σ τ (replacement r')).
      rewrite forallb_forall in Hagree. symmetry.
      eapply (when_unified_ok _ (=)); [|by apply Hagree|]; [by intros ? ? ->%bool_decide_eq_true|].
      rewrite !subst_cons, interleaved_outer, interleaved_inner. unfold left_side_of.
      by rewrite !subst_App, Ef, EMs.
    - exfalso. clear -Hr Hmatch. induction Hr; inversion Hmatch; naive_solver.
  Qed.

  Lemma contracted_arithmetic f Vs z : arithmetic f Vs = Some z → contracted f Vs = Int z.
  Proof.
    intros E. unfold contracted, calculate. pose proof (contract_ok rules f Vs) as Hmatch.
    destruct (contract _ _ _); [|by rewrite E].
    apply first_match_rule in Hmatch as (r & σ & (_ & Hplain & _)%orthogonal_rule & <- & <- & _).
    by rewrite (may_compute_ok _ _ _ _ E) in Hplain.
  Qed.

  Lemma stride_longest M N : stride M N → stride N (longest M).
  Proof.
    revert N. induction M as [| |f Ms IH] using term_nested_ind;
      inversion 1 as [| |? ? Vs ? HVs Hroot]; subst; [done..|]. simpl.
    assert (Forall2 stride Vs (map longest Ms)) as Hfurther.
    { clear -IH HVs. induction HVs; decompose_Forall_hyps; constructor; auto. }
    revert Hfurther. generalize (map longest Ms). clear HVs. intros Ws HWs.
    destruct Hroot as [|z E|r σ (Hshape & _ & Hcontracted)%orthogonal_rule E].
    - econstructor; [done|apply contracted_at_root].
    - rewrite (contracted_arithmetic f Ws z); [constructor|].
      destruct Vs as [|[] [|[] []]]; try done. decompose_Forall_hyps.
      by repeat match goal with H : stride (Int _) _ |- _ => inversion_clear H end.
    - unfold left_side_of in E. rewrite subst_App in E. injection E as -> ->.
      apply Hshape in HWs as (τ & -> & ?). rewrite Hcontracted. by apply stride_subst.
  Qed.

  Theorem orthogonal_confluent : meets D Confluence.
  Proof.
    assert (∀ M N, rtc stride M N ↔ rtc (rewrites_to D) M N) as Hsame.
    { split; induction 1; try done; [etrans; [by apply stride_steps|done]|].
      eapply rtc_l; [by apply step_stride|done]. }
    intros M N L. setoid_rewrite <-Hsame. apply diamond_confluent. clear M N L.
    intros M N L ? ?. exists (longest M). auto using stride_longest.
  Qed.
End orthogonality.
