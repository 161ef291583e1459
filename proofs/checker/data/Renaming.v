(** The instance of a model treats all names alike, and an assertion has one set of tables. *)
From Psi.checker.data Require Export Entailment.

Global Instance cell_nominal : Nominal cell.
Proof.
  apply nominal_intro. intros [t Ms N].
  apply (nominal_at_image (λ p, Cell t p.1 p.2) (Ms, N)); [done..|apply nominal_elim].
Qed.

Global Instance written_nominal : Nominal written.
Proof.
  apply nominal_intro. induction x as [cells|A ? B].
  - apply (nominal_at_image Literal); [done..|apply nominal_elim].
  - apply (nominal_at_image (λ p, Composed p.1 p.2) (A, B)); [done..|by apply nominal_at_pair].
Qed.

Lemma in_sort_rename ρ V s : in_sort (rename ρ V) s = in_sort V s.
Proof. destruct s; by destruct V as [| |? []]. Qed.

Lemma passes_rename π t Vs : permutation π → passes t Vs → passes t (rename π Vs).
Proof.
  intros (π' & ? & _). destruct t; try done.
  3-6,9: by destruct Vs as [|[] [|[] []]].
  - destruct Vs as [|? [|? []]]; try done. by intros ->.
  - destruct Vs as [|V [|W []]]; try done. intros ? E%(f_equal (rename π')).
    change (rename π' (rename π V) = rename π' (rename π W)) in E. by rewrite !rename_cancel in E.
  - destruct Vs as [|V [|W []]]; try done.
    intros HVW b (a & ?%HVW & ->)%(names_rename π V). apply (names_rename π W). eauto.
  - destruct Vs as [|V []]; try done. simpl. by rewrite <-(in_sort_rename π).
Qed.

(** [π] carries [T] to [T'], and [π'] carries it back. *)
Record mirrored (π π' : name → name) (T T' : tables) : Prop := {
  undone a : π' (π a) = a;
  redone a : π (π' a) = a;
  mirror_carried : carried π T T';
}.

Lemma mirrored_back π π' T T' : mirrored π π' T T' → mirrored π' π T' T.
Proof. intros []. split; eauto using carried_back. Qed.

Lemma mirrored_permutation π π' T T' : mirrored π π' T T' → permutation π.
Proof. intros []. by exists π'. Qed.

Lemma mirrored_blank π π' T T' : mirrored π π' T T' → mirrored π π' blank blank.
Proof. by intros []. Qed.

Definition carry (π' : name → name) (T : tables) : tables := λ t Vs, T t (rename π' Vs).

Lemma mirrored_carry π π' T T' U : mirrored π π' T T' → mirrored π π' U (carry π' U).
Proof. intros []. split; [done..|]. intros t Vs. unfold carry. by rewrite rename_cancel. Qed.

Definition same_tables (T T' : tables) : Prop := ∀ t Vs, T t Vs = T' t Vs.

Lemma rename_id `{Nominal A} (x : A) : rename id x = x.
Proof. by apply rename_fixed. Qed.

Lemma same_mirrored T T' : same_tables T T' → mirrored id id T T'.
Proof. intros E. split; [done..|]. intros t Vs. by rewrite rename_id. Qed.

Lemma largest_unique (offers offers' : symbol → list term → Z → Prop) T T' :
  (∀ t Vs n, offers t Vs n ↔ offers' t Vs n) →
  largest offers T → largest offers' T' → same_tables T T'.
Proof.
  intros E HT HT' t Vs. destruct (HT t Vs) as (? & Hin & Hmax), (HT' t Vs) as (? & Hin' & Hmax').
  destruct Hin as [|?%E%Hmax'], Hin' as [|?%E%Hmax]; lia.
Qed.

Lemma largest_rename π π' (offers offers' : symbol → list term → Z → Prop) T T' :
  mirrored π π' T T' → (∀ t Vs n, offers t Vs n → offers' t (rename π Vs) n) →
  (∀ t Vs n, offers' t Vs n → offers t (rename π' Vs) n) → largest offers T → largest offers' T'.
Proof.
  intros [Hπ _ E]%mirrored_back Hforth Hback HT t Vs. rewrite <-E.
  destruct (HT t (rename π' Vs)) as (? & Hin & ?). split_and!; [done| |auto].
  destruct Hin as [|Hin%Hforth]; [by left|right]. by rewrite rename_cancel in Hin.
Qed.

Section renaming.
  Context (D : declarations).

  Lemma mirrored_evaluates π π' T T' Ms Vs : mirrored π π' T T' →
    Forall2 (evaluates D T) Ms Vs → Forall2 (evaluates D T') (rename π Ms) (rename π Vs).
  Proof. intros HT. apply evaluates_all_rename; [by eapply mirrored_permutation|apply HT]. Qed.

  Lemma mirrored_evaluate π π' T T' M V : mirrored π π' T T' →
    evaluates D T M V → evaluates D T' (rename π M) (rename π V).
  Proof. intros HT. apply evaluates_rename; [by eapply mirrored_permutation|apply HT]. Qed.

  Lemma satisfies_rename π π' T T' (I J : interpretation) (below below' : formula → Prop) φ :
    mirrored π π' T T' → (∀ φ, below' φ → below (rename π' φ)) →
    (∀ p Vs, I p Vs → J p (rename π Vs)) →
    satisfies D T I below φ → satisfies D T' J below' (rename π φ).
  Proof.
    intros HT Hbelow HI. induction φ as [t Ms|p Ms|φ _|φ IH1 ψ IH2|φ IH1 ψ IH2].
    1,2: intros (Vs & ? & ?); exists (rename π Vs);
      split; [by eapply mirrored_evaluates|eauto using passes_rename, mirrored_permutation].
    - intros Hφ Hπφ. apply Hφ. rewrite <-(rename_cancel π π' φ) by apply HT. by apply Hbelow.
    - intros []. split; [by apply IH1|by apply IH2].
    - intros []; [left; by apply IH1|right; by apply IH2].
  Qed.

  Lemma least_rename π π' T T' (below below' : formula → Prop) p Vs :
    mirrored π π' T T' → (∀ φ, below' φ → below (rename π' φ)) →
    least D T below p Vs → least D T' below' p (rename π Vs).
  Proof.
    intros HT ? Hp. pose (I p Vs := least D T' below' p (rename π Vs)). apply (Hp I).
    intros q Ws (r & σ & ? & ? & Hσ & ? & ?). apply least_closed. exists r, (λ a, rename π (σ a)).
    rewrite <-!rename_subst. split_and!; [done|done| |by eapply mirrored_evaluates|].
    - intros a. by eapply mirrored_evaluate.
    - by apply (satisfies_rename π π' T T' I _ below).
  Qed.

  Lemma stage_rename n π π' T T' φ :
    mirrored π π' T T' → stage D T n φ → stage D T' n (rename π φ).
  Proof.
    revert π π' T T' φ. induction n as [|n IH]; intros π π' T T' φ HT; [done|].
    pose proof (λ φ, IH _ _ _ _ φ (mirrored_back _ _ _ _ HT)).
    apply (satisfies_rename π π'); eauto using least_rename.
  Qed.

  Lemma derived_rename π π' T T' p Vs :
    mirrored π π' T T' → derived D T p Vs → derived D T' p (rename π Vs).
  Proof.
    intros HT [n Hn]. exists n. intros m ?%Hn. eapply least_rename; [done| |done].
    intros φ. by eapply stage_rename, mirrored_back.
  Qed.

  Lemma true_in_rename π π' T T' (I J : interpretation) φ : mirrored π π' T T' →
    (∀ p Vs, I p Vs → J p (rename π Vs)) → (∀ p Vs, J p Vs → I p (rename π' Vs)) →
    true_in D T I φ ↔ true_in D T' J (rename π φ).
  Proof.
    intros HT ? ?. pose proof (mirrored_back _ _ _ _ HT).
    induction φ as [t Ms|p Ms|φ IH|φ IH1 ψ IH2|φ IH1 ψ IH2].
    1,2: split; intros (Vs & HVs & ?);
      [exists (rename π Vs)|exists (rename π' Vs); rewrite <-(rename_cancel π π' Ms) by apply HT];
      (split; [by eapply mirrored_evaluates|eauto using passes_rename, mirrored_permutation]).
    - by apply not_iff_compat.
    - simpl. by rewrite IH1, IH2.
    - simpl. by rewrite IH1, IH2.
  Qed.

  Lemma yields_rename π π' T T' φ : mirrored π π' T T' → yields D T φ ↔ yields D T' (rename π φ).
  Proof.
    intros HT. unfold yields. rewrite (true_in_rename π π' blank blank); [done|..];
      eauto using mirrored_blank, derived_rename, mirrored_back.
  Qed.

  Lemma yields_same T T' φ : same_tables T T' → yields D T φ ↔ yields D T' φ.
  Proof. intros E%same_mirrored. by rewrite (yields_rename _ _ _ _ _ E), rename_id. Qed.

  Lemma amounts_rename π π' T T' σ τ e n : mirrored π π' T T' → (∀ a, τ a = rename π (σ a)) →
    amounts D T σ e n → amounts D T' τ e n.
  Proof.
    intros HT E. induction e as [M|φ yes IH1 no IH2]; simpl;
      rewrite (subst_ext τ (λ a, rename π (σ a))), <-rename_subst by auto.
    - by apply (mirrored_evaluate π π' T T' _ (Int n)).
    - rewrite <-(true_in_rename π π' T T' (λ _ _, False)) by done. tauto.
  Qed.

  Lemma combined_rename π π' L L' R R' t Vs n : mirrored π π' L L' → mirrored π π' R R' →
    combined D L R t Vs n → combined D L' R' t (rename π Vs) n.
  Proof.
    intros HL HR (r & ? & ? & ? & ? & Hn). exists r.
    split_and!; [done..|by rewrite rename_list, fmap_length| |].
    - eauto using mirrored_evaluates, mirrored_blank.
    - eapply (amounts_rename π π'); [split; [apply HL..|]| |exact Hn].
      + intros u [|[|[|[]|]|] Ws]; done || apply HL || apply HR.
      + intros a. simpl. rewrite rename_list, list_lookup_fmap. by destruct (Vs !! a).
  Qed.

  Lemma combined_same L L' R R' t Vs n :
    same_tables L L' → same_tables R R' → combined D L R t Vs n → combined D L' R' t Vs n.
  Proof.
    intros ?%same_mirrored ?%same_mirrored ?. rewrite <-(rename_id Vs). by eapply combined_rename.
  Qed.

  Lemma listed_rename π π' cells t Vs n : mirrored π π' blank blank →
    listed D cells t Vs n → listed D (rename π cells) t (rename π Vs) n.
  Proof.
    intros Hπ (? & Ms & N & Hin & ? & ?). split; [done|]. exists (rename π Ms), (rename π N).
    split_and!; [exact (elem_of_list_fmap_1 (rename π) _ _ Hin)|by eapply mirrored_evaluates|].
    by apply (mirrored_evaluate π π' blank blank _ (Int n)).
  Qed.

  Lemma denotes_rename π π' A T T' : mirrored π π' T T' → denotes D A T → denotes D (rename π A) T'.
  Proof.
    revert T T'. induction A as [cells|A IHA B IHB]; intros T T' HT.
    - pose proof (mirrored_blank _ _ _ _ HT).
      apply (largest_rename π π'); [done|..]; intros t Vs n ?.
      + by eapply listed_rename.
      + rewrite <-(rename_cancel π π' cells) by apply HT.
        by eapply listed_rename; [apply mirrored_back|].
    - intros (L & R & ? & ? & Hcomposes). exists (carry π' L), (carry π' R).
      pose proof (λ U, mirrored_carry _ _ _ _ U HT). split_and!; [by eapply IHA|by eapply IHB|].
      eapply (largest_rename π π'); [done| | |exact Hcomposes];
        eauto using combined_rename, mirrored_back.
  Qed.

  Lemma denotes_same A T T' : same_tables T T' → denotes D A T → denotes D A T'.
  Proof. intros ?%same_mirrored ?. rewrite <-(rename_id A). by eapply denotes_rename. Qed.

  Lemma denotes_unique A T T' : denotes D A T → denotes D A T' → same_tables T T'.
  Proof.
    revert T T'. induction A as [cells|A IHA B IHB]; intros T T'; [by apply largest_unique|].
    intros (L & R & ? & ? & HT) (L' & R' & ? & ? & HT'). revert HT HT'. apply largest_unique.
    split; apply combined_same; auto.
  Qed.

  Lemma entails_yields A T φ : denotes D A T → @entails (instance_of D) A φ ↔ yields D T φ.
  Proof.
    intros HT. split; [intros Hφ; by apply Hφ|]. intros ? T' ?.
    by rewrite <-(yields_same T T') by (by eapply denotes_unique).
  Qed.

  Lemma denotes_blank A : compose_rules D = [] → denotes D A blank.
  Proof.
    intros E. induction A; [|exists blank, blank; split_and!; [done..|]]; intros t Vs;
      (split_and!; [done|by left|]); unfold listed, combined; rewrite E; set_solver.
  Qed.

  Lemma instance_equivariant : @equivariant (instance_of D).
  Proof.
    split; try done.
    - apply formula_nominal.
    - apply written_nominal.
    - intros π A φ (π' & ? & ?) Hφ T HT.
      assert (mirrored π' π T (carry π T)) as Hback by (by apply (mirrored_carry _ _ blank blank)).
      apply (yields_rename π π' (carry π T)), Hφ; [by apply mirrored_back|].
      rewrite <-(rename_cancel π π' (A : written)) by done. by eapply denotes_rename.
    - intros π φ _. simpl. induction φ; try done; intros []; split; auto.
    - intros π M V ?. by apply evaluates_rename.
    - intros π V s _. simpl. by rewrite in_sort_rename.
  Qed.
End renaming.
