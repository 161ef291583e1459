(** The rules of Tables 1 and 2 without frames, and with derivatives up to bisimilarity. *)
From Psi.checker.agents Require Export Unit.

Section rules.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P Q R : agent.

  Definition does P (α : action) P' : Prop := ∃ P'', 𝟏 ▷ P -[α]-> P'' ∧ P'' ≈ P'.

  Lemma step_does P α P' : 𝟏 ▷ P -[α]-> P' → does P α P'.
  Proof. by exists P'. Qed.

  Global Instance does_proper P α : Proper (bisimilar 𝟏 ==> iff) (does P α).
  Proof. intros Q R E. unfold does. by setoid_rewrite E. Qed.

  Lemma does_permute π P α P' :
    permutation π → does P α P' → does (rename π P) (rename_action π α) (rename π P').
  Proof.
    intros ? (P'' & Hstep%(step_rename π) & ?). rewrite rename_unit in Hstep by done.
    eexists. eauto using equal_permute.
  Qed.

  Lemma does_inject ρ `{!Inj (=) (=) ρ} P α P' :
    does (rename ρ P) (rename_action ρ α) (rename ρ P') ↔ does P α P'.
  Proof.
    destruct (action_as_permutation ρ (P, P') α) as (π & π' & ? & ? & ? & _ & E & ->).
    rewrite (renamed_fst E), (renamed_snd E).
    split; [|by apply does_permute]. intros Hdoes%(does_permute π'); [|done].
    by rewrite !rename_cancel, rename_action_cancel in Hdoes.
  Qed.

  Lemma does_send P m K bs Vs P' : does P (Send m K bs Vs) P' →
    value K ∧ NoDup bs ∧ bs ♯ K ∧ ∀ bs', bs' ≡ₚ bs → does P (Send m K bs' Vs) P'.
  Proof.
    intros (P'' & Hstep & E). enough (value K ∧ NoDup bs ∧ bs ♯ K) as (? & ? & ?).
    { split_and!; [done..|]. exists P''. by split; [eapply step_reorder|]. }
    clear E. remember (Send m K bs Vs) as α eqn:Eα. revert bs Eα.
    induction Hstep; intros cs Eα; simplify_eq; eauto;
      try destruct (IHHstep _ eq_refl) as (? & ? & ?); split_and!; side.
  Qed.

  (** * Parallel composition *)

  (** A transition of P | Q in which P acts, and Q stands by or listens. *)
  Inductive leads P Q : action → agent → Prop :=
    | leads_alone α P' R : does P α P' → bn α ♯ Q → P' ∥ Q ≈ R → leads P Q α R
    | leads_com M K bs Vs P' Q' R :
        does P (Send Unicast M bs Vs) P' → does Q (Receive Unicast K Vs) Q' → 𝟏 ⊢ channel_eq M K →
        bs ♯ (P, Q) → nus bs (P' ∥ Q') ≈ R → leads P Q Tau R
    | leads_merge K Vs P' Q' R :
        does P (Receive Broadcast K Vs) P' → does Q (Receive Broadcast K Vs) Q' → P' ∥ Q' ≈ R →
        leads P Q (Receive Broadcast K Vs) R
    | leads_cast K bs Vs P' Q' R :
        does P (Send Broadcast K bs Vs) P' → does Q (Receive Broadcast K Vs) Q' → bs ♯ Q →
        P' ∥ Q' ≈ R → leads P Q (Send Broadcast K bs Vs) R.

  Global Instance leads_proper P Q α : Proper (bisimilar 𝟏 ==> iff) (leads P Q α).
  Proof.
    apply proper_sym_impl_iff; [apply _|]. intros R R' E. destruct 1;
      [eapply leads_alone|eapply leads_com|eapply leads_merge|eapply leads_cast]; try done;
        by rewrite <-E.
  Qed.

  Lemma fresh_frames (X : list name) P M Q K : ready P → ready Q →
    ∃ bP ΨP bQ ΨQ, frames 𝟏 P M bP ΨP Q K bQ ΨQ ∧ X ## bQ ∧ names ΨP ⊆ [] ∧ names ΨQ ⊆ [].
  Proof.
    intros (bP & ΨP & HP & ? & ?)%(ready_frame (names (𝟏, Q, M)))
      (bQ & ΨQ & ? & ? & ?)%(ready_frame (X ++ bP ++ names (𝟏, P, K))).
    exists bP, ΨP, bQ, ΨQ. split; [split_and!|split_and!]; side.
  Qed.

  Lemma leads_does P Q α R :
    ready P → ready Q → leads P Q α R → does (P ∥ Q) α R ∧ does (Q ∥ P) α R.
  Proof.
    intros HP HQ. pose proof unit_nameless as Hunit.
    destruct 1 as [α P' R (P1 & ? & E1) ? E|M K bs Vs P' Q' R (P1 & ? & E1) (Q1 & ? & E2) ? ? E
                  |K Vs P' Q' R (P1 & ? & E1) (Q1 & ? & E2) E|K bs Vs P' Q' R (P1 & ? & E1)
                    (Q1 & ? & E2) ? E];
      rewrite <-E, <-E1, <-?E2; (split; [|rewrite (equal_comm P1)]); apply step_does.
    1,2: destruct (ready_frame (names (𝟏, P, α)) Q HQ) as (bQ & ΨQ & ? & ? & ?).
    3,4: destruct (fresh_frames bs P M Q K HP HQ) as (bP & ΨP & bQ & ΨQ & ? & ? & ? & ?);
      assert (bs ♯ 𝟏) by (rewrite Hunit; set_solver).
    5: destruct (fresh_frames [] P K Q K HP HQ) as (bP & ΨP & bQ & ΨQ & ? & _ & ? & ?).
    6: destruct (fresh_frames [] Q K P K HQ HP) as (bP & ΨP & bQ & ΨQ & ? & _ & ? & ?).
    7,8: destruct (fresh_frames bs P K Q K HP HQ) as (bP & ΨP & bQ & ΨQ & ? & ? & ? & ?).
    1: eapply PAR. 5: eapply PAR_SYM. 9: eapply COM. 14: eapply COM_SYM. 19: eapply BRMERGE.
    22: eapply BRMERGE. 25: eapply BRCOM. 29: eapply BRCOM_SYM.
    all: lazymatch goal with
         | |- _ ▷ _ -[_]-> _ => eapply step_fewer_names; [eassumption|side]
         | |- _ ⊢ _ => eapply entails_anywhere; eassumption
         | _ => eassumption || side
         end.
  Qed.

  Lemma par_leads P Q α R : does (P ∥ Q) α R → leads P Q α R ∨ leads Q P α R.
  Proof.
    intros (R' & Hstep & <-). inversion Hstep; subst; units;
      [left; eapply leads_com|right; eapply leads_com|left; eapply leads_alone|right;
        eapply leads_alone
      |left; eapply leads_merge|left; eapply leads_cast|right; eapply leads_cast];
      try (by apply step_does); try done; try side; by rewrite equal_comm.
  Qed.

  (** * Replication *)

  Lemma bang_does P α R : ready P → leads P (Bang P) α R ∨ leads (Bang P) P α R → does (Bang P) α R.
  Proof.
    intros HP Hleads. pose proof HP as [? _].
    assert (ready (Bang P)) by (by apply ready_sequential).
    assert (does (P ∥ Bang P) α R) as (R' & ? & ?); [|exists R'; split; [by apply REP|done]].
    by destruct Hleads as [?%leads_does|?%leads_does]; naive_solver.
  Qed.

  Lemma bang_spare P m K Vs R :
    ready P → does (Bang P) (Receive m K Vs) R → does (Bang P) (Receive m K Vs) (R ∥ P).
  Proof. intros. apply bang_does; [done|]. right. eapply leads_alone; [done|set_solver|done]. Qed.

  (** Whichever copy leads a transition of !P, the first could have. *)
  Lemma bang_leads P α R : ready P → does (Bang P) α R → leads P (Bang P) α R.
  Proof.
    (* By induction on a derivation from [!P] or [P | !P]. Where a later copy led, it changes places
       with the first; where the first stood by, [!P] absorbs it. *)
    intros HP (R' & Hstep & <-). clear R.
    enough (∀ Ψ X, Ψ ▷ X -[α]-> R' → X = Bang P ∨ X = P ∥ Bang P → leads P (Bang P) α R') by eauto.
    clear Hstep. induction 1; intros [|]; simplify_eq; units; auto.
    all: repeat match goal with Hstep : _ ▷ _ -[_]-> _ |- _ => apply step_does in Hstep end.
    - eapply leads_com; side || done.
    - specialize (IHstep1 (or_introl eq_refl)). inversion IHstep1 as [? P1 ? ? ? E| | |]; subst.
      eapply (leads_com _ _ M K bs Vs P1 (Q' ∥ Bang P));
        [done| |done|side|by rewrite <-E, equal_swap].
      apply bang_does; [done|]. left. eapply leads_alone; [done|set_solver|done].
    - by eapply leads_alone.
    - destruct (IHstep (or_introl eq_refl))
        as [? ? ? ? ? E|? ? ? ? ? ? ? ? ? ? ? E|? ? ? ? ? ? ? E|? ? ? ? ? ? ? ? ? E];
        rewrite <-E, equal_comm.
      + eapply leads_alone; [done..|]. by rewrite equal_assoc, (equal_comm _ P), equal_bang.
      + eapply leads_com; [done|by apply bang_spare|done..|].
        by rewrite equal_extend, equal_assoc by side.
      + eapply leads_merge; [done|by apply bang_spare|by rewrite equal_assoc].
      + eapply leads_cast; [done|by apply bang_spare|done|by rewrite equal_assoc].
    - by eapply leads_merge.
    - eapply leads_cast; side || done.
    - specialize (IHstep1 (or_introl eq_refl)).
      inversion IHstep1 as [? P1 ? ? ? E| | |? ? ? P1 B ? ? ? ? E]; subst; rewrite <-E, equal_swap;
        (eapply leads_cast; [done| |done..]); (apply bang_does; [done|]); left.
      + eapply leads_alone; [done|set_solver|done].
      + by eapply leads_merge.
  Qed.

  (** If no copy is changed by a broadcast, then !P is not, however many hear it. *)
  Lemma bang_unchanged P K Vs R : ready P →
    (∀ P', does P (Receive Broadcast K Vs) P' → P' ∥ Bang P ≈ Bang P) →
    does (Bang P) (Receive Broadcast K Vs) R → R ≈ Bang P.
  Proof.
    intros HP Habsorbed (R' & Hstep & <-). clear R.
    enough (∀ Ψ X α, Ψ ▷ X -[α]-> R' → α = Receive Broadcast K Vs → X = Bang P ∨ X = P ∥ Bang P →
      R' ≈ Bang P) by eauto.
    clear Hstep. induction 1; intros ? [|]; simplify_eq; units; auto using step_does.
    - rewrite IHstep by auto. by apply equal_bang.
    - rewrite IHstep2 by auto. auto using step_does.
  Qed.

  (** * Restriction *)

  (** How (νb) passes on a transition. *)
  Inductive crosses (b : name) : action → agent → action → agent → Prop :=
    | crosses_scope α P' : b ∉ names α → crosses b α P' α (nu b P')
    | crosses_open m K bs bs' Vs P' :
        b ∉ names K → b ∉ bs → b ∈ names Vs → bs' ≡ₚ b :: bs →
        crosses b (Send m K bs Vs) P' (Send m K bs' Vs) P'
    | crosses_close K bs Vs P' :
        b ∈ names K → crosses b (Send Broadcast K bs Vs) P' Tau (nu b (nus bs P')).

  Lemma crosses_does b P α P' β R : does P α P' → bn α ♯ P → crosses b α P' β R → does (nu b P) β R.
  Proof.
    intros (P'' & Hstep & E) Hbn Hcross.
    assert (∀ X : list name, X ♯ 𝟏) as Hunit by (rewrite unit_nameless; set_solver).
    pose proof (Hunit [b]). pose proof (Hunit (bn α)).
    destruct Hcross as [|[]|]; rewrite <-E; apply step_does;
      [eapply SCOPE|eapply OPEN|eapply BROPEN|eapply BRCLOSE]; try eassumption; side.
  Qed.

  Lemma res_crosses P β R : does (Res P) β R → ∃ b α P' R',
    does P (rename_action (position [b]) α) (abstract [b] P') ∧ crosses b α P' β R' ∧ R' ≈ R ∧
    bn α ⊆ names α.
  Proof.
    intros (R' & Hstep & E). inversion Hstep; subst; unfold nu in *; simplify_eq.
    all: match goal with Hbody : _ ▷ _ -[?α]-> ?P' |- _ =>
           eexists b, α, P', _; split_and!;
             [by apply (does_inject (position [b])), step_does| |exact E|by eapply step_bn] end.
    all: constructor; side.
  Qed.

  Lemma res_does P α P' : bn α = [] →
    does P (rename_action (Nat.add 1) α) P' → does (Res P) α (Res P').
  Proof.
    intros Hα Hdoes. apply (does_inject (Nat.add 1)). rewrite !(shift_Res 0), !shift_0.
    eapply crosses_does; [done|rewrite bn_rename, Hα; set_solver|]. constructor.
    destruct α as [|m K bs Vs|m K Vs]; [apply not_elem_of_nil|..];
      intros Hzero; pose proof (names_shift 1 (K, Vs) 0 Hzero); lia.
  Qed.
End rules.
