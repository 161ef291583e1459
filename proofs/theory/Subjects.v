(** Where all assertions are equivalent, the subject of a unicast action is a channel, and any
    channel equivalent to it will do as well. *)
From Psi.theory Require Export Harmony.

Section subjects.
  Context `{definitions} `{!requisites} (only_unit : ∀ Ψ : assertion, Ψ ≃ 𝟏).

  Lemma subject_is_channel Ψ P α P' : Ψ ▷ P -[α]-> P' →
    match α with
    | Send Unicast K _ _ | Receive Unicast K _ => value K ∧ 𝟏 ⊢ channel_eq K K
    | _ => True
    end.
  Proof.
    induction 1 as [Ψ M V K ? ? ? ? ? HV%eval_value ? Hlink|Ψ M V K ? ? ? HV%eval_value ? Hlink
      | | | | | | | | | | | | | | | | |]; try done;
      rewrite (only_unit Ψ) in Hlink; (split; [done|]);
      apply (channel_transitivity _ _ V); auto using channel_symmetry.
  Qed.

  Lemma link_further Θ V K K' :
    link Θ Unicast V K → value K' → 𝟏 ⊢ channel_eq K K' → link Θ Unicast V K'.
  Proof.
    unfold link. rewrite !(only_unit Θ). intros (? & ? & ?) ? ?.
    split_and!; [done..|]. by apply (channel_transitivity _ _ K).
  Qed.

  Lemma send_subject P K bs Vs P' : 𝟏 ▷ P -[Send Unicast K bs Vs]-> P' →
    𝟏 ⊢ channel_eq K K ∧ ∀ K', value K' → 𝟏 ⊢ channel_eq K K' → bs ♯ (P, K') →
      ∃ P'', 𝟏 ▷ P -[Send Unicast K' bs Vs]-> P'' ∧ P'' ≅ P'.
  Proof.
    intros Hstep. split; [apply (subject_is_channel _ _ _ _ Hstep)|]. intros K' ? ? ?.
    destruct (flat_avoid (names K') _ _ _ _ (step_flat _ _ _ _ Hstep ltac:(side)))
      as (Θ & B & C & ΨP & e & P0 & [? ? Hshows] & ? & ?).
    apply flat_step, (witness_flat Θ _ _ B C ΨP e P0); [|done]. split; try side.
    inversion Hshows; subst. constructor; [by eapply link_further|side..].
  Qed.

  Lemma receive_subject P K Vs P' : 𝟏 ▷ P -[Receive Unicast K Vs]-> P' →
    ∀ K', value K' → 𝟏 ⊢ channel_eq K K' → ∃ P'', 𝟏 ▷ P -[Receive Unicast K' Vs]-> P'' ∧ P'' ≅ P'.
  Proof.
    intros Hstep K' ? ?.
    destruct (flat_avoid (names K') _ _ _ _ (step_flat _ _ _ _ Hstep ltac:(side)))
      as (Θ & B & C & ΨP & e & P0 & [? ? Hshows] & ? & ?).
    apply flat_step, (witness_flat Θ _ _ B C ΨP e P0); [|done]. split; try side.
    inversion Hshows; subst. constructor. by eapply link_further.
  Qed.
End subjects.
