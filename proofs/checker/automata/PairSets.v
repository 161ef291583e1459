(** Sets of pairs of numbers, as trees that branch on the bits of the two in turn. The sets of std++
    would first write each number in unary. *)
From stdpp Require Export prelude.

Inductive pair_set := NoPairs | Pairs (x : nat * nat) (even odd : pair_set).

Fixpoint pairs_onto (X : pair_set) (rest : list (nat * nat)) : list (nat * nat) :=
  match X with NoPairs => rest | Pairs x Y Z => x :: pairs_onto Y (pairs_onto Z rest) end.
Definition pairs_of (X : pair_set) : list (nat * nat) := pairs_onto X [].

Fixpoint has_along (x : nat * nat) (i j : nat) (X : pair_set) : bool :=
  match X with
  | NoPairs => false
  | Pairs y Y Z =>
      (Nat.eqb x.1 y.1 && Nat.eqb x.2 y.2) ||
      if Nat.eqb (i `mod` 2) 0 then has_along x j (i `div` 2) Y else has_along x j (i `div` 2) Z
  end.
Definition has_pair (X : pair_set) (x : nat * nat) : bool := has_along x x.1 x.2 X.

Fixpoint add_along (x : nat * nat) (i j : nat) (X : pair_set) : pair_set :=
  match X with
  | NoPairs => Pairs x NoPairs NoPairs
  | Pairs y Y Z =>
      if Nat.eqb x.1 y.1 && Nat.eqb x.2 y.2 then X
      else if Nat.eqb (i `mod` 2) 0 then Pairs y (add_along x j (i `div` 2) Y) Z
      else Pairs y Y (add_along x j (i `div` 2) Z)
  end.
Definition add_pair (X : pair_set) (x : nat * nat) : pair_set := add_along x x.1 x.2 X.

Definition set_of_pairs (xs : list (nat * nat)) : pair_set := fold_left add_pair xs NoPairs.

Lemma pairs_onto_app X rest : pairs_onto X rest = pairs_of X ++ rest.
Proof.
  unfold pairs_of. revert rest. induction X as [|x Y IHY Z IHZ]; intros rest; simpl; [done|].
  by rewrite IHY, IHZ, (IHY (pairs_onto Z [])), app_assoc.
Qed.

Lemma in_pairs x y Y Z : x ∈ pairs_of (Pairs y Y Z) ↔ x = y ∨ x ∈ pairs_of Y ∨ x ∈ pairs_of Z.
Proof. unfold pairs_of at 1. simpl. by rewrite pairs_onto_app, elem_of_cons, elem_of_app. Qed.

Lemma same_pair (x y : nat * nat) : Nat.eqb x.1 y.1 && Nat.eqb x.2 y.2 = true → x = y.
Proof. destruct x, y. simpl. by intros [->%Nat.eqb_eq ->%Nat.eqb_eq]%andb_true_iff. Qed.

(** The converse is not needed, so any tree will do as evidence. *)
Lemma has_pair_ok X x : has_pair X x = true → x ∈ pairs_of X.
Proof.
  unfold has_pair. generalize x.1 x.2.
  induction X as [|y Y IHY Z IHZ]; intros i j; cbn [has_along]; [done|].
  rewrite in_pairs. intros [?%same_pair|?]%orb_true_iff; [auto|].
  destruct (Nat.eqb (i `mod` 2) 0); eauto.
Qed.

Lemma add_pair_ok X x z : z ∈ pairs_of (add_pair X x) ↔ z = x ∨ z ∈ pairs_of X.
Proof.
  unfold add_pair. generalize x.1 x.2.
  induction X as [|y Y IHY Z IHZ]; intros i j; cbn [add_along]; [rewrite in_pairs; tauto|].
  destruct (_ && _) eqn:Hsame.
  - apply same_pair in Hsame as ->. rewrite in_pairs. tauto.
  - destruct (Nat.eqb (i `mod` 2) 0); rewrite !in_pairs, ?IHY, ?IHZ; tauto.
Qed.

Lemma set_of_pairs_ok xs z : z ∈ pairs_of (set_of_pairs xs) ↔ z ∈ xs.
Proof.
  unfold set_of_pairs. induction xs as [|x xs IH] using rev_ind; [done|].
  rewrite fold_left_app. simpl. rewrite add_pair_ok, IH, elem_of_app, elem_of_list_singleton. tauto.
Qed.

Lemma forallb_ok {A} (f : A → bool) xs : forallb f xs = true ↔ ∀ x, x ∈ xs → f x = true.
Proof. rewrite forallb_forall. by setoid_rewrite elem_of_list_In. Qed.

Lemma existsb_ok {A} (f : A → bool) xs : existsb f xs = true ↔ ∃ x, x ∈ xs ∧ f x = true.
Proof. rewrite existsb_exists. by setoid_rewrite elem_of_list_In. Qed.
