"""Tools for compiled code: compiling, caching, SIMD types, random numbers, sorting. No networks."""
