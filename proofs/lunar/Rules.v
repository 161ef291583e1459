(** LUNAR's [condition] and [compose] rules, restated as inductive definitions. *)
From Psi.checker.data Require Export Requisites.
From Psi.lunar Require Export Protocol.

Notation D := lunar_declarations.
Notation is_data V := (evaluates D blank V V).

#[export] Instance lunar_safe : safe_rewrites D.
Proof. constructor. Qed.

(** * With no rewrite rule, the terms and tests of a rule can be computed *)

Fixpoint valuation (T : tables) (σ : name → term) (M : term) : term :=
  match M with
  | App f Ms =>
      let Vs := valuation T σ <$> Ms in
      if inert D f (length Ms) then App f Vs else from_option Int (App f Vs) (computed D T f Vs)
  | _ => subst σ M
  end.

Fixpoint meaning (T : tables) (I : interpretation) (σ : name → term) (φ : formula) : Prop :=
  match φ with
  | Test t Ms => passes t (valuation T σ <$> Ms)
  | Atom p Ms => I p (valuation T σ <$> Ms)
  | Not φ => ¬ meaning T I σ φ
  | And φ ψ => meaning T I σ φ ∧ meaning T I σ ψ
  | Or φ ψ => meaning T I σ φ ∨ meaning T I σ ψ
  end.

Section valuation.
  Context (T : tables) (σ : name → term) (Hσ : ∀ a, is_data (σ a)).

  Lemma valuation_ok M : evaluates D T (subst σ M) (valuation T σ M).
  Proof.
    induction M as [a|z|f Ms IH] using term_nested_ind; [eapply value_anywhere, Hσ|constructor|].
    assert (Forall2 (evaluates D T) (subst σ <$> Ms) (valuation T σ <$> Ms))
      by (induction IH; by constructor).
    cbn [valuation]. destruct (inert _ _ _) eqn:E.
    - apply evaluates_inert; [by rewrite fmap_length|eauto].
    - destruct (computed _ _ _ _) eqn:?; [by eapply evaluates_computed|].
      apply evaluates_stuck; [done..|constructor].
  Qed.

  Lemma valuations_ok Ms Vs : Forall2 (evaluates D T) (subst σ Ms) Vs ↔ Vs = valuation T σ <$> Ms.
  Proof.
    assert (Forall2 (evaluates D T) (subst σ Ms) (valuation T σ <$> Ms))
      by (induction Ms; constructor; [apply valuation_ok|done]).
    split; [intros; by eapply (evaluates_all_functional D T)|by intros ->].
  Qed.

  Lemma tested_ok Ms (Q : list term → Prop) :
    (∃ Vs, Forall2 (evaluates D T) (subst σ Ms) Vs ∧ Q Vs) ↔ Q (valuation T σ <$> Ms).
  Proof.
    split; [by intros (? & ->%valuations_ok & ?)|]. eexists. by split; [apply valuations_ok|].
  Qed.

  Lemma true_in_meaning I φ : true_in D T I (subst σ φ) ↔ meaning T I σ φ.
  Proof.
    induction φ; [apply tested_ok..|by apply not_iff_compat|by apply Morphisms_Prop.and_iff_morphism
      |by apply Morphisms_Prop.or_iff_morphism].
  Qed.

  Lemma satisfies_meaning I below φ :
    negation_free φ → satisfies D T I below (subst σ φ) ↔ meaning T I σ φ.
  Proof.
    induction φ; intros Hφ; [apply tested_ok..|done|apply Morphisms_Prop.and_iff_morphism
      |apply Morphisms_Prop.or_iff_morphism]; destruct Hφ; auto.
  Qed.

  Lemma amount_ok M n : amounts D T σ (Amount M) n ↔ valuation T σ M = Int n.
  Proof.
    split; [apply (evaluates_functional D T), valuation_ok|]. simpl. intros <-. apply valuation_ok.
  Qed.

  Lemma whether_ok φ n : (0 < n)%Z →
    amounts D T σ (Whether φ (Amount (Int 1)) (Amount (Int 0))) n ↔
    n = 1%Z ∧ meaning T (λ _ _, False) σ φ.
  Proof.
    intros ?. rewrite <-true_in_meaning. split; [|intros [-> ?]; left; by split; [|constructor]].
    intros [[? E]|[_ E]]; inversion E; by subst.
  Qed.
End valuation.

Definition environment (Vs : list term) (a : name) : term := default (Int 0) (Vs !! a).

Lemma environment_data Vs : Forall (λ V, is_data V) Vs → ∀ a, is_data (environment Vs a).
Proof. induction 1 as [|V Vs ? _ IH]; intros [|a]; [constructor..|done|apply IH]. Qed.

Lemma evaluates_constructor f Ms Vs : inert D f (length Ms) = true →
  Forall2 (evaluates D blank) Ms Vs → evaluates D blank (App f Ms) (App f Vs).
Proof. intros. apply evaluates_inert; eauto. Qed.

(** Evaluates terms that are written out, but for parts whose values are among the hypotheses. *)
Ltac evaluate :=
  lazymatch goal with
  | |- Forall _ [] => apply Forall_nil_2
  | |- Forall _ _ => apply Forall_cons_2; evaluate
  | |- Forall2 _ _ _ => first [apply List.Forall2_nil|apply List.Forall2_cons; evaluate]
  | |- _ => first
      [apply evaluates_name|apply evaluates_int|eassumption
      |apply evaluates_constructor; [reflexivity|evaluate]
      |eapply evaluates_computed; [evaluate|reflexivity]]
  end.

(** * Conditions *)

Notation node_at z := (App c_node [Int z]).
Notation port a b := (App c_pair [Name a; Name b]).
Notation generation T := (T t_gen (@nil term) : Z) (only parsing).

(** The table [t] is set at these keys. *)
Definition has (T : tables) (t : symbol) (Vs : list term) : Prop :=
  Forall (λ V, is_data V) Vs ∧ (0 < T t Vs)%Z.

Inductive concludes (T : tables) : interpretation :=
  | by_generation : concludes T p_currentGeneration [Int (generation T)]
  | by_output B : is_data B → concludes T 1 [B; B]
  | by_link K M : has T t_link [K; M] → names K ⊆ names M → concludes T 2 [K; M]
  | by_route z ip hops sel : (0 ≤ z)%Z → has T t_route [node_at z; Name ip; hops; Name sel] →
      concludes T p_HaveRoute [node_at z; Name ip]
  | by_redirection z s : (0 ≤ z)%Z → has T t_redirected [node_at z; Name s] →
      concludes T p_Redirected [node_at z; Name s]
  | by_port a b : concludes T 0 [port a b; port a b]
  | by_delivery z : (0 ≤ z)%Z →
      concludes T 0 [App c_pair [App c_delivered []; node_at z];
        App c_pair [App c_delivered []; node_at z]]
  | by_route_of z ip hops sel x : (0 ≤ z)%Z → has T t_route [node_at z; Name ip; hops; Name sel] →
      concludes T 0 [App c_pair [App c_RouteOf [node_at z; Name ip]; Name x]; port sel x]
  | by_symmetry M N : concludes T 0 [N; M] → concludes T 0 [M; N]
  | by_transitivity M K N : concludes T 0 [M; K] → concludes T 0 [K; N] → concludes T 0 [M; N].

Lemma rules_negation_free r : r ∈ condition_rules D → negation_free (premise r).
Proof. revert r. apply Forall_forall. repeat constructor. Qed.

Lemma is_name V : in_sort V AnyName = true → ∃ a, V = Name a.
Proof. destruct V; eauto; done. Qed.
Lemma is_nat V : in_sort V AnyNat = true → ∃ z, V = Int z ∧ (0 ≤ z)%Z.
Proof. destruct V; try done. intros ?%Z.leb_le. eauto. Qed.

Ltac compute_rule := cbv - [in_sort Z.lt Z.le Z.max names subseteq least operands].

(** Each rule is computed at arbitrary values of its variables, and gives its constructor. *)
Lemma least_concludes T below p Vs : least D T below p Vs → concludes T p Vs.
Proof.
  intros Hleast. apply Hleast. clear. intros p Vs (r & σ & Hr & <- & Hnormal & Hhead & Hpremise).
  assert (∀ a, is_data (σ a)) as Hσ by (intros; eapply value_anywhere, Hnormal).
  apply (valuations_ok _ _ Hσ) in Hhead as ->.
  apply (satisfies_meaning _ _ Hσ) in Hpremise; [|by apply rules_negation_free].
  revert r Hr Hpremise. refine (proj1 (Forall_forall _ _) _).
  repeat apply Forall_cons_2; [..|constructor]; compute_rule; intros ?; destruct_and?;
    repeat match goal with
    | Hyp : in_sort _ AnyName = true |- _ => apply is_name in Hyp as [? E]; rewrite E in *; clear E
    | Hyp : in_sort _ AnyNat = true |- _ => apply is_nat in Hyp as (? & E & ?); rewrite E in *; clear E
    | Hyp : Int _ = _ |- _ => rewrite <-Hyp; clear Hyp
    end.
  - apply by_generation.
  - by apply by_output.
  - apply by_link; [split; [repeat constructor|]|]; done.
  - eapply by_route; [done|split; [|eassumption]]. pose proof (Hσ 3). evaluate.
  - apply by_redirection; [done|split; [evaluate|done]].
  - apply by_port.
  - by apply by_delivery.
  - eapply by_route_of; [done|split; [|eassumption]]. pose proof (Hσ 4). evaluate.
  - by apply by_symmetry.
  - by eapply by_transitivity.
Qed.

Lemma use_rule T below i Ws r : condition_rules D !! i = Some r → Forall (λ V, is_data V) Ws →
  meaning T (least D T below) (environment Ws) (premise r) →
  least D T below (defines r) (valuation T (environment Ws) <$> head_terms r).
Proof.
  intros Hr%elem_of_list_lookup_2 HWs ?. pose proof (environment_data _ HWs) as Hσ.
  apply least_closed. exists r, (environment Ws). split_and!; [done|done| |by apply valuations_ok|].
  - intros a. eapply value_anywhere, Hσ.
  - apply satisfies_meaning; [done|by apply rules_negation_free|done].
Qed.

Lemma concludes_data T p Vs : concludes T p Vs → Forall (λ V, is_data V) Vs.
Proof.
  induction 1 as [| |? ? []| | | | | | |]; decompose_Forall_hyps; evaluate.
Qed.

Lemma concludes_least T below p Vs : concludes T p Vs → least D T below p Vs.
Proof.
  induction 1 as [|B|K M []|z ip hops sel ?%Z.leb_le []|z s ?%Z.leb_le []|a b|z ?%Z.leb_le
    |z ip hops sel x ?%Z.leb_le []|M N ?%concludes_data|M K N ?%concludes_data ? ?%concludes_data];
  [refine (use_rule T below 0 [Int (generation T)] _ eq_refl _ _)
  |refine (use_rule T below 1 [B] _ eq_refl _ _)
  |refine (use_rule T below 2 [K; M] _ eq_refl _ _)
  |refine (use_rule T below 3 [Int z; Name ip; Name sel; hops] _ eq_refl _ _)
  |refine (use_rule T below 4 [Int z; Name s] _ eq_refl _ _)
  |refine (use_rule T below 5 [Name a; Name b] _ eq_refl _ _)
  |refine (use_rule T below 6 [Int z] _ eq_refl _ _)
  |refine (use_rule T below 7 [Int z; Name ip; Name x; Name sel; hops] _ eq_refl _ _)
  |refine (use_rule T below 8 [M; N] _ eq_refl _ _)
  |refine (use_rule T below 9 [M; N; K] _ eq_refl _ _)];
  lazymatch goal with |- Forall _ _ => decompose_Forall_hyps; evaluate | _ => by compute_rule end.
Qed.

Lemma derived_concludes T p Vs : derived D T p Vs ↔ concludes T p Vs.
Proof.
  split; [intros [n Hn]; by eapply least_concludes, Hn|]. exists 0. intros. by apply concludes_least.
Qed.

Lemma yields_concludes T p Vs :
  Forall (λ V, is_data V) Vs → yields D T (Atom p Vs) ↔ ¬ ¬ concludes T p Vs.
Proof. intros. by rewrite (yields_atom D), derived_concludes. Qed.

(** * Composition *)

(** What [L ⊗ R] holds. *)
Inductive merged (L R : tables) : symbol → list term → Z → Prop :=
  | merged_generation : merged L R t_gen [] (Z.max (generation L) (generation R))
  | merged_link K M :
      (generation R ≤ generation L)%Z ∧ has L t_link [K; M] ∨
      (generation L ≤ generation R)%Z ∧ has R t_link [K; M] → merged L R t_link [K; M] 1
  | merged_route N ip hops sel : let Vs := [N; ip; hops; sel] in
      has L t_route Vs ∨ has R t_route Vs → merged L R t_route [N; ip; hops; sel] 1
  | merged_redirected N s :
      has L t_redirected [N; s] ∨ has R t_redirected [N; s] → merged L R t_redirected [N; s] 1.

Lemma combined_merged L R t Vs n : combined D L R t Vs n → (0 < n)%Z → merged L R t Vs n.
Proof.
  intros (r & Hr & <- & Hkeys & HVs%evaluates_values & Hn) Hpos.
  pose proof (environment_data _ HVs) as Hσ.
  revert r Hr Hkeys Hn. refine (proj1 (Forall_forall _ _) _).
  repeat apply Forall_cons_2; [..|constructor]; cbn [key_count outcome composed_table];
    intros Hkeys; repeat (destruct Vs as [|? Vs]; try discriminate Hkeys).
  1: intros [= <-]%(amount_ok _ _ Hσ); constructor.
  all: intros [-> Htest]%(whether_ok _ _ Hσ); [|done]; constructor.
  - destruct Htest as [[]|[]]; [left|right]; by repeat split.
  - destruct Htest; [left|right]; by split.
  - destruct Htest; [left|right]; by split.
Qed.

Lemma merged_data L R t Vs n : merged L R t Vs n → Forall (λ V, is_data V) Vs.
Proof. destruct 1 as [|? ? [[_ []]|[_ []]]|? ? ? ? ? [[]|[]]|? ? [[]|[]]]; done. Qed.

Lemma merged_combined L R t Vs n : merged L R t Vs n → combined D L R t Vs n.
Proof.
  intros Hn. pose proof (merged_data _ _ _ _ _ Hn) as HVs. pose proof (environment_data _ HVs) as Hσ.
  apply (Forall_Forall2_diag (evaluates D blank)) in HVs.
  destruct Hn as [|? ? Htest|? ? ? ? ? Htest|? ? Htest]; eexists.
  all: [> split; [by apply (elem_of_list_lookup_2 _ 0)|]|split; [by apply (elem_of_list_lookup_2 _ 1)|]
      |split; [by apply (elem_of_list_lookup_2 _ 2)|]|split; [by apply (elem_of_list_lookup_2 _ 3)|]].
  all: split_and!; [done..|].
  1: by apply (amount_ok _ _ Hσ).
  all: apply (whether_ok _ _ Hσ); [done|]; split; [done|].
  - destruct Htest as [(? & _ & ?)|(? & _ & ?)]; [left|right]; by split.
  - destruct Htest as [[]|[]]; [by left|by right].
  - destruct Htest as [[]|[]]; [by left|by right].
Qed.

Lemma largest_positive offers T t Vs :
  largest offers T → (0 < T t Vs)%Z → offers t Vs (T t Vs).
Proof. intros HT ?. destruct (HT t Vs) as (_ & [?|?] & _); [lia|done]. Qed.

Lemma composes_has L R T t Vs :
  composes D L R T → has T t Vs ↔ ∃ n, merged L R t Vs n ∧ (0 < n)%Z.
Proof.
  intros HT. split.
  - intros [_ ?]. exists (T t Vs). split; [|done]. by apply combined_merged; [apply largest_positive|].
  - intros (n & Hn & ?). split; [by eapply merged_data|]. apply merged_combined, HT in Hn. lia.
Qed.

Record composite (L R T : tables) : Prop := {
  composite_generation : generation T = Z.max 0 (Z.max (generation L) (generation R));
  composite_link K M : has T t_link [K; M] ↔
    (generation R ≤ generation L)%Z ∧ has L t_link [K; M] ∨
    (generation L ≤ generation R)%Z ∧ has R t_link [K; M];
  composite_route N ip hops sel : has T t_route [N; ip; hops; sel] ↔
    has L t_route [N; ip; hops; sel] ∨ has R t_route [N; ip; hops; sel];
  composite_redirected N s :
    has T t_redirected [N; s] ↔ has L t_redirected [N; s] ∨ has R t_redirected [N; s];
}.

Lemma composes_composite L R T : composes D L R T → composite L R T.
Proof.
  intros HT. split.
  2-4: intros; rewrite (composes_has _ _ _ _ _ HT); split;
    [intros (n & Hn & _); by inversion Hn|exists 1%Z; by split; [constructor|]].
  destruct (HT t_gen []) as (? & Hoffered & Hmost).
  pose proof (Hmost _ (merged_combined _ _ _ _ _ (merged_generation L R))).
  destruct (decide (0 < generation T)%Z); [|lia]. destruct Hoffered as [|Hn]; [lia|].
  apply combined_merged in Hn; [|done]. inversion Hn. lia.
Qed.

(** Composition sets nothing at keys of its own. *)
Lemma merged_keys L R t Vs n :
  merged L R t Vs n → (t, Vs) = (t_gen, []) ∨ has L t Vs ∨ has R t Vs.
Proof. destruct 1; tauto. Qed.
