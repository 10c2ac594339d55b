(* Algorithm 2 reaches one half, and loses at most epsilon if it makes fewer guesses. *)

From Ksub Require Export Branch.

Section Knapsack.
Context {P : problem} {OK : admissible}.
Variables (which : algorithm) (cost : nat -> Q) (budget : Q).
Hypotheses (Coin : which <> Greedy) (K : knapsack cost budget).
Notation good := (feasible (fits cost budget)).
Notation branch := (algorithm3 which cost budget).
Notation guess := (candidates which cost budget).

Lemma empty_fits : good empty.
Proof.
  split; [apply empty_solution |]. apply Qle_bool_iff. rewrite weight_none; [apply K |].
  intros. entries.
Qed.

Lemma in_singletons y : In y (singletons cost budget) <->
  exists e i, y = put empty e i /\ element e /\ label i /\ cost e <= budget.
Proof.
  unfold singletons, fitting. rewrite in_flat_map. setoid_rewrite in_map_iff.
  setoid_rewrite filter_In. setoid_rewrite in_elements. setoid_rewrite in_labels.
  setoid_rewrite Qle_bool_iff.
  split; [intros (e & [] & i & <- & ?) | intros (e & i & -> & ? & ? & ?)]; eauto 7.
Qed.

Lemma singleton_fits y : In y (singletons cost budget) -> good y.
Proof.
  intros (e & i & -> & He & Hi & Hc)%in_singletons. apply put_fits; auto using empty_solution.
  apply Qle_bool_iff. rewrite weight_add, weight_none; [lra | intros; entries ..].
Qed.

Lemma best_is_best l x : In x l -> f x <= f (best l).
Proof.
  unfold best. destruct (ranking f l) eqn:E; [apply ranking_nil in E as ->; easy |].
  now apply (ranking_head _ _ _ _ E).
Qed.

Lemma best_fits l : Forall good l -> good (best l).
Proof.
  rewrite Forall_forall. unfold best. destruct (ranking f l) eqn:E; intros H; [apply empty_fits |].
  apply H, (ranking_head _ _ _ _ E).
Qed.

Lemma candidates_fit guesses : incl guesses (singletons cost budget) ->
  always (guess guesses) (Forall good).
Proof.
  induction guesses as [| y rest IH]; cbn [candidates]; [intros; now apply always_sure |].
  intros [Hy%singleton_fits Hrest]%incl_cons_inv.
  eapply always_bind; [now apply branch_feasible |]. intros s Hs.
  eapply always_bind; [now apply IH |]. intros c Hc. apply always_sure. auto.
Qed.

(* A result that is at least each candidate is, on average, at least each branch. *)
Lemma at_least_a_branch guesses y : incl guesses (singletons cost budget) -> In y guesses ->
  forall g, (forall c x, In x c -> f x <= g c) -> mean (branch y) f <= mean (guess guesses) g.
Proof.
  induction guesses as [| z rest IH]; [easy |]. cbn [candidates].
  intros [Hz%singleton_fits Hrest]%incl_cons_inv [-> | Hy] g Hg; rewrite mean_bind.
  - eapply mean_le; [now apply branch_feasible |]. intros s _. rewrite mean_bind.
    eapply mean_at_least; [now apply candidates_fit |]. intros c _. rewrite mean_sure.
    apply Hg. now left.
  - eapply mean_at_least; [now apply branch_feasible |]. intros s _. rewrite mean_bind.
    apply IH; auto. intros c x Hx. rewrite mean_sure. apply Hg. simpl. auto.
Qed.

Theorem algorithm2_feasible : always (algorithm2 which cost budget) good.
Proof.
  eapply always_bind; [apply candidates_fit, incl_refl |]. intros. now apply always_sure, best_fits.
Qed.

Theorem fewer_guesses_feasible epsilon : always (fewer_guesses which cost budget epsilon) good.
Proof.
  eapply always_bind; [apply branch_feasible; auto using empty_fits |]. intros s Hs.
  eapply always_bind; [apply candidates_fit, incl_filter |]. intros. apply always_sure, best_fits.
  auto.
Qed.

(* From here on, o is any feasible solution. *)
Variable o : list nat.
Hypothesis Feasible : good o.
Let single e := put empty e o.[e].
Let chosen := filter (support o) elements.

