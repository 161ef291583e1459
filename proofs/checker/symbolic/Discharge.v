(** An obligation says that some demands imply another. The ground checker discharges it. *)
From Psi.checker.symbolic Require Export Grounding Products.

Record obligation := Obligation {
  (** They stand for distinct names that none of the unknown assertions has. *)
  hidden_variables : list name;
  supposed : list demand;
  owed : demand;
}.

Definition table_for (o : obligation) : list backdrop := backdrop_table (owed o :: supposed o).

Section discharge.
  Context `{!tabled_calculus} (free : nat).

  Definition known_for (o : obligation) : list claim :=
    map (grounded free (table_for o)) (supposed o) ++ literal_claims free (table_for o) ++
    (hidden_variables o ≫= hiding_claims free) ++
    rewriting_claims signature ++ inversion_claims signature ++ product_claims signature.

  Definition discharges (o : obligation) (a : Argument.argument) : bool :=
    concludes signature (situation_of (table_for o)) (known_for o) (inductions a)
      (grounded free (table_for o) (owed o)) (closing a).

  Context `{!well_behaved}.
  Notation denotes := (denotes signature).

  Lemma worlds_exist (meaning : backdrop → assertion) table : ¬ ¬ ∃ Ts, Forall natural Ts ∧
    ∀ s, s ∈ table → denotes (meaning s) (numbered Ts (world_of table s)) ∧
      finite signature (numbered Ts (world_of table s)).
  Proof.
    unfold world_of. destruct (compose_rules signature) eqn:E.
    { intros []. exists []. split; [done|]. split; [|exists []]; by apply denotes_blank. }
    induction table as [|t table IH]; intros Hno.
    { apply Hno. exists []. split; [done|by intros ? ?%elem_of_nil]. }
    apply IH. intros (Ts & ? & HTs). apply (denoted _ calculus_meets (meaning t)).
    intros (T & ? & ?). apply Hno. exists (T :: Ts).
    split; [constructor; eauto using finite_natural|]. intros s Hs. cbn [place_among].
    case_decide; [by subst|]. apply HTs. by apply elem_of_cons in Hs as [|].
  Qed.

  Lemma denotes_composes A B L R T :
    denotes A L → denotes B R → denotes (Composed A B) T → composes signature L R T.
  Proof.
    intros HL HR (L' & R' & HL' & HR' & HT).
    assert (∀ t Vs n, combined signature L R t Vs n ↔ combined signature L' R' t Vs n) as E
      by (split; apply combined_same; by eapply denotes_unique).
    intros t Vs. setoid_rewrite E. apply HT.
  Qed.

  (** Otherwise every new name could take the place of [a], and the table would not be finite. *)
  Lemma keys_are_named (A : written) T (parts : list term) t (Vs : list term) :
    denotes A T → (∀ Vs, (0 < T t Vs)%Z → Forall (.∈ parts) Vs) → (0 < T t Vs)%Z →
    names Vs ⊆ names A.
  Proof.
    intros HT Hparts Hset a Ha. apply dec_stable. intros ?.
    destruct (fresh_name (names A ++ names parts)) as [c [HA Hc]%not_elem_of_app].
    assert (∀ x, swap a c (swap a c x) = x) as Htwice
      by (intros x; unfold swap; repeat case_decide; congruence).
    assert (mirrored (swap a c) (swap a c) T (carry (swap a c) T)) as Hmirror.
    { apply (mirrored_carry _ _ blank blank). by split. }
    pose proof (denotes_rename _ _ _ _ _ _ Hmirror HT) as HT'.
    rewrite (rename_unmoved _ _ A (swap_moves_only a c)) in HT' by side.
    rewrite (denotes_unique _ _ _ _ HT HT') in Hset. apply Hparts in Hset.
    assert (c ∈ names (rename (swap a c) Vs)) as (V & HcV & HV)%elem_of_names_list.
    { apply names_rename. exists a. unfold swap. by rewrite decide_True. }
    apply Hc. revert HcV. apply names_element. by eapply (proj1 (Forall_forall _ _) Hset).
  Qed.

  Lemma parts_avoiding (B : list name) W worlds parts : lists_parts W worlds parts →
    (∀ w, w ∈ Theory.given W → ∃ A : written, denotes A (worlds w) ∧ B ♯ A) →
    ∃ parts, lists_parts W worlds parts ∧ B ♯ parts.
  Proof.
    intros [Hkeys Harguments] Hgiven. exists (filter (λ V : term, Forall (.∉ names V) B) parts).
    assert (∀ Vs : list term, B ♯ Vs → Forall (.∈ parts) Vs →
      Forall (.∈ filter (λ V : term, Forall (.∉ names V) B) parts) Vs) as Hkept.
    { intros Vs HB. rewrite !Forall_forall. intros Hall V HV. apply elem_of_list_filter.
      split; [|auto]. apply Forall_forall. apply names_element in HV. intros b ?. side. }
    split; [split|].
    - intros w t Vs Hw Hset. destruct (Hgiven w Hw) as (A & HA & ?).
      pose proof (keys_are_named _ _ parts t Vs HA (λ Vs, Hkeys w t Vs Hw) Hset).
      apply Hkept; [side|eauto].
    - intros f Vs [HB ?]%elem_of_list_filter. rewrite Forall_forall in HB. apply Hkept; eauto.
    - intros b ? (V & ? & [HB _]%elem_of_list_filter)%elem_of_names_list.
      rewrite Forall_forall in HB. by apply (HB b).
  Qed.

  (** The worlds are the tables of the backdrops, and the mentioned terms avoid the hidden names. *)
  Theorem discharges_ok o a τ envs : discharges o a = true → all_values τ → fixes_free free τ →
    distinct_names τ (hidden_variables o) → (∀ i, (named τ <$> hidden_variables o) ♯ envs i) →
    Forall (met τ envs) (supposed o) → met τ envs (owed o).
  Proof.
    intros Ha Hτ Hfree Hnames Hfresh Hsupposed. apply met_stable. intros Hno.
    destruct calculus_stratified as [ranks Hranks]. set (table := table_for o) in *.
    apply (worlds_exist (asserted τ envs) table). intros (Ts & Hnatural & HTs).
    assert (∀ s, s ∈ table → denotes (asserted τ envs s) (numbered Ts (world_of table s)))
      as Hworlds by apply HTs.
    assert (arranged signature (situation_of table) (numbered Ts)) as HW.
    { split; [done| |apply Forall_forall..|constructor|constructor].
      - intros w. unfold numbered. rewrite nth_lookup. destruct (_ !! w) eqn:E; [|done].
        apply (Forall_lookup_1 natural (blank :: Ts) w); [by constructor|done].
      - intros w ([] & Hs & [= <-])%elem_of_list_omap. by apply HTs.
      - intros j ([| |s t] & Hs%Hworlds & E)%elem_of_list_omap; [done..|].
        case_decide as Hst; [|done]. injection E as <-. destruct Hst as [?%Hworlds ?%Hworlds].
        by eapply denotes_composes. }
    apply (parts_exist signature _ _ HW). intros [? Hparts].
    apply (parts_avoiding (named τ <$> hidden_variables o)) in Hparts as (parts & Hparts & Hnew);
      [|intros w ([i| |] & Hs%Hworlds & [= <-])%elem_of_list_omap; exists (envs i); split;
        [done|apply Hfresh]].
    pose proof (λ d Hd, grounded_ok free table τ Hτ Hfree envs Ts parts Hworlds d
      (backdrop_table_ok _ d Hd)) as Hgrounded.
    apply Hno, Hgrounded; [left|].
    apply (concludes_ok _ _ _ Hranks (rules_expressible _) _ _ HW Hparts τ Hτ _ _ _ _ Ha).
    repeat apply Forall_app_2.
    - rewrite Forall_forall in Hsupposed. apply Forall_map, Forall_forall. intros d ?.
      apply Hgrounded; [by right|auto].
    - by eapply literal_claims_ok.
    - apply Forall_bind, Forall_forall. intros h Hh.
      eapply hiding_claims_ok; [done..|by apply Hnames|].
      intros ?. by eapply Hnew; [apply elem_of_list_fmap_1|].
    - exact (rewriting_claims_ok signature Ts parts τ Hτ).
    - exact (inversion_claims_ok signature Ts parts τ Hτ).
    - exact (product_claims_ok signature (numbered Ts) parts τ).
  Qed.
End discharge.
