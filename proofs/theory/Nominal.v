(** The algebra of substitution and renaming, for any nominal type; terms, lists and pairs are
    nominal; and there are enough permutations to choose names afresh. *)
From stdpp Require Import infinite.
From Psi.spec Require Export Terms.

Global Arguments names : simpl never.
Global Arguments subst : simpl never.
Global Arguments rename : simpl never.
Existing Class permutation.

Lemma term_nested_ind (Q : term → Prop) :
  (∀ a, Q (Name a)) → (∀ z, Q (Int z)) → (∀ f Ms, Forall Q Ms → Q (App f Ms)) → ∀ M, Q M.
Proof.
  intros HName HInt HApp. fix IH 1. intros [a|z|f Ms]; [apply HName|apply HInt|apply HApp].
  induction Ms; constructor; [apply IH|assumption].
Qed.

Lemma elem_of_names_Name a b : a ∈ names (Name b) ↔ a = b.
Proof. apply elem_of_list_singleton. Qed.

Lemma elem_of_names_list `{Names A} a (xs : list A) : a ∈ names xs ↔ ∃ x, a ∈ names x ∧ x ∈ xs.
Proof. apply elem_of_list_bind. Qed.

Lemma names_element `{Names A} (x : A) (xs : list A) : x ∈ xs → names x ⊆ names xs.
Proof. intros ? a ?. apply elem_of_names_list. eauto. Qed.

(** The laws at one element, so that they can be proved by nested induction. *)
Record nominal_at `{Names A, Subst A} (x : A) : Prop := {
  at_id σ : (∀ a, σ a = Name a) → subst σ x = x;
  at_subst σ τ υ : (∀ a, subst τ (σ a) = υ a) → subst τ (subst σ x) = subst υ x;
  at_ext σ τ : (∀ a, a ∈ names x → σ a = τ a) → subst σ x = subst τ x;
  at_names σ b : b ∈ names (subst σ x) ↔ ∃ a, a ∈ names x ∧ b ∈ names (σ a);
}.

Lemma nominal_intro `{Names A, Subst A} : (∀ x : A, nominal_at x) → Nominal A.
Proof. intros Hat. split; intros; by apply Hat. Qed.

Lemma nominal_elim `{Nominal A} (x : A) : nominal_at x.
Proof.
  split; intros.
  - rewrite <-(subst_id x) at 2. by apply subst_ext.
  - rewrite subst_subst. by apply subst_ext.
  - by apply subst_ext.
  - apply names_subst.
Qed.

Lemma nominal_at_pair `{Names A, Subst A, Names B, Subst B} (x : A) (y : B) :
  nominal_at x → nominal_at y → nominal_at (x, y).
Proof.
  intros [? ? ? Hx] [? ? ? Hy].
  split; repeat change (subst ?σ (?x, ?y)) with (subst σ x, subst σ y);
    change (names (?x, ?y)) with (names x ++ names y); try setoid_rewrite elem_of_app; intros.
  1-3: f_equal; auto.
  rewrite Hx, Hy. naive_solver.
Qed.

(** The laws carry over to a constructor that commutes with substitution and keeps the names. *)
Lemma nominal_at_image `{Names A, Subst A, Names B, Subst B} (f : A → B) (x : A) :
  (∀ σ y, subst σ (f y) = f (subst σ y)) → (∀ y, names (f y) = names y) →
  nominal_at x → nominal_at (f x).
Proof.
  intros Hsubst Hnames []. split; intros *; rewrite ?Hsubst, ?Hnames; auto using f_equal.
Qed.

Lemma nominal_at_constant `{Names A, Subst A} (x : A) :
  (∀ σ, subst σ x = x) → names x = [] → nominal_at x.
Proof. intros Hsubst Hnames. split; intros *; rewrite ?Hsubst, ?Hnames; set_solver. Qed.

Lemma nominal_at_list `{Names A, Subst A} (xs : list A) : Forall nominal_at xs → nominal_at xs.
Proof.
  induction 1 as [|x xs Hx _ Hxs]; [by apply nominal_at_constant|].
  apply (nominal_at_image (λ p, p.1 :: p.2) (x, xs)); [done..|]. by apply nominal_at_pair.
Qed.

Global Instance term_nominal : Nominal term.
Proof.
  apply nominal_intro. induction x as [a|z|f Ms IH] using term_nested_ind.
  - split; setoid_rewrite elem_of_names_Name || idtac; naive_solver.
  - by apply nominal_at_constant.
  - apply (nominal_at_image (App f)); [done..|]. by apply nominal_at_list.
Qed.

Global Instance list_nominal `{Nominal A} : Nominal (list A).
Proof. apply nominal_intro. intros xs. apply nominal_at_list, Forall_true, nominal_elim. Qed.

