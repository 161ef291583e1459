(** The final theorems. Numbers are those of Borgström et al., "Broadcast psi-calculi with an
    application to wireless protocols". [make assumptions] checks that none rests on an axiom.

    Definitions 1, 5   [instance], [equivariant]                 spec/Instance.v
    Definition 6       [requisites]                              spec/Instance.v
    Definition 2       [agent], [guarded], [frame]               spec/Agents.v
    Definitions 3, 7   [step], with Tables 1 and 2               spec/Semantics.v
    Definition 4       [strong_bisimulation], [bisimilar]        spec/Bisimilarity.v
    Definition 9       [congruent]                               spec/Bisimilarity.v
    Theorem 8          [theorem_8]
    Theorem 10         [theorem_10]
    Theorem 11         [theorem_11], [theorem_11_replication]
    Lemma 12           [lemma_12]
    Example 13         [example_13]
    Lemma 14           [lemma_14]
    Section 5          [theorem_17], [theorem_18], [conjecture_19]

    The algebra of [~~], which the paper leaves open, follows them.

    The soundness of the extracted checker is [checker_is_sound] and [automata_checker_is_sound],
    near the end. *)
From Psi.theory Require Import Inputs Laws.
From Psi.theory Require Servers Steady Positive Persistence.
From Psi.examples Require Pi Support Distinctions.
From Psi.checker Require Soundness.
From Psi.checker.automata Require Comparison Observing.
From Psi.checker.properties Require Invariance.
From Psi.checker Require networks.Verdicts energy.Values.
From Psi.networks Require Errata Repeaters.
From Psi.lunar Require Line.

