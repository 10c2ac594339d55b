(* Sizes and weights of sets of elements, and the exchange property of matroids that we need. *)

From Ksub Require Export Solutions.

Section Sets.
Context {P : problem}.
Implicit Types A B C : set.

Lemma weight_le cost A B : (forall e, element e -> 0 <= cost e) -> subset A B ->
  weight cost A <= weight cost B.
Proof.
  intros Hc H. apply total_le. intros e He. apply in_elements in He.
  specialize (H e He). specialize (Hc e He).
  destruct (A e); [rewrite H by auto | destruct (B e)]; lra.
Qed.

Lemma weight_same cost A B : (forall e, element e -> A e = B e) -> weight cost A == weight cost B.
Proof. intros H. apply total_eq. intros e He. apply in_elements in He. now rewrite H. Qed.

Lemma weight_none cost A : (forall e, element e -> A e = false) -> weight cost A == 0.
Proof.
  intros H. rewrite (weight_same cost A _ H). unfold weight. induction elements; simpl; lra.
Qed.

Lemma weight_nonneg cost A : (forall e, element e -> 0 <= cost e) -> 0 <= weight cost A.
Proof. intros. rewrite <- (weight_le cost (fun _ => false)), weight_none; easy. Qed.

(* B is A with the element e. *)
Lemma weight_one_more cost A B e : element e -> A e = false -> B e = true ->
  (forall d, element d -> d <> e -> B d = A d) -> weight cost B == weight cost A + cost e.
Proof.
  intros He HA HB H. unfold weight.
  rewrite (total_except _ (fun d => if A d then cost d else 0) e).
  - rewrite HA, HB. lra.
  - apply seq_NoDup.
  - now apply in_elements.
  - intros d Hd Other. apply in_elements in Hd. now rewrite H.
Qed.

Lemma weight_add cost A e : element e -> A e = false ->
  weight cost (add A e) == weight cost A + cost e.
Proof. intros. apply weight_one_more; intros; entries. Qed.

Lemma size_weight A : inject_Z (Z.of_nat (size A)) == weight (fun _ => 1) A.
Proof.
  unfold size, weight. induction elements as [| e l IH]; [reflexivity |].
  cbn [filter total fold_right]. fold (total (fun e => if A e then 1 else 0) l). rewrite <- IH.
  destruct (A e); [| lra]. cbn [length]. now rewrite <- Nat.add_1_l, Nat2Z.inj_add, inject_Z_plus.
Qed.

Lemma size_le_iff A B : (size A <= size B)%nat <-> weight (fun _ => 1) A <= weight (fun _ => 1) B.
Proof. rewrite <- !size_weight, <- Zle_Qle. lia. Qed.

Lemma size_le A B : subset A B -> (size A <= size B)%nat.
Proof. intros. now apply size_le_iff, weight_le. Qed.

Lemma size_add A e : element e -> A e = false -> size (add A e) = S (size A).
Proof.
  intros He HA. apply Nat2Z.inj, inject_Z_injective.
  now rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus, !size_weight, weight_add.
Qed.

Lemma size_lt A B e : subset A B -> element e -> A e = false -> B e = true -> (size A < size B)%nat.
Proof.
  intros H He HA HB. unfold lt. rewrite <- (size_add A e) by auto. apply size_le.
  intros d Hd Hin. entries.
Qed.

Lemma size_at_most_n A : (size A <= n)%nat.
Proof.
  unfold size. rewrite <- (seq_length n 0). fold elements.
  induction elements as [| e l IH]; simpl; [| destruct (A e); simpl]; lia.
Qed.

Lemma subset_or_not A B : subset A B \/ exists e, element e /\ A e = true /\ B e = false.
Proof.
  destruct (find (fun e => A e && negb (B e)) elements) as [e |] eqn:E; [right | left].
  - apply find_some in E. rewrite in_elements, andb_true_iff, negb_true_iff in E. eauto.
  - intros e He HA. apply in_elements, (find_none _ _ E) in He. rewrite HA in He.
    now destruct (B e).
Qed.

