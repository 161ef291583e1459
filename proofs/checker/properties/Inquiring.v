(** The check of an [inquiry]. [Soundness.v] makes it a case of the one theorem. *)
From Psi.checker.automata Require Import Observing.
From Psi.checker Require Export Checker.
From Psi.checker.properties Require Export Graphs Inquiry Carried.

Inductive inquiry_evidence `{instance} `{!guide} :=
  | ByClaims (T : claim_tables agent_claim) (pairing : agent_claim → agent_claim → option (swaps * swaps))
  | ByChart (C : charted) (p q : nat) (r : reduction) (argument : observed_argument)
  (** The claims are about a smaller agent, and the formula is spelt out from [G]. *)
  | ByStandIns (a : composed_argument (nat * evidence)) (G : property Empty_set weak_passage)
      (T : claim_tables agent_claim) (pairing : agent_claim → agent_claim → option (swaps * swaps)).

Record inquiry_certificate (m : model) := {
  inquiry_fuel : nat;
  inquiry_copies : nat;
  inquiry_hints : requisite → hints;
  inquiry_guide : @guide (instance_of (declared_in m));
  inquiry_shown : @inquiry_evidence _ inquiry_guide;
}.

Definition lister_of (D : declarations) (fuel : nat) : @lister (instance_of D) :=
  @Build_lister (instance_of D) (λ A, rows ← rows_of D fuel A;
    Ok (λ m : medium, if m then partners_by D fuel rows 0 false else partners_by D fuel rows 2 true)).

Lemma lister_sound D fuel `{!safe_rewrites D} :
  @sound_lister (instance_of D) (oracle_of D fuel) (lister_of D fuel).
Proof.
  split.
  - intros A f m V Ks K (rows & [HA ?]%rows_of_ok & [= <-])%bind_ok; [|done]. intros HKs HV ?.
    rewrite (entails_yields D _ _ _ HA). intros ?.
    destruct m; by apply (partners_by_ok D fuel rows _ _ _ _ _ HV HKs).
  - intros s V HV. pose proof (λ Vs E, members_ok s Vs V E HV) as Hmember.
    destruct s; try done; cbn - [members]; [destruct V; by eauto|..];
      (destruct (members _); [|done]); (split; [auto|by destruct V as [| |? []]]).
Qed.

Section inquiring.
  Context (m : model) (v : verdict) (c : inquiry_certificate m).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D (inquiry_fuel m c).
  Let logic : @logic instance := logic_of D (inquiry_fuel m c).
  Let lister : @lister instance := lister_of D (inquiry_fuel m c).
  Let guide : @guide instance := inquiry_guide m c.
  Let settings : settings := Build_settings (inquiry_fuel m c) (inquiry_copies m c) false false.
  Existing Instances instance definitions oracle logic lister guide settings.

  Section stand_ins.
    Context (a : @composed_argument instance (nat * @evidence instance guide)).
    Let m' := extended m (added_bodies _ a).
    Let inner (e : nat * @evidence instance guide) : certificate m' :=
      Build_certificate m' (inquiry_fuel m c) e.1 (inquiry_hints m c) guide e.2.
    Let more : @Agents.definitions instance := definitions_of m'.

    Definition check_by_stand_ins alone pairing T sign n (P : agent) F G : result unit :=
      let P' := hd P (reduced_agents _ a) in
      _ ← require (@same_property instance data_sort_eq_dec (spelt G) F &&
        bool_decide (evenly_negated G)) (Rejected NotTheStatement);
      _ ← check_reduction m (inquiry_fuel m c) _ a (λ e v, check_comparison m' v (inner e)) [(P, P')];
      @check_satisfies instance more oracle settings logic guide lister alone pairing T sign n
        (Literal []) P' F.

    Lemma check_by_stand_ins_ok `{Hsafe : !safe_rewrites D} `{Hrequisites : !@requisites instance}
        `{!reliable} `{!sound_logic} `{!sound_lister} alone pairing T sign n P F G u :
      check_by_stand_ins alone pairing T sign n P F G = Ok u →
      signed sign (@agent_satisfies instance definitions alone n (Literal []) P F).
    Proof.
      intros (? & [<-%same_property_ok Heven%bool_decide_eq_true]%require_ok%andb_true_iff &
        (? & Hreduction & E%check_satisfies_ok)%bind_ok)%bind_ok.
      apply (@check_reduction_ok _ _ _ _ _ Hsafe Hrequisites) in Hreduction
        as (_ & Hagree & [HP EP]%Forall_singleton).
      2:{ intros e v' how P1 Q1 cells u'.
          exact (@check_comparison_ok m' v' (inner e) Hsafe _ _ _ _ _ Hrequisites). }
      assert (@agent_satisfies instance definitions alone n (Literal []) P (spelt G) ↔
        @agent_satisfies instance more alone n (Literal []) (hd P (reduced_agents _ a)) (spelt G)) as Hiff.
      { etrans; [exact (satisfies_carried _ _ _ _ _ _ _ _ Hagree HP)|].
        split; apply (@weakly_bisimilar_satisfy instance more alone Hrequisites); [done..|].
        symmetry. exact EP. }
      clear -E Hiff. destruct sign; cbn [signed] in *; tauto.
    Qed.
  End stand_ins.

  Definition check_inquiry (s : inquiry m) : result unit :=
    let sign := if v then true else false in
    _ ← check_requisites D (inquiry_hints m c);
    match s, inquiry_shown m c, compose_rules D with
    | Satisfying _ alone n P F cells, ByClaims T pairing, _ =>
        check_satisfies alone pairing T sign n (Literal cells) P F
    | Observing _ o P Q, ByChart C p q r argument, [] => check_agents_observed C o r sign argument p q P Q
    | Satisfying _ alone n P F [], ByStandIns a G T pairing, _ =>
        check_by_stand_ins a alone pairing T sign n P F G
    | _, _, _ => Stop (Rejected OtherVerdict)
    end.

  Lemma check_inquiry_ok s u : check_inquiry s = Ok u →
    match v with Proved => inquiry_holds m s | Refuted => ¬ inquiry_holds m s end.
  Proof.
    intros (? & Hbasis & E)%bind_ok. pose proof (checked_requisites _ _ _ Hbasis) as Hrequisites.
    apply bind_ok in Hbasis as (? & ?%check_safe_ok & _).
    pose proof (oracle_reliable D (inquiry_fuel m c) Hrequisites : reliable).
    pose proof (logic_sound D (inquiry_fuel m c) : sound_logic).
    pose proof (lister_sound D (inquiry_fuel m c) : sound_lister).
    destruct s as [? ? ? ? []|], (inquiry_shown m c); try discriminate;
      try (apply check_satisfies_ok in E; by destruct v).
    - apply check_by_stand_ins_ok in E; [by destruct v|assumption..].
    - destruct (compose_rules D); [|discriminate]. apply check_agents_observed_ok in E. by destruct v.
  Qed.
End inquiring.
