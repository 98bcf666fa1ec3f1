"""What a review adds to the totals: tables of its own, and each recording's Raven table."""

import json
from operator import attrgetter
from pathlib import Path

from workbench.core.files import atomic_folder, file_digest, write_text
from workbench.measuring.export import RAVEN_NAME, raven_table
from workbench.measuring.reading import Results
from workbench.measuring.record import RECORD_NAME
from workbench.review import precision
from workbench.review.agreement import DISPUTE_COLUMNS, PAIR_COLUMNS, agreement
from workbench.review.deployment import Deployment
from workbench.store.database import TAUGHT
from workbench.store.index import Index
from workbench.tables.writing import write_csv

PRECISION_NAME, UNMATCHED_NAME = "precision.csv", "unmatched-verdicts.csv"
AGREEMENT_NAME, DISPUTES_NAME = "agreement.csv", "disputes.csv"
NAMES = PRECISION_NAME, UNMATCHED_NAME, AGREEMENT_NAME, DISPUTES_NAME

_UNMATCHED_COLUMNS = (
    *("file", "start_s", "end_s", "min_hz", "max_hz"),
    *("verdict", "kind", "reviewer", "given_at"),
)


def write_review_tables(index: Index, out: Path) -> list[str]:
    """Those of `NAMES` that would have a row. Returns a notice on disputes, if there are any."""
    if samples := precision.stored_samples(index.store):
        deployment = Deployment(index)
        counted = (one.counted(deployment, one.rows(deployment)) for one in samples)
        write_csv(out / PRECISION_NAME, precision.COLUMNS, [one.cells() for one in counted])
    edges = attrgetter("start", "end", "low", "high")
    rows = [
        (file, *edges(one.geometry), one.verdict, one.kind, one.reviewer, one.given_at)
        for file, one in index.unmatched_verdicts()
    ]
    if rows:
        write_csv(out / UNMATCHED_NAME, _UNMATCHED_COLUMNS, rows)
    agreed = agreement(index)
    if agreed.pairs:
        write_csv(out / AGREEMENT_NAME, PAIR_COLUMNS, [pair.cells() for pair in agreed.pairs])
    if agreed.disputes:
        write_csv(out / DISPUTES_NAME, DISPUTE_COLUMNS, agreed.disputes)
    return [f"{agreed} {DISPUTES_NAME} says how each was counted."] * bool(agreed.disputes)


def update_raven_tables(index: Index) -> list[str]:
    """Make those of the reviewed recordings follow the verdicts. Names any that was changed."""
    notices, judged, taught = [], set(index.judged_files()), index.store.setting(TAUGHT)
    for place, file in enumerate(index.files):
        if taught or place in judged:
            results = index.results(place)
            calls = index.counted(place, results)
            text = raven_table(calls, file.channel, file.rate, (file.begin, file.end))
            if not _replace_raven_table(results, text):
                notices.append(
                    f"{results.path / RAVEN_NAME} was changed by hand, so it is kept as it is, "
                    "and does not follow the verdicts."
                )
    return notices


def _replace_raven_table(results: Results, text: str) -> bool:
    """The record gets the new digest. One that has none for it may give its size."""
    path, record = results.path / RAVEN_NAME, results.path / RECORD_NAME
    if (old := path.read_bytes() if path.exists() else b"") == text.encode():
        return True
    size = (results.record.get("receipt") or {}).get("sizes", {}).get(RAVEN_NAME)
    if old and (
        results.is_changed(RAVEN_NAME)
        if RAVEN_NAME in results.record["tables"]
        else len(old) != size
    ):
        return False
    stored = json.loads(record.read_bytes())
    with atomic_folder(results.path, [path] * path.exists()) as draft:
        write_text(draft / RAVEN_NAME, text)
        stored["tables"] = results.record["tables"] | {RAVEN_NAME: file_digest(draft / RAVEN_NAME)}
    write_text(record, json.dumps(stored, indent=2) + "\n")
    return True
