(** Weakly bisimilar agents satisfy the same formulas, of those that cannot see a silent step.

    Such a formula is spelt out from one whose passages are whole weak transitions and whole runs.
    Weak bisimilarity answers each of those, so [true_at_related] applies. *)
From Psi.theory Require Import WeakEquivalence UpTo Transitions.
From Psi.checker.properties Require Export Invariance.

Section formulas.
  Context {test passage value world : Type} (test_holds : test → list value → world → Prop)
    (leads : passage → list value → world → list value → world → Prop).

  Definition along (d : demand) (r : relation world) (T : world → Prop) (w : world) : Prop :=
    match d with OneOf => ∃ v, r w v ∧ T v | AllOf => ∀ v, r w v → T v end.

  Lemma repeatedly_ok d p F (T : world → Prop) ρ Ls w :
    (∀ S v, true_at test_holds leads F (assign ρ 0 S) Ls v ↔ T v) →
    (∀ v Ns v', leads p Ls v Ns v' → Ns = []) →
    true_at test_holds leads (repeatedly d p F) ρ Ls w ↔ along d (rtc (λ v, leads p Ls v [])) T w.
  Proof.
    intros HT Hplain. destruct d; cbn [repeatedly true_at along]; setoid_rewrite HT;
      unfold assign; cbn [Nat.eqb]; split.
    - intros Hleast. apply Hleast. intros v [?|(Ns & u & Hstep & v' & ? & ?)]; [by exists v|].
      rewrite (Hplain _ _ _ Hstep) in Hstep. exists v'. by split; [eapply rtc_l|].
    - intros (v & Hrun & ?) S HS. induction Hrun; apply HS; eauto 6.
    - intros (S & HS & Hw) v Hrun. induction Hrun; [by apply HS|]. destruct (HS _ Hw). eauto.
    - intros Hall. exists (λ v, ∀ u, rtc (λ v, leads p Ls v []) v u → T u). split; [|done].
      intros v Hv. split; [by apply Hv|]. intros Ns v' Hstep u ?. apply Hv.
      rewrite (Hplain _ _ _ Hstep) in Hstep. by eapply rtc_l.
  Qed.

  Global Instance recurs_in_decision (F : property test passage) :
    ∀ even X, Decision (recurs_in even X F).
  Proof. induction F; intros; cbn [recurs_in]; apply _. Defined.

  Global Instance evenly_negated_decision (F : property test passage) : Decision (evenly_negated F).
  Proof. induction F; cbn [evenly_negated]; apply _. Defined.
End formulas.

Section weakly.
  Context `{definitions} (alone : bool).
  Implicit Types (Ls Ms : list term) (w v : agent_world).

  (** [possibly] and [always]; the weak modalities; the quantifiers. *)
  Inductive weak_passage := Onwards | AmidSilence (A : label_pattern) | Ranging (s : sort).

  Fixpoint spelt (G : property Empty_set weak_passage) : property condition agent_passage :=
    match G with
    | Certainly truth => Certainly truth
    | Tested _ => Certainly false
    | Denied G => Denied (spelt G)
    | Joined d G G' => Joined d (spelt G) (spelt G')
    | Across d Onwards G => repeatedly d (Stepping AnyLabel) (spelt G)
    | Across d (AmidSilence A) G => amid_silence d (Stepping TauLabel) (SteppingOrStaying A) (spelt G)
    | Across d (Ranging s) G => Across d (Choosing s) (spelt G)
    | FixedPoint d X G => FixedPoint d (S X) (spelt G)
    | Recur X => Recur (S X)
    end.

  Definition run_of A Ls : relation agent_world :=
    rtc (λ v, agent_leads alone (Stepping A) Ls v []).

  Definition weak_leads (p : weak_passage) Ls w (Ns : list term) v : Prop :=
    match p with
    | Onwards => Ns = [] ∧ run_of AnyLabel Ls w v
    | AmidSilence A => ∃ w1 w2, run_of TauLabel Ls w w1 ∧
        agent_leads alone (SteppingOrStaying A) Ls w1 Ns w2 ∧ run_of TauLabel (Ns ++ Ls) w2 v
    | Ranging s => agent_leads alone (Choosing s) Ls w Ns v
    end.

  Notation weakly_true := (true_at (λ (_ : Empty_set) _ _, False) weak_leads).

  Lemma binds_nothing A Ls w Ns v : opened_by A = 0 → steps_to alone A Ls w Ns v → Ns = [].
  Proof. intros E (α & _ & _ & _ & _ & ->). unfold bound_by. by rewrite E. Qed.

  Lemma spelt_ok G : ∀ (ρ σ : nat → agent_world → Prop) Ls w, (∀ X v, ρ (S X) v ↔ σ X v) →
    true_at agent_entails (agent_leads alone) (spelt G) ρ Ls w ↔ weakly_true G σ Ls w.
  Proof.
    (* By induction on the formula. Runs of silent steps are read by [repeatedly_ok], once for a
       silent modality and on both sides of an action. *)
    induction G as [truth|[]|G IH|d G IH G' IH'|d p G IH|d X G IH|X]; intros ρ σ Ls w E.
    - done.
    - cbn [spelt true_at]. by rewrite (IH _ _ _ _ E).
    - destruct d; cbn [spelt true_at]; by rewrite (IH _ _ _ _ E), (IH' _ _ _ _ E).
    - destruct p as [|A|s]; cbn [spelt].
      + rewrite (repeatedly_ok _ _ _ _ _ (weakly_true G σ Ls));
          [|intros; by apply IH|intros *; by apply binds_nothing].
        clear. destruct d; cbn [along true_at weak_leads]; unfold run_of; naive_solver.
      + pose (after Ms := along d (run_of TauLabel Ms) (weakly_true G σ Ms)).
        assert (∀ S Ms v, true_at agent_entails (agent_leads alone)
          (repeatedly d (Stepping TauLabel) (spelt G)) (assign ρ 0 S) Ms v ↔ after Ms v) as Hafter.
        { intros. apply repeatedly_ok; [intros; by apply IH|intros *; by apply binds_nothing]. }
        pose (middle := agent_leads alone (SteppingOrStaying A) Ls).
        unfold amid_silence. rewrite (repeatedly_ok _ _ _ _ _ (λ v, match d with
          | OneOf => ∃ Ns u, middle v Ns u ∧ after (Ns ++ Ls) u
          | AllOf => ∀ Ns u, middle v Ns u → after (Ns ++ Ls) u end));
          [| |intros *; by apply binds_nothing].
        * fold (run_of TauLabel Ls). clear. destruct d; cbn [along true_at weak_leads] in *;
            fold middle; subst after; clearbody middle; cbn beta; split.
          -- intros (w1 & ? & Ns & w2 & ? & v & ? & ?). exists Ns, v. eauto 8.
          -- intros (Ns & v & (w1 & w2 & ? & ? & ?) & ?). exists w1. split; [done|]. exists Ns, w2.
             by split; [|exists v].
          -- intros Hall Ns v (w1 & w2 & ? & ? & ?). by eapply Hall.
          -- intros Hall w1 ? Ns w2 ? v ?. apply Hall. eauto.
        * intros S v. remember (repeatedly _ _ _) as F eqn:EF. clear EF. clearbody after.
          destruct d; cbn [true_at]; by setoid_rewrite Hafter.
      + destruct d; cbn [true_at]; by setoid_rewrite (λ Ms v, IH ρ σ Ms v E).
    - assert (∀ A v, true_at agent_entails (agent_leads alone) (spelt G) (assign ρ (S X) A) Ls v ↔
        weakly_true G (assign σ X A) Ls v) as Hbody.
      { intros A v. apply IH. intros Y u. unfold assign. cbn [Nat.eqb]. by destruct (Nat.eqb Y X). }
      destruct d; cbn [spelt true_at]; by setoid_rewrite Hbody.
    - apply E.
  Qed.

  Context `{!requisites}.
  Notation alike := (alike_worlds weakly_bisimilar).

  Lemma weakly_bisimilar_permute π Ψ P Q : permutation π →
    weakly_bisimilar Ψ P Q → weakly_bisimilar (rename π Ψ) (rename π P) (rename π Q).
  Proof. intros. by apply weakly_bisimilar_up_to, UpTo.up_to_rename, UpTo.up_to_base. Qed.

  Lemma silent_run Ls Ψ P Q : silent_steps Ψ P Q → run_of TauLabel Ls (Ψ, P) (Ψ, Q).
  Proof.
    induction 1 as [|P P1 Q ? _ IH]; [apply rtc_refl|]. eapply rtc_l; [|exact IH].
    exists Tau. split_and!; done || side.
  Qed.

  Lemma silent_run_counts A Ls w v : A = TauLabel ∨ A = AnyLabel →
    run_of TauLabel Ls w v → run_of A Ls w v.
  Proof.
    intros [->| ->]; [done|]. apply rtc_subrel. intros ? ? (α & ? & ? & ? & ? & ?).
    exists α. by destruct α.
  Qed.

  Lemma step_answered A Ls Ψ P Q Ns w : weakly_bisimilar Ψ P Q → steps_to alone A Ls (Ψ, P) Ns w →
    ∃ Os v, weak_leads (AmidSilence A) Ls (Ψ, Q) Os v ∧ length Ns = length Os ∧
      alike (Ns ++ Ls) w (Os ++ Ls) v.
  Proof.
    destruct w as [Ψ' P']. intros E (α & Hstep & EΨ & Hfresh & Hmatches & ->).
    cbn [fst snd] in *. subst Ψ'.
    destruct (step_away alone (names Q) _ _ _ _ _ _ Hstep Hfresh Hmatches)
      as (π & ? & ELs & EΨ & Hmoved & Haway & Hfits).
    apply (proj1 weakly_bisimilar_bisimulation) in E as (_ & _ & Hanswers).
    destruct (Hanswers _ _ Hmoved) as (Q' & Hanswer & ?); [side|]. clear Hanswers.
    exists (bound_by A (rename_action π α)), (Ψ, Q'). split.
    - clear Hfresh Hmatches ELs EΨ Hstep Hmoved. destruct (weak_step_cases (rename_action π α)) as [Eα|Eα].
      + rewrite Eα in *. exists (Ψ, Q'), (Ψ, Q'). split_and!; [by apply silent_run| |apply rtc_refl].
        right. unfold bound_by. cbn [bn]. by rewrite take_nil.
      + apply Eα in Hanswer as (Q1 & Q2 & Hbefore & ? & ?). exists (Ψ, Q1), (Ψ, Q2).
        split_and!; [by apply silent_run| |by apply silent_run]. apply silent_steps_names in Hbefore.
        left. exists (rename_action π α). clear Eα. split_and!; done || side.
    - rewrite bound_by_rename. split; [symmetry; apply fmap_length|]. exists π.
      by rewrite rename_app, ELs.
  Qed.

  Lemma step_followed A Ls w Ms v Ns w' : alike Ls w Ms v → steps_to alone A Ls w Ns w' →
    ∃ Os v', weak_leads (AmidSilence A) Ms v Os v' ∧ length Ns = length Os ∧
      alike (Ns ++ Ls) w' (Os ++ Ms) v'.
  Proof.
    destruct w as [Ψ P], v as [Ψ' Q]. intros (π & ? & -> & EΨ & E) Hstep.
    apply (agent_leads_rename alone π (Stepping A)) in Hstep; [|done]. cbn [fst snd] in *. subst Ψ'.
    destruct (step_answered _ _ _ _ _ _ _ E Hstep) as (Os & v' & ? & Hlength & ?).
    exists Os, v'. split_and!; [done|rewrite <-Hlength; symmetry; apply fmap_length|].
    apply (alike_renamed _ π); [done|]. by rewrite rename_app.
  Qed.

  Lemma run_followed A Ls w Ms v w' : A = TauLabel ∨ A = AnyLabel → run_of A Ls w w' →
    alike Ls w Ms v → ∃ v', run_of A Ms v v' ∧ alike Ls w' Ms v'.
  Proof.
    intros HA Hrun. revert v. induction Hrun as [w|w u w' Hstep _ IH]; intros v E.
    { exists v. by split; [apply rtc_refl|]. }
    destruct (step_followed _ _ _ _ _ _ _ E Hstep) as ([] & v3 & Hweak & ? & E3); [|done].
    destruct Hweak as (v1 & v2 & Hbefore & Hmiddle & Hafter), (IH _ E3) as (v' & Hrest & ?).
    apply (silent_run_counts _ _ _ _ HA) in Hbefore, Hafter. exists v'. split; [|done].
    apply (rtc_transitive _ _ _ Hbefore). pose proof (rtc_transitive _ _ _ Hafter Hrest).
    destruct Hmiddle as [?|(_ & _ & ->)]; [by eapply rtc_l|done].
  Qed.

  Lemma passage_followed p Ls w Ms v Ns w' : alike Ls w Ms v → weak_leads p Ls w Ns w' →
    ∃ Os v', weak_leads p Ms v Os v' ∧ length Ns = length Os ∧ alike (Ns ++ Ls) w' (Os ++ Ms) v'.
  Proof.
    intros E. destruct p as [|A|s].
    - intros [-> Hrun]. destruct (run_followed _ _ _ _ _ _ (or_intror eq_refl) Hrun E) as (v' & ? & ?).
      by exists [], v'.
    - intros (w1 & w2 & Hbefore & Hmiddle & Hafter).
      destruct (run_followed _ _ _ _ _ _ (or_introl eq_refl) Hbefore E) as (v1 & Hfirst & E1).
      assert (∃ Os v', weak_leads (AmidSilence A) Ms v1 Os v' ∧ length Ns = length Os ∧
        alike (Ns ++ Ls) w2 (Os ++ Ms) v') as (Os & v4 & (v2 & v3 & Hsecond & ? & Hthird) & ? & E4).
      { destruct Hmiddle as [?|(Hfits & -> & ->)]; [by eapply step_followed|].
        exists [], v1. split; [|done]. exists v1, v1. split_and!; [apply rtc_refl| |apply rtc_refl].
        right. destruct E1 as (π & Hπ & -> & _). by apply (label_matches_rename alone π _ _ Tau Hπ) in Hfits. }
      destruct (run_followed _ _ _ _ _ _ (or_introl eq_refl) Hafter E4) as (v' & Hlast & ?).
      exists Os, v'. split; [|done]. exists v2, v3.
      split_and!; [exact (rtc_transitive _ _ _ Hfirst Hsecond)|done|exact (rtc_transitive _ _ _ Hthird Hlast)].
    - intros Hleads. destruct E as (π & Hπ & -> & ?).
      destruct (agent_leads_rename alone π _ _ _ _ _ Hπ Hleads) as (W & ? & EW & _).
      destruct Hleads as (V & _ & -> & ->). exists [W], v. split_and!; [by exists W|done|].
      exists π. by rewrite rename_app, EW.
  Qed.

  Theorem weakly_bisimilar_satisfy n Ψ P Q G : evenly_negated G → weakly_bisimilar Ψ P Q →
    agent_satisfies alone n Ψ P (spelt G) → agent_satisfies alone n Ψ Q (spelt G).
  Proof.
    intros Heven E. unfold agent_satisfies, true_of. rewrite !(spelt_ok G _ (λ _ _, False)) by done.
    apply (true_at_related _ _ alike); [..|done|by intros ? []|by apply alike_unmoved].
    - apply alike_symmetric; [intros; by symmetry|apply weakly_bisimilar_permute].
    - done.
    - apply passage_followed.
    - apply alike_forget.
  Qed.
End weakly.
