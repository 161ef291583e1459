(** Any model of the axioms can be given new elements, for restricted names to denote.

    On old elements an operation is as before. Elsewhere it consults a finite table, then some
    rules, and otherwise builds a new element. What is true in the larger algebra is computed as a
    gist about the old one, which need not be known: where two old elements may be equal, the gist
    has both cases. The axioms are checked in the same way, with each variable in turn as any old
    element, as each new element of the table, and as any other. *)
From Psi.checker.formulas Require Export Deciding.
From Psi.checker.agents Require Import Shifting.

(** An [Unknown_new] stands for any element that is neither old nor one of the table's. *)
Inductive grown (A : Type) :=
  Old (x : A) | Novel (i : nat) | Unknown_new (i : nat) | Built (f : symbol) (es : list (grown A)).
Arguments Old {_} _.
Arguments Novel {_} _.
Arguments Unknown_new {_} _.
Arguments Built {_} _ _.

Global Instance grown_eq_dec `{EqDecision A} : EqDecision (grown A).
Proof.
  refine (fix go d e : Decision (d = e) :=
    match d, e with
    | Old x, Old y => cast_if (decide (x = y))
    | Novel i, Novel j | Unknown_new i, Unknown_new j => cast_if (decide (i = j))
    | Built f ds, Built g es => cast_if_and (decide (f = g)) (@list_eq_dec _ go ds es)
    | _, _ => right _
    end); clear go; abstract congruence.
Defined.

(** An old element, or a new one by its number. *)
Definition seed : Type := term + nat.

Record growth := {
  novelties : nat;
  grown_table : list (symbol * list seed * seed);
  (** Each with the place at which the value of each of its variables is looked for. *)
  grown_rules : list (rewrite_rule * (name → list nat));
  (** These symbols build nothing: what is left of them is [Novel 0]. *)
  sunk : list symbol;
  sown : name → seed;
}.

Definition planted {A} (old : term → A) (s : seed) : grown A :=
  match s with inl M => Old (old M) | inr i => Novel i end.
Definition as_old {A} (e : grown A) : option A := match e with Old x => Some x | _ => None end.

Definition seed_names (s : seed) : list name := match s with inl M => names M | inr _ => [] end.

Section growth.
  Context (gr : growth).

  Definition freely {A} (f : symbol) (es : list (grown A)) : grown A :=
    if decide (f ∈ sunk gr) then Novel 0 else Built f es.

  (** * The larger algebra *)
  Section larger.
    Context (B : algebra) (old : term → carrier B).
    Notation element := (grown (carrier B)).

    Fixpoint part_at (path : list nat) (e : element) : element :=
      match path, e with i :: path, Built _ es => from_option (part_at path) e (es !! i) | _, _ => e end.

    Fixpoint by_table (rows : list (symbol * list seed * seed)) f es (otherwise : element) : element :=
      match rows with
      | [] => otherwise
      | (g, keys, s) :: rows =>
          if decide (Built g (planted old <$> keys) = Built f es) then planted old s
          else by_table rows f es otherwise
      end.

    Definition grown_algebra (otherwise : symbol → list element → element) : algebra := {|
      carrier := element;
      numeral z := Old (numeral B z);
      operation f es :=
        match mapM as_old es with
        | Some xs => Old (operation B f xs)
        | None => by_table (grown_table gr) f es (otherwise f es)
        end;
    |}.

    Fixpoint by_rules (rs : list (rewrite_rule * (name → list nat))) f es : element :=
      match rs with
      | [] => freely f es
      | (r, place) :: rs =>
          let value : term → element :=
            denotation (grown_algebra freely) (λ a, part_at (place a) (Built f es)) in
          if decide (Built (head_symbol r) (value <$> patterns r) = Built f es)
          then value (replacement r) else by_rules rs f es
      end.

    Definition larger : algebra := grown_algebra (by_rules (grown_rules gr)).
  End larger.

  (** * The same, where the old elements are terms *)
  Notation sketch := (grown term).
  Definition teller (A : Type) : Type := (A → option gist) → option gist.

  Definition either_way (c : option gist) (yes no : unit → option gist) : option gist :=
    c ← c;
    match c with
    | Plainly b => if b then yes () else no ()
    | _ => y ← yes (); n ← no (); Some (disjoin (conjoin c y) (conjoin (contrary c) n))
    end.

  Definition all_alike (alike : sketch → sketch → option gist) := fix go (ds es : list sketch) :=
    match ds, es with
    | [], [] => Some (Plainly true)
    | d :: ds, e :: es => c ← alike d e; cs ← go ds es; Some (conjoin c cs)
    | _, _ => Some (Plainly false)
    end.

  Fixpoint likeness (d e : sketch) : option gist :=
    match d, e with
    | Old M, Old N => Some (if decide (M = N) then Plainly true else Equated M N)
    | Novel i, Novel j => Some (Plainly (Nat.eqb i j))
    | Built f ds, Built g es => if Nat.eqb f g then all_alike likeness ds es else Some (Plainly false)
    | Unknown_new i, Unknown_new j => guard (i = j); Some (Plainly true)
    | Unknown_new _, Novel j | Novel j, Unknown_new _ => guard (j < novelties gr); Some (Plainly false)
    | Unknown_new _, Built _ _ | Built _ _, Unknown_new _ => None
    | _, _ => Some (Plainly false)
    end.

  Fixpoint sketch_at (path : list nat) (e : sketch) : option sketch :=
    match path, e with
    | i :: path, Built _ es => from_option (sketch_at path) (Some e) (es !! i)
    | _ :: _, Unknown_new _ => None
    | _, _ => Some e
    end.

  Fixpoint tell_table (rows : list (symbol * list seed * seed)) f es (otherwise : teller sketch) :
      teller sketch := λ k,
    match rows with
    | [] => otherwise k
    | (g, keys, s) :: rows =>
        either_way (likeness (Built g (planted id <$> keys)) (Built f es))
          (λ _, k (planted id s)) (λ _, tell_table rows f es otherwise k)
    end.

  Definition tell_all (tell : term → teller sketch) := fix go (Ms : list term) : teller (list sketch) :=
    λ k, match Ms with [] => k [] | M :: Ms => tell M (λ e, go Ms (λ es, k (e :: es))) end.

  Definition tell_term (otherwise : symbol → list sketch → teller sketch) (σ : name → option sketch) :=
    fix go (M : term) : teller sketch := λ k,
    match M with
    | Name a => σ a ≫= k
    | Int z => k (Old (Int z))
    | App f Ms => tell_all go Ms (λ es,
        match mapM as_old es with
        | Some Ns => k (Old (App f Ns))
        | None => tell_table (grown_table gr) f es (otherwise f es) k
        end)
    end.

  Fixpoint tell_rules (rs : list (rewrite_rule * (name → list nat))) f es : teller sketch := λ k,
    match rs with
    | [] => k (freely f es)
    | (r, place) :: rs =>
        let tell := tell_term (λ f es k, k (freely f es)) (λ a, sketch_at (place a) (Built f es)) in
        if decide (head_symbol r = f) then
          tell_all tell (patterns r) (λ ds, either_way (likeness (Built f ds) (Built f es))
            (λ _, tell (replacement r) k) (λ _, tell_rules rs f es k))
        else tell_rules rs f es k
    end.

  Definition tell_pair (σ : name → sketch) (V W : term) (k : sketch → sketch → option gist) :=
    let tell := tell_term (tell_rules (grown_rules gr)) (λ a, Some (σ a)) in
    tell V (λ d, tell W (k d)).

  Fixpoint tell_gist (σ : name → sketch) (c : gist) : option gist :=
    match c with
    | Plainly b => Some c
    | Equated V W => tell_pair σ V W likeness
    | Ordered V gap W => tell_pair σ V W (λ d e,
        Some match d, e with Old M, Old N => Ordered M gap N | _, _ => Plainly false end)
    | Contrary c => contrary <$> tell_gist σ c
    | Conjoined c d => c ← tell_gist σ c; conjoin c <$> tell_gist σ d
    | Disjoined c d => c ← tell_gist σ c; disjoin c <$> tell_gist σ d
    end.

  Definition table_names : list name :=
    grown_table gr ≫= λ '(_, keys, s), (s :: keys) ≫= seed_names.

  Definition kinds_of (x : name) : list sketch :=
    Old (Name (above table_names + x)) :: Unknown_new x :: (Novel <$> seq 0 (novelties gr)).

  Fixpoint for_all_kinds (test : (name → sketch) → bool) (xs : list name) (σ : name → sketch) : bool :=
    match xs with
    | [] => test σ
    | x :: xs =>
        forallb (λ e, for_all_kinds test xs (λ a, if Nat.eqb a x then e else σ a)) (kinds_of x)
    end.

  Context (X : axiomatised) (advise : adviser).

  Definition surely_follows (c d : gist) : bool :=
    match decide_consequent X advise c d with Ok b => b | Stop _ => false end.

  Definition keeps_axioms : bool :=
    forallb (λ e, for_all_kinds (λ σ,
      from_option (surely_follows (Plainly true)) false (tell_gist σ (Equated e.1 e.2)))
      (remove_dups (names e)) Novel) (equation_axioms X).

  Definition sowing (hidden : list name) (a : name) : sketch :=
    if decide (a ∈ hidden) then planted id (sown gr a) else Old (Name a).

  (** What [c] comes to where the [hidden] names denote what is sown for them. *)
  Definition grown_gist (hidden : list name) (c : gist) : option gist :=
    if keeps_axioms then tell_gist (sowing hidden) c else None.

  (** That [c] is so there, and [V] denotes a new element. *)
  Definition grown_apart (hidden : list name) (c : gist) (V : term) : option gist :=
    d ← grown_gist hidden c;
    conjoin d <$> tell_pair (sowing hidden) V V (λ e _, Some (Plainly (if as_old e then false else true))).
End growth.
