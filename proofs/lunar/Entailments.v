(** What LUNAR's assertions entail, and what stays entailed as a run adds to them. *)
From Psi.theory Require Import Data.
From Psi.lunar Require Export Requisites Network.

Definition redirected (i : nat) (s : name) : condition := Atom p_Redirected [node i; Name s].
Definition redirection (i : nat) (s : name) : assertion :=
  Literal [Cell t_redirected [node i; Name s] (Int 1)].

Lemma node_data i : is_data (node i).
Proof. unfold node. evaluate. Qed.

Lemma entails_atom (Ψ : assertion) p Vs : Forall (λ V, is_data V) Vs →
  Ψ ⊢ Atom p Vs ↔ ∀ T, denotes D Ψ T → ¬ ¬ concludes T p Vs.
Proof. intros. do 2 (apply forall_proper; intros ?). by apply yields_concludes. Qed.

Lemma entails_always (Ψ : assertion) p Vs : (∀ T, denotes D Ψ T → concludes T p Vs) → Ψ ⊢ Atom p Vs.
Proof.
  intros HΨ T HT%HΨ. apply yields_concludes; [by eapply concludes_data|tauto].
Qed.

Lemma entails_not_atom (Ψ : assertion) p Vs : Forall (λ V, is_data V) Vs →
  Ψ ⊢ Not (Atom p Vs) ↔ ∀ T, denotes D Ψ T → ¬ concludes T p Vs.
Proof.
  intros HVs. apply forall_proper; intros T. apply forall_proper; intros _.
  pose proof (yields_concludes T p Vs HVs) as E. unfold yields in *.
  change (true_in ?D ?B ?I (Not ?φ)) with (¬ true_in D B I φ). tauto.
Qed.

Lemma entails_same (Ψ : assertion) a : Ψ ⊢ Test Equal [Name a; Name a].
Proof. intros T _ Hno. apply Hno. eexists. by split; [evaluate|]. Qed.

Lemma entails_different (Ψ : assertion) a b : a ≠ b → Ψ ⊢ Not (Test Equal [Name a; Name b]).
Proof.
  intros ? T _ Hno. apply Hno. intros (Vs & HVs & E).
  rewrite (evaluates_all_functional D _ _ _ [Name a; Name b] HVs) in E by evaluate. by injection E.
Qed.

Lemma literal_has cells T t Vs : denotes D (Literal cells) T → has T t Vs →
  ∃ Ms N, Cell t Ms N ∈ cells ∧ Forall2 (evaluates D blank) Ms Vs.
Proof. intros HT [_ (_ & Ms & N & ? & ? & _)%(largest_positive _ _ _ _ HT)]. eauto. Qed.

Lemma has_literal cells T t Vs : denotes D (Literal cells) T → Cell t Vs (Int 1) ∈ cells →
  t ∈ composed_table <$> compose_rules D → Forall (λ V, is_data V) Vs → has T t Vs.
Proof.
  intros HT ? ? ?. split; [done|]. enough (1 ≤ T t Vs)%Z by lia. apply HT. split; [done|].
  exists Vs, (Int 1). split_and!; [done|by apply Forall_Forall2_diag|constructor].
Qed.

Lemma has_names (A : written) T t Vs : denotes D A T → has T t Vs → names Vs ⊆ names A.
Proof.
  revert T. induction A as [cells|A IHA B IHB]; intros T.
  - intros HT (Ms & N & Hin%names_element & HVs)%(literal_has _ _ _ _ HT) a ?.
    apply Hin, elem_of_app. left. by apply (@names_evals lunar _ Ms Vs HVs).
  - intros (L & R & HL & HR & HT) (n & Hn%merged_keys & _)%(composes_has _ _ _ _ _ HT) a Ha.
    apply elem_of_app. destruct Hn as [[= _ ->]|[|]];
      [by apply elem_of_nil in Ha|left; by eapply IHA|right; by eapply IHB].
Qed.

(** * An assertion says nothing of a name that it does not have *)

Lemma new_selector (Ψ : assertion) i s : s ∉ names Ψ → Ψ ⊢ Not (redirected i s).
Proof.
  intros Hs. apply entails_not_atom; [unfold node; evaluate|]. intros T HT. inversion 1.
  eapply Hs, (has_names _ _ _ _ HT); [eassumption|left].
Qed.

Lemma new_address (Ψ : assertion) i ip : ip ∉ names Ψ → Ψ ⊢ Not (have_route i ip).
Proof.
  intros Hip. apply entails_not_atom; [unfold node; evaluate|]. intros T HT. inversion 1.
  eapply Hip, (has_names _ _ _ _ HT); [eassumption|left].
Qed.

(** * Adding a redirection or a route *)

Lemma generation_nonnegative A T : denotes D A T → (0 ≤ generation T)%Z.
Proof. destruct A; [intros HT|intros (? & ? & _ & _ & HT)]; exact (proj1 (HT t_gen [])). Qed.

Lemma heard_by_redirection Ψ k s i j : heard_by Ψ i j → heard_by (Ψ ⊗ redirection k s) i j.
Proof.
  assert (Forall (λ V, is_data V) [node i; node j]) as Hdata by (unfold node; evaluate).
  intros HΨ. apply (entails_atom _ _ _ Hdata). intros T (L & R & HL & HR & [_ El]%composes_composite) Hno.
  apply (proj1 (entails_atom _ _ _ Hdata) HΨ L HL). inversion 1. apply Hno, by_link; [|done].
  apply El. left. split; [|done]. apply generation_nonnegative in HL.
  destruct (decide (0 < generation R)%Z); [|lia].
  destruct (literal_has _ _ t_gen [] HR) as (? & ? & [=]%elem_of_list_singleton & _). by split.
Qed.

Lemma connects_redirection Ψ j s i relays k :
  connects Ψ i relays k → connects (Ψ ⊗ redirection j s) i relays k.
Proof.
  revert i. induction relays; intros i; [apply heard_by_redirection|].
  intros []. split; [by apply heard_by_redirection|auto].
Qed.

Lemma redirection_elsewhere Ψ i j s :
  i ≠ j → Ψ ⊢ Not (redirected j s) → Ψ ⊗ redirection i s ⊢ Not (redirected j s).
Proof.
  assert (∀ j, Forall (λ V, is_data V) [node j; Name s]) as Hdata by (intros; unfold node; evaluate).
  intros ? HΨ. apply (entails_not_atom _ _ _ (Hdata j)).
  intros T (L & R & HL & HR & [_ _ _ Es]%composes_composite).
  inversion 1 as [| | | |? ? ? [|Hnew]%Es| | | | |].
  - by apply (proj1 (entails_not_atom _ _ _ (Hdata j)) HΨ L HL), by_redirection.
  - apply (literal_has _ _ _ _ HR) in Hnew as (? & ? & [= -> _]%elem_of_list_singleton & E).
    apply (values_evaluate D blank _ _ (Hdata i)) in E as [= ?]. lia.
Qed.

Lemma route_installed (Ψ : assertion) i ip hops sel :
  let Ψ' := Ψ ⊗ Literal [Cell t_route [node i; Name ip; Int hops; Name sel] (Int 1)] in
  Ψ' ⊢ have_route i ip ∧
  ∀ mac, Ψ' ⊢ channel_eq (App c_pair [App c_RouteOf [node i; Name ip]; Name mac]) (port sel mac).
Proof.
  intros Ψ'. assert (∀ T, denotes D Ψ' T → has T t_route [node i; Name ip; Int hops; Name sel]) as Hroute.
  { intros T (L & R & _ & HR & [_ _ Er _]%composes_composite). apply Er. right.
    apply (has_literal _ _ _ _ HR); [left|repeat constructor|unfold node; evaluate]. }
  split; [|intros mac]; apply entails_always; intros T ?%Hroute;
    [eapply by_route|eapply by_route_of]; done || lia.
Qed.

Lemma link_listed cells i j :
  Cell t_link [node i; node j] (Int 1) ∈ cells → heard_by (Literal cells) i j.
Proof.
  intros. apply entails_always. intros T HT. apply by_link; [|done].
  apply (has_literal _ _ _ _ HT); [done|repeat constructor|unfold node; evaluate].
Qed.
