(** Arguments about two assertions whose entries are all known, as counterexamples need them: that
    the two are equivalent, and that their composition has entries along a line of integers. *)
From Psi.checker.requisites Require Export Requisite.

(** The untrusted prover, asked for the goals of one situation. *)
Definition prover := situation * list claim → hints.

Section literals.
  Context (D : declarations) (find : prover) (ls rs : list entry_row).

  Definition is_shown (goals : list claim) : bool :=
    let task := (Build_situation [1; 2] [] [] [(1, ls); (2, rs)], goals) in
    settles D [task] (find task).

  Definition argued_alike : bool := is_shown (inclusions D 1 2 ++ inclusions D 2 1).

  (** The keys are [Ls], then [start + k * stride] for any natural [k], then [Rs]. *)
  Definition line_is_set (r : compose_rule) (Ls : list term) (start stride : Z) Rs : claim :=
    let keys := map spell Ls ++ Var 0 :: map spell Rs in
    is_zero [(-1, Var 0); (start, Num 1); (stride, Var 1)]%Z ⇛
    is_integer (Var 0) ⇛ at_most (Num 0) 0 (Var 1) ⇛
    outcome_is D (read_operands 1 2) (arguments keys) is_positive (outcome r).

  Definition argued_endless (t : symbol) (Ls : list term) (start stride : Z) Rs : bool :=
    negb (stride =? 0)%Z && forallb (can_spell D) Ls && forallb (can_spell D) Rs &&
    existsb (λ r, is_shown [line_is_set r Ls start stride Rs])
      (rules_for D t (length (Ls ++ Int start :: Rs))).

  Context `{!safe_rewrites D} (L R : tables) (HL : finite D L) (HR : finite D R).
  Context (Hls : has_rows L ls) (Hrs : has_rows R rs).

  Lemma is_shown_ok goals : is_shown goals = true →
    ∃ terminates (reduction : reducer D terminates) ranks,
      stratified D ranks = true ∧ expressible_rules D terminates ∧
      ¬ ¬ ∃ parts, Forall (@valid _ _ (structure_of D terminates (numbered [L; R]) parts)) goals.
  Proof.
    intros (terminates & ? & ranks & Hranks & Hrules & Hargs)%(settles_ok D).
    apply Forall2_cons_inv_l in Hargs as (a & _ & Ha & _).
    eexists terminates, _, ranks. split_and!; [done..|].
    apply (argued D _ _ Hranks Hrules _ _ _ _ Ha); repeat apply Forall_cons_2; simpl;
      eauto using finite_natural.
  Qed.

  Lemma argued_alike_ok : argued_alike = true → alike_tables D L R.
  Proof.
    intros (terminates & ? & ranks & Hranks & _ & Hvalid)%is_shown_ok.
    by apply (both_inclusions_ok D terminates ranks Hranks (numbered [L; R]) 1 2).
  Qed.

  (** A finite list of keys cannot hold the point of the line that lies beyond all its integers. *)
  Lemma argued_endless_ok t Ls start stride Rs :
    argued_endless t Ls start stride Rs = true → ¬ meets D FiniteTables.
  Proof.
    (* Choose a point further out than the sum of the listed keys. The checked formula says that its
       entry is set, so it is listed, which its size forbids. *)
    unfold argued_endless. rewrite !andb_true_iff, negb_true_iff, Z.eqb_neq, existsb_exists.
    intros [[[Hstride HLs] HRs] (r & Hr%elem_of_list_In & Hshown)] Hmeets.
    apply elem_of_list_filter in Hr as [[Ht Hcount] Hr].
    apply is_shown_ok in Hshown as (terminates & ? & _ & _ & Hrules & Hvalid).
    apply Hvalid. intros [parts Hline%Forall_inv]. apply (Hmeets L R HL HR). intros [keys Hkeys].
    set (size (key : symbol * list term) := Z.abs_nat (integer_of (nth (length Ls) key.2 (Int 0)))).
    set (k := (Z.of_nat (sum_list_with size keys) + Z.abs start + 1)%Z).
    set (ρ := valuing [Int (start + k * stride); Int k]).
    assert (@proper _ _ (structure_of D terminates (numbered [L; R]) parts) ρ) as Hρ.
    { apply valuing_proper. repeat constructor. }
    set (es := map spell Ls ++ Var 0 :: map spell Rs).
    pose proof (worth_values D terminates (numbered [L; R]) parts ρ es Hρ) as Hvalues.
    apply (Hline ρ Hρ). intros Hset.
    eapply (outcome_is_ok D terminates _ parts _ _ (reads_operands _ _ (numbered [L; R]) _ 1 2)
      _ ρ _ Hρ (worth_arguments _ _ _ _ ρ es));
      [by apply (proj1 (Forall_forall _ _) (proj2 Hrules) r)|].
    revert Hvalues. subst es. rewrite map_app. cbn [map]. rewrite !worth_spell_all by done.
    intros Hvalues (m & Htrue & Hm).
    assert (@is_true _ _ (structure_of D terminates (numbered [L; R]) parts) ρ (is_positive m))
      as Hpositive by (apply Htrue, Hset; simpl; done || lia).
    simpl in Hpositive. destruct (@worth _ _ (structure_of D terminates _ parts) ρ m) as [|n|];
      simpl in Hpositive; [lia| |lia].
    assert ((t, Ls ++ Int (start + k * stride) :: Rs) ∈ keys) as Hin%(sum_list_with_in _ size).
    { apply (Hkeys _ _ n); [|lia]. exists r. split_and!; [done|done| | |by apply Hm].
      - by rewrite Hcount, !app_length.
      - by apply Forall_Forall2_diag. }
    unfold size at 1 in Hin. cbn [snd] in Hin. rewrite nth_middle in Hin. simpl in Hin. nia.
  Qed.
End literals.
