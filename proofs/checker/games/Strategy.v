(** A refutation as the attacker's strategy: every answer to the attack of a play ends in an
    earlier play. *)
From Psi.checker.games Require Export Runs.

Section strategy.
  Context `{definitions} `{!oracle} `{!correct} `{!guide} `{!settings}.

  Record play := Play {
    play_left : node;
    play_right : node;
    left_attacks : bool;
    attack : label;
    attack_path : list node;
    (** Every state that the defender can be in before the action, in a weak game, and after it. *)
    before_action : list node;
    after_action : list node;
    (** The indices of the plays that the answers end in. *)
    sequels : list nat;
  }.

  Definition among (ys : list node) (P : agent) : Prop := ∃ y : node, y ∈ ys ∧ y ≈ P.

  Definition check_among (ys : list node) (x : node) : result unit :=
    require (existsb (same x) ys) (Rejected AnswerUnrefuted).

  (** Every step with the label from one of [xs] ends among [ys]. *)
  Definition check_steps (xs : list node) (l : label) (opened : nat) (ys : list node) :
    result unit :=
    for_all (λ x, c ← moves_at x; for_successors c l opened (check_among ys)) xs.

  Definition check_answers (defender : node) (p : play) : result unit :=
    let l := attack p in
    if weak then
      _ ← if decide (l = Silently) then check_among (after_action p) defender else
          _ ← check_among (before_action p) defender;
          _ ← check_steps (before_action p) Silently 0 (before_action p);
          check_steps (before_action p) l (width l) (after_action p);
      check_steps (after_action p) Silently (width l) (after_action p)
    else check_steps [defender] l (width l) (after_action p).

  Context (plays : entries play).

  Definition is_play (bound : nat) (position : node * node) (i : nat) : bool :=
    Nat.ltb i bound && same_pairs position (play_right (entry plays i), play_left (entry plays i)).

  Definition check_play (i : nat) : result unit :=
    let p := entry plays i in
    let attacker := if left_attacks p then play_left p else play_right p in
    _ ← require (negb (left_attacks p) || both_attack) (Rejected WrongSide);
    _ ← check_answers (if left_attacks p then play_right p else play_left p) p;
    c ← moves_at attacker;
    run attacker c (attack p) (attack_path p) (λ x,
      require (forallb (λ y, existsb (is_play i (if left_attacks p then (y, x) else (x, y)))
        (sequels p))
                 (after_action p)) (Rejected AnswerUnrefuted)).

  Definition check_strategy (start : nat) (P Q : agent) : result unit :=
    x ← node_of 0 P; y ← node_of 0 Q;
    _ ← require (is_play (size plays) (y, x) start) (Rejected NotTheStatement);
    for_range check_play 0 (size plays).

  Lemma check_among_ok ys x u : check_among ys x = Ok u → among ys x.
  Proof. intros (y & ?%elem_of_list_In & ?%same_ok)%require_ok%existsb_exists. by exists y. Qed.

  Lemma among_equal ys P Q : among ys P → P ≈ Q → among ys Q.
  Proof. intros (y & ? & ?) E. exists y. by rewrite <-E. Qed.

  Lemma check_steps_ok xs l n ys u P R :
    check_steps xs l n ys = Ok u → among xs P → move P l R → among ys R.
  Proof.
    intros Hall (x & (c & Hc%moves_at_ok & Hx)%(for_all_ok _ _ _ Hall)%bind_ok & <-) Hmove.
    destruct (for_successors_ok _ _ _ _ _ _ _ Hc Hx Hmove) as (y & ? & ?%check_among_ok).
    by eapply among_equal.
  Qed.

  Lemma closed_under_taus xs n u P R :
    check_steps xs Silently n xs = Ok u → among xs P → taus P R → among xs R.
  Proof. intros ?. apply taus_invariant; eauto using among_equal, check_steps_ok. Qed.

  Lemma check_answers_ok (defender : node) p u R :
    check_answers defender p = Ok u → answer weak defender (attack p) R → among (after_action p) R.
  Proof.
    unfold check_answers, answer. destruct weak; [case_decide|]; intros Hcheck; succeeded.
    - eauto using closed_under_taus, check_among_ok.
    - intros (P1 & P2 & ? & ? & ?). eapply closed_under_taus; [done| |done].
      eapply (check_steps_ok _ _ _ _ _ P1 P2 E); [|done].
      eauto using closed_under_taus, check_among_ok.
    - eapply check_steps_ok; [done|]. exists defender. by split; [left|].
  Qed.

  Theorem check_strategy_ok start P Q u :
    check_strategy start P Q = Ok u → ¬ related weak both_attack P Q.
  Proof.
    intros (x & Ex%node_of_ok &
      (y & Ey%node_of_ok & (? & Hstart%require_ok & Hall)%bind_ok)%bind_ok)%bind_ok.
    intros (S & Hgame & Hsym & HS)%game_complete. pose proof Hgame as [? _].
    enough (∀ bound, bound ≤ size plays → ∀ i (x y : node), is_play bound (x, y) i = true → ¬ S x y)
      as Hlost.
    { apply (Hlost _ (le_n _) _ _ _ Hstart). by rewrite Ex, Ey. }
    clear dependent x y. intros bound. induction bound as [bound IH] using lt_wf_ind.
    intros ? i x y [?%Nat.ltb_lt ->%(same_pairs_ok S)]%andb_true_iff Hposition.
    pose proof (for_range_ok _ _ _ _ Hall i ltac:(lia)) as Hplay. unfold check_play in Hplay.
    succeeded.
    apply run_ok in Hplay as (x' & Hsequels%require_ok & Hattack); [|by eapply moves_at_ok].
    rewrite forallb_forall in Hsequels.
    destruct (left_attacks (entry plays i)); [specialize (Hsym E); symmetry in Hposition|].
    all: destruct (game_answers _ _ _ _ _ _ Hgame Hposition Hattack) as (R & Hanswer & HR).
    all: apply (check_answers_ok _ _ _ _ E0) in
      Hanswer as (y' & (j & _ & Hj)%elem_of_list_In%Hsequels%existsb_exists & ER).
    all: rewrite <-ER in HR; by apply (IH i ltac:(lia) ltac:(lia) _ _ _ Hj).
  Qed.
End strategy.