Lemma in_chosen e : In e chosen <-> element e /\ o.[e] <> 0%nat.
Proof. unfold chosen, support. now rewrite filter_In, in_elements, negb_true_iff, Nat.eqb_neq. Qed.

Lemma weight_without z : In z chosen -> weight cost (support (put o z 0)) + cost z <= budget.
Proof.
  intros []%in_chosen. rewrite <- (weight_one_more cost _ (support o)); [| intros; entries ..].
  apply Qle_bool_iff, Feasible.
Qed.

Lemma single_is_a_guess e : In e chosen -> In (single e) (singletons cost budget).
Proof.
  intros H. pose proof (weight_without e H). apply in_chosen in H as [He Hl].
  pose proof (weight_nonneg cost (support (put o e 0)) (proj2 K)).
  apply in_singletons. exists e, o.[e].
  do 3 (split; auto); [apply label_at; auto; apply Feasible | lra].
Qed.

(* A branch that starts inside o reaches half of o, but for the costliest element z of the rest. *)
Lemma branch_without y z : solution y -> below y o -> In z chosen -> y.[z] = 0%nat ->
  (forall e, In e chosen -> y.[e] = 0%nat -> cost e <= cost z) ->
  f y + f o - f (single z) <= 2 * mean (branch y) f.
Proof.
  intros Hy Hb Hz Yz Costliest. pose proof (weight_without z Hz). apply in_chosen in Hz as [He Hl].
  pose proof (deletion empty o z empty_solution (proj1 Feasible) (empty_below o) He
    (empty_at z He) Hl).
  rewrite <- (branch_ratio which cost budget Coin K y (put o z 0)); auto.
  - pose proof (proj1 (proj2 OK)). unfold gain, single in *. lra.
  - apply put_solution; [apply Feasible | lia].
  - intros d Hd. specialize (Hb d Hd). entries.
  - intros e Hel [Ye Left]%remaining_iff. enough (cost e <= cost z) by lra.
    apply Costliest; auto. apply in_chosen. entries.
Qed.

Lemma best_guess y : In y chosen -> (forall e, In e chosen -> f (single e) <= f (single y)) ->
  0 <= f o -> f o <= 2 * mean (branch (single y)) f.
Proof.
  intros Hy Best Positive. destruct (singleton_fits _ (single_is_a_guess y Hy)) as [Hs _].
  apply in_chosen in Hy as [He Hl].
  assert (Hb : below (single y) o) by (intros d Hd; unfold single; entries).
  destruct (largest cost (remove Nat.eq_dec y chosen)) as [None | (z & [Hz Other]%in_remove & Top)].
  - assert (E : single y = o).
    { apply vector_is; [apply Feasible |]. intros e Hel. entries.
      destruct (Nat.eq_dec o.[e] 0); auto. destruct (@in_nil _ e). rewrite <- None.
      apply in_in_remove; auto. now apply in_chosen. }
    rewrite E in *. rewrite <- (branch_ratio which cost budget Coin K o o); auto; [lra |].
    intros e _ []%remaining_iff. tauto.
  - specialize (Best z Hz). rewrite <- (branch_without (single y) z); auto; [lra | |].
    + apply in_chosen in Hz as []. unfold single. entries.
    + intros e Hin Ye. apply Top, in_in_remove; auto. intros ->. unfold single in Ye. entries.
Qed.

Lemma nothing_chosen : chosen = [] -> o = empty.
Proof.
  intros None. symmetry. apply vector_is; [apply Feasible |]. intros e He.
  destruct (Nat.eq_dec o.[e] 0); auto. destruct (@in_nil _ e). rewrite <- None. now apply in_chosen.
Qed.

Lemma branch_nonneg y : solution y -> f y <= mean (branch y) f.
Proof.
  intros Hy. enough (f y + f y <= 2 * mean (branch y) f) by lra.
  apply branch_ratio; auto using below_refl. intros e _ []%remaining_iff. tauto.
Qed.

Lemma algorithm2_beats y : In y (singletons cost budget) ->
  mean (branch y) f <= mean (algorithm2 which cost budget) f.
