"""Times how much longer a strategy takes to print for reading than to find: readable.py BINARY TABLE...

Each TABLE lists instances as those of the conformance suite do. Every instance is run with `--format json`,
which finds the whole strategy and writes it out as it is, and again with the default text.
"""

from __future__ import annotations

import csv
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

TIME_LIMIT = 10
WORST_SHOWN = 5


def instances(table: Path) -> Iterator[tuple[str, list[str]]]:
    """The name and the command-line arguments of each row."""
    with table.open() as rows:
        for row in csv.DictReader(rows, delimiter="\t"):
            words = row["files"].split()
            arguments = [word if word.startswith("--") else str(table.parent / word) for word in words]
            for constant in row["constants"].split():
                arguments += ["-c", constant]
            yield row["name"], arguments


def seconds(binary: str, arguments: list[str], output_format: str) -> float | None:
    """How long the run takes, or None if it gives no strategy within the limit."""
    options = ["--counter-policy", "--format", output_format, "--time-limit", str(TIME_LIMIT)]
    start = time.monotonic()
    run = subprocess.run([binary, "solve", *arguments, *options], capture_output=True)
    return time.monotonic() - start if run.returncode == 0 else None


def main(binary: str, tables: list[str]) -> None:
    results: list[tuple[str, float, float]] = []
    for table in tables:
        for name, arguments in instances(Path(table)):
            found = seconds(binary, arguments, "json")
            if found is not None:
                printed = seconds(binary, arguments, "text") or TIME_LIMIT
                results.append((name, found, printed))
                print(f"{name}\tjson {found:.3f} s\ttext {printed:.3f} s", flush=True)
    ratio = statistics.geometric_mean(printed / found for _, found, printed in results)
    print(f"On {len(results)} instances, text takes {ratio:.2f} times as long as JSON (geometric mean).")
    print("It takes the most time beyond twice that of JSON on these:")
    for name, found, printed in sorted(results, key=lambda it: 2 * it[1] - it[2])[:WORST_SHOWN]:
        print(f"  {name}: {found:.2f} s and {printed:.2f} s")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
