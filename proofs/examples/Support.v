(** Example 13: without the support requisite, scope extension is unsound.

    An assertion lists the channels that are on the air. One may send on such a channel, and in
    the paper's example any subject hears it. If only the channel itself hears it, the instance
    meets every requisite, which makes it an example with assertions other than the unit. *)
From Psi.theory Require Import Bisimilar.
From Psi.examples Require Export Atoms.

Definition air_holds (anyone : bool) (Ψ : list term) (p : predicate) (M N : term) : Prop :=
  match p with
  | Always => True
  | Equal | ChannelEq => False
  | OutConnected => M ∈ Ψ ∧ M = N
  | InConnected => M ∈ Ψ ∧ (anyone = false → M = N)
  end.

Definition air (anyone : bool) : instance := atom_instance (++) [] (air_holds anyone).

Global Instance air_unicast_requisites anyone : @unicast_requisites (air anyone).
Proof.
  split; simpl; try done; try congruence.
  - apply atom_equivariant; [intros; apply fmap_app|done|].
    intros π Ψ [] M N; try done; intros [?%(elem_of_list_fmap_1 (rename π)) ?]; split; naive_solver.
  - intros Ψ1 Ψ2 Ψ E [p M N]. specialize (E (Atom p M N)). destruct p; simpl in *; set_solver.
  - intros Ψ [[] M N]; simpl; set_solver.
  - intros Ψ Ψ' [[] M N]; simpl; set_solver.
  - intros Ψ1 Ψ2 Ψ3 [[] M N]; simpl; set_solver.
Qed.

Lemma air_requisites : @requisites (air false).
Proof. split; [apply _|simpl; naive_solver..]. Qed.

Section counterexample.
  Local Instance overheard : instance := air true.
  Local Instance overheard_meets : unicast_requisites := air_unicast_requisites true.
  Local Instance no_definitions : definitions := λ _, None.

  Lemma overheard_output_support Ψ M K : Ψ ⊢ out_connected M K → names K ⊆ names M.
  Proof. by intros [_ ->]. Qed.

  (** The weaker requirement that Section 3.2 considers. *)
  Lemma overheard_weak_support Ψ K M : Ψ ⊢ in_connected K M → names K ⊆ names (M, Ψ).
  Proof. intros [?%names_element _] c ?. apply elem_of_app. auto. Qed.

  Let a := 0.
  Let c := 1.
  Definition sender : agent := Assert [Name a] ∥ send (Name a) [].
  Definition listener : agent := await (Name c) Nil.

  Lemma listener_hears Ψ K : K ∈ Ψ → Ψ ▷ listener -[Receive Broadcast K []]-> Nil.
  Proof. intros. eapply (BRIN _ _ _ _ [] [] [] [] Nil); by repeat constructor. Qed.

  Lemma heard_inside : 𝟏 ▷ nu a (listener ∥ sender) -[Tau]-> nu a (Nil ∥ Assert [Name a] ∥ Nil).
  Proof.
    eapply (BRCLOSE _ a _ (Name a) [] []); [compute_names..|].
    eapply (BRCOM_SYM _ sender ([] ++ [])); [unfold sender; compute_frame|compute_names| |].
    - eapply PAR_SYM; [compute_frame|compute_names..|]. eapply BROUT; by repeat constructor.
    - apply listener_hears. left.
  Qed.

  Lemma unheard_outside P Q : 𝟏 ▷ listener ∥ P -[Tau]-> Q → ∃ P', Q = listener ∥ P'.
  Proof.
    inversion 1; subst; [done|done| |by eauto].
    match goal with Hyp : _ ▷ listener -[_]-> _ |- _ => inversion Hyp end.
  Qed.

  Fixpoint inert (P : agent) : Prop :=
    match P with
    | Nil | Assert _ => True
    | Res P => inert P
    | P ∥ Q => inert P ∧ inert Q
    | _ => False
    end.

  Lemma inert_subst σ P : inert (subst σ P) → inert P.
  Proof. revert σ. induction P; try done; [intros σ; apply IHP|intros σ []; split; eauto]. Qed.

  Lemma inert_stuck Ψ P α P' : Ψ ▷ P -[α]-> P' → ¬ inert P.
  Proof. induction 1; first [simpl; tauto|by intros ?%(inert_subst _ P)]. Qed.

  Theorem scope_extension_fails : [a] ♯ listener ∧
    ¬ bisimilar 𝟏 (listener ∥ nu a sender) (nu a (listener ∥ sender)).
  Proof.
    split; [compute_names|]. intros Hanswer%bisimilar_sym%bisimilar_answers.
    destruct (Hanswer _ _ heard_inside) as (Q & [P ->]%unheard_outside & Hrest); [compute_names|].
    (* Outside the scope the listener is still there, and shows once [c] is on the air. *)
    assert (framed (listener ∥ P)) as (bs & ΨQ & Hopens & ? & ?).
    { apply (framed_truth 𝟏), (bisimilar_entails _ _ _ Hrest), framed_truth.
      do 2 eexists. split; [apply (opens_res a); rewrite instantiate_abstract_same|];
        [repeat first [apply opens_par|apply opens_assert|by apply opens_sequential]
        |split; compute_names]. }
    inversion Hopens as [| | |? ? bL bP ΨL ΨP _ HP|]; subst; [done|].
    apply bisimilar_sym, (@bisimilar_extend overheard _ 𝟏 [Name c]), bisimilar_answers in Hrest.
    destruct (Hrest (Receive Broadcast (Name c) []) (Nil ∥ P)) as (? & Hstuck%inert_stuck & _).
    - apply (PAR _ _ _ bP ΨP); [split_and!; side| |side|apply listener_hears; set_solver].
      assert (bP ♯ listener) as HbP by side. change (bP ## [c]) in HbP.
      change (bP ## [c; c; c]). solve_names.
    - side.
    - by apply Hstuck.
  Qed.
End counterexample.
