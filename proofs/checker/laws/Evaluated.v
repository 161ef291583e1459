(** An agent is bisimilar to itself with other terms of the same values. *)
From Psi.checker.laws Require Export Values Contexts.

Section evaluated.
  Context (D : declarations).
  Let instance := instance_of D.
  Existing Instance instance.
  Context `{!definitions} `{Hrequisites : !requisites}.
  Notation evaluates := (evaluates D blank).
  Implicit Types (σ τ : name → term) (P : @agent instance).

  Definition evaluate_alike σ τ : Prop := ∀ a V, evaluates (σ a) V ↔ evaluates (τ a) V.

  Lemma evaluate_alike_flip σ τ : evaluate_alike σ τ → evaluate_alike τ σ.
  Proof. by intros E a V. Qed.
  Local Hint Immediate evaluate_alike_flip : core.

  Lemma term_alike σ τ M V : evaluate_alike σ τ → evaluates (subst σ M) V → evaluates (subst τ M) V.
  Proof.
    intros E. revert V. induction M as [a|z|f Ms IH] using term_nested_ind; intros V;
      [apply E|done|].
    assert (∀ Vs, Forall2 evaluates (subst σ Ms) Vs → Forall2 evaluates (subst τ Ms) Vs).
    { induction IH; inversion 1; constructor; auto. }
    rewrite !subst_App. inversion 1; eauto using evaluates_computed, evaluates_rewrite,
      evaluates_stuck.
  Qed.

  Lemma terms_alike σ τ (Ms Vs : list term) :
    evaluate_alike σ τ → Forall2 evaluates (subst σ Ms) Vs → Forall2 evaluates (subst τ Ms) Vs.
  Proof. intros E. revert Vs. induction Ms; inversion 1; constructor; eauto using term_alike. Qed.

  Lemma formula_alike σ τ I (φ : formula) :
    evaluate_alike σ τ → true_in D blank I (subst σ φ) → true_in D blank I (subst τ φ).
  Proof.
    revert σ τ. induction φ as [| |φ IH|φ IH ψ IH'|φ IH ψ IH']; intros σ τ E.
    1, 2: intros (Vs & ? & ?); exists Vs; split; [by apply (terms_alike σ)|done].
    - intros Hnot ?. apply Hnot, (IH τ); auto.
    - intros []. split; [by apply (IH σ)|by apply (IH' σ)].
    - intros []; [left; by apply (IH σ)|right; by apply (IH' σ)].
  Qed.

  Lemma written_alike σ τ (A : written) T :
    evaluate_alike σ τ → denotes D (subst σ A) T → denotes D (subst τ A) T.
  Proof.
    assert (∀ σ τ (cs : list cell) t Vs n, evaluate_alike σ τ →
      Model.listed D (subst σ cs) t Vs n → Model.listed D (subst τ cs) t Vs n) as Hlisted.
    { intros σ' τ' cs t Vs n ? (? & ? & ? & (c & [= -> -> ->] & Hc)%elem_of_list_fmap & ? & ?).
      split; [done|]. eexists _, _. split; [exact (elem_of_list_fmap_1 (subst τ') _ _ Hc)|].
      eauto using terms_alike, term_alike. }
    intros E. revert T. induction A as [cs|A IH B IH']; intros T.
    - intros HT t Vs. destruct (HT t Vs) as (? & Hmet & Habove). split_and!; [done| |].
      + destruct Hmet; [by left|right; by apply (Hlisted σ)].
      + intros n ?. apply Habove, (Hlisted τ); auto.
    - intros (L & R & ? & ? & ?). exists L, R. split_and!; [by apply IH|by apply IH'|done].
  Qed.

  Lemma assert_alike Ψ (A B : @assertion instance) :
    (∀ T, denotes D A T ↔ denotes D B T) → bisimilar Ψ (Assert A) (Assert B).
  Proof.
    intros E. assert (A ≃ B) by (intros φ; split; intros Hφ T ?; by apply Hφ, E).
    apply mimics_bisimilar. split; intros X Θ bs C e P0; inversion 1; subst; try done; intros _ _;
      (eapply fires_same; [apply fire_assert|done..]).
  Qed.

  Lemma bound_alike Ls σ τ : evaluate_alike σ τ →
    evaluate_alike (λ a, default (σ (a - length Ls)) (Ls !! a)) (λ a,
      default (τ (a - length Ls)) (Ls !! a)).
  Proof. intros E a V. destruct (Ls !! a); [done|apply E]. Qed.

  Definition keeps_values P : Prop :=
    ∀ Ψ σ τ, evaluate_alike σ τ → bisimilar Ψ (subst σ P) (subst τ P).

  Lemma sequential_alike P : sequential P →
    (∀ Ψ σ τ, evaluate_alike σ τ → answers step bisimilar Ψ (subst σ P) (subst τ P)) →
      keeps_values P.
  Proof.
    intros ? HP Ψ σ τ ?. apply bisimilar_sequential; [by apply sequential_subst..| |]; intros A;
      auto.
  Qed.

  Theorem values_keep_behaviour P : keeps_values P.
  Proof.
    (* By induction on the agent, for all pairs of substitutions. A prefix or a case evaluates its
       terms before it uses them, so both sides take the same rule; the rest is congruence. *)
    induction P as [|M Ns P IH|M ss Ns P IH|P IH|bs IH|P IH|P Q IH IH'|P IH|A|d Ms] using
      agent_nested_ind.
    - by intros ? ? ? _.
    - apply sequential_alike; [done|]. intros Ψ σ τ E α P' Hstep _. exists (subst τ P).
      inversion Hstep; subst; (split; [|by apply IH]); [eapply OUT|eapply BROUT];
        try (by apply (term_alike σ τ M V)); done || by apply (terms_alike σ).
    - apply sequential_alike; [done|]. intros Ψ σ τ E α P' Hstep _.
      assert (∀ Ls Vs, accepts ss (subst (under (length ss) σ) Ns) Ls Vs →
        accepts ss (subst (under (length ss) τ) Ns) Ls Vs ∧
        bisimilar Ψ (instantiate Ls (subst (under (length ss) σ) P))
          (instantiate Ls (subst (under (length ss) τ) P))) as Haccepts.
      { intros Ls Vs (Htakes & HVs & ?). rewrite (Forall2_length _ _ _ Htakes) in HVs |- *.
        unfold accepts. rewrite !instantiate_under in *. apply (bound_alike Ls) in E.
        split_and!; [done|exact (terms_alike _ _ _ _ E HVs)|done|by apply IH]. }
      inversion Hstep; subst; destruct (Haccepts Ls Vs); try done;
        exists (instantiate Ls (subst (under (length ss) τ) P)); (split; [|done]);
        [eapply IN|eapply BRIN]; try (by apply (term_alike σ τ M V)); done.
    - intros Ψ σ τ ?. by apply bisimilar_silent, IH.
    - apply sequential_alike; [done|]. intros Ψ σ τ E α P' Hstep Hfresh.
      change (subst ?ρ (Case bs)) with (Case (subst ρ bs)) in *.
      inversion Hstep as [| |? ? φ0 P0 ? ? HP Hguarded Hφ Hbody| | | | | | | | | | | | | | | |];
        subst.
      pose proof (names_branch _ _ _ HP). apply elem_of_list_fmap in HP as ([φ P] & [= -> ->] & HP).
      assert ((subst τ φ, subst τ P) ∈ subst τ bs) as HQ
        by exact (elem_of_list_fmap_1 (subst τ) _ _ HP).
      pose proof (names_branch _ _ _ HQ). rewrite Forall_forall in IH.
      destruct (bisimilar_answers _ _ _ (IH _ HP Ψ σ τ E) _ _ Hbody) as (Q' & ? & ?);
        [simpl in *; side|].
      exists Q'. split; [|done].
      eapply CASE; [done|by eapply guarded_subst, guarded_unsubst| |done].
      intros T HT Hnot. apply (Hφ T HT). intros ?. by apply Hnot, (formula_alike σ).
    - intros Ψ σ τ E. destruct (fresh_name (names (Ψ, subst σ (Res P), subst τ (Res P)))) as [c Hc].
      change (subst ?ρ (Res P)) with (Res (subst (under (length [Name c]) ρ) P)) in *.
      rewrite (Res_as_nu c (subst (under _ σ) P)), (Res_as_nu c (subst (under _ τ) P)) by side.
      apply bisimilar_nu; [intros ? ->%elem_of_list_singleton ?; apply Hc, elem_of_app; left;
        apply elem_of_app; by left|].
      rewrite !instantiate_under. exact (IH Ψ _ _ (bound_alike [Name c] σ τ E)).
    - intros Ψ σ τ ?. apply Par_bisimilar; [by apply IH|by apply IH'].
    - apply sequential_alike; [done|]. intros Ψ σ τ E α P' Hstep.
      assert (guarded P) by (inversion Hstep; by eapply guarded_unsubst). revert Hstep.
      apply bisimilar_answers, bisimilar_bang; [by apply guarded_subst..|by apply IH].
    - intros Ψ σ τ ?. apply assert_alike. split; apply written_alike; auto.
    - assert (∀ σ τ, evaluate_alike σ τ → mimics (Call d (subst σ Ms)) (Call d (subst τ Ms)))
        as Hmimics.
      { intros σ τ E X Θ bs C e P0 Hfire _ _.
        inversion Hfire as [| | | | | | |? ? ? ? ? ? ? (B & Vs & ? & HVs & ->)| |]; subst; [done|].
        eapply fires_same; [eapply fire_call; [|done]|done..].
        exists B, Vs. split_and!; [done|exact (terms_alike _ _ _ _ E HVs)|done]. }
      intros Ψ σ τ ?. apply mimics_bisimilar. split; apply Hmimics; auto.
  Qed.
End evaluated.
