(** Pairs that answer each other's moves up to expansion and context, without assertions. *)
From Psi.checker.games Require Export Runs.
From Psi.checker.algebra Require Export Citations.

Section games.
  Context (m : model) (fuel copies floor : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.
  Notation agent := (@agent instance).
  Notation derivation := (@derivation instance).
  Notation moves_of := (moves_of fuel copies).
  Implicit Types (P Q : agent) (d : derivation).

  (** The pairs are cited with indices after those of the theorems. A defender may take [patience]
      silent steps before its action, and as many after. [link] is untrusted. *)
  Context (known : list (@theorem instance)) (g : grade) (pairs : list (agent * agent)).
  Context (patience : nat) (link : agent → agent → option derivation).
  Notation keeps s forward d := (keeps m fuel known s forward false [] d).

  (** Expansions, then pairs and theorems side by side, then expansions read backward. *)
  Fixpoint is_around d : bool :=
    keeps (Weakly g) true d ||
    match d with
    | Then d e =>
        follows_on d e &&
        (keeps (Weakly Expansion) true d && is_around e ||
         keeps (if right_is_weak g then Weakly Expansion else Strongly) false e && is_around d)
    | InRestriction _ d => is_around d
    | InParallel d e => is_around d && is_around e
    | Citing (Citation _ L R _ []) => existsb (λ p, same_agent L p.1 && same_agent R p.2) pairs
    | _ => false
    end.

  Definition check_link (accepts : derivation → bool) P Q : result unit :=
    require (match link P Q with Some d => leads_between d P Q && accepts d | None => false end)
      (Rejected MoveUnanswered).

  Definition after_step (l : label) (finish : agent → result unit) Q : result unit :=
    c ← moves_of Q; for_some (λ e, e ≫= finish) (Rejected MoveUnanswered) (successors c l).

  Fixpoint after_drifting (steps : nat) (finish : agent → result unit) Q : result unit :=
    match finish Q, steps with
    | Stop _, S steps => after_step Silently (after_drifting steps finish) Q
    | outcome, _ => outcome
    end.

  Definition after_answer (l : label) (finish : agent → result unit) : agent → result unit :=
    let finish := after_drifting patience finish in
    if decide (l = Silently) then finish else after_drifting patience (after_step l finish).

  Definition check_attacks_on (answer : label → (agent → result unit) → agent → result unit)
      (linked : agent → agent → result unit) P Q : result unit :=
    c ← moves_of P; _ ← moves_of Q;
    ls ← labels floor (remove_dups (names P ++ names Q)) c;
    for_all (λ l, for_all (λ e, P' ← e; answer l (linked P') Q) (successors c l)) ls.

  (** A defender that can silently become the attacker has an answer to everything. *)
  Definition check_weakly (linked : agent → agent → result unit) P Q : result unit :=
    _ ← moves_of P;
    match after_drifting patience (check_link (λ d, keeps Strongly true d) P) Q with
    | Ok _ => Ok ()
    | Stop _ => check_attacks_on after_answer linked P Q
    end.

  (** The steps of this agent are the lean replies of [Q]. *)
  Definition idling Q : agent := choice [Q; Silent Q].

  Definition check_round (p : agent * agent) : result unit :=
    let linked := check_link is_around in
    _ ← (if right_is_weak g then check_weakly linked p.1 p.2
         else _ ← moves_of p.2; check_attacks_on after_step linked p.1 (idling p.2));
    if decide (g = Simulation) then Ok () else check_weakly (flip linked) p.2 p.1.

  Definition check_game P Q : result unit :=
    _ ← check_link is_around P Q; for_all check_round pairs.

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance} `{!algebra (is_plain m fuel)}.
  Context (Hplain : is_plain m fuel = true) (Hknown : Forall theorem_holds known).
  Local Instance oracle_is_correct : correct := oracle_correct D fuel Hrequisites (is_plain_unit m fuel Hplain).
  Local Instance model_is_plain : plain := free_plain Hplain.

  Notation closed := (around g (λ P Q, (P, Q) ∈ pairs)).

  Lemma keeps_means s forward d :
    keeps s forward d = true → means s (side_of forward d) (side_of (negb forward) d).
  Proof.
    intros ?. apply means_in_nothing, (outside_branches m (is_plain m fuel)), (keeps_ok m fuel _ known);
      [done|by destruct s as [|[]]|done].
  Qed.

  Lemma is_around_ok d : is_around d = true → closed (side_of true d) (side_of false d).
  Proof.
    induction d as [| |d IH e IH'| | | | | |[i L R ss []]| | | | |a d IH|d IH e IH'|];
      intros [?%keeps_means%means_relates|E]%orb_true_iff; try done; try (by apply around_known).
    - apply andb_true_iff in E
        as [Emiddle%same_agent_ok [[Hd ?]%andb_true_iff|[He ?]%andb_true_iff]%orb_true_iff];
        cbn [side_of].
      + apply keeps_means, (means_relates Expansion) in Hd; [|done]. simpl in Hd.
        rewrite Emiddle in Hd. by eapply around_left, IH'.
      + apply keeps_means in He. simpl in He. rewrite <-Emiddle in He.
        destruct (decide (g = Expansion)) as [Eg|].
        * rewrite Eg in He. by eapply around_equal; [apply IH|symmetry].
        * eapply around_right; [done|by apply IH|]. apply means_relates; [done|by destruct g].
    - apply existsb_exists in E
        as ([L' R'] & ?%elem_of_list_In & [->%same_agent_ok ->%same_agent_ok]%andb_true_iff).
      cbn [side_of replaced renaming cited_left cited_right]. change (replacing []) with Name.
      rewrite !subst_id. by apply around_permute, around_base; [apply _|].
    - by apply around_nu, IH.
    - apply andb_true_iff in E as []. apply around_par; auto.
  Qed.

  Lemma check_link_ok accepts P Q u : check_link accepts P Q = Ok u →
    ∃ d, accepts d = true ∧ side_of true d = P ∧ side_of false d = Q.
  Proof.
    intros E%require_ok. destruct (link P Q) as [d|]; [|done].
    apply andb_true_iff in E as [?%leads_between_ok ?]. by exists d.
  Qed.

  Lemma after_step_ok l finish Q u :
    after_step l finish Q = Ok u → ∃ Q', move Q l Q' ∧ finish Q' = Ok ().
  Proof.
    intros (c & ?%moves_of_ok & (? & ? & (Q' & -> & ?)%bind_ok)%for_some_ok)%bind_ok.
    exists Q'. split; [by eapply successors_ok|done].
  Qed.

  Lemma after_drifting_ok steps finish Q u :
    after_drifting steps finish Q = Ok u → ∃ Q', taus Q Q' ∧ finish Q' = Ok ().
  Proof.
    revert Q u. induction steps as [|steps IH]; intros Q u; simpl; destruct (finish Q) as [[]|] eqn:?;
      try done; try (exists Q; by split; [apply taus_refl|]).
    intros (Q1 & ?%taus_once & (Q' & ? & ?)%IH)%after_step_ok. eauto using taus_trans.
  Qed.

  Lemma after_answer_ok l finish Q u :
    after_answer l finish Q = Ok u → ∃ Q', Game.answer true Q l Q' ∧ finish Q' = Ok ().
  Proof.
    unfold after_answer, Game.answer. case_decide; [apply after_drifting_ok|].
    intros (Q1 & ? & (Q2 & ? & (Q' & ? & ?)%after_drifting_ok)%after_step_ok)%after_drifting_ok. eauto 8.
  Qed.

  Lemma check_attacks_on_ok (weak : bool) S `{!invariant S} respond linked P Q u :
    (∀ l finish Q u, respond l finish Q = Ok u → ∃ Q', Game.answer weak Q l Q' ∧ finish Q' = Ok ()) →
    (∀ P Q, linked P Q = Ok () → S P Q) → check_attacks_on respond linked P Q = Ok u →
    framed Q ∧ answers (spec_move weak) (λ _, S) 𝟏 P Q.
  Proof.
    assert (stable S) by (split; [apply _|apply invariant_permute]).
    intros Hrespond ? (c & HP%moves_of_ok & (e & HQ%moves_of_ok & (ls & ? & Hall)%bind_ok)%bind_ok)%bind_ok.
    split; [apply HQ|]. apply (answers_by_progress weak S).
    eapply (progress_by_labels weak S floor);
      [done|done|intros a ?; apply elem_of_remove_dups, elem_of_app; auto..|].
    intros l P' Hl%(for_all_ok _ _ _ Hall) (d & Hd & Hnear)%(successors_ok _ _ _ HP).
    apply (for_all_ok _ _ _ Hl), bind_ok in Hd as (P0 & -> & (Q' & ? & ?)%Hrespond).
    exists Q'. split; [done|]. simpl in Hnear. rewrite <-Hnear. auto.
  Qed.

  Lemma check_weakly_ok S `{!invariant S} linked P Q u : (∀ P, S P P) →
    (∀ P Q, linked P Q = Ok () → S P Q) → check_weakly linked P Q = Ok u → copes true S P Q.
  Proof.
    intros ? ? (? & _ & E)%bind_ok. destruct (after_drifting _ _ Q) eqn:Edrift.
    - apply after_drifting_ok in Edrift
        as (? & (Q1 & HQ%silent_steps_drifts & EQ) & (d & Hd%keeps_means & <- & <-)%check_link_ok).
      simpl in Hd. rewrite EQ, <-Hd in HQ. split; [by eapply drifts_framed|]. intros α P' ? ?.
      exists P'. split; [|done]. eapply replies_padded; [done|by apply replies_once|done|side].
    - eapply (check_attacks_on_ok true S) in E as [? HPQ]; [|apply after_answer_ok|done].
      split; [done|]. intros α P' (P1 & HP & EP) ?. destruct (HPQ _ _ HP) as (Q' & ? & ?); [side|].
      exists Q'. split; [by apply weak_step_replies|by rewrite <-EP].
  Qed.

  Lemma check_round_ok p u : check_round p = Ok u → graded_round g closed p.1 p.2.
  Proof.
    assert (∀ P Q, check_link is_around P Q = Ok () → closed P Q) as Hlinked.
    { by intros P Q (d & ?%is_around_ok & <- & <-)%check_link_ok. }
    assert (∀ P, closed P P) by (intros; by apply around_known).
    intros (? & Hleft & Hright)%bind_ok. split.
    - destruct (right_is_weak g); [by eapply (check_weakly_ok closed)|].
      apply bind_ok in Hleft as (? & HQ%moves_of_ok & E).
      eapply (check_attacks_on_ok false closed) in E as [_ HPQ]; [|apply after_step_ok|done].
      apply (copes_avoiding (names (idling p.2))); [apply _|intros _; apply HQ|].
      intros α P' (P1 & HP & EP) ?. destruct (HPQ _ _ HP) as (Q' & Hstep & ?); [side|].
      exists Q'. split; [|by rewrite <-EP].
      inversion Hstep as [| |? ? φ T ? ? HT _ _ Hbody| | | | | | | | | | | | | | | |]; subst.
      apply elem_of_cons in HT as [[= _ ->]|[= _ ->]%elem_of_list_singleton].
      + apply replies_once. by exists Q'.
      + inversion Hbody; subst. by apply replies_still.
    - intros ?. rewrite decide_False in Hright by done.
      pose proof (invariant_flip closed _). eapply (check_weakly_ok (flip closed)), Hright; [done|].
      intros P Q. apply Hlinked.
  Qed.

  Theorem check_game_ok P Q u : check_game P Q = Ok u → means (Weakly g) P Q.
  Proof.
    intros (? & (d & ?%is_around_ok & <- & <-)%check_link_ok & Hall)%bind_ok.
    apply means_relates; [done|]. eapply game_up_to; [|done].
    intros L R Hpair%(for_all_ok _ _ _ Hall). exact (check_round_ok _ _ Hpair).
  Qed.
End games.
