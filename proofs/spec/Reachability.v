(** [P reaches 'M<Ns> with φ], which is not in the paper: left to itself, with no input and no
    assertion from outside, [P] can come to make that output. *)
From Psi.spec Require Export Semantics.

Section reachability.
  Context `{definitions}.

  (** A silent step or a broadcast. The names that it opens are new, and not among [X]. *)
  Definition proceeds (X : list name) (P P' : agent) : Prop :=
    𝟏 ▷ P -[Tau]-> P' ∨ ∃ K bs Vs, bs ♯ (X, P) ∧ 𝟏 ▷ P -[Send Broadcast K bs Vs]-> P'.

  Definition reaches (P : agent) (M : term) (Ns : list term) (φ : condition) : Prop :=
    ∃ P1 m K Vs P2, rtc (proceeds (names (P, M, Ns, φ))) P P1 ∧ eval M K ∧ Forall2 eval Ns Vs ∧
      𝟏 ▷ P1 -[Send m K [] Vs]-> P2 ∧ frame_entails 𝟏 P2 φ.
End reachability.
