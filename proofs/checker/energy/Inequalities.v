(** Tests the local inequalities of [Horizons.v] on a table. *)
From Psi.checker.energy Require Export Policies.
Local Open Scope Q_scope.

(** A number for each state, with what a policy and the progress of a bound may need. *)
Record witness := { number_at : nat → Q; rank_at : nat → nat; pick_at : nat → nat; is_finite : nat → bool }.

Definition Qlt_bool (x y : Q) : bool := negb (Qle_bool y x).

Lemma Qlt_bool_iff x y : Qlt_bool x y = true ↔ x < y.
Proof. unfold Qlt_bool. rewrite negb_true_iff, <-not_true_iff_false, Qle_bool_iff. lra. Qed.

Definition lawful_test {X} (t : transition X) : bool :=
  Qle_bool 0 (cost t) && forallb (λ x, Qle_bool 0 x.1) (outcomes t) && Qeq_bool (total (outcomes t)) 1.

Lemma lawful_test_ok {X} (t : transition X) : lawful_test t = true → is_lawful t.
Proof.
  intros [[?%Qle_bool_iff H]%andb_true_iff ?%Qeq_bool_iff]%andb_true_iff. repeat split; [done| |done].
  by intros x ?%(every H)%Qle_bool_iff.
Qed.

Definition descent_test (rank : nat → nat) (i : nat) (d : decision) : bool :=
  forallb (λ x, Qle_bool 0 x.1 && lawful_test x.2) d && Qle_bool (total d) 1 &&
  existsb (λ x, existsb (λ y, (rank y.2 <? rank i)%nat && Qlt_bool 0 (x.1 * y.1)) (outcomes x.2)) d.

Lemma descent_test_ok rank i d : descent_test rank i d = true → descends rank i d.
Proof.
  intros [[H ?%Qle_bool_iff]%andb_true_iff (x & ? & (y & ? & Hy)%existsb_ok)%existsb_ok]%andb_true_iff.
  apply andb_true_iff in Hy as [?%Nat.ltb_lt ?%Qlt_bool_iff]. split_and!; [|done| |by exists x, y].
  - by intros z [?%Qle_bool_iff _]%(every H)%andb_true_iff.
  - by intros z [_ ?%lawful_test_ok]%(every H)%andb_true_iff.
Qed.

Definition multiplied (q : Q) (D : positive) : Q :=
  if Pos.eqb (Qden q) D then inject_Z (Qnum q) else q * inject_Z (Z.pos D).

Lemma numerator_ok q : inject_Z (Qnum q) == q * inject_Z (Z.pos (Qden q)).
Proof. destruct q. unfold Qeq. simpl. lia. Qed.

Lemma multiplied_ok q D : multiplied q D == q * inject_Z (Z.pos D).
Proof. unfold multiplied. destruct (Pos.eqb_spec (Qden q) D) as [<-|]; [apply numerator_ok|done]. Qed.

(** Compares the worth of [d] with [v i]. Sums of fractions multiply their denominators, so where
    the values share one, it is taken out. *)
Definition against (d : decision) g (v : nat → Q) (i : nat) : Q * Q :=
  let D := Qden (v i) in
  if forallb (λ x, forallb (λ y, Pos.eqb (Qden (v y.2)) D) (outcomes x.2)) d
  then (worth d (λ t, multiplied (g t) D) (λ j, inject_Z (Qnum (v j))), inject_Z (Qnum (v i)))
  else (worth d g v, v i).

