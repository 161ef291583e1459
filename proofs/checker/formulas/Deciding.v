(** Decides entailment. A gist is split into its branches, and an untrusted adviser offers a clash
    or a model for each. *)
From Psi.checker.formulas Require Export Clashes Countermodels.

Inductive advice := Clashing (d : deduction) | Modelled (m : term_model) | NoAdvice.

(** It is given the comparisons that hold on a branch, and those that fail. *)
Definition adviser := list gist → list gist → advice.

Section deciding.
  Context (X : axiomatised) (fuel : nat) (advise : adviser).
  Notation D := (declared_with X).

  Definition has_model (c : gist) : Prop := ∃ B ν, lawful X B ∧ borne_out (outlook_of B ν) c.

  (** Says whether a model was found. *)
  Definition branch_search := list gist → list gist → result bool.

  Definition one_of (r : result bool) (other : unit → result bool) : result bool :=
    match r with
    | Ok true => r
    | Ok false => other ()
    | Stop _ => match other () with Ok true => Ok true | _ => r end
    end.

  Fixpoint branches_of (c : gist) (sign : bool) (next : branch_search) : branch_search :=
    λ holding failing,
    match c, sign with
    | Plainly b, _ => if eqb b sign then next holding failing else Ok false
    | Contrary c, _ => branches_of c (negb sign) next holding failing
    | Conjoined c d, true | Disjoined c d, false =>
        branches_of c sign (branches_of d sign next) holding failing
    | Conjoined c d, false | Disjoined c d, true =>
        one_of (branches_of c sign next holding failing) (λ _, branches_of d sign next holding failing)
    | _, true => next (c :: holding) failing
    | _, false => next holding (c :: failing)
    end.

  Definition undecided {A} : result A := Stop (Uncovered (Unanswered (0, []))).

  Definition advised (c : gist) : branch_search := λ holding failing,
    match advise holding failing with
    | Clashing d => if is_clash X holding failing d then Ok false else undecided
    | Modelled m => if is_model_for X m c then Ok true else undecided
    | NoAdvice => undecided
    end.

  Definition find_model (c : gist) : result bool := branches_of c true (advised c) [] [].

  Definition decide_consequent (c d : gist) : result bool :=
    found ← find_model (conjoin c (contrary d)); Ok (negb found).

  (** Whether [d] is borne out where equality is what follows from [c]. *)
  Fixpoint follows_equationally (c d : gist) : result bool :=
    match d with
    | Plainly b => Ok b
    | Equated _ _ => decide_consequent c d
    | Ordered (Int x) gap (Int y) => Ok (x + gap <=? y)%Z
    | Ordered _ _ _ => Ok false
    | Contrary d => b ← follows_equationally c d; Ok (negb b)
    | Conjoined d e =>
        b ← follows_equationally c d; if b : bool then follows_equationally c e else Ok false
    | Disjoined d e =>
        b ← follows_equationally c d; if b : bool then Ok true else follows_equationally c e
    end.

  Definition decide_from (c : gist) (φ : formula) : result bool :=
    match asserting X with
    | Formulas => if decide (has_its_rules X φ) then gist_of X fuel φ ≫= decide_consequent c else Ok false
    | Equations => gist_of X fuel φ ≫= follows_equationally c
    end.

  Definition decide_implies (A φ : formula) : result bool :=
    c ← asserted_gist X fuel A; decide_from c φ.

  Lemma branches_found c sign next holding failing :
    branches_of c sign next holding failing = Ok true → ∃ hs fs, next hs fs = Ok true.
  Proof.
    assert (∀ r other, one_of r other = Ok true → r = Ok true ∨ other () = Ok true) as Hone.
    { intros [[]|] other; simpl; auto. destruct (other ()) as [[]|]; auto. }
    revert sign next holding failing.
    induction c as [b| | |c IH|c IH1 d IH2|c IH1 d IH2]; intros [] next hs fs;
      cbn [branches_of]; intros E; [destruct b; [by exists hs, fs|done]|
        destruct b; [done|by exists hs, fs]|eauto..].
    1,4: apply IH1 in E as (? & ? & ?); eauto.
    all: apply Hone in E as [|]; eauto.
  Qed.

  Section exhausted.
    Context (O : outlook).

    Definition exhausts (next : branch_search) (P : Prop) : Prop := ∀ hs fs,
      next hs fs = Ok false → Forall (borne_out O) hs → Forall (λ c, ¬ borne_out O c) fs → ¬ P.

    Lemma branches_exhausted c sign next P : exhausts next P →
      exhausts (branches_of c sign next) ((if sign then borne_out O c else ¬ borne_out O c) ∧ P).
    Proof.
      assert (∀ r other, one_of r other = Ok false → r = Ok false ∧ other () = Ok false) as Hone.
      { intros [[]|] other; simpl; try done. by destruct (other ()) as [[]|]. }
      revert sign next P.
      induction c as [b| | |c IH|c IH1 d IH2|c IH1 d IH2]; intros sign next P Hnext hs fs E Hhs Hfs;
        cbn [branches_of] in E.
      - specialize (Hnext hs fs). destruct b, sign; simpl in *; tauto.
      - destruct sign; intros []; eapply Hnext; eauto.
      - destruct sign; intros []; eapply Hnext; eauto.
      - specialize (IH _ _ _ Hnext _ _ E Hhs Hfs). destruct sign; simpl in *; tauto.
      - destruct sign; [specialize (IH1 _ _ _ (IH2 _ _ _ Hnext) _ _ E Hhs Hfs)|
          apply Hone in E as [E1 E2]; specialize (IH1 _ _ _ Hnext _ _ E1 Hhs Hfs);
          specialize (IH2 _ _ _ Hnext _ _ E2 Hhs Hfs)]; simpl in *; clear -IH1 IH2; tauto.
      - destruct sign; [apply Hone in E as [E1 E2]; specialize (IH1 _ _ _ Hnext _ _ E1 Hhs Hfs);
          specialize (IH2 _ _ _ Hnext _ _ E2 Hhs Hfs)|
          specialize (IH1 _ _ _ (IH2 _ _ _ Hnext) _ _ E Hhs Hfs)]; simpl in *; clear -IH1 IH2; tauto.
    Qed.
  End exhausted.

  Theorem find_model_ok c b : find_model c = Ok b → if b then has_model c else ¬ has_model c.
  Proof.
    destruct b.
    - intros (hs & fs & E)%branches_found. unfold advised in E. repeat case_match; try done.
      by eapply is_model_for_ok.
    - intros E (B & ν & ? & ?).
      refine (branches_exhausted (outlook_of B ν) c true _ True _ _ _ E _ _ _); [|done..].
      intros hs fs Hclash ? ? _. unfold advised in Hclash. repeat case_match; try done.
      by eapply is_clash_ok.
  Qed.

  Definition consequent (c d : gist) : Prop :=
    ∀ B ν, lawful X B → borne_out (outlook_of B ν) c → ¬ ¬ borne_out (outlook_of B ν) d.

  Theorem decide_consequent_ok c d b : decide_consequent c d = Ok b → b = true ↔ consequent c d.
  Proof.
    intros ([] & E%find_model_ok & [= <-])%bind_ok; (split; [|]); try done.
    - destruct E as (B & ν & ? & [? ?%contrary_ok]%conjoin_ok). intros Hd. by destruct (Hd B ν).
    - intros _ B ν ? ? ?. apply E. exists B, ν. by rewrite conjoin_ok, contrary_ok.
  Qed.

  Context `{!safe_rewrites D}.

  Lemma follows_equationally_ok A c d b : asserted_gist X fuel A = Ok c →
    follows_equationally c d = Ok b → b = true ↔ borne_out (outlook_under X A) d.
  Proof.
    intros HA. pose proof (λ B ν, asserted_gist_ok X fuel _ _ B ν HA) as Hmodel. revert b.
    induction d as [[]|V W|V gap W|d IH|d IH1 e IH2|d IH1 e IH2]; intros b; cbn [follows_equationally].
    1,2: by intros [= <-].
    - intros ->%decide_consequent_ok. split.
      + intros Hd B ν []%Hmodel. by apply dec_stable, Hd.
      + intros E B ν ? ? []. by apply E, Hmodel.
    - simpl. destruct V, W; intros [= <-]; rewrite ?Z.leb_le; naive_solver.
    - intros (? & E%IH & [= <-])%bind_ok. simpl. by rewrite <-E, negb_true_iff, not_true_iff_false.
    - intros ([] & E%IH1 & Hb)%bind_ok; [apply IH2 in Hb|]; simpl; naive_solver.
    - intros ([] & E%IH1 & Hb)%bind_ok; [|apply IH2 in Hb]; simpl; naive_solver.
  Qed.

  Theorem decide_from_ok A c φ b : asserted_gist X fuel A = Ok c → decide_from c φ = Ok b →
    b = true ↔ implies X A φ.
  Proof.
    intros HA. unfold decide_from, implies. destruct (asserting X).
    - case_decide; [|intros [= <-]; naive_solver]. intros (d & Hd & ->%decide_consequent_ok)%bind_ok.
      setoid_rewrite (asserted_gist_ok X fuel _ _ _ _ HA). setoid_rewrite <-(gist_of_ok X fuel _ _ _ Hd).
      unfold consequent. naive_solver.
    - intros (d & Hd & Hb)%bind_ok.
      rewrite <-(gist_of_ok X fuel _ _ _ Hd), <-(follows_equationally_ok _ _ _ _ HA Hb).
      by rewrite not_true_iff_false, not_false_iff_true.
  Qed.

  Theorem decide_implies_ok A φ b : decide_implies A φ = Ok b → b = true ↔ implies X A φ.
  Proof. intros (c & ? & ?)%bind_ok. by eapply decide_from_ok. Qed.
End deciding.
