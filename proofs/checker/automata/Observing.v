(** The check of traces, branching bisimilarity and formulas on a graph, and the theorem that what
    it accepts is so. *)
From Psi.checker.automata Require Export Reduction Traces Branching.
From Psi.checker.properties Require Export Claims.

(** Each speaks of the graph of the classes. *)
Inductive observed_argument :=
  | InOneClass
  | ByInclusions (inclusions : nat → list (list nat))
  | ByOneTrace (of_right : bool) (labels : list nat)
  | ByParting (attacks : list graph_attack).

Section observed.
  Context (g : graph) (fuel : nat) (o : observation) (given : reduction).

  Definition passes_silence : bool := match o with ByTraces weakly _ => weakly | ByBranching => true end.

  (** Every step of a state is to be an edge of its class, or inert. *)
  Definition unspared : reduction :=
    Build_reduction (state_count given) (class_of_state given) (rank_of_state given) (edges_of_class given) (λ _, NoPairs).

  Notation weak := passes_silence.
  Notation classes := (quotient_graph unspared).
  Notation count := (state_count given).

  Definition argument_shows (sign : bool) (argument : observed_argument) (c d : nat) : bool :=
    match sign, argument, o with
    | true, InOneClass, _ => Nat.eqb c d
    | true, ByInclusions inclusions, ByTraces _ both_ways =>
        let starts := includes_start weak classes fuel count inclusions in
        starts c d && (negb both_ways || starts d c) &&
        if failure_below (inclusions_hold weak classes fuel count inclusions) count then false else true
    | false, ByOneTrace of_right labels, ByTraces _ both_ways =>
        let has c := decide_replays weak classes fuel [c] labels in
        (of_right || both_ways) && bool_decide (has c = Some (negb of_right) ∧ has d = Some of_right)
    | false, ByParting attacks, ByBranching => attacks_part classes fuel NoPairs attacks (c, d)
    | _, _, _ => false
    end.

  Definition check_observed (sign : bool) (argument : observed_argument) (p q : nat) : result unit :=
    _ ← require (Nat.ltb p count && Nat.ltb q count) (Rejected NotTheStatement);
    _ ← for_range (λ s, require (state_fits weak g fuel unspared s) (Rejected WrongClass)) 0 count;
    require (argument_shows sign argument (class_of_state given p) (class_of_state given q))
      (Rejected (if sign then MoveUnanswered else AnswerUnrefuted)).

  Section fitting.
    Context (Hstates : ∀ s, s < count → state_fits weak g fuel unspared s = true).
    Let Hclasses c (_ : c < count) : class_fits weak fuel unspared c = true := eq_refl.
    Notation member := (in_class unspared).

    Lemma includes_by_classes p q c d : member p c → member q d →
      graph_includes g weak p q ↔ graph_includes classes weak c d.
    Proof.
      pose proof (class_answers_state _ _ _ unspared Hstates Hclasses) as Hforth.
      pose proof (state_answers_class _ _ _ unspared Hstates Hclasses) as Hback.
      intros Hp Hq. rewrite !includes_by_replays. split; intros Hall ls ?.
      - by eapply (simulation_replays _ _ _ _ _ _ _ Hforth Hp), Hall, (simulation_replays _ _ _ _ _ _ _ Hback Hq).
      - by eapply (simulation_replays _ _ _ _ _ _ _ Hback Hp), Hall, (simulation_replays _ _ _ _ _ _ _ Hforth Hq).
    Qed.

    Lemma step_is_edge s c a t : member s c → (a, t) ∈ g s →
      ∃ d, member t d ∧ (a = 0 ∧ d = c ∨ (a, d) ∈ classes c).
    Proof.
      intros [[[_ Hsteps]%andb_true_iff _]%Hstates%andb_true_iff <-] Hstep.
      apply (proj1 (forallb_ok _ _) Hsteps), andb_true_iff in Hstep as [?%Nat.leb_le Hstep].
      eexists. split; [done|]. cbn [fst snd] in Hstep. rewrite !orb_true_iff, !andb_true_iff, !Nat.eqb_eq in Hstep.
      destruct Hstep as [[?|?%has_pair_ok]|?]; [tauto|by right|done].
    Qed.

    Lemma edge_is_reached s c a d : member s c → (a, d) ∈ classes c →
      ∃ u t, silently g s u ∧ member u c ∧ (a, t) ∈ g u ∧ member t d.
    Proof.
      intros Hs (u & t & Hu & ?)%(state_reaches_edge _ _ _ unspared Hstates Hclasses _ _ _ _ Hs). exists u, t.
      split; [|done]. revert Hu. apply rtc_subrel. by intros ? ? [].
    Qed.

    Lemma one_class_branching : graph_branching g (λ p q, ∃ c, member p c ∧ member q c).
    Proof.
      intros p q (c & Hp & Hq). split; [eauto|].
      intros a p' (d & ? & [[-> ->]|(u & t & ? & ? & ? & ?)%(edge_is_reached _ _ _ _ Hq)])%(step_is_edge _ _ _ _ Hp);
        [eauto|right; exists u, t; eauto 8].
    Qed.

    Lemma parted_classes attacks p q c d : attacks_part classes fuel NoPairs attacks (c, d) = true →
      member p c → member q d → ¬ states_observed g ByBranching p q.
    Proof.
      intros Hattacks Hp Hq (R & HR & Hpq).
      assert (semi_branching g classes member) as Hup.
      { intros s e a t Hs (f & ? & ?)%(step_is_edge _ _ _ _ Hs). exists e, f. by split; [left|]. }
      assert (semi_branching classes g (flip member)) as Hdown.
      { intros e s a f Hs (u & t & ? & ? & ? & ?)%(edge_is_reached _ _ _ _ Hs). exists u, t. auto. }
      refine (attacks_part_ok _ _ _ (semi_composed _ _ _ _ _ Hdown (semi_composed _ _ _ _ _ (branching_is_semi _ _ HR) Hup))
        _ _ _ _ Hattacks _ _); [|by intros ? ?%elem_of_nil|by exists p; split; [|exists q]].
      intros e f (s & ? & t & [? _]%HR & ?). exists t. by split; [|exists s].
    Qed.

    Lemma argument_shows_ok sign argument p q c d : argument_shows sign argument c d = true →
      member p c → member q d → signed sign (states_observed g o p q).
    Proof.
      intros E Hp Hq. pose proof (includes_by_classes _ _ _ _ Hp Hq) as Hforth.
      pose proof (includes_by_classes _ _ _ _ Hq Hp) as Hback.
      pose proof one_class_branching as Hsame. pose proof (λ attacks E, parted_classes attacks p q c d E Hp Hq) as Hparted.
      clear Hclasses Hstates. unfold argument_shows, passes_silence in *.
      destruct sign, argument as [|inclusions|of_right labels|attacks], o as [weakly both_ways|]; try discriminate;
        cbn [signed states_observed]; rewrite ?Hforth, ?Hback.
      - apply Nat.eqb_eq in E as ->. split; intros; intros ls ?; eauto.
      - apply Nat.eqb_eq in E as ->. eexists. split; [exact Hsame|by exists d].
      - destruct (failure_below _ _) eqn:Hall; [by rewrite andb_false_r in E|].
        rewrite !andb_true_iff in E. destruct E as [[? ?] _].
        split; [|intros ->]; by apply (includes_start_ok _ _ _ _ _ (failure_below_ok _ _ Hall)).
      - apply andb_true_iff in E as [Hside [Hc%decide_replays_ok Hd%decide_replays_ok]%bool_decide_eq_true].
        setoid_rewrite elem_of_list_singleton in Hc. setoid_rewrite elem_of_list_singleton in Hd.
        rewrite !includes_by_replays. clear -Hside Hc Hd. intros [Hcd Hdc]. destruct of_right.
        + destruct (proj1 Hd eq_refl) as (? & -> & ?). enough (false = true) by done. apply Hc. eauto.
        + destruct (proj1 Hc eq_refl) as (? & -> & ?). enough (false = true) by done. apply Hd. eauto.
      - by eapply Hparted.
    Qed.
  End fitting.

  Theorem check_observed_ok sign argument p q u :
    check_observed sign argument p q = Ok u → signed sign (states_observed g o p q).
  Proof.
    intros (? & [?%Nat.ltb_lt ?%Nat.ltb_lt]%require_ok%andb_true_iff & (? & Hall & E%require_ok)%bind_ok)%bind_ok.
    refine (argument_shows_ok _ _ _ _ _ _ _ E _ _); [|done..].
    intros s ?. eapply require_ok, (for_range_ok _ _ _ _ Hall). lia.
  Qed.
