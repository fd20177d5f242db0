import convertible_cli as api
from convertible_cli.cli import options
from convertible_cli.cli.inputs import Files
from convertible_cli.cli.results import Destination, job

EXAMPLE = "convert fit --history sales.csv --period month"


def fit(files: Files, destination: Destination, model: options.Model = None) -> None:
    """What demand does my sales history imply?

    With --history and no FILE, the history is fitted on its own.
    """
    from convertible_cli.output.views.history import fit_view

    with job("Fitting", destination, files) as work:
        source: api.Instance | api.History
        if files.file is None and files.history is not None:
            source = files.reading.history(files.history, period=files.period)
        else:
            source = files.instance(model=model, default_units=0)
        work.begin()
        work.deliver(fit_view(api.fit(source, model=model, horizon=files.horizon)))
