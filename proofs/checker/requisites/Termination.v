(** Termination of rewriting. Each system of weights lets no rule go up, and removes those that go
    down. The rules that remain go down in a path order. *)
From Psi.checker.ground Require Import Linear.
From Psi.checker.requisites Require Export PathOrder.
Local Open Scope Z_scope.

Definition with_rules (rs : list rewrite_rule) : declarations := Build_declarations [] rs [] [].

Section weights.
  (** A root's first number is its own weight, and the others are the factors of its arguments. *)
  Context (P : parameters).

  Definition heaviest_integer : Z :=
    foldr (λ p, Z.max match p.1 with inl _ => 0 | inr _ => hd 0 p.2 end) 0 P.
  Definition integer_weight (z : Z) : Z :=
    Z.max 0 (Z.min heaviest_integer (hd 0 (numbers_of P (inr z)))).
  (** An operator may give any integer, so it weighs as much as the heaviest. *)
  Definition symbol_weight (f : symbol) : Z :=
    Z.max 0 (Z.max (if Nat.leb 7 f then 0 else heaviest_integer) (hd 1 (numbers_of P (inl f)))).

  Fixpoint weighted (factors : list Z) (ls : list (linear Empty_set)) : linear Empty_set :=
    match ls with
    | [] => []
    | l :: ls => scaled (Z.max 1 (hd 1 factors)) l ++ weighted (tail factors) ls
    end.

  (** The weight of a term, as a sum over the weights of its names. *)
  Fixpoint weight_form (M : term) : linear Empty_set :=
    match M with
    | Name a => [(1, Var a)]
    | Int z => [(integer_weight z, Num 1)]
    | App f Ms =>
        (symbol_weight f, Num 1) :: weighted (tail (numbers_of P (inl f))) (map weight_form Ms)
    end.

  Definition never_negative (m : Z * expr Empty_set) : bool :=
    (0 <=? m.1) && match m.2 with Num z => 0 <=? z | _ => true end.

  Definition drops_by (gap : Z) (r : rewrite_rule) : bool :=
    forallb never_negative (foldr add_multiple []
      ((- gap, Num 1) :: weight_form (left_side_of r) ++ scaled (-1)
        (weight_form (replacement r)))).

  Local Instance bare : structure Empty_set Empty_set :=
    Build_structure _ _ (λ _, True) (λ _ _, Int 0) (λ _ _, False) (λ _, I) (λ _ _ _, I).

  Definition weight (M : term) : Z := sum_of (λ _, Int 0) (weight_form M).

  Lemma weight_subst σ M : weight (subst σ M) = sum_of (λ a, Int (weight (σ a))) (weight_form M).
  Proof.
    induction M as [a|z|f Ms IH] using term_nested_ind;
      [change (subst σ (Name a)) with (σ a); simpl; lia|done|].
    rewrite subst_App. unfold weight at 1. simpl. f_equal. generalize (tail (numbers_of P (inl f))).
    induction IH as [|M Ms HM _ IH]; intros factors; [done|]. rewrite subst_cons. simpl.
    by rewrite !sum_app, !sum_scaled, IH, <-HM.
  Qed.

  Lemma weight_nonnegative M : 0 ≤ weight M.
  Proof.
    unfold weight. induction M as [a|z|f Ms IH] using term_nested_ind; simpl;
      [lia|unfold integer_weight; lia|].
    apply Z.add_nonneg_nonneg; [unfold symbol_weight; lia|].
    generalize (tail (numbers_of P (inl f))).
    induction IH as [|M Ms HM _ IH]; intros factors; [done|]. simpl. rewrite sum_app, sum_scaled.
    specialize (IH (tail factors)). nia.
  Qed.

  Lemma weight_inside f Ls Rs :
    ∃ k c, 1 ≤ k ∧ ∀ M, weight (App f (Ls ++ M :: Rs)) = k * weight M + c.
  Proof.
    unfold weight. simpl.
    generalize (tail (numbers_of P (inl f))) as factors, (symbol_weight f * 1) as own.
    induction Ls as [|L Ls IH]; intros factors own; simpl.
    - exists (Z.max 1 (hd 1 factors)),
        (own + sum_of (λ _, Int 0) (weighted (tail factors) (map weight_form Rs))).
      split; [lia|]. intros M. rewrite sum_app, sum_scaled. lia.
    - destruct (IH (tail factors) (own + Z.max 1 (hd 1 factors) * weight L)) as (k & c & ? & E).
      exists k, c. split; [done|]. intros M. rewrite <-E, sum_app, sum_scaled. unfold weight. lia.
  Qed.

  Lemma drops_by_ok gap r σ : drops_by gap r = true →
    weight (subst σ (replacement r)) + gap ≤ weight (subst σ (left_side_of r)).
  Proof.
    rewrite !weight_subst. set (ρ a := Int (weight (σ a))). unfold drops_by. intros Hall.
    assert (∀ l, forallb never_negative l = true → 0 ≤ sum_of ρ l) as Hsum.
    { induction l as [|[k [a|z|[]]] l IH]; [done|..]; unfold never_negative; simpl;
        rewrite !andb_true_iff, !Z.leb_le; intros [[] ?%IH];
          [pose proof (weight_nonnegative (σ a))|]; nia. }
    apply Hsum in Hall. rewrite sum_collected in Hall. cbn [sum_of] in Hall.
    rewrite sum_app, sum_scaled in Hall. cbn [fst snd worth integer_of] in Hall. lia.
  Qed.

  Definition level (rs : list rewrite_rule) : list rewrite_rule :=
    filter (λ r, drops_by 1 r = false) rs.

  Lemma step_weight D M N : forallb (drops_by 0) (rewrite_rules D) = true → rewrites_to D M N →
    weight N < weight M ∨ weight N ≤ weight M ∧
      rewrites_to (with_rules (level (rewrite_rules D))) M N.
  Proof.
    rewrite forallb_forall. intros Hweak. induction 1 as [f Ms z E|r σ Hr|f Ls M N Rs _ IH].
    - right. split; [|by constructor]. destruct Ms as [|[] [|[] []]]; try done.
      assert (Nat.leb 7 f = false) as Hf by (by do 7 (destruct f as [|f]; [done|])).
      unfold weight. simpl. unfold symbol_weight, integer_weight. rewrite Hf. nia.
    - change (App _ _) with (subst σ (left_side_of r)) at 1 2.
      destruct (drops_by 1 r) eqn:E; [apply (drops_by_ok _ _ σ) in E; lia|]. right.
      split; [|by constructor; apply elem_of_list_filter].
      apply elem_of_list_In, Hweak, (drops_by_ok _ _ σ) in Hr. lia.
    - destruct (weight_inside f Ls Rs) as (k & c & ? & E). rewrite !E.
      destruct IH as [|[]]; [left; nia|right]. split; [nia|by constructor].
  Qed.

  Lemma weights_terminate D : forallb (drops_by 0) (rewrite_rules D) = true →
    meets (with_rules (level (rewrite_rules D))) Termination → meets D Termination.
  Proof.
    intros Hweak Hrest M.
    assert (∃ n, weight M < Z.of_nat n) as [n Hn] by (exists (S (Z.to_nat (weight M))); lia).
    revert M Hn. induction n as [|n IHn]; intros M Hn; [pose proof (weight_nonnegative M); lia|].
    induction (Hrest M) as [M _ IH]. constructor.
    intros N [|[]]%(step_weight D M N Hweak); [apply IHn; lia|apply IH; [done|lia]].
  Qed.
End weights.

Record orders := { weight_systems : list parameters; path_order : parameters }.

Fixpoint goes_down (fuel : nat) (systems : list parameters) (path : parameters) rs : bool :=
  match systems with
  | [] => forallb (λ r, is_above path fuel (left_side_of r) (replacement r)) rs
  | P :: systems => forallb (drops_by P 0) rs && goes_down fuel systems path (level P rs)
  end.

(** The comparison recurses on smaller terms, so rules of any likely depth are within this. *)
Definition comparison_depth : nat := 20 * 50.

Definition terminates_by (D : declarations) (o : orders) : bool :=
  goes_down comparison_depth (weight_systems o) (path_order o) (rewrite_rules D).

Theorem terminates_by_ok D o : terminates_by D o = true → meets D Termination.
Proof.
  unfold terminates_by. generalize comparison_depth. intros fuel. revert D.
  induction (weight_systems o) as [|P systems IH]; intros D; [apply path_terminates|].
  intros [? ?]%andb_true_iff. by apply (weights_terminate P), IH.
Qed.
