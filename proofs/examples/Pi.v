(** The instances [pi] and [broadcast_pi] meet the requisites. In the first a name is a unicast
    channel, in the second a broadcast channel; the only assertion is the unit. *)
From Psi.examples Require Export Atoms.

Global Instance unit_names : Names unit := λ _, [].
Global Instance unit_subst : Subst unit := λ _ u, u.
Global Instance unit_nominal : Nominal unit.
Proof. apply nominal_intro. intros. by apply nominal_at_constant. Qed.

Definition pi_holds (m : medium) (_ : unit) (p : predicate) (M N : term) : Prop :=
  match p with
  | Always => True
  | Equal => M = N
  | ChannelEq => m = Unicast ∧ M = N ∧ is_name M
  | OutConnected | InConnected => m = Broadcast ∧ M = N ∧ is_name M
  end.

Definition pi_over (m : medium) : instance := atom_instance (λ _ _, tt) tt (pi_holds m).
Notation pi := (pi_over Unicast).
Notation broadcast_pi := (pi_over Broadcast).

Global Instance pi_requisites m : @requisites (pi_over m).
Proof.
  split; [split|..]; simpl; try done; try naive_solver.
  apply atom_equivariant; [done..|]. intros π Ψ []; naive_solver eauto using is_name_rename.
Qed.

Lemma pi_terminating m : @terminating (pi_over m).
Proof. intros M. by exists M. Qed.
