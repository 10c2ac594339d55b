(* Each statement of Statements.v, proved. The real numbers enter only here. *)

From Coq Require Import Reals Qreals Lra.
From Ksub Require Import Cardinality RandomBase TwoLayers Knapsack Examples.
Open Scope Q_scope.

Ltac reals := repeat (rewrite Q2R_minus in * || rewrite Q2R_mult in * ).
Lemma Q2R_1 : Q2R 1 = 1%R. Proof. unfold Q2R. simpl. Lra.lra. Qed.
Lemma Q2R_2 : Q2R 2 = 2%R. Proof. unfold Q2R. simpl. Lra.lra. Qed.
Lemma Q2R_nonneg a : 0 <= a -> (0 <= Q2R a)%R.
Proof. intros H%Qle_Rle. now rewrite RMicromega.Q2R_0 in H. Qed.

Lemma root_facts : (sqrt 2 * sqrt 2 = 2 /\ 1.4 < sqrt 2 < 1.5)%R.
Proof. pose proof (sqrt_sqrt 2). pose proof (sqrt_pos 2). Lra.nra. Qed.

(* What holds for every fraction above sqrt 2 holds for sqrt 2. For if a / b were above sqrt 2,
   one step of Newton's method would give a smaller fraction that is still above it. *)
Lemma down_to_the_root a b : 0 <= b -> (forall r, above_root r -> a <= r * b) ->
  (Q2R a <= sqrt 2 * Q2R b)%R.
Proof.
  intros Hb H. destruct root_facts as [Square Size]. pose proof (Q2R_nonneg b Hb).
  destruct (Qlt_le_dec 0 a) as [Ha | Ha%Qle_Rle]; [| rewrite RMicromega.Q2R_0 in Ha; Lra.nra].
  assert (0 < b) by (specialize (H 2 ltac:(easy)); Lqa.lra).
  assert (Squares : a * a <= 2 * (b * b)).
  { set (r := (a * a + 2 * (b * b)) / (2 * a * b)).
    assert (E : r * (2 * a * b) == a * a + 2 * (b * b)) by (unfold r; field; Lqa.lra).
    assert (Excess : r * r - 2 == (r - a / b) * (r - a / b)) by (unfold r; field; Lqa.lra).
    assert (0 < a * b) by Lqa.nra. clearbody r. assert (R : above_root r).
    { split; [clear Excess | clear E; generalize dependent (r - a / b); intros]; Lqa.nra. }
    specialize (H r R). clear Excess R. Lqa.nra. }
  apply Qle_Rle in Squares. reals. rewrite Q2R_2 in Squares.
  apply Rsqr_incr_0_var; [unfold Rsqr |]; Lra.nra.
Qed.

Theorem orthant_submodularity_holds : orthant_submodularity.
Proof. exact @orthant. Qed.

Theorem pairwise_monotonicity_holds : pairwise_monotonicity.
Proof. exact @pairwise. Qed.

Theorem lemma_3_5_holds : lemma_3_5.
Proof.
  intros P OK s h e l Hs Hh Hb He H0 Hl G added.
  assert (Y : (Q2R (2 * y1 s e - G) <= sqrt 2 * Q2R G)%R).
  { apply down_to_the_root; [apply score_bounds |]. intros r R.
    pose proof (domination r s e R). unfold G. Lqa.lra. }
  pose proof (Qle_Rle _ _ (addition s h e Hs Hh Hb He H0)) as A.
  pose proof (Qle_Rle _ _ (gain_le_y1 s e l Hl)) as D. fold added G in A.
  rewrite Q2R_minus, Q2R_mult, Q2R_2 in *. repeat split; [| now apply replacement | Lra.lra ..].
  apply exact_score; auto. specialize (Hb e He). lia.
Qed.

Section Ratios.
Context {P : problem} {OK : admissible}.

(* It is enough to compare with an optimal solution. *)
Lemma against_the_optimum ratio allows run : (0 <= ratio)%R -> feasible allows empty ->
  always run (feasible allows) ->
  (forall o, feasible allows o -> (forall x, feasible allows x -> f x <= f o) -> 0 <= f o ->
     (ratio * Q2R (f o) <= Q2R (mean run f))%R) ->
  achieves ratio allows run.
Proof.
  intros Ratio Empty Run H. split; auto. destruct (optimum_exists _ _ Empty) as (o & Ho & Optimal).
  assert (Positive : 0 <= f o) by (rewrite <- (proj1 (proj2 OK)); auto).
  intros x Hx%Optimal%Qle_Rle. specialize (H o Ho Optimal Positive). Lra.nra.
Qed.

Lemma under_a_matroid which independent : which <> Greedy -> matroid independent ->
  achieves (sqrt 2 - 1) independent (algorithm1 which independent).
Proof.
  intros Coin M. destruct root_facts as [Square Size]. pose proof (empty_feasible _ M).
  apply against_the_optimum; [Lra.lra | auto | now apply loop_feasible |]. intros o Ho _ Positive.
  pose proof (fun r R => matroid_ratio _ M which Coin r o R Ho) as Bound.
  set (E := mean _ f) in *. assert (Root : (Q2R (f o - E) <= sqrt 2 * Q2R E)%R).
  { apply down_to_the_root; [specialize (Bound 2 ltac:(easy)) | intros r R%Bound]; Lqa.lra. }
  reals. apply (Rmult_le_reg_l (1 + sqrt 2)); [Lra.lra |].
  rewrite <- Rmult_assoc. replace ((1 + sqrt 2) * (sqrt 2 - 1))%R with 1%R; Lra.lra.
Qed.

Lemma under_a_knapsack ratio which cost budget : (0 <= ratio <= 1 / 2)%R -> which <> Greedy ->
  knapsack cost budget -> achieves ratio (fits cost budget) (algorithm2 which cost budget).
Proof.
  intros Ratio Coin K.
  apply against_the_optimum; [easy | now apply empty_fits | now apply algorithm2_feasible |].
  intros o Ho _ Positive%Q2R_nonneg. apply (knapsack_ratio which), Qle_Rle in Ho; auto.
  reals. rewrite Q2R_2 in Ho. Lra.nra.
Qed.
End Ratios.

Theorem theorem_4_1_holds : theorem_4_1.
Proof. intros P independent OK. now apply under_a_matroid. Qed.

Theorem top2_greedy_under_a_matroid_holds : top2_greedy_under_a_matroid.
Proof. intros P independent OK. now apply under_a_matroid. Qed.

Theorem theorem_5_1_holds : theorem_5_1.
Proof. intros P cost budget OK. destruct root_facts. apply under_a_knapsack; [Lra.lra | easy]. Qed.

Theorem one_half_under_a_knapsack_holds : one_half_under_a_knapsack.
Proof. intros P which cost budget OK K Coin. apply under_a_knapsack; [Lra.lra | easy ..]. Qed.

Theorem one_half_under_a_cardinality_bound_holds : one_half_under_a_cardinality_bound.
Proof.
  intros P bound OK. pose proof (at_most_matroid bound) as M. pose proof (empty_feasible _ M).
  split; [now apply loop_feasible |]. intros o Ho%cardinality_ratio%Qle_Rle.
  reals. rewrite Q2R_2 in Ho. Lra.lra.
Qed.

Theorem twenty_one_fiftieths_under_a_matroid_holds : twenty_one_fiftieths_under_a_matroid.
Proof.
  intros P independent OK M. split; [now apply loop_feasible, empty_feasible |].
  intros o Ho%(two_layers_ratio _ M)%Qle_Rle. now rewrite Q2R_mult in Ho.
Qed.

Theorem seventeen_fortieths_under_a_cardinality_bound_holds :
  seventeen_fortieths_under_a_cardinality_bound.
Proof.
  intros P bound OK. pose proof (at_most_matroid bound) as M. pose proof (empty_feasible _ M).
  split; [now apply loop_feasible |]. intros o Ho%random_base_ratio%Qle_Rle.
  reals. unfold Q2R at 1 in Ho. simpl in Ho. Lra.lra.
Qed.

Theorem one_half_with_fewer_guesses_holds : one_half_with_fewer_guesses.
Proof.
  intros P which cost budget epsilon OK K Coin [Low High].
  apply against_the_optimum; [| now apply empty_fits | now apply fewer_guesses_feasible |].
  - apply Qle_Rle in High. rewrite Q2R_div, Q2R_1, Q2R_2 in High by easy. Lra.lra.
  - intros o Ho Optimal _.
    pose proof (Qle_Rle _ _
      (fewer_guesses_ratio which cost budget Coin K o Ho epsilon Low Optimal)).
    reals. rewrite Q2R_1, Q2R_2 in *. Lra.lra.
Qed.

Theorem the_hypotheses_can_be_met_holds : the_hypotheses_can_be_met.
Proof. exact trap_meets_the_hypotheses. Qed.

Theorem the_greedy_falls_short_holds : the_greedy_falls_short.
Proof.
  destruct greedy_on_the_trap as (Fits & Greedy%Qeq_eqR & Optimum%Qeq_eqR), root_facts.
  exists trap, 3%nat, [2; 2; 1]%nat. do 2 (split; auto using trap_admissible).
  rewrite Greedy, Optimum. unfold Q2R. simpl. Lra.lra.
Qed.
