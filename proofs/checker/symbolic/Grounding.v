(** Demands as claims of the ground checker. Each backdrop is a world. The first [free] variables
    are the statement's names, and stand for themselves. *)
From Psi.checker.symbolic Require Export Privacy Equations.

Fixpoint parts_of_backdrop (s : backdrop) : list backdrop :=
  s :: match s with Jointly a b => parts_of_backdrop a ++ parts_of_backdrop b | _ => [] end.

Fixpoint backdrops_of (d : demand) : list backdrop :=
  match d with
  | Passes _ _ | Appears _ _ => []
  | Entailed s _ => [s]
  | Covers _ _ _ s s' => [s; s']
  | Fails d => backdrops_of d
  | Also d e => backdrops_of d ++ backdrops_of e
  end.

Definition backdrop_table (ds : list demand) : list backdrop :=
  remove_dups ((ds ≫= backdrops_of) ≫= parts_of_backdrop).

Lemma backdrop_table_ok ds d : d ∈ ds → backdrops_of d ⊆ backdrop_table ds.
Proof.
  intros ? s ?. apply elem_of_remove_dups, elem_of_list_bind. exists s.
  split; [destruct s; left|apply elem_of_list_bind; eauto].
Qed.

Fixpoint place_among (table : list backdrop) (s : backdrop) : nat :=
  match table with [] => 0 | t :: table => if decide (s = t) then 0
  else S (place_among table s) end.

