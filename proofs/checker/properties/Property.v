(** The modal mu-calculus, over any kind of world. This file is trusted.

    A formula is read at a world, with a value for each of its variables, innermost first. What
    it can test, and the passages from one world to another, are left open here:
    [Satisfaction.v] gives those of agents, and [automata/Questions.v] those of automata. *)
From stdpp Require Export prelude.

(** [or], [< >], [exists] and [least]; or else [and], [[ ]], [forall] and [greatest]. *)
Inductive demand := OneOf | AllOf.

Inductive property (test passage : Type) :=
  | Certainly (truth : bool)
  | Tested (t : test)
  | Denied (F : property test passage)
  | Joined (d : demand) (F G : property test passage)
  | Across (d : demand) (p : passage) (F : property test passage)
  | FixedPoint (d : demand) (X : nat) (F : property test passage)
  | Recur (X : nat).
Arguments Certainly {_ _}.
Arguments Tested {_ _}.
Arguments Denied {_ _}.
Arguments Joined {_ _}.
Arguments Across {_ _}.
Arguments FixedPoint {_ _}.
Arguments Recur {_ _}.

Section meaning.
  Context {test passage value world : Type}.
  Context (test_holds : test → list value → world → Prop).
  (** [leads p Ls w Ns w']: the passage goes from [w] to [w'], and binds the values [Ns]. *)
  Context (leads : passage → list value → world → list value → world → Prop).

  Definition assign (ρ : nat → world → Prop) (X : nat) (S : world → Prop) : nat → world → Prop :=
    λ Y, if Nat.eqb Y X then S else ρ Y.

  (** [ρ X] is the set that the fixed point [X] stands for. *)
  Fixpoint true_at (F : property test passage) (ρ : nat → world → Prop) Ls (w : world) : Prop :=
    match F with
    | Certainly truth => truth = true
    | Tested t => test_holds t Ls w
    | Denied F => ¬ true_at F ρ Ls w
    | Joined OneOf F G => true_at F ρ Ls w ∨ true_at G ρ Ls w
    | Joined AllOf F G => true_at F ρ Ls w ∧ true_at G ρ Ls w
    | Across OneOf p F => ∃ Ns w', leads p Ls w Ns w' ∧ true_at F ρ (Ns ++ Ls) w'
    | Across AllOf p F => ∀ Ns w', leads p Ls w Ns w' → true_at F ρ (Ns ++ Ls) w'
    | FixedPoint OneOf X F =>
        ∀ S : world → Prop, (∀ v, true_at F (assign ρ X S) Ls v → S v) → S w
    | FixedPoint AllOf X F =>
        ∃ S : world → Prop, (∀ v, S v → true_at F (assign ρ X S) Ls v) ∧ S w
    | Recur X => ρ X w
    end.

  Definition true_of (F : property test passage) := true_at F (λ _ _, False).
End meaning.

(** The abbreviations. They bind the fixed point 0, and those of a text are numbered from 1. *)
Section abbreviations.
  Context {test passage : Type}.
  Implicit Types F : property test passage.

  (** [least X. F or <p>X], or [greatest X. F and [p]X]. Along the step [_] these are [possibly F]
      and [always F], and along [tau] they say [F] after [⇒]. *)
  Definition repeatedly (d : demand) (p : passage) F :=
    FixedPoint d 0 (Joined d F (Across d p (Recur 0))).

  (** [eventually F], where [any] is the step [_]. *)
  Definition inevitably (any : passage) F :=
    FixedPoint OneOf 0 (Joined OneOf F
      (Joined AllOf (Across OneOf any (Certainly true)) (Across AllOf any (Recur 0)))).

  (** [<<A>>F] or [[[A]]F], where [middle] is a step that [A] matches, or none if it matches [tau]. *)
  Definition amid_silence (d : demand) (silent middle : passage) F :=
    repeatedly d silent (Across d middle (repeatedly d silent F)).
End abbreviations.
