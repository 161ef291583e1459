(** CMN's Theorems 6.5, 6.6 and 6.8, for every process whose messages the repeaters can carry. *)
From Psi.networks Require Export Theorems.

Section repeaters.
  Context (L : library) (G : geometry) (carried : list term → Prop).
  Local Notation C := (CMN L G).
  Local Notation cell n := (ball L G (radius n) (place n)).
  Local Notation forwards := (forwards L carried).
  Local Notation mimics := (mimics L carried).

  Lemma forwards_next a b K w Vs : forwards a b K → carried Vs → ∃ K1 K2,
    listens L w K (a, Vs) K1 ∧ (is_free L a = true → listens_outside L w K (a, Vs) K1) ∧
    offers L w K1 (Send b Vs everyone (Int 0)) K2 ∧ forwards a b K2.
  Proof.
    intros (I & HK & HI) (K1 & K2 & ? & ? & ? & ?)%(HI _ w _ HK). exists K1, K2. split_and!; [done..|by exists I].
  Qed.

  (** A step of the stationary node [n'], and what [n] can do to match it. *)
  Lemma mimicked c d (n n' : node) α N' : mobile n' = false → mimics c d (running n) (running n') →
    step C [n'] α N' → ∃ K K', N' = [continued n' K'] ∧ mimics c d K K' ∧
      (α = Tau ∧ node_offers L n Pause K ∨ ∃ Vs, carried Vs ∧
        ((∃ to power, node_offers L n (Send c Vs to power) K) ∧
           (α = Tau ∨ ∃ ks, α = Out (d, Vs) ks ∧ is_free L d = true ∧ ks ≠ [] ∧ ks ⊆ cell n') ∨
         node_listens L n (c, Vs) K ∧ α = Inp (d, Vs) (place n') ∧ is_free L d = true)).
  Proof.
    intros Hstill (R & HK & HR) (e & m & -> & Hacts & Hshows)%step_alone.
    assert (∀ K K', R K K' → mimics c d K K') by (intros; by exists R).
    pose proof (λ next, HR _ _ (words n) (words n') next HK) as Hnext.
    destruct Hacts as [a Vs to power K' Ho|[a Vs] K' Ho|?|K' Ho]; [| |congruence|].
    - apply Hnext in Ho as (-> & ? & K & ? & ?). exists K, K'. split_and!; [auto..|]. right. exists Vs.
      split; [done|]. left. split; [eauto|]. inversion Hshows; eauto 7.
    - pose proof (proj1 Ho). apply Hnext in Ho as (-> & ? & K & ? & ?). exists K, K'. inversion Hshows; eauto 10.
    - apply Hnext in Ho as (K & ? & ?). exists K, K'. inversion Hshows; auto.
  Qed.

  Lemma passes_on A B D (s r : node) c Vs to power K K' :
    node_offers L s (Send c Vs to power) K → place r ∈ cell s → node_listens L r (c, Vs) K' →
    step C (A ++ s :: B ++ r :: D) Tau (A ++ continued s K :: B ++ continued r K' :: D) ∧
    step C (A ++ r :: B ++ s :: D) Tau (A ++ continued r K' :: B ++ continued s K :: D).
  Proof.
    intros Hs%(Snd L G) ? ?. split; (eexists; split; [|apply Lose]);
      (induction A; simpl; [|by apply first_reacts; [constructor|]]).
    - apply first_acts; [done|]. apply Forall2_app; [apply others_stay|].
      constructor; [by constructor|apply others_stay].
    - apply first_reacts; [by constructor|].
      induction B; simpl; [by apply first_acts, others_stay|by apply first_reacts; [constructor|]].
  Qed.

  Lemma sends_out A B (n : node) b Vs K ks : node_offers L n (Send b Vs everyone (Int 0)) K →
    is_free L b = true → ks ≠ [] → ks ⊆ cell n → answers C (A ++ n :: B) (Out (b, Vs) ks) (A ++ continued n K :: B).
  Proof.
    intros. eapply step_answers, step_amid; [by eapply Snd|]. constructor; [done..|].
    etrans; [eassumption|apply heard_by_all].
  Qed.

  Lemma once M M' : step C M Tau M' → run C M [] M'.
  Proof. eauto using run. Qed.

  Lemma takes_in M M1 m l M' : step C M (Inp m l) M1 → step C M1 Tau M' → answers C M (Inp m l) M'.
  Proof. exists [Inp m l]. split; [eauto using run|by left]. Qed.

  Theorem range_repeater c (n rr n' : node) :
    mobile n' = false → place rr = place n' → radius rr = radius n' → place rr ∈ cell n → place n ∈ cell rr →
    mimics c c (running n) (running n') → forwards c c (running rr) → simulates C [n; rr] [n'].
  Proof.
    intros Hstill Hl Hr Hnear Hback Hn Hrr.
    exists (λ M N, ∃ K F K', M = [continued n K; continued rr F] ∧ N =
      [continued n' K'] ∧ mimics c c K K' ∧ forwards c c F).
    split_and!; [exists (running n), (running rr), (running n'); by destruct n, rr, n'| |done].
    intros ? ? α N' (K & F & K' & -> & -> & HK & HF) Hstep.
    destruct (mimicked c c (continued n K) (continued n' K') _ _ Hstill HK Hstep) as (K1 & K1' & -> & ? & Hcases).
    destruct Hcases as [[-> ?]|(Vs & (F1 & F2 & Hhears & Houtside & Hsends & ?)%(forwards_next _ _ _ (words rr) _ HF)
      & Hcases)].
    { eexists. split; [eapply step_answers, (step_amid _ _ []); [by apply Paused|constructor]|by exists K1, F, K1']. }
    destruct Hcases as [[(to & power & Ho) [->|(ks & -> & ? & ? & ?)]]|(Ho & -> & ?)].
    - eexists. split; [eapply step_answers, (step_amid _ _ []); [by eapply Snd|constructor]|by exists K1, F, K1'].
    - exists [continued n K1; continued rr F2]. split; [|by exists K1, F2, K1'].
      eapply answers_after; [apply once, (passes_on [] [] [] _ (continued rr F) _ _ _ _ _ _ Ho Hnear Hhears)|].
      apply (sends_out [_] [] (continued rr F1)); [done..|]. simpl. by rewrite Hl, Hr.
    - exists [continued n K1; continued rr F2]. split; [|by exists K1, F2, K1'].
      eapply takes_in; [eapply (step_amid _ _ [_]); [by apply Rcv, Houtside|simpl; rewrite Hl; constructor]|].
      apply (passes_on [] [] [] (continued rr F1) (continued n K) _ _ _ _ _ _ Hsends Hback Ho).
  Qed.

  Theorem two_channel_repeater c d (n up down n' : node) :
    mobile n' = false → place up = place n' → radius up = radius n' → place down = place n' →
    place up ∈ cell n → place n ∈ cell down →
    mimics c d (running n) (running n') → forwards c d (running up) → forwards d c (running down) →
    simulates C [n; up; down] [n'].
  Proof.
    intros Hstill Hl Hr Hl' Hnear Hback Hn Hup Hdown.
    exists (λ M N, ∃ K U D K', M = [continued n K; continued up U; continued down D] ∧ N = [continued n' K'] ∧
      mimics c d K K' ∧ forwards c d U ∧ forwards d c D).
    split_and!; [exists (running n), (running up), (running down), (running n'); by destruct n, up, down, n'| |done].
    intros ? ? α N' (K & U & D & K' & -> & -> & HK & HU & HD) Hstep.
    destruct (mimicked c d (continued n K) (continued n' K') _ _ Hstill HK Hstep) as (K1 & K1' & -> & ? & Hcases).
    destruct Hcases as [[-> ?]|(Vs & HVs & [[(to & power & Ho) [->|(ks & -> & ? & ? & ?)]]|(Ho & -> & ?)])].
    - eexists. split; [eapply step_answers, (step_amid _ _ []); [by apply Paused|constructor]|by exists K1, U, D, K1'].
    - eexists. split; [eapply step_answers, (step_amid _ _ []); [by eapply Snd|constructor]|by exists K1, U, D, K1'].
    - destruct (forwards_next _ _ _ (words up) _ HU HVs) as (U1 & U2 & Hhears & _ & ? & ?).
      exists [continued n K1; continued up U2; continued down D]. split; [|by exists K1, U2, D, K1'].
      eapply answers_after; [apply once, (passes_on [] [] [_] _ (continued up U) _ _ _ _ _ _ Ho Hnear Hhears)|].
      apply (sends_out [_] [_] (continued up U1)); [done..|]. simpl. by rewrite Hl, Hr.
    - destruct (forwards_next _ _ _ (words down) _ HD HVs) as (D1 & D2 & _ & Houtside & Hsends & ?).
      exists [continued n K1; continued up U; continued down D2]. split; [|by exists K1, U, D2, K1'].
      eapply takes_in; [eapply (step_amid _ _ [_; _]); [by apply Rcv, Houtside|simpl; rewrite Hl'; constructor]|].
      apply (passes_on [] [_] [] (continued down D1) (continued n K) _ _ _ _ _ _ Hsends Hback Ho).
  Qed.

  (** The channel [d] is restricted. The sender [m] has the smaller radius [ρ] beside the repeater. *)
  Theorem antenna_power d ρ (m rr n : node) :
    is_free L d = false → mobile m = false → mobile n = false →
    place rr ∈ ball L G ρ (place m) → place n ∈ cell rr →
    sends_only L (λ x, x.1 = d ∧ carried x.2) (running m) → forwards d d (running rr) →
    simulates C [with_radius ρ m; rr; n] [m; n].
  Proof.
    (* Relate the networks where both ends run the same and the repeater is ready to forward. A
       message that [n] hears is passed on in two silent steps; any other step is matched by one. *)
    intros Hhidden Hm Hn Hnear Hfar HP Hrr. set (m' := with_radius ρ m).
    exists (λ M N, ∃ K F K', M = [continued m' K; continued rr F; continued n K'] ∧ N =
      [continued m K; continued n K'] ∧
      sends_only L (λ x, x.1 = d ∧ carried x.2) K ∧ forwards d d F).
    split_and!; [exists (running m), (running rr), (running n); by destruct m, rr, n| |done].
    intros ? ? α N' (K & F & K' & -> & -> & HK & HF) (e & He & Hshows).
    inversion He as [? m1 ? ? Hacts Hrest|? m1 ? ? Hreacts Hrest]; subst;
      [inversion Hrest as [|? n1 ? ? Hother Hnil]|inversion Hrest as [? n1 ? ? Hother Hnil|? n1 ? ? _ Hnil]];
      subst; inversion Hnil; subst.
    - destruct (sends_only_acts _ G _ (continued m K) _ _ HK Hacts) as [HK1 Hsent].
      destruct Hacts as [c Vs to power K1 Ho|x K1 Ho|? ?|K1 Ho]; [| |simpl in *; congruence|].
      2,3: inversion Hother; subst; exists [continued m' K1; continued rr F; continued n K'];
        (split; [eapply step_answers, (step_amid _ _ [] _ (continued m' K)), Hshows|by exists K1, F, K']).
      2: by apply (Rcv L G (continued m' K)). 2: by apply (Paused L G (continued m' K)).
      destruct (Hsent _ _ _ _ eq_refl) as [[Hc HVs] _]. simpl in Hc, HVs. subst c.
      assert (α = Tau) as -> by (inversion Hshows; simpl in *; congruence).
      inversion Hother as [? ? ? ? ? K1' _ Hlistens|]; subst.
      + destruct (forwards_next _ _ _ (words rr) _ HF HVs) as (F1 & F2 & Hhears & _ & Hsends & ?).
        exists [continued m' K1; continued rr F2; continued n K1']. split; [|by exists K1, F2, K1'].
        eapply answers_after; [apply once,
          (passes_on [] [] [_] (continued m' K) (continued rr F) _ _ _ _ _ _ Ho Hnear Hhears)|].
        apply step_answers, (passes_on [_] [] [] (continued rr F1) (continued n K') _ _ _ _ _ _ Hsends Hfar Hlistens).
      + exists [continued m' K1; continued rr F; continued n K']. split; [|by exists K1, F, K'].
        eapply step_answers, (step_amid _ _ []); [by eapply (Snd L G (continued m' K))|constructor].
    - pose proof (sends_only_reacts _ _ (continued m K) _ _ HK Hreacts) as HK1.
      assert (∃ K1', n1 = continued n K1') as [K1' ->] by (destruct Hother; simpl in *; try congruence; by eexists).
      assert (∃ K1, m1 = continued m K1 ∧ cmn_reacts L e (continued m' K) (continued m' K1)) as (K1 & -> & ?).
      { inversion Hreacts as [? ? ? ? ? K1|]; subst; [exists K1|exists K]; (split; [done|]);
          [by apply (Bcast L _ _ _ _ (continued m' K))|constructor]. }
      exists [continued m' K1; continued rr F; continued n K1']. split; [|by exists K1, F, K1'].
      apply step_answers. exists e. split; [|done].
      apply first_reacts, first_reacts, first_acts; by constructor || done.
  Qed.
End repeaters.
