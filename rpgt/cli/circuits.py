"""rpgt circuits"""

from rpgt.cli import options
from rpgt.cli.console import complain, show, show_json


@options.reading
def run(
    read: options.Reader,
    file: options.File,
    set_: options.Set = None,
    base: options.Base = None,
    naming: options.Naming = "simple",
    limit: options.Limit = options.LIMIT,
    format_: options.Format = "text",
) -> None:
    """The paths and circuits, and the choice of base state."""
    from rpgt.analysis.circuits import circuits
    from rpgt.reports.json_output import circuits_record
    from rpgt.reports.summary import circuits_document

    as_json = options.wants_json(format_)
    diagram = read(file)
    listing = circuits(diagram, options.assignments(set_), base=base, naming=naming, limit=limit)
    if as_json:
        show_json(circuits_record(listing))
    else:
        show(circuits_document(listing))
        complain("warning", listing.warnings)
