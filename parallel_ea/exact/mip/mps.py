"""The MIP as an MPS file, for a solver that OR-Tools does not bundle."""

from pathlib import Path

from ortools.math_opt.io.python.mps_converter import model_proto_to_mps

from parallel_ea.errors import InputError
from parallel_ea.exact.mip.formulation import Formulation
from parallel_ea.exact.mip.program import Program
from parallel_ea.model.instance import Instance


def write_mps(instance: Instance, path: Path, memory: float, *, force: bool = False) -> Program:
    try:
        if path.exists() and not force:
            raise InputError(f"{path} already exists: overwrite it with --force")
        program = Formulation(instance, memory).program
        path.write_text(model_proto_to_mps(program.to_proto(named=True)))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
    return program
