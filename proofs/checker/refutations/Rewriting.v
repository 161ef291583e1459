(** A loop refutes termination, and a fork confluence. *)
From Psi.checker Require Export Statement.
From Psi.checker.data Require Export Evaluation.

(** A rule, by its index, or else arithmetic; and the path of arguments at which it applies. *)
Definition rewriting : Type := option nat * list nat.

Inductive contains : term → term → Prop :=
  | contains_itself M : contains M M
  | contains_inside f Ls M Rs N : contains M N → contains (App f (Ls ++ M :: Rs)) N.

Fixpoint subterms (M : term) : list term :=
  M :: match M with App _ Ms => Ms ≫= subterms | _ => [] end.

Lemma subterms_contained M N : N ∈ subterms M → contains M N.
Proof.
  induction M as [| |f Ms IH] using term_nested_ind; simpl;
    intros [->|HN]%elem_of_cons; try constructor; [by apply elem_of_nil in HN..|].
  apply elem_of_list_bind in HN as (M & ? & HM). rewrite Forall_forall in IH.
  destruct (elem_of_list_split _ _ HM) as (Ls & Rs & ->). constructor. auto.
Qed.

Lemma subst_inside σ f (Ls : list term) M Rs :
  subst σ (App f (Ls ++ M :: Rs)) = App f (subst σ Ls ++ subst σ M :: subst σ Rs).
Proof. rewrite subst_App. unfold subst at 1, list_subst. by rewrite fmap_app. Qed.

