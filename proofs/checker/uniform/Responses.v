(** The moves that a defender is sure to have, in every environment that enables an attack. *)
From Psi.checker.uniform Require Export Scenes.
From Psi.checker.frames Require Export Attacks Reaching.

(** Which of its steps it takes before the action, for the action, and after it. *)
Record response := Response { steps_before : list nat; step_taken : nat; steps_after : list nat }.

Section responses.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!guide} `{!logic} `{!survey}.

  (** A state in which no assertion stands twice to no effect. *)
  Definition tidy_node (P : agent) : result node := z ← node_of 0 P; Ok (thinned z).

  Lemma tidy_node_ok `{!sound_logic} P z : tidy_node P = Ok z → z ≈ P.
  Proof. intros (y & <-%node_of_ok & [= <-])%bind_ok. apply thinned_ok. Qed.

  (** The attacker's frame, and what its move needs. The defender's restricted names are the
      [fuel] many from [low] on. *)
  Context (b : backdrop) (G : list condition) (low : name).

  (** With the attacker's frame [U] stands for all its equivalents, so these must carry over. *)
  Definition is_linked (b' : backdrop) (m : medium) (V U : term) : bool :=
    if m then apart (veiled b ++ veiled b') (names U) && carries_over b G b' (channel_eq V U) &&
      all_carry_over b G b' false
    else bool_decide (V = U).

  Definition is_shown (b' : backdrop) (e : event) (α : action) : bool :=
    match α, e with
    | Tau, _ => is_silent (veiled b') e
    | Send m U _ Vs, Emit m' V Ws | Receive m U Vs, Hear m' V Ws =>
        bool_decide (m' = m ∧ Ws = Vs) && is_linked b' m V U
    | _, _ => false
    end.

  Definition sent_messages (x : scene) : list message :=
    guessed_messages possible_channels (λ _ _ _, Ok []) fuel (cast x).

  Definition responses_at (y : node) (α : action) (bs : list name) : result (list node) :=
    scene_at bs y ≫= λ x : scene,
    let C := other_names (bn α) bs in
    let heard := match α with Receive m K Vs => [(if m then None else Some K, Vs)] | _ => [] end in
    _ ← require (bool_decide (bs ≡ₚ bn α ++ C ∧ Forall (λ a, low ≤ a < low + fuel) C))
      (Rejected NoSuchMove);
    xs ← guarded_firings (carries_over b G x) possible_channels (λ _ _ _, Ok ())
      (remove_dups (heard ++ sent_messages x)) fuel (cast x);
    gather (λ f, if is_shown x f.1.2 α then z ← tidy_node (nus C f.2); Ok [z] else Ok []) xs.

  (** [bs], with the names that the action opens in the places where [Ws] has others. *)
  Fixpoint facing_names (W V : term) : list (name * name) :=
    match W, V with
    | Name c, Name a => [(c, a)]
    | App _ Ws, App _ Vs => concat (zip_with facing_names Ws Vs)
    | _, _ => []
    end.

  Definition opening_as (bs opened : list name) (Vs Ws : list term) : list name :=
    let pairs := filter (λ p, p.2 ∈ opened) (facing_names (App 0 Ws) (App 0 Vs)) in
    (λ c, from_option snd c (List.find (λ p, Nat.eqb p.1 c) pairs)) <$> bs.

  Definition responses (y : node) (α : action) : list node :=
    let bs := seq low (restricted (node_state y)) in
    let choices :=
      match α, scene_at bs y with
      | Send _ _ ((_ :: _) as opened) Vs, Ok x =>
          remove_dups ((λ s, opening_as bs opened Vs s.2) <$> sent_messages x)
      | _, _ => [bs]
      end in
    cs ← choices; match responses_at y α cs with Ok zs => zs | Stop _ => [] end.

  Definition take_step (α : action) (y : node) (i : nat) : result node :=
    from_option Ok (Stop (Rejected NoSuchMove)) (responses y α !! i).

  Fixpoint take_silent (path : list nat) (y : node) : result node :=
    match path with
    | [] => Ok y
    | i :: path => _ ← require weak (Rejected NoSuchMove); take_step Tau y i ≫= take_silent path
    end.

  Definition take_response (α : action) (r : response) (y : node) : result node :=
    y ← take_silent (steps_before r) y;
    _ ← require (apart (bn α) (names (agent_at y))) (Rejected NoSuchMove);
    if is_due α then take_step α y (step_taken r) ≫= take_silent (steps_after r) else Ok y.

  Context (Ψ0 : assertion) `{!sound_logic} `{!sound_survey Ψ0} (Ψ : assertion).
  Notation spare := (seq low fuel).
  Context (Hextends : extends Ψ Ψ0) (Henabled : enables Ψ b G) (Hspare : spare ♯ Ψ).

  Definition aliases (m : medium) (U K : term) : Prop :=
    if m then value U ∧ value K ∧ veiled b ♯ K ∧ Ψ ⊗ backing b ⊢ channel_eq U K else U = K.

  (** The first action is listed in place of the second. *)
  Inductive stands_for : action → action → Prop :=
    | stands_tau : stands_for Tau Tau
    | stands_send m U K bs bs' Vs : aliases m U K → bs' ≡ₚ bs → bs' ♯ K → bs' ⊆ names Vs →
        bs' ⊆ veiled b → stands_for (Send m U bs Vs) (Send m K bs' Vs)
    | stands_receive m U K Vs : aliases m U K → stands_for (Receive m U Vs) (Receive m K Vs).

  Lemma is_linked_ok b' m V U K : is_linked b' m V U = true → aliases m U K → value V →
    veiled b' ♯ Ψ → (m = Unicast → veiled b' ♯ K) → link (Ψ ⊗ backing b') m V K.
  Proof.
    destruct m; simpl; [|intros ?%bool_decide_eq_true; congruence].
    intros [[?%apart_ok ?]%andb_true_iff Hall]%andb_true_iff (? & ? & ? & ?) ? ? HK.
    specialize (HK eq_refl). split_and!; [done..|]. apply (channel_transitivity _ _ U); [done..| |].
    - by eapply carries_over_ok.
    - eapply (all_carry_over_ok _ _ _ _ _ _ Hall); [done..|side|right; apply channel_eq_positive|done].
  Qed.

  Lemma responses_ok y β α (z : node) : z ∈ responses y β → stands_for β α → spare ♯ α →
    ∃ P', Ψ ▷ y -[α]-> P' ∧ bisimilar Ψ P' z.
  Proof.
    (* The response comes from a guarded firing of a scene, which is a real firing as its conditions
       carry over. Its event shows as the action, so [stages_step] gives the step. *)
    intros (bs & Hz & _)%elem_of_list_bind Hβ ?.
    destruct (responses_at y β bs) as [zs|] eqn:E; [|by apply elem_of_nil in Hz].
    apply bind_ok in E as (x & [<- Hx]%scene_at_ok & (? & [Hsplit HC]%require_ok%bool_decide_eq_true &
      (xs & Hxs & [_ Hany]%gather_ok)%bind_ok)%bind_ok).
    destruct (Hany _ Hz) as ([[G' e] P0] & ? & Hf & E & Hin). cbn [fst snd] in E.
    destruct (is_shown x e β) eqn:Hshown; [|injection E as <-; by apply elem_of_nil in Hin].
    apply bind_ok in E as (? & Ez%tidy_node_ok & [= <-]). apply elem_of_list_singleton in Hin as <-.
    set (C := other_names _ _) in *. clearbody C. clear Hany Hz. destruct (Henabled) as [? _].
    assert (C ⊆ spare) by (by intros a ?%(proj1 (Forall_forall _ _) HC)%elem_of_seq).
    assert (veiled x ≡ₚ bn α ++ C ∧ bn α ⊆ veiled b) as [Esplit ?].
    { destruct Hβ as [|? ? ? ? ? ? ? E|]; simpl in *; (split; [by rewrite ?E|side]). }
    clear Hsplit. assert (veiled x ♯ Ψ) by side.
    eapply (guarded_firings_sound _ _ _ _ (Ψ ⊗ backing x)) in Hf as [ΨX Hfire]; [| | |exact Hxs]; cycle 1.
    { intros φ ?. by eapply carries_over_ok. }
    { intros V Ks K HV [Hvalues _]%(possible_channels_ok _ _ HV). by apply Forall_forall. }
    cbn [fst snd] in Hfire. pose proof (fire_value _ _ _ _ _ _ Hfire). clear Hxs.
    destruct (stages_step _ _ Hx Ψ ΨX e P0 α C) as (P' & ? & E); [done| |side..|].
    - destruct Hβ; destruct e as [| |m' V Ws|]; try done; [constructor|..].
      + destruct m'; [done|]. destruct (among_or_other (names V) (veiled x)) as (? & ? & _).
        simpl in Hshown. destruct (among_names _ _) as [|c]; [done|]. apply (shows_close _ _ c); side.
      + apply andb_true_iff in Hshown as [[-> ->]%bool_decide_eq_true ?].
        constructor; [|done..]. eapply is_linked_ok; [done..|]. intros _. side.
      + apply andb_true_iff in Hshown as [[-> ->]%bool_decide_eq_true ?].
        constructor. eapply is_linked_ok; [done..|]. intros _. side.
    - exists P'. split; [done|]. apply equal_everywhere. rewrite Ez. by apply structural_bisimilar.
  Qed.

  Lemma take_step_ok β α (y z : node) i Q : take_step β y i = Ok z → stands_for β α → spare ♯ α →
    bisimilar Ψ Q y → bn α ♯ (Ψ, Q, agent_at y) → ∃ Q', Ψ ▷ Q -[α]-> Q' ∧ bisimilar Ψ Q' z.
  Proof.
    unfold take_step. destruct (_ !! i) eqn:E; intros [= ->] Hβ ? HQ%symmetry ?.
    apply elem_of_list_lookup_2 in E. destruct (responses_ok _ _ _ _ E Hβ) as (P' & Hstep & ?); [done|].
    destruct (bisimilar_answers _ _ _ HQ _ _ Hstep) as (Q' & ? & ?); [side|]. exists Q'.
    by split; [|trans P'].
  Qed.

  Lemma take_silent_ok path (y z : node) Q : take_silent path y = Ok z → bisimilar Ψ Q y →
    ∃ Q', pads Ψ Q Q' ∧ bisimilar Ψ Q' z.
  Proof.
    revert y Q. induction path as [|i path IH]; intros y Q; [intros [= <-]; by exists Q|].
    intros (? & Hweak%require_ok & (y' & Hstep & Hrest)%bind_ok)%bind_ok HQ.
    destruct (take_step_ok _ Tau _ _ _ Q Hstep) as (Q1 & ? & ?); [constructor|side..|].
    destruct (IH _ Q1 Hrest) as (Q' & HQ' & ?); [done|]. exists Q'. split; [|done].
    unfold pads in *. rewrite Hweak in *. by econstructor.
  Qed.

  Theorem take_response_ok β α r (y z : node) : take_response β r y = Ok z → stands_for β α →
    spare ♯ α → bn α ♯ (Ψ, agent_at y) →
    ∃ Q', (if weak then weak_step else step) Ψ y α Q' ∧ bisimilar Ψ Q' z.
  Proof.
    intros (y1 & Hbefore & (? & ?%require_ok%apart_ok & E)%bind_ok)%bind_ok Hβ ? ?.
    apply (take_silent_ok _ _ _ y) in Hbefore as (Q1 & HQ1 & ?); [|done].
    pose proof (pads_names _ _ _ HQ1). assert (bn α ≡ₚ bn β) by (by destruct Hβ).
    destruct (is_due β) eqn:Hdue.
    - apply bind_ok in E as (y2 & Hstep & Hafter).
      destruct (take_step_ok _ α _ _ _ Q1 Hstep) as (Q2 & ? & ?); [side..|].
      apply (take_silent_ok _ _ _ Q2) in Hafter as (Q' & HQ' & ?); [|done]. exists Q'. split; [|done].
      unfold pads, is_due in *. destruct weak; [|by subst]. destruct Hβ; [done|by exists Q1, Q2..].
    - injection E as <-. exists Q1. split; [|done]. unfold pads, is_due in *.
      apply negb_false_iff, andb_true_iff in Hdue as [Hweak ->%bool_decide_eq_true].
      rewrite Hweak in *. by inversion Hβ.
  Qed.
End responses.
