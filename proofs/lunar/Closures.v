(** The rules of [Runs.v] for a part of a definition's body, beside the values of its variables.
    Substitutions are then never composed, and what is left to compute is a term at a time. *)
From Psi.lunar Require Export Runs Entailments.

Definition close (Vs : list term) (P : agent) : agent := subst (environment Vs) P.

Lemma instantiate_closure `{Nominal A} Ls Vs (x : A) :
  instantiate Ls (subst (under (length Ls) (environment Vs)) x) = subst (environment (Ls ++ Vs)) x.
Proof.
  rewrite instantiate_under. apply subst_ext. intros a _. unfold environment.
  rewrite lookup_app. by destruct (Ls !! a).
Qed.

Section closures.
  Context `{!aim}.
  Implicit Types (Vs Us Ms Ns Ls : list term) (M : term).
  Notation "Ms ⇓ Us 'at' Vs" :=
    (Forall2 (evaluates D blank) (subst (environment Vs) Ms) Us) (at level 70).

  Lemma close_unfolds d B Ms Vs Us :
    body d = Some B → Ms ⇓ Us at Vs → unfolds d (subst (environment Vs) Ms) (close Us B).
  Proof. by exists B, Us. Qed.

  Lemma close_call d B Ms Vs Us : body d = Some B → Ms ⇓ Us at Vs → close Vs (Call d Ms) ≅ close Us B.
  Proof. intros. by apply call_unfold, close_unfolds. Qed.

  Lemma run_call Θ d B Ms Vs Us Ps : body d = Some B → Ms ⇓ Us at Vs →
    wins Θ (close Us B) Ps → wins Θ (close Vs (Call d Ms)) Ps.
  Proof. intros ? ?. by apply wins_structural, close_call. Qed.

  Lemma run_new (Y : list name) Θ Vs P Ps :
    (∀ a, a ∉ Y → wins Θ (close (Name a :: Vs) P) Ps) → wins Θ (close Vs (Res P)) Ps.
  Proof.
    intros HP. apply (wins_new Y Θ (subst (under 1 (environment Vs)) P)). intros a ?.
    rewrite (instantiate_closure [Name a]). by apply HP.
  Qed.

  Lemma run_wait Θ Vs Q P Ps :
    sequential Q → wins Θ (close Vs P) (close Vs Q :: Ps) → wins Θ (close Vs (Q ∥ P)) Ps.
  Proof. intros ?. apply (wins_wait Θ (close Vs Q)). by apply sequential_subst. Qed.

  (** The call on the right waits, unfolded. *)
  Lemma run_beside_call Θ d B Ms Vs Us P Ps : body d = Some B → Ms ⇓ Us at Vs → sequential B →
    wins Θ (close Vs P) (close Us B :: Ps) → wins Θ (close Vs (P ∥ Call d Ms)) Ps.
  Proof.
    intros ? ? ? ?. apply (wins_structural _ _ (close Us B ∥ close Vs P)).
    - etrans; [apply (par_comm (close Vs P) (close Vs (Call d Ms)))|]. by apply structural_par, close_call.
    - apply wins_wait; [by apply sequential_subst|done].
  Qed.

  Lemma run_assert Θ (A : assertion) Vs P Ps :
    wins (Θ ⊗ subst (environment Vs) A) (close Vs P) Ps → wins Θ (close Vs (Assert A ∥ P)) Ps.
  Proof. apply wins_assert. Qed.

  Lemma act_silent Θ Vs P Ps : wins Θ (close Vs P) Ps → hands Θ (close Vs (Silent P)) Nil Ps.
  Proof. apply hands_silent. Qed.

  Lemma act_case i Θ Vs (bs : list (condition * agent)) ψ P Q Ps :
    bs !! i = Some (ψ, P) → guarded P → Θ ⊢ subst (environment Vs) ψ →
    hands Θ (close Vs P) Q Ps → hands Θ (close Vs (Case bs)) Q Ps.
  Proof.
    intros Hin%elem_of_list_lookup_2 ? Hψ HP.
    refine (hands_case Θ (subst (environment Vs) bs) _ _ _ _ _ _ Hψ HP).
    - exact (elem_of_list_fmap_1 (subst (environment Vs)) _ _ Hin).
    - by apply guarded_subst.
  Qed.

  Lemma act_call Θ d B Ms Vs Us Q Ps : body d = Some B → Ms ⇓ Us at Vs →
    hands Θ (close Us B) Q Ps → hands Θ (close Vs (Call d Ms)) Q Ps.
  Proof. intros ? ?. by apply hands_call, close_unfolds. Qed.

  Lemma act_new Θ Vs P Q Ps :
    (∀ a, hands Θ (close (Name a :: Vs) P) Q Ps) → hands Θ (close Vs (Res P)) Q Ps.
  Proof.
    intros HP. apply (hands_new Θ (subst (under 1 (environment Vs)) P)). intros a.
    rewrite (instantiate_closure [Name a]). apply HP.
  Qed.

  Lemma act_wait Θ Vs R P Q Ps : sequential R →
    hands Θ (close Vs P) Q (close Vs R :: Ps) → hands Θ (close Vs (R ∥ P)) Q Ps.
  Proof. intros ?. apply (hands_wait Θ (close Vs R)). by apply sequential_subst. Qed.

  Lemma act_output m W Θ Vs M V Ns Us Q Ps : M :: Ns ⇓ V :: Us at Vs →
    Θ ⊢ match m with Unicast => channel_eq | Broadcast => out_connected end V W →
    hears Θ m W Us Q Ps → hands Θ (close Vs (Output M Ns Nil)) Q Ps.
  Proof. intros [HM HNs]%Forall2_cons_1 HW HQ. exact (hands_output Θ m _ V W _ Us Q Ps HM HNs HQ HW). Qed.

  Lemma act_send Θ Vs M Ns a b Us Q Ps : M :: Ns ⇓ port a b :: Us at Vs →
    hears Θ Unicast (port a b) Us Q Ps → hands Θ (close Vs (Output M Ns Nil)) Q Ps.
  Proof. intros HM. apply (act_output Unicast _ _ _ _ _ _ _ _ _ HM), entails_always. constructor. Qed.

  Lemma act_broadcast i Θ Vs M Ns Us Q Ps : M :: Ns ⇓ node i :: Us at Vs →
    hears Θ Broadcast (node i) Us Q Ps → hands Θ (close Vs (Output M Ns Nil)) Q Ps.
  Proof.
    intros HM. apply (act_output Broadcast _ _ _ _ _ _ _ _ _ HM), entails_always.
    intros. apply by_output, node_data.
  Qed.

  (** The input's variables get the values [Ls]. *)
  Lemma hear_input Ls Θ m Vs M V W Ns Us P Ps :
    [M] ⇓ [V] at Vs → Ns ⇓ Us at (Ls ++ Vs) → Forall (λ L, is_data L) Ls → names Ls ⊆ names Us →
    listens Θ m V W → wins Θ (close (Ls ++ Vs) P) Ps →
    hears Θ m W Us (close Vs (Input M (replicate (length Ls) AnyTerm) Ns P)) Ps.
  Proof.
    intros [HM _]%Forall2_cons_1 ? HLs ? ? ?. set (sorts := replicate (length Ls) AnyTerm).
    set (σ := under (length sorts) (environment Vs)).
    apply (hears_input Θ m _ V W sorts (subst σ Ns) Ls Us (subst σ P) Ps HM); [done|split_and!|];
      unfold σ, sorts; rewrite ?replicate_length, ?instantiate_closure; try done.
    clear -HLs. induction HLs; by constructor.
  Qed.

  Lemma hear_replicated Ls Θ Vs M V Ns Us P Ps :
    [M] ⇓ [V] at Vs → Ns ⇓ Us at (Ls ++ Vs) → Forall (λ L, is_data L) Ls → names Ls ⊆ names Us →
    wins Θ (close (Ls ++ Vs) P) Ps →
    hears Θ Unicast V Us (close Vs (Bang (Input M (replicate (length Ls) AnyTerm) Ns P))) Ps.
  Proof.
    intros. apply (hears_bang _ _ _ _ (close Vs (Input M _ Ns P))); [exact I|]. by eapply hear_input.
  Qed.
End closures.

(** Solves a premise that evaluates terms of a body. *)
Ltac by_evaluation :=
  lazymatch goal with
  | |- Forall2 ?R ?Ms ?Us =>
      let Ms := eval cbv - [Z.of_nat Z.add] in Ms in change (Forall2 R Ms Us); unfold node; evaluate
  end.

Ltac by_guards := repeat first [apply guarded_sequential; exact I|apply guarded_res|apply guarded_par
  |eapply guarded_call; [reflexivity|]].

(** Each tactic takes the agent in focus through one construct. *)
Ltac call := first [eapply run_call|eapply act_call]; [reflexivity|by_evaluation|].
Ltac wait := first [apply run_wait|apply act_wait]; [exact I|].
Ltac branch i := eapply (act_case i); [reflexivity|by_guards| |].
Ltac send := eapply act_send; [by_evaluation|].
Ltac broadcast i := eapply (act_broadcast i); [by_evaluation|].
Ltac receive Ls :=
  eapply (hear_replicated Ls); [by_evaluation|by_evaluation|evaluate|reflexivity|cbn [app]].
