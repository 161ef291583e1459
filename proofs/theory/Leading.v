(** Firings in the form in which they are computed. [led] is [fire], except that what stands by is
    left unopened, a replication unfolds only the copies that take part, and the names of the side
    that leads come first. *)
From Psi.theory Require Export Flat.

Definition hearing (e : event) : bool := match e with Hear _ _ _ => true | _ => false end.

Section definition.
  Context `{definitions} (Θ : assertion).

  Inductive led : agent → list name → event → agent → Prop :=
    | led_silent P : led (Silent P) [] Quiet P
    | led_output m M V K Ns Vs P :
        eval M V → sends Θ m V K → Forall2 eval Ns Vs → led (Output M Ns P) [] (Emit m K Vs) P
    | led_input m M V K s Ns Ls Vs P :
        eval M V → listens Θ m V K → accepts s Ns Ls Vs →
        led (Input M s Ns P) [] (Hear m K Vs) (instantiate Ls P)
    | led_case bs φ P B e P0 :
        (φ, P) ∈ bs → guarded P → Θ ⊢ φ → led P B e P0 → led (Case bs) B e P0
    | led_call d Ms P B e P0 : unfolds d Ms P → led P B e P0 → led (Call d Ms) B e P0
    | led_res a P B e P0 : led (instantiate [Name a] P) B e P0 → led (Res P) (a :: B) e P0
    | led_left P Q B e P0 : framed Q → led P B e P0 → led (P ∥ Q) B e (P0 ∥ Q)
    | led_right P Q B e Q0 : framed P → led Q B e Q0 → led (P ∥ Q) B e (P ∥ Q0)
    | led_left_heard P B1 e1 P0 Q B2 e2 Q0 e :
        led P B1 e1 P0 → led Q B2 e2 Q0 → hearing e2 = true → sync Θ e1 e2 e →
        led (P ∥ Q) (B1 ++ B2) e (P0 ∥ Q0)
    | led_right_heard Q B1 e1 Q0 P B2 e2 P0 e :
        led Q B1 e1 Q0 → led P B2 e2 P0 → hearing e1 = false → hearing e2 = true →
        sync Θ e1 e2 e → led (P ∥ Q) (B1 ++ B2) e (P0 ∥ Q0)
    | led_copy P B e P0 : guarded P → led P B e P0 → led (Bang P) B e (P0 ∥ Bang P)
    | led_copies P B1 e1 P0 B2 e2 Q0 e :
        guarded P → led P B1 e1 P0 → led (Bang P) B2 e2 Q0 → hearing e2 = true → sync Θ e1 e2 e →
        led (Bang P) (B1 ++ B2) e (P0 ∥ Q0).

  (** A firing that opens some idle names as well, which can be chosen outside any [X]. *)
  Definition fires P (B : list name) e P0 : Prop := ∀ X : list name, ∃ J B' Ψ P1,
    fire Θ P B' Ψ e P1 ∧ B' ≡ₚ B ++ J ∧ NoDup J ∧ J ## X ∧ nus J P1 ≅ P0.
End definition.

Section leading.
  Context `{definitions} `{!requisites}.

  Lemma led_busy Θ P B e P0 : led Θ P B e P0 → e ≠ Idle.
  Proof.
    induction 1; try done; match goal with Hyp : sync _ _ _ _ |- _ => by destruct Hyp end.
  Qed.

  Lemma framed_rename π P : permutation π → framed P → framed (rename π P).
  Proof. intros ? (bs & Ψ & ?). eexists _, _. by apply frame_rename. Qed.

  Lemma led_rename π Θ P B e P0 : permutation π → led Θ P B e P0 →
    led (rename π Θ) (rename π P) (π <$> B) (rename_event π e) (rename π P0).
  Proof.
    intros ?. assert (∀ e, hearing (rename_event π e) = hearing e) as Hhearing by (by intros []).
    assert (∀ e1 e2 e, sync Θ e1 e2 e →
      sync (rename π Θ) (rename_event π e1) (rename_event π e2) (rename_event π e)).
    { destruct 1; constructor; by apply channel_eq_rename. }
    induction 1 as [|m ? ? ? ? ? ? ? HK|m ? ? ? ? ? ? ? ? ? HK HVs| | | | | | | | |]; push_rename.
    - apply led_silent.
    - eapply led_output; [by apply eval_rename| |by apply evals_rename].
      destruct m; simpl in *; [congruence|]. destruct HK.
      auto using value_rename, out_connected_rename.
    - rewrite rename_instantiate, (accepts_length _ _ _ _ HVs).
      eapply led_input; [by apply eval_rename| |by apply accepts_rename].
      destruct m; simpl in *; [congruence|]. destruct HK.
      auto using value_rename, in_connected_rename.
    - eapply led_case; [by apply rename_branch|by apply guarded_rename|by apply entails_rename
        |done].
    - eapply led_call; [by apply unfolds_rename|done].
    - apply led_res. by rewrite <-rename_open.
    - apply led_left; auto using framed_rename.
    - apply led_right; auto using framed_rename.
    - eapply led_left_heard; [done|done|by rewrite Hhearing|auto].
    - eapply led_right_heard; [done|done|by rewrite Hhearing..|auto].
    - apply led_copy; auto using guarded_rename.
    - eapply led_copies; [by apply guarded_rename|done|done|by rewrite Hhearing|auto].
  Qed.

  (** * What is led, fires *)

  Lemma fires_exactly Θ P B Ψ e P0 : fire Θ P B Ψ e P0 → fires Θ P B e P0.
  Proof. intros ? X. exists [], B, Ψ, P0. split_and!; side || done. Qed.

  Lemma fires_idle Θ P : framed P → fires Θ P [] Idle P.
  Proof.
    intros (? & ? & F) X. destruct (frame_avoid X _ _ _ F) as (J & Ψ & (Hopens & ? & ?) & ?).
    apply (opens_fire Θ) in Hopens as [P1 ?]. exists J, J, Ψ, P1.
    split_and!; [done..|by eapply fire_idle_structural].
  Qed.

  Lemma fires_par Θ P B1 e1 P0 Q B2 e2 Q0 B e :
    fires Θ P B1 e1 P0 → fires Θ Q B2 e2 Q0 → sync Θ e1 e2 e → B ≡ₚ B1 ++ B2 →
    fires Θ (P ∥ Q) B e (P0 ∥ Q0).
  Proof.
    intros HP HQ ? ? X.
    destruct (HP (X ++ names Q ++ B2 ++ given e2)) as (J1 & C1 & Ψ1 & P1 & ? & ? & ? & ? & E1).
    destruct (HQ (X ++ J1 ++ names P1)) as (J2 & C2 & Ψ2 & Q1 & HQ1 & ? & ? & ? & E2).
    exists (J1 ++ J2), (C1 ++ C2), (Ψ1 ⊗ Ψ2), (P1 ∥ Q1). split_and!; [by eapply fire_par|side..|].
    apply names_fire in HQ1 as [_ ?]. rewrite <-nus_par, E1, E2; done || side.
  Qed.

  Lemma fires_through Θ P Q B e P0 : fires Θ P B e P0 →
    (∀ B Ψ P1, fire Θ P B Ψ e P1 → ∃ Ψ', fire Θ Q B Ψ' e P1) → fires Θ Q B e P0.
  Proof.
    intros HP HPQ X. destruct (HP X) as (J & C & Ψ & P1 & Hfire & ?).
    destruct (HPQ _ _ _ Hfire) as [Ψ' ?]. by exists J, C, Ψ', P1.
  Qed.

  Lemma fires_nu Θ a P B e P0 :
    fires Θ (instantiate [Name a] P) B e P0 → fires Θ (Res P) (a :: B) e P0.
  Proof.
    intros HP X. destruct (HP X) as (J & C & Ψ & P1 & ? & E & ?). exists J, (a :: C), Ψ, P1.
    split; [by apply fire_res|]. by split; [rewrite E|].
  Qed.

  Lemma led_fires Θ P B e P0 : led Θ P B e P0 → fires Θ P B e P0.
  Proof.
    intros Hled. induction Hled; [by eapply fires_exactly; econstructor..| | | | | | | | |].
    - eapply fires_through; [done|]. eauto using fire_case, led_busy.
    - eapply fires_through; [done|]. eauto using fire_call.
    - by apply fires_nu.
    - eapply fires_par; [done|by apply fires_idle|constructor|side].
    - eapply fires_par; [by apply fires_idle|done|constructor|done].
    - by eapply fires_par.
    - eapply fires_par; [done..|by apply sync_sym|side].
    - apply (fires_through _ (P ∥ Bang P)); [|eauto using fire_bang, led_busy].
      eapply fires_par; [done|by eapply fires_exactly, fire_idle|constructor|side].
    - apply (fires_through _ (P ∥ Bang P)); [by eapply fires_par|]. intros. exists 𝟏.
      eapply fire_bang; [done| |done]. by eapply led_busy, (led_copies _ P B1 e1 P0 B2 e2).
  Qed.

  Lemma led_value Θ P B e P0 :
    led Θ P B e P0 → match e with Emit _ K _ | Hear _ K _ => value K | _ => True end.
  Proof.
    intros Hled. by destruct (led_fires _ _ _ _ _ Hled []) as (_ & ? & ? & ? & ?%fire_value & _).
  Qed.

  (** * What fires, is led *)

  Lemma par_swap P Q R : P ∥ Q ∥ R ≅ Q ∥ P ∥ R.
  Proof. by rewrite <-!par_assoc, (par_comm P). Qed.

  Lemma led_spare Θ P B e R : led Θ (Bang P) B e R → framed P → P ∥ R ≅ R.
  Proof.
    remember (Bang P) as X eqn:E. intros Hled ?. induction Hled; simplify_eq; rewrite par_swap.
    - by rewrite <-bang_unfold.
    - by rewrite IHHled2.
  Qed.

  Lemma led_unfolded Θ P B e R : guarded P → led Θ (P ∥ Bang P) B e R →
    ∃ B' R', led Θ (Bang P) B' e R' ∧ B ≡ₚ B' ∧ R ≅ R'.
  Proof.
    intros ?. inversion 1 as [| | | | | | | | |? B1 e1 Q0 ? B2 e2 P0 ? Hleader ? _ ? Hsync| |];
      subst.
    - do 2 eexists. by split; [apply led_copy|].
    - do 2 eexists. split_and!; [done..|by eapply led_spare].
    - do 2 eexists. by split; [eapply led_copies|].
    - inversion Hleader as [| | | | | | | | | | |? B3 e3 P3 B4 e4 Q4 ? ? ? ? ? Hsync']; subst.
      + do 2 eexists. split_and!; [|done|apply par_swap].
        eapply led_copies; [done|done|by apply led_copy|done..].
      + destruct (sync_assoc _ _ _ _ _ _ Hsync' Hsync) as (e5 & Hmerge%sync_sym & ?).
        exists (B3 ++ B2 ++ B4), (P3 ∥ P0 ∥ Q4). split_and!; [|side|apply par_swap].
        eapply (led_copies _ _ _ e3 _ _ e5);
          [done|done|by eapply (led_copies _ _ _ e2 _ _ e4)| |done].
        by destruct Hmerge.
  Qed.

  Definition led_or_idle Θ P B e P0 : Prop :=
    led Θ P B e P0 ∨ e = Idle ∧ B = [] ∧ P0 = P ∧ framed P.

  Lemma led_par Θ P B1 e1 P0 Q B2 e2 Q0 e :
    led_or_idle Θ P B1 e1 P0 → led_or_idle Θ Q B2 e2 Q0 → sync Θ e1 e2 e → e ≠ Idle →
    ∃ B, led Θ (P ∥ Q) B e (P0 ∥ Q0) ∧ B ≡ₚ B1 ++ B2.
  Proof.
    intros [HP|(-> & -> & -> & ?)] [HQ|(-> & -> & -> & ?)] Hsync ?.
    - pose proof (led_busy _ _ _ _ _ HP). pose proof (led_busy _ _ _ _ _ HQ).
      destruct (hearing e2) eqn:E; eexists; [by split; [eapply led_left_heard|]|].
      split; [eapply led_right_heard; [done..| |by apply sync_sym]; by destruct Hsync|side].
    - exists B1. split; [|side]. inversion Hsync; subst; by apply led_left.
    - exists B2. split; [|side]. inversion Hsync; subst; by apply led_right.
    - by inversion Hsync; subst.
  Qed.

  Lemma names_sync Θ e1 e2 e : sync Θ e1 e2 e →
    given e1 ⊆ given e ++ taken e2 ∧ given e2 ⊆ given e ++ taken e1 ∧ taken e ⊆ taken e1 ++
      taken e2.
  Proof. destruct 1; simpl; solve_names. Qed.

  Definition trims P B e P0 (outcome : agent → list name → event → agent → Prop) : Prop :=
    ∃ B' J P1, outcome P B' e P1 ∧ B ≡ₚ B' ++ J ∧ J ## taken e ∧ nus J P0 ≅ P1.

  Lemma trims_or_idle Θ P B Ψ e P0 : fire Θ P B Ψ e P0 → NoDup B → B ♯ P →
    (e ≠ Idle → trims P B e P0 (led Θ)) → trims P B e P0 (led_or_idle Θ).
  Proof.
    intros Hfire ? ? Hbusy. destruct (decide (e = Idle)) as [->|(B' & J & P1 & ? & ?)%Hbusy].
    - exists [], B, P. split_and!; [right|done|simpl; side|by eapply fire_idle_structural].
      apply fire_opening in Hfire as (bs & ? & _); [|done..]. split_and!; [done..|by exists bs, Ψ].
    - exists B', J, P1. by split; [left|].
  Qed.

  Theorem fire_led Θ P B Ψ e P0 : fire Θ P B Ψ e P0 → NoDup B → B ♯ (P, given e) → e ≠ Idle →
    trims P B e P0 (led Θ).
  Proof.
    intros Hfire. induction_fire Hfire; intros ? ? ?; try done.
    1-3: eexists [], [], _; split_and!; [by econstructor|done|side|done].
    - pose proof (names_branch _ _ _ Hbranch). destruct IH as (B' & J & P1 & ? & ?); [side..|].
      exists B', J, P1. by split; [eapply led_case|].
    - destruct IH as (B' & J & P1 & (B1 & P2 & ? & ? & E)%led_unfolded & ? & ? & ?);
        [side..| |done].
      exists B1, J, P2. split_and!; [side..|by rewrite <-E].
    - pose proof (names_unfolds _ _ _ Hunfolds). destruct IH as (B' & J & P1 & ? & ?); [side..|].
      exists B', J, P1. by split; [eapply led_call|].
    - destruct IH as (B' & J & P1 & ? & ? & ? & ?); [side..|].
      exists (a :: B'), J, P1. split_and!; [by apply led_res|side..].
    - destruct (names_sync _ _ _ _ Hsync) as (? & ? & ?).
      destruct (names_fire _ _ _ _ _ _ HfireP), (names_fire _ _ _ _ _ _ HfireQ).
      destruct (trims_or_idle _ _ _ _ _ _ HfireP) as (C1 & J1 & P1 & HP & ? & ? & E1);
        [side..|apply IHP; side|].
      destruct (trims_or_idle _ _ _ _ _ _ HfireQ) as (C2 & J2 & Q1 & HQ & ? & ? & E2);
        [side..|apply IHQ; side|].
      destruct (led_par _ _ _ _ _ _ _ _ _ _ HP HQ Hsync) as (C & ? & ?); [done|].
      exists C, (J1 ++ J2), (P1 ∥ Q1). split_and!; [side..|].
      rewrite <-nus_par, E1, E2; done || side.
  Qed.
End leading.
