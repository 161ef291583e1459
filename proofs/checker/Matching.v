(** A guide: the search for the renamings that make one state another. Nothing here is trusted,
    or proved: [congruent_by] checks what it finds. It is meant to run with machine integers.

    A component is sketched as a hash of all but its movable names, and the list of those. They
    are the restricted names, and the free ones that are not the statement's. *)
From Psi.checker Require Import Model.
From Psi.checker.agents Require Import Nodes.

Definition multiplier : nat := 1000 * 1000 + 3.
Definition small_modulus : nat := 1024 * 1024 * 1024 - 35.
Definition modulus : nat := 1024 * 1024 * 1024 * 1024 - 87.

(** Restricted names are even, and free ones odd. *)
Definition item : Type := nat * list nat.
Definition is_free (code : nat) : bool := Nat.eqb (code `mod` 2) 1.

Record outline := Outline { digest : nat; just_opened : nat; items : list item }.

Definition mix (x : nat) '((h, codes) : item) : item :=
  ((h * multiplier + x + 1) `mod` modulus, codes).

Fixpoint mix_positive (p : positive) (i : item) : item :=
  match p with xH => mix 2 i | xO p => mix_positive p (mix 0 i) | xI p =>
    mix_positive p (mix 1 i) end.

Definition mix_integer (z : Z) (i : item) : item :=
  match z with Z0 => mix 0 i | Zpos p => mix_positive p (mix 1 i) | Zneg p =>
    mix_positive p (mix 2 i) end.

Definition mix_all {A} (f : A → item → item) : list A → item → item := fix go xs i :=
  match xs with [] => mix 0 i | x :: xs => go xs (f x (mix 1 i)) end.

Definition mix_sort (s : data_sort) (i : item) : item :=
  match s with
  | AnyName => mix 0 i | AnyInt => mix 1 i | AnyNat => mix 2 i | AnyTerm => mix 3 i
  | Range low high => mix_integer low (mix_integer high (mix 4 i))
  | Constants cs => mix_all mix cs (mix 5 i)
  end.

Definition mix_test (t : test) (i : item) : item :=
  match t with
  | Always => mix 0 i | Never => mix 1 i | Equal => mix 2 i | Unequal => mix 3 i | Less => mix 4 i
  | AtMost => mix 5 i | Greater => mix 6 i | AtLeast => mix 7 i | NamesSubset => mix 8 i
  | Is s => mix_sort s (mix 9 i) | IsSet => mix 10 i
  end.

Section sketching.
  Context (D : declarations) (public opened restrictions : nat).

  Definition mix_name (depth a : nat) (i : item) : item :=
    if Nat.ltb a depth then mix a (mix 0 i)
    else if Nat.ltb (a - depth) restrictions then mix 1 (i.1, 2 * (a - depth) :: i.2)
    else let a := a - depth - restrictions in
         if Nat.leb opened a && Nat.ltb (a - opened) public then mix (a - opened) (mix 2 i)
         else mix 3 (i.1, 2 * a + 1 :: i.2).

  Fixpoint mix_term (depth : nat) (M : term) (i : item) : item :=
    match M with
    | Name a => mix_name depth a i
    | Int z => mix_integer z (mix 4 i)
    | App f Ms => mix_all (mix_term depth) Ms (mix (5 + f) i)
    end.

  Fixpoint mix_formula (depth : nat) (φ : formula) (i : item) : item :=
    match φ with
    | Test t Ms => mix_all (mix_term depth) Ms (mix_test t (mix 0 i))
    | Not φ => mix_formula depth φ (mix 1 i)
    | And φ ψ => mix_formula depth ψ (mix_formula depth φ (mix 2 i))
    | Or φ ψ => mix_formula depth ψ (mix_formula depth φ (mix 3 i))
    | Atom p Ms => mix_all (mix_term depth) Ms (mix (4 + p) i)
    end.

  Fixpoint mix_written (depth : nat) (A : written) (i : item) : item :=
    match A with
    | Literal cells =>
        mix_all (λ c i, mix_all (mix_term depth) (cell_number c :: cell_keys c)
                          (mix (cell_table c) i)) cells i
    | Composed A B => mix_written depth B (mix_written depth A i)
    end.

  Fixpoint mix_agent (depth : nat) (P : @agent (instance_of D)) (i : item) : item :=
    match P with
    | Nil => mix 0 i
    | Assert A => mix_written depth A (mix 1 (mix 0 i))
    | Output M Ns P => mix_agent depth P (mix_all (mix_term depth) (M :: Ns) (mix 1 i))
    | Input M ss Ns P =>
        let inner := depth + length ss in
        mix_agent inner P (mix_all (mix_term inner) Ns
          (mix_all mix_sort ss (mix_term depth M (mix 2 i))))
    | Silent P => mix_agent depth P (mix 3 i)
    | Case branches => mix_all (λ b i,
      mix_agent depth b.2 (mix_formula depth b.1 i)) branches (mix 4 i)
    | Res P => mix_agent (S depth) P (mix 5 i)
    | P ∥ Q => mix_agent depth Q (mix_agent depth P (mix 6 i))
    | Bang P => mix_agent depth P (mix 7 i)
    | Call d Ms => mix_all (mix_term depth) Ms (mix (8 + d) i)
    end.

  (** Squaring keeps a sum of hashes from forgetting which component held what. *)
  Definition outline_of (Ps : list (@agent (instance_of D))) : outline :=
    let items := (λ P, mix_agent 0 P (0, [])) <$> Ps in
    let square h := (h `mod` small_modulus) * (h `mod` small_modulus) in
    Outline (foldr (λ i sum, (square i.1 + sum) `mod` modulus) 0 items) opened items.
End sketching.

Definition pairing := list (nat * nat).

Fixpoint pair_name (x y : nat) (m whole : pairing) : option pairing :=
  match m with
  | [] => Some ((x, y) :: whole)
  | (a, b) :: m =>
      if Nat.eqb a x then if Nat.eqb b y then Some whole else None
      else if Nat.eqb b y then None else pair_name x y m whole
  end.

Section search.
  (** Whether free names must stay as they are. *)
  Context (rigid : bool).

  Fixpoint pair_names (xs ys : list nat) (m : pairing) : option pairing :=
    match xs, ys with
    | x :: xs, y :: ys =>
        if rigid && is_free x && negb (Nat.eqb x y) then None
          else pair_name x y m m ≫= pair_names xs ys
    | _, _ => Some m
    end.

  (** The distinct items that [x] could become. *)
  Fixpoint images (x : item) (m : pairing) (ys : list item) (found : list (item * pairing)) :=
    match ys with
    | [] => found
    | y :: ys =>
        images x m ys
          (if Nat.eqb x.1 y.1 && negb (existsb (λ z, bool_decide (z.1.2 = y.2)) found)
           then from_option (λ m, (y, m) :: found) found (pair_names x.2 y.2 m) else found)
    end.

  (** An item with as few images as any, and those images. *)
  Fixpoint most_constrained (m : pairing) (ys : list item) (x : item) (xs : list item) :=
    let own := images x m ys [] in
    match own, xs with
    | _ :: _ :: _, x' :: xs =>
        let other := most_constrained m ys x' xs in
        if Nat.ltb (length other.2) (length own) then other else (x, own)
    | _, _ => (x, own)
    end.

  Fixpoint without (x : item) (ys : list item) : list item :=
    match ys with [] => [] | y :: ys => if decide (x = y) then ys else y :: without x ys end.

  Definition first_success {A B} (f : A → option B) : list A → option B := fix go xs :=
    match xs with [] => None | x :: xs => match f x with None => go xs | found => found end end.

  Fixpoint pair_items {B} (count : nat) (xs ys : list item) (m : pairing) (next : pairing →
    option B) :=
    match count, xs with
    | S count, x :: rest =>
        let '(x, options) := most_constrained m ys x rest in
        first_success (λ '(y, m), pair_items count (without x xs) (without y ys) m next) options
    | _, _ => next m
    end.

  Definition pair_outlines {B} (s t : outline) (m : pairing) (next : pairing → option B) :
    option B :=
    if Nat.eqb (digest s) (digest t) then pair_items (length (items s)) (items s) (items t) m next
      else None.
End search.

Definition as_swaps : pairing → swaps :=
  foldl (λ ss '(a, b), let a := permute ss a in if Nat.eqb a b then ss else ss ++ [(a, b)]) [].

Definition of_kind (free : bool) : pairing → pairing := List.filter (λ p, eqb (is_free p.1) free).
Definition decoded (free : bool) (m : pairing) : pairing :=
  (λ p, (p.1 `div` 2, p.2 `div` 2)) <$> of_kind free m.

Definition align_outlines (public : nat) '((s1, s2) : outline * outline) '((t1, t2)
  : outline * outline) :=
  if Nat.eqb (digest s2) (digest t2) then
    pair_outlines false s1 t1 [] (λ m1, pair_outlines false s2 t2 (of_kind true m1) (λ m2,
      let statement_names := (λ a, (just_opened s1 + a, just_opened t1 + a)) <$> seq 0 public in
      Some (as_swaps (statement_names ++ decoded true m2),
            as_swaps (decoded false m1), as_swaps (decoded false m2))))
  else None.

(** The statement's names are those below [public]. *)
Definition guide_of (D : declarations) (public : nat) : @guide (instance_of D) := {|
  sketch := outline;
  first_fresh := public;
  sketch_of opened s := outline_of D public opened (restricted s) (components s);
  resembles s t := default false (pair_outlines false s t [] (λ _, Some true));
  align s t := pair_outlines true s t [] (λ m, Some (as_swaps (decoded false m)));
  align_pairs := align_outlines public;
|}.
