(** Equivalent environments give the same transitions, and so the same simulations. *)
From Psi.theory Require Export UpTo.

Section environments.
  Context `{definitions} `{!requisites}.

  Lemma step_equivalent Ψ Ψ' P α P' : Ψ ≃ Ψ' → Ψ ▷ P -[α]-> P' → bn α ♯ (Ψ, Ψ', P) →
    ∃ P'', Ψ' ▷ P -[α]-> P'' ∧ bisimilar Ψ' P' P''.
  Proof.
    intros ? ? ?. destruct (flat_step Ψ' P α P') as (P'' & ? & E).
    - apply (flat_equivalent Ψ); [apply step_flat|..]; side.
    - exists P''. split; [done|]. by apply structural_bisimilar.
  Qed.

  Lemma silent_steps_equivalent Ψ Ψ' P P' : Ψ ≃ Ψ' → silent_steps Ψ P P' →
    ∃ P'', silent_steps Ψ' P P'' ∧ bisimilar Ψ' P' P''.
  Proof.
    intros E. induction 1 as [P|P P1 P' HP _ (P2 & HP2 & ?)]; [exists P; by split; [constructor|]|].
    destruct (step_equivalent _ _ _ _ _ E HP) as (Q1 & ? & E1); [side|].
    destruct (silent_steps_bisimilar _ _ _ _ E1 HP2) as (Q2 & ? & ?).
    exists Q2. split; [by econstructor|by etrans].
  Qed.

  Lemma weak_step_equivalent Ψ Ψ' P α P' : Ψ ≃ Ψ' → weak_step Ψ P α P' → bn α ♯ (Ψ, Ψ', P) →
    ∃ P'', weak_step Ψ' P α P'' ∧ bisimilar Ψ' P' P''.
  Proof.
    intros E HP ?. assert (α = Tau ∨ ∀ Ψ P P', weak_step Ψ P α P' ↔
      ∃ P1 P2, silent_steps Ψ P P1 ∧ Ψ ▷ P1 -[α]-> P2 ∧ silent_steps Ψ P2 P') as [->|Hα]
      by (destruct α; (by left) || by right); [by eapply silent_steps_equivalent|].
    apply Hα in HP as (P1 & P2 & HP1 & HP2 & HP').
    destruct (silent_steps_equivalent _ _ _ _ E HP1) as (Q1 & HQ1 & E1).
    apply silent_steps_names in HP1 as ?, HQ1 as ?.
    destruct (step_equivalent _ _ _ _ _ E HP2) as (R2 & HR2 & ?); [side|].
    destruct (bisimilar_answers _ _ _ E1 _ _ HR2) as (Q2 & ? & ?); [side|].
    destruct (silent_steps_equivalent _ _ _ _ E HP') as (R' & HR' & ?).
    destruct (silent_steps_bisimilar Ψ' P2 Q2 R') as (Q' & ? & ?); [by etrans|done|].
    exists Q'. rewrite Hα. split; [eauto|by etrans].
  Qed.

  Definition in_equivalent (R : agent_relation) : agent_relation :=
    λ Ψ P Q, ∃ Ψ', Ψ ≃ Ψ' ∧ R Ψ' P Q.

  Lemma answers_equivalent move `{!moves move} (R : agent_relation) Ψ Ψ' P Q :
    (∀ Ψ Ψ' P α P', Ψ ≃ Ψ' → move Ψ P α P' → bn α ♯ (Ψ, Ψ', P) →
      ∃ P'', move Ψ' P α P'' ∧ bisimilar Ψ' P' P'') →
    Ψ ≃ Ψ' → answers move R Ψ' P Q → answers move (up_to (in_equivalent R)) Ψ P Q.
  Proof.
    intros Hmove E HPQ. apply (answers_avoiding _ (names Ψ')). intros α P' HP ?.
    destruct (step_equivalent _ _ _ _ _ E HP) as (P1 & HP1 & ?); [side|].
    destruct (HPQ _ _ HP1) as (Q1 & HQ1 & ?); [side|].
    destruct (Hmove _ _ _ _ _ (symmetry E) HQ1) as (Q' & ? & ?); [side|].
    exists Q'. split; [done|]. apply (up_to_intro _ _ _ P1 Q1); [|by exists Ψ'|done].
    by eapply bisimilar_equivalent; [symmetry|].
  Qed.

  Lemma below_equivalent Ψ Ψ' P Q : Ψ ≃ Ψ' → statically_below Ψ' P Q → statically_below Ψ P Q.
  Proof.
    intros E HPQ φ ? ?%(frame_entails_equivalent _ _ _ _ E).
    by apply (frame_entails_equivalent _ _ _ _ (symmetry E)), HPQ.
  Qed.

  Lemma strong_simulation_equivalent R :
    strong_simulation R → strong_simulation (up_to (in_equivalent R)).
  Proof.
    intros HR. apply strong_simulation_up_to. intros Ψ P Q (Ψ' & E & (? & ? & ?)%HR). split_and!.
    - by eapply below_equivalent.
    - intros A. apply up_to_base. exists (Ψ' ⊗ A). by split; [rewrite E|].
    - by eapply (answers_equivalent step); [apply step_equivalent|..].
  Qed.

  Lemma weak_simulation_equivalent R :
    weak_simulation R → weak_simulation (up_to (in_equivalent R)).
  Proof.
    intros HR. apply weak_simulation_up_to.
    intros Ψ P Q (Ψ' & E & ((Q1 & HQ1 & ? & ?) & ? & ?)%HR). split_and!.
    - destruct (silent_steps_equivalent _ _ _ _ (symmetry E) HQ1) as (Q' & ? & ?). exists Q'.
      split_and!; [done|apply up_to_below|]; apply (up_to_intro _ _ _ P Q1); try done;
        [by eapply below_equivalent|by exists Ψ'].
    - intros A. apply up_to_base. exists (Ψ' ⊗ A). by split; [rewrite E|].
    - by eapply (answers_equivalent weak_step); [apply weak_step_equivalent|..].
  Qed.

  Lemma up_to_equivalent R Ψ Ψ' P Q :
    Ψ ≃ Ψ' → up_to (in_equivalent R) Ψ P Q → up_to (in_equivalent R) Ψ' P Q.
  Proof.
    intros E (P0 & Q0 & π & ? & ? & ? & A & EA & ?). exists P0, Q0, π.
    split_and!; [by eapply bisimilar_equivalent..|done|]. exists A. split; [|done].
    rewrite <-EA. by apply equivalent_rename.
  Qed.
End environments.
