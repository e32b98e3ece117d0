"""A result as a notebook shows it."""

from html import escape

from glcip.model.result_fields import ResultFields
from glcip.model.sentences import answer, assurances, payment_rows
from glcip.wording import printable

_ROWS_SHOWN = 20


def result_html(result: ResultFields) -> str:
    """The answer and the first payments, as HTML without scripts."""
    words = f"<strong>{escape(answer(result))}</strong> {escape(' '.join(assurances(result)))}"
    # MathJax would otherwise typeset a label such as $x$.
    parts = [f'<div class="tex2jax_ignore mathjax_ignore"><p>{words}</p>']
    if result.plan:
        parts.append("<table><tr><th>node</th><th>incentive</th><th>cost</th></tr>")
        parts += [
            f"<tr><td><code>{escape(printable(node))}</code></td>"
            f"<td>{incentive}</td><td>{cost}</td></tr>"
            for node, incentive, cost in payment_rows(result, _ROWS_SHOWN)
        ]
        parts.append("</table>")
    if len(result.plan) > _ROWS_SHOWN:
        parts.append(f"<p>and {len(result.plan) - _ROWS_SHOWN:,} more</p>")
    return "".join([*parts, "</div>"])
