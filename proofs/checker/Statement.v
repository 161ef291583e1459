(** What the statements of a model mean. Like [Model.v], this file has to be read. *)
From Psi.spec Require Export Reachability Structure.
From Psi.checker Require Export Model.

Inductive requisite :=
  | ChannelSymmetry | ChannelTransitivity | Identity | Commutativity | Associativity
  | Compositionality | OutputSupport | InputSupport | FiniteTables | Confluence | Termination
  | Weakening.

Section requisites.
  Context (D : declarations).
  Notation yields := (yields D).
  Notation composes := (composes D).
  Notation is_value V := (evaluates D blank V V).

  (** The requisites range over the sets of finite tables, which are those that can be written. *)
  Definition finite (T : tables) : Prop := ∃ cells, denotes D (Literal cells) T.

  (** [A ≃ B] *)
  Definition alike_tables (A B : tables) : Prop := ∀ φ, yields A φ ↔ yields B φ.

  (** One step of rewriting: arithmetic or any rule, at any place. *)
  Inductive rewrites_to : term → term → Prop :=
    | rewrites_arithmetic f Ms z : arithmetic f Ms = Some z → rewrites_to (App f Ms) (Int z)
    | rewrites_rule r σ : r ∈ rewrite_rules D →
        rewrites_to (App (head_symbol r) (subst σ (patterns r))) (subst σ (replacement r))
    | rewrites_inside f Ls M N Rs : rewrites_to M N →
        rewrites_to (App f (Ls ++ M :: Rs)) (App f (Ls ++ N :: Rs)).

  Definition meets (R : requisite) : Prop :=
    match R with
    | ChannelSymmetry => ∀ A M N, finite A → is_value M → is_value N →
        yields A (Atom 0 [M; N]) → yields A (Atom 0 [N; M])
    | ChannelTransitivity => ∀ A M N L, finite A → is_value M → is_value N → is_value L →
        yields A (Atom 0 [M; N]) → yields A (Atom 0 [N; L]) → yields A (Atom 0 [M; L])
    | Identity => ∀ A B, finite A → composes A blank B ∨ composes blank A B → alike_tables B A
    | Commutativity => ∀ A B AB BA, finite A → finite B →
        composes A B AB → composes B A BA → alike_tables AB BA
    | Associativity => ∀ A B C AB BC AB_C A_BC, finite A → finite B → finite C →
        composes A B AB → composes AB C AB_C → composes B C BC → composes A BC A_BC →
        alike_tables AB_C A_BC
    | Compositionality => ∀ A B C AC BC, finite A → finite B → finite C →
        composes A C AC → composes B C BC → alike_tables A B → alike_tables AC BC
    | OutputSupport => ∀ A M K, finite A → is_value M → is_value K →
        yields A (Atom 1 [M; K]) → names K ⊆ names M
    | InputSupport => ∀ A K M, finite A → is_value K → is_value M →
        yields A (Atom 2 [K; M]) → names K ⊆ names M
    | FiniteTables => ∀ A B, finite A → finite B → ¬ ¬ ∃ keys : list (symbol * list term),
        ∀ t Vs n, combined D A B t Vs n → (0 < n)%Z → (t, Vs) ∈ keys
    | Confluence => confluent rewrites_to
    | Termination => ∀ M, sn rewrites_to M
    | Weakening => ∀ A B AB φ, finite A → finite B → composes A B AB → negation_free φ →
        yields A φ → yields AB φ
    end.
End requisites.

Record model := { declared_in : declarations; bodies : list (@agent (instance_of declared_in)) }.

Definition definitions_of (m : model) : @definitions (instance_of (declared_in m)) :=
  λ d, bodies m !! d.

(** [~], [~~], [strongly simulates] and [simulates]. *)
Inductive comparison := Bisimilar | WeaklyBisimilar | StronglySimulates | Simulates.

Inductive statement (m : model) :=
  (** [P ~ Q under (| cells |)], or one of the other three. *)
  | Compares (how : comparison) (P Q : @agent (instance_of (declared_in m))) (cells : list cell)
  (** [P reaches 'M<Ns> with φ] *)
  | Reaches (P : @agent (instance_of (declared_in m))) (M : term) (Ns : list term) (φ : formula)
  | Requisite (R : requisite)
  (** [P ~= Q under (| cells |)], in a model with [default s;] *)
  | Congruent (s : data_sort) (P Q : @agent (instance_of (declared_in m))) (cells : list cell)
  (** [P == Q] *)
  | StructurallyCongruent (P Q : @agent (instance_of (declared_in m))).

(** For [==], a literal is its tables. *)
Definition denote_alike (D : declarations) (A B : written) : Prop :=
  ∀ σ T, denotes D (subst σ A) T ↔ denotes D (subst σ B) T.

Definition holds (m : model) (s : statement m) : Prop :=
  match s with
  | Compares _ how P Q cells =>
      match how with
      | Bisimilar => @bisimilar _ (definitions_of m)
      | WeaklyBisimilar => @weakly_bisimilar _ (definitions_of m)
      | StronglySimulates => @strongly_simulates _ (definitions_of m)
      | Simulates => @simulates _ (definitions_of m)
      end (Literal cells) P Q
  | Reaches _ P M Ns φ => @reaches _ (definitions_of m) P M Ns φ
  | Requisite _ R => meets (declared_in m) R
  | Congruent _ s P Q cells => @congruent_at _ (definitions_of m) s (Literal cells) P Q
  | StructurallyCongruent _ P Q =>
      @structurally_congruent _ (definitions_of m) (denote_alike (declared_in m)) P Q
  end.

Inductive verdict := Proved | Refuted.
