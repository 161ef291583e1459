(** From four vectors to a lower and an upper bound on a probability or a cost. An exact solution
    serves as both. *)
From Psi.checker.energy Require Export Inequalities.
Local Open Scope Q_scope.

Record enclosure := { chance_low : witness; chance_high : witness; cost_low : witness; cost_high : witness }.

Definition no_gain (_ : transition nat) : Q := 0.
Definition gain_reaching (x : witness) (t : transition nat) : Q :=
  if Qeq_bool (cost t) 0 then 0 else cost t * expected (outcomes t) (number_at x).

Lemma gain_reaching_ok x t : gain_reaching x t == cost t * expected (outcomes t) (number_at x).
Proof. unfold gain_reaching. destruct (Qeq_bool _ _) eqn:E; [apply Qeq_bool_iff in E as ->; ring|done]. Qed.

Section enclosure.
  Context (count : nat) (table : nat → option (list (transition nat))) (first : nat) (E : enclosure).

  Definition low_policy (a : aggregate) (w : witness) : policy :=
    match a with Least => AnyStep | Greatest => OneStep (pick_at w) | Mean => EvenSteps end.
  Definition high_policy (a : aggregate) (w : witness) : policy :=
    match a with Least => OneStep (pick_at w) | Greatest => AnyStep | Mean => EvenSteps end.

  Definition chance_is_under p (w : witness) := under_test count table p 1 no_gain (number_at w) (rank_at w).
  Definition chance_is_over p (w : witness) := over_test count table p 1 no_gain (number_at w) (λ _, true).

  Local Notation at_start w := (number_at (w E) first).

  Definition provided_that {A} (test : bool) (x : A) : option A := if test then Some x else None.

  Definition lower_bound (a : aggregate) (m : measure) : option bound :=
    let low := cost_low E in
    match m, a with
    | Probability, _ =>
        provided_that (chance_is_under (low_policy a (chance_low E)) (chance_low E)) (Some (at_start chance_low))
    | Cost, Mean =>
        if negb (chance_is_over EvenSteps (chance_high E)) then None
        else if Qle_bool (at_start chance_high) 0 then Some None
        else provided_that
          (chance_is_under EvenSteps (chance_low E) &&
           under_test count table EvenSteps 0 (gain_reaching (chance_low E)) (number_at low) (rank_at low))
          (Some (at_start cost_low / at_start chance_high))
    | Cost, _ =>
        if Qlt_bool (at_start chance_high) 1
        then provided_that (chance_is_over (low_policy a (chance_high E)) (chance_high E)) None
        else provided_that
          match a with
          | Least => potential_test count table (number_at low)
          | _ => under_test count table (OneStep (pick_at low)) 0 cost (number_at low) (rank_at low)
          end (Some (at_start cost_low))
    end.

  (** Where the evidence shows none, that is [inf]. *)
  Definition upper_bound (a : aggregate) (m : measure) : bound :=
    let high := cost_high E in
    match m, a with
    | Probability, _ =>
        provided_that (chance_is_over (high_policy a (chance_high E)) (chance_high E)) (at_start chance_high)
    | Cost, Mean =>
        provided_that
          (Qlt_bool 0 (at_start chance_low) && chance_is_under EvenSteps (chance_low E) &&
           chance_is_over EvenSteps (chance_high E) &&
           over_test count table EvenSteps 0 (gain_reaching (chance_high E)) (number_at high) (λ _, true))
          (at_start cost_high / at_start chance_low)
    | Cost, _ =>
        provided_that
          (is_finite high first &&
           under_test count table (high_policy a high) 1 no_gain (λ i, if is_finite high i then 1
             else 0) (rank_at high) &&
           over_test count table (high_policy a high) 0 cost (number_at high) (is_finite high))
          (at_start cost_high)
    end.

  Context {X : Type} (next : X → option (list (transition X))) (listed : X → Prop) (number : X → nat) (start : X).
  Context (Htable : tabulates next listed number count table) (Hstart : listed start) (Hfirst : number start = first).
  Local Notation follows := (follows next number).
  Local Notation obeyed H := (follows_obeys _ _ _ _ _ Htable _ _ H).

  Lemma provided_that_ok {A} test (x y : A) : provided_that test x = Some y → test = true ∧ y = x.
  Proof. destruct test; naive_solver. Qed.

  Lemma chance_over p σ w : follows p σ → chance_is_over p w = true →
    ∀ n h s, listed s → reached next σ n h s <= number_at w (number s).
  Proof. intros Hσ H%over_test_ok n h s ?. by apply (over_ok _ _ _ _ _ Htable _ _ (obeyed Hσ) _ _ _ _ _ H). Qed.

  Lemma chance_gap p σ v rank : follows p σ → under_test count table p 1 no_gain v rank = true →
    ∃ K, 0 <= K ∧ ∀ n h s, listed s → times n * (v (number s) - reached next σ n h s) <= K.
  Proof.
    intros Hσ H%under_test_ok. apply (under_ok _ _ _ _ _ Htable _ _ (obeyed Hσ) _ _ _ _ _ 0 H); [done..|].
    unfold no_gain. intros. lra.
  Qed.

  Lemma chance_under_ok p σ v rank y : follows p σ → under_test count table p 1 no_gain v rank = true →
    y < v first → floor (chance_under next start σ) y.
  Proof.
    intros Hσ (K & _ & HK)%(chance_gap _ _ _ _ Hσ). rewrite <-Hfirst. apply (closing_gap _ _ K). auto.
  Qed.

  Lemma chance_over_ok p σ w y : follows p σ → chance_is_over p w = true →
    number_at w first <= y → ceiling (chance_under next start σ) y.
  Proof. intros Hσ H ? n. pose proof (chance_over _ _ _ Hσ H n [] _ Hstart). rewrite Hfirst in *. lra. Qed.

  Lemma not_sure p σ w : follows p σ → chance_is_over p w = true → number_at w first < 1 → ¬ is_sure next start σ.
  Proof.
    intros Hσ H ? Hsure. destruct (Hsure ((number_at w first + 1) * (1 # 2))) as [n ?]; [lra|].
    pose proof (chance_over_ok _ _ _ _ Hσ H (Qle_refl _) n). simpl in *. lra.
  Qed.

  Lemma potential_floor σ v y : is_scheduler next σ → potential_test count table v = true → y < v first →
    floor (cost_under next start σ) y.
  Proof.
    intros Hσ H%potential_test_ok ? Hsure. destruct (potential_ok _ _ _ _ _ Htable _ _ Hσ H) as (B & ? & HB).
    assert (∃ ε, 0 < ε ∧ B * ε == v first - y) as (ε & ? & ?).
    { exists ((v first - y) / B). split; [apply Qlt_shift_div_l|field]; lra. }
    destruct (Hsure (1 - ε)) as [n Hn]; [lra|]. exists n. specialize (HB n [] _ Hstart). rewrite Hfirst in HB.
    assert (B * (1 - reached next σ n [] start) <= B * ε) by (clear -Hn H1; nra). lra.
  Qed.

  Lemma weighted_floor x w y : chance_is_under EvenSteps x = true →
    under_test count table EvenSteps 0 (gain_reaching x) (number_at w) (rank_at w) = true →
    y < number_at w first → ∃ n, y <= spent_reaching next (even_scheduler next) n [] start.
  Proof.
    assert (follows EvenSteps (even_scheduler next)) as Hσ by done.
    intros (K & HK0 & HK)%(chance_gap _ _ _ _ Hσ) H%under_test_ok.
    destruct (bounded_above cost (i ← seq 0 count; default [] (table i))) as (B & HB0 & HB).
    edestruct (under_ok _ _ _ _ _ Htable _ _ (obeyed Hσ) 0
      (λ n h t, cost t * expected (outcomes t) (reached next (even_scheduler next) n h)) _ _ _ (B * K) H)
      as (K' & _ & HK'); [done|clear -HK0 HB0; nra| |rewrite <-Hfirst; apply (closing_gap _ _ K'); intros;
        by apply HK'].
    intros n h t ((Hcost & Hw & Hone) & Hlisted & Hbound%HB). split.
    { apply Qmult_le_0_compat, expected_nonnegative; [done..|]. intros z ?%Hlisted.
      by apply (earned_nonnegative _ _ _ _ _ Htable _ _ (obeyed Hσ)). }
    rewrite gain_reaching_ok, outcomes_relabelled. simpl in *.
    pose proof (expected_linear (outcomes t) (times n) (λ s, number_at x (number s)) (- times n)
      (reached next (even_scheduler next) n h) 0 (λ _, 0) K Hw) as Hgap.
    rewrite Hone in Hgap. lapply Hgap; [|intros z Hz%Hlisted; specialize (HK n h _ Hz); lra].
    generalize (expected (outcomes t) (λ s, number_at x (number s)))
      (expected (outcomes t) (reached next (even_scheduler next) n h)).
    intros a b ?. assert (0 <= cost t * (K - times n * (a - b))) by (apply Qmult_le_0_compat; lra).
    assert (0 <= (B - cost t) * K) by (apply Qmult_le_0_compat; lra). lra.
  Qed.

  Theorem lower_bound_ok a m x : lower_bound a m = Some x → at_least (quantity_of next start a m) x.
  Proof.
    pose proof (picking_is_scheduler next number) as Hpick. destruct m; simpl.
    { intros [H ->]%provided_that_ok y Hy. destruct a; [intros σ ?|eexists; split; [apply Hpick|]|];
        by eapply chance_under_ok; [|exact H|]. }
    destruct a; [destruct (Qlt_bool _ _) eqn:Hlt; intros [H ->]%provided_that_ok y Hy..|].
    - intros σ Hσ Hsure. apply Qlt_bool_iff in Hlt. by destruct (not_sure AnyStep σ _ Hσ H Hlt).
    - intros σ Hσ. by eapply potential_floor.
    - eexists. split; [apply Hpick|]. intros Hsure. apply Qlt_bool_iff in Hlt.
      by destruct (not_sure (OneStep _) _ _ eq_refl H Hlt).
    - exists (picking next number (pick_at (cost_low E))). split; [apply Hpick|]. intros _. apply under_test_ok in H.
      destruct (under_ok _ _ _ _ _ Htable _ _ (follows_obeys _ _ _ _ _ Htable (OneStep _) _ eq_refl) 0 (λ _ _ t,
        cost t) _ _ _ 0 H)
        as (K & _ & HK); [done..|intros n h t [[? _] _]; simpl; lra|].
      simpl in Hy. rewrite <-Hfirst in Hy. apply (closing_gap _ _ K _ (λ n, HK n [] _ Hstart) Hy).
    - destruct (chance_is_over _ _) eqn:Hover; [|done]. simpl.
      pose proof (λ y, chance_over_ok EvenSteps _ _ y eq_refl Hover) as Hceiling. destruct (Qle_bool _ 0) eqn:Hzero.
      + apply Qle_bool_iff in Hzero. intros [= <-] y _. exists 0, 0. split_and!; [|by apply Hceiling|lra].
        exists O. unfold spent_reaching. simpl. by destruct (next start).
      + intros [[Hx Hw]%andb_true_iff ->]%provided_that_ok y Hy.
        assert (0 < at_start chance_high) as Hpos by (apply Qlt_bool_iff; unfold Qlt_bool; by rewrite Hzero).
        exists (y * at_start chance_high), (at_start chance_high). split_and!; [|apply Hceiling; lra|lra].
        eapply weighted_floor; [done..|]. simpl in Hy. apply (Qmult_lt_compat_r _ _ _ Hpos) in Hy.
        assert (at_start cost_low / at_start chance_high * at_start chance_high == at_start cost_low)
          by (field; lra). lra.
  Qed.

  Lemma cost_ceiling p σ w y : follows p σ → is_finite w first = true →
    under_test count table p 1 no_gain (λ i, if is_finite w i then 1 else 0) (rank_at w) = true →
    over_test count table p 0 cost (number_at w) (is_finite w) = true → number_at w first < y →
    ceiling (cost_under next start σ) y.
  Proof.
    intros Hσ Hfinite Hunder H%over_test_ok Hy. split.
    { intros z ?. eapply chance_under_ok; [done..|]. simpl. by rewrite Hfinite. }
    intros n. rewrite <-Hfirst in Hy, Hfinite. eapply Qle_trans, Qlt_le_weak, Hy.
    apply (over_ok _ _ _ _ _ Htable _ _ (obeyed Hσ) _ _ _ _ _ H); [|done..]. intros. apply Qle_refl.
  Qed.

  Theorem upper_bound_ok a m : at_most (quantity_of next start a m) (upper_bound a m).
  Proof.
    (* Chances and plain costs are bounded by their tests. For the quotient, bound the cost spent in
       reaching from above and the chance from below, under the even scheduler. *)
    pose proof (picking_is_scheduler next number) as Hpick.
    destruct (upper_bound a m) as [x|] eqn:H; [|by intros ? []]. intros y Hy. simpl in Hy. destruct m; simpl in H.
    { apply provided_that_ok in H as [H ->]. apply Qlt_le_weak in Hy.
      destruct a; [eexists; split; [apply Hpick|]|intros σ ?|]; by eapply chance_over_ok; [|exact H|]. }
    destruct a; apply provided_that_ok in H as [[[H Hunder]%andb_true_iff Hover]%andb_true_iff ->].
    - eexists. split; [apply Hpick|]. by eapply cost_ceiling; [| |exact Hunder|..].
    - intros σ ?. by eapply cost_ceiling; [| |exact Hunder|..].
    - apply andb_true_iff in H as [Hpos%Qlt_bool_iff Hlow]. apply over_test_ok in Hover.
      assert (follows EvenSteps (even_scheduler next)) as Hσ by done.
      assert (ceiling (limit (λ n, spent_reaching next (even_scheduler next) n [] start)) (at_start cost_high)) as Hw.
      { intros n. rewrite <-Hfirst. apply (over_ok _ _ _ _ _ Htable _ _ (obeyed Hσ) _ _ _ _ _ Hover); [|done..].
        intros k h t ((Hcost & Hweighs & _) & Hlisted & _). rewrite gain_reaching_ok, outcomes_relabelled.
        rewrite !(Qmult_comm (cost _)). apply Qmult_le_compat_r; [|done]. apply expected_le; [done|].
        intros z ?%Hlisted. by eapply chance_over. }
      assert (0 <= at_start cost_high) as Hw0.
      { specialize (Hw O). unfold spent_reaching in Hw. simpl in Hw. by destruct (next start). }
      assert (0 <= at_start cost_high / at_start chance_low) by (apply Qle_shift_div_l; lra).
      assert (at_start cost_high < y * at_start chance_low).
      { apply (Qmult_lt_compat_r _ _ _ Hpos) in Hy.
        assert (at_start cost_high / at_start chance_low * at_start chance_low == at_start cost_high)
          by (field; lra). lra. }
      assert (∃ r, 0 <= r ∧ r < at_start chance_low ∧ y * r == at_start cost_high) as (r & ? & ? & ?).
      { exists (at_start cost_high / y). split_and!; [apply Qle_shift_div_l|apply Qlt_shift_div_r|field]; lra. }
      exists (at_start cost_high), ((r + at_start chance_low) * (1 # 2)). split_and!; [done| |lra..].
      eapply chance_under_ok; [done|exact Hlow|lra].
  Qed.
End enclosure.

Theorem floor_below_ceiling {X} next (start : X) a m x y :
  floor (quantity_of next start a m) x → ceiling (quantity_of next start a m) y → x <= y.
Proof.
  assert (∀ f x y, floor (limit f) x → ceiling (limit f) y → x <= y) as Hlimit.
  { intros f ? ? [n ?] Hall. specialize (Hall n). lra. }
  assert (∀ σ, floor (cost_under next start σ) x → ceiling (cost_under next start σ) y → x <= y) as Hcost.
  { intros σ Hx [Hsure%Hx ?]. by eapply Hlimit. }
  destruct a, m.
  - intros Hx (σ & ?%Hx & ?). by eapply Hlimit.
  - intros Hx (σ & ?%Hx & ?). by eapply Hcost.
  - intros (σ & Hσ & ?) Hy. eapply Hlimit; [done|by apply Hy].
  - intros (σ & Hσ & ?) Hy. eapply Hcost; [done|by apply Hy].
  - apply Hlimit.
  - intros (w & p & Hw & Hp & ?) (w' & p' & Hw' & Hp' & ? & ?).
    pose proof (Hlimit _ _ _ Hw Hw'). pose proof (Hlimit _ _ _ Hp' Hp).
    assert (0 <= w'). { specialize (Hw' O). unfold spent_reaching in Hw'. simpl in Hw'. by destruct (next start). }
    assert (0 <= y) by nra. assert (y * p' <= y * p) by nra. destruct (Qlt_le_dec y x); [nra|done].
Qed.
