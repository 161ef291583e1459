(** Strong bisimilarity is the largest bisimulation, an equivalence, equivariant, preserved by
    parallel composition and restriction, and it holds of structurally congruent agents. *)
From Psi.theory Require Export Closure.

Section bisimilar.
  Context `{definitions}.

  Lemma answers_mono move (R R' : agent_relation) Ψ P Q :
    (∀ P' Q', R Ψ P' Q' → R' Ψ P' Q') → answers move R Ψ P Q → answers move R' Ψ P Q.
  Proof. intros ? HPQ α P' ? ?. destruct (HPQ α P') as (Q' & ? & ?); eauto. Qed.

  Lemma bisimilar_bisimulation : strong_bisimulation bisimilar.
  Proof.
    intros Ψ P Q (R & HR & (? & ? & ? & ?)%HR). split_and!; [done|by exists R..|].
    eapply answers_mono; [|done]. by exists R.
  Qed.

  Lemma bisimilar_extend Ψ Ψ' P Q : bisimilar Ψ P Q → bisimilar (Ψ ⊗ Ψ') P Q.
  Proof. intros HPQ. by apply bisimilar_bisimulation. Qed.

  Lemma bisimilar_answers Ψ P Q : bisimilar Ψ P Q → answers step bisimilar Ψ P Q.
  Proof. intros HPQ. by apply bisimilar_bisimulation. Qed.

  Lemma bisimilar_entails Ψ P Q : bisimilar Ψ P Q → entails_less Ψ P Q.
  Proof. intros [HPQ _]%bisimilar_bisimulation φ. apply HPQ. Qed.

  Lemma bisimilar_sym Ψ P Q : bisimilar Ψ P Q → bisimilar Ψ Q P.
  Proof. intros HPQ. by apply bisimilar_bisimulation. Qed.

  Context `{!requisites}.

  Lemma bisimilar_follows (R : agent_relation) Ψ P Q :
    (∀ Ψ P Q, bisimilar Ψ P Q → R Ψ P Q) → bisimilar Ψ P Q → follows R Ψ P Q.
  Proof.
    intros ? ?. apply answers_follows; [by apply bisimilar_entails|].
    eapply answers_mono; [|by apply bisimilar_answers]. auto using closure_base.
  Qed.

  Lemma bisimilar_closed Ψ P Q : closure bisimilar Ψ P Q → bisimilar Ψ P Q.
  Proof.
    apply closure_bisimilar. clear Ψ P Q. intros Ψ P Q ? A.
    split; apply bisimilar_follows; auto using bisimilar_extend, bisimilar_sym.
  Qed.

  Global Instance bisimilar_equivalence Ψ : Equivalence (bisimilar Ψ).
  Proof.
    split; red; [intros; by apply bisimilar_closed|apply bisimilar_sym|].
    intros P Q S ? ?. apply bisimilar_closed. trans Q; by apply closure_base.
  Qed.

  Lemma structural_bisimilar Ψ P Q : P ≅ Q → bisimilar Ψ P Q.
  Proof. intros. by apply bisimilar_closed, closure_structural. Qed.

  Global Instance structural_subrelation Ψ : subrelation structural (bisimilar Ψ).
  Proof. intros P Q. apply structural_bisimilar. Qed.

  Lemma mimics_bisimilar Ψ P Q : mimics P Q ∧ mimics Q P → bisimilar Ψ P Q.
  Proof. intros []. by apply bisimilar_closed, closure_mimics. Qed.

  Lemma bisimilar_equivalent Ψ Ψ' P Q : Ψ ≃ Ψ' → bisimilar Ψ P Q → bisimilar Ψ' P Q.
  Proof. intros. eapply bisimilar_closed, closure_equivalent; [by apply closure_base|done]. Qed.

  Lemma bisimilar_rename π Ψ P Q :
    permutation π → bisimilar Ψ P Q → bisimilar (rename π Ψ) (rename π P) (rename π Q).
  Proof. intros. by apply bisimilar_closed, closure_rename, closure_base. Qed.

  Lemma bisimilar_par Ψ P Q R : bisimilar Ψ P Q → bisimilar Ψ (P ∥ R) (Q ∥ R).
  Proof. intros. by apply bisimilar_closed, closure_beside, closure_base. Qed.

  Lemma bisimilar_nu Ψ a P Q : [a] ♯ Ψ → bisimilar Ψ P Q → bisimilar Ψ (nu a P) (nu a Q).
  Proof. intros. by apply bisimilar_closed, closure_nu, closure_base. Qed.

  Lemma bisimilar_nus Ψ bs P Q : bs ♯ Ψ → bisimilar Ψ P Q → bisimilar Ψ (nus bs P) (nus bs Q).
  Proof. intros. by apply bisimilar_closed, closure_nus, closure_base. Qed.

  Global Instance Par_bisimilar Ψ : Proper (bisimilar Ψ ==> bisimilar Ψ ==> bisimilar Ψ) Par.
  Proof.
    intros P P' HP Q Q' HQ. rewrite (bisimilar_par _ _ _ Q HP).
    rewrite !(structural_bisimilar Ψ _ _ (par_comm P' _)). by apply bisimilar_par.
  Qed.

  (** Bisimulation up to the closure, and so up to bisimilarity, in terms of the paper's rules. *)
  Definition with_bisimilar (R : agent_relation) : agent_relation :=
    λ Ψ P Q, R Ψ P Q ∨ bisimilar Ψ P Q.

  Lemma progresses_with_bisimilar (R : agent_relation) :
    (∀ Ψ P Q, R Ψ P Q → ∀ A,
      follows (with_bisimilar R) (Ψ ⊗ A) P Q ∧ follows (with_bisimilar R) (Ψ ⊗ A) Q P) →
    ∀ Ψ P Q, R Ψ P Q → bisimilar Ψ P Q.
  Proof.
    intros HR Ψ P Q ?. apply (closure_bisimilar (with_bisimilar R)); [|by apply closure_base; left].
    clear dependent Ψ P Q. intros Ψ P Q [|] A; [by apply HR|].
    split; apply bisimilar_follows; unfold with_bisimilar;
      auto using bisimilar_extend, bisimilar_sym.
  Qed.

  Theorem bisimulation_up_to (R : agent_relation) :
    (∀ Ψ P Q, R Ψ P Q → ∀ A,
      statically_equivalent (Ψ ⊗ A) P Q ∧
      answers step (closure (with_bisimilar R)) (Ψ ⊗ A) P Q ∧
      answers step (closure (with_bisimilar R)) (Ψ ⊗ A) Q P) →
    ∀ Ψ P Q, R Ψ P Q → bisimilar Ψ P Q.
  Proof.
    intros HR. apply progresses_with_bisimilar. intros Ψ P Q HPQ A.
    destruct (HR _ _ _ HPQ A) as (Hstatic & ? & ?).
    split; (apply answers_follows; [intros φ; apply Hstatic|done]).
  Qed.
End bisimilar.
