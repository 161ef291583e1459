(** Refuting [==]: an agent has a weight that every law keeps, in a model without [rewrite].

    [|] multiplies. A prefix or a branch is an affine function of what follows it, and a restriction
    is an affine mean over two values of its name, so these commute. [!P] weighs 0 unless [P] weighs
    1. The coefficients may be anything: untrusted code looks for some that tell two agents apart.
    *)
From Psi.theory Require Import Laws.
From Psi.checker Require Export Statement.
From Psi.checker.data Require Export Procedures.
From Psi.checker.laws Require Export Derivation.

Record scales `{instance} := Scales {
  (** Of an agent with [0] for its parts, when so many more prefixes are looked under. *)
  coefficients : nat → agent → Z * Z;
  bias : Z;
  (** What a free name is taken to be, and the variable of an input. The values of a restricted name
      are the names 0 and 1. *)
  free_atom : name → term;
  input_atom : nat → nat → term;
}.

Definition binding_to (Ls : list term) (ρ : name → term) (a : name) : term :=
  default (ρ (a - length Ls)) (Ls !! a).

Section weights.
  Context (m : model).
  Let D := declared_in m.
  Let instance := instance_of D.
  Let definitions : @definitions instance := definitions_of m.
  Existing Instances instance definitions.
  Context (w : @scales instance).
  Implicit Types (P Q : @agent instance) (ρ σ : name → term).

  Fixpoint reduced (M : term) : term :=
    match M with
    | App f Ms => let Vs := reduced <$> Ms in from_option Int (App f Vs) (computed D blank f Vs)
    | _ => M
    end.

  Definition read_term ρ (M : term) : term := reduced (subst ρ M).

  Fixpoint read_formula ρ (φ : formula) : formula :=
    match φ with
    | Test t Ms => Test t (read_term ρ <$> Ms)
    | Atom p Ms => Atom p (read_term ρ <$> Ms)
    | Not φ => Not (read_formula ρ φ)
    | And φ ψ => And (read_formula ρ φ) (read_formula ρ ψ)
    | Or φ ψ => Or (read_formula ρ φ) (read_formula ρ ψ)
    end.

  Definition mean (f : term → Z) : Z := (bias w * f (Name 0%nat) + (1 - bias w) * f (Name 1%nat))%Z.
  Definition affine (n : nat) (head : agent) (x : Z) : Z :=
    let c := coefficients w n head in (c.1 + c.2 * x)%Z.
  Definition atoms (n count : nat) : list term := input_atom w n <$> seq 0 count.

  Definition branches_weight (n : nat) ρ (f : agent → Z) :=
    fix go (bs : list (condition * agent)) :=
    match bs with
    | [] => 0%Z
    | b :: bs => (affine n (Case [(read_formula ρ b.1, Nil)]) (f b.2) + 2 * go bs)%Z
    end.

  Definition call_weights := nat → nat → list term → Z.

  (** Looks under [n] prefixes. *)
  Fixpoint weigh (calls : call_weights) (n : nat) ρ P : Z :=
    match P, n with
    | Output M Ns P, S n => affine n (Output (read_term ρ M) (read_term ρ <$> Ns) Nil)
      (weigh calls n ρ P)
    | Input M ss Ns P, S n =>
        let ρ' := binding_to (atoms n (length ss)) ρ in
        affine n (Input (read_term ρ M) ss (read_term ρ' <$> Ns) Nil) (weigh calls n ρ' P)
    | Silent P, S n => affine n (Silent Nil) (weigh calls n ρ P)
    | Case bs, _ => branches_weight n ρ (weigh calls n ρ) bs
    | Res P, _ => mean (λ V, weigh calls n (binding_to [V] ρ) P)
    | P ∥ Q, _ => (weigh calls n ρ P * weigh calls n ρ Q)%Z
    | Bang P, _ => if decide (weigh calls n ρ P = 1%Z) then affine n (Bang Nil) 1 else 0%Z
    | Assert _, _ => affine n (Assert 𝟏) 1
    | Call d Ms, _ => calls n d (read_term ρ <$> Ms)
    | _, _ => 1%Z
    end.

  Fixpoint unfolded (rounds n d : nat) (Vs : list term) : Z :=
    match rounds, body d with
    | S rounds, Some B => weigh (unfolded rounds) n (with_arguments Vs) B
    | _, _ => 0%Z
    end.

  (** Whether each call that [weigh] comes to passes [test]. *)
  Fixpoint all_calls (test : nat → nat → bool) (n : nat) P : bool :=
    match P, n with
    | (Output _ _ P | Input _ _ _ P | Silent P), S n => all_calls test n P
    | Case bs, _ => forallb (λ b, all_calls test n b.2) bs
    | (Res P | Bang P), _ => all_calls test n P
    | P ∥ Q, _ => all_calls test n P && all_calls test n Q
    | Call d _, _ => test n d
    | _, _ => true
    end.

  Fixpoint bottoms_out (rounds n d : nat) : bool :=
    match rounds, body d with
    | S rounds, Some B => all_calls (bottoms_out rounds) n B
    | _, _ => false
    end.

  Definition tells_apart (rounds depth : nat) P Q : bool :=
    negb (weigh (unfolded rounds) depth (free_atom w) P =? weigh (unfolded rounds) depth
      (free_atom w) Q)%Z &&
    Nat.eqb (length (rewrite_rules D)) 0 &&
    forallb (λ n, forallb (bottoms_out rounds n) (seq 0 (length (bodies m)))) (seq 0 (S depth)).

  (** * Calls *)

  Lemma weigh_calls test (c c' : call_weights) P n ρ :
    (∀ n d Vs, test n d = true → c n d Vs = c' n d Vs) →
    all_calls test n P = true → weigh c n ρ P = weigh c' n ρ P.
  Proof.
    intros Hc. revert n ρ.
    induction P as [|? ? ? IH|? ? ? ? IH|? IH|bs IH|? IH|? ? IH IH'|? IH| |] using agent_nested_ind;
      intros n ρ; cbn [weigh all_calls].
    - done.
    - destruct n; [done|]. intros. by rewrite IH.
    - destruct n; [done|]. intros. by rewrite IH.
    - destruct n; [done|]. intros. by rewrite IH.
    - induction IH as [|b bs Hb _ IH]; [done|]. cbn [forallb branches_weight].
      intros []%andb_true_iff. by rewrite Hb, IH.
    - intros. unfold mean. by rewrite !IH.
    - intros []%andb_true_iff. by rewrite IH, IH'.
    - intros. by rewrite IH.
    - done.
    - apply Hc.
  Qed.

  Lemma bottoms_out_ok rounds n d Vs :
    bottoms_out rounds n d = true → unfolded rounds n d Vs = unfolded (S rounds) n d Vs.
  Proof.
    revert n d Vs. induction rounds as [|rounds IH]; intros n d Vs; [done|].
    cbn [bottoms_out]. change (unfolded (S ?k) n d Vs) with
      (match body d with Some B => weigh (unfolded k) n (with_arguments Vs) B | None => 0%Z end).
    destruct (body d); [|done]. by apply weigh_calls.
  Qed.

  (** * Substitution *)

  Definition reads_as ρ σ ρ' : Prop := ∀ a, read_term ρ (σ a) = reduced (ρ' a).

  Lemma read_subst ρ σ ρ' M : reads_as ρ σ ρ' → read_term ρ (subst σ M) = read_term ρ' M.
  Proof.
    intros E. induction M as [a|z|f Ms IH] using term_nested_ind; [apply E|done|].
    unfold read_term. rewrite !subst_App. cbn [reduced].
    replace (reduced <$> subst ρ (subst σ Ms)) with (reduced <$> subst ρ' Ms); [done|].
    induction IH; [done|]. rewrite !subst_cons, !fmap_cons. by f_equal.
  Qed.

  Lemma read_all_subst ρ σ ρ' (Ms : list term) :
    reads_as ρ σ ρ' → read_term ρ <$> subst σ Ms = read_term ρ' <$> Ms.
  Proof.
    intros. induction Ms; [done|]. rewrite subst_cons, !fmap_cons.
    f_equal; [by apply read_subst|done].
  Qed.

  Lemma read_formula_subst ρ σ ρ' (φ : formula) :
    reads_as ρ σ ρ' → read_formula ρ (subst σ φ) = read_formula ρ' φ.
  Proof.
    intros. induction φ; unfold subst; cbn [formula_subst read_formula]; f_equal;
      done || by apply read_all_subst.
  Qed.

  Lemma reads_under Ls ρ σ ρ' :
    reads_as ρ σ ρ' → reads_as (binding_to Ls ρ) (under (length Ls) σ) (binding_to Ls ρ').
  Proof.
    assert (∀ ρ b, binding_to Ls ρ (length Ls + b) = ρ b) as Hfree.
    { intros τ b. unfold binding_to. rewrite lookup_ge_None_2 by lia. simpl. f_equal. lia. }
    intros E a. unfold read_term. destruct (bound_or_free (length Ls) a) as [Ha|[b ->]].
    - rewrite under_bound by done. apply lookup_lt_is_Some in Ha as [L HL].
      unfold subst, binding_to. simpl. by rewrite HL.
    - rewrite under_free, subst_rename, Hfree, <-E. unfold read_term. f_equal. apply subst_ext.
      auto.
  Qed.

  Lemma atoms_length n count : length (atoms n count) = count.
  Proof. unfold atoms. by rewrite fmap_length, seq_length. Qed.

  Lemma weigh_subst c P n ρ σ ρ' : reads_as ρ σ ρ' → weigh c n ρ (subst σ P) = weigh c n ρ' P.
  Proof.
    revert n ρ σ ρ'.
    induction P as [|? ? ? IH|? ss ? ? IH|? IH|bs IH|? IH|? ? IH IH'|? IH| |] using
      agent_nested_ind;
      intros n ρ σ ρ' E; unfold subst at 1; cbn [agent_subst weigh];
        fold (@subst _ (@agent_subst instance)).
    - done.
    - destruct n; [done|]. f_equal; [f_equal; auto using read_subst, read_all_subst|by apply IH].
    - destruct n; [done|]. pose proof (reads_under (atoms n (length ss)) _ _ _ E) as E'.
      rewrite atoms_length in E'.
      f_equal; [f_equal; auto using read_subst, read_all_subst|by apply IH].
    - destruct n; [done|]. f_equal. by apply IH.
    - induction IH as [|b bs Hb _ IH]; [done|]. rewrite fmap_cons. cbn [branches_weight fst snd].
      f_equal; [f_equal; [do 3 f_equal; by apply read_formula_subst|by apply Hb]|by f_equal].
    - unfold mean. do 2 f_equal; apply IH; by apply (reads_under [_]).
    - f_equal; [by apply IH|by apply IH'].
    - by rewrite <-(IH n ρ σ ρ').
    - done.
    - f_equal. by apply read_all_subst.
  Qed.

  Context `{!safe_rewrites D}.
  Local Instance names_behave : @equivariant instance := instance_equivariant D.

  Lemma weigh_ext c P n ρ ρ' : (∀ a, a ∈ names P → ρ a = ρ' a) → weigh c n ρ P = weigh c n ρ' P.
  Proof.
    assert (∀ ρ, reads_as Name ρ ρ) by (intros τ a; unfold read_term; by rewrite subst_id).
    intros E. rewrite <-(weigh_subst c P n Name ρ ρ), <-(weigh_subst c P n Name ρ' ρ') by done.
    f_equal. by apply subst_ext.
  Qed.

  (** * Binders with names *)

  Lemma reads_abstract bs Ls ρ : length Ls = length bs →
    reads_as (binding_to Ls ρ) (λ a, Name (position bs a)) (update ρ bs Ls).
  Proof. intros ? a. by rewrite update_position. Qed.

  Lemma weigh_nu c n ρ a P : weigh c n ρ (nu a P) = mean (λ V, weigh c n (update ρ [a] [V]) P).
  Proof.
    unfold nu. cbn [weigh]. unfold mean. do 2 f_equal; by apply weigh_subst, reads_abstract.
  Qed.

  Lemma weigh_input c n ρ M xs Ns P :
    weigh c (S n) ρ (input M xs Ns P) =
    let ρ' := update ρ xs.*1 (atoms n (length xs.*2)) in
    affine n (Input (read_term ρ M) xs.*2 (read_term ρ' <$> Ns) Nil) (weigh c n ρ' P).
  Proof.
    assert (length (atoms n (length xs.*2)) = length xs.*1)
      by (by rewrite atoms_length, !fmap_length).
    unfold input. cbn [weigh]. cbv zeta.
    f_equal; [f_equal; apply read_all_subst|apply weigh_subst]; by apply reads_abstract.
  Qed.

  Lemma update_unread ρ a V (X : list name) b : [a] ## X → b ∈ X → update ρ [a] [V] b = ρ b.
  Proof. intros Ha ?. apply update_other. intros ?. by apply (Ha b). Qed.

  Lemma read_ext ρ ρ' (Ms : list term) :
    (∀ a, a ∈ names Ms → ρ a = ρ' a) → read_term ρ <$> Ms = read_term ρ' <$> Ms.
  Proof.
    intros E%subst_ext. apply (f_equal (fmap reduced)) in E. unfold subst, list_subst in E.
    by rewrite <-!list_fmap_compose in E.
  Qed.

  Lemma read_fresh ρ a V (M : term) : [a] ♯ M → read_term (update ρ [a] [V]) M = read_term ρ M.
  Proof. intros. unfold read_term. by rewrite subst_update_fresh. Qed.

  Lemma read_formula_fresh ρ a V (φ : @condition instance) :
    [a] ♯ φ → read_formula (update ρ [a] [V]) φ = read_formula ρ φ.
  Proof.
    assert (∀ ρ, reads_as Name ρ ρ) by (intros τ b; unfold read_term; by rewrite subst_id).
    intros. rewrite <-(read_formula_subst Name ρ ρ),
      <-(read_formula_subst Name _ (update _ _ _) φ) by auto.
    f_equal. by apply (subst_update_fresh ρ [a] [V] φ).
  Qed.

  Lemma weigh_rearranged c n ρ P Q : rearranges P Q → weigh c n ρ P = weigh c n ρ Q.
  Proof.
    (* Law by law: unfold the weight, drop the updates of a name that is not read, and compare the
       two polynomials. *)
    destruct 1 as [a bs Ha|a M xs Ns P Ha|a M Ns P Ha|a P| | |a|a P Q Ha|a b P|];
      rewrite ?weigh_nu; unfold mean.
    - cbn [weigh]. induction bs as [|[φ P] bs IH]; [cbn; ring|].
      assert ([a] ♯ φ ∧ [a] ♯ bs.*1) as [? ?]
        by (split; intros b ? ?; apply (Ha b); done || apply elem_of_app; auto).
      rewrite fmap_cons.
      cbn [branches_weight prod_map fst snd id]. rewrite IH, weigh_nu, !read_formula_fresh by done.
      unfold affine, mean. cbv zeta. ring.
    - destruct n; [cbn [input weigh]; ring|]. rewrite !weigh_input. cbv zeta.
      rewrite weigh_nu, !read_fresh by side. set (Ls := atoms _ _).
      assert (∀ V b, update (update ρ [a] [V]) xs.*1 Ls b = update (update ρ xs.*1 Ls) [a] [V] b)
        as Hcomm.
      { intros. apply update_comm. side. }
      rewrite !(weigh_ext c P n (update (update ρ [a] _) _ _) _ (λ b _, Hcomm _ b)).
      assert ([a] ♯ Ns) by side.
      rewrite !(read_ext (update (update ρ [a] _) _ _) (update ρ xs.*1 Ls) Ns)
        by (intros b ?; rewrite Hcomm; by apply (update_unread _ _ _ (names Ns))).
      unfold affine, mean. cbv zeta. ring.
    - destruct n; cbn [weigh]; [ring|]. rewrite weigh_nu, !read_fresh by side.
      assert ([a] ♯ Ns) by side.
      rewrite !(read_ext (update ρ [a] _) ρ Ns) by (intros b; by apply update_unread).
      unfold affine, mean. cbv zeta. ring.
    - destruct n; cbn [weigh]; [ring|]. rewrite weigh_nu. unfold affine, mean. cbv zeta. ring.
    - cbn [weigh]. ring.
    - cbn [weigh]. ring.
    - cbn [weigh]. ring.
    - cbn [weigh]. rewrite weigh_nu, !(weigh_ext c Q n (update ρ [a] _) ρ)
        by (intros b; by apply update_unread).
      unfold mean. ring.
    - destruct (decide (a = b)) as [->|]; [done|]. rewrite !weigh_nu. unfold mean.
      rewrite !(weigh_ext c P n (update (update ρ [a] _) [b] _) _
        (λ x _, update_comm ρ a _ [b] _ x ltac:(by intros ?%elem_of_list_singleton))).
      ring.
    - cbn [weigh]. ring.
  Qed.

  (** * Every law keeps the weight *)

  Context (Hplain : rewrite_rules D = []).

  Lemma reduced_ok M : evaluates D blank M (reduced M).
  Proof.
    induction M as [a|z|f Ms IH] using term_nested_ind; [constructor..|]. cbn [reduced]. cbv zeta.
    assert (Forall2 (evaluates D blank) Ms (reduced <$> Ms)) by (induction IH; by constructor).
    destruct (computed _ _ _ _) eqn:?; [by eapply evaluates_computed|].
    apply evaluates_stuck; [done..|]. rewrite Hplain. constructor.
  Qed.

  Lemma reduced_to M V : evaluates D blank M V → reduced M = V.
  Proof. exact (evaluates_functional D blank M _ V (reduced_ok M)). Qed.

  Lemma weigh_kept same rounds depth P Q :
    (∀ n d, n ≤ depth → is_Some (body d) → bottoms_out rounds n d = true) →
    structurally_congruent same P Q →
    ∀ n ρ, n ≤ depth → weigh (unfolded rounds) n ρ P = weigh (unfolded rounds) n ρ Q.
  Proof.
    (* By induction on the congruence. Unfolding a call keeps the weight because the unfolding
       bottoms out, and equal values keep it because terms are read in normal form. *)
    intros Hbottom.
    induction 1 as [| |d Ms B HB|σ τ P Hsame| | |? ? ? IH|? ? ? ? IH ? IH'|? ? ? ? ? IH|? ? ? ? ? ?
      IH
      |? ? ? IH|bs ? ? ? ? ? IH|? ? ? ? IH|? ? ? ? ? IH ? IH'|? ? ? IH]; intros n ρ Hn.
    - by apply weigh_rearranged.
    - cbn [weigh]. case_decide as E; [rewrite E|]; ring.
    - cbn [weigh]. rewrite bottoms_out_ok by eauto. cbn [unfolded]. rewrite HB. symmetry.
      apply weigh_subst. intros a. unfold with_arguments. rewrite list_lookup_fmap.
      destruct (Ms !! a); [|done]. symmetry. eapply reduced_to, evaluates_value, reduced_ok.
    - rewrite !(weigh_subst _ P n ρ _ (λ a, subst ρ (τ a))); [done..|].
      intros a. change (read_term ρ (σ a) = read_term ρ (τ a)).
      assert (∀ M, read_term ρ M = read_term (λ b, reduced (ρ b)) M) as Hvalues.
      { intros M. rewrite <-(subst_id M) at 1. apply read_subst. intros b. symmetry.
        eapply reduced_to, evaluates_value, reduced_ok. }
      rewrite !Hvalues. apply reduced_to, Hsame, reduced_ok. intros b.
      eapply evaluates_value, reduced_ok.
    - done.
    - done.
    - by rewrite IH.
    - by rewrite IH, IH'.
    - destruct n; [done|]. cbn [weigh]. rewrite IH; [done|lia].
    - destruct n; [done|]. rewrite !weigh_input. cbv zeta. rewrite IH; [done|lia].
    - destruct n; [done|]. cbn [weigh]. rewrite IH; [done|lia].
    - cbn [weigh]. induction bs as [|b bs IHbs]; cbn [app branches_weight fst snd];
        [by rewrite IH|by rewrite IHbs].
    - rewrite !weigh_nu. unfold mean. by rewrite !IH.
    - cbn [weigh]. by rewrite IH, IH'.
    - cbn [weigh]. by rewrite IH.
  Qed.
End weights.

Theorem tells_apart_ok m `{!safe_rewrites (declared_in m)} w rounds depth P Q :
  tells_apart m w rounds depth P Q = true → ¬ holds m (StructurallyCongruent m P Q).
Proof.
  unfold tells_apart. rewrite !andb_true_iff, negb_true_iff, Z.eqb_neq, Nat.eqb_eq, forallb_forall.
  intros [[Hdiffer Hplain%nil_length_inv] Hall] HPQ. apply Hdiffer.
  eapply (weigh_kept m w Hplain _ _ depth); [|exact HPQ|done].
  intros n d ? ?%lookup_lt_is_Some. eapply forallb_forall; [apply Hall|]; apply in_seq; lia.
Qed.
