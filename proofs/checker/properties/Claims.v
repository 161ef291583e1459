(** A winning strategy in the game on a formula, and its check, for any kind of world.

    Each part of the formula has a table of claims: that the part holds there, or under a negation
    that it fails. A claim must follow from claims about the next parts. It has a rank for each
    fixed point around it, which never rises; and that of a fixed point which is to be shown by
    induction falls when its variable is reached. *)
From Psi.checker Require Export Result.
From Psi.checker.properties Require Export Property.

(** By the depth of the fixed point. *)
Definition ranking := nat → nat.

(** [claim_places] proposes where a claim is listed. *)
Record claim_table (claim : Type) :=
  ClaimTable { claim_count : nat; claim_at : nat → claim * ranking; claim_places : claim → list nat }.
Arguments claim_count {_}.
Arguments claim_at {_}.
Arguments claim_places {_}.

(** The parts are numbered. A first operand is the next part. *)
Record claim_tables (claim : Type) :=
  ClaimTables { table_of_part : nat → claim_table claim; second_operand : nat → nat }.
Arguments table_of_part {_}.
Arguments second_operand {_}.

(** What the check needs to compute about claims. *)
Record referee (test passage claim : Type) := Referee {
  test_claim : test → claim → result bool;
  (** Each runs a check on the claims that the passage leads to. *)
  for_each_passed : passage → claim → (claim → result unit) → result unit;
  for_one_passed : passage → claim → (claim → result unit) → result unit;
  values_bound : passage → nat;
  forget_values : nat → claim → claim;
  (** Whether the second claim, which is listed, says all that the first does. *)
  is_subsumed : claim → claim → bool;
}.
Arguments test_claim {_ _ _}.
Arguments for_each_passed {_ _ _}.
Arguments for_one_passed {_ _ _}.
Arguments values_bound {_ _ _}.
Arguments forget_values {_ _ _}.
Arguments is_subsumed {_ _ _}.

