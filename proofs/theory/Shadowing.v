(** A weak simulation survives [|] and [new] in an instance with assertions if the defender, when it
    acts, entails all that the attacker does and the context can test, and if no assertion can stop
    the silent steps that follow. [Steady.v] and [Positive.v] give two ways to be sure of that. *)
From Psi.theory Require Export Wandering WeakEquivalence.

Section shadowing.
  Context `{definitions} `{!requisites}.
  Context (tested : condition → Prop) (modest : agent → Prop) `{!testing tested modest}.

  (** Only a [patient] defender takes silent steps after its action, or to meet a test. *)
  Context (patient : bool).
  Implicit Types (P Q S T : agent) (R : agent_relation) (X : list name).
  Notation below := (below tested).

  Definition trails : agent_relation := if patient then everywhere wanders else bisimilar.
  Definition waits : agent_relation := if patient then wanders else bisimilar.

  Lemma trails_here Ψ P Q : bisimilar Ψ P Q → trails Ψ P Q.
  Proof.
    unfold trails. destruct patient; [|done]. intros ? Ψ' ?.
    by eapply wanders_here, bisimilar_extends.
  Qed.

  Lemma waits_wanders Ψ P Q : waits Ψ P Q → wanders Ψ P Q.
  Proof. unfold waits. destruct patient; [done|apply wanders_here]. Qed.

  Lemma trails_nus Ψ bs P Q : bs ♯ Ψ → trails Ψ P Q → trails Ψ (nus bs P) (nus bs Q).
  Proof. unfold trails. destruct patient; [apply everywhere_wanders_nus|apply bisimilar_nus]. Qed.

  Inductive shadow_step Ψ P Q : action → agent → Prop :=
    | shadow_still Q' : wanders Ψ Q Q' → shadow_step Ψ P Q Tau Q'
    | shadow_acting α Q1 Q2 Q' :
        wanders Ψ Q Q1 → names Q1 ⊆ names Q → below Ψ P Q1 → flat Ψ Q1 α Q2 → trails Ψ Q2 Q' →
        shadow_step Ψ P Q α Q'.

  Definition shadows R : agent_relation := λ Ψ P Q,
    (∃ Q', waits Ψ Q Q' ∧ below Ψ P Q' ∧ R Ψ P Q') ∧
    ∀ α P', flat Ψ P α P' → bn α ♯ Q → ∃ Q', shadow_step Ψ P Q α Q' ∧ R Ψ P' Q'.

  Class lasting R : Prop := {
    lasting_proper Ψ :> Proper (bisimilar Ψ ==> bisimilar Ψ ==> iff) (R Ψ);
    lasting_extends Ψ Ψ' P Q : extends Ψ' Ψ → R Ψ P Q → R Ψ' P Q;
    lasting_rename π Ψ P Q : permutation π → R Ψ P Q → R (rename π Ψ) (rename π P) (rename π Q);
  }.

  Lemma shadows_mono R R' Ψ P Q : shadows R Ψ P Q → (∀ P Q, R Ψ P Q → R' Ψ P Q) → shadows R' Ψ P Q.
  Proof.
    intros [(Q' & ? & ? & ?) HPQ] ?. split; [eauto|]. intros α P' ? ?.
    destruct (HPQ α P') as (? & ? & ?); eauto.
  Qed.

  (** The same reply, to an attacker with a smaller frame, by an agent that first becomes [Q0]. *)
  Lemma shadow_step_anew Ψ0 Ψ P0 P Q0 Q α Q' : shadow_step Ψ0 P0 Q0 α Q' →
    Ψ0 ≃ Ψ → below Ψ P P0 → wanders Ψ Q Q0 → bn α ♯ (Ψ, Q) → shadow_step Ψ P Q α Q'.
  Proof.
    destruct 1 as [Q' HQ|α Q1 Q2 Q' HQ _ Hbelow HQ1 Htrails]; intros E ? ? ?;
      apply (wanders_equivalent _ _ _ _ E) in HQ; [apply shadow_still; by etrans|].
    assert (wanders Ψ Q Q1) as (Q3 & HQ3 & E3) by (by etrans).
    pose proof (silent_steps_names _ _ _ HQ3).
    destruct (goes_bisimilar Ψ Q1 Q3 α Q2) as (Q4 & ? & E4); [|done|side|].
    { exists Q2. split; [eapply flat_equivalent; [done..|side]|done]. }
    apply (shadow_acting _ _ _ _ Q3 Q4); [by exists Q3|done| |done|].
    - rewrite E3. etrans; [done|by eapply below_anew].
    - revert Htrails. unfold trails. destruct patient.
      + intros HQ2 Ψ' ?. rewrite (bisimilar_extends Ψ Ψ' _ _ ltac:(done) E4). apply HQ2.
        etrans; [done|by apply equivalent_extends].
      + rewrite E4. by apply bisimilar_equivalent.
  Qed.

  Lemma shadow_step_rename π Ψ P Q α Q' : permutation π → shadow_step Ψ P Q α Q' →
    shadow_step (rename π Ψ) (rename π P) (rename π Q) (rename_action π α) (rename π Q').
  Proof.
    intros ?. destruct 1 as [|α Q1 Q2 Q' ? ? ? ? Htrails]; [by apply shadow_still, wanders_rename|].
    apply (shadow_acting _ _ _ _ (rename π Q1) (rename π Q2));
      [by apply wanders_rename|solve_renamed π|by eapply below_rename|by apply flat_rename|].
    revert Htrails. unfold trails.
    destruct patient; [by apply everywhere_wanders_rename|by apply bisimilar_rename].
  Qed.

  Lemma shadow_unrenamed R `{!lasting R} π Ψ P Q α P' : permutation π →
    (∃ Q', shadow_step (rename π Ψ) (rename π P) (rename π Q) (rename_action π α) Q' ∧
      R (rename π Ψ) (rename π P') Q') → ∃ Q', shadow_step Ψ P Q α Q' ∧ R Ψ P' Q'.
  Proof.
    intros (π' & ? & ?) (Q' & HQ & HR). assert (permutation π') by (by exists π).
    apply (shadow_step_rename π') in HQ; [|done]. apply (lasting_rename π') in HR; [|done].
    rewrite (rename_cancel π π' Q), rename_action_cancel in HQ by done.
    rewrite !rename_cancel in HQ, HR by done. eauto.
  Qed.

  Lemma shadows_avoiding X R `{!lasting R} Ψ P Q : (∃ Q', waits Ψ Q Q' ∧ below Ψ P Q' ∧ R Ψ P Q') →
    (∀ α P', flat Ψ P α P' → bn α ♯ (Ψ, P, Q, X) → ∃ Q', shadow_step Ψ P Q α Q' ∧ R Ψ P' Q') →
    shadows R Ψ P Q.
  Proof.
    intros ? Hanswer. split; [done|]. intros α P' HP ?.
    destruct (names_flat _ _ _ _ HP) as (? & ? & _).
    destruct (permutation_away (bn α) (names (Ψ, P, Q, X))) as (π & ? & ? & Hπ); [done|].
    apply (shadow_unrenamed R π); [done|]. apply (flat_rename π) in HP; [|done]. revert HP.
    rewrite (rename_unmoved π _ Ψ Hπ), (rename_unmoved π _ P Hπ), (rename_unmoved π _ Q Hπ) by side.
    intros. apply Hanswer; [done|by rewrite bn_rename].
  Qed.

  Lemma shadows_anew R `{!lasting R} Ψ0 Ψ P0 P Q0 Q : shadows R Ψ0 P0 Q0 →
    Ψ0 ≃ Ψ → bisimilar Ψ P P0 → bisimilar Ψ Q Q0 → shadows R Ψ P Q.
  Proof.
    intros [(Q' & HQ & ? & ?) HPQ] E EP EQ.
    assert (∀ P Q, R Ψ0 P Q → R Ψ P Q) by (intros ? ?; by apply lasting_extends, equivalent_extends).
    apply (shadows_avoiding (names (Ψ0, P0, Q0))); [done| |].
    { exists Q'. rewrite EP. split_and!; [|by eapply below_anew|auto]. revert HQ. unfold waits.
      destruct patient; rewrite EQ; [by apply wanders_equivalent|by apply bisimilar_equivalent]. }
    intros α P' HP ?. destruct (goes_bisimilar Ψ P P0 α P') as (P1 & HP1 & E1); [by exists P'|side..|].
    destruct (HPQ α P1) as (Q1 & ? & ?); [eapply flat_equivalent; [done..|side]|side|].
    exists Q1. split; [|rewrite <-E1; auto].
    eapply shadow_step_anew; [done|done|by rewrite EP|by rewrite EQ|side].
  Qed.

  Lemma shadows_rename R `{!lasting R} π Ψ P Q :
    permutation π → shadows R Ψ P Q → shadows R (rename π Ψ) (rename π P) (rename π Q).
  Proof.
    intros Hπ [(Q' & HQ & ? & ?) HPQ]. split.
    { exists (rename π Q'). split_and!; [|by eapply below_rename|by apply lasting_rename].
      revert HQ. unfold waits. destruct patient; [by apply wanders_rename|by apply bisimilar_rename]. }
    pose proof Hπ as (π' & ? & ?). assert (permutation π') by (by exists π).
    intros α P' HP%(flat_rename π') ?; [|done]. apply (shadow_unrenamed R π'); [done|]. revert HP.
    rewrite !(rename_cancel π π') by done. intros. apply HPQ; [done|].
    rewrite bn_rename, <-(rename_cancel π π' Q) by done.
    revert dependent α. generalize (rename π Q). intros Q1 α ? _. solve_renamed π'.
  Qed.

  Lemma everywhere_shadows_lasting R : lasting R → lasting (everywhere (shadows R)).
  Proof.
    intros ?. split.
    - intros Ψ. apply proper_sym_impl_iff_2; [apply _..|]. intros P0 P ? Q0 Q ? HPQ Ψ' ?.
      apply (shadows_anew R Ψ' _ P0 _ Q0); [by apply HPQ|done|by eapply bisimilar_extends..].
    - intros Ψ Ψ' P Q ? HPQ Ψ'' ?. apply HPQ. by etrans.
    - intros π Ψ P Q ?. apply everywhere_rename; [done|]. intros * ? ?.
      eapply shadows_anew; [done|by apply shadows_rename|done..].
  Qed.

  Theorem shadowing_simulates R `{!lasting R} :
    (∀ Ψ P Q, R Ψ P Q → shadows R Ψ P Q) → weak_simulation R.
  Proof.
    intros HR Ψ P Q HPQ. destruct (HR _ _ _ HPQ) as [(Q' & (Q1 & ? & E)%waits_wanders & Hbelow & ?) Hanswer].
    split_and!; [|intros A; apply (lasting_extends Ψ); [by exists A|done]|].
    { exists Q1. rewrite <-E in Hbelow. split_and!; [done| |by rewrite E].
      intros φ ?. by apply Hbelow, (tested_positive tested modest). }
    clear dependent Q' Q1. intros α P' HP ?.
    apply step_flat, Hanswer in HP as (Q' & HQ & HR'); [|side..].
    assert (∀ Q', wanders Ψ Q Q' → R Ψ P' Q' → ∃ Q', silent_steps Ψ Q Q' ∧ R Ψ P' Q') as Hsilent.
    { intros ? (Q1 & ? & E). rewrite <-E. eauto. }
    destruct HQ as [|α Q1 Q2 Q' HQ1 _ _ HQ2 Htrails]; [by eapply Hsilent|].
    assert (wanders Ψ Q2 Q') as HQ'.
    { revert Htrails. unfold trails. destruct patient; [by intros Hall; apply Hall|apply wanders_here]. }
    destruct (weak_step_cases α) as [->|Hα].
    { apply (Hsilent Q'); [|done]. etrans; [done|]. by etrans; [apply wanders_once|]. }
    destruct HQ1 as (Q3 & HQ3 & E3). pose proof (silent_steps_names _ _ _ HQ3).
    destruct (goes_bisimilar Ψ Q1 Q3 α Q2) as (Q4 & (Q5 & ? & E5)%flat_step & E4);
      [by exists Q2|done|side|].
    rewrite <-E4, <-E5 in HQ'. destruct HQ' as (Q6 & ? & E6).
    exists Q6. split; [apply Hα; eauto|by rewrite E6].
  Qed.

  (** * Contexts *)

  Inductive enclosed R : agent_relation :=
    | enclosed_base Ψ P Q : R Ψ P Q → enclosed R Ψ P Q
    | enclosed_equal Ψ P P0 Q0 Q :
        bisimilar Ψ P0 P → bisimilar Ψ Q0 Q → enclosed R Ψ P0 Q0 → enclosed R Ψ P Q
    | enclosed_extends Ψ Ψ' P Q : extends Ψ' Ψ → enclosed R Ψ P Q → enclosed R Ψ' P Q
    | enclosed_rename π Ψ P Q :
        permutation π → enclosed R Ψ P Q → enclosed R (rename π Ψ) (rename π P) (rename π Q)
    | enclosed_par Ψ A P Q S :
        modest S → exposes S A → enclosed R (A ⊗ Ψ) P Q → enclosed R Ψ (P ∥ S) (Q ∥ S)
    | enclosed_nu Ψ a P Q : [a] ♯ Ψ → enclosed R Ψ P Q → enclosed R Ψ (nu a P) (nu a Q).

  Global Instance enclosed_lasting R : lasting (enclosed R).
  Proof.
    split; [|apply enclosed_extends|apply enclosed_rename].
    intros Ψ. apply proper_sym_impl_iff_2; [apply _..|]. intros ? ? ? ? ? ? ?. by eapply enclosed_equal.
  Qed.

  Lemma enclosed_flip R Ψ P Q :
    (∀ Ψ P Q, R Ψ P Q → enclosed R Ψ Q P) → enclosed R Ψ P Q → enclosed R Ψ Q P.
  Proof.
    intros ?. induction 1; [auto|by eapply enclosed_equal|by eapply enclosed_extends
      |by apply enclosed_rename|by eapply enclosed_par|by apply enclosed_nu].
  Qed.

  Lemma enclosed_nus R Ψ bs P Q : bs ♯ Ψ → enclosed R Ψ P Q → enclosed R Ψ (nus bs P) (nus bs Q).
  Proof. induction bs as [|b bs IH]; intros; [done|]. apply enclosed_nu, IH; side. Qed.

  Lemma shadows_under R Ψ a P Q : [a] ♯ Ψ →
    everywhere (shadows (enclosed R)) Ψ P Q → everywhere (shadows (enclosed R)) Ψ (nu a P) (nu a Q).
  Proof.
    intros ? HPQ Ψ' ?. assert (∀ c, c ∉ names Ψ →
      shadows (enclosed R) Ψ' (rename (swap a c) P) (rename (swap a c) Q)) as Hswapped.
    { intros c ?. apply (@lasting_rename _ (everywhere_shadows_lasting _ _) (swap a c) Ψ);
        [apply _|done|]. by rewrite (rename_unmoved _ _ Ψ (swap_moves_only a c)) by side. }
    apply (shadows_avoiding (names (Ψ, [a])) _).
    { destruct (fresh_name (names (Ψ, Ψ', P, Q))) as [c ?]. rewrite !(nu_alpha a c) by side.
      destruct (Hswapped c) as [(Q' & HQ & ? & ?) _]; [side|]. exists (nu c Q').
      split_and!; [|apply (below_under tested modest); side|apply enclosed_nu; side]. revert HQ. unfold waits.
      destruct patient; [apply wanders_under|apply bisimilar_nu]; side. }
    intros α T (Θ & B & C & ΨP & e & P0 & W & HT & ?)%(flat_avoid (names (Ψ, Q, [a]))) ?.
    destruct (fire_res_inv _ _ _ _ _ _ (witness_fire _ _ _ _ _ _ _ _ _ W)) as (c & B1 & -> & _).
    destruct (witness_res_inv _ _ _ _ _ _ _ _ _ _ W) as (α1 & C1 & D & W1 & Hc & HC).
    destruct W as [_ _ _ ? ? ? _]. rewrite instantiate_abstract_swap in W1 by side.
    pose proof W1 as [_ _ _ ? _ _ _]. pose proof (names_moved _ _ Q _ (swap_moves_only a c)).
    destruct (Hswapped c) as [_ HP]; [side|].
    destruct (HP α1 (nus C1 P0)) as (Q' & HQ & ?); [by eapply witness_flat|side|].
    exists (nus D Q'). split; [|rewrite HT, HC, nus_app; apply enclosed_nus; side].
    rewrite !(nu_alpha a c) by side. assert ([c] ♯ Ψ' ∧ D ♯ Ψ') as [] by side.
    destruct HQ as [Q'|α1 Q1 Q2 Q'].
    - inversion Hc; subst. by apply shadow_still, wanders_under.
    - apply (shadow_acting _ _ _ _ (nu c Q1) (nus D Q2));
        [by apply wanders_under|side|by eapply below_under|by eapply flat_nu|by apply trails_nus].
  Qed.

  Lemma enclosed_beside_frame R Ψ P Q S bs A : modest S → frame S bs A → bs ♯ (Ψ, P, Q) →
    enclosed R (A ⊗ Ψ) P Q → enclosed R Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros ? ([S0 HS]%(opens_fire 𝟏) & ? & ?) ? ?.
    rewrite <-(fire_idle_structural _ _ _ _ _ HS), !nus_par_r by side.
    apply enclosed_nus; [side|].
    eapply enclosed_par; [by eapply (modest_fire tested modest)|by eapply fire_exposes|done].
  Qed.

  Lemma wanders_trimmed Ψ Q Q' : wanders Ψ Q Q' → ∃ Q1, names Q1 ⊆ names Q ∧ bisimilar Ψ Q1 Q'.
  Proof. intros (Q1 & ?%silent_steps_names & ?). eauto. Qed.

  Context (Hframes : patient = true → ∀ P, framed P ∨ ¬ framed P).

  Lemma shadows_beside R Ψ A P Q S : modest S → exposes S A → enclosed R (A ⊗ Ψ) P Q →
    everywhere (shadows (enclosed R)) (A ⊗ Ψ) P Q → everywhere (shadows (enclosed R)) Ψ (P ∥ S) (Q ∥ S).
  Proof.
    (* Use the hypothesis under a frame of [S], first for the static clause. By [flat_beside_inv],
       [P] stands by or takes part in a step, and what [Q] reaches replaces it beside [S]. *)
    intros HS HA HR HPQ Ψ' HΨ'.
    assert (∀ bs B, frame S bs B → shadows (enclosed R) (B ⊗ Ψ') P Q) as Hinner
      by (intros; by eapply HPQ, exposes_extends).
    assert (enclosed R Ψ' (P ∥ S) (Q ∥ S)) by (by eapply enclosed_extends, enclosed_par).
    assert (framed S → ∃ Q1, waits Ψ' (Q ∥ S) Q1 ∧ below Ψ' (P ∥ S) Q1 ∧ enclosed R Ψ' (P ∥ S) Q1)
      as Hstatic.
    { intros (? & ? & (bs & B & F & ?)%(frame_avoid (names (Ψ', P, Q)))).
      destruct (Hinner _ _ F) as [(Q' & HQ & Hbelow & HR') _].
      destruct (wanders_trimmed _ _ _ (waits_wanders _ _ _ HQ)) as (Q1 & ? & E).
      rewrite <-E in Hbelow, HR'. exists (Q1 ∥ S).
      split_and!; [|eapply below_beside; [done..|side|done]|eapply enclosed_beside_frame; [done..|side|done]].
      revert HQ. unfold waits. destruct patient; rewrite <-E;
        [eapply wanders_beside|eapply bisimilar_beside_frame]; try done; side. }
    split.
    { assert (∀ φ, frame_entails Ψ' (P ∥ S) φ → framed S) as Hframed.
      { intros φ (bs & B & ? & _). apply (framed_both P S). by exists bs, B. }
      revert Hstatic. unfold waits. destruct patient; intros Hstatic.
      - destruct (Hframes eq_refl S) as [|Hnone]; [auto|]. exists (Q ∥ S).
        split_and!; [done|by intros φ _ ?%Hframed|done].
      - exists (Q ∥ S). split_and!; [done| |done]. intros φ ? Hφ.
        destruct Hstatic as (Q1 & E & Hbelow & _); [by eapply Hframed|]. rewrite <-E in Hbelow. auto. }
    intros α T HT ?.
    apply (flat_beside_inv tested modest (names Q)) in HT
      as (bs & B & D & S0 & F & ? & ? & ? & ? & [E Hreplaced|α1 P' HP ? E Hsilent Hreplaced]);
      [| |done|side]; destruct (Hinner _ _ F) as [(Q' & HQ%waits_wanders & Hbelow & HR') Hanswer].
    - destruct (wanders_trimmed _ _ _ HQ) as (Q1 & ? & E1). rewrite <-E1 in HQ, Hbelow, HR'.
      exists (nus D (Q1 ∥ S0)). split; [|rewrite E; by eapply enclosed_nus, enclosed_par].
      eapply (shadow_acting _ _ _ _ (Q1 ∥ S));
        [eapply wanders_beside; [done|side|done]|side|eapply below_beside; [done..|side|done]
        |by apply Hreplaced|by apply trails_here].
    - clear Q' HQ Hbelow HR'. destruct (Hanswer _ _ HP) as (Q' & HQ & HR'); [done|].
      destruct HQ as [Q' HQ|α1 Q1 Q2 Q' ? ? ? ? Htrails].
      + destruct (wanders_trimmed _ _ _ HQ) as (Q1 & ? & E1). rewrite <-E1 in HQ, HR'.
        destruct Hsilent as [-> Hback]; [done|]. exists (nus D (Q1 ∥ S0)).
        split; [|rewrite E; by eapply enclosed_nus, enclosed_par].
        apply shadow_still. rewrite Hback by done. eapply wanders_beside; [done|side|done].
      + exists (nus D (Q' ∥ S0)). split; [|rewrite E; by eapply enclosed_nus, enclosed_par].
        eapply (shadow_acting _ _ _ _ (Q1 ∥ S));
          [eapply wanders_beside; [done|side|done]|side|eapply below_beside; [done..|side|done]
          |by apply Hreplaced|apply trails_nus; [done|]].
        revert Htrails. unfold trails. destruct patient; [by apply everywhere_wanders_beside; auto|].
        intros. by eapply bisimilar_closed, closure_par, closure_base.
  Qed.

  Theorem shadowing_up_to_context R :
    (∀ Ψ P Q, R Ψ P Q → everywhere (shadows (enclosed R)) Ψ P Q) →
    ∀ Ψ P Q, enclosed R Ψ P Q → shadows (enclosed R) Ψ P Q.
  Proof.
    intros HR Ψ P Q HPQ. enough (everywhere (shadows (enclosed R)) Ψ P Q) as Hall by (by apply Hall).
    pose proof (everywhere_shadows_lasting (enclosed R) _).
    induction HPQ as [|? ? ? ? ? EP EQ| | | |]; [auto|by rewrite <-EP, <-EQ|by eapply lasting_extends
      |by apply lasting_rename|by eapply shadows_beside|by apply shadows_under].
  Qed.
End shadowing.
