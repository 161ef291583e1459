(** The checker of refutations. It does not search.

    A branch lists propositions that are assumed, marked [true], and propositions that are denied,
    marked [false]. A refutation is a tree of inferences whose leaves all close, and shows that
    the branch is absurd. An inference names the propositions that it uses and only adds new ones,
    so a prover may leave out every step that turns out to be idle. *)
From Psi.checker.ground Require Export Linear.

(** What the checker is told of the functions and relations, and the axioms that it may use. *)
Class theory (function relator law : Type) := {
  (** The constructor that a function is at this number of arguments, if it is one. *)
  constructor_of : function → nat → option symbol;
  stated : law → proposition function relator;
}.

Class is_model `{!theory function relator law} `{!structure function relator} : Prop := {
  applied_constructor f c Vs :
    constructor_of f (length Vs) = Some c → Forall domain Vs → applied f Vs = App c Vs;
  stated_valid l : valid (stated l);
}.

Fixpoint term_size (M : term) : nat :=
  match M with App _ Ms => S (sum_list_with term_size Ms) | _ => 1 end.

Section refutation.
  Context `{!theory function relator law} `{!EqDecision function} `{!EqDecision relator}.
  Notation expr := (expr function).
  Notation proposition := (proposition function relator).

  Definition branch := list (bool * proposition).

  Inductive inference :=
    (** [p] is both assumed and denied. *)
    | Clash (p : proposition)
    (** Takes apart a connective, an equation, or an inequality that is denied. *)
    | Expand (sign : bool) (p : proposition)
    (** Opens an assumed [ForEach], or a denied [ForSome], at any expression. *)
    | Witness (sign : bool) (scope : proposition) (e : expr)
    (** Opens an assumed [ForSome], or a denied [ForEach], at a new variable. *)
    | Unknown (sign : bool) (scope : proposition) (x : nat)
    (** Puts [e] for [d] in the holes of [scope], where the two are assumed equal. *)
    | Leibniz (sign : bool) (scope : proposition) (d e : expr)
    | Split (p : proposition)
    | Farkas (rows : list (Z * linear function))
    (** An axiom, for all values of its first [n] variables. *)
    | Cite (n : nat) (l : law).

  Inductive refutation := Infer (i : inference) (rest : list refutation).

  (** [d] lies under one or more constructors in [e]. *)
  Fixpoint buried (d e : expr) : bool :=
    match e with
    | Apply f es =>
        bool_decide (is_Some (constructor_of f (length es))) &&
        existsb (λ e, bool_decide (d = e) || buried d e) es
    | _ => false
    end.

  Definition equations (sign : bool) : list expr → list expr → branch :=
    zip_with (λ d e, (sign, Same d e)).

  Definition assumed_equal (d e : expr) : option (list branch) :=
    if buried d e || buried e d then Some [] else
    match d, e with
    | Num x, Num y => if decide (x = y) then None else Some []
    | Num _, Apply f es | Apply f es, Num _ => _ ← constructor_of f (length es); Some []
    | Apply f ds, Apply g es =>
        c ← constructor_of f (length ds); c' ← constructor_of g (length es);
        Some (if decide (c = c' ∧ length ds = length es) then [equations true ds es] else [])
    | _, _ => None
    end.

  Definition denied_equal (d e : expr) : option (list branch) :=
    if decide (d = e) then Some [] else
    match d, e with
    | Apply f ds, Apply g es =>
        if decide (f = g ∧ length ds = length es)
        then Some (map (λ s, [s]) (equations false ds es)) else None
    | _, _ => None
    end.

  (** What each of the new branches gains. *)
  Definition expansion (sign : bool) (p : proposition) : option (list branch) :=
    match sign, p with
    | true, Settled false | false, Settled true => Some []
    | true, Same d e => assumed_equal d e
    | false, Same d e => denied_equal d e
    | false, Nonnegative l => Some [[(true, Nonnegative (complement l))]]
    | true, Connected Both p q | false, Connected Either p q => Some [[(sign, p); (sign, q)]]
    | true, Connected Either p q | false, Connected Both p q => Some [[(sign, p)]; [(sign, q)]]
    | true, Connected Implies p q => Some [[(false, p)]; [(true, q)]]
    | false, Connected Implies p q => Some [[(true, p); (false, q)]]
    | _, _ => None
    end.

  Definition unused (x : nat) (p : proposition) : Prop :=
    fill (λ i, if decide (i = x) then Num 0 else Var i) p = p.
  Local Instance unused_dec x p : Decision (unused x p) := proposition_eq_dec _ _.

  Definition provided (P : Prop) `{!Decision P} (bs : list branch) : option (list branch) :=
    if decide P then Some bs else None.

  Definition infer (i : inference) (b : branch) : option (list branch) :=
    match i with
    | Clash p => provided ((true, p) ∈ b ∧ (false, p) ∈ b) []
    | Expand sign p => gains ← expansion sign p; provided ((sign, p) ∈ b) (map (.++ b) gains)
    | Witness sign p e =>
        provided ((sign, Quantified (if sign then ForEach else ForSome) p) ∈ b)
          [(sign, opened_at e p) :: b]
    | Unknown sign p x =>
        provided ((sign, Quantified (if sign then ForSome else ForEach) p) ∈ b ∧
                  Forall (λ s, unused x s.2) b)
          [(sign, opened_at (Var x) p) :: b]
    | Leibniz sign p d e =>
        provided ((sign, opened_at d p) ∈ b ∧ ((true, Same d e) ∈ b ∨ (true, Same e d) ∈ b))
          [(sign, opened_at e p) :: b]
    | Split p => Some [(true, p) :: b; (false, p) :: b]
    | Farkas rows =>
        provided (contradictory rows = true ∧ Forall (λ row, (true, Nonnegative row.2) ∈ b) rows) []
    | Cite n l => Some [(true, for_each n (stated l)) :: b]
    end.

  Fixpoint refutes (r : refutation) (b : branch) : bool :=
    let '(Infer i rest) := r in
    match infer i b with
    | Some bs => (fix each rs bs :=
        match rs, bs with
        | [], [] => true
        | r :: rs, b :: bs => refutes r b && each rs bs
        | _, _ => false
        end) rest bs
    | None => false
    end.

  Definition follows (known : list proposition) (goal : proposition) (r : refutation) : bool :=
    refutes r ((false, goal) :: map (pair true) known).

  Context `{!structure function relator} `{!is_model}.

  Definition bears_out (ρ : nat → term) (s : bool * proposition) : Prop :=
    if s.1 then is_true ρ s.2 else ¬ is_true ρ s.2.

  Definition absurd (b : branch) : Prop := ∀ ρ, proper ρ → ¬ Forall (bears_out ρ) b.

  Lemma worth_constructor ρ f es c : proper ρ → constructor_of f (length es) = Some c →
    applied f (map (worth ρ) es) = App c (map (worth ρ) es).
  Proof. intros. apply applied_constructor; [by rewrite map_length|by apply worth_all_domain]. Qed.

  Lemma buried_smaller ρ d e :
    proper ρ → buried d e = true → term_size (worth ρ d) < term_size (worth ρ e).
  Proof.
    intros Hρ. induction e as [| |f es IH] using expr_nested_ind; [done..|]. simpl.
    intros [[c Hc]%bool_decide_eq_true Hes]%andb_true_iff.
    rewrite (worth_constructor _ _ _ _ Hρ Hc). clear Hc.
    induction IH as [|e es He _ IH]; [done|]. simpl in *.
    apply orb_true_iff in Hes as [[->%bool_decide_eq_true|?%He]%orb_true_iff|?%IH]; lia.
  Qed.

  Lemma assumed_equal_ok ρ d e gains : proper ρ → assumed_equal d e = Some gains →
    worth ρ d = worth ρ e → Exists (Forall (bears_out ρ)) gains.
  Proof.
    unfold assumed_equal. intros Hρ Hgains E. destruct (_ || _) eqn:Hb.
    { apply orb_true_iff in Hb as [Hb|Hb]; apply (buried_smaller ρ _ _ Hρ) in Hb;
        rewrite E in Hb; lia. }
    clear Hb. destruct d as [|x|f ds], e as [|y|g es]; try done; simpl in E;
      simplify_option_eq; erewrite ?worth_constructor in E by done; try congruence.
    all: injection E as ? E; pose proof (f_equal length E) as Hlength.
    all: rewrite !map_length in Hlength; try tauto.
    left. clear -E. revert es E. induction ds; intros [] [=]; constructor; auto.
  Qed.

  Lemma denied_equal_ok ρ d e gains : denied_equal d e = Some gains →
    Forall (λ gain, ¬ Forall (bears_out ρ) gain) gains → ¬ worth ρ d ≠ worth ρ e.
  Proof.
    unfold denied_equal. case_decide as Hne; [subst; auto|]. clear Hne.
    destruct d as [| |f ds], e as [| |g es]; try done. case_decide as E; [|done].
    destruct E as [<- Hlength]. intros [= <-] Hgains Hne. apply Hne. clear Hne. simpl. f_equal.
    revert es Hlength Hgains. induction ds as [|d ds IH]; intros [|e es] [=]; [done|].
    intros [Hfirst Hrest]%Forall_cons. simpl. f_equal; [|auto].
    apply dec_stable. intros ?. by apply Hfirst, Forall_singleton.
  Qed.

  Lemma expansion_ok ρ sign p gains : proper ρ → expansion sign p = Some gains →
    Forall (λ gain, ¬ Forall (bears_out ρ) gain) gains → ¬ bears_out ρ (sign, p).
  Proof.
    intros Hρ. destruct p as [b|r es|d e|l|c p q|k p], sign; cbn [expansion]; try done.
    - destruct b; by intros [=] _ [].
    - destruct b; by intros [=] _ [].
    - intros E Hgains (gain & ? & ?)%(assumed_equal_ok ρ d e gains Hρ E)%Exists_exists.
      rewrite Forall_forall in Hgains. by eapply Hgains.
    - apply denied_equal_ok.
    - intros [= <-]. rewrite !Forall_singleton. unfold bears_out. cbn [fst snd is_true].
      rewrite sum_complement. lia.
    - destruct c; intros [= <-]; rewrite !Forall_cons, !Forall_nil; unfold bears_out; simpl; tauto.
    - destruct c; intros [= <-]; rewrite !Forall_cons, !Forall_nil; unfold bears_out; simpl; tauto.
  Qed.

  Definition updated (ρ : nat → term) (x : nat) (V : term) (i : nat) : term :=
    if decide (i = x) then V else ρ i.

  Lemma unused_ok ρ x V p : unused x p → is_true (updated ρ x V) p ↔ is_true ρ p.
  Proof.
    intros <-. rewrite !(is_true_fill p _ _ (updated ρ x (Int 0))); [done|..];
      intros i; unfold updated; case_decide; simpl; by try case_decide.
  Qed.

  (** The new variable takes the value [V], which nothing else on the branch notices. *)
  Lemma unknown_ok ρ x V sign k p b : proper ρ → domain V → (sign, Quantified k p) ∈ b →
    Forall (λ s, unused x s.2) b → Forall (bears_out ρ) b →
    absurd ((sign, opened_at (Var x) p) :: b) → ¬ bears_out (push V ρ) (sign, p).
  Proof.
    intros Hρ HV Hp Hunused Hb Habsurd HpV. rewrite Forall_forall in Hunused, Hb.
    apply (Habsurd (updated ρ x V)); [intros i; unfold updated; by case_decide|]. constructor.
    - enough (is_true (updated ρ x V) (opened_at (Var x) p) ↔ is_true (push V ρ) p)
        by (unfold bears_out in *; destruct sign; simpl in *; tauto).
      apply Hunused in Hp as [= <-]. rewrite is_true_opened.
      rewrite !(is_true_fill p _ _ (push V (updated ρ x (Int 0)))); [done|..];
        intros [|i]; simpl; unfold updated; repeat (case_decide; simpl); done.
    - apply Forall_forall. intros s Hs. specialize (Hb s Hs).
      pose proof (unused_ok ρ x V _ (Hunused s Hs)). unfold bears_out in *. destruct s.1; tauto.
  Qed.

  Lemma infer_ok i b bs : infer i b = Some bs → Forall absurd bs → absurd b.
  Proof.
    (* By cases on the inference: a valuation that bears out the branch bears out one of the new
       branches, or the inference closes it. *)
    intros Hi Hbs ρ Hρ Hb. pose proof (proj1 (Forall_forall _ _) Hb) as Hin.
    assert (∀ s, absurd (s :: b) → ¬ bears_out ρ s) as Hnew.
    { intros s Hs ?. apply (Hs ρ Hρ). by constructor. }
    destruct i as [p|sign p|sign p e|sign p x|sign p d e|p|rows|n l]; simpl in Hi;
      unfold provided in Hi.
    - case_decide as Hp; [|done]. by destruct Hp as [HT%Hin HF%Hin].
    - apply bind_Some in Hi as (gains & E & ?). case_decide; simplify_eq.
      apply (expansion_ok ρ _ _ _ Hρ E); [|auto].
      apply Forall_mapped in Hbs. apply (Forall_impl _ _ _ Hbs). intros gain Hgain ?.
      by apply (Hgain ρ), Forall_app.
    - case_decide as Hp; simplify_eq. apply Forall_inv, Hnew in Hbs. apply Hin in Hp.
      pose proof (worth_domain ρ e Hρ).
      destruct sign; unfold bears_out in *; simpl in *; rewrite is_true_opened in Hbs; naive_solver.
    - case_decide as Hp; simplify_eq. destruct Hp as [Hp Hx]. pose proof (Hin _ Hp) as Hq.
      pose proof (λ V HV, unknown_ok ρ x V _ _ _ _ Hρ HV Hp Hx Hb (Forall_inv Hbs)) as Hall.
      destruct sign; [destruct Hq as (V & HV & ?); by apply (Hall V)|by apply Hq].
    - case_decide as Hp; simplify_eq. apply (Hnew _ (Forall_inv Hbs)). destruct Hp as [Hp%Hin Hde].
      assert (worth ρ d = worth ρ e) as E by (by destruct Hde as [?%Hin|?%Hin]).
      destruct sign; unfold bears_out in *; simpl in *;
        by rewrite is_true_opened, <-E, <-is_true_opened.
    - simplify_eq. apply (Hnew _ (Forall_inv (Forall_inv_tail Hbs))), (Hnew _ (Forall_inv Hbs)).
    - case_decide as Hp; [|done]. destruct Hp as [Hrows Hp]. apply (contradictory_ok ρ _ Hrows).
      apply (Forall_impl _ _ _ Hp). by intros row ?%Hin.
    - simplify_eq. apply (valid_for_each n _ (stated_valid l) ρ Hρ), (Hnew _ (Forall_inv Hbs)).
  Qed.

  Lemma refutes_ok r b : refutes r b = true → absurd b.
  Proof.
    revert r b. fix IH 1. intros [i rest] b. simpl.
    destruct (infer i b) as [bs|] eqn:E; [|discriminate].
    intros Heach. apply (infer_ok _ _ _ E). clear E. revert bs Heach.
    induction rest as [|r rest IHrest]; intros [|b' bs]; try discriminate; [constructor|].
    intros [? ?]%andb_true_iff. constructor; [apply (IH r)|apply IHrest]; assumption.
  Qed.

  Theorem follows_ok known goal r : follows known goal r = true → Forall valid known → valid goal.
  Proof.
    intros Hr%refutes_ok Hknown ρ Hρ Hgoal.
    enough (¬ ¬ Forall (bears_out ρ) (map (pair true) known)) as Hall.
    { apply Hall. intros ?. apply (Hr ρ Hρ). by constructor. }
    clear Hr. induction Hknown as [|p known Hp _ IH]; simpl; [auto|].
    rewrite Forall_cons. specialize (Hp ρ Hρ). unfold bears_out at 1. simpl. tauto.
  Qed.
End refutation.

Arguments inference : clear implicits.
Arguments refutation : clear implicits.
