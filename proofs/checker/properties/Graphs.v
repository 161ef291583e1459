(** Checks that a finite graph has exactly the steps of some states, none of which opens a name or
    receives a new one. Traces and branching bisimilarity are then those of the graph. *)
From Psi.checker.automata Require Import Observing.
From Psi.checker.properties Require Export Referee Observation.

Section graphs.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!logic} `{!sound_logic} `{!guide}
    `{!lister} `{!sound_lister}.
  Implicit Types P Q : agent.

  Record charted := Charted {
    charted_states : entries (node * list (nat * nat));
    action_numbered : nat → action;
    number_of_action : action → nat;
    (** Bounds the steps of each walk along silent edges. *)
    walk_fuel : nat;
  }.

  Context (C : charted).
  Notation act := (action_numbered C).
  Notation number := (number_of_action C).
  Notation state_at i := (entry (charted_states C) i).1.
  Notation charted_count := (Nodes.size (charted_states C)).

  Definition charted_graph : graph :=
    λ i, if Nat.ltb i (charted_count) then (entry (charted_states C) i).2 else [].

  Definition check_same_node (j : nat) (z : node) : result unit :=
    require (Nat.ltb j (charted_count) && same z (state_at j)) (Rejected NotClosed).

  Definition check_edge (x : node) (edge : nat * nat) : result unit :=
    _ ← require (bool_decide (number (act edge.1) = edge.1 ∧ bn (act edge.1) = [])) (Rejected NoSuchMove);
    for_some (λ d, d ≫= check_same_node edge.2) (Rejected NoSuchMove) (successors_in 𝟏 x (act edge.1)).

  (** An input of a name that is in no edge is thus found missing. *)
  Definition charted_names (i : nat) : list name :=
    first_fresh :: names (𝟏, agent_at (state_at i)) ++ (charted_graph i ≫= λ edge, names (act edge.1)).

  Definition check_charted (i : nat) : result unit :=
    let '(x, edges, known) := (state_at i, charted_graph i, charted_names i) in
    _ ← for_all (check_edge x) edges;
    '(actions : list action) ← traverse id
      ([Ok Tau] ++ outputs_of None known 𝟏 (node_state x) ++ inputs_of None known 𝟏 (node_state x));
    for_all (λ α, for_successors_in 𝟏 x α (λ z, for_some (λ edge,
        _ ← require (bool_decide (act edge.1 = α)) (Rejected NotClosed); check_same_node edge.2 z)
      (Rejected NotClosed) edges)) (remove_dups actions).

  Definition check_agents_observed o r sign argument (p q : nat) P Q : result unit :=
    _ ← require (bool_decide (act 0 = Tau ∧ number Tau = 0)) (Rejected NoSuchMove);
    _ ← node_of 0 P ≫= check_same_node p;
    _ ← node_of 0 Q ≫= check_same_node q;
    _ ← for_range check_charted 0 (charted_count);
    check_observed charted_graph (walk_fuel C) o r sign argument p q.

  Definition stands_at P (i : nat) : Prop := i < charted_count ∧ P ≈ state_at i.

  Lemma check_same_node_ok j (z : node) u P : check_same_node j z = Ok u → P ≈ z → stands_at P j.
  Proof. intros [?%Nat.ltb_lt ?%same_ok]%require_ok%andb_true_iff ?. by split; [|etrans]. Qed.

  Section charted.
    Context (Hall : ∀ i, i < charted_count → check_charted i = Ok tt).
    Context (Htau : act 0 = Tau) (Hzero : number Tau = 0).

    Lemma edge_is_step P i a j : stands_at P i → (a, j) ∈ charted_graph i →
      (number (act a) = a ∧ bn (act a) = []) ∧ ∃ P', 𝟏 ▷ P -[act a]-> P' ∧ stands_at P' j.
    Proof.
      intros [(? & Hedges & _)%Hall%bind_ok E%symmetry]
        (? & [? Hbn]%require_ok%bool_decide_eq_true & (z & Hz & Hsame)%in_some)%(for_all_ok _ _ _ Hedges)%bind_ok.
      apply successors_sound in Hz as (_ & Q' & Hstep & ?). cbn [fst snd] in *.
      destruct (bisimilar_answers _ _ _ E _ _ Hstep) as (P' & ? & E'); [rewrite Hbn; side|].
      split; [done|]. exists P'. split; [done|]. apply (check_same_node_ok _ _ _ _ Hsame). by rewrite <-E'.
    Qed.

    Lemma new_step_is_edge P i α P' : stands_at P i → 𝟏 ▷ P -[α]-> P' → bn α ## names P ++ charted_names i →
      ∃ a j, (a, j) ∈ charted_graph i ∧ α = act a ∧ stands_at P' j.
    Proof.
      intros HP Hstep Hfresh. pose proof HP as [(_ & _ & (actions & Hactions & Hchecked)%bind_ok)%Hall%bind_ok E].
      assert (names (𝟏, agent_at (state_at i)) ⊆ charted_names i) as Hknown by (unfold charted_names; side).
      destruct (bisimilar_answers _ _ _ E _ _ Hstep) as (Q' & HQ & E'); [side|].
      assert (listed_up_to (charted_names i) ([Ok Tau] ++ outputs_of None (charted_names i) 𝟏 (node_state (state_at i)) ++
        inputs_of None (charted_names i) 𝟏 (node_state (state_at i))) α) as (π & Hπ & Hfixed & Hin%(all_listed _ _ _ Hactions)).
      { apply listed_app. destruct α; [left; apply listed_as_it_is, admits_one|right; apply listed_app..];
          [left; apply (outputs_of_ok _ _ _ _ _ _ _ _ _ HQ)|right; apply (inputs_of_ok _ _ _ _ _ _ _ _ HQ)];
          first [done|apply list_subseteq_nil|side]. }
      apply elem_of_remove_dups in Hin. pose proof (step_rename π _ _ _ _ HQ) as Hmoved.
      assert (bn (rename_action π α) ♯ rename π (agent_at (state_at i))) as Hnew by (rewrite bn_rename; solve_renamed π).
      rewrite rename_unit, (rename_kept _ _ (agent_at (state_at i)) Hfixed) in Hmoved by (done || side).
      rewrite (rename_kept _ _ (agent_at (state_at i)) Hfixed) in Hnew by side.
      pose proof (for_all_ok _ _ _ Hchecked _ Hin) as Hsuccessors.
      assert (rename_action π α = α) as Eα.
      { destruct (successors_complete _ _ _ _ _ _ _ Hsuccessors (reflexivity _) Hmoved Hnew)
          as (z & _ & ([a j] & Hedge & (? & Ea%require_ok%bool_decide_eq_true & _)%bind_ok)%for_some_ok).
        destruct (edge_is_step _ _ _ _ HP Hedge) as [[_ Hbn] _]. cbn [fst] in Ea. destruct Hπ as (τ & Hl & ?).
        rewrite <-(rename_action_cancel π τ α) at 2 by done. rewrite <-Ea. symmetry. apply rename_action_fixed.
        rewrite Hbn. intros b Hb. rewrite <-(Hfixed b) at 1; [done|].
        right. apply elem_of_app. right. apply elem_of_list_bind. by exists (a, j). }
      rewrite Eα in *. destruct (successors_complete _ _ _ _ _ _ _ Hsuccessors E Hstep)
        as (z & ? & ([a j] & ? & (? & ?%require_ok%bool_decide_eq_true & ?)%bind_ok)%for_some_ok); [side|].
      exists a, j. eauto using check_same_node_ok.
    Qed.

    (** With its opened names moved away the step is an edge, so it opens none. *)
    Lemma step_is_charted P i α P' : stands_at P i → 𝟏 ▷ P -[α]-> P' → bn α ♯ P →
      ∃ a j, (a, j) ∈ charted_graph i ∧ α = act a ∧ stands_at P' j.
    Proof.
      intros HP Hstep (π & ? & Hπ & Haway)%(move_away _ _ (names P ++ charted_names i)).
      pose proof (step_rename π _ _ _ _ Hstep) as Hmoved. rewrite rename_unit, (rename_fixed π P) in Hmoved by done.
      destruct (new_step_is_edge _ _ _ _ HP Hmoved) as (a & j & Hedge & Ea & _); [by rewrite bn_rename|].
      destruct (edge_is_step _ _ _ _ HP Hedge) as [[_ Hbn] _]. rewrite <-Ea, bn_rename in Hbn.
      apply fmap_nil_inv in Hbn. apply (new_step_is_edge _ _ _ _ HP Hstep). rewrite Hbn. by intros ? ?%elem_of_nil.
    Qed.

    (** * Traces *)

    Definition are_labels (ls : list nat) : Prop := Forall (λ a, number (act a) = a) ls.

    Lemma trace_of_graph X P i ls : stands_at P i → graph_trace charted_graph i ls →
      agent_trace X P (act <$> ls) ∧ are_labels ls.
    Proof.
      revert X P i. induction ls as [|a ls IH]; intros X P i HP; [by split; [|constructor]|].
      intros (j & ([? Hbn] & P' & ? & HP')%(edge_is_step _ _ _ _ HP) & [? ?]%(IH (names (act a) ++ X) _ _ HP')).
      split; [|by constructor]. exists P'. rewrite Hbn. split_and!; [done|by intros ? ?%elem_of_nil|done].
    Qed.

    Lemma trace_of_agent X P i αs : stands_at P i → agent_trace X P αs →
      ∃ ls, graph_trace charted_graph i ls ∧ αs = act <$> ls.
    Proof.
      revert X P i. induction αs as [|α αs IH]; intros X P i HP; [by exists []|]. intros (P' & Hstep & ? & Hrest).
      destruct (step_is_charted _ _ _ _ HP Hstep) as (a & j & ? & -> & HP'); [side|].
      destruct (IH _ _ _ HP' Hrest) as (ls & ? & ->). exists (a :: ls). by split; [exists j|].
    Qed.

    Lemma silent_label a : number (act a) = a → act a = Tau ↔ a = 0.
    Proof. split; congruence. Qed.

    Lemma seen_labels weakly ls : are_labels ls →
      seen_of weakly is_tau (act <$> ls) = act <$> seen_of weakly (Nat.eqb 0) ls ∧
      number <$> seen_of weakly is_tau (act <$> ls) = seen_of weakly (Nat.eqb 0) ls.
    Proof.
      induction 1 as [|a ls Ha _ [IH1 IH2]]; [done|]. rewrite fmap_cons. unfold seen_of in *. cbn [List.filter].
      assert (is_tau (act a) = Nat.eqb 0 a) as ->.
      { apply eq_true_iff_eq. rewrite Nat.eqb_eq. pose proof (silent_label a Ha). destruct (act a); naive_solver. }
      destruct (negb _); [|done]. rewrite !fmap_cons. split; congruence.
    Qed.

    Lemma includes_by_graph weakly P Q p q : stands_at P p → stands_at Q q →
      agent_includes weakly P Q ↔ graph_includes charted_graph weakly p q.
    Proof.
      intros HP HQ. split.
      - intros Hincludes ls [(βs & (ms & Hms & ->)%(trace_of_agent _ _ _ _ HP) & E)%Hincludes Hls]%(trace_of_graph (names (P, Q)) _ _ _ HQ).
        exists ms. split; [done|]. apply (trace_of_graph [] _ _ _ HP) in Hms as [_ Hms].
        by rewrite <-(proj2 (seen_labels _ _ Hms)), <-(proj2 (seen_labels _ _ Hls)), E.
      - intros Hincludes αs (ls & Hls & ->)%(trace_of_agent _ _ _ _ HQ). destruct (Hincludes _ Hls) as (ms & Hms & E).
        apply (trace_of_graph (names (P, Q)) _ _ _ HP) in Hms as [? Hms].
        apply (trace_of_graph [] _ _ _ HQ) in Hls as [_ Hls]. exists (act <$> ms).
        by rewrite (proj1 (seen_labels _ _ Hms)), (proj1 (seen_labels _ _ Hls)), E.
    Qed.

    (** * Branching *)

    Lemma silence_of_graph P i j : silently charted_graph i j → stands_at P i →
      ∃ P', silent_steps 𝟏 P P' ∧ stands_at P' j.
    Proof.
      intros Hsteps. revert P. induction Hsteps as [i|i k j Hedge _ IH]; intros P HP; [exists P; by split; [left|]|].
      destruct (edge_is_step _ _ _ _ HP Hedge) as (_ & P1 & Hstep & (P' & ? & ?)%IH). rewrite Htau in Hstep.
      exists P'. by split; [apply (rtc_l _ _ P1)|].
    Qed.

    Lemma step_of_label P i a P' : stands_at P i → 𝟏 ▷ P -[act a]-> P' → number (act a) = a ∧ bn (act a) = [] →
      ∃ j, (a, j) ∈ charted_graph i ∧ stands_at P' j.
    Proof.
      intros HP Hstep [? Hbn]. destruct (step_is_charted _ _ _ _ HP Hstep) as (b & j & Hedge & ? & ?); [rewrite Hbn; side|].
      destruct (edge_is_step _ _ _ _ HP Hedge) as [[? _] _]. exists j. by replace a with b by congruence.
    Qed.

    Lemma silence_of_agent P P' i : silent_steps 𝟏 P P' → stands_at P i →
      ∃ j, silently charted_graph i j ∧ stands_at P' j.
    Proof.
      intros Hsteps. revert i. induction Hsteps as [P|P P1 P' Hstep _ IH]; intros i HP; [exists i; by split; [left|]|].
      destruct (step_of_label P i 0 P1) as (k & ? & (j & ? & ?)%IH); [done|by rewrite Htau..|].
      exists j. by split; [apply (rtc_l _ _ k)|].
    Qed.

    Lemma branching_of_graph R : graph_branching charted_graph R →
      agent_branching (λ P Q, ∃ p q, stands_at P p ∧ stands_at Q q ∧ R p q).
    Proof.
      intros HR P Q (p & q & HP & HQ & [? Hanswers]%HR). split; [by exists q, p|]. intros α P' Hstep ?.
      destruct (step_is_charted _ _ _ _ HP Hstep) as (a & p' & Hedge%Hanswers & -> & ?); [side|].
      destruct Hedge as [[-> ?]|(q1 & q' & Hq1 & Hedge & ? & ?)]; [left; split; [done|by exists p', q]|right].
      destruct (silence_of_graph _ _ _ Hq1 HQ) as (Q1 & ? & HQ1).
      destruct (edge_is_step _ _ _ _ HQ1 Hedge) as (_ & Q' & ? & ?).
      exists Q1, Q'. split_and!; [done..|by exists p, q1|by exists p', q'].
    Qed.

    Lemma branching_of_agents R : agent_branching R →
      graph_branching charted_graph (λ p q, ∃ P Q, stands_at P p ∧ stands_at Q q ∧ R P Q).
    Proof.
      intros HR p q (P & Q & HP & HQ & [? Hanswers]%HR). split; [by exists Q, P|].
      intros a p' (Ha & P' & Hstep & ?)%(edge_is_step _ _ _ _ HP).
      destruct (Hanswers _ _ Hstep) as [[? ?]|(Q1 & Q' & HQ1 & HQ' & ? & ?)]; [rewrite (proj2 Ha); side|..].
      - left. split; [by apply silent_label; [apply Ha|]|by exists P', Q].
      - destruct (silence_of_agent _ _ _ HQ1 HQ) as (q1 & ? & Hq1).
        destruct (step_of_label _ _ _ _ Hq1 HQ' Ha) as (q' & ? & ?).
        right. exists q1, q'. split_and!; [done..|by exists P, Q1|by exists P', Q'].
    Qed.

    Lemma observed_by_graph o P Q p q : stands_at P p → stands_at Q q →
      agents_observed o P Q ↔ states_observed charted_graph o p q.
    Proof.
      intros HP HQ. destruct o; simpl.
      - by rewrite (includes_by_graph _ _ _ _ _ HP HQ), (includes_by_graph _ _ _ _ _ HQ HP).
      - split; [intros (R & HR%branching_of_agents & ?)|intros (R & HR%branching_of_graph & ?)];
          eexists; (split; [exact HR|by eexists _, _]).
    Qed.
  End charted.

  Theorem check_agents_observed_ok o r sign argument p q P Q u :
    check_agents_observed o r sign argument p q P Q = Ok u → signed sign (agents_observed o P Q).
  Proof.
    intros (? & [? ?]%require_ok%bool_decide_eq_true & (? & (? & EP%node_of_ok%symmetry & HP)%bind_ok &
      (? & (? & EQ%node_of_ok%symmetry & HQ)%bind_ok & (? & Hall & E%check_observed_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok.
    enough (agents_observed o P Q ↔ states_observed charted_graph o p q) as Hsame
      by (destruct sign; simpl; by rewrite Hsame).
    apply observed_by_graph; [|done..|by eapply check_same_node_ok|by eapply check_same_node_ok].
    intros i ?. apply (for_range_ok _ _ _ _ Hall). lia.
  Qed.
End graphs.
