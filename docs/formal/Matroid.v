(* The loop of Algorithm 1, and Theorem 4.1.

   The paper pairs the maximum-score base with the optimum by Brualdi's bijection, and averages.
   We need less: each single element of a base that was built greedily can replace an element of
   no higher priority. So the proof holds however the element is drawn from the base. *)

From Ksub Require Export Rule Sets.

Section Matroid.
Context {P : problem} {OK : admissible}.
Variable independent : set -> bool.
Hypothesis M : matroid independent.

Lemma scan_nil A l : scan independent A l = [] -> forall e, In e l -> independent (add A e) = false.
Proof.
  induction l as [| x l IH]; simpl; [tauto |].
  destruct (independent (add A x)) eqn:E; [easy |]. intros H e [<- | He]; auto.
Qed.

Lemma scan_head key A l e rest : falling key l -> scan independent A l = e :: rest ->
  forall x, In x l -> independent (add A x) = true -> key x <= key e.
Proof.
  induction l as [| y l IH]; simpl; [easy |]. rewrite falling_cons. intros [Falls Top].
  destruct (independent (add A y)) eqn:E.
  - intros [= <- _] x [<- | Hx] _; [lra | auto].
  - intros H x [<- | Hx]; [congruence | auto].
Qed.

(* When e was taken, the set T that had been built spanned all elements of higher key. *)
Lemma in_scan key l : falling key l -> NoDup l -> forall A e, In e (scan independent A l) ->
  In e l /\ exists T, subset A T /\ T e = A e /\ independent (add T e) = true /\
  forall x, In x l -> key e < key x -> independent (add T x) = true -> T x = true.
Proof.
  induction l as [| y l IH]; simpl; [easy |]. rewrite falling_cons, NoDup_cons_iff.
  intros [Falls Top] [New Distinct] A e. specialize (IH Falls Distinct).
  destruct (independent (add A y)) eqn:E; [intros [<- | He] | intros He].
  - split; auto. exists A. repeat split; auto; [now intros d |].
    intros x [<- | Hx] ?; [| specialize (Top x Hx)]; lra.
  - destruct (IH _ _ He) as (Hl & T & Above & Same & Joins & Spans). split; auto.
    exists (add T y). assert (e <> y) by congruence.
    assert (Twice : forall x, subset (add (add T y) x) (add T x)).
    { intros x d Hd ?. entries. apply Above; entries. }
    repeat split.
    + intros d Hd ?. entries. apply Above; entries.
    + entries.
    + apply (hereditary _ M _ _ Joins), Twice.
    + intros x [<- | Hx] Higher Hi; [entries |]. unfold add at 1. rewrite Spans; auto with bool.
      apply (hereditary _ M _ _ Hi). intros d Hd ?. entries.
  - destruct (IH _ _ He) as (Hl & T & Above & Same & Joins & Spans). split; auto.
    exists T. repeat split; auto. intros x [<- | Hx] Higher Hi; auto.
    rewrite (hereditary _ M _ _ Hi) in E; [easy |]. intros d Hd ?. entries.
Qed.

Variable which : algorithm.
Hypothesis Coin : which <> Greedy.
Notation base := (maximum_base which independent).
Notation loop := (matroid_loop which independent).

Lemma in_base s e : In e (choices which (base s)) -> element e /\ s.[e] = 0%nat /\
  forall A, independent A = true ->
    (forall x, element x -> A x = true -> s.[x] = 0%nat ->
      priority which s e < priority which s x) ->
    independent (add A e) = true.
Proof.
  intros H. assert (He : In e (base s)).
  { destruct which; auto; apply in_firstn_1 in H as [rest ->]; now left. }
  apply (in_scan (priority which s)) in He as (Hl & T & Above & Same & Joins & Spans).
  - apply in_ranking, in_unselected in Hl as [He H0]. repeat split; auto. intros A HA Higher.
    apply (outside_span _ M T); auto; [entries |]. intros x Hx InA.
    destruct (Nat.eq_dec s.[x] 0); [| intros _; apply Above; entries].
    apply Spans; auto. now apply in_ranking, in_unselected.
  - apply ranking_falls.
  - apply ranked_distinct.
Qed.

Lemma no_choice s : choices which (base s) = [] ->
  forall e, element e -> s.[e] = 0%nat -> independent (add (support s) e) = false.
Proof.
  intros H e He H0. apply (scan_nil _ (ranking (priority which s) (unselected s))).
  - fold (base s). destruct (base s); [easy | now destruct which].
  - now apply in_ranking, in_unselected.
Qed.

Lemma feasible_put s e i : solution s -> label i -> independent (add (support s) e) = true ->
  feasible independent (put s e i).
Proof.
  intros Hs Hi H. split; [apply put_solution; [auto | apply Hi] |].
  apply (hereditary _ M _ _ H). intros d Hd ?. entries.
Qed.

Lemma empty_feasible : feasible independent empty.
Proof.
  split; [apply empty_solution |]. apply (hereditary _ M _ _ (proj1 M)). intros d Hd ?. entries.
