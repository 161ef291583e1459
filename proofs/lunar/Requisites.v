(** Theorem 17: LUNAR's calculus meets the requisites. *)
From Psi.lunar Require Export Rules.

(** [B] holds all that [A] does. *)
Record included (A B : tables) : Prop := {
  included_generation : generation A = generation B;
  included_link K M : has A t_link [K; M] → has B t_link [K; M];
  included_route N ip hops sel : has A t_route [N; ip; hops; sel] → has B t_route [N; ip; hops; sel];
  included_redirected N s : has A t_redirected [N; s] → has B t_redirected [N; s];
}.

Lemma concludes_included A B p Vs : included A B → concludes A p Vs → ¬ ¬ concludes B p Vs.
Proof.
  intros [E] HA Hno. apply Hno. clear Hno.
  induction HA; [rewrite E|..]; econstructor; solve [eauto].
Qed.

Lemma alike_by_atoms A B :
  (∀ p Vs, concludes A p Vs → ¬ ¬ concludes B p Vs) →
  (∀ p Vs, concludes B p Vs → ¬ ¬ concludes A p Vs) → alike_tables D A B.
Proof.
  intros HAB HBA φ. unfold yields. induction φ as [|p Ms|φ IH|φ IHφ ψ IHψ|φ IHφ ψ IHψ]; cbn [true_in].
  2: split; intros Hφ Hno; apply Hφ; intros (Vs & ? & Hp%derived_concludes);
    [apply (HAB _ _ Hp)|apply (HBA _ _ Hp)]; intros ?%derived_concludes; eauto.
  all: clear HAB HBA; tauto.
Qed.

Lemma included_alike A B : included A B → included B A → alike_tables D A B.
Proof. intros. apply alike_by_atoms; intros p Vs; by apply concludes_included. Qed.

Lemma alike_concludes A B p Vs : alike_tables D A B → concludes A p Vs → ¬ ¬ concludes B p Vs.
Proof.
  intros E HA. pose proof (concludes_data _ _ _ HA).
  apply yields_concludes, E, yields_concludes; tauto.
Qed.

Lemma finite_generation A : finite D A → (0 ≤ generation A)%Z.
Proof. intros [cells HA]. exact (proj1 (HA t_gen [])). Qed.

Lemma blank_has t Vs : has blank t Vs ↔ False.
Proof. by split; [intros []|]. Qed.

Lemma lunar_identity : meets D Identity.
Proof.
  intros A B ?%finite_generation [[E El Er Es]%composes_composite|[E El Er Es]%composes_composite];
    change (blank t_gen []) with 0%Z in *; apply included_alike; (split; [lia|intros *..]);
    rewrite ?El, ?Er, ?Es, blank_has; tauto.
Qed.

Lemma lunar_commutativity : meets D Commutativity.
Proof.
  assert (∀ A B AB BA, composes D A B AB → composes D B A BA → included AB BA).
  { intros A B AB BA [E El Er Es]%composes_composite [F Fl Fr Fs]%composes_composite.
    split; [lia|intros *; rewrite El, Fl|intros *; rewrite Er, Fr|intros *; rewrite Es, Fs];
      clear; tauto. }
  intros A B AB BA _ _ ? ?. apply included_alike; eauto.
Qed.

Lemma lunar_associativity : meets D Associativity.
Proof.
  intros A B C AB BC T U ?%finite_generation ?%finite_generation ?%finite_generation
    [E El Er Es]%composes_composite [F Fl Fr Fs]%composes_composite
    [G Gl Gr Gs]%composes_composite [J Jl Jr Js]%composes_composite.
  apply included_alike;
    (split; [lia|intros *; rewrite Fl, Jl, El, Gl|intros *; rewrite Fr, Jr, Er, Gr; clear; tauto
      |intros *; rewrite Fs, Js, Es, Gs; clear; tauto]);
    clear El Er Es Fl Fr Fs Gl Gr Gs Jl Jr Js F J; intuition lia.
Qed.

(** Channel equivalence depends on the routes alone, and grows with them. *)
Lemma channels_grow L R T Vs : composite L R T → concludes L 0 Vs → concludes T 0 Vs.
Proof.
  intros [_ _ Er _]. remember 0 as p eqn:E. induction 1; try done;
    [apply by_port|by apply by_delivery|eapply by_route_of, Er; eauto|apply by_symmetry
    |eapply by_transitivity]; eauto.
Qed.

(** By induction on the derivation. Where it uses an entry of [A], that entry alone gives a
    conclusion in [A], so in [B], and so in [B ⊗ C]. *)
Lemma composite_alike A B C AC BC p Vs : alike_tables D A B →
  composite A C AC → composite B C BC → concludes AC p Vs → ¬ ¬ concludes BC p Vs.
Proof.
  intros Halike [E El Er Es] HBC. pose proof HBC as [F Fl Fr Fs].
  assert (∀ p Vs q Ws, concludes A p Vs → (concludes B p Vs → concludes BC q Ws) →
    ¬ ¬ concludes BC q Ws) as Hcarry.
  { intros ? ? ? ? HA ? ?. apply (alike_concludes _ _ _ _ Halike HA). auto. }
  assert (generation A = generation B) as Egen.
  { apply dec_stable. intros ?. apply (alike_concludes _ _ _ _ Halike (by_generation A)).
    by inversion 1. }
  assert (∀ Q : Prop, Q → ¬ ¬ Q) as Hnow by auto.
  induction 1 as [| |K M [[]|[]]%El|z ip hops sel ? []%Er|z s ? []%Es| | |z ip hops sel x ? []%Er
    |M N _ IH|M K N _ IH _ IH'].
  - rewrite E, Egen, <-F. apply Hnow, by_generation.
  - by apply Hnow, by_output.
  - eapply Hcarry; [by apply (by_link _ K M)|]. inversion 1. apply by_link; [|done].
    apply Fl. left. by rewrite <-Egen.
  - apply Hnow, by_link; [|done]. apply Fl. right. by rewrite <-Egen.
  - eapply Hcarry; [by eapply by_route|]. inversion 1. eapply by_route, Fr; eauto.
  - eapply Hnow, by_route, Fr; eauto.
  - eapply Hcarry; [by eapply by_redirection|]. inversion 1. apply by_redirection, Fs; auto.
  - apply Hnow, by_redirection, Fs; auto.
  - apply Hnow, by_port.
  - by apply Hnow, by_delivery.
  - eapply Hcarry; [by eapply (by_route_of _ z ip hops sel x)|]. by eapply channels_grow.
  - eapply Hnow, by_route_of, Fr; eauto.
  - intros Hno. apply IH. intros ?. by apply Hno, by_symmetry.
  - intros Hno. apply IH. intros ?. apply IH'. intros ?. by eapply Hno, by_transitivity.
Qed.

Lemma finite_keys A : finite D A → ¬ ¬ ∃ keys : list (symbol * list term),
  ∀ t Vs, has A t Vs → (t, Vs) ∈ keys.
Proof.
  intros [cells HA] Hno.
  apply (image_exists (λ c (key : symbol * list term),
    key.1 = cell_table c ∧ Forall2 (evaluates D blank) (cell_keys c) key.2) cells).
  - intros c [t Vs] [u Ws] [? HVs] [? HWs]. simpl in *. subst.
    by rewrite (evaluates_all_functional D _ _ _ _ HVs HWs).
  - intros [keys Hkeys]. apply Hno. exists keys.
    intros t Vs [_ (_ & Ms & N & ? & ? & _)%(largest_positive _ _ _ _ HA)].
    apply Hkeys. by exists (Cell t Ms N).
Qed.

Lemma lunar_finite_tables : meets D FiniteTables.
Proof.
  intros A B HA HB Hno. apply (finite_keys _ HA). intros [ks Hks].
  apply (finite_keys _ HB). intros [ls Hls]. apply Hno. exists ((t_gen, []) :: ks ++ ls).
  intros t Vs n Hn Hpos. rewrite elem_of_cons, elem_of_app.
  destruct (merged_keys _ _ _ _ _ (combined_merged _ _ _ _ _ Hn Hpos)) as [|[]]; auto.
Qed.

#[export] Instance lunar_requisites : @requisites lunar.
Proof.
  apply (structural_suffice D). apply Forall_forall. repeat apply Forall_cons_2; [..|constructor].
  - by apply (evident_ok D).
  - by apply (evident_ok D).
  - intros A M K _ ? ? Hφ%yields_concludes; [|evaluate].
    apply dec_stable. intros ?. apply Hφ. by inversion 1; subst.
  - intros A K M _ ? ? Hφ%yields_concludes; [|evaluate].
    apply dec_stable. intros ?. apply Hφ. by inversion 1.
  - apply lunar_finite_tables.
  - apply lunar_identity.
  - apply lunar_commutativity.
  - apply lunar_associativity.
  - intros A B C AC BC _ _ _ ?%composes_composite ?%composes_composite E.
    apply alike_by_atoms; intros p Vs; [by apply (composite_alike A B C)|].
    apply (composite_alike B A C); [|done..]. intros φ. symmetry. apply E.
Qed.
