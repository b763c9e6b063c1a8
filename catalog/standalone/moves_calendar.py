"""Write a plan's moves as a calendar, and say what to do about those of an earlier plan."""

from pathlib import Path

from catalog.answers.answer import Answer
from catalog.planning import words
from catalog.planning.advice import Advice
from catalog.standalone.sources import Place
from catalog.text.phrases import counted, listing
from catalog.writers import calendars
from catalog.writers.atomic import FilePath, saved_as


def save_calendar(path: FilePath, place: Place, advice: Advice, answer: Answer) -> None:
    """Write the moves to a calendar file, or revise it, and tell `answer` what was done."""
    events, place_key = _events(place, advice), _place_key(place)
    earlier = calendars.read_earlier(Path(path), place_key)
    no_moves = "There is nothing to move"
    if advice.given:
        no_moves += " on a plane that is given"
    if not events and not earlier.moves:
        answer.notes.append(
            f"{no_moves}, so {path} was not written. If your calendar holds the moves of an "
            "earlier plan, delete them there."
        )
        return
    with saved_as(path) as draft:
        draft.write_bytes(calendars.yearly_calendar(events, place_key, earlier))
    uids = calendars.event_uids(place_key)
    sentences = [f"Wrote the {len(events)} moving dates to {path}." if events else f"{no_moves}."]
    if cancelled := earlier.standing(but=uids[: len(events)]):
        sentences.append(f"{path} now cancels {counted(len(cancelled), 'earlier move')}.")
    if earlier.moves:
        sentences.append(
            "Import it again into the same calendar, and delete any old move that still shows."
        )
    else:
        sentences.append(
            "If your calendar holds the moves of an earlier plan, delete them first, or import "
            "this as a new calendar: a new file cannot cancel them."
        )
    answer.notes.append(" ".join(sentences))
    summaries = (str(event.get("summary")) for event in earlier.standing(but=uids))
    earlier_places = {summary.partition(calendars.MOVE_WORDS)[0] for summary in summaries}
    if other_places := sorted(earlier_places - {place.name}):
        answer.warnings.append(
            f"{path} held the moves for {listing(other_places, 3)}, which it now cancels. "
            "If that is another collector, give each its own file."
        )
    if count := earlier.foreign_count:
        answer.notes.append(f"Kept {counted(count, 'other event')} that {path} held.")


def calendar_download(place: Place, advice: Advice) -> bytes:
    """Return the plan's moves as the bytes of a calendar file.

    It cancels every other move that an earlier plan for the place may have had.
    """
    place_key = _place_key(place)
    return calendars.yearly_calendar(
        _events(place, advice), place_key, calendars.any_earlier(place_key)
    )


def _events(place: Place, advice: Advice) -> dict[str, str]:
    """Return each move's summary by its date. A fixed plane has no moves."""
    if len(advice.schedule) == 1:
        return {}
    return {
        row["start"]: f"{place.name}{calendars.MOVE_WORDS}{words.plane_words(row)}"
        for row in advice.schedule
    }


def _place_key(place: Place) -> str:
    """Return the text from which the ids of the place's events are made."""
    return f"{place.latitude:.4f},{place.longitude:.4f}"
