(** The firings of an agent with variables. Whatever is received, a broadcast's channel, the
    arguments of a call and the names that are opened all become new variables. *)
From Psi.theory Require Export Leading Laws.
From Psi.checker.agents Require Export States.
From Psi.checker.symbolic Require Export Valuation.

Section courses.
  Context `{!tabled_calculus}.
  Implicit Types (P Q : agent) (n depth : nat).

  Record course := Course {
    (** Its variables are below this one. *)
    course_bound : nat;
    course_opens : list name;
    (** What the environment and the frame must entail. *)
    course_premises : list condition;
    course_event : event;
    course_rest : agent;
  }.

  Definition assuming (φs : list condition) (c : course) : course :=
    Course (course_bound c) (course_opens c) (φs ++ course_premises c) (course_event c)
      (course_rest c).
  Definition opening_also (h : name) (c : course) : course :=
    Course (course_bound c) (h :: course_opens c) (course_premises c) (course_event c)
      (course_rest c).
  Definition in_context (context : agent → agent) (c : course) : course :=
    Course (course_bound c) (course_opens c) (course_premises c) (course_event c)
      (context (course_rest c)).

  Fixpoint surely_guarded depth P : bool :=
    match depth, P with
    | 0, _ | _, Assert _ => false
    | S depth, Res P => surely_guarded depth P
    | S depth, P ∥ Q => surely_guarded depth P && surely_guarded depth Q
    | S depth, Call d _ => from_option (surely_guarded depth) false (body d)
    | _, _ => true
    end.

  Fixpoint surely_framed depth P : bool :=
    match P with
    | Assert _ => true
    | P ∥ Q => surely_framed depth P && surely_framed depth Q
    | _ => surely_guarded depth P
    end.

  Definition filled (Ms : list term) : agent → agent := subst (λ a, default (Int 0) (Ms !! a)).

  Definition all_equal : list term → list term → list condition :=
    zip_with (λ M N, Test Equal [M; N]).

  Definition sorts_met : list sort → list term → list condition :=
    zip_with (λ s L, Test (Is s) [L]).

  (** When [e2] hears [e1], and the event that the two make. *)
  Definition overhears (e1 e2 : event) : option (list condition * event) :=
    match e1, e2 with
    | Emit Unicast V Ms, Hear Unicast W Ns =>
        if decide (length Ms = length Ns) then Some (channel_eq V W :: all_equal Ms Ns, Quiet)
        else None
    | (Emit Broadcast K Ms | Hear Broadcast K Ms), Hear Broadcast K' Ns =>
        if decide (length Ms = length Ns) then Some (all_equal (K :: Ms) (K' :: Ns), e1) else None
    | _, _ => None
    end.

  Definition joint (both : agent → agent → agent) (c d : course) : option course :=
    (λ '(φs, e), Course (course_bound d) (course_opens c ++ course_opens d)
      (φs ++ course_premises c ++ course_premises d) e (both (course_rest c) (course_rest d)))
    <$> overhears (course_event c) (course_event d).

  Definition is_audible (e : event) : bool :=
    match e with Emit _ _ _ | Hear Broadcast _ _ => true | _ => false end.

  Definition with_listener (listen : nat → result (list course)) both :
      list course → result (list course) :=
    gather (λ c,
      if is_audible (course_event c)
      then ds ← listen (course_bound c); Ok (omap (M := list) (joint both c) ds) else Ok []).

  Definition if_ruled (p : nat) (c : course) : list course :=
    if decide ((p, 2) ∈ ruled) then [c] else [].

  Definition hears_broadcast (c : course) : bool :=
    match course_event c with Hear Broadcast _ _ => true | _ => false end.

  Definition input_courses (M : term) (ss : list sort) (Ns : list term) P n :
      result (list course) :=
    let Ls := Name <$> seq n (length ss) in
    let K := n + length ss in
    let Ms := instantiate Ls Ns in
    _ ← require (bool_decide (Forall (.∈ Ms ≫= Support.exposed signature) (seq n (length ss))))
      (Uncovered UnboundVariable);
    Ok (Course K [] (sorts_met ss Ls) (Hear Unicast M Ms) (instantiate Ls P) ::
      if_ruled 2 (Course (S K) [] (in_connected (Name K) M :: sorts_met ss Ls)
        (Hear Broadcast (Name K) Ms) (instantiate Ls P))).

  Definition one_more_copy (listen : nat → result (list course)) P n : result (list course) :=
    cs ← listen n;
    _ ← require (negb (existsb hears_broadcast cs)) (Uncovered InfinitelyManyDerivatives);
    Ok (in_context (λ P0, P0 ∥ Bang P) <$> cs).

  (** The variables from [n] on are new. *)
  Fixpoint courses depth P n : result (list course) :=
    match depth with
    | 0 => Stop (Uncovered OutOfFuel)
    | S depth =>
        let go := courses depth in
        match P with
        | Nil | Assert _ => Ok []
        | Silent P => Ok [Course n [] [] Quiet P]
        | Output M Ns P =>
            Ok (Course n [] [] (Emit Unicast M Ns) P ::
              if_ruled 1
                (Course (S n) [] [out_connected M (Name n)] (Emit Broadcast (Name n) Ns) P))
        | Input M ss Ns P => input_courses M ss Ns P n
        | Case branches =>
            gather (λ b, _ ← require (surely_guarded depth b.2) (Uncovered HasAssertion);
              cs ← go b.2 n; Ok (assuming [b.1] <$> (cs : list course))) branches
        | Call d Ms =>
            let Ls := Name <$> seq n (length Ms) in
            match body d with
            | Some B =>
                cs ← go (filled Ls B) (n + length Ms);
                Ok (assuming (all_equal Ls Ms) <$> (cs : list course))
            | None => Stop (Rejected NoSuchDefinition)
            end
        | Res P => cs ← go (instantiate [Name n] P) (S n);
          Ok (opening_also n <$> (cs : list course))
        | P ∥ Q =>
            _ ← require (surely_framed depth P && surely_framed depth Q) (Uncovered HasAssertion);
            cs ← go P n; ds ← go Q n;
            led_by_left ← with_listener (go Q) Par cs;
            led_by_right ← with_listener (go P) (flip Par)
              (filter (λ d, hearing (course_event d) = false) ds);
            Ok ((in_context (λ P0, P0 ∥ Q) <$> cs) ++ (in_context (Par P) <$> ds) ++
              led_by_left ++ led_by_right)
        | Bang P =>
            _ ← require (surely_guarded depth P) (Uncovered HasAssertion);
            cs ← go P n; pairs ← with_listener (one_more_copy (go P) P) Par cs;
            Ok ((in_context (λ P0, P0 ∥ Bang P) <$> cs) ++ pairs)
        end
    end.

  Lemma subst_agent σ P : subst σ P =
    match P with
    | Nil => Nil
    | Output M Ns P => Output (subst σ M) (subst σ Ns) (subst σ P)
    | Input M ss Ns P =>
        Input (subst σ M) ss (subst (under (length ss) σ) Ns) (subst (under (length ss) σ) P)
    | Silent P => Silent (subst σ P)
    | Case branches => Case (subst σ branches)
    | Res P => Res (subst (under 1 σ) P)
    | P ∥ Q => subst σ P ∥ subst σ Q
    | Bang P => Bang (subst σ P)
    | Assert A => Assert (subst σ A)
    | Call d Ms => Call d (subst σ Ms)
    end.
  Proof. by destruct P. Qed.

  Context `{!well_behaved}.

  Definition event_valued (τ : valuation) (e : event) : event :=
    match e with
    | Emit m K Ms => Emit m (val (subst τ K)) (val <$> subst τ Ms)
    | Hear m K Ms => Hear m (val (subst τ K)) (val <$> subst τ Ms)
    | _ => e
    end.

  Definition enabled Θ (τ : valuation) : list condition → Prop := Forall (λ φ, Θ ⊢ subst τ φ).

  (** With the values [τ], the course is the firing that opens [B], does [e] and leaves [P0]. *)
  Definition runs_as Θ (τ : valuation) (c : course) (B : list name) (e : event) P0 : Prop :=
    τ <$> course_opens c = Name <$> B ∧ enabled Θ τ (course_premises c) ∧
    event_valued τ (course_event c) = e ∧ subst τ (course_rest c) = P0.

  Lemma hearing_at τ e : hearing (event_valued τ e) = hearing e.
  Proof. by destruct e. Qed.

  Lemma all_equal_ok Θ τ (Ms Ns : list term) : length Ms = length Ns →
    enabled Θ τ (all_equal Ms Ns) ↔ val <$> subst τ Ms = val <$> subst τ Ns.
  Proof.
    unfold enabled. revert Ns. induction Ms as [|M Ms IH]; intros [|N Ns] E; try discriminate.
    { by split; [|constructor]. }
    unfold all_equal. cbn [zip_with].
    rewrite Forall_cons, (IH _ (eq_add_S _ _ E)), !subst_cons, !fmap_cons.
    pose proof (entails_test Θ Equal [subst τ M; subst τ N] :
      Θ ⊢ subst τ (Test Equal [M; N] : condition) ↔ val (subst τ M) = val (subst τ N)) as EM.
    split; [intros [->%EM ->]; reflexivity|intros [= ?%EM ?]; by split].
  Qed.

  Lemma sorts_met_ok Θ τ (ss : list sort) xs : length ss = length xs → Forall value (τ <$> xs) →
    enabled Θ τ (sorts_met ss (Name <$> xs)) ↔ Forall2 takes ss (τ <$> xs).
  Proof.
    unfold enabled. revert xs. induction ss as [|s ss IH]; intros [|x xs] E; try discriminate.
    { split; constructor. }
    intros [Hx ?]%Forall_cons. unfold sorts_met. rewrite !fmap_cons. cbn [zip_with].
    rewrite Forall_cons, (IH _ (eq_add_S _ _ E)), Forall2_cons, (entails_test Θ (Is s) [τ x])
      by done.
    rewrite fmap_cons, (value_val _ Hx). unfold takes at 2. cbn. tauto.
  Qed.

  Lemma entails_binary Θ τ p (M N : term) :
    Θ ⊢ subst τ (Atom p [M; N] : condition) ↔ Θ ⊢ Atom p [val (subst τ M); val (subst τ N)].
  Proof. apply (entails_atom Θ p [subst τ M; subst τ N]). Qed.

  Lemma instantiate_variables `{Nominal A} τ n k (x : A) :
    subst τ (instantiate (Name <$> seq n k) x) = instantiate (τ <$> seq n k) (subst (under k τ) x).
  Proof. by rewrite subst_instantiate, subst_Names, fmap_length, seq_length. Qed.

  Lemma subst_arguments τ (Ls : list term) P :
    subst τ (filled Ls P) = filled (subst τ Ls) P.
  Proof.
    unfold filled. rewrite subst_subst. apply subst_ext. intros a _. unfold subst at 2, list_subst.
    rewrite list_lookup_fmap. by destruct (Ls !! a).
  Qed.

  Lemma with_listener_ok listen both cs rs : with_listener listen both cs = Ok rs →
    (∀ c, c ∈ cs → is_audible (course_event c) = true → ∃ ds, listen (course_bound c) = Ok ds ∧
      ∀ d r, d ∈ ds → joint both c d = Some r → r ∈ rs) ∧
    ∀ r, r ∈ rs → ∃ c ds d,
      c ∈ cs ∧ listen (course_bound c) = Ok ds ∧ d ∈ ds ∧ joint both c d = Some r.
  Proof.
    intros [Hall Honly]%gather_ok. split.
    - intros c (some & E & Hsome)%Hall Hc. rewrite Hc in E. succeeded. eexists. split; [done|].
      intros d r ? ?. apply Hsome, elem_of_list_omap. eauto.
    - intros r (c & some & ? & E & Hr)%Honly. case_match; succeeded; [|by apply elem_of_nil in Hr].
      apply elem_of_list_omap in Hr as (d & ? & ?). eauto 7.
  Qed.
End courses.
