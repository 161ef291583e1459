(** What the statements of CMN, BUM and CSDT mean. This file is trusted.

    Coordinates are rational, and so are the distances and radii that a [forall] ranges over. *)
From Coq Require Export QArith.
From Psi.networks Require Export BUM CSDT.
Global Close Scope Q_scope.

Definition valuation := unknown → Q.

Fixpoint amount (v : valuation) (a : linear) : Q :=
  match a with
  | [] => 0
  | (q, x) :: a => q * match x with One => 1 | _ => v x end + amount v a
  end%Q.

Definition distance (k l : nat) : linear :=
  if k =? l then [] else [(1%Q, if k <? l then Distance k l else Distance l k)].

Inductive constraint :=
  | Unconstrained
  | NoMore (a b : linear)
  | Negated (φ : constraint)
  | Both (φ ψ : constraint).

Fixpoint meets (v : valuation) (φ : constraint) : bool :=
  match φ with
  | Unconstrained => true
  | NoMore a b => Qle_bool (amount v a) (amount v b)
  | Negated φ => negb (meets v φ)
  | Both φ ψ => meets v φ && meets v ψ
  end.

(** No radius is negative, distinct locations are apart, and no detour is shorter. *)
Definition metric (places : list nat) (radii : nat) : constraint :=
  foldr Both Unconstrained (
    ((λ i, NoMore [] [(1%Q, Radius i)]) <$> seq 0 radii) ++
    (l ← places; k ← seq 0 l;
     Negated (NoMore (distance k l) []) ::
     ((λ via, NoMore (distance k l) (distance k via ++ distance via l)) <$> places))).

Definition measured (v : valuation) (δ : linear) : geometry :=
  {| within ρ k l := meets v (NoMore (distance k l) ρ); stride := δ |}.

Definition squared_distance (points : list (Q * Q)) (k l : nat) : Q :=
  let '((x, y), (x', y')) := (nth k points (0, 0)%Q, nth l points (0, 0)%Q) in
  ((x - x') * (x - x') + (y - y') * (y - y'))%Q.

Definition euclidean (points : list (Q * Q)) (δ : linear) : geometry :=
  {| within ρ k l := let r := amount (λ _, 0%Q) ρ in Qle_bool (squared_distance points k l) (r * r);
     stride := δ |}.

Inductive setting :=
  | Plane (bum : bool) (δ : linear) (points : list (Q * Q))
  | AnyMetric (bum : bool) (δ : linear) (radii : nat) (φ : constraint)
  | Linked (T : links).

Inductive claim :=
  | Bisimilar (M N : network)
  | Simulates (M N : network)
  (** With the square of the radius. *)
  | MinimumRadius (M : network) (square : Q)
  | Interference (M : network) (level : Q)
  | InterferenceFree (M : network)
  | Inert (M : network)
  | Determinate (M : network)
  | Confluent (M : network).

Definition one_stationary_node (M : network) : bool :=
  match M with [n] => negb (mobile n) | _ => false end.

Definition holds_in (C : calculus) (points : list (Q * Q)) (s : claim) : Prop :=
  match s with
  | Bisimilar M N => bisimilar C M N
  | Simulates M N => simulates C M N
  | MinimumRadius M square =>
      one_stationary_node M = true ∧ greatest C (spans (squared_distance points)) M square
  | Interference M level => greatest C disturbed M level
  | InterferenceFree M => bisimilar C M (brd M)
  | Inert M => inert C M
  | Determinate M => determinate C M
  | Confluent M => confluent C M
  end.

Definition radio (bum : bool) (L : library) (G : geometry) : calculus :=
  if bum then BUM L G else CMN L G.

Definition network_holds (L : library) (S : setting) (s : claim) : Prop :=
  match S with
  | Plane bum δ points => holds_in (radio bum L (euclidean points δ)) points s
  | AnyMetric bum δ radii φ =>
      ∀ v, meets v (Both (metric (locations L) radii) φ) = true →
        holds_in (radio bum L (measured v δ)) [] s
  | Linked T => holds_in (CSDT L T) [] s
  end.
