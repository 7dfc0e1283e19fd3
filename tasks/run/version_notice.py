"""Telling the user that a rebuild runs under other versions than its release did."""

from collections.abc import Mapping

from sunledger.tasks.run.job import versions

NOT_PACKAGES = ("python", "code")


def version_notice(release_id: str, recorded: Mapping[str, str]) -> str | None:
    """What differs from the versions in a release's manifest, and what to install. None if nothing does."""
    running = versions()
    differing = [
        f"{name} {recorded.get(name, 'not recorded')} (now {running.get(name, 'not used')})"
        for name in sorted(recorded.keys() | running.keys())
        if recorded.get(name) != running.get(name)
    ]
    if not differing:
        return None
    pins = " ".join(f"{name}=={number}" for name, number in recorded.items() if name not in NOT_PACKAGES)
    return (
        f"Release {release_id} was built under other versions: {', '.join(differing)}.\n"
        "The rebuild goes ahead, but its tables may differ. To rebuild the release exactly, use "
        f"Python {recorded['python']}, the build of Sunledger whose code is {recorded['code']}, and:\n  {pins}"
    )
