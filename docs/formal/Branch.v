(* Algorithm 3: one branch under a knapsack. *)

From Ksub Require Export Potential.

Section Branch.
Context {P : problem} {OK : admissible}.
Variables (which : algorithm) (cost : nat -> Q) (budget : Q).
Hypotheses (Coin : which <> Greedy) (K : knapsack cost budget).
Notation loop := (knapsack_loop which cost budget).
Notation good := (feasible (fits cost budget)).

Lemma fits_subset A B : fits cost budget B = true -> subset A B -> fits cost budget A = true.
Proof.
  unfold fits. rewrite !Qle_bool_iff. intros H Part. now rewrite (weight_le cost A B (proj2 K)).
Qed.

Lemma put_fits s e i : solution s -> label i -> fits cost budget (add (support s) e) = true ->
  good (put s e i).
Proof.
  intros Hs Hi H. split; [apply put_solution; [auto | apply Hi] |].
  apply (fits_subset _ _ H). intros d Hd ?. entries.
Qed.

Lemma branch_feasible y : good y -> always (algorithm3 which cost budget y) good.
Proof.
  unfold algorithm3. generalize (fitting cost budget (unselected y)). revert y.
  induction n as [| t IH]; intros s waiting Hs; cbn [knapsack_loop]; [now apply always_sure |].
  destruct (in_turn _ _ _ _) as [| a rest]; [now apply always_sure |].
  destruct (fits _ _ (add _ _)) eqn:E; auto. rewrite draw_is_top2 by auto.
  eapply always_bind; [apply top2_labels |]. intros i Hi. apply IH, put_fits; auto. apply Hs.
Qed.

Lemma first_in_turn s waiting a rest : in_turn which cost s waiting = a :: rest -> In a waiting /\
  (0 < cost a -> forall x, In x waiting ->
    cost a * priority which s x <= cost x * priority which s a).
Proof.
  unfold in_turn. pose proof (filter_In (fun e => cost e <=? 0)) as Free.
  setoid_rewrite Qle_bool_iff in Free. destruct (filter _ waiting) as [| b l] eqn:E; simpl.
  - intros H. apply ranking_head in H as [Ha Top]. split; auto. intros Paid x Hx.
    assert (0 < cost x).
    { apply Qnot_le_lt. intros H. apply (@in_nil _ x). rewrite <- E. now apply Free. }
    specialize (Top x Hx). apply (Qmult_le_l _ _ (cost a * cost x)) in Top; [| nra].
    etransitivity; [etransitivity; [| exact Top] |]; apply Qle_lteq; right; field; lra.
  - intros [= -> _]. assert (H : In a waiting /\ cost a <= 0) by (apply Free; rewrite E; now left).
    split; [tauto | lra].
Qed.

(* The start y is a part of the target r. Each other element of r would fit even beside all of r. *)
Variables y r : list nat.
Hypotheses (Start : solution y) (Target : solution r) (Part : below y r)
  (Spare : forall e, element e -> remaining r y e = true ->
                     weight cost (support r) + cost e <= budget).

Lemma loop_reaches_potential t : forall waiting s w,
  (length waiting <= t)%nat -> solution s -> level_at cost r w s ->
  (forall e, In e waiting -> element e /\ s.[e] = 0%nat) ->
  (w < 1 -> forall e, element e -> remaining r s e = true ->
    In e waiting /\ remaining r y e = true) ->
  potential r w s <= mean (loop t waiting s) f.
Proof.
  induction t as [| t IH]; intros waiting s w Rounds Hs Level Fresh Waits; cbn [knapsack_loop];
    assert (Final : waiting = [] -> potential r w s <= mean (sure s) f)
      by (intros ->; rewrite mean_sure; apply (potential_at_end cost); auto;
          intros Below e He Left; now apply (Waits Below e)).
  { apply Final, length_zero_iff_nil. lia. }
  destruct (in_turn _ _ _ _) as [| a rest] eqn:Turn.
  { apply app_eq_nil in Turn as [_ Turn]. now apply Final, (ranking_nil _ _ Turn). }
  apply first_in_turn in Turn as [Ha Densest]. destruct (Fresh a Ha) as [He H0].
  pose proof (remove_length_lt Nat.eq_dec _ _ Ha). clear Final.
  destruct (fits _ _ _) eqn:Fits.
  - destruct (potential_step cost r (proj2 K) Target which w s a) as (w' & Rise & Next & ->); auto.
    { intros Below Paid x Hx Left. now apply Densest, Waits. }
    rewrite mean_bind, draw_is_top2 by auto. eapply mean_le; [apply top2_labels |]. intros i Hi.
    apply IH; auto; [lia | apply put_solution; [auto | apply Hi] | |].
    + intros e Hin. apply in_remove in Hin as [Hin Other]. destruct (Fresh e Hin). entries.
    + intros Below e Hel Left. apply remaining_iff in Left as [Z NZ].
      destruct (Waits ltac:(lra) e Hel); [apply remaining_iff; entries |].
      split; auto. apply in_in_remove; entries.
  - apply IH; auto; [lia | intros e Hin; now apply in_remove in Hin as [Hin%Fresh _] |].
    intros Below e Hel Left. destruct (Waits Below e Hel Left) as [Hin Early]. split; auto.
    apply in_in_remove; auto. intros ->. (* while w < 1, an element of the target fits *)
    enough (fits cost budget (add (support s) a) = true) by congruence.
    apply Qle_bool_iff. rewrite weight_add by entries.
    destruct Level as (Hw & _ & High). specialize (High Below). specialize (Spare a Hel Early).
    pose proof (weight_balance cost r s). pose proof (weight_nonneg cost (remaining r s) (proj2 K)).
    nra.
Qed.

Theorem branch_ratio : f y + f r <= 2 * mean (algorithm3 which cost budget y) f.
Proof.
  destruct (potential_at_start cost r Target y Part) as [Level <-].
  apply Qmult_le_l; [easy |]. apply loop_reaches_potential; auto.
  - rewrite <- (seq_length n 0). apply NoDup_incl_length.
    + apply NoDup_filter, NoDup_filter, seq_NoDup.
    + intros e [[]%filter_In _]%filter_In. auto.
  - intros e [H%in_unselected _]%filter_In. auto.
  - intros _ e He Left. split; auto. specialize (Spare e He Left). apply remaining_iff in Left.
    pose proof (weight_nonneg cost (support r) (proj2 K)).
    apply filter_In. rewrite in_unselected, Qle_bool_iff. repeat split; [auto | tauto | lra].
Qed.
End Branch.
