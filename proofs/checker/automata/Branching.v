(** Checks attacks that show two states not to be branching bisimilar.

    Branching bisimulations do not compose, so they cannot be carried to a graph of classes. The
    attacks therefore refute the semi-branching ones, which include them and do compose (Basten,
    "Branching bisimilarity is an equivalence indeed!"). *)
From Psi.checker.automata Require Export Duel Questions.

Definition semi_branching (g h : graph) (R : relation nat) : Prop :=
  ∀ p q a p', R p q → (a, p') ∈ g p →
    ∃ q1 q', silently h q q1 ∧ (a = 0 ∧ q' = q1 ∨ (a, q') ∈ h q1) ∧ R p q1 ∧ R p' q'.

Lemma branching_is_semi g R : graph_branching g R → semi_branching g g R.
Proof.
  intros HR p q a p' Hpq [[? ?]|(q1 & q' & ? & ? & ?)]%(HR _ _ Hpq); [|eauto 8].
  exists q, q. split; [left|auto].
Qed.

Lemma semi_silently g h R p q p' :
  semi_branching g h R → silently g p p' → R p q → ∃ q', silently h q q' ∧ R p' q'.
Proof.
  intros HR Hsteps. revert q. induction Hsteps as [p|p r p' Hstep _ IH]; intros q Hpq; [exists q; by split; [left|]|].
  destruct (HR _ _ _ _ Hpq Hstep) as (q1 & q2 & Hq1 & Hanswer & _ & (q' & ? & ?)%IH). exists q'. split; [|done].
  apply (rtc_transitive _ _ _ Hq1). destruct Hanswer as [[_ <-]|?]; [done|by apply (rtc_l _ _ q2)].
Qed.

Lemma semi_composed g h k R S : semi_branching g h R → semi_branching h k S →
  semi_branching g k (λ p r, ∃ q, R p q ∧ S q r).
Proof.
  intros HR HS p r a p' (q & Hpq & Hqr) Hstep.
  destruct (HR _ _ _ _ Hpq Hstep) as (q1 & q' & Hq1 & Hanswer & ? & ?).
  destruct (semi_silently _ _ _ _ _ _ HS Hq1 Hqr) as (r1 & Hr1 & Hq1r1).
  destruct Hanswer as [[-> ->]|Hanswer]; [exists r1, r1; split_and!; eauto|].
  destruct (HS _ _ _ _ Hq1r1 Hanswer) as (r2 & r' & ? & ? & ? & ?). exists r2, r'.
  split_and!; [by eapply rtc_transitive|eauto..].
Qed.

Section attacks.
  Context (g : graph) (fuel : nat).

  Definition attack_parts (apart : pair_set) (x : graph_attack) : bool :=
    let '(p, q) := attacked_pair x in
    let mover := if right_moves x then q else p in
    let '(a, target) := attacking_step x in
    existsb (Nat.eqb target) (ends_of_steps g a mover) &&
    from_option (forallb (λ waiting, has_pair apart (mover, waiting) ||
        forallb (λ t, has_pair apart (target, t))
          ((if Nat.eqb a 0 then [waiting] else []) ++ ends_of_steps g a waiting)))
      false (ends_of_answers true g fuel (if right_moves x then p else q) 0).

  Fixpoint attacks_part (apart : pair_set) (attacks : list graph_attack) (start : nat * nat) : bool :=
    match attacks with
    | [] => has_pair apart start
    | x :: attacks =>
        attack_parts apart x &&
        attacks_part (add_pair (add_pair apart (attacked_pair x)) ((attacked_pair x).2, (attacked_pair x).1))
          attacks start
    end.

  Context (R : relation nat) (HR : semi_branching g g R) (Hsymmetric : ∀ p q, R p q → R q p).

  Lemma attack_parts_ok apart x : attack_parts apart x = true →
    (∀ y, y ∈ pairs_of apart → ¬ R y.1 y.2) → ¬ R (attacked_pair x).1 (attacked_pair x).2.
  Proof.
    destruct x as [[p q] right [a target]]. unfold attack_parts. cbn [attacked_pair right_moves attacking_step fst snd].
    intros [(? & Hstep%ends_of_steps_ok & <-%Nat.eqb_eq)%existsb_ok Hall]%andb_true_iff Hapart Hpq.
    destruct (ends_of_answers _ _ _ _ _) as [ends|] eqn:Hends; [|done].
    edestruct (HR (if right then q else p) (if right then p else q)) as (q1 & q' & ? & Hanswer & ? & ?);
      [destruct right; auto|done|].
    assert (q1 ∈ ends) as Hq1 by (apply (ends_of_answers_ok _ _ _ _ _ _ _ Hends); by left).
    apply (proj1 (forallb_ok _ _) Hall), orb_true_iff in Hq1 as [?%has_pair_ok%Hapart|Hanswers]; [done|].
    apply (Hapart (target, q')); [|done]. apply has_pair_ok, (proj1 (forallb_ok _ _) Hanswers), elem_of_app.
    destruct Hanswer as [[-> ->]|?]; [left; left|right; by apply ends_of_steps_ok].
  Qed.

  Lemma attacks_part_ok apart attacks start : attacks_part apart attacks start = true →
    (∀ y, y ∈ pairs_of apart → ¬ R y.1 y.2) → ¬ R start.1 start.2.
  Proof.
    revert apart. induction attacks as [|x attacks IH]; simpl; intros apart E Hapart.
    - by apply Hapart, has_pair_ok.
    - apply andb_true_iff in E as [Hx%attack_parts_ok E]; [|done]. apply (IH _ E).
      intros y [->|[->|?]%add_pair_ok]%add_pair_ok; simpl; auto.
  Qed.
End attacks.
