(** The requisites, as statements and as the basis of all other evidence. *)
From Psi.checker.data Require Export Requisites.
From Psi.checker.requisites Require Import Requisite.

Notation hints := hints (only parsing).

Definition place_of (R : requisite) : nat :=
  match R with
  | ChannelSymmetry => 0 | ChannelTransitivity => 1 | Identity => 2 | Commutativity => 3
  | Associativity => 4 | Compositionality => 5 | OutputSupport => 6 | InputSupport => 7
  | FiniteTables => 8 | Confluence => 9 | Termination => 10 | Weakening => 11
  end.

(** [find] is called only for a requisite that is not evident. *)
Definition check_proved (D : declarations) (find : requisite → hints) (R : requisite) : result unit :=
  if evident D R then Ok () else require (is_proved D R (find R)) (Uncovered (NoProof (place_of R))).

Lemma check_proved_ok D `{!safe_rewrites D} find R u : check_proved D find R = Ok u → meets D R.
Proof.
  unfold check_proved. case_match; [intros _; by apply evident_ok|].
  by intros ?%require_ok%(is_proved_ok D).
Qed.

Definition check_requisites (D : declarations) (find : requisite → hints) : result unit :=
  _ ← check_safe D; for_all (check_proved D find) structural_requisites.

Theorem checked_requisites D find u : check_requisites D find = Ok u → @requisites (instance_of D).
Proof.
  intros (? & ?%check_safe_ok & Hall)%bind_ok. apply structural_suffice; [done|].
  intros R HR%(for_all_ok _ _ _ Hall). by eapply check_proved_ok.
Qed.
