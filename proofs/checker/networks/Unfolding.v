(** Computes values and offers. Each function may give up, and otherwise is exact. *)
From Psi.checker.data Require Evaluation.
From Psi.networks Require Export Processes.
From Psi.checker.networks Require Export Lists.

Global Instance data_sort_decision : EqDecision Model.data_sort.
Proof. solve_decision. Defined.
Global Instance sort_decision : EqDecision sort.
Proof. solve_decision. Defined.
Global Instance test_decision : EqDecision test.
Proof. solve_decision. Defined.
Global Instance condition_decision : EqDecision condition.
Proof. solve_decision. Defined.
Global Instance slot_decision : EqDecision slot.
Proof. solve_decision. Defined.
Global Instance prefix_decision : EqDecision action.
Proof. solve_decision. Defined.
Global Instance process_decision : EqDecision process.
Proof. solve_decision. Defined.

Definition rules_are_safe (L : library) : bool :=
  forallb (λ r, forallb (has (names (Model.patterns r))) (names (Model.replacement r))) (rewrites L).

Section unfolding.
  Context (L : library).

  Fixpoint evaluate (fuel : nat) (M : term) : option term :=
    match fuel, M with
    | S fuel, App f Ms =>
        Vs ← mapM (evaluate fuel) Ms;
        match provided f Vs with
        | Some V => Some V
        | None => from_option (evaluate fuel) (Some (App f Vs)) (Evaluation.contract (rewrites L) f Vs)
        end
    | 0, App _ _ => None
    | _, _ => Some M
    end.

  Context (depth : nat) (words : list term).

  Definition value_of (env : list term) (M : term) := evaluate depth (instantiate (env ++ words) M).

  Fixpoint truth (env : list term) (φ : condition) : option bool :=
    match φ with
    | Test t Ms => passes t <$> mapM (value_of env) Ms
    | Not φ => negb <$> truth env φ
    | And φ ψ => b ← truth env φ; if (b : bool) then truth env ψ else Some false
    | Or φ ψ => b ← truth env φ; if (b : bool) then Some true else truth env ψ
    end.

  Definition slot_of (env : list term) (s : slot) : option slot :=
    match s with Exactly M => Exactly <$> value_of env M | _ => Some s end.

  Definition prefix_of (env : list term) (π : action) : option action :=
    match π with
    | Pause => Some Pause
    | Send c Ms to power =>
        match mapM (value_of env) (c :: to :: power :: Ms) with
        | Some (c :: to :: power :: Vs) => Some (Send c Vs to power)
        | _ => None
        end
    | Listen c slots => c ← value_of env c; Listen c <$> mapM (slot_of env) slots
    end.

  Fixpoint unfold (fuel : nat) (env : list term) (P : process) : option (list offer) :=
    match fuel with 0 => None | S fuel =>
      match P with
      | Idle => Some []
      | Prefixed π P => π ← prefix_of env π; Some [(π, (env, P))]
      | When φ P => b ← truth env φ; if (b : bool) then unfold fuel env P else Some []
      | Plus P Q => os ← unfold fuel env P; os' ← unfold fuel env Q; Some (os ++ os')
      | Sum A P =>
          W ← value_of env A; Vs ← members W; mjoin <$> mapM (λ V, unfold fuel (V :: env) P) Vs
      | Call d Ms => Vs ← mapM (value_of env) Ms; P ← bodies L !! d; unfold fuel Vs P
      end
    end.

  Definition offers_of (K : closure) : option (list offer) := unfold depth K.1 K.2.

  Definition outside_messages (os : list offer) : list message :=
    o ← os;
    match o.1 with
    | Listen c slots => if is_free L c then pair c <$> choices (slot_values <$> slots) else []
    | _ => []
    end.

  Definition outside_hearings (os : list offer) : list (message * closure) :=
    m ← outside_messages os; pair m <$> hearings os m.

  Context (Hsafe : rules_are_safe L = true).

  Lemma contract_only f Vs :
    only (Model.first_match f Vs (rewrites L)) (Evaluation.contract (rewrites L) f Vs).
  Proof.
    intros x. split; [|intros ->; apply Evaluation.contract_ok]. intros H.
    eapply Evaluation.first_match_functional; [|done|apply Evaluation.contract_ok].
    apply Forall_forall. intros r Hr a Ha. apply has_ok. exact (every (every Hsafe Hr) Ha).
  Qed.

  Lemma evaluate_ok fuel M V : evaluate fuel M = Some V → only (evaluates (rewrites L) M) V.
  Proof.
    revert M V. induction fuel as [|fuel IH]; intros [a|z|f Ms] V; simpl; try done;
      try (intros [= <-] W; split; [by inversion 1|intros ->; constructor]).
    intros (Vs & HVs%(mapM_only _ _ _ _ IH) & H)%bind_Some W.
    pose proof (contract_only f Vs) as Hrule. split.
    - inversion 1; subst; pin HVs; subst; try pin Hrule;
        destruct (provided f Vs); try congruence; destruct (Evaluation.contract _ _ _); simplify_eq/=; [|done].
      by eapply IH.
    - pose proof (proj2 (HVs Vs) eq_refl). pose proof (proj2 (Hrule _) eq_refl).
      intros ->. destruct (provided f Vs) eqn:?; [simplify_eq; by eapply evaluates_provided|].
      destruct (Evaluation.contract _ _ _); simpl in H; [|simplify_eq; by apply evaluates_stuck].
      eapply evaluates_rewrite; [done..|by eapply IH].
  Qed.

  Lemma value_ok env M V : value_of env M = Some V → only (value L words env M) V.
  Proof. apply evaluate_ok. Qed.

  Lemma values_ok env Ms Vs : mapM (value_of env) Ms = Some Vs → only (Forall2 (value L words env) Ms) Vs.
  Proof. apply mapM_only, value_ok. Qed.

  Lemma truth_ok env φ b : truth env φ = Some b → is_true_of (value L words env) φ ↔ b = true.
  Proof.
    revert b. induction φ as [t Ms|φ IH|φ IH ψ IH'|φ IH ψ IH']; simpl; intros b.
    - intros (Vs & H%values_ok & ->)%fmap_Some. unfold only in H. setoid_rewrite H. naive_solver.
    - intros (c & ->%IH & ->)%fmap_Some. by destruct c.
    - intros ([] & ->%IH & H)%bind_Some; [rewrite (IH' _ H)|]; naive_solver.
    - intros ([] & ->%IH & H)%bind_Some; [|rewrite (IH' _ H)]; naive_solver.
  Qed.

  Lemma slot_ok env s s' : slot_of env s = Some s' → only (slot_value L words env s) s'.
  Proof.
    destruct s; simpl; try (intros [= <-] x; split; [by inversion 1|intros ->; constructor]).
    intros (V & H%value_ok & ->)%fmap_Some x.
    split; [inversion 1; f_equal; by apply H|intros ->; constructor; by apply H].
  Qed.

  Lemma prefix_ok env π π' : prefix_of env π = Some π' → only (prefix_value L words env π) π'.
  Proof.
    destruct π; unfold prefix_of.
    - intros [= <-] x. split; [by inversion 1|intros ->; constructor].
    - destruct (mapM _ _) as [[|? [|? [|? ?]]]|] eqn:E; try done. apply values_ok in E.
      intros [= <-] x. split; [|intros ->; constructor; by apply E].
      inversion 1; subst. pin E. by simplify_eq.
    - intros (c' & Hc%value_ok & (ss & Hs%(mapM_only _ _ _ _ (slot_ok env)) & ->)%fmap_Some)%bind_Some x.
      split; [inversion 1; f_equal|intros ->; constructor]; by apply Hc || by apply Hs.
  Qed.

  Definition lists_offers (K : closure) (os : list offer) : Prop :=
    ∀ π K', offers L words K π K' ↔ (π, K') ∈ os.

  Lemma unfold_ok fuel env P os : unfold fuel env P = Some os → lists_offers (env, P) os.
  Proof.
    revert env P os. induction fuel as [|fuel IH]; [done|]. intros env [|π P|φ P|P Q|A P|d Ms] os; simpl.
    - intros [= <-] π K. rewrite elem_of_nil. split; [inversion 1|done].
    - intros (π' & H%prefix_ok & [= <-])%bind_Some π'' K. rewrite elem_of_list_singleton.
      split; [inversion 1; f_equal; by apply H|intros [= -> ->]; constructor; by apply H].
    - intros ([] & Hφ%truth_ok & H)%bind_Some π K.
      + rewrite <-(IH _ _ _ H π K). split; [by inversion 1|constructor; tauto].
      + injection H as <-. rewrite elem_of_nil. split; [inversion 1; naive_solver|done].
    - intros (os1 & H1%IH & (os2 & H2%IH & [= <-])%bind_Some)%bind_Some π K.
      rewrite elem_of_app, <-(H1 π K), <-(H2 π K).
      split; [inversion 1; auto|intros []; eauto using offers].
    - intros (W & HW%value_ok & (Vs & HVs & (oss & H%mapM_Some & ->)%fmap_Some)%bind_Some)%bind_Some π K.
      rewrite elem_of_list_join. split.
      + inversion 1 as [| | | |? ? ? ? V ? ? ? HV|]; subst. pin HW. subst. rewrite HVs in HV.
        apply elem_of_list_lookup in HV as [i Hi].
        destruct (Forall2_lookup_l _ _ _ _ _ H Hi) as (os & ?%elem_of_list_lookup_2 & Hos%IH).
        exists os. split; [by apply Hos|done].
      + intros (os & ? & [i Hi]%elem_of_list_lookup).
        destruct (Forall2_lookup_r _ _ _ _ _ H Hi) as (V & ?%elem_of_list_lookup_2 & Hos%IH).
        eapply offers_sum; [by apply HW|by rewrite HVs|by apply Hos].
    - intros (Vs & HVs%values_ok & (P & HP & H%IH)%bind_Some)%bind_Some π K. rewrite <-(H π K). split.
      + inversion 1; subst. pin HVs. congruence.
      + eapply offers_call; [by apply HVs|done].
  Qed.

  Lemma offers_ok K os : offers_of K = Some os → lists_offers K os.
  Proof. destruct K. apply unfold_ok. Qed.

  Lemma hearings_ok K os m K' : lists_offers K os → listens L words K m K' ↔ K' ∈ hearings os m.
  Proof.
    intros Hos. unfold hearings. rewrite elem_of_list_bind. split.
    - intros (slots & env & P & Ws & ?%Hos & E & ->). eexists. split; [|done]. simpl.
      rewrite decide_True, E by done. constructor.
    - intros ([[| |c slots] [env P]] & H & ?%Hos); simpl in H; try by apply elem_of_nil in H.
      case_decide; [destruct (bindings _ _) eqn:?|]; try by apply elem_of_nil in H.
      apply elem_of_list_singleton in H. subst. by eexists _, _, _, _.
  Qed.

  Lemma outside_ok K os m K' :
    lists_offers K os → listens_outside L words K m K' ↔ (m, K') ∈ outside_hearings os.
  Proof.
    intros Hos. unfold listens_outside, outside_hearings, outside_messages.
    rewrite (hearings_ok _ _ _ _ Hos), elem_of_list_bind. split.
    - intros (Hfree & ? & slots & next & ?%Hos & ?%choices_ok). exists m.
      split; [by apply elem_of_list_fmap_1|]. apply elem_of_list_bind. eexists. split; [|done].
      simpl. rewrite Hfree. destruct m. by apply elem_of_list_fmap_1.
    - intros (? & (? & [= <- <-] & ?)%elem_of_list_fmap & ([π next] & Hm & ?%Hos)%elem_of_list_bind).
      destruct π as [| |c slots]; simpl in Hm; [| |destruct (is_free L c) eqn:?];
        try by apply elem_of_nil in Hm.
      apply elem_of_list_fmap in Hm as (Vs & -> & ?%choices_ok). eauto 6.
  Qed.
End unfolding.
