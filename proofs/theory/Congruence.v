(** The remaining cases of Theorem 8 (prefixes, case and replication), and Theorem 10. *)
From Psi.theory Require Export Bisimilar.

Section sequential.
  Context `{definitions} `{!requisites}.

  Definition always_answers : agent_relation := λ Ψ P Q, ∀ A, answers step bisimilar (Ψ ⊗ A) P Q.

  Lemma bisimilar_sequential Ψ P Q :
    sequential P → sequential Q → always_answers Ψ P Q → always_answers Ψ Q P → bisimilar Ψ P Q.
  Proof.
    intros ? ? HPQ HQP. apply (bisimulation_up_to (λ Ψ' P' Q', Ψ' = Ψ ∧ P' = P ∧ Q' = Q)); [|done].
    intros ? ? ? (-> & -> & ->) A. split_and!.
    - intros φ. by rewrite !frame_entails_sequential.
    - eapply answers_mono; [|apply HPQ]. intros. apply closure_base. by right.
    - eapply answers_mono; [|apply HQP]. intros. apply closure_base. by right.
  Qed.

  Lemma bisimilar_output Ψ M Ns P Q : bisimilar Ψ P Q → bisimilar Ψ (Output M Ns P) (Output M Ns Q).
  Proof.
    assert (∀ P Q, bisimilar Ψ P Q → always_answers Ψ (Output M Ns P) (Output M Ns Q)) as Hanswers.
    { intros P1 Q1 ? A α P' Hstep _. exists Q1.
      inversion Hstep; subst; (split; [by econstructor|by apply bisimilar_extend]). }
    intros. by apply bisimilar_sequential; [..|apply Hanswers|apply Hanswers].
  Qed.

  Lemma bisimilar_silent Ψ P Q : bisimilar Ψ P Q → bisimilar Ψ (Silent P) (Silent Q).
  Proof.
    assert (∀ P Q, bisimilar Ψ P Q → always_answers Ψ (Silent P) (Silent Q)) as Hanswers.
    { intros P1 Q1 ? A α P' Hstep _. exists Q1.
      inversion Hstep; subst. split; [apply TAU|by apply bisimilar_extend]. }
    intros. by apply bisimilar_sequential; [..|apply Hanswers|apply Hanswers].
  Qed.

  Lemma bisimilar_Input Ψ M s Ns P Q :
    (∀ Ls, Forall2 takes s Ls → bisimilar Ψ (instantiate Ls P) (instantiate Ls Q)) →
    bisimilar Ψ (Input M s Ns P) (Input M s Ns Q).
  Proof.
    assert (∀ P Q, (∀ Ls, Forall2 takes s Ls → bisimilar Ψ (instantiate Ls P) (instantiate Ls Q)) →
      always_answers Ψ (Input M s Ns P) (Input M s Ns Q)) as Hanswers.
    { intros P1 Q1 HPQ A α P' Hstep _. inversion Hstep; subst; exists (instantiate Ls Q1);
        (split; [by econstructor|apply bisimilar_extend, HPQ; unfold accepts in *; tauto]). }
    intros. apply bisimilar_sequential; [done..|by apply Hanswers|].
    apply Hanswers. auto using bisimilar_sym.
  Qed.

  Lemma takes_length (xs : list (name * sort)) Ls :
    Forall2 takes xs.*2 Ls → length Ls = length xs.*1.
  Proof. intros <-%Forall2_length. by rewrite !fmap_length. Qed.

  Lemma bisimilar_input Ψ M xs Ns P Q :
    (∀ Ls, Forall2 takes xs.*2 Ls →
      bisimilar Ψ (subst (update Name xs.*1 Ls) P) (subst (update Name xs.*1 Ls) Q)) →
    bisimilar Ψ (input M xs Ns P) (input M xs Ns Q).
  Proof.
    intros. apply bisimilar_Input. intros. rewrite !instantiate_abstract; auto using takes_length.
  Qed.

  (** Branches with the same conditions, and well-formed bodies that [R] relates. *)
  Definition branchwise (R : agent → agent → Prop) : relation (list (condition * agent)) :=
    Forall2 (λ b c, b.1 = c.1 ∧ guarded b.2 ∧ guarded c.2 ∧ R b.2 c.2).

  Lemma bisimilar_case Ψ bs cs : branchwise (bisimilar Ψ) bs cs → bisimilar Ψ (Case bs) (Case cs).
  Proof.
    assert (∀ bs cs, branchwise (bisimilar Ψ) bs cs → always_answers Ψ (Case bs) (Case cs))
      as Hanswers.
    { clear bs cs. intros bs cs Hbranches A α P' Hstep ?.
      inversion Hstep as [| |? ? φ P ? ? HP ? ? Hbody| | | | | | | | | | | | | | | |]; subst.
      destruct (elem_of_list_lookup_1 _ _ HP) as [i Hi].
      destruct (Forall2_lookup_l _ _ _ _ _ Hbranches Hi)
        as ([φ' Q] & HQ%elem_of_list_lookup_2 & ? & _ & ? & HPQ); simpl in *; subst φ'.
      pose proof (names_branch _ _ _ HP). pose proof (names_branch _ _ _ HQ).
      destruct (bisimilar_answers _ _ _ (bisimilar_extend _ A _ _ HPQ) _ _ Hbody) as (Q' & ? & ?);
        [side|].
      exists Q'. split; [by eapply CASE|done]. }
    intros Hbranches. apply bisimilar_sequential; [done..|by apply Hanswers|].
    apply Hanswers, Forall2_flip. eapply Forall2_impl; [exact Hbranches|].
    by intros b c (? & ? & ? & ?).
  Qed.
End sequential.

Section replication.
  Context `{definitions} `{!requisites}.

  Fixpoint copies (n : nat) (P : agent) : agent := match n with 0 => Nil
  | S n => P ∥ copies n P end.

  Lemma names_copies n P : names (copies n P) ⊆ names P.
  Proof. induction n; simpl; solve_names. Qed.

  Lemma copies_absorbed n P : guarded P → (n ≠ 0 → framed P) → copies n P ∥ Bang P ≅ Bang P.
  Proof.
    intros ? HP. induction n as [|n IH]; simpl; [by rewrite par_comm, par_nil|].
    rewrite par_assoc, IH, <-bang_unfold; by auto.
  Qed.

  (** A replication fires as finitely many copies of its body do. *)
  Definition fires_as_copies Θ P B e P0 : Prop := ∃ n Ψ P1,
    fire Θ (copies n P) B Ψ e P1 ∧ Ψ ≃ 𝟏 ∧ P0 ≅ P1 ∥ Bang P ∧ (n ≠ 0 → framed P).

  Lemma fire_bang_copies Θ P T B Ψ e P0 : fire Θ T B Ψ e P0 → T = Bang P ∨ T = P ∥ Bang P →
    guarded P → NoDup B → B ♯ P → fires_as_copies Θ P B e P0.
  Proof.
    rename P into S. intros Hfire.
    induction_fire Hfire; intros [E|E] ? ? ?; simplify_eq; try done; auto.
    - exists 0, 𝟏, Nil. split_and!; [by constructor|done|by rewrite par_comm, par_nil|done].
    - destruct IHQ as (n & Ψn & P1 & ? & ? & E & _); [by left|side..|].
      assert (Ψ1 ≃ 𝟏) by (by eapply (fire_guarded _ S)).
      exists (Datatypes.S n), (Ψ1 ⊗ Ψn), (P0 ∥ P1).
      split_and!; [by eapply fire_par|solve_equivalent|by rewrite E, par_assoc|].
      destruct (fire_opening _ _ _ _ _ _ HfireP) as (bs & ? & _); [side..|]. by exists bs, Ψ1.
  Qed.

  Lemma flat_bang_copies Ψ R P α T : guarded P → flat Ψ (R ∥ Bang P) α T →
    ∃ n R', flat Ψ (R ∥ copies n P) α R' ∧ T ≅ R' ∥ Bang P ∧ (n ≠ 0 → framed P).
  Proof.
    intros ? (Θ & B & C & ΨT & e & T0 & [Hfire] & HT).
    apply fire_par_inv in Hfire
      as (B1 & Ψ1 & e1 & R0 & B2 & Ψ2 & e2 & P0 & -> & -> & -> & ? & HP & ?).
    assert (Ψ2 ≃ 𝟏) by (eapply fire_guarded; [exact HP|by constructor]).
    destruct (fire_bang_copies _ P _ _ _ _ _ HP) as (n & Ψn & P1 & ? & ? & E & ?);
      [by left|side..|].
    pose proof (names_copies n P). exists n, (nus C (R0 ∥ P1)). split_and!; [| |done].
    - apply (witness_flat Θ _ _ (B1 ++ B2) C (Ψ1 ⊗ Ψn) e (R0 ∥ P1)); [|done].
      split; try side; [by eapply fire_par|solve_equivalent].
    - by rewrite HT, E, nus_par_l, par_assoc by side.
  Qed.

  Definition replicated : agent_relation := λ Ψ T U, ∃ R P Q,
    T = R ∥ Bang P ∧ U = R ∥ Bang Q ∧ guarded P ∧ guarded Q ∧ bisimilar Ψ P Q.

  Lemma replicated_follows Ψ T U : replicated Ψ T U → follows (with_bisimilar replicated) Ψ T U.
  Proof.
    intros (R & P & Q & -> & -> & ? & ? & HPQ). apply (follows_avoiding _ []).
    { assert (entails_less Ψ (Bang P ∥ R) (Bang Q ∥ R)) as Hless.
      { apply entails_less_par. intros B ΨR _ φ. by rewrite !frame_entails_sequential. }
      by intros φ ?%(mimics_entails _ _ _ (mimics_par_comm _ _))%Hless
        %(mimics_entails _ _ _ (mimics_par_comm _ _)). }
    intros α T (n & R' & Hflat & HT & Hframed)%flat_bang_copies ?; [|done].
    assert (bisimilar Ψ (R ∥ copies n P) (R ∥ copies n Q)) as Hcopies.
    { f_equiv. clear Hflat Hframed. induction n; simpl; [done|by f_equiv]. }
    assert (bisimilar Ψ ((R ∥ copies n Q) ∥ Bang Q) (R ∥ Bang Q)) as Habsorbed.
    { apply structural_bisimilar. rewrite par_assoc, copies_absorbed; [done..|].
      intros ?%Hframed%(framed_truth Ψ). by apply (framed_truth Ψ), (bisimilar_entails _ _ _ HPQ). }
    pose proof (names_copies n Q).
    apply (bisimilar_follows bisimilar) in Hcopies as [_ Hcopies]; [|done].
    apply Hcopies in Hflat as (R'' & Hflat & HR%bisimilar_closed); [|side].
    apply (bisimilar_follows bisimilar) in Habsorbed as [_ Habsorbed]; [|done].
    destruct (Habsorbed α (R'' ∥ Bang Q)) as (U & ? & HU%bisimilar_closed); [|side|].
    { eapply flat_par_idle; [|by apply frame_sequential|side..].
      eapply flat_equivalent; [done|solve_equivalent|side]. }
    exists U. split; [done|]. rewrite HT. trans (R' ∥ Bang Q); apply closure_base.
    - left. by exists R', P, Q.
    - right. by rewrite HR.
  Qed.

  Lemma bisimilar_bang Ψ P Q :
    guarded P → guarded Q → bisimilar Ψ P Q → bisimilar Ψ (Bang P) (Bang Q).
  Proof.
    intros. assert (∀ T, bisimilar Ψ T (Nil ∥ T)) as E
      by (intros; apply structural_bisimilar; by rewrite par_comm, par_nil).
    rewrite (E (Bang P)), (E (Bang Q)).
    apply (progresses_with_bisimilar replicated); [|by exists Nil, P, Q].
    intros Ψ' T U (R & P1 & Q1 & -> & -> & ? & ? & HPQ) A. apply (bisimilar_extend _ A) in HPQ.
    split; apply replicated_follows; [by exists R, P1, Q1|by exists R, Q1, P1].
  Qed.
End replication.

Section congruent.
  Context `{definitions} `{!requisites}.

  Global Instance congruent_equivalence Ψ : Equivalence (congruent Ψ).
  Proof.
    split; [by intros P σ _|intros P Q HPQ σ ?; symmetry; by apply HPQ|].
    intros P Q R HPQ HQR σ ?. etrans; [by apply HPQ|by apply HQR].
  Qed.

  Lemma congruent_bisimilar Ψ P Q : congruent Ψ P Q → bisimilar Ψ P Q.
  Proof. intros HPQ. rewrite <-(subst_id P), <-(subst_id Q). apply HPQ. by left. Qed.

  Lemma congruent_par Ψ P P' Q Q' :
    congruent Ψ P P' → congruent Ψ Q Q' → congruent Ψ (P ∥ Q) (P' ∥ Q').
  Proof. intros HP HQ σ ?. apply Par_bisimilar; [by apply HP|by apply HQ]. Qed.

  Lemma congruent_output Ψ M Ns P Q : congruent Ψ P Q → congruent Ψ (Output M Ns P) (Output M Ns Q).
  Proof. intros HPQ σ ?. by apply bisimilar_output, HPQ. Qed.

  Lemma congruent_silent Ψ P Q : congruent Ψ P Q → congruent Ψ (Silent P) (Silent Q).
  Proof. intros HPQ σ ?. by apply bisimilar_silent, HPQ. Qed.

  Lemma congruent_bang Ψ P Q :
    guarded P → guarded Q → congruent Ψ P Q → congruent Ψ (Bang P) (Bang Q).
  Proof. intros ? ? HPQ σ ?. apply bisimilar_bang; [by apply guarded_subst..|by apply HPQ]. Qed.

  Lemma congruent_case Ψ bs cs : branchwise (congruent Ψ) bs cs → congruent Ψ (Case bs) (Case cs).
  Proof.
    intros Hbranches σ ?. apply bisimilar_case, Forall2_fmap.
    eapply Forall2_impl; [exact Hbranches|].
    intros b c (E & ? & ? & HPQ).
    split_and!; [simpl; by rewrite E|by apply guarded_subst..|by apply HPQ].
  Qed.

  Lemma subst_input σ M xs Ns P : subst σ (input M xs Ns P) =
    Input (subst σ M) xs.*2 (subst (under (length xs.*1) σ) (abstract xs.*1 Ns))
      (subst (under (length xs.*1) σ) (abstract xs.*1 P)).
  Proof. by rewrite fmap_length, <-(fmap_length snd xs). Qed.

  Lemma congruent_input Ψ M xs Ns P Q : Forall (λ x, x.2 = default_sort) xs →
    congruent Ψ P Q → congruent Ψ (input M xs Ns P) (input M xs Ns Q).
  Proof.
    intros Hxs HPQ σ Hσ. rewrite !subst_input. apply bisimilar_Input. intros Ls HLs.
    rewrite !instantiate_subst_abstract by (by apply takes_length). apply HPQ. intros a.
    revert Ls HLs. induction Hxs as [|x xs E]; csimpl; inversion 1; subst; [apply Hσ|].
    case_decide; [right; by rewrite <-E|auto].
  Qed.

  Lemma congruent_nu Ψ a P Q : [a] ♯ Ψ → congruent Ψ P Q → congruent Ψ (nu a P) (nu a Q).
  Proof.
    intros ? HPQ σ Hσ.
    destruct (fresh_name (names ([a], Ψ, P, Q, subst σ (nu a P), subst σ (nu a Q)))) as [c ?].
    rewrite !(subst_nu σ a c) by side. apply bisimilar_nu; [side|].
    (* The default sort need not hold names, so [a] is sent to [c] by a permutation. *)
    set (τ x := if decide (x ∈ [a; c]) then Name x else rename (swap a c) (σ x)).
    assert (∀ T : agent, [c] ♯ T → subst (update σ [a] [Name c]) T = rename (swap a c) (subst τ T))
      as E.
    { intros T ?. rewrite rename_subst. apply subst_ext. intros x ?. unfold τ. simpl.
      destruct (decide (x = a)) as [->|].
      - rewrite decide_True, rename_Name by side. unfold swap. by rewrite decide_True.
      - rewrite decide_False, rename_cancel; [done| |set_solver].
        intros y. unfold swap. repeat case_decide; congruence. }
    rewrite !E, <-(rename_unmoved _ _ Ψ (swap_moves_only a c)) by side.
    apply bisimilar_rename, HPQ; [apply _|]. intros x. unfold τ. case_decide; [by left|].
    destruct (Hσ x) as [->|]; [left; by rewrite rename_Name, swap_moves_only|].
    right. by apply (takes_rename (swap a c)).
  Qed.
End congruent.
