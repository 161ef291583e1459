(** A proof as a relation: each move of a pair is answered by a run that ends in a pair, or in the
    attacker's own state. *)
From Psi.checker.games Require Export Runs.

Section relation.
  Context `{definitions} `{!oracle} `{!correct} `{!guide} `{!settings}.

  (** The states that the defender passes through, and the index of the pair that is reached. *)
  Record reply := Reply { reply_path : list node; reached : option nat }.

  Record related_pair := Pair {
    pair_left : node; pair_right : node; replies_to_left : list reply; replies_to_right :
      list reply;
  }.

  Context (pairs : entries related_pair).

  (** The attacker, then the defender. *)
  Definition position_at (left_attacks : bool) (i : nat) : node * node :=
    let p := entry pairs i in
    if left_attacks then (pair_left p, pair_right p) else (pair_right p, pair_left p).

  Definition lands (left_attacks : bool) (target : option nat) (x y : node) : bool :=
    match target with
    | Some i => Nat.ltb i (size pairs) && same_pairs (x, y) (position_at left_attacks i)
    | None => same x y
    end.

  Definition check_reply left_attacks (defender : node) (c : moves) (l : label) (x : node) (r
    : reply) :=
    let expected := match reached r with
                    | Some i => (position_at left_attacks i).1
                    | None => List.last (reply_path r) defender
                    end in
    _ ← require (resembles (node_sketch x) (node_sketch expected)) (Rejected MoveUnanswered);
    run defender c l (reply_path r) (λ y,
      require (lands left_attacks (reached r) x y) (Rejected MoveUnanswered)).

  Definition check_attacks left_attacks (known : list name) (attacks : moves)
      (defender : node) (c : moves) (replies : list reply) : result unit :=
    ls ← labels first_fresh known attacks;
    for_all (λ l, for_successors attacks l (width l) (λ x,
      for_some (check_reply left_attacks defender c l x) (Rejected MoveUnanswered) replies)) ls.

  Definition check_pair (i : nat) : result unit :=
    let p := entry pairs i in
    let known := remove_dups (names (agent_at (pair_left p)) ++ names (agent_at (pair_right p))) in
    c ← moves_at (pair_left p);
    e ← moves_at (pair_right p);
    _ ← check_attacks false known e (pair_left p) c (replies_to_right p);
    if both_attack then check_attacks true known c (pair_right p) e (replies_to_left p) else Ok ().

  Definition check_relation (start : option nat) (P Q : agent) : result unit :=
    x ← node_of 0 P; y ← node_of 0 Q;
    _ ← require (lands false start y x) (Rejected NotTheStatement);
    for_range check_pair 0 (size pairs).

  Inductive listed : relation agent :=
    | listed_same P : listed P P
    | listed_pair left_attacks i : i < size pairs → (left_attacks = true → both_attack = true) →
        listed (position_at left_attacks i).1 (position_at left_attacks i).2.

  Lemma lands_ok left_attacks target (x y : node) : (left_attacks = true → both_attack = true) →
    lands left_attacks target x y = true → up_to listed x y.
  Proof.
    intros ?. destruct target as [i|]; simpl.
    - intros [?%Nat.ltb_lt Hsame]%andb_true_iff.
      rewrite (surjective_pairing (position_at _ i)) in Hsame.
      apply (same_pairs_ok (up_to listed)) in Hsame as ->. by apply up_to_base, listed_pair.
    - intros ->%same_ok. apply up_to_base, listed_same.
  Qed.

  Lemma check_attacks_ok left_attacks known P attacks (defender : node) c replies u :
    check_attacks left_attacks known attacks defender c replies = Ok u →
    describes P attacks → describes defender c → names P ++ names (agent_at defender) ⊆ known →
    (left_attacks = true → both_attack = true) → progress weak (up_to listed) P defender.
  Proof.
    intros (ls & ? & Hall)%bind_ok HP Hdefender ? ?.
    eapply (progress_by_labels weak _ first_fresh known); [done..|side|side|].
    intros l P' Hl%(for_all_ok _ _ _ Hall) Hmove.
    destruct (for_successors_ok _ _ _ _ _ _ _ HP Hl Hmove)
      as (x & E & (r & _ & (? & _ & Hrun)%bind_ok)%for_some_ok).
    apply run_ok in Hrun as (y & ?%require_ok & ?); [|done]. exists y. rewrite <-E.
    eauto using lands_ok.
  Qed.

  Theorem check_relation_ok start P Q u :
    check_relation start P Q = Ok u → related weak both_attack P Q.
  Proof.
    intros (x & Ex%node_of_ok &
      (y & Ey%node_of_ok & (? & ?%require_ok & Hpairs)%bind_ok)%bind_ok)%bind_ok.
    apply (game_sound weak both_attack listed).
    - intros ? ? [R|left_attacks i ? Hsym].
      { split; [done|]. intros l R' ?. exists R'.
        split; [by apply answer_once|apply up_to_base, listed_same]. }
      pose proof (for_range_ok _ _ _ _ Hpairs i ltac:(lia)) as Hpair. unfold check_pair in Hpair.
      succeeded.
      pose proof (moves_at_ok _ _ E) as Hleft. pose proof (moves_at_ok _ _ E0) as Hright.
      pose proof (proj2 (describes_ready _ _ Hleft)).
      pose proof (proj2 (describes_ready _ _ Hright)).
      destruct left_attacks; (split; [split; intros _; assumption|]).
      + rewrite Hsym in Hpair by reflexivity.
        apply (check_attacks_ok _ _ _ _ _ _ _ _ Hpair Hleft Hright); [|exact Hsym].
        intros a. by rewrite elem_of_remove_dups.
      + apply (check_attacks_ok _ _ _ _ _ _ _ _ E1 Hright Hleft); [|exact Hsym].
        intros a. rewrite elem_of_remove_dups, !elem_of_app. apply or_comm.
    - intros ? ? ? [|[] i]; [apply listed_same|by apply (listed_pair false)
        |by apply (listed_pair true)].
    - rewrite <-Ex, <-Ey. by eapply (lands_ok false).
  Qed.
End relation.
