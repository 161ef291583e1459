(** Evaluation as a total function. Where the rewrite rules terminate it is found by well-founded
    recursion; otherwise it is right only for the symbols that no rule rewrites. *)
From Coq Require Import Relation_Operators Transitive_Closure.
From Psi.checker.data Require Export Evaluation.
From Psi.checker Require Export Statement.

Section normaliser.
  Context (D : declarations).
  Notation is_value := (is_value D blank).
  Notation step := (rewrites_to D).

  Definition rewritten (f : symbol) : bool :=
    negb (forallb (λ r, negb (Nat.eqb (head_symbol r) f)) (rewrite_rules D)).
  Definition plain_operator (f : symbol) : bool := declared D f 2 && negb (rewritten f).

  (** The term reads no table. *)
  Fixpoint all_declared (M : term) : bool :=
    match M with App f Ms => declared D f (length Ms) && forallb all_declared Ms | _ => true end.

  Class reducer (terminates : bool) := {
    reduce : symbol → list term → term;
    reduce_value f Vs : Forall is_value Vs → is_value (reduce f Vs);
    reduce_names f Vs : names (reduce f Vs) ⊆ names Vs;
    reduce_ok T f Vs : declared D f (length Vs) = true → terminates || negb (rewritten f) = true →
      Forall is_value Vs → evaluates D T (App f Vs) (reduce f Vs);
  }.

  Lemma values_evaluate_anywhere T Vs : Forall is_value Vs → Forall2 (evaluates D T) Vs Vs.
  Proof.
    intros. eapply Forall_Forall2_diag, Forall_impl; [done|]. intros ?. apply value_anywhere.
  Qed.

  Definition calculate (f : symbol) (Vs : list term) : term :=
    from_option Int (App f Vs) (arithmetic f Vs).

  Lemma calculate_ok T f Vs : declared D f (length Vs) = true → rewritten f = false →
    Forall is_value Vs → evaluates D T (App f Vs) (calculate f Vs).
  Proof.
    intros Hf Hrules%negb_false_iff HVs%(values_evaluate_anywhere T).
    assert (computed D T f Vs = arithmetic f Vs) as E by (unfold computed; by rewrite Hf).
    unfold calculate. destruct (arithmetic f Vs); [by econstructor|]. constructor; [done..|].
    induction (rewrite_rules D) as [|r rs IH]; [constructor|].
    apply andb_true_iff in Hrules as [?%negb_true_iff%Nat.eqb_neq ?]. constructor; naive_solver.
  Qed.

  Lemma reducer_without_rules : inhabited (reducer false).
  Proof.
    split. exists (λ f Vs, if declared D f (length Vs) && negb (rewritten f)
      then calculate f Vs else Int 0).
    - intros f Vs ?. destruct (_ && _) eqn:E; [|constructor].
      apply andb_true_iff in E as [? ?%negb_true_iff]. by eapply evaluates_value, calculate_ok.
    - intros f Vs. unfold calculate.
      destruct (_ && _), (arithmetic f Vs); done || apply list_subseteq_nil.
    - intros T f Vs Hf Hrules ?. simpl in Hrules. rewrite Hf, Hrules.
      by apply calculate_ok; [|apply negb_true_iff|].
  Qed.

  (** * The order in which evaluation descends *)

  Inductive descends : term → term → Prop :=
    | to_argument f Ms M : M ∈ Ms → descends M (App f Ms)
    | by_step M N : step M N → descends N M.

  Definition beneath := clos_trans term descends.

  (** A step in a part of a term is a step of the whole, so the parts are taken in their place. *)
  Lemma beneath_wf : meets D Termination → well_founded beneath.
  Proof.
    intros Hsn. apply wf_clos_trans.
    enough (∀ M C N, (∀ A B, step A B → step (C A) (C B)) → M = C N → Acc descends N) as H.
    { intros M. by apply (H M id). }
    intros M. induction (Hsn M) as [M _ IHM]. intros C N. revert C.
    induction N as [| |f Ms IH] using term_nested_ind; intros C HC ->; constructor;
      inversion 1 as [? ? N HN|? N HN]; subst; try (by eapply (IHM (C _)); [apply HC| |]).
    rewrite Forall_forall in IH. destruct (elem_of_list_split _ _ HN) as (Ls & Rs & E).
    apply (IH _ HN (λ A, C (App f (Ls ++ A :: Rs)))); [|by rewrite E].
    intros. by apply HC, rewrites_inside.
  Qed.

  Lemma steps_beneath M N L : rtc step M N → beneath L N → beneath L M.
  Proof.
    induction 1; [done|]. intros. eapply t_trans; [by apply IHrtc|by apply t_step, by_step].
  Qed.

  Lemma steps_inside f Ms Ns : Forall2 (rtc step) Ms Ns → rtc step (App f Ms) (App f Ns).
  Proof.
    intros H. change (rtc step (App f ([] ++ Ms)) (App f ([] ++ Ns))). generalize (@nil term).
    induction H as [|M N Ms Ns HM _ IH]; intros Ls; [done|]. trans (App f (Ls ++ N :: Ms)).
    - eapply (rtc_congruence (λ A, App f (Ls ++ A :: Ms))), HM. intros. by apply rewrites_inside.
    - specialize (IH (Ls ++ [N])). by rewrite <-!(assoc (++)) in IH.
  Qed.

  Lemma first_match_rule f Vs rs N : first_match f Vs rs (Some N) →
    ∃ r σ, r ∈ rs ∧ head_symbol r = f ∧ subst σ (patterns r) = Vs ∧ N = subst σ (replacement r).
  Proof.
    induction rs as [|r rs IH]; inversion 1; subst; [by eexists r, _; split; [left|]|].
    destruct IH as (r' & σ & ? & ?); [done|]. exists r', σ. by split; [right|].
  Qed.

  Lemma all_declared_App f Ms :
    all_declared (App f Ms) = true ↔
      declared D f (length Ms) = true ∧ Forall (λ M, all_declared M = true) Ms.
  Proof. simpl. by rewrite andb_true_iff, forallb_forall, List.Forall_forall. Qed.

  Lemma all_declared_subst σ (M : term) : all_declared (subst σ M) = true ↔
    all_declared M = true ∧ ∀ a, a ∈ names M → all_declared (σ a) = true.
  Proof.
    induction M as [a|z|f Ms IH] using term_nested_ind.
    - setoid_rewrite elem_of_names_Name. naive_solver.
    - split; [|done]. split; [done|by intros ? ?%elem_of_nil].
    - rewrite subst_App, !all_declared_App. change (subst σ Ms) with (subst σ <$> Ms).
      change (names (App f Ms)) with (names Ms). setoid_rewrite (λ a, elem_of_names_list a Ms).
      rewrite fmap_length, Forall_fmap. rewrite !Forall_forall in *. unfold compose. naive_solver.
  Qed.

  Lemma value_declared V : is_value V → all_declared V = true.
  Proof.
    apply (evaluates_nested_ind D blank (λ _ V, all_declared V = true)); try done.
    intros f Ms Vs IH E _. apply all_declared_App. split; [unfold computed in E; by case_match|].
    by eapply Forall2_Forall_r, Forall_true.
  Qed.

  Context `{!safe_rewrites D}.
  Context (Hplain : Forall (λ r, all_declared (replacement r) = true) (rewrite_rules D)).
  Context (Hsn : meets D Termination).

  Lemma replacement_declared r σ : r ∈ rewrite_rules D →
    Forall (λ M, all_declared M = true) (subst σ (patterns r)) →
    all_declared (subst σ (replacement r)) = true.
  Proof.
    intros Hr HMs. change (subst σ (patterns r)) with (subst σ <$> patterns r) in HMs.
    rewrite Forall_fmap in HMs. assert (Forall safe (rewrite_rules D)) as Hsafe by done.
    apply all_declared_subst.
    split; [by apply (proj1 (Forall_forall _ _) Hplain)|].
    intros a (M & ? & HM)%(proj1 (Forall_forall _ _) Hsafe r Hr)%elem_of_names_list.
    by apply (all_declared_subst σ M); [apply (proj1 (Forall_forall _ _) HMs M HM)|].
  Qed.

  Definition ends_in (M V : term) : Prop := rtc step M V ∧ ∀ T, evaluates D T M V.

  Lemma normal_form M : all_declared M = true → { V | ends_in M V }.
  Proof.
    (* By well-founded induction over steps and arguments. Normalise the arguments; then compute, or
       contract and go on, or stop. *)
    induction M as [[a|z|f Ms] IH] using (well_founded_induction (beneath_wf Hsn));
      [eexists; split; constructor..|].
    intros [Hf HMs]%all_declared_App. assert { Vs | Forall2 ends_in Ms Vs } as [Vs HVs].
    { assert (∀ M, M ∈ Ms → { V | ends_in M V }) as Heach.
      { rewrite Forall_forall in HMs. intros M ?. apply IH; [by apply t_step, to_argument|auto]. }
      clear -Heach. induction Ms as [|M Ms IH]; [by exists []|].
      destruct (Heach M) as [V ?]; [left|]. destruct IH as [Vs ?]; [intros; apply Heach; by right|].
      exists (V :: Vs). by constructor. }
    assert (rtc step (App f Ms) (App f Vs)) as Hsteps.
    { eapply steps_inside, Forall2_impl; [done|]. by intros ? ? []. }
    assert (∀ T, Forall2 (evaluates D T) Ms Vs) as Hargs.
    { intros T. eapply Forall2_impl; [done|]. by intros ? ? []. }
    assert (∀ T, computed D T f Vs = arithmetic f Vs) as Hcomputed.
    { intros T. unfold computed. by rewrite <-(Forall2_length _ _ _ HVs), Hf. }
    pose proof (contract_ok (rewrite_rules D) f Vs) as Hmatch.
    destruct (arithmetic f Vs) as [z|] eqn:E; [|destruct (contract _ f Vs) as [N|]].
    - exists (Int z). split; [eapply rtc_r; [done|by constructor]|by econstructor].
    - assert (step (App f Vs) N ∧ all_declared N = true) as [Hstep HN].
      { apply first_match_rule in Hmatch as (r & σ & ? & <- & <- & ->). split; [by constructor|].
        apply replacement_declared; [done|].
        eapply Forall_impl; [apply (evaluates_values D blank Ms), Hargs|apply value_declared]. }
      destruct (IH N) as (V & ? & ?); [by eapply steps_beneath, t_step, by_step|done|].
      exists V. split; [etrans; [done|by eapply rtc_l]|]. intros. by eapply evaluates_rewrite.
    - exists (App f Vs). split; [done|]. intros. by constructor.
  Qed.

  Lemma reducer_with_rules : inhabited (reducer true).
  Proof.
    split. exists (λ f Vs, match decide (all_declared (App f Vs) = true) with
      | left H => proj1_sig (normal_form _ H) | right _ => Int 0 end).
    - intros f Vs _. case_decide; [|constructor].
      destruct (normal_form _ _) as (V & ? & HV). by eapply evaluates_value, HV.
    - intros f Vs. case_decide; [|apply list_subseteq_nil].
      destruct (normal_form _ _) as (V & ? & HV). apply (evaluates_names D blank _ _ (HV blank)).
    - intros T f Vs Hf _ HVs.
      case_decide as Hn; [destruct (normal_form _ _) as (V & ? & HV); apply HV|].
      destruct Hn. apply all_declared_App. eauto using Forall_impl, value_declared.
  Qed.
End normaliser.
