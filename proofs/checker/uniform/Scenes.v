(** A state with its restrictions opened, and what a logic must be able to say of it for all
    environments at once. *)
From Psi.checker.uniform Require Export Guarded.

Lemma make_room (C Y Z : list name) : C ## Y →
  ∃ π, permutation π ∧ fixes π Y ∧ ∀ a, a ∈ Z → π a ∉ C.
Proof.
  intros HC. destruct (permutation_away (remove_dups C) (Y ++ Z)) as (π & Hπ & Haway & Hmoves);
    [apply NoDup_remove_dups|].
  destruct Hπ as (π' & Hback & Hforth). exists π'. split_and!; [by exists π| |].
  - intros a Ha. rewrite <-(Hmoves a) at 1; [done|].
    rewrite elem_of_app, elem_of_remove_dups. intros [Hin|Hin]; [by apply (HC a)|].
    apply (Haway a Hin), elem_of_app. by left.
  - intros a Ha. rewrite <-elem_of_remove_dups. intros Hin%(elem_of_list_fmap_1 π). rewrite Hforth in Hin.
    apply (Haway a Hin), elem_of_app. by right.
Qed.

Lemma roomy `{Nominal A} π (C Z : list name) (x : A) :
  (∀ a, a ∈ Z → π a ∉ C) → names x ⊆ Z → C ♯ rename π x.
Proof. intros HZ Hx b ? (a & ?%Hx%HZ & ->)%names_rename. done. Qed.

Lemma seq_apart n h : seq n h ## seq 0 n.
Proof. intros a ?%elem_of_seq ?%elem_of_seq. lia. Qed.

Definition all_below (n : name) (X : list name) : bool := forallb (λ a, Nat.ltb a n) X.

Lemma all_below_ok n X : all_below n X = true → X ⊆ seq 0 n.
Proof.
  intros Hall a ?%elem_of_list_In%(proj1 (forallb_forall _ _) Hall)%Nat.ltb_lt. apply elem_of_seq. lia.
Qed.

Definition apart (B X : list name) : bool := forallb (λ b, bool_decide (b ∉ X)) B.

Lemma apart_ok B X : apart B X = true ↔ B ## X.
Proof.
  unfold apart. rewrite forallb_forall. setoid_rewrite bool_decide_eq_true.
  setoid_rewrite <-elem_of_list_In. done.
Qed.

Section scenes.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!guide}.
  Implicit Types P Q : agent.

  (** Restricted names, and the assertion of a frame that has them. *)
  Record backdrop := Backdrop { veiled : list name; backing : assertion }.

  (** The environment says nothing of the restricted names, and entails [G] with the frame. *)
  Definition enables Ψ (b : backdrop) (G : list condition) : Prop :=
    veiled b ♯ Ψ ∧ Forall (entails (Ψ ⊗ backing b)) G.

  (** The first two arguments are the attacker's frame and what its move needs. *)
  Class survey := {
    ruled_out : backdrop → list condition → bool;
    carries_over : backdrop → list condition → backdrop → condition → bool;
    (** Every public condition carries over; or if the flag is [false], every positive one. *)
    all_carry_over : backdrop → list condition → backdrop → bool → bool;
    (** A subject that is equivalent to the given one if any public subject is. *)
    public_subject : backdrop → term → result (option term);
    (** Lists that have every channel on which a subject can send, or every public one that it hears. *)
    possible_channels : term → result (list term);
    audible_channels : backdrop → term → result (list term);
    possible_values : sort → result (list term);
  }.

  Class sound_survey `{!survey} (Ψ0 : assertion) : Prop := {
    channel_eq_positive M N : positive_condition (channel_eq M N);
    ruled_out_ok Ψ b G : ruled_out b G = true → extends Ψ Ψ0 → ¬ enables Ψ b G;
    carries_over_ok Ψ b G b' φ : carries_over b G b' φ = true → extends Ψ Ψ0 → enables Ψ b G →
      veiled b' ♯ Ψ → Ψ ⊗ backing b' ⊢ φ;
    all_carry_over_ok Ψ b G b' all φ : all_carry_over b G b' all = true → extends Ψ Ψ0 →
      enables Ψ b G → veiled b' ♯ Ψ → veiled b ++ veiled b' ♯ φ → all = true ∨ positive_condition φ →
      Ψ ⊗ backing b ⊢ φ → Ψ ⊗ backing b' ⊢ φ;
    public_subject_ok Ψ b V r K : public_subject b V = Ok r → extends Ψ Ψ0 → veiled b ♯ (Ψ, K) →
      value V → value K → Ψ ⊗ backing b ⊢ channel_eq V K →
      ∃ U, r = Some U ∧ value U ∧ Ψ ⊗ backing b ⊢ channel_eq V U;
    possible_channels_ok V Ks : value V → possible_channels V = Ok Ks →
      Forall value Ks ∧ ∀ Ψ K, value K → Ψ ⊢ out_connected V K → K ∈ Ks;
    audible_channels_ok Ψ b V Ks K : audible_channels b V = Ok Ks → value V → value K →
      veiled b ♯ K → Ψ ⊢ in_connected K V → K ∈ Ks;
    possible_values_ok s Vs V : possible_values s = Ok Vs → has_sort V s → V ∈ Vs;
  }.

  Record scene := Scene { scene_backdrop :> backdrop; cast : agent }.

  Definition opened_with : agent → list name → agent :=
    foldl (λ P a, match P with Res Q => instantiate [Name a] Q | _ => P end).

  Definition scene_at (bs : list name) P : result scene :=
    let X := opened_with P bs in
    _ ← require (bool_decide (NoDup bs) && same_agent P (nus bs X)) (Rejected NoSuchMove);
    As ← assertions_of X; Ok (Scene (Backdrop bs (product As)) X).

  Record stages P (x : scene) : Prop := {
    stages_agent : P = nus (veiled x) (cast x);
    stages_distinct : NoDup (veiled x);
    stages_frame : ∃ Ψ, opens (cast x) [] Ψ ∧ Ψ ≃ backing x;
  }.

  Lemma scene_at_ok bs P x : scene_at bs P = Ok x → veiled x = bs ∧ stages P x.
  Proof.
    intros (? & [?%bool_decide_eq_true ?%same_agent_ok]%require_ok%andb_true_iff &
      (As & (Ψ & ? & ? & _)%assertions_of_ok & [= <-])%bind_ok)%bind_ok.
    split; [done|]. split; eauto.
  Qed.

  Lemma extends_rename π Ψ Ψ0 :
    permutation π → fixes π (names Ψ0) → extends Ψ Ψ0 → extends (rename π Ψ) Ψ0.
  Proof.
    intros ? ? [A E%(equivalent_rename π)]. exists (rename π A).
    by rewrite rename_compose, (rename_fixed π Ψ0) in E.
  Qed.

  Section staged.
    Context P x (Hx : stages P x).

    Lemma stages_entails Ψ φ : veiled x ♯ (Ψ, φ) → frame_entails Ψ P φ ↔ Ψ ⊗ backing x ⊢ φ.
    Proof.
      destruct Hx as [-> ? (ΨX & Hopens%(opens_nus (veiled x)) & <-)]. intros ?.
      rewrite app_nil_r in Hopens. apply (entails_opening _ _ (veiled x)); [|done].
      apply frame_opening. split_and!; side.
    Qed.

    Lemma stages_backing Θ B Ψ e P0 : fire Θ (cast x) B Ψ e P0 → NoDup B → B ♯ cast x → Ψ ≃ backing x.
    Proof.
      destruct Hx as [_ _ (ΨX & ? & <-)]. intros Hfire ? ?.
      apply fire_opening in Hfire as (bs & F & _); [|done..].
      destruct (frame_unique _ _ _ [] ΨX F) as [?%nil_length_inv E]; [split_and!; side|by rewrite E].
    Qed.

    Lemma stages_step Ψ ΨX e P0 α C : fire (Ψ ⊗ backing x) (cast x) [] ΨX e P0 →
      shows (Ψ ⊗ backing x) C e α → veiled x ≡ₚ bn α ++ C → C ♯ α → veiled x ♯ Ψ →
      ∃ P', Ψ ▷ P -[α]-> P' ∧ P' ≅ nus C P0.
    Proof.
      intros Hfire ? ? ? ?. assert (ΨX ≃ backing x) as E by (apply (stages_backing _ _ _ _ _ Hfire); side).
      destruct Hx as [-> ? _].
      apply (fire_nus _ (veiled x)) in Hfire. rewrite app_nil_r in Hfire.
      apply flat_step, (witness_flat (Ψ ⊗ backing x) _ _ (veiled x) C ΨX e P0); [|done].
      split; try side. by rewrite E.
    Qed.

    (** The names that a step opens can be made those of the scene, by a permutation that moves
        neither the names below them nor the [spare] ones. *)
    Lemma stages_fire Ψ0 n h (spare : list name) Ψ α P' :
      veiled x = seq n h → names (Ψ0, P) ⊆ seq 0 n → spare ## seq n h →
      (∀ Ψ B ΨX e P0, extends Ψ Ψ0 → veiled x ♯ Ψ → fire (Ψ ⊗ backing x) (cast x) B ΨX e P0 → B = []) →
      extends Ψ Ψ0 → Ψ ▷ P -[α]-> P' → bn α ♯ (Ψ, seq 0 n, spare) →
      ∃ π ΨX e P0 C, permutation π ∧ fixes π (seq 0 n ++ spare) ∧ rename π P' ≅ nus C P0 ∧
        veiled x ♯ rename π Ψ ∧ fire (rename π Ψ ⊗ backing x) (cast x) [] ΨX e P0 ∧
        shows (rename π Ψ ⊗ backing x) C e (rename_action π α) ∧
        veiled x ≡ₚ bn (rename_action π α) ++ C ∧ C ♯ rename_action π α.
    Proof.
      (* Flatten the step and permute its binders to the names from [n] on. The first [h] are those
         of the scene, and there are no more, since the cast opens nothing. *)
      intros Ex ? ? Hclosed ? Hstep ?. pose proof stages_backing as Hbacking.
      destruct Hx as [EP _ _]. rewrite Ex in *.
      assert (names (cast x) ⊆ names P ++ seq n h) by (rewrite EP; side).
      destruct (flat_avoid (seq 0 n ++ spare) _ _ _ _ (step_flat _ _ _ _ Hstep ltac:(side)))
        as (Θ & B & C & ΨP & e & P0 & W & EP' & ?).
      assert (B ## seq 0 n ++ spare) by (pose proof (witness_split _ _ _ _ _ _ _ _ _ W); side).
      destruct (permutation_between B (seq n (length B))) as (π & ? & EB & Hπ);
        [apply W|apply NoDup_seq|by rewrite seq_length|].
      pose proof (seq_apart n (length B)) as Habove.
      assert (fixes π (seq 0 n)) as Hfixed by (apply (moves_only_fixes _ _ _ Hπ); side).
      apply (witness_rename π) in W; [|done].
      rewrite EB, (rename_fixed π P) in W by (intros a ?; apply Hfixed; side).
      assert (∃ j, length B = h + j ∧ rename π ΨP ≃ backing x) as (j & Ej & EΨ).
      { destruct W as [Hfire _ _ _ Hdistinct]. rewrite EP in Hfire.
        apply fire_nus_inv in Hfire as (j & Ej & Hfire). exists j. split; [done|].
        rewrite Ej, seq_app in Habove, Hdistinct. apply (Hbacking _ _ _ _ _ Hfire); side. }
      pose proof (witness_fresh _ _ _ _ _ _ _ _ _ W) as Hfresh. rewrite Ej in W, Hfresh, Hπ.
      apply (witness_environment _ (rename π Ψ ⊗ backing x) _ (rename π Ψ)) in W as [Hfire];
        [|by rewrite EΨ|side|intros φ _; by rewrite <-EΨ, (witness_total _ _ _ _ _ _ _ _ _ W)].
      rewrite EP in Hfire. apply fire_nus_inv in Hfire as (? & <-%(inj (Nat.add _)) & Hfire).
      assert (seq n h ♯ rename π Ψ) by (rewrite seq_app in Hfresh; side).
      assert (j = 0) as ->.
      { eapply Hclosed in Hfire; [by destruct j| |done].
        apply extends_rename; [done|intros a ?; apply Hfixed; side|done]. }
      rewrite Nat.add_0_r in *. exists π, (rename π ΨP), (rename_event π e), (rename π P0), (π <$> C).
      split_and!; [done| | |done..].
      - apply (moves_only_fixes _ _ _ Hπ). pose proof (seq_apart n h). side.
      - rewrite <-rename_nus by done. by apply structural_rename.
    Qed.
  End staged.
End scenes.
