(** A list of theorems, each with the reason why it follows from those before it, and the use that
    is made of them for a statement. *)
From Psi.checker.algebra Require Export Laws Outlasting.
From Psi.checker Require Export Basis.
From Psi.theory Require Import Listeners.

(** A premise is the index of other evidence, about a statement that the checker works out. *)
Inductive justification `{instance} :=
  | Premised (premise : nat) (channel : name)
  | Asserting (premise : nat)
  | Derived (d : derivation)
  | Applying (l : algebraic_law)
  | Recurring (d : derivation)
  | Inducting (base step : derivation)
  | Played (pairs : list (agent * agent)) (patience : nat) (link : agent → agent → option derivation).

Inductive conclusion `{instance} :=
  | Joining (d : derivation)
  | Simplifying (from_left from_right : derivation) (premise : nat)
  (** Both agents are first put in [(new hidden)(_ | tester)]. This only refutes. *)
  | Probing (hidden : list name) (tester : agent) (from_left from_right : derivation) (premise : nat)
  (** The premise refutes that the loser simulates the kept output. *)
  | Outlasted (left_attacks : bool) (from_left from_right : derivation) (o : outlasting)
      (premise : nat).

Section ledger.
  Context (m : model) (fuel copies floor : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Let logic : @logic instance := logic_of D fuel.
  Existing Instances instance definitions oracle logic.
  Notation agent := (@agent instance).
  Notation theorem := (@theorem instance).
  Notation is_free := (is_plain m fuel).
  Implicit Types (P Q : agent) (Γ : list (name * @sort instance)) (s : strength).

  Context (find : requisite → hints).
  Context (premise : nat → verdict → comparison → agent → agent → list cell → result unit).

  Definition has_weakening (_ : unit) : bool :=
    if for_all (check_proved D find) (Weakening :: structural_requisites) then true else false.

  Definition check_derived (known : list theorem) s Γ d P Q : result unit :=
    require (derives m fuel is_free known (is_positive m fuel has_weakening) s Γ d P Q)
      (Rejected NoSuchMove).

  Definition check_premise (i : nat) s P Q : result unit :=
    match s with
    | Strongly => premise i Proved Bisimilar P Q []
    | Weakly Expansion => Stop (Rejected OtherVerdict)
    | Weakly Equivalent => premise i Proved WeaklyBisimilar P Q []
    | Weakly Simulation => premise i Proved Simulates Q P []
    end.

  Definition receiving_on (c : name) Γ P : agent :=
    Input (Name c) Γ.*2 (variables (length Γ.*2)) (abstract Γ.*1 P).

  Definition check_can_receive (c : name) : result unit :=
    w ← view_of 𝟏;
    unicast ← decide_in w (channel_eq (Name c) (Name c));
    if unicast : bool then Ok () else
    heard ← decide_in w (in_connected (Name c) (Name c)); require heard (Rejected NoSuchMove).

  Definition check_recurring known s d P Q : result unit :=
    match Q with
    | Bang (Input M ss Ns R as L) =>
        _ ← require is_free (Uncovered HasAssertion);
        _ ← require (serves_as s (Weakly Expansion) true) (Rejected OtherVerdict);
        c ← moves_of fuel copies L;
        _ ← require (forallb (λ l, if listener_medium l then true else false) (listeners c))
          (Rejected NoSuchMove);
        check_derived known s [] d P (Input M ss Ns (R ∥ rename (Nat.add (length ss)) P))
    | _ => Stop (Rejected NotTheStatement)
    end.

  Definition check_theorem (known : list theorem) (t : theorem) (why : justification) : result unit :=
    let '(Stated _ s Γ P Q) := t in
    match why, Γ, s with
    | Premised i _, [], _ => check_premise i s P Q
    | Premised i c, _, _ =>
        _ ← require (if s then true else is_free) (Uncovered HasAssertion);
        _ ← check_can_receive c;
        check_premise i s (receiving_on c Γ P) (receiving_on c Γ Q)
    | Asserting i, [], Strongly =>
        match P, Q with
        | Assert (Literal cells) ∥ P, A ∥ Q =>
            _ ← require (same_agent A (@Assert instance (Literal cells))) (Rejected NotTheStatement);
            premise i Proved Bisimilar P Q cells
        | _, _ => Stop (Rejected NotTheStatement)
        end
    | Derived d, _, _ => check_derived known s Γ d P Q
    | Applying l, _, _ =>
        require (serves_as (strength_of l) s true &&
          from_option (same_agent Q) false (by_law m fuel l Γ P)) (Rejected NoSuchMove)
    | Recurring d, [], _ => check_recurring known s d P Q
    | Inducting base step, (n, AnyNat) :: others, _ =>
        let put M := subst (replacing [(n, M)]) P in
        _ ← require (bool_decide (n ∉ others.*1 ++ names Q) && declared D 0 2) (Rejected NotTheStatement);
        _ ← check_derived known s Γ base (put (Int 0)) Q;
        check_derived known s Γ step (put (App 0 [Name n; Int 1])) P
    | Played pairs patience link, [], Weakly g =>
        _ ← require is_free (Uncovered HasAssertion);
        check_game m fuel copies floor known g pairs patience link P Q
    | _, _, _ => Stop (Rejected NotTheStatement)
    end.

  Definition is_weak_comparison (how : comparison) : bool :=
    match how with WeaklyBisimilar | Simulates => true | _ => false end.

  Definition check_conclusion known (c : conclusion) (v : verdict) (how : comparison) P Q cells :=
    let s := if is_weak_comparison how then Weakly Equivalent else Strongly in
    let simplify d e i P Q :=
      _ ← check_derived known s [] d P (side_of false d);
      _ ← check_derived known s [] e Q (side_of false e);
      premise i v how (side_of false d) (side_of false e) cells in
    match c, v, how, cells with
    | Joining d, Proved, Simulates, _ => check_derived known (Weakly Simulation) [] d Q P
    | Joining d, Proved, _, _ => check_derived known s [] d P Q
    | Simplifying d e i, _, _, _ => simplify d e i P Q
    | Probing bs T d e i, Refuted, (Bisimilar | WeaklyBisimilar | Simulates), [] =>
        _ ← require (@survives_contexts is_free s) (Uncovered HasAssertion);
        simplify d e i (nus bs (P ∥ T)) (nus bs (Q ∥ T))
    | Outlasted left_attacks d e o i, Refuted, WeaklyBisimilar, [] =>
        _ ← require is_free (Uncovered HasAssertion);
        _ ← check_derived known s [] d P (side_of false d);
        _ ← check_derived known s [] e Q (side_of false e);
        _ ← check_outlasting m fuel copies o (side_of false (if left_attacks then d else e))
          (side_of false (if left_attacks then e else d));
        premise i Refuted Simulates (loser o) (kept_output o) []
    | _, _, _, _ => Stop (Rejected OtherVerdict)
    end.

  Fixpoint check_ledger known (entries : list (theorem * justification)) c v how P Q cells :=
    match entries with
    | [] => check_conclusion known c v how P Q cells
    | (t, why) :: entries =>
        match check_theorem known t why with
        | Ok _ => check_ledger (known ++ [t]) entries c v how P Q cells
        | Stop reason => Stop (At (length known) reason)
        end
    end.

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance}.
  Context (Hpremise : ∀ i v how P Q cells u, premise i v how P Q cells = Ok u →
    match v with Proved => holds m (Compares m how P Q cells)
    | Refuted => ¬ holds m (Compares m how P Q cells) end).
  Local Instance algebra_of_model : algebra is_free := model_algebra m fuel.

  Lemma check_derived_ok known s Γ d P Q u :
    Forall theorem_holds known → check_derived known s Γ d P Q = Ok u → means_in s Γ P Q.
  Proof.
    intros ? E%require_ok. eapply (derives_ok m fuel is_free known), E; try done.
    - intros *. apply (is_positive_ok m fuel). unfold has_weakening.
      destruct (for_all _ _) eqn:Hall; [|done]. intros _ R HR%(for_all_ok _ _ _ Hall).
      by eapply check_proved_ok.
    - unfold is_positive. intros T. rewrite !andb_true_iff. naive_solver.
  Qed.

  Lemma check_premise_ok i s P Q u : check_premise i s P Q = Ok u → means s P Q.
  Proof. destruct s as [|[]]; try done; by intros ?%Hpremise. Qed.

  Lemma check_can_receive_ok c u : check_can_receive c = Ok u →
    𝟏 ⊢ channel_eq (Name c) (Name c) ∨ 𝟏 ⊢ in_connected (Name c) (Name c).
  Proof.
    pose proof (logic_sound D fuel : sound_logic).
    intros (w & Hw%view_of_ok & ([] & Hunicast & E)%bind_ok)%bind_ok.
    - left. by apply (decide_in_ok _ _ Hw _ _ Hunicast).
    - apply bind_ok in E as (? & Hheard & ?%require_ok). right. by apply (decide_in_ok _ _ Hw _ _ Hheard).
  Qed.

  Lemma received_ok c s Γ P Q u : (if s then true else is_free) = true → s ≠ Weakly Expansion →
    check_can_receive c = Ok u → means s (receiving_on c Γ P) (receiving_on c Γ Q) → means_in s Γ P Q.
  Proof.
    intros Hfree ? ?%check_can_receive_ok HPQ σ [Hsorted Hfixed].
    assert (Forall2 takes Γ.*2 (σ <$> Γ.*1)).
    { rewrite <-list_fmap_compose. apply Forall2_fmap, Forall_Forall2_diag, Forall_forall.
      intros [a t]. apply Hsorted. }
    assert (∀ T : agent, subst σ T = instantiate (σ <$> Γ.*1) (abstract Γ.*1 T)) as E.
    { intros T. rewrite instantiate_abstract by apply fmap_length. apply subst_ext. intros a _.
      revert Hfixed. generalize Γ.*1. intros xs Hfixed. specialize (Hfixed a).
      induction xs as [|x xs IH]; csimpl; [apply Hfixed, not_elem_of_nil|].
      case_decide; [by subst|]. apply IH. intros. by apply Hfixed, not_elem_of_cons. }
    assert (@value instance (Name c)) by constructor. rewrite !E. destruct s as [|g].
    - by eapply bisimilar_received.
    - pose proof (free_plain Hfree). apply means_relates in HPQ; [|done].
      apply means_relates; [done|]. eapply relates_received; try done. congruence.
  Qed.

  Lemma check_recurring_ok known s d P Q u :
    Forall theorem_holds known → check_recurring known s d P Q = Ok u → means s P Q.
  Proof.
    destruct Q as [| | | | | | |[| |M ss Ns R| | | | | | |]| |]; try done.
    intros ? (? & Hfree%require_ok & (? & Hs%require_ok &
      (c & Hc & (? & Hunicast%require_ok & E)%bind_ok)%bind_ok)%bind_ok)%bind_ok.
    apply check_derived_ok, means_in_nothing in E; [|done]. pose proof (free_plain Hfree).
    pose proof (oracle_correct D fuel Hrequisites (is_plain_unit m fuel Hfree) : correct).
    apply moves_of_ok in Hc. assert (only_listens (Input M ss Ns R)).
    { intros α T HT. destruct (acts_input _ _ _ _ _ _ HT) as ([] & K & Vs & _ & -> & _); [eauto|].
      apply (listeners_complete _ _ Hc) in HT as (? & _ & ? & ? & ? & ? & HT%elem_of_list_In & _).
      rewrite forallb_forall in Hunicast. by apply Hunicast in HT. }
    destruct s as [|[]]; try discriminate; [by apply recursion_is_replication|].
    by apply (means_relates Expansion), recursion_expands_replication, means_relates.
  Qed.

  Lemma induction_ok s n others P Q : n ∉ others.*1 ++ names Q → declared D 0 2 = true →
    let Γ := (n, AnyNat : @sort instance) :: others in
    means_in s Γ (subst (replacing [(n, Int 0)]) P) Q →
    means_in s Γ (subst (replacing [(n, App 0 [Name n; Int 1])]) P) P → means_in s Γ P Q.
  Proof.
    (* By induction on the number put for [n], where the sum of [k] and 1 behaves as its value. A
       typed substitution gives [n] some such number. *)
    intros [Hn HQ]%not_elem_of_app Hplus Γ Hbase Hstep σ [Hsorted Hfixed].
    set (at_value (k : nat) := update σ [n] [Int (Z.of_nat k)]).
    assert (∀ k, typed Γ (at_value k)) as Htyped.
    { split; unfold at_value; simpl.
      - intros a t [[= -> ->]|Ha]%elem_of_cons.
        + rewrite decide_True by done. split; [constructor|apply Z.leb_le; lia].
        + rewrite decide_False; [apply Hsorted; by right|]. intros ->.
          by apply (elem_of_list_fmap_1 fst) in Ha.
      - intros a Ha. rewrite decide_False; [auto|]. intros ->. apply Ha. left. }
    assert (∀ k M, subst (at_value k) (subst (replacing [(n, M)]) P) =
      subst (update σ [n] [subst (at_value k) M]) P) as Eput.
    { intros. rewrite subst_subst. apply subst_ext. intros a _. unfold replacing. simpl.
      case_decide; [done|]. change (at_value k a = σ a). unfold at_value. simpl. by rewrite decide_False. }
    assert (∀ k, means s (subst (at_value k) P) (subst σ Q)) as Hall.
    { induction k as [|k IH].
      - specialize (Hbase _ (Htyped 0)). rewrite Eput in Hbase. unfold at_value at 2 in Hbase.
        by rewrite (subst_update_fresh σ [n] _ Q) in Hbase by side.
      - etrans; [|exact IH]. etrans; [|exact (Hstep _ (Htyped k))]. rewrite Eput.
        apply means_bisimilar, (values_keep_behaviour D). intros a W. unfold at_value at 1. simpl.
        case_decide; [|done].
        change (subst (at_value k) (App 0 [Name n; Int 1])) with (App 0 [at_value k n; Int 1]).
        unfold at_value. simpl. rewrite decide_True by done.
        assert (evaluates D blank (App 0 [Int (Z.of_nat k); Int 1]) (Int (Z.of_nat (S k)))) as E.
        { apply (evaluates_computed _ _ 0 _ [Int (Z.of_nat k); Int 1]); [repeat constructor|].
          unfold computed. simpl length. rewrite Hplus. simpl. f_equal. lia. }
        split; intros HW; [by inversion HW; subst|].
        rewrite <-(evaluates_functional D _ _ _ _ E HW). constructor. }
    destruct (Hsorted n AnyNat) as [_ Hnat]; [left|]. simpl in Hnat.
    destruct (σ n) as [|z|] eqn:E; try done. apply Z.leb_le in Hnat.
    rewrite (subst_ext σ (at_value (Z.to_nat z)) P); [apply Hall|]. intros a _.
    unfold at_value. simpl. case_decide; [subst; by rewrite Z2Nat.id|done].
  Qed.

  Lemma check_theorem_ok known t why u :
    Forall theorem_holds known → check_theorem known t why = Ok u → theorem_holds t.
  Proof.
    destruct t as [s Γ P Q]. unfold theorem_holds. cbn [check_theorem theorem_strength
      theorem_variables theorem_left theorem_right].
    intros Hknown. destruct why as [i c|i|d|l|d|base step|pairs patience link].
    - destruct Γ; [intros ?%check_premise_ok; by apply means_in_nothing|].
      intros (? & ?%require_ok & (? & ? & E)%bind_ok)%bind_ok.
      eapply received_ok; [done|by intros ->|done|by eapply check_premise_ok].
    - destruct Γ, s; try done. destruct P as [| | | | | |[| | | | | | | |[cells|]|] P| | |]; try done.
      destruct Q as [| | | | | |A Q| | |]; try done.
      intros (? & ->%require_ok%same_agent_ok & HPQ%Hpremise)%bind_ok. apply means_in_nothing. simpl.
      rewrite !(par_comm (Assert _)). eapply bisimilar_closed, closure_par; [apply exposes_assert|].
      by apply closure_base, bisimilar_extend.
    - by apply check_derived_ok.
    - intros [Hs E]%require_ok%andb_true_iff σ ?. destruct (by_law _ _ _ _ _) eqn:Hlaw; [|done].
      apply same_agent_ok in E as <-. by eapply (means_serves _ _ true _ _ Hs), (by_law_ok m fuel).
    - destruct Γ; [|done]. intros. by eapply means_in_nothing, check_recurring_ok.
    - destruct Γ as [|[n []] others]; try done.
      intros (? & [?%bool_decide_eq_true ?]%require_ok%andb_true_iff & (? & ? & ?)%bind_ok)%bind_ok.
      apply induction_ok; [done..| |]; by eapply check_derived_ok.
    - destruct Γ, s; try done. intros (? & ?%require_ok & ?)%bind_ok.
      by eapply means_in_nothing, (check_game_ok m fuel).
  Qed.

  Notation compares how P Q cells := (holds m (Compares m how P Q cells)).

  Lemma means_compares how P P' Q Q' cells :
    let s := if is_weak_comparison how then Weakly Equivalent else Strongly in
    means s P P' → means s Q Q' → compares how P' Q' cells → compares how P Q cells.
  Proof.
    set (Ψ := Literal cells : @assertion instance).
    assert (𝟏 ⊗ Ψ ≃ Ψ) as EΨ by solve_equivalent.
    assert (∀ P Q, P ∼ Q → bisimilar Ψ P Q) as Hstrong.
    { intros. by eapply bisimilar_equivalent, bisimilar_extend. }
    assert (∀ P Q, weakly_bisimilar 𝟏 P Q → weakly_bisimilar Ψ P Q) as Hweak.
    { intros T U (_ & ? & _)%(proj1 weakly_bisimilar_bisimulation).
      by apply (weakly_bisimilar_equivalent (𝟏 ⊗ Ψ)). }
    destruct how; intros s HP HQ HPQ.
    - change (bisimilar Ψ P Q). by rewrite (Hstrong _ _ HP), (Hstrong _ _ HQ).
    - change (weakly_bisimilar Ψ P Q). by rewrite (Hweak _ _ HP), (Hweak _ _ HQ).
    - refine (strongly_simulates_up_to Ψ _ _ (UpTo.up_to_intro _ _ _ _ _ _ (Hstrong _ _ HP) HPQ _)).
      symmetry. by apply Hstrong.
    - change (simulates Ψ P Q). by rewrite (Hweak _ _ HP), (Hweak _ _ HQ).
  Qed.

  Lemma compares_reflexive how P cells : compares how P P cells.
  Proof.
    set (Ψ := Literal cells : @assertion instance). assert (bisimilar Ψ P P) as HP by done.
    destruct how; [exact HP|by apply bisimilar_weakly_bisimilar|by apply bisimilar_strongly_simulates|].
    by apply strongly_simulates_simulates, bisimilar_strongly_simulates.
  Qed.

  Lemma check_conclusion_ok known c v how P Q cells u :
    Forall theorem_holds known → check_conclusion known c v how P Q cells = Ok u →
    match v with Proved => compares how P Q cells | Refuted => ¬ compares how P Q cells end.
  Proof.
    (* By cases on the conclusion. Derivations replace the agents by related ones, and a refutation
       carries the supposed comparison over to the pair that the premise refutes. *)
    intros Hknown. unfold check_conclusion. set (s := if is_weak_comparison how then _ else _).
    assert (∀ s d P Q u, check_derived known s [] d P Q = Ok u → means s P Q) as Hderived.
    { intros. by eapply means_in_nothing, check_derived_ok. }
    assert (∀ P Q, means s P Q → means s Q P) as Hsym.
    { intros ? ?. apply (means_serves s s false). by destruct how. }
    assert (∀ d e i P Q, (_ ← check_derived known s [] d P (side_of false d);
      _ ← check_derived known s [] e Q (side_of false e);
      premise i v how (side_of false d) (side_of false e) cells) = Ok u →
      match v with Proved => compares how P Q cells | Refuted => ¬ compares how P Q cells end)
      as Hsimplify.
    { intros * (? & ?%Hderived & (? & ?%Hderived & Hrest%Hpremise)%bind_ok)%bind_ok.
      destruct v; [by eapply means_compares|]. intros ?. by eapply Hrest, means_compares; [apply Hsym..|]. }
    destruct c as [d|d e i|bs T d e i|left_attacks d e o i]; [|apply Hsimplify|..]; destruct v; try done.
    - assert (check_derived known s [] d P Q = Ok u → compares how P Q cells) as Hjoined.
      { intros ?%Hderived. by eapply means_compares, (compares_reflexive how Q). }
      destruct how; try exact Hjoined. intros HQP%Hderived.
      apply (simulates_equivalent (𝟏 ⊗ (Literal cells : @assertion instance))); [solve_equivalent|].
      by apply simulates_simulation.
    - destruct how, cells; try done; intros (? & Hs%require_ok & Hrest%Hsimplify)%bind_ok HPQ;
        apply Hrest;
        [set (t := Strongly)|set (t := Weakly Equivalent)|set (t := Weakly Simulation)];
        pose proof (means_compatible t Hs) as Hcompatible;
        assert (∀ P Q, means t P Q → means t (nus bs (P ∥ T)) (nus bs (Q ∥ T))) as Hcontext
          by (intros; generalize bs; intros cs; induction cs;
              [by apply compatible_par|by apply compatible_nu]);
        exact (Hcontext _ _ HPQ).
    - destruct how, cells; try done. intros (? & Hfree%require_ok & (? & HP%Hderived & (? & HQ%Hderived &
        (? & Ho & Hrest%Hpremise)%bind_ok)%bind_ok)%bind_ok)%bind_ok HPQ.
      apply Hrest, (check_outlasting_ok m fuel copies o Hfree _ _ _ Ho).
      change (weakly_bisimilar 𝟏 P Q) in HPQ. simpl in HP, HQ. rewrite HP, HQ in HPQ.
      by destruct left_attacks.
  Qed.

  Theorem check_ledger_ok entries known c v how P Q cells u :
    Forall theorem_holds known → check_ledger known entries c v how P Q cells = Ok u →
    match v with Proved => compares how P Q cells | Refuted => ¬ compares how P Q cells end.
  Proof.
    revert known. induction entries as [|[t why] entries IH]; intros known ?; simpl;
      [by apply check_conclusion_ok|].
    destruct (check_theorem known t why) eqn:?; [|done]. apply IH, Forall_app, conj, Forall_singleton;
      [done|by eapply check_theorem_ok].
  Qed.
End ledger.
