(** The procedures of this folder, as the oracle and the logic of a model's instance. *)
From Psi.checker.data Require Export Support Channels Composition.

Global Instance cell_eq_dec : EqDecision cell.
Proof. solve_decision. Defined.
Global Instance written_eq_dec : EqDecision written.
Proof. solve_decision. Defined.
Global Instance negation_free_dec φ : Decision (negation_free φ).
Proof. induction φ; simpl; apply _. Defined.

Section oracle.
  Context (D : declarations) (fuel : nat).
  Notation value := (is_value D blank).

  (** The [K] with p(V, K), or with p(K, V) if [V] comes second. *)
  Definition partners_by (rows : list row) (p : nat) (second : bool) (V : term) :
    result (list term) :=
    answers ← answer D rows fuel (p, if second then [None; Some V] else [Some V; None]);
    Ok (Vs ← answers;
        let K := argument Vs (if second then 0 else 1) in
        if decide (Vs = if second then [K; V] else [V; K]) then [K] else []).

  Definition outer (k : nat) : assignment := λ a, if Nat.ltb a k then None else Some (Name (a - k)).

  Definition binding (sorts : list data_sort) (Vs : list term) (e : assignment) :=
    let variables := seq 0 (length sorts) in
    let Ls := total e <$> variables in
    _ ← require (assigns e variables) (Uncovered UnboundVariable);
    Ok (if decide (Forall2 (λ s L, in_sort L s = true) sorts Ls ∧ names Ls ⊆ names Vs)
        then [Ls] else []).

  Definition pattern_bindings (sorts : list data_sort) (Ns Vs : list term) :=
    Ws ← traverse (evaluate D blank fuel) Vs;
    if decide (Ws = Vs)
    then each (unify D blank fuel) Ns Vs (outer (length sorts)) ≫= gather (binding sorts Vs)
    else Ok [].

  Definition oracle_of : @oracle (instance_of D) := @Build_oracle (instance_of D)
    (evaluate D blank fuel)
    (decide_yields D fuel [])
    (λ m, partners_by [] (if m then 0 else 1) false)
    (λ m, partners_by [] (if m then 0 else 2) true)
    pattern_bindings
    (λ s, match s with AnyName => AllNames | _ => from_option Listed Unlisted (members s) end)
    formula_eq_dec written_eq_dec data_sort_eq_dec.

  Context `{!safe_rewrites D}.

  Lemma partners_by_ok rows `{!evaluated D rows} p second V Ks K :
    value V → partners_by rows p second V = Ok Ks →
    K ∈ Ks ↔ value K ∧ yields D (reading rows) (Atom p (if second then [K; V] else [V; K])).
  Proof.
    intros ? (answers & E & [= <-])%bind_ok. trans ((if second then [K; V] else [V; K]) ∈ answers).
    - rewrite elem_of_list_bind. split; [intros (Vs & HK & ?); case_decide as EVs|].
      + apply elem_of_list_singleton in HK as ->. by rewrite <-EVs.
      + by apply elem_of_nil in HK.
      + intros. eexists. split; [|done]. destruct second; rewrite decide_True by done; left.
    - set (Vs := if second then _ else _).
      assert (Vs ∈ answers ↔ derived D (reading rows) p Vs) as HVs
        by (apply (answer_ok D rows fuel _ _ _ _ E); destruct second; repeat constructor).
      assert (Forall value Vs ↔ value K) as <-
        by (destruct second; unfold Vs; rewrite !Forall_cons, Forall_nil; tauto).
      split.
      + intros Hin%HVs. pose proof (derived_values _ _ _ _ Hin). rewrite yields_atom by done. tauto.
      + intros [? Hφ]. rewrite yields_atom, <-HVs in Hφ by done. by apply dec_stable.
  Qed.

  Lemma pattern_bindings_ok sorts Ns Vs Lss Ls :
    pattern_bindings sorts Ns Vs = Ok Lss → Ls ∈ Lss ↔ @accepts (instance_of D) sorts Ns Ls Vs.
  Proof.
    (* What is not a list of values is never accepted. Otherwise the unifier is sound and complete,
       with the names beyond the binders held fixed. *)
    intros (Ws & HWs%evaluate_all_ok & E)%bind_ok. case_decide as Hne; cycle 1.
    { succeeded. split; [by intros ?%elem_of_nil|]. intros (_ & ?%evaluates_values & _).
      destruct Hne. symmetry. by apply (values_evaluate D blank). }
    subst. apply bind_ok in E as (es & E & [Hall Hany]%gather_ok).
    apply (unify_all_ok D blank) in E as [Hsound Hcomplete]; [|by eapply evaluates_values|];
      cycle 1.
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

  Definition logic_of : @logic (instance_of D) := @Build_logic (instance_of D)
    (λ A, rows ← rows_of D fuel A;
          Ok (@View (instance_of D) (decide_yields D fuel rows) (partners_by rows 1 false)))
    (λ A B, match rows_of D fuel A, rows_of D fuel B with
            | Ok rs, Ok ss => same_rows rs ss
            | _, _ => false
            end)
    (λ φ, bool_decide (negation_free φ)).

  Lemma logic_sound : @sound_logic (instance_of D) logic_of.
  Proof.
    split; simpl.
    - intros A w (rows & [HA ?]%rows_of_ok & [= <-])%bind_ok; [|done]. split.
      + intros φ b. rewrite (entails_yields D _ _ _ HA). apply decide_yields_ok; apply _.
      + intros V Ks K. rewrite (entails_yields D _ _ _ HA). apply (partners_by_ok rows 1 false).
    - intros A B. destruct (rows_of D fuel A) eqn:EA, (rows_of D fuel B) eqn:EB; try done.
      apply rows_of_ok in EA as [HA _], EB as [HB _]; [|done..]. intros E φ.
      rewrite (entails_yields D _ _ _ HA), (entails_yields D _ _ _ HB).
      by apply yields_same, same_rows_ok.
    - intros φ. apply bool_decide_eq_true_1.
  Qed.

  Context (Hrequisites : @requisites (instance_of D)).

  Lemma oracle_reliable : @reliable (instance_of D) oracle_of.
  Proof. split; [done|apply evaluate_ok|apply pattern_bindings_ok]. Qed.

  Lemma oracle_correct : compose_rules D = [] → @correct (instance_of D) oracle_of.
  Proof.
    intros Hnone. pose proof (λ A φ, entails_yields D A blank φ (denotes_blank D A Hnone)) as Hunit.
    assert (evaluated D []) by (by intros ? ? ? ?%elem_of_nil).
    split.
    - apply oracle_reliable.
    - intros A φ. by rewrite !Hunit.
    - done.
    - intros φ b. rewrite Hunit. by apply (decide_yields_ok D fuel []).
    - intros [] V Ks K; rewrite Hunit; by apply (partners_by_ok [] _ false).
    - intros [] V Ks K; rewrite Hunit; by apply (partners_by_ok [] _ true).
    - intros s V HV. pose proof (λ Vs E, members_ok s Vs V E HV) as Hmember.
      destruct s; try done; cbn - [members].
      + destruct V; by eauto.
      + destruct (members _); [|done]. split; [auto|by destruct V].
      + destruct (members _); [|done]. split; [auto|by destruct V as [| |? []]].
  Qed.
End oracle.
