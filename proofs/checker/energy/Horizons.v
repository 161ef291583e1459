(** Bounds on what a scheduler earns, from local inequalities on a finite table of numbered states.

    A vector that no step raises bounds every horizon from above. One that no step lowers is
    approached from below, if ranks show that the steps make progress. *)
From Psi.checker.energy Require Export Averages.
Local Open Scope Q_scope.

Notation decision := (list (Q * transition nat)).

Definition relabelled {X} (number : X → nat) (t : transition X) : transition nat :=
  Transition (cost t) ((λ x, (x.1, number x.2)) <$> outcomes t).

Definition worth (d : decision) (g : transition nat → Q) (v : nat → Q) : Q :=
  expected d (λ t, g t + expected (outcomes t) v).

Definition is_lawful {X} (t : transition X) : Prop := 0 <= cost t ∧ is_distribution (outcomes t).

Definition descends (rank : nat → nat) (i : nat) (d : decision) : Prop :=
  weighs d ∧ total d <= 1 ∧ (∀ x, x ∈ d → is_lawful x.2) ∧
  ∃ x y, x ∈ d ∧ y ∈ outcomes x.2 ∧ 0 < x.1 * y.1 ∧ (rank y.2 < rank i)%nat.

(** Ranks give a number for each state that falls, on average, by a fixed amount a step. *)
Lemma ranks_give_drift (options : nat → list decision) rank count : ∃ η (w : nat → Q), 0 < η ∧
  (∀ i, 0 <= w i ∧ w i <= 1) ∧
  ∀ i d, (i < count)%nat → d ∈ options i → descends rank i d → worth d (λ _, 0) w + η <= w i.
