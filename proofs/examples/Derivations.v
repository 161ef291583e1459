(** A worked derivation for each rule, in [pi] and [broadcast_pi]. The rules that the two media
    have in common are shown for both at once. *)
From Psi.examples Require Export Pi.

Notation a := 0 (only parsing).
Notation b := 1 (only parsing).
Notation k := 2 (only parsing).
Notation x := 3 (only parsing).

Section agents.
  Context (m : medium).
  Local Instance either : instance := pi_over m.

  (** Loop(y) <= 'y.Loop<y> *)
  Local Instance loop_definition : definitions := λ _, Some (Output (Name 0) [] (Call 0 [Name 0])).

  Lemma medium_cases : m = Unicast ∨ m = Broadcast.
  Proof. destruct m; auto. Qed.

  (** a(x).'x *)
  Definition relay : agent := input (Name a) [(x, tt)] [Name x] (send (Name x) []).

  Lemma name_output Ψ c Ns P : Ψ ▷ Output (Name c) Ns P -[Send m (Name c) [] Ns]-> P.
  Proof.
    assert (Forall2 eval Ns Ns) by (induction Ns; by constructor).
    assert (is_name (Name c)) by (by exists c).
    destruct medium_cases as [E|E]; rewrite E at 1; [eapply OUT|eapply BROUT]; by try reflexivity.
  Qed.

  Lemma relay_input Ψ c : Ψ ▷ relay -[Receive m (Name a) [Name c]]-> send (Name c) [].
  Proof.
    assert (accepts [tt] [Name 0] [Name c] [Name c]).
    { split_and!; [constructor; [split; [done|by exists c]|constructor]|by constructor|done]. }
    assert (is_name (Name a)) by (by exists a).
    change (send (Name c) []) with (instantiate [Name c] (send (Name 0) [])).
    destruct medium_cases as [E|E]; rewrite E at 1; [eapply IN|eapply BRIN]; by try reflexivity.
  Qed.

  Lemma await_input Ψ c P : Ψ ▷ await (Name c) P -[Receive m (Name c) []]-> instantiate [] P.
  Proof.
    assert (accepts [] [] [] []) by (by repeat constructor).
    assert (is_name (Name c)) by (by exists c).
    destruct medium_cases as [E|E]; rewrite E at 1; [eapply IN|eapply BRIN]; by try reflexivity.
  Qed.
End agents.

Section unicast.
  Local Instance unicast : instance := pi.
  Local Instance unicast_definitions : definitions := loop_definition Unicast.
  Notation relay := (relay Unicast).

  Example rule_IN : 𝟏 ▷ relay -[Receive Unicast (Name a) [Name b]]-> send (Name b) [].
  Proof. apply (relay_input Unicast). Qed.

  Example rule_OUT : 𝟏 ▷ send (Name a) [Name b] -[Send Unicast (Name a) [] [Name b]]-> Nil.
  Proof. apply (name_output Unicast). Qed.

  Example rule_TAU : 𝟏 ▷ Silent Nil -[Tau]-> Nil.
  Proof. apply TAU. Qed.

  (** case a = b : 0 [] a = a : tau *)
  Example rule_CASE :
    𝟏 ▷ Case [(Atom Equal (Name a) (Name b), Nil);
      (Atom Equal (Name a) (Name a), Silent Nil)] -[Tau]-> Nil.
  Proof. eapply CASE; [right; left|by constructor|done|apply TAU]. Qed.

  Example rule_PAR : 𝟏 ▷ Silent Nil ∥ relay -[Tau]-> Nil ∥ relay.
  Proof. eapply PAR; [compute_frame|compute_names..|apply TAU]. Qed.

  Example rule_PAR_SYM : 𝟏 ▷ relay ∥ Silent Nil -[Tau]-> relay ∥ Nil.
  Proof. eapply PAR_SYM; [compute_frame|compute_names..|apply TAU]. Qed.

  Example rule_SCOPE :
    𝟏 ▷ nu k (Output (Name a) [] (send (Name k) []))
      -[Send Unicast (Name a) [] []]-> nu k (send (Name k) []).
  Proof. apply SCOPE; [compute_names|apply (name_output Unicast)]. Qed.

  Example rule_OPEN : 𝟏 ▷ nu k (send (Name a) [Name k]) -[Send Unicast (Name a) [k] [Name k]]-> Nil.
  Proof. eapply (OPEN _ k _ _ []); [compute_names..|done|apply (name_output Unicast)]. Qed.

  (** The sender's frame is opened at [b], and the scope of [k] closes around both sides. *)
  Lemma extrusion_frames :
    frames 𝟏 (nu k (send (Name a) [Name k])) (Name a) [b] 𝟏 relay (Name a) [] 𝟏.
  Proof. unfold frames, frame. split_and!; compute_names || by repeat constructor. Qed.

  Example rule_COM :
    𝟏 ▷ nu k (send (Name a) [Name k]) ∥ relay -[Tau]-> nu k (Nil ∥ send (Name k) []).
  Proof.
    eapply (COM _ _ _ _ _ _ _ _ _ [k]); [apply extrusion_frames|compute_names| |apply rule_OPEN|].
    - split_and!; [done..|by exists a].
    - apply (relay_input Unicast).
  Qed.

  Example rule_COM_SYM :
    𝟏 ▷ relay ∥ nu k (send (Name a) [Name k]) -[Tau]-> nu k (send (Name k) [] ∥ Nil).
  Proof.
    eapply (COM_SYM _ _ _ _ _ _ _ _ _ [k]);
      [apply extrusion_frames|compute_names| |apply rule_OPEN|].
    - split_and!; [done..|by exists a].
    - apply (relay_input Unicast).
  Qed.

  Example rule_REP : 𝟏 ▷ Bang (Silent Nil) -[Tau]-> Nil ∥ Bang (Silent Nil).
  Proof. apply REP; [by constructor|]. eapply PAR; [compute_frame|compute_names..|apply TAU]. Qed.

  Example rule_CALL : 𝟏 ▷ Call 0 [Name b] -[Send Unicast (Name b) [] []]-> Call 0 [Name b].
  Proof.
    eapply CALL; [|apply (name_output Unicast)]. eexists _, [Name b]. by repeat constructor.
  Qed.
End unicast.

Section broadcast.
  Local Instance broadcast : instance := broadcast_pi.
  Local Instance broadcast_definitions : definitions := loop_definition Broadcast.
  Notation relay := (relay Broadcast).

  Example rule_BROUT : 𝟏 ▷ send (Name a) [Name b] -[Send Broadcast (Name a) [] [Name b]]-> Nil.
  Proof. apply (name_output Broadcast). Qed.

  Example rule_BRIN : 𝟏 ▷ relay -[Receive Broadcast (Name a) [Name b]]-> send (Name b) [].
  Proof. apply (relay_input Broadcast). Qed.

  Example rule_BRMERGE :
    𝟏 ▷ relay ∥ relay -[Receive Broadcast (Name a) [Name b]]-> send (Name b) [] ∥ send (Name b) [].
  Proof. eapply BRMERGE; [compute_frame|apply rule_BRIN..]. Qed.

  Example rule_BRCOM :
    𝟏 ▷ send (Name a) [Name b] ∥ relay
      -[Send Broadcast (Name a) [] [Name b]]-> Nil ∥ send (Name b) [].
  Proof. eapply BRCOM; [compute_frame|compute_names|apply rule_BROUT|apply rule_BRIN]. Qed.

  Example rule_BRCOM_SYM :
    𝟏 ▷ relay ∥ send (Name a) [Name b]
      -[Send Broadcast (Name a) [] [Name b]]-> send (Name b) [] ∥ Nil.
  Proof. eapply BRCOM_SYM; [compute_frame|compute_names|apply rule_BROUT|apply rule_BRIN]. Qed.

  Example rule_BROPEN : 𝟏 ▷ nu b (send (Name a) [Name b] ∥ relay)
    -[Send Broadcast (Name a) [b] [Name b]]-> Nil ∥ send (Name b) [].
  Proof. eapply (BROPEN _ b _ _ []); [compute_names..|done|apply rule_BRCOM]. Qed.

  (** The opened name [b] is put back, under the restriction of the channel. *)
  Example rule_BRCLOSE :
    𝟏 ▷ nu a (nu b (send (Name a) [Name b] ∥ relay)) -[Tau]-> nu a (nu b (Nil ∥ send (Name b) [])).
  Proof. eapply (BRCLOSE _ a _ (Name a) [b]); [compute_names..|apply rule_BROPEN]. Qed.
End broadcast.
