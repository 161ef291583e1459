(** What [satisfies] and the relations on traces and branches say in a model with tables. This file
    is trusted. *)
From Psi.checker Require Export Statement.
From Psi.checker.automata Require Import Questions.
From Psi.checker.properties Require Export Satisfaction Observation.

Inductive inquiry (m : model) :=
  (** [P satisfies F under (| cells |)], whose names are those below [n]. *)
  | Satisfying (alone : bool) (n : nat) (P : @agent (instance_of (declared_in m)))
      (F : property formula (@agent_passage (instance_of (declared_in m)))) (cells : list cell)
  | Observing (o : observation) (P Q : @agent (instance_of (declared_in m))).

Definition inquiry_holds (m : model) (s : inquiry m) : Prop :=
  match s with
  | Satisfying _ alone n P F cells => @agent_satisfies _ (definitions_of m) alone n (Literal cells) P F
  | Observing _ o P Q => @agents_observed _ (definitions_of m) o P Q
  end.
