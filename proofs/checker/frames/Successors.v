(** The states that a state can become by an action, in any environment, and what its frame
    entails. *)
From Psi.checker.frames Require Export Exposure.

Global Instance action_eq_dec : EqDecision action.
Proof. solve_decision. Defined.

Lemma permute_moves_only (cs bs : list name) : moves_only (permute (zip cs bs)) (cs ++ bs).
Proof.
  revert bs. induction cs as [|c cs IH]; intros [|b bs] a ?; simpl; [done..|].
  rewrite swap_moves_only, IH; done || side.
Qed.

Lemma permute_zip (cs bs : list name) :
  NoDup (cs ++ bs) → length cs = length bs → permute (zip cs bs) <$> cs = bs.
Proof.
  revert bs. induction cs as [|c cs IH]; intros [|b bs] ? [=]; [done|]. csimpl. f_equal.
  - unfold swap. rewrite decide_True by done. apply permute_moves_only. side.
  - etrans; [|apply IH; done || side]. apply Forall_fmap_ext, Forall_forall. intros a ?.
    rewrite swap_moves_only; [done|side].
Qed.

Definition among_names (X B : list name) : list name := filter (.∈ X) B.
Definition other_names (X B : list name) : list name := filter (.∉ X) B.

Lemma among_or_other X B :
  B ≡ₚ among_names X B ++ other_names X B ∧ among_names X B ⊆ X ∧ other_names X B ## X.
Proof.
  unfold among_names, other_names.
  split; [|set_unfold; setoid_rewrite elem_of_list_filter; naive_solver].
  induction B as [|b B IH]; [done|]. rewrite !filter_cons. repeat case_decide; try done; simpl;
    by rewrite <-?Permutation_middle, <-IH.
Qed.

