(** A survey for tables that are sealed: the first key of every entry has a restricted name. No
    public condition can read such an entry, and a condition whose anchors have restricted names
    can read no other. *)
From Psi.checker.formulas Require Import Connections.
From Psi.checker.uniform Require Export Anchors Scenes.

Section sealing.
  Context (D : declarations) (fuel : nat) (anchor : condition_rule → option name).
  Let instance := instance_of D.
  Existing Instance instance.
  Notation evaluates := (evaluates D blank).
  Notation evaluate := (evaluate D blank fuel).
  Implicit Types (b : backdrop) (veil : list name).

  Definition rules_defining (p : nat) := filter (λ r, defines r = p) (condition_rules D).
  Definition hides veil (V : term) : bool := negb (apart veil (names V)).
  Definition hides_variable veil (e : assignment) (a : name) : bool := from_option (hides veil) false (e a).

  Definition check_hidden_call veil (Vs : list term) (r : condition_rule) : result unit :=
    match anchor r with
    | None => Ok ()
    | Some a => es ← each (unify D blank fuel) (head_terms r) Vs unassigned;
        require (forallb (λ e, hides_variable veil e a) es) (Uncovered HasAssertion)
    end.

  Fixpoint check_hidden veil (φ : formula) : result unit :=
    match φ with
    | Test _ _ => Ok ()
    | Atom p Ms => Vs ← traverse evaluate Ms; for_all (check_hidden_call veil Vs) (rules_defining p)
    | Not φ => check_hidden veil φ
    | And φ ψ | Or φ ψ => _ ← check_hidden veil φ; check_hidden veil ψ
    end.

  (** Whether the frame alone entails [φ], as [wanted], where no environment bears on that. *)
  Definition is_settled b (wanted : bool) (φ : formula) : bool :=
    match _ ← check_hidden (veiled b) φ; w ← @view_of instance (logic_of D fuel) (backing b); decide_in w φ with
    | Ok answer => eqb answer wanted
    | Stop _ => false
    end.

  Definition is_sealed b : bool :=
    forallb (λ c, match cell_keys c with
                  | M :: _ => match evaluate M with Ok V => hides (veiled b) V | Stop _ => false end
                  | [] => true
                  end) (all_cells (backing b)).

  (** The channels without [veil] names that the heads of the rules pair with [V]. *)
  Definition head_channels (second : bool) veil (V : term) : result (list term) :=
    gather (λ r, unify D blank fuel (subject_in second r) V unassigned ≫= gather (λ e,
      if existsb (hides_variable veil e) (Support.exposed D (channel_in second r)) then Ok []
      else K ← value_of D blank fuel e (channel_in second r); Ok [K])) (rules_defining (connectivity second)).

  Definition sealed_survey : survey := {|
    ruled_out b := existsb (is_settled b false);
    carries_over b G b' φ := is_settled b' true φ ||
      bool_decide (φ ∈ (G : list formula)) && apart (veiled b ++ veiled b') (names φ) && is_sealed b && is_sealed b';
    all_carry_over b _ b' _ := is_sealed b && is_sealed b';
    public_subject b V :=
      if apart (veiled b) (names V) then Ok (Some V)
      else _ ← require (bool_decide (Forall is_diagonal (rules_defining 0))) (Uncovered UnboundVariable); Ok None;
    possible_channels := head_channels false [];
    audible_channels b := head_channels true (veiled b);
    possible_values s := from_option Ok (Stop (Uncovered InfiniteSort)) (members s);
  |}.

  Context `{!safe_rewrites D} `{!requisites} (Hanchored : is_anchored D anchor = true).

  (** An assertion without tables would entail everything, and so break output support. *)
  Lemma has_tables (A : written) : ¬ ¬ ∃ T, denotes D A T.
  Proof.
    intros Hno. apply (not_elem_of_nil 0), (@output_support instance _ A (Int 0) (Name 0)); [constructor..| |left].
    intros T ?. destruct Hno. by exists T.
  Qed.

  Lemma entails_at Q (A A' : written) φ : alike_at D Q A A' → has_anchored_calls D anchor Q φ → A ⊢ φ ↔ A' ⊢ φ.
  Proof.
    intros E ?. split; intros Hφ T HT Hno; [apply (has_tables A)|apply (has_tables A')]; intros [T' HT'].
    - revert Hno. apply (yields_at D anchor Hanchored Q T' T); auto.
    - revert Hno. apply (yields_at D anchor Hanchored Q T T'); auto.
  Qed.

  Lemma emptied_unit (A : written) : emptied A ≃ 𝟏.
  Proof.
    induction A as [|A IHA B IHB]; [done|]. change (emptied A ⊗ emptied B ≃ 𝟏). by rewrite IHA, IHB, identity.
  Qed.

  Lemma beside_unit (U A : assertion) : U ≃ 𝟏 → U ⊗ A ≃ A ∧ A ⊗ U ≃ A.
  Proof. intros E. by rewrite (commutativity U), E, identity. Qed.

  Lemma hides_ok veil V : hides veil V = true ↔ ¬ veil ♯ V.
  Proof. unfold hides. by rewrite negb_true_iff, <-not_true_iff_false, apart_ok. Qed.

  Lemma hides_variable_ok veil e σ a : hides_variable veil e a = true → agrees e σ → ¬ veil ♯ σ a.
  Proof. unfold hides_variable. destruct (e a) eqn:E; [|done]. intros ?%hides_ok Hσ. by rewrite (Hσ _ _ E). Qed.

  Lemma in_rules_defining r p : r ∈ rules_defining p ↔ defines r = p ∧ r ∈ condition_rules D.
  Proof. apply (elem_of_list_filter (λ r, defines r = p)). Qed.

  Lemma check_hidden_ok veil φ u :
    check_hidden veil φ = Ok u → has_anchored_calls D anchor (λ V, ¬ veil ♯ V) φ.
  Proof.
    revert u. induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; intros u; simpl;
      [done| |apply IH|intros (? & ? & ?)%bind_ok; by eauto..].
    intros (Vs & HVs%evaluate_all_ok & Hall)%bind_ok ? <-%(evaluates_all_functional D blank _ _ _ HVs)
      r σ a ? ? Ea ? ?.
    apply for_all_ok with (x := r) in Hall; [|by apply in_rules_defining].
    unfold check_hidden_call in Hall. rewrite Ea in Hall. apply bind_ok in Hall as (es & Hes & Hall%require_ok).
    apply (unify_all_ok D blank) in Hes as [_ Hcomplete]; [|by eapply evaluates_values|done].
    destruct (Hcomplete σ) as (e & ?%elem_of_list_In%(proj1 (forallb_forall _ _) Hall) & ?); [done..|].
    by eapply hides_variable_ok.
  Qed.

  Lemma cell_keys_names (A : written) c : c ∈ all_cells A → names (cell_keys c) ⊆ names A.
  Proof.
    induction A as [cells|A IHA B IHB].
    - intros Hc a ?. apply (names_element _ _ Hc), elem_of_app. by left.
    - intros [Hc|Hc]%elem_of_app a ?; apply elem_of_app; [left; by apply IHA|right; by apply IHB].
  Qed.

  Lemma is_settled_ok (Ψ : written) b wanted φ : is_settled b wanted φ = true → veiled b ♯ Ψ →
    wanted = true ↔ Ψ ⊗ backing b ⊢ φ.
  Proof.
    unfold is_settled. destruct (_ ≫= _) as [answer|] eqn:E; [|done]. intros <-%eqb_prop Hfresh.
    apply bind_ok in E as (? & Hcalls%check_hidden_ok & (w & Hw & E)%bind_ok).
    apply (@view_of_ok _ _ (logic_sound D fuel)) in Hw. rewrite (decide_in_ok _ _ Hw _ _ E).
    symmetry. etrans; [refine (entails_at _ _ (Composed (emptied Ψ) (backing b)) φ _ Hcalls)|]; cycle 1.
    - apply (proj1 (beside_unit _ (backing b) (emptied_unit Ψ))).
    - apply (alike_at_composed D anchor Hanchored), alike_at_itself. apply (alike_at_emptied D anchor Hanchored).
      intros c V Vs Hc%cell_keys_names (M & Ms & HV%(evaluates_names D blank) & _ & EM)%Forall2_cons_inv_r Hno.
      rewrite EM in Hc. apply Hno. intros a Ha ?%HV. apply (Hfresh a Ha), Hc, elem_of_app. by left.
  Qed.

  Lemma public_calls veil (φ : formula) : veil ♯ φ → has_anchored_calls D anchor (λ V, veil ♯ V) φ.
  Proof.
    induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; intros Hφ; [done| |by apply IH|..].
    2,3: split; [apply IH1|apply IH2]; intros a Ha ?; apply (Hφ a Ha), elem_of_app; auto.
    intros Vs HVs%(@names_evals instance _) r σ a (_ & _ & Hkept)%(anchored_rule D anchor Hanchored) _
      (M & ? & HM)%Hkept%elem_of_list_bind ? Hhead c Hc ?.
    destruct (element_evaluates D blank _ _ _ _ Hhead HM) as (V & ? & ?).
    apply (Hφ c Hc), HVs. by eapply (exposed_bounded D blank σ (names Vs) M V).
  Qed.

  Lemma is_sealed_ok (Ψ : written) b (φ : formula) : is_sealed b = true → veiled b ♯ φ →
    Ψ ⊗ backing b ⊢ φ ↔ Ψ ⊢ φ.
  Proof.
    intros Hall Hcalls%public_calls.
    etrans; [refine (entails_at _ _ (Composed Ψ (emptied (backing b))) φ _ Hcalls)|]; cycle 1.
    - apply (proj2 (beside_unit _ Ψ (emptied_unit (backing b)))).
    - apply (alike_at_composed D anchor Hanchored); [apply alike_at_itself|].
      apply (alike_at_emptied D anchor Hanchored).
      intros c V Vs Hc%elem_of_list_In%(proj1 (forallb_forall _ _) Hall) (M & Ms & HV & _ & EM)%Forall2_cons_inv_r.
      rewrite EM in Hc. destruct (evaluate M) eqn:E; [|done].
      by rewrite (evaluates_functional D blank _ _ _ HV (evaluate_ok _ _ _ _ _ E)), <-hides_ok.
  Qed.

  Lemma by_a_head (Ψ : written) p Vs : Forall value Vs → Ψ ⊢ Atom p Vs →
    ¬ ¬ ∃ r σ, r ∈ rules_defining p ∧ normal D blank σ ∧ Forall2 evaluates (subst σ (head_terms r)) Vs.
  Proof.
    intros ? Hφ Hno. apply (has_tables Ψ). intros [T HT%Hφ%yields_atom]; [|done..]. apply HT. intros [n Hn].
    destruct (least_unfold _ _ _ _ _ (Hn n (le_n _))) as (r & σ & ? & ? & ? & ? & _). apply Hno. exists r, σ.
    split_and!; [by apply in_rules_defining|by eapply normal_anywhere|by eapply head_anywhere].
  Qed.

  Lemma head_channels_ok second veil V Ks : value V → head_channels second veil V = Ok Ks →
    Forall value Ks ∧ ∀ (Ψ : written) (K : term), value K → veil ♯ K →
      Ψ ⊢ Atom (connectivity second) (facing second V K) → K ∈ Ks.
  Proof.
    intros HV [Hall Hany]%gather_ok. split.
    { apply Forall_forall. intros K (r & Ls & _ & (es & _ & [_ Hes]%gather_ok)%bind_ok & HK)%Hany.
      destruct (Hes _ HK) as (e & ? & _ & E & Hin). destruct (existsb _ _); succeeded;
        [by apply elem_of_nil in Hin|apply elem_of_list_singleton in Hin as ->; by eapply value_of_value]. }
    intros Ψ K ? Hpublic Hrule%by_a_head; [|destruct second; simpl; auto]. apply dec_stable. intros Hno.
    apply Hrule. intros (r & σ & (Ls & (es & Hes & [Heach _]%gather_ok)%bind_ok & Hsub)%Hall & ? & Hhead).
    assert (evaluates (subst σ (subject_in second r)) V ∧ evaluates (subst σ (channel_in second r)) K) as [? HK].
    { pose proof (argument_evaluates D blank _ _ _ 0 Hhead).
      pose proof (argument_evaluates D blank _ _ _ 1 Hhead). by destruct second. }
    apply (unify_ok D blank) in Hes as [_ Hcomplete]; [|done..].
    destruct (Hcomplete σ) as (e & (? & E & Hin)%Heach & He); [done..|]. destruct (existsb _ _) eqn:Hhidden.
    - apply existsb_exists in Hhidden as (a & ?%elem_of_list_In & Ha). apply (hides_variable_ok _ _ _ _ Ha He).
      intros c Hc ?. apply (Hpublic c Hc). by eapply (exposed_bounded D blank σ (names K)).
    - apply bind_ok in E as (L & HL & [= <-]). apply Hno, Hsub, Hin.
      rewrite (evaluates_functional D blank _ K L HK) by (by eapply value_of_ok). left.
  Qed.

  Theorem sealed_survey_sound Ψ0 : @sound_survey instance sealed_survey Ψ0.
  Proof.
    (* One case for each field of the survey. Sealed backings agree on conditions without veiled
       names, and the facts about channels are read off the heads of the rules. *)
    assert (∀ (Ψ : written) b b' (φ : formula), is_sealed b = true → is_sealed b' = true →
      veiled b ++ veiled b' ♯ φ → Ψ ⊗ backing b ⊢ φ → Ψ ⊗ backing b' ⊢ φ) as Hcarried.
    { intros Ψ b b' φ ? ? Hφ. rewrite !is_sealed_ok; [done..| |done|];
        intros a ?; apply Hφ, elem_of_app; auto. }
    split; cbn [sealed_survey ruled_out carries_over all_carry_over public_subject possible_channels
      audible_channels possible_values].
    - done.
    - intros Ψ b G (φ & Hφ%elem_of_list_In & E)%existsb_exists _ [Hfresh HG].
      by apply (proj1 (Forall_forall _ _) HG), (is_settled_ok _ _ _ _ E Hfresh) in Hφ.
    - intros Ψ b G b' φ [E|E]%orb_true_iff _ [_ HG] Hfresh; [by apply (is_settled_ok _ _ _ _ E Hfresh)|].
      rewrite !andb_true_iff in E. destruct E as [[[?%bool_decide_eq_true ?%apart_ok] ?] ?].
      by apply (Hcarried Ψ b), (proj1 (Forall_forall _ _) HG).
    - intros Ψ b G b' all φ []%andb_true_iff _ _ _ ? _. by apply Hcarried.
    - intros Ψ b V r K E _ Hfresh ? ? Hφ. destruct (apart _ _) eqn:HV.
      { injection E as <-. exists V. split_and!; [done..|].
        apply (channel_transitivity _ _ K); auto using channel_symmetry. }
      apply bind_ok in E as (? & Hall%require_ok%bool_decide_eq_true & _). exfalso.
      apply (by_a_head _ 0 [V; K]) in Hφ; [|auto]. apply Hφ.
      intros (rule & σ & E%(proj1 (Forall_forall _ _) Hall) & _ & Hhead). rewrite E in Hhead.
      apply Forall2_cons_1 in Hhead as [EV [EK _]%Forall2_cons_1].
      rewrite (evaluates_functional D blank _ _ _ EV EK), (proj2 (apart_ok _ _)) in HV; [done|].
      intros a Ha ?. apply (Hfresh a Ha), elem_of_app. by right.
    - intros V Ks HV [? HKs]%(head_channels_ok _ _ _ _ HV). split; [done|]. intros Ψ K ?.
      apply HKs; [done|]. by intros ? ?%elem_of_nil.
    - intros Ψ b V Ks K E HV. by apply (head_channels_ok true _ _ _ HV E).
    - intros s Vs V. destruct (members s) eqn:E; intros [= <-]. by apply members_ok.
  Qed.
End sealing.
