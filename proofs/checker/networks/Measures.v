(** Checks the greatest size of an output, on the graph of the states. *)
From Psi.checker.networks Require Export Tables.

Section measures.
  Context (T : tables) (sizes : event → list Q).

  Definition sizes_at (s : nat) : list Q := y ← moves T s; sizes (event_at T y.1).

  Definition next_states (s : nat) : list nat := if s <? explored T then snd <$> moves T s else [].

  (** [found] is 0, or a size at the end of the path. *)
  Definition is_attained (start : nat) (path : list nat) (found : Q) : bool :=
    Qeq_bool found 0 ||
    from_option (λ s, (s <? explored T) && existsb (Qeq_bool found) (sizes_at s)) false
      (follow next_states start path).

  Definition is_bound (found : Q) : bool :=
    (state_count T <=? explored T) && Qle_bool 0 found &&
    forallb (λ s, forallb (λ y, Qle_bool y found) (sizes_at s)) (seq 0 (state_count T)).

  (** Whether [stated] is the greatest size, if the evidence tells. *)
  Definition measure_verdict (start : nat) (path : list nat) (found stated : Q) : option bool :=
    if negb (is_attained start path found) then None
    else if negb (Qle_bool found stated) then Some false
    else if is_bound found then Some (Qeq_bool stated found) else None.

  Context (C : calculus) (HT : is_exact T C).
  Local Notation reaches := (rtc (λ N N', ∃ e, happens C e N N')).

  Lemma quietly_reaches M M' : quietly C M M' → reaches M M'.
  Proof. induction 1; [constructor|eapply rtc_l; eauto]. Qed.

  Lemma is_attained_ok M start path x : in_state T M start → is_attained start path x = true →
    (x == 0)%Q ∨ ∃ e y, may_happen C M e ∧ y ∈ sizes e ∧ (x == y)%Q.
  Proof.
    intros HM [?%Qeq_bool_iff|(s & Hs & [Hlt%Nat.ltb_lt Hx]%andb_true_iff)%from_option_true]%orb_true_iff; [by left|].
    apply (follow_ok _ (λ s, ∃ D, reaches M D ∧ in_state T D s)) in Hs as (D & ? & HD); [| |by exists M].
    - apply existsb_ok in Hx as (q & (y & ? & Hy)%elem_of_list_bind & ?%Qeq_bool_iff).
      destruct (moves_back _ _ HT _ _ _ HD Hlt Hy) as (D1 & D' & ?%quietly_reaches & _ & ? & _).
      right. eexists _, q. split_and!; [|done..]. exists D1, D'. split; [by trans D|done].
    - intros t u (D & ? & HD). unfold next_states. destruct (Nat.ltb_spec t (explored T)) as [Ht|]; [|intros; listed].
      intros (y & -> & Hy)%elem_of_list_fmap.
      destruct (moves_back _ _ HT _ _ _ HD Ht Hy) as (D1 & D' & ?%quietly_reaches & _ & ? & ?).
      exists D'. split; [|done]. trans D; [done|]. eapply rtc_r; eauto.
  Qed.

  Lemma is_bound_ok M start x : in_state T M start → is_bound x = true →
    (0 <= x)%Q ∧ ∀ e y, may_happen C M e → y ∈ sizes e → (y <= x)%Q.
  Proof.
    intros HM [[Hall%Nat.leb_le ?%Qle_bool_iff]%andb_true_iff Hbound]%andb_true_iff. split; [done|].
    intros e q (D & D' & HD & He) Hq. revert start HM. induction HD as [D|M M1 D [e1 He1] _ IH]; intros s HM.
    - pose proof (proj1 HM). destruct (moves_forth _ _ HT _ _ _ _ HM ltac:(lia) He) as (y & ? & <- & _).
      assert (s ∈ seq 0 (state_count T)) as Hs by (apply elem_of_seq; lia).
      apply Qle_bool_iff, (every (every Hbound Hs)), elem_of_list_bind. eauto.
    - pose proof (proj1 HM). destruct (moves_forth _ _ HT _ _ _ _ HM ltac:(lia) He1) as (y & _ & _ & ?). eauto.
  Qed.

  Theorem measure_verdict_ok M start path found stated b : in_state T M start →
    measure_verdict start path found stated = Some b → greatest C sizes M stated ↔ b = true.
  Proof.
    intros HM. unfold measure_verdict. destruct (is_attained _ _ _) eqn:Hfound; [|done].
    apply (is_attained_ok _ _ _ _ HM) in Hfound.
    assert (greatest C sizes M stated → (found <= stated)%Q) as Hle.
    { intros (? & ? & _). destruct Hfound as [->|(e & y & ? & ? & ->)]; eauto. }
    destruct (Qle_bool found stated) eqn:E; simpl.
    2: { intros [= <-]. split; [intros ?%Hle%Qle_bool_iff; congruence|done]. }
    destruct (is_bound found) eqn:Hbound; [|done]. destruct (is_bound_ok _ _ _ HM Hbound) as [? Hall].
    intros [= <-]. rewrite Qeq_bool_iff. split.
    - intros Hg. apply Qle_antisym; [|auto]. destruct Hg as (_ & _ & [->|(e & y & ? & ? & ->)]); eauto.
    - intros Heq. unfold greatest. cbv zeta. setoid_rewrite Heq. done.
  Qed.
End measures.
