(** Checks a relation, or an attacker's strategy, on one graph. *)
From Psi.checker.automata Require Export Answers.

(** At a pair of states, a step of one of the two. *)
Record graph_attack := { attacked_pair : nat * nat; right_moves : bool; attacking_step : nat * nat }.

Section duel.
  Context (weak symmetric : bool) (g : graph) (fuel : nat).
  Local Notation related x := (states_related weak symmetric g x.1 x.2).

  Definition in_relation (R : pair_set) (p q : nat) : bool := Nat.eqb p q || has_pair R (p, q).

  Definition answers_each_step (wanted : nat → nat → bool) (p q : nat) : bool :=
    forallb (λ step, can_answer weak g fuel p step.1 (λ p', wanted p' step.2)) (g q).

  Definition relation_holds (R : pair_set) (start : nat * nat) : bool :=
    in_relation R start.1 start.2 &&
    forallb (λ x, answers_each_step (in_relation R) x.1 x.2 &&
                  (negb symmetric || answers_each_step (flip (in_relation R)) x.2 x.1)) (pairs_of R).

  Lemma answers_each_step_ok wanted :
    (∀ p, wanted p p = true) →
    (∀ p q, wanted p q = true → p = q ∨ answers_each_step wanted p q = true) →
    graph_simulation weak g g (λ p q, wanted p q = true).
  Proof.
    intros ? Hwanted p q a q' [->|H]%Hwanted Hstep; [eauto using step_answers|].
    apply (proj1 (forallb_ok _ _) H), can_answer_ok in Hstep. done.
  Qed.

  Lemma relation_holds_ok R start : relation_holds R start = true → related start.
  Proof.
    intros [? Hpairs]%andb_true_iff. rewrite forallb_ok in Hpairs.
    assert (∀ p, in_relation R p p = true) by (intros; unfold in_relation; by rewrite Nat.eqb_refl).
    exists (λ p q, in_relation R p q = true). split_and!; [done|..].
    - apply answers_each_step_ok; [done|].
      intros p q [?%Nat.eqb_eq|[? _]%has_pair_ok%Hpairs%andb_true_iff]%orb_true_iff; auto.
    - intros Hboth. apply (answers_each_step_ok (flip (in_relation R))); [done|].
      intros p q [?%Nat.eqb_eq|[_ Hback]%has_pair_ok%Hpairs%andb_true_iff]%orb_true_iff; [auto|].
      rewrite Hboth in Hback. auto.
  Qed.

  (** [mover] has the step, and each answer of [defender] ends where [lost] holds. *)
  Definition step_wins (mover defender : nat) (step : nat * nat) (lost : nat → bool) : bool :=
    existsb (Nat.eqb step.2) (ends_of_steps g step.1 mover) &&
    match ends_of_answers weak g fuel defender step.1 with
    | Some ends => forallb lost ends
    | None => false
    end.

  Definition attack_wins (won : pair_set) (x : graph_attack) : bool :=
    let '(p, q) := attacked_pair x in
    let step := attacking_step x in
    if right_moves x then step_wins q p step (λ p', has_pair won (p', step.2))
    else symmetric && step_wins p q step (λ q', has_pair won (step.2, q')).

  Fixpoint strategy_wins (won : pair_set) (attacks : list graph_attack) (start : nat * nat) : bool :=
    match attacks with
    | [] => has_pair won start
    | x :: attacks => attack_wins won x && strategy_wins (add_pair won (attacked_pair x)) attacks start
    end.

  Lemma step_wins_ok R p q step lost : step_wins q p step lost = true →
    graph_simulation weak g g R → R p q → ∃ p', R p' step.2 ∧ lost p' = true.
  Proof.
    intros [(t & Hstep%ends_of_steps_ok & <-%Nat.eqb_eq)%existsb_ok Hlost]%andb_true_iff HR Hpq.
    destruct (ends_of_answers _ _ _ _ _) eqn:Hends; [|done].
    destruct (HR _ _ _ _ Hpq Hstep) as (p' & Hanswer & ?).
    rewrite <-(ends_of_answers_ok _ _ _ _ _ _ _ Hends) in Hanswer. rewrite forallb_ok in Hlost. eauto.
  Qed.

  Lemma attack_wins_ok won x : attack_wins won x = true →
    (∀ y, y ∈ pairs_of won → ¬ related y) → ¬ related (attacked_pair x).
  Proof.
    destruct x as [[p q] [] step]; unfold attack_wins; simpl; intros H Hwon (R & Hpq & HR & Hconverse).
    - destruct (step_wins_ok R _ _ _ _ H HR Hpq) as (p' & ? & Hlost%has_pair_ok).
      apply (Hwon _ Hlost). by exists R.
    - apply andb_true_iff in H as [Hboth H].
      destruct (step_wins_ok (flip R) _ _ _ _ H (Hconverse Hboth) Hpq) as (q' & ? & Hlost%has_pair_ok).
      apply (Hwon _ Hlost). by exists R.
  Qed.

  Lemma strategy_wins_ok won attacks start : strategy_wins won attacks start = true →
    (∀ y, y ∈ pairs_of won → ¬ related y) → ¬ related start.
  Proof.
    revert won. induction attacks as [|x attacks IH]; simpl; intros won H Hwon.
    - by apply Hwon, has_pair_ok.
    - apply andb_true_iff in H as [Hx H]. apply (IH _ H).
      intros y [->|?]%add_pair_ok; [by eapply attack_wins_ok|auto].
  Qed.
End duel.
