(** LUNAR delivers along every path. The run takes the request down the path with one listener for
    each broadcast, the reply back up, and then the packet down; all other nodes stay idle. *)
From Psi.lunar Require Export Closures.

(** * A path may be taken without loops *)

Lemma connects_from Ψ i j relays k : connects Ψ j relays k → NoDup (j :: relays) → i ∈ j :: relays →
  ∃ rest, connects Ψ i rest k ∧ NoDup (i :: rest) ∧ rest ⊆ relays.
Proof.
  revert j. induction relays as [|l relays IH]; intros j Hj Hdistinct [->|Hi]%elem_of_cons;
    [by eexists|by apply elem_of_nil in Hi|by eexists|].
  destruct (IH l) as (rest & ? & ? & ?); [apply Hj|by eapply NoDup_cons_1_2|done|].
  exists rest. split_and!; side.
Qed.

Lemma connects_simply Ψ i relays k :
  connects Ψ i relays k → ∃ rest, connects Ψ i rest k ∧ NoDup (i :: rest) ∧ rest ⊆ relays.
Proof.
  revert i. induction relays as [|j relays IH]; intros i; [exists []; split_and!; side|].
  intros [? (rest & Hrest & Hdistinct & ?)%IH]. destruct (decide (i ∈ j :: rest)) as [Hi|].
  - destruct (connects_from _ _ _ _ _ Hrest Hdistinct Hi) as (short & ? & ? & ?).
    exists short. split_and!; side.
  - exists (j :: rest). split_and!; [done|side..].
Qed.

