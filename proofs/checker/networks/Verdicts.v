(** The check of a statement of CMN, BUM or CSDT, and the theorem that what it accepts is so. *)
From Psi.checker.automata Require Reduction.
From Psi.checker.networks Require Export Forks Measures Metrics.

Inductive argument :=
  | ByRelation (R : pair_set)
  | ByStrategy (attacks : list attack)
  | ByJoins (R : pair_set)
  | BySplit (f : fork) (attacks : list attack).

Inductive reasoning :=
  | OnClasses (K : classes) (H : hints) (a : argument)
  | OnOutputs (path : list nat) (found : Q).

(** For one set of distances. [starts] are the states of the networks, twice if there is one. *)
Record case := { tables_of : tables; starts : nat * nat; reasons : reasoning }.

(** Splits the metrics by whether d(k, l) ≤ ρ. A case is built only when it is checked. *)
Inductive survey :=
  | NoMetric
  | Decided (c : unit → case)
  | Whether (ρ : linear) (k l : nat) (yes no : survey).

Inductive network_evidence :=
  | Fixed (c : case)
  | Counterexample (v : valuation) (c : case)
  | Surveyed (farkas : list row → list (Q * row)) (s : survey).

Inductive objection :=
  | UnsafeRule
  | OtherStatement
  | OtherStart
  | KindUnfit (c : nat)
  | StateUnfit (s : nat)
  | ClassUnfit (s : nat)
  | ArgumentFails
  | OutsideForall
  | PatternMissing.

Notation outcome := (bool + objection)%type.

Definition agrees (o : outcome) (statement : Prop) : Prop :=
  match o with inl true => statement | inl false => ¬ statement | inr _ => True end.

Definition networks_of (s : claim) : network * network :=
  match s with
  | Bisimilar M N | Simulates M N => (M, N)
  | InterferenceFree M => (M, brd M)
  | MinimumRadius M _ | Interference M _ | Inert M | Determinate M | Confluent M => (M, M)
  end.

