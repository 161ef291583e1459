(** CMN's Theorems 6.1 to 6.4 and 6.7, and CSDT's Lemmas 1 to 3, for every process. *)
From Psi.checker.networks Require Export Runs.
From Psi.networks Require Export Habits.

Theorem round_trips_are_bisimilar C M N : run C M [] N → run C N [] M → bisimilar C M N.
Proof.
  intros. exists (λ M N, run C M [] N ∧ run C N [] M).
  split; [done|]. split; [intros ? ? α N' [? _] ?|intros _ ? ? α N' [_ ?] ?];
    exists N'; (split; [eauto using answers_after, step_answers|split; constructor]).
Qed.

Lemma moved_back n : moved n (place n) = n.
Proof. by destruct n. Qed.

Theorem csdt_ubiquity L T n l : stationary T = false → let way := rtc (λ k l, (k, l) ∈ move_links T) in
  way (place n) l → way l (place n) → bisimilar (CSDT L T) [n] [moved n l].
Proof.
  intros ? way. assert (∀ k l, way k l → run (CSDT L T) [moved n k] [] [moved n l]) as Hway.
  { induction 1 as [|k k' ? ? _ IH]; [constructor|]. eapply run_silent, IH. exists Internal. split; [|done].
    apply first_acts; [by apply (Movement L T (moved n k))|constructor]. }
  intros Hforth%Hway Hback%Hway. rewrite moved_back in *. by apply round_trips_are_bisimilar.
Qed.

Section cmn.
  Context (L : library) (G : geometry).
  Local Notation C := (CMN L G).

  Lemma others_stay e M : Forall2 (reacts C e) M M.
  Proof. apply Forall_Forall2_diag, Forall_true. constructor. Qed.

  Lemma step_amid M N n e n' α : cmn_acts L G n e n' → cmn_shows L e α → step C (M ++ n :: N) α (M ++ n' :: N).
  Proof.
    intros. exists e. split; [|done].
    induction M; simpl; [by apply first_acts, others_stay|by apply first_reacts; [constructor|]].
  Qed.

  Lemma step_alone n α M' : step C [n] α M' → ∃ e n', M' = [n'] ∧ cmn_acts L G n e n' ∧ cmn_shows L e α.
  Proof. intros (e & H & ?). inversion H as [? ? ? ? ? HM|? ? ? ? ? HM]; inversion HM; eauto. Qed.

  Lemma travels M N (n : node) l :
    mobile n = true → joined L G (place n) l → run C (M ++ n :: N) [] (M ++ moved n l :: N).
  Proof.
    intros ? Hway. rewrite <-(moved_back n) at 1. induction Hway as [|k k' ? ? _ IH]; [constructor|].
    eapply run_silent, IH. eapply step_amid; [by apply (Move L G (moved n k))|constructor].
  Qed.

  Theorem ubiquity (n : node) l :
    mobile n = true → joined L G (place n) l → joined L G l (place n) → bisimilar C [n] [moved n l].
  Proof.
    intros. apply round_trips_are_bisimilar; [by apply (travels [] [])|].
    rewrite <-(moved_back n) at 2. by apply (travels [] [] (moved n l)).
  Qed.

  Definition with_radius (ρ : linear) (n : node) : node :=
    Node (place n) (connected n) (beliefs n) (running n)
      {| identifier := identifier n; peers := peers n; radius := ρ; mobile := mobile n;
         sends_to_all := sends_to_all n |}.

  Theorem larger_radius (n : node) ρ k : mobile n = true → joined L G k (place n) →
    (∀ l, ball L G (radius n) l ⊆ ball L G ρ l) → simulates C [with_radius ρ (moved n k)] [n].
  Proof.
    intros Hmobile Hway Hρ.
    exists (λ M N, ∃ m : node, N = [m] ∧ radius m = radius n ∧ run C M [] [with_radius ρ m]). split_and!; [| |done].
    { exists n. split_and!; [done..|]. by apply (travels [] [] (with_radius ρ (moved n k)) (place n)). }
    intros M ? α N' (m & -> & Hr & Hrun) (e & m' & -> & Hacts & Hshows)%step_alone.
    exists [with_radius ρ m']. split; [|exists m'; split_and!; [done|by destruct Hacts|constructor]].
    eapply answers_after, step_answers; [done|]. destruct Hacts.
    - eapply (step_amid [] []); [by eapply (Snd L G (with_radius ρ m))|].
      inversion Hshows; subst; constructor; try done. etrans; [|apply Hρ]. by rewrite <-Hr.
    - eapply (step_amid [] []); [by apply (Rcv L G (with_radius ρ m))|done].
    - eapply (step_amid [] []); [by apply (Move L G (with_radius ρ m))|done].
    - eapply (step_amid [] []); [by apply (Paused L G (with_radius ρ m))|done].
  Qed.

  Lemma sends_only_next allowed K w K' : sends_only L allowed K →
    (offers L w K Pause K' → sends_only L allowed K') ∧ (∀ m, listens L w K m K' → sends_only L allowed K') ∧
    ∀ c Vs to power, offers L w K (Send c Vs to power) K' → allowed (c, Vs) ∧ sends_only L allowed K'.
  Proof.
    intros (I & HK & HI). destruct (HI K w K' HK) as (? & ? & Hsend).
    split_and!; [intros; exists I; eauto..|]. intros ? ? ? ? []%Hsend. split; [done|by exists I].
  Qed.

  Lemma heard_by_all n ρ l : ball L G ρ l ⊆ intended L n everyone.
  Proof. intros k [? _]%in_filter. apply elem_of_list_filter. destruct (sends_to_all n); auto. Qed.

  (** Networks whose outputs are all among some that each of them can always make are bisimilar. *)
  Lemma same_repertoire (I : network → Prop) M N :
    (∀ M α M', I M → step C M α M' → I M' ∧ ∀ m K N, α = Out m K → I N → ∃ N', answers C N α N' ∧ I N') →
    I M → I N → bisimilar C M N.
  Proof.
    intros HI. assert (simulation C (λ M N, I M ∧ I N)) as Hsim.
    { intros M1 N1 α N' [HM HN] Hstep. destruct (HI _ _ _ HN Hstep) as [? Hout].
      destruct Hstep as (e & _ & Hshows).
      destruct Hshows; [destruct (Hout _ _ _ eq_refl HM) as (M' & ? & ?); by exists M'|..];
        exists M1; (split; [exists []; split; [constructor|simpl; auto]|done]). }
    exists (λ M N, I M ∧ I N). split; [done|]. split; [done|]. intros _ M1 N1 α N' [] Hstep.
    destruct (Hsim M1 N1 α N') as (M' & ? & ? & ?); [done..|]. by exists M'.
  Qed.

  Lemma happens_keeps (ok : node → Prop) e M M' :
    (∀ n n', ok n → cmn_acts L G n e n' → ok n') → (∀ n n', ok n → cmn_reacts L e n n' → ok n') →
    happens C e M M' → (Forall ok M → Forall ok M') ∧ (Exists ok M → Exists ok M').
  Proof.
    intros Hacts Hreacts.
    assert (∀ M M', Forall2 (reacts C e) M M' → (Forall ok M → Forall ok M') ∧ (Exists ok M → Exists ok M')) as Hall.
    { induction 1 as [|? ? ? ? ? _ []]; [done|]. split; inversion 1; eauto. }
    induction 1 as [? ? ? ? ? []%Hall|? ? ? ? ? _ []]; split; inversion 1; eauto.
  Qed.

  Lemma happens_actor e M M' : happens C e M M' → ∃ n n', n ∈ M ∧ cmn_acts L G n e n'.
  Proof. induction 1 as [|? ? ? ? _ _ (? & ? & ? & ?)]; eauto using @elem_of_list. Qed.

  Lemma sends_only_acts allowed (n : node) e n' : sends_only L allowed (running n) → cmn_acts L G n e n' →
    sends_only L allowed (running n') ∧ ∀ m l cell ks, e = Transmits m l cell ks →
      allowed m ∧ cell = ball L G (radius n) (place n).
  Proof.
    intros H. pose proof (λ K, sends_only_next _ _ (words n) K H) as Hnext.
    destruct 1 as [c Vs ? ? K []%Hnext|m K (_ & ?%Hnext & _)| |K ?%Hnext]; naive_solver.
  Qed.

  Lemma sends_only_reacts allowed (n : node) e n' :
    sends_only L allowed (running n) → cmn_reacts L e n n' → sends_only L allowed (running n').
  Proof. intros H. destruct 1 as [m ? ? ? n K|];
    [by apply (proj1 (proj2 (sends_only_next _ _ (words n) K H)) m)|done]. Qed.

  Theorem silent_nodes M : Forall (λ n, sends_only L (λ _, False) (running n)) M → bisimilar C M [].
  Proof.
    intros. apply (same_repertoire (Forall (λ n, sends_only L (λ _, False) (running n)))); [|done..].
    intros N α N' HN (e & He & Hshows). split.
    - revert HN. eapply happens_keeps, He; intros n n' Hn ?;
        [by eapply (sends_only_acts _ _ _ _ Hn)|by eapply (sends_only_reacts _ _ _ _ Hn)].
    - intros m K ? ->. inversion Hshows; subst. apply happens_actor in He as (n & n' & Hn & Hacts).
      rewrite Forall_forall in HN. by destruct (proj2 (sends_only_acts _ _ _ _ (HN _ Hn) Hacts) _ _ _ _ eq_refl).
  Qed.

  Section obfuscation.
    Context (u v : message) (ρ : linear) (is_mobile : bool) (T : nat → Prop) (HT : is_territory L G is_mobile T).

    Definition blends_in (n : node) : Prop :=
      radius n = ρ ∧ mobile n = is_mobile ∧ T (place n) ∧ sends_only L (λ m, m = u ∨ m = v) (running n).

    Definition jams (n : node) : Prop := alternates L u v (running n) ∨ alternates L v u (running n).

    Lemma alternates_next m m' K w : alternates L m m' K → ∃ K', alternates L m' m K' ∧
      ∀ π next, offers L w K π next ↔ π = Send m.1 m.2 everyone (Int 0) ∧ next = K'.
    Proof. intros (I & HK & HI). destruct (HI _ _ _ w HK) as (K' & ? & ?). exists K'. split; [by exists I|done]. Qed.

    Lemma jams_offers n π K : jams n → node_offers L n π K → jams (continued n K) ∧ ∀ c slots, π ≠ Listen c slots.
    Proof.
      unfold jams. intros [H|H]; destruct (alternates_next _ _ _ (words n) H) as (K' & ? & Hoffers);
        intros [-> ->]%Hoffers; auto.
    Qed.

    Definition is_obfuscated (M : network) : Prop := Forall blends_in M ∧ Exists jams M.

    Lemma stays_obfuscated M α M' : step C M α M' → is_obfuscated M → is_obfuscated M'.
    Proof.
      intros (e & He & _) [Hall Hsome]. split.
      - revert Hall. eapply happens_keeps, He; intros n n' (? & Hm & Hin & Hsends) Hn.
        + pose proof (proj1 (sends_only_acts _ _ _ _ Hsends Hn)). destruct Hn as [| |l Hmobile|]; try done.
          split_and!; try done. specialize (HT _ Hin). rewrite <-Hm, Hmobile in HT. by apply HT.
        + pose proof (sends_only_reacts _ _ _ _ Hsends Hn). by destruct Hn.
      - revert Hsome. assert (∀ n m K, jams n → ¬ node_listens L n m K) as Hdeaf.
        { intros n m K Hn (? & ? & ? & ? & [_ H]%(jams_offers _ _ _ Hn) & _). by eapply H. }
        eapply happens_keeps, He; intros n n' Hn.
        + destruct 1 as [|m K (_ & H & _)| |]; [by eapply jams_offers|by apply Hdeaf in H|done|by eapply jams_offers].
        + destruct 1; [by edestruct Hdeaf|done].
    Qed.

    (** The node that alternates goes to the sender's place, loses a message if need be, and sends. *)
    Theorem obfuscation M N : is_obfuscated M → is_obfuscated N → bisimilar C M N.
    Proof.
      apply same_repertoire. clear M N. intros M α M' HM Hstep. split; [by eapply stays_obfuscated|].
      intros m K N -> HN. destruct Hstep as (e & (s & s' & Hs & Hacts)%happens_actor & Hshows).
      inversion Hshows as [? l cell ks ? Hfree HK Hcell _| | |]; subst.
      destruct (proj1 (Forall_forall _ _) (proj1 HM) _ Hs) as (Hρ & _ & Hplace & Hsends).
      destruct (proj2 (sends_only_acts _ _ _ _ Hsends Hacts) _ _ _ _ eq_refl) as [Hm ->].
      enough (∃ N', run C N [Out m K] N') as [N' Hrun].
      { exists N'. split; [eexists; split; [done|apply (fits_itself C (Out m K))]|].
        clear -Hrun HN HT. induction Hrun; eauto using stays_obfuscated. }
      destruct HN as [Hall (j & Hj & Hjams)%Exists_exists].
      destruct (proj1 (Forall_forall _ _) Hall _ Hj) as (Hρ' & Hmobile & Hhome & _).
      apply elem_of_list_split in Hj as (A & B & ->).
      assert (run C (A ++ j :: B) [] (A ++ moved j (place s) :: B)) as Hgo.
      { specialize (HT _ Hhome). destruct is_mobile; [by apply travels, HT|]. rewrite (HT _ Hplace), moved_back.
        constructor. }
      assert (∀ K0 m', alternates L m m' K0 → ∃ N', run C (A ++ continued (moved j (place s)) K0 :: B) [Out m K] N')
        as Hsend.
      { intros K0 m' (K' & _ & Hoffers)%(alternates_next _ _ _ (words (moved j (place s)))).
        eexists. eapply run_visible; [|done|constructor]. eapply step_amid; [eapply Snd; by apply Hoffers|].
        rewrite <-surjective_pairing. simpl. rewrite Hρ', <-Hρ. constructor; [done..|].
        etrans; [exact Hcell|apply heard_by_all]. }
      assert (∃ m', alternates L m m' (running j) ∨ alternates L m' m (running j)) as [m' [H|H]]
        by (destruct Hm as [->| ->], Hjams; eauto).
      - destruct (Hsend _ _ H) as [N' ?]. eauto using run_after.
      - destruct (alternates_next _ _ _ (words (moved j (place s))) H) as (K' & [N' ?]%Hsend & Hoffers).
        exists N'. eapply run_after, run_silent; [done| |done].
        eapply step_amid; [eapply Snd; by apply Hoffers|constructor].
    Qed.
  End obfuscation.

  Lemma alternates_sends_only u v K : alternates L u v K → sends_only L (λ m, m = u ∨ m = v) K.
  Proof.
    intros. exists (λ K, alternates L u v K ∨ alternates L v u K). split; [by left|].
    intros K0 w K' [H0|H0]; destruct (alternates_next _ _ _ w H0) as (K1 & ? & Hoffers);
      (split_and!; [by intros []%Hoffers|by intros ? (? & ? & ? & ? & []%Hoffers & _)|]);
      intros ? ? ? ? [[= -> ->] ->]%Hoffers; rewrite <-surjective_pairing; auto.
  Qed.

  Theorem mixing u v T (n n' : node) : is_territory L G (mobile n) T → T (place n) → T (place n') →
    radius n' = radius n → mobile n' = mobile n →
    alternates L u v (running n) → alternates L v u (running n') → bisimilar C [n] [n'].
  Proof.
    intros HT ? ? ? ? Hn Hn'. apply (obfuscation u v (radius n) _ _ HT); split; try (left; unfold jams; by auto);
      repeat constructor; try done; [by apply alternates_sends_only|].
    destruct (alternates_sends_only _ _ _ Hn') as (I & ? & HI). exists I. split; [done|].
    intros K w K' (? & ? & Hsend)%(HI K w K'). split_and!; [done..|]. intros ? ? ? ? []%Hsend. tauto.
  Qed.
End cmn.

(** A network answers τ by staying, so determinacy is enough. *)
Theorem confluent_is_inert C M : CSDT.confluent C M → inert C M.
Proof.
  intros [H _] D D1 ? ?. apply bisimilar_sym, (H D Tau Tau); [done..| |done]. exists []. split; constructor.
Qed.
