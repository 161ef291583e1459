(** The four comparisons as one game on labels, played up to bisimilarity and renaming. A position
    is an attacker and a defender. [game_sound] and [game_complete] tie it to the specification. *)
From Psi.checker.games Require Export Labels.

Section game.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P Q R : agent.

  Definition taus P R : Prop := ∃ P', silent_steps 𝟏 P P' ∧ P' ≈ R.

  Lemma taus_refl P R : P ≈ R → taus P R.
  Proof. by exists P; split; [apply rtc_refl|]. Qed.

  Lemma taus_equal P Q R : P ≈ Q → taus P R → taus Q R.
  Proof.
    intros E (P' & Hsteps & ER). revert Q E. induction Hsteps as [P|P P1 P' Hstep _ IH]; intros Q E.
    - apply taus_refl. by rewrite <-E.
    - destruct (bisimilar_answers _ _ _ E _ _ Hstep) as (Q1 & ? & (Q' & ? & ?)%IH);
        [set_solver| |done].
      exists Q'. by split; [eapply rtc_l|].
  Qed.

  Global Instance taus_proper : Proper (bisimilar 𝟏 ==> bisimilar 𝟏 ==> iff) taus.
  Proof.
    apply proper_sym_impl_iff_2; [apply _..|].
    intros P Q E R R' ER (Q' & ? & ?)%(taus_equal _ _ _ E).
    exists Q'. by rewrite <-ER.
  Qed.

  Lemma taus_trans P Q R : taus P Q → taus Q R → taus P R.
  Proof.
    intros (P' & ? & E). rewrite <-E. intros (R' & ? & ?). exists R'.
    by split; [eapply rtc_transitive|].
  Qed.

  Lemma taus_once P R : move P Silently R → taus P R.
  Proof. rewrite move_silently. intros (P' & ? & ?). exists P'. by split; [apply rtc_once|]. Qed.

  Lemma taus_invariant (S : agent → Prop) P R : (∀ P Q, S P → P ≈ Q → S Q) →
    (∀ P Q, S P → move P Silently Q → S Q) → S P → taus P R → S R.
  Proof.
    intros Hequal Hstep HP (P' & Hsteps & ?). eapply Hequal; [|done]. clear dependent R.
    induction Hsteps; [done|]. eapply IHHsteps, Hstep, move_silently, step_does; done.
  Qed.

  Lemma steps_inject ρ `{!Inj (=) (=) ρ} P R :
    silent_steps 𝟏 (rename ρ P) (rename ρ R) ↔ silent_steps 𝟏 P R.
  Proof.
    destruct (as_permutation ρ (P, R)) as (π & π' & ? & ? & E & E'). split.
    - intros Hsteps%(silent_steps_rename π'). rewrite rename_unit in Hsteps by done.
      rewrite <-(restored_fst E').
      by rewrite <-(restored_snd E').
    - intros Hsteps%(silent_steps_rename π). rewrite rename_unit in Hsteps by done.
      by rewrite (renamed_fst E), (renamed_snd E).
  Qed.

  Lemma steps_shifted n P R :
    silent_steps 𝟏 (shift n P) R → ∃ P', R = shift n P' ∧ silent_steps 𝟏 P P'.
  Proof.
    intros Hsteps. pose proof (silent_steps_names _ _ _ Hsteps) as Hnames.
    assert (R = shift n (rename (λ a, a - n) R)) as E.
    { same_renaming. intros a ?%Hnames%names_shift. lia. }
    eexists. split; [exact E|]. apply (steps_inject (Nat.add n)). by rewrite <-E.
  Qed.

  Context (weak : bool).

  Definition answer P (l : label) R : Prop :=
    if weak then
      if decide (l = Silently) then taus P R else ∃ P1 P2, taus P P1 ∧ move P1 l P2 ∧ taus P2 R
    else move P l R.

  Global Instance answer_proper : Proper (bisimilar 𝟏 ==> (=) ==> bisimilar 𝟏 ==> iff) answer.
  Proof.
    intros P Q E l ? <- R R' ER. unfold answer.
    destruct weak; [case_decide|]; setoid_rewrite E; by setoid_rewrite ER.
  Qed.

  Lemma answer_once P l R : move P l R → answer P l R.
  Proof.
    unfold answer. destruct weak; [case_decide; subst|done]; [apply taus_once|].
    exists P, R. split_and!; [by apply taus_refl|done|by apply taus_refl].
  Qed.

  Lemma answer_padded P P1 l P2 R :
    weak = true → taus P P1 → answer P1 l P2 → taus P2 R → answer P l R.
  Proof.
    unfold answer. intros -> ?. case_decide; [eauto using taus_trans|].
    intros (Q1 & Q2 & ? & ? & ?) ?. exists Q1, Q2. eauto using taus_trans.
  Qed.

  Lemma answer_alike P l l' R : alike_labels l l' → answer P l R → answer P l' R.
  Proof.
    intros Hl. unfold answer. destruct weak; [|by apply move_alike].
    assert (l = Silently ↔ l' = Silently) by (by destruct Hl). do 2 case_decide; try tauto.
    intros (P1 & P2 & ? & ? & ?). exists P1, P2. split_and!; [done|by apply (move_alike _ l)|done].
  Qed.

  Definition spec_move : assertion → agent → action → agent → Prop :=
    if weak then weak_step else step.

  Lemma answer_spec P l R :
    answer P l R ↔ ∃ R', spec_move 𝟏 (shift (width l) P) (action_of l) R' ∧ R' ≈ R.
  Proof.
    unfold answer, spec_move. destruct weak; [|done].
    case_decide; [subst; simpl; by rewrite shift_0|].
    trans (∃ R', (∃ P1 P2, silent_steps 𝟏 (shift (width l) P) P1 ∧ 𝟏 ▷ P1 -[action_of l]-> P2 ∧
      silent_steps 𝟏 P2 R') ∧ R' ≈ R); [split|by destruct l].
    - intros (P1 & P2 & (Q1 & ?%(steps_inject (Nat.add (width l))) & E1) & Hmove & Htaus).
      rewrite <-E1 in Hmove. destruct Hmove as (Q2 & ? & E2). rewrite <-E2 in Htaus.
      destruct Htaus as (R' & ? & ?). eauto 8.
    - intros (R' & (? & P2 & (P1 & -> & ?)%steps_shifted & ? & ?) & ?). exists P1, P2.
      split_and!; [by exists P1|by exists P2|by exists R'].
  Qed.

  Lemma spec_move_permute π P α R : permutation π →
    spec_move 𝟏 P α R → spec_move 𝟏 (rename π P) (rename_action π α) (rename π R).
  Proof.
    intros ?. rewrite <-(rename_unit π) at 2 by done. unfold spec_move.
    destruct weak; [by apply weak_step_rename|by apply step_rename].
  Qed.

  Lemma answer_permute π P l R : permutation π →
    answer (rename π P) (rename_label π l) (rename (up (width l) π) R) ↔ answer P l R.
  Proof.
    intros ?. rewrite !answer_spec, width_rename, action_of_rename, <-up_shift.
    pose proof (up_permutation (width l) π _) as Hρ. revert Hρ. generalize (up (width l) π).
    intros ρ Hρ. split.
    - destruct Hρ as (τ & ? & ?). assert (permutation τ) by (by exists ρ).
      intros (R' & Hmove%(spec_move_permute τ) & E%(equal_permute τ)); [|done..].
      rewrite rename_cancel in Hmove, E by done. rewrite rename_action_cancel in Hmove by done.
      eauto.
    - intros (R' & ? & ?). eauto using spec_move_permute, equal_permute.
  Qed.

  (** * Relations up to bisimilarity and renaming *)

  Class stable (S : relation agent) : Prop := {
    stable_proper :> Proper (bisimilar 𝟏 ==> bisimilar 𝟏 ==> iff) S;
    stable_permute π P Q : permutation π → S P Q → S (rename π P) (rename π Q);
  }.

  Lemma stable_back S `{!stable S} π P Q : permutation π → S (rename π P) (rename π Q) → S P Q.
  Proof.
    intros (τ & ? & ?) HS%(stable_permute τ); [|by exists π]. by rewrite !rename_cancel in HS.
  Qed.

  Definition up_to (B : relation agent) : relation agent :=
    λ P Q, ∃ π P0 Q0, permutation π ∧ B P0 Q0 ∧ rename π P ≈ P0 ∧ rename π Q ≈ Q0.

  Lemma up_to_base (B : relation agent) P Q : B P Q → up_to B P Q.
  Proof. exists id, P, Q. rewrite !(rename_fixed id) by done. by split; [exists id|]. Qed.

  Global Instance up_to_stable B : stable (up_to B).
  Proof.
    split.
    - apply proper_sym_impl_iff_2; [apply _..|].
      intros P P' EP Q Q' EQ (π & P0 & Q0 & ? & ? & ? & ?).
      exists π, P0, Q0. by rewrite <-EP, <-EQ.
    - intros ρ P Q (τ & Hl & ?) (π & P0 & Q0 & ? & ? & ? & ?). exists (λ a, π (τ a)), P0, Q0.
      rewrite <-!(rename_rename π τ), !(rename_cancel ρ τ) by done.
      split; [|done]. by apply permutation_compose; [|exists ρ].
  Qed.

  Lemma up_to_least (B S : relation agent) `{!stable S} P Q :
    (∀ P Q, B P Q → S P Q) → up_to B P Q → S P Q.
  Proof.
    intros HB (π & P0 & Q0 & ? & ?%HB & EP & EQ). apply (stable_back S π); [done|].
    by rewrite EP, EQ.
  Qed.

  Lemma up_to_symmetric (B : relation agent) : Symmetric B → Symmetric (up_to B).
  Proof. intros ? P Q (π & P0 & Q0 & ? & ? & ? & ?). by exists π, Q0, P0. Qed.

  Definition answered (S : relation agent) Q (l : label) (P' : agent) : Prop :=
    ∃ Q', answer Q l Q' ∧ S P' Q'.

  Definition progress (S : relation agent) : relation agent :=
    λ P Q, ∀ l P', move P l P' → answered S Q l P'.

  Lemma answered_back S `{!stable S} π Q l P' : permutation π →
    answered S (rename π Q) (rename_label π l) (rename (up (width l) π) P') → answered S Q l P'.
  Proof.
    intros ? (Q' & Hanswer & HS). destruct (rename_onto (up (width l) π) Q') as [Q0 ->].
    exists Q0. split; [by apply answer_permute in Hanswer|].
    apply (stable_back S) in HS; [done|apply _].
  Qed.

  Global Instance progress_stable S : stable S → stable (progress S).
  Proof.
    intros ?. split.
    - intros P P' EP Q Q' EQ. unfold progress, answered. setoid_rewrite EP. by setoid_rewrite EQ.
    - intros π P Q (τ & ? & ?) HPQ l P' Hmove. assert (permutation τ) by (by exists π).
      apply (answered_back S τ); [done|]. apply (move_permute τ) in Hmove; [|done].
      rewrite rename_cancel in Hmove by done. rewrite rename_cancel by done. auto.
  Qed.

  (** It is enough to answer the listed labels. *)
  Lemma progress_by_labels S `{!stable S} floor known P c ls Q :
    describes P c → labels floor known c = Ok ls → names P ⊆ known → names Q ⊆ known →
    (∀ l P', l ∈ ls → move P l P' → answered S Q l P') → progress S P Q.
  Proof.
    intros HP E ? ? Hlisted l P' Hmove.
    destruct (labels_ok _ _ _ _ _ _ _ HP E Hmove) as (π & l' & ? & Hfixed & Hl & Hin).
    apply (answered_back S π); [done|]. apply (move_permute π) in Hmove; [|done].
    rewrite (rename_fixed π P) in Hmove by (intros a ?; auto).
    rewrite (rename_fixed π Q) by (intros a ?; auto).
    destruct (Hlisted _ _ Hin (move_alike _ _ _ _ (symmetry Hl) Hmove)) as (Q' & Hanswer & ?).
    exists Q'. split; [exact (answer_alike _ _ _ _ Hl Hanswer)|done].
  Qed.

  Definition game (S : relation agent) : Prop := stable S ∧ ∀ P Q, S P Q → progress S P Q.

  (** The attacker gains nothing by making several steps at once. *)
  Lemma game_answers S P Q l P' : game S → S P Q → answer P l P' → answered S Q l P'.
  Proof.
    intros [? Hgame] HS Hanswer. unfold answer in Hanswer.
    destruct weak eqn:Hweak in Hanswer; [|by eapply Hgame].
    assert (∀ P Q P', S P Q → taus P P' → ∃ Q', taus Q Q' ∧ S P' Q') as Htaus.
    { clear dependent P Q P'. intros P Q P' ?.
      apply (taus_invariant (λ P', ∃ Q', taus Q Q' ∧ S P' Q')).
      - intros ? ? ? E. by setoid_rewrite <-E.
      - intros P1 P2 (Q1 & ? & HS%Hgame) (Q2 & Hanswer & ?)%HS. unfold answer in Hanswer.
        rewrite Hweak, decide_True in Hanswer by done. eauto using taus_trans.
      - exists Q. by split; [apply taus_refl|]. }
    case_decide as Hl.
    - unfold answered, answer. rewrite Hweak. setoid_rewrite (decide_True _ _ Hl). eauto.
    - destruct Hanswer as (P1 & P2 & ? & Hmove & ?).
      destruct (Htaus P Q P1) as (Q1 & ? & HS1); [done..|].
      destruct (Hgame _ _ HS1 _ _ Hmove) as (Q2 & ? & ?).
      destruct (Htaus P2 Q2 P') as (Q' & ? & ?); [done..|].
      exists Q'. eauto using answer_padded.
  Qed.

  (** * The specification's relations *)

  Lemma answers_by_progress S `{!stable S} P Q :
    progress S P Q → answers spec_move (λ _, S) 𝟏 P Q.
  Proof.
    intros HPQ α P' Hstep%step_does Hfresh.
    assert (∃ l bs, bs = bn α ∧ width l = length bs ∧ action_of l = rename_action (position bs) α)
      as (l & bs & -> & Hwidth & Haction).
    { destruct α as [|m K bs Vs|m K Vs]; [by exists Silently, []| |].
      - apply does_send in Hstep as (_ & ? & ? & _).
        exists (Sends m K (length bs) (abstract bs Vs)), bs.
        simpl. by rewrite positions, <-abstract_fresh.
      - exists (Receives m K Vs), []. simpl. by rewrite !rename_fixed. }
    apply (does_inject (position (bn α))) in Hstep. fold (abstract (bn α) P) in Hstep.
    rewrite abstract_fresh, <-Hwidth, <-Haction in Hstep by side.
    apply HPQ in Hstep as (Q1 & (Q' & Hmove & E)%answer_spec & HS). rewrite <-E in HS.
    rewrite Hwidth, Haction, <-abstract_fresh in Hmove by side. unfold abstract in Hmove.
    destruct (action_as_permutation (position (bn α)) (Q, P') α)
      as (π & τ & ? & ? & ? & _ & Eπ & Eα).
    rewrite Eα, (renamed_fst Eπ) in Hmove.
    rewrite (renamed_snd Eπ) in HS.
    apply (spec_move_permute τ) in Hmove; [|done]. apply (stable_permute τ) in HS; [|done].
    rewrite rename_cancel in Hmove, HS by done. rewrite rename_action_cancel in Hmove by done.
    eauto.
  Qed.

  Lemma answers_anywhere S `{!stable S} Ψ P Q :
    answers spec_move (λ _, S) 𝟏 P Q → answers spec_move (λ _, S) Ψ P Q.
  Proof.
    intros HPQ α P' Hstep%step_in_unit ?. destruct (HPQ _ _ Hstep) as (Q1 & Hmove & ?); [side|].
    assert (∃ Q', spec_move Ψ Q α Q' ∧ bisimilar Ψ Q1 Q') as (Q' & ? & E%(equal_anywhere _ 𝟏)).
    { unfold spec_move in *. destruct weak;
      [apply (weak_step_equivalent 𝟏)|apply (step_equivalent 𝟏)];
        apply all_equivalent || side. }
    exists Q'. split; [done|by rewrite <-E].
  Qed.

  Lemma progress_by_answers (B : agent_relation) P Q :
    answers spec_move B 𝟏 P Q → progress (up_to (B 𝟏)) P Q.
  Proof.
    intros HPQ l P' (P1 & Hstep & E). unfold answered. setoid_rewrite answer_spec.
    setoid_rewrite <-E.
    destruct (action_as_permutation (Nat.add (width l)) (P, Q) Tau)
      as (π & τ & ? & ? & ? & Hr & Eπ & _).
    pose proof (seq_fresh (width l) (P, Q)) as Hfresh. rewrite Eπ, <-bn_action_of in Hfresh.
    rewrite (renamed_fst Eπ) in Hstep.
    rewrite (renamed_snd Eπ).
    apply (step_rename τ) in Hstep.
    rewrite rename_unit, rename_cancel in Hstep by done.
    destruct (HPQ _ _ Hstep) as (Q' & Hmove & ?); cycle 1.
    - apply (spec_move_permute π) in Hmove; [|done]. rewrite rename_action_cancel in Hmove by done.
      exists (rename π Q'). split; [by exists (rename π Q')|].
      exists τ, (rename τ P1), Q'. by rewrite (rename_cancel π τ).
    - change (bn (rename_action τ (action_of l)) ## (names 𝟏 ++ names P) ++ names Q).
      rewrite unit_nameless, bn_rename. intros ? (a & -> & ?)%elem_of_list_fmap Ha.
      apply (Hfresh a); [done|].
      rewrite <-(Hr a). by apply names_permute.
  Qed.

  Context (symmetric : bool).

  Definition related : relation agent :=
    (if weak then if symmetric then weakly_bisimilar else simulates
     else if symmetric then bisimilar else strongly_simulates) 𝟏.

  (** The right side attacks; if the game is symmetric, so does the left. *)
  Theorem game_sound (B : relation agent) P Q :
    (∀ P Q, B P Q → (framed P ↔ framed Q) ∧ progress (up_to B) P Q) →
    (symmetric = true → Symmetric B) → up_to B Q P → related P Q.
  Proof.
    intros HB Hsym HQP. assert (symmetric = true → Symmetric (up_to B)) as Hsym'
      by auto using up_to_symmetric.
    assert (∀ Ψ P Q, up_to B P Q → answers spec_move (λ _, up_to B) Ψ P Q) as Hanswers.
    { intros Ψ P1 Q1 ?.
      apply (answers_anywhere _), (answers_by_progress _), (up_to_least B _); [naive_solver|done]. }
    assert (∀ Ψ P Q, up_to B P Q → statically_equivalent Ψ P Q) as Hstatic.
    { intros Ψ P1 Q1 (π & P0 & Q0 & ? & [Hframed _]%HB & EP & EQ) φ.
      rewrite !framed_entails, <-(framed_inject π P1), <-(framed_inject π Q1).
      pose proof (framed_equal _ _ EP). pose proof (framed_equal _ _ (symmetry EP)).
      pose proof (framed_equal _ _ EQ). pose proof (framed_equal _ _ (symmetry EQ)). tauto. }
    assert (∀ Ψ P Q, up_to B P Q → statically_below Ψ P Q).
    { intros Ψ P1 Q1 HPQ φ _. apply (Hstatic Ψ P1 Q1 HPQ φ). }
    assert (weak = true → weak_simulation (λ _, up_to B)) as Hweak.
    { intros E Ψ P1 Q1 ?. unfold spec_move in Hanswers. rewrite E in Hanswers.
      split; [exists Q1; split; [apply rtc_refl|]|]; auto. }
    unfold related, spec_move in *. destruct weak, symmetric; exists (λ _, up_to B).
    - split; [split; [auto|intros _]|]; by apply Hsym'.
    - auto.
    - split; [intros ? ? ? ?; split_and!; auto|]; by apply Hsym'.
    - split; [intros ? ? ? ?|]; auto.
  Qed.

  Theorem game_complete P Q : related P Q → ∃ S, game S ∧ (symmetric = true → Symmetric S) ∧ S Q P.
  Proof.
    intros HPQ. assert (∃ B : agent_relation, (∀ P Q, B 𝟏 P Q → answers spec_move B 𝟏 P Q) ∧
      (symmetric = true → Symmetric (B 𝟏)) ∧ B 𝟏 Q P) as (B & HB & ? & ?).
    { unfold related, spec_move in *.
      destruct weak, symmetric; destruct HPQ as (B & HB & ?); exists B;
        unfold weak_bisimulation, weak_simulation, strong_bisimulation, strong_simulation,
          Symmetric in *;
        naive_solver. }
    exists (up_to (B 𝟏)). split_and!;
      [split; [apply _|]|auto using up_to_symmetric|by apply up_to_base].
    intros P1 Q1. apply (up_to_least _ _). auto using progress_by_answers.
  Qed.
End game.
