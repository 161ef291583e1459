(** Solvers, which extend an assignment in every way that meets a constraint, and the solver for
    "this term evaluates to that value". *)
From Psi.checker.data Require Export Evaluation.

Definition solver := assignment → result (list assignment).

Definition keep (b : bool) : solver := λ e, Ok (if b then [e] else []).
Definition in_turn (f g : solver) : solver := λ e, f e ≫= gather g.
Definition either (f g : solver) : solver := λ e, es ← f e; es' ← g e; Ok (es ++ es').

(** If [f] needs a variable that only [g] assigns, they change places. *)
Definition both (f g : solver) : solver := λ e,
  match in_turn f g e with Stop (Uncovered UnboundVariable) => in_turn g f e | r => r end.

Definition each {B} (solve : term → B → solver) : list term → list B → solver := fix go Ms ys :=
  match Ms, ys with
  | [], [] => keep true
  | M :: Ms, y :: ys => both (solve M y) (go Ms ys)
  | _, _ => keep false
  end.

Definition assigns (e : assignment) (xs : list name) : bool :=
  forallb (λ a, match e a with Some _ => true | None => false end) xs.

Definition ground `{Names A, Subst A} (e : assignment) (x : A) : result A :=
  if assigns e (names x) then Ok (subst (total e) x) else Stop (Uncovered UnboundVariable).

Lemma assigns_total e xs σ a : assigns e xs = true → agrees e σ → a ∈ xs → σ a = total e a.
Proof.
  unfold assigns, total. rewrite forallb_forall. intros H Hσ Ha%elem_of_list_In%H.
  destruct (e a) eqn:?; [by apply Hσ|done].
Qed.

Lemma ground_ok `{Nominal A} e (x y : A) σ : ground e x = Ok y → agrees e σ → subst σ x = y.
Proof.
  unfold ground. case_match; intros; succeeded. apply subst_ext. eauto using assigns_total.
Qed.

