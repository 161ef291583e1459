(** The guide of [Matching.v], for formulas and equations. Like that one it is not trusted. *)
From Psi.checker Require Import Formulas Matching.
From Psi.checker.agents Require Import Nodes.

Section sketching.
  Context (X : axiomatised) (public : nat).
  Notation tabular := (instance_of (declared_with X)).

  (** An agent with tables that has the same names in the same places. *)
  Fixpoint as_tabular (P : @agent (instance_with X)) : @agent tabular :=
    match P with
    | Nil => Nil
    | Output M Ns P => Output M Ns (as_tabular P)
    | Input M ss Ns P => @Input tabular M ss Ns (as_tabular P)
    | Silent P => Silent (as_tabular P)
    | Case branches => @Case tabular ((λ b, (b.1, as_tabular b.2)) <$> branches)
    | Res P => Res (as_tabular P)
    | P ∥ Q => as_tabular P ∥ as_tabular Q
    | Bang P => Bang (as_tabular P)
    | Assert A => @Case tabular [(A, Nil)]
    | Call d Ms => Call d Ms
    end.

  Definition guide_with : @guide (instance_with X) :=
    let g := guide_of (declared_with X) public in
    @Build_guide (instance_with X) (@sketch _ g) public
      (λ opened s, @sketch_of _ g opened (State (restricted s) (as_tabular <$> components s)))
      (@resembles _ g) (@align _ g) (@align_pairs _ g).
End sketching.
