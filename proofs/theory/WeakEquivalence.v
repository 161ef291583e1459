(** In every instance, [~~] is an equivalence and the weak simulation a preorder. *)
From Psi.theory Require Export Environments.

Section weak_equivalence.
  Context `{definitions} `{!requisites}.
  Implicit Types R : agent_relation.

  Lemma weak_step_cases α : α = Tau ∨ ∀ Ψ P P', weak_step Ψ P α P' ↔
    ∃ P1 P2, silent_steps Ψ P P1 ∧ Ψ ▷ P1 -[α]-> P2 ∧ silent_steps Ψ P2 P'.
  Proof. destruct α; (by left) || by right. Qed.

  Lemma simulation_silent_steps R Ψ P Q P' : weak_simulation R → R Ψ P Q →
    silent_steps Ψ P P' → ∃ Q', silent_steps Ψ Q Q' ∧ R Ψ P' Q'.
  Proof.
    intros HR HPQ HP. revert Q HPQ. induction HP as [|P P1 P' HP _ IH]; intros Q HPQ.
    - exists Q. split; [constructor|done].
    - destruct (HR _ _ _ HPQ) as (_ & _ & Hanswer).
      destruct (Hanswer _ _ HP) as (Q1 & ? & (Q' & ? & ?)%IH); [side|].
      exists Q'. split; [by eapply rtc_transitive|done].
  Qed.

  Lemma simulation_weak_step R Ψ P Q α P' : weak_simulation R → R Ψ P Q →
    weak_step Ψ P α P' → bn α ♯ (Ψ, P, Q) → ∃ Q', weak_step Ψ Q α Q' ∧ R Ψ P' Q'.
  Proof.
    intros HR HPQ HP ?. destruct (weak_step_cases α) as [->|E];
      [by eapply simulation_silent_steps|].
    apply E in HP as (P1 & P2 & HP1 & HP2 & HP').
    destruct (simulation_silent_steps _ _ _ _ _ HR HPQ HP1) as (Q1 & HQ1 & (_ & _ & Hanswer)%HR).
    destruct (Hanswer _ _ HP2) as (Q4 & (Q2 & Q3 & ? & ? & ?)%E & HR4).
    { apply silent_steps_names in HP1, HQ1. solve_names. }
    destruct (simulation_silent_steps _ _ _ _ _ HR HR4 HP') as (Q' & ? & ?).
    exists Q'. split; [|done]. apply E. exists Q2, Q3.
    split_and!; [by eapply rtc_transitive|done|by eapply rtc_transitive].
  Qed.

  Definition followed_by R R' : agent_relation := λ Ψ P S, ∃ Q, R Ψ P Q ∧ R' Ψ Q S.

  (** Opened names have to avoid the agent in the middle, hence the renaming of [up_to]. *)
  Lemma simulations_compose R R' :
    weak_simulation R → weak_simulation R' → weak_simulation (up_to (followed_by R R')).
  Proof.
    intros HR HR'. apply weak_simulation_up_to. intros Ψ P S (Q & HPQ & HQS).
    destruct (HR _ _ _ HPQ) as ((Q' & HQ' & Hbelow & ?) & ? & Hanswer). split_and!.
    - destruct (simulation_silent_steps _ _ _ _ _ HR' HQS HQ')
        as (S1 & ? & [(S' & ? & Hbelow' & ?) _]%HR').
      exists S'. split_and!; [by eapply rtc_transitive| |apply up_to_base; by exists Q'].
      intros φ ? ?. by apply Hbelow', Hbelow.
    - intros A. apply up_to_base. exists Q. split; [done|by apply HR'].
    - apply (answers_avoiding _ (names Q)). intros α P' HP ?.
      destruct (Hanswer _ _ HP) as (Q1 & HQ1 & ?); [side|].
      destruct (simulation_weak_step _ _ _ _ _ _ HR' HQS HQ1) as (S' & ? & ?); [side|].
      exists S'. split; [done|]. apply up_to_base. by exists Q1.
  Qed.

  Lemma weak_simulation_largest R :
    (∀ Ψ P Q, R Ψ P Q → ∃ R', weak_simulation R' ∧ R' Ψ P Q ∧ ∀ Ψ P Q, R' Ψ P Q → R Ψ P Q) →
    weak_simulation R.
  Proof.
    intros HR Ψ P Q (R' & HR' & ((Q' & ? & ? & ?) & ? & ?)%HR' & ?)%HR.
    split_and!; [eauto..|]. eapply answers_mono; [|done]. auto.
  Qed.

  Lemma weakly_bisimilar_bisimulation : weak_bisimulation weakly_bisimilar.
  Proof.
    split; [|intros Ψ P Q (R & HR & ?); exists R; split; [done|by apply HR]].
    apply weak_simulation_largest. intros Ψ P Q (R & HR & ?). exists R.
    split_and!; [apply HR|done|by exists R].
  Qed.

  Lemma simulates_simulation : weak_simulation (λ Ψ P Q, simulates Ψ Q P).
  Proof.
    apply weak_simulation_largest. intros Ψ P Q (R & HR & ?). exists R.
    split_and!; [done..|by exists R].
  Qed.

  Global Instance weakly_bisimilar_equivalence Ψ : Equivalence (weakly_bisimilar Ψ).
  Proof.
    destruct weakly_bisimilar_bisimulation as [Hsimulation Hsym].
    split; [intros P; by apply bisimilar_weakly_bisimilar|exact (Hsym Ψ)|]. intros P Q S ? ?.
    exists (up_to (followed_by weakly_bisimilar weakly_bisimilar)).
    split; [split; [by apply simulations_compose|]|apply up_to_base; by exists Q].
    intros ? ? ?. apply up_to_sym. intros ? ? ? (T & ? & ?). apply up_to_base. exists T. auto.
  Qed.

  Global Instance simulates_preorder Ψ : PreOrder (simulates Ψ).
  Proof.
    split; [intros P; by apply weakly_bisimilar_simulates|].
    intros P Q S (R & ? & ?) (R' & ? & ?). exists (up_to (followed_by R' R)).
    split; [by apply simulations_compose|apply up_to_base; by exists Q].
  Qed.

  Global Instance simulates_weakly_bisimilar Ψ :
    Proper (weakly_bisimilar Ψ ==> weakly_bisimilar Ψ ==> iff) (simulates Ψ).
  Proof.
    apply proper_sym_impl_iff_2; [apply _..|]. intros P P' HP Q Q' HQ HPQ.
    trans P; [|trans Q; [done|]]; by apply weakly_bisimilar_simulates.
  Qed.

  Lemma weakly_bisimilar_equivalent Ψ Ψ' P Q :
    Ψ ≃ Ψ' → weakly_bisimilar Ψ P Q → weakly_bisimilar Ψ' P Q.
  Proof.
    intros ? (R & [? Hsym] & ?). exists (up_to (in_equivalent R)).
    split; [split; [by apply weak_simulation_equivalent|]|apply up_to_base; by exists Ψ].
    intros ? ? ?. apply up_to_sym. intros ? ? ? (A & ? & ?). apply up_to_base. exists A. auto.
  Qed.

  Lemma simulates_equivalent Ψ Ψ' P Q : Ψ ≃ Ψ' → simulates Ψ P Q → simulates Ψ' P Q.
  Proof.
    intros ? (R & ? & ?). exists (up_to (in_equivalent R)).
    split; [by apply weak_simulation_equivalent|apply up_to_base; by exists Ψ].
  Qed.
End weak_equivalence.
