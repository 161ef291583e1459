(** [reaches] is proved by the states of a run, and refuted by a set of states that no run
    leaves. In these states every name that is not the statement's is restricted. *)
From Psi.theory Require Export Hiding.
From Psi.checker.frames Require Export Successors.

Section reaching.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!logic} `{!sound_logic} `{!guide}.
  Implicit Types P R : agent.

  (** * An assertion that stands twice counts once, if it composes with itself to no effect *)

  Lemma assert_twice A : A ⊗ A ≃ A → Assert A ∥ Assert A ≈ Assert A.
  Proof.
    intros E. apply mimics_bisimilar. split; intros X Θ B Ψ e P0 Hfire _ _.
    - apply fire_par_inv in Hfire as (? & ? & ? & ? & ? & ? & ? & ? & -> & -> & -> & HP & HQ &
        Hsync).
      inversion HP; subst; [done|]. inversion HQ; subst; [done|].
      assert (e = Idle) as -> by (by inversion Hsync). by eapply fires_same; [apply fire_assert|..].
    - inversion Hfire; subst; [done|].
      by eapply fires_same; [eapply fire_par; [apply fire_assert..|constructor]|..].
  Qed.

  (** The tables are compared as in a frame, after the unit: [𝟏 ⊗ A] need not have those of [A]. *)
  Definition is_repeated P (Ps : list agent) : bool :=
    match P with
    | Assert A => if remove_one P Ps then surely_equivalent (𝟏 ⊗ A ⊗ A) (𝟏 ⊗ A) else false
    | _ => false
    end.

  Fixpoint thin (Ps : list agent) : list agent :=
    match Ps with [] => [] | P :: Ps => if is_repeated P Ps then thin Ps else P :: thin Ps end.

  Lemma thin_ok Ps : parallel (thin Ps) ≈ parallel Ps.
  Proof.
    induction Ps as [|P Ps IH]; [done|]. simpl.
    destruct (is_repeated P Ps) eqn:E; simpl; rewrite IH; [|done].
    destruct P; try done. simpl in E. destruct (remove_one _ _) eqn:Erest; [|done].
    apply surely_equivalent_ok in E. rewrite (commutativity 𝟏), identity in E.
    by rewrite (remove_one_ok _ _ _ Erest), <-equal_assoc, assert_twice.
  Qed.

  Definition thinned (y : node) : node :=
    let Ps := thin (components (node_state y)) in
    if Nat.eqb (length Ps) (length (components (node_state y))) then y
    else let s := State (restricted (node_state y)) Ps in Node s (sketch_of 0 s).

  Lemma thinned_ok (y : node) : thinned y ≈ y.
  Proof. unfold thinned. case_match; [done|]. apply news_proper, thin_ok. Qed.

  (** * The steps of a run *)

  Definition is_unprompted (e : event) : bool :=
    match e with Quiet | Emit Broadcast _ _ => true | _ => false end.

  Definition next_agents (y : node) : options agent :=
    provided (expose 𝟏 [] (node_state y)) (λ x, each_of (firings_of x None) (λ '(j, e, P0),
      only_if (is_unprompted e) (λ _, [Ok (nus (open_names x j) P0)]))).

  Lemma next_sound (y : node) R : Ok R ∈ next_agents y → ∃ R', drifts y R' ∧ R ≈ R'.
  Proof.
    intros (x & (ΨX & Θ & Hx)%expose_ok & ([[j e] P0] & Hin & HR)%in_each_of)%in_provided.
    apply (firings_sound _ Θ) in Hin as [Hled _]; [|apply Hx].
    apply in_only_if in HR as [He [= ->]%elem_of_list_singleton].
    pose proof (exposed_fresh _ _ _ _ _ _ Hx (hidden x + j) : open_names x j ## _).
    assert (∃ α C, displays x Θ j e α C ∧ unprompted α) as (α & C & Hα & ?).
    { destruct e as [| |[] K Vs|]; try done.
      - exists Tau, (open_names x j). split; [split; [constructor|side..]|done].
      - destruct (meet_or_disjoint (open_names x j) (names K)) as [(b & ? & ?)|?].
        + exists Tau, (open_names x j). split; [split; [by apply (shows_close _ _ b)|side..]|done].
        + destruct (split_names (open_names x j) (names Vs)) as (bs & C & ? & ? & ?).
          exists (Send Broadcast K bs Vs), C. split; [split; [constructor|..]|]; done || side. }
    destruct (exposed_sound _ _ _ _ _ _ Hx _ _ _ _ _ Hled Hα) as (P' & ? & E).
    destruct Hα as [_ Hsplit _].
    exists (nus (bn α) P'). split; [exists α, P'; unfold agent_at; split_and!; done || side|].
    apply structural_bisimilar. by rewrite E, <-nus_app, Hsplit.
  Qed.

  Lemma next_complete (y : node) R : drifts y R → ∃ R', admits (next_agents y) R' ∧ R' ≈ R.
  Proof.
    intros Hdrifts. pose proof (drifts_names _ _ Hdrifts).
    destruct Hdrifts as (α & P' & ? & ? & Hstep & E).
    unfold next_agents.
    destruct (expose _ _ _) as [x|] eqn:Hx; [|exists R; by split; [apply admits_stop|]].
    apply expose_ok in Hx as (ΨX & Θ & Hx).
    destruct (exposed_complete _ _ _ _ _ _ Hx (names (𝟏, agent_at y)) α P')
      as (π & j & e & P0 & C & ? & Hπ & EP & Hled & [Hshows Hsplit _]);
        [unfold agent_at in *; side..|].
    assert (is_unprompted e = true) by (destruct α as [|[]|]; try done; by inversion Hshows).
    exists (nus (open_names x j) P0). split.
    - eapply admits_each_of; [apply (firings_complete _ Θ); [apply Hx|done|by destruct e]|].
      by apply admits_only_if, admits_one.
    - apply structural_bisimilar.
      rewrite Hsplit, nus_app, <-EP, bn_rename, <-rename_nus, <-E by done.
      rewrite rename_fixed; [done|]. intros a ?. apply Hπ. side.
  Qed.

  Definition next_nodes (y : node) : options node := each_of (next_agents y) (λ R, [node_of 0 R]).

  Section goal.
    Context (X : list name) (K : term) (Vs : list term) (φ : condition) (HX : names (K, Vs, φ) ⊆ X).

    Definition check_final (wanted : bool) (why : fault) (z : node) : result unit :=
      b ← frame_decides 𝟏 z φ; require (eqb b wanted) (Rejected why).

    Lemma check_final_ok wanted why (z : node) u P :
      check_final wanted why z = Ok u → P ≈ z → wanted = true ↔ frame_entails 𝟏 P φ.
    Proof. intros (b & ? & <-%require_ok%eqb_prop)%bind_ok. by apply frame_decides_ok. Qed.

    Fixpoint check_path (index : nat) (path : list agent) (y : node) : result unit :=
      match path with
      | [] =>
          for_some (λ d, d ≫= check_final true NotEntailed) (Rejected OutputMissed)
            (successors_in 𝟏 y (Send Unicast K [] Vs) ++ successors_in 𝟏 y (Send Broadcast K [] Vs))
      | next :: path =>
          next ← node_of 0 next;
          let expected := thinned next in
          _ ← for_some (λ d, z ← d; require (same (thinned z) expected) (Rejected NoSuchMove))
                (At index (Rejected NoSuchMove)) (next_nodes y);
          check_path (S index) path next
      end.

    Lemma check_path_ok index path (y : node) u P :
      check_path index path y = Ok u → conceals X y P → arrives X K Vs φ P.
    Proof.
      revert index y P. induction path as [|Q path IH]; intros index y P; cbn [check_path].
      - intros (z & Hz & Hfinal)%in_some ?. exists P. split; [constructor|].
        apply (conceals_ends X K Vs φ HX y); [done|].
        apply elem_of_app in Hz as [Hz|Hz]; apply successors_sound in Hz as (_ & P' & ? & E);
          eexists _, P'; (split; [done|]); by apply (check_final_ok _ _ _ _ _ Hfinal E).
      - intros (next & _ & (? & (z & Hz & E%require_ok%same_ok)%in_some & Hpath)%bind_ok)%bind_ok
          HP.
        apply in_each_of in Hz
          as (R & (R' & Hdrifts & ?)%next_sound & Ez%elem_of_list_singleton%symmetry%node_of_ok).
        rewrite !thinned_ok in E.
        destruct (conceals_back X _ _ _ next HP Hdrifts)
          as (P' & ? & (P'' & ? & ?)%(IH _ _ _ Hpath));
          [by rewrite <-E, Ez|]. exists P''. by split; [econstructor|].
    Qed.

    (** [locate] proposes where a state is listed. *)
    Context (states : entries node) (locate : node → list nat).

    Definition check_listed (why : fault) (z : node) : result unit :=
      let z := thinned z in
      require (existsb (λ i, Nat.ltb i (size states) && same z (entry states i)) (locate z))
        (Rejected why).

    Definition check_state (i : nat) : result unit :=
      let y := entry states i in
      _ ← for_all (λ m, for_successors_in 𝟏 y (Send m K [] Vs) (check_final false OutputReached))
            [Unicast; Broadcast];
      for_all (λ d, d ≫= check_listed NotClosed) (next_nodes y).

    Definition is_listed P : Prop := ∃ i, i < size states ∧ entry states i ≈ P.

    Lemma check_listed_ok why z u : check_listed why z = Ok u → is_listed z.
    Proof.
      intros (i & _ & [?%Nat.ltb_lt E%same_ok]%andb_true_iff)%require_ok%existsb_exists.
      exists i. by rewrite <-E, thinned_ok.
    Qed.

    Lemma closed_ok u i P : for_range check_state 0 (size states) = Ok u →
      i < size states → conceals X (entry states i) P → ¬ arrives X K Vs φ P.
    Proof.
      intros Hall Hi HP (P' & Hrun & Hends). revert i Hi HP.
      induction Hrun as [P|P P1 P' Hstep _ IH];
        intros i Hi HP; destruct (bind_ok _ _ _ (for_range_ok _ _ _ _ Hall i ltac:(lia)))
          as (? & Hlast & Hnext).
      - destruct (proj2 (conceals_ends X K Vs φ HX _ _ HP) Hends) as (m & P' & Hstep & Hφ).
        apply for_all_ok with (x := m) in Hlast; [|destruct m; repeat constructor].
        destruct (successors_complete _ _ _ _ _ _ _ Hlast (reflexivity _) Hstep)
          as (z & E & Hfinal); [side|].
        by apply (check_final_ok _ _ _ _ _ Hfinal E) in Hφ.
      - destruct (conceals_forth X _ _ _ HP Hstep) as (R & (R' & HR' & E)%next_complete & HR).
        destruct (for_nodes_ok _ _ _ _ Hnext HR') as (z & Ez & (k & ? & Ek)%check_listed_ok).
        apply (IH Hends k), HR; [done|]. by rewrite Ek, Ez.
    Qed.
  End goal.

  Lemma reaches_arrives P M Ns φ K Vs : eval M K → Forall2 eval Ns Vs →
    names (K, Vs, φ) ⊆ names (P, M, Ns, φ) ∧
    (reaches P M Ns φ ↔ arrives (names (P, M, Ns, φ)) K Vs φ P).
  Proof.
    intros HK HVs. split; [apply names_eval in HK; apply names_evals in HVs; side|]. split.
    - intros (P1 & m & K' & Ws & P2 & ? & <-%(eval_functional _ _ _ HK) &
        <-%(evals_functional _ _ _ HVs) & ?).
      exists P1. by split; [|exists m, P2].
    - intros (P1 & ? & m & P2 & ?). by exists P1, m, K, Vs, P2.
  Qed.

  (** [path] has the state after each step but the last. *)
  Definition check_run (path : list agent) P (M : term) (Ns : list term) φ : result unit :=
    K ← normalise M; Vs ← traverse normalise Ns; y ← node_of 0 P; check_path K Vs φ 0 path y.

  Definition check_closed states locate P (M : term) (Ns : list term) φ : result unit :=
    K ← normalise M; Vs ← traverse normalise Ns; y ← node_of 0 P;
    _ ← check_listed states locate NotTheStatement y;
    for_range (check_state K Vs φ states locate) 0 (size states).

  Theorem check_run_ok path P M Ns φ u : check_run path P M Ns φ = Ok u → reaches P M Ns φ.
  Proof.
    intros (K & HK%normalise_ok &
      (Vs & HVs%normalise_all_ok & (y & ?%node_of_ok & ?)%bind_ok)%bind_ok)%bind_ok.
    destruct (reaches_arrives P _ _ φ _ _ HK HVs) as [? ->].
    by eapply check_path_ok, conceals_equal.
  Qed.

  Theorem check_closed_ok states locate P M Ns φ u :
    check_closed states locate P M Ns φ = Ok u → ¬ reaches P M Ns φ.
  Proof.
    intros (K & HK%normalise_ok & (Vs & HVs%normalise_all_ok &
      (y & ?%node_of_ok & (? & (i & ? & ?)%check_listed_ok & ?)%bind_ok)%bind_ok)%bind_ok)%bind_ok.
    destruct (reaches_arrives P _ _ φ _ _ HK HVs) as [? ->].
    eapply closed_ok, conceals_equal; [done..|by etrans].
  Qed.
End reaching.
