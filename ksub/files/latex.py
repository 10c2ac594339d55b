"""Tables as LaTeX, in which every name stays text and pdflatex knows every sign."""

import unicodedata
from typing import Any

import pandas as pd

_IN_TEXT = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "−": "$-$", "′": "$'$"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "€": r"\texteuro{}"},
}
# Each sign that pdflatex has only in formulas, followed by its command.
_SIGNS = """
    αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa λlambda
    μmu νnu ξxi πpi ρrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega
    ΓGamma ΔDelta ∆Delta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega ℓell
    ±pm ∓mp ×times ÷div ·cdot ⋅cdot ∗ast ⋆star ∘circ •bullet √surd ∞infty ∂partial ∇nabla ∑sum ∏prod
    ≤le ≥ge ≠ne ≈approx ∼sim ≃simeq ≡equiv ∝propto ≪ll ≫gg ≺prec ≻succ ⪯preceq ⪰succeq
    ∈in ∉notin ⊂subset ⊃supset ⊆subseteq ⊇supseteq ∪cup ∩cap ⊔sqcup ⊓sqcap ∖setminus ∅emptyset
    ∀forall ∃exists ¬neg ∧wedge ∨vee ⊕oplus ⊗otimes †dagger ‡ddagger ‖Vert
    →to ←gets ↔leftrightarrow ⇒Rightarrow ↑uparrow ↓downarrow
    ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil ⟨langle ⟩rangle
"""
_IN_FORMULAS = {sign[0]: "\\" + sign[1:] for sign in _SIGNS.split()}
_AS_LATIN = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")  # LaTeX has no others for these


def escaped(text: str) -> str:
    r"""Return LaTeX that prints `text`. Other alphabets are left to the document's fonts.

    >>> print(escaped("ℓ₂ ≈ 5% ☺"))
    $\ell$\textsubscript{2} $\approx$ 5\% {[}U+263A{]}
    """
    return "".join(map(_escaped_sign, unicodedata.normalize("NFC", text).translate(_AS_LATIN)))


def _escaped_sign(sign: str) -> str:
    if sign in _IN_TEXT:
        return _IN_TEXT[sign]
    if sign in _IN_FORMULAS:
        return f"${_IN_FORMULAS[sign]}$"
    if sign.isspace():
        return " "
    plain = unicodedata.normalize("NFKC", sign).replace("⁄", "/")  # such as 2 for ₂, and 1/2 for ½
    if plain != sign:
        position = unicodedata.decomposition(sign).split()[0].strip("<>")
        is_script = position in ("sub", "super")
        return rf"\text{position}script{{{escaped(plain)}}}" if is_script else escaped(plain)
    is_letter = unicodedata.category(sign)[0] in "LM"
    is_known = sign.isprintable() and ord(sign) < 256
    return sign if is_letter or is_known else escaped(f"[U+{ord(sign):04X}]")


def to_latex(frame: pd.DataFrame, caption: str = "", alignment: str = "") -> str:
    """Return a booktabs tabular. The caption is a comment, as the float is the user's."""
    head, *body = (" & ".join(map(escaped, row)) + r" \\" for row in cells(frame))
    begin = rf"\begin{{tabular}}{{{alignment or alignment_of(frame)}}}"
    lines = [begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    above = [rf"% \caption{{{escaped(caption)}}}"] if caption else []
    return "\n".join(above + lines) + "\n"


def cells(frame: pd.DataFrame) -> list[list[str]]:
    """Return the heading and the rows of a table as text."""

    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return "" if cell != cell else f"{cell:.3f}"
        return str(cell).replace("\n", " ")

    return [[text(cell) for cell in row] for row in [frame.columns, *frame.itertuples(index=False)]]


def alignment_of(frame: pd.DataFrame) -> str:
    return "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in frame.dtypes)
