(** The moves of a restriction, from those of its body. *)
From Psi.checker.agents Require Export Moves.

Section restriction.
  Context `{definitions} `{!oracle} `{!correct}.
  Implicit Types P Q R : agent.

  (** Restricts the name [n], which lies just outside a binder of [n] opened names. *)
  Definition hide (n : nat) P : agent :=
    match n with 0 => Res P | _ => rename (close_up n) (nu n P) end.

  Lemma skip_hide n P : rename (skip n) (hide n P) = nu n P.
  Proof.
    destruct n; [|apply skip_close_up; rewrite names_nu; tauto].
    rewrite <-(shift_0 P) at 2. apply (shift_Res 0).
  Qed.

  Global Instance hide_proper n : Proper (bisimilar 𝟏 ==> bisimilar 𝟏) (hide n).
  Proof. intros P Q E. apply (equal_reflect (skip n)). by rewrite !skip_hide, E. Qed.

  (** OPEN, BROPEN and SCOPE. *)
  Definition pass_output '(Out m K n Vs d) : option output :=
    K ← unshift 1 K;
    Some (if decide (n ∈ names Vs) then Out m K (S n) Vs d
          else Out m K n (rename (close_up n) Vs) (wrap (hide n) d)).

  (** BRCLOSE. *)
  Definition close_output '(Out m K n _ d) : option (result agent) :=
    if decide (m = Broadcast ∧ 0 ∈ names K) then Some (wrap (news (S n)) d) else None.

  Definition pass_listener '(Listener m K d ss Ns) : option listener :=
    K ← unshift 1 K; Some (Listener m K (S d) ss Ns).

  Definition res_moves (c : moves) : moves := {|
    silent := (wrap Res <$> silent c) ++ omap close_output (outputs c);
    outputs := omap pass_output (outputs c);
    inputs m K Vs := wrap Res <$> inputs c m (shift 1 K) (shift 1 Vs);
    listeners := omap pass_listener (listeners c);
  |}.

  Lemma skip_shift `{Nominal A} n (x : A) : rename (skip n) (shift n x) = shift (S n) x.
  Proof. same_renaming. intros. indices. Qed.

  Lemma abstract_last `{Nominal A} bs b (x : A) :
    abstract (position [b] <$> bs) (abstract [b] x) = abstract (bs ++ [b]) x.
  Proof. same_renaming. intros. by rewrite (position_fmap _), position_app. Qed.

  Lemma position_last bs b : b ∉ bs → position (bs ++ [b]) b = length bs.
  Proof. intros. rewrite position_app, decide_False by done. indices. Qed.

  Lemma skip_abstract `{Nominal A} bs b (x : A) :
    b ∉ names x → rename (skip (length bs)) (abstract bs x) = abstract (bs ++ [b]) x.
  Proof.
    intros. same_renaming. intros a ?. assert (a ≠ b) by congruence. rewrite position_app.
    destruct (decide (a ∈ bs)) as [?%position_bound|]; [|rewrite position_absent by done]; indices.
  Qed.

  Section body.
    Context P c (HP : describes P c).

    (** What the body's moves hold of an output that reaches the restriction. *)
    Lemma inner_output b m K bs Vs P' :
      does P (rename_action (position [b]) (Send m K bs Vs)) (abstract [b] P') →
      ∃ L cs d, stands_for m L (abstract [b] K) ∧ cs ≡ₚ bs ∧ near d (abstract (cs ++ [b]) P') ∧
        Out m L (length cs) (abstract (cs ++ [b]) Vs) d ∈ outputs c.
    Proof.
      intros (L & ? & ? & d & (cs & -> & ?)%Permutation_map_inv & Ho & Hd)%(outputs_complete _ _
        HP).
      exists L, cs, d. rewrite <-!abstract_last, <-(fmap_length (position [b]) cs). done.
    Qed.

    Lemma res_outputs_sound : real_outputs (Res P) (outputs (res_moves c)).
    Proof.
      intros m K n' Vs' R ([m' K' n Vs d] & Ho &
        (? & ->%unshift_Some & E)%bind_Some)%elem_of_list_omap.
      assert (n ∉ names (shift (S n) x)) by (intros ?%names_shift; lia).
      case_decide as Hn; injection E as -> -> <- <- E.
      - subst. rewrite shift_Res. eapply crosses_does; [by eapply outputs_sound|apply seq_fresh|].
        rewrite shift_shift, Nat.add_1_r. apply crosses_open; [done|rewrite elem_of_seq; lia|done|].
        by rewrite seq_S, <-Permutation_cons_append.
      - symmetry in E. apply wrap_Ok in E as (P' & -> & ->). apply (does_inject (skip n)). simpl.
        rewrite !skip_shift, shift_Res, skip_hide, skip_close_up by done.
        rewrite fixes_fmap by (intros a ?%elem_of_seq; indices).
        eapply crosses_does; [by eapply outputs_sound|apply seq_fresh|].
        rewrite shift_shift, Nat.add_1_r. apply crosses_scope. side.
    Qed.

    Lemma res_outputs_complete m K bs Vs R :
      does (Res P) (Send m K bs Vs) R → has_output (outputs (res_moves c)) m K bs Vs R.
    Proof.
      intros (b & α & P' & R' & Hdoes & Hcross & E & Hbn)%res_crosses.
      inversion Hcross as [? ? Hb|? ? bs0 ? ? ? ? ? Hb Ebs|]; subst;
        apply inner_output in Hdoes as (? & cs & d & HL & Ecs & Hd & Ho);
        assert (b ∉ cs) by side; rewrite (abstract_fresh [b] K) in HL by side;
        apply stands_for_shift in HL as (L & -> & HL); exists L; (split; [exact HL|]);
        pose proof (names_inject (position (cs ++ [b])) Vs b) as Hopen; rewrite position_last in
          Hopen by done.
      - exists cs, (wrap (hide (length cs)) d). split_and!; [done| |].
        + apply elem_of_list_omap. eexists. split; [exact Ho|]. unfold pass_output.
          rewrite (proj2 (unshift_Some 1 _ L)) by done. simpl.
          rewrite decide_False by (rewrite Hopen; side).
          rewrite <-(skip_abstract cs b), rename_cancel by (side || (intros; indices)). done.
        + unfold abstract at 1. rewrite <-E. apply (near_wrap (hide (length cs))) in Hd.
          eapply near_proper; [|exact Hd]. apply (equal_reflect (skip (length cs))).
          fold (abstract cs (nu b P')).
          rewrite skip_hide, (skip_abstract cs b) by (rewrite names_nu; tauto).
          unfold abstract. by rewrite (nu_inject _), position_last.
      - exists (cs ++ [b]), d. split_and!; [side| |unfold abstract; by rewrite <-E].
        apply elem_of_list_omap. eexists. split; [exact Ho|]. unfold pass_output.
        rewrite (proj2 (unshift_Some 1 _ L)) by done. simpl.
        by rewrite decide_True, app_length, Nat.add_1_r by (by apply Hopen).
    Qed.

    Lemma res_silent_ok : lists (does (Res P) Tau) (silent (res_moves c)).
    Proof.
      split.
      - intros R [(P' & ?%HP & ->)%elem_of_wrap
          |([m K n Vs d] & Ho & E)%elem_of_list_omap]%elem_of_app;
          [by apply res_does|].
        unfold close_output in E. case_decide as Hclose; [|done]. destruct Hclose as [-> HK].
        injection E as (P' & -> & ->)%eq_sym%wrap_Ok. apply (does_inject (Nat.add (S n))).
        change (Res (news n P')) with (news (S n) P').
        rewrite shift_Res, shift_news, seq_S, <-Permutation_cons_append.
        eapply crosses_does; [by eapply outputs_sound|apply seq_fresh|]. apply crosses_close.
        apply names_rename. exists 0. split; [done|lia].
      - intros R (b & α & P' & R' & Hdoes & Hcross & <- & _)%res_crosses. apply covers_app.
        inversion Hcross as [| |K bs Vs ? Hb]; subst; [left; by apply (covers_wrap Res), HP|right].
        apply inner_output in Hdoes as (L & cs & d & [-> _] & Ecs & Hd & Ho).
        exists (wrap (news (S (length cs))) d). split.
        + apply elem_of_list_omap. eexists. split; [exact Ho|]. unfold close_output.
          rewrite decide_True; [done|]. split; [done|]. apply names_rename. exists b.
          split; [done|indices].
        + change (nu b (nus bs P')) with (nus (b :: bs) P').
          rewrite <-Ecs, Permutation_cons_append, nus_as_news, app_length, Nat.add_1_r.
          by apply near_wrap; [apply _|].
    Qed.

    Lemma res_receive m K Vs R : does (Res P) (Receive m K Vs) R →
      ∃ P', does P (Receive m (shift 1 K) (shift 1 Vs)) P' ∧ Res P' ≈ R.
    Proof.
      intros (b & α & P' & R' & Hdoes & Hcross & E & _)%res_crosses. inversion Hcross; subst.
      exists (abstract [b] P').
      by rewrite <-(abstract_fresh [b] K), <-(abstract_fresh [b] Vs) by side.
    Qed.

    Lemma res_moves_ok : describes (Res P) (res_moves c).
    Proof.
      split; [apply ready_res, HP|apply res_silent_ok|split|apply res_outputs_sound
        |apply res_outputs_complete|].
      - intros ? (P' & ?%HP & ->)%elem_of_wrap. by apply res_does.
      - intros R (P' & ? & <-)%res_receive. by apply (covers_wrap Res), HP.
      - intros m L Vs R (P' & Hlistener%(listeners_complete _ _ HP) & _)%res_receive.
        destruct Hlistener as (? & (K & -> & ?)%stands_for_shift & d & ss & Ns & Ls & Hl &
          Haccepts).
        exists K. split; [done|]. exists (S d), ss, Ns, Ls.
        rewrite shift_shift, Nat.add_1_r in Haccepts. split; [|done].
        apply elem_of_list_omap. eexists. split; [exact Hl|]. unfold pass_listener.
        by rewrite (proj2 (unshift_Some 1 _ K)).
    Qed.
  End body.
End restriction.
