(** The form that all obligations about a triple share. The certificate chooses what is owed by a
    tree of tests, since a transition has to be given outright, and not under a double negation. *)
From Psi.checker.symbolic Require Export Triples.

Inductive choice_tree (A : Type) :=
  | Unreachable
  | Branching (condition : demand) (yes no : choice_tree A)
  | Settling (x : A).

Fixpoint tree_demand `{!tabled_calculus} {A} (leaf : A → list demand) (tree : choice_tree A) :
  demand :=
  let implies d e := Fails (Also d (Fails e)) in
  match tree with
  | Unreachable _ => Passes Never []
  | Branching _ d yes no =>
      if is_test d then Also (implies d (tree_demand leaf yes))
        (implies (Fails d) (tree_demand leaf no))
      else Passes Never []
  | Settling _ x => each_demand (leaf x)
  end.

Record plea (A : Type) := Plea {
  (** How many new names it needs. *)
  spare_total : nat;
  plea_tree : choice_tree A;
  plea_argument : Argument.argument;
}.

(** What an attack adds to its triple: variables, names that it opens, and what is known of them. *)
Record challenge := Challenge {
  variables_below : nat;
  challenge_opens : list name;
  challenge_facts : list demand;
}.

Section obligations.
  Context `{!tabled_calculus} (free : nat) (start : written).

  Definition confined (t : triple) : valuation := overlaid Name (triple_width free t) [].
  Definition present_stage (t : triple) : nat := S (last_stage t).

  Definition hidden_in (c : challenge) (spares : nat) : list name :=
    challenge_opens c ++ seq (variables_below c) spares.

  Definition obliged (t : triple) (c : challenge) (spares : nat) : demand → obligation :=
    Obligation (hidden_in c spares)
      (restate (confined t) (λ i, era start (i `min` last_stage t)) (triple_constraint t) ::
       challenge_facts c ++ kept_from (challenge_opens c) (seq 0 (triple_width free t)) ++
       kept_from (seq (variables_below c) spares) (seq 0 (variables_below c)) ++
       all_differ (hidden_in c spares)).

  Definition upheld_by {A} t c (leaf : list name → A → list demand) (p : plea A) : bool :=
    discharges free
      (obliged t c (spare_total A p)
        (tree_demand (leaf (hidden_in c (spare_total A p))) (plea_tree A p)))
      (plea_argument A p).

  Context `{!well_behaved} (Hstart : names (start : assertion) ⊆ seq 0 free).

  Lemma tree_demand_ok {A} τ envs (leaf : A → list demand) tree :
    met τ envs (tree_demand leaf tree) → ∃ x, Forall (met τ envs) (leaf x).
  Proof.
    induction tree as [|d yes IHyes no IHno|x]; cbn [tree_demand];
      [intros []| |intros ?%met_each; eauto].
    destruct (is_test d) eqn:E; [|intros []]. cbn [met]. intros [].
    destruct (test_decided τ envs d E); [apply IHyes|apply IHno]; apply met_stable; tauto.
  Qed.

  Lemma confined_names t (P : agent) : names (subst (confined t) P) ⊆ seq 0 (triple_width free t).
  Proof.
    intros b (a & _ & Hb)%names_subst. unfold confined, overlaid in Hb. apply elem_of_seq.
    destruct (Nat.ltb_spec a (triple_width free t)); [apply elem_of_names_Name in Hb; lia|].
    destruct (a - _); by apply elem_of_nil in Hb.
  Qed.

  Section instance.
    Context t σ past Ψ (Ht : instantiates free start t σ past Ψ).

    Lemma confined_at τ a : agree_below (triple_width free t) σ τ → subst τ (confined t a) = σ a.
    Proof.
      intros E. unfold confined, overlaid.
      destruct (Nat.ltb_spec a (triple_width free t)); [by apply E|].
      rewrite (instance_beyond _ _ _ _ _ _ Ht) by done. by destruct (a - _).
    Qed.

    Lemma confined_agent τ (P : agent) :
      agree_below (triple_width free t) σ τ → subst τ (subst (confined t) P) = subst σ P.
    Proof. intros. rewrite subst_subst. apply subst_ext. intros. by apply confined_at. Qed.

    (** What holds once the spare names have been chosen. *)
    Record staged (Z : list name) (τ : valuation) envs (hidden : list name) : Prop := {
      staged_valued : all_values τ;
      staged_free : fixes_free free τ;
      staged_triple : agree_below (triple_width free t) σ τ;
      staged_hidden : distinct_names τ hidden;
      staged_distinct : NoDup hidden;
      staged_new : (named τ <$> hidden) ## Z;
      staged_present : Ψ ≃ asserted τ envs (era start (present_stage t));
    }.

    (** The attacker's names must avoid [Y]. The spare ones are chosen last, new to everything. *)
    Theorem upheld_by_ok {A} (Z : list name) : ∃ Y :
      list name, ∀ c leaf (p : plea A) σ' (B : list name),
      upheld_by t c leaf p = true → triple_width free t ≤ variables_below c →
      agree_below (triple_width free t) σ σ' → all_values σ' → NoDup B → B ## Y →
      (∀ τ, agree_below (variables_below c) σ' τ → τ <$> challenge_opens c = Name <$> B) →
      ∃ τ envs hidden, agree_below (variables_below c) σ' τ ∧ challenge_opens c ⊆ hidden ∧
        staged Z τ envs hidden ∧
        (Forall (met τ envs) (challenge_facts c) → ∃ x, Forall (met τ envs) (leaf hidden x)).
    Proof.
      pose proof Ht as [Hσ Hfree _ E0 Hgrows Hpresent Hconstraint].
      destruct (extensions_exist free start Hstart _ _ _ E0 Hgrows Hpresent) as (Es & _ & HEs).
      exists (Z ++ names Es ++ names (σ <$> seq 0 (triple_width free t))).
      intros [top hs facts] leaf [k tree a] σ' B Hp ? Eσ Hσ' ? ? HB. unfold upheld_by in Hp.
      cbn [variables_below challenge_opens challenge_facts spare_total plea_tree plea_argument] in
        *.
      destruct (fresh_names k (B ++ Z ++ names Es ++ names (σ' <$> seq 0 top))) as (S & Ek & ? & ?).
      pose proof (overlaid_below σ' top (Name <$> S)) as Eτ.
      pose proof (overlaid_at σ' top (Name <$> S) _ (λ _ _, eq_refl)) as HS.
      assert (all_values (overlaid σ' top (Name <$> S))) as Hτ.
      { apply overlaid_valued, Forall_fmap, Forall_true; [done|constructor]. }
      revert Eτ HS Hτ. rewrite fmap_length, Ek. generalize (overlaid σ' top (Name <$> S)).
      intros τ Eτ HS Hτ. specialize (HB τ Eτ). set (envs i := default 𝟏 (Es !! i)).
      assert (agree_below (triple_width free t) σ τ) as Et by (by eapply agree_below_trans).
      assert (fixes_free free τ) by (eapply agree_below_trans; [|done..]; unfold triple_width; lia).
      destruct (HEs τ envs) as [? Hpast]; [done|unfold envs; by intros i ? ->|].
      assert (τ <$> hs ++ seq top k = Name <$> B ++ S) as Eall by (by rewrite !fmap_app, HB, HS).
      assert (NoDup (B ++ S)) as Hdistinct by side.
      pose proof (distinct_names_intro _ _ _ Eall Hdistinct) as Hhidden.
      apply named_all in Eall, HB, HS. exists τ, envs, (hs ++ seq top k).
      split_and!; [done|side|split; [done..| |rewrite Eall; side|done]|].
      { rewrite <-Eall in Hdistinct. by apply NoDup_fmap_1 in Hdistinct. }
      assert (∀ n υ, agree_below n υ τ → τ <$> seq 0 n = υ <$> seq 0 n) as Hbelow.
      { intros n υ E. apply Forall_fmap_ext, Forall_seq. intros. apply E. lia. }
      intros Hfacts. apply (tree_demand_ok _ _ _ tree), (discharges_ok _ _ _ _ _ Hp); [done..| |].
      - intros i. change ((named τ <$> hs ++ seq top k) ♯ envs i). rewrite Eall. unfold envs.
        destruct (Es !! i) eqn:E; [apply elem_of_list_lookup_2, names_element in E|];
          cbn [default from_option id]; side.
      - apply Forall_cons_2; [|repeat apply Forall_app_2; [done| | |by apply all_differ_ok]].
        + revert Hconstraint. apply restate_ok; [intros b; by rewrite confined_at|].
          intros i. symmetry. apply Hpast. lia.
        + apply (kept_from_ok _ _ _ Hhidden Hτ); cbn [challenge_opens]; [side|].
          rewrite HB, (Hbelow _ _ Et). side.
        + apply (kept_from_ok _ _ _ Hhidden Hτ); cbn [variables_below]; [side|].
          rewrite HS, (Hbelow _ _ Eτ). side.
    Qed.
  End instance.
End obligations.
