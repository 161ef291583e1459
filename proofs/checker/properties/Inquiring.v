(** The check of an [inquiry]. [Soundness.v] makes it a case of the one theorem. *)
From Psi.checker.automata Require Import Observing.
From Psi.checker Require Export Basis.
From Psi.checker.properties Require Export Graphs Inquiry.

Inductive inquiry_evidence `{instance} `{!guide} :=
  | ByClaims (T : claim_tables agent_claim) (pairing : agent_claim → agent_claim → option (swaps * swaps))
  | ByChart (C : charted) (p q : nat) (r : reduction) (argument : observed_argument).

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

  Definition check_inquiry (s : inquiry m) : result unit :=
    let sign := if v then true else false in
    _ ← check_requisites D (inquiry_hints m c);
    match s, inquiry_shown m c, compose_rules D with
    | Satisfying _ alone n P F cells, ByClaims T pairing, _ =>
        check_satisfies alone pairing T sign n (Literal cells) P F
    | Observing _ o P Q, ByChart C p q r argument, [] => check_agents_observed C o r sign argument p q P Q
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
    destruct s, (inquiry_shown m c); try discriminate.
    - apply check_satisfies_ok in E. by destruct v.
    - destruct (compose_rules D); [|discriminate]. apply check_agents_observed_ok in E. by destruct v.
  Qed.
End inquiring.
