(** A condition as a combination of comparisons between values: its terms are evaluated, its
    predicates are replaced by their rules, and what is decided as written is decided. *)
From Psi.checker.formulas Require Export Outlooks.

Inductive gist :=
  | Plainly (b : bool)
  | Equated (V W : term)
  (** Both are integers, and [V + gap ≤ W]. *)
  | Ordered (V : term) (gap : Z) (W : term)
  | Contrary (c : gist)
  | Conjoined (c d : gist)
  | Disjoined (c d : gist).

Fixpoint borne_out (O : outlook) (c : gist) : Prop :=
  match c with
  | Plainly b => if b then True else False
  | Equated V W => equates O V W
  | Ordered V gap W => ∃ x y, counts_as O V x ∧ counts_as O W y ∧ (x + gap ≤ y)%Z
  | Contrary c => ¬ borne_out O c
  | Conjoined c d => borne_out O c ∧ borne_out O d
  | Disjoined c d => borne_out O c ∨ borne_out O d
  end.

Definition conjoin (c d : gist) : gist :=
  match c, d with
  | Plainly b, e | e, Plainly b => if b then e else Plainly false
  | _, _ => Conjoined c d
  end.
Definition disjoin (c d : gist) : gist :=
  match c, d with
  | Plainly b, e | e, Plainly b => if b then Plainly true else e
  | _, _ => Disjoined c d
  end.
Definition contrary (c : gist) : gist := match c with Plainly b => Plainly (negb b) | _ => Contrary c end.
Definition conjoin_all : list gist → gist := foldr conjoin (Plainly true).
Definition disjoin_all : list gist → gist := foldr disjoin (Plainly false).

Section connectives.
  Context (O : outlook).

  Lemma conjoin_ok c d : borne_out O (conjoin c d) ↔ borne_out O c ∧ borne_out O d.
  Proof. destruct c as [[]| | | | |], d as [[]| | | | |]; try done; simpl; tauto. Qed.
  Lemma disjoin_ok c d : borne_out O (disjoin c d) ↔ borne_out O c ∨ borne_out O d.
  Proof. destruct c as [[]| | | | |], d as [[]| | | | |]; try done; simpl; tauto. Qed.
  Lemma contrary_ok c : borne_out O (contrary c) ↔ ¬ borne_out O c.
  Proof. destruct c as [[]| | | | |]; try done; simpl; tauto. Qed.

  Lemma conjoin_all_ok cs : borne_out O (conjoin_all cs) ↔ ∀ c, c ∈ cs → borne_out O c.
  Proof.
    rewrite <-Forall_forall. induction cs as [|c cs IH]; [by split|]. simpl.
    by rewrite conjoin_ok, IH, Forall_cons.
  Qed.
  Lemma disjoin_all_ok cs : borne_out O (disjoin_all cs) ↔ ∃ c, c ∈ cs ∧ borne_out O c.
  Proof.
    rewrite <-Exists_exists. induction cs as [|c cs IH]; simpl; [by rewrite Exists_nil|].
    by rewrite disjoin_ok, IH, Exists_cons.
  Qed.
End connectives.

Definition test_gist (t : test) (Vs : list term) : gist :=
  match t, Vs with
  | Equal, [V; W] => Equated V W
  | Unequal, [V; W] => Contrary (Equated V W)
  | Less, [V; W] | Greater, [W; V] => Ordered V 1 W
  | AtMost, [V; W] | AtLeast, [W; V] => Ordered V 0 W
  | _, _ => Plainly (bool_decide (passes t Vs))
  end.

Lemma test_gist_ok O t Vs : borne_out O (test_gist t Vs) ↔ passes_by O t Vs.
Proof.
  assert (borne_out O (Plainly (bool_decide (passes t Vs))) ↔ passes t Vs) as E
    by (simpl; case_bool_decide; tauto).
  destruct Vs as [|V [|W []]], t; try exact E; try done; clear E; simpl;
    split; intros (x & y & ? & ? & ?);
    first [exists x, y; by split_and!; [..|lia]|exists y, x; by split_and!; [..|lia]].
Qed.

