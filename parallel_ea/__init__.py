"""Staff assignment by a parallel evolutionary algorithm."""

from lazy_loader import attach_stub

from parallel_ea.version import __version__ as __version__

# A name is loaded on first use, so that the command line starts without NumPy.
__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
