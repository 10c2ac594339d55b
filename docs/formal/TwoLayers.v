(* Algorithm 1 reaches 21/50 under every matroid. We take Q = 29/24, just above (1 + sqrt 2) / 2.

   T is the total score of the base, and U = Q T. A hybrid h adds D to the solution s, and is
   independent. A double hybrid g adds E, and lies within two independent sets. N is the total harm
   that the best labels of the base do to h. While N <= 2 U / 9, the potential is f s + (21/50) D.
   Once N is larger, some g has E >= D + N, and the weight moves from D to E, step by step. *)

From Ksub Require Export Spread Fiftieths.

Section TwoLayers.
Context {P : problem} {OK : admissible}.

(** * Deleting from a hybrid, and adding to it *)

(* g without those elements of X that s has not selected. *)
Definition dropping s g (X : set) := vector (fun d => if (s.[d] =? 0) && X d then 0%nat else g.[d]).

Lemma dropping_solution s g X : solution g -> solution (dropping s g X).
Proof. intros [_ H]. apply vector_solution. intros d Hd. destruct (_ && _); [lia | auto]. Qed.

Lemma below_dropping s g X : below s g -> below s (dropping s g X).
Proof. intros H d Hd. specialize (H d Hd). unfold dropping. entries. Qed.

(* To delete disjoint parts one at a time loses no more than to delete them together. *)
Lemma disjoint_parts s g (owner : nat -> nat) l : solution g -> NoDup l ->
  total (fun e => f g - f (dropping s g (fun d => owner d =? e))) l <=
  f g - f (dropping s g (fun d => member (owner d) l)).
Proof.
  intros Hg. induction 1 as [| e l New _ IH]; simpl.
  { replace (dropping _ _ _) with g; [lra |]. symmetry. apply vector_is; [apply Hg |].
    intros. now rewrite andb_false_r. }
  pose proof (proj2 (proj2 OK) _ _ (dropping_solution s g (fun d => owner d =? e) Hg)
                                   (dropping_solution s g (fun d => member (owner d) l) Hg)) as H.
  replace (join _ _) with g in H.
  replace (meet _ _) with (dropping s g (fun d => (owner d =? e) || member (owner d) l)) in H.
  - lra.
  - symmetry. apply vector_is; [apply vector_length |]. intros d Hd. unfold dropping.
    rewrite !vector_at by auto. destruct (s.[d] =? 0), (owner d =? e), (member _ _); cbn [andb orb];
      entries.
  - symmetry. apply vector_is; [apply Hg |]. intros d Hd. unfold dropping.
    rewrite !vector_at by auto.
    destruct (s.[d] =? 0), (Nat.eqb_spec (owner d) e), (member_spec (owner d) l); cbn [andb orb];
      entries.
Qed.

(* What g adds to s in the mean, once both have e with its new label. *)
Definition lead s e g := after s e g - after s e s.

