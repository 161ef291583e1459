(** What is said without some names does not depend on what they denote. So a gist that holds in
    every model of an environment also holds in the larger algebras of those. *)
From Psi.checker.formulas Require Export Conservation Connections.

Section locality.
  Context (X : axiomatised).
  Notation D := (declared_with X).
  Notation evaluates := (evaluates D blank).

  (** No rule can find a name that is not in its arguments. *)
  Definition has_local_rules : Prop :=
    Forall (λ r, names (premise r) ⊆ head_terms r ≫= Support.exposed D) (condition_rules D).

  Context `{!safe_rewrites D} (hidden : list name).
  Notation agree := (alike_on (λ V : term, hidden ♯ V) id).

  Lemma evaluates_avoid (Ms Vs : list term) : Forall2 evaluates Ms Vs → hidden ♯ Ms → hidden ♯ Vs.
  Proof.
    induction 1 as [|M V Ms Vs HV%(evaluates_names D blank) _ IH]; [done|].
    change (hidden ## names M ++ names Ms → hidden ## names V ++ names Vs). set_solver.
  Qed.

  Lemma true_with_local O O' (I J : interpretation) (φ : formula) : agree O O' → hidden ♯ φ →
    (∀ p (Vs : list term), hidden ♯ Vs → I p Vs ↔ J p Vs) → true_with X O I φ ↔ true_with X O' J φ.
  Proof.
    intros HO Hφ HI.
    assert (∀ t (Vs : list term), hidden ♯ Vs → passes_by O t Vs ↔ passes_by O' t Vs) as Htest.
    { intros t Vs HVs. rewrite <-(rename_id Vs) at 2. eapply passes_by_alike; [by exists id|done|].
      apply Forall_forall. intros V HV a ? ?%(names_element _ _ HV). by apply (HVs a). }
    induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; simpl.
    1,2: apply exist_proper; intros Vs; split; intros [HVs ?]; (split; [done|]);
      apply evaluates_avoid in HVs; [|done| |done]; by first [apply Htest|apply HI].
    1: by rewrite IH.
    all: change (hidden ## names φ ++ names ψ) in Hφ; rewrite IH1, IH2; [done|clear -Hφ; set_solver..].
  Qed.

  Lemma true_by_local O O' (φ : formula) : has_local_rules → agree O O' → hidden ♯ φ →
    true_by X O φ ↔ true_by X O' φ.
  Proof.
    intros Hlocal HO Hφ. apply true_with_local; [done..|]. clear φ Hφ.
    induction (length _) as [|n IH]; intros p Vs HVs; [done|].
    apply exist_proper. intros r. apply exist_proper. intros σ.
    enough (r ∈ condition_rules D → normal D blank σ → Forall2 evaluates (subst σ (head_terms r)) Vs →
      hidden ♯ subst σ (premise r)) as Hbody.
    { pose proof (λ E, true_with_local O O' _ _ (subst σ (premise r)) HO E IH). tauto. }
    intros Hr%(proj1 (Forall_forall _ _) Hlocal) ? Hhead b ?
      (a & (M & Ha & HM)%Hr%elem_of_list_bind & ?)%names_subst.
    destruct (element_evaluates D blank _ _ _ _ Hhead HM) as (V & ? & ?).
    apply (HVs b); [done|]. by eapply (exposed_bounded D blank σ (names Vs) M V).
  Qed.

  Lemma true_by_grows_locally O O' (φ : formula) : has_local_rules → affirmative_rules X →
    affirmative φ → hidden ♯ φ → (∀ V z, counts_as O V z ↔ counts_as O' V z) →
    (∀ V W : term, hidden ♯ V → hidden ♯ W → equates O V W → equates O' V W) →
    true_by X O φ → true_by X O' φ.
  Proof.
    intros ? ? ? ? Hcounts Hequates.
    pose (L := {| equates V W := hidden ♯ V → hidden ♯ W → equates O' V W; counts_as := counts_as O' |}).
    rewrite <-(true_by_local L O'); [|done| |done].
    - apply true_by_grows; [done..|simpl; auto|apply Hcounts].
    - split; intros; rewrite !rename_id; simpl; tauto.
  Qed.

  Lemma is_model_local (A : formula) B ν C μ : hidden ♯ A → lawful X C →
    agree (outlook_of B ν) (outlook_of C μ) → is_model_of X A B ν → is_model_of X A C μ.
  Proof.
    intros HA ? HO [_ Hmodel]. split; [done|]. destruct (asserting X).
    { by apply (true_with_local _ _ (λ _ _, False) (λ _ _, False) A HO HA). }
    intros M N V W Hin HV HW. specialize (Hmodel _ _ _ _ Hin HV HW).
    assert (names M ++ names N ⊆ names A) as Hnames.
    { clear -Hin. induction A as [[] [|M' [|N' []]]| | |A IH A' IH'|]; try (by apply elem_of_nil in Hin).
      - apply elem_of_list_singleton in Hin as [= <- <-].
        change (names M ++ names N ⊆ names M ++ names N ++ []). set_solver.
      - apply elem_of_app in Hin as [?%IH|?%IH']; change (names (And A A')) with (names A ++ names A');
          set_solver. }
    apply (evaluates_names D blank) in HV, HW. rewrite <-(rename_id V), <-(rename_id W).
    apply HO; [clear -HA Hnames HV HW; set_solver..|done].
  Qed.
End locality.
