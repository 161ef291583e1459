(** Claims about agents. One stands for all that is bisimilar to its state, in an equivalent
    environment, once names are permuted; and for any value of a variable that it has forgotten. *)
From Psi.checker.frames Require Export Reaching.
From Psi.checker.properties Require Export Actions Claims.

Section referee.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!logic} `{!sound_logic} `{!guide}
    `{!lister} `{!sound_lister}.

  Record agent_claim := AgentClaim {
    held_values : list (option term);
    claim_environment : assertion;
    claim_node : node;
    (** Where one step or one value is needed. *)
    chosen_action : option action;
    chosen_value : term;
  }.

  (** [pairing] proposes the permutations of free and of restricted names that make one claim another. *)
  Context (alone : bool) (pairing : agent_claim → agent_claim → option (swaps * swaps)).
  Implicit Types (s : agent_claim) (check : agent_claim → result unit) (w : agent_world) (Ls Ns : list term).

  Definition claim_after s Ns (Ψ : assertion) (x : node) : agent_claim :=
    AgentClaim ((Some <$> Ns) ++ held_values s) Ψ x None (Int 0).

  Definition claim_names s : list name :=
    names (filled (held_values s)) ++ names (claim_environment s, agent_at (claim_node s)).

  (** New names are taken from above these, so the guide may rename them. *)
  Definition claim_knows s : list name := first_fresh :: claim_names s.

  Definition actions_by s (sends : bool) (A : label_pattern) : options action :=
    provided (possible_subjects alone (held_values s) sends A) (λ only,
      (if sends then outputs_of else inputs_of) only (claim_knows s) (claim_environment s)
        (node_state (claim_node s))).

  Fixpoint actions_for s (A : label_pattern) : options action :=
    match A with
    | TauLabel => [Ok Tau]
    | Sending _ _ _ _ => actions_by s true A
    | Receiving m M Ns =>
        match spelt_out (held_values s) (M :: Ns) with
        | Ok (K :: Vs) => [Ok (Receive m K Vs)]
        | _ => actions_by s false A
        end
    | EitherLabel A B => actions_for s A ++ actions_for s B
    | AnyLabel | OtherThan _ => [Ok Tau] ++ actions_by s true A ++ actions_by s false A
    end.

  Definition check_stepped s A α check (z : node) : result unit :=
    check (claim_after s (bound_by A α) (claim_environment s) (thinned z)).

  Definition for_each_step A s check : result unit :=
    '(actions : list action) ← traverse id (actions_for s A);
    for_all (λ α, b ← decide_label alone (held_values s) A α;
      if b : bool then for_successors_in (claim_environment s) (claim_node s) α (check_stepped s A α check)
      else Ok ()) (remove_dups actions).

  Definition check_matched s A α : result unit :=
    b ← decide_label alone (held_values s) A α; require b (Rejected NoSuchMove).

  Definition for_chosen_step A s check : result unit :=
    let α := default Tau (chosen_action s) in
    _ ← require (forallb (λ b, bool_decide (b ∉ claim_names s)) (bn α)) (Rejected NoSuchMove);
    _ ← check_matched s A α;
    for_some (λ d, d ≫= check_stepped s A α check) (Rejected NoSuchMove)
      (successors_in (claim_environment s) (claim_node s) α).

  Definition for_added (A : assertion) s check : result unit :=
    A ← held_in (held_values s) A; check (claim_after s [] (claim_environment s ⊗ A) (claim_node s)).

  Definition check_with_value s check (V : term) : result unit :=
    check (claim_after s [V] (claim_environment s) (claim_node s)).

  Definition for_each_passage (p : agent_passage) s check : result unit :=
    match p with
    | Stepping A => for_each_step A s check
    | SteppingOrStaying A =>
        stays ← decide_label alone (held_values s) A Tau;
        _ ← (if stays : bool then check s else Ok ());
        for_each_step A s check
    | Assuming A => for_added A s check
    | Choosing sort => for_all (λ d, d ≫= check_with_value s check) (values_of (claim_knows s) sort)
    end.

  Definition for_one_passage (p : agent_passage) s check : result unit :=
    match p, chosen_action s with
    | SteppingOrStaying A, None => _ ← check_matched s A Tau; check s
    | (Stepping A | SteppingOrStaying A), _ => for_chosen_step A s check
    | Assuming A, _ => for_added A s check
    | Choosing sort, _ =>
        '(taken : list (list term)) ← bindings [sort] [Name 0] [chosen_value s];
        _ ← require (bool_decide ([chosen_value s] ∈ taken)) (Rejected NoSuchMove);
        check_with_value s check (chosen_value s)
    end.

  Definition subsumed_claim s (t : agent_claim) : bool :=
    match pairing s t with
    | Some (free, bound) =>
        let Ψ := rename (permute free) (claim_environment s) in
        bool_decide (Forall2 (λ o kept : option term, kept = None ∨ kept = rename (permute free) <$> o)
          (held_values s) (held_values t)) &&
        congruent_by free bound (node_state (claim_node s)) (node_state (claim_node t)) &&
        (bool_decide (Ψ = claim_environment t) || surely_equivalent Ψ (claim_environment t))
    | None => false
    end.

  Definition agent_referee : referee condition agent_passage agent_claim := {|
    test_claim φ s := held_in (held_values s) φ ≫= frame_decides (claim_environment s) (claim_node s);
    for_each_passed := for_each_passage;
    for_one_passed := for_one_passage;
    values_bound p :=
      match p with Stepping A | SteppingOrStaying A => opened_by A | Assuming _ => 0 | Choosing _ => 1 end;
    forget_values n s := AgentClaim (drop n (held_values s)) (claim_environment s) (claim_node s) None (Int 0);
    is_subsumed := subsumed_claim;
  |}.

  Definition check_satisfies (T : claim_tables agent_claim) (sign : bool) n Ψ (P : agent) F : result unit :=
    x ← node_of 0 P;
    check_claims agent_referee T F sign (AgentClaim (Some <$> (Name <$> seq 0 n)) Ψ (thinned x) None (Int 0)).

  (** * What a claim covers *)

  Definition is_exactly s Ls w : Prop :=
    held_as (held_values s) Ls ∧ w.1 ≃ claim_environment s ∧
    bisimilar (claim_environment s) w.2 (claim_node s).

  Definition claim_covers s Ls w : Prop := ∃ π, permutation π ∧ is_exactly s (rename π Ls) (rename π w).

  Lemma exactly_covers s Ls w : is_exactly s Ls w → claim_covers s Ls w.
  Proof. exists id. rewrite !(rename_fixed id) by done. by split; [exists id|]. Qed.

  Lemma covers_back π s Ls w : permutation π → claim_covers s (rename π Ls) (rename π w) → claim_covers s Ls w.
  Proof.
    intros ? (ρ & ? & E). rewrite !rename_rename in E. exists (λ a, ρ (π a)).
    by split; [apply permutation_compose|].
  Qed.

  Lemma exactly_renamed π s Ls w : permutation π → fixes π (claim_names s) →
    is_exactly s Ls w → is_exactly s (rename π Ls) (rename π w).
  Proof.
    unfold claim_names. intros ? Hπ (? & E%(equivalent_rename π) & EP%(bisimilar_rename π)); [|done].
    rewrite (rename_kept _ _ (claim_environment s) Hπ) in E, EP by side.
    rewrite (rename_kept _ _ (agent_at (claim_node s)) Hπ) in EP by side.
    split_and!; [|done..]. apply held_as_rename; [|done]. intros a ?. apply Hπ, elem_of_app. by left.
  Qed.

  Lemma exactly_after s Ns Ls w Ψ (x : node) : held_as (held_values s) Ls → w.1 ≃ Ψ → bisimilar Ψ w.2 x →
    is_exactly (claim_after s Ns Ψ x) (Ns ++ Ls) w.
  Proof. intros. by split_and!; [apply held_as_app|..]. Qed.

  Lemma bisimilar_thinned Ψ P (z : node) : bisimilar Ψ P z → bisimilar Ψ P (thinned z).
  Proof. intros ->. symmetry. apply equal_everywhere, thinned_ok. Qed.

  Lemma step_carried Ψ Ψ' P Q α P' : Ψ ▷ P -[α]-> P' → Ψ ≃ Ψ' → bisimilar Ψ' P Q → bn α ♯ (Ψ, Ψ', P, Q) →
    ∃ Q', Ψ' ▷ Q -[α]-> Q' ∧ bisimilar Ψ' P' Q'.
  Proof.
    intros Hstep E EP ?. destruct (step_equivalent _ _ _ _ _ E Hstep) as (P1 & HP1 & ?); [side|].
    destruct (bisimilar_answers _ _ _ EP _ _ HP1) as (Q' & ? & ?); [side|]. exists Q'. by split; [|etrans].
  Qed.

  (** * Every passage *)

  Lemma listed_app known ds es α :
    listed_up_to known ds α ∨ listed_up_to known es α → listed_up_to known (ds ++ es) α.
  Proof. intros [(π & ? & ? & ?)|(π & ? & ? & ?)]; exists π; auto using admits_app. Qed.

  Lemma actions_for_ok s Ls A α P' : claim_environment s ▷ claim_node s -[α]-> P' → bn α ## claim_knows s →
    held_as (held_values s) Ls → label_matches alone Ls A α →
    listed_up_to (claim_knows s) (actions_for s A) α.
  Proof.
    intros Hstep Hfresh Hheld.
    assert (∀ A, label_matches alone Ls A α → listed_up_to (claim_knows s)
      (match α with Tau => [Ok Tau] | Send _ _ _ _ => actions_by s true A | _ => actions_by s false A end) α) as Hany.
    { clear A. intros A Hmatches.
      assert (names (claim_environment s, agent_at (claim_node s)) ++ names (filled (held_values s)) ⊆ claim_knows s)
        by (unfold claim_knows, claim_names; side).
      destruct α as [|m K bs Vs|m K Vs]; [apply listed_as_it_is, admits_one|..];
        apply listed_provided; intros only Honly; pose proof (possible_subjects_names _ _ _ _ _ Honly);
        [apply (outputs_of_ok _ _ _ _ _ _ _ _ _ Hstep)|apply (inputs_of_ok _ _ _ _ _ _ _ _ Hstep)];
        try (unfold agent_at in *; side); intros Ks -> **; subst;
        (eapply (possible_subjects_ok _ _ _ _ _ _ _ _ Honly Hheld); [|done]); simpl; eauto. }
    induction A as [| |m opened M Ns|m M Ns|A _|A IHA B IHB]; intros Hmatches; cbn [actions_for].
    1,5: apply Hany in Hmatches; destruct α; auto using listed_app.
    - destruct α; try done. by apply (Hany TauLabel).
    - destruct α; try done. by apply Hany.
    - destruct α as [| |m' K Vs]; try done. destruct (spelt_out _ _) as [[|L Ws]|] eqn:E; try by apply Hany.
      destruct Hmatches as (-> & ? & ?).
      apply (spelt_out_ok _ Ls _ _ (K :: Vs)) in E as [= -> ->]; [|done|by constructor].
      apply listed_as_it_is, admits_one.
    - apply listed_app. destruct Hmatches; auto.
  Qed.

  Definition is_answered check Ns Ls w : Prop := ∃ s', check s' = Ok tt ∧ claim_covers s' (Ns ++ Ls) w.

  Lemma answered_renamed π check Ns Ls w : permutation π →
    is_answered check (rename π Ns) (rename π Ls) (rename π w) → is_answered check Ns Ls w.
  Proof. intros ? (s' & ? & E). rewrite <-rename_app in E. exists s'. eauto using covers_back. Qed.

  Lemma all_listed {A} (ds : options A) xs x : traverse id ds = Ok xs → admits ds x → x ∈ xs.
  Proof. intros E [Hx|[? Hx]]; destruct (traverse_image _ _ _ _ E Hx) as (? & ? & [=]); by subst. Qed.

  (** The opened names are moved away, the step is carried to the claim's own state, and its action
      is renamed to a listed one. That moves no name but those of forgotten values. *)
  Lemma for_each_step_ok A s check u Ls w Ns w' : for_each_step A s check = Ok u →
    is_exactly s Ls w → steps_to alone A Ls w Ns w' → is_answered check Ns Ls w'.
  Proof.
    destruct w as [Ψ P], w' as [Ψ' P']. intros (actions & Hactions & Hall)%bind_ok (Hheld & EΨ & EP)
      (β & Hstep & E & Hfresh & Hmatches & ->). cbn [fst snd] in *. subst Ψ'.
    destruct (step_away alone (claim_knows s) _ _ _ _ _ _ Hstep Hfresh Hmatches) as (π & ? & ELs & Eπ & Hrest).
    apply (answered_renamed π); [done|]. change (rename π (Ψ, P')) with (rename π Ψ, rename π P').
    rewrite <-bound_by_rename, ELs, Eπ. clear Hstep Hfresh Hmatches. revert Hrest.
    generalize (rename_action π β) (rename π P'). clear dependent π. intros α P1 (Hstep & Hfresh & Hmatches).
    assert (claim_names s ⊆ claim_knows s) as Hknows by (unfold claim_knows; side).
    destruct (step_carried _ _ _ _ _ _ Hstep EΨ EP) as (Q1 & HQ & E1); [unfold claim_names in Hknows; side|].
    destruct (actions_for_ok s Ls A α Q1) as (ρ & ? & Hρ & Hin%(all_listed _ _ _ Hactions)); [done|side|done..|].
    assert (fixes ρ (claim_names s)) as Hnames by (intros a ?; auto).
    destruct (exactly_renamed ρ s Ls (Ψ, P)) as (Hheld' & EΨ' & _); [done..|].
    apply elem_of_remove_dups, (for_all_ok _ _ _ Hall), bind_ok in Hin as (b & Hb & Hsuccessors).
    rewrite (proj2 (decide_label_ok _ _ _ _ _ Hheld' _ Hb)) in Hsuccessors by (by apply label_matches_rename).
    apply (step_rename ρ) in HQ. apply (bisimilar_rename ρ) in E1; [|done]. unfold claim_names in *.
    assert (bn (rename_action ρ α) ♯ rename ρ (agent_at (claim_node s))) as Hnew
      by (rewrite bn_rename; solve_renamed ρ).
    rewrite (rename_kept _ _ (claim_environment s) Hnames) in HQ, E1 by side.
    rewrite (rename_kept _ _ (agent_at (claim_node s)) Hnames) in HQ, Hnew by side.
    destruct (successors_complete _ _ _ _ _ _ _ Hsuccessors (reflexivity _) HQ Hnew) as (z & ? & Hz).
    apply (answered_renamed ρ); [done|]. eexists. split; [exact Hz|]. rewrite bound_by_rename.
    apply exactly_covers, exactly_after; [done..|]. apply bisimilar_thinned. by etrans.
  Qed.

  Lemma for_added_ok A s check u Ls w : for_added A s check = Ok u → is_exactly s Ls w →
    is_answered check [] Ls (w.1 ⊗ valued Ls A, w.2).
  Proof.
    destruct u. intros (B & HB & Hcheck)%bind_ok (Hheld & EΨ & EP).
    rewrite (held_in_ok _ _ _ _ HB Hheld) in Hcheck. eexists. split; [exact Hcheck|].
    apply exactly_covers, exactly_after; [done|simpl; by rewrite EΨ|by apply bisimilar_extend].
  Qed.

  Lemma for_each_passage_ok p s check u Ls w Ns w' : for_each_passage p s check = Ok u →
    is_exactly s Ls w → agent_leads alone p Ls w Ns w' → is_answered check Ns Ls w'.
  Proof.
    destruct p as [A|A|A|sort]; cbn [for_each_passage agent_leads].
    - apply for_each_step_ok.
    - intros (b & Hb & ([] & Hstay & ?)%bind_ok)%bind_ok Hs [?|(? & -> & ->)]; [by eapply for_each_step_ok|].
      rewrite (proj2 (decide_label_ok _ _ _ _ _ (proj1 Hs) _ Hb)) in Hstay by done.
      exists s. auto using exactly_covers.
    - intros ? ? [-> ->]. by eapply for_added_ok.
    - intros Hall Hs (V & (π & ? & Hπ & HV%(admits_all _ _ _ _ Hall))%(values_of_ok (claim_knows s)) & -> & ->).
      apply (answered_renamed π); [done|]. eexists. split; [exact HV|].
      apply (exactly_renamed π) in Hs as (? & ? & ?); [|done|intros a ?; apply Hπ; by right].
      by apply exactly_covers, (exactly_after s [rename π V]).
  Qed.

  (** * One passage *)

  Definition is_reached p check Ls w : Prop :=
    ∃ Ns w', agent_leads alone p Ls w Ns w' ∧ is_answered check Ns Ls w'.

  Lemma reached_renamed π p check Ls w : permutation π →
    is_reached p check (rename π Ls) (rename π w) → is_reached p check Ls w.
  Proof.
    intros Hπ (Ns & w' & Hleads & Hanswered). pose proof Hπ as (τ & ? & ?).
    apply (agent_leads_rename _ τ) in Hleads; [|by exists π]. rewrite !(rename_cancel π τ) in Hleads by done.
    eexists _, _. split; [exact Hleads|]. apply (answered_renamed π); [done|].
    by rewrite !(rename_cancel τ π).
  Qed.

  Lemma check_matched_ok s A α u Ls :
    check_matched s A α = Ok u → held_as (held_values s) Ls → label_matches alone Ls A α.
  Proof. intros (b & Hb & ?%require_ok)%bind_ok Hheld. by apply (decide_label_ok _ _ _ _ _ Hheld _ Hb). Qed.

  (** First the world is renamed, so that the chosen action's opened names are new to it. *)
  Lemma for_chosen_step_ok A s check u Ls w : for_chosen_step A s check = Ok u → is_exactly s Ls w →
    is_reached (Stepping A) check Ls w.
  Proof.
    unfold for_chosen_step. generalize (default Tau (chosen_action s)). intros α.
    intros (? & Hnew%fresh_checked & (? & Hmatched & (z & Hz & Hcheck)%in_some)%bind_ok)%bind_ok Hs.
    destruct (move_away _ _ (names (Ls, w)) Hnew) as (ρ & (τ & Hl & Hr) & Hρ & Haway).
    assert (permutation τ) by (by exists ρ). apply (reached_renamed τ); [done|].
    apply (exactly_renamed τ) in Hs; [|done|intros a ?; by rewrite <-(Hρ a) at 1].
    assert (bn α ♯ (rename τ Ls, rename τ w)) as Hfresh.
    { change (bn α ♯ rename τ (Ls, w)). intros b Hb (a & ? & ->)%names_rename. apply (Haway a); [|done].
      rewrite <-(Hr a). by apply elem_of_list_fmap_1. }
    revert Hs Hfresh. generalize (rename τ Ls) (rename τ w). clear dependent ρ τ Ls w.
    intros Ls [Ψ P] (Hheld & EΨ & EP) Hfresh. cbn [fst snd] in *.
    apply successors_sound in Hz as (? & Q' & HQ & Ez%(equal_everywhere (claim_environment s))).
    destruct (step_carried _ Ψ _ P _ _ HQ) as (P' & ? & E%(bisimilar_equivalent _ _ _ _ EΨ));
      [done|by eapply bisimilar_equivalent; symmetry|side|].
    exists (bound_by A α), (Ψ, P'). split; [exists α; eauto 6 using check_matched_ok|].
    eexists. split; [exact Hcheck|]. apply exactly_covers, exactly_after; [done..|].
    apply bisimilar_thinned. simpl. by rewrite <-E.
  Qed.

  Lemma for_one_passage_ok p s check u Ls w :
    for_one_passage p s check = Ok u → is_exactly s Ls w → is_reached p check Ls w.
  Proof.
    unfold for_one_passage. destruct u, p as [A|A|A|sort]; intros Hcheck Hs.
    - by eapply for_chosen_step_ok.
    - destruct (chosen_action s).
      + destruct (for_chosen_step_ok _ _ _ _ _ _ Hcheck Hs) as (Ns & w' & ? & ?). exists Ns, w'. by split; [left|].
      + apply bind_ok in Hcheck as (? & ? & ?). exists [], w. split; [right|exists s; auto using exactly_covers].
        split; [|done]. by eapply check_matched_ok, Hs.
    - eexists _, _. by split; [|eapply for_added_ok].
    - apply bind_ok in Hcheck as (? & Htaken & (? & Hin%require_ok%bool_decide_eq_true & Hcheck)%bind_ok).
      apply (bindings_ok _ _ _ _ _ Htaken) in Hin as [[? _]%Forall2_cons _].
      exists [chosen_value s], w. split; [by eexists|]. eexists. split; [exact Hcheck|].
      apply exactly_covers, exactly_after; apply Hs.
  Qed.

  Lemma subsumed_claim_ok s t Ls w : subsumed_claim s t = true → is_exactly s Ls w → claim_covers t Ls w.
  Proof.
    unfold subsumed_claim. destruct (pairing s t) as [[free bound]|]; [|done].
    rewrite !andb_true_iff, orb_true_iff, !bool_decide_eq_true.
    intros [[Hkept E%congruent_by_ok] Hsame] (Hheld & EΨ & EP).
    assert (rename (permute free) (claim_environment s) ≃ claim_environment t) as Et
      by (by destruct Hsame as [->|?%surely_equivalent_ok]).
    exists (permute free). split; [apply _|]. split_and!.
    - revert Ls Hheld. induction Hkept as [|o kept ? ? Ho _ IH]; intros Ls; inversion 1; subst; constructor;
        [|by apply IH]. destruct Ho as [->| ->]; [done|]. destruct o; simpl in *; by subst.
    - rewrite <-Et. by apply equivalent_rename; [apply _|].
    - etrans; [|by apply equal_everywhere]. apply (bisimilar_equivalent _ _ _ _ Et), bisimilar_rename, EP. apply _.
  Qed.

  Theorem agent_referee_fair : fair agent_referee agent_entails (agent_leads alone) claim_covers.
  Proof.
    split; cbn [agent_referee test_claim for_each_passed for_one_passed values_bound forget_values is_subsumed].
    - intros φ s b Ls w (ψ & Hψ & Hb)%bind_ok (π & ? & Hheld & EΨ & EP). unfold agent_entails.
      rewrite (frame_decides_ok _ _ _ _ _ Hb EP), (held_in_ok _ _ _ _ Hψ Hheld), <-rename_valued.
      rewrite <-(frame_entails_permute π w.1) by done. by split; apply frame_entails_equivalent.
    - intros p s check u Ls w Ns w' Hcheck (π & ? & Hs) Hleads. apply (answered_renamed π); [done|].
      by eapply for_each_passage_ok, agent_leads_rename.
    - intros p s check u Ls w Hcheck (π & ? & Hs).
      destruct (reached_renamed π p check Ls w) as (Ns & w' & ? & s' & ?); eauto using for_one_passage_ok.
    - assert (∀ A Ls w Ns w', steps_to alone A Ls w Ns w' → length Ns = opened_by A) as Hlength
        by (intros * (α & _ & _ & _ & ? & ->); by eapply bound_by_length).
      intros [A|A|A|sort] Ls w Ns w'; [apply Hlength| |by intros [-> _]|by intros (? & _ & -> & _)].
      intros [?|(Hmatches & -> & _)]; [by eapply Hlength|by destruct A].
    - intros s Ns Ls w (π & ? & Hheld & ?). exists π. split; [done|]. split; [|done].
      apply (Forall2_drop _ _ _ (length Ns)) in Hheld.
      by rewrite rename_app, drop_app_alt in Hheld by (symmetry; apply fmap_length).
    - intros s t Ls w ? (π & ? & ?). by eapply (covers_back π), subsumed_claim_ok.
  Qed.

  Theorem check_satisfies_ok T sign n Ψ P F u :
    check_satisfies T sign n Ψ P F = Ok u → signed sign (agent_satisfies alone n Ψ P F).
  Proof.
    intros (x & E%node_of_ok & Hcheck)%bind_ok. apply (check_claims_ok _ _ _ _ _ agent_referee_fair _ _ _ _ _ _ Hcheck).
    apply exactly_covers. split_and!; [|done|by apply bisimilar_thinned, equal_everywhere].
    apply Forall2_fmap_l, Forall_Forall2_diag, Forall_true. done.
  Qed.
End referee.
