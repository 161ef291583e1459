(** What the form of the rules shows about [<->], [-<] and [>-], and the procedures of an instance
    with formulas or equations. *)
From Psi.checker.formulas Require Export Deciding.

Section channels.
  Context (X : axiomatised) (fuel : nat).
  Notation D := (declared_with X).
  Notation evaluates := (evaluates D blank).
  Notation value := (is_value D blank).

  Definition rules_for (p : nat) : list condition_rule := filter (λ r, defines r = p) (condition_rules D).

  (** [M <-> M if ...] *)
  Definition is_diagonal (r : condition_rule) : Prop :=
    head_terms r = [argument (head_terms r) 0; argument (head_terms r) 0].

  (** [M <-> N if M = N] *)
  Definition is_equality (r : condition_rule) : Prop :=
    head_terms r = [Name 0; Name 1] ∧
    (premise r = Test Equal [Name 0; Name 1] ∨ premise r = Test Equal [Name 1; Name 0]).

  Definition has_plain_channels : Prop :=
    Forall is_diagonal (rules_for 0) ∨ Forall is_equality (rules_for 0).

  (** The arguments of [-<], or of [>-] if [second], where [V] is the prefix's subject. *)
  Definition facing (second : bool) (V K : term) : list term := if second then [K; V] else [V; K].
  Definition connectivity (second : bool) : nat := if second then 2 else 1.
  Definition subject_in (second : bool) (r : condition_rule) := argument (head_terms r) (if second then 1 else 0).
  Definition channel_in (second : bool) (r : condition_rule) := argument (head_terms r) (if second then 0 else 1).

  (** With formulas a contradiction entails every connection that has a rule. *)
  Definition reads_heads (second : bool) : Prop :=
    asserting X = Equations ∨ length (rules_for (connectivity second)) = 0.

  Definition has_support (second : bool) : Prop := reads_heads second ∧
    Forall (λ r, names (channel_in second r) ⊆ Support.exposed D (subject_in second r))
      (rules_for (connectivity second)).

  (** Every channel that some assertion connects with [V] is among them. *)
  Definition candidate_channels (second : bool) (V : term) : result (list term) :=
    _ ← require (bool_decide (reads_heads second)) (Uncovered UnboundVariable);
    gather (λ r, unify D blank fuel (subject_in second r) V unassigned ≫=
      traverse (λ e, value_of D blank fuel e (channel_in second r))) (rules_for (connectivity second)).

  Context `{!safe_rewrites D}.

  Lemma true_by_atom O p Vs : Forall value Vs →
    true_by X O (Atom p Vs) ↔ abbreviations X O (length (condition_rules D)) p Vs.
  Proof.
    intros HVs. unfold true_by. simpl. setoid_rewrite (values_evaluate D blank _ _ HVs). naive_solver.
  Qed.

  Lemma by_some_rule O n p Vs : abbreviations X O n p Vs → ∃ r σ, r ∈ rules_for p ∧ normal D blank σ ∧
    Forall2 evaluates (subst σ (head_terms r)) Vs ∧
    true_with X O (abbreviations X O (pred n)) (subst σ (premise r)).
  Proof.
    destruct n; [done|]. intros (r & σ & ?). exists r, σ. unfold rules_for.
    rewrite elem_of_list_filter. tauto.
  Qed.

  Lemma diagonal_links O n M N : Forall is_diagonal (rules_for 0) → abbreviations X O n 0 [M; N] → M = N.
  Proof.
    rewrite Forall_forall. intros Hall (r & σ & E%Hall & _ & Hhead & _)%by_some_rule.
    rewrite E in Hhead. apply Forall2_cons_1 in Hhead as [? [? _]%Forall2_cons_1].
    by eapply (evaluates_functional D blank).
  Qed.

  Lemma equality_links O n M N : Forall is_equality (rules_for 0) → Equivalence (equates O) →
    abbreviations X O n 0 [M; N] → equates O M N.
  Proof.
    rewrite Forall_forall. intros Hall ? (r & σ & [E Hbody]%Hall & _ & Hhead & Htrue)%by_some_rule.
    rewrite E in Hhead. apply Forall2_cons_1 in Hhead as [HV [HW _]%Forall2_cons_1].
    destruct Hbody as [Ebody|Ebody]; rewrite Ebody in Htrue;
      [|symmetry]; revert Htrue; by apply (true_with_pair X _ _ Equal).
  Qed.

  Lemma plain_channels_ok O n : has_plain_channels → Equivalence (equates O) →
    let linked M N := abbreviations X O n 0 [M; N] in
    ∀ M N, value M → value N → linked M N → linked N M ∧ ∀ L, value L → linked N L → linked M L.
  Proof.
    intros [Hall|Hall] ? linked M N HM HN HMN.
    - enough (M = N) as -> by done. by eapply diagonal_links.
    - assert (∀ M N, linked M N → equates O M N) as Hsound by (intros V W; by apply equality_links).
      rewrite Forall_forall in Hall.
      assert (∀ V W, value V → value W → equates O V W → linked V W) as Hcomplete.
      { intros V W HV HW ?. destruct (by_some_rule _ _ _ _ HMN) as (r & _ & Hr & _).
        destruct (Hall _ Hr) as [E Hbody]. apply elem_of_list_filter in Hr as []. destruct n; [done|].
        exists r, (λ a, match a with 0 => V | _ => W end). rewrite E.
        split_and!; [done|done|by intros []|by repeat constructor|].
        destruct Hbody as [-> | ->]; [exists [V; W]|exists [W; V]];
          (split; [by repeat apply List.Forall2_cons|simpl; first [assumption|by symmetry]]). }
      apply Hsound in HMN. split; [by apply Hcomplete|]. intros L ? ?%Hsound.
      apply Hcomplete; [done..|by etrans].
  Qed.

  Lemma outlook_of_equivalence B ν : Equivalence (equates (outlook_of B ν)).
  Proof. split; repeat intro; simpl in *; congruence. Qed.

  Lemma outlook_under_equivalence A : Equivalence (equates (outlook_under X A)).
  Proof. split; [done|intros V W E B ν ?%E; done|intros U V W E F B ν ?; by rewrite E, F]. Qed.

  (** What holds in every outlook is entailed. *)
  Lemma implies_by_outlooks A p Ls Ms Ns :
    (∀ O, Equivalence (equates O) → true_by X O (Atom p Ls) → true_by X O (Atom p Ms) →
      true_by X O (Atom p Ns)) →
    implies X A (Atom p Ls) → implies X A (Atom p Ms) → implies X A (Atom p Ns).
  Proof.
    intros Hall. unfold implies. destruct (asserting X).
    - intros [? H1] [_ H2]. split; [done|]. intros B ν HA. specialize (H1 B ν HA).
      specialize (H2 B ν HA). specialize (Hall _ (outlook_of_equivalence B ν)). tauto.
    - specialize (Hall _ (outlook_under_equivalence A)). tauto.
  Qed.

  Lemma plain_symmetry A M N : has_plain_channels → value M → value N →
    implies X A (Atom 0 [M; N]) → implies X A (Atom 0 [N; M]).
  Proof.
    intros Hplain HM HN HMN. eapply implies_by_outlooks; [|exact HMN..]. intros O HO _.
    rewrite !true_by_atom by auto. intros Hlinked. by apply (plain_channels_ok O _ Hplain HO M N).
  Qed.

  Lemma plain_transitivity A M N L : has_plain_channels → value M → value N → value L →
    implies X A (Atom 0 [M; N]) → implies X A (Atom 0 [N; L]) → implies X A (Atom 0 [M; L]).
  Proof.
    intros Hplain HM HN HL. apply implies_by_outlooks. intros O HO. rewrite !true_by_atom by auto.
    intros Hlinked. by apply (plain_channels_ok O _ Hplain HO M N HM HN Hlinked).
  Qed.

  Lemma no_rule_no_atom A p Ms : length (rules_for p) = 0 → ¬ implies X A (Atom p Ms).
  Proof.
    intros E%nil_length_inv. unfold implies. destruct (asserting X).
    - intros [(r & ? & ?)%elem_of_list_fmap _]. apply (not_elem_of_nil r). rewrite <-E.
      by apply elem_of_list_filter.
    - intros []. intros (Vs & _ & (r & _ & Hr & _)%by_some_rule). rewrite E in Hr.
      by apply elem_of_nil in Hr.
  Qed.

  Lemma by_some_head second A V K : reads_heads second → value V → value K →
    implies X A (Atom (connectivity second) (facing second V K)) →
    ¬ ¬ ∃ r σ, r ∈ rules_for (connectivity second) ∧ normal D blank σ ∧
      evaluates (subst σ (subject_in second r)) V ∧ evaluates (subst σ (channel_in second r)) K.
  Proof.
    intros [E|?]; [|by intros _ _ ?%no_rule_no_atom]. unfold implies. rewrite E.
    intros ? ? Htrue Hno. apply Htrue. rewrite true_by_atom by (destruct second; simpl; auto).
    intros (r & σ & ? & ? & Hhead & _)%by_some_rule. apply Hno. exists r, σ.
    pose proof (argument_evaluates D blank _ _ _ 0 Hhead).
    pose proof (argument_evaluates D blank _ _ _ 1 Hhead). by destruct second.
  Qed.

  Lemma has_support_ok second A V K : has_support second → value V → value K →
    implies X A (Atom (connectivity second) (facing second V K)) → names K ⊆ names V.
  Proof.
    intros [? Hall] ? ? Hrule%by_some_head; [|done..]. apply dec_stable. intros Hno. apply Hrule.
    intros (r & σ & Hr%(proj1 (Forall_forall _ _) Hall) & ? & ? & ?). apply Hno.
    eapply (bounded_value D blank σ); [|exact Hr|done].
    by apply (exposed_bounded D blank σ _ _ V).
  Qed.

  Lemma candidate_channels_ok second V Ks : value V → candidate_channels second V = Ok Ks →
    Forall value Ks ∧
    ∀ A K, value K → implies X A (Atom (connectivity second) (facing second V K)) → K ∈ Ks.
  Proof.
    intros HV (? & ?%require_ok%bool_decide_eq_true & [Hall Hany]%gather_ok)%bind_ok. split.
    { apply Forall_forall. intros K (r & Ls & _ & (es & _ & E)%bind_ok & HK)%Hany.
      destruct (traverse_source _ _ _ _ E HK) as (e & _ & ?). by eapply value_of_value. }
    intros A K ? Hrule%by_some_head; [|done..]. apply dec_stable. intros Hno. apply Hrule.
    intros (r & σ & (Ls & (es & Hes & E)%bind_ok & Hsub)%Hall & ? & ? & HK). apply Hno, Hsub.
    apply (unify_ok D blank) in Hes as [_ Hcomplete]; [|done..].
    destruct (Hcomplete σ) as (e & He & ?); [done..|].
    destruct (traverse_image _ _ _ _ E He) as (L & ? & HL).
    by rewrite (evaluates_functional D blank _ K L HK) by (by eapply value_of_ok).
  Qed.
End channels.

Section procedures.
  Context (X : axiomatised) (fuel : nat) (advise : adviser).
  Notation D := (declared_with X).
  Notation instance := (instance_with X).

  (** Nothing is asked of it without an environment. *)
  Definition oracle_with : @oracle instance := @Build_oracle instance
    (evaluate D blank fuel) (λ _, undecided) (λ _ _, undecided) (λ _ _, undecided)
    (pattern_bindings D fuel) (λ _, Unlisted) formula_eq_dec formula_eq_dec data_sort_eq_dec.

  Definition broadcasts_from (c : gist) (V : term) : result (list term) :=
    candidate_channels X fuel false V ≫=
      gather (λ K, b ← decide_from X fuel advise c (Atom 1 [V; K]); Ok (if b : bool then [K] else [])).

  Definition surely_stronger (A A' : formula) : bool :=
    match c ← asserted_gist X fuel A; d ← asserted_gist X fuel A'; decide_consequent X advise c d with
    | Ok b => b
    | Stop _ => false
    end.

  Definition logic_with : @logic instance := @Build_logic instance
    (λ A, c ← asserted_gist X fuel A;
          Ok (@View instance (decide_from X fuel advise c) (broadcasts_from c)))
    (λ A A', surely_stronger A A' && surely_stronger A' A)
    (λ φ, bool_decide (asserting X = Equations → affirmative φ)).

  Context `{!safe_rewrites D}.

  Lemma surely_stronger_ok A A' : surely_stronger A A' = true → stronger X A A'.
  Proof.
    unfold surely_stronger. destruct (_ ≫= _) as [b|] eqn:E; [|done]. intros ->.
    apply bind_ok in E as (c & Hc & (d & Hd & [E _]%decide_consequent_ok)%bind_ok). intros B ν.
    rewrite (asserted_gist_ok X fuel _ _ _ _ Hc), (asserted_gist_ok X fuel _ _ _ _ Hd).
    specialize (E eq_refl B ν). tauto.
  Qed.

  Lemma logic_with_sound : @sound_logic instance logic_with.
  Proof.
    split; simpl.
    - intros A w (c & Hc & [= <-])%bind_ok.
      pose proof (λ φ b, decide_from_ok X fuel advise A c φ b Hc) as Hdecide. split; [exact Hdecide|].
      intros V Ks K HV (Ls & [Hvalues HLs]%candidate_channels_ok & [Hall Hany]%gather_ok)%bind_ok;
        [|done..]. split.
      + intros (L & ? & HL & ([] & E%Hdecide & [= <-])%bind_ok & HK)%Hany; [|by apply elem_of_nil in HK].
        apply elem_of_list_singleton in HK as ->. split; [|by apply E].
        by apply (proj1 (Forall_forall _ _) Hvalues).
      + intros [HK Hφ]. destruct (Hall K (HLs A K HK Hφ)) as (? & (b & E%Hdecide & [= <-])%bind_ok & Hsub).
        apply Hsub. rewrite (proj2 E Hφ). left.
    - intros A A' [?%surely_stronger_ok ?%surely_stronger_ok]%andb_true_iff. by apply same_models.
    - by intros φ ?%bool_decide_eq_true_1.
  Qed.

  Lemma oracle_with_reliable : @requisites instance → @reliable instance oracle_with.
  Proof. split; [done|apply evaluate_ok|by apply pattern_bindings_ok]. Qed.
End procedures.
