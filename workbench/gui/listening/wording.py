"""What the listener is asked, for each kind of test."""

from workbench.listening.ratings import Kind

QUESTIONS: dict[Kind, str] = {
    "dcr6": "How distorted is the second sound?",
    "dcr5": "How degraded is the second sound?",
    "ccr": "How is the second sound, compared with the first?",
    "abx": "Is X the same as A, or as B?",
    "mushra": "How good is each sound, compared with the reference?",
    "matching": "Which template is this call most like?",
    "sorting": "Sort the calls by their shape",
}

# Each point is its key, the response that it stands for, and its words.
SCALES: dict[Kind, tuple[tuple[str, int, str], ...]] = {
    "dcr6": (
        ("6", 6, "Inaudibly distorted"),
        *((str(point), point, "") for point in (5, 4, 3, 2)),
        ("1", 1, "Very distorted"),
    ),
    "dcr5": (
        ("5", 5, "Degradation is inaudible"),
        ("4", 4, "Audible but not annoying"),
        ("3", 3, "Slightly annoying"),
        ("2", 2, "Annoying"),
        ("1", 1, "Very annoying"),
    ),
    "ccr": (
        ("7", 3, "Much better"),
        ("6", 2, "Better"),
        ("5", 1, "Slightly better"),
        ("4", 0, "About the same"),
        ("3", -1, "Slightly worse"),
        ("2", -2, "Worse"),
        ("1", -3, "Much worse"),
    ),
    "abx": (("1", 0, "X is A"), ("2", 1, "X is B")),
    "matching": (
        ("5", 5, "The same type"),
        ("4", 4, "Similar"),
        ("3", 3, "Somewhat similar"),
        ("2", 2, "Hardly similar"),
        ("1", 1, "Like none of them"),
    ),
}
MUSHRA_BANDS = ("Excellent", "Good", "Fair", "Poor", "Bad")
