(** Strong bisimulation up to context, where there is no assertion but the unit. Derivatives are
    linked by derivations that cite the pairs under [|] and restrictions only. *)
From Psi.checker.games Require Export Runs.
From Psi.checker.laws Require Export Behaviour.

Section linking.
  Context (m : model) (fuel copies floor : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.
  Notation agent := (@agent instance).
  Implicit Types P Q : agent.

  (** Pair [i] is cited as the [i]th fact after the lemmas. [link] is untrusted. *)
  Context (facts : list (@fact instance)) (pairs : list (agent * agent))
    (link : agent → agent → option (@derivation instance)).

  Fixpoint is_link (d : @derivation instance) : bool :=
    match d with
    | Flip d | InRestriction _ d => is_link d
    | Then d e => follows_on d e && is_link d && is_link e
    | InParallel d e => is_link d && is_link e
    | Citing (Citation i L R _ []) =>
        if Nat.ltb i (length facts) then keeps_behaviour m fuel facts [] (λ _, None) d
        else existsb (λ p, same_agent L p.1 && same_agent R p.2) pairs
    | _ => keeps_behaviour m fuel facts [] (λ _, None) d
    end.

  Definition check_linked (from_left : bool) P Q : result unit :=
    let '(P, Q) := if from_left then (P, Q) else (Q, P) in
    require (match link P Q with Some d => leads_between d P Q && is_link d | None => false end)
      (Rejected MoveUnanswered).

  Definition check_moves_linked (from_left : bool) (known : list name) (attacks replies : moves) :=
    ls ← labels floor known attacks;
    for_all (λ l, for_all (λ d, P ← d;
      for_some (λ e, e ≫= check_linked from_left P) (Rejected MoveUnanswered)
        (successors replies l))
      (successors attacks l)) ls.

  Definition check_linked_pair (p : agent * agent) : result unit :=
    let known := remove_dups (names p.1 ++ names p.2) in
    c ← moves_of fuel copies p.1;
    e ← moves_of fuel copies p.2;
    _ ← check_moves_linked true known c e;
    check_moves_linked false known e c.

  Definition check_up_to P Q : result unit :=
    _ ← check_linked true P Q; for_all check_linked_pair pairs.

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance}.
  Context (Hunit : compose_rules D = []) (Hfacts : Forall (fact_holds m) facts).
  Local Instance oracle_is_correct : correct := oracle_correct D fuel Hrequisites Hunit.

  Definition paired : agent_relation := λ _ P Q, (P, Q) ∈ pairs.
  Definition in_closure : relation agent := closure (with_bisimilar paired) 𝟏.

  Lemma in_closure_equal P Q : P ≈ Q → in_closure P Q.
  Proof. intros. apply closure_base. by right. Qed.

  Local Instance in_closure_stable : stable in_closure.
  Proof.
    split.
    - intros P P' HP%in_closure_equal Q Q' HQ%in_closure_equal. unfold in_closure in *.
      by rewrite HP, HQ.
    - intros π P Q ? HPQ. exact (closure_rename _ π _ _ _ _ HPQ).
  Qed.

  Lemma is_link_ok d : is_link d = true → in_closure (side_of true d) (side_of false d).
  Proof.
    assert (∀ d, keeps_behaviour m fuel facts [] (λ _, None) d = true →
      in_closure (side_of true d) (side_of false d)) as Hlaws.
    { intros e ?. by eapply in_closure_equal, bisimilar_in_nothing,
        (keeps_behaviour_ok m fuel facts []). }
    induction d as [|d IH|d IH e IH'| | | | | |[i L R ss []]| | | | |a d IH|d IH e IH'|];
      try apply Hlaws; cbn [is_link]; intros E; passed.
    - by apply closure_sym, IH.
    - apply (closure_trans _ _ _ (side_of false d)); [by apply IH|].
      replace (side_of false d) with (side_of true e). by apply IH'.
    - destruct (Nat.ltb _ _); [by apply Hlaws|].
      apply existsb_exists in E
        as ([L' R'] & ?%elem_of_list_In & [->%same_agent_ok ->%same_agent_ok]%andb_true_iff).
      cbn [side_of replaced renaming cited_left cited_right]. change (replacing []) with Name.
      rewrite !subst_id. apply stable_permute; [apply _|]. apply closure_base. by left.
    - apply closure_nu; [by intros ? _ ?%elem_of_nil|by apply IH].
    - cbn [side_of]. apply (closure_trans _ _ _ (side_of false d ∥ side_of true e));
        [by apply closure_beside, IH|].
      rewrite !(par_comm (side_of false d)). by apply closure_beside, IH'.
  Qed.

  Lemma check_linked_ok from_left P Q u : check_linked from_left P Q = Ok u → in_closure P Q.
  Proof.
    destruct from_left; intros E%require_ok; (destruct (link _ _); [|done]);
      apply andb_true_iff in E as [[<- <-]%leads_between_ok ?%is_link_ok];
        [done|by apply closure_sym].
  Qed.

  Lemma check_moves_linked_ok from_left known P Q c e u Ψ :
    check_moves_linked from_left known c e = Ok u →
    describes P c → describes Q e → names P ⊆ known → names Q ⊆ known →
    answers step (closure (with_bisimilar paired)) Ψ P Q.
  Proof.
    intros (ls & ? & Hall)%bind_ok HP HQ ? ?. apply (answers_mono _ (λ _, in_closure)).
    { intros. eapply closure_equivalent; [done|apply all_equivalent]. }
    apply (answers_anywhere false in_closure), (answers_by_progress false in_closure).
    eapply (progress_by_labels false in_closure floor known); [done..|].
    intros l P' Hl%(for_all_ok _ _ _ Hall) (d & Hd & Hnear)%(successors_ok _ _ _ HP).
    apply (for_all_ok _ _ _ Hl), bind_ok in Hd as (P0 & -> & Hsome).
    apply for_some_ok in Hsome as (? & ? & (Q' & -> & ?%check_linked_ok)%bind_ok).
    exists Q'. split; [by eapply successors_ok|]. simpl in Hnear. by rewrite <-Hnear.
  Qed.

  Theorem check_up_to_ok P Q u : check_up_to P Q = Ok u → P ≈ Q.
  Proof.
    intros (? & HPQ%check_linked_ok & Hall)%bind_ok. apply bisimilar_closed.
    assert (∀ Ψ P Q, paired Ψ P Q → bisimilar Ψ P Q) as Hpairs.
    { apply bisimulation_up_to. intros Ψ L R Hpair%(for_all_ok _ _ _ Hall) A.
      apply bind_ok in Hpair as
        (c & HL%moves_of_ok & (e & HR%moves_of_ok & (? & Hleft & Hright)%bind_ok)%bind_ok).
      assert (names L ⊆ remove_dups (names L ++ names R) ∧
        names R ⊆ remove_dups (names L ++ names R))
        as [? ?] by (split; intros a ?; apply elem_of_remove_dups, elem_of_app; auto).
      split_and!; [|by apply (check_moves_linked_ok _ _ _ _ _ _ _ _ Hleft)
        |by apply (check_moves_linked_ok _ _ _ _ _ _ _ _ Hright)].
      intros φ. rewrite !framed_entails. destruct HL as [[_ ?]], HR as [[_ ?]]. tauto. }
    clear Hall. revert HPQ. unfold in_closure. generalize 𝟏. intros Ψ.
    induction 1 as [? ? ? []| | | | | | |];
      [apply closure_base; auto..|by apply closure_mimics|by apply closure_sym|by eapply
        closure_trans
      |by eapply closure_extends|by apply closure_rename|by eapply closure_par|by apply closure_nu].
  Qed.
End linking.
