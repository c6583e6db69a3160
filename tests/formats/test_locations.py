"""What is shown of a URI."""

import pickle
import traceback
from pathlib import Path

import pytest

import parallel_ea as pea
from parallel_ea.uris import with_secrets_hidden, without_secrets


@pytest.mark.parametrize(
    ("uri", "shown"),
    [
        ("s3://key:secret@plans/firm?token=x", "s3://plans/firm"),
        ("s3://key:12/se?cret@plans/firm", "s3://plans/firm"),
        ("s3://plans/team@home/firm", "s3://plans/team@home/firm"),
        ("s3://key:secret@plans/team@home", "s3://plans/team@home"),
        ("hdfs://host:9000/team@home", "hdfs://host:9000/team@home"),
        ("hdfs://me:secret@host:9000/firm", "hdfs://host:9000/firm"),
        ("file:///tmp/team@home", "file:///tmp/team@home"),
    ],
)
def test_keys_go_and_the_path_stays(uri, shown):
    assert without_secrets(uri) == shown
    assert with_secrets_hidden(f"cannot read {uri}: no") == f"cannot read {shown}: no"


def test_keys_go_from_a_uri_that_was_taken_for_a_path():
    assert with_secrets_hidden("'s3:/key:secret@plans/a' is gone") == "'s3:/plans/a' is gone"


URI = "s3://key:hush-hush@plans/firm?region=us-east-1&endpoint_override=127.0.0.1:1"


@pytest.mark.parametrize(
    "mistake", [{"config": URI}, {"time": URI}, {"start": Path(URI)}, {"out": Path(URI)}]
)
def test_a_misplaced_uri_leaves_its_keys_nowhere(small_firm, mistake, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pea.InputError) as refusal:
        pea.solve(small_firm, iterations=100, workers=1, no_bound=True, **mistake)
    assert "hush" not in "".join(traceback.format_exception(refusal.value)) + repr(refusal.value)
    assert list(tmp_path.iterdir()) == []


def test_a_pickled_job_has_no_keys():
    job = pea.ClusterJob("pea-1", "127.0.0.1:1", out=URI)
    assert b"hush" not in (data := pickle.dumps(job))
    assert repr(pickle.loads(data)) == repr(job)
