(** Agents are a nominal type, and the named binders [nu] and [input] behave as binders should. *)
From Psi.spec Require Export Agents.
From Psi.theory Require Export Nominal.

Lemma elem_of_outside n bs a : a ∈ outside n bs ↔ n + a ∈ bs.
Proof.
  unfold outside. rewrite elem_of_list_fmap. setoid_rewrite elem_of_list_filter. split.
  - intros (b & -> & ? & ?). by replace (n + (b - n)) with b by lia.
  - exists (n + a). split_and!; [lia..|done].
Qed.

Lemma under_bound n σ a : a < n → under n σ a = Name a.
Proof. intros. unfold under. by rewrite decide_True. Qed.

Lemma under_free n σ a : under n σ (n + a) = rename (Nat.add n) (σ a).
Proof. unfold under. rewrite decide_False by lia. do 2 f_equal. lia. Qed.

Lemma bound_or_free n a : a < n ∨ ∃ b, a = n + b.
Proof. destruct (decide (a < n)); [auto|]. right. exists (a - n). lia. Qed.

(** The scope of a binder of [n] variables. *)
Record scope (n : nat) (A : Type) := Scope { scope_body : A }.
Arguments Scope n {A}.
Arguments scope_body {n A}.

Local Instance scope_names n `{Names A} : Names (scope n A) :=
  λ s, outside n (names (scope_body s)).
Local Instance scope_subst n `{Subst A} : Subst (scope n A) :=
  λ σ s, Scope n (subst (under n σ) (scope_body s)).

