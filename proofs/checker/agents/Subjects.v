(** A prefix may have infinitely many subjects. Equivalent ones make the same transitions, so a
    subject stands for each equivalent one that has all its names. *)
From Psi.theory Require Import Subjects.
From Psi.checker.agents Require Export Rules.

Section subjects.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P R : agent.

  Definition alike (m : medium) (K L : term) : Prop :=
    match m with Unicast => value K ∧ value L ∧ 𝟏 ⊢ channel_eq K L | Broadcast => K = L end.

  Definition stands_for (m : medium) (K L : term) : Prop := alike m K L ∧ names K ⊆ names L.

  Lemma alike_sym m K L : alike m K L → alike m L K.
  Proof. destruct m; [|done]. intros (? & ? & ?). split_and!; auto using channel_symmetry. Qed.

  Lemma alike_trans m K L M : alike m K L → alike m L M → alike m K M.
  Proof.
    destruct m; [|by intros ->]. intros (? & ? & ?) (_ & ? & ?).
    split_and!; [done..|]. by apply (channel_transitivity _ _ L).
  Qed.

  Lemma alike_permute π m K L : permutation π → alike m K L → alike m (rename π K) (rename π L).
  Proof.
    intros ?. destruct m; [|by intros ->]. intros (? & ? & HK%(channel_eq_rename π)).
    rewrite rename_unit in HK by done. split_and!; [by apply value_rename..|done].
  Qed.

  Lemma alike_shift n m K L : alike m (shift n K) (shift n L) ↔ alike m K L.
  Proof.
    destruct (as_permutation (Nat.add n) (K, L)) as (π & τ & ? & ? & E & E'). split.
    - intros Halike%(alike_permute τ); [|done].
      by rewrite (restored_fst E'), (restored_snd E') in Halike.
    - rewrite (renamed_fst E), (renamed_snd E). by apply alike_permute.
  Qed.

  Lemma stands_for_shift m K L :
    stands_for m K (shift 1 L) → ∃ K', K = shift 1 K' ∧ stands_for m K' L.
  Proof.
    intros [Halike Hnames]. assert (K = shift 1 (rename (λ a, a - 1) K)) as E.
    { same_renaming. intros a ?%Hnames%names_shift. lia. }
    eexists. split; [exact E|]. split; [rewrite <-(alike_shift 1), <-E; exact Halike|].
    intros a. rewrite <-(names_inject (Nat.add 1)), <-E, <-(names_inject (Nat.add 1) L).
    apply Hnames.
  Qed.

  Lemma send_channel P K bs Vs R : does P (Send Unicast K bs Vs) R → alike Unicast K K.
  Proof. intros (? & Hstep & _). by destruct (subject_is_channel only_unit _ _ _ _ Hstep). Qed.

  Lemma receive_channel P K Vs R : does P (Receive Unicast K Vs) R → alike Unicast K K.
  Proof. intros (? & Hstep & _). by destruct (subject_is_channel only_unit _ _ _ _ Hstep). Qed.

  Lemma send_alike P m K L bs Vs R :
    alike m K L → bs ♯ (P, L) → does P (Send m K bs Vs) R → does P (Send m L bs Vs) R.
  Proof.
    destruct m; [|by intros ->]. intros (_ & HL & HKL) Hbs (P' & Hstep & <-).
    destruct (proj2 (send_subject only_unit _ _ _ _ _ Hstep) L HL HKL Hbs) as (P'' & ? & ?).
    exists P''. by split; [|apply structural_bisimilar].
  Qed.

  Lemma receive_alike P m K L Vs R :
    alike m K L → does P (Receive m K Vs) R → does P (Receive m L Vs) R.
  Proof.
    destruct m; [|by intros ->]. intros (_ & HL & HKL) (P' & Hstep & <-).
    destruct (receive_subject only_unit _ _ _ _ Hstep L HL HKL) as (P'' & ? & ?).
    exists P''. by split; [|apply structural_bisimilar].
  Qed.

  Definition decide_alike (m : medium) (K L : term) : result bool :=
    if m then
      K' ← normalise K; L' ← normalise L;
      if decide (K' = K ∧ L' = L) then decide_condition (channel_eq K L) else Ok false
    else Ok (bool_decide (K = L)).

  Lemma decide_alike_ok m K L b : decide_alike m K L = Ok b → b = true ↔ alike m K L.
  Proof.
    destruct m; [|intros [= <-]; apply bool_decide_eq_true].
    intros (K' & HK%normalise_ok & (L' & HL%normalise_ok & E)%bind_ok)%bind_ok.
    case_decide as Hvalues.
    - destruct Hvalues as [-> ->]. rewrite (decide_condition_ok _ _ E). simpl. unfold value. tauto.
    - injection E as <-. split; [done|]. intros (VK & VL & _). destruct Hvalues.
      split; [exact (eval_functional _ _ _ HK VK)|exact (eval_functional _ _ _ HL VL)].
  Qed.

  (** A name that cannot be exchanged for a fresh one is in every equivalent term. *)
  Lemma essential V a c K : c ∉ names V → a ∈ names V → alike Unicast V K → a ∉ names K →
    alike Unicast V (rename (swap a c) V).
  Proof.
    intros Hc Ha HK Hgone. destruct (fresh_name (names V ++ names K))
      as [d [HdV HdK]%not_elem_of_app].
    pose proof (alike_permute (swap a d) _ _ _ _ HK) as Hd.
    rewrite (rename_unmoved _ [a; d] K) in Hd by (apply swap_moves_only || side).
    pose proof (alike_permute (swap c d) _ _ _ _ (alike_trans _ _ _ _ HK (alike_sym _ _ _ Hd)))
      as Hswap.
    rewrite (rename_unmoved _ [c; d] V), rename_rename in Hswap by (apply swap_moves_only || side).
    erewrite rename_ext; [exact Hswap|]. intros x Hx.
    assert (x ≠ c ∧ x ≠ d) as Hne by (split; congruence).
    clear -Hne. unfold swap. indices.
  Qed.

  (** For a class that cannot be listed: [V] with 0 for the names that do not matter. *)
  Definition least_subject (V : term) : result (list term) :=
    let c := above (names V) in
    kept ← gather (λ a, free ← decide_alike Unicast V (rename (swap a c) V);
                        Ok (if free : bool then [] else [a])) (names V);
    K ← normalise (subst (λ a, if decide (a ∈ kept) then Name a else Int 0) V);
    equivalent ← decide_alike Unicast V K;
    if equivalent && bool_decide (names K ⊆ kept) then Ok [K] else Stop (Uncovered UnboundVariable).

  Definition unicast_subjects (V : term) : result (list term) :=
    match send_channels Unicast V with Ok Ks => Ok Ks | Stop _ => least_subject V end.

  Lemma unicast_subjects_ok V Ks : value V → unicast_subjects V = Ok Ks →
    (∀ K, K ∈ Ks → alike Unicast V K) ∧ ∀ L, alike Unicast V L → ∃ K, K ∈ Ks ∧ names K ⊆ names L.
  Proof.
    intros HV. unfold unicast_subjects. destruct (send_channels Unicast V) as [Ls|] eqn:E.
    { intros [= ->]. setoid_rewrite (λ K, send_channels_ok _ _ _ K HV E).
      split; [by intros K []|]. intros L (_ & ? & ?). by exists L. }
    clear E. intros (kept & [_ Hkept]%gather_ok & (K & _ & (b & Hb & E)%bind_ok)%bind_ok)%bind_ok.
    destruct b; [|done]. simpl in E. case_bool_decide as Hnames; [|done]. injection E as <-. split.
    - intros ? ->%elem_of_list_singleton. by apply (decide_alike_ok _ _ _ _ Hb).
    - intros L HL. exists K. split; [left|].
      intros x (a & ? & Ha & ([] & Hfree & [= <-])%bind_ok & Hx)%Hnames%Hkept;
        [by apply elem_of_nil in Hx|].
      apply elem_of_list_singleton in Hx as ->. apply dec_stable. intros Hgone.
      apply diff_false_true, (decide_alike_ok _ _ _ _ Hfree), (essential V a _ L); [|done..].
      intros ?%above_ok. lia.
  Qed.
End subjects.
