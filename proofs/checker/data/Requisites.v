(** The instance of a model that passes [check_requisites] meets the requisites, and the
    procedures of this folder are a correct oracle for it. *)
From Psi.checker.data Require Export Support Channels.

Section equivariance.
  Context (D : declarations).

  Lemma in_sort_rename ρ V s : in_sort D (rename ρ V) s = in_sort D V s.
  Proof.
    destruct s; try by destruct V as [| |? []]. simpl.
    induction V as [| |f Ms IH] using term_nested_ind; [done..|].
    change (rename ρ (App f Ms)) with (App f (rename ρ <$> Ms)). simpl. rewrite fmap_length.
    f_equal.
    induction IH; csimpl; congruence.
  Qed.

  Lemma passes_rename π t Vs : permutation π → passes D t Vs → passes D t (rename π Vs).
  Proof.
    intros (π' & ? & _). destruct t; try done.
    3-6: by destruct Vs as [|[] [|[] []]].
    - destruct Vs as [|? [|? []]]; try done. by intros ->.
    - destruct Vs as [|V [|W []]]; try done. intros ? E%(f_equal (rename π')).
      change (rename π' (rename π V) = rename π' (rename π W)) in E. by rewrite !rename_cancel in E.
    - destruct Vs as [|V [|W []]]; try done.
      intros HVW b (a & ?%HVW & ->)%(names_rename π V). apply (names_rename π W). eauto.
    - destruct Vs as [|V []]; try done. simpl. by rewrite <-(in_sort_rename π).
  Qed.

  Definition closed_under_permutation (below : formula → Prop) : Prop :=
    ∀ π φ, permutation π → below φ → below (rename π φ).

  Lemma satisfies_rename π (I J : interpretation) below φ :
    permutation π → closed_under_permutation below → (∀ p Vs, I p Vs → J p (rename π Vs)) →
    satisfies D I below φ → satisfies D J below (rename π φ).
  Proof.
    intros Hπ Hbelow HI. induction φ as [t Ms|p Ms|φ _|φ IH1 ψ IH2|φ IH1 ψ IH2].
    1,2: intros (Vs & ? & ?); exists (rename π Vs);
      split; [by apply (evaluates_all_rename D π)|auto using passes_rename].
    - intros Hφ Hπφ. apply Hφ. destruct Hπ as (π' & ? & ?).
      rewrite <-(rename_cancel π π' φ) by done. apply Hbelow; [by exists π|done].
    - intros []. split; [by apply IH1|by apply IH2].
    - intros []; [left; by apply IH1|right; by apply IH2].
  Qed.

  Lemma stage_rename n : closed_under_permutation (stage D n).
  Proof.
    induction n as [|n IH]; intros π φ ?; [done|]. apply satisfies_rename; [done..|].
    intros p Vs Hp. apply (Hp (λ p Vs, least D (stage D n) p (rename π Vs))).
    intros q Ws (r & σ & ? & ? & Hσ & ? & ?). apply least_closed. exists r, (λ a, rename π (σ a)).
    rewrite <-!rename_subst. split_and!; [done|done| |by apply evaluates_all_rename|].
    - intros a. by apply evaluates_rename.
    - by apply (satisfies_rename π (λ p Vs, least D (stage D n) p (rename π Vs))).
  Qed.

  Lemma instance_equivariant : @equivariant (instance_of D).
  Proof.
    split; try done.
    - apply formula_nominal.
    - split; try done. intros. change (b ∈ [] ↔ ∃ a : name, a ∈ [] ∧ b ∈ names (σ a)). set_solver.
    - intros π Ψ φ ? [n Hn]. exists n. intros. by apply stage_rename, Hn.
    - intros π φ _. simpl. induction φ; try done; intros []; split; auto.
    - intros. by apply evaluates_rename.
    - intros π V s _. simpl. by rewrite in_sort_rename.
  Qed.
End equivariance.

Global Instance safe_dec r : Decision (safe r).
Proof. unfold safe. apply _. Defined.

Definition check_requisites (D : declarations) : result unit :=
  _ ← require (bool_decide (Forall safe (rewrite_rules D))) (Uncovered UnboundInRewrite);
  _ ← require (channel_laws D) (Uncovered NoChannelLaws);
  let flows := established_flows D in
  _ ← require (bool_decide ((1, [0], 1) ∈ flows)) (Uncovered NoOutputSupport);
  require (bool_decide ((2, [1], 0) ∈ flows)) (Uncovered NoInputSupport).

Lemma checked_safe D u : check_requisites D = Ok u → safe_rewrites D.
Proof. unfold check_requisites. intros. succeeded. by eapply bool_decide_eq_true_1. Qed.

Lemma entailed_atom D `{!safe_rewrites D} p Vs : Forall (is_value D) Vs →
  entailed D (Atom p Vs) ↔ ∃ n, ∀ m, n ≤ m → least D (stage D m) p Vs.
Proof.
  intros ?. split; intros [n Hn].
  - exists n. intros. apply stage_atom, Hn; auto.
  - exists (S n). intros [|m] ?; [lia|]. apply stage_atom, Hn; auto with lia.
Qed.

Lemma checked_requisites D u : check_requisites D = Ok u → @requisites (instance_of D).
Proof.
  intros Hcheck. pose proof (checked_safe _ _ Hcheck). unfold check_requisites in Hcheck. succeeded.
  split; [split; try done|..]; simpl.
  - apply instance_equivariant.
  - intros _ M N ? ?. rewrite !entailed_atom by auto. intros [n ?]. eauto using least_symmetric.
  - intros _ M N L ? ? ?. rewrite !entailed_atom by auto. intros [n Hn] [k Hk]. exists (n + k).
    intros. eapply least_transitive; [done..|apply Hn; lia|apply Hk; lia].
  - intros _. exists 1. intros [|m] ?; [lia|]. by exists [].
  - by apply evaluates_functional.
  - apply evaluates_value.
  - intros _ M K ? ?. apply (flow_entailed D 1 0 1 [M; K]); [by eapply bool_decide_eq_true_1|auto].
  - intros _ K M ? ?. apply (flow_entailed D 2 1 0 [K; M]); [by eapply bool_decide_eq_true_1|auto].
Qed.

Section oracle.
  Context (D : declarations) (fuel : nat).

  (** The [K] with p(V, K), or with p(K, V) if [V] comes second. *)
  Definition partners_by (p : nat) (second : bool) (V : term) : result (list term) :=
    answers ← answer D fuel (p, if second then [None; Some V] else [Some V; None]);
    Ok (Vs ← answers;
        let K := argument Vs (if second then 0 else 1) in
        if decide (Vs = if second then [K; V] else [V; K]) then [K] else []).

  Definition outer (k : nat) : assignment := λ a, if Nat.ltb a k then None else Some (Name (a - k)).

  Definition binding (sorts : list data_sort) (Vs : list term) (e : assignment) :=
    let variables := seq 0 (length sorts) in
    let Ls := total e <$> variables in
    _ ← require (assigns e variables) (Uncovered UnboundVariable);
    Ok (if decide (Forall2 (λ s L, in_sort D L s = true) sorts Ls ∧ names Ls ⊆ names Vs)
        then [Ls] else []).

  Definition pattern_bindings (sorts : list data_sort) (Ns Vs : list term) :=
    Ws ← traverse (evaluate D fuel) Vs;
    if decide (Ws = Vs)
    then each (unify D fuel) Ns Vs (outer (length sorts)) ≫= gather (binding sorts Vs) else Ok [].

  Definition oracle_of : @oracle (instance_of D) := @Build_oracle (instance_of D)
    (evaluate D fuel)
    (decide_formula D fuel)
    (λ m, partners_by (if m then 0 else 1) false)
    (λ m, partners_by (if m then 0 else 2) true)
    pattern_bindings
    (λ s, match s with AnyName => AllNames | _ => from_option Listed Unlisted (members s) end)
    formula_eq_dec data_sort_eq_dec.

  Context `{!safe_rewrites D}.

  Lemma partners_by_ok p second V Ks K : is_value D V → partners_by p second V = Ok Ks →
    K ∈ Ks ↔ is_value D K ∧ entailed D (Atom p (if second then [K; V] else [V; K])).
  Proof.
    intros ? (answers & E & [= <-])%bind_ok. trans ((if second then [K; V] else [V; K]) ∈ answers).
    - rewrite elem_of_list_bind. split; [intros (Vs & HK & ?); case_decide as EVs|].
      + apply elem_of_list_singleton in HK as ->. by rewrite <-EVs.
      + by apply elem_of_nil in HK.
      + intros. eexists. split; [|done]. destruct second; rewrite decide_True by done; left.
    - rewrite (answer_ok D fuel _ _ _ _ E) by (destruct second; repeat constructor).
      destruct second; rewrite !Forall_cons, Forall_nil; tauto.
  Qed.

  Lemma pattern_bindings_ok sorts Ns Vs Lss Ls :
    pattern_bindings sorts Ns Vs = Ok Lss → Ls ∈ Lss ↔ @accepts (instance_of D) sorts Ns Ls Vs.
  Proof.
    intros (Ws & HWs%evaluate_all_ok & E)%bind_ok. case_decide as Hne; cycle 1.
    { succeeded. split; [by intros ?%elem_of_nil|]. intros (_ & ?%evaluates_values & _).
      destruct Hne. symmetry. by apply (values_evaluate D). }
    subst. apply bind_ok in E as (es & E & [Hall Hany]%gather_ok).
    apply (unify_all_ok D) in E as [Hsound Hcomplete]; [|by eapply evaluates_values|]; cycle 1.
    { intros a V. unfold outer. case_match; intros [= <-]; constructor. }
    split.
    - intros (e & ? & [Hn%normal_total Hσ]%Hsound & Hb & HLs)%Hany. unfold binding in Hb. succeeded.
      case_decide as Hsorts; [|by apply elem_of_nil in HLs].
      apply elem_of_list_singleton in HLs as ->.
      destruct (Hσ (total e)) as [Houter HVs]; auto using agrees_total. split_and!; [| |tauto].
      + rewrite Forall2_fmap_r in *. eapply Forall2_impl; [apply Hsorts|]. split; [apply Hn|done].
      + unfold instantiate. erewrite subst_ext; [exact HVs|]. intros a _.
        rewrite list_lookup_fmap, fmap_length, seq_length. destruct (Nat.ltb_spec a (length sorts)).
        * by rewrite lookup_seq_lt.
        * rewrite lookup_seq_ge by done. symmetry. apply Houter. unfold outer.
          destruct (Nat.ltb_spec a (length sorts)); [lia|done].
    - intros (Htakes & HVs & ?). pose proof (Forall2_length _ _ _ Htakes) as Hlength.
      edestruct Hcomplete as (e & He & Hσ); [| |exact HVs|].
      { intros a. destruct (Ls !! a) eqn:E; [|constructor].
        by destruct (Forall2_lookup_r _ _ _ _ _ Htakes E) as (? & _ & ? & _). }
      { intros a V. unfold outer. destruct (Nat.ltb_spec a (length sorts)); intros [= <-].
        simpl in Hlength. by rewrite lookup_ge_None_2, <-Hlength by lia. }
      destruct (Hall e He) as (? & Hb & Hsub). apply Hsub. unfold binding in Hb. succeeded.
      replace (total e <$> seq 0 (length sorts)) with Ls.
      { rewrite decide_True; [left|]. split; [|done]. eapply Forall2_impl; [done|].
        by intros ? ? []. }
      simpl in Hlength. apply (list_eq_same_length _ _ (length sorts));
        [by rewrite fmap_length, seq_length|done|].
      intros i L L' ? Hi. rewrite list_lookup_fmap, lookup_seq_lt by done. intros [= <-].
      erewrite <-assigns_total; [|done..|apply elem_of_seq; lia]. simpl. by rewrite Hi.
  Qed.
End oracle.

Lemma oracle_correct D fuel u :
  check_requisites D = Ok u → @correct (instance_of D) (oracle_of D fuel).
Proof.
  intros Hcheck. pose proof (checked_safe _ _ Hcheck). split.
  - by eapply checked_requisites.
  - by intros [].
  - apply evaluate_ok.
  - by apply decide_formula_ok.
  - intros [] V Ks K; by apply (partners_by_ok D fuel _ false).
  - intros [] V Ks K; by apply (partners_by_ok D fuel _ true).
  - by apply pattern_bindings_ok.
  - intros s V HV. pose proof (λ Vs E, members_ok D s Vs V E HV) as Hmember.
    destruct s; try done; cbn - [members].
    + destruct V; by eauto.
    + destruct (members _); [|done]. split; [auto|by destruct V].
    + destruct (members _); [|done]. split; [auto|by destruct V as [| |? []]].
Qed.
