(* One concrete instance: the stored trap for the greedy, in data/worst_cases/. *)

From Ksub Require Export Enumeration.

(* The values of greedy-cardinality-n3.json, in which the last element's label changes fastest. *)
Definition stored_values : list Q :=
  [0; 3333343; 20; 3333644; 3333642; 3333664; 3333344; 6666686; 2251420;
   10; 3333352; 29; 3333653; 3333650; 3333672; 2251420; 4969833; 1169494;
   3333342; 6666684; 3333362; 3333652; 3333649; 3333671; 6666686; 10000027; 3333360].

#[local] Instance trap : problem :=
  {| n := 3; k := 2; f s := nth (9 * s.[0] + 3 * s.[1] + s.[2]) stored_values 0 |}.

Lemma trap_admissible : admissible.
Proof. split; [easy | split; [easy |]]. apply by_enumeration. now vm_compute. Qed.

Lemma three_elements e : element e <-> (e = 0 \/ e = 1 \/ e = 2)%nat.
Proof. unfold element. simpl. lia. Qed.

(* A partition matroid: the elements 0 and 1 exclude each other. *)
Definition not_both (A : set) := negb (A 0%nat && A 1%nat).

Lemma not_both_matroid : matroid not_both.
Proof.
  unfold matroid, not_both. repeat split; intros A B.
  - intros H. generalize (H 0%nat), (H 1%nat). rewrite !three_elements.
    destruct (A 0%nat), (A 1%nat), (B 0%nat), (B 1%nat); intuition.
  - setoid_rewrite three_elements. unfold size, add. simpl.
    destruct (A 0%nat) eqn:?, (A 1%nat) eqn:?, (A 2%nat) eqn:?,
             (B 0%nat) eqn:?, (B 1%nat) eqn:?, (B 2%nat) eqn:?; simpl; intros; try easy; try lia;
      solve [exists 0%nat; auto 6 | exists 1%nat; auto 6 | exists 2%nat; auto 6].
Qed.

Theorem trap_meets_the_hypotheses : the_hypotheses_can_be_met.
Proof.
  exists trap, not_both, (fun e => nth e [2; 0; 3] 0), 4. split; [apply trap_admissible |]. split.
  - exists [2; 2; 0]%nat, [2; 2; 2]%nat. rewrite !in_lists_of. simpl. do 2 (split; [tauto |]).
    split; [| easy]. intros e [-> | [-> | ->]]%three_elements; auto.
  - split; [apply not_both_matroid |]. repeat split; [easy |].
    now intros e [-> | [-> | ->]]%three_elements.
Qed.

(* The greedy's value is about a third of this solution's. *)
Lemma greedy_on_the_trap : feasible (at_most 3) [2; 2; 1]%nat /\
  mean (algorithm1 Greedy (at_most 3)) f == 3333672 /\ f [2; 2; 1]%nat == 10000027.
Proof. unfold feasible. rewrite in_lists_of. vm_compute. tauto. Qed.
