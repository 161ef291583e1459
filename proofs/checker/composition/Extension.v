(** Definitions that an agent cannot come to call do not bear on its behaviour.

    Two tables of definitions agree below [n], and the bodies there call nothing from [n] up. Each
    judgement about such agents is carried from one table to the other by induction. *)
From Psi.theory Require Import Binders.
From Psi.spec Require Export Bisimilarity.

Section extension.
  Context `{instance} (n : nat).
  Implicit Types P Q : agent.

  Fixpoint calls_below P : bool :=
    match P with
    | Nil | Assert _ => true
    | Output _ _ P | Input _ _ _ P | Silent P | Res P | Bang P => calls_below P
    | Case branches => forallb (λ b, calls_below b.2) branches
    | Par P Q => calls_below P && calls_below Q
    | Call d _ => Nat.ltb d n
    end.

  Lemma calls_below_subst σ P : calls_below (subst σ P) = calls_below P.
  Proof.
    revert σ. induction P as [| | | |bs IH| | | | |] using agent_nested_ind; intros σ;
      try reflexivity; try apply IHP.
    - induction IH as [|b bs Hb _ IH]; [done|]. exact (f_equal2 andb (Hb σ) IH).
    - exact (f_equal2 andb (IHP1 σ) (IHP2 σ)).
  Qed.

  Lemma calls_below_nu a P : calls_below (nu a P) = calls_below P.
  Proof. apply (calls_below_subst _ P). Qed.

  Lemma calls_below_nus bs P : calls_below (nus bs P) = calls_below P.
  Proof. induction bs as [|b bs IH]; [done|]. rewrite <-IH. apply calls_below_nu. Qed.

  Lemma calls_below_par P Q : calls_below (P ∥ Q) = true ↔ calls_below P = true ∧ calls_below Q = true.
  Proof. apply andb_true_iff. Qed.

  Definition agree (one other : definitions) : Prop :=
    ∀ d, d < n → one d = other d ∧ ∀ B, one d = Some B → calls_below B = true.

  Lemma agree_sym one other : agree one other → agree other one.
  Proof. intros Hagree d [E HB]%Hagree. by rewrite <-E. Qed.

  Section carried.
    Context (one other : definitions) (Hagree : agree one other).

    Lemma unfolds_carried d Ms P : @unfolds _ one d Ms P → calls_below (Call d Ms) = true →
      @unfolds _ other d Ms P ∧ calls_below P = true.
    Proof.
      intros (B & Vs & HB & ? & ->) [E Hbelow]%Nat.ltb_lt%Hagree. rewrite calls_below_subst.
      split; [|by apply Hbelow]. exists B, Vs. unfold body in *. by rewrite <-E.
    Qed.

    Lemma guarded_carried P : @guarded _ one P → calls_below P = true → @guarded _ other P.
    Proof.
      induction 1 as [| | |d Ms B HB _ IH].
      - intros _. by apply guarded_sequential.
      - intros ?. apply guarded_res. auto.
      - intros []%calls_below_par. apply guarded_par; auto.
      - intros [E Hbelow]%Nat.ltb_lt%Hagree. apply (@guarded_call _ other d Ms B); [|auto].
        unfold body in *. by rewrite <-E.
    Qed.

    Lemma frame_carried P bs Ψ : @frame _ one P bs Ψ → calls_below P = true → @frame _ other P bs Ψ.
    Proof.
      intros [Hopens Hfresh] Hbelow. split; [|done]. clear Hfresh. revert Hbelow.
      induction Hopens as [| |a P bs Ψ _ IH| |d Ms P bs Ψ Hd _ IH].
      - intros _. by apply opens_sequential.
      - intros _. apply opens_assert.
      - intros ?. apply opens_res, IH. unfold instantiate. by rewrite calls_below_subst.
      - intros []%calls_below_par. apply opens_par; auto.
      - intros []%(unfolds_carried _ _ _ Hd). eapply opens_call; eauto.
    Qed.

    Lemma frames_carried Ψ P M bP ΨP Q K bQ ΨQ : @frames _ one Ψ P M bP ΨP Q K bQ ΨQ →
      calls_below P = true → calls_below Q = true → @frames _ other Ψ P M bP ΨP Q K bQ ΨQ.
    Proof. intros (? & ? & ?) ? ?. split; [|split; [|done]]; by apply frame_carried. Qed.

    Lemma step_carried Ψ P α P' : @step _ one Ψ P α P' → calls_below P = true →
      @step _ other Ψ P α P' ∧ calls_below P' = true.
    Proof.
      (* By induction on the step. The calls of each part stay below the bound, so the same rule
         applies, with its frames, guards and unfoldings carried over. *)
      induction 1; intros Hbelow.
      all: repeat match goal with
           | Hyp : calls_below (_ ∥ _) = true |- _ => apply calls_below_par in Hyp as [? ?]
           | Hyp : calls_below (nu _ _) = true |- _ => rewrite calls_below_nu in Hyp
           end.
      all: try lazymatch goal with
           | Hin : (_, ?P) ∈ ?branches |- _ => assert (calls_below P = true)
               by exact (proj1 (forallb_forall _ _) Hbelow _ (proj1 (elem_of_list_In _ _) Hin))
           | Hd : unfolds _ _ _ |- _ => destruct (unfolds_carried _ _ _ Hd Hbelow)
           | _ : calls_below (Bang ?P) = true |- _ =>
               assert (calls_below (P ∥ Bang P) = true) by (by apply calls_below_par)
           end.
      all: repeat match goal with
           | IH : ?below = true → _ ∧ _, Hyp : ?below = true |- _ => destruct (IH Hyp); clear IH
           end.
      all: split; [|rewrite ?calls_below_nu, ?calls_below_nus, ?calls_below_par; unfold instantiate;
                    by rewrite ?calls_below_subst].
      all: [> eapply IN|eapply OUT|eapply CASE|eapply COM|eapply COM_SYM|eapply PAR|eapply PAR_SYM
           |eapply SCOPE|eapply OPEN|eapply REP|eapply BROUT|eapply BRIN|eapply BRMERGE|eapply BRCOM
           |eapply BRCOM_SYM|eapply BROPEN|eapply BRCLOSE|eapply TAU|eapply CALL].
      all: try lazymatch goal with
           | |- frames _ _ _ _ _ _ _ _ _ => eapply frames_carried; eassumption
           | |- frame _ _ _ => eapply frame_carried; eassumption
           | |- guarded _ => apply guarded_carried; assumption
           | |- _ ## _ => fail
           | |- _ => eassumption
           end.
      all: eassumption.
    Qed.

    Lemma silent_steps_carried Ψ P P' : @silent_steps _ one Ψ P P' → calls_below P = true →
      @silent_steps _ other Ψ P P' ∧ calls_below P' = true.
    Proof.
      induction 1 as [|P P1 P' Hstep _ IH]; [by split; [apply rtc_refl|]|].
      intros [? []%IH]%(step_carried _ _ _ _ Hstep). by split; [eapply rtc_l|].
    Qed.

    Lemma weak_step_carried Ψ P α P' : @weak_step _ one Ψ P α P' → calls_below P = true →
      @weak_step _ other Ψ P α P' ∧ calls_below P' = true.
    Proof.
      destruct α; [apply silent_steps_carried|..]; intros (P1 & P2 & Hbefore & Hstep & Hafter)
        [? [? []%(silent_steps_carried _ _ _ Hafter)]%(step_carried _ _ _ _ Hstep)]
          %(silent_steps_carried _ _ _ Hbefore); by split; [exists P1, P2|].
    Qed.

    Lemma entails_carried Ψ P φ :
      calls_below P = true → @frame_entails _ one Ψ P φ → @frame_entails _ other Ψ P φ.
    Proof. intros ? (bs & A & ? & ?). exists bs, A. by split; [apply frame_carried|]. Qed.
  End carried.

  Context (one other : definitions) (Hagree : agree one other).

  Let within (R : agent_relation) : agent_relation :=
    λ Ψ P Q, R Ψ P Q ∧ calls_below P = true ∧ calls_below Q = true.

  Lemma simulation_carried R : @weak_simulation _ one R → @weak_simulation _ other (within R).
  Proof.
    pose proof (agree_sym _ _ Hagree) as Hback.
    intros HR Ψ P Q (((Q' & Hsteps & Hstatic & ?) & Hextends & Hanswers)%HR & HP & HQ). split_and!.
    - destruct (silent_steps_carried _ _ Hagree _ _ _ Hsteps HQ) as [? HQ']. exists Q'.
      split_and!; [done| |done]. intros φ ? ?%(entails_carried _ _ Hback); [|done].
      apply (entails_carried _ _ Hagree); auto.
    - intros Ψ'. by split; [apply Hextends|].
    - intros α P' Hstep Hfresh. destruct (step_carried _ _ Hback _ _ _ _ Hstep HP) as [Hmove ?].
      destruct (Hanswers _ _ Hmove Hfresh) as (Q1 & Hanswer & ?).
      destruct (weak_step_carried _ _ Hagree _ _ _ _ Hanswer HQ). by exists Q1.
  Qed.

  Theorem simulates_carried Ψ P Q : calls_below P = true → calls_below Q = true →
    @simulates _ one Ψ P Q → @simulates _ other Ψ P Q.
  Proof. intros ? ? (R & ?%simulation_carried & ?). by exists (within R). Qed.

  Theorem weakly_bisimilar_carried Ψ P Q : calls_below P = true → calls_below Q = true →
    @weakly_bisimilar _ one Ψ P Q → @weakly_bisimilar _ other Ψ P Q.
  Proof.
    intros ? ? (R & [?%simulation_carried Hsym] & ?). exists (within R). split; [split|]; [done| |done].
    by intros ? ? ? (?%Hsym & ? & ?).
  Qed.
End extension.
