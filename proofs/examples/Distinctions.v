(** The relations neither identify everything nor coincide: some pairs that they tell apart. *)
From Psi.theory Require Import UpTo Congruence.
From Psi.examples Require Export Derivations.

(** Inverts the steps of agents without restriction or replication, as far as they go. *)
Ltac invert_steps :=
  repeat match goal with
  | Hyp : _ ▷ ?P -[_]-> _ |- _ =>
      lazymatch P with
      | Nil => idtac | Output _ _ _ => idtac | Input _ _ _ _ => idtac | Silent _ => idtac
      | _ ∥ _ => idtac | Case _ => idtac
      end; inversion Hyp; clear Hyp; simplify_eq
  | Hyp : (_, _) ∈ [] |- _ => by apply elem_of_nil in Hyp
  | Hyp : (_, _) ∈ _ :: _ |- _ => apply elem_of_cons in Hyp as [Hyp|Hyp]; simplify_eq
  end.

Section unicast.
  Local Existing Instances unicast unicast_definitions.
  Local Instance unicast_meets : requisites := pi_requisites Unicast.

  (** Not 'a ~ 'b. *)
  Example channels_differ : ¬ bisimilar 𝟏 (send (Name a) []) (send (Name b) []).
  Proof.
    intros Hanswer%bisimilar_answers.
    destruct (Hanswer _ _ (name_output Unicast _ a [] Nil)) as (Q & ? & _); [compute_names|].
    invert_steps. simpl in *. naive_solver.
  Qed.

  (** Not (new b)'a<b> ~ 'a<b>. *)
  Example bound_is_not_free :
    ¬ bisimilar 𝟏 (nu b (send (Name a) [Name b])) (send (Name a) [Name b]).
  Proof.
    intros Hanswer%bisimilar_answers.
    destruct (Hanswer _ _ rule_OPEN) as (Q & ? & _); [compute_names|]. invert_steps.
  Qed.

  (** Not tau ~ 0, but tau ~~ 0. *)
  Example tau_is_counted : ¬ bisimilar 𝟏 (Silent Nil) Nil.
  Proof.
    intros Hanswer%bisimilar_answers.
    destruct (Hanswer _ _ rule_TAU) as (Q & ? & _); [compute_names|]. invert_steps.
  Qed.

  Lemma sequential_below Ψ P Q : sequential P → sequential Q → statically_below Ψ P Q.
  Proof. intros ? ? φ _. by rewrite !frame_entails_sequential. Qed.

  Example tau_is_hidden : weakly_bisimilar 𝟏 (Silent Nil) Nil.
  Proof.
    set (quiet P := P = Silent Nil ∨ P = Nil). exists (λ _ P Q, quiet P ∧ quiet Q).
    split; [split|]; [|tauto|unfold quiet; tauto]. intros Ψ P Q [HP HQ]. split_and!; [|done|].
    - exists Q. split_and!; [constructor| |done..].
      apply sequential_below; [by destruct HP as [->| ->]|by destruct HQ as [->| ->]].
    - intros α P' ? _. destruct HP as [->| ->]; invert_steps.
      exists Q. split_and!; [constructor|by right|done].
  Qed.

  (** 'a strongly simulates 0, and 0 does not simulate 'a even weakly. *)
  Example output_simulates_nil : strongly_simulates 𝟏 (send (Name a) []) Nil.
  Proof.
    exists (λ _ P Q, P = Nil ∧ Q = send (Name a) []). split; [|done]. intros Ψ P Q [-> ->].
    split_and!; [by apply sequential_below|done|]. intros α P' ?. invert_steps.
  Qed.

  Example nil_does_not_simulate_output : ¬ simulates 𝟏 Nil (send (Name a) []).
  Proof.
    intros (R & HR & (_ & _ & Hanswer)%HR).
    destruct (Hanswer _ _ (name_output Unicast _ a [] Nil)) as (Q & (Q1 & Q2 & Hsteps & ? & _) & _);
      [compute_names|].
    inversion Hsteps; subst; invert_steps.
  Qed.

  (** if a = b then tau ~ 0, but not ~=: substituting [a] for [b] enables the branch. *)
  Definition match_then_tau : agent := Case [(Atom Equal (Name a) (Name b), Silent Nil)].

  Example mismatch_is_nil : bisimilar 𝟏 match_then_tau Nil.
  Proof.
    apply bisimilar_sequential; [done..| |]; unfold match_then_tau; intros A α P' ?;
      by invert_steps.
  Qed.

  Example mismatch_is_not_congruent : ¬ congruent 𝟏 match_then_tau Nil.
  Proof.
    intros Hcongruent.
    assert (well_sorted (λ _, Name a)) as Hσ by (intros c; right; split; [done|by exists a]).
    destruct (bisimilar_answers _ _ _ (Hcongruent _ Hσ) Tau Nil) as (Q & Hstep & _);
      [|compute_names|].
    - eapply CASE; [left|by constructor|done|apply TAU].
    - inversion Hstep.
  Qed.
End unicast.

Section broadcast.
  Local Existing Instances broadcast broadcast_definitions.

  (** Not a | a ~ a.a: by BRMERGE one broadcast serves both listeners. *)
  Example merge_is_not_interleaving :
    ¬ bisimilar 𝟏 (await (Name a) Nil ∥ await (Name a) Nil) (await (Name a) (await (Name a) Nil)).
  Proof.
    intros Hanswer%bisimilar_answers.
    destruct (Hanswer (Receive Broadcast (Name a) []) (Nil ∥ Nil)) as (Q & Hstep & Hrest);
      [|compute_names|].
    { eapply BRMERGE; [compute_frame|apply (await_input Broadcast _ a Nil)..]. }
    assert (Q = await (Name a) Nil) as ->.
    { invert_steps. match goal with Hyp : accepts _ _ _ _ |- _ => destruct Hyp as [HLs _] end.
      by inversion HLs. }
    apply bisimilar_sym, bisimilar_answers in Hrest.
    destruct (Hrest _ _ (await_input Broadcast _ a Nil)) as (Q & ? & _); [compute_names|].
    invert_steps.
  Qed.
End broadcast.
