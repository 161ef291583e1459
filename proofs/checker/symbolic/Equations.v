(** What the [rewrite] rules say of the value of a symbol: the first rule that matches gives it, and
    where none does the term is stuck. *)
From Psi.checker.symbolic Require Export Unknowns.
From Psi.checker.agents Require Import Shifting.
From Psi.checker.laws Require Import Values.

Section equations.
  Context (D : declarations).
  Notation written := (express D (read_world 0) Var).

  Definition rewriting_claim (r : rewrite_rule) : option claim :=
    let M := App (head_symbol r) (patterns r) in
    (λ N, for_each (above (names M)) (Same (written M) (written N))) <$> sure_step D 100 M.

  (** The rules that no earlier one gets in the way of. *)
  Definition rewriting_claims : list claim := omap rewriting_claim (rewrite_rules D).

  (** The [n] arguments, and their value under [f], seen from under [k] more quantifiers. *)
  Definition arguments_under (k n : nat) : list expression := map Var (seq k n).
  Definition value_under (f : symbol) (k n : nat) : expression :=
    Apply (Operator f) (arguments_under k n).

  Definition is_stuck (f : symbol) (n : nat) : claim :=
    negated (is_name (value_under f 0 n)) ⋏ negated (is_integer (value_under f 0 n)) ⋏
    all_of (imap (λ g k,
      if inert D g k && negb (Nat.eqb g f)
      then for_each k (negated (Same (value_under f k n) (Apply (Operator g) (variables k))))
      else Settled true) (arities D)).

  Fixpoint by_first_rule (f : symbol) (n : nat) (rs : list rewrite_rule) : claim :=
    match rs with
    | [] => is_stuck f n
    | r :: rs =>
        let k := above (names (patterns r, replacement r)) in
        let matches := all_of (zip_with Same (arguments_under k n) (map written (patterns r))) in
        if decide (head_symbol r = f ∧ length (patterns r) = n) then
          negated (for_each k
            (negated (matches ⋏ Same (value_under f k n) (written (replacement r))))) ⋎
          (if forallb (stays_value D 100) (patterns r) then for_each k (negated matches)
          else Settled true) ⋏
          by_first_rule f n rs
        else by_first_rule f n rs
    end.

  Definition inversion_claims : list claim :=
    omap (λ '(f, n),
      if declared D f n && Nat.leb 7 f
      then Some (for_each n (Same (value_under f 0 n) (value_under f 0 n) ⋏
        by_first_rule f n (rewrite_rules D)))
      else None)
      (remove_dups ((λ r, (head_symbol r, length (patterns r))) <$> rewrite_rules D)).
End equations.

Lemma always_expressible D M : expressible D true M = true.
Proof.
  induction M as [| |f Ms IH] using term_nested_ind; [done..|]. simpl.
  induction IH as [|M Ms E]; simpl; by rewrite ?E.
Qed.

