"""What pyproject.toml cannot say: hooks/ and prompts/ map into `codemark`, and C is optional."""

from glob import glob

from setuptools import Extension, find_packages, setup

MAPPED = {"codemark.hooks": "hooks", "codemark.prompts": "prompts"}
NATIVE = Extension(
    "codemark.native._native",
    sorted(glob("codemark/native/*.c")),
    depends=glob("codemark/native/*.h"),
    optional=True,
)

setup(
    packages=[*find_packages(include=["codemark", "codemark.*"]), *MAPPED],
    package_dir={"codemark": "codemark", **MAPPED},
    ext_modules=[NATIVE],
)
