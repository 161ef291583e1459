(** Where the names in a transition come from, including Lemma 14. *)
From Psi.theory Require Export Frames.

Definition sent (α : action) : list name := match α with Send _ _ _ Vs => names Vs | _ => [] end.
Definition received (α : action) : list name := match α with Receive _ _ Vs => names Vs
| _ => [] end.

Definition broadcast_channel (α : action) : list name :=
  match α with Send Broadcast K _ _ | Receive Broadcast K _ => names K | _ => [] end.

Lemma names_action_parts α : sent α ++ received α ++ broadcast_channel α ⊆ names α.
Proof. destruct α as [|[]|[]]; simpl; solve_names. Qed.

Section transitions.
  Context `{definitions}.

  (** The order of the opened names is immaterial. *)
  Lemma step_reorder Ψ P m K bs bs' Vs P' :
    Ψ ▷ P -[Send m K bs Vs]-> P' → bs' ≡ₚ bs → Ψ ▷ P -[Send m K bs' Vs]-> P'.
  Proof.
    remember (Send m K bs Vs) as α eqn:E. intros Hstep Hbs.
    induction Hstep; simplify_eq; try (apply Permutation_nil_r in Hbs as ->);
      [eapply OUT|eapply CASE|eapply PAR|eapply PAR_SYM|eapply SCOPE|eapply OPEN|eapply REP
      |eapply BROUT|eapply BRCOM|eapply BRCOM_SYM|eapply BROPEN|eapply CALL];
      try exact Hstep; try apply IHHstep; try apply IHHstep1; try eassumption; done || side.
  Qed.

  Context `{!unicast_requisites}.

  Lemma step_names Ψ P α P' : Ψ ▷ P -[α]-> P' →
    names P' ⊆ names P ++ bn α ++ received α ∧ sent α ⊆ names P ++ bn α.
  Proof.
    induction 1; simpl in *; destruct_and?;
      try match goal with
      | Hyp : accepts _ _ _ _ |- _ => apply (names_accepted _ _ _ _ P) in Hyp
      | Hyp : Forall2 eval _ _ |- _ => apply names_evals in Hyp
      | Hyp : (_, _) ∈ _ |- _ => apply names_branch in Hyp
      | Hyp : unfolds _ _ _ |- _ => apply names_unfolds in Hyp
      | α : action |- _ => pose proof (names_action_parts α)
      end; solve_names.
  Qed.

  Lemma silent_step_names Ψ P P' : Ψ ▷ P -[Tau]-> P' → names P' ⊆ names P.
  Proof. intros [? _]%step_names. simpl in *. solve_names. Qed.

  Lemma silent_steps_names Ψ P P' : silent_steps Ψ P P' → names P' ⊆ names P.
  Proof. induction 1 as [|? ? ? ?%silent_step_names]; solve_names. Qed.
End transitions.

Lemma step_broadcast_channel `{definitions} `{!requisites} Ψ P α P' :
  Ψ ▷ P -[α]-> P' → broadcast_channel α ⊆ names P.
Proof.
  induction 1; simpl in *;
    try match goal with
    | HV : eval _ _, HK : _ ⊢ out_connected _ _ |- _ =>
        apply output_support in HK; [apply names_eval in HV|by eapply eval_value|done]
    | HV : eval _ _, HK : _ ⊢ in_connected _ _ |- _ =>
        apply input_support in HK; [apply names_eval in HV|done|by eapply eval_value]
    | Hyp : (_, _) ∈ _ |- _ => apply names_branch in Hyp
    | Hyp : unfolds _ _ _ |- _ => apply names_unfolds in Hyp
    | α : action |- _ => pose proof (names_action_parts α)
    end; solve_names.
Qed.
