"""What the ridge network should give for a scene, and the loss for what it does give."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

from training.ridges.scenes import FRAMES, TOOTHED, Scene
from workbench.calls.ridges.inputs import BIN, RATE
from workbench.calls.ridges.maps import SOURCES
from workbench.core.arrays import Floats

_UNKNOWN = -1
_LABELS = *SOURCES, TOOTHED
_TOOTHED_SOURCES = 4  # the first of `SOURCES`
_BINS, _ACROSS = round(RATE / 2 / BIN), np.arange(-12, 13)


def slopes_of(places: Floats) -> Floats:
    """In bins a frame. Beside a jump or an end, the slope is that of the smooth side."""
    steps = np.diff(places, prepend=np.nan, append=np.nan)
    before, after = steps[:-1], steps[1:]
    gentler = np.where(np.isnan(after) | (abs(before) < abs(after)), before, after)
    return np.nan_to_num(np.where(abs(before - after) < 2, (before + after) / 2, gentler))


def targets_of(heard: Scene) -> Tensor:
    """Indexed [channel, pair of frames, pair of bins]: 4 of ridge, 4 of slope, comb and source."""
    ridge, slope = np.zeros((2, FRAMES, _BINS), np.float32)
    comb, source = np.zeros((2, FRAMES // 2, _BINS // 2), np.float32)
    source[:] = _UNKNOWN
    unknown = np.zeros(ridge.shape, bool)
    for patch in heard.patches:
        source[patch.cells[::2, ::2]] = _LABELS.index(patch.source)
        if patch.traced:
            comb[patch.cells[::2, ::2]] = 1
        else:
            unknown |= patch.cells | (patch.source == TOOTHED)
            comb[:] = 0 if patch.source == "machine" else _UNKNOWN
    for line in sorted(heard.lines, key=lambda line: -SOURCES.index(line.source)):
        frames = line.heard
        slopes = slopes_of(line.hertz / BIN)[frames, None]
        centres, variance = line.hertz[frames, None] / BIN, 0.65 + (0.3 * slopes).clip(-4, 4) ** 2
        columns = np.clip(np.rint(centres).astype(int) + _ACROSS, 0, _BINS - 1)
        bell = np.exp(-0.5 * (columns - centres) ** 2 / variance)
        rows = np.broadcast_to(np.flatnonzero(frames)[:, None], columns.shape)
        near = (bell > 0.3) & (bell > 0.6 * ridge[rows, columns])
        ridge[rows, columns] = np.maximum(ridge[rows, columns], bell)
        slope[rows[near], columns[near]] = np.arcsinh(np.broadcast_to(slopes, near.shape)[near] * 2)
        source[rows[near] // 2, columns[near] // 2] = SOURCES.index(line.source)
    ridge[unknown & (ridge < 0.1)] = _UNKNOWN
    fine = F.pixel_unshuffle(torch.from_numpy(np.stack([ridge, slope])), 2)
    return torch.cat([fine, torch.from_numpy(np.stack([comb, source]))])


def loss(outputs: Tensor, targets: Tensor) -> Tensor:
    """For outputs and targets that are indexed [cell, channel]."""

    def entropy(logits: Tensor, wanted: Tensor, weights: Tensor | float) -> Tensor:
        weights = weights * (wanted != _UNKNOWN)
        return F.binary_cross_entropy_with_logits(logits, wanted.clamp(0), weights, reduction="sum")

    whistling = targets[:, 9:] == 0
    crowded = (targets[:, 8:9] == 1) & ~whistling  # a comb's many teeth must not outweigh whistles
    ridge = entropy(outputs[:, :4], targets[:, :4], 1 + 1.0 * whistling - 0.7 * crowded)
    comb, count = entropy(outputs[:, 8], targets[:, 8], 1.0), len(outputs)
    labelled = (targets[:, 9] != _UNKNOWN).nonzero()[:, 0]
    outputs, targets, share = outputs[labelled], targets[labelled], 1 - 0.88 * crowded[labelled]
    errors = F.smooth_l1_loss(outputs[:, 4:8], targets[:, 4:8], reduction="none", beta=0.2)
    slope = (errors * (targets[:, :4] > 0.4) * share).sum()
    chances = outputs[:, 9:].log_softmax(1)
    chances = torch.cat([chances, chances[:, :_TOOTHED_SOURCES].logsumexp(1, keepdim=True)], 1)
    source = F.nll_loss(chances, targets[:, 9].long(), reduction="none") @ share[:, 0]
    return (ridge + 0.6 * slope + 0.08 * comb + 0.7 * source) * (10 / count)


def inconsistency(outputs: Tensor, later: Tensor) -> Tensor:
    """How far the ridges and slopes change when the sound is seen a frame later.

    A strided network depends on where its grid falls, and linking magnifies that.
    """
    ridge, slope = F.pixel_shuffle(outputs[:, :8], 2)[:, :, 1:].unbind(1)
    other_ridge, other_slope = F.pixel_shuffle(later[:, :8], 2)[:, :, :-1].unbind(1)
    chance, other = ridge.sigmoid(), other_ridge.sigmoid()
    divergence = (chance - other) * (ridge - other_ridge)  # Kullback-Leibler's, both ways
    return 40 * (divergence + 0.3 * (chance * other).detach() * abs(slope - other_slope)).mean()
