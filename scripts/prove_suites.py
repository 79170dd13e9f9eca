"""Prove the grading suites' optima again: `python -m scripts.prove_suites [--write]`.

It exits 1 if a stored figure differs. `--write` stores the built-in policies' profits anew, and makes any suite that
has no file yet from the first scenarios of its recipe that are proven in time.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from amcore.base.machine import cores
from amcore.grading.suites import FOLDER, SUITES, Case, drawn, solved, stored

SECONDS, SECONDS_FOR_NEW = 300.0, 10.0


def made(suite: str, pool: ThreadPoolExecutor) -> list[Case]:
    size = SUITES[suite].size
    cases, tried = list[Case](), 0
    while missing := size - len(cases):
        more = drawn(suite, -1, tried + missing)[tried:]  # no private seed is negative
        cases += [case for case in pool.map(partial(solved, seconds=SECONDS_FOR_NEW), more) if case.proven]
        tried += missing
    print(f"{suite}: {size} of {tried} scenarios were proven in time")
    return cases


def main() -> None:
    wrong = 0
    with ThreadPoolExecutor(cores()) as pool:
        for suite in SUITES:
            if (path := FOLDER / f"{suite}.json").exists():
                cases = list(pool.map(partial(solved, seconds=SECONDS), stored(suite)))
                pairs = list(zip(cases, stored(suite)))
                changed = [new.name for new, old in pairs if not new.proven or abs(new.optimum - old.optimum) > 0.011]
                stale = sum(new.rivals != old.rivals for new, old in pairs)
                print(f"{suite}: {len(cases) - len(changed)} of {len(cases)} optima proven again", *changed)
                print(f"{suite}: the built-in policies' profits differ on {stale}")
                wrong += len(changed) + (0 if "--write" in sys.argv else stale)
                cases = [old._replace(rivals=new.rivals) for new, old in pairs]
            else:
                cases = made(suite, pool)
            if "--write" in sys.argv:
                lines = (json.dumps(case._asdict() | {"rivals": dict(case.rivals)}) for case in cases)
                path.write_text("[" + ",\n".join(lines) + "]\n", encoding="utf-8", newline="")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
