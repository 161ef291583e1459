(** Finite descriptions of all the transitions of an agent, and what makes one right. *)
From Psi.checker.agents Require Export Subjects.

Section moves.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P Q R : agent.

  (** [Stop] among derivatives stands for any that could not be listed. *)
  Notation derivative := (result agent).
  Implicit Types ds es : list derivative.

  (** The [message] and the derivative lie under a binder of the [opened] names. *)
  Record output := Out {
    output_medium : medium; channel : term; opened : nat; message : list term; after : derivative;
  }.

  (** An input prefix. Its patterns lie under [depth] restrictions, and its channel outside them. *)
  Record listener := Listener {
    listener_medium : medium; ear : term; depth : nat; sorts : list sort; expected : list term;
  }.

  Definition receiver := medium → term → list term → list derivative.

  Record moves := Moves {
    silent : list derivative; outputs : list output; inputs : receiver; listeners : list listener;
  }.

  Definition near (d : derivative) R : Prop := match d with Ok Q => Q ≈ R | Stop _ => True end.
  Definition covers (ds : list derivative) R : Prop := ∃ d, d ∈ ds ∧ near d R.

  Global Instance near_proper d : Proper (bisimilar 𝟏 ==> iff) (near d).
  Proof. intros Q R E. destruct d; simpl; [by rewrite E|done]. Qed.
  Global Instance covers_proper ds : Proper (bisimilar 𝟏 ==> iff) (covers ds).
  Proof. intros Q R E. unfold covers. by setoid_rewrite E. Qed.

  Definition lists (S : agent → Prop) (ds : list derivative) : Prop :=
    (∀ R, Ok R ∈ ds → S R) ∧ (∀ R, S R → covers ds R).

  Definition receives P (f : receiver) : Prop :=
    ∀ m K Vs, lists (does P (Receive m K Vs)) (f m K Vs).

  Definition real_outputs P (os : list output) : Prop := ∀ m K n Vs R,
    Out m K n Vs (Ok R) ∈ os → does (shift n P) (Send m (shift n K) (seq 0 n) Vs) R.

  Definition has_output (os : list output) m L (bs : list name) Vs R : Prop :=
    ∃ K, stands_for m K L ∧ ∃ bs' d,
      bs' ≡ₚ bs ∧ Out m K (length bs') (abstract bs' Vs) d ∈ os ∧ near d (abstract bs' R).

  Definition has_listener (ls : list listener) m L (Vs : list term) : Prop :=
    ∃ K, stands_for m K L ∧ ∃ d ss Ns Ls,
      Listener m K d ss Ns ∈ ls ∧ accepts ss Ns Ls (shift d Vs).

  Record describes P (c : moves) : Prop := {
    describes_ready : ready P;
    describes_silent : lists (does P Tau) (silent c);
    describes_inputs : receives P (inputs c);
    outputs_sound : real_outputs P (outputs c);
    outputs_complete m K bs Vs R : does P (Send m K bs Vs) R → has_output (outputs c) m K bs Vs R;
    listeners_complete m K Vs R : does P (Receive m K Vs) R → has_listener (listeners c) m K Vs;
  }.

  Lemma has_output_mono os os' m K bs Vs R :
    has_output os m K bs Vs R → os ⊆ os' → has_output os' m K bs Vs R.
  Proof. intros (L & ? & bs' & d & ? & ? & ?) ?. exists L. split; [done|]. exists bs', d. auto. Qed.

  Lemma has_listener_mono ls ls' m K Vs :
    has_listener ls m K Vs → ls ⊆ ls' → has_listener ls' m K Vs.
  Proof.
    intros (L & ? & d & ss & Ns & Ls & ? & ?) ?. exists L. split; [done|]. exists d, ss, Ns, Ls.
    auto.
  Qed.

  Lemma covers_app ds es R : covers (ds ++ es) R ↔ covers ds R ∨ covers es R.
  Proof. unfold covers. setoid_rewrite elem_of_app. naive_solver. Qed.

  Lemma covers_bind {A} (f : A → list derivative) xs x R :
    x ∈ xs → covers (f x) R → covers (xs ≫= f) R.
  Proof. intros ? (d & ? & ?). exists d. rewrite elem_of_list_bind. eauto. Qed.

  Lemma covers_one d R : near d R → covers [d] R.
  Proof. exists d. split; [left|done]. Qed.

  Definition wrap (f : agent → agent) (d : derivative) : derivative := P ← d; Ok (f P).
  Definition couple (f : agent → agent → agent) (d e : derivative) : derivative :=
    P ← d; wrap (f P) e.

  Lemma near_wrap f `{!Proper (bisimilar 𝟏 ==> bisimilar 𝟏) f} d R :
    near d R → near (wrap f d) (f R).
  Proof. destruct d; simpl; [by intros ->|done]. Qed.

  Lemma near_couple f `{!Proper (bisimilar 𝟏 ==> bisimilar 𝟏 ==> bisimilar 𝟏) f} d e Q R :
    near d Q → near e R → near (couple f d e) (f Q R).
  Proof. destruct d, e; simpl; [by intros -> ->|done..]. Qed.

  Lemma covers_wrap f `{!Proper (bisimilar 𝟏 ==> bisimilar 𝟏) f} ds R :
    covers ds R → covers (wrap f <$> ds) (f R).
  Proof. intros (d & ? & ?). exists (wrap f d). split; [set_solver|by apply near_wrap]. Qed.

  Lemma covers_couple f `{!Proper (bisimilar 𝟏 ==> bisimilar 𝟏 ==> bisimilar 𝟏) f} d es Q R :
    near d Q → covers es R → covers (couple f d <$> es) (f Q R).
  Proof. intros ? (e & ? & ?). exists (couple f d e). split; [set_solver|by apply near_couple]. Qed.

  Lemma wrap_Ok f d R : Ok R = wrap f d → ∃ Q, d = Ok Q ∧ R = f Q.
  Proof. destruct d; intros [=]; eauto. Qed.

  Lemma couple_Ok f d e R : Ok R = couple f d e → ∃ P Q, d = Ok P ∧ e = Ok Q ∧ R = f P Q.
  Proof. destruct d, e; intros [=]; eauto. Qed.

  Lemma elem_of_wrap f ds R : Ok R ∈ wrap f <$> ds → ∃ Q, Ok Q ∈ ds ∧ R = f Q.
  Proof. intros (? & (? & -> & ?)%wrap_Ok & ?)%elem_of_list_fmap. eauto. Qed.

  Lemma elem_of_couple f d es R :
    Ok R ∈ couple f d <$> es → ∃ P Q, d = Ok P ∧ Ok Q ∈ es ∧ R = f P Q.
  Proof. intros (? & (? & ? & ? & -> & ?)%couple_Ok & ?)%elem_of_list_fmap. eauto. Qed.

  Global Instance beside_proper Q : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) (λ P, P ∥ Q).
  Proof. by intros ? ? ->. Qed.

  (** An agent that has all the transitions of another, also once both are shifted. *)
  Lemma does_shifted P Q n α R :
    (∀ α R, does P α R → does Q α R) → does (shift n P) α R → does (shift n Q) α R.
  Proof.
    intros HPQ. destruct (action_as_permutation (Nat.add n) (P, Q) Tau)
      as (π & π' & ? & ? & ? & ? & E & _).
    rewrite (renamed_fst E), (renamed_snd E).
    intros HP%(does_permute π'); [|done]. apply (does_inject π').
    rewrite rename_cancel in * by done. auto.
  Qed.
End moves.
