"""A bench instrument for myoelectric prostheses.

The names in `__all__` are the public API. Every submodule is internal and may change.
"""

from emgbench.errors import BadInputError, DeviceError, EmgbenchError
from emgbench.version import VERSION

__version__ = VERSION
__all__ = ["BadInputError", "DeviceError", "EmgbenchError", "__version__"]
