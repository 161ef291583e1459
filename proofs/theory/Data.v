(** What follows from the requisites about assertions, evaluation, inputs and calls. *)
From Psi.spec Require Export Bisimilarity.
From Psi.theory Require Export Freshness.

Section assertions.
  Context `{instance}.

  Global Instance equivalent_equivalence : Equivalence equivalent.
  Proof. unfold equivalent. split; red; naive_solver. Qed.

  Global Instance entails_proper : Proper (equivalent ==> (=) ==> iff) entails.
  Proof. by intros Ψ Ψ' E φ ? <-. Qed.

  Context `{!unicast_requisites}.

  Global Instance compose_proper : Proper (equivalent ==> equivalent ==> equivalent) composition.
  Proof.
    intros Ψ1 Ψ1' E1 Ψ2 Ψ2' E2. rewrite (compositionality _ _ _ E1), !(commutativity Ψ1').
    by apply compositionality.
  Qed.

  Definition product (Ψs : list assertion) : assertion := foldr composition 𝟏 Ψs.

  Lemma product_unit : 𝟏 ≃ product [].
  Proof. done. Qed.

  Lemma product_atom Ψ : Ψ ≃ product [Ψ].
  Proof. symmetry. apply identity. Qed.

  Lemma product_compose Ψ Ψ' l k : Ψ ≃ product l → Ψ' ≃ product k → Ψ ⊗ Ψ' ≃ product (l ++ k).
  Proof.
    intros -> ->. induction l as [|A l IH]; simpl; [by rewrite commutativity, identity|].
    by rewrite associativity, IH.
  Qed.

  Lemma by_product Ψ Ψ' l k : Ψ ≃ product l → Ψ' ≃ product k → l ≡ₚ k → Ψ ≃ Ψ'.
  Proof.
    intros -> ->. induction 1 as [|A l k _ IH|A B l|]; simpl; [done|by rewrite IH| |by etrans].
    by rewrite <-!associativity, (commutativity B).
  Qed.

  Lemma entails_equivalent Ψ Ψ' φ : Ψ ⊢ φ → Ψ ≃ Ψ' → Ψ' ⊢ φ.
  Proof. by intros ? <-. Qed.

  (** [Ψ'] is an extension of [Ψ]. *)
  Definition extends (Ψ' Ψ : assertion) : Prop := ∃ A, Ψ' ≃ Ψ ⊗ A.

  Global Instance extends_preorder : PreOrder extends.
  Proof.
    split; [exists 𝟏; by rewrite identity|].
    intros ? ? ? [A E] [B E']. exists (B ⊗ A). by rewrite E, E', associativity.
  Qed.
End assertions.

Ltac as_product :=
  lazymatch goal with
  | |- 𝟏 ≃ _ => apply product_unit
  | |- _ ⊗ _ ≃ _ => eapply product_compose; as_product
  | Hyp : ?Ψ ≃ _ |- ?Ψ ≃ _ => etransitivity; [exact Hyp|clear Hyp; as_product]
  | |- _ => apply product_atom
  end.

(** Decides [≃] in the abelian monoid, replacing each [Ψ] that has a hypothesis [Ψ ≃ _]. *)
Ltac solve_equivalent := eapply by_product; [as_product|as_product|simpl; solve_Permutation].
Ltac by_entailment Hyp := apply (entails_equivalent _ _ _ Hyp); solve_equivalent.

Section equivariance.
  Context `{definitions} `{!equivariant} (π : name → name) `{Hπ : !permutation π}.

  Lemma entails_permute Ψ φ : rename π Ψ ⊢ rename π φ ↔ Ψ ⊢ φ.
  Proof.
    split; [|by apply entails_rename]. destruct Hπ as (π' & ? & ?).
    intros E%(entails_rename π'); [|by exists π]. by rewrite !rename_cancel in E.
  Qed.

  Lemma rename_onto `{Nominal A} (x : A) : ∃ y, x = rename π y.
  Proof. destruct Hπ as (π' & ? & ?). exists (rename π' x). by rewrite rename_cancel. Qed.

  Lemma equivalent_rename Ψ Ψ' : Ψ ≃ Ψ' → rename π Ψ ≃ rename π Ψ'.
  Proof. intros E φ. destruct (rename_onto φ) as [φ' ->]. by rewrite !entails_permute. Qed.

  Lemma value_rename V : value V → value (rename π V).
  Proof. by apply eval_rename. Qed.

  Lemma takes_rename s V : takes s V → takes s (rename π V).
  Proof. intros []. split; [by apply value_rename|by apply has_sort_rename]. Qed.

  Lemma evals_rename Ms Vs : Forall2 eval Ms Vs → Forall2 eval (rename π Ms) (rename π Vs).
  Proof. induction 1; constructor; [by apply eval_rename|done]. Qed.

  Lemma channel_eq_rename Ψ M N :
    Ψ ⊢ channel_eq M N → rename π Ψ ⊢ channel_eq (rename π M) (rename π N).
  Proof. by rewrite <-rename_channel_eq, entails_permute. Qed.

  Lemma out_connected_rename Ψ M N :
    Ψ ⊢ out_connected M N → rename π Ψ ⊢ out_connected (rename π M) (rename π N).
  Proof. by rewrite <-rename_out_connected, entails_permute. Qed.

  Lemma in_connected_rename Ψ M N :
    Ψ ⊢ in_connected M N → rename π Ψ ⊢ in_connected (rename π M) (rename π N).
  Proof. by rewrite <-rename_in_connected, entails_permute. Qed.

  Lemma accepts_length s Ns Ls Vs : accepts s Ns Ls Vs → length Ls = length s.
  Proof. by intros [?%Forall2_length _]. Qed.

  Lemma accepts_rename s Ns Ls Vs :
    accepts s Ns Ls Vs → accepts s (subst (lift (length s) π) Ns) (rename π Ls) (rename π Vs).
  Proof.
    intros Hacc. rewrite <-(accepts_length _ _ _ _ Hacc). destruct Hacc as (Hs & ? & ?). split_and!.
    - apply Forall2_fmap_r. eapply Forall2_impl; [done|]. apply takes_rename.
    - rewrite <-rename_instantiate. by apply evals_rename.
    - solve_renamed π.
  Qed.

  Lemma unfolds_rename d Ms P : unfolds d Ms P → unfolds d (rename π Ms) (rename π P).
  Proof.
    intros (B & Vs & ? & ? & ->). exists B, (rename π Vs).
    split_and!; [done|by apply evals_rename|].
    rewrite rename_subst. apply subst_ext. intros a _.
    rewrite rename_list, list_lookup_fmap. by destruct (Vs !! a).
  Qed.

  Lemma NoDup_rename (bs : list name) : NoDup bs → NoDup (π <$> bs).
  Proof. apply NoDup_fmap_2, _. Qed.
End equivariance.

Section guardedness.
  Context `{definitions}.

  Lemma sequential_subst σ P : sequential (subst σ P) ↔ sequential P.
  Proof. by destruct P. Qed.

  Lemma guarded_subst σ P : guarded P → guarded (subst σ P).
  Proof.
    intros HP. revert σ. induction HP as [P|P _ IH|P Q _ IHP _ IHQ|d Ms B]; intros σ.
    - by apply guarded_sequential, sequential_subst.
    - apply guarded_res, IH.
    - apply guarded_par; [apply IHP|apply IHQ].
    - by eapply guarded_call.
  Qed.

  Lemma guarded_rename ρ P : guarded P → guarded (rename ρ P).
  Proof. apply guarded_subst. Qed.

  Lemma guarded_nu a P : guarded P → guarded (nu a P).
  Proof. intros. by apply guarded_res, guarded_subst. Qed.

  Lemma guarded_unfolds d Ms P : guarded (Call d Ms) → unfolds d Ms P → guarded P.
  Proof.
    inversion 1; [done|]. intros (? & ? & ? & _ & ->). simplify_eq. by apply guarded_subst.
  Qed.

  Lemma guarded_beside_bang P : guarded P → guarded (P ∥ Bang P).
  Proof. intros. apply guarded_par; [done|by constructor]. Qed.
End guardedness.

Section evaluation.
  Context `{definitions} `{!unicast_requisites}.

  Lemma names_eval M V : eval M V → names V ⊆ names M.
  Proof.
    intros HV. apply names_supported. intros π ? ?. apply (eval_functional M); [|done].
    rewrite <-(rename_fixed π M) at 1 by done. by apply eval_rename.
  Qed.

  Lemma names_evals Ms Vs : Forall2 eval Ms Vs → names Vs ⊆ names Ms.
  Proof.
    induction 1 as [|M V Ms Vs ?%names_eval]; [done|].
    change (names V ++ names Vs ⊆ names M ++ names Ms). solve_names.
  Qed.

  Lemma unfolds_functional d Ms P P' : unfolds d Ms P → unfolds d Ms P' → P = P'.
  Proof.
    intros (B & Vs & ? & HVs & ->) (B' & Vs' & ? & HVs' & ->). simplify_eq.
    enough (Vs = Vs') by (by subst). revert Vs' HVs'.
    induction HVs; inversion 1; f_equal; eauto using eval_functional.
  Qed.

  Lemma names_unfolds d Ms P : unfolds d Ms P → names P ⊆ names Ms.
  Proof.
    intros (B & Vs & _ & HVs%names_evals & ->) b (a & _ & Hb)%names_subst.
    destruct (Vs !! a) eqn:E; [|by apply elem_of_nil in Hb].
    eapply HVs, names_element; eauto using elem_of_list_lookup_2.
  Qed.

  Lemma names_accepted s Ns Ls Vs (P : agent) : accepts s Ns Ls Vs →
    names (instantiate Ls P) ⊆ names Vs ++ outside (length s) (names (Ns, P)).
  Proof.
    intros Hacc a Ha%names_instantiate. rewrite (accepts_length _ _ _ _ Hacc) in Ha.
    destruct Hacc as (_ & _ & HLs). rewrite elem_of_app, elem_of_outside in *.
    destruct Ha; [auto|]. right. apply elem_of_app. auto.
  Qed.

  Lemma names_branch φ P (bs : list (condition * agent)) : (φ, P) ∈ bs → names (φ, P) ⊆ names bs.
  Proof. apply names_element. Qed.
End evaluation.
