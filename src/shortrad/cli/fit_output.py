"""One fit, as the terminal shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shortrad.cli.output import print_table, print_warnings

if TYPE_CHECKING:
    from shortrad.report import Content

_BUDGET_ROWS = 4


def print_fit(content: Content) -> None:
    """The first sample's summary, its points, the budget of Rs and its warnings."""
    from shortrad.report.cells import number_text
    from shortrad.report.tables import point_table, summary_table

    sample = content.samples[0]
    fit, point = sample.fit, content.point_of(sample)
    print(f"{content.title}{f' ({content.mark})' if content.mark else ''}; 95 % intervals\n")
    for label, value in summary_table(fit).plain()[1]:
        print(f"{label + ':':<13}{value}")
    print()
    print_table(*point_table(fit, ("Rs", "C1", "C2", "Rs0", "h_eff")).plain())
    if point.c2 or fit.capped_trace:
        print()
        print_table(*point_table(fit, ("L1", "L2", "R_loss", "efficiency")).plain())
    if budget := fit.budget("Rs", point.frequency):
        shares = ", ".join(f"{row.source} {row.share:.0%}" for row in budget[:_BUDGET_ROWS])
        print(f"\nThe variance of Rs at {number_text(point.frequency, 'Hz')}: {shares}.")
        print(f"What would help most: {budget[0].remedy}.")
    print_warnings(fit.warnings)
