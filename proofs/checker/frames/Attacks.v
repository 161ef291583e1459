(** A refutation in an instance with assertions. In each round the attacker moves, tests a frame or
    extends the environment, and every outcome is an earlier round. *)
From Psi.checker.frames Require Export Successors.

Section attacks.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!logic} `{!sound_logic} `{!guide}.
  Implicit Types P Q : agent.

  Inductive assault :=
    Moving (α : action) (path : list node) | Testing (φ : condition) | Extending (A : assertion).

  Record round := Round {
    environment : assertion;
    round_left : node;
    round_right : node;
    from_left : bool;
    round_assault : assault;
    (** Every state that the defender can be in before the action, and in the end. *)
    waiting : list node;
    answering : list node;
    (** The earlier rounds that the outcomes are, each once its names are permuted. *)
    follow_ups : list (swaps * nat);
  }.

  Definition check_within (ys : list node) (x : node) : result unit :=
    require (existsb (same x) ys) (Rejected AnswerUnrefuted).

  Definition check_leads Ψ (xs : list node) (α : action) (ys : list node) : result unit :=
    for_all (λ x, for_successors_in Ψ x α (check_within ys)) xs.

  Definition check_padded Ψ (x : node) (xs : list node) : result unit :=
    _ ← check_within xs x; if weak then check_leads Ψ xs Tau xs else Ok ().

  (** Whether the answer has to make a step. *)
  Definition is_due (α : action) : bool := negb (weak && bool_decide (α = Tau)).

  Definition check_replies (r : round) (defender : node) (α : action) (due : bool) : result unit :=
    let Ψ := environment r in
    if due then
      _ ← check_padded Ψ defender (waiting r);
      _ ← check_leads Ψ (waiting r) α (answering r);
      if weak then check_leads Ψ (answering r) Tau (answering r) else Ok ()
    else check_padded Ψ defender (answering r).

  Definition check_step Ψ (x : node) (α : action) (y : node) : result unit :=
    for_some (λ d, d ≫= check_within [y]) (Rejected NoSuchMove) (successors_in Ψ x α).

  Fixpoint check_moves Ψ (α : action) (path : list node) (due : bool) (x : node) : result unit :=
    match path with
    | [] => require (negb due) (Rejected NoSuchMove)
    | y :: path =>
        for_some (λ '(β, due), _ ← check_step Ψ x β y; check_moves Ψ α path due y)
          (Rejected NoSuchMove)
          ((if due then [(α, false)] else []) ++ (if weak then [(Tau, due)] else []))
    end.

  Definition end_of : node → list node → node := foldl (λ _ y, y).

  Context (rounds : entries round).

  Definition is_renamed (π : swaps) (x y : node) : bool :=
    match node_of 0 (rename (permute π) (agent_at x)) with Ok z => same z y | Stop _ => false end.

  Definition check_earlier (bound : nat) (targets : list (swaps * nat)) (why : fault) Ψ
    (left right : node) :=
    require (existsb (λ '(π, i), Nat.ltb i bound &&
      let r := entry rounds i in
      is_renamed π left (round_left r) && is_renamed π right (round_right r) &&
      surely_equivalent (rename (permute π) Ψ) (environment r)) targets) (Rejected why).

  Definition check_round (i : nat) : result unit :=
    let r := entry rounds i in
    let Ψ := environment r in
    let attacker := if from_left r then round_left r else round_right r in
    let defender := if from_left r then round_right r else round_left r in
    let earlier Ψ x y := check_earlier i (follow_ups r) AnswerUnrefuted Ψ
      (if from_left r then x else y) (if from_left r then y else x) in
    _ ← require (negb (from_left r) || both_attack) (Rejected WrongSide);
    match round_assault r with
    | Moving α path =>
        _ ← require (forallb (λ b, bool_decide (b ∉ names (agent_at defender))) (bn α))
          (Rejected NoSuchMove);
        _ ← check_moves Ψ α path (is_due α) attacker;
        _ ← check_replies r defender α (is_due α);
        for_all (earlier Ψ (end_of attacker path)) (answering r)
    | Testing φ =>
        entailed ← frame_decides Ψ attacker φ;
        _ ← require (surely_positive φ && entailed) (Rejected NotEntailed);
        _ ← check_replies r defender Tau false;
        for_all (λ y, b ← frame_decides Ψ y φ; if b : bool then earlier Ψ attacker y else Ok ())
          (answering r)
    | Extending A => earlier (Ψ ⊗ A) attacker defender
    end.

  Definition check_rounds (start : nat) Ψ P Q : result unit :=
    x ← node_of 0 P; y ← node_of 0 Q;
    _ ← check_earlier (size rounds) [([], start)] NotTheStatement Ψ x y;
    for_range check_round 0 (size rounds).

  (** * The defender's replies *)

  Definition pads Ψ : relation agent := if weak then silent_steps Ψ else (=).

  Definition replies Ψ (α : action) (due : bool) : relation agent := λ Q Q',
    if due then ∃ Q1 Q2, pads Ψ Q Q1 ∧ Ψ ▷ Q1 -[α]-> Q2 ∧ pads Ψ Q2 Q' else pads Ψ Q Q'.

  Global Instance pads_preorder Ψ : PreOrder (pads Ψ).
  Proof. unfold pads, silent_steps. destruct weak; apply _. Qed.

  Lemma pads_names Ψ Q Q' : pads Ψ Q Q' → names Q' ⊆ names Q.
  Proof. unfold pads. destruct weak; [apply silent_steps_names|by intros ->]. Qed.

  Definition within Ψ (ys : list node) P : Prop := ∃ y : node, y ∈ ys ∧ bisimilar Ψ P y.

  Lemma check_within_ok Ψ ys (x : node) u P : check_within ys x = Ok u → bisimilar Ψ P x →
    within Ψ ys P.
  Proof.
    intros (y & ?%elem_of_list_In & ?%same_ok%(equal_everywhere Ψ))%require_ok%existsb_exists ?.
    exists y. by split; [|etrans].
  Qed.

  Lemma check_leads_ok Ψ xs α ys u P P' :
    check_leads Ψ xs α ys = Ok u → within Ψ xs P → Ψ ▷ P -[α]-> P' → bn α ♯ P → within Ψ ys P'.
  Proof.
    intros Hall (x & Hx%(for_all_ok _ _ _ Hall) & E) Hstep ?.
    destruct (successors_complete _ _ _ _ _ _ _ Hx E Hstep) as (z & ? & ?);
      eauto using check_within_ok.
  Qed.

  Lemma pads_within Ψ xs u P P' : (if weak then check_leads Ψ xs Tau xs else Ok ()) = Ok u →
    within Ψ xs P → pads Ψ P P' → within Ψ xs P'.
  Proof.
    unfold pads. destruct weak; [|by intros _ ? <-]. intros ? HP Hsteps.
    induction Hsteps as [|P P1 P' ? _ IH]; [done|]. eapply IH, check_leads_ok; [done..|side].
  Qed.

  Lemma check_replies_ok r (defender : node) α due u Q' :
    check_replies r defender α due = Ok u → bn α ♯ agent_at defender →
    replies (environment r) α due defender Q' → within (environment r) (answering r) Q'.
  Proof.
    assert (∀ Ψ xs u Q', check_padded Ψ defender xs = Ok u → pads Ψ defender Q' → within Ψ xs Q')
      as Hpadded.
    { intros Ψ xs ? ? (? & ? & ?)%bind_ok. by eapply pads_within, check_within_ok. }
    unfold check_replies. destruct due; [|eauto].
    intros (? & ? & (? & Hleads & Hlast)%bind_ok)%bind_ok ? (Q1 & Q2 & HQ1 & Hstep & HQ2).
    refine (pads_within _ _ _ _ _ Hlast _ HQ2). apply (check_leads_ok _ _ _ _ _ Q1 _ Hleads);
      [eauto..|].
    apply pads_names in HQ1. side.
  Qed.

  (** * The specification's relations, as one kind of game *)

  Record contest (S : agent_relation) : Prop := {
    contest_up_to Ψ P Q : UpTo.up_to S Ψ P Q → S Ψ P Q;
    contest_equivalent Ψ Ψ' P Q : Ψ ≃ Ψ' → S Ψ P Q → S Ψ' P Q;
    contest_symmetric Ψ P Q : both_attack = true → S Ψ P Q → S Ψ Q P;
    contest_simulation : if weak then weak_simulation S else strong_simulation S;
  }.

  Definition compared : agent_relation :=
    if weak then if both_attack then weakly_bisimilar else simulates
    else if both_attack then bisimilar else strongly_simulates.

  Lemma compared_contest Ψ P Q : compared Ψ P Q → ∃ S, contest S ∧ S Ψ Q P.
  Proof.
    intros HPQ. assert (∃ R, (if weak then weak_simulation R else strong_simulation R) ∧
      (∀ Ψ P Q, both_attack = true → R Ψ P Q → R Ψ Q P) ∧ R Ψ Q P) as (R & HR & Hsym & ?).
    { unfold compared in HPQ. destruct weak, both_attack; destruct HPQ as (R & HR & ?); exists R.
      2,4: done. { destruct HR. auto. }
      split_and!; [by apply bisimulation_simulation|intros; by apply HR|by apply HR]. }
    exists (UpTo.up_to (in_equivalent R)). split; [split|apply UpTo.up_to_base; by exists Ψ].
    - apply up_to_idempotent.
    - apply up_to_equivalent.
    - intros ? ? ? ?. apply up_to_sym. intros ? ? ? (A & ? & ?). apply UpTo.up_to_base. exists A.
      auto.
    - destruct weak; [by apply weak_simulation_equivalent|by apply strong_simulation_equivalent].
  Qed.

  Section contest.
    Context (S : agent_relation) (HS : contest S).

    Lemma contest_equal Ψ P P' Q Q' : bisimilar Ψ P' P → bisimilar Ψ Q Q' → S Ψ P Q → S Ψ P' Q'.
    Proof. intros. by eapply (contest_up_to _ HS), up_to_intro. Qed.

    Lemma contest_step Ψ (x y : node) α u Q : check_step Ψ x α y = Ok u → S Ψ x Q → bn α ♯ Q →
      ∃ Q', replies Ψ α (is_due α) Q Q' ∧ S Ψ y Q'.
    Proof.
      intros (z & (? & P' & Hstep & E%(equal_everywhere Ψ))%successors_sound & Hz)%in_some HxQ ?.
      destruct (check_within_ok _ _ _ _ _ Hz E) as (? & ->%elem_of_list_singleton & ?).
      enough (∃ Q', replies Ψ α (is_due α) Q Q' ∧ S Ψ P' Q') as (Q' & ? & ?).
      { exists Q'. split; [done|]. by apply (contest_equal _ P' _ Q'). }
      pose proof (contest_simulation _ HS) as Hsim. unfold replies, is_due, pads.
      destruct weak; destruct (Hsim _ _ _ HxQ) as (_ & _ & Hanswers);
        (destruct (Hanswers _ _ Hstep) as (Q' & ? & ?); [side|]); exists Q'; (split; [|done]);
          simpl.
      - case_bool_decide; by destruct α.
      - by exists Q, Q'.
    Qed.

    Lemma contest_moves Ψ α path due (x : node) u Q : (due = true → is_due α = true) →
      check_moves Ψ α path due x = Ok u → S Ψ x Q → (due = true → bn α ♯ Q) →
      ∃ Q', replies Ψ α due Q Q' ∧ S Ψ (end_of x path) Q'.
    Proof.
      revert due x u Q. induction path as [|y path IH]; intros due x u Q Hdue.
      { intros ?%require_ok ? _. destruct due; [done|]. by exists Q; split; [simpl|]. }
      intros ([β next] & [Hβ|Hβ]%elem_of_app & (? & Hstep & Hrest)%bind_ok)%for_some_ok HxQ Hfresh.
      - destruct due; [|by apply elem_of_nil in Hβ].
        apply elem_of_list_singleton in Hβ as [= -> ->].
        destruct (contest_step _ _ _ _ _ _ Hstep HxQ) as (Q3 & HQ3 & HyQ); [auto|].
        rewrite Hdue in HQ3 by done. destruct HQ3 as (Q1 & Q2 & ? & ? & ?).
        destruct (IH false y () Q3) as (Q' & ? & ?); [done..|]. exists Q'. split; [|done].
        exists Q1, Q2. by split_and!; [..|trans Q3].
      - destruct weak eqn:Hweak in Hβ; [|by apply elem_of_nil in Hβ].
        apply elem_of_list_singleton in Hβ as [= -> ->].
        destruct (contest_step _ _ _ _ _ _ Hstep HxQ) as (Q0 & HQ0 & HyQ); [side|].
        unfold is_due in HQ0. rewrite Hweak, bool_decide_true in HQ0 by done. simpl in HQ0.
        destruct (IH due y () Q0) as (Q' & HQ' & ?); [done..| |].
        { intros ?%Hfresh. apply pads_names in HQ0. side. }
        exists Q'. split; [|done]. destruct due; simpl; [|by trans Q0].
        destruct HQ' as (Q1 & Q2 & ? & ?). exists Q1, Q2. by split; [trans Q0|].
    Qed.

    Definition lost (i : nat) : Prop :=
      let r := entry rounds i in ¬ S (environment r) (round_right r) (round_left r).

    Lemma check_earlier_ok bound targets why Ψ (x y : node) u : (∀ i, i < bound → lost i) →
      check_earlier bound targets why Ψ x y = Ok u → ¬ S Ψ y x.
    Proof.
      assert (∀ Ψ π (x y : node), is_renamed π x y = true →
        bisimilar Ψ (rename (permute π) (agent_at x)) y) as Hrenamed.
      { intros A π a b. unfold is_renamed. destruct (node_of _ _) eqn:E; [|done]. intros ?%same_ok.
        apply equal_everywhere. by rewrite <-(node_of_ok _ _ _ E). }
      intros Hlost ([π i] & _ & Hi)%require_ok%existsb_exists HxQ. rewrite !andb_true_iff in Hi.
      destruct Hi as (?%Nat.ltb_lt & [? ?] & E%surely_equivalent_ok). apply (Hlost i); [done|].
      apply (contest_equivalent _ HS _ _ _ _ E).
      eapply contest_equal; [symmetry|..]; [by apply Hrenamed..|].
      apply (contest_up_to _ HS), up_to_rename, UpTo.up_to_base; [apply _|done].
    Qed.

    Lemma check_round_ok i u : (∀ k, k < i → lost k) → check_round i = Ok u → lost i.
    Proof.
      (* Suppose that the position is in the relation. A move, a test or an extension then has an
         answer within it, and the check has found every answer among the earlier, lost rounds. *)
      unfold check_round, lost at 2. generalize (entry rounds i). intros r Hlost. cbn zeta.
      set (attacker := if from_left r then round_left r else round_right r).
      set (defender := if from_left r then round_right r else round_left r).
      set (Ψ := environment r).
      intros (? & Hside%require_ok & Hcheck)%bind_ok Hposition.
      assert (∀ Ψ (x y : node) u, check_earlier i (follow_ups r) AnswerUnrefuted Ψ
        (if from_left r then x else y) (if from_left r then y else x) = Ok u → ¬ S Ψ x y)
          as Hearlier.
      { intros A a b ? Hab%check_earlier_ok ?; [|done]. apply Hab.
        destruct (from_left r); [by apply (contest_symmetric _ HS)|done]. }
      assert (S Ψ attacker defender) as HxQ.
      { unfold attacker, defender. destruct (from_left r);
        [by apply (contest_symmetric _ HS)|done]. }
      clearbody attacker defender. pose proof (contest_simulation _ HS) as Hsim.
      destruct (round_assault r) as [α path|φ|A].
      - apply bind_ok in Hcheck
          as (? & ?%fresh_checked & (? & Hmoves & (? & Hreplies & Hall)%bind_ok)%bind_ok).
        destruct (contest_moves _ _ _ _ _ _ defender (λ E, E) Hmoves) as (Q' & HQ' & HS');
          [done..|].
        apply (check_replies_ok _ _ _ _ _ _ Hreplies) in HQ'
          as (y & Hy%(for_all_ok _ _ _ Hall) & ?); [|done].
        apply (Hearlier _ _ _ _ Hy). by eapply contest_equal.
      - apply bind_ok in Hcheck
          as (b & Hφ & (? & Hb%require_ok & (? & Hreplies & Hall)%bind_ok)%bind_ok).
        apply andb_true_iff in Hb as [Hpositive%surely_positive_ok Hb].
        apply (frame_decides_ok _ _ _ _ _ Hφ (reflexivity _)) in Hb.
        assert (∃ Q', pads Ψ defender Q' ∧ statically_below Ψ attacker Q' ∧ S Ψ attacker Q')
          as (Q' & HQ' & Hbelow & ?).
        { unfold pads. destruct weak; destruct (Hsim _ _ _ HxQ) as [? _]; eauto. }
        apply (check_replies_ok _ _ _ _ _ _ Hreplies) in HQ'
          as (y & Hy%(for_all_ok _ _ _ Hall) & E); [|side].
        apply bind_ok in Hy as (c & Hc & Hy).
        rewrite (proj2 (frame_decides_ok _ _ _ _ _ Hc E)) in Hy by (by apply Hbelow).
        apply (Hearlier _ _ _ _ Hy). by eapply contest_equal.
      - apply (Hearlier _ _ _ _ Hcheck). destruct weak; by apply Hsim.
    Qed.
  End contest.

  Theorem check_rounds_ok start Ψ P Q u : check_rounds start Ψ P Q = Ok u → ¬ compared Ψ P Q.
  Proof.
    intros (x & Ex%node_of_ok & (y & Ey%node_of_ok & (? & Hstart & Hall)%bind_ok)%bind_ok)%bind_ok
      (S & HS & HQP)%compared_contest.
    refine (check_earlier_ok S HS _ _ _ _ _ _ _ _ Hstart _).
    - intros i. induction i as [i IH] using lt_wf_ind. intros ?.
      eapply check_round_ok, (for_range_ok _ _ _ _ Hall); auto with lia.
    - by apply (contest_equal S HS _ Q _ P); [apply equal_everywhere..|].
  Qed.

  (** A proof that needs no pairs: the two agents have one state. *)
  Definition check_same P Q : result unit :=
    x ← node_of 0 P; y ← node_of 0 Q; require (same x y) (Rejected NotTheStatement).

  Theorem check_same_ok Ψ P Q u : check_same P Q = Ok u → compared Ψ P Q.
  Proof.
    intros (x & Ex%node_of_ok & (y & Ey%node_of_ok & E%require_ok%same_ok)%bind_ok)%bind_ok.
    rewrite Ex, Ey in E. apply (equal_everywhere Ψ) in E. unfold compared.
    destruct weak, both_attack;
      auto using bisimilar_weakly_bisimilar, bisimilar_strongly_simulates,
        strongly_simulates_simulates.
  Qed.
End attacks.
