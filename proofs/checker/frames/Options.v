(** Lists of outcomes, in which a [Stop] stands for any that could not be listed. *)
From Psi.checker Require Export Result.

Notation options A := (list (result A)).

Definition provided {A B} (r : result A) (f : A → options B) : options B :=
  match r with Ok x => f x | Stop why => [Stop why] end.

Definition each_of {A B} (ds : options A) (f : A → options B) : options B := d ← ds; provided d f.

Definition only_if {A} (b : bool) (ds : unit → options A) : options A := if b then ds () else [].

Definition admits {A} (ds : options A) (x : A) : Prop := Ok x ∈ ds ∨ ∃ why, Stop why ∈ ds.

Section options.
  Context {A B : Type}.
  Implicit Types (f : A → options B) (ds : options A).

  Lemma in_provided r f y : Ok y ∈ provided r f → ∃ x, r = Ok x ∧ Ok y ∈ f x.
  Proof. destruct r; [eauto|by intros [=]%elem_of_list_singleton]. Qed.

  Lemma in_each_of ds f y : Ok y ∈ each_of ds f → ∃ x, Ok x ∈ ds ∧ Ok y ∈ f x.
  Proof. intros (? & (x & -> & ?)%in_provided & ?)%elem_of_list_bind. eauto. Qed.

  Lemma in_only_if b (ds : unit → options A) x : Ok x ∈ only_if b ds → b = true ∧ Ok x ∈ ds ().
  Proof. destruct b; [done|by intros ?%elem_of_nil]. Qed.

  Lemma admits_one (x : A) : admits [Ok x] x.
  Proof. left. left. Qed.

  Lemma admits_stop why (x : A) : admits [Stop why] x.
  Proof. right. exists why. left. Qed.

  Lemma admits_app ds es x : admits ds x ∨ admits es x → admits (ds ++ es) x.
  Proof. unfold admits. setoid_rewrite elem_of_app. naive_solver. Qed.

  Lemma admits_bind (xs : list A) f x y : x ∈ xs → admits (f x) y → admits (xs ≫= f) y.
  Proof. unfold admits. setoid_rewrite elem_of_list_bind. naive_solver. Qed.

  Lemma admits_provided r f y : (∀ x, r = Ok x → admits (f x) y) → admits (provided r f) y.
  Proof. destruct r as [x|why]; intros Hf; [by apply Hf|right; exists why; left]. Qed.

  Lemma admits_only_if b (ds : unit → options A) x :
    b = true → admits (ds ()) x → admits (only_if b ds) x.
  Proof. by intros ->. Qed.

  Lemma admits_all ds (check : A → result unit) u x :
    for_all (λ d, d ≫= check) ds = Ok u → admits ds x → check x = Ok tt.
  Proof. intros Hall [Hx|[why Hx]]; by apply (for_all_ok _ _ _ Hall) in Hx. Qed.

  Lemma in_some ds (check : A → result unit) why u :
    for_some (λ d, d ≫= check) why ds = Ok u → ∃ x, Ok x ∈ ds ∧ check x = Ok tt.
  Proof. intros (? & ? & (x & -> & ?)%bind_ok)%for_some_ok. eauto. Qed.
End options.

Lemma admits_each_of {A B} (ds : options A) (f : A → options B) x y :
  admits ds x → admits (f x) y → admits (each_of ds f) y.
Proof.
  intros [?|[why ?]] ?; (eapply admits_bind; [done|]); [done|apply admits_stop].
Qed.

(** Takes apart every hypothesis that says that an outcome is in such a list. *)
Ltac outcomes := repeat match goal with
  | H : Ok _ ∈ provided _ _ |- _ => apply in_provided in H as (? & ? & H)
  | H : Ok _ ∈ each_of _ _ |- _ => apply in_each_of in H as (? & ? & H)
  | H : Ok _ ∈ only_if _ _ |- _ => apply in_only_if in H as [? H]
  | H : Ok _ ∈ _ ++ _ |- _ => apply elem_of_app in H as [H|H]
  | H : Ok _ ∈ [] |- _ => by apply elem_of_nil in H
  | H : Ok _ ∈ [_] |- _ => apply elem_of_list_singleton in H; simplify_eq
  | H : Ok _ ∈ mbind _ _ |- _ => apply elem_of_list_bind in H as (? & H & ?)
  | H : Ok _ ∈ match ?x with _ => _ end |- _ => destruct x eqn:?
  end.
