(** [~=] by cases: finitely many substitutions that stand for all. *)
From Psi.checker.laws Require Export Behaviour.

Section cases.
  Context (test : list term → result unit).

  (** Each name becomes one that is [used], or else its stand-in. *)
  Fixpoint identifications (stand_ins used : list name) (finish : list name → result unit) :=
    match stand_ins with
    | [] => finish []
    | c :: rest =>
        _ ← require (absent c used) (Rejected NotTheStatement);
        for_all (λ b, identifications rest (b :: used) (λ bs, finish (b :: bs)))
          (c :: remove_dups used)
    end.

  Lemma identifications_ok stand_ins used finish u π (targets : list name) :
    identifications stand_ins used finish = Ok u → permutation π → length targets =
      length stand_ins →
    ∃ bs π', finish bs = Ok tt ∧ permutation π' ∧ (∀ a, a ∈ used → π' a = π a) ∧ π' <$> bs =
      targets.
  Proof.
    destruct u. revert used finish π targets.
    induction stand_ins as [|c rest IH]; intros used finish π [|t targets] E Hπ [=];
      [by exists [], π|].
    apply bind_ok in E as (? & Hc%require_ok%bool_decide_eq_true & Hall).
    assert (∃ b ρ, b ∈ c :: remove_dups used ∧ permutation ρ ∧ ρ b = t ∧ ∀ a, a ∈ used → ρ a = π a)
      as (b & ρ & Hb%(for_all_ok _ _ _ Hall) & ? & <- & Hρ).
    { destruct (decide (t ∈ π <$> used)) as [(b & -> & ?)%elem_of_list_fmap|Ht].
      - exists b, π. split; [|done]. right. by apply elem_of_remove_dups.
      - exists c, (λ a, swap (π c) t (π a)).
        split_and!; [left|apply permutation_compose; apply _|..].
        + unfold swap. by rewrite decide_True.
        + intros a ?. unfold swap. rewrite !decide_False; [done| |by intros ->%(inj π)].
          intros <-. by apply Ht, elem_of_list_fmap_1. }
    destruct (IH _ _ ρ targets Hb) as (bs & π' & ? & ? & Hπ' & <-); [done..|].
    exists (b :: bs), π'. split_and!; [done..| |].
    - intros a ?. rewrite Hπ'; [auto|by right].
    - rewrite fmap_cons, Hπ'; [done|left].
  Qed.

  (** Each name stays, or becomes one of [Vs]. *)
  Fixpoint valuations (Vs : list term) (xs : list name) (finish : list term → result unit) :=
    match xs with
    | [] => finish []
    | x :: xs => for_all (λ V, valuations Vs xs (λ Ws, finish (V :: Ws))) (Name x :: Vs)
    end.

  Lemma valuations_ok Vs xs finish u σ :
    valuations Vs xs finish = Ok u → (∀ a, σ a ∈ Name a :: Vs) → finish (σ <$> xs) = Ok tt.
  Proof.
    destruct u. intros E Hσ. revert finish E. induction xs as [|x xs IH]; intros finish E; [done|].
    exact (IH _ (for_all_ok _ _ _ E _ (Hσ x))).
  Qed.

  Definition check_cases (s : data_sort) (xs stand_ins fixed : list name) : result unit :=
    if decide (s = AnyName) then
      _ ← require (Nat.eqb (length xs) (length stand_ins)) (Rejected NotTheStatement);
      identifications stand_ins fixed (λ bs, test (Name <$> bs))
    else match members s with Some Vs => valuations Vs xs test | None =>
      Stop (Uncovered InfiniteSort) end.

  Lemma check_cases_ok s xs stand_ins fixed u σ : check_cases s xs stand_ins fixed = Ok u →
    (∀ a, σ a = Name a ∨ in_sort (σ a) s = true) →
    ∃ Ws π, test Ws = Ok tt ∧ permutation π ∧ fixes π fixed ∧ rename π Ws = σ <$> xs.
  Proof.
    unfold check_cases. intros E Hσ. destruct (decide (s = AnyName)) as [->|].
    - apply bind_ok in E as (? & ?%require_ok%Nat.eqb_eq & E).
      set (f a := match σ a with Name b => b | _ => a end).
      destruct (identifications_ok _ _ _ _ id (f <$> xs) E) as (bs & π & ? & ? & ? & Hbs);
        [by exists id|by rewrite fmap_length|].
      exists (Name <$> bs), π. split_and!; [done..|]. trans (Name <$> (π <$> bs)).
      + by rewrite rename_list, <-!list_fmap_compose.
      + rewrite Hbs, <-list_fmap_compose. apply Forall_fmap_ext, Forall_true. intros a. simpl.
        unfold f.
        destruct (Hσ a) as [->|]; [done|by destruct (σ a)].
    - destruct (members s) as [Vs|] eqn:?; [|done].
      exists (σ <$> xs), id. split_and!; [|by exists id|done|by apply rename_fixed].
      eapply valuations_ok; [done|]. intros a. destruct (Hσ a) as [->|]; [left|right].
      by eapply members_ok.
  Qed.
End cases.

Lemma update_renamed π σ xs (Ws : list term) a :
  rename π Ws = σ <$> xs → a ∈ xs → rename π (update Name xs Ws a) = σ a.
Proof.
  rewrite rename_list. revert Ws.
  induction xs as [|x xs IH]; intros Ws E Ha; [by apply elem_of_nil in Ha|].
  destruct Ws as [|W Ws]; [done|]. injection E as ? ?.
  simpl. case_decide; [by subst|]. apply elem_of_cons in Ha as [|]; [done|auto].
Qed.
