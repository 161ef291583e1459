(** What the [rewrite] rules say of the value of a symbol: the first rule that matches gives it. *)
From Psi.checker.symbolic Require Export Parameters.
From Psi.checker.agents Require Import Shifting.
From Psi.checker.laws Require Import Values.

Section equations.
  Context (D : declarations).

  Definition rewriting_claim (r : rewrite_rule) : option claim :=
    let M := App (head_symbol r) (patterns r) in
    let written := express D (read_world 0) Var in
    (λ N, for_each (above (names M)) (Same (written M) (written N))) <$> sure_step D 100 M.

  Definition rewriting_claims : list claim := omap rewriting_claim (rewrite_rules D).
End equations.

Lemma always_expressible D M : expressible D true M = true.
Proof.
  induction M as [| |f Ms IH] using term_nested_ind; [done..|]. simpl.
  induction IH as [|M Ms E]; simpl; by rewrite ?E.
Qed.

Section truth.
  Context (D : declarations) `{!safe_rewrites D} `{!reducer D true}.
  Context (Ts : list tables) (parts : list term).
  Notation meant := (structure_of D true (numbered Ts) parts).
  Local Hint Extern 0 (structure _ _) => exact meant : typeclass_instances.

  Lemma rewriting_claims_ok τ : proper τ → Forall (borne τ) (rewriting_claims D).
  Proof.
    intros Hτ. apply Forall_forall. intros ? (r & _ & (N & E & ->)%fmap_Some)%elem_of_list_omap.
    apply borne_for_each. intros Vs _ HVs []. pose proof (proper_pushes _ _ HVs Hτ) as Hρ.
    pose proof (λ M, express_ok D true (numbered Ts) parts _ _ (reads_world _ _ _ _ 0) Var _ _ Hρ
      (λ _, eq_refl) M (always_expressible D M)) as Hvalue.
    refine (evaluates_functional D blank _ _ _ _ (Hvalue N)).
    apply (surely_same_ok D 100 (App (head_symbol r) (patterns r)) N); [|exact Hρ|exact (Hvalue (App _ _))].
    unfold surely_same. apply orb_true_iff. right. apply bool_decide_eq_true. exact E.
  Qed.
End truth.
