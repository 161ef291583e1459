(** Transitions: Tables 1 and 2 of Borgström et al., "Broadcast psi-calculi with an application
    to wireless protocols", under the paper's rule names. The symmetric rules that it elides end
    in _SYM; TAU and CALL are for the two agent forms that it does not have.

    Departures from the paper:
    - A prefix evaluates its terms when it acts, and labels carry values.
    - An input takes only values of its variables' sorts.
    - The paper asks that substitution lose no name, which evaluation breaks: fst(pair(b, k))
      loses k. [accepts] asks it of input patterns alone. It holds of any pattern that contains
      its variables and applies no evaluated symbol to them.
    - The paper defines transitions of well-formed agents only. Here CASE and REP ask for what
      well-formedness gives, so that no theorem needs it as a hypothesis.
    - The paper identifies transitions that differ in the choice of opened names and takes these
      fresh. Here each choice is a transition of its own, and COM, BRCOM and BRCLOSE spell out
      that the names are fresh. *)
From Psi.spec Require Export Agents.

Reserved Notation "Ψ ▷ P -[ α ]-> P'" (at level 70, P at level 69, P' at level 69).

Section semantics.
  Context `{definitions}.

  (** The patterns [Ns], with [Ls] for their variables, are the message [Vs]. *)
  Definition accepts (sorts : list sort) (Ns Ls Vs : list term) : Prop :=
    Forall2 takes sorts Ls ∧ Forall2 eval (instantiate Ls Ns) Vs ∧ names Ls ⊆ names Vs.

  (** The frames of both sides of P | Q, with names fresh for each other, for Ψ, P and Q, and
      for the subject of their own side's action. *)
  Definition frames (Ψ : assertion) (P : agent) (M : term) bP ΨP (Q : agent) (K : term) bQ ΨQ :=
    frame P bP ΨP ∧ frame Q bQ ΨQ ∧ bP ♯ (Ψ, bQ, Q, M) ∧ bQ ♯ (Ψ, P, K).

  Inductive step : assertion → agent → action → agent → Prop :=
    (** Table 1 *)
    | IN Ψ M V K sorts Ns Ls Vs P :
        eval M V → value K → Ψ ⊢ channel_eq K V → accepts sorts Ns Ls Vs →
        Ψ ▷ Input M sorts Ns P -[Receive Unicast K Vs]-> instantiate Ls P
    | OUT Ψ M V K Ns Vs P :
        eval M V → value K → Ψ ⊢ channel_eq V K → Forall2 eval Ns Vs →
        Ψ ▷ Output M Ns P -[Send Unicast K [] Vs]-> P
    | CASE Ψ branches φ P α P' :
        (φ, P) ∈ branches → guarded P → Ψ ⊢ φ → Ψ ▷ P -[α]-> P' →
        Ψ ▷ Case branches -[α]-> P'
    | COM Ψ P M bP ΨP Q K bQ ΨQ bs Vs P' Q' :
        frames Ψ P M bP ΨP Q K bQ ΨQ → bs ♯ (Ψ, P, Q, bQ) →
        Ψ ⊗ ΨP ⊗ ΨQ ⊢ channel_eq M K →
        ΨQ ⊗ Ψ ▷ P -[Send Unicast M bs Vs]-> P' →
        ΨP ⊗ Ψ ▷ Q -[Receive Unicast K Vs]-> Q' →
        Ψ ▷ P ∥ Q -[Tau]-> nus bs (P' ∥ Q')
    | COM_SYM Ψ P M bP ΨP Q K bQ ΨQ bs Vs P' Q' :
        frames Ψ P M bP ΨP Q K bQ ΨQ → bs ♯ (Ψ, P, Q, bQ) →
        Ψ ⊗ ΨP ⊗ ΨQ ⊢ channel_eq M K →
        ΨQ ⊗ Ψ ▷ P -[Send Unicast M bs Vs]-> P' →
        ΨP ⊗ Ψ ▷ Q -[Receive Unicast K Vs]-> Q' →
        Ψ ▷ Q ∥ P -[Tau]-> nus bs (Q' ∥ P')
    | PAR Ψ P Q bQ ΨQ α P' :
        frame Q bQ ΨQ → bQ ♯ (Ψ, P, α) → bn α ♯ Q → ΨQ ⊗ Ψ ▷ P -[α]-> P' →
        Ψ ▷ P ∥ Q -[α]-> P' ∥ Q
    | PAR_SYM Ψ P Q bQ ΨQ α P' :
        frame Q bQ ΨQ → bQ ♯ (Ψ, P, α) → bn α ♯ Q → ΨQ ⊗ Ψ ▷ P -[α]-> P' →
        Ψ ▷ Q ∥ P -[α]-> Q ∥ P'
    | SCOPE Ψ b P α P' :
        [b] ♯ (Ψ, α) → Ψ ▷ P -[α]-> P' →
        Ψ ▷ nu b P -[α]-> nu b P'
    | OPEN Ψ b P K bs bs' Vs P' :
        [b] ♯ (Ψ, K, bs) → b ∈ names Vs → bs' ≡ₚ b :: bs →
        Ψ ▷ P -[Send Unicast K bs Vs]-> P' →
        Ψ ▷ nu b P -[Send Unicast K bs' Vs]-> P'
    | REP Ψ P α P' :
        guarded P → Ψ ▷ P ∥ Bang P -[α]-> P' →
        Ψ ▷ Bang P -[α]-> P'

    (** Table 2 *)
    | BROUT Ψ M V K Ns Vs P :
        eval M V → value K → Ψ ⊢ out_connected V K → Forall2 eval Ns Vs →
        Ψ ▷ Output M Ns P -[Send Broadcast K [] Vs]-> P
    | BRIN Ψ M V K sorts Ns Ls Vs P :
        eval M V → value K → Ψ ⊢ in_connected K V → accepts sorts Ns Ls Vs →
        Ψ ▷ Input M sorts Ns P -[Receive Broadcast K Vs]-> instantiate Ls P
    | BRMERGE Ψ P bP ΨP Q bQ ΨQ K Vs P' Q' :
        frames Ψ P K bP ΨP Q K bQ ΨQ →
        ΨQ ⊗ Ψ ▷ P -[Receive Broadcast K Vs]-> P' →
        ΨP ⊗ Ψ ▷ Q -[Receive Broadcast K Vs]-> Q' →
        Ψ ▷ P ∥ Q -[Receive Broadcast K Vs]-> P' ∥ Q'
    | BRCOM Ψ P bP ΨP Q bQ ΨQ K bs Vs P' Q' :
        frames Ψ P K bP ΨP Q K bQ ΨQ → bs ♯ (Q, bQ) →
        ΨQ ⊗ Ψ ▷ P -[Send Broadcast K bs Vs]-> P' →
        ΨP ⊗ Ψ ▷ Q -[Receive Broadcast K Vs]-> Q' →
        Ψ ▷ P ∥ Q -[Send Broadcast K bs Vs]-> P' ∥ Q'
    | BRCOM_SYM Ψ P bP ΨP Q bQ ΨQ K bs Vs P' Q' :
        frames Ψ P K bP ΨP Q K bQ ΨQ → bs ♯ (Q, bQ) →
        ΨQ ⊗ Ψ ▷ P -[Send Broadcast K bs Vs]-> P' →
        ΨP ⊗ Ψ ▷ Q -[Receive Broadcast K Vs]-> Q' →
        Ψ ▷ Q ∥ P -[Send Broadcast K bs Vs]-> Q' ∥ P'
    | BROPEN Ψ b P K bs bs' Vs P' :
        [b] ♯ (Ψ, K, bs) → b ∈ names Vs → bs' ≡ₚ b :: bs →
        Ψ ▷ P -[Send Broadcast K bs Vs]-> P' →
        Ψ ▷ nu b P -[Send Broadcast K bs' Vs]-> P'
    | BRCLOSE Ψ b P K bs Vs P' :
        [b] ♯ Ψ → b ∈ names K → bs ♯ (Ψ, P) →
        Ψ ▷ P -[Send Broadcast K bs Vs]-> P' →
        Ψ ▷ nu b P -[Tau]-> nu b (nus bs P')

    (** The silent prefix and calls *)
    | TAU Ψ P :
        Ψ ▷ Silent P -[Tau]-> P
    | CALL Ψ d Ms P α P' :
        unfolds d Ms P → Ψ ▷ P -[α]-> P' →
        Ψ ▷ Call d Ms -[α]-> P'
  where "Ψ ▷ P -[ α ]-> P'" := (step Ψ P α P').

  (** Ψ ▷ P ⇒ P': zero or more silent steps. *)
  Definition silent_steps (Ψ : assertion) : agent → agent → Prop :=
    rtc (λ P P', Ψ ▷ P -[Tau]-> P').

  (** ⇒ for [Tau], and ⇒ α ⇒ for any other α. *)
  Definition weak_step (Ψ : assertion) (P : agent) (α : action) (P' : agent) : Prop :=
    match α with
    | Tau => silent_steps Ψ P P'
    | _ => ∃ P1 P2, silent_steps Ψ P P1 ∧ Ψ ▷ P1 -[α]-> P2 ∧ silent_steps Ψ P2 P'
    end.
End semantics.

Notation "Ψ ▷ P -[ α ]-> P'" := (step Ψ P α P').
