(** What a model with tables means: its declarations as an [instance] of the specification.

    This file and [Statement.v] are the only ones of the checker that have to be read. Nothing in
    them is computed with fuel. In a rule, [Name i] is the rule's [i]th variable: no rule can
    mention a name.

    A table is a symbol that is no constructor, and applying it reads a number. A Boolean table
    is read only through the test [IsSet]. In a [compose] rule, [left.t(K)] is [t(0, K)] and
    [right.t(K)] is [t(1, K)]. *)
From Psi.spec Require Export Bisimilarity.

Inductive data_sort :=
  | AnyName | AnyInt | AnyNat | AnyTerm
  | Range (low high : Z)
  | Constants (cs : list symbol).

Inductive test :=
  | Always | Never | Equal | Unequal | Less | AtMost | Greater | AtLeast | NamesSubset
  | Is (s : data_sort) | IsSet.

(** The predicates 0, 1 and 2 are [<->], [-<] and [>-]. *)
Inductive formula :=
  | Test (t : test) (Ms : list term)
  | Atom (p : nat) (Ms : list term)
  | Not (φ : formula)
  | And (φ ψ : formula)
  | Or (φ ψ : formula).

Record rewrite_rule := { head_symbol : symbol; patterns : list term; replacement : term }.
Record condition_rule := { defines : nat; head_terms : list term; premise : formula }.

(** The variables of a [compose] rule are the keys. That of a Boolean table has the outcome
    [Whether φ 1 0]. Every table has a rule: [or] and [max] are written out. *)
Inductive number := Amount (M : term) | Whether (φ : formula) (yes no : number).
Record compose_rule := { composed_table : symbol; key_count : nat; outcome : number }.

(** An entry of an assertion [(| t(K) = N, ... |)]. In a Boolean table its number is 1. *)
Record cell := Cell { cell_table : symbol; cell_keys : list term; cell_number : term }.

(** An assertion is kept as written, so that substitution is structural. *)
Inductive written := Literal (cells : list cell) | Composed (A B : written).

(** The symbols 0 to 6 are [+ - * / % max min], and the constructors follow them in [arities]. *)
Record declarations := {
  arities : list nat;
  rewrite_rules : list rewrite_rule;
  condition_rules : list condition_rule;
  compose_rules : list compose_rule;
}.

Global Instance formula_names : Names formula := fix go φ :=
  match φ with
  | Test _ Ms | Atom _ Ms => names Ms
  | Not φ => go φ
  | And φ ψ | Or φ ψ => go φ ++ go ψ
  end.
Global Instance formula_subst : Subst formula := fix go σ φ :=
  match φ with
  | Test t Ms => Test t (subst σ Ms)
  | Atom p Ms => Atom p (subst σ Ms)
  | Not φ => Not (go σ φ)
  | And φ ψ => And (go σ φ) (go σ ψ)
  | Or φ ψ => Or (go σ φ) (go σ ψ)
  end.

Global Instance cell_names : Names cell := λ c, names (cell_keys c) ++ names (cell_number c).
Global Instance cell_subst : Subst cell := λ σ c,
  Cell (cell_table c) (subst σ (cell_keys c)) (subst σ (cell_number c)).
Global Instance written_names : Names written := fix go A :=
  match A with Literal cells => names cells | Composed A B => go A ++ go B end.
Global Instance written_subst : Subst written := fix go σ A :=
  match A with
  | Literal cells => Literal (subst σ cells)
  | Composed A B => Composed (go σ A) (go σ B)
  end.

(** Division is Euclidean: the remainder is never negative. *)
Definition compute (f : symbol) (x y : Z) : option Z :=
  let remainder := (x `mod` Z.abs y)%Z in
  match f with
  | 0 => Some (x + y)%Z
  | 1 => Some (x - y)%Z
  | 2 => Some (x * y)%Z
  | 3 => if (y =? 0)%Z then None else Some ((x - remainder) `div` y)%Z
  | 4 => if (y =? 0)%Z then None else Some remainder
  | 5 => Some (Z.max x y)
  | 6 => Some (Z.min x y)
  | _ => None
  end.

Definition arithmetic (f : symbol) (Vs : list term) : option Z :=
  match Vs with [Int x; Int y] => compute f x y | _ => None end.