Section rewriting.
  Context (D : declarations).
  Notation rewrites_to := (rewrites_to D).

  Definition contract_by (rule : option nat) (f : symbol) (Ms : list term) : option term :=
    match rule with
    | None => Int <$> arithmetic f Ms
    | Some i => r ← rewrite_rules D !! i; contract [r] f Ms
    end.

  Fixpoint rewrite_at (rule : option nat) (path : list nat) (M : term) : option term :=
    match M, path with
    | App f Ms, [] => contract_by rule f Ms
    | App f Ms, i :: path => N ← Ms !! i; N' ← rewrite_at rule path N; Some (App f (<[i := N']> Ms))
    | _, _ => None
    end.

  Lemma rewrite_at_ok rule path M N : rewrite_at rule path M = Some N → rewrites_to M N.
  Proof.
    revert M N. induction path as [|i path IH]; intros [| |f Ms] N; try done; simpl.
    - destruct rule as [i|]; cbn [contract_by]; [|intros (z & ? & ->)%fmap_Some; by constructor].
      intros (r & ?%elem_of_list_lookup_2 & E)%bind_Some.
      pose proof (contract_ok [r] f Ms) as Hmatch.
      rewrite E in Hmatch. inversion Hmatch as [| |? ? ? ? Hnone]; subst;
        [by constructor|inversion Hnone].
    - intros (M & HM & (M' & ?%IH & [= <-])%bind_Some)%bind_Some.
      rewrite insert_take_drop by (by eapply lookup_lt_Some).
      rewrite <-(take_drop_middle _ _ _ HM) at 1. by constructor.
  Qed.

  Fixpoint follow (steps : list rewriting) (M : term) : result term :=
    match steps with
    | [] => Ok M
    | s :: steps =>
        from_option (follow steps) (Stop (Rejected NoCounterexample)) (rewrite_at s.1 s.2 M)
    end.

  Lemma follow_cons s steps M N :
    follow (s :: steps) M = Ok N → ∃ M', rewrites_to M M' ∧ follow steps M' = Ok N.
  Proof. simpl. destruct (rewrite_at _ _ _) eqn:E; [|done]. eauto using rewrite_at_ok. Qed.

  Lemma follow_ok steps M N : follow steps M = Ok N → rtc rewrites_to M N.
  Proof.
    revert M. induction steps as [|s steps IH]; intros M; [by intros [= ->]|].
    intros (? & ? & ?%IH)%follow_cons. by econstructor.
  Qed.

  (** * Loops *)

  Definition check_loop (M : term) (steps : list rewriting) : result unit :=
    N ← follow steps M;
    require (negb (Nat.eqb (length steps) 0) &&
             existsb (λ L, if match_term M L unassigned then true else false) (subterms N))
      (Rejected NoCounterexample).

  Lemma rewrites_subst σ M N : rewrites_to M N → rewrites_to (subst σ M) (subst σ N).
  Proof.
    induction 1 as [f Ms z E|r τ|].
    - destruct Ms as [|[] [|[] []]]; try done. by constructor.
    - rewrite subst_App, !subst_subst. by constructor.
    - rewrite !subst_inside. by constructor.
  Qed.

  (** [M] can be rewritten to a term that contains [N]. *)
  Inductive grows_into : term → term → Prop :=
    | grown M N : contains M N → grows_into M N
    | growing M M' N : rewrites_to M M' → grows_into M' N → grows_into M N.

  Lemma contains_step M N N' :
    contains M N → rewrites_to N N' → ∃ M', rewrites_to M M' ∧ contains M' N'.
  Proof.
    induction 1 as [|? ? ? ? ? _ IH]; [|intros (? & ? & ?)%IH];
      eauto using contains, rewrites_inside.
  Qed.

  Lemma contains_grows M N L : contains M N → grows_into N L → grows_into M L.
  Proof.
    intros HM HN. revert M HM. induction HN as [N L|N N' L Hstep _ IH]; intros M HM.
    - apply grown. induction HM; auto using contains.
    - destruct (contains_step _ _ _ HM Hstep) as (? & ? & ?). eauto using growing.
  Qed.

  Lemma grows_subst σ M N : grows_into M N → grows_into (subst σ M) (subst σ N).
  Proof.
    induction 1 as [M N HM|]; [apply grown|eauto using growing, rewrites_subst].
    induction HM; rewrite ?subst_inside; by constructor.
  Qed.

  Theorem check_loop_ok M steps u : check_loop M steps = Ok u → ¬ meets D Termination.
  Proof.
    intros (N & HN & [? (L & ?%elem_of_list_In%subterms_contained &
      HL)%existsb_exists]%require_ok%andb_true_iff)%bind_ok Hsn.
    destruct (match_term M L unassigned) as [e|] eqn:E; [|done].
    destruct (proj2 (match_term_ok M L unassigned (total e))) as [_ <-];
      [eauto using agrees_total|].
    destruct steps; [done|]. apply follow_cons in HN as (M1 & Hfirst & Hrest%follow_ok).
    assert (grows_into M1 (subst (total e) M)) as Hloop by (clear Hfirst; induction Hrest;
      eauto using grows_into).
    enough (∀ X σ, ¬ grows_into X (subst σ M)) as Hnever by (apply (Hnever M Name);
      rewrite subst_id; do 2 constructor).
    intros X. induction (Hsn X) as [X _ IH]. intros σ.
    inversion 1 as [? ? HX|]; subst; [|by eapply IH].
    destruct (contains_step _ _ _ HX (rewrites_subst σ _ _ Hfirst)) as (X' & ? & ?).
    apply (grows_subst σ) in Hloop. rewrite subst_subst in Hloop. by eapply IH, contains_grows.
  Qed.

  (** * Forks *)

  Fixpoint irreducible (M : term) : bool :=
    match M with
    | App f Ms =>
        match arithmetic f Ms, contract (rewrite_rules D) f Ms with
        | None, None => forallb irreducible Ms
        | _, _ => false
        end
    | _ => true
    end.

  Lemma irreducible_ok M N : rewrites_to M N → irreducible M = false.
  Proof.
    induction 1 as [f Ms z E|r σ Hr|f Ls M N Rs _ IH]; simpl; repeat case_match; try done.
    - pose proof (contract_ok (rewrite_rules D) (head_symbol r) (subst σ (patterns r))) as Hmatch.
      replace (contract _ _ _) with (@None term) in Hmatch. exfalso. clear -Hr Hmatch.
      induction Hr; inversion Hmatch; naive_solver.
    - rewrite forallb_app. simpl. by rewrite IH, andb_false_r.
  Qed.

  Definition check_fork (M : term) (one other : list rewriting) : result unit :=
    V ← follow one M; W ← follow other M;
    require (irreducible V && irreducible W && bool_decide (V ≠ W)) (Rejected NoCounterexample).

  Theorem check_fork_ok M one other u : check_fork M one other = Ok u → ¬ meets D Confluence.
  Proof.
    intros (V & HV%follow_ok & (W & HW%follow_ok & E%require_ok)%bind_ok)%bind_ok Hconfluent.
    rewrite !andb_true_iff, bool_decide_eq_true in E. destruct E as [[] ?].
    destruct (Hconfluent _ _ _ HV HW) as (N & HVN & HWN).
    destruct HVN as [|? ? ? ?%irreducible_ok], HWN as [|? ? ? ?%irreducible_ok]; congruence.
  Qed.
End rewriting.
