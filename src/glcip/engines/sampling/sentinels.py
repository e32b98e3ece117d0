"""Seeds that are fixed early, so that a sample can end at them and need not be kept.

Where arcs are likely, many samples hold much of the network, and any good plan hits them all.
After Guo, Wang, Wei and Chen, "Influence Maximization Revisited" (2020).
"""

import numpy as np

from glcip.engines.sampling.chances import RandomNetwork
from glcip.engines.sampling.reverse import Chunk
from glcip.kernels.arrays import Array

# A seed is fixed on little evidence, so samples must be this large on average, and it must hit this
# share of what they hold.
_LARGE, _LEAST_CUT = 100, 0.3


def sentinels(network: RandomNetwork, samples: Chunk, budget: int) -> Array:
    """Greedy's first choices within the budget, for as long as they hit the large samples."""
    (sizes, members), found = samples, []
    while len(members) > _LARGE * len(samples.sizes) and len(network.ranking):
        nodes = network.ranking
        hits, costs = np.bincount(members, minlength=network.nodes)[nodes], network.cost[nodes]
        merits = hits / (costs + 1e-9)
        # Of those that the samples cannot tell from the best, the best connected is met soonest.
        best = merits.argmax()
        node = nodes[np.argmax(merits >= merits[best] * (1 - max(hits[best], 1) ** -0.5))]
        is_hit = np.zeros(len(sizes), bool)
        is_hit[np.searchsorted(sizes.cumsum(), np.flatnonzero(members == node), "right")] = True
        budget -= network.cost[node]
        if budget < 0 or sizes[is_hit].sum() < _LEAST_CUT * len(members):
            break
        found.append(node)
        sizes, members = sizes[~is_hit], members[np.repeat(~is_hit, sizes)]
    return np.array(found, np.int64)