Section truth.
  Context (D : declarations) `{!safe_rewrites D} `{!reducer D true}.
  Context (Ts : list tables) (parts : list term).
  Notation meant := (structure_of D true (numbered Ts) parts).
  Local Hint Extern 0 (structure _ _) => exact meant : typeclass_instances.
  Notation written := (express D (read_world 0) Var).
  Notation evaluates := (evaluates D blank).

  Lemma written_ok ρ M : proper ρ → evaluates (subst ρ M) (worth ρ (written M)).
  Proof.
    intros Hρ. exact (express_ok D true (numbered Ts) parts _ _ (reads_world _ _ _ _ 0) Var _ _ Hρ
      (λ _, eq_refl) M (always_expressible D M)).
  Qed.

  Lemma all_written_ok ρ (Ms : list term) :
    proper ρ → Forall2 evaluates (subst ρ Ms) (map (worth ρ) (map written Ms)).
  Proof. intros. induction Ms; constructor; [by apply written_ok|done]. Qed.

  Lemma all_same ρ (ds es : list expression) : length ds = length es →
    is_true ρ (all_of (zip_with Same ds es)) ↔ map (worth ρ) ds = map (worth ρ) es.
  Proof.
    revert es. induction ds as [|d ds IH]; intros [|e es]; try done. intros [= E%IH].
    simpl. rewrite E. split; [by intros [-> ->]|by intros [= -> ->]].
  Qed.

  Lemma value_within σ (M : term) a : is_value D blank (subst σ M) → a ∈ names M →
    is_value D blank (σ a).
  Proof.
    induction M as [b| |f Ms IH] using term_nested_ind;
      [by intros ? ->%elem_of_names_Name|by intros _ ?%elem_of_nil|].
    intros HMs%(value_arguments D blank f) (M & ? & ?)%(elem_of_names_list a Ms).
    rewrite Forall_forall in IH, HMs. apply (IH M); [done|by apply HMs, elem_of_list_fmap_1|done].
  Qed.

  Context (τ : nat → term) (Hτ : proper τ).

  Lemma rewriting_claims_ok : Forall (borne τ) (rewriting_claims D).
  Proof.
    apply Forall_forall. intros ? (r & _ & (N & E & ->)%fmap_Some)%elem_of_list_omap.
    apply borne_for_each. intros Vs _ HVs []. pose proof (proper_pushes _ _ HVs Hτ) as Hρ.
    refine (evaluates_functional D blank _ _ _ _ (written_ok _ N Hρ)).
    apply (surely_same_ok D 100 (App (head_symbol r) (patterns r)) N);
      [|exact Hρ|exact (written_ok _ (App _ _) Hρ)].
    apply orb_true_iff. right. apply bool_decide_eq_true. exact E.
  Qed.

  Lemma worth_under Ws Vs :
    map (worth (pushes Ws (pushes Vs τ))) (arguments_under (length Ws) (length Vs)) = Vs.
  Proof.
    induction Ws as [|W Ws IH]; [exact (worth_pushed Vs τ)|]. unfold arguments_under in *.
    cbn [length].
    rewrite <-seq_shift, !map_map. by rewrite map_map in IH.
  Qed.

  Section inversion.
    Context (f : symbol) (Vs : list term) (HVs : Forall domain Vs).
    Notation ρ := (pushes Vs τ).

    Lemma is_stuck_ok : reduce D f Vs = App f Vs → borne ρ (is_stuck D f (length Vs)).
    Proof.
      intros E. assert (∀ Ws,
        worth (pushes Ws ρ) (value_under f (length Ws) (length Vs)) = App f Vs) as Hvalue.
      { intros Ws. cbn [value_under worth]. by rewrite worth_under. }
      assert (∀ ps, Forall (borne ρ) ps → borne ρ (all_of ps)) as Hall
        by (unfold borne; induction 1; simpl; tauto).
      intros Hno. eapply Hall; [|intros Hrest; apply Hno; split; [|split; [|exact Hrest]];
        cbn [negated is_name is_integer is_true map];
          by rewrite (Hvalue [] : worth ρ (value_under f 0 _) = _)].
      apply Forall_forall. intros ? (g & k & -> & _)%elem_of_lookup_imap.
      destruct (_ && _) eqn:Hg; [|by intros []].
      apply andb_true_iff in Hg as [? ?%negb_true_iff%Nat.eqb_neq]. apply borne_for_each.
      intros Ws <- ? []. cbn [negated is_true]. rewrite Hvalue. cbn [worth]. rewrite worth_pushed.
      simpl. rewrite (reduce_inert D true) by done. congruence.
    Qed.

    Lemma by_first_rule_ok rs result : Forall safe rs → first_match f Vs rs result →
      from_option (λ N, evaluates N (reduce D f Vs)) (reduce D f Vs = App f Vs) result →
      borne ρ (by_first_rule D f (length Vs) rs).
    Proof.
      (* By induction on the search for the first match. The rule that matches gives the witnesses
         of its own disjunct; for a rule that misses, any values that fitted its patterns would be a
         match. *)
      pose proof (proper_pushes _ _ HVs Hτ) as Hρ.
      assert (∀ Ws (Ms : list term), length Ms = length Vs → is_true (pushes Ws ρ)
        (all_of (zip_with Same (arguments_under (length Ws) (length Vs)) (map written Ms))) ↔
        Vs = map (worth (pushes Ws ρ)) (map written Ms)) as Hmatches.
      { intros Ws Ms ?. rewrite all_same, worth_under; [done|]. unfold arguments_under.
        by rewrite !map_length, seq_length. }
      intros Hsafe Hfirst.
      induction Hfirst as [|r rs σ Ef Eσ|r rs result Hmiss _ IH]; intros Hvalue;
        [by apply is_stuck_ok|apply Forall_inv in
          Hsafe|specialize (IH (Forall_inv_tail Hsafe) Hvalue)];
        cbn [by_first_rule]; set (k := above _).
      - assert (length (patterns r) = length Vs) as En
          by (rewrite <-Eσ; symmetry; apply fmap_length).
        rewrite decide_True by done. intros []. left. intros Hall.
        set (Ws := (λ a, if decide (a ∈ names (patterns r)) then σ a else Int 0) <$> seq 0 k).
        assert (length Ws = k) as Ek by (unfold Ws; by rewrite fmap_length, seq_length).
        assert (Forall domain Ws) as HWs.
        { apply Forall_fmap, Forall_true. intros a. unfold compose.
          case_decide as Ha; [|constructor].
          apply elem_of_names_list in Ha as (M & Ha & HM). apply (value_within σ M); [|done].
          apply (proj1 (Forall_forall _ _) HVs). rewrite <-Eσ. by apply elem_of_list_fmap_1. }
        assert (∀ a, a ∈ names (patterns r) → σ a = pushes Ws ρ a) as Eρ.
        { intros a ?. rewrite pushes_at. symmetry. apply nth_lookup_Some. unfold Ws.
          rewrite list_lookup_fmap, lookup_seq_lt by (apply above_ok, elem_of_app; by left).
          simpl. by rewrite decide_True. }
        pose proof (proper_pushes _ _ HWs Hρ) as Hρ'.
        apply (proj1 (borne_for_each _ _ _) (λ Hno, Hno Hall) Ws Ek HWs). intros []. rewrite <-Ek.
        split.
        + apply Hmatches, (values_evaluate D blank); [done..|].
          rewrite <-Eσ at 1. rewrite (subst_ext _ _ _ Eρ). by apply all_written_ok.
        + cbn [is_true value_under worth]. rewrite worth_under.
          apply (evaluates_functional D blank _ _ _ Hvalue).
          rewrite (subst_ext σ (pushes Ws ρ)) by auto. by apply written_ok.
      - case_decide as Hr; [|done]. destruct Hr as [Ef En].
        match goal with |- borne _ (_ ⋎ ?p ⋏ _) => enough (borne ρ p)
          by (unfold borne in *; simpl; tauto) end.
        destruct (forallb _ _) eqn:Hplain; [|by intros []]. rewrite forallb_forall in Hplain.
        apply borne_for_each. intros Ws <- HWs []. pose proof (proper_pushes _ _ HWs Hρ) as Hρ'.
        intros E%Hmatches; [|done]. apply (Hmiss (pushes Ws ρ)). split; [done|].
        etrans; [|symmetry; exact E].
        apply (values_evaluate D blank), all_written_ok; [|done]. apply Forall_fmap, Forall_forall.
        intros M ?%elem_of_list_In%Hplain. by eapply stays_value_ok.
    Qed.
  End inversion.

  Lemma inversion_claims_ok : Forall (borne τ) (inversion_claims D).
  Proof.
    apply Forall_forall. intros ? ([f n] & _ & E)%elem_of_list_omap.
    destruct (_ && _) eqn:Hf; [injection E as <-|done].
    apply andb_true_iff in Hf as [Hf ?%Nat.leb_le].
    apply borne_for_each. intros Vs <- HVs.
    enough (borne (pushes Vs τ) (by_first_rule D f (length Vs) (rewrite_rules D))) as Hrules
      by (intros Hno; apply Hrules; intros ?; by apply Hno).
    pose proof (reduce_ok D blank f Vs Hf eq_refl HVs) as Hvalue.
    remember (reduce D f Vs) as V eqn:EV.
    inversion Hvalue as [| |? ? Ws ? E Hcomputed|? ? Ws ? ? E _ Hfirst|? ? Ws E _ Hfirst];
      apply (values_evaluate D _ _ _ HVs) in E as <-;
      [|apply (by_first_rule_ok _ _ HVs _ _ (all_safe (D := D)) Hfirst); simpl; congruence..].
    unfold computed, arithmetic in Hcomputed. rewrite Hf in Hcomputed.
    do 7 (destruct f as [|f]; [lia|]). by repeat case_match.
  Qed.
End truth.
