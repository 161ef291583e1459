(** The checker, and the theorem that what it accepts is so in the specification. *)
From Psi.checker.data Require Import Requisites.
From Psi.checker.games Require Export Relation Partition Strategy.
From Psi.checker Require Export Model.

Inductive evidence `{instance} `{!guide} :=
  | ByRelation (pairs : entries related_pair) (start : option nat)
  | ByPartition (members : entries member) (class_moves : nat → list (label * nat)) (public : nat)
      (start : nat * nat)
  | ByStrategy (plays : entries play) (start : nat).

Record certificate (m : model) := {
  (** Bounds the depth of evaluation and of unfolding, and the rounds of tabulation. *)
  certificate_fuel : nat;
  (** How many copies of a replication may hear one broadcast. *)
  certificate_copies : nat;
  certificate_guide : @guide (instance_of (declared_in m));
  certificate_evidence : @evidence _ certificate_guide;
}.

Definition settings_for (c : comparison) (fuel copies : nat) : settings := {|
  Runs.fuel := fuel;
  Runs.copies := copies;
  weak := match c with WeaklyBisimilar | Simulates => true | _ => false end;
  both_attack := match c with Bisimilar | WeaklyBisimilar => true | _ => false end;
|}.

Section evidence.
  Context `{definitions} `{!oracle} `{!guide} `{!settings}.

  Definition check_evidence (v : verdict) (e : evidence) (P Q : agent) : result unit :=
    match v, e with
    | Proved, ByRelation pairs start => check_relation pairs start P Q
    | Proved, ByPartition members class_moves public start =>
        check_partition members class_moves public start P Q
    | Refuted, ByStrategy plays start => check_strategy plays start P Q
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Lemma check_evidence_ok `{!correct} v e P Q u : check_evidence v e P Q = Ok u →
    match v with Proved => related weak both_attack P Q | Refuted =>
      ¬ related weak both_attack P Q end.
  Proof.
    destruct v, e; try done;
      [by apply check_relation_ok|by apply check_partition_ok|by apply check_strategy_ok].
  Qed.
End evidence.

Definition check (m : model) (s : statement m) (v : verdict) (c : certificate m) : result unit :=
  _ ← check_requisites (declared_in m);
  @check_evidence _ (definitions_of m) (oracle_of (declared_in m) (certificate_fuel m c))
    (certificate_guide m c)
    (settings_for (compared_by m s) (certificate_fuel m c) (certificate_copies m c))
    v (certificate_evidence m c) (left_side m s) (right_side m s).

Theorem check_sound (m : model) (s : statement m) (v : verdict) (c : certificate m) :
  check m s v c = Ok () → match v with Proved => holds m s | Refuted => ¬ holds m s end.
Proof.
  intros (? & Hcorrect%(oracle_correct _ (certificate_fuel m c)) &
    Hcheck%check_evidence_ok)%bind_ok.
  unfold holds. by destruct (compared_by m s).
Qed.

(** Every transition of [P], with known names and fresh ones for inputs. The tests compare it with
    the rules as the Rust kernel has them. *)
Definition transitions (m : model) (fuel copies : nat) (known : list name)
    (P : @agent (instance_of (declared_in m))) : result (list (label * agent)) :=
  let procedures := oracle_of (declared_in m) fuel in
  c ← @moves_of _ (definitions_of m) procedures fuel copies P;
  ls ← @labels _ procedures 0 known c;
  gather (λ l, traverse (λ d, R ← d; Ok (l, R)) (successors c l)) ls.
