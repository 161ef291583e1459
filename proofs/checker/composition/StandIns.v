(** A weak comparison or [reaches], of agents in which groups of components give way to stand-ins.

    The certificate adds definitions to the model. Each replacement proves there that a group is
    weakly bisimilar to its stand-in. Putting the groups back keeps [~~], since [|], [new] and
    renaming do; and by [Extension.v] the added definitions do not bear on the statement. *)
From Psi.theory Require Import UpTo.
From Psi.checker.laws Require Export Plain.
From Psi.checker Require Export Statement.
From Psi.checker.composition Require Import Extension Arrival.

(** The renaming that takes 0, 1, ... to [bs]. *)
Definition onto (bs : list name) (a : name) : name := default (S (list_max bs) + a) (bs !! a).

Lemma onto_injective bs : NoDup bs → Inj (=) (=) (onto bs).
Proof.
  assert (∀ a b, bs !! a = Some b → b ≤ list_max bs) as Hmax.
  { intros a b. exact (Forall_lookup_1 _ _ a b (proj1 (list_max_le bs _) (le_n _))). }
  intros Hbs a b. unfold onto.
  destruct (bs !! a) eqn:Ea, (bs !! b) eqn:Eb; cbn [default id]; intros E;
    [subst; by eapply NoDup_lookup|apply Hmax in Ea; lia|apply Hmax in Eb; lia|lia].
Qed.

Section putting_back.
  Context `{definitions} `{!oracle}.
  Implicit Types (P Q : agent) (known : list (agent * agent)).

  (** [known] pairs stand-ins with their groups. *)
  Fixpoint put_back known P : agent :=
    match P with
    | P ∥ Q => put_back known P ∥ put_back known Q
    | Res P => Res (put_back known P)
    | Call _ _ =>
        let ρ := onto (names P) in
        match List.find (λ k, same_agent (rename ρ k.1) P) known with
        | Some k => if decide (NoDup (names P)) then rename ρ k.2 else P
        | None => P
        end
    | _ => P
    end.

  Context `{!requisites} `{!plain} (Ψ : assertion) (Hnameless : ∀ π, rename π Ψ = Ψ).

  Lemma weakly_bisimilar_inject ρ `{!Inj (=) (=) ρ} P Q :
    weakly_bisimilar Ψ P Q → weakly_bisimilar Ψ (rename ρ P) (rename ρ Q).
  Proof.
    intros HPQ. destruct (as_permutation ρ (P, Q)) as (π & _ & Hπ & _ & E & _).
    rewrite (renamed_fst E), (renamed_snd E), <-(Hnameless π).
    by apply weakly_bisimilar_up_to, UpTo.up_to_rename, UpTo.up_to_base.
  Qed.

  Lemma put_back_ok known P : Forall (λ k, weakly_bisimilar Ψ k.2 k.1) known →
    weakly_bisimilar Ψ (put_back known P) P.
  Proof.
    intros Hknown. induction P as [| | | | |P IH|P IHP Q IHQ| | |d Ms]; try reflexivity;
      [by apply Res_weakly_bisimilar|by apply Par_weakly_bisimilar|].
    cbn [put_back]. destruct (List.find _ _) as [k|] eqn:E; [|reflexivity].
    destruct (decide _) as [?%onto_injective|]; [|reflexivity].
    apply find_some in E as [Hk%elem_of_list_In E%same_agent_ok].
    etrans; [apply (weakly_bisimilar_inject _), (proj1 (Forall_forall _ _) Hknown _ Hk)|].
    by rewrite E.
  Qed.
End putting_back.

(** [E] is the evidence for a comparison. *)
Record replacement_of `{instance} (E : Type) :=
  Replacing { stand_in : agent; replaced_group : agent; replacement_proof : E }.

