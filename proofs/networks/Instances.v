(** Decides statements about very small networks inside Coq, for [Errata.v]. A naive search writes
    the evidence and the verified check accepts it, so nothing is proved of the search. *)
From Psi.checker.networks Require Export Verdicts.
From Psi.networks Require Export Harmony.

Section search.
  Definition index_in {A} `{EqDecision A} (xs : list A) (x : A) : nat := from_option fst 0 (list_find (x =.) xs).

  (** All that [next] leads to, each with a path. *)
  Fixpoint spread {A B} `{EqDecision A} (next : A → list (B * A)) (fuel : nat) (seen todo : list (A * list B)) :=
    match fuel, todo with
    | S fuel, (x, path) :: todo =>
        if has seen.*1 x then spread next fuel seen todo
        else spread next fuel (seen ++ [(x, path)]) (todo ++ ((λ y, (y.2, path ++ [y.1])) <$> next x))
    | _, _ => seen
    end.

  Definition plenty := 100 * 100.

  Context (P : procedures) (M N : network).

  Definition naive_tables : tables :=
    let look n := default {| initiatives := []; reactions _ := [] |} (inspect P n) in
    let steps := fix go (M : network) :=
      match M with
      | [] => []
      | n :: M =>
          (x ← initiatives (look n); (λ M', (x.1, x.2 :: M')) <$> choices ((λ m, reactions (look m) x.1) <$> M)) ++
          (x ← go M; (λ n', (x.1, n' :: x.2)) <$> reactions (look n) x.1)
      end in
    let states := (spread steps plenty [] [(M, []); (N, [])]).*1 in
    let met := remove_dups (mjoin states) in
    let events := remove_dups (n ← met; (initiatives (look n)).*1) in
    let after n := (initiatives (look n)).*2 ++ (events ≫= reactions (look n)) in
    let nodes := met ++ List.filter (λ n, negb (has met n)) (remove_dups (met ≫= after)) in
    let acts := (λ n, prod_map (index_in events) (index_in nodes) <$> initiatives (look n)) <$> met in
    let reacts := (λ n, (λ e, index_in nodes <$> reactions (look n) e) <$> events) <$> met in
    let rows := (λ M, prod_map (index_in events) (index_in states) <$> steps M) <$> states in
    {| event_at e := nth e events Internal; number_of := index_in events;
       kind_count := length met; active _ := true; nodes_of c := option_list (nodes !! c);
       kind_after _ := index_in nodes; acts_of c := nth c acts []; asked _ := seq 0 (length events);
       reacts_of c e := nth e (nth c reacts []) []; drift _ _ _ _ := [];
       state_count := length states; explored := length states;
       state_at s := index_in nodes <$> nth s states []; moves s := nth s rows [] |}.

  Definition alone (g : nat → option (list edge)) : classes :=
    {| class_of s := s; rank_of _ := 0; edges := g; way _ _ := [] |}.

  Definition naive_edges (T : tables) : nat → option (list edge) :=
    let rows := (λ s, remove_dups (lifted P T (alone (λ _, None)) s)) <$> seq 0 (state_count T) in λ s, rows !! s.

  Context (g : nat → option (list edge)).

  Definition answer_paths (c : nat) (α : label) : list (nat * list nat * list edge) :=
    spread (λ w, omap (λ x, (λ rest, (x, (x.2, rest))) <$> after (takes_inputs P) α w.2 x.1) (default [] (g w.1)))
      plenty [] [((c, to_do α), [])].

  Definition finished (c : nat) (α : label) := List.filter (λ w, is_done α w.1.2) (answer_paths c α).

  Definition naive_hints (R : pair_set) : hints := {|
    answer_path right c x := from_option snd [] (List.find
      (λ w, has_pair R (if right then (w.1.1, x.2) else (x.2, w.1.1))) (finished c x.1));
    region c α := (answer_paths c α).*1 |}.

  (** Each attack on a pair, with the pairs that its answers lead to. *)
  Definition attacks_on (both_ways : bool) (pq : nat * nat) : list (attack * list (nat * nat)) :=
    right ← true :: (if both_ways then [false] else []);
    let '(mover, defender) := if (right : bool) then (pq.2, pq.1) else pq in
    (λ x, ({| attacked := pq; from_right := right; by_edge := x |},
           (λ w, if right then (w.1.1, x.2) else (x.2, w.1.1)) <$> finished defender x.1)) <$> default [] (g mover).

  Fixpoint winning (fuel : nat) (game : list (list (attack * list (nat * nat)))) (won : pair_set) : list attack :=
    let fresh := omap (List.find (λ a, negb (has_pair won (attacked a.1)) && forallb (has_pair won) a.2)) game in
    match fuel, fresh.*1 with
    | S fuel, (_ :: _) as attacks => attacks ++ winning fuel game (fold_left add_pair (attacked <$> attacks) won)
    | _, _ => []
    end.

  Definition from (c : nat) := spread (λ c, (λ x, (x, x.2)) <$> default [] (g c)) plenty [] [(c, [])].

  Definition naive_reasoning (s : claim) (start : nat * nat) : reasoning :=
    let pairs := list_prod (from start.1).*1 (from start.2).*1 in
    let attacks := winning plenty (attacks_on (match s with Simulates _ _ => false | _ => true end) <$> pairs)
      NoPairs in
    let won := set_of_pairs (attacked <$> attacks) in
    let fails f := fork_fails (takes_inputs P) g (naive_hints NoPairs) IsConfluent won f.1 (first_way f.2)
      (second_way f.2) in
    let with_hints R := OnClasses (alone g) (naive_hints R) in
    match s with
    | Confluent _ =>
        let forks := c ← from start.1; x ← default [] (g c.1);
          (λ y, (c.1, Build_fork c.2 x y)) <$> None :: (Some <$> default [] (g c.1)) in
        let R := set_of_pairs ((λ c, (c.1, c.1)) <$> from start.1) in
        with_hints R (from_option (λ f, BySplit f.2 attacks) (ByJoins R) (List.find fails forks))
    | _ =>
        let R := set_of_pairs (List.filter (λ x, negb (has_pair won x)) pairs) in
        with_hints R (if has_pair won start then ByStrategy attacks else ByRelation R)
    end.