Lemma nominal_at_scope `{Names A, Subst A} n (x : A) : nominal_at x → nominal_at (Scope n x).
Proof.
  intros [Hid Hsubst Hext Hnames]. split.
  - intros σ E. apply (f_equal (Scope n)), Hid. intros a.
    destruct (bound_or_free n a) as [|[b ->]]; [by apply under_bound|by rewrite under_free, E].
  - intros σ τ υ E. apply (f_equal (Scope n)), Hsubst. intros a.
    destruct (bound_or_free n a) as [|[b ->]].
    + rewrite !under_bound by done. by apply under_bound.
    + rewrite !under_free, <-E, subst_rename, rename_subst. apply subst_ext. intros.
      apply under_free.
  - intros σ τ E. apply (f_equal (Scope n)), Hext. intros a ?.
    destruct (bound_or_free n a) as [|[b ->]]; [by rewrite !under_bound|].
    rewrite !under_free, E; [done|by apply elem_of_outside].
  - intros σ b. unfold names at 1 2, scope_names. simpl. setoid_rewrite elem_of_outside.
    change (scope_body _) with (subst (under n σ) x). rewrite Hnames. split.
    + intros (a & ? & Hb). destruct (bound_or_free n a) as [|[c ->]].
      * rewrite under_bound, elem_of_names_Name in Hb by done. lia.
      * rewrite under_free, names_rename in Hb. destruct Hb as (b' & ? & ?).
        replace b with b' by lia. eauto.
    + intros (a & ? & ?). exists (n + a). rewrite under_free, names_rename. eauto.
Qed.

(** [update σ bs Ls] sends the names [bs] to [Ls], and the others where [σ] does. *)
Fixpoint update (σ : name → term) (bs : list name) (Ls : list term) (a : name) : term :=
  match bs, Ls with
  | b :: bs, L :: Ls => if decide (a = b) then L else update σ bs Ls a
  | _, _ => σ a
  end.

Lemma update_other σ bs Ls a : a ∉ bs → update σ bs Ls a = σ a.
Proof.
  revert Ls. induction bs as [|b bs IH]; intros [|L Ls] ?; simpl; [done..|].
  rewrite decide_False; set_solver.
Qed.

Lemma update_position σ bs Ls a : length Ls = length bs →
  update σ bs Ls a = default (σ (position bs a - length Ls)) (Ls !! position bs a).
Proof.
  revert Ls. induction bs as [|b bs IH]; intros [|L Ls] [=]; simpl; [by rewrite Nat.sub_0_r|].
  case_decide; [done|by apply IH].
Qed.

Section scopes.
  Context `{Nominal A}.
  Implicit Types x : A.

  Lemma instantiate_under σ Ls x :
    instantiate Ls (subst (under (length Ls) σ) x) =
    subst (λ a, default (σ (a - length Ls)) (Ls !! a)) x.
  Proof.
    unfold instantiate. rewrite subst_subst. apply subst_ext. intros a _.
    destruct (bound_or_free (length Ls) a) as [Ha|[b ->]].
    - rewrite under_bound by done. apply lookup_lt_is_Some in Ha as [L E].
      unfold subst. simpl. by rewrite E.
    - rewrite under_free, subst_rename, lookup_ge_None_2 by lia. simpl.
      rewrite subst_fixed; [f_equal; lia|]. intros c _.
      rewrite lookup_ge_None_2 by lia. simpl. f_equal. lia.
  Qed.

  Lemma subst_instantiate σ Ls x :
    subst σ (instantiate Ls x) = instantiate (subst σ Ls) (subst (under (length Ls) σ) x).
  Proof.
    change (subst σ Ls) with (subst σ <$> Ls).
    rewrite <-(fmap_length (subst σ) Ls), instantiate_under. unfold instantiate.
    rewrite subst_subst. apply subst_ext. intros a _.
    rewrite list_lookup_fmap, fmap_length. by destruct (Ls !! a).
  Qed.

  Lemma instantiate_subst_abstract σ bs Ls x : length Ls = length bs →
    instantiate Ls (subst (under (length bs) σ) (abstract bs x)) = subst (update σ bs Ls) x.
  Proof.
    intros E. rewrite <-E, instantiate_under. unfold abstract. rewrite subst_rename.
    apply subst_ext. intros. by rewrite update_position.
  Qed.

  (** Instantiating a named binder is the paper's x[bs := Ls]. *)
  Lemma instantiate_abstract bs Ls x : length Ls = length bs →
    instantiate Ls (abstract bs x) = subst (update Name bs Ls) x.
  Proof.
    intros. unfold instantiate, abstract. rewrite subst_rename.
    apply subst_ext. intros. by rewrite update_position.
  Qed.

  Lemma subst_update_fresh σ bs Ls x : bs ♯ x → subst (update σ bs Ls) x = subst σ x.
  Proof.
    intros Hbs. apply subst_ext. intros a ?. apply update_other. intros ?. by apply (Hbs a).
  Qed.

  Lemma instantiate_abstract_same a x : instantiate [Name a] (abstract [a] x) = x.
  Proof.
    rewrite instantiate_abstract by done. apply subst_fixed. intros b _. simpl.
    case_decide; congruence.
  Qed.

  Lemma names_instantiate Ls x :
    names (instantiate Ls x) ⊆ names Ls ++ outside (length Ls) (names x).
  Proof.
    unfold instantiate. intros b (a & ? & Hb)%names_subst. apply elem_of_app.
    destruct (Ls !! a) eqn:E; simpl in Hb.
    - left. eapply names_element; eauto using elem_of_list_lookup_2.
    - right. apply lookup_ge_None in E. apply elem_of_names_Name in Hb as ->.
      apply elem_of_outside. by replace (_ + _) with a by lia.
  Qed.
End scopes.

Section agents.
  Context `{instance} `{!equivariant}.
  Implicit Types P : agent.

  Lemma agent_nested_ind (Q : agent → Prop) :
    Q Nil → (∀ M Ns P, Q P → Q (Output M Ns P)) → (∀ M s Ns P, Q P → Q (Input M s Ns P)) →
    (∀ P, Q P → Q (Silent P)) → (∀ bs, Forall (λ b, Q b.2) bs → Q (Case bs)) →
    (∀ P, Q P → Q (Res P)) → (∀ P P', Q P → Q P' → Q (P ∥ P')) → (∀ P, Q P → Q (Bang P)) →
    (∀ Ψ, Q (Assert Ψ)) → (∀ d Ms, Q (Call d Ms)) → ∀ P, Q P.
  Proof.
    intros HNil HOut HIn HTau HCase HRes HPar HBang HAssert HCall. fix IH 1.
    intros [| | | |bs| | | | |];
      [apply HNil|apply HOut, IH|apply HIn, IH|apply HTau, IH|apply HCase|apply HRes, IH
      |apply HPar; apply IH|apply HBang, IH|apply HAssert|apply HCall].
    induction bs as [|[φ P]]; constructor; [exact (IH P)|assumption].
  Qed.

  Global Instance agent_nominal : Nominal agent.
  Proof.
    apply nominal_intro.
    induction x as [|M Ns P|M s Ns P|P|bs IH|P|P Q|P|Ψ|d Ms] using agent_nested_ind.
    - by apply nominal_at_constant.
    - apply (nominal_at_image (λ p, Output p.1 p.2.1 p.2.2) (M, (Ns, P))); [done..|].
      repeat apply nominal_at_pair; done || apply nominal_elim.
    - apply (nominal_at_image (λ p, Input p.1 s (scope_body p.2).1 (scope_body p.2).2)
               (M, Scope (length s) (Ns, P))); [done..|].
      apply nominal_at_pair, nominal_at_scope, nominal_at_pair; done || apply nominal_elim.
    - by apply (nominal_at_image Silent).
    - apply (nominal_at_image Case); [done..|]. eapply nominal_at_list, Forall_impl; [done|].
      intros [φ P] ?. apply nominal_at_pair; [apply nominal_elim|done].
    - apply (nominal_at_image (λ s, Res (scope_body s)) (Scope 1 P)); [done..|].
      by apply nominal_at_scope.
    - apply (nominal_at_image (λ p, p.1 ∥ p.2) (P, Q)); [done..|]. by apply nominal_at_pair.
    - by apply (nominal_at_image Bang).
    - apply (nominal_at_image Assert); [done..|]. apply nominal_elim.
    - apply (nominal_at_image (Call d)); [done..|]. apply nominal_elim.
  Qed.

  Lemma names_nu a P b : b ∈ names (nu a P) ↔ b ∈ names P ∧ b ≠ a.
  Proof.
    change (b ∈ outside 1 (names (rename (position [a]) P)) ↔ b ∈ names P ∧ b ≠ a).
    rewrite elem_of_outside, names_rename. simpl. split.
    - intros (c & ? & ?). by case_decide; simplify_eq.
    - intros []. exists b. by rewrite decide_False.
  Qed.

  Lemma names_nus bs P b : b ∈ names (nus bs P) ↔ b ∈ names P ∧ b ∉ bs.
  Proof. induction bs; simpl; rewrite ?names_nu; set_solver. Qed.

  Lemma nus_app bs cs P : nus (bs ++ cs) P = nus bs (nus cs P).
  Proof. apply foldr_app. Qed.

  Lemma Res_as_nu a P : a ∉ names (Res P) → Res P = nu a (instantiate [Name a] P).
  Proof.
    intros Ha. unfold nu, abstract, instantiate. f_equal.
    rewrite rename_subst, subst_fixed; [done|].
    intros [|b] ?; simpl; rewrite rename_Name; simpl; [by rewrite decide_True|].
    rewrite Nat.sub_0_r, decide_False; [done|]. intros ->. by apply Ha, elem_of_outside.
  Qed.

  Lemma subst_nu σ a c P : c ∉ names (subst σ (nu a P)) →
    subst σ (nu a P) = nu c (subst (update σ [a] [Name c]) P).
  Proof. intros Hc. rewrite <-instantiate_subst_abstract by done. by apply Res_as_nu. Qed.

  Lemma rename_nu π a P : permutation π → rename π (nu a P) = nu (π a) (rename π P).
  Proof.
    intros. etrans; [apply (subst_nu _ a (π a))|].
    - intros [_ ?]%(names_permute π)%names_nu; done.
    - f_equal. apply subst_ext. intros b _. simpl. case_decide; congruence.
  Qed.

  Lemma rename_nus π bs P : permutation π → rename π (nus bs P) = nus (π <$> bs) (rename π P).
  Proof. intros. induction bs as [|b bs IH]; csimpl; [done|]. by rewrite rename_nu, IH. Qed.

  Lemma instantiate_abstract_swap a c P : c ∉ names (nu a P) →
    instantiate [Name c] (abstract [a] P) = rename (swap a c) P.
  Proof.
    rewrite names_nu, instantiate_abstract by done. intros Hc. apply subst_ext. intros b ?.
    unfold swap. simpl. repeat case_decide; subst; tauto.
  Qed.

  Lemma nu_alpha a c P : c ∉ names (nu a P) → nu a P = nu c (rename (swap a c) P).
  Proof. intros. rewrite <-instantiate_abstract_swap by done. by apply Res_as_nu. Qed.

  (** Renaming, one constructor at a time. *)
  Definition lift (n : nat) (ρ : name → name) : name → term := under n (λ a, Name (ρ a)).

  Lemma rename_Nil ρ : rename ρ Nil = Nil.
  Proof. done. Qed.
  Lemma rename_Output ρ M Ns P :
    rename ρ (Output M Ns P) = Output (rename ρ M) (rename ρ Ns) (rename ρ P).
  Proof. done. Qed.
  Lemma rename_Input ρ M s Ns P : rename ρ (Input M s Ns P) =
    Input (rename ρ M) s (subst (lift (length s) ρ) Ns) (subst (lift (length s) ρ) P).
  Proof. done. Qed.
  Lemma rename_Silent ρ P : rename ρ (Silent P) = Silent (rename ρ P).
  Proof. done. Qed.
  Lemma rename_Case ρ bs : rename ρ (Case bs) = Case (rename ρ bs).
  Proof. done. Qed.
  Lemma rename_Res ρ P : rename ρ (Res P) = Res (subst (lift 1 ρ) P).
  Proof. done. Qed.
  Lemma rename_Par ρ P Q : rename ρ (P ∥ Q) = rename ρ P ∥ rename ρ Q.
  Proof. done. Qed.
  Lemma rename_Bang ρ P : rename ρ (Bang P) = Bang (rename ρ P).
  Proof. done. Qed.
  Lemma rename_Assert ρ Ψ : rename ρ (Assert Ψ) = Assert (rename ρ Ψ).
  Proof. done. Qed.
  Lemma rename_Call ρ d Ms : rename ρ (Call d Ms) = Call d (rename ρ Ms).
  Proof. done. Qed.

  Lemma rename_instantiate `{Nominal A} ρ Ls (x : A) :
    rename ρ (instantiate Ls x) = instantiate (rename ρ Ls) (subst (lift (length Ls) ρ) x).
  Proof. apply subst_instantiate. Qed.

  Lemma rename_branch ρ φ P (bs : list (condition * agent)) :
    (φ, P) ∈ bs → (rename ρ φ, rename ρ P) ∈ rename ρ bs.
  Proof. exact (elem_of_list_fmap_1 (rename ρ) bs (φ, P)). Qed.
End agents.

Global Arguments nu : simpl never.

Definition rename_action (ρ : name → name) (α : action) : action :=
  match α with
  | Tau => Tau
  | Send m K bs Vs => Send m (rename ρ K) (ρ <$> bs) (rename ρ Vs)
  | Receive m K Vs => Receive m (rename ρ K) (rename ρ Vs)
  end.

Lemma bn_rename ρ α : bn (rename_action ρ α) = ρ <$> bn α.
Proof. by destruct α. Qed.

Lemma names_permute_action π α a :
  permutation π → π a ∈ names (rename_action π α) ↔ a ∈ names α.
Proof.
  intros. destruct α as [|m K bs Vs|m K Vs]; [|exact (names_permute π (K, Vs) a _)..].
  split; by intros ?%elem_of_nil.
Qed.

Lemma rename_action_fixed ρ α : fixes ρ (bn α ++ names α) → rename_action ρ α = α.
Proof.
  intros Hρ. destruct α; simpl; f_equal; apply rename_fixed || apply fixes_fmap; intros a ?;
    apply Hρ; unfold names at 1, action_names; set_solver.
Qed.

Lemma rename_action_cancel π π' α :
  (∀ a, π' (π a) = a) → rename_action π' (rename_action π α) = α.
Proof.
  intros. destruct α; simpl; rewrite ?rename_cancel by done; f_equal.
  rewrite <-list_fmap_compose. apply fixes_fmap. by intros a _; simpl.
Qed.

(** Pushes a permutation towards the leaves of the goal. *)
Ltac push_rename :=
  simpl;
  repeat lazymatch goal with
  | |- context [rename _ (nu _ _)] => rewrite rename_nu by apply _
  | |- context [rename _ (nus _ _)] => rewrite rename_nus by apply _
  | |- context [rename _ Nil] => rewrite rename_Nil
  | |- context [rename _ (Output _ _ _)] => rewrite rename_Output
  | |- context [rename _ (Input _ _ _ _)] => rewrite rename_Input
  | |- context [rename _ (Silent _)] => rewrite rename_Silent
  | |- context [rename _ (Case _)] => rewrite rename_Case
  | |- context [rename _ (Res _)] => rewrite rename_Res
  | |- context [rename _ (_ ∥ _)] => rewrite rename_Par
  | |- context [rename _ (Bang _)] => rewrite rename_Bang
  | |- context [rename _ (Assert _)] => rewrite rename_Assert
  | |- context [rename _ (Call _ _)] => rewrite rename_Call
  | |- context [rename _ (_ ⊗ _)] => rewrite rename_compose by apply _
  | |- context [rename _ 𝟏] => rewrite rename_unit by apply _
  | |- context [rename _ (channel_eq _ _)] => rewrite rename_channel_eq by apply _
  | |- context [rename _ (out_connected _ _)] => rewrite rename_out_connected by apply _
  | |- context [rename _ (in_connected _ _)] => rewrite rename_in_connected by apply _
  | |- context [_ <$> (_ ++ _)] => rewrite fmap_app
  | |- context [bn (rename_action _ _)] => rewrite bn_rename
  end.
