(** Probabilistic EBUM: Gallina, Marin and Rossi, "Connectivity and energy-aware preorders for mobile
    ad-hoc networks". This file is trusted.

    It has the steps that [prob] and [cost] see, so no input from outside. The steps of a state are
    a list, because [mean] counts them. *)
From Psi.networks Require Export Statements Schedulers.

(** What never changes of a node. A [chain] has a row for each location; a static node has none. *)
Record station := { top_power : Z; chain : option (list (list (Q * nat))) }.

(** [None] in [levels] is [tau], and 0 is the highest level. The flag of a [move] clause is [all]. *)
Record clauses := { lossless : bool; levels : list (option term * nat); move_before : list (term * bool) }.

(** The values of a [Barb] are normal forms. *)
Inductive target :=
  | NoState
  | StandsAt (node l : nat)
  | Barb (c : term) (Vs : option (list term)) (at_all : option (list nat))
  | Outside (H : target)
  | EitherOf (H H' : target).

(** A process is resolved once, where its node is when the prefix above it fires. *)
Inductive activity := Offering (os : list offer) | Resuming (K : closure).

(** The location and activity of each node, and the node and prefix of a send that is pending. *)
Notation pending := (option (nat * nat)).
Definition configuration : Type := list (nat * activity) * pending.

Record system := {
  code : library;
  coordinates : list (Q * Q);
  stations : list station;
  restrictions : clauses;
  goal : target;
  initially : list (nat * process);
}.

Definition entry {A B} `{EqDecision A} (key : A) (pairs : list (A * B)) : option B :=
  snd <$> List.find (λ x, bool_decide (x.1 = key)) pairs.

(** Independent draws. *)
Fixpoint jointly {A} (ds : list (list (Q * A))) : list (Q * list A) :=
  match ds with
  | [] => [(1%Q, [])]
  | d :: ds => let rest := jointly ds in x ← d; (λ y, ((x.1 * y.1)%Q, x.2 :: y.2)) <$> rest
  end.

Section resolution.
  Context (L : library) (l : nat).
  Definition words_at : list term := [Int 0; location l; set_of []; set_of []].
  Local Notation value := (value L words_at).

  (** As [offers], but in order and with repeats. *)
  Inductive resolves : closure → list offer → Prop :=
    | resolves_idle env : resolves (env, Idle) []
    | resolves_prefix env π π' P :
        prefix_value L words_at env π π' → resolves (env, Prefixed π P) [(π', (env, P))]
    | resolves_then env φ P os :
        is_true_of (value env) φ → resolves (env, P) os → resolves (env, When φ P) os
    | resolves_else env φ P : ¬ is_true_of (value env) φ → resolves (env, When φ P) []
    | resolves_plus env P P' os os' :
        resolves (env, P) os → resolves (env, P') os' → resolves (env, Plus P P') (os ++ os')
    | resolves_call env d Ms Vs P os :
        Forall2 (value env) Ms Vs → bodies L !! d = Some P → resolves (Vs, P) os →
        resolves (env, Call d Ms) os.
End resolution.

Definition settles (L : library) (n : nat * activity) (n' : nat * list offer) : Prop :=
  n'.1 = n.1 ∧ match n.2 with Offering os => n'.2 = os | Resuming K => resolves L n.1 K n'.2 end.

Section steps.
  Context (Y : system) (nodes : list (nat * list offer)) (waiting : pending).
  Local Notation F := (restrictions Y).

  (** A prefix on offer: its node and its position there, the node's location, and itself. *)
  Record pick := { whose : nat * nat; from : nat; picked : offer }.

  Definition can_fire (p : pick) : bool :=
    match (picked p).1, stations Y !! (whose p).1 with
    | Pause, _ => true
    | Send _ _ _ (Int r), Some s => (0 <=? r)%Z && (r <=? top_power s)%Z
    | _, _ => false
    end.

  Definition channel_of (p : pick) : option term :=
    match (picked p).1 with Send c _ _ _ => Some c | _ => None end.

  Definition level (p : pick) : nat := default 0 (entry (channel_of p) (levels F)).

  Definition allowed : list pick :=
    let all := mjoin (imap (λ i n, imap (λ j o, {| whose := (i, j); from := n.1; picked := o |}) n.2) nodes) in
    let enabled := List.filter can_fire all in
    match waiting with
    | Some w => List.filter (λ p, bool_decide (whose p = w)) enabled
    | None => List.filter (λ p, forallb (λ q, level p <=? level q) enabled) enabled
    end.

  (** If the pick must first move its node, or all nodes. *)
  Definition preparation (p : pick) : option bool :=
    match waiting with Some _ => None | None => c ← channel_of p; entry c (move_before F) end.

  Definition is_within (r : Z) (k l : nat) : bool :=
    Qle_bool (squared_distance (coordinates Y) k l) (inject_Z (r * r)).

  (** (Move): each of the movers that has a chain takes one step of it. *)
  Definition movement (movers : nat → bool) (then_waiting : pending) : transition configuration :=
    let draw i (n : nat * list offer) :=
      let row := if movers i then s ← stations Y !! i; rows ← chain s; rows !! n.1 else None in
      (λ x, (x.1, (x.2, Offering n.2))) <$> default [(1%Q, n.1)] row in
    Transition 0 ((λ x, (x.1, (x.2, then_waiting))) <$> jointly (imap draw nodes)).

  (** (Snd), (Rcv) and (Bcast): one step for each choice of the inputs that hear it. *)
  Definition firings (p : pick) : list (transition configuration) :=
    let options i (n : nat * list offer) :=
      if i =? (whose p).1 then [Resuming (picked p).2] else
      match (picked p).1 with
      | Send c Vs _ (Int r) =>
          match (if is_within r (from p) n.1 then hearings n.2 (c, Vs) else []) with
          | [] => [Offering n.2]
          | Ks => (Resuming <$> Ks) ++ if lossless F then [] else [Offering n.2]
          end
      | _ => [Offering n.2]
      end in
    let price := match (picked p).1 with Send _ _ _ (Int r) => inject_Z r | _ => 0%Q end in
    (λ after, Transition price [(1%Q, (zip nodes.*1 after, None))]) <$> choices (imap options nodes).

  Definition free_moves : list (transition configuration) :=
    match move_before F with
    | [] => mjoin (imap (λ i s, if chain s then [movement (Nat.eqb i) None] else []) (stations Y))
    | _ => []
    end.

  Definition transitions : list (transition configuration) :=
    (p ← allowed;
     match preparation p with
     | Some all => [movement (λ i, all || (i =? (whose p).1)) (Some (whose p))]
     | None => firings p
     end) ++ free_moves.

  (** Definition 2 *)
  Definition has_barb (c : term) (Vs : option (list term)) (at_all : option (list nat)) (p : pick) : bool :=
    match (picked p).1, preparation p with
    | Send c' Ws to (Int r), None =>
        let seen := List.filter (is_within r (from p)) (recipients (code Y) to) in
        is_free (code Y) c && bool_decide (c' = c ∧ Ws = default Ws Vs) &&
        match at_all with Some ls => bool_decide (Forall (.∈ seen) ls) | None => bool_decide (seen ≠ []) end
    | _, _ => false
    end.

  Fixpoint is_in (H : target) : bool :=
    match H with
    | NoState => false
    | StandsAt i l => bool_decide (nodes.*1 !! i = Some l)
    | Barb c Vs at_all => existsb (has_barb c Vs at_all) allowed
    | Outside H => negb (is_in H)
    | EitherOf H H' => is_in H || is_in H'
    end.

  Definition prospects : option (list (transition configuration)) :=
    if is_in (goal Y) then None else Some transitions.
End steps.

Definition initial (Y : system) : configuration := ((λ n, (n.1, Resuming ([], n.2))) <$> initially Y, None).

Definition leads_to {X} (next : X → option (list (transition X))) (s s' : X) : Prop :=
  ∃ ts t x, next s = Some ts ∧ t ∈ ts ∧ x ∈ outcomes t ∧ s' = x.2.

(** [next] gives the steps of every state that the network can reach. It is not a function of [Y],
    because resolving a process need not end. *)
Definition charts (Y : system) (next : configuration → option (list (transition configuration))) : Prop :=
  ∀ s, rtc (leads_to next) (initial Y) s →
    ∃ nodes, Forall2 (settles (code Y)) s.1 nodes ∧ next s = prospects Y nodes s.2.

(** A statement has one comparison. Bounds are two. *)
Definition value_holds (Y : system) (a : aggregate) (m : measure) (stated : list (sign * bound)) : Prop :=
  ∀ next, charts Y next → Forall (λ x, compares (quantity_of next (initial Y) a m) x.1 x.2) stated.
