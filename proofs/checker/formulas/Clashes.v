(** Derivations that some comparisons cannot all be as they are said to be, in any model of the
    axioms: equational logic, and chains of inequalities between integers. *)
From Psi.checker.formulas Require Export Gists.

Inductive deduction :=
  (** The comparison that has this place among those that are said to hold. *)
  | Supposed (i : nat)
  | ByAxiom (i : nat) (Ms : list term)
  | Itself (M : term)
  | Reversed (d : deduction)
  | Chained (d e : deduction)
  | Argumentwise (f : symbol) (ds : list deduction)
  (** The rest is for formulas alone. *)
  | Numerals (x y : Z)
  | Calculated (f : symbol) (x y : Z)
  | Squeezed (d e : deduction)
  (** An order that is said to fail, where [d] and [e] show its two sides to be integers. *)
  | Opposed (i : nat) (d e : deduction).

Definition ends_at (c : gist) (M : term) : bool :=
  match c with Ordered V _ W => bool_decide (V = M ∨ W = M) | _ => false end.

Definition chained (c d : gist) : option gist :=
  match c, d with
  | Equated U V, Equated V' W => guard (V = V'); Some (Equated U W)
  | Equated U V, Ordered V' n W | Ordered U n V, Equated V' W => guard (V = V'); Some (Ordered U n W)
  | Ordered U m V, Ordered V' n W => guard (V = V'); Some (Ordered U (m + n) W)
  | _, _ => None
  end.

Definition sides_of (c : gist) : option (term * term) :=
  match c with Equated V W => Some (V, W) | _ => None end.

