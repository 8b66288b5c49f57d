"""The fuzzers' own checks, such as that a version survives a pack, hold on the inputs that they start from."""

import subprocess
import sys

from program import BUILD, ROOT


def test_every_target_accepts_a_seed_and_none_aborts():
    subprocess.run([sys.executable, "-B", ROOT / "tests/fuzz/make_seeds.py", "seeds"], check=True)
    printed = subprocess.check_output([BUILD / "doric-fuzz-replay", "seeds"], text=True)
    accepted = dict(line.split() for line in printed.splitlines())
    assert len(accepted) == 17
    assert [target for target, count in accepted.items() if count == "0"] == []