Section grounding.
  Context `{!tabled_calculus} (free : nat) (table : list backdrop).

  (** A variable, and a term, under [n] quantifiers. *)
  Definition variable_at (n : nat) (a : name) : expression :=
    if Nat.ltb a free then Apply (TheName a) [] else Var (n + a).
  Definition spelling (n : nat) : term → expression :=
    express signature (read_world 0) (variable_at n).

  Definition world_of (s : backdrop) : world :=
    match compose_rules signature with [] => 0 | _ => S (place_among table s) end.

  Fixpoint grounded (d : demand) : claim :=
    match d with
    | Passes t Ms => test_claim signature t (map (spelling 0) Ms)
    | Appears a M => occurs_in (spelling 0 a) (spelling 0 M)
    | Entailed s φ =>
        transcribe signature (read_world 0) (variable_at 0) (holding (world_of s))
          (holding (world_of s)) φ
    | Covers hs p n s s' =>
        for_each n
          (all_of (map (λ h, all_of (map (negated ∘ occurs_in (spelling n h)) (variables n))) hs) ⇛
           holding (world_of s) p (variables n) ⇛ holding (world_of s') p (variables n))
    | Fails d => negated (grounded d)
    | Also d e => grounded d ⋏ grounded e
    end.

  Definition situation_of : situation := Build_situation
    (omap (λ s, match s with Unspecified _ => Some (world_of s) | _ => None end) table)
    (omap (λ s, match s with
      | Jointly a b =>
          if decide (a ∈ table ∧ b ∈ table) then Some (world_of a, world_of b, world_of s) else None
      | _ => None
      end) table) [] [].

  (** The number at each key is the largest that a cell has there, or 0. *)
  Definition cells_claim (w : world) (cells : list cell) (r : compose_rule) : claim :=
    let n := key_count r in
    let e := Apply (Reading w (composed_table r)) (variables n) in
    let own := filter (λ c, cell_table c = composed_table r) cells in
    let is_at c := if decide (length (cell_keys c) = n)
      then all_of (zip_with Same (variables n) (map (spelling n) (cell_keys c)))
      else Settled false in
    for_each n
      (all_of (map (λ c, is_at c ⇛ at_most (spelling n (cell_number c)) 0 e) own) ⋏
       (at_most e 0 (Num 0) ⋎
        any_of (map (λ c, is_at c ⋏ at_most e 0 (spelling n (cell_number c))) own))).

  Definition literal_claims : list claim :=
    s ← table;
    match s with
    | Specified (Literal cells) => cells_claim (world_of s) cells <$> compose_rules signature
    | _ => []
    end.

  Definition hiding_claims (h : name) : list claim :=
    [is_name (variable_at 0 h); negated (mentioned (variable_at 0 h));
     Quantified ForEach (mentioned (Var 0) ⇛ negated (occurs_in (variable_at 1 h) (Var 0)))].
End grounding.

Lemma all_expressible D Ms : forallb (expressible D true) Ms = true.
Proof. apply forallb_forall. intros. apply always_expressible. Qed.

Lemma formula_expressible D φ : expressible_formula D true φ = true.
Proof. induction φ; simpl; rewrite ?andb_true_iff; auto using all_expressible. Qed.

Lemma rules_expressible D : expressible_rules D true.
Proof.
  split; apply Forall_true; intros r; [auto using all_expressible, formula_expressible|].
  induction (outcome r); simpl; rewrite ?andb_true_iff;
    auto using always_expressible, formula_expressible.
Qed.

Definition fixes_free (free : nat) (τ : valuation) : Prop := agree_below free Name τ.

Section truth.
  Context `{well_behaved} (free : nat) (table : list backdrop).
  Context (τ : valuation) (Hτ : all_values τ) (Hfree : fixes_free free τ) (envs : nat → assertion).
  Context (Ts : list tables) (parts : list term).
  Notation worlds := (numbered Ts).
  Context (Hworlds : ∀ s, s ∈ table →
    denotes signature (asserted τ envs s) (worlds (world_of table s))).
  Notation meant := (structure_of signature true worlds parts).
  Local Hint Extern 0 (structure _ _) => exact meant : typeclass_instances.

  Lemma worth_variable_at Vs a : worth (pushes Vs τ) (variable_at free (length Vs) a) = τ a.
  Proof.
    unfold variable_at. destruct (Nat.ltb_spec a free); [by rewrite Hfree|apply pushes_beyond].
  Qed.

  Lemma worth_spelling Vs M : Forall value Vs →
    worth (pushes Vs τ) (spelling free (length Vs) M) = val (subst τ M).
  Proof.
    intros HVs. apply eval_val.
    apply (express_ok signature true worlds parts _ _ (reads_world _ _ _ _ 0));
      [by apply proper_pushes|apply worth_variable_at|apply always_expressible].
  Qed.

  Lemma worth_spellings Vs (Ms : list term) : Forall value Vs →
    map (worth (pushes Vs τ)) (map (spelling free (length Vs)) Ms) = val <$> subst τ Ms.
  Proof.
    intros HVs. induction Ms as [|M Ms IH]; [done|].
    exact (f_equal2 cons (worth_spelling Vs M HVs) IH).
  Qed.

  Lemma entails_holding s p Vs : s ∈ table → Forall value Vs →
    asserted τ envs s ⊢ Atom p Vs ↔ ¬ ¬ derived signature (worlds (world_of table s)) p Vs.
  Proof.
    intros Hs%Hworlds ?. rewrite <-(Validity.yields_atom signature) by done.
    by apply entails_yields.
  Qed.

  Lemma avoids_ok Vs (hs : list term) : Forall value Vs →
    is_true (pushes Vs τ) (all_of (map (λ h,
      all_of (map (negated ∘ occurs_in (spelling free (length Vs) h)) (variables (length Vs)))) hs))
    ↔ ∀ A V, A ∈ val <$> subst τ hs → V ∈ Vs → ¬ appears A V.
  Proof.
    intros HVs. trans (Forall (λ A, Forall (λ V, ¬ appears A V) Vs) (val <$> subst τ hs)).
    - rewrite <-(worth_spellings Vs), is_true_all_of, !Forall_map by done.
      apply Forall_iff. intros h. rewrite is_true_all_of, Forall_map.
      set (Q V := ¬ appears _ V).
      trans (Forall Q (map (worth (pushes Vs τ)) (variables (length Vs))));
        [by rewrite Forall_map|by rewrite worth_pushed].
    - rewrite Forall_forall. setoid_rewrite Forall_forall. naive_solver.
  Qed.

  Lemma grounded_ok d : backdrops_of d ⊆ table → met τ envs d ↔ borne τ (grounded free table d).
  Proof.
    assert (∀ (Q : Prop), Decision Q → Q ↔ ¬ ¬ Q) as Hdec by (intros ? []; tauto).
    induction d as [t Ms|a M|s φ|hs p n s s'|d IH|d IHd e IHe]; cbn [met grounded backdrops_of];
      intros Hsub.
    - unfold borne. rewrite test_claim_ok, (worth_spellings [] _ (Forall_nil_2 _)) by apply _.
      apply Hdec, _.
    - rewrite <-!(worth_spelling [] _ (Forall_nil_2 _)). apply (Hdec (appears _ _)), _.
    - unfold borne. rewrite (transcribe_ok signature true worlds parts _ _ (reads_world _ _ _ _ 0)
        _ τ τ Hτ (worth_variable_at []) _ (derived signature (worlds (world_of table s))));
        [|done|apply formula_expressible].
      apply entails_yields, Hworlds, Hsub. left.
    - rewrite borne_for_each. apply forall_proper. intros Vs.
      apply forall_proper. intros <-. apply forall_proper. intros HVs.
      rewrite <-avoids_ok, !entails_holding by (done || apply Hsub; repeat constructor).
      unfold borne. cbn [is_true holding]. rewrite worth_pushed. simpl. tauto.
    - rewrite IH by done. unfold borne. simpl. tauto.
    - rewrite IHd, IHe by set_solver. unfold borne. simpl. tauto.
  Qed.

  Lemma cells_claim_ok w (cells : list cell) r : r ∈ compose_rules signature →
    denotes signature (Literal (subst τ cells)) (worlds w) → borne τ (cells_claim free w cells r).
  Proof.
    (* The entry of the table is at least the number of every cell at these arguments, and is either
       zero or reached by one of them. These are the two halves of the claim. *)
    intros Hr Hw. apply borne_for_each. intros Vs En HVs []. rewrite <-En.
    destruct (Hw (composed_table r) Vs) as (? & Hreached & Hmost).
    assert (∀ Ms : list term, is_true (pushes Vs τ) (if decide (length Ms = length Vs)
      then all_of (zip_with Same (variables (length Vs)) (map (spelling free (length Vs)) Ms))
      else Settled false) ↔ Vs = val <$> subst τ Ms) as Hat.
    { intros Ms. case_decide as E.
      - rewrite (all_same signature Ts parts), worth_pushed, worth_spellings; [done..|].
        unfold variables. by rewrite !map_length, seq_length.
      - split; [done|]. intros ->. apply E. unfold subst, list_subst. by rewrite !fmap_length. }
    split.
    - apply is_true_all_of, Forall_map, Forall_forall. intros c [Et Hc]%elem_of_list_filter E%Hat.
      cbn [at_most is_true sum_of fst snd]. rewrite worth_spelling by done.
      cbn [worth]. rewrite worth_pushed. pose proof (val_ok (subst τ (cell_number c))) as Hn.
      destruct (val (subst τ (cell_number c))) as [|z|]; simpl; [lia| |lia].
      enough (z ≤ worlds w (composed_table r) Vs)%Z by lia. apply Hmost.
      split; [by apply elem_of_list_fmap_1|]. do 2 eexists. rewrite <-Et.
      split_and!; [exact (elem_of_list_fmap_1 (subst τ) _ _ Hc)|by apply evals_val|done].
    - destruct Hreached as [E|(_ & Ms & N & Hc & E%evals_val & Hn%eval_val)].
      { left. cbn [at_most is_true sum_of fst snd worth]. rewrite worth_pushed. simpl. lia. }
      apply (elem_of_list_fmap (subst τ)) in Hc as (c & [= Et -> ->] & Hc). right.
      apply is_true_any_of, Exists_map, Exists_exists. exists c.
      split; [by apply elem_of_list_filter|]. split; [by apply Hat|].
      cbn [at_most is_true sum_of fst snd]. rewrite worth_spelling, <-Hn by done.
      cbn [worth]. rewrite worth_pushed. simpl. lia.
  Qed.

  Lemma literal_claims_ok : Forall (borne τ) (literal_claims free table).
  Proof.
    apply Forall_bind, Forall_forall. intros [|[cells|]|] Hs%Hworlds; try constructor.
    apply Forall_fmap, Forall_forall. intros r ?. by apply cells_claim_ok.
  Qed.

  Lemma hiding_claims_ok h b : τ h = Name b → b ∉ names parts →
    Forall (borne τ) (hiding_claims free h).
  Proof.
    intros E Hb. pose proof (worth_variable_at [] h) as Eh. rewrite E in Eh. simpl in Eh.
    repeat apply Forall_cons_2; [..|done]; intros []; simpl; rewrite ?Eh; [done|..].
    - intros ?%names_element. apply Hb. set_solver.
    - intros V _ []. pose proof (worth_variable_at [V] h) as Ev. simpl in Ev. rewrite Ev, E.
      intros HV (? & [= <-] & ?). by apply Hb, (names_element V).
  Qed.
End truth.
