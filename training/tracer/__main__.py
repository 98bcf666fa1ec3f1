"""Trains both networks of the tracer, in about ten minutes of one core. Needs ../shared/data."""

from training.fitting import save
from training.tracer import joins, ridges
from training.tracer.choruses import HELD_OUT, chorus
from workbench.calls.whistles.tracer.ridges import ridge_points

_SEEDS = range(HELD_OUT.stop, 650)


def main() -> None:
    choruses = [chorus(seed) for seed in _SEEDS]
    scorer = ridges.train(choruses)
    save(scorer, "ridge_points")
    blocks = ((ridges.whitened(one), one.lines) for one in choruses)
    scenes = [(ridge_points(block[1], block[0], scorer), lines) for block, lines in blocks if block]
    save(joins.train(scenes), "track_joins")


if __name__ == "__main__":
    main()
