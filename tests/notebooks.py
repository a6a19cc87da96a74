"""Execute the notebooks, leaving out a case study whose data would have to be downloaded."""

import os
import subprocess
import sys

from scbands import datasets
from scbands.files.downloads import cache_folder

STUDIES = {
    "10_fossil": [datasets.FOSSIL],
    "12_ekc": [datasets.INCOME, datasets.POPULATION, datasets.EMISSIONS],
    "13_engel": [datasets.ENGEL95],
}


def can_run(study):
    """A folder that is named must be complete, so with one nothing is skipped."""
    cached = all(file.is_at(cache_folder() / file.name) for file in STUDIES[study])
    return cached or bool(os.environ.get("SCBANDS_DATA"))


def main(options):
    skipped = [study for study in STUDIES if not can_run(study)]
    for study in skipped:
        print(f"Skipped {study}: no data. Run 'make studies' to download it, or set SCBANDS_DATA.")
    # Its stored results come from 'make replication', and a quick run must not replace them.
    skipped += ["20_replication"] * ("--save" in options)
    pattern = "|".join(["^[_.]", *skipped])
    return subprocess.call(["nbdev-test", "--skip-file-re", pattern, *options])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
