"""Execute the notebooks. The case studies are left to pytest, unless their outputs are wanted."""

import os
import subprocess
import sys

from scbands import datasets

STUDIES = {
    "10_fossil": [datasets.FOSSIL],
    "11_motorcycle": [],
    "12_ekc": [datasets.INCOME, datasets.POPULATION, datasets.EMISSIONS, datasets.GAPMINDER],
    "13_engel": [datasets.ENGEL95],
}
NO_DATA = "its data are not in the cache. Run 'scbands fetch', or set SCBANDS_DATA."


def can_run(study):
    """A folder that is named must be complete, so with one nothing is skipped."""
    if os.environ.get("SCBANDS_DATA"):
        return True
    return all(file.is_at(datasets.cache_folder() / file.name) for file in STUDIES[study])


def left_out(options):
    if "--save" not in options:
        return list(STUDIES)
    without_data = [study for study in STUDIES if not can_run(study)]
    for study in without_data:
        print(f"Skipped {study}: {NO_DATA}")
    # Its stored results come from 'make replication', and a quick run must not replace them.
    return [*without_data, "20_replication"]


def main(options):
    pattern = "|".join(["^[_.]", *left_out(options)])
    return subprocess.call(["nbdev-test", "--skip-file-re", pattern, *options])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
