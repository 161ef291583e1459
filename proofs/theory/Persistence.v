(** An output that can only be broadcast is there until it is seen. So if every copy of a listener
    leaves one behind, then so does the replication, however many copies hear. *)
From Psi.theory Require Export Listeners.

Section persistence.
  Context `{definitions} `{!requisites} `{!plain}.
  Implicit Types (P Q T : agent).

  Definition only_casts P : Prop := ∀ α T, acts P α T → ∃ K bs Vs, α = Send Broadcast K bs Vs.

  Context (cast : agent) (Hcast : only_casts cast) (K : term) (Vs : list term).
  Notation heard := (Receive Broadcast K Vs).

  Lemma cast_persists P T U : drifts true P U → P ∼ cast ∥ T → ∃ T', U ∼ cast ∥ T'.
  Proof.
    intros Hdrifts. revert T. induction Hdrifts as [P U EU|P P' U _ HP _ IH]; intros T E.
    { exists T. by rewrite <-EU. }
    apply (acts_bisimilar _ _ _ _ E), (acts_par_inv []) in HP
      as [[? (? & ? & ? & [=])%Hcast|? ? ? ? ? Hc (? & ? & ? & ->)%Hcast]
         |[T' _ _ E'|? ? ? ? ? Hc _ (? & ? & ? & ->)%Hcast]]; [inversion Hc| |inversion Hc|side..].
    apply (IH T'). by rewrite E', commute.
  Qed.

  Definition leaves P : Prop := ∀ T, acts P heard T → ∃ T', T ∼ cast ∥ T'.

  Lemma leaves_par P Q : leaves P → leaves Q → leaves (P ∥ Q).
  Proof.
    assert (∀ P Q T, leaves P → led [] P Q heard T → ∃ T', T ∼ cast ∥ T') as Hled.
    { intros P1 Q1 T HP [P' [T' E']%HP _ E|? ? ? P' Q' Hc HP' _ _ E].
      - exists (T' ∥ Q1). by rewrite E, E', par_assoc.
      - inversion Hc; subst. destruct (HP _ HP') as [T' E']. exists (T' ∥ Q').
        simpl in E. by rewrite E, E', par_assoc. }
    intros ? ? T [|]%(acts_par_inv []); [eauto..|side].
  Qed.

  Lemma leaves_bang P : guarded P → leaves P → leaves (Bang P).
  Proof.
    intros ? HP T (n & C & HC & E & _)%acts_bang_copies; [|done|side].
    assert (leaves (copies n P)) as Hcopies.
    { generalize n. intros k. induction k; [intros ? (? & Hstep & _); inversion Hstep|by apply leaves_par]. }
    destruct (Hcopies _ HC) as [T' E']. exists (T' ∥ Bang P). by rewrite E, E', par_assoc.
  Qed.

  (** [Q] has no silent step, and keeps the output once it has heard. So must its equal. *)
  Theorem output_outlasts P P' Q : (∀ T, ¬ acts Q Tau T) → leaves Q →
    relates Equivalent P Q → replies true P heard P' → framed P' → relates Simulation cast P'.
  Proof.
    intros Hstable HQ HPQ HP ?.
    destruct (simulation_replies _ _ _ _ _ _ (relates_forward Equivalent) HPQ HP) as (Q' & HQ' & HR);
      [side|].
    assert (∃ T, Q' ∼ cast ∥ T) as [T E].
    { inversion HQ' as [|? Q1 Q2 ? HQ1 _ HQ2 Hdrifts]; subst.
      destruct HQ1 as [? ? E|]; [|by edestruct Hstable].
      apply (acts_bisimilar _ _ _ _ (symmetry E)), HQ in HQ2 as [T ?]; [|side].
      by eapply cast_persists. }
    assert (framed T).
    { apply (framed_both cast), (framed_bisimilar _ _ E). by apply relates_round in HR as [[HR _] _]; auto. }
    assert (relates Simulation Nil T).
    { apply (game_up_to _ (λ U V, U = Nil ∧ V = T)); [|by apply around_base]. intros ? ? [-> ->].
      split; [split; [done|]|done]. intros α U (? & Hstep & _). inversion Hstep. }
    trans (cast ∥ T); [rewrite <-(par_nil cast) at 1; by apply contextual_par|].
    rewrite <-E. apply (relates_implies Equivalent); [by do 2 right|done].
  Qed.
End persistence.
