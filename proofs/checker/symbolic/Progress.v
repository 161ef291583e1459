(** The obligations of a triple: one for its frame, and one for each offensive. *)
From Psi.checker.symbolic Require Export Obligations Attacking Static.

Section progress.
  Context `{!tabled_calculus} (depth : nat) (is_weak : bool) (free : nat) (start : written).
  Context (triples : list triple).

  Record move_reply :=
    MoveReply { action_seen : action; move_riposte : riposte; move_junction : junction }.

  Record frame_reply := FrameReply {
    catching_up : list parry;
    (** They open the restrictions of the attacker and of the defender. *)
    frames_opened : list tidying * list tidying;
    frame_junction : junction;
  }.

  Definition alone (t : triple) (P : agent) : configuration := ([], [subst (confined free t) P]).
  Notation now t := (era start (present_stage t)).

  Definition no_challenge (t : triple) : challenge := Challenge (triple_width free t) [] [].

  Definition frame_demands (t : triple) (hidden : list name) (r : frame_reply) : list demand :=
    let s := alone t (attacker_of t) in
    let waited := idled depth is_weak hidden (now t) (catching_up r) (alone t (defender_of t)) in
    let left := tidy hidden (frames_opened r).1 s in
    let right := tidy hidden (frames_opened r).2 waited.1 in
    waited.2 ++ left.2 ++ right.2 ++ frame_covered hidden (now t) left.1 right.1 ++
    joined_to free start triples hidden (present_stage t) (frame_junction r) s waited.1.

  Definition challenge_of (t : triple) (o : offensive) : challenge :=
    let here := jointly (now t) (offensive_frame o) in
    Challenge (S (subject_variable o)) (open_variables o)
      (((λ φ : condition, Entailed here φ) <$> course_premises (offensive_course o)) ++
       if_seen here (open_variables o) (course_event (offensive_course o)) (subject_variable o)).

  Definition move_demands (t : triple) (o : offensive) (hidden : list name) (r : move_reply) :=
    let α := action_seen r in
    let c := offensive_course o in
    let a := riposted depth is_weak hidden (now t) α (move_riposte r) (alone t (defender_of t)) in
    insist (from_option (λ K, bool_decide (K = Name (subject_variable o))) true (unicast_subject α))
      ++
    shown_as (jointly (now t) (offensive_frame o)) (open_variables o) (course_event c) α ++ a.2 ++
    joined_to free start triples hidden (present_stage t) (move_junction r)
      (still_hidden (open_variables o) α, [course_rest c]) a.1.

  Definition offensives_of (t : triple) : result (list offensive) :=
    offensives depth (triple_width free t) (subst (confined free t) (attacker_of t)).

  Definition check_triple (frame_plea : triple → plea frame_reply)
      (move_plea : triple → offensive → plea move_reply) (t : triple) : result unit :=
    if same_agent (attacker_of t) (defender_of t) then Ok () else
    os ← offensives_of t;
    _ ← require (upheld_by free start t (no_challenge t) (frame_demands t) (frame_plea t))
      (Rejected MoveUnanswered);
    for_all (λ o,
      require (upheld_by free start t (challenge_of t o) (move_demands t o) (move_plea t o))
      (Rejected MoveUnanswered)) os.

  Context `{!well_behaved} (Hstart : names (start : assertion) ⊆ seq 0 free).
  Context t σ past Ψ (Ht : instantiates free start t σ past Ψ).
  Notation related := (related_up_to free start triples).
  Notation P := (subst σ (attacker_of t)).
  Notation Q := (subst σ (defender_of t)).

  Lemma alone_ok τ (X : agent) :
    agree_below (triple_width free t) σ τ → bisimilar Ψ (subst σ X) (configured τ (alone t X)).
  Proof.
    intros E. apply equal_anywhere. unfold alone.
    by rewrite configured_alone, (confined_agent _ _ _ _ _ _ Ht).
  Qed.

  Lemma unchallenged {A} (Z : list name) leaf (p : plea A) :
    upheld_by free start t (no_challenge t) leaf p = true →
    ∃ τ envs hidden x, staged free start t σ Ψ Z τ envs hidden ∧
      Forall (met τ envs) (leaf hidden x).
  Proof.
    intros Hp. destruct (upheld_by_ok (A := A) _ _ Hstart _ _ _ _ Ht Z) as [Y Hall].
    destruct (Hall _ _ _ σ [] Hp) as (τ & envs & hidden & _ & _ & ? & [x ?]);
      [done|done|apply Ht|constructor|side|done|constructor|]. by exists τ, envs, hidden, x.
  Qed.

  Lemma frame_answered p : upheld_by free start t (no_challenge t) (frame_demands t) p = true →
    ∃ Q', idles is_weak Ψ Q Q' ∧ statically_below Ψ P Q' ∧ related Ψ P Q'.
  Proof.
    intros (τ & envs & hidden & r & [Hτ Hfree Et Hhidden ? ? HΨ] & Hall)%(unchallenged
      (names (Ψ, P, Q))).
    unfold frame_demands in Hall. cbn zeta in Hall. rewrite !Forall_app in Hall.
    destruct Hall as (Hwaited & Hleft & Hright & Hcovered & Hjoined).
    destruct (idled_ok _ _ _ _ _ Hτ _ Hhidden _ HΨ ltac:(side) _ _ _ Hwaited (alone_ok _ _ Et))
      as (Q' & HQ' & EQ). pose proof (alone_ok τ (attacker_of t) Et) as EP.
    exists Q'. split_and!;
      [done| |by apply (joined_to_ok _ _ _ Hstart _ _ _ _ _ _ _ _ _ _ Hjoined)].
    eapply @idles_names in HQ'; [|done..].
    apply (tidy_ok _ _ Hτ _ Hhidden), (equal_anywhere Ψ) in Hleft, Hright.
    apply (frame_covered_ok _ _ _ _ _ _ _ _ _ Hcovered); [done..|side|by rewrite EP|by rewrite EQ].
  Qed.

  (** The transition is an offensive. The reply names its action, which the defender answers. *)
  Lemma moves_answered os move_plea : offensives_of t = Ok os →
    (∀ o, o ∈ os →
      upheld_by free start t (challenge_of t o) (move_demands t o) (move_plea o) = true) →
    answers (responds is_weak) related Ψ P Q.
  Proof.
    intros Hos Hpleas.
    destruct (upheld_by_ok (A := move_reply) _ _ Hstart _ _ _ _ Ht (names (Ψ, Q))) as [Y Hall].
    apply (answers_avoiding _ Y). intros α P' Hstep ?.
    assert (bn α ♯ (Ψ, P, Y)) as Hnew by side.
    rewrite <-(confined_agent _ _ _ _ _ _ Ht σ) in Hstep, Hnew by done.
    destruct (offensives_complete Y _ _ _ _ _ _ _ _ Hos (instance_valued _ _ _ _ _ _ Ht)
      (confined_names _ _ _) Hstep Hnew)
      as (o & σ' & Θ & B & C & e & P0 & Ho%Hpleas & ? & ? & ? & HB & ? & Hseen & EP & Hruns).
    destruct (Hall _ _ _ σ' B Ho)
      as (τ & envs & hidden & Eτ & Hsub & [Hτ Hfree Et Hhidden ? ? HΨ] & Hleaf);
      [simpl; lia|done..|intros τ Eτ; apply (Hruns τ (λ _, 𝟏) Eτ)|].
    destruct (Hruns τ envs Eτ) as (HΘ & <-%named_all & HK & Hpremises & <- & <-).
    clear Hall Hruns Hpleas Hstep Hnew Ho.
    cbn [challenge_of challenge_opens challenge_facts] in Hsub, Hleaf.
    rewrite HΨ, <-asserted_jointly in HΘ.
    assert (∀ K, unicast_subject α = Some K → val (subst τ (Name (subject_variable o))) = K)
      as Hsubject.
    { intros K E. rewrite E in HK. etrans; [apply value_val, Hτ|exact HK]. }
    destruct Hleaf as [r Hr].
    { apply Forall_app_2; [|by eapply (if_seen_ok _ _ _ Hhidden _ _ HΘ)].
      apply Forall_fmap, (Forall_impl _ _ _ Hpremises). intros φ. apply HΘ. }
    unfold move_demands in Hr. cbn zeta in Hr. rewrite !Forall_app in Hr.
    destruct Hr as (Hunicast%insist_ok & Hshown & Hanswered & Hjoined).
    apply (shown_as_ok _ _ _ Hhidden _ _ HΘ) in Hshown; [|done|by eapply NoDup_fmap_1].
    destruct (seen_as_unique _ _ _ _ _ _ _ HB Hseen Hshown) as [Hα EC].
    { intros K K' <-%Hsubject. destruct (action_seen r) as [|[]|[]]; try discriminate;
        apply bool_decide_eq_true in Hunicast as ->; by intros [= <-]. }
    destruct (riposted_ok _ _ _ _ _ Hτ _ Hhidden _ HΨ ltac:(side) _ _ _ _ Hanswered
      (alone_ok _ _ Et))
      as (Q' & HQ' & EQ).
    { destruct Hshown as (_ & ? & _). pose proof (named_within τ _ _ Hsub). side. }
    exists Q'. split.
    - destruct Hα as [->|(m & K & bs & bs' & Vs & -> & E & ?)]; [done|]. rewrite E in HQ'.
      by eapply responds_reorder.
    - apply (joined_to_ok _ _ _ Hstart _ _ _ _ _ _ _ _ _ _ Hjoined); [done..| |done].
      apply equal_anywhere. etrans; [by apply structural_bisimilar|]. apply nus_proper; [done|].
      symmetry. apply (equal_nil (subst τ (course_rest _))).
  Qed.
End progress.
