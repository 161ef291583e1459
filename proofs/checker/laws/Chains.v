(** The derivations that prove [==]. They ask nothing of the instance. *)
From Psi.checker.laws Require Export Values.

Section chains.
  Context (m : model) (fuel : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.

  Fixpoint keeps_structure (d : derivation) : bool :=
    match d with
    | Keep _ => true
    | Then d e => follows_on d e && keeps_structure d && keeps_structure e
    | Rearranging r => applies r
    | Replicating P => is_guarded fuel P
    | Calling d _ B => has_body d B
    | Evaluating _ M V _ => surely_same D fuel M V
    | Respelling A B => same_cells A B
    | Citing _ => false
    | InParallel d e => keeps_structure d && keeps_structure e
    | Flip d | InOutput _ _ d | InInput _ _ _ d | InSilent d | InBranch _ _ _ d | InRestriction _ d
    | InReplication d => keeps_structure d
    end.

  Context `{!safe_rewrites D}.

  Theorem keeps_structure_ok d : keeps_structure d = true →
    structurally_congruent (denote_alike D) (side_of true d) (side_of false d).
  Proof.
    induction d as [| |d ? e| | | |a| | | | | | | | |]; cbn [keeps_structure side_of negb];
      intros E; passed.
    - apply by_reflexivity.
    - by apply by_symmetry, IHd.
    - apply (by_transitivity _ _ (side_of false d)); [auto|].
      replace (side_of false d) with (side_of true e); auto.
    - by apply by_rearranging, applies_ok.
    - by apply by_replicating.
    - by apply by_calling.
    - apply by_values. intros b. unfold replacing. simpl.
      case_decide; [by apply (surely_same_ok D fuel)|done].
    - by apply by_spelling, same_cells_ok.
    - done.
    - by apply in_output, IHd.
    - by apply in_input, IHd.
    - by apply in_silent, IHd.
    - by apply in_branch, IHd.
    - by apply in_restriction, IHd.
    - apply in_parallel; auto.
    - by apply in_replication, IHd.
  Qed.
End chains.
