(** A state with its restrictions opened. The environment and the assertions among the components
    make one assertion, in which all the components fire. *)
From Psi.theory Require Export Environments.
From Psi.checker.frames Require Export Firings.

Section exposure.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!logic} `{!sound_logic}.
  Implicit Types P Q : agent.

  Fixpoint peel (k n : nat) P : result agent :=
    match k, P with
    | 0, _ => Ok P
    | S k, Res P => peel k (S n) (instantiate [Name n] P)
    | _, _ => Stop (Uncovered OutOfFuel)
    end.

  Lemma peel_ok k n P X : peel k n P = Ok X → (∀ a, a ∈ names P → a < n) → P = nus (seq n k) X.
  Proof.
    revert n P. induction k as [|k IH]; intros n P; [by intros [= ->]|]. destruct P; try done.
    simpl. intros E Hn. rewrite <-(IH _ _ E); [apply Res_as_nu; intros ?%Hn; lia|].
    intros a [->|?%Hn]%names_open%elem_of_cons; lia.
  Qed.

  Fixpoint assertions_of P : result (list assertion) :=
    match P with
    | P ∥ Q => As ← assertions_of P; Bs ← assertions_of Q; Ok (As ++ Bs)
    | Assert A => Ok [A]
    | Res _ | Call _ _ => Stop (Uncovered HasAssertion)
    | _ => Ok []
    end.

  Lemma assertions_of_ok P As : assertions_of P = Ok As →
    ∃ Ψ, opens P [] Ψ ∧ Ψ ≃ product As ∧ names As ⊆ names P.
  Proof.
    revert As. induction P as [| | | | | |P IHP Q IHQ| |A|]; simpl; intros As E; succeeded;
      try (exists 𝟏; split_and!; [by constructor|done|apply list_subseteq_nil]).
    - destruct (IHP _ E0) as (ΨP & ? & ? & ?), (IHQ _ E1) as (ΨQ & ? & ? & ?). exists (ΨP ⊗ ΨQ).
      split_and!; [by apply (opens_par _ _ [] [])|by apply product_compose|].
      unfold names at 1, list_names. rewrite bind_app. change (?As ≫= names) with (names As). side.
    - exists A. split_and!; [apply opens_assert|apply product_atom|].
      change (names A ++ [] ⊆ names A). side.
  Qed.

  Lemma names_product As : names (product As) ⊆ names As.
  Proof.
    induction As as [|A As]; simpl; [side|]. change (names (A :: As)) with (names A ++ names As).
    side.
  Qed.

  Record exposure := Exposure { base : name; hidden : nat; inside : agent; seen : view }.

  (** The names from [base] on are not in [Ψ], the state or [Z]. *)
  Definition expose (Ψ : assertion) (Z : list name) (s : state) : result exposure :=
    let n := above (Z ++ names Ψ ++ names (agent_of s)) in
    X ← peel (restricted s) n (agent_of s);
    As ← assertions_of X;
    w ← view_of (Ψ ⊗ product As);
    Ok (Exposure n (restricted s) X w).

  Record exposed Ψ (Z : list name) P (x : exposure) (ΨX Θ : assertion) : Prop := {
    exposed_agent : P = nus (seq (base x) (hidden x)) (inside x);
    exposed_fresh j : seq (base x) j ## Z ++ names Ψ ++ names P;
    exposed_frame : opens (inside x) [] ΨX;
    exposed_total : Θ ≃ Ψ ⊗ ΨX;
    exposed_names : names Θ ⊆ names Ψ ++ names (inside x);
    exposed_view : views Θ (seen x);
  }.

  Lemma expose_ok Ψ Z s x : expose Ψ Z s = Ok x → ∃ ΨX Θ, exposed Ψ Z (agent_of s) x ΨX Θ.
  Proof.
    intros (X & HX & (As & (ΨX & ? & E & ?)%assertions_of_ok &
      (w & ?%view_of_ok & [= <-])%bind_ok)%bind_ok)%bind_ok.
    exists ΨX, (Ψ ⊗ product As). pose proof (names_product As).
    split; simpl; [|intros j a ?%elem_of_seq ?%above_ok; lia|done|by rewrite E|side|done].
    apply (peel_ok _ _ _ _ HX). intros a ?. apply above_ok. side.
  Qed.

  (** The names that a firing leaves open. *)
  Definition open_names (x : exposure) (j : nat) : list name := seq (base x) (hidden x + j).

  Definition firings_of (x : exposure) (s : option signal) : options firing :=
    firings (seen x) fuel copies (inside x) s (base x + hidden x).

  Lemma opens_nus bs P cs Ψ : opens P cs Ψ → opens (nus bs P) (bs ++ cs) Ψ.
  Proof. intros. induction bs; [done|]. apply opens_res. by rewrite instantiate_abstract_same. Qed.

  Lemma fire_nus Θ bs P B Ψ e P0 : fire Θ P B Ψ e P0 → fire Θ (nus bs P) (bs ++ B) Ψ e P0.
  Proof. intros. induction bs; [done|by apply fire_nu]. Qed.

  Lemma fire_nus_inv Θ n k j P Ψ e P0 : fire Θ (nus (seq n k) P) (seq n j) Ψ e P0 →
    ∃ i, j = k + i ∧ fire Θ P (seq (n + k) i) Ψ e P0.
  Proof.
    revert n j. induction k as [|k IH]; intros n j; [exists j; by rewrite Nat.add_0_r|].
    intros (a & B & E & Hfire)%fire_res_inv. destruct j; simplify_eq/=.
    rewrite instantiate_abstract_same in Hfire. apply IH in Hfire as (i & -> & ?).
    exists i. by rewrite Nat.add_succ_r.
  Qed.

  Context Ψ (Z : list name) P x ΨX Θ (Hx : exposed Ψ Z P x ΨX Θ).

  Lemma exposed_entails φ : names φ ⊆ Z → frame_entails Ψ P φ ↔ Θ ⊢ φ.
  Proof.
    destruct Hx as [E Hfresh Hopens HΘ _ _]. specialize (Hfresh (hidden x)). intros ?. rewrite HΘ.
    apply (entails_opening _ _ (seq (base x) (hidden x))); [|side]. apply frame_opening.
    split_and!; [|apply NoDup_seq|side]. apply (opens_nus (seq (base x) (hidden x))) in Hopens.
    by rewrite app_nil_r, <-E in Hopens.
  Qed.

  Lemma inside_names : names (inside x) ⊆ names P ++ seq (base x) (hidden x).
  Proof. rewrite (exposed_agent _ _ _ _ _ _ Hx). side. Qed.

  Lemma inside_frame Θ' B Ψ' e P0 : fire Θ' (inside x) B Ψ' e P0 → NoDup B → B ♯ inside x → Ψ' = ΨX.
  Proof.
    intros Hfire ? ?. apply fire_opening in Hfire as (bs & F & _); [|done..].
    destruct (frame_unique _ _ _ [] ΨX F) as [?%nil_length_inv];
      [split_and!; [apply Hx|side..]|auto].
  Qed.

  (** [α] shows the firing, and [C] are the names that it leaves restricted. *)
  Record displays j e (α : action) (C : list name) : Prop := {
    displays_shows : shows Θ C e α;
    displays_split : open_names x j ≡ₚ bn α ++ C;
    displays_hidden : C ♯ α;
  }.

  Theorem exposed_sound j e P0 α C :
    led Θ (inside x) (seq (base x + hidden x) j) e P0 → displays j e α C →
    ∃ P', Ψ ▷ P -[α]-> P' ∧ P' ≅ nus C P0.
  Proof.
    intros Hled [Hshows Hsplit ?]. pose proof inside_names. destruct Hx as [E Hfresh _ HΘ _ _].
    specialize (Hfresh (hidden x + j)). pose proof (NoDup_seq (base x) (hidden x + j)) as Hdistinct.
    unfold open_names in Hsplit. rewrite seq_app in Hfresh, Hdistinct, Hsplit.
    destruct (led_fires _ _ _ _ _ Hled
      (seq (base x) (hidden x) ++ seq (base x + hidden x) j ++ names (Ψ, P, α)))
      as (J & B & Ψ' & P1 & Hfire & ? & ? & ? & EP).
    rewrite (inside_frame _ _ _ _ _ Hfire) in Hfire by side.
    apply (fire_nus _ (seq (base x) (hidden x))) in Hfire. rewrite <-E in Hfire. clear E.
    apply flat_step, (witness_flat Θ _ _ (seq (base x) (hidden x) ++ B) (C ++ J) ΨX e P1);
      [|by rewrite nus_app, EP].
    split; try side. eapply shows_more; [done|side].
  Qed.

  Lemma shows_rename π Θ' C e α : permutation π → shows Θ' C e α →
    shows (rename π Θ') (π <$> C) (rename_event π e) (rename_action π α).
  Proof.
    intros ? Hshows.
    assert (∀ m V K, link Θ' m V K → link (rename π Θ') m (rename π V) (rename π K)).
    { intros [] V K; simpl; [|congruence]. intros (? & ? & ?). auto using value_rename,
      channel_eq_rename. }
    destruct Hshows as [|b K| |]; simpl; [constructor|apply (shows_close _ _ (π b))|constructor..];
      auto; solve_renamed π.
  Qed.

  (** First the names that are opened become those from [base] on. *)
  Lemma exposed_witness (Y : list name) α P' :
    Ψ ▷ P -[α]-> P' → bn α ## Y → names (Ψ, P) ⊆ Y → Y ⊆ Z ++ names (Ψ, P) →
    ∃ π j e P0 C, permutation π ∧ fixes π Y ∧ rename π P' ≅ nus C P0 ∧
      fire Θ (inside x) (seq (base x + hidden x) j) ΨX e P0 ∧ displays j e (rename_action π α) C.
  Proof.
    intros Hstep ? ? ?. pose proof inside_names. destruct Hx as [E Hfresh _ HΘ _ _].
    destruct (flat_avoid Y _ _ _ _ (step_flat _ _ _ _ Hstep ltac:(side)))
      as (Θ' & B & C & ΨP & e & P0 & W & EP & ?).
    destruct (permutation_between B (seq (base x) (length B))) as (π & ? & EB & Hπ);
      [apply W|apply NoDup_seq|by rewrite seq_length|].
    assert (fixes π Y) as Hfixed.
    { apply (moves_only_fixes _ _ _ Hπ). specialize (Hfresh (length B)).
      pose proof (witness_split _ _ _ _ _ _ _ _ _ W). side. }
    apply (witness_rename π) in W; [|done].
    rewrite EB, (rename_fixed π Ψ), (rename_fixed π P) in W by (intros a ?; apply Hfixed; side).
    assert (∃ j, length B = hidden x + j ∧ rename π ΨP = ΨX) as (j & Ej & EΨ).
    { destruct W as [Hfire _ _ _ Hdistinct]. rewrite E in Hfire.
      apply fire_nus_inv in Hfire as (j & Ej & Hfire). exists j. split; [done|].
      specialize (Hfresh (length B)). rewrite Ej, seq_app in Hfresh, Hdistinct.
      apply (inside_frame _ _ _ _ _ Hfire); side. }
    rewrite Ej, EΨ in W. apply (witness_environment _ Θ _ Ψ) in W as [Hfire];
      [|done|specialize (Hfresh (hidden x + j)); side
      |intros φ _; by rewrite HΘ, (witness_total _ _ _ _ _ _ _ _ _ W)].
    rewrite E in Hfire. apply fire_nus_inv in Hfire as (? & <-%(inj (Nat.add _)) & Hfire).
    do 5 eexists. split_and!; [done|done| |exact Hfire|by split].
    rewrite <-rename_nus by done. by apply structural_rename.
  Qed.

  (** Then the idle ones are closed again, and the others put in order. *)
  Theorem exposed_complete (Y : list name) α P' :
    Ψ ▷ P -[α]-> P' → bn α ## Y → names (Ψ, P) ⊆ Y → Y ⊆ Z ++ names (Ψ, P) →
    ∃ π j e P0 C, permutation π ∧ fixes π Y ∧ rename π P' ≅ nus C P0 ∧
      led Θ (inside x) (seq (base x + hidden x) j) e P0 ∧ displays j e (rename_action π α) C.
  Proof.
    (* Take the firing behind the step, drop the binders of the components that stood by, and rename
       the rest to consecutive names. *)
    intros Hstep ? ? ?.
    destruct (exposed_witness Y α P')
      as (π & j & e & P0 & C & ? & Hπ & EP & Hfire & [Hshows Hsplit Hhidden]);
      [done..|].
    remember (rename_action π α) as β eqn:Eβ.
    pose proof inside_names. destruct Hx as [_ Hfresh _ _ ? _].
    pose proof (Hfresh (hidden x + j)) as Hj.
    pose proof (NoDup_seq (base x) (hidden x + j)) as Hdistinct.
    unfold open_names in Hsplit. rewrite seq_app in Hj, Hdistinct, Hsplit.
    destruct (names_shows _ _ _ _ Hshows) as (? & ? & ?).
    apply fire_led in Hfire as (B & J & P1 & Hled & ? & ? & EP1); [|side..|by eapply shows_busy].
    destruct (split_subset J C) as [C' HC]; [side..|].
    apply (shows_hidden _ _ C' J) in Hshows; [|side..].
    pose proof (Hfresh (hidden x + length B)) as Hi.
    pose proof (NoDup_seq (base x) (hidden x + length B)) as Hdistinct'.
    rewrite seq_app in Hi, Hdistinct'.
    destruct (permutation_between B (seq (base x + hidden x) (length B))) as (ρ & ? & EB & Hρ);
      [side|side|by rewrite seq_length|].
    apply (led_rename ρ) in Hled; [|done]. apply (shows_rename ρ) in Hshows; [|done].
    rewrite (rename_unmoved ρ _ Θ Hρ) in Hled, Hshows by side.
    rewrite EB, (rename_unmoved ρ _ (inside x) Hρ) in Hled by side.
    exists (λ a, ρ (π a)), (length B), (rename_event ρ e), (rename ρ P1), (ρ <$> C').
    replace (rename_action (λ a, ρ (π a)) α) with (rename_action ρ β); cycle 1.
    { rewrite Eβ. destruct α; simpl; by rewrite ?rename_rename, <-?list_fmap_compose. }
    split_and!; [by apply permutation_compose| | |done|split; [done| |]].
    - intros a ?. rewrite Hπ by done. apply Hρ. side.
    - rewrite <-rename_rename, <-rename_nus by done. apply structural_rename; [done|].
      by rewrite EP, <-EP1, <-nus_app, (comm (++)), <-HC.
    - unfold open_names.
      rewrite seq_app, bn_rename, <-EB, <-(fixes_fmap ρ (seq (base x) _)), <-!fmap_app
        by (apply (moves_only_fixes _ _ _ Hρ); side).
      apply fmap_Permutation. side.
    - solve_renamed ρ.
  Qed.
End exposure.
