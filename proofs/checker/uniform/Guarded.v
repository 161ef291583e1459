(** The firings of an agent that opens no name, each with the conditions that it needs. Inputs
    receive only the messages of a given list. *)
From Psi.checker.frames Require Export Successors.

(** The channel, if it is a broadcast, and the objects. *)
Definition message : Type := option term * list term.

Definition message_in (e : event) : option message :=
  match e with
  | Emit m K Vs | Hear m K Vs => Some (if m then None else Some K, Vs)
  | _ => None
  end.

Section guarded.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings}.
  Implicit Types P Q : agent.

  Definition guarded_firing : Type := list condition * event * agent.

  (** What two events make together, and the condition of that. *)
  Definition synced (e1 e2 : event) : list (list condition * event) :=
    match e1, e2 with
    | e, Idle | Idle, e => [([], e)]
    | Emit Unicast V Vs, Hear Unicast W Ws | Hear Unicast W Ws, Emit Unicast V Vs =>
        if decide (Vs = Ws) then [([channel_eq V W], Quiet)] else []
    | Hear Broadcast K Vs, (Hear Broadcast L Ws | Emit Broadcast L Ws) as e
    | Emit Broadcast L Ws as e, Hear Broadcast K Vs =>
        if decide (K = L ∧ Vs = Ws) then [([], e)] else []
    | _, _ => []
    end.

  Lemma synced_ok Θ e1 e2 e :
    sync Θ e1 e2 e ↔ ∃ G, (G, e) ∈ synced e1 e2 ∧ Forall (entails Θ) G.
  Proof.
    split.
    - destruct 1 as [e|e| | | | |]; [destruct e as [| |[]|[]]..| | | | |]; simpl;
        rewrite ?decide_True by done; eexists; (split; [left|]); auto.
    - intros (G & Hin & HG). destruct e1 as [| |[]|[]], e2 as [| |[]|[]]; simpl in Hin;
        try case_decide; try (by apply elem_of_nil in Hin);
        apply elem_of_list_singleton in Hin; destruct_and?; simplify_eq;
        try apply Forall_inv in HG; by constructor.
  Qed.

  (** [viable] is asked of every condition. [channels] lists where a subject may broadcast.
      [admitted] is asked of every input prefix, with its subject's value. *)
  Context (viable : condition → bool) (channels : term → result (list term)).
  Context (admitted : term → list sort → list term → result unit) (messages : list message).

  Definition if_viable (G : list condition) (e : event) P : list guarded_firing :=
    if forallb viable G then [(G, e, P)] else [].

  Definition check_known (x : guarded_firing) : result unit :=
    require (from_option (λ s, bool_decide (s ∈ messages)) true (message_in x.1.2))
      (Uncovered InfiniteSort).

  Definition hearings V ss Ns P (s : message) : result (list guarded_firing) :=
    Lss ← bindings ss Ns s.2;
    match s.1 with
    | None => Ok (Ls ← Lss; [([], Hear Unicast V s.2, instantiate Ls P)])
    | Some K =>
        valid ← check_value K;
        Ok (if valid : bool
            then Ls ← Lss; if_viable [in_connected K V] (Hear Broadcast K s.2) (instantiate Ls P)
            else [])
    end.

  Definition side_by_side (x y : guarded_firing) : list guarded_firing :=
    '(G, e) ← synced x.1.2 y.1.2;
    if forallb viable G then [(G ++ x.1.1 ++ y.1.1, e, x.2 ∥ y.2)] else [].

  Fixpoint guarded_firings (depth : nat) P : result (list guarded_firing) :=
    match depth with
    | 0 => Stop (Uncovered OutOfFuel)
    | S depth =>
        let idle := ([], Idle, P) in
        match P with
        | Nil | Assert _ => Ok [idle]
        | Silent Q => Ok [idle; ([], Quiet, Q)]
        | Output M Ns Q =>
            V ← normalise M; Vs ← traverse normalise Ns; Ks ← channels V;
            let xs := ([], Emit Unicast V Vs, Q) ::
              (K ← Ks; if_viable [out_connected V K] (Emit Broadcast K Vs) Q) in
            _ ← for_all check_known xs; Ok (idle :: xs)
        | Input M ss Ns Q =>
            V ← normalise M; _ ← admitted V ss Ns; xs ← gather (hearings V ss Ns Q) messages;
            Ok (idle :: xs)
        | Case branches =>
            xs ← gather (λ b, if viable b.1 then
                s ← flatten fuel b.2; _ ← require (negb (asserts (components s))) (Uncovered HasAssertion);
                xs ← guarded_firings depth b.2;
                Ok (x ← xs; if decide (x.1.2 = Idle) then [] else [(b.1 :: x.1.1, x.1.2, x.2)])
              else Ok []) branches;
            Ok (idle :: xs)
        | Call d Ms => unfold_call d Ms ≫= guarded_firings depth
        | Q ∥ R =>
            xs ← guarded_firings depth Q; ys ← guarded_firings depth R;
            Ok (x ← xs; y ← ys; side_by_side x y)
        | Res _ | Bang _ => Stop (Uncovered InfinitelyManyDerivatives)
        end
    end.

  Context (Θ : assertion).

  Lemma in_if_viable G e P x : x ∈ if_viable G e P ↔ forallb viable G = true ∧ x = (G, e, P).
  Proof. unfold if_viable. case_match; rewrite ?elem_of_list_singleton, ?elem_of_nil; naive_solver. Qed.

  Section sound.
    Context (Hviable : ∀ φ, viable φ = true → Θ ⊢ φ).
    Context (Hchannels : ∀ V Ks K, value V → channels V = Ok Ks → K ∈ Ks → value K).

    Lemma viable_entailed G : forallb viable G = true → Forall (entails Θ) G.
    Proof. induction G; [done|]. intros []%andb_true_iff. auto. Qed.

    Theorem guarded_firings_sound depth P xs x :
      guarded_firings depth P = Ok xs → x ∈ xs → ∃ Ψ, fire Θ P [] Ψ x.1.2 x.2.
    Proof.
      (* By induction on the depth and cases on the agent. Each listed firing is built by the
         matching rule of [fire], as viable conditions are entailed. *)
      revert P xs x. induction depth as [|depth IH]; intros P xs x; [done|].
      destruct P as [|M Ns P|M ss Ns P|P|branches|P|P Q|P|A|d Ms]; cbn [guarded_firings]; try done.
      - intros [= <-] ->%elem_of_list_singleton. eexists. by apply fire_idle.
      - intros (V & HV%normalise_ok & (Vs & ?%normalise_all_ok &
          (Ks & HKs & (? & _ & [= <-])%bind_ok)%bind_ok)%bind_ok)%bind_ok
          [->|[->|(K & [HK%viable_entailed%Forall_inv ->]%in_if_viable & ?)%elem_of_list_bind]%elem_of_cons]%elem_of_cons;
          eexists; [by apply fire_idle|by eapply fire_output|].
        eapply fire_output; [done| |done]. split; [|done]. eauto using eval_value.
      - intros (V & HV%normalise_ok & (? & _ & (ys & [_ Hany]%gather_ok & [= <-])%bind_ok)%bind_ok)%bind_ok
          [->|([[K|] Vs] & zs & _ & (Lss & HLss & E)%bind_ok & Hx)%Hany]%elem_of_cons; eexists;
          [by apply fire_idle|..].
        + apply bind_ok in E as ([] & HK%check_value_ok & [= <-]); [|by apply elem_of_nil in Hx].
          apply elem_of_list_bind in Hx as (Ls & [?%viable_entailed%Forall_inv ->]%in_if_viable & ?).
          eapply fire_input; [done|split; [by apply HK|done]|by eapply bindings_ok].
        + injection E as <-. apply elem_of_list_bind in Hx as (Ls & ->%elem_of_list_singleton & ?).
          eapply fire_input; [done..|by eapply bindings_ok].
      - intros [= <-] [->| ->%elem_of_list_singleton]%elem_of_cons; eexists;
          [by apply fire_idle|apply fire_silent].
      - intros (ys & [_ Hany]%gather_ok & [= <-])%bind_ok [->|([φ P] & zs & ? & E & Hx)%Hany]%elem_of_cons;
          eexists; [by apply fire_idle|].
        simpl in E. destruct (viable φ) eqn:Hφ; [|injection E as <-; by apply elem_of_nil in Hx].
        apply bind_ok in E as (s & [[_ Hready] _]%flatten_ok &
          (? & ?%require_ok%negb_true_iff & (ws & Hws & [= <-])%bind_ok)%bind_ok).
        apply elem_of_list_bind in Hx as (w & Hx & [Ψ ?]%(IH _ _ _ Hws)).
        case_decide; [by apply elem_of_nil in Hx|]. apply elem_of_list_singleton in Hx as ->.
        eapply fire_case; [done|by apply Hready|auto|done..].
      - intros (ys & Hys & (zs & Hzs & [= <-])%bind_ok)%bind_ok
          (y & (z & ([G e] & Hx & ?)%elem_of_list_bind & [? ?]%(IH _ _ _ Hzs))%elem_of_list_bind &
            [? ?]%(IH _ _ _ Hys))%elem_of_list_bind.
        destruct (forallb viable G) eqn:HG; [|by apply elem_of_nil in Hx].
        apply elem_of_list_singleton in Hx as ->. eexists. eapply (fire_par _ _ [] _ _ _ _ []); [done..|].
        apply synced_ok. eauto using viable_entailed.
      - intros [= <-] ->%elem_of_list_singleton. eexists. apply fire_assert.
      - intros (P & ?%unfold_call_ok & E)%bind_ok [Ψ ?]%(IH _ _ _ E). eexists. by eapply fire_call.
    Qed.
  End sound.

  Section complete.
    (** [from_outside] holds of the receptions that the environment can cause. *)
    Context (from_outside : medium → term → list term → Prop).
    Definition is_known (e : event) : Prop := from_option (.∈ messages) True (message_in e).
    Definition is_due_known (e : event) : Prop :=
      match e with Hear m K Vs => from_outside m K Vs | _ => True end.

    Context (Hviable : ∀ φ, Θ ⊢ φ → viable φ = true).
    Context (Hchannels : ∀ V Ks K, value V → channels V = Ok Ks → value K →
      Θ ⊢ out_connected V K → K ∈ Ks).
    Context (Hadmitted : ∀ V ss Ns u m K Ls Vs, admitted V ss Ns = Ok u → value V → listens Θ m V K →
      accepts ss Ns Ls Vs → from_outside m K Vs → is_known (Hear m K Vs)).

    Lemma entailed_viable G : Forall (entails Θ) G → forallb viable G = true.
    Proof. induction 1; [done|]. apply andb_true_iff. auto. Qed.

    (** What is sent, or comes from outside, is among the messages, and so every input is listed. *)
    Theorem guarded_firings_complete P B Ψ e P0 : fire Θ P B Ψ e P0 → ∀ depth xs,
      guarded_firings depth P = Ok xs → B = [] ∧ (is_due_known e → is_known e) ∧
      (is_known e → ∃ G, (G, e, P0) ∈ xs ∧ Forall (entails Θ) G).
    Proof.
      intros Hfire. induction_fire Hfire; intros [|depth] xs; try done; cbn [guarded_firings].
      - intros E. split_and!; [done..|]. exists []. split; [|done].
        destruct P; try done; succeeded; left.
      - intros [= <-]. split_and!; [done..|]. exists []. by split; [left|].
      - intros [= <-]. split_and!; [done..|]. exists []. by split; [right; left|].
      - intros (V' & <-%normalise_ok%(eval_functional _ _ _ HV) &
          (Ws & <-%normalise_all_ok%(evals_functional _ _ _ HVs) &
          (Ks & HKs & (? & Hknown & [= <-])%bind_ok)%bind_ok)%bind_ok)%bind_ok.
        set (ys := _ :: (_ ≫= _)) in *.
        assert (∃ G, (G, Emit m K Vs, P) ∈ ys ∧ Forall (entails Θ) G) as (G & Hin & ?).
        { destruct m; [rewrite HK; exists []; by split; [left|]|]. destruct HK.
          exists [out_connected V K]. split; [|auto]. right. apply elem_of_list_bind. exists K.
          split; [apply in_if_viable; auto using entailed_viable|eauto using eval_value]. }
        split_and!; [done| |exists G; by split; [right|]].
        intros _. by apply (for_all_ok _ _ _ Hknown), require_ok, bool_decide_eq_true in Hin.
      - intros (V' & <-%normalise_ok%(eval_functional _ _ _ HV) &
          (? & ? & (ys & [Hall _]%gather_ok & [= <-])%bind_ok)%bind_ok)%bind_ok.
        split_and!; [done|by eapply Hadmitted; eauto using eval_value|].
        intros (zs & (Lss & HLss & E)%bind_ok & Hsub)%Hall. simpl in HLss.
        apply (bindings_ok _ _ _ _ _ HLss) in HVs. destruct m; simpl in E.
        + injection E as <-. rewrite HK. exists []. split; [|done]. right.
          apply Hsub, elem_of_list_bind. exists Ls. by split; [left|].
        + destruct HK as [HK ?]. apply bind_ok in E as (b & Hb%check_value_ok & [= <-]).
          rewrite (proj2 Hb HK) in Hsub. exists [in_connected K V]. split; [|auto]. right.
          apply Hsub, elem_of_list_bind. exists Ls. split; [|done].
          apply in_if_viable; auto using entailed_viable.
      - intros (ys & [Hall _]%gather_ok & [= <-])%bind_ok. destruct (Hall _ Hbranch) as (zs & E & Hsub).
        simpl in E. rewrite Hviable in E by done.
        apply bind_ok in E as (? & _ & (? & _ & (ws & (? & ? & Hin)%IH & [= <-])%bind_ok)%bind_ok).
        split_and!; [done..|]. intros (G & ? & ?)%Hin. exists (φ :: G). split; [|auto]. right.
        apply Hsub, elem_of_list_bind. eexists. split; [|done]. simpl. rewrite decide_False by done. left.
      - intros (P' & HP'%unfold_call_ok & E)%bind_ok.
        rewrite (unfolds_functional d Ms P' P) in E by done. by eapply IH.
      - intros (ys & (-> & Hdue1 & Hleft)%IHP & (zs & (-> & Hdue2 & Hright)%IHQ & [= <-])%bind_ok)%bind_ok.
        assert ((is_due_known e → is_known e) ∧ (is_known e → is_known e1 ∧ is_known e2)) as [? Hboth].
        { clear -Hsync Hdue1 Hdue2. unfold is_known in *. destruct Hsync; simpl in *; tauto. }
        split_and!; [done..|]. intros [(G1 & ? & ?)%Hleft (G2 & ? & ?)%Hright]%Hboth.
        apply synced_ok in Hsync as (G & ? & ?). exists (G ++ G1 ++ G2). rewrite !Forall_app.
        split; [|done]. apply elem_of_list_bind. eexists. split; [|done].
        apply elem_of_list_bind. eexists. split; [|done]. apply elem_of_list_bind. exists (G, e).
        split; [|done]. rewrite entailed_viable by done. left.
    Qed.
  End complete.

  (** A guess at the messages: those that are sent, and those that [expected] gives for an input. *)
  Context (expected : term → list sort → list term → result (list message)).

  Fixpoint guessed_messages (depth : nat) P : list message :=
    let or_none (r : result (list message)) := match r with Ok ms => ms | Stop _ => [] end in
    match depth, P with
    | S _, Output M Ns _ => or_none (V ← normalise M; Vs ← traverse normalise Ns; Ks ← channels V;
        Ok ((None, Vs) :: (K ← Ks; [(Some K, Vs)])))
    | S _, Input M ss Ns _ => or_none (V ← normalise M; expected V ss Ns)
    | S depth, Case branches => b ← branches; guessed_messages depth b.2
    | S depth, Call d Ms => or_none (Q ← unfold_call d Ms; Ok (guessed_messages depth Q))
    | S depth, Q ∥ R => guessed_messages depth Q ++ guessed_messages depth R
    | _, _ => []
    end.
End guarded.
