(** What a model with [assertions formulas] or [assertions equations] means: its declarations as
    an [instance] of the specification. Like [Model.v], whose terms, rules and evaluation it
    shares, this file has to be read.

    Both logics speak of what terms denote in the algebras that satisfy the [equation] axioms. By
    Birkhoff's theorem, what is equal in all of those is what equational logic derives. *)
From Psi.checker Require Export Model.

Inductive assertion_logic := Formulas | Equations.

(** In an axiom, as in a rule, [Name i] is the [i]th variable. There is no table. *)
Record axiomatised := {
  declared_with : declarations;
  asserting : assertion_logic;
  equation_axioms : list (term * term);
}.

(** Classically the equality of every set is decidable. *)
Record algebra := Algebra {
  carrier : Type;
  carrier_eq_dec : EqDecision carrier;
  numeral : Z → carrier;
  operation : symbol → list carrier → carrier;
}.

(** What [M] denotes if each name [a] denotes [ν a]. *)
Definition denotation (B : algebra) (ν : name → carrier B) : term → carrier B := fix go M :=
  match M with Name a => ν a | Int z => numeral B z | App f Ms => operation B f (go <$> Ms) end.

(** How comparisons are read: which values are equal, and which integer a value is. *)
Record outlook := { equates : term → term → Prop; counts_as : term → Z → Prop }.

(** Every other test is of the values as written. *)
Definition passes_by (O : outlook) (t : test) (Vs : list term) : Prop :=
  match t, Vs with
  | Equal, [V; W] => equates O V W
  | Unequal, [V; W] => ¬ equates O V W
  | (Less | AtMost | Greater | AtLeast), [V; W] =>
      ∃ x y, counts_as O V x ∧ counts_as O W y ∧ passes t [Int x; Int y]
  | _, _ => passes t Vs
  end.

Definition outlook_of (B : algebra) (ν : name → carrier B) : outlook := {|
  equates V W := denotation B ν V = denotation B ν W;
  counts_as V z := denotation B ν V = numeral B z;
|}.

(** What [A] asserts as a list of equations. *)
Fixpoint equations_in (A : formula) : list (term * term) :=
  match A with
  | Test Equal [M; N] => [(M, N)]
  | And A A' => equations_in A ++ equations_in A'
  | _ => []
  end.

(** It has neither [not] nor [!=]. *)
Fixpoint affirmative (φ : formula) : Prop :=
  match φ with
  | Not _ | Test Unequal _ => False
  | And φ ψ | Or φ ψ => affirmative φ ∧ affirmative ψ
  | _ => True
  end.

Section meaning.
  Context (X : axiomatised).
  Notation rules := (condition_rules (declared_with X)).
  Notation evaluates := (evaluates (declared_with X) blank).

  (** With formulas the integers are themselves. With equations they are constants like any other. *)
  Definition lawful (B : algebra) : Prop :=
    (∀ L R ν, (L, R) ∈ equation_axioms X → denotation B ν L = denotation B ν R) ∧
    (asserting X = Formulas →
      (∀ x y, numeral B x = numeral B y → x = y) ∧
      ∀ f x y z, compute f x y = Some z → operation B f [numeral B x; numeral B y] = numeral B z).

  (** [φ] is true if comparisons are read in [O], and predicates in [I]. *)
  Fixpoint true_with (O : outlook) (I : interpretation) (φ : formula) : Prop :=
    match φ with
    | Test t Ms => ∃ Vs, Forall2 evaluates Ms Vs ∧ passes_by O t Vs
    | Atom p Ms => ∃ Vs, Forall2 evaluates Ms Vs ∧ I p Vs
    | Not φ => ¬ true_with O I φ
    | And φ ψ => true_with O I φ ∧ true_with O I ψ
    | Or φ ψ => true_with O I φ ∨ true_with O I ψ
    end.

  (** A predicate is the [or] of the rules whose heads match its arguments as written. *)
  Fixpoint abbreviations (O : outlook) (depth : nat) : interpretation := λ p Vs,
    match depth with
    | 0 => False
    | S depth => ∃ r σ, r ∈ rules ∧ defines r = p ∧ normal (declared_with X) blank σ ∧
        Forall2 evaluates (subst σ (head_terms r)) Vs ∧
        true_with O (abbreviations O depth) (subst σ (premise r))
    end.

  (** No rule is recursive, so none stands deeper than there are rules. *)
  Definition true_by (O : outlook) : formula → Prop := true_with O (abbreviations O (length rules)).

  (** [B] and [ν] are a model of the axioms and of the assertion [A]. An assertion is kept as a
      condition. No predicate holds in it, and with equations only its equations count. *)
  Definition is_model_of (A : formula) (B : algebra) (ν : name → carrier B) : Prop :=
    lawful B ∧
    match asserting X with
    | Formulas => true_with (outlook_of B ν) (λ _ _, False) A
    | Equations => ∀ M N V W, (M, N) ∈ equations_in A → evaluates M V → evaluates N W →
        denotation B ν V = denotation B ν W
    end.

  (** With equations, [=] is entailed equality and the other comparisons are as written. *)
  Definition outlook_under (A : formula) : outlook := {|
    equates V W := ∀ B ν, is_model_of A B ν → denotation B ν V = denotation B ν W;
    counts_as V z := V = Int z;
  |}.

  (** Not even a contradiction entails a predicate that has no rule. *)
  Fixpoint has_its_rules (φ : formula) : Prop :=
    match φ with
    | Atom p _ => p ∈ defines <$> rules
    | And φ ψ => has_its_rules φ ∧ has_its_rules ψ
    | _ => True
    end.

  (** [A ⊢ φ]. As with tables, the double negation changes nothing in classical logic. *)
  Definition implies (A φ : formula) : Prop :=
    match asserting X with
    | Formulas => has_its_rules φ ∧ ∀ B ν, is_model_of A B ν → ¬ ¬ true_by (outlook_of B ν) φ
    | Equations => ¬ ¬ true_by (outlook_under A) φ
    end.

  Definition instance_with : instance := {|
    condition := formula;
    assertion := formula;
    channel_eq M N := Atom 0 [M; N];
    out_connected M K := Atom 1 [M; K];
    in_connected K M := Atom 2 [K; M];
    composition := And;
    unit_assertion := Test Always [];
    entails := implies;
    truth := Test Always [];
    positive_condition φ := asserting X = Equations → affirmative φ;
    eval := evaluates;
    sort := data_sort;
    has_sort V s := in_sort V s = true;
    default_sort := AnyTerm;
  |}.
End meaning.
