(** BUM: Gallina and Rossi, "A model for broadcast, unicast and multicast communications of mobile
    ad hoc networks". This file is trusted.

    A connected node has the rules of CMN, whose (Obs) already heeds the intended recipients.
    [Disc] is (sDisc) and (mDisc). *)
From Coq Require Import QArith_base.
From Psi.networks Require Export CMN.
Local Close Scope Q_scope.

Section rules.
  Context (L : library) (G : geometry).

  Inductive bum_acts (n : node) : event → node → Prop :=
    | Connected e n' : connected n = true → cmn_acts L G n e n' → bum_acts n e n'
    | Disc : connected n = true → bum_acts n Internal (switched n false)
    | sConn : connected n = false → mobile n = false → bum_acts n Internal (switched n true)
    | mConn l :
        connected n = false → mobile n = true → l ∈ locations L →
        bum_acts n Internal (switched (moved n l) true).

  Definition bum_reacts (e : event) (n n' : node) : Prop :=
    if connected n then cmn_reacts L e n n' else n' = n.

  Definition BUM : calculus :=
    {| acts := bum_acts; reacts := bum_reacts; shows := cmn_shows L; inputs_in_answers := true |}.
End rules.

(** Every output becomes [to all] (Definition 4.9). *)
Definition brd (M : network) : network :=
  (λ n : node, Node (place n) (connected n) (beliefs n) (running n)
     {| identifier := identifier n; peers := peers n; radius := radius n; mobile := mobile n;
        sends_to_all := true |}) <$> M.

(** Something that [M] or a derivative can do. Any listener may miss a broadcast, so every output
    that a connected node offers is among these. *)
Definition may_happen (C : calculus) (M : network) (e : event) : Prop :=
  ∃ D D', rtc (λ N N', ∃ e, happens C e N N') M D ∧ happens C e D D'.

(** [x] is the greatest of 0 and the [sizes] of all that may happen. *)
Definition greatest (C : calculus) (sizes : event → list Q) (M : network) x : Prop :=
  let zero := inject_Z 0 in
  Qle zero x ∧ (∀ e y, may_happen C M e → y ∈ sizes e → Qle y x) ∧
  (Qeq x zero ∨ ∃ e y, may_happen C M e ∧ y ∈ sizes e ∧ Qeq x y).

(** The distance to each recipient of an output (Definition 4.2). *)
Definition spans (distance : nat → nat → Q) (e : event) : list Q :=
  match e with Transmits _ l _ intended => distance l <$> intended | _ => [] end.

(** How many locations of the cell are not recipients (Definition 4.8). *)
Definition disturbed (e : event) : list Q :=
  match e with
  | Transmits _ _ cell intended =>
      [inject_Z (Z.of_nat (length (filter (.∉ intended) cell)))]
  | _ => []
  end.
