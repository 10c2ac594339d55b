"""Has Coq check docs/formal/, and prints what each statement there rests on."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

SOURCES = Path(__file__).parents[1] / "docs" / "formal"
LIBRARY = "-Q", ".", "Ksub"
# Coq's standard library builds the real numbers on these three.
AXIOMS_OF_THE_REALS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
}
UNPROVED = re.compile(r"\b(Admitted|admit|Axioms?|Parameters?|Conjectures?)\b")
HOW_TO_INSTALL = (
    "make proofs needs Coq, which is not installed. On Debian or Ubuntu, run: "
    "sudo apt-get install coq. The proofs are written for Coq 8.16."
)


def coq(program: str, folder: Path, *files: str) -> str:
    """Run one of Coq's programs in `folder`, and return what it prints."""
    if not shutil.which(program):
        raise SystemExit(HOW_TO_INSTALL)
    done = subprocess.run([program, *LIBRARY, *files], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{done.stderr}\n{program} has refused {', '.join(files)}.")
    return done.stdout


def build(sources: Path, folder: Path, *wanted: str) -> None:
    """Compile the `wanted` files and those that they need, by default all, in a fresh `folder`."""
    names = [Path(shutil.copy(path, folder)).name for path in sorted(sources.glob("*.v"))]
    for name in coq("coqdep", folder, "-sort", *(wanted or names)).split():
        coq("coqc", folder, name)


def ask(folder: Path, commands: str) -> str:
    """Return Coq's answers to `commands`, which may use the files that were built in `folder`."""
    (folder / "Questions.v").write_text(commands, "utf-8")
    return coq("coqc", folder, "Questions.v")


def statements(sources: Path) -> list[str]:
    """Return the names of the statements. The proof of `name` is called `name_holds`."""
    text = (sources / "Statements.v").read_text("utf-8")
    return re.findall(r"^Definition (\w+) : Prop\b", text, re.MULTILINE)


def assumptions(folder: Path, name: str) -> set[str]:
    """Return all that the proof of a statement takes for granted, as Coq reports it."""
    said = ask(
        folder,
        "From Ksub Require Statements Theorems.\n"
        f"Definition checked : Ksub.Statements.{name} := Ksub.Theorems.{name}_holds.\n"
        "Print Assumptions checked.\n",
    )
    headings = "Axioms:", "Closed under the global context"
    return {line.split()[0] for line in re.findall(r"^\S.*", said, re.M) if line not in headings}


def main(sources: Path = SOURCES) -> None:
    for path in sorted(sources.glob("*.v")):
        word = UNPROVED.search(path.read_text("utf-8"))
        if word:
            raise SystemExit(f"{path.name} contains {word[0]}, which leaves something unproved.")
    names = statements(sources)
    if not names:
        raise SystemExit("Statements.v has no statement.")
    with tempfile.TemporaryDirectory() as folder:
        build(sources, Path(folder))
        for name in names:
            assumed = assumptions(Path(folder), name)
            print(f"{name} assumes:", *sorted(assumed) or ["nothing"], sep="\n    ", flush=True)
            others = sorted(assumed - AXIOMS_OF_THE_REALS)
            if others:
                raise SystemExit(f"{name} rests on {others[0]}, which is no axiom of Coq's reals.")
    print(f"Coq has checked all {len(names)} statements, from no axiom but those of its reals.")


if __name__ == "__main__":
    main()
