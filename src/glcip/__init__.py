"""Least-cost plans for spreading adoption through a network.

The names in `__all__` are the public interface; every submodule is internal.
"""

__version__ = "0.1.0"
