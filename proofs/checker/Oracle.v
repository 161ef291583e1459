(** What the checker's work on agents needs of an instance: procedures for its terms, conditions
    and sorts. [data/Procedures.v] provides them for the instance of a model. *)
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
    assertion_eq_dec :> EqDecision assertion;
    sort_eq_dec :> EqDecision sort;
  }.

  (** What does not depend on the environment. *)
  Class reliable `{!oracle} : Prop := {
    oracle_requisites :> requisites;
    normalise_ok M V : normalise M = Ok V → eval M V;
    bindings_ok sorts Ns Vs Lss Ls : bindings sorts Ns Vs = Ok Lss →
      Ls ∈ Lss ↔ accepts sorts Ns Ls Vs;
  }.

  (** For an instance without tables, where the oracle answers for every environment. *)
  Class correct `{!oracle} : Prop := {
    correct_reliable :> reliable;
    only_unit (Ψ : assertion) : Ψ ≃ 𝟏;
    names_kept Ψ Ψ' : names Ψ ++ names Ψ' ⊆ names (Ψ ⊗ Ψ');
    decide_condition_ok φ b : decide_condition φ = Ok b → b = true ↔ 𝟏 ⊢ φ;
    send_channels_ok m V Ks K : value V → send_channels m V = Ok Ks →
      K ∈ Ks ↔ value K ∧ 𝟏 ⊢ sends_on m V K;
    hear_channels_ok m V Ks K : value V → hear_channels m V = Ok Ks →
      K ∈ Ks ↔ value K ∧ 𝟏 ⊢ hears_on m V K;
    range_of_ok s V : has_sort V s →
      match range_of s with
      | Listed Vs => V ∈ Vs ∧ names V = []
      | AllNames => ∃ a, V = Name a
      | Unlisted => True
      end;
  }.

  (** The procedures for one environment, in an instance with tables. *)
  Record view := View {
    decide_in : condition → result bool;
    (** The channels on which a prefix with this subject can broadcast. *)
    broadcasts_in : term → result (list term);
  }.

  Record views (Ψ : assertion) (w : view) : Prop := {
    decide_in_ok φ b : decide_in w φ = Ok b → b = true ↔ Ψ ⊢ φ;
    broadcasts_in_ok V Ks K : value V → broadcasts_in w V = Ok Ks →
      K ∈ Ks ↔ value K ∧ Ψ ⊢ out_connected V K;
  }.

  Class logic := {
    view_of : assertion → result view;
    surely_equivalent : assertion → assertion → bool;
    surely_positive : condition → bool;
  }.

  Class sound_logic `{!logic} : Prop := {
    view_of_ok Ψ w : view_of Ψ = Ok w → views Ψ w;
    surely_equivalent_ok Ψ Ψ' : surely_equivalent Ψ Ψ' = true → Ψ ≃ Ψ';
    surely_positive_ok φ : surely_positive φ = true → positive_condition φ;
  }.
End oracle.
