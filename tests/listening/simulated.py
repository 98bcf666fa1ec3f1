"""Simulated ratings, whose answers are known."""

from workbench.listening.ratings import Rating, Ratings

HOSTILE = ["=1+1", "<b>&amp;</b>", "[/red] :smile:", r"$\frac{$", 'a;b,"c"\td', "海豚 é"]


def simulated(kind="mushra", against="", **scores):
    """Each condition has a list by listener, of one score or of a list by item."""
    rows = [
        Rating(f"id{who}", f"item{item}", condition, score, against, f"L{who}", item + 1)
        for condition, listeners in scores.items()
        for who, own in enumerate(listeners)
        for item, score in enumerate(own if isinstance(own, list) else [own])
    ]
    return Ratings("Simulated", kind, tuple(rows))
