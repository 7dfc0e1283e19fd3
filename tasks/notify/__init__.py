"""Sending what is new, by mail or webhook."""

from sunledger.tasks.notify.sending import send_failure_news, send_pull_news, send_release_news

__all__ = ["send_failure_news", "send_pull_news", "send_release_news"]
