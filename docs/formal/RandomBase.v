(* Algorithm 1 reaches 17/40 under a cardinality bound. Unlike Theorem 4.1, this needs
   the element to be drawn uniformly from the base. *)

From Ksub Require Export Matroid Potential Fortieths.

Definition number (j : nat) := inject_Z (Z.of_nat j).

Lemma number_S j : number (S j) == number j + 1.
Proof. unfold number. now rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus. Qed.

Lemma number_le i j : (i <= j)%nat -> number i <= number j.
Proof. unfold number. rewrite <- Zle_Qle. lia. Qed.

Lemma number_length {A} (l : list A) : total (fun _ => 1) l == number (length l).
Proof. induction l; [reflexivity |]. cbn [length]. rewrite number_S. simpl. lra. Qed.

(* A threshold parts the head of a ranking from the rest. *)
Lemma threshold {A} (key : A -> Q) head rest :
  (forall x, 0 <= key x) -> falling key (head ++ rest) ->
  exists theta, 0 <= theta /\ (forall x, In x head -> theta <= key x) /\
                              (forall x, In x rest -> key x <= theta).
Proof.
  intros Positive. induction head as [| x head IH]; simpl.
  - intros _. destruct (largest key rest) as [-> | (x & _ & Top)];
      [now exists 0 | now exists (key x)].
  - rewrite falling_cons. intros [(theta & ? & Above & Below)%IH Top].
    exists (Qmin theta (key x)). repeat split; auto using Q.min_glb with datatypes.
    intros y [<- | Hy]; [apply Q.le_min_r | rewrite Q.le_min_l; auto].
Qed.

Section RandomBase.
Context {P : problem} {OK : admissible}.
Variables (bound : nat) (o : list nat).
Hypothesis Feasible : feasible (at_most bound) o.
Notation base := (maximum_base Top2 (at_most bound)).
Notation ranked s := (ranking (score s) (unselected s)).

Lemma scan_at_most l : NoDup l -> forall A, (forall e, In e l -> element e /\ A e = false) ->
  scan (at_most bound) A l = firstn (bound - size A) l.
Proof.
  induction 1 as [| e l New _ IH]; intros A Fresh; simpl; [now rewrite firstn_nil |].
  destruct (Fresh e) as [He Out]; [now left |]. unfold at_most at 1. rewrite size_add by auto.
  destruct (Nat.leb_spec (S (size A)) bound).
  - replace (bound - size A)%nat with (S (bound - size (add A e))) by (rewrite size_add; auto; lia).
    simpl. rewrite IH; auto. intros x Hx. destruct (Fresh x); [now right |]. split; entries.
  - rewrite IH by auto with datatypes. now replace (bound - size A)%nat with 0%nat by lia.
Qed.

Lemma base_is_head s : base s = firstn (bound - size (support s)) (ranked s).
Proof.
  apply scan_at_most; [apply ranked_distinct |].
  intros e [? ?]%in_ranking%in_unselected. split; entries.
Qed.

(* The number of picks that remain. *)
Definition picks s := (Nat.min bound n - size (support s))%nat.

Lemma base_length s : length (base s) = picks s.
Proof.
  rewrite base_is_head, firstn_length, <- (Permutation_length (ranking_permutes _ _)).
  enough (length (unselected s) + size (support s) = length elements)%nat as H
    by (unfold picks, elements in *; rewrite seq_length in H; lia).
  unfold unselected, size, support.
  induction elements as [| e l IH]; simpl; [| destruct (s.[e] =? 0); simpl]; lia.
Qed.

Lemma picks_put s e i : element e -> s.[e] = 0%nat -> label i ->
  picks (put s e i) = (picks s - 1)%nat.
Proof.
  intros He H0 Hi. unfold picks.
  enough (size (support (put s e i)) = size (add (support s) e)) as ->
    by (rewrite size_add by entries; lia).
  apply Nat.le_antisymm; apply size_le; intros x Hx ?; entries.
Qed.

Definition gap s := f (hybrid o s) - f s. (* D *)
Definition left_over s := weight (fun _ => 1) (remaining o s).
Definition if_optimal e (x y : Q) := if o.[e] =? 0 then y else x.

(* L need only be at least the number of the optimum's unselected elements. So the optimum need not
   fill the bound. *)
Definition promise s v := exists m L, m == number (picks s) /\ m <= L /\ left_over s <= L /\
                                      v == f s + W (m / L) * gap s.

Lemma left_over_put s e i : element e -> s.[e] = 0%nat -> label i ->
  left_over (put s e i) == left_over s - if_optimal e 1 0.
Proof.
  intros He H0 Hi. unfold left_over, if_optimal. destruct (Nat.eqb_spec o.[e] 0).
  - rewrite (weight_same _ _ (remaining o s)); [lra |]. intros. unfold remaining. entries.
  - rewrite (weight_one_more _ (remaining o (put s e i)) (remaining o s) e);
      [lra | intros; unfold remaining; entries ..].