Section clashes.
  Context (X : axiomatised) (holding failing : list gist).

  Definition with_integers (c : option gist) : option gist := if asserting X then c else None.

  Fixpoint deduced (d : deduction) : option gist :=
    match d with
    | Supposed i => holding !! i
    | ByAxiom i Ms =>
        e ← equation_axioms X !! i; Some (Equated (instantiate Ms e.1) (instantiate Ms e.2))
    | Itself M => Some (Equated M M)
    | Reversed d => e ← deduced d ≫= sides_of; Some (Equated e.2 e.1)
    | Chained d e => with_ends ← deduced d; c ← deduced e;
        match with_ends, c with
        | Ordered _ _ _, Ordered _ _ _ => with_integers (chained with_ends c)
        | _, _ => chained with_ends c
        end
    | Argumentwise f ds =>
        es ← mapM (λ d, deduced d ≫= sides_of) ds; Some (Equated (App f es.*1) (App f es.*2))
    | Numerals x y => Some (Ordered (Int x) (y - x) (Int y))
    | Calculated f x y =>
        with_integers (z ← compute f x y; Some (Equated (App f [Int x; Int y]) (Int z)))
    | Squeezed d e =>
        match deduced d, deduced e with
        | Some (Ordered V m W), Some (Ordered W' n V') =>
            with_integers (guard (V = V' ∧ W = W' ∧ (0 ≤ m)%Z ∧ (0 ≤ n)%Z); Some (Equated V W))
        | _, _ => None
        end
    | Opposed i d e =>
        match failing !! i, deduced d, deduced e with
        | Some (Ordered V n W), Some c, Some c' =>
            if ends_at c V && ends_at c' W then Some (Ordered W (1 - n) V) else None
        | _, _, _ => None
        end
    end.

  Definition is_clash (d : deduction) : bool :=
    match deduced d with
    | Some (Equated V W) => existsb (λ c, bool_decide (sides_of c = Some (V, W))) failing
    | Some (Ordered V n W) => bool_decide (asserting X = Formulas ∧ V = W ∧ (0 < n)%Z)
    | _ => false
    end.

  Context (B : algebra) (ν : name → carrier B) (HB : lawful X B).
  Notation O := (outlook_of B ν).
  Context (Hholding : Forall (borne_out O) holding).
  Context (Hfailing : Forall (λ c, ¬ borne_out O c) failing).

  Lemma with_integers_ok c d : with_integers c = Some d → asserting X = Formulas ∧ c = Some d.
  Proof. unfold with_integers. by destruct (asserting X). Qed.

  Lemma one_integer V x y :
    asserting X = Formulas → counts_as O V x → counts_as O V y → x = y.
  Proof. intros [Hinj _]%HB. simpl. intros ->. apply Hinj. Qed.

  Lemma ends_at_ok c M : ends_at c M = true → borne_out O c → ∃ x, counts_as O M x.
  Proof. destruct c; try done. intros [->| ->]%bool_decide_eq_true (? & ? & ? & ? & _); eauto. Qed.

  Lemma deduced_ok : ∀ d c, deduced d = Some c → borne_out O c.
  Proof.
    (* By recursion on the deduction, one case for each rule. Where bounds are combined, a term
       denotes one integer at most, and arithmetic does the rest. *)
    fix IH 1. intros [i|i Ms|M|d|d e|f ds|x y|f x y|d e|i d e] c; cbn [deduced].
    - by apply Forall_lookup_1.
    - intros ([L R] & ?%elem_of_list_lookup_2 & [= <-])%bind_Some. simpl. unfold instantiate.
      rewrite !denotation_subst. by apply HB.
    - by intros [= <-].
    - intros (? & ([] & ?%IH & [= <-])%bind_Some & [= <-])%bind_Some. by simpl in *.
    - intros (c1 & H1%IH & (c2 & H2%IH & E)%bind_Some)%bind_Some. clear IH.
      destruct c1 as [|U V|U m V| | |], c2 as [|V' W|V' n W| | |]; try done;
        [..|apply with_integers_ok in E as [Hkind E]]; simpl in E;
        case_option_guard; simplify_eq; simpl in H1, H2 |- *;
        [congruence|by rewrite H1|by rewrite <-H2|].
      destruct H1 as (x & y & ? & Hy & ?), H2 as (y' & z & Hy' & ? & ?).
      pose proof (one_integer _ _ _ Hkind Hy Hy'). exists x, z. auto with lia.
    - intros (es & Hes & [= <-])%bind_Some. simpl. f_equal. revert es Hes.
      induction ds as [|d ds IHds]; intros es; simpl; [by intros [= <-]|].
      intros (? & ([] & ?%IH & [= <-])%bind_Some & (? & ?%IHds & [= <-])%bind_Some)%bind_Some.
      csimpl. by f_equal.
    - intros [= <-]. exists x, y. simpl. auto with lia.
    - intros [[_ Hcompute]%HB (z & ? & [= <-])%bind_Some]%with_integers_ok. by apply Hcompute.
    - generalize (IH d), (IH e). clear IH.
      destruct (deduced d) as [[]|]; try done. destruct (deduced e) as [[]|]; try done.
      intros H1 H2 [Hkind E]%with_integers_ok. case_option_guard as Hends; simplify_eq.
      destruct Hends as (-> & -> & ? & ?), (H1 _ eq_refl) as (x & y & Hx & Hy & ?),
        (H2 _ eq_refl) as (y' & x' & Hy' & Hx' & ?).
      pose proof (one_integer _ _ _ Hkind Hx Hx'). pose proof (one_integer _ _ _ Hkind Hy Hy').
      simpl in *. rewrite Hx, Hy. f_equal. lia.
    - generalize (IH d), (IH e). clear IH. destruct (failing !! i) as [[]|] eqn:Hi; try done.
      destruct (deduced d) as [c1|], (deduced e) as [c2|]; try done. intros H1 H2.
      destruct (ends_at c1 _) eqn:E1, (ends_at c2 _) eqn:E2; intros [= <-].
      destruct (ends_at_ok _ _ E1) as [x ?], (ends_at_ok _ _ E2) as [y ?]; [by auto..|].
      exists y, x. split_and!; [done..|]. apply dec_stable. intros ?.
      apply (Forall_lookup_1 _ _ _ _ Hfailing Hi). exists x, y. auto with lia.
  Qed.

  Theorem is_clash_ok d : is_clash d ≠ true.
  Proof.
    unfold is_clash. pose proof (deduced_ok d) as Hd. destruct (deduced d) as [[]|]; try done.
    - intros ([] & Hin%elem_of_list_In & [= -> ->]%bool_decide_eq_true)%existsb_exists.
      by apply (proj1 (Forall_forall _ _) Hfailing _ Hin), Hd.
    - intros (Hkind & -> & ?)%bool_decide_eq_true. destruct (Hd _ eq_refl) as (x & y & Hx & Hy & ?).
      pose proof (one_integer _ _ _ Hkind Hx Hy). lia.
  Qed.
End clashes.
