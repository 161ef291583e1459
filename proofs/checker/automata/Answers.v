(** Lists the answers of a state, and shows that simulations compose. *)
From Psi.checker.automata Require Export Automata PairSets.

Section reachable.
  Context (next : nat → list nat).
  Local Notation reaches := (rtc (λ s t, t ∈ next s)).
  Local Notation states_of seen := (pairs_of seen).*1.

  Fixpoint spread (fuel : nat) (pending : list nat) (seen : pair_set) : option (list nat) :=
    match pending, fuel with
    | [], _ => Some (states_of seen)
    | _, 0 => None
    | s :: pending, S fuel =>
        if has_pair seen (s, 0) then spread fuel pending seen
        else spread fuel (next s ++ pending) (add_pair seen (s, 0))
    end.

  Lemma states_of_add seen s t : t ∈ states_of (add_pair seen (s, 0)) ↔ t = s ∨ t ∈ states_of seen.
  Proof.
    rewrite !elem_of_list_fmap. setoid_rewrite add_pair_ok. split.
    - intros (x & -> & [->|?]); eauto.
    - intros [->|(x & ? & ?)]; [exists (s, 0)|]; eauto.
  Qed.

  (** [P] is any property that steps keep, and a state that was seen has its successors in line. *)
  Lemma spread_ok (P : nat → Prop) fuel pending seen found :
    spread fuel pending seen = Some found →
    (∀ s t, P s → t ∈ next s → P t) →
    (∀ s, s ∈ pending ∨ s ∈ states_of seen → P s) →
    (∀ s t, s ∈ states_of seen → t ∈ next s → t ∈ pending ∨ t ∈ states_of seen) →
    (∀ s, s ∈ found → P s) ∧ (∀ s, s ∈ pending ∨ s ∈ states_of seen → s ∈ found) ∧
    (∀ s t, s ∈ found → t ∈ next s → t ∈ found).
  Proof.
    intros H Hkept. revert pending seen H.
    induction fuel as [|fuel IH]; intros [|s pending] seen; cbn [spread]; try done.
    1,2: intros [= <-]; setoid_rewrite elem_of_nil; naive_solver.
    setoid_rewrite elem_of_cons. destruct (has_pair seen (s, 0)) eqn:Hseen; intros H HP Hline.
    - apply has_pair_ok, (elem_of_list_fmap_1 fst) in Hseen. simpl in Hseen.
      destruct (IH _ _ H) as (? & Hfound & ?).
      + intros t ?. apply HP. tauto.
      + intros t u Ht Hu. destruct (Hline t u Ht Hu) as [[->|?]|?]; auto.
      + split_and!; [done| |done]. intros t [[->|?]|?]; auto.
    - destruct (IH _ _ H) as (? & Hfound & ?).
      + intros t. rewrite elem_of_app, states_of_add. intros [[?|?]|[?|?]]; eauto.
      + intros t u. rewrite elem_of_app, !states_of_add. intros [->|Ht] Hu; [auto|].
        specialize (Hline t u Ht Hu). tauto.
      + split_and!; [done| |done]. intros t ?. apply Hfound. rewrite elem_of_app, states_of_add. tauto.
  Qed.

  Definition reachable_from (fuel : nat) (starts : list nat) : option (list nat) :=
    spread fuel starts NoPairs.

  Lemma reachable_from_ok fuel starts found t :
    reachable_from fuel starts = Some found → t ∈ found ↔ ∃ s, s ∈ starts ∧ reaches s t.
  Proof.
    intros H. apply (spread_ok (λ t, ∃ s, s ∈ starts ∧ reaches s t)) in H as (? & Hstarts & ?).
    - split; [auto|]. intros (s & Hs & Hreach). assert (s ∈ found) by auto. clear Hs.
      induction Hreach; eauto.
    - intros u v (s & ? & ?) ?. exists s. split; [done|]. by eapply rtc_r.
    - intros s [?|[]%elem_of_nil]. by exists s.
    - by intros ? ? []%elem_of_nil.
  Qed.
End reachable.

