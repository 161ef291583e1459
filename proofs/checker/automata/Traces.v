(** Checks that one state has the traces of another, or that it lacks one. *)
From Psi.checker.automata Require Export Answers Questions.

Section traces.
  Context (weak : bool).
  Notation seen := (seen_of weak (Nat.eqb 0)).

  (** The state answers each label in turn. That is to have a trace that looks the same. *)
  Fixpoint replays (g : graph) (s : nat) (ls : list nat) : Prop :=
    match ls with [] => True | a :: ls => ∃ t, answer_in weak g s a t ∧ replays g t ls end.

  Lemma replays_skips g s t ls : skips weak g s t → replays g t ls → replays g s ls.
  Proof. destruct ls; [done|]. intros ? (u & ? & ?). exists u. split; [|done]. by eapply answer_between; [..|left]. Qed.

  Lemma trace_replays g s ls : graph_trace g s ls → replays g s ls.
  Proof. revert s. induction ls; [done|]. intros s (t & ? & ?). exists t. auto using step_answers. Qed.

  Lemma seen_cons (a : nat) ls :
    seen (a :: ls) = if decide (weak = true ∧ a = 0) then seen ls else a :: seen ls.
  Proof. unfold seen_of. case_decide; destruct weak, a; naive_solver. Qed.

  Lemma replays_seen g s ls : replays g s (seen ls) ↔ replays g s ls.
  Proof.
    revert s. induction ls as [|a ls IH]; intros s; [done|].
    rewrite seen_cons. case_decide as Hsilent; cbn [replays]; [|by setoid_rewrite IH].
    destruct Hsilent as [? ->]. rewrite IH. split; [eauto using staying_answers|].
    intros (t & ? & ?). eauto using replays_skips, silent_answer_skips.
  Qed.

  Lemma replays_trace g s ls :
    replays g s ls ↔ ∃ ms, graph_trace g s ms ∧ seen ms = seen ls.
  Proof.
    split; [|intros (ms & ?%trace_replays & E); by rewrite <-replays_seen, <-E, replays_seen].
    assert (∀ s t ks, skips weak g s t → (∃ ms, graph_trace g t ms ∧ seen ms = ks) →
      ∃ ms, graph_trace g s ms ∧ seen ms = ks) as Hskips.
    { induction 1 as [|? u ? [? ?] _ IH]; [done|]. intros (ms & ? & ?)%IH. exists (0 :: ms).
      rewrite seen_cons, decide_True by done. split; [by exists u|done]. }
    revert s. induction ls as [|a ls IH]; intros s; [by exists []|].
    intros (t & [(? & -> & ?)|(u & v & Hbefore & ? & Hafter)]%answer_by_skips & Ht%IH).
    - rewrite seen_cons, decide_True by done. eauto.
    - apply (Hskips _ _ _ Hbefore). destruct (Hskips _ _ _ Hafter Ht) as (ms & ? & E). exists (a :: ms).
      rewrite !seen_cons, E. split; [by exists v|done].
  Qed.

  Lemma includes_by_replays g p q : graph_includes g weak p q ↔ ∀ ls, replays g q ls → replays g p ls.
  Proof.
    split; [|intros Hall ls ?; by apply replays_trace, Hall, trace_replays].
    intros Hall ls (ms & Hms%Hall & E)%replays_trace. rewrite E in Hms. by apply replays_trace.
  Qed.

  Lemma simulation_replays g h R p q ls : graph_simulation weak g h R → R p q → replays h q ls → replays g p ls.
  Proof.
    intros HR. revert p q. induction ls as [|a ls IH]; [done|]. intros p q Hpq (q' & Hanswer & ?).
    destruct (simulation_of_answers _ _ _ _ _ _ _ _ HR Hpq Hanswer) as (p' & ? & ?). exists p'. eauto.
  Qed.

  Context (g : graph) (fuel : nat).

  (** Where the answers of any of the states end. *)
  Definition ends_from (states : list nat) (a : nat) : option (list nat) :=
    before ← reachable_from (skipped_to weak g) fuel states;
    if weak && Nat.eqb a 0 then Some before
    else reachable_from (skipped_to weak g) fuel (before ≫= ends_of_steps g a).

  Lemma ends_from_ok states a ends t :
    ends_from states a = Some ends → t ∈ ends ↔ ∃ s, s ∈ states ∧ answer_in weak g s a t.
  Proof.
    intros (before & Hbefore & E)%bind_Some. destruct (weak && Nat.eqb a 0) eqn:Hsilent.
    - apply andb_true_iff in Hsilent as [? ->%Nat.eqb_eq]. injection E as <-.
      rewrite (skips_listed _ _ _ _ _ _ Hbefore).
      split; intros (s & ? & ?); exists s; (split; [done|]); [rewrite answer_by_skips; auto|by apply silent_answer_skips].
    - rewrite (skips_listed _ _ _ _ _ _ E). setoid_rewrite answer_by_skips. setoid_rewrite elem_of_list_bind.
      setoid_rewrite ends_of_steps_ok. setoid_rewrite (λ t, skips_listed _ _ _ _ _ t Hbefore). split.
      + intros (v & (u & ? & s & ? & ?) & ?). eauto 9.
      + intros (s & ? & [(Hweak & -> & _)|(u & v & ? & ? & ?)]); [by rewrite Hweak in Hsilent|eauto 9].
  Qed.

  Fixpoint decide_replays (states : list nat) (ls : list nat) : option bool :=
    match ls with
    | [] => Some (match states with [] => false | _ => true end)
    | a :: ls => ends ← ends_from states a; decide_replays ends ls
    end.

  Lemma decide_replays_ok states ls b :
    decide_replays states ls = Some b → b = true ↔ ∃ s, s ∈ states ∧ replays g s ls.
  Proof.
    revert states. induction ls as [|a ls IH]; intros states; simpl.
    - intros [= <-]. destruct states as [|s]; [split; [done|by intros (? & ?%elem_of_nil & _)]|].
      split; [exists s; split; [left|done]|done].
    - intros (ends & E & ->%IH)%bind_Some. setoid_rewrite (λ t, ends_from_ok _ _ _ t E). clear. naive_solver.
  Qed.

  (** For each state below [count], sets of states that between them have its traces. *)
  Context (count : nat) (inclusions : nat → list (list nat)).

  Definition is_included (q : nat) (states : list nat) : bool :=
    let members := set_of_pairs ((λ s, (s, 0)) <$> states) in
    has_pair members (q, 0) ||
    Nat.leb (S q) count && existsb (forallb (λ s, has_pair members (s, 0))) (inclusions q).

  Definition inclusions_hold (q : nat) : bool :=
    forallb (λ states, match states with [] => false | _ => true end &&
      forallb (λ step, from_option (is_included step.2) false (ends_from states step.1)) (g q))
      (inclusions q).

  Definition includes_start (p q : nat) : bool :=
    from_option (is_included q) false (reachable_from (skipped_to weak g) fuel [p]).

  Context (Hall : ∀ q, q < count → inclusions_hold q = true).

  Lemma is_included_ok q states ls :
    graph_trace g q ls → is_included q states = true → ∃ s, s ∈ states ∧ replays g s ls.
  Proof.
    assert (∀ states s, has_pair (set_of_pairs ((λ s, (s, 0)) <$> states)) (s, 0) = true → s ∈ states) as Hmember.
    { by intros ? ? (? & [= ->] & ?)%has_pair_ok%set_of_pairs_ok%elem_of_list_fmap. }
    revert q states. induction ls as [|a ls IH]; intros q states Htrace
      [?%Hmember|[Hq%Nat.leb_le%Hall (few & Hfew & Hwithin)%existsb_ok]%andb_true_iff]%orb_true_iff;
      try (exists q; by split; [|apply trace_replays]);
      apply (proj1 (forallb_ok _ _) Hq), andb_true_iff in Hfew as [Hsome Hsteps];
      rewrite forallb_ok in Hwithin; rewrite forallb_ok in Hsteps.
    - destruct few as [|s]; [done|]. exists s. split; [apply Hmember, Hwithin; left|done].
    - destruct Htrace as (t & Hstep%Hsteps & Ht). cbn [fst snd] in Hstep.
      destruct (ends_from few a) eqn:E; [|done].
      destruct (IH _ _ Ht Hstep) as (u & (s & ? & ?)%(ends_from_ok _ _ _ _ E) & ?). exists s.
      split; [auto|by exists u].
  Qed.

  Lemma includes_start_ok p q : includes_start p q = true → graph_includes g weak p q.
  Proof.
    unfold includes_start. destruct (reachable_from _ _ _) eqn:E; [|done]. intros Hq ls Hls.
    destruct (is_included_ok _ _ _ Hls Hq) as (s & (? & ->%elem_of_list_singleton & ?)%(skips_listed _ _ _ _ _ _ E) & ?).
    by eapply replays_trace, replays_skips.
  Qed.
End traces.
