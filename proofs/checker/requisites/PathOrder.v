(** A lexicographic path order on terms has no infinite descent, so rules that go down in it
    terminate, with arithmetic. The proof is Buchholz's, by induction on the rank of the root, then
    on the arguments, then on the smaller term. *)
From Psi.checker.requisites Require Export Normaliser.

(** The numbers that an order gives to symbols and to integers. *)
Definition parameters := list ((symbol + Z) * list Z).

Fixpoint numbers_of (P : parameters) (root : symbol + Z) : list Z :=
  match P with
  | [] => []
  | (root', ns) :: P => if decide (root' = root) then ns else numbers_of P root
  end.

Inductive lexical {A} (R : A → A → Prop) : list A → list A → Prop :=
  | lexical_here x y xs ys : R x y → length xs = length ys → lexical R (x :: xs) (y :: ys)
  | lexical_later x xs ys : lexical R xs ys → lexical R (x :: xs) (x :: ys).

Lemma lexical_length {A} (R : A → A → Prop) xs ys : lexical R xs ys → length xs = length ys.
Proof. induction 1; simpl; congruence. Qed.

Lemma lexical_sn {A} (R : A → A → Prop) xs :
  Forall (sn R) xs → sn (λ xs ys, lexical R xs ys ∧ Forall (sn R) ys) xs.
Proof.
  remember (length xs) as n eqn:E. revert xs E. induction n as [|n IHn]; 
    intros [|x xs] E; try discriminate.
  { intros _. constructor. intros ? [H _]. inversion H. }
  injection E as E. intros [Hx Hxs]%Forall_cons. revert xs E Hxs. induction Hx as [x _ IHx].
  intros xs E Hxs.
  induction (IHn xs E Hxs) as [xs _ IHxs]. constructor. intros ys [Hys Hsn].
  inversion Hys as [|? ? ? Hlater]; subst; apply Forall_cons in Hsn as [? ?].
  - apply IHx; [done|congruence|done].
  - apply IHxs; [done|by apply lexical_length in Hlater|done].
Qed.

