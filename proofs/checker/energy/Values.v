(** The check of a [prob] or a [cost] of Probabilistic EBUM, and the theorem that what it accepts is so. *)
From Psi.checker.automata Require Reduction.
From Psi.checker.networks Require Import Nodes.
From Psi.checker.energy Require Export Enclosure.
From Psi.networks Require Export PEBUM.

Global Instance activity_decision : EqDecision activity.
Proof. solve_decision. Defined.
Global Instance transition_decision : EqDecision (transition nat).
Proof. solve_decision. Defined.

(** Several listed states may have one number, if their steps are the same but for that. *)
Record listing := {
  listed_count : nat;
  listed_at : nat → configuration;
  place_in_list : configuration → nat;
  numbered : configuration → nat;
  number_count : nat;
  steps_at : nat → option (list (transition nat));
}.

Inductive value_outcome := ValueIs (b : bool) | RuleUnsafe | StartUnlisted | StepsDiffer (k : nat) | BoundsTooWide.

Definition is_lower (x y : bound) : bool :=
  match x, y with Some x, Some y => Qlt_bool x y | Some _, None => true | None, _ => false end.

(** The truth of a comparison, if a [low] and a [high] bound tell. *)
Definition compared (low : option bound) (high : bound) (how : sign) (x : bound) : option bool :=
  let more := from_option (is_lower x) false low in
  let no_less := from_option (λ low, negb (is_lower low x)) false low in
  let '(less, no_more) := (is_lower high x, negb (is_lower x high)) in
  let '(yes, no) :=
    match how with
    | IsLess => (less, no_less)
    | IsAtMost => (no_more, more)
    | IsEqual => (no_more && no_less, less || more)
    | IsUnequal => (less || more, no_more && no_less)
    | IsAtLeast => (no_less, less)
    | IsMore => (more, no_more)
    end in
  if (yes : bool) then Some true else if (no : bool) then Some false else None.

Lemma compared_ok q low high how x b : (∀ x y, floor q x → ceiling q y → (x <= y)%Q) →
  (∀ y, low = Some y → at_least q y) → at_most q high →
  compared low high how x = Some b → if b then compares q how x else ¬ compares q how x.
