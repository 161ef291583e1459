(** What relations, partitions and strategies share: pairs of states, and runs that are retraced
    from the states they pass through. *)
From Psi.checker.games Require Export Game.
From Psi.checker.agents Require Export Nodes.

Section runs.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P Q R : agent.

  Context `{!guide} `{!settings}.

  Definition moves_at (x : node) : result moves := moves_of fuel copies x.

  Lemma moves_at_ok (x : node) c : moves_at x = Ok c → describes x c.
  Proof. exact (moves_of_ok fuel copies x c). Qed.

  Definition same_pairs (p q : node * node) : bool :=
    match align_pairs (node_sketch p.1, node_sketch p.2) (node_sketch q.1, node_sketch q.2) with
    | Some (free, bound1, bound2) =>
        congruent_by free bound1 (node_state p.1) (node_state q.1) &&
        congruent_by free bound2 (node_state p.2) (node_state q.2)
    | None => false
    end.

  Lemma same_pairs_ok S `{!stable S} (x y x' y' : node) :
    same_pairs (x, y) (x', y') = true → S x y ↔ S x' y'.
  Proof.
    unfold same_pairs. destruct (align_pairs _ _) as [[[free ?] ?]|]; [|done].
    intros [Ex%congruent_by_ok Ey%congruent_by_ok]%andb_true_iff. unfold agent_at. simpl in *.
    rewrite <-Ex, <-Ey. split; [apply stable_permute, _|apply (stable_back S), _].
  Qed.

  Definition nodes_after (c : moves) (l : label) (opened : nat) : list (result node) :=
    (λ d, d ≫= node_of opened) <$> successors c l.

  Lemma nodes_after_sound P c l n (y : node) :
    describes P c → Ok y ∈ nodes_after c l n → move P l y.
  Proof.
    intros HP (d & (R & -> & ->%node_of_ok)%eq_sym%bind_ok & ?)%elem_of_list_fmap.
    by eapply successors_ok.
  Qed.

  Lemma nodes_after_complete P c l n R : describes P c → move P l R →
    ∃ d, d ∈ nodes_after c l n ∧ ∀ y : node, d = Ok y → y ≈ R.
  Proof.
    intros HP (d & ? & Hd)%(successors_ok _ _ _ HP). eexists.
    split; [by apply (elem_of_list_fmap_1 _ _ d)|].
    by intros y (? & -> & ->%node_of_ok)%bind_ok.
  Qed.

  (** Runs [check] on every successor. *)
  Definition for_successors (c : moves) (l : label) (opened : nat) (check : node → result unit) :=
    for_all (λ d, d ≫= check) (nodes_after c l opened).

  Lemma for_successors_ok P c l n check u R : describes P c → for_successors c l n check = Ok u →
    move P l R → ∃ y : node, y ≈ R ∧ check y = Ok tt.
  Proof.
    intros HP Hall (d & Hd & ?)%(nodes_after_complete _ _ _ n _ HP).
    apply (for_all_ok _ _ _ Hall), bind_ok in Hd as (y & ? & ?). eauto.
  Qed.

  (** Those that resemble [hint], each once: equal ones would make backtracking exponential. *)
  Fixpoint candidates (hint : node) (seen : list node) (ds : list (result node)) :
    list (result node) :=
    match ds with
    | [] => []
    | Ok y :: ds =>
        if resembles (node_sketch y) (node_sketch hint) && negb (existsb (same y) seen)
        then Ok y :: candidates hint (y :: seen) ds else candidates hint seen ds
    | d :: ds => d :: candidates hint seen ds
    end.

  Lemma candidates_ok hint seen ds : candidates hint seen ds ⊆ ds.
  Proof.
    revert seen. induction ds as [|[] ds IH]; intros; simpl; repeat case_match; set_solver.
  Qed.

  (** Looks for a run from [x] through states like [path] whose end passes [finish]. The step with
      the label is still to come if [pending]. [moves_here] is called only if there is a step. *)
  Fixpoint retrace (l : label) (finish : node → result unit) (path : list node) (pending : bool)
      (x : node) (moves_here : unit → result moves) : result unit :=
    match path with
    | [] => if pending then Stop (Rejected NoSuchMove) else finish x
    | hint :: path =>
        c ← moves_here ();
        for_some (λ '(step, pending),
          for_some (λ d, y ← d; retrace l finish path pending y (λ _, moves_at y))
            (Rejected NoSuchMove)
            (candidates hint [] (nodes_after c step (if pending : bool then 0 else width l))))
          (Rejected NoSuchMove)
          ((if pending then [(l, false)] else []) ++ (if weak then [(Silently, pending)] else []))
    end.

  Definition run (x : node) (c : moves) (l : label) (path : list node) (finish : node →
    result unit) :=
    retrace l finish path (negb (weak && bool_decide (l = Silently))) x (λ _, Ok c).

  Lemma retrace_ok l finish path pending (x : node) moves_here u :
    (∀ c, moves_here () = Ok c → describes x c) →
      retrace l finish path pending x moves_here = Ok u →
    ∃ y : node, finish y = Ok tt ∧
      if pending then answer weak x l y else if weak then taus x y else x ≈ y.
  Proof.
    destruct u. revert pending x moves_here.
    induction path as [|hint path IH]; intros pending x moves_here Hmoves.
    { destruct pending; [done|]. exists x. destruct weak; by split; [|try apply taus_refl]. }
    intros (c & Hc%Hmoves & ([step next] & Hoption & Hsome)%for_some_ok)%bind_ok.
    apply for_some_ok in Hsome as (d & Hd%candidates_ok & (y & -> & Hrest)%bind_ok).
    apply (nodes_after_sound _ _ _ _ _ Hc) in Hd.
    apply IH in Hrest as (z & ? & Hz); [|intros ?; apply moves_at_ok].
    exists z. split; [done|]. apply elem_of_app in Hoption as [Hoption|Hoption].
    - destruct pending; [|set_solver]. apply elem_of_list_singleton in Hoption as [= -> ->].
      apply (answer_once weak) in Hd. destruct weak; [|by rewrite <-Hz].
      eapply answer_padded; [done|by apply taus_refl|done..].
    - destruct weak; [|set_solver]. apply elem_of_list_singleton in Hoption as [= -> ->].
      apply taus_once in Hd.
      destruct pending; [|by eapply taus_trans]. eapply answer_padded; [done..|by apply taus_refl].
  Qed.

  Lemma run_ok (x : node) c l path finish u : describes x c → run x c l path finish = Ok u →
    ∃ y : node, finish y = Ok tt ∧ answer weak x l y.
  Proof.
    intros ? (y & ? & Hy)%retrace_ok; [|by intros ? [= <-]]. exists y. split; [done|].
    destruct weak; [|done]. case_bool_decide; [subst|done]. unfold answer. by rewrite decide_True.
  Qed.
End runs.