End observed.

(** * Formulas. A claim is a state *)

Definition passed_states (g : graph) (p : edge_pattern * bool) (s : nat) : list nat :=
  (List.filter (λ step, edge_matches p.1 step.1) ((if p.2 then [(0, s)] else []) ++ g s)).*2.

Lemma passed_states_ok g p Ls s Ns t : edge_leads g p Ls s Ns t ↔ Ns = [] ∧ t ∈ passed_states g p s.
Proof.
  unfold passed_states, edge_leads. rewrite elem_of_list_fmap. setoid_rewrite elem_of_list_In.
  setoid_rewrite filter_In. setoid_rewrite in_app_iff. apply and_iff_compat_l. split.
  - intros (a & ? & Hstep). exists (a, t). destruct p as [? []]; naive_solver.
  - intros ([a ?] & -> & Hstep & ?). exists a. destruct p as [? []]; naive_solver.
Qed.

Definition graph_referee (g : graph) : referee Empty_set (edge_pattern * bool) nat := {|
  test_claim _ _ := Ok false;
  for_each_passed p s check := for_all check (passed_states g p s);
  for_one_passed p s check := for_some check (Rejected NoSuchMove) (passed_states g p s);
  values_bound _ := 0;
  forget_values _ s := s;
  is_subsumed := Nat.eqb;
|}.

