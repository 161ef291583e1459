(** Decides entailment, and lists the answers of a predicate with some arguments left open.

    Recursive rules are tabulated: the queries met so far are answered again from each other's
    answers until none gains an answer. The table is then closed under the rules and holds only
    what they derive, so it is the least interpretation at those queries. *)
From Psi.checker.data Require Export Tests.

Definition memo := list (query * list (list term)).

Definition fits : list (option term) → list term → Prop :=
  Forall2 (λ known V, from_option (V =.) True known).

Fixpoint ask (T : memo) (q : query) : result (list (list term)) :=
  match T with
  | [] => Stop (Uncovered (Unanswered q))
  | (q', answers) :: T => if decide (q' = q) then Ok answers else ask T q
  end.

Lemma ask_ok T q answers : ask T q = Ok answers → (q, answers) ∈ T.
Proof. induction T as [|[] T]; simpl; [done|]. case_decide; set_solver. Qed.

(** A query whose answers cannot be listed is refused, and all is tried again. The conjunct that
    asked it then waits for its neighbours to assign its variables. *)
Definition blame {A} (q : query) (r : result A) : result A :=
  match r with Stop (Uncovered UnboundVariable) => Stop (At 0 (Uncovered (Unanswered q))) | _ =>
    r end.

Fixpoint retry {A} (attempt : list query → result A) (tries : nat) (refused : list query) :
  result A :=
  match attempt refused, tries with
  | Stop (At _ (Uncovered (Unanswered q))), S tries => retry attempt tries (q :: refused)
  | Stop (At _ why), _ => Stop why
  | r, _ => r
  end.

Lemma blame_ok {A} q (r : result A) x : blame q r = Ok x → r = Ok x.
Proof. by destruct r as [|[[]| |]]. Qed.

Lemma retry_ok {A} (attempt : list query → result A) tries refused x :
  retry attempt tries refused = Ok x → ∃ refused, attempt refused = Ok x.
Proof.
  revert refused. induction tries; intros refused; simpl;
    destruct (attempt refused) as [|[| |? [[]| |]]] eqn:E; try discriminate; eauto.
  all: intros [= ->]; by exists refused.
Qed.

(** What the table does not rule out. *)
Definition allowed (T : memo) : interpretation :=
  λ p Vs, ∀ known answers, ((p, known), answers) ∈ T → fits known Vs → Vs ∈ answers.

Lemma satisfies_mono D A (I J : interpretation) below φ :
  (∀ p Vs, I p Vs → J p Vs) → satisfies D A I below φ → satisfies D A J below φ.
Proof. induction φ; naive_solver. Qed.

Lemma least_closed D A below p Vs : consequence D A below (least D A below) p Vs →
  least D A below p Vs.
Proof.
  intros (r & σ & ? & ? & ? & ? & ?) I HI. apply HI. exists r, σ. split_and!; try done.
  eapply satisfies_mono; [|done]. intros ? ? H'. by apply H'.
Qed.

Lemma least_unfold D A below p Vs :
  least D A below p Vs → consequence D A below (least D A below) p Vs.
Proof.
  intros H. apply H. intros q Ws (r & σ & ? & ? & ? & ? & ?). exists r, σ. split_and!; try done.
  eapply satisfies_mono; [apply least_closed|done].
Qed.

Lemma least_values D A below p Vs : least D A below p Vs → Forall (is_value D A) Vs.
Proof. intros (? & ? & _ & _ & _ & ? & _)%least_unfold. by eapply evaluates_values. Qed.

(** What the stages say of a formula in the end. *)
Definition entailed D A (φ : formula) : Prop := ∃ n, ∀ m, n ≤ m → stage D A m φ.

