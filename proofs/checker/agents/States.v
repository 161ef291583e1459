(** States: agents flattened to (ν…)(C₁ | … | Cₙ), and a test that two of them are congruent up to
    given renamings. *)
From Psi.checker.agents Require Export Laws.

(** A permutation, as the transpositions to apply in turn. *)
Definition swaps := list (name * name).

Fixpoint permute (ss : swaps) (x : name) : name :=
  match ss with [] => x | (a, b) :: ss => permute ss (swap a b x) end.

Global Instance permute_permutation ss : permutation (permute ss).
Proof.
  induction ss as [|[a b] ss]; [by exists id|]. apply (permutation_compose (permute ss)); apply _.
Qed.

Section states.
  Context `{definitions} `{!oracle} `{!reliable}.
  Implicit Types (P Q : agent) (Ps Qs : list agent).

  Record state := State { restricted : nat; components : list agent }.

  Definition parallel : list agent → agent := foldr Par Nil.
  Definition agent_of (s : state) : agent := news (restricted s) (parallel (components s)).

  Lemma parallel_app Ps Qs : parallel (Ps ++ Qs) ≈ parallel Ps ∥ parallel Qs.
  Proof.
    induction Ps as [|P Ps IH]; simpl;
      [by rewrite equal_comm, equal_nil|by rewrite IH, equal_assoc].
  Qed.

  Lemma rename_parallel ρ Ps : rename ρ (parallel Ps) = parallel (rename ρ Ps).
  Proof. induction Ps as [|P Ps IH]; [done|]. simpl. by rewrite rename_Par, IH. Qed.

  Definition same_branches (same : agent → agent → bool) :=
    fix go (bs cs : list (condition * agent)) :=
    match bs, cs with
    | [], [] => true
    | (φ, P) :: bs, (ψ, Q) :: cs => bool_decide (φ = ψ) && same P Q && go bs cs
    | _, _ => false
    end.

  Fixpoint same_agent P Q : bool :=
    match P, Q with
    | Nil, Nil => true
    | Output M Ns P, Output M' Ns' Q => bool_decide (M = M' ∧ Ns = Ns') && same_agent P Q
    | Input M ss Ns P, Input M' ss' Ns' Q =>
        bool_decide (M = M' ∧ ss = ss' ∧ Ns = Ns') && same_agent P Q
    | Silent P, Silent Q | Res P, Res Q | Bang P, Bang Q => same_agent P Q
    | Case bs, Case cs => same_branches same_agent bs cs
    | P ∥ P', Q ∥ Q' => same_agent P Q && same_agent P' Q'
    | Assert A, Assert B => bool_decide (A = B)
    | Call d Ms, Call d' Ms' => bool_decide (d = d' ∧ Ms = Ms')
    | _, _ => false
    end.

  Lemma same_agent_ok P Q : same_agent P Q = true → P = Q.
  Proof.
    revert Q. induction P as [| | | |bs IH| | | | |] using agent_nested_ind;
      intros [| | | |cs| | | | |];
      try done; simpl; rewrite ?andb_true_iff, ?bool_decide_eq_true; intros E; f_equal;
        try naive_solver.
    revert cs E. induction IH as [|[φ P] bs HP _ IH]; intros [|[ψ Q] cs]; try done. simpl in *.
    rewrite !andb_true_iff, bool_decide_eq_true. by intros [[-> ->%HP] ->%IH].
  Qed.

  Fixpoint remove_one P Qs : option (list agent) :=
    match Qs with
    | [] => None
    | Q :: Qs => if same_agent P Q then Some Qs else cons Q <$> remove_one P Qs
    end.

  Fixpoint remove_all Ps Qs : option (list agent) :=
    match Ps with [] => Some Qs | P :: Ps => remove_one P Qs ≫= remove_all Ps end.

  Lemma remove_one_ok P Qs rest : remove_one P Qs = Some rest → parallel Qs ≈ P ∥ parallel rest.
  Proof.
    revert rest. induction Qs as [|Q Qs IH]; intros rest; simpl; [done|].
    destruct (same_agent P Q) eqn:E; [apply same_agent_ok in E as ->; by intros [= ->]|].
    intros (? & ->%IH & ->)%fmap_Some. apply equal_swap.
  Qed.

  Lemma remove_all_ok Ps Qs rest :
    remove_all Ps Qs = Some rest → parallel Qs ≈ parallel Ps ∥ parallel rest.
  Proof.
    revert Qs. induction Ps as [|P Ps IH]; intros Qs; simpl.
    - intros [= ->]. by rewrite equal_comm, equal_nil.
    - intros (? & ->%remove_one_ok & ->%IH)%bind_Some. by rewrite equal_assoc.
  Qed.

  (** Makes room for [n] more restrictions, outside the first [k]. *)
  Definition widen (k n : nat) Ps : list agent :=
    match n with 0 => Ps | _ => rename (up k (Nat.add n)) Ps end.

  Lemma widen_ok k n Ps : parallel (widen k n Ps) = rename (up k (Nat.add n)) (parallel Ps).
  Proof.
    destruct n; [|by rewrite rename_parallel]. symmetry. apply rename_fixed. intros a _. indices.
  Qed.

  Definition merge (s t : state) : state :=
    State (restricted s + restricted t)
      (widen 0 (restricted t) (components s) ++ widen (restricted t) (restricted s) (components t)).

  Lemma merge_ok s t : agent_of (merge s t) ≈ agent_of s ∥ agent_of t.
  Proof.
    unfold agent_of. simpl. rewrite news_par, rename_news, news_add, parallel_app, !widen_ok.
    rewrite (equal_comm _ (news _ _)), news_par, equal_comm.
    erewrite (rename_ext (up 0 _)); [done|]. intros. indices.
  Qed.

  Fixpoint flatten (fuel : nat) P : result state :=
    match fuel with
    | 0 => Stop (Uncovered OutOfFuel)
    | S fuel =>
        match P with
        | Nil => Ok (State 0 [])
        | Res P => s ← flatten fuel P; Ok (State (S (restricted s)) (components s))
        | P ∥ Q => s ← flatten fuel P; t ← flatten fuel Q; Ok (merge s t)
        | Call d Ms => unfold_call d Ms ≫= flatten fuel
        | _ => Ok (State 0 [P])
        end
    end.

  Definition is_assertion P : bool := match P with Assert _ => true | _ => false end.
  Definition asserts Ps : bool := existsb is_assertion Ps.

  Lemma asserts_widen k n Ps : asserts (widen k n Ps) = asserts Ps.
  Proof.
    destruct n; [done|]. unfold widen. rewrite rename_list.
    induction Ps as [|P Ps IH]; [done|]. unfold asserts in *. cbn [fmap list_fmap existsb].
    f_equal; [by destruct P|exact IH].
  Qed.

  Lemma flatten_ok fuel P s : flatten fuel P = Ok s →
    (framed P ∧ (asserts (components s) = false → ready P)) ∧ agent_of s ≈ P.
  Proof.
    revert P s. induction fuel as [|fuel IH]; intros P s E; [done|].
    destruct P; simpl in E; succeeded;
      try (split; [split; [|intros _]; by apply ready_sequential|done || apply equal_nil]).
    - destruct (IH _ _ E0) as [[] HP].
      split; [auto using framed_res, ready_res|by apply Res_proper].
    - destruct (IH _ _ E0) as [[] HP], (IH _ _ E1) as [[] HQ].
      split; [split; [by apply framed_par|]|by rewrite merge_ok, HP, HQ].
      unfold asserts at 1. cbn [merge components]. rewrite existsb_app.
      fold (asserts (widen 0 (restricted x0) (components x))).
      fold (asserts (widen (restricted x0) (restricted x) (components x0))). rewrite !asserts_widen.
      intros []%orb_false_iff. auto using ready_par.
    - split; [split; [|done]|apply equal_nil]. exists [], Ψ.
      split_and!; [apply opens_assert|side..].
    - apply unfold_call_ok in E0. destruct (IH _ _ E) as [[] HP].
      assert (x ≈ Call d Ms) as Hcall by (symmetry; by apply structural_bisimilar, call_unfold).
      split; [split; eauto using framed_equal, ready_call|by rewrite HP].
  Qed.

  Context (fuel : nat).

  Fixpoint absorb_copies (rounds : nat) (B : agent) (copy : list agent) Ps : list agent :=
    match rounds, remove_all (B :: copy) Ps with
    | S rounds, Some rest => absorb_copies rounds B copy (B :: rest)
    | _, _ => Ps
    end.

  (** P | !P becomes !P, if P has no restriction at its top. *)
  Definition absorb (B : agent) Ps : list agent :=
    match B with
    | Bang P =>
        match flatten fuel P with
        | Ok (State 0 (C :: Cs)) =>
            if asserts (C :: Cs) then Ps else absorb_copies (length Ps) B (C :: Cs) Ps
        | _ => Ps
        end
    | _ => Ps
    end.

  Lemma absorb_ok B Ps : parallel (absorb B Ps) ≈ parallel Ps.
  Proof.
    destruct B as [| | | | | | |P| |]; try done. cbn - [absorb_copies asserts].
    destruct (flatten fuel P) as [[[|] [|C Cs]]|] eqn:E; try done.
    destruct (asserts _) eqn:Hasserts; [done|]. apply flatten_ok in E as [[_ Hready] E].
    specialize (Hready Hasserts). clear Hasserts. change (parallel (C :: Cs) ≈ P) in E. revert E.
    generalize (C :: Cs), (length Ps). intros copy rounds E. revert Ps.
    induction rounds as [|rounds IH]; intros Ps; cbn - [remove_all]; [done|].
    destruct (remove_all _ _) as [rest|] eqn:Erest; [|done].
    rewrite IH, (remove_all_ok _ _ _ Erest). simpl. by rewrite E, (equal_comm _ P), equal_bang.
  Qed.

  Definition state_of P : result state :=
    s ← flatten fuel P; Ok (State (restricted s) (foldr absorb (components s) (components s))).

  Lemma state_of_ok P s : state_of P = Ok s → agent_of s ≈ P.
  Proof.
    intros ([k Ps] & [_ <-]%flatten_ok & [= <-])%bind_ok. apply news_proper. simpl.
    generalize Ps at 2. induction Ps0; simpl; [done|by rewrite absorb_ok].
  Qed.

  (** Whether [s] is [t] once its free names are permuted by [free], and its restricted names by
      [bound]. Both are first given the same number of restrictions. *)
  Definition congruent_by (free bound : swaps) (s t : state) : bool :=
    let k := restricted s in
    let n := Nat.max k (restricted t) in
    forallb (λ '(a, b), Nat.ltb a n && Nat.ltb b n) bound &&
    match remove_all
      (rename (λ a, permute bound (up k (λ a, n - k + permute free a) a)) (components s))
      (widen (restricted t) (n - restricted t) (components t))
    with Some [] => true | _ => false end.

  Lemma news_widen n k P : k ≤ n → news n (rename (up k (Nat.add (n - k))) P) ≈ news k P.
  Proof.
    intros. replace n with (n - k + k) at 1 by lia. by rewrite news_add, <-rename_news, news_unused.
  Qed.

  Lemma news_permute n bound P : forallb (λ '(a, b), Nat.ltb a n && Nat.ltb b n) bound = true →
    news n (rename (permute bound) P) ≈ news n P.
  Proof.
    revert P. induction bound as [|[a b] bound IH]; intros P; [by rewrite rename_fixed|].
    cbn [forallb]. rewrite !andb_true_iff, !Nat.ltb_lt. intros [[] ?].
    by rewrite <-(news_swap n a b P), <-(IH (rename (swap a b) P)), rename_rename.
  Qed.

  Lemma congruent_by_ok free bound s t :
    congruent_by free bound s t = true → rename (permute free) (agent_of s) ≈ agent_of t.
  Proof.
    destruct s as [k Ps], t as [l Qs]. unfold congruent_by, agent_of. cbn [restricted components].
    intros [Hbound E]%andb_true_iff. destruct (remove_all _ _) as [[]|] eqn:Eall; try done.
    apply remove_all_ok in Eall. rewrite equal_nil, widen_ok, <-rename_parallel in Eall.
    rewrite rename_news, <-(news_widen (k `max` l) k), <-(news_widen (k `max` l) l), Eall by lia.
    rewrite <-(news_permute _ bound) by done. rewrite !rename_rename.
    erewrite rename_ext; [done|]. intros a _. f_equal. indices. f_equal. lia.
  Qed.

  (** Whether the broadcast that led to [P'] left [!P] as it was. *)
  Definition absorbed P (P' : agent) : bool :=
    match state_of (P' ∥ Bang P) with Ok s => congruent_by [] [] s (State 0 [Bang P]) | _ =>
      false end.

  Lemma absorbed_ok P (P' : agent) : absorbed P P' = true → P' ∥ Bang P ≈ Bang P.
  Proof.
    unfold absorbed. destruct (state_of _) as [s|] eqn:E; [|done]. intros Hs%congruent_by_ok.
    rewrite rename_fixed, (state_of_ok _ _ E) in Hs by done. rewrite Hs. apply equal_nil.
  Qed.
End states.
