(** Labels whose opened names are de Bruijn indices, so that no move has a side condition. From the
    moves of an agent come its successors by a label, and labels that stand for all it can do. *)
From Psi.checker.agents Require Export Steps.

Inductive label :=
  | Silently
  | Receives (m : medium) (K : term) (Vs : list term)
  (** [Vs] and the derivative lie under a binder of the [n] opened names. *)
  | Sends (m : medium) (K : term) (n : nat) (Vs : list term).

Global Instance label_eq_dec : EqDecision label.
Proof. solve_decision. Defined.

Definition width (l : label) : nat := match l with Sends _ _ n _ => n | _ => 0 end.

Definition action_of (l : label) : action :=
  match l with
  | Silently => Tau
  | Receives m K Vs => Receive m K Vs
  | Sends m K n Vs => Send m (shift n K) (seq 0 n) Vs
  end.

Definition rename_label (ρ : name → name) (l : label) : label :=
  match l with
  | Silently => Silently
  | Receives m K Vs => Receives m (rename ρ K) (rename ρ Vs)
  | Sends m K n Vs => Sends m (rename ρ K) n (rename (up n ρ) Vs)
  end.

Lemma bn_action_of l : bn (action_of l) = seq 0 (width l).
Proof. by destruct l. Qed.

Lemma width_rename ρ l : width (rename_label ρ l) = width l.
Proof. by destruct l. Qed.

