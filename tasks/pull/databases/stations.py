"""Which of a database's stations are the configured ones."""

from collections.abc import Collection

from sunledger.models.config import Config, Station
from sunledger.tasks.pull.databases.delivery import Delivery
from sunledger.tasks.read.route import Directory


def configured(labels: Collection[str], config: Config, delivery: Delivery) -> dict[str, Station]:
    """By the database's ids. Where it has both 063740 and 63740, the one that is not configured is another station."""
    directory = Directory(config.stations)
    found = {label: station for label in labels if (station := directory.find(label))}
    exact = {own.casefold() for station in config.stations for own in station.labels}
    claimed = {station.id for label, station in found.items() if label.casefold() in exact}
    kept = {label: one for label, one in found.items() if label.casefold() in exact or one.id not in claimed}
    message = "stations that sunledger.yaml lacks are not pulled: {}. Add any that you want, by id or under `aliases`."
    delivery.remark(message, *(label for label in labels if label not in kept))
    return kept
