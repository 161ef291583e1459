(** Models of the axioms whose elements are terms. An operation applies the first of some rules
    that matches, once, and otherwise builds the term.

    Such a model is infinite, so an axiom is checked at finitely many kinds of value: each
    variable is one of the model's landmarks, or it stays a variable and is none of them. *)
From Psi.checker.formulas Require Export Gists.

Record term_model := {
  landmarks : list term;
  model_rules : list rewrite_rule;
  model_names : name → term;
  (** Read only with equations. *)
  model_integers : Z → term;
}.

Definition any_pair (test : term → term → bool) := fix go (Ms Ns : list term) : bool :=
  match Ms, Ns with M :: Ms, N :: Ns => test M N || go Ms Ns | [], [] => false | _, _ => true end.

Section countermodels.
  Context (X : axiomatised) (m : term_model).

  Definition term_algebra : algebra := {|
    carrier := term;
    numeral z := if asserting X then Int z else model_integers m z;
    operation f Vs :=
      match (if asserting X then arithmetic f Vs else None) with
      | Some z => Int z
      | None => default (App f Vs) (contract (model_rules m) f Vs)
      end;
  |}.

  (** No instance of the pattern [M] is [V], if the variables of [V] are no landmarks. *)
  Fixpoint misses (M V : term) : bool :=
    match M, V with
    | Name _, _ => false
    | _, Name _ => bool_decide (M ∈ landmarks m)
    | Int x, Int y => negb (Z.eqb x y)
    | App f Ms, App g Vs => negb (Nat.eqb f g) || any_pair misses Ms Vs
    | _, _ => true
    end.

  Fixpoint surely_applied (rs : list rewrite_rule) (f : symbol) (Vs : list term) : option term :=
    match rs with
    | [] => Some (App f Vs)
    | r :: rs =>
        if misses (App (head_symbol r) (patterns r)) (App f Vs) then surely_applied rs f Vs
        else contract [r] f Vs
    end.

  Fixpoint surely_denoted (ν : name → term) (M : term) : option term :=
    match M with
    | Name a => Some (ν a)
    | Int z => let V : term := numeral term_algebra z in guard (names V = []); Some V
    | App f Ms =>
        guard (asserting X = Formulas → 7 ≤ f);
        mapM (surely_denoted ν) Ms ≫= surely_applied (model_rules m) f
    end.

  Fixpoint at_every_kind (test : (name → term) → bool) (xs : list name) (ν : name → term) : bool :=
    match xs with
    | [] => test ν
    | x :: xs => forallb (λ V, at_every_kind test xs (λ a, if Nat.eqb a x then V else ν a))
        (Name x :: landmarks m)
    end.

  Definition meets_axiom (e : term * term) : bool :=
    at_every_kind (λ ν, match surely_denoted ν e.1, surely_denoted ν e.2 with
                        | Some V, Some W => bool_decide (V = W)
                        | _, _ => false
                        end) (remove_dups (names e)) Name.

  Definition is_lawful : bool :=
    bool_decide (names (landmarks m) = [] ∧ Forall safe (model_rules m)) &&
    forallb meets_axiom (equation_axioms X).

  (** With equations it says nothing of orders. *)
  Fixpoint model_says (c : gist) : bool :=
    let value : term → term := denotation term_algebra (model_names m) in
    match c with
    | Plainly b => b
    | Equated V W => bool_decide (value V = value W)
    | Ordered V gap W =>
        match value V, value W with Int x, Int y => (x + gap <=? y)%Z | _, _ => false end
    | Contrary c => negb (model_says c)
    | Conjoined c d => model_says c && model_says d
    | Disjoined c d => model_says c || model_says d
    end.

  Fixpoint has_order (c : gist) : bool :=
    match c with
    | Ordered _ _ _ => true
    | Contrary c => has_order c
    | Conjoined c d | Disjoined c d => has_order c || has_order d
    | _ => false
    end.

  Definition is_model_for (c : gist) : bool :=
    (if asserting X then true else negb (has_order c)) && model_says c && is_lawful.

  Section generic.
    Context (σ : name → term) (Hσ : ∀ a, σ a ∉ landmarks m).
    Context (Hclosed : ∀ V, V ∈ landmarks m → ∀ τ, subst τ V = V).
    Context (Hsafe : Forall safe (model_rules m)).

    Lemma misses_ok τ M V : misses M V = true → subst τ M ≠ subst σ V.
    Proof.
      revert V. induction M as [b|x|f Ms IH] using term_nested_ind; intros [a|y|g Vs]; try done;
        cbn [misses].
      1,3: intros Hin%bool_decide_eq_true E; rewrite Hclosed in E by done; rewrite E in Hin;
        by apply (Hσ a).
      - by intros ?%negb_true_iff%Z.eqb_neq [=].
      - rewrite !subst_App. intros [?%negb_true_iff%Nat.eqb_neq|Hany]%orb_true_iff [= ? E]; [done|].
        revert Vs Hany E. induction IH as [|M Ms HM _ IH]; intros [|V Vs]; try done.
        rewrite !subst_cons. intros [?|?]%orb_true_iff [= ? ?]; [by eapply HM|eauto].
    Qed.

    Lemma surely_applied_ok rs f Vs V : surely_applied rs f Vs = Some V →
      ∃ x, first_match f (subst σ Vs) rs x ∧ default (App f (subst σ Vs)) x = subst σ V.
    Proof.
      induction rs as [|r rs IH]; cbn [surely_applied].
      { intros [= <-]. exists None. by split; [constructor|]. }
      destruct (misses _ _) eqn:Hmisses.
      - intros (x & ? & ?)%IH. exists x. split; [|done]. constructor; [|done]. intros τ [E1 E2].
        apply (misses_ok τ _ _ Hmisses). by rewrite !subst_App, E1, E2.
      - intros E. pose proof (contract_ok [r] f Vs) as Hr. rewrite E in Hr.
        inversion Hr as [|? ? τ|? ? ? _ Hnone]; subst; [|by inversion Hnone].
        exists (Some (subst σ (subst τ (replacement r)))). split; [|done].
        rewrite !subst_subst. by constructor.
    Qed.

    Lemma surely_denoted_ok ν M V : surely_denoted ν M = Some V →
      denotation term_algebra (λ a, subst σ (ν a)) M = subst σ V.
    Proof.
      revert V. induction M as [a|z|f Ms IH] using term_nested_ind; intros V; cbn [surely_denoted].
      - by intros [= <-].
      - case_option_guard as E; intros [= <-]. symmetry. apply (subst_fixed σ (_ : term)).
        simpl in E. rewrite E. by intros ? ?%elem_of_nil.
      - case_option_guard as Hf; [|done].
        intros (Vs & HVs%mapM_Some & (x & Hx & <-)%surely_applied_ok)%bind_Some.
        rewrite denotation_App. replace (_ <$> Ms) with (subst σ Vs); cycle 1.
        { clear Hx. induction HVs; [done|]. apply Forall_cons in IH as [HM ?].
          rewrite subst_cons, fmap_cons. f_equal; [symmetry|]; auto. }
        simpl. rewrite (first_match_functional _ _ _ _ _ Hsafe (contract_ok _ _ _) Hx).
        destruct (asserting X); [|done]. specialize (Hf eq_refl). clear -Hf.
        destruct (subst σ Vs) as [|[] [|[] []]]; try done. by do 7 (destruct f as [|f]; [lia|]).
    Qed.
  End generic.

  Lemma at_every_kind_ok test (κ : name → term) xs ν : (∀ a, κ a ∈ Name a :: landmarks m) →
    at_every_kind test xs ν = true → ∃ μ, test μ = true ∧ ∀ a, a ∈ xs ∨ ν a = κ a → μ a = κ a.
  Proof.
    intros Hκ. revert ν. induction xs as [|x xs IH]; intros ν; cbn [at_every_kind].
    { exists ν. split; [done|]. by intros a [?%elem_of_nil|]. }
    rewrite forallb_forall. intros Hall.
    destruct (IH _ (Hall (κ x) (proj1 (elem_of_list_In _ _) (Hκ x)))) as (μ & ? & Hμ).
    exists μ. split; [done|]. intros a. rewrite elem_of_cons. intros Ha. apply Hμ.
    destruct (Nat.eqb_spec a x) as [->|]; tauto.
  Qed.

  Lemma is_lawful_ok : is_lawful = true → lawful X term_algebra.
  Proof.
    intros [[Hnames Hsafe]%bool_decide_eq_true Hall]%andb_true_iff. split; cycle 1.
    { simpl. intros ->. split; [congruence|]. simpl. by intros * ->. }
    assert (∀ V a, V ∈ landmarks m → a ∉ names V) as Hnone.
    { intros V a HV ?%(names_element _ _ HV). rewrite Hnames in *. by eapply elem_of_nil. }
    assert (∀ V, V ∈ landmarks m → ∀ τ, subst τ V = V) as Hclosed.
    { intros V HV τ. apply subst_fixed. by intros a ?%(Hnone V). }
    intros L R ρ Haxiom%elem_of_list_In%(proj1 (forallb_forall _ _) Hall).
    pose (κ a := if decide ((ρ a : term) ∈ landmarks m) then ρ a : term else Name a).
    pose (σ a := if decide ((ρ a : term) ∈ landmarks m) then Name a else ρ a : term).
    assert (∀ a, κ a ∈ Name a :: landmarks m) as Hκ
      by (intros a; unfold κ; destruct (decide _); by constructor).
    destruct (at_every_kind_ok _ κ _ _ Hκ Haxiom) as (μ & Hsame & Hμ).
    assert (∀ a, σ a ∉ landmarks m) as Hσ.
    { intros a. unfold σ. destruct (decide _); [|done]. intros Hin. apply (Hnone _ a Hin). left. }
    assert (∀ M V, names M ⊆ names (L, R) → surely_denoted μ M = Some V →
      denotation term_algebra ρ M = subst σ V) as Hdenoted.
    { intros M V HM <-%(surely_denoted_ok σ); [|done..]. apply denotation_ext. intros a ?%HM.
      rewrite Hμ by (left; by apply elem_of_remove_dups). unfold κ.
      destruct (decide _); [by rewrite Hclosed|]. change (ρ a = σ a). unfold σ. by rewrite decide_False. }
    simpl in Hsame. destruct (surely_denoted μ L) as [V|] eqn:EL; [|done].
    destruct (surely_denoted μ R) as [W|] eqn:ER; [|done]. apply bool_decide_eq_true in Hsame as <-.
    rewrite (Hdenoted L V), (Hdenoted R V); [done| |done| |done]; intros a ?; apply elem_of_app; auto.
  Qed.

  Lemma model_says_ok c : (if asserting X then true else negb (has_order c)) = true →
    model_says c = true ↔ borne_out (outlook_of term_algebra (model_names m)) c.
  Proof.
    induction c as [[]|V W|V gap W|c IH|c IH1 d IH2|c IH1 d IH2]; cbn [model_says borne_out has_order];
      intros Hkind; try done.
    - apply bool_decide_eq_true.
    - cbn [counts_as outlook_of]. generalize (denotation term_algebra (model_names m) V),
        (denotation term_algebra (model_names m) W). simpl. destruct (asserting X); [|done].
      intros [] []; rewrite ?Z.leb_le; naive_solver.
    - by rewrite <-IH, negb_true_iff, not_true_iff_false.
    - rewrite andb_true_iff, IH1, IH2; [done|..]; by destruct (asserting X), (has_order c), (has_order d).
    - rewrite orb_true_iff, IH1, IH2; [done|..]; by destruct (asserting X), (has_order c), (has_order d).
  Qed.

  Theorem is_model_for_ok c :
    is_model_for c = true → ∃ B ν, lawful X B ∧ borne_out (outlook_of B ν) c.
  Proof.
    intros [[Hkind ?]%andb_true_iff ?%is_lawful_ok]%andb_true_iff.
    exists term_algebra, (model_names m). by rewrite <-model_says_ok.
  Qed.
End countermodels.
