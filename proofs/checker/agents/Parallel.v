(** The moves of a parallel composition and of a replication, from those of their parts. *)
From Psi.checker.agents Require Export Moves States.

(** Exchanges the first [x] names with the [y] after them. *)
Definition rotate_names (x y : nat) (a : name) : name :=
  if Nat.ltb a x then y + a else if Nat.ltb a (x + y) then a - x else a.

Lemma rotate_back x y a : rotate_names y x (rotate_names x y a) = a.
Proof. unfold rotate_names. indices. Qed.

Global Instance rotate_permutation x y : permutation (rotate_names x y).
Proof. exists (rotate_names y x). auto using rotate_back. Qed.

Section parallel.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P Q R : agent.

  Definition shifted (n : nat) Q : agent := match n with 0 => Q | _ => shift n Q end.

  Lemma shifted_ok n Q : shifted n Q = shift n Q.
  Proof. destruct n; [by rewrite shift_0|done]. Qed.

  (** How [Q] receives under a binder of [n] opened names. *)
  Definition receive_under (n : nat) Q (f : receiver) : receiver := λ m K Vs,
    match n with
    | 0 => f m K Vs
    | _ => let b := above (names Q) in
           wrap (rename (rotate_names b n)) <$>
             f m (rename (rotate_names n b) K) (rename (rotate_names n b) Vs)
    end.

  Lemma receive_under_ok n Q f : receives Q f → receives (shift n Q) (receive_under n Q f).
  Proof.
    intros Hf. destruct n as [|n]; [by rewrite shift_0|]. intros m K Vs. unfold receive_under.
    generalize (S n). clear n. intros n. set (b := above (names Q)).
    assert (∀ R, does (shift n Q) (Receive m K Vs) (rename (rotate_names b n) R) ↔
      does Q (rename_action (rotate_names n b) (Receive m K Vs)) R) as Hdoes.
    { intros R. rewrite <-(does_inject (rotate_names b n) Q),
        rename_action_cancel by apply rotate_back.
      erewrite (rename_ext _ _ Q); [done|]. intros a ?%above_ok. unfold rotate_names. fold b in H2.
      indices. }
    split.
    - intros ? (R & ?%Hf & ->)%elem_of_wrap. by apply Hdoes.
    - intros R. rewrite <-(rename_cancel (rotate_names n b) (rotate_names b n) R)
        by apply rotate_back.
      intros ?%Hdoes%Hf. by apply covers_wrap; [apply _|].
  Qed.

  (** The outputs, and the silent steps, of P | Q that P leads. *)
  Definition led_outputs (c : moves) Q (f : receiver) : list output :=
    '(Out m K n Vs d) ← outputs c;
    Out m K n Vs <$> wrap (λ P, P ∥ shifted n Q) d ::
      if m then [] else couple Par d <$> receive_under n Q f Broadcast (shift n K) Vs.

  Definition led_silent (c : moves) Q (f : receiver) : list (result agent) :=
    (wrap (λ P, P ∥ Q) <$> silent c) ++
    ('(Out m M n Vs d) ← outputs c;
     if m then wrap (news n) <$> (couple Par d <$> receive_under n Q f Unicast (shift n M) Vs)
     else []).

  Lemma receive_abstract bs Q m K Vs Q' : bs ♯ (Q, K) → does Q (Receive m K Vs) Q' →
    does (shift (length bs) Q) (Receive m (shift (length bs) K) (abstract bs Vs)) (abstract bs Q').
  Proof. intros ? Hdoes%(does_inject (position bs)). by rewrite <-!abstract_fresh by side. Qed.

  Section led.
    Context P c Q f (HP : describes P c) (HQ : receives Q f).
    Context (X : agent) (HX : ∀ n α R, leads (shift n P) (shift n Q) α R → does (shift n X) α R).

    Lemma led_outputs_sound : real_outputs X (led_outputs c Q f).
    Proof.
      intros m K n Vs R ([m' K' n' Vs' d] & (e & [= <- <- <- <- <-] & He)%elem_of_list_fmap &
        Ho)%elem_of_list_bind.
      apply HX. apply elem_of_cons in He as [(P' & -> & ->)%wrap_Ok|He].
      - eapply leads_alone; [by eapply outputs_sound|apply seq_fresh|by rewrite shifted_ok].
      - destruct m; [by apply elem_of_nil in He|].
        apply elem_of_couple in He as (P' & Q' & -> & ?%receive_under_ok & ->); [|done].
        eapply leads_cast; [by eapply outputs_sound|done|apply seq_fresh|done].
    Qed.

    Lemma led_outputs_complete m K bs Vs R :
      leads P Q (Send m K bs Vs) R → has_output (led_outputs c Q f) m K bs Vs R.
    Proof.
      inversion 1 as [? P' ? HP' ? E| | |? ? ? P' Q' ? HP' HQ' ? E]; subst;
        destruct (outputs_complete _ _ HP _ _ _ _ _ HP') as (K' & HK' & bs' & d & ? & Ho & Hd);
        exists K'; (split; [done|]); exists bs'.
      - exists (wrap (λ P, P ∥ shifted (length bs') Q) d). split_and!; [done| |].
        + apply elem_of_list_bind. eexists. split; [|exact Ho]. left.
        + unfold abstract. rewrite <-E, rename_Par, shifted_ok, <-(abstract_fresh bs' Q) by side.
          by apply (near_wrap (λ P, P ∥ _)).
      - destruct HK' as [EK _]. simpl in EK. subst K'. apply does_send in HP' as (_ & _ & ? & _).
        apply (receive_abstract bs'), (receive_under_ok _ Q f HQ) in HQ' as (e & ? & ?); [|side].
        exists (couple Par d e). split_and!; [done| |].
        + apply elem_of_list_bind. eexists. split; [|exact Ho].
          apply elem_of_list_fmap_1. right. by apply elem_of_list_fmap_1.
        + unfold abstract. rewrite <-E, rename_Par. by apply (near_couple Par).
    Qed.

    Lemma led_silent_sound R : Ok R ∈ led_silent c Q f → does X Tau R.
    Proof.
      intros [(P' & ?%HP & ->)%elem_of_wrap
        |([[] M n Vs d] & HR & Ho)%elem_of_list_bind]%elem_of_app.
      - specialize (HX 0 Tau (P' ∥ Q)). rewrite !shift_0 in HX.
        eapply HX, leads_alone; [done|set_solver|done].
      - apply elem_of_wrap in HR as (? & (P' & Q' & -> & HQ' & ->)%elem_of_couple & ->).
        apply (outputs_sound _ _ HP) in Ho. apply receive_under_ok in HQ'; [|done].
        apply (does_inject (Nat.add n)), HX. rewrite shift_news.
        eapply leads_com; [done..|apply (send_channel _ _ _ _ _ Ho)|exact (seq_fresh n (P, Q))
          |done].
      - by apply elem_of_nil in HR.
    Qed.

    Lemma led_silent_complete R : leads P Q Tau R → covers (led_silent c Q f) R.
    Proof.
      inversion 1 as [? P' ? HP' ? E|M K bs Vs P' Q' ? HP' HQ' ? ? E| |]; subst; rewrite <-E;
        apply covers_app.
      { left. by apply (covers_wrap (λ P, P ∥ Q)), HP. }
      right. destruct (outputs_complete _ _ HP _ _ _ _ _ HP')
        as (M' & [HM' ?] & bs' & d & Ebs & Ho & Hd).
      eapply covers_bind; [exact Ho|]. cbv beta iota. apply does_send in HP' as (? & _ & ? & _).
      apply (receive_alike _ _ _ M') in HQ'; cycle 1.
      { apply alike_sym, (alike_trans _ _ _ _ HM'). by destruct (receive_channel _ _ _ _ HQ'). }
      rewrite <-Ebs, nus_as_news.
      apply (covers_wrap (news _)), (covers_couple Par _ _ (abstract bs' P')); [done|].
      apply receive_under_ok, receive_abstract; [done|side|done].
    Qed.
  End led.

  Definition merged (ds es : list (result agent)) : list (result agent) :=
    d ← ds; couple Par d <$> es.

  Lemma elem_of_merged ds es R : Ok R ∈ merged ds es → ∃ P Q, Ok P ∈ ds ∧ Ok Q ∈ es ∧ R = P ∥ Q.
  Proof. intros (? & (? & ? & -> & ? & ?)%elem_of_couple & ?)%elem_of_list_bind. eauto. Qed.

  Lemma covers_merged ds es P Q : covers ds P → covers es Q → covers (merged ds es) (P ∥ Q).
  Proof. intros (d & ? & ?) ?. eapply covers_bind; [done|]. by apply (covers_couple Par). Qed.

  Definition par_moves P (c : moves) Q (e : moves) : moves := {|
    silent := led_silent c Q (inputs e) ++ led_silent e P (inputs c);
    outputs := led_outputs c Q (inputs e) ++ led_outputs e P (inputs c);
    inputs m K Vs :=
      let ds := inputs c m K Vs in
      let es := inputs e m K Vs in
      (wrap (λ P', P' ∥ Q) <$> ds) ++ (wrap (λ Q', Q' ∥ P) <$> es) ++
      if m then [] else merged ds es;
    listeners := listeners c ++ listeners e;
  |}.

  Lemma leads_receive P Q m K Vs R :
    leads P Q (Receive m K Vs) R → ∃ P', does P (Receive m K Vs) P'.
  Proof. inversion 1; eauto. Qed.

  Lemma par_moves_ok P c Q e :
    describes P c → describes Q e → describes (P ∥ Q) (par_moves P c Q e).
  Proof.
    (* Silent steps, inputs, outputs and listeners in turn. One side leads each transition, so
       soundness is [leads_does], and completeness a case split by [par_leads]. *)
    intros HP HQ. pose proof HP as [? _ IP _ _ _]. pose proof HQ as [? _ IQ _ _ _].
    assert (∀ n α R, leads (shift n P) (shift n Q) α R → does (shift n (P ∥ Q)) α R) as HL.
    { intros n α R [? _]%leads_does; [done|by apply ready_inject; [apply _|]..]. }
    assert (∀ n α R, leads (shift n Q) (shift n P) α R → does (shift n (P ∥ Q)) α R) as HR.
    { intros n α R [_ ?]%leads_does; [done|by apply ready_inject; [apply _|]..]. }
    split; [by apply ready_par|split|intros m K Vs; split|..]; simpl.
    - intros R [?|?]%elem_of_app; [eapply (led_silent_sound P c Q)|eapply (led_silent_sound Q e P)];
        eauto.
    - intros R [|]%par_leads; apply covers_app; [left|right]; by eapply led_silent_complete.
    - intros R [(P' & ?%IP & ->)%elem_of_wrap
        |[(Q' & ?%IQ & ->)%elem_of_wrap|Hm]%elem_of_app]%elem_of_app.
      + apply (leads_does P Q); [done..|]. eapply leads_alone; [done|set_solver|done].
      + apply (leads_does Q P); [done..|]. eapply leads_alone; [done|set_solver|done].
      + destruct m; [by apply elem_of_nil in Hm|].
        apply elem_of_merged in Hm as (? & ? & ?%IP & ?%IQ & ->).
        apply (leads_does P Q); [done..|]. by eapply leads_merge.
    - intros R [Hl|Hl]%par_leads; inversion Hl as [? ? ? ? ? E| |? ? ? ? ? ? ? E|]; subst;
        rewrite <-E, !covers_app.
      + left. by apply (covers_wrap (λ P, P ∥ Q)), IP.
      + do 2 right. apply covers_merged; [by apply IP|by apply IQ].
      + right; left. by apply (covers_wrap (λ Q, Q ∥ P)), IQ.
      + do 2 right. rewrite equal_comm. apply covers_merged; [by apply IP|by apply IQ].
    - intros m K n Vs R [|]%elem_of_app;
        [eapply (led_outputs_sound P c Q)|eapply (led_outputs_sound Q e P)]; eauto.
    - intros m K bs Vs R [|]%par_leads; eapply has_output_mono;
        [by eapply (led_outputs_complete P c Q (inputs e))|clear; set_solver
        |by eapply (led_outputs_complete Q e P (inputs c))|clear; set_solver].
    - intros m K Vs R [[]%leads_receive|[]%leads_receive]%par_leads; eapply has_listener_mono;
        [by eapply (listeners_complete P)|clear; set_solver
        |by eapply (listeners_complete Q)|clear; set_solver].
  Qed.

  (** Up to [copies] copies hear a broadcast. That is all only if it changes none of them. *)
  Context (fuel copies : nat).

  Fixpoint hearers P (ds : list (result agent)) (more : nat) : list (result agent) :=
    (wrap (λ P', P' ∥ Bang P) <$> ds) ++
    match more with 0 => [] | S more => merged ds (hearers P ds more) end.

  Definition bang_inputs P (f : receiver) : receiver := λ m K Vs,
    let ds := f m K Vs in
    if m then hearers P ds 0
    else if forallb (λ d, match d with Ok P' => absorbed fuel P P' | Stop _ => false end) ds
    then hearers P ds 0
    else Stop (Uncovered InfinitelyManyDerivatives) :: hearers P ds (copies - 1).

  Lemma bang_inputs_ok P f : ready P → receives P f → receives (Bang P) (bang_inputs P f).
  Proof.
    intros HP Hf m K Vs. destruct (Hf m K Vs) as [Hsound Hcomplete].
    assert (∀ more R, more = 0 ∨ m = Broadcast → Ok R ∈ hearers P (f m K Vs) more →
      does (Bang P) (Receive m K Vs) R) as Hhearers.
    { induction more as [|more IH]; intros R Hm [(P' & ? & ->)%elem_of_wrap|HR]%elem_of_app.
      1,3: apply bang_does; [done|]; left; eapply leads_alone; [by apply Hsound|set_solver|done].
      { by apply elem_of_nil in HR. }
      apply elem_of_merged in HR as (? & ? & ? & ? & ->). destruct Hm as [| ->]; [done|].
      apply bang_does; [done|]. left. eapply leads_merge; [by apply Hsound|apply IH; eauto|done]. }
    assert (∀ P', does P (Receive m K Vs) P' → covers (hearers P (f m K Vs) 0) (P' ∥ Bang P))
      as Hone.
    { intros. apply covers_app. left. by apply (covers_wrap (λ P', P' ∥ Bang P)), Hcomplete. }
    unfold bang_inputs. destruct m; [|destruct (forallb _ _) eqn:Hall]; split; eauto.
    - intros R Hl%bang_leads; [|done]. inversion Hl as [? ? ? ? ? E| | |]. rewrite <-E. auto.
    - assert (∀ P', does P (Receive Broadcast K Vs) P' → P' ∥ Bang P ≈ Bang P) as Habsorbed.
      { rewrite forallb_forall in Hall.
        intros P' ([P1|] & ?%elem_of_list_In%Hall & E)%Hcomplete; [|done].
        simpl in E. rewrite <-E. by eapply absorbed_ok. }
      intros R HR. destruct (leads_receive _ _ _ _ _ _ (bang_leads _ _ _ HP HR)) as [P' HP'].
      rewrite (bang_unchanged _ _ _ _ HP Habsorbed HR), <-(Habsorbed P'); auto.
    - intros R [[=]|]%elem_of_cons. eauto.
    - intros R _. eexists. by split; [left|].
  Qed.

  Definition bang_moves P (c : moves) : moves :=
    let f := bang_inputs P (inputs c) in
    Moves (led_silent c (Bang P) f) (led_outputs c (Bang P) f) f (listeners c).

  Lemma bang_moves_ok P c : describes P c → describes (Bang P) (bang_moves P c).
  Proof.
    intros HP. pose proof HP as [Hready _ Hf%bang_inputs_ok _ _ _]; [|done].
    assert (∀ n α R, leads (shift n P) (shift n (Bang P)) α R → does (shift n (Bang P)) α R) as HX.
    { intros. apply (bang_does (shift n P)); [by apply ready_inject; [apply _|]|by left]. }
    split; [by apply ready_sequential|split|done|..]; simpl.
    - by eapply led_silent_sound.
    - intros. by eapply led_silent_complete, bang_leads.
    - by eapply led_outputs_sound.
    - intros. by eapply led_outputs_complete, bang_leads.
    - intros m K Vs R []%bang_leads%leads_receive; [|done]. by eapply listeners_complete.
  Qed.
End parallel.
