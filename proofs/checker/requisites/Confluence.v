(** Confluence of terminating rules, by Newman's lemma and the critical pairs. Two steps from one
    term are apart, or one lies under a variable of the other's rule, or they are an instance of a
    critical pair. Rules that overlap arithmetic are not covered. *)
From Psi.checker.requisites Require Export Overlaps.

Section confluence.
  Context (D : declarations).
  Notation step := (rewrites_to D).
  Notation steps := (rtc step).

  Definition joinable (M N : term) : Prop := ∃ L, steps M L ∧ steps N L.

  Lemma step_subst σ M N : step M N → step (subst σ M) (subst σ N).
  Proof.
    induction 1 as [f Ms z E|r τ|f Ls M N Rs]; rewrite !subst_App.
    - constructor. by destruct Ms as [|[] [|[] []]].
    - rewrite !subst_subst. by constructor.
    - change (subst σ (Ls ++ ?X :: Rs)) with (subst σ <$> (Ls ++ X :: Rs)).
      rewrite !fmap_app. by constructor.
  Qed.

  Lemma steps_subst σ τ (M : term) : (∀ a, steps (σ a) (τ a)) → steps (subst σ M) (subst τ M).
  Proof.
    intros H. induction M as [| |f Ms IH] using term_nested_ind; [apply H|done|].
    rewrite !subst_App. apply steps_inside. induction IH; by constructor.
  Qed.

  Lemma steps_at f Ls M N Rs : steps M N → steps (App f (Ls ++ M :: Rs)) (App f (Ls ++ N :: Rs)).
  Proof. apply (rtc_congruence (λ A, App f (Ls ++ A :: Rs))). intros. by constructor. Qed.

  Fixpoint rewrite_fully (fuel : nat) (M : term) : term :=
    match M, fuel with
    | App f Ms, S fuel =>
        let Vs := rewrite_fully fuel <$> Ms in
        match contract (rewrite_rules D) f Vs, arithmetic f Vs with
        | Some N, None => rewrite_fully fuel N
        | _, _ => calculate f Vs
        end
    | _, _ => M
    end.

  Lemma rewrite_fully_ok fuel M : steps M (rewrite_fully fuel M).
  Proof.
    revert M. induction fuel as [|fuel IH]; intros [| |f Ms]; try done. simpl.
    set (Vs := _ <$> Ms). trans (App f Vs).
    { by apply steps_inside, Forall2_fmap_r, Forall_Forall2_diag, Forall_true. }
    pose proof (contract_ok (rewrite_rules D) f Vs) as Hmatch. unfold calculate.
    destruct (contract _ _ _) as [N|], (arithmetic f Vs) eqn:E; try done;
      try (by apply rtc_once; constructor).
    apply first_match_rule in Hmatch as (r & σ & ? & <- & <- & ->). eapply rtc_l, IH.
    by constructor.
  Qed.

  Definition joins_by_rewriting (fuel : nat) (M N : term) : bool :=
    bool_decide (rewrite_fully fuel M = rewrite_fully fuel N).

  Lemma joins_by_rewriting_ok fuel σ M N :
    joins_by_rewriting fuel M N = true → joinable (subst σ M) (subst σ N).
  Proof.
    intros E%bool_decide_eq_true. exists (subst σ (rewrite_fully fuel M)). split; [|rewrite E];
      (eapply (rtc_congruence (subst σ)), rewrite_fully_ok); apply step_subst.
  Qed.

  (** * Critical pairs *)

  Definition each_place (test : list term → term → list term → bool) := fix go Ls Rs :=
    match Rs with [] => true | M :: Rs => test Ls M Rs && go (Ls ++ [M]) Rs end.

  Lemma each_place_ok test Ks Ls M Rs :
    each_place test Ks (Ls ++ M :: Rs) = true → test (Ks ++ Ls) M Rs = true.
  Proof.
    revert Ks. induction Ls as [|L Ls IH]; intros Ks [? Hrest]%andb_true_iff;
      [by rewrite app_nil_r|].
    rewrite cons_middle, app_assoc. by apply IH.
  Qed.

  (** [ok f Ms replace] holds of every application in a pattern, where [replace] puts a term in
      its place in the outer copy of the pattern. *)
  Fixpoint each_part (ok : symbol → list term → (term → term) → bool) (M : term) : bool :=
    match M with
    | App f Ms => ok f Ms id && each_place (λ Ls M Rs, each_part (λ g Ns C,
        ok g Ns (λ N, App f ((outer_copy <$> Ls) ++ C N :: (outer_copy <$> Rs)))) M) [] Ms
    | _ => true
    end.

  Definition pairs_join (fuel : nat) (r : rewrite_rule) : bool :=
    each_part (λ f Ms C, negb (may_compute f Ms) &&
      forallb (λ r', when_unified (joins_by_rewriting fuel) fuel
        [outer_copy (App f Ms)] [inner_copy (left_side_of r')]
        (C (inner_copy (replacement r'))) (outer_copy (replacement r))) (rewrite_rules D))
      (left_side_of r).

  (** A step from an instance of a pattern is under a variable, or at one of its applications. *)
  Lemma step_of_instance σ (M : term) ok N : each_part ok M = true → step (subst σ M) N →
    (∃ τ, (∀ a, steps (σ a) (τ a)) ∧ steps N (subst τ M)) ∨
    ∃ f Ms C, ok f Ms C = true ∧ (is_Some (arithmetic f (subst σ Ms)) ∨
      ∃ r τ, r ∈ rewrite_rules D ∧ subst σ (App f Ms) = subst τ (left_side_of r) ∧
        N = subst (interleaved σ τ) (C (inner_copy (replacement r)))).
  Proof.
    (* By induction on the pattern. A step inside an argument is lifted through the context of that
       argument. *)
    revert ok N. induction M as [a|z|f Ms IH] using term_nested_ind; intros ok N.
    { intros _ ?. left. exists (λ b, if decide (b = a) then N else σ b).
      split; [intros b; case_decide; subst; by eauto using rtc_once|].
      unfold subst. simpl. by rewrite decide_True. }
    { inversion 2. }
    cbn [each_part]. intros [Hroot Hparts]%andb_true_iff. rewrite subst_App.
    inversion 1 as [? ? z|r τ ? [Ef EMs]|? Ls' M' N' Rs' Hstep [Ef EMs]]; subst.
    - right. exists f, Ms, id. eauto.
    - right. exists (head_symbol r), Ms, id. split; [done|]. right. exists r, τ.
      unfold left_side_of, id. by rewrite !subst_App, EMs, interleaved_inner.
    - symmetry in EMs. apply (fmap_app_inv (subst σ)) in EMs as (Ls & rest & -> & E & ->).
      destruct rest as [|M Rs]; [done|]. injection E as -> ->.
      apply each_place_ok in Hparts as HM.
      apply Forall_app in IH as [_ IH%Forall_inv].
      destruct (IH _ _ HM Hstep) as [(τ & Hτ & ?)|(g & Ns & C & Hok & Hcase)].
      + left. exists τ. split; [done|]. rewrite subst_App.
        change (subst τ (Ls ++ M :: Rs)) with (subst τ <$> (Ls ++ M :: Rs)). rewrite fmap_app.
        apply steps_inside, Forall2_app; [|constructor; [done|]];
          apply Forall2_fmap, Forall_Forall2_diag, Forall_true; intros; by apply steps_subst.
      + right. eexists g, Ns, _. split; [exact Hok|].
        destruct Hcase as [|(r & τ & ? & ? & ->)]; [auto|]. right. exists r, τ.
        split_and!; [done..|].
        rewrite subst_App. f_equal.
        change (subst ?θ (?X ++ ?Y)) with (subst θ <$> (X ++ Y)). rewrite fmap_app. csimpl.
        rewrite <-!list_fmap_compose. f_equal; [|f_equal]; apply list_fmap_ext; intros; symmetry;
          apply interleaved_outer.
  Qed.

  Context (fuel : nat) (Hpairs : forallb (pairs_join fuel) (rewrite_rules D) = true).

  Lemma rule_joins r σ N : r ∈ rewrite_rules D → step (subst σ (left_side_of r)) N →
    joinable N (subst σ (replacement r)).
  Proof.
    intros Hr Hstep.
    pose proof (proj1 (forallb_forall _ _) Hpairs r (proj1 (elem_of_list_In _ _) Hr)) as Hparts.
    destruct (step_of_instance _ _ _ _ Hparts Hstep)
      as [(τ & ? & ?)|(f & Ms & C & [Hplain Hall]%andb_true_iff &
        [[z E]|(r' & τ & ?%elem_of_list_In & E & ->)])].
    - exists (subst τ (replacement r)). split; [|by apply steps_subst]. eapply rtc_r; [done|].
      by apply rewrites_rule.
    - by rewrite (may_compute_ok _ _ _ _ E) in Hplain.
    - rewrite <-(interleaved_outer σ τ (replacement r)). rewrite forallb_forall in Hall.
      eapply (when_unified_ok _ joinable); [apply joins_by_rewriting_ok|by apply Hall|].
     
      by rewrite !subst_cons, interleaved_outer, interleaved_inner, E.
  Qed.

  Lemma integers_stay f Ls M N Rs z : arithmetic f (Ls ++ M :: Rs) = Some z → ¬ step M N.
  Proof.
    intros E. assert (M ∈ Ls ++ M :: Rs) as HM by set_solver.
    destruct (Ls ++ M :: Rs) as [|[] [|[] []]]; try done.
    rewrite !elem_of_cons, elem_of_nil in HM. destruct HM as [->|[->|[]]]; inversion 1.
  Qed.

  Lemma steps_join M N L : step M N → step M L → joinable N L.
  Proof.
    assert (∀ A B, joinable A B → joinable B A) as Hflip by (intros ? ? (? & ? & ?); by eexists).
    intros HN. revert L. pose proof HN as Hstep.
    induction HN as [f Ms z E|r σ ?|f Ls M N Rs HN IH]; intros L HL;
      [|by apply Hflip, rule_joins|];
      inversion HL as [? ? z' E'|r σ ? [Ef EMs]|? Ls' M' N' Rs' HN' [Ef EMs]]; subst.
    2,5: apply rule_joins; [done|]; unfold left_side_of; by rewrite subst_App, ?EMs.
    - exists (Int z). split; [done|]. by replace z' with z by congruence.
    - by destruct (integers_stay _ _ _ N' _ _ E).
    - by destruct (integers_stay _ _ _ N _ _ E').
    - enough (∃ Ks, Forall2 steps (Ls ++ N :: Rs) Ks ∧
        Forall2 steps (Ls' ++ N' :: Rs') Ks) as (Ks & ? & ?).
      { exists (App f Ks). auto using steps_inside. }
      specialize (IH HN). clear -IH EMs HN HN'. revert Ls' EMs.
      induction Ls as [|K Ls IHLs]; intros [|K' Ls'] [= -> E]; subst; simpl.
      + destruct (IH _ HN') as (K & ? & ?). exists (K :: Rs). by split; constructor.
      + exists (N :: Ls' ++ N' :: Rs'). split; constructor; auto using rtc_once; try done.
        apply Forall2_app; [done|]. constructor; [by apply rtc_once|done].
      + exists (N' :: Ls ++ N :: Rs). split; constructor; auto using rtc_once; try done.
        apply Forall2_app; [done|]. constructor; [by apply rtc_once|done].
      + destruct (IHLs _ E) as (Ks & ? & ?). exists (K :: Ks). by split; constructor.
  Qed.

  Theorem pairs_confluent : meets D Termination → meets D Confluence.
  Proof. intros ?. apply locally_confluent_confluent; [done|]. exact steps_join. Qed.
End confluence.
