(** The hypotheses of [lunar_delivers] can be met for every n: by a line of one-way links. *)
From Psi.lunar Require Export Delivery.

Lemma line_connects n i k : i + k < n → connects (line n) i (seq (S i) k) (S (i + k)).
Proof.
  assert (∀ i, i < n → heard_by (line n) i (S i)) as Hlink.
  { intros j ?. apply link_listed, elem_of_list_fmap. exists j. split; [done|apply elem_of_seq; lia]. }
  revert i. induction k as [|k IH]; intros i ?; [rewrite Nat.add_0_r; apply Hlink; lia|].
  split; [apply Hlink; lia|]. rewrite Nat.add_succ_r. apply (IH (S i)). lia.
Qed.

Lemma line_names n : names (line n) = [].
Proof. unfold line. induction (seq 0 n) as [|i nodes IH]; [reflexivity|exact IH]. Qed.

Theorem line_delivers n : 0 < n →
  reaches (Assert (line n) ∥ Spec n (Name 0) S (Nat.add (2 + n)))
    (delivered_at n) [Name 0] (have_route 0 (S n)).
Proof.
  intros ?. apply (lunar_delivers n (seq 1 (n - 1)) (line n) (Name 0) S); [done|constructor|..].
  - intros i _. change (2 + n + i ∉ (names (line n) ++ [0]) ++ [S n]).
    rewrite line_names. cbn [app]. rewrite !not_elem_of_cons. split_and!; [lia..|apply not_elem_of_nil].
  - intros i ?%elem_of_seq. lia.
  - apply new_address. rewrite line_names. apply not_elem_of_nil.
  - replace n with (S (0 + (n - 1))) at 3 by lia. apply line_connects. lia.
Qed.
