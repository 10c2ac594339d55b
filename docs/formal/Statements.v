(* All definitions, and every statement that Coq checks. The other files hold only proofs.
   docs/formal.md goes through this file. Line numbers are those of the paper's algorithms. *)

From Coq Require Export Bool List Arith QArith Qminmax.
From Coq Require Import Reals.
Export ListNotations.
Open Scope Q_scope. (* Numbers are exact fractions, unless they are marked %nat or %R. *)
Infix "<=?" := Qle_bool : Q_scope.

(** * 1. Sums, rankings and chance *)

Definition total {A} (g : A -> Q) (l : list A) := fold_right (fun x sum => g x + sum) 0 l.

(* The list in order of falling key. Ties keep their order. *)
Fixpoint insert {A} (key : A -> Q) x l :=
  match l with
  | [] => [x]
  | y :: rest => if key y <=? key x then x :: l else y :: insert key x rest
  end.
Definition ranking {A} (key : A -> Q) l := fold_right (insert key) [] l.

(* Something random is the list of its outcomes, each with its probability.
   "x <- d ;; next" draws x from d, and goes on with next. *)
Definition random A := list (Q * A).
Definition sure {A} (x : A) : random A := [(1, x)].
Definition uniform {A} (l : list A) : random A := map (fun x => (1 / total (fun _ => 1) l, x)) l.
Definition bind {A B} (d : random A) (next : A -> random B) : random B :=
  flat_map (fun '(p, x) => map (fun '(q, y) => (p * q, y)) (next x)) d.
Notation "x <- d ;; next" := (bind d (fun x => next))
  (at level 61, d at next level, right associativity).