Lemma at_most_matroid bound : matroid (at_most bound).
Proof.
  unfold matroid, at_most. setoid_rewrite Nat.leb_le. repeat split.
  - unfold size. induction elements; simpl; auto with arith.
  - intros A B H. apply size_le in H. lia.
  - intros A B _ HB Less. destruct (subset_or_not B A) as [H | (e & He & ? & ?)].
    + apply size_le in H. lia.
    + exists e. rewrite size_add by auto. repeat split; auto. lia.
Qed.

Variable independent : set -> bool.
Hypothesis M : matroid independent.

Lemma hereditary A B : independent B = true -> subset A B -> independent A = true.
Proof. intros. now apply (proj1 (proj2 M) A B). Qed.

(* With elements of B, the set A can grow to the size of B. *)
Lemma extend A B : independent A = true -> independent B = true ->
  exists C, independent C = true /\ subset A C /\ subset C (fun e => A e || B e) /\
            (size B <= size C)%nat.
Proof.
  intros HA HB. remember (size B - size A)%nat as gap eqn:Gap. revert A HA Gap.
  induction gap as [| gap IH]; intros A HA Gap.
  - exists A. repeat split; [auto | now intros e | intros e _ ->; auto | lia].
  - destruct (proj2 (proj2 M) A B HA HB) as (e & He & InB & OutA & Larger); [lia |].
    destruct (IH _ Larger) as (C & HC & Above & Within & Size); [rewrite size_add by auto; lia |].
    exists C. repeat split; auto; intros d Hd Hin.
    + apply Above; entries.
    + specialize (Within d Hd Hin). cbv beta in Within. entries. rewrite InB. apply orb_true_r.
Qed.

(* If e can join T, and no element of A can, then e can join A. *)
Lemma outside_span T A e : independent (add T e) = true -> element e -> T e = false ->
  independent A = true ->
  (forall d, element d -> A d = true -> independent (add T d) = true -> T d = true) ->
  independent (add A e) = true.
Proof.
  intros HT He Out HA Spanned. destruct (extend A _ HA HT) as (C & HC & Above & Within & Size).
  rewrite size_add in Size by auto.
  destruct (proj2 (proj2 M) T C) as (d & Hd & InC & OutT & Joins); auto.
  { apply (hereditary _ _ HT). intros d _ ?. entries. }
  assert (d = e) as ->.
  { specialize (Within d Hd InC). specialize (Spanned d Hd). cbv beta in Within.
    destruct (A d); [rewrite Spanned in OutT; easy | simpl in Within; entries]. }
  apply (hereditary _ _ HC). intros d ? ?. entries.
Qed.

Definition without A x : set := fun d => negb (d =? x) && A d.

(* The exchange: if e can join a part A of H, it can join H, or replace an element outside A. *)
Lemma exchange A H e : independent H = true -> subset A H -> element e -> H e = false ->
  independent (add A e) = true ->
  independent (add H e) = true \/
  exists x, element x /\ H x = true /\ A x = false /\ independent (add (without H x) e) = true.
Proof.
  intros HH Part He Out HA. destruct (extend _ H HA HH) as (C & HC & Above & Within & Size).
  assert (C e = true) by (apply Above; entries).
  destruct (subset_or_not H C) as [All | (x & Hx & InH & OutC)]; [left | right; exists x].
  - apply (hereditary _ _ HC). intros d ? ?. entries.
  - repeat split; auto.
    + destruct (A x) eqn:E; auto. rewrite Above in OutC; entries.
    + apply (hereditary _ _ HC). set (B := add (without H x) e).
      destruct (subset_or_not B C) as [| (d & Hd & InB & Missing)]; [auto | exfalso].
      assert (size C < size B)%nat.
      { apply (size_lt _ _ d); auto. intros y Hy InC. specialize (Within y Hy InC).
        specialize (Part y Hy). unfold B, without. cbv beta in Within. entries.
        destruct (A y); auto. }
      assert (size (without H x) < size H)%nat.
      { apply (size_lt _ _ x); unfold without; [intros y _ ? | ..]; entries. }
      unfold B in *. rewrite size_add in *; [lia | auto | unfold without; entries].
Qed.
End Sets.
