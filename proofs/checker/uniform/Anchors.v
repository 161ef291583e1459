(** Tables whose entries belong to their first keys.

    The anchor of a rule is a variable of its head that is the first key of every entry that the
    rule reads, and the first argument of every call that reads one. If composition keeps to the
    first key too, then what a condition entails depends only on the entries of its anchors. *)
From Psi.checker.data Require Export Procedures.

Definition starts_at (anchor : option name) (Ms : list term) : bool :=
  match anchor, Ms with Some a, Name b :: _ => Nat.eqb a b | _, _ => false end.

(** In a [compose] rule the first argument says which operand is read. *)
Definition starts_at_key (Ms : list term) : bool := starts_at (Some 0) (tail Ms).

Section anchors.
  Context (D : declarations) (anchor : condition_rule → option name).
  Notation rules := (condition_rules D).

  Fixpoint reads_only (allowed : list term → bool) (M : term) : bool :=
    match M with
    | App f Ms => (declared D f (length Ms) || allowed Ms) && forallb (reads_only allowed) Ms
    | _ => true
    end.

  Fixpoint keeps_to (allowed : list term → bool) (call : nat → list term → bool) (φ : formula) : bool :=
    match φ with
    | Test _ Ms => forallb (reads_only allowed) Ms
    | Atom p Ms => forallb (reads_only allowed) Ms && call p Ms
    | Not φ => keeps_to allowed call φ
    | And φ ψ | Or φ ψ => keeps_to allowed call φ && keeps_to allowed call ψ
    end.

  Definition passes_anchor (a : option name) (p : nat) (Ms : list term) : bool :=
    forallb (λ r, negb (Nat.eqb (defines r) p) ||
      if anchor r then starts_at (anchor r) (head_terms r) && starts_at a Ms else true) rules.

  Definition is_anchored_rule (r : condition_rule) : bool :=
    forallb (reads_only (λ _, false)) (head_terms r) &&
    keeps_to (starts_at (anchor r)) (passes_anchor (anchor r)) (premise r) &&
    from_option (λ a, bool_decide (a ∈ head_terms r ≫= Support.exposed D)) true (anchor r).

  Fixpoint is_keywise (e : number) : bool :=
    match e with
    | Amount M => reads_only starts_at_key M
    | Whether φ yes no => keeps_to starts_at_key (λ _ _, true) φ && is_keywise yes && is_keywise no
    end.

  Definition is_anchored : bool :=
    Nat.eqb (length (rewrite_rules D)) 0 && forallb is_anchored_rule rules &&
    forallb (λ r, Nat.eqb (key_count r) 0 || is_keywise (outcome r)) (compose_rules D).

  Context `{!safe_rewrites D} (Hanchored : is_anchored = true).

  Lemma anchored_rule r : r ∈ rules → forallb (reads_only (λ _, false)) (head_terms r) = true ∧
    keeps_to (starts_at (anchor r)) (passes_anchor (anchor r)) (premise r) = true ∧
    ∀ a, anchor r = Some a → a ∈ head_terms r ≫= Support.exposed D.
  Proof.
    apply andb_true_iff in Hanchored as [[_ Hall]%andb_true_iff _].
    intros [[? ?]%andb_true_iff E]%elem_of_list_In%(proj1 (forallb_forall _ _) Hall)%andb_true_iff.
    split_and!; [done..|]. intros a Ea. rewrite Ea in E. by apply bool_decide_eq_true in E.
  Qed.

  Lemma normal_anywhere T T' σ : normal D T σ → normal D T' σ.
  Proof. intros Hσ a. eapply value_anywhere, Hσ. Qed.

  Section reading.
    Context (T T' : tables) (σ : name → term) (allowed : list term → bool) (Hσ : normal D T σ).
    Context (Hallowed : ∀ f Ms Vs, allowed Ms = true → Forall2 (evaluates D T) (subst σ Ms) Vs →
      T f Vs = T' f Vs).

    Lemma reads_only_ok M V :
      reads_only allowed M = true → evaluates D T (subst σ M) V → evaluates D T' (subst σ M) V.
    Proof.
      revert V. induction M as [a|z|f Ms IH] using term_nested_ind; intros V.
      - intros _ <-%(value_evaluates D T _ _ (Hσ a)). by apply (normal_anywhere T).
      - inversion 2. constructor.
      - intros [Hf HMs]%andb_true_iff. rewrite subst_App.
        assert (∀ Vs, Forall2 (evaluates D T) (subst σ Ms) Vs →
          Forall2 (evaluates D T') (subst σ Ms) Vs ∧ computed D T' f Vs = computed D T f Vs) as Hargs.
        { intros Vs HVs. split.
          - clear Hf. revert Vs HVs. induction IH; inversion 1; subst; [constructor|].
            apply andb_true_iff in HMs as []. constructor; auto.
          - unfold computed. rewrite <-(Forall2_length _ _ _ HVs). unfold subst, list_subst.
            rewrite fmap_length. destruct (declared _ _ _); [done|]. by erewrite Hallowed. }
        destruct (proj1 (andb_true_iff _ _) Hanchored) as [[E%Nat.eqb_eq%nil_length_inv _]%andb_true_iff _].
        inversion 1 as [| |? ? Vs ? HVs|? ? Vs ? ? HVs ? Hmatch|? ? Vs HVs]; subst; destruct (Hargs _ HVs).
        + econstructor; [done|congruence].
        + rewrite E in Hmatch. inversion Hmatch.
        + constructor; [done|congruence|done].
    Qed.

    Lemma all_read_only Ms Vs : forallb (reads_only allowed) Ms = true →
      Forall2 (evaluates D T) (subst σ Ms) Vs → Forall2 (evaluates D T') (subst σ Ms) Vs.
    Proof.
      revert Vs. induction Ms; intros Vs HMs; inversion 1; subst; [constructor|].
      apply andb_true_iff in HMs as []. constructor; auto using reads_only_ok.
    Qed.
  End reading.

  Lemma head_anywhere T T' r σ Vs : r ∈ rules → normal D T σ →
    Forall2 (evaluates D T) (subst σ (head_terms r)) Vs → Forall2 (evaluates D T') (subst σ (head_terms r)) Vs.
  Proof. intros [? _]%anchored_rule ?. by apply (all_read_only T T' σ (λ _, false)). Qed.

  Lemma starts_at_ok T σ anchor' Ms Vs : starts_at anchor' Ms = true → normal D T σ →
    Forall2 (evaluates D T) (subst σ Ms) Vs → ∃ a Ws, anchor' = Some a ∧ Vs = σ a :: Ws.
  Proof.
    destruct anchor' as [a|], Ms as [|[b| |] Ms]; try done. intros <-%Nat.eqb_eq Hσ.
    intros (V & Ws & <-%(value_evaluates D T _ _ (Hσ a)) & _ & ->)%Forall2_cons_inv_l. eauto.
  Qed.

  (** The first keys that matter. *)
  Context (Q : term → Prop).

  Definition same_at (T T' : tables) : Prop := ∀ t V Vs, Q V → T t (V :: Vs) = T' t (V :: Vs).

  Lemma same_at_sym T T' : same_at T T' → same_at T' T.
  Proof. intros E t V Vs ?. by rewrite E. Qed.

  Definition is_anchored_call (p : nat) (Vs : list term) : Prop := ∀ r σ a, r ∈ rules →
    defines r = p → anchor r = Some a → normal D blank σ →
    Forall2 (evaluates D blank) (subst σ (head_terms r)) Vs → Q (σ a).

  (** * Rules *)

  Fixpoint steady (φ : formula) : Prop :=
    let read Ms (R : list term → Prop) := ∀ T T' Vs, same_at T T' →
      Forall2 (evaluates D T) Ms Vs → Forall2 (evaluates D T') Ms Vs ∧ R Vs in
    match φ with
    | Test _ Ms => read Ms (λ _, True)
    | Atom p Ms => read Ms (is_anchored_call p)
    | Not φ => steady φ
    | And φ ψ | Or φ ψ => steady φ ∧ steady ψ
    end.

  Lemma keeps_to_steady own σ φ : normal D blank σ → (∀ a, own = Some a → Q (σ a)) →
    keeps_to (starts_at own) (passes_anchor own) φ = true → steady (subst σ φ).
  Proof.
    intros Hσ Hown. pose proof (λ T, normal_anywhere _ T _ Hσ) as Hnormal.
    assert (∀ T T' Ms Vs, same_at T T' → forallb (reads_only (starts_at own)) Ms = true →
      Forall2 (evaluates D T) (subst σ Ms) Vs → Forall2 (evaluates D T') (subst σ Ms) Vs) as Hread.
    { intros T T' Ms Vs E. apply all_read_only; [done|]. intros f Ns Ws HNs HWs.
      destruct (starts_at_ok T σ _ _ _ HNs (Hnormal _) HWs) as (a & ? & ? & ->). auto. }
    induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; cbn [keeps_to];
      [intros ? T T' Vs ? ?; by eauto| |done|intros []%andb_true_iff; split; auto..].
    intros [? Hall]%andb_true_iff T T' Vs ? HVs. split; [by eauto|].
    intros r τ a Hr%elem_of_list_In%(proj1 (forallb_forall _ _) Hall) <- Ea Hτ Hhead.
    rewrite Nat.eqb_refl, Ea in Hr. apply andb_true_iff in Hr as [Hr HMs].
    destruct (starts_at_ok _ _ _ _ _ Hr Hτ Hhead) as (? & ? & [= <-] & ->).
    destruct (starts_at_ok _ _ _ _ _ HMs (Hnormal _) HVs) as (b & ? & ? & [= -> _]). auto.
  Qed.

  Definition carried_steadily (below below' : formula → Prop) : Prop := ∀ φ, steady φ → below φ → below' φ.

  Lemma steady_satisfies T T' (I J : interpretation) below below' : same_at T T' →
    carried_steadily below' below → (∀ p Vs, is_anchored_call p Vs → I p Vs → J p Vs) →
    carried_steadily (satisfies D T I below) (satisfies D T' J below').
  Proof.
    intros E Hbelow HI φ. induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2];
      cbn [steady satisfies]; [..|tauto|tauto].
    1,2: intros Hφ (Vs & []%(Hφ _ _ _ E) & ?); by eauto.
    intros ? Hno ?. by apply Hno, Hbelow.
  Qed.

  Lemma steady_least T T' below below' p Vs : same_at T T' → carried_steadily below' below →
    is_anchored_call p Vs → least D T below p Vs → least D T' below' p Vs.
  Proof.
    intros E Hbelow Hcall Hp. revert Hcall.
    apply (Hp (λ p Vs, is_anchored_call p Vs → least D T' below' p Vs)).
    intros q Ws (r & σ & Hr & ? & Hσ & Hhead & Hbody) Hcall. apply least_closed. exists r, σ.
    split_and!; [done|done|by eapply normal_anywhere|by eapply head_anywhere|].
    revert Hbody. apply steady_satisfies; [done|done|by auto|].
    eapply keeps_to_steady; [by eapply normal_anywhere| |by apply anchored_rule].
    intros a ?. eapply Hcall; [done..|by eapply normal_anywhere|by eapply head_anywhere].
  Qed.

  Lemma steady_derived T T' p Vs :
    same_at T T' → is_anchored_call p Vs → derived D T p Vs → derived D T' p Vs.
  Proof.
    assert (∀ n T T', same_at T T' → carried_steadily (stage D T n) (stage D T' n)) as Hstage.
    { induction n as [|n IH]; intros U U' E; [by intros ? ?|]. pose proof (IH _ _ (same_at_sym _ _ E)).
      apply steady_satisfies; eauto using steady_least. }
    intros E ? [n Hn]. exists n. intros m ?%Hn. eapply steady_least; eauto using same_at_sym.
  Qed.

  (** Of an agent's condition. *)
  Fixpoint has_anchored_calls (φ : formula) : Prop :=
    match φ with
    | Test _ _ => True
    | Atom p Ms => ∀ Vs, Forall2 (evaluates D blank) Ms Vs → is_anchored_call p Vs
    | Not φ => has_anchored_calls φ
    | And φ ψ | Or φ ψ => has_anchored_calls φ ∧ has_anchored_calls ψ
    end.

  Theorem yields_at T T' φ : same_at T T' → has_anchored_calls φ → yields D T φ ↔ yields D T' φ.
  Proof.
    intros E Hφ. unfold yields. do 2 apply not_iff_compat. pose proof (same_at_sym _ _ E).
    induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; cbn [true_in has_anchored_calls] in *;
      [done| |tauto..].
    split; intros (Vs & HVs & ?); exists Vs; (split; [done|]); eapply steady_derived; eauto.
  Qed.

  (** * Assertions *)

  Lemma largest_at (offers offers' : symbol → list term → Z → Prop) T T' t Vs :
    (∀ n, offers t Vs n ↔ offers' t Vs n) → largest offers T → largest offers' T' → T t Vs = T' t Vs.
  Proof.
    intros E HT HT'. destruct (HT t Vs) as (? & Hin & Hmax), (HT' t Vs) as (? & Hin' & Hmax').
    clear HT HT'. destruct Hin as [|?%E%Hmax'], Hin' as [|?%E%Hmax]; lia.
  Qed.

  Lemma amounts_at σ e n T T' : normal D blank σ → is_keywise e = true →
    (∀ f side Vs, T f (side :: σ 0 :: Vs) = T' f (side :: σ 0 :: Vs)) →
    amounts D T σ e n → amounts D T' σ e n.
  Proof.
    intros Hσ He E. pose proof (λ T, normal_anywhere _ T _ Hσ) as Hnormal.
    assert (∀ U f Ms Vs, starts_at_key Ms = true → Forall2 (evaluates D U) (subst σ Ms) Vs →
      T f Vs = T' f Vs) as Hallowed.
    { intros U f [|M Ms] Vs HMs; [done|]. intros (V & Ws & _ & HWs & ->)%Forall2_cons_inv_l.
      by destruct (starts_at_ok U σ _ _ _ HMs (Hnormal _) HWs) as (? & ? & [= <-] & ->). }
    assert (∀ Ms Vs, forallb (reads_only starts_at_key) Ms = true →
      Forall2 (evaluates D T) (subst σ Ms) Vs ↔ Forall2 (evaluates D T') (subst σ Ms) Vs) as Hread.
    { intros Ms Vs ?. split; apply (all_read_only _ _ σ starts_at_key); eauto. symmetry. eauto. }
    induction e as [M|φ yes IH1 no IH2]; cbn [amounts is_keywise] in *.
    { apply (reads_only_ok _ _ σ starts_at_key); eauto. }
    apply andb_true_iff in He as [[Hφ ?]%andb_true_iff ?].
    enough (true_in D T (λ _ _, False) (subst σ φ) ↔ true_in D T' (λ _ _, False) (subst σ φ)) by tauto.
    clear -Hφ Hread. induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2]; cbn [keeps_to] in Hφ.
    - apply exist_proper. intros Vs. by rewrite Hread.
    - split; by intros (? & ? & ?).
    - by apply not_iff_compat, IH.
    - apply andb_true_iff in Hφ as [?%IH1 ?%IH2]. simpl. tauto.
    - apply andb_true_iff in Hφ as [?%IH1 ?%IH2]. simpl. tauto.
  Qed.

  Definition alike_at (A A' : written) : Prop := ∀ T T', denotes D A T → denotes D A' T' → same_at T T'.

  Lemma alike_at_itself A : alike_at A A.
  Proof. intros T T' HT HT' t V Vs _. by eapply denotes_unique. Qed.

  Theorem alike_at_composed A A' B B' :
    alike_at A A' → alike_at B B' → alike_at (Composed A B) (Composed A' B').
  Proof.
    assert (∀ L L' R R' t V Vs n, same_at L L' → same_at R R' → Q V →
      combined D L R t (V :: Vs) n → combined D L' R' t (V :: Vs) n) as Hcombined.
    { intros L L' R R' t V Vs n EL ER ? (r & Hr & ? & Ecount & HVs & Hn). exists r. split_and!; [done..|].
      destruct (proj1 (andb_true_iff _ _) Hanchored) as [_ Hall].
      apply elem_of_list_In, (proj1 (forallb_forall _ _) Hall) in Hr. rewrite Ecount in Hr.
      revert Hn. apply amounts_at; [|done|].
      - intros a. destruct ((V :: Vs) !! a) eqn:E; [|constructor].
        by apply (Forall_lookup_1 _ _ _ _ (evaluates_values _ _ _ _ HVs) E).
      - intros f [|[|[]|]|] Ws; simpl; auto. }
    intros HA HB T T' (L & R & HL & HR & HT) (L' & R' & HL' & HR' & HT') t V Vs ?.
    eapply largest_at; [|done..]. intros n. split; apply Hcombined; auto using same_at_sym.
  Qed.

  Fixpoint emptied (A : written) : written :=
    match A with Literal _ => Literal [] | Composed A B => Composed (emptied A) (emptied B) end.

  Fixpoint all_cells (A : written) : list cell :=
    match A with Literal cells => cells | Composed A B => all_cells A ++ all_cells B end.

  Theorem alike_at_emptied A :
    (∀ c V Vs, c ∈ all_cells A → Forall2 (evaluates D blank) (cell_keys c) (V :: Vs) → ¬ Q V) →
    alike_at A (emptied A).
  Proof.
    induction A as [cells|A IHA B IHB]; intros Hnone.
    - intros T T' HT HT' t V Vs ?. eapply largest_at; [|exact HT|exact HT']. intros n.
      split; intros (_ & Ms & N & Hin & ? & _); [by destruct (Hnone _ V Vs Hin)|by apply elem_of_nil in Hin].
    - apply alike_at_composed; [apply IHA|apply IHB]; intros c V Vs ?; apply Hnone, elem_of_app; auto.
  Qed.
End anchors.