Lemma expected_scaled {A} (d : list (Q * A)) f f' k :
  (∀ x, x ∈ d → f' x.2 == f x.2 * k) → expected d f' == expected d f * k.
Proof.
  induction d as [|x d IH]; simpl; intros H; [ring|].
  rewrite (H x), IH; [ring|intros; apply H; by right|left].
Qed.

Lemma against_ok d g v i : ∃ k, 0 < k ∧ (against d g v i).1 == worth d g v * k ∧ (against d g v i).2 == v i * k.
Proof.
  unfold against. destruct (forallb _ d) eqn:H; [|exists 1; simpl; split_and!; lra].
  exists (inject_Z (Z.pos (Qden (v i)))). split_and!; [done| |apply numerator_ok]. apply expected_scaled. intros x Hx.
  rewrite multiplied_ok, (expected_scaled _ v (λ j, inject_Z (Qnum (v j))) (inject_Z (Z.pos (Qden (v i))))); [ring|].
  intros y <-%(every (every H Hx))%Pos.eqb_eq. apply numerator_ok.
Qed.

Definition is_no_more d g v i : bool := let x := against d g v i in Qle_bool x.1 x.2.
Definition is_no_less d g v i : bool := let x := against d g v i in Qle_bool x.2 x.1.

Lemma is_no_more_ok d g v i : is_no_more d g v i = true → worth d g v <= v i.
Proof. intros H%Qle_bool_iff. destruct (against_ok d g v i) as (k & ? & E & E'). by rewrite E, E', Qmult_le_r in H. Qed.

Lemma is_no_less_ok d g v i : is_no_less d g v i = true → v i <= worth d g v.
Proof. intros H%Qle_bool_iff. destruct (against_ok d g v i) as (k & ? & E & E'). by rewrite E, E', Qmult_le_r in H. Qed.

Definition falls_within g (v : nat → Q) (region : nat → bool) (i : nat) (d : decision) : bool :=
  forallb (λ x, forallb (λ y, region y.2) (outcomes x.2)) d && is_no_more d g v i.

Definition rises_onward g (v : nat → Q) rank (i : nat) (d : decision) : bool :=
  descent_test rank i d && is_no_less d g v i.

Section tests.
  Context (count : nat) (table : nat → option (list (transition nat))).

  Definition each_state (test : nat → bool) : bool := forallb test (seq 0 count).

  Lemma each_state_ok test i : each_state test = true → (i < count)%nat → test i = true.
  Proof. intros H ?. apply (every H), elem_of_seq. lia. Qed.

  Definition over_test (p : policy) prize g (v : nat → Q) (region : nat → bool) : bool :=
    each_state (λ i, negb (region i) || Qle_bool 0 (v i) &&
      if table i then forallb (falls_within g v region i) (options_of table p i) else Qle_bool prize (v i)).

  Definition under_test (p : policy) prize g (v : nat → Q) rank : bool :=
    each_state (λ i, Qle_bool (v i) 0 ||
      if table i then forallb (rises_onward g v rank i) (options_of table p i) else Qle_bool (v i) prize).

  Definition potential_test (v : nat → Q) : bool :=
    each_state (λ i, match table i with
      | Some ts => forallb (λ t, is_no_less [(1, t)] cost v i) ts
      | None => Qle_bool (v i) 0
      end).

  Lemma over_test_ok p prize g v region :
    over_test p prize g v region = true → is_over count table (options_of table p) prize g v region.
  Proof.
    intros H i Hi%(each_state_ok _ _ H) E. rewrite E in Hi. apply andb_true_iff in Hi as [?%Qle_bool_iff Hi].
    split; [done|]. destruct (table i); [|by apply Qle_bool_iff].
    intros d [Hd ?%is_no_more_ok]%(every Hi)%andb_true_iff. split; [done|].
    intros x y Hx Hy. exact (every (every Hd Hx) Hy).
  Qed.

  Lemma under_test_ok p prize g v rank :
    under_test p prize g v rank = true → is_under count table (options_of table p) prize g v rank.
  Proof.
    intros H i [?%Qle_bool_iff|Hi]%(each_state_ok _ _ H)%orb_true_iff; [by left|right].
    destruct (table i); [|by apply Qle_bool_iff].
    by intros d [?%descent_test_ok ?%is_no_less_ok]%(every Hi)%andb_true_iff.
  Qed.

  Lemma potential_test_ok v : potential_test v = true → is_potential count table v.
  Proof.
    intros H i Hi%(each_state_ok _ _ H). destruct (table i); [|by apply Qle_bool_iff].
    intros t Ht%(every Hi)%is_no_less_ok. unfold worth in Ht. simpl in Ht. lra.
  Qed.
End tests.