End search.

Definition naive_case (P : procedures) (s : claim) : case :=
  let '(M, N) := networks_of s in
  let T := naive_tables P M N in
  let start := (0, if decide (M = N) then 0 else 1) in
  {| tables_of := T; starts := start;
     reasons := match s with
                | Interference _ _ => OnOutputs [] (nth 0 (sizes_at T disturbed 0) 0%Q)
                | _ => naive_reasoning P (naive_edges P T) s start
                end |}.

Definition radio_search (bum : bool) (L : library) (G : geometry) : procedures :=
  radio_procedures L 100 (everywhere G) (stride G) bum.

Lemma radio_search_ok bum L G : rewrites L = [] → implements (radio_search bum L G) (radio bum L G).
Proof. intros E. apply radio_implemented; [unfold rules_are_safe; by rewrite E|done|by intros ? ? ? ? [= <-]]. Qed.

Lemma by_radio_search bum L G s b : rewrites L = [] →
  check_case (radio_search bum L G) [] s (naive_case (radio_search bum L G) s) = inl b →
  agrees (inl b) (holds_in (radio bum L G) [] s).
Proof. intros ? <-. by apply check_case_ok, radio_search_ok. Qed.

Lemma by_csdt_search L T s b : rewrites L = [] →
  check_case (csdt_procedures L 100 T) [] s (naive_case (csdt_procedures L 100 T) s) = inl b →
  agrees (inl b) (holds_in (CSDT L T) [] s).
Proof. intros E <-. apply check_case_ok, csdt_implemented. unfold rules_are_safe. by rewrite E. Qed.

