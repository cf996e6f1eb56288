"""Has CMake build the extension module, and the library beside it. CMAKE_ARGS adds options."""
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
# What is built with NumPy 2 runs on 1 as well, but not the other way round.
NUMPY = "numpy>=1.21,<2" if numpy.__version__.startswith("1.") else "numpy>=1.21"


class BuildWithCMake(build_ext):
    def build_extension(self, extension):
        build = Path(self.build_temp).resolve()
        configure = ["cmake", "-S", ROOT, "-B", build, "-DPHDAE_PYTHON=ON", "-DPHDAE_PROGRAMS=OFF",
                     f"-DPython3_EXECUTABLE={sys.executable}", f"-DPython3_NumPy_INCLUDE_DIR={numpy.get_include()}",
                     "-DCMAKE_BUILD_WITH_INSTALL_RPATH=ON", *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
        try:
            subprocess.run(configure, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"{error}\nphdae needs a C compiler, CMake and some libraries. On Debian and Ubuntu:\n"
                     "  apt-get install gcc make cmake pkg-config python3-dev libsundials-dev libsuitesparse-dev "
                     "libopenblas0 libmatio-dev")
        subprocess.run(["cmake", "--build", build, "--target", "phdae_python", "--parallel", jobs], check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        self.copy_file(str(build / "python" / "_core.so"), str(target))
        self.copy_file(str(build / "python" / "libphdae-python.so"), str(target.parent))
        self.copy_tree(str(ROOT / "include"), str(target.parent / "include"))  # for phdae.symbolic


setup(version=re.search(r"project\(phdae VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text()).group(1),
      install_requires=[NUMPY, "scipy"],
      ext_modules=[Extension("phdae._core", sources=[])],
      cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": "build-python"}})