Section expansion.
  Context (X : axiomatised) (fuel : nat).
  Notation D := (declared_with X).
  Notation evaluates := (evaluates D blank).
  Notation values_of := (traverse (evaluate D blank fuel)).

  Fixpoint gist_with (predicate : nat → list term → result gist) (φ : formula) : result gist :=
    match φ with
    | Test t Ms => Vs ← values_of Ms; Ok (test_gist t Vs)
    | Atom p Ms => values_of Ms ≫= predicate p
    | Not φ => c ← gist_with predicate φ; Ok (contrary c)
    | And φ ψ => c ← gist_with predicate φ; d ← gist_with predicate ψ; Ok (conjoin c d)
    | Or φ ψ => c ← gist_with predicate φ; d ← gist_with predicate ψ; Ok (disjoin c d)
    end.

  Definition premises_at (p : nat) (Vs : list term) (r : condition_rule) : result (list formula) :=
    if decide (defines r = p) then
      each (unify D blank fuel) (head_terms r) Vs unassigned ≫= traverse (λ e, ground e (premise r))
    else Ok [].

  Fixpoint predicate_gist (depth p : nat) (Vs : list term) : result gist :=
    match depth with
    | 0 => Ok (Plainly false)
    | S depth =>
        φs ← gather (premises_at p Vs) (condition_rules D);
        cs ← traverse (gist_with (predicate_gist depth)) φs; Ok (disjoin_all cs)
    end.

  Definition gist_of : formula → result gist :=
    gist_with (predicate_gist (length (condition_rules D))).

  Definition asserted_gist (A : formula) : result gist :=
    match asserting X with
    | Formulas => gist_with (λ _ _, Ok (Plainly false)) A
    | Equations =>
        cs ← traverse (λ e, V ← evaluate D blank fuel e.1; W ← evaluate D blank fuel e.2;
          Ok (Equated V W)) (equations_in A);
        Ok (conjoin_all cs)
    end.

  Context `{!safe_rewrites D}.

  Lemma gist_with_ok O (I : interpretation) predicate φ c :
    (∀ p Vs c, Forall (is_value D blank) Vs → predicate p Vs = Ok c → borne_out O c ↔ I p Vs) →
    gist_with predicate φ = Ok c → borne_out O c ↔ true_with X O I φ.
  Proof.
    intros HI. assert (∀ Ms Vs (Q : list term → Prop), Forall2 evaluates Ms Vs →
      (∃ Ws, Forall2 evaluates Ms Ws ∧ Q Ws) ↔ Q Vs) as Hvalues.
    { intros Ms Vs Q HVs. split; [|eauto].
      by intros (? & <-%(evaluates_all_functional D blank _ _ _ HVs) & ?). }
    revert c. induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; intros c; simpl.
    - intros (Vs & ?%evaluate_all_ok & [= <-])%bind_ok. by rewrite Hvalues, test_gist_ok.
    - intros (Vs & ?%evaluate_all_ok & ?)%bind_ok. rewrite Hvalues by done.
      eauto using evaluates_values.
    - intros ?. succeeded. by rewrite contrary_ok, IH.
    - intros ?. succeeded. by rewrite conjoin_ok, IH1, IH2.
    - intros ?. succeeded. by rewrite disjoin_ok, IH1, IH2.
  Qed.

  Lemma premises_at_ok p Vs r φs φ : Forall (is_value D blank) Vs → premises_at p Vs r = Ok φs →
    φ ∈ φs ↔ ∃ σ, defines r = p ∧ normal D blank σ ∧
      Forall2 evaluates (subst σ (head_terms r)) Vs ∧ subst σ (premise r) = φ.
  Proof.
    intros HVs. unfold premises_at. case_decide; [|intros [= <-]; rewrite elem_of_nil; naive_solver].
    intros (es & [Hsound Hcomplete]%(unify_all_ok D blank) & Hall)%bind_ok; [|done..]. split.
    - intros (e & [?%normal_total He]%Hsound & ?)%(traverse_source _ _ _ _ Hall). exists (total e).
      split_and!; [done|done|apply He|eapply ground_ok]; eauto using agrees_total.
    - intros (σ & _ & ? & ? & <-). destruct (Hcomplete σ) as (e & He & ?); [done..|].
      destruct (traverse_image _ _ _ _ Hall He) as (ψ & ? & ?). by erewrite ground_ok.
  Qed.

  Lemma predicate_gist_ok O n p Vs c : Forall (is_value D blank) Vs →
    predicate_gist n p Vs = Ok c → borne_out O c ↔ abbreviations X O n p Vs.
  Proof.
    revert p Vs c. induction n as [|n IH]; intros p Vs c HVs; [by intros [= <-]|].
    intros (φs & [Hall Hany]%gather_ok & (cs & Hcs & [= <-])%bind_ok)%bind_ok.
    rewrite disjoin_all_ok. split.
    - intros (c & (φ & (r & ψs & ? & Hr & Hφ)%Hany & Hc)%(traverse_source _ _ _ _ Hcs) & ?).
      apply (premises_at_ok _ _ _ _ _ HVs Hr) in Hφ as (σ & ? & ? & ? & <-).
      exists r, σ. by rewrite <-(gist_with_ok _ _ _ _ _ IH Hc).
    - intros (r & σ & (ψs & Hr & Hsub)%Hall & ? & ? & ? & ?).
      destruct (traverse_image _ _ _ (subst σ (premise r)) Hcs) as (c & ? & Hc).
      { apply Hsub, (premises_at_ok _ _ _ _ _ HVs Hr). eauto. }
      exists c. by rewrite (gist_with_ok _ _ _ _ _ IH Hc).
  Qed.

  Theorem gist_of_ok φ c O : gist_of φ = Ok c → borne_out O c ↔ true_by X O φ.
  Proof. apply gist_with_ok. intros *. apply predicate_gist_ok. Qed.

  Theorem asserted_gist_ok A c B ν : asserted_gist A = Ok c →
    is_model_of X A B ν ↔ lawful X B ∧ borne_out (outlook_of B ν) c.
  Proof.
    unfold asserted_gist, is_model_of. destruct (asserting X).
    { intros E. erewrite gist_with_ok; [done| |done]. by intros * _ [= <-]. }
    intros (cs & Hcs & [= <-])%bind_ok. apply and_iff_compat_l. rewrite conjoin_all_ok. split.
    - intros HA c ([M N] & ? & ?)%(traverse_source _ _ _ _ Hcs). succeeded.
      eapply HA; [done|by eapply evaluate_ok..].
    - intros Hall M N V W (c & Hc%Hall & E)%(traverse_image _ _ _ _ Hcs) HV HW.
      apply bind_ok in E as (? & EV%evaluate_ok & (? & EW%evaluate_ok & [= <-])%bind_ok).
      by rewrite (evaluates_functional D blank _ _ _ HV EV), (evaluates_functional D blank _ _ _ HW EW).
  Qed.
End expansion.