Lemma lead_adding s e g : solution s -> solution g -> below s g -> element e -> g.[e] = 0%nat ->
  f g - f s - (29 # 24) * score s e <= lead s e g.
Proof.
  intros Hs Hg Hb He Out. pose proof (after_adding (17 # 12) s e g ltac:(easy) Hs Hg Hb He Out).
  unfold lead. rewrite (after_own s e); auto; [lra | specialize (Hb e He); lia].
Qed.

Definition harmful s h e := (h.[e] =? 0) && negb (0 <=? gain h e (alpha s e)).
Definition harm s h e := if harmful s h e then - gain h e (alpha s e) else 0.

Lemma harm_nonneg s h e : 0 <= harm s h e.
Proof.
  unfold harm, harmful. destruct (_ =? _), (Qleb_spec 0 (gain h e (alpha s e))); simpl; lra.
Qed.

Lemma adding_with_harm s h e : solution s -> solution h -> below s h -> element e ->
  h.[e] = 0%nat -> - mean (top2 s e) (gain h e) <= (1 # 16) * score s e + (2 # 5) * harm s h e.
Proof.
  intros Hs Hh Hb He Out. destruct (gains_at_extension s h e Hs Hh Hb He Out) as (_ & Sum & Others).
  destruct (two_best s e) as (_ & Lb & Hab & _), (p1_facts s e) as (Hp & Odds & _).
  specialize (Others _ Lb (not_eq_sym Hab)). pose proof (y_order s e) as Order.
  assert (0 <= harm s h e <= y2 s e /\ - gain h e (alpha s e) <= harm s h e) as [Range Harm].
  { unfold harm, harmful. rewrite Out. destruct (Qleb_spec 0 (gain h e (alpha s e))); simpl; lra. }
  unfold score. rewrite <- (harm_arithmetic _ _ _ _ Hp Odds Range (proj2 Order)), mean_top2.
  clear - Hp Sum Harm. nra.
Qed.

(** * The two hybrids *)

Variable independent : set -> bool.
Hypothesis M : matroid independent.
Notation base := (maximum_base Top2 independent).
Notation T s := (total (score s) (base s)).
Notation U s := ((29 # 24) * T s).
Notation N s h := (total (harm s h) (base s)).
Notation m s := (total (fun _ => 1) (base s)).

Definition single s h := feasible independent h /\ below s h.
Definition layer s (A : set) := independent A = true /\ subset (support s) A.
Definition double s g := solution g /\ below s g /\
  exists A B, layer s A /\ layer s B /\ subset (support g) (fun d => A d || B d).

Lemma single_layer s h : single s h -> layer s (support h).
Proof. intros [[_ Fits] Hb]. split; auto. intros d Hd ?. specialize (Hb d Hd). entries. Qed.

Lemma base_fresh s e : In e (base s) -> element e /\ s.[e] = 0%nat.
Proof. now intros H%(in_base _ M Top2 ltac:(easy)). Qed.

Lemma base_distinct s : NoDup (base s).
Proof. apply scan_distinct, ranked_distinct. Qed.

Lemma base_layer s : feasible independent s -> layer s (joined (support s) (base s)).
Proof. intros [_ Fits]. split; [now apply scan_independent | unfold joined; now intros d _ ->]. Qed.

Lemma scores_nonneg s : 0 <= T s.
Proof. apply total_nonneg. intros. apply score_bounds. Qed.

Lemma two_layers_at_most s g A B : solution s -> solution g -> below s g ->
  subset (support s) A -> subset (support s) B -> subset (support g) (fun d => A d || B d) ->
  f g - f s <=
  (29 # 24) * (weight (score s) A + weight (score s) B - 2 * weight (score s) (support s)).
Proof.
  intros Hs Hg Hb HA HB Within. rewrite (sum_of_gains s g) by auto.
  setoid_replace (weight (score s) A + weight (score s) B - 2 * weight (score s) (support s))
    with (weight (score s) A + weight (score s) B + -2 * weight (score s) (support s)) by ring.
  unfold weight. rewrite <- total_scale, <- !total_plus, <- total_scale. apply total_le.
  intros d Hd%in_elements. specialize (Hb d Hd). specialize (HA d Hd). specialize (HB d Hd).
  specialize (Within d Hd). cbv beta in Within. pose proof (score_bounds s d).
  destruct (Nat.eqb_spec s.[d] g.[d]).
  - destruct (support s d); [rewrite HA, HB by auto | destruct (A d), (B d)]; lra.
  - rewrite (gain_le_y1 s d), y1_at_most by (apply label_at; auto; lia).
    replace (support s d) with false by entries.
    assert (A d || B d = true) by (apply Within; entries).
    destruct (A d), (B d); discriminate || lra.
Qed.

Lemma layer_weight s A : layer s A -> weight (score s) A <= weight (score s) (support s) + T s.
Proof.
  intros [HA Part]. apply scan_heaviest; auto; [apply score_bounds | apply ranking_falls | |].
  - now intros e H%in_ranking%in_unselected.
  - intros d Hd _ ?. apply in_ranking, in_unselected. split; entries.
Qed.

(* D <= U *)
Lemma single_at_most s h : solution s -> single s h -> f h - f s <= U s.
Proof.
  intros Hs Hh. pose proof (single_layer s h Hh) as L. pose proof (layer_weight s _ L).
  rewrite (two_layers_at_most s h (support h) (support s)); auto; try apply Hh; try apply L;
    [lra | now intros d | now intros d _ ->].
Qed.

(* E <= 2 U *)
Lemma double_at_most s g : solution s -> double s g -> f g - f s <= 2 * U s.
Proof.
  intros Hs (Hg & Hb & A & B & LA & LB & Within).
  pose proof (layer_weight s A LA). pose proof (layer_weight s B LB).
  rewrite (two_layers_at_most s g A B); auto; [lra | apply LA | apply LB].
Qed.

(* Some g has E >= D + N. The harmful elements lose N with their best labels, so they gain N with
   their second best. *)
Lemma harm_is_gain s h : feasible independent s -> single s h ->
  exists g, double s g /\ f h + N s h <= f g.
Proof.
  intros Hs Single. pose proof Single as [[Hh _] Hb].
  set (bad d := member d (base s) && harmful s h d).
  set (given (i : nat -> nat) := vector (fun d => if bad d then i d else h.[d])).
  assert (Out : forall d, bad d = true -> h.[d] = 0%nat).
  { now intros d [_ [H%Nat.eqb_eq _]%andb_true_iff]%andb_true_iff. }
  assert (Given : forall i, (forall d, label (i d)) -> solution (given i) /\ below h (given i)).
  { intros i Hi. split; [apply vector_solution | unfold given]; intros d Hd;
      rewrite ?vector_at by auto; destruct (bad d) eqn:E; auto; [apply Hi | now apply Hh]. }
  destruct (Given _ (alpha_label s)) as [Ha Above], (Given _ (beta_label s)) as [Hg Above'].
  exists (given (beta s)). split.
  - split; auto. split; [intros d Hd; specialize (Hb d Hd); specialize (Above' d Hd); lia |].
    exists (support h), (joined (support s) (base s)).
    do 2 (split; auto using single_layer, base_layer). intros d Hd. unfold given, joined, support.
    rewrite vector_at by auto. unfold bad. destruct (member d _); [now rewrite !orb_true_r |].
    simpl. now intros ->.
  - assert (Loss : f (given (alpha s)) - f h <= -1 * N s h).
    { rewrite (sum_of_gains h), (total_members _ (base s)), <- total_scale;
        auto using base_distinct; [| apply base_fresh].
      apply total_le. intros d Hd%in_elements. unfold given. rewrite vector_at by auto.
      specialize (Out d). pose proof (alpha_label s d). unfold bad, harm in *.
      destruct (member d _), (harmful s h d); cbn [andb] in *; rewrite ?Nat.eqb_refl; try lra.
      rewrite Out by auto. destruct (Nat.eqb_spec 0 (alpha s d)); [entries | lra]. }
    pose proof (proj2 (proj2 OK) _ _ Ha Hg) as H.
    replace (meet _ _) with h in H. replace (join _ _) with h in H. lra.
    all: symmetry; apply vector_is; [apply Hh |]; intros d Hd; unfold given;
      rewrite !vector_at by auto; specialize (Out d);
      destruct (two_best s d) as (La & Lb & Hab & _);
      destruct (bad d); [rewrite Out by auto |]; entries.
Qed.

(** * One step *)

(* D falls by at most (109/48) T + (2/5) N. *)
Lemma single_step s h e : solution s -> single s h -> In e (base s) ->
  exists g, (forall i, label i -> single (put s e i) (put g e i)) /\
            f h - f s - (109 # 48) * score s e - (2 # 5) * harm s h e <= lead s e g.
Proof.
  intros Hs [Feasible Hb] Drawn. pose proof (proj1 Feasible) as Hh.
  destruct (base_fresh s e Drawn) as [He H0].
  destruct (make_room _ M Top2 ltac:(easy) s h e Hs Feasible Hb Drawn)
    as (g & Hg & Bg & Room & Cases).
  exists g. split; [split; auto using feasible_put, below_put |].
  destruct (score_bounds s e) as [G _]. pose proof (harm_nonneg s h e).
  unfold lead. rewrite (after_own s e) by auto.
  destruct Cases as [Loss | (Out & Lower & x & i & Hi & Score & Deleted)]; [lra |].
  pose proof (adding_with_harm s h e Hs Hh Hb He Out).
  assert (mean (top2 s e) (gain h e) <= mean (top2 s e) (gain g e)).
  { eapply mean_le; [apply top2_labels |]. auto using orthant. }
  pose proof (y1_at_most s x). pose proof (gain_le_y1 s x i Hi). cbn [priority] in Score.
  rewrite after_gain. lra.
Qed.

(* Each element that g adds to s has an owner in the base, and leaves when the owner is drawn. *)
Definition owners s (A : set) (owner : nat -> nat) :=
  (forall d, In (owner d) (base s)) /\ forall e, In e (base s) -> A e = true -> owner e = e.
Notation cleared s g owner e := (dropping s g (fun d => owner d =? e)).

Lemma layer_spreads s A : feasible independent s -> base s <> [] -> layer s A ->
  exists owner, owners s A owner /\
    forall e i, In e (base s) -> layer (put s e i) (add (kept (support s) A owner e) e).
Proof.
  intros Hs Nonempty [HA Part].
  assert (exists spare, In spare (base s)) as [spare Spare].
  { destruct (base s) as [| e l]; [easy | exists e; now left]. }
  destruct (spread _ M A spare _ HA (base_distinct s) (support s)) as (owner & Range & Parts).
  - intros e [? ?]%base_fresh. split; entries.
  - now apply base_layer.
  - exists owner. repeat split; try now apply Parts.
    + intros d. now destruct (Range d) as [<- |].
    + intros d Hd ?. specialize (Part d Hd). unfold kept. entries; now rewrite Part.
Qed.

(* What g adds to s falls by at most that amount and U. *)
Lemma lead_falls s g owner : solution s -> solution g -> below s g -> owners s (support g) owner ->
  m s * (f g - f s) - (f g - f s) - U s <= total (fun e => lead s e (cleared s g owner e)) (base s).
Proof.
  intros Hs Hg Hb [Range Own].
  pose proof (disjoint_parts s g owner _ Hg (base_distinct s)) as Parts.
  replace (dropping s g (fun d => member _ _)) with s in Parts.
  2: { symmetry. apply vector_is; [apply Hs |]. intros d Hd. specialize (Hb d Hd).
       specialize (Range d). destruct (member_spec (owner d) (base s)); [entries | easy]. }
  rewrite <- (total_le (fun e => (f g - f s) + -1 * (f g - f (cleared s g owner e)) +
                                 - (29 # 24) * score s e) (fun e => lead _ _ _)).
  - rewrite (total_plus _ (fun e => - (29 # 24) * score s e)), (total_plus (fun _ => f g - f s)).
    rewrite !total_scale, (total_constant (f g - f s)). lra.
  - intros e Drawn. destruct (base_fresh s e Drawn) as [He H0]. specialize (Own e Drawn).
    rewrite <- lead_adding; auto using dropping_solution, below_dropping; [lra |].
    unfold dropping. rewrite vector_at by auto. clear Parts Range. entries.
Qed.

Lemma single_falls s h : feasible independent s -> base s <> [] -> single s h -> exists next,
  (forall e i, In e (base s) -> label i -> single (put s e i) (put (next e) e i)) /\
  m s * (f h - f s) - (f h - f s) - U s <= total (fun e => lead s e (next e)) (base s).
Proof.
  intros Hs Nonempty Single. pose proof Single as [[Hh _] Hb].
  destruct (layer_spreads s _ Hs Nonempty (single_layer s h Single)) as (owner & Owners & Layers).
  exists (fun e => cleared s h owner e). split; [| apply lead_falls; auto; apply Hs].
  intros e i Drawn Hi. split; auto using below_put, below_dropping.
  apply feasible_put; auto using dropping_solution.
  apply (hereditary _ M _ _ (proj1 (Layers e i Drawn))). intros d Hd.
  unfold kept, dropping. entries.
Qed.

Lemma double_falls s g : feasible independent s -> base s <> [] -> double s g -> exists next,
  (forall e i, In e (base s) -> label i -> double (put s e i) (put (next e) e i)) /\
  m s * (f g - f s) - (f g - f s) - U s <= total (fun e => lead s e (next e)) (base s).
Proof.
  intros Hs Nonempty (Hg & Hb & A & B & LA & LB & Within).
  destruct (layer_spreads s A Hs Nonempty LA) as (a & [RangeA OwnA] & LayersA).
  destruct (layer_spreads s B Hs Nonempty LB) as (b & [RangeB OwnB] & LayersB).
  set (owner d := if A d then a d else b d). exists (fun e => cleared s g owner e). split.
  - intros e i Drawn Hi. split; [apply put_solution; [now apply dropping_solution | apply Hi] |].
    split; auto using below_put, below_dropping.
    eexists _, _. split; [now apply LayersA | split; [now apply LayersB |]].
    intros d Hd. specialize (Within d Hd). cbv beta in Within. clear - Hd Within.
    unfold kept, dropping, owner, support, add in *. rewrite put_at, vector_at by auto.
    destruct (d =? e), (A d), (B d), (s.[d] =? 0), (a d =? e), (b d =? e); simpl in *; auto.
  - apply lead_falls; auto; [apply Hs |]. unfold owner. split; [intros d; now destruct (A d) |].
    intros e Drawn InG. specialize (Within e (proj1 (base_fresh s e Drawn)) InG).
    cbv beta in Within. destruct (A e) eqn:E; auto.
Qed.

(** * The potential *)

Definition first_phase s v := exists h, single s h /\ v <= f s + (21 # 50) * (f h - f s).
Definition second_phase s v := exists h g t, single s h /\ double s g /\ 0 <= t <= 1 /\
                                             v <= f s + blend t (f h - f s) (f g - f s).

Lemma switch s h v : feasible independent s -> single s h -> (2 # 9) * U s <= N s h ->
  v <= f s + (21 # 50) * (f h - f s) -> second_phase s v.
Proof.
  intros Hs Hh Much Hv. destruct (harm_is_gain s h Hs Hh) as (g & Hg & Gain).
  pose proof (single_at_most s h (proj1 Hs) Hh). pose proof (scores_nonneg s).
  exists h, g, (2 # 9). do 3 (split; [easy |]). unfold blend. lra.
Qed.

Section Step.
Variables (s : list nat) (reached : nat -> nat -> Q).
Hypotheses (Hs : feasible independent s) (Nonempty : base s <> []).
Hypothesis Kept : forall e i next, In e (base s) -> label i ->
  first_phase (put s e i) next \/ second_phase (put s e i) next -> next <= reached e i.
Notation outcome := (total (fun e => mean (top2 s e) (reached e)) (base s)).

Lemma first_phase_step h : single s h -> N s h <= (2 # 9) * U s ->
  m s * (f s + (21 # 50) * (f h - f s)) <= outcome.
Proof.
  intros Hh Little. pose proof (scores_nonneg s). set (v := f s + _).
  rewrite <- (total_le (fun e => v + ((1 - (21 # 50) * (109 # 48)) * score s e +
                                      - (21 # 125) * harm s h e)) (fun e => mean _ _)).
  { rewrite (total_plus (fun _ => v)), total_plus, !total_scale, (total_constant v). lra. }
  intros e Drawn. destruct (single_step s h e (proj1 Hs) Hh Drawn) as (g & Hg & Lead).
  destruct (base_fresh s e Drawn) as [He H0]. pose proof (after_own s e (proj1 Hs) He H0).
  transitivity (after s e s + (21 # 50) * lead s e g); [unfold v; lra |].
  transitivity (mean (top2 s e) (fun i => f (put s e i) +
                                          (21 # 50) * (f (put g e i) - f (put s e i)))).
  - unfold lead, after. rewrite !mean_top2. lra.
  - eapply mean_le; [apply top2_labels |]. intros i Hi. apply Kept; auto. left.
    exists (put g e i). split; [auto | reflexivity].
Qed.

Lemma second_phase_step v : second_phase s v -> m s * v <= outcome.
Proof.
  intros (h & g & t & Hh & Hg & Ht & Hv). pose proof (scores_nonneg s) as HT.
  pose proof (count_positive _ Nonempty) as Hm.
  destruct (next_blend (m s) t (f h - f s) (f g - f s) (U s)) as (u & Hu & Rise);
    auto using single_at_most, double_at_most, (proj1 Hs); [lra |].
  destruct (single_falls s h Hs Nonempty Hh) as (h' & Hh' & FallD).
  destruct (double_falls s g Hs Nonempty Hg) as (g' & Hg' & FallE).
  pose proof (blend_le u _ _ _ _ Hu FallD FallE) as Falls. clear FallD FallE.
  rewrite <- (total_le (fun e => f s + score s e + blend u (lead s e (h' e)) (lead s e (g' e)))
                       (fun e => mean _ _)).
  - apply (Qmult_le_l _ _ (m s)) in Hv; [| lra]. unfold blend in *.
    rewrite !total_plus, total_scale, total_plus, !total_scale, (total_constant (f s)). lra.
  - intros e Drawn. destruct (base_fresh s e Drawn) as [He H0].
    rewrite <- (after_own s e (proj1 Hs) He H0).
    transitivity (mean (top2 s e) (fun i => f (put s e i) +
      blend u (f (put (h' e) e i) - f (put s e i)) (f (put (g' e) e i) - f (put s e i)))).
    + unfold lead, after, blend. rewrite !mean_top2. lra.
    + eapply mean_le; [apply top2_labels |]. intros i Hi. apply Kept; auto. right.
      exists (put (h' e) e i), (put (g' e) e i), u. do 3 (split; auto). reflexivity.
Qed.
End Step.

Theorem two_layers_ratio o : feasible independent o ->
  (21 # 50) * f o <= mean (algorithm1 Top2 independent) f.
Proof.
  intros Ho.
  apply (loop_keeps_on_average _ M Top2 ltac:(easy)
                               (fun s v => first_phase s v \/ second_phase s v)).
  - intros s v Feasible Phase Full. pose proof (proj1 Feasible) as Hs.
    assert (Nothing : T s == 0) by now rewrite (full_base _ M s Feasible Full).
    destruct Phase as [(h & Hh%single_at_most & Hv) | (h & g & t & Hh & Hg & Ht & Hv)];
      auto; [lra |].
    apply single_at_most in Hh; auto. apply double_at_most in Hg; auto.
    assert (blend t (f h - f s) (f g - f s) <= blend t 0 0) by (apply blend_le; lra).
    unfold blend in *. lra.
  - intros s v reached. cbn [choices]. intros Hs Phase Nonempty Kept. apply uniform_at_least; auto.
    destruct Phase as [(h & Hh & Hv) | Second]; [| now apply second_phase_step].
    destruct (Qlt_le_dec (N s h) ((2 # 9) * U s)) as [Little%Qlt_le_weak | Much].
    + rewrite <- (first_phase_step s reached Hs Kept h Hh Little), !(Qmult_comm (total _ _)).
      apply Qmult_le_compat_r; auto. now apply total_nonneg.
    + apply second_phase_step; eauto using switch.
  - left. exists o. split; [split; auto using empty_below |]. rewrite (proj1 (proj2 OK)). lra.
Qed.
End TwoLayers.