Proof.
  (* Take one minus the power of [δ/2] to the rank, where [δ] is below every positive chance of an
     outcome. The outcome of lower rank alone gives the expected power twice its present value. *)
  destruct (bounded_from_zero id (i ← seq 0 count; d ← options i; x ← d; (λ y, x.1 * y.1) <$> outcomes x.2))
    as (δ & ? & ? & Hδ).
  set (u i := power (δ * (1 # 2)) (rank i)).
  assert (∀ i, 0 < u i ∧ u i <= 1) as Hu by (intros; apply power_range; lra).
  destruct (bounded_from_zero u (seq 0 count)) as (η & ? & _ & Hη).
  exists η, (λ i, 1 - u i). split_and!; [done|intros i; destruct (Hu i); lra|].
  intros i d Hi Hd (Hw & ? & Hlaw & x & y & Hx & Hy & Hpos & Hrank).
  assert (i ∈ seq 0 count) as Hin by (apply elem_of_seq; lia). specialize (Hη i Hin (proj1 (Hu i))).
  assert (δ <= x.1 * y.1).
  { apply (Hδ (x.1 * y.1)); [|done]. apply elem_of_list_bind. exists i. split; [|done].
    apply elem_of_list_bind. exists d. split; [|done]. apply elem_of_list_bind. exists x. split; [|done].
    apply elem_of_list_fmap. eauto. }
  assert (u i <= δ * (1 # 2) * u y.2) by (apply power_falls; [lra..|done]).
  assert (∀ j, 0 <= u j) as Hu0 by (intros j; destruct (Hu j); lra).
  assert (x.1 * expected (outcomes x.2) u <= expected d (λ t, expected (outcomes t) u)).
  { apply (expected_term d (λ t, expected (outcomes t) u)); [done| |done].
    intros z (_ & ? & _)%Hlaw. by apply expected_nonnegative. }
  assert (y.1 * u y.2 <= expected (outcomes x.2) u) by (destruct (Hlaw _ Hx) as (_ & ? & _); by apply expected_term).
  assert (x.1 * (y.1 * u y.2) <= x.1 * expected (outcomes x.2) u) by (pose proof (Hw _ Hx); nra).
  assert (δ * u y.2 <= x.1 * y.1 * u y.2) by (pose proof (Hu0 y.2); nra).
  enough (1 * worth d (λ _, 0) (λ i, 1 - u i) + 1 * expected d (λ t, expected (outcomes t) u) + 0 * total d
    <= 1 * total d) by lra.
  apply expected_linear; [done|]. intros z (_ & Hz & Hone)%Hlaw.
  pose proof (expected_linear (outcomes z.2) 1 (λ i, 1 - u i) 1 u 0 u 1 Hz ltac:(intros; simpl; lra)). lra.
Qed.

Section horizons.
  Context {X : Type} (next : X → option (list (transition X))).
  Context (listed : X → Prop) (number : X → nat) (count : nat) (table : nat → option (list (transition nat))).

  Definition is_good (t : transition X) : Prop :=
    is_lawful t ∧ (∀ x, x ∈ outcomes t → listed x.2) ∧
    relabelled number t ∈ (i ← seq 0 count; default [] (table i)).

  Definition tabulates : Prop := ∀ s, listed s → (number s < count)%nat ∧
    table (number s) = fmap (M := list) (relabelled number) <$> next s ∧
    ∀ ts t, next s = Some ts → t ∈ ts → is_good t.

  (** Each decision of [σ] is a mixture of the [options]. *)
  Definition obeys (σ : @scheduler X) (options : nat → list decision) : Prop :=
    ∀ h s ts, listed s → next s = Some ts →
      weighs (σ h s) ∧
      (∀ x, x ∈ σ h s → x.2 ∈ ts ∧ ∃ d p, d ∈ options (number s) ∧ (p, relabelled number x.2) ∈ d) ∧
      ∀ F k, (∀ d, d ∈ options (number s) → expected d F <= k) →
        expected (σ h s) (λ t, F (relabelled number t)) <= k.

  Definition is_over (options : nat → list decision) prize g (v : nat → Q) (region : nat → bool) : Prop :=
    ∀ i, (i < count)%nat → region i = true → 0 <= v i ∧
      match table i with
      | None => prize <= v i
      | Some _ => ∀ d, d ∈ options i →
          worth d g v <= v i ∧ ∀ x y, x ∈ d → y ∈ outcomes x.2 → region y.2 = true
      end.

  Definition is_under (options : nat → list decision) prize g (v : nat → Q) rank : Prop :=
    ∀ i, (i < count)%nat → v i <= 0 ∨
      match table i with
      | None => v i <= prize
      | Some _ => ∀ d, d ∈ options i → v i <= worth d g v ∧ descends rank i d
      end.

  Definition is_potential (v : nat → Q) : Prop := ∀ i, (i < count)%nat →
    match table i with
    | None => v i <= 0
    | Some ts => ∀ t, t ∈ ts → v i <= cost t + expected (outcomes t) v
    end.

  Context (Htable : tabulates).

  Lemma values_are_bounded (v : nat → Q) : ∃ B, 0 < B ∧ ∀ s, listed s → v (number s) <= B.
  Proof.
    destruct (bounded_above v (seq 0 count)) as (B & ? & HB). exists B. split; [done|].
    intros s [? _]%Htable. apply HB, elem_of_seq. lia.
  Qed.

  Lemma outcomes_relabelled t v :
    expected (outcomes (relabelled number t)) v = expected (outcomes t) (λ s, v (number s)).
  Proof. apply expected_relabel. Qed.

  Section one_scheduler.
    Context (σ : @scheduler X) options (Hσ : obeys σ options) (prize : Q).
    Context (gain : nat → @history X → transition X → Q) (g : transition nat → Q).
    Local Notation f := (earned next σ prize gain).

    Theorem over_ok v region : is_over options prize g v region →
      (∀ n h t, is_good t → gain n h t <= g (relabelled number t)) →
      ∀ n h s, listed s → region (number s) = true → f n h s <= v (number s).
    Proof.
      intros Hover Hgain n. induction n as [|n IH]; intros h s Hs Hin; destruct (Htable s Hs) as (Hi & E & Hgood);
        destruct (Hover _ Hi Hin) as [? Hv]; rewrite E in Hv; simpl; destruct (next s) as [ts|] eqn:Hnext; try done.
      destruct (Hσ h s ts Hs Hnext) as (Hw & Hpart & Hmix).
      eapply Qle_trans; [|apply (Hmix (λ t, g t + expected (outcomes t) v)); intros; by apply Hv].
      apply expected_le; [done|]. intros x (Ht%(Hgood ts _ eq_refl) & d & p & Hd & Hp)%Hpart.
      rewrite outcomes_relabelled. apply Qplus_le_compat; [by apply Hgain|].
      destruct Ht as ((_ & ? & _) & Hlisted & _). apply expected_le; [done|]. intros y Hy. apply IH; [auto|].
      apply (proj2 (Hv d Hd) _ (y.1, number y.2) Hp). apply elem_of_list_fmap. eauto.
    Qed.

    Lemma earned_nonnegative : 0 <= prize → (∀ n h t, is_good t → 0 <= gain n h t) →
      ∀ n h s, listed s → 0 <= f n h s.
    Proof.
      intros ? Hgain n. induction n as [|n IH]; intros h s Hs; simpl; destruct (next s) as [ts|] eqn:Hnext; try done.
      destruct (Hσ h s ts Hs Hnext) as (Hw & Hpart & _), (Htable s Hs) as (_ & _ & Hgood).
      apply expected_nonnegative; [done|]. intros x [Ht%(Hgood ts _ Hnext) _]%Hpart.
      pose proof (Hgain n ((s, x.2) :: h) _ Ht). destruct Ht as ((_ & ? & _) & Hlisted & _).
      enough (0 <= expected (outcomes x.2) (f n ((s, x.2) :: h))) by lra. apply expected_nonnegative; auto.
    Qed.

    (** [n] times the gap at the horizon [n] stays below a multiple of the drift. *)
    Theorem under_ok v rank slack : is_under options prize g v rank → 0 <= prize → 0 <= slack →
      (∀ n h t, is_good t → 0 <= gain n h t ∧ times n * (g (relabelled number t) - gain n h t) <= slack) →
      ∃ K, 0 <= K ∧ ∀ n h s, listed s → times n * (v (number s) - f n h s) <= K.
    Proof.
      intros Hunder Hprize Hslack Hgain. destruct (values_are_bounded v) as (B & ? & HB).
      destruct (ranks_give_drift options rank count) as (η & w & ? & Hw & Hdrift).
      pose proof (earned_nonnegative Hprize (λ n h t H, proj1 (Hgain n h t H))) as Hf.
      assert (∃ M, 0 <= M ∧ M * η == B + slack) as (M & HM & HMη).
      { exists ((B + slack) / η). split; [apply Qle_shift_div_l|field]; lra. }
      exists M. split; [done|].
      enough (∀ n h s, listed s → times n * (v (number s) - f n h s) <= M * w (number s)) as Hgap.
      { intros n h s Hs. specialize (Hgap n h s Hs). destruct (Hw (number s)). nra. }
      assert (∀ i, 0 <= M * w i) as HMw by (intros i; destruct (Hw i); nra).
      induction n as [|n IH]; intros h s Hs; pose proof (HMw (number s)); [change (times 0) with 0; lra|].
      pose proof (Hf (S n) h s Hs) as Hpositive. pose proof (times_nonnegative n) as Hn. rewrite times_next.
      destruct (Htable s Hs) as (Hi & E & Hgood). specialize (HB s Hs).
      assert (v (number s) <= f (S n) h s → (times n + 1) * (v (number s) - f (S n) h s) <= M * w (number s))
        as Hsettled by (clear -Hn H1; nra).
      destruct (Hunder _ Hi) as [?|Hv]; [apply Hsettled; lra|]. rewrite E in Hv. simpl in *.
      destruct (next s) as [ts|] eqn:Hnext; [clear Hsettled|auto].
      destruct (Hσ h s ts Hs Hnext) as (Hweighs & Hpart & Hmix).
      set (F t := slack + M * (0 + expected (outcomes t) w) - times n * (g t + expected (outcomes t) v)).
      set (G t := gain n ((s, t) :: h) t + expected (outcomes t) (f n ((s, t) :: h))) in *.
      assert (expected (σ h s) (λ t, F (relabelled number t)) <= M * w (number s) - B - times n * v (number s)).
      { apply Hmix. intros d Hd. destruct (Hv d Hd) as [Hworth Hdescends].
        pose proof (Hdrift _ _ Hi Hd Hdescends) as Hfalls. destruct Hdescends as (Hdw & Htotal & _).
        assert (1 * expected d F + - M * worth d (λ _, 0) w + times n * worth d g v <= slack * total d).
        { apply expected_linear; [done|]. intros. unfold F. lra. }
        assert (slack * total d <= slack) by (clear -Hslack Htotal; nra).
        assert (times n * v (number s) <= times n * worth d g v) by (clear -Hn Hworth; nra).
        assert (M * (worth d (λ _, 0) w + η) <= M * w (number s)) by (clear -HM Hfalls; nra). lra. }
      enough (-1 * expected (σ h s) (λ t, F (relabelled number t)) + - times n * expected (σ h s) G
        + 0 * total (σ h s) <= 0 * total (σ h s)) by lra.
      apply expected_linear; [done|]. intros x [Ht%(Hgood ts _ eq_refl) _]%Hpart.
      destruct (Hgain n ((s, x.2) :: h) _ Ht) as [_ ?], Ht as ((_ & Hx & _) & Hlisted & _).
      unfold F, G. rewrite !outcomes_relabelled.
      enough (times n * expected (outcomes x.2) (λ s, v (number s))
        + - times n * expected (outcomes x.2) (f n ((s, x.2) :: h))
        + - M * expected (outcomes x.2) (λ s, w (number s)) <= 0 * total (outcomes x.2)) by lra.
      apply expected_linear; [done|]. intros y Hy%Hlisted. specialize (IH ((s, x.2) :: h) _ Hy). lra.
    Qed.
  End one_scheduler.

  (** What is not yet spent of a potential is owed only by the runs that have not ended. *)
  Theorem potential_ok σ v : is_scheduler next σ → is_potential v → ∃ B, 0 < B ∧
    ∀ n h s, listed s → v (number s) - spent next σ n h s <= B * (1 - reached next σ n h s).
  Proof.
    intros Hσ Hv. destruct (values_are_bounded v) as (B & ? & HB). exists B. split; [done|].
    unfold spent, reached. induction n as [|n IH]; intros h s Hs; destruct (Htable s Hs) as (Hi%Hv & E & Hgood);
      specialize (HB s Hs); rewrite E in Hi; simpl; destruct (next s) as [ts|] eqn:Hnext; simpl in Hi; try lra.
    destruct (Hσ h s ts Hnext) as [Hpart Hsum]. destruct (σ h s) as [|first rest] eqn:Ed; [simpl; lra|].
    destruct Hsum as [Hw Hone]; [intros ->; by specialize (Hpart first ltac:(left)); inversion Hpart|].
    rewrite <-Ed in *. clear Ed first rest.
    match goal with |- _ - expected ?d ?a <= _ * (1 - expected _ ?b) =>
      enough (-1 * expected d a + B * expected d b + 0 * total d <= (B - v (number s)) * total d) as Hall
        by (rewrite Hone in Hall; lra) end.
    apply expected_linear; [done|]. intros x Ht%Hpart.
    pose proof (Hi _ (elem_of_list_fmap_1 (relabelled number) _ _ Ht)) as Hstep.
    rewrite outcomes_relabelled in Hstep. destruct (Hgood ts _ eq_refl Ht) as ((_ & Hx & Hxone) & Hlisted & _).
    match goal with |- _ * (_ + expected ?d ?a) + _ * (_ + expected _ ?b) + _ <= _ =>
      enough (1 * expected d (λ s, v (number s)) + -1 * expected d a + B * expected d b <= B * total d) as Hall
        by (rewrite Hxone in Hall; simpl in Hstep; lra) end.
    apply expected_linear; [done|]. intros y Hy%Hlisted. specialize (IH ((s, x.2) :: h) _ Hy). lra.
  Qed.
End horizons.
