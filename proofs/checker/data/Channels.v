(** Establishes that [<->] is symmetric and transitive from its [condition] rules.

    The converse of each rule, and the composite of each two, must be an instance of a rule whose
    premise follows from theirs conjunct by conjunct. A rule that relates only equal terms needs
    neither, and a rule that states symmetry or transitivity settles it. *)
From Psi.checker.data Require Export Entailment.

Global Instance data_sort_eq_dec : EqDecision data_sort.
Proof. solve_decision. Defined.
Global Instance test_eq_dec : EqDecision test.
Proof. solve_decision. Defined.
Global Instance formula_eq_dec : EqDecision formula.
Proof. solve_decision. Defined.

(** One way in which a rule relates two terms, with the conjuncts that hold then. *)
Record link := { source : term; target : term; facts : list formula }.

Fixpoint alternatives (φ : formula) : list (list formula) :=
  match φ with
  | And φ ψ => fs ← alternatives φ; (fs ++.) <$> alternatives ψ
  | Or φ ψ => alternatives φ ++ alternatives ψ
  | _ => [[φ]]
  end.

Fixpoint implied (fs : list formula) (φ : formula) : bool :=
  match φ with
  | And φ ψ => implied fs φ && implied fs ψ
  | Or φ ψ => implied fs φ || implied fs ψ
  | _ => bool_decide (φ ∈ Test Always [] :: fs)
  end.

Definition diagonal (l : link) : bool := bool_decide (
  source l = target l ∨
  Test Equal [source l; target l] ∈ facts l ∨ Test Equal [target l; source l] ∈ facts l).

Definition known_name (fs : list formula) (a : name) : bool :=
  bool_decide (Test (Is AnyName) [Name a] ∈ fs).

(** No values of their variables make the two terms equal. *)
Fixpoint clash (fs gs : list formula) (M N : term) : bool :=
  match M, N with
  | Name _, Name _ => false
  | Name a, _ => known_name fs a
  | _, Name b => known_name gs b
  | App f Ms, App g Ns => negb (Nat.eqb f g) || existsb id (zip_with (clash fs gs) Ms Ns)
  | _, _ => negb (bool_decide (M = N))
  end.

