(** A proof as classes of states. Each class lists its moves, as labels with classes. A state has no
    other move, save in a weak game a silent one within its class. It makes them all if its rank is
    0, and has a silent step to a lower rank in its class if not. *)
From Psi.checker.games Require Export Runs.

Section partition.
  Context `{definitions} `{!oracle} `{!correct} `{!guide} `{!settings}.

  Record member := Member {
    member_node : node;
    member_class : nat;
    rank : nat;
    (** The indices of the states that it has a step to. *)
    targets : list nat;
    (** Longer runs: the states on the way, and the index of the last. *)
    routes : list (list node * nat);
  }.

  (** The free names of every state are below [public]. *)
  Context (members : entries member) (class_moves : nat → list (label * nat)) (public : nat).

  Let node_at (i : nat) : node := member_node (entry members i).
  Let class_at (i : nat) : nat := member_class (entry members i).

  Definition is_at (y : node) (i : nat) : bool := Nat.ltb i (size members) && same y (node_at i).

  Definition steps_by (m : member) (c : moves) (l : label) : result (list (label * nat)) :=
    traverse (λ d, y ← d;
      match List.find (is_at y) (targets m) with
      | Some i => Ok (l, i)
      | None => Stop (Rejected MoveUnanswered)
      end) (nodes_after c l (width l)).

  Definition inert (m : member) '((l, i) : label * nat) : bool :=
    weak && bool_decide (l = Silently ∧ class_at i = member_class m).

  Definition check_move (m : member) (c : moves) (steps : list (label * nat)) '((l, k)
    : label * nat) :=
    if existsb (λ '(l', i), Nat.eqb (class_at i) k && surely_alike l' l) steps then Ok () else
    for_some (λ '(path, i),
      _ ← require (Nat.eqb (class_at i) k) (Rejected WrongClass);
      run (member_node m) c l (path ++ [node_at i]) (λ y,
        require (is_at y i) (Rejected WrongClass)))
      (Rejected WrongClass) (routes m).

  Definition check_member (i : nat) : result unit :=
    let m := entry members i in
    let allowed := class_moves (member_class m) in
    _ ← require (forallb (λ a, Nat.ltb a public) (names (agent_at (member_node m))))
      (Rejected WrongClass);
    c ← moves_at (member_node m);
    ls ← labels public (seq 0 public) c;
    steps ← gather (steps_by m c) ls;
    _ ← require (forallb (λ s, inert m s ||
                     existsb (λ '(l, k), Nat.eqb k (class_at s.2) &&
                       surely_alike l s.1) allowed) steps)
          (Rejected MoveUnanswered);
    match rank m with
    | 0 => for_all (check_move m c steps) allowed
    | _ => require (existsb (λ s, inert m s && Nat.ltb (rank (entry members s.2)) (rank m)) steps)
             (Rejected WrongClass)
    end.

  Definition check_partition (start : nat * nat) (P Q : agent) : result unit :=
    x ← node_of 0 P; y ← node_of 0 Q;
    _ ← require (is_at x start.1 && is_at y start.2 &&
      Nat.eqb (class_at start.2) (class_at start.1))
          (Rejected NotTheStatement);
    for_range check_member 0 (size members).

  Lemma is_at_ok y i : is_at y i = true → i < size members ∧ y ≈ node_at i.
  Proof. by intros [?%Nat.ltb_lt ?%same_ok]%andb_true_iff. Qed.

  Lemma inert_ok m l i : inert m (l, i) = true → weak = true ∧ l = Silently ∧
    class_at i = member_class m.
  Proof. by intros [? ?%bool_decide_eq_true]%andb_true_iff. Qed.

  Lemma steps_sound P m c ls steps l i : describes P c → gather (steps_by m c) ls = Ok steps →
    (l, i) ∈ steps → i < size members ∧ move P l (node_at i).
  Proof.
    intros HP [_ Hany]%gather_ok (l' & found & _ & E & Hin)%Hany.
    destruct (traverse_source _ _ _ _ E Hin) as (d & Hd & (y & -> & Hfind)%bind_ok).
    destruct (List.find _ _) eqn:Ei; simplify_eq. apply find_some in Ei as [_ [? <-]%is_at_ok].
    eauto using nodes_after_sound.
  Qed.

  Lemma steps_complete P m c ls steps l R : describes P c → gather (steps_by m c) ls = Ok steps →
    l ∈ ls → move P l R → ∃ i, (l, i) ∈ steps ∧ node_at i ≈ R.
  Proof.
    intros HP [Hall _]%gather_ok (found & E & Hfound)%Hall
      (d & Hd & HR)%(nodes_after_complete _ _ _ (width l) _ HP).
    destruct (traverse_image _ _ _ _ E Hd) as (? & ? & (y & -> & Hfind)%bind_ok).
    destruct (List.find _ _) as [i|] eqn:Ei; simplify_eq.
    apply find_some in Ei as [_ [? Ey]%is_at_ok].
    exists i. rewrite <-Ey. auto.
  Qed.

  Inductive classmates : relation agent :=
    | classmates_at i j : i < size members → j < size members → class_at i = class_at j →
        classmates (node_at i) (node_at j).

  Section checked.
    Context (Hchecked : ∀ i, i < size members → check_member i = Ok ()).

    Lemma makes_class_moves i l k : i < size members → (l, k) ∈ class_moves (class_at i) →
      ∃ j, j < size members ∧ class_at j = k ∧ answer weak (node_at i) l (node_at j).
    Proof.
      induction i as [i IH] using
        (well_founded_ind (well_founded_ltof _ (λ i, rank (entry members i)))).
      intros Hi%Hchecked Hallowed. unfold check_member in Hi. succeeded. apply moves_at_ok in E0.
      pose proof (λ l j, steps_sound _ _ _ _ _ l j E0 E2) as Hsound.
      destruct (rank (entry members i)) eqn:Hrank.
      - apply (for_all_ok _ _ _ Hi) in Hallowed. simpl in Hallowed.
        destruct (existsb _ _) eqn:Hdirect.
        + apply existsb_exists in Hdirect as ([l' j] & [? Hmove]%elem_of_list_In%Hsound & Hsame).
          apply andb_true_iff in Hsame as [?%Nat.eqb_eq Hl%surely_alike_ok].
          exists j. split_and!; [done..|]. apply answer_once. exact (move_alike _ _ _ _ Hl Hmove).
        + apply for_some_ok in Hallowed
            as ([path j] & _ & (? & ?%require_ok%Nat.eqb_eq & Hrun)%bind_ok).
          apply run_ok in Hrun as (y & [? Ey]%require_ok%is_at_ok & ?); [|done]. exists j.
          by rewrite <-Ey.
      - apply require_ok, existsb_exists in
          Hi as ([l' j] & [? Hmove]%elem_of_list_In%Hsound & Hdescent).
        apply andb_true_iff in Hdescent as [(? & -> & Hclass)%inert_ok ?%Nat.ltb_lt].
        destruct (IH j) as (t & ? & ? & ?); [unfold ltof; by rewrite Hrank|done|by rewrite Hclass|].
        exists t. split_and!; [done..|].
        eapply answer_padded; [done|by apply taus_once|done|by apply taus_refl].
    Qed.

    Lemma member_public i : i < size members → framed (node_at i) ∧
      names (agent_at (node_at i)) ⊆ seq 0 public.
    Proof.
      intros Hi%Hchecked. unfold check_member in Hi. succeeded.
      split; [by apply moves_at_ok in E0 as [[]]|].
      rewrite forallb_forall in E. intros a ?%elem_of_list_In%E%Nat.ltb_lt. apply elem_of_seq. lia.
    Qed.

    Lemma classmates_progress P Q : classmates P Q → progress weak (up_to classmates) P Q.
    Proof.
      intros [i j Hi Hj Hclass]. pose proof (Hchecked i Hi) as Hmember.
      unfold check_member in Hmember. succeeded.
      apply moves_at_ok in E0. eapply (progress_by_labels weak _);
        [done..|by apply member_public|by apply member_public|].
      intros l R ? Hmove. destruct (steps_complete _ _ _ _ _ l R E0 E2) as (t & Ht & ER); [done..|].
      destruct (steps_sound _ _ _ _ _ _ _ E0 E2 Ht) as [? _]. unfold answered. setoid_rewrite <-ER.
      rewrite forallb_forall in E3.
      apply elem_of_list_In, E3, orb_true_iff in Ht as [(Hweak & -> & Ht)%inert_ok|Ht].
      - exists (node_at j). split;
          [unfold answer; rewrite Hweak, decide_True by done; by apply taus_refl|].
        apply up_to_base, classmates_at; [done..|by rewrite Ht].
      - apply existsb_exists in
          Ht as ([l' k] & Ht%elem_of_list_In & [->%Nat.eqb_eq Hl%surely_alike_ok]%andb_true_iff).
        fold (class_at i) in Ht. rewrite Hclass in Ht.
        apply makes_class_moves in Ht as (u & ? & ? & ?); [|done].
        exists (node_at u). split; [by apply (answer_alike _ _ _ _ _ Hl)|].
        by apply up_to_base, classmates_at.
    Qed.
  End checked.

  Theorem check_partition_ok start P Q u :
    check_partition start P Q = Ok u → related weak both_attack P Q.
  Proof.
    intros (x & Ex%node_of_ok &
      (y & Ey%node_of_ok & (? & Hstart%require_ok & Hall)%bind_ok)%bind_ok)%bind_ok.
    assert (∀ i, i < size members → check_member i = Ok ()) as Hchecked.
    { intros. eapply for_range_ok; [done|lia]. }
    apply (game_sound weak both_attack classmates).
    - intros ? ? Hmates. split; [|by apply classmates_progress].
      destruct Hmates. split; intros _; by apply member_public.
    - intros _ ? ? []. by apply classmates_at.
    - apply andb_true_iff in Hstart
        as [[[? Ei]%is_at_ok [? Ej]%is_at_ok]%andb_true_iff ?%Nat.eqb_eq].
      rewrite <-Ex, <-Ey, Ei, Ej. by apply up_to_base, classmates_at.
  Qed.
End partition.
