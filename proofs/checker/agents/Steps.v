(** The step function: [moves_of] describes the transitions of an agent, by its form. *)
From Psi.checker.agents Require Export Parallel Restriction.

Section steps.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P Q R : agent.

  Definition no_input : receiver := λ _ _ _, [].

  (** The channels of a subject, in both media. *)
  Definition channels (find : medium → term → result (list term)) (M : term) :=
    V ← normalise M; unicast ← unicast_subjects V; broadcast ← find Broadcast V;
    Ok ((pair Unicast <$> unicast) ++ (pair Broadcast <$> broadcast)).

  Lemma channels_ok find (φ : medium → term → term → condition) M Ks :
    (∀ m V Ks K, value V → find m V = Ok Ks → K ∈ Ks ↔ value K ∧ 𝟏 ⊢ φ m V K) →
    (∀ V K, value V → value K → 𝟏 ⊢ φ Unicast V K ↔ 𝟏 ⊢ channel_eq V K) →
    channels find M = Ok Ks → ∀ m L,
    let usable := ∃ V, eval M V ∧ value L ∧ 𝟏 ⊢ φ m V L in
    (∀ K, (m, K) ∈ Ks → alike m K L → usable) ∧ (usable → ∃ K, (m, K) ∈ Ks ∧ stands_for m K L) ∧
    ((m, L) ∈ Ks → alike m L L).
  Proof.
    intros Hfind Hφ (V & HV%normalise_ok & (us & Eu & (bs & Eb & E)%bind_ok)%bind_ok)%bind_ok m L
      usable.
    pose proof (eval_value _ _ HV) as Hvalue.
    destruct (unicast_subjects_ok _ _ Hvalue Eu) as [Hsound Hleast].
    assert (∀ K, (m, K) ∈ Ks ↔ K ∈ if m then us else bs) as HKs.
    { injection E as <-. clear. destruct m; set_solver. }
    assert (usable ↔ if m then alike Unicast V L else L ∈ bs) as Husable.
    { trans (value L ∧ 𝟏 ⊢ φ m V L).
      - split; [|by exists V]. intros (W & HW & ?). by rewrite (eval_functional _ _ _ HV HW).
      - destruct m; [specialize (Hφ V L); simpl; tauto|symmetry; by apply Hfind]. }
    clearbody usable. setoid_rewrite HKs. setoid_rewrite Husable. destruct m; split_and!.
    - intros K HK%Hsound. by apply alike_trans.
    - intros HL. destruct (Hleast L HL) as (K & HK & ?). exists K. split; [done|split; [|done]].
      exact (alike_trans _ _ _ _ (alike_sym _ _ _ (Hsound K HK)) HL).
    - intros HL%Hsound. exact (alike_trans _ _ _ _ (alike_sym _ _ _ HL) HL).
    - intros K ? EK. simpl in EK. by subst.
    - intros ?. exists L. by repeat split.
    - by intros _.
  Qed.

  Lemma lists_nil (S : agent → Prop) : (∀ R, ¬ S R) → lists S [].
  Proof. split; [by intros ? ?%elem_of_nil|naive_solver]. Qed.

  Ltac no_step := intros; repeat intro;
    match goal with
    | Hyp : _ ∈ [] |- _ => by apply elem_of_nil in Hyp
    | Hyp : does _ _ _ |- _ => destruct Hyp as (? & Hyp & _); by inversion Hyp
    end.
  Ltac no_steps := try (intros ? ? ?; apply lists_nil; no_step); try (apply lists_nil; no_step);
    try no_step.

  Lemma nil_moves_ok : describes Nil (Moves [] [] no_input []).
  Proof. split; [by apply ready_sequential|simpl; no_steps..]. Qed.

  Lemma silent_moves_ok P : describes (Silent P) (Moves [Ok P] [] no_input []).
  Proof.
    split; [by apply ready_sequential|simpl; no_steps..]. split.
    - intros ? [= ->]%elem_of_list_singleton. apply step_does, TAU.
    - intros R (? & Hstep & ?). inversion Hstep; subst. by apply covers_one.
  Qed.

  Definition output_moves (M : term) (Ns : list term) P : result moves :=
    Ks ← channels send_channels M; Vs ← traverse normalise Ns;
    Ok (Moves [] ((λ '(m, K), Out m K 0 Vs (Ok P)) <$> Ks) no_input []).

  Lemma output_moves_ok M Ns P c : output_moves M Ns P = Ok c → describes (Output M Ns P) c.
  Proof.
    intros (Ks & HKs & (Vs & HVs%normalise_all_ok & [= <-])%bind_ok)%bind_ok.
    pose proof (channels_ok _ sends_on M Ks send_channels_ok (λ _ _ _ _, iff_refl _) HKs)
      as Hchannels.
    split; [by apply ready_sequential|simpl; no_steps..].
    - intros m K n Ws R ([m' K'] & [= -> -> -> -> ->] & HK)%elem_of_list_fmap. rewrite !shift_0.
      destruct (Hchannels m' K') as (Husable & _ & Hself).
      destruct (Husable _ HK (Hself HK)) as (V & ? & ? & ?).
      apply step_does. destruct m'; [by eapply OUT|by eapply BROUT].
    - intros m L bs Ws R (P' & Hstep & E). destruct (Hchannels m L) as (_ & (K & HK & ?) & _).
      { inversion Hstep; subst; eauto. }
      assert (bs = [] ∧ P' = P ∧ Forall2 eval Ns Ws) as (-> & -> & HWs)
        by (by inversion Hstep; subst).
      exists K. split; [done|]. exists [], (Ok P).
      rewrite !abstract_fresh, !shift_0 by (clear; set_solver).
      rewrite (evals_functional _ _ _ HWs HVs). split_and!; [done| |done].
      apply elem_of_list_fmap. by exists (m, K).
  Qed.

  Definition tuned_to (Ks : list (medium * term)) (m : medium) (L : term) : result bool :=
    found ← traverse (λ K, if decide (K.1 = m) then decide_alike m K.2 L else Ok false) Ks;
    Ok (bool_decide (true ∈ found)).

  Lemma tuned_to_ok Ks m L b : tuned_to Ks m L = Ok b → b = true ↔ ∃ K, (m, K) ∈ Ks ∧ alike m K L.
  Proof.
    intros (found & E & [= <-])%bind_ok. rewrite bool_decide_eq_true. split.
    - intros ([m' K] & ? & HK)%(traverse_source _ _ _ _ E). case_decide as Hm; [|done]. simpl in Hm.
      subst.
      exists K. by rewrite <-(decide_alike_ok _ _ _ _ HK).
    - intros (K & (b & ? & HK)%(traverse_image _ _ _ _ E) & Halike).
      rewrite decide_True in HK by done.
      by apply (decide_alike_ok _ _ _ _ HK) in Halike as <-.
  Qed.

  Definition input_moves (M : term) (ss : list sort) (Ns : list term) P : result moves :=
    Ks ← channels hear_channels M;
    Ok {| silent := []; outputs := [];
          inputs m K Vs :=
            match (tuned ← tuned_to Ks m K; if tuned : bool then bindings ss Ns Vs else Ok []) with
            | Ok Lss => (λ Ls, Ok (instantiate Ls P)) <$> Lss
            | Stop why => [Stop why]
            end;
          listeners := (λ '(m, K), Listener m K 0 ss Ns) <$> Ks |}.

  Lemma input_moves_ok M ss Ns P c : input_moves M ss Ns P = Ok c → describes (Input M ss Ns P) c.
  Proof.
    (* Only IN and BRIN apply. Inverting them gives a listed channel and a list of bindings, and
       each listed pair gives a step back. *)
    intros (Ks & HKs & [= <-])%bind_ok.
    unshelve epose proof (channels_ok _ hears_on M Ks hear_channels_ok _ HKs) as Hchannels.
    { split; by apply channel_symmetry. }
    assert (∀ m L Vs R, does (Input M ss Ns P) (Receive m L Vs) R →
      (∃ K, (m, K) ∈ Ks ∧ stands_for m K L) ∧ ∃ Ls, accepts ss Ns Ls Vs ∧
        instantiate Ls P ≈ R) as Hinversion.
    { intros m L Vs R (P' & Hstep & E).
      split; [apply (Hchannels m L)|]; inversion Hstep; subst; eauto. }
    split; [by apply ready_sequential|simpl; no_steps| |simpl; no_steps..].
    - intros m L Vs. cbn [inputs]. destruct (tuned_to Ks m L ≫= _) as [Lss|] eqn:E; cycle 1.
      { split; [by intros ? [=]%elem_of_list_singleton|intros; by apply covers_one]. }
      apply bind_ok in E as (tuned & Htuned%tuned_to_ok & E). split.
      + intros R (Ls & [= ->] & HLs)%elem_of_list_fmap.
        destruct tuned; [|injection E as <-; by apply elem_of_nil in HLs].
        apply (bindings_ok _ _ _ _ _ E) in HLs.
        destruct (proj1 Htuned eq_refl) as (K & HK & Halike).
        destruct (proj1 (Hchannels m L) K HK Halike) as (V & ? & ? & ?).
        apply step_does. destruct m; [by eapply IN|by eapply BRIN].
      + intros R ((K & ? & ? & _) & Ls & HLs & ?)%Hinversion.
        rewrite (proj2 Htuned) in E by (by exists K).
        apply (bindings_ok _ _ _ _ _ E) in HLs. exists (Ok (instantiate Ls P)). split; [|done].
        apply elem_of_list_fmap. by exists Ls.
    - intros m L Vs R ((K & HK & ?) & Ls & ? & _)%Hinversion. exists K. split; [done|].
      exists 0, ss, Ns, Ls. rewrite shift_0. split; [|done]. apply elem_of_list_fmap.
      by exists (m, K).
  Qed.

  Definition sum_moves (cs : list moves) : moves :=
    Moves (cs ≫= silent) (cs ≫= outputs) (λ m K Vs, c ← cs; inputs c m K Vs) (cs ≫= listeners).

  (** [X] has exactly the transitions of the agents that [cs] describe. *)
  Lemma sum_moves_ok X cs : ready X →
    (∀ c, c ∈ cs → ∃ P, describes P c ∧ ∀ α R, does P α R → does X α R) →
    (∀ α R, does X α R → ∃ P c, c ∈ cs ∧ describes P c ∧ does P α R) →
    describes X (sum_moves cs).
  Proof.
    intros ? Hsound Hcomplete. split; [done|split|intros m K Vs; split|..]; simpl.
    - intros R (c & ? & (P & HP & HX)%Hsound)%elem_of_list_bind. by apply HX, HP.
    - intros R (P & c & ? & HP & ?)%Hcomplete. eapply covers_bind; [done|by apply HP].
    - intros R (c & ? & (P & HP & HX)%Hsound)%elem_of_list_bind. by apply HX, HP.
    - intros R (P & c & ? & HP & ?)%Hcomplete. eapply covers_bind; [done|by apply HP].
    - intros m K n Vs R (c & ? & (P & HP & HX)%Hsound)%elem_of_list_bind.
      by eapply does_shifted, outputs_sound.
    - intros m K bs Vs R (P & c & ? & HP & ?)%Hcomplete.
      eapply has_output_mono; [by eapply outputs_complete|]. intros ? ?. apply elem_of_list_bind.
      eauto.
    - intros m K Vs R (P & c & ? & HP & ?)%Hcomplete.
      eapply has_listener_mono; [by eapply listeners_complete|]. intros ? ?.
      apply elem_of_list_bind. eauto.
  Qed.

  Definition branch_moves (moves_of : agent → result moves) (b : condition * agent) :
    result (list moves) :=
    enabled ← decide_condition b.1; if enabled : bool then c ← moves_of b.2; Ok [c] else Ok [].

  Lemma case_moves_ok moves_of branches cs : (∀ P c, moves_of P = Ok c → describes P c) →
    gather (branch_moves moves_of) branches = Ok cs → describes (Case branches) (sum_moves cs).
  Proof.
    intros IH [Hall Hany]%gather_ok. apply sum_moves_ok; [by apply ready_sequential|..].
    - intros c ([φ P] & ? & ? & ([] & Hφ%decide_condition_ok & E)%bind_ok & Hc)%Hany; succeeded;
        [|set_solver].
      apply elem_of_list_singleton in Hc as ->. exists P. split; [auto|]. intros α R (P' & ? & ?).
      exists P'. split; [|done]. eapply CASE; [done|by apply (IH _ _ E0)|tauto|done].
    - intros α R (P' & Hstep & ?).
      inversion Hstep as [| |? ? φ P ? ? Hin| | | | | | | | | | | | | | | |]; subst.
      destruct (Hall _ Hin) as (? & ([] & Hφ%decide_condition_ok & E)%bind_ok & ?); [|naive_solver].
      apply bind_ok in E as (c & ? & [= <-]). exists P, c.
      split_and!; [set_solver|auto|by exists P'].
  Qed.

  Lemma call_moves_ok d Ms P c : unfolds d Ms P → describes P c → describes (Call d Ms) c.
  Proof.
    intros Hd HP. assert (∀ α R, does (Call d Ms) α R ↔ does P α R) as Hsame.
    { split; intros (P' & Hstep & ?); exists P'; (split; [|done]); [|by eapply CALL].
      inversion Hstep; subst. by erewrite (unfolds_functional d Ms P). }
    destruct HP as [? ? ? Hsound ? ?].
    split; unfold receives, lists in *; try by setoid_rewrite Hsame.
    - by eapply ready_call.
    - intros m K n Vs R ?%Hsound. eapply does_shifted; [apply Hsame|done].
  Qed.

  Context (fuel copies : nat).

  Fixpoint moves_within (depth : nat) P : result moves :=
    match depth with
    | 0 => Stop (Uncovered OutOfFuel)
    | S depth =>
        let moves_of := moves_within depth in
        match P with
        | Nil => Ok (Moves [] [] no_input [])
        | Output M Ns P => output_moves M Ns P
        | Input M ss Ns P => input_moves M ss Ns P
        | Silent P => Ok (Moves [Ok P] [] no_input [])
        | Case branches => cs ← gather (branch_moves moves_of) branches; Ok (sum_moves cs)
        | Res P => c ← moves_of P; Ok (res_moves c)
        | P ∥ Q => c ← moves_of P; e ← moves_of Q; Ok (par_moves P c Q e)
        | Bang P => c ← moves_of P; Ok (bang_moves fuel copies P c)
        | Assert _ => Stop (Uncovered HasAssertion)
        | Call d Ms => unfold_call d Ms ≫= moves_of
        end
    end.

  Definition moves_of : agent → result moves := moves_within fuel.

  Theorem moves_of_ok P c : moves_of P = Ok c → describes P c.
  Proof.
    unfold moves_of. generalize fuel at 1. intros n. revert P c.
    induction n as [|n IH]; intros P c E; [done|]. destruct P; simpl in E;
      [|by apply output_moves_ok|by apply input_moves_ok|..]; succeeded.
    - apply nil_moves_ok.
    - apply silent_moves_ok.
    - by eapply case_moves_ok.
    - auto using res_moves_ok.
    - auto using par_moves_ok.
    - auto using bang_moves_ok.
    - eauto using call_moves_ok, unfold_call_ok.
  Qed.
End steps.
