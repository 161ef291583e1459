(** Restricted names are variables too. They stand for distinct names that are new. *)
From Psi.checker.symbolic Require Export Demands.

Definition named (τ : valuation) (h : name) : name := match τ h with Name a => a | _ => 0 end.

Record distinct_names (τ : valuation) (hs : list name) : Prop := {
  is_named h : h ∈ hs → τ h = Name (named τ h);
  named_apart h k : h ∈ hs → k ∈ hs → named τ h = named τ k → h = k;
}.

Lemma named_all τ (hs B : list name) : τ <$> hs = Name <$> B → named τ <$> hs = B.
Proof.
  revert B. induction hs as [|h hs IH]; intros [|b B]; try done. intros [= E ?%IH].
  csimpl. unfold named at 1. by rewrite E; f_equal.
Qed.

Lemma distinct_names_intro τ (hs B : list name) :
  τ <$> hs = Name <$> B → NoDup B → distinct_names τ hs.
Proof.
  intros E HB. pose proof (named_all _ _ _ E) as <-. split.
  - rewrite <-list_fmap_compose in E. by apply Forall_forall, Forall_fmap_ext.
  - intros h k [i Hi]%elem_of_list_lookup [j Hj]%elem_of_list_lookup Ehk.
    enough (i = j) by congruence.
    apply (NoDup_lookup _ _ _ (named τ k) HB); rewrite list_lookup_fmap, ?Hi, ?Hj; simpl;
      congruence.
Qed.

Lemma named_within τ (hs ks : list name) : hs ⊆ ks → named τ <$> hs ⊆ named τ <$> ks.
Proof. intros Hsub a (h & -> & ?%Hsub)%elem_of_list_fmap. by apply elem_of_list_fmap_1. Qed.

Lemma named_distinct τ (hs ks : list name) :
  distinct_names τ ks → hs ⊆ ks → NoDup hs → NoDup (named τ <$> hs).
Proof. intros Hks Hsub. apply NoDup_fmap_2_strong. intros h k ?%Hsub ?%Hsub. by apply Hks. Qed.

Definition all_differ (hs : list name) : list demand :=
  h ← hs; nowhere_in [h] (Name <$> filter (.≠ h) hs).

(** None of [hs] stands for a name in the value of any of [xs]. *)
Definition kept_from (hs xs : list name) : list demand := nowhere_in hs (Name <$> remove_dups xs).

Definition insist (b : bool) : list demand := if b then [] else [Passes Never []].

Section privacy.
  Context `{well_behaved} (τ : valuation) (envs : nat → assertion).
  Notation met := (met τ envs).

  Lemma insist_ok b : Forall met (insist b) → b = true.
  Proof. destruct b; [done|by intros []%Forall_inv]. Qed.

  Context (hidden : list name) (Hhidden : distinct_names τ hidden).

  Lemma appears_named h V : h ∈ hidden → appears (val (τ h)) V ↔ named τ h ∈ names V.
  Proof. intros ->%(is_named _ _ Hhidden). apply appears_Name. Qed.

  Lemma nowhere_in_ok hs (Ms : list term) : hs ⊆ hidden →
    Forall met (nowhere_in hs Ms) ↔ (named τ <$> hs) ♯ (val <$> subst τ Ms).
  Proof.
    intros Hsub. rewrite met_nowhere_in. split.
    - intros Hall a (h & -> & ?)%elem_of_list_fmap (V & Ha & HV)%elem_of_names_list.
      apply elem_of_list_fmap in HV as (? & -> & (M & -> & ?)%elem_of_list_fmap).
      apply (Hall h M), appears_named; auto.
    - intros Hfresh h M Hh ? Ha%appears_named; [|auto].
      apply (Hfresh (named τ h)); [by apply elem_of_list_fmap_1|]. revert Ha.
      by apply names_element, elem_of_list_fmap_1, (elem_of_list_fmap_1 (subst τ)).
  Qed.

  Lemma all_differ_ok : Forall met (all_differ hidden).
  Proof.
    apply Forall_bind, Forall_forall. intros h Hh. apply met_nowhere_in.
    intros ? ? ->%elem_of_list_singleton (k & -> & [Hne Hk]%elem_of_list_filter)%elem_of_list_fmap.
    rewrite appears_named by done. change (subst τ (Name k)) with (τ k).
    rewrite (is_named _ _ Hhidden k Hk). intros E%elem_of_names_Name. by apply Hne, Hhidden.
  Qed.

  Context (Hτ : all_values τ).

  Lemma kept_from_ok hs xs : hs ⊆ hidden →
    Forall met (kept_from hs xs) ↔ (named τ <$> hs) ♯ (τ <$> xs).
  Proof.
    intros ?. unfold kept_from.
    rewrite nowhere_in_ok, subst_Names, values_val by (done || by apply Forall_fmap, Forall_true).
    rewrite !elem_of_disjoint. setoid_rewrite (λ a xs, elem_of_names_list a (τ <$> xs)).
    setoid_rewrite (elem_of_list_fmap τ). by setoid_rewrite elem_of_remove_dups.
  Qed.

  Lemma kept_from_all `{Nominal A} hs (x : A) :
    hs ⊆ hidden → Forall met (kept_from hs (names x)) → (named τ <$> hs) ♯ subst τ x.
  Proof.
    intros ? Hfresh%kept_from_ok b Hb (a & ? & Ha)%names_subst; [|done].
    apply (Hfresh b Hb). revert Ha. by apply names_element, elem_of_list_fmap_1.
  Qed.
End privacy.
