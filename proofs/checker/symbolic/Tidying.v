(** A configuration is a list of components under some restricted names. It is brought into the
    form that is wanted by small steps, each of which keeps bisimilarity if its demands are met. *)
From Psi.checker.symbolic Require Export Privacy Courses Shedding.

Section tidying.
  Context `{!tabled_calculus} (hidden : list name).
  Implicit Types (P Q : agent) (Ps : list agent).

  Definition configuration : Type := list name * list agent.

  Inductive tidying :=
    (** Brings a component to the front. The next three act on the front. *)
    | Fronting (i : nat)
    (** Splits [|], drops [0] or the unit, or unfolds a call. *)
    | Unpacking
    | Lifting (h : name)
    (** The component is [form] with the first terms, and becomes [form] with the second. *)
    | Reslotting (form : agent) (pairs : list (term * term))
    (** Drops a restriction that is not used. *)
    | Forgetting (i : nat).

  Definition tidy_once (t : tidying) (s : configuration) : configuration * list demand :=
    let fail := (s, insist false) in
    match t, s.2 with
    | Fronting i, Ps => from_option (λ P, (s.1, P :: delete i Ps, [])) fail (Ps !! i)
    | Unpacking, Nil :: Ps => (s.1, Ps, [])
    | Unpacking, Assert A :: Ps => (s.1, Ps, insist (bool_decide ((A : written) = Literal [])))
    | Unpacking, (P ∥ Q) :: Ps => (s.1, P :: Q :: Ps, [])
    | Unpacking, Call d Ms :: Ps => from_option (λ B, (s.1, filled Ms B :: Ps, [])) fail (body d)
    | Lifting h, Res P :: Ps =>
        (s.1 ++ [h], instantiate [Name h] P :: Ps,
         insist (bool_decide (h ∈ hidden)) ++ kept_from [h] (names (parallel s.2)))
    | Reslotting form pairs, P :: Ps =>
        (s.1, filled pairs.*2 form :: Ps,
         insist (same_agent P (filled pairs.*1 form)) ++ ((λ p, equal_terms p.1 p.2) <$> pairs))
    | Forgetting i, Ps =>
        from_option (λ h, (delete i s.1, Ps,
          insist (bool_decide (h ∈ hidden)) ++ kept_from [h] (names (parallel Ps)))) fail (s.1 !! i)
    | _, _ => fail
    end.

  (** Does one thing after another, and gathers the demands. *)
  Fixpoint in_order {A} (f : A → configuration → configuration * list demand) (xs : list A) s :=
    match xs with
    | [] => (s, [])
    | x :: xs => let r := f x s in let r' := in_order f xs r.1 in (r'.1, r.2 ++ r'.2)
    end.

  Definition tidy : list tidying → configuration → configuration * list demand :=
    in_order tidy_once.

  (** Both are tidied into one configuration. *)
  Definition converge (ts : list tidying * list tidying) (s s' : configuration) : list demand :=
    let r := tidy ts.1 s in let r' := tidy ts.2 s' in
    insist (bool_decide (r.1.1 ≡ₚ r'.1.1) && same_agent (parallel r.1.2) (parallel r'.1.2)) ++
    r.2 ++ r'.2.

  Fixpoint is_flat P : bool :=
    match P with P ∥ Q => is_flat P && is_flat Q | Res _ | Call _ _ => false | _ => true end.

  Fixpoint frame_of P : backdrop :=
    match P with
    | P ∥ Q => jointly (frame_of P) (frame_of Q)
    | Assert A => Specified A
    | _ => Specified (Literal [])
    end.

  Context `{!well_behaved} (τ : valuation) (Hτ : all_values τ) (envs : nat → assertion).
  Notation met := (met τ envs).

  Lemma frame_of_ok P :
    is_flat P = true → ∃ ΨP, opens (subst τ P) [] ΨP ∧ ΨP ≃ asserted τ envs (frame_of P).
  Proof.
    induction P as [| | | | | |P IHP Q IHQ| |A|]; try discriminate; rewrite subst_agent;
      try (exists 𝟏; split; [by apply opens_sequential|reflexivity]).
    - intros [(ΨP & ? & EP)%IHP (ΨQ & ? & EQ)%IHQ]%andb_true_iff. exists (ΨP ⊗ ΨQ).
      split; [by apply (opens_par _ _ [] [])|]. cbn [frame_of]. by rewrite asserted_jointly, EP, EQ.
    - eexists. split; [apply opens_assert|reflexivity].
  Qed.

  Definition configured (s : configuration) : agent :=
    nus (named τ <$> s.1) (subst τ (parallel s.2)).

  Lemma configured_alone P : configured ([], [P]) ≈ subst τ P.
  Proof. apply (equal_nil (subst τ P)). Qed.

  Lemma subst_parallel_cons P Ps : subst τ (parallel (P :: Ps)) = subst τ P ∥ subst τ (parallel Ps).
  Proof. done. Qed.

  Lemma parallel_permuted Ps Qs : Ps ≡ₚ Qs → subst τ (parallel Ps) ≈ subst τ (parallel Qs).
  Proof.
    induction 1 as [|? ? ? _ IH| |]; rewrite ?subst_parallel_cons;
      [reflexivity|by rewrite IH|apply equal_swap|by etrans].
  Qed.

  Lemma filled_alike (Ms Ns : list term) P : val <$> subst τ Ms = val <$> Ns →
    subst τ (filled Ms P) ≈ filled Ns P.
  Proof.
    intros E. apply through_agent. intros a. apply (f_equal (.!! a)) in E.
    unfold subst, list_subst in E. rewrite !list_lookup_fmap in E.
    destruct (Ms !! a), (Ns !! a); try discriminate; [by injection E|done].
  Qed.

  Context (Hhidden : distinct_names τ hidden).

  Lemma unused_name h P : Forall met (insist (bool_decide (h ∈ hidden)) ++
    kept_from [h] (names P)) →
    τ h = Name (named τ h) ∧ [named τ h] ♯ subst τ P.
  Proof.
    intros [Hh%insist_ok%bool_decide_eq_true ?]%Forall_app. split; [by apply Hhidden|].
    apply (kept_from_all τ envs hidden Hhidden Hτ [h]); [side|done].
  Qed.

  Lemma tidy_once_ok t s : Forall met (tidy_once t s).2 →
    configured s ≈ configured (tidy_once t s).1.
  Proof.
    (* By cases on the tidying. Each is a structural law, the unfolding of a call, the removal of a
       unit assertion, or an exchange of terms that have the same values. *)
    destruct s as [hs Ps]. unfold tidy_once, configured.
    destruct t as [i| |h|form pairs|i]; cbn [fst snd].
    - destruct (Ps !! i) eqn:E; [|reflexivity]. intros _.
      by apply nus_proper, parallel_permuted, delete_Permutation.
    - destruct Ps as [|[| | | | | | | | |d Ms] Ps]; try reflexivity;
        [..|destruct (body d) as [B|] eqn:E; [|reflexivity]]; intros Hmet;
          cbn [from_option fst snd];
        (apply nus_proper; [done|]); rewrite !subst_parallel_cons.
      + rewrite equal_comm. apply equal_nil.
      + rewrite (subst_agent _ (_ ∥ _)). apply equal_assoc.
      + apply insist_ok, bool_decide_eq_true in Hmet as ->.
        change (subst τ (Assert _)) with (Assert 𝟏). rewrite assert_unit, equal_comm.
        apply equal_nil.
      + rewrite (filled_alike Ms (val <$> subst τ Ms)) by (symmetry; apply values_val, vals_value).
        apply structural_bisimilar, structural_par. rewrite subst_agent. apply call_unfold.
        eexists B, _. by split_and!; [|apply evals_val|].
    - destruct Ps as [|[| | | | |P| | | |] Ps]; try reflexivity. cbn [fst snd].
      intros [E Hfresh]%unused_name. rewrite fmap_app, nus_app. apply nus_proper; [done|].
      rewrite !subst_parallel_cons, (subst_agent _ (Res _)) in *.
      rewrite (instantiate_variables τ h 1 P). change (τ <$> seq h 1) with [τ h]. rewrite E.
      rewrite (Res_as_nu (named τ h)) by side. apply structural_bisimilar, nu_par. side.
    - destruct Ps as [|P Ps]; [reflexivity|]. cbn [fst snd].
      intros [->%insist_ok%same_agent_ok Hpairs]%Forall_app. apply nus_proper; [done|].
      rewrite !subst_parallel_cons, (filled_alike pairs.*2 (subst τ pairs.*2)), filled_alike;
        [reflexivity| |done].
      induction pairs as [|p pairs IH]; [done|]. apply Forall_cons in Hpairs as [E ?%IH].
      by apply (f_equal2 cons E).
    - destruct (hs !! i) as [h|] eqn:E; [|reflexivity]. cbn [from_option fst snd].
      intros [_ ?]%unused_name. apply delete_Permutation in E.
      trans (nus (named τ <$> h :: delete i hs) (subst τ (parallel Ps)));
        [apply nus_proper; [by apply fmap_Permutation|reflexivity]|].
      rewrite fmap_cons. apply structural_bisimilar, nu_unused.
      change (foldr nu ?P ?bs) with (nus bs P). side.
  Qed.

  Lemma tidy_ok ts s : Forall met (tidy ts s).2 → configured s ≈ configured (tidy ts s).1.
  Proof.
    revert s. induction ts as [|t ts IH]; intros s; [reflexivity|].
    intros [?%tidy_once_ok ?%IH]%Forall_app. by etrans.
  Qed.

  Lemma converge_ok ts s s' : Forall met (converge ts s s') → configured s ≈ configured s'.
  Proof.
    intros [[Hs%bool_decide_eq_true E%same_agent_ok]%insist_ok%andb_true_iff
      [->%tidy_ok ->%tidy_ok]%Forall_app]%Forall_app.
    unfold configured. rewrite E. apply nus_proper; [by apply fmap_Permutation|reflexivity].
  Qed.
End tidying.