Qed.

Lemma step_feasible s e i : feasible independent s -> In e (choices which (base s)) -> label i ->
  feasible independent (put s e i).
Proof.
  intros [Hs Fits] He Hi. apply feasible_put; auto. apply (in_base s e He); auto. intros. entries.
Qed.

Lemma loop_feasible rounds s : feasible independent s ->
  always (loop rounds s) (feasible independent).
Proof.
  revert s. induction rounds as [| t IH]; intros s Hs; cbn [matroid_loop];
    [now apply always_sure |].
  destruct (choices _ _) eqn:E; [now apply always_sure |].
  eapply always_bind; [apply always_uniform |]. rewrite <- E, draw_is_top2 by auto. intros e He.
  eapply always_bind; [apply top2_labels |]. auto using step_feasible.
Qed.

(* The method of a potential. "promises s v" is any claim that a run from s will reach v on
   average. It is true if it is true at the end, and each step passes it on. In the step, reached
   e i stands for what the run goes on to reach, once e has the label i. *)
Lemma loop_keeps_on_average (promises : list nat -> Q -> Prop) :
  (forall s v, feasible independent s -> promises s v ->
     (forall e, element e -> s.[e] = 0%nat -> independent (add (support s) e) = false) ->
     v <= f s) ->
  (forall s v reached, let drawn := choices which (base s) in
     feasible independent s -> promises s v -> drawn <> [] ->
     (forall e i next, In e drawn -> label i -> promises (put s e i) next -> next <= reached e i) ->
     v <= mean (uniform drawn) (fun e => mean (top2 s e) (reached e))) ->
  forall v, promises empty v -> v <= mean (algorithm1 which independent) f.
Proof.
  intros Final Step. unfold algorithm1.
  enough (forall t s v, (n <= size (support s) + t)%nat -> feasible independent s -> promises s v ->
          v <= mean (loop t s) f) by auto using empty_feasible with arith.
  induction t as [| t IH]; intros s v Rounds Hs Hv; cbn [matroid_loop].
  - rewrite mean_sure. apply Final; auto. intros e He H0.
    pose proof (size_at_most_n (add (support s) e)) as H. rewrite size_add in H; entries.
  - destruct (choices _ _) eqn:E; [rewrite mean_sure; auto using no_choice |].
    rewrite <- E, mean_bind, draw_is_top2 by auto.
    rewrite (mean_eq _ _ _ (fun e => mean_bind _ _ _)).
    apply (Step s v (fun e i => mean (loop t (put s e i)) f)); auto; [now rewrite E |].
    intros e i next He Hi. apply IH; auto using step_feasible.
    destruct (in_base s e He) as (? & ? & _).
    enough (size (support s) < size (support (put s e i)))%nat by lia.
    apply (size_lt _ _ e); [intros d ? ? | ..]; entries.
Qed.

(* It is enough that each element that may be drawn passes the promise on. *)
Lemma loop_keeps (promises : list nat -> Q -> Prop) :
  (forall s v, feasible independent s -> promises s v ->
     (forall e, element e -> s.[e] = 0%nat -> independent (add (support s) e) = false) ->
     v <= f s) ->
  (forall s v e, feasible independent s -> promises s v -> In e (choices which (base s)) ->
     exists next, v <= mean (top2 s e) next /\ forall i, label i ->
       promises (put s e i) (next i)) ->
  forall v, promises empty v -> v <= mean (algorithm1 which independent) f.
Proof.
  intros Final Step. apply loop_keeps_on_average; auto. intros s v reached drawn Hs Hv Some Kept.
  specialize (Step s v). fold drawn in Step. destruct drawn; [easy |].
  eapply mean_at_least; [apply always_uniform |]. intros e He.
  destruct (Step e Hs Hv He) as (next & -> & Hnext). eapply mean_le; [apply top2_labels | auto].
Qed.

(* The hybrid h can make room for e. If it has e already, the new label loses at most the score.
   If not, it gives up no more than a gain of an element x of no higher priority. *)
Lemma make_room s h e : solution s -> feasible independent h -> below s h ->
  In e (choices which (base s)) ->
  exists g, solution g /\ below s g /\ independent (add (support g) e) = true /\
    (f h - after s e g <= score s e \/
     h.[e] = 0%nat /\ below g h /\
     exists x i, label i /\ priority which s x <= priority which s e /\ f h - f g <= gain s x i).