Section one_case.
  Context (P : procedures) (points : list (Q * Q)).

  Definition settled (test verdict : bool) : outcome := if test then inl verdict else inr ArgumentFails.

  Definition compared (g : nat → option (list edge)) H (both_ways : bool) (start : nat * nat) a : outcome :=
    match a with
    | ByRelation R => settled (relation_holds (takes_inputs P) both_ways g H R && has_pair R start) true
    | ByStrategy attacks =>
        settled (from_option (λ won, has_pair won start) false
          (winnings (takes_inputs P) both_ways g H NoPairs attacks)) false
    | _ => inr OtherStatement
    end.

  Definition forked (g : nat → option (list edge)) H (p : property) (start : nat) a : outcome :=
    match a with
    | ByJoins R => settled (all_join (takes_inputs P) g H p R && has_pair R (start, start)) true
    | BySplit f attacks => settled (splits (takes_inputs P) g H p start f attacks) false
    | _ => inr OtherStatement
    end.

  Definition on_classes (s : claim) g H (start : nat * nat) a : outcome :=
    match s with
    | Bisimilar _ _ | InterferenceFree _ => compared g H true start a
    | Simulates _ _ => compared g H false start a
    | Inert _ => forked g H IsInert start.1 a
    | Determinate _ => forked g H IsDeterminate start.1 a
    | Confluent _ => forked g H IsConfluent start.1 a
    | _ => inr OtherStatement
    end.

  Definition on_outputs (s : claim) (T : tables) (start : nat) path found : outcome :=
    let measure sizes stated := from_option inl (inr ArgumentFails) (measure_verdict T sizes start path found stated) in
    match s with
    | MinimumRadius M square =>
        if one_stationary_node M then measure (spans (squared_distance points)) square else inl false
    | Interference _ level => measure disturbed level
    | _ => inr OtherStatement
    end.

  Definition check_case (s : claim) (c : case) : outcome :=
    let T := tables_of c in
    if decide (in_state T (networks_of s).1 (starts c).1 ∧ in_state T (networks_of s).2 (starts c).2) then
      match Reduction.failure_below (kind_fits P T) (kind_count T),
            Reduction.failure_below (state_fits T) (explored T), reasons c with
      | Some k, _, _ => inr (KindUnfit k)
      | None, Some i, _ => inr (StateUnfit i)
      | None, None, OnOutputs path found => on_outputs s T (starts c).1 path found
      | None, None, OnClasses K H a =>
          match Reduction.failure_below (class_fits P T K) (state_count T) with
          | Some i => inr (ClassUnfit i)
          | None => on_classes s (edges K) H (class_of K (starts c).1, class_of K (starts c).2) a
          end
      end
    else inr OtherStart.

  Context (C : calculus) (HP : implements P C).
  Let Hlenient := takes_inputs_ok _ _ HP.
  Let Hlose := output_is_silent _ _ HP.

  Lemma compared_ok inside g H both_ways p q a M N : mirrors C inside g → inside M p → inside N q →
    agrees (compared g H both_ways (p, q) a) (related C both_ways M N).
  Proof.
    intros Hg HM HN. destruct a; simpl; try done.
    - destruct (_ && _) eqn:E; [|done]. apply andb_true_iff in E as [? ?].
      by eapply (relation_holds_ok _ _ _ _ _ _ Hg Hlenient Hlose).
    - destruct (from_option _ _ _) eqn:E; [|done]. apply from_option_true in E as (won & Hwon & Hstart).
      by apply (winnings_ok _ _ _ _ _ _ Hg Hlenient _ _ _ Hwon Hstart).
  Qed.

  Lemma forked_ok inside g H p c a M : mirrors C inside g → inside M c →
    agrees (forked g H p c a) (has_property C M p).
  Proof.
    intros Hg HM. destruct a; simpl; try done.
    - destruct (_ && _) eqn:E; [|done]. apply andb_true_iff in E as [? ?].
      by eapply (all_join_ok _ _ _ _ _ _ Hg Hlenient Hlose).
    - destruct (splits _ _ _ _ _ _ _) eqn:E; [|done]. by eapply (splits_ok _ _ _ _ _ _ Hg Hlenient Hlose).
  Qed.

  Lemma on_outputs_ok s T start path found : is_exact T C → in_state T (networks_of s).1 start →
    agrees (on_outputs s T start path found) (holds_in C points s).
  Proof.
    intros HT HM. destruct s; simpl in *; try done; [destruct (one_stationary_node _); [|by intros []]|];
      (destruct (measure_verdict _ _ _ _ _ _) as [b|] eqn:E; [|done]);
      apply (measure_verdict_ok _ _ _ HT _ _ _ _ _ _ HM) in E; destruct b; simpl; rewrite E; naive_solver.
  Qed.

  Theorem check_case_ok s c : agrees (check_case s c) (holds_in C points s).
  Proof.
    unfold check_case. case_decide as Hstarts; [|done]. destruct Hstarts as [HM HN].
    destruct (Reduction.failure_below (kind_fits _ _) _) eqn:Hkinds; [done|].
    destruct (Reduction.failure_below (state_fits _) _) eqn:Hstates; [done|].
    pose proof (tables_ok _ _ _ HP (Reduction.failure_below_ok _ _ Hkinds) (Reduction.failure_below_ok _ _ Hstates)) as HT.
    destruct (reasons c) as [K H a|]; [|by apply on_outputs_ok].
    destruct (Reduction.failure_below (class_fits _ _ _) _) eqn:Hclasses; [done|].
    pose proof (classes_ok _ _ _ _ HP HT (Reduction.failure_below_ok _ _ Hclasses)) as Hg.
    pose proof (λ p c a M, forked_ok _ _ H p c a M Hg) as Hforked.
    destruct s; try done; first
      [apply (compared_ok _ _ _ _ _ _ _ _ _ Hg)|apply (Hforked IsInert)|apply (Hforked IsDeterminate)
      |apply (Hforked IsConfluent)];
      eexists; (split; [|reflexivity]); assumption.
  Qed.
End one_case.

(** The comparisons that a survey has fixed on its way down. *)
Notation pattern := (list (linear * linear * bool)).

Definition known_in (p : pattern) (ρ : linear) (k l : nat) : option bool :=
  let asked := (distance k l, ρ) in snd <$> List.find (λ x, bool_decide (x.1 = asked)) p.

Definition everywhere (G : geometry) (ρ : linear) (k l : nat) : option bool := Some (within G ρ k l).

