(** Theorems: pairs of agents that are related with some strength, under the unit, whatever values
    are put for their variables. *)
From Psi.checker.laws Require Export Behaviour Plain.
From Psi.theory Require Export Compatible Replication.

Inductive strength := Strongly | Weakly (g : grade).

Record theorem `{instance} := Stated {
  theorem_strength : strength;
  theorem_variables : list (name * sort);
  theorem_left : agent;
  theorem_right : agent;
}.

(** Whether a relation of one strength, read forward or backward, is one of another. *)
Definition serves_as (have want : strength) (forward : bool) : bool :=
  match have, want with
  | Strongly, _ => true
  | Weakly Expansion, Weakly Expansion | Weakly Simulation, Weakly Simulation => forward
  | Weakly (Expansion | Equivalent), Weakly (Equivalent | Simulation) => true
  | _, _ => false
  end.

Section theorems.
  Context `{definitions} `{!requisites}.
  Implicit Types (P Q : agent) (Γ : list (name * sort)) (σ : name → term) (s : strength).

  (** [expansion] is preserved by every context. If the instance [is_free] of assertions, so are
      [~~] and the weak simulation. *)
  Class algebra (is_free : bool) : Type := {
    expansion : relation agent;
    expansion_compatible : compatible expansion;
    expansion_weak P Q : expansion P Q → weakly_bisimilar 𝟏 P Q;
    expansion_silent P : bare P → expansion (Silent P) P;
    free_plain : is_free = true → plain;
    free_expansion : is_free = true → ∀ P Q, expands P Q ↔ expansion P Q;
  }.

  Context {is_free : bool} `{!algebra is_free}.

  Definition means s : relation agent :=
    match s with
    | Strongly => bisimilar 𝟏
    | Weakly Expansion => expansion
    | Weakly Equivalent => weakly_bisimilar 𝟏
    | Weakly Simulation => λ P Q, simulates 𝟏 Q P
    end.

  Lemma means_relates g P Q : is_free = true → relates g P Q ↔ means (Weakly g) P Q.
  Proof.
    intros E. pose proof (free_plain E).
    destruct g; [by apply free_expansion|apply relates_weakly_bisimilar|apply relates_simulates].
  Qed.

  Definition survives_contexts s : bool :=
    match s with Strongly | Weakly Expansion => true | _ => is_free end.

  Lemma means_compatible s : survives_contexts s = true → compatible (means s).
  Proof.
    destruct s as [|[]]; simpl; intros E; [apply _|apply expansion_compatible|..];
      pose proof (free_plain E); eapply compatible_iff;
      [intros; by apply (means_relates Equivalent)|apply relates_compatible
      |intros; by apply (means_relates Simulation)|apply relates_compatible].
  Qed.

  Lemma means_serves have want (forward : bool) P Q : serves_as have want forward = true →
    means have P Q → if forward then means want P Q else means want Q P.
  Proof.
    assert (∀ P Q, weakly_bisimilar 𝟏 P Q → weakly_bisimilar 𝟏 Q P) as Hsym by done.
    pose proof (@compatible_bisimilar _ _ _ expansion_compatible).
    destruct have as [|[]], want as [|[]], forward; try discriminate; intros _; simpl;
      auto using bisimilar_sym, expansion_weak, bisimilar_weakly_bisimilar,
        weakly_bisimilar_simulates.
  Qed.

  Lemma means_bisimilar s P Q : P ∼ Q → means s P Q.
  Proof. exact (means_serves Strongly s true P Q eq_refl). Qed.

  Global Instance means_preorder s : PreOrder (means s).
  Proof.
    split; [intros P; by apply means_bisimilar|].
    destruct s as [|[]]; [apply _|apply expansion_compatible|apply _|].
    intros P Q T ? ?. simpl in *. by etrans.
  Qed.

  Lemma means_permute s π P Q : permutation π → means s P Q → means s (rename π P) (rename π Q).
  Proof.
    intros ? ?. destruct s as [|[]]; [by apply compatible_permute
      |by apply (@compatible_permute _ _ _ expansion_compatible)|..];
      simpl; rewrite <-(rename_unit π) by done;
      [apply weakly_bisimilar_up_to|apply simulates_up_to]; by apply up_to_rename, up_to_base.
  Qed.

  (** * Variables *)

  Definition typed Γ σ : Prop :=
    (∀ a t, (a, t) ∈ Γ → takes t (σ a)) ∧ ∀ a, a ∉ Γ.*1 → σ a = Name a.

  Definition means_in s Γ : relation agent := λ P Q,
    ∀ σ, typed Γ σ → means s (subst σ P) (subst σ Q).

  Definition theorem_holds (t : theorem) : Prop :=
    means_in (theorem_strength t) (theorem_variables t) (theorem_left t) (theorem_right t).

  Lemma means_in_nothing s P Q : means_in s [] P Q ↔ means s P Q.
  Proof.
    split; intros HPQ.
    - rewrite <-(subst_id P), <-(subst_id Q). apply HPQ. split; [by intros ? ? ?%elem_of_nil|done].
    - intros σ [_ Hσ]. rewrite !subst_fixed; [done|intros; apply Hσ, not_elem_of_nil..].
  Qed.

  Lemma typed_update xs Γ Ls σ : NoDup xs.*1 → xs.*1 ## Γ.*1 →
    Forall2 takes xs.*2 Ls → typed Γ σ → typed (xs ++ Γ) (update σ xs.*1 Ls).
  Proof.
    intros Hxs Hapart HLs Hσ. revert Ls Hxs Hapart HLs.
    induction xs as [|[x t] xs IH]; csimpl; intros Ls ? ? HLs; inversion HLs; subst; [done|].
    edestruct IH as [Hsorted Hfixed]; [side|side|done|]. split; csimpl.
    - intros a u [[= -> ->]|Ha]%elem_of_cons; [by rewrite decide_True|].
      rewrite decide_False; [by apply Hsorted|]. intros ->.
      apply (elem_of_list_fmap_1 fst) in Ha. rewrite fmap_app in Ha. simpl in Ha. names_absurd x.
    - intros a [? ?]%not_elem_of_cons. rewrite decide_False by done. by apply Hfixed.
  Qed.

  (** Values may be renamed along with the names around them. *)
  Lemma means_in_renamed s Γ Δ π P Q : permutation π → means_in s Δ P Q →
    (∀ a t, (a, t) ∈ Δ → (π a, t) ∈ Γ) → (∀ a, a ∈ names (P, Q) → a ∉ Δ.*1 → π a ∉ Γ.*1) →
    means_in s Γ (rename π P) (rename π Q).
  Proof.
    intros Hπ HPQ Hsorts Hothers σ [Hsorted Hfixed]. pose proof Hπ as (π' & ? & ?).
    assert (permutation π') by (by exists π).
    set (τ a := if decide (a ∈ Δ.*1) then rename π' (σ (π a)) else Name a).
    assert (∀ T : agent, names T ⊆ names (P, Q) → subst σ (rename π T) = rename π (subst τ T)) as E.
    { intros T ?. rewrite subst_rename, rename_subst. apply subst_ext. intros a ?. unfold τ.
      case_decide; [by rewrite rename_cancel|apply Hfixed; auto]. }
    rewrite !E by side. apply means_permute, HPQ; [done|]. unfold τ. split.
    - intros a t Ha. rewrite decide_True by (by apply (elem_of_list_fmap_1 fst) in Ha).
      apply (takes_rename π'). auto.
    - intros. by rewrite decide_False.
  Qed.

  (** The restricted name is moved out of the way of the values. *)
  Lemma means_in_nu s Γ a P Q : survives_contexts s = true → a ∉ Γ.*1 →
    means_in s Γ P Q → means_in s Γ (nu a P) (nu a Q).
  Proof.
    intros ?%means_compatible Ha HPQ σ Hσ.
    destruct (fresh_name (names (Γ.*1, P, Q, subst σ (nu a P), subst σ (nu a Q)))) as [c ?].
    assert (c ∉ Γ.*1 ∧ c ∉ names (P, Q)) as [Hc HcPQ] by side.
    rewrite !(subst_nu σ a c) by side. apply compatible_nu.
    assert (∀ T : agent, c ∉ names T → subst (update σ [a] [Name c]) T = subst σ (rename (swap a c) T))
      as E.
    { intros T ?. rewrite subst_rename. apply subst_ext. intros x ?. unfold swap. simpl.
      repeat case_decide; [symmetry; by apply Hσ|congruence|done]. }
    rewrite !E by side. apply (means_in_renamed s Γ Γ); [apply _|done| | |done].
    - intros x t Hx. pose proof (elem_of_list_fmap_1 fst _ _ Hx). simpl in *.
      unfold swap. repeat case_decide; congruence.
    - intros x ? ?. unfold swap. by repeat case_decide.
  Qed.
End theorems.
