(** Computes what one node can do, and how it reacts, in each of the three calculi. *)
From Psi.checker.networks Require Export Unfolding.
From Psi.networks Require Export Statements.

Global Instance fraction_decision : EqDecision Q.
Proof. solve_decision. Defined.
Global Instance unknown_decision : EqDecision unknown.
Proof. solve_decision. Defined.
Global Instance traits_decision : EqDecision traits.
Proof. solve_decision. Defined.
Global Instance node_decision : EqDecision node.
Proof. solve_decision. Defined.
Global Instance event_decision : EqDecision event.
Proof. solve_decision. Defined.
Global Instance label_decision : EqDecision label.
Proof. solve_decision. Defined.

(** Of the outputs of one step only that with the largest audience is listed. *)
Definition part (α β : label) : Prop :=
  match α with Out m K => ∃ K', β = Out m K' ∧ K ≠ [] ∧ K ⊆ K' | _ => α = β end.

Record inspection := { initiatives : list (event * node); reactions : event → list node }.

Record procedures := {
  inspect : node → option inspection;
  labels : event → list label;
  takes_inputs : bool;
}.

Definition describes (C : calculus) (n : node) (i : inspection) : Prop :=
  (∀ e n', acts C n e n' ↔ (e, n') ∈ initiatives i) ∧ ∀ e n', reacts C e n n' ↔ n' ∈ reactions i e.

Record implements (P : procedures) (C : calculus) : Prop := {
  inspect_ok n i : inspect P n = Some i → describes C n i;
  labels_ok e α : shows C e α ↔ ∃ β, β ∈ labels P e ∧ part α β;
  takes_inputs_ok : takes_inputs P = inputs_in_answers C;
  internal_is_ignored n : reacts C Internal n n;
  internal_is_silent : shows C Internal Tau;
  output_is_silent e m K : shows C e (Out m K) → shows C e Tau;
}.

Ltac listed := repeat match goal with
  | H : _ ∈ [] |- _ => by apply elem_of_nil in H
  | H : _ ∈ _ ++ _ |- _ => apply elem_of_app in H as [H|H]
  | H : _ ∈ _ :: _ |- _ => apply elem_of_cons in H as [H|H]
  | H : _ ∈ _ <$> _ |- _ => apply elem_of_list_fmap in H as (? & ? & H)
  | H : _ ∈ _ ≫= _ |- _ => apply elem_of_list_bind in H as (? & H & ?)
  | H : _ ∈ List.filter _ _ |- _ => apply in_filter in H as [H ?]
  end.

Section nodes.
  Context (L : library) (fuel : nat).

  (** The steps of prefixes, given the events of an output and of an input from outside. *)
  Definition prefix_steps (sent : message → term → term → event) (got : message → event)
      (n : node) (os : list offer) : list (event * node) :=
    (o ← os;
     match o.1 with
     | Pause => [(Internal, continued n o.2)]
     | Send c Vs to power => [(sent (c, Vs) to power, continued n o.2)]
     | Listen _ _ => []
     end) ++
    ((λ x, (got x.1, continued n x.2)) <$> outside_hearings L os).

  Lemma prefix_steps_ok sent got n os e n' : lists_offers L (words n) (running n) os →
    (e, n') ∈ prefix_steps sent got n os ↔ ∃ K, n' = continued n K ∧
      (e = Internal ∧ node_offers L n Pause K ∨
       (∃ c Vs to power, e = sent (c, Vs) to power ∧ node_offers L n (Send c Vs to power) K) ∨
       ∃ m, e = got m ∧ node_listens_outside L n m K).
  Proof.
    intros Hos. unfold prefix_steps. rewrite elem_of_app, elem_of_list_bind, elem_of_list_fmap. split.
    - intros [([[] K] & H & ?%Hos)|([m K] & ? & H%(outside_ok _ _ _ _ _ _ Hos))];
        simpl in *; listed; simplify_eq; exists K; eauto 12.
    - intros (K & -> & [[-> ?%Hos]|[(c & Vs & to & power & -> & ?%Hos)|(m & -> & H)]]).
      1,2: left; eexists; split; [|done]; constructor.
      right. exists (m, K). split; [done|]. by eapply outside_ok.
  Qed.

  (** * CMN and BUM. [known] tells those comparisons of distances that it can. *)
  Context (known : linear → nat → nat → option bool) (δ : linear).

  Fixpoint known_ball (ρ : linear) (l : nat) (places : list nat) : option (list nat) :=
    match places with
    | [] => Some []
    | k :: places =>
        near ← (if k =? l then Some true else known ρ l k); rest ← known_ball ρ l places;
        Some (if (near : bool) then k :: rest else rest)
    end.

  Definition inspect_cmn (n : node) : option inspection :=
    os ← offers_of L fuel (words n) (running n);
    cell ← known_ball (radius n) (place n) (locations L);
    near ← (if mobile n then known_ball δ (place n) (locations L) else Some []);
    Some {|
      initiatives :=
        prefix_steps (λ m to _, Transmits m (place n) cell (intended L n to)) (λ m, Admits m (place n)) n os
        ++ ((λ l, (Internal, moved n l)) <$> near);
      reactions e :=
        n :: match e with
             | Transmits m _ cell _ => if has cell (place n) then continued n <$> hearings os m else []
             | _ => []
             end |}.

  Definition inspect_bum (n : node) : option inspection :=
    if connected n then
      i ← inspect_cmn n;
      Some {| initiatives := (Internal, switched n false) :: initiatives i; reactions := reactions i |}
    else
      Some {| initiatives := if mobile n then (λ l, (Internal, switched (moved n l) true)) <$> locations L
                             else [(Internal, switched n true)];
              reactions _ := [n] |}.

  Definition radio_labels (e : event) : list label :=
    match e with
    | Internal => [Tau]
    | Admits m l => [Inp m l]
    | Transmits m _ cell intended =>
        let K := List.filter (has intended) cell in
        if is_free L m.1 && bool_decide (K ≠ []) then [Tau; Out m K] else [Tau]
    | _ => []
    end.

  Definition radio_procedures (bum : bool) : procedures :=
    {| inspect := if bum then inspect_bum else inspect_cmn; labels := radio_labels; takes_inputs := bum |}.

  (** * CSDT *)
  Context (T : links).

  Definition adjustments (n : node) : list (event * node) :=
    ((λ x, (Internal, moved n x.2)) <$> List.filter (λ x, x.1 =? place n) (move_links T)) ++
    (j ← peers n; high ← [false; true]; near ← [false; true];
     [(Learns j high near (place n), believing n (corrected (beliefs n) j high near))]).

  Definition forestalls (n : node) (m : message) (i : term) (l : nat) (o : offer) : bool :=
    match o.1 with
    | Send t Vs to power => bool_decide ((t, Vs) = m) && addresses T to (is_high power) (place n) i l
    | _ => false
    end.

  Definition csdt_reactions (n : node) (os : list offer) (e : event) : list node :=
    match e with
    | Broadcasts m to high k =>
        match (if addresses T to high k (identifier n) (place n) then hearings os m else []) with
        | [] => [n]
        | Ks => continued n <$> Ks
        end
    | Receives m i l => if existsb (forestalls n m i l) os then [] else [n]
    | Learns j high near k =>
        if decide (identifier n = j → in_range T high k (place n) = near) then [n] else []
    | _ => [n]
    end.

  Definition csdt_procedures : procedures := {|
    inspect n :=
      os ← offers_of L fuel (words n) (running n);
      Some {|
        initiatives :=
          prefix_steps (λ m to power, Broadcasts m to (is_high power) (place n))
            (λ m, Receives m (identifier n) (place n)) n os
          ++ if stationary T then [] else adjustments n;
        reactions := csdt_reactions n os |};
    labels e := [csdt_label L e];
    takes_inputs := false |}.

  Context (Hsafe : rules_are_safe L = true).

  Lemma csdt_reactions_ok n os e n' : lists_offers L (words n) (running n) os →
    csdt_reacts L T e n n' ↔ n' ∈ csdt_reactions n os e.
  Proof.
    clear known δ. intros Hos. destruct e as [| | |m to high k|m i l|]; simpl; rewrite ?elem_of_list_singleton; try done.
    - set (Ks := if addresses _ _ _ _ _ _ then _ else _).
      assert (∀ K, addresses T to high k (identifier n) (place n) = true ∧ node_listens L n m K ↔ K ∈ Ks) as HKs.
      { intros K. rewrite (hearings_ok _ _ _ _ _ _ Hos). unfold Ks.
        destruct (addresses _ _ _ _ _ _); rewrite ?elem_of_nil; naive_solver. }
      setoid_rewrite HKs. clearbody Ks. clear. destruct Ks as [|K Ks]; [set_solver|].
      rewrite (elem_of_list_fmap (continued n) (K :: Ks)).
      split; [intros [?|[H _]]; [naive_solver|destruct (H K); constructor]|naive_solver].
    - destruct (existsb _ _) eqn:E.
      + rewrite elem_of_nil. split; [|done]. intros [_ H].
        apply existsb_ok in E as ([[] K] & Ho%Hos & E); try done. unfold forestalls in E. simpl in E.
        apply andb_true_iff in E as [<-%bool_decide_eq_true E]. by erewrite H in E.
      + rewrite elem_of_list_singleton. split; [tauto|]. split; [done|]. intros to power K Ho%Hos.
        apply not_true_is_false. intros ?. apply not_true_iff_false in E. apply E, existsb_ok.
        eexists. split; [done|]. unfold forestalls. simpl. rewrite bool_decide_true; by destruct m.
    - case_decide; rewrite ?elem_of_list_singleton, ?elem_of_nil; tauto.
  Qed.

  Theorem csdt_implemented : implements csdt_procedures (CSDT L T).
  Proof.
    clear known δ. assert (∀ α e, part α (csdt_label L e) ↔ α = csdt_label L e) as Hpart.
    { intros [] []; simpl; try destruct (is_free _ _); naive_solver. }
    split; simpl; try done.
    - intros n i (os & Hos%offers_ok & [= <-])%bind_Some; [|done].
      split; intros e n'; simpl; [|by apply csdt_reactions_ok].
      rewrite elem_of_app, prefix_steps_ok by done. split.
      + destruct 1 as [| |l -> ?|j high near -> ?|]; [left; eauto 12|left; eauto 12|right..|left; eauto].
        * apply elem_of_app. left. apply elem_of_list_fmap. exists (place n, l).
          rewrite in_filter, Nat.eqb_refl. done.
        * apply elem_of_app. right. apply elem_of_list_bind. exists j. split; [|done].
          destruct high, near; simpl; repeat constructor.
      + intros [(K & -> & [[-> ?]|[(? & ? & ? & ? & -> & ?)|(? & -> & ?)]])|H]; [by constructor..|].
        destruct (stationary T) eqn:?; [listed|]. apply elem_of_app in H as [H|H].
        * apply elem_of_list_fmap in H as ([k l] & [= -> ->] & [? E%Nat.eqb_eq]%in_filter).
          simpl in *. subst. by apply Movement.
        * do 3 apply elem_of_list_bind in H as (? & H & ?).
          apply elem_of_list_singleton in H as [= -> ->]. by constructor.
    - intros e α. setoid_rewrite elem_of_list_singleton. rewrite <-Hpart. split; [eauto|by intros (? & -> & ?)].
    - intros [] ? ?; simpl; try done. by destruct (is_free _ _).
  Qed.

  Context (G : geometry) (Hstride : stride G = δ).
  Context (Hknown : ∀ ρ k l b, known ρ k l = Some b → within G ρ k l = b).

  Lemma known_ball_ok ρ l ks : known_ball ρ l (locations L) = Some ks → ks = ball L G ρ l.
  Proof.
    unfold ball. revert ks. induction (locations L) as [|k places IH]; simpl; [congruence|].
    intros ks (near & H & (rest & ->%IH & [= <-])%bind_Some)%bind_Some.
    destruct (k =? l); [by injection H as <-|by rewrite (Hknown _ _ _ _ H)].
  Qed.

  Lemma inspect_cmn_ok n i : inspect_cmn n = Some i → describes (CMN L G) n i.
  Proof.
    intros (os & Hos%offers_ok & (? & ->%known_ball_ok & (near & E & [= <-])%bind_Some)%bind_Some)%bind_Some;
      [|done].
    assert (∀ l, l ∈ near ↔ mobile n = true ∧ l ∈ ball L G (stride G) (place n)) as Hnear.
    { intros l. rewrite Hstride. destruct (mobile n); [apply known_ball_ok in E as ->; tauto|].
      injection E as <-. rewrite elem_of_nil. naive_solver. }
    split; intros e n'; simpl.
    - rewrite elem_of_app, prefix_steps_ok, elem_of_list_fmap by done. setoid_rewrite Hnear. split.
      + destruct 1; [left|left|right|left]; eauto 12.
      + intros [(K & -> & [[-> ?]|[(? & ? & ? & ? & -> & ?)|(? & -> & ?)]])|(l & [= -> ->] & ? & ?)];
          by econstructor.
    - rewrite elem_of_cons. split.
      + destruct 1 as [m l cell ? n K ->%has_ok ?|]; [right|by left].
        by eapply elem_of_list_fmap_1, hearings_ok.
      + intros [->|H]; [constructor|]. destruct e; listed. destruct (has _ _) eqn:?; listed.
        tested. subst. constructor; [done|by eapply hearings_ok].
  Qed.

  Lemma inspect_bum_ok n i : inspect_bum n = Some i → describes (BUM L G) n i.
  Proof.
    unfold inspect_bum, describes. simpl. unfold bum_reacts. destruct (connected n) eqn:?.
    - intros (j & [Hacts ?]%inspect_cmn_ok & [= <-])%bind_Some. split; [|done].
      intros e n'. simpl. rewrite elem_of_cons, <-Hacts.
      split; [destruct 1; auto; congruence|intros [[= -> ->]|?]; [by apply Disc|by apply Connected]].
    - intros [= <-]. split; intros e n'; simpl; [|by rewrite elem_of_list_singleton]. split.
      + destruct 1 as [| |? ->|l ? -> ?]; [congruence..|constructor|apply elem_of_list_fmap; eauto].
      + destruct (mobile n) eqn:?; intros; listed; simplify_eq; [by apply mConn|by apply sConn].
  Qed.

  Lemma radio_labels_ok e α : cmn_shows L e α ↔ ∃ β, β ∈ radio_labels e ∧ part α β.
  Proof.
    split.
    - destruct 1 as [m l cell intended K Hfree HK ? ?| | |]; simpl.
      + assert (K ⊆ List.filter (has intended) cell) as Hsub.
        { intros k ?. rewrite in_filter, has_ok. auto. }
        rewrite Hfree, bool_decide_true; [eexists; split; [right; left|eauto]|].
        intros E. rewrite E in Hsub. by apply list_nil_subseteq in Hsub.
      + exists Tau. destruct (_ && _); repeat constructor.
      + eexists; repeat constructor.
      + eexists; repeat constructor.
    - intros (β & Hβ & Hpart). destruct e; simpl in Hβ; try destruct (_ && _) eqn:E; listed; subst;
        destruct α; simpl in Hpart; destruct_and?; try destruct Hpart as (? & ? & ? & Hsub);
        simplify_eq; try by constructor.
      tested. constructor; try done; intros k [? ?%has_ok]%Hsub%in_filter; done.
  Qed.

  Theorem radio_implemented bum : implements (radio_procedures bum) (radio bum L G).
  Proof.
    destruct bum; split; simpl; auto using inspect_bum_ok, inspect_cmn_ok, radio_labels_ok;
      try (by constructor); try (inversion 1; constructor).
    intros n. unfold bum_reacts. destruct (connected n); constructor.
  Qed.
End nodes.