Section successors.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!logic} `{!sound_logic} `{!guide}.
  Implicit Types P R : agent.

  Definition is_silent (B : list name) (e : event) : bool :=
    match e with
    | Quiet => true
    | Emit Broadcast K _ => negb (bool_decide (among_names (names K) B = []))
    | _ => false
    end.

  Definition linked_in (w : view) (m : medium) (V K : term) : result bool :=
    if m then valid ← check_value K; if valid : bool then decide_in w (channel_eq V K) else Ok false
    else Ok (bool_decide (V = K)).

  (** The output of [Ws] on [V] as that of [Vs] on [K], if the names [cs] are to be [bs]. *)
  Definition as_named (x : exposure) m (K : term) (bs : list name) (Vs : list term) (V : term) Ws
      (R : agent) (cs : list name) : options agent :=
    only_if (bool_decide (rename_action (permute (zip cs bs)) (Send m K cs Ws) = Send m K bs Vs))
      (λ _, provided (linked_in (seen x) m V K) (λ linked, only_if linked (λ _,
        [Ok (rename (permute (zip cs bs)) R)]))).

  (** The firing as the given output, with the names that it opens in each order. *)
  Definition as_output (x : exposure) (m : medium) (K : term) (bs : list name) (Vs : list term)
      '((j, e, P0) : firing) : options agent :=
    match e with
    | Emit m' V Ws =>
        let opened := among_names (names Ws) (open_names x j) in
        only_if (bool_decide (m' = m ∧ length opened = length bs)) (λ _,
          provided (require (Nat.leb (length bs) 7) (Uncovered TooManyOpened)) (λ _,
            permutations opened ≫=
              as_named x m K bs Vs V Ws (nus (other_names (names Ws) (open_names x j)) P0)))
    | _ => []
    end.

  Definition derivatives (x : exposure) (α : action) : options agent :=
    match α with
    | Tau => each_of (firings_of x None) (λ '(j, e, P0),
        only_if (is_silent (open_names x j) e) (λ _, [Ok (nus (open_names x j) P0)]))
    | Receive m K Vs =>
        each_of (firings_of x (Some (m, K, Vs))) (λ '(j, _, P0), [Ok (nus (open_names x j) P0)])
    | Send m K bs Vs => each_of (firings_of x None) (as_output x m K bs Vs)
    end.

  Section exposed.
    Context Ψ α P x ΨX Θ (Hx : exposed Ψ (bn α ++ names α) P x ΨX Θ) (Hα : bn α ♯ (Ψ, P)).
    Let Hview := exposed_view _ _ _ _ _ _ Hx.

    Lemma linked_in_ok m V K b : value V → linked_in (seen x) m V K = Ok b → b = true ↔
      link Θ m V K.
    Proof.
      intros ?. destruct m; simpl; [|intros [= <-]; apply bool_decide_eq_true].
      intros ([] & HK%check_value_ok & E)%bind_ok; [rewrite (decide_in_ok _ _ Hview _ _ E)|];
        naive_solver.
    Qed.

    Lemma derivatives_sound R : Ok R ∈ derivatives x α → ∃ P', Ψ ▷ P -[α]-> P' ∧ P' ≅ R.
    Proof.
      (* By cases on the label. A listed firing is a step by [exposed_sound]; that of an output is
         then renamed to open the label's own names. *)
      pose proof (λ j, exposed_fresh _ _ _ _ _ _ Hx (hidden x + j) : open_names x j ## _) as Hfresh.
      pose proof (exposed_sound _ _ _ _ _ _ Hx) as Hsound. pose proof linked_in_ok as Hlinked.
      pose proof Hview as Hw. clear Hview Hx. destruct α as [|m K bs Vs|m K Vs];
        intros ([[j e] P0] & [Hled He]%(firings_sound _ Θ Hw) & Hin)%in_each_of;
        specialize (Hfresh j); pose proof (led_value _ _ _ _ _ Hled).
      - apply in_only_if in Hin as [Hsilent [= ->]%elem_of_list_singleton].
        eapply Hsound; [done|]. split; [|done|side].
        destruct e as [| |[] K Vs|]; try done; [constructor|].
        destruct (among_or_other (names K) (open_names x j)) as (? & ? & _). simpl in Hsilent.
        destruct (among_names _ _) as [|b]; [done|]. apply (shows_close _ _ b); side.
      - destruct e as [| |m' V Ws|]; try by apply elem_of_nil in Hin.
        apply in_only_if in Hin as [[-> _]%bool_decide_eq_true (? & _ & Hin)%in_provided].
        apply elem_of_list_bind in Hin as (cs & Hin & ?%permutations_Permutation).
        apply in_only_if in Hin
          as [E%bool_decide_eq_true (? & Hlink & [-> Hin]%in_only_if)%in_provided].
        apply elem_of_list_singleton in Hin as [= ->].
        destruct (among_or_other (names Ws) (open_names x j)) as (? & ? & ?).
        destruct (Hsound j _ P0 (Send m K cs Ws) (other_names (names Ws) (open_names x j)) Hled)
          as (P' & Hstep%(step_rename (permute (zip cs bs))) & ?).
        { split; [constructor; [by eapply Hlinked|..]|..]; side. }
        rewrite E, (rename_unmoved _ _ Ψ (permute_moves_only cs bs)),
          (rename_unmoved _ _ P (permute_moves_only cs bs)) in Hstep by side.
        eexists. split; [done|]. by apply structural_rename; [apply _|].
      - apply elem_of_list_singleton in Hin as [= ->]. eapply Hsound; [done|]. split; [|done|side].
        destruct e as [| | |m' W Ws]; try done. destruct He as (-> & -> & ? & ?). constructor.
        destruct m; [|done]. split_and!; auto using channel_symmetry.
    Qed.

    Lemma derivatives_complete P' : Ψ ▷ P -[α]-> P' → ∃ R, admits (derivatives x α) R ∧ P' ≅ R.
    Proof.
      (* [exposed_complete] gives a firing up to a permutation, and the firing is listed. For a
         silent step or an input the permutation moves nothing that matters; for an output, swapping
         the opened names back undoes it. *)
      intros Hstep. destruct (among_or_other (bn α) (names α)) as (? & ? & ?).
      destruct (exposed_complete _ _ _ _ _ _ Hx (other_names (bn α) (names α) ++ names (Ψ, P)) α P')
        as (π & j & e & P0 & C & ? & Hπ & EP & Hled & [Hshows Hsplit Hhidden]); [side..|].
      pose proof (exposed_fresh _ _ _ _ _ _ Hx (hidden x + j) : open_names x j ## _) as Hfresh.
      assert (NoDup (open_names x j)) by apply NoDup_seq.
      destruct (names_flat _ _ _ _ (step_flat _ _ _ _ Hstep Hα)) as (? & _ & ?).
      apply step_names in Hstep as [HP' _]. pose proof (names_action_parts α).
      pose proof (led_value _ _ _ _ _ Hled). pose proof linked_in_ok as Hlinked.
      pose proof (λ s, firings_complete _ _ Hview fuel copies _ s _ _ _ _ Hled) as Hfound.
      clear Hview Hx. destruct α as [|m K bs Vs|m K Vs].
      1,3: rewrite rename_action_fixed in Hshows by (intros a ?; apply Hπ; side);
        rewrite rename_fixed in EP by (intros a ?; apply Hπ; side);
        exists (nus (open_names x j) P0); (split; [|by rewrite Hsplit]).
      - eapply admits_each_of; [apply Hfound; by inversion Hshows|].
        apply admits_only_if, admits_one.
        inversion Hshows as [|b K| |]; subst; [done|]. apply negb_true_iff, bool_decide_eq_false.
        intros E. destruct (among_or_other (names K) (open_names x j)) as (Hall & _ & ?).
        rewrite E in Hall. simpl in Hsplit. names_absurd b.
      - inversion Hshows as [| | |? V ? ? Hlink]; subst.
        eapply admits_each_of; [apply Hfound|apply admits_one].
        destruct m; simpl in *; [|by subst]. destruct Hlink as (? & ? & ?).
        auto using channel_symmetry.
      - set (σ := permute (zip (π <$> bs) bs)). simpl in Hsplit, Hshows, Hhidden, HP'.
        inversion Hshows as [| |? V ? ? ? Hlink HK HVs|]; subst.
        assert (bs ♯ K) by (intros a ? ?; apply (HK (π a)); solve_renamed π).
        assert (σ <$> (π <$> bs) = bs) as Ebs by (apply permute_zip; [side|apply fmap_length]).
        assert (fixes (λ a, σ (π a)) (bs ++ names (Send m K bs Vs) ++ names P)) as Hundone.
        { intros a ?. destruct (decide (a ∈ bs)) as [Ha|].
          - assert (σ ∘ π <$> bs = id <$> bs) as E%Forall_fmap_ext
              by (by rewrite list_fmap_compose, list_fmap_id).
            by apply (proj1 (Forall_forall _ _) E).
          - rewrite Hπ by side. apply permute_moves_only. side. }
        rewrite (rename_fixed π K) in Hlink, Hhidden by (intros a ?; apply Hπ; side).
        destruct (among_or_other (names (rename π Vs)) (open_names x j)) as (? & ? & ?).
        assert (among_names (names (rename π Vs)) (open_names x j) ≡ₚ π <$> bs) as Eopened
          by (apply NoDup_Permutation; [side..|]; split; intros; side).
        exists (rename σ (nus (other_names (names (rename π Vs)) (open_names x j)) P0)). split.
        + eapply admits_each_of; [by apply Hfound|]. apply admits_only_if.
          { apply bool_decide_eq_true. by rewrite Eopened, fmap_length. }
          apply admits_provided. intros _ _. apply (admits_bind _ _ (π <$> bs));
            [by apply permutations_Permutation|]. apply admits_only_if.
          { apply bool_decide_eq_true. simpl. fold σ. rewrite Ebs, rename_rename. f_equal.
            - apply (rename_unmoved _ _ _ (permute_moves_only _ _)). side.
            - apply rename_fixed. intros a ?. apply Hundone. side. }
          apply admits_provided. intros b Hb%Hlinked; [|done]. apply admits_only_if, admits_one.
          by apply Hb.
        + rewrite <-(rename_fixed (λ a, σ (π a)) P'), <-rename_rename by (intros a ?; apply Hundone;
            side).
          apply structural_rename; [apply _|]. rewrite EP. apply nus_structural; [side|done].
    Qed.
  End exposed.

  Lemma equal_everywhere Ψ P R : P ≈ R → bisimilar Ψ P R.
  Proof.
    intros E%(bisimilar_extend _ Ψ). revert E. apply bisimilar_equivalent.
    by rewrite commutativity, identity.
  Qed.

  Definition successors_in (Ψ : assertion) (y : node) (α : action) : options node :=
    provided (require (forallb (λ b, bool_decide (b ∉ names (Ψ, agent_at y))) (bn α))
      (Rejected NoSuchMove)) (λ _,
      provided (expose Ψ (bn α ++ names α) (node_state y)) (λ x,
        each_of (derivatives x α) (λ R, [node_of 0 R]))).

  Lemma fresh_checked (bs X : list name) why u :
    require (forallb (λ b, bool_decide (b ∉ X)) bs) why = Ok u → bs ## X.
  Proof.
    intros Hall%require_ok b ?%elem_of_list_In. rewrite forallb_forall in Hall.
    by eapply (bool_decide_eq_true_1 (b ∉ X)), Hall.
  Qed.

  Theorem successors_sound Ψ (y z : node) α : Ok z ∈ successors_in Ψ y α →
    bn α ♯ (Ψ, agent_at y) ∧ ∃ P', Ψ ▷ y -[α]-> P' ∧ P' ≈ z.
  Proof.
    intros (? & ?%fresh_checked &
      (x & (? & ? & Hx)%expose_ok & (R & HR & Hz)%in_each_of)%in_provided)%in_provided.
    apply elem_of_list_singleton, symmetry, node_of_ok in Hz. split; [done|].
    eapply derivatives_sound in HR as (P' & ? & E); [|done..]. exists P'.
    split; [done|]. rewrite Hz. by apply structural_bisimilar.
  Qed.

  (** Runs [check] on every successor. *)
  Definition for_successors_in Ψ (y : node) α (check : node → result unit) : result unit :=
    for_all (λ d, d ≫= check) (successors_in Ψ y α).

  Lemma for_nodes_ok (ds : options agent) (check : node → result unit) u R :
    for_all (λ d, d ≫= check) (each_of ds (λ R, [node_of 0 R])) = Ok u → admits ds R →
    ∃ z : node, z ≈ R ∧ check z = Ok tt.
  Proof.
    intros Hall HR. destruct (node_of 0 R) as [z|why] eqn:E.
    - exists z. split; [by eapply node_of_ok|]. eapply admits_all, admits_each_of; [done..|].
      cbv beta. rewrite E. apply admits_one.
    - assert (Stop why ∈ each_of ds (λ R, [node_of 0 R]) ∨
        ∃ why, Stop why ∈ each_of ds (λ R, [node_of 0 R]))
        as [Hin|[? Hin]]; [|by apply (for_all_ok _ _ _ Hall) in Hin..].
      destruct HR as [?|[why' ?]]; [left|right; exists why']; apply elem_of_list_bind; eexists;
        (split; [|done]); simpl; rewrite ?E; left.
  Qed.

  Theorem successors_complete Ψ (y : node) α check u P P' :
    for_successors_in Ψ y α check = Ok u → bisimilar Ψ P y → Ψ ▷ P -[α]-> P' → bn α ♯ P →
    ∃ z : node, bisimilar Ψ P' z ∧ check z = Ok tt.
  Proof.
    unfold for_successors_in, successors_in.
    destruct (require _ _) as [[]|] eqn:Hfresh; [apply fresh_checked in Hfresh|done].
    destruct (expose _ _ _) as [x|] eqn:Hx; [apply expose_ok in Hx as (? & ? & Hx)|done].
    intros Hall E Hstep ?. destruct (bisimilar_answers _ _ _ E _ _ Hstep) as (Q' & HQ & E');
      [side|].
    apply (derivatives_complete _ _ _ _ _ _ Hx Hfresh) in HQ as (R & HR & ?).
    destruct (for_nodes_ok _ _ _ _ Hall HR) as (z & Ez%(equal_everywhere Ψ) & ?).
    exists z. split; [|done]. rewrite E', Ez. by apply structural_bisimilar.
  Qed.

  Definition frame_decides (Ψ : assertion) (y : node) (φ : condition) : result bool :=
    x ← expose Ψ (names φ) (node_state y); decide_in (seen x) φ.

  Lemma frame_decides_ok Ψ (y : node) φ b P :
    frame_decides Ψ y φ = Ok b → bisimilar Ψ P y → b = true ↔ frame_entails Ψ P φ.
  Proof.
    intros (x & (? & ? & Hx)%expose_ok &
      ->%(decide_in_ok _ _ (exposed_view _ _ _ _ _ _ Hx)))%bind_ok E.
    rewrite <-(exposed_entails _ _ _ _ _ _ Hx) by done. by split; apply bisimilar_entails.
  Qed.
End successors.
