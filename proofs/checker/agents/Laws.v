(** The structural laws and frames, in terms of de Bruijn indices. *)
From Psi.checker Require Export Oracle.
From Psi.checker.agents Require Export Shifting.

Infix "≈" := (bisimilar 𝟏) (at level 70).

Global Instance medium_eq_dec : EqDecision medium.
Proof. solve_decision. Defined.

Section laws.
  Context `{definitions} `{!oracle} `{!reliable}.
  Implicit Types P Q : agent.

  Fixpoint news (n : nat) P : agent := match n with 0 => P | S n => Res (news n P) end.

  Lemma unit_nameless : names 𝟏 = [].
  Proof. apply list_nil_subseteq, names_unit. Qed.

  Lemma equal_permute π P Q : permutation π → P ≈ Q → rename π P ≈ rename π Q.
  Proof.
    intros ? E. apply (bisimilar_rename π) in E; [|done]. by rewrite rename_unit in E.
  Qed.

  Lemma equal_inject ρ `{!Inj (=) (=) ρ} P Q : rename ρ P ≈ rename ρ Q ↔ P ≈ Q.
  Proof.
    destruct (as_permutation ρ (P, Q)) as (π & π' & ? & ? & E & E'). split.
    - intros Heq%(equal_permute π'); [|done].
      rewrite <-(restored_fst E').
      by rewrite <-(restored_snd E').
    - rewrite (renamed_fst E), (renamed_snd E).
      by apply equal_permute.
  Qed.

  Lemma equal_reflect ρ `{!Inj (=) (=) ρ} P Q : rename ρ P ≈ rename ρ Q → P ≈ Q.
  Proof. by rewrite equal_inject. Qed.

  Global Instance inject_proper ρ `{!Inj (=) (=) ρ} :
    Proper (bisimilar 𝟏 ==> bisimilar 𝟏) (rename ρ).
  Proof. intros P Q. by rewrite equal_inject. Qed.

  Global Instance nus_proper : Proper ((≡ₚ) ==> bisimilar 𝟏 ==> bisimilar 𝟏) nus.
  Proof.
    intros bs cs E P Q ?. trans (nus cs P); [by apply structural_bisimilar, nus_structural|].
    apply bisimilar_nus; [|done]. rewrite unit_nameless. set_solver.
  Qed.

  Global Instance nu_proper a : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) (nu a).
  Proof. intros P Q. by apply (nus_proper [a] [a]). Qed.

  Lemma rename_news ρ n P : rename ρ (news n P) = news n (rename (up n ρ) P).
  Proof.
    revert ρ. induction n as [|n IH]; intros ρ; simpl.
    - apply rename_ext. intros. indices. simpl. f_equal. lia.
    - rewrite rename_Res, lift_up, IH. do 2 f_equal. apply rename_ext. intros. indices.
      replace (a - n - 1) with (a - S n); lia.
  Qed.

  Lemma news_add n k P : news (n + k) P = news n (news k P).
  Proof. induction n; simpl; congruence. Qed.

  Lemma nus_news bs P : nus (reverse bs) P = news (length bs) (abstract bs P).
  Proof.
    revert P. induction bs as [|b bs IH]; intros P; [symmetry; by apply rename_fixed|].
    rewrite reverse_cons, nus_app, IH. cbn [length]. rewrite <-Nat.add_1_r, news_add. f_equal.
    simpl. unfold nu, abstract. rewrite rename_Res, lift_up. f_equal. same_renaming. intros.
    indices.
    simpl. by rewrite Nat.sub_0_r.
  Qed.

  Lemma nus_as_news bs P : nus bs P ≈ news (length bs) (abstract bs P).
  Proof. by rewrite <-nus_news, reverse_Permutation. Qed.

  Lemma shift_news n P : shift n (news n P) ≈ nus (seq 0 n) P.
  Proof.
    rewrite nus_as_news, seq_length, rename_news. unfold abstract.
    by rewrite (rename_ext (position _) (up n (Nat.add n))) by auto using position_seq.
  Qed.

  Lemma nu_inject ρ `{!Inj (=) (=) ρ} b P : rename ρ (nu b P) = nu (ρ b) (rename ρ P).
  Proof.
    unfold nu. rewrite rename_Res, lift_up. f_equal. same_renaming. intros a _.
    indices; [naive_solver..|]. simpl. by rewrite Nat.sub_0_r.
  Qed.

  Lemma shift_Res n P : shift (S n) (Res P) = nu n (shift n P).
  Proof. rewrite rename_Res, lift_up. unfold nu. f_equal. same_renaming. intros. indices. Qed.

  Global Instance news_proper n : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) (news n).
  Proof. intros P Q E. apply (equal_reflect (Nat.add n)). by rewrite !shift_news, E. Qed.

  Global Instance Res_proper : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) Res.
  Proof. apply (news_proper 1). Qed.

  Lemma equal_comm P Q : P ∥ Q ≈ Q ∥ P.
  Proof. apply structural_bisimilar, par_comm. Qed.
  Lemma equal_assoc P Q R : (P ∥ Q) ∥ R ≈ P ∥ Q ∥ R.
  Proof. apply structural_bisimilar, par_assoc. Qed.
  Lemma equal_nil P : P ∥ Nil ≈ P.
  Proof. apply structural_bisimilar, par_nil. Qed.
  Lemma equal_swap P Q R : P ∥ Q ∥ R ≈ Q ∥ P ∥ R.
  Proof. by rewrite <-!equal_assoc, (equal_comm P). Qed.

  Lemma equal_extend bs P Q : bs ♯ Q → nus bs P ∥ Q ≈ nus bs (P ∥ Q).
  Proof. intros. by apply structural_bisimilar, nus_par_l. Qed.

  Lemma news_par n P Q : news n P ∥ Q ≈ news n (P ∥ shift n Q).
  Proof.
    apply (equal_reflect (Nat.add n)). rewrite rename_Par, !shift_news.
    apply equal_extend, seq_fresh.
  Qed.

  Lemma news_unused n P : news n (shift n P) ≈ P.
  Proof.
    apply (equal_reflect (Nat.add n)). rewrite shift_news.
    apply structural_bisimilar, nus_unused, seq_fresh.
  Qed.

  Lemma news_swap n a b P : a < n → b < n → news n (rename (swap a b) P) ≈ news n P.
  Proof.
    intros. apply (equal_reflect (Nat.add n)). rewrite !shift_news.
    assert (swap a b <$> seq 0 n ≡ₚ seq 0 n) as E.
    { apply submseteq_Permutation_length_eq; [by rewrite fmap_length|].
      apply NoDup_submseteq; [apply (NoDup_fmap_2 _), NoDup_seq|].
      intros ? (c & -> & ?%elem_of_seq)%elem_of_list_fmap. apply elem_of_seq. unfold swap.
      indices. }
    rewrite <-E at 1. rewrite <-rename_nus, rename_fixed; [done| |apply _].
    intros c [_ Hc]%names_nus. rewrite elem_of_seq in Hc. unfold swap. indices.
  Qed.

  (** * Agents whose calls unfold, and that have no unguarded assertion *)

  Definition ready P : Prop := guarded P ∧ framed P.

  Lemma framed_equal P Q : P ≈ Q → framed P → framed Q.
  Proof. intros E. rewrite !(framed_truth 𝟏). by apply bisimilar_entails. Qed.

  Lemma framed_permute π P : permutation π → framed P → framed (rename π P).
  Proof. intros ? (bs & Ψ & ?). eexists _, _. by apply frame_rename. Qed.

  Lemma framed_inject ρ `{!Inj (=) (=) ρ} P : framed (rename ρ P) ↔ framed P.
  Proof.
    destruct (as_permutation ρ P) as (π & π' & ? & ? & E & E').
    split; [rewrite <-E' at 2|rewrite E]; by apply framed_permute.
  Qed.

  Lemma fresh_frame (X : list name) P : framed P → ∃ bs Ψ, frame P bs Ψ ∧ bs ## X.
  Proof. intros (? & ? & ?). by eapply frame_avoid. Qed.

  Lemma framed_par P Q : framed P → framed Q → framed (P ∥ Q).
  Proof.
    intros (bP & ΨP & (? & ? & ?) & ?)%(fresh_frame (names Q))
      (bQ & ΨQ & (? & ? & ?) & ?)%(fresh_frame (bP ++ names P)).
    exists (bP ++ bQ), (ΨP ⊗ ΨQ). split_and!; [by apply opens_par|solve_names..].
  Qed.

  Lemma ready_sequential P : sequential P → ready P.
  Proof. split; [by constructor|]. eexists _, _. by apply frame_sequential. Qed.

  Lemma ready_par P Q : ready P → ready Q → ready (P ∥ Q).
  Proof. intros [] []. split; [by apply guarded_par|by apply framed_par]. Qed.

  Lemma framed_res P : framed P → framed (Res P).
  Proof.
    intros (bs & Ψ & (? & ? & ?) & ?)%(fresh_frame [0]).
    apply (framed_inject (Nat.add 1)). rewrite (shift_Res 0), shift_0. exists (0 :: bs), Ψ.
    split_and!; [|solve_names..]. apply opens_res. by rewrite instantiate_abstract_same.
  Qed.

  Lemma ready_res P : ready P → ready (Res P).
  Proof. intros []. split; [by apply guarded_res|by apply framed_res]. Qed.

  Lemma ready_inject ρ `{!Inj (=) (=) ρ} P : ready P → ready (rename ρ P).
  Proof. intros []. split; [by apply guarded_rename|by apply framed_inject]. Qed.

  Lemma guarded_before_subst σ P : guarded (subst σ P) → guarded P.
  Proof.
    revert σ. induction P; intros σ; try (intros _; by apply guarded_sequential); inversion 1;
      try done.
    - by apply guarded_res, (IHP (under 1 σ)).
    - apply guarded_par; [by apply (IHP1 σ)|by apply (IHP2 σ)].
    - by eapply guarded_call.
  Qed.

  Lemma ready_call d Ms P : unfolds d Ms P → ready P → ready (Call d Ms).
  Proof.
    intros Hd [HP ?]. split.
    - destruct Hd as (B & Vs & ? & _ & ->). by eapply guarded_call, guarded_before_subst.
    - eapply framed_equal; [|done]. symmetry. by apply structural_bisimilar, call_unfold.
  Qed.

  Lemma equal_bang P : ready P → P ∥ Bang P ≈ Bang P.
  Proof. intros []. symmetry. by apply structural_bisimilar, bang_unfold. Qed.

  Definition unfold_call (d : nat) (Ms : list term) : result agent :=
    match body d with
    | Some B => Vs ← traverse normalise Ms; Ok (subst (λ a, default (Int 0) (Vs !! a)) B)
    | None => Stop (Rejected NoSuchDefinition)
    end.

  Lemma normalise_all_ok Ms Vs : traverse normalise Ms = Ok Vs → Forall2 eval Ms Vs.
  Proof. intros ?%traverse_ok. eapply Forall2_impl; [done|apply normalise_ok]. Qed.

  Lemma evals_functional Ms Vs Ws : Forall2 eval Ms Vs → Forall2 eval Ms Ws → Vs = Ws.
  Proof. intros E. revert Ws. induction E; inversion 1; f_equal; eauto using eval_functional. Qed.

  Lemma unfold_call_ok d Ms P : unfold_call d Ms = Ok P → unfolds d Ms P.
  Proof.
    unfold unfold_call, unfolds. case_match; intros; succeeded. eexists _, _.
    eauto using normalise_all_ok.
  Qed.
End laws.
