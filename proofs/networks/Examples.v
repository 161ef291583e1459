(** The hypotheses in [Habits.v] are met by the paper's processes. *)
From Psi.checker.networks Require Import Unfolding.
From Psi.networks Require Import Habits.

Definition bit : sort := Plain (Model.Range 0 1).
Definition is_bit (Vs : list term) : Prop := Vs = [Int 0] ∨ Vs = [Int 1].
Definition sending (c M : term) := Prefixed (Send c [M] everyone (Int 0)).

(** ALT(c, a, b) and a ↪ b, with one free channel. *)
Definition examples : library := {|
  rewrites := []; location_count := 1; free_names := 1;
  bodies := [sending (Name 0) (Name 1) (sending (Name 0) (Name 2) (Call 0 [Name 0; Name 1; Name 2]));
             Prefixed (Listen (Name 0) [Bind bit]) (sending (Name 2) (Name 0) (Call 1 [Name 1; Name 2]))] |}.

Lemma offered w K o : offers_of examples 9 w K = Some [o] → ∀ π K', offers examples w K π K' ↔ π = o.1 ∧ K' = o.2.
Proof. intros H π K'. rewrite (offers_ok examples _ _ eq_refl _ _ H π K'), elem_of_list_singleton. destruct o.
naive_solver. Qed.

Example alt_alternates : let env := [Name 0; Int 0; Int 1] in
  alternates examples (Name 0, [Int 0]) (Name 0, [Int 1]) (env, Call 0 [Name 0; Name 1; Name 2]).
Proof.
  intros env. set (again := Call 0 _). set (u := (Name 0, [Int 0])). set (v := (Name 0, [Int 1])).
  exists (λ m m' K, (m, m', K) = (u, v, (env, again)) ∨ (m, m', K) = (v, u, (env, sending (Name 0) (Name 2) again))).
  split; [by left|]. intros m m' K w [[= -> -> ->]|[= -> -> ->]]; eexists.
  - split; [by right|]. exact (offered w (env, again) _ eq_refl).
  - split; [by left|]. exact (offered w (env, sending (Name 0) (Name 2) again) _ eq_refl).
Qed.

Definition waiting (K : closure) : Prop :=
  K = ([Name 0; Name 0], Call 1 [Name 0; Name 1]) ∨ ∃ z, K = ([Int z; Name 0; Name 0], Call 1 [Name 1; Name 2]).

Example forwarder_forwards : forwards examples is_bit (Name 0) (Name 0) ([Name 0; Name 0], Call 1 [Name 0; Name 1]).
Proof.
  exists waiting. split; [by left|]. intros K w Vs HK HVs.
  assert (∃ z, Vs = [Int z] ∧ Int z ∈ values_of bit ∧ bindings [Bind bit] Vs = Some Vs) as (z & -> & ? & ?).
  { destruct HVs as [->| ->]; eexists; repeat constructor. }
  set (relay := sending (Name 2) (Name 0) (Call 1 [Name 1; Name 2])).
  assert (offers examples w K (Listen (Name 0) [Bind bit]) ([Name 0; Name 0], relay)).
  { destruct HK as [->|[? ->]]; by eapply (offered _ _ (_, _)). }
  assert (listens examples w K (Name 0, [Int z]) ([Int z; Name 0; Name 0], relay)) by by eexists _, _, _, _.
  eexists _, ([Int z; Name 0; Name 0], _). split_and!; [done| |by eapply (offered _ _ (_, _))|right; eauto].
  intros _. split; [done|]. split; [done|]. eexists _, _. split; [done|by constructor].
Qed.

Example one_output_mimics_itself : let K := ([Name 0], sending (Name 0) (Int 1) Idle) in
  mimics examples is_bit (Name 0) (Name 0) K K.
Proof.
  intros K. exists (λ K1 K2, K1 = K2 ∧ (K1 = K ∨ K1 = ([Name 0], Idle))). split; [auto|].
  intros K1 ? w w' next [<- [->| ->]]; [|split_and!; [inversion 1..|intros ? ? (_ & _ & ? & ? & H & _); inversion H]].
  pose proof (λ w, offered w K _ eq_refl) as Hoffers. split_and!.
  - by intros []%Hoffers.
  - intros ? ? ? ? [[= -> -> -> ->] ->]%Hoffers. split_and!; [done|by right|]. eexists. split; [by apply Hoffers|auto].
  - by intros ? ? (_ & _ & ? & ? & []%Hoffers & _).
Qed.