Proof.
  intros Hy. unfold algorithm2. rewrite mean_bind. apply at_least_a_branch; auto using incl_refl.
  intros. rewrite mean_sure. now apply best_is_best.
Qed.

Lemma algorithm2_nonneg : 0 <= mean (algorithm2 which cost budget) f.
Proof.
  pose proof (proj1 (proj2 OK)) as Zero. destruct (singletons cost budget) as [| y rest] eqn:E.
  - unfold algorithm2, best. rewrite E, mean_bind. cbn [candidates]. rewrite !mean_sure. simpl. lra.
  - assert (H : In y (singletons cost budget)) by (rewrite E; now left).
    apply in_singletons in H as (e & _ & _ & He & _ & Hc). pose proof (proj1 OK).
    assert (Guess : forall i, label i -> gain empty e i <= mean (algorithm2 which cost budget) f).
    { intros i Hi. rewrite <- (algorithm2_beats (put empty e i)) by (apply in_singletons; eauto 6).
      rewrite <- branch_nonneg by (apply put_solution; [apply empty_solution | apply Hi]).
      unfold gain. lra. }
    assert (L1 : label 1) by (unfold label; lia). assert (L2 : label 2) by (unfold label; lia).
    pose proof (pairwise empty e 1 2 empty_solution He (empty_at e He) L1 L2 ltac:(lia)).
    apply Guess in L1, L2. lra.
Qed.

Theorem knapsack_ratio : f o <= 2 * mean (algorithm2 which cost budget) f.
Proof.
  pose proof algorithm2_nonneg. destruct (Qlt_le_dec (f o) 0); [lra |].
  destruct (largest (fun e => f (single e)) chosen) as [None | (y & Hy & Best)].
  - rewrite (nothing_chosen None), (proj1 (proj2 OK)). lra.
  - pose proof (algorithm2_beats _ (single_is_a_guess y Hy)). pose proof (best_guess y Hy Best).
    lra.
Qed.

Theorem fewer_guesses_ratio epsilon : 0 <= epsilon -> (forall x, good x -> f x <= f o) ->
  (1 - 2 * epsilon) * f o <= 2 * mean (fewer_guesses which cost budget epsilon) f.
Proof.
  intros Eps Optimal. pose proof (proj1 (proj2 OK)) as Zero. pose proof (Optimal _ empty_fits).
  pose proof (branch_feasible which cost budget Coin K empty empty_fits) as First.
  assert (Unguessed : mean (branch empty) f <= mean (fewer_guesses which cost budget epsilon) f).
  { unfold fewer_guesses. rewrite mean_bind. apply (mean_le _ _ _ _ First). intros s _.
    rewrite mean_bind. eapply mean_at_least; [apply candidates_fit, incl_filter |]. intros c _.
    rewrite mean_sure. apply best_is_best. now left. }
  destruct (largest (fun e => f (single e)) chosen) as [None | (y & Hy & Best)].
  { pose proof (branch_nonneg _ empty_solution). rewrite (nothing_chosen None), Zero. lra. }
  destruct (Qlt_le_dec (2 * epsilon * f o) (f (single y))) as [Matters | Small].
  - enough (mean (branch (single y)) f <= mean (fewer_guesses which cost budget epsilon) f)
      by (pose proof (best_guess y Hy Best); nra).
    unfold fewer_guesses. rewrite mean_bind. apply (mean_at_least _ _ _ _ First). intros s Hs.
    rewrite mean_bind. apply at_least_a_branch; [apply incl_filter | |].
    + apply filter_In. split; [now apply single_is_a_guess |].
      assert (f (best (s :: singletons cost budget)) <= f o).
      { apply Optimal, best_fits, Forall_cons, Forall_forall, singleton_fits. auto. }
      destruct (Qleb_spec (f (single y)) (2 * epsilon * f (best (s :: singletons cost budget))));
        [exfalso; nra | easy].
    + intros. rewrite mean_sure. apply best_is_best. now right.
  - destruct (largest cost chosen) as [None | (z & Hz & Top)]; [now rewrite None in Hy |].
    pose proof (branch_without empty z empty_solution (empty_below o) Hz
                  (empty_at z (proj1 (proj1 (in_chosen z) Hz))) (fun e He _ => Top e He)).
    specialize (Best z Hz). lra.
Qed.
End Knapsack.
