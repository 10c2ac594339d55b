(* The arithmetic of "Algorithm 1 under a cardinality bound" in docs/arguments.md, with the same
   letters. The weight V is called W here. We take Q = 29/24, a little above (1 + sqrt 2) / 2. *)

From Ksub Require Export Sums.

Definition W x := x * (33 - 16 * x) * (1 # 40).

Lemma square_nonneg x : 0 <= x * x. Proof. nra. Qed.

(* Inequality (3), with t = 1 / L and z = (m - 1) / (L - 1). As a quadratic in t, its slack has a
   negative discriminant. *)
Lemma third_inequality t z : let y := (1 - t) * z in let x := y + t in
  (29 # 24) * (W x - W z + y * (33 - 16 * (x + y)) * (1 # 40)) <= 1 - 2 * W z.
Proof.
  set (a := 464 * (3 * z * z - 3 * z + 1)). set (b := 87 * (2 * z - 1) * (11 - 16 * z)).
  set (c := 1696 * z * z - 2541 * z + 960).
  enough (0 <= a * t * t + b * t + c) by (unfold W, a, b, c in *; cbv zeta; lra).
  assert (0 < a) by (pose proof (square_nonneg (2 * z - 1)); unfold a; lra).
  assert (b * b <= 4 * a * c).
  { pose proof (square_nonneg (32 * z * z - 49 * z + 19)).
    pose proof (square_nonneg (13939 * z - 11307)). unfold a, b, c. lra. }
  clearbody a b c. pose proof (square_nonneg (2 * a * t + b)).
  apply (Qmult_le_l _ _ a); lra.
Qed.

Section Step.
Variables m L : Q.
Hypotheses (Some : 1 <= m) (Enough : m <= L).

(* Coq has 0 / 0 = 0, so V1 = 0 if L = 1. *)
Let V := W (m / L).
Let V1 := W ((m - 1) / (L - 1)).
Let V2 := W ((m - 1) / L).
Let r := V - V1.
Let d := V - V2.

Lemma three_inequalities : 0 <= V1 /\ 0 <= V2 /\ 0 <= r /\ 0 <= d /\
  (29 # 24) * L * r <= 1 - 2 * V1 /\
  (29 # 24) * L * d <= 1 - (29 # 24) * V2 /\
  (29 # 24) * (r + (m - 1) * d) <= 1 - 2 * V1.
Proof.
  set (t := / L). assert (T : t * L == 1) by (unfold t; field; lra).
  set (z := (m - 1) / (L - 1)) in *.
  assert (Z : m - 1 == z * (L - 1) /\ 0 <= z <= 1).
  { destruct (Qeq_dec m 1) as [E | E].
    - assert (Z : z == 0) by (unfold z, Qdiv; rewrite E; ring). rewrite Z. lra.
    - assert (m - 1 == z * (L - 1)) by (unfold z; field; lra). clearbody z. repeat split; nra. }
  destruct Z as [Z Range]. set (y := (1 - t) * z).
  assert (Y : (m - 1) * t == y) by (unfold y; rewrite Z, <- T at 1; unfold t; field; lra).
  assert (E2 : V2 == W y) by (unfold W; rewrite <- Y; reflexivity).
  assert (E : V == W (y + t)) by (unfold V, W, Qdiv; fold t; rewrite <- Y; ring).
  assert (Ed : d == t * (33 - 16 * (y + t + y)) * (1 # 40)) by (unfold d, W in *; lra).
  assert (Er : r == t * ((1 - z) * (33 - 16 * (y + t + z))) * (1 # 40))
    by (unfold r; rewrite E; unfold V1, W, y; ring).
  clearbody t. assert (0 < t <= 1) by (clear - T Some Enough; split; nra).
  assert (0 <= y <= z /\ z <= y + t <= 1) by (clear - H Range; unfold y; repeat split; nra).
  assert (Ld : L * d == t * L * (33 - 16 * (y + t + y)) * (1 # 40)) by (rewrite Ed; ring).
  assert (Lr : L * r == t * L * (1 - z) * (33 - 16 * (y + t + z)) * (1 # 40)) by (rewrite Er; ring).
  assert (Md : (m - 1) * d == (m - 1) * t * (33 - 16 * (y + t + y)) * (1 # 40))
    by (rewrite Ed; ring).
  rewrite T in Ld, Lr. rewrite Y in Md. pose proof (third_inequality t z) as Third.
  cbv zeta in Third. fold y V1 in Third. clearbody y. repeat split.
  - unfold V1, W. clear - Range. nra.
  - rewrite E2. unfold W. clear - Range H0. nra.
  - assert (0 <= (1 - z) * (33 - 16 * (y + t + z))) as Fall by (clear - Range H0; nra).
    pose proof (Qmult_le_0_compat t _ ltac:(lra) Fall). lra.
  - rewrite Ed. clear - H H0 Range. nra.
  - rewrite <- Qmult_assoc, Lr. unfold V1, W. clear - Range H0. nra.
  - rewrite <- Qmult_assoc, Ld, E2. pose proof (square_nonneg (32 * y - 1)). unfold W. lra.
  - rewrite Md. unfold r. lra.
Qed.

(* Of the m members of the base, j are in the optimum, and their scores exceed theta by Y in all. *)
Lemma sum_over_the_base j Y theta D : 0 <= theta -> 0 <= Y -> j <= m ->
  j == 0 /\ Y == 0 \/ 1 <= j -> D <= (29 # 24) * (Y + L * theta) ->
  (j * r + (m - j) * d) * D <=
  (1 - 2 * V1) * (Y + j * theta) + (1 - (29 # 24) * V2) * ((m - j) * theta).
Proof.
  intros Theta HY Most Cases HD. destruct three_inequalities as (_ & _ & Hr & Hd & I1 & I2 & I3).
  clearbody r d V1 V2. assert (0 <= j) by lra. set (fall := j * r + (m - j) * d).
  assert (Fall : 0 <= fall) by (unfold fall; clear - Hr Hd H Most; nra).
  rewrite (Qmult_comm fall), (Qmult_le_compat_r _ _ _ HD Fall).
  assert (First : (29 # 24) * L * fall <= j * (1 - 2 * V1) + (m - j) * (1 - (29 # 24) * V2))
    by (unfold fall; clear - I1 I2 H Most; nra).
  apply (Qmult_le_compat_r _ _ theta) in First; auto.
  enough ((29 # 24) * fall * Y <= (1 - 2 * V1) * Y) by lra.
  destruct Cases as [[_ ->] | Least]; [lra |]. apply Qmult_le_compat_r; auto. unfold fall.
  destruct (Qlt_le_dec r d) as [Less | More].
  - clear - I3 Less Least. nra.
  - clear - I1 More Most Enough Hr. nra.
Qed.
End Step.
