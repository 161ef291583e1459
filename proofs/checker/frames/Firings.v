(** Lists the firings of an agent in an environment. Restrictions are opened at consecutive
    names. *)
From Psi.theory Require Export Leading.
From Psi.checker.frames Require Export Options.
From Psi.checker.agents Require Export Nodes.

Definition signal : Type := medium * term * list term.

(** What others may hear along with an event, and what the event is then. *)
Definition heard (e : event) : option signal :=
  match e with
  | Emit m K Vs => Some (m, K, Vs)
  | Hear Broadcast K Vs => Some (Broadcast, K, Vs)
  | _ => None
  end.
Definition joined (e : event) : event := match e with Emit Unicast _ _ => Quiet | _ => e end.

Section firings.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} (w : view).
  Implicit Types P Q : agent.

  (** How many names it opens, the event, and the derivative. *)
  Definition firing : Type := nat * event * agent.

  Definition check_value (V : term) : result bool := W ← normalise V; Ok (bool_decide (W = V)).

  Definition if_framed P (x : firing) : options firing := provided (flatten fuel P) (λ _, [Ok x]).

  Definition if_guarded P (x : firing) : options firing :=
    provided (flatten fuel P) (λ s,
      if asserts (components s) then [Stop (Uncovered HasAssertion)] else [Ok x]).

  Definition output_firings (M : term) (Ns : list term) P : options firing :=
    provided (normalise M) (λ V, provided (traverse normalise Ns) (λ Vs,
      [Ok (0, Emit Unicast V Vs, P)] ++
      provided (broadcasts_in w V) (λ Ks, K ← Ks; [Ok (0, Emit Broadcast K Vs, P)]))).

  Definition input_firings '((m, K, Vs) : signal) (M : term) ss (Ns : list term) P :
    options firing :=
    provided (bindings ss Ns Vs) (λ Lss, Ls ← Lss; provided (normalise M) (λ V,
      provided (decide_in w (hears_on m V K)) (λ tuned, only_if tuned (λ _,
        provided (check_value K) (λ valid, only_if valid (λ _,
          [Ok (0, Hear m (if m then V else K) Vs, instantiate Ls P)])))))).

  (** The firing of a leader, together with each way in which [listen] hears it. *)
  Definition together (listen : signal → nat → options firing) (both : agent → agent → agent)
      (n : nat) '((j, e, P0) : firing) : options firing :=
    match heard e with
    | Some s => each_of (listen s (n + j)) (λ '(i, _, Q0), [Ok (j + i, joined e, both P0 Q0)])
    | None => []
    end.

  (** With no signal, the silent steps and outputs of [P]; with one, its ways to hear that. *)
  Fixpoint firings (depth copies : nat) P (s : option signal) (n : nat) : options firing :=
    match depth with
    | 0 => [Stop (Uncovered OutOfFuel)]
    | S depth =>
        let go := firings depth copies in
        match P with
        | Nil | Assert _ => []
        | Silent P => match s with None => [Ok (0, Quiet, P)] | Some _ => [] end
        | Output M Ns P => match s with None => output_firings M Ns P | Some _ => [] end
        | Input M ss Ns P => match s with None => [] | Some s => input_firings s M ss Ns P end
        | Case branches =>
            b ← branches; provided (decide_in w b.1) (λ enabled, only_if enabled (λ _,
              each_of (go b.2 s n) (if_guarded b.2)))
        | Call d Ms => provided (unfold_call d Ms) (λ P, go P s n)
        | Res P => each_of (go (instantiate [Name n] P) s (S n)) (λ '(j, e, P0), [Ok (S j, e, P0)])
        | P ∥ Q =>
            each_of (go P s n) (λ x,
              if_framed Q (x.1, x.2 ∥ Q) ++ together (λ s, go Q (Some s)) Par n x) ++
            each_of (go Q s n) (λ x,
              if_framed P (x.1, P ∥ x.2) ++
              only_if (negb (hearing x.1.2)) (λ _, together (λ s, go P (Some s)) (flip Par) n x))
        | Bang P =>
            let others s n :=
              match copies with
              | 0 => each_of (go P (Some s) n) (λ _, [Stop (Uncovered InfinitelyManyDerivatives)])
              | S copies => firings depth copies (Bang P) (Some s) n
              end in
            each_of (go P s n) (λ x,
              each_of ([Ok (x.1, x.2 ∥ Bang P)] ++ together others Par n x) (if_guarded P))
        end
    end.

  Context (Θ : assertion) (Hw : views Θ w).

  Definition wanted (s : option signal) (e : event) : Prop :=
    match s, e with
    | None, (Quiet | Emit _ _ _) => True
    | Some (m, K, Vs), Hear m' W Ws =>
        m' = m ∧ Ws = Vs ∧ value K ∧ if m then Θ ⊢ channel_eq K W else W = K
    | _, _ => False
    end.

  Lemma check_value_ok V b : check_value V = Ok b → b = true ↔ value V.
  Proof.
    intros (W & HW%normalise_ok & [= <-])%bind_ok. rewrite bool_decide_eq_true.
    split; [by intros ->|by apply eval_functional].
  Qed.

  Lemma in_if_framed P x y : Ok y ∈ if_framed P x → framed P ∧ y = x.
  Proof. intros (? & [[? _] _]%flatten_ok & [= ->]%elem_of_list_singleton)%in_provided. done. Qed.

  Lemma in_if_guarded P x y : Ok y ∈ if_guarded P x → guarded P ∧ y = x.
  Proof.
    intros (? & [[_ Hready] _]%flatten_ok & Hy)%in_provided. outcomes. by split; [apply Hready|].
  Qed.

  Lemma admits_if_framed P x : admits (if_framed P x) x.
  Proof. apply admits_provided. intros. apply admits_one. Qed.

  Lemma admits_if_guarded P x : admits (if_guarded P x) x.
  Proof. apply admits_provided. intros. case_match; [apply admits_stop|apply admits_one]. Qed.

  Definition sound_for P s n (ds : options firing) : Prop :=
    ∀ j e P0, Ok (j, e, P0) ∈ ds → led Θ P (seq n j) e P0 ∧ wanted s e.

  Lemma together_sound Q listen both n s j1 e1 P0 j e R :
    (∀ s n, sound_for Q (Some s) n (listen s n)) → wanted s e1 →
    Ok (j, e, R) ∈ together listen both n (j1, e1, P0) → wanted s e ∧ ∃ B2 e2 Q0,
      seq n j = seq n j1 ++ B2 ∧ R = both P0 Q0 ∧ led Θ Q B2 e2 Q0 ∧ hearing e2 = true ∧
        sync Θ e1 e2 e.
  Proof.
    intros Hlisten Hs. simpl.
    destruct (heard e1) as [[[m K] Vs]|] eqn:E; [|by intros ?%elem_of_nil].
    intros ([[i e2] Q0] & [? He2]%Hlisten & [= -> -> ->]%elem_of_list_singleton)%in_each_of.
    split; [by destruct s as [[[]]|], e1 as [| |[]|]|]. exists (seq (n + j1) i), e2, Q0.
    rewrite seq_app. destruct e2; try done. destruct He2 as (-> & -> & _ & ?).
    split_and!; [done..|].
    destruct e1 as [| |[]|[]]; simplify_eq/=; by constructor.
  Qed.

  Theorem firings_sound depth copies P s n : sound_for P s n (firings depth copies P s n).
  Proof.
    (* By induction on the depth, and cases on the agent: each way into the list is a rule of
       [led]. *)
    revert copies P s n. induction depth as [|depth IH]; intros copies P s n j e R Hin.
    { by apply elem_of_list_singleton in Hin. }
    destruct P as [|M Ns P|M ss Ns P|P|branches|P|P Q|P|A|d Ms]; cbn [firings] in Hin.
    - outcomes.
    - unfold output_firings in Hin. outcomes; (split; [|done]);
        (eapply led_output; [by apply normalise_ok| |by apply normalise_all_ok]); [done|].
      eapply (broadcasts_in_ok _ _ Hw); [by eapply eval_value, normalise_ok|done..].
    - destruct s as [[[m K] Vs]|]; [|outcomes]. unfold input_firings in Hin.
      apply in_provided in Hin as (Lss & HLss & (Ls & Hin & HLs)%elem_of_list_bind).
      apply in_provided in Hin
        as (V & HV%normalise_ok & (? & Htuned & [-> Hin]%in_only_if)%in_provided).
      apply in_provided in Hin as (? & [HK _]%check_value_ok & [?%HK Hin]%in_only_if). outcomes.
      apply (decide_in_ok _ _ Hw) in Htuned as [?%(λ f, f eq_refl) _].
      split; [eapply led_input; [done| |by eapply bindings_ok]|]; by destruct m.
    - outcomes. by split; [constructor|].
    - apply elem_of_list_bind in Hin as ([φ P] & (? & Hφ & [-> Hin]%in_only_if)%in_provided & ?).
      apply in_each_of in Hin as (? & Hin & [? <-]%in_if_guarded). apply IH in Hin as [].
      split; [|done]. eapply led_case; [done..|by apply (decide_in_ok _ _ Hw _ _ Hφ)|done].
    - apply in_each_of in Hin as ([[i e1] P0] & []%IH & [= -> -> ->]%elem_of_list_singleton).
      by split; [apply led_res|].
    - apply elem_of_app in Hin as [Hin|Hin];
        apply in_each_of in Hin as ([[j1 e1] P0] & [? Hs]%IH & [Hin|Hin]%elem_of_app).
      + apply in_if_framed in Hin as [? [= -> -> ->]]. by split; [apply led_left|].
      + eapply together_sound in Hin as (? & B2 & e2 & Q0 & -> & -> & ? & ? & ?);
          [|intros; apply IH|done].
        by split; [eapply led_left_heard|].
      + apply in_if_framed in Hin as [? [= -> -> ->]]. by split; [apply led_right|].
      + apply in_only_if in Hin as [?%negb_true_iff Hin].
        eapply together_sound in Hin as (? & B2 & e2 & Q0 & -> & -> & ? & ? & ?);
          [|intros; apply IH|done].
        by split; [eapply led_right_heard|].
    - apply in_each_of in Hin as ([[j1 e1] P0] & [? Hs]%IH & Hin).
      apply in_each_of in Hin as (? & [Hin|Hin]%elem_of_app & [? <-]%in_if_guarded).
      + apply elem_of_list_singleton in Hin as [= -> -> ->]. by split; [apply led_copy|].
      + eapply (together_sound (Bang P)) in Hin as (? & B2 & e2 & Q0 & -> & -> & ? & ? & ?);
          [| |done].
        * by split; [eapply led_copies|].
        * intros ? ?. destruct copies; [|apply IH].
          by intros ? ? ? (? & _ & [=]%elem_of_list_singleton)%in_each_of.
    - outcomes.
    - apply in_provided in Hin as (P & ?%unfold_call_ok & []%IH). by split; [eapply led_call|].
  Qed.

  Definition complete_for P s n (ds : options firing) : Prop :=
    ∀ j e P0, led Θ P (seq n j) e P0 → wanted s e → admits ds (j, e, P0).

  Lemma seq_split n j (B1 B2 : list name) : B1 ++ B2 = seq n j →
    ∃ j1 j2, j = j1 + j2 ∧ B1 = seq n j1 ∧ B2 = seq (n + j1) j2.
  Proof.
    intros E. exists (length B1), (length B2).
    assert (j = length B1 + length B2) as -> by (by rewrite <-app_length, E, seq_length).
    rewrite seq_app in E. by apply app_inj_1 in E; [|rewrite seq_length].
  Qed.

  Lemma together_complete P Q listen both n s j1 e1 P0 j2 e2 Q0 e :
    (∀ s n, complete_for Q (Some s) n (listen s n)) → led Θ P (seq n j1) e1 P0 →
    led Θ Q (seq (n + j1) j2) e2 Q0 → hearing e2 = true → sync Θ e1 e2 e → wanted s e →
    wanted s e1 ∧ admits (together listen both n (j1, e1, P0)) (j1 + j2, e, both P0 Q0).
  Proof.
    intros Hlisten HP HQ ? Hsync ?. pose proof (led_value _ _ _ _ _ HP). apply led_busy in HP.
    destruct Hsync; try done; (split; [by destruct s as [[[]]|]|]);
      (eapply admits_each_of; [by apply Hlisten|apply admits_one]).
  Qed.

  Lemma first_copy P n j e R s : led Θ (Bang P) (seq n j) e R → wanted (Some s) e →
    ∃ i P0, led Θ P (seq n i) e P0.
  Proof.
    remember (Bang P) as X eqn:EX. remember (seq n j) as B eqn:E.
    destruct 1 as [| | | | | | | | | | |? ? ? ? ? ? ? ? _ HP _ ? Hsync]; simplify_eq; [eauto|].
    apply seq_split in E as (j1 & j2 & _ & -> & _). pose proof (led_busy _ _ _ _ _ HP).
    destruct s as [[]], Hsync; by eauto.
  Qed.

  Theorem firings_complete depth copies P s n : complete_for P s n (firings depth copies P s n).
  Proof.
    (* By induction on the depth, and cases on the last rule of [led]. Where the depth or the copies
       run out, the list holds a stop, which admits everything. *)
    revert copies P s n. induction depth as [|depth IH]; intros copies P s n j e R Hled Hs;
      [apply admits_stop|].
    remember (seq n j) as B eqn:E.
    destruct Hled as [P|m M V K Ns Vs P HV HK HVs|m M V K ss Ns Ls Vs P HV HK HVs|bs φ P| d Ms P|a P
      | | |P B1 e1 P0 Q B2 e2 Q0 e HP HQ He2 Hsync|Q B1 e1 Q0 P B2 e2 P0 e HQ HP He1 He2 Hsync|
      |P B1 e1 P0 B2 e2 Q0 e _ HP HQ He2 Hsync]; cbn [firings];
      try apply seq_split in E as (j1 & j2 & -> & -> & ->); subst.
    1-3: destruct j; [|done]; destruct s as [[[m' K'] Ws]|]; try done.
    - apply admits_one.
    - apply admits_provided. intros V' <-%normalise_ok%(eval_functional _ _ _ HV).
      apply admits_provided. intros Ws <-%normalise_all_ok%(evals_functional _ _ _ HVs).
      apply admits_app. destruct m; [left; rewrite HK; apply admits_one|right].
      apply admits_provided. intros Ks HKs. apply (admits_bind _ _ K), admits_one.
      eapply (broadcasts_in_ok _ _ Hw); [by eapply eval_value|done..].
    - destruct Hs as (<- & <- & HK' & Htuned). apply admits_provided. intros Lss ?.
      apply (admits_bind _ _ Ls); [by eapply bindings_ok|].
      apply admits_provided. intros V' <-%normalise_ok%(eval_functional _ _ _ HV).
      apply admits_provided. intros b Hb%(decide_in_ok _ _ Hw). apply admits_only_if.
      { apply Hb. destruct m; simpl in *; subst; tauto. }
      apply admits_provided. intros c Hc%check_value_ok. apply admits_only_if; [by apply Hc|].
      destruct m; simpl in *; subst; apply admits_one.
    - apply (admits_bind _ _ (φ, P)); [done|]. apply admits_provided.
      intros b Hb%(decide_in_ok _ _ Hw).
      apply admits_only_if; [by apply Hb|].
      eapply admits_each_of; [by apply IH|apply admits_if_guarded].
    - apply admits_provided. intros P' HP'%unfold_call_ok.
      rewrite (unfolds_functional d Ms P' P) by done. by apply IH.
    - destruct j; simplify_eq/=. eapply admits_each_of; [by apply IH|apply admits_one].
    - apply admits_app. left. eapply admits_each_of; [by apply IH|].
      apply admits_app. left. apply admits_if_framed.
    - apply admits_app. right. eapply admits_each_of; [by apply IH|].
      apply admits_app. left. apply admits_if_framed.
    - destruct (together_complete _ _ (λ s, firings depth copies Q (Some s)) Par _ _ _ _ _ _ _ _ _
        (λ s, IH _ _ _) HP HQ He2 Hsync Hs).
      apply admits_app. left. eapply admits_each_of; [by apply IH|]. apply admits_app. by right.
    - destruct (together_complete _ _ (λ s, firings depth copies P (Some s)) (flip Par) _ _ _ _ _ _
        _ _ _
        (λ s, IH _ _ _) HQ HP He2 Hsync Hs).
      apply admits_app. right. eapply admits_each_of; [by apply IH|]. apply admits_app. right.
      by apply admits_only_if; [apply negb_true_iff|].
    - eapply admits_each_of; [by apply IH|]. eapply admits_each_of, admits_if_guarded.
      apply admits_app. left. apply admits_one.
    - set (others s n := match copies with 0 => _ | S copies => _ end).
      assert (∀ s n, complete_for (Bang P) (Some s) n (others s n)) as Hothers.
      { intros s' n'. unfold others. destruct copies; [|apply IH]. intros i e' R' Hled Hs'.
        destruct (first_copy _ _ _ _ _ _ Hled Hs') as (? & ? & ?).
        eapply admits_each_of; [by apply IH|apply admits_stop]. }
      destruct (together_complete _ _ others Par _ _ _ _ _ _ _ _ _ Hothers HP HQ He2 Hsync Hs).
      eapply admits_each_of; [by apply IH|]. eapply admits_each_of, admits_if_guarded.
      apply admits_app. by right.
  Qed.
End firings.
