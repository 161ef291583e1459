(** The check of a comparison of automata, and the theorem that what it accepts is so. *)
From Psi.checker.automata Require Export Reduction Duel.

(** Both speak of the graph of the classes. *)
Inductive class_argument := ClassRelation (R : pair_set) | ClassStrategy (attacks : list graph_attack).

Inductive automata_outcome :=
  | AutomataRelated
  | AutomataApart
  | InitialUnlisted
  | StateUnfit (s : nat)
  | ClassUnfit (c : nat)
  | RelationFails
  | StrategyFails.

(** [fuel] bounds the steps of each walk along silent transitions. *)
Definition check_automata (A : automata) (fuel : nat) (r : reduction) (argument : class_argument)
    : automata_outcome :=
  let '(weak, symmetric) := (compared_weakly A, compared_both_ways A) in
  let start := (class_of_state r (left_initial A), class_of_state r (right_initial A)) in
  if Nat.leb (state_count r) (Nat.max (left_initial A) (right_initial A)) then InitialUnlisted else
  match failure_below (state_fits weak (both_automata A) fuel r) (state_count r),
        failure_below (class_fits weak fuel r) (state_count r), argument with
  | Some s, _, _ => StateUnfit s
  | None, Some c, _ => ClassUnfit c
  | None, None, ClassRelation R =>
      if relation_holds weak symmetric (quotient_graph r) fuel R start
      then AutomataRelated else RelationFails
  | None, None, ClassStrategy attacks =>
      if strategy_wins weak symmetric (quotient_graph r) fuel NoPairs attacks start
      then AutomataApart else StrategyFails
  end.

Theorem check_automata_sound A fuel r argument :
  match check_automata A fuel r argument with
  | AutomataRelated => automata_related A
  | AutomataApart => ¬ automata_related A
  | _ => True
  end.
Proof.
  unfold check_automata. destruct (Nat.leb _ _) eqn:Hinitial; [done|]. apply Nat.leb_gt in Hinitial.
  destruct (failure_below (state_fits _ _ _ _) _) eqn:Hstates; [done|].
  destruct (failure_below (class_fits _ _ _) _) eqn:Hclasses; [done|].
  pose proof (related_by_classes _ _ _ _ (failure_below_ok _ _ Hstates) (failure_below_ok _ _ Hclasses)
    (compared_both_ways A) (left_initial A) (right_initial A) ltac:(lia) ltac:(lia)) as Hsame.
  unfold automata_related. destruct argument.
  - destruct (relation_holds _ _ _ _ _ _) eqn:Hholds; [|done].
    by apply Hsame, (relation_holds_ok _ _ _ _ _ _ Hholds).
  - destruct (strategy_wins _ _ _ _ _ _ _) eqn:Hwins; [|done]. rewrite Hsame.
    apply (strategy_wins_ok _ _ _ _ _ _ _ Hwins). by intros ? []%elem_of_nil.
Qed.
