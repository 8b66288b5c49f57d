"""doric-slurm against the one-node Slurm that .ci/slurm starts."""

import os
import shutil
from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, csv_bytes, doric
from versions import write

pytestmark = pytest.mark.skipif(not os.environ.get("DORIC_TEST_SLURM"), reason="needs the Slurm of .ci/slurm")


def test_a_shard_that_dies_is_the_only_one_repeated(tmp_path):
    shutil.copytree(EXAMPLES, "my corpus")
    # doric-slurm runs the doric beside it. This one notes each shard's GPU, and kills shard 1 once.
    wrapper = f"""#!/bin/sh
if [ -n "$SLURM_ARRAY_TASK_ID" ]; then echo "$SLURM_ARRAY_TASK_ID:$CUDA_VISIBLE_DEVICES" >>'{tmp_path}/ran'; fi
if [ "$SLURM_ARRAY_TASK_ID" = 1 ] && mkdir '{tmp_path}/died' 2>/dev/null; then kill -9 $$; fi
exec '{BUILD}/doric' "$@" """
    write(Path("my bin/doric"), [wrapper]).chmod(0o755)
    script = Path(shutil.copy(BUILD / "doric-slurm", "my bin")).resolve()
    options = ["--ties", "expected", "--formula", "it's=if(ef>1,ef,-ep)"]

    def submit(*more, status=0):
        Path("ran").write_text("")
        arguments = ["my corpus", "-o", "my 100% results", "--shards", 3, "--gres=gpu:1", "--wait", *options, *more]
        output = doric(*arguments, program=script, status=status).stdout
        ran = dict(line.split(":") for line in Path("ran").read_text().split())
        assert set(ran.values()) <= {"0", "1"}
        return output, sorted(ran)

    output, ran = submit(status=2)
    assert "missing: 1/3" in output and ran == ["0", "1", "2"] and not Path("my 100% results").exists()
    assert submit()[1] == ["1"]
    doric("eval", "my corpus", "-o", "single", *options)
    assert csv_bytes(Path("my 100% results")) == csv_bytes(Path("single"))
    assert submit("--smoothing=0")[1] == ["0", "1", "2"]


def test_wrong_options_are_refused_before_anything_is_queued():
    assert "did you mean" in doric(EXAMPLES, "-o", "out", "-m", "ochai", program="doric-slurm", status=2).stderr
    assert "sbatch refused" in doric(EXAMPLES, "-o", "out", "-p", "nowhere", program="doric-slurm", status=2).stderr


@pytest.mark.parametrize("flag", ["-Q", "-v", "-k", "-O", "-s"])
def test_an_option_of_sbatch_that_takes_no_value_swallows_none(flag):
    doric(flag, EXAMPLES, "-c", 1, "-o", "out", "--shards", 1, "-m", "cl", "-W", program="doric-slurm")
    doric("eval", EXAMPLES, "-m", "cl", "-o", "single")
    assert csv_bytes(Path("out")) == csv_bytes(Path("single"))
