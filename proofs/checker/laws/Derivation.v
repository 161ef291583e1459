(** Derivations: equations between agents, built from single uses of single laws. Binders have
    names here, as in the paper, so that a law's side condition is checked as it is stated. *)
From Psi.spec Require Export Structure.
From Psi.checker.agents Require Export States.

Section derivations.
  Context `{definitions}.
  Implicit Types P Q : agent.

  Inductive rearrangement :=
    | PastCase (a : name) (bs : list (condition * agent))
    | PastInput (a : name) (M : term) (xs : list (name * sort)) (Ns : list term) P
    | PastOutput (a : name) (M : term) (Ns : list term) P
    | PastSilent (a : name) P
    | Regroup P Q (R : agent)
    | Commute P Q
    | Unused (a : name)
    | Extrude (a : name) P Q
    | Exchange (a b : name) P
    | Pad P.

  Definition equation_of (r : rearrangement) : agent * agent :=
    match r with
    | PastCase a bs => (Case (prod_map id (nu a) <$> bs), nu a (Case bs))
    | PastInput a M xs Ns P => (input M xs Ns (nu a P), nu a (input M xs Ns P))
    | PastOutput a M Ns P => (Output M Ns (nu a P), nu a (Output M Ns P))
    | PastSilent a P => (Silent (nu a P), nu a (Silent P))
    | Regroup P Q R => (P ∥ (Q ∥ R), (P ∥ Q) ∥ R)
    | Commute P Q => (P ∥ Q, Q ∥ P)
    | Unused a => (nu a Nil, Nil)
    | Extrude a P Q => (Q ∥ nu a P, nu a (Q ∥ P))
    | Exchange a b P => (nu b (nu a P), nu a (nu b P))
    | Pad P => (P, P ∥ Nil)
    end.

  Definition absent (a : name) (X : list name) : bool := bool_decide (a ∉ X).

  Lemma absent_ok a X : absent a X = true → [a] ## X.
  Proof. intros ?%bool_decide_eq_true. by intros ? ->%elem_of_list_singleton. Qed.

  Definition applies (r : rearrangement) : bool :=
    match r with
    | PastCase a bs => absent a (names bs.*1)
    | PastInput a M xs Ns _ => absent a (names (xs.*1, M, Ns))
    | PastOutput a M Ns _ => absent a (names (M, Ns))
    | Extrude a _ Q => absent a (names Q)
    | _ => true
    end.

  Lemma applies_ok r : applies r = true → rearranges (equation_of r).1 (equation_of r).2.
  Proof. destruct r; intros E; constructor; apply absent_ok, E. Qed.

  (** A lemma or a pair, by its index, with its names permuted and then replaced. *)
  Record citation := Citation {
    cited : nat; cited_left : agent; cited_right : agent;
    renaming : swaps; replaced : list (name * term);
  }.

  Definition replacing (θ : list (name * term)) : name → term := update Name θ.*1 θ.*2.
  Definition with_arguments (Ms : list term) (a : name) : term := default (Int 0) (Ms !! a).

  Inductive derivation :=
    | Keep P
    | Flip (d : derivation)
    | Then (d e : derivation)
    | Rearranging (r : rearrangement)
    | Replicating P
    | Calling (d : nat) (Ms : list term) (B : agent)
    (** [P] with [M] for [a], and with its value [V]. *)
    | Evaluating (a : name) (M V : term) P
    | Respelling (A B : assertion)
    | Citing (c : citation)
    | InOutput (M : term) (Ns : list term) (d : derivation)
    | InInput (M : term) (xs : list (name * sort)) (Ns : list term) (d : derivation)
    | InSilent (d : derivation)
    | InBranch (bs : list (condition * agent)) (φ : condition) (cs : list (condition * agent))
        (d : derivation)
    | InRestriction (a : name) (d : derivation)
    | InParallel (d e : derivation)
    | InReplication (d : derivation).

  (** The left side of the equation that is derived, or the right one. *)
  Fixpoint side_of (is_left : bool) (d : derivation) : agent :=
    match d with
    | Keep P => P
    | Flip d => side_of (negb is_left) d
    | Then d e => if is_left then side_of true d else side_of false e
    | Rearranging r => if is_left then (equation_of r).1 else (equation_of r).2
    | Replicating P => if is_left then Bang P else P ∥ Bang P
    | Calling d Ms B => if is_left then Call d Ms else subst (with_arguments Ms) B
    | Evaluating a M V P => subst (replacing [(a, if is_left then M else V)]) P
    | Respelling A B => Assert (if is_left then A else B)
    | Citing c =>
        subst (replacing (replaced c))
          (rename (permute (renaming c)) (if is_left then cited_left c else cited_right c))
    | InOutput M Ns d => Output M Ns (side_of is_left d)
    | InInput M xs Ns d => input M xs Ns (side_of is_left d)
    | InSilent d => Silent (side_of is_left d)
    | InBranch bs φ cs d => Case (bs ++ (φ, side_of is_left d) :: cs)
    | InRestriction a d => nu a (side_of is_left d)
    | InParallel d e => side_of is_left d ∥ side_of is_left e
    | InReplication d => Bang (side_of is_left d)
    end.

  Fixpoint is_guarded (fuel : nat) P : bool :=
    match fuel, P with
    | 0, _ | _, Assert _ => false
    | S fuel, Res P => is_guarded fuel P
    | S fuel, P ∥ Q => is_guarded fuel P && is_guarded fuel Q
    | S fuel, Call d _ => match body d with Some B => is_guarded fuel B | None => false end
    | _, _ => true
    end.

  Lemma is_guarded_ok fuel P : is_guarded fuel P = true → guarded P.
  Proof.
    revert P. induction fuel as [|fuel IH]; intros []; simpl; try done;
      try (intros _; by apply guarded_sequential).
    - auto using guarded_res.
    - intros []%andb_true_iff. auto using guarded_par.
    - case_match; [|done]. eauto using guarded_call.
  Qed.

  Context `{!oracle}.

  Definition has_body (d : nat) (B : agent) : bool := from_option (same_agent B) false (body d).

  Lemma has_body_ok d B : has_body d B = true → body d = Some B.
  Proof. unfold has_body. destruct (body d); [by intros ->%same_agent_ok|done]. Qed.

  Definition follows_on (d e : derivation) : bool := same_agent (side_of false d) (side_of true e).

  Definition leads_between (d : derivation) P Q : bool :=
    same_agent (side_of true d) P && same_agent (side_of false d) Q.

  Lemma leads_between_ok d P Q :
    leads_between d P Q = true → side_of true d = P ∧ side_of false d = Q.
  Proof. by intros [?%same_agent_ok ?%same_agent_ok]%andb_true_iff. Qed.
End derivations.

(** Takes apart every hypothesis that says that a conjunction of tests passed. *)
Ltac passed := repeat match goal with
  | E : _ && _ = true |- _ => apply andb_true_iff in E as [? ?]
  | E : bool_decide _ = true |- _ => apply bool_decide_eq_true in E
  | E : follows_on _ _ = true |- _ => apply same_agent_ok in E
  | E : has_body _ _ = true |- _ => apply has_body_ok in E
  | E : is_guarded _ _ = true |- _ => apply is_guarded_ok in E
  end.
