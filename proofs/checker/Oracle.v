(** What the checker's work on agents needs of an instance: procedures for its terms, conditions
    and sorts. [data/Requisites.v] provides them for the instance of a model. *)
From Psi.spec Require Export Bisimilarity.
From Psi.checker Require Export Result.

Global Instance term_eq_dec : EqDecision term.
Proof.
  refine (fix go M N : Decision (M = N) :=
    match M, N with
    | Name a, Name b => cast_if (decide (a = b))
    | Int x, Int y => cast_if (decide (x = y))
    | App f Ms, App g Ns => cast_if_and (decide (f = g)) (@list_eq_dec _ go Ms Ns)
    | _, _ => right _
    end); clear go; abstract congruence.
Defined.

Section oracle.
  Context `{instance}.

  Definition sends_on (m : medium) (V K : term) : condition :=
    match m with Unicast => channel_eq V K | Broadcast => out_connected V K end.
  Definition hears_on (m : medium) (V K : term) : condition :=
    match m with Unicast => channel_eq K V | Broadcast => in_connected K V end.

  Inductive sort_range := Listed (Vs : list term) | AllNames | Unlisted.

  Class oracle := {
    normalise : term → result term;
    decide_condition : condition → result bool;
    (** The channels on which a prefix with this subject can send, or receive. *)
    send_channels : medium → term → result (list term);
    hear_channels : medium → term → result (list term);
    (** The values of the variables that make the patterns a given message. *)
    bindings : list sort → list term → list term → result (list (list term));
    range_of : sort → sort_range;
    condition_eq_dec :> EqDecision condition;
    sort_eq_dec :> EqDecision sort;
  }.

  Class correct `{!oracle} : Prop := {
    oracle_requisites :> requisites;
    only_unit (Ψ : assertion) : Ψ = 𝟏;
    normalise_ok M V : normalise M = Ok V → eval M V;
    decide_condition_ok φ b : decide_condition φ = Ok b → b = true ↔ 𝟏 ⊢ φ;
    send_channels_ok m V Ks K : value V → send_channels m V = Ok Ks →
      K ∈ Ks ↔ value K ∧ 𝟏 ⊢ sends_on m V K;
    hear_channels_ok m V Ks K : value V → hear_channels m V = Ok Ks →
      K ∈ Ks ↔ value K ∧ 𝟏 ⊢ hears_on m V K;
    bindings_ok sorts Ns Vs Lss Ls : bindings sorts Ns Vs = Ok Lss →
      Ls ∈ Lss ↔ accepts sorts Ns Ls Vs;
    range_of_ok s V : has_sort V s →
      match range_of s with
      | Listed Vs => V ∈ Vs ∧ names V = []
      | AllNames => ∃ a, V = Name a
      | Unlisted => True
      end;
  }.
End oracle.
