(** What the example instances share: conditions that compare two terms, terms that are their own
    values, and the one sort [name]. An example supplies the assertions and what they entail. *)
From Psi.theory Require Export Data.

Inductive predicate := Always | Equal | ChannelEq | OutConnected | InConnected.
Inductive atom := Atom (p : predicate) (M N : term).

Global Instance atom_names : Names atom := λ '(Atom _ M N), names (M, N).
Global Instance atom_subst : Subst atom := λ σ '(Atom p M N), Atom p (subst σ M) (subst σ N).

Global Instance atom_nominal : Nominal atom.
Proof.
  apply nominal_intro. intros [p M N].
  apply (nominal_at_image (λ x, Atom p x.1 x.2) (M, N)); [done|by intros []|apply nominal_elim].
Qed.

Definition is_name (M : term) : Prop := ∃ a, M = Name a.

Lemma is_name_rename ρ M : is_name M → is_name (rename ρ M).
Proof. intros [a ->]. by exists (ρ a). Qed.

Section atom_instance.
  Context `{Nominal A} (op : A → A → A) (one : A) (holds : A → predicate → term → term → Prop).

  Definition atom_instance : instance := {|
    condition := atom;
    assertion := A;
    channel_eq := Atom ChannelEq;
    out_connected := Atom OutConnected;
    in_connected := Atom InConnected;
    composition := op;
    unit_assertion := one;
    entails Ψ '(Atom p M N) := holds Ψ p M N;
    truth := Atom Always (Int 0) (Int 0);
    positive_condition _ := True;
    eval M V := M = V;
    sort := unit;
    has_sort V _ := is_name V;
    default_sort := tt;
  |}.

  Lemma atom_equivariant :
    (∀ π Ψ Ψ', rename π (op Ψ Ψ') = op (rename π Ψ) (rename π Ψ')) → (∀ π, rename π one = one) →
    (∀ π Ψ p M N, holds Ψ p M N → holds (rename π Ψ) p (rename π M) (rename π N)) →
    @equivariant atom_instance.
  Proof.
    intros ? ? Hholds. split; simpl; auto using is_name_rename, atom_nominal; [|congruence].
    intros π Ψ [] _. apply Hholds.
  Qed.
End atom_instance.

(** Proves a side condition on the names of closed agents by computing them. *)
Ltac compute_names :=
  let evaluate l := (let l' := eval vm_compute in l in change l with l') in
  lazymatch goal with
  | |- ?l ## ?k => evaluate k; try evaluate l; set_solver
  | |- ?l ⊆ ?k => evaluate k; try evaluate l; set_solver
  | |- _ ∈ ?k => evaluate k; set_solver
  | |- NoDup _ => simpl; repeat constructor; set_solver
  end.

(** Proves [frame P _ _] or [frames] when the opened names are given or there are none. *)
Ltac compute_frame :=
  unfold frames, frame; split_and!;
  repeat first [apply opens_par|apply opens_assert|by apply opens_sequential];
  compute_names.

Notation "'send' M Ns" := (Output M Ns Nil) (at level 10, M at level 9, Ns at level 9).
Notation "'await' M P" := (Input M [] [] P) (at level 10, M at level 9, P at level 9).
