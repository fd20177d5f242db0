"""Read a sales history, stage by stage."""

from convertible_cli.forecast.history import History
from convertible_cli.readers.history import sales
from convertible_cli.readers.history.request import HistoryRequest
from convertible_cli.readers.tables.opening import Tables


def read_history(request: HistoryRequest, tables: Tables) -> History:
    """Demand by period and item, from the files of `request`."""
    [file] = request.files
    tables.next_sheet = file.sheet
    return sales.read_history(
        file.source,
        tables,
        period=request.period,
        columns={**request.columns, **file.columns},
        item_names=request.item_names,
    )
