(** Simulations and bisimulations, strong and weak, up to strong bisimilarity and renaming.
    Hence strong bisimilarity implies each of the other relations and composes with it. *)
From Psi.theory Require Export Bisimilar Equivariance Transitions.

Section up_to.
  Context `{definitions} `{!requisites}.
  Implicit Types R : agent_relation.

  Definition up_to R : agent_relation := λ Ψ P Q, ∃ P0 Q0 π,
    bisimilar Ψ P P0 ∧ bisimilar Ψ Q0 Q ∧ permutation π ∧
      R (rename π Ψ) (rename π P0) (rename π Q0).

  Lemma up_to_intro R Ψ P P0 Q0 Q : bisimilar Ψ P P0 → R Ψ P0 Q0 → bisimilar Ψ Q0 Q → up_to R Ψ P Q.
  Proof.
    exists P0, Q0, id. rewrite !rename_fixed by done. split_and!; [done..|by exists id|done].
  Qed.

  Lemma up_to_base R Ψ P Q : R Ψ P Q → up_to R Ψ P Q.
  Proof. intros. by eapply up_to_intro. Qed.

  Lemma up_to_bisimilar R Ψ P P0 Q0 Q :
    bisimilar Ψ P P0 → up_to R Ψ P0 Q0 → bisimilar Ψ Q0 Q → up_to R Ψ P Q.
  Proof.
    intros ? (P1 & Q1 & π & ? & ? & ?) ?. exists P1, Q1, π. by split; [etrans|split; [etrans|]].
  Qed.

  Lemma up_to_rename R π Ψ P Q :
    permutation π → up_to R Ψ P Q → up_to R (rename π Ψ) (rename π P) (rename π Q).
  Proof.
    intros Hπ (P0 & Q0 & ρ & ? & ? & ? & ?). pose proof Hπ as (π' & ? & ?).
    exists (rename π P0), (rename π Q0), (λ a, ρ (π' a)).
    split_and!; [by apply bisimilar_rename..| |].
    - apply permutation_compose; [done|by exists π].
    - by rewrite <-!(rename_rename ρ π'), !(rename_cancel π π').
  Qed.

  Lemma up_to_unrename R π Ψ P Q :
    permutation π → up_to R (rename π Ψ) (rename π P) (rename π Q) → up_to R Ψ P Q.
  Proof.
    intros (π' & ? & ?) HR%(up_to_rename _ π'); [|by exists π]. by rewrite !rename_cancel in HR.
  Qed.

  Lemma up_to_idempotent R Ψ P Q : up_to (up_to R) Ψ P Q → up_to R Ψ P Q.
  Proof. intros (P0 & Q0 & π & ? & ? & ? & ?%up_to_unrename); [by eapply up_to_bisimilar|done]. Qed.

  Lemma up_to_sym R Ψ P Q : (∀ Ψ P Q, R Ψ P Q → up_to R Ψ Q P) → up_to R Ψ P Q → up_to R Ψ Q P.
  Proof.
    intros HR (P0 & Q0 & π & ? & ? & ? & ?%HR). apply up_to_idempotent. by exists Q0, P0, π.
  Qed.

  Lemma up_to_extend R Ψ Ψ' P Q :
    (∀ Ψ P Q, R Ψ P Q → ∀ Ψ', up_to R (Ψ ⊗ Ψ') P Q) → up_to R Ψ P Q → up_to R (Ψ ⊗ Ψ') P Q.
  Proof.
    intros HR (P0 & Q0 & π & ? & ? & ? & ?). apply up_to_idempotent. exists P0, Q0, π.
    rewrite rename_compose by done. auto using bisimilar_extend.
  Qed.

  (** What the arguments need of the defender's moves; [step] and [weak_step] qualify. *)
  Class moves (move : assertion → agent → action → agent → Prop) : Prop := {
    move_rename π Ψ P α P' : permutation π →
      move Ψ P α P' → move (rename π Ψ) (rename π P) (rename_action π α) (rename π P');
    move_bisimilar Ψ P Q α P' : bisimilar Ψ P Q → move Ψ P α P' → bn α ♯ (Ψ, P, Q) →
      ∃ Q', move Ψ Q α Q' ∧ bisimilar Ψ P' Q';
  }.

  Global Instance step_moves : moves step.
  Proof. split; intros; [by apply step_rename|by eapply bisimilar_answers]. Qed.

  Lemma silent_steps_bisimilar Ψ P Q P' :
    bisimilar Ψ P Q → silent_steps Ψ P P' → ∃ Q', silent_steps Ψ Q Q' ∧ bisimilar Ψ P' Q'.
  Proof.
    intros HPQ HP. revert Q HPQ. induction HP as [|P P1 P' HP _ IH]; intros Q HPQ.
    - exists Q. split; [constructor|done].
    - destruct (bisimilar_answers _ _ _ HPQ _ _ HP) as (Q1 & ? & (Q' & ? & ?)%IH); [side|].
      exists Q'. split; [by econstructor|done].
  Qed.

  Global Instance weak_step_moves : moves weak_step.
  Proof.
    split; [intros; by apply weak_step_rename|]. intros Ψ P Q α P' HPQ HP ?.
    assert (α = Tau ∨ ∀ P P', weak_step Ψ P α P' ↔
      ∃ P1 P2, silent_steps Ψ P P1 ∧ Ψ ▷ P1 -[α]-> P2 ∧ silent_steps Ψ P2 P') as [->|E]
      by (destruct α; (by left) || by right); [by eapply silent_steps_bisimilar|].
    apply E in HP as (P1 & P2 & HP1 & HP2 & HP').
    destruct (silent_steps_bisimilar _ _ _ _ HPQ HP1) as (Q1 & HQ1 & H1PQ).
    destruct (bisimilar_answers _ _ _ H1PQ _ _ HP2) as (Q2 & ? & H2PQ).
    { apply silent_steps_names in HP1, HQ1. solve_names. }
    destruct (silent_steps_bisimilar _ _ _ _ H2PQ HP') as (Q' & ? & ?).
    exists Q'. rewrite E. eauto 6.
  Qed.

  Lemma answers_unrename `{!moves move} R π Ψ Q α P' : permutation π →
    (∃ Q', move (rename π Ψ) (rename π Q) (rename_action π α) Q' ∧
      up_to R (rename π Ψ) (rename π P') Q') →
    ∃ Q', move Ψ Q α Q' ∧ up_to R Ψ P' Q'.
  Proof.
    intros (π' & ? & ?) (Q' & HQ & HR). assert (permutation π') by (by exists π).
    apply (move_rename π') in HQ; [|done]. apply (up_to_rename _ π') in HR; [|done].
    rewrite !rename_cancel in HQ, HR by done. rewrite rename_action_cancel in HQ by done. eauto.
  Qed.

  (** It is enough to answer actions whose opened names avoid some finite set. *)
  Lemma answers_avoiding `{!moves move} R (X : list name) Ψ P Q :
    (∀ α P', Ψ ▷ P -[α]-> P' → bn α ♯ (Ψ, P, Q, X) → ∃ Q', move Ψ Q α Q' ∧ up_to R Ψ P' Q') →
    answers move (up_to R) Ψ P Q.
  Proof.
    intros Hanswer α P' HP ?.
    destruct (names_flat Ψ P α P') as [? _]; [apply step_flat; side|].
    destruct (permutation_away (bn α) (names (Ψ, P, Q, X))) as (π & ? & ? & Hπ); [done|].
    apply (answers_unrename R π); [done|]. apply (step_rename π) in HP.
    rewrite (rename_unmoved π _ Ψ Hπ), (rename_unmoved π _ P Hπ) in HP by side.
    rewrite (rename_unmoved π _ Ψ Hπ), (rename_unmoved π _ Q Hπ) by side.
    apply Hanswer; [done|by rewrite bn_rename].
  Qed.

  Lemma up_to_answers `{!moves move} R Ψ P Q :
    (∀ Ψ P Q, R Ψ P Q → answers move (up_to R) Ψ P Q) → up_to R Ψ P Q →
      answers move (up_to R) Ψ P Q.
  Proof.
    intros HR (P0 & Q0 & π & HP0 & HQ0 & ? & Hanswer%HR).
    apply (answers_avoiding R (names (P0, Q0))). intros α P' HP ?.
    destruct (bisimilar_answers _ _ _ HP0 _ _ HP) as (P0' & Hstep%(step_rename π) & ?); [side|].
    destruct (answers_unrename R π Ψ Q0 α P0') as (Q0' & Hmove & ?); [done| |].
    { apply Hanswer; [done|]. rewrite bn_rename. solve_renamed π. }
    destruct (move_bisimilar _ _ _ _ _ HQ0 Hmove) as (Q' & ? & ?); [side|].
    exists Q'. split; [done|by eapply up_to_bisimilar].
  Qed.

  Lemma frame_entails_permute π Ψ P φ : permutation π →
    frame_entails (rename π Ψ) (rename π P) (rename π φ) ↔ frame_entails Ψ P φ.
  Proof.
    intros Hπ. split; [|by apply frame_entails_rename]. destruct Hπ as (π' & ? & ?).
    assert (permutation π') by (by exists π).
    intros Hφ%(frame_entails_rename π'). by rewrite !rename_cancel in Hφ.
  Qed.

  Lemma up_to_below Ψ P Q : up_to statically_below Ψ P Q → statically_below Ψ P Q.
  Proof.
    intros (P0 & Q0 & π & HP%bisimilar_entails & HQ%bisimilar_entails & ? & Hbelow) φ ? ?%HP.
    apply HQ, (frame_entails_permute π), Hbelow; [done|by apply positive_rename|].
    by apply frame_entails_rename.
  Qed.

  Lemma up_to_mono R R' Ψ P Q : (∀ Ψ P Q, R Ψ P Q → R' Ψ P Q) → up_to R Ψ P Q → up_to R' Ψ P Q.
  Proof. unfold up_to. naive_solver. Qed.

  Theorem strong_simulation_up_to R :
    (∀ Ψ P Q, R Ψ P Q →
      statically_below Ψ P Q ∧ (∀ Ψ', up_to R (Ψ ⊗ Ψ') P Q) ∧ answers step (up_to R) Ψ P Q) →
    strong_simulation (up_to R).
  Proof.
    intros HR Ψ P Q HPQ. split_and!.
    - eapply up_to_below, up_to_mono; [|done]. apply HR.
    - intros Ψ'. apply up_to_extend; [apply HR|done].
    - apply up_to_answers; [apply HR|done].
  Qed.

  Theorem weak_simulation_up_to R :
    (∀ Ψ P Q, R Ψ P Q →
      (∃ Q', silent_steps Ψ Q Q' ∧ statically_below Ψ P Q' ∧ up_to R Ψ P Q') ∧
      (∀ Ψ', up_to R (Ψ ⊗ Ψ') P Q) ∧ answers weak_step (up_to R) Ψ P Q) →
    weak_simulation (up_to R).
  Proof.
    intros HR Ψ P Q HPQ. split_and!.
    - destruct HPQ as (P0 & Q0 & π & ? & HQ0 & Hπ & [(Q1 & Hsteps & ? & HR1) _]%HR).
      destruct (rename_onto π Q1) as [Q0' ->]. apply up_to_unrename in HR1; [|done].
      pose proof Hπ as (π' & ? & ?). assert (permutation π') by (by exists π).
      apply (silent_steps_rename π') in Hsteps. rewrite !rename_cancel in Hsteps by done.
      destruct (silent_steps_bisimilar _ _ _ _ HQ0 Hsteps) as (Q' & ? & ?). exists Q'.
      split_and!; [done|apply up_to_below; by exists P0, Q0', π|by eapply up_to_bisimilar].
    - intros Ψ'. apply up_to_extend; [apply HR|done].
    - apply up_to_answers; [apply HR|done].
  Qed.

  Theorem weak_bisimulation_up_to R :
    (∀ Ψ P Q, R Ψ P Q →
      (∃ Q', silent_steps Ψ Q Q' ∧ statically_below Ψ P Q' ∧ up_to R Ψ P Q') ∧
      (∀ Ψ', up_to R (Ψ ⊗ Ψ') P Q) ∧ answers weak_step (up_to R) Ψ P Q) →
    (∀ Ψ P Q, R Ψ P Q → up_to R Ψ Q P) → weak_bisimulation (up_to R).
  Proof. split; [by apply weak_simulation_up_to|intros; by apply up_to_sym]. Qed.

  Theorem strong_bisimulation_up_to R :
    (∀ Ψ P Q, R Ψ P Q → statically_equivalent Ψ P Q ∧ up_to R Ψ Q P ∧
      (∀ Ψ', up_to R (Ψ ⊗ Ψ') P Q) ∧ answers step (up_to R) Ψ P Q) →
    strong_bisimulation (up_to R).
  Proof.
    intros HR Ψ P Q HPQ. split_and!.
    - destruct HPQ as (P0 & Q0 & π & [HP _]%bisimilar_bisimulation & [HQ _]%bisimilar_bisimulation
        & ? & [Hstatic _]%HR). intros φ.
      rewrite (HP φ), <-(HQ φ), <-!(frame_entails_permute π Ψ) by done. apply Hstatic.
    - apply up_to_sym; [apply HR|done].
    - intros Ψ'. apply up_to_extend; [apply HR|done].
    - apply up_to_answers; [apply HR|done].
  Qed.

  Lemma strong_simulation_closed R : strong_simulation R → strong_simulation (up_to R).
  Proof.
    intros HR. apply strong_simulation_up_to. intros Ψ P Q (? & ? & ?)%HR.
    split_and!; [done|auto using up_to_base|]. eapply answers_mono; [apply up_to_base|done].
  Qed.

  Lemma weak_simulation_closed R : weak_simulation R → weak_simulation (up_to R).
  Proof.
    intros HR. apply weak_simulation_up_to. intros Ψ P Q ((Q' & ? & ? & ?) & ? & ?)%HR.
    split_and!; [eauto using up_to_base..|]. eapply answers_mono; [apply up_to_base|done].
  Qed.

  (** Each relation is closed under renaming, and under strong bisimilarity on both sides. *)
  Theorem bisimilar_up_to Ψ P Q : up_to bisimilar Ψ P Q → bisimilar Ψ P Q.
  Proof.
    intros (P0 & Q0 & π & -> & <- & (π' & ? & ?) & HR%(bisimilar_rename π')); [|by exists π].
    by rewrite !rename_cancel in HR.
  Qed.

  Theorem weakly_bisimilar_up_to Ψ P Q : up_to weakly_bisimilar Ψ P Q → weakly_bisimilar Ψ P Q.
  Proof.
    intros (P0 & Q0 & π & ? & ? & ? & R & [] & ?). exists (up_to R). split; [|by exists P0, Q0, π].
    split; [by apply weak_simulation_closed|intros; apply up_to_sym; auto using up_to_base].
  Qed.

  Theorem simulates_up_to Ψ P Q : up_to simulates Ψ P Q → simulates Ψ P Q.
  Proof.
    intros (P0 & Q0 & π & ? & ? & ? & R & ? & ?). exists (up_to R).
    split; [by apply weak_simulation_closed|by exists Q0, P0, π].
  Qed.

  Theorem strongly_simulates_up_to Ψ P Q :
    up_to strongly_simulates Ψ P Q → strongly_simulates Ψ P Q.
  Proof.
    intros (P0 & Q0 & π & ? & ? & ? & R & ? & ?). exists (up_to R).
    split; [by apply strong_simulation_closed|by exists Q0, P0, π].
  Qed.
End up_to.

Section inclusions.
  Context `{definitions}.

  Lemma step_weak_step Ψ P α P' : Ψ ▷ P -[α]-> P' → weak_step Ψ P α P'.
  Proof. destruct α; intros; [by apply rtc_once|exists P, P'; by repeat constructor..]. Qed.

  Lemma bisimulation_simulation R : strong_bisimulation R → strong_simulation R.
  Proof. intros HR Ψ P Q (Hstatic & _ & ?)%HR. split; [intros φ _; apply Hstatic|done]. Qed.

  Lemma strong_simulation_weak R : strong_simulation R → weak_simulation R.
  Proof.
    intros HR Ψ P Q HPQ. destruct (HR _ _ _ HPQ) as (? & ? & Hanswer).
    split_and!; [exists Q; by repeat constructor|done|].
    intros α P' ? ?. destruct (Hanswer α P') as (Q' & ? & ?); eauto using step_weak_step.
  Qed.

  Theorem bisimilar_weakly_bisimilar Ψ P Q : bisimilar Ψ P Q → weakly_bisimilar Ψ P Q.
  Proof.
    intros (R & HR & ?). exists R. split; [|done].
    split; [by apply strong_simulation_weak, bisimulation_simulation|apply HR].
  Qed.

  Theorem bisimilar_strongly_simulates Ψ P Q : bisimilar Ψ P Q → strongly_simulates Ψ P Q.
  Proof. intros (R & ? & ?)%bisimilar_sym. exists R. auto using bisimulation_simulation. Qed.

  Theorem strongly_simulates_simulates Ψ P Q : strongly_simulates Ψ P Q → simulates Ψ P Q.
  Proof. intros (R & ? & ?). exists R. auto using strong_simulation_weak. Qed.

  Theorem weakly_bisimilar_simulates Ψ P Q : weakly_bisimilar Ψ P Q → simulates Ψ P Q.
  Proof. intros (R & [] & ?). exists R. auto. Qed.
End inclusions.
