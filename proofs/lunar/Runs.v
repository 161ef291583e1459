(** Rules that prove [reaches] one step at a time, in any instance. The names that a run creates
    are never named: a rule asks for the rest of the run at all but finitely many of them.

    A state is an assertion, one agent in focus, and a pool of sequential agents that wait. *)
From Psi.theory Require Export Hiding.

(** The output and the condition that a run is to end with, and the names that it may not open. *)
Class aim `{instance} := {
  aim_names : list name;
  aim_channel : term;
  aim_message : list term;
  aim_condition : condition;
  aim_covered : names (aim_channel, aim_message, aim_condition) ⊆ aim_names;
}.

Section runs.
  Context `{definitions} `{!requisites} `{!aim}.
  Notation X := aim_names.
  Notation K := aim_channel.
  Notation Ws := aim_message.
  Notation φ := aim_condition.
  Notation "P ≈ Q" := (bisimilar 𝟏 P Q) (at level 70).
  Notation together := (foldr Par Nil).
  Implicit Types (P Q R : agent) (Ps Qs : list agent).

  (** * Runs that end in the output, up to bisimilarity *)

  Inductive leads : agent → Prop :=
    | leads_now P : ends K Ws φ P → leads P
    | leads_later P R R' : drifts P R → R' ≈ R → leads R' → leads P.

  Lemma leads_bisimilar P Q : Q ≈ P → leads P → leads Q.
  Proof.
    intros E. symmetry in E. destruct 1 as [P|P R R' HR].
    - by eapply leads_now, ends_bisimilar.
    - destruct (drifts_bisimilar _ _ _ E HR) as (R1 & ? & ?).
      eapply (leads_later _ R1 R'); [done|by etrans|done].
  Qed.

  Lemma leads_structural P Q : Q ≅ P → leads P → leads Q.
  Proof. intros ?. by apply leads_bisimilar, structural_bisimilar. Qed.

  Lemma leads_nus bs P : bs ## X → leads P → leads (nus bs P).
  Proof.
    intros ?. induction 1 as [P|P R R' (R1 & ? & E)%(drifts_nus bs) ? _ IH].
    - by apply leads_now, (ends_nus X _ _ _ aim_covered).
    - apply (leads_later _ R1 (nus bs R')); [done| |done].
      rewrite (structural_bisimilar 𝟏 _ _ E). apply bisimilar_nus; side.
  Qed.

  Lemma leads_arrives Q P : leads Q → conceals X Q P → arrives X K Ws φ P.
  Proof.
    intros HQ. revert P. induction HQ as [Q|Q R R' Hdrifts E _ IH]; intros P HP.
    - exists P. split; [constructor|]. by apply (conceals_ends X K Ws φ aim_covered Q).
    - destruct (conceals_back X _ _ _ _ HP Hdrifts E) as (P' & ? & (P'' & ? & ?)%IH).
      exists P''. by split; [econstructor|].
  Qed.

  Definition spontaneous (e : event) : Prop :=
    match e with Quiet | Emit Broadcast _ _ => True | _ => False end.

  (** The event shows as a silent step, or as a broadcast that opens the names in its message. *)
  Lemma leads_fire Θ P B Ψ e P' : fire Θ P B Ψ e P' → Θ ≃ Ψ → spontaneous e →
    NoDup B → B ♯ (X, P) → leads P' → leads P.
  Proof.
    intros Hfire ? He ? ? HP'.
    assert (∃ α C, shows Θ C e α ∧ B ≡ₚ bn α ++ C ∧ C ♯ α ∧ unprompted α) as (α & C & ? & EB & ? & ?).
    { destruct e as [| |[] L Vs|]; try done; [exists Tau, B; split_and!; [constructor|done||side..]|].
      destruct (meet_or_disjoint B (names L)) as [(b & ? & ?)|?].
      - exists Tau, B. split_and!; [by apply (shows_close _ _ b)|done||side..].
      - destruct (split_names B (names Vs)) as (bs & C & ? & ? & ?).
        exists (Send Broadcast L bs Vs), C. split_and!; [constructor|..]; done || side. }
    destruct (flat_step 𝟏 P α (nus C P')) as (R & ? & E).
    { apply (witness_flat Θ _ _ B C Ψ e P'); [|done]. split; try side. solve_equivalent. }
    apply (leads_later _ (nus (bn α) R) (nus B P')).
    - exists α, R. split_and!; done || side.
    - apply structural_bisimilar. by rewrite E, <-nus_app, EB.
    - apply leads_nus; side.
  Qed.

  (** * The agent in focus *)

  Definition wins (Θ : assertion) P Ps : Prop :=
    ∀ Qs, Ps ⊆+ Qs → Forall sequential Qs → leads (Assert Θ ∥ P ∥ together Qs).

  Lemma together_idle Qs : Forall sequential Qs → ∃ Ψ,
    Ψ ≃ 𝟏 ∧ opens (together Qs) [] Ψ ∧ ∀ Θ, fire Θ (together Qs) [] Ψ Idle (together Qs).
  Proof.
    induction 1 as [|Q Qs ? _ (Ψ & ? & ? & ?)]; [exists 𝟏; split_and!; by repeat constructor|].
    exists (𝟏 ⊗ Ψ). split_and!; [solve_equivalent|by apply (opens_par _ _ [] []); [constructor|]|].
    intros. eapply (fire_par _ _ [] _ _ _ _ []); [by apply fire_idle|done|constructor].
  Qed.

  Lemma together_permutation Ps Qs : Ps ≡ₚ Qs → together Ps ≅ together Qs.
  Proof.
    induction 1 as [|P ? ? _ IH|P Q|]; simpl; [done|by rewrite IH| |by etrans].
    by rewrite <-!par_assoc, (par_comm P).
  Qed.

  Lemma wins_pool Θ P Ps Qs : Ps ⊆+ Qs → wins Θ P Ps → wins Θ P Qs.
  Proof. intros ? HP Rs ?. apply HP. by etrans. Qed.

  Lemma wins_structural Θ P Q Ps : P ≅ Q → wins Θ Q Ps → wins Θ P Ps.
  Proof. intros E HQ Qs ? ?. eapply leads_structural; [|by apply (HQ Qs)]. by rewrite E. Qed.

  Lemma wins_wait Θ Q P Ps : sequential Q → wins Θ P (Q :: Ps) → wins Θ (Q ∥ P) Ps.
  Proof.
    intros ? HP Qs ? ?. eapply leads_structural; [|apply (HP (Q :: Qs)); by constructor].
    simpl. by rewrite (par_comm Q), par_assoc.
  Qed.

  Lemma wins_leave Θ Q P Ps : sequential Q → wins Θ P Ps → wins Θ (Q ∥ P) Ps.
  Proof. intros. apply wins_wait; [done|]. by eapply wins_pool; [apply submseteq_cons|]. Qed.

  Lemma wins_take Θ P Q Ps : (sequential Q → wins Θ (P ∥ Q) Ps) → wins Θ P (Q :: Ps).
  Proof.
    intros HP Qs (Rs & E & ?)%submseteq_cons_l HQs. rewrite E in HQs. apply Forall_cons in HQs as [].
    eapply leads_structural; [|by apply HP]. by rewrite (together_permutation _ _ E), par_assoc.
  Qed.

  Lemma assert_beside A B : Assert A ∥ Assert B ≈ Assert (A ⊗ B).
  Proof.
    apply mimics_bisimilar. split; intros Y Θ bs Ψ e P0 Hfire _ _.
    - apply fire_par_inv in Hfire as (? & ? & ? & ? & ? & ? & ? & ? & -> & -> & -> & HA & HB & Hsync).
      inversion HA; subst; [done|]. inversion HB; subst; [done|].
      inversion Hsync; subst; by eapply fires_same; [apply fire_assert|..].
    - inversion Hfire; subst; [done|].
      by eapply fires_same; [eapply fire_par; [apply fire_assert..|constructor]|..].
  Qed.

  Lemma wins_assert Θ A P Ps : wins (Θ ⊗ A) P Ps → wins Θ (Assert A ∥ P) Ps.
  Proof.
    intros HP Qs ? ?. apply (leads_structural ((Assert Θ ∥ Assert A) ∥ P ∥ together Qs));
      [by rewrite !par_assoc|].
    eapply leads_bisimilar; [apply bisimilar_par, assert_beside|by apply HP].
  Qed.

  Lemma wins_new (Y : list name) Θ P Ps :
    (∀ a, a ∉ Y → wins Θ (instantiate [Name a] P) Ps) → wins Θ (Res P) Ps.
  Proof.
    intros HP Qs ? ?. destruct (fresh_name (names (X, Y, Θ, Res P, together Qs))) as [a ?].
    apply (leads_structural (nus [a] (Assert Θ ∥ instantiate [Name a] P ∥ together Qs))).
    - rewrite <-nus_par_r, <-nus_par_l by side. simpl. by rewrite <-Res_as_nu by side.
    - apply leads_nus; [side|]. apply HP; side.
  Qed.

  Lemma wins_output Θ M Ns Ps : eval M K → Forall2 eval Ns Ws →
    (∀ Ψ, Ψ ⊢ channel_eq K K) → Θ ⊢ φ → wins Θ (Output M Ns Nil) Ps.
  Proof.
    intros HK ? ? Hφ Qs _ (Ψ & ? & ? & _)%together_idle. apply leads_now.
    assert (∀ P A, opens P [] A → frame P [] A) as Hframe by (intros; split_and!; side).
    exists Unicast, (Assert Θ ∥ Nil ∥ together Qs). split.
    - apply (PAR_SYM _ _ _ [] Θ); [apply Hframe, opens_assert|side..|].
      apply (PAR _ _ _ [] Ψ); [by apply Hframe|side..|]. eapply OUT; [done|by eapply eval_value|done..].
    - exists [], (Θ ⊗ (𝟏 ⊗ Ψ)). split_and!; [|side|by_entailment Hφ].
      apply Hframe, (opens_par _ _ [] []); [apply opens_assert|].
      by apply (opens_par _ _ [] []); [constructor|].
  Qed.

  (** * A step of the agent in focus *)

  (** [Q] can join the event [e], to make a step of the run that leaves [Q']. *)
  Definition joins_in (Θ : assertion) (e : event) Q Q' : Prop :=
    ∃ Ψ e' u, fire Θ Q [] Ψ e' Q' ∧ sync Θ e e' u ∧ spontaneous u.

  (** [P] makes a step together with [Q], opening names outside any given set, and then wins. *)
  Definition hands (Θ : assertion) P Q Ps : Prop := ∀ Y : list name, ∃ B Ψ e P' Q',
    fire Θ P B Ψ e P' ∧ joins_in Θ e Q Q' ∧ wins Θ (P' ∥ Q') Ps ∧
    e ≠ Idle ∧ Ψ ≃ 𝟏 ∧ NoDup B ∧ B ## Y.

  Lemma wins_with Θ P Q Ps : hands Θ P Q Ps → wins Θ P (Q :: Ps).
  Proof.
    intros HP. apply wins_take. intros HQ Qs ? HQs.
    destruct (together_idle _ HQs) as (ΨR & ? & _ & HR).
    destruct (HP (names (X, Θ, P, Q, together Qs)))
      as (B & Ψ & e & P' & Q' & ? & (ΨQ & e' & u & Hfire & ? & ?) & Hwins & _ & ? & ? & ?).
    pose proof (fire_guarded _ _ _ _ _ _ Hfire (guarded_sequential _ HQ)).
    eapply (leads_fire Θ _ ([] ++ (B ++ []) ++ []) _ u); [| |done|side..|by apply (Hwins Qs)].
    - eapply fire_par; [apply fire_assert| |apply sync_idle_l].
      eapply fire_par; [by eapply fire_par|apply HR|apply sync_idle_r].
    - solve_equivalent.
  Qed.

  Lemma wins_alone Θ P Ps : hands Θ P Nil Ps → wins Θ P Ps.
  Proof.
    intros HP%wins_with. apply (wins_structural _ _ (Nil ∥ P)); [by rewrite par_comm, par_nil|].
    by apply wins_wait.
  Qed.

  Lemma hands_prefix Θ P e P' Q Q' Ps : fire Θ P [] 𝟏 e P' → e ≠ Idle → joins_in Θ e Q Q' →
    wins Θ (P' ∥ Q') Ps → hands Θ P Q Ps.
  Proof. intros ? ? ? ? Y. exists [], 𝟏, e, P', Q'. split_and!; done || side. Qed.

  Lemma hands_silent Θ P Ps : wins Θ P Ps → hands Θ (Silent P) Nil Ps.
  Proof.
    intros. eapply hands_prefix; [apply fire_silent|done| |by eapply wins_structural; [apply par_nil|]].
    exists 𝟏, Idle, Quiet. split_and!; by constructor.
  Qed.

  Lemma hands_case Θ bs ψ P Q Ps :
    (ψ, P) ∈ bs → guarded P → Θ ⊢ ψ → hands Θ P Q Ps → hands Θ (Case bs) Q Ps.
  Proof.
    intros ? ? ? HP Y. destruct (HP Y) as (B & Ψ & e & P' & Q' & ?). destruct_and!.
    exists B, 𝟏, e, P', Q'. split_and!; [by eapply fire_case|done..].
  Qed.

  Lemma hands_call Θ d Ms P Q Ps : unfolds d Ms P → hands Θ P Q Ps → hands Θ (Call d Ms) Q Ps.
  Proof.
    intros ? HP Y. destruct (HP Y) as (B & Ψ & e & P' & Q' & ? & ?).
    exists B, Ψ, e, P', Q'. by split; [eapply fire_call|].
  Qed.

  Lemma hands_new Θ P Q Ps : (∀ a, hands Θ (instantiate [Name a] P) Q Ps) → hands Θ (Res P) Q Ps.
  Proof.
    intros HP Y. destruct (fresh_name Y) as [a ?].
    destruct (HP a (a :: Y)) as (B & Ψ & e & P' & Q' & ?). destruct_and!.
    exists (a :: B), Ψ, e, P', Q'. split_and!; [by apply fire_res|side..].
  Qed.

  Lemma hands_wait Θ R P Q Ps : sequential R → hands Θ P Q (R :: Ps) → hands Θ (R ∥ P) Q Ps.
  Proof.
    intros ? HP Y. destruct (HP Y) as (B & Ψ & e & P' & Q' & ?). destruct_and!.
    exists ([] ++ B), (𝟏 ⊗ Ψ), e, (R ∥ P'), Q'. split_and!; try assumption; [..|solve_equivalent].
    - eapply fire_par; [by apply fire_idle|done|constructor].
    - eapply wins_structural; [apply par_assoc|by apply wins_wait].
  Qed.

  (** [Q] takes the message [Vs] on [V], and then wins. *)
  Definition hears (Θ : assertion) (m : medium) (V : term) (Vs : list term) Q Ps : Prop :=
    ∃ Ψ Q', fire Θ Q [] Ψ (Hear m V Vs) Q' ∧ wins Θ Q' Ps.

  Lemma hears_pool Θ m V Vs Q Ps Qs : hears Θ m V Vs Q Ps → Ps ⊆+ Qs → hears Θ m V Vs Q Qs.
  Proof. intros (Ψ & Q' & ? & ?) ?. exists Ψ, Q'. by split; [|eapply wins_pool]. Qed.

  Lemma hands_output Θ m M V W Ns Vs Q Ps : eval M V → Forall2 eval Ns Vs → hears Θ m W Vs Q Ps →
    Θ ⊢ match m with Unicast => channel_eq | Broadcast => out_connected end V W →
    hands Θ (Output M Ns Nil) Q Ps.
  Proof.
    intros ? ? (Ψ & Q' & HQ & ?) ?. pose proof (fire_value _ _ _ _ _ _ HQ).
    apply (hands_prefix _ _ (Emit m (match m with Unicast => V | Broadcast => W end) Vs) Nil _ Q');
      [eapply fire_output; by try destruct m|done| |by apply wins_leave].
    destruct m; eexists _, _, _; (split_and!; [done|by constructor|done]).
  Qed.

  Lemma hears_input Θ m M V W sorts Ns Ls Vs P Ps : eval M V → listens Θ m V W →
    accepts sorts Ns Ls Vs → wins Θ (instantiate Ls P) Ps → hears Θ m W Vs (Input M sorts Ns P) Ps.
  Proof. intros. do 2 eexists. by split; [eapply fire_input|]. Qed.

  Lemma hears_bang Θ m V Vs P Ps : sequential P → hears Θ m V Vs P Ps → hears Θ m V Vs (Bang P) Ps.
  Proof.
    intros ? (Ψ & P' & ? & ?). exists 𝟏, (P' ∥ Bang P). split.
    - eapply fire_bang; [by constructor|done|].
      eapply (fire_par _ _ [] _ _ _ _ []); [done|by apply fire_idle|constructor].
    - eapply wins_structural; [apply par_comm|by apply wins_leave].
  Qed.
End runs.
