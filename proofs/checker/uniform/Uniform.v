(** A uniform relation: pairs of states without variables, each related in every environment that
    extends the statement's. An answer may rely on what the attack needed, and on nothing else. *)
From Psi.checker.uniform Require Export Challenges.

Section uniform.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!guide} `{!logic} `{!survey} (Ψ0 : assertion).
  Implicit Types (P Q : agent) (x y z : node).

  (** In a pair the first attacks. The functions only propose. *)
  Record uniform_relation := UniformRelation {
    uniform_pairs : entries (node * node);
    locate_pair : node → node → option (swaps * nat);
    respond : node → node → challenge → response;
    (** The silent steps after which the second's frame entails what the first's does. *)
    catch_up : node → node → list nat;
  }.

  (** The names from here on are new to the pair. *)
  Definition first_new x y : name := Nat.max first_fresh (above (names (Ψ0, agent_at x, agent_at y))).
  Definition scene_of (n : name) x : result scene := scene_at (seq n (restricted (node_state x))) x.
  Definition after_scene (n : name) x : name := n + restricted (node_state x).

  Definition check_frames (all : bool) x y : result unit :=
    let n := first_new x y in
    scene_of n x ≫= λ s : scene, scene_of (after_scene n x) y ≫= λ t : scene,
    require (all_carry_over s [] t all) (Rejected NotEntailed).

  (** What the search for a relation may ask. *)
  Record umpire := Umpire {
    umpire_settings : settings;
    umpire_node : agent → result node;
    umpire_same : node → node → bool;
    umpire_frames : bool → node → node → result unit;
    (** The attacks of the first, and how a state can move given what one of them needs. *)
    umpire_attacks : node → node → result (list challenge * (list condition → node → action → list node));
  }.

  Definition the_umpire : umpire := Umpire _ tidy_node same check_frames (λ x y,
    let n := first_new x y in
    scene_of n x ≫= λ s : scene, cs ← challenges s; Ok (cs, λ G, responses s G (after_scene n x))).

  Context (r : uniform_relation).

  Definition check_listed_pair x y : result unit :=
    require (same x y ||
      match locate_pair r x y with
      | Some (π, i) => Nat.ltb i (size (uniform_pairs r)) &&
          is_renamed π x (entry (uniform_pairs r) i).1 && is_renamed π y (entry (uniform_pairs r) i).2 &&
          bool_decide (rename (permute π) Ψ0 = Ψ0)
      | None => false
      end) (Rejected MoveUnanswered).

  Definition check_uniform_pair x y : result unit :=
    let n := first_new x y in
    scene_of n x ≫= λ s : scene,
    z ← take_silent s [] (after_scene n x) (catch_up r x y) y;
    _ ← require (all_below n (names (agent_at z))) (Rejected NoSuchMove);
    _ ← check_frames false x z; _ ← check_listed_pair x z;
    _ ← (if both_attack then check_listed_pair y x else Ok ());
    _ ← (if both_attack && negb weak then _ ← check_frames true x y; check_frames true y x else Ok ());
    challenges s ≫= for_all (λ c,
      z ← take_response s (needs c) (after_scene n x) (challenged c) (respond r x y c) y;
      x' ← tidy_node (aftermath c); check_listed_pair x' z).

  Definition check_uniform P Q : result unit :=
    x ← tidy_node P; y ← tidy_node Q; _ ← check_listed_pair y x;
    for_range (λ i, let p := entry (uniform_pairs r) i in check_uniform_pair p.1 p.2) 0
      (size (uniform_pairs r)).

  Context `{!sound_logic} `{!sound_survey Ψ0}.

  Definition uniformly : agent_relation := λ Ψ P Q, P = Q ∨
    extends Ψ Ψ0 ∧ ∃ i, i < size (uniform_pairs r) ∧
      P = (entry (uniform_pairs r) i).1 ∧ Q = (entry (uniform_pairs r) i).2.
  Notation related := (UpTo.up_to uniformly).

  Lemma check_listed_pair_ok Ψ x y u : check_listed_pair x y = Ok u → extends Ψ Ψ0 → related Ψ x y.
  Proof.
    assert (∀ Ψ π x y, is_renamed π x y = true → bisimilar Ψ (rename (permute π) (agent_at x)) y)
      as Hrenamed.
    { intros A π a b. unfold is_renamed. destruct (node_of _ _) eqn:E; [|done]. intros ?%same_ok.
      apply equal_everywhere. by rewrite <-(node_of_ok _ _ _ E). }
    intros [E%same_ok%(equal_everywhere Ψ)|E]%require_ok%orb_true_iff [A EA].
    { apply (up_to_intro _ _ _ y y); [done|by left|done]. }
    destruct (locate_pair r x y) as [[π i]|]; [|done]. rewrite !andb_true_iff in E.
    destruct E as [[[?%Nat.ltb_lt ?] ?] E0%bool_decide_eq_true].
    apply (up_to_unrename _ (permute π)); [apply _|].
    eapply up_to_intro; [by apply Hrenamed| |symmetry; by apply Hrenamed]. right. split; [|by exists i].
    exists (rename (permute π) A). rewrite <-E0 at 1. rewrite <-rename_compose by apply _.
    by apply equivalent_rename; [apply _|].
  Qed.

  Lemma first_new_ok x y : names (Ψ0, agent_at x, agent_at y) ⊆ seq 0 (first_new x y).
  Proof. intros a ?%above_ok. apply elem_of_seq. unfold first_new. lia. Qed.

  Lemma room_above n k (Z : list name) :
    ∃ π, permutation π ∧ fixes π (seq 0 n) ∧ ∀ a, a ∈ Z → π a ∉ seq n k.
  Proof. apply make_room, seq_apart. Qed.

  Lemma check_frames_ok all x y u Ψ φ : check_frames all x y = Ok u → extends Ψ Ψ0 →
    all = true ∨ positive_condition φ → frame_entails Ψ x φ → frame_entails Ψ y φ.
  Proof.
    intros (s & [Es Hs]%scene_at_ok & (t & [Et Ht]%scene_at_ok & Hall%require_ok)%bind_ok)%bind_ok ? Hφ.
    pose proof (first_new_ok x y).
    destruct (room_above (first_new x y) (restricted (node_state x) + restricted (node_state y))
      (names (Ψ, φ))) as (π & ? & Hπ & Hroom).
    rewrite seq_app in Hroom. unfold after_scene in Et. rewrite <-Es, <-Et in Hroom. clear Es Et.
    assert (veiled s ++ veiled t ♯ rename π Ψ) by (apply (roomy π _ _ Ψ Hroom); side).
    assert (veiled s ++ veiled t ♯ rename π φ) by (apply (roomy π _ _ φ Hroom); side).
    rewrite <-(frame_entails_permute π Ψ x), <-(frame_entails_permute π Ψ y) by done.
    rewrite (rename_fixed π (agent_at x)), (rename_fixed π (agent_at y)) by (intros a ?; apply Hπ; side).
    rewrite (stages_entails _ _ Hs), (stages_entails _ _ Ht) by side.
    apply (all_carry_over_ok _ _ _ _ _ _ Hall); [|split; [side|done]|side..|].
    - apply extends_rename; [done|intros a ?; apply Hπ; side|done].
    - destruct Hφ; auto using positive_rename.
  Qed.

  Notation move := (if weak then weak_step else step).
  Local Instance move_moves : UpTo.moves move.
  Proof. destruct weak; apply _. Qed.

  (** The environment is first renamed away from the names at which the scenes are opened. *)
  Lemma catches_up s x y z Ψ : veiled s = seq (first_new x y) (restricted (node_state x)) →
    take_silent s [] (after_scene (first_new x y) x) (catch_up r x y) y = Ok z →
    names (agent_at z) ⊆ seq 0 (first_new x y) → extends Ψ Ψ0 → ∃ Q', pads Ψ y Q' ∧ bisimilar Ψ Q' z.
  Proof.
    intros Es Hpath ? ?. pose proof (first_new_ok x y).
    destruct (room_above (first_new x y) (restricted (node_state x) + fuel) (names Ψ))
      as (π & Hπ & Hfixed & Hroom).
    rewrite seq_app, <-Es in Hroom. pose proof (roomy π _ _ Ψ Hroom ltac:(done)). clear Es.
    unfold after_scene in Hpath.
    apply (take_silent_ok _ _ _ Ψ0 (rename π Ψ)) with (Q := y) in Hpath as (Q' & HQ' & E);
      [|apply extends_rename; [done|intros a ?; apply Hfixed; side|done]|split; [side|done]|side|done].
    destruct Hπ as (π' & Hback & ?). assert (permutation π') by (by exists π).
    assert (∀ P, names P ⊆ seq 0 (first_new x y) → rename π' P = P) as Hunmoved.
    { intros P HP. apply rename_fixed. intros a ?%HP. by rewrite <-(Hfixed a) at 1. }
    apply (bisimilar_rename π') in E; [|done]. rewrite rename_cancel, (Hunmoved z) in E by done.
    exists (rename π' Q'). split; [|done]. rewrite <-(Hunmoved y) by side. unfold pads in *.
    destruct weak; [|by subst]. rewrite <-(rename_cancel π π' Ψ) by done. by apply silent_steps_rename.
  Qed.

  Lemma answers_challenges s cs x y Ψ : scene_of (first_new x y) x = Ok s → challenges s = Ok cs →
    (∀ c, c ∈ cs → ∃ z x', take_response s (needs c) (after_scene (first_new x y) x) (challenged c)
      (respond r x y c) y = Ok z ∧ x' ≈ aftermath c ∧ check_listed_pair x' z = Ok ()) →
    extends Ψ Ψ0 → answers move related Ψ x y.
  Proof.
    (* First suppose the spare names are fresh: up to a permutation the step is a challenge, and its
       checked response answers it. In general, another permutation makes room for the spare
       names. *)
    intros [Es Hs]%scene_at_ok Hcs Hall HΨ. pose proof (first_new_ok x y) as Hnames.
    unfold after_scene in Hall. revert Es Hall Hnames.
    generalize (first_new x y), (restricted (node_state x)). intros n h Es Hall Hnames.
    set (spare := seq (n + h) fuel) in *.
    assert (spare ## seq 0 n ++ seq n h) as Hspare by (pose proof (seq_apart (n + h) fuel) as E; by rewrite seq_app in E).
    pose proof (seq_apart n h).
    assert (∀ Ψ α P', extends Ψ Ψ0 → Ψ ▷ x -[α]-> P' → bn α ♯ (Ψ, seq 0 n) → spare ♯ (Ψ, α) →
      ∃ Q', move Ψ y α Q' ∧ related Ψ P' Q') as Hroomy.
    { clear Ψ HΨ. intros Ψ α P' ? Hstep ? Hfree. pose proof (step_bn _ _ _ _ Hstep).
      destruct (stages_fire _ _ Hs Ψ0 n h spare Ψ α P')
        as (π & ΨX & e & P0 & C & ? & Hπ & EP & Hveiled & Hfire & Hshows & Hsplit & ?);
        [side|side|side|intros; by eapply challenges_close|side..|].
      assert (extends (rename π Ψ) Ψ0) as Hextends
        by (apply extends_rename; [done|intros a ?; apply Hπ; side|done]).
      assert (spare ♯ (rename π Ψ, rename_action π α)).
      { rewrite <-(fixes_fmap π spare) by (intros a ?; apply Hπ; side). solve_renamed π. }
      apply (answers_unrename _ π); [done|].
      rewrite (rename_fixed π (agent_at y)) by (intros a ?; apply Hπ; side).
      destruct (challenges_ok s Ψ0 _ Hextends Hveiled cs ΨX e P0 (rename_action π α) C)
        as (c & (z & x' & Hz & Ex' & Hlisted)%Hall & ? & ? & Ec); [done|apply Hs|done..|].
      rewrite Es in Hsplit, Hveiled.
      eapply (take_response_ok _ _ _ Ψ0 (rename π Ψ)) in Hz as (Q' & ? & ?); [|done|done|fold spare; side|done|fold spare; side|side].
      exists Q'. split; [done|]. eapply up_to_bisimilar; [|by eapply check_listed_pair_ok|done].
      apply equal_everywhere. rewrite Ex'. apply structural_bisimilar. by rewrite EP. }
    apply (answers_avoiding _ (seq 0 n)). intros α P' Hstep ?.
    destruct (make_room spare (seq 0 n) (names (Ψ, α))) as (π & ? & Hπ & Hroom); [side|].
    apply (answers_unrename _ π); [done|]. apply (step_rename π) in Hstep.
    rewrite (rename_fixed π (agent_at x)) in Hstep by (intros a ?; apply Hπ; side).
    rewrite (rename_fixed π (agent_at y)) by (intros a ?; apply Hπ; side).
    apply Hroomy; [apply extends_rename; [done|intros a ?; apply Hπ; side|done]|done| |].
    - rewrite bn_rename, <-(fixes_fmap π (seq 0 n)) by done. solve_renamed π.
    - assert (π <$> names (Ψ, α) ## spare) as Hmoved by (by intros ? (a & -> & ?%Hroom)%elem_of_list_fmap).
      assert (names (rename π Ψ, rename_action π α) ⊆ π <$> names (Ψ, α)) by solve_renamed π.
      revert Hmoved. generalize dependent (π <$> names (Ψ, α)). intros. side.
  Qed.

  Lemma uniformly_progresses u Ψ P Q :
    for_range (λ i, let p := entry (uniform_pairs r) i in check_uniform_pair p.1 p.2) 0
      (size (uniform_pairs r)) = Ok u → uniformly Ψ P Q →
    (∃ Q', pads Ψ Q Q' ∧ statically_below Ψ P Q' ∧ related Ψ P Q') ∧ answers move related Ψ P Q ∧
    (both_attack = true → related Ψ Q P ∧ (weak = false → statically_equivalent Ψ P Q)).
  Proof.
    intros Hall [<-|(HΨ & i & Hi & -> & ->)].
    { assert (∀ P, related Ψ P P) by (intros; apply UpTo.up_to_base; by left).
      split_and!; [exists P; by split_and!; [|intros ? ?|]| |done].
      intros α P' ? _. exists P'. split; [|done]. destruct weak; [by apply step_weak_step|done]. }
    apply for_range_ok with (i := i) in Hall; [|lia]. destruct (entry _ i) as [x y]. cbn [fst snd] in *.
    apply bind_ok in Hall as (s & Hs & (z & Hz & (? & ?%require_ok%all_below_ok & (? & Hframes &
      (? & Hlisted & (? & Hback & (? & Hsame & (cs & Hcs & Hall)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok)%bind_ok).
    split_and!.
    - destruct (catches_up s x y z Ψ) as (Q' & ? & E%symmetry); [by eapply scene_at_ok|done..|].
      exists Q'. split_and!; [done| |by eapply up_to_bisimilar; [|eapply check_listed_pair_ok|]].
      intros φ ? ?. apply (bisimilar_entails _ _ _ E). eapply check_frames_ok; eauto.
    - eapply answers_challenges; [done|done| |done].
      intros c (z' & ? & (x' & ?%tidy_node_ok & ?)%bind_ok)%(for_all_ok _ _ _ Hall)%bind_ok. by exists z', x'.
    - intros Hboth. rewrite Hboth in Hback, Hsame. split; [by eapply check_listed_pair_ok|].
      intros Hweak φ. rewrite Hweak in Hsame. apply bind_ok in Hsame as (? & ? & ?).
      split; eapply (check_frames_ok true); eauto.
  Qed.

  Theorem check_uniform_ok P Q u : check_uniform P Q = Ok u → compared Ψ0 P Q.
  Proof.
    intros (x & Ex%tidy_node_ok & (y & Ey%tidy_node_ok & (? & Hstart & Hall)%bind_ok)%bind_ok)%bind_ok.
    assert (related Ψ0 Q P) as HQP.
    { eapply up_to_bisimilar; [|by eapply check_listed_pair_ok|]; by apply equal_everywhere. }
    pose proof (λ Ψ P Q, uniformly_progresses _ Ψ P Q Hall) as Hprogress. clear Hall Hstart.
    assert (∀ Ψ P Q, uniformly Ψ P Q → ∀ A, related (Ψ ⊗ A) P Q) as Hgrows.
    { intros Ψ ? ? [|[? ?]] A; apply UpTo.up_to_base; [by left|right]. split; [|done].
      trans Ψ; [by exists A|done]. }
    unfold compared, pads in *. destruct weak, both_attack; exists related.
    1,3: split; [|apply up_to_sym; [intros ? ? ? (_ & _ & Hsym)%Hprogress; by apply Hsym|done]].
    3,4: split; [|done].
    - apply weak_bisimulation_up_to; intros ? ? ? HR; destruct (Hprogress _ _ _ HR) as (? & ? & []); auto.
    - apply strong_bisimulation_up_to. intros ? ? ? HR. destruct (Hprogress _ _ _ HR) as (_ & ? & []); auto 6.
    - apply weak_simulation_up_to. intros ? ? ? HR. destruct (Hprogress _ _ _ HR) as (? & ? & _). auto.
    - apply strong_simulation_up_to. intros ? ? ? HR.
      destruct (Hprogress _ _ _ HR) as ((? & <- & ? & _) & ? & _). auto.
  Qed.
End uniform.
