(* Facts about finite distributions and their means. *)

From Ksub Require Export Sums.

Section Means.
Context {A : Type}.
Implicit Types (d : random A) (g h : A -> Q) (good : A -> Prop).

Lemma mean_sure x g : mean (sure x) g == g x.
Proof. unfold mean. simpl. lra. Qed.

Lemma mean_eq d g h : (forall x, g x == h x) -> mean d g == mean d h.
Proof. intros H. apply total_eq. intros [p x] _. now rewrite H. Qed.

Lemma mean_le d good g h : always d good -> (forall x, good x -> g x <= h x) ->
  mean d g <= mean d h.
Proof.
  intros [_ Hd] H. apply total_le. intros [p x] Hx.
  destruct (Hd p x Hx) as [Hp Hg]. specialize (H x Hg). nra.
Qed.

Lemma mean_at_least d good c g : always d good -> (forall x, good x -> c <= g x) -> c <= mean d g.
Proof.
  intros Hd H. rewrite <- (mean_le d good (fun _ => c) g Hd H).
  assert (E : mean d (fun _ => c) == c * mean d (fun _ => 1)).
  { unfold mean. rewrite <- total_scale. apply total_eq. intros [] _. lra. }
  rewrite E, (proj1 Hd). lra.
Qed.

Lemma always_sure x good : good x -> always (sure x) good.
Proof. split; [apply mean_sure |]. intros p y [[= <- <-] | []]. split; [lra | auto]. Qed.

Lemma always_uniform (x : A) l : always (uniform (x :: l)) (fun y => In y (x :: l)).
Proof.
  assert (H : 1 <= total (fun _ => 1) (x :: l)) by now apply count_positive.
  unfold uniform. split.
  - unfold mean. rewrite total_map, (total_scale _ (fun _ => 1)). field. lra.
  - intros p y Hy. apply in_map_iff in Hy as (z & [= <- <-] & Hz).
    split; [apply Qle_shift_div_l; simpl in *; lra | auto].
Qed.

Lemma uniform_at_least l g v : l <> [] -> total (fun _ => 1) l * v <= total g l ->
  v <= mean (uniform l) g.
Proof.
  intros Some%count_positive H. unfold mean, uniform. rewrite total_map, total_scale.
  apply (Qmult_le_l _ _ (total (fun _ : A => 1) l)); [lra |].
  rewrite H. apply Qle_lteq. right. field. lra.
Qed.
End Means.

Lemma mean_bind {A B} (d : random A) (next : A -> random B) g :
  mean (bind d next) g == mean d (fun x => mean (next x) g).
Proof.
  unfold mean. induction d as [| [p x] d IH]; simpl; [lra |].
  rewrite total_app, IH, total_map, <- total_scale. apply Qplus_inj_r, total_eq.
  intros [] _. lra.
Qed.

Lemma always_bind {A B} (d : random A) (next : A -> random B) (before : A -> Prop) after :
  always d before -> (forall x, before x -> always (next x) after) -> always (bind d next) after.
Proof.
  intros [Hone Hd] H. split.
  - rewrite mean_bind. etransitivity; [| exact Hone]. apply total_eq. intros [p x] Hx.
    rewrite (proj1 (H x (proj2 (Hd p x Hx)))). reflexivity.
  - intros pq y Hy. apply in_flat_map in Hy as ([p x] & Hx & Hy).
    apply in_map_iff in Hy as ([q z] & [= <- <-] & Hz).
    destruct (Hd p x Hx) as [Hp Hb]. destruct (proj2 (H x Hb) q z Hz). split; [nra | auto].
Qed.
