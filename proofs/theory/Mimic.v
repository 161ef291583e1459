(** The two sides of each structural law fire alike, and so have the same frames and the same
    flat transitions. *)
From Psi.theory Require Export Flat.

Section mimic.
  Context `{definitions} `{!requisites}.

  (** Two firings of the event [e] differ only in that one opens some idle names [J] as well. *)
  Inductive same_outcome (X : list name) (e : event) B P0 B' Q0 : Prop :=
    | opens_more J :
        NoDup J → J ## X → B' ≡ₚ J ++ B → (e ≠ Idle → P0 ≅ nus J Q0) → same_outcome X e B P0 B' Q0
    | opens_fewer J :
        J ## taken e → B ≡ₚ J ++ B' → (e ≠ Idle → nus J P0 ≅ Q0) → same_outcome X e B P0 B' Q0.

  Lemma opens_same X e B P0 B' Q0 : B ≡ₚ B' → (e ≠ Idle → P0 ≅ Q0) → same_outcome X e B P0 B' Q0.
  Proof. intros. apply (opens_fewer _ _ _ _ _ _ []); side. Qed.

  Definition fires_like X Θ Q B Ψ e P0 : Prop :=
    ∃ B' Ψ' Q0, fire Θ Q B' Ψ' e Q0 ∧ Ψ' ≃ Ψ ∧ same_outcome X e B P0 B' Q0.

  Definition mimics (P Q : agent) : Prop := ∀ X Θ B Ψ e P0,
    fire Θ P B Ψ e P0 → NoDup B → B ♯ (P, Q, given e) → fires_like X Θ Q B Ψ e P0.

  Lemma fires_same X Θ Q B Ψ e P0 B' Ψ' Q0 :
    fire Θ Q B' Ψ' e Q0 → Ψ' ≃ Ψ → B ≡ₚ B' → (e ≠ Idle → P0 ≅ Q0) → fires_like X Θ Q B Ψ e P0.
  Proof. exists B', Ψ', Q0. auto using opens_same. Qed.

  Lemma mimics_refl P : mimics P P.
  Proof. intros X Θ B Ψ e P0 ? _ _. by eapply fires_same. Qed.

  Lemma mimics_entails Ψ P Q : mimics P Q → entails_less Ψ P Q.
  Proof.
    intros HPQ φ (bP & ΨP & (HP & ? & ?) & ? & Hφ)%(frame_entails_avoid (names Q)).
    apply (opens_fire 𝟏) in HP as [P0 HP].
    apply (HPQ (names (Ψ, Q, φ, bP))) in HP as (B & ΨQ & Q0 & HQ & E & Hsame); [|simpl; side..].
    apply (entails_opening _ _ B ΨQ); [eapply fire_opening| |by rewrite E]; try done;
      destruct Hsame; side.
  Qed.

  Lemma mimics_flat Ψ P Q α P' : mimics P Q → flat Ψ P α P' → bn α ♯ Q → flat Ψ Q α P'.
  Proof.
    intros HPQ (Θ & B & C & ΨP & e & P0 & [HP ? Hshows] & HP' & ?)%(flat_avoid (names Q)) ?.
    destruct (names_shows _ _ _ _ Hshows) as (? & ? & ?). pose proof (shows_busy _ _ _ _ Hshows).
    apply (HPQ (names (Ψ, Q, α, B))) in HP as (B' & ΨQ & Q0 & ? & E & [J ? ? ? HJ|J ? ? HJ]);
      [| |side..].
    - apply (witness_flat Θ _ _ B' (C ++ J) ΨQ e Q0); [|by rewrite nus_app, <-HJ].
      split; try side; [by rewrite E|eapply shows_more; [done|side]].
    - destruct (split_subset J C) as [C' HC]; [side..|].
      apply (witness_flat Θ _ _ B' C' ΨQ e Q0); [|by rewrite <-HJ, <-nus_app, (comm (++)), <-HC].
      split; try side; [by rewrite E|apply (shows_hidden _ C _ J); side].
  Qed.

  (** The syntax-directed cases of [fire], in any context. *)
  Ltac invert_fire :=
    repeat match goal with
    | Hyp : fire _ (_ ∥ _) _ _ _ _ |- _ =>
        apply fire_par_inv in Hyp as (?&?&?&?&?&?&?&?&?&?&?&?&?&?); subst
    | Hyp : fire _ (nu _ _) _ _ _ _ |- _ => apply fire_res_inv in Hyp as (?&?&?&?); subst
    end.

  Lemma mimics_par_nil P : mimics (P ∥ Nil) P ∧ mimics P (P ∥ Nil).
  Proof.
    split; intros X Θ B Ψ e P0 Hfire _ _.
    - apply fire_par_inv in Hfire
        as (B1 & Ψ1 & e1 & P1 & B2 & Ψ2 & e2 & Q0 & -> & -> & -> & ? & HNil & Hsync).
      inversion HNil; subst. assert (e = e1) as -> by (by inversion Hsync).
      eapply fires_same; [done|solve_equivalent|side|intros _; apply par_nil].
    - eapply fires_same;
        [eapply fire_par; [done|by apply fire_idle|constructor]|solve_equivalent|side|].
      by rewrite par_nil.
  Qed.

  Lemma mimics_par_comm P Q : mimics (P ∥ Q) (Q ∥ P).
  Proof.
    intros X Θ B Ψ e R0 Hfire _ _. invert_fire.
    eapply fires_same; [eapply fire_par; eauto using sync_sym|solve_equivalent|side|].
    by rewrite par_comm.
  Qed.

  Lemma mimics_par_assoc P Q R :
    mimics ((P ∥ Q) ∥ R) (P ∥ Q ∥ R) ∧ mimics (P ∥ Q ∥ R) ((P ∥ Q) ∥ R).
  Proof.
    split; intros X Θ B Ψ e R0 Hfire _ _; invert_fire.
    - match goal with S1 : sync _ _ _ ?e, S2 : sync _ ?e _ _ |- _ =>
        destruct (sync_assoc _ _ _ _ _ _ S1 S2) as (? & ? & ?) end.
      eapply fires_same; [eapply fire_par; [|eapply fire_par|]; eassumption|solve_equivalent|side|].
      by rewrite par_assoc.
    - match goal with S1 : sync _ _ _ ?e, S2 : sync _ _ ?e _ |- _ =>
        destruct (sync_assoc _ _ _ _ _ _ (sync_sym _ _ _ _ S1) (sync_sym _ _ _ _ S2))
          as (? & ?%sync_sym & ?%sync_sym) end.
      eapply fires_same;
        [eapply fire_par; [eapply fire_par| |]; eassumption|solve_equivalent|side|].
      by rewrite par_assoc.
  Qed.

  Lemma open_unused `{Nominal A} a c (x : A) : [a] ♯ x → instantiate [Name c] (abstract [a] x) = x.
  Proof. intros. by rewrite instantiate_abstract, subst_update_fresh, subst_id. Qed.

  Lemma mimics_nu_unused a P : [a] ♯ P → mimics (nu a P) P ∧ mimics P (nu a P).
  Proof.
    split; intros X Θ B Ψ e P0 Hfire ? ?.
    - apply fire_res_inv in Hfire as (c & B' & -> & Hfire). rewrite open_unused in Hfire by done.
      exists B', Ψ, P0. split_and!; [done..|]. apply names_fire in Hfire as [].
      apply (opens_fewer _ _ _ _ _ _ [c]); try side. intros _. apply nu_unused. side.
    - destruct (fresh_name (X ++ names P0)) as [c ?]. exists (c :: B), Ψ, P0.
      split_and!; [apply fire_res; by rewrite open_unused|done|].
      apply (opens_more _ _ _ _ _ _ [c]); try side. intros _. symmetry. apply nu_unused. side.
  Qed.

  Lemma mimics_nu_par a P Q :
    [a] ♯ Q → mimics (nu a P ∥ Q) (nu a (P ∥ Q)) ∧ mimics (nu a (P ∥ Q)) (nu a P ∥ Q).
  Proof.
    intros ?. assert (∀ c, instantiate [Name c] (abstract [a] (P ∥ Q)) =
      instantiate [Name c] (abstract [a] P) ∥ Q) as E
        by (intros c; by rewrite <-(open_unused a c Q) at 2).
    split; intros X Θ B Ψ e R0 Hfire _ _; invert_fire.
    - eapply fires_same; [apply fire_res; rewrite E; by eapply fire_par|done..].
    - rewrite E in *. invert_fire.
      eapply fires_same; [eapply fire_par; [by apply fire_res|done..]|done..].
  Qed.

  Lemma fire_subst_nu Θ σ a P c B Ψ e P0 :
    fire Θ (subst σ (nu a P)) (c :: B) Ψ e P0 ↔ fire Θ (subst (update σ [a] [Name c]) P) B Ψ e P0.
  Proof.
    rewrite <-instantiate_subst_abstract by done. split; [|apply fire_res].
    by intros (? & ? & [= -> ->] & ?)%fire_res_inv.
  Qed.

  Lemma mimics_subst_nu_comm σ a b P : mimics (subst σ (nu a (nu b P))) (subst σ (nu b (nu a P))).
  Proof.
    destruct (decide (a = b)) as [->|]; [apply mimics_refl|].
    intros X Θ B Ψ e P0 Hfire _ _.
    destruct (fire_res_inv _ _ _ _ _ _ Hfire) as (c & B1 & -> & _). rewrite fire_subst_nu in Hfire.
    destruct (fire_res_inv _ _ _ _ _ _ Hfire) as (d & B & -> & _). rewrite fire_subst_nu in Hfire.
    apply (fires_same _ _ _ _ _ _ _ (d :: c :: B) Ψ P0); [|done|side|done].
    rewrite !fire_subst_nu.
    erewrite subst_ext; [exact Hfire|]. intros x _. simpl. repeat case_decide; congruence.
  Qed.

  Lemma mimics_nu_comm a b P : mimics (nu a (nu b P)) (nu b (nu a P)).
  Proof. generalize (mimics_subst_nu_comm Name a b P). by rewrite !subst_id. Qed.

  Lemma mimics_call d Ms P : unfolds d Ms P → mimics (Call d Ms) P ∧ mimics P (Call d Ms).
  Proof.
    split; intros X Θ B Ψ e P0 Hfire _ _; (eapply fires_same; [|done..]); [|by eapply fire_call].
    inversion Hfire as [| | | | | | |? ? P'| |]; subst; [done|].
    by rewrite (unfolds_functional d Ms P P').
  Qed.

  Lemma mimics_bang P :
    guarded P → framed P → mimics (Bang P) (P ∥ Bang P) ∧ mimics (P ∥ Bang P) (Bang P).
  Proof.
    intros HP (? & ? & F). pose proof (guarded_beside_bang _ HP).
    split; intros X Θ B Ψ e P0 Hfire _ _.
    - inversion Hfire; subst; [|eapply fires_same; by eauto using fire_guarded].
      apply (frame_avoid X) in F as (bs & ΨP & (Hopens & ? & _) & ?).
      assert (ΨP ≃ 𝟏) by (by eapply opens_guarded). apply (opens_fire Θ) in Hopens as [P1 ?].
      do 3 eexists.
      split_and!; [eapply fire_par; [done|by apply fire_idle|constructor]|solve_equivalent|].
      by apply (opens_more _ _ _ _ _ _ bs).
    - assert (𝟏 ≃ Ψ) by (symmetry; by eapply fire_guarded). destruct (decide (e = Idle)) as [->|].
      + exists [], 𝟏, (Bang P). split_and!; [by apply fire_idle|done|].
        apply (opens_fewer _ _ _ _ _ _ B); simpl; side || done.
      + eapply fires_same; [by eapply fire_bang|done..].
  Qed.

  Lemma law_mimics P Q : law P Q → mimics P Q ∧ mimics Q P.
  Proof.
    destruct 1; auto using mimics_par_nil, mimics_par_comm, mimics_par_assoc, mimics_nu_unused,
      mimics_nu_par, mimics_nu_comm, mimics_call, mimics_bang.
  Qed.
End mimic.
