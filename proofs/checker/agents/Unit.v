(** Where all assertions are equivalent, the unit can stand for every environment. *)
From Psi.theory Require Export Environments.
From Psi.checker.agents Require Export Laws.

Section unit.
  Context `{definitions} `{!oracle} `{!correct}.

  Lemma all_equivalent Ψ Ψ' : Ψ ≃ Ψ'.
  Proof. by rewrite (only_unit Ψ), (only_unit Ψ'). Qed.

  Lemma entails_anywhere Ψ Ψ' φ : Ψ ⊢ φ → Ψ' ⊢ φ.
  Proof. apply all_equivalent. Qed.

  Lemma equal_anywhere Ψ Ψ' P Q : bisimilar Ψ P Q → bisimilar Ψ' P Q.
  Proof. apply bisimilar_equivalent, all_equivalent. Qed.

  Lemma step_fewer_names Ψ Ψ' P α P' : Ψ ▷ P -[α]-> P' → names Ψ' ⊆ names Ψ → Ψ' ▷ P -[α]-> P'.
  Proof.
    intros Hstep. revert Ψ'.
    assert (∀ A Ψ Ψ' : assertion, names Ψ' ⊆ names Ψ → names (A ⊗ Ψ') ⊆ names (A ⊗ Ψ)).
    { intros A B C ?. etrans; [|apply names_kept]. side. }
    assert (∀ Ψ Ψ' P M bP ΨP Q K bQ ΨQ, frames Ψ P M bP ΨP Q K bQ ΨQ → names Ψ' ⊆ names Ψ →
      frames Ψ' P M bP ΨP Q K bQ ΨQ) as Hframes.
    { intros * (? & ? & ? & ?) ?. split_and!; side. }
    induction Hstep; intros Ψ' HΨ';
      [eapply IN|eapply OUT|eapply CASE|eapply COM|eapply COM_SYM|eapply PAR|eapply PAR_SYM
      |eapply SCOPE|eapply OPEN|eapply REP|eapply BROUT|eapply BRIN|eapply BRMERGE|eapply BRCOM
      |eapply BRCOM_SYM|eapply BROPEN|eapply BRCLOSE|eapply TAU|eapply CALL].
    all: try lazymatch goal with
         | |- frames _ _ _ _ _ _ _ _ _ => eapply Hframes; eassumption
         | |- _ ▷ _ -[_]-> _ => first [apply IHHstep|apply IHHstep1|apply IHHstep2]; by auto
         | |- _ ⊢ _ => eapply entails_anywhere; eassumption
         | |- _ ## _ => fail
         | |- value _ => fail
         | _ => eassumption
         end.
    all: side.
  Qed.

  Lemma step_in_unit Ψ P α P' : Ψ ▷ P -[α]-> P' → 𝟏 ▷ P -[α]-> P'.
  Proof. intros. eapply step_fewer_names; [done|side]. Qed.

  Lemma ready_frame (X : list name) P : ready P → ∃ bs Ψ, frame P bs Ψ ∧ bs ## X ∧ names Ψ ⊆ [].
  Proof.
    intros [HP (bs & Ψ & F & ?)%(fresh_frame X)]. exists bs, Ψ. split_and!; [done..|].
    destruct F as [Hopens _]. clear dependent X. revert HP.
    induction Hopens as [| |a P bs Ψ _ IH|P Q bP bQ ΨP ΨQ _ IHP _ IHQ|]; intros HP.
    - side.
    - by inversion HP.
    - inversion HP; [done|]. by apply IH, guarded_subst.
    - inversion HP as [| |? ? HP1 HQ1|]; subst; [done|]. apply IHP in HP1. apply IHQ in HQ1. side.
    - eauto using guarded_unfolds.
  Qed.

  Lemma framed_entails Ψ P φ : frame_entails Ψ P φ ↔ framed P ∧ 𝟏 ⊢ φ.
  Proof.
    split.
    - intros (bs & A & ? & _ & ?). split; [by exists bs, A|by eapply entails_anywhere].
    - intros [(bs & A & ? & ?)%(fresh_frame (names (Ψ, φ))) ?]. exists bs, A.
      eauto using entails_anywhere.
  Qed.
End unit.

(** Puts the unit for the environment of each step and entailment in sight. *)
Ltac units :=
  repeat match goal with
  | Hyp : ?Ψ ▷ _ -[_]-> _ |- _ => lazymatch Ψ with 𝟏 => fail | _ => apply step_in_unit in Hyp end
  | Hyp : ?Ψ ⊢ _ |- _ => lazymatch Ψ with 𝟏 => fail | _ => apply (entails_anywhere _ 𝟏) in Hyp end
  end.
