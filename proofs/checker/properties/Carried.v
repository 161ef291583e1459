(** What lets a formula be decided of a smaller agent, in a model with more definitions. *)
From Psi.checker.composition Require Import Extension.
From Psi.checker.properties Require Export Weakly.

(** Two readings that agree on a closed set of worlds give each formula one value there. *)
Section within.
  Context {test passage value world : Type} (inside : world → Prop).
  Context (holds holds' : test → list value → world → Prop).
  Context (leads leads' : passage → list value → world → list value → world → Prop).
  Context (Htests : ∀ t Ls w, inside w → holds t Ls w ↔ holds' t Ls w).
  Context (Hforth : ∀ p Ls w Ns v, inside w → leads p Ls w Ns v → leads' p Ls w Ns v ∧ inside v).
  Context (Hback : ∀ p Ls w Ns v, inside w → leads' p Ls w Ns v → leads p Ls w Ns v ∧ inside v).

  Lemma true_at_within F : ∀ (ρ σ : nat → world → Prop) Ls w,
    (∀ X v, inside v → ρ X v ↔ σ X v) → inside w →
    true_at holds leads F ρ Ls w ↔ true_at holds' leads' F σ Ls w.
  Proof.
    induction F as [truth|t|F IH|d F IH G IH'|d p F IH|d X F IH|X]; intros ρ σ Ls w E Hw.
    - done.
    - by apply Htests.
    - cbn [true_at]. by rewrite (IH _ _ _ _ E Hw).
    - destruct d; cbn [true_at]; by rewrite (IH _ _ _ _ E Hw), (IH' _ _ _ _ E Hw).
    - destruct d; split.
      + intros (Ns & v & [? Hv]%(Hforth _ _ _ _ _ Hw) & ?). exists Ns, v. by rewrite <-(IH _ _ _ _ E Hv).
      + intros (Ns & v & [? Hv]%(Hback _ _ _ _ _ Hw) & ?). exists Ns, v. by rewrite (IH _ _ _ _ E Hv).
      + intros Hall Ns v [? Hv]%(Hback _ _ _ _ _ Hw). by apply (IH _ _ _ _ E Hv), Hall.
      + intros Hall Ns v [? Hv]%(Hforth _ _ _ _ _ Hw). by apply (IH _ _ _ _ E Hv), Hall.
    - assert (∀ (A B : world → Prop) v, (∀ v, inside v → A v ↔ B v) → inside v →
        true_at holds leads F (assign ρ X A) Ls v ↔ true_at holds' leads' F (assign σ X B) Ls v) as Hbody.
      { intros A B v HAB. apply IH. intros Y. unfold assign. destruct (Nat.eqb Y X); auto. }
      clear -Hbody Hw. destruct d; split.
      + intros Hleast A HA. apply (Hleast (λ v, inside v → A v)); [|done].
        intros v HF Hv. apply HA. revert HF. apply Hbody; [tauto|done].
      + intros Hleast A HA. apply (Hleast (λ v, inside v → A v)); [|done].
        intros v HF Hv. apply HA. revert HF. apply Hbody; [tauto|done].
      + intros (A & HA & ?). exists (λ v, inside v ∧ A v). split; [|done].
        intros v [Hv HF%HA]. revert HF. apply Hbody; [tauto|done].
      + intros (A & HA & ?). exists (λ v, inside v ∧ A v). split; [|done].
        intros v [Hv HF%HA]. revert HF. apply Hbody; [tauto|done].
    - by apply E.
  Qed.
End within.

Section carried.
  Context `{instance} (count : nat) (alone : bool).
  Notation inside := (λ w : agent_world, calls_below count w.2 = true).

  Lemma agent_leads_carried (one other : definitions) p Ls w Ns v : agree count one other →
    inside w → @agent_leads _ one alone p Ls w Ns v → @agent_leads _ other alone p Ls w Ns v ∧ inside v.
  Proof.
    intros Hagree Hw.
    assert (∀ A, @steps_to _ one alone A Ls w Ns v → @steps_to _ other alone A Ls w Ns v ∧ inside v) as Hsteps.
    { intros A (α & Hstep & ?). destruct (step_carried _ _ _ Hagree _ _ _ _ Hstep Hw). by split; [exists α|]. }
    destruct p; cbn [agent_leads].
    - apply Hsteps.
    - intros [[]%Hsteps|(? & -> & ->)]; auto.
    - by intros [-> ->].
    - intros (V & ? & -> & ->). eauto.
  Qed.

  Theorem satisfies_carried (one other : definitions) n Ψ P F :
    agree count one other → calls_below count P = true →
    @agent_satisfies _ one alone n Ψ P F ↔ @agent_satisfies _ other alone n Ψ P F.
  Proof.
    intros Hagree HP. pose proof (agree_sym _ _ _ Hagree) as Hback.
    apply (true_at_within inside); [..|done|done].
    - intros φ Ls w ?. by split; eapply entails_carried.
    - intros *. by apply agent_leads_carried.
    - intros *. by apply agent_leads_carried.
  Qed.
End carried.

(** Equality, of formulas that test nothing and add no assertion. *)
Section same.
  Context `{instance} `{!EqDecision sort}.

  Instance demand_eq_dec : EqDecision demand.
  Proof. solve_decision. Defined.

  Instance label_pattern_eq_dec : EqDecision label_pattern.
  Proof. solve_decision. Defined.

  Definition same_passage (p q : agent_passage) : bool :=
    match p, q with
    | Stepping A, Stepping B | SteppingOrStaying A, SteppingOrStaying B => bool_decide (A = B)
    | Choosing s, Choosing t => bool_decide (s = t)
    | _, _ => false
    end.

  Fixpoint same_property (F G : property condition agent_passage) : bool :=
    match F, G with
    | Certainly a, Certainly b => bool_decide (a = b)
    | Denied F, Denied G => same_property F G
    | Joined d F F', Joined e G G' => bool_decide (d = e) && same_property F G && same_property F' G'
    | Across d p F, Across e q G => bool_decide (d = e) && same_passage p q && same_property F G
    | FixedPoint d X F, FixedPoint e Y G => bool_decide (d = e ∧ X = Y) && same_property F G
    | Recur X, Recur Y => bool_decide (X = Y)
    | _, _ => false
    end.

  Lemma same_property_ok F G : same_property F G = true → F = G.
  Proof.
    assert (∀ p q, same_passage p q = true → p = q).
    { intros [] []; try discriminate; by intros ->%bool_decide_eq_true. }
    revert G. induction F; intros []; try discriminate; cbn [same_property];
      rewrite ?andb_true_iff, ?bool_decide_eq_true; intros; destruct_and?; f_equal; auto.
  Qed.
End same.
