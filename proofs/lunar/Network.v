(** The words in which Results.v states that LUNAR delivers. Like [Protocol.v], this file has to
    be read. *)
From Psi.lunar Require Export Protocol.

Definition node (i : nat) : term := App c_node [Int (Z.of_nat i)].

(** The channel [pair(delivered, node(i))] and the condition [HaveRoute(node(i), ip)]. *)
Definition delivered_at (i : nat) : term := App c_pair [App c_delivered []; node i].
Definition have_route (i : nat) (ip : name) : condition := Atom p_HaveRoute [node i; Name ip].

(** The paper's Spec_n: the nodes 0 to [n], of which the first sends [pkt] to the last. *)
Definition Spec (n : nat) (pkt : term) (ip mac : nat → name) : agent :=
  let nodes := seq 0 (S n) in
  nus (mac <$> nodes)
    (foldr Par (Call d_Sender [Name (mac 0); Name (ip n); pkt])
      ((λ i, Call d_BrdHandler [node i; Name (mac i); Name (ip i)]) <$> nodes)).

(** These are the two networks that protocol.inc writes out. *)
Lemma Spec2_is_Spec : body d_Spec2 = Some (Spec 2 (Name 0) S (Nat.add 4)).
Proof. reflexivity. Qed.
Lemma Spec4_is_Spec : body d_Spec4 = Some (Spec 4 (Name 0) S (Nat.add 6)).
Proof. reflexivity. Qed.

(** Ψ ⊢ node(i) >- node(j) *)
Definition heard_by (Ψ : assertion) (i j : nat) : Prop := Ψ ⊢ in_connected (node i) (node j).

(** [Ψ] connects node [i] to node [k] via the [relays], in that order. *)
Fixpoint connects (Ψ : assertion) (i : nat) (relays : list nat) (k : nat) : Prop :=
  match relays with
  | [] => heard_by Ψ i k
  | j :: relays => heard_by Ψ i j ∧ connects Ψ j relays k
  end.

(** A link from each of the nodes 0 to [n - 1] to the next, and no other. *)
Definition line (n : nat) : assertion :=
  Literal ((λ i, Cell t_link [node i; node (S i)] (Int 1)) <$> seq 0 n).