Proof.
  intros Hs [Hh Fits] Hb Drawn. destruct (in_base s e Drawn) as (He & H0 & Joins).
  destruct (Nat.eq_dec h.[e] 0) as [Out | Inside].
  2: { exists h. do 3 (split; auto using after_replacing).
       apply (hereditary _ M _ _ Fits). intros d Hd ?. entries. }
  set (A x := support h x && (support s x || negb (priority which s x <=? priority which s e))).
  assert (Part : subset A (support h)) by (intros x _ Hx; now apply andb_true_iff in Hx).
  destruct (exchange _ M A (support h) e) as [Room | (x & Hx & InH & OutA & Room)]; auto.
  - entries.
  - apply Joins; [now apply (hereditary _ M _ _ Fits) |]. intros x _ InA Z. unfold A in InA.
    destruct (Qleb_spec (priority which s x) (priority which s e)); entries.
  - exists h. do 3 (split; auto). left. destruct (score_bounds s e) as [G _].
    pose proof (after_adding 2 s e h ltac:(easy) Hs Hh Hb He Out). lra.
  - unfold A in OutA. rewrite InH in OutA.
    apply orb_false_iff in OutA as [OutS Lower%negb_false_iff%Qle_bool_iff].
    assert (Sx : s.[x] = 0%nat) by entries. assert (Hl : h.[x] <> 0%nat) by entries.
    exists (put h x 0). split; [apply put_solution; [auto | lia] |].
    split; [intros d Hd; specialize (Hb d Hd); entries | split].
    + apply (hereditary _ M _ _ Room). intros d Hd ?. unfold without. entries.
    + right. split; [auto | split; [intros d Hd; entries |]].
      exists x, h.[x]. auto using label_at, deletion.
Qed.

(* So the hybrid loses at most r times the score. *)
Lemma hybrid_step r s h e : above_root r -> solution s -> feasible independent h -> below s h ->
  In e (choices which (base s)) ->
  exists g, solution g /\ below s g /\ independent (add (support g) e) = true /\
            f h - after s e g <= r * score s e.
Proof.
  intros R Hs Hh Hb Drawn. destruct (in_base s e Drawn) as (He & _).
  assert (1 <= r) by (destruct R; nra). destruct (score_bounds s e) as [G _].
  destruct (make_room s h e Hs Hh Hb Drawn) as (g & Hg & Bg & Room & Cases).
  exists g. do 3 (split; auto).
  destruct Cases as [Loss | (Out & Lower & x & i & Hi & Score & Deleted)]; [nra |].
  pose proof (after_adding r s e g R Hs Hg Bg He ltac:(specialize (Lower e He); lia)).
  destruct (priority_bounds which r s e i R Hi) as (u & ? & ? & Gain). specialize (Gain x). nra.
Qed.

Theorem matroid_ratio r o : above_root r -> feasible independent o ->
  f o <= (1 + r) * mean (algorithm1 which independent) f.
Proof.
  intros R Ho. pose proof (proj1 R). pose proof (proj1 (proj2 OK)) as Zero.
  set (rho := / (1 + r)). assert (Rho : (1 + r) * rho == 1) by (unfold rho; field; lra).
  clearbody rho. assert (0 < rho) by nra.
  enough (rho * f o <= mean (algorithm1 which independent) f) as Goal.
  { apply (Qmult_le_l _ _ (1 + r)) in Goal; [| lra].
    now rewrite Qmult_assoc, Rho, Qmult_1_l in Goal. }
  apply (loop_keeps (fun s v => exists h, feasible independent h /\ below s h /\
                                          v == rho * (f h + r * f s))).
  - intros s v [Hs _] (h & [Hh Fits] & Hb & ->) Full. replace h with s.
    + setoid_replace (rho * (f s + r * f s)) with ((1 + r) * rho * f s) by ring. rewrite Rho. lra.
    + apply (nth_ext _ _ 0%nat 0%nat); rewrite (proj1 Hs); [now rewrite (proj1 Hh) |].
      intros e He. destruct (Hb e He) as [H1 |]; auto. destruct (Nat.eq_dec h.[e] 0); [lia |].
      specialize (Full e He H1). rewrite (hereditary _ M _ _ Fits) in Full; [easy |].
      intros d Hd ?. specialize (Hb d Hd). entries.
  - intros s v e [Hs _] (h & Hh & Hb & E) Drawn. destruct (in_base s e Drawn) as (He & Z & _).
    destruct (hybrid_step r s h e R Hs Hh Hb Drawn) as (g & Hg & Bg & Room & Loss).
    exists (fun i => rho * (f (put g e i) + r * f (put s e i))). split.
    + transitivity (rho * (after s e g + r * after s e s)).
      * rewrite E, after_own by auto. nra.
      * unfold after. rewrite !mean_top2. lra.
    + intros i Hi. exists (put g e i). split; [now apply feasible_put |].
      split; [now apply below_put | reflexivity].
  - exists o. split; [auto | split; [apply empty_below | rewrite Zero; lra]].
Qed.
End Matroid.

(* If no element can join s, the base is empty. *)
Lemma full_base {P : problem} independent : matroid independent -> forall s,
  feasible independent s ->
  (forall e, element e -> s.[e] = 0%nat -> independent (add (support s) e) = false) ->
  maximum_base Top2 independent s = [].
Proof.
  intros M s [_ Fits] Full. destruct (maximum_base _ _ s) as [| e rest] eqn:E; auto.
  destruct (in_base _ M Top2 ltac:(easy) s e) as (He & H0 & Joins); [rewrite E; now left |].
  specialize (Full e He H0). rewrite Joins in Full; auto; [easy | intros; entries].
Qed.
