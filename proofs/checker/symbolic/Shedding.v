(** Simulations up to bisimilarity, renaming, and assertions that stand on both sides. Those are
    shed: they count as part of the environment. *)
From Psi.theory Require Export UpTo.

Section shedding.
  Context `{definitions} `{!requisites} (is_weak : bool).
  Implicit Types (R : agent_relation) (P Q : agent).

  Definition responds := if is_weak then weak_step else step.
  Definition idles Ψ : relation agent := if is_weak then silent_steps Ψ else (=).

  Global Instance responds_moves : moves responds.
  Proof. unfold responds. destruct is_weak; apply _. Qed.

  Lemma responds_reorder Ψ Q m K bs bs' Vs Q' :
    responds Ψ Q (Send m K bs Vs) Q' → bs' ≡ₚ bs → responds Ψ Q (Send m K bs' Vs) Q'.
  Proof.
    unfold responds. destruct is_weak; [|apply step_reorder].
    intros (Q1 & Q2 & ? & ? & ?) ?. exists Q1, Q2. eauto using step_reorder.
  Qed.

  Definition progresses_to R : agent_relation := λ Ψ P Q,
    (∃ Q', idles Ψ Q Q' ∧ statically_below Ψ P Q' ∧ R Ψ P Q') ∧ answers responds R Ψ P Q.

  Inductive shed R : agent_relation :=
    | shed_none Ψ P Q : R Ψ P Q → shed R Ψ P Q
    | shed_one A Ψ P Q : shed R (A ⊗ Ψ) P Q → shed R Ψ (Assert A ∥ P) (Assert A ∥ Q).

  Lemma frame_assert A : frame (Assert A) [] A.
  Proof. split_and!; [apply opens_assert|side..]. Qed.

  Lemma assert_unit Ψ : bisimilar Ψ (Assert 𝟏) Nil.
  Proof.
    assert (∀ P, P ∈ [Assert 𝟏; Nil] → opening P [] 𝟏 ∧ ∀ Ψ α P', ¬ Ψ ▷ P -[α]-> P') as Hstill.
    { intros P [->| ->%elem_of_list_singleton]%elem_of_cons;
        (split; [apply frame_opening|inversion 1]);
        [apply frame_assert|by apply frame_sequential]. }
    exists (λ _ P Q, P ∈ [Assert 𝟏; Nil] ∧ Q ∈ [Assert 𝟏; Nil]). split; [|repeat constructor].
    intros A P Q [HP HQ]. destruct (Hstill _ HP) as [FP Hstuck], (Hstill _ HQ) as [FQ _].
    split_and!; [|done..|by intros ? ? ?%Hstuck].
    intros φ. by rewrite (entails_opening _ _ _ _ _ FP), (entails_opening _ _ _ _ _ FQ) by side.
  Qed.

  Lemma step_beside A Ψ P α P' :
    A ⊗ Ψ ▷ P -[α]-> P' → bn α ♯ A → Ψ ▷ Assert A ∥ P -[α]-> Assert A ∥ P'.
  Proof. intros. eapply PAR_SYM; [apply frame_assert|side..]. Qed.

  Lemma step_beside_inv A Ψ P α X :
    Ψ ▷ Assert A ∥ P -[α]-> X → ∃ P', X = Assert A ∥ P' ∧ A ⊗ Ψ ▷ P -[α]-> P'.
  Proof.
    inversion 1; subst;
      try match goal with Hyp : _ ▷ Assert _ -[_]-> _ |- _ => by inversion Hyp end.
    match goal with Hyp : frame _ _ _ |- _ => destruct Hyp as [Hopens _] end.
    inversion Hopens; subst; [done|eauto].
  Qed.

  Lemma silent_steps_beside A Ψ P P' :
    silent_steps (A ⊗ Ψ) P P' → silent_steps Ψ (Assert A ∥ P) (Assert A ∥ P').
  Proof. apply (rtc_congruence (Par (Assert A))). intros. apply step_beside; side. Qed.

  Lemma responds_beside A Ψ P α P' :
    responds (A ⊗ Ψ) P α P' → bn α ♯ A → responds Ψ (Assert A ∥ P) α (Assert A ∥ P').
  Proof.
    unfold responds. destruct is_weak; [|apply step_beside].
    destruct α; [intros ? _; by apply silent_steps_beside|..]; intros (P1 & P2 & ? & ? & ?) ?;
      exists (Assert A ∥ P1), (Assert A ∥ P2); auto using silent_steps_beside, step_beside.
  Qed.

  Lemma entails_beside A Ψ P φ : frame_entails Ψ (Assert A ∥ P) φ ↔ frame_entails (A ⊗ Ψ) P φ.
  Proof.
    split.
    - intros (bs & Θ & (Hopens & ? & ?) & ? & Hφ).
      inversion Hopens as [| | |? ? bA bP ΨA ΨP HA HP|]; subst; [done|].
      inversion HA; subst; [done|]. exists bP, ΨP. simpl in *.
      split_and!; [split_and!; side|side|by_entailment Hφ].
    - intros (bP & ΨP & (? & ? & ?) & ? & Hφ)%(frame_entails_avoid (names A ++ names Ψ)).
      exists bP, (A ⊗ ΨP). split_and!; [split_and!; [|side..]|side|by_entailment Hφ].
      apply (opens_par _ _ []); [apply opens_assert|done].
  Qed.

  Lemma bisimilar_beside A Ψ P Q :
    bisimilar (A ⊗ Ψ) P Q → bisimilar Ψ (Assert A ∥ P) (Assert A ∥ Q).
  Proof.
    intros. rewrite !(par_comm (Assert A)). apply bisimilar_closed.
    eapply closure_par; [apply exposes_assert|by apply closure_base].
  Qed.

  Lemma up_to_beside R A Ψ P Q :
    up_to (shed R) (A ⊗ Ψ) P Q → up_to (shed R) Ψ (Assert A ∥ P) (Assert A ∥ Q).
  Proof.
    intros (P0 & Q0 & π & ? & ? & ? & HR). exists (Assert A ∥ P0), (Assert A ∥ Q0), π.
    split_and!; [by apply bisimilar_beside..|done|]. revert HR. push_rename. apply shed_one.
  Qed.

  Context R (Hgrows : ∀ Ψ Ψ' P Q, R Ψ P Q → extends Ψ' Ψ → R Ψ' P Q).
  Context (Hprogress : ∀ Ψ P Q, R Ψ P Q → progresses_to (up_to (shed R)) Ψ P Q).

  Lemma shed_grows Ψ Ψ' P Q : shed R Ψ P Q → extends Ψ' Ψ → shed R Ψ' P Q.
  Proof.
    intros HR. revert Ψ'. induction HR as [|A Ψ P Q _ IH]; [eauto using shed_none|].
    intros Ψ' [X ?]. apply shed_one, IH. exists X. solve_equivalent.
  Qed.

  Lemma shed_progresses Ψ P Q : shed R Ψ P Q → progresses_to (up_to (shed R)) Ψ P Q.
  Proof.
    induction 1 as [|A Ψ P Q _ [(Q' & HQ' & Hbelow & ?) Hanswers]]; [auto|]. split.
    - exists (Assert A ∥ Q'). split_and!; [| |by apply up_to_beside].
      + unfold idles in *. destruct is_weak; [by apply silent_steps_beside|by subst].
      + intros φ. rewrite !entails_beside. apply Hbelow.
    - intros α X (P' & -> & Hstep)%step_beside_inv ?.
      destruct (Hanswers _ _ Hstep) as (Q1 & ? & ?); [side|]. exists (Assert A ∥ Q1).
      split; [apply responds_beside; side|by apply up_to_beside].
  Qed.

  Theorem shed_simulation :
    if is_weak then weak_simulation (up_to (shed R)) else strong_simulation (up_to (shed R)).
  Proof.
    assert (∀ Ψ P Q, shed R Ψ P Q → ∀ A, up_to (shed R) (Ψ ⊗ A) P Q).
    { intros Ψ P Q ? A. eapply up_to_base, shed_grows; [done|by exists A]. }
    pose proof shed_progresses as Hall. unfold progresses_to, idles, responds in Hall.
    clear Hprogress. destruct is_weak; [apply weak_simulation_up_to|apply strong_simulation_up_to];
      intros Ψ P Q HR; destruct (Hall _ _ _ HR) as [(Q' & ? & ? & ?) ?]; subst; eauto 7.
  Qed.
End shedding.

Lemma shed_symmetric `{definitions} `{!requisites} (R : agent_relation) Ψ P Q :
  (∀ Ψ P Q, R Ψ P Q → R Ψ Q P) → up_to (shed R) Ψ P Q → up_to (shed R) Ψ Q P.
Proof.
  intros HR. apply up_to_sym. intros ? ? ? Hshed. apply up_to_base.
  induction Hshed; [by apply shed_none, HR|by apply shed_one].
Qed.
