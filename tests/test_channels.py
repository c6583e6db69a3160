"""Messages between processes, over sockets and over the pipes that some systems need instead."""

import os
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from parallel_ea.processes import channels, packed
from parallel_ea.processes.channels import Channel, framed


@pytest.fixture(params=["sockets", "pipes"])
def ends(request, monkeypatch):
    monkeypatch.setattr(channels, "CAN_SEND_FILES", request.param == "sockets")
    reading, writing = channels.pair()
    with closing(Channel(reading)) as reader:
        yield reader, writing


def test_a_message_larger_than_any_buffer_arrives(ends):
    reader, writing = ends
    sent = np.arange(2_000_000)
    with closing(Channel(writing)) as writer, ThreadPoolExecutor(1) as thread:
        thread.submit(writer.write, framed(packed(("prices", sent))))
        name, found = reader.read().opened()
    assert name == "prices"
    np.testing.assert_array_equal(found, sent)


@pytest.mark.parametrize("kept", [0, 5, -1])
def test_a_message_that_is_cut_short_is_the_end(ends, kept):
    reader, writing = ends
    with closing(Channel(writing)) as writer:
        writer.write(deque([framed(packed("a message"))[0][:kept]]))
    with pytest.raises(EOFError):
        reader.read()


def test_printed_text_is_not_taken_for_a_message(ends):
    reader, writing = ends
    os.write(writing, b"Welcome to this machine's Python!\n")
    os.close(writing)
    with pytest.raises(EOFError):
        reader.read()
