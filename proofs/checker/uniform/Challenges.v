(** Every move that a state has in some environment, with what it needs. *)
From Psi.checker.uniform Require Export Responses.

Fixpoint tuples {A} (xss : list (list A)) : list (list A) :=
  match xss with [] => [[]] | xs :: xss => x ← xs; cons x <$> tuples xss end.

Lemma in_tuples {A} (xs : list A) xss : Forall2 elem_of xs xss → xs ∈ tuples xss.
Proof.
  induction 1 as [|x ? ? ?]; [left|]. apply elem_of_list_bind. exists x.
  by split; [apply elem_of_list_fmap_1|].
Qed.

Section challenges.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!guide} `{!survey} (x : scene).

  Record challenge := Challenge { needs : list condition; challenged : action; aftermath : agent }.

  Definition is_viable (φ : condition) : bool := negb (ruled_out x [φ]).

  (** The messages that an input prefix can get from outside. *)
  Definition expected_messages (V : term) (ss : list sort) (Ns : list term) : result (list message) :=
    r ← public_subject x V; Ks ← audible_channels x V;
    let channels :=
      (if from_option (λ U, is_viable (channel_eq V U)) false r then [None] else []) ++
      (K ← Ks; if is_viable (in_connected K V) then [Some K] else []) in
    if decide (channels = []) then Ok [] else
      Lss ← traverse possible_values ss;
      Vss ← traverse (λ Ls, traverse normalise (instantiate Ls Ns)) (tuples Lss);
      Ok (K ← channels; pair K <$> Vss).

  Definition scene_firings : result (list guarded_firing) :=
    let messages := remove_dups (guessed_messages possible_channels expected_messages fuel (cast x)) in
    guarded_firings is_viable possible_channels
      (λ V ss Ns, ms ← expected_messages V ss Ns;
        require (bool_decide (Forall (.∈ messages) ms)) (Uncovered InfiniteSort))
      messages fuel (cast x).

  (** The subject to list for an event on [V], and what that needs. *)
  Definition listed_subjects (m : medium) (V : term) : result (list (list condition * term)) :=
    if m then r ← public_subject x V; Ok (from_option (λ U, [([channel_eq V U], U)]) [] r)
    else Ok (if apart (veiled x) (names V) then [([], V)] else []).

  Definition challenges_of '((G, e, P0) : guarded_firing) : result (list challenge) :=
    let visibly m V (α : term → action) C : result (list challenge) :=
      listed_subjects m V ≫= λ Us : list _,
      Ok ((λ u, Challenge (u.1 ++ G) (α u.2) (nus C P0)) <$> Us) in
    if is_silent (veiled x) e then Ok [Challenge G Tau (nus (veiled x) P0)] else
    match e with
    | Emit m V Vs => visibly m V (λ U, Send m U (among_names (names Vs) (veiled x)) Vs)
        (other_names (names Vs) (veiled x))
    | Hear m V Vs =>
        if apart (veiled x) (names Vs) then visibly m V (λ U, Receive m U Vs) (veiled x) else Ok []
    | _ => Ok []
    end.

  Definition challenges : result (list challenge) :=
    cs ← scene_firings ≫= gather challenges_of; Ok (filter (λ c, ruled_out x (needs c) = false) cs).

  Context (Ψ0 : assertion) `{!sound_survey Ψ0} (Ψ : assertion).
  Context (Hextends : extends Ψ Ψ0) (Hveiled : veiled x ♯ Ψ).
  Notation Θ := (Ψ ⊗ backing x).

  Lemma not_ruled_out G : Forall (entails Θ) G → ruled_out x G = false.
  Proof. intros ?. apply not_true_iff_false. intros E. by apply (ruled_out_ok Ψ _ _ E). Qed.

  Lemma entailed_is_viable φ : Θ ⊢ φ → is_viable φ = true.
  Proof. intros ?. unfold is_viable. by rewrite not_ruled_out by auto. Qed.

  Definition is_outer (m : medium) (V : term) (_ : list term) : Prop :=
    ∃ K, link Θ m V K ∧ veiled x ♯ K.

  Lemma expected_messages_ok V ss Ns ms m K Ls Vs : expected_messages V ss Ns = Ok ms → value V →
    listens Θ m V K → accepts ss Ns Ls Vs → is_outer m K Vs → (if m then None else Some K, Vs) ∈ ms.
  Proof.
    intros (r & Hr & (Ks & HKs & E)%bind_ok)%bind_ok HV Hlistens (HLs & HVs & _) (L & Hlink & ?).
    cbv zeta in E. set (channels := _ ++ _) in E.
    assert ((if m then None else Some K) ∈ channels) as Hchannel.
    { apply elem_of_app. destruct m; simpl in Hlink, Hlistens; subst; [left|right].
      - destruct Hlink as (_ & ? & ?).
        destruct (public_subject_ok Ψ _ _ _ L Hr) as (U & -> & _ & ?); [side..|].
        simpl. rewrite entailed_is_viable by done. left.
      - destruct Hlistens. apply elem_of_list_bind. exists L. rewrite entailed_is_viable by done.
        by split; [left|eapply audible_channels_ok]. }
    clearbody channels. case_decide; [subst; by apply elem_of_nil in Hchannel|].
    apply bind_ok in E as (Lss & HLss%traverse_ok & (Vss & HVss & [= <-])%bind_ok).
    destruct (traverse_image _ _ _ Ls HVss) as (Ws & ? & <-%normalise_all_ok%(evals_functional _ _ _ HVs)).
    { apply in_tuples. clear -HLs HLss sound_survey0. revert Lss HLss.
      induction HLs as [|? ? ? ? []]; inversion 1; constructor; eauto using possible_values_ok. }
    apply elem_of_list_bind. eexists. by split; [apply elem_of_list_fmap_1|].
  Qed.

  Lemma scene_firings_ok xs B ΨX e P0 : scene_firings = Ok xs → fire Θ (cast x) B ΨX e P0 →
    B = [] ∧ (is_due_known is_outer e → ∃ G, (G, e, P0) ∈ xs ∧ Forall (entails Θ) G).
  Proof.
    intros E Hfire. unshelve epose proof (guarded_firings_complete _ _ _ _ Θ is_outer
      entailed_is_viable _ _ _ _ _ _ _ Hfire _ _ E) as (? & ? & ?); [..|split; by auto].
    - intros V Ks K HV [_ HKs]%(possible_channels_ok _ _ HV). apply HKs.
    - intros V ss Ns u m K Ls Vs (ms & ? & Hall%require_ok%bool_decide_eq_true)%bind_ok ? ? ? ?.
      apply (proj1 (Forall_forall _ _) Hall). by eapply expected_messages_ok.
  Qed.

  Lemma listed_subjects_ok m V Us K : listed_subjects m V = Ok Us → link Θ m V K → veiled x ♯ K →
    ∃ G U, (G, U) ∈ Us ∧ Forall (entails Θ) G ∧ aliases x Ψ m U K.
  Proof.
    destruct m; simpl.
    - intros (r & Hr & [= <-])%bind_ok (? & ? & ?) ?.
      destruct (public_subject_ok Ψ _ _ _ K Hr) as (U & -> & ? & ?); [side..|].
      exists [channel_eq V U], U. split_and!; [left|auto..|].
      apply (channel_transitivity _ _ V); auto using channel_symmetry.
    - intros [= <-] <- ->%apart_ok. exists [], V. by split; [left|].
  Qed.

  Lemma challenges_close cs B ΨX e P0 : challenges = Ok cs → fire Θ (cast x) B ΨX e P0 → B = [].
  Proof. intros (? & (xs & ? & _)%bind_ok & _)%bind_ok ?. by eapply scene_firings_ok. Qed.

  Theorem challenges_ok cs ΨX e P0 α C : challenges = Ok cs → NoDup (veiled x) →
    fire Θ (cast x) [] ΨX e P0 → shows Θ C e α → veiled x ≡ₚ bn α ++ C → C ♯ α →
    ∃ c, c ∈ cs ∧ enables Ψ x (needs c) ∧ stands_for x Ψ (challenged c) α ∧ nus C P0 ≅ aftermath c.
  Proof.
    (* The firing is listed with conditions that hold, so its challenges are not ruled out. By cases
       on how the event shows, pick the silent challenge or the one with a listed subject. *)
    intros (ds & (xs & Hxs & [Hall _]%gather_ok)%bind_ok & [= <-])%bind_ok ? Hfire Hshows Hsplit ?.
    destruct (scene_firings_ok _ _ _ _ _ Hxs Hfire) as [_ (G & (es & E & Hsub)%Hall & HG)].
    { destruct Hshows as [| | |m V K]; try done. exists K. split; side. }
    enough (∃ c, c ∈ es ∧ Forall (entails Θ) (needs c) ∧ stands_for x Ψ (challenged c) α ∧
      nus C P0 ≅ aftermath c) as (c & ? & ? & ?).
    { exists c. rewrite elem_of_list_filter. unfold enables. auto using not_ruled_out. }
    clear Hall Hsub Hxs Hfire. cbn [challenges_of] in E. cbv zeta in E.
    assert (∀ V Vs, is_silent (veiled x) (Emit Broadcast V Vs) = false ↔ veiled x ♯ V) as Hsilent.
    { intros V Vs. simpl. rewrite negb_false_iff, bool_decide_eq_true.
      destruct (among_or_other (names V) (veiled x)) as (? & ? & ?).
      destruct (among_names _ _) as [|c]; (split; [|]); try done; intros ?; [side|names_absurd c]. }
    destruct Hshows as [|c K Vs|m V K bs Vs Hlink|m V K Vs Hlink].
    1,2: replace (is_silent _ _) with true in E;
      [|done || (symmetry; apply not_false_iff_true; intros ?%Hsilent; names_absurd c)];
      injection E as <-; eexists; split_and!; [left|done|apply stands_tau|simpl; by rewrite Hsplit].
    - assert (veiled x ♯ K) by side.
      replace (is_silent _ _) with false in E
        by (destruct m; [done|]; symmetry; apply Hsilent; by rewrite Hlink).
      apply bind_ok in E as (Us & (G' & U & HU & ? & ?)%(listed_subjects_ok _ _ _ K) & [= <-]); [|done..].
      destruct (among_or_other (names Vs) (veiled x)) as (? & ? & ?).
      assert (bs ≡ₚ among_names (names Vs) (veiled x))
        by (apply NoDup_Permutation; [side..|]; split; intros; side).
      eexists. split_and!; [apply elem_of_list_fmap_1, HU|by apply Forall_app|constructor; side|].
      apply nus_structural; [side|done].
    - simpl in E. rewrite (proj2 (apart_ok _ _)) in E by side.
      apply bind_ok in E as (Us & (G' & U & HU & ? & ?)%(listed_subjects_ok _ _ _ K) & [= <-]); [|side..].
      eexists. split_and!; [apply elem_of_list_fmap_1, HU|by apply Forall_app|by constructor|].
      simpl. by rewrite Hsplit.
  Qed.
End challenges.
