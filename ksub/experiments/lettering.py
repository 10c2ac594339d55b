"""Makes a user's names legible in a figure, where a missing letter would be an empty box."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import matplotlib.pyplot as plt
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text


def legible(names: Mapping[int, object]) -> tuple[list[str], list[str]]:
    """Return the text to draw for each numbered name, and the font families to draw it in.

    A name that no installed font can show is drawn as its number, and a printed line explains that.
    """
    families = list(plt.rcParams["font.family"])
    texts = {e: str(x) for e, x in names.items()}
    missing = set("".join(texts.values())) - {"\n"}
    for family in families:
        missing -= _letters_of(family, missing)
    for family in _installed() if missing else []:
        found = _letters_of(family, missing)
        if found:
            families.append(family)
            missing = missing - found
            if not missing:
                break
    hidden = [e for e, text in texts.items() if not missing.isdisjoint(text)]
    if hidden:
        print(
            "No installed font has the letters of these names, so the figure shows numbers: "
            + ", ".join(f"#{e} is {texts[e]}" for e in hidden)
        )
    return [f"#{e}" if e in hidden else text for e, text in texts.items()], families


def embedding(figure: Figure) -> Any:
    """Return the settings to save a figure with. A further font need not be a TrueType one."""
    usual = len(plt.rcParams["font.family"])
    has_more = any(len(text.get_fontfamily()) > usual for text in figure.findobj(Text))
    return {"pdf.fonttype": 3} if has_more else {}


def _letters_of(family: str, letters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError, ValueError):  # it is gone, or holds only bitmaps
        wanted = font_manager.FontProperties(family=[family])
        font = font_manager.get_font(font_manager.findfont(wanted, fallback_to_default=False))
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()


@cache
def _installed() -> list[str]:
    """Return the families with an upright, regular font; those without serifs come first."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)  # it was installed after matplotlib had made its list
    regular = (x for x in manager.ttflist if x.style == "normal" and x.weight in (400, "normal"))
    # The "Last Resort" fonts have a box for every letter, and TeX's have their own encoding.
    names = {x.name for x in regular if not x.name.lstrip(".").startswith(("Last", "cm", "STIX"))}
    return sorted(names, key=lambda name: ("Sans" not in name, name))
