(** The language of constraints and obligations. It speaks of the values of variables, and of what
    some unknown assertions entail together with given ones. *)
From Psi.checker.symbolic Require Export Decidable.

Inductive backdrop :=
  | Unspecified (i : nat)
  | Specified (A : written)
  | Jointly (a b : backdrop).

Inductive demand :=
  | Passes (t : test) (Ms : list term)
  (** The value of [a] is one of the names in that of [M]. *)
  | Appears (a M : term)
  | Entailed (s : backdrop) (φ : formula)
  (** If [s] entails predicate [p] of [n] values without the names [hs], so does [s']. *)
  | Covers (hs : list term) (p n : nat) (s s' : backdrop)
  | Fails (d : demand)
  | Also (d e : demand).

Global Instance backdrop_eq_dec : EqDecision backdrop.
Proof. solve_decision. Defined.

Definition each_demand : list demand → demand := foldr Also (Passes Always []).
Definition some_demand (ds : list demand) : demand := Fails (each_demand (Fails <$> ds)).

Definition equal_terms (M N : term) : demand := Passes Equal [M; N].

(** None of the variables [hs] stands for a name in [Ms]. *)
Definition nowhere_in (hs : list name) (Ms : list term) : list demand :=
  h ← hs; (λ M, Fails (Appears (Name h) M)) <$> Ms.

(** Leaves the unit out, so that it costs the prover no world. *)
Definition jointly (a b : backdrop) : backdrop :=
  match a, b with
  | Specified (Literal []), c | c, Specified (Literal []) => c
  | _, _ => Jointly a b
  end.

Section restating.
  Context (θ : valuation) (stages : nat → backdrop).

  Fixpoint restage (s : backdrop) : backdrop :=
    match s with
    | Unspecified i => stages i
    | Specified A => Specified (subst θ A)
    | Jointly a b => jointly (restage a) (restage b)
    end.

  Fixpoint restate (d : demand) : demand :=
    match d with
    | Passes t Ms => Passes t (subst θ Ms)
    | Appears a M => Appears (subst θ a) (subst θ M)
    | Entailed s φ => Entailed (restage s) (subst θ φ)
    | Covers hs p n s s' => Covers (subst θ hs) p n (restage s) (restage s')
    | Fails d => Fails (restate d)
    | Also d e => Also (restate d) (restate e)
    end.
End restating.

(** A proof may go by cases on it with no axiom. *)
Fixpoint is_test `{!tabled_calculus} (d : demand) : bool :=
  match d with
  | Passes _ _ | Appears _ _ => true
  | Entailed _ φ => is_determinate φ
  | Covers _ _ _ _ _ => false
  | Fails d => is_test d
  | Also d e => is_test d && is_test e
  end.

Definition appears (A V : term) : Prop := ∃ a, A = Name a ∧ a ∈ names V.

Lemma appears_Name a V : appears (Name a) V ↔ a ∈ names V.
Proof. unfold appears. naive_solver. Qed.

Global Instance appears_dec A V : Decision (appears A V).
Proof.
  destruct A as [a| |]; [|right; by intros (? & ? & _)..].
  destruct (decide (a ∈ names V)); [left|right]; by rewrite appears_Name.
Qed.

Section meaning.
  Context `{well_behaved} (τ : valuation) (envs : nat → assertion).

  Fixpoint asserted (s : backdrop) : assertion :=
    match s with
    | Unspecified i => envs i
    | Specified A => subst τ (A : assertion)
    | Jointly a b => asserted a ⊗ asserted b
    end.

  Fixpoint met (d : demand) : Prop :=
    match d with
    | Passes t Ms => passes t (val <$> subst τ Ms)
    | Appears a M => appears (val (subst τ a)) (val (subst τ M))
    | Entailed s φ => asserted s ⊢ subst τ (φ : condition)
    | Covers hs p n s s' => ∀ Vs, length Vs = n → Forall value Vs →
        (∀ A V, A ∈ val <$> subst τ hs → V ∈ Vs → ¬ appears A V) →
        asserted s ⊢ Atom p Vs → asserted s' ⊢ Atom p Vs
    | Fails d => ¬ met d
    | Also d e => met d ∧ met e
    end.

  Lemma asserted_jointly a b : asserted (jointly a b) ≃ asserted a ⊗ asserted b.
  Proof.
    assert (∀ Ψ : assertion, Ψ ≃ 𝟏 ⊗ Ψ ∧ Ψ ≃ Ψ ⊗ 𝟏) as Hunit by (split; solve_equivalent).
    unfold jointly. repeat case_match; first [reflexivity|apply Hunit].
  Qed.

  Lemma met_stable d : ¬ ¬ met d → met d.
  Proof.
    induction d; cbn [met]; [apply dec_stable..|apply entailment_stable| |tauto|tauto].
    intros Hno ? ? ? ? ?. apply entailment_stable. intros Hnot. apply Hno. auto.
  Qed.

  Lemma test_decided d : is_test d = true → met d ∨ ¬ met d.
  Proof.
    assert (∀ (Q : Prop), Decision Q → Q ∨ ¬ Q) as Hdec by (intros ? []; auto).
    induction d; cbn [met is_test]; rewrite ?andb_true_iff; try discriminate;
      [intros _; apply Hdec, _..|apply entailment_decided|tauto|tauto].
  Qed.

  Lemma met_each ds : met (each_demand ds) ↔ Forall met ds.
  Proof. induction ds; simpl; rewrite ?Forall_cons, ?Forall_nil; tauto. Qed.

  Lemma met_some ds : Forall (λ d, is_test d = true) ds → met (some_demand ds) → Exists met ds.
  Proof.
    induction 1 as [|d ds [|]%test_decided]; simpl in *; rewrite ?Exists_cons, ?Exists_nil; tauto.
  Qed.

  Lemma met_nowhere_in hs Ms : Forall met (nowhere_in hs Ms) ↔
    ∀ h M, h ∈ hs → M ∈ Ms → ¬ appears (val (τ h)) (val (subst τ M)).
  Proof.
    unfold nowhere_in. rewrite Forall_bind, Forall_forall. unfold compose.
    setoid_rewrite Forall_fmap. setoid_rewrite Forall_forall. split; intros Hall; intros;
      by apply Hall.
  Qed.
End meaning.

Section restated.
  Context `{well_behaved} τ θ σ (E : through τ θ σ) (stages : nat → backdrop).
  Context (envs envs' : nat → assertion) (Hstages : ∀ i, asserted τ envs (stages i) ≃ envs' i).

  Lemma restage_ok s : asserted τ envs (restage θ stages s) ≃ asserted σ envs' s.
  Proof.
    induction s as [i|A|a IHa b IHb]; cbn [restage asserted];
      [done|by apply through_assertion|by rewrite asserted_jointly, IHa, IHb].
  Qed.

  Lemma restate_ok d : met τ envs (restate θ stages d) ↔ met σ envs' d.
  Proof.
    induction d as [t Ms|a M|s φ|hs p n s s'| |]; cbn [restate met]; [..|tauto|tauto].
    - by rewrite (through_terms _ _ _ E).
    - by rewrite !(through_term _ _ _ E).
    - rewrite (restage_ok s _). by apply through_condition.
    - rewrite (through_terms _ _ _ E). do 4 (apply forall_proper; intros ?).
      by rewrite (restage_ok s _), (restage_ok s' _).
  Qed.
End restated.
