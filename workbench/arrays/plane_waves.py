"""The plane wave that best explains a set of delays."""

import numpy as np

from workbench.arrays.geometry import aperture, principal_axes, shape_of
from workbench.core.arrays import Flags, Floats

BEARING, ELEVATION, CONE = ANGLES = "bearing_deg", "elevation_deg", "cone_deg"

_STEEPER, _IN_PLANE = 30.0, 0.02  # degrees; and the sine of the angle from a plane
_ITERATIONS = 8
_SURVEY = 0.012, 0.001  # how far a path may be wrong: as a share of the aperture, and in metres
_NEAREST = 50.0  # m: the range of a source whose curved wavefront is still allowed for


class PlaneWaves:
    """For hydrophones at `positions` in metres, of which the first has no delay.

    `tolerance` is the error in seconds that a true plane wave's delays may have by the model alone.
    """

    def __init__(self, positions: Floats, speed: float) -> None:
        self._axes = axes = principal_axes(positions)
        self.shape = shape_of(axes)
        self._lever = (positions.mean(axis=0) - positions) @ axes.vectors.T / speed
        self._lever[:, axes.rank :] = 0
        across = aperture(positions)
        self.tolerance = (_SURVEY[0] * across + _SURVEY[1] + across**2 / 8 / _NEAREST) / speed

    def fit(self, delays: Floats) -> tuple[Floats, Floats]:
        """Unit vectors towards the sources, and the sums of the squared residuals in s².

        Least squares on the unit sphere, by Newton's method on the secular equation.
        """
        arrivals = np.concatenate([np.zeros_like(delays[..., :1]), delays], axis=-1)
        arrivals -= arrivals.mean(axis=-1, keepdims=True)
        extents = np.square(self._lever).sum(axis=0)
        pull, extents = arrivals @ self._lever / extents[0], extents / extents[0]
        # A slight pull to the reported side fills up the length that the delays leave.
        side = min(self._axes.rank, 2)
        pull[..., side] += np.where(pull[..., side] == 0, 1e-9, 0)
        shift = (abs(pull) - extents).max(axis=-1, keepdims=True)
        for _ in range(_ITERATIONS):
            vectors = pull / (extents + shift)
            squares = np.square(vectors)
            length = squares.sum(axis=-1, keepdims=True)
            slope = (squares / (extents + shift)).sum(axis=-1, keepdims=True)
            shift = shift + (np.sqrt(length) - 1) * length / slope
        if self._axes.rank < 3:
            known = np.square(vectors[..., :side]).sum(axis=-1)
            vectors[..., side] = np.sqrt((1 - known).clip(min=0))
        vectors /= np.linalg.norm(vectors, axis=-1, keepdims=True)
        residuals = arrivals - vectors @ self._lever.T
        if self.shape == "tilted plane":  # Of two mirror images, the more level is the likelier.
            heights = vectors * self._axes.vectors[:, 2]
            vectors[..., 2] *= np.where(heights[..., :2].sum(-1) * heights[..., 2] > 0, -1, 1)
        return vectors @ self._axes.vectors, np.square(residuals).sum(axis=-1)

    def angles(self, vectors: Floats, axis: Floats) -> Floats:
        """`ANGLES` in degrees along the last axis, with NaN for those that the shape cannot tell.

        The cone is about `axis`, a unit vector.
        """
        x, y, z = np.moveaxis(vectors, -1, 0)
        angles = [
            np.arctan2(x, y),
            np.arcsin(z.clip(-1, 1)),
            np.arccos((vectors @ axis).clip(-1, 1)),
        ]
        known = {
            "horizontal line": (True, False, True),
            "vertical line": (False, True, True),
            "tilted line": (False, False, True),
        }.get(self.shape, (True, True, False))
        return np.where(known, np.degrees(np.stack(angles, axis=-1)), np.nan)

    def beat_their_mirrors(self, vectors: Floats) -> Flags:
        """Whether each is far more level than its mirror image in a tilted plane, or near it."""
        if self.shape != "tilted plane":
            return np.ones(len(vectors), bool)
        normal = self._axes.vectors[2]
        mirrored = vectors - 2 * np.outer(off := vectors @ normal, normal)
        steeper = abs(np.arcsin(mirrored[:, 2].clip(-1, 1))) - abs(np.arcsin(vectors[:, 2]))
        return np.asarray((np.degrees(steeper) > _STEEPER) | (abs(off) < _IN_PLANE))


def turn(angles: Floats) -> Floats:
    """Differences of angles in degrees, taken the short way round."""
    return (angles + 180) % 360 - 180


def mean_angle(angles: Floats) -> float:
    """The circular mean in degrees, from -180 to 180."""
    return float(np.angle(np.exp(1j * np.radians(angles)).sum(), deg=True))
