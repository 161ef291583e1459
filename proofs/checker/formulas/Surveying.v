(** What frames of formulas or equations entail in every environment. All that is known of an
    environment is a gist that holds in each of its models. *)
From Psi.checker.formulas Require Export Locality.
From Psi.checker.uniform Require Export Scenes.

(** Proposes ways to grow a model, given the restricted names, those of the other side, what the
    frame says, and what is asked. It also proposes a public term for a restricted one. *)
Record gardener := Gardener {
  growths : list name → list name → gist → gist → list growth;
  recipe_for : list name → gist → term → option term;
}.

Definition implication (c d : gist) : gist := disjoin (contrary c) d.

Definition succeeds (r : result bool) : bool := match r with Ok b => b | Stop _ => false end.

Lemma succeeds_ok r : succeeds r = true → r = Ok true.
Proof. by destruct r as [[]|]. Qed.

(** With equations: a gist that [d] implies in every model, or with [false] one that implies it. *)
Fixpoint bound_on (known : gist → bool) (sign : bool) (d : gist) : gist :=
  match d with
  | Plainly _ => d
  | Equated _ _ => if sign then d else Plainly (known d)
  | Ordered (Int x) gap (Int y) => Plainly (x + gap <=? y)%Z
  | Ordered _ _ _ => Plainly false
  | Contrary d => contrary (bound_on known (negb sign) d)
  | Conjoined d e => conjoin (bound_on known sign d) (bound_on known sign e)
  | Disjoined d e => disjoin (bound_on known sign d) (bound_on known sign e)
  end.

(** With equations: whether [d] is sure to be so, or with [false] sure not to be. *)
Fixpoint is_sure (equal unequal : gist → bool) (sign : bool) (d : gist) : bool :=
  match d with
  | Plainly b => eqb b sign
  | Equated _ _ => if sign then equal d else unequal d
  | Ordered (Int x) gap (Int y) => eqb (x + gap <=? y)%Z sign
  | Ordered _ _ _ => negb sign
  | Contrary d => is_sure equal unequal (negb sign) d
  | Conjoined d e =>
      if sign then is_sure equal unequal sign d && is_sure equal unequal sign e
      else is_sure equal unequal sign d || is_sure equal unequal sign e
  | Disjoined d e =>
      if sign then is_sure equal unequal sign d || is_sure equal unequal sign e
      else is_sure equal unequal sign d && is_sure equal unequal sign e
  end.

Lemma bound_on_ok X A O known sign d :
  (∀ V W, equates (outlook_under X A) V W → equates O V W) →
  (∀ V W, known (Equated V W) = true → equates (outlook_under X A) V W) →
  if sign : bool then borne_out (outlook_under X A) d → borne_out O (bound_on known sign d)
  else borne_out O (bound_on known sign d) → borne_out (outlook_under X A) d.
Proof.
  intros Hup Hdown. revert sign.
  induction d as [b|V W|V gap W|d IH|d IH1 e IH2|d IH1 e IH2]; intros sign; cbn [bound_on].
  - by destruct sign.
  - destruct sign; [apply Hup|]. specialize (Hdown V W). destruct (known _); [intros _; by apply Hdown|done].
  - clear. destruct V as [|x|], W as [|y|]; try destruct (Z.leb_spec (x + gap) y); destruct sign; simpl;
      try done; try (intros (? & ? & ? & ? & ?); simplify_eq; lia). by exists x, y.
  - specialize (IH (negb sign)). destruct sign; rewrite contrary_ok; cbn [negb borne_out] in *; tauto.
  - specialize (IH1 sign). specialize (IH2 sign). destruct sign; rewrite conjoin_ok; cbn [borne_out]; tauto.
  - specialize (IH1 sign). specialize (IH2 sign). destruct sign; rewrite disjoin_ok; cbn [borne_out]; tauto.
Qed.

Lemma is_sure_ok X A equal unequal sign d :
  (∀ V W, equal (Equated V W) = true → equates (outlook_under X A) V W) →
  (∀ V W, unequal (Equated V W) = true → ¬ equates (outlook_under X A) V W) →
  is_sure equal unequal sign d = true →
  if sign then borne_out (outlook_under X A) d else ¬ borne_out (outlook_under X A) d.
