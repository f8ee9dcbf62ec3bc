"""Settings, read from WEIGHPOINT_* environment variables. docs/hosting.md describes each."""

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import InputError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="WEIGHPOINT_", env_ignore_empty=True, frozen=True)

    database_url: str = "sqlite:///weighpoint.db"
    solve_seconds: float = Field(default=1.0, gt=0, le=60)


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            "Correct the setting WEIGHPOINT_%(name)s. %(reason)s.",
            name=str(problem["loc"][0]).upper(),
            reason=problem["msg"],
        ) from None
