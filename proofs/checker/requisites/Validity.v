(** Every axiom of [Theory.v] is true of the real terms, whatever functions the tables are. *)
From Psi.checker.requisites Require Export Meaning Strata.

Definition has_rows (T : tables) (rows : list entry_row) : Prop :=
  largest (λ t Vs n, (t, Vs, n) ∈ rows) T.

(** The worlds are as the situation says. *)
Record arranged (D : declarations) (W : situation) (worlds : world → tables) : Prop := {
  world_unit : worlds 0 = blank;
  world_nonnegative w t Vs : (0 ≤ worlds w t Vs)%Z;
  world_given : Forall (λ w, finite D (worlds w)) (given W);
  world_joins : Forall (λ j, composes D (worlds j.1.1) (worlds j.1.2) (worlds j.2)) (joins W);
  world_covered :
    Forall (λ c, ∀ φ, yields D (worlds c.1) φ → yields D (worlds c.2) φ) (covered_by W);
  world_spelt_out : Forall (λ s, has_rows (worlds s.1) s.2) (spelt_out W);
}.

(** [parts] has the keys of the given worlds, and the arguments of each of its members. *)
Record lists_parts (W : situation) (worlds : world → tables) (parts : list term) : Prop := {
  parts_keys w t Vs : w ∈ given W → (0 < worlds w t Vs)%Z → Forall (.∈ parts) Vs;
  parts_arguments f Vs : App f Vs ∈ parts → Forall (.∈ parts) Vs;
}.

Fixpoint subterms (M : term) : list term :=
  M :: match M with App _ Ms => Ms ≫= subterms | _ => [] end.

Lemma subterms_self M : M ∈ subterms M.
Proof. destruct M; left. Qed.

Lemma subterms_arguments M f Vs V : App f Vs ∈ subterms M → V ∈ Vs → V ∈ subterms M.
Proof.
  induction M as [| |g Ms IH] using term_nested_ind; simpl; [set_solver..|].
  rewrite Forall_forall in IH.
  intros [[= -> ->]|(M & ? & ?)%elem_of_list_bind]%elem_of_cons ?; right; apply elem_of_list_bind;
    eauto using subterms_self.
Qed.