Section answers.
  Context (weak : bool).

  (** The steps that an answer may have around it: none, unless it is weak. *)
  Definition skips (g : graph) : relation nat := rtc (λ s t, weak = true ∧ (0, t) ∈ g s).

  Lemma answer_by_skips g s a t : answer_in weak g s a t ↔
    (weak = true ∧ a = 0 ∧ skips g s t) ∨ ∃ s' t', skips g s s' ∧ (a, t') ∈ g s' ∧ skips g t' t.
  Proof.
    assert (∀ s t, skips g s t ↔ if weak then silently g s t else s = t) as Hskips.
    { intros u v. unfold skips, silently. destruct weak; split.
      - apply (rtc_subrel _ (λ s t, (0, t) ∈ g s)). by intros ? ? [].
      - by apply (rtc_subrel _ (λ s t, true = true ∧ (0, t) ∈ g s)).
      - by intros [|? ? ? []].
      - by intros ->. }
    setoid_rewrite Hskips. unfold answer_in. clear Hskips. destruct weak; naive_solver.
  Qed.

  Lemma step_answers g s a t : (a, t) ∈ g s → answer_in weak g s a t.
  Proof. intros ?. apply answer_by_skips. right. exists s, t. by split_and!; [left| |left]. Qed.

  Lemma staying_answers g s : weak = true → answer_in weak g s 0 s.
  Proof. intros ?. apply answer_by_skips. left. by split_and!; [..|left]. Qed.

  Lemma answer_between g s s' a t' t :
    skips g s s' → answer_in weak g s' a t' → skips g t' t → answer_in weak g s a t.
  Proof.
    rewrite !answer_by_skips. unfold skips. intros ? [(? & ? & ?)|(u & v & ? & ? & ?)] ?.
    - left. eauto using rtc_transitive.
    - right. exists u, v. eauto using rtc_transitive.
  Qed.

  Lemma silent_answer_skips g s t : weak = true → answer_in weak g s 0 t → skips g s t.
  Proof.
    intros ? [(_ & _ & ?)|(u & v & ? & ? & ?)]%answer_by_skips; [done|].
    eapply rtc_transitive; [done|]. by apply (rtc_l _ _ v).
  Qed.

  Lemma simulation_of_skips g h R p q q' :
    graph_simulation weak g h R → skips h q q' → R p q → ∃ p', skips g p p' ∧ R p' q'.
  Proof.
    intros HR Hskips. revert p. induction Hskips as [q|q r q' [? Hstep] _ IH]; intros p Hpq.
    - exists p. by split; [left|].
    - destruct (HR _ _ _ _ Hpq Hstep) as (u & ?%silent_answer_skips & (p' & ? & ?)%IH); [|done].
      exists p'. split; [|done]. by eapply rtc_transitive.
  Qed.

  Lemma simulation_of_answers g h R p q a q' : graph_simulation weak g h R →
    R p q → answer_in weak h q a q' → ∃ p', answer_in weak g p a p' ∧ R p' q'.
  Proof.
    intros HR Hpq [(? & -> & Hskips)|(u & v & Hbefore & Hstep & Hafter)]%answer_by_skips.
    - destruct (simulation_of_skips _ _ _ _ _ _ HR Hskips Hpq) as (p' & ? & ?).
      exists p'. rewrite answer_by_skips. auto.
    - destruct (simulation_of_skips _ _ _ _ _ _ HR Hbefore Hpq) as (p1 & ? & H1).
      destruct (HR _ _ _ _ H1 Hstep) as (p2 & ? & H2).
      destruct (simulation_of_skips _ _ _ _ _ _ HR Hafter H2) as (p3 & ? & ?).
      eauto using answer_between.
  Qed.

  Context (g : graph) (fuel : nat).

  Definition ends_of_steps (a s : nat) : list nat := (List.filter (λ e, Nat.eqb e.1 a) (g s)).*2.

  Definition skipped_to (s : nat) : list nat := if weak then ends_of_steps 0 s else [].

  (** Where all the answers of [s] to [a] end, unless the fuel runs out. *)
  Definition ends_of_answers (s a : nat) : option (list nat) :=
    before ← reachable_from skipped_to fuel [s];
    if weak && Nat.eqb a 0 then Some before
    else reachable_from skipped_to fuel (before ≫= ends_of_steps a).

  (** Whether an answer ends where [wanted] holds. The short ones are tried first. *)
  Definition can_answer (s a : nat) (wanted : nat → bool) : bool :=
    (weak && Nat.eqb a 0 && wanted s) || existsb wanted (ends_of_steps a s) ||
    match ends_of_answers s a with Some ends => existsb wanted ends | None => false end.

  Lemma ends_of_steps_ok a s t : t ∈ ends_of_steps a s ↔ (a, t) ∈ g s.
  Proof.
    unfold ends_of_steps. rewrite elem_of_list_fmap. setoid_rewrite elem_of_list_In.
    setoid_rewrite filter_In. setoid_rewrite Nat.eqb_eq. split.
    - by intros ([] & -> & ? & <-).
    - intros ?. by exists (a, t).
  Qed.

  Lemma skipped_to_ok s t : t ∈ skipped_to s ↔ weak = true ∧ (0, t) ∈ g s.
  Proof. unfold skipped_to. destruct weak; rewrite ?ends_of_steps_ok, ?elem_of_nil; naive_solver. Qed.

  Lemma skips_listed starts found t : reachable_from skipped_to fuel starts = Some found →
    t ∈ found ↔ ∃ s, s ∈ starts ∧ skips g s t.
  Proof.
    intros H. rewrite (reachable_from_ok _ _ _ _ _ H).
    split; intros (s & ? & Hreach); exists s; (split; [done|]); revert Hreach;
      apply rtc_subrel; intros ? ?; apply skipped_to_ok.
  Qed.

  Lemma ends_of_answers_ok s a ends t :
    ends_of_answers s a = Some ends → t ∈ ends ↔ answer_in weak g s a t.
  Proof.
    intros (before & Hlisted & H)%bind_Some.
    assert (∀ u, u ∈ before ↔ skips g s u) as Hbefore.
    { intros u. rewrite (skips_listed _ _ _ Hlisted). setoid_rewrite elem_of_list_singleton. naive_solver. }
    destruct (weak && Nat.eqb a 0) eqn:Hsilent.
    - apply andb_true_iff in Hsilent as [? ->%Nat.eqb_eq]. injection H as <-. rewrite Hbefore.
      split; [rewrite answer_by_skips; auto|by apply silent_answer_skips].
    - rewrite (skips_listed _ _ _ H), answer_by_skips. setoid_rewrite elem_of_list_bind.
      setoid_rewrite ends_of_steps_ok. setoid_rewrite Hbefore. split.
      + intros (v & (u & ? & ?) & ?). eauto 6.
      + intros [(Hweak & -> & _)|(u & v & ? & ? & ?)]; [by rewrite Hweak in Hsilent|eauto].
  Qed.

  Lemma can_answer_ok s a wanted :
    can_answer s a wanted = true → ∃ t, answer_in weak g s a t ∧ wanted t = true.
  Proof.
    unfold can_answer. rewrite !orb_true_iff, !andb_true_iff, Nat.eqb_eq, existsb_ok.
    intros [[[[? ->] ?]|(t & ?%ends_of_steps_ok & ?)]|H]; eauto using staying_answers, step_answers.
    destruct (ends_of_answers s a) eqn:Hends; [|done].
    apply existsb_ok in H as (t & Ht & ?). rewrite (ends_of_answers_ok _ _ _ _ Hends) in Ht. eauto.
  Qed.
End answers.

(** Bisimilar states of two graphs are related to the same states. *)
Lemma related_across weak symmetric g h (B : relation nat) p p' q q' :
  graph_simulation weak g h B → graph_simulation weak h g (flip B) → B p p' → B q q' →
  states_related weak symmetric h p' q' → states_related weak symmetric g p q.
Proof.
  intros Hforth Hback Hp Hq (R & ? & HR & Hconverse).
  set (across (R : relation nat) p q := ∃ p' q', B p p' ∧ B q q' ∧ R p' q').
  assert (∀ R, graph_simulation weak h h R → graph_simulation weak g g (across R)) as Hacross.
  { clear -Hforth Hback. intros R HR p q a r (p' & q' & Hp & Hq & Hpq) Hstep.
    destruct (Hback _ _ _ _ Hq Hstep) as (r' & H1 & ?).
    destruct (simulation_of_answers _ _ _ _ _ _ _ _ HR Hpq H1) as (s' & H2 & ?).
    destruct (simulation_of_answers _ _ _ _ _ _ _ _ Hforth Hp H2) as (s & ? & ?).
    exists s. split; [done|]. by exists s', r'. }
  exists (across R). split_and!; [by exists p', q'|auto|].
  intros Hflip%Hconverse%Hacross u v a w (v' & u' & ? & ? & ?) Hstep.
  destruct (Hflip u v a w) as (x & ? & x' & w' & ? & ? & ?); [by exists u', v'|done|].
  exists x. split; [done|]. by exists w', x'.
Qed.
