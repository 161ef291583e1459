(** [P satisfies F]: the tests and the passages of a formula about an agent. This file is trusted.

    A world is an environment and an agent. In a formula [Name i] is the variable [i], and the
    statement's names are its outermost variables. So a name is new to the formula if it is in no
    value. *)
From Psi.spec Require Export Semantics.
From Psi.checker.properties Require Export Property.

(** [None] is [_]. An output may say how many names it opens, and then binds them. *)
Inductive label_pattern :=
  | AnyLabel
  | TauLabel
  | Sending (m : medium) (opened : option nat) (M : option term) (Ns : list (option term))
  | Receiving (m : medium) (M : option term) (Ns : list (option term))
  | OtherThan (A : label_pattern)
  | EitherLabel (A B : label_pattern).

Definition opened_by (A : label_pattern) : nat :=
  match A with Sending _ (Some n) _ _ => n | _ => 0 end.

(** The values that a pattern binds. An output is a step with its opened names in any order. *)
Definition bound_by (A : label_pattern) (α : action) : list term := Name <$> take (opened_by A) (bn α).

(** The default is never reached when every variable is bound. *)
Definition valued `{Subst A} (Ls : list term) : A → A := subst (λ a, default (Int 0) (Ls !! a)).

Section satisfaction.
  Context `{definitions} (alone : bool).

  (** What [_] matches. *)
  Definition counts_as_step (α : action) : bool :=
    match α with Tau | Send Broadcast _ _ _ => true | _ => negb alone end.

  Definition fits_slot (Ls : list term) (M : option term) (V : term) : Prop :=
    match M with Some M => eval (valued Ls M) V | None => True end.

  Fixpoint label_matches (Ls : list term) (A : label_pattern) (α : action) : Prop :=
    match A, α with
    | AnyLabel, _ => counts_as_step α = true
    | TauLabel, Tau => True
    | Sending m opened M Ns, Send m' K bs Vs =>
        (m = m' ∧ default (length bs) opened = length bs) ∧
        fits_slot Ls M K ∧ Forall2 (fits_slot (bound_by A α ++ Ls)) Ns Vs
    | Receiving m M Ns, Receive m' K Vs => m = m' ∧ fits_slot Ls M K ∧ Forall2 (fits_slot Ls) Ns Vs
    | OtherThan A, _ => counts_as_step α = true ∧ ¬ label_matches Ls A α
    | EitherLabel A B, _ => label_matches Ls A α ∨ label_matches Ls B α
    | _, _ => False
    end.

  Inductive agent_passage :=
    | Stepping (A : label_pattern)
    (** The middle of a weak modality. *)
    | SteppingOrStaying (A : label_pattern)
    (** [(| A |)F] *)
    | Assuming (A : assertion)
    (** A quantifier. *)
    | Choosing (s : sort).

  Definition agent_world : Type := assertion * agent.

  Definition steps_to (A : label_pattern) Ls (w : agent_world) Ns (w' : agent_world) : Prop :=
    ∃ α, w.1 ▷ w.2 -[α]-> w'.2 ∧ w'.1 = w.1 ∧ bn α ♯ (Ls, w) ∧
      label_matches Ls A α ∧ Ns = bound_by A α.

  Definition agent_leads (p : agent_passage) Ls (w : agent_world) Ns (w' : agent_world) : Prop :=
    match p with
    | Stepping A => steps_to A Ls w Ns w'
    | SteppingOrStaying A => steps_to A Ls w Ns w' ∨ label_matches Ls A Tau ∧ Ns = [] ∧ w' = w
    | Assuming A => Ns = [] ∧ w' = (w.1 ⊗ valued Ls A, w.2)
    | Choosing s => ∃ V, takes s V ∧ Ns = [V] ∧ w' = w
    end.

  Definition agent_entails (φ : condition) (Ls : list term) (w : agent_world) : Prop :=
    frame_entails w.1 w.2 (valued Ls φ).

  (** The names of the statement are those below [n]. *)
  Definition agent_satisfies (n : nat) (Ψ : assertion) (P : agent) F : Prop :=
    true_of agent_entails agent_leads F (Name <$> seq 0 n) (Ψ, P).
End satisfaction.
