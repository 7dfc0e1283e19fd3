"""Files that hold their tables in something other than text. Each gives grids, and says nothing of their meaning."""

from sunledger.tasks.read.containers.catalogue import Opened, is_container, open_container

__all__ = ["Opened", "is_container", "open_container"]
