(** The gists of [Growth.v] say what is true in the larger algebra. *)
From Psi.checker.formulas Require Export Growth.
From Psi.checker.agents Require Import Shifting.

Lemma grown_nested_ind {A} (Q : grown A → Prop) :
  (∀ x, Q (Old x)) → (∀ i, Q (Novel i)) → (∀ i, Q (Unknown_new i)) →
  (∀ f es, Forall Q es → Q (Built f es)) → ∀ e, Q e.
Proof.
  intros H1 H2 H3 H4. fix IH 1. intros [x|i|i|f es]; [apply H1|apply H2|apply H3|apply H4].
  induction es; constructor; [apply IH|assumption].
Qed.

Section telling.
  Context (gr : growth) (B : algebra) (old : term → carrier B) (μ : name → carrier B).
  Context (γ : nat → grown (carrier B)).
  Notation element := (grown (carrier B)).
  Notation O := (outlook_of B μ).
  Context (Hγ : ∀ i, as_old (γ i) = None ∧ ∀ j, j < novelties gr → γ i ≠ Novel j).
  Context (Hold : ∀ M, names M ⊆ table_names gr → old M = denotation B μ M).

  Fixpoint realised (e : grown term) : element :=
    match e with
    | Old M => Old (denotation B μ M)
    | Novel i => Novel i
    | Unknown_new i => γ i
    | Built f es => Built f (realised <$> es)
    end.

  Definition tells (r : option gist) (P : Prop) : Prop := ∀ c, r = Some c → borne_out O c ↔ P.

  (** [m] passes on a sketch of which [R] holds. *)
  Definition passes_on {A} (m : teller A) (R : A → Prop) : Prop :=
    ∀ k P, (∀ x, R x → tells (k x) P) → tells (m k) P.
  Notation sketches m e := (passes_on m (λ d, realised d = e)).

  Lemma tells_some c P : borne_out O c ↔ P → tells (Some c) P.
  Proof. by intros ? ? [= <-]. Qed.

  Lemma either_way_ok c yes no (Q P : Prop) : Decision Q → tells c Q →
    (Q → tells (yes ()) P) → (¬ Q → tells (no ()) P) → tells (either_way c yes no) P.
  Proof.
    intros HQ Hc Hyes Hno d (c' & E%Hc & Hd)%bind_Some.
    assert (tells (y ← yes (); n ← no (); Some (disjoin (conjoin c' y) (conjoin (contrary c') n))) P)
      as Hboth.
    { intros ? (y & Hy & (n & Hn & [= <-])%bind_Some)%bind_Some.
      rewrite disjoin_ok, !conjoin_ok, contrary_ok, E.
      destruct HQ as [HQ|HQ]; [rewrite (Hyes HQ _ Hy)|rewrite (Hno HQ _ Hn)]; tauto. }
    destruct c' as [[]| | | | |]; [apply Hyes|apply Hno|apply Hboth..]; try done; simpl in E; tauto.
  Qed.

  Lemma likeness_ok d e : tells (likeness gr d e) (realised d = realised e).
  Proof.
    assert (∀ i x, γ i ≠ Old x) as Hnew by (intros i x E; destruct (Hγ i) as [Hi _]; by rewrite E in Hi).
    revert e. induction d as [M|i|i|f ds IH] using grown_nested_ind; intros [N|j|j|g es];
      cbn [likeness realised]; try done; try case_option_guard; try done;
      try (apply tells_some; split; [done|]; intros E;
        first [discriminate E|exact (Hnew _ _ E)|exact (Hnew _ _ (eq_sym E))
          |by destruct (proj2 (Hγ i) j)|by destruct (proj2 (Hγ j) i)]).
    - apply tells_some. clear. case_decide; simpl; intuition congruence.
    - apply tells_some. clear. destruct (Nat.eqb_spec i j); simpl; intuition congruence.
    - apply tells_some. by subst.
    - destruct (Nat.eqb_spec f g) as [<-|]; [|apply tells_some; split; [done|by intros [=]]].
      revert es. induction IH as [|d ds Hd _ IH]; intros [|e es]; try (by apply tells_some).
      intros ? (c & Hc%Hd & (cs & Hcs%IH & [= <-])%bind_Some)%bind_Some.
      rewrite conjoin_ok, Hc, Hcs, !fmap_cons. clear. intuition congruence.
  Qed.

  Lemma sketch_at_ok path e d : sketch_at path e = Some d → realised d = part_at B path (realised e).
  Proof.
    revert e. induction path as [|i path IH]; intros e; [by destruct e; intros [= <-]|].
    destruct e as [| | |f es]; try (by intros [= <-]). simpl. rewrite list_lookup_fmap.
    destruct (es !! i); simpl; [apply IH|by intros [= <-]].
  Qed.

  Lemma olds_ok es : mapM as_old (realised <$> es) = fmap (denotation B μ) <$> mapM as_old es.
  Proof.
    induction es as [|e es IH]; [done|]. rewrite fmap_cons. cbn [mapM]. rewrite IH.
    destruct e as [| |i|]; simpl; [by destruct (mapM as_old es)|done|by rewrite (proj1 (Hγ i))|done].
  Qed.

  Lemma tell_table_ok rows f es otherwise e : rows ⊆ grown_table gr → sketches otherwise e →
    sketches (tell_table gr rows f es otherwise) (by_table B old rows f (realised <$> es) e).
  Proof.
    intros Hrows Hotherwise. induction rows as [|[[g keys] s] rows IH]; [done|].
    assert (Forall (λ s, realised (planted id s) = planted old s) (s :: keys)) as [Es Ekeys]%Forall_cons.
    { apply Forall_forall. intros [M|] ?; [|done]. simpl. rewrite Hold; [done|]. intros a ?.
      apply elem_of_list_bind. exists (g, keys, s). split; [|apply Hrows; left].
      apply elem_of_list_bind. by exists (inl M). }
    apply Forall_fmap_ext in Ekeys. change (λ x, realised (planted id x)) with (realised ∘ planted id) in Ekeys.
    rewrite list_fmap_compose in Ekeys.
    intros k P Hk. cbn [tell_table by_table] in *. rewrite <-Ekeys in Hk.
    eapply either_way_ok; [|apply likeness_ok|..]; [apply grown_eq_dec|..]; intros E.
    - apply Hk. by rewrite decide_True.
    - apply IH; [intros ? ?; apply Hrows; by right|]. by rewrite decide_False in Hk.
  Qed.

  Lemma tell_all_ok tell (value : term → element) Ms : Forall (λ M, sketches (tell M) (value M)) Ms →
    passes_on (tell_all tell Ms) (λ es, realised <$> es = value <$> Ms).
  Proof.
    induction 1 as [|M Ms HM _ IH]; intros k P Hk; [by apply Hk|].
    apply HM. intros e ?. apply IH. intros es ?. apply Hk. rewrite !fmap_cons. by f_equal.
  Qed.

  Lemma tell_term_ok tell otherwise σ (ν : name → element) M :
    (∀ f es, sketches (tell f es) (otherwise f (realised <$> es))) →
    (∀ a e, σ a = Some e → realised e = ν a) →
    sketches (tell_term gr tell σ M) (denotation (grown_algebra gr B old otherwise) ν M).
  Proof.
    intros Htell Hσ. induction M as [a|z|f Ms IH] using term_nested_ind; intros k P Hk.
    - intros c (e & ?%Hσ & ?)%bind_Some. by eapply Hk.
    - by apply Hk.
    - apply (tell_all_ok _ _ _ IH). intros es E. rewrite denotation_App in Hk.
      cbn [operation carrier grown_algebra] in Hk, E. rewrite <-E, olds_ok in Hk.
      destruct (mapM as_old es); [by apply Hk|]. by eapply tell_table_ok, Hk.
  Qed.

  Lemma freely_ok f es : realised (freely gr f es) = freely gr f (realised <$> es).
  Proof. unfold freely. by case_decide. Qed.

  Lemma tell_rules_ok rs f es : sketches (tell_rules gr rs f es) (by_rules gr B old rs f (realised <$> es)).
  Proof.
    induction rs as [|[r place] rs IH]; intros k P Hk; [apply Hk, freely_ok|].
    cbn [tell_rules by_rules] in *. destruct (decide (head_symbol r = f)) as [Ef|]; cycle 1.
    { apply IH. by rewrite decide_False in Hk by congruence. }
    set (tell := tell_term _ _ _). set (value := denotation _ _) in Hk.
    assert (∀ M, sketches (tell M) (value M)) as Htell.
    { intros M. apply tell_term_ok; [intros g ds k' P' Hk'; apply Hk', freely_ok|].
      by intros a e ?%sketch_at_ok. }
    apply (tell_all_ok tell value); [by apply Forall_true|]. intros ds Eds. rewrite Ef in Hk.
    eapply either_way_ok; [|apply likeness_ok|..]; [apply grown_eq_dec|..]; cbn [realised];
      rewrite Eds; intros E.
    - apply Htell. by rewrite decide_True in Hk.
    - apply IH. by rewrite decide_False in Hk.
  Qed.

  Lemma tell_pair_ok σ V W k P :
    (∀ d e, realised d = denotation (larger gr B old) (λ a, realised (σ a)) V →
      realised e = denotation (larger gr B old) (λ a, realised (σ a)) W → tells (k d e) P) →
    tells (tell_pair gr σ V W k) P.
  Proof.
    assert (∀ M, sketches (tell_term gr (tell_rules gr (grown_rules gr)) (λ a, Some (σ a)) M)
      (denotation (larger gr B old) (λ a, realised (σ a)) M))
      as Hterm by (intros M; apply tell_term_ok; [apply tell_rules_ok|by intros ? ? [= <-]]).
    intros Hk. apply Hterm. intros d ?. apply Hterm. auto.
  Qed.

  Theorem tell_gist_ok σ c :
    tells (tell_gist gr σ c) (borne_out (outlook_of (larger gr B old) (λ a, realised (σ a))) c).
  Proof.
    set (value := denotation (larger gr B old) (λ a, realised (σ a))).
    pose proof (tell_pair_ok σ) as Hpair. fold value in Hpair.
    induction c as [b|V W|V gap W|c IH|c IH1 d IH2|c IH1 d IH2]; cbn [tell_gist borne_out].
    - by apply tells_some.
    - apply Hpair. intros d e Ed Ee. cbn [equates outlook_of]. fold value. rewrite <-Ed, <-Ee.
      apply likeness_ok.
    - apply Hpair. intros d e Ed Ee. cbn [counts_as outlook_of]. fold value. rewrite <-Ed, <-Ee.
      apply tells_some. assert (∀ d x, realised d = Old x → ∃ M, d = Old M) as Hsome.
      { intros [?| |i|] ? E; try done; [eauto|]. destruct (Hγ i) as [Hi _]. simpl in E. by rewrite E in Hi. }
      split.
      + destruct d as [M| | |], e as [N| | |]; try done. intros (x & y & ? & ? & ?). exists x, y. simpl in *.
        by split_and!; [f_equal..|].
      + intros (x & y & Hx & Hy & ?). destruct (Hsome _ _ Hx) as [M ->], (Hsome _ _ Hy) as [N ->].
        injection Hx as ?. injection Hy as ?. by exists x, y.
    - intros ? (c' & E%IH & ->)%fmap_Some. by rewrite contrary_ok, E.
    - intros ? (c' & E%IH1 & (d' & E'%IH2 & ->)%fmap_Some)%bind_Some. by rewrite conjoin_ok, E, E'.
    - intros ? (c' & E%IH1 & (d' & E'%IH2 & ->)%fmap_Some)%bind_Some. by rewrite disjoin_ok, E, E'.
  Qed.
End telling.

Section conservation.
  Context (gr : growth) (X : axiomatised) (advise : adviser).

  Lemma surely_follows_ok c d : surely_follows X advise c d = true → consequent X c d.
  Proof.
    unfold surely_follows. destruct (decide_consequent _ _ _ _) eqn:E; [|done].
    by apply (decide_consequent_ok _ _ _ _ _ E).
  Qed.

  Lemma for_all_kinds_ok test (κ : name → grown term) xs σ : (∀ a, κ a ∈ kinds_of gr a) →
    for_all_kinds gr test xs σ = true → ∃ τ, test τ = true ∧ ∀ a, a ∈ xs ∨ σ a = κ a → τ a = κ a.
  Proof.
    intros Hκ. revert σ. induction xs as [|x xs IH]; intros σ; cbn [for_all_kinds].
    { exists σ. split; [done|]. by intros a [?%elem_of_nil|]. }
    rewrite forallb_forall. intros Hall.
    destruct (IH _ (Hall (κ x) (proj1 (elem_of_list_In _ _) (Hκ x)))) as (τ & ? & Hτ).
    exists τ. split; [done|]. intros a. rewrite elem_of_cons. intros Ha. apply Hτ.
    destruct (Nat.eqb_spec a x) as [->|]; tauto.
  Qed.

  Lemma larger_old B old ν M :
    denotation (larger gr B old) (λ a, Old (ν a)) M = Old (denotation B ν M).
  Proof.
    induction M as [| |f Ms IH] using term_nested_ind; [done..|]. rewrite !denotation_App.
    cbn [operation larger grown_algebra]. replace (mapM as_old _) with (Some (denotation B ν <$> Ms)); [done|].
    symmetry. apply mapM_Some, Forall2_fmap, Forall_Forall2_diag. eapply Forall_impl; [done|].
    intros M E. cbv beta in E. exact (f_equal as_old E).
  Qed.

  (** Each value of an axiom's variables is of one of the kinds that were tried. *)
  Lemma keeps_axioms_ok B ν : keeps_axioms gr X advise = true → lawful X B →
    lawful X (larger gr B (denotation B ν)).
  Proof.
    intros Hall HB. split; cycle 1.
    { intros [Hinj Hcompute]%HB. split; [by intros x y [= ?%Hinj]|].
      intros f x y z E%Hcompute. simpl. by rewrite E. }
    intros L R ρ Haxiom%elem_of_list_In%(proj1 (forallb_forall _ _) Hall).
    change (name → grown (carrier B)) in ρ. set (n := above (table_names gr)).
    pose (μ a := if decide (a < n) then ν a else default (ν a) (as_old (ρ (a - n)))).
    pose (κ a := match ρ a with
      | Old _ => Old (Name (n + a))
      | Novel j => if decide (j < novelties gr) then Novel j else Unknown_new a
      | _ => Unknown_new a end).
    pose (γ a := match κ a with Unknown_new _ => ρ a | _ => Unknown_new a end).
    assert (∀ a, κ a ∈ kinds_of gr a) as Hκ.
    { intros a. unfold κ. destruct (ρ a) as [|j| |]; [|destruct (decide _)|..]; try by repeat constructor.
      do 2 right. apply elem_of_list_fmap_1, elem_of_seq. lia. }
    assert (∀ a, realised B μ γ (κ a) = ρ a) as Eκ.
    { intros a. assert (μ (n + a) = default (ν (n + a)) (as_old (ρ a))) as Eμ.
      { unfold μ. rewrite decide_False by lia. by replace (n + a - n) with a by lia. }
      assert (κ a = Unknown_new a → realised B μ γ (κ a) = ρ a) as Hunknown
        by (intros E; rewrite E; simpl; unfold γ; by rewrite E).
      revert Hunknown Eμ. unfold κ. destruct (ρ a); [|destruct (decide _)|..]; auto.
      intros _ E. exact (f_equal Old E). }
    destruct (for_all_kinds_ok _ κ _ _ Hκ Haxiom) as (τ & Hsame & Hτ). cbv beta in Hsame.
    destruct (tell_gist _ _ _) as [c|] eqn:Ec; [|done].
    apply (tell_gist_ok gr B (denotation B ν) μ γ) in Ec; cycle 1.
    { intros a. unfold γ, κ. destruct (ρ a); [|destruct (decide _)|..]; split; try done.
      by intros ? ? [= ->]. }
    { intros M HM. apply denotation_ext. intros a ?%HM%above_ok. unfold μ. by rewrite decide_True. }
    apply dec_stable. intros Hne. apply (surely_follows_ok _ _ Hsame B μ HB I). intros E%Ec.
    apply Hne. etrans; [|etrans; [exact E|]]; apply denotation_ext; intros a ?;
      (rewrite Hτ, Eκ; [done|]); left; apply elem_of_remove_dups, elem_of_app; auto.
  Qed.

  Section grown.
    Context (hidden : list name) (B : algebra) (ν : name → carrier B).
    Let B' := larger gr B (denotation B ν).
    Let ν' a : carrier B' := realised B ν Unknown_new (sowing gr hidden a).

    Lemma public_old (V : term) : hidden ♯ V → denotation B' ν' V = Old (denotation B ν V).
    Proof.
      intros HV. rewrite <-(larger_old B (denotation B ν)). apply denotation_ext.
      intros a ?. unfold ν', sowing. rewrite decide_False; [done|]. intros ?. by apply (HV a).
    Qed.

    Lemma larger_alike : alike_on (λ V, hidden ♯ V) id (outlook_of B ν) (outlook_of B' ν').
    Proof.
      split; intros; cbn [equates counts_as outlook_of]; rewrite !rename_id, !public_old by done;
        simpl; (split; [by intros ->|by intros [= ?]]).
    Qed.

    Theorem grown_gist_ok c d : grown_gist gr X advise hidden c = Some d → lawful X B →
      ∃ C μ, lawful X C ∧ alike_on (λ V, hidden ♯ V) id (outlook_of B ν) (outlook_of C μ) ∧
        (borne_out (outlook_of B ν) d ↔ borne_out (outlook_of C μ) c).
    Proof.
      unfold grown_gist. destruct (keeps_axioms _ _ _) eqn:Haxioms; [|done]. intros E HB.
      apply (tell_gist_ok gr B (denotation B ν) ν Unknown_new) in E; [|done..].
      exists B', ν'. split_and!; [by apply keeps_axioms_ok|apply larger_alike|exact E].
    Qed.

    Theorem grown_apart_ok c V d : grown_apart gr X advise hidden c V = Some d → lawful X B →
      borne_out (outlook_of B ν) d →
      ∃ C μ, lawful X C ∧ alike_on (λ V, hidden ♯ V) id (outlook_of B ν) (outlook_of C μ) ∧
        borne_out (outlook_of C μ) c ∧ ∀ K : term, hidden ♯ K → ¬ equates (outlook_of C μ) V K.
    Proof.
      unfold grown_apart, grown_gist. destruct (keeps_axioms _ _ _) eqn:Haxioms; [|done].
      intros (c' & Ec & (new & Enew & ->)%fmap_Some)%bind_Some HB [Hc Hnew]%conjoin_ok.
      apply (tell_gist_ok gr B (denotation B ν) ν Unknown_new) in Ec; [|done..].
      apply (tell_pair_ok gr B (denotation B ν) ν Unknown_new) with
        (P := as_old (denotation B' ν' V) = None) in Enew; [|done|done|].
      - exists B', ν'. split_and!; [by apply keeps_axioms_ok|apply larger_alike|by apply Ec|].
        intros K ? E. apply Enew in Hnew. simpl in E. by rewrite E, public_old in Hnew.
      - intros e _ Ee _. apply tells_some. unfold B', ν'. rewrite <-Ee. by destruct e.
    Qed.
  End grown.
End conservation.
