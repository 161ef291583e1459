(** What the checker can be asked: a statement about a model with tables, as in [Statement.v] and
    [properties/Inquiry.v], or about one with formulas or equations. This file has to be read. *)
From Psi.checker Require Export Statement Formulas properties.Inquiry.

Section statements.
  Context (X : axiomatised).
  Let instance := instance_with X.
  Existing Instance instance.

  Definition meets_with (R : requisite) : Prop :=
    match R with
    | ChannelSymmetry => ∀ Ψ M N, value M → value N → Ψ ⊢ channel_eq M N → Ψ ⊢ channel_eq N M
    | ChannelTransitivity => ∀ Ψ M N L, value M → value N → value L →
        Ψ ⊢ channel_eq M N → Ψ ⊢ channel_eq N L → Ψ ⊢ channel_eq M L
    | Identity => ∀ Ψ, Ψ ⊗ 𝟏 ≃ Ψ ∧ 𝟏 ⊗ Ψ ≃ Ψ
    | Commutativity => ∀ Ψ Ψ', Ψ ⊗ Ψ' ≃ Ψ' ⊗ Ψ
    | Associativity => ∀ Ψ1 Ψ2 Ψ3, (Ψ1 ⊗ Ψ2) ⊗ Ψ3 ≃ Ψ1 ⊗ (Ψ2 ⊗ Ψ3)
    | Compositionality => ∀ Ψ1 Ψ2 Ψ, Ψ1 ≃ Ψ2 → Ψ1 ⊗ Ψ ≃ Ψ2 ⊗ Ψ
    | OutputSupport => ∀ Ψ M K, value M → value K → Ψ ⊢ out_connected M K → names K ⊆ names M
    | InputSupport => ∀ Ψ K M, value K → value M → Ψ ⊢ in_connected K M → names K ⊆ names M
    | Weakening => ∀ Ψ Ψ' φ, positive_condition φ → Ψ ⊢ φ → Ψ ⊗ Ψ' ⊢ φ
    | FiniteTables => True
    | Confluence | Termination => meets (declared_with X) R
    end.

  Inductive statement_with :=
    (** [P ~ Q under (| Ψ |)], or one of the other three. *)
    | ComparesWith (how : comparison) (P Q : agent) (Ψ : formula)
    | ReachesWith (P : agent) (M : term) (Ns : list term) (φ : formula)
    | RequisiteWith (R : requisite).

  Definition holds_with (bodies : list agent) (s : statement_with) : Prop :=
    let definitions : definitions := λ d, bodies !! d in
    match s with
    | ComparesWith Bisimilar P Q Ψ => bisimilar Ψ P Q
    | ComparesWith WeaklyBisimilar P Q Ψ => weakly_bisimilar Ψ P Q
    | ComparesWith StronglySimulates P Q Ψ => strongly_simulates Ψ P Q
    | ComparesWith Simulates P Q Ψ => simulates Ψ P Q
    | ReachesWith P M Ns φ => reaches P M Ns φ
    | RequisiteWith R => meets_with R
    end.
End statements.

Inductive problem :=
  | WithTables (m : model) (s : statement m)
  | WithAxioms (X : axiomatised) (bodies : list (@agent (instance_with X))) (s : statement_with X)
  | Inquired (m : model) (s : inquiry m).

Definition is_so (p : problem) : Prop :=
  match p with
  | WithTables m s => holds m s
  | WithAxioms X bodies s => holds_with X bodies s
  | Inquired m s => inquiry_holds m s
  end.