Section delivery.
  Context (n : nat) (pkt : term) (ip mac : nat → name) (Hpkt : is_data pkt).
  Context (X : list name) (HX : names (delivered_at n, [pkt], have_route 0 (ip n)) ⊆ X).

  Local Instance delivery : aim := Build_aim _ X (delivered_at n) [pkt] (have_route 0 (ip n)) HX.

  Definition handler (i : nat) : agent := close [node i; Name (mac i); Name (ip i)] BrdHandler_body.

  (** [T] takes the packet at the port of [a] and [b], and with [Ts] it gets it delivered. *)
  Definition tunnel (a b : name) (T : agent) (Ts : list agent) : Prop :=
    ∀ Θ, Θ ⊢ have_route 0 (ip n) → hears Θ Unicast (port a b) [pkt] T Ts.

  (** [Q] takes a reply at the port of [c] and [d], and with [Qs] it wins if that names a tunnel. *)
  Definition awaits (c d : name) (Q : agent) (Qs : list agent) : Prop :=
    ∀ Θ hops a b T Ts, tunnel a b T Ts →
      hears Θ Unicast (port c d) [App c_RREP [Int hops; port a b]] Q (T :: Ts ++ Qs).

  Notation request s c d := [App c_RREQ [Name s; Name (ip n); port c d]].

  (** Figure 6, and Figure 2 up to its second test. *)
  Lemma request_heard Θ i j s c d Ps : heard_by Θ i j → Θ ⊢ Not (redirected j s) →
    (∀ P, RreqHandler_body = Case [(Atom p_Redirected [Name 0; Name 3], Nil);
        (Not (Atom p_Redirected [Name 0; Name 3]),
          Silent (Assert (Literal [Cell t_redirected [Name 0; Name 3] (Int 1)]) ∥ P))] →
      wins (Θ ⊗ redirection j s)
        (close [node j; Name (mac j); Name (ip j); Name s; Name (ip n); port c d] P) Ps) →
    hears Θ Broadcast (node i) (request s c d) (handler j) Ps.
  Proof.
    intros Hlink Hnew Hrest. unfold handler.
    eapply (hear_input [Name s; Name (ip n); port c d]);
      [by_evaluation|by_evaluation|evaluate|reflexivity|exact (conj (node_data i) Hlink)|cbn [app]].
    eapply run_beside_call; [reflexivity|by_evaluation|exact I|].
    eapply wins_pool; [apply submseteq_cons; reflexivity|]. call.
    apply wins_alone. branch 1; [exact Hnew|]. apply act_silent, run_assert. by apply Hrest.
  Qed.

  (** The destination replies with a tunnel that ends in Figure 5. *)
  Lemma destination_replies Θ i s c d Q Qs :
    heard_by Θ i n → Θ ⊢ Not (redirected n s) → awaits c d Q Qs →
    hears Θ Broadcast (node i) (request s c d) (handler n) (Q :: Qs).
  Proof.
    intros ? ? HQ. apply request_heard; [assumption..|]. intros ? [= <-].
    apply wins_with. branch 0; [apply entails_same|]. apply act_new. intros a. wait. send.
    apply (HQ _ _ _ _ _ []). intros Θ' Hroute.
    eapply (hear_replicated [pkt]); [by_evaluation|by_evaluation|evaluate|reflexivity|cbn [app]].
    call. refine (wins_output Θ' (delivered_at n) [pkt] _ _ _ _ Hroute).
    - change (is_data (delivered_at n)). unfold delivered_at, node. evaluate.
    - by repeat constructor.
    - intros Ψ. apply entails_always. intros. apply by_delivery. lia.
  Qed.

  (** A relay passes the request on, and will lengthen the tunnel of the reply (Figure 3). *)
  Lemma relay_forwards Θ i j s c d Q Qs next Ps :
    heard_by Θ i j → Θ ⊢ Not (redirected j s) → ip j ≠ ip n → awaits c d Q Qs →
    (∀ c' Q', awaits c' (mac j) Q' (Q :: Qs) →
      hears (Θ ⊗ redirection j s) Broadcast (node j) (request s c' (mac j)) next (Q' :: Ps)) →
    hears Θ Broadcast (node i) (request s c d) (handler j) (next :: Ps).
  Proof.
    intros ? ? ? HQ Hnext. apply request_heard; [assumption..|]. intros ? [= <-].
    apply wins_with. branch 1; [by apply entails_different|]. apply act_new. intros c'. wait.
    broadcast j. apply Hnext. intros Θ' hops a b T Ts HT. receive [Int hops; port a b]. call.
    apply (wins_pool _ _ (Q :: T :: Ts ++ Qs)); [apply Permutation_submseteq; solve_Permutation|].
    apply wins_with, act_new. intros a'. wait. send.
    apply (HQ _ _ _ _ _ (T :: Ts)). intros Θ'' Hroute. receive [pkt].
    apply wins_with. send. by apply HT.
  Qed.

  (** By induction on the path. No node further down has seen the request [s]. *)
  Lemma request_answered s relays : ∀ Θ i c d Q Qs,
    connects Θ i relays n → NoDup (relays ++ [n]) → (∀ j, j ∈ relays → ip j ≠ ip n) →
    (∀ j, j ∈ relays ++ [n] → Θ ⊢ Not (redirected j s)) → awaits c d Q Qs →
    hears Θ Broadcast (node i) (request s c d) (handler (hd n relays))
      (Q :: (handler <$> tail (relays ++ [n])) ++ Qs).
  Proof.
    induction relays as [|j relays IH]; intros Θ i c d Q Qs Hpath Hdistinct Hip Hnew HQ.
    { apply destination_replies; [exact Hpath|apply Hnew; left|exact HQ]. }
    destruct Hpath as [Hlink Hpath]. apply NoDup_cons in Hdistinct as [Hj Hdistinct].
    eapply hears_pool.
    - apply (relay_forwards Θ i j s c d Q Qs (handler (hd n relays))
        ((handler <$> tail (relays ++ [n])) ++ Q :: Qs));
        [exact Hlink|apply Hnew; left|apply Hip; left|exact HQ|].
      intros c' Q' HQ'. apply IH; [by apply connects_redirection|exact Hdistinct| | |exact HQ'].
      + intros k ?. apply Hip. by right.
      + intros k ?. apply redirection_elsewhere; [by intros ->|]. apply Hnew. by right.
    - apply Permutation_submseteq. rewrite app_comm_cons, <-Permutation_middle. by destruct relays.
  Qed.

  (** Node 0 broadcasts a request with a new selector (Figures 7 and 1). On the reply it installs
      the route (Figure 4), and [Resend] puts the packet into the tunnel. *)
  Lemma sender_wins Ψ relays : connects Ψ 0 relays n → NoDup (0 :: relays ++ [n]) →
    (∀ j, j ∈ relays → ip j ≠ ip n) → Ψ ⊢ Not (have_route 0 (ip n)) →
    wins Ψ (close [Name (mac 0); Name (ip n); pkt] Sender_body) (handler <$> relays ++ [n]).
  Proof.
    intros Hpath [H0 Hdistinct]%NoDup_cons Hip Hnone.
    eapply run_beside_call; [reflexivity|by_evaluation|exact I|]. set (resend := close _ Resend_body).
    call. apply wins_alone. branch 1; [exact Hnone|]. apply act_silent. call.
    apply (run_new []). intros c _. apply (run_new (names Ψ)). intros s Hs. wait. apply run_assert.
    set (listener := close _ (Bang _)).
    apply (wins_pool _ _
      (handler (hd n relays) :: listener :: (handler <$> tail (relays ++ [n])) ++ [resend])).
    { apply Permutation_submseteq. rewrite <-Permutation_cons_append.
      destruct relays; cbn [app hd tail fmap list_fmap]; (etrans; [apply perm_swap|]);
        apply perm_skip, perm_swap. }
    apply wins_with. broadcast 0.
    apply request_answered; [exact (connects_redirection _ 0 s _ _ _ Hpath)|assumption..| |].
    { intros j ?. apply (redirection_elsewhere _ 0); [by intros <-|by apply new_selector]. }
    intros Θ hops a b T Ts HT. receive [Int hops; port a b]. call.
    apply (run_new []). intros sel _. wait. set (forwarder := close _ (Bang _)).
    eapply wins_structural; [symmetry; apply par_nil|]. apply wins_assert.
    destruct (route_installed Θ 0 (ip n) hops sel) as [Hroute Hchannel].
    apply (wins_pool _ _ (resend :: forwarder :: T :: Ts));
      [apply Permutation_submseteq; solve_Permutation|].
    apply wins_take. intros _. apply wins_leave; [exact I|]. apply wins_with.
    branch 0; [exact Hroute|]. call. branch 0; [exact Hroute|].
    eapply (act_output Unicast (port sel (mac 0))); [by_evaluation|apply Hchannel|].
    receive [pkt]. apply wins_with. send. apply HT, Hroute.
  Qed.

  Lemma nodes_unfold (nodes : list nat) P :
    foldr Par P ((λ i, Call d_BrdHandler [node i; Name (mac i); Name (ip i)]) <$> nodes) ≅
    P ∥ foldr Par Nil (handler <$> nodes).
  Proof.
    induction nodes as [|i nodes IH]; [symmetry; apply par_nil|]. rewrite !fmap_cons. cbn [foldr].
    rewrite IH, <-!par_assoc, (par_comm P). do 2 apply structural_par.
    apply call_unfold. exists BrdHandler_body, [node i; Name (mac i); Name (ip i)].
    split_and!; [reflexivity| |reflexivity]. change eval with (evaluates D blank). unfold node. evaluate.
  Qed.

  Lemma network_leads Ψ relays : 0 < n → connects Ψ 0 relays n →
    (∀ j, j ∈ relays → j < n ∧ ip j ≠ ip n) → Ψ ⊢ Not (have_route 0 (ip n)) →
    (mac <$> seq 0 (S n)) ♯ (X, Ψ) → leads (Assert Ψ ∥ Spec n pkt ip mac).
  Proof.
    intros ? (path & Hpath & Hsimple & Hsub)%connects_simply Hrelays Hnone Hmacs. unfold Spec.
    assert (∀ j, j ∈ path → j < n) as Hbelow by (intros; by apply Hrelays, Hsub).
    assert (NoDup (0 :: path ++ [n])) as Hdistinct.
    { apply (NoDup_app (0 :: path)). split_and!; [done| |apply NoDup_singleton].
      intros j [->|?%Hbelow]%elem_of_cons ?%elem_of_list_singleton; lia. }
    remember (mac <$> seq 0 (S n)) as macs. eapply leads_structural; [apply nus_par_r; side|].
    apply leads_nus; [change (macs ## X); side|]. eapply leads_structural; [by rewrite nodes_unfold|].
    refine (wins_structural Ψ _ _ _ _ (sender_wins Ψ path Hpath Hdistinct _ Hnone) _ _ _).
    - apply call_unfold. exists Sender_body, [Name (mac 0); Name (ip n); pkt].
      split_and!; [reflexivity| |reflexivity]. change eval with (evaluates D blank). evaluate.
    - intros. by apply Hrelays, Hsub.
    - apply fmap_submseteq, NoDup_submseteq; [by eapply NoDup_cons_1_2|].
      intros j [?%Hbelow| ->%elem_of_list_singleton]%elem_of_app; apply elem_of_seq; lia.
    - apply Forall_fmap, Forall_true. intros. exact I.
  Qed.
End delivery.

Theorem lunar_delivers n relays (Ψ : assertion) pkt (ip mac : nat → name) :
  0 < n → value pkt → (∀ i, i ≤ n → mac i ∉ names (Ψ, pkt, [ip n])) →
  (∀ i, i ∈ relays → i < n ∧ ip i ≠ ip n) → Ψ ⊢ Not (have_route 0 (ip n)) →
  connects Ψ 0 relays n →
  reaches (Assert Ψ ∥ Spec n pkt ip mac) (delivered_at n) [pkt] (have_route 0 (ip n)).
Proof.
  intros ? Hpkt Hmac Hrelays Hnone Hpath.
  set (X := names (Assert Ψ ∥ Spec n pkt ip mac, delivered_at n, [pkt], have_route 0 (ip n))).
  assert (names (delivered_at n, [pkt], have_route 0 (ip n)) ⊆ X) as HX by (unfold X; side).
  assert (mac <$> seq 0 (S n) ♯ (Ψ, pkt, [ip n])) as Hmacs.
  { intros a (i & -> & ?%elem_of_seq)%elem_of_list_fmap. apply Hmac. lia. }
  destruct (@leads_arrives _ _ _ (delivery n pkt ip X HX) (Assert Ψ ∥ Spec n pkt ip mac)
    (Assert Ψ ∥ Spec n pkt ip mac)) as (P & Hrun & m & P' & Hlast & Hroute); [|by apply conceals_equal|].
  - apply (network_leads n pkt ip mac Hpkt X HX Ψ relays); try assumption.
    assert (names (delivered_at n) ⊆ [] ∧ names (have_route 0 (ip n)) ⊆ [ip n] ∧ names [pkt] ⊆ names pkt)
      as (? & ? & ?) by (split_and!; [reflexivity..|by rewrite <-(app_nil_r (names pkt))]).
    unfold X, Spec. cbv zeta. generalize dependent (mac <$> seq 0 (S n)). intros. side.
  - exists P, m, (delivered_at n), [pkt], P'.
    split_and!; [exact Hrun| |by repeat constructor|assumption..].
    change (is_data (delivered_at n)). unfold delivered_at, node. evaluate.
Qed.
