"""Tiny networks for the random models, and their exact expected reach over all possible worlds."""

import itertools
import random

import numpy as np

import glcip


class Tiny:
    """One-way arcs and cycles; at random also sure arcs, costs, values, active and barred nodes."""

    def __init__(self, seed, model):
        rng = random.Random(seed)
        self.model, self.nodes = model, rng.randint(2, 6)
        nodes = range(self.nodes)
        pairs = list(itertools.permutations(nodes, 2))
        self.arcs = rng.sample(pairs, rng.randint(1, min(9, len(pairs))))
        self.keywords, weights = self._weigh(rng)
        prices = rng.choice([[1], [0.1, 0.25, 0.3, 1], [0, 1, 2], [10**9, 10**9 + 1]])
        self.costs = [rng.choice(prices) for _ in nodes]
        values = [rng.choice([0, 0.5, 1, 7.25]) for _ in nodes[1:]] + [2]
        has_values = rng.random() < 0.4
        self.values = np.array(values if has_values else [1] * self.nodes)
        self.active, barred = ([n for n in nodes if rng.random() < 0.12] for _ in range(2))
        self.payable = [node for node in nodes if node not in self.active + barred]
        edges = dict(
            zip(("source", "target"), map(list, zip(*self.arcs, strict=True)), strict=True)
        )
        self.instance = glcip.from_frame(
            edges | ({"weight": weights} if weights else {}),
            nodes={"id": list(nodes), "cost": self.costs, "worth": values},
            model=model,
            active=self.active,
            unpayable=barred,
            value="worth" if has_values else None,
        )
        self._enumerate()

    def _weigh(self, rng):
        kind = rng.choice(["none", "given", "given", "rescale", "probability"])
        weights = [rng.choice([0.05, 0.2, 0.35, 0.9, 1]) for _ in self.arcs]
        heads = [head for _, head in self.arcs]
        if kind == "given" and self.model == "lt":
            weights = [
                int(100 * w / heads.count(h)) / 100 for w, h in zip(weights, heads, strict=True)
            ]
        self.chances = weights
        if kind == "given":
            return {}, weights
        if kind == "probability" and self.model == "ic":
            self.chances = weights[:1] * len(heads)
            return {"probability": weights[0]}, weights
        shares = np.array(weights if kind == "rescale" else [1] * len(heads))
        self.chances = shares / np.bincount(heads, shares)[heads]
        return ({"rescale": True}, [30 * w for w in weights]) if kind == "rescale" else ({}, None)

    def _enumerate(self):
        """Each world keeps some arcs: any under ic, and at most one into each node under lt."""
        arcs = list(zip(self.arcs, self.chances, strict=True))
        choices = [[(arc, chance), (None, 1 - chance)] for arc, chance in arcs]
        if self.model == "lt":
            into = ([each for each in arcs if each[0][1] == node] for node in range(self.nodes))
            choices = [[*own, (None, 1 - sum(chance for _, chance in own))] for own in into]
        worlds = list(itertools.product(*choices))
        self._odds = np.array([np.prod([chance for _, chance in world]) for world in worlds])
        paths = np.tile(np.eye(self.nodes), (len(worlds), 1, 1))
        for at, world in enumerate(worlds):
            for arc in filter(None, (arc for arc, _ in world)):
                paths[at][arc] = 1
        self._reaches = np.linalg.matrix_power(paths, self.nodes) > 0

    def chances_of(self, seeds):
        return self._odds @ self._reaches[:, [*map(int, seeds), *self.active]].any(axis=1)

    def reach(self, seeds):
        return self.chances_of(seeds) @ self.values

    def plans(self):
        """The cost and the expected reach of every set of seeds."""
        for size in range(len(self.payable) + 1):
            for seeds in itertools.combinations(self.payable, size):
                yield round(sum(self.costs[node] for node in seeds), 6), self.reach(seeds)
