(** The transitions and the frame of [nus bs X], where [X] has no restriction at the top, from the
    firings of [X]. Unlike in [frames/Exposure.v] the names [bs] are any new ones. *)
From Psi.theory Require Export Leading UpTo.
From Psi.checker Require Export Oracle.
From Psi.checker.frames Require Import Exposure.

Section opened.
  Context `{definitions} `{!oracle} `{!reliable}.
  Implicit Types (P Q X : agent) (bs B C : list name).

  (** The event is seen as [α], and of the open names [B] it leaves [C] restricted. *)
  Definition seen_as Θ B e α C : Prop := shows Θ C e α ∧ B ≡ₚ bn α ++ C ∧ C ♯ α.

  Lemma flat_frame Θ X ΨX B Ψ e P0 : opens X [] ΨX → fire Θ X B Ψ e P0 → NoDup B → B ♯ X → Ψ = ΨX.
  Proof.
    intros ? Hfire ? ?. apply fire_opening in Hfire as (bs & F & _); [|done..].
    destruct (frame_unique _ _ _ [] ΨX F) as [?%nil_length_inv]; [split_and!; side|auto].
  Qed.

  Lemma opened_entails Ψ bs X ΨX φ : opens X [] ΨX → NoDup bs → bs ♯ (Ψ, φ) →
    frame_entails Ψ (nus bs X) φ ↔ Ψ ⊗ ΨX ⊢ φ.
  Proof.
    intros Hopens%(opens_nus bs) ? ?. rewrite app_nil_r in Hopens.
    apply (entails_opening _ _ bs); [|done]. apply frame_opening. split_and!; side.
  Qed.

  Theorem opened_step Θ Ψ bs X ΨX B e P0 α C : opens X [] ΨX → Θ ≃ Ψ ⊗ ΨX → led Θ X B e P0 →
    NoDup (bs ++ B) → bs ++ B ♯ Ψ → B ♯ X → seen_as Θ (bs ++ B) e α C →
    bn α ♯ (Ψ, nus bs X) ∧ ∃ P', Ψ ▷ nus bs X -[α]-> P' ∧ P' ≅ nus C P0.
  Proof.
    intros Hopens ? Hled ? ? ? (Hshows & ? & ?). split; [side|].
    destruct (led_fires _ _ _ _ _ Hled (bs ++ B ++ names (Ψ, X, α)))
      as (J & B' & Ψ' & P1 & Hfire & ? & ? & ? & EP).
    rewrite (flat_frame _ _ _ _ _ _ _ Hopens Hfire) in Hfire by side.
    apply (fire_nus _ bs) in Hfire.
    apply flat_step, (witness_flat Θ _ _ (bs ++ B') (C ++ J) ΨX e P1); [|by rewrite nus_app, EP].
    split; try side. eapply shows_more; [done|side].
  Qed.

  (** The names that a firing opens idly are closed again. *)
  Theorem opened_firing Θ bs X B Ψ e P0 α C :
    fire Θ X B Ψ e P0 → NoDup (bs ++ B) → B ♯ X → seen_as Θ (bs ++ B) e α C →
    ∃ B' C' P1, led Θ X B' e P1 ∧ B' ⊆ B ∧ NoDup (bs ++ B') ∧ seen_as Θ (bs ++ B') e α C' ∧
      nus C P0 ≅ nus C' P1.
  Proof.
    intros Hfire ? ? (Hshows & ? & ?). destruct (names_shows _ _ _ _ Hshows) as (? & ? & ?).
    apply fire_led in Hfire as (B' & J & P1 & Hled & ? & ? & EP); [|side..|by eapply shows_busy].
    destruct (split_subset J C) as [C' HC]; [side..|].
    apply (shows_hidden _ _ C' J) in Hshows; [|side..]. exists B', C', P1.
    split_and!; [side..|split_and!; side|]. by rewrite <-EP, <-nus_app, (comm (++)), <-HC.
  Qed.

  Definition unicast_subject (α : action) : option term :=
    match α with Send Unicast K _ _ | Receive Unicast K _ => Some K | _ => None end.

  Definition reordered (α β : action) : Prop :=
    α = β ∨ ∃ m K bs bs' Vs, α = Send m K bs Vs ∧ β = Send m K bs' Vs ∧ bs ≡ₚ bs'.

  (** Only a unicast subject, and the order of the opened names, are open to choice. *)
  Lemma seen_as_unique Θ B e α C β C' : NoDup B → seen_as Θ B e α C → seen_as Θ B e β C' →
    (∀ K K', unicast_subject α = Some K → unicast_subject β = Some K' → K = K') →
    reordered α β ∧ C ≡ₚ C'.
  Proof.
    intros ? (Hα & ? & ?) (Hβ & ? & ?) HK.
    destruct Hα as [|b K Vs|m V K bs Vs Hlink|m V K Vs Hlink];
      inversion Hβ as [|b' K' ?|? ? K' bs' ? Hlink'|? ? K' ? Hlink']; subst;
      try (assert (K = K') as <- by (destruct m; simpl in *; [by apply HK|congruence]));
      clear HK; try (split; [by left|side]).
    - simpl in Hlink'. subst. names_absurd b.
    - simpl in Hlink. subst. names_absurd b'.
    - assert (bs ≡ₚ bs') by (apply NoDup_Permutation; [side..|]; split; intros; side).
      split; [right; by exists m, K, bs, bs', Vs|side].
  Qed.

  (** It is enough to compare frames on the conditions that avoid some new names. *)
  Lemma below_avoiding B Ψ P Q : NoDup B → B ♯ (Ψ, P, Q) →
    (∀ φ, positive_condition φ → B ♯ φ → frame_entails Ψ P φ → frame_entails Ψ Q φ) →
    statically_below Ψ P Q.
  Proof.
    intros ? ? Hbelow φ ?.
    destruct (permutation_away B (names (Ψ, P, Q, φ) ++ B)) as (π & Hπ & ? & Hmoves); [done|].
    pose proof Hπ as (π' & Hback & Hforth). assert (permutation π') by (by exists π).
    assert (∀ X, names X ⊆ names (P, Q) →
      frame_entails Ψ X (rename π' φ) ↔ frame_entails Ψ X φ) as E.
    { intros X ?. rewrite <-(frame_entails_permute π) by done.
      by rewrite (rename_cancel π' π), (rename_unmoved π _ Ψ Hmoves), (rename_unmoved π _ X Hmoves)
        by side. }
    rewrite <-(E P), <-(E Q) by side. apply Hbelow; [by apply positive_rename|].
    intros b ?%(elem_of_list_fmap_1 π) (a & ? & ->)%names_rename. rewrite Hforth in *.
    names_absurd a.
  Qed.
End opened.
