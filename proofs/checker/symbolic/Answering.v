(** The defender's answer: steps that the certificate chooses among the courses, with terms for
    their new variables. If its demands are met, the answer is a real one. *)
From Psi.checker.symbolic Require Export Showing CoursesSound Shedding.

Lemma equal_anywhere `{definitions} `{!requisites} Ψ (P Q : agent) : P ≈ Q → bisimilar Ψ P Q.
Proof. intros E%(bisimilar_extend _ Ψ). revert E. apply bisimilar_equivalent. solve_equivalent. Qed.

Section answering.
  Context `{!tabled_calculus} (depth : nat) (is_weak : bool) (hidden : list name) (now : backdrop).

  Record parry := Parry { preparation : list tidying; course_taken : nat; new_terms : list term }.

  Record riposte := Riposte {
    silently_before : list parry;
    main_parry : option parry;
    silently_after : list parry;
  }.

  Definition event_with (θ : valuation) (e : event) : event :=
    match e with
    | Emit m K Ms => Emit m (subst θ K) (subst θ Ms)
    | Hear m K Ms => Hear m (subst θ K) (subst θ Ms)
    | _ => e
    end.

  Definition take_course (α : action) (s : configuration) (θ : valuation) (c : course) :=
    let X := parallel s.2 in
    let here := jointly now (frame_of X) in
    let opened := named θ <$> course_opens c in
    let hs := s.1 ++ opened in
    ((still_hidden hs α, [subst θ (course_rest c)]) : configuration,
     insist (is_flat X &&
       bool_decide (θ <$> course_opens c = Name <$> opened ∧ NoDup hs ∧ Forall (.∈ hidden) hs)) ++
     kept_from opened (names X) ++
     ((λ φ : condition, Entailed here (subst θ φ)) <$> course_premises c) ++
     shown_as here hs (event_with θ (course_event c)) α).

  Definition parried (α : action) (p : parry) (s : configuration) : configuration * list demand :=
    let r := tidy hidden (preparation p) s in
    let n := above (names (parallel r.1.2)) in
    let cs := match courses depth (parallel r.1.2) n with Ok cs => cs | _ => [] end in
    match cs !! course_taken p with
    | Some c => let r' := take_course α r.1 (overlaid Name n (new_terms p)) c in (r'.1, r.2 ++ r'.2)
    | None => (s, insist false)
    end.

  Definition idled (ps : list parry) (s : configuration) : configuration * list demand :=
    let r := in_order (parried Tau) ps s in
    (r.1, insist (match ps with [] => true | _ => is_weak end) ++ r.2).

  Definition riposted (α : action) (a : riposte) (s : configuration) :
    configuration * list demand :=
    let r1 := idled (silently_before a) s in
    let r2 := match main_parry a, α with
      | Some p, _ => parried α p r1.1
      | None, Tau => (r1.1, insist is_weak)
      | None, _ => (r1.1, insist false)
      end in
    let r3 := idled (silently_after a) r2.1 in
    (r3.1, r1.2 ++ r2.2 ++ r3.2).

  Context `{!well_behaved} (τ : valuation) (Hτ : all_values τ) (envs : nat → assertion).
  Context (Hhidden : distinct_names τ hidden).
  Context (Ψ : assertion) (HΨ : Ψ ≃ asserted τ envs now) (Hnew : (named τ <$> hidden) ♯ Ψ).
  Notation met := (met τ envs).
  Notation configured := (configured τ).

  Lemma take_course_ok α s θ c n cs : courses depth (parallel s.2) n = Ok cs → c ∈ cs →
    (∀ a, a ∈ names (parallel s.2) → θ a = Name a) → Forall met (take_course α s θ c).2 →
    bn (action_at τ α) ♯ (Ψ, configured s) ∧
    ∃ P', Ψ ▷ configured s -[action_at τ α]-> P' ∧ P' ≈ configured (take_course α s θ c).1.
  Proof.
    (* The demands that are met make the course sound at the values of the substitution, and show
       its event as the action. Then [opened_step] gives the step under the hidden names. *)
    intros Hcs Hc Hθ. unfold take_course. cbn zeta. cbn [fst snd].
    set (X := parallel s.2) in *. set (opened := named θ <$> course_opens c).
    intros [[Hflat (Eopened & Hdistinct & Hsub)%bool_decide_eq_true]%insist_ok%andb_true_iff
      [Hkept [Hpremises Hshown]%Forall_app]%Forall_app]%Forall_app.
    rewrite Forall_forall in Hsub. change (s.1 ++ opened ⊆ hidden) in Hsub.
    destruct (frame_of_ok τ envs X Hflat) as (ΨX & Hopens & EX).
    assert (Ψ ⊗ ΨX ≃ asserted τ envs (jointly now (frame_of X))) as HΘ
      by (by rewrite asserted_jointly, <-HΨ, <-EX).
    pose proof (through_values τ θ) as E. set (σ a := val (subst τ (θ a))) in *.
    apply (shown_as_ok _ _ _ Hhidden _ _ HΘ) in Hshown; [|done..].
    apply (kept_from_all _ _ _ Hhidden Hτ) in Hkept; [|side].
    pose proof (named_distinct _ _ _ Hhidden Hsub Hdistinct) as Hnames.
    pose proof (named_within τ _ _ Hsub) as Hwithin. rewrite fmap_app in Hshown, Hnames, Hwithin.
    assert (led (Ψ ⊗ ΨX) (subst τ X) (named τ <$> opened)
      (event_valued τ (event_with θ (course_event c))) (subst σ (course_rest c))) as Hled.
    { rewrite (subst_ext τ σ X)
        by (intros a ?; unfold σ; rewrite Hθ by done; symmetry; apply value_val, Hτ).
      apply (courses_sound _ σ (λ a, val_value _) _ _ _ _ Hcs c); [done|]. split_and!; [| | |done].
      - change σ with (val ∘ subst τ ∘ θ). rewrite list_fmap_compose, Eopened, <-!list_fmap_compose.
        apply Forall_fmap_ext, Forall_forall. intros h ?. change (val (τ h) = Name (named τ h)).
        rewrite (is_named _ _ Hhidden h); [done|side].
      - rewrite Forall_fmap in Hpremises. apply (Forall_impl _ _ _ Hpremises). intros φ Hφ.
        by apply (through_condition _ _ _ E), HΘ.
      - destruct (course_event c); cbn [event_valued event_with];
          by rewrite ?(through_term _ _ _ E), ?(through_terms _ _ _ E). }
    destruct (opened_step _ Ψ _ _ _ _ _ _ _ _ Hopens (reflexivity _) Hled Hnames ltac:(side) Hkept
      Hshown)
      as (? & P' & ? & EP). split; [done|]. exists P'. split; [done|].
    etrans; [by apply structural_bisimilar|]. apply nus_proper; [done|]. cbn [snd].
    rewrite <-(through_agent _ _ _ E). symmetry. apply (equal_nil (subst τ (subst θ _))).
  Qed.

  Lemma parried_ok α p s Q : Forall met (parried α p s).2 → bisimilar Ψ Q (configured s) →
    bn (action_at τ α) ♯ Q →
    ∃ Q', Ψ ▷ Q -[action_at τ α]-> Q' ∧ bisimilar Ψ Q' (configured (parried α p s).1).
  Proof.
    unfold parried. cbn zeta.
    destruct (courses _ _ _) as [cs|] eqn:Hcs; [|by intros ?%(insist_ok _ _ false)].
    destruct (cs !! _) as [c|] eqn:Hc; [|by intros ?%(insist_ok _ _ false)].
    intros [E%(tidy_ok _ _ Hτ _ Hhidden)%(equal_anywhere Ψ) Hall]%Forall_app HQ ?. rewrite E in HQ.
    apply (take_course_ok _ _ _ _ _ _ Hcs) in Hall as (? & P' & Hstep & EP%(equal_anywhere Ψ));
      [|by eapply elem_of_list_lookup_2|intros a ?%above_ok; by apply overlaid_below].
    destruct (bisimilar_answers _ _ _ (symmetry HQ) _ _ Hstep) as (Q' & ? & EQ); [side|].
    exists Q'. split; [done|]. by rewrite <-EQ.
  Qed.

  Lemma idled_ok ps s Q : Forall met (idled ps s).2 → bisimilar Ψ Q (configured s) →
    ∃ Q', idles is_weak Ψ Q Q' ∧ bisimilar Ψ Q' (configured (idled ps s).1).
  Proof.
    intros [Hweak%insist_ok Hall]%Forall_app. unfold idles, idled. cbn [fst].
    destruct is_weak; [clear Hweak|destruct ps; [by exists Q|done]].
    revert s Q Hall. induction ps as [|p ps IH]; intros s Q; [exists Q; by split; [constructor|]|].
    intros [Hp Hps]%Forall_app HQ.
    destruct (parried_ok _ _ _ _ Hp HQ) as (Q1 & ? & (Q' & ? & ?)%(IH _ _ Hps)); [simpl; side|].
    exists Q'. by split; [econstructor|].
  Qed.

  Lemma idles_names Q Q' : idles is_weak Ψ Q Q' → names Q' ⊆ names Q.
  Proof. unfold idles. destruct is_weak; [apply silent_steps_names|by intros ->]. Qed.

  Theorem riposted_ok α a s Q : Forall met (riposted α a s).2 → bisimilar Ψ Q (configured s) →
    bn (action_at τ α) ♯ Q →
    ∃ Q', responds is_weak Ψ Q (action_at τ α) Q' ∧ bisimilar Ψ Q' (configured (riposted α a s).1).
  Proof.
    unfold riposted. cbn zeta. cbn [fst snd]. rewrite !Forall_app.
    intros (Hbefore & Hmain & Hafter) HQ ?.
    destruct (idled_ok _ _ _ Hbefore HQ) as (Q1 & HQ1 & E1). pose proof (idles_names _ _ HQ1).
    destruct (main_parry a) as [p|].
    - destruct (parried_ok _ _ _ _ Hmain E1) as (Q2 & ? & E2); [side|].
      destruct (idled_ok _ _ _ Hafter E2) as (Q' & HQ' & ?). exists Q'. split; [|done].
      revert HQ1 HQ'. unfold idles, responds. destruct is_weak; [|by intros -> <-].
      destruct (action_at τ α); intros; [|by exists Q1, Q2..]. apply (rtc_transitive _ Q1); [done|].
      by econstructor.
    - destruct α; cbn [fst snd] in Hmain; apply insist_ok in Hmain; [|done..].
      destruct (idled_ok _ _ _ Hafter E1) as (Q' & HQ' & ?). exists Q'. split; [|done].
      revert HQ1 HQ'. unfold idles, responds. rewrite Hmain. apply rtc_transitive.
  Qed.
End answering.
