(* Lemma 3.5: the certificate of the top-2 rule.
   To stay within fractions, we put any fraction r with r * r >= 2 in the place of sqrt 2. *)

From Ksub Require Export Solutions.

Definition above_root r := 0 < r /\ 2 <= r * r.

Section Rule.
Context {P : problem} {OK : admissible}.

Lemma two_best s e : label (alpha s e) /\ label (beta s e) /\ alpha s e <> beta s e /\
  forall i, label i ->
    gain s e i <= gain s e (alpha s e) /\ (i <> alpha s e -> gain s e i <= gain s e (beta s e)).
Proof.
  pose proof (ranking_permutes (gain s e) labels) as Perm.
  pose proof (ranking_falls (gain s e) labels) as Falls.
  pose proof (Permutation_NoDup Perm (seq_NoDup k 1)) as Distinct.
  pose proof (Permutation_length Perm) as Length. unfold labels in Length at 1.
  rewrite seq_length in Length. pose proof (proj1 OK).
  assert (Labels : forall i, label i <-> In i (ranking (gain s e) labels))
    by (intros; now rewrite in_ranking, in_labels).
  unfold alpha, beta. destruct (ranking _ _) as [| a [| b rest]]; simpl in *; try lia.
  rewrite !falling_cons in Falls. destruct Falls as [[_ Hb] Ha]. rewrite !Labels.
  split; [auto | split; [auto | split]].
  - inversion Distinct. simpl in *. intuition.
  - intros i Hi. apply Labels in Hi. simpl in Ha.
    destruct Hi as [<- | [<- | Hi]]; split; auto; try lra. tauto.
Qed.

Lemma alpha_label s e : label (alpha s e). Proof. apply two_best. Qed.
Lemma beta_label s e : label (beta s e). Proof. apply two_best. Qed.

Lemma gain_le_y1 s e i : label i -> gain s e i <= y1 s e.
Proof. intros Hi. apply Q.max_le_iff. left. now apply two_best. Qed.

Lemma gain_le_y2 s e i : label i -> i <> alpha s e -> gain s e i <= y2 s e.
Proof. intros Hi Ha. apply Q.max_le_iff. left. now apply two_best. Qed.

Lemma y_order s e : 0 <= y2 s e <= y1 s e.
Proof. split; [apply Q.le_max_r | apply Q.max_le_compat_r, two_best, beta_label]. Qed.

Lemma p1_facts s e : let p := p1 s e in
  1 # 2 <= p <= 1 /\ (1 - p) * y1 s e == p * y2 s e /\ (y2 s e == 0 -> p == 1).
Proof.
  pose proof (y_order s e) as Y. unfold p1. destruct (Qeq_bool _ _) eqn:E; cbv zeta.
  - apply Qeq_bool_iff in E. lra.
  - apply Qeq_bool_neq in E. assert (0 < y1 s e) by lra.
    assert (y1 s e / (y1 s e + y2 s e) * (y1 s e + y2 s e) == y1 s e) by (field; lra).
    generalize dependent (y1 s e / (y1 s e + y2 s e)). intros. repeat split; intros; nra.
Qed.

Lemma mean_top2 s e g :
  mean (top2 s e) g == p1 s e * g (alpha s e) + (1 - p1 s e) * g (beta s e).
Proof. unfold mean. simpl. lra. Qed.

Lemma top2_labels s e : always (top2 s e) label.
Proof.
  destruct (p1_facts s e) as [Hp _]. split; [rewrite mean_top2; lra |].
  intros p i [[= <- <-] | [[= <- <-] | []]]; split; auto using alpha_label, beta_label; lra.
Qed.

Lemma draw_is_top2 which : which <> Greedy -> draw_label which = top2.
Proof. now destruct which. Qed.

Lemma score_bounds s e : 0 <= score s e <= y1 s e.
Proof. destruct (p1_facts s e) as [Hp _]. pose proof (y_order s e). unfold score. nra. Qed.

Lemma exact_score s e : solution s -> element e -> s.[e] = 0%nat ->
  mean (top2 s e) (gain s e) == score s e.
Proof.
  intros Hs He H0. destruct (two_best s e) as (Ha & Hb & Hab & H).
  pose proof (pairwise s e _ _ Hs He H0 Ha Hb Hab). destruct (H _ Hb) as [Order _].
  destruct (p1_facts s e) as (_ & _ & Sure). rewrite mean_top2. unfold score.
  assert (E : y1 s e == gain s e (alpha s e)) by (apply Q.max_l; lra). rewrite E.
  destruct (Q.max_spec (gain s e (beta s e)) 0) as [[_ M] | [_ M]]; fold (y2 s e) in M.
  - rewrite (Sure M). lra.
  - now rewrite M.
Qed.

