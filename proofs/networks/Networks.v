(** What CMN, BUM and CSDT share: nodes, the shape of a step, answers, simulation and bisimilarity.
    This file is trusted.

    A network is a flat list of nodes, with its restricted names renamed apart. In each step one
    node acts, and every other node reacts, be it by staying as it is. *)
From Coq Require QArith.
From stdpp Require Export relations.
From Psi.networks Require Export Processes.

(** A sum of multiples. A number is a multiple of [One]; only a [forall] has the other unknowns. *)
Inductive unknown := One | Radius (i : nat) | Distance (k l : nat).
Definition linear := list (QArith_base.Q * unknown).

(** [radius] and [mobile] are for CMN and BUM. [sends_to_all] marks the nodes of BUM's brd(M).
    [identifier] and [peers], the identifiers of the other nodes of the network, are for CSDT. *)
Record traits := {
  identifier : term;
  peers : list term;
  radius : linear;
  mobile : bool;
  sends_to_all : bool;
}.

(** [beliefs] are the members of N and of H. *)
Record node := Node {
  place : nat;
  connected : bool;
  beliefs : list term * list term;
  running : closure;
  traits_of :> traits;
}.

Notation network := (list node).

Definition continued (n : node) (K : closure) := Node (place n) (connected n) (beliefs n) K n.
Definition moved (n : node) (l : nat) := Node l (connected n) (beliefs n) (running n) n.
Definition switched (n : node) (on : bool) := Node (place n) on (beliefs n) (running n) n.
Definition believing (n : node) B := Node (place n) (connected n) B (running n) n.

Definition words (n : node) : list term :=
  [identifier n; location (place n); set_of (beliefs n).1; set_of (beliefs n).2].

Notation node_offers L n := (offers L (words n) (running n)).
Notation node_listens L n := (listens L (words n) (running n)).
Notation node_listens_outside L n := (listens_outside L (words n) (running n)).

(** What the node that acts does, at the location [l]. The last three are CSDT's. *)
Inductive event :=
  | Internal
  | Transmits (m : message) (l : nat) (cell intended : list nat)
  | Admits (m : message) (l : nat)
  | Broadcasts (m : message) (to : term) (high : bool) (l : nat)
  | Receives (m : message) (i : term) (l : nat)
  | Learns (j : term) (high is_neighbour : bool) (l : nat).

(** τ, which also stands for CSDT's μ; c!ṽ@K; c?ṽ@l; b(to, t, ṽ, level, l); and r(i, t, ṽ, l). *)
Inductive label :=
  | Tau
  | Out (m : message) (K : list nat)
  | Inp (m : message) (l : nat)
  | Brd (m : message) (to : term) (high : bool) (l : nat)
  | Rec (m : message) (i : term) (l : nat).

Record calculus := {
  acts : node → event → node → Prop;
  reacts : event → node → node → Prop;
  shows : event → label → Prop;
  (** Whether the answer to an output may take inputs, as in BUM. *)
  inputs_in_answers : bool;
}.

Definition audience (α : label) : list nat := match α with Out _ K => K | _ => [] end.

Section behaviour.
  Context (C : calculus).

  Inductive happens (e : event) : network → network → Prop :=
    | first_acts n n' M M' :
        acts C n e n' → Forall2 (reacts C e) M M' → happens e (n :: M) (n' :: M')
    | first_reacts n n' M M' : reacts C e n n' → happens e M M' → happens e (n :: M) (n' :: M').

  Definition step (M : network) (α : label) (M' : network) : Prop :=
    ∃ e, happens e M M' ∧ shows C e α.

  Definition derivative : relation network := rtc (λ M M', ∃ α, step M α M').

  (** Steps with these visible labels, and any τ steps around them. *)
  Inductive run : network → list label → network → Prop :=
    | run_done M : run M [] M
    | run_silent M M' M'' αs : step M Tau M' → run M' αs M'' → run M αs M''
    | run_visible M M' M'' α αs : step M α M' → α ≠ Tau → run M' αs M'' → run M (α :: αs) M''.

  (** A label that may stand in the answer to c!ṽ@K. *)
  Definition contributes (m : message) (K : list nat) (β : label) : Prop :=
    match β with
    | Out m' _ => m' = m
    | Inp m' l => inputs_in_answers C = true ∧ m' = m ∧ l ∉ K
    | _ => False
    end.

  (** CMN's Definition 4.1, BUM's Definition 3.3 and CSDT's Definition 1. *)
  Definition fits (α : label) (βs : list label) : Prop :=
    match α with
    | Tau => βs = []
    | Out m K => Forall (contributes m K) βs ∧ ∀ k, k ∈ K ↔ k ∈ βs ≫= audience
    | Inp _ _ => βs = [α] ∨ βs = []
    | _ => βs = [α]
    end.

  Definition answers (M : network) (α : label) (M' : network) : Prop :=
    ∃ βs, run M βs M' ∧ fits α βs.

  (** Where [R M N], [M] answers each step of [N]. *)
  Definition simulation (R : relation network) : Prop :=
    ∀ M N α N', R M N → step N α N' → ∃ M', answers M α M' ∧ R M' N'.

  Definition related (both_ways : bool) (M N : network) : Prop :=
    ∃ R, R M N ∧ simulation R ∧ (both_ways = true → simulation (flip R)).

  Definition simulates := related false.
  Definition bisimilar := related true.
End behaviour.
