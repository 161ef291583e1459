(** Every firing is one of the courses, at some values of its new variables. *)
From Psi.checker.symbolic Require Export Courses.

Section complete.
  Context `{well_behaved} (Θ : assertion).
  Implicit Types (P Q : agent) (σ τ : valuation).

  (** Later variables may be given any values, so courses can be found one after another. *)
  Definition among_courses n σ (cs : list course) B e P0 : Prop := ∃ c σ',
    c ∈ cs ∧ n ≤ course_bound c ∧ agree_below n σ σ' ∧ all_values σ' ∧
    ∀ τ, agree_below (course_bound c) σ' τ → runs_as Θ τ c B e P0.

  Definition covers_firings P n (cs : list course) (wanted : event → Prop) : Prop :=
    ∀ σ B e P0, all_values σ → names P ⊆ seq 0 n → led Θ (subst σ P) B e P0 → wanted e →
      among_courses n σ cs B e P0.

  Lemma among_changed (f : course → course) n k σ σ1 cs ds B e P0 B' P1 :
    among_courses k σ1 cs B e P0 → n ≤ k → agree_below n σ σ1 →
    (∀ c, c ∈ cs → f c ∈ ds) → (∀ c, course_bound (f c) = course_bound c) →
    (∀ c τ, agree_below k σ1 τ → agree_below n σ τ → runs_as Θ τ c B e P0 →
      runs_as Θ τ (f c) B' e P1) →
    among_courses n σ ds B' e P1.
  Proof.
    intros (c & σ' & ? & ? & ? & ? & Hruns) ? ? ? Hbound Hf. exists (f c), σ'. rewrite Hbound.
    split_and!; [auto|lia|by eapply agree_below_trans|done|]. intros τ ?.
    assert (agree_below k σ1 τ) by (by eapply agree_below_trans).
    apply Hf; [done|by eapply agree_below_trans|auto].
  Qed.

  Lemma among_in_context context n σ cs ds B e P0 P1 :
    among_courses n σ cs B e P0 → in_context context <$> cs ⊆ ds →
    (∀ τ X, agree_below n σ τ → subst τ X = P0 → subst τ (context X) = P1) →
    among_courses n σ ds B e P1.
  Proof.
    intros Hcs Hds Hcontext. apply (among_changed (in_context context) _ _ _ _ _ _ _ _ _ _ _ Hcs);
      [done|done|intros; by apply Hds, elem_of_list_fmap_1|done|].
    intros c τ _ ? (? & ? & ? & ?). split_and!; [done..|by apply Hcontext].
  Qed.

  (** A prefix, whose new variables take the values [Vs]. *)
  Lemma among_prefix Vs n σ cs φs e' X e P0 : all_values σ → Forall value Vs →
    Course (n + length Vs) [] φs e' X ∈ cs →
    (∀ τ, agree_below n σ τ → τ <$> seq n (length Vs) = Vs →
      enabled Θ τ φs ∧ event_valued τ e' = e ∧ subst τ X = P0) →
    among_courses n σ cs [] e P0.
  Proof.
    intros ? ? ? Hruns. eexists _, (overlaid σ n Vs).
    split_and!; [done|simpl; lia|apply overlaid_below|by apply overlaid_valued|].
    intros τ Hτ. split; [done|]. apply Hruns; [|by eapply overlaid_at].
    eapply agree_below_trans; [|apply overlaid_below|done]. simpl. lia.
  Qed.

  Lemma in_ruled p c (M N : term) : Θ ⊢ Atom p [M; N] → c ∈ if_ruled p c.
  Proof. intros ?%entails_ruled. unfold if_ruled. rewrite decide_True by done. left. Qed.

  Lemma overhears_complete τ e1 e2 e : hearing (event_valued τ e2) = true →
    event_valued τ e1 ≠ Idle →
    sync Θ (event_valued τ e1) (event_valued τ e2) e →
    ∃ φs e', overhears e1 e2 = Some (φs, e') ∧ enabled Θ τ φs ∧ event_valued τ e' = e.
  Proof.
    assert (∀ Ms Ns : list term, val <$> subst τ Ms = val <$> subst τ Ns →
      length Ms = length Ns) as Hlength.
    { intros Ms Ns E%(f_equal length). unfold subst, list_subst in E. by rewrite !fmap_length in E.
      }
    destruct e2 as [| | |m K' Ns]; try discriminate. intros _.
    destruct e1 as [| |m1 K Ms|m1 K Ms]; [done|..]; intros _; cbn [event_valued];
      inversion 1; subst; cbn [overhears]; rewrite decide_True by auto;
      do 2 eexists; (split_and!; [done| |cbn [event_valued]; congruence]).
    1: constructor; [by apply (entails_binary Θ τ 0)|apply all_equal_ok; auto].
    all: apply all_equal_ok; [simpl; auto|]; rewrite !subst_cons, !fmap_cons; congruence.
  Qed.

  Lemma with_listener_complete Q listen (both : agent → agent → agent) cs rs ds
      n σ B1 e1 P0 B2 e2 Q0 e :
    with_listener listen both cs = Ok rs → rs ⊆ ds →
    (∀ τ X Y, subst τ (both X Y) = both (subst τ X) (subst τ Y)) →
    (∀ k es, listen k = Ok es → covers_firings Q k es (λ e, hearing e = true)) →
    names Q ⊆ seq 0 n → among_courses n σ cs B1 e1 P0 → led Θ (subst σ Q) B2 e2 Q0 →
    hearing e2 = true → sync Θ e1 e2 e → e1 ≠ Idle →
    among_courses n σ ds (B1 ++ B2) e (both P0 Q0).
  Proof.
    intros [Hall _]%with_listener_ok Hrs Hboth Hlisten Hn (c & σ1 & Hc & ? & E1 & ? & Hruns).
    intros HQ He2 Hsync He1. destruct (Hall c Hc) as (es & Hes%Hlisten & Hjoint).
    { destruct (Hruns σ1) as (_ & _ & <- & _); [done|].
      destruct (course_event c) as [| | |[]]; try done; inversion Hsync; by subst. }
    destruct (Hes σ1 B2 e2 Q0) as (d & σ2 & Hd & ? & E2 & ? & Hruns');
      [done|by rewrite Hn; apply seq_within|by rewrite (subst_below n σ)|done|].
    assert (∀ τ, agree_below (course_bound d) σ2 τ → ∃ r, joint both c d = Some r ∧
      course_bound r = course_bound d ∧ runs_as Θ τ r (B1 ++ B2) e (both P0 Q0)) as Hr.
    { intros τ Hτ. destruct (Hruns τ) as (HB1 & ? & <- & <-); [by eapply agree_below_trans|].
      destruct (Hruns' τ Hτ) as (HB2 & ? & <- & <-).
      destruct (overhears_complete _ _ _ _ He2 He1 Hsync) as (φs & e' & E & ? & ?).
      unfold joint. rewrite E. eexists. split_and!; [done..|].
      split_and!; [simpl; by rewrite !fmap_app, HB1, HB2|by repeat apply Forall_app_2|done|].
      apply Hboth. }
    destruct (Hr σ2) as (r & Er & Ebound & _); [done|]. exists r, σ2. rewrite Ebound.
    split_and!; [by eapply Hrs, Hjoint|lia|by eapply agree_below_trans|done|].
    intros τ (r' & ? & _ & ?)%Hr. by replace r with r' by congruence.
  Qed.

  Lemma input_courses_complete M ss Ns P n cs :
    input_courses M ss Ns P n = Ok cs → covers_firings (Input M ss Ns P) n cs (λ _, True).
  Proof.
    (* Give the new variables the values that the input binds. A unicast takes the first course, and
       a broadcast the second, with one more variable for its channel. *)
    intros (? & _ & [= <-])%bind_ok σ B e P0 Hσ Hn Hled _. rewrite subst_agent in Hled.
    inversion Hled as [| |m ? V K ? ? Ls Vs ? ->%eval_val HK Haccepts| | | | | | | | |]; subst.
    pose proof (accepts_length _ _ _ _ Haccepts) as Ek.
    destruct Haccepts as (Htakes & ->%evals_val & _).
    assert (Forall value Ls) as HLs
      by (eapply Forall2_Forall_r, Forall_true; [done|by intros ? ? []]).
    assert (∀ τ, agree_below n σ τ → τ <$> seq n (length ss) = Ls →
      let Xs := Name <$> seq n (length ss) in
      subst τ M = subst σ M ∧ enabled Θ τ (sorts_met ss Xs) ∧
      subst τ (instantiate Xs Ns) = instantiate Ls (subst (under (length ss) σ) Ns) ∧
      subst τ (instantiate Xs P) = instantiate Ls (subst (under (length ss) σ) P)) as Hall.
    { intros τ Hτ E. apply (subst_below _ _ _ _ Hτ) in Hn.
      rewrite !(subst_agent _ (Input _ _ _ _)) in Hn.
      assert (∀ M M' Ns Ns' P P', Input M ss Ns P = Input M' ss Ns' P' → M = M' ∧ Ns = Ns' ∧ P = P')
        as Hinjective by (by intros * [=]).
      apply Hinjective in Hn as (? & <- & <-). cbv zeta.
      rewrite !instantiate_variables, sorts_met_ok; rewrite ?E, ?seq_length; done. }
    destruct m; simpl in HK.
    - subst K. eapply (among_prefix Ls); [done|done|rewrite Ek; left|]. rewrite Ek.
      intros τ ? (EM & ? & ENs & ?)%Hall; [|done]. split_and!; [done| |done].
      cbn [event_valued]. f_equal; [by rewrite EM|exact (f_equal (fmap val) ENs)].
    - destruct HK as [HK Htuned].
      assert (length (Ls ++ [K]) = S (length ss)) as Ek'
        by (by rewrite app_length, Nat.add_1_r, Ek).
      eapply (among_prefix (Ls ++ [K])); rewrite ?Ek';
        [done|by apply Forall_app_2, Forall_singleton|right; rewrite Nat.add_succ_r;
          exact (in_ruled 2 _ _ _ Htuned)|].
      intros τ ?. rewrite seq_S, fmap_app.
      intros [(EM & ? & ENs & ?)%Hall EK]%app_inj_tail; [|done].
      assert (val (subst τ (Name (n + length ss))) = K) as EK'
        by (rewrite <-EK in *; by apply value_val).
      split_and!; [|exact (f_equal2 (Hear Broadcast) EK' (f_equal (fmap val) ENs))|done].
      constructor; [apply (entails_binary Θ τ 2)|done]. rewrite EM. by rewrite <-EK' in Htuned.
  Qed.

  Lemma names_opened n P : names (Res P) ⊆ seq 0 n → names (instantiate [Name n] P) ⊆ seq 0 (S n).
  Proof. rewrite seq_S. simpl. intros. side. Qed.

  Lemma subst_opened σ n a P : names (Res P) ⊆ seq 0 n →
    subst (overlaid σ n [Name a]) (instantiate [Name n] P) =
    instantiate [Name a] (subst (under 1 σ) P).
  Proof.
    intros Hn%(subst_below _ _ _ _ (overlaid_below σ n [Name a])).
    rewrite !(subst_agent _ (Res _)) in Hn. injection Hn as <-.
    by rewrite (instantiate_variables _ n 1 P), (overlaid_at σ n [Name a]).
  Qed.

  Lemma opened_valued σ n a : all_values σ → all_values (overlaid σ n [Name a]).
  Proof. intros. apply overlaid_valued; [done|repeat constructor]. Qed.

  Lemma one_more_copy_complete listen P n cs :
    (∀ ds, listen n = Ok ds → covers_firings P n ds (λ _, True)) →
    one_more_copy listen P n = Ok cs → covers_firings (Bang P) n cs (λ e, hearing e = true).
  Proof.
    intros Hlisten (ds & HP%Hlisten & (? & Hnone%require_ok & [= <-])%bind_ok)%bind_ok.
    intros σ B e P0 Hσ Hn Hled He. rewrite subst_agent in Hled.
    inversion Hled as [| | | | | | | | | |? ? ? ? _ Hfirst|? ? ? ? ? ? ? ? _ Hfirst _ He2 Hsync];
      subst; pose proof (HP _ _ _ _ Hσ Hn Hfirst I) as Hds.
    - apply (among_in_context _ _ _ _ _ _ _ _ _ Hds (reflexivity _)). intros τ X Hτ <-.
      by rewrite <-(subst_below _ _ _ P Hτ Hn).
    - destruct Hds as (c & σ' & Hc%elem_of_list_In & _ & _ & _ & Hruns).
      destruct (Hruns σ') as (_ & _ & E & _); [done|]. apply led_busy in Hfirst.
      rewrite (proj2 (existsb_exists _ _)) in Hnone; [done|]. exists c. split; [done|].
      unfold hears_broadcast. destruct Hsync; try done. by destruct (course_event c) as [| | |[]].
  Qed.

  Theorem courses_complete depth P n cs :
    courses depth P n = Ok cs → covers_firings P n cs (λ _, True).
  Proof.
    (* By induction on the depth, with cases on the agent and inversion of the firing. New variables
       take the channel, the opened name or the arguments; a listener is added by
       [with_listener_complete]. *)
    revert P n cs. induction depth as [|depth IH]; intros P n cs; [done|].
    assert (∀ Q k es, courses depth Q k = Ok es → covers_firings Q k es (λ e, hearing e = true))
      as Hlisten by (intros Q k es HQ%IH ? ? ? ? ? ? ? _; by apply HQ).
    destruct P as [|M Ns P|M ss Ns P|P|branches|P|P Q|P|A|d Ms]; cbn [courses];
      try apply input_courses_complete; intros E σ B e R Hσ Hn Hled _; rewrite subst_agent in Hled.
    - inversion Hled.
    - injection E as <-.
      assert (∀ τ, agree_below n σ τ →
        subst τ M = subst σ M ∧ subst τ Ns = subst σ Ns ∧ subst τ P = subst σ P) as Hall
        by (intros τ Hτ; split_and!; apply (subst_below n); side).
      inversion Hled as [|[] ? V K ? Vs ? ->%eval_val HK ->%evals_val| | | | | | | | | |]; subst.
      + eapply (among_prefix []); [done|done|rewrite Nat.add_0_r; left|]. rewrite HK.
        intros τ (EM & ENs & ?)%Hall _. cbn [event_valued]. rewrite EM, ENs.
        by split; [constructor|].
      + destruct HK as [HK Htuned]. eapply (among_prefix [K]);
          [done|by constructor|right; rewrite Nat.add_1_r; exact (in_ruled 1 _ _ _ Htuned)|].
        intros τ (EM & ENs & ?)%Hall [= <-]. apply value_val in HK.
        change (val (subst τ (Name n)) = τ n) in HK. cbn [event_valued]. rewrite HK, ENs.
        split; [|done]. apply Forall_singleton, entails_binary. by rewrite HK, EM.
    - injection E as <-. inversion Hled; subst.
      eapply (among_prefix []); [done|done|rewrite Nat.add_0_r; left|]. intros τ Hτ _.
      split_and!; [constructor|done|exact (subst_below _ _ _ P Hτ Hn)].
    - inversion Hled as [| | |? ? ? ? ? ? Hb _ Hφ HP| | | | | | | |]; subst.
      apply (elem_of_list_fmap (subst σ)) in Hb as ([φ' P'] & [= -> ->] & Hb).
      destruct (proj1 (gather_ok _ _ _ E) _ Hb) as (? & (? & _ & Hds)%bind_ok & Hsub).
      apply bind_ok in Hds as (ds & Hds%IH & [= <-]). apply names_branch in Hb.
      cbn [fst snd] in *.
      assert (names φ' ++ names P' ⊆ seq 0 n) as Hparts by (by trans (names branches)).
      eapply (among_changed (assuming [φ'])); [apply (Hds σ); [done|side|done..]|done|done| |done|].
      { intros. by apply Hsub, elem_of_list_fmap_1. }
      intros c τ _ Hτ (? & ? & ?). split; [done|]. split; [|done]. constructor; [|done].
      by rewrite (subst_below _ _ _ φ' Hτ) by side.
    - apply bind_ok in E as (ds & Hds%IH & [= <-]).
      inversion Hled as [| | | | |a ? B' ? ? HP| | | | | |]; subst.
      rewrite <-(subst_opened σ n) in HP by done.
      eapply (among_changed (opening_also n) n (S n));
        [exact (Hds _ _ _ _ (opened_valued _ _ _ Hσ) (names_opened _ _ Hn) HP I)|lia
        |apply overlaid_below|intros; by apply elem_of_list_fmap_1|done|].
      intros c τ Hτ _ [HB ?]. rewrite <-Nat.add_1_r in Hτ.
      apply (overlaid_at σ n [Name a]) in Hτ as [= Ha]. split; [|done]. csimpl. congruence.
    - apply bind_ok in E as (? & _ & (xs & HP%IH & (ys & HQ%IH & E)%bind_ok)%bind_ok).
      apply bind_ok in E as (ls & Hls & (rs & Hrs & [= <-])%bind_ok).
      assert (names P ⊆ seq 0 n ∧ names Q ⊆ seq 0 n) as [HnP HnQ] by side.
      inversion Hled as [| | | | | |? ? ? ? ? _ Hfirst|? ? ? ? ? _ Hfirst
        |? ? ? ? ? ? ? ? ? Hfirst|? ? ? ? ? ? ? ? ? Hfirst ? He1| |]; subst;
        pose proof (led_busy _ _ _ _ _ Hfirst).
      + eapply (among_in_context (λ P0, P0 ∥ Q));
          [by apply HP|intros ?; rewrite !elem_of_app; tauto|].
        intros τ X Hτ <-. by rewrite <-(subst_below _ _ _ Q Hτ HnQ).
      + eapply (among_in_context (Par P)); [by apply HQ|intros ?; rewrite !elem_of_app; tauto|].
        intros τ X Hτ <-. by rewrite <-(subst_below _ _ _ P Hτ HnP).
      + eapply (with_listener_complete Q _ Par _ _ _ _ _ _ _ _ _ _ _ _ Hls);
          [intros ?; rewrite !elem_of_app; tauto|done|apply Hlisten|done|by apply HP|done..].
      + eapply (with_listener_complete P _ (flip Par) _ _ _ _ _ _ e1 _ _ _ _ _ Hrs);
          [intros ?; rewrite !elem_of_app; tauto|done|apply Hlisten|done| |done..].
        destruct (HQ _ _ _ _ Hσ HnQ Hfirst I) as (c & σ' & ? & ? & ? & ? & Hruns). exists c, σ'.
        split; [|done]. apply elem_of_list_filter. split; [|done].
        destruct (Hruns σ') as (_ & _ & <- & _); [done|]. by rewrite hearing_at in He1.
    - apply bind_ok in E as (? & _ & (xs & HP%IH & (rs & Hrs & [= <-])%bind_ok)%bind_ok).
      inversion Hled as [| | | | | | | | | |? ? ? ? _ Hfirst|? ? ? ? ? ? ? ? _ Hfirst]; subst;
        pose proof (led_busy _ _ _ _ _ Hfirst).
      + eapply (among_in_context (λ P0, P0 ∥ Bang P));
          [by apply HP|intros ?; rewrite !elem_of_app; tauto|].
        intros τ X Hτ <-. by rewrite <-(subst_below _ _ _ P Hτ Hn).
      + eapply (with_listener_complete (Bang P) _ Par _ _ _ _ _ _ _ _ _ _ _ _ Hrs);
          [intros ?; rewrite !elem_of_app; tauto|done|intros ? ?; apply one_more_copy_complete, IH
          |done|by apply HP|done..].
    - inversion Hled.
    - inversion Hled as [| | | |? ? ? ? ? ? (X & Vs & EX & HVs%evals_val & ->) HP| | | | | | |].
      clear Hled. rewrite EX in E. apply bind_ok in E as (ds & Hds%IH & [= <-]).
      assert (length Ms = length Vs) as Ek
        by (subst; unfold subst, list_subst; by rewrite !fmap_length).
      assert (Forall value Vs) as Hvalues by (subst; apply vals_value). rewrite Ek in *.
      eapply (among_changed (assuming _) n (n + length Vs) σ (overlaid σ n Vs));
        [apply Hds; [by apply overlaid_valued| | |done]|lia|apply overlaid_below
        |intros; by apply elem_of_list_fmap_1|done|].
      + unfold filled. intros b (a & _ & Hb)%names_subst. rewrite list_lookup_fmap in Hb.
        destruct (seq _ _ !! a) eqn:Ea; [|by apply elem_of_nil in Hb].
        apply elem_of_names_Name in Hb as ->. apply lookup_seq in Ea. apply elem_of_seq. lia.
      + rewrite subst_arguments, subst_Names, (overlaid_at σ) by done. exact HP.
      + intros c τ Hnew%overlaid_at Hτ (? & ? & ?). split; [done|]. split; [|done].
        apply Forall_app_2; [|done]. apply all_equal_ok; [by rewrite fmap_length, seq_length|].
        by rewrite subst_Names, Hnew, (values_val _ Hvalues), (subst_below _ _ _ Ms Hτ Hn).
  Qed.
End complete.
