(** Agents (Definition 2), their frames, and actions.

    Beyond the paper: prefixes carry sequences of terms, input variables have sorts, [tau] is a
    prefix, and an agent may call a definition. *)
From Psi.spec Require Export Instance.

Section agents.
  Context `{instance}.

  Inductive agent :=
    | Nil
    | Output (M : term) (Ns : list term) (P : agent)
    (** binds one variable for each sort, in the patterns [Ns] and in [P] *)
    | Input (M : term) (sorts : list sort) (Ns : list term) (P : agent)
    | Silent (P : agent)
    | Case (branches : list (condition * agent))
    (** binds one name in [P] *)
    | Res (P : agent)
    | Par (P Q : agent)
    | Bang (P : agent)
    | Assert (Ψ : assertion)
    | Call (d : nat) (Ms : list term).

  Global Instance agent_names : Names agent := fix go P :=
    match P with
    | Nil => []
    | Output M Ns P => names M ++ names Ns ++ go P
    | Input M sorts Ns P => names M ++ outside (length sorts) (names Ns ++ go P)
    | Silent P | Bang P => go P
    | Case branches => branches ≫= λ b, names b.1 ++ go b.2
    | Res P => outside 1 (go P)
    | Par P Q => go P ++ go Q
    | Assert Ψ => names Ψ
    | Call _ Ms => names Ms
    end.

  Global Instance agent_subst : Subst agent := fix go σ P :=
    match P with
    | Nil => Nil
    | Output M Ns P => Output (subst σ M) (subst σ Ns) (go σ P)
    | Input M sorts Ns P =>
        let σ' := under (length sorts) σ in Input (subst σ M) sorts (subst σ' Ns) (go σ' P)
    | Silent P => Silent (go σ P)
    | Case branches => Case ((λ b, (subst σ b.1, go σ b.2)) <$> branches)
    | Res P => Res (go (under 1 σ) P)
    | Par P Q => Par (go σ P) (go σ Q)
    | Bang P => Bang (go σ P)
    | Assert Ψ => Assert (subst σ Ψ)
    | Call d Ms => Call d (subst σ Ms)
    end.

  (** The binders with names, as the paper writes them: (νa)P, (νã)P and M(λx̃)Ñ.P. *)
  Definition nu (a : name) (P : agent) : agent := Res (abstract [a] P).
  Definition nus (bs : list name) (P : agent) : agent := foldr nu P bs.
  Definition input (M : term) (xs : list (name * sort)) (Ns : list term) (P : agent) : agent :=
    Input M xs.*2 (abstract xs.*1 Ns) (abstract xs.*1 P).

  Definition choice (Ps : list agent) : agent := Case (pair truth <$> Ps).

  (** The body of each definition. Its names 0, 1, ... are the parameters. *)
  Class definitions := body : nat → option agent.
  Context `{definitions}.

  (** A call stands for its body with the values of the arguments. The default [Int 0] is never
      reached when the body's free names are all parameters. *)
  Definition unfolds (d : nat) (Ms : list term) (P : agent) : Prop :=
    ∃ B Vs, body d = Some B ∧ Forall2 eval Ms Vs ∧ P = subst (λ a, default (Int 0) (Vs !! a)) B.

  (** The agents whose frame is the unit by definition. *)
  Definition sequential (P : agent) : Prop :=
    match P with Res _ | Par _ _ | Assert _ | Call _ _ => False | _ => True end.

  (** Assertion guarded. It does not look into [Case] and [Bang]: the rules CASE and REP ask for
      their parts to be guarded. *)
  Inductive guarded : agent → Prop :=
    | guarded_sequential P : sequential P → guarded P
    | guarded_res P : guarded P → guarded (Res P)
    | guarded_par P Q : guarded P → guarded Q → guarded (Par P Q)
    | guarded_call d Ms B : body d = Some B → guarded B → guarded (Call d Ms).

  Inductive opens : agent → list name → assertion → Prop :=
    | opens_sequential P : sequential P → opens P [] 𝟏
    | opens_assert Ψ : opens (Assert Ψ) [] Ψ
    | opens_res a P bs Ψ : opens (instantiate [Name a] P) bs Ψ → opens (Res P) (a :: bs) Ψ
    | opens_par P Q bP bQ ΨP ΨQ :
        opens P bP ΨP → opens Q bQ ΨQ → opens (Par P Q) (bP ++ bQ) (ΨP ⊗ ΨQ)
    | opens_call d Ms P bs Ψ : unfolds d Ms P → opens P bs Ψ → opens (Call d Ms) bs Ψ.

  (** F(P) = (ν bs)Ψ, for any choice of distinct names [bs] that are not in [P]. Only unguarded
      recursion, or a call that does not unfold, leaves an agent without a frame. *)
  Definition frame (P : agent) (bs : list name) (Ψ : assertion) : Prop :=
    opens P bs Ψ ∧ NoDup bs ∧ bs ♯ P.

  (** Ψ ⊗ F(P) ⊢ φ *)
  Definition frame_entails (Ψ : assertion) (P : agent) (φ : condition) : Prop :=
    ∃ bP ΨP, frame P bP ΨP ∧ bP ♯ (Ψ, φ) ∧ Ψ ⊗ ΨP ⊢ φ.
End agents.

Infix "∥" := Par (at level 60, right associativity).

Inductive medium := Unicast | Broadcast.

Inductive action :=
  | Tau
  | Send (m : medium) (K : term) (opened : list name) (Ns : list term)
  | Receive (m : medium) (K : term) (Ns : list term).

Definition bn (α : action) : list name := match α with Send _ _ bs _ => bs | _ => [] end.

Global Instance action_names : Names action := λ α,
  match α with Tau => [] | Send _ K _ Ns | Receive _ K Ns => names K ++ names Ns end.
