"""The check behind `make proofs` fails where it should."""

import json
import re

import pytest

from scripts import check_proofs

CLAIM = "Definition claim : Prop := forall A : Prop, A -> ~ ~ A.\n"
PROOF = "Theorem claim_holds : claim. Proof. intros A a n. auto. Qed."


def check(folder, theorems):
    (folder / "Statements.v").write_text(CLAIM)
    (folder / "Theorems.v").write_text(f"From Ksub Require Import Statements.\n{theorems}\n")
    check_proofs.main(folder)


def test_a_whole_proof_passes(tmp_path, capsys):
    check(tmp_path, PROOF)
    assert "claim assumes:\n    nothing" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("theorems", "cause"),
    [
        ("Theorem claim_holds : claim. Admitted.", "Admitted"),
        (f"Axiom unused : False. {PROOF}", "Axiom"),
        ("", "claim_holds was not found"),
        ("Theorem claim_holds : claim. Proof. auto. Qed.", "refused"),
        ("Definition claim := True. Theorem claim_holds : claim. exact I. Qed.", "refused"),
        ("Hypothesis given : claim. Definition claim_holds := given.", "rests on .*given"),
        (
            "Require Import Classical. Theorem claim_holds : claim. "
            "intros A a. destruct (classic A); tauto. Qed.",
            "rests on .*classic",
        ),
        (
            "Unset Guard Checking. Fixpoint circle (n : nat) : claim := circle n. "
            "Definition claim_holds := circle 0.",
            "rests on .*circle",
        ),
    ],
)
def test_a_gap_fails(tmp_path, theorems, cause):
    with pytest.raises(SystemExit, match=cause.replace(" ", r"\s+")):
        check(tmp_path, theorems)


def test_without_coq_it_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match="apt-get install coq"):
        check_proofs.main()


def test_the_trap_in_coq_is_the_stored_one():
    record = check_proofs.SOURCES.parents[1] / "data/worst_cases/greedy-cardinality-n3.json"
    text = (check_proofs.SOURCES / "Examples.v").read_text("utf-8")
    listed = re.search(r"stored_values : list Q :=\s*\[([^\]]*)\]", text)[1]
    assert list(map(int, listed.split(";"))) == json.loads(record.read_text())["values"]


def test_the_page_goes_through_every_statement():
    page = check_proofs.SOURCES.with_suffix(".md").read_text("utf-8")
    names = check_proofs.statements(check_proofs.SOURCES)
    assert len(names) > 5 and [name for name in names if f"`{name}`" not in page] == []
