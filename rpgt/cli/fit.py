"""rpgt fit"""

import re
from pathlib import Path
from typing import Annotated

import typer

from rpgt.cli import options
from rpgt.cli.console import complain, show, show_json, wrote
from rpgt.errors import RpgtError, shorten

_WORKBOOKS = (".xlsx", ".xlsm")
_PAIR = re.compile(r"(?:gamma)?\s*\(?([^,;()]+)[,;]([^,;()]+)\)?", re.IGNORECASE)


def _priors(entries: list[str] | None) -> dict[str, tuple[float, float]]:
    priors = {}
    for name, text in options.assignments(entries, "--prior").items():
        pair = _PAIR.fullmatch(text)
        try:
            shape, rate = map(float, pair.groups() if pair else ())
        except ValueError:
            raise RpgtError(
                f"--prior {shorten(name)}: '{shorten(text)}' is not the shape and the rate of a gamma law. "
                f"For 2 events in a time of 1000, write --prior {shorten(name)}=2,1000."
            ) from None
        priors[name] = shape, rate
    return priors


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    data: Annotated[str, typer.Option(metavar="LOG", help="Durations, counts, a history or an outage log.")],
    output: Annotated[str | None, options.output("the diagram with the estimates")] = None,
    set_: options.Set = None,
    confidence: Annotated[float, typer.Option(metavar="LEVEL", help="The level of the limits.")] = 0.95,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="The same seed gives the same limits.")
    ] = None,
    bayes: Annotated[bool, typer.Option("--bayes", help="Posterior means and credible limits.")] = False,
    prior: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=SHAPE,RATE", help="A gamma prior, for --bayes. Repeatable."),
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Rank the usual laws by AIC.")] = False,
    plot: Annotated[
        str | None, typer.Option(metavar="OUT", help="The probability plot of --compare: .png, .svg or .pdf.")
    ] = None,
    time_unit: options.TimeUnit = None,
    date_order: options.DateOrder = None,
    start: options.Start = None,
    end: options.End = None,
    data_sheet: options.DataSheet = None,
    format_: options.Format = "text",
) -> None:
    """Estimate the parameters from data, with limits for every measure."""
    from rpgt.estimation.fit import fit
    from rpgt.formats.native.revision import save_revision
    from rpgt.reports.fits import fit_document
    from rpgt.reports.json_output import fit_record

    as_json = options.wants_json(format_)
    if data_sheet is None and Path(file).suffix.lower() not in _WORKBOOKS:
        data_sheet, read.sheet = read.sheet, None  # --sheet can only mean the log
    values = options.assignments(set_)
    result = fit(
        read(file, values),
        data,
        values,
        confidence=confidence,
        seed=seed,
        bayes=bayes,
        priors=_priors(prior),
        compare=compare or plot is not None,
        time_unit=time_unit,
        date_order=date_order,
        start=start,
        end=end,
        sheet=data_sheet,
        encoding=read.encoding,
    )
    if plot and result.comparison:
        from rpgt.figures.probability_plots import save_probability_plot

        save_probability_plot(result.comparison.clocks, result.comparison.unit, plot)
    lost = save_revision(result.diagram, output, read.clocks, read.encoding) if output else []
    if as_json:
        show_json(fit_record(result))
    else:
        show(fit_document(result))
        complain("warning", result.warnings)
    complain("warning", [f"{output} leaves out {part}." for part in lost])
    if output:
        wrote("the diagram with the estimates", output)
    if plot and result.comparison:
        wrote("the probability plot", plot)
