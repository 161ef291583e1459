(** The hypotheses of the general theorems on CMN. The paper puts conditions on the text of a
    process, such as fc(P) ⊆ {c}. These say what the process can do, so they ask no more. *)
From Psi.networks Require Export CMN.

Section habits.
  Context (L : library).

  (** Whatever it goes on to do, it sends only these messages. *)
  Definition sends_only (allowed : message → Prop) (K : closure) : Prop :=
    ∃ I : closure → Prop, I K ∧ ∀ K w K', I K →
      (offers L w K Pause K' → I K') ∧ (∀ m, listens L w K m K' → I K') ∧
      ∀ c Vs to power, offers L w K (Send c Vs to power) K' → allowed (c, Vs) ∧ I K'.

  (** It sends [m] and [m'] in turn for ever, as ALT does. *)
  Definition alternates (m m' : message) (K : closure) : Prop :=
    ∃ I : message → message → closure → Prop, I m m' K ∧ ∀ m m' K w, I m m' K →
      ∃ K', I m' m K' ∧ ∀ π next, offers L w K π next ↔ π = Send m.1 m.2 everyone (Int 0) ∧ next = K'.

  (** Again and again it can take on [a] any values that are [carried], from outside too, and send
      them on [b], as a ↪ b does. *)
  Definition forwards (carried : list term → Prop) (a b : term) (K : closure) : Prop :=
    ∃ I : closure → Prop, I K ∧ ∀ K w Vs, I K → carried Vs → ∃ K1 K2,
      listens L w K (a, Vs) K1 ∧ (is_free L a = true → listens_outside L w K (a, Vs) K1) ∧
      offers L w K1 (Send b Vs everyone (Int 0)) K2 ∧ I K2.

  (** [K'] uses only the channel [d], for values that are [carried], and [K] can do the same on [c]
      wherever it runs. So [K'] may be {d/c}[K]. *)
  Definition mimics (carried : list term → Prop) (c d : term) (K K' : closure) : Prop :=
    ∃ R : relation closure, R K K' ∧ ∀ K K' w w' next', R K K' →
      (offers L w' K' Pause next' → ∃ next, offers L w K Pause next ∧ R next next') ∧
      (∀ a Vs to power, offers L w' K' (Send a Vs to power) next' →
         a = d ∧ carried Vs ∧ ∃ next, offers L w K (Send c Vs to power) next ∧ R next next') ∧
      (∀ a Vs, listens_outside L w' K' (a, Vs) next' →
         a = d ∧ carried Vs ∧ ∃ next, listens L w K (c, Vs) next ∧ R next next').

  Context (G : geometry).

  (** Steps of at most δ lead from one location to the other. *)
  Definition joined : relation nat := rtc (λ k l, l ∈ ball L G (stride G) k).

  (** Where nodes of one mobility can be: one location, or those that are joined to each other. *)
  Definition is_territory (is_mobile : bool) (T : nat → Prop) : Prop := ∀ k, T k →
    if is_mobile then (∀ l, T l → joined k l) ∧ ∀ l, l ∈ ball L G (stride G) k → T l else ∀ l, T l → l = k.
End habits.
