(* There are finitely many solutions. So an optimum exists, and k-submodularity can be computed. *)

From Ksub Require Export Solutions.

Section Enumeration.
Context {P : problem}.

Fixpoint lists_of (length : nat) : list (list nat) :=
  match length with
  | O => [[]]
  | S shorter => flat_map (fun i => map (cons i) (lists_of shorter)) (seq 0 (S k))
  end.

Lemma in_lists_of s : solution s <-> In s (lists_of n).
Proof.
  unfold solution, element. revert s. induction n as [| m IH]; intros s; cbn [lists_of].
  - destruct s; simpl; intuition (easy || lia).
  - rewrite in_flat_map. setoid_rewrite in_map_iff. setoid_rewrite in_seq. setoid_rewrite <- IH.
    split.
    + destruct s as [| i s]; intros [[= Length] H]. exists i.
      split; [specialize (H 0%nat); simpl in H; lia |].
      exists s. repeat split; auto. intros e He. apply (H (S e)). lia.
    + intros (i & Hi & t & <- & <- & H). split; auto. intros [| e] He; simpl; [| apply H]; lia.
Qed.

Lemma optimum_exists allows x : feasible allows x ->
  exists o, feasible allows o /\ forall s, feasible allows s -> f s <= f o.
Proof.
  set (all := filter (fun s => allows (support s)) (lists_of n)).
  assert (H : forall s, feasible allows s <-> In s all)
    by (intros; unfold all; now rewrite filter_In, <- in_lists_of).
  setoid_rewrite H. destruct (largest f all) as [-> |]; easy.
Qed.

Definition passes_the_test := forallb (fun x => forallb (fun y =>
  f (meet x y) + f (join x y) <=? f x + f y) (lists_of n)) (lists_of n).

Lemma by_enumeration : passes_the_test = true -> k_submodular.
Proof.
  unfold passes_the_test. rewrite forallb_forall. intros H x y Hx%in_lists_of Hy%in_lists_of.
  specialize (H x Hx). rewrite forallb_forall in H. now apply Qle_bool_iff, H.
Qed.
End Enumeration.
