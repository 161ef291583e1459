(** Decides whether a pattern matches an action, where the values of some variables are forgotten;
    and shows that formulas treat all names alike. *)
From Psi.checker.frames Require Export Successors.
From Psi.checker.properties Require Export Satisfaction.

(** [None] stands for any value. *)
Definition held_as : list (option term) → list term → Prop := Forall2 (λ o L, default L o = L).

Definition filled (held : list (option term)) : list term := default (Int 0) <$> held.

Definition held_in `{Names A, Subst A} (held : list (option term)) (x : A) : result A :=
  _ ← require (forallb (λ a, match held !! a with Some (Some _) => true | _ => false end) (names x))
        (Rejected NotTheStatement);
  Ok (valued (filled held) x).

Lemma held_in_ok `{Nominal A} held Ls (x y : A) :
  held_in held x = Ok y → held_as held Ls → y = valued Ls x.
Proof.
  intros (? & Hall%require_ok & [= <-])%bind_ok Hheld. apply subst_ext. intros a Ha%elem_of_list_In.
  rewrite forallb_forall in Hall. apply Hall in Ha. unfold filled. rewrite list_lookup_fmap.
  destruct (held !! a) as [[V|]|] eqn:E; try done.
  by destruct (Forall2_lookup_l _ _ _ _ _ Hheld E) as (? & -> & <-).
Qed.

Lemma held_as_app held Ns Ls : held_as held Ls → held_as ((Some <$> Ns) ++ held) (Ns ++ Ls).
Proof. intros. induction Ns; [done|by constructor]. Qed.

Lemma held_as_rename π held Ls :
  fixes π (names (filled held)) → held_as held Ls → held_as held (rename π Ls).
Proof.
  intros Hπ Hheld. induction Hheld as [|o L held Ls E _ IH]; [constructor|].
  change (fixes π (names (default (Int 0) o) ++ names (filled held))) in Hπ.
  constructor; [|apply IH; intros a ?; apply Hπ, elem_of_app; by right].
  destruct o as [V|]; [|done]. simpl in E. subst. symmetry. apply (rename_fixed π L).
  intros a ?. apply Hπ, elem_of_app. by left.
Qed.

Lemma rename_valued `{Nominal A} π Ls (x : A) : rename π (valued Ls x) = valued (rename π Ls) x.
Proof.
  unfold valued. rewrite rename_subst. apply subst_ext. intros a _.
  rewrite rename_list, list_lookup_fmap. by destruct (Ls !! a).
Qed.

Lemma names_valued `{Nominal A} Ls (x : A) : names (valued Ls x) ⊆ names Ls.
Proof.
  unfold valued. intros b (a & _ & Hb)%names_subst. destruct (Ls !! a) eqn:E; [|by apply elem_of_nil in Hb].
  by apply (names_element _ _ (elem_of_list_lookup_2 _ _ _ E)).
Qed.

