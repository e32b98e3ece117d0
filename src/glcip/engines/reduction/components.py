"""Strongly connected components, by Tarjan's algorithm on an explicit stack.

SciPy has this too, but importing it takes longer than most small solves.
"""

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel


def strong_components(start: Array, neighbour: Array, usable: Array) -> Array:
    """A component number for each node of a CSR graph, using only the usable arcs."""
    component = np.full(len(start) - 1, -1, np.int64)
    _tarjan(start, neighbour, usable, component, np.zeros((5, len(component)), np.int64))
    return component


@hot_kernel
def _tarjan(
    start: Array, neighbour: Array, usable: Array, component: Array, scratch: Array
) -> None:
    visit, low, next_arc = scratch[0], scratch[1], scratch[2]
    path, unassigned = scratch[3], scratch[4]
    visits = found = waiting = 0
    for root in range(len(component)):
        path[0], depth = root, (0 if visit[root] == 0 else -1)
        while depth >= 0:
            node = path[depth]
            if visit[node] == 0:
                visits += 1
                visit[node] = low[node] = visits
                next_arc[node], unassigned[waiting] = start[node], node
                waiting += 1
            arc = next_arc[node]
            if arc == start[node + 1]:
                depth -= 1
                while low[node] == visit[node] and component[node] < 0:
                    waiting -= 1
                    component[unassigned[waiting]] = found
                found += component[node] >= 0
            elif usable[arc] and visit[neighbour[arc]] == 0:
                depth += 1  # the arc is looked at again on the way back
                path[depth] = neighbour[arc]
            else:
                if usable[arc] and component[neighbour[arc]] < 0:
                    low[node] = min(low[node], low[neighbour[arc]])
                next_arc[node] += 1
