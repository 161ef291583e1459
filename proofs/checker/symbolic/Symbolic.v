(** Checks that a set of triples is a simulation or a bisimulation that holds the statement. *)
From Psi.checker.symbolic Require Export Progress.
From Psi.checker Require Import Basis.
From Psi.checker.requisites Require Import Requisite.

Section symbolic.
  Context `{!tabled_calculus} (depth : nat) (how : comparison) (cells : list cell).

  Record symbolic_proof := SymbolicProof {
    listed_triples : list triple;
    opening_plea : triple → plea junction;
    frame_pleas : triple → plea frame_reply;
    move_pleas : triple → offensive → plea move_reply;
  }.

  Definition is_weakly : bool :=
    match how with WeaklyBisimilar | Simulates => true | _ => false end.
  Definition is_mutual : bool :=
    match how with Bisimilar | WeaklyBisimilar => true | _ => false end.

  Definition turned (t : triple) : triple :=
    Triple (variable_total t) (last_stage t) (triple_constraint t) (defender_of t) (attacker_of t).

  Definition both_ways (ts : list triple) : list triple :=
    ts ++ if is_mutual then turned <$> ts else [].

  Definition opening_demands free triples (t : triple) (hidden : list name) (j : junction) :=
    joined_to free (Literal cells) triples hidden (present_stage t) j
      (alone free t (attacker_of t)) (alone free t (defender_of t)).

  (** The triples are closed, and hold all that [t] stands for. *)
  Definition check_triples (free : nat) (t : triple) (p : symbolic_proof) : result unit :=
    let triples := both_ways (listed_triples p) in
    _ ← require
      (upheld_by free (Literal cells) t (no_challenge free t) (opening_demands free triples t)
        (opening_plea p t)) (Rejected NotTheStatement);
    for_all (check_triple depth is_weakly free (Literal cells) triples (frame_pleas p)
      (move_pleas p))
      triples.

  Definition name_total (P Q : agent) : nat := Shifting.above (names P ++ names Q ++ names cells).

  (** In a simulation the right agent attacks. With a sort, each name [a] becomes variable
      [free + a], which is that name or a value of the sort. *)
  Definition opening_triple (substituted : option data_sort) (P Q : agent) : triple :=
    let free := name_total P Q in
    let is_allowed s a :=
      Fails (Also (Fails (equal_terms (Name (free + a)) (Name a)))
        (Fails (Passes (Is s) [Name (free + a)]))) in
    match substituted with
    | None => Triple 0 0 (each_demand []) Q P
    | Some s =>
        Triple free 0 (each_demand (is_allowed s <$> seq 0 free))
          (rename (Nat.add free) Q) (rename (Nat.add free) P)
    end.

  Definition check_symbolic (find : requisite → hints) substituted P Q (p : symbolic_proof) :=
    let h := find Termination in
    _ ← require (evaluation_ends signature (hinted_orders h))
      (Uncovered (NoProof (place_of Termination)));
    _ ← require (stratified signature (hinted_strata h)) (Uncovered OutOfFuel);
    _ ← for_all (check_proved signature find) structural_requisites;
    check_triples (name_total P Q) (opening_triple substituted P Q) p.

  Definition compares : agent → agent → Prop :=
    match how with
    | Bisimilar => bisimilar | WeaklyBisimilar => weakly_bisimilar
    | StronglySimulates => strongly_simulates | Simulates => simulates
    end (Literal cells).

  Section soundness.
    Context `{!well_behaved} (free : nat) (Hstart : names cells ⊆ seq 0 free).
    Context (opening : triple) (p : symbolic_proof) u (Hp : check_triples free opening p = Ok u).
    Notation triples := (both_ways (listed_triples p)).
    Notation related := (related_up_to free (Literal cells) triples).

    Lemma opening_related σ past Ψ : instantiates free (Literal cells) opening σ past Ψ →
      related Ψ (subst σ (attacker_of opening)) (subst σ (defender_of opening)).
    Proof.
      intros Ht. pose proof Hp as (? & Hopening%require_ok & _)%bind_ok.
      apply (unchallenged _ (Literal cells) Hstart _ _ _ _ Ht []) in Hopening
        as (τ & envs & hidden & j & [] & Hj).
      apply (joined_to_ok _ (Literal cells) _ Hstart _ _ _ _ _ _ _ _ _ _ Hj); [done..| |];
        by apply (alone_ok _ _ _ _ _ _ Ht).
    Qed.

    Lemma related_simulation :
      if is_weakly then weak_simulation related else strong_simulation related.
    Proof.
      apply shed_simulation; [apply in_triples_grows|].
      assert (∀ Ψ X, progresses_to is_weakly related Ψ X X) as Hsame.
      { assert (∀ Ψ X, related Ψ X X) by (intros; by apply up_to_base, shed_none, or_introl).
        intros Ψ X. unfold progresses_to, idles, responds. split.
        - exists X. by split_and!; [destruct is_weakly; constructor|intros ?|].
        - intros α X' ? _. exists X'. split; [|done].
          destruct is_weakly; [by apply step_weak_step|done]. }
      intros Ψ ? ? [->|(t & σ & past & Hin & Ht & -> & ->)]; [apply Hsame|].
      pose proof Hp as (? & _ & Hall)%bind_ok. apply (for_all_ok _ _ _ Hall) in Hin.
      unfold check_triple in Hin. destruct (same_agent _ _) eqn:E.
      { apply same_agent_ok in E as ->. apply Hsame. }
      apply bind_ok in Hin as (os & Hos & (? & Hframe%require_ok & Hmoves)%bind_ok). split.
      - exact (frame_answered _ _ _ (Literal cells) _ Hstart _ _ _ _ Ht _ Hframe).
      - apply (moves_answered depth _ _ (Literal cells) _ Hstart _ _ _ _ Ht _ (move_pleas p t) Hos).
        by intros o ?%(for_all_ok _ _ _ Hmoves)%require_ok.
    Qed.

    Lemma related_symmetric Ψ X Y : is_mutual = true → related Ψ X Y → related Ψ Y X.
    Proof.
      unfold both_ways. intros ->. apply shed_symmetric.
      intros ? ? ? [->|(t & σ & past & Hin & [] & -> & ->)]; [by left|right].
      exists (turned t), σ, past. split; [|done]. apply elem_of_app.
      apply elem_of_app in Hin as [?|([] & -> & ?)%elem_of_list_fmap]; [right|by left].
      by apply elem_of_list_fmap_1.
    Qed.

    (** The statement is an instance of the opening triple, with the values [Vs]. *)
    Theorem check_triples_ok Vs : Forall value Vs → length Vs = variable_total opening →
      let σ := overlaid Name free Vs in
      met σ (λ _, Literal cells) (triple_constraint opening) →
      compares (subst σ (defender_of opening)) (subst σ (attacker_of opening)).
    Proof.
      intros ? En σ ?.
      assert (instantiates free (Literal cells) opening σ (λ _, Literal cells) (Literal cells))
        as HQP%opening_related.
      { split; [apply overlaid_valued;
          [constructor|done]|apply overlaid_below| |reflexivity..|done].
        unfold triple_width, σ, overlaid. intros a ?. rewrite (proj2 (Nat.ltb_ge _ _)) by lia.
        apply nth_overflow. lia. }
      pose proof related_simulation as HR. pose proof related_symmetric as Hsym.
      revert HQP HR Hsym. generalize related. intros R. unfold compares, is_weakly, is_mutual.
      clear Hp. destruct how; intros HQP HR Hsym; exists R; [|split; [split|]; auto|done..].
      split; [|auto]. intros Ψ X Y HXY. destruct (HR _ _ _ HXY) as (? & ? & ?).
      split_and!; [apply below_mutually; [done|apply HR]|..]; auto.
    Qed.
  End soundness.

  Context `{!safe_rewrites signature}.

  Lemma check_symbolic_inv find substituted P Q p u : check_symbolic find substituted P Q p = Ok u →
    inhabited well_behaved ∧
    names P ++ names Q ++ names cells ⊆ seq 0 (name_total P Q) ∧
    check_triples (name_total P Q) (opening_triple substituted P Q) p = Ok u.
  Proof.
    intros (? & [?%terminates_by_ok ?%bool_decide_eq_true]%require_ok%andb_true_iff & E)%bind_ok.
    apply bind_ok in E as (? & ?%require_ok & (? & Hall & Hp)%bind_ok).
    destruct (reducer_with_rules signature) as [Hreducer]; [done..|].
    split_and!; [constructor; split; [done|done|by eexists|]| |done].
    - intros R ?%(for_all_ok _ _ _ Hall). by eapply check_proved_ok.
    - intros a ?%Shifting.above_ok. apply elem_of_seq. unfold name_total. lia.
  Qed.

  Theorem check_symbolic_ok find P Q p u : check_symbolic find None P Q p = Ok u → compares P Q.
  Proof.
    intros ([?] & ? & Hp)%check_symbolic_inv.
    apply check_triples_ok with (Vs := []) in Hp; [|side|done..].
    cbn [opening_triple attacker_of defender_of] in Hp.
    by rewrite !(subst_below _ _ _ _ (overlaid_below Name _ [])), !subst_id in Hp by side.
  Qed.

  Theorem check_symbolic_at find s P Q p u σ : check_symbolic find (Some s) P Q p = Ok u →
    (∀ a, σ a = Name a ∨ takes s (σ a)) → compares (subst σ P) (subst σ Q).
  Proof.
    intros ([?] & Hnames & Hp)%check_symbolic_inv Hσ. unfold opening_triple in Hp.
    revert Hnames Hp. generalize (name_total P Q). intros n Hnames Hp.
    assert (all_values σ) as Hvalues by (intros a; destruct (Hσ a) as [->|[]]; [constructor|done]).
    set (τ := overlaid Name n (σ <$> seq 0 n)).
    assert (∀ a, a < n → τ (n + a) = σ a) as Eτ.
    { intros a ?. unfold τ, overlaid. rewrite (proj2 (Nat.ltb_ge _ _)) by lia.
      apply nth_lookup_Some.
      replace (n + a - n) with a by lia. by rewrite list_lookup_fmap, lookup_seq_lt. }
    apply check_triples_ok with (Vs := σ <$> seq 0 n) in Hp;
      [|side|by apply Forall_fmap, Forall_true|by rewrite fmap_length, seq_length|].
    - cbn [attacker_of defender_of] in Hp.
      by rewrite !subst_rename, !(subst_below n σ _ _ Eτ) in Hp by side.
    - apply met_each, Forall_fmap, Forall_seq. intros a [_ Ha] [Hsame Hsort].
      change (val (τ (n + a)) ≠ val (τ a)) in Hsame.
      change (in_sort (val (τ (n + a))) s ≠ true) in Hsort.
      rewrite Eτ, (value_val _ (Hvalues a)) in Hsame, Hsort by done.
      rewrite (overlaid_below Name n _ a Ha : τ a = _) in Hsame. by destruct (Hσ a) as [|[]].
  Qed.
End symbolic.

(** Evidence is told the comparison, the assertion after [under] and the number of names, since it
    may stand inside other evidence. *)
Definition symbolic_evidence : Type :=
  ∀ c : tabled_calculus, comparison → list cell → nat → @symbolic_proof c.
