(** How flat transitions of a restriction and of a parallel composition are put together from
    those of their parts, and taken apart. *)
From Psi.theory Require Export Flat.

(** Under (νc), [α1] becomes [α] and the derivative is restricted by [D]. *)
Inductive restricts (c : name) : action → action → list name → Prop :=
  | restricts_scope α : [c] ♯ α → restricts c α α [c]
  | restricts_open m K bs bs' Vs :
      [c] ♯ (K, bs) → c ∈ names Vs → bs' ≡ₚ c :: bs →
        restricts c (Send m K bs Vs) (Send m K bs' Vs) []
  | restricts_close K bs Vs : c ∈ names K → restricts c (Send Broadcast K bs Vs) Tau (c :: bs).

(** The action of one side and the event of the other give the action of both. *)
Inductive joins : action → event → action → Prop :=
  | joins_idle α : joins α Idle α
  | joins_com W bs Vs : joins (Send Unicast W bs Vs) (Hear Unicast W Vs) Tau
  | joins_merge K Vs : joins (Receive Broadcast K Vs) (Hear Broadcast K Vs) (Receive Broadcast K Vs)
  | joins_cast K bs Vs :
    joins (Send Broadcast K bs Vs) (Hear Broadcast K Vs) (Send Broadcast K bs Vs)
  | joins_com_sym V Vs : joins (Receive Unicast V Vs) (Emit Unicast V Vs) Tau
  | joins_cast_sym K bs Vs :
      bs ♯ K → bs ⊆ names Vs →
      joins (Receive Broadcast K Vs) (Emit Broadcast K Vs) (Send Broadcast K bs Vs).

Lemma names_joins α1 e2 α : joins α1 e2 α → given e2 ++ names α ⊆ names α1.
Proof. destruct 1; simpl; solve_names. Qed.

Section restriction.
  Context `{definitions} `{!requisites}.

  Lemma flat_nu Ψ c P α1 α D P' :
    flat Ψ P α1 P' → restricts c α1 α D → [c] ♯ Ψ → flat Ψ (nu c P) α (nus D P').
  Proof.
    intros (Θ & B & C & ΨP & e & P0 & W & HP' & ?)%(flat_avoid [c]) Hc ?.
    apply (witness_flat Θ _ _ (c :: B) (D ++ C) ΨP e P0); [|by rewrite nus_app, HP'].
    witness_names W. destruct W as [Hfire%(fire_nu _ c) ? Hshows _ _ _ _].
    destruct Hc; [|inversion Hshows as [| |? ? ? ? ? Hlink|]; subst..]; split; try side.
    - eapply shows_more; [done|side].
    - constructor; side.
    - rewrite Hlink. apply (shows_close _ _ c); side.
  Qed.

  Lemma shows_res_inv Θ c B C e α :
    shows Θ C e α → c :: B ≡ₚ bn α ++ C → NoDup (c :: B) → C ♯ α →
    ∃ α1 C1 D, shows Θ C1 e α1 ∧ B ≡ₚ bn α1 ++ C1 ∧ C1 ♯ α1 ∧ restricts c α1 α D ∧ C ≡ₚ D ++ C1.
  Proof.
    intros Hshows ? ? ?. destruct (decide (c ∈ bn α)) as [Hc|Hc].
    { destruct Hshows as [| |m V K bs Vs|]; simpl in *; [names_absurd c..| |names_absurd c].
      destruct (split_subset [c] bs) as [bs1 ?]; [side..|].
      exists (Send m K bs1 Vs), C, []. split_and!; try side; constructor; side. }
    destruct (split_subset [c] C) as [C1 ?]; [side..|].
    assert (shows Θ C1 e α ∨ ∃ K Vs, e = Emit Broadcast K Vs ∧ α = Tau ∧ c ∈ names K ∧ C1 ♯ K)
      as [?|(K & Vs & -> & -> & ? & ?)].
    { destruct Hshows as [|b K Vs| |]; [left; by constructor| |left; by constructor..].
      destruct (meet_or_disjoint C1 (names K)) as [(b' & ? & ?)|?]; [left; by econstructor|].
      right. exists K, Vs. assert (c = b) as ->; [|done].
      symmetry. apply elem_of_list_singleton. solve_names. }
    - exists α, C1, [c]. split_and!; try side. constructor; side.
    - destruct (split_names C1 (names Vs)) as (bs & C2 & ? & ? & ?).
      exists (Send Broadcast K bs Vs), C2, (c :: bs).
      split_and!; try side; constructor; side || done.
  Qed.

  Lemma witness_res_inv Θ Ψ P c B C ΨP e P0 α :
    witness Θ Ψ (Res P) (c :: B) C ΨP e P0 α →
    ∃ α1 C1 D, witness Θ Ψ (instantiate [Name c] P) B C1 ΨP e P0 α1 ∧
      restricts c α1 α D ∧ C ≡ₚ D ++ C1.
  Proof.
    intros [(? & ? & [= <- <-] & ?)%fire_res_inv].
    destruct (shows_res_inv Θ c B C e α) as (α1 & C1 & D & ? & ? & ? & ? & ?); [done..|].
    exists α1, C1, D. split; [split; side|done].
  Qed.
End restriction.

Section parallel.
  Context `{definitions} `{!requisites}.

  Lemma witness_par_comm Θ Ψ P B1 Ψ1 e1 P0 Q B2 Ψ2 e2 Q0 e C α :
    witness Θ Ψ (P ∥ Q) (B1 ++ B2) C (Ψ1 ⊗ Ψ2) e (P0 ∥ Q0) α →
    fire Θ P B1 Ψ1 e1 P0 → fire Θ Q B2 Ψ2 e2 Q0 → sync Θ e1 e2 e →
    witness Θ Ψ (Q ∥ P) (B2 ++ B1) C (Ψ2 ⊗ Ψ1) e (Q0 ∥ P0) α.
  Proof. intros [] ? ? ?%sync_sym. split; try side; [by eapply fire_par|solve_equivalent]. Qed.

  Lemma flat_par_comm Ψ P Q α R : flat Ψ (P ∥ Q) α R → flat Ψ (Q ∥ P) α R.
  Proof.
    intros (Θ & B & C & ΨP & e & R0 & W & HR).
    destruct (fire_par_inv _ _ _ _ _ _ _ (witness_fire _ _ _ _ _ _ _ _ _ W))
      as (B1 & Ψ1 & e1 & P0 & B2 & Ψ2 & e2 & Q0 & -> & -> & -> & ? & ? & ?).
    eapply witness_flat; [by eapply witness_par_comm|by rewrite par_comm].
  Qed.

  Lemma shows_joins Θ C e1 α1 e2 α :
    shows Θ C e1 α1 → joins α1 e2 α → ∃ e, sync Θ e1 e2 e ∧ shows Θ C e α.
  Proof.
    intros Hshows Hjoins. destruct Hjoins; [eauto using @sync|..];
      inversion Hshows as [| |? ? ? ? ? Hlink|? ? ? ? Hlink]; simpl in Hlink; destruct_and?; subst;
      eauto 6 using @sync, @shows, channel_symmetry.
    eexists. split; by constructor.
  Qed.

  Lemma flat_par Θ Ψ P B1 C1 Ψ1 e1 P0 α1 Q B2 Ψ2 e2 Q0 α D :
    witness Θ (Ψ2 ⊗ Ψ) P B1 C1 Ψ1 e1 P0 α1 → fire Θ Q B2 Ψ2 e2 Q0 → joins α1 e2 α →
    bn α ++ D ≡ₚ bn α1 ++ B2 → NoDup (B1 ++ B2) ∧ B1 ++ B2 ♯ (Ψ, P, Q) ∧ D ♯ α →
    flat Ψ (P ∥ Q) α (nus D (nus C1 P0 ∥ Q0)).
  Proof.
    intros [? ? Hshows] HQ Hjoins ? (? & ? & ?).
    destruct (shows_joins _ _ _ _ _ _ Hshows Hjoins) as (e & ? & ?). apply names_joins in Hjoins.
    apply (witness_flat Θ _ _ (B1 ++ B2) (D ++ C1) (Ψ1 ⊗ Ψ2) e (P0 ∥ Q0)).
    - split; try side; [by eapply fire_par|solve_equivalent|eapply shows_more; [done|side]].
    - apply names_fire in HQ as [_ ?]. by rewrite nus_app, nus_par_l by side.
  Qed.

  (** The rule PAR. *)
  Lemma flat_par_idle Ψ P α P' Q bQ ΨQ :
    flat (ΨQ ⊗ Ψ) P α P' → frame Q bQ ΨQ → bQ ♯ (Ψ, P, α) → bn α ♯ (Ψ, Q) →
    flat Ψ (P ∥ Q) α (P' ∥ Q).
  Proof.
    intros (Θ & B & C & ΨP & e & P0 & W & HP' & ?)%(flat_avoid (names (Ψ, Q, bQ))) (HQ & ? & ?) ? ?.
    apply (opens_fire Θ) in HQ as [Q0 HQ]. witness_names W. eapply flat_structural.
    - eapply (flat_par _ _ _ _ _ _ _ _ _ _ _ _ _ _ α bQ); [done..|constructor|done|solve_names].
    - by rewrite <-nus_par_r, (fire_idle_structural _ _ _ _ _ HQ), HP' by side.
  Qed.

  Lemma shows_par_inv Θ P B1 Ψ1 e1 P0 Q B2 Ψ2 e2 Q0 e C α :
    fire Θ P B1 Ψ1 e1 P0 → fire Θ Q B2 Ψ2 e2 Q0 → sync Θ e1 e2 e → e1 ≠ Idle → shows Θ C e α →
    B1 ++ B2 ≡ₚ bn α ++ C → NoDup (B1 ++ B2) → B1 ++ B2 ♯ (P, Q) → C ♯ α →
    ∃ α1 C1, shows Θ C1 e1 α1 ∧ joins α1 e2 α ∧ B1 ≡ₚ bn α1 ++ C1 ∧ C1 ♯ α1 ∧ C1 ⊆ C.
  Proof.
    intros HP HQ Hsync ? Hshows ? ? ? ?.
    pose proof (fire_value _ _ _ _ _ _ HP). pose proof (fire_value _ _ _ _ _ _ HQ).
    apply names_fire in HP as [? _], HQ as [? _].
    assert (e = e1 → joins α e2 α →
      ∃ α1 C1, shows Θ C1 e1 α1 ∧ joins α1 e2 α ∧ B1 ≡ₚ bn α1 ++ C1 ∧ C1 ♯ α1 ∧ C1 ⊆ C) as Hleads.
    { intros -> ?. destruct (names_shows _ _ _ _ Hshows) as (_ & ? & _).
      assert (bn α ⊆ names P ++ B1) by side. destruct (split_subset (bn α) B1) as [C1 ?]; [side..|].
      exists α, C1. split_and!; try side. apply (shows_hidden _ C _ B2); side. }
    destruct Hsync as [e|e|V W Vs|V W Vs|K Vs|K Vs|K Vs]; simpl in *;
      [by apply Hleads, joins_idle|done|..];
      inversion Hshows as [|b|? ? ? ? ? Hlink|? ? ? ? Hlink]; try simpl in Hlink; subst;
      try (apply Hleads; by constructor); try (names_absurd b).
    - destruct (split_names B1 (names Vs)) as (bs & C1 & ? & ? & ?).
      exists (Send Unicast W bs Vs), C1. split_and!; try side; constructor; side || done.
    - exists (Receive Unicast V Vs), B1. split_and!; try side; constructor.
      split_and!; auto using channel_symmetry.
    - eexists (Receive Broadcast _ Vs), B1. split_and!; [by constructor..|side|side|side].
  Qed.

  Lemma witness_par_inv Θ Ψ P B1 Ψ1 e1 P0 Q B2 Ψ2 e2 Q0 e C α :
    witness Θ Ψ (P ∥ Q) (B1 ++ B2) C (Ψ1 ⊗ Ψ2) e (P0 ∥ Q0) α →
    fire Θ P B1 Ψ1 e1 P0 → fire Θ Q B2 Ψ2 e2 Q0 → sync Θ e1 e2 e → e1 ≠ Idle →
    ∃ α1 C1 D, witness Θ (Ψ2 ⊗ Ψ) P B1 C1 Ψ1 e1 P0 α1 ∧ joins α1 e2 α ∧ C ≡ₚ D ++ C1.
  Proof.
    intros [] HP HQ Hsync ?.
    destruct (shows_par_inv _ _ _ _ _ _ _ _ _ _ _ _ C α HP HQ Hsync)
      as (α1 & C1 & ? & ? & ? & ? & ?); [side..|].
    destruct (split_subset C1 C) as [D ?]; [side..|]. apply names_fire in HQ as [? _].
    exists α1, C1, D. split_and!; [|side..]. split; side || solve_equivalent.
  Qed.
End parallel.