Lemma up_0 `{Nominal A} ρ (x : A) : rename (up 0 ρ) x = rename ρ x.
Proof. apply rename_ext. intros. unfold up. simpl. by rewrite Nat.sub_0_r. Qed.

Lemma action_of_rename ρ l :
  action_of (rename_label ρ l) = rename_action (up (width l) ρ) (action_of l).
Proof. destruct l; simpl; by rewrite ?up_0, ?up_shift, ?up_seq. Qed.

Fixpoint tuples {A} (choices : list (list A)) : list (list A) :=
  match choices with [] => [[]] | xs :: rest => let tails := tuples rest in
    x ← xs; cons x <$> tails end.

Lemma elem_of_tuples {A} (xs : list A) choices : Forall2 (∈) xs choices → xs ∈ tuples choices.
Proof. induction 1; simpl; set_solver. Qed.

Section labels.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P Q R : agent.

  Definition move P (l : label) R : Prop := does (shift (width l) P) (action_of l) R.

  Global Instance move_proper : Proper (bisimilar 𝟏 ==> (=) ==> bisimilar 𝟏 ==> iff) move.
  Proof.
    enough (∀ l, Proper (bisimilar 𝟏 ==> bisimilar 𝟏 ==> iff) (λ P R, move P l R)) as Hl.
    { intros P Q E l ? <-. by apply Hl. }
    intros l. apply proper_sym_impl_iff_2; [apply _..|]. intros P Q E R R' ER (P' & Hstep & EP').
    apply (inject_proper (Nat.add (width l))), bisimilar_answers in E.
    destruct (E _ _ Hstep) as (Q' & ? & EQ').
    - rewrite bn_action_of. pose proof (seq_fresh (width l) (P, Q)) as Hfresh.
      change (seq 0 (width l) ## (names 𝟏 ++ names (shift (width l) P)) ++ names
        (shift (width l) Q)).
      by rewrite unit_nameless.
    - exists Q'. split; [done|]. by rewrite <-ER, <-EP', <-EQ'.
  Qed.

  Lemma move_silently P R : move P Silently R ↔ does P Tau R.
  Proof. unfold move. simpl. by rewrite shift_0. Qed.

  Lemma move_permute π P l R : permutation π →
    move (rename π P) (rename_label π l) (rename (up (width l) π) R) ↔ move P l R.
  Proof.
    intros. unfold move. rewrite width_rename, action_of_rename, <-up_shift. apply does_inject, _.
  Qed.

  (** The same label, but for the choice among equivalent subjects. *)
  Inductive alike_labels : relation label :=
    | alike_same l : alike_labels l l
    | alike_receives m K L Vs : alike m K L → alike_labels (Receives m K Vs) (Receives m L Vs)
    | alike_sends m K L n Vs : alike m K L → alike_labels (Sends m K n Vs) (Sends m L n Vs).

  Global Instance alike_labels_sym : Symmetric alike_labels.
  Proof. destruct 1; constructor; by apply alike_sym. Qed.

  Lemma move_alike P l l' R : alike_labels l l' → move P l R → move P l' R.
  Proof.
    destruct 1 as [| |m K L n]; [done|by apply receive_alike|].
    apply send_alike; [by apply alike_shift|exact (seq_fresh n (P, L))].
  Qed.

  Definition surely_alike (l l' : label) : bool :=
    let test m K L := match decide_alike m K L with Ok b => b | Stop _ => false end in
    bool_decide (l = l') ||
    match l, l' with
    | Receives m K Vs, Receives m' L Ws => bool_decide (m = m' ∧ Vs = Ws) && test m K L
    | Sends m K n Vs, Sends m' L k Ws => bool_decide (m = m' ∧ n = k ∧ Vs = Ws) && test m K L
    | _, _ => false
    end.

  Lemma surely_alike_ok l l' : surely_alike l l' = true → alike_labels l l'.
  Proof.
    intros [->%bool_decide_eq_true|Hl]%orb_true_iff; [constructor|].
    destruct l, l'; try discriminate; apply andb_true_iff in Hl as [?%bool_decide_eq_true Hl];
      destruct_and!; subst; destruct (decide_alike _ _ _) eqn:E; try discriminate;
      constructor; by apply (decide_alike_ok _ _ _ _ E).
  Qed.

  Definition placed `{Subst A} (bs : list name) (x : A) : A :=
    match bs with [] => x | _ => rename (place bs) x end.

  Lemma placed_ok `{Nominal A} bs (x : A) : placed bs x = rename (place bs) x.
  Proof. destruct bs; [by rewrite rename_fixed|done]. Qed.

  (** An output once for each order of its opened names. *)
  Definition orders (n : nat) : result (list (list name)) :=
    if Nat.leb n 7 then Ok (permutations (seq 0 n)) else Stop (Uncovered TooManyOpened).

  Lemma orders_ok n bss bs : orders n = Ok bss → bs ∈ bss ↔ bs ≡ₚ seq 0 n.
  Proof. unfold orders. case_match; intros [= <-]. by rewrite permutations_Permutation. Qed.

  Definition successors (c : moves) (l : label) : list (result agent) :=
    match l with
    | Silently => silent c
    | Receives m K Vs => inputs c m K Vs
    | Sends m K n Vs =>
        '(Out m' K' n' Ws d) ← outputs c;
        if decide (m' = m ∧ n' = n) then
          match (same ← decide_alike m K' K; if same : bool then orders n else Ok []) with
          | Ok bss => bs ← bss; if decide (placed bs Ws = Vs) then [wrap (placed bs) d] else []
          | Stop why => [Stop why]
          end
        else []
    end.

  Lemma move_reordered P m K n Vs R bs : bs ≡ₚ seq 0 n →
    move P (Sends m K n Vs) R → move P (Sends m K n (rename (place bs) Vs)) (rename (place bs) R).
  Proof.
    intros E. assert (length bs = n) as Hn by (by rewrite E, seq_length).
    intros Hmove%(does_permute (place bs)); [|by eapply place_permutation]. simpl in Hmove.
    rewrite place_seq, !(rename_fixed _ (shift n _)) in Hmove
      by (done || (intros a ?%names_shift; apply place_free; lia)).
    by apply does_send in Hmove as (_ & _ & _ & Hmove); apply Hmove.
  Qed.

  Lemma move_output P c m K n Vs R : describes P c → move P (Sends m K n Vs) R → ∃ L bs Ws d,
    alike m L K ∧ bs ≡ₚ seq 0 n ∧ Out m L n Ws d ∈ outputs c ∧ rename (place bs) Ws = Vs ∧
    near (wrap (rename (place bs)) d) R.
  Proof.
    intros HP Hmove. set (X := names (P, K) ++ outside n (names (Vs, R))).
    destruct (permutation_extending (Nat.add n) X) as (π & (τ & Hl & Hr) & Hπ); [lia|].
    assert (permutation τ) by (by exists π). apply (does_permute τ) in Hmove; [|done].
    simpl in Hmove.
    rewrite <-(rename_ext π _ P), <-(rename_ext π _ K), !rename_cancel in Hmove
      by (done || (intros; apply Hπ; subst X; side)).
    apply (outputs_complete _ _ HP) in Hmove
      as (L & [HL _] & ? & d & (bs & -> & E)%Permutation_map_inv & Ho & Hd).
    change (map τ bs) with (τ <$> bs) in *. symmetry in E.
    assert (length bs = n) as Hn by (by rewrite E, seq_length). rewrite fmap_length, Hn in Ho.
    assert (∀ a, a ∈ names (Vs, R) → place bs (position (τ <$> bs) (τ a)) = a) as Hback.
    { intros a Ha. rewrite (position_fmap τ).
      case_decide as Hbs; [unfold place; by rewrite position_present|].
      rewrite E, elem_of_seq in Hbs. destruct (bound_or_free n a) as [|[b ->]]; [lia|].
      rewrite place_free, <-(Hπ b), Hl, Hπ; [lia|..|lia]; apply elem_of_app; right;
        by apply elem_of_outside. }
    exists L, bs. eexists _, d. split_and!; [done..| |].
    - same_renaming. intros a ?. apply Hback. side.
    - pose proof (place_permutation _ _ E). apply (near_wrap (rename (place bs))) in Hd.
      unfold abstract in Hd. rewrite !rename_rename, rename_fixed in Hd; [done|]. intros a ?.
      apply Hback. side.
  Qed.

  Lemma successors_ok P c l : describes P c → lists (move P l) (successors c l).
  Proof.
    intros HP. destruct l as [|m K Vs|m K n Vs]; [unfold move; simpl; rewrite shift_0; apply HP..|].
    split.
    - intros R ([m' K' n' Ws d] & HR & Ho)%elem_of_list_bind.
      case_decide; [destruct_and!; subst|by apply elem_of_nil in HR].
      destruct (decide_alike m K' K ≫= _) eqn:E; [|by apply elem_of_list_singleton in HR].
      apply bind_ok in E as ([] & Halike%decide_alike_ok & E);
        [|injection E as <-; by apply elem_of_nil in HR].
      apply elem_of_list_bind in HR as (bs & HR & ?%(orders_ok _ _ _ E)).
      case_decide; [subst|by apply elem_of_nil in HR].
      apply elem_of_list_singleton, wrap_Ok in HR as (R' & -> & ->). rewrite !placed_ok.
      apply move_reordered; [done|].
      apply (move_alike _ (Sends m K' n Ws)); [constructor; by apply Halike|].
      by eapply outputs_sound.
    - intros R (L & bs & Ws & d & HL & Hbs & Ho & ? & Hd)%(move_output _ _ _ _ _ _ _ HP).
      eapply covers_bind; [exact Ho|]. cbv beta iota. rewrite decide_True by done.
      destruct (decide_alike m L K ≫= _) eqn:E; [|by apply covers_one].
      apply bind_ok in E as (same & Halike%decide_alike_ok & E). rewrite (proj2 Halike HL) in E.
      apply (orders_ok _ _ _ E) in Hbs.
      eapply covers_bind; [exact Hbs|]. cbv beta. rewrite placed_ok, decide_True by done.
      apply covers_one. destruct d; [|done]. simpl. by rewrite placed_ok.
  Qed.

  (** * Known names and fresh ones stand for all inputs *)

  (** Fresh names are taken from here up. *)
  Context (floor : name).

  Definition choices (pool : list term) (s : sort) : result (list term) :=
    match range_of s with
    | Listed Vs => Ok Vs
    | AllNames => Ok pool
    | Unlisted => Stop (Uncovered InfiniteSort)
    end.

  Definition input_labels (known : list name) '(Listener m K d ss Ns) : result (list label) :=
    let known := remove_dups (known ++ outside d (outside (length ss) (names Ns))) in
    let pool := (λ a, Name (d + a)) <$> known ++ seq (floor + above known) (length ss) in
    ranges ← traverse (choices pool) ss;
    '(messages : list (list term)) ← traverse (λ Ls,
      traverse normalise (instantiate Ls Ns)) (tuples ranges);
    Ok (Receives m K <$> omap (unshift d) messages).

  Definition output_labels '(Out m K n Ws _) : result (list label) :=
    '(bss : list (list name)) ← orders n; Ok ((λ bs, Sends m K n (placed bs Ws)) <$> bss).

  Definition labels (known : list name) (c : moves) : result (list label) :=
    sent ← gather output_labels (outputs c);
    received ← gather (λ l, input_labels (known ++ names (ear l)) l) (listeners c);
    Ok (Silently :: remove_dups (sent ++ received)).

  Lemma few_names pool ss ranges Ls :
    traverse (choices pool) ss = Ok ranges → Forall2 takes ss Ls → length (names Ls) ≤ length ss.
  Proof.
    intros E%traverse_ok HLs. revert ranges E.
    induction HLs as [|s L ss Ls [_ HL%range_of_ok] _ IH]; [done|].
    inversion 1 as [|? ? ? ? Hs Hss]; subst. apply IH in Hss.
    change (names (L :: Ls)) with (names L ++ names Ls). rewrite app_length. unfold choices in Hs.
    destruct (range_of s); [destruct HL as [_ ->]|destruct HL as [? ->];
      change (names (Name _)) with [x]|done];
      simpl; lia.
  Qed.

  Lemma chosen ρ pool ss ranges Ls : traverse (choices pool) ss = Ok ranges → Forall2 takes ss Ls →
    (∀ a, a ∈ names Ls → Name (ρ a) ∈ pool) → Forall2 (∈) (rename ρ Ls) ranges.
  Proof.
    intros E%traverse_ok HLs. revert ranges E.
    induction HLs as [|s L ss Ls [_ HL%range_of_ok] _ IH]; inversion 1 as [|? ? ? ? Hs]; subst;
      [constructor|].
    change (names (L :: Ls)) with (names L ++ names Ls). setoid_rewrite elem_of_app. intros Hpool.
    constructor; [|by apply IH; auto]. change (rename ρ L ∈ y). unfold choices in Hs.
    destruct (range_of s); simplify_eq.
    - destruct HL as [? EL]. rewrite rename_fixed; [done|]. rewrite EL. by intros ? ?%elem_of_nil.
    - destruct HL as [a ->]. apply Hpool. do 2 left.
  Qed.

  Lemma input_labels_ok known m K d ss Ns Ls Vs ls :
    input_labels known (Listener m K d ss Ns) = Ok ls → accepts ss Ns Ls (shift d Vs) →
    ∃ π, permutation π ∧ fixes π known ∧ Receives m K (rename π Vs) ∈ ls.
  Proof.
    unfold input_labels. set (fixed := remove_dups _).
    intros (ranges & Hranges & (messages & Hmessages & [= <-])%bind_ok)%bind_ok Haccepts.
    pose proof Haccepts as (Htakes & _ & Hnames).
    destruct (gather_names ((λ a, a - d) <$> names Ls) fixed
      (seq (floor + above fixed) (length ss)))
      as (π & ? & Hfixed & Hgather).
    { apply NoDup_seq. } { intros a ?%elem_of_seq ?%above_ok. lia. }
    { rewrite fmap_length, seq_length. by eapply few_names. }
    unfold fixes, fixed in Hfixed. setoid_rewrite elem_of_remove_dups in Hfixed.
    setoid_rewrite elem_of_app in Hfixed.
    exists π. split_and!; [done|intros a ?; auto|].
    apply (accepts_rename (up d π)) in Haccepts as (_ & HVs & _).
    rewrite lift_up, up_shift, (rename_fixed _ Ns) in HVs; cycle 1.
    { intros a ?. indices. rewrite Hfixed; [lia|]. right. rewrite !elem_of_outside.
      by replace (length ss + _) with a by lia. }
    destruct (traverse_image _ _ _ (rename (up d π) Ls) Hmessages)
      as (Ws & ? & HWs%normalise_all_ok).
    { eapply elem_of_tuples, chosen; [done..|]. intros a Ha.
      pose proof (names_shift _ _ _ (Hnames a Ha)).
      apply elem_of_list_fmap. exists (π (a - d)). split; [by indices|].
      apply Hgather, elem_of_list_fmap. by exists a. }
    apply elem_of_list_fmap_1, elem_of_list_omap. exists Ws. split; [done|]. apply unshift_Some.
    by eapply evals_functional.
  Qed.

  Lemma labels_ok known P c ls l R : describes P c → labels known c = Ok ls → move P l R →
    ∃ π l', permutation π ∧ fixes π known ∧ alike_labels l' (rename_label π l) ∧ l' ∈ ls.
  Proof.
    intros HP (sent & [Hsent _]%gather_ok &
      (received & [Hreceived _]%gather_ok & [= <-])%bind_ok)%bind_ok Hmove.
    setoid_rewrite elem_of_cons. setoid_rewrite elem_of_remove_dups. setoid_rewrite elem_of_app.
    destruct l as [|m K Vs|m K n Vs].
    - exists id, Silently. split_and!; [by exists id|done|constructor|by left].
    - unfold move in Hmove. simpl in Hmove. rewrite shift_0 in Hmove.
      apply (listeners_complete _ _ HP) in Hmove
        as (L & [HL _] & d & ss & Ns & Ls & (ls & E & Hls)%Hreceived & Haccepts).
      destruct (input_labels_ok _ _ _ _ _ _ _ _ _ E Haccepts) as (π & ? & Hfixed & ?).
      exists π, (Receives m L (rename π Vs)). apply (alike_permute π) in HL; [|done].
      cbn [ear] in Hfixed.
      rewrite (rename_fixed π L) in HL by (intros a ?; apply Hfixed; side).
      split_and!; [done|intros a ?; apply Hfixed; side|by constructor|auto].
    - apply (move_output _ _ _ _ _ _ _ HP) in Hmove
        as (L & bs & Ws & d & HL & Hbs & (ls & E & Hls)%Hsent & <- & _).
      apply bind_ok in E as (bss & E & [= <-]). apply (orders_ok _ _ _ E) in Hbs.
      exists id, (Sends m L n (placed bs Ws)). split_and!; [by exists id|done| |].
      + simpl. rewrite placed_ok, (rename_fixed id), (rename_fixed (up n id));
          [by constructor|intros a _; indices; simpl; lia|done].
      + right; left. apply Hls, elem_of_list_fmap. by exists bs.
  Qed.
End labels.
