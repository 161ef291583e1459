(** Establishes the two support requisites (Definition 6) from the [condition] rules.

    A flow says that one argument of a predicate has no name beyond those of some others; with no
    others, that it has no name at all. Flows that every rule preserves hold of the least
    interpretation. *)
From Psi.checker.data Require Export Entailment.

(** The predicate, the arguments that supply names, and the argument that they bound. *)
Definition flow : Type := nat * list nat * nat.

Definition argument (Ms : list term) (i : nat) : term := default (Int 0) (Ms !! i).

Definition respects (Vs : list term) (sources : list nat) (target : nat) : Prop :=
  ∀ X : list name, (∀ i, i ∈ sources → names (argument Vs i) ⊆ X) → names (argument Vs target) ⊆ X.

Definition nameless (t : test) : bool :=
  match t with
  | Less | AtMost | Greater | AtLeast | Is (AnyInt | AnyNat | Range _ _ | Constants _) => true
  | _ => false
  end.

Lemma nameless_ok t Vs : nameless t = true → passes t Vs → names Vs = [].
Proof.
  destruct t as [| | | | | | | | |[]|]; try done; intros _; simpl; by repeat case_match.
Qed.

Section support.
  Context (D : declarations) (T : tables) `{!safe_rewrites D}.
  Notation evaluates := (evaluates D T).

  (** The variables whose names evaluation cannot drop. *)
  Fixpoint exposed (M : term) : list name :=
    match M with
    | Name a => [a]
    | Int _ => []
    | App f Ms => if inert D f (length Ms) then Ms ≫= exposed else []
    end.

  Section learning.
    Context (flows : list flow).

    (** Given that the variables [B] have their names in some set, the variables that do if [φ]
        holds. *)
    Fixpoint learn (φ : formula) (B : list name) : list name :=
      let from Ms N := if decide (Forall (λ M, names M ⊆ B) Ms) then exposed N else [] in
      match φ with
      | Test Equal [M; N] => from [M] N ++ from [N] M ++ B
      | Test NamesSubset [M; N] => from [N] M ++ B
      | Test t Ms => (if nameless t then Ms ≫= exposed else []) ++ B
      | Atom p Ms =>
          (flows ≫= λ '(q, sources, target),
            if decide (q = p) then from (argument Ms <$> sources) (argument Ms target) else []) ++ B
      | Not _ => B
      | And φ ψ => learn ψ (learn φ B)
      | Or φ ψ => let B' := learn ψ B in filter (.∈ B') (learn φ B)
      end.

    (** Each pass lets a conjunct use what those to its right have shown. *)
    Definition preserves (r : condition_rule) '((p, sources, target) : flow) : Prop :=
      defines r = p →
      names (argument (head_terms r) target) ⊆
        Nat.iter 4 (learn (premise r)) (sources ≫= λ i, exposed (argument (head_terms r) i)).

    Global Instance preserves_dec r f : Decision (preserves r f).
    Proof. destruct f as [[]]. simpl. apply _. Defined.

    Definition preserved (f : flow) : Prop := Forall (λ r, preserves r f) (condition_rules D).
  End learning.

  Definition candidates : list flow := remove_dups (
    (1, [0], 1) :: (2, [1], 0) ::
    (r ← condition_rules D;
     let positions := seq 0 (length (head_terms r)) in
     target ← positions;
     let others := filter (.≠ target) positions in
     (λ sources, (defines r, sources, target)) <$> [] :: others :: ((λ i, [i]) <$> others))).

  Fixpoint narrow (rounds : nat) (flows : list flow) : list flow :=
    match rounds with
    | 0 => []
    | S rounds =>
        if decide (Forall (preserved flows) flows) then flows
        else narrow rounds (filter (preserved flows) flows)
    end.

  Definition established_flows : list flow := narrow (S (length candidates)) candidates.

  Lemma narrow_ok rounds flows : Forall (preserved (narrow rounds flows)) (narrow rounds flows).
  Proof. revert flows. induction rounds; intros; simpl; [done|]. by case_decide. Qed.

  Definition bounded (σ : name → term) (X B : list name) : Prop := ∀ a, a ∈ B → names (σ a) ⊆ X.

  Lemma bounded_app σ X B B' : bounded σ X B → bounded σ X B' → bounded σ X (B ++ B').
  Proof. intros ? ? a [|]%elem_of_app; auto. Qed.

  Lemma bounded_nil σ X : bounded σ X [].
  Proof. by intros ? ?%elem_of_nil. Qed.

  Lemma bounded_bind {A} σ X (f : A → list name) xs :
    (∀ x, x ∈ xs → bounded σ X (f x)) → bounded σ X (xs ≫= f).
  Proof. intros H a (x & ? & ?)%elem_of_list_bind. by eapply H. Qed.

  Lemma bounded_value σ X B (M : term) V :
    bounded σ X B → names M ⊆ B → evaluates (subst σ M) V → names V ⊆ X.
  Proof. intros HB HM HV%(evaluates_names D T) b (a & ?%HM & ?)%HV%names_subst. by eapply HB. Qed.

  Lemma element_evaluates σ (Ms : list term) Vs M : Forall2 evaluates (subst σ Ms) Vs → M ∈ Ms →
    ∃ V, names V ⊆ names Vs ∧ evaluates (subst σ M) V.
  Proof.
    intros H%(Forall2_fmap_l (subst σ) _ Ms) [i Hi]%elem_of_list_lookup.
    destruct (Forall2_lookup_l _ _ _ _ _ H Hi) as (V & ?%elem_of_list_lookup_2 & ?).
    eauto using names_element.
  Qed.

  Lemma argument_evaluates σ (Ms : list term) Vs i :
    Forall2 evaluates (subst σ Ms) Vs → evaluates (subst σ (argument Ms i)) (argument Vs i).
  Proof.
    intros H%(Forall2_fmap_l (subst σ) _ Ms). unfold argument.
    destruct (proj1 (Forall2_lookup _ _ _) H i); [done|constructor].
  Qed.

  Lemma exposed_bounded σ X (M : term) V :
    normal D T σ → evaluates (subst σ M) V → names V ⊆ X → bounded σ X (exposed M).
  Proof.
    intros Hσ. revert V. induction M as [a|z|f Ms IH] using term_nested_ind; intros V HV HX; simpl.
    - intros ? ->%elem_of_list_singleton. by rewrite (evaluates_functional D T _ _ _ (Hσ a) HV).
    - apply bounded_nil.
    - case_match; [|apply bounded_nil]. apply evaluates_inert in HV as (Vs & -> & HVs);
        [|by rewrite fmap_length].
      apply bounded_bind. intros M HM. destruct (element_evaluates σ Ms Vs M HVs HM) as (V & ? & ?).
      eapply (proj1 (Forall_forall _ _) IH); [done..|]. by etrans.
  Qed.

  Definition respecting (flows : list flow) : interpretation :=
    λ p Vs, ∀ sources target, (p, sources, target) ∈ flows → respects Vs sources target.

  Lemma learn_ok flows below σ X φ B : normal D T σ →
    satisfies D T (respecting flows) below (subst σ φ) → bounded σ X B →
      bounded σ X (learn flows φ B).
  Proof.
    intros Hσ. revert B. induction φ as [t Ms|p Ms|φ _|φ IH1 ψ IH2|φ IH1 ψ IH2]; intros B Hφ HB.
    - destruct Hφ as (Vs & HVs & Hpass).
      assert (bounded σ X ((if nameless t then Ms ≫= exposed else []) ++ B)).
      { apply bounded_app; [|done]. case_match; [|apply bounded_nil]. apply bounded_bind.
        intros M HM.
        destruct (element_evaluates σ Ms Vs M HVs HM) as (V & HV & ?).
        erewrite (nameless_ok t Vs) in HV by done. eapply exposed_bounded; set_solver. }
      destruct t; try done; destruct Ms as [|M [|N []]]; try done.
      all: rewrite !subst_cons, subst_nil in HVs; decompose_Forall_hyps; cbn [learn].
      all: repeat apply bounded_app; try done; (case_decide; [|apply bounded_nil]);
        decompose_Forall_hyps;
        eauto using exposed_bounded, bounded_value.
      eapply exposed_bounded; [done..|]. etrans; [exact Hpass|]. eauto using bounded_value.
    - destruct Hφ as (Vs & HVs & Hflows). apply bounded_app; [|done].
      apply bounded_bind. intros [[q sources] target] ?.
      case_decide; [|apply bounded_nil]. case_decide as Hsources; [subst|apply bounded_nil].
      rewrite Forall_fmap, Forall_forall in Hsources.
      eapply exposed_bounded; [done|by apply argument_evaluates|]. eapply Hflows; [done|].
      intros i ?. eapply bounded_value; [done|by apply Hsources|by apply argument_evaluates].
    - done.
    - destruct Hφ. simpl. auto.
    - intros a [? ?]%elem_of_list_filter. destruct Hφ; [by eapply IH1|by eapply IH2].
  Qed.

  Lemma established_flows_hold below p Vs :
    least D T below p Vs → respecting established_flows p Vs.
  Proof.
    intros H. apply H. intros q Ws (r & σ & Hr & <- & Hσ & HWs & ?) sources target Hflow X HX.
    pose proof (proj1 (Forall_forall _ _) (narrow_ok _ _) _ Hflow) as Hpreserved.
    eapply bounded_value; [|by apply (proj1 (Forall_forall _ _) Hpreserved r)
      |by apply argument_evaluates].
    do 4 (eapply (learn_ok established_flows); [done..|]). apply bounded_bind. intros i ?.
    eapply exposed_bounded; [done|by apply argument_evaluates|auto].
  Qed.

  Lemma flow_derived p source target Vs : (p, [source], target) ∈ established_flows →
    derived D T p Vs → names (argument Vs target) ⊆ names (argument Vs source).
  Proof.
    intros ? [n Hn]. eapply established_flows_hold; [by apply (Hn n)|done|].
    by intros ? ->%elem_of_list_singleton.
  Qed.
End support.
