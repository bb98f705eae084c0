import functools

import pytest
from support import data, synthetic_pair

from tools.project import Project


@pytest.fixture
def project(tmp_path):
    """An empty project in UTM."""
    return Project(tmp_path / "gis")


@pytest.fixture
def desert(project):
    """A project with a small synthetic pair, as the groups before and after."""
    synthetic_pair(project, (90, 120))
    return project


@pytest.fixture(scope="session")
def _imported(tmp_path_factory):
    @functools.cache
    def imported(name):
        image = data(name, "before.tif")
        plain = name.startswith(("sar_", "aster"))
        project = Project(tmp_path_factory.mktemp(name), "XY" if plain else image)
        project.import_pair(image.parent)
        return project

    return imported


@pytest.fixture(scope="session")
def _large(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("large"))
    synthetic_pair(project, (1500, 1100))
    return project


def _in_own_mapset(project, tmp_path):
    project.enter(tmp_path.name)
    return project


@pytest.fixture
def real(_imported, tmp_path):
    """Gives the project of a shared pair, in a mapset of this test's own."""
    return lambda name: _in_own_mapset(_imported(name), tmp_path)


@pytest.fixture
def large(_large, tmp_path):
    """A synthetic pair of four blocks, in a mapset of this test's own."""
    return _in_own_mapset(_large, tmp_path)
