(** Silent runs and frames in contexts, in an instance that may have assertions. *)
From Psi.theory Require Export Replication Plain.

Section wandering.
  Context `{definitions} `{!requisites}.
  Implicit Types (P Q S : agent) (W : agent_relation).

  Lemma bisimilar_extends Ψ Ψ' P Q : extends Ψ' Ψ → bisimilar Ψ P Q → bisimilar Ψ' P Q.
  Proof. intros. by eapply bisimilar_closed, closure_extends, closure_base. Qed.

  Lemma equivalent_extends Ψ Ψ' : Ψ' ≃ Ψ → extends Ψ' Ψ.
  Proof. exists 𝟏. by rewrite identity. Qed.

  Lemma without_frames Ψ P Q : ¬ framed P → ¬ framed Q → bisimilar Ψ P Q.
  Proof.
    exists (λ _ P Q, ¬ framed P ∧ ¬ framed Q). split; [|done]. clear dependent Ψ P Q.
    intros Ψ P Q [HP HQ]. split_and!; [|done..|].
    - split; intros (bs & A & ? & _); [destruct HP|destruct HQ]; by exists bs, A.
    - intros α P' Hstep ?. apply step_flat in Hstep as (Θ & B & C & A & e & P0 & W & _); [|side].
      destruct (witness_opening _ _ _ _ _ _ _ _ _ W) as (bs & ? & _). destruct HP. by exists bs, A.
  Qed.

  Lemma frame_entails_beside Ψ P S bs A φ : frame S bs A → bs ♯ (Ψ, P, φ) →
    frame_entails Ψ (P ∥ S) φ ↔ frame_entails (A ⊗ Ψ) P φ.
  Proof.
    intros (HS & ? & ?) ?. pose proof (names_opens _ _ _ HS).
    assert (framed P → frame_entails Ψ (P ∥ S) φ ↔ frame_entails (A ⊗ Ψ) P φ) as Hiff.
    { intros (? & ? & (bP & ΨP & F & ?)%(frame_avoid (names (Ψ, S, φ, bs)))).
      rewrite (entails_opening _ P _ _ _ (frame_opening _ _ _ F)) by side. destruct F as (? & ? & ?).
      rewrite (entails_opening _ _ (bP ++ bs) (ΨP ⊗ A));
        [split; intros Hφ; by_entailment Hφ| |side].
      apply frame_opening. split_and!; [by apply opens_par|side..]. }
    split; intros Hφ; apply Hiff; try done; destruct Hφ as (cs & B & ? & _);
      [apply (framed_both P S)|]; by exists cs, B.
  Qed.

  Lemma frame_entails_under Ψ a P φ : [a] ♯ (Ψ, φ) → frame_entails Ψ (nu a P) φ ↔ frame_entails Ψ P φ.
  Proof.
    intros ?. assert (framed P → frame_entails Ψ (nu a P) φ ↔ frame_entails Ψ P φ) as Hiff.
    { intros (? & ? & (bP & ΨP & F & ?)%(frame_avoid (names (Ψ, φ, [a])))).
      rewrite (entails_opening _ P _ _ _ (frame_opening _ _ _ F)) by side. destruct F as (? & ? & ?).
      apply (entails_opening _ _ (a :: bP)); [|side]. apply frame_opening.
      split_and!; [apply opens_res; by rewrite instantiate_abstract_same|side..]. }
    split; intros Hφ; apply Hiff; try done; destruct Hφ as (cs & B & ? & _);
      [apply (framed_under a)|]; by exists cs, B.
  Qed.

  (** * What holds in every extension *)

  Definition everywhere W : agent_relation := λ Ψ P Q, ∀ Ψ', extends Ψ' Ψ → W Ψ' P Q.

  Lemma everywhere_rename W π Ψ P Q : permutation π →
    (∀ Ψ Ψ' P Q, W Ψ P Q → Ψ' ≃ rename π Ψ → W Ψ' (rename π P) (rename π Q)) →
    everywhere W Ψ P Q → everywhere W (rename π Ψ) (rename π P) (rename π Q).
  Proof.
    intros ? HW HPQ Ψ' [A E]. destruct (rename_onto π A) as [A' ->].
    rewrite <-rename_compose in E by done. eapply HW, E. apply HPQ. by exists A'.
  Qed.

  Definition wanders : agent_relation := λ Ψ P Q, ∃ P', silent_steps Ψ P P' ∧ bisimilar Ψ P' Q.

  Lemma wanders_here Ψ P Q : bisimilar Ψ P Q → wanders Ψ P Q.
  Proof. exists P. by split; [left|]. Qed.

  Global Instance wanders_preorder Ψ : PreOrder (wanders Ψ).
  Proof.
    split; [intros P; by apply wanders_here|]. intros P Q S (P' & ? & E%symmetry) (Q' & HQ & ?).
    destruct (silent_steps_bisimilar _ _ _ _ E HQ) as (P'' & ? & E').
    exists P''. split; [by eapply rtc_transitive|by rewrite <-E'].
  Qed.

  Global Instance wanders_proper Ψ : Proper (bisimilar Ψ ==> bisimilar Ψ ==> iff) (wanders Ψ).
  Proof.
    apply proper_sym_impl_iff_2; [apply _..|]. intros P P' ? Q Q' ? ?.
    trans P; [|trans Q; [done|]]; by apply wanders_here.
  Qed.

  Lemma wanders_once Ψ P P' : flat Ψ P Tau P' → wanders Ψ P P'.
  Proof.
    intros (P'' & ? & ?)%flat_step. exists P''. by split; [apply rtc_once|apply structural_bisimilar].
  Qed.

  Lemma wanders_equivalent Ψ Ψ' P Q : Ψ ≃ Ψ' → wanders Ψ P Q → wanders Ψ' P Q.
  Proof.
    intros E (P' & (P'' & ? & E')%(silent_steps_equivalent _ _ _ _ E) & ?). exists P''.
    split; [done|]. rewrite <-E'. by eapply bisimilar_equivalent.
  Qed.

  Lemma wanders_rename π Ψ P Q :
    permutation π → wanders Ψ P Q → wanders (rename π Ψ) (rename π P) (rename π Q).
  Proof.
    intros ? (P' & ? & ?). exists (rename π P'). by split; [apply silent_steps_rename|apply bisimilar_rename].
  Qed.

  Lemma wanders_under Ψ a P Q : [a] ♯ Ψ → wanders Ψ P Q → wanders Ψ (nu a P) (nu a Q).
  Proof.
    intros ? (P' & HP & ?). exists (nu a P'). split; [|by apply bisimilar_nu].
    revert HP. apply (rtc_congruence (nu a)). intros. apply SCOPE; side.
  Qed.

  Lemma bisimilar_beside_frame Ψ P Q S bs A : frame S bs A → bs ♯ (Ψ, P, Q) →
    bisimilar (A ⊗ Ψ) P Q → bisimilar Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros ([S0 HS]%(opens_fire 𝟏) & ? & ?) ? ?.
    rewrite <-(fire_idle_structural _ _ _ _ _ HS), !nus_par_r by side.
    apply bisimilar_nus; [side|]. eapply bisimilar_closed, closure_par, closure_base; [|done].
    by eapply fire_exposes.
  Qed.

  Lemma wanders_beside Ψ P Q S bs A : frame S bs A → bs ♯ (Ψ, P, Q) →
    wanders (A ⊗ Ψ) P Q → wanders Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros F Hfresh (P' & HP & E). exists (P' ∥ S). split.
    - assert (bs ♯ (Ψ, P)) as Hbs by side. clear Hfresh E.
      induction HP as [|P P1 P' HP _ IH]; [left|]. pose proof (silent_step_names _ _ _ HP).
      eapply rtc_l; [eapply PAR; [done|side|side|done]|apply IH; side].
    - apply silent_steps_names in HP. eapply bisimilar_beside_frame; [done|side|done].
  Qed.

  Lemma wanders_beside_bare Ψ P Q S : bare S → wanders Ψ P Q → wanders Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros [? (? & ? & (bs & A & F & ?)%(frame_avoid (names (Ψ, P, Q))))] ?.
    assert (A ≃ 𝟏) by (eapply opens_guarded; [apply F|done]).
    eapply wanders_beside; [done..|]. eapply wanders_equivalent; [|done]. solve_equivalent.
  Qed.

  Lemma exposes_extends S A bs B Ψ Ψ' :
    exposes S A → frame S bs B → extends Ψ' Ψ → extends (B ⊗ Ψ') (A ⊗ Ψ).
  Proof. intros HA [[Y ?]%(exposes_opens _ _ _ _ HA) _] [X ?]. exists (X ⊗ Y). solve_equivalent. Qed.

  Lemma everywhere_wanders_rename π Ψ P Q : permutation π →
    everywhere wanders Ψ P Q → everywhere wanders (rename π Ψ) (rename π P) (rename π Q).
  Proof.
    intros ?. apply everywhere_rename; [done|]. intros * ? E.
    by eapply wanders_equivalent, wanders_rename.
  Qed.

  Lemma everywhere_wanders_nus Ψ bs P Q :
    bs ♯ Ψ → everywhere wanders Ψ P Q → everywhere wanders Ψ (nus bs P) (nus bs Q).
  Proof.
    intros Hbs ?. induction bs as [|a bs IH]; [done|]. intros Ψ' ?. simpl.
    destruct (fresh_name (names (Ψ, Ψ', nus bs P, nus bs Q))) as [c ?].
    rewrite !(nu_alpha a c) by side. apply wanders_under; [side|].
    apply (everywhere_wanders_rename (swap a c) Ψ); [apply _|apply IH; side|].
    by rewrite (rename_unmoved _ _ Ψ (swap_moves_only a c)) by side.
  Qed.

  Lemma everywhere_wanders_beside Ψ A P Q S : framed S ∨ ¬ framed S → exposes S A →
    everywhere wanders (A ⊗ Ψ) P Q → everywhere wanders Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros [(? & ? & F)|] ? HPQ Ψ' ?.
    - apply (frame_avoid (names (Ψ', P, Q))) in F as (bs & B & F & ?).
      eapply wanders_beside; [done..|]. by eapply HPQ, exposes_extends.
    - apply wanders_here, without_frames; rewrite framed_both; tauto.
  Qed.

  (** * Contexts that test only some conditions *)

  Context (tested : condition → Prop) (modest : agent → Prop).

  Class testing : Prop := {
    tested_rename π φ : permutation π → tested φ → tested (rename π φ);
    tested_positive φ : positive_condition φ → tested φ;
    tested_truth : tested truth;
    tested_channel M N : tested (channel_eq M N);
    modest_fire Θ S B Ψ e S0 : modest S → fire Θ S B Ψ e S0 → modest S0 ∧ ∀ Θ',
      (∀ φ, tested φ → names φ ⊆ names S ++ B → Θ ⊢ φ → Θ' ⊢ φ) → fire Θ' S B Ψ e S0;
  }.

  Context `{!testing}.

  Definition below : agent_relation := λ Ψ P Q,
    ∀ φ, tested φ → frame_entails Ψ P φ → frame_entails Ψ Q φ.

  Global Instance below_preorder Ψ : PreOrder (below Ψ).
  Proof. unfold below. split; red; auto. Qed.

  Global Instance below_proper Ψ : Proper (bisimilar Ψ ==> bisimilar Ψ ==> iff) (below Ψ).
  Proof.
    apply proper_sym_impl_iff_2; [apply _..|].
    intros P P' HP%symmetry%bisimilar_entails Q Q' HQ%bisimilar_entails HPQ φ ? ?. auto.
  Qed.

  Lemma below_anew Ψ Ψ' P Q : Ψ ≃ Ψ' → below Ψ P Q → below Ψ' P Q.
  Proof.
    intros E HPQ φ ? ?%(frame_entails_equivalent _ _ _ _ (symmetry E)).
    by apply (frame_entails_equivalent _ _ _ _ E), HPQ.
  Qed.

  Lemma below_rename π Ψ P Q :
    permutation π → below Ψ P Q → below (rename π Ψ) (rename π P) (rename π Q).
  Proof.
    intros Hπ HPQ φ Hφ. pose proof Hπ as (π' & ? & ?). rewrite <-(rename_cancel π' π φ) by done.
    rewrite !frame_entails_permute by done. apply HPQ, tested_rename; [by exists π|done].
  Qed.

  Lemma below_under Ψ a P Q : [a] ♯ Ψ → below Ψ P Q → below Ψ (nu a P) (nu a Q).
  Proof.
    intros ? HPQ φ ?. destruct (fresh_name (names (Ψ, φ, P, Q))) as [c ?].
    rewrite !(nu_alpha a c), !frame_entails_under by side.
    rewrite <-(rename_unmoved _ _ Ψ (swap_moves_only a c)) by side.
    by apply below_rename; [apply _|..].
  Qed.

  Lemma below_beside Ψ P Q S bs A :
    frame S bs A → bs ♯ (Ψ, P, Q) → below (A ⊗ Ψ) P Q → below Ψ (P ∥ S) (Q ∥ S).
  Proof.
    intros F ? HPQ φ ?. pose proof F as (_ & ? & ?).
    destruct (permutation_away bs (names (Ψ, P, Q, S, φ))) as (π & ? & ? & Hπ); [done|].
    apply (frame_rename π) in F. apply (below_rename π) in HPQ; [|done].
    rewrite rename_compose, (rename_unmoved π _ Ψ Hπ), (rename_unmoved π _ P Hπ),
      (rename_unmoved π _ Q Hπ) in HPQ by side.
    rewrite (rename_unmoved π _ S Hπ) in F by side.
    rewrite !(frame_entails_beside _ _ _ _ _ _ F) by side. by apply HPQ.
  Qed.

  Lemma witness_retested Θ Θ' Ψ Ψ' S B C A e S0 α :
    modest S → witness Θ Ψ S B C A e S0 α → Θ' ≃ Ψ' ⊗ A → B ♯ Ψ' →
    (∀ φ, tested φ → names φ ⊆ names (S, B, α) → Θ ⊢ φ → Θ' ⊢ φ) → witness Θ' Ψ' S B C A e S0 α.
  Proof.
    intros HS [Hfire _ Hshows] ? ? HΘ. split; try side.
    - apply (modest_fire _ _ _ _ _ _ HS Hfire). intros ? ? ?. apply HΘ; side.
    - apply names_fire in Hfire as [? _].
      destruct Hshows as [| |[] ? ? ? ? Hlink|[] ? ? ? Hlink]; econstructor; try done; simpl in *;
        destruct Hlink as (? & ? & ?); (split_and!; [done..|apply HΘ; [apply tested_channel|side..]]).
  Qed.

  Lemma below_opened Θ Θ' Ψ A P B ΨP Q B' ΨQ φ :
    below (A ⊗ Ψ) P Q → opening P B ΨP → opening Q B' ΨQ → Θ ≃ A ⊗ Ψ ⊗ ΨP → Θ' ≃ A ⊗ Ψ ⊗ ΨQ →
    tested φ → B ++ B' ♯ (A, Ψ, φ) → Θ ⊢ φ → Θ' ⊢ φ.
  Proof.
    intros HPQ HP HQ -> -> ? ?.
    rewrite <-(entails_opening _ _ _ _ _ HP), <-(entails_opening _ _ _ _ _ HQ) by side. by apply HPQ.
  Qed.

  (** In a step of [P | S], an agent with names in [X] can take the place of [P] if its frame is
      above that of [P] and it does what [P] did. [S] has the frame [A] and becomes [S0]. *)
  Inductive replaceable (X : list name) Ψ P S α T (A : assertion) (D : list name) S0 : Prop :=
    | stands_by :
        T ≅ nus D (P ∥ S0) →
        (∀ Q, names Q ⊆ X → below (A ⊗ Ψ) P Q → flat Ψ (Q ∥ S) α (nus D (Q ∥ S0))) →
        replaceable X Ψ P S α T A D S0
    | takes_part α1 P' :
        flat (A ⊗ Ψ) P α1 P' → bn α1 ## X → T ≅ nus D (P' ∥ S0) →
        (α1 = Tau → α = Tau ∧ ∀ Q, names Q ⊆ X → nus D (Q ∥ S0) ≅ Q ∥ S) →
        (∀ Q Q', names Q ⊆ X → below (A ⊗ Ψ) P Q → flat (A ⊗ Ψ) Q α1 Q' →
          flat Ψ (Q ∥ S) α (nus D (Q' ∥ S0))) →
        replaceable X Ψ P S α T A D S0.

  Lemma flat_beside_inv (X : list name) Ψ P S α T : modest S → flat Ψ (P ∥ S) α T → bn α ## X →
    ∃ bs A D S0, frame S bs A ∧ bs ♯ (Ψ, P, X) ∧ D ♯ Ψ ∧ exposes S0 A ∧ modest S0 ∧
      replaceable X Ψ P S α T A D S0.
  Proof.
    (* Split the firing between [P] and [S], with cases on whether [P] is idle. Either way [S] is
       modest, so it fires alike beside a replacement that entails the tested conditions of [P]. *)
    intros Hmodest (Θ & B & C & ΨT & e & T0 & W & HT & ?)%(flat_avoid X) ?.
    pose proof W as [Hfire HΘ Hbusy%shows_busy ? ? ? ?]. apply fire_par_inv in Hfire
      as (B1 & Ψ1 & e1 & P0 & B2 & A & e2 & S0 & -> & -> & -> & HP & HS & Hsync).
    destruct (modest_fire _ _ _ _ _ _ Hmodest HS) as [? Hrefire].
    pose proof (fire_exposes _ _ _ _ _ _ HS). destruct (names_fire _ _ _ _ _ _ HS).
    assert (opening P B1 Ψ1) as OP by (eapply fire_opening; [done|side..]).
    destruct (fire_opening _ _ _ _ _ _ HS) as (bs & F & ?); [side..|]. exists bs, A.
    destruct (decide (e1 = Idle)) as [->|Hacts].
    - assert (e2 ≠ Idle) as Hacts by (by inversion Hsync; subst).
      pose proof (witness_par_comm _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W HP HS Hsync) as W'.
      destruct (witness_par_inv _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W' HS HP (sync_sym _ _ _ _ Hsync) Hacts)
        as (α1 & C2 & _ & W2 & Hjoins & _).
      assert (α1 = α) as -> by (by inversion Hjoins). witness_names W2.
      exists C2, S0. split_and!; [side..|]. apply stands_by.
      { assert (C ≡ₚ C2 ++ B1) as HC by side.
        by rewrite HT, HC, nus_app, <-(nus_par_l B1), (fire_idle_structural _ _ _ _ _ HP) by side. }
      intros Q ? Hbelow.
      assert (framed Q) as (? & ? & (bQ & ΨQ & FQ & ?)%(frame_avoid (names (Ψ, S, B2, α)))).
      { apply (framed_truth (A ⊗ Ψ)), Hbelow, framed_truth; [apply tested_truth|].
        destruct OP as (bP & ? & _). by exists bP, Ψ1. }
      pose proof (frame_opening _ _ _ FQ) as OQ. pose proof (names_opening _ _ _ OQ).
      apply (flat_structural _ _ _ (nus C2 S0 ∥ Q)); [|by rewrite nus_par_l, par_comm by side].
      eapply flat_par_comm, flat_par_idle; [|done|side..]. eapply witness_flat; [|done].
      eapply (witness_retested _ (ΨQ ⊗ Ψ ⊗ A) _ _ _ _ _ _ _ _ _ Hmodest W2); [done|side|].
      intros φ ? ?. apply (below_opened _ _ _ _ _ _ _ _ _ _ _ Hbelow OP OQ);
        [solve_equivalent..|done|side].
    - destruct (witness_par_inv _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ W HP HS Hsync Hacts)
        as (α1 & C1 & D & W1 & Hjoins & HC).
      pose proof (names_joins _ _ _ Hjoins). pose proof W1 as [_ _ _ ? _ _ ?].
      exists D, S0. split_and!; [side..|]. apply (takes_part _ _ _ _ _ _ _ _ _ α1 (nus C1 P0));
        [by eapply witness_flat|side|by rewrite HT, HC, nus_app, <-(nus_par_l C1) by side| |].
      + intros ->. inversion Hjoins; subst. split; [done|]. intros Q ?.
        assert (D ≡ₚ B2) as -> by side.
        by rewrite <-nus_par_r, (fire_idle_structural _ _ _ _ _ HS) by side.
      + intros Q Q' ? Hbelow
          (Θ' & BQ & CQ & ΨQ & eQ & Q0 & WQ & HQ' & ?)%(flat_avoid (names (Ψ, S, B2))).
        pose proof (witness_opening _ _ _ _ _ _ _ _ _ WQ) as OQ. pose proof WQ as [_ ? _ ? ? ? _].
        eapply flat_structural; [|by rewrite HQ'].
        eapply (flat_par _ _ _ _ _ _ _ _ _ _ B2 A e2 S0 α D WQ); [|done|side..].
        apply Hrefire. intros φ ? ?.
        apply (below_opened _ _ _ _ _ _ _ _ _ _ _ Hbelow OP OQ); [solve_equivalent..|done|side].
  Qed.
End wandering.
