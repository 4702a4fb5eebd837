"""Every public name explains itself, and its example runs."""

import doctest
import importlib
import inspect
import pkgutil

import numpy as np
import pandas as pd
import pytest

import lbs_core as lbs

MODULES = [found.name for found in pkgutil.walk_packages(lbs.__path__, "lbs_core.")]
EXPLAINED = {name: value for name in lbs.__all__ if callable(value := getattr(lbs, name))}


@pytest.mark.parametrize("name", EXPLAINED)
def test_a_public_name_has_an_example(name):
    is_error = inspect.isclass(EXPLAINED[name]) and issubclass(EXPLAINED[name], Exception)
    assert is_error or ">>> " in EXPLAINED[name].__doc__


def test_the_examples_run(brasilia, monkeypatch, request):
    monkeypatch.chdir(request.config.rootpath)
    names = {name: getattr(lbs, name) for name in lbs.__all__}
    example = lbs.fit(brasilia, "evaporation_mm", ["humidity_pct"])
    names |= {"np": np, "pd": pd, "lbs": lbs, "brasilia": brasilia, "example": example}
    results = [
        doctest.testmod(module, globs=names | vars(module), optionflags=doctest.ELLIPSIS)
        for module in map(importlib.import_module, MODULES)
    ]
    assert sum(result.attempted for result in results) > len(EXPLAINED)
    assert sum(result.failed for result in results) == 0
