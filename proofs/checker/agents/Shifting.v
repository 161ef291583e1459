(** The renamings of de Bruijn indices that the checker uses. *)
From Psi.theory Require Export Bisimilar Equivariance Transitions.

Notation shift n := (rename (Nat.add n)).

(** [ρ] carried under [n] binders. *)
Definition up (n : nat) (ρ : name → name) (a : name) : name :=
  if Nat.ltb a n then a else n + ρ (a - n).

(** [skip n] makes room for the name [n], and [close_up n] takes that room back. *)
Definition skip (n : nat) (a : name) : name := if Nat.ltb a n then a else S a.
Definition close_up (n : nat) (a : name) : name := if Nat.ltb a n then a else a - 1.

(** Sends the indices below [length bs] to [bs]. *)
Definition place (bs : list name) (a : name) : name := default a (bs !! a).

(** Decides an equation or an inequality between indices. *)
Ltac indices :=
  unfold up, skip, close_up in *; cbn [position] in *;
  repeat match goal with
  | |- context [Nat.ltb ?a ?b] =>
      lazymatch a with context [if _ then _ else _] => fail | _ => destruct (Nat.ltb_spec a b) end
  | |- context [decide (?a = ?b)] =>
      lazymatch a with context [if _ then _ else _] => fail | _ => destruct (decide (a = b)) end
  | H : context [Nat.ltb ?a ?b] |- _ => destruct (Nat.ltb_spec a b)
  | _ => case_decide
  end; try lia.

(** Reduces an equation between two renamings of one thing to an equation between indices. *)
Ltac same_renaming :=
  unfold abstract; rewrite ?rename_rename;
  first [apply rename_ext | apply rename_fixed | symmetry; apply rename_fixed].

Global Instance add_inj n : Inj (=) (=) (Nat.add n).
Proof. intros a b ?. lia. Qed.

Global Instance skip_inj n : Inj (=) (=) (skip n).
Proof. intros a b ?. indices. Qed.

Global Instance position_inj bs : Inj (=) (=) (position bs).
Proof. induction bs; intros x y; simpl; [done|]. repeat case_decide; naive_solver. Qed.

Lemma position_absent bs a : a ∉ bs → position bs a = length bs + a.
Proof. induction bs; simpl; [done|]. intros []%not_elem_of_cons. rewrite decide_False; auto. Qed.

Lemma position_present bs a : a ∈ bs → bs !! position bs a = Some a.
Proof. induction bs; simpl; [set_solver|]. case_decide; set_solver. Qed.

Lemma position_bound bs a : a ∈ bs → position bs a < length bs.
Proof. by intros ?%position_present%lookup_lt_Some. Qed.

Lemma position_app bs cs a :
  position (bs ++ cs) a = if decide (a ∈ bs) then position bs a else length bs + position cs a.
Proof.
  induction bs as [|b bs IH]; [done|]. cbn - [decide]. rewrite IH. repeat case_decide; set_solver.
Qed.

