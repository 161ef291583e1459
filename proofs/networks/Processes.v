(** The sequential processes that run in nodes, and the prefixes that they offer. This file is
    trusted.

    Variables are de Bruijn indices. Outside all binders, the first four are the words that a
    process reads from its node: [id], [loc] or [here], [N] and [H]. The rest are names. *)
From Psi.networks Require Export Data.

(** A place of an input binds a variable. In Probabilistic EBUM it may instead ask for one value,
    or for an application of [f], whose arguments then go to the next slots. *)
Inductive slot := Bind (s : sort) | Exactly (M : term) | Opens (f : symbol).

(** An output with no [to] is for [everyone]. Its [power] is its radius in Probabilistic EBUM, 1
    for a high level in CSDT, and else 0. *)
Inductive action :=
  | Pause
  | Send (c : term) (Ms : list term) (to power : term)
  | Listen (c : term) (slots : list slot).

(** [if] and [case] are sums of [When]. [Sum] binds one variable. *)
Inductive process :=
  | Idle
  | Prefixed (π : action) (P : process)
  | When (φ : condition) (P : process)
  | Plus (P Q : process)
  | Sum (A : term) (P : process)
  | Call (d : nat) (Ms : list term).

(** A process with the values of its variables. *)
Definition closure : Type := list term * process.

(** A channel, and the values that are sent on it. *)
Definition message : Type := term * list term.

(** The names below [free_names] are free, and the others are restricted around their network. *)
Record library := {
  rewrites : list Model.rewrite_rule;
  bodies : list process;
  location_count : nat;
  free_names : nat;
}.

Definition is_free (L : library) (c : term) : bool :=
  match c with Name a => a <? free_names L | _ => false end.

Definition locations (L : library) : list nat := seq 0 (location_count L).

(** The locations that the [to] of an output names. *)
Definition recipients (L : library) (to : term) : list nat :=
  filter (λ l, to = everyone ∨ location l ∈ default [] (members to)) (locations L).

(** What the variables of an input become, if the values fit it. *)
Fixpoint bindings (slots : list slot) (Vs : list term) : option (list term) :=
  match slots, Vs with
  | [], [] => Some []
  | Bind s :: slots, V :: Vs => if has_sort s V then cons V <$> bindings slots Vs else None
  | Exactly W :: slots, V :: Vs => if decide (V = W) then bindings slots Vs else None
  | Opens f :: slots, App g Ws :: Vs => if f =? g then bindings slots (Ws ++ Vs) else None
  | _, _ => None
  end.

Definition offer : Type := action * closure.

(** What follows each of these inputs that takes the message. *)
Definition hearings (os : list offer) (m : message) : list closure :=
  o ← os;
  match o.1 with
  | Listen c slots =>
      if decide (c = m.1)
      then match bindings slots m.2 with Some Ws => [(Ws ++ o.2.1, o.2.2)] | None => [] end
      else []
  | _ => []
  end.

Definition slot_values (s : slot) : list term :=
  match s with Bind s => values_of s | Exactly V => [V] | Opens _ => [] end.

Section offers.
  Context (L : library) (words : list term).

  Definition value (env : list term) (M V : term) : Prop :=
    evaluates (rewrites L) (instantiate (env ++ words) M) V.

  Inductive slot_value (env : list term) : slot → slot → Prop :=
    | value_bind s : slot_value env (Bind s) (Bind s)
    | value_opens f : slot_value env (Opens f) (Opens f)
    | value_exactly M V : value env M V → slot_value env (Exactly M) (Exactly V).

  Inductive prefix_value (env : list term) : action → action → Prop :=
    | value_pause : prefix_value env Pause Pause
    | value_send c Ms to power c' Vs to' power' :
        Forall2 (value env) (c :: to :: power :: Ms) (c' :: to' :: power' :: Vs) →
        prefix_value env (Send c Ms to power) (Send c' Vs to' power')
    | value_listen c slots c' slots' :
        value env c c' → Forall2 (slot_value env) slots slots' →
        prefix_value env (Listen c slots) (Listen c' slots').

  (** A prefix that is found by unfolding calls, sums and true branches, and what follows it. *)
  Inductive offers : closure → action → closure → Prop :=
    | offers_prefix env π π' P : prefix_value env π π' → offers (env, Prefixed π P) π' (env, P)
    | offers_when env φ P π K :
        is_true_of (value env) φ → offers (env, P) π K → offers (env, When φ P) π K
    | offers_left env P Q π K : offers (env, P) π K → offers (env, Plus P Q) π K
    | offers_right env P Q π K : offers (env, Q) π K → offers (env, Plus P Q) π K
    | offers_sum env A P W V π K :
        value env A W → V ∈ default [] (members W) → offers (V :: env, P) π K →
        offers (env, Sum A P) π K
    | offers_call env d Ms Vs P π K :
        Forall2 (value env) Ms Vs → bodies L !! d = Some P → offers (Vs, P) π K →
        offers (env, Call d Ms) π K.

  Definition listens (K : closure) (m : message) (K' : closure) : Prop :=
    ∃ slots env P Ws,
      offers K (Listen m.1 slots) (env, P) ∧ bindings slots m.2 = Some Ws ∧ K' = (Ws ++ env, P).

  (** The message may come from outside: its channel is free, and its values are of finite sorts. *)
  Definition listens_outside (K : closure) (m : message) (K' : closure) : Prop :=
    is_free L m.1 = true ∧ listens K m K' ∧
    ∃ slots next, offers K (Listen m.1 slots) next ∧ Forall2 (λ s V, V ∈ slot_values s) slots m.2.
End offers.