Section entailment.
  Context (D : declarations) (rows : list row) `{!safe_rewrites D, !evaluated D rows} (fuel : nat).
  Notation evaluates := (evaluates D (reading rows)).
  Notation is_value := (is_value D (reading rows)).
  Notation solves := (solves D (reading rows)).
  Notation unify := (unify D (reading rows) fuel).
  Notation value_of := (value_of D (reading rows) fuel).
  Notation values_of := (values_of D (reading rows) fuel).

  Definition known_value (e : assignment) (M : term) : result (option term) :=
    if assigns e (names M) then V ← value_of e M; Ok (Some V) else Ok None.

  Definition look_up (refused : list query) (T : memo) (p : nat) (Ms : list term) : solver := λ e,
    known ← traverse (known_value e) Ms;
    answers ← if decide ((p, known) ∈ refused) then Stop (Uncovered UnboundVariable)
              else ask T (p, known);
    gather (λ Vs, each unify Ms Vs e) answers.

  Lemma known_values_fit e Ms known σ Vs : traverse (known_value e) Ms = Ok known → agrees e σ →
    Forall2 evaluates (subst σ Ms) Vs → fits known Vs.
  Proof.
    intros E%traverse_ok Hσ. revert Vs.
    induction E as [|M o Ms os HM]; inversion 1; constructor; [|by apply IHE].
    unfold known_value in HM. case_match; succeeded; [|done].
    simpl. eauto using evaluates_functional, value_of_ok.
  Qed.

  Definition unify_known (M : term) (known : option term) : solver := λ e,
    match known with
    | Some V => W ← evaluate D (reading rows) fuel V; unify M W e
    | None => keep true e
    end.

  Definition gives (M : term) : option term → Prop :=
    from_option (λ V, ∃ W, evaluates V W ∧ evaluates M W) True.

  Lemma unify_known_ok M known :
    solves (λ σ, gives (subst σ M) known) (λ σ, gives (subst σ M) known) (unify_known M known).
  Proof.
    intros e es He. destruct known as [V|]; simpl; [|intros; by eapply keep_ok].
    intros (W & HW%evaluate_ok & ?)%bind_ok.
    eapply extends_weaken; [eapply unify_ok; eauto using evaluates_value|].
    intros σ _ _. split; [|eauto]. intros (W' & ? & ?).
    by rewrite (evaluates_functional D (reading rows) V W W').
  Qed.

  Section stage.
    Context (refused : list query) (decide_below : formula → result bool).

    Fixpoint solve (T : memo) (φ : formula) : solver :=
      match φ with
      | Test t Ms => in_turn (guess D rows fuel t Ms) (run_test D rows fuel t Ms)
      | Atom p Ms => look_up refused T p Ms
      | Not φ => λ e, ψ ← ground e φ; b ← decide_below ψ; keep (negb b) e
      | And φ ψ => both (solve T φ) (solve T ψ)
      | Or φ ψ => either (solve T φ) (solve T ψ)
      end.

    Definition apply_rule (T : memo) (q : query) (r : condition_rule) :
      result (list (list term)) :=
      if decide (defines r = q.1) then
        es ← both (each unify_known (head_terms r) q.2) (solve T (premise r)) unassigned;
        traverse (λ e, values_of e (head_terms r)) es
      else Ok [].

    Definition derive (T : memo) (q : query) : result (list (list term)) :=
      answers ← gather (apply_rule T q) (condition_rules D); Ok (remove_dups answers).

    (** The next table, or what [use] makes of this one if it is closed. *)
    Definition advance {A} (use : memo → result A) (T : memo) : result (memo + A) :=
      next ← traverse (λ line, blame line.1 (derive T line.1)) T;
      if decide (Forall2 (λ line answers, answers ⊆ line.2) T next)
      then x ← use T; Ok (inr x) else Ok (inl (zip T.*1 next)).

    Fixpoint tabulate {A} (use : memo → result A) (rounds : nat) (T : memo) : result A :=
      match rounds with
      | 0 => Stop (Uncovered OutOfFuel)
      | S rounds =>
          match advance use T with
          | Ok (inl T) => tabulate use rounds T
          | Ok (inr x) => Ok x
          | Stop (Uncovered (Unanswered q)) => tabulate use rounds ((q, []) :: T)
          | Stop why => Stop why
          end
      end.

    Context (below : formula → Prop) (Hbelow : ∀ φ b, decide_below φ = Ok b → b = true ↔ below φ).
    Notation least := (least D (reading rows) below).

    Definition justified (T : memo) : Prop :=
      Forall (λ line, ∀ Vs, Vs ∈ line.2 → least line.1.1 Vs) T.

    Lemma solve_ok T φ : justified T →
      solves (λ σ, satisfies D (reading rows) (allowed T) below (subst σ φ))
             (λ σ, satisfies D (reading rows) least below (subst σ φ)) (solve T φ).
    Proof.
      intros HT. induction φ as [t Ms|p Ms|φ _|φ IH1 ψ IH2|φ IH1 ψ IH2]; simpl.
      - eapply solves_weaken; [apply in_turn_ok; [by apply guess_ok|by apply run_test_ok]|].
        intros σ _. split; [by split|by intros []].
      - intros e es He (known & Hknown & (answers & Hrow & Hes)%bind_ok)%bind_ok.
        case_decide; [done|]. apply ask_ok in Hrow.
        pose proof (proj1 (Forall_forall _ _) HT _ Hrow) as Hleast. simpl in Hleast.
        eapply extends_weaken.
        + pose (S Vs σ := Forall2 evaluates (subst σ Ms) Vs).
          apply (gather_extends D (reading rows) _ _ S S e _ Hes).
          intros Vs ? ? ?. eapply unify_all_ok; eauto using least_values.
        + intros σ _ Hσ. split; [|intros (Vs & ? & ?); exists Vs; auto].
          intros (Vs & ? & Hallowed). eauto using known_values_fit.
      - intros e es He H. succeeded. eapply keep_ok; [done..|]. intros σ _ Hσ.
        change (formula_subst σ φ) with (subst σ φ).
        rewrite (ground_ok _ _ _ _ E Hσ), <-(Hbelow _ _ E0). by destruct x0; naive_solver.
      - apply (both_ok D (reading rows) _ _ _ _ _ _ IH1 IH2).
      - apply (either_ok D (reading rows) _ _ _ _ _ _ IH1 IH2).
    Qed.

    Lemma rule_solved T known r es : justified T →
      both (each unify_known (head_terms r) known) (solve T (premise r)) unassigned = Ok es →
      extends D (reading rows)
        (λ σ, Forall2 gives (subst σ (head_terms r)) known ∧
              satisfies D (reading rows) (allowed T) below (subst σ (premise r)))
        (λ σ, satisfies D (reading rows) least below (subst σ (premise r))) unassigned es.
    Proof.
      intros HT E. eapply extends_weaken.
      - eapply both_ok; [|by apply solve_ok| |exact E]; [|done].
        apply (each_ok D (reading rows) unify_known (λ _, True) gives); apply Forall_true;
          auto using unify_known_ok.
      - naive_solver.
    Qed.

    Lemma derive_sound T q answers Vs :
      justified T → derive T q = Ok answers → Vs ∈ answers → least q.1 Vs.
    Proof.
      intros HT (all & [_ Hany]%gather_ok & [= <-])%bind_ok
        (r & rs & ? & E & HVs)%elem_of_remove_dups%Hany.
      unfold apply_rule in E. case_decide; succeeded; [|by apply elem_of_nil in HVs].
      destruct (traverse_source _ _ _ _ E HVs) as (e & He & ?).
      destruct (proj1 (rule_solved _ _ _ _ HT E0) e He) as [?%normal_total Hσ].
      apply least_closed. exists r, (total e).
      split_and!; eauto using values_of_ok, agrees_total. apply Hσ; auto using agrees_total.
    Qed.

    Lemma derive_complete T p known answers Vs : justified T → derive T (p, known) = Ok answers →
      consequence D (reading rows) below (allowed T) p Vs → fits known Vs → Vs ∈ answers.
    Proof.
      intros HT (all & [Hall _]%gather_ok & [= <-])%bind_ok (r & σ & Hr & <- & ? & HVs & ?) Hfits.
      destruct (Hall r Hr) as (rs & E & Hrs). apply elem_of_remove_dups, Hrs.
      unfold apply_rule in E. rewrite decide_True in E by done. succeeded.
      destruct (proj2 (rule_solved _ _ _ _ HT E0) σ) as (e & He & ?); [done..| |].
      - split; [|done]. eapply Forall2_transitive; [|done|by apply Forall2_flip].
        intros M V [W|] ? HW; [|done]. simpl in *. subst. eauto using evaluates_value.
        exists W. split; [by eapply evaluates_value|done].
      - destruct (traverse_image _ _ _ _ E He) as (Ws & ? & ?).
        rewrite (evaluates_all_functional D (reading rows) _ Vs Ws HVs); eauto using values_of_ok.
    Qed.

    Definition exact (T : memo) : Prop := justified T ∧ ∀ p Vs, least p Vs → allowed T p Vs.

    Lemma tabulate_ok {A} (use : memo → result A) rounds T x :
      justified T → tabulate use rounds T = Ok x → ∃ T, exact T ∧ use T = Ok x.
    Proof.
      revert T. induction rounds as [|rounds IH]; intros T HT; simpl; [done|].
      destruct (advance use T) as [next|[[]| |]] eqn:E; try done; cycle 1.
      { apply IH. constructor; [by intros ? ?%elem_of_nil|done]. }
      apply bind_ok in E as (lines & Hrows%traverse_ok & E).
      eapply Forall2_impl in Hrows;
        [|intros line answers; apply (blame_ok line.1 (derive T line.1))].
      case_decide as Hclosed; succeeded.
      - intros [= <-]. exists T. split; [|done]. split; [done|]. intros p Vs Hp. apply Hp.
        intros q Ws ? known answers [i Hi]%elem_of_list_lookup ?.
        destruct (Forall2_lookup_l _ _ _ _ _ Hrows Hi) as (new & Hnew & ?).
        apply (Forall2_lookup_lr _ _ _ _ _ _ Hclosed Hi Hnew). eauto using derive_complete.
      - apply IH. clear Hclosed. revert Hrows. generalize T at 2 3.
        induction 1; constructor; [|done].
        simpl. intros Vs. by apply (derive_sound T).
    Qed.
  End stage.

  Fixpoint decide_at (n : nat) (φ : formula) : result bool :=
    match n with
    | 0 => Stop (Uncovered OutOfFuel)
    | S n =>
        es ← retry (λ refused, tabulate refused (decide_at n)
                (λ T, solve refused (decide_at n) T φ (λ a, Some (Name a))) fuel []) fuel [];
        Ok (match es with [] => false | _ => true end)
    end.

  Lemma decide_at_ok n m φ b : n ≤ m → decide_at n φ = Ok b → b = true ↔ stage D (reading rows) m φ.
  Proof.
    revert m φ b. induction n as [|n IH]; intros [|m] φ b ?; simpl; [done..|lia|].
    assert (∀ φ b, decide_at n φ = Ok b → b = true ↔ stage D (reading rows) m φ) as Hbelow
      by auto with lia.
    intros (es & [refused E]%retry_ok & [= <-])%bind_ok.
    apply (tabulate_ok _ _ _ Hbelow) in E as (T & [HT Hallowed] & E); [|constructor].
    apply (solve_ok _ _ _ Hbelow) in
      E as [Hsound Hcomplete]; [|done|intros ? ? [= <-]; constructor].
    split.
    - destruct es as [|e es]; [done|]. intros _.
      destruct (Hsound e) as [?%normal_total Hσ]; [left|].
      destruct (Hσ (total e)) as [He Hφ]; auto using agrees_total. rewrite subst_fixed in Hφ; auto.
    - intros Hφ. destruct (Hcomplete Name) as (e & He & _);
        [intros ?; constructor|congruence| |by destruct He].
      rewrite subst_id. by eapply satisfies_mono.
  Qed.

  Lemma eventually (S : Prop) n φ : (∀ m, n ≤ m → S ↔ stage D (reading rows) m φ) → S ↔
    entailed D (reading rows) φ.
  Proof.
    intros H. split; [exists n; naive_solver|]. intros [k Hk]. apply (H (n + k)), Hk; lia.
  Qed.

  Definition decide_formula : formula → result bool := decide_at fuel.

  Lemma decide_formula_ok φ b : decide_formula φ = Ok b → b = true ↔ entailed D (reading rows) φ.
  Proof. intros. apply (eventually _ fuel). intros. by eapply decide_at_ok. Qed.

  Definition answer (q : query) : result (list (list term)) :=
    retry (λ refused,
      tabulate refused decide_formula (λ T, derive refused decide_formula T q) fuel []) fuel [].

  Lemma stage_atom m p Vs :
    Forall is_value Vs → stage D (reading rows) (S m) (Atom p Vs) ↔
      least D (reading rows) (stage D (reading rows) m) p Vs.
  Proof.
    intros HVs. simpl. setoid_rewrite (λ Ws, values_evaluate D (reading rows) Vs Ws HVs).
    naive_solver.
  Qed.

  Lemma entailed_atom p Vs :
    Forall is_value Vs → entailed D (reading rows) (Atom p Vs) ↔ derived D (reading rows) p Vs.
  Proof.
    intros ?. split; intros [n Hn].
    - exists n. intros. apply stage_atom, Hn; auto.
    - exists (S n). intros [|m] ?; [lia|]. apply stage_atom, Hn; auto with lia.
  Qed.

  Lemma answer_ok p known answers Vs : answer (p, known) = Ok answers → fits known Vs →
    Vs ∈ answers ↔ derived D (reading rows) p Vs.
  Proof.
    intros [refused E]%retry_ok Hfits.
    assert (∀ m, fuel ≤ m → Vs ∈ answers ↔ least D (reading rows) (stage D (reading rows) m) p Vs)
      as Hleast.
    { intros m Hm. pose proof (λ φ b, decide_at_ok fuel m φ b Hm) as Hbelow.
      apply (tabulate_ok _ _ _ Hbelow) in E as (T & [HT Hallowed] & E); [|constructor].
      split; [by apply (derive_sound refused _ _ Hbelow T (p, known))|].
      intros (r & σ & ? & ? & ? & ? & ?)%least_unfold.
      eapply (derive_complete refused _ _ Hbelow); eauto.
      exists r, σ. eauto 6 using satisfies_mono. }
    split; [exists fuel; naive_solver|]. intros [n Hn]. apply (Hleast (fuel + n)), Hn; lia.
  Qed.
End entailment.
