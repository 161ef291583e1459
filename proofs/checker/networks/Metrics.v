(** Shows that no rational values meet a constraint, by Farkas's argument.

    [ground/Linear.v] is about integers, where [0 < x] gives [1 ≤ x]. That is false of distances. *)
From Coq Require Import Lqa.
From Psi.checker.networks Require Export Nodes.

(** That a sum is positive if the flag is set, and else that it is not negative. *)
Notation row := (bool * linear)%type.

Definition scaled (k : Q) (a : linear) : linear := (λ m, (k * m.1, m.2)%Q) <$> a.

(** The ways in which [φ] can have the truth value [b], each a list of rows. *)
Fixpoint ways (b : bool) (φ : constraint) : list (list row) :=
  match φ with
  | Unconstrained => if b then [[]] else []
  | NoMore x y => [[if b then (false, y ++ scaled (-1) x) else (true, x ++ scaled (-1) y)]]
  | Negated φ => ways (negb b) φ
  | Both φ ψ => if b then let rest := ways b ψ in rows ← ways b φ; app rows <$> rest else ways b φ ++ ways b ψ
  end.

Fixpoint add_multiple (m : Q * unknown) (a : linear) : linear :=
  match a with
  | [] => [m]
  | n :: a => if decide (n.2 = m.2) then (Qred (n.1 + m.1), n.2) :: a else n :: add_multiple m a
  end.

Definition collected : linear → linear := foldr add_multiple [].

(** Positive multiples of some of the rows add up to a number that they do not allow. *)
Definition contradictory (rows : list row) (multiples : list (Q * row)) : bool :=
  let sum := collected (m ← multiples; scaled m.1 m.2.2) in
  let number := amount (λ _, 0%Q) sum in
  forallb (λ m, negb (Qle_bool m.1 0) && has rows m.2) multiples &&
  forallb (λ m, bool_decide (m.2 = One) || Qeq_bool m.1 0) sum &&
  if existsb (λ m, m.2.1) multiples then Qle_bool number 0 else negb (Qle_bool 0 number).

Definition is_impossible (farkas : list row → list (Q * row)) (φ : constraint) : bool :=
  forallb (λ rows, contradictory rows (farkas rows)) (ways true φ).

Section sound.
  Context (v : valuation).
  Local Open Scope Q_scope.

  Definition row_holds (r : row) : Prop := if r.1 then 0 < amount v r.2 else 0 <= amount v r.2.

  Lemma amount_app a b : amount v (a ++ b) == amount v a + amount v b.
  Proof. induction a as [|[] a IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma amount_scaled k a : amount v (scaled k a) == k * amount v a.
  Proof. unfold scaled. induction a as [|[] a IH]; csimpl; rewrite ?IH; ring. Qed.

  Lemma amount_collected a : amount v (collected a) == amount v a.
  Proof.
    induction a as [|[q x] a IH]; [done|]. cbn [amount]. rewrite <-IH. clear IH.
    change (collected (_ :: a)) with (add_multiple (q, x) (collected a)).
    induction (collected a) as [|[p y] b IH]; [done|]. cbn [add_multiple fst snd].
    case_decide; subst; cbn [amount]; rewrite ?Qred_correct, ?IH; ring.
  Qed.

  Lemma not_at_most x y : Qle_bool x y = false → y < x.
  Proof. intros E. apply Qnot_le_lt. rewrite <-Qle_bool_iff. congruence. Qed.

  Lemma ways_ok φ : ∃ rows, rows ∈ ways (meets v φ) φ ∧ Forall row_holds rows.
  Proof.
    induction φ as [|x y|φ IH|φ (rows & ? & ?) ψ (rows' & ? & ?)]; simpl.
    - exists []. split; constructor.
    - eexists. split; [left|]. repeat constructor. unfold row_holds.
      destruct (Qle_bool _ _) eqn:E; simpl; rewrite amount_app, amount_scaled;
        [apply Qle_bool_iff in E|apply not_at_most in E]; lra.
    - by rewrite negb_involutive.
    - destruct (meets v φ); [destruct (meets v ψ)|]; simpl.
      + exists (rows ++ rows'). rewrite Forall_app, elem_of_list_bind. split; [|done].
        exists rows. split; [by apply elem_of_list_fmap_1|done].
      + exists rows'. rewrite elem_of_app. auto.
      + exists rows. rewrite elem_of_app. auto.
  Qed.

  Lemma contradictory_ok rows multiples : contradictory rows multiples = true → ¬ Forall row_holds rows.
  Proof.
    intros [[Hm Hconstant]%andb_true_iff Hnumber]%andb_true_iff Hrows. rewrite Forall_forall in Hrows.
    set (sum := multiples ≫= _) in *.
    assert (amount (λ _, 0) (collected sum) == amount v sum) as Hsame.
    { rewrite <-(amount_collected sum). clear Hnumber. induction (collected sum) as [|[q x] a IH]; [done|].
      apply andb_true_iff in Hconstant as [[Hx%bool_decide_eq_true|Hq%Qeq_bool_iff]%orb_true_iff ?];
        simpl in *; rewrite IH by done; [by subst|rewrite Hq; ring]. }
    assert (row_holds (existsb (λ m : Q * row, m.2.1) multiples, sum)) as Hsum.
    { clear -Hm Hrows. subst sum. unfold row_holds in *. induction multiples as [|[k [strict a]] ms IH]; csimpl in *; [lra|].
      apply andb_true_iff in Hm as [[?%negb_true_iff%not_at_most Ha%has_ok%Hrows]%andb_true_iff Hms%IH].
      simpl in *. destruct strict, (existsb _ ms); simpl; rewrite amount_app, amount_scaled; nra. }
    unfold row_holds in Hsum. simpl in Hsum. destruct (existsb _ multiples).
    - apply Qle_bool_iff in Hnumber. lra.
    - apply negb_true_iff, not_at_most in Hnumber. lra.
  Qed.

  Theorem is_impossible_ok farkas φ : is_impossible farkas φ = true → meets v φ ≠ true.
  Proof.
    intros H E. destruct (ways_ok φ) as (rows & Hrows & ?). rewrite E in Hrows.
    by apply (every H), contradictory_ok in Hrows.
  Qed.
End sound.
