(** A client of the name [b] uses it only to send on: it never listens on it, and never gives it
    away. It stays a client for as long as nobody sends it [b]. *)
From Psi.theory Require Export WeakCongruence.

(** [σ] makes [b] the name [c], and nothing else. *)
Definition apart (σ : name → term) (b c : name) : Prop :=
  σ b = Name c ∧ ∀ a, a ≠ b → c ∉ names (σ a).

Lemma apart_absent `{Nominal A} σ b c (x : A) : apart σ b c → b ∉ names x → c ∉ names (subst σ x).
Proof. intros [_ Hσ] ? (a & ? & ?)%names_subst. apply (Hσ a); congruence. Qed.

Lemma apart_under n σ b c : apart σ b c → apart (under n σ) (n + b) (n + c).
Proof.
  intros [E Hσ]. split; [by rewrite under_free, E|]. intros a ?.
  destruct (bound_or_free n a) as [|[a' ->]].
  - rewrite under_bound, elem_of_names_Name by done. lia.
  - rewrite under_free. intros (c' & ? & ?)%names_rename. assert (c' = c) as -> by lia.
    apply (Hσ a'); congruence.
Qed.

Lemma apart_instantiate (Ls : list term) b : b ∉ names Ls →
  apart (λ a, default (Name (a - length Ls)) (Ls !! a)) (length Ls + b) b.
Proof.
  intros HLs. split; [rewrite lookup_ge_None_2 by lia; simpl; f_equal; lia|]. intros a ?.
  destruct (Ls !! a) as [L|] eqn:E; simpl.
  - intros ?. eapply HLs, names_element; eauto using elem_of_list_lookup_2.
  - apply lookup_ge_None_1 in E. rewrite elem_of_names_Name. lia.
Qed.

Definition subject (α : action) : list name :=
  match α with Tau => [] | Send _ K _ _ | Receive _ K _ => names K end.

Lemma names_action α : names α = subject α ++ sent α ++ received α.
Proof. destruct α; simpl; by rewrite ?app_nil_r. Qed.

(** Each name is a unicast channel, and a channel is equivalent only to itself. *)
Class named_channels `{instance} : Prop := {
  name_value b : value (Name b);
  name_channel b : 𝟏 ⊢ channel_eq (Name b) (Name b);
  channel_same M K : value M → value K → 𝟏 ⊢ channel_eq M K → M = K;
  name_casts_not b K : value K → ¬ 𝟏 ⊢ out_connected (Name b) K;
  name_hears_not b K : value K → ¬ 𝟏 ⊢ in_connected K (Name b);
}.