(** Whether silent steps lead [M] to an output on [c]. *)
Definition barb_search (P : procedures) (M : network) (c : term) : option bool :=
  let T := naive_tables P M M in
  let g := naive_edges P T in
  let is_barb (x : edge) := match x.1 with Out m _ => bool_decide (m.1 = c) | _ => false end in
  let shows_at d (x : edge) := is_barb x && has_edge g d x in
  let leads_to_barb (w : nat * list nat * list edge) :=
    from_option (λ d, existsb (shows_at d) (default [] (g d))) false (answer_end (takes_inputs P) g 0 Tau w.2) in
  if bool_decide (in_state T M 0) && forallb (kind_fits P T) (seq 0 (kind_count T)) &&
     forallb (state_fits T) (seq 0 (explored T)) && forallb (class_fits P T (alone g)) (seq 0 (state_count T))
  then if existsb leads_to_barb (answer_paths P g 0 Tau) then Some true
       else if from_option (forallb (λ d, from_option (forallb (λ x, negb (is_barb x))) false (g d))) false
              (ends_of (takes_inputs P) g (naive_hints P g NoPairs) 0 Tau) then Some false else None
  else None.

Lemma by_barb_search bum L G M c b : rewrites L = [] → barb_search (radio_search bum L G) M c = Some b →
  agrees (inl b) (∃ K, weak_barb bum L G M c K).
Proof.
  intros HP%(radio_search_ok bum L G). unfold barb_search. revert HP. generalize (radio_search bum L G). intros P HP.
  generalize (naive_tables P M M). intros T. generalize (naive_edges P T). intros g. cbv zeta.
  destruct (_ && _) eqn:E; [|done].
  apply andb_true_iff in E as [[[HM%bool_decide_eq_true Hkinds]%andb_true_iff Hstates]%andb_true_iff Hclasses].
  assert (∀ f n, forallb f (seq 0 n) = true → ∀ i, i < n → f i = true) as Hall.
  { intros f n H i ?. apply (every H), elem_of_seq. lia. }
  pose proof (classes_ok _ _ _ _ HP (tables_ok _ _ _ HP (Hall _ _ Hkinds) (Hall _ _ Hstates)) (Hall _ _ Hclasses))
    as Hg.
  assert (in_class T (alone g) M 0) as Hin by by exists 0. clear Hall Hkinds Hstates Hclasses HM.
  pose proof (takes_inputs_ok _ _ HP) as Hlenient.
  destruct (existsb _ _) eqn:Hyes; [|destruct (from_option _ _ _) eqn:Hno; [|done]]; intros [= <-].
  - apply existsb_ok in Hyes as (w & _ & (d & Hd & ([β e] & _ & [Hβ Hedge]%andb_true_iff)%existsb_ok)%from_option_true).
    destruct (answer_end_ok _ _ _ _ Hg Hlenient (output_is_silent _ _ HP) _ _ _ _ _ Tau Hd Hin eq_refl)
      as (M1 & (? & ? & ->) & HM1).
    destruct (has_edge_ok _ _ _ Hg _ _ _ Hedge HM1) as (M2 & M' & ? & _ & ? & _).
    destruct β as [|[c' Vs] K| | |]; try done. apply bool_decide_eq_true in Hβ as <-.
    exists K. apply weak_barb_is_output. eauto 6 using run_after.
  - intros (K & (M1 & Vs & M' & Hrun & Hstep)%weak_barb_is_output).
    apply from_option_true in Hno as (ends & Hends & Hno).
    destruct (ends_of_ok _ _ _ _ _ Hg Hlenient _ _ _ _ M1 Hends Hin) as (d & Hd%(every Hno) & HM1); [by exists []|].
    apply from_option_true in Hd as (es & E & Hes).
    destruct (edges_forth _ _ _ Hg _ _ _ _ _ HM1 E Hstep) as [[]|(x & Hx%(every Hes) & (K' & Hβ & _) & _)]; [done|].
    by rewrite Hβ, bool_decide_true in Hx.
Qed.
