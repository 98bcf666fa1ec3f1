"""The SNR of calls that people made, kept so that their recording is not needed again."""

import json
import math
from collections.abc import Mapping
from os import fsencode

from workbench.calls.call import SNR, Call
from workbench.calls.snr import knowing_snr
from workbench.measuring.record import MeasuredFile
from workbench.store.database import LISTED, Store


def store_snr(store: Store, file: MeasuredFile, by_id: Mapping[int, float]) -> None:
    rows = [(file.sha256, file.channel, id, snr) for id, snr in by_id.items()]
    with store.indexing() as database:
        database.executemany("REPLACE INTO snr VALUES (?, ?, ?, ?)", rows)
        database.execute("UPDATE calls SET stamp = '' WHERE folder = ?", [fsencode(file.folder)])


def with_stored_snr(store: Store, file: MeasuredFile, calls: list[Call]) -> list[Call]:
    if not (lacking := [call.id for call in calls if call.counts and SNR not in call.known]):
        return calls
    select = f"SELECT call, snr_db FROM snr WHERE sha256 = ? AND channel = ? AND call IN {LISTED}"
    rows = store.query(select, file.sha256, file.channel, json.dumps(lacking))
    known = {id: math.nan if snr is None else snr for id, snr in rows}
    return [knowing_snr(call, known.get(call.id)) for call in calls]
