(** Where the left sides of two rewrite rules can meet: unification, and copies of rules that share
    no variable. *)
From Psi.checker.ground Require Import Refutation.
From Psi.checker.requisites Require Export PathOrder.

Lemma occurs_size σ a (M : term) : a ∈ names M →
  M = Name a ∨ term_size (σ a) < term_size (subst σ M).
Proof.
  induction M as [b|z|f Ms IH] using term_nested_ind;
    [intros ->%elem_of_names_Name; auto|by intros ?%elem_of_nil|].
  intros (M & Ha & HM)%(elem_of_names_list a Ms). right. rewrite subst_App. simpl.
  pose proof (sum_list_with_in _ term_size _ (elem_of_list_fmap_1 (subst σ) _ _ HM)) as Hle.
  change (subst σ <$> Ms) with (subst σ Ms) in Hle.
  destruct (proj1 (Forall_forall _ _) IH M HM Ha) as [->|]; [|lia].
  change (subst σ (Name a)) with (σ a) in Hle. lia.
Qed.

(** [test] passes on [M] and [N] under the most general unifier of the two lists, if they have one.
*)
Fixpoint when_unified (test : term → term → bool) (fuel : nat) (Ls Rs : list term) (M N : term) :
  bool :=
  match fuel with 0 => false | S fuel =>
  match Ls, Rs with
  | L :: Ls, R :: Rs =>
      let solved a (V : term) := bool_decide (a ∈ names V) ||
        let θ b := if decide (b = a) then V else Name b in
        when_unified test fuel (subst θ Ls) (subst θ Rs) (subst θ M) (subst θ N) in
      if decide (L = R) then when_unified test fuel Ls Rs M N else
      match L, R with
      | Name a, _ => solved a R
      | _, Name a => solved a L
      | App f Ls', App g Rs' =>
          if decide (f = g) then when_unified test fuel (Ls' ++ Ls) (Rs' ++ Rs) M N else true
      | _, _ => true
      end
  | [], [] => test M N
  | _, _ => true
  end end.

Lemma when_unified_ok test (P : term → term → Prop) σ fuel (Ls Rs : list term) M N :
  (∀ M N, test M N = true → P (subst σ M) (subst σ N)) → when_unified test fuel Ls Rs M N = true →
  subst σ Ls = subst σ Rs → P (subst σ M) (subst σ N).
Proof.
  intros Htest. revert Ls Rs M N. induction fuel as [|fuel IH]; [done|].
  intros [|L Ls] [|R Rs] M N; try done.
  { auto. }
  rewrite !subst_cons. cbn [when_unified]. intros Hjoins [= E Erest]. case_decide as Hne; [eauto|].
  assert (∀ a (V : term), V ≠ Name a → σ a = subst σ V → bool_decide (a ∈ names V) ||
    (let θ b := if decide (b = a) then V else Name b in
     when_unified test fuel (subst θ Ls) (subst θ Rs) (subst θ M) (subst θ N)) = true →
    P (subst σ M) (subst σ N)) as Hsolved.
  { intros a V ? HV [[|Hsize]%bool_decide_eq_true%(occurs_size σ)|Hrest%IH]%orb_true_iff;
      [done|rewrite HV in Hsize; lia|..];
      rewrite ?subst_subst in *; [rewrite !(subst_ext (λ b, subst σ _) σ) in Hrest
        |rewrite !(subst_ext (λ b, subst σ _) σ)];
      try done; intros b _; by case_decide; subst. }
  destruct L as [a|x|f Ls']; [by apply (Hsolved a R)|..];
    (destruct R as [b|y|g Rs']; [by eapply (Hsolved b), Hjoins|..]); try done.
  rewrite !subst_App in E. injection E as -> E. rewrite decide_True in Hjoins by done.
  apply (IH _ _ _ _ Hjoins). change (subst σ (?X ++ ?Y)) with (subst σ <$> (X ++ Y)).
  rewrite !fmap_app. by f_equal.
Qed.

(** The outer rule has the even variables, and the inner one the odd. *)
Definition outer_copy : term → term := rename (λ a, a + a).
Definition inner_copy : term → term := rename (λ a, S (a + a)).
Definition interleaved (σ τ : name → term) (a : name) : term :=
  (if Nat.even a then σ else τ) (Nat.div2 a).

Lemma interleaved_outer σ τ M : subst (interleaved σ τ) (outer_copy M) = subst σ M.
Proof.
  unfold outer_copy. rewrite subst_rename. apply subst_ext. intros a _. unfold interleaved.
  replace (a + a) with (2 * a) by lia. by rewrite Nat.even_mul, Nat.div2_double.
Qed.

Lemma interleaved_inner σ τ M : subst (interleaved σ τ) (inner_copy M) = subst τ M.
Proof.
  unfold inner_copy. rewrite subst_rename. apply subst_ext. intros a _. unfold interleaved.
  replace (a + a) with (2 * a) by lia.
  by rewrite Nat.even_succ, Nat.odd_mul, Nat.div2_succ_double.
Qed.

Definition may_compute (f : symbol) (Ms : list term) : bool :=
  negb (Nat.leb 7 f) && forallb (λ M, match M with App _ _ => false | _ => true end) Ms.

Lemma may_compute_ok σ f (Ms : list term) z :
  arithmetic f (subst σ Ms) = Some z → may_compute f Ms = true.
Proof.
  intros E. destruct Ms as [|M [|N Ms]]; rewrite ?subst_cons in E; simpl in E;
    [done|by case_match|].
  destruct (subst σ M) eqn:EM, (subst σ N) eqn:EN, Ms; try done.
  destruct M, N; try done; do 7 (destruct f as [|f]; [done|]); done.
Qed.
