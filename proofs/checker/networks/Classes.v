(** Checks that classes of numbered states are a branching bisimulation with the given edges. *)
From Psi.checker.networks Require Export Runs.

Notation edge := (label * nat)%type.

(** A class without [edges] is open: nothing is said of its steps. *)
Record classes := {
  class_of : nat → nat;
  rank_of : nat → nat;
  edges : nat → option (list edge);
  (** From a state of rank 0, silent steps within its class to a state that has the edge. *)
  way : nat → edge → list nat;
}.

(** The graph [g] has the steps of the networks that are [inside] its closed nodes. *)
Record mirrors (C : calculus) (inside : network → nat → Prop) (g : nat → option (list edge)) : Prop := {
  edges_forth M c es α M' : inside M c → g c = Some es → step C M α M' →
    α = Tau ∧ inside M' c ∨ ∃ x, x ∈ es ∧ part α x.1 ∧ inside M' x.2;
  edges_back M c es x α : inside M c → g c = Some es → x ∈ es → part α x.1 →
    ∃ M1 M', run C M [] M1 ∧ inside M1 c ∧ step C M1 α M' ∧ inside M' x.2;
}.

Section classes.
  Context (P : procedures) (T : tables) (K : classes).

  Definition lifted (s : nat) : list edge :=
    y ← moves T s; (λ β, (β, class_of K y.2)) <$> labels P (event_at T y.1).

  Definition inert_steps (s : nat) : list nat :=
    snd <$> List.filter (λ y, (class_of K y.2 =? class_of K s) && has (labels P (event_at T y.1)) Tau)
      (moves T s).

  Definition class_fits (s : nat) : bool :=
    match edges K (class_of K s) with
    | None => true
    | Some es =>
        (s <? explored T) && forallb (has ((Tau, class_of K s) :: es)) (lifted s) &&
        if rank_of K s =? 0
        then forallb (λ x, from_option (λ t, has (lifted t) x) false (follow inert_steps s (way K s x))) es
        else existsb (λ t, rank_of K t <? rank_of K s) (inert_steps s)
    end.

  Definition in_class (M : network) (c : nat) : Prop := ∃ s, in_state T M s ∧ class_of K s = c.

  Context (C : calculus) (HP : implements P C) (HT : is_exact T C).
  Context (Hfits : ∀ s, s < state_count T → class_fits s = true).

  Lemma closed_is_explored M s es : in_state T M s → edges K (class_of K s) = Some es → s < explored T.
  Proof.
    intros [H%Hfits _] E. unfold class_fits in H. rewrite E in H.
    by apply andb_true_iff in H as [[?%Nat.ltb_lt _]%andb_true_iff _].
  Qed.

  Lemma move_is_step M s es y β α : in_state T M s → edges K (class_of K s) = Some es →
    y ∈ moves T s → β ∈ labels P (event_at T y.1) → part α β →
    ∃ M1 M', run C M [] M1 ∧ in_state T M1 s ∧ step C M1 α M' ∧ in_state T M' y.2.
  Proof.
    intros HM E Hy ? ?.
    destruct (moves_back _ _ HT _ _ _ HM (closed_is_explored _ _ _ HM E) Hy) as (M1 & M' & ? & ? & ? & ?).
    exists M1, M'. split_and!; [by apply (quietly_run _ _ _ (internal_is_silent _ _ HP))|done| |done].
    eexists. split; [done|]. apply (labels_ok _ _ HP). eauto.
  Qed.

  Lemma inert_is_silent M s es t : in_state T M s → edges K (class_of K s) = Some es → t ∈ inert_steps s →
    class_of K t = class_of K s ∧ ∃ M', run C M [] M' ∧ in_state T M' t.
  Proof.
    intros HM E (y & -> & [Hy [?%Nat.eqb_eq Hτ%has_ok]%andb_true_iff]%in_filter)%elem_of_list_fmap.
    destruct (move_is_step _ _ _ _ _ Tau HM E Hy Hτ eq_refl) as (M1 & M' & ? & _ & ? & ?).
    split; [done|]. exists M'. eauto using run_after, run.
  Qed.

  (** Backwards, by induction on the rank: a state goes down to rank 0, and then along its way. *)
  Theorem classes_ok : mirrors C in_class (edges K).
  Proof.
    split.
    - intros M c es α M' (s & HM & <-) E (e & He & (β & Hβ & Hpart)%(labels_ok _ _ HP)).
      destruct (moves_forth _ _ HT _ _ _ _ HM (closed_is_explored _ _ _ HM E) He) as (y & Hy & <- & HM').
      pose proof (Hfits _ (proj1 HM)) as H. unfold class_fits in H. rewrite E in H.
      apply andb_true_iff in H as [[_ H]%andb_true_iff _].
      assert ((β, class_of K y.2) ∈ lifted s) as [[= -> ?]|?]%(every H)%has_ok%elem_of_cons.
      { apply elem_of_list_bind. exists y. split; [apply elem_of_list_fmap; eauto|done]. }
      + left. split; [destruct α; naive_solver|by exists y.2].
      + right. eexists. split_and!; [done..|by exists y.2].
    - intros M c es x α (s & HM & <-) E Hx Hpart. revert M HM E.
      induction s as [s IH] using (well_founded_ind (Wf_nat.well_founded_ltof _ (rank_of K))). intros M HM E.
      pose proof (Hfits _ (proj1 HM)) as H. unfold class_fits in H. rewrite E in H.
      apply andb_true_iff in H as [_ H]. destruct (rank_of K s =? 0).
      + destruct (from_option_true _ _ (every H Hx)) as (t & Ht & Hlifted%has_ok).
        apply (follow_ok _ (λ t, class_of K t = class_of K s ∧ ∃ M', run C M [] M' ∧ in_state T M' t)) in Ht
          as (Ht & M0 & ? & HM0); [| |eauto using run].
        * apply elem_of_list_bind in Hlifted as (y & (β & -> & Hβ)%elem_of_list_fmap & Hy). rewrite <-Ht in *.
          destruct (move_is_step _ _ _ _ _ _ HM0 E Hy Hβ Hpart) as (M1 & M' & ? & ? & ? & ?).
          exists M1, M'. unfold in_class. eauto 9 using run_after.
        * intros u v (Hu & M0 & ? & HM0) Hv. rewrite <-Hu in *.
          destruct (inert_is_silent _ _ _ _ HM0 E Hv) as (? & ? & ? & ?). eauto using run_after.
      + apply existsb_ok in H as (t & Ht & Hrank%Nat.ltb_lt).
        destruct (inert_is_silent _ _ _ _ HM E Ht) as (Hc & M0 & ? & HM0). rewrite <-Hc in *.
        destruct (IH t Hrank M0 HM0 E) as (M1 & M' & ? & ?). eauto using run_after.
  Qed.
End classes.
