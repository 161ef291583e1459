(** Schedulers of a Markov decision process, and [prob] and [cost] as limits over finite horizons.
    This file is trusted.

    There are no real numbers here. A limit, or a least or greatest one, is given by the rationals
    that are seen to lie below it and above it. *)
From Coq Require Export QArith.
From stdpp Require Export prelude relations.
Local Open Scope Q_scope.

Fixpoint expected {A} (d : list (Q * A)) (f : A → Q) : Q :=
  match d with [] => 0 | x :: d => x.1 * f x.2 + expected d f end.

Definition is_distribution {A} (d : list (Q * A)) : Prop :=
  (∀ x, x ∈ d → 0 <= x.1) ∧ expected d (λ _, 1) == 1.

Definition evenly {A} (xs : list A) : list (Q * A) := pair (1 # Pos.of_nat (length xs)) <$> xs.

Record transition (X : Type) := Transition { cost : Q; outcomes : list (Q * X) }.
Arguments Transition {_}.
Arguments cost {_}.
Arguments outcomes {_}.

(** The number is at least each [floor], and at most each [ceiling]. It is infinite if all are floors. *)
Record quantity := { floor : Q → Prop; ceiling : Q → Prop }.

(** Of a sequence that never falls. *)
Definition limit (f : nat → Q) : quantity :=
  {| floor y := ∃ n, y <= f n; ceiling y := ∀ n, f n <= y |}.

Definition infimum {A} (among : A → Prop) (q : A → quantity) : quantity :=
  {| floor y := ∀ a, among a → floor (q a) y; ceiling y := ∃ a, among a ∧ ceiling (q a) y |}.

Definition supremum {A} (among : A → Prop) (q : A → quantity) : quantity :=
  {| floor y := ∃ a, among a ∧ floor (q a) y; ceiling y := ∀ a, among a → ceiling (q a) y |}.

(** Of two numbers that are not negative. It is infinite if both are 0. *)
Definition ratio (w p : quantity) : quantity :=
  {| floor y := ∃ a b, floor w a ∧ ceiling p b ∧ y * b <= a;
     ceiling y := ∃ a b, ceiling w a ∧ floor p b ∧ 0 < b ∧ a <= y * b |}.

Inductive aggregate := Least | Greatest | Mean.
Inductive measure := Probability | Cost.

Section decisions.
  (** The steps of each state, or [None] in the target. *)
  Context {X : Type} (next : X → option (list (transition X))).

  Definition history := list (X * transition X).
  Definition scheduler := history → X → list (Q * transition X).

  (** It may use the history and toss coins, and stops only where no step is left. *)
  Definition is_scheduler (σ : scheduler) : Prop := ∀ h s ts, next s = Some ts →
    (∀ x, x ∈ σ h s → x.2 ∈ ts) ∧ (ts ≠ [] → is_distribution (σ h s)).

  Definition even_scheduler : scheduler := λ _ s, evenly (default [] (next s)).

  (** What [n] steps earn on average, with a [prize] for the target and a [gain] for each step. *)
  Fixpoint earned (σ : scheduler) (prize : Q) (gain : nat → history → transition X → Q)
      (n : nat) (h : history) (s : X) : Q :=
    match next s, n with
    | None, _ => prize
    | Some _, O => 0
    | Some _, S n =>
        expected (σ h s) (λ t,
          gain n ((s, t) :: h) t + expected (outcomes t) (earned σ prize gain n ((s, t) :: h)))
    end.

  Definition reached σ := earned σ 1 (λ _ _ _, 0).
  Definition spent σ := earned σ 0 (λ _ _ t, cost t).
  (** Counting only the runs that reach the target. *)
  Definition spent_reaching σ := earned σ 0 (λ n h t, cost t * expected (outcomes t) (reached σ n h)).

  Context (start : X).

  Definition chance_under (σ : scheduler) : quantity := limit (λ n, reached σ n [] start).

  Definition is_sure (σ : scheduler) : Prop := ∀ y, y < 1 → floor (chance_under σ) y.

  (** It is infinite for a scheduler that may miss the target. *)
  Definition cost_under (σ : scheduler) : quantity :=
    let total := limit (λ n, spent σ n [] start) in
    {| floor y := is_sure σ → floor total y; ceiling y := is_sure σ ∧ ceiling total y |}.

  Definition quantity_of (a : aggregate) (m : measure) : quantity :=
    let under := match m with Probability => chance_under | Cost => cost_under end in
    match a, m with
    | Least, _ => infimum is_scheduler under
    | Greatest, _ => supremum is_scheduler under
    | Mean, Probability => chance_under even_scheduler
    | Mean, Cost =>
        ratio (limit (λ n, spent_reaching even_scheduler n [] start)) (chance_under even_scheduler)
    end.
End decisions.

(** [None] is [inf]. *)
Notation bound := (option Q).

Definition is_below (y : Q) (x : bound) : Prop := match x with Some x => y < x | None => True end.
Definition is_above (y : Q) (x : bound) : Prop := match x with Some x => x < y | None => False end.

Definition at_least (q : quantity) (x : bound) : Prop := ∀ y, is_below y x → floor q y.
Definition at_most (q : quantity) (x : bound) : Prop := ∀ y, is_above y x → ceiling q y.
Definition more_than (q : quantity) (x : bound) : Prop := ∃ y, is_above y x ∧ floor q y.
Definition less_than (q : quantity) (x : bound) : Prop := ∃ y, is_below y x ∧ ceiling q y.

Inductive sign := IsLess | IsAtMost | IsEqual | IsUnequal | IsAtLeast | IsMore.

Definition compares (q : quantity) (how : sign) (x : bound) : Prop :=
  match how with
  | IsLess => less_than q x
  | IsAtMost => at_most q x
  | IsEqual => at_most q x ∧ at_least q x
  | IsUnequal => less_than q x ∨ more_than q x
  | IsAtLeast => at_least q x
  | IsMore => more_than q x
  end.