(** Opened names can be moved out of any [Y], and nothing of [X] with them. *)
Lemma move_away (bs X Y : list name) : bs ## X → ∃ π, permutation π ∧ fixes π X ∧ (π <$> bs) ## Y.
Proof.
  intros Hbs. destruct (permutation_away (remove_dups bs) (X ++ Y)) as (π & ? & Haway & Hπ);
    [apply NoDup_remove_dups|].
  exists π. split_and!; [done|apply (moves_only_fixes _ _ _ Hπ)|].
  - assert (remove_dups bs ## X) by (intros a; rewrite elem_of_remove_dups; apply Hbs). side.
  - intros ? (a & -> & ?) % elem_of_list_fmap ?. apply (Haway (π a)); [|apply elem_of_app; by right].
    by apply elem_of_list_fmap_1, elem_of_remove_dups.
Qed.

Lemma rename_kept `{Nominal A} π X (x : A) : fixes π X → names x ⊆ X → rename π x = x.
Proof. intros Hπ ?. apply rename_fixed. intros a ?. auto. Qed.

Lemma rename_app π (Ns Ls : list term) : rename π (Ns ++ Ls) = rename π Ns ++ rename π Ls.
Proof. apply fmap_app. Qed.

Lemma bound_by_rename π A α : bound_by A (rename_action π α) = rename π (bound_by A α).
Proof. unfold bound_by. by rewrite bn_rename, <-fmap_take, rename_list, <-!list_fmap_compose. Qed.

Section equivariance.
  Context `{definitions} `{!requisites} (alone : bool).

  Lemma bound_by_length Ls A α : label_matches alone Ls A α → length (bound_by A α) = opened_by A.
  Proof.
    unfold bound_by. rewrite fmap_length, take_length. destruct A as [| |? [n|]| | |]; try done.
    destruct α; try done. intros [[_ E] _]. simpl in *. lia.
  Qed.

  Lemma fits_slot_rename π Ls M V :
    permutation π → fits_slot (rename π Ls) M (rename π V) ↔ fits_slot Ls M V.
  Proof.
    intros Hπ. destruct M as [M|]; [simpl|done]. rewrite <-rename_valued.
    split; [|by apply eval_rename]. destruct Hπ as (τ & ? & ?).
    intros E%(eval_rename τ); [|by exists π]. by rewrite !rename_cancel in E.
  Qed.

  Lemma label_matches_rename π Ls A α : permutation π →
    label_matches alone (rename π Ls) A (rename_action π α) ↔ label_matches alone Ls A α.
  Proof.
    intros Hπ.
    assert (∀ Ls Ns Vs, Forall2 (fits_slot (rename π Ls)) Ns (rename π Vs) ↔ Forall2 (fits_slot Ls) Ns Vs)
      as Hall.
    { intros ? ? Vs. rewrite (rename_list π Vs), Forall2_fmap_r.
      split; intros E; apply (Forall2_impl _ _ _ _ E); intros ? ?; by apply fits_slot_rename. }
    assert (counts_as_step alone (rename_action π α) = counts_as_step alone α) as Hcounts
      by (by destruct α).
    induction A as [| |m opened M Ns|m M Ns|A IH|A IHA B IHB].
    - cbn [label_matches]. by rewrite Hcounts.
    - by destruct α.
    - destruct α as [|m' K bs Vs|]; [done| |done]. cbn [label_matches rename_action].
      change (Send m' (rename π K) (π <$> bs) (rename π Vs)) with (rename_action π (Send m' K bs Vs)).
      by rewrite bound_by_rename, <-rename_app, Hall, fits_slot_rename, fmap_length.
    - destruct α; [done..|]. cbn [label_matches rename_action]. by rewrite Hall, fits_slot_rename.
    - cbn [label_matches]. by rewrite Hcounts, IH.
    - cbn [label_matches]. by rewrite IHA, IHB.
  Qed.

  (** A step can be taken to open names outside any [Y]. *)
  Lemma step_away (Y : list name) A (Ls : list term) Ψ P α P' :
    Ψ ▷ P -[α]-> P' → bn α ♯ (Ls, (Ψ, P)) → label_matches alone Ls A α →
    ∃ π, permutation π ∧ rename π Ls = Ls ∧ rename π Ψ = Ψ ∧
      Ψ ▷ P -[rename_action π α]-> rename π P' ∧
      bn (rename_action π α) ## names (Ls, (Ψ, P)) ++ Y ∧ label_matches alone Ls A (rename_action π α).
  Proof.
    intros Hstep (π & ? & Hπ & ?)%(move_away _ _ (names (Ls, (Ψ, P)) ++ Y)) Hmatches. exists π.
    apply (step_rename π) in Hstep. apply (label_matches_rename π) in Hmatches; [|done].
    rewrite (rename_kept _ _ Ψ Hπ), (rename_kept _ _ P Hπ) in Hstep by side.
    rewrite (rename_kept _ _ Ls Hπ) in Hmatches by side.
    rewrite (rename_kept _ _ Ψ Hπ), (rename_kept _ _ Ls Hπ), bn_rename by side. done.
  Qed.

  Lemma agent_leads_rename π p Ls w Ns w' : permutation π → agent_leads alone p Ls w Ns w' →
    agent_leads alone p (rename π Ls) (rename π w) (rename π Ns) (rename π w').
  Proof.
    intros Hπ. destruct w as [Ψ P], w' as [Ψ' P'].
    change (rename π (Ψ, P)) with (rename π Ψ, rename π P).
    change (rename π (Ψ', P')) with (rename π Ψ', rename π P').
    assert (∀ A, steps_to alone A Ls (Ψ, P) Ns (Ψ', P') → steps_to alone A (rename π Ls)
      (rename π Ψ, rename π P) (rename π Ns) (rename π Ψ', rename π P')) as Hsteps.
    { intros A (α & Hstep & E & ? & ? & ->). cbn [fst snd] in *. subst. exists (rename_action π α).
      split_and!; [by apply step_rename|done|rewrite bn_rename; solve_renamed π
        |by apply label_matches_rename|by rewrite bound_by_rename]. }
    destruct p as [A|A|A|s]; cbn [agent_leads fst snd].
    - apply Hsteps.
    - intros [?|(? & -> & [= -> ->])]; [auto|right]. split; [|done].
      by apply (label_matches_rename π _ _ Tau).
    - intros [-> [= -> ->]]. by rewrite rename_compose, rename_valued.
    - intros (V & ? & -> & [= -> ->]). exists (rename π V). auto using takes_rename.
  Qed.
End equivariance.

Section deciding.
  Context `{definitions} `{!oracle} `{!reliable} (alone : bool).

  Definition value_of_slot (held : list (option term)) (M : term) : result term :=
    held_in held M ≫= normalise.

  Lemma value_of_slot_ok held Ls M W V :
    value_of_slot held M = Ok W → held_as held Ls → fits_slot Ls (Some M) V ↔ W = V.
  Proof.
    intros (N & HN & HW%normalise_ok)%bind_ok Hheld. rewrite (held_in_ok _ _ _ _ HN Hheld) in HW.
    split; [by apply eval_functional|by intros <-].
  Qed.

  Definition decides (r : result bool) (φ : Prop) : Prop := ∀ b, r = Ok b → b = true ↔ φ.

  Definition and_then (r : result bool) (next : unit → result bool) : result bool :=
    b ← r; if b : bool then next () else Ok false.

  Lemma decides_and r next φ ψ : decides r φ → decides (next ()) ψ → decides (and_then r next) (φ ∧ ψ).
  Proof. intros Hφ Hψ b ([] & <-%Hφ & E)%bind_ok; [rewrite (Hψ _ E)|]; naive_solver. Qed.

  Lemma decides_plainly (b : bool) (φ : Prop) : b = true ↔ φ → decides (Ok b) φ.
  Proof. by intros ? ? [= <-]. Qed.

  Definition decide_slot held (M : option term) (V : term) : result bool :=
    match M with Some M => W ← value_of_slot held M; Ok (bool_decide (W = V)) | None => Ok true end.

  Fixpoint decide_slots held (Ns : list (option term)) (Vs : list term) : result bool :=
    match Ns, Vs with
    | [], [] => Ok true
    | N :: Ns, V :: Vs => and_then (decide_slot held N V) (λ _, decide_slots held Ns Vs)
    | _, _ => Ok false
    end.

  Lemma decide_slot_ok held Ls M V : held_as held Ls → decides (decide_slot held M V) (fits_slot Ls M V).
  Proof.
    intros ?. destruct M as [M|]; [|by apply decides_plainly]. intros b (W & ? & [= <-])%bind_ok.
    rewrite bool_decide_eq_true. symmetry. by eapply value_of_slot_ok.
  Qed.

  Lemma decide_slots_ok held Ls Ns Vs :
    held_as held Ls → decides (decide_slots held Ns Vs) (Forall2 (fits_slot Ls) Ns Vs).
  Proof.
    intros ?. revert Vs. induction Ns as [|N Ns IH]; intros [|V Vs];
      [apply decides_plainly; split; by (inversion 1 || constructor)..|].
    intros b. rewrite Forall2_cons. by apply decides_and; [apply decide_slot_ok|apply IH].
  Qed.

  Fixpoint decide_label held (A : label_pattern) (α : action) : result bool :=
    match A, α with
    | AnyLabel, _ => Ok (counts_as_step alone α)
    | TauLabel, Tau => Ok true
    | Sending m opened M Ns, Send m' K bs Vs =>
        and_then (Ok (bool_decide (m = m' ∧ default (length bs) opened = length bs))) (λ _,
          and_then (decide_slot held M K) (λ _, decide_slots ((Some <$> bound_by A α) ++ held) Ns Vs))
    | Receiving m M Ns, Receive m' K Vs =>
        and_then (Ok (bool_decide (m = m'))) (λ _,
          and_then (decide_slot held M K) (λ _, decide_slots held Ns Vs))
    | OtherThan A, _ =>
        and_then (Ok (counts_as_step alone α)) (λ _, b ← decide_label held A α; Ok (negb b))
    | EitherLabel A B, _ => b ← decide_label held A α; if b : bool then Ok true else decide_label held B α
    | _, _ => Ok false
    end.

  Lemma decide_label_ok held Ls A α :
    held_as held Ls → decides (decide_label held A α) (label_matches alone Ls A α).
  Proof.
    intros ?. induction A as [| |m opened M Ns|m M Ns|A IH|A IHA B IHB].
    - by apply decides_plainly.
    - destruct α; by apply decides_plainly.
    - destruct α; [by apply decides_plainly| |by apply decides_plainly].
      apply decides_and; [apply decides_plainly, bool_decide_eq_true|].
      by apply decides_and; [apply decide_slot_ok|apply decide_slots_ok, held_as_app].
    - destruct α; [by apply decides_plainly..|].
      apply decides_and; [apply decides_plainly, bool_decide_eq_true|].
      by apply decides_and; [apply decide_slot_ok|apply decide_slots_ok].
    - apply decides_and; [by apply decides_plainly|]. intros b (c & <-%IH & [= <-])%bind_ok.
      by destruct c.
    - intros b (c & Hc%IHA & E)%bind_ok. cbn [label_matches]. rewrite <-Hc.
      destruct c; [|rewrite (IHB _ E)]; clear -E; naive_solver.
  Qed.

  (** * The subjects that a pattern can match, among inputs or among unicast outputs *)

  Definition prompted_on (sends : bool) (K : term) (α : action) : Prop :=
    if sends then ∃ bs Vs, α = Send Unicast K bs Vs else ∃ m Vs, α = Receive m K Vs.

  Fixpoint written_subjects (sends : bool) (A : label_pattern) : list term :=
    match A with
    | Sending _ _ (Some M) _ => if sends then [M] else []
    | Receiving _ (Some M) _ => if sends then [] else [M]
    | OtherThan A => written_subjects sends A
    | EitherLabel A B => written_subjects sends A ++ written_subjects sends B
    | _ => []
    end.

  (** Whether it matches such an action on any other subject, if that is the same for all. *)
  Fixpoint on_strangers (sends : bool) (A : label_pattern) : option bool :=
    match A with
    | AnyLabel => Some (negb alone)
    | Sending Unicast _ None _ => if sends then None else Some false
    | Receiving _ None _ => if sends then Some false else None
    | OtherThan A => if alone then Some false else negb <$> on_strangers sends A
    | EitherLabel A B =>
        match on_strangers sends A, on_strangers sends B with
        | Some true, _ | _, Some true => Some true
        | Some false, other => other
        | None, _ => None
        end
    | _ => Some false
    end.

  Lemma on_strangers_ok sends K α Ls A b : prompted_on sends K α →
    (∀ M, M ∈ written_subjects sends A → ¬ fits_slot Ls (Some M) K) →
    on_strangers sends A = Some b → b = true ↔ label_matches alone Ls A α.
  Proof.
    intros Hα. assert (counts_as_step alone α = negb alone) as Hcounts
      by (destruct sends, Hα as (? & ? & ->); done).
    revert b. induction A as [| |m opened M Ns|m M Ns|A IH|A IHA B IHB]; intros b HK.
    - intros [= <-]. cbn [label_matches]. by rewrite Hcounts.
    - intros [= <-]. by destruct sends, Hα as (? & ? & ->).
    - destruct sends, Hα as (? & ? & ->), m, M as [M|]; try done; intros [= <-]; try done;
        (split; [done|]); intros ([? _] & HM & _); try done; by destruct (HK M (elem_of_list_here _ _)).
    - destruct sends, Hα as (? & ? & ->), M as [M|]; try done; intros [= <-]; try done.
      split; [done|]. intros (_ & HM & _). by destruct (HK M (elem_of_list_here _ _)).
    - cbn [label_matches on_strangers]. rewrite Hcounts. revert IH. clear -HK. destruct alone; intros IH.
      + intros [= <-]. naive_solver.
      + intros (c & <-%(IH _ HK) & ->)%fmap_Some. destruct c; clear; naive_solver.
    - cbn [label_matches on_strangers].
      pose proof (λ b, IHA b (λ M HM, HK M (proj2 (elem_of_app _ _ _) (or_introl HM)))) as HA.
      pose proof (λ b, IHB b (λ M HM, HK M (proj2 (elem_of_app _ _ _) (or_intror HM)))) as HB.
      clear -HA HB. destruct (on_strangers sends A) as [[]|], (on_strangers sends B) as [[]|];
        intros [= <-]; rewrite <-?(HA _ eq_refl), <-?(HB _ eq_refl); tauto.
  Qed.

  (** [None] if there may be any. *)
  Definition possible_subjects held (sends : bool) (A : label_pattern) : result (option (list term)) :=
    match on_strangers sends A with
    | Some false => Ks ← traverse (value_of_slot held) (written_subjects sends A); Ok (Some Ks)
    | _ => Ok None
    end.

  Lemma possible_subjects_names held sends A only :
    possible_subjects held sends A = Ok only → names (default [] only) ⊆ names (filled held).
  Proof.
    unfold possible_subjects. destruct (on_strangers sends A) as [[]|];
      try (intros [= <-]; apply list_subseteq_nil).
    intros (Ks & HKs & [= <-])%bind_ok a (K & Ha & (M & _ & HK)%(traverse_source _ _ _ _ HKs))%elem_of_names_list.
    apply bind_ok in HK as (N & (? & _ & [= <-])%bind_ok & HK%normalise_ok%names_eval).
    by apply (names_valued _ M), HK.
  Qed.

  (** The one list of values that fits, if no slot is [_]. *)
  Fixpoint spelt_out held (Ns : list (option term)) : result (list term) :=
    match Ns with
    | [] => Ok []
    | Some N :: Ns => V ← value_of_slot held N; Vs ← spelt_out held Ns; Ok (V :: Vs)
    | None :: _ => Stop (Uncovered InfiniteSort)
    end.

  Lemma spelt_out_ok held Ls Ns Ws Vs :
    spelt_out held Ns = Ok Ws → held_as held Ls → Forall2 (fits_slot Ls) Ns Vs → Ws = Vs.
  Proof.
    intros E Hheld Hfits. revert Ws E. induction Hfits as [|[N|] V Ns Vs HV _ IH]; [by intros ? [= <-]| |done].
    intros ? (W & HW & (Ws & <-%IH & [= <-])%bind_ok)%bind_ok. f_equal.
    by apply (value_of_slot_ok _ _ _ _ _ HW Hheld).
  Qed.

  Lemma possible_subjects_ok held Ls sends A Ks K α :
    possible_subjects held sends A = Ok (Some Ks) → held_as held Ls →
    prompted_on sends K α → label_matches alone Ls A α → K ∈ Ks.
  Proof.
    unfold possible_subjects. destruct (on_strangers sends A) as [[]|] eqn:E; try done.
    intros (? & HKs & [= ->])%bind_ok Hheld Hα Hmatches. apply dec_stable. intros HK.
    enough (false = true) by done. apply (on_strangers_ok _ _ _ Ls _ _ Hα) in E; [by apply E|].
    intros M (W & ? & HW)%(traverse_image _ _ _ _ HKs). rewrite (value_of_slot_ok _ _ _ _ _ HW Hheld).
    by intros ->.
  Qed.
End deciding.
