(** Checks that each state of a graph is bisimilar to its class, in a graph of classes.

    The class answers each step of the state. The state in turn descends silently, inside its class,
    to one of rank 0, and that one reaches a step for each edge of the class. *)
From Psi.checker.automata Require Export Answers.

Record reduction := {
  (** The states below this number are closed under the steps. *)
  state_count : nat;
  class_of_state : nat → nat;
  rank_of_state : nat → nat;
  edges_of_class : nat → pair_set;
  (** Steps of its states that a class answers by other means than one edge. *)
  spare_of_class : nat → pair_set;
}.

Definition quotient_graph (r : reduction) : graph := λ c, pairs_of (edges_of_class r c).

(** The greatest number below [count] at which [f] fails. *)
Fixpoint failure_below (f : nat → bool) (count : nat) : option nat :=
  match count with 0 => None | S i => if f i then failure_below f i else Some i end.

Lemma failure_below_ok f count : failure_below f count = None → ∀ i, i < count → f i = true.
Proof.
  induction count as [|count IH]; simpl; [lia|]. destruct (f count) eqn:?; [|done].
  intros ? i ?. destruct (decide (i = count)) as [->|]; [done|]. apply IH; [done|lia].
Qed.

Section reduction.
  Context (weak : bool) (g : graph) (fuel : nat) (r : reduction).
  Local Notation class := (class_of_state r).
  Local Notation rank := (rank_of_state r).
  Local Notation listed s := (Nat.leb (S s) (state_count r)).

  Definition inert_steps (s : nat) : list nat :=
    List.filter (λ t, Nat.eqb (class t) (class s)) (skipped_to weak g s).

  Definition step_is_answered (s : nat) (step : nat * nat) : bool :=
    let edge := (step.1, class step.2) in
    listed step.2 &&
    ((weak && Nat.eqb step.1 0 && Nat.eqb (class step.2) (class s)) ||
     has_pair (edges_of_class r (class s)) edge || has_pair (spare_of_class r (class s)) edge).

  Definition reaches_every_edge (s : nat) : bool :=
    match reachable_from inert_steps fuel [s] with
    | Some states =>
        let edges := set_of_pairs (states ≫= λ t, (λ step, (step.1, class step.2)) <$> g t) in
        forallb (has_pair edges) (quotient_graph r (class s))
    | None => false
    end.

  Definition state_fits (s : nat) : bool :=
    listed (class s) && forallb (step_is_answered s) (g s) &&
    if Nat.eqb (rank s) 0 then reaches_every_edge s
    else existsb (λ t, Nat.leb (S (rank t)) (rank s)) (inert_steps s).

  Definition class_fits (c : nat) : bool :=
    forallb (λ edge, can_answer weak (quotient_graph r) fuel c edge.1 (Nat.eqb edge.2))
      (pairs_of (spare_of_class r c)).

  Definition in_class : relation nat := λ s c, s < state_count r ∧ class s = c.

  Context (Hstates : ∀ s, s < state_count r → state_fits s = true).
  Context (Hclasses : ∀ c, c < state_count r → class_fits c = true).

  Lemma class_answers_state : graph_simulation weak (quotient_graph r) g (flip in_class).
  Proof.
    intros c s a t [Hs%Hstates <-] Hstep.
    apply andb_true_iff in Hs as [[Hc%Nat.leb_le Hsteps]%andb_true_iff _].
    apply (proj1 (forallb_ok _ _) Hsteps), andb_true_iff in Hstep as [?%Nat.leb_le Hstep].
    exists (class t). split; [|done]. cbn [fst snd] in Hstep.
    rewrite !orb_true_iff, !andb_true_iff, !Nat.eqb_eq in Hstep.
    destruct Hstep as [[[[? ->] ->]|?%has_pair_ok]|Hspare%has_pair_ok].
    - by apply staying_answers.
    - by apply step_answers.
    - apply (proj1 (forallb_ok _ _) (Hclasses _ Hc)), can_answer_ok in Hspare as (d & ? & Hd).
      apply Nat.eqb_eq in Hd. simpl in Hd. by rewrite Hd.
  Qed.

  Lemma step_is_listed s c a t : in_class s c → (a, t) ∈ g s → t < state_count r.
  Proof. intros Hs Hstep. by destruct (class_answers_state _ _ _ _ Hs Hstep) as (? & _ & ? & _). Qed.

  Lemma inert_steps_ok s t c :
    rtc (λ s t, t ∈ inert_steps s) s t → in_class s c → in_class t c ∧ skips weak g s t.
  Proof.
    induction 1 as [s|s u t Hu _ IH]; intros Hs; [by split; [|left]|].
    apply elem_of_list_In, filter_In in Hu as [[? ?]%elem_of_list_In%skipped_to_ok ?%Nat.eqb_eq].
    destruct IH as [? ?]; [split; [by eapply step_is_listed|destruct Hs; congruence]|].
    split; [done|]. by apply (rtc_l _ _ u).
  Qed.

  Lemma state_reaches_edge s c a d : in_class s c → (a, d) ∈ quotient_graph r c →
    ∃ u t, skips weak g s u ∧ in_class u c ∧ (a, t) ∈ g u ∧ in_class t d.
  Proof.
    intros Hs Hedge. revert Hs.
    induction s as [s IH] using (well_founded_ind (well_founded_ltof _ rank)). intros Hs.
    pose proof (Hstates s (proj1 Hs)) as [_ Hfits]%andb_true_iff.
    destruct (Nat.eqb (rank s) 0).
    - unfold reaches_every_edge in Hfits. rewrite (proj2 Hs) in Hfits.
      destruct (reachable_from _ _ _) as [states|] eqn:Hreached; [|done].
      apply (proj1 (forallb_ok _ _) Hfits), has_pair_ok, set_of_pairs_ok, elem_of_list_bind in Hedge
        as (u & ([b t] & [= -> ->] & ?)%elem_of_list_fmap & Hu).
      apply (reachable_from_ok _ _ _ _ _ Hreached) in Hu as (? & ->%elem_of_list_singleton & Hu).
      destruct (inert_steps_ok _ _ _ Hu Hs). exists u, t. split_and!; [done..|].
      split; [by eapply step_is_listed|done].
    - apply existsb_ok in Hfits as (u & Hu & Hlower%Nat.leb_le).
      destruct (inert_steps_ok s u c) as [Hclass ?]; [by apply rtc_once|done|].
      destruct (IH u Hlower Hclass) as (v & t & ? & ?). exists v, t. split; [|done].
      by eapply rtc_transitive.
  Qed.

  Lemma state_answers_class : graph_simulation weak g (quotient_graph r) in_class.
  Proof.
    intros s c a d Hs (u & t & ? & _ & ? & ?)%(state_reaches_edge _ _ _ _ Hs). exists t.
    split; [|done]. eapply answer_between; [done|by apply step_answers|left].
  Qed.

  Lemma related_by_classes symmetric p q : p < state_count r → q < state_count r →
    states_related weak symmetric g p q ↔
    states_related weak symmetric (quotient_graph r) (class p) (class q).
  Proof.
    pose proof class_answers_state. pose proof state_answers_class. intros ? ?. split.
    - by apply (related_across _ _ _ _ (flip in_class)).
    - by apply (related_across _ _ _ _ in_class).
  Qed.
End reduction.
