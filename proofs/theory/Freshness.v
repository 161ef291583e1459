(** Two decision procedures for side conditions on lists of names.

    [solve_names] proves a conjunction of [##], [⊆], [∈], [∉] and [NoDup] from hypotheses of those
    forms and [≡ₚ]. It looks at one arbitrary name, turns each fact into a formula about where
    that name occurs, and calls [rtauto]. [solve_permutation] counts occurrences and calls [lia]. *)
From Coq Require Import Rtauto.
From Psi.theory Require Export Binders.

Definition count (x : name) (l : list name) : nat := count_occ Nat.eq_dec l x.
Definition twice (x : name) (l : list name) : Prop := 2 ≤ count x l.

Lemma count_app x l k : count x (l ++ k) = count x l + count x k.
Proof. apply count_occ_app. Qed.

Lemma count_positive x l : x ∈ l ↔ count x l > 0.
Proof. rewrite elem_of_list_In. apply count_occ_In. Qed.

Lemma count_Permutation l k : l ≡ₚ k ↔ ∀ x, count x l = count x k.
Proof. apply Permutation_count_occ. Qed.

Lemma NoDup_twice l : NoDup l ↔ ∀ x, ¬ twice x l.
Proof.
  rewrite NoDup_ListNoDup, (NoDup_count_occ Nat.eq_dec). apply forall_proper.
  unfold twice, count. lia.
Qed.

Class Occurs (x : name) (l : list name) (P : Prop) : Prop := { occurs : x ∈ l ↔ P }.
Class Repeats (x : name) (l : list name) (P : Prop) : Prop := { repeats : twice x l ↔ P }.
Class Counts (x : name) (l : list name) (n : nat) : Prop := { counts : count x l = n }.

Section formulas.
  Implicit Types (x : name) (l k : list name).

  Lemma occurs_atom x l : Occurs x l (x ∈ l).
  Proof. done. Qed.
  Lemma occurs_nil x : Occurs x [] False.
  Proof. split. apply elem_of_nil. Qed.
  Lemma occurs_cons x a l P : Occurs x l P → Occurs x (a :: l) (x = a ∨ P).
  Proof. intros [E]. split. by rewrite elem_of_cons, E. Qed.
  Lemma occurs_app x l k P Q : Occurs x l P → Occurs x k Q → Occurs x (l ++ k) (P ∨ Q).
  Proof. intros [E] [E']. split. by rewrite elem_of_app, E, E'. Qed.

  (** For a list of which only an upper bound is known. *)
  Lemma occurs_within x l k P : l ⊆ k → Occurs x k P → Occurs x l (x ∈ l ∧ P).
  Proof. intros ? [E]. split. rewrite <-E. naive_solver. Qed.

  Lemma repeats_atom x l P : Occurs x l P → Repeats x l (twice x l ∧ P).
  Proof. intros [E]. split. rewrite <-E, count_positive. unfold twice. lia. Qed.
  Lemma repeats_nil x : Repeats x [] False.
  Proof. split. unfold twice. simpl. lia. Qed.
  Lemma repeats_app x l k P Q P2 Q2 :
    Occurs x l P → Occurs x k Q → Repeats x l P2 → Repeats x k Q2 →
    Repeats x (l ++ k) (P2 ∨ Q2 ∨ P ∧ Q).
  Proof.
    intros [E1] [E2] [E3] [E4]. split. rewrite <-E1, <-E2, <-E3, <-E4, !count_positive.
    unfold twice. rewrite count_app. lia.
  Qed.
  Lemma repeats_cons x a l P P2 :
    Occurs x l P → Repeats x l P2 → Repeats x (a :: l) (P2 ∨ x = a ∧ P).
  Proof.
    intros [E1] [E2]. split. rewrite <-E1, <-E2, count_positive.
    unfold twice, count. simpl. destruct (Nat.eq_dec a x); lia.
  Qed.

  Lemma counts_atom x l : Counts x l (count x l).
  Proof. done. Qed.
  Lemma counts_nil x : Counts x [] 0.
  Proof. done. Qed.
  Lemma counts_app x l k n m : Counts x l n → Counts x k m → Counts x (l ++ k) (n + m).
  Proof. intros [<-] [<-]. split. apply count_app. Qed.
  Lemma counts_cons x a l n : Counts x l n → Counts x (a :: l) (count x [a] + n).
  Proof. apply (counts_app x [a]), counts_atom. Qed.

  Lemma disjoint_at x {l k} (Hlk : l ## k) `{Occurs x l P, Occurs x k Q} : P → Q → False.
  Proof. intros ?%occurs ?%occurs. by apply (Hlk x). Qed.
  Lemma subset_at x {l k} (Hlk : l ⊆ k) `{Occurs x l P, Occurs x k Q} : P → Q.
  Proof. intros ?%occurs. by apply occurs, Hlk. Qed.
  Lemma element_at x {a k} (Ha : a ∈ k) `{Occurs x k Q} : x = a → Q.
  Proof. intros ->. by apply occurs. Qed.
  Lemma absent_at x {a k} (Ha : a ∉ k) `{Occurs x k Q} : x = a → Q → False.
  Proof. by intros -> ?%occurs. Qed.
  Lemma NoDup_at x {l} (Hl : NoDup l) `{Repeats x l P} : P → False.
  Proof. intros ?%repeats. by eapply NoDup_twice. Qed.
  Lemma Permutation_at x {l k} (Hlk : l ≡ₚ k)
      `{E1 : Occurs x l P, E2 : Occurs x k Q, E3 : Repeats x l P2, E4 : Repeats x k Q2} :
    (P → Q) ∧ (Q → P) ∧ (P2 → Q2) ∧ (Q2 → P2).
  Proof.
    destruct E1 as [E1], E2 as [E2], E3 as [E3], E4 as [E4].
    rewrite <-E1, <-E2, <-E3, <-E4, !count_positive. unfold twice.
    by rewrite (proj1 (count_Permutation l k) Hlk x).
  Qed.
  Lemma count_at x {l k} (Hlk : l ≡ₚ k) `{E1 : Counts x l n, E2 : Counts x k m} : n = m.
  Proof. destruct E1 as [<-], E2 as [<-]. by apply count_Permutation. Qed.

  Lemma disjoint_goal x l k `{Occurs x l P, Occurs x k Q} :
    (P → Q → False) → x ∈ l → x ∈ k → False.
  Proof. intros HPQ ?%occurs ?%occurs. auto. Qed.
  Lemma subset_goal x l k `{Occurs x l P, Occurs x k Q} :
    (P → (Q → False) → False) → x ∈ l → x ∈ k.
  Proof.
    intros HPQ ?%occurs. apply dec_stable. intros Hk. apply HPQ; [done|]. by intros ?%occurs.
  Qed.
  Lemma NoDup_goal x l `{Repeats x l P} : (P → False) → ¬ twice x l.
  Proof. by intros ? ?%repeats. Qed.
  Lemma count_goal x l k `{E1 : Counts x l n, E2 : Counts x k m} : n = m → count x l = count x k.
  Proof. by destruct E1 as [<-], E2 as [<-]. Qed.
  Lemma element_goal (a : name) k : [a] ⊆ k → a ∈ k.
  Proof. set_solver. Qed.
  Lemma absent_goal (a : name) k : [a] ## k → a ∉ k.
  Proof. set_solver. Qed.
End formulas.

Section support.
  Context `{instance} `{!equivariant}.

  Lemma names_operator `{Nominal A, Nominal B} (f : A → A → B) x y :
    (∀ π x y, permutation π → rename π (f x y) = f (rename π x) (rename π y)) →
    names (f x y) ⊆ names x ++ names y.
  Proof.
    intros Hf. apply names_supported. intros π ? Hπ.
    rewrite Hf, !rename_fixed; [done| | |done]; intros a ?; apply Hπ; set_solver.
  Qed.

  Lemma names_compose Ψ Ψ' : names (Ψ ⊗ Ψ') ⊆ names Ψ ++ names Ψ'.
  Proof. apply names_operator, rename_compose. Qed.
  Lemma names_channel_eq M N : names (channel_eq M N) ⊆ names M ++ names N.
  Proof. apply names_operator, rename_channel_eq. Qed.
  Lemma names_out_connected M N : names (out_connected M N) ⊆ names M ++ names N.
  Proof. apply names_operator, rename_out_connected. Qed.
  Lemma names_in_connected M N : names (in_connected M N) ⊆ names M ++ names N.
  Proof. apply names_operator, rename_in_connected. Qed.
  Lemma names_unit : names 𝟏 ⊆ [].
  Proof. apply names_supported. intros. by apply rename_unit. Qed.
  Lemma names_open a (P : agent) : names (instantiate [Name a] P) ⊆ a :: names (Res P).
  Proof. apply (names_instantiate [Name a]). Qed.

  Lemma occurs_nu x a P Q : Occurs x (names P) Q → Occurs x (names (nu a P)) (Q ∧ (x = a → False)).
  Proof. intros [E]. split. by rewrite names_nu, E. Qed.
  Lemma occurs_nus x bs P Q Q' :
    Occurs x (names P) Q → Occurs x bs Q' → Occurs x (names (nus bs P)) (Q ∧ (Q' → False)).
  Proof. intros [E] [E']. split. by rewrite names_nus, E, E'. Qed.
End support.

Section permuted.
  Context (π : name → name) `{!permutation π}.

  Lemma occurs_rename `{Nominal A} x (y : A) P :
    Occurs x (names y) P → Occurs (π x) (names (rename π y)) P.
  Proof. intros [E]. split. by rewrite names_permute. Qed.
  Lemma occurs_rename_action x α P :
    Occurs x (names α) P → Occurs (π x) (names (rename_action π α)) P.
  Proof. intros [E]. split. by rewrite names_permute_action. Qed.
  Lemma occurs_fmap x l P : Occurs x l P → Occurs (π x) (π <$> l) P.
  Proof. intros [E]. split. by rewrite (elem_of_list_fmap_inj π). Qed.
  Lemma occurs_cons_permuted x a l P : Occurs (π x) l P → Occurs (π x) (π a :: l) (x = a ∨ P).
  Proof. intros [E]. split. by rewrite elem_of_cons, E, (inj_iff π). Qed.
  Lemma permuted_goal (Q : name → Prop) : (∀ x, Q (π x)) → ∀ x, Q x.
  Proof. destruct permutation0 as (π' & _ & E). intros HQ x. by rewrite <-(E x). Qed.
End permuted.

(** One step of the translation of [x ∈ l]. *)
Ltac occurs_step x l P :=
  let same k := (change (Occurs x k P)) in
  let within lemma := notypeclasses refine (occurs_within _ _ _ _ lemma _) in
  lazymatch l with
  | [] => simple apply occurs_nil
  | _ :: _ => simple eapply occurs_cons_permuted || simple eapply occurs_cons
  | _ ++ _ => simple eapply occurs_app
  | _ <$> _ => simple eapply occurs_fmap
  | bn Tau => same (@nil name)
  | bn (Receive _ _ _) => same (@nil name)
  | bn (Send _ _ ?bs _) => same bs
  | @names (list nat) _ ?bs => same bs
  | names (?y, ?z) => same (names y ++ names z)
  | names Tau => same (@nil name)
  | names (Send _ ?K _ ?Vs) => same (names K ++ names Vs)
  | names (Receive _ ?K ?Vs) => same (names K ++ names Vs)
  | names (Name ?a) => same [a]
  | names Nil => same (@nil name)
  | names (Output ?M ?Ns ?Q) => same (names M ++ names Ns ++ names Q)
  | names (Input ?M ?s ?Ns ?Q) => same (names M ++ outside (length s) (names (Ns, Q)))
  | names (Silent ?Q) => same (names Q)
  | names (Case ?bs) => same (names bs)
  | names (?Q ∥ ?R) => same (names Q ++ names R)
  | names (Bang ?Q) => same (names Q)
  | names (Assert ?Ψ) => same (names Ψ)
  | names (Call _ ?Ms) => same (names Ms)
  | names (nu _ _) => notypeclasses refine (occurs_nu _ _ _ _ _)
  | names (nus _ _) => notypeclasses refine (occurs_nus _ _ _ _ _ _ _)
  | names (instantiate [Name ?a] ?Q) => let lemma := constr:(names_open a Q) in within lemma
  | names (?Ψ ⊗ ?Ψ') => let lemma := constr:(names_compose Ψ Ψ') in within lemma
  | names 𝟏 => let lemma := constr:(names_unit) in within lemma
  | names (channel_eq ?M ?N) => let lemma := constr:(names_channel_eq M N) in within lemma
  | names (out_connected ?M ?N) => let lemma := constr:(names_out_connected M N) in within lemma
  | names (in_connected ?M ?N) => let lemma := constr:(names_in_connected M N) in within lemma
  | names (rename _ _) => simple eapply occurs_rename
  | names (rename_action _ _) => simple eapply occurs_rename_action
  end.

Global Hint Extern 1 (Occurs ?x ?l ?P) => occurs_step x l P : typeclass_instances.
Global Hint Extern 9 (Occurs _ _ _) => simple apply occurs_atom : typeclass_instances.

Global Hint Extern 1 (Repeats ?x ?l ?P) =>
  lazymatch l with
  | [] => simple apply repeats_nil
  | _ :: _ => simple eapply repeats_cons
  | _ ++ _ => simple eapply repeats_app
  | bn (Send _ _ ?bs _) => change (Repeats x bs P)
  | _ => simple eapply repeats_atom
  end : typeclass_instances.

Global Hint Extern 1 (Counts ?x ?l ?n) =>
  lazymatch l with
  | [] => simple apply counts_nil
  | _ :: _ => simple eapply counts_cons
  | _ ++ _ => simple eapply counts_app
  | bn (Send _ _ ?bs _) => change (Counts x bs n)
  | bn Tau => change (Counts x [] n)
  | bn (Receive _ _ _) => change (Counts x [] n)
  | _ => simple apply counts_atom
  end : typeclass_instances.

Ltac decide_at x :=
  repeat match goal with
  | Hyp : @disjoint (list nat) _ _ _ |- _ => generalize (disjoint_at x Hyp); clear Hyp
  | Hyp : @subseteq (list nat) _ _ _ |- _ => generalize (subset_at x Hyp); clear Hyp
  | Hyp : @elem_of nat _ _ _ _ |- _ => generalize (element_at x Hyp); clear Hyp
  | Hyp : ¬ @elem_of nat _ _ _ _ |- _ => generalize (absent_at x Hyp); clear Hyp
  | Hyp : @NoDup nat _ |- _ => generalize (NoDup_at x Hyp); clear Hyp
  | Hyp : @Permutation nat _ _ |- _ => generalize (Permutation_at x Hyp); clear Hyp
  end;
  clear; rtauto.

(** [introduce x] names the [x] at which the hypotheses are read. *)
Ltac solve_names_with introduce :=
  let x := fresh "x" in
  lazymatch goal with
  | |- _ ∧ _ => split; solve_names_with introduce
  | |- _ ∈ _ => apply element_goal; solve_names_with introduce
  | |- _ ∉ _ => apply absent_goal; solve_names_with introduce
  | |- ?l ## ?k => change (∀ y, y ∈ l → y ∈ k → False); introduce x;
      refine (disjoint_goal _ l k _); decide_at x
  | |- ?l ⊆ ?k => change (∀ y, y ∈ l → y ∈ k); introduce x;
      refine (subset_goal _ l k _); decide_at x
  | |- NoDup ?l => apply NoDup_twice; intros x; refine (NoDup_goal x l _); decide_at x
  end.

Ltac solve_names := solve_names_with ltac:(fun x => intros x).

(** For a goal about the images under [π] of what the hypotheses are about. *)
Ltac solve_renamed π := solve_names_with ltac:(fun x => refine (permuted_goal π _ _); intros x).

(** The hypotheses contradict each other at the name [a]. *)
Ltac names_absurd a := exfalso; apply (not_elem_of_nil a); solve_names.

Ltac solve_permutation :=
  let x := fresh "x" in
  apply count_Permutation; intros x; refine (count_goal x _ _ _);
  repeat match goal with
  | Hyp : @Permutation nat _ _ |- _ => generalize (count_at x Hyp); clear Hyp
  end;
  clear; lia.

Ltac side := first [assumption | solve_names | solve_permutation].

Lemma split_names (B X : list name) : ∃ inside rest, B ≡ₚ inside ++ rest ∧ inside ⊆ X ∧ rest ## X.
Proof.
  induction B as [|b B (I & R & ? & ? & ?)]; [exists [], []; split_and!; side|].
  destruct (decide (b ∈ X)); [exists (b :: I), R|exists I, (b :: R)]; split_and!; side.
Qed.

Lemma split_subset (bs B : list name) : NoDup bs → bs ⊆ B → ∃ C, B ≡ₚ bs ++ C.
Proof. intros. by apply submseteq_Permutation, NoDup_submseteq. Qed.

Lemma meet_or_disjoint (B X : list name) : (∃ b, b ∈ B ∧ b ∈ X) ∨ B ## X.
Proof.
  destruct (split_names B X) as ([|b I] & R & ? & ? & ?); [right|left; exists b]; solve_names.
Qed.
