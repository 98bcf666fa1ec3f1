"""One listener's session, and the SQLite file that stores it."""

import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import astuple, dataclass, fields
from datetime import UTC, datetime
from pathlib import Path

from workbench.core.errors import WorkbenchError, reason
from workbench.core.files import atomic_file
from workbench.core.versions import refuse_newer
from workbench.listening.ratings import Kind
from workbench.listening.schedule import Trial

VERSION = 2
MOST_BYTES = 100_000_000
_SCHEMA = """
CREATE TABLE listener (
    id TEXT, name TEXT, seed INTEGER, title TEXT, kind TEXT, design TEXT, procedure TEXT
);
CREATE TABLE trials (
    number INTEGER PRIMARY KEY, item TEXT, sounds TEXT, condition TEXT, against TEXT,
    pause_s REAL, training INTEGER
);
CREATE TABLE answers (
    trial INTEGER PRIMARY KEY REFERENCES trials, response TEXT, seconds REAL, comment TEXT,
    given_at TEXT
);
"""


@dataclass(frozen=True)
class Listener:
    """Who took which test. `design` is a digest of the plan and the sounds as they then were."""

    id: str
    name: str
    seed: int
    title: str
    kind: Kind
    design: str
    procedure: str


@dataclass(frozen=True)
class Answer:
    response: tuple[int, ...]
    seconds: float
    comment: str
    given_at: str


@dataclass
class Session:
    """The whole order is stored at the start, so that resuming never has to draw it again."""

    path: Path
    listener: Listener
    trials: list[Trial]
    answers: list[Answer]

    @property
    def trial(self) -> Trial | None:
        """The first trial that has no answer."""
        return self.trials[len(self.answers)] if len(self.answers) < len(self.trials) else None

    def create(self) -> None:
        with atomic_file(self.path) as draft, _writing(draft) as database:
            database.executescript(f"PRAGMA user_version = {VERSION}; {_SCHEMA}")
            database.execute("INSERT INTO listener VALUES (?,?,?,?,?,?,?)", astuple(self.listener))
            rows = (
                (n, t.item, json.dumps(t.sounds), t.condition, t.against, t.pause_s, t.training)
                for n, t in enumerate(self.trials, 1)
            )
            database.executemany("INSERT INTO trials VALUES (?,?,?,?,?,?,?)", rows)

    def record(self, response: Sequence[int], seconds: float, comment: str = "") -> None:
        """Answer the present trial. When this returns, the answer is on the disk."""
        now = datetime.now(UTC).isoformat(timespec="milliseconds")
        row = len(self.answers) + 1, json.dumps(list(response)), seconds, comment, now
        with _writing(self.path) as database:
            database.execute("INSERT INTO answers VALUES (?,?,?,?,?)", row)
        self.answers.append(Answer(tuple(response), seconds, comment, now))


@contextmanager
def _writing(path: Path) -> Iterator[sqlite3.Connection]:
    """One transaction. Between two, the file is closed and whole, so it can be copied."""
    try:
        with closing(sqlite3.connect(path, timeout=1)) as database, database:
            database.execute("PRAGMA synchronous = EXTRA")
            database.execute("PRAGMA fullfsync = ON")  # macOS otherwise leaves it in a cache
            yield database
    except sqlite3.IntegrityError as error:
        raise WorkbenchError(
            "This trial has been answered in another window. Close this one."
        ) from error
    except sqlite3.Error as error:
        raise WorkbenchError(
            f"Cannot save in {path.parent}: {error}. "
            "See that its drive is connected and has room, then try again."
        ) from error


def read_session(path: Path) -> Session:
    """Reads a copy, since SQLite changes a file when it undoes a write that was cut short."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ValueError("it is too large")
        with tempfile.TemporaryDirectory() as scratch:
            copy = shutil.copyfile(path, Path(scratch, "copy"))
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}-journal", f"{copy}-journal")
            with closing(sqlite3.connect(copy)) as database:
                return _read(path, database)
    except OSError as error:
        raise WorkbenchError(f"Cannot read {path}: {reason(error)}.") from error
    except (sqlite3.Error, ValueError, TypeError) as error:
        raise WorkbenchError(
            f"{path} is damaged, or is not a file of ratings ({error}). "
            "Replace it with a good copy, or move it out of the folder."
        ) from error


def _read(path: Path, database: sqlite3.Connection) -> Session:
    refuse_newer(path, database.execute("PRAGMA user_version").fetchone()[0], VERSION)
    columns = ", ".join(field.name for field in fields(Listener))
    (listener,) = database.execute(f"SELECT {columns} FROM listener")
    trials = [
        Trial(item, tuple(json.loads(sounds)), condition, against, pause_s, bool(training))
        for _, item, sounds, condition, against, pause_s, training in database.execute(
            "SELECT * FROM trials ORDER BY number"
        )
    ]
    answers: list[Answer] = []
    for number, response, *rest in database.execute("SELECT * FROM answers ORDER BY trial"):
        if number != len(answers) + 1 or number > len(trials):
            raise ValueError(f"answer {number} is out of place")
        answers.append(Answer(tuple(map(int, json.loads(response))), *rest))
    return Session(path, Listener(*listener), trials, answers)
