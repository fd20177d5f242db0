"""Run every benchmark, or those named. Exits 1 if a target is missed."""

import compileall
import sys
from importlib import import_module

GROUPS = ("one_class", "files", "distributions", "history", "classes", "postponement")


def main(names: list[str]) -> int:
    # As in any installed copy, whether or not this shell lets Python cache its byte code.
    compileall.compile_dir("convertible_cli", quiet=1)
    missed = 0
    for name in names or GROUPS:
        if name not in GROUPS:
            sys.exit(f"No benchmark is called {name}. Use one of: {', '.join(GROUPS)}.")
        for check in import_module(f"benchmarks.{name}").run():
            target = f"<= {check.at_most:g}" if check.at_least is None else f">= {check.at_least:g}"
            verdict = "met" if check.met else "MISSED"
            print(f"{verdict:6} {check.value:9.4g} {target:9} {check.name}  {check.detail}", flush=True)
            missed += not check.met
    return 1 if missed else 0


sys.exit(main(sys.argv[1:]))