Section unification.
  Context (D : declarations) (T : tables) `{!safe_rewrites D} (fuel : nat).
  Notation evaluates := (evaluates D T).
  Notation is_value := (is_value D T).
  Notation normal := (normal D T).

  Definition valued (e : assignment) : Prop := ∀ a V, e a = Some V → is_value V.

  Lemma normal_total e : valued e → normal (total e).
  Proof. intros He a. unfold total. destruct (e a) eqn:?; [by eapply He|constructor]. Qed.

  (** The assignments [es] extend [e]; they cover all solutions of [least], and only solutions of
      [most]. The two differ while a recursive predicate is still being tabulated. *)
  Definition extends (least most : (name → term) → Prop) e (es : list assignment) : Prop :=
    (∀ e', e' ∈ es → valued e' ∧ ∀ σ, normal σ → agrees e' σ → agrees e σ ∧ most σ) ∧
    (∀ σ, normal σ → agrees e σ → least σ → ∃ e', e' ∈ es ∧ agrees e' σ).

  Definition solves least most (f : solver) : Prop :=
    ∀ e es, valued e → f e = Ok es → extends least most e es.
  Notation solves_exactly S := (solves S S).

  Lemma extends_weaken (L M L' M' : _ → Prop) e es : extends L M e es →
    (∀ σ, normal σ → agrees e σ → (L' σ → L σ) ∧ (M σ → M' σ)) → extends L' M' e es.
  Proof.
    intros [H1 H2] H. split; [|naive_solver].
    intros e' [? H']%H1. split; [done|]. intros σ ? ?. destruct (H' σ); naive_solver.
  Qed.

  Lemma solves_weaken (L M L' M' : _ → Prop) f : solves L M f →
    (∀ σ, normal σ → (L' σ → L σ) ∧ (M σ → M' σ)) → solves L' M' f.
  Proof. intros H ? e es ? ?. eapply extends_weaken; eauto. Qed.

  Lemma keep_ok b (L M : _ → Prop) e es : valued e → keep b e = Ok es →
    (∀ σ, normal σ → agrees e σ → (L σ → b = true) ∧ (b = true → M σ)) → extends L M e es.
  Proof.
    intros ? [= <-] H. destruct b; split.
    - intros ? ->%elem_of_list_singleton. naive_solver.
    - eauto using @elem_of_list.
    - by intros ? ?%elem_of_nil.
    - naive_solver.
  Qed.

  Lemma gather_extends {A} (f : A → result (list assignment)) xs L M e es :
    gather f xs = Ok es → (∀ x es', x ∈ xs → f x = Ok es' → extends (L x) (M x) e es') →
    extends (λ σ, ∃ x, x ∈ xs ∧ L x σ) (λ σ, ∃ x, x ∈ xs ∧ M x σ) e es.
  Proof.
    intros [Hall Hany]%gather_ok H. split.
    - intros e' (x & es' & Hx & E & He')%Hany. destruct (proj1 (H x es' Hx E) e' He') as [? Hσ].
      split; [done|]. intros σ ? ?. destruct (Hσ σ); eauto.
    - intros σ ? ? (x & Hx & ?). destruct (Hall x Hx) as (es' & E & ?).
      destruct (proj2 (H x es' Hx E) σ) as (? & ? & ?); eauto.
  Qed.

  Lemma in_turn_ok L1 M1 L2 M2 f g : solves L1 M1 f → solves L2 M2 g →
    solves (λ σ, L1 σ ∧ L2 σ) (λ σ, M1 σ ∧ M2 σ) (in_turn f g).
  Proof.
    intros Hf Hg e es He (es1 & [Hf1 Hf2]%Hf & [Hall Hany]%gather_ok)%bind_ok; [|done]. split.
    - intros e2 (e1 & es2 & [Hv H1]%Hf1 & E & He2)%Hany.
      destruct (proj1 (Hg e1 es2 Hv E) e2 He2) as [? H2]. split; [done|].
      intros σ ? ?. destruct (H2 σ) as [?%H1 ?]; tauto.
    - intros σ ? ? []. destruct (Hf2 σ) as (e1 & He1 & ?); [done..|].
      destruct (Hall e1 He1) as (es2 & E & ?).
      destruct (proj2 (Hg e1 es2 (proj1 (Hf1 e1 He1)) E) σ) as (? & ? & ?); eauto.
  Qed.

  Lemma both_ok L1 M1 L2 M2 f g : solves L1 M1 f → solves L2 M2 g →
    solves (λ σ, L1 σ ∧ L2 σ) (λ σ, M1 σ ∧ M2 σ) (both f g).
  Proof.
    intros Hf Hg e es He. unfold both. destruct (in_turn f g e) as [|[[]| |]] eqn:E; try done.
    - intros [= <-]. by apply (in_turn_ok _ _ _ _ f g).
    - intros. eapply extends_weaken; [by apply (in_turn_ok _ _ _ _ g f Hg Hf)|naive_solver].
  Qed.

  Lemma either_ok L1 M1 L2 M2 f g : solves L1 M1 f → solves L2 M2 g →
    solves (λ σ, L1 σ ∨ L2 σ) (λ σ, M1 σ ∨ M2 σ) (either f g).
  Proof.
    intros Hf Hg e es He H. unfold either in H. succeeded.
    destruct (Hf _ _ He E) as [F1 F2], (Hg _ _ He E0) as [G1 G2]. split.
    - intros e' [[? H]%F1|[? H]%G1]%elem_of_app; (split; [done|]); intros σ ? ?; destruct (H σ);
        auto.
    - setoid_rewrite elem_of_app. intros σ ? ? [?%F2|?%G2]; naive_solver.
  Qed.

  Lemma each_ok {B} (solve : term → B → solver) (Q : B → Prop) (S : term → B → Prop) Ms ys :
    Forall (λ M, ∀ y, Q y → solves_exactly (λ σ, S (subst σ M) y) (solve M y)) Ms → Forall Q ys →
    solves_exactly (λ σ, Forall2 S (subst σ Ms) ys) (each solve Ms ys).
  Proof.
    intros HMs. revert ys. induction HMs as [|M Ms HM _ IH]; intros ys [|y ys' ? ?]; simpl.
    1-3: intros e es ? ?; eapply keep_ok; [done..|]; intros σ _ _;
      split; try done; try constructor; inversion 1.
    eapply solves_weaken; [apply both_ok; auto|]. intros σ _. by rewrite subst_cons, Forall2_cons.
  Qed.

  Definition value_of (e : assignment) (M : term) : result term := ground e M ≫= evaluate D T fuel.
  Definition values_of (e : assignment) (Ms : list term) : result (list term) :=
    ground e Ms ≫= traverse (evaluate D T fuel).

  Lemma value_of_ok e M V σ : value_of e M = Ok V → agrees e σ → evaluates (subst σ M) V.
  Proof. intros (? & ? & ?)%bind_ok ?. erewrite ground_ok by done. by eapply evaluate_ok. Qed.

  Lemma values_of_ok e Ms Vs σ :
    values_of e Ms = Ok Vs → agrees e σ → Forall2 evaluates (subst σ Ms) Vs.
  Proof. intros (? & ? & ?)%bind_ok ?. erewrite ground_ok by done. by eapply evaluate_all_ok. Qed.

  Lemma value_of_value e M V : value_of e M = Ok V → is_value V.
  Proof. eauto using evaluates_value, value_of_ok, agrees_total. Qed.

  Fixpoint unify (M V : term) : solver := λ e,
    match M with
    | Name a =>
        match e a with Some W => keep (bool_decide (W = V)) e | None => Ok [assign a V e] end
    | Int z => keep (bool_decide (Int z = V)) e
    | App f Ms =>
        if inert D f (length Ms) then
          match V with
          | App g Vs => if decide (f = g) then each unify Ms Vs e else keep false e
          | _ => keep false e
          end
        else W ← value_of e M; keep (bool_decide (W = V)) e
    end.

  Lemma compare_ok M W V e es : valued e → keep (bool_decide (W = V)) e = Ok es →
    (∀ σ, normal σ → agrees e σ → evaluates (subst σ M) W) →
    extends (λ σ, evaluates (subst σ M) V) (λ σ, evaluates (subst σ M) V) e es.
  Proof.
    intros ? ? HW. eapply keep_ok; [done..|]. intros σ ? ?. rewrite bool_decide_eq_true.
    split; [eapply evaluates_functional|intros <-]; eauto.
  Qed.

  Lemma unify_ok M V : is_value V → solves_exactly (λ σ, evaluates (subst σ M) V) (unify M V).
  Proof.
    revert V. induction M as [a|z|f Ms IH] using term_nested_ind; intros V HV e es He; simpl.
    - destruct (e a) as [W|] eqn:E.
      { intros. eapply (compare_ok (Name a)); [done..|]. intros σ Hσ <-%(λ H, H a W E). apply Hσ. }
      intros [= <-]. change (subst ?σ (Name a)) with (σ a). split.
      + intros ? ->%elem_of_list_singleton. split.
        * intros b W. unfold assign. case_match; [congruence|apply He].
        * by intros σ _ [? ->]%agrees_assign.
      + intros σ Hσ ? ?. eexists. split; [left|]. apply agrees_assign; [done|].
        eauto using evaluates_functional.
    - intros. eapply (compare_ok (Int z)); [done..|]. constructor.
    - destruct (inert D f (length Ms)) eqn:Hf; cycle 1.
      { intros. succeeded. eapply compare_ok; eauto using value_of_ok. }
      assert (∀ σ, inert D f (length (subst σ Ms)) = true)
        by (intros; unfold subst, list_subst; by rewrite fmap_length).
      destruct V as [| |g Vs]; try case_decide; intros Hes.
      1,2,4: eapply keep_ok; [done..|]; intros σ _ _; rewrite subst_App, evaluates_inert;
        naive_solver.
      eapply extends_weaken; [eapply (each_ok unify is_value evaluates Ms Vs);
        eauto using value_arguments|].
      intros σ _ _. rewrite subst_App, evaluates_inert; naive_solver.
  Qed.

  Lemma unify_all_ok Ms Vs :
    Forall is_value Vs → solves_exactly (λ σ, Forall2 evaluates (subst σ Ms) Vs) (each unify Ms Vs).
  Proof. apply each_ok, Forall_true, unify_ok. Qed.
End unification.