Fixpoint ranks_below (depth : nat) (r r' : ranking) : bool :=
  match depth with 0 => true | S l => Nat.leb (r l) (r' l) && ranks_below l r r' end.

Lemma ranks_below_ok depth r r' : ranks_below depth r r' = true → ∀ l, l < depth → r l ≤ r' l.
Proof.
  induction depth as [|k IH]; simpl; [lia|]. intros [?%Nat.leb_le ?]%andb_true_iff l ?.
  destruct (decide (l = k)) as [->|]; [done|]. apply IH; [done|lia].
Qed.

Definition signed (sign : bool) (φ : Prop) : Prop := if sign then φ else ¬ φ.

(** Whether a claim of this sign needs only one operand or passage, or at a fixed point induction. *)
Definition needs_one (sign : bool) (d : demand) : bool := if d then sign else negb sign.

Section check.
  Context {test passage claim : Type} (J : referee test passage claim) (T : claim_tables claim).
  Implicit Types F : property test passage.

  Definition check_claimed (part : nat) (allowed : ranking → bool) (s : claim) : result unit :=
    let table := table_of_part T part in
    require (existsb (λ i, Nat.ltb i (claim_count table) &&
        let t := claim_at table i in allowed t.2 && is_subsumed J s t.1) (claim_places table s))
      (Rejected NotClosed).

  (** What is checked of a claim, with its sign and ranks, at the variable of a fixed point. *)
  Definition recursion := nat → bool → claim → ranking → result unit.

  Definition past (p : passage) (recur : recursion) : recursion :=
    λ X sign s, recur X sign (forget_values J (values_bound J p) s).

  Definition inside_fixed (d : demand) (X part : nat) (sign : bool) (depth : nat)
      (recur : recursion) : recursion :=
    λ Y sign' s r,
      if Nat.eqb Y X then
        _ ← require (eqb sign' sign) (Rejected WrongSide);
        check_claimed (S part) (λ r', ranks_below depth r' r &&
          (negb (needs_one sign d) || Nat.ltb (r' depth) (r depth))) s
      else recur Y sign' s r.

  (** A claim about [F] is evident, or listed at the next part that needs a move. *)
  Fixpoint refer F (part : nat) (sign : bool) (depth : nat) (recur : recursion) (s : claim)
      (r : ranking) : result unit :=
    match F with
    | Certainly truth => require (eqb truth sign) (Rejected OtherVerdict)
    | Denied F => refer F (S part) (negb sign) depth recur s r
    | Recur X => recur X sign s r
    | FixedPoint _ _ _ => check_claimed (S part) (λ r', ranks_below depth r' r) s
    | _ => check_claimed part (λ r', ranks_below depth r' r) s
    end.

  Definition justify F (part : nat) (sign : bool) (depth : nat) (recur : recursion) (s : claim)
      (r : ranking) : result unit :=
    match F with
    | Tested t => b ← test_claim J t s; require (eqb b sign) (Rejected NotEntailed)
    | Joined d F G =>
        let check (x : property test passage * nat) := refer x.1 x.2 sign depth recur s r in
        let operands := [(F, S part); (G, second_operand T part)] in
        if needs_one sign d then for_some check (Rejected NotClosed) operands
        else for_all check operands
    | Across d p F =>
        (if needs_one sign d then for_one_passed J else for_each_passed J) p s
          (λ s', refer F (S part) sign depth (past p recur) s' r)
    | _ => refer F part sign depth recur s r
    end.

  Fixpoint check_parts F (part : nat) (sign : bool) (depth : nat) (recur : recursion) : result unit :=
    let table := table_of_part T part in
    _ ← for_range (λ i, let t := claim_at table i in justify F part sign depth recur t.1 t.2)
          0 (claim_count table);
    match F with
    | Denied F => check_parts F (S part) (negb sign) depth recur
    | Joined _ F G =>
        _ ← check_parts F (S part) sign depth recur;
        check_parts G (second_operand T part) sign depth recur
    | Across _ p F => check_parts F (S part) sign depth (past p recur)
    | FixedPoint d X F => check_parts F (S part) sign (S depth) (inside_fixed d X part sign depth recur)
    | _ => Ok ()
    end.

  Definition check_claims F (sign : bool) (start : claim) : result unit :=
    let unbound : recursion := λ _ _ _ _, Stop (Rejected NotTheStatement) in
    _ ← for_some (refer F 0 sign 0 unbound start) (Rejected NotTheStatement) [λ _, 0];
    check_parts F 0 sign 0 unbound.

  (** * Soundness *)

  Context {value world : Type} (test_holds : test → list value → world → Prop)
    (leads : passage → list value → world → list value → world → Prop).
  Notation true_at := (true_at test_holds leads).

  (** A claim is about all that it [covers]. *)
  Record fair (covers : claim → list value → world → Prop) : Prop := {
    test_claim_ok t s b Ls w :
      test_claim J t s = Ok b → covers s Ls w → b = true ↔ test_holds t Ls w;
    for_each_passed_ok p s check u Ls w Ns w' :
      for_each_passed J p s check = Ok u → covers s Ls w → leads p Ls w Ns w' →
      ∃ s', check s' = Ok tt ∧ covers s' (Ns ++ Ls) w';
    for_one_passed_ok p s check u Ls w : for_one_passed J p s check = Ok u → covers s Ls w →
      ∃ Ns w' s', leads p Ls w Ns w' ∧ check s' = Ok tt ∧ covers s' (Ns ++ Ls) w';
    values_bound_ok p Ls w Ns w' : leads p Ls w Ns w' → length Ns = values_bound J p;
    forget_values_ok s Ns Ls w : covers s (Ns ++ Ls) w → covers (forget_values J (length Ns) s) Ls w;
    is_subsumed_ok s t Ls w : is_subsumed J s t = true → covers s Ls w → covers t Ls w;
  }.

  Context covers (Hfair : fair covers).

  Definition bounded (depth : nat) (r m : ranking) : Prop := ∀ l, l < depth → r l ≤ m l.

  Definition claimed (part depth : nat) (m : ranking) Ls w : Prop :=
    let table := table_of_part T part in
    ∃ i, i < claim_count table ∧ bounded depth (claim_at table i).2 m ∧
      covers (claim_at table i).1 Ls w.

  Lemma check_claimed_ok part allowed s u Ls w : check_claimed part allowed s = Ok u → covers s Ls w →
    ∃ r, allowed r = true ∧ ∀ depth m, bounded depth r m → claimed part depth m Ls w.
  Proof.
    intros (i & _ & [?%Nat.ltb_lt [? ?]%andb_true_iff]%andb_true_iff)%require_ok%existsb_exists ?.
    eexists. split; [done|]. intros depth m ?. exists i. eauto using (is_subsumed_ok _ Hfair).
  Qed.

  Lemma bounded_trans depth r' r m :
    ranks_below depth r' r = true → bounded depth r m → bounded depth r' m.
  Proof. intros Hr Hm l ?. trans (r l); [by apply (ranks_below_ok _ _ _ Hr)|by apply Hm]. Qed.

  Definition ranked_at (depth k : nat) (m : ranking) : ranking :=
    λ l, if decide (l = depth) then k else m l.

  Lemma bounded_S depth r m k :
    bounded (S depth) r (ranked_at depth k m) ↔ bounded depth r m ∧ r depth ≤ k.
  Proof.
    unfold bounded, ranked_at. split.
    - intros Hr. split; [intros l ?; specialize (Hr l)|specialize (Hr depth)]; case_decide; lia.
    - intros [Hr ?] l ?. case_decide; [by subst|apply Hr; lia].
  Qed.

  (** With ranks up to [m], what passes a check of claims has the property [φ]. *)
  Definition ensures (check : claim → ranking → result unit) depth m Ls (φ : world → Prop) : Prop :=
    ∀ s r u w, check s r = Ok u → bounded depth r m → covers s Ls w → φ w.

  Definition recursion_sound (recur : recursion) depth m ρ Ls : Prop :=
    ∀ X sign, ensures (recur X sign) depth m Ls (λ w, signed sign (ρ X w)).

  Definition table_sound F part sign depth recur : Prop := ∀ m ρ Ls w,
    recursion_sound recur depth m ρ Ls → claimed part depth m Ls w → signed sign (true_at F ρ Ls w).

  Definition refer_sound F part sign depth recur : Prop := ∀ m ρ Ls,
    recursion_sound recur depth m ρ Ls →
    ensures (refer F part sign depth recur) depth m Ls (λ w, signed sign (true_at F ρ Ls w)).

  (** The claims of the body are the set for coinduction; induction is on their last rank. *)
  Lemma fixed_point_sound d X F part sign depth recur :
    table_sound F (S part) sign (S depth) (inside_fixed d X part sign depth recur) →
    refer_sound (FixedPoint d X F) part sign depth recur.
  Proof.
    intros Hbody m ρ Ls Hrecur s r u w Hcheck Hr Hs.
    set (L k := claimed (S part) (S depth) (ranked_at depth k m) Ls).
    assert (∀ (Z : world → Prop) k,
      (∀ j v, (needs_one sign d = true → j < k) → L j v → signed sign (Z v)) →
      ∀ v, L k v → signed sign (true_at F (assign ρ X Z) Ls v)) as Hunfold.
    { intros Z k HZ v. apply Hbody. intros Y sign' s' r' u' v' E [Hr' ?]%bounded_S Hs'.
      unfold inside_fixed in E. unfold assign. destruct (Nat.eqb Y X); [|by eapply Hrecur].
      apply bind_ok in E as (? & ->%require_ok%eqb_prop & E).
      destruct (check_claimed_ok _ _ _ _ _ _ E Hs') as (r2 & [? Hless]%andb_true_iff & Hclaimed).
      apply (HZ (r2 depth)).
      - intros Hone. rewrite Hone in Hless. apply Nat.ltb_lt in Hless. lia.
      - apply Hclaimed, bounded_S. eauto using bounded_trans. }
    assert (∃ k, L k w) as [k Hk].
    { destruct (check_claimed_ok _ _ _ _ _ _ Hcheck Hs) as (r2 & ? & Hclaimed). exists (r2 depth).
      apply Hclaimed, bounded_S. eauto using bounded_trans. }
    clearbody L. clear Hcheck Hs Hbody Hrecur. destruct sign, d; simpl in *.
    - intros Z HZ. revert w Hk. induction k as [k IH] using lt_wf_ind. intros w ?.
      apply HZ, (Hunfold Z k); eauto.
    - exists (λ v, ∃ k, L k v). split; [|eauto]. intros v [j ?]. apply (Hunfold _ j); eauto.
    - intros Hleast. apply (Hleast (λ v, ¬ ∃ k, L k v)); [|eauto]. intros v Hv [j ?].
      revert Hv. apply (Hunfold _ j); eauto.
    - intros (Z & HZ & Hw). revert w Hk Hw. induction k as [k IH] using lt_wf_ind. intros w ? Hw%HZ.
      revert Hw. apply (Hunfold Z k); [|done]. intros j v Hj ? ?. by apply (IH j (Hj eq_refl) v).
  Qed.

  Lemma across_sound d p F part sign depth recur m ρ Ls :
    refer_sound F (S part) sign depth (past p recur) → recursion_sound recur depth m ρ Ls →
    ensures (justify (Across d p F) part sign depth recur) depth m Ls
      (λ w, signed sign (true_at (Across d p F) ρ Ls w)).
  Proof.
    intros HF Hrecur s r u w Hcheck Hr Hs. cbn [justify] in Hcheck.
    assert (∀ Ns w' s', leads p Ls w Ns w' → refer F (S part) sign depth (past p recur) s' r = Ok tt →
      covers s' (Ns ++ Ls) w' → signed sign (true_at F ρ (Ns ++ Ls) w')) as Hnext.
    { intros Ns w' s' Hlength%(values_bound_ok _ Hfair) E ?. refine (HF m ρ _ _ s' r _ w' E Hr _); [|done].
      intros X sign' s2 r2 u2 w2 E2 ? ?. eapply Hrecur; [exact E2|done|].
      rewrite <-Hlength. by apply (forget_values_ok _ Hfair). }
    destruct (needs_one sign d) eqn:Hone.
    - destruct (for_one_passed_ok _ Hfair _ _ _ _ _ _ Hcheck Hs) as (Ns & w' & s' & Hleads & E & Hs').
      specialize (Hnext _ _ _ Hleads E Hs'). destruct sign, d; try done; simpl in *; eauto.
    - assert (∀ Ns w', leads p Ls w Ns w' → signed sign (true_at F ρ (Ns ++ Ls) w')) as Hall.
      { intros Ns w' Hleads.
        destruct (for_each_passed_ok _ Hfair _ _ _ _ _ _ _ _ Hcheck Hs Hleads) as (? & ? & ?). eauto. }
      destruct sign, d; try done. intros (? & ? & ? & ?). by eapply Hall.
  Qed.

  Lemma joined_sound d F G part sign depth recur m ρ Ls :
    refer_sound F (S part) sign depth recur → refer_sound G (second_operand T part) sign depth recur →
    recursion_sound recur depth m ρ Ls →
    ensures (justify (Joined d F G) part sign depth recur) depth m Ls
      (λ w, signed sign (true_at (Joined d F G) ρ Ls w)).
  Proof.
    intros HF HG Hrecur s r u w Hcheck Hr Hs. cbn [justify] in Hcheck.
    pose proof (λ E, HF _ _ _ Hrecur s r tt w E Hr Hs) as HF'.
    pose proof (λ E, HG _ _ _ Hrecur s r tt w E Hr Hs) as HG'.
    destruct (needs_one sign d) eqn:Hone.
    - apply for_some_ok in Hcheck as (x & [->| ->%elem_of_list_singleton]%elem_of_cons & E);
        [apply HF' in E|apply HG' in E]; destruct sign, d; try done; simpl in *; tauto.
    - pose proof (for_all_ok _ _ _ Hcheck) as Hall.
      pose proof (HF' (Hall (_, _) (elem_of_list_here _ _))).
      pose proof (HG' (Hall (_, _) (elem_of_list_further _ _ _ (elem_of_list_here _ _)))).
      destruct sign, d; try done; simpl in *; tauto.
  Qed.

  (** By induction on the formula. Where [refer] looks a claim up, the table's soundness comes
      first; elsewhere a listed claim is justified by [refer]. *)
  Lemma check_parts_ok F part sign depth recur u : check_parts F part sign depth recur = Ok u →
    table_sound F part sign depth recur ∧ refer_sound F part sign depth recur.
  Proof.
    assert (∀ F part sign depth recur u,
      for_range (λ i, let t := claim_at (table_of_part T part) i in
        justify F part sign depth recur t.1 t.2) 0 (claim_count (table_of_part T part)) = Ok u →
      (∀ m ρ Ls, recursion_sound recur depth m ρ Ls →
        ensures (justify F part sign depth recur) depth m Ls (λ w, signed sign (true_at F ρ Ls w))) →
      (refer F part sign depth recur = justify F part sign depth recur ∨
       refer F part sign depth recur = λ s r, check_claimed part (λ r', ranks_below depth r' r) s) →
      table_sound F part sign depth recur ∧ refer_sound F part sign depth recur) as Hboth.
    { clear F part sign depth recur u. intros F part sign depth recur u Hall Hjustify Hrefer.
      assert (table_sound F part sign depth recur) as Htable.
      { intros m ρ Ls w Hrecur (i & ? & ? & ?).
        eapply (Hjustify _ _ _ Hrecur); [apply (for_range_ok _ _ _ _ Hall i); lia|done..]. }
      split; [done|]. unfold refer_sound. destruct Hrefer as [-> | ->]; [done|].
      intros m ρ Ls ? s r ? w E ? Hs. destruct (check_claimed_ok _ _ _ _ _ _ E Hs) as (r' & ? & Hclaimed).
      eapply Htable, Hclaimed, bounded_trans; done. }
    revert part sign depth recur u.
    induction F as [truth|t|F IH|d F IHF G IHG|d p F IH|d X F IH|X]; intros part sign depth recur u;
      cbn [check_parts]; intros (? & Hall & Hrest)%bind_ok;
      (apply (Hboth _ _ _ _ _ _ Hall); [clear Hall Hboth|(by left) || by right]).
    - intros m ρ Ls _ s r ? w ->%require_ok%eqb_prop _ _. by destruct sign.
    - intros m ρ Ls _ s r ? w (b & E & <-%require_ok%eqb_prop)%bind_ok _ Hs.
      pose proof (test_claim_ok _ Hfair _ _ _ _ _ E Hs) as Hb. destruct b; simpl; by rewrite <-Hb.
    - intros m ρ Ls Hrecur s r ? w E Hr Hs.
      pose proof (proj2 (IH _ _ _ _ _ Hrest) _ _ _ Hrecur _ _ _ _ E Hr Hs). destruct sign; simpl in *; tauto.
    - apply bind_ok in Hrest as (? & [_ ?]%IHF & [_ ?]%IHG). intros. by apply joined_sound.
    - apply IH in Hrest as [_ ?]. intros. by apply across_sound.
    - apply IH in Hrest as [? _]. by apply fixed_point_sound.
    - intros m ρ Ls Hrecur. apply Hrecur.
  Qed.

  Theorem check_claims_ok F sign start u Ls w : check_claims F sign start = Ok u →
    covers start Ls w → signed sign (true_of test_holds leads F Ls w).
  Proof.
    intros (? & (r & _ & Hstart)%for_some_ok & [_ Hrefer]%check_parts_ok)%bind_ok Hs.
    refine (Hrefer r _ _ _ _ _ _ _ Hstart _ Hs); by intros ?.
  Qed.
End check.
