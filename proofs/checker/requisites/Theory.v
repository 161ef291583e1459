(** A model's rules and tables as a first-order theory: the propositions that its conditions stand
    for, and the axioms that a refutation may cite. [Meaning.v] and [Validity.v] show them true.

    An argument speaks of a few sets of tables, its worlds, by number. World 0 is the unit. *)
From Psi.checker.ground Require Export Refutation.
From Psi.checker.requisites Require Export Normaliser.

Notation world := nat (only parsing).

Inductive function :=
  (** The value of a declared symbol at its arguments. *)
  | Operator (f : symbol)
  | Reading (w : world) (t : symbol)
  (** A table of either operand, chosen by the first argument. *)
  | Paired (l r : world) (t : symbol)
  (** A particular name, and the function that tells names apart by their numbers. *)
  | TheName (a : name)
  | NameNumber.

Inductive relator :=
  | Passing (t : test)
  | Holding (w : world) (p : nat)
  (** The first argument is one of the names in the second. *)
  | Occurring
  (** Being in one finite set of terms, which has the parts of the keys of the given worlds. *)
  | Mentioned.

Global Instance function_eq_dec : EqDecision function.
Proof. solve_decision. Defined.
Global Instance relator_eq_dec : EqDecision relator.
Proof.
  assert (EqDecision data_sort) by solve_decision. assert (EqDecision test) by solve_decision.
  solve_decision.
Defined.

Notation expression := (expr function).
Notation claim := (proposition function relator).

(** A table, its keys, and a number there. *)
Definition entry_row : Type := symbol * list term * Z.

(** What is known of the worlds. *)
Record situation := {
  (** These are finite. *)
  given : list world;
  (** [(l, r, w)] says that [w] is [l ⊗ r]. *)
  joins : list (world * world * world);
  (** The second entails all that the first does. *)
  covered_by : list (world * world);
  (** These have just the entries listed. *)
  spelt_out : list (world * list entry_row);
}.

