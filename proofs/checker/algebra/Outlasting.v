(** Refutes [~~] where the defender has infinitely many answers to a broadcast: each of them keeps
    an output that the attacker can lose. *)
From Psi.checker.algebra Require Export Games.
From Psi.theory Require Import Persistence.

(** After hearing [heard_message] on [heard_channel], the attacker can become [loser]. Each part of
    the defender that hears it becomes [kept_output] beside one of [residues]. *)
Record outlasting `{instance} := Outlast {
  heard_channel : term;
  heard_message : list term;
  loser : agent;
  loser_patience : nat;
  kept_output : agent;
  residues : list agent;
  rejoin : agent → agent → option derivation;
}.

Section outlasting.
  Context (m : model) (fuel copies : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.
  Notation agent := (@agent instance).
  Implicit Types P Q : agent.

  Context (o : @outlasting instance).
  Notation heard := (Receives Broadcast (heard_channel o) (heard_message o)).

  Definition check_equal : agent → agent → result unit :=
    check_link m fuel (rejoin o) (keeps m fuel [] Strongly true false []).

  Fixpoint check_leaves P : result unit :=
    match P with
    | P ∥ Q => _ ← check_leaves P; check_leaves Q
    | Bang P => _ ← require (is_guarded fuel P) (Rejected NoSuchMove); check_leaves P
    | _ =>
        c ← moves_of fuel copies P;
        for_all (λ d, P' ← d; for_some (λ T, check_equal P' (kept_output o ∥ T))
          (Rejected AnswerUnrefuted) (residues o)) (successors c heard)
    end.

  Definition check_only_casts P : result unit :=
    match P with
    | Output M _ _ =>
        V ← normalise M; Ks ← send_channels Unicast V;
        require (Nat.eqb (length Ks) 0) (Rejected AnswerUnrefuted)
    | _ => Stop (Rejected AnswerUnrefuted)
    end.

  Definition check_outlasting (attacker defender : agent) : result unit :=
    _ ← check_only_casts (kept_output o);
    _ ← moves_of fuel copies (loser o);
    _ ← after_answer m fuel copies (loser_patience o) heard (λ P, check_equal P (loser o)) attacker;
    c ← moves_of fuel copies defender;
    _ ← require (Nat.eqb (length (silent c)) 0) (Rejected AnswerUnrefuted);
    check_leaves defender.

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance} `{!algebra (is_plain m fuel)}.
  Context (Hplain : is_plain m fuel = true).
  Let Hcorrect : correct := oracle_correct D fuel Hrequisites (is_plain_unit m fuel Hplain).
  Let Hfree : plain := free_plain Hplain.
  Existing Instances Hcorrect Hfree.

  Lemma check_equal_ok P Q u : check_equal P Q = Ok u → P ∼ Q.
  Proof.
    intros (d & Hd & <- & <-)%check_link_ok.
    by apply (keeps_means m fuel [] Hplain (Forall_nil_2 _)) in Hd.
  Qed.

  Lemma check_leaves_ok P u :
    check_leaves P = Ok u → leaves (kept_output o) (heard_channel o) (heard_message o) P.
  Proof.
    assert (∀ P u, (c ← moves_of fuel copies P;
      for_all (λ d, P' ← d; for_some (λ T, check_equal P' (kept_output o ∥ T))
        (Rejected AnswerUnrefuted) (residues o)) (successors c heard)) = Ok u →
      leaves (kept_output o) (heard_channel o) (heard_message o) P) as Hlisted.
    { intros Q ? (c & Hc%moves_of_ok & Hall)%bind_ok T (d & Hd & E)%(describes_inputs _ _ Hc).
      apply (for_all_ok _ _ _ Hall), bind_ok in Hd as (Q' & -> & (T' & _ & ?%check_equal_ok)%for_some_ok).
      exists T'. simpl in E. by rewrite <-E. }
    revert u. induction P; intros u; try apply Hlisted; intros (? & Hfirst & ?)%bind_ok.
    - apply leaves_par; eauto.
    - apply require_ok, is_guarded_ok in Hfirst. apply leaves_bang; eauto.
  Qed.

  Lemma check_only_casts_ok P u : check_only_casts P = Ok u → only_casts P.
  Proof.
    destruct P as [|M Ns P| | | | | | | |]; try discriminate.
    intros (V & HV%normalise_ok & ([|] & HKs & [=]%require_ok)%bind_ok)%bind_ok α T (T' & Hstep & _).
    inversion Hstep as [|? ? W K ? ? ? HW| | | | | | | | | | | | | | | | |]; subst; [|eauto].
    rewrite (eval_functional _ _ _ HW HV) in *. destruct (not_elem_of_nil K).
    by apply (send_channels_ok _ _ _ _ (eval_value _ _ HV) HKs).
  Qed.

  Theorem check_outlasting_ok attacker defender u : check_outlasting attacker defender = Ok u →
    weakly_bisimilar 𝟏 attacker defender → simulates 𝟏 (loser o) (kept_output o).
  Proof.
    intros (? & ?%check_only_casts_ok & (? & Hloser%moves_of_ok & (? & Hattack &
      (c & Hc%moves_of_ok & (? & Hstable%require_ok%Nat.eqb_eq%nil_length_inv & ?%check_leaves_ok)
        %bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok ?%relates_weakly_bisimilar.
    apply after_answer_ok in Hattack as (P & (P' & HP & E)%answer_spec & E'%check_equal_ok); [|done..].
    simpl width in HP. rewrite shift_0 in HP. apply weak_step_replies in HP. rewrite E, E' in HP.
    apply relates_simulates. eapply output_outlasts; [done| |done..|apply Hloser].
    intros T (? & Hd & _)%(describes_silent _ _ Hc). rewrite Hstable in Hd. by apply elem_of_nil in Hd.
  Qed.
End outlasting.