(** * The paper's meta-theory, for every instance that meets the requisites *)
Section meta_theory.
  Context `{definitions} `{!requisites}.

  (** The branches have the same conditions, are assertion guarded, and are related pairwise. *)
  Let pairwise (R : agent → agent → Prop) :=
    Forall2 (λ b c : condition * agent, b.1 = c.1 ∧ guarded b.2 ∧ guarded c.2 ∧ R b.2 c.2).

  (** [subst (update Name xs Ls) P] is P[xs := Ls]. *)
  Theorem theorem_8 Ψ :
    (∀ P Q R, bisimilar Ψ P Q → bisimilar Ψ (P ∥ R) (Q ∥ R)) ∧
    (∀ a P Q, [a] ♯ Ψ → bisimilar Ψ P Q → bisimilar Ψ (nu a P) (nu a Q)) ∧
    (∀ P Q, guarded P → guarded Q → bisimilar Ψ P Q → bisimilar Ψ (Bang P) (Bang Q)) ∧
    (∀ bs cs, pairwise (bisimilar Ψ) bs cs → bisimilar Ψ (Case bs) (Case cs)) ∧
    (∀ P Q, bisimilar Ψ P Q → bisimilar Ψ (Silent P) (Silent Q)) ∧
    (∀ M Ns P Q, bisimilar Ψ P Q → bisimilar Ψ (Output M Ns P) (Output M Ns Q)) ∧
    (∀ M xs Ns P Q,
      (∀ Ls, Forall2 takes xs.*2 Ls →
        bisimilar Ψ (subst (update Name xs.*1 Ls) P) (subst (update Name xs.*1 Ls) Q)) →
      bisimilar Ψ (input M xs Ns P) (input M xs Ns Q)).
  Proof.
    split_and!; auto using bisimilar_par, bisimilar_nu, bisimilar_bang, bisimilar_case,
      bisimilar_silent, bisimilar_output, bisimilar_input.
  Qed.

  (** An input is covered when it binds at the default sort, over which [congruent] ranges. *)
  Theorem theorem_10 Ψ :
    Equivalence (congruent Ψ) ∧
    (∀ P P' Q Q', congruent Ψ P P' → congruent Ψ Q Q' → congruent Ψ (P ∥ Q) (P' ∥ Q')) ∧
    (∀ a P Q, [a] ♯ Ψ → congruent Ψ P Q → congruent Ψ (nu a P) (nu a Q)) ∧
    (∀ P Q, guarded P → guarded Q → congruent Ψ P Q → congruent Ψ (Bang P) (Bang Q)) ∧
    (∀ bs cs, pairwise (congruent Ψ) bs cs → congruent Ψ (Case bs) (Case cs)) ∧
    (∀ P Q, congruent Ψ P Q → congruent Ψ (Silent P) (Silent Q)) ∧
    (∀ M Ns P Q, congruent Ψ P Q → congruent Ψ (Output M Ns P) (Output M Ns Q)) ∧
    (∀ M xs Ns P Q, Forall (λ x, x.2 = default_sort) xs → congruent Ψ P Q →
      congruent Ψ (input M xs Ns P) (input M xs Ns Q)).
  Proof.
    split_and!; auto using congruent_equivalence, congruent_par, congruent_nu, congruent_bang,
      congruent_case, congruent_silent, congruent_output, congruent_input.
  Qed.

  Theorem theorem_11 Ψ :
    (∀ a bs, [a] ♯ bs.*1 → congruent Ψ (Case (prod_map id (nu a) <$> bs)) (nu a (Case bs))) ∧
    (∀ a M xs Ns P, [a] ♯ (xs.*1, M, Ns) →
      congruent Ψ (input M xs Ns (nu a P)) (nu a (input M xs Ns P))) ∧
    (∀ a M Ns P, [a] ♯ (M, Ns) → congruent Ψ (Output M Ns (nu a P)) (nu a (Output M Ns P))) ∧
    (∀ a P, congruent Ψ (Silent (nu a P)) (nu a (Silent P))) ∧
    (∀ P Q R, congruent Ψ (P ∥ (Q ∥ R)) ((P ∥ Q) ∥ R)) ∧
    (∀ P Q, congruent Ψ (P ∥ Q) (Q ∥ P)) ∧
    (∀ a, congruent Ψ (nu a Nil) Nil) ∧
    (∀ a P Q, [a] ♯ Q → congruent Ψ (Q ∥ nu a P) (nu a (Q ∥ P))) ∧
    (∀ a b P, congruent Ψ (nu b (nu a P)) (nu a (nu b P))) ∧
    (∀ P, congruent Ψ P (P ∥ Nil)).
  Proof.
    split_and!; auto using congruent_case_nu, congruent_input_nu, congruent_output_nu,
      congruent_silent_nu, congruent_par_assoc, congruent_par_comm, congruent_nu_nil,
      congruent_par_nu, congruent_nu_comm, congruent_par_nil.
  Qed.

  (** If the arguments of a call in [P] had no value, [P ∥ Bang P] would have no frame. *)
  Theorem theorem_11_replication Ψ P : terminating → guarded P → congruent Ψ (Bang P) (P ∥ Bang P).
  Proof. apply congruent_bang_unfold. Qed.

  Theorem lemma_12 Ψ P x y : bisimilar Ψ (nu y (nu x P)) (nu x (nu y P)).
  Proof. apply structural_bisimilar, nu_comm. Qed.

  Theorem lemma_14 Ψ P K bs Ns P' :
    Ψ ▷ P -[Send Broadcast K bs Ns]-> P' ∨ Ψ ▷ P -[Receive Broadcast K Ns]-> P' → names K ⊆ names P.
  Proof. by intros [?%step_broadcast_channel|?%step_broadcast_channel]. Qed.
End meta_theory.

(** An instance that meets every requisite but input support, for which it has the weaker one of
    Section 3.2, and in which scope extension fails. *)
Theorem example_13 : ∃ (I : instance) (_ : definitions),
  unicast_requisites ∧
  (∀ Ψ M K, Ψ ⊢ out_connected M K → names K ⊆ names M) ∧
  (∀ Ψ K M, Ψ ⊢ in_connected K M → names K ⊆ names (M, Ψ)) ∧
  ∃ a P Q, [a] ♯ Q ∧ ¬ bisimilar 𝟏 (Q ∥ nu a P) (nu a (Q ∥ P)).
Proof.
  exists Support.overheard, Support.no_definitions.
  split_and!; [apply Support.overheard_meets|apply Support.overheard_output_support
    |apply Support.overheard_weak_support|do 3 eexists; apply Support.scope_extension_fails].
Qed.

(** * What certificates lean on *)
Section certificates.
  Context `{definitions} `{!requisites}.

  Theorem transitions_are_equivariant π Ψ P α P' : permutation π →
    Ψ ▷ P -[α]-> P' → rename π Ψ ▷ rename π P -[rename_action π α]-> rename π P'.
  Proof. intros. by apply step_rename. Qed.

  Theorem opened_names_are_unordered Ψ P m K bs bs' Ns P' :
    Ψ ▷ P -[Send m K bs Ns]-> P' → bs' ≡ₚ bs → Ψ ▷ P -[Send m K bs' Ns]-> P'.
  Proof. apply step_reorder. Qed.

  Theorem bisimilarity_is_an_equivalence Ψ : Equivalence (bisimilar Ψ).
  Proof. apply _. Qed.

  Theorem call_is_its_body Ψ d Ms P : unfolds d Ms P → bisimilar Ψ (Call d Ms) P.
  Proof. intros. by apply structural_bisimilar, call_unfold. Qed.

  Theorem bisimilarity_is_finest Ψ P Q : bisimilar Ψ P Q →
    weakly_bisimilar Ψ P Q ∧ strongly_simulates Ψ P Q ∧ simulates Ψ P Q.
  Proof.
    auto 6 using bisimilar_weakly_bisimilar, bisimilar_strongly_simulates,
      strongly_simulates_simulates.
  Qed.

  (** Each relation is closed under renaming, and under strong bisimilarity on both sides. *)
  Theorem relations_compose_with_bisimilarity (R : agent_relation) π Ψ P P0 Q0 Q :
    R = bisimilar ∨ R = weakly_bisimilar ∨ R = strongly_simulates ∨ R = simulates →
    permutation π → bisimilar Ψ P P0 → bisimilar Ψ Q0 Q →
    R (rename π Ψ) (rename π P0) (rename π Q0) → R Ψ P Q.
  Proof.
    intros HR ? ? ? ?. assert (up_to R Ψ P Q) by (by exists P0, Q0, π).
    destruct_or!; subst; auto using bisimilar_up_to, weakly_bisimilar_up_to,
      strongly_simulates_up_to, simulates_up_to.
  Qed.

  (** The up-to techniques, as stated in theory/UpTo.v, Bisimilar.v and Inputs.v. *)
  Definition strong_bisimulation_up_to_bisimilarity := strong_bisimulation_up_to.
  Definition weak_bisimulation_up_to_bisimilarity := weak_bisimulation_up_to.
  Definition strong_simulation_up_to_bisimilarity := strong_simulation_up_to.
  Definition weak_simulation_up_to_bisimilarity := weak_simulation_up_to.
  Definition strong_bisimulation_up_to_context := bisimulation_up_to.
  Definition known_and_fresh_names_suffice `{!moves move} := known_and_fresh_suffice (move := move).
End certificates.

(** * The algebra of weak bisimilarity *)
Section every_instance.
  Import WeakEquivalence Replication Compatible Steady Positive.
  Context `{definitions} `{!requisites}.

  Theorem weak_bisimilarity_is_an_equivalence Ψ : Equivalence (weakly_bisimilar Ψ).
  Proof. apply _. Qed.

  Theorem weak_simulation_is_a_preorder Ψ : PreOrder (simulates Ψ).
  Proof. apply _. Qed.

  (** [bare P]: it is assertion guarded, and its calls unfold. *)
  Theorem replication_laws Ψ P Q : bare P → bare Q →
    bisimilar Ψ (Bang P ∥ Bang P) (Bang P) ∧ bisimilar Ψ (Bang (Bang P)) (Bang P) ∧
    bisimilar Ψ (Bang (P ∥ Q)) (Bang P ∥ Bang Q).
  Proof. auto using bang_twice, bang_bang, bang_par. Qed.

  (** [compatible R], in theory/Compatible.v: [R] is a preorder that holds [~], and is preserved by
      [|], [new], [!], the prefixes, and a [case] whose branch is a prefix. *)
  Theorem a_silent_prefix_is_inert_in_context : ∃ R, compatible R ∧
    (∀ P, bare P → R (Silent P) P) ∧ ∀ P Q, R P Q → weakly_bisimilar 𝟏 P Q.
  Proof.
    exists (steady 𝟏). auto using steady_compatible, steady_silent_prefix, steady_weakly_bisimilar.
  Qed.

  (** [monotone], in theory/Positive.v, is mainly weakening. A positive agent has no [not]. *)
  Theorem weak_relations_survive_positive_contexts approved `{!monotone approved} Ψ bs P Q S :
    Forall (positive_agent approved) [P; Q; S] → bs ♯ Ψ →
    (weakly_bisimilar Ψ P Q → weakly_bisimilar Ψ (nus bs (P ∥ S)) (nus bs (Q ∥ S))) ∧
    (simulates Ψ P Q → simulates Ψ (nus bs (P ∥ S)) (nus bs (Q ∥ S))).
  Proof.
    intros. decompose_Forall_hyps.
    split; [by apply (weakly_bisimilar_positive approved)|by apply (simulates_positive approved)].
  Qed.
End every_instance.

(** [plain], in theory/Plain.v: the unit is the only assertion, and an agent has a frame or has not. *)
Section without_assertions.
  Import Compatible Servers Persistence.
  Context `{definitions} `{!requisites} `{!plain}.

  Theorem weak_relations_survive_contexts :
    compatible expands ∧ compatible (weakly_bisimilar 𝟏) ∧ compatible (λ P Q, simulates 𝟏 Q P).
  Proof.
    split_and!; [apply relates_compatible|..]; (eapply compatible_iff; [|apply relates_compatible]);
      intros; [apply relates_weakly_bisimilar|apply relates_simulates].
  Qed.

  Theorem expansion_is_between Ψ P Q :
    (P ∼ Q → expands P Q) ∧ (expands P Q → weakly_bisimilar Ψ P Q).
  Proof.
    split; [apply bisimilar_relates|]. intros.
    apply relates_weakly_bisimilar, (relates_implies Expansion); [right; by left|done].
  Qed.

  (** As stated in theory/Expansion.v, Listeners.v, Servers.v and Persistence.v. *)
  Definition up_to_expansion_and_context := game_up_to.
  Definition commuting_silent_steps_are_inert := commuting_steps_are_inert.
  Definition a_private_handshake_is_inert `{!named_channels} := handshake_is_inert.
  Definition a_private_server_distributes `{!named_channels} := server_distributes.
  Definition a_recursion_is_a_replication := recursion_is_replication.
  Definition a_broadcast_output_outlasts := output_outlasts.
End without_assertions.

(** * The specification is not vacuous *)

Theorem pi_meets_the_requisites :
  @requisites (Pi.pi_over Unicast) ∧ @terminating (Pi.pi_over Unicast).
Proof. split; [apply Pi.pi_requisites|apply Pi.pi_terminating]. Qed.

Theorem broadcast_pi_meets_the_requisites :
  @requisites (Pi.pi_over Broadcast) ∧ @terminating (Pi.pi_over Broadcast).
Proof. split; [apply Pi.pi_requisites|apply Pi.pi_terminating]. Qed.

Theorem an_instance_with_assertions_meets_the_requisites : @requisites (Support.air false).
Proof. apply Support.air_requisites. Qed.

(** In [pi], [~=] is not [~], [~] is not [~~], and simulation is not symmetric. *)
Theorem the_relations_differ : ∃ (I : instance) (_ : definitions), requisites ∧
  (∃ P Q, bisimilar 𝟏 P Q ∧ ¬ congruent 𝟏 P Q) ∧
  (∃ P Q, weakly_bisimilar 𝟏 P Q ∧ ¬ bisimilar 𝟏 P Q) ∧
  (∃ P Q, strongly_simulates 𝟏 P Q ∧ ¬ simulates 𝟏 Q P).
Proof.
  exists Derivations.unicast, Derivations.unicast_definitions.
  split_and!; [apply Pi.pi_requisites|do 2 eexists; split..].
  - apply Distinctions.mismatch_is_nil.
  - apply Distinctions.mismatch_is_not_congruent.
  - apply Distinctions.tau_is_hidden.
  - apply Distinctions.tau_is_counted.
  - apply Distinctions.output_simulates_nil.
  - apply Distinctions.nil_does_not_simulate_output.
Qed.

(** * The extracted checker

    checker/Model.v and checker/Formulas.v define the instance of a model, and checker/Statement.v
    and checker/Problem.v what its statements mean. *)
Import Soundness.

(** If the checker accepts a certificate, its verdict is true of the specification. *)
Theorem checker_is_sound (p : problem) (v : verdict) (c : certificate_for p) :
  check p v c = Ok () → match v with Proved => is_so p | Refuted => ¬ is_so p end.
Proof. apply check_sound. Qed.

(** The checker establishes the requisites itself, from the model's rules. *)
Theorem checked_instances_meet_the_requisites (D : declarations) find :
  check_requisites D find = Ok () → @requisites (instance_of D).
Proof. apply checked_requisites. Qed.

(** Its step function gives the transitions of [step], and the labels it tries stand for all. *)
Definition step_function_is_correct := @Steps.moves_of_ok.
Definition successors_are_transitions := @successors_sound.
Definition successors_are_all_transitions := @successors_complete.
Definition tried_labels_stand_for_all := @Labels.labels_ok.

(** * Automata

    checker/automata/Automata.v defines them, and [automata_related]. *)
Import Comparison.

Theorem automata_checker_is_sound (A : automata) fuel (r : reduction) (argument : class_argument) :
  match check_automata A fuel r argument with
  | AutomataRelated => automata_related A
  | AutomataApart => ¬ automata_related A
  | _ => True
  end.
Proof. apply check_automata_sound. Qed.

(** * Formulas, traces and branching bisimilarity

    checker/properties/Property.v and Satisfaction.v define the logic, Observation.v the relations,
    and checker/automata/Questions.v both for automata. For agents, the evidence is a case of
    [checker_is_sound]. *)
Import Property Satisfaction Invariance Questions Observing.

Theorem bisimilarity_preserves_formulas `{definitions} `{!requisites} alone n Ψ P Q F :
  evenly_negated F → bisimilar Ψ P Q →
  agent_satisfies alone n Ψ P F ↔ agent_satisfies alone n Ψ Q F.
Proof. intros ? E. split; apply bisimilar_satisfy; [done..|by symmetry]. Qed.

Theorem questions_about_automata_are_answered_soundly g fuel question (yes : bool) e :
  check_question g fuel question yes e = Ok () →
  if yes then is_so_of g question else ¬ is_so_of g question.
Proof. apply check_question_sound. Qed.

(** * The network calculi

    networks/ defines them. *)
Section networks.
  Import Psi.checker.networks.Verdicts.

  Theorem network_checker_is_sound (L : library) fuel (S : setting) (s : claim) (e : network_evidence) :
    match check_network L fuel S s e with
    | inl true => network_holds L S s
    | inl false => ¬ network_holds L S s
    | inr _ => True
    end.
  Proof. apply check_network_sound. Qed.

  Import Psi.checker.energy.Values.

  Theorem value_checker_is_sound (Y : system) fuel (A : listing) a m stated (E : enclosure) :
    match check_value Y fuel A a m stated E with
    | ValueIs true => value_holds Y a m stated
    | ValueIs false => ¬ value_holds Y a m stated
    | _ => True
    end.
  Proof. apply check_value_sound. Qed.
End networks.

(** CMN's Theorem 3.3 and BUM's Lemma 3.2, about the definitions in networks/Barbs.v. *)
Definition harmony_of_barbs := Harmony.barb_is_output.
Definition harmony_of_silent_steps := Harmony.silent_is_reduction.
Definition harmony_of_reductions := Harmony.reduction_is_silent.

(** For every process, with the hypotheses of networks/Habits.v. *)
Definition cmn_theorem_6_1 := Theorems.ubiquity.
Definition cmn_theorem_6_2 := Theorems.silent_nodes.
Definition cmn_theorem_6_3 := Theorems.mixing.
Definition cmn_theorem_6_4 := Theorems.obfuscation.
Definition cmn_theorem_6_5 := Repeaters.range_repeater.
Definition cmn_theorem_6_6 := Repeaters.two_channel_repeater.
Definition cmn_theorem_6_7 := Theorems.larger_radius.
Definition cmn_theorem_6_8 := Repeaters.antenna_power.
Definition csdt_lemma_1 := Theorems.csdt_ubiquity.
Definition csdt_lemmas_2_and_3 := Theorems.confluent_is_inert.

(** The errata. *)
Definition cmn_lemma_4_3_fails := Errata.cmn_lemma_4_3_fails.
Definition cmn_theorem_4_4_fails := Errata.cmn_theorem_4_4_fails.
Definition cmn_theorem_6_1_fails := Errata.cmn_theorem_6_1_fails.
Definition bum_theorem_3_4_fails := Errata.bum_theorem_3_4_fails.
Definition bum_barbs_are_not_preserved := Errata.bum_barbs_are_not_preserved.
Definition bum_bisimilarity_is_not_transitive := Errata.bum_bisimilarity_is_not_transitive.
Definition bum_theorem_4_10_fails := Errata.bum_theorem_4_10_fails.
Definition csdt_congruence_fails := Errata.csdt_congruence_fails.
Definition csdt_lemma_1_fails := Errata.csdt_lemma_1_fails.
Definition csdt_bisimilar_is_not_s_bisimilar := Errata.csdt_bisimilar_is_not_s_bisimilar.
Definition csdt_s_congruence_fails := Errata.csdt_s_congruence_fails.
Definition csdt_lemma_4_4_fails := Errata.csdt_lemma_4_4_fails.

(** * LUNAR, in every network

    lunar/Protocol.v is generated from certificates/lunar/protocol.inc, and lunar/Network.v defines
    [Spec], [connects] and the other words below. *)
Section lunar.
  Import Psi.lunar.Line.

  Theorem theorem_17 : @requisites lunar.
  Proof. exact lunar_requisites. Qed.

  (** Nodes 0 to [n] have the addresses [ip], and [Ψ] is any assertion. The names [mac] are bound
      in [Spec], and are chosen apart from the rest. *)
  Context (n : nat) (Ψ : assertion) (pkt : term) (ip mac : nat → name).
  Context (pkt_is_a_value : value pkt) (macs_are_new : ∀ i, i ≤ n → mac i ∉ names (Ψ, pkt, [ip n])).

  (** If [Ψ] connects node 0 to node [n], then the network can deliver the packet at node [n], and
      node 0 then has a route to it. The relays may repeat, and there may be none.

      The first three hypotheses hold in the paper, whose relays lie strictly between 0 and [n] and
      whose addresses are restricted. certificates/lunar/hypotheses.psi shows that each is needed. *)
  Theorem conjecture_19 (relays : list nat) :
    0 < n →
    (∀ i, i ∈ relays → i < n ∧ ip i ≠ ip n) →
    Ψ ⊢ Not (have_route 0 (ip n)) →
    connects Ψ 0 relays n →
    reaches (Assert Ψ ∥ Spec n pkt ip mac) (delivered_at n) [pkt] (have_route 0 (ip n)).
  Proof. intros. by apply (lunar_delivers n relays). Qed.

  Theorem theorem_18 (i : nat) :
    i < n → ip i ≠ ip n →
    Ψ ⊢ Not (have_route 0 (ip n)) →
    heard_by Ψ 0 i → heard_by Ψ i n →
    reaches (Assert Ψ ∥ Spec n pkt ip mac) (delivered_at n) [pkt] (have_route 0 (ip n)).
  Proof.
    intros. apply (conjecture_19 [i]); [lia|by intros ? ->%elem_of_list_singleton|done|by split].
  Qed.

  Theorem no_route_to_a_new_address : ip n ∉ names Ψ → Ψ ⊢ Not (have_route 0 (ip n)).
  Proof. apply new_address. Qed.

  (** The hypotheses can be met at every length. *)
  Theorem a_line_delivers : 0 < n →
    reaches (Assert (line n) ∥ Spec n (Name 0) (λ i, 1 + i) (λ i, 2 + n + i))
      (delivered_at n) [Name 0] (have_route 0 (1 + n)).
  Proof. apply line_delivers. Qed.
End lunar.