(** What the first rule that matches [App f Vs] makes of it, if one does. *)
Inductive first_match (f : symbol) (Vs : list term) : list rewrite_rule → option term → Prop :=
  | no_rule : first_match f Vs [] None
  | this_rule r rs σ :
      head_symbol r = f → subst σ (patterns r) = Vs →
      first_match f Vs (r :: rs) (Some (subst σ (replacement r)))
  | later_rule r rs result :
      (∀ σ, ¬ (head_symbol r = f ∧ subst σ (patterns r) = Vs)) → first_match f Vs rs result →
      first_match f Vs (r :: rs) result.

Fixpoint negation_free (φ : formula) : Prop :=
  match φ with
  | Test _ _ | Atom _ _ => True
  | Not _ => False
  | And φ ψ | Or φ ψ => negation_free φ ∧ negation_free ψ
  end.

Definition in_sort (V : term) (s : data_sort) : bool :=
  match s, V with
  | AnyName, Name _ | AnyInt, Int _ | AnyTerm, _ => true
  | AnyNat, Int z => (0 <=? z)%Z
  | Range low high, Int z => (low <=? z)%Z && (z <=? high)%Z
  | Constants cs, App c [] => bool_decide (c ∈ cs)
  | _, _ => false
  end.

Definition passes (t : test) (Vs : list term) : Prop :=
  match t, Vs with
  | Always, _ => True
  | Equal, [V; W] => V = W
  | Unequal, [V; W] => V ≠ W
  | Less, [Int x; Int y] | Greater, [Int y; Int x] => (x < y)%Z
  | AtMost, [Int x; Int y] | AtLeast, [Int y; Int x] => (x ≤ y)%Z
  | NamesSubset, [V; W] => names V ⊆ names W
  | Is s, [V] => in_sort V s = true
  | IsSet, [Int x] => (0 < x)%Z
  | _, _ => False
  end.

(** The number of each table at each list of keys. *)
Definition tables := symbol → list term → Z.
Definition blank : tables := λ _ _, 0%Z.

Definition interpretation := nat → list term → Prop.

(** * Evaluation and the [condition] rules, where the tables are [T] *)
Section rules.
  Context (D : declarations) (T : tables).

  Definition declared (f : symbol) (arity : nat) : bool := bool_decide (arities D !! f = Some arity).

  (** Whatever is not declared is a table, so a value is built from declared symbols alone. *)
  Definition computed (f : symbol) (Vs : list term) : option Z :=
    if declared f (length Vs) then arithmetic f Vs else Some (T f Vs).

  (** Innermost evaluation: a table or arithmetic, or else the first rule that matches. *)
  Inductive evaluates : term → term → Prop :=
    | evaluates_name a : evaluates (Name a) (Name a)
    | evaluates_int z : evaluates (Int z) (Int z)
    | evaluates_computed f Ms Vs z :
        Forall2 evaluates Ms Vs → computed f Vs = Some z → evaluates (App f Ms) (Int z)
    | evaluates_rewrite f Ms Vs N V :
        Forall2 evaluates Ms Vs → computed f Vs = None →
        first_match f Vs (rewrite_rules D) (Some N) → evaluates N V → evaluates (App f Ms) V
    | evaluates_stuck f Ms Vs :
        Forall2 evaluates Ms Vs → computed f Vs = None →
        first_match f Vs (rewrite_rules D) None → evaluates (App f Ms) (App f Vs).

  (** [φ] holds if predicates are read in [I], and what stands under [not] in [below]. *)
  Fixpoint satisfies (I : interpretation) (below : formula → Prop) (φ : formula) : Prop :=
    match φ with
    | Test t Ms => ∃ Vs, Forall2 evaluates Ms Vs ∧ passes t Vs
    | Atom p Ms => ∃ Vs, Forall2 evaluates Ms Vs ∧ I p Vs
    | Not φ => ¬ below φ
    | And φ ψ => satisfies I below φ ∧ satisfies I below ψ
    | Or φ ψ => satisfies I below φ ∨ satisfies I below ψ
    end.

  Definition normal (σ : name → term) : Prop := ∀ a, evaluates (σ a) (σ a).

  (** What one application of a [condition] rule concludes from [I]. *)
  Definition consequence (below : formula → Prop) (I : interpretation) : interpretation :=
    λ p Vs, ∃ r σ, r ∈ condition_rules D ∧ defines r = p ∧ normal σ ∧
      Forall2 evaluates (subst σ (head_terms r)) Vs ∧ satisfies I below (subst σ (premise r)).

  (** The least interpretation that is closed under the rules. *)
  Definition least (below : formula → Prop) : interpretation :=
    λ p Vs, ∀ I : interpretation, (∀ q Ws, consequence below I q Ws → I q Ws) → I p Vs.

  (** Each stage reads [not] in the one before. With stratified rules, what the stages say of a
      formula stops changing once they have passed every [not] that it depends on. *)
  Fixpoint stage (n : nat) : formula → Prop :=
    match n with 0 => λ _, False | S n => satisfies (least (stage n)) (stage n) end.

  Definition derived : interpretation := λ p Vs, ∃ n, ∀ m, n ≤ m → least (stage m) p Vs.

  (** [φ] holds if predicates are read in [I], under [not] too. *)
  Fixpoint true_in (I : interpretation) (φ : formula) : Prop :=
    match φ with
    | Test t Ms => ∃ Vs, Forall2 evaluates Ms Vs ∧ passes t Vs
    | Atom p Ms => ∃ Vs, Forall2 evaluates Ms Vs ∧ I p Vs
    | Not φ => ¬ true_in I φ
    | And φ ψ => true_in I φ ∧ true_in I ψ
    | Or φ ψ => true_in I φ ∨ true_in I ψ
    end.

  (** The outcome of a [compose] rule at the keys [σ] is [n]. It tests no predicate. *)
  Fixpoint amounts (σ : name → term) (e : number) (n : Z) : Prop :=
    match e with
    | Amount M => evaluates (subst σ M) (Int n)
    | Whether φ yes no =>
        let test := true_in (λ _ _, False) (subst σ φ) in
        test ∧ amounts σ yes n ∨ ¬ test ∧ amounts σ no n
    end.
