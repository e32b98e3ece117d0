"""A defence, and the search for it, in the terminal."""

from typing import TYPE_CHECKING, Any

from glcip.cli.display.columns_of_text import print_table
from glcip.cli.display.progress import Watcher
from glcip.cli.display.result_summary import ending_of
from glcip.cli.display.terminal import console
from glcip.wording import number, printable

if TYPE_CHECKING:
    from glcip.model.defence.result import Defence

_ROWS_SHOWN = 30


class DefenceWatcher(Watcher):
    def _describe(self, progress: Any) -> str:
        outcome, guarantee, bound = map(number, self._news(progress))
        return f"outcome {outcome}   guarantee {guarantee}   bound {bound}"

    def _news(self, progress: Any) -> tuple[Any, ...]:
        return progress.outcome, progress.guarantee, progress.bound


def print_defence(defence: "Defence", verbose: bool) -> None:
    from glcip.model.defence.sentences import answer, assurances

    screen, words = console(), answer(defence)
    label = "Unproved" if not defence.is_proved else defence.status.capitalize()
    screen.print(f"{label}: {words[0].lower()}{words[1:]}", style="bold")
    for line in (*assurances(defence), f"{ending_of(defence)}."):
        screen.print(line)
    rows = None if verbose else _ROWS_SHOWN
    if defence.protected:
        screen.print(f"\nProtect: {', '.join(map(printable, defence.protected[:rows]))}")
        _print_rest(len(defence.protected[_ROWS_SHOWN:]) * (not verbose), "defence.csv")
    if defence.attack:
        cells = ((str(node), *map(number, paid)) for node, *paid in defence.attack[:rows])
        print_table(("the attacker pays", "incentive", "cost"), cells, text_columns=(0,))
        _print_rest(len(defence.attack[_ROWS_SHOWN:]) * (not verbose), "defence.json")


def _print_rest(rest: int, file: str) -> None:
    if rest:
        print(f" and {rest:,} more; -o {file} saves them all.")