(* The bound with Q = (1 + r) / 2. *)
Lemma domination r s e : above_root r -> 2 * y1 s e <= (1 + r) * score s e.
Proof.
  intros [R0 R2]. destruct (p1_facts s e) as (Hp & E & _). pose proof (y_order s e).
  unfold score. set (p := p1 s e) in *. set (t := y1 s e + y2 s e).
  assert (E1 : y1 s e == p * t) by (unfold t; lra).
  assert (E2 : y2 s e == (1 - p) * t) by (unfold t; lra).
  assert (0 <= t) by (unfold t; lra). rewrite E1, E2. clearbody p t. clear E E1 E2 H.
  set (u := (1 + r) * (p * p + (1 - p) * (1 - p)) - 2 * p).
  assert (U : 2 * (1 + r) * u == ((1 + r) * (2 * p - 1) - 1) ^ 2 + r * r - 2) by (unfold u; ring).
  assert (0 <= 2 * (1 + r) * u).
  { rewrite U. generalize ((1 + r) * (2 * p - 1) - 1). intros x. simpl. nra. }
  assert (0 <= u * t) by (apply Qmult_le_0_compat; [clear U; clearbody u; nra | auto]).
  unfold u in *. lra.
Qed.

(* The same with Q = 29/24, for the proofs that need no more. *)
Lemma y1_at_most s e : y1 s e <= (29 # 24) * score s e.
Proof. pose proof (domination (17 # 12) s e ltac:(easy)). lra. Qed.

(* Whichever way the elements are ranked, no gain exceeds Q times the priority. *)
Lemma priority_bounds which r s e i : above_root r -> label i ->
  exists u, 0 <= u /\ u * priority which s e <= (1 + r) * score s e /\
  forall d, 2 * gain s d i <= u * priority which s d.
Proof.
  intros R Hi. pose proof (proj1 R).
  destruct which; [exists (1 + r) | exists 2 ..]; simpl; (split; [lra | split]);
    auto using domination; try lra;
    intros d; pose proof (gain_le_y1 s d i Hi); pose proof (domination r s d R); lra.
Qed.

Section Extension.
Variables (s h : list nat) (e : nat).
Hypotheses (Hs : solution s) (Hh : solution h) (Hb : below s h) (He : element e)
  (H0 : h.[e] = 0%nat).

Lemma gains_at_extension :
  gain h e (alpha s e) <= y1 s e /\ 0 <= gain h e (alpha s e) + gain h e (beta s e) /\
  forall i, label i -> i <> alpha s e -> gain h e i <= y2 s e.
Proof.
  destruct (two_best s e) as (La & Lb & Hab & _). repeat split; auto using pairwise; intros;
    rewrite (orthant s h) by auto; auto using gain_le_y1, gain_le_y2.
Qed.

(* With domination, this is the bound with A = Q - 1. *)
Lemma addition : - mean (top2 s e) (gain h e) <= y1 s e - score s e.
Proof.
  destruct gains_at_extension as (_ & Sum & Others), (p1_facts s e) as (Hp & E & _).
  destruct (two_best s e) as (_ & Lb & Hab & _). specialize (Others _ Lb (not_eq_sym Hab)).
  rewrite mean_top2. unfold score. nra.
Qed.

(* The bound with C = 1. *)
Lemma replacement l : label l -> gain h e l - mean (top2 s e) (gain h e) <= score s e.
Proof.
  intros Hl. destruct gains_at_extension as (First & Sum & Others), (p1_facts s e) as (Hp & E & _).
  pose proof (y_order s e). assert (2 * p1 s e * y2 s e <= score s e) by (unfold score; nra).
  destruct (Nat.eq_dec l (alpha s e)) as [-> | Other].
  - rewrite mean_top2. nra.
  - pose proof addition. specialize (Others l Hl Other). unfold score in *. lra.
Qed.
End Extension.

(* The same facts, about the values after the element is labelled. *)
Definition after s e h := mean (top2 s e) (fun i => f (put h e i)).

Lemma after_gain s e h : after s e h == f h + mean (top2 s e) (gain h e).
Proof. unfold after, gain. rewrite !mean_top2. lra. Qed.

Lemma after_own s e : solution s -> element e -> s.[e] = 0%nat -> after s e s == f s + score s e.
Proof. intros. now rewrite after_gain, exact_score. Qed.

Lemma after_adding r s e h : above_root r -> solution s -> solution h -> below s h -> element e ->
  h.[e] = 0%nat -> 2 * (f h - after s e h) <= (r - 1) * score s e.
Proof.
  intros R Hs Hh Hb He H0. pose proof (addition s h e Hs Hh Hb He H0).
  pose proof (domination r s e R). rewrite after_gain. lra.
Qed.

Lemma after_replacing s e h : solution s -> solution h -> below s h -> element e ->
  s.[e] = 0%nat -> h.[e] <> 0%nat -> f h - after s e h <= score s e.
Proof.
  intros Hs Hh Hb He H0 Hl. set (g := put h e 0).
  assert (Same : forall i, put g e i = put h e i).
  { intros i. apply vector_is; [apply vector_length |]. intros d Hd. unfold g. entries. }
  assert (Back : put h e h.[e] = h) by (apply vector_is; [apply Hh |]; intros; entries).
  rewrite <- (replacement s g e) with (l := h.[e]); auto using label_at.
  - unfold after, gain. rewrite !mean_top2, !Same, Back. lra.
  - apply put_solution; [auto | lia].
  - intros d Hd. specialize (Hb d Hd). unfold g. entries.
  - unfold g. entries.
Qed.
End Rule.
