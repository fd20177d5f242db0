import convertible_cli as api
from convertible_cli.cli import options, values
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job

EXAMPLE = "convert evai instance.yaml --model gamma"


def evai(
    overrides: Overrides,
    files: Files,
    destination: Destination,
    model: options.TrueModel = None,
    signed: options.Signed = False,
    continuous: options.Continuous = False,
    gap: options.Gap = None,
) -> None:
    """What is knowing the distribution of demand worth?"""
    from convertible_cli.analysis.evai import check_known_model
    from convertible_cli.output.views.information import evai_view

    with job("Solving", destination, files) as work:
        instance = files.instance(model=model and check_known_model(model), **overrides.numbers())
        work.begin()
        work.deliver(
            evai_view(api.evai(instance, signed=signed, whole_units=not continuous, gap=values.gap(gap)))
        )
