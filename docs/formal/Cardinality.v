(* "top2-greedy" reaches one half under a cardinality bound. *)

From Ksub Require Export Matroid Potential.

Section Cardinality.
Context {P : problem} {OK : admissible}.
Variables (bound : nat) (o : list nat).
Hypothesis Feasible : feasible (at_most bound) o.
Notation one := (fun _ : nat => 1).

(* While w < 1, fewer elements are selected than o has, so there is room for its other elements. *)
Lemma room_for_the_rest w s e : level_at one o w s -> w < 1 -> element e ->
  remaining o s e = true -> at_most bound (add (support s) e) = true.
Proof.
  intros (Hw & _ & High) Below He Left. specialize (High Below).
  pose proof (weight_balance one o s). pose proof (remaining_cost one o ltac:(easy) s e He Left).
  assert (Fewer : ~ (size (support o) <= size (support s))%nat) by (rewrite size_le_iff;
    cbv beta in *; nra).
  apply remaining_iff in Left as [H1 _]. destruct Feasible as [_ Fits].
  unfold at_most in *. rewrite Nat.leb_le in *. rewrite size_add; [lia | auto | entries].
Qed.

Theorem cardinality_ratio : f o <= 2 * mean (algorithm1 Top2Greedy (at_most bound)) f.
Proof.
  pose proof (at_most_matroid bound) as M. pose proof (proj1 Feasible) as Ho.
  destruct (potential_at_start one o Ho empty (empty_below o)) as [Level Start].
  pose proof (proj1 (proj2 OK)).
  enough (potential o 0 empty <= mean (algorithm1 Top2Greedy (at_most bound)) f) by lra.
  apply (loop_keeps _ M Top2Greedy ltac:(easy)
           (fun s v => exists w, level_at one o w s /\ v = potential o w s)); [| | eauto].
  - intros s v [Hs _] (w & Hw & ->) Full. apply (potential_at_end one); auto.
    intros Below e He Left. pose proof (room_for_the_rest w s e Hw Below He Left) as Room.
    apply remaining_iff in Left. rewrite Full in Room; easy.
  - intros s v e [Hs _] (w & Hw & ->) Drawn.
    destruct (in_base _ M Top2Greedy ltac:(easy) s e Drawn) as (He & H0 & _).
    destruct (potential_step one o ltac:(easy) Ho Top2Greedy w s e) as (w' & _ & Next & Step);
      auto; [| exists (fun i => potential o w' (put s e i)); eauto].
    intros Below _ x Hx Left. apply in_firstn_1 in Drawn as [rest First]. rewrite !Qmult_1_l.
    apply (scan_head _ _ _ _ _ _ (ranking_falls _ _) First); [| now apply (room_for_the_rest w)].
    apply remaining_iff in Left. now apply in_ranking, in_unselected.
Qed.
End Cardinality.