Section channels.
  Context (D : declarations) (T : tables) `{!safe_rewrites D}.
  Notation evaluates := (evaluates D T).

  Definition links : list link := r ← condition_rules D;
    match defines r, head_terms r with
    | 0, [M; N] => Build_link M N <$> alternatives (premise r)
    | _, _ => []
    end.

  Fixpoint rigid (M : term) : bool :=
    match M with App f Ms => inert D f (length Ms) && forallb rigid Ms | _ => true end.

  (** A guess, which its users check. Variables outside [Ms] go to the middle term of a chain. *)
  Definition matcher (Ms Ns : list term) : name → term :=
    let e := default unassigned (match_each match_term Ms Ns unassigned) in
    λ a, let M := default (Name 2) (e a) in if rigid M then M else Int 0.

  Definition concluded (fs : list formula) (M N : term) : bool :=
    existsb (λ r, let θ := matcher (head_terms r) [M; N] in
      bool_decide (defines r = 0 ∧ subst θ (head_terms r) = [M; N]) &&
        implied fs (subst θ (premise r)))
      (condition_rules D).

  (** If [general] has [special] as an instance: what that makes of [M] and of the facts [fs]. *)
  Definition specialise (general special M : term) (fs : list formula) :=
    let θ a := if decide (a ∈ names general) then matcher [general] [special] a else Name a in
    if decide (subst θ general = special) then Some (subst θ M, subst θ fs) else None.

  (** Gives one link the even variables, and the other the odd ones. *)
  Definition apart (parity : nat) (l : link) : link :=
    let ρ a := a + a + parity in
    Build_link (rename ρ (source l)) (rename ρ (target l)) (rename ρ (facts l)).

  Definition reverses (l : link) : bool := diagonal l || concluded (facts l) (target l) (source l).

  Definition chains (k l : link) : bool :=
    diagonal k || diagonal l || rigid (target k) && rigid (source l) && (
      clash (facts k) (facts l) (target k) (source l) ||
      from_option (λ '(N, fs), concluded (facts k ++ fs) (source k) N) false
        (specialise (source l) (target k) (target l) (facts l)) ||
      from_option (λ '(M, fs), concluded (facts l ++ fs) M (target l)) false
        (specialise (target k) (source l) (source k) (facts k))).

  Definition related (a b : name) : formula := Atom 0 [Name a; Name b].

  Definition channel_laws : bool :=
    (concluded [related 1 0] (Name 0) (Name 1) || forallb reverses links) &&
    (concluded [related 0 2; related 2 1] (Name 0) (Name 1) ||
     forallb (λ k, forallb (λ l, chains (apart 0 k) (apart 1 l)) links) links).

  Section stage.
    Context (below : formula → Prop).
    Notation satisfies := (satisfies D T (least D T below) below).
    Notation equivalent V W := (least D T below 0 [V; W]).

    Definition granted (σ : name → term) (fs : list formula) : Prop :=
      ∀ φ, φ ∈ fs → satisfies (subst σ φ).

    Lemma granted_app σ fs gs : granted σ fs → granted σ gs → granted σ (fs ++ gs).
    Proof. intros ? ? φ [|]%elem_of_app; auto. Qed.

    Lemma alternatives_ok σ φ : satisfies (subst σ φ) → ∃ fs, fs ∈ alternatives φ ∧ granted σ fs.
    Proof.
      induction φ as [| | |φ IH1 ψ IH2|φ IH1 ψ IH2]; cbn [alternatives].
      1-3: intros ?; eexists; split; [left|by intros ? ->%elem_of_list_singleton].
      - intros [(fs & ? & ?)%IH1 (gs & ? & ?)%IH2]. exists (fs ++ gs).
        split; [set_solver|by apply granted_app].
      - setoid_rewrite elem_of_app. intros [?%IH1|?%IH2]; naive_solver.
    Qed.

    Lemma implied_ok σ fs φ : granted σ fs → implied fs φ = true → satisfies (subst σ φ).
    Proof.
      intros Hfs. induction φ as [| | |φ IH1 ψ IH2|φ IH1 ψ IH2]; cbn [implied].
      1-3: intros [->|?]%bool_decide_eq_true%elem_of_cons;
        [by exists []; split; [constructor|]|auto].
      - intros []%andb_true_iff. split; [by apply IH1|by apply IH2].
      - intros []%orb_true_iff; [left; by apply IH1|right; by apply IH2].
    Qed.

    Definition linked (l : link) (σ : name → term) (V W : term) : Prop :=
      normal D T σ ∧ granted σ (facts l) ∧
      evaluates (subst σ (source l)) V ∧ evaluates (subst σ (target l)) W.

    Lemma links_ok V W : equivalent V W → ∃ l σ, In l links ∧ linked l σ V W.
    Proof.
      intros (r & σ & ? & Hp & ? & HVs%(Forall2_fmap_l (subst σ) _ (head_terms r)) &
        (fs & ? & ?)%alternatives_ok)%least_unfold.
      destruct (head_terms r) as [|M [|N []]] eqn:E; decompose_Forall_hyps.
      exists (Build_link M N fs), σ. split; [|done]. apply elem_of_list_In, elem_of_list_bind.
      exists r. rewrite Hp, E. set_solver.
    Qed.

    Lemma diagonal_ok l σ V W : diagonal l = true → linked l σ V W → V = W.
    Proof.
      intros Hl%bool_decide_eq_true (_ & Hfs & HV & HW).
      destruct Hl as [E|[(Vs & HVs & ?)%Hfs|(Vs & HVs & ?)%Hfs]].
      1: rewrite E in HV. 2,3: rewrite !subst_cons, subst_nil in HVs; decompose_Forall_hyps.
      all: eauto using evaluates_functional, eq_trans.
    Qed.

    Lemma rigid_ok σ M : normal D T σ → rigid M = true → is_value D T (subst σ M).
    Proof.
      intros Hσ. induction M as [a|z|f Ms IH] using term_nested_ind;
        [intros; apply Hσ|constructor|].
      intros [? HMs]%andb_true_iff. apply evaluates_inert; [by rewrite fmap_length|]. eexists.
      split; [done|].
      apply Forall_Forall2_diag, Forall_fmap. rewrite forallb_forall in HMs.
      rewrite List.Forall_forall in *. intros M ?. apply IH; auto.
    Qed.

    Lemma concluded_ok σ fs M N V W : concluded fs M N = true →
      linked (Build_link M N fs) σ V W → equivalent V W.
    Proof.
      intros (r & ?%elem_of_list_In & [[? E]%bool_decide_eq_true ?]%andb_true_iff)%existsb_exists
        (Hσ & ? & ? & ?).
      apply least_closed. exists r, (λ a, subst σ (matcher (head_terms r) [M; N] a)).
      rewrite <-!subst_subst, E. split_and!; [done..| |by repeat constructor|by eapply implied_ok].
      intros a. apply rigid_ok; [done|]. unfold matcher. by case_match.
    Qed.

    Lemma known_name_ok σ fs a :
      normal D T σ → granted σ fs → known_name fs a = true → ∃ b, σ a = Name b.
    Proof.
      intros Hσ Hfs (Vs & HVs & Hpass)%bool_decide_eq_true%Hfs.
      apply (values_evaluate D T [σ a]) in HVs as <-; [|repeat constructor; apply Hσ].
      simpl in Hpass. case_match; by eauto.
    Qed.

    Lemma clash_ok σ τ fs gs (M N : term) : normal D T σ → granted σ fs → normal D T τ →
      granted τ gs →
      subst σ M = subst τ N → clash fs gs M N = true → False.
    Proof.
      intros ? ? ? ?. revert N.
      induction M as [a|z|f Ms IH] using term_nested_ind; intros [b|y|g Ns];
        unfold subst; simpl; try done; intros E.
      1,2: intros [? ?]%(known_name_ok σ); congruence || done.
      1,3: intros [? ?]%(known_name_ok τ); congruence || done.
      { by rewrite bool_decide_true. }
      injection E as -> E. rewrite Nat.eqb_refl. simpl. revert Ns E.
      induction IH as [|M Ms HM]; intros [|N Ns] [=]; simpl; [done|]. intros []%orb_true_iff; eauto.
    Qed.

    Lemma specialise_ok σ general special M fs M' fs' :
      specialise general special M fs = Some (M', fs') → subst σ general = subst σ special →
      granted σ fs → subst σ M' = subst σ M ∧ granted σ fs'.
    Proof.
      unfold specialise. set (θ a := if decide (a ∈ names general) then _ else _).
      case_decide as Hθ; [|done]. intros [= <- <-] E Hfs.
      assert (∀ a, subst σ (θ a) = σ a) as Hagree.
      { intros a. destruct (decide (a ∈ names general)) as [Ha|Ha].
        - apply (subst_injective (λ a, subst σ (θ a)) σ general); [|done].
          by rewrite <-subst_subst, Hθ.
        - unfold θ. by rewrite decide_False. }
      split.
      - rewrite subst_subst. apply subst_ext. auto.
      - intros ? (φ & -> & ?)%(elem_of_list_fmap (subst θ)).
        rewrite subst_subst, (subst_ext _ σ); auto.
    Qed.

    Lemma apart_ok parity l σ τ V W : normal D T τ → (∀ a, τ (a + a + parity) = σ a) →
      linked l σ V W → linked (apart parity l) τ V W.
    Proof.
      intros ? E (_ & Hfs & ? & ?).
      split_and!; [done| |simpl; rewrite subst_rename, (subst_ext _ σ); by auto..].
      intros ? (φ & -> & ?)%(elem_of_list_fmap (rename (λ a, a + a + parity))).
      rewrite subst_rename, (subst_ext _ σ); auto.
    Qed.

    Lemma chains_ok k l σ U V W : chains k l = true → linked k σ U V → linked l σ V W →
      equivalent U V → equivalent V W → equivalent U W.
    Proof.
      unfold chains. rewrite !orb_true_iff, !andb_true_iff, !orb_true_iff.
      intros [[|]|[[Hk Hl] Hcase]] Lk Ll;
        [by erewrite (diagonal_ok k σ U V)|by erewrite (diagonal_ok l σ V W)|].
      intros _ _. destruct Lk as (Hσ & ? & ? & ?), Ll as (_ & ? & ? & ?).
      assert (subst σ (target k) = subst σ (source l)) as E.
      { trans V; [|symmetry]; eapply (value_evaluates D T); eauto using rigid_ok. }
      destruct Hcase as [[?|Hc]|Hc];
        [by destruct (clash_ok σ σ (facts k) (facts l) (target k) (source l))|..].
      - destruct (specialise _ _ _ _) as [[N fs]|] eqn:Es in Hc; [|done].
        destruct (specialise_ok σ _ _ _ _ _ _ Es) as [EN ?]; [done..|].
        apply (concluded_ok σ _ _ _ _ _ Hc). split_and!; simpl; rewrite ?EN; auto using granted_app.
      - destruct (specialise _ _ _ _) as [[M fs]|] eqn:Es in Hc; [|done].
        destruct (specialise_ok σ _ _ _ _ _ _ Es) as [EM ?]; [done..|].
        apply (concluded_ok σ _ _ _ _ _ Hc). split_and!; simpl; rewrite ?EM; auto using granted_app.
    Qed.

    Lemma stated_rule fs U V W :
      concluded fs (Name 0) (Name 1) = true → Forall (is_value D T) [U; V; W] →
      (∀ φ, φ ∈ fs → ∃ a b, φ = related a b ∧ equivalent (nth a [U; V] W) (nth b [U; V] W)) →
      equivalent U V.
    Proof.
      intros Hc ? Hfs. decompose_Forall_hyps.
      assert (normal D T (λ a, nth a [U; V] W)) as Hσ by (by intros [|[|[]]]).
      apply (concluded_ok (λ a, nth a [U; V] W) _ _ _ _ _ Hc). split_and!; try done.
      intros ? (a & b & -> & ?)%Hfs. eexists. split; [|done]. repeat constructor; apply Hσ.
    Qed.

    Context (Hlaws : channel_laws = true).

    Lemma least_symmetric V W : equivalent V W → equivalent W V.
    Proof.
      intros HVW. apply andb_true_iff in Hlaws as [[Hc|Hall]%orb_true_iff _].
      - pose proof (least_values _ _ _ _ _ HVW). decompose_Forall_hyps.
        apply (stated_rule _ W V V Hc); [auto|]. intros ? ->%elem_of_list_singleton. by exists 1, 0.
      - destruct (links_ok _ _ HVW) as (l & σ & Hl & Hlinked). rewrite forallb_forall in Hall.
        apply Hall, orb_true_iff in Hl as [?|Hc]; [by destruct (diagonal_ok l σ V W)|].
        apply (concluded_ok σ _ _ _ _ _ Hc). unfold linked in *. naive_solver.
    Qed.

    Lemma least_transitive U V W : equivalent U V → equivalent V W → equivalent U W.
    Proof.
      intros HUV HVW. apply andb_true_iff in Hlaws as [_ [Hc|Hall]%orb_true_iff].
      - pose proof (least_values _ _ _ _ _ HUV). pose proof (least_values _ _ _ _ _ HVW).
        decompose_Forall_hyps.
        apply (stated_rule _ U W V Hc); [auto|].
        intros ? [->| ->%elem_of_list_singleton]%elem_of_cons; [by exists 0, 2|by exists 2, 1].
      - destruct (links_ok _ _ HUV) as (k & σ & Hk & Lk), (links_ok _ _ HVW) as (l & τ & Hl & Ll).
        rewrite forallb_forall in Hall. apply Hall in Hk. rewrite forallb_forall in Hk.
        set (υ a := if decide (a `mod` 2 = 0) then σ (a `div` 2) else τ (a `div` 2)).
        assert (normal D T υ) by (intros a; unfold υ; case_decide; [apply Lk|apply Ll]).
        assert (∀ a i, i < 2 → (a + a + i) `mod` 2 = i ∧ (a + a + i) `div` 2 = a) as Hhalf.
        { intros a i ?. split; symmetry;
            [apply (Nat.mod_unique _ _ a)|apply (Nat.div_unique _ _ _ i)]; lia. }
        apply (chains_ok _ _ υ U V W (Hk l Hl));
          [apply (apart_ok _ _ σ)|apply (apart_ok _ _ τ)|done..];
          try done; intros a; unfold υ.
        + by destruct (Hhalf a 0) as [-> ->]; [lia|].
        + by destruct (Hhalf a 1) as [-> ->]; [lia|].
    Qed.
  End stage.
End channels.
