(** Three laws of replication, in every instance: [!P | !P ~ !P], [!!P ~ !P] and
    [!(P | Q) ~ !P | !Q]. Each side acts by drawing finitely many copies, which the other can too. *)
From Psi.theory Require Export Congruence.

Section replication.
  Context `{definitions} `{!requisites}.
  Implicit Types (P Q T U C : agent) (F G : agent → Prop).

  (** Its frame is the unit. *)
  Definition bare P : Prop := guarded P ∧ framed P.

  Lemma bare_sequential P : sequential P → bare P.
  Proof. split; [by constructor|do 2 eexists; by apply frame_sequential]. Qed.

  Lemma bare_par P Q : bare P → bare Q → bare (P ∥ Q).
  Proof.
    intros [? (? & ? & (bP & ΨP & (? & ? & ?) & ?)%(frame_avoid (names Q)))] [? (? & ? & HQ)].
    apply (frame_avoid (bP ++ names P)) in HQ as (bQ & ΨQ & (? & ? & ?) & ?).
    split; [by apply guarded_par|]. exists (bP ++ bQ), (ΨP ⊗ ΨQ).
    split_and!; [by apply opens_par|side..].
  Qed.

  Lemma bare_copies n P : bare P → bare (copies n P).
  Proof. intros. induction n; [by apply bare_sequential|by apply bare_par]. Qed.

  Lemma bare_entails Ψ P φ : bare P → frame_entails Ψ P φ ↔ Ψ ⊢ φ.
  Proof.
    intros [? (? & ? & (bs & A & F & ?)%(frame_avoid (names (Ψ, φ))))].
    rewrite (entails_opening _ _ _ _ _ (frame_opening _ _ _ F)) by done.
    by rewrite (opens_guarded _ _ _ (proj1 F)), identity.
  Qed.

  Definition goes Ψ P α P' : Prop := ∃ P'', flat Ψ P α P'' ∧ bisimilar Ψ P'' P'.

  Lemma goes_bisimilar Ψ P Q α P' : goes Ψ P α P' → bisimilar Ψ P Q → bn α ♯ Q → goes Ψ Q α P'.
  Proof.
    intros (P'' & HP & E) [_ HPQ]%(bisimilar_follows bisimilar) ?; [|done].
    destruct (HPQ _ _ HP) as (Q' & ? & E'%bisimilar_closed); [done|].
    exists Q'. split; [done|by rewrite <-E'].
  Qed.

  Lemma goes_beside Ψ P Q α P' : goes Ψ P α P' → bare Q → bn α ♯ Q → goes Ψ (P ∥ Q) α (P' ∥ Q).
  Proof.
    intros (P'' & HP & E) [? (? & ? & (bs & A & F & ?)%(frame_avoid (names (Ψ, P, α))))] ?.
    destruct (names_flat _ _ _ _ HP) as (_ & ? & ?). pose proof (names_opens _ _ _ (proj1 F)).
    assert (A ≃ 𝟏) by (eapply opens_guarded; [apply F|done]).
    exists (P'' ∥ Q). split; [|by rewrite E]. eapply flat_par_idle; [|done|side..].
    eapply flat_equivalent; [done|solve_equivalent|side].
  Qed.

  (** Beside any agent, [T] acts as one of the agents [F] does, and stays. *)
  Definition draws T F : Prop := ∀ Ψ R α R1, goes Ψ (R ∥ T) α R1 → bn α ♯ (R, T) →
    ∃ C R', F C ∧ names C ⊆ names T ∧ goes Ψ (R ∥ C) α R' ∧ bisimilar Ψ R1 (R' ∥ T).

  Lemma draws_bang P : guarded P → draws (Bang P) (λ C, ∃ n, C = copies n P).
  Proof.
    intros ? Ψ R α R1 (R2 & (n & R' & ? & E & _)%flat_bang_copies & E') _; [|done].
    exists (copies n P), R'. split_and!; [by exists n|exact (names_copies n P)|by exists R'|].
    by rewrite <-E', E.
  Qed.

  Lemma exchange_last P Q T : (P ∥ Q) ∥ T ≅ (P ∥ T) ∥ Q.
  Proof. by rewrite !par_assoc, (par_comm Q). Qed.

  Lemma draws_bangs P Q : guarded P → guarded Q →
    draws (Bang P ∥ Bang Q) (λ C, ∃ n k, C = copies n P ∥ copies k Q).
  Proof.
    intros HP%draws_bang HQ%draws_bang Ψ R α R1 Hgoes ?.
    destruct (HQ Ψ (R ∥ Bang P) α R1) as (? & R2 & [k ->] & ? & Hgoes2 & E2);
      [eapply goes_bisimilar; [done|by rewrite par_assoc|side]|side|].
    destruct (HP Ψ (R ∥ copies k Q) α R2) as (? & R3 & [n ->] & ? & ? & E3);
      [eapply goes_bisimilar; [done|by rewrite exchange_last|side]|side|].
    exists (copies n P ∥ copies k Q), R3. split_and!; [eauto|side| |by rewrite E2, E3, par_assoc].
    eapply goes_bisimilar; [done|by rewrite exchange_last, par_assoc|side].
  Qed.

  (** [U] can draw each of [F] too, with something [idle] that [T] has to spare. *)
  Definition affords T F U : Prop := ∀ C, F C → ∃ idle, bare idle ∧ names idle ⊆ names T ∧
    ∀ Ψ, bisimilar Ψ (C ∥ idle ∥ U) U ∧ bisimilar Ψ (idle ∥ T) T.

  Lemma draw_alike Ψ T F U G : bare T → bare U →
    draws T F → draws U G → affords T F U → affords U G T → bisimilar Ψ T U.
  Proof.
    assert (∀ P, Nil ∥ P ≅ P) as Hnil by (intros; by rewrite par_comm, par_nil).
    assert (∀ R Ψ T F U, bare T → bare U → draws T F → affords T F U →
      closure (with_bisimilar R) Ψ T U → follows (with_bisimilar R) Ψ T U) as Hfollows.
    { clear Ψ T F U G. intros R Ψ T F U ? ? Hdraws Haffords HTU.
      assert (∀ P Q, bisimilar Ψ P Q → closure (with_bisimilar R) Ψ P Q) as Hknown
        by (intros; apply closure_base; by right).
      apply (follows_avoiding _ []); [intros φ; by rewrite !bare_entails|]. intros α T' HT ?.
      destruct (Hdraws Ψ Nil α T') as (C & C' & HC & ? & Hgoes & E); [|side|].
      { apply (goes_bisimilar _ T); [by exists T'|by rewrite Hnil|side]. }
      destruct (Haffords _ HC) as (idle & ? & ? & Hidle). destruct (Hidle Ψ) as [EU ET].
      apply (goes_beside _ _ (idle ∥ U)) in Hgoes; [|by apply bare_par|side].
      apply (goes_bisimilar _ _ U) in Hgoes as (U' & ? & E'); [|by rewrite Hnil|side].
      exists U'. split; [done|]. trans (T ∥ C' ∥ idle); [|trans (U ∥ C' ∥ idle)].
      - apply Hknown. by rewrite E, (par_comm T), par_assoc, ET.
      - by apply closure_beside.
      - apply Hknown. by rewrite E', (par_comm U), par_assoc. }
    intros. apply (progresses_with_bisimilar (λ _ P Q, P = T ∧ Q = U)); [|done].
    intros A ? ? [-> ->] A'. split; eapply Hfollows; try done; [|symmetry]; apply closure_base;
      by left.
  Qed.

  Lemma affords_all T F U : (∀ Ψ C, F C → bisimilar Ψ (C ∥ U) U) → affords T F U.
  Proof.
    intros HF C ?. exists Nil. split_and!; [by apply bare_sequential|side|].
    intros Ψ. rewrite !(par_comm Nil), !par_nil. by split; [apply HF|].
  Qed.

  Lemma absorbs_copies Ψ n P U : bisimilar Ψ (P ∥ U) U → bisimilar Ψ (copies n P ∥ U) U.
  Proof.
    intros E. induction n as [|n IH]; simpl; [by rewrite par_comm, par_nil|].
    by rewrite par_assoc, IH.
  Qed.

  Lemma bang_absorbs Ψ n P : bare P → bisimilar Ψ (copies n P ∥ Bang P) (Bang P).
  Proof. intros []. by rewrite copies_absorbed. Qed.

  Theorem bang_twice Ψ P : bare P → bisimilar Ψ (Bang P ∥ Bang P) (Bang P).
  Proof.
    intros HP. assert (bare (Bang P)) by (by apply bare_sequential).
    eapply draw_alike; [by apply bare_par|done|apply draws_bangs; apply HP|apply draws_bang, HP|..];
      apply affords_all.
    - intros A ? (n & k & ->). by rewrite par_assoc, !bang_absorbs.
    - intros A ? [n ->]. by rewrite <-par_assoc, bang_absorbs.
  Qed.

  Theorem bang_bang Ψ P : bare P → bisimilar Ψ (Bang (Bang P)) (Bang P).
  Proof.
    intros HP. assert (bare (Bang P)) as [] by (by apply bare_sequential).
    eapply draw_alike; [by apply bare_sequential|done|by apply draws_bang|apply draws_bang, HP|..];
      apply affords_all; intros A ? [n ->].
    - by apply absorbs_copies, bang_twice.
    - by rewrite (bang_unfold (Bang P)), <-par_assoc, bang_absorbs.
  Qed.

  Lemma copies_par n P Q : copies n (P ∥ Q) ≅ copies n P ∥ copies n Q.
  Proof.
    induction n as [|n IH]; simpl; [by rewrite par_nil|].
    by rewrite IH, <-!par_assoc, (exchange_last P Q).
  Qed.

  Theorem bang_par Ψ P Q : bare P → bare Q → bisimilar Ψ (Bang (P ∥ Q)) (Bang P ∥ Bang Q).
  Proof.
    intros HP HQ. pose proof (bare_par _ _ HP HQ) as HPQ.
    assert (∀ A n k,
      bisimilar A ((copies n P ∥ copies k Q) ∥ Bang P ∥ Bang Q) (Bang P ∥ Bang Q)) as Habsorbs.
    { intros. by rewrite <-par_assoc, (exchange_last (copies n P)), par_assoc, !bang_absorbs. }
    eapply draw_alike; [by apply bare_sequential|apply bare_par; by apply bare_sequential
      |apply draws_bang, HPQ|apply draws_bangs; [apply HP|apply HQ]|..].
    { apply affords_all. intros A ? [n ->]. by rewrite copies_par. }
    intros ? (n & k & ->). exists (copies k P ∥ copies n Q).
    pose proof (names_copies k P). pose proof (names_copies n Q).
    split_and!; [apply bare_par; by apply bare_copies|side|]. intros A. split; [|done].
    rewrite <-par_assoc, (par_comm (copies k P)), <-(par_assoc _ (copies n Q)).
    rewrite (exchange_last (copies n P)), (par_assoc _ (copies k Q)), (par_comm (copies k Q)).
    by rewrite <-!copies_par, par_assoc, !bang_absorbs.
  Qed.
End replication.
