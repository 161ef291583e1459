(** The transitions treat all names alike. This needs no requisite but equivariance. *)
From Psi.theory Require Export Frames.

Section equivariance.
  Context `{definitions} `{!equivariant} (π : name → name) `{!permutation π}.

  Lemma frames_rename Ψ P M bP ΨP Q K bQ ΨQ : frames Ψ P M bP ΨP Q K bQ ΨQ →
    frames (rename π Ψ) (rename π P) (rename π M) (π <$> bP) (rename π ΨP)
      (rename π Q) (rename π K) (π <$> bQ) (rename π ΨQ).
  Proof. intros (? & ? & ? & ?). split_and!; by apply frame_rename || solve_renamed π. Qed.

  Theorem step_rename Ψ P α P' :
    Ψ ▷ P -[α]-> P' → rename π Ψ ▷ rename π P -[rename_action π α]-> rename π P'.
  Proof.
    induction 1;
      repeat match goal with
      | Hyp : _ ⊢ _ |- _ => apply (entails_rename π) in Hyp; [revert Hyp|done]
      | Hyp : rename π _ ▷ _ -[_]-> _ |- _ => revert Hyp
      | Hyp : accepts _ _ _ _ |- _ =>
          rewrite rename_instantiate, (accepts_length _ _ _ _ Hyp); apply (accepts_rename π) in Hyp;
          revert Hyp
      | Hyp : frames _ _ _ _ _ _ _ _ _ |- _ => apply frames_rename in Hyp; revert Hyp
      | Hyp : frame _ _ _ |- _ => apply (frame_rename π) in Hyp; revert Hyp
      | Hyp : eval _ _ |- _ => apply (eval_rename π) in Hyp; [revert Hyp|done]
      | Hyp : (_, _) ∈ _ |- _ => apply (rename_branch π) in Hyp; revert Hyp
      | Hyp : unfolds _ _ _ |- _ => apply (unfolds_rename π) in Hyp; revert Hyp
      | Hyp : _ ≡ₚ _ |- _ => apply (fmap_Permutation π) in Hyp; revert Hyp
      end;
      csimpl; push_rename; intros;
      [eapply IN|eapply OUT|eapply CASE|eapply COM|eapply COM_SYM|eapply PAR|eapply PAR_SYM
      |eapply SCOPE|eapply OPEN|eapply REP|eapply BROUT|eapply BRIN|eapply BRMERGE|eapply BRCOM
      |eapply BRCOM_SYM|eapply BROPEN|eapply BRCLOSE|eapply TAU|eapply CALL];
      try eassumption; rewrite ?bn_rename;
      first [by apply value_rename|by apply evals_rename|by apply guarded_rename|solve_renamed π].
  Qed.

  Lemma silent_steps_rename Ψ P P' :
    silent_steps Ψ P P' → silent_steps (rename π Ψ) (rename π P) (rename π P').
  Proof. apply (rtc_congruence (rename π)). intros ? ?. apply (step_rename _ _ Tau). Qed.

  Lemma weak_step_rename Ψ P α P' :
    weak_step Ψ P α P' → weak_step (rename π Ψ) (rename π P) (rename_action π α) (rename π P').
  Proof.
    destruct α; [apply silent_steps_rename|..]; intros (P1 & P2 & ? & ?%step_rename & ?);
      exists (rename π P1), (rename π P2); auto using silent_steps_rename.
  Qed.
End equivariance.
