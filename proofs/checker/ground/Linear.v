(** Farkas's argument: multiples of sums that are not negative cannot add up to a negative number.
*)
From Psi.checker.ground Require Export Logic.
Local Open Scope Z_scope.

Section linear.
  Context {function : Type} `{EqDecision function}.
  Notation linear := (linear function).

  Definition scaled (k : Z) (l : linear) : linear := map (λ m, (k * m.1, m.2)) l.

  (** On integers, not [0 ≤ l] is [0 ≤ -l - 1]. With case splits this gives the integer cuts. *)
  Definition complement (l : linear) : linear := (-1, Num 1) :: scaled (-1) l.

  Fixpoint add_multiple (m : Z * expr function) (l : linear) : linear :=
    match l with
    | [] => [m]
    | n :: l => if decide (n.2 = m.2) then (n.1 + m.1, n.2) :: l else n :: add_multiple m l
    end.

  Fixpoint constant_sum (l : linear) : option Z :=
    match l with
    | [] => Some 0
    | (k, Num z) :: l => Z.add (k * z) <$> constant_sum l
    | (k, _) :: l => if k =? 0 then constant_sum l else None
    end.

  Definition contradictory (rows : list (Z * linear)) : bool :=
    forallb (λ row, 0 <=? row.1) rows &&
    match constant_sum (foldr add_multiple [] (flat_map (λ row, scaled row.1 row.2) rows)) with
    | Some z => z <? 0
    | None => false
    end.

  Context `{!structure function relator} (ρ : nat → term).

  Lemma sum_scaled k l : sum_of ρ (scaled k l) = k * sum_of ρ l.
  Proof. induction l as [|m l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma sum_complement l : sum_of ρ (complement l) = - sum_of ρ l - 1.
  Proof. unfold complement. cbn [sum_of]. rewrite sum_scaled. simpl. lia. Qed.

  Lemma sum_app l l' : sum_of ρ (l ++ l') = sum_of ρ l + sum_of ρ l'.
  Proof. induction l; simpl; lia. Qed.

  Lemma sum_add_multiple m l : sum_of ρ (add_multiple m l) = sum_of ρ (m :: l).
  Proof.
    induction l as [|n l IH]; simpl; [done|]. case_decide as E; simpl; rewrite ?IH, ?E; simpl; ring.
  Qed.

  Lemma sum_collected l : sum_of ρ (foldr add_multiple [] l) = sum_of ρ l.
  Proof. induction l as [|m l IH]; [done|]. cbn [foldr]. rewrite sum_add_multiple. simpl. lia. Qed.

  Lemma sum_constant l z : constant_sum l = Some z → sum_of ρ l = z.
  Proof.
    revert z. induction l as [|[k e] l IH]; intros z; simpl; [congruence|].
    destruct e; [| destruct (constant_sum l); intros [= <-]; by erewrite IH|];
      (destruct (Z.eqb_spec k 0) as [->|]; [intros ->%IH; lia|done]).
  Qed.

  Lemma contradictory_ok rows :
    contradictory rows = true → ¬ Forall (λ row, 0 ≤ sum_of ρ row.2) rows.
  Proof.
    intros [Hk Hz]%andb_true_iff Hrows. destruct (constant_sum _) as [z|] eqn:E; [|done].
    apply sum_constant in E. apply Z.ltb_lt in Hz. enough (0 ≤ z) by lia. subst z. clear Hz.
    rewrite sum_collected.
    induction Hrows as [|row rows ? _ IH]; simpl; [done|].
    apply andb_true_iff in Hk as [?%Z.leb_le ?%IH]. rewrite sum_app, sum_scaled. nia.
  Qed.
End linear.
