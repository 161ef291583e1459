(** Theorem 11: the structural laws hold under every substitution. *)
From Psi.theory Require Export Congruence.

Section hoisting.
  Context `{definitions} `{!requisites}.

  (** A restriction can be moved out of a sequential agent if its transitions allow it. *)
  Lemma bisimilar_hoist Ψ L G :
    sequential L → (∀ c, sequential (instantiate [Name c] G)) →
    (∀ X Θ B e P0, fire Θ L B 𝟏 e P0 → e ≠ Idle → fires_like X Θ (Res G) B 𝟏 e P0) →
    (∀ X Θ c B e Q0, fire Θ (instantiate [Name c] G) B 𝟏 e Q0 → e ≠ Idle → [c] ♯ (L, given e) →
      fires_like X Θ L (c :: B) 𝟏 e Q0) →
    bisimilar Ψ L (Res G).
  Proof.
    intros HL HG Hout Hin.
    assert (∀ Θ P B ΨP e P0, sequential P → fire Θ P B ΨP e P0 → ΨP = 𝟏 ∧ (e = Idle → B = []))
      as Hunit
      by (by destruct 2).
    apply mimics_bisimilar. split; intros X Θ B ΨP e P0 Hfire _ ?.
    - destruct (Hunit _ _ _ _ _ _ HL Hfire) as [-> HB].
      destruct (decide (e = Idle)) as [->|]; [|by auto].
      destruct (fresh_name X) as [c ?]. rewrite HB by done. do 3 eexists.
      split_and!; [by apply (fire_res _ c), fire_idle|done|].
      apply (opens_more _ _ _ _ _ _ [c]); side || done.
    - apply fire_res_inv in Hfire as (c & B' & -> & Hfire).
      destruct (Hunit _ _ _ _ _ _ (HG c) Hfire) as [-> _].
      destruct (decide (e = Idle)) as [->|]; [|apply Hin; side].
      do 3 eexists. split_and!; [by apply fire_idle|done|].
      apply (opens_fewer _ _ _ _ _ _ (c :: B')); simpl; side || done.
  Qed.

  Lemma bisimilar_hoist_prefix Ψ L G :
    sequential L → (∀ c, sequential (instantiate [Name c] G)) →
    (∀ Θ c B e P0, fire Θ L B 𝟏 e P0 → e ≠ Idle →
      B = [] ∧ ∃ Q0, fire Θ (instantiate [Name c] G) [] 𝟏 e Q0 ∧ (c ∉ names P0 → P0 = nu c Q0)) →
    (∀ Θ c B e Q0, fire Θ (instantiate [Name c] G) B 𝟏 e Q0 → e ≠ Idle →
      B = [] ∧ ∃ P0, fire Θ L [] 𝟏 e P0 ∧ (c ∉ names P0 → P0 = nu c Q0)) →
    bisimilar Ψ L (Res G).
  Proof.
    intros ? ? Hout Hin. apply bisimilar_hoist; [done..| |].
    - intros X Θ B e P0 Hfire ?. destruct (fresh_name (X ++ names P0)) as [c ?].
      apply (Hout _ c) in Hfire as (-> & Q0 & ? & E); [|done]. exists [c], 𝟏, Q0.
      split_and!; [by apply fire_res|done|].
      apply (opens_more _ _ _ _ _ _ [c]); try side. by rewrite E by side.
    - intros X Θ c B e Q0 Hfire ? ?. apply Hin in Hfire as (-> & P0 & Hfire & E); [|done].
      exists [], 𝟏, P0. split_and!; [done..|]. apply names_fire in Hfire as [].
      apply (opens_fewer _ _ _ _ _ _ [c]); try side. by rewrite E by side.
  Qed.

  Lemma subst_nu_open σ a P : ∃ G, subst σ (nu a P) = Res G ∧
    ∀ c, instantiate [Name c] G = subst (update σ [a] [Name c]) P.
  Proof. eexists. split; [reflexivity|]. intros c. by apply (instantiate_subst_abstract σ [a]). Qed.

  Lemma congruent_silent_nu Ψ a P : congruent Ψ (Silent (nu a P)) (nu a (Silent P)).
  Proof.
    intros σ _. destruct (subst_nu_open σ a (Silent P)) as (G & -> & E).
    apply bisimilar_hoist_prefix; [done|intros c; by rewrite E|intros Θ c B e P0; rewrite E..];
      inversion 1; subst; try done; (split; [done|]); eexists;
        (split; [apply fire_silent|apply subst_nu]).
  Qed.

  Lemma congruent_output_nu Ψ a M Ns P :
    [a] ♯ (M, Ns) → congruent Ψ (Output M Ns (nu a P)) (nu a (Output M Ns P)).
  Proof.
    intros ? σ _. destruct (subst_nu_open σ a (Output M Ns P)) as (G & -> & E0).
    assert (∀ c, instantiate [Name c] G =
      Output (subst σ M) (subst σ Ns) (subst (update σ [a] [Name c]) P)) as E.
    { intros c. by rewrite E0, <-(subst_update_fresh σ [a] [Name c] M),
        <-(subst_update_fresh σ [a] [Name c] Ns) by side. }
    apply bisimilar_hoist_prefix; [done|intros c; by rewrite E|intros Θ c B e P0; rewrite E..];
      inversion 1; subst; try done; (split; [done|]); eexists;
      (split; [by eapply fire_output|apply subst_nu]).
  Qed.

  Lemma update_comm σ a L bs Ls x :
    a ∉ bs → update (update σ [a] [L]) bs Ls x = update (update σ bs Ls) [a] [L] x.
  Proof.
    revert Ls. induction bs as [|b bs IH]; intros [|L' Ls]; [done..|].
    intros [? Ha]%not_elem_of_cons. specialize (IH Ls Ha). simpl in *.
    repeat case_decide; congruence.
  Qed.

  Lemma position_free bs a b : position bs a = length bs + b → a = b.
  Proof. induction bs; simpl; [done|]. case_decide; auto with lia. Qed.

  Lemma names_input_pattern M xs Ns : names (input M xs Ns Nil) ⊆ names (M, Ns).
  Proof.
    intros a [|Ha%elem_of_outside]%elem_of_app; apply elem_of_app; [by left|right].
    apply elem_of_app in Ha as [(b & ? & E)%names_rename|?%elem_of_nil]; [|done].
    rewrite fmap_length, <-(fmap_length fst) in E. by rewrite <-(position_free xs.*1 b a).
  Qed.

  Lemma congruent_input_nu Ψ a M xs Ns P :
    [a] ♯ (xs.*1, M, Ns) → congruent Ψ (input M xs Ns (nu a P)) (nu a (input M xs Ns P)).
  Proof.
    intros ? σ _. destruct (subst_nu_open σ a (input M xs Ns P)) as (G & -> & E0).
    set (scope σ (T : agent) := subst (under (length xs.*1) σ) (abstract xs.*1 T)).
    set (Ns' := subst (under (length xs.*1) σ) (abstract xs.*1 Ns)).
    assert (∀ c, instantiate [Name c] G =
      Input (subst σ M) xs.*2 Ns' (scope (update σ [a] [Name c]) P)) as E.
    { intros c. pose proof (names_input_pattern M xs Ns).
      assert ([a] ♯ input M xs Ns Nil) as Hsame%(subst_update_fresh σ _ [Name c]) by side.
      rewrite !subst_input in Hsame. rewrite E0, subst_input. f_equal; unfold Ns'; congruence. }
    assert (∀ c Ls Vs, accepts xs.*2 Ns' Ls Vs → c ∉ names (instantiate Ls (scope σ (nu a P))) →
      instantiate Ls (scope σ (nu a P)) = nu c (instantiate Ls (scope (update σ [a] [Name c]) P)))
        as Hnu.
    { intros c Ls Vs [?%takes_length _]. unfold scope. rewrite !instantiate_subst_abstract by done.
      intros ->%subst_nu. f_equal. apply subst_ext. intros x _. symmetry. apply update_comm. side. }
    rewrite subst_input.
    apply bisimilar_hoist_prefix; [done|intros c; by rewrite E|intros Θ c B e P0; rewrite E..];
      inversion 1; subst; try done; (split; [done|]); eexists;
      (split; [by eapply fire_input|by eapply Hnu]).
  Qed.

  Lemma guarded_unsubst σ P : guarded (subst σ P) → guarded P.
  Proof.
    revert σ. induction P; intros σ HP; try (by constructor); inversion HP; subst; try done;
      eauto using guarded_res, guarded_par, guarded_call.
  Qed.

  Lemma congruent_case_nu Ψ a (bs : list (condition * agent)) :
    [a] ♯ bs.*1 → congruent Ψ (Case (prod_map id (nu a) <$> bs)) (nu a (Case bs)).
  Proof.
    (* Both sides fire the same branch under the same fresh name, since no condition holds the
       restricted one; [bisimilar_hoist] does the rest. *)
    intros Ha σ _. destruct (subst_nu_open σ a (Case bs)) as (G & -> & E).
    assert (∀ c φ P, (φ, P) ∈ bs → subst (update σ [a] [Name c]) φ = subst σ φ) as Hφ.
    { intros c φ P Hin%(elem_of_list_fmap_1 fst)%names_element. apply subst_update_fresh.
      simpl in *. side. }
    apply bisimilar_hoist; [done|intros c; by rewrite E|..].
    - intros X Θ B e P0 Hfire ?.
      inversion Hfire as [| | | | |? ? ? ? ? ? ? Hin HP ? _ Hbody| | | |]; subst; [done|].
      apply elem_of_list_fmap in Hin as (? & [= -> ->] & ([φ P1] & -> & Hin)%elem_of_list_fmap).
      destruct (fire_res_inv _ _ _ _ _ _ Hbody) as (c & B' & -> & _).
      apply (fire_subst_nu _ σ a P1) in Hbody.
      eapply (fires_same _ _ _ _ _ _ _ (c :: B') 𝟏 P0); [|done..]. apply fire_res. rewrite E.
      eapply (fire_case _ _ (subst (update σ [a] [Name c]) φ));
        [| |by erewrite Hφ|done|exact Hbody].
      + apply elem_of_list_fmap. by exists (φ, P1).
      + apply (guarded_unsubst σ (nu a P1)) in HP. inversion HP as [|? HP1| |]; subst; [done|].
        by eapply guarded_subst, guarded_unsubst.
    - intros X Θ c B e Q0. rewrite E. intros Hfire ? _.
      inversion Hfire as [| | | | |? ? ? ? ? ? ? Hin HP Htest _ Hbody| | | |]; subst; [done|].
      apply elem_of_list_fmap in Hin as ([φ1 P1] & [= -> ->] & Hin).
      apply (fire_subst_nu _ σ a P1 c) in Hbody.
      eapply (fires_same _ _ _ _ _ _ _ (c :: B) 𝟏 Q0); [|done..].
      eapply (fire_case _ _ (subst σ φ1)); [| |by erewrite <-Hφ|done|exact Hbody].
      + apply elem_of_list_fmap. exists (φ1, nu a P1). split; [done|].
        apply elem_of_list_fmap. by exists (φ1, P1).
      + by eapply guarded_subst, guarded_nu, guarded_unsubst.
  Qed.
End hoisting.

Section static.
  Context `{definitions} `{!requisites}.

  Lemma congruent_structural Ψ P Q : (∀ σ, subst σ P ≅ subst σ Q) → congruent Ψ P Q.
  Proof. intros HPQ σ _. apply structural_bisimilar, HPQ. Qed.

  Lemma congruent_par_nil Ψ P : congruent Ψ P (P ∥ Nil).
  Proof. apply congruent_structural. intros σ. symmetry. apply par_nil. Qed.

  Lemma congruent_par_comm Ψ P Q : congruent Ψ (P ∥ Q) (Q ∥ P).
  Proof. apply congruent_structural. intros σ. apply par_comm. Qed.

  Lemma congruent_par_assoc Ψ P Q R : congruent Ψ (P ∥ (Q ∥ R)) ((P ∥ Q) ∥ R).
  Proof. apply congruent_structural. intros σ. symmetry. apply par_assoc. Qed.

  Lemma congruent_nu_nil Ψ a : congruent Ψ (nu a Nil) Nil.
  Proof. apply congruent_structural. intros σ. apply (nu_unused a Nil). side. Qed.

  Lemma congruent_bang_unfold Ψ P : terminating → guarded P → congruent Ψ (Bang P) (P ∥ Bang P).
  Proof.
    intros ? HP. apply congruent_structural. intros σ. apply (guarded_subst σ) in HP.
    apply bang_unfold; [|apply guarded_framed]; done.
  Qed.

  Lemma congruent_par_nu Ψ a P Q : [a] ♯ Q → congruent Ψ (Q ∥ nu a P) (nu a (Q ∥ P)).
  Proof.
    intros ?. apply congruent_structural. intros σ.
    destruct (fresh_name (names (subst σ Q, subst σ (nu a P), subst σ (nu a (Q ∥ P))))) as [c ?].
    change (subst σ (Q ∥ nu a P)) with (subst σ Q ∥ subst σ (nu a P)).
    rewrite !(subst_nu σ a c) by side. change (subst ?τ (Q ∥ P)) with (subst τ Q ∥ subst τ P).
    rewrite (subst_update_fresh σ [a] _ Q) by done. apply (nus_par_r [c]). side.
  Qed.

  Lemma congruent_nu_comm Ψ a b P : congruent Ψ (nu b (nu a P)) (nu a (nu b P)).
  Proof.
    intros σ _. apply mimics_bisimilar. split; apply mimics_subst_nu_comm.
  Qed.
End static.
