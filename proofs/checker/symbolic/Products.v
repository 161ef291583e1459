(** What linear arithmetic does not know of products, and of division by any integer. *)
From Psi.checker.symbolic Require Export Unknowns.
Local Open Scope Z_scope.

Section products.
  Context (D : declarations).

  Let operate (f : nat) (d e : expression) : expression := Apply (Operator f) [d; e].
  Let times := operate 2.
  Let x : expression := Var 0.
  Let y : expression := Var 1.
  Let z : expression := Var 2.

  (** Each is about its first term, which the prover looks for. *)
  Definition product_facts : list (nat * claim) :=
    let divided :=
      let q := operate 3 x y in let r := operate 4 x y in
      at_most y 1 (Num 0) ⋎ at_most (Num 0) 1 y ⇛
      is_integer q ⋏ is_integer r ⋏ is_zero [(-1, x); (1, times y q); (1, r)] ⋏
        at_most (Num 0) 0 r ⋏
      (at_most r 1 y ⋎ Nonnegative [(-1, r); (-1, y); (-1, Num 1)]) in
    let about e p := Same e e ⋏ p in
    [(2%nat, is_zero [(1, times x y); (-1, times y x)]);
     (3%nat, is_zero [(1, times x (operate 0 y z)); (-1, times x y); (-1, times x z)]);
     (3%nat, is_zero [(1, times x (operate 1 y z)); (-1, times x y); (1, times x z)]);
     (3%nat, is_zero [(1, times x (times y z)); (-1, times y (times x z))]);
     (1%nat, Nonnegative [(1, times x x)]);
     (2%nat, about (times x y) (at_most (Num 0) 0 x ⋏
       at_most (Num 0) 0 y ⇛ at_most (Num 0) 0 (times x y)));
     (2%nat, about (operate 3 x y) divided);
     (2%nat, about (operate 4 x y) divided)].

  Definition product_claims : list claim :=
    if forallb (plain_operator D) (seq 0 5)
    then map (λ f, for_each f.1 (all_of (map is_integer (variables f.1)) ⇛ f.2)) product_facts
    else [].

  Context `{!safe_rewrites D} `{!reducer D true} (worlds : world → tables) (parts : list term).
  Notation meant := (structure_of D true worlds parts).
  Local Hint Extern 0 (structure _ _) => exact meant : typeclass_instances.

  Lemma division_facts a b : b ≠ 0 → let r := a `mod` Z.abs b in
    a = b * ((a - r) `div` b) + r ∧ 0 ≤ r < Z.abs b.
  Proof.
    intros ? r. split; [|apply Z.mod_pos_bound; lia]. pose proof (Z.div_mod a (Z.abs b)) as E.
    fold r in E.
    destruct (Z.abs_eq_or_opp b) as [Eb|Eb]; rewrite Eb in E.
    - replace (a - r) with (a `div` b * b) by lia. rewrite Z.div_mul; lia.
    - replace (a - r) with (- (a `div` - b) * b) by lia. rewrite Z.div_mul; lia.
  Qed.

  Lemma product_claims_ok τ : Forall (borne τ) product_claims.
  Proof.
    unfold product_claims. destruct (forallb _ _) eqn:Hplain; [|constructor].
    assert (∀ f a b, (f < 5)%nat → reduce D f [Int a; Int b] = calculate f [Int a; Int b]) as E.
    { intros f a b ?. rewrite forallb_forall in Hplain.
      apply (reduce_plain D true); [apply Hplain, in_seq; lia|constructor..]. }
    clear Hplain. apply Forall_map. repeat apply Forall_cons_2; [..|constructor];
      apply borne_for_each; intros Vs En _ Hno; apply Hno; clear Hno;
      repeat (destruct Vs as [|[|?|] Vs]; try discriminate En); cbn; intros Hintegers;
      try (exfalso; intuition discriminate); clear Hintegers En.
    1-6: repeat (rewrite E by lia; cbn [calculate arithmetic compute from_option integer_of]);
      repeat split; nia.
    all: split; [done|]; intros ?;
      match goal with |- context [reduce D 3%nat [Int ?a; Int ?b]] =>
        destruct (division_facts a b); [lia|]; rewrite !(E _ a b) by lia;
        unfold calculate, arithmetic, compute; destruct (Z.eqb_spec b 0); [lia|] end;
      cbn [from_option]; rewrite E by lia; cbn; split_and!; done || lia.
  Qed.
End products.
