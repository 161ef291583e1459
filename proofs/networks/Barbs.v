(** The reduction semantics, barbs and barbed congruence of CMN and of BUM.

    Structural congruence is a permutation of the nodes, since networks are flat. *)
From Psi.networks Require Export Statements.

Definition terms_of (π : action) : list term :=
  match π with
  | Pause => []
  | Send c Ms to power => c :: to :: power :: Ms
  | Listen c slots => c :: omap (λ s, match s with Exactly M => Some M | _ => None end) slots
  end.

Fixpoint tested_terms (φ : condition) : list term :=
  match φ with
  | Test _ Ms => Ms
  | Not φ => tested_terms φ
  | And φ ψ | Or φ ψ => tested_terms φ ++ tested_terms ψ
  end.

(** The indices that a process uses and does not bind. *)
Fixpoint loose (P : process) : list nat :=
  match P with
  | Idle => []
  | Prefixed (Listen c slots as π) P =>
      names (terms_of π) ++ outside (length (omap (λ s, match s with Bind s => Some s | _ => None end) slots)) (loose P)
  | Prefixed π P => names (terms_of π) ++ loose P
  | When φ P => names (tested_terms φ) ++ loose P
  | Plus P P' => loose P ++ loose P'
  | Sum A P => names A ++ outside 1 (loose P)
  | Call _ Ms => names Ms
  end.

Section barbs.
  Context (bum : bool) (L : library) (G : geometry).

  Definition is_on (n : node) : Prop := bum = true → connected n = true.

  Definition hears (sender : node) (m : message) (n n' : node) : Prop :=
    is_on n ∧ place n ∈ ball L G (radius sender) (place sender) ∧ ∃ K, node_listens L n m K ∧ n' = continued n K.

  Inductive reduces : network → network → Prop :=
    | R_Bcast n c Vs to power K M M' :
        is_on n → node_offers L n (Send c Vs to power) K → Forall2 (hears n (c, Vs)) M M' →
        reduces (n :: M) (continued n K :: M')
    | R_Move n l : is_on n → mobile n = true → l ∈ ball L G (stride G) (place n) → reduces [n] [moved n l]
    | R_Tau n K : is_on n → node_offers L n Pause K → reduces [n] [continued n K]
    | R_Disc n : bum = true → connected n = true → reduces [n] [switched n false]
    | R_sConn n : bum = true → connected n = false → mobile n = false → reduces [n] [switched n true]
    | R_mConn n l :
        bum = true → connected n = false → mobile n = true → l ∈ locations L →
        reduces [n] [switched (moved n l) true]
    | R_Par M M' N : reduces M M' → reduces (M ++ N) (M' ++ N)
    | R_Struct M N N' M' : M ≡ₚ N → reduces N N' → N' ≡ₚ M' → reduces M M'.

  (** Definition 2.1 of each paper. *)
  Definition barb (M : network) (c : term) (K : list nat) : Prop := ∃ n Vs to power next,
    n ∈ M ∧ is_on n ∧ node_offers L n (Send c Vs to power) next ∧ is_free L c = true ∧
    K ≠ [] ∧ K ⊆ ball L G (radius n) (place n) ∧ K ⊆ intended L n to.

  Definition weak_barb (M : network) (c : term) (K : list nat) : Prop :=
    ∃ M', rtc reduces M M' ∧ barb M' c K.

  (** A context shares no restricted name with what stands in it. No definition spells one. *)
  Definition is_public (n : node) : Prop :=
    (running n).1 = [] ∧ Forall (λ a, a < 4 + free_names L) (loose (running n).2).

  (** CMN's Definition 2.5, and BUM's 2.2, whose barbs have no locations. The contexts here restrict
      nothing, and need not be well formed: a node may stand at no location, say. Those that
      [Errata.v] uses are single nodes that the papers can write. *)
  Definition barbed_congruent (M N : network) : Prop := ∃ R : relation network, R M N ∧ ∀ M N, R M N →
    R N M ∧
    (∀ M', reduces M M' → ∃ N', rtc reduces N N' ∧ R M' N') ∧
    (∀ c K, barb M c K → ∃ K', weak_barb N c K' ∧ (bum = false → K' = K)) ∧
    ∀ O, Forall is_public O → R (M ++ O) (N ++ O).
End barbs.
