(** Milner's replication theorems: a private replicated server distributes over every operator of
    its clients. *)
From Psi.theory Require Export Listeners.

Section delegation.
  Context `{instance}.
  Implicit Types (P S : agent) (b : name).

  Definition served b S P : agent := nu b (P ∥ S).

  (** [P] with a server for each of its direct parts, if its own operator does not mention [b]. *)
  Definition delegated b S P : option agent :=
    match P with
    | Nil => Some Nil
    | Output M Ns P =>
        if decide (b ∈ names (M, Ns)) then None else Some (Output M Ns (served b S P))
    | Input M ss Ns P =>
        let n := length ss in
        if decide (b ∈ names M ∨ n + b ∈ names Ns) then None
        else Some (Input M ss Ns (served (n + b) (rename (Nat.add n) S) P))
    | Silent P => Some (Silent (served b S P))
    | Case bs =>
        if decide (b ∈ names bs.*1) then None else Some (Case (prod_map id (served b S) <$> bs))
    | P ∥ Q => Some (served b S P ∥ served b S Q)
    | Bang P => Some (Bang (served b S P))
    | _ => None
    end.
End delegation.

Section servers.
  Context `{definitions} `{!requisites} `{!plain} `{!named_channels}.
  Context (b : name) (ss : list sort) (Ns : list term) (body : agent).
  Context (Hbody : client (length ss + b) body).
  Implicit Types (P Q T : agent) (X : list name).

  Context (S : agent) (HS : S = Bang (Input (Name b) ss Ns body)).
  Notation sv := (served b S).

  Lemma server_framed : framed S.
  Proof. rewrite HS. by apply framed_sequential. Qed.

  Lemma server_name : b ∈ names S.
  Proof. rewrite HS. left. Qed.

  Lemma server_acts α T : acts S α T → bn α ♯ S → ∃ Vs R,
    α = Receive Unicast (Name b) Vs ∧ T ∼ R ∥ S ∧ (b ∉ names Vs → client b R).
  Proof.
    rewrite HS. intros HT ?. apply acts_server in HT as (Vs & Ls & -> & HLs & ?); [|done].
    exists Vs, (instantiate Ls body). split_and!; [done..|]. intros ?.
    apply client_instantiate; [by rewrite (accepts_length _ _ _ _ HLs)|].
    destruct HLs as (_ & _ & ?). side.
  Qed.

  Local Instance served_bisimilar : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) sv.
  Proof. unfold served. by intros ? ? ->. Qed.

  Lemma served_framed P : framed (sv P) ↔ framed P.
  Proof. unfold served. rewrite framed_under, framed_both. pose proof server_framed. tauto. Qed.

  Lemma served_nus bs P : bs ♯ S → sv (nus bs P) ∼ nus bs (sv P).
  Proof.
    intros. apply structural_bisimilar. unfold served. rewrite nus_par_l by done.
    change (nus (b :: bs) (P ∥ S) ≅ nus bs (nus [b] (P ∥ S))).
    by rewrite <-nus_app, <-Permutation_cons_append.
  Qed.

  (** What a client does in the server's company: a step of its own, or a call. *)
  Inductive serves X P : action → agent → Prop :=
    | serves_passing α P' : acts P α P' → serves X P α P'
    | serves_calling bs Vs P' R T :
        acts P (Send Unicast (Name b) bs Vs) P' → acts S (Receive Unicast (Name b) Vs) (R ∥ S) →
        client b R → bs ♯ (P, S, X) → T ∼ nus bs (P' ∥ R) → serves X P Tau T.

  Lemma served_acts X P α P' :
    serves X P α P' → b ∉ names α → bn α ♯ (P, S) → acts (sv P) α (sv P').
  Proof.
    intros Hserves ? ?. apply (acts_under b _ α α [b]); [|constructor; side|side].
    destruct Hserves as [|bs Vs P' R T ? ? _ ? ->]; [by apply acts_beside; [|apply server_framed|]|].
    rewrite nus_par_l, par_assoc by side.
    eapply acts_together; [apply (combines_com (Name b) (Name b)), name_channel|done|done|side].
  Qed.

  Lemma served_inv X P α T : client b P → acts (sv P) α T → b ∉ names α → bn α ♯ (P, S, X) →
    ∃ P', serves X P α P' ∧ T ∼ sv P'.
  Proof.
    (* Under the restriction, a step is the client's own, a call of the server, or an input on [b],
       which cannot pass. As the client is discreet, the restriction neither opens nor closes a
       step. *)
    intros Hclient HT Hb ?. pose proof server_name.
    assert (∀ α T, acts (P ∥ S) α T → bn α ♯ (P, S, X) → (∃ P', serves X P α P' ∧ T ∼ P' ∥ S) ∨
      ∃ Vs, α = Receive Unicast (Name b) Vs) as Hmoves.
    { clear dependent α T. intros α T HT ?. apply (acts_par_inv X) in HT
        as [[P'|α1 α2 D P' S' Hc HP HS' ? E]|[? HS'|α1 ? ? ? ? Hc HS']]; [..|done].
      - eauto using serves_passing.
      - destruct (combines_bn _ _ _ _ Hc) as [E2 _].
        destruct (server_acts _ _ HS') as (Vs & R & -> & ES & HR); [rewrite E2; side|].
        inversion Hc as [M ? ? ? HM| |]; subst α1 α; simplify_eq.
        destruct (acts_subject _ _ _ HP) as [_ ?]; [side|].
        apply channel_same in HM as ->; [|done|apply name_value]. rewrite ES in HS'.
        destruct (acts_client b _ _ _ HP Hclient) as [[[]|(? & ? & [= <- <-] & ?)] _];
          [side|left|].
        left. eexists. split; [eapply serves_calling; [done..|auto|side|done]|].
        by rewrite E, ES, nus_par_l, par_assoc by side.
      - apply server_acts in HS' as (? & ? & -> & _); [eauto|side].
      - apply server_acts in HS' as (? & ? & -> & _); [inversion Hc|side]. }
    apply acts_in_scope in HT as (T1 & HT1 & E); [|done|side|].
    - apply Hmoves in HT1 as [(P' & ? & E1)|[? ->]]; [|destruct Hb; left|done].
      exists P'. split; [done|by rewrite E, E1].
    - clear dependent α T. intros α T HT ?.
      apply (acts_par_inv []) in HT as [[P' HP|α1 α2 D ? ? Hc _ HS']|[? HS'|α1 ? ? ? ? Hc HS']];
        [..|side].
      + destruct (acts_client b _ _ _ HP Hclient) as [[Hb|(? & ? & -> & ?)] _];
          [side| |by intros [[]|[]]].
        destruct α; simpl in *; [tauto| |tauto]. rewrite elem_of_app in Hb. tauto.
      + destruct (combines_bn _ _ _ _ Hc) as [E2 _].
        apply server_acts in HS' as (? & ? & -> & _); [inversion Hc; by intros []|rewrite E2; side].
      + apply server_acts in HS' as (? & ? & -> & _); [by intros []|side].
      + apply server_acts in HS' as (? & ? & -> & _); [inversion Hc|side].
  Qed.

  Lemma client_tame P : client b P → tame b P.
  Proof. by exists P. Qed.

  Lemma serves_tame X P α P' :
    serves X P α P' → client b P → b ∉ names α → bn α ♯ (P, S) → tame b P'.
  Proof.
    pose proof server_name. destruct 1 as [α P' HP|bs Vs P' R T HP _ ? ? E]; intros Hclient Hb ?.
    - rewrite names_action in Hb. apply (acts_client b _ _ _ HP Hclient); side.
    - destruct (acts_client b _ _ _ HP Hclient) as [_ (P0 & ? & E0)];
        [side|apply not_elem_of_nil|].
      exists (nus bs (P0 ∥ R)). split; [apply client_nus; [by apply client_par|side]|].
      by rewrite E, E0.
  Qed.

  (** If the steps of [P] are those of a part of it, so are its calls. *)
  Lemma serves_through X P α T (F : agent → agent → Prop) : serves X P α T → bn α ♯ (P, X) →
    (∀ β P', acts P β P' → bn β ♯ (P, X) → β = α ∨ (∃ K bs Vs, β = Send Unicast K bs Vs) →
      ∃ Q Q' idle, F Q idle ∧ names (Q, idle) ⊆ names (P, X) ∧ acts Q β Q' ∧ P' ∼ Q' ∥ idle) →
    ∃ Q Q' idle, F Q idle ∧ names (Q, idle) ⊆ names (P, X) ∧ serves X Q α Q' ∧ T ∼ Q' ∥ idle.
  Proof.
    destruct 1 as [α P' HP|bs Vs P' R T HP ? ? ? E]; intros ? Hparts.
    - destruct (Hparts _ _ HP) as (Q & Q' & idle & ? & ? & ? & ?); [done|by left|].
      exists Q, Q', idle. auto using serves_passing.
    - destruct (Hparts _ _ HP) as (Q & Q' & idle & ? & ? & ? & E'); [side|eauto|].
      exists Q, (nus bs (Q' ∥ R)), idle.
      split_and!; [done..|eapply serves_calling; [done..|side|done]|].
      rewrite E, E', nus_par_l by side. by rewrite !par_assoc, (par_comm idle).
  Qed.

  Lemma serves_beside X P Q α P' :
    serves X P α P' → framed Q → names Q ⊆ X → bn α ♯ (P, Q) → serves [] (P ∥ Q) α (P' ∥ Q).
  Proof.
    destruct 1 as [|bs Vs P' R T ? ? ? ? E]; intros; [by apply serves_passing, acts_beside|].
    eapply (serves_calling _ _ bs Vs (P' ∥ Q) R); [apply acts_beside; side|done|done|side|].
    rewrite E, nus_par_l by side. by rewrite !par_assoc, (par_comm R).
  Qed.

  Lemma combines_absent α1 α2 α D P P' : combines α1 α2 α D → acts P α1 P' → bn α1 ♯ ([b], P) →
    b ∉ names α → b ∉ subject α1 ++ sent α1 → (∀ K Vs, α2 = Receive Unicast K Vs → value K) →
    b ∉ names α1 ∧ b ∉ names α2.
  Proof.
    destruct 1 as [M K bs Vs HM| |]; intros HP ? ? ? HK; [|done..].
    destruct (acts_subject _ _ _ HP) as [_ ?]; [side|]. apply channel_same in HM as <-; eauto.
  Qed.

  Lemma receive_value P α P' K Vs : acts P α P' → α = Receive Unicast K Vs → value K.
  Proof. intros HP ->. apply (acts_subject _ _ _ HP). side. Qed.

  (** Each side's steps come apart into those of the two clients, which stay clients. *)
  Theorem served_par P Q : tame b P → tame b Q → sv (P ∥ Q) ∼ sv P ∥ sv Q.
  Proof.
    pose proof server_name as Hname.
    set (B T U := ∃ P Q, client b P ∧ client b Q ∧ T = sv (P ∥ Q) ∧ U = sv P ∥ sv Q).
    assert (∀ P Q, tame b P → tame b Q → amid B (sv (P ∥ Q)) (sv P ∥ sv Q)) as HB.
    { intros ? ? (P0 & ? & <-) (Q0 & ? & <-). apply amid_base. by exists P0, Q0. }
    pose proof client_tame as Htame.
    intros (P0 & ? & <-) (Q0 & ? & <-). apply (strong_up_to B); [|by exists P0, Q0].
    clear dependent P0 Q0 P Q. intros ? ? (P & Q & HP & HQ & -> & ->).
    split_and!; [by rewrite framed_both, !served_framed, framed_both|..];
      (apply (matches_avoiding b); [unfold served; side|]); intros α T HT Hb Hfresh;
      (assert (bn α ♯ (P, Q, S)) by (unfold served in Hfresh; side)); clear Hfresh.
    - apply (served_inv []) in HT as (T' & HT & E); [|by apply client_par|done|side].
      setoid_rewrite E. clear E T.
      assert (∀ P Q P', client b P → client b Q → serves [] P α P' → framed Q → bn α ♯ (P, Q, S) →
        T' ∼ P' ∥ Q → ∃ U, acts (sv P ∥ sv Q) α U ∧ amid B (sv T') U) as Halone.
      { clear dependent P Q. intros P Q P' ? ? ? ? ? E. exists (sv P' ∥ sv Q). split.
        - apply acts_beside; [eapply served_acts; [done..|side]|by apply served_framed|].
          unfold served. side.
        - rewrite E. apply HB; [eapply serves_tame; [done..|side]|auto]. }
      assert (∀ P Q, client b P → client b Q → led (names S) P Q α T' → bn α ♯ (P, Q, S) →
        ∃ U, acts (sv P ∥ sv Q) α U ∧ amid B (sv T') U) as Hled.
      { clear dependent P Q. intros P Q HP HQ [P'|α1 α2 D P' Q' Hc HP' HQ' ? E] ?;
          [eapply Halone; eauto using serves_passing|].
        destruct (combines_bn _ _ _ _ Hc) as [E2 E1].
        assert (∀ X, bn α2 ## X) by (intros; rewrite E2; side).
        assert (b ∉ names α1 ∧ b ∉ names α2) as [].
        { eapply combines_absent; [done..|side|done| |eauto using receive_value].
          destruct (acts_client b _ _ _ HP' HP) as [[|(bs & Vs & -> & ?)] _]; [side|done|].
          inversion Hc as [? K ? ? HK| |]; simplify_eq.
          apply channel_same in HK as <-; [|apply name_value|by eapply receive_value].
          destruct (acts_client b _ _ _ HQ' HQ) as [[[]|(? & ? & [=] & _)] _]; [side|left]. }
        apply (serves_passing []) in HP', HQ'. exists (nus D (sv P' ∥ sv Q')). split.
        - eapply acts_together; [done|eapply served_acts; [done..|side]|by eapply served_acts|].
          unfold served. side.
        - rewrite E, served_nus by (rewrite E1 in *; side). apply (contextual_nus _), HB;
            (eapply serves_tame; [done..|]); [side|done]. }
      assert (∀ U, acts (sv Q ∥ sv P) α U → acts (sv P ∥ sv Q) α U) as Hcommute.
      { intros. apply acts_commute; [done|unfold served; side]. }
      destruct HT as [α T' HT|bs Vs U R T' HT ? ? ? E].
      + apply (acts_par_inv (names S)) in HT as [HT|HT]; [by apply Hled| |side].
        destruct (Hled Q P) as (U & ? & ?); [side..|eauto].
      + apply (acts_par_inv []) in HT
          as [[P' ? ? EU|? ? ? ? ? Hc]|[Q' ? ? EU|? ? ? ? ? Hc]]; [|inversion Hc| |inversion Hc|side].
        * apply (Halone P Q (nus bs (P' ∥ R))); try done; [eapply serves_calling; [done..|side|done]|].
          rewrite E, EU, nus_par_l by side. by rewrite !par_assoc, (par_comm R).
        * destruct (Halone Q P (nus bs (Q' ∥ R))) as (U' & ? & ?);
            [done|done|eapply serves_calling; [done..|side|done]|done|side| |eauto].
          rewrite E, EU, nus_par_l by side. by rewrite !par_assoc, (par_comm R).
    - assert (∀ P Q, client b P → client b Q → led (names S) (sv P) (sv Q) α T → bn α ♯ (P, Q, S) →
        ∃ U, acts (sv (P ∥ Q)) α U ∧ amid B T U) as Hled.
      { clear dependent P Q.
        intros P Q HP HQ [U HU Hframed E|α1 α2 D U V Hc HU HV Hfresh E] ?.
        - rewrite served_framed in Hframed. apply (served_inv (names Q)) in HU as (P' & ? & EU); [|done..|side].
          exists (sv (P' ∥ Q)). split.
          { apply (served_acts []); [apply (serves_beside (names Q))|..]; side. }
          rewrite E, EU. symmetry. apply HB; [eapply serves_tame; [done..|side]|auto].
        - destruct (combines_bn _ _ _ _ Hc) as [E2 E1].
          assert (∀ X, bn α2 ## X) by (intros; rewrite E2; side). unfold served in Hfresh.
          assert (b ∉ names α1 ∧ b ∉ names α2) as [].
          { eapply combines_absent; [done..|unfold served; side|done| |eauto using receive_value].
            destruct (acts_subject _ _ _ HU) as [Hnames _]; unfold served in *; side. }
          apply (served_inv []) in HU as (P' & HP' & EU); [|done..|side].
          apply (served_inv []) in HV as (Q' & HQ' & EV); [|done..].
          exists (sv (nus D (P' ∥ Q'))). split.
          + apply (served_acts []); [|done|side]. apply serves_passing.
            destruct HP'; [|inversion Hc]. destruct HQ'; [|inversion Hc].
            eapply acts_together; [done..|side].
          + rewrite E, EU, EV, served_nus by (rewrite E1 in *; side). symmetry.
            apply (contextual_nus _), HB; (eapply serves_tame; [done..|]); [side|done]. }
      apply (acts_par_inv (names S)) in HT as [HT|HT]; [by apply Hled| |unfold served; side].
      destruct (Hled Q P) as (U & ? & ?); [side..|]. exists U. split; [|done].
      apply (acts_bisimilar (sv (Q ∥ P))); [by rewrite commute|done|unfold served; side].
  Qed.

  Lemma served_like P Q : client b P → sequential P → sequential Q → b ∉ names Q →
    (∀ α P', serves [] P α P' → b ∉ names α → bn α ♯ (P, S) → acts Q α (sv P')) →
    (∀ α T, acts Q α T → b ∉ names α → bn α ♯ (P, S) → acts (sv P) α T) → sv P ∼ Q.
  Proof.
    intros ? ? ? ? Hforth Hback. apply (strong_up_to (λ T U, T = sv P ∧ U = Q)); [|done].
    intros ? ? [-> ->]. split_and!; [rewrite served_framed; split; auto using framed_sequential|..];
      (apply (matches_avoiding b); [unfold served; side|]); intros α T HT ? Hfresh;
      unfold served in Hfresh; exists T; (split; [|done]).
    - apply (served_inv []) in HT as (P' & ? & ->); [apply Hforth|..]; side.
    - apply Hback; side.
  Qed.

  Lemma served_nil : sv Nil ∼ Nil.
  Proof.
    assert (∀ α T, ¬ acts Nil α T) as Hnone by (intros α T (? & Hstep & _); inversion Hstep).
    apply served_like; [apply client_stranger; side|done|done|side| |by intros ? ? ?%Hnone].
    destruct 1; by edestruct Hnone.
  Qed.

  Lemma served_copies n P : client b P → client b (copies n P) ∧ sv (copies n P) ∼ copies n (sv P).
  Proof.
    intros. induction n as [|n [? IH]]; [split; [apply client_stranger, not_elem_of_nil|apply served_nil]|].
    split; [by apply client_par|]. simpl. rewrite <-IH. apply served_par; by apply client_tame.
  Qed.

  Lemma served_guarded P : guarded P → guarded (sv P).
  Proof. intros. apply guarded_nu, guarded_par; [done|]. rewrite HS. by constructor. Qed.

  Theorem served_bang P : client b P → guarded P → sv (Bang P) ∼ Bang (sv P).
  Proof.
    (* By bisimulation up to context. A step on either side is one of finitely many copies, over
       which the server distributes, and the replication absorbs the copies again. *)
    intros HP ?. pose proof server_name. assert (tame b (Bang P)) by (by apply client_tame, client_bang).
    set (B T U := T = sv (Bang P) ∧ U = Bang (sv P)).
    assert (∀ T, amid B (T ∥ sv (Bang P)) (T ∥ Bang (sv P))) as HB.
    { intros T. apply contextual_par; [done|by apply amid_base]. }
    assert (framed (sv (Bang P)) ∧ framed (Bang (sv P))) as []
      by (rewrite served_framed; split; by apply framed_sequential).
    apply (strong_up_to B); [|done]. intros ? ? [-> ->]. split_and!; [done|..];
      (apply (matches_avoiding b); [unfold served; side|]); intros α T HT ? Hfresh;
      unfold served in Hfresh.
    - apply (served_inv []) in HT as (T' & HT & E); [|by apply client_bang|done|side].
      apply (serves_through _ _ _ _ (λ Q idle, ∃ n, Q = copies n P ∧ idle = Bang P ∧ (n ≠ 0 → framed P)))
        in HT as (? & Q' & ? & (n & -> & -> & ?) & ? & HQ & E'); [|side|].
      2: { intros β P' HP' ? _. apply acts_bang_copies in HP' as (n & Q' & ? & ? & ?); [|done|side].
           pose proof (names_copies n P). exists (copies n P), Q', (Bang P).
           split_and!; [eauto|side|done..]. }
      destruct (served_copies n P HP) as [? En]. pose proof (names_copies n (sv P)) as Hnames.
      unfold served in Hnames at 2. exists (sv Q' ∥ Bang (sv P)). split.
      + apply (acts_bisimilar (sv (copies n P) ∥ Bang (sv P))); [| |unfold served; side].
        * rewrite En, copies_absorbed; [done|by apply served_guarded|by rewrite served_framed].
        * apply acts_beside; [eapply served_acts; [done..|side]|done|unfold served; side].
      + rewrite E, E', served_par; [done|eapply serves_tame; [done..|side]|done].
    - apply acts_bang_copies in HT as (n & T' & HT & E & Hframed);
        [|by apply served_guarded|unfold served; side].
      destruct (served_copies n P HP) as [? En]. rewrite served_framed in Hframed.
      assert (bn α ♯ sv P) by (unfold served; side). pose proof (names_copies n (sv P)).
      exists (T' ∥ sv (Bang P)). split; [|by rewrite E].
      assert (bn α ♯ sv (Bang P)) by assumption.
      apply (acts_bisimilar (copies n (sv P) ∥ sv (Bang P))); [|apply acts_beside; side|side].
      rewrite <-En, <-served_par, copies_absorbed; [done..|by apply client_tame|done].
  Qed.

  Lemma served_case bs : client b (Case bs) → b ∉ names bs.*1 → (∀ φ P, (φ, P) ∈ bs → guarded P) →
    sv (Case bs) ∼ Case (prod_map id sv <$> bs).
  Proof.
    (* By [served_like]. A step on either side comes from a branch whose condition holds, and the
       same branch answers it on the other side. *)
    intros Hclient Hb Hguarded.
    assert (∀ φ P, (φ, P) ∈ bs → client b P ∧ names P ⊆ names (Case bs)) as Hbranch.
    { intros φ P HP. pose proof (names_branch _ _ _ HP).
      split; [inversion Hclient; subst; [apply client_stranger; side|eauto]|side]. }
    assert (∀ bs α T, acts (Case bs) α T ↔
      ∃ φ P, (φ, P) ∈ bs ∧ guarded P ∧ 𝟏 ⊢ φ ∧ acts P α T) as Hcase.
    { split; [intros (? & Hstep & ?); inversion Hstep; subst; do 2 eexists; split_and!; by try eexists|].
      intros (φ & P & ? & ? & ? & T' & ? & ?). exists T'. by split; [eapply CASE|]. }
    apply served_like; [done..| | |].
    - change (b ∉ names (prod_map id sv <$> bs)).
      intros (? & Hin & ([φ P] & -> & ?)%elem_of_list_fmap)%elem_of_names_list.
      apply elem_of_app in Hin as [|[]%names_nu]; [|done].
      apply Hb, elem_of_names_list. exists φ. split; [done|]. by apply (elem_of_list_fmap_1 fst _ (φ, P)).
    - intros α T HT ? ?.
      apply (serves_through _ _ _ _ (λ Q idle, idle = Nil ∧ ∃ φ, (φ, Q) ∈ bs ∧ 𝟏 ⊢ φ)) in HT
        as (P & P' & ? & (-> & φ & HP & ?) & ? & ? & E); [|side|].
      + rewrite E, par_nil. apply Hcase. exists φ, (sv P).
        split_and!; [by apply (elem_of_list_fmap_1 (prod_map id sv) _ (φ, P))
          |by eapply served_guarded, Hguarded|done|eapply served_acts; [done..|side]].
      + intros β P' (φ & P & HP & _ & ? & ?)%Hcase _ _. destruct (Hbranch _ _ HP).
        exists P, P', Nil. split_and!; [done|eauto|side|done|by rewrite par_nil].
    - intros α T (? & ? & ([φ P] & [= -> ->] & HP)%elem_of_list_fmap & _ & ? & HT)%Hcase ? ?.
      destruct (Hbranch _ _ HP). apply (served_inv (names (Case bs))) in HT as (P' & HT & ->); [|side..].
      apply (served_acts []); [|done..].
      destruct HT as [|cs Vs P' R]; [apply serves_passing|apply (serves_calling _ _ cs Vs P' R); try side];
        apply Hcase; eauto 8.
  Qed.

  (** The parts of a [case] or a replication are guarded. *)
  Definition has_guarded_parts P : Prop :=
    match P with Case bs => ∀ φ P, (φ, P) ∈ bs → guarded P | Bang P => guarded P | _ => True end.

  Theorem server_distributes P Q :
    client b P → has_guarded_parts P → delegated b S P = Some Q → sv P ∼ Q.
  Proof.
    (* By cases on the agent. A prefix cannot call the server, so both sides have the same steps by
       [served_like]; the other forms have their own lemmas. *)
    intros Hclient Hguarded.
    assert (∀ α T, serves [] P α T → (∀ bs Vs P', ¬ acts P (Send Unicast (Name b) bs Vs) P') →
      acts P α T) as Hpasses by (destruct 1; [done|intros Hnone; by edestruct Hnone]).
    destruct P as [|M Ms P|M ts Ms P|P|bs| |P P'|P| |]; simpl; try case_decide as Hb; intros [= <-].
    - apply served_nil.
    - apply served_like; [done..|unfold served; side| |].
      + intros α T (? & Hstep & <-)%Hpasses _ _.
        * inversion Hstep; subst; eexists; (split; [by econstructor|done]).
        * intros bs Vs T' (? & Hstep & _).
          inversion Hstep as [|? ? ? ? ? ? ? HV ? HK| | | | | | | | | | | | | | | | |]; subst.
          apply channel_same in HK as ->; [|by eapply eval_value|done].
          apply names_eval in HV. apply Hb, elem_of_app. left. apply HV. left.
      + intros α T (? & Hstep & <-) ? ?.
        inversion Hstep; subst; (apply (served_acts []); [|done..]); apply serves_passing; eexists;
          (split; [by econstructor|done]).
    - assert (∀ Ls Vs, accepts ts Ms Ls Vs → b ∉ names Vs →
        instantiate Ls (served (length ts + b) (rename (Nat.add (length ts)) S) P) =
        sv (instantiate Ls P)) as Hinstance.
      { intros Ls Vs HLs ?. rewrite <-(accepts_length _ _ _ _ HLs). destruct HLs as (_ & _ & ?).
        unfold served. rewrite <-instantiate_beside. apply subst_nu_apart, apart_instantiate. side. }
      apply served_like; [done..| | |].
      + intros [|[|[]%names_nu]%elem_of_outside%elem_of_app]%elem_of_app; tauto.
      + intros α T (m & K & Vs & Ls & -> & HLs & -> & Hacts)%Hpasses%acts_input ? _.
        * rewrite <-(Hinstance _ _ HLs) by side. apply Hacts.
        * by intros ? ? ? (? & ? & ? & ? & ? & _)%acts_input.
      + intros α T (m & K & Vs & Ls & -> & HLs & -> & Hacts)%acts_input ? ?.
        rewrite (Hinstance _ _ HLs) by side. apply (served_acts []); [|done..].
        apply serves_passing, Hacts.
    - apply served_like; [done..|unfold served; side| |].
      + intros α T (? & Hstep & <-)%Hpasses _ _; [|intros ? ? ? (? & Hstep & _); inversion Hstep].
        inversion Hstep; subst. eexists. by split; [apply TAU|].
      + intros α T (? & Hstep & <-) ? ?. inversion Hstep; subst. apply (served_acts []); [|done..].
        apply serves_passing. eexists. by split; [apply TAU|].
    - by apply served_case.
    - apply client_parts in Hclient as []. apply served_par; by apply client_tame.
    - apply served_bang; [|done]. inversion Hclient; [by apply client_stranger|done].
  Qed.
End servers.
