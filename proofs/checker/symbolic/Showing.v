(** When an event with variables is seen as an action with variables. *)
From Psi.checker.symbolic Require Export Tidying Opened.

Section labels.
  Context `{!tabled_calculus}.
  Implicit Types (s : backdrop) (hs : list name) (Ms Ns : list term).

  Definition linked_to s (m : medium) (V K : term) : demand :=
    if m then Entailed s (channel_eq V K) else equal_terms V K.

  Definition same_message s (m m' : medium) (V K : term) Ms Ns : list demand :=
    insist (bool_decide (m = m' ∧ length Ms = length Ns)) ++
    linked_to s m V K :: zip_with equal_terms Ms Ns.

  Definition some_appears hs Ms : demand := some_demand (h ← hs; Appears (Name h) <$> Ms).

  Definition still_hidden hs (α : action) : list name := filter (.∉ bn α) hs.

  (** The names [hs] are open, and [s] is the environment with the frame. *)
  Definition shown_as s hs (e : event) (α : action) : list demand :=
    match α, e with
    | Tau, Quiet => []
    | Tau, Emit Broadcast K _ => [some_appears hs [K]]
    | Send m' K bs Ns, Emit m V Ms =>
        same_message s m m' V K Ms Ns ++ insist (bool_decide (NoDup bs ∧ Forall (.∈ hs) bs)) ++
        nowhere_in hs [K] ++ nowhere_in (still_hidden hs α) Ns ++
          ((λ b, some_appears [b] Ns) <$> bs)
    | Receive m' K Ns, Hear m V Ms => same_message s m m' V K Ms Ns ++ nowhere_in hs (K :: Ns)
    | _, _ => insist false
    end.

  (** What is known of an event that is seen at all. A unicast subject is variable [k]. *)
  Definition if_seen s hs (e : event) (k : name) : list demand :=
    match e with
    | Emit Unicast V _ => linked_to s Unicast V (Name k) :: nowhere_in hs [Name k]
    | Hear Unicast V Ms => linked_to s Unicast V (Name k) :: nowhere_in hs (Name k :: Ms)
    | Hear Broadcast K Ms => nowhere_in hs (K :: Ms)
    | _ => []
    end.

  Context `{!well_behaved} (τ : valuation) (envs : nat → assertion).
  Context (hidden : list name) (Hhidden : distinct_names τ hidden).
  Context (Θ : assertion) s (HΘ : Θ ≃ asserted τ envs s).
  Notation met := (met τ envs).

  Definition action_at (α : action) : action :=
    match α with
    | Tau => Tau
    | Send m K bs Ns => Send m (val (subst τ K)) (named τ <$> bs) (val <$> subst τ Ns)
    | Receive m K Ns => Receive m (val (subst τ K)) (val <$> subst τ Ns)
    end.

  Lemma linked_to_ok m V K : met (linked_to s m V K) ↔ link Θ m (val (subst τ V)) (val (subst τ K)).
  Proof.
    destruct m; [|done]. cbn [linked_to met link]. rewrite <-(HΘ _), (entails_binary Θ τ 0 V K).
    pose proof val_value. naive_solver.
  Qed.

  Lemma same_message_ok m m' V K Ms Ns : Forall met (same_message s m m' V K Ms Ns) →
    m = m' ∧ link Θ m (val (subst τ V)) (val (subst τ K)) ∧ val <$> subst τ Ms = val <$> subst τ Ns.
  Proof.
    intros [[? E]%insist_ok%bool_decide_eq_true [?%linked_to_ok Hall]%Forall_cons]%Forall_app.
    split_and!; [done..|]. clear -E Hall. revert Ns E Hall.
    induction Ms as [|M Ms IH]; intros [|N Ns] E; try done. intros [EM ?]%Forall_cons.
    apply (f_equal2 cons EM), IH; [by injection E|done].
  Qed.

  Lemma some_appears_ok hs Ms : hs ⊆ hidden → met (some_appears hs Ms) →
    ∃ h, h ∈ hs ∧ named τ h ∈ names (val <$> subst τ Ms).
  Proof.
    intros Hsub (d & Hd & Hmet)%met_some%Exists_exists; cycle 1.
    { apply Forall_bind, Forall_true. intros h. by apply Forall_fmap, Forall_true. }
    apply elem_of_list_bind in Hd as (h & (M & -> & ?)%elem_of_list_fmap & ?). exists h.
    split; [done|]. apply (appears_named _ _ Hhidden) in Hmet; [|auto]. revert Hmet.
    by apply names_element, elem_of_list_fmap_1, (elem_of_list_fmap_1 (subst τ)).
  Qed.

  Lemma names_values_cons (M : term) Ms :
    names (val <$> subst τ (M :: Ms)) = names (val (subst τ M)) ++ names (val <$> subst τ Ms).
  Proof. done. Qed.

  Lemma names_values_one (M : term) : names (val <$> subst τ [M]) = names (val (subst τ M)).
  Proof. apply app_nil_r. Qed.

  Lemma hidden_split hs α : NoDup hs → NoDup (bn α) → bn α ⊆ hs → hs ≡ₚ bn α ++ still_hidden hs α.
  Proof.
    intros ? ? Hsub. unfold still_hidden. apply NoDup_Permutation; [done| |].
    - apply NoDup_app. split_and!; [done| |by apply NoDup_filter].
      by intros ? ? []%elem_of_list_filter.
    - intros h. rewrite elem_of_app, elem_of_list_filter.
      destruct (decide (h ∈ bn α)); naive_solver.
  Qed.

  Theorem shown_as_ok hs e α : hs ⊆ hidden → NoDup hs → Forall met (shown_as s hs e α) →
    seen_as Θ (named τ <$> hs) (event_valued τ e) (action_at α) (named τ <$> still_hidden hs α).
  Proof.
    (* By cases on the action and the event; a mismatch fails a demand. The other demands give the
       premises of [shows], and the hidden names split into the opened ones and the rest. *)
    intros Hsub Hdistinct Hall.
    assert (NoDup (bn α) → bn α ⊆ hs →
      named τ <$> hs ≡ₚ (named τ <$> bn α) ++ (named τ <$> still_hidden hs α)) as Hsplit.
    { intros. rewrite <-fmap_app. by apply fmap_Permutation, hidden_split. }
    assert (still_hidden hs α ⊆ hidden) as Hrest by (by intros ? [_ ?%Hsub]%elem_of_list_filter).
    destruct α as [|m' K bs Ns|m' K Ns]; cbn [bn action_at] in *.
    1,3: specialize (Hsplit NoDup_nil_2 (list_subseteq_nil _)); rewrite fmap_nil in Hsplit.
    - split_and!; [|done|side].
      destruct e as [| |[] K Ms|]; try (by apply (insist_ok _ _ false) in Hall); [constructor|].
      apply Forall_inv, some_appears_ok in Hall as (h & ?%(elem_of_list_fmap_1 (named τ)) & Hh);
        [|done].
      rewrite names_values_one in Hh. apply (shows_close _ _ (named τ h)); side.
    - destruct e as [| | |m V Ms]; try by apply (insist_ok _ _ false) in Hall.
      apply Forall_app in Hall as [(<- & ? & E)%same_message_ok Hnew%(nowhere_in_ok _ _ _ Hhidden)];
        [|done].
      rewrite names_values_cons in Hnew. cbn [event_valued]. rewrite E.
      split_and!; [by constructor|done|side].
    - destruct e as [| |m V Ms|]; try by apply (insist_ok _ _ false) in Hall.
      cbn [shown_as] in Hall. rewrite !Forall_app in Hall.
      destruct Hall as ((<- & ? & E)%same_message_ok & Hbs%insist_ok & HK & HNs & Hopened).
      apply bool_decide_eq_true in Hbs as [? Hbs]. rewrite Forall_forall in Hbs.
      apply (nowhere_in_ok _ _ _ Hhidden) in HK, HNs; [|done..]. rewrite names_values_one in HK.
      specialize (Hsplit ltac:(done) Hbs). cbn [event_valued]. rewrite E.
      split_and!; [constructor; [done|side|]|done|side].
      intros a (b & -> & Hb)%elem_of_list_fmap. rewrite Forall_fmap, Forall_forall in Hopened.
      destruct (some_appears_ok [b] Ns) as (? & ->%elem_of_list_singleton & ?);
        [|by apply Hopened|done].
      intros ? ->%elem_of_list_singleton. auto.
  Qed.

  Theorem if_seen_ok hs e α C k : hs ⊆ hidden → NoDup (named τ <$> hs) →
    seen_as Θ (named τ <$> hs) (event_valued τ e) α C →
    (∀ K, unicast_subject α = Some K → val (subst τ (Name k)) = K) → Forall met (if_seen s hs e k).
  Proof.
    intros ? ? (Hshows & ? & ?) HK.
    destruct e as [| |[] V Ms|[] V Ms]; try (by constructor); cbn [if_seen event_valued] in *;
      inversion Hshows as [| |? ? K ? ? Hlink|? ? K ? Hlink]; subst.
    1,2: specialize (HK K eq_refl); (constructor; [apply linked_to_ok; by rewrite HK|]).
    3: simpl in Hlink.
    all: apply (nowhere_in_ok _ _ _ Hhidden); [done|];
      rewrite ?names_values_one, ?names_values_cons;
      subst; side.
  Qed.
End labels.
