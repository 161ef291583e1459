(** Frames are compared predicate by predicate. *)
From Psi.checker.symbolic Require Export Tidying Opened.

Section static.
  Context `{!tabled_calculus}.

  Definition frame_covered (hidden : list name) (now : backdrop) (s s' : configuration) :=
    let is_open (s : configuration) :=
      is_flat (parallel s.2) && bool_decide (NoDup s.1 ∧ Forall (.∈ hidden) s.1) in
    let framed (s : configuration) := jointly now (frame_of (parallel s.2)) in
    insist (is_open s && is_open s') ++
    ((λ p, Covers (Name <$> hidden) p.1 p.2 (framed s) (framed s')) <$> ruled).

  Context `{!well_behaved}.

  Definition atoms_within (Θ Θ' : assertion) (X : list name) : Prop :=
    ∀ p Ms, names Ms ⊆ X → Θ ⊢ Atom p Ms → Θ' ⊢ Atom p Ms.

  Lemma by_atoms Θ Θ' X (φ : formula) : atoms_within Θ Θ' X → names φ ⊆ X →
    negation_free φ ∨ atoms_within Θ' Θ X → Θ ⊢ φ → Θ' ⊢ φ.
  Proof.
    intros Hforth HX Hback Hφ.
    apply (with_tables _ calculus_meets Θ); [exact (entailment_stable _ _)|]. intros T HT _ T' HT'.
    specialize (Hφ T HT). unfold atoms_within in *.
    setoid_rewrite (λ φ, entails_yields _ _ _ φ HT) in Hforth.
    setoid_rewrite (λ φ, entails_yields _ _ _ φ HT') in Hforth. destruct Hback as [Hpositive|Hback].
    - induction φ as [|p Ms| |φ IH ψ IH'|φ IH ψ IH'];
        [exact Hφ|by apply Hforth|destruct Hpositive|..];
        change (names φ ++ names ψ ⊆ X) in HX; specialize (IH ltac:(side));
          specialize (IH' ltac:(side));
        clear Hforth HT HT'; unfold yields in *; simpl in *; tauto.
    - setoid_rewrite (λ φ, entails_yields _ _ _ φ HT) in Hback.
      setoid_rewrite (λ φ, entails_yields _ _ _ φ HT') in Hback.
      enough (yields signature T φ ↔ yields signature T' φ) by tauto. clear Hφ HT HT'.
      induction φ as [|p Ms|φ IH|φ IH ψ IH'|φ IH ψ IH']; [done|split; auto|specialize (IH HX)|..].
      2,3: change (names φ ++ names ψ ⊆ X) in HX; specialize (IH ltac:(side));
        specialize (IH' ltac:(side)).
      all: clear Hforth Hback; unfold yields in *; simpl; tauto.
  Qed.

  Lemma below_mutually Ψ P Q :
    statically_below Ψ P Q → statically_below Ψ Q P → statically_equivalent Ψ P Q.
  Proof.
    enough (∀ P Q φ, statically_below Ψ P Q → statically_below Ψ Q P →
      frame_entails Ψ P φ → frame_entails Ψ Q φ) by (split; eauto).
    clear P Q. intros P Q φ HPQ HQP (bP & ΨP & FP & ? & Hφ).
    assert (frame_entails Ψ Q truth) as (bQ & ΨQ & FQ & ? & _)%(frame_entails_avoid (names φ)).
    { apply HPQ; [exact I|]. apply framed_truth. by exists bP, ΨP. }
    exists bQ, ΨQ. split_and!; [done|side|]. apply frame_opening in FP, FQ.
    revert Hφ. apply (by_atoms _ _ (names φ)); [|done|right]; intros p Ms HMs;
      change (names (Atom p Ms) ⊆ names φ) in HMs;
      rewrite <-(entails_opening _ _ _ _ _ FP), <-(entails_opening _ _ _ _ _ FQ) by side;
      [by apply HPQ|by apply HQP].
  Qed.

  Theorem frame_covered_ok τ envs hidden now s s' Ψ P Q :
    Forall (met τ envs) (frame_covered hidden now s s') → distinct_names τ hidden → NoDup hidden →
    Ψ ≃ asserted τ envs now → (named τ <$> hidden) ♯ (Ψ, P, Q) →
    bisimilar Ψ P (configured τ s) → bisimilar Ψ Q (configured τ s') → statically_below Ψ P Q.
  Proof.
    intros [[Hs Hs']%insist_ok%andb_true_iff Hcovers]%Forall_app Hhidden ? HΨ Hnew EP EQ.
    apply (below_avoiding (named τ <$> hidden)); [by eapply named_distinct|done|].
    intros φ Hpositive Hφ.
    assert (∀ s : configuration,
      is_flat (parallel s.2) && bool_decide (NoDup s.1 ∧ Forall (.∈ hidden) s.1) = true →
      frame_entails Ψ (configured τ s) φ ↔
        asserted τ envs (jointly now (frame_of (parallel s.2))) ⊢ φ)
      as Hframe.
    { intros r [(ΨX & Hopens & EX)%(frame_of_ok τ envs) [? Hsub]%bool_decide_eq_true]%andb_true_iff.
      rewrite Forall_forall in Hsub. rewrite asserted_jointly, <-HΨ, <-EX.
      apply opened_entails; [done|by eapply named_distinct|].
      pose proof (named_within τ r.1 hidden Hsub). side. }
    intros HP%(bisimilar_entails _ _ _ EP)%(Hframe _ Hs).
    apply (bisimilar_entails _ _ _ (symmetry EQ)), (Hframe _ Hs'). revert HP.
    apply (by_atoms _ _ (names φ)); [|done|by left]. intros p Ms HMs.
    rewrite !(entails_atom _ p Ms). intros Hp. rewrite Forall_fmap, Forall_forall in Hcovers.
    apply (Hcovers _ (entails_ruled _ _ _ Hp)); [done|apply vals_value| |done].
    rewrite subst_Names. intros A V (? & -> & (h & -> & Hh)%elem_of_list_fmap)%elem_of_list_fmap HV.
    rewrite (appears_named _ _ Hhidden) by done. apply names_element in HV.
    apply (elem_of_list_fmap_1 (named τ)) in Hh.
    pose proof (names_evals _ _ (proj2 (evals_val Ms _) eq_refl)). side.
  Qed.
End static.
