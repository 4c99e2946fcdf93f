"""What the platform knows of the drivers on shift, busy or not."""

from dataclasses import dataclass

from platform_policies.core.parallel import Floats, Ints


@dataclass(frozen=True, eq=False)
class Fleet:
    """Read-only arrays with an entry for each driver on shift."""

    driver: Ints
    zone: Ints
    """Where they are, or will be once they are free."""
    free_minute: Floats
    """When they will be free: now, if they are idle."""
    shift_end: Floats

    def __post_init__(self) -> None:
        for column in vars(self).values():
            column.flags.writeable = False

    def __len__(self) -> int:
        return len(self.driver)
