(** The survey of [Surveying.v] is sound. *)
From Psi.checker.formulas Require Export Surveying.

Section surveyed.
  Context (X : axiomatised) (fuel : nat) (advise : adviser) (garden : gardener) (Ψ0 : formula).
  Notation D := (declared_with X).
  Let instance := instance_with X.
  Existing Instance instance.
  Context `{!safe_rewrites D}.
  Notation follows := (surely_follows X advise).
  Notation said := (asserted_gist X fuel).
  Notation model := (is_model_of X).
  Notation agree hidden := (alike_on (λ V : term, hidden ♯ V) id).
  Implicit Types (b : backdrop) (Ψ F : formula) (hidden : list name).

  Definition pervades Ψ (c : gist) : Prop := ∀ B ν, model Ψ B ν → ¬ ¬ borne_out (outlook_of B ν) c.

  Lemma model_beside Ψ F frame B ν : said F = Ok frame →
    model (And Ψ F) B ν ↔ model Ψ B ν ∧ borne_out (outlook_of B ν) frame.
  Proof.
    intros E. rewrite is_model_and, (asserted_gist_ok X fuel _ _ _ _ E).
    split; [tauto|]. intros [HΨ ?]. pose proof (proj1 HΨ). tauto.
  Qed.

  Lemma pervades_follows Ψ c d : follows c d = true → pervades Ψ c → pervades Ψ d.
  Proof.
    intros Hd%surely_follows_ok Hc B ν HΨ. specialize (Hd B ν (proj1 HΨ)). specialize (Hc B ν HΨ). tauto.
  Qed.

  Lemma pervades_beside Ψ F c frame : said F = Ok frame → pervades Ψ c → pervades (And Ψ F) (conjoin c frame).
  Proof. intros E Hc B ν [?%Hc ?]%(model_beside _ _ _ _ _ E). rewrite conjoin_ok. tauto. Qed.

  Lemma pervades_equates Ψ V W : pervades Ψ (Equated V W) → equates (outlook_under X Ψ) V W.
  Proof. intros E B ν ?. by apply dec_stable, E. Qed.

  Lemma pervades_start Ψ c : said Ψ0 = Ok c → extends Ψ Ψ0 → pervades Ψ c.
  Proof.
    intros E [A HA%equivalent_stronger] B ν Hno%HA ?; [|done]. apply Hno.
    by intros [[]%(asserted_gist_ok X fuel _ _ _ _ E) _]%is_model_and.
  Qed.

  (** With equations the algebra of one element is a model of everything. *)
  Lemma some_model Ψ : asserting X = Equations → ∃ B ν, model Ψ B ν.
  Proof.
    intros E. exists (Algebra unit _ (λ _, ()) (λ _ _, ())), (λ _, ()).
    assert (∀ x y : unit, x = y) as Hone by (by intros [] []).
    unfold is_model_of, lawful. rewrite E. split_and!; [|done|]; intros; apply Hone.
  Qed.

  Lemma versions_ok Ψ hidden others frame asked c d B ν :
    d ∈ versions X advise garden hidden others frame asked c → hidden ♯ Ψ → model Ψ B ν →
    ∃ C μ, model Ψ C μ ∧ agree hidden (outlook_of B ν) (outlook_of C μ) ∧
      (borne_out (outlook_of B ν) d ↔ borne_out (outlook_of C μ) c).
  Proof.
    intros Hd ? HΨ. assert (d = c ∨ ∃ gr, grown_gist gr X advise hidden c = Some d) as [->|[gr E]].
    { unfold versions in Hd. case_decide; [apply elem_of_list_singleton in Hd; auto|].
      apply elem_of_cons in Hd as [|(? & _ & ?)%elem_of_list_omap]; eauto. }
    - exists B, ν. split_and!; [done| |done]. split; intros; by rewrite !rename_id.
    - destruct (grown_gist_ok _ _ _ _ B ν _ _ E (proj1 HΨ)) as (C & μ & ? & ? & ?). exists C, μ.
      split; [|done]. by eapply is_model_local.
  Qed.

  Lemma needed_gist_ok Ψ known φ d : needed_gist X fuel known φ = Ok d →
    (∀ e, known e = true → pervades Ψ e) → implies X Ψ φ → pervades Ψ d.
  Proof.
    intros (e & He & [= <-])%bind_ok Hknown Hφ B ν HΨ. unfold implies in Hφ. destruct (asserting X).
    { rewrite (gist_of_ok X fuel _ _ _ He). by apply Hφ. }
    rewrite <-(gist_of_ok X fuel _ _ _ He) in Hφ. intros Hno. apply Hφ. intros Htrue. apply Hno. revert Htrue.
    apply (bound_on_ok X Ψ _ known true); [intros V W E; by apply E|auto using pervades_equates].
  Qed.

  Lemma not_not_all {A} (Q : A → Prop) (xs : list A) : (∀ x, x ∈ xs → ¬ ¬ Q x) → ¬ ¬ ∀ x, x ∈ xs → Q x.
  Proof.
    rewrite <-!Forall_forall. induction 1; [by intros []|]. rewrite Forall_cons. tauto.
  Qed.

  Lemma pervades_all Ψ cs : (∀ c, c ∈ cs → pervades Ψ c) → pervades Ψ (conjoin_all cs).
  Proof. intros Hall B ν ?. rewrite conjoin_all_ok. apply not_not_all. intros c ?. by apply Hall. Qed.

  Lemma facts_ok Ψ b G others c : facts X fuel advise garden Ψ0 b G others = Ok c → extends Ψ Ψ0 →
    enables Ψ b G → pervades Ψ c.
  Proof.
    intros (start & Hstart & (frame & Hframe & (ds & Hds & [= <-])%bind_ok)%bind_ok)%bind_ok
      HΨ%(pervades_start _ _ Hstart) [Hfresh HG].
    assert (pervades (And Ψ (backing b)) (conjoin_all ds)) as Hasked.
    { apply pervades_all. intros d (φ & Hφ & Hd)%(traverse_source _ _ _ _ Hds).
      apply (needed_gist_ok _ _ _ _ Hd); [|by apply (proj1 (Forall_forall _ _) HG)].
      intros e ?. by eapply pervades_follows, pervades_beside. }
    set (all := conjoin_all (versions _ _ _ _ _ _ _ _)). enough (pervades Ψ all) as Hall.
    { intros B ν Hmodel. rewrite conjoin_ok. specialize (HΨ _ _ Hmodel). specialize (Hall _ _ Hmodel). tauto. }
    apply pervades_all. intros d Hd B ν Hmodel.
    destruct (versions_ok Ψ _ _ _ _ _ _ B ν Hd Hfresh Hmodel) as (C & μ & HC & _ & ->).
    specialize (Hasked C μ). rewrite (model_beside _ (backing b) _ _ _ Hframe) in Hasked.
    unfold implication. rewrite disjoin_ok, contrary_ok. clear -Hasked HC. tauto.
  Qed.

  Lemma is_included_ok Ψ c b b' B ν : is_included X fuel advise garden c b b' = true → pervades Ψ c →
    veiled b ♯ Ψ → model (And Ψ (backing b')) B ν →
    ¬ ¬ ∃ C μ, model (And Ψ (backing b)) C μ ∧ agree (veiled b) (outlook_of B ν) (outlook_of C μ).
  Proof.
    intros (frame & Hframe & (frame' & Hframe' & [= (d & Hd%elem_of_list_In & Hfollows)%existsb_exists])%bind_ok)%succeeds_ok%bind_ok
      Hc Hfresh Hmodel Hno.
    apply (pervades_follows _ _ _ Hfollows (pervades_beside _ _ _ _ Hframe' Hc) _ _ Hmodel).
    apply is_model_and in Hmodel as [Hmodel _].
    destruct (versions_ok Ψ _ _ _ _ _ _ B ν Hd Hfresh Hmodel) as (C & μ & ? & ? & ->).
    intros ?. apply Hno. exists C, μ. by rewrite (model_beside _ (backing b) _ _ _ Hframe).
  Qed.

  Lemma included_equates Ψ c b b' (V W : term) : is_included X fuel advise garden c b b' = true →
    pervades Ψ c → veiled b ♯ Ψ → veiled b ♯ V → veiled b ♯ W →
    equates (outlook_under X (And Ψ (backing b))) V W → equates (outlook_under X (And Ψ (backing b'))) V W.
  Proof.
    intros Hincluded Hc Hfresh HV HW E. apply pervades_equates. intros B ν Hmodel Hno.
    apply (is_included_ok _ _ _ _ _ _ Hincluded Hc Hfresh Hmodel). intros (C & μ & HC%E & HO).
    apply Hno, HO; [done..|]. by rewrite !rename_id.
  Qed.

  Lemma all_carried_ok Ψ b G b' all (φ : formula) :
    all_carried X fuel advise garden Ψ0 b G b' all = true → extends Ψ Ψ0 → enables Ψ b G →
    veiled b' ♯ Ψ → veiled b ++ veiled b' ♯ φ → all = true ∨ positive_condition φ →
    implies X (And Ψ (backing b)) φ → implies X (And Ψ (backing b')) φ.
  Proof.
    intros (c & Hc & [= [[Hlocal%bool_decide_eq_true Hforth]%andb_true_iff Hback]%andb_true_iff])%succeeds_ok%bind_ok
      HΨ HG Hfresh' Hφ Hall. apply (facts_ok Ψ) in Hc; [|done..]. destruct HG as [Hfresh _].
    assert (∀ Z : list name, veiled b ++ veiled b' ## Z → veiled b ## Z ∧ veiled b' ## Z) as Hboth
      by (clear; set_solver).
    unfold implies. simpl in Hall. destruct (asserting X) eqn:Ekind.
    { intros [? Htrue]. split; [done|]. intros B ν Hmodel Hno.
      apply (is_included_ok _ _ _ _ _ _ Hforth Hc Hfresh Hmodel). intros (C & μ & HC & HO).
      apply (Htrue _ _ HC). rewrite <-(true_by_local X (veiled b) _ _ φ Hlocal HO); [done|by apply Hboth]. }
    intros Htrue Hno. apply Htrue. intros Hsource. apply Hno. revert Hsource.
    apply orb_true_iff in Hback as [[[=]|[-> ?]]%bool_decide_eq_true|Hback].
    - destruct Hall as [[=]|Hall]. apply (true_by_grows_locally X (veiled b)); [by auto..|by apply Hboth|done|].
      intros V W. by eapply included_equates.
    - apply (true_by_local X (veiled b ++ veiled b')); [done| |done].
      split; [|intros; by rewrite rename_id]. intros V W []%Hboth []%Hboth. rewrite !rename_id.
      split; by eapply included_equates.
  Qed.

  Lemma is_implied_ok Ψ b G b' φ : is_implied X fuel advise garden Ψ0 b G b' φ = true → extends Ψ Ψ0 →
    enables Ψ b G → veiled b' ♯ Ψ → implies X (And Ψ (backing b')) φ.
  Proof.
    intros (c & Hc & (frame & Hframe & (d & Hd & [= E])%bind_ok)%bind_ok)%succeeds_ok%bind_ok ? ? Hfresh.
    apply (facts_ok Ψ) in Hc; [|done..]. pose proof (pervades_beside _ _ _ _ Hframe Hc) as Hboth.
    unfold implies. destruct (asserting X) eqn:Ekind.
    { apply andb_true_iff in E as [?%bool_decide_eq_true E]. split; [done|]. intros B ν.
      rewrite <-(gist_of_ok X fuel _ _ _ Hd). by apply (pervades_follows _ _ _ E). }
    intros []. apply (gist_of_ok X fuel _ _ _ Hd). revert E. apply (is_sure_ok X _ _ _ true).
    { intros V W ?. by eapply pervades_equates, pervades_follows. }
    intros V W (e & He%elem_of_list_In & Hfollows)%existsb_exists E.
    destruct (some_model Ψ Ekind) as (B & ν & Hmodel). apply (pervades_follows _ _ _ Hfollows Hc _ _ Hmodel).
    destruct (versions_ok Ψ _ _ _ _ _ _ B ν He Hfresh Hmodel) as (C & μ & ? & _ & ->).
    rewrite conjoin_ok, contrary_ok. intros [? Hne]. apply Hne, E. by apply (model_beside _ _ _ _ _ Hframe).
  Qed.

  Lemma channels_equate O (V K : term) : has_plain_channels X → Equivalence (equates O) →
    value V → value K → true_by X O (Atom 0 [V; K]) → equates O V K.
  Proof.
    intros [?|?] ? ? ?; rewrite true_by_atom by auto; [|by apply equality_links].
    by intros ->%diagonal_links.
  Qed.

  Lemma is_unreachable_ok Ψ b (V K : term) B ν : is_unreachable X fuel advise garden Ψ0 b V = true →
    extends Ψ Ψ0 → veiled b ♯ Ψ → veiled b ♯ K → value V → value K →
    implies X (And Ψ (backing b)) (Atom 0 [V; K]) → ¬ model Ψ B ν.
  Proof.
    intros (c & Hc & (frame & Hframe &
      [= [?%bool_decide_eq_true (gr & _ & E)%existsb_exists]%andb_true_iff])%bind_ok)%succeeds_ok%bind_ok
      HΨ%(pervades_start _ _ Hc) ? HK ? ? Hφ Hmodel.
    destruct (grown_apart _ _ _ _ _ _) as [d|] eqn:Hd; [|done].
    apply (pervades_follows _ _ _ E HΨ _ _ Hmodel). intros Htrue.
    destruct (grown_apart_ok _ _ _ _ B ν _ _ _ Hd (proj1 Hmodel) Htrue) as (C & μ & ? & ? & ? & Hne).
    assert (model (And Ψ (backing b)) C μ) as HC.
    { rewrite (model_beside _ (backing b) _ _ _ Hframe). split; [|done]. by eapply is_model_local. }
    specialize (Hne K HK). unfold implies in Hφ. destruct (asserting X).
    - apply (proj2 Hφ _ _ HC). intros ?%channels_equate; auto using outlook_of_equivalence.
    - apply Hφ. intros Hequal%channels_equate; auto using outlook_under_equivalence.
      by apply Hne, Hequal.
  Qed.

  Context (Hrequisites : requisites).

  Lemma subject_for_ok Ψ b (V K : term) r : subject_for X fuel advise garden Ψ0 b V = Ok r →
    extends Ψ Ψ0 → veiled b ♯ Ψ → veiled b ♯ K → value V → value K →
    Ψ ⊗ backing b ⊢ channel_eq V K → ∃ U, r = Some U ∧ value U ∧ Ψ ⊗ backing b ⊢ channel_eq V U.
  Proof.
    unfold subject_for. intros E HΨ Hfresh HK ? ? Hφ. case_decide as Hnone.
    { by apply no_rule_no_atom in Hφ. }
    destruct (apart _ _).
    { injection E as <-. exists V. split_and!; [done..|].
      apply (channel_transitivity _ _ K); auto using channel_symmetry. }
    destruct (is_unreachable _ _ _ _ _ _ _) eqn:Hfar.
    - injection E as <-.
      pose proof (λ B ν, is_unreachable_ok _ _ _ _ B ν Hfar HΨ Hfresh HK ltac:(done) ltac:(done) Hφ) as Hno.
      simpl in Hφ |- *. unfold implies in *. pose proof (some_model Ψ) as Hsome. destruct (asserting X).
      + exists (Int 0). split_and!; [done|constructor|apply Hφ|]. by intros B ν [?%Hno _]%is_model_and.
      + by destruct Hsome as (B & ν & ?%Hno).
    - apply bind_ok in E as (frame & _ & (U & HU & E)%bind_ok).
      destruct (is_implied _ _ _ _ _ _ _ _ _) eqn:Himplied; [|done]. injection E as <-. exists U.
      split_and!; [done| |by apply (is_implied_ok _ _ _ _ _ Himplied)].
      destruct (recipe_for _ _ _ _); [|done]. by eapply evaluates_value, evaluate_ok.
  Qed.

  Theorem survey_with_sound : @sound_survey instance (survey_with X fuel advise garden Ψ0) Ψ0.
  Proof.
    split; cbn [survey_with ruled_out carries_over all_carry_over public_subject possible_channels
      audible_channels possible_values].
    - done.
    - intros Ψ b G. unfold is_ruled_out. destruct (asserting X) eqn:Ekind.
      + intros Hno%negb_true_iff%bool_decide_eq_false _ [_ HG]. apply Hno.
        eapply Forall_impl; [exact HG|]. intros φ. simpl. unfold implies. rewrite Ekind. by intros [].
      + intros (c & Hc & [= E])%succeeds_ok%bind_ok ? ?. apply (facts_ok Ψ) in Hc; [|done..].
        destruct (some_model Ψ Ekind) as (B & ν & Hmodel).
        apply (pervades_follows _ _ _ E Hc _ _ Hmodel). by intros [].
    - intros Ψ b G b' φ [?|[[?%bool_decide_eq_true ?%apart_ok]%andb_true_iff ?]%andb_true_iff]%orb_true_iff
        ? HG ?; [by eapply is_implied_ok|].
      eapply all_carried_ok; [done..|by left|]. by apply (proj1 (Forall_forall _ _) (proj2 HG)).
    - apply all_carried_ok.
    - intros Ψ b V r K ? ? Hfresh. apply subject_for_ok; [done|done|..];
        intros a Ha ?; apply (Hfresh a Ha), elem_of_app; auto.
    - intros V Ks. by apply (candidate_channels_ok X fuel false).
    - intros Ψ b V Ks K (Ls & HLs & [= <-])%bind_ok HV ? ?%apart_ok ?. apply elem_of_list_filter.
      split; [done|]. by apply (proj2 (candidate_channels_ok X fuel true V Ls HV HLs) Ψ).
    - intros s Vs V. destruct (members s) eqn:E; intros [= <-]. by apply members_ok.
  Qed.
End surveyed.
