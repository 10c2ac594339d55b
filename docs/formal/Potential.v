(* The lemma of "One half under one budget" in docs/arguments.md, with the same letters. *)

From Ksub Require Export Rule Sets.

Definition V w := (1 # 2) - (w + w * w) * (1 # 4).

(* w = min(1, d / m), said without a division. *)
Definition level w d m := 0 <= w <= 1 /\ w * m <= d /\ (w < 1 -> d <= w * m).

Lemma next_level w d m : 0 <= w < 1 -> 0 <= m -> w * m <= d -> exists w', level w' d m /\ w <= w'.
Proof.
  intros Hw Hm H. destruct (Qlt_le_dec d m) as [Less | Full].
  - assert (0 < m) by nra. assert (E : d / m * m == d) by (field; lra).
    exists (d / m). generalize dependent (d / m). intros. repeat split; intros; nra.
  - exists 1. repeat split; intros; lra.
Qed.

(* The arithmetic of one step. We take Q = 17/14, which is a little above (1 + sqrt 2) / 2. *)
Lemma step_arithmetic w d m d' m' c G L D : level w d m -> 0 <= c -> 0 <= G -> 0 <= m' ->
  (d' == d + c /\ m' == m /\ L <= (3 # 14) * G) \/ (d' == d /\ m' == m - c /\ L <= G) ->
  (w < 1 -> 0 < c -> c * D <= (17 # 14) * G * m) ->
  exists w', level w' d' m' /\ w <= w' /\ V w * D <= G + V w' * (D - L - G).
Proof.
  intros (Hw & Low & High) Hc HG Hm Cases HD.
  assert (Range : forall x, 0 <= x <= 1 -> 0 <= V x <= 1 # 2) by (unfold V; intros; nra).
  assert (w == 1 \/ c == 0 \/ w < 1 /\ 0 < c) as Kinds by lra.
  assert (Stays : w == 1 \/ c == 0 -> exists w', level w' d' m' /\ w <= w' /\
                                                 V w * D <= G + V w' * (D - L - G)).
  { intros Kind. exists w. specialize (Range w Hw). assert (L <= G) by lra.
    repeat split; try lra; [| intros Below; specialize (High Below) | clear Cases Low Kind Kinds];
      nra. }
  destruct Kinds as [| [| [Below Paid]]]; auto. clear Stays.
  specialize (High Below). specialize (HD Below Paid).
  destruct (next_level w d' m') as (w' & Level & Rise); [lra | auto | nra |].
  exists w'. do 2 (split; auto). destruct Level as (Hw' & Low' & _). specialize (Range w' Hw').
  assert (Fall : forall x, (w' - w) * m <= x * c -> 0 <= x ->
                 (V w - V w') * D <= x * (1 + 2 * w') * (17 # 56) * G).
  { intros x Hx X. clear Cases Low High Low' Range. set (t := w' - w) in *.
    assert (0 <= t) by (unfold t; lra). assert (T : t * D <= x * (17 # 14) * G).
    { apply (Qmult_le_l _ _ c); auto.
      transitivity (t * ((17 # 14) * G * m)); [clear Hx | clear HD]; nra. }
    setoid_replace ((V w - V w') * D) with (t * D * (1 + w + w') * (1 # 4)) by (unfold V, t; ring).
    assert (0 <= x * G) by (clear Hx HD T; nra). clear Hx HD.
    transitivity (x * G * (17 # 14) * (1 + w + w') * (1 # 4)).
    - generalize dependent (t * D). intros. nra.
    - clear T. setoid_replace (x * (1 + 2 * w') * (17 # 56) * G)
        with (x * G * (1 + 2 * w') * (17 # 56)) by ring. generalize dependent (x * G). intros.
        nra. }
  clear HD. destruct Cases as [(Ed & Em & Loss) | (Ed & Em & Loss)]; rewrite Ed, Em in Low'.
  - specialize (Fall 1 ltac:(lra) ltac:(lra)). clear Low High Low'.
    assert (0 <= V w' * ((3 # 14) * G - L)) by (apply Qmult_le_0_compat; lra).
    assert (0 <= G * (1 - (17 # 14) * V w' - (1 + 2 * w') * (17 # 56))); [| lra].
    apply Qmult_le_0_compat; auto. unfold V. clear.
    assert (0 <= (w' - (1 # 2)) * (w' - (1 # 2))); [| lra].
    generalize (w' - (1 # 2)). intros. nra.
  - specialize (Fall w' ltac:(lra) ltac:(lra)). clear Low High Low'.
    assert (0 <= V w' * (G - L)) by (apply Qmult_le_0_compat; lra).
    assert (0 <= G * (1 - 2 * V w' - w' * (1 + 2 * w') * (17 # 56))); [| lra].
    apply Qmult_le_0_compat; auto. unfold V. clear - Hw'. nra.
Qed.

Section Potential.
Context {P : problem} {OK : admissible}.
Variables (cost : nat -> Q) (r : list nat). (* r is the target *)
Hypotheses (Costs : forall e, element e -> 0 <= cost e) (Target : solution r).

Definition hybrid s := vector (fun e => if s.[e] =? 0 then r.[e] else s.[e]).
Definition remaining s : set := fun e => negb (support s e) && support r e.
Definition outside s : set := fun e => support s e && negb (support r e).
Definition level_at w s := level w (weight cost (outside s)) (weight cost (remaining s)).
Definition potential w s := (1 - V w) * f s + V w * f (hybrid s).

Lemma remaining_iff s e : remaining s e = true <-> s.[e] = 0%nat /\ r.[e] <> 0%nat.
Proof. unfold remaining. entries; intuition congruence. Qed.

Lemma hybrid_solution s : solution s -> solution (hybrid s).
Proof. intros Hs. apply vector_solution. intros.
destruct (_ =? _); [apply Target | apply Hs]; auto. Qed.

Lemma below_hybrid s : below s (hybrid s).
Proof. intros e He. unfold hybrid. entries. Qed.

Lemma hybrid_put s e i : label i -> hybrid (put s e i) = put (hybrid s) e i.
Proof. intros Hi. apply vector_is; [apply vector_length |]. intros. unfold hybrid. entries. Qed.

Lemma weight_balance s : weight cost (support s) + weight cost (remaining s) ==
                         weight cost (support r) + weight cost (outside s).
Proof.
  unfold weight. rewrite <- !total_plus. apply total_eq. intros e _. unfold remaining, outside.
  destruct (support s e), (support r e); simpl; lra.
Qed.

Lemma remaining_cost s e : element e -> remaining s e = true -> cost e <= weight cost (remaining s).
Proof.
  intros He H. rewrite <- (weight_le cost (add (fun _ => false) e)), weight_add, weight_none; auto.
  - lra.
  - intros d _ ?. entries.
Qed.

Lemma potential_at_start s : below s r -> level_at 0 s /\ 2 * potential 0 s == f s + f r.
Proof.
  intros Hb. split.
  - assert (weight cost (outside s) == 0); [| repeat split; intros; lra].
    apply weight_none. intros e He. specialize (Hb e He). unfold outside. entries.
  - unfold potential, V. replace (hybrid s) with r; [lra |].
    symmetry. apply vector_is; [apply Target |]. intros e He. specialize (Hb e He). entries.
Qed.

Lemma potential_at_end w s : solution s -> level_at w s ->
  (w < 1 -> forall e, element e -> remaining s e <> true) -> potential w s <= f s.
Proof.
  intros Hs [Hw _] H. unfold potential. destruct (Qlt_le_dec w 1) as [Below | Full].
  - replace (hybrid s) with s; [lra |]. symmetry. apply vector_is; [apply Hs |].
    intros e He. specialize (H Below e He). rewrite remaining_iff in H. entries.
  - assert (E : w == 1) by lra. unfold V. rewrite E. lra.
Qed.

(* D is at most m Q G / c, if e has the highest priority per cost. *)
Lemma gap_bound which s e : solution s -> 0 <= cost e ->
  (forall x, element x -> remaining s x = true ->
     cost e * priority which s x <= cost x * priority which s e) ->
  cost e * (f (hybrid s) - f s) <= (17 # 14) * score s e * weight cost (remaining s).
Proof.
  intros Hs Hc Densest.
  pose proof (sum_of_gains s _ Hs (hybrid_solution s Hs) (below_hybrid s)) as H.
  apply (Qmult_le_compat_r _ _ (cost e)) in H; auto. rewrite Qmult_comm, H, Qmult_comm. clear H.
  unfold weight. rewrite <- !total_scale. apply total_le. intros x Hx. apply in_elements in Hx.
  specialize (Densest x Hx). unfold remaining, hybrid in *. entries; try lra.
  destruct (priority_bounds which (10 # 7) s e r.[x]) as (u & U & Score & Gain);
    [easy | now apply label_at |].
  specialize (Gain x). specialize (Densest eq_refl). specialize (Costs x Hx).
  transitivity (u * (cost e * priority which s x) * (1 # 2)); [clear Densest Score; nra |].
  transitivity (u * (cost x * priority which s e) * (1 # 2));
    [clear Gain Score | clear Gain Densest]; nra.
Qed.

(* No step lowers the expected potential. *)
Lemma potential_step which w s e : solution s -> element e -> s.[e] = 0%nat -> level_at w s ->
  (w < 1 -> 0 < cost e -> forall x, element x -> remaining s x = true ->
     cost e * priority which s x <= cost x * priority which s e) ->
  exists w', w <= w' /\ (forall i, label i -> level_at w' (put s e i)) /\
             potential w s <= mean (top2 s e) (fun i => potential w' (put s e i)).
Proof.
  intros Hs He H0 Level Densest. pose proof (hybrid_solution s Hs) as Hh.
  set (d := weight cost (outside s)). set (m := weight cost (remaining s)).
  set (d' := if r.[e] =? 0 then d + cost e else d).
  set (m' := if r.[e] =? 0 then m else m - cost e).
  assert (Next : forall i, label i -> weight cost (outside (put s e i)) == d' /\
                                      weight cost (remaining (put s e i)) == m').
  { intros i Hi. unfold d', m', d, m. destruct (Nat.eqb_spec r.[e] 0); split.
    - apply weight_one_more; intros; unfold outside; entries.
    - apply weight_same. intros. unfold remaining. entries.
    - apply weight_same. intros. unfold outside. entries.
    - rewrite (weight_one_more cost (remaining (put s e i)) (remaining s) e);
        [lra | intros; unfold remaining; entries ..]. }
  destruct (step_arithmetic w d m d' m' (cost e) (score s e)
              (f (hybrid s) - after s e (hybrid s)) (f (hybrid s) - f s))
    as (w' & Level' & Rise & Change); auto.
  - apply score_bounds.
  - rewrite <- (proj2 (Next _ (alpha_label s e))). now apply weight_nonneg.
  - unfold d', m'. destruct (Nat.eqb_spec r.[e] 0); [left | right]; do 2 (split; [lra |]).
    + assert (H : (hybrid s).[e] = 0%nat) by (unfold hybrid; entries).
      apply (after_adding (10 # 7) s) in H; auto using below_hybrid; [lra | easy].
    + apply after_replacing; auto using below_hybrid. unfold hybrid. entries.
  - intros. apply (gap_bound which); auto.
  - exists w'. split; [auto | split].
    + intros i Hi. destruct (Next i Hi) as [Ed Em]. unfold level_at, level. now rewrite Ed, Em.
    + transitivity ((1 - V w') * after s e s + V w' * after s e (hybrid s)).
      * rewrite after_own by auto. unfold potential. lra.
      * unfold after, potential.
        rewrite !mean_top2, !hybrid_put by auto using alpha_label, beta_label. lra.
Qed.
End Potential.
