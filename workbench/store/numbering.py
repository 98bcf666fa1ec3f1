"""The numbers that calls have after the verdicts."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.calls.call import OTHERS_TABLE, TRAINS_TABLE, Call


def numbered(found: Sequence[Call], calls: list[Call]) -> list[Call]:
    """Each table's numbers are followed by those of the other tables, and then the drawn calls."""
    highest, made = [0, 0, 0], OTHERS_TABLE + 1
    for call in found:
        highest[call.table] = max(highest[call.table], call.number)
    for place, call in enumerate(calls):
        first = found[place] if place < len(found) else None
        table, number = (first.table, first.number) if first else (made, place + 1 - len(found))
        if table != call.table and (call.counts or not first):
            before = {*range(table)} - {TRAINS_TABLE} | {call.table} - {OTHERS_TABLE}
            calls[place] = replace(call, number=number + sum(highest[one] for one in before))
    return calls
