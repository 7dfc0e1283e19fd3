"""Telling someone what is new, by mail or webhook."""

from sunledger.tasks.notify.telling import tell_of_failure, tell_of_release

__all__ = ["tell_of_failure", "tell_of_release"]