Record composed_argument `{instance} (E : Type) := Composing {
  added_bodies : list agent;
  replacements : list (replacement_of E);
  reduced_agents : list agent;
  (** That each of those is the statement's agent, once the groups are put back. *)
  same_evidence : E;
  reduced_evidence : E;
}.

Definition extended (m : model) (added : list (@agent (instance_of (declared_in m)))) : model :=
  {| declared_in := declared_in m; bodies := bodies m ++ added |}.

Section composition.
  Context (m : model) (fuel : nat) (E : Type).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance oracle.
  Notation agent := (@agent instance).
  Implicit Types P Q : agent.

  (** These check evidence in the model with the added definitions. *)
  Context (c : @composed_argument instance E).
  Context (basic : E → verdict → comparison → agent → agent → list cell → result unit).
  Context (basic_reaches : E → verdict → agent → term → list term → formula → result unit).
  Let m' := extended m (added_bodies E c).

  Fixpoint check_replacements known (rs : list (@replacement_of instance E)) (number : nat) :
      result (list (agent * agent)) :=
    match rs with
    | [] => Ok known
    | r :: rs =>
        let G := replaced_group E r in
        match basic (replacement_proof E r) Proved WeaklyBisimilar G (stand_in E r) [] with
        | Ok _ => check_replacements ((stand_in E r, put_back known G) :: known) rs (S number)
        | Stop why => Stop (At number why)
        end
    end.

  Notation is_own := (calls_below (length (bodies m))).

  (** That the second agent of each pair stands for the first. *)
  Definition check_reduction (pairs : list (agent * agent)) : result unit :=
    _ ← require (forallb is_own (bodies m)) (Rejected NoSuchDefinition);
    _ ← require (is_plain m' fuel) (Uncovered NotSeenEquivalent);
    known ← check_replacements [] (replacements E c) 0;
    for_all (λ p, _ ← require (is_own p.1) (Rejected NoSuchDefinition);
      basic (same_evidence E c) Proved WeaklyBisimilar p.1 (put_back known p.2) []) pairs.

  Definition check_composition (v : verdict) (s : statement m) : result unit :=
    match s, reduced_agents E c with
    | Compares _ ((WeaklyBisimilar | Simulates) as how) P Q [], [P'; Q'] =>
        _ ← check_reduction [(P, P'); (Q, Q')]; basic (reduced_evidence E c) v how P' Q' []
    | Reaches _ P M Ns φ, [P'] =>
        _ ← check_reduction [(P, P')]; basic_reaches (reduced_evidence E c) v P' M Ns φ
    | _, _ => Stop (Rejected OtherVerdict)
    end.

  Let says (v : verdict) (truth : Prop) : Prop := match v with Proved => truth | Refuted => ¬ truth end.

  Context `{Hsafe : !safe_rewrites D} `{Hrequisites : !@requisites instance}.
  Context (Hbasic : ∀ e v how P Q cells u,
    basic e v how P Q cells = Ok u → says v (holds m' (Compares m' how P Q cells))).
  Context (Hreaches : ∀ e v P M Ns φ u,
    basic_reaches e v P M Ns φ = Ok u → says v (holds m' (Reaches m' P M Ns φ))).
  Let definitions : @definitions instance := definitions_of m'.
  Existing Instance definitions.
  Notation alike := (@weakly_bisimilar instance definitions (Literal [])).

  Lemma check_replacements_ok `{!plain} rs known number known' :
    check_replacements known rs number = Ok known' →
    Forall (λ k, alike k.2 k.1) known → Forall (λ k, alike k.2 k.1) known'.
  Proof.
    revert known number. induction rs as [|[R G proof] rs IH]; intros known number;
      cbn [check_replacements]; [by intros [= ->]|].
    destruct (basic _ _ _ _ _ _) eqn:Hproof; [|done]. intros Hrest Hknown. apply (IH _ _ Hrest).
    constructor; [|done]. trans G; [by apply put_back_ok|exact (Hbasic _ _ _ _ _ _ _ Hproof)].
  Qed.

  Lemma check_reduction_ok pairs u : check_reduction pairs = Ok u →
    plain ∧ agree (length (bodies m)) (definitions_of m) definitions ∧
    Forall (λ p, is_own p.1 = true ∧ alike p.1 p.2) pairs.
  Proof.
    intros (? & Hbodies%require_ok & (? & Hplain%require_ok & (known & Hknown & Hall)%bind_ok)%bind_ok)
      %bind_ok.
    assert plain by exact (@is_plain_ok m' fuel Hsafe Hrequisites Hplain).
    apply check_replacements_ok in Hknown; [|constructor]. split; [done|split].
    - intros d Hd. split; [symmetry; by apply lookup_app_l|].
      intros B HB%elem_of_list_lookup_2%elem_of_list_In.
      exact (proj1 (forallb_forall _ _) Hbodies _ HB).
    - apply Forall_forall. intros p (? & ?%require_ok & Hp%Hbasic)%(for_all_ok _ _ _ Hall)%bind_ok.
      split; [done|]. etrans; [exact Hp|by apply put_back_ok].
  Qed.

  Lemma says_iff v (A B : Prop) : says v B → (A ↔ B) → says v A.
  Proof. destruct v; simpl; tauto. Qed.

  Theorem check_composition_ok v s u : check_composition v s = Ok u → says v (holds m s).
  Proof.
    unfold check_composition. destruct s; try discriminate.
    - destruct how, cells, (reduced_agents E c) as [|P' [|Q' []]]; try discriminate;
        intros (? & (? & Hagree & Hpairs)%check_reduction_ok & Hrest%Hbasic)%bind_ok;
        apply Forall_cons in Hpairs as [[HP EP] [HQ EQ]%Forall_singleton]; cbn [fst snd] in *;
        pose proof (agree_sym _ _ _ Hagree) as Hback; apply (says_iff _ _ _ Hrest).
      + trans (alike P Q); [|change (alike P Q ↔ alike P' Q'); by rewrite EP, EQ].
        exact (conj (weakly_bisimilar_carried _ _ _ Hagree _ _ _ HP HQ)
          (weakly_bisimilar_carried _ _ _ Hback _ _ _ HP HQ)).
      + etrans; [|exact (simulates_weakly_bisimilar _ _ _ EP _ _ EQ)].
        exact (conj (simulates_carried _ _ _ Hagree _ _ _ HP HQ)
          (simulates_carried _ _ _ Hback _ _ _ HP HQ)).
    - destruct (reduced_agents E c) as [|P' []]; try discriminate.
      intros (? & (? & Hagree & [HP EP]%Forall_singleton)%check_reduction_ok & Hrest%Hreaches)%bind_ok.
      cbn [fst snd] in *. apply (says_iff _ _ _ Hrest). trans (@reaches _ definitions P M Ns φ).
      + exact (conj (reaches_carried _ _ _ _ _ _ _ Hagree HP)
          (reaches_carried _ _ _ _ _ _ _ (agree_sym _ _ _ Hagree) HP)).
      + split; apply reaches_simulated, weakly_bisimilar_simulates; [symmetry|]; exact EP.
  Qed.
End composition.
