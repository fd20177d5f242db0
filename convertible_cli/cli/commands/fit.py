from functools import partial

import convertible_cli as api
from convertible_cli.cli import options
from convertible_cli.cli.inputs import Files
from convertible_cli.cli.results import Destination, job

EXAMPLE = "convert fit --history sales.csv --period month"


def fit(
    files: Files, destination: Destination, model: options.Model = None, plot: options.Plot = None
) -> None:
    """What demand does my sales history imply?

    With --history and no FILE, the history is fitted on its own. --plot draws each item's sales and forecast.
    """
    from convertible_cli.analysis.sales_review import review_fit
    from convertible_cli.output.sales_chart import sales_chart
    from convertible_cli.output.views.history import fit_view

    with job("Fitting", destination, files, plot) as work:
        source: api.Instance | api.History
        if files.file is None and files.history:
            source = files.history_alone()
        else:
            source = files.instance(model=model, default_units=0)
        work.begin()
        result = api.fit(source, model=model, horizon=files.horizon)
        chart = partial(sales_chart, review_fit(source, model, files.horizon)) if plot else None
        work.deliver(fit_view(result), chart)
