(** Computations that may stop with a reason, and the ways in which the checker combines them. *)
From Psi.spec Require Export Terms.

(** A query leaves open the arguments that are [None]. *)
Definition query : Type := nat * list (option term).

(** Why the checker can say nothing about a certificate. *)
Inductive limit :=
  | OutOfFuel
  | UnboundVariable
  | Unanswered (q : query)
  | UnboundInRewrite
  | HasAssertion
  | InfiniteSort
  | InfinitelyManyDerivatives
  | TooManyOpened
  | InfiniteTable
  (** Of the requisite that has this place in the type [requisite]. *)
  | NoProof (place : nat)
  | NotSeenEquivalent.

(** Why a certificate is no proof. *)
Inductive fault :=
  | OtherVerdict
  | NoSuchDefinition
  | NotTheStatement
  | MoveUnanswered
  | NoSuchMove
  | AnswerUnrefuted
  | WrongSide
  | WrongClass
  | NotClosed
  | OutputReached
  | OutputMissed
  | NotEntailed
  | NoCounterexample.

Inductive reason :=
  | Uncovered (l : limit)
  | Rejected (f : fault)
  (** In the certificate's entry of this index. *)
  | At (index : nat) (r : reason).

Inductive result (A : Type) := Ok (x : A) | Stop (r : reason).
Arguments Ok {_} _.
Arguments Stop {_} _.

Global Instance result_bind : MBind result := λ A B f r,
  match r with Ok x => f x | Stop why => Stop why end.

Definition require (b : bool) (why : reason) : result unit := if b then Ok tt else Stop why.

Definition traverse {A B} (f : A → result B) : list A → result (list B) := fix go xs :=
  match xs with [] => Ok [] | x :: xs => y ← f x; ys ← go xs; Ok (y :: ys) end.

Definition gather {A B} (f : A → result (list B)) : list A → result (list B) := fix go xs :=
  match xs with [] => Ok [] | x :: xs => ys ← f x; zs ← go xs; Ok (ys ++ zs) end.

Definition for_all {A} (f : A → result unit) : list A → result unit := fix go xs :=
  match xs with [] => Ok tt | x :: xs => match f x with Ok _ => go xs | stop => stop end end.

(** If nothing succeeds, a limit that was met is a better reason than [why]. *)
Definition for_some {A} (f : A → result unit) : reason → list A → result unit := fix go why xs :=
  match xs with
  | [] => Stop why
  | x :: xs =>
      match f x with
      | Ok _ => Ok tt
      | Stop (Uncovered l) => go (Uncovered l) xs
      | Stop _ => go why xs
      end
  end.

Fixpoint for_range (f : nat → result unit) (from count : nat) : result unit :=
  match count with
  | 0 => Ok tt
  | S count => match f from with Ok _ => for_range f (S from) count | Stop r => Stop (At from r) end
  end.

Lemma bind_ok {A B} (f : A → result B) r y : r ≫= f = Ok y → ∃ x, r = Ok x ∧ f x = Ok y.
Proof. destruct r; [eauto|done]. Qed.

Lemma require_ok b why u : require b why = Ok u → b = true.
Proof. by destruct b. Qed.

(** Takes apart every hypothesis that says that a sequence of computations succeeded. *)
Ltac succeeded := repeat match goal with
  | H : mbind (M := result) _ _ = Ok _ |- _ =>
      let E := fresh "E" in apply bind_ok in H as (? & E & H)
  | H : require _ _ = Ok _ |- _ => apply require_ok in H
  | H : Ok _ = Ok _ |- _ => injection H as H; try subst
  | H : Stop _ = Ok _ |- _ => discriminate H
  end.

Lemma traverse_ok {A B} (f : A → result B) xs ys :
  traverse f xs = Ok ys → Forall2 (λ x y, f x = Ok y) xs ys.
Proof. revert ys. induction xs; simpl; intros; succeeded; auto. Qed.

Lemma traverse_source {A B} (f : A → result B) xs ys y :
  traverse f xs = Ok ys → y ∈ ys → ∃ x, x ∈ xs ∧ f x = Ok y.
Proof.
  intros H%traverse_ok [i Hi]%elem_of_list_lookup.
  destruct (Forall2_lookup_r _ _ _ _ _ H Hi) as (x & ?%elem_of_list_lookup_2 & ?). eauto.
Qed.

Lemma traverse_image {A B} (f : A → result B) xs ys x :
  traverse f xs = Ok ys → x ∈ xs → ∃ y, y ∈ ys ∧ f x = Ok y.
Proof.
  intros H%traverse_ok [i Hi]%elem_of_list_lookup.
  destruct (Forall2_lookup_l _ _ _ _ _ H Hi) as (y & ?%elem_of_list_lookup_2 & ?). eauto.
Qed.

Lemma gather_ok {A B} (f : A → result (list B)) xs zs : gather f xs = Ok zs →
  (∀ x, x ∈ xs → ∃ ys, f x = Ok ys ∧ ys ⊆ zs) ∧
  (∀ z, z ∈ zs → ∃ x ys, x ∈ xs ∧ f x = Ok ys ∧ z ∈ ys).
Proof.
  revert zs. induction xs as [|x xs IH]; simpl; intros zs H; succeeded; [set_solver|].
  destruct (IH _ E0) as [IH1 IH2]. split.
  - intros y [->|(ys & ? & ?)%IH1]%elem_of_cons; eexists; (split; [done|set_solver]).
  - intros z [?|(y & ys & ? & ? & ?)%IH2]%elem_of_app; eexists _, _; eauto using @elem_of_list.
Qed.

Lemma for_all_ok {A} (f : A → result unit) xs u : for_all f xs = Ok u → ∀ x, x ∈ xs → f x = Ok tt.
Proof.
  induction xs as [|y xs IH]; simpl; [set_solver|].
  destruct (f y) as [[]|] eqn:?; [|done]. intros ? x [->|?]%elem_of_cons; auto.
Qed.

Lemma for_some_ok {A} (f : A → result unit) why xs u :
  for_some f why xs = Ok u → ∃ x, x ∈ xs ∧ f x = Ok tt.
Proof.
  revert why. induction xs as [|y xs IH]; simpl; [done|]. intros why.
  destruct (f y) as [[]|[]] eqn:?; [|intros (? & ? & ?)%IH..]; eauto using @elem_of_list.
Qed.

Lemma for_range_ok f from count u :
  for_range f from count = Ok u → ∀ i, from ≤ i < from + count → f i = Ok tt.
Proof.
  revert from. induction count as [|count IH]; simpl; intros from; [lia|].
  destruct (f from) as [[]|] eqn:?; [|done]. intros ? i ?.
  destruct (decide (i = from)) as [->|]; [done|]. eapply IH; [done|lia].
Qed.
