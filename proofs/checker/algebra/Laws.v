(** Laws that are applied to an agent as it is written, whatever values its variables have. *)
From Psi.checker.algebra Require Export Instances Citations.
From Psi.theory Require Import Servers.

Inductive algebraic_law := SilentPrefix | BangTwice | BangBang | BangPar | Serving | Handshake.

Definition strength_of (l : algebraic_law) : strength :=
  match l with SilentPrefix | Handshake => Weakly Expansion | _ => Strongly end.

Section laws.
  Context (m : model) (fuel : nat).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Let oracle : @oracle instance := oracle_of D fuel.
  Existing Instances instance definitions oracle.
  Notation agent := (@agent instance).
  Notation is_ready := (stays_ready m fuel fuel).
  Implicit Types (P Q : agent) (Γ : list (name * @sort instance)) (b : name).

  Fixpoint is_client b P : bool :=
    match P with
    | Output M Ns P => bool_decide ((M = Name b ∨ b ∉ names M) ∧ b ∉ names Ns) && is_client b P
    | Input M ss _ P => bool_decide (b ∉ names M) && is_client (length ss + b) P
    | Silent P | Bang P => is_client b P
    | Case bs => forallb (λ branch, is_client b branch.2) bs
    | Res P => is_client (1 + b) P
    | P ∥ Q => is_client b P && is_client b Q
    | _ => bool_decide (b ∉ names P)
    end.

  Definition are_parts_guarded P : bool :=
    match P with
    | Case bs => forallb (λ branch, is_guarded fuel branch.2) bs
    | Bang P => is_guarded fuel P
    | _ => true
    end.

  (** It has a value of the sort, whatever values the variables have. *)
  Fixpoint is_sure Γ (s : data_sort) (M : term) : bool :=
    match evaluate D blank fuel M with
    | Ok V => closed_value D fuel M V && in_sort V s
    | _ => false
    end ||
    match s, M with
    | AnyTerm, _ => has_value m fuel M
    | _, Name a =>
        bool_decide ((a, s) ∈ Γ ∨ s = AnyInt ∧ (a, AnyNat) ∈ Γ ∨ s = AnyName ∧ a ∉ Γ.*1)
    | AnyInt, App f [M; N] =>
        Nat.leb f 2 && declared D f 2 && is_sure Γ AnyInt M && is_sure Γ AnyInt N
    | _, _ => false
    end.

  Definition only_if (is_so : bool) (result : option agent) := if is_so then result else None.

  (** What the listener [L] on [b] becomes on receiving [Ms]. *)
  Definition on_receiving Γ b (Ms : list term) (L : agent) : option agent :=
    match L with
    | Input M ss Ns Q =>
        only_if (bool_decide (M = Name b ∧ Ns = variables (length ss) ∧
          Forall2 (λ s M, is_sure Γ s M = true) ss Ms)) (Some (instantiate Ms Q))
    | _ => None
    end.

  (** The laws for [(new b)(P | S)]. *)
  Definition in_private (l : algebraic_law) Γ b P (S : agent) : option agent :=
    match l, P, S with
    | Serving, _, Bang (Input M ss _ R) =>
        only_if (bool_decide (M = Name b) && is_client b P && is_client (length ss + b) R &&
          are_parts_guarded P) (delegated b S P)
    | Handshake, Output M Ms P, _ =>
        Q ← match S with
            | Bang L => (λ Q, Q ∥ S) <$> on_receiving Γ b Ms L
            | _ => on_receiving Γ b Ms S
            end;
        only_if (bool_decide (M = Name b) && is_ready P && is_ready Q) (Some (nu b (P ∥ Q)))
    | _, _, _ => None
    end.

  Definition by_law (l : algebraic_law) Γ P : option agent :=
    match l, P with
    | SilentPrefix, Silent P => only_if (is_ready P) (Some P)
    | BangTwice, Bang P ∥ Bang Q => only_if (same_agent P Q && is_ready P) (Some (Bang P))
    | BangBang, Bang (Bang P) => only_if (is_ready P) (Some (Bang P))
    | BangPar, Bang (P ∥ Q) => only_if (is_ready P && is_ready Q) (Some (Bang P ∥ Bang Q))
    | (Serving | Handshake), Res X =>
        let b := above (names P ++ Γ.*1) in
        match instantiate [Name b] X with
        | P ∥ T =>
            Q ← in_private l Γ b P T;
            only_if (has_named_channels m fuel && bool_decide (b ∉ names Q)) (Some Q)
        | _ => None
        end
    | _, _ => None
    end.

  Context `{!safe_rewrites D} `{Hrequisites : !@requisites instance} `{!algebra (is_plain m fuel)}.

  Lemma only_if_ok is_so result Q : only_if is_so result = Some Q → is_so = true ∧ result = Some Q.
  Proof. by destruct is_so. Qed.

  Lemma is_client_ok b P : is_client b P = true → client b P.
  Proof.
    revert b. induction P as [| | | |bs IH| | | | |] using agent_nested_ind; intros b E;
      cbn [is_client] in E; passed; try (by apply client_stranger);
      [apply client_output|apply client_input|apply client_silent|apply client_case|apply client_res
      |apply client_par|apply client_bang]; try (by auto || tauto).
    rewrite forallb_forall in E. rewrite Forall_forall in IH. intros φ P HP.
    by apply (IH _ HP), E, elem_of_list_In.
  Qed.

  (** [σ] is as good as typed on the names of [M], though it may rename those that are no variables. *)
  Definition fits Γ (σ : name → term) (X : list name) : Prop := normal D blank σ ∧
    ∀ a, a ∈ X → (∀ s, (a, s) ∈ Γ → takes s (σ a)) ∧ (a ∉ Γ.*1 → ∃ c, σ a = Name c).

  Lemma is_sure_ok Γ σ s M : fits Γ σ (names M) → is_sure Γ s M = true →
    ∃ V, evaluates D blank (subst σ M) V ∧ in_sort V s = true.
  Proof.
    (* By induction on the term, with closed terms and the sort of all terms settled first. A name
       has its sort from the context, and an operation on two integers computes an integer. *)
    assert (∀ s M, match evaluate D blank fuel M with
      Ok V => closed_value D fuel M V && in_sort V s | _ => false end = true →
      ∃ V, evaluates D blank (subst σ M) V ∧ in_sort V s = true) as Hclosed.
    { intros t N. destruct (evaluate _ _ _ _) as [V|]; [|done].
      intros [[? E]%closed_value_ok ?]%andb_true_iff; [|done]. destruct (E σ) as [-> _]. eauto. }
    assert (∀ M, normal D blank σ → has_value m fuel M = true →
      ∃ V, evaluates D blank (subst σ M) V ∧ in_sort V AnyTerm = true) as Hany.
    { intros N ? [V ?]%(has_value_ok m fuel σ); [by exists V|done]. }
    revert s. induction M as [a|z|f Ms IH] using term_nested_ind; intros s [Hnormal Hσ];
      cbn [is_sure]; intros [E|E]%orb_true_iff; try (by apply Hclosed).
    - destruct (decide (s = AnyTerm)) as [->|]; [by apply Hany|].
      destruct (Hσ a) as [Hsorted Hname]; [left|]. exists (σ a). split; [apply Hnormal|].
      assert ((a, s) ∈ Γ ∨ s = AnyInt ∧ (a, AnyNat) ∈ Γ ∨ s = AnyName ∧ a ∉ Γ.*1)
        as [?|[[-> [_ Hnat]%Hsorted]|[-> [c ->]%Hname]]];
        [destruct s; try done; by apply bool_decide_eq_true in E|by apply Hsorted| |done].
      simpl in Hnat. by destruct (σ a).
    - destruct s; try done. by apply Hany.
    - destruct s; try done; [|by apply Hany]. destruct Ms as [|M [|N []]]; try done.
      apply Forall_cons in IH as [IHM [IHN _]%Forall_cons]. passed.
      assert (∀ L, L ∈ [M; N] → fits Γ σ (names L)) as Hfits.
      { intros L HL. split; [done|]. intros a ?. apply Hσ. by apply (names_element L [M; N]). }
      destruct (IHM AnyInt) as ([|x|] & ? & ?); [apply Hfits; left|done..| |done].
      destruct (IHN AnyInt) as ([|y|] & ? & ?); [apply Hfits; right; left|done..| |done].
      assert (∃ z, compute f x y = Some z) as [z ?] by (destruct f as [|[|[|]]]; simpl; by eauto).
      exists (Int z). split; [|done]. apply (evaluates_computed _ _ f _ [Int x; Int y]);
        [by repeat constructor|]. unfold computed. simpl length.
      by match goal with Hyp : declared _ _ _ = true |- _ => rewrite Hyp end.
  Qed.

  Lemma delegated_subst σ b c (S : agent) P Q : apart σ b c →
    delegated b S P = Some Q → delegated c (subst σ S) (subst σ P) = Some (subst σ Q).
  Proof.
    (* By cases on the agent. As the substitution keeps [b] and [c] apart from the rest, it commutes
       with serving and preserves the side conditions, also under the binders of an input. *)
    intros Hσ. assert (∀ P, served c (subst σ S) (subst σ P) = subst σ (served b S P)) as E.
    { intros T. unfold served. by rewrite (subst_nu_apart σ b c). }
    destruct P as [|M Ns P|M ss Ns P|P|bs| |P P'|P| |]; simpl; try case_decide as Hb; intros [= <-].
    - done.
    - change (subst σ (Output ?M ?Ns ?P)) with (Output (subst σ M) (subst σ Ns) (subst σ P)).
      cbn [delegated]. rewrite decide_False; [exact (f_equal (λ T, Some (Output _ _ T)) (E P))|].
      exact (apart_absent σ b c (M, Ns) Hσ Hb).
    - change (subst σ (Input ?M ?ss ?Ns ?P)) with
        (Input (subst σ M) ss (subst (under (length ss) σ) Ns) (subst (under (length ss) σ) P)).
      pose proof (apart_under (length ss) _ _ _ Hσ) as Hunder. cbn [delegated].
      rewrite decide_False.
      2: { intros [Hc|Hc]; revert Hc; (eapply apart_absent; [done|tauto]). }
      unfold served. rewrite (subst_nu_apart _ _ _ _ Hunder). do 3 f_equal.
      change (subst ?τ (P ∥ ?T)) with (subst τ P ∥ subst τ T). f_equal.
      rewrite subst_rename, rename_subst. apply subst_ext. intros. by rewrite under_free.
    - exact (f_equal (λ T, Some (Silent T)) (E P)).
    - rewrite decide_False.
      + apply (f_equal (λ cs, Some (Case cs))). rewrite <-!list_fmap_compose.
        apply list_fmap_ext. intros _ [φ T] _.
        exact (f_equal (pair (subst σ φ)) (E T)).
      + apply (apart_absent σ b c _ Hσ) in Hb. unfold subst, list_subst in Hb.
        rewrite <-list_fmap_compose in Hb. by rewrite <-list_fmap_compose.
    - exact (f_equal2 (λ T U, Some (T ∥ U)) (E P) (E P')).
    - exact (f_equal (λ T, Some (Bang T)) (E P)).
  Qed.

  Lemma is_ready_ok σ P : normal D blank σ → is_ready P = true → bare (subst σ P).
  Proof. apply (stays_ready_ok m fuel). Qed.

  Section private.
    Context `{!plain} `{!named_channels} (Γ : list (name * @sort instance)) (σ : name → term).
    Context (b c : name) (Hapart : apart σ b c).

    Lemma subst_listener ss Ns Q : subst σ (Input (Name b) ss Ns Q) =
      Input (Name c) ss (subst (under (length ss) σ) Ns) (subst (under (length ss) σ) Q).
    Proof. by rewrite <-(proj1 Hapart). Qed.

    Lemma on_receiving_ok Ms L Q : fits Γ σ (names Ms) → on_receiving Γ b Ms L = Some Q →
      ∃ ss R Vs, subst σ L = Input (Name c) ss (variables (length ss)) R ∧
        Forall2 (evaluates D blank) (subst σ Ms) Vs ∧ Forall2 takes ss Vs ∧
        instantiate Vs R ∼ subst σ Q.
    Proof.
      destruct L as [| |M ss Ns R| | | | | | |]; try done.
      intros [Hnormal Hσ] [(-> & -> & Hsure)%bool_decide_eq_true [= <-]]%only_if_ok.
      assert (∃ Vs, Forall2 (evaluates D blank) (subst σ Ms) Vs ∧ Forall2 takes ss Vs)
        as (Vs & HVs & Hsorts).
      { induction Hsure as [|s M ss Ms HM _ IH]; [exists []; split; constructor|].
        change (names (M :: Ms)) with (names M ++ names Ms) in Hσ. setoid_rewrite elem_of_app in Hσ.
        destruct IH as (Vs & ? & ?); [auto|].
        apply (is_sure_ok _ σ) in HM as (V & HV & ?); [|split; auto].
        exists (V :: Vs). split; constructor; try done. split; [by eapply evaluates_value|done]. }
      exists ss, (subst (under (length ss) σ) R), Vs. rewrite subst_listener, subst_variables.
      split_and!; [done..|]. rewrite subst_instantiate, <-(Forall2_length _ _ _ Hsure).
      apply (values_keep_behaviour D). intros a W. rewrite <-(Forall2_length _ _ _ HVs).
      destruct (proj1 (Forall2_lookup _ _ _) HVs a) as [N V HV|]; [simpl|done].
      pose proof (evaluates_value _ _ _ _ HV) as HV'.
      split; intros HW; [by rewrite <-(evaluates_functional D _ _ _ _ HV' HW)|].
      by rewrite <-(evaluates_functional D _ _ _ _ HV HW).
    Qed.

    Lemma handshake_ok Ms P (S : agent) Q : fits Γ σ (names Ms) →
      match S with Bang L => (λ Q, Q ∥ S) <$> on_receiving Γ b Ms L | _ => on_receiving Γ b Ms S end
        = Some Q → framed (subst σ P) → framed (subst σ Q) →
      expands (nu c (Output (Name c) (subst σ Ms) (subst σ P) ∥ subst σ S)) (nu c (subst σ (P ∥ Q))).
    Proof.
      intros Hσ E ? ?. assert (on_receiving Γ b Ms S = Some Q ∨
        ∃ L Q', S = Bang L ∧ Q = Q' ∥ S ∧ on_receiving Γ b Ms L = Some Q')
        as [HI|(L & Q' & -> & -> & HI)].
      { destruct S; auto. apply fmap_Some in E as (? & ? & ?). eauto 6. }
      all: clear E; apply on_receiving_ok in HI as (ss & R & Vs & EI & HVs & ? & E); [|done];
        assert (accepts ss (variables (length ss)) Vs Vs) by (by apply accepts_variables);
        apply (handshake_is_inert c _ Vs); try done.
      - rewrite EI. intros α T ? _. by eapply input_listens.
      - intros T. rewrite EI. fold (@subst agent _ σ Q). rewrite <-E.
        split; [|intros ->; by apply input_on_name].
        by intros (? & ? & ? & ? & [= <- <- <-] & [_ ->]%accepts_variables & ? & _)%acts_input.
      - change (subst σ (Bang L)) with (Bang (subst σ L)). rewrite EI. intros α T HT ?.
        apply acts_server in HT as (? & ? & ? & _); eauto.
      - intros T. change (acts (Bang (subst σ L)) (Receive Unicast (Name c) Vs) T ↔
          T ∼ subst σ Q' ∥ Bang (subst σ L)). rewrite EI, <-E. split.
        + intros HT. by apply acts_server in HT as (? & ? & [= <-] & [_ ->]%accepts_variables & ?); [|side].
        + intros ->. apply acts_bang; [by constructor|by apply input_on_name|side].
    Qed.

    Lemma in_private_ok l P (S : agent) Q : is_plain m fuel = true → fits Γ σ (names P) →
      in_private l Γ b P S = Some Q → means (strength_of l) (nu c (subst σ (P ∥ S))) (subst σ Q).
    Proof.
      intros Hplain Hσ. destruct l; try done.
      - destruct S as [| | | | | | |[| |M ss Ns R| | | | | | |]| |]; try done.
        intros [E Hdelegated%(delegated_subst σ b c)]%only_if_ok; [|done]. passed. subst M.
        eapply (server_distributes c ss _ (subst (under (length ss) σ) R)), Hdelegated.
        + eapply client_subst; [by apply is_client_ok|by apply apart_under].
        + exact (f_equal Bang (subst_listener _ _ _)).
        + eapply client_subst; [by apply is_client_ok|done].
        + destruct P as [| | | |bs| | |P| |]; try done; [|by apply guarded_subst, (is_guarded_ok fuel)].
          intros ? ? ([φ P] & [= -> ->] & ?%elem_of_list_In)%elem_of_list_fmap.
          apply (guarded_subst σ P), (is_guarded_ok fuel).
          by apply (proj1 (forallb_forall (λ branch, is_guarded fuel branch.2) bs) ltac:(done) (φ, P)).
      - destruct P as [|M Ms P| | | | | | | |]; try done.
        intros (T & HT & [E [= <-]]%only_if_ok)%bind_Some. passed. subst M.
        rewrite (subst_nu_apart σ b c) by done. apply (means_relates Expansion); [done|].
        change (subst σ (Output (Name b) Ms P ∥ S)) with
          (Output (σ b) (subst σ Ms) (subst σ P) ∥ subst σ S). rewrite (proj1 Hapart).
        destruct Hσ as [Hnormal Hσ]. apply handshake_ok; [|done|by apply is_ready_ok..].
        split; [done|]. intros a ?. apply Hσ. side.
    Qed.
  End private.

  Theorem by_law_ok l Γ P Q : by_law l Γ P = Some Q → means_in (strength_of l) Γ P Q.
  Proof.
    intros E σ Hσ. pose proof (typed_normal m Γ σ Hσ) as Hnormal.
    assert (∀ X, P = Res X → let b := above (names P ++ Γ.*1) in
      match instantiate [Name b] X with
      | P ∥ T => Q ← in_private l Γ b P T;
          only_if (has_named_channels m fuel && bool_decide (b ∉ names Q)) (Some Q)
      | _ => None end = Some Q → means (strength_of l) (subst σ P) (subst σ Q)) as Hprivate.
    { clear E. intros X -> b. assert (b ∉ names (Res X) ++ Γ.*1) as Hb by (intros ?%above_ok; lia).
      clearbody b. rewrite (Res_as_nu b X) by side.
      destruct (instantiate [Name b] X) as [| | | | | |P S| | |]; try done.
      intros (T & HT & [[Hchannels ?%bool_decide_eq_true]%andb_true_iff [= ->]]%only_if_ok)%bind_Some.
      destruct (has_named_channels_ok m fuel Hchannels).
      (* The private name goes to a new one, which no other name's value holds. *)
      set (used := names (P, S, Q)). destruct (fresh_name (used ≫= λ a, names (σ a))) as [c Hc].
      set (τ a := if decide (a = b) then Name c else if decide (a ∈ used) then σ a else Int 0).
      assert (apart τ b c) as Hapart.
      { unfold τ. split; [by rewrite decide_True|]. intros a ?. rewrite decide_False by done.
        case_decide; [|apply not_elem_of_nil]. intros ?. apply Hc, elem_of_list_bind. eauto. }
      assert (∀ U : agent, names U ⊆ used → b ∉ names U → subst σ U = subst τ U) as Eτ.
      { intros U ? ?. apply subst_ext. intros a ?. unfold τ.
        rewrite decide_False, decide_True; [done|auto|congruence]. }
      rewrite !Eτ, (subst_nu_apart τ b c) by (done || unfold used; side).
      apply (in_private_ok Γ τ b c); [done|unfold has_named_channels in Hchannels; by passed| |done].
      unfold τ. split; [intros a; repeat case_decide; constructor || apply Hnormal|]. intros a ?.
      destruct Hσ as [Hsorted Hfixed]. case_decide; [subst a|rewrite decide_True by (unfold used; side)].
      - split; [|eauto]. intros s ?%(elem_of_list_fmap_1 fst). simpl in *. names_absurd b.
      - eauto. }
    destruct l; try (destruct P; try discriminate; by eapply Hprivate); clear Hprivate.
    - destruct P; try discriminate. apply only_if_ok in E as [? [= ->]].
      by apply expansion_silent, is_ready_ok.
    - destruct P as [| | | | | |[] []| | |]; try discriminate.
      apply only_if_ok in E as [[<-%same_agent_ok ?]%andb_true_iff [= <-]].
      by apply bang_twice, is_ready_ok.
    - destruct P as [| | | | | | |[]| |]; try discriminate. apply only_if_ok in E as [? [= <-]].
      by apply bang_bang, is_ready_ok.
    - destruct P as [| | | | | | |[]| |]; try discriminate.
      apply only_if_ok in E as [[]%andb_true_iff [= <-]]. apply bang_par; by apply is_ready_ok.
  Qed.
End laws.