Inductive law :=
  (** A world is closed under its [i]th rule. *)
  | ClosedUnder (w : world) (i : nat)
  | Covering (w w' : world) (p : nat) (es : list expression)
  | Composing (l r w : world) (t : symbol) (keys : list expression)
  | Listing (w : world) (t : symbol) (keys : list expression)
  (** What the root of an expression says of its value. *)
  | About (e : expression)
  | NameIsNoInteger (e : expression)
  | Antisymmetry (d e : expression)
  (** When the name [a] occurs in [e]. *)
  | Occurrence (a e : expression)
  (** When all names of variable 1 are in variable 0. *)
  | Inclusion
  (** A finite set leaves out some name, and some natural number. *)
  | SpareName
  | SpareNumber.

Definition is_name (e : expression) : claim := Related (Passing (Is AnyName)) [e].
Definition is_integer (e : expression) : claim := Related (Passing (Is AnyInt)) [e].
Definition occurs_in (a e : expression) : claim := Related Occurring [a; e].
Definition mentioned (e : expression) : claim := Related Mentioned [e].
Definition holding (w : world) (p : nat) (es : list expression) : claim := Related (Holding w p) es.

Infix "⋏" := (Connected Both) (at level 80, right associativity).
Infix "⋎" := (Connected Either) (at level 85, right associativity).
Notation "p ⇛ q" := (Connected Implies p q) (at level 90, right associativity).

(** [d + gap ≤ e] *)
Definition at_most (d : expression) (gap : Z) (e : expression) : claim :=
  Nonnegative [(1, e); (-1, d); (- gap, Num 1)]%Z.
Definition is_positive (e : expression) : claim := at_most (Num 0) 1 e.
Definition is_zero (l : linear function) : claim := Nonnegative l ⋏ Nonnegative (scaled (-1) l).

Definition variables (n : nat) : list expression := map Var (seq 0 n).
Definition arguments (es : list expression) (i : nat) : expression := nth i es (Num 0).

Fixpoint spell (V : term) : expression :=
  match V with
  | Name a => Apply (TheName a) []
  | Int z => Num z
  | App f Vs => Apply (Operator f) (map spell Vs)
  end.

(** How an application of a table is written. *)
Definition reader := symbol → list expression → expression.
Definition read_world (w : world) : reader := λ t, Apply (Reading w t).
Definition read_operands (l r : world) : reader := λ t es,
  match es with
  | Num 0 :: keys => Apply (Reading l t) keys
  | Num 1 :: keys => Apply (Reading r t) keys
  | _ => Apply (Paired l r t) es
  end.

Section theory.
  Context (D : declarations).

  Definition test_claim (t : test) (es : list expression) : claim :=
    let ordered d gap e := is_integer d ⋏ is_integer e ⋏ at_most d gap e in
    match t, es with
    | Always, _ | Is AnyTerm, [_] => Settled true
    | Never, _ => Settled false
    | Equal, [d; e] => Same d e
    | Unequal, [d; e] => negated (Same d e)
    | Less, [d; e] | Greater, [e; d] => ordered d 1%Z e
    | AtMost, [d; e] | AtLeast, [e; d] => ordered d 0%Z e
    | IsSet, [e] => is_positive e
    | Is AnyNat, [e] => is_integer e ⋏ at_most (Num 0) 0 e
    | Is (Range low high), [e] => is_integer e ⋏ at_most (Num low) 0 e ⋏ at_most e 0 (Num high)
    | Is (Constants cs), [e] =>
        if forallb (λ c, inert D c 0) cs
        then any_of (map (λ c, Same e (Apply (Operator c) [])) cs) else Related (Passing t) es
    | _, _ => Related (Passing t) es
    end.

  Section transcription.
    Context (read : reader) (σ : name → expression).

    Fixpoint express (M : term) : expression :=
      match M with
      | Name a => σ a
      | Int z => Num z
      | App f Ms =>
        (if declared D f (length Ms) then Apply (Operator f) else read f) (map express Ms)
      end.

    (** A predicate becomes [atom], or [denied] if it stands under [not]. *)
    Fixpoint transcribe (atom denied : nat → list expression → claim) (φ : formula) : claim :=
      match φ with
      | Test t Ms => test_claim t (map express Ms)
      | Atom p Ms => atom p (map express Ms)
      | Not φ => negated (transcribe denied denied φ)
      | And φ ψ => transcribe atom denied φ ⋏ transcribe atom denied ψ
      | Or φ ψ => transcribe atom denied φ ⋎ transcribe atom denied ψ
      end.

    (** The outcome of a [compose] rule is such that [P]. *)
    Fixpoint outcome_is (P : expression → claim) (e : number) : claim :=
      match e with
      | Amount M => P (express M)
      | Whether φ yes no =>
          let test := transcribe (λ _ _, Settled false) (λ _ _, Settled false) φ in
          test ⋏ outcome_is P yes ⋎ negated test ⋏ outcome_is P no
      end.
  End transcription.

  Definition head_in (w : world) (r : condition_rule) : list expression :=
    map (express (read_world w) Var) (head_terms r).

  (** What an operator gives on integers, as far as that is linear. *)
  Definition operation (f : symbol) (d e : expression) : claim :=
    let r := Apply (Operator f) [d; e] in
    let remainder k := [(1, d); (- k, Apply (Operator 3) [d; e])]%Z in
    match f, d, e with
    | 0, _, _ => is_integer r ⋏ is_zero [(-1, r); (1, d); (1, e)]%Z
    | 1, _, _ => is_integer r ⋏ is_zero [(-1, r); (1, d); (-1, e)]%Z
    | 2, Num k, x | 2, x, Num k => is_integer r ⋏ is_zero [(-1, r); (k, x)]%Z
    | 2, _, _ => is_integer r
    | 3, _, Num (Zpos k) =>
        is_integer r ⋏ Nonnegative (remainder (Zpos k)) ⋏
        Nonnegative ((Zpos k - 1, Num 1) :: scaled (-1) (remainder (Zpos k)))%Z
    | 4, _, Num (Zpos k) =>
        if plain_operator D 3 then is_integer r ⋏ is_zero ((-1, r) :: remainder (Zpos k))%Z
        else Settled true
    | 5, _, _ => is_integer r ⋏ at_most d 0 r ⋏ at_most e 0 r ⋏ (at_most r 0 d ⋎ at_most r 0 e)
    | 6, _, _ => is_integer r ⋏ at_most r 0 d ⋏ at_most r 0 e ⋏ (at_most d 0 r ⋎ at_most e 0 r)
    | _, _, _ => Settled true
    end.

  Fixpoint can_spell (V : term) : bool :=
    match V with App f Vs => inert D f (length Vs) && forallb can_spell Vs | _ => true end.

  Definition are_keys (es : list expression) (Vs : list term) : claim :=
    if decide (length es = length Vs) then all_of (zip_with Same es (map spell Vs))
    else Settled false.

  (** The number at these keys is the largest that a row has there, or 0. *)
  Definition listing (e : expression) (keys : list expression) (rows : list entry_row) : claim :=
    all_of (map (λ r : entry_row, are_keys keys r.1.2 ⇛ at_most (Num r.2) 0 e) rows) ⋏
    (at_most e 0 (Num 0) ⋎
     any_of (map (λ r : entry_row, are_keys keys r.1.2 ⋏ at_most e 0 (Num r.2)) rows)).

  Context (W : situation).

  Definition about (e : expression) : claim :=
    match e with
    | Num _ => is_integer e
    | Apply (TheName a) _ => is_name e ⋏ Same (Apply NameNumber [e]) (Num (Z.of_nat a))
    | Apply (Reading w _) keys =>
        is_integer e ⋏ at_most (Num 0) 0 e ⋏
        if decide (w = 0) then at_most e 0 (Num 0)
        else if decide (w ∈ given W) then is_positive e ⇛ all_of (map mentioned keys)
        else Settled true
    | Apply (Operator f) es =>
        if inert D f (length es) then
          negated (is_name e) ⋏ negated (is_integer e) ⋏ (mentioned e ⇛ all_of (map mentioned es))
        else match es with
        | [x; y] =>
            if plain_operator D f then
              (is_integer x ⋏ is_integer y ⇛ operation f x y) ⋏
              negated (is_name e) ⋏ (is_integer e ⇛ is_integer x ⋏ is_integer y)
            else Settled true
        | _ => Settled true
        end
    | _ => Settled true
    end.

  Definition occurrence (a e : expression) : claim :=
    (occurs_in a e ⇛ is_name a ⋏ negated (is_integer e) ⋏ (is_name e ⇛ Same a e)) ⋏
    (is_name a ⋏ Same a e ⇛ occurs_in a e) ⋏
    match e with
    | Apply (Operator f) es =>
        let inside := any_of (map (occurs_in a) es) in
        (occurs_in a e ⇛ inside) ⋏
        if inert D f (length es) || Nat.eqb (length es) 2 && plain_operator D f
        then inside ⇛ occurs_in a e else Settled true
    | _ => Settled true
    end.

  Definition rules_for (t : symbol) (count : nat) : list compose_rule :=
    filter (λ r, composed_table r = t ∧ key_count r = count) (compose_rules D).

  (** An axiom that does not apply says nothing. *)
  Definition law_claim (l : law) : claim :=
    match l with
    | ClosedUnder w i =>
        match condition_rules D !! i with
        | Some r =>
            transcribe (read_world w) Var (holding w) (holding w) (premise r) ⇛
            holding w (defines r) (head_in w r)
        | None => Settled true
        end
    | Covering w w' p es =>
        if decide ((w, w') ∈ covered_by W) then holding w p es ⇛ holding w' p es else Settled true
    | Composing l r w t keys =>
        let e := Apply (Reading w t) keys in
        let clamped m := at_most m 0 e ⋏ (at_most e 0 m ⋎ at_most e 0 (Num 0)) in
        match decide ((l, r, w) ∈ joins W), rules_for t (length keys) with
        | left _, [rule] => outcome_is (read_operands l r) (arguments keys) clamped (outcome rule)
        | _, _ => Settled true
        end
    | Listing w t keys =>
        match List.find (λ s, Nat.eqb s.1 w) (spelt_out W) with
        | Some (_, rows) =>
            let rows := filter (λ r : entry_row, r.1.1 = t) rows in
            if forallb (λ r : entry_row, forallb can_spell r.1.2) rows
            then listing (Apply (Reading w t) keys) keys rows else Settled true
        | None => Settled true
        end
    | About e => about e
    | NameIsNoInteger e => is_name e ⇛ negated (is_integer e)
    | Antisymmetry d e =>
        is_integer d ⋏ is_integer e ⋏ at_most d 0 e ⋏ at_most e 0 d ⇛ Same d e
    | Occurrence a e => occurrence a e
    | Inclusion =>
        let subset := Related (Passing NamesSubset) [Var 1; Var 0] in
        let each := Quantified ForEach (occurs_in (Var 0) (Var 2) ⇛ occurs_in (Var 0) (Var 1)) in
        (subset ⇛ each) ⋏ (each ⇛ subset)
    | SpareName => Quantified ForSome (is_name (Var 0) ⋏ negated (mentioned (Var 0)))
    | SpareNumber =>
        Quantified ForSome (test_claim (Is AnyNat) [Var 0] ⋏ negated (mentioned (Var 0)))
    end.

  Definition theory_of : theory function relator law := {|
    constructor_of f arity :=
      match f with Operator c => if inert D c arity then Some c else None | _ => None end;
    stated := law_claim;
  |}.
End theory.
