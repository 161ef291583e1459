(** Inequalities between expectations, and bounds that finiteness gives. *)
From Coq Require Export Lqa.
From Psi.checker.networks Require Export Lists.
From Psi.networks Require Export Schedulers.
Local Open Scope Q_scope.

Notation total d := (expected d (λ _, 1)).
Definition weighs {A} (d : list (Q * A)) : Prop := ∀ x, x ∈ d → 0 <= x.1.

(** A linear inequality that holds of each outcome holds of the expectations. *)
Lemma expected_linear {A} (d : list (Q * A)) a f b g c h k : weighs d →
  (∀ x, x ∈ d → a * f x.2 + b * g x.2 + c * h x.2 <= k) →
  a * expected d f + b * expected d g + c * expected d h <= k * total d.
Proof.
  induction d as [|x d IH]; simpl; intros Hd H; [lra|].
  assert (0 <= x.1 * (k - (a * f x.2 + b * g x.2 + c * h x.2))).
  { apply Qmult_le_0_compat; [apply Hd; left|]. specialize (H x ltac:(left)). lra. }
  specialize (IH (λ y Hy, Hd y (elem_of_list_further _ _ _ Hy)) (λ y Hy, H y (elem_of_list_further _ _ _ Hy))). lra.
Qed.

Lemma expected_le {A} (d : list (Q * A)) f g :
  weighs d → (∀ x, x ∈ d → f x.2 <= g x.2) → expected d f <= expected d g.
Proof.
  intros Hd H. enough (1 * expected d f + -1 * expected d g + 0 * expected d f <= 0 * total d) by lra.
  apply expected_linear; [done|]. intros x ?%H. lra.
Qed.

Lemma expected_at_most {A} (d : list (Q * A)) f k :
  weighs d → (∀ x, x ∈ d → f x.2 <= k) → expected d f <= k * total d.
Proof.
  intros Hd H. enough (1 * expected d f + 0 * expected d f + 0 * expected d f <= k * total d) by lra.
  apply expected_linear; [done|]. intros x ?%H. lra.
Qed.

Lemma expected_nonnegative {A} (d : list (Q * A)) f : weighs d → (∀ x, x ∈ d → 0 <= f x.2) → 0 <= expected d f.
Proof.
  intros Hd H. enough (-1 * expected d f + 0 * expected d f + 0 * expected d f <= 0 * total d) by lra.
  apply expected_linear; [done|]. intros x ?%H. lra.
Qed.

Lemma expected_term {A} (d : list (Q * A)) f x :
  weighs d → (∀ x, x ∈ d → 0 <= f x.2) → x ∈ d → x.1 * f x.2 <= expected d f.
Proof.
  intros Hd Hf Hx. induction Hx as [x d|x y d _ IH]; simpl.
  - enough (0 <= expected d f) by lra. apply expected_nonnegative; intros y ?; [apply Hd|apply Hf]; by right.
  - assert (0 <= y.1 * f y.2) by (apply Qmult_le_0_compat; [apply Hd|apply Hf]; left).
    enough (x.1 * f x.2 <= expected d f) by lra. apply IH; intros z ?; [apply Hd|apply Hf]; by right.
Qed.

Lemma expected_relabel {A B} (r : A → B) (d : list (Q * A)) f :
  expected ((λ x, (x.1, r x.2)) <$> d) f = expected d (λ a, f (r a)).
Proof. induction d; csimpl; congruence. Qed.

Lemma bounded_above {A} (f : A → Q) (xs : list A) : ∃ B, 0 < B ∧ ∀ x, x ∈ xs → f x <= B.
Proof.
  induction xs as [|y xs (B & ? & H)]; [exists 1; split; [done|inversion 1]|].
  destruct (Qlt_le_dec B (f y)); [exists (f y)|exists B]; (split; [lra|]); intros x [->|?%H]%elem_of_cons; lra.
Qed.

Lemma bounded_from_zero {A} (f : A → Q) (xs : list A) : ∃ δ, 0 < δ ∧ δ <= 1 ∧ ∀ x, x ∈ xs → 0 < f x → δ <= f x.
Proof.
  induction xs as [|y xs (δ & ? & ? & H)]; [exists 1; split_and!; [done..|inversion 1]|].
  destruct (Qlt_le_dec 0 (f y)); [destruct (Qlt_le_dec (f y) δ)|]; [exists (f y)|exists δ..];
    (split_and!; [lra..|]); intros x [->|Hx]%elem_of_cons Hpos; try specialize (H x Hx Hpos); lra.
Qed.

Fixpoint power (ε : Q) (n : nat) : Q := match n with O => 1 | S n => ε * power ε n end.

Lemma power_range ε n : 0 < ε → ε <= 1 → 0 < power ε n ∧ power ε n <= 1.
Proof. intros. induction n as [|n []]; simpl; split; nra. Qed.

Lemma power_falls ε m n : 0 < ε → ε <= 1 → (m < n)%nat → power ε n <= ε * power ε m.
Proof. intros ? ?. induction 1 as [|n _ IH]; simpl; [lra|]. destruct (power_range ε n); [done..|nra]. Qed.

Definition times (n : nat) : Q := inject_Z (Z.of_nat n).

Lemma times_next n : times (S n) == times n + 1.
Proof. unfold times. by rewrite Nat2Z.inj_succ, <-Z.add_1_r, inject_Z_plus. Qed.

Lemma times_nonnegative n : 0 <= times n.
Proof. unfold times, Qle. simpl. lia. Qed.

(** A gap that shrinks as 1/n comes below anything. *)
Lemma closing_gap (f : nat → Q) x K y : (∀ n, times n * (x - f n) <= K) → y < x → ∃ n, y <= f n.
Proof.
  intros H ?. destruct (Qarchimedean (K / (x - y))) as [p Hp]. exists (Pos.to_nat p).
  specialize (H (Pos.to_nat p)). unfold times in H. rewrite positive_nat_Z in H.
  change (inject_Z (Z.pos p)) with (Z.pos p # 1) in H. assert (0 < Z.pos p # 1) by done.
  assert (K == K / (x - y) * (x - y)) by (field; lra).
  generalize dependent (K / (x - y)). generalize dependent (Z.pos p # 1). intros n ? ? r ? ?.
  assert (r * (x - y) < n * (x - y)) by nra. destruct (Qlt_le_dec (f (Pos.to_nat p)) y); [nra|done].
Qed.
