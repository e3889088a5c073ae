"""How runs are carried out and judged. Nothing here changes a report."""

from typing import Literal

from pydantic import Field, field_validator

from formwise.schemas._settings.base import Proportion, Table


class Run(Table):
    """Where administrations arrive, what works on them, and who is told."""

    inbox: str | None = Field(default=None, min_length=1)
    """A folder in which each subfolder holds one administration's files."""
    settle_seconds: float = Field(default=30, ge=0)
    """How long an input file must have lain unchanged before an unattended run reads it."""
    workers: int | None = Field(default=None, ge=1)
    """The most forms to work on at once. Absent: one per core, or per thread of a Dask cluster."""
    memory_gb: float | None = Field(default=None, gt=0)
    """Memory that forms side by side may take together. Absent: 60% of the machine's."""
    dask_scheduler: str | None = Field(default=None, min_length=1)
    """Address of a running Dask scheduler to send the forms to."""
    retries: int = Field(default=3, ge=0, le=10)
    """How often a stage is tried again after a passing fault of a disk or network."""
    retry_seconds: float = Field(default=2, ge=0)
    """The wait before the first retry. Each later wait is twice as long."""
    notify: str | None = None
    """A saved Prefect notification block, as its type and name: slack-webhook/exams."""
    notify_on: Literal["trouble", "reports"] = "trouble"
    """Notify of new failures and missed gates alone, or of every new report as well."""

    @field_validator("notify")
    @classmethod
    def _names_a_block(cls, name: str | None) -> str | None:
        if name is not None and (name.count("/") != 1 or not all(name.split("/"))):
            raise ValueError(
                "this does not name a block; give its type and name, as in slack-webhook/exams"
            )
        return name


class Gates(Table):
    """Limits on a form's key figures. A form that misses one is reported, and the run fails."""

    min_examinees: int | None = Field(default=None, ge=1)
    """The fewest examinees analysed, which catches an export that was cut short."""
    min_reliability: Proportion | None = None
    """The lowest reliability of the raw score."""
    min_consistency: Proportion | None = None
    """The lowest decision consistency, for forms that have levels."""
    min_accuracy: Proportion | None = None
    """The lowest decision accuracy, for forms that have levels."""
    max_flagged_items: int | None = Field(default=None, ge=0)
    """The most scored items with a possible wrong key or a negative discrimination."""
