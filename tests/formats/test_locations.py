"""What is shown of a URI."""

import pytest

from parallel_ea.formats.results.locations import with_secrets_hidden, without_secrets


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
