(* The arithmetic of "Algorithm 1 under every matroid" in docs/arguments.md, with the same
   letters, except that D_2 is called E. *)

From Ksub Require Export Sums.

(* The second potential, less f s. The number t rises from 2/9 to 1. *)
Definition blend t D E := (4 # 29) * ((1 - t) * (3 + t) * D + 2 * t * E).

Lemma blend_le t D E D' E' : 0 <= t <= 1 -> D <= D' -> E <= E' -> blend t D E <= blend t D' E'.
Proof.
  intros Ht HD HE. assert (0 <= (1 - t) * (3 + t)) by nra. unfold blend.
  generalize dependent ((1 - t) * (3 + t)). intros. nra.
Qed.

(* The base has m members. In the mean, D falls by (D + U) / m, and E by (E + U) / m. *)
Lemma next_blend m t D E U : 1 <= m -> 0 <= t <= 1 -> 0 <= U -> D <= U -> E <= 2 * U ->
  exists t', 0 <= t' <= 1 /\
             m * blend t D E <= (24 # 29) * U + blend t' (m * D - D - U) (m * E - E - U).
Proof.
  intros Hm Ht HU HD HE. unfold blend. destruct (Qlt_le_dec (m * t) (m - 1)) as [Early | Late].
  - assert (1 < m) by nra. set (u := m * t / (m - 1)). exists u.
    assert (Hu : (m - 1) * u == m * t) by (unfold u; field; lra).
    assert (Square : m * t * t == (m - 1) * u * u - t * u) by (unfold u; field; lra).
    clearbody u. assert (t <= u <= 1) by (clear - Hu Ht H Early; split; nra). split; [lra |].
    assert (0 <= t * u <= u * u) by (clear - H0 Ht; split; nra).
    assert ((3 + t * u) * D <= (3 + u * u) * U).
    { clear - H1 HU HD. generalize dependent (t * u). generalize (u * u). intros. nra. }
    pose proof (Qmult_comp _ _ Hu D D (Qeq_refl D)).
    pose proof (Qmult_comp _ _ Hu E E (Qeq_refl E)).
    pose proof (Qmult_comp _ _ Square D D (Qeq_refl D)). lra.
  - exists 1. split; [lra |]. assert (0 <= m * (1 - t)) by (clear - Hm Ht; nra).
    assert (0 <= m * (1 - t) * (3 + t) * (U - D)) by (do 2 (apply Qmult_le_0_compat; [| lra]); lra).
    assert (0 <= (m * t - (m - 1)) * (2 * U - E)) by (apply Qmult_le_0_compat; lra).
    assert (0 <= m * (1 - t) * (1 - t) * U) by (do 2 (apply Qmult_le_0_compat; [| lra]); lra).
    lra.
Qed.

(* The loss from adding an element whose best label does the harm x. *)
Lemma harm_arithmetic p a b x : 1 # 2 <= p <= 1 -> (1 - p) * a == p * b -> 0 <= x <= b -> b <= a ->
  (2 * p - 1) * x <= (1 # 16) * (p * a + (1 - p) * b) + (2 # 5) * x.
Proof.
  intros Hp Odds Hx Order. assert (0 <= p * a + (1 - p) * b) by (clear Odds; nra).
  destruct (Qlt_le_dec p (7 # 10)) as [Low | High]; [clear Odds; nra |].
  assert (0 <= (p - (7 # 10)) * (b - x)) by (apply Qmult_le_0_compat; lra).
  assert (0 <= (170 * p - 141) * (170 * p - 141)) by (generalize (170 * p - 141); intros; nra).
  assert (0 <= (170 * p * p - 282 * p + 117) * (a + b)) by (apply Qmult_le_0_compat; lra).
  pose proof (Qmult_comp _ _ Odds p p (Qeq_refl p)). lra.
Qed.
