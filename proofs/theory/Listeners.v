(** Unicast listeners in an instance without assertions: a recursion that leaves something behind
    on each input is a replication, and a private handshake with no competitor is inert. *)
From Psi.theory Require Export Clients.

Section listeners.
  Context `{definitions} `{!requisites} `{!plain}.
  Implicit Types (P Q T U : agent) (B : relation agent) (b : name).

  Lemma framed_sequential P : sequential P → framed P.
  Proof. do 2 eexists. by apply frame_sequential. Qed.

  (** * Strong bisimulation up to context, in terms of [acts] *)

  Definition amid B : relation agent := closure (with_bisimilar (λ _, B)) 𝟏.

  Global Instance amid_equivalence B : Equivalence (amid B).
  Proof. apply closure_equivalence. Qed.

  Lemma amid_base B P Q : B P Q → amid B P Q.
  Proof. intros. apply closure_base. by left. Qed.

  Lemma amid_known B P Q : P ∼ Q → amid B P Q.
  Proof. intros. apply closure_base. by right. Qed.

  Global Instance amid_contextual B : contextual (amid B).
  Proof.
    split; [split|..].
    - intros P P' HP%(amid_known B) Q Q' HQ%(amid_known B). by rewrite HP, HQ.
    - intros π P Q ? ?. unfold amid. rewrite <-(rename_unit π) by done. by apply closure_rename.
    - intros P P' Q Q' ? ?. trans (P' ∥ Q); [by apply closure_beside|]. unfold amid.
      rewrite !(par_comm P'). by apply closure_beside.
    - intros. apply closure_nu; [side|done].
  Qed.

  Definition matches B : relation agent := λ P Q,
    ∀ α P', acts P α P' → bn α ♯ (P, Q) → ∃ Q', acts Q α Q' ∧ amid B P' Q'.

  Lemma strong_up_to B : (∀ P Q, B P Q → (framed P ↔ framed Q) ∧ matches B P Q ∧ matches B Q P) →
    ∀ P Q, B P Q → P ∼ Q.
  Proof.
    assert (∀ Ψ P Q, (framed P → framed Q) → matches B P Q →
      follows (with_bisimilar (λ _, B)) Ψ P Q) as Hfollows.
    { intros Ψ P Q ? HPQ. apply (follows_avoiding _ []).
      { intros φ. rewrite !frame_entails_plainly. tauto. }
      intros α P' HP%flat_acts ?. destruct (HPQ _ _ HP) as (Q1 & HQ & HB); [side|].
      apply (acts_flat Ψ) in HQ as (Q' & ? & E); [|side]. rewrite <-E in HB.
      exists Q'. split; [done|]. eapply closure_equivalent; [exact HB|apply all_units]. }
    intros HB. apply (progresses_with_bisimilar (λ _, B)). intros Ψ P Q (? & ? & ?)%HB A.
    split; apply Hfollows; tauto.
  Qed.

  Lemma swap_twice a c x : swap a c (swap a c x) = x.
  Proof. unfold swap. repeat case_decide; congruence. Qed.

  Lemma swap_first a c : swap a c c = a.
  Proof. unfold swap. repeat case_decide; congruence. Qed.

  (** An action can be renamed so as to avoid a name that the agent lacks. *)
  Lemma acts_avoiding (X : list name) b P α P' : acts P α P' → b ∉ names P → ∃ c, c ∉ X ∧
    acts P (rename_action (swap b c) α) (rename (swap b c) P') ∧
    b ∉ names (rename_action (swap b c) α).
  Proof.
    intros HP ?. destruct (fresh_name (X ++ names (P, α))) as [c ?]. exists c.
    apply (acts_permute (swap b c)) in HP; [|apply _].
    rewrite (rename_unmoved _ _ P (swap_moves_only b c)) in HP by side. split_and!; [side|done|].
    rewrite <-(swap_first b c) at 1. rewrite names_permute_action by apply _. side.
  Qed.

  Lemma matches_avoiding b B P Q : b ∉ names (P, Q) →
    (∀ α P', acts P α P' → b ∉ names α → bn α ♯ ([b], P, Q) → ∃ Q', acts Q α Q' ∧ amid B P' Q') →
    matches B P Q.
  Proof.
    intros ? HPQ α P' HP Hfresh.
    destruct (acts_avoiding (names (P, Q)) b _ _ _ HP) as (c & ? & HP1 & ?); [side|].
    destruct (HPQ _ _ HP1) as (Q' & HQ%(acts_permute (swap b c)) & HB%(invariant_permute (swap b c)));
      try apply _; [done| |].
    - assert (bn (rename_action (swap b c) α) ♯ rename (swap b c) (P, Q)) as Hrenamed.
      { rewrite bn_rename. revert Hfresh. generalize (P, Q). intros x ?. solve_renamed (swap b c). }
      rewrite (rename_unmoved _ _ _ (swap_moves_only b c)) in Hrenamed by side.
      destruct HP1 as (? & ?%step_bn & _). side.
    - rewrite rename_cancel in HB by apply swap_twice.
      rewrite rename_action_cancel, (rename_unmoved _ _ Q (swap_moves_only b c)) in HQ
        by (apply swap_twice || side). eauto.
  Qed.

  (** * Replicated listeners *)

  Definition only_listens P : Prop := ∀ α P', acts P α P' → ∃ K Vs, α = Receive Unicast K Vs.

  Lemma acts_bang P α P' : guarded P → acts P α P' → bn α ♯ P → acts (Bang P) α (P' ∥ Bang P).
  Proof.
    intros ? HP ?. destruct (acts_beside P (Bang P) α P') as (T & ? & ?);
      [done|by apply framed_sequential|side|]. exists T. by split; [apply REP|].
  Qed.

  Lemma acts_bang_listener P α T : guarded P → only_listens P → acts (Bang P) α T → bn α ♯ P →
    ∃ P', acts P α P' ∧ T ∼ P' ∥ Bang P.
  Proof.
    intros ? Hlistens HT ?. apply acts_bang_copies in HT as (n & C & HC & E & Hframed); [|done..].
    revert C T HC E.
    induction n as [|n IH]; intros C T HC E; [destruct HC as (? & HC & _); inversion HC|].
    simpl in HC. assert (framed P) by auto. pose proof (names_copies n P).
    assert (∀ α Q, acts (copies n P) α Q → bn α ♯ P → ∃ K Vs, α = Receive Unicast K Vs) as Hcopies.
    { clear IH HC E Hframed. generalize n. intros k. induction k as [|k IH]; intros β Q HQ ?;
        [destruct HQ as (? & HQ & _); inversion HQ|]. pose proof (names_copies k P). simpl in HQ.
      apply (acts_par_inv []) in HQ as [[|α1 ? ? ? ? Hc (? & ? & ->)%Hlistens]|[|α1 ? ? ? ? Hc HQ]];
        [eauto|inversion Hc|eauto| |side].
      apply IH in HQ as (? & ? & ->); [inversion Hc|side]. }
    apply (acts_par_inv []) in HC
      as [[P' ? _ EC|α1 ? ? ? ? Hc (? & ? & ->)%Hlistens]|[C' HC _ EC|α1 ? ? ? ? Hc HC]];
      [|inversion Hc| | |side].
    - exists P'. split; [done|]. by rewrite E, EC, par_assoc, copies_absorbed.
    - apply (IH (λ _, ltac:(assumption)) C'); [done|]. by rewrite E, EC, par_assoc, <-bang_unfold.
    - apply Hcopies in HC as (? & ? & ->); [inversion Hc|side].
  Qed.

  Lemma acts_input M ss Ns P α T : acts (Input M ss Ns P) α T →
    ∃ m K Vs Ls, α = Receive m K Vs ∧ accepts ss Ns Ls Vs ∧ T ∼ instantiate Ls P ∧
      ∀ Q, acts (Input M ss Ns Q) α (instantiate Ls Q).
  Proof.
    intros (T' & Hstep & E%symmetry). inversion Hstep; subst; do 4 eexists;
      (split_and!; [done..|]); intros Q; eexists; (split; [by econstructor|done]).
  Qed.

  Lemma instantiate_beside Ls P Q :
    instantiate Ls (P ∥ rename (Nat.add (length Ls)) Q) = instantiate Ls P ∥ Q.
  Proof.
    change (instantiate Ls P ∥ instantiate Ls (rename (Nat.add (length Ls)) Q) =
      instantiate Ls P ∥ Q). f_equal. unfold instantiate. rewrite subst_rename. apply subst_fixed.
    intros a _. rewrite lookup_ge_None_2 by lia. simpl. f_equal. lia.
  Qed.

  Section recursion.
    Context (M : term) (ss : list sort) (Ns : list term) (R A : agent).
    Let I := Input M ss Ns R.
    Let J := Input M ss Ns (R ∥ rename (Nat.add (length ss)) A).
    Context (Hlistens : only_listens I).

    Lemma recursion_forth α T : acts J α T → ∃ P, T ∼ P ∥ A ∧ acts (Bang I) α (P ∥ Bang I).
    Proof.
      intros (m & K & Vs & Ls & -> & HLs & E & Hacts)%acts_input. exists (instantiate Ls R).
      rewrite <-(accepts_length _ _ _ _ HLs), instantiate_beside in E.
      split; [done|]. apply acts_bang; [by constructor|apply Hacts|side].
    Qed.

    Lemma recursion_back α T :
      acts (Bang I) α T → bn α ♯ Bang I → ∃ P, T ∼ P ∥ Bang I ∧ acts J α (P ∥ A).
    Proof.
      intros HT ?. apply acts_bang_listener in HT as (P & HP & E); [|by constructor|done..].
      apply acts_input in HP as (m & K & Vs & Ls & -> & HLs & EP & Hacts).
      exists (instantiate Ls R). split; [by rewrite E, EP|].
      rewrite <-instantiate_beside, (accepts_length _ _ _ _ HLs). apply Hacts.
    Qed.

    Theorem recursion_is_replication : A ∼ J → A ∼ Bang I.
    Proof.
      intros E. rewrite E. set (B P Q := P = J ∧ Q = Bang I). apply (strong_up_to B); [|done].
      assert (∀ P, amid B (P ∥ A) (P ∥ Bang I)) as HB.
      { intros P. apply contextual_par; [done|]. rewrite E. by apply amid_base. }
      intros ? ? [-> ->]. split_and!; [split; intros _; by apply framed_sequential| |].
      - intros α T (P & ET & ?)%recursion_forth _. eexists. split; [done|by rewrite ET].
      - intros α T HT ?. apply recursion_back in HT as (P & ET & ?); [|side].
        eexists. split; [done|]. by rewrite ET.
    Qed.

    Theorem recursion_expands_replication : expands A J → expands A (Bang I).
    Proof.
      intros E. set (B P Q := P = J ∧ Q = Bang I).
      assert (around Expansion B A (Bang I)) by (by eapply around_left, around_base).
      assert (∀ P, around Expansion B (P ∥ A) (P ∥ Bang I)) as HB.
      { intros P. apply around_par; [by apply around_known|done]. }
      apply (game_up_to _ B); [|done]. intros ? ? [-> ->].
      split; [|intros _]; (split; [intros _; by apply framed_sequential|]).
      - intros α T (P & ET & ?)%recursion_forth _. eexists.
        split; [by apply replies_once|by rewrite ET].
      - intros α T HT ?. apply recursion_back in HT as (P & ET & ?); [|side].
        eexists. split; [by apply replies_once|]. unfold flip. by rewrite ET.
    Qed.
  End recursion.

  (** * Private channels *)

  (** [α] takes [b] out of its scope, or is a broadcast that the scope ends. *)
  Definition leaks b (α : action) : Prop :=
    match α with
    | Send m K _ Vs => b ∉ names K ∧ b ∈ names Vs ∨ m = Broadcast ∧ b ∈ names K
    | _ => False
    end.

  Lemma acts_in_scope b P α T : acts (nu b P) α T → b ∉ names α → bn α ♯ ([b], P) →
    (∀ α P', acts P α P' → bn α ♯ ([b], P) → ¬ leaks b α) → ∃ P', acts P α P' ∧ T ∼ nu b P'.
  Proof.
    intros (T' & Hstep & ET) ? ? Hleaks. setoid_rewrite <-ET.
    destruct (acts_nu_inv [] b P α T') as (c & α1 & D & P' & HP & Hc & E & ? & ?);
      [by exists T'|side|].
    apply (acts_permute (swap b c)) in HP; [|apply _].
    rewrite rename_cancel in HP by apply swap_twice.
    assert (∀ A `{Nominal A} (x : A), b ∈ names (rename (swap b c) x) ↔ c ∈ names x) as Hswap.
    { intros. rewrite <-(swap_first b c) at 1. apply names_permute, _. }
    assert (¬ leaks b (rename_action (swap b c) α1)) as Hdiscreet.
    { eapply Hleaks; [done|]. rewrite bn_rename, fixes_fmap; [side|].
      apply (moves_only_fixes _ _ _ (swap_moves_only b c)). side. }
    destruct Hc as [α|m K bs bs' Vs|K bs Vs]; simpl in Hdiscreet;
      [|destruct Hdiscreet; rewrite !(Hswap _ _ _ _)..]; [|left; side|by right].
    pose proof (step_bn _ _ _ _ Hstep). pose proof (names_action_parts α).
    rewrite rename_action_fixed in HP
      by (apply (moves_only_fixes _ _ _ (swap_moves_only b c)); side).
    eexists. split; [done|]. apply (bisimilar_permute (swap b c)) in E; [|apply _].
    apply step_names in Hstep as [? _]. simpl in E.
    by rewrite (rename_unmoved _ _ T' (swap_moves_only b c)), rename_nu, swap_first in E
      by (apply _ || side).
  Qed.

  Context `{!named_channels}.

  Definition listens_on b P : Prop :=
    ∀ α P', acts P α P' → bn α ♯ P → ∃ Vs, α = Receive Unicast (Name b) Vs.

  Lemma input_listens b ss Ns P α T :
    acts (Input (Name b) ss Ns P) α T → ∃ Vs, α = Receive Unicast (Name b) Vs.
  Proof.
    intros (T' & Hstep & _).
    inversion Hstep as [? ? ? ? ? ? ? ? ? HV ? HK| | | | | | | | | |
      |? ? ? ? ? ? ? ? ? HV ? HK| | | | | | |]; subst; apply eval_name in HV as ->.
    - apply channel_same in HK as ->; eauto using name_value.
    - by apply name_hears_not in HK.
  Qed.

  Lemma input_on_name b ss Ns P Ls Vs : accepts ss Ns Ls Vs →
    acts (Input (Name b) ss Ns P) (Receive Unicast (Name b) Vs) (instantiate Ls P).
  Proof.
    eexists. split; [|done]. eapply IN; [apply name_value..|apply name_channel|done].
  Qed.

  Lemma acts_server b ss Ns P α T : let I := Input (Name b) ss Ns P in
    acts (Bang I) α T → bn α ♯ Bang I → ∃ Vs Ls,
      α = Receive Unicast (Name b) Vs ∧ accepts ss Ns Ls Vs ∧ T ∼ instantiate Ls P ∥ Bang I.
  Proof.
    intros I HT ?. apply acts_bang_listener in HT as (P' & HP & E); [|by constructor| |done].
    - destruct (input_listens _ _ _ _ _ _ HP) as [Vs ->].
      apply acts_input in HP as (? & ? & ? & Ls & [= <- <- <-] & ? & EP & _).
      exists Vs, Ls. by rewrite <-EP.
    - intros ? ? [? ?]%input_listens. eauto.
  Qed.

  Lemma output_on_name b Ms Vs P α T : Forall2 eval Ms Vs →
    acts (Output (Name b) Ms P) α T ↔ α = Send Unicast (Name b) [] Vs ∧ T ∼ P.
  Proof.
    intros HVs. split.
    - intros (T' & Hstep & ?).
      inversion Hstep as [|? ? ? ? ? Ws ? HV ? HK HWs| | | | | | | | |? ? ? ? ? ? ? HV ? HK| | | | | | | |];
        subst; apply eval_name in HV as ->; [|by apply name_casts_not in HK].
      apply channel_same in HK as <-; [|apply name_value|done]. split; [f_equal|done].
      clear Hstep. revert Ws HWs.
      induction HVs; inversion 1; f_equal; eauto using eval_functional.
    - intros [-> ?]. exists P. split; [|done].
      eapply OUT; [apply name_value..|apply name_channel|done].
  Qed.

  (** [I] listens on [b] alone, and can become only [I'] on receiving the message. *)
  Theorem handshake_is_inert b Ms Vs P I I' : Forall2 eval Ms Vs → listens_on b I →
    (∀ T, acts I (Receive Unicast (Name b) Vs) T ↔ T ∼ I') → framed P → framed I' →
    expands (nu b (Output (Name b) Ms P ∥ I)) (nu b (P ∥ I')).
  Proof.
    (* List the moves of the two parts: the handshake, or a send or receive on [b], which the
       restriction stops. So the handshake is the only step, and [only_step_is_inert] applies. *)
    intros HVs HI HI' ? ?. set (O := Output (Name b) Ms P).
    assert (∀ α T, acts (O ∥ I) α T → bn α ♯ (O, I) → α = Tau ∧ T ∼ P ∥ I' ∨
      α = Send Unicast (Name b) [] Vs ∨ ∃ Ws, α = Receive Unicast (Name b) Ws) as Hmoves.
    { intros α T HT ?. apply (acts_par_inv []) in HT
        as [[? HO|α1 α2 D P1 I1 Hc HO HI1 ? E]|[? HI1|α1 ? ? ? ? Hc HI1]]; [..|side].
      - apply (output_on_name _ _ _ _ _ _ HVs) in HO as [? _]. tauto.
      - apply (output_on_name _ _ _ _ _ _ HVs) in HO as [-> EP]. inversion Hc; subst.
        destruct (HI _ _ HI1) as [? [= -> _]]; [side|]. apply HI' in HI1.
        left. by rewrite E, EP, HI1.
      - destruct (HI _ _ HI1); [side|eauto].
      - destruct (HI _ _ HI1) as [? ->]; [side|inversion Hc]. }
    assert (∀ α T, acts (nu b (O ∥ I)) α T → b ∉ names α → bn α ♯ nu b (O ∥ I) →
      α = Tau ∧ T ∼ nu b (P ∥ I')) as Honly.
    { intros α T HT Hb ?. pose proof HT as (? & ?%step_bn & _). clearbody O.
      apply acts_in_scope in HT as (T1 & HT1 & E); [|done|side|].
      - apply Hmoves in HT1 as [[? <-]|[->|[? ->]]]; [done|destruct Hb; left..|side].
      - intros β ? HT1 ?. apply Hmoves in HT1 as [[-> _]|[->|[? ->]]]; [by intros []| |by intros []|side].
        intros [[Hne _]|[[=] _]]. apply Hne. left. }
    apply only_step_is_inert; [|by apply framed_under, framed_both|].
    - apply (acts_under b _ Tau Tau [b]); [|constructor; side|side].
      eapply (acts_together _ _ _ _ _ []);
        [apply (combines_com (Name b) (Name b) [] Vs), name_channel
        |by eapply output_on_name|by apply HI'|side].
    - clearbody O. intros α T HT Hfresh. enough (α = Tau) as -> by (apply Honly; side).
      destruct (acts_avoiding (names (nu b (O ∥ I))) b _ _ _ HT) as (c & ? & HT1 & ?); [side|].
      apply Honly in HT1 as [? _]; [by destruct α|done|].
      rewrite <-(rename_unmoved _ _ (nu b _) (swap_moves_only b c)), bn_rename by side.
      revert Hfresh. generalize (nu b (O ∥ I)). intros U ?. solve_renamed (swap b c).
  Qed.
End listeners.