Global Instance pair_nominal `{Nominal A, Nominal B} : Nominal (A * B).
Proof. apply nominal_intro. intros [x y]. apply nominal_at_pair; apply nominal_elim. Qed.

(** * Permutations *)

Definition swap (a b x : name) : name :=
  if decide (x = a) then b else if decide (x = b) then a else x.

Global Instance swap_permutation a b : permutation (swap a b).
Proof. exists (swap a b). unfold swap. split; intros; repeat case_decide; congruence. Qed.

Global Instance permutation_inj π : permutation π → Inj (=) (=) π.
Proof. intros (π' & Hl & _) a b E. by rewrite <-(Hl a), E. Qed.

Lemma permutation_compose π1 π2 : permutation π1 → permutation π2 → permutation (λ a, π1 (π2 a)).
Proof.
  intros (ρ1 & ? & ?) (ρ2 & ? & ?). exists (λ a, ρ2 (ρ1 a)). split; intros; congruence.
Qed.

Definition fixes (π : name → name) (X : list name) : Prop := ∀ a, a ∈ X → π a = a.
Definition moves_only (π : name → name) (X : list name) : Prop := ∀ a, a ∉ X → π a = a.

Lemma moves_only_fixes π X Y : moves_only π X → X ## Y → fixes π Y.
Proof. intros Hπ HXY a ?. apply Hπ. intros ?. by apply (HXY a). Qed.

Lemma fixes_fmap π bs : fixes π bs → π <$> bs = bs.
Proof.
  intros Hπ. rewrite <-(list_fmap_id bs) at 2. by apply Forall_fmap_ext, Forall_forall.
Qed.

Lemma swap_moves_only a b : moves_only (swap a b) [a; b].
Proof. intros x. unfold swap. repeat case_decide; set_solver. Qed.

Lemma permutation_between (bs cs : list name) :
  NoDup bs → NoDup cs → length bs = length cs →
  ∃ π, permutation π ∧ π <$> bs = cs ∧ moves_only π (bs ++ cs).
Proof.
  intros Hbs. revert cs. induction Hbs as [|b bs Hb _ IH]; intros [|c cs] Hcs [=].
  { exists id. split; [by exists id|done]. }
  apply NoDup_cons in Hcs as [Hc Hcs]. destruct (IH cs) as (π & Hπ & <- & Hmoves); [done..|].
  exists (λ a, swap (π b) c (π a)). split_and!.
  - apply permutation_compose; apply _.
  - csimpl. f_equal; [unfold swap; by case_decide|].
    apply Forall_fmap_ext, Forall_forall. intros a Ha. apply swap_moves_only.
    rewrite !not_elem_of_cons. split_and!; [by intros ->%(inj π)| |apply not_elem_of_nil].
    intros <-. by apply Hc, elem_of_list_fmap_1.
  - intros a. simpl. rewrite not_elem_of_cons, not_elem_of_app, not_elem_of_cons.
    intros (Hab & ? & ? & ?). assert (π a = a) as E by (by apply Hmoves, not_elem_of_app).
    unfold swap. rewrite decide_False by (by intros ?%(inj π)). by rewrite E, decide_False.
Qed.

Lemma fresh_name (X : list name) : ∃ a, a ∉ X.
Proof. exists (fresh X). apply infinite_is_fresh. Qed.

Lemma fresh_names n (X : list name) : ∃ bs, length bs = n ∧ NoDup bs ∧ bs ## X.
Proof.
  induction n as [|n (bs & <- & ? & ?)]; [exists []; split_and!; [done|constructor|set_solver]|].
  destruct (fresh_name (bs ++ X)) as [a ?]. exists (a :: bs). rewrite NoDup_cons. set_solver.
Qed.

(** Moves the names [bs] out of [X], and leaves the rest of [X] where it is. *)
Lemma permutation_away (bs X : list name) : NoDup bs →
  ∃ π, permutation π ∧ (π <$> bs) ## X ∧ moves_only π (bs ++ (π <$> bs)).
Proof.
  intros ?. destruct (fresh_names (length bs) X) as (cs & ? & ? & ?).
  destruct (permutation_between bs cs) as (π & ? & <- & ?); eauto.
Qed.

(** A renaming that is injective on finitely many names acts on them as a permutation. *)
Lemma permutation_extending (ρ : name → name) (X : list name) :
  (∀ a b, a ∈ X → b ∈ X → ρ a = ρ b → a = b) → ∃ π, permutation π ∧ ∀ a, a ∈ X → π a = ρ a.
Proof.
  intros Hinj. pose proof (NoDup_remove_dups X).
  destruct (permutation_between (remove_dups X) (ρ <$> remove_dups X)) as (π & ? & E & _).
  - done.
  - apply NoDup_fmap_2_strong; [|done]. intros a b. rewrite !elem_of_remove_dups. apply Hinj.
  - by rewrite fmap_length.
  - exists π. split; [done|]. intros a Ha%elem_of_remove_dups.
    apply Forall_fmap_ext in E. by apply (proj1 (Forall_forall _ _) E).
Qed.

(** * Renaming *)

Section rename.
  Context `{Nominal A}.
  Implicit Types x : A.

  Lemma subst_fixed σ x : (∀ a, a ∈ names x → σ a = Name a) → subst σ x = x.
  Proof. intros. rewrite <-(subst_id x) at 2. by apply subst_ext. Qed.

  Lemma subst_rename σ ρ x : subst σ (rename ρ x) = subst (λ a, σ (ρ a)) x.
  Proof. apply subst_subst. Qed.

  Lemma rename_subst σ ρ x : rename ρ (subst σ x) = subst (λ a, rename ρ (σ a)) x.
  Proof. apply subst_subst. Qed.

  Lemma rename_rename ρ ρ' x : rename ρ (rename ρ' x) = rename (λ a, ρ (ρ' a)) x.
  Proof. apply subst_subst. Qed.

  Lemma rename_ext ρ ρ' x : (∀ a, a ∈ names x → ρ a = ρ' a) → rename ρ x = rename ρ' x.
  Proof. intros. apply subst_ext. auto using f_equal. Qed.

  Lemma rename_fixed ρ x : fixes ρ (names x) → rename ρ x = x.
  Proof. intros. apply subst_fixed. auto using f_equal. Qed.

  Lemma rename_unmoved π X x : moves_only π X → X ♯ x → rename π x = x.
  Proof. eauto using rename_fixed, moves_only_fixes. Qed.

  Lemma rename_cancel π π' x : (∀ a, π' (π a) = a) → rename π' (rename π x) = x.
  Proof. intros. rewrite rename_rename. apply rename_fixed. by intros a _. Qed.

  Lemma names_rename ρ x b : b ∈ names (rename ρ x) ↔ ∃ a, a ∈ names x ∧ b = ρ a.
  Proof. unfold rename. rewrite names_subst. by setoid_rewrite elem_of_names_Name. Qed.

  Lemma names_permute π x a : permutation π → π a ∈ names (rename π x) ↔ a ∈ names x.
  Proof. intros. rewrite names_rename. split; [by intros (? & ? & ->%(inj π))|eauto]. Qed.

  Lemma names_moved π X x : permutation π → moves_only π X → names (rename π x) ⊆ names x ++ X.
  Proof.
    intros ? Hπ a Ha. apply elem_of_app. destruct (decide (a ∈ X)); [auto|left].
    apply (names_permute π); [done|]. by rewrite Hπ.
  Qed.

  (** What every permutation that fixes [X] leaves alone has no name outside [X]. *)
  Lemma names_supported x X :
    (∀ π, permutation π → fixes π X → rename π x = x) → names x ⊆ X.
  Proof.
    intros Hx a Ha. apply dec_stable. intros ?.
    destruct (fresh_name (names x ++ X)) as [b [Hb ?]%not_elem_of_app]. apply Hb.
    rewrite <-(Hx (swap a b));
      [|apply _|eapply moves_only_fixes; [apply swap_moves_only|set_solver]].
    apply names_rename. exists a. unfold swap. by rewrite decide_True.
  Qed.
End rename.

Lemma rename_Name ρ a : rename ρ (Name a) = Name (ρ a).
Proof. done. Qed.

Lemma rename_list `{Subst A} ρ (xs : list A) : rename ρ xs = rename ρ <$> xs.
Proof. done. Qed.