Lemma position_fmap ρ `{!Inj (=) (=) ρ} bs a :
  position (ρ <$> bs) (ρ a) = if decide (a ∈ bs) then position bs a else length bs + ρ a.
Proof.
  induction bs as [|b bs IH]; [done|]. cbn - [decide]. rewrite IH. repeat case_decide; set_solver.
Qed.

Lemma position_seq n a : position (seq 0 n) a = up n (Nat.add n) a.
Proof.
  destruct (decide (a < n)).
  - assert (a ∈ seq 0 n) as [? ?]%position_present%lookup_seq by (apply elem_of_seq; lia). indices.
  - rewrite position_absent, seq_length by (rewrite elem_of_seq; lia). indices.
Qed.

Lemma positions bs : NoDup bs → position bs <$> bs = seq 0 (length bs).
Proof.
  intros Hbs. apply (list_eq_same_length _ _ (length bs)); [apply seq_length|apply fmap_length|].
  intros i ? ? _ (a & -> & Ha)%list_lookup_fmap_inv [-> _]%lookup_seq.
  eapply NoDup_lookup; eauto using position_present, elem_of_list_lookup_2.
Qed.

Global Instance up_permutation n π : permutation π → permutation (up n π).
Proof.
  intros (π' & Hl & Hr). exists (up n π').
  assert (∀ a, n + a - n = a) as Hsub by lia.
  split; intros a; indices; rewrite Hsub, ?Hl, ?Hr; lia.
Qed.

Lemma up_seq n ρ : up n ρ <$> seq 0 n = seq 0 n.
Proof. apply fixes_fmap. intros a ?%elem_of_seq. indices. Qed.

Lemma place_seq n bs : length bs = n → place bs <$> seq 0 n = bs.
Proof.
  intros. apply (list_eq_same_length _ _ n); [done|by rewrite fmap_length, seq_length|].
  intros i ? ? _ (a & -> & [-> _]%lookup_seq)%list_lookup_fmap_inv. unfold place. simpl.
  by intros ->.
Qed.

Lemma place_free bs a : length bs ≤ a → place bs a = a.
Proof. intros. unfold place. by rewrite lookup_ge_None_2. Qed.

Lemma place_permutation n bs : bs ≡ₚ seq 0 n → permutation (place bs).
Proof.
  intros E. pose proof (Permutation_length E) as Hn. rewrite seq_length in Hn.
  destruct (permutation_between (seq 0 n) bs) as (π & (π' & ? & ?) & Hπ & Hmoves);
    [apply NoDup_seq|rewrite E; apply NoDup_seq|by rewrite seq_length|].
  assert (∀ a, place bs a = π a) as Hplace.
  { intros a. destruct (decide (a < n)).
    - unfold place. by rewrite <-Hπ, list_lookup_fmap, lookup_seq_lt.
    - rewrite place_free, Hmoves; [done|rewrite elem_of_app, E, elem_of_seq|]; lia. }
  exists π'. by setoid_rewrite Hplace.
Qed.

(** Any [length fresh] names can be brought among [known] and [fresh], and [known] stay put. *)
Lemma gather_names (xs known fresh : list name) : NoDup fresh → fresh ## known →
  length xs ≤ length fresh → ∃ π, permutation π ∧ fixes π known ∧ ∀ x, x ∈ xs →
    π x ∈ known ++ fresh.
Proof.
  intros Hfresh ? ?. set (new := remove_dups (filter (.∉ known) xs)).
  assert (∀ x, x ∈ new ↔ x ∉ known ∧ x ∈ xs) as Hnew.
  { intros. unfold new. by rewrite elem_of_remove_dups, elem_of_list_filter. }
  assert (length new ≤ length xs).
  { apply submseteq_length, NoDup_submseteq; [apply NoDup_remove_dups|naive_solver]. }
  rewrite <-(take_drop (length new) fresh) in Hfresh. apply NoDup_app in Hfresh as [? _].
  assert (take (length new) fresh ⊆ fresh) as Htake
    by (rewrite <-(take_drop (length new) fresh) at 2; set_solver).
  destruct (permutation_between new (take (length new) fresh)) as (π & ? & E & Hmoves);
    [apply NoDup_remove_dups|done|rewrite take_length; lia|].
  assert (fixes π known) as Hfix
    by (intros a ?; apply Hmoves; rewrite elem_of_app, Hnew; set_solver).
  exists π. split_and!; [done..|]. intros x ?. apply elem_of_app.
  destruct (decide (x ∈ known)); [rewrite Hfix; auto|right].
  apply Htake. rewrite <-E. by apply elem_of_list_fmap_1, Hnew.
Qed.

Section nominal.
  Context `{Nominal A}.
  Implicit Types x : A.

  Lemma shift_0 x : shift 0 x = x.
  Proof. by apply rename_fixed. Qed.

  Lemma shift_shift n k x : shift n (shift k x) = shift (n + k) x.
  Proof. same_renaming. lia. Qed.

  Lemma up_shift n ρ x : rename (up n ρ) (shift n x) = shift n (rename ρ x).
  Proof. same_renaming. intros a _. indices. do 2 f_equal. lia. Qed.

  Lemma names_shift n x a : a ∈ names (shift n x) → n ≤ a.
  Proof. intros (? & _ & ->)%names_rename. lia. Qed.

  Lemma seq_fresh n x : seq 0 n ♯ shift n x.
  Proof. intros a ?%elem_of_seq ?%names_shift. lia. Qed.

  Lemma abstract_fresh bs x : bs ♯ x → abstract bs x = shift (length bs) x.
  Proof.
    intros Hbs. apply rename_ext. intros a ?. apply position_absent. intros ?. by apply (Hbs a).
  Qed.

  Lemma lift_up n ρ x : subst (lift n ρ) x = rename (up n ρ) x.
  Proof. apply subst_ext. intros a _. unfold lift, under. by indices. Qed.

  Lemma names_inject ρ `{!Inj (=) (=) ρ} x a : ρ a ∈ names (rename ρ x) ↔ a ∈ names x.
  Proof. rewrite names_rename. split; [by intros (? & ? & ->%(inj ρ))|eauto]. Qed.

  Lemma skip_close_up n x : n ∉ names x → rename (skip n) (rename (close_up n) x) = x.
  Proof. intros. same_renaming. intros a ?. assert (a ≠ n) by congruence. indices. Qed.

  (** What [x] is outside [n] binders, if it has none of their names. *)
  Definition unshift (n : nat) x : option A :=
    if forallb (Nat.leb n) (names x) then Some (rename (λ a, a - n) x) else None.

  Lemma unshift_Some n x y : unshift n x = Some y ↔ x = shift n y.
  Proof.
    unfold unshift. split.
    - destruct (forallb _ _) eqn:E; intros [= <-]. same_renaming.
      rewrite forallb_forall in E. intros a ?%elem_of_list_In%E%Nat.leb_le. lia.
    - intros ->. rewrite (proj2 (forallb_forall _ _)); [f_equal; same_renaming; intros ? ?; lia|].
      by intros a ?%elem_of_list_In%names_shift%Nat.leb_le.
  Qed.

  (** An injective renaming, of finitely many names, is a permutation and can be undone. *)
  Lemma as_permutation ρ `{!Inj (=) (=) ρ} x : ∃ π π', permutation π ∧ permutation π' ∧
    rename ρ x = rename π x ∧ rename π' (rename ρ x) = x.
  Proof.
    destruct (permutation_extending ρ (names x)) as (π & Hπ & E); [intros ? ? _ _; apply (inj ρ)|].
    pose proof Hπ as (π' & ? & ?). exists π, π'. rewrite <-(rename_ext π ρ), rename_cancel by done.
    split_and!; [done|by exists π|done..].
  Qed.
End nominal.

Section pairs.
  Context `{Subst A, Subst B} {ρ π : name → name} {x : A} {y : B}.

  Lemma renamed_fst : rename ρ (x, y) = rename π (x, y) → rename ρ x = rename π x.
  Proof. intros E. exact (f_equal fst E). Qed.
  Lemma renamed_snd : rename ρ (x, y) = rename π (x, y) → rename ρ y = rename π y.
  Proof. intros E. exact (f_equal snd E). Qed.
  Lemma restored_fst : rename π (rename ρ (x, y)) = (x, y) → rename π (rename ρ x) = x.
  Proof. intros E. exact (f_equal fst E). Qed.
  Lemma restored_snd : rename π (rename ρ (x, y)) = (x, y) → rename π (rename ρ y) = y.
  Proof. intros E. exact (f_equal snd E). Qed.
End pairs.

(** The spec gives actions no substitution, so they travel with their names as a list of terms. *)
Definition action_terms (α : action) : list term := Name <$> bn α ++ names α.

Lemma rename_action_ext ρ ρ' α :
  rename ρ (action_terms α) = rename ρ' (action_terms α) → rename_action ρ α = rename_action ρ' α.
Proof.
  unfold action_terms. rewrite !rename_list, <-!list_fmap_compose, <-Forall_fmap_ext, Forall_forall.
  intros E. assert (∀ a, a ∈ bn α ++ names α → ρ a = ρ' a) as Hρ by (intros a [= ?]%E; done).
  destruct α; simpl; f_equal; apply rename_ext || apply Forall_fmap_ext, Forall_forall; intros a ?;
    apply Hρ; unfold names at 1, action_names; set_solver.
Qed.

Lemma action_as_permutation `{Nominal A} ρ `{!Inj (=) (=) ρ} (x : A) α : ∃ π π',
  permutation π ∧ permutation π' ∧ (∀ a, π' (π a) = a) ∧ (∀ a, π (π' a) = a) ∧
  rename ρ x = rename π x ∧ rename_action ρ α = rename_action π α.
Proof.
  destruct (as_permutation ρ (x, action_terms α)) as (π & _ & Hπ & _ & [= ? ?] & _).
  pose proof Hπ as (π' & ? & ?). exists π, π'.
  split_and!; [done|by exists π|done..|by apply rename_action_ext].
Qed.

Definition above (xs : list name) : name := S (foldr Nat.max 0 xs).

Lemma above_ok xs a : a ∈ xs → a < above xs.
Proof. unfold above. induction 1; simpl; lia. Qed.