Section clients.
  Context `{definitions} `{!requisites}.
  Implicit Types (P Q T : agent) (b c : name).

  Inductive client : name → agent → Prop :=
    | client_stranger b P : b ∉ names P → client b P
    | client_output b M Ns P :
        M = Name b ∨ b ∉ names M → b ∉ names Ns → client b P → client b (Output M Ns P)
    | client_input b M ss Ns P :
        b ∉ names M → client (length ss + b) P → client b (Input M ss Ns P)
    | client_silent b P : client b P → client b (Silent P)
    | client_case b bs : (∀ φ P, (φ, P) ∈ bs → client b P) → client b (Case bs)
    | client_res b P : client (1 + b) P → client b (Res P)
    | client_par b P Q : client b P → client b Q → client b (P ∥ Q)
    | client_bang b P : client b P → client b (Bang P).

  Lemma client_subst σ b c P : client b P → apart σ b c → client c (subst σ P).
  Proof.
    intros HP. revert σ c.
    induction HP as [|b M Ns P HM| | |b bs _ IH| | |]; intros σ c Hσ.
    - by eapply client_stranger, apart_absent.
    - apply client_output; [|by eapply apart_absent|by apply IHHP].
      destruct HM as [->|]; [left; apply Hσ|right; by eapply apart_absent].
    - apply client_input; [by eapply apart_absent|by apply IHHP, apart_under].
    - by apply client_silent, IHHP.
    - apply client_case. intros ? ? ([φ P] & [= -> ->] & ?)%elem_of_list_fmap. by eapply IH.
    - by apply client_res, IHHP, apart_under.
    - apply client_par; [by apply IHHP1|by apply IHHP2].
    - by apply client_bang, IHHP.
  Qed.

  Lemma client_instantiate b Ls P :
    client (length Ls + b) P → b ∉ names Ls → client b (instantiate Ls P).
  Proof. intros. by eapply client_subst, apart_instantiate. Qed.

  Lemma client_nus b bs P : client b P → b ∉ bs → client b (nus bs P).
  Proof.
    intros ?. induction bs as [|a bs IH]; [done|]. intros [? ?]%not_elem_of_cons.
    eapply client_res, client_subst; [by apply IH|]. split; simpl; [by rewrite decide_False|].
    intros x ?. rewrite elem_of_names_Name. case_decide; congruence.
  Qed.

  Lemma client_parts b P Q : client b (P ∥ Q) → client b P ∧ client b Q.
  Proof. inversion 1; subst; [split; apply client_stranger; side|done]. Qed.

  Lemma subst_nu_apart σ b c P : apart σ b c → subst σ (nu b P) = nu c (subst σ P).
  Proof.
    intros Hσ. rewrite (subst_nu σ b c).
    - f_equal. apply subst_ext. intros a _. simpl. case_decide; [subst; symmetry; apply Hσ|done].
    - eapply apart_absent; [done|side].
  Qed.

  Context `{!plain} `{!named_channels}.

  Lemma eval_name b V : eval (Name b) V → V = Name b.
  Proof. intros. by eapply eval_functional, name_value. Qed.

  Definition discreet b (e : event) : Prop :=
    b ∉ taken e ∨ ∃ Vs, e = Emit Unicast (Name b) Vs ∧ b ∉ names Vs.

  Lemma fire_client Θ b P B Ψ e P0 :
    fire Θ P B Ψ e P0 → client b P → b ∉ B → discreet b e ∧ (b ∉ given e → client b P0).
  Proof.
    (* By induction on the firing, with agents that lack [b] settled at once. A discreet sender
       never has [b] in its message, so the receiver stays a client. *)
    assert (∀ P B Ψ e P0, fire Θ P B Ψ e P0 → b ∉ names P → b ∉ B →
      discreet b e ∧ (b ∉ given e → client b P0)) as Hstranger.
    { intros * []%names_fire ? ?. split; [left|intros; apply client_stranger]; side. }
    intros Hfire. pose proof Hfire as Hwhole. revert Hwhole.
    induction_fire Hfire; intros Hwhole Hclient HB;
      try (split; [left; apply not_elem_of_nil|done]);
      (inversion Hclient as [|? ? ? ? HM|? ? ? ? ? ? HP| |? ? Hbs| | |]; subst;
        [by eapply Hstranger|..]); clear Hwhole Hstranger.
    - split; [left; apply not_elem_of_nil|done].
    - split; [|done]. apply names_evals in HVs. destruct HM as [->|].
      + apply eval_name in HV as ->. destruct m; [right; exists Vs; rewrite HK; split; [done|side]|].
        destruct HK as [? HK]. rewrite all_units in HK. by apply name_casts_not in HK.
      + destruct (names_sends _ _ _ _ _ HV HK). left. simpl. side.
    - destruct (names_listens _ _ _ _ _ HV HK). split; [left; simpl; side|]. simpl. intros ?.
      rewrite <-(accepts_length _ _ _ _ HVs) in HP. destruct HVs as (_ & _ & ?).
      apply client_instantiate; [done|side].
    - eauto.
    - auto using client_par.
    - apply IH; [done| |side]. apply client_instantiate; [done|].
      change (names [Name a]) with [a]. side.
    - destruct IHP as [D1 IHP], IHQ as [D2 IHQ]; try done; try side.
      assert (∀ m K Vs, discreet b (Emit m K Vs) → b ∉ names Vs) as Hsent.
      { intros ? ? ? [Hb|(? & [= _ _ ->] & ?)]; [simpl in Hb; side|done]. }
      pose proof (not_elem_of_nil b).
      destruct Hsync; simpl in *; (split; [done || by left|intros; apply client_par; eauto]).
  Qed.

  Lemma shows_subject Θ C e α : shows Θ C e α →
    α = Tau ∨ (∃ m K bs Vs, e = Emit m K Vs ∧ α = Send m K bs Vs) ∨
    ∃ m K Vs, e = Hear m K Vs ∧ α = Receive m K Vs.
  Proof.
    assert (∀ m V K, link Θ m V K → V = K) as Hsame.
    { intros [] V K; [|done]. intros (? & ? & HK). rewrite all_units in HK. by apply channel_same. }
    destruct 1 as [| |? ? ? ? ? ->%Hsame|? ? ? ? ->%Hsame]; eauto 8.
  Qed.

  Lemma acts_subject P α P' : acts P α P' → bn α ♯ P →
    subject α ++ sent α ⊆ names P ++ bn α ∧
    match α with Tau => True | Send _ K _ _ | Receive _ K _ => value K end.
  Proof.
    intros HP ?. apply (acts_flat 𝟏) in HP as (? & (Θ & B & C & ΨP & e & P0 & W & _) & _); [|side].
    destruct W as [Hfire _ Hshows ? _ _ ?]. pose proof (fire_value _ _ _ _ _ _ Hfire).
    apply names_fire in Hfire as [? _].
    apply shows_subject in Hshows as [->|[(? & ? & ? & ? & -> & ->)|(? & ? & ? & -> & ->)]];
      simpl in *; (split; [side|done]).
  Qed.

  Definition tame b P : Prop := ∃ P0, client b P0 ∧ P0 ∼ P.

  Lemma acts_client b P α P' : acts P α P' → client b P → bn α ♯ ([b], P) →
    (b ∉ subject α ++ sent α ∨ ∃ bs Vs, α = Send Unicast (Name b) bs Vs ∧ b ∉ names Vs) ∧
    (b ∉ received α → tame b P').
  Proof.
    intros HP Hclient ?. apply (acts_flat 𝟏) in HP as (P1 & HP & E); [|side].
    apply (flat_avoid [b]) in HP as (Θ & B & C & ΨP & e & P0 & [Hfire _ Hshows ? _ _ _] & E1 & ?).
    destruct (fire_client _ b _ _ _ _ _ Hfire Hclient) as [Hdiscreet HP0]; [side|]. split.
    - apply shows_subject in Hshows as [->|[(? & ? & ? & ? & -> & ->)|(? & ? & ? & -> & ->)]];
        [left; apply not_elem_of_nil|..];
        destruct Hdiscreet as [|(? & ? & ?)]; simplify_eq/=; [by left|right; eauto|left; side].
    - intros ?. exists (nus C P0). split; [|by rewrite <-E, E1].
      apply client_nus; [apply HP0; destruct Hshows; simpl in *|]; side.
  Qed.
End clients.
