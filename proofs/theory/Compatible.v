(** What it is for a relation to be preserved by every operator but an unprefixed choice. [~] is,
    and without assertions so are expansion, [~~] and the weak simulation. *)
From Psi.theory Require Export WeakCongruence.

Section compatible.
  Context `{definitions} `{!requisites}.
  Implicit Types (P Q : agent).

  (** A branch of a [case], with the branches before it and after it. *)
  Definition branch_hole : Type := list (condition * agent) * condition * list (condition * agent).

  (** The innermost [case] comes first. *)
  Fixpoint in_branches (K : list branch_hole) P : agent :=
    match K with [] => P | (bs, φ, cs) :: K => in_branches K (Case (bs ++ (φ, P) :: cs)) end.

  Definition well_guarded : list branch_hole → Prop :=
    Forall (λ k, Forall (λ b, guarded b.2) (k.1.1 ++ k.2)).

  Class compatible (R : relation agent) : Prop := {
    compatible_preorder :> PreOrder R;
    compatible_bisimilar P Q : P ∼ Q → R P Q;
    compatible_permute π P Q : permutation π → R P Q → R (rename π P) (rename π Q);
    compatible_par P P' Q Q' : R P P' → R Q Q' → R (P ∥ Q) (P' ∥ Q');
    compatible_nu a P Q : R P Q → R (nu a P) (nu a Q);
    compatible_bang P Q : guarded P → guarded Q → R P Q → R (Bang P) (Bang Q);
    compatible_output K M Ns P Q : well_guarded K → R P Q →
      R (in_branches K (Output M Ns P)) (in_branches K (Output M Ns Q));
    compatible_silent K P Q : well_guarded K → R P Q →
      R (in_branches K (Silent P)) (in_branches K (Silent Q));
    compatible_input K M s Ns P Q : well_guarded K →
      (∀ Ls, Forall2 takes s Ls → R (instantiate Ls P) (instantiate Ls Q)) →
      R (in_branches K (Input M s Ns P)) (in_branches K (Input M s Ns Q));
  }.

  Lemma compatible_iff R R' : (∀ P Q, R P Q ↔ R' P Q) → compatible R → compatible R'.
  Proof.
    intros E [[Hrefl Htrans]]. split; [split; red|..]; setoid_rewrite <-E; eauto.
  Qed.

  Lemma bisimilar_in_branches Ψ K P Q : well_guarded K → guarded P → guarded Q →
    bisimilar Ψ P Q → bisimilar Ψ (in_branches K P) (in_branches K Q).
  Proof.
    intros HK. revert P Q. induction HK as [|[[bs φ] cs] K [Hbs Hcs]%Forall_app _ IH]; [done|].
    assert (∀ bs, Forall (λ b, guarded b.2) bs → branchwise (bisimilar Ψ) bs bs) as Hsame
      by (induction 1; by constructor).
    intros P Q ? ? ?. apply IH; [by constructor..|].
    apply bisimilar_case, Forall2_app; [by apply Hsame|constructor; [done|by apply Hsame]].
  Qed.

  Global Instance bisimilar_compatible : compatible (bisimilar 𝟏).
  Proof.
    split; [apply _|done|..]; intros; try (apply bisimilar_in_branches; [done|by constructor..|]).
    - rewrite <-(rename_unit π) by done. by apply bisimilar_rename.
    - by apply Par_bisimilar.
    - apply bisimilar_nu; [side|done].
    - by apply bisimilar_bang.
    - by apply bisimilar_output.
    - by apply bisimilar_silent.
    - by apply bisimilar_Input.
  Qed.

  Theorem relates_compatible `{!plain} g : compatible (relates g).
  Proof.
    assert (∀ K P Q, in_step g P Q → relates g (in_branches K P) (in_branches K Q)) as Hbranches.
    { induction K as [|[[bs φ] cs] K IH]; intros; [by apply in_step_relates|].
      by apply IH, in_step_branch. }
    split; [apply _|apply bisimilar_relates|apply invariant_permute|apply contextual_par
      |apply contextual_nu|apply relates_bang|..]; intros; apply Hbranches;
      auto using in_step_output, in_step_silent, in_step_input.
  Qed.

  (** * An input prefix can be taken off again *)

  Definition variables (n : nat) : list term := Name <$> seq 0 n.

  Lemma instantiate_variables Ls : instantiate Ls (variables (length Ls)) = Ls.
  Proof.
    apply list_eq. intros i. unfold instantiate, variables.
    change (subst ?σ ?Ms !! i) with ((subst σ <$> Ms) !! i). rewrite !list_lookup_fmap.
    destruct (Ls !! i) eqn:E.
    - rewrite lookup_seq_lt by (by eapply lookup_lt_Some). simpl.
      change (subst ?σ (Name i)) with (σ i). simpl. by rewrite E.
    - by rewrite lookup_seq_ge by (by apply lookup_ge_None).
  Qed.

  Lemma subst_variables σ n : subst (under n σ) (variables n) = variables n.
  Proof.
    apply subst_fixed.
    intros a (? & Ha & (i & -> & ?%elem_of_seq)%elem_of_list_fmap)%elem_of_names_list.
    apply elem_of_names_Name in Ha. apply under_bound. lia.
  Qed.

  Lemma accepts_variables ss Ls Vs :
    accepts ss (variables (length ss)) Ls Vs ↔ Forall2 takes ss Ls ∧ Vs = Ls.
  Proof.
    split.
    - intros (HLs & HVs & _). rewrite (Forall2_length _ _ _ HLs), instantiate_variables in HVs.
      split; [done|]. revert Vs HVs.
      induction HLs as [|? ? ? ? [? _]]; inversion 1; f_equal; eauto using eval_functional.
    - intros [HLs ->]. split_and!; [done| |done].
      rewrite (Forall2_length _ _ _ HLs), instantiate_variables.
      induction HLs as [|? ? ? ? [? _]]; by constructor.
  Qed.

  Section received.
    Context (c : name) (ss : list sort) (Ls : list term) (HLs : Forall2 takes ss Ls).
    Context (Hvalue : value (Name c)).
    Context (Hc : 𝟏 ⊢ channel_eq (Name c) (Name c) ∨ 𝟏 ⊢ in_connected (Name c) (Name c)).
    Notation receiving := (Input (Name c) ss (variables (length ss))).

    Lemma receiving_steps : ∃ m, ∀ P T,
      𝟏 ▷ receiving P -[Receive m (Name c) Ls]-> T ↔ T = instantiate Ls P.
    Proof.
      assert (accepts ss (variables (length ss)) Ls Ls) by (by apply accepts_variables).
      destruct Hc; [exists Unicast|exists Broadcast]; (split; [|intros ->; by econstructor]);
        inversion 1; subst;
        match goal with Hyp : accepts _ _ ?Ks _ |- instantiate ?Ks _ = _ =>
          by apply accepts_variables in Hyp as [_ ->] end.
    Qed.

    Lemma bisimilar_received P Q : receiving P ∼ receiving Q → instantiate Ls P ∼ instantiate Ls Q.
    Proof.
      destruct receiving_steps as [m Hsteps]. intros HPQ%bisimilar_answers.
      by destruct (HPQ _ _ (proj2 (Hsteps P _) eq_refl)) as (? & ->%Hsteps & ?); [side|].
    Qed.

    Context `{!plain}.

    (** The answer may go on silently, but each side then simulates the other's derivative. *)
    Lemma copes_received S P Q : simulation true S → S (receiving P) (receiving Q) →
      copes true S (instantiate Ls P) (instantiate Ls Q).
    Proof.
      destruct receiving_steps as [m Hsteps]. intros [? HS] [_ HPQ]%HS.
      destruct (HPQ (Receive m (Name c) Ls) (instantiate Ls P)) as (Q' & HQ & [Hframed HPQ']%HS);
        [eexists; by split; [apply Hsteps|]|side|].
      assert (drifts true (instantiate Ls Q) Q') as Hdrifts.
      { apply replies_weak_step in HQ as (? & (Q1 & Q2 & HQ1 & HQ2 & ?) & <-); [|side].
        inversion HQ1 as [|? ? ? Hstep]; subst; [|inversion Hstep]. apply Hsteps in HQ2 as ->.
        by apply silent_steps_drifts. }
      apply (copes_avoiding (names Q')); [done|eauto using drifts_framed|]. intros α P' HP ?.
      destruct (HPQ' _ _ HP) as (T & ? & ?); [side|]. exists T.
      split; [eapply replies_padded; [done..|side]|done].
    Qed.

    Lemma relates_received g P Q : g ≠ Expansion →
      relates g (receiving P) (receiving Q) → relates g (instantiate Ls P) (instantiate Ls Q).
    Proof.
      intros ? ?. assert (right_is_weak g = true) as E by (by destruct g).
      apply (game_up_to g (λ T U, T = instantiate Ls P ∧ U = instantiate Ls Q));
        [|by apply around_base].
      intros ? ? [-> ->]. eapply graded_round_mono; [|apply around_known]. split.
      - rewrite E. apply copes_received; [rewrite <-E; apply relates_forward|done].
      - intros ?. by apply copes_received; [apply relates_backward|].
    Qed.
  End received.
End compatible.