Proof.
  (* Each of the four tests on the bounds gives a fact about the quantity, and opposite facts
     exclude each other. The rest is by cases on the tests and the comparison. *)
  intros Hq Hlow Hhigh.
  assert (∀ x y, is_lower x y = true → ∃ z, is_above z x ∧ is_below z y) as Hbetween.
  { intros [a|] [c|]; simpl; try done; [intros ?%Qlt_bool_iff; exists ((a + c) * (1 # 2))%Q|exists (a + 1)%Q]; split;
      lra || done. }
  assert (∀ x y z, negb (is_lower x y) = true → (is_below z y → is_below z x) ∧ (is_above z x → is_above z y))
    as Horder.
  { intros [a|] [c|] z; simpl; try done. unfold Qlt_bool. rewrite negb_involutive, Qle_bool_iff. lra. }
  assert (more_than q x → at_most q x → False).
  { intros (y & Hy & Hfloor) H. destruct x as [x|]; [|done]. simpl in Hy.
    assert (y <= (x + y) * (1 # 2))%Q; [apply Hq, H; [done|simpl]|]; lra. }
  assert (less_than q x → at_least q x → False).
  { intros (y & Hy & Hceiling) Hx. destruct x as [x|]; simpl in Hy.
    - assert ((x + y) * (1 # 2) <= y)%Q; [apply Hq; [apply Hx; simpl|done]|]; lra.
    - assert (y + 1 <= y)%Q; [by apply Hq; [apply Hx|]|lra]. }
  assert (from_option (is_lower x) false low = true → more_than q x) as H1.
  { intros (y & ?%Hlow & (z & ? & ?)%Hbetween)%from_option_true. exists z. auto. }
  assert (from_option (λ low, negb (is_lower low x)) false low = true → at_least q x) as H2.
  { intros (y & Hy%Hlow & E)%from_option_true z ?. by apply Hy, (Horder _ _ z E). }
  assert (is_lower high x = true → less_than q x) as H3 by (intros (z & ? & ?)%Hbetween; exists z; auto).
  assert (negb (is_lower x high) = true → at_most q x) as H4 by (intros E z ?; by apply Hhigh, (Horder _ _ z E)).
  unfold compared. clear Hq Hlow Hhigh Hbetween Horder.
  destruct (from_option (is_lower x) _ _), (from_option _ _ _), (is_lower high x), (negb _);
    repeat match goal with H : true = true → _ |- _ => specialize (H eq_refl) | H : false =
      true → _ |- _ => clear H end;
    destruct how; intros [= <-]; simpl; tauto.
Qed.

Section values.
  Context (Y : system) (fuel : nat).

  (** No [sum] can be written in this calculus. *)
  Fixpoint resolve (l : nat) (depth : nat) (env : list term) (P : process) : option (list offer) :=
    match depth with 0 => None | S depth =>
      match P with
      | Idle => Some []
      | Prefixed π P => π ← prefix_of (code Y) fuel (words_at l) env π; Some [(π, (env, P))]
      | When φ P => b ← truth (code Y) fuel (words_at l) env φ; if (b : bool) then resolve l depth env P else Some []
      | Plus P P' => os ← resolve l depth env P; os' ← resolve l depth env P'; Some (os ++ os')
      | Sum _ _ => None
      | Call d Ms =>
          Vs ← mapM (value_of (code Y) fuel (words_at l) env) Ms; P ← bodies (code Y) !! d; resolve l depth Vs P
      end
    end.

  Definition settle (n : nat * activity) : option (nat * list offer) :=
    pair n.1 <$> match n.2 with Offering os => Some os | Resuming K => resolve n.1 fuel K.1 K.2 end.

  Definition behaviour (s : configuration) : option (option (list (transition configuration))) :=
    (λ nodes, prospects Y nodes s.2) <$> mapM settle s.1.

  Context (A : listing).

  Definition is_listed (s : configuration) : bool :=
    let k := place_in_list A s in (k <? listed_count A) && bool_decide (listed_at A k = s).

  Definition steps_agree (k : nat) : bool :=
    let s := listed_at A k in
    from_option (λ b,
      (numbered A s <? number_count A) &&
      bool_decide (steps_at A (numbered A s) = fmap (M := list) (relabelled (numbered A)) <$> b) &&
      forallb (λ t, lawful_test t && forallb (λ x, is_listed x.2) (outcomes t)) (default [] b)) false (behaviour s).

  Definition check_value (a : aggregate) (m : measure) (stated : list (sign * bound)) (E : enclosure) : value_outcome :=
    if negb (rules_are_safe (code Y)) then RuleUnsafe else if negb (is_listed (initial Y)) then StartUnlisted else
    match Reduction.failure_below steps_agree (listed_count A) with
    | Some k => StepsDiffer k
    | None =>
        let low := lower_bound (number_count A) (steps_at A) (numbered A (initial Y)) E a m in
        let high := upper_bound (number_count A) (steps_at A) (numbered A (initial Y)) E a m in
        let is b x := bool_decide (compared low high x.1 x.2 = Some b) in
        if forallb (is true) stated then ValueIs true
        else if existsb (is false) stated then ValueIs false else BoundsTooWide
    end.

  Section sound.
    Context (Hsafe : rules_are_safe (code Y) = true).

    Lemma resolve_ok l depth env P os : resolve l depth env P = Some os → only (resolves (code Y) l (env, P)) os.
    Proof.
      revert env P os. induction depth as [|depth IH]; [done|]. intros env [|π P|φ P|P P'| |d Ms] os; simpl; try done.
      - intros [= <-] x. split; [by inversion 1|intros ->; constructor].
      - intros (π' & H%(prefix_ok _ _ _ Hsafe) & [= <-])%bind_Some x.
        split; [inversion 1; subst; pin H; by subst|intros ->; constructor; by apply H].
      - intros (b & Hφ%(truth_ok _ _ _ Hsafe) & H)%bind_Some x. destruct b.
        + rewrite <-(IH _ _ _ H x). split; [inversion 1; tauto|apply resolves_then; tauto].
        + injection H as <-. split; [inversion 1; naive_solver|intros ->; apply resolves_else; naive_solver].
      - intros (os1 & H1%IH & (os2 & H2%IH & [= <-])%bind_Some)%bind_Some x.
        split; [inversion 1; f_equal|intros ->; constructor]; by apply H1 || by apply H2.
      - intros (Vs & HVs%(values_ok _ _ _ Hsafe) & (P & HP & H%IH)%bind_Some)%bind_Some x. rewrite <-(H x). split.
        + inversion 1; subst. pin HVs. congruence.
        + eapply resolves_call; [by apply HVs|done].
    Qed.

    Lemma settle_ok n n' : settle n = Some n' → only (settles (code Y) n) n'.
    Proof.
      intros (os & H & ->)%fmap_Some [l os']. unfold settles. simpl. destruct n.2 as [|[env P]]; [naive_solver|].
      rewrite (resolve_ok _ _ _ _ _ H os'). naive_solver.
    Qed.

    Context (Hstart : is_listed (initial Y) = true) (Hsteps : ∀ k, k < listed_count A → steps_agree k = true).

    Lemma listed_ok s : is_listed s = true → ∃ nodes, only (Forall2 (settles (code Y)) s.1) nodes ∧
      behaviour s = Some (prospects Y nodes s.2) ∧ numbered A s < number_count A ∧
      steps_at A (numbered A s) = fmap (M := list) (relabelled (numbered A)) <$> prospects Y nodes s.2 ∧
      ∀ ts t, prospects Y nodes s.2 = Some ts → t ∈ ts → is_lawful t ∧ ∀ x, x ∈ outcomes t → is_listed x.2 = true.
    Proof.
      intros [H%Nat.ltb_lt%Hsteps E%bool_decide_eq_true]%andb_true_iff. unfold steps_agree in H. rewrite E in H.
      apply from_option_true in H as (b & Hb & [[?%Nat.ltb_lt ?%bool_decide_eq_true]%andb_true_iff Hall]%andb_true_iff).
      pose proof Hb as (nodes & ?%(mapM_only _ _ _ _ settle_ok) & ->)%fmap_Some. exists nodes. split_and!; [done..|].
      intros ts t Hts. rewrite Hts in Hall. intros [?%lawful_test_ok ?]%(every Hall)%andb_true_iff.
      by rewrite <-forallb_ok.
    Qed.

    Lemma has_chart : charts Y (λ s, default None (behaviour s)).
    Proof.
      intros s Hs. assert (is_listed s = true) as (nodes & Hnodes & -> & _)%listed_ok;
        [|exists nodes; split; [by apply Hnodes|done]].
      revert s Hs. apply rtc_ind_r; [done|].
      intros s s' _ (ts & t & x & Hts & Ht & Hx & ->) (nodes & _ & E & _ & _ & H)%listed_ok.
      rewrite E in Hts. by apply (H ts t).
    Qed.

    Lemma chart_is_tabulated next : charts Y next →
      tabulates next (λ s, rtc (leads_to next) (initial Y) s ∧ is_listed s =
        true) (numbered A) (number_count A) (steps_at A).
    Proof.
      intros Hchart s [Hs (nodes & Hnodes & _ & ? & Hrow & Hgood)%listed_ok].
      destruct (Hchart s Hs) as (? & ->%Hnodes & E). rewrite <-E in *. split_and!; [done..|].
      intros ts t Hts Ht. destruct (Hgood ts t Hts Ht) as [? ?]. split; [done|]. split.
      - intros x ?. split; [|auto]. eapply rtc_r; [done|]. by exists ts, t, x.
      - apply elem_of_list_bind. exists (numbered A s). rewrite Hrow, Hts, elem_of_seq.
        split; [by apply elem_of_list_fmap_1|lia].
    Qed.
  End sound.

  Theorem check_value_sound a m stated E :
    match check_value a m stated E with
    | ValueIs true => value_holds Y a m stated
    | ValueIs false => ¬ value_holds Y a m stated
    | _ => True
    end.
  Proof.
    unfold check_value. destruct (rules_are_safe _) eqn:Hsafe; [|done]. destruct (is_listed _) eqn:Hstart; [|done].
    cbn [negb]. destruct (Reduction.failure_below _ _) eqn:Hsteps; [done|].
    pose proof (Reduction.failure_below_ok _ _ Hsteps) as Hall. cbv zeta.
    set (low := lower_bound _ _ _ _ _ _). set (high := upper_bound _ _ _ _ _ _).
    assert (∀ next how x b, charts Y next → compared low high how x = Some b →
      let holds := compares (quantity_of next (initial Y) a m) how x in if b then holds else ¬ holds) as H.
    { intros next how x b Hchart. assert (Htable := Hchart). apply chart_is_tabulated in Htable; [|done..].
      apply compared_ok; [apply floor_below_ceiling|intros y|].
      - by apply (lower_bound_ok _ _ _ _ _ _ _ _ Htable).
      - by apply (upper_bound_ok _ _ _ _ _ _ _ _ Htable). }
    destruct (forallb _ _) eqn:Hyes; [|destruct (existsb _ _) eqn:Hno; [|done]].
    - intros next Hchart. apply Forall_forall. intros x Hx%(every Hyes)%bool_decide_eq_true.
      exact (H _ _ _ _ Hchart Hx).
    - apply existsb_ok in Hno as (x & Hx & Hno%bool_decide_eq_true). intros Hholds.
      assert (charts Y (λ s, default None (behaviour s))) as Hchart by by apply has_chart.
      apply (H _ _ _ _ Hchart Hno). specialize (Hholds _ Hchart). rewrite Forall_forall in Hholds. auto.
  Qed.
End values.
