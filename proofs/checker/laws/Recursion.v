(** Refuting [==] by calls that recur for ever. Depths, in prefixes, are counted modulo a period. If
    a call is marked at a depth just when its body holds a marked call, then no law gives a marked
    call to an agent without one. *)
From Psi.spec Require Export Structure.
From Psi.theory Require Export Binders.

Section recursion.
  Context `{definitions} (period : nat) (marked : list (nat * nat)).
  Implicit Types P Q : agent.

  Definition deeper (n : nat) : nat := if Nat.ltb (S n) period then S n else 0.

  Fixpoint holds_marked (n : nat) P : bool :=
    match P with
    | Output _ _ P | Input _ _ _ P | Silent P => holds_marked (deeper n) P
    | Case bs => existsb (λ b, holds_marked n b.2) bs
    | Res P | Bang P => holds_marked n P
    | P ∥ Q => holds_marked n P || holds_marked n Q
    | Call d _ => bool_decide ((n, d) ∈ marked)
    | Nil | Assert _ => false
    end.

  (** The definitions are those below [count]. *)
  Definition recurs_in_one (count : nat) P Q : bool :=
    xorb (holds_marked 0 P) (holds_marked 0 Q) && Nat.ltb 0 period &&
    forallb (λ n, forallb (λ d,
      from_option (λ B, eqb (holds_marked n (Call d [])) (holds_marked n B)) true (body d))
      (seq 0 count)) (seq 0 period).

  Lemma marked_subst P n σ : holds_marked n (subst σ P) = holds_marked n P.
  Proof.
    revert n σ.
    induction P as [|? ? ? IH|? ? ? ? IH|? IH|bs IH|? IH|? ? IH IH'|? IH| |] using agent_nested_ind;
      intros n σ; try apply IH; try done.
    - induction IH as [|b bs Hb _ IH]; [done|]. exact (f_equal2 orb (Hb n σ) IH).
    - exact (f_equal2 orb (IH n σ) (IH' n σ)).
  Qed.

  Lemma marked_nu n a P : holds_marked n (nu a P) = holds_marked n P.
  Proof. apply marked_subst. Qed.

  Lemma marked_input n M xs Ns P : holds_marked n (input M xs Ns P) = holds_marked (deeper n) P.
  Proof. apply marked_subst. Qed.

  Lemma marked_rearranged n P Q : rearranges P Q → holds_marked n P = holds_marked n Q.
  Proof.
    destruct 1 as [a bs _| | | | | | | | |];
      repeat (rewrite ?marked_nu, ?marked_input; cbn [holds_marked]);
      auto using orb_assoc, orb_comm, eq_sym, orb_false_r.
    induction bs as [|b bs IH]; [done|]. exact (f_equal2 orb (marked_nu n a b.2) IH).
  Qed.

  Theorem recurs_in_one_ok same count P Q : recurs_in_one count P Q = true →
    (∀ d, is_Some (body d) → d < count) → ¬ structurally_congruent same P Q.
  Proof.
    unfold recurs_in_one. rewrite !andb_true_iff, Nat.ltb_lt, forallb_forall.
    intros [[Hdiffer Hperiod] Hall] Hcount HPQ.
    enough (∀ n, n < period → holds_marked n P = holds_marked n Q) as E
      by (by rewrite E, xorb_nilpotent in Hdiffer).
    assert (∀ n, deeper n < period)
      by (intros n; unfold deeper; by destruct (Nat.ltb_spec (S n) period)).
    clear Hdiffer. induction HPQ as [| |d Ms B HB| | | | |? ? ? ? IH ? IH'| | | |? ? ? ? ? ? IH|
      |? ? ? ? ? IH ? IH'|]; intros n Hn;
      rewrite ?marked_subst, ?marked_nu, ?marked_input; auto using marked_rearranged, eq_sym;
      cbn [holds_marked]; auto using eq_sym, orb_diag.
    - specialize (Hall n ltac:(apply in_seq; lia)). rewrite forallb_forall in Hall.
      specialize (Hcount d ltac:(done)). specialize (Hall d ltac:(apply in_seq; lia)).
      rewrite HB in Hall. by apply eqb_prop in Hall.
    - by rewrite IH, IH'.
    - rewrite !existsb_app. cbn [existsb snd]. by rewrite IH.
    - by rewrite IH, IH'.
  Qed.
End recursion.
