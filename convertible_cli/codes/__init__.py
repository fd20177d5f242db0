"""Every warning's code and meaning. Pipelines match on codes, so one that is released never changes."""

from convertible_cli.codes import demand, files, history, lists, plans, postponement, schedule

WARNING_CODES: dict[str, str] = {
    **files.CODES,
    **lists.CODES,
    **history.CODES,
    **demand.CODES,
    **plans.CODES,
    **postponement.CODES,
    **schedule.CODES,
}
