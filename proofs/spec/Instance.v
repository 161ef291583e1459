(** An instance (Definitions 1 and 5) and its requisites (Section 2 and Definition 6). *)
From Psi.spec Require Export Terms.

Class instance := {
  condition : Type;
  assertion : Type;
  condition_names :> Names condition;
  condition_subst :> Subst condition;
  assertion_names :> Names assertion;
  assertion_subst :> Subst assertion;

  channel_eq : term → term → condition;     (** M <-> N *)
  out_connected : term → term → condition;  (** M -< K *)
  in_connected : term → term → condition;   (** K >- M *)
  composition : assertion → assertion → assertion;
  unit_assertion : assertion;
  entails : assertion → condition → Prop;

  (** The rest is not in the paper. [truth] guards the summands of a choice. *)
  truth : condition;
  (** The conditions that the simulations and weak bisimilarity compare: those without [not]. *)
  positive_condition : condition → Prop;
  (** [eval M V]: the normal form of [M] is [V]. It is a relation because rewriting may loop.
      The terms inside conditions and assertions are evaluated by [entails]. *)
  eval : term → term → Prop;
  (** An input variable takes only values of its sort. *)
  sort : Type;
  has_sort : term → sort → Prop;
  default_sort : sort;
}.

Infix "⊗" := composition (at level 40, left associativity).
Notation "𝟏" := unit_assertion.
Infix "⊢" := entails (at level 70).

Section requisites.
  Context `{instance}.

  Definition equivalent (Ψ Ψ' : assertion) : Prop := ∀ φ, Ψ ⊢ φ ↔ Ψ' ⊢ φ.
  Infix "≃" := equivalent (at level 70).

  Definition value (V : term) : Prop := eval V V.
  Definition takes (s : sort) (V : term) : Prop := value V ∧ has_sort V s.

  (** Definition 1: the data types are nominal and the operators equivariant. *)
  Class equivariant : Prop := {
    condition_nominal :> Nominal condition;
    assertion_nominal :> Nominal assertion;
    rename_channel_eq π M N : permutation π →
      rename π (channel_eq M N) = channel_eq (rename π M) (rename π N);
    rename_out_connected π M K : permutation π →
      rename π (out_connected M K) = out_connected (rename π M) (rename π K);
    rename_in_connected π K M : permutation π →
      rename π (in_connected K M) = in_connected (rename π K) (rename π M);
    rename_compose π Ψ Ψ' : permutation π → rename π (Ψ ⊗ Ψ') = rename π Ψ ⊗ rename π Ψ';
    rename_unit π : permutation π → rename π 𝟏 = 𝟏;
    entails_rename π Ψ φ : permutation π → Ψ ⊢ φ → rename π Ψ ⊢ rename π φ;
    positive_rename π φ : permutation π → positive_condition φ → positive_condition (rename π φ);
    eval_rename π M V : permutation π → eval M V → eval (rename π M) (rename π V);
    has_sort_rename π V s : permutation π → has_sort V s → has_sort (rename π V) s;
  }.

  (** The requisites of Section 2, and three on what the paper does not have. The subjects in
      the rules are values, so nothing is asked of other terms. *)
  Class unicast_requisites : Prop := {
    requisites_equivariant :> equivariant;
    channel_symmetry Ψ M N : value M → value N → Ψ ⊢ channel_eq M N → Ψ ⊢ channel_eq N M;
    channel_transitivity Ψ M N L : value M → value N → value L →
      Ψ ⊢ channel_eq M N → Ψ ⊢ channel_eq N L → Ψ ⊢ channel_eq M L;
    compositionality Ψ1 Ψ2 Ψ : Ψ1 ≃ Ψ2 → Ψ1 ⊗ Ψ ≃ Ψ2 ⊗ Ψ;
    identity Ψ : Ψ ⊗ 𝟏 ≃ Ψ;
    commutativity Ψ Ψ' : Ψ ⊗ Ψ' ≃ Ψ' ⊗ Ψ;
    associativity Ψ1 Ψ2 Ψ3 : (Ψ1 ⊗ Ψ2) ⊗ Ψ3 ≃ Ψ1 ⊗ (Ψ2 ⊗ Ψ3);
    entails_truth Ψ : Ψ ⊢ truth;
    eval_functional M V V' : eval M V → eval M V' → V = V';
    eval_value M V : eval M V → value V;
  }.

  (** Definition 6. *)
  Class requisites : Prop := {
    requisites_unicast :> unicast_requisites;
    output_support Ψ M K : value M → value K → Ψ ⊢ out_connected M K → names K ⊆ names M;
    input_support Ψ K M : value K → value M → Ψ ⊢ in_connected K M → names K ⊆ names M;
  }.

  (** Asked only by the theorems that say so. *)
  Definition terminating : Prop := ∀ M, ∃ V, eval M V.
End requisites.

Infix "≃" := equivalent (at level 70).
