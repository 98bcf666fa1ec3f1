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


def fit(
    metric: Metric, features: Floats, is_whistle: Flags, labels: TextColumn, taught_from: str = ""
) -> TaughtDetector:
    """It needs no example of either class, since the shipped detector stands in for the rest."""
    points, offset = metric.points(features), shipped_log_odds(features).astype(float)
    centres = points
    if len(points) > _MOST_CENTRES:  # most where the shipped detector is most wrong
        errors = abs(is_whistle - expit(offset)) + 0.1
        centres, _ = kmeans_plusplus(points, _MOST_CENTRES, sample_weight=errors, random_state=0)
    # Nyström's basis, in which the prior is a plain ridge penalty.
    values, vectors = np.linalg.eigh(likeness(centres, centres))
    whitening = vectors / np.sqrt(values.clip(0) + 1e-3)
    basis = likeness(points, centres) @ whitening

    def loss(weights: Floats) -> tuple[float, Floats]:
        odds = offset + basis @ weights
        cost = (np.logaddexp(0, odds) - is_whistle * odds).sum() + weights @ weights / _VARIANCE / 2
        return float(cost), basis.T @ (expit(odds) - is_whistle) + weights / _VARIANCE

    columns = [minimize(loss, np.zeros(len(centres)), jac=True, method="L-BFGS-B").x]
    names = sorted(labels.counts().keys() - {""})
    trust = np.where(is_whistle | (labels.codes > 0), 1, 0.1)  # a plain rejection may be anything
    for name in names:
        columns.append(
            ridge_regression(basis, 1.0 * labels.among([name]), 0.1, sample_weight=trust)
        )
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


def _emphasis(feature: str) -> float:
    """Pitch tells most species apart. The network's activations are many, and say much the same."""
    if feature.startswith("activation"):
        return 0.5
    return {"confidence": 0.0, "log hertz": 2.0}.get(feature, 1.0)
