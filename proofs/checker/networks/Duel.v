(** Checks a relation, or an attacker's strategy, on the graph of the classes. *)
From Psi.checker.networks Require Export Answers.

(** What the checker would otherwise have to search for. *)
Record hints := {
  (** How a class answers an edge of the other, where that is the right one if the flag is set. *)
  answer_path : bool → nat → edge → list edge;
  (** The positions that the answers of a class to a label pass through. *)
  region : nat → label → list position;
}.

Record attack := { attacked : nat * nat; from_right : bool; by_edge : edge }.

Section duel.
  Context (lenient both_ways : bool) (g : nat → option (list edge)) (H : hints).

  Definition keeps_up (right : bool) (wanted : nat → nat → bool) (p q : nat) : bool :=
    from_option (forallb (λ x,
      from_option (λ d, wanted d x.2) false (answer_end lenient g p x.1 (answer_path H right p x)))) false (g q).

  Definition relation_holds (R : pair_set) : bool :=
    forallb (λ x, keeps_up true (λ p q, has_pair R (p, q)) x.1 x.2 &&
      (negb both_ways || keeps_up false (λ q p, has_pair R (p, q)) x.2 x.1)) (pairs_of R).

  Definition has_edge (c : nat) (x : edge) : bool := from_option (λ es, has es x) false (g c) && is_proper x.1.

  Definition ends_of (c : nat) (α : label) : option (list nat) := all_ends lenient g c α (region H c α).

  Definition edge_wins (mover defender : nat) (x : edge) (lost : nat → bool) : bool :=
    has_edge mover x && from_option (forallb lost) false (ends_of defender x.1).

  Definition attack_wins (won : pair_set) (a : attack) : bool :=
    let '(p, q) := attacked a in
    if from_right a then edge_wins q p (by_edge a) (λ p', has_pair won (p', (by_edge a).2))
    else both_ways && edge_wins p q (by_edge a) (λ q', has_pair won ((by_edge a).2, q')).

  Fixpoint winnings (won : pair_set) (attacks : list attack) : option pair_set :=
    match attacks with
    | [] => Some won
    | a :: attacks => if attack_wins won a then winnings (add_pair won (attacked a)) attacks else None
    end.

  Context (C : calculus) (inside : network → nat → Prop) (Hg : mirrors C inside g).
  Context (Hlenient : lenient = inputs_in_answers C).
  Context (Hlose : ∀ e m K, shows C e (Out m K) → shows C e Tau).

  Lemma keeps_up_ok right wanted (R : relation nat) :
    (∀ p q, wanted p q = true → R p q) → (∀ p q, R p q → keeps_up right wanted p q = true) →
    simulation C (λ M N, ∃ p q, inside M p ∧ inside N q ∧ R p q).
  Proof.
    intros Hwanted HR M N α N' (p & q & HM & HN & Hpq) Hstep.
    destruct (from_option_true _ _ (HR _ _ Hpq)) as (es & E & Hes).
    destruct (edges_forth _ _ _ Hg _ _ _ _ _ HN E Hstep) as [[-> ?]|(x & Hx & Hpart & ?)].
    { exists M. split; [exists []; split; constructor|eauto]. }
    destruct (from_option_true _ _ (every Hes Hx)) as (d & Hd & ?%Hwanted).
    destruct (answer_end_ok _ _ _ _ Hg Hlenient Hlose _ _ _ _ _ _ Hd HM Hpart) as (M' & ? & ?). eauto 8.
  Qed.

  Theorem relation_holds_ok R p q M N : relation_holds R = true → has_pair R (p, q) = true →
    inside M p → inside N q → related C both_ways M N.
  Proof.
    intros HR ?%has_pair_ok ? ?. exists (λ M N, ∃ p q, inside M p ∧ inside N q ∧ (p, q) ∈ pairs_of R).
    split_and!; [eauto|..].
    - apply (keeps_up_ok true (λ p q, has_pair R (p, q))); [auto using has_pair_ok|].
      by intros ? ? [? _]%(every HR)%andb_true_iff.
    - intros Hboth N1 M1 α M' (p1 & q1 & ? & ? & ?) Hstep.
      assert (simulation C (λ N M, ∃ q p, inside N q ∧ inside M p ∧ (p, q) ∈ pairs_of R)) as Hback.
      { apply (keeps_up_ok false (λ q p, has_pair R (p, q))); [auto using has_pair_ok|].
        intros ? ? [_ Hback]%(every HR)%andb_true_iff. by rewrite Hboth in Hback. }
      destruct (Hback N1 M1 α M') as (N' & ? & ? & ? & ? & ? & ?); simpl; eauto 8.
  Qed.

  Definition apart (x : nat * nat) : Prop := ∀ M N, inside M x.1 → inside N x.2 → ¬ related C both_ways M N.

  Lemma has_edge_ok c x M : has_edge c x = true → inside M c →
    ∃ M1 M', run C M [] M1 ∧ inside M1 c ∧ step C M1 x.1 M' ∧ inside M' x.2.
  Proof.
    intros [(es & ? & ?%has_ok)%from_option_true ?%part_itself]%andb_true_iff ?. by eapply edges_back.
  Qed.

  Lemma ends_of_ok c α ends M M' :
    ends_of c α = Some ends → inside M c → answers C M α M' → ∃ d, d ∈ ends ∧ inside M' d.
  Proof. by apply all_ends_ok. Qed.

  Lemma edge_wins_ok R p q x lost M N : edge_wins q p x lost = true → simulation C R →
    R M N → inside M p → inside N q → ∃ M' N' d, R M' N' ∧ inside M' d ∧ inside N' x.2 ∧ lost d = true.
  Proof.
    intros [Hx (ends & Hends & Hlost)%from_option_true]%andb_true_iff HR HMN HM HN.
    destruct (has_edge_ok _ _ _ Hx HN) as (N1 & N' & Hrun & _ & Hstep & ?).
    destruct (simulation_silent _ _ _ _ _ HR HMN Hrun) as (M1 & HM1 & HMN1).
    destruct (HR _ _ _ _ HMN1 Hstep) as (M' & Hanswer%(answers_after _ _ _ _ _ HM1) & ?).
    destruct (ends_of_ok _ _ _ _ _ Hends HM Hanswer) as (d & ?%(every Hlost) & ?). eauto 8.
  Qed.

  Lemma attack_wins_ok won a :
    attack_wins won a = true → (∀ x, x ∈ pairs_of won → apart x) → apart (attacked a).
  Proof.
    destruct a as [[p q] [] x]; unfold attack_wins; simpl; intros Hwins Hwon M N HM HN (R & HMN & HR & Hconverse).
    - destruct (edge_wins_ok R _ _ _ _ _ _ Hwins HR HMN HM HN) as (M' & N' & d & ? & ? & ? & Hlost%has_pair_ok).
      apply (Hwon _ Hlost M' N'); [done..|]. by exists R.
    - apply andb_true_iff in Hwins as [Hboth Hwins].
      destruct (edge_wins_ok (flip R) _ _ _ _ _ _ Hwins (Hconverse Hboth) HMN HN HM)
        as (N' & M' & d & ? & ? & ? & Hlost%has_pair_ok).
      apply (Hwon _ Hlost M' N'); [done..|]. by exists R.
  Qed.

  Theorem winnings_ok attacks won x : winnings NoPairs attacks = Some won → has_pair won x = true → apart x.
  Proof.
    assert (∀ x, x ∈ pairs_of NoPairs → apart x) as Hsofar by by intros ? []%elem_of_nil.
    revert Hsofar. generalize NoPairs. induction attacks as [|a attacks IH]; simpl; intros sofar Hsofar.
    - intros [= <-] ?%has_pair_ok. auto.
    - destruct (attack_wins _ _) eqn:?; [|done]. apply IH.
      intros y [->|?]%add_pair_ok; [by eapply attack_wins_ok|auto].
  Qed.
End duel.
