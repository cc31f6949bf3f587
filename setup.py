"""pyproject.toml cannot both find packages and map hooks/ and prompts/ into `codemark`."""

from setuptools import find_packages, setup

MAPPED = {"codemark.hooks": "hooks", "codemark.prompts": "prompts"}

setup(
    packages=[*find_packages(include=["codemark", "codemark.*"]), *MAPPED],
    package_dir={"codemark": "codemark", **MAPPED},
)
