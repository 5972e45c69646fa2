"""For catkin alone: catkin_python_setup() reads this. The wheel is built from pyproject.toml."""

from catkin_pkg.python_setup import generate_distutils_setup
from setuptools import find_packages, setup

setup(
    **generate_distutils_setup(
        packages=find_packages("src"),
        package_dir={"": "src"},
        package_data={"": ["py.typed", "*.txt", "templates/*", "static/*", "pins/*"]},
    )
)
