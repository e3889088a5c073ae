"""The sections of a form's report. Each module has ``build(context) -> Section | None``."""