Proof.
  intros Hequal Hunequal. revert sign.
  induction d as [b|V W|V gap W|d IH|d IH1 e IH2|d IH1 e IH2]; intros sign; cbn [is_sure].
  - destruct b, sign; simpl; auto; done.
  - destruct sign; [apply Hequal|apply Hunequal].
  - clear. destruct V as [|x|], W as [|y|]; try destruct (Z.leb_spec (x + gap) y); destruct sign; simpl;
      try done; intros _; try (intros (? & ? & ? & ? & ?); simplify_eq; lia). by exists x, y.
  - specialize (IH (negb sign)). destruct sign; cbn [negb borne_out] in *; tauto.
  - specialize (IH1 sign). specialize (IH2 sign).
    destruct sign; rewrite ?andb_true_iff, ?orb_true_iff; cbn [borne_out]; tauto.
  - specialize (IH1 sign). specialize (IH2 sign).
    destruct sign; rewrite ?andb_true_iff, ?orb_true_iff; cbn [borne_out]; tauto.
Qed.

Section surveying.
  Context (X : axiomatised) (fuel : nat) (advise : adviser) (garden : gardener) (Ψ0 : formula).
  Notation D := (declared_with X).
  Let instance := instance_with X.
  Existing Instance instance.
  Notation follows := (surely_follows X advise).
  Notation said := (asserted_gist X fuel).
  Implicit Types b : backdrop.

  (** What [c] comes to in each larger algebra that is proposed. *)
  Definition versions (hidden others : list name) (frame asked c : gist) : list gist :=
    if decide (hidden = []) then [c]
    else c :: omap (λ gr, grown_gist gr X advise hidden c) (growths garden hidden others frame asked).

  Definition needed_gist (known : gist → bool) (φ : formula) : result gist :=
    d ← gist_of X fuel φ; Ok (if asserting X then d else bound_on known true d).

  Definition facts b (G : list formula) (others : list name) : result gist :=
    c ← said Ψ0; frame ← said (backing b);
    ds ← traverse (needed_gist (follows (conjoin c frame))) G;
    let asked := conjoin_all ds in
    Ok (conjoin c (conjoin_all (versions (veiled b) others frame asked (implication frame asked)))).

  Definition is_ruled_out b (G : list formula) : bool :=
    if asserting X then negb (bool_decide (Forall (has_its_rules X) G))
    else succeeds (c ← facts b G []; Ok (follows c (Plainly false))).

  (** Every model of [c] and of the second frame grows into one of the first. *)
  Definition is_included (c : gist) b b' : bool := succeeds (
    frame ← said (backing b); frame' ← said (backing b');
    Ok (existsb (follows (conjoin c frame')) (versions (veiled b) (veiled b') frame (Plainly true) frame))).

  Definition all_carried b (G : list formula) b' (all : bool) : bool := succeeds (
    c ← facts b G (veiled b');
    Ok (bool_decide (has_local_rules X) && is_included c b b' &&
      (bool_decide (asserting X = Formulas ∨ all = false ∧ affirmative_rules X) || is_included c b' b))).

  Definition is_implied b (G : list formula) b' (φ : formula) : bool := succeeds (
    c ← facts b G (veiled b'); frame ← said (backing b'); d ← gist_of X fuel φ;
    let unequal e := existsb (follows c) (versions (veiled b') [] frame e (conjoin frame (contrary e))) in
    Ok (if asserting X then bool_decide (has_its_rules X φ) && follows (conjoin c frame) d
        else is_sure (follows (conjoin c frame)) unequal true d)).

  Definition is_carried b (G : list formula) b' (φ : formula) : bool :=
    is_implied b G b' φ ||
    bool_decide (φ ∈ G) && apart (veiled b ++ veiled b') (names φ) && all_carried b G b' true.

  Definition is_unreachable b (V : term) : bool := succeeds (
    c ← said Ψ0; frame ← said (backing b);
    Ok (bool_decide (has_plain_channels X) &&
      existsb (λ gr, from_option (follows c) false (grown_apart gr X advise (veiled b) frame V))
        (growths garden (veiled b) [] frame (Equated V V)))).

  (** With formulas only a contradiction reaches such a subject, and then every term does. *)
  Definition subject_for b (V : term) : result (option term) :=
    if decide (length (rules_for X 0) = 0) then Ok None
    else if apart (veiled b) (names V) then Ok (Some V)
    else if is_unreachable b V then Ok (if asserting X then Some (Int 0) else None)
    else frame ← said (backing b);
      U ← from_option (evaluate D blank fuel) undecided (recipe_for garden (veiled b) frame V);
      if is_implied b [] b (Atom 0 [V; U]) then Ok (Some U) else undecided.

  Definition survey_with : survey := {|
    ruled_out := is_ruled_out;
    carries_over := is_carried;
    all_carry_over := all_carried;
    public_subject := subject_for;
    possible_channels := candidate_channels X fuel false;
    audible_channels b V := Ks ← candidate_channels X fuel true V;
      Ok (filter (λ K : term, apart (veiled b) (names K) = true) Ks);
    possible_values s := from_option Ok (Stop (Uncovered InfiniteSort)) (members s);
  |}.
End surveying.
