"""A job as it is stored."""

from dataclasses import dataclass, fields

# Raise it, and migrate in `Record.load`, whenever a stored field changes its meaning.
FORMAT = 1


@dataclass(frozen=True)
class Record:
    """Every field is text in one Redis hash. JSON is kept as written, and never re-validated."""

    id: str
    kind: str
    title: str  # JSON
    labels: str  # JSON
    request: str  # JSON
    provenance: str  # JSON
    created_at: str
    status: str = "queued"
    progress: str = "0"
    started_at: str = ""
    finished_at: str = ""
    result: str = "null"  # JSON
    error: str = "null"  # JSON
    format: str = str(FORMAT)

    @classmethod
    def load(cls, stored: dict[str, str]) -> "Record":
        if int(stored["format"]) > FORMAT:
            raise ValueError(f"Job {stored['id']} was stored by a newer release of Betaline.")
        return cls(**{f.name: stored[f.name] for f in fields(cls) if f.name in stored})
