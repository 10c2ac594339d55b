(* Solutions entry by entry, and the two properties that follow from k-submodularity. *)

From Ksub Require Export Chance.

(* A lemma that assumes an admissible problem then finds that assumption by itself. *)
Existing Class admissible.

Section Entries.
Context {P : problem}.

Lemma in_elements e : In e elements <-> element e.
Proof. unfold elements, element. rewrite in_seq. lia. Qed.

Lemma in_labels i : In i labels <-> label i.
Proof. unfold labels, label. rewrite in_seq. lia. Qed.

Lemma in_unselected s e : In e (unselected s) <-> element e /\ s.[e] = 0%nat.
Proof. unfold unselected. now rewrite filter_In, in_elements, Nat.eqb_eq. Qed.

Lemma ranked_distinct key s : NoDup (ranking key (unselected s)).
Proof. rewrite <- ranking_permutes. apply NoDup_filter, seq_NoDup. Qed.

Lemma vector_length g : length (vector g) = n.
Proof. unfold vector, elements. now rewrite map_length, seq_length. Qed.

Lemma vector_at g e : element e -> (vector g).[e] = g e.
Proof.
  intros He. rewrite (nth_indep _ _ (g 0%nat)) by now rewrite vector_length.
  unfold vector, elements. now rewrite map_nth, seq_nth.
Qed.

Lemma vector_solution g : (forall e, element e -> (g e <= k)%nat) -> solution (vector g).
Proof. split; [apply vector_length |]. intros. rewrite vector_at; auto. Qed.

Lemma vector_is g s : length s = n -> (forall e, element e -> g e = s.[e]) -> vector g = s.
Proof.
  intros L H. apply (nth_ext _ _ 0%nat 0%nat); rewrite vector_length; auto.
  intros. rewrite vector_at; auto.
Qed.

Lemma put_at s e i d : element d -> (put s e i).[d] = if d =? e then i else s.[d].
Proof. apply vector_at. Qed.

Lemma empty_at e : element e -> empty.[e] = 0%nat.
Proof. apply vector_at. Qed.

Lemma empty_solution : solution empty.
Proof. apply vector_solution. lia. Qed.

Lemma put_solution s e i : solution s -> (i <= k)%nat -> solution (put s e i).
Proof. intros [_ H] Hi. apply vector_solution. intros d Hd. destruct (d =? e); auto. Qed.

Lemma below_refl s : below s s.
Proof. now right. Qed.

Lemma empty_below s : below empty s.
Proof. left. now apply empty_at. Qed.

Lemma below_put s g e i : below s g -> below (put s e i) (put g e i).
Proof. intros H d Hd. rewrite !put_at by auto. destruct (d =? e); auto. Qed.

Lemma label_at s e : solution s -> element e -> s.[e] <> 0%nat -> label s.[e].
Proof. intros [_ H] He. specialize (H e He). unfold label. lia. Qed.
End Entries.

(* Proves a goal about single entries, by looking them up and trying all cases. *)
Ltac entries :=
  unfold support, add, label in *;
  repeat (rewrite ?put_at, ?empty_at, ?vector_at in * by assumption;
          match goal with
          | |- context [?a =? ?b] => destruct (Nat.eqb_spec a b); try subst a
          | _ : context [?a =? ?b] |- _ => destruct (Nat.eqb_spec a b); try subst a
          end; cbn [negb orb andb] in * );
  rewrite ?put_at, ?empty_at, ?vector_at in * by assumption;
  try solve [auto | lia | congruence].

Section Properties.
Context {P : problem} {OK : admissible}.

Theorem orthant s h e i : solution s -> solution h -> below s h -> element e -> h.[e] = 0%nat ->
  label i -> gain h e i <= gain s e i.
