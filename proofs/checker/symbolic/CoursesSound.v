(** Whatever values make the premises of a course true make it a firing. *)
From Psi.checker.symbolic Require Export Courses.

Section sound.
  Context `{well_behaved} (Θ : assertion) (τ : valuation) (Hτ : all_values τ).
  Implicit Types P Q : agent.

  Lemma surely_guarded_ok depth P : surely_guarded depth P = true → guarded P.
  Proof.
    revert P. induction depth as [|depth IH]; intros P; [by destruct P|].
    destruct P as [| | | | | | | | |d Ms]; cbn [surely_guarded]; try discriminate;
      try (intros _; by apply guarded_sequential).
    - auto using guarded_res.
    - intros []%andb_true_iff. auto using guarded_par.
    - destruct (body d) eqn:E; [|done]. eauto using guarded_call.
  Qed.

  Lemma guarded_at depth P : surely_guarded depth P = true → guarded (subst τ P).
  Proof. by intros ?%surely_guarded_ok%(guarded_subst τ). Qed.

  Lemma framed_at depth P : surely_framed depth P = true → framed (subst τ P).
  Proof.
    assert terminating by (intros M; eexists; apply val_ok).
    induction P as [| | | | | |P IHP Q IHQ| |A|]; cbn [surely_framed];
      try (intros ?%guarded_at; by apply guarded_framed); rewrite subst_agent.
    - intros []%andb_true_iff. apply framed_par; auto.
    - exists [], (subst τ A). split_and!; [apply opens_assert|side..].
  Qed.

  Definition all_led P (cs : list course) : Prop :=
    ∀ c B e P0, c ∈ cs → runs_as Θ τ c B e P0 → led Θ (subst τ P) B e P0.

  Lemma overhears_sound e1 e2 φs e : overhears e1 e2 = Some (φs, e) → enabled Θ τ φs →
    hearing (event_valued τ e2) = true ∧
      sync Θ (event_valued τ e1) (event_valued τ e2) (event_valued τ e).
  Proof.
    destruct e1 as [| |[] K Ms|[] K Ms], e2 as [| | |[] K' Ns]; try discriminate; cbn [overhears];
      (case_decide; [|discriminate]); intros [= <- <-] Hφs; (split; [done|]); cbn [event_valued].
    1: apply Forall_cons in Hφs as [?%entails_binary <-%all_equal_ok]; [by constructor|done].
    all: apply (all_equal_ok Θ τ (K :: Ms) (K' :: Ns)) in Hφs; [|simpl; lia].
    all: rewrite !subst_cons, !fmap_cons in Hφs; injection Hφs as <- <-; constructor.
  Qed.

  Lemma with_listener_sound P Q listen both cs rs r B e R :
    with_listener listen both cs = Ok rs → all_led P cs →
    (∀ n ds, listen n = Ok ds → all_led Q ds) → r ∈ rs → runs_as Θ τ r B e R →
    ∃ c Q0 B1 B2 e2, c ∈ cs ∧ B = B1 ++ B2 ∧ R = subst τ (both (course_rest c) Q0) ∧
      led Θ (subst τ P) B1 (event_valued τ (course_event c)) (subst τ (course_rest c)) ∧
      led Θ (subst τ Q) B2 e2 (subst τ Q0) ∧ hearing e2 = true ∧
      sync Θ (event_valued τ (course_event c)) e2 e.
  Proof.
    intros [_ Honly]%with_listener_ok HP HQ (c & ds & d & Hc & Hds%HQ & Hd & Hr)%Honly.
    apply fmap_Some in Hr as ([φs e'] & Hhears & ->). intros (HB & Hφs & <- & <-). simpl in *.
    rewrite fmap_app in HB. apply symmetry, fmap_app_inv in HB as (B1 & B2 & ? & ? & ->).
    apply Forall_app in Hφs as [[]%(overhears_sound _ _ _ _ Hhears) []%Forall_app].
    exists c, (course_rest d), B1, B2, (event_valued τ (course_event d)).
    split_and!; [done..|by apply (HP c)|by apply (Hds d)|done|done].
  Qed.

  Lemma in_if_ruled p c d : d ∈ if_ruled p c → d = c.
  Proof. unfold if_ruled. case_decide; set_solver. Qed.

  Lemma input_courses_sound M ss Ns P n cs :
    input_courses M ss Ns P n = Ok cs → all_led (Input M ss Ns P) cs.
  Proof.
    intros (? & Hexposed%require_ok%bool_decide_eq_true & [= <-])%bind_ok.
    set (xs := seq n (length ss)) in *. set (Ms := instantiate (Name <$> xs) Ns) in *.
    assert (enabled Θ τ (sorts_met ss (Name <$> xs)) →
      accepts ss (subst (under (length ss) τ) Ns) (τ <$> xs) (val <$> subst τ Ms)) as Haccepts.
    { intros ?%sorts_met_ok; [|symmetry; apply seq_length|by apply Forall_fmap, Forall_true].
      split_and!; [done|apply evals_val; unfold Ms, xs; by rewrite instantiate_variables|].
      intros a (? & Ha & (y & -> & Hy)%elem_of_list_fmap)%elem_of_names_list.
      apply (proj1 (Forall_forall _ _) Hexposed), elem_of_list_bind in Hy as (N & Hy & HN).
      apply (exposed_bounded signature blank τ _ N _ Hτ (val_ok _)) with y; [|done..].
      by apply names_element, elem_of_list_fmap_1, (elem_of_list_fmap_1 (subst τ)). }
    intros c B e P0 [->| ->%in_if_ruled]%elem_of_cons (HB & Hφs & <- & <-); (destruct B; [|done]);
      rewrite (subst_agent _ (Input _ _ _ _)); cbn [course_rest course_event event_valued];
        unfold xs;
      rewrite (instantiate_variables τ n _ P).
    - eapply led_input; [apply val_ok|done|auto].
    - apply Forall_cons in Hφs as [?%entails_binary ?].
      eapply led_input; [apply val_ok|by split; [apply val_value|]|auto].
  Qed.

  Lemma all_led_app P cs ds : all_led P cs → all_led P ds → all_led P (cs ++ ds).
  Proof. intros Hc Hd c ? ? ? [|]%elem_of_app; eauto. Qed.

  Lemma all_led_in_context P Q context cs : all_led P cs →
    (∀ B e P0, led Θ (subst τ P) B e (subst τ P0) → led Θ (subst τ Q) B e (subst τ (context P0))) →
    all_led Q (in_context context <$> cs).
  Proof.
    intros HP HQ ? B e P0 (c & -> & ?)%elem_of_list_fmap (? & ? & ? & <-). by apply HQ, (HP c).
  Qed.

  Theorem courses_sound depth P n cs : courses depth P n = Ok cs → all_led P cs.
  Proof.
    (* By induction on the depth and cases on the agent. Each way to build a course matches a rule
       of [led], with [with_listener_sound] where another part listens. *)
    revert P n cs. induction depth as [|depth IH]; intros P n cs; [done|].
    destruct P as [|M Ns P|M ss Ns P|P|branches|P|P Q|P|A|d Ms]; cbn [courses].
    - by intros [= <-] ? ? ? ? ?%elem_of_nil.
    - intros [= <-] c B e P0 [->| ->%in_if_ruled]%elem_of_cons (HB & Hφs & <- & <-);
        (destruct B; [|done]); rewrite (subst_agent _ (Output _ _ _));
        (eapply led_output; [apply val_ok| |by apply evals_val]); [done|].
      apply Forall_inv, entails_binary in Hφs. by split; [apply val_value|].
    - apply input_courses_sound.
    - intros [= <-] c [] e P0 ->%elem_of_list_singleton (? & _ & <- & <-); [apply led_silent|done].
    - intros [_ Honly]%gather_ok r B e P0 ([φ P] & ? & Hb & E & Hin)%Honly. succeeded.
      apply elem_of_list_fmap in Hin as (c & -> & ?). intros (? & [? ?]%Forall_cons & ? & ?).
      rewrite subst_agent. apply (led_case _ _ (subst τ φ) (subst τ P));
        [exact (elem_of_list_fmap_1 (subst τ) _ _ Hb)|by eapply guarded_at|done|].
      by eapply (IH P _ _ ltac:(eassumption) c).
    - intros (ds & HP%IH & [= <-])%bind_ok r [|b B] e P0 (c & -> & ?)%elem_of_list_fmap (HB & ?);
        [done|]. injection HB as Hb HB. rewrite subst_agent. apply led_res. rewrite <-Hb.
      rewrite <-(instantiate_variables τ n 1 P). by apply (HP c).
    - intros (? & [?%framed_at ?%framed_at]%require_ok%andb_true_iff & E)%bind_ok.
      apply bind_ok in E as (xs & HP%IH & (ys & HQ%IH & E)%bind_ok).
      apply bind_ok in E as (ls & Hls & (rs & Hrs & [= <-])%bind_ok).
      repeat apply all_led_app.
      + apply (all_led_in_context _ _ _ _ HP). intros.
        by apply (led_left _ (subst τ P) (subst τ Q)).
      + apply (all_led_in_context _ _ _ _ HQ). intros.
        by apply (led_right _ (subst τ P) (subst τ Q)).
      + intros r B e R Hr Hruns.
        destruct (with_listener_sound _ _ _ _ _ _ _ _ _ _ Hls HP (IH Q) Hr Hruns)
          as (c & Q0 & B1 & B2 & e2 & _ & -> & -> & ? & ? & ? & ?).
        rewrite !(subst_agent _ (_ ∥ _)). by eapply led_left_heard.
      + intros r B e R Hr Hruns.
        destruct (with_listener_sound Q P _ _ _ _ r B e R Hrs) as
          (c & Q0 & B1 & B2 & e2 & [? _]%elem_of_list_filter & -> & -> & ? & ? & ? & ?);
          [intros ? ? ? ? [_ ?]%elem_of_list_filter; by apply HQ|apply IH|done..|].
        unfold flip. rewrite !(subst_agent _ (_ ∥ _)).
        eapply led_right_heard; [done|done|by rewrite hearing_at|done..].
    - intros (? & ?%require_ok%guarded_at &
        (xs & HP & (rs & Hrs & [= <-])%bind_ok)%bind_ok)%bind_ok.
      assert (∀ n ds, courses depth P n = Ok ds →
        all_led (Bang P) (in_context (λ P0, P0 ∥ Bang P) <$> ds)) as Hcopy.
      { intros ? ? Hds%IH. apply (all_led_in_context _ _ _ _ Hds). intros.
        by apply (led_copy _ (subst τ P)). }
      apply all_led_app; [by eapply Hcopy|]. intros r B e R Hr Hruns.
      destruct (with_listener_sound P (Bang P) _ _ _ _ r B e R Hrs)
        as (c & Q0 & B1 & B2 & e2 & _ & -> & -> & ? & ? & ? & ?);
        [by eapply IH|unfold one_more_copy; intros; succeeded; by eapply Hcopy|done..|].
      rewrite (subst_agent _ (_ ∥ _)), (subst_agent _ (Bang _)). by eapply led_copies.
    - by intros [= <-] ? ? ? ? ?%elem_of_nil.
    - destruct (body d) as [X|] eqn:EX; [|done].
      intros (ds & HP%IH & [= <-])%bind_ok r B e P0 (c & -> & ?)%elem_of_list_fmap.
      intros (? & [E ?]%Forall_app & ? & ?).
      apply all_equal_ok in E; [|by rewrite fmap_length, seq_length].
      rewrite subst_agent. eapply led_call; [|by apply (HP c)].
      eexists X, _. split_and!; [done| |apply subst_arguments]. apply evals_val.
      rewrite <-E, subst_Names. symmetry. by apply values_val, Forall_fmap, Forall_true.
  Qed.
End sound.
