"""The versions of the libraries in this process."""

import functools
import platform
from importlib import metadata

import hypercube_env

_LIBRARIES = ("gymnasium", "numpy", "scipy", "stable-baselines3", "torch")


@functools.cache
def library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version(), "hypercube-olo": hypercube_env.__version__}
    for library in _LIBRARIES:
        if found := next(iter(metadata.distributions(name=library)), None):
            versions[library] = found.version
    return versions
