(** CMN: Merro, "An observational theory for mobile ad hoc networks". This file is trusted.

    The rules have the names of its Table 5, and broadcast follows (R-Bcast): any of the listeners
    in the cell may receive. (Par) is a node that stays as it is, and (Res) is [is_free]. *)
From Psi.networks Require Export Networks.

(** [within ρ k l] says whether d(k, l) ≤ ρ, and [stride] is δ. *)
Record geometry := { within : linear → nat → nat → bool; stride : linear }.

Section rules.
  Context (L : library) (G : geometry).

  Definition ball (ρ : linear) (l : nat) : list nat :=
    List.filter (λ k, (k =? l) || within G ρ l k) (locations L).

  (** An output of CMN has no [to], so every location is intended. *)
  Definition intended (n : node) (to : term) : list nat :=
    recipients L (if sends_to_all n then everyone else to).

  Inductive cmn_acts (n : node) : event → node → Prop :=
    | Snd c Vs to power K :
        node_offers L n (Send c Vs to power) K →
        cmn_acts n (Transmits (c, Vs) (place n) (ball (radius n) (place n)) (intended n to))
          (continued n K)
    | Rcv m K : node_listens_outside L n m K → cmn_acts n (Admits m (place n)) (continued n K)
    | Move l : mobile n = true → l ∈ ball (stride G) (place n) → cmn_acts n Internal (moved n l)
    | Paused K : node_offers L n Pause K → cmn_acts n Internal (continued n K).

  Inductive cmn_reacts : event → node → node → Prop :=
    | Bcast m l cell intended n K :
        place n ∈ cell → node_listens L n m K →
        cmn_reacts (Transmits m l cell intended) n (continued n K)
    | Par e n : cmn_reacts e n n.

  Inductive cmn_shows : event → label → Prop :=
    | Obs m l cell intended K :
        is_free L m.1 = true → K ≠ [] → K ⊆ cell → K ⊆ intended →
        cmn_shows (Transmits m l cell intended) (Out m K)
    | Lose m l cell intended : cmn_shows (Transmits m l cell intended) Tau
    | shows_input m l : cmn_shows (Admits m l) (Inp m l)
    | shows_internal : cmn_shows Internal Tau.

  Definition CMN : calculus :=
    {| acts := cmn_acts; reacts := cmn_reacts; shows := cmn_shows; inputs_in_answers := false |}.
End rules.
