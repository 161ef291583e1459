(** Every transition of an agent with variables is one of its offensives, at some values. *)
From Psi.checker.symbolic Require Export Showing CoursesComplete.

Section attacking.
  Context `{!tabled_calculus}.
  Implicit Types (P X : agent) (σ τ : valuation).

  (** Opens the outermost restrictions at the variables from [n] on. *)
  Fixpoint unwrap (depth n : nat) P : list name * nat * agent :=
    match depth, P with
    | S depth, Res P => let r :=
      unwrap depth (S n) (instantiate [Name n] P) in (n :: r.1.1, r.1.2, r.2)
    | _, _ => ([], n, P)
    end.

  (** The course's next variable is the subject of a unicast action. *)
  Record offensive := Offensive {
    open_variables : list name;
    offensive_frame : backdrop;
    offensive_course : course;
  }.

  Definition subject_variable (o : offensive) : name := course_bound (offensive_course o).

  Definition offensives (depth n : nat) P : result (list offensive) :=
    let r := unwrap depth n P in
    _ ← require (is_flat r.2) (Uncovered HasAssertion);
    cs ← courses depth r.2 r.1.2;
    Ok ((λ c, Offensive (r.1.1 ++ course_opens c) (frame_of r.2) c) <$> (cs : list course)).

  Context `{!well_behaved}.

  Lemma unwrap_ok Θ depth n P σ B Ψ e P0 :
    all_values σ → names P ⊆ seq 0 n → fire Θ (subst σ P) B Ψ e P0 →
    let r := unwrap depth n P in ∃ σ' B1 B2,
      n ≤ r.1.2 ∧ agree_below n σ σ' ∧ all_values σ' ∧ names r.2 ⊆ seq 0 r.1.2 ∧ B = B1 ++ B2 ∧
      names (subst σ' r.2) ⊆ names (subst σ P) ++ B1 ∧ fire Θ (subst σ' r.2) B2 Ψ e P0 ∧
      ∀ τ, agree_below r.1.2 σ' τ → τ <$> r.1.1 = Name <$> B1.
  Proof.
    revert n P σ B. induction depth as [|depth IH]; intros n P σ B Hσ Hn Hfire; [|destruct P];
      try (exists σ, [], B; cbn [unwrap fst snd]; rewrite app_nil_r; by split_and!).
    rewrite subst_agent in *. apply fire_res_inv in Hfire as (a & B' & -> & Hfire).
    rewrite <-(subst_opened σ n) in Hfire by done.
    destruct (IH (S n) _ _ _ (opened_valued _ _ _ Hσ) (names_opened _ _ Hn) Hfire)
      as (σ' & B1 & B2 & ? & E & ? & ? & -> & Hnames & ? & Hopened).
    rewrite subst_opened in Hnames by done. exists σ', (a :: B1), B2. cbn [unwrap fst snd].
    split_and!; [lia|eapply agree_below_trans; [|apply overlaid_below|done]; lia|done..|side|done|].
    intros τ Hτ. rewrite !fmap_cons. f_equal; [|auto].
    apply (agree_below_trans _ _ _ _ _ ltac:(eassumption) E) in Hτ. rewrite <-Nat.add_1_r in Hτ.
    by apply (overlaid_at σ n [Name a]) in Hτ as [= ?].
  Qed.

  Lemma subject_value Θ B e α C : seen_as Θ B e α C → value (default (Int 0) (unicast_subject α)).
  Proof.
    intros [Hshows _]. destruct Hshows as [| |[] ? ? ? ? Hlink|[] ? ? ? Hlink];
      first [apply Hlink|apply evaluates_int].
  Qed.

  Theorem offensives_complete (Y : list name) depth n P os σ Ψ α P' :
    offensives depth n P = Ok os → all_values σ → names P ⊆ seq 0 n →
    Ψ ▷ subst σ P -[α]-> P' → bn α ♯ (Ψ, subst σ P, Y) →
    ∃ o σ' Θ B C e P0, o ∈ os ∧ n ≤ subject_variable o ∧ agree_below n σ σ' ∧ all_values σ' ∧
      NoDup B ∧ B ## Y ∧ seen_as Θ B e α C ∧ P' ≅ nus C P0 ∧
      ∀ τ envs, agree_below (S (subject_variable o)) σ' τ →
        Θ ≃ Ψ ⊗ asserted τ envs (offensive_frame o) ∧ τ <$> open_variables o = Name <$> B ∧
        τ (subject_variable o) = default (Int 0) (unicast_subject α) ∧
        enabled Θ τ (course_premises (offensive_course o)) ∧
        event_valued τ (course_event (offensive_course o)) = e ∧
        subst τ (course_rest (offensive_course o)) = P0.
  Proof.
    (* Flatten the step, unwrap the outer restrictions, and find its course by [courses_complete].
       The substitution is extended at each stage, last with the subject of the action. *)
    intros (? & Hflat%require_ok & (cs & Hcs & [= <-])%bind_ok)%bind_ok Hσ Hn Hstep ?.
    destruct (flat_avoid Y _ _ _ _ (step_flat _ _ _ _ Hstep ltac:(side)))
      as (Θ & B & C & ΨP & e & P0 & [Hfire HΘ Hshows Hsplit Hdistinct Hfresh ?] & EP & ?).
    destruct (unwrap_ok _ depth _ _ _ _ _ _ _ Hσ Hn Hfire)
      as (σ1 & B1 & B2 & ? & E1 & Hσ1 & Hn1 & -> & ? & Hinside & HB1).
    destruct (unwrap depth n P) as [[hs n1] X]. cbn [fst snd] in *.
    assert (B2 ♯ subst σ1 X) as HB2 by side.
    destruct (opened_firing _ _ _ _ _ _ _ α C Hinside Hdistinct HB2)
      as (B' & C' & P1 & Hled & ? & ? & Hseen & EC); [done|].
    destruct (courses_complete Θ _ _ _ _ Hcs _ _ _ _ Hσ1 Hn1 Hled I)
      as (c & σ2 & Hc & ? & E2 & ? & Hruns).
    set (K := default (Int 0) (unicast_subject α)).
    pose proof (overlaid_below σ2 (course_bound c) [K]) as E3.
    eexists _, (overlaid σ2 (course_bound c) [K]), Θ, (B1 ++ B'), C', e, P1.
    split; [exact (elem_of_list_fmap_1 _ _ _ Hc)|]. unfold subject_variable.
    cbn [offensive_course offensive_frame open_variables].
    split_and!; [lia|intros a ?; rewrite E3, E2, E1; done || lia| |done|side|done|by rewrite EP|].
    { apply overlaid_valued; [done|]. by eapply Forall_singleton, subject_value. }
    intros τ envs Hτ.
    assert (agree_below (course_bound c) σ2 τ) as Hτ2 by (eapply agree_below_trans; [|done..]; lia).
    assert (agree_below n1 σ1 τ) as Hτ1 by (by eapply agree_below_trans).
    destruct (Hruns τ Hτ2) as (HB' & ? & ? & ?). split_and!; [| | |done..].
    - destruct (frame_of_ok τ envs X Hflat) as (ΨX & Hopens & <-).
      rewrite (subst_below _ _ _ _ Hτ1 Hn1) in Hopens.
      rewrite <-(flat_frame _ _ _ _ _ _ _ Hopens Hinside); side.
    - by rewrite !fmap_app, HB', HB1.
    - rewrite <-Nat.add_1_r in Hτ. by apply (overlaid_at σ2 _ [K]) in Hτ as [= ?].
  Qed.
End attacking.