Lemma graph_referee_fair g : fair (graph_referee g) (λ _ _ _, False) (edge_leads g) (λ s _ t, s = t).
Proof.
  split; simpl.
  - intros [].
  - intros p s check u Ls ? Ns t Hall <- [_ ?%(for_all_ok _ _ _ Hall)]%passed_states_ok. eauto.
  - intros p s check u Ls ? (t & ? & ?)%for_some_ok <-. exists [], t, t. by rewrite passed_states_ok.
  - by intros * [-> _].
  - done.
  - by intros s t _ w ->%Nat.eqb_eq.
Qed.

Inductive graph_evidence :=
  | AboutClasses (r : reduction) (argument : observed_argument)
  | AboutParts (T : claim_tables nat).

(** [sign] says whether the answer is yes. *)
Definition check_question (g : graph) (fuel : nat) (question : graph_question) (sign : bool)
    (e : graph_evidence) : result unit :=
  match question, e with
  | AreObserved o p q, AboutClasses r argument => check_observed g fuel o r sign argument p q
  | DoesSatisfy F s, AboutParts T => check_claims (graph_referee g) T F sign s
  | _, _ => Stop (Rejected OtherVerdict)
  end.

Theorem check_question_sound g fuel question sign e :
  check_question g fuel question sign e = Ok () →
  if sign then is_so_of g question else ¬ is_so_of g question.
Proof.
  destruct question, e; try discriminate; [apply check_observed_ok|].
  intros E. by apply (check_claims_ok _ _ _ _ _ (graph_referee_fair g) _ _ _ _ _ _ E).
Qed.
