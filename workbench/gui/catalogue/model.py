"""The listed whistles as the items of the tree, the map and the thumbnails."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QMenu, QWidget

from workbench.audio.sound import Sound
from workbench.cataloguing import suggesting
from workbench.cataloguing.catalogue import MOST_TYPES, UNTYPED, Catalogue
from workbench.cataloguing.catalogued import Catalogued
from workbench.cataloguing.clustering import SAMPLE, distances_between, sample_of
from workbench.cataloguing.contours import NO_CONTOURS, Contours
from workbench.cataloguing.summary import TypeSummary
from workbench.cataloguing.tree import tree_of_types
from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress
from workbench.document.focus import Focus
from workbench.document.value import Value
from workbench.gui.catalogue.session import CatalogueSession
from workbench.gui.components.clusters import ClusterModel, Words
from workbench.gui.playback.transport import Transport
from workbench.gui.shell import Shell
from workbench.separation.model.grouping import BACKGROUND_NAME, Group, Grouping
from workbench.separation.model.similarity import Similarity, mds

_WORDS = Words("call", "type", "long", "longer")
_MOST_OUTLINES = 9
_FURTHER_CUTS = 20  # clusters that one drag of the line can add


@dataclass(frozen=True, eq=False)
class _Layout:
    """The `items`, the distances between them, and the tree and map made from those."""

    items: Contours
    distances: Floats
    similarity: Similarity


class WhistlesModel(ClusterModel):
    """`items` are the whistles that the review lists, or a sample of them if those are many.

    `chosen` are the ids of the selected types. `summaries` are of whole types, filtered or not.
    """

    summaries_changed = Signal()

    def __init__(
        self, shell: Shell, transport: Transport, session: CatalogueSession, tab: QWidget
    ) -> None:
        super().__init__(shell, transport, Value(Focus()), _WORDS, tab)
        self.session, self.review = session, session.review
        self.items, self.listed = NO_CONTOURS, 0
        self.summaries: dict[int, TypeSummary] = {}
        self.chosen = Value[tuple[int, ...]](())
        self.menu_maker: Callable[[QWidget], QMenu] = QMenu
        self._grouping = Grouping(groups=(), labels=())
        self._layout: _Layout | None = None
        self._tree_stays = False
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._request)
        self._links = [
            (session.changed, self.follow),
            (self.review.shown_changed, self.follow),
            (self.review.selection_changed, self._follow_review),
            (self.focus.changed, self._lead_review),
            (self.chosen.changed, self.refresh),
        ]
        self._picked = frozenset[int]()
        for signal, slot in self._links:
            signal.connect(slot)

    @property
    def settled(self) -> bool:
        return self.worker.idle and self.session.settled and not self._timer.isActive()

    @property
    def grouping(self) -> Grouping:
        return self.preview or self._grouping

    @property
    def most_clusters(self) -> int:
        return min(len(self._grouping.groups) + _FURTHER_CUTS, MOST_TYPES)

    @property
    def selected(self) -> Integers:
        """The rows of the whistles that are selected in the review."""
        return self.session.contours.among(np.array(self.review.selected, int)).rows

    def shut_down(self) -> None:
        self.worker.cancel()
        self._timer.stop()
        for signal, slot in self._links:
            signal.disconnect(slot)

    def grouping_after_cut(self, clusters: Sequence[int]) -> Grouping:
        parts = self._parts(clusters)
        catalogue, ids = suggesting.types_of_parts(self.session.catalogue, parts)
        for id, part in zip(ids, parts, strict=True):
            catalogue = catalogue.labelled(part.rows, id)
        return self._grouping_of(catalogue)

    def cut(self, clusters: Sequence[int]) -> None:
        if parts := self._parts(clusters):

            def regroup(catalogue: Catalogue, contours: Contours, progress: Progress) -> Catalogue:
                typed = (part[catalogue.labels[part.rows] != UNTYPED] for part in parts)
                return suggesting.regroup(catalogue, contours, list(filter(len, typed)), progress)

            self.session.edit_slowly("Cut the tree", regroup, self._keep_tree)

    def move(self, group: int) -> None:
        self.session.edit("Move calls", self.session.catalogue.moved(self.selected, group))

    def context_menu(self, parent: QWidget) -> QMenu:
        return self.menu_maker(parent)

    def name(self, item: int) -> str:
        hertz = self.items.hertz[item] / 1000
        return f"{self.items.durations[item]:.2f} s, {hertz.min():.1f}–{hertz.max():.1f} kHz"

    def describe(self, items: Collection[int]) -> str:
        return super().describe(items).replace(f"in {BACKGROUND_NAME}", "untyped")

    def sound(self, item: int) -> Callable[[], Sound]:
        return partial(self.session.deployment.sound, int(self.items.rows[item]))

    def outline(self, item: int) -> Floats:
        return np.asarray(self.items.hertz[item], float)

    def outlined(self) -> Iterable[int]:
        """Of many types, only the chosen ones."""
        ids = sorted(set(self.grouping.labels) - {UNTYPED})
        return ids if len(ids) <= _MOST_OUTLINES else [id for id in ids if id in self.chosen.value]

    def follow(self) -> None:
        """Recolour at once, and compare the whistles anew if the tab is seen."""
        self._tree_stays = False
        self._regroup()
        if self._tab.isVisible() and self.session.ready:
            self._timer.start()

    def _keep_tree(self) -> None:
        """After a cut, so that the line can be dragged back."""
        self._tree_stays = True

    def _parts(self, clusters: Sequence[int]) -> list[Contours]:
        numbers = np.where(np.array(self._grouping.labels) != UNTYPED, clusters, -1)
        return [self.items[numbers == number] for number in np.unique(numbers[numbers >= 0])]

    def _grouping_of(self, catalogue: Catalogue) -> Grouping:
        groups = tuple(Group(id=t.id, name=t.name, colour=t.colour) for t in catalogue.types)
        return Grouping(groups=groups, labels=catalogue.labels[self.items.rows].tolist())

    def _regroup(self) -> None:
        catalogue = self.session.catalogue
        self._grouping = self._grouping_of(catalogue)
        self.sorted_leaves = frozenset(np.flatnonzero(catalogue.labels[self.items.rows]).tolist())
        present = {UNTYPED, *(one.id for one in catalogue.types)}
        self.chosen.set(tuple(id for id in self.chosen.value if id in present))
        self.refresh()

    def _request(self) -> None:
        found, earlier, known = self.session.snapshot(), self._layout, dict(self.summaries)
        listed, stays = found.contours.among(self.review.shown), self._tree_stays
        self.listed = len(listed)

        def steps() -> Iterator[dict[int, TypeSummary] | _Layout | None]:
            yield (summaries := _summaries(found, known))
            yield _layout(listed, found.catalogue, summaries.values(), earlier, stays)

        self.worker.cancel()
        self.worker.request(steps, self._show)

    def _show(self, result: dict[int, TypeSummary] | _Layout | None) -> None:
        if isinstance(result, dict):
            self.summaries = result
            self.summaries_changed.emit()
            return
        self._layout, self.similarity = result, result.similarity if result else None
        items = result.items if result else NO_CONTOURS
        if items is not self.items:
            self.items, self.preview = items, None
            self._grouping = self._grouping_of(self.session.catalogue)
            self._sync(Focus())
        self._regroup()
        self._follow_review()

    def _sync(self, focus: Focus) -> None:
        self._picked = focus.picked
        self.focus.set(focus)

    def _follow_review(self) -> None:
        picked = np.flatnonzero(np.isin(self.items.rows, self.review.selected)).tolist()
        self._sync(self.focus.value.picking(picked))

    def _lead_review(self) -> None:
        """A single whistle is shown in its recording and played."""
        if (picked := self.focus.value.picked) != self._picked:
            self._picked, rows = picked, self.items.rows[sorted(picked)].tolist()
            if len(rows) == 1:
                self.review.choose(rows[0])
            else:
                self.review.select(rows)


def _summaries(found: Catalogued, known: dict[int, TypeSummary]) -> dict[int, TypeSummary]:
    """Only the types that have changed are worked out again."""
    summaries = {}
    for one in found.catalogue.types:
        members, old = found.catalogue.members(one.id, found.contours), known.get(one.id)
        if (
            old
            and old.type == one
            and np.array_equal(np.sort(old.members.rows), np.sort(members.rows))
        ):
            summaries[one.id] = old
        elif members or one.kept:
            summaries[one.id] = TypeSummary.of(one, members, found.deployment)
            summaries[one.id].overlay  # noqa: B018 - cached here, off the window's thread
    return summaries


def _layout(
    listed: Contours,
    catalogue: Catalogue,
    summaries: Iterable[TypeSummary],
    earlier: _Layout | None,
    tree_stays: bool,
) -> _Layout | None:
    if not listed:
        return None
    items = _sample(listed, catalogue, summaries)
    labels = catalogue.labels[items.rows]
    if earlier and np.array_equal(items.rows, earlier.items.rows):
        if tree_stays:
            return earlier
        tree = tree_of_types(earlier.distances, labels)
        return replace(earlier, similarity=replace(earlier.similarity, tree=tree))
    distances = distances_between(items)
    points, stress = mds(np.sqrt(distances))  # the root keeps odd shapes from filling the map
    shares = items.durations / items.durations.sum()
    return _Layout(
        items, distances, Similarity(tree_of_types(distances, labels), points, stress, shares)
    )


def _sample(listed: Contours, catalogue: Catalogue, summaries: Iterable[TypeSummary]) -> Contours:
    """A random sample, in which every type that is listed has its most typical whistles."""
    rows = sample_of(listed).rows
    if len(listed) > SAMPLE:
        present = set(catalogue.labels[rows].tolist())
        missing = (one.members for one in summaries if one.type.id not in present)
        rows = np.concatenate([rows, *(own.among(listed.rows).rows[:3] for own in missing)])
    return listed.among(rows)