Section path.
  (** A root's first number is its rank, and the others are the arguments to compare first. *)
  Context (P : parameters).

  Definition rank_of (root : symbol + Z) : Z := Z.max 0 (hd 0%Z (numbers_of P root)).
  Definition ordered (f : symbol) (Ms : list term) : list term :=
    ((λ i, nth (Z.to_nat i) Ms (Int 0)) <$> tail (numbers_of P (inl f))) ++ Ms.

  Inductive above : term → term → Prop :=
    | above_integer x y : (rank_of (inr y) < rank_of (inr x))%Z → above (Int x) (Int y)
    | above_any_integer f Ms z : above (App f Ms) (Int z)
    | above_argument f Ms M N : M ∈ Ms → M = N ∨ above M N → above (App f Ms) N
    | above_root f Ms g Ns : (∀ N, N ∈ Ns → above (App f Ms) N) →
        (rank_of (inl g) < rank_of (inl f))%Z ∨
        rank_of (inl g) = rank_of (inl f) ∧ lexical above (ordered f Ms) (ordered g Ns) →
        above (App f Ms) (App g Ns).

  Lemma integer_sn z : sn above (Int z).
  Proof.
    induction z as [z IH] using (well_founded_induction
      (well_founded_ltof _ (λ z, Z.to_nat (rank_of (inr z))))).
    constructor. inversion 1; subst. apply IH. unfold ltof, rank_of in *. lia.
  Qed.

  Lemma name_sn a : sn above (Name a).
  Proof. constructor. inversion 1. Qed.

  Lemma ordered_sn f Ms : Forall (sn above) Ms → Forall (sn above) (ordered f Ms).
  Proof.
    intros HMs. apply Forall_app. split; [|done]. apply Forall_fmap, Forall_true. intros i. simpl.
    rewrite nth_lookup.
    destruct (Ms !! _) eqn:E; [apply (Forall_lookup_1 _ _ _ _ HMs E)|apply integer_sn].
  Qed.

  Lemma application_sn f Ms : Forall (sn above) Ms → sn above (App f Ms).
  Proof.
    remember (Z.to_nat (rank_of (inl f))) as k eqn:Hk. revert f Ms Hk.
    induction (lt_wf k) as [k _ IHrank]. intros f Ms Hk HMs.
    pose proof (lexical_sn _ _ (ordered_sn f Ms HMs)) as Hkey. remember (ordered f Ms) as key eqn:E.
    revert f Ms Hk HMs E. induction Hkey as [key _ IHkey]. intros f Ms Hk HMs ->. constructor.
    intros N. induction N as [| |g Ns IH] using term_nested_ind;
      [intros _; apply name_sn|intros _; apply integer_sn|].
    inversion 1 as [| |? ? M ? HM Hle|? ? ? ? Hall Hroot]; subst.
    - pose proof (proj1 (Forall_forall _ _) HMs M HM) as Hsn.
      destruct Hle as [<-|]; [done|by apply Hsn].
    - assert (Forall (sn above) Ns) as HNs by (rewrite Forall_forall in IH |- *; intros N ?;
        apply IH, Hall; done).
      destruct Hroot as [|[Hrank ?]].
      + eapply IHrank; [|reflexivity|done]. unfold rank_of in *. lia.
      + eapply IHkey; [split; [done|by apply ordered_sn]|by rewrite Hrank|done..].
  Qed.

  Lemma above_sn M : sn above M.
  Proof. induction M using term_nested_ind; auto using name_sn, integer_sn, application_sn. Qed.

  Lemma above_inside f Ls M N Rs :
    above M N → above (App f (Ls ++ M :: Rs)) (App f (Ls ++ N :: Rs)).
  Proof.
    intros HMN. apply above_root.
    { intros L HL. destruct (decide (L = N)) as [->|];
        [apply (above_argument _ _ M)|apply (above_argument _ _ L)]; set_solver. }
    right. split; [done|]. unfold ordered. induction (tail _) as [|i positions IH]; csimpl.
    { induction Ls; simpl; by constructor. }
    assert (∀ i, nth i (Ls ++ M :: Rs) (Int 0) = nth i (Ls ++ N :: Rs) (Int 0) ∨
      above (nth i (Ls ++ M :: Rs) (Int 0)) (nth i (Ls ++ N :: Rs) (Int 0))) as Hnth.
    { clear IH. induction Ls; intros []; simpl; auto. }
    destruct (Hnth (Z.to_nat i)) as [->|]; [by apply lexical_later|].
    apply lexical_here; [done|by apply lexical_length in IH].
  Qed.

  Fixpoint lexically (test : term → term → bool) (Ms Ns : list term) : bool :=
    match Ms, Ns with
    | M :: Ms, N :: Ns =>
        if decide (M = N) then lexically test Ms Ns else Nat.eqb (length Ms) (length Ns) && test M N
    | _, _ => false
    end.

  Fixpoint is_above (fuel : nat) (M N : term) : bool :=
    match fuel, M, N with
    | _, Int x, Int y => (rank_of (inr y) <? rank_of (inr x))%Z
    | _, App _ _, Int _ => true
    | S fuel, App f Ms, _ =>
        existsb (λ M, bool_decide (M = N) || is_above fuel M N) Ms ||
        match N with
        | App g Ns =>
            ((rank_of (inl g) <? rank_of (inl f))%Z || (rank_of (inl g) =? rank_of (inl f))%Z &&
              lexically (is_above fuel) (ordered f Ms) (ordered g Ns)) &&
            forallb (is_above fuel M) Ns
        | _ => false
        end
    | _, _, _ => false
    end.

  Lemma ordered_subst σ f (Ms : list term) : ordered f (subst σ Ms) = subst σ <$> ordered f Ms.
  Proof.
    unfold ordered. rewrite fmap_app, <-list_fmap_compose. f_equal. apply list_fmap_ext.
    intros ? i _.
    exact (map_nth (subst σ) Ms (Int 0) _).
  Qed.

  Lemma is_above_ok σ fuel M N : is_above fuel M N = true → above (subst σ M) (subst σ N).
  Proof.
    revert M N. induction fuel as [|fuel IH]; intros [a|x|f Ms] N.
    1,4: done. 1,3: destruct N; try done; intros ?%Z.ltb_lt; by constructor.
    { destruct N; try done. constructor. }
    assert (existsb (λ M, bool_decide (M = N) || is_above fuel M N) Ms = true →
      above (subst σ (App f Ms)) (subst σ N)) as Hargument.
    { intros (M & ?%elem_of_list_In & Hle%orb_true_iff)%existsb_exists. rewrite subst_App.
      apply (above_argument _ _ (subst σ M)); [by apply (elem_of_list_fmap_1 (subst σ))|].
      destruct Hle as [->%bool_decide_eq_true|]; auto. }
    destruct N as [b|y|g Ns]; [|constructor|]; cbn [is_above]; intros [|Hroot]%orb_true_iff; auto;
      [done|].
    apply andb_true_iff in Hroot as [Hroot Hall]. rewrite forallb_forall in Hall.
    rewrite !subst_App.
    apply above_root.
    { intros ? (N & -> & ?%elem_of_list_In)%(elem_of_list_fmap (subst σ)). apply (IH (App f Ms)).
      auto. }
    apply orb_true_iff in Hroot as [?%Z.ltb_lt|[?%Z.eqb_eq Hkeys]%andb_true_iff]; [auto|].
    right. split; [done|]. rewrite !ordered_subst. revert Hkeys. generalize (ordered g Ns).
    induction (ordered f Ms) as [|M Ms' IHkeys]; intros [|N Ns']; try done. csimpl. case_decide.
    - subst. auto using lexical_later.
    - intros [?%Nat.eqb_eq ?]%andb_true_iff. apply lexical_here; [auto|by rewrite !fmap_length].
  Qed.

  Definition left_side_of (r : rewrite_rule) : term := App (head_symbol r) (patterns r).

  Theorem path_terminates D fuel :
    forallb (λ r, is_above fuel (left_side_of r) (replacement r)) (rewrite_rules D) = true →
    meets D Termination.
  Proof.
    rewrite forallb_forall. intros Hrules M. induction (above_sn M) as [M _ IH]. constructor.
    intros N HN. apply IH. clear IH.
    induction HN as [|r σ ?%elem_of_list_In|]; [constructor| |by apply above_inside].
    by apply (is_above_ok σ fuel (left_side_of r)), Hrules.
  Qed.
End path.
