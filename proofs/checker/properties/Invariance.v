(** Strongly bisimilar agents satisfy the same formulas. *)
From Psi.checker.properties Require Export Matches.

Section formulas.
  Context {test passage : Type}.
  Implicit Types F : property test passage.

  (** [X] is free in [F] under an even number of negations, or if not [even] under an odd one. *)
  Fixpoint recurs_in (even : bool) (X : nat) F : Prop :=
    match F with
    | Certainly _ | Tested _ => False
    | Denied F => recurs_in (negb even) X F
    | Joined _ F G => recurs_in even X F ∨ recurs_in even X G
    | Across _ _ F => recurs_in even X F
    | FixedPoint _ Y F => X ≠ Y ∧ recurs_in even X F
    | Recur Y => X = Y ∧ even = true
    end.

  (** An even number of negations stands between each variable and its binder. *)
  Fixpoint evenly_negated F : Prop :=
    match F with
    | Denied F | Across _ _ F => evenly_negated F
    | Joined _ F G => evenly_negated F ∧ evenly_negated G
    | FixedPoint _ X F => ¬ recurs_in false X F ∧ evenly_negated F
    | _ => True
    end.

  Context {value world : Type} (test_holds : test → list value → world → Prop)
    (leads : passage → list value → world → list value → world → Prop).
  Context (R : list value → world → list value → world → Prop).
  Context (Hsymmetric : ∀ Ls w Ms v, R Ls w Ms v → R Ms v Ls w).
  Context (Htests : ∀ t Ls w Ms v, R Ls w Ms v → test_holds t Ls w → test_holds t Ms v).
  Context (Hleads : ∀ p Ls w Ms v Ns w', R Ls w Ms v → leads p Ls w Ns w' →
    ∃ Os v', leads p Ms v Os v' ∧ length Ns = length Os ∧ R (Ns ++ Ls) w' (Os ++ Ms) v').
  Context (Hforget : ∀ Ns Ls w Os Ms v, length Ns = length Os → R (Ns ++ Ls) w (Os ++ Ms) v → R Ls w Ms v).

  (** At a fixed point, the set on the one side is the image under [R] of that on the other. *)
  Lemma true_at_related F : evenly_negated F → ∀ (ρ σ : nat → world → Prop) Ls w Ms v,
    (∀ X even w v, recurs_in even X F → R Ls w Ms v → if even then ρ X w → σ X v else σ X v → ρ X w) →
    R Ls w Ms v → true_at test_holds leads F ρ Ls w → true_at test_holds leads F σ Ms v.
  Proof.
    induction F as [truth|t|F IH|d F IHF G IHG|d p F IH|d X F IH|X]; intros Heven ρ σ Ls w Ms v Hρ HR.
    - done.
    - by apply Htests.
    - intros Hnot HF. apply Hnot. apply (IH Heven σ ρ Ms v); [|auto|done].
      intros X even v' w' ? ?. specialize (Hρ X (negb even) w' v'). destruct even; apply Hρ; auto.
    - pose proof (IHF (proj1 Heven) ρ σ Ls w Ms v (λ X even w v E, Hρ X even w v (or_introl E)) HR) as HF.
      pose proof (IHG (proj2 Heven) ρ σ Ls w Ms v (λ X even w v E, Hρ X even w v (or_intror E)) HR) as HG.
      clear -HF HG. destruct d; simpl; tauto.
    - assert (∀ Ns w' Os v', length Ns = length Os → R (Ns ++ Ls) w' (Os ++ Ms) v' →
        true_at test_holds leads F ρ (Ns ++ Ls) w' → true_at test_holds leads F σ (Os ++ Ms) v') as Hnext.
      { intros Ns w' Os v' ?. apply (IH Heven). intros X even ? ? ? ?%Hforget; [by apply Hρ|done]. }
      destruct d.
      + intros (Ns & w' & (Os & v' & ? & ? & ?)%(Hleads _ _ _ _ _ _ _ HR) & ?). exists Os, v'. eauto.
      + intros Hall Os v' (Ns & w' & ? & ? & ?%Hsymmetric)%(Hleads _ _ _ _ _ _ _ (Hsymmetric _ _ _ _ HR)).
        apply (Hnext Ns w'); auto.
    - destruct Heven as [Hodd Heven].
      assert (∀ A B : world → Prop, (∀ w v, R Ls w Ms v → A w → B v) → ∀ w v, R Ls w Ms v →
        true_at test_holds leads F (assign ρ X A) Ls w → true_at test_holds leads F (assign σ X B) Ms v) as Hbody.
      { intros A B HAB w' v'. apply (IH Heven). intros Y even ? ? ? ?. unfold assign.
        destruct (Nat.eqb_spec Y X) as [->|]; [|by apply Hρ]. destruct even; [by apply HAB|done]. }
      destruct d.
      + intros Hleast B HB. apply (Hleast (λ w, ∀ v, R Ls w Ms v → B v)); [|done].
        intros w' Hw' v' HR'. apply HB. revert Hw'. apply Hbody; auto.
      + intros (A & HA & ?). exists (λ v, ∃ w, R Ls w Ms v ∧ A w). split; [|eauto].
        intros v' (w' & ? & Hw'%HA). revert Hw'. apply Hbody; eauto.
    - by apply (Hρ X true).
  Qed.
End formulas.

(** Worlds that are in [E], once the names of the one are renamed. *)
Section alike.
  Context `{definitions} `{!requisites} (E : agent_relation).
  Implicit Types (Ls Ms : list term) (w v : agent_world).

  Definition alike_worlds Ls w Ms v : Prop :=
    ∃ π, permutation π ∧ Ms = rename π Ls ∧ v.1 = rename π w.1 ∧ E v.1 (rename π w.2) v.2.

  Lemma alike_unmoved Ls Ψ P Q : E Ψ P Q → alike_worlds Ls (Ψ, P) Ls (Ψ, Q).
  Proof. exists id. rewrite !(rename_fixed id) by done. by split; [exists id|]. Qed.

  Lemma alike_symmetric : (∀ Ψ P Q, E Ψ P Q → E Ψ Q P) →
    (∀ π Ψ P Q, permutation π → E Ψ P Q → E (rename π Ψ) (rename π P) (rename π Q)) →
    ∀ Ls w Ms v, alike_worlds Ls w Ms v → alike_worlds Ms v Ls w.
  Proof.
    intros Hsymmetric Hrename Ls w Ms v (π & (τ & ? & ?) & -> & EΨ & HE%(Hrename τ)); [|by exists π].
    exists τ. rewrite EΨ in *. rewrite !rename_cancel in * by done.
    split_and!; [by exists π|done..|by apply Hsymmetric].
  Qed.

  Lemma alike_renamed π Ls w Ms v :
    permutation π → alike_worlds (rename π Ls) (rename π w) Ms v → alike_worlds Ls w Ms v.
  Proof.
    intros ? (ρ & ? & ? & ? & ?). exists (λ a, ρ (π a)). rewrite <-!(rename_rename ρ π).
    destruct w. by split; [apply permutation_compose|].
  Qed.

  Lemma alike_forget Ns Ls w Os Ms v :
    length Ns = length Os → alike_worlds (Ns ++ Ls) w (Os ++ Ms) v → alike_worlds Ls w Ms v.
  Proof.
    intros Hlength (π & ? & Eapp & ?). exists π. rewrite rename_app in Eapp.
    apply app_inj_1 in Eapp as [_ ?]; [done|]. by rewrite rename_list, fmap_length.
  Qed.
End alike.

Section agents.
  Context `{definitions} `{!requisites} (alone : bool).
  Implicit Types (Ls Ms : list term) (w v : agent_world).
  Notation alike := (alike_worlds bisimilar).

  Lemma passage_answered p Ls Ψ P Q Ns w' : bisimilar Ψ P Q → agent_leads alone p Ls (Ψ, P) Ns w' →
    ∃ Os v', agent_leads alone p Ls (Ψ, Q) Os v' ∧ length Ns = length Os ∧
      alike (Ns ++ Ls) w' (Os ++ Ls) v'.
  Proof.
    intros E. assert (∀ A, steps_to alone A Ls (Ψ, P) Ns w' → ∃ Os v', steps_to alone A Ls (Ψ, Q) Os v' ∧
      length Ns = length Os ∧ alike (Ns ++ Ls) w' (Os ++ Ls) v') as Hsteps.
    { destruct w' as [Ψ' P']. intros A (α & Hstep & EΨ & Hfresh & Hmatches & ->). cbn [fst snd] in *. subst Ψ'.
      destruct (step_away alone (names Q) _ _ _ _ _ _ Hstep Hfresh Hmatches)
        as (π & ? & ELs & EΨ & Hmoved & ? & ?).
      destruct (bisimilar_answers _ _ _ E _ _ Hmoved) as (Q' & ? & ?); [side|].
      exists (bound_by A (rename_action π α)), (Ψ, Q').
      split; [exists (rename_action π α); split_and!; done || side|].
      rewrite bound_by_rename. split; [symmetry; apply fmap_length|]. exists π. by rewrite rename_app, ELs. }
    destruct p as [A|A|A|s]; cbn [agent_leads fst snd].
    - apply Hsteps.
    - intros [(Os & v' & ? & ?)%Hsteps|(? & -> & ->)]; [exists Os, v'|exists [], (Ψ, Q)];
        auto 6 using (alike_unmoved bisimilar).
    - intros [-> ->]. eexists _, _. split; [done|]. auto using (alike_unmoved bisimilar), bisimilar_extend.
    - intros (V & ? & -> & ->). exists [V], (Ψ, Q). split_and!; eauto using (alike_unmoved bisimilar).
  Qed.

  Theorem bisimilar_satisfy n Ψ P Q F : evenly_negated F → bisimilar Ψ P Q →
    agent_satisfies alone n Ψ P F → agent_satisfies alone n Ψ Q F.
  Proof.
    intros Heven E. apply (true_at_related _ _ alike); [..|done|by intros ? []|by apply (alike_unmoved bisimilar)];
      clear dependent n Ψ P Q F.
    - apply alike_symmetric; [intros; by symmetry|intros; by apply bisimilar_rename].
    - intros φ Ls w Ms v (π & ? & -> & EΨ & E) Hφ. apply (bisimilar_entails _ _ _ E).
      rewrite EΨ, <-rename_valued. by apply frame_entails_permute.
    - intros p Ls [Ψ P] Ms [Ψ' Q] Ns w' (π & ? & -> & EΨ & E) Hleads%(agent_leads_rename _ π); [|done].
      cbn [fst snd] in *. subst Ψ'.
      destruct (passage_answered _ _ _ _ _ _ _ E Hleads) as (Os & v' & ? & Hlength & ?).
      exists Os, v'. split_and!; [done|rewrite <-Hlength; symmetry; apply fmap_length|].
      apply (alike_renamed _ π); [done|]. by rewrite rename_app.
    - apply alike_forget.
  Qed.
End agents.
