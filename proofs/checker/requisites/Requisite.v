(** Checks a proof that an instance meets a requisite. *)
From Psi.checker.requisites Require Export Goals Termination Confluence Orthogonality.

(** Nothing here is trusted. *)
Record hints := {
  hinted_orders : orders;
  hinted_strata : list nat;
  (** One for each situation of [goals_of]. *)
  hinted_arguments : list argument;
}.

Section check.
  Context (D : declarations).

  Global Instance expressible_rules_dec terminates : Decision (expressible_rules D terminates).
  Proof. unfold expressible_rules. apply _. Defined.

  Definition evaluation_ends (o : orders) : bool :=
    terminates_by D o &&
      bool_decide (Forall (λ r, all_declared D (replacement r) = true) (rewrite_rules D)).

  Definition settles (tasks : list (situation * list claim)) (h : hints) : bool :=
    bool_decide (expressible_rules D (evaluation_ends (hinted_orders h))) &&
    stratified D (hinted_strata h) &&
    bool_decide (Forall2 (λ task a, argues D task.1 task.2 a = true) tasks (hinted_arguments h)).

  Definition is_proved (R : requisite) (h : hints) : bool :=
    match R with
    | Termination => terminates_by D (hinted_orders h)
    | Confluence =>
        orthogonal D comparison_depth ||
        terminates_by D (hinted_orders h) &&
          forallb (pairs_join D comparison_depth) (rewrite_rules D)
    | _ => settles (goals_of D R) h
    end.

  Context `{!safe_rewrites D}.

  Lemma settles_ok tasks h : settles tasks h = true →
    ∃ terminates (reduction : reducer D terminates) ranks,
      stratified D ranks = true ∧ expressible_rules D terminates ∧
      Forall2 (λ task a, argues D task.1 task.2 a = true) tasks (hinted_arguments h).
  Proof.
    intros [[Hrules Hstrata]%andb_true_iff Hargs]%andb_true_iff.
    apply bool_decide_eq_true in Hrules, Hargs.
    assert (inhabited (reducer D (evaluation_ends (hinted_orders h)))) as [Hreducer].
    { destruct (evaluation_ends _) eqn:E; [|apply reducer_without_rules].
      apply andb_true_iff in E as [?%terminates_by_ok ?%bool_decide_eq_true].
      by apply reducer_with_rules. }
    by eexists _, Hreducer, _.
  Qed.

  Theorem is_proved_ok R h : is_proved R h = true → meets D R.
  Proof.
    destruct R; try (intros (? & ? & ? & Hstrata & Hrules & ?)%settles_ok;
      by eapply (goals_suffice D _ _ Hstrata Hrules)); [|apply terminates_by_ok].
    intros [?%orthogonal_confluent|[?%terminates_by_ok Hpairs]%andb_true_iff]%orb_true_iff; [done|].
    by apply (pairs_confluent D _ Hpairs).
  Qed.
End check.
