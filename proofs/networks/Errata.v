(** Published statements of CMN, BUM and CSDT that are false, each negated as a whole.
    docs/errata.md says which readings they depend on. *)
From Psi.networks Require Export Instances.

(** * The counterexamples' vocabulary. The channels c, d and e are free, and [hidden] is restricted. *)

Definition name_under (depth a : nat) : term := Name (depth + 4 + a).
Definition c := 0. Definition d := 1. Definition e := 2. Definition hidden := 3.

Definition set_at (ls : list nat) : term := set_of (location <$> ls).
Definition say_to (a : nat) (to : term) := Prefixed (Send (name_under 0 a) [] to (Int 0)).
Definition say (a : nat) := say_to a everyone.
Definition hear (a : nat) := Prefixed (Listen (name_under 0 a) []).

Definition library_of (places : nat) (definitions : list process) : library :=
  {| rewrites := []; bodies := definitions; location_count := places; free_names := 3 |}.

Definition constant (r : Z) : linear := [(inject_Z r, One)].
Definition on_a_line (xs : list Z) : geometry := euclidean ((λ x, (inject_Z x, 0%Q)) <$> xs) (constant 1).

Definition station_at (is_mobile : bool) (l : nat) (r : Z) (P : process) : node :=
  Node l true ([], []) ([], P)
    {| identifier := Int 0; peers := []; radius := constant r; mobile := is_mobile; sends_to_all := false |}.
Definition fixed := station_at false.

Ltac by_radio bum L G s b := exact (by_radio_search bum L G s b eq_refl ltac:(vm_compute; reflexivity)).
Ltac by_csdt L T s b := exact (by_csdt_search L T s b eq_refl ltac:(vm_compute; reflexivity)).

Lemma told_apart bum L G M N O a : rewrites L = [] → Forall (is_public L) O →
  barb_search (radio_search bum L G) (M ++ O) (Name a) = Some true →
  barb_search (radio_search bum L G) (N ++ O) (Name a) = Some false → ¬ barbed_congruent bum L G M N.
Proof.
  intros HL HO [K HM]%(by_barb_search _ _ _ _ _ _ HL) HN%(by_barb_search _ _ _ _ _ _ HL) H.
  by eapply HN, congruence_keeps_barbs.
Qed.

Ltac by_barb O a :=
  apply (told_apart _ _ _ _ _ O a); [reflexivity|repeat constructor|vm_compute; reflexivity..].

(** * CMN *)

(** One broadcast serves both listeners, but an input label stands for one. *)
Definition repeating := library_of 1 [Prefixed (Send (Name 0) [] everyone (Int 0)) (Call 0 [Name 0])].
Definition both := [fixed 0 0 (hear c (Call 0 [name_under 0 hidden])); fixed 0 0 (hear c (hear hidden (say e Idle)))].
Definition twice := [fixed 0 0 (hear c (hear c (say e Idle)))].
Definition sender := [fixed 0 0 (say c Idle)].

Lemma same_labels : bisimilar (CMN repeating (on_a_line [0%Z])) both twice.
Proof. by_radio false repeating (on_a_line [0%Z]) (Bisimilar both twice) true. Qed.

Theorem cmn_lemma_4_3_fails : ¬ ∀ L G M N O,
  Forall (is_public L) O → bisimilar (CMN L G) M N → bisimilar (CMN L G) (M ++ O) (N ++ O).
Proof.
  intros H. generalize (H repeating _ _ _ sender ltac:(repeat constructor) same_labels).
  by_radio false repeating (on_a_line [0%Z]) (Bisimilar (both ++ sender) (twice ++ sender)) false.
Qed.

(** Theorem 5.3 says this and its converse. *)
Theorem cmn_theorem_4_4_fails : ¬ ∀ L G M N, bisimilar (CMN L G) M N → barbed_congruent false L G M N.
Proof. intros H. generalize (H _ _ _ _ same_labels). by_barb sender e. Qed.

Theorem cmn_theorem_6_1_fails : ¬ ∀ L G (n : node) l,
  mobile n = true → l ∈ locations L → bisimilar (CMN L G) [n] [moved n l].
Proof.
  intros H. pose (n := station_at true 0 0 (say c Idle)).
  generalize (H (library_of 2 []) (on_a_line [0; 9]%Z) n 1 eq_refl ltac:(repeat constructor)).
  by_radio false (library_of 2 []) (on_a_line [0; 9]%Z) (Bisimilar [n] [moved n 1]) false.
Qed.

(** * BUM *)

Definition spaced := on_a_line [0; 1; 5]%Z.

(** A node that is no intended recipient overhears the larger radius. *)
Theorem bum_theorem_3_4_fails : ¬ ∀ L G M N, bisimilar (BUM L G) M N → barbed_congruent true L G M N.
Proof.
  intros H. pose (L := library_of 3 []). pose (M r := [fixed 0 r (say_to c (set_at [1]) Idle)]).
  assert (bisimilar (BUM L spaced) (M 5%Z) (M 1%Z)) as Hsame by by_radio true L spaced (Bisimilar (M 5%Z) (M 1%Z)) true.
  generalize (H _ _ _ _ Hsame). by_barb [fixed 2 0 (hear c (say d Idle))] d.
Qed.

(** Each definition sends for ever: to location 0, to 1, to both, and to each in turn. *)
Definition senders := library_of 2
  [say_to c (set_at [0]) (Call 0 []); say_to c (set_at [1]) (Call 1 []); say c (Call 2 []);
   say_to c (set_at [0]) (say_to c (set_at [1]) (Call 3 []))].

(** The inputs inside a weak output invent a message, so no context is needed. *)
Theorem bum_barbs_are_not_preserved : ¬ ∀ L G M N a K,
  bisimilar (BUM L G) M N → weak_barb true L G M a K → ∃ K', weak_barb true L G N a K'.
Proof.
  intros H. pose (M := [fixed 0 1 (Call 1 [])]). pose (N := [fixed 0 1 (hear c (Call 1 []))]).
  assert (bisimilar (BUM senders spaced) M N) as Hsame by by_radio true senders spaced (Bisimilar M N) true.
  destruct (by_barb_search true senders spaced M (Name c) true eq_refl) as [K HK]; [vm_compute; reflexivity|].
  refine (by_barb_search true senders spaced N (Name c) false eq_refl _ (H _ _ _ _ _ _ Hsame HK)). vm_compute.
  reflexivity.
Qed.

Theorem bum_bisimilarity_is_not_transitive : ¬ ∀ L G, Transitive (bisimilar (BUM L G)).
Proof.
  intros H. pose (whole := [fixed 0 1 (Call 2 [])]).
  pose (halves := [fixed 0 1 (Call 1 []); fixed 1 1 (Call 0 [])]).
  pose (crossed := [fixed 0 1 (hear c (Call 1 [])); fixed 1 1 (hear c (Call 0 []))]).
  assert (¬ bisimilar (BUM senders spaced) whole crossed) as Hends
    by by_radio true senders spaced (Bisimilar whole crossed) false.
  apply Hends, (H _ _ _ halves).
  - by_radio true senders spaced (Bisimilar whole halves) true.
  - by_radio true senders spaced (Bisimilar halves crossed) true.
Qed.

Theorem bum_theorem_4_10_fails : ¬ ∀ L G n,
  bisimilar (BUM L G) [n] (brd [n]) → greatest (BUM L G) disturbed [n] 0%Q.
Proof.
  intros H. pose (n := fixed 0 1 (Call 3 [])).
  assert (¬ greatest (BUM senders spaced) disturbed [n] 0%Q) as Hlevel
    by by_radio true senders spaced (Interference [n] 0%Q) false.
  apply Hlevel, H. by_radio true senders spaced (InterferenceFree [n]) true.
Qed.

(** * CSDT *)

(** A network of nodes with the identifiers 1, 2 and so on, which believe nothing. *)
Definition numbered (nodes : list (nat * process)) : network :=
  let ids := (λ i, Int (Z.of_nat i)) <$> seq 1 (length nodes) in
  zip_with (λ i x, Node x.1 true ([], []) ([], x.2)
    {| identifier := i; peers := filter (.≠ i) ids; radius := []; mobile := false; sends_to_all := false |}) ids nodes.

Definition moving_along (ways : list (nat * nat)) (stands : bool) : links :=
  {| normal_links := []; high_links := []; move_links := ways; stationary := stands |}.

Definition plain := library_of 2 [].

Theorem csdt_lemma_1_fails : ¬ ∀ L T n l,
  stationary T = false → (place n, l) ∈ move_links T → bisimilar (CSDT L T) [n] [moved n l].
Proof.
  intros H. pose (T := moving_along [(0, 1)] false). pose (n := fixed 0 0 (say c Idle)).
  generalize (H plain T n 1 eq_refl ltac:(left)). by_csdt plain T (Bisimilar [n] [moved n 1]) false.
Qed.

Theorem csdt_bisimilar_is_not_s_bisimilar : ¬ ∀ L ways M N,
  bisimilar (CSDT L (moving_along ways false)) M N → bisimilar (CSDT L (moving_along ways true)) M N.
Proof.
  intros H. pose (T := moving_along [(0, 1); (1, 0)]). pose (M l := numbered [(l, say c Idle)]).
  assert (¬ bisimilar (CSDT plain (T true)) (M 0) (M 1)) as Hapart
    by by_csdt plain (T true) (Bisimilar (M 0) (M 1)) false.
  apply Hapart, H. by_csdt plain (T false) (Bisimilar (M 0) (M 1)) true.
Qed.

(** A node that is busy with a silent step misses a broadcast. *)
Theorem csdt_s_congruence_fails : ¬ ∀ L T M N O, stationary T = true →
  bisimilar (CSDT L T) (numbered M) (numbered N) → bisimilar (CSDT L T) (numbered (M ++ O)) (numbered (N ++ O)).
Proof.
  intros H. pose (T := moving_along [] true). pose (P := hear c (say d Idle)).
  pose (M := [(0, Prefixed Pause P)]). pose (N := [(0, P)]). pose (O := [(0, say c Idle)]).
  assert (¬ bisimilar (CSDT plain T) (numbered (M ++ O)) (numbered (N ++ O))) as Hapart
    by by_csdt plain T (Bisimilar (numbered (M ++ O)) (numbered (N ++ O))) false.
  apply Hapart, H; [done|]. by_csdt plain T (Bisimilar (numbered M) (numbered N)) true.
Qed.

(** An idle node does nothing, but its neighbour discovers it. Index 2 is N. *)
Theorem csdt_congruence_fails : ¬ ∀ L T M N O, stationary T = false →
  bisimilar (CSDT L T) (numbered M) (numbered N) → bisimilar (CSDT L T) (numbered (O ++ M)) (numbered (O ++ N)).
Proof.
  intros H. pose (T := moving_along [] false).
  pose (M := [(0, Idle)]). pose (O := [(0, When (Test Member [Int 2; Name 2]) (say c Idle))]).
  assert (¬ bisimilar (CSDT plain T) (numbered (O ++ M)) (numbered (O ++ []))) as Hapart
    by by_csdt plain T (Bisimilar (numbered (O ++ M)) (numbered (O ++ []))) false.
  apply Hapart, H; [done|]. by_csdt plain T (Bisimilar (numbered M) (numbered [])) true.
Qed.

(** If one node speaks before the other listens, the message is gone. *)
Theorem csdt_lemma_4_4_fails : ¬ ∀ L T M N, stationary T = true →
  confluent (CSDT L T) (numbered M) → confluent (CSDT L T) (numbered N) → confluent (CSDT L T) (numbered (M ++ N)).
Proof.
  intros H. pose (T := moving_along [] true).
  pose (M := [(0, say c Idle)]). pose (N := [(0, say e (hear c (say d Idle)))]).
  assert (¬ confluent (CSDT plain T) (numbered (M ++ N))) as Hrace
    by by_csdt plain T (Confluent (numbered (M ++ N))) false.
  apply Hrace, H; [done|by_csdt plain T (Confluent (numbered M)) true|by_csdt plain T (Confluent (numbered N)) true].
Qed.
