"""A test's answers: one file for each listener in `ratings/`, so that copying is merging."""

import hashlib
import json
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.listening.plan import PLAN_FILE, Plan, read_plan
from workbench.listening.ratings import Rating, Ratings
from workbench.listening.schedule import schedule, scores
from workbench.listening.session import Listener, Session, read_session
from workbench.listening.stimuli import fingerprints

RATINGS_FOLDER = "ratings"


def design_of(folder: Path, plan: Plan) -> str:
    """A hash of the plan and its sounds. The title and the instructions are left out of it."""
    settings = plan.model_dump(
        mode="json",
        exclude={"version", "title", "instructions", "checksums"},
        exclude_defaults=True,
    )
    text = json.dumps([settings, fingerprints(folder, plan)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def open_session(folder: Path, plan: Plan, design: str, name: str) -> Session:
    """Resume the session of the listener of that name, or begin one."""
    name = " ".join(name.split())
    if not name:
        raise WorkbenchError("Type your name or code first.")
    own = [s for s in _sessions(folder) if s.listener.name.casefold() == name.casefold()]
    if same := [session for session in own if session.listener.design == design]:
        return max(same, key=lambda session: len(session.answers))
    if any(session.answers for session in own):
        raise WorkbenchError(
            f"The plan or its sounds have changed since “{name}” began. "
            "Put them back as they were, or start afresh under another name."
        )
    identity = uuid.uuid4()
    seed = (identity.int ^ plan.seed) % 2**63
    listener = Listener(identity.hex, name, seed, plan.title, plan.kind, design, plan.procedure())
    path = folder / RATINGS_FOLDER / f"{identity.hex}.sqlite"
    session = Session(path, listener, schedule(plan, seed), [])
    session.create()
    return session


def read_ratings(folders: Sequence[Path]) -> Ratings:
    """All answers in one or several copies of a test's folder, each listener's once."""
    notices: list[str] = []
    found = [session for folder in folders for session in _sessions(folder)]
    sessions = [s for s in _most_complete(found, notices) if any(_ratings(s))]
    if not sessions:
        plan = read_plan(_with_plan(folders))
        return Ratings(plan.title, plan.kind, (), plan.procedure())
    sessions = _of_one_design(sessions, _present_design(folders, notices), notices)
    notices += _remarks(sessions)
    rows = tuple(rating for session in sessions for rating in _ratings(session))
    first = sessions[0].listener
    return Ratings(first.title, first.kind, rows, first.procedure, tuple(notices))


def require_test(folder: Path) -> None:
    """Raise `WorkbenchError` unless `folder` is a test's own folder."""
    if (folder / RATINGS_FOLDER).is_dir() or (folder / PLAN_FILE).is_file():
        return
    inner = min(folder.glob(f"*/{PLAN_FILE}"), default=None)
    advice = f" Choose a test inside it, such as “{inner.parent.name}”." if inner else ""
    raise WorkbenchError(f"{folder} is not a listening test: it holds no {PLAN_FILE}.{advice}")


def _sessions(folder: Path) -> list[Session]:
    require_test(folder)
    ratings = folder / RATINGS_FOLDER
    # macOS leaves a hidden "._" file beside each one that it copies to a memory stick.
    return [read_session(path) for path in sorted(ratings.rglob("[!.]*.sqlite"))]


def _most_complete(sessions: Iterable[Session], notices: list[str]) -> list[Session]:
    """For each listener, the copy of the session with the most answers."""
    kept: dict[str, Session] = {}
    for session in sorted(sessions, key=lambda s: (-len(s.answers), _last_answered(s))):
        best = kept.setdefault(session.listener.id, session)
        if best.answers[: len(session.answers)] != session.answers:
            notices.append(
                f"“{best.listener.name}” went on in two copies of the test. "
                f"The answers in {best.path} count, and those in {session.path} do not."
            )
    return sorted(kept.values(), key=lambda s: (s.listener.name, s.listener.id))


def _last_answered(session: Session) -> str:
    return session.answers[-1].given_at if session.answers else ""


def _with_plan(folders: Sequence[Path]) -> Path:
    return next((folder for folder in folders if (folder / PLAN_FILE).is_file()), folders[0])


def _present_design(folders: Sequence[Path], notices: list[str]) -> str | None:
    folder = _with_plan(folders)
    try:
        return design_of(folder, read_plan(folder))
    except WorkbenchError as error:
        notices.append(f"The answers could not be checked against the test. {error}")
        return None


def _of_one_design(
    sessions: list[Session], present: str | None, notices: list[str]
) -> list[Session]:
    """The sessions of the current design, or else of the commonest one."""
    counts = Counter(session.listener.design for session in sessions)
    design = present if present in counts else counts.most_common(1)[0][0]
    if present and present != design:
        notices.append("The plan or its sounds have changed since these answers were given.")
    kept = [session for session in sessions if session.listener.design == design]
    model = kept[0].listener
    for session in sessions:
        other = session.listener
        if other.design == design:
            continue
        if (other.title, other.kind) != (model.title, model.kind):
            raise WorkbenchError(
                f"{session.path} belongs to a different test (“{other.title}”) from "
                f"{kept[0].path} (“{model.title}”). Analyse each test by itself."
            )
        notices.append(f"“{other.name}” is left out: the plan or its sounds were not the same.")
    return kept


def _remarks(sessions: list[Session]) -> Iterator[str]:
    namesakes = defaultdict(list)
    for session in sessions:
        namesakes[session.listener.name.casefold()].append(session)
        if session.trial:
            training = sum(trial.training for trial in session.trials)
            done, total = len(session.answers) - training, len(session.trials) - training
            yield f"“{session.listener.name}” has answered {done} of {total} trials."
    for group in namesakes.values():
        if len(group) > 1:
            yield (
                f"{len(group)} listeners began under the name “{group[0].listener.name}”, and "
                "each counts. If they are one person, keep only one of "
                f"{', '.join(session.path.name for session in group)}."
            )


def _ratings(session: Session) -> Iterator[Rating]:
    who = session.listener
    answered = zip(session.trials, session.answers, strict=False)
    counted = [(trial, answer) for trial, answer in answered if not trial.training]
    for number, (trial, answer) in enumerate(counted, 1):
        if who.kind == "sorting":  # the last answer holds the group of every call so far
            group = session.answers[-1].response[number - 1]
            given = {f"group {group}": group}
        else:
            given = scores(who.kind, trial, answer.response)
        for condition, score in given.items():
            yield Rating(
                listener=who.id,
                item=trial.item,
                condition=condition,
                score=float(score),
                against=trial.against,
                listener_name=who.name,
                trial=number,
                seconds=answer.seconds,
                comment=answer.comment,
                presented=trial.sounds,
                answer="AB"[answer.response[0]] if who.kind == "abx" else "",
            )
