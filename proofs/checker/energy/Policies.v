(** The three ways in which a bound speaks of schedulers: all, one without memory, and the even one. *)
From Psi.checker.energy Require Export Horizons.
Local Open Scope Q_scope.

Inductive policy := AnyStep | OneStep (pick : nat → nat) | EvenSteps.

Definition surely_nth {A} (k : nat) (ts : list A) : list (Q * A) :=
  match ts with [] => [] | t :: _ => [(1, nth k ts t)] end.

Definition options_of (table : nat → option (list (transition nat))) (p : policy) (i : nat) : list decision :=
  match p, default [] (table i) with
  | AnyStep, [] => [[]]
  | AnyStep, ts => (λ t, [(1, t)]) <$> ts
  | OneStep pick, ts => [surely_nth (pick i) ts]
  | EvenSteps, ts => [evenly ts]
  end.

Lemma in_surely_nth {A} k (ts : list A) x : x ∈ surely_nth k ts → x.1 = 1 ∧ x.2 ∈ ts.
Proof.
  destruct ts as [|t ts]; [inversion 1|]. intros ->%elem_of_list_singleton. split; [done|]. cbn [snd].
  destruct (nth_in_or_default k (t :: ts) t) as [?%elem_of_list_In| ->]; [done|left].
Qed.

Section policies.
  Context {X : Type} (next : X → option (list (transition X))) (listed : X → Prop) (number : X → nat).
  Context (count : nat) (table : nat → option (list (transition nat))).
  Context (Htable : tabulates next listed number count table).

  Definition picking (pick : nat → nat) : @scheduler X := λ _ s, surely_nth (pick (number s)) (default [] (next s)).

  Lemma picking_is_scheduler pick : is_scheduler next (picking pick).
  Proof.
    intros h s ts E. unfold picking. rewrite E. simpl. split; [by intros x []%in_surely_nth|].
    split; [by intros x [-> _]%in_surely_nth|]. destruct ts; [done|]. cbn [surely_nth expected fst]. lra.
  Qed.

  Definition follows (p : policy) (σ : @scheduler X) : Prop :=
    match p with
    | AnyStep => is_scheduler next σ
    | OneStep pick => σ = picking pick
    | EvenSteps => σ = even_scheduler next
    end.

  Lemma only_option (σ : @scheduler X) options :
    (∀ h s ts, listed s → next s = Some ts → (∀ x, x ∈ σ h s → 0 <= x.1 ∧ x.2 ∈ ts) ∧
      options (number s) = [(λ x, (x.1, relabelled number x.2)) <$> σ h s]) →
    obeys next listed number σ options.
  Proof.
    intros H h s ts Hs E. destruct (H h s ts Hs E) as [Hin ->]. split_and!.
    - by intros x []%Hin.
    - intros x Hx. split; [by apply Hin|]. eexists _, x.1. split; [left|]. apply elem_of_list_fmap. eauto.
    - intros F k HF. rewrite <-expected_relabel. apply HF. left.
  Qed.

  Theorem follows_obeys p σ : follows p σ → obeys next listed number σ (options_of table p).
  Proof.
    destruct p as [|pick|]; simpl.
    - intros Hσ h s ts Hs E. destruct (Hσ h s ts E) as [Hpart Hsum], (Htable s Hs) as (_ & Hrow & _).
      unfold options_of. rewrite Hrow, E. simpl. destruct ts as [|t ts].
      { destruct (σ h s) as [|x ?]; [|by specialize (Hpart x ltac:(left)); inversion Hpart].
        split_and!; [inversion 1..|]. intros F k HF. apply (HF []). left. }
      destruct Hsum as [Hw Hone]; [done|].
      assert (∀ x, x ∈ σ h s →
        [(1, relabelled number x.2)] ∈ (λ t, [(1, t)]) <$> (relabelled number <$> t :: ts)) as Hin.
      { intros x ?%Hpart. by apply (elem_of_list_fmap_1 (λ t, [(1, t)])), elem_of_list_fmap_1. }
      split_and!; [done| |].
      + intros x Hx. split; [auto|]. eexists _, 1. split; [by apply Hin|left].
      + intros F k HF. rewrite <-(Qmult_1_r k), <-Hone. apply expected_at_most; [done|].
        intros x Hx%Hin%HF. simpl in Hx. lra.
    - intros ->. apply only_option. intros h s ts (_ & Hrow & _)%Htable E.
      unfold options_of, picking. rewrite Hrow, E. simpl. split; [by intros x [-> ?]%in_surely_nth|].
      destruct ts as [|t ts]; [done|]. unfold surely_nth. cbn [fmap list_fmap fst snd].
      by rewrite <-(map_nth (relabelled number)).
    - intros ->. apply only_option. intros h s ts (_ & Hrow & _)%Htable E.
      unfold options_of, even_scheduler, evenly. rewrite Hrow, E. simpl.
      split; [by intros x (t & -> & ?)%elem_of_list_fmap|]. by rewrite fmap_length, <-!list_fmap_compose.
  Qed.
End policies.
