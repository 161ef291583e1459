(** With stratified rules the stages settle: what is [derived] is the least interpretation that is
    closed under the rules when [not] is read in what is derived. *)
From Psi.checker.data Require Export Entailment.

Section strata.
  Context (D : declarations) (ranks : list nat).

  Definition stratum (p : nat) : nat := nth p ranks 0.

  (** Every predicate is below stratum [k], and below [j] if it stands under [not]. *)
  Fixpoint lower_than (k j : nat) (φ : formula) : bool :=
    match φ with
    | Test _ _ => true
    | Atom p _ => Nat.leb (S (stratum p)) k
    | Not φ => lower_than j j φ
    | And φ ψ | Or φ ψ => lower_than k j φ && lower_than k j ψ
    end.

  Definition stratified : bool :=
    forallb (λ r, let k :=
      stratum (defines r) in lower_than (S k) k (premise r)) (condition_rules D).

  Fixpoint negations (φ : formula) : nat :=
    match φ with
    | Test _ _ | Atom _ _ => 0
    | Not φ => S (negations φ)
    | And φ ψ | Or φ ψ => negations φ + negations ψ
    end.

  Lemma lower_than_subst σ φ k j : lower_than k j (subst σ φ) = lower_than k j φ.
  Proof. revert k. induction φ; intros; unfold subst in *; simpl; congruence. Qed.

  Lemma negations_subst σ φ : negations (subst σ φ) = negations φ.
  Proof. induction φ; unfold subst in *; simpl; congruence. Qed.

  Context (T : tables) (Hstratified : stratified = true).
  Notation derived := (derived D T).
  Notation stage := (stage D T).
  Notation least := (least D T).
  Notation truly := (true_in D T derived).

  Definition settled_from (k n : nat) : Prop :=
    ∀ m p Vs, n ≤ m → stratum p < k → least (stage m) p Vs ↔ derived p Vs.

  Lemma stage_settled k n φ m : settled_from k n → lower_than k k φ = true →
    n + negations φ < m → stage m φ ↔ truly φ.
  Proof.
    intros Hn. revert m. induction φ as [| p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2];
      intros [|m]; cbn [lower_than negations]; try lia; [done|..].
    - intros ?%Nat.leb_le ?. simpl. by setoid_rewrite (λ Vs, Hn m p Vs ltac:(lia) ltac:(lia)).
    - intros. simpl. rewrite IH; auto with lia.
    - intros []%andb_true_iff ?. cbn [true_in]. rewrite <-(IH1 (S m)), <-(IH2 (S m)); auto with lia.
    - intros []%andb_true_iff ?. cbn [true_in]. rewrite <-(IH1 (S m)), <-(IH2 (S m)); auto with lia.
  Qed.

  (** A stratum asks of [not] only about lower strata, and only as deep as its rules nest it. *)
  Lemma least_local k (below below' : formula → Prop) p Vs :
    (∀ φ, lower_than k k φ = true →
       negations φ < sum_list_with (negations ∘ premise) (condition_rules D) → below' φ → below φ) →
    least below p Vs → stratum p ≤ k → least below' p Vs.
  Proof.
    intros Hbelow Hp. apply (Hp (λ p Vs, stratum p ≤ k → least below' p Vs)). clear p Vs Hp.
    intros p Vs (r & σ & Hr & <- & ? & ? & Hφ) Hk. apply least_closed. exists r, σ.
    split_and!; try done.
    pose proof (proj1 (forallb_forall _ _) Hstratified r (proj1 (elem_of_list_In _ _) Hr)) as
      Hlower.
    pose proof (sum_list_with_in _ (negations ∘ premise) _ Hr) as Hdepth. simpl in Hlower, Hdepth.
    rewrite <-(lower_than_subst σ) in Hlower. rewrite <-(negations_subst σ) in Hdepth.
    assert (∀ φ j, j ≤ k → lower_than j j φ = true → lower_than k k φ = true) as Hmono.
    { intros φ j ?.
      induction φ; cbn [lower_than]; rewrite ?andb_true_iff, ?Nat.leb_le; naive_solver lia. }
    induction (subst σ (premise r)) as [|q Ms|φ _|φ IH1 ψ IH2|φ IH1 ψ IH2];
      cbn [lower_than negations satisfies] in *; rewrite ?andb_true_iff, ?Nat.leb_le in Hlower.
    - done.
    - destruct Hφ as (Ws & ? & ?). eauto with lia.
    - intros ?. apply Hφ, Hbelow; eauto with lia.
    - split; [apply IH1|apply IH2]; tauto || lia.
    - destruct Hφ; [left; apply IH1|right; apply IH2]; tauto || lia.
  Qed.

  Lemma next_stratum k n : settled_from k n →
    ∃ n', ∀ m p Vs, n' ≤ m → stratum p ≤ k → least (stage m) p Vs ↔ least truly p Vs.
  Proof.
    intros Hn. exists (n + sum_list_with (negations ∘ premise) (condition_rules D)).
    split; intros; (eapply (least_local k); [|done..]); intros φ ? ?;
      apply (stage_settled k n φ m); auto with lia.
  Qed.

  Lemma eventually_derived (P : Prop) n p Vs :
    (∀ m, n ≤ m → least (stage m) p Vs ↔ P) → derived p Vs ↔ P.
  Proof.
    intros H. split; [|exists n; naive_solver]. intros [k Hk]. apply (H (n + k)), Hk; lia.
  Qed.

  Theorem derived_least p Vs : derived p Vs ↔ least truly p Vs.
  Proof.
    assert (∀ k, ∃ n, settled_from k n) as Hsettled.
    { induction k as [|k [n [n' Hn']%next_stratum]]; [exists 0; intros ?; lia|].
      exists n'. intros m q Ws ? ?. rewrite Hn' by lia. symmetry.
      apply (eventually_derived _ n'). auto with lia. }
    destruct (Hsettled (stratum p)) as [n [n' Hn']%next_stratum].
    apply (eventually_derived _ n'). auto.
  Qed.
End strata.
