(** Checks inertness, determinacy and confluence on the graph of the classes. *)
From Psi.checker.networks Require Export Duel.

(** Two ways on from the class at the end of a path. Without a second, the other way is to stay. *)
Record fork := { approach : list edge; first_way : edge; second_way : option edge }.

Inductive property := IsInert | IsDeterminate | IsConfluent.

Definition has_property (C : calculus) (M : network) (p : property) : Prop :=
  match p with IsInert => inert C M | IsDeterminate => determinate C M | IsConfluent => confluent C M end.

Definition is_plain (α : label) : bool := match α with Brd _ _ _ _ | Rec _ _ _ => true | _ => false end.

Section forks.
  Context (lenient : bool) (g : nat → option (list edge)) (H : hints) (p : property).

  (** Where one edge with the label [α] leads from the class [c], in a graph with no silent edge. *)
  Definition next_classes (may_stay : bool) (c : nat) (α : label) : list nat :=
    (if may_stay then [c] else []) ++ (snd <$> List.filter (λ x, bool_decide (x.1 = α)) (default [] (g c))).

  Definition closes (x y : edge) : bool :=
    match p, bool_decide (similar x.1 y.1) with
    | IsInert, _ | IsDeterminate, false => true
    | _, true => x.2 =? y.2
    | IsConfluent, false =>
        existsb (has (next_classes (rivals x.1 y.1) y.2 x.1)) (next_classes (rivals x.1 y.1) x.2 y.1)
    end.

  (** [R] has a pair of each class with itself. *)
  Definition all_join (R : pair_set) : bool :=
    relation_holds lenient true g H R &&
    forallb (λ c, from_option (λ es,
      forallb (λ x, is_plain x.1 && has_pair R (x.2, x.2) && forallb (closes x) es) es) false (g c.1)) (pairs_of R).

  Definition ends_or_stays (may_stay : bool) (c : nat) (α : label) : option (list nat) :=
    (λ ends, if may_stay then c :: ends else ends) <$> ends_of lenient g H c α.

  Definition fork_fails (won : pair_set) (c : nat) (x : edge) (second : option edge) : bool :=
    has_edge g c x &&
    match second with
    | None => bool_decide (x.1 = Tau) && has_pair won (c, x.2)
    | Some y =>
        has_edge g c y &&
        match p, bool_decide (similar x.1 y.1) with
        | IsInert, _ | IsDeterminate, false => false
        | _, true => has_pair won (x.2, y.2)
        | IsConfluent, false =>
            from_option (λ ds, from_option (λ es, forallb (λ d, forallb (λ e, has_pair won (d, e)) es) ds)
              false (ends_or_stays (rivals x.1 y.1) y.2 x.1)) false (ends_or_stays (rivals x.1 y.1) x.2 y.1)
        end
    end.

  Definition splits (start : nat) (f : fork) (attacks : list attack) : bool :=
    from_option (λ won, from_option (λ c, fork_fails won c (first_way f) (second_way f)) false
      (walk g start (approach f))) false (winnings lenient true g H NoPairs attacks).

  Context (C : calculus) (inside : network → nat → Prop) (Hg : mirrors C inside g).
  Context (Hlenient : lenient = inputs_in_answers C).
  Context (Hlose : ∀ e m K, shows C e (Out m K) → shows C e Tau).

  Lemma stays M : answers C M Tau M.
  Proof. exists []. split; constructor. Qed.

  Lemma property_is_inert M : has_property C M p → inert C M.
  Proof.
    assert (determinate C M → inert C M).
    { intros Hdet D D1 ? ?. apply bisimilar_sym. eapply (Hdet D Tau Tau); eauto using stays. }
    destruct p; simpl; [done..|]. intros []. auto.
  Qed.

  Theorem splits_ok start f attacks M : splits start f attacks = true → inside M start → ¬ has_property C M p.
  Proof.
    intros (won & Hwon & (c & Hwalk & [Hx Hfails]%andb_true_iff)%from_option_true)%from_option_true HM Hp.
    pose proof (λ x, winnings_ok _ _ _ _ _ _ Hg Hlenient _ _ x Hwon) as Hapart.
    destruct (walk_ok _ _ _ Hg Hlose Tau _ _ _ _ Hwalk HM) as (D0 & Hrun & HD0).
    destruct (has_edge_ok _ _ _ Hg _ _ _ Hx HD0) as (D & D1 & Hrun' & HD & Hstep & HD1).
    pose proof (run_derivative _ _ _ _ (run_app _ _ _ _ _ _ Hrun Hrun')) as Hder.
    destruct f as [? x [y|]]; simpl in *; apply andb_true_iff in Hfails as [Hy Hfails].
    2: { apply bool_decide_eq_true in Hy. rewrite Hy in Hstep.
         apply (Hapart _ Hfails D D1); [done..|]. by eapply property_is_inert. }
    destruct (has_edge_ok _ _ _ Hg _ _ _ Hy HD) as (D' & D2 & Hsilent & _ & Hanswer%step_answers & HD2).
    apply (answers_after _ _ _ _ _ Hsilent) in Hanswer.
    assert (∀ b c α ends E E', ends_or_stays b c α = Some ends → inside E c → goes_on C b E α E' →
      ∃ d, d ∈ ends ∧ inside E' d) as Hends.
    { intros b c' α ends E E' (ds & Hds & ->)%fmap_Some HE [Hans|[-> ->]]; [|eauto using @elem_of_list].
      destruct (ends_of_ok _ _ _ _ _ Hg Hlenient _ _ _ _ _ Hds HE Hans) as (d & ? & ?).
      destruct b; eauto using @elem_of_list. }
    destruct p; [done|..]; case_bool_decide as Hsim; try done.
    - apply (Hapart _ Hfails D1 D2); [done..|]. by eapply Hp.
    - apply (Hapart _ Hfails D1 D2); [done..|]. by eapply (proj1 Hp).
    - apply from_option_true in Hfails as (ds & Hds & (es & Hes & Hall)%from_option_true).
      destruct (proj2 Hp _ _ _ _ _ Hder Hstep Hanswer Hsim) as (E1 & E2 & H1 & H2 & ?).
      destruct (Hends _ _ _ _ _ _ Hds HD1 H1) as (d & Hd & ?), (Hends _ _ _ _ _ _ Hes HD2 H2) as (e & He & ?).
      by apply (Hapart _ (every (every Hall Hd) He) E1 E2).
  Qed.

  (** With no silent edge, a silent step stays in its class, and an answer takes a single edge. *)
  Section joined.
    Context (R : pair_set) (Hjoin : all_join R = true).
    Local Notation within M c := (inside M c ∧ has_pair R (c, c) = true).

    Lemma one_class M N c : within M c → inside N c → bisimilar C M N.
    Proof. intros [] ?. apply andb_true_iff in Hjoin as [? _]. by eapply relation_holds_ok. Qed.

    Lemma joined_edges c : has_pair R (c, c) = true → ∃ es, g c = Some es ∧ ∀ x, x ∈ es →
      is_plain x.1 = true ∧ has_pair R (x.2, x.2) = true ∧ ∀ y, y ∈ es → closes x y = true.
    Proof.
      apply andb_true_iff in Hjoin as [_ Hall].
      intros (es & ? & Hes)%has_pair_ok%(every Hall)%from_option_true. exists es. split; [done|].
      intros x [[]%andb_true_iff ?]%(every Hes)%andb_true_iff. by rewrite <-forallb_ok.
    Qed.

    Definition leads (c : nat) (α : label) (M' : network) : Prop :=
      α = Tau ∧ within M' c ∨ ∃ d, is_plain α = true ∧ (α, d) ∈ default [] (g c) ∧ within M' d.

    Lemma joined_step M c α M' : within M c → step C M α M' → leads c α M'.
    Proof.
      intros [HM Hc] Hstep. destruct (joined_edges _ Hc) as (es & E & Hes). unfold leads. rewrite E.
      destruct (edges_forth _ _ _ Hg _ _ _ _ _ HM E Hstep) as [[]|([β d] & Hx & Hpart & ?)]; [auto|right].
      destruct (Hes _ Hx) as (? & ? & _). assert (α = β) as ->; [|eauto].
      destruct α; try done. by destruct Hpart as (? & Hβ & _); simpl in *; subst.
    Qed.

    Lemma joined_run M βs M' c : run C M βs M' → within M c →
      match βs with
      | [] => within M' c
      | β :: rest => is_plain β = true ∧ (rest = [] → leads c β M')
      end.
    Proof.
      intros Hrun. revert c. induction Hrun as [|? ? ? ? Hstep _ IH|? ? ? ? ? Hstep ? _ IH]; intros c HM; [done|..];
        destruct (joined_step _ _ _ _ HM Hstep) as [[]|(d & ? & ? & Hd)]; try done; [by apply IH|].
      split; [done|]. intros ->. right. exists d. eauto.
    Qed.

    Lemma joined_answer M c β M' : within M c → answers C M β M' →
      fits C β [] ∧ within M' c ∨ ∃ d, is_plain β = true ∧ (β, d) ∈ default [] (g c) ∧ within M' d.
    Proof.
      intros HM (βs & Hrun & Hfits). apply (joined_run _ _ _ c) in Hrun; [|done].
      destruct βs as [|γ βs]; [by left|right]. destruct Hrun as [Hγ Hleads].
      assert (γ = β ∧ βs = []) as [-> ->]; [|by destruct Hleads as [[-> _]|]].
      destruct β; simpl in Hfits; [done| |naive_solver..].
      destruct Hfits as [[? _]%Forall_cons _]. by destruct γ.
    Qed.

    Lemma joined_derivative M D c : derivative C M D → within M c → ∃ d, within D d.
    Proof.
      intros HD. revert c. induction HD as [|M M1 D [α Hstep] _ IH]; intros c HM; [eauto|].
      destruct (joined_step _ _ _ _ HM Hstep) as [[]|(d & _ & _ & ?)]; eauto.
    Qed.

    Lemma joined_closes c x y :
      has_pair R (c, c) = true → x ∈ default [] (g c) → y ∈ default [] (g c) → closes x y = true.
    Proof. intros (es & -> & Hes)%joined_edges Hx. by apply Hes. Qed.

    Lemma joined_next b M c α d : within M c → is_plain α = true → d ∈ next_classes b c α →
      ∃ M', goes_on C b M α M' ∧ within M' d.
    Proof.
      intros [HM Hc] Hα [Hd|([β ?] & -> & [Hx Hβ%bool_decide_eq_true]%in_filter)%elem_of_list_fmap]%elem_of_app.
      { destruct b; listed. subst. exists M. split; [by right|done]. }
      destruct (joined_edges _ Hc) as (es & E & Hes). rewrite E in Hx. simpl in *. subst β.
      destruct (edges_back _ _ _ Hg _ _ _ _ α HM E Hx) as (M1 & M' & ? & _ & ?%step_answers & ?); [by destruct α|].
      exists M'. split; [left; by eapply answers_after|]. split; [done|apply (Hes _ Hx)].
    Qed.

    Lemma joined_edge M c α d : within M c → is_plain α = true → (α, d) ∈ default [] (g c) →
      ∃ M', answers C M α M' ∧ within M' d.
    Proof.
      intros HM Hα Hx. destruct (joined_next false _ _ α d HM Hα) as (M' & [|[]] & ?); [|eauto|done].
      apply (elem_of_list_fmap_1 snd _ (α, d)), in_filter. by rewrite bool_decide_eq_true.
    Qed.

    Lemma idles M β : fits C β [] → answers C M β M.
    Proof. exists []. split; [constructor|done]. Qed.

    Lemma joined_determinate M c : p ≠ IsInert → within M c → determinate C M.
    Proof.
      intros Hp HM D α β D1 D2 [d HD]%(λ H, joined_derivative _ _ _ H HM) Hstep Hanswer Hsim.
      destruct (joined_step _ _ _ _ HD Hstep) as [[-> H1]|(d1 & Hα & Hx & H1)],
        (joined_answer _ _ _ _ HD Hanswer) as [[Hidle [? _]]|(d2 & Hβ & Hy & [? _])].
      - by eapply one_class.
      - by destruct β.
      - by destruct α, β.
      - pose proof (joined_closes _ _ _ (proj2 HD) Hx Hy) as Hcloses. unfold closes in Hcloses.
        rewrite bool_decide_true in Hcloses by done. assert (d1 = d2) as ->; [|by eapply one_class].
        destruct p; [done|by apply Nat.eqb_eq..].
    Qed.

    Theorem all_join_ok M c : within M c → has_property C M p.
    Proof.
      intros HM. pose proof (λ H, joined_determinate _ _ H HM) as Hdet.
      pose proof joined_closes as Hcloses. unfold closes in Hcloses.
      destruct p; [|by apply Hdet|split; [by apply Hdet|]].
      { intros D D1 [d HD]%(λ H, joined_derivative _ _ _ H HM) Hstep.
        destruct (joined_step _ _ _ _ HD Hstep) as [[_ []]|(? & ? & _)]; [by eapply one_class|done]. }
      intros D α β D1 D2 [d HD]%(λ H, joined_derivative _ _ _ H HM) Hstep Hanswer Hsim. unfold goes_on.
      destruct (joined_step _ _ _ _ HD Hstep) as [[-> H1]|(d1 & Hα & Hx & H1)],
        (joined_answer _ _ _ _ HD Hanswer) as [[Hidle H2]|(d2 & Hβ & Hy & H2)].
      - exists D1, D2. split_and!; [left; by apply idles..|]. eapply one_class; [exact H1|apply H2].
      - destruct (joined_edge _ _ _ _ H1 Hβ Hy) as (E & ? & HE). exists E, D2.
        split_and!; [by left|left; apply stays|]. eapply one_class; [exact HE|apply H2].
      - destruct (joined_edge _ _ _ _ H2 Hα Hx) as (E & ? & HE). exists D1, E.
        split_and!; [left; by apply idles|by left|]. eapply one_class; [exact H1|apply HE].
      - specialize (Hcloses _ _ _ (proj2 HD) Hx Hy). rewrite bool_decide_false in Hcloses by done.
        apply existsb_ok in Hcloses as (e & He1 & He2%has_ok).
        destruct (joined_next _ _ _ _ _ H1 Hβ He1) as (E1 & ? & HE1).
        destruct (joined_next _ _ _ _ _ H2 Hα He2) as (E2 & ? & [? _]).
        exists E1, E2. split_and!; [done..|by eapply one_class].
    Qed.
  End joined.
End forks.