Section statements.
  Context (L : library) (fuel : nat).

  Definition check_radio (bum : bool) (G : geometry) points (s : claim) (c : case) : outcome :=
    check_case (radio_procedures L fuel (everywhere G) (stride G) bum) points s c.

  Fixpoint check_survey farkas (bum : bool) δ (s : claim) (φ : constraint) (p : pattern) (tree : survey) : outcome :=
    match tree with
    | NoMetric => if is_impossible farkas φ then inl true else inr PatternMissing
    | Decided c =>
        match check_case (radio_procedures L fuel (known_in p) δ bum) [] s (c ()) with
        | inl false => inr ArgumentFails
        | other => other
        end
    | Whether ρ k l yes no =>
        let near := NoMore (distance k l) ρ in
        match check_survey farkas bum δ s (Both near φ) ((distance k l, ρ, true) :: p) yes with
        | inl _ => check_survey farkas bum δ s (Both (Negated near) φ) ((distance k l, ρ, false) :: p) no
        | other => other
        end
    end.

  Definition check_network (S : setting) (s : claim) (e : network_evidence) : outcome :=
    if negb (rules_are_safe L) then inr UnsafeRule else
    match S, e with
    | Plane bum δ points, Fixed c => check_radio bum (euclidean points δ) points s c
    | Linked T, Fixed c => check_case (csdt_procedures L fuel T) [] s c
    | AnyMetric bum δ radii φ, Counterexample v c =>
        if meets v (Both (metric (locations L) radii) φ)
        then match check_radio bum (measured v δ) [] s c with inl true => inr ArgumentFails | other => other end
        else inr OutsideForall
    | AnyMetric bum δ radii φ, Surveyed farkas tree =>
        check_survey farkas bum δ s (Both (metric (locations L) radii) φ) [] tree
    | _, _ => inr OtherStatement
    end.

  Lemma check_radio_ok bum G points s c : rules_are_safe L = true →
    agrees (check_radio bum G points s c) (holds_in (radio bum L G) points s).
  Proof. intros. apply check_case_ok, radio_implemented; [done..|]. by intros ? ? ? ? [= <-]. Qed.

  Lemma check_survey_ok farkas bum δ s tree φ p b : rules_are_safe L = true →
    check_survey farkas bum δ s φ p tree = inl b →
    b = true ∧ ∀ v, meets v φ = true → (∀ x, x ∈ p → meets v (NoMore x.1.1 x.1.2) = x.2) →
      holds_in (radio bum L (measured v δ)) [] s.
  Proof.
    intros Hsafe. revert φ p b. induction tree as [|c|ρ k l yes IHyes no IHno]; intros φ p b; cbn [check_survey].
    - destruct (is_impossible _ _) eqn:E; [|done]. intros [= <-]. split; [done|].
      by intros v ?%(is_impossible_ok _ _ _ E).
    - destruct (check_case _ _ _ _) as [[]|] eqn:E; try done. intros [= <-]. split; [done|]. intros v _ Hp.
      change (agrees (inl true) (holds_in (radio bum L (measured v δ)) [] s)). rewrite <-E.
      apply check_case_ok, radio_implemented; [done..|].
      intros ρ k l ? ([] & [Hx%elem_of_list_In%Hp Hkey%bool_decide_eq_true]%find_some & ->)%fmap_Some.
      simpl in Hkey. by subst.
    - destruct (check_survey _ _ _ _ _ _ yes) eqn:E; [|done]. apply IHyes in E as [_ Hyes].
      intros [-> Hno]%IHno. split; [done|]. intros v Hφ Hp.
      destruct (meets v (NoMore (distance k l) ρ)) eqn:E; [apply Hyes|apply Hno];
        try (intros x [->|?]%elem_of_cons; by auto); simpl in *; by rewrite E.
  Qed.

  Theorem check_network_sound S s e :
    match check_network S s e with
    | inl true => network_holds L S s
    | inl false => ¬ network_holds L S s
    | inr _ => True
    end.
  Proof.
    unfold check_network. destruct (rules_are_safe L) eqn:Hsafe; [|done].
    destruct S as [bum δ points|bum δ radii φ|T], e as [c|v c|farkas tree]; try done; cbn [negb].
    - by apply check_radio_ok.
    - destruct (meets v _) eqn:Hv; [|done]. pose proof (check_radio_ok bum (measured v δ) [] s c Hsafe) as H.
      destruct (check_radio _ _ _ _ _) as [[]|]; try done. intros Hall. by apply H, Hall.
    - destruct (check_survey _ _ _ _ _ _ _) eqn:E; [|done]. apply check_survey_ok in E as [-> H]; [|done].
      intros v Hv. apply (H v Hv). intros x Hx. inversion Hx.
    - apply (check_case_ok _ [] (CSDT L T)). by apply csdt_implemented.
  Qed.
End statements.
