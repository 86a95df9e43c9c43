"""Builds the solver's library and the program with CMake, and puts both in the wheel.

$CMAKE_ARGS adds to CMake's options, and $CMAKE_BUILD_PARALLEL_LEVEL limits the compilers.
"""
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.install_scripts import install_scripts
from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent
WORK = ROOT / "build-wheel"
BUILD = WORK / "cmake"


class Native(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class BuildWithCMake(build_ext):
    def run(self) -> None:
        if getattr(self, "editable_mode", False):
            raise SystemExit("an editable install would have no solver; run jobs/setup.sh, and put "
                             "build/python on PYTHONPATH")
        if shutil.which("cmake") is None:
            raise SystemExit("cmake was not found; docs/install.md lists what a build needs")
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
        subprocess.run(["cmake", "-S", ROOT, "-B", BUILD, "-DHEARSAY_TESTS=OFF",
                        "-DHEARSAY_MPI=OFF", *shlex.split(os.environ.get("CMAKE_ARGS", ""))],
                       check=True)
        subprocess.run(["cmake", "--build", BUILD, "--parallel", jobs, "--target",
                        "hearsay_python", "hearsay_program"], check=True)
        self.mkpath(f"{self.build_lib}/hearsay")
        self.copy_file(str(BUILD / "python/hearsay/libhearsay.so"), f"{self.build_lib}/hearsay")


class InstallProgram(install_scripts):
    def run(self) -> None:
        super().run()
        self.mkpath(self.install_dir)
        self.outfiles.append(self.copy_file(str(BUILD / "hearsay"), self.install_dir)[0])


class WheelForAnyPython(bdist_wheel):  # type: ignore[misc]  # it has no types
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]  # the library uses nothing of Python's


WORK.mkdir(exist_ok=True)
[VERSION] = re.findall(r"project\(hearsay VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())
setup(version=VERSION, distclass=Native,
      cmdclass={"build_ext": BuildWithCMake, "install_scripts": InstallProgram,
                "bdist_wheel": WheelForAnyPython},
      options={"build": {"build_base": WORK.name}, "egg_info": {"egg_base": WORK.name}})
