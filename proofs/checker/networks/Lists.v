(** Lists and partial functions, as the checks of networks use them. *)
From Psi.checker.automata Require Export PairSets.
From Psi.networks Require Export Data.

Definition has {A} `{EqDecision A} (xs : list A) (x : A) : bool := existsb (λ y, bool_decide (x = y)) xs.

Lemma has_ok {A} `{EqDecision A} (xs : list A) x : has xs x = true ↔ x ∈ xs.
Proof. unfold has. rewrite existsb_ok. setoid_rewrite bool_decide_eq_true. naive_solver. Qed.

Lemma in_filter {A} (f : A → bool) xs x : x ∈ List.filter f xs ↔ x ∈ xs ∧ f x = true.
Proof. by rewrite !elem_of_list_In, filter_In. Qed.

Lemma choices_ok {A B} (f : A → list B) xs ys :
  ys ∈ choices (f <$> xs) ↔ Forall2 (λ x y, y ∈ f x) xs ys.
Proof.
  revert ys. induction xs as [|x xs IH]; intros ys; csimpl.
  - rewrite elem_of_list_singleton. split; [by intros ->|by inversion 1].
  - rewrite elem_of_list_bind.
    setoid_rewrite elem_of_list_fmap. setoid_rewrite IH.
    split; [intros (y & (? & -> & ?) & ?); by constructor|inversion 1; eauto].
Qed.

(** [found] is the one thing that has [P]. *)
Definition only {A} (P : A → Prop) (found : A) : Prop := ∀ x, P x ↔ x = found.

Ltac pin H := match type of H with only ?P _ => match goal with E : P _ |- _ => apply H in E end end.

Lemma mapM_only {A B} (f : A → option B) (R : A → B → Prop) xs ys :
  (∀ x y, f x = Some y → only (R x) y) → mapM f xs = Some ys → only (Forall2 R xs) ys.
Proof.
  intros Hf H%mapM_Some. induction H as [|x y xs ys Hx%Hf _ IH]; intros zs.
  - split; [by inversion 1|by intros ->].
  - split; [inversion 1; subst; f_equal; [by apply Hx|by apply IH]|].
    intros ->. constructor; [by apply Hx|by apply IH].
Qed.

(** Where a path leads, if each of its members is among the [next] of the one before. *)
Fixpoint follow {A} `{EqDecision A} (next : A → list A) (x : A) (path : list A) : option A :=
  match path with [] => Some x | y :: path => if has (next x) y then follow next y path else None end.

Lemma follow_ok {A} `{EqDecision A} (next : A → list A) (P : A → Prop) x path z :
  (∀ x y, P x → y ∈ next x → P y) → follow next x path = Some z → P x → P z.
Proof.
  intros Hnext. revert x. induction path as [|y path IH]; simpl; intros x; [by intros [= ->]|].
  destruct (has _ _) eqn:E; [|done]. apply has_ok in E. eauto.
Qed.

Lemma from_option_true {A} (f : A → bool) o : from_option f false o = true → ∃ x, o = Some x ∧ f x = true.
Proof. destruct o; [eauto|done]. Qed.

(** Takes apart the hypotheses that say that a test came out true. *)
Ltac tested := repeat match goal with
  | H : _ && _ = true |- _ => apply andb_true_iff in H as [? ?]
  | H : has _ _ = true |- _ => apply has_ok in H
  | H : bool_decide _ = true |- _ => apply bool_decide_eq_true in H
  | H : (_ <? _) = true |- _ => apply Nat.ltb_lt in H
  | H : (_ =? _) = true |- _ => apply Nat.eqb_eq in H
  | H : from_option _ false _ = true |- _ => apply from_option_true in H as (? & ? & ?)
  | H : existsb _ _ = true |- _ => apply existsb_ok in H as (? & ? & ?)
  | H : forallb _ _ = true |- _ => rewrite forallb_ok in H
  end.

Lemma every {A} {f : A → bool} {xs x} : forallb f xs = true → x ∈ xs → f x = true.
Proof. rewrite forallb_ok. auto. Qed.
