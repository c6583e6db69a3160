"""The one protocol for child processes: pickled messages over standard input and output.

No port is opened and no `__main__` is imported. A child notices that its parent has ended,
however it ended, because its input closes.
"""

from parallel_ea.processes.channels import CAN_SEND_FILES
from parallel_ea.processes.ends import ChildProcess, Exited, ParentProcess
from parallel_ea.processes.parcels import OpenFile, Parcel, packed, serialised

__all__ = [
    "CAN_SEND_FILES",
    "ChildProcess",
    "Exited",
    "OpenFile",
    "Parcel",
    "ParentProcess",
    "packed",
    "serialised",
]
