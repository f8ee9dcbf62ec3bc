"""How the public takes part in a program. Its JSON is stored, so new fields need defaults."""

from enum import StrEnum

from pydantic import BaseModel, ConfigDict


class Access(StrEnum):
    OPEN = "open"
    """One response for each browser."""
    CODES = "codes"


class Question(BaseModel):
    model_config = ConfigDict(frozen=True)

    key: str
    """Answers are stored under it, so it outlasts any rewording."""
    text: str
    options: tuple[str, ...]


class TakingPart(BaseModel):
    model_config = ConfigDict(frozen=True)

    pairs: bool = True
    build: bool = True
    compare: bool = True
    """Only with `build`."""
    comment: bool = False
    questions: tuple[Question, ...] = ()
    access: Access = Access.OPEN
    languages: tuple[str, ...] = ("en",)
    """Those offered. The planner's own text is in the first."""
    embedders: tuple[str, ...] = ()
    """The origins of the sites that may show it in a frame."""
    map_note: str = ""
    contact: str = ""
    """Whom to ask about privacy."""
    population: tuple[tuple[str, str, float], ...] = ()
    """A question's key, one of its options, and that group's share of the population."""
    population_source: str = ""

    @property
    def asks_more(self) -> bool:
        return self.comment or bool(self.questions)
