"""Finding, voiding, answering and erasing responses. Callers own the transaction."""

import sqlalchemy as sa

from app.participation.responses import (
    COLUMNS,
    NEXT_EDITION,
    Channel,
    CommentState,
    Response,
    responses,
)

Condition = sa.ColumnElement[bool]

_c = responses.c
VALID: Condition = _c.voided.is_(None)
FLAGGED: Condition = _c.burst.is_not(None)
COMMENTED = sa.and_(_c.comment != "", VALID)


def with_comment(state: CommentState) -> Condition:
    return sa.and_(COMMENTED, _c.comment_state == state)


def count(connection: sa.Connection, program_id: int, *among: Condition) -> int:
    query = sa.select(sa.func.count()).where(_c.program_id == program_id, *among)
    return connection.scalar(query) or 0


def listed(
    connection: sa.Connection, program_id: int, *among: Condition, most: int, skipped: int = 0
) -> list[Response]:
    """The newest first."""
    query = sa.select(*COLUMNS).where(_c.program_id == program_id, *among).order_by(_c.id.desc())
    return [Response(*row) for row in connection.execute(query.limit(most).offset(skipped))]


def counts_by_channel(connection: sa.Connection, program_id: int) -> dict[Channel, int]:
    query = sa.select(_c.channel, sa.func.count()).where(_c.program_id == program_id, VALID)
    return dict(connection.execute(query.group_by(_c.channel)).all())


def set_voided(
    connection: sa.Connection, program_id: int, which: Condition, reason: str | None
) -> int:
    """Without a reason, restore them. Returns how many that changed."""
    update = responses.update().where(
        _c.program_id == program_id, which, ~VALID if reason is None else VALID
    )
    return connection.execute(update.values(voided=reason, **NEXT_EDITION)).rowcount


def erase(connection: sa.Connection, response: Response) -> None:
    connection.execute(responses.delete().where(_c.id == response.id))


def erase_words(connection: sa.Connection, program_id: int, *among: Condition) -> int:
    """Comments, our answers to them, and answers to questions. Returns how many had any."""
    has_any = sa.or_(_c.comment != "", _c.reply != "", sa.cast(_c.answers, sa.Text) != "{}")
    blank = {"comment": "", "reply": "", "answers": {}, "comment_state": CommentState.NEW}
    update = responses.update().where(_c.program_id == program_id, has_any, *among)
    return connection.execute(update.values(**blank, **NEXT_EDITION)).rowcount


def answer(connection: sa.Connection, seen: Response, state: CommentState, reply: str) -> bool:
    """False, with nothing saved, if the participant has changed their words since."""
    update = responses.update().where(_c.id == seen.id, _c.comment == seen.comment)
    return bool(connection.execute(update.values(comment_state=state, reply=reply)).rowcount)
