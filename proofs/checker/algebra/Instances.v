(** What the algebra may assume of a model: its expansion, whether names are channels of their own,
    and which agents are positive. *)
From Psi.checker.algebra Require Export Theorems.
From Psi.checker.data Require Import Requisites.
From Psi.theory Require Import Steady Positive Clients.

Section instances.
  Context (m : model) (fuel : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.
  Notation agent := (@agent instance).
  Implicit Types P Q : agent.

  Definition is_reflexive (r : condition_rule) : bool :=
    match defines r, head_terms r with 0, [M; N] => bool_decide (M = N) | 0, _ => false | _, _ => true end.

  Definition has_named_channels : bool :=
    is_plain m fuel && forallb is_reflexive (condition_rules D) &&
    match decide_condition (@channel_eq instance (Name 0) (Name 0)),
      send_channels Broadcast (Name 0), hear_channels Broadcast (Name 0) with
    | Ok true, Ok [], Ok [] => true
    | _, _, _ => false
    end.

  Fixpoint has_no_not (φ : formula) : bool :=
    match φ with
    | Test _ _ | Atom _ _ => true
    | Not _ => false
    | And φ ψ | Or φ ψ => has_no_not φ && has_no_not ψ
    end.

  Fixpoint is_positive_with (approved : list nat) P : bool :=
    match P with
    | Nil | Assert _ => true
    | Output _ _ P | Input _ _ _ P | Silent P | Res P | Bang P => is_positive_with approved P
    | Case bs => forallb (λ b, has_no_not b.1 && is_positive_with approved b.2) bs
    | P ∥ Q => is_positive_with approved P && is_positive_with approved Q
    | Call d _ => bool_decide (d ∈ approved)
    end.

  Definition has_positive_body (approved : list nat) (d : nat) : bool :=
    from_option (is_positive_with approved) true (body d).

  (** The definitions that lead to no [not]. *)
  Fixpoint narrowed (rounds : nat) (approved : list nat) : list nat :=
    match rounds with
    | 0 => []
    | S rounds =>
        if forallb (has_positive_body approved) approved then approved
        else narrowed rounds (List.filter (has_positive_body approved) approved)
    end.

  Definition is_positive (has_weakening : unit → bool) P : bool :=
    decides_frames m fuel &&
    is_positive_with (narrowed (S (length (bodies m))) (seq 0 (length (bodies m)))) P &&
    has_weakening ().

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance}.

  Lemma model_algebra : algebra (is_plain m fuel).
  Proof.
    destruct (is_plain m fuel) eqn:E.
    - pose proof (is_plain_ok m fuel Hrequisites E : plain). exists expands; try done.
      + apply relates_compatible.
      + intros P Q ?. apply relates_weakly_bisimilar, (relates_implies Expansion); [right; by left|done].
      + intros P []. by apply silent_prefix_is_inert.
    - exists (steady 𝟏); try done;
        [apply steady_compatible|apply steady_weakly_bisimilar|apply steady_silent_prefix].
  Qed.

  Lemma has_named_channels_ok : has_named_channels = true → plain ∧ named_channels.
  Proof.
    (* What was computed for the name 0 holds of any name, by a swap. Linked values are equal
       because the head of each rule that links them has the same term twice. *)
    intros [[Hplain Hrules]%andb_true_iff E]%andb_true_iff.
    pose proof (is_plain_unit m fuel Hplain) as Hnone. split; [by apply (is_plain_ok m fuel)|].
    pose proof (oracle_correct D fuel Hrequisites Hnone : correct).
    destruct (decide_condition _) as [[]|] eqn:Echannel; try discriminate.
    destruct (send_channels _ _) as [[]|] eqn:Esend; try discriminate.
    destruct (hear_channels _ _) as [[]|] eqn:Ehear; try discriminate.
    assert (∀ b, @value instance (Name b)) as Hvalue by constructor.
    assert (∀ b, rename (swap b 0) (Name b) = Name 0) as Hswap.
    { intros b. rewrite rename_Name. unfold swap. by rewrite decide_True. }
    split; [done|..].
    - intros b. apply (entails_permute (swap b 0)).
      rewrite rename_unit, rename_channel_eq, Hswap by apply _. by apply (decide_condition_ok _ _ Echannel).
    - intros M K HM HK Hlink. apply dec_stable. intros Hne.
      apply (Hlink blank (denotes_blank D _ Hnone)). intros (Vs & HVs & n & Hleast).
      destruct (least_unfold _ _ _ _ _ (Hleast n (le_n n))) as (r & σ & Hr & Hdefines & _ & Hhead & _).
      rewrite forallb_forall in Hrules. apply elem_of_list_In, Hrules in Hr.
      unfold is_reflexive in Hr. rewrite Hdefines in Hr.
      destruct (head_terms r) as [|L [|? []]]; try discriminate. apply bool_decide_eq_true in Hr as <-.
      change (subst σ [L; L]) with [subst σ L; subst σ L] in Hhead. decompose_Forall_hyps.
      apply Hne. match goal with
      | HV : evaluates _ _ M ?V, HW : evaluates _ _ K ?W,
        HLV : evaluates _ _ (subst σ L) ?V, HLW : evaluates _ _ (subst σ L) ?W |- _ =>
          rewrite (evaluates_functional D _ _ _ _ HM HV), (evaluates_functional D _ _ _ _ HK HW);
          exact (evaluates_functional D _ _ _ _ HLV HLW)
      end.
    - intros b K ?%(value_rename (swap b 0)) HK%(out_connected_rename (swap b 0)).
      rewrite rename_unit, Hswap in HK by apply _.
      by eapply not_elem_of_nil, (send_channels_ok _ _ _ _ (Hvalue 0) Esend).
    - intros b K ?%(value_rename (swap b 0)) HK%(in_connected_rename (swap b 0)).
      rewrite rename_unit, Hswap in HK by apply _.
      by eapply not_elem_of_nil, (hear_channels_ok _ _ _ _ (Hvalue 0) Ehear).
  Qed.

  Lemma has_no_not_ok φ : has_no_not φ = true → negation_free φ.
  Proof. induction φ; simpl; rewrite ?andb_true_iff; naive_solver. Qed.

  Lemma is_positive_with_ok approved P :
    is_positive_with approved P = true → positive_agent (.∈ approved) P.
  Proof.
    induction P as [| | | |bs IH| | | | |] using agent_nested_ind; simpl; intros E; passed;
      try (constructor; by auto).
    rewrite forallb_forall in E. rewrite Forall_forall in IH.
    constructor; intros φ P HP; destruct (proj1 (andb_true_iff _ _) (E _ (proj1 (elem_of_list_In _ _) HP)));
      [by apply has_no_not_ok|by apply (IH _ HP)].
  Qed.

  Lemma narrowed_ok rounds approved d :
    d ∈ narrowed rounds approved → has_positive_body (narrowed rounds approved) d = true.
  Proof.
    revert approved. induction rounds as [|rounds IH]; intros approved; [by intros ?%elem_of_nil|].
    simpl. destruct (forallb _ _) eqn:E; [|apply IH]. rewrite forallb_forall in E.
    intros ?%elem_of_list_In. auto.
  Qed.

  Context (has_weakening : unit → bool).
  Context (Hweakening : has_weakening () = true → ∀ R, R ∈ Weakening :: structural_requisites → meets D R).

  Lemma is_positive_ok `{!algebra is_free} s bs P Q S : @survives_contexts is_free s = false →
    is_positive has_weakening P = true → is_positive has_weakening Q = true →
    is_positive has_weakening S = true → means s P Q → means s (nus bs (P ∥ S)) (nus bs (Q ∥ S)).
  Proof.
    unfold is_positive. rewrite !andb_true_iff. set (approved := narrowed _ _).
    intros Hs [[? ?%is_positive_with_ok] Hproved] [[_ ?%is_positive_with_ok] _]
      [[_ ?%is_positive_with_ok] _].
    pose proof (Hweakening Hproved Weakening ltac:(left)) as Hkeeps.
    pose proof (λ R HR, Hweakening Hproved R (elem_of_list_further _ _ _ HR)) as Hstructural.
    assert (monotone (.∈ approved)).
    { split; try done.
      - intros A B φ ? Hφ. apply (with_tables D Hstructural A); [apply entails_stable|]. intros L HL ?.
        apply (with_tables D Hstructural B); [apply entails_stable|]. intros R HR ?.
        apply (with_composition D Hstructural A B L R); [apply entails_stable|done..|]. intros T ? HT.
        apply (entails_yields D _ _ _ HT), (Hkeeps L R); auto.
      - intros σ φ. induction φ; simpl; naive_solver.
      - intros d B Hd%narrowed_ok HB. unfold has_positive_body in Hd. rewrite HB in Hd.
        by apply is_positive_with_ok.
      - by apply (decides_frames_ok m fuel). }
    destruct s as [|[]]; try discriminate;
      [apply (weakly_bisimilar_positive (.∈ approved))|apply (simulates_positive (.∈ approved))]; side.
  Qed.
End instances.
