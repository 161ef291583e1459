(** A triple stands for a set of related agents and environments. A junction shows that a pair of
    configurations is in one. *)
From Psi.checker.symbolic Require Export Answering Discharge.

(** Not the order on assignments, which has the same name. *)
Local Notation extends := Data.extends.

Section triples.
  Context `{!tabled_calculus} (free : nat) (start : written).

  (** The defender answers the attacker. The constraint speaks of the environments of stages 0 to
      [last_stage]: the first is [start], each extends the one before, and so does the present. *)
  Record triple := Triple {
    (** Its variables follow the statement's names. *)
    variable_total : nat;
    last_stage : nat;
    triple_constraint : demand;
    attacker_of : agent;
    defender_of : agent;
  }.

  Definition triple_width (t : triple) : nat := free + variable_total t.

  (** The environment of a stage, where each extension is unknown. *)
  Fixpoint era (i : nat) : backdrop :=
    match i with 0 => Specified start | S i => jointly (era i) (Unspecified i) end.

  Record junction := Junction {
    triple_reached : nat;
    variable_terms : list term;
    (** Which stage each of its own is, from 1 on. *)
    stages_kept : list nat;
    shed_assertions : list written;
    attacker_tidying : list tidying * list tidying;
    defender_tidying : list tidying * list tidying;
  }.

  Definition putting (t : triple) (Ms : list term) : valuation :=
    λ a, if Nat.ltb a (triple_width t) then overlaid Name free Ms a else Int 0.

  Definition beside (As : list written) (P : agent) : agent :=
    foldr (λ (A : assertion) P, Assert A ∥ P) P As.

  Context (triples : list triple).

  Definition joined_to (hidden : list name) (present : nat) (j : junction) (s s' : configuration) :=
    match triples !! triple_reached j with
    | Some t =>
        let θ := putting t (variable_terms j) in
        let stage i := era (present `min` max_list (take (i `min` last_stage t) (stages_kept j))) in
        let side P : configuration := ([], [beside (shed_assertions j) (subst θ P)]) in
        restate θ stage (triple_constraint t) ::
        converge hidden (attacker_tidying j) s (side (attacker_of t)) ++
        converge hidden (defender_tidying j) s' (side (defender_of t))
    | None => insist false
    end.

  Context `{!well_behaved} (Hstart : names (start : assertion) ⊆ seq 0 free).

  Record instantiates (t : triple) (σ : valuation) (past : nat → assertion) Ψ : Prop := {
    instance_valued : all_values σ;
    instance_free : fixes_free free σ;
    instance_beyond a : triple_width t ≤ a → σ a = Int 0;
    instance_start : past 0 ≃ start;
    instance_grows i : extends (past (S i)) (past i);
    instance_present : extends Ψ (past (last_stage t));
    instance_constraint : met σ (λ i, past (i `min` last_stage t)) (triple_constraint t);
  }.

  Definition in_triples : agent_relation := λ Ψ P Q, P = Q ∨ ∃ t σ past,
    t ∈ triples ∧ instantiates t σ past Ψ ∧ P = subst σ (attacker_of t) ∧
      Q = subst σ (defender_of t).

  Lemma in_triples_grows Ψ Ψ' P Q : in_triples Ψ P Q → extends Ψ' Ψ → in_triples Ψ' P Q.
  Proof.
    intros [|(t & σ & past & ? & [] & ?)] ?; [by left|right]. exists t, σ, past.
    split; [done|]. split; [|done]. split; try done. by etrans.
  Qed.

  Lemma era_start τ envs : fixes_free free τ → asserted τ envs (era 0) = start.
  Proof. intros E. cbn [era asserted]. by rewrite (subst_below _ _ _ _ E Hstart), subst_id. Qed.

  Lemma era_grows τ envs i k : i ≤ k → extends (asserted τ envs (era k)) (asserted τ envs (era i)).
  Proof.
    induction 1 as [|k _ IH]; [done|]. etrans; [|exact IH]. exists (envs k). apply asserted_jointly.
  Qed.

  (** The extensions that lead from each stage to the next, and from the last to [Ψ]. *)
  Lemma extensions_exist (past : nat → assertion) k Ψ :
    past 0 ≃ start → (∀ i, extends (past (S i)) (past i)) → extends Ψ (past k) →
    ∃ Es, length Es = S k ∧ ∀ τ envs, fixes_free free τ → (∀ i E, Es !! i = Some E → envs i = E) →
      Ψ ≃ asserted τ envs (era (S k)) ∧ ∀ i, i ≤ k → past i ≃ asserted τ envs (era i).
  Proof.
    intros E0 Hgrows. revert Ψ. induction k as [|k IH]; intros Ψ [A EA].
    - exists [A]. split; [done|]. intros τ envs ? Henvs. split.
      + etrans; [|symmetry; apply (asserted_jointly τ envs (era 0))].
        rewrite era_start, <-E0 by done. cbn [asserted]. by rewrite (Henvs 0 A).
      + intros i ->%Nat.le_0_r. by rewrite era_start.
    - destruct (IH _ (Hgrows k)) as (Es & En & HEs). exists (Es ++ [A]).
      split; [by rewrite app_length, Nat.add_1_r, <-En|]. intros τ envs ? Henvs.
      destruct (HEs τ envs) as [Ek Hpast]; [done|auto using lookup_app_l_Some|]. split.
      + etrans; [|symmetry; apply (asserted_jointly τ envs (era (S k)))].
        rewrite <-Ek. cbn [asserted]. rewrite (Henvs (S k) A); [done|by apply list_lookup_middle].
      + intros i ?. destruct (decide (i = S k)) as [->|]; [done|apply Hpast; lia].
  Qed.

  Definition related_up_to : agent_relation := up_to (shed in_triples).

  Lemma shed_beside As Ψ P Q : in_triples Ψ P Q → shed in_triples Ψ (beside As P) (beside As Q).
  Proof.
    revert Ψ. induction As as [|A As IH]; intros Ψ ?; [by apply shed_none|].
    apply shed_one, IH. eapply in_triples_grows; [done|]. eexists. apply commutativity.
  Qed.

  Theorem joined_to_ok τ envs hidden present j s s' Ψ P Q :
    Forall (met τ envs) (joined_to hidden present j s s') →
    all_values τ → fixes_free free τ → distinct_names τ hidden → Ψ ≃ asserted τ envs (era present) →
    bisimilar Ψ P (configured τ s) → bisimilar Ψ Q (configured τ s') → related_up_to Ψ P Q.
  Proof.
    (* Both agents converge to an instance of the triple, beside the assertions that are shed. The
       instance takes the values of the terms put for its variables, and the eras of the stages
       kept. *)
    unfold joined_to. destruct (triples !! _) as [t|] eqn:Ht; [|by intros ?%insist_ok]. cbn zeta.
    intros [Hconstraint [EP EQ]%Forall_app]%Forall_cons Hτ Hfree Hhidden HΨ HP HQ.
    apply (converge_ok _ _ Hτ _ Hhidden) in EP, EQ. rewrite configured_alone in EP, EQ.
    apply (equal_anywhere Ψ) in EP, EQ. rewrite EP in HP. rewrite EQ in HQ. clear EP EQ.
    set (θ := putting t _) in *. pose proof (through_values τ θ) as E.
    set (σ a := val (subst τ (θ a))) in *.
    set (As := subst τ (shed_assertions j)).
    assert (∀ X, bisimilar Ψ (subst τ (beside (shed_assertions j) (subst θ X)))
      (beside As (subst σ X))) as Hsame.
    { intros X. unfold As. clear HP HQ As.
      induction (shed_assertions j) as [|A As IH]; [by apply through_agent|].
      refine (Par_bisimilar Ψ (Assert (subst τ A)) _ _ _ _ IH). reflexivity. }
    rewrite Hsame in HP, HQ. refine (up_to_intro _ _ _ _ _ _ HP _ (symmetry HQ)).
    apply shed_beside. right.
    exists t, σ, (λ i, asserted τ envs (era (present `min` max_list (take i (stages_kept j))))).
    split_and!; [by eapply elem_of_list_lookup_2|split|done..].
    - intros a. apply val_value.
    - intros a Ha. unfold σ, θ, putting, triple_width. rewrite (proj2 (Nat.ltb_lt _ _)) by lia.
      rewrite (overlaid_below Name free _ a Ha). exact (f_equal val (Hfree a Ha)).
    - intros a Ha%Nat.ltb_ge. unfold σ, θ, putting. by rewrite Ha.
    - rewrite take_0. change (max_list []) with 0. by rewrite Nat.min_0_r, era_start.
    - intros i. apply era_grows, Nat.min_le_compat_l. generalize (stages_kept j).
      induction i as [|i IH]; intros [|k ks]; try (simpl; lia). apply Nat.max_le_compat_l, IH.
    - etrans; [exists 𝟏; rewrite identity; exact HΨ|apply era_grows; lia].
    - revert Hconstraint. by apply restate_ok.
  Qed.
End triples.