Qed.

(* The potential after a pick, if the weight is then V. *)
Lemma one_pick s e V : solution s -> element e -> s.[e] = 0%nat -> 0 <= V ->
  f s + V * gap s + (1 - if_optimal e 2 (29 # 24) * V) * score s e <=
  mean (top2 s e) (fun i => f (put s e i) + V * gap (put s e i)).
Proof.
  intros Hs He H0 HV. pose proof (hybrid_solution o (proj1 Feasible) s Hs) as Hh.
  assert (Loss : f (hybrid o s) - after s e (hybrid o s) <=
                 (if_optimal e 2 (29 # 24) - 1) * score s e).
  { unfold if_optimal. destruct (Nat.eqb_spec o.[e] 0).
    - assert (H : (hybrid o s).[e] = 0%nat) by (unfold hybrid; entries).
      apply (after_adding (17 # 12) s) in H; auto using below_hybrid; [lra | easy].
    - rewrite after_replacing; auto using below_hybrid; [lra | unfold hybrid; entries]. }
  apply (Qmult_le_compat_r _ _ V) in Loss; auto.
  transitivity ((1 - V) * after s e s + V * after s e (hybrid o s)).
  - rewrite after_own by auto. unfold gap. lra.
  - unfold after, gap. rewrite !mean_top2, !hybrid_put by auto using alpha_label, beta_label. lra.
Qed.

(* D <= Q (Y + L theta) *)
Lemma gap_at_most s : solution s -> exists theta,
  0 <= theta /\ (forall e, In e (base s) -> theta <= score s e) /\
  gap s <= (29 # 24) * (total (fun e => if_optimal e (score s e - theta) 0) (base s) +
                        left_over s * theta).
Proof.
  intros Hs. pose proof (firstn_skipn (bound - size (support s)) (ranked s)) as Parts.
  rewrite <- base_is_head in Parts. set (rest := skipn _ _) in Parts.
  destruct (threshold (score s) (base s) rest) as (theta & Theta & Above & Below);
    [apply score_bounds | rewrite Parts; apply ranking_falls |].
  exists theta. do 2 (split; auto). set (excess e := if_optimal e (score s e - theta) 0).
  assert (Head : total excess (unselected s) <= total excess (base s)).
  { rewrite (total_permutes _ _ _ (ranking_permutes (score s) _)), <- Parts, total_app.
    enough (total excess rest <= total (fun x => 0 * 0) rest) as H
      by (rewrite total_scale in H; lra).
    apply total_le. intros e He%Below. unfold excess, if_optimal. destruct (_ =? _); lra. }
  enough (gap s <= (29 # 24) * (total excess (unselected s) + theta * left_over s)) by lra.
  unfold gap, left_over, weight, unselected.
  rewrite (sum_of_gains s _ Hs (hybrid_solution o (proj1 Feasible) s Hs) (below_hybrid o s)).
  rewrite total_filter, <- total_scale, <- total_plus, <- total_scale. apply total_le.
  intros e He%in_elements. unfold excess, if_optimal, remaining, hybrid.
  pose proof (y1_at_most s e).
  pose proof (fun H => gain_le_y1 s e _ (label_at o e (proj1 Feasible) He H)) as Gain.
  entries; try lra. specialize (Gain ltac:(lia)). lra.
Qed.

(* Sums over a list, split into the optimum's elements and the others. *)
Lemma split_sum (G : nat -> Q) theta l : (forall e, In e l -> theta <= G e) ->
  let j := total (fun e => if_optimal e 1 0) l in let m := total (fun _ => 1) l in
  let Y := total (fun e => if_optimal e (G e - theta) 0) l in
  0 <= Y /\ j <= m /\ (j == 0 /\ Y == 0 \/ 1 <= j) /\
  forall a b x y, 0 <= b -> a * (Y + j * theta) + b * ((m - j) * theta) + j * x + (m - j) * y <=
                            total (fun e => if_optimal e (a * G e + x) (b * G e + y)) l.
Proof.
  induction l as [| e l IH]; simpl; intros Above; [repeat split; intros; lra |].
  destruct IH as (HY & Most & Cases & Sum); auto. specialize (Above e ltac:(auto)).
  assert (Both : (forall x y, if_optimal e x y = y) \/ (forall x y, if_optimal e x y = x))
    by (unfold if_optimal; destruct (_ =? _); auto).
  destruct Both as [E | E]; rewrite !E; repeat split; try lra; intros a b x y Hb; rewrite E;
    specialize (Sum a b x y Hb); [apply (Qmult_le_compat_r _ _ b) in Above |]; auto; lra.
Qed.

Lemma promise_step s v reached : solution s -> promise s v -> base s <> [] ->
  (forall e i next, In e (base s) -> label i -> promise (put s e i) next -> next <= reached e i) ->
  v <= mean (uniform (base s)) (fun e => mean (top2 s e) (reached e)).
Proof.
  intros Hs (m & L & Hm & Enough & Left & ->) Nonempty Kept.
  assert (Picks : (1 <= picks s)%nat)
    by (rewrite <- base_length; destruct (base s); simpl; easy || lia).
  assert (Some : 1 <= m) by (rewrite Hm; apply (number_le 1), Picks).
  assert (Size : total (fun _ => 1) (base s) == m) by now rewrite number_length, base_length.
  destruct (three_inequalities m L Some Enough) as (HV1 & HV2 & _ & Hd & _ & I2 & _).
  pose proof (sum_over_the_base m L Some Enough) as Arithmetic.
  set (V := W (m / L)) in *. set (V1 := W ((m - 1) / (L - 1))) in *.
  set (V2 := W ((m - 1) / L)) in *.
  set (lower e := if_optimal e ((1 - 2 * V1) * score s e + (f s + V1 * gap s))
                               ((1 - (29 # 24) * V2) * score s e + (f s + V2 * gap s))).
  assert (Each : forall e, In e (base s) -> lower e <= mean (top2 s e) (reached e)).
  { intros e Drawn.
    destruct (in_base _ (at_most_matroid bound) Top2 ltac:(easy) s e Drawn) as (He & H0 & _).
    assert (HV : 0 <= if_optimal e V1 V2) by (unfold if_optimal; now destruct (_ =? _)).
    etransitivity; [| etransitivity; [apply (one_pick s e _ Hs He H0 HV) |]].
    - unfold lower, if_optimal. destruct (_ =? _); lra.
    - eapply mean_le; [apply top2_labels |]. intros i Hi. apply Kept; auto.
      exists (m - 1), (if_optimal e (L - 1) L). rewrite left_over_put, picks_put by auto. split.
      + replace (picks s) with (S (picks s - 1)) in Hm by lia. rewrite number_S in Hm. lra.
      + unfold if_optimal. destruct (_ =? _); repeat split; reflexivity || lra. }
  destruct (gap_at_most s Hs) as (theta & Theta & Above & Gap).
  destruct (split_sum (score s) theta (base s) Above) as (HY & Most & Cases & Sum).
  specialize (Sum (1 - 2 * V1) (1 - (29 # 24) * V2) (f s + V1 * gap s) (f s + V2 * gap s)).
  rewrite Size in Most, Sum. fold lower in Sum.
  specialize (Sum ltac:(clear - Hd I2 Some Enough; nra)).
  specialize (Arithmetic _ _ theta (gap s) Theta HY Most Cases ltac:(clear - Gap Left Theta; nra)).
  apply total_le in Each. apply uniform_at_least; auto. rewrite Size. lra.
Qed.

Theorem random_base_ratio : (17 # 40) * f o <= mean (algorithm1 Top2 (at_most bound)) f.
Proof.
  pose proof (at_most_matroid bound) as M. pose proof (proj1 (proj2 OK)) as Zero.
  assert (Start : hybrid o empty = o).
  { apply vector_is; [apply Feasible |]. intros. entries. }
  assert (None : size (support empty) = 0%nat).
  { apply Nat2Z.inj, inject_Z_injective. rewrite size_weight. apply weight_none. intros. entries. }
  assert (Fits : (size (support o) <= picks empty)%nat).
  { pose proof (size_at_most_n (support o)). pose proof (proj2 Feasible) as B.
    apply Nat.leb_le in B. unfold picks. lia. }
  apply (loop_keeps_on_average _ M Top2 ltac:(easy) promise).
  - intros s v Hs (m & L & Hm & _ & _ & ->) Full.
    rewrite <- base_length, (full_base _ M s Hs Full) in Hm.
    unfold W, Qdiv. rewrite Hm. change (number _) with 0. lra.
  - intros s v reached drawn [Hs _]. now apply promise_step.
  - exists (number (picks empty)), (number (picks empty)). repeat split; [lra | |].
    + rewrite <- (number_le _ _ Fits). unfold number. rewrite size_weight.
      apply weight_le; [easy |]. now intros e _ [_ H]%andb_true_iff.
    + unfold gap. rewrite Start, Zero. destruct (picks empty) as [| j].
      * replace o with empty; [rewrite Zero; lra |]. apply vector_is; [apply Feasible |].
        intros e He. destruct (Nat.eq_dec o.[e] 0); auto.
        enough (size (support empty) < size (support o))%nat by lia.
        apply (size_lt _ _ e); [intros x ? ? | ..]; entries.
      * pose proof (number_S j). pose proof (number_le 0 j ltac:(lia)).
        change (number 0) with 0 in *. unfold W. field. lra.
Qed.
End RandomBase.
