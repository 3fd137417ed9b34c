"""Converting a notebook's LaTeX to MathML, which browsers display without scripts or web fonts."""

import re
import warnings
from html import escape

from latex2mathml.converter import convert

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_DEFINITION = re.compile(
    rf"\\(?:newcommand|DeclareMathOperator|def) *\{{?(\\[A-Za-z]+)\}}?(?:\[\d\]|#\d| )*{_GROUP}"
)
#: LaTeX that Jupyter accepts, and the closest equivalent that the converter supports.
_REWRITES = {
    r"\\(begin|end)\{(?:aligned|align\*?|eqnarray\*?)\}": r"\\\1{align*}",
    r"\\(?:begin|end)\{equation\*?\}|\\label\{[^{}]*\}|\\no(?:number|tag)\b": "",
    r"(\\operatorname|\\DeclareMathOperator)\*": r"\1",
    r"\\(?:renew|provide)command\b": r"\\newcommand",
    r"\\tag\b": r"\\qquad\\tag",
}
_SPACES_IN_A_NAME = re.compile(r"(?:\\operatorname|\\DeclareMathOperator *\{[^{}]*\}) *\{[^{}]*\}")

_BAR = re.compile(r'<mover>((?:(?!<mover>).)*?)<mo stretchy="true">&#x000AF;')


class Mathematics:
    """Converts the formulas of one page. A macro applies to every formula after its definition."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._macros: dict[str, str] = {}

    def __call__(self, source: str, is_block: bool) -> str:
        latex = source
        for pattern, replacement in _REWRITES.items():
            latex = re.sub(pattern, replacement, latex)
        latex = _SPACES_IN_A_NAME.sub(lambda name: re.sub(r"\\[,; ]", "", name[0]), latex)
        self._macros |= {match[1]: match[0] for match in _DEFINITION.finditer(latex)}
        latex = _DEFINITION.sub("", latex)
        if not latex.strip():
            return ""
        try:
            with_macros = "".join(self._macros.values()) + latex
            markup: str = convert(with_macros, display="block" if is_block else "inline")
        except Exception:  # the converter raises many different exception types
            markup = ""
        # The converter copies an unknown command into its output unchanged.
        if not markup or re.search(r">\\[A-Za-z]", markup):
            warnings.warn(
                f"{self._name}: the formula {source.strip():.80} cannot be typeset, so its LaTeX "
                "source is shown instead. Rewrite it with more common commands.",
                stacklevel=1,
            )
            markup = f"<code>{escape(source)}</code>"
        # WebKit draws nothing for a bar that may stretch, if its font has no wide form of it.
        markup = _BAR.sub(r'<mover accent="true">\1<mo stretchy="false">&#x000AF;', markup)
        return f'<span class="formula" tabindex="0">{markup}</span>' if is_block else markup
