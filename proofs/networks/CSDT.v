(** CSDT: Kouzapas and Philippou, "A process calculus for dynamic networks". This file is trusted.

    No message is lost: every node that is addressed and listens receives. *)
From Psi.networks Require Export Networks.

(** Pairs of locations. In a [stationary] statement there are no μ steps. *)
Record links := {
  normal_links : list (nat * nat);
  high_links : list (nat * nat);
  move_links : list (nat * nat);
  stationary : bool;
}.

Definition is_high (power : term) : bool := bool_decide (power = Int 1).

Definition corrected (B : list term * list term) (j : term) (high is_neighbour : bool) :=
  let correct js := if is_neighbour then with_member j js else filter (.≠ j) js in
  if high then (B.1, correct B.2) else (correct B.1, B.2).

Section rules.
  Context (L : library) (T : links).

  Definition in_range (high : bool) (k l : nat) : bool :=
    (k =? l) || bool_decide ((k, l) ∈ normal_links T) || high && bool_decide ((k, l) ∈ high_links T).

  (** An output at [k] addresses the node [i] at [l]. *)
  Definition addresses (to : term) (high : bool) (k : nat) (i : term) (l : nat) : bool :=
    in_range high k l && bool_decide (to = everyone ∨ to = i).

  Inductive csdt_acts (n : node) : event → node → Prop :=
    | BrC t Vs to power K :
        node_offers L n (Send t Vs to power) K →
        csdt_acts n (Broadcasts (t, Vs) to (is_high power) (place n)) (continued n K)
    | Reception m K :
        node_listens_outside L n m K →
        csdt_acts n (Receives m (identifier n) (place n)) (continued n K)
    | Movement l :
        stationary T = false → (place n, l) ∈ move_links T → csdt_acts n Internal (moved n l)
    (** (InSN), (InSH), (OutSN) and (OutSH). If the belief was right, this μ changes nothing. *)
    | Discovery j high is_neighbour :
        stationary T = false → j ∈ peers n →
        csdt_acts n (Learns j high is_neighbour (place n))
          (believing n (corrected (beliefs n) j high is_neighbour))
    | Silent K : node_offers L n Pause K → csdt_acts n Internal (continued n K).

  Definition csdt_reacts (e : event) (n n' : node) : Prop :=
    match e with
    | Broadcasts m to high k =>
        let hears K := addresses to high k (identifier n) (place n) = true ∧ node_listens L n m K in
        (* (BrC1), and (BrC2) *)
        (∃ K, hears K ∧ n' = continued n K) ∨ (∀ K, ¬ hears K) ∧ n' = n
    | Receives m i l =>
        (* The negative premise of (Rec) *)
        n' = n ∧ ∀ to power K,
          node_offers L n (Send m.1 m.2 to power) K → addresses to (is_high power) (place n) i l = false
    | Learns j high is_neighbour k =>
        n' = n ∧ (identifier n = j → in_range high k (place n) = is_neighbour)
    | _ => n' = n
    end.

  (** (Hide2): a broadcast of a restricted type is a τ. *)
  Definition csdt_label (e : event) : label :=
    match e with
    | Broadcasts m to high l => if is_free L m.1 then Brd m to high l else Tau
    | Receives m i l => Rec m i l
    | _ => Tau
    end.

  Definition CSDT : calculus :=
    {| acts := csdt_acts; reacts := csdt_reacts; shows e α := α = csdt_label e;
       inputs_in_answers := false |}.
End rules.

Definition unplaced (α : label) : label :=
  match α with Brd m to high _ => Brd m to high 0 | Rec m i _ => Rec m i 0 | _ => α end.

(** α ⋈ β *)
Notation similar α β := (unplaced α = unplaced β).

(** Two inputs of one type by one node. *)
Definition rivals (α β : label) : bool :=
  match α, β with Rec m i _, Rec m' j _ => bool_decide (m.1 = m'.1 ∧ i = j) | _, _ => false end.

Section properties.
  Context (C : calculus) (M : network).

  Definition inert : Prop := ∀ D D1, derivative C M D → step C D Tau D1 → bisimilar C D D1.

  (** Definition 2 *)
  Definition determinate : Prop := ∀ D α β D1 D2,
    derivative C M D → step C D α D1 → answers C D β D2 → similar α β → bisimilar C D1 D2.

  Definition goes_on (may_stay : bool) (D : network) (α : label) (E : network) : Prop :=
    answers C D α E ∨ may_stay = true ∧ E = D.

  (** Definition 3 *)
  Definition confluent : Prop := determinate ∧ ∀ D α β D1 D2,
    derivative C M D → step C D α D1 → answers C D β D2 → ¬ similar α β →
    ∃ E1 E2, goes_on (rivals α β) D1 β E1 ∧ goes_on (rivals α β) D2 α E2 ∧ bisimilar C E1 E2.
End properties.
