(** Answers in the graph of the classes. That there is one is shown by a path, and that there is no
    other by a set of positions that no answer can leave. *)
From Psi.checker.networks Require Export Classes.

(** A class, and what is missing there of an answer. For an output that is the locations that have
    not seen it; for another label, it is not empty until the label is done. *)
Notation position := (nat * list nat)%type.

Definition is_proper (α : label) : bool := match α with Out _ [] => false | _ => true end.

Lemma part_itself α : is_proper α = true → part α α.
Proof. destruct α as [|m []| | |]; simpl; try done. by eexists. Qed.

Section answers.
  Context (lenient : bool) (g : nat → option (list edge)).

  Definition adds_to (m : message) (K : list nat) (β : label) : bool :=
    match β with
    | Out m' _ => bool_decide (m' = m)
    | Inp m' l => lenient && bool_decide (m' = m) && negb (has K l)
    | _ => false
    end.

  Definition is_answer (α : label) (βs : list label) : bool :=
    match α with
    | Tau => bool_decide (βs = [])
    | Out m K => forallb (adds_to m K) βs && forallb (has (βs ≫= audience)) K
    | Inp _ _ => bool_decide (βs = [α] ∨ βs = [])
    | _ => bool_decide (βs = [α])
    end.

  Fixpoint walk (c : nat) (path : list edge) : option nat :=
    match path with
    | [] => Some c
    | x :: path => if from_option (λ es, has es x) false (g c) && is_proper x.1 then walk x.2 path else None
    end.

  Definition answer_end (c : nat) (α : label) (path : list edge) : option nat :=
    if is_answer α (x ← path; visible x.1) then walk c path else None.

  Definition to_do (α : label) : list nat := match α with Tau => [] | Out _ K => K | _ => [0] end.

  Definition is_done (α : label) (missing : list nat) : bool :=
    match α, missing with _, [] | Inp _ _, _ => true | _, _ => false end.

  Definition after (α : label) (missing : list nat) (β : label) : option (list nat) :=
    if decide (β = Tau) then Some missing else
    match α with
    | Out m K => if adds_to m K β then Some (List.filter (λ k, negb (has (audience β) k)) missing) else None
    | _ => if decide (β = α ∧ missing ≠ []) then Some [] else None
    end.

  (** With less missing of an output, more can follow. *)
  Definition subsumes (α : label) (less more : list nat) : bool :=
    match α with Out _ _ => forallb (has more) less | _ => bool_decide (less = more) end.

  Definition covers (α : label) (W : list position) (c : nat) (missing : list nat) : bool :=
    existsb (λ w, (w.1 =? c) && subsumes α w.2 missing) W.

  Definition all_ends (c : nat) (α : label) (W : list position) : option (list nat) :=
    if covers α W c (to_do α) &&
       forallb (λ w, from_option (forallb (λ x, from_option (covers α W x.2) true (after α w.2 x.1)))
         false (g w.1)) W
    then Some (fst <$> List.filter (λ w, is_done α w.2) W) else None.

  Context (C : calculus) (inside : network → nat → Prop) (Hg : mirrors C inside g).
  Context (Hlenient : lenient = inputs_in_answers C).
  Context (Hlose : ∀ e m K, shows C e (Out m K) → shows C e Tau).

  Lemma adds_to_ok m K β : adds_to m K β = true ↔ contributes C m K β.
  Proof.
    destruct β; simpl; rewrite ?andb_true_iff, ?bool_decide_eq_true, ?negb_true_iff, <-?not_true_iff_false,
      ?has_ok, ?Hlenient; naive_solver.
  Qed.

  Lemma edge_is_run M c es x α : inside M c → g c = Some es → x ∈ es → part α x.1 →
    ∃ M', run C M (visible α) M' ∧ inside M' x.2.
  Proof.
    intros HM E Hx Hpart. destruct (edges_back _ _ _ Hg _ _ _ _ _ HM E Hx Hpart) as (M1 & M' & ? & _ & ? & ?).
    eauto using run_after, run_step.
  Qed.

  (** In an answer to [α], an output counts only as far as [α] is seen. *)
  Definition trimmed (α β : label) : list label :=
    match α, β with
    | Out _ K, Out m K' => match List.filter (has K) K' with [] => [] | seen => [Out m seen] end
    | _, _ => visible β
    end.

  Lemma walk_ok α path c d M : walk c path = Some d → inside M c →
    ∃ M', run C M (x ← path; trimmed α x.1) M' ∧ inside M' d.
  Proof.
    revert c M. induction path as [|[β c'] path IH]; csimpl; intros c M; [intros [= <-]; eauto using run|].
    destruct (_ && _) eqn:E; [|done]. intros Hwalk HM.
    apply andb_true_iff in E as [(es & E & Hx%has_ok)%from_option_true Hβ%part_itself].
    enough (∃ M1, run C M (trimmed α β) M1 ∧ inside M1 c') as (M1 & ? & (M' & ? & ?)%(IH _ _ Hwalk))
      by eauto using run_app.
    pose proof (edge_is_run _ _ _ _ _ HM E Hx Hβ).
    destruct α as [|? K| | |]; try done. destruct β as [|m' K'| | |]; try done.
    simpl. destruct (List.filter _ _) as [|k ks] eqn:Hseen.
    - destruct (edges_back _ _ _ Hg _ _ _ _ _ HM E Hx Hβ) as (M1 & M' & ? & _ & (e & ? & ?%Hlose) & ?).
      exists M'. split; [|done]. eapply run_after, run_silent; [done|by exists e|constructor].
    - apply (edge_is_run _ _ _ _ (Out m' (k :: ks)) HM E Hx). exists K'. split_and!; [done..|].
      rewrite <-Hseen. by intros ? []%in_filter.
  Qed.

  Lemma in_visible α β : α ∈ visible β ↔ α = β ∧ β ≠ Tau.
  Proof. unfold visible. case_decide; set_solver. Qed.

  Lemma trimmed_fits α β (path : list edge) :
    part α β → is_answer β (x ← path; visible x.1) = true → fits C α (x ← path; trimmed α x.1).
  Proof.
    destruct α as [|m K| | |]; simpl; try (intros <-; simpl; by rewrite bool_decide_eq_true).
    intros (K' & -> & _ & Hsub) [Hall Hseen]%andb_true_iff. split.
    - apply Forall_forall. intros γ ([β c] & Hγ & Hx)%elem_of_list_bind. simpl in Hγ.
      assert (β ≠ Tau → contributes C m K' β) as Hβ.
      { intros. apply adds_to_ok, (every Hall), elem_of_list_bind. exists (β, c). by rewrite in_visible. }
      destruct β; try (apply in_visible in Hγ as [-> ?%Hβ]; simpl in *; naive_solver).
      destruct (List.filter _ _); listed. subst. by apply Hβ.
    - intros k. rewrite elem_of_list_bind. split.
      + intros Hk. pose proof (every Hseen (Hsub _ Hk)) as (β & Hβ & Hin)%has_ok%elem_of_list_bind.
        apply elem_of_list_bind in Hin as ([? c] & [-> _]%in_visible & Hx). simpl in *.
        destruct l as [|m' Ki| | |]; try by apply elem_of_nil in Hβ.
        assert (k ∈ List.filter (has K) Ki) as Hin by by rewrite in_filter, has_ok.
        exists (Out m' (List.filter (has K) Ki)). split; [done|]. apply elem_of_list_bind.
        eexists. split; [|done]. simpl. destruct (List.filter _ _); [listed|left].
      + intros (γ & Hk & ([β c] & Hγ & _)%elem_of_list_bind). simpl in Hγ.
        destruct β; try (apply in_visible in Hγ as [-> _]; by apply elem_of_nil in Hk).
        destruct (List.filter _ _) eqn:E; [by apply elem_of_nil in Hγ|].
        apply elem_of_list_singleton in Hγ as ->. simpl in Hk. rewrite <-E in Hk.
        by apply in_filter in Hk as [_ ?%has_ok].
  Qed.

  Theorem answer_end_ok c β path d M α :
    answer_end c β path = Some d → inside M c → part α β → ∃ M', answers C M α M' ∧ inside M' d.
  Proof.
    unfold answer_end. destruct (is_answer _ _) eqn:?; [|done]. intros Hwalk HM ?.
    destruct (walk_ok α _ _ _ _ Hwalk HM) as (M' & ? & ?). exists M'. split; [|done].
    eexists. eauto using trimmed_fits.
  Qed.

  (** The labels [βs] complete an answer of which so much is missing. *)
  Definition completes (α : label) (missing : list nat) (βs : list label) : Prop :=
    match α with
    | Out m K => Forall (contributes C m K) βs ∧ missing ⊆ βs ≫= audience
    | _ => βs = [] ∧ is_done α missing = true ∨ βs = [α] ∧ missing ≠ []
    end.

  Lemma completes_less α less more βs : subsumes α less more = true → completes α more βs → completes α less βs.
  Proof.
    destruct α; simpl; try by intros ->%bool_decide_eq_true.
    intros H [? Hsub]. split; [done|]. by intros k ?%(every H)%has_ok%Hsub.
  Qed.

  Lemma completes_next α missing β γ βs : completes α missing (β :: βs) → β ≠ Tau → part β γ →
    ∃ rest, after α missing γ = Some rest ∧ completes α rest βs.
  Proof.
    intros H ? Hpart. unfold after. rewrite decide_False by (intros ->; destruct β; naive_solver).
    destruct α as [|m K| | |]; simpl in H;
      try (destruct H as [[? _]|[[= -> ->] ?]]; [done|]; simpl in Hpart; subst;
           rewrite decide_True by done; exists []; simpl; by auto).
    destruct H as [[Hβ ?]%Forall_cons Hsub].
    assert (contributes C m K γ ∧ audience β ⊆ audience γ) as [->%adds_to_ok Hwider].
    { destruct β; simpl in Hpart; try by subst. by destruct Hpart as (? & -> & _ & ?). }
    eexists. split; [done|]. split; [done|]. intros k [[?%Hwider%has_ok|?]%Hsub%elem_of_app Hk]%in_filter; [|done].
    apply negb_true_iff in Hk. congruence.
  Qed.

  Theorem all_ends_ok c α W ends M M' :
    all_ends c α W = Some ends → inside M c → answers C M α M' → ∃ d, d ∈ ends ∧ inside M' d.
  Proof.
    unfold all_ends. destruct (_ && _) eqn:E; [|done]. apply andb_true_iff in E as [Hstart Hclosed].
    intros [= <-] HM (βs & Hrun & Hfits).
    assert (completes α (to_do α) βs) as Hrest.
    { destruct α; simpl in *; try (destruct Hfits as [? Hfits]; split; [done|intros k; apply Hfits]); naive_solver. }
    clear Hfits. revert Hstart HM Hrest. generalize (to_do α). revert c.
    induction Hrun as [M|M M1 M' βs Hstep _ IH|M M1 M' β βs Hstep Hβ _ IH]; intros c more Hcov HM Hrest;
      pose proof Hcov as ([d less] & Hw & [Hd%Nat.eqb_eq Hless]%andb_true_iff)%existsb_ok;
      simpl in Hd, Hless; subst d; pose proof (completes_less _ _ _ _ Hless Hrest) as Hrest';
      destruct (from_option_true _ _ (every Hclosed Hw)) as (es & E & Hes); simpl in E, Hes.
    - exists c. split; [|done]. apply (elem_of_list_fmap_1 fst _ (c, less)), in_filter. split; [done|].
      destruct α; simpl in Hrest'; try (by destruct Hrest' as [[]|[]]).
      by destruct Hrest' as [_ ->%list_nil_subseteq].
    - destruct (edges_forth _ _ _ Hg _ _ _ _ _ HM E Hstep) as [[_ ?]|(x & Hx%(every Hes) & Hτ & ?)]; [eauto|].
      simpl in Hτ. rewrite <-Hτ in Hx. eapply IH; [exact Hx|done..].
    - destruct (edges_forth _ _ _ Hg _ _ _ _ _ HM E Hstep) as [[]|(x & Hx%(every Hes) & Hpart & ?)]; [done|].
      destruct (completes_next _ _ _ _ _ Hrest' Hβ Hpart) as (rest & Hafter & ?).
      rewrite Hafter in Hx. eapply IH; [exact Hx|done..].
  Qed.
End answers.