Section finite.
  Context (D : declarations) `{!safe_rewrites D}.

  (** Each cell gives at most one list of keys, though we cannot tell whether it does. *)
  Lemma listed_keys cells : ¬ ¬ ∃ keys, ∀ t Vs n, listed D cells t Vs n → Vs ⊆ keys.
  Proof.
    induction cells as [|c cells IH]; intros Hgoal.
    { apply Hgoal. exists []. intros t Vs n (_ & Ms & N & Hin & _). by apply elem_of_nil in Hin. }
    apply IH. intros [keys Hkeys].
    assert (∀ Ws, ¬ ∀ Vs, Forall2 (evaluates D blank) (cell_keys c) Vs → Vs = Ws) as Hnone.
    { intros Ws HWs. apply Hgoal. exists (Ws ++ keys).
      intros t Vs n (? & Ms & N & [<-|?]%elem_of_cons & HVs & ?).
      - rewrite (HWs _ HVs). set_solver.
      - trans keys; [apply (Hkeys t _ n); split; eauto|set_solver]. }
    apply (Hnone []). intros Ws HWs. destruct (Hnone Ws). intros.
    by eapply evaluates_all_functional.
  Qed.

  Lemma parts_exist W worlds : arranged D W worlds → ¬ ¬ ∃ parts, lists_parts W worlds parts.
  Proof.
    intros Hgiven%world_given Hgoal.
    assert (¬ ¬ ∃ keys, ∀ w t Vs, w ∈ given W → (0 < worlds w t Vs)%Z → Vs ⊆ keys) as Hkeys.
    { clear Hgoal. induction Hgiven as [|w ws [cells Hw] _ IH]; intros Hgoal.
      { apply Hgoal. exists []. by intros ? ? ? ?%elem_of_nil. }
      apply IH. intros [keys Hkeys]. apply (listed_keys cells). intros [more Hmore].
      apply Hgoal. exists (more ++ keys). intros v t Vs [->|?]%elem_of_cons ?.
      - destruct (Hw t Vs) as (_ & [|] & _); [lia|]. trans more; [by eapply Hmore|set_solver].
      - trans keys; [by eapply Hkeys|set_solver]. }
    apply Hkeys. intros [keys Hall]. apply Hgoal. exists (keys ≫= subterms). split.
    - intros w t Vs ? ?. apply Forall_forall. intros V ?. apply elem_of_list_bind. exists V.
      split; [apply subterms_self|by eapply Hall].
    - intros f Vs (M & ? & ?)%elem_of_list_bind. apply Forall_forall. intros V ?.
      apply elem_of_list_bind. eauto using subterms_arguments.
  Qed.

  Lemma yields_atom T p Vs : Forall (is_value D blank) Vs →
    yields D T (Atom p Vs) ↔ ¬ ¬ derived D T p Vs.
  Proof.
    intros HVs. unfold yields. simpl.
    setoid_rewrite (λ Ws, values_evaluate D blank Vs Ws HVs). naive_solver.
  Qed.
End finite.

Lemma true_in_satisfies D T I φ : true_in D T I φ → satisfies D T I (true_in D T I) φ.
Proof. induction φ; simpl; tauto. Qed.

Lemma euclid x k : let r := (x `mod` Z.abs (Zpos k))%Z in
  (0 ≤ r < Zpos k ∧ x = Zpos k * ((x - r) `div` Zpos k) + r)%Z.
Proof.
  change (Z.abs (Zpos k)) with (Zpos k). pose proof (Z.div_mod x (Zpos k)). simpl.
  replace (x - x `mod` Zpos k)%Z with (x `div` Zpos k * Zpos k)%Z by lia.
  rewrite Z.div_mul by done. pose proof (Z.mod_pos_bound x (Zpos k)). lia.
Qed.

Section axioms.
  Context (D : declarations) `{!safe_rewrites D} (terminates : bool) `{!reducer D terminates}.
  Context (ranks : list nat) (Hstratified : stratified D ranks = true).
  Context (Hrules : expressible_rules D terminates).
  Context (W : situation) (worlds : world → tables) (parts : list term).
  Context (HW : arranged D W worlds) (Hparts : lists_parts W worlds parts).
  Notation meant := (structure_of D terminates worlds parts).
  Local Hint Extern 0 (structure _ _) => exact meant : typeclass_instances.
  Notation is_value := (is_value D blank).

  Lemma closed_under_valid w i : valid (law_claim D W (ClosedUnder w i)).
  Proof.
    intros ρ Hρ []. simpl. destruct (_ !! i) as [r|] eqn:Hr; [|done].
    destruct (Forall_lookup_1 _ _ _ _ (proj1 Hrules) Hr) as [Hhead Hpremise]. intros Hφ.
    apply (derived_least D ranks _ Hstratified), least_closed. exists r, ρ. split_and!.
    - by eapply elem_of_list_lookup_2.
    - done.
    - intros a. eapply value_anywhere, Hρ.
    - by apply (express_all_ok D terminates worlds parts _ _ (reads_world _ _ _ _ w) Var ρ ρ).
    - eapply satisfies_mono, true_in_satisfies; [apply (derived_least D ranks _ Hstratified)|].
      by apply (transcribe_ok D terminates worlds parts _ _ (reads_world _ _ _ _ w) Var ρ ρ Hρ
        (λ _, eq_refl) (holding w)).
  Qed.

  Lemma composing_valid l r w t keys : valid (law_claim D W (Composing l r w t keys)).
  Proof.
    intros ρ Hρ. cbn [law_claim]. case_decide as Hjoin; [|by intros []].
    destruct (rules_for _ _ _) as [|rule []] eqn:E; try by intros [].
    assert (∀ x, x = rule ↔
      (composed_table x = t ∧ key_count x = length keys) ∧ x ∈ compose_rules D)
      as Honly.
    { intros x. rewrite <-elem_of_list_singleton, <-E. exact (elem_of_list_filter _ _ x). }
    destruct (proj1 (Honly rule) eq_refl) as [[Ht Hcount] Hrule]. intros Hgoal.
    eapply (outcome_is_ok D terminates worlds parts _ _ (reads_operands _ _ _ _ l r) _ ρ _ Hρ
      (worth_arguments _ _ _ _ ρ keys));
        [by apply (proj1 (Forall_forall _ _) (proj2 Hrules) rule)|].
    intros (m & Htrue & Hm). apply Hgoal, Htrue. clear Hgoal Htrue.
    assert (∀ n, combined D (worlds l) (worlds r) t (map (worth ρ) keys) n ↔
      worth ρ m = Int n) as Hn.
    { intros n. rewrite <-Hm. unfold combined. rewrite map_length. split.
      - intros (x & ? & ? & ? & _ & ?). by rewrite <-(proj2 (Honly x)).
      - exists rule. split_and!; try done. by apply values_evaluate_anywhere, worth_values. }
    pose proof (proj1 (Forall_forall _ _) (world_joins _ _ _ HW) _ Hjoin t (map (worth ρ) keys))
      as (? & Hreached & Hmost). simpl in *. setoid_rewrite Hn in Hmost. rewrite Hn in Hreached.
    destruct (worth ρ m) as [|z|]; [|specialize (Hmost z eq_refl)|];
      destruct Hreached as [|[=]]; simpl; lia.
  Qed.

  Lemma operation_ok ρ f d e x y : proper ρ → plain_operator D f = true →
    worth ρ d = Int x → worth ρ e = Int y → is_true ρ (operation D f d e).
  Proof.
    intros Hρ Hf Hd He.
    assert (∀ g, plain_operator D g = true →
      reduce D g [worth ρ d; worth ρ e] = calculate g [Int x; Int y]) as Hvalue.
    { intros g ?. rewrite Hd, He. apply reduce_plain; done || constructor. }
    pose proof (Hvalue f Hf) as Hr. pose proof (Hvalue 3) as Hquotient. clear Hvalue.
    unfold operation.
    destruct f as [|[|[|[|[|[|[|]]]]]]]; [..|done].
    1,2,6,7: simpl; rewrite Hr, Hd, He; simpl; split; [done|lia].
    - assert (∀ k z, (x * y = k * integer_of (worth ρ z))%Z →
        is_true ρ (is_integer (Apply (Operator 2) [d; e]) ⋏
          is_zero [(-1, Apply (Operator 2) [d; e]); (k, z)]%Z)) as Hlinear.
      { intros k z ?. simpl. rewrite Hr. simpl. split; [done|lia]. }
      destruct d, e; try apply Hlinear; rewrite ?Hd, ?He; try (injection Hd as ->);
        try (injection He as ->); try (simpl; lia);
          cbn [is_true is_integer map worth applied structure_of] in *;
        by rewrite Hr.
    - destruct e as [|[|k|]|]; try done. injection He as <-. simpl in *. rewrite Hr, Hd. simpl.
      pose proof (euclid x k) as H. simpl in H. split; [done|lia].
    - destruct e as [|[|k|]|]; try done. injection He as <-. destruct (plain_operator D 3); [|done].
      simpl in *. rewrite Hr, Hquotient, Hd by done. simpl. pose proof (euclid x k) as H.
      simpl in H. split; [done|lia].
  Qed.

  Lemma all_mentioned ρ es :
    Forall (.∈ parts) (map (worth ρ) es) → is_true ρ (all_of (map mentioned es)).
  Proof. by rewrite is_true_all_of, !Forall_map. Qed.

  Lemma about_ok ρ e : proper ρ → is_true ρ (about D W e).
  Proof.
    intros Hρ. destruct e as [| |[f|w t| | |] es]; try done; cbn [about].
    - pose proof (worth_all_domain ρ es Hρ) as HVs. destruct (inert _ _ _) eqn:Hf.
      { simpl. rewrite reduce_inert by (by rewrite ?map_length). split_and!; [done..|].
        intros ?%(parts_arguments _ _ _ Hparts). by apply all_mentioned. }
      destruct es as [|d [|e []]]; try done. destruct (plain_operator D f) eqn:Hplain; [|done].
      split.
      + intros [Hd He]. simpl in Hd, He.
        destruct (worth ρ d) eqn:?, (worth ρ e) eqn:?; try done. by eapply operation_ok.
      + simpl. rewrite reduce_plain by (done || by apply worth_value). unfold calculate.
        destruct (worth ρ d), (worth ρ e); try done. simpl. by destruct (compute _ _ _).
    - pose proof (world_nonnegative _ _ _ HW w t (map (worth ρ) es)).
      split; [done|]. split; [simpl; lia|]. repeat case_decide; [| |done].
      + subst. simpl. by rewrite (world_unit _ _ _ HW).
      + intros Hset. apply all_mentioned, (parts_keys _ _ _ Hparts w t); [done|]. simpl in Hset.
        lia.
  Qed.

  Lemma occurrence_ok ρ a e : proper ρ → is_true ρ (occurrence D a e).
  Proof.
    intros Hρ. split; [|split].
    - intros (b & Ha & Hb). simpl in *. rewrite Ha.
      destruct (worth ρ e); [|by apply elem_of_nil in Hb|done].
      by apply elem_of_names_Name in Hb as ->.
    - intros [Ha E]. simpl in *. rewrite <-E. destruct (worth ρ a) as [b| |]; try done.
      exists b. split; [done|left].
    - destruct e as [| |[f| | | |] es]; try done.
      assert (is_true ρ (any_of (map (occurs_in a) es)) ↔
        ∃ b, worth ρ a = Name b ∧ b ∈ names (map (worth ρ) es)) as Hinside.
      { rewrite is_true_any_of, Exists_map, Exists_exists. simpl.
        setoid_rewrite (λ b, elem_of_names_list b (map (worth ρ) es)).
        setoid_rewrite (elem_of_list_fmap (worth ρ) es). naive_solver. }
      split; [intros (b & ? & ?%reduce_names); apply Hinside; eauto|].
      destruct (_ || _) eqn:Hf; [|done]. intros (b & ? & Hb)%Hinside. exists b. split; [done|].
      simpl.
      apply orb_true_iff in Hf as [|[Hlength ?]%andb_true_iff].
      { rewrite reduce_inert; [done..|by rewrite map_length|by apply worth_values]. }
      destruct es as [|d [|e []]]; try done. simpl in *.
      rewrite reduce_plain by (done || by apply worth_value).
      destruct (worth ρ d), (worth ρ e); try done. by apply elem_of_nil in Hb.
  Qed.

  Lemma listing_ok ρ w t keys : proper ρ → is_true ρ (law_claim D W (Listing w t keys)).
  Proof.
    intros Hρ. cbn [law_claim]. destruct (List.find _ _) as [[v rows]|] eqn:E; [|done].
    apply find_some in E as [Hin%elem_of_list_In Hv%Nat.eqb_eq]. simpl in Hv. subst v.
    destruct (proj1 (Forall_forall _ _) (world_spelt_out _ _ _ HW) _ Hin t (map (worth ρ) keys))
      as (_ & Hreached & Hmost). cbn [fst snd] in Hreached, Hmost.
    destruct (forallb _ _) eqn:Hspelt; [|done]. rewrite forallb_forall in Hspelt.
    setoid_rewrite <-elem_of_list_In in Hspelt. split.
    - apply is_true_all_of, Forall_map, Forall_forall. intros [[u Vs] n] Hr Hkeys.
      apply are_keys_ok in Hkeys; [|done..|by apply Hspelt]. cbn [fst snd] in Hkeys.
      apply elem_of_list_filter in Hr as [Hu Hr]. simpl in Hu. subst. apply Hmost in Hr. simpl. lia.
    - destruct Hreached as [|Hr]; [left; simpl; lia|right].
      apply is_true_any_of, Exists_map, Exists_exists.
      eassert (_ ∈ filter (λ r : entry_row, r.1.1 = t) rows) as Hrow
        by (apply elem_of_list_filter; split; [|exact Hr]; done).
      eexists. split; [exact Hrow|]. split; [by apply are_keys_ok; [..|apply Hspelt|]|simpl; lia].
  Qed.

  Lemma law_valid l : valid (law_claim D W l).
  Proof.
    destruct l as [w i|w w' p es|l r w t keys|w t keys|e|e|d e|a e| | |];
      [apply closed_under_valid| |apply composing_valid|..]; intros ρ Hρ.
    2-9: intros [].
    - cbn [law_claim]. case_decide as Hc; [|by intros []].
      pose proof (proj1 (Forall_forall _ _) (world_covered _ _ _ HW) _ Hc
        (Atom p (map (worth ρ) es))) as H.
      rewrite !(yields_atom D) in H by (by apply worth_values). simpl in *. tauto.
    - by apply listing_ok.
    - by apply about_ok.
    - simpl. by destruct (worth ρ e).
    - simpl. destruct (worth ρ d), (worth ρ e); intros (? & ? & ? & ?); try done. simpl in *.
      f_equal. lia.
    - by apply occurrence_ok.
    - simpl. split; [intros Hsub V _ []; naive_solver|]. intros Heach a Ha. apply dec_stable.
      intros ?.
      apply (Heach (Name a)); [constructor|]. intros []; naive_solver.
    - destruct (fresh_name (names parts)) as [a Ha]. exists (Name a). split; [constructor|].
      split; [done|]. intros Hin. apply Ha, (names_element (Name a) parts Hin). left.
    - set (size V := Z.abs_nat (integer_of V)).
      exists (Int (Z.of_nat (S (sum_list_with size parts)))).
      split; [constructor|]. split; [split; [done|cbn - [Z.of_nat]; lia]|].
      intros Hin%(sum_list_with_in _ size). unfold size at 1 in Hin. cbn - [Z.of_nat] in Hin. lia.
  Qed.

  Lemma structure_is_model : @is_model _ _ _ (theory_of D W) meant.
  Proof.
    split; [|apply law_valid]. intros [f| | | |] c Vs; try done. simpl. case_match; intros [= <-].
    by apply reduce_inert.
  Qed.
End axioms.
