(** First-order propositions about terms, with equality and linear arithmetic.

    The functions and relations are parameters, and so is their meaning. Variables are de Bruijn
    indices. The logic is classical with no axiom: as in Kuroda's translation, a double negation
    stands under each [ForEach] and in front of what is [valid]. *)
From Psi.theory Require Export Nominal.
From Psi.checker Require Export Oracle.

Lemma Forall_mapped {A B} (f : A → B) P xs : Forall P (map f xs) → Forall (λ x, P (f x)) xs.
Proof. by rewrite Forall_map. Qed.

Section syntax.
  Context {function relator : Type}.

  Inductive expr := Var (i : nat) | Num (z : Z) | Apply (f : function) (es : list expr).

  (** A sum of multiples. What is not an integer counts as 0. *)
  Definition linear := list (Z * expr).

  Inductive connective := Both | Either | Implies.
  Inductive quantifier := ForEach | ForSome.

  Inductive proposition :=
    | Settled (b : bool)
    | Related (r : relator) (es : list expr)
    | Same (d e : expr)
    | Nonnegative (l : linear)
    | Connected (c : connective) (p q : proposition)
    | Quantified (k : quantifier) (p : proposition).

  Lemma expr_nested_ind (Q : expr → Prop) :
    (∀ i, Q (Var i)) → (∀ z, Q (Num z)) → (∀ f es, Forall Q es → Q (Apply f es)) → ∀ e, Q e.
  Proof.
    intros HVar HNum HApply. fix IH 1. intros [i|z|f es]; [apply HVar|apply HNum|apply HApply].
    induction es; constructor; [apply IH|assumption].
  Qed.

  Fixpoint fill_expr (σ : nat → expr) (e : expr) : expr :=
    match e with
    | Var i => σ i
    | Num z => Num z
    | Apply f es => Apply f (map (fill_expr σ) es)
    end.

  Definition push {A} (x : A) (ρ : nat → A) (i : nat) : A :=
    match i with 0 => x | S i => ρ i end.

  Fixpoint fill (σ : nat → expr) (p : proposition) : proposition :=
    match p with
    | Settled b => Settled b
    | Related r es => Related r (map (fill_expr σ) es)
    | Same d e => Same (fill_expr σ d) (fill_expr σ e)
    | Nonnegative l => Nonnegative (map (λ m, (m.1, fill_expr σ m.2)) l)
    | Connected c p q => Connected c (fill σ p) (fill σ q)
    | Quantified k p =>
        Quantified k (fill (push (Var 0) (λ i, fill_expr (λ j, Var (S j)) (σ i))) p)
    end.

  (** The scope of a quantifier, with [e] for its variable. *)
  Definition opened_at (e : expr) : proposition → proposition := fill (push e Var).

  Fixpoint for_each (n : nat) (p : proposition) : proposition :=
    match n with 0 => p | S n => Quantified ForEach (for_each n p) end.

  Definition negated (p : proposition) : proposition := Connected Implies p (Settled false).
  Definition all_of : list proposition → proposition := foldr (Connected Both) (Settled true).
  Definition any_of : list proposition → proposition := foldr (Connected Either) (Settled false).

  Context `{EqDecision function} `{EqDecision relator}.

  Global Instance expr_eq_dec : EqDecision expr.
  Proof.
    refine (fix go d e : Decision (d = e) :=
      match d, e with
      | Var i, Var j => cast_if (decide (i = j))
      | Num x, Num y => cast_if (decide (x = y))
      | Apply f ds, Apply g es => cast_if_and (decide (f = g)) (@list_eq_dec _ go ds es)
      | _, _ => right _
      end); clear go; abstract congruence.
  Defined.
  Global Instance connective_eq_dec : EqDecision connective.
  Proof. solve_decision. Defined.
  Global Instance quantifier_eq_dec : EqDecision quantifier.
  Proof. solve_decision. Defined.
  Global Instance proposition_eq_dec : EqDecision proposition.
  Proof. unfold linear. solve_decision. Defined.
End syntax.

Arguments expr : clear implicits.
Arguments linear : clear implicits.
Arguments proposition : clear implicits.

(** Quantifiers range over the [domain]. *)
Class structure (function relator : Type) := {
  domain : term → Prop;
  applied : function → list term → term;
  relates : relator → list term → Prop;
  domain_int z : domain (Int z);
  domain_applied f Vs : Forall domain Vs → domain (applied f Vs);
}.

Definition integer_of (V : term) : Z := match V with Int z => z | _ => 0%Z end.

