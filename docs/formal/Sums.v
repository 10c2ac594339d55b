(* Facts about sums and rankings of lists. *)

From Coq Require Export Lia Lqa Permutation Sorted.
From Ksub Require Export Statements.

(* So that "rewrite" can use an inequality. *)
#[export] Instance Qle_preorder : PreOrder Qle := Build_PreOrder _ Qle_refl Qle_trans.

Lemma Qleb_spec a b : BoolSpec (a <= b) (b < a) (a <=? b).
Proof.
  destruct (a <=? b) eqn:E; constructor.
  - now apply Qle_bool_iff.
  - apply Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

Lemma in_firstn_1 {A} (x : A) l : In x (firstn 1 l) -> exists rest, l = x :: rest.
Proof. destruct l; simpl; [tauto | intros [-> | []]; eauto]. Qed.

Section Totals.
Context {A : Type}.
Implicit Types (g h : A -> Q) (l : list A).

Lemma total_le g h l : (forall x, In x l -> g x <= h x) -> total g l <= total h l.
Proof.
  induction l; simpl; intros H; [lra |]. apply Qplus_le_compat; auto.
Qed.

Lemma total_eq g h l : (forall x, In x l -> g x == h x) -> total g l == total h l.
Proof. intros H. apply Qle_antisym; apply total_le; intros x Hx; rewrite (H x Hx); lra. Qed.

Lemma total_app g l l' : total g (l ++ l') == total g l + total g l'.
Proof. induction l; simpl; lra. Qed.

Lemma total_plus g h l : total (fun x => g x + h x) l == total g l + total h l.
Proof. induction l; simpl; lra. Qed.

Lemma total_scale c g l : total (fun x => c * g x) l == c * total g l.
Proof. induction l; simpl; lra. Qed.

Lemma total_nonneg g l : (forall x, In x l -> 0 <= g x) -> 0 <= total g l.
Proof.
  induction l; simpl; intros H; [lra |].
  assert (0 <= g a) by auto. assert (0 <= total g l) by auto. lra.
Qed.

Lemma total_constant c l : total (fun _ => c) l == total (fun _ => 1) l * c.
Proof. induction l; simpl; lra. Qed.

Lemma count_positive l : l <> [] -> 1 <= total (fun _ => 1) l.
Proof.
  destruct l as [| x l]; [easy |]. pose proof (total_nonneg (fun _ => 1) l ltac:(easy)). simpl. lra.
Qed.

Lemma total_permutes g l l' : Permutation l l' -> total g l == total g l'.
Proof. induction 1; simpl; lra. Qed.

Lemma total_filter g test l :
  total g (filter test l) == total (fun x => if test x then g x else 0) l.
Proof. induction l as [| x l IH]; simpl; [| destruct (test x); simpl]; lra. Qed.

(* Two sums that differ in one term. *)
Lemma total_except g h a l : NoDup l -> In a l -> (forall x, In x l -> x <> a -> g x == h x) ->
  total g l == total h l + g a - h a.
Proof.
  induction 1 as [| x l Hx _ IH]; simpl; [tauto |]. intros [-> | Ha] H.
  - rewrite (total_eq g h l); [lra |]. intros y Hy. apply H; [auto | congruence].
  - rewrite IH, (H x); auto; [lra | congruence].
Qed.
End Totals.

Lemma total_map {A B} (g : B -> Q) (h : A -> B) l : total g (map h l) = total (fun x => g (h x)) l.
Proof. induction l; simpl; congruence. Qed.

Section Rankings.
Context {A : Type} (key : A -> Q).
Definition falling := StronglySorted (fun x y => key y <= key x).

Lemma insert_permutes x l : Permutation (x :: l) (insert key x l).
Proof.
  induction l as [| y l IH]; simpl; auto. destruct (key y <=? key x); auto.
  rewrite perm_swap. auto.
Qed.

Lemma ranking_permutes l : Permutation l (ranking key l).
Proof. induction l; simpl; auto. rewrite <- insert_permutes. auto. Qed.

Lemma in_ranking x l : In x (ranking key l) <-> In x l.
Proof. now rewrite <- ranking_permutes. Qed.

Lemma falling_cons x l :
  falling (x :: l) <-> falling l /\ forall y, In y l -> key y <= key x.
Proof.
  rewrite <- Forall_forall. split; [apply StronglySorted_inv | intros []; now constructor].
Qed.

Lemma ranking_falls l : falling (ranking key l).
Proof.
  induction l as [| x l IH]; simpl; [constructor |].
  induction (ranking key l) as [| y r IHr]; simpl; [repeat constructor |].
  destruct (proj1 (falling_cons _ _) IH) as [Hr Hy].
  destruct (Qleb_spec (key y) (key x)); apply falling_cons; split; auto.
  - intros z [<- | Hz]; [| specialize (Hy z Hz)]; lra.
  - intros z. rewrite <- insert_permutes. intros [<- | Hz]; [lra | auto].
Qed.

Lemma ranking_head l x rest : ranking key l = x :: rest ->
  In x l /\ forall y, In y l -> key y <= key x.
Proof.
  intros E. pose proof (ranking_falls l) as H. rewrite E, falling_cons in H.
  split; [| intros y]; rewrite <- in_ranking, E; simpl; auto.
  intros [<- | Hy]; [lra | now apply H].
Qed.

Lemma ranking_nil l : ranking key l = [] -> l = [].
Proof. intros E. apply Permutation_nil. now rewrite <- E, <- ranking_permutes. Qed.

Lemma largest l : l = [] \/ exists x, In x l /\ forall y, In y l -> key y <= key x.
Proof. destruct (ranking key l) eqn:E; eauto using ranking_nil, ranking_head. Qed.
End Rankings.
