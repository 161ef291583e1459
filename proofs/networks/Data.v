(** The data of the network calculi: values, finite sets, sorts and conditions. This file is trusted.

    Arithmetic, [rewrite] rules and plain sorts are those of [checker/Model.v]. The symbols 0 to 6
    are arithmetic; 7 to 12 are [{...}], [union], [inter], [diff], [size] and [all]; the locations
    follow, and then the other constructors. *)
From Psi.spec Require Export Terms.
From Psi.checker Require Model Oracle.

Global Existing Instance Oracle.term_eq_dec.

Definition everyone : term := App 12 [].
Definition location (l : nat) : term := App (13 + l) [].

(** Any total order would do: it only gives each set one spelling. *)
Fixpoint order (V W : term) : comparison :=
  match V, W with
  | Name a, Name b => Nat.compare a b
  | Name _, _ => Lt
  | _, Name _ => Gt
  | Int x, Int y => Z.compare x y
  | Int _, _ => Lt
  | _, Int _ => Gt
  | App f Vs, App g Ws =>
      let fix arguments Vs Ws :=
        match Vs, Ws with
        | [], [] => Nat.compare f g
        | [], _ => Lt
        | _, [] => Gt
        | V :: Vs, W :: Ws => match order V W with Eq => arguments Vs Ws | other => other end
        end in
      arguments Vs Ws
  end.

Fixpoint with_member (V : term) (Ws : list term) : list term :=
  match Ws with
  | [] => [V]
  | W :: rest => match order V W with Lt => V :: Ws | Eq => Ws | Gt => W :: with_member V rest end
  end.

Definition set_of (Vs : list term) : term := App 7 (foldr with_member [] Vs).

Definition members (A : term) : option (list term) :=
  match A with App f Vs => if f =? 7 then Some Vs else None | _ => None end.

Definition on_sets (f : symbol) (Vs : list term) : option term :=
  if f =? 7 then Some (set_of Vs) else
  match f, members <$> Vs with
  | 8, [Some A; Some B] => Some (set_of (A ++ B))
  | 9, [Some A; Some B] => Some (set_of (filter (.∈ B) A))
  | 10, [Some A; Some B] => Some (set_of (filter (.∉ B) A))
  | 11, [Some A] => Some (Int (Z.of_nat (length A)))
  | _, _ => None
  end.

Definition provided (f : symbol) (Vs : list term) : option term :=
  match Model.arithmetic f Vs with Some z => Some (Int z) | None => on_sets f Vs end.

(** Innermost evaluation: what the language provides, or else the first rule that matches. *)
Inductive evaluates (rules : list Model.rewrite_rule) : term → term → Prop :=
  | evaluates_name a : evaluates rules (Name a) (Name a)
  | evaluates_int z : evaluates rules (Int z) (Int z)
  | evaluates_provided f Ms Vs V :
      Forall2 (evaluates rules) Ms Vs → provided f Vs = Some V → evaluates rules (App f Ms) V
  | evaluates_rewrite f Ms Vs N V :
      Forall2 (evaluates rules) Ms Vs → provided f Vs = None →
      Model.first_match f Vs rules (Some N) → evaluates rules N V → evaluates rules (App f Ms) V
  | evaluates_stuck f Ms Vs :
      Forall2 (evaluates rules) Ms Vs → provided f Vs = None →
      Model.first_match f Vs rules None → evaluates rules (App f Ms) (App f Vs).

Inductive sort := Plain (s : Model.data_sort) | Subsets (s : sort).

Fixpoint has_sort (s : sort) (V : term) : bool :=
  match s with
  | Plain s => Model.in_sort V s
  | Subsets s => from_option (forallb (has_sort s)) false (members V)
  end.

Fixpoint sublists {A} (xs : list A) : list (list A) :=
  match xs with [] => [[]] | x :: xs => sublists xs ++ map (cons x) (sublists xs) end.

(** Each way to take one member of each list. *)
Fixpoint choices {A} (options : list (list A)) : list (list A) :=
  match options with
  | [] => [[]]
  | xs :: options => let rest := choices options in x ← xs; cons x <$> rest
  end.

(** The values that can come from outside. Only a finite sort has any. *)
Fixpoint values_of (s : sort) : list term :=
  match s with
  | Plain (Model.Range low high) => Int <$> seqZ low (high - low + 1)
  | Plain (Model.Constants cs) => (λ c, App c []) <$> cs
  | Plain _ => []
  | Subsets s => set_of <$> sublists (values_of s)
  end.

Inductive test := Always | Equal | Less | AtMost | Member | Subset | Is (s : sort).

Inductive condition :=
  | Test (t : test) (Ms : list term)
  | Not (φ : condition)
  | And (φ ψ : condition)
  | Or (φ ψ : condition).

Definition passes (t : test) (Vs : list term) : bool :=
  match t, Vs with
  | Always, _ => true
  | Equal, [V; W] => bool_decide (V = W)
  | Less, [Int x; Int y] => (x <? y)%Z
  | AtMost, [Int x; Int y] => (x <=? y)%Z
  | Member, [V; A] => bool_decide (V ∈ default [] (members A))
  | Subset, [A; B] =>
      match members A, members B with
      | Some Vs, Some Ws => bool_decide (Forall (.∈ Ws) Vs)
      | _, _ => false
      end
  | Is s, [V] => has_sort s V
  | _, _ => false
  end.

Fixpoint is_true_of (value : term → term → Prop) (φ : condition) : Prop :=
  match φ with
  | Test t Ms => ∃ Vs, Forall2 value Ms Vs ∧ passes t Vs = true
  | Not φ => ¬ is_true_of value φ
  | And φ ψ => is_true_of value φ ∧ is_true_of value ψ
  | Or φ ψ => is_true_of value φ ∨ is_true_of value ψ
  end.
