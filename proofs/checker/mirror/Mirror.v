(** Laws that hold in an instance that is no psi-calculus. A sum is the set of its summands, and a
    call is its body, in any instance. [P | 0] is [P] if assertions form a commutative monoid. *)
From Psi.checker.agents Require Export States.

Class monoid_laws `{instance} : Prop := {
  monoid_identity Ψ : Ψ ⊗ 𝟏 ≃ Ψ;
  monoid_commutativity Ψ Ψ' : Ψ ⊗ Ψ' ≃ Ψ' ⊗ Ψ;
  monoid_associativity Ψ1 Ψ2 Ψ3 : (Ψ1 ⊗ Ψ2) ⊗ Ψ3 ≃ Ψ1 ⊗ (Ψ2 ⊗ Ψ3);
  monoid_names Ψ Ψ' : names (Ψ ⊗ Ψ') = names Ψ ++ names Ψ';
  monoid_unit_names : names 𝟏 = [];
}.

Section environments.
  Context `{definitions} `{!monoid_laws}.

  (** Without compositionality [≃] is no congruence, but this is. *)
  Definition interchangeable (Ψ Ψ' : assertion) : Prop :=
    names Ψ = names Ψ' ∧ ∀ X, X ⊗ Ψ ≃ X ⊗ Ψ'.

  Lemma interchangeable_entails Ψ Ψ' φ : interchangeable Ψ Ψ' → Ψ ⊢ φ → Ψ' ⊢ φ.
  Proof.
    intros [_ E]. rewrite <-(monoid_identity Ψ), <-(monoid_identity Ψ').
    by rewrite !(monoid_commutativity _ 𝟏), E.
  Qed.

  Lemma interchangeable_left X Ψ Ψ' : interchangeable Ψ Ψ' → interchangeable (X ⊗ Ψ) (X ⊗ Ψ').
  Proof.
    intros [En E]. split; [by rewrite !monoid_names, En|]. intros Y.
    rewrite <-!monoid_associativity. apply E.
  Qed.

  Lemma interchangeable_right X Ψ Ψ' : interchangeable Ψ Ψ' → interchangeable (Ψ ⊗ X) (Ψ' ⊗ X).
  Proof.
    intros [En E]. split; [by rewrite !monoid_names, En|]. intros Y.
    rewrite !(monoid_commutativity Y), !monoid_associativity, !(monoid_commutativity _ (X ⊗ Y)).
    apply E.
  Qed.

  Lemma unit_after X Ψ : X ⊗ (Ψ ⊗ 𝟏) ≃ X ⊗ Ψ.
  Proof. by rewrite <-monoid_associativity, monoid_identity. Qed.

  Lemma unit_before X Ψ : X ⊗ (𝟏 ⊗ Ψ) ≃ X ⊗ Ψ.
  Proof.
    by rewrite <-monoid_associativity, monoid_commutativity, unit_after, monoid_commutativity.
  Qed.

  (** The rules use the environment only for what it entails in a composition, and for its names. *)
  Lemma step_interchangeable Ψ Ψ' P α P' :
    Ψ ▷ P -[α]-> P' → interchangeable Ψ Ψ' → Ψ' ▷ P -[α]-> P'.
  Proof.
    intros Hstep. revert Ψ'.
    induction Hstep; intros Ψ' E; pose proof (proj1 E) as En;
      [eapply IN|eapply OUT|eapply CASE|eapply (COM _ P M bP ΨP Q K bQ ΨQ)
      |eapply (COM_SYM _ P M bP ΨP Q K bQ ΨQ)|eapply (PAR _ P Q bQ ΨQ)|eapply (PAR_SYM _ P Q bQ ΨQ)
      |eapply SCOPE|eapply (OPEN _ b P K bs)|eapply REP|eapply BROUT|eapply BRIN
      |eapply (BRMERGE _ P bP ΨP Q bQ ΨQ)|eapply (BRCOM _ P bP ΨP Q bQ ΨQ)
      |eapply (BRCOM_SYM _ P bP ΨP Q bQ ΨQ)|eapply (BROPEN _ b P K bs)|eapply (BRCLOSE _ b P K bs)
      |eapply TAU|eapply CALL];
      try eassumption;
      try (eapply interchangeable_entails; [|eassumption]; by repeat apply interchangeable_right);
      try solve [eauto 3 using interchangeable_left];
      unfold frames; repeat change (names (?x, ?y)) with (names x ++ names y); by rewrite <-En.
  Qed.

  Lemma step_unit Ψ P α P' : 𝟏 ⊗ Ψ ▷ P -[α]-> P' ↔ Ψ ▷ P -[α]-> P'.
  Proof.
    split; intros Hstep; apply (step_interchangeable _ _ _ _ _ Hstep);
      (split; [by rewrite monoid_names, monoid_unit_names|intros X; by rewrite unit_before]).
  Qed.

  Lemma nil_frame : frame Nil [] 𝟏.
  Proof. split_and!; [by constructor|constructor|by intros ? ?%elem_of_nil]. Qed.

  (** [P] beside [0], on one side or the other. *)
  Definition beside_nil (left : bool) (P : agent) : agent := if left then Nil ∥ P else P ∥ Nil.

  Lemma step_beside_nil left Ψ P α R :
    Ψ ▷ beside_nil left P -[α]-> R ↔ ∃ P', R = beside_nil left P' ∧ Ψ ▷ P -[α]-> P'.
  Proof.
    split.
    - destruct left; inversion 1; subst;
        try match goal with Hnil : step _ Nil _ _ |- _ => by inversion Hnil end;
        match goal with Hnil : frame Nil _ _ |- _ => destruct Hnil as [Hnil _]; inversion Hnil end;
        subst; (eexists; split; [done|by apply step_unit]).
    - intros (P' & -> & Hstep%step_unit).
      destruct left; [eapply PAR_SYM|eapply PAR]; try exact nil_frame; try exact Hstep;
        solve [by intros ? ?%elem_of_nil|by intros ? _ ?%elem_of_nil].
  Qed.

  Lemma entails_beside_nil left Ψ P φ : frame_entails Ψ (beside_nil left P) φ ↔ frame_entails Ψ P φ.
  Proof.
    assert (names (beside_nil left P) = names P) as En by (destruct left; [done|apply app_nil_r]).
    split; intros (bs & ΨP & (Hopens & ? & Hfresh) & ? & Hφ).
    - rewrite En in Hfresh. destruct left; inversion Hopens; subst; try done;
        match goal with Hnil : opens Nil _ _ |- _ => inversion Hnil; subst end;
        rewrite ?app_nil_r, ?unit_after, ?unit_before in *; by eexists _, _.
    - rewrite <-En in Hfresh. pose proof (proj1 nil_frame) as Hnil. destruct left.
      + exists bs, (𝟏 ⊗ ΨP). rewrite unit_before. by pose proof (opens_par _ _ _ _ _ _ Hnil Hopens).
      + exists bs, (ΨP ⊗ 𝟏). rewrite unit_after.
        pose proof (opens_par _ _ _ _ _ _ Hopens Hnil) as Hpar. by rewrite app_nil_r in Hpar.
  Qed.

  Definition is_nil (P : agent) : bool := match P with Nil => true | _ => false end.

  (** [P] without the outermost [0]s that stand in parallel with it. *)
  Fixpoint bare (P : agent) : agent :=
    match P with
    | Q ∥ R => if is_nil R then bare Q else if is_nil Q then bare R else P
    | _ => P
    end.

  Lemma bare_beside_nil left P : bare (beside_nil left P) = bare P.
  Proof. destruct left; [by destruct P|done]. Qed.

  Lemma bare_induction (claim : agent → Prop) :
    (∀ P, bare P = P → claim P) → (∀ left P, claim P → claim (beside_nil left P)) → ∀ P, claim P.
  Proof.
    intros Hbare Hnil P. induction P as [| | | | | |P IHP Q IHQ| | |]; try by apply Hbare.
    destruct (is_nil Q) eqn:EQ; [destruct Q; try done; by apply (Hnil false)|].
    destruct (is_nil P) eqn:EP; [destruct P; try done; by apply (Hnil true)|].
    apply Hbare. simpl. by rewrite EQ, EP.
  Qed.

  Lemma entails_bare Ψ P φ : frame_entails Ψ P φ ↔ frame_entails Ψ (bare P) φ.
  Proof.
    induction P as [P ->|left P IH] using bare_induction; [done|].
    by rewrite bare_beside_nil, entails_beside_nil.
  Qed.

  Lemma step_bare Ψ P α :
    (∀ P', Ψ ▷ P -[α]-> P' → ∃ R, Ψ ▷ bare P -[α]-> R ∧ bare P' = bare R) ∧
    (∀ R, Ψ ▷ bare P -[α]-> R → ∃ P', Ψ ▷ P -[α]-> P' ∧ bare P' = bare R).
  Proof.
    induction P as [P ->|left P [IH1 IH2]] using bare_induction; [split; eauto|].
    rewrite bare_beside_nil. split.
    - intros ? (P' & -> & ?)%step_beside_nil. rewrite bare_beside_nil. auto.
    - intros R (P' & ? & ?)%IH2. exists (beside_nil left P').
      rewrite step_beside_nil, bare_beside_nil. eauto.
  Qed.

  (** The same frame and the very same transitions, in every environment. *)
  Definition twins (P Q : agent) : Prop := ∀ Ψ,
    statically_equivalent Ψ P Q ∧ ∀ α R, Ψ ▷ P -[α]-> R ↔ Ψ ▷ Q -[α]-> R.

  Theorem twins_bisimilar Ψ P Q : twins (bare P) (bare Q) → bisimilar Ψ P Q.
  Proof.
    intros Htwins. exists (λ _ P Q, twins (bare P) (bare Q)). split; [clear Ψ P Q Htwins|done].
    intros Ψ P Q HPQ. split_and!; [| |done|].
    - intros φ. rewrite (entails_bare _ P), (entails_bare _ Q). apply HPQ.
    - intros Θ. split; [intros φ|intros α R]; symmetry; apply HPQ.
    - intros α P' (R & HR & E)%(proj1 (step_bare _ _ _)) _. apply (proj2 (HPQ Ψ)) in HR.
      apply (proj2 (step_bare _ _ _)) in HR as (Q' & ? & E'). exists Q'. by rewrite E, E'.
  Qed.
End environments.

Section summands.
  Context `{definitions} `{!oracle}.
  Context (Hnormalise : ∀ M V, normalise M = Ok V → ∀ W, eval M W ↔ W = V) (Htruth : ∀ Ψ, Ψ ⊢ truth).

  Fixpoint summands (fuel : nat) (P : agent) : result (list agent) :=
    match fuel, P with
    | 0, _ => Stop (Uncovered OutOfFuel)
    | _, Nil => Ok []
    | S fuel, Call d Ms => unfold_call d Ms ≫= summands fuel
    | S fuel, Case branches =>
        gather (λ b, if decide (b.1 = truth) then summands fuel b.2 else Ok [Case [b]]) branches
    | _, (Res _ | Par _ _ | Assert _) => Stop (Rejected NotTheStatement)
    | _, _ => Ok [P]
    end.

  Record sums (P : agent) (Ss : list agent) : Prop := {
    sums_guarded : guarded P;
    sums_opens bs Ψ : opens P bs Ψ ↔ bs = [] ∧ Ψ = 𝟏;
    sums_step Ψ α R : Ψ ▷ P -[α]-> R ↔ ∃ S, S ∈ Ss ∧ Ψ ▷ S -[α]-> R;
  }.

  Lemma sums_sequential P Ss : sequential P →
    (∀ Ψ α R, Ψ ▷ P -[α]-> R ↔ ∃ S, S ∈ Ss ∧ Ψ ▷ S -[α]-> R) → sums P Ss.
  Proof.
    intros HP ?. split; [by constructor| |done]. intros bs Ψ.
    split; [by destruct 1|intros [-> ->]; by constructor].
  Qed.

  Lemma unfold_call_only d Ms P : unfold_call d Ms = Ok P → ∀ Q, unfolds d Ms Q ↔ Q = P.
  Proof.
    unfold unfold_call, unfolds. destruct (body d) as [B|]; [|done].
    intros (Vs & HVs%traverse_ok & [= <-])%bind_ok Q.
    assert (∀ Ws, Forall2 eval Ms Ws ↔ Ws = Vs) as E.
    { induction HVs as [|M V Ms Vs HV _ IH]; intros Ws; [split; [by inversion 1|by intros ->]|].
      split; [inversion 1; f_equal|intros ->; constructor];
        first [by apply IH|by apply (Hnormalise _ _ HV)]. }
    split; [by intros (? & ? & [= <-] & ->%E & ->)|]. intros ->. exists B, Vs. by rewrite E.
  Qed.

  Lemma sums_call d Ms P Ss : (∀ Q, unfolds d Ms Q ↔ Q = P) → sums P Ss → sums (Call d Ms) Ss.
  Proof.
    intros Honly [Hguarded Hopens Hstep]. pose proof (proj2 (Honly P) eq_refl) as HP. split.
    - destruct HP as (B & Vs & ? & _ & ->). by eapply guarded_call, guarded_before_subst.
    - intros bs Ψ. rewrite <-Hopens. split; [|by apply opens_call].
      inversion 1 as [| | | |? ? ? ? ? HQ]; subst; [done|by apply Honly in HQ as <-].
    - intros Ψ α R. rewrite <-Hstep. split; [|by apply CALL].
      inversion 1; subst. match goal with HQ : unfolds _ _ _ |- _ => by apply Honly in HQ as <- end.
  Qed.

  Lemma step_case Ψ branches α R : Ψ ▷ Case branches -[α]-> R ↔
    ∃ b, b ∈ branches ∧ guarded b.2 ∧ Ψ ⊢ b.1 ∧ Ψ ▷ b.2 -[α]-> R.
  Proof. split; [inversion 1; by eexists (_, _)|intros ([] & ? & ? & ? & ?); by eapply CASE]. Qed.

  Lemma summands_ok fuel P Ss : summands fuel P = Ok Ss → sums P Ss.
  Proof.
    revert P Ss. induction fuel as [|fuel IH]; intros P Ss; [done|].
    destruct P as [| | | |branches| | | | |d Ms]; simpl; try done;
      try (intros [= <-]; apply sums_sequential; [done|]; intros Ψ' α R;
        split; [eexists; by split; [left|]|by intros (? & ->%elem_of_list_singleton & ?)]).
    - intros [= <-]. apply sums_sequential; [done|].
      split; [inversion 1|by intros (? & ?%elem_of_nil & _)].
    - intros [Hall Hsome]%gather_ok. apply sums_sequential; [done|]. intros Ψ α R.
      rewrite step_case. split.
      + intros (b & (Ts & E & Hsub)%Hall & ? & ? & Hb). case_decide.
        * apply (IH _ _ E) in Hb as (S & ? & ?). eauto.
        * injection E as <-. exists (Case [b]). split; [apply Hsub; left|].
          apply step_case. exists b. by split; [left|].
      + intros (S & (b & Ts & ? & E & HS)%Hsome & Hstep). exists b. case_decide as Hb.
        * destruct (IH _ _ E) as [? _ Hsteps]. rewrite Hb, Hsteps. eauto 6.
        * injection E as <-. apply elem_of_list_singleton in HS as ->.
          by apply step_case in Hstep as (? & ->%elem_of_list_singleton & ?).
    - intros (P & HP & ?%IH)%bind_ok. by eapply sums_call; [apply unfold_call_only|].
  Qed.

  Definition among (Ss Ts : list agent) : bool := forallb (λ S, existsb (same_agent S) Ts) Ss.

  Lemma among_ok Ss Ts : among Ss Ts = true → Ss ⊆ Ts.
  Proof.
    unfold among. rewrite forallb_forall. intros Hall S HS%elem_of_list_In.
    by apply Hall, existsb_exists in HS as (T & ?%elem_of_list_In & ->%same_agent_ok).
  Qed.

  Lemma sums_twins P Q Ss Ts : sums P Ss → sums Q Ts → Ss ⊆ Ts → Ts ⊆ Ss → twins P Q.
  Proof.
    intros [_ HP HPs] [_ HQ HQs] HST HTS Ψ. split.
    - intros φ. split; intros (bs & Θ & (Hopens & _) & ? & ?);
        [apply HP in Hopens as [-> ->]|apply HQ in Hopens as [-> ->]]; exists [], 𝟏;
        (split; [|done]); (split_and!; [|constructor|by intros ? ?%elem_of_nil]);
        [by apply HQ|by apply HP].
    - intros α R. rewrite HPs, HQs. split; intros (S & ? & ?); eauto.
  Qed.

  Definition check_mirror (fuel : nat) (P Q : agent) : result unit :=
    if same_agent (bare P) (bare Q) then Ok () else
    Ss ← summands fuel (bare P); Ts ← summands fuel (bare Q);
    require (among Ss Ts && among Ts Ss) (Rejected NotTheStatement).

  Theorem check_mirror_ok `{!monoid_laws} fuel Ψ P Q u :
    check_mirror fuel P Q = Ok u → bisimilar Ψ P Q.
  Proof.
    unfold check_mirror. intros Hcheck. apply twins_bisimilar.
    destruct (same_agent _ _) eqn:E; [by apply same_agent_ok in E as ->|].
    apply bind_ok in Hcheck as (Ss & ?%summands_ok & (Ts & ?%summands_ok & Hboth)%bind_ok).
    apply require_ok, andb_true_iff in Hboth as [?%among_ok ?%among_ok]. by eapply sums_twins.
  Qed.
End summands.
