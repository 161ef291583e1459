(** Structural congruence: the laws by which states are identified, closed under parallel
    composition and restriction. [Bisimilar.v] proves that it implies bisimilarity. *)
From Psi.theory Require Export Frames.

Section definition.
  Context `{definitions}.

  Inductive law : agent → agent → Prop :=
    | law_par_nil P : law (P ∥ Nil) P
    | law_par_comm P Q : law (P ∥ Q) (Q ∥ P)
    | law_par_assoc P Q R : law ((P ∥ Q) ∥ R) (P ∥ Q ∥ R)
    | law_nu_unused a P : [a] ♯ P → law (nu a P) P
    | law_nu_par a P Q : [a] ♯ Q → law (nu a P ∥ Q) (nu a (P ∥ Q))
    | law_nu_comm a b P : law (nu a (nu b P)) (nu b (nu a P))
    | law_call d Ms P : unfolds d Ms P → law (Call d Ms) P
    | law_bang P : guarded P → framed P → law (Bang P) (P ∥ Bang P).

  Inductive structural : agent → agent → Prop :=
    | structural_law P Q : law P Q → structural P Q
    | structural_refl P : structural P P
    | structural_sym P Q : structural P Q → structural Q P
    | structural_trans P Q R : structural P Q → structural Q R → structural P R
    | structural_par P Q R : structural P Q → structural (P ∥ R) (Q ∥ R)
    | structural_nu a P Q : structural P Q → structural (nu a P) (nu a Q).
End definition.

Infix "≅" := structural (at level 70).

Section structural.
  Context `{definitions}.

  Global Instance structural_equivalence : Equivalence structural.
  Proof. split; red; [apply structural_refl|apply structural_sym|apply structural_trans]. Qed.

  Lemma par_nil P : P ∥ Nil ≅ P.
  Proof. apply structural_law, law_par_nil. Qed.
  Lemma par_comm P Q : P ∥ Q ≅ Q ∥ P.
  Proof. apply structural_law, law_par_comm. Qed.
  Lemma par_assoc P Q R : (P ∥ Q) ∥ R ≅ P ∥ Q ∥ R.
  Proof. apply structural_law, law_par_assoc. Qed.
  Lemma nu_unused a P : [a] ♯ P → nu a P ≅ P.
  Proof. intros. by apply structural_law, law_nu_unused. Qed.
  Lemma nu_par a P Q : [a] ♯ Q → nu a P ∥ Q ≅ nu a (P ∥ Q).
  Proof. intros. by apply structural_law, law_nu_par. Qed.
  Lemma nu_comm a b P : nu a (nu b P) ≅ nu b (nu a P).
  Proof. apply structural_law, law_nu_comm. Qed.
  Lemma call_unfold d Ms P : unfolds d Ms P → Call d Ms ≅ P.
  Proof. intros. by apply structural_law, law_call. Qed.
  Lemma bang_unfold P : guarded P → framed P → Bang P ≅ P ∥ Bang P.
  Proof. intros. by apply structural_law, law_bang. Qed.

  Global Instance Par_structural : Proper (structural ==> structural ==> structural) Par.
  Proof.
    intros P P' HP Q Q' HQ. rewrite (structural_par _ _ Q HP), !(par_comm P').
    by apply structural_par.
  Qed.

  Global Instance nu_structural a : Proper (structural ==> structural) (nu a).
  Proof. intros P Q. apply structural_nu. Qed.

  Global Instance nus_structural : Proper ((≡ₚ) ==> structural ==> structural) nus.
  Proof.
    intros bs cs Hbs P Q HPQ. trans (nus bs Q).
    - clear Hbs. induction bs; simpl; [done|by apply structural_nu].
    - induction Hbs; simpl; [done|by apply structural_nu|apply nu_comm|by etrans].
  Qed.

  Context `{!unicast_requisites}.

  Lemma nus_unused bs P : bs ♯ P → nus bs P ≅ P.
  Proof.
    induction bs as [|b bs IH]; intros ?; simpl; [done|]. rewrite IH, nu_unused; side || done.
  Qed.

  Lemma nus_par_l bs P Q : bs ♯ Q → nus bs P ∥ Q ≅ nus bs (P ∥ Q).
  Proof.
    induction bs as [|b bs IH]; intros ?; simpl; [done|]. rewrite nu_par, IH; side || done.
  Qed.

  Lemma nus_par_r bs P Q : bs ♯ P → P ∥ nus bs Q ≅ nus bs (P ∥ Q).
  Proof. intros. by rewrite !(par_comm P), nus_par_l. Qed.

  Lemma nus_par bs cs P Q : bs ♯ Q → cs ♯ P → nus bs P ∥ nus cs Q ≅ nus (bs ++ cs) (P ∥ Q).
  Proof. intros. by rewrite nus_par_l, nus_par_r, nus_app by side. Qed.

  Lemma law_rename π P Q : permutation π → law P Q → law (rename π P) (rename π Q).
  Proof.
    intros ?. destruct 1 as [| | | | | | |P ? (bs & Ψ & ?)]; push_rename; constructor;
      try solve_renamed π.
    - by apply unfolds_rename.
    - by apply guarded_rename.
    - do 2 eexists. by apply frame_rename.
  Qed.

  Lemma structural_rename π P Q : permutation π → P ≅ Q → rename π P ≅ rename π Q.
  Proof.
    intros ?. induction 1; push_rename;
      [by apply structural_law, law_rename|done..|by etrans|by f_equiv|by f_equiv].
  Qed.
End structural.
