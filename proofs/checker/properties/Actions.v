(** Lists actions among which, up to a renaming of unknown names, is each of a state's outputs and
    inputs in any environment. The list may hold others: [Successors.v] says what each leads to. *)
From Psi.checker.properties Require Export Matches.

(** What listing needs of an instance, beside its oracle and its logic. *)
Class lister `{instance} := {
  (** For a unicast the [K] with [V <-> K], and for a broadcast those with [K >- V]. *)
  partners_in : assertion → result (medium → term → result (list term));
}.

Class sound_lister `{instance} `{!oracle} `{!lister} : Prop := {
  partners_in_ok Ψ f m V Ks K : partners_in Ψ = Ok f → f m V = Ok Ks → value V → value K →
    Ψ ⊢ (if m then channel_eq V K else in_connected K V) → K ∈ Ks;
  sort_listed s V : has_sort V s →
    match range_of s with
    | Listed Vs => V ∈ Vs ∧ names V = []
    | AllNames => ∃ a, V = Name a
    | Unlisted => True
    end;
}.

Section actions.
  Context `{definitions} `{!oracle} `{!reliable} `{!settings} `{!logic} `{!sound_logic}
    `{!lister} `{!sound_lister}.
  Implicit Types P : agent.

  (** * The known names and one more stand for all *)

  Definition values_of (known : list name) (s : sort) : options term :=
    match range_of s with
    | Listed Vs => Ok <$> Vs
    | AllNames => (λ a, Ok (Name a)) <$> above known :: remove_dups known
    | Unlisted => [Stop (Uncovered InfiniteSort)]
    end.

  Lemma values_of_ok known s V : takes s V →
    ∃ π, permutation π ∧ fixes π known ∧ admits (values_of known s) (rename π V).
  Proof.
    intros [_ HV%sort_listed]. unfold values_of. assert (permutation id) by (by exists id).
    destruct (range_of s) as [Vs| |].
    - exists id. rewrite rename_fixed by done. split_and!; [done..|]. left. apply elem_of_list_fmap_1, HV.
    - destruct HV as [a ->]. destruct (decide (a ∈ known)).
      + exists id. split_and!; [done..|]. left. apply (elem_of_list_fmap_1 (λ a, Ok (Name a))).
        right. by apply elem_of_remove_dups.
      + exists (swap a (above known)). split_and!; [apply _| |].
        * intros b Hb. pose proof (above_ok _ _ Hb). unfold swap. repeat case_decide; subst; done || lia.
        * left. rewrite rename_Name. unfold swap. rewrite decide_True by done. left.
    - exists id. split_and!; [done..|apply admits_stop].
  Qed.

  Fixpoint tuples_of (known : list name) (ss : list sort) : options (list term) :=
    match ss with
    | [] => [Ok []]
    | s :: ss => each_of (values_of known s) (λ V,
        each_of (tuples_of (names V ++ known) ss) (λ Vs, [Ok (V :: Vs)]))
    end.

  Lemma takes_all_rename π ss Ls : permutation π → Forall2 takes ss Ls → Forall2 takes ss (rename π Ls).
  Proof. intros ? E. apply Forall2_fmap_r, (Forall2_impl _ _ _ _ E). intros ? ?. by apply takes_rename. Qed.

  Lemma tuples_of_ok known ss Ls : Forall2 takes ss Ls →
    ∃ π, permutation π ∧ fixes π known ∧ admits (tuples_of known ss) (rename π Ls).
  Proof.
    revert known Ls. induction ss as [|s ss IH]; intros known Ls HLs.
    { apply Forall2_nil_inv_l in HLs as ->. exists id. split_and!; [by exists id|done|apply admits_one]. }
    apply Forall2_cons_inv_l in HLs as (V & Vs & (π & ? & Hπ & HV)%(values_of_ok known) & HVs & ->).
    destruct (IH (names (rename π V) ++ known) (rename π Vs)) as (ρ & ? & Hρ & Hrest);
      [by apply takes_all_rename|].
    exists (λ a, ρ (π a)). split_and!; [by apply permutation_compose| |].
    - intros a ?. rewrite Hπ by done. apply Hρ, elem_of_app. by right.
    - rewrite <-rename_rename. change (rename ρ (rename π (V :: Vs))) with
        (rename ρ (rename π V) :: rename ρ (rename π Vs)).
      rewrite (rename_fixed ρ (rename π V)) by (intros a ?; apply Hρ, elem_of_app; by left).
      eapply admits_each_of; [done|]. eapply admits_each_of; [done|apply admits_one].
  Qed.

  (** * The input prefixes that are ready, each with the first name that is not opened around it *)

  Fixpoint ears (w : view) (depth : nat) P (n : nat) : options (nat * term * list sort * list term) :=
    match depth with
    | 0 => [Stop (Uncovered OutOfFuel)]
    | S depth =>
        match P with
        | Input M ss Ns _ => [Ok (n, M, ss, Ns)]
        | Case branches =>
            b ← branches; provided (decide_in w b.1) (λ enabled, only_if enabled (λ _, ears w depth b.2 n))
        | Call d Ms => provided (unfold_call d Ms) (λ P, ears w depth P n)
        | Res P => ears w depth (instantiate [Name n] P) (S n)
        | P ∥ Q => ears w depth P n ++ ears w depth Q n
        | Bang P => ears w depth P n
        | _ => []
        end
    end.

  (** Of several listeners, the one that leads has its names first. *)
  Lemma ears_ok Θ w P B e P0 : views Θ w → led Θ P B e P0 →
    ∀ m W Vs n j, e = Hear m W Vs → B = seq n j → ∃ i M V ss Ns Ls,
      i ≤ n + j ∧ eval M V ∧ listens Θ m V W ∧ accepts ss Ns Ls Vs ∧
      ∀ depth, admits (ears w depth P n) (i, M, ss, Ns).
  Proof.
    intros Hw. assert (∀ P B e1 P0 e2 m W Vs, led Θ P B e1 P0 → sync Θ e1 e2 (Hear m W Vs) →
      e1 = Hear m W Vs) as Hleader.
    { intros * ?%led_busy Hsync. by inversion Hsync; subst. }
    induction 1 as [|m' M V K Ns Ws P|m' M V K ss Ns Ls Ws P|bs φ P B e P0 ? ? ? _ IH|d Ms P B e P0 ? _ IH|a P B e P0 _ IH
      |P Q B e P0 _ _ IH|P Q B e Q0 _ _ IH|P B1 e1 P0 Q B2 e2 Q0 e HP IH _ _ _ Hsync
      |Q B1 e1 Q0 P B2 e2 P0 e HP IH _ _ _ _ Hsync|P B e P0 _ _ IH|P B1 e1 P0 B2 e2 Q0 e _ HP IH _ _ _ Hsync];
      intros m W Vs n j Ee EB; try discriminate.
    { simplify_eq. exists n, M, V, ss, Ns, Ls. split_and!; [lia|done..|].
      intros []; [apply admits_stop|apply admits_one]. }
    all: subst e; try (apply seq_split in EB as (j1 & j2 & -> & EB & _); apply (Hleader _ _ _ _ _ _ _ _ HP) in Hsync).
    3: destruct j as [|j]; [done|]; injection EB as -> EB.
    all: first [specialize (IH _ _ _ _ _ eq_refl EB)|specialize (IH _ _ _ _ _ Hsync EB)];
      destruct IH as (i & M & V & ss & Ns & Ls & ? & ? & ? & ? & IH); exists i, M, V, ss, Ns, Ls;
      (split_and!; [lia|assumption..|]); (intros [|depth]; [apply admits_stop|]); cbn [ears];
      try apply IH; try (apply admits_app; (left + right); apply IH).
    - apply (admits_bind _ _ (φ, P)); [done|]. apply admits_provided. intros b Hb%(decide_in_ok _ _ Hw).
      apply admits_only_if; [by apply Hb|apply IH].
    - apply admits_provided. intros P' HP'%unfold_call_ok.
      rewrite (unfolds_functional d Ms P' P) by done. apply IH.
  Qed.

  (** * Outputs and inputs. If [only] is given, no other subject is wanted for a unicast or an input *)

  Definition partners_of (Ψ : assertion) (x : exposure) (only : option (list term)) :=
    match only with
    | Some Ks => Ok (λ _ _, Ok Ks)
    | None => As ← assertions_of (inside x); partners_in (Ψ ⊗ product As)
    end.

  Lemma partners_of_ok Ψ Z P x ΨX Θ only f m V Ks K : exposed Ψ Z P x ΨX Θ →
    partners_of Ψ x only = Ok f → f m V = Ok Ks → (∀ Ls, only = Some Ls → K ∈ Ls) →
    value V → value K → Θ ⊢ (if m then channel_eq V K else in_connected K V) → K ∈ Ks.
  Proof.
    intros Hx. destruct only as [Ls|]; [intros [= <-] [= <-]; auto|].
    intros (As & (ΨX' & Hopens & E & _)%assertions_of_ok & Hf)%bind_ok HKs _ ? ? Hφ.
    apply (partners_in_ok _ _ _ _ _ _ Hf HKs); [done..|].
    destruct (frame_unique (inside x) [] ΨX' [] ΨX) as [_ EΨ];
      [split_and!; [done || apply Hx|side..]..|].
    by rewrite <-E, EΨ, <-(exposed_total _ _ _ _ _ _ Hx).
  Qed.

  Definition is_public (x : exposure) (next : nat) (K : term) : bool :=
    forallb (λ a, Nat.ltb a (base x) || Nat.leb next a) (names K).

  Lemma is_public_ok x j next K :
    next ≤ base x + hidden x + j → open_names x j ♯ K → is_public x next K = true.
  Proof.
    intros ? HK. apply forallb_forall. intros a Ha%elem_of_list_In.
    rewrite orb_true_iff, Nat.ltb_lt, Nat.leb_le. apply dec_stable. intros ?.
    apply (HK a); [apply elem_of_seq; lia|done].
  Qed.

  Definition outputs_of (only : option (list term)) known Ψ (s : state) : options action :=
    provided (expose Ψ known s) (λ x,
    provided (partners_of Ψ x only) (λ partners,
    each_of (firings_of x None) (λ '(j, e, _),
      match e with
      | Emit m V Ws =>
          let opened := among_names (names Ws) (open_names x j) in
          provided (if m then partners Unicast V else Ok [V]) (λ Ks, K ← Ks;
          only_if (is_public x (base x + hidden x + j) K) (λ _,
          provided (require (Nat.leb (length opened) 7) (Uncovered TooManyOpened)) (λ _,
            bs ← permutations opened; [Ok (Send m K bs Ws)])))
      | _ => []
      end))).

  Definition messages_of (known : list name) (ss : list sort) (Ns : list term) : options (list term) :=
    each_of (tuples_of (outside (length ss) (names Ns) ++ known) ss) (λ Ls,
      [traverse normalise (instantiate Ls Ns)]).

  Definition inputs_of (only : option (list term)) known Ψ (s : state) : options action :=
    provided (expose Ψ known s) (λ x,
    provided (partners_of Ψ x only) (λ partners,
    each_of (ears (seen x) fuel (inside x) (base x + hidden x)) (λ '(next, M, ss, Ns),
      provided (normalise M) (λ V, m ← [Unicast; Broadcast];
      provided (partners m V) (λ Ks, K ← Ks;
      only_if (is_public x next K) (λ _,
      provided (decide_in (seen x) (if m then channel_eq V K else in_connected K V)) (λ tuned,
      only_if tuned (λ _,
      each_of (messages_of (names K ++ known) ss Ns) (λ Vs, [Ok (Receive m K Vs)]))))))))).

  Lemma messages_of_ok known ss Ns Ls Vs : accepts ss Ns Ls Vs →
    ∃ π, permutation π ∧ fixes π known ∧ admits (messages_of known ss Ns) (rename π Vs).
  Proof.
    intros Haccepts. destruct (tuples_of_ok (outside (length ss) (names Ns) ++ known) ss Ls)
      as (π & ? & Hπ & HLs); [apply Haccepts|].
    exists π. split_and!; [done|intros a ?; apply Hπ, elem_of_app; by right|].
    destruct (accepts_rename π _ _ _ _ Haccepts) as (_ & HVs & _). rewrite (subst_fixed _ Ns) in HVs; cycle 1.
    { intros a ?. unfold lift. destruct (bound_or_free (length ss) a) as [|[b ->]]; [by apply under_bound|].
      rewrite under_free, Hπ; [done|]. apply elem_of_app. left. by apply elem_of_outside. }
    eapply admits_each_of; [done|]. destruct (traverse _ _) as [Ws|] eqn:E; [|apply admits_stop].
    rewrite (evals_functional _ _ _ HVs (normalise_all_ok _ _ E)). apply admits_one.
  Qed.

  Definition listed_up_to (known : list name) (ds : options action) (α : action) : Prop :=
    ∃ π, permutation π ∧ fixes π known ∧ admits ds (rename_action π α).

  Lemma listed_as_it_is known ds α : admits ds α → listed_up_to known ds α.
  Proof. exists id. rewrite rename_action_fixed by done. by split; [exists id|]. Qed.

  Lemma listed_provided {A} known (r : result A) f α :
    (∀ x, r = Ok x → listed_up_to known (f x) α) → listed_up_to known (provided r f) α.
  Proof. destruct r; simpl; [auto|]. intros _. apply listed_as_it_is, admits_stop. Qed.

  Lemma subject_kept π (only : option (list term)) (K : term) known Ls :
    fixes π known → names (default [] only) ⊆ known → only = Some Ls → K ∈ Ls → rename π K ∈ Ls.
  Proof.
    intros Hπ Hknown -> HK. rewrite rename_fixed; [done|]. intros a ?.
    by apply Hπ, Hknown, (names_element _ _ HK).
  Qed.

  (** The step is a firing, once its opened names are those from [base] on. *)
  Theorem outputs_of_ok only known Ψ s m K bs Vs P' :
    Ψ ▷ agent_of s -[Send m K bs Vs]-> P' → names (Ψ, agent_of s) ⊆ known → bs ## known →
    (∀ Ks, only = Some Ks → m = Unicast → K ∈ Ks) → names (default [] only) ⊆ known →
    listed_up_to known (outputs_of only known Ψ s) (Send m K bs Vs).
  Proof.
    intros Hstep ? ? Honly ?. apply listed_provided. intros x (ΨX & Θ & Hx)%expose_ok.
    destruct (exposed_complete _ _ _ _ _ _ Hx known _ _ Hstep)
      as (π & j & e & P0 & C & ? & Hπ & _ & Hled & [Hshows Hsplit Hhidden]); [side..|].
    exists π. split_and!; [done..|]. cbn [rename_action bn] in *.
    inversion Hshows as [| |? V ? ? ? Hlink HK HVs|]; subst.
    apply admits_provided. intros partners Hpartners. eapply admits_each_of.
    { by apply (firings_complete _ Θ (exposed_view _ _ _ _ _ _ Hx) _ _ _ None _ _ _ _ Hled). }
    apply admits_provided. intros Ks HKs. apply (admits_bind _ _ (rename π K)).
    { destruct m; [|injection HKs as <-; rewrite Hlink; left]. destruct Hlink as (? & ? & ?).
      apply (partners_of_ok _ _ _ _ _ _ _ _ _ _ _ _ Hx Hpartners HKs); [|done..].
      intros Ls E. apply (subject_kept π only K known); auto. }
    clear Hstep Hx Hπ Hled Hshows Hlink HKs. assert (NoDup (open_names x j)) by apply NoDup_seq.
    revert Hsplit Hhidden HK HVs. generalize (π <$> bs) (rename π K) (rename π Vs). intros cs L Ws ? ? ? ?.
    apply admits_only_if; [apply (is_public_ok _ j); [done|side]|].
    apply admits_provided. intros _ _. apply (admits_bind _ _ cs), admits_one.
    apply permutations_Permutation. destruct (among_or_other (names Ws) (open_names x j)) as (? & ? & ?).
    apply NoDup_Permutation; [side..|]. split; intros; side.
  Qed.

  Theorem inputs_of_ok only known Ψ s m K Vs P' :
    Ψ ▷ agent_of s -[Receive m K Vs]-> P' → names (Ψ, agent_of s) ⊆ known →
    (∀ Ks, only = Some Ks → K ∈ Ks) → names (default [] only) ⊆ known →
    listed_up_to known (inputs_of only known Ψ s) (Receive m K Vs).
  Proof.
    (* Up to a permutation, the step is one of the exposed agent, whose input is among the ears. A
       second permutation makes the message a listed one, and each filter is shown to let it
       pass. *)
    intros Hstep ? Honly ?. apply listed_provided. intros x (ΨX & Θ & Hx)%expose_ok.
    destruct (exposed_complete _ _ _ _ _ _ Hx known _ _ Hstep)
      as (π & j & e & P0 & C & ? & Hπ & _ & Hled & [Hshows Hsplit Hhidden]); [side..|].
    cbn [rename_action bn] in *. inversion Hshows as [| | |? W ? ? Hlink]; subst.
    pose proof (exposed_view _ _ _ _ _ _ Hx) as Hw.
    destruct (ears_ok _ _ _ _ _ _ Hw Hled _ _ _ _ _ eq_refl eq_refl)
      as (i & M & V & ss & Ns & Ls & ? & HV & Hlistens & Haccepts & Hears).
    destruct (messages_of_ok (names (rename π K) ++ known) _ _ _ _ Haccepts) as (ρ & ? & Hρ & Hmessages).
    exists (λ a, ρ (π a)). split_and!; [by apply permutation_compose| |].
    { intros a ?. rewrite Hπ by done. apply Hρ, elem_of_app. by right. }
    cbn [rename_action]. rewrite <-!(rename_rename ρ π).
    rewrite (rename_fixed ρ (rename π K)) by (intros a ?; apply Hρ, elem_of_app; by left).
    assert (value (rename π K) ∧
      Θ ⊢ (if m then channel_eq V (rename π K) else in_connected (rename π K) V)) as [? Htuned].
    { destruct m; simpl in Hlink, Hlistens; subst; tauto. }
    apply admits_provided. intros partners Hpartners. eapply admits_each_of; [apply Hears|].
    apply admits_provided. intros ? <-%normalise_ok%(eval_functional _ _ _ HV).
    apply (admits_bind _ _ m); [destruct m; repeat constructor|].
    apply admits_provided. intros Ks HKs. apply (admits_bind _ _ (rename π K)).
    { apply (partners_of_ok _ _ _ _ _ _ _ _ _ _ _ _ Hx Hpartners HKs); [|by eapply eval_value|done..].
      intros Ks' E. apply (subject_kept π only K known); auto. }
    apply admits_only_if.
    { apply (is_public_ok _ j); [done|]. revert Hsplit Hhidden. generalize (rename π K) (rename π Vs).
      clear. intros. side. }
    apply admits_provided. intros tuned E%(decide_in_ok _ _ Hw).
    apply admits_only_if; [by apply E|by eapply admits_each_of, admits_one].
  Qed.
End actions.
