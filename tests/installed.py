"""Tries a plain install: run it with that environment's Python, in an empty folder.

mypy comes from PATH, since the plain install has none.
"""

import re
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import parallel_ea as pea
from parallel_ea.cli import COMMANDS

PROGRAM = Path(sys.executable).with_name("parallel-ea")
LINES = """
init blank.xlsx
generate small --employees 4 --weeks 2 --engagements 3 --skills 2
check example
solve example --config stable-teams --time 3s --out example-plan
solve small --runs 2 --iterations 10000 --ray local --out plan
score small plan
bound small
mip small --time 10s --out exact
replan small plan --from 2027-01-11 --time 2s --out later
diff plan later
shortfall plan
hire plan --check 0
report plan --out plan.xlsx
report plan --out plan.html
"""
README = Path(__file__).parents[1] / "README.md"
MISTAKES = {
    'pea.solve(firm, tme="5s")': 'Unexpected keyword argument "tme"',
    "pea.slove(firm)": 'Module has no attribute "slove"',
    "pea.solve(firm).scor": '"Result" has no attribute "scor"',
}


def mypy(code):
    Path("sample.py").write_text(code)
    command = ["mypy", "--strict", "--python-executable", sys.executable, "sample.py"]
    return subprocess.run(command, capture_output=True, text=True)


assert Path(pea.__file__).is_relative_to(sys.prefix), "this is the checkout, not the install"
for name in pea.__all__:
    getattr(pea, name)

[sample] = re.findall(r"^```python\n(.*?)^```", README.read_text(), re.M | re.S)
checked = mypy(sample)
assert checked.returncode == 0, checked.stdout + checked.stderr
checked = mypy("\n".join(["import parallel_ea as pea", "firm = pea.generate()", *MISTAKES]))
for mistake, complaint in MISTAKES.items():
    assert complaint in checked.stdout, f"mypy accepts {mistake}\n{checked.stdout}{checked.stderr}"

for line in [*(f"{command} --help" for command in COMMANDS), *LINES.strip().splitlines()]:
    done = subprocess.run([PROGRAM, *line.split()], capture_output=True, text=True)
    assert done.returncode == 0, f"{line}\n{done.stderr}"

command = [PROGRAM, "ui", "--port", "0", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as page:
    try:
        url = next(word for line in page.stdout for word in line.split() if "http://" in word)
        with build_opener(ProxyHandler({})).open(url) as answer:
            assert b"<script" in answer.read()
    finally:
        page.send_signal(signal.SIGINT)
print("The plain install works.")
