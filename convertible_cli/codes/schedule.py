"""Warnings about plans over several periods."""

CODES: dict[str, str] = {
    "free-to-keep-units": "convertible units have no holding cost, so a schedule keeps them at no cost",
    "steady-returns": "returns vary less than a Poisson count can, and are planned as Poisson",
    "arrives-too-late": "a purchase or an open order would arrive after the schedule's last period",
}
