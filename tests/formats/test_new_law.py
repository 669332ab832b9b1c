"""A law that is one new file in symrel/laws is read in every format that can name a law."""

import subprocess
import sys

LAW = """
import sympy

from symrel.algebra.conditions import POSITIVE
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter


class LogCauchy(Law):
    name = "log_cauchy"
    parameters = {
        "scale": Parameter(POSITIVE, "the scale", ("median life",)),
        "shape": Parameter(POSITIVE, "the shape"),
    }

    def survival(self, time):
        return sympy.S.Half - sympy.atan(self.shape * sympy.log(time / self.scale)) / sympy.pi
"""
# The registry is filled once, so the law is tried in a process of its own.
READER = """
import sys

import symrel.laws

symrel.laws.__path__.append("laws")

import symrel as sr
from symrel.formats.table import read_table

for file in sys.argv[1:]:
    laws = read_table(file) if file.startswith("table") else sr.load(file, terminals="all").laws
    print(laws["a"])
"""
NEW, WEIBULL = "LogCauchy(scale=10, shape=2)", "Weibull(scale=10, shape=2)"
FILES = {
    "table-1.csv": ("name,type,scale,shape\na,logcauchy,10,2", NEW),
    "table-2.csv": ("name,distribution,Median_life,beta\na,Log-Cauchy,10,2", NEW),
    "table-3.csv": ('name,law\na,"log_cauchy(scale=10, shape=2)"', NEW),
    "table-4.csv": ("name,scale,shape\na,10,2", WEIBULL),
    "links.csv": ("name,from,to,type,eta,beta\na,s,t,log cauchy,10,2", NEW),
    "links.gml": (
        """graph [ node [ id 1 ] node [ id 2 ]
        edge [ source 1 target 2 name "a" type "log-cauchy" scale 10 shape 2 ] ]""",
        NEW,
    ),
    "model.toml": (
        'version = 1\neach = "log_cauchy(scale=10, shape=2)"\n[network]\nlinks = {a = ["s", "t"]}',
        NEW,
    ),
}


def test_a_new_law_needs_no_change_to_the_readers(tmp_path):
    (tmp_path / "laws").mkdir()
    (tmp_path / "laws" / "log_cauchy.py").write_text(LAW)
    for name, (text, _) in FILES.items():
        (tmp_path / name).write_text(text)
    command = [sys.executable, "-c", READER, *FILES]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.stdout.splitlines() == [law for _, law in FILES.values()], done.stderr