Proof.
  intros Hs Hh Hb He H0 Hi.
  pose proof (proj2 (proj2 OK) _ h (put_solution s e i Hs (proj2 Hi)) Hh) as H.
  replace (meet (put s e i) h) with s in H.
  replace (join (put s e i) h) with (put h e i) in H.
  - unfold gain. lra.
  - symmetry. apply vector_is; [apply vector_length |]. intros d Hd. specialize (Hb d Hd). entries.
  - symmetry. apply vector_is; [apply Hs |]. intros d Hd. specialize (Hb d Hd). entries.
Qed.

Theorem pairwise s e i j : solution s -> element e -> s.[e] = 0%nat -> label i -> label j ->
  i <> j -> 0 <= gain s e i + gain s e j.
Proof.
  intros Hs He H0 Hi Hj Hij.
  pose proof (proj2 (proj2 OK) _ _ (put_solution s e i Hs (proj2 Hi))
                                   (put_solution s e j Hs (proj2 Hj))) as H.
  replace (meet _ _) with s in H. replace (join _ _) with s in H. unfold gain. lra.
  all: symmetry; apply vector_is; [apply Hs |]; intros d Hd; entries.
Qed.

(* Removing e from h loses at most what e gains at a smaller solution. *)
Lemma deletion s h e : solution s -> solution h -> below s h -> element e -> s.[e] = 0%nat ->
  h.[e] <> 0%nat -> f h - f (put h e 0) <= gain s e h.[e].
Proof.
  intros Hs Hh Hb He H0 Hl. rewrite <- (orthant s (put h e 0)); auto using label_at.
  - unfold gain. replace (put (put h e 0) e _) with h; [lra |].
    symmetry. apply vector_is; [apply Hh |]. intros d Hd. entries.
  - apply put_solution; [auto | lia].
  - intros d Hd. specialize (Hb d Hd). entries.
  - entries.
Qed.

(* What h adds to s is at most the sum of what its further elements would add to s alone. *)
Lemma sum_of_gains s h : solution s -> solution h -> below s h ->
  f h - f s <= total (fun e => if s.[e] =? h.[e] then 0 else gain s e h.[e]) elements.
Proof.
  intros Hs Hh Hb. set (upto j := vector (fun e => if (j <=? e)%nat then s.[e] else h.[e])).
  replace h with (upto n) at 1
    by (apply vector_is; [apply Hh |]; unfold element; intros e ?; destruct (Nat.leb_spec n e);
      lia).
  unfold elements. generalize (le_n n). generalize n at 1 3 4 as j.
  induction j as [| j IH]; intros Hj.
  - replace (upto 0%nat) with s; [simpl; lra |]. symmetry. apply vector_is; [apply Hs | auto].
  - specialize (IH ltac:(lia)). change (element j) in Hj. rewrite seq_S, total_app. simpl.
    assert (At : forall j e, element e -> (upto j).[e] = if (j <=? e)%nat then s.[e] else h.[e])
      by (intros; now apply vector_at).
    assert (Last : (upto (S j)).[j] = h.[j]) by (rewrite At, leb_correct_conv; auto).
    assert (Back : put (upto (S j)) j s.[j] = upto j).
    { apply vector_is; [apply vector_length |]. intros e He. rewrite !At by auto.
      destruct (Nat.leb_spec j e), (Nat.leb_spec (S j) e); entries. }
    destruct (Nat.eqb_spec s.[j] h.[j]) as [E | E].
    + replace (upto (S j)) with (upto j); [lra |]. rewrite <- Back.
      apply vector_is; [apply vector_length |]. intros e He. entries.
    + destruct (Hb j Hj) as [Z | Z]; [| tauto]. rewrite Z in Back.
      enough (f (upto (S j)) - f (upto j) <= gain s j h.[j]) by lra.
      rewrite <- Back, <- Last. apply deletion; auto; [| | congruence].
      * apply vector_solution. intros e He. destruct (S j <=? e)%nat; [apply Hs | apply Hh]; auto.
      * intros e He. rewrite At by auto. destruct (S j <=? e)%nat; auto.
Qed.
End Properties.
