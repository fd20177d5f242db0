"""Run every group of benchmarks, or those named. Exits 1 if a target is missed.

A group is a module of this package with a function `run` that yields `Check`s. If `run` takes `data`, it is
given the folder of real histories, or None.
"""

import argparse
import compileall
import inspect
import pkgutil
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import benchmarks
from benchmarks.measure import Check

MARKDOWN_HEADER = "| group | what is measured | target | result | detail |\n|---|---|---|---|---|"


def groups() -> list[str]:
    """The modules that have benchmarks to run."""
    modules = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    public = [name for name in modules if not name.startswith("_")]
    return [name for name in public if hasattr(import_module(f"benchmarks.{name}"), "run")]


def checks_of(group: str, data: Path | None) -> Iterator[Check]:
    run = import_module(f"benchmarks.{group}").run
    if "data" in inspect.signature(run).parameters:
        return run(data=data)
    return run()


def plain_row(check: Check) -> str:
    verdict = "met" if check.met else "MISSED"
    if not check.target:
        verdict = ""
    return f"{verdict:6} {check.value:9.4g} {check.target:9} {check.name}  {check.detail}"


def markdown_row(check: Check, group: str) -> str:
    """A row of the table in docs/benchmarks.md."""
    rounded = float(f"{check.value:.3g}")
    result = f"{rounded:g}" if check.met else f"{rounded:g}, **missed**"
    return f"| `{group}` | {check.name.strip()} | {check.target} | {result} | {check.detail} |"


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__.partition("\n")[0])
    parser.add_argument("groups", nargs="*", metavar="GROUP")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="real histories, a subfolder each")
    parser.add_argument("--markdown", action="store_true", help="print the table of docs/benchmarks.md")
    asked = parser.parse_args(words)
    if asked.data is not None and not asked.data.is_dir():
        parser.error(f"{asked.data} is not a folder.")
    known = groups()
    for name in asked.groups:
        if name not in known:
            parser.error(f"No group is called {name}. Use one of: {', '.join(known)}.")
    asked.groups = asked.groups or known
    return asked


def main(words: list[str]) -> int:
    asked = parse(words)
    # As in any installed copy, whether or not this shell lets Python cache its byte code.
    compileall.compile_dir("convertible_cli", quiet=1)
    if asked.markdown:
        print(MARKDOWN_HEADER)
    all_met = True
    for group in asked.groups:
        for check in checks_of(group, asked.data):
            print(markdown_row(check, group) if asked.markdown else plain_row(check), flush=True)
            all_met &= check.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
