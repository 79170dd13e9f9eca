"""Random weeks of imports and marks, held to what was truly ordered: `python -m benchmarks.weeks`."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.report import Report
from tests.shopfile.weeks import Week

WEEKS = 5_000


def play(seed: int) -> tuple[bool, Counter]:
    week, is_wrong = Week(seed), False
    try:
        week.play()
    except AssertionError as error:
        print(f"Week {seed} went wrong: {error}", flush=True)
        is_wrong = True
    return week.is_awkward, Counter(weeks=1, steps=week.steps, imports=week.imports, asking=week.asking, wrong=is_wrong)


def main() -> None:
    report, sums, table = Report("weeks"), (Counter(), Counter()), []
    with ProcessPoolExecutor(2) as pool:
        for is_awkward, counts in pool.map(play, range(WEEKS), chunksize=20):
            sums[is_awkward].update(counts)
    for name, counts in zip(("Ordinary", "Awkward"), sums):
        table.append(
            {"Kind of week": name} | {it.capitalize(): f"{counts[it]:,}" for it in ("weeks", "steps", "imports")}
        )
        table[-1] |= {"Imports that ask": f"{counts['asking'] / counts['imports']:.1%}", "Wrong": counts["wrong"]}
        report.check(f"{name} weeks that went wrong", counts["wrong"], high=0)
    report.check("Ordinary imports that ask (%)", 100 * sums[0]["asking"] / sums[0]["imports"], high=5)
    report.table(table)
    report.finish()


if __name__ == "__main__":
    main()
