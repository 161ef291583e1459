(** Terms, and what it means for a type to contain names.

    A name is a number. Binders use de Bruijn indices: under [n] binders the numbers below [n]
    are bound, and [n + a] is the name [a]. Alpha-equivalent agents are therefore equal.

    Departure from the paper, which takes any nominal data type as its terms: terms are names,
    integers and applications of symbols, and substitution is structural. What symbols mean,
    arithmetic included, is the instance's [eval]. *)
From stdpp Require Export prelude.

Notation name := nat (only parsing).
Notation symbol := nat (only parsing).

Inductive term :=
  | Name (a : name)
  | Int (z : Z)
  | App (f : symbol) (args : list term).

(** [names x] is the support n(x). *)
Class Names (A : Type) := names : A → list name.

(** [subst σ x] replaces each name [a] of [x] by [σ a], simultaneously. *)
Class Subst (A : Type) := subst : (name → term) → A → A.

Global Hint Mode Names ! : typeclass_instances.
Global Hint Mode Subst ! : typeclass_instances.

Global Instance term_names : Names term := fix go M :=
  match M with Name a => [a] | Int _ => [] | App _ Ms => Ms ≫= go end.
Global Instance term_subst : Subst term := fix go σ M :=
  match M with Name a => σ a | Int z => Int z | App f Ms => App f (go σ <$> Ms) end.

Global Instance list_names `{Names A} : Names (list A) | 1 := λ xs, xs ≫= names.
Global Instance list_subst `{Subst A} : Subst (list A) := λ σ xs, subst σ <$> xs.
Global Instance pair_names `{Names A, Names B} : Names (A * B) := λ p, names p.1 ++ names p.2.
Global Instance pair_subst `{Subst A, Subst B} : Subst (A * B) := λ σ p, (subst σ p.1, subst σ p.2).
Global Instance name_list_names : Names (list name) | 0 := λ bs, bs.

(** [bs ♯ (x, y)]: no name of [bs] occurs in [x] or [y]. *)
Notation "bs ♯ x" := (@disjoint (list name) _ bs (names x)) (at level 70).

(** The laws of a nominal data type with structural substitution. *)
Class Nominal (A : Type) `{Names A, Subst A} : Prop := {
  subst_id (x : A) : subst Name x = x;
  subst_subst σ τ (x : A) : subst τ (subst σ x) = subst (λ a, subst τ (σ a)) x;
  subst_ext σ τ (x : A) : (∀ a, a ∈ names x → σ a = τ a) → subst σ x = subst τ x;
  names_subst σ (x : A) b : b ∈ names (subst σ x) ↔ ∃ a, a ∈ names x ∧ b ∈ names (σ a);
}.

Definition rename `{Subst A} (ρ : name → name) : A → A := subst (λ a, Name (ρ a)).

Definition permutation (π : name → name) : Prop :=
  ∃ π', (∀ a, π' (π a) = a) ∧ (∀ a, π (π' a) = a).

(** [under n σ] is [σ] carried under [n] binders, and [outside n bs] are the names that remain
    of [bs] outside them. *)
Definition under (n : nat) (σ : name → term) (a : name) : term :=
  if decide (a < n) then Name a else rename (Nat.add n) (σ (a - n)).
Definition outside (n : nat) (bs : list name) : list name :=
  (λ a, a - n) <$> filter (λ a, n ≤ a) bs.

(** [instantiate Ls x] puts [Ls] for the variables of the binder whose scope is [x]. *)
Definition instantiate `{Subst A} (Ls : list term) : A → A :=
  subst (λ a, default (Name (a - length Ls)) (Ls !! a)).

(** [abstract bs x] makes [x] the scope of a binder of the names [bs]. *)
Fixpoint position (bs : list name) (a : name) : nat :=
  match bs with [] => a | b :: bs => if decide (a = b) then 0 else S (position bs a) end.
Definition abstract `{Subst A} (bs : list name) : A → A := rename (position bs).
