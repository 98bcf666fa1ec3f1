"""Fitting a taught detector: kernel logistic regression, offset by the shipped log odds."""

from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from sklearn.cluster import kmeans_plusplus
from sklearn.linear_model import ridge_regression

from workbench.calls.taught import (
    FORMAT_VERSION,
    TaughtDetector,
    likeness,
    shipped_confidence,
    shipped_log_odds,
)
from workbench.calls.whistles.judging.features import FEATURE_VERSION, FEATURES
from workbench.core.arrays import Flags, Floats
from workbench.review.table import TextColumn

_SHARPNESS = 0.7  # of the kernel. Higher needs more verdicts; lower lets one reach unlike sounds
_VARIANCE = 30.0  # of the prior on the change in log odds. Higher trusts each verdict more
_LEAST_SPREAD = 0.1  # of a feature, so that one which hardly varies at a site is not magnified
_ANCHORS = 100  # of calls, and as many of other sounds
_ANCHORED_CALLS, _ANCHORED_OTHER = 20.0, 0.4  # in examples: all the calls, and each other sound
_REACH = 1.0  # of a rejection, in usual distances. Higher removes more false calls, and true ones
_USUAL_DISTANCE, _LEAST_DISTANCE = 0.25, 0.15  # squared, in the kernel's units
_MOST_CENTRES = 250  # judging takes time in proportion
_MOST_DESCRIBED = 20_000  # lines, from which the features' means and spreads are taken


class Metric(NamedTuple):
    """What makes the features of one site comparable: see `TaughtDetector`."""

    mean: Floats
    scale: Floats

    @classmethod
    def of(cls, features: Floats) -> Self:
        """From a site's lines, among which those that are near to being calls count most."""
        some = features[:: 1 + len(features) // _MOST_DESCRIBED].astype(float)
        weights = shipped_confidence(some).clip(0.05, 0.5)
        mean = np.average(some, 0, weights)
        spread = np.sqrt(np.average((some - mean) ** 2, 0, weights)).clip(_LEAST_SPREAD)
        emphasis = np.array(list(map(_emphasis, FEATURES)))
        return cls(mean, _SHARPNESS * emphasis / np.linalg.norm(emphasis) / spread)

    def points(self, features: Floats) -> Floats:
        return np.asarray((features - self.mean) * self.scale)


def anchors_among(features: Floats, unjudged: Flags) -> Floats:
    """The features of some unjudged calls, and of some other sounds: mostly those near to calls."""
    confidence = shipped_confidence(features)
    order = np.random.default_rng(0).exponential(1 / (confidence + 0.05)).argsort()
    order = order[unjudged[order]]
    calls = confidence[order] >= 0.5
    return features.take([*order[calls][:_ANCHORS], *order[~calls][:_ANCHORS]], axis=0)


def fit(
    metric: Metric,
    features: Floats,
    is_whistle: Flags,
    labels: TextColumn,
    anchors: Floats,
    taught_from: str = "",
) -> TaughtDetector:
    """The `anchors` are unjudged lines, which are to keep their confidence if no example is near.

    Without them, rejections alone would teach that nothing is a whistle.
    """
    examples, every = metric.points(features), np.concatenate([features, anchors])
    points, offset = metric.points(every), shipped_log_odds(every).astype(float)
    wanted = np.concatenate([is_whistle, anchored := shipped_confidence(anchors)])
    trust = _anchor_weights(points[len(examples) :], anchored, examples, is_whistle)
    trust, centres = np.concatenate([np.ones(len(examples)), trust]), points
    if len(points) > _MOST_CENTRES:  # most where the shipped detector is most wrong
        errors = abs(wanted - expit(offset)) + 0.1
        centres, _ = kmeans_plusplus(points, _MOST_CENTRES, sample_weight=errors, random_state=0)
    # Nyström's basis, in which the prior is a plain ridge penalty.
    values, vectors = np.linalg.eigh(likeness(centres, centres))
    whitening = vectors / np.sqrt(values.clip(0) + 1e-3)
    basis = likeness(points, centres) @ whitening

    def loss(weights: Floats) -> tuple[float, Floats]:
        odds = offset + basis @ weights
        cost = trust @ (np.logaddexp(0, odds) - wanted * odds) + weights @ weights / _VARIANCE / 2
        return float(cost), basis.T @ (trust * (expit(odds) - wanted)) + weights / _VARIANCE

    columns = [minimize(loss, np.zeros(len(centres)), jac=True, method="L-BFGS-B").x]
    names = sorted(labels.counts().keys() - {""})
    for name in names:
        own = np.concatenate([labels.among([name]), np.zeros(len(anchors))])
        # A plain rejection or an unjudged line may be anything, so it says little against a label.
        said = np.concatenate([is_whistle | (labels.codes > 0), np.zeros(len(anchors))])
        weights = np.maximum(said, 0.1 * trust)
        columns.append(ridge_regression(basis, own, 0.1, sample_weight=weights))
    return TaughtDetector.model_validate(
        {
            "format_version": FORMAT_VERSION,
            "feature_version": FEATURE_VERSION,
            "taught_from": taught_from,
            "labels": names,
            "features": FEATURES,
            "mean": metric.mean.round(5).tolist(),
            "scale": metric.scale.round(6).tolist(),
            "centres": centres.round(4).tolist(),
            "weights": (whitening @ np.transpose(columns)).round(4).tolist(),
        }
    )


def _anchor_weights(
    anchors: Floats, confidence: Floats, examples: Floats, is_whistle: Flags
) -> Floats:
    """In examples. An anchor gives way where an example that contradicts it is near.

    For a call, near is as the rejected examples are to each other.
    """
    called, rejected = confidence >= 0.5, examples[~is_whistle]
    against = (likeness(anchors, examples) * (called[:, None] != is_whistle)).max(axis=1)
    usual = _USUAL_DISTANCE
    if len(rejected) > 2:
        nearest = (likeness(rejected, rejected) - np.eye(len(rejected))).max(axis=1)
        usual = float(np.median(-np.log(nearest.clip(1e-9, 1))))
    distance = -np.log(against.clip(1e-9))  # squared
    far = np.clip(distance / max(usual, _LEAST_DISTANCE) - _REACH, 0, 1)
    each = min(1, _ANCHORED_CALLS / max(called.sum(), 1))
    return np.asarray(np.where(called, each * far, _ANCHORED_OTHER * (1 - against)))


def _emphasis(feature: str) -> float:
    """Pitch tells most species apart. The network's activations are many, and say much the same."""
    if feature.startswith("activation"):
        return 0.5
    return {"confidence": 0.0, "log hertz": 2.0}.get(feature, 1.0)
