(* Computing an expected value, for the comparison with the Python library.

   The definitions can be run as they stand, but their lists of outcomes repeat themselves: under a
   knapsack there is one for each combination of all branches. Here equal outcomes are merged and
   fractions are reduced, with a proof that this changes no mean. *)

From Ksub Require Export Chance.

(* An objective as nested lists, with one level for each element. *)
Inductive table := Value (v : Q) | Rows (rows : list table).
Fixpoint look_up (t : table) (s : list nat) : Q :=
  match s, t with
  | [], Value v => v
  | i :: rest, Rows rows => look_up (nth i rows (Value 0)) rest
  | _, _ => 0
  end.

Section Merging.
Context {A : Type} (same : forall x y : A, {x = y} + {x <> y}).

Fixpoint enter (outcome : Q * A) (d : random A) : random A :=
  match d with
  | [] => [outcome]
  | (p, x) :: rest => if same (snd outcome) x then (Qred (fst outcome + p), x) :: rest
                      else (p, x) :: enter outcome rest
  end.
Definition merged := fold_right enter [].

Lemma mean_merged d g : mean (merged d) g == mean d g.
Proof.
  unfold mean. induction d as [| [q y] d IH]; [reflexivity |]. simpl. rewrite <- IH. clear IH.
  induction (merged d) as [| [p x] rest IH]; [reflexivity |]. cbn [enter fst snd].
  destruct (same y x) as [-> |]; cbn [total fold_right];
    [rewrite Qred_correct | unfold total in IH]; lra.
Qed.

Definition reduced_mean (d : random A) g :=
  fold_right (fun '(p, x) sum => Qred (p * g x + sum)) 0 (merged d).

Lemma reduced_mean_is_mean d g : reduced_mean d g == mean d g.
Proof.
  rewrite <- mean_merged. unfold reduced_mean, mean, total.
  induction (merged d) as [| [p x] rest IH]; cbn [fold_right]; [| rewrite Qred_correct]; lra.
Qed.
End Merging.

Section Evaluation.
Context {P : problem}.
Variables (which : algorithm) (cost : nat -> Q) (budget : Q).
Let same := list_eq_dec Nat.eq_dec.

(* Of a list of candidates, only the first of the best matters. *)
Definition winner l := firstn 1 (ranking f l).

Lemma winner_cons x l : winner (x :: winner l) = winner (x :: l).
Proof. unfold winner. simpl. destruct (ranking f l); simpl; [| destruct (_ <=? _)]; auto. Qed.

Lemma best_winner l : best (winner l) = best l.
Proof. unfold best, winner. now destruct (ranking f l). Qed.

Fixpoint winners guesses :=
  match guesses with
  | [] => sure []
  | y :: rest => let others := winners rest in merged (list_eq_dec same)
                   (s <- algorithm3 which cost budget y ;; c <- others ;;
                    sure (winner (s :: y :: c)))
  end.

Lemma mean_winners guesses : forall g,
  mean (winners guesses) g == mean (candidates which cost budget guesses) (fun c => g (winner c)).
Proof.
  induction guesses as [| y rest IH]; intros g; cbn [winners candidates]; [reflexivity |].
  rewrite mean_merged, !mean_bind. apply mean_eq. intros s. rewrite !mean_bind, IH.
  apply mean_eq. intros c. now rewrite !mean_sure, <- winner_cons, (winner_cons y), winner_cons.
Qed.

Definition mean_of_algorithm1 independent := reduced_mean same (algorithm1 which independent) f.
Definition mean_of_algorithm2 :=
  reduced_mean same (c <- winners (singletons cost budget) ;; sure (best c)) f.
Definition mean_of_fewer_guesses epsilon := reduced_mean same
  (s <- algorithm3 which cost budget empty ;;
   c <- winners (worth_guessing cost budget epsilon s) ;; sure (best (s :: c))) f.

Theorem these_are_the_means independent epsilon :
  mean_of_algorithm1 independent == mean (algorithm1 which independent) f /\
  mean_of_algorithm2 == mean (algorithm2 which cost budget) f /\
  mean_of_fewer_guesses epsilon == mean (fewer_guesses which cost budget epsilon) f.
Proof.
  unfold mean_of_algorithm1, mean_of_algorithm2, mean_of_fewer_guesses, algorithm2, fewer_guesses.
  rewrite !reduced_mean_is_mean, !mean_bind. repeat split; [| apply mean_eq; intros s];
    rewrite ?mean_bind, mean_winners; apply mean_eq; intros c; rewrite !mean_sure.
  - now rewrite best_winner.
  - now rewrite <- best_winner, winner_cons, best_winner.
Qed.
End Evaluation.
