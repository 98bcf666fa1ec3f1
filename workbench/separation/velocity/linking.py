"""Deciding which stretches belong to the same source."""

from typing import NamedTuple

import numpy as np

from workbench.arrays import Floats, Integers
from workbench.separation.method import Decomposition, Suggestion
from workbench.separation.velocity.grid import Grid
from workbench.separation.velocity.settings import VelocitySettings
from workbench.separation.velocity.stretches import Stretch

P = dict(
    pos=0.03,
    posT=1.0,
    vel=1.0,
    velr=0.25,
    dec=0.075,
    lev=12.0,
    rep=0.05,
    pw=0.25,
    len=0.03,
    gl=0.0,
    cut=0.2,
    br=0.06,
    bt=0.1,
)


class Outlines(NamedTuple):
    """What linking knows of the stretches. Pairs of rows are for their starts and their ends."""

    seconds: Floats
    pitch: Floats
    """Natural logarithms of hertz."""
    glide: Floats
    level: Floats
    """Of the fundamental, in dB."""
    mean_pitch: Floats
    energy: Floats

    @classmethod
    def of(cls, grid: Grid, stretches: list[Stretch], magnitudes: Floats) -> "Outlines":
        rows = []
        for stretch in stretches:
            pitch, ridge = np.log(stretch.hertz), stretch.ridge(grid, magnitudes) + 1e-9
            level = 20 * np.log10(ridge)
            rows.append(
                (
                    np.array([stretch.first, stretch.stop - 1]) * grid.step,
                    pitch[[0, -1]],
                    np.array(stretch.slopes()) / grid.step,
                    (np.median(level[:12]), np.median(level[-12:])),
                    pitch.mean(),
                    ridge @ ridge,
                )
            )
        return cls(*(np.transpose(column) for column in zip(*rows, strict=True)))


def suggest(found: Decomposition, settings: VelocitySettings, sources: int | None) -> Suggestion:
    names = tuple(f"{settings.habits.source} {n}" for n in range(1, min(sources or 2, 2) + 1))
    if not found.components:
        return Suggestion(names, ())
    outlines = Outlines(*(found.arrays[name] for name in Outlines._fields))
    pulls = affinities(outlines, settings)
    sides = two_sides(pulls)
    if np.bincount(sides, outlines.energy).argmax():  # the stronger comes first
        sides = 1 - sides
    labels = _one_source(outlines, sides) if sources == 1 else sides + 1
    distances = (sides[:, None] != sides) + 0.5 * (1 - np.tanh(pulls))
    np.fill_diagonal(distances, 0)
    notices = ("This method follows at most two sources, and keeps the two strongest.",)
    return Suggestion(
        names, tuple(labels.tolist()), notices if (sources or 2) > 2 else (), distances
    )


def affinities(outlines: Outlines, settings: VelocitySettings) -> Floats:
    """How strongly each two stretches attract. Those that sound at once repel."""
    starts, ends = outlines.seconds
    if settings.link_by == "continuity":
        pulls = continuity(outlines)
        weight = np.minimum((ends - starts) / P["len"], 1) ** 0.5
        pulls = (pulls + pulls.T) * np.outer(weight, weight)
        lv = outlines.level.mean(axis=0)
    else:
        apart = (outlines.mean_pitch[:, None] - outlines.mean_pitch) / P["pw"]
        pulls = (2 * np.exp(-0.5 * apart**2) - 1) * np.outer(ends - starts, ends - starts) ** 0.5
    together = np.minimum.outer(ends, ends) - np.maximum.outer(starts, starts)
    pulls = np.where(together >= 0, -P["cut"] - together / P["rep"], pulls)
    np.fill_diagonal(pulls, 0)
    return pulls


def continuity(outlines: Outlines) -> Floats:
    """How well each stretch, [earlier, later], is carried on by another: from 0 to 1."""
    gap, rise, turn, swell = (
        starts - ends[:, None]
        for starts, ends in (outlines.seconds, outlines.pitch, outlines.glide, outlines.level)
    )
    after, before = outlines.glide[0], outlines.glide[1][:, None]
    wait = np.abs(gap)
    misfit = (
        ((rise - (before + after) / 2 * gap) / (P["pos"] + P["posT"] * wait)) ** 2
        + (turn / (P["vel"] + P["gl"] * wait + P["velr"] * (np.abs(before) + np.abs(after)))) ** 2
        + (swell / P["lev"]) ** 2
    )
    return np.where(gap > 0, np.exp(-wait / P["dec"]) / (1 + misfit), 0)


def two_sides(pulls: Floats) -> Integers:
    """0 or 1 for each stretch. The two groups surest to be alike, or unlike, are merged first."""
    pulls = pulls.copy()
    groups, signs = np.arange(len(pulls)), np.ones(len(pulls))
    strengths = np.abs(pulls)
    for _ in range(len(pulls) - 1):
        kept, merged = divmod(int(strengths.argmax()), len(pulls))
        if kept == merged:  # nothing relates the groups that are left
            break
        sign = np.sign(pulls[kept, merged])
        signs[groups == merged] *= sign
        groups[groups == merged] = kept
        joined = pulls[kept] + sign * pulls[merged]
        joined[[kept, merged]] = 0
        pulls[kept] = pulls[:, kept] = joined
        strengths[kept] = strengths[:, kept] = np.abs(joined)
        pulls[merged] = pulls[:, merged] = strengths[merged] = strengths[:, merged] = 0
    return (signs < 0).astype(int)


def _one_source(outlines: Outlines, sides: Integers) -> Integers:
    """1 for the stronger side, and for what sounds while it is silent; 0 for the rest."""
    starts, ends = outlines.seconds
    together = np.minimum.outer(ends, ends) - np.maximum.outer(starts, starts)
    covered = together[:, sides == 0].clip(0).sum(axis=1) / (ends - starts)
    return np.asarray((sides == 0) | (covered < 0.5), int)
