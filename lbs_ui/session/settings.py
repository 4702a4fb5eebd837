"""Everything a user chooses about the analysis of a table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """Plain values only, so that they can key the cache and be saved."""

    response: str | None = None
    theta: tuple[str, ...] = ()
    alpha: tuple[str, ...] = ()
    theta_link: str = "log"
    alpha_link: str = "log"
    # Rows set aside on the Checks page, by their number in the table.
    excluded_rows: tuple[int, ...] = ()
    confidence_level: float = 0.95
    interval_method: str = "profile"
    replicates: int = 2000
    seed: int = 0
    lags: tuple[int, ...] = (4, 16)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that the model reads."""
        response = () if self.response is None else (self.response,)
        return tuple(dict.fromkeys(response + self.theta + self.alpha))