Section meaning.
  Context `{structure function relator}.
  Notation expr := (expr function).
  Notation proposition := (proposition function relator).

  Definition proper (ρ : nat → term) : Prop := ∀ i, domain (ρ i).

  Fixpoint worth (ρ : nat → term) (e : expr) : term :=
    match e with
    | Var i => ρ i
    | Num z => Int z
    | Apply f es => applied f (map (worth ρ) es)
    end.

  Fixpoint sum_of (ρ : nat → term) (l : linear function) : Z :=
    match l with [] => 0 | m :: l => m.1 * integer_of (worth ρ m.2) + sum_of ρ l end%Z.

  Fixpoint is_true (ρ : nat → term) (p : proposition) : Prop :=
    match p with
    | Settled b => if b then True else False
    | Related r es => relates r (map (worth ρ) es)
    | Same d e => worth ρ d = worth ρ e
    | Nonnegative l => (0 ≤ sum_of ρ l)%Z
    | Connected Both p q => is_true ρ p ∧ is_true ρ q
    | Connected Either p q => is_true ρ p ∨ is_true ρ q
    | Connected Implies p q => is_true ρ p → is_true ρ q
    | Quantified ForEach p => ∀ V, domain V → ¬ ¬ is_true (push V ρ) p
    | Quantified ForSome p => ∃ V, domain V ∧ is_true (push V ρ) p
    end.

  Definition valid (p : proposition) : Prop := ∀ ρ, proper ρ → ¬ ¬ is_true ρ p.

  Lemma proper_push V ρ : domain V → proper ρ → proper (push V ρ).
  Proof. by intros ? ? []; simpl. Qed.

  Lemma worth_domain ρ e : proper ρ → domain (worth ρ e).
  Proof.
    intros Hρ. induction e using expr_nested_ind; simpl; [done|apply domain_int|].
    by apply domain_applied, Forall_map.
  Qed.

  Lemma worth_all_domain ρ es : proper ρ → Forall domain (map (worth ρ) es).
  Proof. intros. apply Forall_map, Forall_true. intros. by apply worth_domain. Qed.

  Lemma worth_fill σ ρ τ e :
    (∀ i, worth ρ (σ i) = τ i) → worth ρ (fill_expr σ e) = worth τ e.
  Proof.
    intros Hσ. induction e using expr_nested_ind; simpl; [done..|].
    f_equal. rewrite map_map. by apply map_ext_Forall.
  Qed.

  Lemma is_true_fill p σ ρ τ :
    (∀ i, worth ρ (σ i) = τ i) → is_true ρ (fill σ p) ↔ is_true τ p.
  Proof.
    revert σ ρ τ. induction p as [b|r es|d e|l|c p IHp q IHq|k p IH]; intros σ ρ τ Hσ; simpl.
    - done.
    - rewrite map_map. by rewrite (map_ext _ _ (λ e, worth_fill σ ρ τ e Hσ)).
    - by rewrite !(worth_fill σ ρ τ).
    - replace (sum_of ρ _) with (sum_of τ l); [done|].
      induction l as [|m l IH]; simpl; [done|]. by rewrite IH, (worth_fill σ ρ τ).
    - specialize (IHp σ ρ τ Hσ). specialize (IHq σ ρ τ Hσ). destruct c; tauto.
    - assert (∀ V,
        is_true (push V ρ) (fill (push (Var 0) (λ i, fill_expr (λ j, Var (S j)) (σ i))) p)
        ↔ is_true (push V τ) p) as E.
      { intros V. apply IH. intros [|i]; simpl; [done|]. by rewrite (worth_fill _ _ ρ). }
      destruct k; by setoid_rewrite E.
  Qed.

  Lemma is_true_opened ρ e p : is_true ρ (opened_at e p) ↔ is_true (push (worth ρ e) ρ) p.
  Proof. apply is_true_fill. by intros []. Qed.

  Lemma valid_for_each n p : valid p → valid (for_each n p).
  Proof.
    intros Hp. induction n as [|n IH]; [done|]. intros ρ ? []. intros V ?. by apply IH, proper_push.
  Qed.

  Lemma is_true_all_of ρ ps : is_true ρ (all_of ps) ↔ Forall (is_true ρ) ps.
  Proof. induction ps; simpl; rewrite ?Forall_cons, ?Forall_nil; tauto. Qed.

  Lemma is_true_any_of ρ ps : is_true ρ (any_of ps) ↔ Exists (is_true ρ) ps.
  Proof. induction ps; simpl; rewrite ?Exists_cons, ?Exists_nil; tauto. Qed.
End meaning.
