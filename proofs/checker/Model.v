(** What a model without tables or formulas means: its declarations as an [instance] of the
    specification, and its statements as propositions about that instance.

    This is the only file of the checker that has to be read. Nothing in it is computed with
    fuel. In a rule, [Name i] is the rule's [i]th variable: no rule can mention a name. *)
From Psi.spec Require Export Bisimilarity.

Inductive data_sort :=
  | AnyName | AnyInt | AnyNat | AnyTerm
  | Range (low high : Z)
  | Constants (cs : list symbol).

Inductive test :=
  | Always | Never | Equal | Unequal | Less | AtMost | Greater | AtLeast | NamesSubset
  | Is (s : data_sort).

(** The predicates 0, 1 and 2 are [<->], [-<] and [>-]. *)
Inductive formula :=
  | Test (t : test) (Ms : list term)
  | Atom (p : nat) (Ms : list term)
  | Not (φ : formula)
  | And (φ ψ : formula)
  | Or (φ ψ : formula).

Record rewrite_rule := { head_symbol : symbol; patterns : list term; replacement : term }.
Record condition_rule := { defines : nat; head_terms : list term; premise : formula }.

(** The symbols 0 to 6 are [+ - * / % max min]; [arities] has those of all symbols. *)
Record declarations := {
  arities : list nat;
  rewrite_rules : list rewrite_rule;
  condition_rules : list condition_rule;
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

Section meaning.
  Context (D : declarations).

  (** Innermost evaluation: arithmetic, or else the first rule that matches. *)
  Inductive evaluates : term → term → Prop :=
    | evaluates_name a : evaluates (Name a) (Name a)
    | evaluates_int z : evaluates (Int z) (Int z)
    | evaluates_arithmetic f Ms Vs z :
        Forall2 evaluates Ms Vs → arithmetic f Vs = Some z → evaluates (App f Ms) (Int z)
    | evaluates_rewrite f Ms Vs N V :
        Forall2 evaluates Ms Vs → arithmetic f Vs = None →
        first_match f Vs (rewrite_rules D) (Some N) → evaluates N V → evaluates (App f Ms) V
    | evaluates_stuck f Ms Vs :
        Forall2 evaluates Ms Vs → arithmetic f Vs = None →
        first_match f Vs (rewrite_rules D) None → evaluates (App f Ms) (App f Vs).

  Fixpoint declared (M : term) : bool :=
    match M with
    | App f Ms => bool_decide (arities D !! f = Some (length Ms)) && forallb declared Ms
    | _ => true
    end.

  Definition in_sort (V : term) (s : data_sort) : bool :=
    match s, V with
    | AnyName, Name _ | AnyInt, Int _ => true
    | AnyNat, Int z => (0 <=? z)%Z
    | AnyTerm, _ => declared V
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
    | _, _ => False
    end.

  Definition interpretation := nat → list term → Prop.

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

  Definition entailed (φ : formula) : Prop := ∃ n, ∀ m, n ≤ m → stage m φ.

  (** The unit is the only assertion. Every binder carries its sort, so [default_sort] is not
      used by the statements below. *)
  Definition instance_of : instance := {|
    condition := formula;
    assertion := unit;
    assertion_names _ := [];
    assertion_subst _ Ψ := Ψ;
    channel_eq M N := Atom 0 [M; N];
    out_connected M K := Atom 1 [M; K];
    in_connected K M := Atom 2 [K; M];
    composition _ _ := tt;
    unit_assertion := tt;
    entails _ := entailed;
    truth := Test Always [];
    positive_condition := negation_free;
    eval := evaluates;
    sort := data_sort;
    has_sort V s := in_sort V s = true;
    default_sort := AnyTerm;
  |}.
End meaning.

Record model := { declared_in : declarations; bodies : list (@agent (instance_of declared_in)) }.

Definition definitions_of (m : model) : @definitions (instance_of (declared_in m)) :=
  λ d, bodies m !! d.

(** [~], [~~], [strongly simulates] and [simulates]. *)
Inductive comparison := Bisimilar | WeaklyBisimilar | StronglySimulates | Simulates.

Record statement (m : model) := {
  compared_by : comparison;
  left_side : @agent (instance_of (declared_in m));
  right_side : @agent (instance_of (declared_in m));
}.

Definition holds (m : model) (s : statement m) : Prop :=
  match compared_by m s with
  | Bisimilar => @bisimilar _ (definitions_of m)
  | WeaklyBisimilar => @weakly_bisimilar _ (definitions_of m)
  | StronglySimulates => @strongly_simulates _ (definitions_of m)
  | Simulates => @simulates _ (definitions_of m)
  end tt (left_side m s) (right_side m s).

Inductive verdict := Proved | Refuted.
