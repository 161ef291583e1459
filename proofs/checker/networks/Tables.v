(** Checks a numbered graph against the rules.

    The states of single nodes are grouped into *kinds*. The nodes of a kind can do the same, at
    least after internal steps within the kind. A numbered state is a kind for each node, so its
    steps are computed from the tables of the kinds alone. *)
From Psi.checker.networks Require Export Nodes.

(** Events, kinds and states are numbers. The tables of a kind are claimed only if it is [active],
    and its reactions only to the events that it is [asked]. *)
Record tables := {
  event_at : nat → event;
  number_of : event → nat;
  kind_count : nat;
  active : nat → bool;
  nodes_of : nat → list node;
  kind_after : nat → node → nat;
  acts_of : nat → list (nat * nat);
  asked : nat → list nat;
  reacts_of : nat → nat → list nat;
  (** Internal steps within a kind, to a node that acts (or if [false], reacts) as the entry says. *)
  drift : nat → node → bool → nat * nat → list node;
  state_count : nat;
  explored : nat;
  state_at : nat → list nat;
  moves : nat → list (nat * nat);
}.

Section tables.
  Context (P : procedures) (T : tables).

  Definition drifts (c : nat) (n : node) : list node :=
    match inspect P n with
    | Some i =>
        List.filter (has (nodes_of T c))
          (snd <$> List.filter (λ x, bool_decide (x.1 = Internal)) (initiatives i))
    | None => []
    end.

  (** With [None], the steps in which the node acts; else those in which it reacts to that event. *)
  Definition own_steps (role : option nat) (i : inspection) : list (event * node) :=
    match role with None => initiatives i | Some e => pair (event_at T e) <$> reactions i (event_at T e) end.

  Definition entries (role : option nat) (c : nat) : list (nat * nat) :=
    match role with None => acts_of T c | Some e => pair e <$> reacts_of T c e end.

  Definition entry_of (c : nat) (x : event * node) : nat * nat := (number_of T x.1, kind_after T c x.2).

  Definition stands_for (y : nat * nat) (x : event * node) : bool :=
    bool_decide (event_at T y.1 = x.1) && has (nodes_of T y.2) x.2.

  Definition role_fits (c : nat) (n : node) (i : inspection) (role : option nat) : bool :=
    let steps := own_steps role i in
    let found := entry_of c <$> steps in
    let listed := entries role c in
    forallb (λ x, let y := entry_of c x in has listed y && stands_for y x) steps &&
    forallb (λ y,
      has found y ||
      from_option (λ j, existsb (stands_for y) (own_steps role j)) false
        (follow (drifts c) n (drift T c n (from_option (λ _, false) true role) y) ≫= inspect P)) listed.

  Definition kind_fits (c : nat) : bool :=
    negb (active T c) ||
    forallb (λ n, from_option (λ i, forallb (role_fits c n i) (None :: (Some <$> asked T c))) false
      (inspect P n)) (nodes_of T c).

  Fixpoint successors (cs : list nat) : list (nat * list nat) :=
    match cs with
    | [] => []
    | c :: cs =>
        (y ← acts_of T c; (λ cs', (y.1, y.2 :: cs')) <$> choices ((λ d, reacts_of T d y.1) <$> cs)) ++
        (z ← successors cs; (λ c', (z.1, c' :: z.2)) <$> reacts_of T c z.1)
    end.

  Definition state_fits (s : nat) : bool :=
    let cs := state_at T s in
    forallb (λ c, (c <? kind_count T) && active T c &&
      forallb (λ d, forallb (λ y, has (asked T c) y.1) (acts_of T d)) cs) cs &&
    forallb (λ y, y.2 <? state_count T) (moves T s) &&
    bool_decide (successors cs = (λ y, (y.1, state_at T y.2)) <$> moves T s).

  Definition of_kinds : network → list nat → Prop := Forall2 (λ n c, n ∈ nodes_of T c).

  Definition in_state (M : network) (s : nat) : Prop := s < state_count T ∧ of_kinds M (state_at T s).

  Global Instance in_state_decision M s : Decision (in_state M s).
  Proof. unfold in_state, of_kinds. apply _. Defined.

  Context (C : calculus) (HP : implements P C).

  Definition quietly : relation network := rtc (happens C Internal).
  Local Notation wanders := (rtc (λ n n', acts C n Internal n')).

  Definition plays (role : option nat) (n : node) (e : event) (n' : node) : Prop :=
    match role with None => acts C n e n' | Some k => e = event_at T k ∧ reacts C e n n' end.

  Lemma own_steps_ok role n i e n' : inspect P n = Some i → plays role n e n' ↔ (e, n') ∈ own_steps role i.
  Proof.
    intros [Ha Hr]%(inspect_ok _ _ HP). destruct role; simpl; [|done].
    rewrite elem_of_list_fmap, Hr. naive_solver.
  Qed.

  Definition exact_for (c : nat) (role : option nat) : Prop := ∀ n, n ∈ nodes_of T c →
    (∀ e n', plays role n e n' → ∃ y, y ∈ entries role c ∧ event_at T y.1 = e ∧ n' ∈ nodes_of T y.2) ∧
    (∀ y, y ∈ entries role c → ∃ m n',
      wanders n m ∧ m ∈ nodes_of T c ∧ plays role m (event_at T y.1) n' ∧ n' ∈ nodes_of T y.2).

  Lemma kind_fits_ok c role :
    kind_fits c = true → active T c = true → role ∈ None :: (Some <$> asked T c) → exact_for c role.
  Proof.
    unfold kind_fits. intros H Hc Hrole n Hn. rewrite Hc in H.
    destruct (from_option_true _ _ (every H Hn)) as (i & Hi & Hfits).
    apply (λ H, every H Hrole), andb_true_iff in Hfits as [Hforth Hback]. unfold stands_for in *. split.
    - intros e n' Hx%(own_steps_ok _ _ _ _ _ Hi)%(every Hforth). clear H Hforth Hback. tested. eauto.
    - intros y [(x & -> & Hx)%has_ok%elem_of_list_fmap|Hy]%(every Hback)%orb_true_iff.
      + pose proof (every Hforth Hx) as [_ [->%bool_decide_eq_true ?%has_ok]%andb_true_iff]%andb_true_iff.
        destruct x. eexists n, _. rewrite own_steps_ok by done. done.
      + apply from_option_true in Hy as (j & (m & Hm & Hj)%bind_Some & ([e n'] & ? & Hx)%existsb_ok).
        apply andb_true_iff in Hx as [->%bool_decide_eq_true ?%has_ok].
        apply (follow_ok _ (λ m, wanders n m ∧ m ∈ nodes_of T c)) in Hm as []; [| |done].
        { exists m, n'. by rewrite own_steps_ok. }
        clear -HP. intros m m' [? _]. unfold drifts. destruct (inspect P m) eqn:E; [|intros; listed].
        intros [([e ?] & -> & [? He%bool_decide_eq_true]%in_filter)%elem_of_list_fmap ?%has_ok]%in_filter.
        simpl in *. subst. split; [|done]. eapply rtc_r; [done|]. by apply (inspect_ok _ _ HP _ _ E).
  Qed.

  Lemma wandering_is_quiet M M' : Forall2 wanders M M' → quietly M M'.
  Proof.
    pose proof (internal_is_ignored _ _ HP) as Hstay.
    induction 1 as [|n n' M M' Hn _ IH]; [constructor|]. trans (n' :: M).
    - eapply (rtc_congruence (.:: M)); [|done]. intros. apply first_acts; [done|].
      by apply Forall_Forall2_diag, Forall_true.
    - eapply (rtc_congruence (cons n')); [|done]. intros. by apply first_reacts.
  Qed.

  Definition ready (E : nat → Prop) (c : nat) : Prop :=
    exact_for c None ∧ (∀ y, y ∈ acts_of T c → E y.1) ∧ ∀ e, E e → exact_for c (Some e).

  Lemma reacts_forth E c e n n' : ready E c → E e → n ∈ nodes_of T c → reacts C (event_at T e) n n' →
    ∃ c', c' ∈ reacts_of T c e ∧ n' ∈ nodes_of T c'.
  Proof.
    intros (_ & _ & H) He Hn ?. destruct (proj1 (H e He n Hn) (event_at T e) n') as (y & Hy & _ & ?); [done|].
    apply elem_of_list_fmap in Hy as (c' & -> & ?). eauto.
  Qed.

  Lemma reacts_back E c e n c' : ready E c → E e → n ∈ nodes_of T c → c' ∈ reacts_of T c e →
    ∃ m n', wanders n m ∧ m ∈ nodes_of T c ∧ reacts C (event_at T e) m n' ∧ n' ∈ nodes_of T c'.
  Proof.
    intros (_ & _ & H) He Hn ?.
    destruct (proj2 (H e He n Hn) (e, c')) as (m & n' & ? & ? & [_ ?] & ?); [by apply elem_of_list_fmap_1|].
    eauto 6.
  Qed.

  Lemma in_successors c cs e ds : (e, ds) ∈ successors (c :: cs) ↔ ∃ c' cs', ds = c' :: cs' ∧
    ((e, c') ∈ acts_of T c ∧ Forall2 (λ d d', d' ∈ reacts_of T d e) cs cs' ∨
     c' ∈ reacts_of T c e ∧ (e, cs') ∈ successors cs).
  Proof.
    cbn [successors]. rewrite elem_of_app, !elem_of_list_bind. setoid_rewrite elem_of_list_fmap. split.
    - intros [([] & (? & [= -> ->] & ?%choices_ok) & ?)|([] & (? & [= -> ->] & ?) & ?)]; eauto 6.
    - intros (c' & cs' & -> & [[? ?%choices_ok]|[]]); [left|right]; eexists; (split; [|done]); eauto.
  Qed.

  Lemma successors_event E cs e ds : Forall (ready E) cs → (e, ds) ∈ successors cs → E e.
  Proof.
    intros H. revert ds. induction H as [|c cs (_ & Hc & _)]; intros ds; [by intros ?%elem_of_nil|].
    intros (? & ? & _ & [[?%Hc _]|[]])%in_successors; eauto.
  Qed.

  Lemma successors_forth E e M M' : happens C e M M' → ∀ cs, Forall (ready E) cs → of_kinds M cs →
    ∃ k ds, (k, ds) ∈ successors cs ∧ event_at T k = e ∧ of_kinds M' ds.
  Proof.
    induction 1 as [n n' M M' Hn HM|n n' M M' Hn _ IH]; intros ? Hready (c & cs & Hin & Hcs & ->)%Forall2_cons_inv_l;
      apply Forall_cons in Hready as [Hc Hready].
    - destruct (proj1 (proj1 Hc n Hin) _ _ Hn) as ([k c'] & Hy & <- & ?).
      pose proof (proj1 (proj2 Hc) _ Hy) as Hk. simpl in *.
      enough (∃ cs', Forall2 (λ d d', d' ∈ reacts_of T d k) cs cs' ∧ of_kinds M' cs') as (cs' & ? & ?).
      { exists k, (c' :: cs'). split_and!; [apply in_successors; eauto 6|done|by constructor]. }
      clear -HM Hcs Hready Hk. revert M' HM. induction Hcs as [|m d M cs Hm _ IH]; intros M' HM.
      + inversion HM. exists []. split; constructor.
      + apply Forall2_cons_inv_l in HM as (m' & M'' & Hr & HM & ->). apply Forall_cons in Hready as [Hd Hready].
        destruct (IH Hready _ HM) as (cs' & ? & ?), (reacts_forth _ _ _ _ _ Hd Hk Hm Hr) as (d' & ? & ?).
        exists (d' :: cs'). split; by constructor.
    - destruct (IH _ Hready Hcs) as (k & ds & Hk & <- & ?).
      destruct (reacts_forth _ _ _ _ _ Hc (successors_event _ _ _ _ Hready Hk) Hin Hn) as (c' & ? & ?).
      exists k, (c' :: ds). split_and!; [apply in_successors; eauto 6|done|by constructor].
  Qed.

  Lemma successors_back E k M cs : of_kinds M cs → ∀ ds, Forall (ready E) cs → (k, ds) ∈ successors cs →
    ∃ M1 M', Forall2 wanders M M1 ∧ of_kinds M1 cs ∧ happens C (event_at T k) M1 M' ∧ of_kinds M' ds.
  Proof.
    induction 1 as [|n c M cs Hin Hcs IH]; intros ds Hall Hk; [by apply elem_of_nil in Hk|].
    pose proof (successors_event _ _ _ _ Hall Hk) as HE. apply Forall_cons in Hall as [Hc Hready].
    apply in_successors in Hk as (c' & cs' & -> & [[Hy Hrest]|[Hy Hrest]]).
    - destruct (proj2 (proj1 Hc n Hin) _ Hy) as (m & n' & ? & ? & ? & ?).
      enough (∃ M1 M', Forall2 wanders M M1 ∧ of_kinds M1 cs ∧ Forall2 (reacts C (event_at T k)) M1 M' ∧
        of_kinds M' cs') as (M1 & M' & ? & ? & ? & ?).
      { exists (m :: M1), (n' :: M'). split_and!; by constructor. }
      clear -Hcs Hrest Hready HE. revert cs' Hrest. induction Hcs as [|n d M cs Hn _ IH]; intros cs' Hrest.
      + inversion Hrest. exists [], []. split_and!; constructor.
      + apply Forall2_cons_inv_l in Hrest as (d' & ds & Hr & Hrest & ->).
        apply Forall_cons in Hready as [Hd Hready].
        destruct (IH Hready _ Hrest) as (M1 & M' & ? & ? & ? & ?).
        destruct (reacts_back _ _ _ _ _ Hd HE Hn Hr) as (m & n' & ? & ? & ? & ?).
        exists (m :: M1), (n' :: M'). split_and!; by constructor.
    - destruct (IH _ Hready Hrest) as (M1 & M' & ? & ? & ? & ?).
      destruct (reacts_back _ _ _ _ _ Hc HE Hin Hy) as (m & n' & ? & ? & ? & ?).
      exists (m :: M1), (n' :: M'). split_and!; by constructor.
  Qed.

  (** The graph has the steps of the networks in its explored states, and no others. *)
  Record is_exact : Prop := {
    moves_forth M s e M' : in_state M s → s < explored T → happens C e M M' →
      ∃ y, y ∈ moves T s ∧ event_at T y.1 = e ∧ in_state M' y.2;
    moves_back M s y : in_state M s → s < explored T → y ∈ moves T s →
      ∃ M1 M', quietly M M1 ∧ in_state M1 s ∧ happens C (event_at T y.1) M1 M' ∧ in_state M' y.2;
  }.

  Theorem tables_ok :
    (∀ c, c < kind_count T → kind_fits c = true) → (∀ s, s < explored T → state_fits s = true) → is_exact.
  Proof.
    intros Hkinds Hstates.
    assert (∀ s, s < explored T → (∃ E, Forall (ready E) (state_at T s)) ∧
      (∀ y, y ∈ moves T s → y.2 < state_count T) ∧
      successors (state_at T s) = (λ y, (y.1, state_at T y.2)) <$> moves T s) as Hs.
    { intros s [[Hcs Hbelow]%andb_true_iff ?%bool_decide_eq_true]%Hstates%andb_true_iff.
      split_and!; [|by intros y ?%(every Hbelow)%Nat.ltb_lt|done].
      exists (λ e, ∃ d y, d ∈ state_at T s ∧ y ∈ acts_of T d ∧ e = y.1). apply Forall_forall. intros c Hc.
      pose proof (every Hcs Hc) as [[Hfit%Nat.ltb_lt%Hkinds ?]%andb_true_iff Hasked]%andb_true_iff.
      split_and!; [apply kind_fits_ok; [done..|left]|eauto|].
      intros e (d & y & Hd & Hy & ->). apply kind_fits_ok; [done..|right].
      apply elem_of_list_fmap_1, has_ok, (every (every Hasked Hd) Hy). }
    split.
    - intros M s e M' [_ HM] ([E HE] & Hbelow & Hmoves)%Hs H.
      destruct (successors_forth _ _ _ _ H _ HE HM) as (k & ds & Hk & ? & ?). rewrite Hmoves in Hk.
      apply elem_of_list_fmap in Hk as (y & [= -> ->] & ?). exists y. unfold in_state. auto.
    - intros M s y [? HM] ([E HE] & Hbelow & Hmoves)%Hs Hy.
      destruct (successors_back E y.1 _ _ HM (state_at T y.2) HE) as (M1 & M' & ?%wandering_is_quiet & ? & ? & ?).
      { rewrite Hmoves. apply elem_of_list_fmap. eauto. }
      exists M1, M'. unfold in_state. auto 7.
  Qed.
End tables.
