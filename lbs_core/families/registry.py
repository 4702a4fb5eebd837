"""Every family, by the name that `fit` takes. LBS comes first: it is the default."""

from collections.abc import Mapping
from types import MappingProxyType

from lbs_core.errors import LBSError, listed, quoted
from lbs_core.families import birnbaum_saunders, gamma, log_normal, weibull
from lbs_core.families.family import Family
from lbs_core.families.lbs.family import LBSFamily

_ALL = (
    LBSFamily(),
    birnbaum_saunders.BirnbaumSaundersFamily(),
    gamma.GammaFamily(),
    log_normal.LogNormalFamily(),
    weibull.WeibullFamily(),
)
FAMILIES: Mapping[str, Family] = MappingProxyType({family.name: family for family in _ALL})
DEFAULT_FAMILY = _ALL[0]


def family_named(name: str) -> Family:
    if not isinstance(name, str) or name not in FAMILIES:
        raise LBSError(
            f"There is no family {quoted(name)}. "
            f"The families are {listed(map(quoted, FAMILIES), most=len(FAMILIES))}."
        )
    return FAMILIES[name]
