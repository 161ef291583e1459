(** Facts about runs and answers that hold in any calculus. *)
From Psi.checker.networks Require Export Tables.

Section runs.
  Context (C : calculus).

  Lemma run_app M αs M' βs M'' : run C M αs M' → run C M' βs M'' → run C M (αs ++ βs) M''.
  Proof. induction 1; simpl; eauto using run. Qed.

  Lemma run_after M M' βs M'' : run C M [] M' → run C M' βs M'' → run C M βs M''.
  Proof. apply (run_app _ []). Qed.

  Definition visible (α : label) : list label := if decide (α = Tau) then [] else [α].

  Lemma run_step M α M' : step C M α M' → run C M (visible α) M'.
  Proof. unfold visible. case_decide; subst; eauto using run. Qed.

  Lemma run_derivative M αs M' : run C M αs M' → derivative C M M'.
  Proof. induction 1; [constructor|eapply rtc_l; eauto..]. Qed.

  Lemma quietly_run M M' : shows C Internal Tau → quietly C M M' → run C M [] M'.
  Proof. intros ?. induction 1; [constructor|]. eapply run_silent; [by eexists|done]. Qed.

  Lemma answers_after M M' α M'' : run C M [] M' → answers C M' α M'' → answers C M α M''.
  Proof. intros ? (βs & ? & ?). exists βs. eauto using run_after. Qed.

  Lemma fits_itself α : fits C α (visible α).
  Proof.
    unfold visible. destruct α; case_decide; simpl; try done; auto.
    split; [by repeat constructor|]. intros. by rewrite app_nil_r.
  Qed.

  Lemma step_answers M α M' : step C M α M' → answers C M α M'.
  Proof. intros ?%run_step. eexists. eauto using fits_itself. Qed.

  Lemma simulation_silent R M N N' :
    simulation C R → R M N → run C N [] N' → ∃ M', run C M [] M' ∧ R M' N'.
  Proof.
    intros HR HMN H. remember [] as αs eqn:E. revert M HMN.
    induction H as [|N N1 N' αs Hstep _ IH|]; [eauto using run|subst|done]. intros M HMN.
    destruct (HR _ _ _ _ HMN Hstep) as (M1 & (? & ? & ->) & (M' & ? & ?)%IH); eauto using run_after.
  Qed.

  Lemma bisimilar_sym M N : bisimilar C M N → bisimilar C N M.
  Proof. intros (R & ? & ? & ?). exists (flip R). auto. Qed.

  Lemma related_refl both M : related C both M M.
  Proof. exists eq. split_and!; [done|intros ? ? ? ? ->|intros _ ? ? ? ? ->]; eexists; by split; [apply step_answers|]. Qed.
End runs.
