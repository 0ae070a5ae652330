"""An invented utility with two years of history and a billing run waiting."""

from ewdesk.actions.app.sample.database import prepare_sample, sample_database

__all__ = ["prepare_sample", "sample_database"]
