"""Settings, read from `BETALINE_*` environment variables."""

from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BETALINE_", frozen=True)

    redis_url: str = "redis://127.0.0.1:6379/0"
    """`redis://`, `rediss://` or `unix://`."""

    @property
    def broker_url(self) -> str:
        """The same server in kombu's spelling."""
        return self.redis_url.replace("unix://", "redis+socket://", 1)