Definition mean {A} (d : random A) (g : A -> Q) := total (fun '(p, x) => p * g x) d.

(* d is a probability distribution, and each of its outcomes is good. *)
Definition always {A} (d : random A) (good : A -> Prop) :=
  mean d (fun _ => 1) == 1 /\ forall p x, In (p, x) d -> 0 <= p /\ good x.

(** * 2. The problem *)

Class problem := { n : nat; k : nat; f : list nat -> Q }.
Notation "s .[ e ]" := (nth e s 0%nat) (at level 2, left associativity, format "s .[ e ]").
Inductive algorithm := Top2 | Top2Greedy | Greedy. (* the paper's, ours, and the plain greedy *)

Section Definitions.
Context {P : problem}.

Definition elements := seq 0 n. (* 0, ..., n - 1 *)
Definition labels := seq 1 k.   (* 1, ..., k; the entry 0 means "not selected" *)
Definition element e := (e < n)%nat.
Definition label i := (1 <= i <= k)%nat.
Definition solution s := length s = n /\ forall e, element e -> (s.[e] <= k)%nat.

Definition vector (entry : nat -> nat) := map entry elements.
Definition empty := vector (fun _ => 0%nat).
Definition put s e i := vector (fun d => if d =? e then i else s.[d]).
Definition meet x y := vector (fun e => if x.[e] =? y.[e] then x.[e] else 0%nat).
Definition join x y := vector (fun e =>
  if x.[e] =? 0 then y.[e] else if (y.[e] =? 0) || (y.[e] =? x.[e]) then x.[e] else 0%nat).
Definition below x y := forall e, element e -> x.[e] = 0%nat \/ x.[e] = y.[e].
Definition gain s e i := f (put s e i) - f s.

Definition k_submodular := forall x y, solution x -> solution y ->
  f (meet x y) + f (join x y) <= f x + f y.

(* All that is assumed of the objective. It may be non-monotone, and even negative. *)
Definition admissible := (2 <= k)%nat /\ f empty == 0 /\ k_submodular.

(** * 3. Constraints *)

(* A set of elements is its test of membership. A constraint is a test of sets. *)
Definition set := nat -> bool.
Definition support s : set := fun e => negb (s.[e] =? 0).
Definition add (A : set) e : set := fun d => (d =? e) || A d.
Definition subset (A B : set) := forall e, element e -> A e = true -> B e = true.
Definition size (A : set) := length (filter A elements).
Definition feasible (allows : set -> bool) s := solution s /\ allows (support s) = true.

Definition matroid (independent : set -> bool) :=
  independent (fun _ => false) = true /\
  (forall A B, subset A B -> independent B = true -> independent A = true) /\
  (forall A B, independent A = true -> independent B = true -> (size A < size B)%nat ->
     exists e, element e /\ B e = true /\ A e = false /\ independent (add A e) = true).

Definition at_most (bound : nat) (A : set) := (size A <=? bound)%nat.

Definition knapsack (cost : nat -> Q) budget := 0 <= budget /\ forall e, element e -> 0 <= cost e.
Definition weight (cost : nat -> Q) (A : set) :=
  total (fun e => if A e then cost e else 0) elements.
Definition fits cost budget (A : set) := weight cost A <=? budget.

(** * 4. The top-2 rule, for the element e at the solution s: lines 6 to 13 *)

Definition alpha s e := (ranking (gain s e) labels).[0].
Definition beta s e := (ranking (gain s e) labels).[1].
Definition y1 s e := Qmax (gain s e (alpha s e)) 0.
Definition y2 s e := Qmax (gain s e (beta s e)) 0.
Definition p1 s e := if Qeq_bool (y1 s e) 0 then 1 else y1 s e / (y1 s e + y2 s e).
Definition score s e := p1 s e * y1 s e + (1 - p1 s e) * y2 s e.
Definition top2 s e : random nat := [(p1 s e, alpha s e); (1 - p1 s e, beta s e)].

(** * 5. The algorithms. Their loops count down from n, since each round uses up an element. *)

Variable which : algorithm.
Definition priority := match which with Top2 => score | _ => y1 end.
Definition draw_label s e := match which with Greedy => sure (alpha s e) | _ => top2 s e end.
Definition unselected s := filter (fun e => s.[e] =? 0) elements.

Fixpoint scan (independent : set -> bool) A l :=
  match l with
  | [] => []
  | e :: rest => if independent (add A e) then e :: scan independent (add A e) rest
                 else scan independent A rest
  end.
Definition maximum_base independent s :=
  scan independent (support s) (ranking (priority s) (unselected s)).
Definition choices (base : list nat) := match which with Top2 => base | _ => firstn 1 base end.

Fixpoint matroid_loop independent rounds s :=
  match rounds, choices (maximum_base independent s) with                  (* line 14 *)
  | O, _ | _, [] => sure s
  | S rounds, base => e <- uniform base ;;                                 (* line 15 *)
                      i <- draw_label s e ;;                               (* line 16 *)
                      matroid_loop independent rounds (put s e i)          (* line 17 *)
  end.
Definition algorithm1 independent := matroid_loop independent n empty.

Variables (cost : nat -> Q) (budget : Q).
Definition fitting := filter (fun e => cost e <=? budget).
(* Only the first entry is used. It is free if any element is, as in Section 5, so the ranking
   matters only when no cost is 0. *)
Definition in_turn s waiting :=
  filter (fun e => cost e <=? 0) waiting ++ ranking (fun e => priority s e / cost e) waiting.

Fixpoint knapsack_loop rounds waiting s :=
  match rounds, in_turn s waiting with                                     (* line 14 *)
  | O, _ | _, [] => sure s
  | S rounds, a :: _ =>
      let go_on := knapsack_loop rounds (remove Nat.eq_dec a waiting) in   (* line 15 *)
      if fits cost budget (add (support s) a)                              (* line 16 *)
      then i <- draw_label s a ;; go_on (put s a i) else go_on s           (* lines 17 and 18 *)
  end.
Definition algorithm3 y := knapsack_loop n (fitting (unselected y)) y.

Definition singletons := flat_map (fun e => map (put empty e) labels) (fitting elements).
Definition best l := hd empty (ranking f l).
Fixpoint candidates guesses :=
  match guesses with
  | [] => sure []
  | y :: rest => s <- algorithm3 y ;; c <- candidates rest ;; sure (s :: y :: c) (* lines 6, 7 *)
  end.
Definition algorithm2 := c <- candidates singletons ;; sure (best c).      (* line 8 *)

Definition worth_guessing epsilon s :=
  filter (fun y => negb (f y <=? 2 * epsilon * f (best (s :: singletons)))) singletons.
Definition fewer_guesses epsilon :=
  s <- algorithm3 empty ;; c <- candidates (worth_guessing epsilon s) ;; sure (best (s :: c)).

(* The run always ends at a feasible solution, and its expected value is at least the ratio times
   the value of every feasible solution. Q2R turns a fraction into a real number. *)
Definition achieves (ratio : R) allows run :=
  always run (feasible allows) /\
  forall o, feasible allows o -> (ratio * Q2R (f o) <= Q2R (mean run f))%R.
End Definitions.

(** * 6. The statements. Theorems.v proves each, as theorem_4_1_holds and so on. *)

Definition orthant_submodularity : Prop := forall P : problem, admissible ->
  forall s h e i, solution s -> solution h -> below s h -> element e -> h.[e] = 0%nat -> label i ->
  gain h e i <= gain s e i.

Definition pairwise_monotonicity : Prop := forall P : problem, admissible ->
  forall s e i j, solution s -> element e -> s.[e] = 0%nat -> label i -> label j -> i <> j ->
  0 <= gain s e i + gain s e j.

Definition lemma_3_5 : Prop := forall P : problem, admissible ->
  forall s h e l, solution s -> solution h -> below s h -> element e -> h.[e] = 0%nat -> label l ->
  let G := score s e in let added := mean (top2 s e) (gain h e) in
  mean (top2 s e) (gain s e) == G /\                       (* the score is exact *)
  gain h e l - added <= G /\                               (* C = 1 *)
  (Q2R (- added) <= (sqrt 2 - 1) / 2 * Q2R G)%R /\         (* A *)
  (Q2R (gain s e l) <= (sqrt 2 + 1) / 2 * Q2R G)%R.        (* Q *)

Definition theorem_4_1 : Prop := forall (P : problem) independent,
  admissible -> matroid independent ->
  achieves (sqrt 2 - 1) independent (algorithm1 Top2 independent).

Definition theorem_5_1 : Prop := forall (P : problem) cost budget,
  admissible -> knapsack cost budget ->
  achieves (sqrt 2 - 1) (fits cost budget) (algorithm2 Top2 cost budget).

Definition top2_greedy_under_a_matroid : Prop := forall (P : problem) independent,
  admissible -> matroid independent ->
  achieves (sqrt 2 - 1) independent (algorithm1 Top2Greedy independent).

Definition twenty_one_fiftieths_under_a_matroid : Prop := forall (P : problem) independent,
  admissible -> matroid independent ->
  achieves (21 / 50) independent (algorithm1 Top2 independent).

Definition seventeen_fortieths_under_a_cardinality_bound : Prop := forall (P : problem) bound,
  admissible -> achieves (17 / 40) (at_most bound) (algorithm1 Top2 (at_most bound)).

Definition one_half_under_a_cardinality_bound : Prop := forall (P : problem) bound,
  admissible -> achieves (1 / 2) (at_most bound) (algorithm1 Top2Greedy (at_most bound)).

Definition one_half_under_a_knapsack : Prop := forall (P : problem) which cost budget,
  admissible -> knapsack cost budget -> which <> Greedy ->
  achieves (1 / 2) (fits cost budget) (algorithm2 which cost budget).

Definition one_half_with_fewer_guesses : Prop := forall (P : problem) which cost budget epsilon,
  admissible -> knapsack cost budget -> which <> Greedy -> 0 <= epsilon <= 1 / 2 ->
  achieves (1 / 2 - Q2R epsilon) (fits cost budget) (fewer_guesses which cost budget epsilon).

(* A non-monotone objective, a matroid and a knapsack that both rule something out. *)
Definition the_hypotheses_can_be_met : Prop := exists (P : problem) independent cost budget,
  admissible /\ (exists x y, solution x /\ solution y /\ below x y /\ f y < f x) /\
  matroid independent /\ independent (fun _ => true) = false /\
  knapsack cost budget /\ fits cost budget (fun _ => true) = false.

Definition the_greedy_falls_short : Prop := exists (P : problem) bound o,
  admissible /\ feasible (at_most bound) o /\
  (Q2R (mean (algorithm1 Greedy (at_most bound)) f) < (sqrt 2 - 1) * Q2R (f o))%R.