End rules.

(** * Assertions *)
Section assertions.
  Context (D : declarations).

  (** An agent's terms and conditions see no table. *)
  Notation evaluates := (evaluates D blank).

  (** [T ⊢ φ]. The double negation changes nothing in classical logic, and lets proofs go by cases
      with no axiom. *)
  Definition yields (T : tables) (φ : formula) : Prop := ¬ ¬ true_in D blank (derived D T) φ.

  (** At each key, [T] has the largest number that [offers] has there, or 0 if none is positive. *)
  Definition largest (offers : symbol → list term → Z → Prop) (T : tables) : Prop := ∀ t Vs,
    (0 ≤ T t Vs)%Z ∧ (T t Vs = 0%Z ∨ offers t Vs (T t Vs)) ∧ ∀ n, offers t Vs n → (n ≤ T t Vs)%Z.

  Definition listed (cells : list cell) (t : symbol) (Vs : list term) (n : Z) : Prop :=
    t ∈ composed_table <$> compose_rules D ∧
    ∃ Ms N, Cell t Ms N ∈ cells ∧ Forall2 evaluates Ms Vs ∧ evaluates N (Int n).

  Definition operands (L R : tables) : tables := λ t Vs,
    match Vs with Int 0 :: Vs => L t Vs | Int 1 :: Vs => R t Vs | _ => 0%Z end.

  Definition combined (L R : tables) (t : symbol) (Vs : list term) (n : Z) : Prop :=
    ∃ r, r ∈ compose_rules D ∧ composed_table r = t ∧ key_count r = length Vs ∧
      Forall2 evaluates Vs Vs ∧
      amounts D (operands L R) (λ a, default (Int 0) (Vs !! a)) (outcome r) n.

  (** [L ⊗ R] is [T]. *)
  Definition composes (L R T : tables) : Prop := largest (combined L R) T.

  (** The tables of an assertion. Classically each has exactly one such [T]. *)
  Fixpoint denotes (A : written) (T : tables) : Prop :=
    match A with
    | Literal cells => largest (listed cells) T
    | Composed A B => ∃ L R, denotes A L ∧ denotes B R ∧ composes L R T
    end.

  (** Every binder carries its sort, so no statement uses [default_sort]. *)
  Definition instance_of : instance := {|
    condition := formula;
    assertion := written;
    channel_eq M N := Atom 0 [M; N];
    out_connected M K := Atom 1 [M; K];
    in_connected K M := Atom 2 [K; M];
    composition := Composed;
    unit_assertion := Literal [];
    entails A φ := ∀ T, denotes A T → yields T φ;
    truth := Test Always [];
    positive_condition := negation_free;
    eval := evaluates;
    sort := data_sort;
    has_sort V s := in_sort V s = true;
    default_sort := AnyTerm;
  |}.
End assertions.
